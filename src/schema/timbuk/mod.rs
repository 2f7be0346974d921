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
//! not listed is an error, since it is likely a typing mistake. `docs/questions.md` has the details.

mod reader;
mod tokens;

use core::{fmt, str::FromStr};

use super::{Diagnostic, Source};
use crate::automata::{Automaton, Budget};
pub(super) use reader::read;

/// Whether `text` begins as Timbuk does, which no other schema language can.
pub(super) fn begins(text: &str) -> bool {
    let mut words = text.split_whitespace();
    // In RELAX NG's compact syntax, a keyword of Timbuk's can be the name of a definition.
    let is_assignment = |word: &str| {
        word.trim_start_matches(['|', '&']).starts_with('=') && tokens::ranked(word).is_none()
    };
    text.starts_with("(*")
        || matches!(words.next(), Some("Ops" | "Automaton" | "States" | "Final"))
            && !words.next().is_some_and(is_assignment)
}

impl FromStr for Automaton {
    type Err = Diagnostic;

    /// Reads Timbuk.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        read(&Source { location: "timbuk".into(), text: text.into() }, Budget::DEFAULT)
    }
}

/// Writes Timbuk, which reads back as the same symbols, states and rules.
impl fmt::Display for Automaton {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let alphabet = self.alphabet();
        f.write_str("Ops")?;
        for symbol in alphabet.symbols() {
            write!(f, " {}:{}", alphabet.name(symbol), alphabet.arity(symbol))?;
        }
        f.write_str("\n\nAutomaton A\nStates")?;
        self.states().try_for_each(|state| write!(f, " {}", self.state_name(state)))?;
        f.write_str("\nFinal States")?;
        self.final_states()
            .iter()
            .try_for_each(|&state| write!(f, " {}", self.state_name(state)))?;
        f.write_str("\nTransitions\n")?;
        self.rules().try_for_each(|rule| writeln!(f, "{}", self.display_rule(rule)))
    }
}
