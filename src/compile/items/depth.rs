//! The greatest depth of a valid document, where the schema plainly has one.
//!
//! It follows only edges on which a child's failure is the document's. Below any other edge, and in a
//! cycle, the depth counts as unbounded. So a schema of closed maps and arrays has a bound, from which
//! a firmware gets its memory.

use alloc::{vec, vec::Vec};

use super::links::Effect;
use crate::{
    image::items::{ContextId, StateId},
    item::Kind,
};

/// What the depth needs to know of a state.
#[derive(Default)]
pub(super) struct Summary {
    /// Whether the kind alone raises its first output.
    pub is_doomed: bool,
    /// The edges of its children, if they have any.
    pub edges: Option<Vec<(Effect, ContextId)>>,
}

/// The most arrays, maps and tags that a valid document has open at once, but at least one.
pub(super) fn greatest(
    states: &[Summary],
    contexts: &[[StateId; Kind::ALL.len()]],
    kinds: &[Kind],
) -> Option<u32> {
    let children = |state: usize| -> Option<Vec<usize>> {
        let mut children = Vec::new();
        for &(effect, context) in states[state].edges.as_ref()? {
            match effect {
                Effect::Always => continue,
                Effect::Inherited => {}
                Effect::Other => return None,
            }
            let of = |kind| usize::from(contexts[usize::from(context.0)][kind as usize].0);
            // Only a byte string with embedded items has children.
            let nests = |&&kind: &&Kind| kind != Kind::Bytes || states[of(kind)].edges.is_some();
            children.extend(kinds.iter().filter(nests).map(|&kind| of(kind)));
        }
        children.retain(|&child| !states[child].is_doomed);
        Some(children)
    };
    let root = usize::from(StateId::DOCUMENT.0);
    let (mut heights, mut is_open) = (vec![None::<u32>; states.len()], vec![false; states.len()]);
    let mut pending = vec![(root, false)];
    while let Some((state, is_done)) = pending.pop() {
        if is_done {
            let below = children(state)?.into_iter().filter_map(|child| heights[child]).max();
            heights[state] = Some(1 + below.unwrap_or(0));
        } else if heights[state].is_none() {
            if core::mem::replace(&mut is_open[state], true) {
                return None;
            }
            pending.push((state, true));
            pending.extend(children(state)?.into_iter().map(|child| (child, false)));
        }
    }
    heights[root].map(|height| (height - 1).max(1))
}
