//! Arrays that must be unique, or must not be, from formula to verdict.

use alloc::{vec, vec::Vec};

use fastrand::Rng;

use super::*;
use crate::{
    engine::{
        Fault, Violation,
        items::{Run, Settings},
    },
    event::Limit,
    image::Image,
    item::ItemSink,
};

/// Arrays of the numbers 0 and 1, and nulls.
#[derive(Debug, PartialEq)]
enum Item {
    Null,
    Number(bool),
    Array(Vec<Item>),
}

fn item(rng: &mut Rng, depth: u32) -> Item {
    match rng.u8(..if depth == 0 { 3 } else { 10 }) {
        0 => Item::Null,
        1 | 2 => Item::Number(rng.bool()),
        _ => Item::Array((0..rng.u8(..4)).map(|_| item(rng, depth - 1)).collect()),
    }
}

impl Item {
    fn children(&self) -> &[Self] {
        if let Self::Array(items) = self { items } else { &[] }
    }

    /// Whether its child at `index` equals an earlier one.
    fn repeats_at(&self, index: usize) -> bool {
        self.children()[..index].contains(&self.children()[index])
    }

    fn has_duplicates(&self) -> bool {
        (0..self.children().len()).any(|index| self.repeats_at(index))
    }

    /// The errors under "no null, and all arrays are unique". An item has at most one.
    fn errors(&self) -> usize {
        let errors_at = |(index, child): (usize, &Self)| {
            child.errors() + usize::from(*child == Self::Null || self.repeats_at(index))
        };
        self.children().iter().enumerate().map(errors_at).sum()
    }
}

/// Passes `item`, and goes on after each error for as long as it can.
fn emit(item: &Item, run: &mut Run<'_>, rng: &mut Rng, faults: &mut Vec<Fault>) {
    let mut note = |run: &mut Run<'_>, is_refused: bool| {
        if is_refused {
            faults.push(run.fault);
            run.recover();
        }
    };
    let (kind, content) = match item {
        Item::Null => (Kind::Null, ""),
        Item::Number(is_one) => {
            (Kind::Number, [["0", "-0.0"], ["1", "10e-1"]][usize::from(*is_one)][rng.usize(..2)])
        }
        Item::Array(_) => (Kind::Array, ""),
    };
    if kind != Kind::Array && rng.bool() {
        let is_refused = run.scalar(kind, content.as_bytes()).is_err();
        return note(run, is_refused);
    }
    let is_refused = run.open(kind, None, 0).is_err();
    note(run, is_refused);
    content.as_bytes().chunks(2).for_each(|piece| assert!(run.piece(piece).is_ok()));
    item.children().iter().for_each(|child| emit(child, run, rng, faults));
    if run.close().is_err() {
        faults.push(run.fault);
        run.recover();
    }
}

/// Runs `each` on many documents, with the faults that `formula` finds in them.
fn with_faults(
    formula: impl FnOnce(&mut Constraints) -> Id,
    table: usize,
    mut each: impl FnMut(&Item, &[Fault]),
) {
    let mut constraints = Constraints::default();
    let root = formula(&mut constraints);
    let (propositions, unchecked) = (Vec::new(), BTreeSet::new());
    let schema = ItemSchema { constraints, root, propositions, is_cddl: false, unchecked };
    let draft = lower(&schema, &CompileOptions::default()).unwrap();
    let bytes = draft.header.write(&draft.sections).unwrap();
    let (mut memory, mut table) = (vec![0xA5; 4000], vec![0xA5; table]);
    let settings = Settings { max_depth: 9, max_name: 8, is_complement: false };
    let run = Run::new(Image::open(&bytes).unwrap(), &mut memory, settings);
    let (run, rng) = (&mut run.with_table(&mut table), &mut Rng::with_seed(1));
    for _ in 0..500 {
        let document = Item::Array((0..rng.u8(..4)).map(|_| item(rng, 2)).collect());
        let mut faults = Vec::new();
        run.reset();
        emit(&document, run, rng, &mut faults);
        each(&document, &faults);
    }
}

#[test]
fn duplicates_count_under_any_connective() {
    let formula = |c: &mut Constraints| {
        let duplicates = c.add(Node::Duplicates);
        let inner = c.add(Node::Items { from: 1, to: None, item: duplicates, at_least: 1 });
        c.one([duplicates, inner])
    };
    with_faults(formula, 2000, |item, faults| {
        let inner = item.children().iter().skip(1).any(Item::has_duplicates);
        assert_eq!(faults.is_empty(), item.has_duplicates() != inner, "{item:?}");
    });
}

#[test]
fn only_the_arrays_that_need_it_are_recorded() {
    let formula = |c: &mut Constraints| {
        let duplicates = c.add(Node::Duplicates);
        c.each_item(0, None, !duplicates)
    };
    with_faults(formula, 2000, |item, faults| {
        assert_eq!(faults.is_empty(), !item.children().iter().any(Item::has_duplicates));
        assert!(faults.iter().all(|&fault| fault == Violation::DuplicateItem.into()));
    });
}

#[test]
fn the_recorder_keeps_in_step_after_errors() {
    let formula = |c: &mut Constraints| {
        let rule = c.declare();
        let parts = [!c.add(Node::Duplicates), !c.kinds(&[Kind::Null]), c.each_item(0, None, rule)];
        let definition = c.all(parts);
        c.define(rule, definition);
        rule
    };
    with_faults(formula, 2000, |item, faults| assert_eq!(faults.len(), item.errors(), "{item:?}"));
}

#[test]
fn with_no_table_there_is_no_verdict() {
    let first_is_limit = |_: &Item, faults: &[Fault]| assert_eq!(faults[0], Limit::Table.into());
    with_faults(|c| !c.add(Node::Duplicates), 0, first_is_limit);
}
