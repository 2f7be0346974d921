//! Checks of text against datatypes, with no heap and as the text passes.
//!
//! A datatype is a record in the image's values section, or in the library if it is built in.
//! Records have four levels, each using only those below, so that nothing recurses:
//!
//! | record | is |
//! |---|---|
//! | default | a datatype, and the value that empty text stands for |
//! | choice | a decision among lists and atoms: a union or an exception |
//! | list | tokens, each checked by a choice of atoms |
//! | atom | a built-in type with facets |
//!
//! A check keeps its state in scratch bytes whose number depends on the schema alone. A whole text
//! is checked as a stream of one piece, unless a short cut can tell that it is valid.
//!
//! Take `decimal` with `maxInclusive 90`, and the pieces ` 09` and `1.5 `. [`Values::begin`] clears
//! the scratch. Each [`Values::feed`] drops white space and runs the scanner of numbers, which
//! keeps the sign, the exponent 2 and the first significant digits of `915`. [`Values::finish`]
//! compares those with the bound, and gives a [`Mismatch`] that names the facet. Time is linear in
//! the text.
//!
//! The image lays the scratch out, so a forged one can point past its end. Accesses to it are
//! therefore not [strict](crate::bytes::strict), except in the fixed head of a scanner's state.
//!
//! # Where a built-in type is added
//!
//! 1. [`builtin`] has its number, name, base type, white space, scanner and feature. A new type goes
//!    at the end, because images hold the numbers. Several methods there test ranges of numbers.
//! 2. Its scanner in [`atom`] reads its lexical space: [`atom::text`] if it has no order, and
//!    otherwise one that gives a [`Point`](atom::point::Point).
//! 3. [`section::library`] makes its record from those, and says how much text its check holds.
//! 4. [`canonical`] writes its values as keys. [`quick`] may add a short cut.
//! 5. An earlier release would misread the new number, so an image that uses it must need a new
//!    feature bit: see [`Families`] and `image/needs.rs`.
//!
//! The compiler's part is listed in `datatype/mod.rs`.

pub(crate) mod atom;
pub(crate) mod builtin;
mod canonical;
#[cfg(feature = "items")]
pub(crate) mod check;
mod choice;
mod dtd;
mod explain;
mod families;
pub(crate) mod list;
pub(crate) mod pattern;
mod quick;
pub(crate) mod section;

pub(crate) use builtin::Builtin;
pub(crate) use explain::Mismatch;
pub(crate) use families::Families;

use crate::{bytes::u16_at, event::Context};
use choice::{decide, state_at};
use section::{Record, Step, table::Table, tag};

/// Whether there is more than a DTD needs.
const HAS_DATATYPES: bool = Families::DATATYPES.are_built();

// The operands of a default's record.
const INNER: usize = 0;
const DEFAULT_TEXT: usize = 1;
const DEFAULT_KEY: usize = 2;

/// A built-in type's number, or the number of a record in the section.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Datatype(pub u16);

impl Datatype {
    /// Of an attribute: a wildcard let it pass with no declaration, so it cannot be part of a key.
    pub(crate) const UNTYPED: Self = Self(Builtin::AnySimpleType as u16);
    pub(crate) const ANY_URI: Self = Self(Builtin::AnyUri as u16);
    pub(crate) const BOOLEAN: Self = Self(Builtin::Boolean as u16);
    pub(crate) const QNAME: Self = Self(Builtin::QName as u16);
    /// The number of the section's first entry, which holds the size of the scratch.
    pub(crate) const FIRST_ENTRY: u16 = 64;
}

/// Whether a token defines an ID or refers to one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IdRole {
    Id,
    Reference,
}

/// A view of an image's values section.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Values<'i>(Table<'i>);

impl<'i> Values<'i> {
    /// Any bytes are safe. An empty section has only the built-in types.
    #[inline]
    pub(crate) const fn new(section: &'i [u8]) -> Self {
        Self(Table(section))
    }

    /// The bytes of scratch that any one check needs. With fewer, its outcome is a limit.
    pub(crate) fn scratch_size(self) -> usize {
        let for_xsi_type = if cfg!(feature = "xsi") { section::library::LARGEST_STATE } else { 0 };
        self.own_scratch_size().max(for_xsi_type)
    }

    /// The same for the datatypes that the section was written for, and no other built-in one.
    pub(crate) fn own_scratch_size(self) -> usize {
        match self.0.get(0) {
            &[a, b, c, 0] if Families::LARGE_PATTERNS.are_built() => {
                u32::from_le_bytes([a, b, c, 0]) as usize
            }
            size => u16_at(size, 0).into(),
        }
    }

    /// Whether every text is a value of `datatype`.
    #[inline]
    pub(crate) fn accepts_anything(self, datatype: Datatype) -> bool {
        datatype.0 <= Builtin::DtdCdata as u16
    }

    /// Checks a whole text.
    #[inline]
    pub(crate) fn check(
        self,
        datatype: Datatype,
        text: &[u8],
        scratch: &mut [u8],
        context: &dyn Context,
    ) -> Result<(), Mismatch> {
        let record = self.record(datatype.0);
        if !HAS_DATATYPES {
            let builtin =
                self.dtd_type(datatype).filter(|&builtin| builtin <= Builtin::DtdEntities);
            return dtd::check(self, builtin.ok_or(Mismatch::LIMIT)?, record, text, context);
        }
        if record.tag() <= tag::LIST {
            self.check_member(record, text, scratch, context)
        } else if text.is_empty() && record.is_valid_default() {
            Ok(())
        } else {
            let text = self.or_default(datatype, text);
            self.member_for(self.without_default(datatype), text, scratch, context).map(|_| ())
        }
    }

    /// Whether a whole text is a value of `datatype`, if a short cut can tell and it holds no IDs.
    #[cfg(feature = "fast")]
    #[inline(always)]
    pub(crate) fn quick_verdict(self, datatype: Datatype, text: &[u8]) -> Option<bool> {
        quick::of_datatype(self, datatype.0, text)
    }

    /// Starts a text that will come in pieces. A DTD's types are only checked whole.
    pub(crate) fn begin(self, datatype: Datatype, scratch: &mut [u8]) {
        if HAS_DATATYPES {
            clear(self.record(datatype.0), scratch);
        }
    }

    /// Reads one more piece, which ends between characters.
    pub(crate) fn feed(
        self,
        datatype: Datatype,
        mut scratch: &mut [u8],
        text: &[u8],
        context: &dyn Context,
    ) {
        if !HAS_DATATYPES || text.is_empty() {
            return;
        }
        if self.record(datatype.0).tag() == tag::DEFAULT {
            let [has_text, rest @ ..] = scratch else { return };
            (*has_text, scratch) = (1, rest);
        }
        let record = self.record(self.without_default(datatype));
        if record.tag() != tag::CHOICE {
            return self.feed_member(record, scratch, text, context);
        }
        for step in record.steps().iter().map(Step) {
            let state = state_at(scratch, step.offset(record));
            self.feed_member(self.record(step.datatype()), state, text, context);
        }
    }

    /// The verdict on the pieces: the one that [`Self::check`] gives on the whole.
    pub(crate) fn finish(
        self,
        datatype: Datatype,
        mut scratch: &mut [u8],
        context: &dyn Context,
    ) -> Result<(), Mismatch> {
        if !HAS_DATATYPES {
            return if self.accepts_anything(datatype) { Ok(()) } else { Err(Mismatch::LIMIT) };
        }
        let record = self.record(datatype.0);
        if record.tag() == tag::DEFAULT {
            match scratch {
                [0, ..] if record.is_valid_default() => return Ok(()),
                [0, ..] => self.feed(datatype, scratch, self.or_default(datatype, &[]), context),
                _ => {}
            }
            scratch = state_at(scratch, 1);
        }
        decide(self, self.without_default(datatype), 0, |member, offset| {
            self.finish_member(member, state_at(scratch, offset), context)
        })
        .map(|_| ())
    }

    /// Whether a value of `datatype` may hold an ID or a reference to one.
    #[inline]
    pub(crate) fn has_ids(self, datatype: Datatype) -> bool {
        match HAS_DATATYPES {
            true => self.record(datatype.0).has_ids(),
            false => self.dtd_type(datatype).and_then(Builtin::role).is_some(),
        }
    }

    /// Hands `each` the IDs and the references in a whole, valid text.
    pub(crate) fn ids(
        self,
        datatype: Datatype,
        text: &[u8],
        scratch: &mut [u8],
        context: &dyn Context,
        each: &mut dyn FnMut(IdRole, &[u8]),
    ) {
        let mut tokens = |builtin: Option<Builtin>, text: &[u8]| {
            if let Some(role) = builtin.and_then(Builtin::role) {
                atom::space::words(text).for_each(|token| each(role, token));
            }
        };
        if !HAS_DATATYPES {
            return tokens(self.dtd_type(datatype), text);
        }
        let text = self.or_default(datatype, text);
        self.atoms(datatype, text, scratch, context, &mut |atom, text, _| {
            tokens(Some(atom.builtin()), text)
        });
    }

    /// Hands `out`, in pieces, the key of a whole, valid text: equal exactly when the values are.
    /// False if the value is too long to have such a key.
    pub(crate) fn canonical(
        self,
        datatype: Datatype,
        text: &[u8],
        scratch: &mut [u8],
        context: &dyn Context,
        out: &mut dyn FnMut(&[u8]),
    ) -> bool {
        let ready = match HAS_DATATYPES {
            true => self.default_for(datatype, text, DEFAULT_KEY),
            false => Some(text),
        };
        if let Some(key) = ready {
            out(key);
            return true;
        }
        let (mut separator, mut is_exact) = (&[][..], true);
        self.atoms(datatype, text, scratch, context, &mut |atom, text, scratch| {
            out(core::mem::replace(&mut separator, &[0]));
            is_exact &= canonical::write(self, atom, text, scratch, context, out);
        });
        is_exact
    }

    /// `text`, or the default that it stands for.
    pub(crate) fn or_default<'t>(self, datatype: Datatype, text: &'t [u8]) -> &'t [u8]
    where
        'i: 't,
    {
        self.default_for(datatype, text, DEFAULT_TEXT).unwrap_or(text)
    }

    /// Whether `datatype` stands for the fixed text of mixed content, which has no simple type.
    pub(crate) fn is_mixed(self, datatype: Datatype) -> bool {
        let inner = self.without_default(datatype);
        inner != datatype.0 && self.record(inner).builtin() == Builtin::AnySimpleType
    }

    /// The built-in type with this local name, if it needs nothing from the schema.
    pub(crate) fn builtin(local_name: &[u8]) -> Option<Datatype> {
        let builtin = Builtin::named(local_name).filter(|builtin| builtin.stands_alone())?;
        Some(Datatype(builtin as u16))
    }

    /// Whether the built-in type `builtin` is `base` or derived from it.
    pub(crate) fn derives_from(builtin: Datatype, base: Datatype) -> bool {
        core::iter::successors(Builtin::from_number(builtin.0.into()), |builtin| builtin.base())
            .any(|ancestor| ancestor as u16 == base.0)
    }

    #[cfg_attr(feature = "fast", inline(always))]
    #[cfg_attr(not(feature = "fast"), inline)]
    fn entry(self, number: u16) -> &'i [u8] {
        match number.checked_sub(Datatype::FIRST_ENTRY) {
            Some(index) => self.0.get(index.into()),
            None if HAS_DATATYPES => section::library::entry(number),
            None => &[],
        }
    }

    #[inline]
    fn record(self, number: u16) -> Record<'i> {
        Record(self.entry(number))
    }

    /// The built-in type under `datatype`, in a build that has no library of records.
    fn dtd_type(self, datatype: Datatype) -> Option<Builtin> {
        match datatype.0 < Datatype::FIRST_ENTRY {
            true => Builtin::from_number(datatype.0.into()),
            false => Some(self.record(datatype.0).builtin()),
        }
    }

    fn without_default(self, datatype: Datatype) -> u16 {
        let record = self.record(datatype.0);
        if record.tag() == tag::DEFAULT { record.operand(INNER) } else { datatype.0 }
    }

    /// The default's text or its key, if `text` stands for one.
    fn default_for(self, datatype: Datatype, text: &[u8], operand: usize) -> Option<&'i [u8]> {
        let record = self.record(datatype.0);
        (record.tag() == tag::DEFAULT && text.is_empty())
            .then(|| self.entry(record.operand(operand)))
    }

    /// The atom or the list that a whole text is a value of.
    fn member_for(
        self,
        number: u16,
        text: &[u8],
        scratch: &mut [u8],
        context: &dyn Context,
    ) -> Result<u16, Mismatch> {
        decide(self, number, 0, |member, _| self.check_member(member, text, scratch, context))
    }

    /// Hands `each` the atom of a whole, valid text, or of each of its tokens.
    fn atoms(
        self,
        datatype: Datatype,
        text: &[u8],
        scratch: &mut [u8],
        context: &dyn Context,
        each: &mut EachAtom,
    ) {
        let member = |number, text, scratch: &mut [u8]| match self.record(number) {
            choice if choice.tag() == tag::CHOICE => {
                self.member_for(number, text, scratch, context).ok().map(|found| self.record(found))
            }
            only => Some(only),
        };
        match member(self.without_default(datatype), text, scratch) {
            Some(list) if list.tag() == tag::LIST => {
                for token in atom::space::words(text) {
                    if let Some(atom) = member(list.operand(list::ITEM), token, scratch) {
                        each(atom, token, scratch);
                    }
                }
            }
            Some(atom) => each(atom, text, scratch),
            None => {}
        }
    }

    #[inline]
    fn check_member(
        self,
        record: Record,
        text: &[u8],
        scratch: &mut [u8],
        context: &dyn Context,
    ) -> Result<(), Mismatch> {
        if record.builtin().is_dtd() {
            dtd::check(self, record.builtin(), record, text, context)
        } else if cfg!(feature = "fast")
            && record.tag() == tag::ATOM
            && let Some(verdict) = quick::verdict(self, record, text)
        {
            verdict
        } else if record.tag() == tag::ATOM && quick::accepts(self, record, text) {
            Ok(())
        } else {
            clear(record, scratch);
            self.feed_member(record, scratch, text, context);
            self.finish_member(record, scratch, context)
        }
    }

    #[inline(always)]
    fn feed_member(self, record: Record, state: &mut [u8], text: &[u8], context: &dyn Context) {
        match record.tag() {
            tag::LIST => list::feed(self, record, state, text, context),
            _ => atom::feed(self, record, state, text),
        }
    }

    #[inline(always)]
    fn finish_member(
        self,
        record: Record,
        state: &mut [u8],
        context: &dyn Context,
    ) -> Result<(), Mismatch> {
        match record.tag() {
            tag::LIST => list::finish(self, record, state, context),
            _ => atom::finish(self, record, state, context),
        }
    }
}

/// A function of an atom, its text and the scratch.
type EachAtom<'f> = dyn FnMut(Record, &[u8], &mut [u8]) + 'f;

/// Puts `record`'s state before the first character.
fn clear(record: Record, scratch: &mut [u8]) {
    scratch.get_mut(..record.state_size()).unwrap_or_default().fill(0);
}
