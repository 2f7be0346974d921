//! Two grammars in one, so that they can be compared or run in parallel.
//!
//! All ids are indexes, so those of the imported grammar must change. Types, content states and
//! constraints are appended, and their ids shift by a constant. Expressions and datatypes are
//! interned, so theirs are mapped through a table. An operand has a smaller id than its expression,
//! so one pass in order is enough.

use alloc::vec::Vec;

use super::{ConstraintKind, Grammar};
use crate::automata::hedge::{ContentState, ContentStateId, Expr, ExprId, TypeId};

impl Grammar {
    /// Adds the types of `other`, which must be trimmed if it has content states, after passing
    /// each of its expressions through `adapt`. Gives the roots of its main language and then of
    /// each track.
    pub(crate) fn import(&mut self, other: &Self, adapt: impl Fn(&Expr) -> Expr) -> Vec<ExprId> {
        let values = self.datatypes.import(&other.datatypes);
        let hedge = &mut self.hedge;
        let (types, states) = (hedge.types.len() as u32, hedge.content_states.len() as u32);
        let constraints = self.constraints.len() as u32;
        let mut ids: Vec<ExprId> = Vec::with_capacity(other.hedge.exprs.iter().len());
        for (_, expr) in other.hedge.exprs.iter() {
            let mut expr = adapt(expr);
            match &mut expr {
                Expr::Value(value) | Expr::Attribute(_, value) => *value = values[value.0 as usize],
                Expr::Element(_, of) => *of = TypeId(types + of.0),
                Expr::From(state) => *state = ContentStateId(states + state.0),
                _ => {}
            }
            let parts = expr.parts().iter().map(|part| ids[part.0 as usize]).collect();
            ids.push(hedge.exprs.rebuilt(&expr, parts));
        }
        let id = |old: ExprId| ids[old.0 as usize];
        for mut of in other.hedge.types.iter().cloned() {
            of.exprs_mut().for_each(|expr| *expr = id(*expr));
            for deferred in of.instance.iter_mut().flat_map(|instance| &mut instance.deferred) {
                deferred.value = values[deferred.value.0 as usize];
            }
            of.constraints.iter_mut().for_each(|index| *index += constraints);
            of.defaults.iter_mut().for_each(|it| it.datatype = values[it.datatype.0 as usize]);
            hedge.types.push(of);
        }
        for state in &other.hedge.content_states {
            let steps =
                state.steps.iter().map(|&(child, to)| (id(child), ContentStateId(states + to.0)));
            hedge.content_states.push(ContentState { steps: steps.collect(), ..*state });
        }
        for mut constraint in other.constraints.iter().cloned() {
            if let ConstraintKind::Reference(index) = &mut constraint.kind {
                *index += constraints;
            }
            self.constraints.push(constraint);
        }
        let tracks = other.hedge.tracks.iter().map(|track| track.start);
        [other.hedge.start].into_iter().chain(tracks).map(id).collect()
    }
}
