//! Timbuk, the text format for ranked tree automata, as Timbuk and libvata write it.
//!
//! ```text
//! Ops nil:0 a:0 cons:2
//! Automaton lists
//! States item list
//! Final States list
//! Transitions
//! a -> item
//! nil -> list
//! cons(item,list) -> list
//! ```
//!
//! The sections before `Transitions` come in any order, and all but `Final States` may be missing.
//! Where `Ops` or `States` lists nothing, the rules declare what they use; otherwise a name that is
//! not listed is an error, since it is likely a typing mistake. `docs/automata/questions.md` has
//! the details.
//!
//! One more section, such as `Priorities item:1 list:0`, makes a parity automaton on infinite trees.

mod reader;
mod tokens;

use core::{fmt, str::FromStr};

use super::{Body, Diagnostic, Source};
use crate::automata::{Automaton, Budget, omega::TreeAutomaton};
use reader::read;

/// Reads an automaton on finite trees, or on infinite ones.
pub(super) fn read_body(source: &Source, budget: Budget) -> Result<Body, Diagnostic> {
    Ok(match read(source, budget)? {
        (rules, Some(priorities)) => Body::Parity(TreeAutomaton { rules, priorities }),
        (finite, None) => Body::Ranked(finite),
    })
}

/// Whether `text` begins as Timbuk does, which no other schema language can.
pub(super) fn begins(text: &str) -> bool {
    let mut words = text.split_whitespace();
    // In RELAX NG's compact syntax, a keyword of Timbuk's can be the name of a definition.
    let is_assignment = |word: &str| {
        word.trim_start_matches(['|', '&']).starts_with('=') && tokens::ranked(word).is_none()
    };
    text.starts_with("(*")
        || matches!(words.next(), Some("Ops" | "Automaton" | "States" | "Final" | "Priorities"))
            && !words.next().is_some_and(is_assignment)
}

impl FromStr for Automaton {
    type Err = Diagnostic;

    /// Reads Timbuk.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let source = Source { location: "timbuk".into(), text: text.into() };
        match read(&source, Budget::DEFAULT)? {
            (automaton, None) => Ok(automaton),
            _ => Err(source.fault(0, "with `Priorities`, this is an automaton on infinite trees")),
        }
    }
}

impl FromStr for TreeAutomaton {
    type Err = Diagnostic;

    /// Reads Timbuk. Without priorities, only finite trees are accepted.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let source = Source { location: "timbuk".into(), text: text.into() };
        Ok(match read(&source, Budget::DEFAULT)? {
            (rules, Some(priorities)) => Self { rules, priorities },
            (finite, None) => finite.into(),
        })
    }
}

/// Writes Timbuk, which reads back as the same symbols, states and rules.
impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_header(f)?;
        self.write_rules(f)
    }
}

/// Writes Timbuk with priorities.
impl fmt::Display for TreeAutomaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.rules.write_header(f)?;
        f.write_str("\nPriorities")?;
        for state in self.rules.states() {
            write!(f, " {}:{}", self.rules.state_name(state), self.priority(state))?;
        }
        self.rules.write_rules(f)
    }
}

impl Automaton {
    fn write_header(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alphabet = self.alphabet();
        f.write_str("Ops")?;
        for symbol in alphabet.symbols() {
            write!(f, " {}:{}", alphabet.name(symbol), alphabet.arity(symbol))?;
        }
        f.write_str("\n\nAutomaton A\nStates")?;
        self.states().try_for_each(|state| write!(f, " {}", self.state_name(state)))?;
        f.write_str("\nFinal States")?;
        self.final_states().iter().try_for_each(|&state| write!(f, " {}", self.state_name(state)))
    }

    fn write_rules(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("\nTransitions\n")?;
        self.rules().try_for_each(|rule| writeln!(f, "{}", self.display_rule(rule)))
    }
}
