//! From a path on the command line to a schema.

use std::path::{Path, PathBuf};

use treegate::{
    Image,
    automata::omega::Property,
    files::{Catalogs, FileResolver},
    schema::{ReadOptions, Resource, Rules, Schema},
};

use crate::{
    console::Console,
    failure::Failure,
    limits::{EntityLimits, SchemaLimits},
    read::Unpacker,
};

/// How to read a schema.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Schema")]
pub struct Loader {
    /// An OASIS XML catalog that maps URLs and public identifiers to files
    #[arg(long, value_name = "FILE")]
    catalog: Vec<PathBuf>,
    /// An element that may be the root, as `local` or `{namespace}local`; or the rule of CDDL to use
    #[arg(long, value_name = "NAME")]
    root: Vec<String>,
    /// Only warn of the faults that leave a schema's meaning clear
    #[arg(long)]
    lenient: bool,
    /// Check the formats and the content that a JSON Schema names, which are otherwise annotations
    #[arg(long)]
    assert_format: bool,
    #[command(flatten)]
    pub limits: SchemaLimits,
    #[command(flatten)]
    pub entities: EntityLimits,
    /// Whether to keep what structs are made from.
    #[arg(skip)]
    pub shapes: bool,
}

impl Loader {
    /// The loader for a command that has no flags for XML schemas.
    pub fn within(limits: SchemaLimits) -> Self {
        Self {
            catalog: Vec::new(),
            root: Vec::new(),
            lenient: false,
            assert_format: false,
            limits,
            entities: EntityLimits::USUAL,
            shapes: false,
        }
    }

    /// Reads the schema at `path` and reports its warnings.
    pub fn schema(&self, path: &Path, console: &Console) -> Result<Schema, Failure> {
        self.schemas(&[path], console)
    }

    /// Reads the one schema that the files at `paths` make, and reports its warnings.
    pub fn schemas(
        &self,
        paths: &[impl AsRef<Path>],
        console: &Console,
    ) -> Result<Schema, Failure> {
        let catalogs = self.catalogs()?;
        let mut files = FileResolver::new(&catalogs);
        let resources = paths.iter().map(|path| self.open(path.as_ref(), &mut files));
        let resources: Vec<_> = resources.collect::<Result<_, _>>()?;
        if let Some(Resource { location, .. }) = resources.iter().find(|it| is_image(it)) {
            let message = format!("`{location}` is an image, for which this is not implemented");
            return Err(Failure::limit(message).help("give the schema that it was compiled from"));
        }
        let schema = self.read(&resources, &mut files)?;
        console.warn_of(&schema)?;
        Ok(schema)
    }

    /// Reads the schema that `resources` make, and what they include from `files`.
    pub fn read(
        &self,
        resources: &[Resource],
        files: &mut FileResolver,
    ) -> Result<Schema, Failure> {
        let mut files = Unpacker::new(files, self.limits.max_schema_size);
        let schema = Schema::read_all(resources, &mut files, &self.options());
        files.finish()?;
        schema.map_err(|fault| match resources.iter().find(|it| Property::is_named(&it.location)) {
            Some(Resource { location, .. }) => Failure::trouble(format!(
                "`{location}` is a property of infinite words, and a schema is needed here"
            )),
            None => fault.into(),
        })
    }

    /// Puts `rules` on top of any `schema`, with the schemas that they name from `files`.
    pub fn add_rules(
        &self,
        rules: &Rules,
        schema: Option<Schema>,
        files: &mut FileResolver,
    ) -> Result<Schema, Failure> {
        let mut files = Unpacker::new(files, self.limits.max_schema_size);
        let schema = rules.read(schema, &mut files, &self.options());
        files.finish()?;
        Ok(schema?)
    }

    /// Reads the whole of a file on the command line.
    pub fn open(&self, path: &Path, files: &mut FileResolver) -> Result<Resource, Failure> {
        crate::read::whole(path, files, self.limits.max_schema_size)
    }

    /// The same for a file that names no others.
    pub fn open_alone(&self, path: &Path) -> Result<Resource, Failure> {
        self.open(path, &mut FileResolver::new(&self.catalogs()?))
    }

    /// The catalogs in force.
    pub fn catalogs(&self) -> Result<Catalogs, Failure> {
        Ok(Catalogs::new(&self.catalog, &self.options())?)
    }

    /// The choices that concern the library.
    pub fn options(&self) -> ReadOptions {
        let mut options = ReadOptions::default();
        options.budget = self.limits.budget;
        options.max_schema_size = self.limits.max_schema_size;
        options.max_entity_depth = self.entities.max_entity_depth;
        options.max_expansion = self.entities.max_expansion;
        options.lenient = self.lenient;
        options.assert_format = self.assert_format;
        options.shapes = self.shapes;
        options.roots.clone_from(&self.root);
        options
    }
}

/// Whether `resource` is meant to be an image, however damaged.
pub fn is_image(resource: &Resource) -> bool {
    resource.bytes.starts_with(&Image::MAGIC) || resource.location.ends_with(".tgi")
}
