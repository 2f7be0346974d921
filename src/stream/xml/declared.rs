//! What the internal subset declares, as nodes at the end of the memory.
//!
//! The parser may be reading an entity's text from here, so it cannot write here. It pushes the
//! nodes of a declaration on the stack and pauses, and [`commit`] moves and links them.
//!
//! `<!ENTITY e "x">` becomes a node with the key `e` in the tree of general entities. An `ATTLIST`
//! becomes a node for the element, which holds the root of a tree of its attributes and a linked list
//! of those with defaults, in the order of their declarations.

use super::stack::Layout;
use super::tree::{Node, Tree};
use crate::bytes::{tail, u8_at, u32_at};
use crate::event::Entity;

// The kinds of node.
/// An entity's value is its flags and its text.
pub(super) const GENERAL_ENTITY: u8 = 3;
pub(super) const PARAMETER_ENTITY: u8 = 4;
/// Begins an attribute list. Its value is three links.
pub(super) const ELEMENT: u8 = 5;
/// Its value is its flags, a link to the next attribute with a default, and the default.
pub(super) const ATTRIBUTE: u8 = 6;

// The flags of an entity.
pub(super) const EXTERNAL: u8 = 1;
pub(super) const UNPARSED: u8 = 2;
pub(super) const IN_PARAMETER_ENTITY: u8 = 4;
// The flags of an attribute.
pub(super) const TOKENIZED: u8 = 1;
pub(super) const HAS_DEFAULT: u8 = 2;

// The offsets in an element's value.
const ATTRIBUTES: usize = 0;
const FIRST_DEFAULT: usize = 4;
const LAST_DEFAULT: usize = 8;
pub(super) const ELEMENT_HEAD: usize = 12;
// The offsets in an attribute's value.
const NEXT_DEFAULT: usize = 1;
const DEFAULT: usize = 5;

/// The size of the declarations, and the roots of their search trees.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Index {
    pub len: usize,
    general: Tree,
    parameter: Tree,
    elements: Tree,
}

/// The declarations so far.
#[derive(Clone, Copy, Debug)]
pub(super) struct Declared<'a> {
    pub bytes: &'a [u8],
    pub index: Index,
}

impl<'a> Declared<'a> {
    /// The general entity `name`.
    pub(super) fn entity(&self, name: &[u8]) -> Option<Entity<'a>> {
        self.entity_in(self.index.general, name)
    }

    pub(super) fn parameter_entity(&self, name: &[u8]) -> Option<Entity<'a>> {
        self.entity_in(self.index.parameter, name)
    }

    fn entity_in(&self, tree: Tree, name: &[u8]) -> Option<Entity<'a>> {
        let (flags, text) = self.value(tree, name).split_first()?;
        Some(match flags & (EXTERNAL | UNPARSED) {
            0 => Entity::Internal(text),
            EXTERNAL => Entity::Unread,
            _ => Entity::Unparsed,
        })
    }

    /// Whether the subset itself declares the general entity, and not through a parameter entity.
    pub(super) fn declares_directly(&self, name: &[u8]) -> bool {
        self.value(self.index.general, name)
            .first()
            .is_some_and(|flags| flags & IN_PARAMETER_ENTITY == 0)
    }

    /// Whether any attribute list is declared.
    #[cfg(feature = "fast")]
    pub(super) fn has_attribute_lists(&self) -> bool {
        !self.index.elements.0.is_none()
    }

    /// The attribute list of `element`, or [`Node::NONE`], which is an empty one.
    pub(super) fn attribute_list(&self, element: &[u8]) -> Node {
        self.find(self.index.elements, element)
    }

    /// Whether `list` gives the attribute a type other than CDATA.
    pub(super) fn is_tokenized(&self, list: Node, attribute: &[u8]) -> bool {
        let attributes = Tree(link(list.value(self.bytes), ATTRIBUTES));
        u8_at(self.value(attributes, attribute), 0) & TOKENIZED != 0
    }

    /// The first attribute in `list` that has a default, or [`Node::NONE`].
    pub(super) fn first_default(&self, list: Node) -> Node {
        link(list.value(self.bytes), FIRST_DEFAULT)
    }

    /// The name and the default of `attribute`, which moves on to the next that has one.
    pub(super) fn next_default(&self, attribute: &mut Node) -> Option<(&'a [u8], &'a [u8])> {
        if attribute.is_none() {
            return None;
        }
        let (name, value) = (attribute.key(self.bytes), attribute.value(self.bytes));
        *attribute = link(value, NEXT_DEFAULT);
        Some((name, tail(value, DEFAULT)))
    }

    fn value(&self, tree: Tree, key: &[u8]) -> &'a [u8] {
        self.find(tree, key).value(self.bytes)
    }

    fn find(&self, tree: Tree, key: &[u8]) -> Node {
        if tree.0.is_none() { Node::NONE } else { tree.find(self.bytes, key) }
    }
}

fn link(value: &[u8], at: usize) -> Node {
    Node(u32_at(value, at))
}

/// Moves the nodes that are on the stack above `entity`, the innermost open one, to the
/// declarations. Where a name is declared twice the first declaration holds.
pub(super) fn commit(memory: &mut [u8], layout: &mut Layout, entity: Node) {
    let index = &mut layout.declared;
    let end = memory.len() - index.len;
    let new = layout.height - entity.0 as usize;
    let stack = memory.get_mut(end - layout.height..end).unwrap_or_default();
    if let Some((nodes, entities)) = stack.split_at_mut_checked(new).filter(|_| new > 0) {
        // Three reversals rotate the two parts in place. The open entities keep their distance
        // from the stack's end.
        reverse(nodes);
        reverse(entities);
        reverse(stack);
    }
    layout.height -= new;

    let total = index.len + new;
    let mut element = Node::NONE;
    while index.len < total {
        index.len += Node::size_of_last(memory.get(..memory.len() - index.len).unwrap_or_default());
        let node = Node(index.len as u32);
        match u8_at(memory, node.start(memory)) {
            GENERAL_ENTITY => _ = find_or_insert(memory, &mut index.general, node),
            PARAMETER_ENTITY => _ = find_or_insert(memory, &mut index.parameter, node),
            ELEMENT => element = find_or_insert(memory, &mut index.elements, node),
            _ => add_attribute(memory, element, node),
        }
    }
}

/// As the slice's method, which links a panic in small builds.
fn reverse(mut bytes: &mut [u8]) {
    while let [first, middle @ .., last] = bytes {
        core::mem::swap(first, last);
        bytes = middle;
    }
}

/// The node in `tree` with the key of `node`, which is added if there is none.
fn find_or_insert(memory: &mut [u8], tree: &mut Tree, node: Node) -> Node {
    let earlier = tree.find(memory, node.key(memory));
    if !earlier.is_none() {
        return earlier;
    }
    tree.insert(memory, node);
    node
}

fn add_attribute(memory: &mut [u8], element: Node, attribute: Node) {
    let mut attributes = Tree(link(element.value(memory), ATTRIBUTES));
    let is_new = find_or_insert(memory, &mut attributes, attribute) == attribute;
    element.set_in_value(memory, ATTRIBUTES, attributes.0.0);
    if is_new && u8_at(attribute.value(memory), 0) & HAS_DEFAULT != 0 {
        match link(element.value(memory), LAST_DEFAULT) {
            Node::NONE => element.set_in_value(memory, FIRST_DEFAULT, attribute.0),
            last => last.set_in_value(memory, NEXT_DEFAULT, attribute.0),
        }
        element.set_in_value(memory, LAST_DEFAULT, attribute.0);
    }
}
