//! A formula for one kind of item, as a monotone circuit of threshold gates.
//!
//! Negations move down to the atoms, and atoms that the kind decides are folded away. Of a map,
//! `not (string or (object and has "a"))` leaves just `not has "a"`. This is why most states have
//! no choices left, though their schemas do.
//!
//! A gate is *early* if it can be known to be true before its item ends. A conjunction that is not
//! early gains nothing from a circuit of its own, so it becomes the negation of its dual.

use alloc::{boxed::Box, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{Compiler, Failure, keys};
use crate::{
    automata::Pool,
    constraint::{Id, Node},
    item::Kind,
};

/// How deep connectives may nest on one item. It bounds each recursion over formulas and gates.
const MAX_NESTING: usize = 400;
/// A conjunction with at most this many tests of members is taken for a condition, as of `if`.
const MAX_CONDITION: usize = 3;

/// The number of a [`Gate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct GateId(u32);

impl GateId {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);
}

/// A part of a circuit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Gate {
    /// An atom or its negation.
    Literal(Id),
    /// At least this many of the inputs are true.
    AtLeast(usize, Box<[GateId]>),
    /// The item has ended, and the input is false.
    Not(GateId),
}

/// All gates of a schema.
pub(super) struct Circuits {
    gates: Pool<Gate>,
    is_early: Vec<bool>,
    made: HashMap<(Id, Kind), GateId>,
    heights: HashMap<Id, usize>,
    /// The atoms that are right only if the keys that they name do not come twice.
    pub need_unique_keys: HashSet<Id>,
    /// For a gate that says that an implication fails: the gate that says so of its consequence.
    consequences: HashMap<GateId, GateId>,
}

impl Default for Circuits {
    fn default() -> Self {
        Self {
            gates: [1, 0].map(|least| Gate::AtLeast(least, Box::default())).into_iter().collect(),
            is_early: [false, true].into(),
            made: HashMap::new(),
            heights: HashMap::new(),
            need_unique_keys: HashSet::new(),
            consequences: HashMap::new(),
        }
    }
}

impl Circuits {
    pub(super) fn gate(&self, id: GateId) -> &Gate {
        &self.gates[id.0 as usize]
    }

    fn is_early(&self, id: GateId) -> bool {
        self.is_early[id.0 as usize]
    }

    /// Whether `input` of `gate` comes from the premise of an implication, and so is no fault.
    pub(super) fn is_premise(&self, gate: GateId, input: GateId) -> bool {
        self.consequences.get(&gate).is_some_and(|&fault| match self.gate(fault) {
            _ if fault == input => false,
            // A conjunction inside another is flattened.
            Gate::AtLeast(2.., inputs) => !inputs.contains(&input),
            _ => true,
        })
    }

    fn add(&mut self, gate: Gate, is_early: bool) -> GateId {
        let id = self.gates.intern(gate);
        self.is_early.resize(self.gates.len(), is_early);
        GateId(id)
    }
}

/// Whether it is `literal`, and not its negation, that an event can make true.
pub(super) fn is_event(node: &Node, literal: Id) -> bool {
    // A word and embedded items are known to be wrong early, and right only at their end.
    literal.is_negated() == matches!(node, Node::Word(_) | Node::Embedded(_))
}

impl Compiler {
    /// The circuit of `id` for items of this kind.
    pub(super) fn circuit(&mut self, id: Id, kind: Kind) -> Result<GateId, Failure> {
        self.nested(id, kind, 0)
    }

    fn nested(&mut self, id: Id, kind: Kind, nesting: usize) -> Result<GateId, Failure> {
        let id = self.resolved(id)?;
        if let Some(&gate) = self.circuits.made.get(&(id, kind)) {
            return Ok(gate);
        }
        if nesting > MAX_NESTING {
            return Err(Failure::Nesting(MAX_NESTING));
        }
        self.meter.hold(24)?;
        let operands = self.constraints.node(id).operands().to_vec();
        let inputs = |compiler: &mut Self, negated| -> Result<Vec<_>, Failure> {
            let operands = operands.iter().map(|operand| operand.negated_if(negated));
            operands.map(|operand| compiler.nested(operand, kind, nesting + 1)).collect()
        };
        let gate = match (self.constraints.node(id), id.is_negated()) {
            (Node::Any(_), false) => inputs(self, false).and_then(|it| self.at_least(1, it))?,
            (Node::Any(_), true) => {
                let all = inputs(self, true).and_then(|it| self.all(it))?;
                let gate = self.cheapest(all, !id, kind, nesting)?;
                if let Some(consequence) = self.constraints.consequence(!id) {
                    let fault = self.nested(!consequence, kind, nesting + 1)?;
                    self.circuits.consequences.entry(gate).or_insert(fault);
                }
                gate
            }
            (Node::One(_), is_negated) => {
                let (hold, fail) = (inputs(self, false)?, inputs(self, true)?);
                if is_negated {
                    let wrong = [self.all(fail)?, self.at_least(2, hold)?];
                    self.at_least(1, wrong.into())?
                } else {
                    let right = [self.at_least(1, hold)?, self.at_least(fail.len() - 1, fail)?];
                    let both = self.all(right.into())?;
                    self.cheapest(both, !id, kind, nesting)?
                }
            }
            _ => self.literal(id, kind),
        };
        self.circuits.made.insert((id, kind), gate);
        self.note_height(id, &operands).map(|()| gate)
    }

    /// `id`, or what it stands for if it is a rule.
    pub(super) fn resolved(&mut self, mut id: Id) -> Result<Id, Failure> {
        self.meter.work(16)?;
        for definition in self.constraints.unfoldings(id) {
            self.meter.work(2)?;
            id = definition;
        }
        Ok(id)
    }

    /// Bounds the height of a formula. The depth of the recursion does not, if the inner parts were made first.
    fn note_height(&mut self, id: Id, operands: &[Id]) -> Result<(), Failure> {
        let mut height = 0;
        for &operand in operands {
            let operand = self.resolved(operand)?.positive();
            height = height.max(1 + self.circuits.heights.get(&operand).unwrap_or(&0));
        }
        self.circuits.heights.insert(id.positive(), height);
        if height > MAX_NESTING { Err(Failure::Nesting(MAX_NESTING)) } else { Ok(()) }
    }

    fn literal(&mut self, id: Id, kind: Kind) -> GateId {
        let node = self.constraints.node(id);
        let applies = match *node {
            Node::Kinds(kinds) | Node::Check(kinds, _) => kinds.has(kind),
            Node::Size { kind: own, .. }
            | Node::Among { kind: own, .. }
            | Node::Members { kind: own, .. } => own == kind,
            Node::Characters { .. } => kind == Kind::Text,
            Node::Embedded(_) => kind == Kind::Bytes,
            _ => kind == Kind::Array,
        };
        if !applies || matches!(node, Node::Kinds(_)) {
            return if applies != id.is_negated() { GateId::TRUE } else { GateId::FALSE };
        }
        // A length can be declared, so either side of a bound is early.
        let is_early = is_event(node, id) || matches!(node, Node::Size { .. });
        self.circuits.add(Gate::Literal(id), is_early)
    }

    /// The best form of `gate`, whose negation is the formula `dual`.
    fn cheapest(
        &mut self,
        gate: GateId,
        dual: Id,
        kind: Kind,
        nesting: usize,
    ) -> Result<GateId, Failure> {
        let Gate::AtLeast(least @ 2.., inputs) = self.circuits.gate(gate).clone() else {
            return Ok(gate);
        };
        if self.circuits.is_early(gate) || least != inputs.len() {
            return Ok(gate);
        }
        // One context for all children cannot take formulas that come up on the way.
        if self.universal.is_none()
            && let Some(inputs) = self.as_condition(&inputs)?
        {
            return self.all(inputs);
        }
        // A message can say what is missing only from gates that say that something fails.
        let is_implication = self.constraints.consequence(dual).is_some();
        if is_implication || !inputs.iter().any(|&input| self.is_about_all_children(input)) {
            return Ok(gate);
        }
        let dual = self.nested(dual, kind, nesting + 1)?;
        Ok(self.circuits.add(Gate::Not(dual), false))
    }

    /// Whether `gate` says that no child has some fault.
    fn is_about_all_children(&self, gate: GateId) -> bool {
        let &Gate::Literal(id) = self.circuits.gate(gate) else { return false };
        id.is_negated()
            && match *self.constraints.node(id) {
                Node::Members { key, value, .. } => {
                    value != Id::TRUE || keys::listed(&self.constraints, key).is_none()
                }
                ref node => matches!(node, Node::Items { .. }),
            }
    }

    /// Early forms of `inputs`, if they test a few members. "No `mode` is other than `dc`" is known
    /// as soon as a `mode` is `dc`, given that there is no second one.
    fn as_condition(&mut self, inputs: &[GateId]) -> Result<Option<Vec<GateId>>, Failure> {
        let (mut early, late): (Vec<_>, Vec<_>) =
            inputs.iter().partition(|&&input| self.circuits.is_early(input));
        let duals: Option<Vec<_>> = late.iter().map(|&input| self.dual_member(input)).collect();
        let Some(duals) = duals.filter(|duals| duals.len() <= MAX_CONDITION) else {
            return Ok(None);
        };
        for (input, (key, value)) in late.into_iter().zip(duals) {
            let dual = self.constraints.some_member(key, value);
            self.circuits.need_unique_keys.insert(dual);
            let dual = self.circuit(dual, Kind::Map)?;
            early.push(self.at_least(1, [input, dual].into())?);
        }
        Ok(Some(early))
    }

    /// The key and the value if `gate` says that each member with that one key has that value, which
    /// says nothing of children.
    fn dual_member(&self, gate: GateId) -> Option<(Id, Id)> {
        let &Gate::Literal(id) = self.circuits.gate(gate) else { return None };
        let &Node::Members { kind: Kind::Map, key, value, at_least: 1 } = self.constraints.node(id)
        else {
            return None;
        };
        let is_simple = keys::single(&self.constraints, key).is_some() && self.is_flat(value, 4);
        (id.is_negated() && is_simple).then_some((key, !value))
    }

    fn is_flat(&self, id: Id, depth: usize) -> bool {
        let (node, definition) = (self.constraints.node(id), self.constraints.definition(id));
        let mut parts = definition.iter().chain(node.operands());
        node.operands().len() <= 8
            && node.children().is_empty()
            && parts.all(|&part| depth > 0 && self.is_flat(part, depth - 1))
    }

    fn all(&mut self, inputs: Vec<GateId>) -> Result<GateId, Failure> {
        self.at_least(inputs.len(), inputs)
    }

    /// The simplified gate that wants `least` of `inputs`.
    fn at_least(&mut self, least: usize, mut inputs: Vec<GateId>) -> Result<GateId, Failure> {
        let mut least =
            least.saturating_sub(inputs.iter().filter(|&&input| input == GateId::TRUE).count());
        inputs.retain(|&input| input > GateId::TRUE);
        match (least, &inputs[..]) {
            (0, _) => return Ok(GateId::TRUE),
            _ if least > inputs.len() => return Ok(GateId::FALSE),
            (_, &[only]) => return Ok(only),
            _ => {}
        }
        let (is_any, is_all) = (least == 1, least == inputs.len());
        if is_any || is_all {
            inputs = self.flattened(&inputs, is_any)?;
            least = if is_any { 1 } else { inputs.len() };
        }
        if let [only] = inputs[..] {
            return Ok(only);
        }
        self.meter.hold(48 + 4 * inputs.len())?;
        let early = inputs.iter().filter(|&&input| self.circuits.is_early(input)).count();
        Ok(self.circuits.add(Gate::AtLeast(least, inputs.into()), early >= least))
    }

    /// The inputs of a disjunction or a conjunction, with any nested ones of the same sort flattened.
    fn flattened(&mut self, inputs: &[GateId], is_any: bool) -> Result<Vec<GateId>, Failure> {
        let mut flat = Vec::new();
        for &input in inputs {
            match self.circuits.gate(input) {
                Gate::AtLeast(least, inner) if *least == if is_any { 1 } else { inner.len() } => {
                    self.meter.work(4 * inner.len())?;
                    flat.extend(inner);
                }
                _ => flat.push(input),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        Ok(flat)
    }
}
