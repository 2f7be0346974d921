//! The formula for a map: its members can be shared out among the entries of its group.
//!
//! [`keys`] divides the keys into classes, and [`parts`] takes the repetitions out of the group. The
//! parts then fall into *components* that share no key, and each gets a formula of its own. An entry
//! that takes any number of members, or none, competes with no other, so it joins no components:
//!
//! ```text
//! { 1 => a,  ? (2 => b, 3 => c),  (4 => d // 5 => e),  * int => any }
//!   ------   ------------------   ------------------   in all three, and takes the other keys
//! ```
//!
//! A component with a choice is the union over its alternatives, each of which falls apart again.
//! So choices multiply only where they share keys. One without a choice is left to [`counts`].

mod counts;
mod keys;
mod parts;

use alloc::{
    collections::{BTreeMap, BTreeSet},
    format, vec,
    vec::Vec,
};

use super::{
    Built,
    group::Group,
    limit,
    syntax::{DEEPEST, UNBOUNDED},
    types::Types,
};
use crate::{constraint::Id, item::Kind, schema::Diagnostic};
use counts::Counts;
pub(super) use keys::Key;
use keys::{Class, Classes, Keys};
use parts::{Builder, Entry, Part, weight};

/// The item is a map that matches `group`.
pub(super) fn formula(types: &mut Types, group: &Group) -> Built {
    let keys = Keys::of(types, group)?;
    let list = Builder::new(types, &keys).list(group)?;
    let mut used = Vec::new();
    list.iter().for_each(|part| part.mention(&mut used));
    let longest_by_keys = keys.capacity(Classes::from_iter(used).iter());
    let size = types.size(Kind::Map, group.shortest, group.longest.min(longest_by_keys));
    let domain = (0..keys.len()).map(Class).collect();
    let conditions = Solver { types, keys: &keys }.conditions(list, domain, 0)?;
    let naming = if longest_by_keys == UNBOUNDED { keys.naming(types) } else { Id::TRUE };
    let once = keys.no_single_twice(types);
    Ok(types.constraints.all(conditions.into_iter().chain([size, naming, once])))
}

struct Solver<'s> {
    types: &'s mut Types,
    keys: &'s Keys,
}

/// Parts that are linked by their keys.
#[derive(Default)]
struct Component {
    /// Their indexes.
    parts: Vec<usize>,
    classes: Classes,
}

impl Solver<'_> {
    /// What must hold for `list` to take all members whose keys are in `domain`.
    fn conditions(
        &mut self,
        mut list: Vec<Part>,
        mut domain: Classes,
        depth: usize,
    ) -> Built<BTreeSet<Id>> {
        if depth == DEEPEST {
            let what = format!("{DEEPEST} choices that depend on one another");
            return Err(limit(format!("this map is past the limit of {what}")));
        }
        self.types.work(weight(&list) / 8 + domain.len())?;
        // Each level holds a list of about this size.
        self.types.meter.afford(weight(&list) * (depth + 1)).map_err(Diagnostic::over_budget)?;
        self.simplify(&mut list);
        let (mut conditions, mut counted) = (BTreeSet::new(), Vec::new());
        for component in components(&list) {
            match widest_choice(&list, &component) {
                Some(choice) => {
                    conditions.extend(self.alternatives(&list, &component, choice, depth)?);
                    component.classes.iter().for_each(|class| _ = domain.remove(class));
                }
                None => counted.push(component.parts),
            }
        }
        let entry =
            |index: &usize| if let Part::Entry(it) = &list[*index] { Some(it) } else { None };
        let free = list.iter().filter_map(|part| restricted(part, &domain)).collect::<Vec<_>>();
        let all = counted.iter().flatten().filter_map(entry).chain(&free).collect::<Vec<_>>();
        let mut counts = Counts::new(self.types, self.keys, &all, &domain);
        for parts in &counted {
            counts.add(&parts.iter().filter_map(entry).collect::<Vec<_>>())?;
        }
        conditions.extend(counts.into_conditions());
        conditions.remove(&Id::TRUE);
        Ok(conditions)
    }

    /// Applies the cuts, and uses that a named key comes at most once.
    fn simplify(&self, list: &mut Vec<Part>) {
        let mut cut = Classes::new();
        list.retain_mut(|part| {
            part.exclude(&cut);
            let Part::Cut(classes) = part else { return true };
            cut.extend(&*classes);
            false
        });
        // A cut that affects no later entry would still link its choice to others.
        let mut later = Classes::new();
        list.iter_mut().rev().for_each(|part| part.trim_cuts(&mut later));
        let mut owners = BTreeMap::new();
        for (index, part) in list.iter().enumerate() {
            if let Part::Entry(Entry { members, min: 1.., .. }) = part
                && self.keys.capacity(members.keys()) == 1
            {
                owners.extend(members.keys().map(|&class| (class, index)));
            }
        }
        // An entry that needs the one member with its key leaves it to no other.
        let owned = owners.keys().copied().collect();
        let owners: BTreeSet<_> = owners.into_values().collect();
        for (index, part) in list.iter_mut().enumerate() {
            if !owners.contains(&index) {
                part.exclude(&owned);
            }
            if let Part::Entry(entry) = part
                && entry.max >= self.keys.capacity(entry.members.keys())
            {
                entry.max = UNBOUNDED;
            }
        }
    }

    /// The conditions for a `component` of `list`, by the alternatives of the part at `choice`.
    fn alternatives(
        &mut self,
        list: &[Part],
        component: &Component,
        (choice, alternatives): (usize, &[Vec<Part>]),
        depth: usize,
    ) -> Built<BTreeSet<Id>> {
        self.types.work(list.len() + self.keys.len())?;
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for (index, part) in list.iter().enumerate().filter(|&(index, _)| index != choice) {
            let side = if index < choice { &mut before } else { &mut after };
            match component.parts.binary_search(&index) {
                Ok(_) => side.push(part.clone()),
                Err(_) => side.extend(restricted(part, &component.classes).map(Part::Entry)),
            }
        }
        let mut cases = Vec::new();
        for alternative in alternatives {
            let list = [&before[..], alternative, &after].concat();
            let case = self.conditions(list, component.classes.clone(), depth + 1)?;
            self.types.hold(16 * case.len())?;
            cases.extend(Some(case).filter(|case| !case.contains(&Id::FALSE)));
        }
        // What all cases ask for is asked once.
        let mut common = cases.first().cloned().unwrap_or_default();
        common.retain(|condition| cases.iter().all(|case| case.contains(condition)));
        let constraints = &mut self.types.constraints;
        let cases: Vec<_> = cases.iter().map(|case| constraints.all(case - &common)).collect();
        common.insert(constraints.any(cases));
        Ok(common)
    }
}

/// The entry that `part` is, if that takes any number of members or none.
fn unconditional(part: &Part) -> Option<&Entry> {
    if let Part::Entry(entry @ Entry { min: 0, max: UNBOUNDED, .. }) = part {
        Some(entry)
    } else {
        None
    }
}

/// What an [`unconditional`] part takes of the keys in `classes`, if anything.
fn restricted(part: &Part, classes: &Classes) -> Option<Entry> {
    let mut entry = unconditional(part)?.clone();
    entry.members.retain(|class, _| classes.contains(class));
    Some(entry).filter(|entry| !entry.members.is_empty())
}

/// The components of all parts that are not [`unconditional`].
fn components(list: &[Part]) -> Vec<Component> {
    let mut mentioned = vec![Vec::new(); list.len()];
    let mut users = BTreeMap::<_, Vec<_>>::new();
    let mut waiting = BTreeSet::new();
    for (index, part) in list.iter().enumerate().filter(|(_, part)| unconditional(part).is_none()) {
        part.mention(&mut mentioned[index]);
        mentioned[index].iter().for_each(|&class| users.entry(class).or_default().push(index));
        waiting.insert(index);
    }
    let mut components = Vec::new();
    while let Some(first) = waiting.pop_first() {
        let (mut component, mut reached) = (Component::default(), vec![first]);
        while let Some(index) = reached.pop() {
            component.parts.push(index);
            component.classes.extend(&mentioned[index]);
            let linked = mentioned[index].iter().filter_map(|class| users.remove(class)).flatten();
            reached.extend(linked.filter(|index| waiting.remove(index)));
        }
        component.parts.sort_unstable();
        components.push(component);
    }
    components
}

/// The largest choice of `component`, with its index. The rest is likeliest to fall apart without it.
fn widest_choice<'l>(list: &'l [Part], component: &Component) -> Option<(usize, &'l [Vec<Part>])> {
    let choices = component.parts.iter().filter_map(|&index| match &list[index] {
        Part::Choice(alternatives) => Some((index, &alternatives[..])),
        _ => None,
    });
    choices.max_by_key(|&(index, _)| weight(&list[index..=index]))
}
