//! Finds where a content model is not deterministic (appendix E).
//!
//! A model is deterministic if no two occurrences of one name can both come first, or both follow
//! the same occurrence: the *first* and *follow* sets of Glushkov's construction have no name
//! twice. `(a, b) | (a, c)` has both `a` in its first set. In `(a?, a)` both can come first too,
//! and `(a, a?)` is deterministic.
//!
//! Only names that occur twice are tracked, so most models take one linear pass. The answer is only
//! for a warning: validation is exact either way.

use alloc::{
    borrow::Cow,
    collections::{BTreeMap, BTreeSet},
    format,
    vec::Vec,
};

use super::{
    elements::{Particle, Term},
    input::Mark,
};
use crate::schema::Diagnostic;

/// The search is quadratic in the number of names that occur twice, so it tracks only so many.
const MAX_NAMES: usize = 64;

/// Two occurrences of a name that one child could match.
pub(super) struct Clash<'a> {
    name: &'a str,
    marks: [&'a Mark; 2],
}

impl Clash<'_> {
    pub(super) fn diagnostic(&self, element: &str) -> Diagnostic {
        let message = format!(
            "the content model of `{element}` is not deterministic: a child `{}` can match in two \
             places; it is validated exactly, but other validators may refuse or ignore it",
            self.name
        );
        let mut places = Vec::from(self.marks.map(Mark::place));
        places.sort_by_key(|place| (place.line, place.column));
        places.dedup();
        Diagnostic { places, ..self.marks[0].fault(message) }
    }
}

/// A clash in `model`, if there is one.
pub(super) fn clash(model: &Particle) -> Option<Clash<'_>> {
    let mut search = Search::default();
    search.count(model, &mut BTreeSet::new());
    if search.repeated.is_empty() {
        return None;
    }
    search.first(model).and_then(|_| search.check(model, &Next::new())).err()
}

/// The occurrence of each name that can come next. Occurrences are told apart by address.
type Next<'a> = BTreeMap<&'a str, &'a Mark>;

#[derive(Default)]
struct Search<'a> {
    repeated: BTreeSet<&'a str>,
}

impl<'a> Search<'a> {
    fn count(&mut self, particle: &'a Particle, seen: &mut BTreeSet<&'a str>) {
        match &particle.term {
            Term::Name(name, _) => {
                if !seen.insert(name) && self.repeated.len() < MAX_NAMES {
                    self.repeated.insert(name);
                }
            }
            Term::Sequence(parts) | Term::Choice(parts) => {
                parts.iter().for_each(|part| self.count(part, seen));
            }
        }
    }

    /// What `particle` can begin with, and whether it can be empty.
    fn first(&self, particle: &'a Particle) -> Result<(Next<'a>, bool), Clash<'a>> {
        let mut next = Next::new();
        let mut can_be_empty = matches!(particle.term, Term::Sequence(_));
        match &particle.term {
            Term::Name(name, mark) => next.extend(self.repeated.get(&**name).map(|&n| (n, mark))),
            Term::Choice(parts) => {
                for part in parts {
                    let (first, is_empty) = self.first(part)?;
                    merge(&mut next, first)?;
                    can_be_empty |= is_empty;
                }
            }
            Term::Sequence(parts) => {
                for part in parts {
                    let (first, is_empty) = self.first(part)?;
                    merge(&mut next, first)?;
                    can_be_empty = is_empty;
                    if !is_empty {
                        break;
                    }
                }
            }
        }
        Ok((next, can_be_empty || particle.is_optional))
    }

    /// Checks the follow set of each occurrence in `particle`, where `follow` is what can come
    /// after `particle` as a whole.
    fn check(&self, particle: &'a Particle, follow: &Next<'a>) -> Result<(), Clash<'a>> {
        let mut follow = Cow::Borrowed(follow);
        if particle.repeats {
            merge(follow.to_mut(), self.first(particle)?.0)?;
        }
        match &particle.term {
            Term::Name(..) => Ok(()),
            Term::Choice(parts) => parts.iter().try_for_each(|part| self.check(part, &follow)),
            // From the right: a part is followed by the start of the next, and if that can be
            // empty, also by whatever follows that.
            Term::Sequence(parts) => parts.iter().rev().try_for_each(|part| {
                self.check(part, &follow)?;
                let (first, can_be_empty) = self.first(part)?;
                if !can_be_empty {
                    follow = Cow::Owned(Next::new());
                }
                merge(follow.to_mut(), first)
            }),
        }
    }
}

fn merge<'a>(next: &mut Next<'a>, more: Next<'a>) -> Result<(), Clash<'a>> {
    more.into_iter().try_for_each(|(name, mark)| match next.insert(name, mark) {
        Some(other) if !core::ptr::eq(other, mark) => Err(Clash { name, marks: [mark, other] }),
        _ => Ok(()),
    })
}
