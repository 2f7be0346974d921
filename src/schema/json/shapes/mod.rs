//! The [shapes](crate::shape) of a JSON Schema, made from its graph.
//!
//! Each subschema gets a [`summary`], from its own [`keywords`] and from the subschemas that it
//! applies in place. A member has the shape of all subschemas that are [`applied`] to it.
//!
//! ```text
//! allOf: [{properties: {n: {type: integer}}},          {n: 0..=9, unit: Text?}
//!         {properties: {n: {minimum: 0, maximum: 9}}, required: [n]}],
//! if: .., then: {properties: {unit: {type: string}}}
//! ```
//!
//! A shape has the kinds of value that some keyword speaks of: `properties` without a `type` makes a
//! record. Another value is valid too, but is past a limit when a struct is filled.
//!
//! Choices are never multiplied out, but the sets of subschemas can be exponentially many.

mod applied;
mod evaluate;
mod keywords;
mod scalars;
mod summary;
#[cfg(test)]
mod tests;

use alloc::{collections::BTreeMap, format, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use self::{
    applied::Applied,
    summary::{Arrays, Objects, Part, Summary, facts},
};
use super::{
    file::Subschema,
    graph::{Clause, Graph, SubschemaId},
    pointer,
    reader::Reader,
};
use crate::{
    automata::{Meter, OverBudget},
    shape::{Form, Key, Member, Model, Occurs, Particle, ParticleId, Scalar, ShapeId, Shapes},
};

type Result<T> = core::result::Result<T, OverBudget>;

/// The shapes of the documents that one of `roots` admits. The graph has no cycles on one item.
pub(super) fn make(reader: &Reader<'_, '_>, roots: &[SubschemaId], meter: Meter) -> Result<Shapes> {
    let (graph, any) = (&reader.graph, Rc::new(Summary::any()));
    let mut builder = Builder {
        graph,
        written: graph.ids().map(|id| reader.subschema(id)).collect(),
        meter,
        names: reader.references().filter_map(|(id, it)| Some((id, name_in(it)?))).collect(),
        summaries: vec![Rc::clone(&any); graph.clauses.len()],
        targets: graph.ids().collect(),
        any,
        shapes: Shapes { model: Model::Items, ..Shapes::default() },
        known: HashMap::new(),
        unfinished: Vec::new(),
    };
    for id in graph.by_rank(&graph.in_place_components()) {
        builder.summaries[id.index()] = builder.summarise(id)?;
        if let [(Clause::Also(target), _)] = graph[id]
            && builder.is_alias(id)
            && !builder.names.contains_key(&id)
        {
            builder.targets[id.index()] = builder.targets[target.index()];
        }
    }
    let terms = roots.iter().map(|&root| [root].into()).collect();
    let root = builder.member(Key::Position, "", &Applied { terms, ..Applied::FORBIDDEN })?;
    builder.shapes.roots = vec![Member { default: None, ..root }];
    while let Some((id, content, summary)) = builder.unfinished.pop() {
        builder.shapes.shapes[id.0 as usize].form = content(&mut builder, &summary)?;
    }
    Ok(builder.shapes)
}

/// Makes the form of a summary's arrays, or that of its objects.
type Content<'a> = fn(&mut Builder<'a>, &Summary<'a>) -> Result<Form>;

struct Builder<'a> {
    graph: &'a Graph,
    written: Vec<Option<Subschema<'a>>>,
    meter: Meter,
    /// The names of the definitions.
    names: BTreeMap<SubschemaId, String>,
    summaries: Vec<Rc<Summary<'a>>>,
    /// For each subschema, the one whose shape it has: itself, unless it only refers to another.
    targets: Vec<SubschemaId>,
    any: Rc<Summary<'a>>,
    shapes: Shapes,
    known: HashMap<Applied, ShapeId>,
    /// The shapes whose members are yet to be made.
    unfinished: Vec<(ShapeId, Content<'a>, Rc<Summary<'a>>)>,
}

impl<'a> Builder<'a> {
    fn member(&mut self, key: Key, name: &str, applied: &Applied) -> Result<Member> {
        self.meter.work(applied.size())?;
        let summary = self.evaluate(applied)?;
        let target = applied.map(|id| self.targets[id.index()]);
        let shape = match self.known.get(&target) {
            Some(&shape) => shape,
            None => {
                self.meter.hold(target.size() + summary.size())?;
                let shape = self.shape(&summary)?;
                *self.known.entry(target).or_insert(shape)
            }
        };
        let doc =
            applied.ids().map(|id| self.doc(id)).find(|it| !it.is_empty()).unwrap_or_default();
        let default = summary.default.and_then(|it| scalars::default(it, self.besides_null(shape)));
        let texts = 2 * name.len() + doc.len() + default.as_ref().map_or(0, String::len);
        self.meter.hold(2 * size_of::<Particle>() + texts)?;
        Ok(Member { key, name: name.into(), doc, shape, default })
    }

    /// The form of `shape`, or of its other part if it is that or `null`.
    fn besides_null(&self, shape: ShapeId) -> &Form {
        let form = |id: ShapeId| &self.shapes[id].form;
        match form(shape) {
            Form::OneOf(parts) if let [a, b] = parts[..] => match (form(a), form(b)) {
                (Form::Scalar(Scalar::Null), other) | (other, Form::Scalar(Scalar::Null)) => other,
                _ => form(shape),
            },
            other => other,
        }
    }

    fn shape(&mut self, summary: &Rc<Summary<'a>>) -> Result<ShapeId> {
        fn meant<T>(part: &Option<Part<T>>) -> Option<&Part<T>> {
            part.as_ref().filter(|part| part.is_meant)
        }
        let is_any = summary.is_any || !summary.kinds().any(|is_meant| is_meant);
        if is_any && !summary.admits_nothing() {
            return self.add(Form::Obstacle("it may be any value".into()), summary.definition);
        }
        let scalars = [
            meant(&summary.boolean).map(|it| (Scalar::Bool, it.definition)),
            meant(&summary.number).map(|it| (scalars::number(&it.facts), it.definition)),
            meant(&summary.text)
                .map(|it| (scalars::text(&it.facts, |id| self.doc(id)), it.definition)),
        ];
        let contents = [
            meant(&summary.array).map(|it| (Self::array as Content<'a>, it.definition)),
            meant(&summary.object).map(|it| (Self::record as Content<'a>, it.definition)),
        ];
        let is_alone = summary.kinds().filter(|&is_meant| is_meant).count() == 1;
        let whole = summary.definition.filter(|_| is_alone);
        let mut parts = Vec::new();
        for (scalar, definition) in scalars.into_iter().flatten() {
            self.meter.hold(scalar.size())?;
            parts.push(self.add(Form::Scalar(scalar), whole.or(definition))?);
        }
        for (content, definition) in contents.into_iter().flatten() {
            let id = self.add(Form::Scalar(Scalar::Null), whole.or(definition))?;
            self.unfinished.push((id, content, Rc::clone(summary)));
            parts.push(id);
        }
        if meant(&summary.null).is_some() {
            parts.push(self.add(Form::Scalar(Scalar::Null), whole)?);
        }
        if is_alone { Ok(parts[0]) } else { self.add(Form::OneOf(parts), summary.definition) }
    }

    fn add(&mut self, form: Form, definition: Option<SubschemaId>) -> Result<ShapeId> {
        let id = self.shapes.add(form);
        if let Some(definition) = definition {
            let (name, doc) = (self.names[&definition].clone(), self.doc(definition));
            self.meter.hold(name.len() + doc.len())?;
            let shape = &mut self.shapes.shapes[id.0 as usize];
            (shape.name, shape.doc) = (name, doc);
        }
        Ok(id)
    }

    fn record(&mut self, summary: &Summary<'a>) -> Result<Form> {
        let Some(object) = facts(&summary.object) else { return Ok(Form::OneOf(Vec::new())) };
        let Objects { members, required, others, .. } = object;
        let further = self.evaluate(others)?;
        let is_closed = further.admits_nothing() && !others.is_unnamed();
        let has_wildcard =
            !is_closed && (object.has_patterns || !(further.is_any || further.admits_nothing()));
        if !(object.is_listed || is_closed || has_wildcard) {
            return Ok(Form::Obstacle("it may be any object".into()));
        }
        let unlisted = required.iter().filter(|&name| !members.contains_key(name));
        let mut parts = Vec::new();
        for (&name, applied) in members.iter().chain(unlisted.map(|name| (name, others))) {
            let mut member = self.member(Key::Name(name.into()), name, applied)?;
            let is_required = required.contains(name);
            if is_required && self.is_void(member.shape) && applied.is_unnamed() {
                member.shape = self.shape(&Rc::clone(&self.any))?;
            }
            member.default.take_if(|_| is_required);
            parts.push(
                self.repeat(member, if is_required { Occurs::ONCE } else { Occurs::OPTIONAL }),
            );
        }
        if has_wildcard {
            let shape = self.shapes.add(Form::Obstacle("its members may have any names".into()));
            let (name, doc) = Default::default();
            let member = Member { key: Key::Wildcard, name, doc, shape, default: None };
            parts.push(self.repeat(member, Occurs { min: 0, max: None }));
        }
        Ok(Form::Record(self.shapes.particle(Particle::Sequence(parts))))
    }

    fn array(&mut self, summary: &Summary<'a>) -> Result<Form> {
        let Some(array) = facts(&summary.array) else { return Ok(Form::OneOf(Vec::new())) };
        let Arrays { prefix, rest, len, are_unique } = array;
        let tail = self.item(rest, "")?;
        let max = len.max.map(|max| max.saturating_sub(prefix.len() as u64));
        let max =
            max.into_iter().chain(self.count_values(tail.shape).filter(|_| *are_unique)).min();
        let min = len.min.saturating_sub(prefix.len() as u64).min(max.unwrap_or(u64::MAX));
        // The items are gathered from the last one on.
        let mut items = vec![self.repeat(tail, Occurs { min, max })];
        let count = len.max.map_or(usize::MAX, |max| max.try_into().unwrap_or(usize::MAX));
        for (index, applied) in prefix.iter().enumerate().take(count).rev() {
            let title = applied.ids().find_map(|id| self.written[id.index()]?.text("title"));
            let item = self.item(applied, title.unwrap_or_default())?;
            if self.is_void(item.shape) {
                items.clear();
                continue;
            }
            items.push(self.repeat(item, Occurs::ONCE));
            if index as u64 >= len.min {
                let optional =
                    self.shapes.particle(Particle::Sequence(items.drain(..).rev().collect()));
                items.push(self.shapes.particle(Particle::Repeat(optional, Occurs::OPTIONAL)));
            }
        }
        items.reverse();
        Ok(Form::Array(self.shapes.particle(Particle::Sequence(items))))
    }

    /// Unlike a member, an item that no subschema speaks of is not passed over.
    fn item(&mut self, applied: &Applied, name: &str) -> Result<Member> {
        let mut item = self.member(Key::Position, name, applied)?;
        if self.is_void(item.shape) && applied.is_unnamed() {
            item.shape = self.shape(&Rc::clone(&self.any))?;
        }
        Ok(Member { default: None, ..item })
    }

    fn repeat(&mut self, member: Member, occurs: Occurs) -> ParticleId {
        let member = self.shapes.particle(Particle::Member(member));
        self.shapes.particle(Particle::Repeat(member, occurs))
    }

    /// How many values a shape has, if it is an enumeration.
    fn count_values(&self, shape: ShapeId) -> Option<u64> {
        match &self.shapes[shape].form {
            Form::Scalar(Scalar::Enum { values, .. }) => Some(values.len() as u64),
            _ => None,
        }
    }

    fn is_void(&self, shape: ShapeId) -> bool {
        matches!(&self.shapes[shape].form, Form::OneOf(parts) if parts.is_empty())
    }

    /// Whether a subschema with a single clause says nothing else of its values.
    fn is_alias(&self, id: SubschemaId) -> bool {
        let schema = self.written[id.index()];
        schema.is_some_and(|it| it.is_only_reference() || it.get("contentEncoding").is_none())
    }

    /// A subschema's title and description.
    fn doc(&self, id: SubschemaId) -> String {
        let text =
            |name| self.written[id.index()].and_then(|it| it.text(name)).unwrap_or_default().trim();
        match (text("title"), text("description")) {
            (title, description) if description.starts_with(title) => description.into(),
            (title, "") => title.into(),
            (title, description) => format!("{title}\n\n{description}"),
        }
    }
}

/// What a reference calls its target: a definition, an anchor, or a file without its extensions.
fn name_in(reference: &str) -> Option<String> {
    let (path, fragment) = reference.split_once('#').unwrap_or((reference, ""));
    let fragment = String::from_utf8(pointer::unescape(fragment)).ok()?;
    let mut tokens = fragment.rsplit('/');
    let name = match (tokens.next()?, tokens.next()) {
        ("", None) => path.rsplit(['/', ':']).next()?.split('.').next()?,
        (name, None | Some("" | "$defs" | "definitions" | "schemas" | "properties")) => name,
        _ => return None,
    };
    (!name.is_empty()).then(|| name.replace("~1", "/").replace("~0", "~"))
}
