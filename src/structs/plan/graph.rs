//! The product of the shapes and the paths: a node for each shape and each state that it is met in.
//!
//! Without paths there is one node for each shape. Like the shapes, the graph may have cycles.

use alloc::{boxed::Box, format, string::String, vec, vec::Vec};

use super::{
    paths::{self, Effect, Paths, Scope, State},
    scalars::{self, Leaf},
    terms::Term,
};
use crate::{
    Image,
    automata::{Meter, OverBudget, Pool},
    event::XSI_NAMESPACE,
    image::names::Label,
    shape::{Form, Key, Member, Model, Occurs, Particle, ParticleId, ShapeId, Shapes},
    structs::{StructError, StructOptions},
};

/// An index into [`Graph::nodes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NodeId(pub usize);

/// The node whose edges are the roots.
pub(super) const DOCUMENT: NodeId = NodeId(0);

/// The nodes of one schema under one set of options.
pub(super) struct Graph<'s> {
    pub shapes: &'s Shapes,
    pub nodes: Vec<Node<'s>>,
}

/// A shape in one state of the paths.
pub(super) struct Node<'s> {
    /// The document has none.
    pub shape: Option<ShapeId>,
    pub content: Content<'s>,
    pub term: Term<'s>,
    pub edges: Vec<Edge<'s>>,
    /// Whether the user keeps it, or something below it.
    pub is_wanted: bool,
    /// Whether an absolute path leads through it. Recursion is followed that far.
    pub is_on_path: bool,
}

/// What a node's edges lead to.
pub(super) enum Content<'s> {
    Document,
    Scalar(Leaf<'s>),
    Record,
    /// Items, among which there is an order or a choice.
    Array,
    /// An array of one repeated item.
    List,
    Words,
    Tag(u64),
    OneOf,
    Obstacle(&'s str),
}

/// The way from a node to a member, an item, an alternative, or the content of a tag.
pub(super) struct Edge<'s> {
    pub target: NodeId,
    pub shape: ShapeId,
    pub member: Option<&'s Member>,
    /// The name of its field. If the schema gives it none, this is made up.
    pub name: String,
    pub is_named: bool,
    /// Its step in a path, if it is one.
    pub step: Option<String>,
    /// The image's label for its namespace.
    pub namespace: u16,
    /// Whether it may come more than once.
    pub is_repeated: bool,
    /// Whether it belongs to one branch of a choice.
    pub is_in_branch: bool,
    /// What the options say of its list.
    pub items: Option<u32>,
    pub is_each: bool,
}

impl<'s> Edge<'s> {
    pub(super) fn key(&self) -> &'s Key {
        self.member.map_or(&Key::Position, |member| &member.key)
    }
}

impl<'s> core::ops::Index<NodeId> for Graph<'s> {
    type Output = Node<'s>;

    fn index(&self, id: NodeId) -> &Node<'s> {
        &self.nodes[id.0]
    }
}

impl<'s> Graph<'s> {
    pub(super) fn new(
        shapes: &'s Shapes,
        roots: &[&'s Member],
        image: &Image<'_>,
        options: &StructOptions,
        meter: &mut Meter,
    ) -> Result<Self, StructError> {
        let mut paths = Paths::new(options)?;
        let met = [(None, paths.start())].into_iter().collect();
        let mut builder = Builder { shapes, image, options, meter, paths, met, edges: Vec::new() };

        let mut graph = Self { shapes, nodes: Vec::new() };
        while let Some((shape, state)) = builder.met.get(graph.nodes.len()).cloned() {
            let (content, term) = match shape {
                Some(shape) => builder.content(shape, &state)?,
                None => (Content::Document, builder.roots(roots, &state)?),
            };
            let edges = core::mem::take(&mut builder.edges);
            let is_wanted = state.scope == Scope::Kept;
            let is_on_path = builder.paths.leads_below(&state);
            graph.nodes.push(Node { shape, content, term, edges, is_wanted, is_on_path });
        }
        builder.paths.check()?;
        graph.keep_ancestors();
        Ok(graph)
    }

    fn keep_ancestors(&mut self) {
        let mut parents = vec![Vec::new(); self.nodes.len()];
        for (parent, node) in self.nodes.iter().enumerate() {
            node.edges.iter().for_each(|edge| parents[edge.target.0].push(parent));
        }
        let mut open: Vec<_> = (0..parents.len()).filter(|&it| self.nodes[it].is_wanted).collect();
        while let Some(node) = open.pop() {
            for &parent in &parents[node] {
                if !core::mem::replace(&mut self.nodes[parent].is_wanted, true) {
                    open.push(parent);
                }
            }
        }
    }

    /// Whether the user keeps what `edge` leads to. An element cannot be read without its `xsi:nil`.
    pub(super) fn wants(&self, edge: &Edge<'_>) -> bool {
        self[edge.target].is_wanted || *edge.key() == Key::Nil
    }
}

struct Builder<'s, 'b> {
    shapes: &'s Shapes,
    image: &'b Image<'b>,
    options: &'b StructOptions,
    meter: &'b mut Meter,
    paths: Paths,
    /// What each node stands for. Those that are not built yet are the work list.
    met: Pool<(Option<ShapeId>, State)>,
    /// Those of the node that is being built.
    edges: Vec<Edge<'s>>,
}

type Built<'s> = Result<Term<'s>, OverBudget>;

impl<'s> Builder<'s, '_> {
    fn roots(&mut self, roots: &[&'s Member], state: &State) -> Built<'s> {
        let parts = roots
            .iter()
            .map(|root| self.member(root, state, false, self.shapes.model != Model::Items));
        Ok(Term::Choice("root", parts.collect::<Result<_, _>>()?))
    }

    fn content(
        &mut self,
        shape: ShapeId,
        state: &State,
    ) -> Result<(Content<'s>, Term<'s>), OverBudget> {
        self.meter.hold(2 * size_of::<Node<'_>>())?;
        Ok(match &self.shapes[shape].form {
            Form::Scalar(scalar) => {
                let leaf =
                    Leaf::new(scalar, self.shapes.model, self.options, &mut self.paths, state);
                (Content::Scalar(leaf), Term::EMPTY)
            }
            Form::Obstacle(why) => {
                self.paths.apply(state, Some);
                (Content::Obstacle(why), Term::EMPTY)
            }
            _ if self.paths.is_dead(state) => (Content::Record, Term::EMPTY),
            Form::Record(particle) => (Content::Record, self.term(*particle, state, false)?),
            Form::Array(particle) => match self.sole_item(*particle) {
                Some((item, occurs)) => {
                    let item = self.member(item, state, true, false)?;
                    (Content::List, Term::Repeat(Box::new(item), occurs))
                }
                None => (Content::Array, self.term(*particle, state, false)?),
            },
            Form::Words { item, occurs } => {
                let item = self.edge(*item, None, state.clone(), true)?;
                (Content::Words, Term::Repeat(Box::new(item), *occurs))
            }
            Form::Tag(number, content) => {
                (Content::Tag(*number), self.edge(*content, None, state.clone(), false)?)
            }
            Form::OneOf(parts) => {
                let parts = parts.iter().map(|&part| self.edge(part, None, state.clone(), false));
                (Content::OneOf, Term::Choice("", parts.collect::<Result<_, _>>()?))
            }
        })
    }

    /// The item of an array that is a plain list.
    fn sole_item(&self, particle: ParticleId) -> Option<(&'s Member, Occurs)> {
        match &self.shapes[particle] {
            Particle::Member(item) => Some((item, Occurs::ONCE)),

            Particle::Repeat(part, occurs) => match &self.shapes[*part] {
                Particle::Member(item) => Some((item, *occurs)),
                _ => None,
            },
            _ => None,
        }
        .filter(|(item, occurs)| item.name.is_empty() || occurs.max != Some(1))
    }

    /// The recursion is shallow, as particles in normal form nest less than 100 deep.
    fn term(&mut self, particle: ParticleId, state: &State, is_repeated: bool) -> Built<'s> {
        self.meter.hold(size_of::<Term<'_>>())?;
        let shapes = self.shapes;
        let mut terms = |parts: &[ParticleId]| -> Result<_, _> {
            parts.iter().map(|&part| self.term(part, state, is_repeated)).collect()
        };
        Ok(match &shapes[particle] {
            Particle::Sequence(parts) => Term::Sequence(terms(parts)?),
            Particle::Interleave(parts) => Term::Interleave(terms(parts)?),
            Particle::Choice { name, parts } => {
                let choice = Term::Choice(name, terms(parts)?);
                choice
                    .edges(None)
                    .into_iter()
                    .for_each(|(edge, _)| self.edges[edge].is_in_branch = true);
                choice
            }
            Particle::Repeat(part, occurs) => {
                let part = self.term(*part, state, is_repeated || occurs.max != Some(1))?;
                Term::Repeat(Box::new(part), *occurs)
            }
            Particle::Member(member) => {
                let is_item = member.key == Key::Position;
                let can_repeat =
                    is_item || matches!(member.key, Key::Element { .. } | Key::Wildcard);
                let is_step = !is_item || !member.name.is_empty();
                self.member(member, state, is_repeated && can_repeat, is_step)?
            }
        })
    }

    fn member(
        &mut self,
        member: &'s Member,
        state: &State,
        is_repeated: bool,
        is_step: bool,
    ) -> Built<'s> {
        let namespace = match &member.key {
            Key::Element { namespace, .. } | Key::Attribute { namespace, .. } => {
                match self.image.namespace(namespace.as_bytes()) {
                    // No valid document has it.
                    Label::ANY => return Ok(Term::EMPTY),
                    label => label,
                }
            }
            Key::Nil => self.image.namespace(XSI_NAMESPACE.as_bytes()),
            _ => Label::NO_NAMESPACE,
        };
        let name = name(member);
        let step = is_step.then(|| paths::step(member, &name));
        let mut state = match &step {
            Some(step) => self.paths.step(state, member, step),
            None => state.clone(),
        };
        // An element without a layout may have children that the user keeps, and so must be named.
        if matches!(
            (&member.key, &self.shapes[member.shape].form),
            (Key::Element { .. }, Form::Obstacle(_))
        ) && self.paths.may_keep_below(&state)
        {
            state.scope = Scope::Kept;
        }
        let term = self.edge(member.shape, Some(member), state, is_repeated)?;
        if let Some(edge) = self.edges.last_mut() {
            (edge.step, edge.namespace) = (step, namespace.0);
            if !name.is_empty() {
                (edge.name, edge.is_named) = (name, true);
            }
        }
        Ok(term)
    }

    /// Adds an edge that has no name.
    fn edge(
        &mut self,
        shape: ShapeId,
        member: Option<&'s Member>,
        mut state: State,
        is_repeated: bool,
    ) -> Built<'s> {
        self.meter.hold(2 * size_of::<Edge<'_>>())?;
        self.meter.work(self.paths.len())?;
        let (mut items, mut is_each) = (None, false);
        if is_repeated {
            let count = |effect| if let Effect::Items(count) = effect { Some(count) } else { None };
            items = self.paths.apply(&state, count);
            is_each = self.paths.take_each(&mut state);
        }
        let target = NodeId(self.met.intern((Some(shape), state)) as usize);
        let name = scalars::description(self.shapes, shape);
        let (step, namespace, is_named) = (None, 0, false);
        self.edges.push(Edge {
            target,
            shape,
            member,
            name,
            is_named,
            step,
            namespace,
            is_repeated,
            is_in_branch: false,
            items,
            is_each,
        });
        Ok(Term::Edge(self.edges.len() - 1))
    }
}

/// The name of a member's field. Only an item may have none.
fn name(member: &Member) -> String {
    match &member.key {
        _ if !member.name.is_empty() => member.name.clone(),
        Key::Element { local, .. } | Key::Attribute { local, .. } => local.clone(),
        Key::Text => "value".into(),
        Key::Nil => "nil".into(),
        Key::Name(key) if key.is_empty() => "empty".into(),
        Key::Name(key) => key.clone(),
        Key::Integer(key) if *key < 0 => format!("key_minus_{}", key.unsigned_abs()),
        Key::Integer(key) => format!("key_{key}"),
        Key::Bytes(key) => {
            key.iter().fold(String::from("key_"), |it, byte| it + &format!("{byte:02x}"))
        }
        Key::Position => String::new(),
        Key::Wildcard => "any".into(),
    }
}
