//! Hedge automata: tree automata for nodes with any number of children.
//!
//! A state is an [`ElementType`], and its rule is a regular [`Expr`]ession over the attributes,
//! text and child elements that it admits. DTD, XML Schema and RELAX NG are all read into this
//! one shape.
//!
//! The way to something that runs is [`Hedge::trimmed`], [`Hedge::encode`],
//! [`Siblings::minimized`] and [`Siblings::top_down`].

mod encode;
mod expr;
mod interleave;
mod minimize;
mod names;
mod positions;
mod refine;
mod registers;
mod rows;
mod siblings;
mod top_down;
mod trim;
mod words;

use alloc::{string::String, vec::Vec};

pub(crate) use super::base::pool::Pool;
pub(crate) use expr::{Expr, ExprId, Exprs, UNBOUNDED, WIDE};
pub(crate) use names::{NameSet, QName};
pub(crate) use positions::Usage;
pub(crate) use registers::{
    Bits, Counter, Effect, Guard, GuardId, MOST_REGISTERS, ProgramId, Programs, Register,
};
pub(crate) use siblings::{
    Content, Edge, Element, ElementId, Letter, LetterId, Siblings, State, StateId, Target,
};
pub(crate) use top_down::{Clash, Obstacle};

/// Why a hedge automaton could not be encoded.
#[derive(Clone, Copy, Debug)]
pub(crate) enum TooLarge {
    /// The content models take more steps than were allowed.
    Budget,
    /// A content model nests too deeply.
    Nesting,
    /// The attributes of one type need more than [`MOST_REGISTERS`].
    Registers,
}

/// An index into [`Hedge::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TypeId(pub u32);

/// A set of strings. To the automaton it is an opaque letter; datatypes give it a meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ValueId(pub u32);

/// A hedge automaton.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hedge {
    /// The expressions of all types.
    pub exprs: Exprs,
    /// The states.
    pub types: Vec<ElementType>,
    /// A choice of the elements that may be the root.
    pub start: ExprId,
    /// Further languages that run side by side with this one.
    pub tracks: Vec<Track>,
    /// The content that is given as a word automaton. Only tracks have any.
    pub places: Vec<Place>,
}

/// An index into [`Hedge::places`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct PlaceId(pub u32);

/// A state of a word automaton over children, whose expression could be exponentially larger.
/// Whoever builds these has trimmed them.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    /// Whether the end tag may come.
    pub may_end: bool,
    /// Each [`Expr::Element`] that may come, and where it leads.
    pub steps: Vec<(ExprId, PlaceId)>,
}

/// A language that a document must also be in, or must not be in.
///
/// The product of many automata is exponential, but running them side by side is linear, and tells
/// which one failed. Identity constraints and IDs are checked for the main language alone.
#[derive(Clone, Debug)]
pub(crate) struct Track {
    /// The rule that it stands for, which is not empty; or none, for a language to be excluded.
    pub rule: Option<String>,
    /// A choice of the elements that may be the root.
    pub start: ExprId,
}

impl Hedge {
    /// Adds a type that admits nothing yet, so that recursive types can refer to it.
    pub(crate) fn declare(&mut self, origin: String) -> TypeId {
        self.types.push(ElementType { origin, content: ExprId::NOTHING, ..ElementType::default() });
        TypeId(self.types.len() as u32 - 1)
    }
}

/// What an element may hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct ElementType {
    /// The type's name or place in the schema, for people.
    pub origin: String,
    /// Attributes that are independent of the content. They still count in a nilled element.
    pub attributes: ExprId,
    /// Any number of further attributes, under names that `attributes` does not have. A large
    /// wildcard stands here whole, so that types with different attributes can share it.
    pub other_attributes: ExprId,
    /// The children, and any attributes that are bound up with them.
    pub content: ExprId,
    /// What may stand between the children where the content admits no text.
    pub padding: Padding,
    /// How `xsi:` attributes act. Without it they are attributes like any other.
    pub instance: Option<Instance>,
    /// Indexes of the identity constraints whose scope is this element.
    pub constraints: Vec<u32>,
    /// Values of absent attributes that may be keys, references or entities.
    pub defaults: Vec<AttributeDefault>,
    /// Whether a child has this type only if no type without this flag could take its name at that
    /// point. That is how an XML Schema's wildcard loses to an element that competes with it.
    pub yields: bool,
}

impl ElementType {
    /// Each expression in it.
    pub(crate) fn exprs_mut(&mut self) -> impl Iterator<Item = &mut ExprId> {
        let named =
            self.instance.iter_mut().flat_map(|Instance { substitutes, deferred, .. }| {
                substitutes.iter_mut().chain(deferred.iter_mut().map(|it| &mut it.types))
            });
        [&mut self.attributes, &mut self.other_attributes, &mut self.content]
            .into_iter()
            .chain(named)
    }
}

/// What is ignored where no text is admitted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Padding {
    /// White space, however it is written.
    #[default]
    Space,
    /// White space, but no CDATA section or character reference: a DTD's element content.
    LiteralSpace,
    /// Comments and processing instructions only: XML Schema's empty content.
    Markup,
    /// Nothing at all: a DTD's `EMPTY`.
    Nothing,
}

/// The choices that XML Schema leaves to an element in the document.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    /// What `xsi:nil` may say.
    pub nil: Nil,
    /// Whether the element is invalid unless `xsi:type` names another type.
    pub is_abstract: bool,
    /// The types that `xsi:type` may name: a choice of [`Expr::Element`]s, each with a type's name.
    /// Their `nil` and `constraints` are not used, since those belong to the declaration.
    pub substitutes: Option<ExprId>,
    /// Further, `xsi:type` may name this built-in simple type and those derived from it.
    pub builtin: Option<ValueId>,
    /// Further types that it may name, which get the element's default or fixed value only then.
    pub deferred: Vec<Deferred>,
}

/// Types with simple content that an element's default or fixed value is yet to be applied to.
/// Applied beforehand, each value would take a state for each type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Deferred {
    /// As in [`Instance::substitutes`].
    pub types: ExprId,
    /// A datatype in which empty text stands for the value.
    pub value: ValueId,
    /// The value as it is written.
    pub text: String,
    /// If so, the type must admit the value, and the text must be one of `value`. Otherwise the
    /// text must be the type's, and the value stands in where there is none.
    pub is_fixed: bool,
}

/// What `xsi:nil` may say.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Nil {
    /// It must be absent.
    #[default]
    Forbidden,
    /// Only `false`: the element is nillable but has a fixed value.
    OnlyFalse,
    /// Either; `true` asks for empty content.
    Allowed,
    /// Either, to no effect: the element has no declaration.
    Ignored,
}

/// The value of an attribute that is absent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AttributeDefault {
    /// The attribute.
    pub name: QName,
    /// Its datatype, in which empty text stands for the value.
    pub datatype: ValueId,
}
