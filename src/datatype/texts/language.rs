//! A datatype's texts as one automaton, for questions about all of them at once.
//!
//! Most datatypes are regular languages, ranges of decimal numbers included. The automaton starts
//! as the lexical space of the built-in type, and is intersected with one for each facet. For
//! `integer` with `maxInclusive 25`, it is `[+\-]?[0-9]+` without the numbers above 25. Facets
//! apply after white space is normalised, so the last step takes the inverse image under that,
//! which admits ` 25 ` too.
//!
//! Where a facet is not regular, or its automaton is too large, it is left out. The result is then
//! an over-approximation, and [`Language::doubt`] says why. Each intersection is a product, whose
//! size is bounded.

use alloc::{string::String, vec, vec::Vec};

use super::lexical::{self, NOTHING};
use crate::{
    automata::{
        hedge::ValueId,
        word::{Alphabet, Dfa, TooLarge},
    },
    datatype::{
        Builtin, Datatypes, FacetKind,
        definition::{Constant, Definition, Edge, Facets, List, Member, TokenAutomaton},
        regex::{Outline, automaton},
        restrict::builtin_bounds,
    },
    value::{atom::point::class, builtin::Scanner, section::WhiteSpace},
};

/// The greatest length that is counted out in states.
pub(in crate::datatype) const LONGEST_COUNTED: u64 = 5000;
/// The most digits of a decimal constant that get an automaton.
const MAX_DIGITS: u64 = 200;
const TOO_LARGE: &str = "a length, a number or a pattern is too large for an automaton";

/// An automaton that accepts every text of a datatype.
#[derive(Clone, Debug)]
pub(in crate::datatype) struct Language {
    pub dfa: Dfa,
    /// Why it may accept others too.
    pub doubt: Option<&'static str>,
}

impl Language {
    fn of(expression: &str) -> Result<Self, TooLarge> {
        Ok(Self { dfa: automaton(expression)?, doubt: None })
    }

    /// Keeps the texts that `other` accepts, or if that is too costly, all of them.
    fn narrow(&mut self, other: Result<Dfa, TooLarge>) {
        match other.and_then(|other| Dfa::product(&[&self.dfa, &other], |both| both[0] && both[1]))
        {
            Ok(dfa) => self.dfa = dfa,
            Err(TooLarge) => self.doubt = Some(TOO_LARGE),
        }
    }

    /// Keeps the texts that `counted` gives for lengths from `min` to `max`.
    fn narrow_lengths(
        &mut self,
        (min, max): (u64, Option<u64>),
        counted: impl Fn(u64, Option<u64>) -> String,
    ) {
        let kept = (min.min(LONGEST_COUNTED), max.filter(|&max| max <= LONGEST_COUNTED));
        if kept != (min, max) {
            self.doubt = Some(TOO_LARGE);
        }
        if kept != (0, None) {
            self.narrow(automaton(&counted(kept.0, kept.1)));
        }
    }

    /// The texts that come to one of these when `spaces`, a class of characters, are normalised.
    fn before_normalizing(self, white_space: WhiteSpace, spaces: &str) -> Result<Self, TooLarge> {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Place {
            Start,
            InWord,
            AfterWord,
        }
        if white_space == WhiteSpace::Preserve {
            return Ok(self);
        }
        let (inner, spaces) = (&self.dfa, automaton(spaces)?.alphabet);
        let (alphabet, classes) = Alphabet::refining([&inner.alphabet, &spaces]);
        let [inner_space, space] =
            [&inner.alphabet, &spaces].map(|alphabet| alphabet.class_of(' '.into()));
        let dfa = Dfa::explore(alphabet, (0, Place::Start), |&(state, place)| {
            let spaced = inner.next(state, inner_space);
            let successor = |class: &Vec<usize>| match (class[1] == space, place) {
                (true, _) if white_space == WhiteSpace::Replace => (spaced, place),
                (true, Place::Start) => (state, Place::Start),
                (true, _) => (state, Place::AfterWord),
                (false, Place::AfterWord) => (inner.next(spaced, class[0]), Place::InWord),
                (false, _) => (inner.next(state, class[0]), Place::InWord),
            };
            Ok((inner.finals[state], classes.iter().map(successor).collect()))
        })?;
        Ok(Self { dfa, ..self })
    }
}

impl Datatypes {
    /// The texts of `of`, as a document has them.
    pub(in crate::datatype) fn language(&self, of: ValueId) -> Result<Language, TooLarge> {
        match &**self.definition(of) {
            Definition::Atom(builtin, facets) => self.atom_language(*builtin, facets),
            Definition::List(list) => self.list_language(list),
            Definition::Union(members) => self.union_language(members),
            Definition::Except { of, excluded } => {
                let mut language = self.language(*of)?;
                match self.language(*excluded)? {
                    Language { dfa, doubt: None } => {
                        language.narrow(Dfa::product(&[&dfa], |is| !is[0]))
                    }
                    Language { doubt, .. } => language.doubt = doubt,
                }
                Ok(language)
            }
            Definition::Default { of, .. } => {
                let Language { dfa, doubt } = self.language(*of)?;
                let dfa = Dfa::product(&[&dfa, &automaton("")?], |is| is[0] || is[1])?;
                Ok(Language { dfa, doubt })
            }
        }
    }

    fn atom_language(&self, builtin: Builtin, facets: &Facets) -> Result<Language, TooLarge> {
        let mut language = Language::of(&lexical::of_builtin(builtin))?;
        let is_name = builtin.is_qualified();
        let is_spelt_out = !is_name
            && (builtin.scanner() == Scanner::Text || builtin.primitive() == Builtin::Decimal);
        if is_spelt_out && facets.members.is_some() {
            let members =
                facets.members_of(builtin).map(|member| lexical::spellings(builtin, member));
            language.narrow(automaton(&Vec::from_iter(members.chain([NOTHING.into()])).join("|")));
        }
        self.narrow_to_patterns(&mut language, facets);
        if builtin.primitive() == Builtin::Decimal {
            narrow_decimal(&mut language, builtin, facets);
        } else if is_spelt_out {
            language
                .narrow_lengths(facets.lengths(), |min, max| lexical::lengths(builtin, min, max));
        } else if facets.members.is_some() || !facets.bounds.is_empty() {
            language.doubt =
                Some("floating-point numbers, dates or durations are compared by value");
        }
        if is_name || matches!(builtin, Builtin::Entity | Builtin::DtdEntity | Builtin::DtdEntities)
        {
            language.doubt = Some("a value depends on the document's namespaces or entities");
        }
        language.before_normalizing(facets.white_space, if builtin.is_dtd() { " " } else { r"\s" })
    }

    fn narrow_to_patterns(&self, language: &mut Language, facets: &Facets) {
        for pattern in facets.patterns.iter().map(|&index| &self.patterns[index]) {
            let Outline { dfa, lengths, is_exact } = pattern.outline();
            language.narrow(dfa);
            if !is_exact {
                language.doubt = Some(TOO_LARGE);
            }
            language
                .narrow_lengths(lengths, |min, max| lexical::lengths(Builtin::String, min, max));
        }
    }

    fn union_language(&self, members: &[Member]) -> Result<Language, TooLarge> {
        let mut later = Language::of(NOTHING)?;
        for member in members.iter().rev() {
            let value = self.language(member.value)?;
            let guard = member.separate_guard().map(|guard| self.language(guard)).transpose()?;
            let doubt =
                later.doubt.or(value.doubt).or(guard.as_ref().and_then(|guard| guard.doubt));
            let exact_guard =
                guard.as_ref().filter(|guard| guard.doubt.is_none()).map(|guard| &guard.dfa);
            let all: Vec<_> = [&value.dfa, &later.dfa].into_iter().chain(exact_guard).collect();
            let dfa = Dfa::product(&all, |is| is[0] || is[1] && is.get(2) != Some(&true))?;
            later = Language { dfa, doubt };
        }
        Ok(later)
    }

    fn list_language(&self, list: &List) -> Result<Language, TooLarge> {
        let any_number = TokenAutomaton {
            finals: vec![true],
            edges: vec![Edge { from: 0, to: 0, token: list.item }],
        };
        let sequence = list.sequence.as_ref().unwrap_or(&any_number);
        let mut ids = Vec::from_iter(sequence.edges.iter().map(|edge| edge.token));
        ids.sort_unstable();
        ids.dedup();
        let tokens = ids.iter().map(|&id| self.language(id)).collect::<Result<Vec<_>, _>>()?;
        let token_of = Vec::from_iter(
            sequence.edges.iter().map(|edge| ids.partition_point(|&id| id < edge.token)),
        );
        let mut language = Language {
            dfa: token_sequences(sequence, &tokens, &token_of)?,
            doubt: tokens.iter().find_map(|token| token.doubt),
        };
        self.narrow_to_patterns(&mut language, &list.facets);
        language.narrow_lengths(list.facets.lengths(), lexical::items);
        language.before_normalizing(WhiteSpace::Collapse, r"\s")
    }
}

/// The tokens that `sequence` spells, with one space between them. Its `n`th edge reads
/// `tokens[token_of[n]]`.
fn token_sequences(
    sequence: &TokenAutomaton,
    tokens: &[Language],
    token_of: &[usize],
) -> Result<Dfa, TooLarge> {
    let spaces = automaton(" ")?.alphabet;
    let (alphabet, classes) =
        Alphabet::refining(tokens.iter().map(|token| &token.dfa.alphabet).chain([&spaces]));
    let space = alphabet.class_of(' '.into());
    let edges_from = |states: &[usize]| {
        let edges = sequence.edges.iter().enumerate();
        Vec::from_iter(
            edges.filter(|(_, edge)| states.contains(&edge.from)).map(|(index, _)| (index, 0)),
        )
    };
    // A state is whether nothing was read, and the edges under way, each with its token's state.
    Dfa::explore(alphabet, (true, edges_from(&[0])), |(is_start, edges)| {
        let dfa = |edge: usize| &tokens[token_of[edge]].dfa;
        let ended = edges.iter().filter(|&&(edge, state)| dfa(edge).finals[state]);
        let reached = Vec::from_iter(ended.map(|&(edge, _)| sequence.edges[edge].to));
        let successor = |class: usize| match class == space {
            true => edges_from(&reached),
            false => edges
                .iter()
                .map(|&(edge, state)| (edge, dfa(edge).next(state, classes[class][token_of[edge]])))
                .collect(),
        };
        let is_final = if *is_start {
            sequence.finals[0]
        } else {
            reached.iter().any(|&state| sequence.finals[state])
        };
        Ok((is_final, (0..classes.len()).map(|class| (false, successor(class))).collect()))
    })
}

fn narrow_decimal(language: &mut Language, builtin: Builtin, facets: &Facets) {
    for (kind, bound) in facets.bounds.iter().chain(&builtin_bounds(builtin)) {
        language.narrow(within(*kind, bound));
    }
    let mut narrow = |kind, expression: fn(u64) -> String| match facets.count(kind) {
        Some(count @ ..=MAX_DIGITS) => language.narrow(automaton(&expression(count))),
        Some(_) => language.doubt = Some(TOO_LARGE),
        None => {}
    };
    narrow(FacetKind::TotalDigits, lexical::total_digits);
    narrow(FacetKind::FractionDigits, lexical::fraction_digits);
}

/// Among the decimal numbers, those that keep a bound.
fn within(kind: FacetKind, bound: &Constant) -> Result<Dfa, TooLarge> {
    if bound.text.len() as u64 > MAX_DIGITS {
        return Err(TooLarge);
    }
    let equal = automaton(&lexical::spellings(Builtin::Decimal, bound))?;
    let beyond_is_within = kind.is_lower_bound() == (bound.form()[0] != class::NEGATIVE);
    Dfa::product(&[&equal, &automaton(&lexical::beyond(bound))?], |is| {
        if is[0] { kind.is_inclusive() } else { is[1] == beyond_is_within }
    })
}
