//! Says in words which numbers a record admits: "a number of at least 1 and below 10".

use super::{intervals::Cuts, multiple, tag};
use crate::{
    bytes::{array_at, u8_at},
    message::Message,
};

/// The most intervals that are listed.
const MAX_LISTED: usize = 10;

pub(in crate::value::check) fn explain(record: &[u8], message: &mut Message) {
    match u8_at(record, 0) {
        tag::WITHIN_INTEGERS | tag::WITHIN => intervals(record, message),
        tag::MULTIPLE => {
            let digits = multiple::digits(record);
            let exponent = multiple::power(record).wrapping_add(digits.len() as i32);
            write_decimal(message.text("a multiple of "), false, digits, exponent);
        }
        tag::INTEGER => _ = message.text("an integer"),
        tag::WRITTEN_AS_INTEGER => _ = message.text("an integer with no point or exponent"),
        tag::FITS => _ = message.text("a value of float").number(u8_at(record, 1).into()),
        _ => {
            let mask = u64::from_le_bytes(array_at(record, 1));
            message.text("an unsigned integer with only the bits of ").number(mask);
        }
    }
}

fn intervals(record: &[u8], message: &mut Message) {
    let cuts = Cuts::of(record);
    let is_general = u8_at(record, 0) == tag::WITHIN;
    // Writes the number at a cut, after the words for a cut before it or for one after it.
    let write = |message: &mut Message, index: usize, [before, after]: [&str; 2]| {
        if is_general {
            let (number, is_after) = cuts.decimal(index);
            message.text(if is_after { after } else { before });
            write_decimal(message, number.sign < 0, number.text, number.exponent as i32);
        } else {
            let position = cuts.position(index);
            write_integer(
                message.text(if position & 1 != 0 { after } else { before }),
                position >> 1,
            );
        }
    };
    let is_point = |low: usize| match is_general {
        true => cuts.decimal(low).0.compare(&cuts.decimal(low + 1).0).is_eq(),
        false => cuts.position(low) >> 1 == cuts.position(low + 1) >> 1,
    };
    let uppers = (usize::from(!cuts.starts_inside)..=cuts.count).step_by(2);
    for (listed, upper) in uppers.enumerate() {
        message.text(if listed == 0 { "" } else { " or " });
        if listed == MAX_LISTED {
            message.text("...");
            return;
        }
        let (lower, has_upper) = (upper.checked_sub(1), upper < cuts.count);
        if has_upper && lower.is_some_and(is_point) {
            write(message, upper, ["", ""]);
            continue;
        }
        message.text("a number");
        if let Some(lower) = lower {
            write(message, lower, [" of at least ", " above "]);
            message.text(if has_upper { " and" } else { "" });
        }
        if has_upper {
            let at_most = if lower.is_some() { " at most " } else { " of at most " };
            write(message, upper, [" below ", at_most]);
        }
    }
}

fn write_integer(message: &mut Message, value: i64) {
    message.text(if value < 0 { "-" } else { "" }).number(value.unsigned_abs());
}

/// Writes ±0.`digits` × 10^`exponent`, with an exponent only where that saves many zeros.
pub(crate) fn write_decimal(
    message: &mut Message,
    is_negative: bool,
    digits: &[u8],
    exponent: i32,
) {
    let is_plain = (-5..=21).contains(&exponent);
    // How many digits stand before the point. Zeros fill the places that have none.
    let point = if is_plain { exponent } else { 1 };
    message.text(if is_negative { "-" } else { "" });
    for at in (point - 1).min(0)..point.max(digits.len() as i32) {
        message.text(if at == point { "." } else { "" });
        message.foreign(&[*digits.get(at as usize).unwrap_or(&b'0')]);
    }
    if !is_plain {
        write_integer(message.text("e"), i64::from(exponent) - 1);
    }
}
