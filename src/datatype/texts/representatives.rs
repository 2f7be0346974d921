//! One text for each way in which several datatypes can agree and differ: what inclusion needs.
//!
//! The product of the datatypes' automata partitions all texts into *cells*, by which of them
//! accept. A breadth-first search finds a shortest text in each. For `byte` and `unsignedByte`
//! there are four cells, with texts such as `0` (both), `-1` (the first), `200` (the second) and
//! `a` (neither).
//!
//! Where the automata are exact, a cell is one combination of membership. Where some are
//! over-approximations, a cell may hold several, and boundary values are tried to find them. The
//! list then counts as complete only if they can be shown to have found them all. The product can
//! be exponential in the number of datatypes, so its size is bounded.

use alloc::{collections::BTreeMap, string::String, vec, vec::Vec};
use core::iter::successors;

use hashbrown::HashSet;

use super::{boundaries::LONGEST_PROBE, language::Language};
use crate::{
    automata::{
        hedge::ValueId,
        word::{Alphabet, Dfa},
    },
    datatype::{
        Builtin, DatatypeError, Datatypes, LoweredValues, definition::Definition, regex::oddness,
    },
    event::Context,
    value::section::WhiteSpace,
};

/// How many states of single automata the product may hold in all.
const MAX_STATES: usize = 4_000_000;
const TOO_LARGE: &str = "the datatypes' automata are too large to be run side by side";

/// Texts that tell some datatypes apart.
#[derive(Clone, Debug)]
pub(crate) struct Representatives {
    /// Each has a combination of membership of its own. Shorter texts come first.
    pub texts: Vec<Representative>,
    /// For each datatype, the first with the very same definition. Those agree on every text.
    pub twins: Vec<usize>,
    /// Why some combination may occur that has no text here. Without it, none does.
    pub doubt: Option<&'static str>,
}

/// A text, and what the datatypes say to it.
#[derive(Clone, Debug)]
pub(crate) struct Representative {
    /// It may hold tabs and line ends, which a document must write as character references.
    pub text: String,
    /// Whether it is a value of each datatype.
    pub is_member: Vec<bool>,
}

/// One of the distinct datatypes.
struct Subject<'a> {
    pool: &'a Datatypes,
    /// Without any default: empty text is a cell of its own.
    id: ValueId,
    lowered: LoweredValues,
}

/// A text for each combination of membership in `datatypes`, each of which names its own pool.
pub(crate) fn representatives(
    datatypes: &[(&Datatypes, ValueId)],
    context: &dyn Context,
) -> Result<Representatives, DatatypeError> {
    let (subjects, subject_of) = distinct(datatypes)?;
    let languages = subjects
        .iter()
        .map(|subject| subject.pool.language(subject.id).ok())
        .collect::<Option<Vec<_>>>();
    let dfas = Vec::from_iter(languages.iter().flatten().map(|language| &language.dfa));
    let (cells, is_whole) = cells(&dfas);
    let mut doubt = (languages.is_none() || !is_whole).then_some(TOO_LARGE);

    let mut texts = Vec::from_iter(cells.values().cloned().chain([String::new()]));
    for (index, subject) in subjects.iter().enumerate() {
        if doubt.is_some() || languages.as_ref().is_some_and(|all| all[index].doubt.is_some()) {
            texts.extend(subject.pool.boundary_values(subject.id));
        }
    }
    texts.sort_by_key(String::len);
    // Each text with its verdicts, unless a limit is among them.
    let mut checked = Vec::new();
    for text in texts {
        let verdict = |subject: &Subject| match subject.lowered.check(0, &text, context) {
            Err(error) if error.is_limit() => None,
            verdict => Some(verdict.is_ok()),
        };
        match subjects.iter().map(verdict).collect::<Option<Vec<_>>>() {
            Some(verdicts) => checked.push((text, verdicts)),
            None => doubt = Some("a value is too long to be compared"),
        }
    }
    let doubt = doubt.or_else(|| remaining_doubt(&subjects, languages.as_ref()?, &cells, &checked));

    let mut seen = HashSet::new();
    checked.retain(|(_, verdicts)| seen.insert(verdicts.clone()));
    let spread =
        |verdicts: Vec<bool>| subject_of.iter().map(|&subject| verdicts[subject]).collect();
    let texts =
        checked.into_iter().map(|(text, it)| Representative { text, is_member: spread(it) });
    let first = |subject| subject_of.iter().take_while(|&other| other != subject).count();
    Ok(Representatives {
        texts: texts.collect(),
        twins: subject_of.iter().map(first).collect(),
        doubt,
    })
}

/// The distinct datatypes, and the index among them of each that was given.
fn distinct<'a>(
    datatypes: &[(&'a Datatypes, ValueId)],
) -> Result<(Vec<Subject<'a>>, Vec<usize>), DatatypeError> {
    let (mut subjects, mut indexes) = (Vec::<Subject>::new(), Vec::new());
    for &(pool, mut id) in datatypes {
        let lowered = pool.lower(&[id])?;
        let is_same = |known: &Subject| {
            known.lowered.ids == lowered.ids && known.lowered.bytes == lowered.bytes
        };
        let index = subjects.iter().position(is_same).unwrap_or(subjects.len());
        indexes.push(index);
        if index == subjects.len() {
            if let Definition::Default { of, .. } = **pool.definition(id) {
                id = of;
            }
            subjects.push(Subject { pool, id, lowered });
        }
    }
    Ok((subjects, indexes))
}

/// A shortest text, other than the empty one, for each combination of `dfas` that accept. Tells
/// whether the whole product was searched.
fn cells(dfas: &[&Dfa]) -> (BTreeMap<Vec<bool>, String>, bool) {
    let (alphabet, classes) = Alphabet::refining(dfas.iter().map(|dfa| &dfa.alphabet));
    let examples = alphabet.examples().into_iter().zip(&classes);
    let mut letters =
        Vec::from_iter(examples.filter_map(|(examples, class)| Some((*examples.first()?, class))));
    letters.sort_by_key(|&(c, _)| oddness(c));

    // Each state of the product, with the one that it was first reached from, and on what.
    let mut found = vec![(vec![0; dfas.len()], 0, ' ')];
    let (mut seen, mut cells) = (HashSet::new(), BTreeMap::new());
    let mut from = 0;
    while from < found.len() && found.len() * (dfas.len() + 8) <= MAX_STATES {
        for &(c, class) in &letters {
            let states = Dfa::next_of_each(dfas, &found[from].0, class);
            if !seen.contains(&states) {
                seen.insert(states.clone());
                let cell = Dfa::each_accepts(dfas, &states);
                found.push((states, from, c));
                cells.entry(cell).or_insert_with(|| {
                    let path = successors(Some(found.len() - 1), |&at| Some(found[at].1));
                    let path = Vec::from_iter(path.take_while(|&at| at > 0));
                    path.into_iter().rev().map(|at| found[at].2).collect()
                });
            }
        }
        from += 1;
    }
    (cells, from == found.len())
}

/// Why some cell may hold a combination that none of `checked` has.
fn remaining_doubt(
    subjects: &[Subject],
    languages: &[Language],
    cells: &BTreeMap<Vec<bool>, String>,
    checked: &[(String, Vec<bool>)],
) -> Option<&'static str> {
    cells.keys().find_map(|cell| {
        let is_open = |index: usize| cell[index] && languages[index].doubt.is_some();
        let open = Vec::from_iter((0..cell.len()).filter(|&index| is_open(index)));
        let agrees = |verdicts: &&Vec<bool>| {
            (0..cell.len()).all(|index| is_open(index) || verdicts[index] == cell[index])
        };
        let seen =
            HashSet::<_>::from_iter(checked.iter().map(|(_, verdicts)| verdicts).filter(agrees));
        let has_all = open.len() < 16 && seen.len() == 1 << open.len();
        // If the inexact datatypes are all intervals of one ordered set, their boundary values meet
        // every combination, unless an exact datatype splits that set between cells.
        let set = subjects[*open.first()?].ordered_set();
        let is_covered = set.is_some()
            && open.iter().all(|&index| subjects[index].ordered_set() == set)
            && open.iter().any(|&index| cells.keys().filter(|other| other[index]).count() == 1);
        if has_all || is_covered { None } else { languages[open[0]].doubt }
    })
}

impl Subject<'_> {
    /// The ordered set that this datatype is made of intervals of, if there is one: the values of a
    /// floating-point type, or the lengths of strings with their white space treated in one way.
    fn ordered_set(&self) -> Option<(Builtin, WhiteSpace)> {
        let mut definition = self.pool.definition(self.id);
        while let Definition::Union(members) = &**definition
            && let [only] = members[..]
        {
            definition = self.pool.definition(only.value);
        }
        let Definition::Atom(builtin, facets) = &**definition else { return None };
        let is_string = *builtin <= Builtin::Token
            && facets.members.is_none()
            && facets.counts.iter().flatten().all(|&length| length < LONGEST_PROBE);
        (facets.patterns.is_empty() && (is_string || builtin.is_floating()))
            .then_some((builtin.primitive(), facets.white_space))
    }
}
