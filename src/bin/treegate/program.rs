//! From a schema or a stored image to something that the engine can run.

use std::path::{Path, PathBuf};

use treegate::{
    CompileOptions, Compiled, Image,
    automata::omega::Property,
    compile_difference,
    files::FileResolver,
    schema::{Resource, Schema},
};

use crate::{
    console::Console,
    failure::Failure,
    load::{Loader, is_image},
    rules::RuleFlags,
};

/// How to read and compile a schema.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Schema")]
pub struct Compiler {
    /// Leave out the checks of IDs and keys, whose memory grows with the document
    #[arg(long)]
    pub no_identity: bool,
    #[command(flatten)]
    pub loader: Loader,
    #[command(flatten)]
    pub rules: RuleFlags,
}

/// An image, and how it came about.
#[derive(Debug)]
pub enum Program {
    /// Made just now, from this schema.
    Compiled(Compiled, Box<Schema>),
    /// Read from a file.
    Stored(Resource),
    /// An automaton on infinite trees, which no image can hold.
    Parity(Box<Schema>),
}

impl Program {
    /// The schema, unless there is only its image.
    pub fn schema(&self) -> Option<&Schema> {
        match self {
            Self::Compiled(_, schema) | Self::Parity(schema) => Some(schema),
            Self::Stored(_) => None,
        }
    }

    /// The image. A stored one is checked, so this is not for calling often.
    pub fn image(&self) -> Result<Image<'_>, Failure> {
        match self {
            Self::Compiled(compiled, _) => Ok(compiled.image()),
            Self::Stored(Resource { location, bytes, .. }) => Image::open(bytes)
                .map_err(|error| Failure::trouble(format!("cannot use `{location}`: {error}"))),
            Self::Parity(_) => Err(Failure::limit("images are not implemented for infinite trees")
                .help("`validate`, `explain` and `draw` take the automaton as it is")),
        }
    }
}

impl Compiler {
    /// Reads the schema or the image at `paths`, adds the rules, and reports any warnings.
    pub fn open(
        &self,
        paths: &[PathBuf],
        complement: bool,
        files: &mut FileResolver,
        console: &Console,
    ) -> Result<Program, Failure> {
        let mut rules = self.rules.gather(&self.loader, files)?;
        let options = self.loader.options();
        let has_roots = !options.roots.is_empty();
        let resources: Vec<Resource> =
            paths.iter().map(|it| self.loader.open(it, files)).collect::<Result<_, _>>()?;
        // A formula is no schema, and a file of rules is one only by itself.
        let (further, resources): (Vec<_>, Vec<_>) = resources.into_iter().partition(|it| {
            Property::is_named(&it.location) || paths.len() > 1 && it.location.ends_with(".rules")
        });
        further.iter().try_for_each(|file| rules.file(file).map(drop))?;
        let schema = match resources.iter().find(|resource| is_image(resource)) {
            Some(image) => {
                let is_changed = complement || has_roots || options.assert_format;
                if is_changed || !self.rules.is_empty() || paths.len() > 1 {
                    return Err(already_compiled(image));
                }
                return Ok(Program::Stored(image.clone()));
            }
            None if !resources.is_empty() => {
                let schema = self.loader.read(&resources, files)?;
                self.loader.add_rules(&rules, Some(schema), files)?
            }
            None if has_roots => return Err(Failure::trouble("--root needs a schema")),
            None => self.loader.add_rules(&rules, None, files)?,
        };
        console.warn_of(&schema)?;
        if schema.parity_automaton().is_some() {
            return Ok(Program::Parity(Box::new(schema)));
        }
        Ok(Program::Compiled(self.compile(&schema, complement)?, Box::new(schema)))
    }

    /// The image of `schema`, or of its complement.
    pub fn compile(&self, schema: &Schema, complement: bool) -> Result<Compiled, Failure> {
        Ok(treegate::compile(schema, &self.options(complement))?)
    }

    /// `program` without what the schema at `path` accepts.
    pub fn except(
        &self,
        program: Program,
        path: &Path,
        complement: bool,
        files: &mut FileResolver,
        console: &Console,
    ) -> Result<Program, Failure> {
        let (schema, resource) = match (program, self.loader.open(path, files)?) {
            (Program::Stored(image), _) => return Err(already_compiled(&image)),
            (_, image) if is_image(&image) => return Err(already_compiled(&image)),
            (Program::Compiled(_, schema) | Program::Parity(schema), resource) => {
                (schema, resource)
            }
        };
        let excluded = self.loader.read(&[resource], files)?;
        console.warn_of(&excluded)?;
        let compiled = compile_difference(&schema, &excluded, &self.options(complement));
        Ok(Program::Compiled(compiled?, schema))
    }

    /// Fails if `--no-identity` was to be compiled into an image that is finished already.
    pub fn check_identity(&self, program: &Program) -> Result<(), Failure> {
        match program {
            Program::Stored(image) if self.no_identity => Err(already_compiled(image)),
            _ => Ok(()),
        }
    }

    fn options(&self, complement: bool) -> CompileOptions {
        let mut options = CompileOptions::default();
        options.complement = complement;
        options.identity = !self.no_identity;
        options.budget = self.loader.limits.budget;
        options
    }
}

/// The failure for an option that only a schema can take.
fn already_compiled(image: &Resource) -> Failure {
    Failure::trouble(format!("`{}` is an image, and can no longer be changed", image.location))
        .help("compile its schema again with these options")
}
