//! The rows of the table, with the steps that each member takes.
//!
//! A node's members depend on the *site* of its value. A struct is its own site, so its row is
//! shared by all its uses. A plain list lies in the struct around it, so it has a row for each
//! field: in `{"a": [1]}` the member `a` takes no step, and the member of its row pushes to `a`.

mod siblings;
mod steps;

use alloc::{format, string::String, vec, vec::Vec};

use self::{
    siblings::Siblings,
    steps::{Place, Site},
};
use super::{
    Count, Step, Value,
    arrays::Letter,
    graph::{Content, DOCUMENT, Edge, NodeId},
    layout::Layout,
    paths::printable,
    scalars::{self, ANY_KIND, Leaf},
};
use crate::{
    automata::{Meter, Pool},
    fill::table::{Op, flag, kind},
    item::Kind,
    shape::{Key, Model, Scalar},
    structs::StructError,
};

/// A member of a row, before its strings and steps have offsets.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Entry<'a> {
    pub key: Vec<u8>,
    pub filter: u16,
    /// For a callback.
    pub name: Option<String>,
    pub kind: u8,
    pub flags: u8,
    pub argument: Argument<'a>,
    pub default: Option<&'a str>,
    /// The bit that tells that its key has come.
    pub bit: Option<u16>,
    /// For an element, the first member of its row that a later sibling may match.
    pub rest: Option<usize>,
    pub steps: Vec<Step>,
}

/// What a scalar's kind needs besides.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Argument<'a> {
    #[default]
    None,
    Time(u16),
    Enum(&'a [(String, String)]),
    /// The longest text or bytes that a callback gets.
    Length(u32),
}

/// A member, and the rows that it names.
#[derive(Clone, Default)]
pub(super) struct Member<'a> {
    pub entry: Entry<'a>,
    pub content: Option<usize>,
    pub next: Option<usize>,
}

/// What a row depends on.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Source {
    node: NodeId,
    site: Site,
    /// The name that items and text get, if they go to a callback and have none.
    name: Option<String>,
    /// That of an array's automaton.
    state: usize,
}

/// All rows. The first is that of the roots.
pub(super) fn make<'a>(
    layout: &Layout<'a>,
    meter: &mut Meter,
) -> Result<Vec<Vec<Member<'a>>>, StructError> {
    let (site, name) = match layout.slot(DOCUMENT) {
        Some(slot) if !layout.options.typed => (Site::Whole(slot.field.value), None),
        _ => (Site::Callback, Some("document".into())),
    };
    let sources = [Source { node: DOCUMENT, site, name, state: 0 }].into_iter().collect();
    let (mut builder, mut rows) = (Builder { layout, sources }, Vec::new());
    while let Some(source) = builder.sources.get(rows.len()).cloned() {
        let row = builder.row(&source);
        row.iter().try_for_each(|member| check_each(&member.entry))?;
        let size = |it: &Member<'_>| size_of::<Member<'_>>() + it.entry.key.len();
        meter.hold(row.iter().map(size).sum::<usize>() + size_of::<Source>())?;
        // The table goes through an enumeration's values again for each member that has it.
        for member in &row {
            if let Argument::Enum(values) = member.entry.argument {
                meter.work(values.iter().map(|(value, doc)| 32 + value.len() + doc.len()).sum())?;
            }
        }
        rows.push(row);
    }
    Ok(rows)
}

/// A callback gets the place that a member's steps end at, so that must be the whole item.
fn check_each(entry: &Entry<'_>) -> Result<(), StructError> {
    if entry.flags & flag::EACH == 0 || entry.steps.last().is_some_and(|it| it.op == Op::Renew) {
        return Ok(());
    }
    Err(StructError::unsupported(format!(
        "--each is not implemented for `{}`, whose items are bytes or of several kinds: \
         give --max-items N in its place, or --typed",
        printable(entry.name.as_deref().unwrap_or_default())
    )))
}

struct Builder<'l, 'a> {
    layout: &'l Layout<'a>,
    /// That of each row. Those that are not built yet are the work list.
    sources: Pool<Source>,
}

impl<'a> Builder<'_, 'a> {
    fn row_of(&mut self, source: Source) -> usize {
        self.sources.intern(source) as usize
    }

    fn row(&mut self, source: &Source) -> Vec<Member<'a>> {
        let node = &self.layout.graph[source.node];
        let edges = 0..node.edges.len();
        match node.content {
            Content::Array | Content::List => self.items(source),
            Content::Record => self.record(source),
            Content::Document => edges.flat_map(|edge| self.keyed(source, edge)).collect(),
            Content::Tag(_) => {
                let members = self.edge(source, 0, Vec::new());
                self.under_tag(source.node, members)
            }
            Content::OneOf => self.tags(source),
            _ => edges.flat_map(|edge| self.edge(source, edge, Vec::new())).collect(),
        }
    }

    fn record(&mut self, source: &Source) -> Vec<Member<'a>> {
        let node = &self.layout.graph[source.node];
        let siblings = Siblings::new(node);
        let catch_all =
            siblings.catch_all().filter(|_| self.layout.graph.shapes.model != Model::Items);
        let has_wildcard = siblings.wildcards().next().is_some();
        // JSON may have a key twice, and a field holds one value.
        let may_repeat_keys =
            self.layout.graph.shapes.model == Model::Items && !self.layout.options.typed;
        let (mut row, mut children, mut bits) = (Vec::new(), Vec::new(), 0..u16::MAX);
        for (index, edge) in node.edges.iter().enumerate() {
            let mut members = self.keyed(source, index);
            let is_idle = members
                .iter()
                .all(|it| it.entry.kind == kind::SKIPPED && it.entry.steps.is_empty());
            if catch_all == Some(index) {
                let entry = Entry { flags: flag::ANY_NAME, ..Entry::default() };
                children.push((index, Member { entry, ..Member::default() }));
            } else if siblings.is_element(index) {
                // Beside a wildcard, even an element that is skipped must move the row on.
                children.extend(
                    members.pop().filter(|_| has_wildcard || !is_idle).map(|it| (index, it)),
                );
            } else if !is_idle {
                let has_bit = self.layout.is_defaulted(edge) || may_repeat_keys;
                let bit = if has_bit { bits.next() } else { None };
                members.iter_mut().for_each(|member| member.entry.bit = bit);
                row.extend(members);
            }
        }
        row.sort_by_key(|member| member.entry.flags & flag::TEXT);
        let (start, edges): (_, Vec<_>) = (row.len(), children.iter().map(|it| it.0).collect());
        for (index, mut member) in children {
            member.entry.rest =
                Some(start + edges.partition_point(|&edge| edge < siblings.rest(index)));
            row.push(member);
        }
        row
    }

    /// The members for an edge of a record or of the document.
    fn keyed(&mut self, source: &Source, index: usize) -> Vec<Member<'a>> {
        let graph = self.layout.graph;
        let edge = &graph[source.node].edges[index];
        let (key, flags) = match edge.key() {
            Key::Element { local, .. } => (local.as_bytes().into(), 0),
            Key::Attribute { local, .. } => (local.as_bytes().into(), flag::ATTRIBUTE),
            Key::Nil => (b"nil".into(), flag::ATTRIBUTE | flag::NIL),
            Key::Text => (Vec::new(), flag::TEXT),
            Key::Name(name) => (scalars::key(Kind::Text, name.as_bytes()), 0),
            Key::Integer(value) => (scalars::integer_key(*value), 0),
            Key::Bytes(bytes) => (scalars::key(Kind::Bytes, bytes), 0),
            Key::Position => (Vec::new(), 0),
            Key::Wildcard => return Vec::new(),
        };
        let mut members = self.edge(source, index, Vec::new());
        let default = self.layout.default(edge).and_then(|(default, reader)| {
            let kinds = scalars::kinds(graph.shapes, graph[reader].shape?);
            Some((members.iter().position(|member| member.entry.filter & kinds != 0)?, default))
        });
        if let Some((reader, default)) = default {
            let entry = &mut members[reader].entry;
            entry.default = Some(default).filter(|_| entry.kind != kind::SKIPPED);
        }
        for Member { entry, .. } in &mut members {
            entry.key.clone_from(&key);
            entry.flags |= flags;
            if graph.shapes.model != Model::Items {
                entry.filter = edge.namespace;
            }
        }
        members
    }

    fn items(&mut self, source: &Source) -> Vec<Member<'a>> {
        let mut row = Vec::new();
        for transition in &self.layout[source.node].automaton[source.state] {
            let next = Some(self.row_of(Source { state: transition.next, ..source.clone() }));
            for Member { mut entry, content, .. } in self.edge(source, transition.edge, Vec::new())
            {
                match &transition.on {
                    Letter::Kinds(kinds) => entry.filter &= kinds,
                    Letter::Value(key) => {
                        (entry.key, entry.filter) = (key.clone(), ANY_KIND);
                        entry.flags = entry.flags & flag::EACH | flag::BY_VALUE;
                        if entry.kind != kind::SKIPPED {
                            (entry.kind, entry.argument) = (kind::NULL, Argument::None);
                            self.name_constant(source.node, transition.edge, &mut entry);
                        }
                    }
                }
                row.extend((entry.filter != 0).then_some(Member { entry, content, next }));
            }
        }
        // An empty row would pass over a further item. A member of no kind refuses it.
        if row.is_empty() {
            row.push(Member::default());
        }
        row
    }

    /// A callback gets no value for a constant that is matched by it, so the name must tell.
    fn name_constant(&self, node: NodeId, edge: usize, entry: &mut Entry<'_>) {
        let edge = &self.layout.graph[node].edges[edge];
        if !self.layout.options.typed {
            return;
        }
        entry.name = Some(match self.layout.graph[edge.target].content {
            Content::Scalar(Leaf { scalar: Scalar::Integer { min: Some(value), .. }, .. }) => {
                format!("{}_{value}", edge.name).replace('-', "minus_")
            }
            Content::Scalar(Leaf { scalar: Scalar::Enum { values, .. }, .. }) => {
                values[0].0.clone()
            }
            _ => edge.name.clone(),
        });
    }

    /// The one row for all tags among the parts of a `OneOf`.
    fn tags(&mut self, source: &Source) -> Vec<Member<'a>> {
        let edges = self.layout.graph[source.node].edges.iter().enumerate();
        let tags: Vec<_> = edges.filter(|&(index, _)| self.is_tag(source.node, index)).collect();
        let mut row = Vec::new();
        for &(index, edge) in &tags {
            let members = match self.place(source, index, Vec::new()) {
                Place { steps, site: Some(site) } => {
                    // Callbacks hear of no tag, so the name must tell one from another.
                    let name = source
                        .name
                        .as_ref()
                        .map(|name| if tags.len() > 1 { &edge.name } else { name })
                        .cloned();
                    self.edge(&Source { node: edge.target, site, name, state: 0 }, 0, steps)
                }
                Place { steps, site: None } => {
                    let entry = Entry { filter: ANY_KIND, ..Entry::default() };
                    vec![self.with_steps(Member { entry, ..Member::default() }, steps)]
                }
            };
            row.extend(self.under_tag(edge.target, members));
        }
        row
    }

    /// Gives `members` the number of `tag` as their key.
    fn under_tag(&self, tag: NodeId, mut members: Vec<Member<'a>>) -> Vec<Member<'a>> {
        if let Content::Tag(number) = self.layout.graph[tag].content {
            members.iter_mut().for_each(|it| it.entry.key = scalars::integer_key(number.into()));
        }
        members
    }

    fn is_tag(&self, node: NodeId, edge: usize) -> bool {
        let graph = self.layout.graph;
        self.layout.keeps(node, edge)
            && matches!(graph[graph[node].edges[edge].target].content, Content::Tag(_))
    }

    /// The members for an edge, one for each kind of value. They take `steps` first.
    fn edge(&mut self, source: &Source, index: usize, steps: Vec<Step>) -> Vec<Member<'a>> {
        let graph = self.layout.graph;
        let edge: &Edge<'a> = &graph[source.node].edges[index];
        let Place { mut steps, site } = self.place(source, index, steps);
        let is_named = edge.is_named && *edge.key() != Key::Text;
        let name =
            source.name.as_ref().map(|name| if is_named { &edge.name } else { name }).cloned();
        let mut member = Member::default();
        member.entry.filter = scalars::kinds(graph.shapes, edge.shape);
        if let Some(site) = site.filter(|_| self.layout[edge.target].piece.is_some()) {
            let source = Source { node: edge.target, site, name: name.clone(), state: 0 };
            if matches!(graph[edge.target].content, Content::OneOf) {
                return self.one_of(&source, &steps);
            }
            self.value(source, &mut steps, &mut member);
            member.entry.name = name;
        }
        vec![self.with_steps(member, steps)]
    }

    /// Whether a node keeps nothing that a struct would hold.
    fn is_void(&self, node: NodeId) -> bool {
        !self.layout.options.typed && self.layout[node].piece.iter().all(|it| it.routes.is_empty())
    }

    fn one_of(&mut self, source: &Source, steps: &[Step]) -> Vec<Member<'a>> {
        let parts = 0..self.layout.graph[source.node].edges.len();
        let (tags, others): (Vec<_>, _) = parts.partition(|&part| self.is_tag(source.node, part));
        let mut members = Vec::new();
        if !tags.is_empty() {
            let (filter, name) = (1 << Kind::Tag as u8, source.name.clone());
            let entry = Entry { filter, name, kind: kind::COMPOUND, ..Entry::default() };
            let member = Member { entry, content: Some(self.row_of(source.clone())), next: None };
            members.push(self.with_steps(member, steps.into()));
        }
        members.extend(others.into_iter().flat_map(|part| self.edge(source, part, steps.into())));
        // What is skipped may admit any kind.
        members.sort_by_key(|member| member.entry.kind == kind::SKIPPED);
        members
    }

    /// Makes `member` read the node of `source`, and adds the steps to its value.
    fn value(&mut self, mut source: Source, steps: &mut Vec<Step>, member: &mut Member<'a>) {
        let node = &self.layout.graph[source.node];
        member.entry.kind = kind::COMPOUND;
        match &node.content {
            Content::Scalar(leaf) => {
                self.enter(source.site, steps);
                return self.scalar(leaf, &mut member.entry);
            }
            _ if self.is_void(source.node) => {
                self.enter(source.site, steps);
                member.entry.kind = kind::SKIPPED;
                return;
            }
            Content::Record | Content::Array => {
                source.site = self.enter(source.site, steps).map_or(Site::Callback, Site::Whole);
                let inherits = |edge: &Edge<'_>| !edge.is_named || *edge.key() == Key::Text;
                if !node.edges.iter().any(inherits) {
                    source.name.iter_mut().for_each(String::clear);
                }
            }
            Content::List => self.mark(&mut source.site, steps),
            Content::Words => {
                self.mark(&mut source.site, steps);
                (member.entry.kind, member.entry.flags) = (kind::WORDS, flag::COLLAPSE);
            }
            _ => {}
        }
        member.content = Some(self.row_of(source));
    }

    fn scalar(&self, leaf: &Leaf<'a>, entry: &mut Entry<'a>) {
        let is_typed = self.layout.options.typed;
        (entry.kind, entry.flags) = (leaf.kind, leaf.flags);
        if leaf.kind == kind::TEXT {
            // A number of CBOR has no text, and so does not fit.
            entry.filter &= 1 << Kind::Text as u8 | 1 << Kind::Number as u8;
        }
        match (leaf.length, leaf.scalar) {
            _ if leaf.is_constant() && !is_typed => entry.kind = kind::NULL,
            (Some(length), _) if is_typed => entry.argument = Argument::Length(length),
            (None, Scalar::Time(form)) => {
                entry.argument = Argument::Time(scalars::time_parts(*form))
            }
            (None, Scalar::Enum { values, .. }) => entry.argument = Argument::Enum(values),
            _ => {}
        }
    }

    fn with_steps(&self, mut member: Member<'a>, mut steps: Vec<Step>) -> Member<'a> {
        for step in &steps {
            let fields = self.layout.types.fields(Value::Defined(step.owner));
            let count = fields.get(usize::from(step.field)).map(|field| field.count);
            if let (Op::Renew, Some(Count::Each(name))) = (step.op, count) {
                member.entry.flags |= flag::EACH;
                member.entry.name = self.layout.names.get(name.into()).cloned();
            }
        }
        steps.last_mut().into_iter().for_each(|step| step.is_last = true);
        member.entry.steps = steps;
        member
    }
}
