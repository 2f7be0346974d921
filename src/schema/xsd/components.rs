//! The schema as the specification sees it: components that refer to each other (§2.2).
//!
//! Each keeps the element that it was read from, for messages.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    format,
    rc::Rc,
    string::String,
    vec::Vec,
};
use core::ops::{BitOr, Index};

use super::{node::Node, wildcard::Wildcard};
use crate::{
    automata::hedge::{QName, ValueId},
    datatype::Builtin,
    grammar::Constraint,
};

/// An index into [`Components::types`]. A type comes after its base, its items and its members.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct TypeRef(pub usize);

impl TypeRef {
    pub(super) const ANY: Self = Self(0);
    pub(super) const ANY_SIMPLE: Self = Self(1);

    /// The built-in simple types come right after `anyType`.
    pub(super) fn is_builtin_simple(self) -> bool {
        (1..=builtins().count()).contains(&self.0)
    }
}

/// The built-in simple types, each after its base.
pub(super) fn builtins() -> impl Iterator<Item = Builtin> {
    Builtin::ALL.into_iter().filter(|builtin| !builtin.is_dtd())
}

/// An index into [`Components::elements`].
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ElementRef(pub usize);

/// All components of a schema.
#[derive(Default)]
pub(super) struct Components<'a> {
    pub types: Vec<Type<'a>>,
    pub elements: Vec<Element<'a>>,
    /// The top-level attribute declarations.
    pub attributes: Vec<Rc<Attribute<'a>>>,
    pub constraints: Vec<Constraint>,
    /// Whether any notation is declared. Their names are the values of `NOTATION`.
    pub has_notations: bool,
    /// The named model groups.
    pub groups: Vec<Particle<'a>>,
    /// Redefined groups that must restrict their originals, each with its original.
    pub restricted_groups: Vec<(Particle<'a>, Particle<'a>)>,
    /// The same for attribute groups.
    pub restricted_attribute_groups: Vec<(&'a Node, Rc<Attributes<'a>>, Rc<Attributes<'a>>)>,
}

impl<'a> Components<'a> {
    pub(super) fn type_refs(&self) -> impl Iterator<Item = TypeRef> + use<> {
        (0..self.types.len()).map(TypeRef)
    }

    /// `term`, for messages.
    pub(super) fn describe(&self, term: &Term<'_>) -> String {
        match term {
            Term::Element(element) => format!("the element `{}`", self[*element].name),
            Term::Wildcard(wildcard) => wildcard.describe(),
            Term::Group(group) => group.compositor.describe().into(),
        }
    }

    /// The top-level element declarations.
    pub(super) fn globals(&self) -> impl Iterator<Item = ElementRef> {
        (0..self.elements.len()).map(ElementRef).filter(|&element| self[element].is_global)
    }
}

impl<'a> Index<TypeRef> for Components<'a> {
    type Output = Type<'a>;

    fn index(&self, id: TypeRef) -> &Type<'a> {
        &self.types[id.0]
    }
}

impl<'a> Index<ElementRef> for Components<'a> {
    type Output = Element<'a>;

    fn index(&self, id: ElementRef) -> &Element<'a> {
        &self.elements[id.0]
    }
}

/// A set of the ways in which one thing can stand for another: the value of `block` or `final`.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Methods(u8);

impl Methods {
    pub(super) const NONE: Self = Self(0);
    pub(super) const EXTENSION: Self = Self(1);
    pub(super) const RESTRICTION: Self = Self(2);
    pub(super) const SUBSTITUTION: Self = Self(4);
    pub(super) const LIST: Self = Self(8);
    pub(super) const UNION: Self = Self(16);

    /// Those of `relevant` that `list` names.
    pub(super) fn parse(list: &str, relevant: Self) -> Self {
        let named = list.split_ascii_whitespace().map(|word| match word {
            "extension" => Self::EXTENSION,
            "restriction" => Self::RESTRICTION,
            "substitution" => Self::SUBSTITUTION,
            "list" => Self::LIST,
            "union" => Self::UNION,
            _ => relevant,
        });
        Self(named.fold(Self::NONE, Self::bitor).0 & relevant.0)
    }

    /// Just extension and restriction.
    pub(super) fn derivations(self) -> Self {
        Self(self.0 & (Self::EXTENSION | Self::RESTRICTION).0)
    }

    pub(super) fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl BitOr for Methods {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// A simple or complex type definition (§3.4.1, §3.14.1).
pub(super) struct Type<'a> {
    /// For a built-in type, the `schema` element of the first file.
    pub node: &'a Node,
    /// None if it is anonymous, or was redefined.
    pub name: Option<QName>,
    /// `anyType` is its own base.
    pub base: TypeRef,
    /// Extension or restriction. Lists and unions restrict `anySimpleType`.
    pub method: Methods,
    /// How many types lie between it and `anyType`, by base, item or member.
    pub depth: usize,
    pub finals: Methods,
    pub blocks: Methods,
    pub is_abstract: bool,
    pub kind: Kind<'a>,
}

pub(super) enum Kind<'a> {
    Simple(Simple),
    Complex(Complex<'a>),
}

impl<'a> Type<'a> {
    /// An anonymous restriction that forbids nothing.
    pub(super) fn restriction(node: &'a Node, base: TypeRef, depth: usize, kind: Kind<'a>) -> Self {
        let (method, finals, blocks) = (Methods::RESTRICTION, Methods::NONE, Methods::NONE);
        Self { node, name: None, base, method, depth, finals, blocks, is_abstract: false, kind }
    }

    pub(super) fn simple(&self) -> Option<&Simple> {
        match &self.kind {
            Kind::Simple(simple) => Some(simple),
            Kind::Complex(_) => None,
        }
    }

    pub(super) fn complex(&self) -> Option<&Complex<'a>> {
        match &self.kind {
            Kind::Simple(_) => None,
            Kind::Complex(complex) => Some(complex),
        }
    }

    /// The type, for messages.
    pub(super) fn describe(&self) -> String {
        let name = self.name.as_ref().map(|name| &*name.local).or(self.node.get("name"));
        name.map_or_else(|| "an anonymous type".into(), |name| format!("`{name}`"))
    }
}

#[derive(Clone)]
pub(super) struct Simple {
    pub value: ValueId,
    /// The built-in type that it is, or the nearest one that it is derived from.
    pub builtin: Builtin,
    /// If it is a union, its members at any depth.
    pub members: Rc<BTreeSet<TypeRef>>,
    /// If it is a list that the schema defines, the type of its items.
    pub item: Option<TypeRef>,
    /// Whether it or one of its bases has an enumeration.
    pub is_enumerated: bool,
}

pub(super) struct Complex<'a> {
    pub attributes: Attributes<'a>,
    pub content: Content<'a>,
}

/// A complex type's content type.
#[derive(Clone)]
pub(super) enum Content<'a> {
    Empty,
    Simple(TypeRef),
    Elements { particle: Particle<'a>, is_mixed: bool },
}

impl Content<'_> {
    /// Whether text alone is valid content.
    pub(super) fn is_mixed_and_emptiable(&self) -> bool {
        matches!(self, Self::Elements { particle, is_mixed: true } if particle.is_emptiable())
    }
}

/// An element declaration (§3.3.1).
pub(super) struct Element<'a> {
    pub node: &'a Node,
    pub name: QName,
    pub is_global: bool,
    pub of: TypeRef,
    pub value: Option<ValueConstraint<'a>>,
    pub is_nillable: bool,
    pub is_abstract: bool,
    pub blocks: Methods,
    pub finals: Methods,
    /// The head of its substitution group.
    pub head: Option<ElementRef>,
    /// The other elements that may stand in its place, abstract ones left out.
    pub substitutes: Vec<ElementRef>,
    /// Indexes into [`Components::constraints`].
    pub constraints: Vec<u32>,
}

/// A `default` or `fixed` value.
#[derive(Clone, Copy)]
pub(super) struct ValueConstraint<'a> {
    pub node: &'a Node,
    pub text: &'a str,
    pub is_fixed: bool,
}

/// An attribute declaration (§3.2.1).
pub(super) struct Attribute<'a> {
    pub node: &'a Node,
    pub name: Rc<QName>,
    pub of: TypeRef,
    pub value: Option<ValueConstraint<'a>>,
}

/// An attribute use (§3.5.1).
pub(super) struct AttributeUse<'a> {
    pub node: &'a Node,
    pub declaration: Rc<Attribute<'a>>,
    pub is_required: bool,
    /// Its own value constraint, or else its declaration's.
    pub value: Option<ValueConstraint<'a>>,
}

/// The attributes of a complex type or an attribute group.
#[derive(Clone, Default)]
pub(super) struct Attributes<'a> {
    pub uses: BTreeMap<Rc<QName>, Rc<AttributeUse<'a>>>,
    pub wildcard: Option<Wildcard>,
}

impl Attributes<'_> {
    /// The items to pay for a copy of them.
    pub(super) fn weight(&self) -> usize {
        2 * self.uses.len() + self.wildcard.as_ref().map_or(0, Wildcard::weight)
    }
}

/// A term and how often it occurs (§3.9.1). `max` is never zero.
#[derive(Clone)]
pub(super) struct Particle<'a> {
    pub node: &'a Node,
    pub min: u64,
    pub max: u64,
    pub term: Term<'a>,
}

#[derive(Clone)]
pub(super) enum Term<'a> {
    Element(ElementRef),
    Wildcard(Rc<Wildcard>),
    Group(Rc<Group<'a>>),
}

impl<'a> Particle<'a> {
    /// `group`, exactly once.
    pub(super) fn once(node: &'a Node, group: Rc<Group<'a>>) -> Self {
        Self { node, min: 1, max: 1, term: Term::Group(group) }
    }

    pub(super) fn group(&self) -> Option<&Group<'a>> {
        match &self.term {
            Term::Group(group) => Some(group),
            _ => None,
        }
    }

    pub(super) fn is_all(&self) -> bool {
        self.group().is_some_and(|group| group.compositor == Compositor::All)
    }

    /// Particle Emptiable.
    pub(super) fn is_emptiable(&self) -> bool {
        self.min == 0 || self.group().is_some_and(|group| group.is_emptiable)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compositor {
    All,
    Choice,
    Sequence,
}

impl Compositor {
    pub(super) fn describe(self) -> &'static str {
        match self {
            Self::All => "the `all` group",
            Self::Choice => "the choice",
            Self::Sequence => "the sequence",
        }
    }
}

/// A model group (§3.8.1).
pub(super) struct Group<'a> {
    pub compositor: Compositor,
    pub particles: Vec<Particle<'a>>,
    /// How deep groups nest in it, itself included.
    pub depth: usize,
    is_emptiable: bool,
}

impl<'a> Group<'a> {
    pub(super) fn new(compositor: Compositor, particles: Vec<Particle<'a>>) -> Self {
        let deepest = particles.iter().filter_map(Particle::group).map(|group| group.depth).max();
        let is_emptiable = match compositor {
            // By the specification's arithmetic a choice of nothing is emptiable, though nothing
            // matches it.
            Compositor::Choice => {
                particles.is_empty() || particles.iter().any(Particle::is_emptiable)
            }
            Compositor::All | Compositor::Sequence => particles.iter().all(Particle::is_emptiable),
        };
        Self { compositor, particles, depth: deepest.unwrap_or(0) + 1, is_emptiable }
    }
}
