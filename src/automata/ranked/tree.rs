//! Ranked trees, held flat so that no depth can overflow the stack.
//!
//! The arities determine the shape, so the preorder is enough: `f(a,g(b))` is stored as `f a g b`.

use alloc::{vec, vec::Vec};
use core::fmt;

use crate::automata::{Alphabet, Symbol};

/// A finite tree whose labels each have a fixed number of children.
///
/// It is displayed and parsed as a term, and belongs to no automaton: labels are matched by name.
///
/// ```
/// let tree: treegate::automata::Tree = "f( a, g(b) )".parse()?;
/// assert_eq!(tree.size(), 4);
/// assert_eq!(tree.to_string(), "f(a,g(b))");
/// # Ok::<(), treegate::automata::TermError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Tree {
    /// The labels in order of first use, so that equal trees are equal values.
    pub(crate) labels: Alphabet,
    pub(crate) nodes: Vec<Symbol>,
}

impl Tree {
    /// The tree whose nodes, in preorder, are these symbols of `alphabet`.
    pub(crate) fn from_preorder(alphabet: &Alphabet, mut nodes: Vec<Symbol>) -> Self {
        let mut labels = Alphabet::default();
        let mut renamed = vec![None; alphabet.len()];
        for node in &mut nodes {
            *node = *renamed[node.index()]
                .get_or_insert_with(|| labels.push(alphabet.name(*node), alphabet.arity(*node)));
        }
        Self { labels, nodes }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// The name and the number of children of each node, parents before their children.
    pub fn preorder(&self) -> impl DoubleEndedIterator<Item = (&str, usize)> + ExactSizeIterator {
        self.nodes.iter().map(|&node| (self.labels.name(node), self.labels.arity(node)))
    }

    /// The nodes in preorder as symbols of `alphabet`, where it has them with the same arity.
    pub(super) fn symbols_in(&self, alphabet: &Alphabet) -> Vec<Option<Symbol>> {
        let symbols = self.labels.counterparts_in(alphabet);
        self.nodes.iter().map(|node| symbols[node.index()]).collect()
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
