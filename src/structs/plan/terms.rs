//! A node's particle as a tree over its edges, and what is left of it when edges are not kept.
//!
//! Without `a`, the term `(a | b)*` becomes `(b?)*` and then `b*`, which is a plain list.

use alloc::{boxed::Box, vec, vec::Vec};

use crate::shape::Occurs;

/// A regular expression in which each edge of a node occurs at most once.
#[derive(Clone, Debug)]
pub(super) enum Term<'s> {
    Edge(usize),
    Sequence(Vec<Self>),
    Interleave(Vec<Self>),
    Choice(&'s str, Vec<Self>),
    Repeat(Box<Self>, Occurs),
}

impl<'s> Term<'s> {
    pub(super) const EMPTY: Self = Self::Sequence(Vec::new());

    /// The term without the edges that are not kept, if any are. Its repeats are multiplied out, its
    /// groups have at least two parts, and no branch of a choice is optional or a choice.
    pub(super) fn prune(&self, is_kept: &impl Fn(usize) -> bool) -> Option<Self> {
        let kept = |parts: &[Self]| parts.iter().filter_map(|it| it.prune(is_kept)).collect();
        match self {
            Self::Edge(edge) => is_kept(*edge).then_some(Self::Edge(*edge)),
            Self::Sequence(parts) => group(kept(parts), Self::Sequence),
            Self::Interleave(parts) => group(kept(parts), Self::Interleave),
            Self::Repeat(part, occurs) => Some(part.prune(is_kept)?.repeated(*occurs)),
            Self::Choice(name, parts) => {
                let branches: Vec<_> = kept(parts);
                let min = u64::from(branches.len() == parts.len());
                Self::choice(name, branches, Occurs { min, max: Some(1) })
            }
        }
    }

    fn choice(name: &'s str, parts: Vec<Self>, mut occurs: Occurs) -> Option<Self> {
        let mut branches = Vec::new();
        for mut part in parts {
            if part.may_be_empty() {
                occurs.min = 0;
            }
            if let Self::Repeat(inner, Occurs::OPTIONAL) = part {
                part = *inner;
            }
            match part {
                Self::Choice(_, inner) => branches.extend(inner),
                _ => branches.push(part),
            }
        }
        Some(group(branches, |branches| Self::Choice(name, branches))?.repeated(occurs))
    }

    fn repeated(self, occurs: Occurs) -> Self {
        match self {
            _ if occurs == Occurs::ONCE => self,
            Self::Repeat(part, inner) => Self::Repeat(part, occurs.times(inner)),
            // `(a+ | b)*` is `(a | b)*`, which keeps the order.
            Self::Choice(name, parts) if occurs.max != Some(1) => {
                let mut round = Occurs::ONCE;
                let mut branches = Vec::new();
                for mut part in parts {
                    if let Self::Repeat(inner, times) = part {
                        round = round.or(times);
                        part = *inner;
                    }
                    match part {
                        Self::Choice(_, inner) => branches.extend(inner),
                        _ => branches.push(part),
                    }
                }
                Self::Repeat(Box::new(Self::Choice(name, branches)), occurs.times(round))
            }
            _ => Self::Repeat(Box::new(self), occurs),
        }
    }

    fn may_be_empty(&self) -> bool {
        match self {
            Self::Edge(_) => false,
            Self::Sequence(parts) | Self::Interleave(parts) => parts.iter().all(Self::may_be_empty),
            Self::Choice(_, parts) => parts.iter().any(Self::may_be_empty),
            Self::Repeat(part, occurs) => occurs.min == 0 || part.may_be_empty(),
        }
    }

    /// The edges of which exactly one comes in each match, and before all else; if there are such.
    pub(super) fn openers(&self) -> Option<Vec<usize>> {
        match self {
            Self::Edge(edge) => Some(vec![*edge]),
            Self::Sequence(parts) => parts.first()?.openers(),
            Self::Choice(_, parts) => {
                Some(parts.iter().map(Self::openers).collect::<Option<Vec<_>>>()?.concat())
            }
            Self::Interleave(_) | Self::Repeat(..) => None,
        }
    }

    /// Each edge in order, with the most times that it comes if the term comes `max` times.
    pub(super) fn edges(&self, max: Option<u64>) -> Vec<(usize, Option<u64>)> {
        match self {
            Self::Edge(edge) => vec![(*edge, max)],
            Self::Sequence(parts) | Self::Interleave(parts) | Self::Choice(_, parts) => {
                parts.iter().flat_map(|part| part.edges(max)).collect()
            }
            Self::Repeat(part, occurs) => part.edges(occurs.times(Occurs { min: 0, max }).max),
        }
    }
}

fn group<'s>(
    mut parts: Vec<Term<'s>>,
    join: impl FnOnce(Vec<Term<'s>>) -> Term<'s>,
) -> Option<Term<'s>> {
    if parts.len() < 2 { parts.pop() } else { Some(join(parts)) }
}
