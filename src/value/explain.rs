//! Why a text is not a value, in words that follow the text: "`91` is above the maximum 90 …".
//!
//! A check gives only a [`Mismatch`] of four bytes. The words are here, apart from the checks, so
//! that a firmware that asks for no message does not link them.

use super::{
    Builtin, Families, Values,
    section::{Record, Rule, Step, table::Table, tag},
};
use crate::{event::Limit, message::Message};

/// How many members of an enumeration or a union a message lists.
const MAX_LISTED: usize = 24;

/// Why a text is not a value of its datatype.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))]
pub(crate) struct Mismatch {
    pub(super) rule: Rule,
    /// Whether it is one token of a list that breaks the rule.
    pub(super) is_in_item: bool,
    /// The entry that says more.
    pub(super) entry: u16,
}

impl Mismatch {
    pub(super) const LIMIT: Self = Self::new(Rule::Limit, 0);

    pub(super) const fn new(rule: Rule, entry: u16) -> Self {
        Self { rule, is_in_item: false, entry }
    }

    pub(super) const fn malformed(builtin: Builtin) -> Self {
        Self::new(Rule::Lexical, builtin as u16)
    }

    /// Makes this the fault of one token of a list.
    pub(crate) fn mark_as_item(&mut self) {
        self.is_in_item = true;
    }

    /// The limit that stood in the way of a verdict, if one did.
    pub(crate) fn limit(self) -> Option<Limit> {
        (self.rule == Rule::Limit).then_some(Limit::Value)
    }
}

impl<'i> Values<'i> {
    /// Says what is wrong, as the predicate of a sentence whose subject is the text.
    pub(crate) fn explain(self, mismatch: Mismatch, message: &mut Message) {
        if Families::DATATYPES.are_built() && mismatch.is_in_item {
            message.text("has an item that ");
        }
        let builtin = Builtin::from_number(mismatch.entry.into()).unwrap_or(Builtin::AnySimpleType);
        match mismatch.rule {
            Rule::Lexical => _ = message.text("is not a valid ").foreign(builtin.spelling()),
            Rule::Entity => _ = message.text("names no unparsed entity"),
            Rule::Enumeration => {
                let members = Table(self.entry(mismatch.entry));
                message.text(if members.len() == 1 { "is not " } else { "is not one of " });
                list_members(members, message);
            }
            Rule::Limit => _ = message.text("is too long to be compared or matched"),
            _ if Families::DATATYPES.are_built() => {
                self.explain_derived(mismatch, builtin, message)
            }
            _ => {}
        }
    }

    /// The members of the enumeration that was missed, if that is what is wrong.
    pub(crate) fn members(self, mismatch: Mismatch) -> impl Iterator<Item = &'i [u8]> {
        self.missed(mismatch).iter()
    }

    /// Whether `text` is among the [`Self::members`].
    pub(crate) fn is_member(self, mismatch: Mismatch, text: &[u8]) -> bool {
        let members = self.missed(mismatch);
        // A second caller of the search would keep it out of line on a small build's deepest path.
        if cfg!(feature = "fast") {
            members.contains(text)
        } else {
            members.iter().any(|it| it == text)
        }
    }

    fn missed(self, mismatch: Mismatch) -> Table<'i> {
        let is_missed = mismatch.rule == Rule::Enumeration && !mismatch.is_in_item;
        Table(if is_missed { self.entry(mismatch.entry) } else { &[] })
    }

    fn explain_derived(self, mismatch: Mismatch, builtin: Builtin, message: &mut Message) {
        let (before, after) = match mismatch.rule {
            Rule::Length => ("does not have the length ", " (length)"),
            Rule::MinLength => ("is shorter than ", " (minLength)"),
            Rule::MaxLength => ("is longer than ", " (maxLength)"),
            Rule::TotalDigits => ("has more than ", " digits (totalDigits)"),
            Rule::FractionDigits => ("has more than ", " digits after the point (fractionDigits)"),
            Rule::MinInclusive => ("is below the minimum ", " (minInclusive)"),
            Rule::MinExclusive => ("is not above ", " (minExclusive)"),
            Rule::MaxInclusive => ("is above the maximum ", " (maxInclusive)"),
            Rule::MaxExclusive => ("is not below ", " (maxExclusive)"),
            Rule::Unordered => ("is neither above nor below the bound `", "`"),
            Rule::Pattern => {
                ("does not match the pattern `", after_pattern(self.entry(mismatch.entry)))
            }
            Rule::Range => return explain_range(builtin, message),
            Rule::Union => return self.explain_union(self.record(mismatch.entry), message),
            Rule::Prefix => ("has a prefix that is not declared", ""),
            Rule::Excluded => ("is among the values that are excepted", ""),
            _ => ("is not a list of the tokens that are expected", ""),
        };
        let constant = if after.is_empty() { &[][..] } else { self.entry(mismatch.entry) };
        message.text(before).foreign(constant).text(after);
    }

    fn explain_union(self, choice: Record, message: &mut Message) {
        let steps = choice.steps().iter().map(Step);
        let members = steps.filter(|step| step.target(true) == Step::ACCEPT);
        let mut separator = "fits no member of the union: ";
        for member in members.take(MAX_LISTED).map(|step| self.record(step.datatype())) {
            message.text(core::mem::replace(&mut separator, ", "));
            if let Some(facet) = member.facets().find(|facet| facet.rule() == Rule::Enumeration) {
                list_members(Table(self.entry(facet.shown())), message);
            } else if member.tag() == tag::LIST {
                message.text("a list");
            } else {
                message.text(if member.facets().len() > 0 { "a restricted " } else { "" });
                message.foreign(member.builtin().spelling());
            }
        }
    }
}

/// The words after a pattern that was not matched. They warn of `^` and `$`, which are anchors in
/// other languages and not in XML Schema.
fn after_pattern(source: &[u8]) -> &'static str {
    match source {
        [b'^', ..] | [.., b'$'] => {
            "`; in XML Schema `^` and `$` are literal characters, not anchors, and a pattern \
             always matches the whole value"
        }
        _ => "`",
    }
}

fn explain_range(builtin: Builtin, message: &mut Message) {
    message.text("is outside the range of ").foreign(builtin.spelling()).text(", ");
    match builtin.range() {
        ("", high) => message.text("at most ").text(high),
        (low, "") => message.text("at least ").text(low),
        (low, high) => message.text(low).text(" to ").text(high),
    };
}

fn list_members(members: Table, message: &mut Message) {
    for index in 0..members.len() {
        if index == MAX_LISTED {
            message.text(" and ").number((members.len() - index) as u64).text(" more");
            break;
        }
        message.text(if index > 0 { ", " } else { "" }).quoted(members.get(index));
    }
}
