//! From routes to steps.
//!
//! The route `[a, b]` to an optional list `b` becomes `Enter a`, `Mark b`, `Push b`. The steps to the
//! last field are left to the node that the route leads to, which knows whether it is that list or
//! one of its items.

use alloc::vec::Vec;

use super::{Builder, Source};
use crate::{
    fill::table::Op,
    structs::plan::{
        Count, Definition, Step, Value,
        graph::NodeId,
        pieces::{Route, Visit},
    },
};

/// Where a node's value goes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Site {
    /// To a callback.
    Callback,
    /// Into this struct or union, which the steps have reached.
    Whole(Value),
    /// Into a field of `owner`, which the steps have reached.
    Field { owner: Value, index: usize, visit: Visit, is_marked: bool },
}

/// The steps so far, and the site of the value. If there is none, the value is not stored.
pub(super) struct Place {
    pub steps: Vec<Step>,
    pub site: Option<Site>,
}

impl<'l> Builder<'l, '_> {
    /// Follows the route of an edge, after `steps`.
    pub(super) fn place(&self, source: &Source, edge: usize, mut steps: Vec<Step>) -> Place {
        if source.site == Site::Callback {
            return Place {
                steps,
                site: self.layout.keeps(source.node, edge).then_some(source.site),
            };
        }
        let Some(route) = self.route(source.node, edge) else { return Place { steps, site: None } };
        let mut site = source.site;
        for &(index, visit) in &route.hops[1..] {
            let owner = self.enter(site, &mut steps).unwrap_or(Value::Unit);
            site = Site::Field { owner, index, visit, is_marked: false };
        }
        if !route.is_stored {
            self.enter(site, &mut steps);
        }
        Place { steps, site: route.is_stored.then_some(site) }
    }

    fn route(&self, node: NodeId, edge: usize) -> Option<&'l Route> {
        // Pieces are joined in the order of their edges.
        let routes = &self.layout[node].piece.as_ref()?.routes;
        routes.get(routes.binary_search_by_key(&edge, |route| route.edge).ok()?)
    }

    /// Adds the step that makes the field of `site` present or chosen, if it needs one.
    pub(super) fn mark(&self, site: &mut Site, steps: &mut Vec<Step>) {
        if let Site::Field { owner, index, is_marked, .. } = site
            && !core::mem::replace(is_marked, true)
        {
            let types = &self.layout.types;
            let is_variant = matches!(types.definition(*owner), Some(Definition::Union(_)));
            if is_variant || types.fields(*owner)[*index].is_optional {
                steps.extend(step(Op::Mark, *owner, *index));
            }
        }
    }

    /// Adds the steps to the value at `site`, and gives its type.
    pub(super) fn enter(&self, mut site: Site, steps: &mut Vec<Step>) -> Option<Value> {
        let (owner, index, visit) = match site {
            Site::Callback => return None,
            Site::Whole(value) => return Some(value),
            Site::Field { owner, index, visit, .. } => (owner, index, visit),
        };
        let field = &self.layout.types.fields(owner)[index];
        let op = match (field.count, visit) {
            _ if visit == Visit::Mark || field.value == Value::Unit => None,
            (Count::One, _) => Some(Op::Enter),
            (Count::List(_), Visit::Again) => Some(Op::Last),
            (Count::List(_), _) => Some(Op::Push),
            (Count::Each(_), _) => Some(Op::Renew),
        };
        if op != Some(Op::Enter) || matches!(field.value, Value::Bytes(_)) {
            self.mark(&mut site, steps);
        }
        steps.extend(op.and_then(|op| step(op, owner, index)));
        Some(field.value)
    }
}

fn step(op: Op, owner: Value, field: usize) -> Option<Step> {
    let Value::Defined(owner) = owner else { return None };
    Some(Step { op, owner, field: field as u16, is_last: false })
}
