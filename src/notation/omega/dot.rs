//! Automata on infinite words as Graphviz pictures.

use core::fmt::{self, Display};

use super::{
    formulas::{Formulas, Syntax},
    hoa::braced,
    name,
};
use crate::{
    automata::omega::{Automaton, Condition},
    notation::dot::{STYLE, escaped},
};

const SYNTAX: Syntax = Syntax {
    constants: ["0", "1"],
    not: "!",
    and: " & ",
    or: " | ",
    proposition: |f, _, text| name(text).fmt(f),
    alias: "@",
};

impl Automaton {
    /// Displays the automaton in DOT, under its acceptance condition. Marks are in braces, and an
    /// accepting state of a Büchi automaton is doubled. An edge to several states forks at a point.
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(move |f| {
            let (formulas, state_marks) = (Formulas::new(self, &SYNTAX), self.state_marks());
            let condition = self.acceptance.condition();
            let is_buchi = condition == Condition::Inf(0) || condition == Condition::buchi(1);
            write!(f, "digraph automaton {{\n{STYLE}\n  graph [label=\"{}", escaped(&condition))?;
            formulas.aliases().try_for_each(|(at, it)| write!(f, "\\n@{at} = {}", escaped(it)))?;
            writeln!(f, "\", labelloc=t, fontname=Helvetica, rankdir=LR];")?;
            writeln!(f, "  start [shape=none, label=\"\", width=0];")?;
            for state in 0..self.states.len() {
                let marks = state_marks.as_ref().map(|all| all[state]);
                let rings = 1 + usize::from(is_buchi && marks.is_some_and(|it| it.contains(&0)));
                let marks = braced(marks.filter(|_| !is_buchi));
                writeln!(f, "  s{state} [label=\"{state}{marks}\", peripheries={rings}];")?;
            }
            let mut forks = 0;
            let mut arrow = |source: &dyn Display, label: &dyn Display, targets: &[usize]| {
                if let [target] = targets {
                    return writeln!(f, "  {source} -> s{target} [label=\"{label}\"];");
                }
                forks += 1;
                writeln!(f, "  f{forks} [shape=point];")?;
                writeln!(f, "  {source} -> f{forks} [label=\"{label}\", arrowhead=none];")?;
                targets.iter().try_for_each(|target| writeln!(f, "  f{forks} -> s{target};"))
            };
            self.starts.iter().try_for_each(|targets| arrow(&"start", &"", targets))?;
            for (state, row) in self.states.iter().enumerate() {
                for transition in row {
                    let letters = escaped(formulas.of(transition.label, false));
                    let marks = braced(state_marks.is_none().then_some(&transition.marks));
                    let label = format_args!("{letters}{marks}");
                    arrow(&format_args!("s{state}"), &label, &transition.targets)?;
                }
            }
            f.write_str("}\n")
        })
    }
}
