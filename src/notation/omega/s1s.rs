//! A Büchi automaton as a sentence of S1S: the easy half of Büchi's theorem.
//!
//! The sentence guesses a run, as a set of positions for each state. It says that 0 is in the start's
//! set, that a position is in only one set and takes one of that state's edges, and that positions of
//! accepting states keep coming.

use core::fmt::{self, Display};

use super::{
    formulas::{Formulas, Syntax},
    joined, quoted,
};
use crate::automata::{
    Budget, OverBudget,
    omega::{Automaton, Property},
};

const SYNTAX: Syntax = Syntax {
    constants: ["false", "true"],
    not: "not ",
    and: " and ",
    or: " or ",
    proposition: |f, _, name| write!(f, "{}(x)", quoted(name)),
    alias: "x in L",
};

impl Property {
    /// A sentence of S1S for the same words, which says that its Büchi automaton has a run.
    pub fn to_s1s(&self, budget: Budget) -> Result<impl Display + use<>, OverBudget> {
        let automaton = self.to_buchi(budget)?;
        Ok(fmt::from_fn(move |f| write_sentence(&automaton, f)))
    }
}

fn write_sentence(automaton: &Automaton, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let (formulas, states) = (&Formulas::new(automaton, &SYNTAX), &automaton.states);
    let is_in = |position, state: usize| fmt::from_fn(move |f| write!(f, "{position} in Q{state}"));
    f.write_str("exists Q0")?;
    (1..states.len()).try_for_each(|state| write!(f, ", Q{state}"))?;
    formulas.aliases().try_for_each(|(number, _)| write!(f, ", L{number}"))?;
    f.write_str(":\n  0 in Q0\n")?;
    formulas
        .aliases()
        .try_for_each(|(at, it)| writeln!(f, "  and (forall x: x in L{at} <-> {it})"))?;
    for (state, row) in states.iter().enumerate() {
        write!(f, "  and (forall x: x in Q{state} -> ")?;
        (0..state).try_for_each(|other| write!(f, "not x in Q{other} and "))?;
        let edges = row.iter().map(|edge| {
            let (label, target) = (edge.label, edge.targets[0]);
            fmt::from_fn(move |f| write!(f, "{} and x + 1 in Q{target}", formulas.of(label, true)))
        });
        writeln!(f, "({}))", joined(edges, " or ", "false"))?;
    }
    let accepting =
        (0..states.len()).filter(|&it| states[it].iter().any(|it| !it.marks.is_empty()));
    let accepts = joined(accepting.map(|state| is_in("y", state)), " or ", "false");
    writeln!(f, "  and (forall x: exists y: x < y and ({accepts}))")
}
