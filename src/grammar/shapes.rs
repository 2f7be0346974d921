//! What the readers of DTD, XML Schema and RELAX NG share in making [`Shapes`].
//!
//! A [`Grammar`](super::Grammar) has forgotten what a struct needs: it sorts choices and attributes,
//! merges equal datatypes of different names, and spells wildcards out. So each reader goes through
//! its own declarations, and says what an element has in the terms of a [`ShapeBuilder`].
//!
//! | an element with | has the shape |
//! |---|---|
//! | nothing | `Null` |
//! | only text | that of its text |
//! | attributes and text | `Record(attributes, text)` |
//! | children | `Record(attributes, children)`, and any text among them is an obstacle |

use alloc::{string::String, vec::Vec};

use super::Named;
use crate::{
    automata::{
        Budget, Meter, OverBudget,
        hedge::{QName, ValueId},
    },
    datatype::Datatypes,
    shape::{
        Form, Key, Member, Model, Occurs, Particle, ParticleId, Scalar, Shape, ShapeId, Shapes,
        Space,
    },
};

/// No members.
pub(crate) const EMPTY: ParticleId = ParticleId(0);
/// Any number of times.
pub(crate) const ANY_NUMBER: Occurs = Occurs { min: 0, max: None };

impl Named {
    /// A member of this kind, with neither documentation nor a default.
    pub(crate) fn member(self, name: &QName, shape: ShapeId) -> Member {
        let QName { namespace, local } = name.clone();
        let key = match self {
            Self::Element => Key::Element { namespace, local },
            Self::Attribute => Key::Attribute { namespace, local },
        };
        Member { name: name.local.clone(), ..unnamed(key, shape) }
    }
}

/// What an element holds.
pub(crate) struct Contents<'a> {
    pub is_nillable: bool,
    pub attributes: ParticleId,
    pub children: ParticleId,
    pub text: Option<ShapeId>,
    /// What stands for the text if there is none.
    pub default: Option<&'a str>,
}

/// Shapes in the making. What is added is charged to a budget, which [`Self::pay`] checks.
pub(crate) struct ShapeBuilder {
    shapes: Shapes,
    meter: Meter,
}

impl ShapeBuilder {
    pub(crate) fn new(model: Model, budget: Budget) -> Self {
        let mut shapes = Shapes { model, ..Shapes::default() };
        shapes.particle(Particle::Sequence(Vec::new()));
        Self { shapes, meter: Meter::new("describing the schema's types", budget) }
    }

    /// The shapes of documents whose root is one of the members of `roots`.
    pub(crate) fn finish(mut self, roots: ParticleId) -> Result<Shapes, OverBudget> {
        let mut is_seen = alloc::vec![false; self.shapes.particles.len()];
        let (mut pending, mut members) = (Vec::from([roots]), Vec::new());
        while let Some(id) = pending.pop() {
            match &self.shapes[id] {
                _ if core::mem::replace(&mut is_seen[id.0 as usize], true) => {}
                Particle::Member(member) => members.push(member.clone()),
                group => pending.extend(group.parts().iter().rev()),
            }
        }
        self.shapes.roots = members;
        self.meter.check().map(|()| self.shapes)
    }

    /// Pays for looking at so many `items`, and fails if the budget has run out.
    pub(crate) fn pay(&mut self, items: usize) -> Result<(), OverBudget> {
        self.meter.charge(items.saturating_mul(32));
        self.meter.check()
    }

    /// A shape without a name.
    pub(crate) fn add(&mut self, form: Form) -> ShapeId {
        self.charge(size_of::<Shape>());
        self.shapes.add(form)
    }

    /// A shape whose form is set later, so that it can refer to itself.
    pub(crate) fn declare(&mut self) -> ShapeId {
        self.add(Form::Scalar(Scalar::Null))
    }

    pub(crate) fn form_mut(&mut self, shape: ShapeId) -> &mut Form {
        &mut self.shapes.shapes[shape.0 as usize].form
    }

    /// Gives `shape` its name and its documentation.
    pub(crate) fn describe(&mut self, shape: ShapeId, name: &str, doc: &str) {
        self.charge(name.len() + doc.len());
        let shape = &mut self.shapes.shapes[shape.0 as usize];
        (shape.name, shape.doc) = (name.into(), doc.into());
    }

    /// Any text, as it is written.
    pub(crate) fn text(&mut self) -> ShapeId {
        self.add(Form::Scalar(Scalar::Text { max_bytes: None, space: Space::Preserve }))
    }

    /// The content of an element that may hold anything.
    pub(crate) fn anything(&mut self) -> ShapeId {
        self.add(Form::Obstacle("it may have any content".into()))
    }

    /// A new shape for the datatype `of`. `doc_of` gives the documentation of an enumerated value.
    pub(crate) fn value<'d>(
        &mut self,
        datatypes: &Datatypes,
        of: ValueId,
        doc_of: impl Fn(&str) -> Option<&'d str>,
    ) -> ShapeId {
        let first = self.shapes.shapes.len();
        let form = datatypes.form(of, &mut self.shapes, &mut self.meter);
        let shape = self.add(form.unwrap_or(Form::Scalar(Scalar::Null)));
        for part in &mut self.shapes.shapes[first..] {
            let Form::Scalar(Scalar::Enum { values, .. }) = &mut part.form else { continue };
            for (value, doc) in values {
                *doc = doc_of(value).unwrap_or_default().into();
                self.meter.charge_memory(doc.len());
            }
        }
        shape
    }

    /// `shape`, where its text can only be `fixed`. That bounds a text, and changes nothing else.
    pub(crate) fn fixed(&mut self, shape: ShapeId, fixed: &str) -> ShapeId {
        let Form::Scalar(Scalar::Text { space, .. }) = self.shapes[shape].form else {
            return shape;
        };
        self.add(Form::Scalar(Scalar::Text { max_bytes: Some(fixed.len() as u64), space }))
    }

    /// The form of an element that is not just its text.
    pub(crate) fn record(&mut self, contents: Contents<'_>) -> Form {
        let Contents { is_nillable, attributes, mut children, text, default } = contents;
        let mut nil = EMPTY;
        if is_nillable {
            let flag = unnamed(Key::Nil, self.add(Form::Scalar(Scalar::Bool)));
            nil = self.member(Member { name: "nil".into(), default: Some("false".into()), ..flag });
            [nil, children] = [nil, children].map(|part| self.repeat(part, Occurs::OPTIONAL));
        }
        let text = match text {
            None => EMPTY,
            Some(shape) if children == EMPTY => self
                .member(Member { default: default.map(String::from), ..unnamed(Key::Text, shape) }),
            Some(_) => self.obstacle(Key::Text, "it is text among elements"),
        };
        match self.sequence([nil, attributes, children, text].into()) {
            EMPTY => Form::Scalar(Scalar::Null),
            members => Form::Record(members),
        }
    }

    pub(crate) fn member(&mut self, member: Member) -> ParticleId {
        let key = match &member.key {
            Key::Element { namespace, local } | Key::Attribute { namespace, local } => {
                namespace.len() + local.len()
            }
            _ => 0,
        };
        let default = member.default.as_ref().map_or(0, String::len);
        let bytes = key + member.name.len() + member.doc.len() + default;
        self.particle(bytes, Particle::Member(member))
    }

    /// One element or attribute that a wildcard admits.
    pub(crate) fn wildcard(&mut self, named: Named) -> ParticleId {
        let why = match named {
            Named::Element => "it is a wildcard for elements",
            Named::Attribute => "it is a wildcard for attributes",
        };
        self.obstacle(Key::Wildcard, why)
    }

    pub(crate) fn sequence(&mut self, parts: Vec<ParticleId>) -> ParticleId {
        self.group(parts, Particle::Sequence)
    }

    pub(crate) fn interleave(&mut self, parts: Vec<ParticleId>) -> ParticleId {
        self.group(parts, Particle::Interleave)
    }

    /// One of `parts`. An empty one makes the choice optional.
    pub(crate) fn choice(&mut self, name: &str, parts: Vec<ParticleId>) -> ParticleId {
        self.charge(name.len());
        let is_optional = parts.contains(&EMPTY);
        let choice = self.group(parts, |parts| Particle::Choice { name: name.into(), parts });
        if is_optional { self.repeat(choice, Occurs::OPTIONAL) } else { choice }
    }

    pub(crate) fn repeat(&mut self, body: ParticleId, occurs: Occurs) -> ParticleId {
        if body == EMPTY || occurs == Occurs::ONCE {
            return body;
        }
        self.particle(0, Particle::Repeat(body, occurs))
    }

    fn obstacle(&mut self, key: Key, why: &str) -> ParticleId {
        let shape = self.add(Form::Obstacle(why.into()));
        self.member(unnamed(key, shape))
    }

    fn group(
        &mut self,
        mut parts: Vec<ParticleId>,
        make: impl FnOnce(Vec<ParticleId>) -> Particle,
    ) -> ParticleId {
        parts.retain(|&part| part != EMPTY);
        match parts[..] {
            [] => EMPTY,
            [only] => only,
            _ => self.particle(size_of_val(&parts[..]), make(parts)),
        }
    }

    /// Adds `particle`, which owns so many `bytes`.
    fn particle(&mut self, bytes: usize, particle: Particle) -> ParticleId {
        self.charge(size_of::<Particle>() + bytes);
        self.shapes.particle(particle)
    }

    fn charge(&mut self, bytes: usize) {
        self.meter.charge(bytes);
        self.meter.charge_memory(bytes);
    }
}

fn unnamed(key: Key, shape: ShapeId) -> Member {
    Member { key, name: String::new(), doc: String::new(), shape, default: None }
}

/// Adds the lines of `text` to `doc`, without their indentation and without blank ones.
pub(crate) fn add_documentation(doc: &mut String, text: &str) {
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if !doc.is_empty() {
            doc.push('\n');
        }
        doc.push_str(line);
    }
}
