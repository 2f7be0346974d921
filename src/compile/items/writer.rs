//! Writes states, edges and programs into the sections, and stores equal ones once.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Failure, MAX_CONSTANTS, keys::Constant, links::Edge, program::Ops, rows::Row, state::Layout,
};
use crate::{
    automata::Meter,
    datatype::Check,
    image::{
        Needs, Section, Sections,
        items::{
            CHECKS, EDGES, EdgeFields, IS_LONG, OPS, Op, Program, STATES, StateFields, edge_flag,
            hash, state_flag,
        },
    },
};

/// A frame's header gives the distance to its parent in 16 bits, with a key and spare bytes between.
const MAX_WORD_BYTES: usize = 60_000;

/// The sections so far.
#[derive(Default)]
pub(super) struct Writer {
    pub sections: Sections,
    pub needs: Needs,
    edge_count: u32,
    strings: HashMap<Vec<u8>, u32>,
    programs: HashMap<Ops, Program>,
    checks: HashMap<Check, u64>,
}

/// `number` in 16 bits.
fn fit(number: usize, bound: usize, what: &'static str) -> Result<u16, Failure> {
    u16::try_from(number).ok().filter(|_| number < bound).ok_or(Failure::TooMany(what, bound))
}

fn slot_count(row: &Row) -> usize {
    (2 * row.named.len()).next_power_of_two()
}

fn hashes(row: &Row) -> impl Iterator<Item = usize> {
    row.named.iter().flat_map(|(constant, _)| constant).map(|(_, content)| hash(content))
}

/// The shift of the hash with which the most of the row's constants have different first slots.
fn best_shift(row: &Row) -> u8 {
    let (hashes, len): (Vec<_>, _) = (hashes(row).collect(), slot_count(row));
    let collisions = |&shift: &u8| {
        let mut is_taken = vec![false; len];
        let slots = hashes.iter().map(|hash| (hash >> shift) % len);
        slots.filter(|&slot| core::mem::replace(&mut is_taken[slot], true)).count()
    };
    (0..=14).step_by(2).min_by_key(collisions).unwrap_or(0)
}

impl Writer {
    /// The length and the offset of the record of `check`, as an op has them.
    pub(super) fn check(&mut self, check: &Check, meter: &mut Meter) -> Result<u64, Failure> {
        meter.work(check.record.len() / 16)?;
        if let Some(&place) = self.checks.get(check) {
            return Ok(place);
        }
        meter.hold(check.record.len())?;
        let section = &mut self.sections[CHECKS.0];
        let place = (check.record.len() as u64) << 32 | section.len() as u64;
        section.extend(&check.record[..]);
        self.needs.add(check.needs, true);
        self.checks.insert(check.clone(), place);
        Ok(place)
    }

    /// The offset of `bytes` in the string pool.
    pub(super) fn string(&mut self, bytes: &[u8]) -> u32 {
        let section = &mut self.sections[Section::STRINGS.0];
        *self.strings.entry_ref(bytes).or_insert_with(|| {
            section.extend(bytes);
            (section.len() - bytes.len()) as u32
        })
    }

    /// Writes the next state.
    pub(super) fn state(
        &mut self,
        layout: &Layout,
        row: &Row,
        meter: &mut Meter,
    ) -> Result<(), Failure> {
        let word_bytes = fit(8 * layout.words.count, MAX_WORD_BYTES, "bytes for one open item")?;
        let hash_shift = best_shift(row);
        let fields = StateFields {
            flags: layout.flags,
            word_bytes,
            named: fit(row.named.len(), MAX_CONSTANTS, "keys or constants for one item")?,
            register: layout.register as u16,
            first_edge: self.edge_count,
            program: self.program(&layout.program, meter)?,
            safe_size: layout.safe_size,
            first_slot: self.slots(row, hash_shift),
            least_size: layout.least_size,
            outputs: layout.outputs,
            slot_bits: slot_count(row).ilog2() as u8,
            hash_shift,
            used_words: layout.used_words.min(127) as u8
                | if row.is_long(layout) { IS_LONG } else { 0 },
            usual_end: layout.usual_end().unwrap_or([0, 1]),
        };
        fields.write(&mut self.sections[STATES.0]);
        self.needs.add(Needs::UNIQUE, layout.flags & state_flag::COUNTS_DUPLICATES != 0);
        let named = row.named.iter().map(|(constant, edge)| (constant.as_ref(), edge));
        named
            .chain(row.others.iter().map(|edge| (None, edge)))
            .try_for_each(|(constant, edge)| self.edge(constant, edge, meter))
    }

    fn edge(
        &mut self,
        constant: Option<&Constant>,
        edge: &Edge,
        meter: &mut Meter,
    ) -> Result<(), Failure> {
        let (kind, content) = constant.map_or((0, &[][..]), |(kind, it)| (*kind as u8, it));
        meter.hold(32)?;
        meter.work(32 + content.len())?;
        let mark = edge.mark.map(|wire| fit(wire.0, u16::MAX.into(), "bits for one open item"));
        let fields = EdgeFields {
            flags: kind << 4 | if edge.is_once { edge_flag::ONCE } else { 0 },
            context: edge.context,
            mark: mark.transpose()?,
            constant_len: fit(content.len(), 1 << 16, "bytes in a key or a constant")?,
            constant_offset: self.string(content),
            enter: self.program(&edge.enter, meter)?,
            leave: self.program(&edge.leave, meter)?,
        };
        fields.write(&mut self.sections[EDGES.0]);
        self.edge_count += 1;
        Ok(())
    }

    /// Writes the hash table of the row's constants, and returns the index of its first slot.
    fn slots(&mut self, row: &Row, shift: u8) -> u32 {
        let section = &mut self.sections[Section::SLOTS.0];
        let first = (section.len() / 2) as u32;
        if let [(Some(_), _), ..] = row.named[..] {
            let mut slots = vec![u16::MAX; slot_count(row)];
            let mask = slots.len() - 1;
            for (index, hash) in (0..).zip(hashes(row)) {
                let mut slot = hash >> shift & mask;
                while slots[slot] != u16::MAX {
                    slot = (slot + 1) & mask;
                }
                slots[slot] = index;
            }
            section.extend(slots.into_iter().flat_map(u16::to_le_bytes));
        }
        first
    }

    fn program(&mut self, ops: &Ops, meter: &mut Meter) -> Result<Program, Failure> {
        meter.work(16 * ops.0.len())?;
        if ops.0.is_empty() {
            return Ok(Program::EMPTY);
        }
        if let Some(&program) = self.programs.get(ops) {
            return Ok(program);
        }
        meter.hold(64 + (Op::SIZE + size_of_val(&ops.0[0])) * ops.0.len())?;
        let section = &mut self.sections[OPS.0];
        let program = Program(section.len() as u32 + 1);
        for (index, op) in ops.0.iter().enumerate() {
            let fields = [op.at as u16, fit(op.threshold, 1 << 16, "branches in one choice")?];
            Op::write(op.code, fields, op.mask, index + 1 == ops.0.len(), section);
        }
        self.programs.insert(ops.clone(), program);
        Ok(program)
    }
}

#[test]
fn small_integers_are_spread_over_their_table() {
    use crate::item::{Kind, integer};
    let edge = |number| (Some((Kind::Integer, integer(false, number).into())), Edge::default());
    let row = Row { named: (0..16).map(edge).collect(), others: Vec::new() };
    let shift = best_shift(&row);
    let slots = hashes(&row).map(|hash| (hash >> shift) % slot_count(&row));
    assert!(slots.collect::<alloc::collections::BTreeSet<_>>().len() >= 14);
}
