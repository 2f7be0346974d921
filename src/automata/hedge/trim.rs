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

use super::{ContentState, ElementType, Expr, ExprId, Exprs, Hedge, Nil, Track, TypeId};

impl Hedge {
    /// The same language, with [`Expr::Nothing`] in the state of each element that cannot be finished.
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
        let mut new: Vec<ExprId> = Vec::with_capacity(self.exprs.iter().len());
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
        let mut found = Vec::with_capacity(self.exprs.iter().len());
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
        let mut clauses = Clauses::new(self.exprs.iter().len() + self.types.len());
        for (id, expr) in self.exprs.iter() {
            let (fact, parts) = (Fact::of(id), expr.parts().iter().map(|&part| Fact::of(part)));
            match expr {
                Expr::Element(_, of) => clauses.add(fact, [self.fact_of(*of)]),
                Expr::Nothing | Expr::Choice(_) => parts.for_each(|part| clauses.add(fact, [part])),
                Expr::Repeat { min: 0, .. } => clauses.add(fact, []),
                _ => clauses.add(fact, parts),
            }
        }
        for (id, of) in self.type_ids().zip(&self.types) {
            let (fact, instance) = (self.fact_of(id), of.instance.clone().unwrap_or_default());
            let content = if instance.nil == Nil::Allowed { ExprId::EMPTY } else { of.content };
            if !instance.is_abstract {
                clauses.add(fact, [of.attributes, content].map(Fact::of));
            }
            if let Some(other) = instance.builtin.map(|_| ExprId::EMPTY).or(instance.substitutes) {
                clauses.add(fact, [Fact::of(other)]);
            }
        }
        let mut holds = vec![false; clauses.uses.len()];
        clauses.solve(|fact| holds[fact.0] = true);
        holds.split_off(self.exprs.iter().len())
    }

    /// The greatest depth of a document, if there is one. The automaton must be trimmed.
    pub(crate) fn greatest_depth(&self) -> Option<u32> {
        // A height is known once those of all parts are, which never happens on a cycle.
        let of_exprs = self.exprs.iter().map(|(_, expr)| match expr {
            Expr::Element(_, of) => vec![self.fact_of(*of)],
            _ => expr.parts().iter().map(|&part| Fact::of(part)).collect(),
        });
        // After the types, each expression has a second fact, for its use as a list of substitutes.
        // A substitute replaces the element's type, so it adds no level.
        let types = self.exprs.iter().len()..self.exprs.iter().len() + self.types.len();
        let as_list = |expr: ExprId| Fact(types.end + expr.0 as usize);
        let of_types = self.types.iter().map(|of| {
            let substitutes = of.instance.as_ref().and_then(|instance| instance.substitutes);
            substitutes.map(as_list).into_iter().chain([Fact::of(of.content)]).collect()
        });
        let of_lists = self.exprs.iter().map(|(_, expr)| match expr {
            Expr::Element(_, of) => vec![Fact::of(self.types[of.0 as usize].content)],
            _ => expr.parts().iter().copied().map(as_list).collect(),
        });
        let parts: Vec<Vec<Fact>> = of_exprs.chain(of_types).chain(of_lists).collect();
        let mut clauses = Clauses::new(parts.len());
        for (fact, parts) in parts.iter().enumerate() {
            clauses.add(Fact(fact), parts.iter().copied());
        }
        let mut heights = vec![None; parts.len()];
        clauses.solve(|Fact(fact)| {
            let below = parts[fact].iter().filter_map(|part| heights[part.0]).max().unwrap_or(0);
            heights[fact] = Some(below + u32::from(types.contains(&fact)));
        });
        heights[self.start.0 as usize]
    }

    fn type_ids(&self) -> impl Iterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    fn fact_of(&self, of: TypeId) -> Fact {
        Fact(self.exprs.iter().len() + of.0 as usize)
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

/// Horn clauses, solved in linear time.
struct Clauses {
    /// For each clause, its conclusion and how many premises are still open.
    clauses: Vec<(Fact, usize)>,
    /// For each fact, the clauses that have it as a premise.
    uses: Vec<Vec<usize>>,
}

impl Clauses {
    fn new(facts: usize) -> Self {
        Self { clauses: Vec::new(), uses: vec![Vec::new(); facts] }
    }

    fn add(&mut self, conclusion: Fact, premises: impl IntoIterator<Item = Fact>) {
        let mut open = 0;
        for premise in premises {
            self.uses[premise.0].push(self.clauses.len());
            open += 1;
        }
        self.clauses.push((conclusion, open));
    }

    /// Tells each fact that follows, once, and after its premises.
    fn solve(mut self, mut holds: impl FnMut(Fact)) {
        let mut known = vec![false; self.uses.len()];
        let mut ready: Vec<_> =
            self.clauses.iter().filter(|clause| clause.1 == 0).map(|clause| clause.0).collect();
        while let Some(fact) = ready.pop() {
            if core::mem::replace(&mut known[fact.0], true) {
                continue;
            }
            holds(fact);
            for &clause in &self.uses[fact.0] {
                let (conclusion, open) = &mut self.clauses[clause];
                *open -= 1;
                if *open == 0 {
                    ready.push(*conclusion);
                }
            }
        }
    }
}
