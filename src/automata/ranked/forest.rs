//! Trees that share their subtrees.
//!
//! The smallest member of a language can have exponentially many nodes. So witnesses are built
//! here, where a subtree is stored once, and are written out only when their size is paid for.
//!
//! Starting from `a` and taking `f(t,t)` of the last tree `t` twenty times gives a tree of two
//! million nodes, which is 21 entries here.

use alloc::{vec, vec::Vec};

use crate::automata::{
    Alphabet, OverBudget, Symbol, Tree,
    base::{budget::Meter, intern::Interner},
};

/// A tree in a [`Forest`]. Equal trees have equal numbers, above those of their subtrees.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Node(u32);

/// A store of trees.
#[derive(Debug)]
pub(super) struct Forest {
    /// Each node's symbol, then its children.
    nodes: Interner<u32>,
    sizes: Vec<u64>,
    key: Vec<u32>,
}

impl Forest {
    pub fn new() -> Self {
        Self { nodes: Interner::new(), sizes: Vec::new(), key: Vec::new() }
    }

    /// The tree `symbol(children)`.
    pub fn add(
        &mut self,
        symbol: Symbol,
        children: impl IntoIterator<Item = Node>,
        meter: &mut Meter,
    ) -> Result<Node, OverBudget> {
        self.key.clear();
        self.key.push(symbol.0);
        self.key.extend(children.into_iter().map(|child| child.0));
        let (id, is_new) = self.nodes.intern(&self.key, meter)?;
        if is_new {
            meter.hold(size_of::<u64>())?;
            self.sizes.push(self.size_above(self.children(Node(id))));
        }
        Ok(Node(id))
    }

    pub fn symbol(&self, node: Node) -> Symbol {
        Symbol(self.nodes.get(node.0)[0])
    }

    pub fn children(&self, node: Node) -> impl DoubleEndedIterator<Item = Node> + Clone {
        self.nodes.get(node.0)[1..].iter().map(|&child| Node(child))
    }

    /// The number of nodes, or `u64::MAX` if there are more.
    pub fn size(&self, node: Node) -> u64 {
        self.sizes[node.0 as usize]
    }

    /// The size of a tree with these children.
    pub fn size_above(&self, children: impl Iterator<Item = Node>) -> u64 {
        children.fold(1, |size, child| size.saturating_add(self.size(child)))
    }

    /// The tree at `root`, written out.
    pub fn tree(
        &self,
        root: Node,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Result<Tree, OverBudget> {
        alphabet.hold_tree(self.size(root), meter)?;
        let mut preorder = Vec::new();
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            preorder.push(self.symbol(node));
            pending.extend(self.children(node).rev());
        }
        Ok(Tree::from_preorder(alphabet, preorder))
    }
}
