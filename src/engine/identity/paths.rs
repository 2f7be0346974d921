//! Selectors and fields, matched from the innermost element outwards.
//!
//! A path has only child steps, and perhaps a leading `.//`, so it needs no automaton. The image
//! stores its steps in reverse, and they are compared with the names of the open elements. The
//! selector `a/b` is stored as `b`, `a`. It selects an element `b` whose parent is `a`, from a
//! scope exactly two levels up; `.//a/b` does so from any scope at least that far up. A match costs
//! one test a step.

use super::index::word;
use crate::{
    bytes::strict::u32_at,
    image::{
        names::{Label, Labels},
        notes::{Path, Paths},
    },
};

/// A level, on the stack: an open element's packed labels, then its parent's level.
pub(super) const PARENT: usize = 4;

/// More levels than a table has room for.
const UNBOUNDED: usize = 1 << 30;

/// The first word of a level.
pub(super) fn pack(labels: Labels) -> usize {
    usize::from(labels.name.0) | usize::from(labels.namespace.0) << 16
}

fn unpack(packed: u32) -> Labels {
    Labels { name: Label(packed as u16), namespace: Label((packed >> 16) as u16) }
}

/// The labels of the element at `level`.
#[inline]
pub(super) fn labels_at(memory: &[u8], level: usize) -> Labels {
    unpack(u32_at(memory, level))
}

/// The most levels that one of `paths` goes down.
pub(super) fn length(paths: &[u8]) -> usize {
    let length = |path: Path<'_>| match path.anywhere {
        true => UNBOUNDED,
        false => path.labels.len().saturating_sub(path.to_attribute.into()),
    };
    Paths(paths).map(length).fold(0, usize::max)
}

/// Whether `paths` is a single step to an element, and `labels` do not pass it. This is a quick
/// test for the commonest field; false says nothing.
#[inline]
pub(super) fn end_elsewhere(paths: &[u8], labels: Labels) -> bool {
    matches!(*paths, [1, _, low, high] if !passes([low, high], labels))
}

/// Whether one of `paths` leads to the element at `level`, or its `attribute`, from the ancestor
/// that is `distance` levels up. `None` means that none does, from there or from further up.
#[inline]
pub(super) fn reach(
    memory: &[u8],
    paths: &[u8],
    (level, attribute): (usize, Option<Labels>),
    distance: usize,
) -> Option<bool> {
    let mut answer = None;
    for path in Paths(paths) {
        let steps = match (attribute, path.labels) {
            (None, steps) if !path.to_attribute => steps,
            (Some(labels), [test, steps @ ..]) if path.to_attribute && passes(*test, labels) => {
                steps
            }
            _ => continue,
        };
        if distance < steps.len() {
            answer = Some(false);
        } else if (path.anywhere || distance == steps.len()) && match_up(memory, steps, level) {
            return Some(true);
        }
    }
    answer
}

/// Whether the element at `level` and its ancestors pass `steps`, one each.
#[inline]
fn match_up(memory: &[u8], steps: &[[u8; 2]], mut level: usize) -> bool {
    steps.iter().all(|&test| {
        let labels = labels_at(memory, level);
        level = word(memory, level + PARENT);
        passes(test, labels)
    })
}

#[inline]
fn passes(test: [u8; 2], labels: Labels) -> bool {
    let test = Label(u16::from_le_bytes(test));
    test == labels.name || test == labels.namespace || test == Label::ANY
}
