//! Propositional dynamic logic on trees: formulas that hold at a node, and paths between nodes.
//!
//! `<p>φ` holds at a node if the path `p` leads from it to a node where `φ` holds. Paths are
//! regular expressions over moves and tests, so `<down*>a` says that the node or a descendant is an
//! `a`. [`Pdl::into_binary`] takes the cheaper route through an alternating automaton unless a path
//! goes up or left.

use super::{Binary, Class, Label};
use crate::automata::{Meter, OverBudget, Pool};

/// A node formula of one [`Pdl`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct NodeId(u32);

impl NodeId {
    pub(crate) const TRUE: Self = Self(0);
}

/// A path formula of one [`Pdl`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PathId(u32);

impl PathId {
    pub(crate) const STAY: Self = Self(0);
}

/// One step in a tree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Move {
    /// To any child.
    Down,
    /// To the first child.
    First,
    Up,
    /// To the next sibling.
    Right,
    Left,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Node {
    True,
    Label(Label),
    Not(NodeId),
    And(NodeId, NodeId),
    /// The path leads to a node where the formula holds.
    Can(PathId, NodeId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Path {
    Move(Move),
    /// Stays, if the formula holds.
    Test(NodeId),
    Then(PathId, PathId),
    Either(PathId, PathId),
    Star(PathId),
}

/// Interned formulas. Their translations recurse, so whoever builds them bounds their size.
#[derive(Debug)]
pub(crate) struct Pdl {
    nodes: Pool<Node>,
    paths: Pool<Path>,
}

impl Default for Pdl {
    fn default() -> Self {
        let (nodes, paths) = ([Node::True], [Path::Test(NodeId::TRUE)]);
        Self { nodes: nodes.into_iter().collect(), paths: paths.into_iter().collect() }
    }
}

impl Pdl {
    /// The automaton of the trees at whose root `formula` has the value `wanted`.
    pub(crate) fn into_binary(
        self,
        formula: NodeId,
        wanted: bool,
        classes: &[Class],
        meter: &mut Meter,
    ) -> Result<Binary, OverBudget> {
        if self.paths.iter().any(|path| matches!(path, Path::Move(Move::Up | Move::Left))) {
            return self.sentence(formula).to_binary(wanted, classes, meter);
        }
        let alternating = self.into_alternating(formula, classes, meter)?;
        let alternating = if wanted { alternating } else { alternating.dual() };
        alternating.to_automaton(meter).map(Binary)
    }

    pub(super) fn node(&self, id: NodeId) -> Node {
        self.nodes[id.0 as usize]
    }

    pub(super) fn path(&self, id: PathId) -> Path {
        self.paths[id.0 as usize]
    }

    pub(crate) fn label(&mut self, label: Label) -> NodeId {
        NodeId(self.nodes.intern(Node::Label(label)))
    }

    pub(crate) fn not(&mut self, formula: NodeId) -> NodeId {
        match self.node(formula) {
            Node::Not(inner) => inner,
            _ => NodeId(self.nodes.intern(Node::Not(formula))),
        }
    }

    pub(crate) fn and(&mut self, first: NodeId, second: NodeId) -> NodeId {
        match (first, second) {
            (NodeId::TRUE, only) | (only, NodeId::TRUE) => only,
            _ => NodeId(self.nodes.intern(Node::And(first, second))),
        }
    }

    /// That `path` leads to a node where `goal` holds. Sequences and tests are taken apart, which
    /// spares the translation into MSO a variable.
    pub(crate) fn can(&mut self, path: PathId, goal: NodeId) -> NodeId {
        match self.path(path) {
            Path::Test(test) => self.and(test, goal),
            Path::Then(first, second) => {
                let rest = self.can(second, goal);
                self.can(first, rest)
            }
            _ => NodeId(self.nodes.intern(Node::Can(path, goal))),
        }
    }

    pub(crate) fn step(&mut self, step: Move) -> PathId {
        PathId(self.paths.intern(Path::Move(step)))
    }

    pub(crate) fn test(&mut self, formula: NodeId) -> PathId {
        PathId(self.paths.intern(Path::Test(formula)))
    }

    pub(crate) fn then(&mut self, first: PathId, second: PathId) -> PathId {
        match (first, second) {
            (PathId::STAY, only) | (only, PathId::STAY) => only,
            _ => PathId(self.paths.intern(Path::Then(first, second))),
        }
    }

    pub(crate) fn either(&mut self, first: PathId, second: PathId) -> PathId {
        PathId(self.paths.intern(Path::Either(first, second)))
    }

    pub(crate) fn star(&mut self, path: PathId) -> PathId {
        PathId(self.paths.intern(Path::Star(path)))
    }
}
