//! Boundary values: texts at and around a datatype's constants, where its verdict is most likely to
//! change.
//!
//! They are tried where an automaton cannot describe the datatype exactly. `maxLength 3` gives
//! `aa`, `aaa` and `aaaa`. A `float` bound gives itself and its two neighbours. A date gives itself
//! with each digit one more and one less.

use alloc::{format, string::String, vec::Vec};

use crate::{
    automata::hedge::ValueId,
    datatype::{
        Builtin, Datatypes,
        definition::{Constant, Definition, Facets},
        lower::float,
        restrict::builtin_bounds,
    },
    value::builtin::Scanner,
};

/// The longest text that is made to probe a length.
pub(super) const LONGEST_PROBE: u64 = 1 << 20;
/// How many of a datatype's constants get neighbours in each digit, and how long they may be.
/// As many of its patterns give examples.
const MAX_VARIED: usize = 8;
const LONGEST_VARIED: usize = 64;

impl Datatypes {
    /// Texts worth trying against `of`, valid or not.
    ///
    /// Around each floating-point constant and each length of a string, they fall on both sides.
    pub(super) fn boundary_values(&self, of: ValueId) -> Vec<String> {
        let definition = self.definition(of);
        let mut texts = Vec::from_iter(
            definition.parts().into_iter().flat_map(|part| self.boundary_values(part)),
        );
        match &**definition {
            Definition::Atom(builtin, facets) => atom(*builtin, facets, &mut texts),
            Definition::List(list) => {
                texts.extend(list.facets.members.iter().flatten().map(|member| member.text.clone()))
            }
            _ => {}
        }
        if let Some(facets) = definition.facets() {
            for pattern in facets.patterns.iter().take(MAX_VARIED) {
                texts.extend(self.patterns[*pattern].examples(facets.lengths().0));
            }
        }
        texts.sort_unstable();
        texts.dedup();
        texts
    }
}

fn atom(builtin: Builtin, facets: &Facets, texts: &mut Vec<String>) {
    let builtin_bounds = builtin_bounds(builtin);
    let bounds = facets.bounds.iter().chain(&builtin_bounds).map(|bound| &bound.1);
    let constants: Vec<&Constant> = bounds.chain(facets.members_of(builtin)).collect();
    texts.extend(constants.iter().map(|constant| constant.text.clone()));
    if builtin.is_floating() {
        texts.extend(["0", "INF", "-INF", "NaN"].map(String::from));
        texts.extend(constants.iter().flat_map(|it| float_neighbours(builtin, &it.text)));
    } else if builtin.scanner() != Scanner::Text {
        let short = constants.iter().filter(|constant| constant.text.len() <= LONGEST_VARIED);
        short.take(MAX_VARIED).for_each(|constant| vary_digits(&constant.text, texts));
    } else if builtin.is_qualified() {
        texts.push("undeclared:a".into());
        texts.extend(constants.iter().filter_map(|name| Some(name.text.split_once(':')?.1.into())));
    } else {
        let lengths = facets.counts.into_iter().flatten().filter(|&length| length < LONGEST_PROBE);
        let around = lengths.flat_map(|length| length.saturating_sub(1)..=length + 1);
        texts.extend(around.map(|length| of_length(builtin, length as usize)));
    }
}

fn of_length(builtin: Builtin, length: usize) -> String {
    match builtin {
        Builtin::HexBinary => "00".repeat(length),
        Builtin::Base64Binary => "AAAA".repeat(length / 3) + ["", "AA==", "AAA="][length % 3],
        _ => "a".repeat(length),
    }
}

/// The values just below and just above.
fn float_neighbours(builtin: Builtin, text: &str) -> [String; 2] {
    let value = float::value(builtin, text);
    let neighbours = match builtin {
        Builtin::Float => {
            [(value as f32).next_down(), (value as f32).next_up()].map(|near| format!("{near:e}"))
        }
        _ => [value.next_down(), value.next_up()].map(|near| format!("{near:e}")),
    };
    neighbours.map(|near| near.replace("inf", "INF"))
}

/// Adds `text` with each digit one more and one less, with a digit more, and with the other sign.
fn vary_digits(text: &str, texts: &mut Vec<String>) {
    for (at, digit) in text.bytes().enumerate().filter(|(_, byte)| byte.is_ascii_digit()) {
        let (before, after) = (&text[..at], &text[at + 1..]);
        let others = [digit - 1, digit + 1].into_iter().filter(u8::is_ascii_digit);
        texts.extend(others.map(|other| format!("{before}{}{after}", char::from(other))));
        if !after.starts_with(|c: char| c.is_ascii_digit()) {
            texts.extend(["1", ".1"].map(|more| format!("{}{more}{after}", &text[..=at])));
        }
    }
    texts.push(text.strip_prefix('-').map_or_else(|| format!("-{text}"), String::from));
}
