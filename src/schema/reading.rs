//! The caller's options, and what every reader carries from its first file to its last.

use alloc::{string::String, vec::Vec};
use core::cell::RefCell;

use super::{Body, Diagnostic, Origin, Resolver, Schema, Warnings, roots};
use crate::{
    automata::{Budget, Meter, OverBudget},
    constraint::ItemSchema,
    grammar::Grammar,
    shape::Shapes,
};

/// How to read a schema.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether a fault that leaves the schema's meaning clear is only a warning, such as an
    /// ambiguous content model, a bad restriction, or a declaration that is repeated.
    pub lenient: bool,
    /// The elements that may be the root, as `local` or `{namespace}local`; for CDDL, the rules.
    /// If there are none, the schema decides. For a JSON Schema they are definitions, anchors or JSON Pointers.
    pub roots: Vec<String>,
    /// Bounds the work and the memory of each stage of reading, for all languages but DTDs.
    pub budget: Budget,
    /// How deep entity references may nest in a DTD.
    pub max_entity_depth: u32,
    /// The bytes that entity references may bring into a schema's file in XML, or into a DTD beyond
    /// twice the size of its files.
    pub max_expansion: u32,
    /// The bytes that the files of a DTD or a RELAX NG grammar may have together. It also bounds
    /// what is built from them.
    pub max_schema_size: usize,
    /// Whether a JSON Schema's formats and content are checked. Otherwise they are annotations.
    pub assert_format: bool,
    /// Whether to keep the types, names, defaults and documentation that [`structs`](crate::structs)
    /// are made from.
    pub shapes: bool,
    /// Whether the budget is a share of a larger one, and so holds for reading however small it is.
    pub(crate) is_share: bool,
}

impl ReadOptions {
    /// The options for one of `count` schemas that share these limits equally.
    pub(super) fn shared_by(&self, count: u32) -> Self {
        Self {
            budget: self.budget.divided_by(count.into()),
            max_expansion: self.max_expansion / count,
            max_schema_size: self.max_schema_size / count as usize,
            is_share: count > 1,
            ..self.clone()
        }
    }

    /// See [`Meter::for_reading`].
    pub(super) fn meter_for_reading(&self) -> Meter {
        match self.is_share {
            true => Meter::new("reading the file", self.budget),
            false => Meter::for_reading(self.budget),
        }
    }
}

impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            lenient: false,
            roots: Vec::new(),
            budget: Budget::default(),
            max_entity_depth: 64,
            max_expansion: 16 << 20,
            max_schema_size: 64 << 20,
            assert_format: false,
            shapes: false,
            is_share: false,
        }
    }
}

/// What a reader works with.
pub(crate) struct Reading<'a> {
    /// Finds the other files.
    pub resolver: &'a mut dyn Resolver,
    /// The caller's choices.
    pub options: &'a ReadOptions,
    /// The warnings so far. A stage that needs nothing else borrows just this.
    pub warnings: Warnings,
    /// What is known so far of the files that were read.
    pub(super) origin: RefCell<Origin>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(resolver: &'a mut dyn Resolver, options: &'a ReadOptions) -> Self {
        let warnings = Warnings::new(options.lenient);
        Self { resolver, options, warnings, origin: RefCell::default() }
    }

    /// The schema for data items that `items` makes.
    pub(super) fn finish_items(self, items: ItemSchema) -> Schema {
        let (warnings, origin) = (self.warnings.into_vec(), self.origin.into_inner());
        Schema { body: Body::Items(items.into()), warnings, origin }
    }

    /// The schema that `grammar` makes, with the roots that the caller chose.
    pub(super) fn finish(self, mut grammar: Grammar) -> Result<Schema, Diagnostic> {
        roots::restrict(&mut grammar.hedge, &self.options.roots)?;
        let mut origin = self.origin.into_inner();
        if let Some(shapes) = &mut origin.shapes {
            roots::restrict_shapes(shapes, &grammar.hedge);
        }
        Ok(Schema { body: Body::Xml(grammar.into()), warnings: self.warnings.into_vec(), origin })
    }

    /// Keeps the shapes that `make` gives within a budget, if the caller asked for any.
    pub(super) fn keep_shapes(
        &self,
        make: impl FnOnce(Budget) -> Result<Shapes, OverBudget>,
    ) -> Result<(), Diagnostic> {
        if self.options.shapes {
            let shapes = make(self.options.budget).map_err(Diagnostic::over_budget)?;
            self.origin.borrow_mut().shapes = Some(shapes);
        }
        Ok(())
    }

    /// See [`Warnings::warn`].
    pub(super) fn warn(&self, make: impl FnOnce() -> Diagnostic) {
        self.warnings.warn(make);
    }

    /// See [`Warnings::tolerate`].
    pub(super) fn tolerate(&self, fault: impl FnOnce() -> Diagnostic) -> Result<(), Diagnostic> {
        self.warnings.tolerate(fault)
    }
}
