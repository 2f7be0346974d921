//! Strings, numbers and the words `true`, `false` and `null`, cut anywhere.
//!
//! The good part of a token is passed on before a fault in it is reported. Otherwise the chunks
//! would decide whether the sink gets to refuse that part first.

use super::parser::{Expect, Parser};
use super::{Fault, encoding_fault};
use crate::bytes::{span, tail, u8_at};
use crate::event::Refused;
use crate::item::{ItemSink, Kind};
use crate::stream::{Halt, utf8};

/// How far a token has come.
#[derive(Clone, Copy, Debug)]
pub(super) enum Token {
    /// Between tokens.
    None,
    /// Between the characters of a string.
    Text,
    /// After this many bytes of a character that is not ASCII.
    Character(u8),
    /// After a backslash.
    Escape,
    /// After `\u` and some digits, whose value is in `character`.
    Hex(u8),
    /// After a minus sign. The sink has not heard of it, since `-Infinity` and `---` are no numbers.
    Minus,
    Number(Digits),
    /// Before this index of [`WORDS`].
    Word(u8),
}

/// The last part of a number that has been seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Digits {
    Start,
    Minus,
    Zero,
    Integer,
    Point,
    Fraction,
    E,
    Sign,
    Exponent,
}

impl Digits {
    /// The part that `byte` is, if it can come next.
    pub(crate) fn after(self, byte: u8) -> Option<Self> {
        use Digits::*;
        Some(match (self, byte) {
            (Start, b'-') => Minus,
            (Start | Minus, b'0') => Zero,
            (Start | Minus | Integer, b'0'..=b'9') => Integer,
            (Zero | Integer, b'.') => Point,
            (Point | Fraction, b'0'..=b'9') => Fraction,
            (Zero | Integer | Fraction, b'e' | b'E') => E,
            (E, b'+' | b'-') => Sign,
            (E | Sign | Exponent, b'0'..=b'9') => Exponent,
            _ => return None,
        })
    }

    /// Whether the number may end here.
    pub(crate) fn is_complete(self) -> bool {
        matches!(self, Self::Zero | Self::Integer | Self::Fraction | Self::Exponent)
    }
}

/// The words that are told apart. After each comes the number of its [`Kind`]; `Number` stands for
/// those that JSON lacks.
const WORDS: &[u8] = b"null\0false\x01true\x02NaN\x03Infinity\x03";

/// The state after the first letter of one of [`WORDS`].
fn word_after(letter: u8) -> Option<Token> {
    Some(Token::Word(match letter {
        b'n' => 1,
        b'f' => 6,
        b't' => 12,
        b'N' => 17,
        b'I' => 21,
        _ => return None,
    }))
}

impl<S: ItemSink> Parser<'_, S> {
    /// Takes the first byte of a scalar. Tells whether it is one.
    pub(super) fn begin_scalar(&mut self, byte: u8) -> Result<bool, Refused> {
        match (byte, Digits::Start.after(byte), word_after(byte)) {
            (b'"', ..) => self.begin_string()?,
            (b'-', ..) => self.state.token = Token::Minus,
            (_, Some(digits), _) => {
                self.state.token = Token::Number(digits);
                self.open(Kind::Number)?;
                self.piece(&[byte])?;
            }
            (_, _, Some(word)) => self.state.token = word,
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn begin_string(&mut self) -> Result<(), Refused> {
        self.state.token = Token::Text;
        self.open(Kind::Text)
    }

    /// Goes on with `token`, whose next byte is `byte`.
    pub(super) fn continue_token(&mut self, token: Token, byte: u8) -> Result<(), Halt> {
        self.state.token = match token {
            Token::None | Token::Text => return self.text_run(byte),
            Token::Number(digits) => return self.digit_run(digits, byte),
            Token::Minus if byte.is_ascii_digit() => {
                self.state.token = Token::Number(Digits::Minus);
                self.open(Kind::Number)?;
                return Ok(self.piece(b"-")?);
            }
            Token::Minus => match word_after(byte) {
                Some(word) if byte.is_ascii_uppercase() => word,
                _ if self.state.expect == Expect::End && b"- \r\n".contains(&byte) => {
                    return Err(Fault::Yaml.into());
                }
                _ => return Err(Fault::ExpectedDigit.into()),
            },
            Token::Character(len) => self.character(len, byte)?,
            Token::Escape => self.escape(byte)?,
            Token::Hex(len) => self.hex_digit(len, byte)?,
            Token::Word(index) => self.letter(index, byte)?,
        };
        self.at += 1;
        Ok(())
    }

    /// Takes the plain characters of a string, or else one byte.
    fn text_run(&mut self, byte: u8) -> Result<(), Halt> {
        if byte != b'\\' {
            self.pass_surrogate()?;
        }
        let rest = tail(self.text, self.at);
        let len = plain_len(rest);
        if len > 0 {
            self.at += len;
            return Ok(self.piece(span(rest, 0, len))?);
        }
        self.state.token = match byte {
            b'"' => {
                self.close()?;
                Token::None
            }
            b'\\' => Token::Escape,
            b'\n' | b'\r' => return Err(Fault::LineBreak.into()),
            ..b' ' => return Err(Fault::Control.into()),
            _ => self.character(0, byte)?,
        };
        self.at += 1;
        Ok(())
    }

    /// Takes the byte after the first `len` of a character.
    fn character(&mut self, len: u8, byte: u8) -> Result<Token, Halt> {
        self.state.character[usize::from(len & 3)] = byte;
        let character = self.state.character;
        let bytes = span(&character, 0, usize::from(len) + 1);
        match utf8::decode(bytes) {
            Ok(_) => self.piece(bytes)?,
            Err(utf8::Fault::Cut) => return Ok(Token::Character(len + 1)),
            Err(utf8::Fault::Invalid) => return Err(encoding_fault(self.encoding)),
        }
        Ok(Token::Text)
    }

    fn escape(&mut self, byte: u8) -> Result<Token, Halt> {
        let meant = match byte {
            b'u' => return Ok(Token::Hex(0)),
            b'"' | b'\\' | b'/' => byte,
            b'b' => 0x08,
            b'f' => 0x0C,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            _ => return Err(Fault::Escape.into()),
        };
        self.pass_surrogate()?;
        self.piece(&[meant])?;
        Ok(Token::Text)
    }

    /// Takes the digit after the first `len` of a `\u` escape.
    fn hex_digit(&mut self, len: u8, byte: u8) -> Result<Token, Halt> {
        let digit = char::from(byte).to_digit(16).ok_or(Fault::ExpectedHex)?;
        let unit = (u32::from_ne_bytes(self.state.character) << 4 | digit) & 0xFFFF;
        self.state.character = unit.to_ne_bytes();
        if len < 3 {
            return Ok(Token::Hex(len + 1));
        }
        let mut code = unit;
        if self.state.surrogate != 0 && (0xDC00..0xE000).contains(&unit) {
            let high = u32::from(core::mem::take(&mut self.state.surrogate));
            code = 0x1_0000 + ((high & 0x3FF) << 10 | unit & 0x3FF);
        }
        self.pass_surrogate()?;
        match code {
            0xD800..0xDC00 => self.state.surrogate = code as u16,
            _ => self.pass_code_point(code)?,
        }
        Ok(Token::Text)
    }

    /// Passes on a high surrogate that has turned out to stand alone, if there is one.
    fn pass_surrogate(&mut self) -> Result<(), Refused> {
        match core::mem::take(&mut self.state.surrogate) {
            0 => Ok(()),
            surrogate => self.pass_code_point(surrogate.into()),
        }
    }

    fn pass_code_point(&mut self, code: u32) -> Result<(), Refused> {
        // A surrogate is no `char`, so this is what stays in the buffer for one.
        let mut buffer = [0xED, 0x80 | (code >> 6) as u8 & 0x3F, 0x80 | code as u8 & 0x3F, 0];
        let len = char::from_u32(code).map_or(3, |c| utf8::encode(c, &mut buffer).len());
        self.piece(span(&buffer, 0, len))
    }

    /// Takes the next bytes of a number, or else ends it before `byte`.
    fn digit_run(&mut self, mut digits: Digits, byte: u8) -> Result<(), Halt> {
        let start = self.at;
        while let Some(next) = digits.after(u8_at(self.text, self.at)) {
            (digits, self.at) = (next, self.at + 1);
        }
        if self.at > start {
            self.state.token = Token::Number(digits);
            return Ok(self.piece(span(self.text, start, self.at - start))?);
        }
        if !digits.is_complete() {
            return Err(Fault::ExpectedDigit.into());
        }
        if byte.is_ascii_digit() {
            return Err(Fault::LeadingZero.into());
        }
        self.state.token = Token::None;
        Ok(self.close()?)
    }

    /// Takes what should be the letter at `index` of [`WORDS`].
    fn letter(&mut self, index: u8, byte: u8) -> Result<Token, Halt> {
        if byte != u8_at(WORDS, index.into()) {
            let is_outermost = self.state.expect == Expect::End;
            return Err(if is_outermost { Fault::Yaml } else { Fault::ExpectedValue }.into());
        }
        match u8_at(WORDS, usize::from(index) + 1) {
            b'A'.. => Ok(Token::Word(index + 1)),
            number if number == Kind::Number as u8 => Err(Fault::NotFinite.into()),
            number => {
                self.open(Kind::of(number))?;
                self.close()?;
                Ok(Token::None)
            }
        }
    }
}

/// The length of a run of characters at the start of `bytes` that stand for themselves in a string.
#[inline]
fn plain_len(bytes: &[u8]) -> usize {
    #[cfg(feature = "fast")]
    return crate::stream::scan::vector::string_len(bytes);
    #[cfg(not(feature = "fast"))]
    bytes
        .iter()
        .take_while(|&&byte| matches!(byte, b' '..0x80 if byte != b'"' && byte != b'\\'))
        .count()
}
