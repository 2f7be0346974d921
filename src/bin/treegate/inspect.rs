//! `treegate inspect`: what a schema costs, and why.

use std::path::PathBuf;

use serde_json::{Value, json};
use treegate::{Form, Image, Monitor, files::FileResolver};

use crate::{
    automata::{class::Class, omega},
    compile::memory::{Allowances, Bound, Plan},
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::printable,
    output,
    program::{Compiler, Program},
    read,
    validate::{FIRMWARE_VALIDATOR, fit},
};

/// The depth for which RAM is worked out, where the schema sets no lower one.
const USUAL_DEPTH: usize = 16;

/// Show a schema's class, form, states, flash and RAM
#[derive(clap::Args)]
pub struct Inspect {
    /// A DTD, an XML Schema, a RELAX NG grammar, a JSON Schema, CDDL, a Timbuk automaton, rules or
    /// an image; or a file of LTL, S1S or HOA
    schema: PathBuf,
    /// A further XML Schema, WSDL or CDDL file, to be read with the first; may be repeated
    #[arg(long = "schema", short = 's', value_name = "SCHEMA", requires = "schema")]
    further: Vec<PathBuf>,
    /// Show the complement
    #[arg(long)]
    complement: bool,
    /// Show the least memory in which a 32-bit firmware gives this document its verdict; may be
    /// repeated
    #[arg(long, value_name = "DOCUMENT")]
    fit: Vec<PathBuf>,
    #[command(flatten)]
    compiler: Compiler,
    #[command(flatten)]
    allowances: Allowances,
}

impl Inspect {
    pub fn run(self, console: &Console) -> Outcome {
        self.fit.iter().try_for_each(|path| read::claim(path))?;
        let catalogs = self.compiler.loader.catalogs()?;
        let mut files = FileResolver::new(&catalogs);
        let schemas = [&[self.schema][..], &self.further].concat();
        if omega::is_property(&schemas[0]) {
            let (paths, limits) = ([schemas, self.fit].concat(), self.compiler.loader.limits);
            let property = omega::load_alone(&paths, self.complement, limits)?;
            return omega::inspect(&property, limits.budget, console);
        }
        let program = self.compiler.open(&schemas, self.complement, &mut files, console)?;
        self.compiler.check_identity(&program)?;
        let image = program.image()?;
        let mut facts = Facts::of(image, self.allowances.plan(&program, &image));
        for document in &self.fit {
            facts.fit = facts.fit.max(Some(fit(image, document, console)?));
        }
        if let Program::Compiled(compiled, schema) = &program {
            facts.obstacle = compiled.obstacle();
            facts.unchecked = schema.unchecked().collect();
            let automaton = schema.automaton().filter(|_| !self.complement);
            facts.analysis = automaton.map(|it| Class::of(it, self.compiler.loader.limits.budget));
        }
        if console.json {
            console.object(&facts.to_json())?;
        } else {
            facts.print()?;
        }
        Ok(Status::Yes)
    }
}

/// A name for programs, and one for people.
type Names = (&'static str, &'static str);

struct Facts<'a> {
    image: Image<'a>,
    documents: Names,
    /// What the form proves of the class.
    class: Names,
    /// What the automaton itself shows, for ranked trees.
    analysis: Option<Class>,
    form: Names,
    obstacle: Option<&'a str>,
    memory: Plan,
    /// The least memory for the documents that were given, with the validator itself.
    fit: Option<usize>,
    features: Vec<&'static str>,
    /// The annotations that are not checked.
    unchecked: Vec<&'a str>,
}

impl<'a> Facts<'a> {
    fn of(image: Image<'a>, memory: Plan) -> Self {
        let (class, form) = match image.form() {
            Form::Deterministic => {
                (("top-down", "top-down deterministic"), ("deterministic", "deterministic"))
            }
            Form::Union => (("union", "a union of DTAs"), ("union", "union")),
            Form::Alternating => (("regular", "regular"), ("alternating", "alternating")),
            _ => (("regular", "regular"), ("state-sets", "state sets")),
        };
        let documents = match image.is_ranked() {
            true => ("ranked", "ranked trees"),
            false if image.is_for_items() => ("items", "JSON and CBOR"),
            false => ("xml", "XML"),
        };
        Self {
            image,
            documents,
            unchecked: Vec::new(),
            class,
            form,
            analysis: None,
            obstacle: None,
            memory,
            fit: None,
            features: image.features().map(treegate::Feature::name).collect(),
        }
    }

    fn temporal_rules(&self) -> Vec<String> {
        let mut states = vec![0; Monitor::memory_needed(&self.image)];
        let monitor = Monitor::new(self.image, &mut states);
        monitor.iter().flat_map(Monitor::rules).map(|rule| rule.name().into()).collect()
    }

    fn to_json(&self) -> Value {
        let Plan { bytes, bound, .. } = &self.memory;
        let mut object = json!({
            "documents": self.documents.0,
            "class": self.class.0,
            "form": self.form.0,
            "obstacle": self.obstacle,
            "states": self.image.state_count(),
            "flash": self.image.as_bytes().len(),
            "ram": { "fixed": bytes.fixed, "per_level": bytes.per_level },
            "ram_max": bound.as_ref().map(|bound| bound.bytes),
            "fit": self.fit,
            "greatest_depth": self.image.greatest_depth(),
            "features": self.features,
        });
        if self.image.is_for_items() {
            object["unchecked"] = json!(self.unchecked);
        }
        if let rules @ [_, ..] = &self.temporal_rules()[..] {
            object["temporal_rules"] = json!(rules);
        }
        if let Some(Value::Object(analysis)) = self.analysis.as_ref().map(Class::to_json) {
            analysis.into_iter().for_each(|(key, value)| object[key] = value);
        }
        object
    }

    fn print(&self) -> Result<(), Failure> {
        let Self { image, memory: Plan { bytes: memory, bound, .. }, .. } = self;
        let depth = image.greatest_depth().map_or(USUAL_DEPTH, |depth| depth.min(USUAL_DEPTH));
        let ram = format!(
            "{} bytes + {} a level ({} at depth {depth}), beside the validator itself",
            memory.fixed,
            memory.per_level,
            memory.for_depth(depth)
        );
        let greatest = image.greatest_depth().map_or("any".into(), |it| format!("at most {it}"));
        let features = Some(self.features.join(", ")).filter(|list| !list.is_empty());
        let mut rows = vec![("documents", self.documents.1.into())];
        let class = || vec![("class", self.class.1.into())];
        rows.extend(self.analysis.as_ref().map_or_else(class, Class::rows));
        rows.push(("form", self.form.1.into()));
        rows.extend(self.obstacle.map(|obstacle| ("obstacle", obstacle.into())));
        rows.extend([
            ("states", image.state_count().to_string()),
            ("flash", format!("{} bytes", image.as_bytes().len())),
            ("RAM", ram),
        ]);
        rows.extend(bound.as_ref().map(|&Bound { keys, bytes, .. }| {
            let keys = if keys > 0 { format!(", and the keys to {keys}") } else { String::new() };
            ("RAM at most", format!("{bytes} bytes, since the schema bounds the depth{keys}"))
        }));
        rows.extend(self.fit.map(|fit| {
            ("fit", format!("{fit} bytes, with {FIRMWARE_VALIDATOR} for the validator itself"))
        }));
        if let rules @ [_, ..] = &self.temporal_rules()[..] {
            rows.push(("monitors", rules.join(", ")));
        }
        rows.extend([
            ("depth", greatest),
            ("features", features.unwrap_or("none beside a decoder".into())),
        ]);
        rows.extend(self.unchecked.iter().map(|&annotation| ("not checked", annotation.into())));
        let lines = rows.iter().map(|(key, value)| format!("{key:11} {}\n", printable(value)));
        output::write(None, lines.collect::<String>().as_bytes())
    }
}
