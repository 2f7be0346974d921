//! Definitions are lowered and run as a device would, whole and in pieces.

mod examples;
mod numbers;
mod patterns;
mod questions;
mod robustness;
mod rules;

use alloc::{format, string::String, vec, vec::Vec};

use fastrand::Rng;

use super::*;
use crate::event::Context;
use crate::value::{Mismatch, Values};

/// A document that binds `p` and `q` to one namespace and declares the entity `logo`.
struct Document;

impl Context for Document {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        match prefix {
            b"" => Some(b""),
            b"p" | b"q" => Some(b"urn:p"),
            _ => None,
        }
    }

    fn is_unparsed_entity(&self, name: &[u8]) -> bool {
        name == b"logo"
    }
}

fn builtin(name: &str) -> ValueId {
    Builtin::from_name(name).unwrap().id()
}

/// Facets written `name=value;name=value`, with `!` after a fixed one's name.
fn facets(written: &str) -> Vec<Facet<'_>> {
    let facets = written.split_terminator(';').map(|facet| {
        let (name, value) = facet.split_once('=').unwrap();
        let kind = FacetKind::from_name(name.trim_end_matches('!')).unwrap();
        Facet { kind, value, fixed: name.ends_with('!'), context: &Document }
    });
    facets.collect()
}

fn restrict(pool: &mut Datatypes, base: ValueId, written: &str) -> Result<ValueId, DatatypeError> {
    pool.restrict(base, &facets(written))
}

/// The datatype that `recipe` makes: a built-in type's name and then steps, each after ` / `.
/// A step is facets, `list`, `or` and a type's name, or `default`, `fixed` or `except` and a text.
fn define(pool: &mut Datatypes, recipe: &str) -> Result<ValueId, DatatypeError> {
    let mut steps = recipe.split(" / ");
    let base = builtin(steps.next().unwrap());
    steps.try_fold(base, |id, step| match step.split_once(' ').unwrap_or((step, "")) {
        ("list", _) => pool.list(id),
        ("or", other) => pool.union(&[id, builtin(other)]),
        ("default", text) => pool.or_default(id, text, &Document),
        ("fixed", text) => pool.literal(id, text, &Document),
        ("except", text) => {
            pool.literal(id, text, &Document).and_then(|excluded| pool.except(id, excluded))
        }
        _ => restrict(pool, id, step),
    })
}

/// One lowered datatype.
struct Checker(LoweredValues);

impl Checker {
    fn new(pool: &Datatypes, id: ValueId) -> Self {
        Self(pool.lower(&[id]).unwrap())
    }

    fn of(recipe: &str) -> Self {
        let mut pool = Datatypes::default();
        let id = define(&mut pool, recipe).unwrap_or_else(|error| panic!("{recipe}: {error:?}"));
        Self::new(&pool, id)
    }

    fn values(&self) -> Values<'_> {
        Values::new(&self.0.bytes)
    }

    /// Scratch as an earlier value may have left it.
    fn scratch(&self) -> Vec<u8> {
        vec![0xA5; self.values().scratch_size()]
    }

    fn whole(&self, text: &str) -> Result<(), Mismatch> {
        self.values().check(self.0.ids[0], text.as_bytes(), &mut self.scratch(), &Document)
    }

    fn streamed<'t>(&self, pieces: impl IntoIterator<Item = &'t str>) -> Result<(), Mismatch> {
        let (values, id, mut scratch) = (self.values(), self.0.ids[0], self.scratch());
        values.begin(id, &mut scratch);
        pieces
            .into_iter()
            .for_each(|piece| values.feed(id, &mut scratch, piece.as_bytes(), &Document));
        values.finish(id, &mut scratch, &Document)
    }

    /// The verdict, which must be the same whole and a character at a time, and not a limit.
    fn accepts(&self, text: &str) -> bool {
        let verdict = self.whole(text);
        assert_eq!(verdict, self.streamed(text.split_inclusive(|_| true)), "{text:?}");
        assert_eq!(verdict.err().and_then(Mismatch::limit), None, "{text:?}");
        verdict.is_ok()
    }

    fn key(&self, text: &str) -> Vec<u8> {
        let mut key = Vec::new();
        self.values().canonical(
            self.0.ids[0],
            text.as_bytes(),
            &mut self.scratch(),
            &Document,
            &mut |piece| key.extend(piece),
        );
        key
    }
}

/// Up to `most` of `parts`, joined.
fn jumble(random: &mut Rng, parts: &[&str], most: usize) -> String {
    (0..random.usize(..=most)).map(|_| parts[random.usize(..parts.len())]).collect()
}
