//! Lowering a grammar for XML: from the first-child/next-sibling form to tables.
//!
//! The automaton's edges are enums that refer to letters, types, programs and datatypes. The image
//! wants records of one size with 16-bit fields. So each of those is given a number, and each kind
//! of target is packed into the two fields `child` and `next`:
//!
//! | the edge reads | `child` | `next` |
//! |---|---|---|
//! | an element | its type | the state for the next sibling |
//! | text | none | the state after it |
//! | an attribute | its datatype | whether it is required |
//!
//! In `list (item+)`, the edge on `item` gets the type of `item` as its `child`, and the following
//! state as its `next`. A number that does not fit is an error, never a truncation. Lowering is
//! linear in the edges, but for sorting long rows.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    CompileError, CompileOptions, Draft, fit,
    names::Names,
    notes::Notes,
    programs::{Ops, too_many_registers},
    rows,
    value_index::ValueIndex,
};
use crate::{
    automata::{
        Pool,
        hedge::{
            self, Clash, Content, DEEPEST, Hedge, Letter, LetterId, Nil, Obstacle, Padding,
            Siblings, StateId, Target, TooLarge, TypeId, ValueId,
        },
        word::ProgramId,
    },
    event::XSI_NAMESPACE,
    grammar::Grammar,
    image::{
        Flag, Header, Layout, Needs, Sections,
        hedge::{EDGES, ELEMENTS, Edge, Element, NONE, Row, STATES, VALUES},
        names::Label,
        notes::{MAX_TRACKS, NOTES},
        program::OPS,
    },
    value::{Datatype, Values},
};

pub(super) fn lower(grammar: &Grammar, options: &CompileOptions) -> Result<Draft, CompileError> {
    let hedge = grammar.hedge.trimmed();
    let greatest_depth = hedge.greatest_depth();
    let hedge = hedge.factored();
    let siblings = hedge.encode(options.budget).map_err(|why| match why {
        TooLarge::Budget => CompileError::budget("the content models"),
        TooLarge::Nesting => {
            CompileError::limit(format!("a content model is nested more than {DEEPEST} deep"))
        }
        TooLarge::Registers => too_many_registers(),
    })?;
    let members = |value| grammar.datatypes.collapsed_members(value);
    let (siblings, obstacle) = siblings.minimized().top_down(&members, options.budget);
    fit(siblings.states.len(), NONE.into(), "states")?;
    fit(siblings.elements.len(), NONE.into(), "element types")?;

    let used = used_values(&siblings);
    let values =
        grammar.datatypes.lower(&used.to_vec()).map_err(|why| CompileError::limit(why.message))?;
    let has_ids = values.ids.iter().any(|&datatype| Values::new(&values.bytes).has_ids(datatype));
    let has_keys = siblings.elements.iter().any(|element| !element.constraints.is_empty());
    let has_xsi = siblings.elements.iter().any(|element| element.instance.is_some());
    let has_identity = options.identity && (has_ids || has_keys);

    let mut tables = Tables {
        siblings: &siblings,
        is_dtd: grammar.dtd.is_some(),
        has_identity,
        names: Names::default(),
        labels: vec![None; siblings.letters.len()],
        ops: Ops::new(&siblings.programs, siblings.usage),
        notes: Notes::default(),
        used_values: used,
        datatypes: &values.ids,
        index: ValueIndex::new(&grammar.datatypes, &values),
    };
    // Label 0 must be the empty namespace, so it is asked for first.
    tables.names.namespace("")?;
    let mut header = Header {
        layout: Layout::Hedge,
        needs: Needs(values.needs.0.into()),
        greatest_depth,
        states: siblings.states.len() as u16,
        width: tables.ops.width()?,
        counters: siblings.usage.counters as u16,
        xsi: if has_xsi { tables.names.namespace(XSI_NAMESPACE)?.0 } else { 0 },
        ..Header::default()
    };
    header.needs.add(Needs::SETS, obstacle.is_some() || !hedge.tracks.is_empty());
    header.needs.add(Needs::IDENTITY, has_identity);
    let is_extended = siblings.has_shared_rows() || grammar.constrains_xsi();
    header.needs.add(Needs::XSI, has_xsi || is_extended);
    header.set(Flag::ExtendedRows, is_extended);
    header.set(Flag::NoIdentity, !options.identity);
    header.set(Flag::Dtd, grammar.dtd.is_some());
    if let Some(dtd) = grammar.doctype.as_ref().or(grammar.dtd.as_ref()) {
        header.set(Flag::InternalSubset, dtd.includes_internal_subset);
        header.set(Flag::DefaultsMatter, dtd.defaults_matter);
        header.needs.add(Needs::DOCTYPE, dtd.defaults_matter);
        tables.notes.add_dtd(dtd, &mut tables.names)?;
    }
    for (index, constraint) in grammar.constraints.iter().enumerate().filter(|_| has_identity) {
        tables.notes.add_constraint(index, constraint, &mut tables.names)?;
    }
    fit(hedge.tracks.len(), MAX_TRACKS, "rules")?;
    for (track, &start) in hedge.tracks.iter().zip(&siblings.tracks) {
        tables.notes.add_track(track, start, &mut tables.names);
    }
    let mut sections = tables.write()?;
    sections[VALUES.0] = values.bytes;
    Ok(Draft {
        header,
        sections,
        obstacle: obstacle.map(|obstacle| explain(obstacle, &siblings, &hedge)),
    })
}

/// The datatypes that an edge, a content or a default still refers to. Only these are stored.
fn used_values(siblings: &Siblings) -> Pool<ValueId> {
    let of_edges = siblings.rows().flatten().filter_map(|edge| match edge.target {
        Target::Value(value) | Target::Attribute(value, _) | Target::Deferred { value, .. } => {
            Some(value)
        }
        _ => None,
    });
    let of_contents = siblings.elements.iter().filter_map(|element| match element.content {
        Content::Value(value) => Some(value),
        _ => None,
    });
    let defaults = siblings.elements.iter().flat_map(|element| &element.defaults);
    of_edges.chain(of_contents).chain(defaults.map(|default| default.datatype)).collect()
}

/// The sections of an image under construction.
struct Tables<'a> {
    siblings: &'a Siblings,
    is_dtd: bool,
    has_identity: bool,
    names: Names,
    /// By letter.
    labels: Vec<Option<Label>>,
    ops: Ops<'a>,
    notes: Notes,
    used_values: Pool<ValueId>,
    /// The number of each of those in the image.
    datatypes: &'a [Datatype],
    index: ValueIndex<'a>,
}

impl Tables<'_> {
    /// Lays out the rows of states and of elements together, so that any two can share edges.
    fn write(mut self) -> Result<Sections, CompileError> {
        let Siblings { states, elements, .. } = self.siblings;
        let mut edges = Vec::new();
        for (id, state) in (0..).map(StateId).zip(states) {
            let takes_any_text = takes_any_text(id, state);
            edges.push(self.edges(
                state.edges.iter().filter(|edge| !takes_any_text || edge.letter != LetterId::TEXT),
            )?);
        }
        for element in elements {
            let mut row = self.edges(element.attributes.iter())?;
            self.index.add_to(&mut row, element, self.siblings, &mut self.names)?;
            edges.push(row);
        }
        let mut sections = Sections::default();
        let mut rows = rows::lay_out(&edges, &mut sections[EDGES.0])?.into_iter();
        for ((id, state), row) in (0..).map(StateId).zip(states).zip(&mut rows) {
            let flags = row.flags | self.padding(id, state);
            Row { flags, exit: self.ops.guard(state.exit)?, ..row }.write(&mut sections[STATES.0]);
        }
        for ((id, element), row) in (0..).zip(elements).zip(rows) {
            self.element(id, element, row)?.write(&mut sections[ELEMENTS.0]);
        }
        self.ops.write(&mut sections[OPS.0]);
        self.notes.write(&mut sections[NOTES.0]);
        self.names.write(&mut sections)?;
        Ok(sections)
    }

    fn edges<'e>(
        &mut self,
        edges: impl Iterator<Item = &'e hedge::Edge>,
    ) -> Result<Vec<Edge>, CompileError> {
        let mut lowered = Vec::with_capacity(edges.size_hint().1.unwrap_or(0));
        for edge in edges {
            let (child, next) = match edge.target {
                Target::Nowhere => (NONE, NONE),
                Target::Child(child, next) => (child.0 as u16, next.0 as u16),
                Target::State(next) | Target::Link(next) => (NONE, next.0 as u16),
                Target::Value(value) => (self.datatype(value), NONE),
                Target::Attribute(value, need) => (self.datatype(value), need as u16),
                Target::Children { table, next } => (table.0 as u16, next.0 as u16),
                Target::Attributes { table, need } => (table.0 as u16, need as u16),
                Target::Deferred { table, value, .. } => (table.0 as u16, self.datatype(value)),
            };
            let program = match edge.target {
                Target::Deferred { is_fixed: true, .. } => Edge::FIXED,
                Target::Deferred { is_fixed: false, .. } => Edge::DEFAULT,
                _ => self.ops.program(edge.program)?,
            };
            let label = self.label(edge.letter)?;
            lowered.push(Edge { label, child, next, program, has_alternative: false });
        }
        Ok(lowered)
    }

    fn label(&mut self, letter: LetterId) -> Result<Label, CompileError> {
        let label = match (self.labels[letter.0 as usize], self.siblings.letter(letter)) {
            (Some(known), _) => known,
            (_, Letter::Any) => Label::ANY,
            (_, Letter::Text) => Label::TEXT,
            (_, Letter::Branch | Letter::Shared) => Label::BRANCH,
            (_, Letter::Namespace(uri)) => self.names.namespace(uri)?,
            (_, Letter::Name(name)) => self.names.name(name)?,
        };
        Ok(*self.labels[letter.0 as usize].insert(label))
    }

    fn datatype(&self, value: ValueId) -> u16 {
        self.used_values.find(&value).map_or(NONE, |index| self.datatypes[index as usize].0)
    }

    /// The flags that say what may stand between the children in `state`.
    fn padding(&self, id: StateId, state: &hedge::State) -> u8 {
        const BLANK: u8 = Row::MARKUP | Row::SPACE | Row::ESCAPES;
        match state.padding {
            _ if takes_any_text(id, state) => BLANK | Row::TEXT,
            _ if state.edges.iter().any(|edge| edge.letter == LetterId::TEXT) => BLANK,
            Padding::Space => BLANK,
            Padding::LiteralSpace => Row::MARKUP | Row::SPACE,
            Padding::Markup if self.is_dtd => Row::MARKUP,
            Padding::Markup => Row::MARKUP | Row::ESCAPES,
            Padding::Nothing => 0,
        }
    }

    fn element(
        &mut self,
        id: u16,
        element: &hedge::Element,
        row: Row,
    ) -> Result<Element, CompileError> {
        let (content, mut flags) = match element.content {
            Content::Impossible => (NONE, 0),
            Content::State(state) => (state.0 as u16, 0),
            Content::Value(value) => (self.datatype(value), Element::VALUE),
            Content::Fork(state) => (state.0 as u16, Element::FORK),
        };
        if let Some(instance) = &element.instance {
            flags |= Element::XSI | if instance.is_abstract { Element::ABSTRACT } else { 0 };
            flags |= match instance.nil {
                Nil::Forbidden => 0,
                Nil::OnlyFalse => Element::NIL_FALSE,
                Nil::Allowed => Element::NIL_FALSE | Element::NIL_TRUE,
                Nil::Ignored => Element::NIL_TRUE,
            };
        }
        for &constraint in element.constraints.iter().filter(|_| self.has_identity) {
            flags |= Element::NOTES;
            self.notes.add_scope(id, constraint);
        }
        for default in &element.defaults {
            flags |= Element::NOTES;
            let datatype = self.datatype(default.datatype);
            self.notes.add_default(id, &default.name, datatype, &mut self.names)?;
        }
        Ok(Element {
            row: Row { flags: row.flags | flags, exit: self.ops.guard(element.exit)?, ..row },
            content,
            substitutes: element.substitutes.map_or(NONE, |state| state.0 as u16),
            builtin: element
                .instance
                .as_ref()
                .and_then(|instance| instance.builtin)
                .map_or(NONE, |value| value.0 as u16),
        })
    }
}

/// Whether text does nothing in `state`, so that a flag can stand for its edge.
fn takes_any_text(id: StateId, state: &hedge::State) -> bool {
    let stay = hedge::Edge {
        letter: LetterId::TEXT,
        program: ProgramId::ALWAYS,
        target: Target::State(id),
    };
    state.edges.iter().filter(|edge| edge.letter == LetterId::TEXT).eq([&stay])
}

/// `obstacle` as a sentence that names the types of the schema.
fn explain(obstacle: Obstacle, siblings: &Siblings, hedge: &Hedge) -> String {
    let origin = |of: TypeId| &hedge.types[of.0 as usize].origin;
    let letter = |letter| match siblings.letter(letter) {
        Letter::Name(name) => format!("`{name}`"),
        Letter::Text => "text".into(),
        _ => "`*`".into(),
    };
    let clash = match obstacle.clash {
        Clash::Attribute(name) => format!("the attribute {} has several patterns", letter(name)),
        Clash::Position(name) => format!("{} fits several places or counts", letter(name)),
        Clash::Types(a, b) if origin(a) == origin(b) => {
            "only later events tell how an element is to be read".into()
        }
        Clash::Types(a, b) => format!("only later events tell {} from {}", origin(a), origin(b)),
        Clash::Value => "the content may be one of several values, or a value or elements".into(),
        Clash::Size => "the deterministic automaton outgrows the budget".into(),
    };
    format!("in {}, {clash}", obstacle.within.map_or("the choice of the root", |of| origin(of)))
}
