//! The states of a hedge automaton: what an element of each type may hold.
//!
//! Regular expressions for its attributes and its content say most of it. Two things more affect
//! the language. [`Padding`] is what may stand between children without counting as one. An
//! [`Instance`] lets the element itself choose another rule: that of a substitute type, or empty
//! content. The rest is carried along for the caller, and only keeps types apart that would
//! otherwise be merged.

use alloc::{string::String, vec::Vec};

use super::{ExprId, QName, ValueId};

/// What an element may hold.
#[derive(Clone, Debug, Default)]
pub(crate) struct ElementType {
    /// The type's name or place in the schema, for people.
    pub origin: String,
    /// Attributes that are independent of the content. They still apply to an element that is nil.
    pub attributes: ExprId,
    /// Any number of further attributes, under names that `attributes` does not have. A large
    /// wildcard stands here whole, so that types with different attributes can share it.
    pub other_attributes: ExprId,
    /// The children, and any attributes that depend on them or that they depend on.
    pub content: ExprId,
    /// What may stand between the children where the content admits no text.
    pub padding: Padding,
    /// The other rules that the element itself may choose, if this kind of type offers any.
    pub instance: Option<Instance>,
    /// Indexes of the identity constraints whose scope is this element.
    pub constraints: Vec<u32>,
    /// Values of absent attributes that may be keys, references or entities.
    pub defaults: Vec<AttributeDefault>,
    /// Whether a child has this type only if no type without this flag could take its name at that
    /// point. This gives a wildcard a lower priority than the elements that compete with it.
    pub yields: bool,
}

impl ElementType {
    /// A type that no element has.
    pub(crate) fn impossible(origin: String) -> Self {
        Self { origin, content: ExprId::NOTHING, ..Self::default() }
    }

    /// Whether it is plain that no element has this type.
    pub(super) fn is_impossible(&self) -> bool {
        self.content == ExprId::NOTHING && self.instance.is_none()
    }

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

/// What may stand between children where no text is admitted. Each level admits less than the last.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Padding {
    /// White space, however it is written.
    #[default]
    Space,
    /// White space that is written as itself, with no escape or quoting.
    LiteralSpace,
    /// Only markup that is no part of the tree, such as comments.
    Markup,
    /// Nothing at all.
    Nothing,
}

/// The ways in which an element may choose another rule than its type's. It may mark itself as
/// *nil*, and must then be empty. It may name a *substitute* type, whose rule then applies.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Instance {
    /// Whether it may be nil.
    pub nil: Nil,
    /// Whether it must name a substitute.
    pub is_abstract: bool,
    /// The substitutes: a choice of [`Expr::Element`](super::Expr::Element)s, each with a type's
    /// name. Their own `nil` and `constraints` are not used, since those belong to the element.
    pub substitutes: Option<ExprId>,
    /// A built-in datatype that it may also name, as it may those derived from that one.
    pub builtin: Option<ValueId>,
    /// Further substitutes, to which the element's default or fixed value is applied only at run
    /// time.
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

/// Whether an element may carry a nil mark, which is true or false.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Nil {
    /// It may not.
    #[default]
    Forbidden,
    /// Only a false one.
    OnlyFalse,
    /// Either, and a true one requires empty content.
    Allowed,
    /// Either, with no effect.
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
