//! `treegate compile`: an image, as bytes or as source code.

mod depfile;
mod emit;
pub mod memory;
mod structs;

use std::{
    io::{self, IsTerminal},
    path::{self, Path, PathBuf},
};

use treegate::files::FileResolver;

use crate::{
    console::Console,
    failure::{Failure, Outcome, Status},
    output,
    program::Compiler,
    rules::ANY_RULE,
};
use depfile::write_rule;
use memory::Allowances;
use structs::StructFlags;

/// Compile a schema to an image, or to C or Rust with the image and structs for the values
#[derive(clap::Args)]
pub struct Compile {
    /// A DTD, an XML Schema, a RELAX NG grammar, a JSON Schema, CDDL, a Timbuk automaton, rules or
    /// an image
    #[arg(required_unless_present = ANY_RULE)]
    schema: Option<PathBuf>,
    /// A further XML Schema, WSDL or CDDL file, to be read with the first; may be repeated
    #[arg(long = "schema", short = 's', value_name = "SCHEMA", requires = "schema")]
    further: Vec<PathBuf>,
    /// Write the result to this file instead of standard output
    #[arg(long, short, value_name = "OUT")]
    output: Option<PathBuf>,
    /// What to write [default: by the output's extension, else image]
    #[arg(long, value_name = "KIND")]
    emit: Option<Emit>,
    /// The prefix of the C or Rust identifiers [default: the schema's file name]
    #[arg(long, value_parser = identifier)]
    name: Option<String>,
    /// Also write a Make rule that lists every file that was read
    #[arg(long, value_name = "FILE", requires = "output")]
    depfile: Option<PathBuf>,
    /// Accept the well-formed documents that the schema rejects, and no others
    #[arg(long)]
    complement: bool,
    /// Reject the documents that this second schema accepts
    #[arg(long, value_name = "SCHEMA")]
    except: Option<PathBuf>,
    #[command(flatten)]
    structs: StructFlags,
    #[command(flatten)]
    compiler: Compiler,
    #[command(flatten)]
    allowances: Allowances,
}

#[derive(clap::ValueEnum, Clone, Copy, PartialEq, Eq)]
enum Emit {
    /// The image's bytes
    Image,
    /// A header for C99 and C++17
    C,
    /// A Rust module
    Rust,
}

impl Compile {
    pub fn run(mut self, console: &Console) -> Outcome {
        let emit = self.emit()?;
        self.compiler.loader.shapes = self.structs.are_wanted();
        if output::file(self.output.as_deref()).is_none() {
            refuse_stdout(emit, console)?;
        }
        let catalogs = self.compiler.loader.catalogs()?;
        let mut files = FileResolver::new(&catalogs);
        let schemas = [self.schema.as_slice(), &self.further].concat();
        let mut program = self.compiler.open(&schemas, self.complement, &mut files, console)?;
        if let Some(excluded) = &self.except {
            program =
                self.compiler.except(program, excluded, self.complement, &mut files, console)?;
        }
        self.compiler.check_identity(&program)?;
        let image = program.image()?;
        self.spare_inputs(files.files())?;
        let structs = self.structs.structs(&program, &image, self.compiler.loader.limits.budget)?;
        let name = self
            .name
            .clone()
            .unwrap_or_else(|| name_after(self.schema.as_deref().unwrap_or("rules".as_ref())));
        let plan = || self.allowances.plan(&program, &image);
        let result = output::stage(self.output.as_deref(), |out| match emit {
            Emit::Image => out.write_all(image.as_bytes()),
            Emit::C => emit::write_c(out, &image, &plan(), structs.as_ref(), &name),
            Emit::Rust => emit::write_rust(out, &image, &plan(), structs.as_ref(), &name),
        })?;
        if let (Some(depfile), Some(target)) = (&self.depfile, &self.output) {
            output::stage(Some(depfile), |out| write_rule(out, target, files.files()))?.commit()?;
        }
        result.commit()?;
        Ok(Status::Yes)
    }

    fn emit(&self) -> Result<Emit, Failure> {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        let emit = self.emit.unwrap_or(match extension {
            Some("c" | "h" | "hpp") => Emit::C,
            Some("rs") => Emit::Rust,
            _ => Emit::Image,
        });
        if emit == Emit::Image && self.structs.are_wanted() {
            return Err(Failure::trouble("--struct and --typed write C or Rust, and not an image")
                .help("give `--emit c` or `--emit rust`, or an output that ends in .h or .rs"));
        }
        Ok(emit)
    }

    /// A mistyped `-o` must not replace a schema with its image.
    fn spare_inputs(&self, inputs: &[PathBuf]) -> Result<(), Failure> {
        let [depfile, output] =
            [&self.depfile, &self.output].map(|it| path::absolute(it.as_ref()?).ok());
        if depfile.is_some() && depfile == output {
            return Err(Failure::trouble("--depfile and --output name the same file"));
        }
        for output in self.output.iter().chain(&self.depfile).filter(|path| path.is_file()) {
            let target = output.canonicalize().ok();
            if inputs.iter().any(|input| input.canonicalize().ok() == target) {
                let message = format!("`{}` is an input, and is not overwritten", output.display());
                return Err(Failure::trouble(message));
            }
        }
        Ok(())
    }
}

/// Fails if standard output is no place for the result.
fn refuse_stdout(emit: Emit, console: &Console) -> Result<(), Failure> {
    let reason = match emit {
        _ if console.json => "with --json, standard output is for JSON alone",
        Emit::Image if io::stdout().is_terminal() => "an image is not text",
        _ => return Ok(()),
    };
    Err(Failure::trouble(reason).help("name a file with -o"))
}

/// C++ reserves two underscores in a row, and `tg_image` is the header's own.
fn identifier(text: &str) -> Result<String, &'static str> {
    let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric());
    if text.eq_ignore_ascii_case("tg") {
        Err("that is the prefix of treegate's own names")
    } else if text.starts_with(|c: char| c.is_ascii_alphabetic()) && text.split('_').all(is_word) {
        Ok(text.into())
    } else {
        Err("a name is an ASCII letter, then letters and digits with single `_` between them")
    }
}

fn name_after(schema: &Path) -> String {
    let stem = schema.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let words = stem.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = words.collect::<Vec<_>>().join("_");
    identifier(&name).unwrap_or_else(|_| format!("schema_{name}").trim_end_matches('_').into())
}
