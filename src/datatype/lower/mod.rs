//! Writes datatypes as the records of an image's values section.
//!
//! A device sees a text once, in pieces, and cannot recurse. So nested unions and exceptions are
//! flattened into one *choice*: a list of tests that all read the text in parallel. At its end,
//! each test names the step to go to if it has passed, and the one if it has failed.
//! `(int | boolean) - "0"` becomes:
//!
//! ```text
//! 0: "0"       passed: excluded    failed: 1
//! 1: int       passed: accept      failed: 2
//! 2: boolean   passed: accept      failed: no member
//! ```
//!
//! Each record also gives the bytes of state that its check needs, so the scratch memory is known
//! when compiling. Equal entries are stored once, and a built-in type takes none.
//! `docs/internals/datatype-records.md` has the bytes.

pub(super) mod float;
mod valid_range;

use alloc::{format, string::ToString, vec, vec::Vec};
use core::cmp::Ordering;

use hashbrown::{HashMap, HashSet};

use super::{
    Builtin, DatatypeError, Datatypes, FacetKind, constant,
    definition::{Constant, Definition, Facets, List, TokenAutomaton},
};
use crate::{
    automata::hedge::ValueId,
    value::{
        Datatype, Families,
        atom::{
            point::{Order, Point},
            scan,
        },
        builtin::Scanner,
        list, pattern,
        section::{Record, Rule, Step, WhiteSpace, library, table::Table, tag},
    },
};

type Lowered<T> = Result<T, DatatypeError>;

/// How many bytes the entries may have in all.
const LARGEST_SECTION: usize = 32 << 20;

/// The values section of an image.
#[derive(Clone, Debug, Default)]
pub(crate) struct LoweredValues {
    pub bytes: Vec<u8>,
    /// The number of each datatype that was asked for.
    pub ids: Vec<Datatype>,
    /// The features that a build needs to run them.
    pub needs: Families,
}

impl Datatypes {
    /// The section that holds `used`, and nothing that they don't need.
    pub(crate) fn lower(&self, used: &[ValueId]) -> Lowered<LoweredValues> {
        let mut writer = Writer {
            pool: self,
            entries: vec![Vec::new()],
            numbers: HashMap::new(),
            size: 0,
            done: HashMap::new(),
            patterns: HashMap::new(),
            needs: Families::NONE,
        };
        let ids = used.iter().map(|&id| writer.datatype(id).map(Datatype));
        let ids = ids.collect::<Lowered<Vec<_>>>()?;
        let largest = ids.iter().map(|id| writer.state_size(id.0)).max().unwrap_or(0);
        // A DTD's types are checked in place.
        let scratch = if writer.needs == Families::NONE { 0 } else { largest as u32 };
        let width = if scratch > u16::MAX.into() { 4 } else { 2 };
        writer.entries[0] = scratch.to_le_bytes()[..width].into();
        let bytes = if scratch == 0 && writer.entries.len() == 1 {
            Vec::new()
        } else {
            table(&writer.entries)?
        };
        Ok(LoweredValues { bytes, ids, needs: writer.needs })
    }
}

struct Writer<'a> {
    pool: &'a Datatypes,
    entries: Vec<Vec<u8>>,
    /// The number of each entry, so that equal ones are stored once.
    numbers: HashMap<Vec<u8>, u16>,
    /// The bytes of all entries.
    size: usize,
    done: HashMap<ValueId, u16>,
    /// The facet of each pattern that is stored, and the bytes of its state.
    patterns: HashMap<usize, (Vec<u8>, usize)>,
    needs: Families,
}

/// A step of a choice. Steps are made last first, so a target is an index from the end.
struct Test {
    datatype: u16,
    passed: u16,
    failed: u16,
}

/// A record's facets, and what they ask of its header and its state.
#[derive(Default)]
struct Checks {
    bytes: Vec<u8>,
    /// The bytes of text that they need held.
    capacity: usize,
    flags: u8,
    patterns: usize,
    /// The bytes of the patterns' states.
    pattern_states: usize,
}

impl Writer<'_> {
    fn datatype(&mut self, id: ValueId) -> Lowered<u16> {
        if let Some(builtin) = Builtin::from_number(id.0 as usize) {
            self.needs.0 |= builtin.needs().0;
            return Ok(builtin as u16);
        } else if let Some(&number) = self.done.get(&id) {
            return Ok(number);
        }
        let number = match &**self.pool.definition(id) {
            Definition::Atom(builtin, facets) => self.atom(*builtin, facets)?,
            Definition::List(list) => self.list(id, list)?,
            Definition::Default { of, value } => {
                let inner = self.datatype(*of)?;
                let operands =
                    [inner, self.store(value.text.clone().into())?, self.store(value.key.clone())?];
                let mark =
                    if self.pool.has_entities(id) { Builtin::Entity } else { Builtin::Token };
                let header = self.header(tag::DEFAULT, mark, id, 1 + self.state_size(inner))?;
                self.store([&header, operands.map(u16::to_le_bytes).as_flattened()].concat())?
            }
            Definition::Union(_) | Definition::Except { .. } => {
                let mut tests = Vec::new();
                self.flatten(id, Step::ACCEPT, Step::REJECT, &mut tests)?;
                if let [only] = &tests[..] { only.datatype } else { self.choice(id, &tests)? }
            }
        };
        self.done.insert(id, number);
        Ok(number)
    }

    /// The common bytes of a choice or a default.
    fn header(&mut self, tag: u8, mark: Builtin, id: ValueId, size: usize) -> Lowered<Vec<u8>> {
        self.needs.0 |= Families::DATATYPES.0;
        let has_ids = self.pool.has_ids(id);
        self.common(tag, mark, WhiteSpace::Collapse, has_ids, &Checks::default(), size)
    }

    fn atom(&mut self, builtin: Builtin, facets: &Facets) -> Lowered<u16> {
        self.needs.0 |=
            builtin.needs().0 | if builtin.is_dtd() { 0 } else { Families::DATATYPES.0 };
        let mut checks = Checks::default();
        self.patterns(facets, &mut checks)?;
        // A QName's length would depend on its prefix, so every one satisfies these facets.
        if !builtin.is_qualified() {
            self.counts(facets, &mut checks)?;
        }
        let mut range = valid_range::of_digits(builtin, facets);
        for (kind, bound) in &facets.bounds {
            let key = bound_key(builtin, *kind, bound);
            valid_range::narrow(&mut range, *kind, &Point::from_key(&key));
            checks.capacity = checks.capacity.max(key.len() - Point::HEADER);
            self.bound(&mut checks, *kind, &bound.text, key)?;
        }
        if let Some(members) = &facets.members {
            let keys = member_keys(builtin, facets);
            let longest = keys.iter().map(|key| capacity_for(builtin, key)).max();
            checks.capacity = checks.capacity.max(longest.unwrap_or(0));
            let data =
                if builtin.scanner() == Scanner::Text { member_table(keys) } else { table(&keys) };
            checks.flags |= if is_sorted_by_value(builtin, facets) { Record::IS_SORTED } else { 0 };
            self.facet(&mut checks, Rule::Enumeration, shown(members)?, data?)?;
        }
        let capacity = match builtin {
            _ if builtin.is_dtd() => 0,
            _ if builtin.is_floating() => checks.capacity.min(float::MAX_DIGITS),
            _ => checks.capacity,
        };
        let size = checks.pattern_states + scan::HEAD + capacity.max(library::capacity(builtin));
        let has_ids = builtin.role().is_some();
        let header = self.common(tag::ATOM, builtin, facets.white_space, has_ids, &checks, size)?;
        self.store([&header[..], &range.to_bytes(), &checks.bytes].concat())
    }

    fn list(&mut self, id: ValueId, list: &List) -> Lowered<u16> {
        let mut checks = Checks::default();
        self.patterns(&list.facets, &mut checks)?;
        self.counts(&list.facets, &mut checks)?;
        let mut tests = Vec::new();
        let mut firsts = HashMap::new();
        for edge in list.sequence.iter().flat_map(|sequence| &sequence.edges) {
            if !firsts.contains_key(&edge.token) {
                let first = self.flatten(edge.token, Step::ACCEPT, Step::REJECT, &mut tests)?;
                firsts.insert(edge.token, first);
            }
        }
        let last = self.flatten(list.item, Step::ACCEPT, Step::REJECT, &mut tests)?;
        let item = self.choice(list.item, &tests)?;
        let (mut automaton, mut set_size) = (0, 0);
        if let Some(sequence) = &list.sequence {
            set_size = sequence.finals.len().div_ceil(8);
            automaton = self.store(token_automaton(sequence, |token| last - firsts[&token]))?;
            match &list.facets.members {
                Some(members) => {
                    self.facet(&mut checks, Rule::Enumeration, shown(members)?, Vec::new())?
                }
                None => self.facet(&mut checks, Rule::Sequence, Vec::new(), Vec::new())?,
            }
        }
        let size = checks.pattern_states + list::HEAD + 2 * set_size + self.state_size(item);
        let has_ids = self.pool.has_ids(id);
        let mut record =
            self.common(tag::LIST, Builtin::Token, WhiteSpace::Collapse, has_ids, &checks, size)?;
        record.extend([item, automaton, set_size as u16].map(u16::to_le_bytes).as_flattened());
        record.resize(Record::HEADER, 0);
        self.store([record, checks.bytes].concat())
    }

    /// Adds the tests that decide on `id`, and gives the first of them.
    fn flatten(
        &mut self,
        id: ValueId,
        passed: u16,
        failed: u16,
        tests: &mut Vec<Test>,
    ) -> Lowered<u16> {
        // If every test fails, the message should say that no member fits, and not give the reason
        // of the last one.
        let failing_with = |reason| if failed == Step::REJECT { reason } else { failed };
        let (datatype, failed) = match &**self.pool.definition(id) {
            Definition::Atom(..) | Definition::List(_) => (self.datatype(id)?, failed),
            Definition::Except { of, excluded } => {
                let otherwise = self.flatten(*of, passed, failed, tests)?;
                return self.flatten(*excluded, failing_with(Step::EXCLUDED), otherwise, tests);
            }
            Definition::Default { of, .. } => {
                (self.one_of(&[""])?, self.flatten(*of, passed, failed, tests)?)
            }
            Definition::Union(members) => {
                let Some((last, others)) = members.split_last() else {
                    let nothing = self.one_of(&[])?;
                    return push(tests, Test { datatype: nothing, passed, failed });
                };
                let is_alone = others.is_empty() || last.separate_guard().is_some();
                let last_failed = if is_alone { failed } else { failing_with(Step::NO_MEMBER) };
                let mut next = self.flatten(last.value, passed, last_failed, tests)?;
                for member in others.iter().rev() {
                    let passed = match member.separate_guard() {
                        Some(_) => self.flatten(member.value, passed, failed, tests)?,
                        None => passed,
                    };
                    next = self.flatten(member.guard, passed, next, tests)?;
                }
                return Ok(next);
            }
        };
        push(tests, Test { datatype, passed, failed })
    }

    fn one_of(&mut self, strings: &[&str]) -> Lowered<u16> {
        let members = Some(strings.iter().map(|string| Constant::string(string)).collect());
        self.atom(Builtin::String, &Facets { members, ..Facets::new(WhiteSpace::Preserve) })
    }

    fn choice(&mut self, id: ValueId, tests: &[Test]) -> Lowered<u16> {
        let target = |to: u16| if to < Step::EXCLUDED { tests.len() as u16 - 1 - to } else { to };
        let unit = unit_for(tests.iter().map(|test| self.state_size(test.datatype)).sum());
        let (mut steps, mut size) = (Vec::new(), 0);
        for test in tests.iter().rev() {
            let step =
                [test.datatype, (size / unit) as u16, target(test.passed), target(test.failed)];
            steps.extend(step.map(u16::to_le_bytes).as_flattened());
            size += self.state_size(test.datatype).next_multiple_of(unit);
        }
        let header = self.header(tag::CHOICE, Builtin::Token, id, size)?;
        self.store([header, steps].concat())
    }

    fn patterns(&mut self, facets: &Facets, checks: &mut Checks) -> Lowered<()> {
        for &index in &facets.patterns {
            if !self.patterns.contains_key(&index) {
                let (pattern, mut own) = (&self.pool.patterns[index], Checks::default());
                self.needs.0 |= Families::PATTERNS.0;
                let data = pattern.to_bytes(|ranges| self.store(ranges))?;
                let size = pattern::state_size(&data);
                self.facet(&mut own, Rule::Pattern, pattern.source.clone().into(), data)?;
                self.patterns.insert(index, (own.bytes, size));
            }
            let (facet, size) = &self.patterns[&index];
            checks.bytes.extend(facet);
            checks.pattern_states += size;
            checks.patterns += 1;
            if self.pool.patterns[index].is_large() || checks.patterns > u8::MAX.into() {
                checks.flags |= Record::HAS_LARGE_PATTERNS;
            }
        }
        Ok(())
    }

    fn counts(&mut self, facets: &Facets, checks: &mut Checks) -> Lowered<()> {
        for kind in FacetKind::COUNTS {
            if let Some(count) = facets.count(kind) {
                self.bound(checks, kind, &count.to_string(), count.to_le_bytes().into())?;
            }
        }
        Ok(())
    }

    /// Adds a bound on the value, on its length or on its digits.
    fn bound(
        &mut self,
        checks: &mut Checks,
        kind: FacetKind,
        shown: &str,
        data: Vec<u8>,
    ) -> Lowered<()> {
        kind.rule().map_or(Ok(()), |rule| self.facet(checks, rule, shown.into(), data))
    }

    fn facet(
        &mut self,
        checks: &mut Checks,
        rule: Rule,
        shown: Vec<u8>,
        data: Vec<u8>,
    ) -> Lowered<()> {
        let entries = [self.store(shown)?, self.store(data)?];
        checks.bytes.push(rule as u8);
        checks.bytes.extend(entries.map(u16::to_le_bytes).as_flattened());
        Ok(())
    }

    /// The bytes that every record begins with.
    fn common(
        &mut self,
        tag: u8,
        builtin: Builtin,
        white_space: WhiteSpace,
        has_ids: bool,
        checks: &Checks,
        state_size: usize,
    ) -> Lowered<Vec<u8>> {
        let unit = unit_for(state_size);
        let size = u16::try_from(state_size.div_ceil(unit))
            .map_err(|_| DatatypeError::limit("one value needs more than 16 MiB of memory"))?;
        let mut flags = checks.flags | white_space as u8;
        flags |= if has_ids { Record::HAS_IDS } else { 0 };
        flags |= if unit > 1 { Record::HAS_LARGE_STATE } else { 0 };
        if flags & (Record::HAS_LARGE_PATTERNS | Record::HAS_LARGE_STATE) != 0 {
            self.needs.0 |= Families::LARGE_PATTERNS.0;
        }
        let ([low, high], patterns) = (size.to_le_bytes(), checks.patterns.min(u8::MAX.into()));
        Ok(vec![tag, builtin as u8, flags, patterns as u8, low, high])
    }

    fn state_size(&self, number: u16) -> usize {
        let stored = number
            .checked_sub(Datatype::FIRST_ENTRY)
            .map(|index| &self.entries[usize::from(index)][..]);
        Record(stored.unwrap_or(library::entry(number))).state_size()
    }

    fn store(&mut self, entry: Vec<u8>) -> Lowered<u16> {
        if let Some(&number) = self.numbers.get(&entry) {
            return Ok(number);
        }
        let number = usize::from(Datatype::FIRST_ENTRY) + self.entries.len();
        let number = fitting(number, "records and constants in all")?;
        self.size += entry.len();
        if self.size > LARGEST_SECTION {
            let message = format!("datatypes need more than {LARGEST_SECTION} bytes");
            return Err(DatatypeError::limit(message));
        }
        self.numbers.insert(entry.clone(), number);
        self.entries.push(entry);
        Ok(number)
    }
}

/// `count` in 16 bits, below the numbers that are a step's targets.
fn fitting(count: usize, what: &str) -> Lowered<u16> {
    let limit =
        || DatatypeError::limit(format!("datatypes need more than {} {what}", Step::EXCLUDED - 1));
    u16::try_from(count).ok().filter(|&count| count < Step::EXCLUDED).ok_or_else(limit)
}

fn push(tests: &mut Vec<Test>, test: Test) -> Lowered<u16> {
    tests.push(test);
    fitting(tests.len() - 1, "members in one union")
}

/// The bytes in which a record counts a state of this size.
fn unit_for(state_size: usize) -> usize {
    if state_size > u16::MAX.into() { Record::LARGE_UNIT } else { 1 }
}

/// The bytes that [`Table`] reads.
pub(super) fn table(strings: &[Vec<u8>]) -> Lowered<Vec<u8>> {
    let total: usize = strings.iter().map(Vec::len).sum();
    let start = |width| Table::HEADER + width * (strings.len() + 1);
    let width = if start(2) + total <= u16::MAX.into() { 2 } else { 4 };
    u32::try_from(start(width) + total)
        .map_err(|_| DatatypeError::limit("datatypes need more than 4 GiB"))?;
    let mut bytes = Vec::from(fitting(strings.len(), "members in one enumeration")?.to_le_bytes());
    bytes.push((width == 4).into());
    let mut offset = start(width);
    for len in [0].into_iter().chain(strings.iter().map(Vec::len)) {
        offset += len;
        bytes.extend(&(offset as u32).to_le_bytes()[..width]);
    }
    strings.iter().for_each(|string| bytes.extend(string));
    Ok(bytes)
}

fn member_table(mut members: Vec<Vec<u8>>) -> Lowered<Vec<u8>> {
    if members.len() > Table::LONGEST_UNSORTED {
        members.sort_unstable();
    }
    table(&members)
}

/// The members for messages. For strings these are the bytes of the keys, and so are stored once.
fn shown(members: &[Constant]) -> Lowered<Vec<u8>> {
    let mut seen = HashSet::new();
    let texts = members.iter().map(|member| &member.text).filter(|&text| seen.insert(text));
    member_table(texts.map(|text| text.clone().into()).collect())
}

/// Whether the members are points that are many, and have an order to be searched in.
fn is_sorted_by_value(builtin: Builtin, facets: &Facets) -> bool {
    matches!(builtin.scanner(), Scanner::Number | Scanner::Calendar)
        && facets.members_of(builtin).nth(Table::LONGEST_UNSORTED).is_some()
}

fn member_keys(builtin: Builtin, facets: &Facets) -> Vec<Vec<u8>> {
    let mut members = Vec::from_iter(facets.members_of(builtin));
    if is_sorted_by_value(builtin, facets) {
        // The class comes first: it sets apart `NaN`, and moments with a time zone from the others.
        members.sort_by(|a, b| {
            a.form()[0].cmp(&b.form()[0]).then_with(|| match constant::compare(builtin, a, b) {
                Order::Less => Ordering::Less,
                Order::Greater => Ordering::Greater,
                _ => Ordering::Equal,
            })
        });
    }
    let members = members.into_iter();
    match builtin.is_floating() {
        true => members.flat_map(|member| float::thresholds(builtin, &member.text)).collect(),
        false => members.map(|member| member.form().into()).collect(),
    }
}

/// The bytes of a text that must be held to tell whether it is the member with this key.
fn capacity_for(builtin: Builtin, key: &[u8]) -> usize {
    match builtin {
        Builtin::QName | Builtin::Notation => {
            library::LONGEST_NAME + 1 + key.iter().take_while(|&&byte| byte != b' ').count()
        }
        _ if builtin.scanner() == Scanner::Text => key.len(),
        _ => key.len() - Point::HEADER,
    }
}

/// The key that a value is compared with.
fn bound_key(builtin: Builtin, kind: FacetKind, bound: &Constant) -> Vec<u8> {
    if !builtin.is_floating() {
        return bound.form().into();
    }
    let [below, above] = float::thresholds(builtin, &bound.text);
    // `minInclusive` and `maxExclusive` cut below the numbers that round to the bound, and the
    // other two above.
    if kind.is_lower_bound() == kind.is_inclusive() { below } else { above }
}

/// The set of final states, and then the edges.
fn token_automaton(automaton: &TokenAutomaton, first_step: impl Fn(ValueId) -> u16) -> Vec<u8> {
    let bits =
        |eight: &[bool]| eight.iter().rfold(0, |bits, &is_final| bits << 1 | u8::from(is_final));
    let edges = automaton
        .edges
        .iter()
        .flat_map(|edge| [edge.from as u16, edge.to as u16, first_step(edge.token)]);
    automaton.finals.chunks(8).map(bits).chain(edges.flat_map(u16::to_le_bytes)).collect()
}
