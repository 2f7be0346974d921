//! A strategy of the acceptance game as an indented tree, with a line for each node that play can
//! reach. Pathfinder's also has a line for each rule, with the child at which that fails.

use core::fmt;

use crate::automata::{Strategy, ranked::complement::game::Round};

/// Text is indented no deeper than this, so that its size is linear in the tree's.
const DEEPEST_INDENT: usize = 40;

impl Strategy<'_> {
    /// A round's first line: its label and states, and whether Automaton is stuck there.
    pub(super) fn heading(&self, round: &Round<'_>) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            f.write_str(round.label)?;
            for (index, &state) in round.states.iter().enumerate() {
                let separator = if index == 0 { " in" } else { " or" };
                write!(f, "{separator} {}", self.automaton.state_name(state))?;
            }
            match (round.states.is_empty(), round.moves.is_empty()) {
                (true, _) => f.write_str(": no state is final"),
                (false, true) => f.write_str(": no rule"),
                (false, false) => Ok(()),
            }
        })
    }
}

impl fmt::Display for Strategy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_accepted {
            "accepted: Automaton has a rule for every node\n"
        } else {
            "rejected: against every rule, Pathfinder has a child where it fails\n"
        })?;
        for round in &self.rounds {
            let indent = 2 * round.depth.min(DEEPEST_INDENT);
            write!(f, "{:indent$}", "")?;
            if round.depth > DEEPEST_INDENT {
                write!(f, "(depth {}) ", round.depth)?;
            }
            if let Some((_, position)) = round.parent {
                write!(f, "{}: ", position + 1)?;
            }
            writeln!(f, "{}", self.heading(round))?;
            for &(rule, answer) in &round.moves {
                if let Some(position) = answer {
                    let rule = self.automaton.display_rule(rule);
                    writeln!(f, "{:indent$}  | {rule} fails at child {}", "", position + 1)?;
                }
            }
        }
        Ok(())
    }
}
