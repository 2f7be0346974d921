//! Union, [`intersection`] and [`difference`]. The complements have [their own
//! folder](super::complement).
//!
//! Each operation first merges the two alphabets by name ([`align`]). The union needs little more,
//! since automata may be nondeterministic: it has the states and rules of both, with the second's
//! states numbered after the first's. Its size is the sum of theirs.

mod difference;
pub(in crate::automata) mod intersection;

use alloc::vec::Vec;
use core::fmt;

use crate::automata::{Alphabet, AlphabetError, Automaton, Builder, OverBudget, State, Symbol};

/// Why an operation on two automata has no result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CombineError {
    /// They give one symbol two arities.
    Alphabets(AlphabetError),
    /// The budget ran out.
    OverBudget(OverBudget),
}

impl From<AlphabetError> for CombineError {
    fn from(error: AlphabetError) -> Self {
        Self::Alphabets(error)
    }
}

impl From<OverBudget> for CombineError {
    fn from(error: OverBudget) -> Self {
        Self::OverBudget(error)
    }
}

impl fmt::Display for CombineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Alphabets(error) => error.fmt(f),
            Self::OverBudget(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for CombineError {}

impl Automaton {
    /// An automaton for the trees that either accepts: the two side by side.
    ///
    /// # Errors
    /// If they give one symbol two arities.
    pub fn union(&self, other: &Self) -> Result<Self, AlphabetError> {
        let [first, second] = align(self, other)?;
        Ok(side_by_side(first.alphabet(), [&first, &second]))
    }
}

/// Both automata, trimmed, over the first's symbols followed by those that only the second has.
pub(crate) fn align(
    first: &Automaton,
    second: &Automaton,
) -> Result<[Automaton; 2], AlphabetError> {
    Ok(over_one_alphabet(first, second)?.map(|automaton| automaton.trim()))
}

/// As [`align`], but with all their states.
pub(in crate::automata) fn over_one_alphabet(
    first: &Automaton,
    second: &Automaton,
) -> Result<[Automaton; 2], AlphabetError> {
    let (mut merged, added) = (first.alphabet().clone(), second.alphabet());
    let renamed = added.symbols().map(|it| merged.insert(added.name(it), added.arity(it)));
    let renamed: Vec<Symbol> = renamed.collect::<Result<_, _>>()?;
    let relabel = |automaton: &Automaton, rename: &dyn Fn(Symbol) -> Symbol| {
        let mut builder = Builder::default();
        automaton.states().for_each(|_| _ = builder.add_state());
        automaton.final_states().iter().for_each(|&state| builder.add_final(state));
        automaton
            .rules()
            .for_each(|it| builder.add_rule(rename(it.symbol), it.children, it.target));
        builder.build(merged.clone())
    };
    Ok([relabel(first, &|symbol| symbol), relabel(second, &|symbol| renamed[symbol.index()])])
}

/// The union of automata that are all over `alphabet`.
pub(in crate::automata) fn side_by_side<'a>(
    alphabet: &Alphabet,
    parts: impl IntoIterator<Item = &'a Automaton>,
) -> Automaton {
    let mut builder = Builder::default();
    for part in parts {
        let renamed: Vec<State> = part.states().map(|_| builder.add_state()).collect();
        part.final_states().iter().for_each(|state| builder.add_final(renamed[state.index()]));
        builder.add_renamed(part.rules(), &renamed);
    }
    builder.build(alphabet.clone())
}
