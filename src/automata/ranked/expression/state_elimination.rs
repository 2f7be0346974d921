//! From an automaton to a regular tree expression, by eliminating one state after another.
//!
//! Each state is a hole, and its rules are an equation `X = R | N`, where only `R` mentions `X`.
//! Its least solution iterates `R` and fills what is left with `N`. That goes into the other
//! equations, the cheapest state first.
//!
//! The rules `a -> q` and `f(q,q) -> q` are the equation `X = f(X,X) | a`. Its solution is `f(X,X)`
//! iterated at `X`, with `a` in the holes that are left. A solution is copied into each equation
//! that uses it, so the text can be exponentially long.

use alloc::{collections::BTreeSet, vec::Vec};

use super::{Expression, Hole, Part, PartId};
use crate::automata::{
    Automaton, Budget, OverBudget,
    base::budget::{LOOKUP, Meter},
};

/// A part, with its free holes and about how many bytes it takes when it is written out.
#[derive(Clone)]
struct Term {
    part: PartId,
    holes: BTreeSet<Hole>,
    bytes: usize,
}

/// The bytes of an operator with its hole.
const OPERATOR: usize = 12;

impl Automaton {
    /// An expression for this language. It shares parts, but the budget covers writing it out.
    pub(crate) fn eliminate_states(&self, budget: Budget) -> Result<Expression, OverBudget> {
        let meter = &mut Meter::new("the elimination of states", budget);
        let (trimmed, mut expression) = (self.trim(), Expression::default());
        meter.hold(256 * trimmed.size())?;
        let mut equations: Vec<(Hole, Vec<Term>)> = Vec::new();
        for state in trimmed.states() {
            let terms = trimmed.rules_to(state).map(|rule| {
                let children = rule.children.iter().map(|it| expression.hole(Hole(it.0))).collect();
                let mut term = expression.gather(children, |parts| Part::Node(rule.symbol, parts));
                term.bytes += self.alphabet().name(rule.symbol).len();
                term
            });
            equations.push((Hole(state.0), terms.collect()));
        }
        let finals = trimmed.final_states().iter();
        let mut whole: Vec<Term> = finals.map(|it| expression.hole(Hole(it.0))).collect();
        while let Some(cheapest) = cheapest(&equations, trimmed.state_count(), meter)? {
            let (hole, terms) = equations.swap_remove(cheapest);
            let solution = expression.solve(hole, terms);
            for terms in equations.iter_mut().map(|(_, terms)| terms).chain([&mut whole]) {
                let users: Vec<Term> =
                    terms.extract_if(.., |it| it.holes.contains(&hole)).collect();
                if !users.is_empty() {
                    meter.hold(128 + 8 * solution.holes.len())?;
                    let body = expression.union(users);
                    terms.push(expression.fill(body, hole, &solution));
                }
            }
        }
        let whole = expression.gather(whole, Part::Union);
        meter.hold(whole.bytes.saturating_mul(2))?;
        Ok(expression)
    }
}

/// The index of the equation whose solution adds the least to the others.
fn cheapest(
    equations: &[(Hole, Vec<Term>)],
    holes: usize,
    meter: &mut Meter,
) -> Result<Option<usize>, OverBudget> {
    meter.work(holes)?;
    let mut uses = alloc::vec![0_usize; holes];
    for (own, terms) in equations {
        for term in terms {
            meter.work(LOOKUP + 2 * term.holes.len())?;
            term.holes.iter().filter(|&it| it != own).for_each(|it| uses[it.0 as usize] += 1);
        }
    }
    let cost = |&index: &usize| {
        let (hole, terms) = &equations[index];
        let bytes = terms.iter().fold(0, |sum, term| term.bytes.saturating_add(sum));
        // With no use in another equation the count wraps round, so such a state comes last.
        bytes.saturating_mul(uses[hole.0 as usize].wrapping_sub(1))
    };
    Ok((0..equations.len()).min_by_key(cost))
}

impl Expression {
    fn hole(&mut self, hole: Hole) -> Term {
        Term { part: self.add(Part::Hole(hole)), holes: [hole].into(), bytes: OPERATOR }
    }

    fn gather(&mut self, terms: Vec<Term>, make: impl FnOnce(Vec<PartId>) -> Part) -> Term {
        let part = self.add(make(terms.iter().map(|term| term.part).collect()));
        let bytes = terms.iter().fold(OPERATOR, |sum, term| term.bytes.saturating_add(sum));
        Term { part, holes: terms.into_iter().flat_map(|term| term.holes).collect(), bytes }
    }

    fn union(&mut self, mut terms: Vec<Term>) -> Term {
        if terms.len() == 1 { terms.remove(0) } else { self.gather(terms, Part::Union) }
    }

    fn fill(&mut self, mut body: Term, hole: Hole, filling: &Term) -> Term {
        if matches!(self.parts[body.part.0], Part::Hole(_)) {
            return filling.clone();
        }
        body.holes.remove(&hole);
        self.gather([body, filling.clone()].into(), |parts| Part::Fill(parts[0], hole, parts[1]))
    }

    fn solve(&mut self, hole: Hole, mut terms: Vec<Term>) -> Term {
        let recursive: Vec<Term> = terms.extract_if(.., |it| it.holes.contains(&hole)).collect();
        let base = self.union(terms);
        if recursive.is_empty() {
            return base;
        }
        let body = self.union(recursive);
        let rounds = self.gather([body].into(), |parts| Part::Iterate(parts[0], hole));
        self.fill(rounds, hole, &base)
    }
}
