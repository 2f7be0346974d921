//! Lays a state's circuit out on the bits of a frame.
//!
//! The outputs are the first wires. A wire is the disjunction of all that raises it, so the inputs
//! of an "or" need no wires of their own. In the usual map, every wrong member raises the one output
//! directly, and the only gate is that for the required members.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};

use hashbrown::HashMap;

use super::{
    Compiler, Failure,
    circuit::{Gate, GateId, is_event},
    program::{Op, Ops, Wire, Words},
};
use crate::{
    constraint::{Id, Node},
    image::items::{Code, FRAME_HEADER, FRAME_SIZE_FIELD, state_flag},
    item::Kind,
};

/// A state under construction.
pub(super) struct Layout {
    pub kind: Kind,
    pub outputs: usize,
    pub words: Words,
    /// How many of those programs use. The others are scratch, and marks of keys.
    pub used_words: usize,
    pub flags: u8,
    /// The gates.
    pub program: Ops,
    /// The offset of the counter of characters or of duplicates.
    pub register: usize,
    /// The greatest and the least size that break no bound.
    pub safe_size: Option<u32>,
    pub least_size: u32,
    /// The literals that edges make true, each with the wires that it raises.
    pub events: BTreeMap<Id, Vec<Wire>>,
    /// The wires that are just one such literal.
    pub own: HashMap<Id, Wire>,
    /// The wires that gates read before the item's end.
    pub watched: BTreeSet<Wire>,
    /// For each automaton: the bit that says that an item has come, and its first position.
    pub automata: BTreeMap<Id, (Wire, Wire)>,
    /// The offset of the counter of each atom that wants more than two children.
    pub counters: HashMap<Id, usize>,
    wires: HashMap<GateId, Wire>,
}

/// The positions in each word of an automaton. The other half is for the next ones.
pub(super) const POSITIONS: usize = 32;

/// The wire of a position, given that of the first.
pub(super) fn position(first: Wire, index: u32) -> Wire {
    Wire(first.0 + index as usize / POSITIONS * 64 + index as usize % POSITIONS)
}

/// The inputs of one gate.
#[derive(Default)]
struct Terms {
    set: Vec<Wire>,
    clear_at_end: Vec<Wire>,
    others: Ops,
}

impl Layout {
    /// Writes a gate, with its plain terms and those that are premises.
    fn finish_gate(&mut self, terms: [Terms; 2], least: usize, target: Wire) {
        let len = self.program.0.len();
        for (tag, Terms { set, clear_at_end, others }) in terms.into_iter().enumerate() {
            self.watched.extend(&set);
            self.program.on_wires(Code::Set, tag, set);
            self.program.on_wires(Code::ClearAtEnd, tag, clear_at_end);
            self.program.0.extend(others.0.into_iter().map(|op| Op { threshold: tag, ..op }));
        }
        if self.program.0.len() > len {
            self.program.raise(least, [target]);
        }
    }

    /// Gives each check its scratch, after all words that programs use.
    pub(super) fn add_scratch(&mut self) {
        self.used_words = self.words.count;
        for op in self.program.0.iter_mut().filter(|op| op.code == Code::Check) {
            op.at = self.words.whole(op.threshold.div_ceil(8)).at();
        }
    }

    /// Some bits of the first word, and values for them with which no output is set at a safe size.
    /// Then each check has held, and no other term counts.
    pub(super) fn usual_end(&self) -> Option<[u32; 2]> {
        let (mut clear, mut set) = (1u32.checked_shl(self.outputs.try_into().ok()?)? - 1, 0);
        let mask = |op: &Op| u32::try_from(op.mask).ok().filter(|_| op.at == FRAME_HEADER);
        let has_characters = self.flags & state_flag::COUNTS_CHARACTERS != 0;
        let mut ops = self.program.0.iter();
        while let Some(op) = ops.next() {
            match op.code {
                Code::Set => clear |= mask(op)?,
                Code::ClearAtEnd => set |= mask(op)?,
                Code::Check => set |= mask(ops.next()?)?,
                Code::AtLeast | Code::Below if op.at == FRAME_SIZE_FIELD => {}
                // A text has no more characters than bytes, and has one if it has a byte.
                Code::AtLeast if has_characters => {}
                Code::Below if has_characters && op.mask == 1 => {}
                Code::Raise if op.threshold > 0 => {}
                _ => return None,
            }
        }
        (clear & set == 0).then_some([clear | set, set])
    }

    /// The offset of the register, which `flag` has the engine count in.
    fn register(&mut self, flag: u8) -> usize {
        if self.flags & flag == 0 {
            self.flags |= flag;
            self.register = self.words.whole(1).at();
        }
        self.register
    }

    /// A term that compares the size, or the characters, with a bound.
    fn compare(&mut self, at: usize, bound: u64, is_below: bool, terms: &mut Terms) {
        // A size that reaches the greatest count has no verdict.
        let bound = u32::try_from(bound).unwrap_or(u32::MAX);
        self.flags |= state_flag::HAS_BOUNDS;
        if is_below {
            self.least_size = self.least_size.max(bound);
        } else {
            self.safe_size = Some(self.safe_size.unwrap_or(u32::MAX).min(bound - 1));
        }
        terms.others.push(if is_below { Code::Below } else { Code::AtLeast }, at, 0, bound.into());
    }
}

impl Compiler {
    /// The frame and the gates of the state that computes `outputs`.
    pub(super) fn lay_out(&mut self, kind: Kind, outputs: &[GateId]) -> Result<Layout, Failure> {
        let mut layout = Layout {
            kind,
            outputs: outputs.len(),
            words: Words::default(),
            used_words: 0,
            flags: 0,
            program: Ops::default(),
            register: 0,
            safe_size: None,
            least_size: 0,
            events: BTreeMap::new(),
            own: HashMap::new(),
            watched: BTreeSet::new(),
            automata: BTreeMap::new(),
            counters: HashMap::new(),
            wires: HashMap::new(),
        };
        let wires: Vec<_> = outputs.iter().map(|_| layout.words.wire()).collect();
        layout.watched.extend(&wires);
        let (at_once, others): (Vec<_>, Vec<_>) =
            outputs.iter().zip(wires).partition(|(gate, _)| **gate == GateId::TRUE);
        if !at_once.is_empty() {
            layout.flags |= state_flag::DECIDES_AT_ONCE;
            layout.program.raise(0, at_once.into_iter().map(|(_, wire)| wire));
        }
        for (&gate, wire) in others {
            match layout.wires.get(&gate) {
                Some(&same) => {
                    layout.program.term(Code::Set, [same]);
                    layout.program.raise(1, [wire]);
                    layout.watched.insert(same);
                }
                None => self.drive(&mut layout, gate, wire)?,
            }
        }
        Ok(layout)
    }

    /// Makes `wire` the value of `gate`.
    fn drive(&mut self, layout: &mut Layout, gate: GateId, wire: Wire) -> Result<(), Failure> {
        let (least, inputs) = match self.circuits.gate(gate) {
            Gate::AtLeast(least, inputs) => (*least, inputs.to_vec()),
            _ => (1, [gate].into()),
        };
        self.meter.work(32 * (1 + inputs.len()))?;
        let mut all_terms = [Terms::default(), Terms::default()];
        for input in inputs {
            let is_premise = least > 1 && self.circuits.is_premise(gate, input);
            let terms = &mut all_terms[usize::from(is_premise)];
            match *self.circuits.gate(input) {
                Gate::Literal(id) if least == 1 && self.is_raised_by_edges(id) => {
                    layout.events.entry(id).or_default().push(wire);
                }
                Gate::Literal(id) => self.literal_term(layout, id, terms)?,
                Gate::Not(dual) => terms.clear_at_end.push(self.wire_of(layout, dual)?),
                Gate::AtLeast(..) => terms.set.push(self.wire_of(layout, input)?),
            }
        }
        layout.finish_gate(all_terms, least, wire);
        layout.wires.insert(gate, wire);
        Ok(())
    }

    fn wire_of(&mut self, layout: &mut Layout, gate: GateId) -> Result<Wire, Failure> {
        if let Some(&wire) = layout.wires.get(&gate) {
            return Ok(wire);
        }
        let wire = layout.words.wire();
        self.drive(layout, gate, wire).map(|()| wire)
    }

    /// Whether edges make `literal` true with no gate of the state in between.
    fn is_raised_by_edges(&self, literal: Id) -> bool {
        let node = self.constraints.node(literal);
        is_event(node, literal)
            && match *node {
                Node::Members { at_least, .. } | Node::Items { at_least, .. } => at_least <= 2,
                Node::Among { .. } | Node::Repeats(_) | Node::Embedded(_) => true,
                _ => false,
            }
    }

    fn literal_term(
        &mut self,
        layout: &mut Layout,
        id: Id,
        terms: &mut Terms,
    ) -> Result<(), Failure> {
        let (node, is_negated) = (self.constraints.node(id), id.is_negated());
        let code = if is_negated { Code::Below } else { Code::AtLeast };
        match *node {
            Node::Size { at_least, .. } => {
                layout.compare(FRAME_SIZE_FIELD, at_least, is_negated, terms);
            }
            Node::Characters { at_least } => {
                let at = layout.register(state_flag::COUNTS_CHARACTERS);
                layout.compare(at, at_least, is_negated, terms);
            }
            Node::Duplicates => {
                terms.others.push(code, layout.register(state_flag::COUNTS_DUPLICATES), 0, 1);
            }
            Node::Members { at_least: at_least @ 3.., .. }
            | Node::Items { at_least: at_least @ 3.., .. } => {
                let Layout { counters, words, events, .. } = layout;
                let at = *counters.entry(id.positive()).or_insert_with(|| words.whole(1).at());
                events.entry(id.positive()).or_default();
                terms.others.push(code, at, 0, at_least.into());
            }
            _ if is_event(node, id) => terms.set.push(self.own_wire(layout, id)?),
            _ => terms.clear_at_end.push(self.own_wire(layout, !id)?),
        }
        Ok(())
    }

    /// The wire that is `literal` and nothing else.
    fn own_wire(&mut self, layout: &mut Layout, literal: Id) -> Result<Wire, Failure> {
        if let Some(&wire) = layout.own.get(&literal) {
            return Ok(wire);
        }
        let wire = layout.words.wire();
        layout.own.insert(literal, wire);
        match self.constraints.node(literal) {
            Node::Check(_, check) => {
                let is_whole = matches!(layout.kind, Kind::Integer | Kind::Float | Kind::Simple);
                let scratch = if is_whole { 0 } else { check.scratch };
                let place = self.writer.check(check, &mut self.meter)?;
                layout.flags |= state_flag::HAS_CHECKS;
                // A JSON Schema is mostly used on JSON, which has no floats, so it leaves that to the user.
                self.writer
                    .needs
                    .add(crate::image::Needs::FLOATS, self.is_cddl && layout.kind == Kind::Float);
                layout.program.push(Code::Check, 0, scratch, place);
                layout.program.raise(1, [wire]);
            }
            Node::Word(word) => {
                let count = word.positions.len();
                let (started, first) =
                    (layout.words.wire(), layout.words.whole(count.div_ceil(POSITIONS)));
                layout.automata.insert(literal, (started, first));
                let all = || (0..count as u32).map(|index| position(first, index));
                // It fails when no position is left, or when it ends in none that is last.
                layout.program.term(Code::Set, [started]);
                layout.program.term(Code::Clear, all());
                layout.program.raise(1 + count, [wire]);
                let last = all().zip(&word.positions).filter(|(_, position)| position.is_last);
                let last: Vec<_> = last.map(|(wire, _)| wire).collect();
                let least = 1 + last.len() + usize::from(word.accepts_empty);
                layout.program.push(Code::Ended, 0, 0, 0);
                layout.program.term(Code::Set, word.accepts_empty.then_some(started));
                layout.program.term(Code::ClearAtEnd, last);
                layout.program.raise(least, [wire]);
            }
            _ => layout.events.entry(literal).or_default().push(wire),
        }
        Ok(wire)
    }
}
