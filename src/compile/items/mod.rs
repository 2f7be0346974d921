//! From formulas over data items to the tables that `engine::items` runs.
//!
//! This is the subset construction, from the root down. A *context* is the list of formulas that a
//! parent wants to know of a child. For each kind of item it gives a *state*; the state's atoms give
//! its edges; and each edge gives a further context.
//!
//! ```text
//! {"allOf": [{"properties": {"a": {"minimum": 1}}}, {"properties": {"a": {"type": "integer"}}}]}
//!
//! context 1: the schema fails                 map: an edge for `a`, to context 2
//! context 2: below 1, or no integer           number: two checks;  any other kind: true at once
//! ```
//!
//! The formulas are never multiplied out, so a state is linear in them. There can be exponentially
//! many contexts, though. If there are too many, all children get one *universal* context with every
//! formula of the schema. That is the bottom-up run: slower, and linear in the schema.
//!
//! | module | step |
//! |---|---|
//! | [`circuit`] | simplifies a formula for one kind |
//! | [`state`] | lays the circuits out on a frame's bits |
//! | [`rows`], [`keys`] | find the children that the atoms tell apart |
//! | [`links`] | gives each of those its context and its programs |
//! | [`program`], [`writer`] | hold and write the results |
//! | [`depth`] | finds the greatest depth |

mod circuit;
mod depth;
mod keys;
mod links;
mod program;
mod rows;
mod state;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod unique_tests;
mod writer;

use alloc::{boxed::Box, collections::BTreeSet, format, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{CompileError, CompileOptions, Draft};
use crate::{
    automata::{Budget, Meter, OverBudget, Pool},
    constraint::{Constraints, Id, ItemSchema, Node},
    image::{
        Header, Layout, Needs,
        items::{CONTEXTS, ContextId, StateId, schema_flag, state_flag},
        notes::{self, NOTES, Topic},
    },
    item::Kind,
};
use circuit::{Circuits, GateId};
use program::Wire;
use writer::Writer;

/// States and contexts have 16-bit numbers.
const MAX_STATES: usize = u16::MAX as usize;
/// So have a state's edges, with two for other children and one number for none.
const MAX_CONSTANTS: usize = u16::MAX as usize - 3;

/// Why there is no image.
enum Failure {
    OverBudget,
    TooManyStates,
    TooMany(&'static str, usize),
    Nesting(usize),
    /// A test of keys cannot be decided for a key that the schema names.
    Key,
}

impl From<OverBudget> for Failure {
    fn from(_: OverBudget) -> Self {
        Self::OverBudget
    }
}

impl From<Failure> for CompileError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::OverBudget => Self::budget("the states of the schema"),
            Failure::TooManyStates => Self::too_many("states", MAX_STATES),
            Failure::TooMany(what, bound) => Self::too_many(what, bound),
            Failure::Nesting(most) => {
                Self::limit(format!("the schema nests choices more than {most} deep on one item"))
            }
            Failure::Key => Self::limit(
                "not implemented: a test of a map's keys cannot be decided for a key that it names",
            ),
        }
    }
}

/// Compiles `schema`, with exact contexts if they fit.
pub(super) fn lower(schema: &ItemSchema, options: &CompileOptions) -> Result<Draft, CompileError> {
    let Budget { steps, bytes } = options.budget;
    let half = Budget::new(steps / 2, bytes);
    match Compiler::new(schema, half).run(schema) {
        Err(Failure::OverBudget | Failure::TooManyStates) => lower_universal(schema, half),
        outcome => Ok(outcome?),
    }
}

fn lower_universal(schema: &ItemSchema, budget: Budget) -> Result<Draft, CompileError> {
    let mut compiler = Compiler::new(schema, budget);
    compiler.universal = Some(compiler.child_formulas(schema));
    let obstacle =
        "the sets of subschemas are too many, so each item is tested against all of them";
    Ok(Draft { obstacle: Some(obstacle.into()), ..compiler.run(schema)? })
}

struct Compiler {
    constraints: Constraints,
    is_cddl: bool,
    meter: Meter,
    circuits: Circuits,
    /// Each state's kind and outputs. A state with constant outputs serves all kinds.
    states: Pool<(Kind, Box<[GateId]>)>,
    contexts: Pool<[StateId; Kind::ALL.len()]>,
    context_of: HashMap<Vec<Id>, ContextId>,
    /// The formulas of the one context for all values and items, if there is to be just one.
    universal: Option<Pool<Id>>,
    /// The atoms whose truth can make a document valid. A member that comes twice could make one of
    /// them true with the value that its reader ignores.
    helpful: HashSet<Id>,
    other_keys: HashMap<Id, Id>,
    /// A formula that is always true, and yet an output like any other.
    every_kind: Id,
    writer: Writer,
}

impl Compiler {
    fn new(schema: &ItemSchema, budget: Budget) -> Self {
        let mut constraints = schema.constraints.clone();
        let any = (Kind::Null, Box::default());
        Self {
            helpful: helpful_atoms(schema),
            every_kind: constraints.kinds(&Kind::ALL),
            constraints,
            is_cddl: schema.is_cddl,
            meter: Meter::new("compiling", budget),
            circuits: Circuits::default(),
            states: [any].into_iter().collect(),
            contexts: [[StateId::ANY; _]].into_iter().collect(),
            context_of: HashMap::new(),
            universal: None,
            other_keys: HashMap::new(),
            writer: Writer::default(),
        }
    }

    fn run(mut self, schema: &ItemSchema) -> Result<Draft, Failure> {
        // The document is like an array with one item.
        let mut outputs = Vec::new();
        for item in [!schema.root].into_iter().chain(schema.propositions.iter().copied()) {
            let atom = self.constraints.add(Node::Items { from: 0, to: None, item, at_least: 1 });
            outputs.push(self.circuit(atom, Kind::Array)?);
        }
        self.states.intern((Kind::Array, outputs.into()));
        let mut header = Header { layout: Layout::Items, ..Header::default() };
        header.xsi = if schema.is_cddl { 0 } else { schema_flag::JSON_MODEL };
        self.note_rule(StateId::DOCUMENT.0.into(), schema.root);
        let mut summaries = Vec::new();
        while summaries.len() < self.states.len() {
            summaries.push(self.write_state(summaries.len(), &mut header)?);
        }
        let contexts = self.contexts.to_vec();
        let nesting = [Kind::Array, Kind::Map, Kind::Tag, Kind::Bytes];
        let nesting = &nesting[..if schema.is_cddl { 4 } else { 2 }];
        header.greatest_depth = depth::greatest(&summaries, &contexts, nesting);
        header.states = summaries.len() as u16;
        header.needs = self.writer.needs;
        header.needs.add(Needs::ITEMS, true);
        let mut sections = self.writer.sections;
        let states = contexts.into_iter().flatten();
        sections[CONTEXTS.0] = states.flat_map(|state| state.0.to_le_bytes()).collect();
        Ok(Draft { header, sections, obstacle: None })
    }

    fn write_state(
        &mut self,
        index: usize,
        header: &mut Header,
    ) -> Result<depth::Summary, Failure> {
        let (kind, outputs) = self.states[index].clone();
        let mut layout = self.lay_out(kind, &outputs)?;
        let row = self.row(&mut layout)?;
        let edges = || row.named.iter().map(|(_, edge)| edge).chain(row.others.first());
        // A repeated key is an error even once all outputs are true, so such a map cannot stop early.
        if kind.is_container() && !edges().any(|edge| edge.is_once) {
            layout.flags |= state_flag::MAY_STOP;
        }
        self.writer.state(&layout, &row, &mut self.meter)?;
        self.note_origin(index, &layout);
        let word_bytes = 8 * layout.words.count as u16;
        let has_children = layout.flags & state_flag::HAS_CHILDREN != 0;
        let is_constant = outputs.iter().all(|&gate| gate <= GateId::TRUE);
        if kind.is_container() || has_children || is_constant {
            // A byte string with children also has a search.
            header.width = header.width.max(word_bytes + if kind == Kind::Bytes { 4 } else { 0 });
        }
        if !kind.is_container() {
            header.counters = header.counters.max(word_bytes);
        }
        if !kind.is_container() && kind != Kind::Number {
            header.xsi = header.xsi.max(header.xsi & !schema_flag::CBOR_WORDS | word_bytes);
        }
        if kind.has_members() && row.others.first().is_some_and(|it| it.context != ContextId::ANY) {
            header.xsi |= schema_flag::TESTS_OTHER_MEMBERS;
        }
        let children = edges().skip(if kind.is_container() { 0 } else { row.named.len() });
        Ok(depth::Summary {
            is_doomed: outputs.first() == Some(&GateId::TRUE),
            edges: has_children.then(|| children.map(|edge| (edge.effect, edge.context)).collect()),
        })
    }

    /// Notes the rule that a state comes from, by the latest of its atoms.
    fn note_origin(&mut self, index: usize, layout: &state::Layout) {
        let atoms = layout.events.keys().chain(layout.automata.keys());
        let is_noted = layout.kind.is_container() && index != usize::from(StateId::DOCUMENT.0);
        if let Some(&latest) = atoms.max().filter(|_| is_noted) {
            self.note_rule(index, latest);
        }
    }

    /// Notes the rule of `formula` for the state with this index.
    fn note_rule(&mut self, index: usize, formula: Id) {
        let origin = self.constraints.origin(formula);
        if !origin.name.is_empty() {
            let name = [self.writer.string(origin.name.as_bytes()), origin.name.len() as u32];
            let line = u16::try_from(origin.line).unwrap_or(0);
            notes::write(
                Topic::Origin,
                index as u16,
                line,
                name,
                &mut self.writer.sections[NOTES.0],
            );
        }
    }

    /// A context that has all of `formulas`, and the output that each is.
    fn context(&mut self, formulas: &[Id]) -> Result<(ContextId, Vec<Wire>), Failure> {
        let Some(universal) = self.universal.as_mut().filter(|_| !formulas.is_empty()) else {
            return Ok((self.exact_context(formulas)?, (0..formulas.len()).map(Wire).collect()));
        };
        // A formula that is new goes last, so that no output moves.
        let outputs = formulas.iter().map(|&id| Wire(universal.intern(id) as usize)).collect();
        let all = universal.to_vec();
        Ok((self.exact_context(&all)?, outputs))
    }

    /// The context whose outputs are `formulas`.
    fn exact_context(&mut self, formulas: &[Id]) -> Result<ContextId, Failure> {
        self.meter.work(16 + formulas.len())?;
        if let Some(&context) = self.context_of.get(formulas) {
            return Ok(context);
        }
        let mut states = [StateId::ANY; _];
        for (state, kind) in states.iter_mut().zip(Kind::ALL) {
            if self.is_cddl || kind < Kind::Bytes {
                *state = self.state(kind, formulas)?;
            }
        }
        self.meter.hold(96 + 4 * formulas.len())?;
        let context =
            u16::try_from(self.contexts.intern(states)).or(Err(Failure::TooManyStates))?;
        self.context_of.insert(formulas.into(), ContextId(context));
        Ok(ContextId(context))
    }

    fn state(&mut self, kind: Kind, formulas: &[Id]) -> Result<StateId, Failure> {
        let outputs: Box<[_]> =
            formulas.iter().map(|&id| self.circuit(id, kind)).collect::<Result<_, _>>()?;
        let kind = match outputs.iter().max() {
            None | Some(&GateId::FALSE) => return Ok(StateId::ANY),
            Some(&GateId::TRUE) => Kind::Null,
            _ => kind,
        };
        let (bytes, count) = (64 + size_of_val(&*outputs), self.states.len());
        let index = self.states.intern((kind, outputs)) as usize;
        self.meter.hold(if index == count { bytes } else { 0 })?;
        if index < MAX_STATES { Ok(StateId(index as u16)) } else { Err(Failure::TooManyStates) }
    }

    /// All formulas that a link can have.
    fn child_formulas(&self, schema: &ItemSchema) -> Pool<Id> {
        let mut formulas = BTreeSet::from([!schema.root, self.every_kind]);
        formulas.extend(&schema.propositions);
        for id in reachable(schema, false) {
            match self.constraints.node(id) {
                Node::Members { value, .. } => _ = formulas.insert(*value),
                node @ (Node::Word(_) | Node::Embedded(_)) => {
                    formulas.extend(node.children().into_iter().map(|child| !child));
                }
                node => formulas.extend(node.children()),
            }
        }
        formulas.into_iter().filter(|&id| id > Id::TRUE).collect()
    }
}

/// The formulas that the verdict depends on. With `is_signed`, each has the sign under which it
/// counts towards a valid document; it is there with both if it can count either way.
fn reachable(schema: &ItemSchema, is_signed: bool) -> HashSet<Id> {
    let mut pending = vec![schema.root];
    pending.extend(schema.propositions.iter().flat_map(|&id| [id, !id]));
    let mut seen = HashSet::new();
    while let Some(id) = pending.pop() {
        if !seen.insert(if is_signed { id } else { id.positive() }) {
            continue;
        }
        let node = schema.constraints.node(id);
        pending.extend(schema.constraints.definition(id));
        for part in node.operands().iter().copied().chain(node.children()) {
            pending.push(part.negated_if(id.is_negated()));
            pending
                .extend(matches!(node, Node::One(_)).then_some(part.negated_if(!id.is_negated())));
        }
    }
    seen
}

fn helpful_atoms(schema: &ItemSchema) -> HashSet<Id> {
    let mut atoms = reachable(schema, true);
    atoms.retain(|&id| {
        let tests_value = |value| value != Id::TRUE;
        !id.is_negated()
            && matches!(*schema.constraints.node(id), Node::Members { value, .. } if tests_value(value))
    });
    atoms
}
