//! What selections and predicates mean in PDL.
//!
//! Tests that a start tag settles are gathered into one label, so `a[@x or @y]` costs the automata
//! no more than `a`.

use alloc::vec::Vec;

use super::Parser;
use crate::{
    automata::{
        hedge::NameSet,
        ranked::logic::{Move, NodeId, PathId},
    },
    schema::rules::formula::condition::{Comparison, Condition},
};

/// What must hold at a node: something of its start tag, and something more.
pub(super) struct Filter {
    tag: Condition,
    more: NodeId,
}

impl From<Condition> for Filter {
    fn from(tag: Condition) -> Self {
        Self { tag, more: NodeId::TRUE }
    }
}

/// The nodes at the end of `path` that pass `filter`, or some of their attributes.
pub(super) struct Selection {
    pub path: PathId,
    pub filter: Filter,
    pub attribute: Option<NameSet>,
}

impl From<PathId> for Selection {
    fn from(path: PathId) -> Self {
        Self { path, filter: Condition::constant(true).into(), attribute: None }
    }
}

impl Parser<'_, '_, '_> {
    pub(super) fn repeated(&mut self, step: Move) -> PathId {
        let step = self.pdl.step(step);
        self.pdl.star(step)
    }

    /// The path of `selection`, with its filter as a test.
    pub(super) fn closed(&mut self, selection: Selection) -> PathId {
        let formula = self.formula(selection.filter);
        let test = self.pdl.test(formula);
        self.pdl.then(selection.path, test)
    }

    /// That there is one of `nodes`, which as an attribute passes `comparison`.
    pub(super) fn any_of(&mut self, nodes: Vec<Selection>, comparison: &Comparison) -> Filter {
        let mut any = Filter::from(Condition::constant(false));
        for Selection { path, mut filter, attribute } in nodes {
            if let Some(names) = attribute {
                filter = self.both(filter, Condition::Attribute(names, comparison.clone()).into());
            }
            if path != PathId::STAY {
                let goal = self.formula(filter);
                filter = Filter { tag: Condition::constant(true), more: self.pdl.can(path, goal) };
            }
            any = self.either(any, filter);
        }
        any
    }

    pub(super) fn both(&mut self, first: Filter, second: Filter) -> Filter {
        let more = self.pdl.and(first.more, second.more);
        Filter { tag: Condition::all([first.tag, second.tag]), more }
    }

    pub(super) fn either(&mut self, first: Filter, second: Filter) -> Filter {
        if first.tag.value() == Some(false) {
            return second;
        }
        let (first, second) = (self.negated(first), self.negated(second));
        let neither = self.both(first, second);
        self.negated(neither)
    }

    pub(super) fn negated(&mut self, filter: Filter) -> Filter {
        if filter.more == NodeId::TRUE {
            return filter.tag.negated().into();
        }
        let formula = self.formula(filter);
        Filter { tag: Condition::constant(true), more: self.pdl.not(formula) }
    }

    pub(super) fn formula(&mut self, Filter { tag, more }: Filter) -> NodeId {
        if tag.value() == Some(true) {
            return more;
        }
        let label = self.pdl.label(self.labels.label(tag));
        self.pdl.and(label, more)
    }
}
