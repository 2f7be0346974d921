//! Numbers, texts and byte strings, as RFC 9682 writes them.

use alloc::{
    string::{String, ToString},
    vec::Vec,
};

use super::{Value, scanner::Scanner};
use crate::{constraint::Number, schema::Diagnostic};

impl Scanner<'_> {
    /// Takes a literal, if one comes next.
    pub fn value(&mut self) -> Result<Option<Value>, Diagnostic> {
        let start = *self;
        let bytes = |bytes: Option<Vec<u8>>, fault: &str| match bytes {
            Some(bytes) => Ok(Value::Bytes(bytes.into())),
            None => Err(start.fault(fault)),
        };
        Ok(Some(if self.sees_digit() || self.sees("-") {
            self.number()?
        } else if self.eat("\"") {
            Value::Text(self.string('"', start)?.into())
        } else if self.eat("'") {
            Value::Bytes(self.string('\'', start)?.as_bytes().into())
        } else if self.eat("h'") {
            bytes(from_hex(&self.string('\'', start)?), "this must hold pairs of hex digits")?
        } else if self.eat("b64'") {
            bytes(from_base64(&self.string('\'', start)?), "this must hold base64")?
        } else {
            return Ok(None);
        }))
    }

    /// Takes an unsigned integer, if one comes next.
    pub fn unsigned(&mut self) -> Result<Option<u64>, Diagnostic> {
        if !self.sees_digit() {
            return Ok(None);
        }
        let start = *self;
        let (digits, radix) = self.digits()?;
        let too_large = |_| start.fault("this number must fit in 64 bits");
        u64::from_str_radix(digits, radix).map(Some).map_err(too_large)
    }

    /// Takes the digits of an integer, and gives them with their radix.
    fn digits(&mut self) -> Result<(&str, u32), Diagnostic> {
        let start = *self;
        let radix = [("0x", 16), ("0b", 2)].into_iter().find(|(prefix, _)| self.eat(prefix));
        let radix = radix.map_or(10, |(_, radix)| radix);
        match self.take_while(|next| next.is_digit(radix)) {
            "" => Err(self.expected("a digit")),
            _ if self.sees_digit() => Err(self.expected("a binary digit")),
            digits if radix == 10 && digits.len() > 1 && digits.starts_with('0') => {
                Err(start.fault("a number cannot begin with a needless 0"))
            }
            digits => Ok((digits, radix)),
        }
    }

    fn number(&mut self) -> Result<Value, Diagnostic> {
        let start = *self;
        self.eat("-");
        let radix = self.digits()?.1;
        let integer_end = self.offset;
        match radix {
            10 => {
                self.digits_after(&["."], 10);
                self.digits_after(&["e+", "e-", "e"], 10);
            }
            16 => {
                self.digits_after(&["."], 16);
                // Without an exponent this is no hex float, and the dot begins a control.
                if !self.digits_after(&["p+", "p-", "p"], 10) {
                    self.offset = integer_end;
                }
            }
            _ => {}
        }
        let limit = |message: String| self.source.limit(start.offset, message);
        let number = Number::parse(&self.source.text[start.offset..self.offset])
            .map_err(|error| limit(error.to_string()))?;
        if self.offset > integer_end {
            return Ok(Value::Float(number));
        }
        let too_large = || limit("integers of more than 64 bits are not implemented".into());
        number.to_i128().map(Value::Integer).ok_or_else(too_large)
    }

    /// Takes one of `signs` and the digits after it, if there are any.
    fn digits_after(&mut self, signs: &[&str], radix: u32) -> bool {
        let mut ahead = *self;
        let is_there = signs.iter().any(|sign| ahead.eat(sign))
            && !ahead.take_while(|next| next.is_digit(radix)).is_empty();
        if is_there {
            *self = ahead;
        }
        is_there
    }

    /// Takes the rest of a string that began at `start`, and its closing `quote`.
    fn string(&mut self, quote: char, start: Self) -> Result<String, Diagnostic> {
        let mut text = String::new();
        loop {
            let here = *self;
            match self.next_char() {
                Some(next) if next == quote => return Ok(text),
                Some('\\') => {
                    let fault = || here.fault("CDDL has no such escape; a backslash is `\\\\`");
                    text.push(self.escape(quote).ok_or_else(fault)?);
                }
                Some('\n') if quote == '\'' => text.push('\n'),
                None | Some('\n') => return Err(start.fault("this string is not closed")),
                Some(next) if next.is_control() => {
                    return Err(here.fault("a control character in a string must be escaped"));
                }
                Some(next) => text.push(next),
            }
        }
    }

    fn escape(&mut self, quote: char) -> Option<char> {
        Some(match self.next_char()? {
            'b' => '\u{8}',
            'f' => '\u{c}',
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'u' if self.eat("{") => {
                let digits = self.take_while(|next| next.is_ascii_hexdigit());
                char::from_u32(u32::from_str_radix(digits, 16).ok()?).filter(|_| self.eat("}"))?
            }
            'u' => {
                let first = self.code_unit()?;
                let is_pair = (0xD800..0xDC00).contains(&first) && self.eat("\\u");
                let second = if is_pair { self.code_unit() } else { None };
                char::decode_utf16([first].into_iter().chain(second)).next()?.ok()?
            }
            next if next == quote || matches!(next, '"' | '/' | '\\') => next,
            _ => return None,
        })
    }

    fn code_unit(&mut self) -> Option<u16> {
        (0..4).try_fold(0, |unit, _| Some(unit << 4 | self.next_char()?.to_digit(16)? as u16))
    }
}

/// The characters of a prefixed byte string, without its white space and comments.
fn significant(text: &str) -> impl Iterator<Item = char> {
    let code = text.lines().map(|line| line.split_once(';').map_or(line, |(code, _)| code));
    code.flat_map(str::chars).filter(|next| !next.is_ascii_whitespace())
}

fn from_hex(text: &str) -> Option<Vec<u8>> {
    let digits: Vec<_> = significant(text).map(|next| next.to_digit(16)).collect::<Option<_>>()?;
    let (pairs, []) = digits.as_chunks() else { return None };
    Some(pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}

/// Takes both alphabets of RFC 4648, with or without padding.
fn from_base64(text: &str) -> Option<Vec<u8>> {
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0u32, 0);
    for digit in significant(text).collect::<String>().trim_end_matches('=').bytes() {
        let value = match digit {
            b'A'..=b'Z' => digit - b'A',
            b'a'..=b'z' => digit - b'a' + 26,
            b'0'..=b'9' => digit - b'0' + 52,
            b'+' | b'-' => 62,
            b'/' | b'_' => 63,
            _ => return None,
        };
        (bits, count) = (bits << 6 | u32::from(value), count + 6);
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    (count < 6).then_some(bytes)
}
