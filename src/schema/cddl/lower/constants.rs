//! Types that are one value, and the controls of RFC 9165 that compute one: `.plus`, `.cat`, `.det`.

use alloc::{format, string::String, vec::Vec};

use super::{
    Lowering,
    controls::{numbers, strings},
};
use crate::{
    constraint::Number,
    schema::cddl::{
        Built, fault, limit,
        syntax::{Control, Operator, TermId, Value},
    },
};

impl Lowering<'_> {
    /// The value that `id` stands for, if it is a literal or is computed from literals.
    pub(super) fn constant(&mut self, id: TermId) -> Built<Option<Value>> {
        self.enter(id, |this, term| match (&term.operator, &*term.operands) {
            (Operator::Value(value), _) => Ok(Some(value.clone())),
            (Operator::Control(Control::Feature) | Operator::Enumeration, &[value, ..])
            | (Operator::Member { .. }, &[_, value]) => this.constant(value),
            (&Operator::Control(it @ (Control::Plus | Control::Cat | Control::Det)), &[a, b]) => {
                this.compute(it, a, b).map(Some)
            }
            _ => Ok(None),
        })
    }

    /// The value of a `.plus`, a `.cat` or a `.det`. It has the kind of its target.
    pub(super) fn compute(
        &mut self,
        control: Control,
        target: TermId,
        other: TermId,
    ) -> Built<Value> {
        let (target, other) = (self.operand(target, control)?, self.operand(other, control)?);
        if control == Control::Plus {
            self.types.work(64)?;
            return sum(target, other);
        }
        let (Some(first), Some(second)) = (bytes_of(&target), bytes_of(&other)) else {
            return Err(fault("`.cat` and `.det` need one string on each side"));
        };
        self.types.hold(3 * (first.len() + second.len()))?;
        let joined = match control {
            Control::Det => [dedent(first), dedent(second)].concat(),
            _ => [first, second].concat(),
        };
        if let Some(Value::Bytes(_)) = target {
            return Ok(Value::Bytes(joined.into()));
        }
        let text = String::from_utf8(joined).map_err(|_| fault("the joined text is not UTF-8"))?;
        Ok(Value::Text(text.into()))
    }

    /// The value on one side of such a `control`. The RFC also allows a choice of values there.
    fn operand(&mut self, id: TermId, control: Control) -> Built<Option<Value>> {
        if let Some(value) = self.constant(id)? {
            return Ok(Some(value));
        }
        let (formula, domain) =
            (self.formula(id)?, if control == Control::Plus { numbers() } else { strings() });
        let may = &self.types.bounds(formula).may;
        if !may.is_empty() && may.is_subset(&domain) {
            return Err(limit("computing with a type that is not a literal is not implemented"));
        }
        Ok(None)
    }
}

/// The content of a text or a byte string.
pub(super) fn bytes_of(value: &Option<Value>) -> Option<&[u8]> {
    match value {
        Some(Value::Text(text)) => Some(text.as_bytes()),
        Some(Value::Bytes(bytes)) => Some(bytes),
        _ => None,
    }
}

fn sum(target: Option<Value>, other: Option<Value>) -> Built<Value> {
    let integer = |a: i128, b| a.checked_add(b).map(Value::Integer);
    let float = |sum: f64| Number::parse(&format!("{sum:e}")).ok().map(Value::Float);
    let sum = match (target, other) {
        (Some(Value::Integer(a)), Some(Value::Integer(b))) => integer(a, b),
        (Some(Value::Integer(a)), Some(Value::Float(b))) => {
            integer(a, libm::floor(b.to_f64()) as i128)
        }
        (Some(Value::Float(a)), Some(Value::Integer(b))) => float(a.to_f64() + b as f64),
        (Some(Value::Float(a)), Some(Value::Float(b))) => float(a.to_f64() + b.to_f64()),
        _ => return Err(fault("`.plus` needs one number on each side")),
    };
    sum.ok_or_else(|| limit("this sum is past the range of numbers"))
}

/// Takes the spaces that all lines begin with from each. Blank lines do not count.
fn dedent(text: &[u8]) -> Vec<u8> {
    let lines = text.split_inclusive(|&byte| byte == b'\n');
    let indent = |line: &[u8]| line.iter().take_while(|&&byte| byte == b' ').count();
    let filled =
        lines.clone().filter(|line| !matches!(&line[indent(line)..], b"" | b"\n" | b"\r\n"));
    let common = filled.map(indent).min().unwrap_or(usize::MAX);
    lines.flat_map(|line| &line[indent(line).min(common)..]).copied().collect()
}
