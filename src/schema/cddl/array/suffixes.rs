//! A parsing expression as a Boolean formula on the rest of an array.
//!
//! Ordered choice and greed both say "only if that fails here", which is a negation. With `e·k` for
//! "`e` matches, and `k` holds of what it leaves", and `⊤` for any rest:
//!
//! ```text
//! (a // b)·k  =  a·k  or  (not a·⊤ and b·k)
//! (* a)·k     =  x,   where x = a·x  or  (not a·⊤ and k)
//! ```
//!
//! A round of a repetition that matches nothing ends it, so `x` recurs only after an item.

use alloc::{boxed::Box, rc::Rc, vec, vec::Vec};

use hashbrown::HashMap;

use crate::{
    automata::Pool,
    constraint::Id,
    schema::cddl::{
        Built,
        group::{Form, Group},
        syntax::UNBOUNDED,
        types::Types,
    },
};

/// The index of a [`Suffix`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SuffixId(u32);

impl SuffixId {
    pub const NONE: Self = Self(0);
    pub const ANY: Self = Self(1);
    pub const END: Self = Self(2);
}

/// A set of sequences of items.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Suffix {
    /// The empty sequence.
    End,
    /// Such an item, and then such a rest.
    Item(Id, SuffixId),
    Or(Box<[SuffixId]>),
    And(Box<[SuffixId]>),
    Not(SuffixId),
    /// The loop with this number.
    Loop(usize),
}

/// What must hold of the rest once a group has matched.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Then {
    /// If the group took an item.
    moved: SuffixId,
    /// If it took none.
    unmoved: SuffixId,
}

impl From<SuffixId> for Then {
    fn from(rest: SuffixId) -> Self {
        Self { moved: rest, unmoved: rest }
    }
}

/// The suffixes of one array.
pub(super) struct Suffixes<'t> {
    pub types: &'t mut Types,
    pool: Pool<Suffix>,
    loops: Vec<SuffixId>,
    translated: HashMap<(*const Group, Then), SuffixId>,
}

impl<'t> Suffixes<'t> {
    pub fn new(types: &'t mut Types) -> Self {
        let first = [Suffix::Or(Box::default()), Suffix::And(Box::default()), Suffix::End];
        let pool = first.into_iter().collect();
        Self { types, pool, loops: Vec::new(), translated: HashMap::new() }
    }

    pub fn get(&self, id: SuffixId) -> &Suffix {
        &self.pool[id.0 as usize]
    }

    /// The suffixes that `id` applies at the same place. They never lead back to `id`.
    pub fn operands(&self, id: SuffixId) -> &[SuffixId] {
        match self.get(id) {
            Suffix::End | Suffix::Item(..) => &[],
            Suffix::Or(operands) | Suffix::And(operands) => operands,
            Suffix::Not(operand) => core::slice::from_ref(operand),
            Suffix::Loop(number) => core::slice::from_ref(&self.loops[*number]),
        }
    }

    fn add(&mut self, suffix: Suffix) -> SuffixId {
        let count = self.pool.len();
        let id = SuffixId(self.pool.intern(suffix));
        if self.pool.len() > count {
            let operands = if let Suffix::Loop(_) = self.get(id) { &[] } else { self.operands(id) };
            let bytes = 256 + 4 * operands.len();
            self.types.meter.charge_memory(bytes);
        }
        id
    }

    pub fn or(&mut self, operands: &[SuffixId]) -> SuffixId {
        self.join(operands, false)
    }

    pub fn and(&mut self, operands: &[SuffixId]) -> SuffixId {
        self.join(operands, true)
    }

    /// Flattens and sorts, which leaves finitely many derivatives.
    fn join(&mut self, operands: &[SuffixId], is_and: bool) -> SuffixId {
        let mut flat = Vec::new();
        for &id in operands {
            match (self.get(id), is_and) {
                (Suffix::And(inner), true) | (Suffix::Or(inner), false) => flat.extend(inner),
                _ => flat.push(id),
            }
        }
        self.types.meter.charge(32 + 8 * flat.len());
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            // The unit is flattened away, so this is the other constant.
            [decisive @ (SuffixId::NONE | SuffixId::ANY), ..] | [decisive] => decisive,
            _ if is_and => self.add(Suffix::And(flat.into())),
            _ => self.add(Suffix::Or(flat.into())),
        }
    }

    pub fn not(&mut self, operand: SuffixId) -> SuffixId {
        match operand {
            SuffixId::NONE => SuffixId::ANY,
            SuffixId::ANY => SuffixId::NONE,
            _ => self.add(Suffix::Not(operand)),
        }
    }

    /// The sequences that `group` matches to their end.
    pub fn whole(&mut self, group: &Rc<Group>) -> Built<SuffixId> {
        self.before(group, SuffixId::END.into())
    }

    fn fails(&mut self, group: &Rc<Group>) -> Built<SuffixId> {
        let matches = self.before(group, SuffixId::ANY.into())?;
        Ok(self.not(matches))
    }

    /// `group·then`.
    fn before(&mut self, group: &Rc<Group>, mut then: Then) -> Built<SuffixId> {
        if group.shortest > 0 {
            then = then.moved.into();
        }
        self.types.work(1)?;
        if let Some(&known) = self.translated.get(&(Rc::as_ptr(group), then)) {
            return Ok(known);
        }
        let suffix = match &group.form {
            Form::Entry(_, item) => self.add(Suffix::Item(*item, then.moved)),
            Form::Sequence(parts) => {
                parts.iter().try_rfold(then, |then, part| self.prepend(part, then))?.unmoved
            }
            Form::Choice(alternatives) => self.choice(alternatives, then)?,
            Form::Repeat { min, max, group } => self.repeat(*min, *max, group, then)?,
        };
        self.types.hold(64)?;
        self.translated.insert((Rc::as_ptr(group), then), suffix);
        Ok(suffix)
    }

    /// What must hold before `group`, for `then` to hold after it.
    fn prepend(&mut self, group: &Rc<Group>, then: Then) -> Built<Then> {
        Ok(Then {
            moved: self.before(group, then.moved.into())?,
            unmoved: self.before(group, then)?,
        })
    }

    fn choice(&mut self, alternatives: &[Rc<Group>], then: Then) -> Built<SuffixId> {
        let (mut ways, mut earlier_fail) = (Vec::new(), SuffixId::ANY);
        for alternative in alternatives {
            let (matches, fails) = (self.before(alternative, then)?, self.fails(alternative)?);
            ways.push(self.and(&[earlier_fail, matches]));
            earlier_fail = self.and(&[earlier_fail, fails]);
        }
        Ok(self.or(&ways))
    }

    fn repeat(&mut self, min: u64, max: u64, group: &Rc<Group>, then: Then) -> Built<SuffixId> {
        let mut rest = then;
        // Optional rounds cannot fail, so they do not matter if anything may follow.
        if then != SuffixId::ANY.into() {
            if max == UNBOUNDED {
                let number = self.loops.len();
                self.loops.push(SuffixId::NONE);
                let again = self.add(Suffix::Loop(number));
                self.loops[number] = self.round(group, again, then.moved)?;
                rest = again.into();
                if then.unmoved != then.moved {
                    rest.unmoved = self.round(group, again, then.unmoved)?;
                }
            } else {
                for _ in min..max {
                    let moved = self.round(group, rest.moved, then.moved)?;
                    rest = Then { moved, unmoved: self.round(group, rest.moved, then.unmoved)? };
                }
            }
        }
        Ok((0..min).try_fold(rest, |rest, _| self.prepend(group, rest))?.unmoved)
    }

    /// An optional round of `group`: `again` holds after one that took an item, and else `exit`.
    fn round(&mut self, group: &Rc<Group>, again: SuffixId, exit: SuffixId) -> Built<SuffixId> {
        let taken = self.before(group, Then { moved: again, unmoved: exit })?;
        let fails = self.fails(group)?;
        let ways = vec![taken, self.and(&[fails, exit])];
        Ok(self.or(&ways))
    }
}
