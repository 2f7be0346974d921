//! One image for what one schema accepts and another does not.
//!
//! For XML nothing is complemented: the second schema runs beside the first, as a track whose
//! acceptance is fatal.

use super::{CompileError, CompileOptions, Compiled, compile, compile_body};
use crate::{
    automata::hedge::{Expr, Track},
    grammar::{Dtd, Entity, Grammar},
    image::Needs,
    schema::{Body, Schema},
};

/// Compiles an image that accepts what `schema` accepts and `excluded` does not.
///
/// # Errors
/// As for [`compile`]; and if the two read names differently (a DTD beside another language, XML
/// beside ranked trees), or are DTDs whose entities or defaults differ, or `excluded` has several
/// rules, or IDs or keys that are to be checked.
pub fn compile_difference(
    schema: &Schema,
    excluded: &Schema,
    options: &CompileOptions,
) -> Result<Compiled, CompileError> {
    let body = match (&schema.body, &excluded.body) {
        (Body::Ranked(kept), Body::Ranked(other)) => Body::Ranked(
            kept.difference(other, options.budget).map_err(CompileError::of_combination)?,
        ),
        (Body::Xml(kept), Body::Xml(other)) => {
            if compile(excluded, options)?.image().needs().has(Needs::IDENTITY) {
                return Err(CompileError::incompatible(
                    "the IDs and keys of an excluded schema cannot be checked; \
                    `--no-identity` leaves them out",
                ));
            }
            Body::Xml(without(kept, other).map_err(CompileError::incompatible)?.into())
        }
        _ => {
            return Err(CompileError::incompatible(
                "one schema is for XML, and one for ranked trees",
            ));
        }
    };
    compile_body(&body, options)
}

fn without(kept: &Grammar, other: &Grammar) -> Result<Grammar, &'static str> {
    let mut grammar = kept.clone();
    match (&mut grammar.dtd, &other.dtd) {
        (None, None) => {}
        (Some(ours), Some(theirs)) => {
            check_additions(ours, theirs)?;
            // Defaults that do not matter are still supplied, and judged, when a listener is there.
            ours.defaults.retain(|key, value| theirs.defaults.get(key) == Some(value));
        }
        _ => return Err("a DTD reads names as written, and can only be combined with a DTD"),
    }
    let first_type = grammar.hedge.types.len();
    let start = match grammar.import(other, Expr::clone)[..] {
        [start] => start,
        [_, rule] if other.is_rules_alone => rule,
        _ => return Err("an excluded schema can be one rule, but cannot have further rules"),
    };
    grammar.constraints.truncate(kept.constraints.len());
    for of in &mut grammar.hedge.types[first_type..] {
        of.constraints.clear();
        of.defaults.clear();
    }
    grammar.hedge.tracks.push(Track { rule: None, start });
    Ok(grammar)
}

/// Both DTDs judge the document with the entities and defaults of `ours`, so `theirs` must agree.
fn check_additions(ours: &Dtd, theirs: &Dtd) -> Result<(), &'static str> {
    if theirs.defaults_matter && !ours.defaults_matter
        || ours.defaults_matter && ours.defaults != theirs.defaults
    {
        return Err("the two DTDs have different defaults, which can change a verdict");
    }
    if !ours.unparsed().eq(theirs.unparsed()) {
        return Err("the two DTDs declare different unparsed entities");
    }
    let is_shared = |(name, entity): (_, &Entity)| match (entity, theirs.entities.get(name)) {
        (Entity::Internal(a), Some(Entity::Internal(b)))
        | (Entity::External(a), Some(Entity::External(b))) => a == b,
        // One that is unread gives no verdict, and the unparsed ones are the same.
        (Entity::Unread | Entity::Unparsed, _) => true,
        _ => false,
    };
    if !ours.entities.iter().all(is_shared) {
        return Err("the two DTDs declare different entities, which can change a verdict");
    }
    Ok(())
}
