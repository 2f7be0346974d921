//! Regular expressions over attributes, text and elements, with interleaving and counting.
//!
//! Expressions are interned, so equal ones have equal ids and a part always has a smaller id than
//! its whole. The constructors simplify, so that [`Expr::Nothing`] never occurs inside another.
//!
//! For example, the sequence of `a` and a choice of `b` or nothing at all is stored as `(a, b)`.
//! Since parts come first, one loop over the ids computes a property of every expression, with no
//! recursion.

use alloc::{boxed::Box, vec::Vec};
use core::ops::Index;

use super::{ContentStateId, NameSet, TypeId, ValueId};
use crate::automata::Pool;

/// The upper bound of a repetition that has none.
pub(crate) const UNBOUNDED: u64 = u64::MAX;

/// A choice of more elements or attributes than this is kept whole, for its users to share.
pub(crate) const WIDE: usize = 64;

/// An index into [`Exprs`]. The default is [`ExprId::EMPTY`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ExprId(pub u32);

impl ExprId {
    /// [`Expr::Empty`].
    pub(crate) const EMPTY: Self = Self(0);
    /// [`Expr::Nothing`].
    pub(crate) const NOTHING: Self = Self(1);
    /// [`Expr::Text`].
    pub(crate) const TEXT: Self = Self(2);
}

/// One operator. The caller must keep to two restrictions: a value is the whole content, and inside
/// a repetition only choices and repetitions lead to an attribute.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Expr {
    /// The empty sequence.
    Empty,
    /// No sequence at all.
    Nothing,
    /// Any text, or none.
    Text,
    /// All of an element's text, even if there is none, as one value.
    Value(ValueId),
    /// One attribute, wherever it stands among the others.
    Attribute(NameSet, ValueId),
    /// One child element.
    Element(NameSet, TypeId),
    /// Any text, and children that lead from this state to one that may end. It is always the whole
    /// content of a type.
    From(ContentStateId),
    /// Each part in turn.
    Sequence(Box<[ExprId]>),
    /// One of the parts.
    Choice(Box<[ExprId]>),
    /// Each part, shuffled together.
    Interleave(Box<[ExprId]>),
    /// The body, from `min` to `max` times.
    Repeat { body: ExprId, min: u64, max: u64 },
}

impl Expr {
    /// The operands.
    pub(crate) fn parts(&self) -> &[ExprId] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) | Self::Interleave(parts) => parts,
            Self::Repeat { body, .. } => core::slice::from_ref(body),
            _ => &[],
        }
    }
}

/// A pool of interned expressions.
#[derive(Clone, Debug)]
pub(crate) struct Exprs {
    all: Pool<Expr>,
}

impl Default for Exprs {
    fn default() -> Self {
        Self { all: [Expr::Empty, Expr::Nothing, Expr::Text].into_iter().collect() }
    }
}

impl Index<ExprId> for Exprs {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.all[id.0 as usize]
    }
}

impl Exprs {
    /// How many expressions there are.
    pub(crate) fn len(&self) -> usize {
        self.all.len()
    }

    /// Every expression, parts before wholes.
    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = (ExprId, &Expr)> {
        self.all.iter().enumerate().map(|(id, expr)| (ExprId(id as u32), expr))
    }

    /// The operands of a choice, however it is nested. Any other expression is a choice of one.
    pub(crate) fn alternatives(&self, expr: ExprId) -> Vec<ExprId> {
        let mut found: Pool<_> = [expr].into_iter().collect();
        let mut done = 0;
        while let Some(&expr) = found.get(done) {
            if let Expr::Choice(parts) = &self[expr] {
                parts.iter().for_each(|&part| _ = found.intern(part));
            }
            done += 1;
        }
        found
            .iter()
            .copied()
            .filter(|&expr| !matches!(self[expr], Expr::Choice(_) | Expr::Nothing))
            .collect()
    }

    /// An element's whole text as a value.
    pub(crate) fn value(&mut self, value: ValueId) -> ExprId {
        self.intern(Expr::Value(value))
    }

    /// An attribute with one of `names`.
    pub(crate) fn attribute(&mut self, names: NameSet, value: ValueId) -> ExprId {
        if names.is_empty() { ExprId::NOTHING } else { self.intern(Expr::Attribute(names, value)) }
    }

    /// An element with one of `names`.
    pub(crate) fn element(&mut self, names: NameSet, of: TypeId) -> ExprId {
        if names.is_empty() { ExprId::NOTHING } else { self.intern(Expr::Element(names, of)) }
    }

    /// The content that begins at `state`.
    pub(crate) fn starting_at(&mut self, state: ContentStateId) -> ExprId {
        self.intern(Expr::From(state))
    }

    /// `parts` in turn.
    pub(crate) fn sequence(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.product(parts, Expr::Sequence, |expr| matches!(expr, Expr::Sequence(_)))
    }

    /// `parts` shuffled together.
    pub(crate) fn interleave(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        self.product(parts, Expr::Interleave, |expr| matches!(expr, Expr::Interleave(_)))
    }

    /// One of `parts`.
    pub(crate) fn choice(&mut self, parts: impl IntoIterator<Item = ExprId>) -> ExprId {
        let is_node =
            |&part: &ExprId| matches!(self[part], Expr::Element(..) | Expr::Attribute(..));
        let is_wide = |parts: &[ExprId]| parts.len() > WIDE && parts.iter().all(is_node);
        let mut flat =
            self.flatten(parts, |expr| matches!(expr, Expr::Choice(parts) if !is_wide(parts)));
        flat.retain(|&part| part != ExprId::NOTHING);
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => ExprId::NOTHING,
            [only] => only,
            _ => self.intern(Expr::Choice(flat.into())),
        }
    }

    /// `body`, or the empty sequence.
    pub(crate) fn optional(&mut self, body: ExprId) -> ExprId {
        self.choice([ExprId::EMPTY, body])
    }

    /// `body`, from `min` to `max` times.
    pub(crate) fn repeat(&mut self, body: ExprId, min: u64, max: u64) -> ExprId {
        match (body, min, max) {
            (_, _, 0) | (ExprId::NOTHING, 0, _) => ExprId::EMPTY,
            (ExprId::EMPTY | ExprId::NOTHING | ExprId::TEXT, ..) | (_, 1, 1) => body,
            (_, 0, 1) => self.optional(body),
            _ => self.intern(Expr::Repeat { body, min, max }),
        }
    }

    /// The operator of `like` over other operands. A leaf is taken as it is.
    pub(crate) fn rebuilt(&mut self, like: &Expr, parts: Vec<ExprId>) -> ExprId {
        match *like {
            Expr::Sequence(_) => self.sequence(parts),
            Expr::Choice(_) => self.choice(parts),
            Expr::Interleave(_) => self.interleave(parts),
            Expr::Repeat { min, max, .. } => self.repeat(parts[0], min, max),
            _ => self.intern(like.clone()),
        }
    }

    /// A sequence or an interleave: [`Expr::Empty`] is its unit, and [`Expr::Nothing`] its zero.
    fn product(
        &mut self,
        parts: impl IntoIterator<Item = ExprId>,
        make: fn(Box<[ExprId]>) -> Expr,
        is_same: fn(&Expr) -> bool,
    ) -> ExprId {
        let mut flat = self.flatten(parts, is_same);
        flat.retain(|&part| part != ExprId::EMPTY);
        match flat[..] {
            [] => ExprId::EMPTY,
            [only] => only,
            _ if flat.contains(&ExprId::NOTHING) => ExprId::NOTHING,
            _ => self.intern(make(flat.into())),
        }
    }

    /// `parts`, with each that has the same operator replaced by its own operands.
    fn flatten(
        &self,
        parts: impl IntoIterator<Item = ExprId>,
        is_same: impl Fn(&Expr) -> bool,
    ) -> Vec<ExprId> {
        // Shared parts can double a flat list at each level, so long lists stay nested.
        const LONGEST: usize = 1024;
        let mut flat = Vec::new();
        for part in parts {
            let expr = &self[part];
            if expr.parts().len() <= LONGEST && is_same(expr) {
                flat.extend(expr.parts());
            } else {
                flat.push(part);
            }
        }
        flat
    }

    fn intern(&mut self, expr: Expr) -> ExprId {
        ExprId(self.all.intern(expr))
    }
}
