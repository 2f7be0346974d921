//! From terms to [`Shapes`], once their formulas are made.
//!
//! The formulas already know which scalars a type may hold. The terms add what those have lost:
//! names, comments, lengths and the insides of containers.
//!
//! ```text
//! reading = { bn => unit }    reading   Record(-2 called bn: unit)
//! unit = &(c: 0, k: 1)        unit      OneOf[Integer 0 called c, Integer 1 called k]
//! bn = -2
//! ```
//!
//! As with formulas, the inside of a container waits in a queue. Each term is read once for each
//! name that it has.

mod groups;
mod scalars;
#[cfg(test)]
mod tests;

use alloc::{collections::VecDeque, format, string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{Lowering, undefined::is_undefined};
use crate::{
    schema::cddl::{
        Built,
        sets::UNSIGNED,
        syntax::{Control, Operator, Position, RuleId, Structure, Term, TermId},
    },
    shape::{
        Form, Key, Member, Model, Particle, ParticleId, Scalar, Shape, ShapeId, Shapes, TimeForm,
    },
};
use groups::Context;

/// The most numbers that a tag may have, since each is a shape of its own.
const MAX_TAGS: usize = 16;

/// Tells terms apart. Those that are written alike may have other comments.
type Identity = (Structure, Position);

/// Makes the shapes of one schema.
struct Shaper<'l, 's> {
    lowering: &'l mut Lowering<'s>,
    shapes: Shapes,
    /// The shape of each type, under the rule that names it.
    types: HashMap<(Identity, Option<RuleId>), ShapeId>,
    /// The particle of each group, under the name that it has.
    groups: HashMap<(Identity, Context, &'s str), Option<ParticleId>>,
    /// The default of each type that has been asked for one.
    defaults: HashMap<Identity, Option<String>>,
    /// The containers that are declared, each with the term inside it.
    jobs: VecDeque<(ShapeId, TermId)>,
    /// The particle without members.
    empty: ParticleId,
}

impl Lowering<'_> {
    /// The shapes of a document that matches one of `roots`, which are types.
    pub fn shapes(&mut self, roots: &[RuleId]) -> Built<Shapes> {
        let mut shapes = Shapes { model: Model::Items, ..Shapes::default() };
        let empty = shapes.particle(Particle::Sequence(Vec::new()));
        let (types, groups, defaults, jobs) = Default::default();
        Shaper { lowering: self, shapes, types, groups, defaults, jobs, empty }.document(roots)
    }
}

impl<'s> Shaper<'_, 's> {
    fn document(mut self, roots: &[RuleId]) -> Built<Shapes> {
        let terms: Vec<_> = roots.iter().map(|&rule| self.lowering.rules.reference(rule)).collect();
        let mut shape = self.choice(&terms)?;
        if self.alternatives(shape).is_empty() {
            shape = self.obstacle("no value is valid")?;
        }
        while let Some((container, inside)) = self.jobs.pop_front() {
            let form = self.inside(container, inside);
            self.shapes.shapes[container.0 as usize].form = or_obstacle(form, Ok)?;
        }
        let (name, doc) = match *roots {
            [rule] => (self.lowering.rules.name(rule).into(), self.rule_doc(rule)?),
            _ => Default::default(),
        };
        self.shapes.roots.push(Member { key: Key::Position, name, doc, shape, default: None });
        Ok(self.shapes)
    }

    /// As [`Lowering::enter`].
    fn enter<T>(
        &mut self,
        id: TermId,
        read: impl FnOnce(&mut Self, &Term) -> Built<T>,
    ) -> Built<T> {
        let depth = self.lowering.open.len();
        let result = self.lowering.resolve(id).and_then(|term| read(self, &term));
        self.lowering.open.truncate(depth);
        result.map_err(|error| self.lowering.locate(id, error))
    }

    /// The shape of the type `id`.
    fn shape(&mut self, id: TermId) -> Built<ShapeId> {
        let shape = self.enter(id, |this, term| {
            let key = ((term.structure, term.position), this.defining_rule(id, term)?);
            if let Some(&known) = this.types.get(&key) {
                return Ok(known);
            }
            let shape = this.shape_of(term)?;
            let shape = key.1.map_or(Ok(shape), |rule| this.named(shape, rule))?;
            this.types.insert(key, shape);
            Ok(shape)
        });
        or_obstacle(shape, |form| self.add(form))
    }

    fn shape_of(&mut self, term: &Term) -> Built<ShapeId> {
        match (&term.operator, &*term.operands) {
            (Operator::Choice, alternatives) => self.choice(alternatives),
            (Operator::Enumeration, &[group]) => self.enumeration(group),
            (Operator::Array, &[group]) => self.declare(Form::Array(self.empty), group),
            (Operator::Map, &[group]) => self.declare(Form::Record(self.empty), group),
            (Operator::Tag, &[numbers, content]) => self.tag(numbers, content),
            (Operator::Any, _) => self.obstacle("it may be any value"),
            (Operator::Control(Control::Plus | Control::Cat | Control::Det), _) => self.leaf(term),
            (&Operator::Control(control), _) => self.control(control, term),
            _ => self.leaf(term),
        }
    }

    fn choice(&mut self, alternatives: &[TermId]) -> Built<ShapeId> {
        let mut shapes = Vec::new();
        for &id in alternatives {
            let (shape, name) = (self.shape(id)?, self.name(id));
            shapes.push(self.labelled(shape, name, id)?);
        }
        self.one_of(&shapes)
    }

    /// `&group`: any of the values in the group, each under its label.
    fn enumeration(&mut self, group: TermId) -> Built<ShapeId> {
        let shapes = self.enter(group, |this, term| match (&term.operator, &*term.operands) {
            (Operator::Member { .. }, &[label, value]) => {
                let (shape, name) = (this.shape(value)?, this.label(label, value));
                Ok(Some(vec![this.labelled(shape, &name, group)?]))
            }
            (operator, parts) if operator.is_group() => {
                parts.iter().map(|&part| this.enumeration(part)).collect::<Built<_>>().map(Some)
            }
            _ => Ok(None),
        })?;
        match shapes {
            Some(shapes) => self.one_of(&shapes),
            None => self.choice(&[group]),
        }
    }

    fn tag(&mut self, numbers: TermId, content: TermId) -> Built<ShapeId> {
        let numbers = self.lowering.integers(numbers)?.within(UNSIGNED);
        if numbers.ranges().flatten().nth(MAX_TAGS).is_some() {
            return self.obstacle(&format!("its tag may have more than {MAX_TAGS} numbers"));
        }
        let mut shapes = Vec::new();
        for number in numbers.ranges().flatten() {
            shapes.push(self.declare(Form::Tag(number as u64, ShapeId(0)), content)?);
            if self.lowering.is_json_bignum(number, content) {
                let (min, max) = if number == 2 { (Some(0), None) } else { (None, Some(-1)) };
                shapes.push(self.add(Form::Scalar(Scalar::Integer {
                    min,
                    max,
                    constants: vec![],
                }))?);
            }
        }
        self.one_of(&shapes)
    }

    /// A container whose `form` has only its kind right, until `inside` has been read.
    fn declare(&mut self, form: Form, inside: TermId) -> Built<ShapeId> {
        let shape = self.add(form)?;
        self.jobs.push_back((shape, inside));
        Ok(shape)
    }

    fn inside(&mut self, container: ShapeId, inside: TermId) -> Built<Form> {
        Ok(match self.shapes[container].form {
            Form::Tag(number, _) => {
                let mut content = self.shape(inside)?;
                if number == 0
                    && matches!(self.shapes[content].form, Form::Scalar(Scalar::Text { .. }))
                {
                    content = self.add(Form::Scalar(Scalar::Time(TimeForm::DateTime)))?;
                }
                let name = self.shapes[container].name.clone();
                let inner = &mut self.shapes.shapes[content.0 as usize];
                if inner.name.is_empty() && matches!(inner.form, Form::Array(_) | Form::Record(_)) {
                    inner.name = name;
                }
                Form::Tag(number, content)
            }
            Form::Array(_) => Form::Array(self.items(inside, container)?),
            _ => Form::Record(self.members(inside)?),
        })
    }

    fn add(&mut self, form: Form) -> Built<ShapeId> {
        self.lowering.types.hold(2 * size_of::<Shape>())?;
        Ok(self.shapes.add(form))
    }

    fn obstacle(&mut self, why: &str) -> Built<ShapeId> {
        self.add(Form::Obstacle(why.into()))
    }

    /// Any of `shapes`. No part of the result is itself a choice, or comes twice.
    fn one_of(&mut self, shapes: &[ShapeId]) -> Built<ShapeId> {
        if let [only] = *shapes {
            return Ok(only);
        }
        let (mut parts, mut seen) = (Vec::new(), HashSet::new());
        for &shape in shapes {
            let alternatives = self.alternatives(shape);
            self.lowering.types.hold(16 * alternatives.len())?;
            parts.extend(alternatives.into_iter().filter(|&part| seen.insert(part)));
        }
        if let [only] = parts[..] { Ok(only) } else { self.add(Form::OneOf(parts)) }
    }

    /// The parts of a choice, or else this shape alone.
    fn alternatives(&self, shape: ShapeId) -> Vec<ShapeId> {
        if let Form::OneOf(parts) = &self.shapes[shape].form { parts.clone() } else { vec![shape] }
    }

    /// `shape` with the name and the comments of `rule`, unless it has a name.
    fn named(&mut self, mut shape: ShapeId, rule: RuleId) -> Built<ShapeId> {
        let Shape { name, form, .. } = &self.shapes[shape];
        if !name.is_empty() {
            return Ok(shape);
        }
        // Other terms may share it. A container cannot be copied, since its inside is still to come.
        if !matches!(form, Form::Array(_) | Form::Record(_) | Form::Tag(..)) {
            shape = self.add(form.clone())?;
        }
        let (name, doc) = (self.lowering.rules.name(rule), self.rule_doc(rule)?);
        self.lowering.types.hold(name.len() + 4 * self.alternatives(shape).len())?;
        let named = &mut self.shapes.shapes[shape.0 as usize];
        (named.name, named.doc) = (name.into(), doc);
        Ok(shape)
    }

    /// The rule whose name the type `id` takes: the last on the way to `term` that is not generic.
    /// The prelude names only its tags.
    fn defining_rule(&mut self, mut id: TermId, term: &Term) -> Built<Option<RuleId>> {
        let mut last = None;
        while let ref name @ Term { operator: Operator::Name(rule), .. } = self.term(id).clone() {
            let is_wanted = self.lowering.rules.is_own(rule) || term.operator == Operator::Tag;
            last = Some(rule).filter(|_| is_wanted && name.operands.is_empty()).or(last);
            id = self.lowering.expand(rule, name)?;
        }
        Ok(last)
    }

    /// The schema's own rule that `id` mentions, perhaps under a control, a tag or a generic rule,
    /// or before `/ nil`.
    fn mentioned_rule(&self, mut id: TermId) -> Option<RuleId> {
        loop {
            id = match (&self.term(id).operator, &*self.term(id).operands) {
                (&Operator::Name(rule), []) => {
                    return Some(rule).filter(|&rule| self.lowering.rules.is_own(rule));
                }
                (
                    Operator::Control(Control::Cbor | Control::CborSeq) | Operator::Tag,
                    &[_, inner],
                )
                | (Operator::Control(_), &[inner, _])
                | (Operator::Name(_) | Operator::Unwrap | Operator::Enumeration, &[inner]) => inner,
                (Operator::Choice, &[inner, null]) if self.is_null(null) => inner,
                _ => return None,
            };
        }
    }

    fn is_null(&self, id: TermId) -> bool {
        let is_null = |rule| matches!(self.lowering.rules.name(rule), "nil" | "null");
        matches!(self.term(id).operator, Operator::Name(rule) if is_null(rule))
    }

    /// The name of the [`mentioned_rule`](Self::mentioned_rule); empty if there is none.
    fn name(&self, id: TermId) -> &'s str {
        self.mentioned_rule(id).map_or("", |rule| self.lowering.rules.name(rule))
    }

    fn term(&self, id: TermId) -> &Term {
        &self.lowering.rules.terms[id]
    }

    /// The comments at the term `id`, or else at the rule that `subject` mentions.
    fn doc(&mut self, id: TermId, subject: Option<TermId>) -> Built<String> {
        // The position of these is that of their sign.
        let is_infix =
            matches!(self.term(id).operator, Operator::Control(_) | Operator::Range { .. });
        let doc =
            self.doc_at(self.term(if is_infix { self.term(id).operands[0] } else { id }).position)?;
        match subject.and_then(|subject| self.mentioned_rule(subject)) {
            Some(rule) if doc.is_empty() => self.rule_doc(rule),
            _ => Ok(doc),
        }
    }

    fn rule_doc(&mut self, rule: RuleId) -> Built<String> {
        self.doc_at(self.lowering.rules.position(rule))
    }

    fn doc_at(&mut self, position: Position) -> Built<String> {
        let doc = self.lowering.rules.documentation(position);
        self.lowering.types.hold(doc.len()).map(|()| doc)
    }
}

/// `result`, or what `make` makes of an obstacle if that needs an undefined name.
fn or_obstacle<T>(result: Built<T>, make: impl FnOnce(Form) -> Built<T>) -> Built<T> {
    match result {
        Err(error) if is_undefined(&error) => {
            make(Form::Obstacle("it depends on a name that is not defined".into()))
        }
        result => result,
    }
}
