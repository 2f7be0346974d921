//! Writing HOA. Marks stand on the states if each state's edges all have the same.

use core::fmt::{self, Display};

use super::{
    formulas::{Formulas, Syntax},
    joined, quoted,
};
use crate::automata::omega::{Automaton, Condition, Marks, automaton::Acceptance};

const SYNTAX: Syntax = Syntax {
    constants: ["f", "t"],
    not: "!",
    and: "&",
    or: " | ",
    proposition: |f, number, _| write!(f, "{number}"),
    alias: "@a",
};

impl Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (formulas, state_marks) = (Formulas::new(self, &SYNTAX), self.state_marks());
        writeln!(f, "HOA: v1\nStates: {}", self.states.len())?;
        self.starts
            .iter()
            .try_for_each(|it| writeln!(f, "Start: {}", joined(it.iter(), "&", "")))?;
        write!(f, "AP: {}", self.propositions.len())?;
        self.propositions.iter().try_for_each(|name| write!(f, " {}", quoted(name)))?;
        formulas.aliases().try_for_each(|(number, it)| write!(f, "\nAlias: @a{number} {it}"))?;
        let sets = self.acceptance.set_count();
        match self.acceptance {
            Acceptance::Buchi(0) => f.write_str("\nacc-name: all")?,
            Acceptance::Buchi(1) => f.write_str("\nacc-name: Buchi")?,
            Acceptance::Buchi(_) => write!(f, "\nacc-name: generalized-Buchi {sets}")?,
            Acceptance::Parity(_) => write!(f, "\nacc-name: parity max even {sets}")?,
            Acceptance::Other(..) => {}
        }
        writeln!(f, "\nAcceptance: {sets} {}", self.acceptance.condition())?;
        let place = if state_marks.is_some() { "state" } else { "trans" };
        write!(f, "properties: trans-labels explicit-labels {place}-acc")?;
        let targets = self.states.iter().flatten().map(|transition| &transition.targets);
        if targets.chain(&self.starts).any(|targets| targets.len() > 1) {
            f.write_str(" univ-branch")?;
        } else if let Acceptance::Parity(_) = self.acceptance {
            f.write_str(" deterministic")?;
        }
        f.write_str("\n--BODY--\n")?;
        for (state, row) in self.states.iter().enumerate() {
            writeln!(f, "State: {state}{}", braced(state_marks.as_ref().map(|all| all[state])))?;
            for transition in row {
                let label = formulas.of(transition.label, false);
                let targets = joined(transition.targets.iter(), "&", "");
                let marks = braced(state_marks.is_none().then_some(&transition.marks));
                writeln!(f, "[{label}] {targets}{marks}")?;
            }
        }
        f.write_str("--END--\n")
    }
}

/// Such as ` {0 2}`; nothing if there are no marks.
pub(super) fn braced(marks: Option<&Marks>) -> impl Display {
    fmt::from_fn(move |f| match marks.filter(|marks| !marks.is_empty()) {
        Some(marks) => write!(f, " {{{}}}", joined(marks.iter(), " ", "")),
        None => Ok(()),
    })
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (parts, separator, none) = match self {
            Self::Inf(mark) => return write!(f, "Inf({mark})"),
            Self::Fin(mark) => return write!(f, "Fin({mark})"),
            Self::All(parts) => (parts, " & ", "t"),
            Self::Any(parts) => (parts, " | ", "f"),
        };
        let parts = parts.iter().map(|part| {
            fmt::from_fn(move |f| match part {
                Self::All(inner) | Self::Any(inner) if !inner.is_empty() => write!(f, "({part})"),
                _ => part.fmt(f),
            })
        });
        joined(parts, separator, none).fmt(f)
    }
}
