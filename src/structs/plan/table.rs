//! Writes the rows as a table: equal rows once, and equal strings and steps once.
//!
//! Rows name each other in cycles, so they are equal if they are bisimilar.

use alloc::{format, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Plan, Step,
    graph::DOCUMENT,
    layout::Layout,
    rows::{Argument, Entry, Member},
};
use crate::{
    automata::{Pool, bisimulation, components},
    fill::table::{Header, MIN_BUFFER, MemberRecord, NONE, flag, has, kind},
    shape::Model,
    structs::StructError,
};

/// The levels of a recursive schema.
const RECURSIVE_LEVELS: usize = 32;
/// No member has this index, and it is not [`NONE`].
const PAST_THE_END: u16 = NONE - 1;
/// The work after which rows are left unmerged.
const MERGING_STEPS: usize = 50_000_000;

/// The plan for `rows`, but for what is omitted.
pub(super) fn write(
    layout: Layout<'_>,
    rows: &[Vec<Member<'_>>],
    image: &crate::Image<'_>,
) -> Result<Plan, StructError> {
    let (is_typed, model) = (layout.options.typed, layout.graph.shapes.model);
    let mut writer =
        Writer { names: layout.names.clone(), strings: vec![0; 2], ..Writer::default() };
    let members = writer.members(rows)?;
    let entries = || rows.iter().flatten().map(|member| &member.entry);
    let has_floats = entries().any(|entry| matches!(entry.kind, kind::SINGLE | kind::DOUBLE));
    let flags = [
        (has::DTD, model == Model::Dtd),
        (has::FLOATS, has_floats),
        (has::NO_STRUCT, is_typed),
        (has::ITEMS, model == Model::Items),
    ];
    let header = Header {
        flags: flags.into_iter().filter(|it| it.1).map(|it| it.0).sum(),
        checksum: image.checksum(),
        xsi: image.namespace(crate::event::XSI_NAMESPACE.as_bytes()).0,
        levels: fit(levels(rows), "levels")?,
        bits: entries().filter_map(|entry| entry.bit).max().map_or(0, |bit| bit / 8 + 1),
        buffer: entries().map(|it| buffer(it, model) + 4).fold(MIN_BUFFER, usize::max) as u32,
    };
    // Callbacks need the enumerations and the constants, which no field holds.
    let holders = if is_typed { &layout.walk.order[..] } else { &[DOCUMENT] };
    let values: Vec<_> =
        holders.iter().filter_map(|&it| Some(layout.slot(it)?.field.value)).collect();
    let (types, ids) = layout.types.finish(values.into_iter());
    let Writer { mut steps, strings, names, .. } = writer;
    steps.iter_mut().for_each(|step| step.owner = ids[step.owner.0 as usize]);
    Ok(Plan { types, steps, header, members, strings, names: names.to_vec(), omitted: Vec::new() })
}

/// The most bytes that the filler holds for `entry`.
fn buffer(entry: &Entry<'_>, model: Model) -> usize {
    let value = match entry.argument {
        Argument::Enum(values) => values.iter().map(|(value, _)| value.len()).max().unwrap_or(0),
        Argument::Length(length) => length as usize,
        Argument::None | Argument::Time(_) => 0,
    };
    value.max(if model == Model::Items { entry.key.len() } else { 0 })
}

/// The most members that are open at once.
fn levels(rows: &[Vec<Member<'_>>]) -> usize {
    let successors = |row: usize| rows[row].iter().flat_map(|it| [it.content, it.next]).flatten();
    let component = components(rows.len(), successors);
    let mut order: Vec<_> = (0..rows.len()).collect();
    order.sort_by_key(|&row| component[row]);
    let (mut depths, mut least) = (vec![0; rows.len()], 1);
    for row in order {
        let own = component[row];
        for Member { content, next, .. } in &rows[row] {
            let depth = |row: &Option<usize>| {
                let other = row.map(|row| component[row]).filter(|&other| other != own);
                other.map_or(0, |other| depths[other as usize])
            };
            depths[own as usize] = depths[own as usize].max(depth(content) + 1).max(depth(next));
            if content.is_some_and(|content| component[content] == own) {
                least = RECURSIVE_LEVELS;
            }
        }
    }
    depths[component[0] as usize].max(least)
}

/// `count` as a number of the table.
fn fit(count: usize, what: &str) -> Result<u16, StructError> {
    u16::try_from(count).ok().filter(|&count| count < NONE).ok_or_else(|| {
        StructError::unsupported(format!(
            "the layout needs more {what} than the 65,534 that its table can hold: \
             give --keep PATH for only what you need, or --skip PATH"
        ))
    })
}

#[derive(Default)]
struct Writer<'r> {
    names: Pool<String>,
    strings: Vec<u8>,
    string_offsets: HashMap<Vec<u8>, u16>,
    steps: Vec<Step>,
    step_offsets: HashMap<&'r [Step], u16>,
}

impl<'r> Writer<'r> {
    fn members(&mut self, rows: &'r [Vec<Member<'_>>]) -> Result<Vec<MemberRecord>, StructError> {
        let mut entries = Pool::default();
        let ids: Vec<Vec<_>> = rows
            .iter()
            .map(|row| row.iter().map(|it| entries.intern(&it.entry)).collect())
            .collect();
        let partition = bisimulation(rows.len(), MERGING_STEPS, |row, blocks| {
            let block = |row: Option<usize>| row.map(|row| blocks[row]);
            let members = rows[row].iter().zip(&ids[row]);
            let key: Vec<_> =
                members.map(|(it, id)| (*id, block(it.content), block(it.next))).collect();
            (key, 8 + 4 * rows[row].len())
        });
        let (mut starts, mut count) = (Vec::new(), 0);
        for &row in &partition.firsts {
            starts.push(if rows[row].is_empty() { NONE } else { count });
            count = fit(usize::from(count) + rows[row].len(), "members")?;
        }
        let start = |row: usize| starts[partition.block_of[row] as usize];
        let mut records = Vec::new();
        for &row in &partition.firsts {
            for (index, member) in rows[row].iter().enumerate() {
                let mut record = self.record(&member.entry)?;
                record.argument = member.content.map_or(record.argument, start);
                record.next = match (member.next, member.entry.rest) {
                    (Some(next), _) => start(next),
                    (None, Some(rest)) if rest < rows[row].len() => start(row) + rest as u16,
                    (None, Some(_)) => PAST_THE_END,
                    (None, None) => record.next,
                };
                record.flags |= if index + 1 == rows[row].len() { flag::LAST } else { 0 };
                records.push(record);
            }
        }
        Ok(records)
    }

    fn record(&mut self, entry: &'r Entry<'_>) -> Result<MemberRecord, StructError> {
        let name = entry.name.clone().map_or(0, |name| self.names.intern(name));
        let argument = match entry.argument {
            Argument::Time(parts) => parts,
            Argument::Enum(values) => {
                let texts = values.iter().flat_map(|(value, _)| counted(value.as_bytes()));
                self.bytes((values.len() as u16).to_le_bytes().into_iter().chain(texts).collect())?
            }
            Argument::None | Argument::Length(_) => 0,
        };
        Ok(MemberRecord {
            key: if entry.key.is_empty() { 0 } else { self.bytes(counted(&entry.key))? },
            filter: entry.filter,
            name: fit(name as usize, "names")?,
            next: entry.bit.unwrap_or(NONE),
            argument,
            default: entry.default.map_or(Ok(0), |it| self.bytes(counted(it.as_bytes())))?,
            steps: self.steps(&entry.steps)?,
            kind: entry.kind,
            flags: entry.flags,
        })
    }

    /// The offset of `bytes` among the strings, which is not 0.
    fn bytes(&mut self, bytes: Vec<u8>) -> Result<u16, StructError> {
        if let Some(&offset) = self.string_offsets.get(&bytes) {
            return Ok(offset);
        }
        let offset = self.strings.len() as u16;
        self.strings.extend(&bytes);
        fit(self.strings.len(), "bytes of names and values")?;
        self.string_offsets.insert(bytes, offset);
        Ok(offset)
    }

    fn steps(&mut self, steps: &'r [Step]) -> Result<u16, StructError> {
        if steps.is_empty() {
            return Ok(NONE);
        }
        let offset = *self.step_offsets.entry(steps).or_insert_with(|| {
            self.steps.extend(steps);
            (self.steps.len() - steps.len()) as u16
        });
        fit(self.steps.len(), "steps").map(|_| offset)
    }
}

/// `bytes` after their length. If that does not fit, neither do the strings.
fn counted(bytes: &[u8]) -> Vec<u8> {
    [&(bytes.len() as u16).to_le_bytes(), bytes].concat()
}
