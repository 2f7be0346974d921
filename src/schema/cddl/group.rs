//! Groups with their names resolved and their types translated: what arrays and maps are made from.
//!
//! The constructors flatten and simplify, so `a, (b, * $$empty)` is the sequence `a, b`.

use alloc::{rc::Rc, vec::Vec};

use super::map::Key;
use crate::constraint::Id;

/// How a group is made.
pub(super) enum Form {
    /// One item, or one member. It has a key just if it is in a map.
    Entry(Option<Key>, Id),
    /// These in turn. None of them is a sequence.
    Sequence(Vec<Rc<Group>>),
    /// One of these. None of them is a choice.
    Choice(Vec<Rc<Group>>),
    Repeat {
        min: u64,
        max: u64,
        group: Rc<Group>,
    },
}

/// A group.
pub(super) struct Group {
    pub form: Form,
    /// It matches no fewer entries.
    pub shortest: u64,
    /// It matches no more entries. The count saturates at `UNBOUNDED`.
    pub longest: u64,
    /// How deep a walk over it recurses.
    pub depth: usize,
}

impl Group {
    pub fn entry(key: Option<Key>, value: Id) -> Rc<Self> {
        Rc::new(Self { form: Form::Entry(key, value), shortest: 1, longest: 1, depth: 1 })
    }

    pub fn sequence(parts: &[Rc<Self>]) -> Rc<Self> {
        if let Some(failure) = parts.iter().find(|part| part.alternatives().is_empty()) {
            return failure.clone();
        }
        let parts: Vec<_> = parts.iter().flat_map(Self::parts).cloned().collect();
        let sum =
            |count: fn(&Rc<Self>) -> u64| parts.iter().map(count).fold(0, u64::saturating_add);
        let lengths = (sum(|part| part.shortest), sum(|part| part.longest));
        Self::list(Form::Sequence, parts, lengths)
    }

    pub fn choice(all: &[Rc<Self>]) -> Rc<Self> {
        let all: Vec<_> = all.iter().flat_map(Self::alternatives).cloned().collect();
        let shortest = all.iter().map(|it| it.shortest).min().unwrap_or(1);
        let longest = all.iter().map(|it| it.longest).max().unwrap_or(1);
        Self::list(Form::Choice, all, (shortest, longest))
    }

    pub fn repeat(min: u64, max: u64, group: Rc<Self>) -> Rc<Self> {
        let is_failure = group.alternatives().is_empty();
        if is_failure && min == 0 {
            return Self::sequence(&[]);
        }
        if is_failure || (min, max) == (1, 1) {
            return group;
        }
        Rc::new(Self {
            shortest: group.shortest.saturating_mul(min),
            longest: group.longest.saturating_mul(max),
            depth: group.depth + 1,
            form: Form::Repeat { min, max, group },
        })
    }

    fn list(
        form: fn(Vec<Rc<Self>>) -> Form,
        groups: Vec<Rc<Self>>,
        (shortest, longest): (u64, u64),
    ) -> Rc<Self> {
        if let [only] = &groups[..] {
            return only.clone();
        }
        let depth = 1 + groups.iter().map(|group| group.depth).max().unwrap_or(0);
        Rc::new(Self { form: form(groups), shortest, longest, depth })
    }

    /// The parts of a sequence, or else this group alone.
    pub fn parts(self: &Rc<Self>) -> &[Rc<Self>] {
        if let Form::Sequence(parts) = &self.form { parts } else { core::slice::from_ref(self) }
    }

    /// The alternatives of a choice, or else this group alone.
    pub fn alternatives(self: &Rc<Self>) -> &[Rc<Self>] {
        if let Form::Choice(all) = &self.form { all } else { core::slice::from_ref(self) }
    }

    /// The groups that it is made of.
    pub fn children(&self) -> &[Rc<Self>] {
        match &self.form {
            Form::Entry(..) => &[],
            Form::Sequence(groups) | Form::Choice(groups) => groups,
            Form::Repeat { group, .. } => core::slice::from_ref(group),
        }
    }

    /// The type of its item, if it is one entry of an array.
    pub fn item(&self) -> Option<Id> {
        if let Form::Entry(None, item) = self.form { Some(item) } else { None }
    }

    /// The children that are tried before anything has been matched.
    pub fn leading(&self) -> &[Rc<Self>] {
        match &self.form {
            Form::Sequence(parts) => {
                let optional = parts.iter().take_while(|part| part.shortest == 0).count();
                &parts[..parts.len().min(optional + 1)]
            }
            _ => self.children(),
        }
    }
}
