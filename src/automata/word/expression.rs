//! Regular expressions as trees, whatever syntax they were written in.
//!
//! A leaf is the index of a set of characters, so a large set that is used often is stored once.
//! `(a|b){2,3}` is a [`Node::Repeat`] of a [`Node::Choice`] of two sets, and
//! [`Expression::simplify`] makes that choice the one set `[ab]`. The functions here recurse, so a
//! parser must bound the depth.

use alloc::{boxed::Box, vec::Vec};

use hashbrown::HashMap;

use super::CharSet;

/// A regular expression with the sets that it refers to.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub root: Node,
    pub sets: Vec<CharSet>,
    /// How many branches, characters and ranges were read.
    pub pieces: usize,
}

/// A regular expression.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// One character from the set with this index.
    Set(usize),
    Sequence(Vec<Node>),
    Choice(Vec<Node>),
    Repeat {
        body: Box<Node>,
        min: u64,
        max: Option<u64>,
    },
    /// Reads nothing, and asks that `body` match all of the text after this point, or all before it.
    /// So with an empty body it is an anchor.
    Look {
        body: Box<Node>,
        is_behind: bool,
        is_negated: bool,
    },
}

impl Expression {
    /// Keeps the language, and leaves no choice among single characters, no repetition of nothing,
    /// no minimum that empty rounds could meet, and one count where two in a row come to one. It
    /// must have no look-around.
    pub(crate) fn simplify(&mut self) {
        self.root.simplify(&mut self.sets, &mut HashMap::new());
    }

    /// An expression that matches all that this one does, and has `*` or `+` for each count.
    pub(crate) fn without_counts(&self) -> Self {
        let mut wider = self.clone();
        wider.root.drop_counts();
        wider
    }
}

impl Node {
    /// The sequence of `parts`, with no sequence directly in it. One part stands for itself.
    pub(crate) fn sequence(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match part {
                Self::Sequence(inner) => flat.extend(inner),
                part => flat.push(part),
            }
        }
        <[Self; 1]>::try_from(flat).map_or_else(Self::Sequence, |[only]| only)
    }

    /// The choice among `parts`, of which there is at least one. One part stands for itself.
    pub(crate) fn choice(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::Choice, |[only]| only)
    }

    /// The nodes directly below it.
    pub(crate) fn parts(&self) -> &[Self] {
        match self {
            Self::Set(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Repeat { body, .. } | Self::Look { body, .. } => core::slice::from_ref(body),
        }
    }

    /// Whether there is a look-around in it.
    pub(crate) fn looks_around(&self) -> bool {
        matches!(self, Self::Look { .. }) || self.parts().iter().any(Self::looks_around)
    }

    /// The length of every match, if they all have the same.
    pub(crate) fn width(&self) -> Option<u64> {
        match self {
            Self::Set(_) => Some(1),
            Self::Look { .. } => Some(0),
            Self::Sequence(parts) => {
                parts.iter().try_fold(0u64, |sum, part| sum.checked_add(part.width()?))
            }
            Self::Choice(parts) => {
                parts.iter().map(Self::width).reduce(|a, b| a.filter(|_| a == b))?
            }
            Self::Repeat { body, min, max } => {
                body.width()?.checked_mul(max.filter(|max| max == min)?)
            }
        }
    }

    /// No match is shorter than the first, or longer than the second. Both stop at `u64::MAX`.
    pub(crate) fn lengths(&self) -> (u64, u64) {
        match self {
            Self::Set(_) => (1, 1),
            Self::Look { .. } => (0, 0),
            Self::Sequence(parts) => parts
                .iter()
                .map(Self::lengths)
                .fold((0, 0), |a, b| (a.0.saturating_add(b.0), a.1.saturating_add(b.1))),
            Self::Choice(parts) => parts
                .iter()
                .map(Self::lengths)
                .fold((u64::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1))),
            Self::Repeat { body, min, max } => {
                let (shortest, longest) = body.lengths();
                (shortest.saturating_mul(*min), longest.saturating_mul(max.unwrap_or(u64::MAX)))
            }
        }
    }

    /// How many nodes there are once every repetition is written out.
    pub(super) fn written_out(&self) -> u64 {
        let below = match self {
            Self::Set(_) => 0,
            Self::Look { body, .. } => body.written_out(),
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter().map(Self::written_out).fold(0, u64::saturating_add)
            }
            Self::Repeat { body, min, max } => {
                body.written_out().saturating_mul(max.unwrap_or(min.saturating_add(1)))
            }
        };
        below.saturating_add(1)
    }

    /// `unions` has the index of each set that was made of others.
    fn simplify(&mut self, sets: &mut Vec<CharSet>, unions: &mut HashMap<Vec<usize>, usize>) {
        /// Uniting more ranges would let a short pattern copy large categories again and again.
        const MAX_RANGES: usize = 8;
        match self {
            Self::Set(_) | Self::Look { .. } => {}
            Self::Sequence(parts) => parts.iter_mut().for_each(|part| part.simplify(sets, unions)),
            Self::Choice(parts) => {
                parts.iter_mut().for_each(|part| part.simplify(sets, unions));
                let small = |part: &Self| match *part {
                    Self::Set(set) if sets[set].ranges().len() <= MAX_RANGES => Some(set),
                    _ => None,
                };
                if let Some(members) = parts.iter().map(small).collect::<Option<Vec<_>>>() {
                    *self = Self::Set(*unions.entry(members).or_insert_with_key(|members| {
                        let ranges = members.iter().flat_map(|&set| sets[set].ranges());
                        sets.push(CharSet::new(ranges.copied()));
                        sets.len() - 1
                    }));
                }
            }
            Self::Repeat { body, min, max } => {
                body.simplify(sets, unions);
                match (body.lengths(), max) {
                    ((_, 0), _) | (_, Some(0)) => *self = Self::Sequence(Vec::new()),
                    ((0, _), _) => *min = 0,
                    _ => {}
                }
                self.multiply_counts();
            }
        }
    }

    /// Turns `(x{2,3}){4,5}` into `x{8,15}`, if no count in between is missing and they fit 32 bits.
    fn multiply_counts(&mut self) {
        let Self::Repeat { body, min, max } = self else { return };
        let Self::Repeat { min: inner_min, max: inner_max, .. } = &mut **body else { return };
        // The widest gap is that between the fewest rounds and one more.
        let end = inner_max.unwrap_or(u64::MAX).saturating_mul(*min).saturating_add(1);
        let has_gap = *max != Some(*min) && inner_min.saturating_mul(min.saturating_add(1)) > end;
        let least = inner_min.saturating_mul(*min);
        let most = inner_max.zip(*max).map(|(inner, outer)| inner.saturating_mul(outer));
        if !has_gap && most.unwrap_or(least) <= u32::MAX.into() {
            (*inner_min, *inner_max) = (least, most);
            *self = core::mem::replace(body, Self::Sequence(Vec::new()));
        }
    }

    fn drop_counts(&mut self) {
        match self {
            Self::Set(_) | Self::Look { .. } => {}
            Self::Sequence(parts) | Self::Choice(parts) => {
                parts.iter_mut().for_each(Self::drop_counts)
            }
            Self::Repeat { body, min, max } => {
                (*min, *max) = (1.min(*min), max.filter(|&max| max <= 1));
                body.drop_counts();
            }
        }
    }
}
