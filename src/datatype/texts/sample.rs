//! Seeded texts that are values of a datatype, and texts that narrowly are not.
//!
//! A value comes from a random walk on the datatype's automaton. Each state knows its distance to a
//! final one, and the walk takes only steps from which it can still end in time, so it never
//! backtracks. On `[a-c]{2}[0-9]` that is two letters and a digit. Boundary values are mixed in. A
//! near miss is a boundary value, a value with one character changed, or a walk on the complement.
//!
//! The automaton may be an over-approximation, so no text is handed out before the engine's own
//! check has confirmed it.

use alloc::{collections::VecDeque, string::String, vec, vec::Vec};

use fastrand::Rng;

use super::language::Language;
use crate::{
    automata::{hedge::ValueId, word::Dfa},
    datatype::{
        Builtin, DatatypeError, Datatypes, LoweredValues,
        regex::{ODDEST, oddness},
    },
    event::Context,
    value::builtin::Scanner,
};

/// How many random texts are tried.
const ATTEMPTS: usize = 32;
/// How many characters longer than the shortest a walk may aim for.
const SLACK: usize = 8;

/// Why there is no text to give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum NoText {
    /// There is none.
    Impossible,
    /// None was found, for this reason.
    NotFound(&'static str),
}

/// A source of texts for one datatype. Making one costs far more than using it.
#[derive(Debug)]
pub(crate) struct Sampler {
    lowered: LoweredValues,
    language: Option<Language>,
    /// Walks on ever larger sets of characters, from plain to unusual. A set that spells no value
    /// has none.
    walks: Vec<Walk>,
    boundary_values: Vec<String>,
    slack: usize,
}

impl Datatypes {
    /// A source of texts for `of`.
    pub(crate) fn sampler(&self, of: ValueId) -> Result<Sampler, DatatypeError> {
        let language = self.language(of).ok();
        let walks = language.iter().flat_map(|language| {
            (0..=ODDEST).filter_map(|oddest| Walk::new(&language.dfa, oddest))
        });
        // A date would spend any slack on a year of many digits.
        let mut dates = Builtin::ALL.into_iter().filter(|it| it.scanner() == Scanner::Calendar);
        let slack = if dates.any(|date| self.mentions(of, &[date])) { 0 } else { SLACK };
        Ok(Sampler {
            lowered: self.lower(&[of])?,
            walks: walks.collect(),
            language,
            boundary_values: self.boundary_values(of),
            slack,
        })
    }
}

impl Sampler {
    /// A value, as it stands in `context`.
    pub(crate) fn valid(&self, random: &mut Rng, context: &dyn Context) -> Result<String, NoText> {
        let is_valid = |text: &String| self.lowered.check(0, text, context).is_ok();
        let boundary_value = |random: &mut Rng| {
            self.boundary_values_from(random).find(|&text| is_valid(text)).cloned()
        };
        let first = (random.u8(..3) == 0).then(|| boundary_value(random)).flatten();
        let found = first.or_else(|| {
            (0..ATTEMPTS).filter_map(|attempt| self.walk(attempt, random)).find(is_valid)
        });
        found.or_else(|| boundary_value(random)).ok_or(match &self.language {
            Some(_) if self.walks.is_empty() => NoText::Impossible,
            _ => self.not_found(),
        })
    }

    /// A text that is not a value, and if possible is close to one.
    pub(crate) fn near_miss(
        &self,
        random: &mut Rng,
        context: &dyn Context,
    ) -> Result<String, NoText> {
        let is_invalid = |text: &String| {
            self.lowered.check(0, text, context).is_err_and(|error| !error.is_limit())
        };
        let boundary_value = |random: &mut Rng| {
            self.boundary_values_from(random).find(|&text| is_invalid(text)).cloned()
        };
        let valid = self.valid(random, context).unwrap_or_default();
        let first = random.bool().then(|| boundary_value(random)).flatten();
        let found =
            first.or_else(|| (0..ATTEMPTS).map(|_| mutated(&valid, random)).find(is_invalid));
        if let Some(text) = found.or_else(|| boundary_value(random)) {
            return Ok(text);
        }
        let Some(Language { dfa, doubt }) = &self.language else { return Err(self.not_found()) };
        let mut complement = dfa.clone();
        complement.finals.iter_mut().for_each(|is_final| *is_final = !*is_final);
        match (0..=ODDEST).find_map(|oddest| Walk::new(&complement, oddest)) {
            Some(walk) => {
                Some(walk.text(&complement, 0, random)).filter(is_invalid).ok_or(self.not_found())
            }
            None if doubt.is_none() => Err(NoText::Impossible),
            None => Err(self.not_found()),
        }
    }

    fn not_found(&self) -> NoText {
        let doubt = self.language.as_ref().and_then(|language| language.doubt);
        NoText::NotFound(doubt.unwrap_or("the datatype is too large for an automaton"))
    }

    /// All the boundary values, from a random one on.
    fn boundary_values_from(&self, random: &mut Rng) -> impl Iterator<Item = &String> {
        let (before, after) =
            self.boundary_values.split_at(random.usize(..self.boundary_values.len().max(1)));
        after.iter().chain(before)
    }

    /// A text of the automaton: in plain characters at first, and in any after many attempts.
    fn walk(&self, attempt: usize, random: &mut Rng) -> Option<String> {
        let is_varied = |walk: &&Walk| walk.oddest <= 1 || attempt >= ATTEMPTS / 2;
        let choices = self.walks.iter().take_while(is_varied).count().max(1);
        let walk = self.walks.get(random.usize(..choices))?;
        Some(walk.text(&self.language.as_ref()?.dfa, random.usize(..=self.slack), random))
    }
}

/// A way through an automaton on some of the characters.
#[derive(Debug)]
struct Walk {
    oddest: u8,
    /// The characters to choose from, each with its class.
    characters: Vec<(char, usize)>,
    /// For each state, the fewest characters that lead to a final one, if any do.
    distances: Vec<Option<usize>>,
}

impl Walk {
    /// The walk on characters up to `oddest`, if they can spell a text.
    fn new(dfa: &Dfa, oddest: u8) -> Option<Self> {
        let mut characters = Vec::new();
        let mut sources = vec![Vec::new(); dfa.len()];
        for (class, mut examples) in dfa.alphabet.examples().into_iter().enumerate() {
            examples.retain(|&c| oddness(c) <= oddest);
            if !examples.is_empty() {
                (0..dfa.len()).for_each(|state| sources[dfa.next(state, class)].push(state));
            }
            characters.extend(examples.into_iter().map(|c| (c, class)));
        }
        let mut distances = Vec::from_iter(dfa.finals.iter().map(|is_final| is_final.then_some(0)));
        let mut queue = VecDeque::from_iter((0..dfa.len()).filter(|&state| dfa.finals[state]));
        while let Some(state) = queue.pop_front() {
            for &source in &sources[state] {
                if distances[source].is_none() {
                    distances[source] = distances[state].map(|distance| distance + 1);
                    queue.push_back(source);
                }
            }
        }
        distances[0].map(|_| Self { oddest, characters, distances })
    }

    /// A text of `dfa` that is at most `slack` characters longer than the shortest.
    fn text(&self, dfa: &Dfa, slack: usize, random: &mut Rng) -> String {
        let (mut text, mut state) = (String::new(), 0);
        for left in (0..self.distances[0].unwrap_or(0) + slack).rev() {
            let is_near = |&&(_, class): &&(char, usize)| {
                self.distances[dfa.next(state, class)].is_some_and(|distance| distance <= left)
            };
            let Some(&(c, class)) =
                random.choice(Vec::from_iter(self.characters.iter().filter(is_near)))
            else {
                break;
            };
            text.push(c);
            state = dfa.next(state, class);
        }
        text
    }
}

/// `text` with one character dropped, changed or added.
fn mutated(text: &str, random: &mut Rng) -> String {
    const STRANGERS: [char; 8] = ['x', 'Q', '0', '9', '-', '.', '!', '%'];
    let mut characters = Vec::from_iter(text.chars());
    let at = random.usize(..=characters.len());
    let end = (at + usize::from(random.bool())).min(characters.len());
    let stranger = random.choice(STRANGERS).filter(|_| end == at || random.bool());
    characters.splice(at..end, stranger);
    characters.into_iter().collect()
}
