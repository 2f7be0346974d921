//! A DTD's attribute types, which every build has. Attribute values always arrive whole.
//!
//! So they need no scratch and no scanner: `IDREFS` is checked by splitting `a b` at its spaces and
//! testing each name. That keeps the build for DTDs small.

use super::{
    Builtin, Mismatch, Values,
    section::{Record, Rule, table::Table},
};
use crate::{
    chars::{fits_name, next_char},
    event::Context,
};

/// The parts of `text` between spaces.
pub(super) fn tokens(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    Tokens(text)
}

/// `split` and `filter` would do, but take more stack, on the deepest path of a small build.
struct Tokens<'t>(&'t [u8]);

impl<'t> Iterator for Tokens<'t> {
    type Item = &'t [u8];

    fn next(&mut self) -> Option<&'t [u8]> {
        let rest = self.0.get(self.0.iter().position(|&byte| byte != b' ')?..)?;
        let len = rest.iter().position(|&byte| byte == b' ').unwrap_or(rest.len());
        let token;
        (token, self.0) = rest.split_at_checked(len)?;
        Some(token)
    }
}

/// Checks `text` against one of a DTD's types, and against the enumeration in `record` if any.
pub(super) fn check(
    values: Values,
    builtin: Builtin,
    record: Record,
    text: &[u8],
    context: &dyn Context,
) -> Result<(), Mismatch> {
    let is_tokenized = builtin > Builtin::DtdCdata;
    if let Some(facet) = record.facets().next() {
        let members = Table(values.entry(facet.data()));
        let is_member =
            members.contains(text) || is_tokenized && has_tokens_of(builtin, members, text);
        if !is_member {
            return Err(Mismatch::new(Rule::Enumeration, facet.shown()));
        }
    }
    if is_tokenized { check_tokens(builtin, text, context) } else { Ok(()) }
}

/// Whether one of `members` differs from `text` in its spaces alone.
#[inline(always)]
fn has_tokens_of(builtin: Builtin, members: Table, text: &[u8]) -> bool {
    // A document may bring both a long enumeration and a long value, where its memory allows.
    if cfg!(feature = "fast") && builtin == Builtin::DtdNmtoken {
        let mut tokens = tokens(text);
        return tokens.next().is_some_and(|only| members.contains(only)) && tokens.next().is_none();
    }
    members.iter().any(|member| tokens(member).eq(tokens(text)))
}

fn check_tokens(builtin: Builtin, text: &[u8], context: &dyn Context) -> Result<(), Mismatch> {
    let is_list =
        matches!(builtin, Builtin::DtdNmtokens | Builtin::DtdIdRefs | Builtin::DtdEntities);
    let malformed = Err(Mismatch::malformed(builtin));
    let mut verdict = malformed;
    for token in tokens(text) {
        if verdict.is_ok() && !is_list {
            return malformed;
        }
        let (mut rest, mut needs_start) = (token, builtin >= Builtin::DtdId);
        while let Some((c, after)) = next_char(rest) {
            if !fits_name(c, needs_start) || c == ':' && builtin >= Builtin::DtdId {
                return malformed;
            }
            (rest, needs_start) = (after, false);
        }
        if builtin >= Builtin::DtdEntity && !context.is_unparsed_entity(token) {
            return Err(Mismatch::new(Rule::Entity, 0));
        }
        verdict = Ok(());
    }
    verdict
}
