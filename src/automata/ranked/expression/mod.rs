//! Regular tree expressions, and the automaton of one.
//!
//! A *hole* is a leaf that stands for trees yet to be put in. Concatenation fills each occurrence
//! of a hole, independently of the others, and iteration does so any number of times.
//!
//! Iterating `f(X,X)` at the hole `X`, and then filling `X` with `a`, gives all binary trees of `f`
//! and `a`. The automaton has a state for the whole and for each child of a symbol. A hole is like
//! an epsilon rule from whatever fills it, so each `X` here gets a rule for `f` and one for `a`. An
//! expression of size k gives at most k states and k² rules. [`state_elimination`] goes the other
//! way.

mod state_elimination;

use alloc::{vec, vec::Vec};

use crate::automata::{
    Alphabet, Automaton, Builder, OverBudget, State, Symbol,
    base::budget::{LOOKUP, Meter},
};

/// The name of a hole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Hole(pub u32);

/// An index into [`Expression::parts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PartId(pub usize);

/// One operator.
#[derive(Clone, Debug)]
pub(crate) enum Part {
    /// Every tree.
    Anything,
    Hole(Hole),
    Node(Symbol, Vec<PartId>),
    Union(Vec<PartId>),
    /// The first, with trees of the second in the hole.
    Fill(PartId, Hole, PartId),
    /// The hole, filled with the part any number of times.
    Iterate(PartId, Hole),
}

/// An expression, held flat so that no depth can overflow the stack. The last part is the whole.
#[derive(Debug, Default)]
pub(crate) struct Expression {
    pub parts: Vec<Part>,
}

/// Why an expression has no automaton.
#[derive(Debug)]
pub(crate) enum ExpressionError {
    /// This part leaves a hole that nothing fills.
    Unfilled(PartId),
    OverBudget(OverBudget),
}

impl From<OverBudget> for ExpressionError {
    fn from(error: OverBudget) -> Self {
        Self::OverBudget(error)
    }
}

/// A hole, the part whose trees go into it, and the index of the binding around this one.
type Binding = (Hole, PartId, Option<usize>);

impl Expression {
    pub(crate) fn add(&mut self, part: Part) -> PartId {
        self.parts.push(part);
        PartId(self.parts.len() - 1)
    }

    /// A trimmed automaton with at most one state for each part. No part may be used twice.
    pub(crate) fn to_automaton(
        &self,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Result<Automaton, ExpressionError> {
        let includes = self.inclusions(meter)?;
        let state = |part: &PartId| State(part.0 as u32);
        let (mut builder, whole) = (Builder::default(), PartId(self.parts.len() - 1));
        builder.add_final(state(&whole));
        let mut is_state = vec![false; self.parts.len()];
        let mut visited_for = vec![None; self.parts.len()];
        let mut targets = vec![whole];
        while let Some(target) = targets.pop() {
            if core::mem::replace(&mut is_state[target.0], true) {
                continue;
            }
            let mut pending = vec![target];
            while let Some(part) = pending.pop() {
                meter.work(LOOKUP)?;
                if visited_for[part.0].replace(target) == Some(target) {
                    continue;
                }
                pending.extend(&includes[part.0]);
                let mut add = |symbol, children: &[PartId]| {
                    let states: Vec<State> = children.iter().map(state).collect();
                    targets.extend(children.iter().filter(|child| !is_state[child.0]));
                    builder.add_metered(symbol, &states, state(&target), meter)
                };
                match &self.parts[part.0] {
                    Part::Node(symbol, children) => add(*symbol, children)?,
                    Part::Anything => {
                        alphabet
                            .symbols()
                            .try_for_each(|it| add(it, &vec![part; alphabet.arity(it)]))?;
                    }
                    _ => {}
                }
            }
        }
        Ok(builder.build(alphabet.clone()).trim())
    }

    /// For each part, those whose trees are all its own too, once the holes are filled.
    fn inclusions(&self, meter: &mut Meter) -> Result<Vec<Vec<PartId>>, ExpressionError> {
        let mut includes = vec![Vec::new(); self.parts.len()];
        let mut bindings: Vec<Binding> = Vec::new();
        let mut pending = vec![(PartId(self.parts.len() - 1), None)];
        while let Some((id, scope)) = pending.pop() {
            let part = &self.parts[id.0];
            if let Part::Hole(hole) | Part::Iterate(_, hole) = *part {
                let filling = look_up(&bindings, scope, hole, meter)?;
                includes[id.0].push(filling.ok_or(ExpressionError::Unfilled(id))?);
            }
            let (body, hole, filling) = match *part {
                Part::Anything | Part::Hole(_) => continue,
                Part::Node(_, ref parts) | Part::Union(ref parts) => {
                    pending.extend(parts.iter().map(|&part| (part, scope)));
                    includes[id.0].extend(parts.iter().filter(|_| matches!(part, Part::Union(_))));
                    continue;
                }
                Part::Fill(body, hole, filling) => {
                    pending.push((filling, scope));
                    (body, hole, filling)
                }
                Part::Iterate(body, hole) => (body, hole, id),
            };
            includes[id.0].push(body);
            pending.push((body, Some(bindings.len())));
            bindings.push((hole, filling, scope));
        }
        Ok(includes)
    }
}

fn look_up(
    bindings: &[Binding],
    mut scope: Option<usize>,
    hole: Hole,
    meter: &mut Meter,
) -> Result<Option<PartId>, OverBudget> {
    while let Some((bound, filling, outer)) = scope.map(|index| bindings[index]) {
        meter.work(2)?;
        if bound == hole {
            return Ok(Some(filling));
        }
        scope = outer;
    }
    Ok(None)
}
