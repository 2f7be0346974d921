//! PDL that looks only down and right, as an alternating automaton on the binary encoding.
//!
//! A state is a formula that must hold at a node, or must not. A path either stays where it is or
//! makes a first move, and what remains of it is then a state for the first child or the next
//! sibling. A star only counts rounds that move, so nothing loops in place.
//!
//! "Some child is an `a`" is `<down>a`. It sends `<right*>a` to the first child. That state accepts
//! an `a` at once, and at any other node it sends itself to the next sibling. The number of states
//! is linear in the formula.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Binary, Class, Move, NodeId, PathId, Pdl,
    pdl::{Node, Path},
};
use crate::automata::{
    OverBudget, Pool,
    base::budget::{LOOKUP, Meter},
    ranked::complement::alternating::{Alternating, FormulaId, Junction},
};

impl Pdl {
    /// The automaton of the trees at whose root `formula` holds. No path may go up or left.
    pub(super) fn into_alternating(
        self,
        formula: NodeId,
        classes: &[Class],
        meter: &mut Meter,
    ) -> Result<Alternating, OverBudget> {
        meter.hold(256 * classes.len())?;
        let mut this = Unfolding {
            pdl: self,
            classes,
            automaton: Alternating::new(Binary::alphabet(classes.len())),
            states: [(formula, true)].into_iter().collect(),
            known: HashMap::new(),
            meter,
        };
        let mut state = 0;
        while let Some(&(formula, wanted)) = this.states.get(state as usize) {
            // Where there is no node, no formula holds.
            let at_end = this.constant(false, wanted);
            this.automaton.allow(state, Binary::END, at_end);
            for class in 0..classes.len() {
                this.meter.hold(32)?;
                let transition = this.holds(formula, Case { class, wanted })?;
                this.automaton.allow(state, Binary::symbol(class), transition);
            }
            state += 1;
        }
        Ok(this.automaton)
    }
}

/// The class of the node at hand, and whether a formula is to hold there or to fail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Case {
    class: usize,
    wanted: bool,
}

struct Unfolding<'a> {
    pdl: Pdl,
    classes: &'a [Class],
    automaton: Alternating,
    states: Pool<(NodeId, bool)>,
    known: HashMap<(NodeId, Case), FormulaId>,
    meter: &'a mut Meter,
}

impl Unfolding<'_> {
    fn holds(&mut self, formula: NodeId, case: Case) -> Result<FormulaId, OverBudget> {
        self.meter.work(LOOKUP)?;
        if let Some(&known) = self.known.get(&(formula, case)) {
            return Ok(known);
        }
        let transition = match self.pdl.node(formula) {
            Node::True => self.constant(true, case.wanted),
            Node::Label(label) => {
                self.constant(self.classes[case.class][label.0 as usize], case.wanted)
            }
            Node::Not(inner) => self.holds(inner, Case { wanted: !case.wanted, ..case })?,
            Node::And(first, second) => {
                let parts = vec![self.holds(first, case)?, self.holds(second, case)?];
                self.join(Junction::All, parts, case)?
            }
            Node::Can(path, goal) => {
                let here = vec![self.stays(path, case)?, self.holds(goal, case)?];
                let ways =
                    vec![self.join(Junction::All, here, case)?, self.moves(path, goal, case)?];
                self.join(Junction::Any, ways, case)?
            }
        };
        self.meter.hold(64)?;
        self.known.insert((formula, case), transition);
        Ok(transition)
    }

    /// That `path` can be followed without a move.
    fn stays(&mut self, path: PathId, case: Case) -> Result<FormulaId, OverBudget> {
        let (junction, first, second) = match self.pdl.path(path) {
            Path::Move(_) => return Ok(self.constant(false, case.wanted)),
            Path::Star(_) => return Ok(self.constant(true, case.wanted)),
            Path::Test(test) => return self.holds(test, case),
            Path::Then(first, second) => (Junction::All, first, second),
            Path::Either(first, second) => (Junction::Any, first, second),
        };
        let parts = vec![self.stays(first, case)?, self.stays(second, case)?];
        self.join(junction, parts, case)
    }

    /// That `path` leads to `goal` with at least one move.
    fn moves(&mut self, path: PathId, goal: NodeId, case: Case) -> Result<FormulaId, OverBudget> {
        let ways = match self.pdl.path(path) {
            Path::Test(_) => Vec::new(),
            Path::Move(step) => vec![self.send(step, goal, case.wanted)],
            Path::Star(body) => {
                let rest = self.pdl.can(path, goal);
                vec![self.moves(body, rest, case)?]
            }
            Path::Either(first, second) => {
                vec![self.moves(first, goal, case)?, self.moves(second, goal, case)?]
            }
            Path::Then(first, second) => {
                let rest = self.pdl.can(second, goal);
                let later = vec![self.stays(first, case)?, self.moves(second, goal, case)?];
                vec![self.moves(first, rest, case)?, self.join(Junction::All, later, case)?]
            }
        };
        self.join(Junction::Any, ways, case)
    }

    /// That the node after `step` satisfies `goal`, or fails it. Any child is the first child or
    /// one of its later siblings.
    fn send(&mut self, step: Move, goal: NodeId, wanted: bool) -> FormulaId {
        let (position, goal) = match step {
            Move::First => (0, goal),
            Move::Right => (1, goal),
            Move::Down => {
                let right = self.pdl.step(Move::Right);
                let siblings = self.pdl.star(right);
                (0, self.pdl.can(siblings, goal))
            }
            Move::Up | Move::Left => unreachable!("the formula only looks forward"),
        };
        self.automaton.child(position, self.states.intern((goal, wanted)))
    }

    fn constant(&mut self, value: bool, wanted: bool) -> FormulaId {
        self.automaton.join(if value == wanted { Junction::All } else { Junction::Any }, Vec::new())
    }

    fn join(
        &mut self,
        junction: Junction,
        parts: Vec<FormulaId>,
        case: Case,
    ) -> Result<FormulaId, OverBudget> {
        self.meter.work(8 * LOOKUP)?;
        self.meter.hold(16)?;
        Ok(self.automaton.join(if case.wanted { junction } else { junction.dual() }, parts))
    }
}
