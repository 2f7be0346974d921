use alloc::{string::String, vec::Vec};

use super::{ExprId, QName, ValueId};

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
