//! From patterns to shapes.
//!
//! A pattern mixes attributes, children and text, and a record has them apart. So an element's
//! content is projected onto each of the three. That admits more than the pattern does, which a
//! shape may:
//!
//! ```text
//! element a { (attribute id { text } | element ref { text }), element b { text }* }
//!
//! a   Record(Sequence[@id?, ref?, b*])
//! ```
//!
//! This reads the graph as it was before simplification, where definitions still have nodes and so
//! names. Simplification has shown that it has no cycle outside elements, and limits its height.

pub(super) mod notes;
mod text;

use alloc::{vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{
    files::Files,
    graph::{Element, Form, Graph, NodeId},
    syntax::Operator,
};
use crate::{
    automata::{Budget, OverBudget, hedge::NameSet},
    datatype::Datatypes,
    grammar::{
        Named,
        shapes::{ANY_NUMBER, Contents, EMPTY, ShapeBuilder},
    },
    shape::{Member, Model, Occurs, ParticleId, ShapeId, Shapes},
};
use notes::Note;

type Result<T> = core::result::Result<T, OverBudget>;

/// The shapes of the documents that `graph` admits.
pub(super) fn shapes(
    graph: &Graph,
    files: &Files,
    datatypes: &mut Datatypes,
    budget: Budget,
) -> Result<Shapes> {
    let mut shaper = Shaper {
        graph,
        files,
        datatypes,
        out: ShapeBuilder::new(Model::Xml, budget),
        summaries: vec![None; graph.nodes.len()],
        pending: Vec::new(),
        particles: HashMap::new(),
        records: HashMap::new(),
        texts: HashMap::new(),
    };
    let roots = shaper.project(graph.start, Named::Element, Label::default())?;
    while let Some((shape, content)) = shaper.pending.pop() {
        let contents = shaper.contents(content)?;
        *shaper.out.form_mut(shape) = shaper.out.record(contents);
    }
    shaper.out.finish(roots)
}

/// What the matches of a pattern may have, not counting what is inside attributes and elements.
#[derive(Clone, Copy)]
struct Summary {
    /// Whether there are any.
    is_allowed: bool,
    has_attributes: bool,
    has_children: bool,
    /// How many of `text`, `data`, `value` and `list` one match goes through.
    values: Occurs,
}

impl Summary {
    const EMPTY: Self = Self {
        is_allowed: true,
        has_attributes: false,
        has_children: false,
        values: Occurs { min: 0, max: Some(0) },
    };
    const NOT_ALLOWED: Self = Self { is_allowed: false, ..Self::EMPTY };

    fn has(self, named: Named) -> bool {
        if named == Named::Element { self.has_children } else { self.has_attributes }
    }

    fn has_values(self) -> bool {
        self.values.max != Some(0)
    }

    fn join(self, operator: Operator, other: Self) -> Self {
        let values = match (operator, self.is_allowed, other.is_allowed) {
            (Operator::Choice, false, _) => return other,
            (Operator::Choice, _, false) => return self,
            (_, false, _) | (_, _, false) => return Self::NOT_ALLOWED,
            (Operator::Choice, ..) => self.values.or(other.values),
            _ => self.values.and(other.values),
        };
        Self {
            is_allowed: true,
            has_attributes: self.has_attributes || other.has_attributes,
            has_children: self.has_children || other.has_children,
            values,
        }
    }
}

/// The name and the documentation of the definition that a pattern is all of.
#[derive(Clone, Copy, Default)]
struct Label<'a> {
    name: &'a str,
    doc: &'a str,
}

struct Shaper<'a> {
    graph: &'a Graph,
    files: &'a Files,
    datatypes: &'a mut Datatypes,
    out: ShapeBuilder,
    summaries: Vec<Option<Summary>>,
    /// The records that have no form yet, each with its content.
    pending: Vec<(ShapeId, NodeId)>,
    // What is described already, by the index of its node.
    particles: HashMap<(usize, Named), ParticleId>,
    records: HashMap<usize, ShapeId>,
    /// The flag tells whether the text may also be blank.
    texts: HashMap<(usize, bool), ShapeId>,
}

impl<'a> Shaper<'a> {
    fn summary(&mut self, id: NodeId) -> Summary {
        if let Some(known) = self.summaries[id.0] {
            return known;
        }
        let value = Summary { values: Occurs::ONCE, ..Summary::EMPTY };
        let summary = match self.graph[id].form {
            Form::Empty => Summary::EMPTY,
            Form::NotAllowed => Summary::NOT_ALLOWED,
            Form::Text | Form::Data(..) => value,
            Form::Element(_) => Summary { has_children: true, ..Summary::EMPTY },
            Form::List(body) | Form::Attribute(_, body) if !self.summary(body).is_allowed => {
                Summary::NOT_ALLOWED
            }
            Form::List(_) => value,
            Form::Attribute(..) => Summary { has_attributes: true, ..Summary::EMPTY },
            Form::OneOrMore(body) => {
                let once = self.summary(body);
                let max = once.values.max.filter(|&max| max == 0);
                Summary { values: Occurs { max, ..once.values }, ..once }
            }
            Form::Join(operator, ref parts) => {
                let is_choice = operator == Operator::Choice;
                let mut all = if is_choice { Summary::NOT_ALLOWED } else { Summary::EMPTY };
                for &part in parts {
                    all = all.join(operator, self.summary(part));
                }
                all
            }
        };
        *self.summaries[id.0].insert(summary)
    }

    fn note(&self, id: NodeId) -> Option<&'a Note> {
        self.files.note(self.graph[id].position)
    }

    /// The label of `id`, if it is a definition.
    fn definition(&self, id: NodeId) -> Option<Label<'a>> {
        let note = self.note(id).filter(|note| !note.name.is_empty())?;
        Some(Label { name: &note.name, doc: &note.doc })
    }

    /// The label of `id`, which is all of a pattern with the label `outer`.
    fn label(&self, id: NodeId, outer: Label<'a>) -> Label<'a> {
        let own = self.note(id).map(|note| &*note.doc).filter(|doc| !doc.is_empty());
        self.definition(id).unwrap_or(Label { doc: own.unwrap_or(outer.doc), ..outer })
    }

    /// The attributes or the children in `id`.
    fn project(&mut self, id: NodeId, named: Named, outer: Label<'a>) -> Result<ParticleId> {
        self.out.pay(1)?;
        if !self.summary(id).has(named) {
            return Ok(EMPTY);
        } else if let Some(&known) = self.particles.get(&(id.0, named)) {
            return Ok(known);
        }
        let label = self.label(id, outer);
        let particle = match &self.graph[id].form {
            Form::Element(element) => self.element(element, label),
            Form::Attribute(..) => {
                self.attributes(id, label).map(|members| self.out.choice("", members))
            }
            Form::OneOrMore(body) if named == Named::Attribute => self.repeated_attributes(*body),
            Form::OneOrMore(body) => self
                .project(*body, named, label)
                .map(|body| self.out.repeat(body, Occurs { min: 1, max: None })),
            Form::Join(operator, parts) => self.join(*operator, parts, named, label),
            _ => Ok(EMPTY),
        }?;
        self.particles.insert((id.0, named), particle);
        Ok(particle)
    }

    fn join(
        &mut self,
        operator: Operator,
        parts: &[NodeId],
        named: Named,
        label: Label<'a>,
    ) -> Result<ParticleId> {
        let others = parts.iter().filter(|&&part| !matches!(self.graph[part].form, Form::Empty));
        let inner = if others.count() == 1 { label } else { Label::default() };
        let mut particles = Vec::with_capacity(parts.len());
        for &part in parts {
            if self.summary(part).is_allowed {
                particles.push(self.project(part, named, inner)?);
            }
        }
        Ok(match operator {
            Operator::Choice => self.out.choice(label.name, particles),
            Operator::Group if named == Named::Element => self.out.sequence(particles),
            _ => self.out.interleave(particles),
        })
    }

    fn element(&mut self, element: &Element, label: Label<'a>) -> Result<ParticleId> {
        let shape = self.content(element.content, label)?;
        let members = self.members(Named::Element, &element.names, shape, label, None)?;
        Ok(self.out.choice("", members))
    }

    /// The shape of an element with this `content` and `label`.
    fn content(&mut self, content: NodeId, label: Label<'a>) -> Result<ShapeId> {
        let summary = self.summary(content);
        if !summary.has_attributes && !summary.has_children {
            return self.text(content);
        } else if let Some(&known) = self.records.get(&content.0) {
            return Ok(known);
        }
        // The definition of a lone child names that child, and not its parent.
        let own = self.definition(content).filter(|_| !self.is_one_element(content));
        let (shape, label) = (self.out.declare(), own.unwrap_or(label));
        self.out.describe(shape, label.name, label.doc);
        self.records.insert(content.0, shape);
        self.pending.push((shape, content));
        Ok(shape)
    }

    fn is_one_element(&self, mut id: NodeId) -> bool {
        while let Form::Join(_, parts) = &self.graph[id].form
            && let [only] = parts[..]
        {
            id = only;
        }
        matches!(self.graph[id].form, Form::Element(_))
    }

    fn contents(&mut self, content: NodeId) -> Result<Contents<'a>> {
        let attributes = self.project(content, Named::Attribute, Label::default())?;
        let children = self.project(content, Named::Element, Label::default())?;
        let text = self.summary(content).has_values().then(|| self.text(content)).transpose()?;
        Ok(Contents { is_nillable: false, attributes, children, text, default: None })
    }

    /// A member for each name of the attribute `id`, or one for its wildcard.
    fn attributes(&mut self, id: NodeId, label: Label<'a>) -> Result<Vec<ParticleId>> {
        let Form::Attribute(names, value) = &self.graph[id].form else { return Ok(Vec::new()) };
        let shape = self.text(*value)?;
        let default = match self.note(id).and_then(|note| note.default.as_deref()) {
            Some(default) if self.admits(*value, default)? => Some(default),
            _ => None,
        };
        self.members(Named::Attribute, names, shape, label, default)
    }

    /// The attributes in a repetition of `body`, which may come together though it has a choice.
    fn repeated_attributes(&mut self, body: NodeId) -> Result<ParticleId> {
        let mut parts = Vec::new();
        for id in self.leaves(body, |summary| summary.has_attributes)? {
            let members = self.attributes(id, self.label(id, Label::default()))?;
            parts.extend(members.into_iter().map(|member| self.out.repeat(member, ANY_NUMBER)));
        }
        Ok(self.out.interleave(parts))
    }

    /// A member for each of `names`, or one for a wildcard.
    fn members(
        &mut self,
        named: Named,
        names: &NameSet,
        shape: ShapeId,
        label: Label<'a>,
        default: Option<&str>,
    ) -> Result<Vec<ParticleId>> {
        if !names.is_finite() {
            return Ok(vec![self.out.wildcard(named)]);
        }
        let member = |name| {
            self.out.pay(1)?;
            let (doc, default) = (label.doc.into(), default.map(Into::into));
            Ok(self.out.member(Member { doc, default, ..named.member(name, shape) }))
        };
        names.listed_names().iter().map(member).collect()
    }

    /// The operands, at any depth and in their order, that are `wanted` and are no operators.
    fn leaves(&mut self, id: NodeId, wanted: fn(Summary) -> bool) -> Result<Vec<NodeId>> {
        let (mut pending, mut seen, mut leaves) = (vec![id], HashSet::new(), Vec::new());
        while let Some(id) = pending.pop() {
            self.out.pay(1)?;
            match &self.graph[id].form {
                _ if !wanted(self.summary(id)) || !seen.insert(id.0) => {}
                form @ (Form::Join(..) | Form::OneOrMore(_)) => {
                    pending.extend(form.parts().iter().rev());
                }
                _ => leaves.push(id),
            }
        }
        Ok(leaves)
    }
}
