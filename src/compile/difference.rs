//! One image for what one schema accepts and another does not.
//!
//! The textbook way is to intersect the first automaton with the complement of the second, and that
//! is done for ranked trees. A complement can be exponentially large, so for XML none is built. The
//! second schema becomes a further track, which the engine runs in parallel with the first, and a
//! document is rejected if that track accepts it.
//!
//! With `r (a*)` as the schema and `r (a+)` excluded, both tracks accept `<r><a/></r>`, so it is
//! rejected at `</r>`. Only the first accepts `<r/>`, so that is valid. The image is as large as
//! the two schemas together.

use super::{CompileError, CompileOptions, Compiled, compile, compile_body};
use crate::{
    automata::hedge::{Expr, Role, Track},
    grammar::{Dtd, Entity, Grammar},
    image::Needs,
    schema::{Body, Schema},
};

/// Compiles an image that accepts what `schema` accepts and `excluded` does not.
///
/// # Errors
/// As for [`compile`]; and if the two read names differently (only one is a DTD, or only one is for
/// ranked trees), or are DTDs whose entities or defaults differ, or `excluded` has several rules,
/// or IDs or keys that are to be checked.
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
            let mut both = kept.clone();
            add_track(&mut both, other, Role::Excluded).map_err(CompileError::incompatible)?;
            Body::Xml(both)
        }
        (Body::Items(kept), Body::Items(other)) => {
            let mut both = kept.clone();
            let excluded = both.constraints.import(other);
            both.root = both.constraints.all([both.root, !excluded]);
            Body::Items(both)
        }
        (Body::Monitored(_), _) | (_, Body::Monitored(_)) => {
            return Err(CompileError::incompatible("temporal rules have no difference"));
        }
        (Body::Parity(_), _) | (_, Body::Parity(_)) => return Err(CompileError::infinite()),
        (Body::Items(_), _) | (_, Body::Items(_)) => {
            return Err(CompileError::incompatible("only one schema is for JSON and CBOR"));
        }
        _ => {
            return Err(CompileError::incompatible(
                "one schema is for XML, and one for ranked trees",
            ));
        }
    };
    compile_body(&body, options)
}

/// Adds `other` to `grammar` as a track.
pub(super) fn add_track(
    grammar: &mut Grammar,
    other: &Grammar,
    role: Role,
) -> Result<(), &'static str> {
    match (&mut grammar.dtd, &other.dtd) {
        (None, None) => {}
        // It is a path that was read for this very DTD.
        (Some(ours), Some(theirs)) if other.is_rules_alone => {
            ours.defaults_matter |= theirs.defaults_matter;
        }
        (Some(ours), Some(theirs)) => {
            check_additions(ours, theirs)?;
            // For a listener, the engine supplies and validates even the defaults that cannot
            // change the verdict of their own DTD. They could change that of the other, so only the
            // common ones stay.
            ours.defaults.retain(|key, value| theirs.defaults.get(key) == Some(value));
        }
        _ => return Err("a DTD reads names as written, and can only be combined with a DTD"),
    }
    let (first_type, constraints) = (grammar.hedge.types.len(), grammar.constraints.len());
    let start = match grammar.import(other, Expr::clone)[..] {
        [start] => start,
        [_, rule] if other.is_rules_alone => rule,
        _ => return Err("an excluded schema can be one rule, but cannot have further rules"),
    };
    // The caller has made sure that the other schema has no constraints to check.
    grammar.constraints.truncate(constraints);
    for of in &mut grammar.hedge.types[first_type..] {
        of.constraints.clear();
        of.defaults.clear();
    }
    grammar.hedge.tracks.push(Track { role, start });
    Ok(())
}

/// Both DTDs see the document with the entities and defaults of `ours`, so `theirs` must agree.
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
