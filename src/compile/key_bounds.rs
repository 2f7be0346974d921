//! How many IDs and keys a valid document can have, so that its memory can be known beforehand.
//!
//! Each element has a weight: the keys that it adds if its name is the last step of a selector. A
//! sequence weighs the sum of its parts, a choice the most of them, and a repetition its body times
//! its upper bound. If `channels` holds up to 32 `channel`s and a key selects `channel`, that gives
//! 32. The earlier steps of a selector are ignored, so the bound may be higher than the truth.
//!
//! Round *n* finds the weight of each type within *n* levels, in one pass over the expressions.
//! What has no bound weighs [`UNBOUNDED`], which saturating arithmetic keeps.

use alloc::{vec, vec::Vec};

use crate::{
    automata::hedge::{ElementType, Expr, ExprId, NameSet, UNBOUNDED, ValueId},
    grammar::{Constraint, ConstraintKind, Grammar, Path},
    schema::{Body, Schema},
    value::Builtin,
};

/// A schema that would take more steps than this is taken to have no bound.
const MAX_STEPS: usize = 10_000_000;

/// The most that a valid document puts in the table of IDs and keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct KeyBounds {
    /// IDs, fields of keys and elements with constraints. A reference counts as two.
    pub keys: u64,
    /// The schema's identity constraints.
    pub constraints: usize,
}

impl KeyBounds {
    /// The bounds for documents of at most `depth` levels, if `schema` sets any. IDs that a
    /// document makes by naming `xs:ID` in `xsi:type` are not counted.
    ///
    /// ```
    /// use treegate::{KeyBounds, schema::{NoFiles, Resource, Schema}};
    ///
    /// let dtd = "<!ELEMENT pair (item, item?)> <!ELEMENT item EMPTY> <!ATTLIST item id ID #IMPLIED>";
    /// let schema = Schema::read(&Resource::new("pair.dtd", dtd), &mut NoFiles, &Default::default())?;
    /// assert_eq!(KeyBounds::of(&schema, 2).map(|bounds| bounds.keys), Some(2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn of(schema: &Schema, depth: usize) -> Option<Self> {
        let Body::Xml(grammar) = schema.body.of_messages() else { return Some(Self::default()) };
        let (hedge, constraints) = (&grammar.hedge, grammar.constraints.len());
        // No type has more substitutes than there are types.
        let substitutes = hedge.types.iter().filter(|of| substitute_lists(of).next().is_some());
        let size = hedge.exprs.len() + substitutes.count() * hedge.types.len();
        if size.saturating_mul(depth.saturating_add(constraints)) > MAX_STEPS {
            return None;
        }
        let own: Vec<_> = hedge.exprs.iter().map(|(_, expr)| own_weight(grammar, expr)).collect();
        let mut types = vec![0; hedge.types.len()];
        for _ in 0..depth {
            types = weigh_types(grammar, &weigh_exprs(grammar, &own, &types));
        }
        let keys = weigh_exprs(grammar, &own, &types)[hedge.start.0 as usize];
        (keys != UNBOUNDED).then_some(Self { keys, constraints })
    }
}

/// The weight of `expr` without its parts and its children.
fn own_weight(grammar: &Grammar, expr: &Expr) -> u64 {
    let of_value = |value: ValueId| match grammar.datatypes.has_ids(value) {
        false => 0,
        true if grammar.datatypes.has_list(value) => UNBOUNDED,
        true if grammar.datatypes.mentions(value, &[Builtin::IdRef]) => 2,
        true => 1,
    };
    match expr {
        Expr::Value(value) | Expr::Attribute(_, value) => of_value(*value),
        Expr::Element(names, _) => {
            grammar.constraints.iter().filter(|it| may_select(it, names)).map(tuple_weight).sum()
        }
        Expr::From(_) => UNBOUNDED,
        _ => 0,
    }
}

fn may_select(constraint: &Constraint, names: &NameSet) -> bool {
    let ends_in_one =
        |path: &Path| path.steps.last().is_none_or(|last| !last.intersection(names).is_empty());
    constraint.selector.iter().any(ends_in_one)
}

fn tuple_weight(constraint: &Constraint) -> u64 {
    let is_reference = matches!(constraint.kind, ConstraintKind::Reference(_));
    constraint.fields.len() as u64 + u64::from(is_reference)
}

/// The weight of each expression, given those of the types.
fn weigh_exprs(grammar: &Grammar, own: &[u64], types: &[u64]) -> Vec<u64> {
    let mut weights: Vec<u64> = Vec::with_capacity(own.len());
    for ((_, expr), own) in grammar.hedge.exprs.iter().zip(own) {
        let parts = expr.parts().iter().map(|part| weights[part.0 as usize]);
        let inner = match expr {
            Expr::Element(_, of) => types[of.0 as usize],
            Expr::Choice(_) => parts.max().unwrap_or(0),
            Expr::Repeat { max, .. } => parts.fold(*max, u64::saturating_mul),
            _ => parts.fold(0, u64::saturating_add),
        };
        weights.push(own.saturating_add(inner));
    }
    weights
}

/// The weight of each type, given those of the expressions.
fn weigh_types(grammar: &Grammar, exprs: &[u64]) -> Vec<u64> {
    let hedge = &grammar.hedge;
    let inside = |of: &ElementType| {
        let parts = [of.attributes, of.other_attributes, of.content];
        parts.iter().fold(0, |sum: u64, part| sum.saturating_add(exprs[part.0 as usize]))
    };
    let weigh = |of: &ElementType| {
        let named = substitute_lists(of).flat_map(|list| hedge.exprs.alternatives(list));
        let substitutes = named.filter_map(|expr| match hedge.exprs[expr] {
            Expr::Element(_, substitute) => Some(inside(&hedge.types[substitute.0 as usize])),
            _ => None,
        });
        substitutes.fold(inside(of), u64::max).saturating_add((!of.constraints.is_empty()).into())
    };
    hedge.types.iter().map(weigh).collect()
}

/// The choices of types that `xsi:type` may name in the place of `of`.
fn substitute_lists(of: &ElementType) -> impl Iterator<Item = ExprId> {
    of.instance.iter().flat_map(|instance| {
        instance.substitutes.into_iter().chain(instance.deferred.iter().map(|it| it.types))
    })
}
