//! Trimming: removing every element that no finite document can complete.
//!
//! This is what makes rejection earliest. Once each child that a content model names can be
//! finished, whatever the automaton has read so far can be finished too.
//!
//! If the type `T` requires a child of type `T`, no finite element has it, and the content
//! `(a:A | t:T)` becomes `(a:A)`. "Can be finished" is the least solution of Horn clauses: a
//! sequence can if all its parts can, a choice if one can, and an element if its type can. They are
//! solved in linear time.
//!
//! The exception is a content model with a child that [yields](ElementType::yields). There an
//! element that cannot be finished still takes its name from the wildcard, so it stays, with an
//! [impossible](ElementType::is_impossible) type.

use alloc::{vec, vec::Vec};
use core::ops::Range;

use super::{ContentState, ElementType, Expr, ExprId, Exprs, Hedge, Nil, Track, TypeId};
use crate::automata::base::lists::Lists;

impl Hedge {
    /// The same language, with [`Expr::Nothing`] for each element that cannot be finished.
    pub(crate) fn trimmed(&self) -> Self {
        let live = self.live_types();
        let mut exprs = Exprs::default();
        let new = self.copy_into(&mut exprs, |of| live[of.0 as usize]);
        let with_rivals = self.types.iter().any(|of| of.yields).then(|| {
            let is_kept = |of: TypeId| live[of.0 as usize] || !self.types[of.0 as usize].yields;
            (self.copy_into(&mut exprs, is_kept), self.have_yielding())
        });
        let mut types = self.types.clone();
        for (of, &is_live) in types.iter_mut().zip(&live) {
            let content = of.content.0 as usize;
            of.exprs_mut().for_each(|expr| *expr = new[expr.0 as usize]);
            match &with_rivals {
                Some(_) if !is_live => *of = ElementType::impossible(of.origin.clone()),
                Some((kept, has_yielding))
                    if has_yielding[content] && of.content != ExprId::NOTHING =>
                {
                    of.content = kept[content];
                }
                _ => {}
            }
        }
        let track =
            |old: &Track| Track { role: old.role.clone(), start: new[old.start.0 as usize] };
        let state = |old: &ContentState| ContentState {
            steps: old.steps.iter().map(|&(child, to)| (new[child.0 as usize], to)).collect(),
            ..*old
        };
        Self {
            content_states: self.content_states.iter().map(state).collect(),
            exprs,
            types,
            start: new[self.start.0 as usize],
            tracks: self.tracks.iter().map(track).collect(),
        }
    }

    /// The copy in `exprs` of each expression, with only the elements whose type `is_kept`.
    fn copy_into(&self, exprs: &mut Exprs, is_kept: impl Fn(TypeId) -> bool) -> Vec<ExprId> {
        let mut new: Vec<ExprId> = Vec::with_capacity(self.exprs.len());
        for (_, expr) in self.exprs.iter() {
            let parts = expr.parts().iter().map(|part| new[part.0 as usize]).collect();
            new.push(match *expr {
                Expr::Element(_, of) if !is_kept(of) => ExprId::NOTHING,
                _ => exprs.rebuilt(expr, parts),
            });
        }
        new
    }

    /// For each expression, whether it has a child that yields.
    fn have_yielding(&self) -> Vec<bool> {
        let mut found = Vec::with_capacity(self.exprs.len());
        for (_, expr) in self.exprs.iter() {
            found.push(match expr {
                Expr::Element(_, of) => self.types[of.0 as usize].yields,
                _ => expr.parts().iter().any(|part| found[part.0 as usize]),
            });
        }
        found
    }

    /// For each type, whether some finite element has it.
    pub(crate) fn live_types(&self) -> Vec<bool> {
        let mut clauses = HornClauses::default();
        for (id, expr) in self.exprs.iter() {
            let (fact, parts) = (Fact::of(id), expr.parts().iter().map(|&part| Fact::of(part)));
            match expr {
                Expr::Element(_, of) => clauses.add(fact, [self.fact_of(*of)]),
                Expr::Nothing | Expr::Choice(_) => parts.for_each(|part| clauses.add(fact, [part])),
                Expr::Repeat { min: 0, .. } => clauses.add(fact, []),
                _ => clauses.add(fact, parts),
            }
        }
        for (id, of) in (0..).map(TypeId).zip(&self.types) {
            let (fact, instance) = (self.fact_of(id), of.instance.clone().unwrap_or_default());
            let content = if instance.nil == Nil::Allowed { ExprId::EMPTY } else { of.content };
            if !instance.is_abstract {
                clauses.add(fact, [of.attributes, content].map(Fact::of));
            }
            if let Some(other) = instance.builtin.map(|_| ExprId::EMPTY).or(instance.substitutes) {
                clauses.add(fact, [Fact::of(other)]);
            }
        }
        clauses.solve(self.exprs.len() + self.types.len(), |_, _| {}).split_off(self.exprs.len())
    }

    /// The greatest depth of a document, if there is one. The automaton must be trimmed.
    pub(crate) fn greatest_depth(&self) -> Option<u32> {
        // After the types, each expression has a second fact, for its use as a list of substitutes.
        // A substitute replaces the element's type, so it adds no level.
        let types = self.exprs.len()..self.exprs.len() + self.types.len();
        let as_list = |expr: ExprId| Fact(types.end + expr.0 as usize);
        let mut clauses = HornClauses::default();
        for (id, expr) in self.exprs.iter() {
            if let Expr::Element(_, of) = *expr {
                clauses.add(Fact::of(id), [self.fact_of(of)]);
                clauses.add(as_list(id), [Fact::of(self.types[of.0 as usize].content)]);
            } else {
                clauses.add(Fact::of(id), expr.parts().iter().copied().map(Fact::of));
                clauses.add(as_list(id), expr.parts().iter().copied().map(as_list));
            }
        }
        for (fact, of) in types.clone().map(Fact).zip(&self.types) {
            let substitutes = of.instance.as_ref().and_then(|instance| instance.substitutes);
            clauses.add(fact, substitutes.map(as_list).into_iter().chain([Fact::of(of.content)]));
        }
        // A height is known once those of all parts are, which never happens on a cycle.
        let mut heights = vec![None; types.end + self.exprs.len()];
        clauses.solve(heights.len(), |Fact(fact), parts| {
            let below = parts.iter().filter_map(|part| heights[part.0]).max().unwrap_or(0);
            heights[fact] = Some(below + u32::from(types.contains(&fact)));
        });
        heights[self.start.0 as usize]
    }

    fn fact_of(&self, of: TypeId) -> Fact {
        Fact(self.exprs.len() + of.0 as usize)
    }
}

/// A statement about an expression or, past those, about a type.
#[derive(Clone, Copy)]
struct Fact(usize);

impl Fact {
    fn of(expr: ExprId) -> Self {
        Self(expr.0 as usize)
    }
}

/// Horn clauses, solved in linear time by unit propagation.
#[derive(Default)]
struct HornClauses {
    /// For each clause, its conclusion and where its premises are.
    clauses: Vec<(Fact, Range<usize>)>,
    premises: Vec<Fact>,
}

impl HornClauses {
    fn add(&mut self, conclusion: Fact, premises: impl IntoIterator<Item = Fact>) {
        let start = self.premises.len();
        self.premises.extend(premises);
        self.clauses.push((conclusion, start..self.premises.len()));
    }

    /// Whether each of `count` facts follows. `derive` is given each that does, once, with the
    /// premises that it follows from. It has been given those before.
    fn solve(&self, count: usize, mut derive: impl FnMut(Fact, &[Fact])) -> Vec<bool> {
        let premises = |clause: usize| &self.premises[self.clauses[clause].1.clone()];
        let all = 0..self.clauses.len();
        let uses =
            all.clone().flat_map(|clause| premises(clause).iter().map(move |it| (it.0, clause)));
        let (uses, mut holds) = (Lists::new(count, uses), vec![false; count]);
        let mut missing = Vec::from_iter(all.clone().map(|clause| premises(clause).len()));
        let mut ready = Vec::from_iter(all.filter(|&clause| missing[clause] == 0));
        while let Some(clause) = ready.pop() {
            let fact = self.clauses[clause].0;
            if core::mem::replace(&mut holds[fact.0], true) {
                continue;
            }
            derive(fact, premises(clause));
            for &user in uses.get(fact.0) {
                missing[user] -= 1;
                ready.extend((missing[user] == 0).then_some(user));
            }
        }
        holds
    }
}
