//! Formulas, each with a [`Set`] that it implies and one that implies it.
//!
//! The two bounds tell cheaply that types are disjoint, which keeps arrays and maps small. Where
//! they are equal the formula is *exact*, and is written afresh from the set:
//!
//! | type | may be | must be | formula |
//! |---|---|---|---|
//! | `uint .le 9 / 10` | 0 to 10 | 0 to 10 | one interval |
//! | `"a" / tstr .size 3` | any text | `"a"` | as written |
//!
//! Every operation is charged to the meter. Callers [`check`](Types::check) it in their loops.

use alloc::{rc::Rc, vec, vec::Vec};
use core::ops::{Bound, Range};

use hashbrown::HashMap;

use super::sets::{INTEGERS, Intervals, Set, Strings, UNSIGNED, class};
use crate::{
    automata::Meter,
    constraint::{Constraints, Id, Node},
    item::{Kind, integer},
    schema::Diagnostic,
};

/// About the memory of a node of [`Constraints`], without its lists.
const NODE_BYTES: usize = 128;

/// What is known of a formula without looking into it.
pub(super) struct Bounds {
    /// It holds of no other items.
    pub may: Set,
    /// It holds of all of these.
    pub must: Set,
}

impl Bounds {
    fn negated(&self) -> Self {
        Self { may: self.must.complement(), must: self.may.complement() }
    }
}

/// The formulas of a schema, as they are built.
pub(super) struct Types {
    pub constraints: Constraints,
    pub meter: Meter,
    /// Whether a document can be JSON. If not, the formulas may say anything of its numbers.
    pub has_json: bool,
    bounds: HashMap<Id, Rc<Bounds>>,
    unknown: Rc<Bounds>,
    /// The nodes that have been paid for.
    paid: usize,
}

impl Types {
    pub fn new(meter: Meter) -> Self {
        let exact = |set: Set| Rc::new(Bounds { may: set.clone(), must: set });
        Self {
            constraints: Constraints::default(),
            meter,
            has_json: true,
            bounds: [(Id::FALSE, exact(Set::default())), (Id::TRUE, exact(Set::all()))].into(),
            unknown: Rc::new(Bounds { may: Set::all(), must: Set::default() }),
            paid: 0,
        }
    }

    /// Fails if the budget has run out.
    pub fn check(&mut self) -> Result<(), Diagnostic> {
        self.meter.charge_memory((self.constraints.len() - self.paid) * NODE_BYTES);
        self.paid = self.constraints.len();
        self.meter.check().map_err(Diagnostic::over_budget)
    }

    /// Pays for `steps`, each of which is about a look-up in a table.
    pub fn work(&mut self, steps: usize) -> Result<(), Diagnostic> {
        self.meter.charge(steps.saturating_mul(32));
        self.check()
    }

    /// Pays for memory.
    pub fn hold(&mut self, bytes: usize) -> Result<(), Diagnostic> {
        self.meter.hold(bytes).map_err(Diagnostic::over_budget)
    }

    pub fn bounds(&mut self, id: Id) -> Rc<Bounds> {
        if !self.bounds.contains_key(&id) {
            let Some(opposite) = self.bounds.get(&!id) else { return self.unknown.clone() };
            self.record(id, opposite.negated());
        }
        self.bounds[&id].clone()
    }

    fn record(&mut self, id: Id, bounds: Bounds) -> Id {
        let weight = bounds.may.weight() + bounds.must.weight();
        self.meter.charge(weight);
        self.bounds.entry(id).or_insert_with(|| {
            self.meter.charge_memory(2 * weight);
            Rc::new(bounds)
        });
        id
    }

    /// Notes that `id` holds only of items in `may`.
    pub fn bounded(&mut self, id: Id, may: Set) -> Id {
        if may.is_empty() {
            Id::FALSE
        } else {
            self.record(id, Bounds { may, must: Set::default() })
        }
    }

    /// Whether no item has both types. It may be false though none has.
    pub fn are_disjoint(&mut self, a: Id, b: Id) -> bool {
        let (a_may, not_b) = (self.bounds(a), self.bounds(!b));
        self.meter.charge(a_may.may.weight() / 4);
        a == !b || a_may.may.is_subset(&not_b.must)
    }

    /// The union of `operands`.
    pub fn any(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        self.join(operands.into_iter().collect(), false)
    }

    /// The intersection of `operands`.
    pub fn all(&mut self, operands: impl IntoIterator<Item = Id>) -> Id {
        self.join(operands.into_iter().map(|id| !id).collect(), true)
    }

    /// The union of `operands`, or its complement. Those that the exact part covers are left out.
    fn join(&mut self, mut operands: Vec<Id>, is_negated: bool) -> Id {
        operands.retain(|&id| id != Id::FALSE);
        operands.sort_unstable();
        operands.dedup();
        if operands.len() < 2 || operands.windows(2).any(|pair| pair[0] == !pair[1]) {
            return self.constraints.any(operands).negated_if(is_negated);
        }
        let union = self.bounds_of_union(&operands);
        // Written positively, an intersection is `uint`, and not "no text, no array, ...".
        let exact = |types: &mut Self| match is_negated {
            true => !types.exactly(union.must.complement()),
            false => types.exactly(union.must.clone()),
        };
        if union.may == union.must {
            return exact(self).negated_if(is_negated);
        }
        let mut kept: Vec<_> = operands.into_iter().flat_map(|id| self.alternatives(id)).collect();
        kept.retain(|&id| !self.bounds(id).may.is_subset(&union.must));
        if self.bounds_of_union(&kept).must != union.must {
            kept.push(exact(self));
        }
        self.meter.charge_memory(4 * kept.len());
        let id = self.constraints.any(kept);
        self.record(id, union).negated_if(is_negated)
    }

    fn alternatives(&self, id: Id) -> Vec<Id> {
        match self.constraints.node(id) {
            Node::Any(operands) if !id.is_negated() => operands.to_vec(),
            _ => vec![id],
        }
    }

    fn bounds_of_union(&mut self, operands: &[Id]) -> Bounds {
        let bounds: Vec<_> = operands.iter().map(|&id| self.bounds(id)).collect();
        self.meter.charge(bounds.iter().map(|it| 2 * it.may.weight() + it.must.weight()).sum());
        Bounds {
            may: Set::union_of(&bounds.iter().map(|it| &it.may).collect::<Vec<_>>()),
            must: Set::union_of(&bounds.iter().map(|it| &it.must).collect::<Vec<_>>()),
        }
    }

    /// The formula that holds of just the items in `set`.
    pub fn exactly(&mut self, set: Set) -> Id {
        let all = Set::all();
        if set == all {
            return Id::TRUE;
        }
        let has = |class| set.classes & class != 0;
        let whole_kinds = [
            (Kind::Null, has(class::NULL)),
            (Kind::False, has(class::FALSE)),
            (Kind::True, has(class::TRUE)),
            (Kind::Float, has(class::FLOAT)),
            (Kind::Array, has(class::ARRAY)),
            (Kind::Map, has(class::MAP)),
            (Kind::Number, has(class::OTHER_NUMBER) && set.numbers == all.numbers),
            (Kind::Integer, set.integers == all.integers),
            (Kind::Simple, set.simple == all.simple),
            (Kind::Tag, set.tags == all.tags),
            (Kind::Text, set.texts == all.texts),
            (Kind::Bytes, set.bytes == all.bytes),
        ];
        let (mut kinds, mut parts) = (Vec::new(), Vec::new());
        for (kind, is_whole) in whole_kinds {
            match kind {
                _ if is_whole => kinds.push(kind),
                Kind::Number if self.has_json => parts.push(self.json_numbers(&set)),
                Kind::Integer => parts.push(self.integers(kind, &set.integers)),
                Kind::Simple => parts.push(self.integers(kind, &set.simple)),
                Kind::Tag if !set.tags.is_empty() => parts.push(self.tag(&set.tags, Id::TRUE)),
                Kind::Text => parts.push(self.strings(kind, &set.texts)),
                Kind::Bytes => parts.push(self.strings(kind, &set.bytes)),
                _ => {}
            }
        }
        parts.push(self.constraints.kinds(&kinds));
        let id = self.constraints.any(parts);
        self.record(id, Bounds { may: set.clone(), must: set })
    }

    /// These kinds of CBOR's numbers, and that of JSON's if it is needed.
    pub fn numeric(&self, kinds: &[Kind]) -> Vec<Kind> {
        kinds.iter().copied().chain(self.has_json.then_some(Kind::Number)).collect()
    }

    /// A tag with one of `numbers` and such a content. Each is tested as soon as it comes.
    pub fn tag(&mut self, numbers: &Intervals, content: Id) -> Id {
        let number = match *numbers == Intervals::of(UNSIGNED) {
            true => Id::TRUE,
            false => self.integers(Kind::Integer, numbers),
        };
        let member = |key, value| Node::Members { kind: Kind::Tag, key, value, at_least: 1 };
        let parts = [
            self.constraints.kinds(&[Kind::Tag]),
            !self.constraints.add(member(!number, Id::TRUE)),
            !self.constraints.add(member(number, !content)),
        ];
        self.constraints.all(parts)
    }

    /// An item of `kind` with at least `min` and at most `max` bytes, items or members.
    pub fn size(&mut self, kind: Kind, min: u64, max: u64) -> Id {
        let longer = max.checked_add(1).map(|at_least| Node::Size { kind, at_least });
        let longer = longer.map_or(Id::FALSE, |node| self.constraints.add(node));
        let long_enough = self.constraints.add(Node::Size { kind, at_least: min });
        self.constraints.all([long_enough, !longer])
    }

    fn integers(&mut self, kind: Kind, values: &Intervals) -> Id {
        let others = Intervals::of(INTEGERS).without(values);
        let is_complement = others.is_sparse();
        let listed = if is_complement { &others } else { values };
        if !listed.is_sparse() {
            return self.within(kind, values);
        }
        self.among(kind, listed.ranges().flatten().map(content_of), is_complement)
    }

    fn strings(&mut self, kind: Kind, strings: &Strings) -> Id {
        self.among(kind, strings.listed.iter().map(|it| it.to_vec()), strings.is_complement)
    }

    fn among(&mut self, kind: Kind, all: impl Iterator<Item = Vec<u8>>, is_complement: bool) -> Id {
        let among = self.constraints.add(Node::Among { kind, contents: all.collect() });
        let of_kind = if is_complement { self.constraints.kinds(&[kind]) } else { Id::TRUE };
        self.constraints.all([of_kind, among.negated_if(is_complement)])
    }

    fn json_numbers(&mut self, set: &Set) -> Id {
        if set.classes & class::OTHER_NUMBER == 0 {
            return self.json_integers(&set.numbers);
        }
        let others = self.json_integers(&Intervals::of(INTEGERS).without(&set.numbers));
        let number = self.constraints.kinds(&[Kind::Number]);
        self.constraints.all([number, !others])
    }

    fn json_integers(&mut self, values: &Intervals) -> Id {
        let within = self.within(Kind::Number, values);
        if values.ranges().all(|range| range.end - range.start == 1) {
            return within;
        }
        let is_integer = self.constraints.integer_valued(&[Kind::Number]);
        self.constraints.all([is_integer, within])
    }

    fn within(&mut self, kind: Kind, values: &Intervals) -> Id {
        if values.is_empty() {
            return Id::FALSE;
        }
        // An integer of CBOR needs no test against the ends of its own range.
        let end = |value: i128, is_last| match is_last && kind == Kind::Integer {
            true => Bound::Unbounded,
            false => Bound::Included(value.into()),
        };
        let ends = |Range { start, end: after }| {
            (end(start, start == INTEGERS.start), end(after - 1, after == INTEGERS.end))
        };
        self.constraints.within(&[kind], values.ranges().map(ends))
    }
}

/// The content of the [`Kind::Integer`] with this value.
pub(super) fn content_of(value: i128) -> Vec<u8> {
    integer(value < 0, if value < 0 { !value } else { value } as u64).to_vec()
}
