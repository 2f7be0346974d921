//! Particle Valid (Restriction) (§3.9.6).
//!
//! The rule compares syntax, not languages. Both particles are first put in a [normal
//! form](super::normal_form). Then a table says, for each two kinds of particle, how the parts of the
//! restriction must map to those of the base. `(a, c)` restricts `(a, b?, c)`, since the mapping
//! keeps the order and leaves out only what is optional. `(b | a)` does not restrict `(a | b)`,
//! though their languages are equal.
//!
//! A greedy mapping can miss one that exists: in `(a?, a)`, a lone `a` must map to the second. So
//! it is found by dynamic programming, with at most one comparison for each two parts.

use alloc::{format, string::String, vec, vec::Vec};
use core::iter::successors;

use super::normal_form::{Form, Normal, Range, View};
use super::restriction::Restrictions;
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Compositor, Element, Methods, Particle};
use crate::schema::xsd::node::{HUGE, Node};
use crate::schema::xsd::version::FaultyIn;
use crate::schema::xsd::wildcard::Wildcard;

/// Why one particle does not restrict another. Most are only steps of a search, so it has no text yet.
struct Mismatch<'s, 'c> {
    new: &'s Normal<'c>,
    old: &'s Normal<'c>,
    rule: &'static str,
    why: &'static str,
}

/// A mismatch in words, with the places of both particles.
struct Violation<'c> {
    rule: &'static str,
    message: String,
    new: &'c Node,
    old: &'c Node,
}

impl<'c> From<Mismatch<'_, 'c>> for Violation<'c> {
    fn from(Mismatch { new, old, rule, why }: Mismatch<'_, 'c>) -> Self {
        let message = format!("{} does not restrict {}: {why}", new.describe(), old.describe());
        Self { rule, message, new: new.node, old: old.node }
    }
}

/// The answer to a comparison that stayed within the budget.
type Fit<'s, 'c> = Option<Mismatch<'s, 'c>>;

/// The group that a comparison sees: a real one, or an element taken as a group of one.
#[derive(Clone, Copy)]
struct Parts<'s, 'c> {
    whole: &'s Normal<'c>,
    range: Range,
    parts: &'s [Normal<'c>],
}

impl<'c> Restrictions<'c, '_> {
    /// Checks that `new` restricts `old` in one of the two normal forms.
    pub(super) fn particle(&mut self, new: &'c Particle<'c>, old: &'c Particle<'c>) -> Result<()> {
        if self.violation((new, View::Literal), (old, View::Literal))?.is_none() {
            return Ok(());
        }
        let Some(violation) = self.violation((new, View::Derived), (old, View::Base))? else {
            return Ok(());
        };
        let Violation { rule, message, new, old } = violation;
        // 1.1 compares a restriction with its base as languages, not by their syntax.
        self.warnings.tolerate(|| new.fault_in(FaultyIn::AtLeast1_0, rule, message).at(old.place()))
    }

    fn violation(
        &mut self,
        (new, new_view): (&'c Particle<'c>, View),
        (old, old_view): (&'c Particle<'c>, View),
    ) -> Result<Option<Violation<'c>>> {
        let why = match (&self.normal_form(new, new_view)?, &self.normal_form(old, old_view)?) {
            (None, _) if old.is_emptiable() => return Ok(None),
            (None, _) => "this restriction is empty, and its base is not optional",
            (Some(_), None) => "a restriction cannot add elements to an empty base",
            (Some(new), Some(old)) => return Ok(self.compare(new, old)?.map(Violation::from)),
        };
        let rule = "cos-particle-restrict.2";
        Ok(Some(Violation { rule, message: why.into(), new: new.node, old: old.node }))
    }

    /// The table of clause 2.
    fn compare<'s>(&mut self, new: &'s Normal<'c>, old: &'s Normal<'c>) -> Result<Fit<'s, 'c>> {
        use Compositor::{All, Choice, Sequence};
        self.meter.items(1, new.node)?;
        let (compositor, base) = match &old.form {
            Form::Wildcard(wildcard) => return self.in_wildcard(new, old, wildcard, old.range),
            Form::Element(base) => return self.name_and_type(new, old, base),
            Form::Group(compositor, parts) => {
                (*compositor, Parts { whole: old, range: old.range, parts })
            }
        };
        let (own, derived) = match &new.form {
            Form::Wildcard(_) => return Ok(forbidden(new, old)),
            Form::Element(element) if old.is_unordered => {
                return self.in_substitution_group(new, element, base);
            }
            // RecurseAsIfGroup.
            Form::Element(_) => (
                compositor,
                Parts { whole: new, range: Range::ONCE, parts: core::slice::from_ref(new) },
            ),
            Form::Group(own, parts) => (*own, Parts { whole: new, range: new.range, parts }),
        };
        match (own, compositor) {
            (All, All) | (Sequence, Sequence) => {
                self.in_order(derived, base, "rcase-Recurse", true)
            }
            (Choice, Choice) => match self.in_order(derived, base, "rcase-RecurseLax", false)? {
                Some(_) if derived.parts.iter().chain(base.parts).any(|it| it.is_unordered) => {
                    self.in_any_order(derived, base, "rcase-RecurseLax", false)
                }
                fit => Ok(fit),
            },
            (Sequence, All) => self.in_any_order(derived, base, "rcase-RecurseUnordered", true),
            (Sequence, Choice) => {
                let range = derived.range.times(Range::exactly(derived.parts.len() as u64));
                self.in_any_order(Parts { range, ..derived }, base, "rcase-MapAndSum", false)
            }
            _ => Ok(forbidden(new, old)),
        }
    }

    /// A member may occur as often as its head could.
    fn in_substitution_group<'s>(
        &mut self,
        new: &'s Normal<'c>,
        element: &Element<'_>,
        group: Parts<'s, 'c>,
    ) -> Result<Fit<'s, 'c>> {
        self.meter.items(group.parts.len() / 8, new.node)?;
        let member = group.parts.iter().find_map(|part| match part.form {
            Form::Element(member) if self.stands_for(element, member) => Some(member),
            _ => None,
        });
        let old = group.whole;
        match member {
            Some(member) => self.name_and_type(new, old, member),
            None => Ok(Some(Mismatch { new, old, rule: NAME_AND_TYPE, why: DIFFERENT_NAME })),
        }
    }

    /// Whether `element` has the name of `base`, or is an abstract member of its substitution group.
    fn stands_for(&self, element: &Element<'_>, base: &Element<'_>) -> bool {
        let mut heads = successors(element.head, |&head| self.components[head].head);
        element.name == base.name
            || element.is_abstract
                && heads.any(|head| core::ptr::addr_eq(&self.components[head], base))
    }

    fn name_and_type<'s>(
        &mut self,
        new: &'s Normal<'c>,
        old: &'s Normal<'c>,
        base: &Element<'_>,
    ) -> Result<Fit<'s, 'c>> {
        let (components, rule) = (self.components, NAME_AND_TYPE);
        let Form::Element(element) = new.form else { return Ok(forbidden(new, old)) };
        let why = if !self.stands_for(element, base) {
            DIFFERENT_NAME
        } else if let Some(mismatch) = occurrence(new, new.range, old, old.range, rule) {
            return Ok(Some(mismatch));
        } else if element.name != base.name {
            // An abstract member matches nothing, so the rest cannot matter.
            return Ok(None);
        } else if element.is_nillable && !base.is_nillable {
            "only the restriction is nillable"
        } else if !components.keeps_fixed(self.datatypes, base.of, element.value, base.value)? {
            "it must keep the fixed value"
        } else if !element.constraints.is_empty() && !core::ptr::addr_eq(element, base) {
            "it has an identity constraint of its own"
        } else if !element.blocks.contains(base.blocks) {
            "it must block all that the base blocks"
        } else if !components.derives(element.of, base.of, Methods::EXTENSION) {
            "its type is not derived by restriction from the base's"
        } else {
            return Ok(None);
        };
        Ok(Some(Mismatch { new, old, rule, why }))
    }

    /// NSCompat, NSSubset and NSRecurseCheckCardinality.
    fn in_wildcard<'s>(
        &mut self,
        new: &'s Normal<'c>,
        old: &'s Normal<'c>,
        wildcard: &Wildcard,
        range: Range,
    ) -> Result<Fit<'s, 'c>> {
        let weight =
            if let Form::Wildcard(own) = new.form { own.weight() + wildcard.weight() } else { 1 };
        self.meter.items(weight, new.node)?;
        let mismatch = |rule, why| Ok(Some(Mismatch { new, old, rule, why }));
        let rule = match &new.form {
            Form::Element(element) if !wildcard.names.contains(&element.name) => {
                return mismatch("rcase-NSCompat", "its namespace is not admitted");
            }
            Form::Element(_) => "rcase-NSCompat",
            Form::Wildcard(own) if !own.is_subset(wildcard) => {
                return mismatch("rcase-NSSubset", "it admits more namespaces");
            }
            // The wildcard of `anyType`, which is built in, may be weakened.
            Form::Wildcard(own) if own.process < wildcard.process && old.node.tag == "any" => {
                return mismatch("rcase-NSSubset", "its `processContents` is weaker");
            }
            Form::Wildcard(_) => "rcase-NSSubset",
            Form::Group(_, parts) => {
                // The count is checked for the group as a whole.
                for part in parts {
                    if let Some(mismatch) = self.in_wildcard(part, old, wildcard, Range::ANY)? {
                        return Ok(Some(mismatch));
                    }
                }
                "rcase-NSRecurseCheckCardinality"
            }
        };
        Ok(if range == Range::ANY { None } else { occurrence(new, new.total, old, range, rule) })
    }

    /// Looks for a mapping of parts that keeps their order. If `is_complete`, each part of the base
    /// that it leaves out must be emptiable.
    fn in_order<'s>(
        &mut self,
        new: Parts<'s, 'c>,
        old: Parts<'s, 'c>,
        rule: &'static str,
        is_complete: bool,
    ) -> Result<Fit<'s, 'c>> {
        if let Some(mismatch) = occurrence(new.whole, new.range, old.whole, old.range, rule) {
            return Ok(Some(mismatch));
        }
        self.meter.items(old.parts.len(), new.whole.node)?;
        let is_needed = |base: &Normal<'_>| is_complete && !base.is_emptiable;
        let last_needed = old.parts.iter().rposition(is_needed);
        let mut failure = Failure::default();
        // The numbers of parts that can be mapped to the base parts so far, in order.
        let mut reachable = vec![0];
        for (index, base) in old.parts.iter().enumerate() {
            // Having mapped more parts is never worse, unless a base part still needs one.
            if last_needed.is_none_or(|last| last < index) {
                reachable.drain(..reachable.len() - 1);
            }
            self.meter.items(reachable.len() / 8, new.whole.node)?;
            let mut next = if is_needed(base) { Vec::new() } else { reachable.clone() };
            for (mapped, part) in reachable.iter().filter_map(|&n| Some((n, new.parts.get(n)?))) {
                match self.compare(part, base)? {
                    None => next.push(mapped + 1),
                    Some(mismatch) => failure.note(mapped, mismatch),
                }
            }
            next.sort_unstable();
            next.dedup();
            if next.is_empty() {
                let mapped = reachable[reachable.len() - 1];
                let lost = Mismatch { new: new.whole, old: base, rule, why: LEFT_OUT };
                return Ok(Some(failure.reason(mapped).unwrap_or(lost)));
            }
            reachable = next;
        }
        let mapped = reachable[reachable.len() - 1];
        let stray = |new| Mismatch { new, old: old.whole, rule, why: NO_COUNTERPART };
        Ok(new.parts.get(mapped).map(|part| failure.reason(mapped).unwrap_or(stray(part))))
    }

    /// Looks for any mapping of parts. If `is_complete`, it uses each part of the base at most
    /// once, and those that it leaves out must be emptiable.
    fn in_any_order<'s>(
        &mut self,
        new: Parts<'s, 'c>,
        old: Parts<'s, 'c>,
        rule: &'static str,
        is_complete: bool,
    ) -> Result<Fit<'s, 'c>> {
        self.meter.items(old.parts.len() / 8, new.whole.node)?;
        let mut unused: Vec<_> = old.parts.iter().collect();
        'parts: for part in new.parts {
            let mut failure = Failure::default();
            for (index, base) in unused.iter().enumerate() {
                if let Some(mismatch) = self.compare(part, base)? {
                    failure.note(0, mismatch);
                    continue;
                }
                if is_complete {
                    unused.remove(index);
                }
                continue 'parts;
            }
            let stray = Mismatch { new: part, old: old.whole, rule, why: NO_COUNTERPART };
            return Ok(Some(failure.reason(0).unwrap_or(stray)));
        }
        let lost = unused.into_iter().find(|base| is_complete && !base.is_emptiable);
        let lost = lost.map(|old| Mismatch { new: new.whole, old, rule, why: LEFT_OUT });
        Ok(lost.or(occurrence(new.whole, new.range, old.whole, old.range, rule)))
    }
}

const NAME_AND_TYPE: &str = "rcase-NameAndTypeOK";
const DIFFERENT_NAME: &str = "the names differ";
const NO_COUNTERPART: &str = "nothing at this point of the base matches it";
const LEFT_OUT: &str = "it leaves that out, which is not optional";

/// The mismatch to report when no mapping is found: that of the furthest part, with a base part
/// that it does not differ from in name.
#[derive(Default)]
struct Failure<'s, 'c>(Option<(usize, Mismatch<'s, 'c>)>);

impl<'s, 'c> Failure<'s, 'c> {
    fn note(&mut self, part: usize, mismatch: Mismatch<'s, 'c>) {
        let is_further = self.0.as_ref().is_none_or(|(furthest, _)| part > *furthest);
        if is_further && mismatch.why != DIFFERENT_NAME {
            self.0 = Some((part, mismatch));
        }
    }

    fn reason(self, part: usize) -> Fit<'s, 'c> {
        self.0.filter(|(furthest, _)| *furthest == part).map(|(_, mismatch)| mismatch)
    }
}

/// Occurrence Range OK.
fn occurrence<'s, 'c>(
    new: &'s Normal<'c>,
    range: Range,
    old: &'s Normal<'c>,
    allowed: Range,
    rule: &'static str,
) -> Fit<'s, 'c> {
    let order = |name, own: u64, base: u64| match (own, base) {
        (HUGE, HUGE) if range == new.range => {
            new.node.magnitude(name).cmp(&old.node.magnitude(name))
        }
        _ => own.cmp(&base),
    };
    let why = if order("minOccurs", range.min, allowed.min).is_lt() {
        "it may occur fewer times"
    } else if order("maxOccurs", range.max, allowed.max).is_gt() {
        "it may occur more times"
    } else {
        return None;
    };
    Some(Mismatch { new, old, rule, why })
}

fn forbidden<'s, 'c>(new: &'s Normal<'c>, old: &'s Normal<'c>) -> Fit<'s, 'c> {
    Some(Mismatch { new, old, rule: "cos-particle-restrict.2", why: "no particle of its kind can" })
}
