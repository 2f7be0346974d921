//! Literals, ranges and major types.
//!
//! A type is a set of values, and says nothing of their encoding (RFC 8610, section 2.2.3). So
//! `#0.24` is any integer that fits in a byte, and `#7.25` any float that fits in 16 bits.

use alloc::vec::Vec;
use core::ops::{Bound, Range};

use super::Lowering;
use crate::{
    constraint::{Id, Interval, Number, Precision},
    item::Kind,
    schema::cddl::{
        Built, fault, limit,
        sets::{INTEGERS, Intervals, Set, UNSIGNED, class},
        syntax::{TermId, Value},
    },
};

impl Lowering<'_> {
    pub(super) fn literal(&mut self, value: &Value) -> Built {
        match value {
            Value::Integer(value) => self.integer_range(*value..value.saturating_add(1)),
            Value::Float(value) => {
                Ok(self.floats((Bound::Included(value.clone()), Bound::Included(value.clone()))))
            }
            Value::Text(_) | Value::Bytes(_) => Ok(self.types.exactly(Set::of_value(value))),
        }
    }

    pub(super) fn range(&mut self, low: TermId, high: TermId, is_inclusive: bool) -> Built {
        match (self.constant(low)?, self.constant(high)?) {
            (Some(Value::Integer(low)), Some(Value::Integer(high))) => {
                self.integer_range(low..high.saturating_add(is_inclusive.into()))
            }
            (Some(Value::Float(low)), Some(Value::Float(high))) => {
                let high = if is_inclusive { Bound::Included(high) } else { Bound::Excluded(high) };
                Ok(self.floats((Bound::Included(low), high)))
            }
            _ => Err(fault("a range needs two integers or two floats")),
        }
    }

    fn integer_range(&mut self, range: Range<i128>) -> Built {
        if !INTEGERS.contains(&range.start) || range.end > INTEGERS.end {
            return Err(limit("integers of more than 64 bits are not implemented"));
        }
        Ok(self.types.exactly(Set::of_integers(range)))
    }

    /// A float of CBOR, or any number of JSON, in `interval`.
    fn floats(&mut self, interval: Interval) -> Id {
        let formula =
            self.types.constraints.within(&self.types.numeric(&[Kind::Float]), [interval]);
        self.types.bounded(formula, Set::floats())
    }

    /// A number of JSON that is an integer of any size, with this sign.
    pub(super) fn bignum(&mut self, is_negative: bool) -> Id {
        let (range, interval) = match is_negative {
            true => (INTEGERS.start..0, (Bound::Unbounded, Bound::Excluded(Number::default()))),
            false => (UNSIGNED, (Bound::Included(Number::default()), Bound::Unbounded)),
        };
        let constraints = &mut self.types.constraints;
        let kinds = &[Kind::Number];
        let parts = [constraints.integer_valued(kinds), constraints.within(kinds, [interval])];
        let formula = constraints.all(parts);
        let may = Set { numbers: Intervals::of(range), ..Set::of_classes(class::OTHER_NUMBER) };
        self.types.bounded(formula, may)
    }

    /// The integers of the type `id`, as a control or a tag's number needs them.
    pub(super) fn integers(&mut self, id: TermId) -> Built<Intervals> {
        let formula = self.known_formula(id)?;
        let bounds = self.types.bounds(formula);
        if bounds.may.integers.is_empty() && !bounds.may.is_empty() {
            return Err(self.locate(id, fault("integers are needed here")));
        }
        if bounds.may.integers != bounds.must.integers {
            let message = "a set of integers that `.bits` defines is not implemented here";
            return Err(self.locate(id, limit(message)));
        }
        Ok(bounds.must.integers.clone())
    }

    /// `#7.<numbers>`: simple values, or floats if the number is the additional information of one.
    pub(super) fn simple(&mut self, numbers: TermId) -> Built {
        let numbers = self.integers(numbers)?;
        let classes = [(20, class::FALSE), (21, class::TRUE), (22, class::NULL)];
        let classes = classes.iter().filter(|it| numbers.has(it.0)).map(|it| it.1).sum();
        let listed = Set { simple: numbers.clone(), ..Set::of_classes(classes) };
        let mut sets = Vec::from([listed.intersection(&Set::all())]);
        if numbers.has(24) {
            sets.push(Set { simple: Intervals::of(32..256), ..Set::default() });
        }
        if numbers.has(27) {
            sets.push(Set::floats());
        }
        let mut parts: Vec<_> = sets.into_iter().map(|set| self.types.exactly(set)).collect();
        let narrower = [(26, Precision::Single), (25, Precision::Half)];
        if let Some((_, precision)) = narrower.into_iter().find(|it| numbers.has(it.0)) {
            let formula =
                self.types.constraints.fits_float(&self.types.numeric(&[Kind::Float]), precision);
            parts.push(self.types.bounded(formula, Set::floats()));
        }
        Ok(self.types.any(parts))
    }

    /// `#major.information`, for the major types 0 to 5.
    pub(super) fn major(&mut self, major: u8, information: Option<u64>) -> Id {
        let arguments = match information {
            None | Some(27) => UNSIGNED,
            Some(31) if major >= 2 => UNSIGNED,
            Some(value @ ..24) => value.into()..i128::from(value) + 1,
            Some(width @ 24..27) => 0..1 << (8 << (width - 24)),
            Some(_) => return Id::FALSE,
        };
        let kind = match major {
            0 => return self.types.exactly(Set::of_integers(arguments)),
            1 => return self.types.exactly(Set::of_integers(-arguments.end..-arguments.start)),
            2 => Kind::Bytes,
            3 => Kind::Text,
            4 => Kind::Array,
            _ => Kind::Map,
        };
        self.sized(kind, arguments)
    }

    /// A string, an array or a map whose size is in `sizes`, which are [`UNSIGNED`].
    pub(super) fn sized(&mut self, kind: Kind, sizes: Range<i128>) -> Id {
        if sizes == UNSIGNED {
            return self.types.exactly(Set::of_kind(kind));
        }
        let formula = self.types.size(kind, sizes.start as u64, (sizes.end - 1) as u64);
        self.types.bounded(formula, Set::of_kind(kind))
    }
}
