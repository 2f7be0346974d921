//! The tokens of the regular expressions of ECMA-262, in Unicode mode.
//!
//! The compiler parses patterns from them, and a device checks the format `regex` with them, so
//! they need no heap. `[a-]{2}` is `OpenClass`, `Character`, `Hyphen`, `CloseClass`, `Repeat`.

use crate::chars::next_code_point;

/// A token. Names are as they are spelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    Character(u32),
    Dot,
    /// `\d`, `\s`, `\w` or their capitals, by the letter.
    Escape(u8),
    Property {
        name: &'a [u8],
        is_negated: bool,
    },
    /// `^` or `$`.
    Anchor {
        is_start: bool,
    },
    Boundary {
        is_negated: bool,
    },
    Reference(u64),
    NamedReference(&'a [u8]),
    /// `(?:`.
    Group,
    /// `(`, or `(?<name>`.
    Capture(Option<&'a [u8]>),
    Look {
        is_behind: bool,
        is_negated: bool,
    },
    Close,
    Or,
    /// A quantifier, greedy or not.
    Repeat {
        min: u64,
        max: Option<u64>,
    },
    OpenClass {
        is_negated: bool,
    },
    /// A `-` in a class that is not escaped.
    Hyphen,
    CloseClass,
}

/// Why there is no token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Syntax(&'static str),
    /// The name of what is not implemented.
    NotImplemented(&'static str),
}

/// Reads tokens off the front of a text.
pub(crate) struct Lexer<'a> {
    pub rest: &'a [u8],
    /// Whether it has read a spelling that only Annex B allows, such as `\_` or a lone `{`.
    pub has_used_annex_b: bool,
    /// Whether a name or a number has come so near the end that more text could change its token.
    pub has_neared_end: bool,
}

type Lexed<'a> = Result<Token<'a>, Fault>;

impl<'a> Lexer<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Self {
        Self { rest: text, has_used_annex_b: false, has_neared_end: false }
    }

    /// The next token, unless the text has ended.
    pub(crate) fn next(&mut self, is_in_class: bool) -> Option<Lexed<'a>> {
        let c = self.character()?;
        Some(Ok(match u8::try_from(c).unwrap_or(0) {
            b'\\' => return Some(self.escape(is_in_class)),
            b']' if is_in_class => Token::CloseClass,
            b'-' if is_in_class => Token::Hyphen,
            _ if is_in_class => Token::Character(c),
            b'.' => Token::Dot,
            b'^' => Token::Anchor { is_start: true },
            b'$' => Token::Anchor { is_start: false },
            b'|' => Token::Or,
            b'(' => return Some(self.group()),
            b')' => Token::Close,
            b'[' => Token::OpenClass { is_negated: self.eat(b"^") },
            b'*' => self.repeat(0, None),
            b'+' => self.repeat(1, None),
            b'?' => self.repeat(0, Some(1)),
            b'{' => return Some(self.braces()),
            b']' | b'}' => self.tolerate(c),
            _ => Token::Character(c),
        }))
    }

    fn repeat(&mut self, min: u64, max: Option<u64>) -> Token<'a> {
        self.eat(b"?");
        Token::Repeat { min, max }
    }

    /// What follows a `{`.
    fn braces(&mut self) -> Lexed<'a> {
        let start = self.rest;
        let min = self.number(10);
        let max = if self.eat(b",") { self.number(10) } else { min };
        match min.filter(|_| self.eat(b"}")) {
            None => {
                self.rest = start;
                Ok(self.tolerate(b'{'.into()))
            }
            Some(u64::MAX) => Err(Fault::NotImplemented("a count beyond 64 bits")),
            Some(min) if max.is_some_and(|max| max < min) => {
                Err(Fault::Syntax("a repetition's maximum is below its minimum"))
            }
            Some(min) => Ok(self.repeat(min, max)),
        }
    }

    /// What follows a `(`.
    fn group(&mut self) -> Lexed<'a> {
        if !self.eat(b"?") {
            return Ok(Token::Capture(None));
        }
        let is_behind = self.eat(b"<");
        let is_negated = self.eat(b"!");
        if is_negated || self.eat(b"=") {
            return Ok(Token::Look { is_behind, is_negated });
        }
        if is_behind {
            return Ok(Token::Capture(Some(self.group_name()?)));
        }
        let modifiers = self.run(|byte| matches!(byte, b'i' | b'm' | b's' | b'-'));
        match (modifiers, self.eat(b":")) {
            ([], true) => Ok(Token::Group),
            (_, true) => Err(Fault::NotImplemented("a modifier such as `(?i:`")),
            (_, false) => Err(Fault::Syntax("`:`, `=`, `!` or `<` must follow `(?`")),
        }
    }

    /// What follows a `<`.
    fn group_name(&mut self) -> Result<&'a [u8], Fault> {
        match self.run(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..))
        {
            _ if self.eat(b"\\u") => Err(Fault::NotImplemented("an escape in a group's name")),
            name @ [first, ..] if !first.is_ascii_digit() && self.eat(b">") => Ok(name),
            _ => Err(Fault::Syntax("a name and `>` must follow `<`")),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self, is_in_class: bool) -> Lexed<'a> {
        const UNKNOWN: Fault = Fault::Syntax("there is no such escape");
        if !is_in_class && matches!(self.rest, [b'1'..=b'9', ..]) {
            return self.number(10).map(Token::Reference).ok_or(UNKNOWN);
        }
        let c = self.character().ok_or(Fault::Syntax("it ends with `\\`"))?;
        Ok(Token::Character(match u8::try_from(c).unwrap_or(0) {
            letter @ (b'd' | b'D' | b's' | b'S' | b'w' | b'W') => return Ok(Token::Escape(letter)),
            letter @ (b'p' | b'P') => return self.property(letter == b'P'),
            letter @ (b'b' | b'B') if !is_in_class => {
                return Ok(Token::Boundary { is_negated: letter == b'B' });
            }
            b'k' if !is_in_class && self.eat(b"<") => {
                return self.group_name().map(Token::NamedReference);
            }
            b'b' => 8,
            b't' => 9,
            b'n' => 10,
            b'v' => 11,
            b'f' => 12,
            b'r' => 13,
            b'c' if self.rest.first().is_some_and(u8::is_ascii_alphabetic) => {
                self.character().unwrap_or(0) % 32
            }
            b'0' if !self.rest.first().is_some_and(u8::is_ascii_digit) => 0,
            digit @ b'0'..=b'7' => return Ok(self.octal(digit)),
            b'x' => self.digits(2, 16).ok_or(Fault::Syntax("two hex digits must follow `\\x`"))?,
            b'u' => self.unicode().ok_or(Fault::Syntax("a code point must follow `\\u`"))?,
            b'-' if is_in_class => c,
            b'^' | b'$' | b'\\' | b'.' | b'*' | b'+' | b'?' | b'(' | b')' | b'[' | b']' | b'{'
            | b'}' | b'|' | b'/' => c,
            // Annex B reads `\A` as `A`, but whoever wrote it had another dialect in mind.
            byte if byte.is_ascii_alphanumeric() => return Err(UNKNOWN),
            _ => return Ok(self.tolerate(c)),
        }))
    }

    /// What follows a `\p`.
    fn property(&mut self, is_negated: bool) -> Lexed<'a> {
        let is_open = self.eat(b"{");
        let name = self.run(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'='));
        if is_open && self.eat(b"}") {
            return Ok(Token::Property { name, is_negated });
        }
        Err(Fault::Syntax("a name in braces must follow `\\p`"))
    }

    /// The octal escape that begins with `first`. It is at most 255.
    fn octal(&mut self, first: u8) -> Token<'a> {
        let mut code = u32::from(first - b'0');
        for _ in 0..if code < 4 { 2 } else { 1 } {
            code = self.digits(1, 8).map_or(code, |digit| 8 * code + digit);
        }
        self.tolerate(code)
    }

    /// What follows a `\u`. Two escapes for a pair of surrogates are one character.
    fn unicode(&mut self) -> Option<u32> {
        if self.eat(b"{") {
            let code = self.number(16).filter(|&code| code <= char::MAX as u64 && self.eat(b"}"));
            return code.map(|code| code as u32);
        }
        let (first, after) = (self.digits(4, 16)?, self.rest);
        if let 0xD800..0xDC00 = first
            && self.eat(b"\\u")
            && let Some(second @ 0xDC00..0xE000) = self.digits(4, 16)
        {
            return Some(0x10000 + ((first - 0xD800) << 10 | (second - 0xDC00)));
        }
        self.rest = after;
        Some(first)
    }

    /// A number of just `count` digits.
    fn digits(&mut self, count: usize, radix: u32) -> Option<u32> {
        let (digits, rest) = self.rest.split_at_checked(count)?;
        let number = value(digits, radix)?;
        self.rest = rest;
        Some(number as u32)
    }

    /// A number of any length. It stops at `u64::MAX`.
    fn number(&mut self, radix: u32) -> Option<u64> {
        let digits = self.run(|byte| value(&[byte], radix).is_some());
        value(digits, radix).filter(|_| !digits.is_empty())
    }

    fn run(&mut self, belongs: impl Fn(u8) -> bool) -> &'a [u8] {
        let len = self.rest.iter().take_while(|&&byte| belongs(byte)).count();
        let run = self.rest.split_off(..len).unwrap_or_default();
        self.has_neared_end |= self.rest.len() < "}?".len();
        run
    }

    fn tolerate(&mut self, c: u32) -> Token<'a> {
        self.has_used_annex_b = true;
        Token::Character(c)
    }

    fn character(&mut self) -> Option<u32> {
        let (c, rest) = next_code_point(self.rest)?;
        self.rest = rest;
        Some(c)
    }

    fn eat(&mut self, prefix: &[u8]) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }
}

fn value(digits: &[u8], radix: u32) -> Option<u64> {
    digits.iter().try_fold(0u64, |number, &byte| {
        let digit = char::from(byte).to_digit(16).filter(|&digit| digit < radix)?;
        Some(number.saturating_mul(radix.into()).saturating_add(digit.into()))
    })
}
