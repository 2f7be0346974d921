//! Formulas of linear temporal logic, reduced to not, and, next and until.
//!
//! Equal subformulas are one node, and a node comes after its operands, so no pass recurses. A
//! negation is a bit of the reference: `G a` is stored as `true U !a`, and referred to negated.

use alloc::vec::Vec;
use core::ops::Not;

use super::{ALIVE, View};
use crate::automata::Pool;

/// A node of an [`Ltl`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Formula(pub(super) u32);

impl Formula {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    True,
    Variable(u32),
    And(Formula, Formula),
    /// On a finite word, there must be a next position.
    Next(Formula),
    Until(Formula, Formula),
}

/// A formula with its subformulas.
#[derive(Clone, Debug)]
pub(crate) struct Ltl {
    pub(super) nodes: Pool<Node>,
    pub root: Formula,
    /// How many of the nodes are `Next` or `Until`.
    pub temporal_count: usize,
}

impl Ltl {
    /// The formula that `root` makes.
    pub fn build(root: impl FnOnce(&mut Self) -> Formula) -> Self {
        let nodes = Pool::from_iter([Node::True]);
        let mut ltl = Self { nodes, root: Formula::TRUE, temporal_count: 0 };
        ltl.root = root(&mut ltl);
        ltl
    }

    pub fn variable(&mut self, variable: u32) -> Formula {
        self.add(Node::Variable(variable))
    }

    pub fn and(&mut self, first: Formula, second: Formula) -> Formula {
        self.add(Node::And(first, second))
    }

    pub fn or(&mut self, first: Formula, second: Formula) -> Formula {
        !self.and(!first, !second)
    }

    pub fn xor(&mut self, first: Formula, second: Formula) -> Formula {
        let (either, both) = (self.or(first, second), self.and(first, second));
        self.and(either, !both)
    }

    /// `operand` holds `distance` positions on, and there is such a position.
    pub fn next(&mut self, distance: usize, operand: Formula) -> Formula {
        (0..distance).fold(operand, |operand, _| self.add(Node::Next(operand)))
    }

    pub fn until(&mut self, hold: Formula, goal: Formula) -> Formula {
        self.add(Node::Until(hold, goal))
    }

    pub fn eventually(&mut self, goal: Formula) -> Formula {
        self.until(Formula::TRUE, goal)
    }

    fn add(&mut self, node: Node) -> Formula {
        let count = self.nodes.len();
        let index = self.nodes.intern(node);
        let is_temporal = matches!(node, Node::Next(_) | Node::Until(..));
        self.temporal_count += usize::from(is_temporal && index as usize == count);
        Formula(2 * index)
    }

    /// The formula that says on infinite words, and of the view's variables, what this says in it.
    pub(super) fn in_view(&self, view: View<'_>) -> Self {
        Self::build(|ltl| {
            let alive = view.is_finite.then(|| ltl.variable(ALIVE));
            let inside = |ltl: &mut Self, it| alive.map_or(it, |alive| ltl.and(alive, it));
            let mut copies: Vec<Formula> = Vec::new();
            for node in self.nodes.iter() {
                let copy = |formula: Formula| copies[formula.0 as usize];
                let made = match *node {
                    Node::True => Formula::TRUE,
                    Node::Variable(own) => {
                        let renamed = view.variables.get(own as usize).copied().unwrap_or(own);
                        let variable = ltl.variable(renamed);
                        inside(ltl, variable)
                    }
                    Node::And(first, second) => ltl.and(copy(first), copy(second)),
                    Node::Next(operand) => {
                        let operand = inside(ltl, copy(operand));
                        ltl.next(1, operand)
                    }
                    Node::Until(hold, goal) => {
                        let (hold, goal) = (inside(ltl, copy(hold)), inside(ltl, copy(goal)));
                        ltl.until(hold, goal)
                    }
                };
                copies.extend([made, !made]);
            }
            copies[self.root.0 as usize]
        })
    }
}
