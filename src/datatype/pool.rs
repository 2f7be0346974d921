//! Where datatypes are kept, with the limits on each of them and the budget for them all.

use alloc::{format, string::String, sync::Arc, vec::Vec};

use hashbrown::HashMap;

use super::{
    Builtin, DatatypeError, LoweredValues, collapsed,
    definition::Definition,
    regex::{Effort, Pattern},
};
use crate::{
    automata::{Budget, Meter, Pool, hedge::ValueId},
    value::{builtin::Scanner, section::WhiteSpace},
};

/// How deeply lists, unions and exceptions may nest.
const DEEPEST: u32 = 64;
/// How many parts a datatype may have, counting a shared part each time.
const MAX_PARTS: u32 = 50_000;
/// How many bytes of lowered datatypes are kept for further checks.
const MAX_CACHED: usize = 16 << 20;

/// A definition, and what would take a walk over its parts to find out.
#[derive(Clone, Debug)]
struct Entry {
    definition: Arc<Definition>,
    /// These two bound every recursion over it.
    depth: u32,
    parts: u32,
    /// Its parts, its large patterns, and the members that a check goes through one by one.
    cost: usize,
    /// A bit for the built-in type of each atom in it.
    builtins: u64,
    has_list: bool,
    has_ids: bool,
}

impl Entry {
    fn new(definition: Arc<Definition>, earlier: &[Self], patterns: &[Arc<Pattern>]) -> Self {
        let of = |id: ValueId| &earlier[id.0 as usize];
        let has_ids = match &*definition {
            Definition::Atom(builtin, _) => builtin.role().is_some(),
            Definition::Union(members) => members.iter().any(|member| of(member.value).has_ids),
            Definition::List(list) => of(list.item).has_ids,
            Definition::Except { of: id, .. } | Definition::Default { of: id, .. } => {
                of(*id).has_ids
            }
        };
        let (builtins, members) = match &*definition {
            Definition::Atom(builtin, facets) => {
                let members =
                    facets.members.as_ref().filter(|_| builtin.scanner() == Scanner::Duration);
                (1 << *builtin as u8, members.map_or(0, Vec::len))
            }
            _ => (0, 0),
        };
        let (parts, has_list) = (definition.parts(), matches!(*definition, Definition::List(_)));
        let own = definition.facets().into_iter().flat_map(|facets| &facets.patterns);
        let cost = 1 + members + own.map(|&index| patterns[index].cost()).sum::<usize>();
        let mut entry = Self { definition, depth: 0, parts: 1, cost, builtins, has_list, has_ids };
        for part in parts.into_iter().map(of) {
            entry.depth = entry.depth.max(part.depth + 1);
            entry.parts = entry.parts.saturating_add(part.parts);
            entry.cost = entry.cost.saturating_add(part.cost);
            entry.builtins |= part.builtins;
            entry.has_list |= part.has_list;
        }
        entry
    }
}

/// A pool of interned datatypes: equal definitions have equal ids.
#[derive(Clone, Debug)]
pub(crate) struct Datatypes {
    entries: Vec<Entry>,
    /// The definitions of `entries`, to find an id by.
    ids: Pool<Arc<Definition>>,
    pub(super) patterns: Vec<Arc<Pattern>>,
    pub(super) pattern_indexes: HashMap<Vec<String>, usize>,
    pub(super) effort: Effort,
    /// Datatypes that were lowered alone, to check constants, and their bytes in all.
    cache: HashMap<ValueId, Arc<LoweredValues>>,
    cached: usize,
    /// Datatypes need a budget because a few lines of a schema can copy a long enumeration.
    meter: Meter,
}

impl Default for Datatypes {
    /// A pool with no budget, for definitions that have been read within one.
    fn default() -> Self {
        let mut pool = Self {
            entries: Vec::new(),
            ids: Pool::default(),
            patterns: Vec::new(),
            pattern_indexes: HashMap::new(),
            effort: Effort::default(),
            cache: HashMap::new(),
            cached: 0,
            meter: Meter::unlimited(),
        };
        for builtin in Builtin::ALL {
            pool.intern(Definition::of_builtin(builtin));
        }
        pool
    }
}

impl Datatypes {
    /// A pool for a schema that is read within `budget`, of whose bytes it may hold half.
    pub(crate) fn within(budget: Budget) -> Self {
        let meter = Meter::new("the datatypes", Budget::new(budget.steps, budget.bytes / 2));
        Self { meter, ..Self::default() }
    }

    /// Whether a value of `of` may hold an ID or a reference to one.
    pub(crate) fn has_ids(&self, of: ValueId) -> bool {
        self.entry(of).has_ids
    }

    /// Whether a value of `of` may name an entity of the document.
    pub(crate) fn has_entities(&self, of: ValueId) -> bool {
        self.mentions(of, &[Builtin::Entity])
    }

    /// Whether `of` is a list or has one among its parts.
    pub(crate) fn has_list(&self, of: ValueId) -> bool {
        self.entry(of).has_list
    }

    /// Whether some part of `of` is one of the atomic types `builtins`.
    pub(crate) fn mentions(&self, of: ValueId, builtins: &[Builtin]) -> bool {
        builtins.iter().any(|&builtin| self.entry(of).builtins >> builtin as u8 & 1 != 0)
    }

    /// Whether `of` is an atom or a list with a pattern among its facets.
    pub(crate) fn has_patterns(&self, of: ValueId) -> bool {
        self.definition(of).facets().is_some_and(|facets| !facets.patterns.is_empty())
    }

    /// The atomic type and the white space that give a text of `of` its value, if it is atomic.
    pub(crate) fn reading(&self, of: ValueId) -> Option<(Builtin, WhiteSpace)> {
        match &**self.definition(of) {
            Definition::Atom(builtin, facets) => Some((*builtin, facets.white_space)),
            _ => None,
        }
    }

    /// The members of `of` with their white space collapsed, if it is an enumeration of strings or a
    /// union of those. A text of `of` collapses to one of them.
    pub(crate) fn collapsed_members(&self, of: ValueId) -> Option<Vec<String>> {
        let atoms = match &**self.definition(of) {
            Definition::Union(members) => members.iter().map(|member| member.value).collect(),
            _ => Vec::from([of]),
        };
        let mut all = Vec::new();
        for atom in atoms {
            let Definition::Atom(builtin, facets) = &**self.definition(atom) else { return None };
            let is_string = builtin.primitive() == Builtin::String;
            let members = facets.members.as_ref().filter(|_| is_string)?;
            all.extend(members.iter().map(|member| collapsed(&member.text)));
        }
        all.sort_unstable();
        all.dedup();
        Some(all)
    }

    pub(super) fn definition(&self, id: ValueId) -> &Arc<Definition> {
        &self.entry(id).definition
    }

    /// Every definition, in the order of their ids.
    pub(super) fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.entries.iter().map(|entry| &*entry.definition)
    }

    /// About how many steps a check of `of` takes for each byte of a text.
    pub(super) fn cost(&self, of: ValueId) -> usize {
        self.entry(of).cost.saturating_mul(4)
    }

    fn entry(&self, id: ValueId) -> &Entry {
        &self.entries[id.0 as usize]
    }

    /// `of`, lowered alone.
    pub(super) fn lowered(&mut self, of: ValueId) -> Result<Arc<LoweredValues>, DatatypeError> {
        if let Some(known) = self.cache.get(&of) {
            return Ok(known.clone());
        }
        if self.cached > MAX_CACHED {
            (self.cache, self.cached) = Default::default();
        }
        let lowered = Arc::new(self.lower(&[of])?);
        self.cached += size_of::<LoweredValues>() + lowered.bytes.len();
        self.spend(self.cost(of).saturating_add(8 * lowered.bytes.len()))?;
        self.cache.insert(of, lowered.clone());
        Ok(lowered)
    }

    /// The index of the pattern that matches what any of `sources` does.
    pub(super) fn pattern(&mut self, sources: &[&str]) -> Result<usize, DatatypeError> {
        let key: Vec<String> = sources.iter().map(|&source| source.into()).collect();
        if let Some(&known) = self.pattern_indexes.get(&key) {
            return Ok(known);
        }
        let pattern = Pattern::new(sources, &mut self.effort, &mut self.meter)?;
        self.meter.charge_memory(pattern.size());
        self.check_budget()?;
        self.patterns.push(Arc::new(pattern));
        self.pattern_indexes.insert(key, self.patterns.len() - 1);
        Ok(self.patterns.len() - 1)
    }

    /// The id of `definition`, if it is within the limits.
    pub(super) fn add(&mut self, definition: Definition) -> Result<ValueId, DatatypeError> {
        let id = self.intern(definition);
        let Entry { depth, parts, .. } = *self.entry(id);
        if depth > DEEPEST || parts > MAX_PARTS {
            let message = format!("a datatype has more than {DEEPEST} levels or {MAX_PARTS} parts");
            return Err(DatatypeError::limit(message));
        }
        self.check_budget().map(|()| id)
    }

    /// The id of `definition`, which has no more levels or parts than one that was added.
    pub(super) fn intern(&mut self, definition: Definition) -> ValueId {
        let (size, definition) = (definition.size(), Arc::new(definition));
        let id = self.ids.intern(definition.clone());
        self.meter.charge(size);
        if id as usize == self.entries.len() {
            self.meter.charge_memory(size);
            self.entries.push(Entry::new(definition, &self.entries, &self.patterns));
        }
        ValueId(id)
    }

    /// Takes `steps` from the budget, and fails if its steps or its bytes have run out.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), DatatypeError> {
        self.meter.charge(steps);
        self.check_budget()
    }

    fn check_budget(&self) -> Result<(), DatatypeError> {
        self.meter.check().map_err(|_| DatatypeError::over_budget())
    }
}
