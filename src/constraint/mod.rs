//! What JSON Schema and CDDL are read into: Boolean formulas over data items.
//!
//! A formula's *atoms* test the item itself, or count its children that satisfy other formulas.
//! So the formulas are the states of an alternating tree automaton. There is no "for all": it is
//! written as "no child fails".
//!
//! ```text
//! {"type": "object", "required": ["id"], "properties": {"id": {"type": "string"}}}
//!
//! Kinds(Map)  and  Members(key is "id", true)  and  not Members(key is "id", not Kinds(Text))
//! ```
//!
//! Equal formulas are stored once, and negation is a bit of the id, so `!id` costs nothing.

mod import;
mod numbers;
mod positions;
mod texts;

use alloc::{
    boxed::Box,
    collections::{BTreeMap, BTreeSet},
    string::String,
    vec,
    vec::Vec,
};
use core::ops::Not;

use crate::{automata::Pool, datatype::Check, item::Kind};
pub(crate) use numbers::{Interval, Number, Precision};
pub(crate) use positions::{Position, Positions};
pub(crate) use texts::{TextTest, Texts};

/// A formula of some [`Constraints`]: the number of a [`Node`], and whether it is negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(u32);

impl Id {
    /// Holds of no item.
    pub(crate) const FALSE: Self = Self(0);
    /// Holds of every item.
    pub(crate) const TRUE: Self = Self(1);

    /// Whether it is the negation of its node.
    pub(crate) fn is_negated(self) -> bool {
        self.0 & 1 != 0
    }

    /// Its negation if `condition` holds, and else itself.
    pub(crate) fn negated_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    /// Its node, not negated.
    pub(crate) fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl Not for Id {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A set of [`Kind`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Kinds(u16);

impl Kinds {
    /// The set of `kinds`.
    pub(crate) fn of(kinds: &[Kind]) -> Self {
        Self(kinds.iter().fold(0, |bits, &kind| bits | 1 << kind as u8))
    }

    /// Whether `kind` is in it.
    pub(crate) fn has(self, kind: Kind) -> bool {
        self.0 >> kind as u8 & 1 != 0
    }
}

/// A connective or an atom. An atom is false of every kind of item that it does not speak of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// At least one of these holds. They are sorted.
    Any(Box<[Id]>),
    /// Exactly one of these holds.
    One(Box<[Id]>),
    /// The definition with this number holds. It is the only way to make a cycle.
    Rule(u32),
    /// The item has one of these kinds.
    Kinds(Kinds),
    /// An array, a map, a text or a byte string has this many items, members or bytes, or more.
    Size { kind: Kind, at_least: u64 },
    /// A text has this many code points, or more.
    Characters { at_least: u64 },
    /// The content of a text, a byte string, an integer or a simple value is one of these. The
    /// engine finds them by one search, however many there are.
    Among { kind: Kind, contents: BTreeSet<Vec<u8>> },
    /// A scalar of one of these kinds passes the check.
    Check(Kinds, Check),
    /// A map or a tag has this many members, or more, with such a key and such a value.
    Members { kind: Kind, key: Id, value: Id, at_least: u32 },
    /// An array has this many such items, or more, from index `from` and before `to`.
    Items { from: u32, to: Option<u32>, item: Id, at_least: u32 },
    /// The items of an array make a word of this automaton.
    Word(Positions),
    /// Two items of an array are equal. It takes a table.
    Duplicates,
    /// Two items of an array satisfy the same one of these. It takes a bit for each.
    Repeats(Box<[Id]>),
    /// A byte string is a sequence of well-formed CBOR items, and this holds of them as an array.
    Embedded(Id),
}

impl Node {
    /// The formulas that it applies to the item itself, other than a rule's definition.
    pub(crate) fn operands(&self) -> &[Id] {
        match self {
            Self::Any(operands) | Self::One(operands) => operands,
            _ => &[],
        }
    }

    /// The formulas that it applies to the item's children.
    pub(crate) fn children(&self) -> Vec<Id> {
        match self {
            Self::Members { key, value, .. } => vec![*key, *value],
            Self::Items { item, .. } | Self::Embedded(item) => vec![*item],
            Self::Word(word) => word.positions.iter().map(|position| position.item).collect(),
            Self::Repeats(classes) => classes.to_vec(),
            _ => Vec::new(),
        }
    }
}

/// The part of a schema that a formula comes from, for messages.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Origin {
    /// The name of a rule of CDDL; empty if there is none.
    pub name: String,
    /// Its line, from 1.
    pub line: u32,
}

/// Formulas that refer to each other.
#[derive(Clone, Debug)]
pub(crate) struct Constraints {
    nodes: Pool<Node>,
    definitions: Vec<Id>,
    origins: Pool<Origin>,
    /// For each node, the index of the origin that was current when it was first made.
    node_origins: Vec<u32>,
    origin: u32,
    /// The consequence of each formula that was made as an implication.
    consequences: BTreeMap<Id, Id>,
}

impl Default for Constraints {
    fn default() -> Self {
        Self {
            nodes: [Node::Any(Box::default())].into_iter().collect(),
            definitions: Vec::new(),
            origins: [Origin::default()].into_iter().collect(),
            node_origins: vec![0],
            origin: 0,
            consequences: BTreeMap::new(),
        }
    }
}

impl Constraints {
    /// The node of `id`, whether or not that is negated.
    pub(crate) fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()]
    }

    /// The number of nodes, by which a reader can charge its budget.
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The formula that is `node`. An atom that is plainly false or true of its kind is simplified.
    pub(crate) fn add(&mut self, node: Node) -> Id {
        let node = match node {
            Node::Size { kind, at_least: 0 } | Node::Members { kind, at_least: 0, .. } => {
                Node::Kinds(Kinds::of(&[kind]))
            }
            Node::Characters { at_least: 0 } => Node::Kinds(Kinds::of(&[Kind::Text])),
            Node::Items { at_least: 0, .. } => Node::Kinds(Kinds::of(&[Kind::Array])),
            Node::Members { key: Id::FALSE, .. }
            | Node::Members { value: Id::FALSE, .. }
            | Node::Items { item: Id::FALSE, .. }
            | Node::Kinds(Kinds(0)) => return Id::FALSE,
            Node::Among { contents, .. } if contents.is_empty() => return Id::FALSE,
            node => node,
        };
        let index = self.nodes.intern(node);
        self.node_origins.resize(self.nodes.len(), self.origin);
        Id(index << 1)
    }

    /// At least one of `operands` holds.
    pub(crate) fn any(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        let mut operands: Vec<_> = operands.into_iter().filter(|&id| id != Id::FALSE).collect();
        operands.sort_unstable();
        operands.dedup();
        match operands[..] {
            [Id::TRUE, ..] => Id::TRUE,
            [only] => only,
            _ if operands.windows(2).any(|pair| pair[0] == !pair[1]) => Id::TRUE,
            _ => self.add(Node::Any(operands.into())),
        }
    }

    /// All of `operands` hold.
    pub(crate) fn all(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        !self.any(operands.into_iter().map(Id::not))
    }

    /// If `premise` holds, so does `consequence`. A message then blames the latter alone.
    pub(crate) fn when(&mut self, premise: Id, consequence: Id) -> Id {
        let implication = self.any([!premise, consequence]);
        // "If not A, then A" is just A, which must not become its own consequence.
        let is_proper = implication != Id::TRUE && implication != consequence;
        if premise > Id::TRUE && consequence > Id::TRUE && is_proper {
            self.consequences.insert(implication, consequence);
        }
        implication
    }

    /// The consequence, if `id` came from [`Self::when`].
    pub(crate) fn consequence(&self, id: Id) -> Option<Id> {
        self.consequences.get(&id).copied()
    }

    /// Exactly one of `operands` holds.
    pub(crate) fn one(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        let operands: Vec<_> = operands.into_iter().filter(|&id| id != Id::FALSE).collect();
        if operands.len() < 2 { self.any(operands) } else { self.add(Node::One(operands.into())) }
    }

    /// The item has one of `kinds`.
    pub(crate) fn kinds(&mut self, kinds: &[Kind]) -> Id {
        self.add(Node::Kinds(Kinds::of(kinds)))
    }

    /// The item is one of these texts.
    pub(crate) fn texts<T: AsRef<[u8]>>(&mut self, texts: impl IntoIterator<Item = T>) -> Id {
        let contents = texts.into_iter().map(|text| text.as_ref().to_vec()).collect();
        self.add(Node::Among { kind: Kind::Text, contents })
    }

    /// The item is a map with such a member.
    pub(crate) fn some_member(&mut self, key: Id, value: Id) -> Id {
        self.add(Node::Members { kind: Kind::Map, key, value, at_least: 1 })
    }

    /// If the item is a map, each member with such a key has such a value.
    pub(crate) fn each_member(&mut self, key: Id, value: Id) -> Id {
        !self.some_member(key, !value)
    }

    /// If the item is an array, `item` holds of each item from index `from` and before `to`.
    pub(crate) fn each_item(&mut self, from: u32, to: Option<u32>, item: Id) -> Id {
        !self.add(Node::Items { from, to, item: !item, at_least: 1 })
    }

    /// A formula that can be used before it is [defined](Self::define). Until then it is false. It
    /// must not come to depend on itself for one and the same item, as `a = a / int` does.
    pub(crate) fn declare(&mut self) -> Id {
        self.definitions.push(Id::FALSE);
        self.add(Node::Rule(self.definitions.len() as u32 - 1))
    }

    /// Gives its meaning to a formula from [`Self::declare`].
    pub(crate) fn define(&mut self, rule: Id, definition: Id) {
        if let Node::Rule(number) = *self.node(rule) {
            self.definitions[number as usize] = definition;
        }
    }

    /// What `id` stands for, if it is a rule.
    pub(crate) fn definition(&self, id: Id) -> Option<Id> {
        let Node::Rule(number) = *self.node(id) else { return None };
        Some(self.definitions[number as usize].negated_if(id.is_negated()))
    }

    /// What `id` stands for, then what that stands for, until one is no rule. A reader has refused
    /// the rules that only refer to each other.
    pub(crate) fn unfoldings(&self, id: Id) -> impl Iterator<Item = Id> {
        core::iter::successors(self.definition(id), |&id| self.definition(id))
    }

    /// Attributes the nodes that are made from now on to `origin`.
    pub(crate) fn set_origin(&mut self, origin: Origin) {
        self.origin = self.origins.intern(origin);
    }

    /// Where `id` was first made.
    pub(crate) fn origin(&self, id: Id) -> &Origin {
        &self.origins[self.node_origins[id.index()] as usize]
    }
}

/// A schema for data items.
#[derive(Clone, Debug)]
pub(crate) struct ItemSchema {
    pub constraints: Constraints,
    /// What a valid document satisfies.
    pub root: Id,
    /// Further formulas, whose truth is worked out in the same pass and decides no verdict.
    pub propositions: Vec<Id>,
    /// Whether it is CDDL: documents may have all that CBOR has, and a key that the schema names
    /// may not come twice. Otherwise a document must fit JSON's data model.
    pub is_cddl: bool,
    /// For people: each annotation that is not checked, such as a format.
    pub unchecked: BTreeSet<String>,
}
