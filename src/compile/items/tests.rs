//! Random formulas and items: the compiled image must agree with a walk of the tree.

use alloc::{vec, vec::Vec};

use fastrand::Rng;

use super::*;
use crate::{
    constraint::{Position, Positions},
    engine::items::{Run, Settings},
    event::Refused,
    image::Image,
    item::{ItemSink, NestingSink, integer},
};

#[derive(Clone, Debug, PartialEq)]
enum Item {
    Scalar(Kind, Vec<u8>),
    Array(Vec<Item>),
    Map(Vec<(Item, Item)>),
    /// A byte string of one byte for each embedded item, and whether those are well-formed.
    Embedded(Vec<Item>, bool),
}

const TEXTS: [&str; 5] = ["", "a", "ab", "b", "é"];

fn scalar(rng: &mut Rng) -> Item {
    match rng.u8(..6) {
        0 => Item::Scalar(Kind::Null, vec![]),
        1 => Item::Scalar(Kind::Integer, integer(false, rng.u64(..2)).into()),
        _ => Item::Scalar(Kind::Text, TEXTS[rng.usize(..5)].into()),
    }
}

fn item(rng: &mut Rng, depth: u32) -> Item {
    let children = |rng: &mut Rng| (0..rng.u8(..5)).map(|_| item(rng, depth - 1)).collect();
    match rng.u8(..if depth == 0 { 1 } else { 8 }) {
        0..2 => scalar(rng),
        2..4 => Item::Array(children(rng)),
        4 => Item::Embedded(children(rng), rng.u8(..4) > 0),
        _ => {
            let mut members: Vec<(Item, Item)> = Vec::new();
            for value in children(rng) {
                let key =
                    if rng.u8(..9) == 0 { Item::Array(vec![scalar(rng)]) } else { scalar(rng) };
                if members.iter().all(|(other, _)| *other != key) {
                    members.push((key, value));
                }
            }
            Item::Map(members)
        }
    }
}

/// A formula that may use `rules` only for children.
fn formula(rng: &mut Rng, c: &mut Constraints, rules: &[Id], depth: u32) -> Id {
    let child = |rng: &mut Rng, c: &mut Constraints| match rng.u8(..6) {
        0 => rules[rng.usize(..rules.len())].negated_if(rng.bool()),
        1 => Id::TRUE,
        _ => formula(rng, c, rules, depth.saturating_sub(1)),
    };
    let parts = |rng: &mut Rng, c: &mut Constraints| -> Vec<_> {
        (0..rng.u8(2..5)).map(|_| formula(rng, c, rules, depth - 1)).collect()
    };
    let among = |rng: &mut Rng, c: &mut Constraints| match scalar(rng) {
        Item::Scalar(Kind::Integer, content) => {
            c.add(Node::Among { kind: Kind::Integer, contents: [content].into() })
        }
        _ => c.texts((0..rng.u8(1..3)).map(|_| TEXTS[rng.usize(..5)])),
    };
    let kind = [Kind::Text, Kind::Array, Kind::Map, Kind::Bytes][rng.usize(..4)];
    let at_least = [1, 1, 1, 2, 3][rng.usize(..5)];
    let id = match rng.u8(..if depth == 0 { 4 } else { 17 }) {
        0 => c.kinds(&[kind]),
        1 => among(rng, c),
        2 => c.add(Node::Size { kind, at_least: at_least.into() }),
        3 => c.add(Node::Characters { at_least: at_least.into() }),
        4..8 => {
            let parts = parts(rng, c);
            c.any(parts)
        }
        8 => {
            let parts = parts(rng, c);
            c.one(parts)
        }
        9..13 => {
            let key =
                if rng.u8(..3) > 0 { among(rng, c) } else { formula(rng, c, rules, depth - 1) };
            let value = child(rng, c);
            c.add(Node::Members { kind: Kind::Map, key, value, at_least })
        }
        13 => {
            let (from, item) = (rng.u32(..3), child(rng, c));
            c.add(Node::Items {
                from,
                to: rng.bool().then(|| from + rng.u32(1..3)),
                item,
                at_least,
            })
        }
        14 => {
            let count = if rng.u8(..8) == 0 { 40 } else { rng.u32(1..4) };
            let items = [child(rng, c), child(rng, c)];
            let some = |rng: &mut Rng| (0..count).filter(|_| rng.u32(..count) < 2).collect();
            let position = |_| Position {
                item: items[rng.usize(..2)],
                follow: some(rng),
                is_last: rng.bool(),
            };
            let positions = (0..count).map(position).collect();
            c.add(Node::Word(Positions { positions, first: some(rng), accepts_empty: rng.bool() }))
        }
        15 => {
            let classes = [child(rng, c), child(rng, c)];
            c.add(Node::Repeats(classes.into()))
        }
        _ => {
            let items = child(rng, c);
            c.add(Node::Embedded(items))
        }
    };
    id.negated_if(rng.bool())
}

fn holds(c: &Constraints, id: Id, item: &Item) -> bool {
    if let Some(definition) = c.definition(id) {
        return holds(c, definition, item);
    }
    let (kind, size) = match item {
        Item::Scalar(kind, content) => (*kind, content.len()),
        Item::Array(items) => (Kind::Array, items.len()),
        Item::Map(members) => (Kind::Map, members.len()),
        Item::Embedded(items, _) => (Kind::Bytes, items.len()),
    };
    let count = |ids: &[Id]| ids.iter().filter(|&&id| holds(c, id, item)).count();
    let value = match (c.node(id), item) {
        (Node::Any(ids), _) => count(ids) > 0,
        (Node::One(ids), _) => count(ids) == 1,
        (Node::Kinds(kinds), _) => kinds.has(kind),
        (Node::Size { kind: own, at_least }, _) => *own == kind && size as u64 >= *at_least,
        (Node::Characters { at_least }, Item::Scalar(Kind::Text, text)) => {
            str::from_utf8(text).unwrap().chars().count() as u64 >= *at_least
        }
        (Node::Among { kind: own, contents }, Item::Scalar(_, content)) => {
            *own == kind && contents.contains(content)
        }
        (&Node::Members { key, value, at_least, .. }, Item::Map(members)) => {
            let matching = members.iter().filter(|(k, v)| holds(c, key, k) && holds(c, value, v));
            matching.count() >= at_least as usize
        }
        (&Node::Items { from, to, item, at_least }, Item::Array(items)) => {
            let range = items.iter().take(to.unwrap_or(99) as usize).skip(from as usize);
            range.filter(|it| holds(c, item, it)).count() >= at_least as usize
        }
        (Node::Word(word), Item::Array(items)) => {
            let (mut next, mut accepts) = (BTreeSet::from_iter(&word.first), word.accepts_empty);
            for item in items {
                let taken = next.iter().map(|&&at| &word.positions[at as usize]);
                let taken: Vec<_> = taken.filter(|at| holds(c, at.item, item)).collect();
                accepts = taken.iter().any(|at| at.is_last);
                next = taken.iter().flat_map(|at| &at.follow).collect();
            }
            accepts
        }
        (Node::Repeats(classes), Item::Array(items)) => {
            classes.iter().any(|&class| items.iter().filter(|it| holds(c, class, it)).count() > 1)
        }
        (&Node::Embedded(id), Item::Embedded(items, true)) => {
            holds(c, id, &Item::Array(items.clone()))
        }
        _ => false,
    };
    value != id.is_negated()
}

/// Passes `item` in one of the ways in which a decoder could.
fn emit(item: &Item, run: &mut Run<'_>, rng: &mut Rng) -> Result<(), Refused> {
    let mut declared = |len: usize| rng.bool().then_some(len as u64);
    match item {
        Item::Scalar(Kind::Text, text) if declared(0).is_some() => {
            run.open(Kind::Text, declared(text.len()), 0)?;
            let mut characters = str::from_utf8(text).unwrap().split_inclusive(|_| true);
            characters.try_for_each(|piece| run.piece(piece.as_bytes()))?;
        }
        Item::Scalar(kind, content) => return run.scalar(*kind, content),
        Item::Array(items) => {
            run.open(Kind::Array, declared(items.len()), 3)?;
            items.iter().try_for_each(|item| emit(item, run, rng))?;
        }
        Item::Map(members) => {
            run.open(Kind::Map, declared(members.len()), 0)?;
            let mut items = members.iter().flat_map(|(key, value)| [key, value]);
            items.try_for_each(|item| emit(item, run, rng))?;
        }
        Item::Embedded(items, is_well_formed) => {
            run.open(Kind::Bytes, declared(items.len()), 0)?;
            let (level, is_embedding) = (run.level(), run.is_embedding());
            items.iter().for_each(|_| run.outer_piece(level, b"x"));
            if is_embedding {
                run.open(Kind::Array, None, 0)?;
                items.iter().try_for_each(|item| emit(item, run, rng))?;
                if *is_well_formed { run.close()? } else { run.abandon(level)? }
            }
        }
    }
    run.close()
}

#[test]
fn images_agree_with_a_walk_of_the_tree() {
    let mut accepted = [0; 2];
    for seed in 0..600 {
        let rng = &mut Rng::with_seed(seed);
        let mut constraints = Constraints::default();
        let rules = [constraints.declare(), constraints.declare()];
        for rule in rules {
            let definition = formula(rng, &mut constraints, &rules, 3);
            constraints.define(rule, definition);
        }
        let schema = ItemSchema {
            constraints,
            root: rules[0],
            propositions: rules[1..1 + seed as usize % 2].into(),
            is_cddl: true,
            unchecked: BTreeSet::new(),
        };
        let draft = match seed % 3 {
            0 => lower_universal(&schema, Budget::DEFAULT),
            _ => lower(&schema, &CompileOptions::default()),
        };
        let draft = draft.unwrap();
        let bytes = draft.header.write(&draft.sections).unwrap();
        let image = Image::open(&bytes).unwrap();
        let (fixed, per_level) = Run::memory(&image, 8);
        // With plenty, the results of long programs are remembered.
        let mut memory = vec![0xA5; fixed + 7 * (per_level + 3) + (seed as usize % 4 / 2) * 65_536];
        let is_complement = seed % 7 == 0;
        let mut run =
            Run::new(image, &mut memory, Settings { max_depth: 99, max_name: 8, is_complement });
        for _ in 0..40 {
            let item = item(rng, 3);
            run.reset();
            let is_accepted = emit(&item, &mut run, rng).is_ok();
            let expected = holds(&schema.constraints, schema.root, &item) != is_complement;
            assert_eq!(is_accepted, expected, "seed {seed}, {item:?}, {:?}", run.fault);
            if let (true, false, [proposition]) =
                (expected, is_complement, &schema.propositions[..])
            {
                assert_eq!(run.proposition(0), holds(&schema.constraints, *proposition, &item));
            }
            accepted[usize::from(expected)] += 1;
        }
    }
    assert!(accepted.iter().all(|&count| count > 5_000), "{accepted:?}");
}
