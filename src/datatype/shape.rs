//! What a program reads a datatype's values as: the narrowest [`Form`] that holds them all.
//!
//! ```text
//! unsignedShort, minInclusive 1                   Integer 1..=65535
//! decimal, fractionDigits 0, totalDigits 3        Integer -999..=999
//! token, maxLength 31                             Text of at most 124 bytes, collapsed
//! ```
//!
//! The cost is linear in the datatype's parts.

use alloc::{string::String, vec::Vec};

use super::{
    Builtin, Datatypes, FacetKind, TextBound,
    definition::{Definition, Facets, List},
};
use crate::{
    automata::{Meter, hedge::ValueId},
    shape::{Encoding, Form, Occurs, Scalar, Shape, Shapes, Space, TimeForm},
    value::section::WhiteSpace,
};

impl Datatypes {
    /// The form of the values of `of`, unless it plainly has none. Its parts are added to `shapes`,
    /// and charged to `meter`.
    pub(crate) fn form(&self, of: ValueId, shapes: &mut Shapes, meter: &mut Meter) -> Option<Form> {
        let definition = self.definition(of);
        meter.charge(definition.size());
        meter.charge_memory(size_of::<Shape>() + definition.size() / 2);
        match &**definition {
            Definition::Atom(builtin, facets) => {
                let scalar = self.scalar(*builtin, facets)?;
                Some(match scalar {
                    Scalar::Text { .. } if is_dtd_list(*builtin) => Form::Words {
                        item: shapes.add(Form::Scalar(scalar)),
                        occurs: Occurs { min: 1, max: None },
                    },
                    _ => Form::Scalar(scalar),
                })
            }
            Definition::List(list) => {
                let item = self.form(list.item, shapes, meter);
                let item = shapes.add(item.unwrap_or(Form::Scalar(Scalar::Null)));
                Some(Form::Words { item, occurs: lengths(list) })
            }
            Definition::Union(members) => {
                let forms = members.iter().filter_map(|it| self.form(it.value, shapes, meter));
                let mut forms = Vec::from_iter(forms);
                match forms.len() {
                    0 | 1 => forms.pop(),
                    _ => Some(Form::OneOf(forms.into_iter().map(|it| shapes.add(it)).collect())),
                }
            }
            Definition::Except { of, .. } | Definition::Default { of, .. } => {
                self.form(*of, shapes, meter)
            }
        }
    }

    /// Whether two texts of `of` have one value only if they are equal, once they are normalised.
    pub(crate) fn compares_texts(&self, of: ValueId) -> bool {
        self.reading(of).is_some_and(|(builtin, _)| compares_texts(builtin))
    }

    fn scalar(&self, builtin: Builtin, facets: &Facets) -> Option<Scalar> {
        if facets.members.is_some() {
            facets.members_of(builtin).next()?;
        }
        let patterns = facets.patterns.iter().map(|&index| self.patterns[index].bound);
        let written = patterns.fold(TextBound::ANY, TextBound::and);
        let longest = facets.lengths().1;
        let space = match facets.white_space {
            WhiteSpace::Preserve => Space::Preserve,
            WhiteSpace::Replace => Space::Replace,
            WhiteSpace::Collapse => Space::Collapse,
        };
        let text = |bound| Scalar::Text { max_bytes: written.and(bound).max_bytes(), space };
        let length = longest.map_or(TextBound::ANY, TextBound::of_chars);
        let bytes = |encoding, bits_per_char: u64| {
            let chars = written.and(TextBound::ASCII).max_bytes();
            let decoded = chars.and_then(|chars| Some(chars.checked_mul(bits_per_char)? / 8));
            Scalar::Bytes { max_bytes: longest.into_iter().chain(decoded).min(), encoding }
        };
        Some(match builtin {
            _ if builtin.is_integer() => integer(builtin, facets),
            Builtin::Decimal if facets.count(FacetKind::FractionDigits) == Some(0) => {
                integer(builtin, facets)
            }
            Builtin::Decimal | Builtin::Double => Scalar::Float { is_single: false },
            Builtin::Float => Scalar::Float { is_single: true },
            Builtin::Boolean => Scalar::Bool,
            Builtin::HexBinary => bytes(Encoding::Hex, 4),
            Builtin::Base64Binary => bytes(Encoding::Base64, 6),
            Builtin::DateTime => Scalar::Time(TimeForm::DateTime),
            Builtin::Date => Scalar::Time(TimeForm::Date),
            Builtin::Time => Scalar::Time(TimeForm::Time),
            Builtin::GYearMonth => Scalar::Time(TimeForm::YearMonth),
            Builtin::GYear => Scalar::Time(TimeForm::Year),
            Builtin::GMonthDay => Scalar::Time(TimeForm::MonthDay),
            Builtin::GMonth => Scalar::Time(TimeForm::Month),
            Builtin::GDay => Scalar::Time(TimeForm::Day),
            Builtin::Duration => text(TextBound::ASCII),
            // Any prefix may spell these, so neither a length nor an enumeration bounds them.
            _ if !compares_texts(builtin) => text(TextBound::ANY),
            _ if facets.members.is_some() => {
                let values = facets.members_of(builtin).map(|it| (it.text.clone(), String::new()));
                Scalar::Enum { values: values.collect(), space }
            }
            Builtin::Language => text(length.and(TextBound::ASCII)),
            _ => text(length),
        })
    }
}

fn compares_texts(builtin: Builtin) -> bool {
    matches!(builtin.primitive(), Builtin::String | Builtin::AnyUri)
}

fn is_dtd_list(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::DtdNmtokens | Builtin::DtdIdRefs | Builtin::DtdEntities)
}

/// How many items `list` may have.
fn lengths(list: &List) -> Occurs {
    let (min, max) = list.facets.lengths();
    let members = list.facets.members.iter().flatten();
    let longest = members.filter_map(|member| Some(member.items.as_ref()?.len() as u64)).max();
    Occurs { min, max: max.into_iter().chain(longest).min() }
}

fn integer(builtin: Builtin, facets: &Facets) -> Scalar {
    let (least, greatest) = builtin.range();
    let (mut min, mut max) = (least.parse().ok(), greatest.parse().ok());
    let mut narrow = |lower: Option<i128>, upper: Option<i128>| {
        min = min.into_iter().chain(lower).max();
        max = max.into_iter().chain(upper).min();
    };
    for (kind, bound) in &facets.bounds {
        let Some([floor, ceiling]) = rounded(&bound.text) else { continue };
        match kind {
            FacetKind::MinInclusive => narrow(Some(ceiling), None),
            FacetKind::MinExclusive => narrow(floor.checked_add(1), None),
            FacetKind::MaxInclusive => narrow(None, Some(floor)),
            _ => narrow(None, ceiling.checked_sub(1)),
        }
    }
    let digits = facets.count(FacetKind::TotalDigits);
    if let Some(power) = digits.and_then(|digits| 10i128.checked_pow(digits.try_into().ok()?)) {
        narrow(Some(1 - power), Some(power - 1));
    }
    let members = facets.members_of(builtin).map(|member| rounded(&member.text));
    if let Some(members) = members.collect::<Option<Vec<_>>>() {
        let all = members.as_flattened().iter().copied();
        narrow(all.clone().min(), all.max());
    }
    Scalar::Integer { min, max, constants: Vec::new() }
}

/// The floor and the ceiling of a decimal, if they fit.
fn rounded(decimal: &str) -> Option<[i128; 2]> {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let truncated: i128 = if matches!(whole, "" | "+" | "-") { 0 } else { whole.parse().ok()? };
    let rest = i128::from(fraction.bytes().any(|digit| digit != b'0'));
    Some(match whole.starts_with('-') {
        true => [truncated.checked_sub(rest)?, truncated],
        false => [truncated, truncated.checked_add(rest)?],
    })
}
