//! JSON Schema, drafts 4, 6, 7, 2019-09 and 2020-12, read into [formulas](crate::constraint).
//!
//! | step | in | does |
//! |---|---|---|
//! | find | [`loader`], [`registry`], [`pointer`](mod@pointer) | loads files, and tells what a reference means |
//! | check | [`check`] | checks each subschema against the table in [`keyword`], for its [`dialect`] |
//! | read | [`reader`], [`assertions`] | makes a [`graph`] of the subschemas that are used |
//! | lower | [`cycles`], [`lower`], [`unevaluated`] | makes a formula of each |
//! | describe | [`shapes`] | makes the types for structs, if they are asked for |
//!
//! Every step has a list of work in place of recursion, so depth and chains of references have no
//! limit but the budget.

mod assertions;
mod check;
mod cycles;
mod dialect;
mod file;
mod graph;
mod keyword;
mod loader;
mod lower;
mod meta;
mod pointer;
mod reader;
mod registry;
mod shapes;
mod unevaluated;

use alloc::{collections::BTreeSet, format, string::String, vec, vec::Vec};

use super::{Diagnostic, Reading, Severity, Source};
use crate::{
    automata::{Meter, OverBudget},
    constraint::{Constraints, Id, ItemSchema, Origin, Texts},
    item::Kind,
};
use cycles::Obstacle;
use file::Subschema;
use lower::Lowering;
use reader::Reader;
use registry::{Registry, SchemaResource, Site};

/// The memory for a node of a formula, and the steps for making or finding a few.
const NODE_BYTES: usize = 128;
const NODE_STEPS: usize = 32;

/// Whether `text` begins as a JSON Schema does, be it in JSON or in YAML.
pub(super) fn begins(text: &str) -> bool {
    text.trim_start().starts_with('{')
        || matches!(text.trim(), "true" | "false")
        || file::is_yaml(text)
}

/// Reads the schema in `source`, and those that it refers to.
pub(super) fn read(source: Source, reading: &mut Reading<'_>) -> Result<ItemSchema, Diagnostic> {
    let options = reading.options;
    let (registry, root) = Registry::new(source, reading)?;
    let roots = match &options.roots[..] {
        [] => {
            let SchemaResource { ref file, dialect, .. } = *registry.resource(root);
            let schema = Subschema { file, value: file.json.root(), dialect };
            check::warn_if_vacuous(schema, &registry.loader.reading.warnings);
            vec![root]
        }
        names => {
            names.iter().map(|name| find_root(&registry, root, name)).collect::<Result<_, _>>()?
        }
    };
    let mut out = Formulas::new(options.meter_for_reading());
    let mut reader = Reader::new(registry);
    let roots = reader.read(&roots, &mut out)?;
    remove_cycles(&mut reader, &mut out.meter)?;
    if options.shapes {
        let shapes = shapes::make(&reader, &roots, options.meter_for_reading());
        let shapes =
            shapes.map_err(|error| reader.locate(roots[0], Diagnostic::over_budget(error)))?;
        reader.registry.loader.reading.origin.borrow_mut().shapes = Some(shapes);
    }
    let mut lowering = Lowering::run(&reader.graph, &mut out)
        .map_err(|(id, error)| reader.locate(id, Diagnostic::over_budget(error)))?;
    let roots: Vec<_> = roots.into_iter().map(|root| lowering.formula(root)).collect();
    let Formulas { mut constraints, unchecked, .. } = out;
    let root = constraints.any(roots);
    Ok(ItemSchema { constraints, root, propositions: Vec::new(), is_cddl: false, unchecked })
}

fn remove_cycles(reader: &mut Reader<'_, '_>, meter: &mut Meter) -> Result<(), Diagnostic> {
    let cycle = |rest| {
        let message =
            format!("this schema refers to itself with no step into a member or an item{rest}");
        Diagnostic::new(Severity::Faulty, message)
    };
    let cyclic =
        cycles::unroll(&mut reader.graph, meter).map_err(|(id, obstacle)| match obstacle {
            Obstacle::Empty => reader.locate(id, cycle(", and says nothing else")),
            Obstacle::OverBudget(error) => reader.locate(id, Diagnostic::over_budget(error)),
        })?;
    for id in cyclic {
        let warning =
            || reader.locate(id, cycle("; the reference that closes the cycle is ignored"));
        reader.registry.loader.reading.warn(warning);
    }
    Ok(())
}

/// The subschema that the user means by `name`: a definition, an anchor or a JSON Pointer.
fn find_root(registry: &Registry<'_, '_>, root: Site, name: &str) -> Result<Site, Diagnostic> {
    let token = name.replace('~', "~0").replace('/', "~1");
    let definitions = ["$defs", "definitions", "components/schemas"]
        .map(|place| format!("/{place}/{token}").into());
    let fragment = name.strip_prefix('#').map_or_else(|| name.into(), pointer::unescape);
    for fragment in definitions.into_iter().chain([fragment]) {
        if let Some(site) = registry.find_fragment(root, &fragment)? {
            return Ok(site);
        }
    }
    let message =
        format!("the schema has no definition, anchor or JSON Pointer `{name}` for a root");
    Err(Diagnostic::new(Severity::Faulty, message))
}

/// The formulas so far, and the budget that they are paid from.
struct Formulas {
    constraints: Constraints,
    texts: Texts,
    unchecked: BTreeSet<String>,
    meter: Meter,
    /// The number of nodes that are paid for.
    paid: usize,
}

impl Formulas {
    fn new(meter: Meter) -> Self {
        let (constraints, texts, unchecked) = Default::default();
        Self { constraints, texts, unchecked, meter, paid: 0 }
    }

    /// Pays for the nodes that were made since the last call.
    fn pay(&mut self) -> Result<(), OverBudget> {
        let new = self.constraints.len() - self.paid;
        self.paid += new;
        self.meter.work(NODE_STEPS)?;
        self.meter.hold(new * NODE_BYTES)?;
        self.meter.check()
    }

    fn set_line(&mut self, line: u32) {
        self.constraints.set_origin(Origin { line, ..Origin::default() });
    }

    fn implies(&mut self, condition: Id, consequence: Id) -> Id {
        self.constraints.any([!condition, consequence])
    }

    /// If the item has one of `kinds`, `formula` holds.
    fn if_kind(&mut self, kinds: &[Kind], formula: Id) -> Id {
        let is_kind = self.constraints.kinds(kinds);
        self.implies(is_kind, formula)
    }
}
