//! The shapes of scalars, what controls make of them, and their defaults.

use alloc::{
    format,
    rc::Rc,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use super::Shaper;
use crate::{
    datatype::TextBound,
    schema::cddl::{
        Built,
        lower::{constants::bytes_of, undefined::undefined},
        sets::{INTEGERS, Intervals, Set, Strings, UNSIGNED, class},
        syntax::{Control, Operator, Term, TermId, Value},
        types::Bounds,
    },
    shape::{Encoding, Form, Scalar, ShapeId, Space},
};

impl Shaper<'_, '_> {
    /// What the formula of `term` knows.
    fn bounds(&mut self, term: &Term) -> Built<Rc<Bounds>> {
        let formula = self.lowering.formula_of(term)?;
        let bounds = self.lowering.types.bounds(formula);
        self.lowering.types.hold(bounds.may.weight()).map(|()| bounds)
    }

    /// The shape of a literal, a range, or a major type.
    pub(super) fn leaf(&mut self, term: &Term) -> Built<ShapeId> {
        let may = &self.bounds(term)?.may;
        if *may == Set::all() {
            return Err(undefined());
        }
        let is_single =
            term.operator == Operator::Simple && !self.lowering.integers(term.operands[0])?.has(27);
        let has = |classes| may.classes & classes != 0;
        let scalars = [
            has(class::NULL).then_some(Scalar::Null),
            has(class::FALSE | class::TRUE).then_some(Scalar::Bool),
            integer(&may.integers, &[]),
            has(class::FLOAT).then_some(Scalar::Float { is_single }),
            text(&may.texts, None),
            bytes(&may.bytes, None),
        ];
        let obstacles = [
            (!may.simple.is_empty(), "it may be `undefined` or another simple value"),
            (has(class::ARRAY), "it may be any array"),
            (has(class::MAP), "it may be any map"),
        ];
        let obstacles =
            obstacles.into_iter().filter(|it| it.0).map(|it| Form::Obstacle(it.1.into()));
        let forms = scalars.into_iter().flatten().map(Form::Scalar).chain(obstacles);
        let shapes: Vec<_> = forms.map(|form| self.add(form)).collect::<Built<_>>()?;
        self.one_of(&shapes)
    }

    /// The shape of the target, less what the control rules out.
    pub(super) fn control(&mut self, control: Control, term: &Term) -> Built<ShapeId> {
        let (mut target, controller) = (self.shape(term.operands[0])?, term.operands[1]);
        let (mut longest, mut flags) = (None, Vec::new());
        match control {
            // The default is never sent, but a struct holds it.
            Control::Default if self.spelling(controller)?.is_some() => {
                let default = self.shape(controller)?;
                return if self.admits(target, default) {
                    Ok(target)
                } else {
                    self.one_of(&[target, default])
                };
            }
            Control::Default | Control::Feature => return Ok(target),
            Control::Size => {
                let sizes = self.lowering.integers(controller)?.within(UNSIGNED);
                longest = sizes
                    .ranges()
                    .next_back()
                    .and_then(|it| u64::try_from(it.end).ok())
                    .map(|end| end - 1);
            }
            Control::Regexp => {
                let pattern = self.lowering.constant(controller)?;
                let pattern = String::from_utf8_lossy(bytes_of(&pattern).unwrap_or_default());
                self.lowering.types.work(2 * pattern.len())?;
                longest = TextBound::of_xsd(&pattern).max_bytes();
            }
            Control::Bits => {
                let bits = self.lowering.integers(controller)?;
                let names = self.shape(controller)?;
                flags = self.flags(names, &bits.within(0..64));
            }
            Control::And | Control::Eq => {
                let other = self.shape(controller)?;
                if matches!(self.shapes[target].form, Form::Obstacle(_)) && control == Control::And
                {
                    target = other;
                }
                longest = self.longest(other);
            }
            _ => {}
        }
        let mut may = self.bounds(term)?.may.clone();
        if self.lowering.types.has_json {
            // A number of JSON can be an integer and a float at once.
            let classes = if may.numbers.is_empty() { 0 } else { class::FLOAT };
            may = may.union(&Set { integers: may.numbers.clone(), ..Set::of_classes(classes) });
        }
        let mut shapes = Vec::new();
        for part in self.alternatives(target) {
            self.lowering.types.work(1 + flags.len())?;
            let Form::Scalar(scalar) = &self.shapes[part].form else {
                shapes.push(part);
                continue;
            };
            match narrowed(scalar, &may, longest, &flags) {
                Some(same) if same == *scalar => shapes.push(part),
                Some(scalar) => shapes.push(self.add(Form::Scalar(scalar))?),
                None => {}
            }
        }
        self.one_of(&shapes)
    }

    /// The scalars among the alternatives of `shape`, with `None` for any other.
    fn scalars(&self, shape: ShapeId) -> impl Iterator<Item = Option<&Scalar>> {
        self.alternatives(shape).into_iter().map(|part| match &self.shapes[part].form {
            Form::Scalar(scalar) => Some(scalar),
            _ => None,
        })
    }

    /// Whether `shape` needs no widening for the one value of `default`.
    fn admits(&self, shape: ShapeId, default: ShapeId) -> bool {
        let default = self.scalars(default).flatten().next();
        self.scalars(shape).flatten().any(|scalar| {
            Some(scalar) == default
                || matches!(
                    (scalar, default),
                    (Scalar::Float { .. }, Some(Scalar::Float { .. } | Scalar::Integer { .. }))
                )
        })
    }

    /// The most bytes in a string of `shape`, if there is a bound.
    fn longest(&self, shape: ShapeId) -> Option<u64> {
        self.scalars(shape).try_fold(0, |longest, scalar| match scalar? {
            Scalar::Text { max_bytes, .. } | Scalar::Bytes { max_bytes, .. } => {
                Some(longest.max((*max_bytes)?))
            }
            _ => None,
        })
    }

    /// The mask of each of `bits` that has a name in `names`.
    fn flags(&self, names: ShapeId, bits: &Intervals) -> Vec<(String, i128)> {
        let named = self.constants(names).filter(|(_, bit)| bits.has(*bit));
        named.map(|(name, bit)| (name.clone(), 1 << bit)).collect()
    }

    /// The integers of `shape` that have names.
    pub(super) fn constants(&self, shape: ShapeId) -> impl Iterator<Item = &(String, i128)> {
        self.scalars(shape).flat_map(|scalar| match scalar {
            Some(Scalar::Integer { constants, .. }) => &constants[..],
            _ => &[],
        })
    }

    /// Whether `shape` is one integer or one text.
    pub(super) fn is_literal(&self, shape: ShapeId) -> bool {
        match &self.shapes[shape].form {
            Form::Scalar(Scalar::Integer { min, max, .. }) => min.is_some() && min == max,
            Form::Scalar(Scalar::Enum { values, .. }) => values.len() == 1,
            _ => false,
        }
    }

    /// `shape` as the alternative that is written at `id`. An integer takes `name`, and a text the
    /// comments there.
    pub(super) fn labelled(&mut self, shape: ShapeId, name: &str, id: TermId) -> Built<ShapeId> {
        if !self.is_literal(shape) {
            return Ok(shape);
        }
        let mut form = self.shapes[shape].form.clone();
        match &mut form {
            Form::Scalar(Scalar::Integer { min: Some(value), constants, .. })
                if !name.is_empty() =>
            {
                self.lowering.types.hold(name.len())?;
                *constants = vec![(name.into(), *value)];
            }
            Form::Scalar(Scalar::Enum { values, .. }) => {
                self.lowering.types.hold(values[0].0.len())?;
                values[0].1 = self.doc(id, Some(id))?;
            }
            _ => return Ok(shape),
        }
        self.add(form)
    }

    /// The default of the type `id`, if its `shape` comes to one scalar.
    pub(super) fn default(&mut self, id: TermId, shape: ShapeId) -> Built<Option<String>> {
        let kind = |scalar: Option<&Scalar>| match scalar? {
            Scalar::Integer { .. } | Scalar::Float { .. } => Some(0),
            Scalar::Enum { .. } | Scalar::Text { .. } => Some(1),
            Scalar::Bytes { .. } => Some(2),
            Scalar::Bool => Some(3),
            _ => None,
        };
        let kinds: Vec<_> = self.scalars(shape).map(kind).collect();
        let is_scalar = kinds.iter().all(|kind| kind.is_some() && *kind == kinds[0]);
        if is_scalar { self.written_default(id) } else { Ok(None) }
    }

    fn written_default(&mut self, id: TermId) -> Built<Option<String>> {
        self.enter(id, |this, term| {
            let key = (term.structure, term.position);
            if let Some(known) = this.defaults.get(&key) {
                return Ok(known.clone());
            }
            let default = match (&term.operator, &*term.operands) {
                (Operator::Control(Control::Default), &[_, value]) => this.spelling(value)?,
                (Operator::Control(_), &[target, _]) => this.written_default(target)?,
                // `a / b .default a` has the control on its last alternative.
                (Operator::Choice, &[.., last]) => this.written_default(last)?,
                _ => None,
            };
            this.defaults.insert(key, default.clone());
            Ok(default)
        })
    }

    /// The one value of the type `id`, as [`Member::default`](crate::shape::Member::default) has it.
    fn spelling(&mut self, id: TermId) -> Built<Option<String>> {
        Ok(Some(match self.lowering.constant(id)? {
            Some(Value::Integer(value)) => value.to_string(),
            Some(Value::Float(value)) => format!("{:?}", value.to_f64()),
            Some(Value::Text(text)) => text.to_string(),
            Some(Value::Bytes(bytes)) => bytes.iter().map(|byte| format!("{byte:02x}")).collect(),
            None => match &self.enter(id, Self::bounds)?.may {
                may if *may == Set::of_classes(class::TRUE) => "true".into(),
                may if *may == Set::of_classes(class::FALSE) => "false".into(),
                _ => return Ok(None),
            },
        }))
    }
}

/// What is left of `scalar` among `may`, where strings are no longer than `longest`.
fn narrowed(
    scalar: &Scalar,
    may: &Set,
    longest: Option<u64>,
    flags: &[(String, i128)],
) -> Option<Scalar> {
    let least = |max_bytes: &Option<u64>| max_bytes.iter().copied().chain(longest).min();
    let if_has = |classes| (may.classes & classes != 0).then(|| scalar.clone());
    match scalar {
        Scalar::Null => if_has(class::NULL),
        Scalar::Bool => if_has(class::FALSE | class::TRUE),
        Scalar::Float { .. } => if_has(class::FLOAT),
        Scalar::Integer { min, max, constants } => {
            let range = min.unwrap_or(INTEGERS.start)..max.map_or(INTEGERS.end, |max| max + 1);
            integer(&may.integers.within(range), &[constants, flags].concat())
        }
        Scalar::Enum { values, .. } => {
            values.iter().any(|(value, _)| may.texts.has(value.as_bytes())).then(|| scalar.clone())
        }
        Scalar::Text { max_bytes, .. } => text(&may.texts, least(max_bytes)),
        Scalar::Bytes { max_bytes, .. } => bytes(&may.bytes, least(max_bytes)),
        Scalar::Time(_) => Some(scalar.clone()),
    }
}

/// The least range that has `values`. The ends of CBOR's own range are no bounds.
fn integer(values: &Intervals, constants: &[(String, i128)]) -> Option<Scalar> {
    let (start, end) = (values.ranges().next()?.start, values.ranges().next_back()?.end);
    Some(Scalar::Integer {
        min: (start > INTEGERS.start).then_some(start),
        max: (end < INTEGERS.end).then_some(end - 1),
        constants: constants.iter().filter(|(_, value)| values.has(*value)).cloned().collect(),
    })
}

fn text(texts: &Strings, max_bytes: Option<u64>) -> Option<Scalar> {
    let space = Space::Preserve;
    if texts.is_complement {
        return Some(Scalar::Text { max_bytes, space });
    }
    let values = texts.listed.iter().map(|it| (String::from_utf8_lossy(it).into(), String::new()));
    (!texts.is_empty()).then(|| Scalar::Enum { values: values.collect(), space })
}

fn bytes(strings: &Strings, max_bytes: Option<u64>) -> Option<Scalar> {
    let listed = strings.listed.iter().map(|it| it.len() as u64).max();
    let max_bytes = if strings.is_complement { max_bytes } else { Some(listed?) };
    Some(Scalar::Bytes { max_bytes, encoding: Encoding::Raw })
}
