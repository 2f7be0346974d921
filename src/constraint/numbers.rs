//! Formulas on numbers.
//!
//! Each takes the `kinds` that it speaks of, among `Number`, `Integer`, `Float` and `Simple`, and
//! is false of every other item. So JSON Schema's `minimum` is "not a number, or within".

use alloc::vec::Vec;
use core::ops::Bound;

use super::{Constraints, Id, Kinds, Node};
use crate::{datatype::Check, item::Kind};
pub(crate) use crate::{
    datatype::{Interval, Number, NumberError},
    value::check::number::Precision,
};

impl Constraints {
    /// The number is in one of `intervals`, which may overlap or be empty. A float meets each end
    /// as its nearest double. NaN is in no interval, and an infinity only in an unbounded one.
    pub(crate) fn within(
        &mut self,
        kinds: &[Kind],
        intervals: impl IntoIterator<Item = Interval>,
    ) -> Id {
        let checks = Check::within(intervals);
        let parts: Vec<_> = checks.into_iter().map(|check| self.passes(kinds, check)).collect();
        self.any(parts)
    }

    /// The number equals one of `numbers`.
    pub(crate) fn among_numbers(
        &mut self,
        kinds: &[Kind],
        numbers: impl IntoIterator<Item = Number>,
    ) -> Id {
        let point = |number: Number| (Bound::Included(number.clone()), Bound::Included(number));
        self.within(kinds, numbers.into_iter().map(point))
    }

    /// The number is `divisor` times an integer. A float counts as its shortest decimal.
    pub(crate) fn multiple_of(
        &mut self,
        kinds: &[Kind],
        divisor: &Number,
    ) -> Result<Id, NumberError> {
        if *divisor == Number::from(1) {
            return Ok(self.integer_valued(kinds));
        }
        let (check, serves_integers) = Check::multiple_of(divisor)?;
        if serves_integers {
            return Ok(self.passes(kinds, check));
        }
        let (integers, others) = split_integers(kinds);
        let zero = self.among_numbers(&integers, [Number::default()]);
        let multiple = self.passes(&others, check);
        Ok(self.any([zero, multiple]))
    }

    /// The number has no fraction, as `1.0` and `1e2` have none.
    pub(crate) fn integer_valued(&mut self, kinds: &[Kind]) -> Id {
        let (integers, others) = split_integers(kinds);
        let parts = [self.kinds(&integers), self.passes(&others, Check::integer())];
        self.any(parts)
    }

    /// The number is written with neither a point nor an exponent, and is no float.
    pub(crate) fn written_as_integer(&mut self, kinds: &[Kind]) -> Id {
        let (integers, mut others) = split_integers(kinds);
        others.retain(|&kind| kind != Kind::Float);
        let parts = [self.kinds(&integers), self.passes(&others, Check::written_as_integer())];
        self.any(parts)
    }

    /// The value of a `Float`, or the double nearest to a `Number`, is one of a narrower format,
    /// however it is encoded. NaN and the infinities are.
    pub(crate) fn fits_float(&mut self, kinds: &[Kind], precision: Precision) -> Id {
        self.passes(&split_integers(kinds).1, Check::fits(precision))
    }

    /// The number is an unsigned integer of 64 bits, with no bit set outside `mask`.
    pub(crate) fn only_bits(&mut self, kinds: &[Kind], mask: u64) -> Id {
        self.passes(kinds, Check::only_bits(mask))
    }

    fn passes(&mut self, kinds: &[Kind], check: Check) -> Id {
        if kinds.is_empty() { Id::FALSE } else { self.add(Node::Check(Kinds::of(kinds), check)) }
    }
}

/// Those of `kinds` that are always integers, and the others.
fn split_integers(kinds: &[Kind]) -> (Vec<Kind>, Vec<Kind>) {
    kinds.iter().partition(|kind| matches!(kind, Kind::Integer | Kind::Simple))
}
