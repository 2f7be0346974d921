//! Whether a text is a regular expression of ECMA-262 in Unicode mode: the format `regex`.
//!
//! The text passes through a window, from whose front the [`Lexer`] takes a token whenever it is
//! full. Beyond tokens, the grammar needs a bit for each open group, the start of a range in a class,
//! and the names of groups. Where one of those outgrows its room, there is no verdict.
//!
//! The body is a [`Table`] of what may follow `\p`. It lacks the scripts, which get no verdict.

use super::Stop;
use crate::{
    bytes::{array_at, is_same, put, strict::shift, tail},
    event::Limit,
    value::{
        pattern::token::{Fault, Lexer, Token},
        section::table::Table,
    },
};

/// The bytes of the longest token, and two more.
const WINDOW: usize = 64;
/// The bytes for the names of groups. Each takes two more than its length.
const NAMES: usize = 256;
/// The bytes of the fields of a [`Syntax`].
const FIELDS: usize = 22;
/// The bytes of scratch: a [`Stop`], the window's length, and those three.
pub(crate) const SCRATCH: usize = 2 + WINDOW + NAMES + FIELDS;

// What came last.
const NO_ATOM: u8 = 0;
const ATOM: u8 = 1;
/// The start of a class, or a range.
const IN_CLASS: u8 = 2;
const MEMBER: u8 = 3;
const MEMBER_AND_HYPHEN: u8 = 4;

/// In the place of a character, a member of a class that is a set.
const SET: u32 = u32::MAX;

/// What is known of the tokens so far.
struct Syntax<'a> {
    properties: Table<'a>,
    /// For each name its length, whether a group has it, and its bytes.
    names: &'a mut [u8],
    last: u8,
    has_alternatives: bool,
    /// For each open group whether it is a look-around, below a leading one.
    groups: u64,
    captures: u32,
    highest_reference: u32,
    /// The last member of a class.
    member: u32,
}

/// Takes a piece. The verdict counts only if it `is_last`.
pub(super) fn read(
    body: &[u8],
    scratch: &mut [u8],
    piece: &[u8],
    is_last: bool,
) -> Result<bool, Limit> {
    let [stop, len, rest @ ..] = scratch.first_chunk_mut::<SCRATCH>().ok_or(Limit::Value)?;
    let (window, rest) = rest.split_at_mut(WINDOW);
    let (names, fields) = rest.split_at_mut(NAMES);
    let mut syntax = Syntax::load(Table(body), names, fields);
    Stop::latch(stop, || {
        for &byte in piece {
            if usize::from(*len) >= WINDOW {
                *len = syntax.take_token(window, false)?;
            }
            put(window, usize::from(*len), [byte]);
            *len += 1;
        }
        while is_last && let Some(text @ [_, ..]) = window.get_mut(..usize::from(*len)) {
            *len = syntax.take_token(text, true)?;
        }
        Stop::unless(!is_last || syntax.is_complete())
    });
    syntax.store(fields);
    Stop::verdict(*stop)
}

impl<'a> Syntax<'a> {
    fn load(properties: Table<'a>, names: &'a mut [u8], fields: &[u8]) -> Self {
        let [last, has_alternatives] = array_at(fields, 0);
        let [captures, highest_reference, member] =
            [10, 14, 18].map(|at| u32::from_le_bytes(array_at(fields, at)));
        let groups = u64::from_le_bytes(array_at(fields, 2)).max(1);
        let has_alternatives = has_alternatives != 0;
        Self {
            properties,
            names,
            last,
            has_alternatives,
            groups,
            captures,
            highest_reference,
            member,
        }
    }

    fn store(&self, fields: &mut [u8]) {
        put(fields, 0, [self.last, self.has_alternatives.into()]);
        put(fields, 2, self.groups.to_le_bytes());
        put(fields, 10, self.captures.to_le_bytes());
        put(fields, 14, self.highest_reference.to_le_bytes());
        put(fields, 18, self.member.to_le_bytes());
    }

    /// Takes the first token out of `window`, and gives the number of bytes that are left.
    fn take_token(&mut self, window: &mut [u8], has_ended: bool) -> Result<u8, Stop> {
        let mut lexer = Lexer::new(window);
        match lexer.next(self.last >= IN_CLASS) {
            _ if lexer.has_neared_end && !has_ended => return Err(Stop::NoVerdict),
            Some(Err(Fault::NotImplemented(_))) => return Err(Stop::NoVerdict),
            Some(Ok(token)) if !lexer.has_used_annex_b => self.last = self.read(token)?,
            _ => return Err(Stop::Invalid),
        }
        let left = lexer.rest.len();
        shift(window, window.len() - left, 0, left);
        Ok(left as u8)
    }

    /// Takes `token`, and gives what then came last.
    fn read(&mut self, token: Token) -> Result<u8, Stop> {
        if let Token::Property { name, .. } = token {
            self.property(name)?;
        }
        match token {
            Token::CloseClass => return Ok(ATOM),
            _ if self.last >= IN_CLASS => return self.class_member(token),
            Token::OpenClass { .. } => return Ok(IN_CLASS),
            Token::Anchor { .. } | Token::Boundary { .. } => {}
            Token::Or => self.has_alternatives = true,
            Token::Repeat { .. } => Stop::unless(self.last == ATOM)?,
            Token::Group => self.open(false)?,
            Token::Look { .. } => self.open(true)?,
            Token::Capture(name) => {
                self.captures = self.captures.checked_add(1).ok_or(Stop::NoVerdict)?;
                name.map_or(Ok(()), |name| self.name(name, true))?;
                self.open(false)?;
            }
            Token::Close => {
                Stop::unless(self.groups > 1)?;
                let is_look = self.groups & 1 != 0;
                self.groups >>= 1;
                return Ok(if is_look { NO_ATOM } else { ATOM });
            }
            Token::Reference(number) => {
                let number = number.try_into().unwrap_or(u32::MAX);
                self.highest_reference = self.highest_reference.max(number);
                return Ok(ATOM);
            }
            Token::NamedReference(name) => return self.name(name, false).map(|()| ATOM),
            _ => return Ok(ATOM),
        }
        Ok(NO_ATOM)
    }

    fn open(&mut self, is_look: bool) -> Result<(), Stop> {
        self.groups = self.groups.checked_mul(2).ok_or(Stop::NoVerdict)? | u64::from(is_look);
        Ok(())
    }

    fn class_member(&mut self, token: Token) -> Result<u8, Stop> {
        let member = match token {
            Token::Hyphen if self.last == MEMBER => return Ok(MEMBER_AND_HYPHEN),
            Token::Hyphen => b'-'.into(),
            Token::Character(c) => c,
            _ => SET,
        };
        if self.last == MEMBER_AND_HYPHEN {
            return Stop::unless(self.member <= member && member != SET).map(|()| IN_CLASS);
        }
        self.member = member;
        Ok(MEMBER)
    }

    fn property(&self, name: &[u8]) -> Result<(), Stop> {
        let keys: [&[u8]; 4] = [b"Script=", b"sc=", b"Script_Extensions=", b"scx="];
        if keys.iter().any(|key| name.starts_with(key)) {
            return Err(Stop::NoVerdict);
        }
        let category = name.strip_prefix(b"gc").or(name.strip_prefix(b"General_Category"));
        // A general category is listed after an `=`, which it may go without.
        Stop::unless(self.properties.iter().any(|known| match known {
            [b'=', value @ ..] => {
                is_same(value, name) || category.is_some_and(|it| is_same(it, known))
            }
            _ => is_same(known, name),
        }))
    }

    /// Notes that a group has `name`, or that a reference uses it.
    fn name(&mut self, name: &[u8], is_definition: bool) -> Result<(), Stop> {
        // Whether other characters may stand in a name takes tables of Unicode.
        let mut rest = Some(&mut *self.names).filter(|_| name.is_ascii()).ok_or(Stop::NoVerdict)?;
        loop {
            let [len, is_defined, after @ ..] = rest else { return Err(Stop::NoVerdict) };
            if *len == 0 {
                *len = name.len() as u8;
                after.iter_mut().zip(name).for_each(|(to, &from)| *to = from);
            }
            let (known, later) =
                after.split_at_mut_checked((*len).into()).ok_or(Stop::NoVerdict)?;
            if is_same(known, name) {
                if is_definition && core::mem::replace(is_defined, 1) != 0 {
                    // Since 2025, groups in different alternatives may share a name.
                    return Err(if self.has_alternatives {
                        Stop::NoVerdict
                    } else {
                        Stop::Invalid
                    });
                }
                return Ok(());
            }
            rest = later;
        }
    }

    fn is_complete(&self) -> bool {
        let mut names = &*self.names;
        while let [len @ 1..=u8::MAX, 1, rest @ ..] = names {
            names = tail(rest, (*len).into());
        }
        let has_undefined_name = matches!(names, [1..=u8::MAX, ..]);
        self.last < IN_CLASS
            && self.groups == 1
            && self.highest_reference <= self.captures
            && !has_undefined_name
    }
}
