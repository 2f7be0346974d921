//! From a schema's names to identifiers.
//!
//! Any text first becomes a *stem*: words in lower case with `_` between them, so `periodMs` is
//! `period_ms`. A language spells a stem in its own way, and a [`Scope`] keeps the results apart.

use alloc::{format, string::String, vec::Vec};

use hashbrown::{HashMap, HashSet};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

/// Where a stem is cut off.
const MAX_STEM: usize = 80;

/// The identifiers that are taken in one namespace.
#[derive(Default)]
pub(super) struct Scope {
    taken: HashSet<String>,
    /// The last number that each stem was given, so that many equal names take linear time.
    numbers: HashMap<String, usize>,
}

impl Scope {
    pub(super) fn reserve(&mut self, identifier: String) {
        self.taken.insert(identifier);
    }

    pub(super) fn contains(&self, identifier: &str) -> bool {
        self.taken.contains(identifier)
    }

    /// Takes the first of `stems` whose spelling is free, or else the first with a number.
    pub(super) fn claim(&mut self, stems: &[String], spell: impl Fn(&str) -> String) -> String {
        let mut stems_left = stems.iter();
        loop {
            let identifier = match stems_left.next() {
                Some(stem) => spell(stem),
                None => {
                    let number = self.numbers.entry(spell(&stems[0])).or_insert(1);
                    *number += 1;
                    spell(&format!("{}_{number}", stems[0]))
                }
            };
            if self.taken.insert(identifier.clone()) {
                return identifier;
            }
        }
    }
}

/// The stem of any text. It is not empty, and may begin with a digit.
pub(super) fn snake(text: &str) -> String {
    let letters: Vec<char> = in_ascii(text).chars().collect();
    let mut stem = String::new();
    for word in letters.split(|c| !c.is_ascii_alphanumeric()) {
        for (at, letter) in word.iter().enumerate() {
            if !stem.is_empty() && begins_word(word, at) {
                stem.push('_');
            }
            stem.push(letter.to_ascii_lowercase());
        }
    }
    stem.truncate(MAX_STEM);
    if stem.is_empty() { "empty".into() } else { stem.trim_end_matches('_').into() }
}

/// Whether a word begins at `at` in a run of letters and digits.
fn begins_word(run: &[char], at: usize) -> bool {
    let is_lower = |at: usize| run.get(at).is_some_and(char::is_ascii_lowercase);
    // `kWh` is one word, and so are `URLs` and `IPv4`.
    let ends_acronym = || matches!(run[at + 1], 's' | 'v') && !is_lower(at + 2);
    at == 0
        || run.len() > 3
            && run[at].is_ascii_uppercase()
            && (is_lower(at - 1) || is_lower(at + 1) && !ends_acronym())
}

/// `text` without accents, and with words for other letters and for the signs that carry meaning.
fn in_ascii(text: &str) -> String {
    let has_words = text.contains(char::is_alphanumeric);
    let mut ascii = String::new();
    let mut chars = text.nfkd().filter(|&c| !is_combining_mark(c)).take(4 * MAX_STEM).peekable();
    while let Some(c) = chars.next() {
        let is_minus = ascii.is_empty() && chars.peek().is_some_and(char::is_ascii_digit);
        let is_meant = !has_words || "+*%<>".contains(c) || c == '-' && is_minus;
        match (c, sign(c)) {
            (_, Some(word)) if is_meant => ascii.extend([" ", word, " "]),
            ('ß', _) => ascii.push_str("ss"),
            ('æ' | 'Æ', _) => ascii.push_str("ae"),
            ('ø' | 'Ø', _) => ascii.push('o'),
            ('μ', _) => ascii.push('u'),
            _ if c.is_ascii() || has_words && !c.is_alphanumeric() => ascii.push(c),
            _ => ascii.push_str(&format!(" u{:04x} ", u32::from(c))),
        }
    }
    ascii
}

fn sign(c: char) -> Option<&'static str> {
    Some(match c {
        '+' => "plus",
        '-' => "minus",
        '*' => "star",
        '/' => "slash",
        '%' => "percent",
        '<' => "less",
        '>' => "greater",
        '=' => "equal",
        '!' => "not",
        '&' => "and",
        '|' => "or",
        '#' => "hash",
        '.' => "dot",
        ',' => "comma",
        '?' => "question",
        _ => return None,
    })
}

/// The stem of a type, without the words that only say that it is one.
pub(super) fn without_suffixes(stem: &str) -> String {
    let suffixes = ["_t", "_type", "_enum"];
    suffixes.iter().fold(stem, |stem, suffix| stem.strip_suffix(suffix).unwrap_or(stem)).into()
}

/// A stem as an identifier in lower case.
pub(super) fn lower(stem: &str) -> String {
    if stem.starts_with(|c: char| c.is_ascii_digit()) { format!("n{stem}") } else { stem.into() }
}

/// A stem as an identifier in camel case. Numbers stay apart: `v1_5` is `V1_5`.
pub(super) fn camel(stem: &str) -> String {
    let is_digit = |c: char| c.is_ascii_digit();
    let mut identifier = String::new();
    for word in lower(stem).split('_') {
        if identifier.ends_with(is_digit) && word.starts_with(is_digit) {
            identifier.push('_');
        }
        let mut letters = word.chars();
        identifier.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        identifier.extend(letters);
    }
    identifier
}

/// The caller's name for a schema, made fit to begin identifiers if it is not.
pub(super) fn prefix(name: &str) -> String {
    let is_word = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric());
    let name = if name.split('_').all(is_word) { name.into() } else { snake(name) };
    let is_fit = name.starts_with(char::is_alphabetic) && !name.eq_ignore_ascii_case("tg");
    if is_fit { name } else { format!("schema_{name}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stems_are_the_words_that_a_person_sees() {
        for (text, stem) in [
            ("periodMs", "period_ms"),
            ("HTTPServer", "http_server"),
            ("IPv4Address", "ipv4_address"),
            ("baseURLs", "base_urls"),
            ("sha256Hash", "sha256_hash"),
            ("kWh", "kwh"),
            ("Energy.Active.Import", "energy_active_import"),
            ("__Reserved__", "reserved"),
            ("Größe", "grosse"),
            ("-1", "minus_1"),
            ("C++", "c_plus_plus"),
            ("<=", "less_equal"),
            ("да", "u0434_u0430"),
            ("", "empty"),
        ] {
            assert_eq!(snake(text), stem);
        }
        assert_eq!(without_suffixes(&snake("ConnectorTypeEnumType")), "connector_type");
        assert_eq!(camel("1_5_ghz"), "N1_5Ghz");
    }

    #[test]
    fn a_scope_gives_no_identifier_twice() {
        let mut scope = Scope::default();
        let names = ["a_2", "a", "a", "a2"].map(|stem| scope.claim(&[stem.into()], camel));
        assert_eq!(names, ["A2", "A", "A3", "A2_2"]);
    }
}
