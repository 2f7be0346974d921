//! The control operators. Most intersect their target with a test that the controller gives.

use alloc::{format, string::String, vec, vec::Vec};
use core::ops::{Bound, Range};

use super::{Inside, Lowering, constants::bytes_of};
use crate::{
    constraint::{Id, Kinds, Node, Number, TextTest},
    datatype::Check,
    item::Kind,
    schema::{
        Diagnostic,
        cddl::{
            Built, fault,
            sets::{INTEGERS, Set, UNSIGNED, class},
            syntax::{Control, Operator, TermId, Value},
        },
    },
};

impl Lowering<'_> {
    pub(super) fn control(
        &mut self,
        control: Control,
        target: TermId,
        controller: TermId,
    ) -> Built {
        if matches!(control, Control::Plus | Control::Cat | Control::Det) {
            let value = self.compute(control, target, controller)?;
            return self.literal(&value);
        }
        let target = self.formula(target)?;
        let may = &self.types.bounds(target).may;
        if let Some((domain, name)) = domain(control)
            && !may.is_empty()
            && may.intersection(&domain).is_empty()
        {
            return Err(fault(format!("this control applies only to {name}")));
        }
        let test = match control {
            Control::Size => self.size(may, controller)?,
            Control::Bits => self.bits(may, controller)?,
            Control::Regexp | Control::Abnf | Control::AbnfB => {
                self.pattern(control, controller)?
            }
            Control::Cbor => {
                let position = self.rules.terms[controller].position;
                // As a choice of one, the controller is refused if it is a group.
                let item = self.rules.terms.add(Operator::Choice, &[controller], position);
                let items = self.rules.terms.add(Operator::Array, &[item], position);
                self.declare(Inside::Embedded(items), controller)
            }
            Control::CborSeq => self.declare(Inside::Embedded(controller), controller),
            Control::And => self.formula(controller)?,
            Control::Lt | Control::Le | Control::Gt | Control::Ge => {
                let test = self.comparison(may, control, controller)?;
                test.ok_or_else(|| self.locate(controller, fault("one number is needed here")))?
            }
            // RFC 8610, section 3.8.6: a default value is not sent.
            Control::Eq | Control::Ne | Control::Default => {
                let equal = self.comparison(may, Control::Eq, controller)?;
                equal
                    .map_or_else(|| self.formula(controller), Ok)?
                    .negated_if(control != Control::Eq)
            }
            Control::Feature | Control::Plus | Control::Cat | Control::Det => Id::TRUE,
        };
        Ok(self.types.all([target, test]))
    }

    fn size(&mut self, may: &Set, controller: TermId) -> Built {
        let sizes = self.integers(controller)?.within(UNSIGNED);
        let mut tests = Vec::new();
        for (kind, strings) in [(Kind::Text, &may.texts), (Kind::Bytes, &may.bytes)] {
            if !strings.is_empty() {
                tests.extend(sizes.ranges().map(|sizes| self.sized(kind, sizes)));
            }
        }
        if let Some(largest) = sizes.ranges().next_back().filter(|_| !may.integers.is_empty()) {
            let bytes = (largest.end - 1).min(8);
            tests.push(self.types.exactly(Set::of_integers(0..1 << (8 * bytes))));
        }
        Ok(self.types.any(tests))
    }

    fn bits(&mut self, may: &Set, controller: TermId) -> Built {
        let bits = self.integers(controller)?.within(UNSIGNED);
        let mask = bits.within(0..64).ranges().flatten().fold(0u64, |mask, bit| mask | 1 << bit);
        let mut tests = vec![if mask & mask.wrapping_add(1) == 0 {
            self.types.exactly(Set::of_integers(0..i128::from(mask) + 1))
        } else {
            let test =
                self.types.constraints.only_bits(&self.types.numeric(&[Kind::Integer]), mask);
            self.types.bounded(test, Set::of_integers(0..i128::from(mask) + 1))
        }];
        if !may.bytes.is_empty() {
            let bits: Vec<_> =
                bits.ranges().map(|it| it.start as u64..=(it.end - 1) as u64).collect();
            let check = Node::Check(Kinds::of(&[Kind::Bytes]), Check::bits_of_bytes(&bits));
            let test = self.types.constraints.add(check);
            tests.push(self.types.bounded(test, Set::of_kind(Kind::Bytes)));
        }
        Ok(self.types.any(tests))
    }

    fn pattern(&mut self, control: Control, controller: TermId) -> Built {
        let source = self.constant(controller)?;
        let source = bytes_of(&source).and_then(|bytes| String::from_utf8(bytes.into()).ok());
        let source =
            source.ok_or_else(|| self.locate(controller, fault("one text is needed here")))?;
        let (test, may) = match control {
            Control::Regexp => (TextTest::Xsd(source), Set::of_kind(Kind::Text)),
            _ => (TextTest::Abnf { source, is_on_bytes: control == Control::AbnfB }, strings()),
        };
        let test = self.texts.passing(&mut self.types.constraints, test, &mut self.types.meter);
        let test = test.map_err(|error| self.locate(controller, Diagnostic::of_datatype(error)))?;
        Ok(self.types.bounded(test, may))
    }

    /// The numbers of any kind that compare so with `controller`, if that is a number.
    fn comparison(&mut self, may: &Set, control: Control, controller: TermId) -> Built<Option<Id>> {
        let (number, floor, ceiling) = match self.constant(controller)? {
            Some(Value::Integer(value)) => (Number::from(value), value, value),
            Some(Value::Float(number)) => {
                let value = number.to_f64();
                (number, libm::floor(value) as i128, libm::ceil(value) as i128)
            }
            _ => return Ok(None),
        };
        let (at, past) = (Bound::Included(number.clone()), Bound::Excluded(number));
        let (Range { start, end }, above) = (INTEGERS, floor.saturating_add(1));
        let (integers, interval) = match control {
            Control::Lt => (start..ceiling, (Bound::Unbounded, past)),
            Control::Le => (start..above, (Bound::Unbounded, at)),
            Control::Gt => (above..end, (past, Bound::Unbounded)),
            Control::Ge => (ceiling..end, (at, Bound::Unbounded)),
            _ => (ceiling..above, (at.clone(), at)),
        };
        // A target without floats stays exact.
        if may.classes & (class::FLOAT | class::OTHER_NUMBER) == 0 {
            return Ok(Some(self.types.exactly(Set::of_integers(integers))));
        }
        let kinds = self.types.numeric(&[Kind::Integer, Kind::Float]);
        let constraints = &mut self.types.constraints;
        let mut test = constraints.within(&kinds, [interval]);
        // The check takes a bound for its nearest float, which an integer past 2^53 need not equal.
        let nearest = floor as f64 as i128;
        if nearest != floor {
            let holds = match control {
                Control::Lt | Control::Le => nearest < floor,
                Control::Gt | Control::Ge => nearest > floor,
                _ => false,
            };
            let float = constraints.among_numbers(&[Kind::Float], [Number::from(nearest)]);
            test = if holds {
                constraints.any([test, float])
            } else {
                constraints.all([test, !float])
            };
        }
        Ok(Some(self.types.bounded(test, Set::floats().union(&Set::of_integers(integers)))))
    }
}

pub(super) fn numbers() -> Set {
    Set::floats().union(&Set::of_integers(INTEGERS))
}

pub(super) fn strings() -> Set {
    Set::of_kind(Kind::Text).union(&Set::of_kind(Kind::Bytes))
}

/// The items that `control` is defined for, if not all, and their name.
fn domain(control: Control) -> Option<(Set, &'static str)> {
    let (unsigned, bytes) = (Set::of_integers(UNSIGNED), Set::of_kind(Kind::Bytes));
    let unsigned = unsigned.without(&Set::json_numbers());
    Some(match control {
        Control::Size => (strings().union(&unsigned), "strings and unsigned integers"),
        Control::Bits => (bytes.union(&unsigned), "byte strings and unsigned integers"),
        Control::Regexp => (Set::of_kind(Kind::Text), "texts"),
        Control::Cbor | Control::CborSeq => (bytes, "byte strings"),
        Control::Abnf | Control::AbnfB => (strings(), "strings"),
        Control::Lt | Control::Le | Control::Gt | Control::Ge => (numbers(), "numbers"),
        _ => return None,
    })
}
