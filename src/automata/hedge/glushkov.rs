//! Glushkov's construction, with registers: from a content model to a word automaton.
//!
//! Each leaf of the expression is a state, which means "this leaf was just read". For each part the
//! construction finds the moves that can come first, the states that can come last, and whether it
//! can be empty. A sequence connects the last states of one part to the first moves of the next,
//! and a repetition connects them to its own. In `(a, b?, c)` the start has a move to `a`, `a` has
//! moves to `b` and `c`, `b` has one to `c`, and the word may end at `c`.
//!
//! A repetition with bounds gets a counter, and an interleave gets fields (see
//! [`super::interleave`]). Attributes come first in a document wherever they stand in the
//! expression. So each sets a bit when it is read, and the moves of the content are guarded by
//! those bits.
//!
//! The cost is quadratic at worst: in `(a?, b?, c?, ...)` each state has the moves of all later
//! ones. When sharing is on, many states that are about to get the same moves get a
//! [link](Move::link) to one new state instead, and a wide choice is one move and not one for each
//! element.

use alloc::{collections::BTreeMap, rc::Rc, vec, vec::Vec};
use core::ops::Range;

use hashbrown::HashMap;

use super::{
    Expr, ExprId, Exprs, Need, TooLarge, UNBOUNDED, WIDE,
    factor::Leaves,
    masks::{MAX_BRANCHES, SharedBits},
};
use crate::automata::{
    Meter,
    word::{
        Bits, Counter, Effect, GuardId, MAX_REGISTERS, ProgramId, Programs, Register,
        register_nfa::{self, RegisterNfa},
    },
};

/// The automaton of a content model. Its letters are the leaves of the expression: an element, a
/// wide choice of elements, text or a value.
pub(super) type Nfa = RegisterNfa<ExprId>;
pub(super) type NfaState = register_nfa::NfaState<ExprId>;
pub(super) type Move = register_nfa::Move<ExprId>;

impl register_nfa::Letter for ExprId {
    const EPSILON: Self = Self::EMPTY;
}

/// Bounds the recursion, well inside a small thread's stack.
pub(crate) const DEEPEST: usize = 600;

/// When sharing, several states get a link if they would get more moves than this together.
const MAX_COPIES: usize = 24;

/// What the construction knows about one part of the expression.
pub(super) struct Fragment {
    /// The guard that the attributes that were read satisfy it.
    pub satisfied: GuardId,
    /// The guard that it may match no content, given that it is satisfied.
    pub nullable: GuardId,
    /// The moves that can begin it.
    pub first: Vec<Move>,
    /// The states in which it can end, each with the program for leaving it.
    pub last: Vec<(u32, ProgramId)>,
}

impl Fragment {
    pub(super) const EMPTY: Self = Self {
        satisfied: GuardId::TRUE,
        nullable: GuardId::TRUE,
        first: Vec::new(),
        last: Vec::new(),
    };
}

/// An attribute of the expression.
pub(super) struct Attribute {
    pub leaf: ExprId,
    /// Its bit; the attributes under one repetition share one.
    pub number: u32,
    /// That neither it nor an attribute of another branch of a choice has been read.
    pub guard: GuardId,
    /// What reading it does, apart from setting its bit.
    pub effects: Vec<Effect>,
    pub need: Need,
    /// Whether it may be [merged](super::masks) in the choice that is being read.
    pub is_direct: bool,
}

impl Attribute {
    pub(super) fn new(leaf: ExprId, number: u32, guard: GuardId, need: Need) -> Self {
        Self { leaf, number, guard, effects: Vec::new(), need, is_direct: false }
    }
}

/// One branch of a choice.
pub(super) struct Branch {
    pub fragment: Fragment,
    /// Its indexes in [`Positions::attributes`].
    pub attributes: Range<usize>,
    /// The numbers that its attributes were the first to get.
    numbers: Range<u32>,
}

impl Branch {
    pub(super) fn needs_no_attribute(&self) -> bool {
        self.fragment.satisfied == GuardId::TRUE
    }

    /// The most that its attributes are needed, given whether the choice can do without any.
    pub(super) fn need(&self, is_optional: bool) -> Need {
        match self.attributes.len() {
            _ if !is_optional => Need::Always,
            1 => Need::Optional,
            _ => Need::WithOthers,
        }
    }
}

/// How many registers of each kind are in use.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Usage {
    pub attribute_bits: u32,
    pub field_bits: u32,
    pub counters: u32,
}

/// Where in the expression the construction stands.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    pub depth: usize,
    /// The bit of any attribute here, if this is inside a repetition.
    pub repeated: Option<u32>,
    /// The first counter that is free.
    pub counter: u32,
    /// Whether an attribute here is a [direct](super::masks) one of a branch.
    pub is_direct: bool,
}

/// The construction for the expressions of one hedge automaton.
pub(super) struct Positions<'a> {
    exprs: &'a Exprs,
    pub programs: Programs,
    /// The most that any type has used.
    pub usage: Usage,
    /// The attributes of the current type.
    pub attributes: Vec<Attribute>,
    /// The number that its next attribute gets.
    pub attribute_bits: u32,
    /// By number: the guards that an attribute has been read, and that it has not.
    attribute_guards: Vec<Option<[GuardId; 2]>>,
    /// The bits that the branches of the innermost choice share.
    shared_bits: SharedBits<'a>,
    /// For each expression.
    pub leaves: Vec<Leaves>,
    /// The first free bit of the current type's fields.
    pub field_bits: u32,
    /// Whether links and wide choices may be moves.
    shares: bool,
    /// What [`Self::branches`] gave for wide choices.
    branches: HashMap<(ExprId, bool), Rc<[Vec<ExprId>; 2]>>,
    meter: Meter,
}

impl<'a> Positions<'a> {
    pub(super) fn new(exprs: &'a Exprs, shares: bool, meter: Meter) -> Self {
        let (programs, usage, branches) = Default::default();
        Self {
            exprs,
            programs,
            usage,
            attributes: Vec::new(),
            attribute_bits: 0,
            attribute_guards: Vec::new(),
            shared_bits: SharedBits::default(),
            leaves: Leaves::of_all(exprs),
            field_bits: 0,
            shares,
            branches,
            meter,
        }
    }

    /// The automaton of `expr`, and when its attributes are satisfied.
    pub(super) fn automaton(
        &mut self,
        expr: ExprId,
        scope: Scope,
    ) -> Result<(Nfa, GuardId), TooLarge> {
        let mut nfa = RegisterNfa::default();
        let fragment = self.fragment(expr, scope, &mut nfa)?;
        for (state, exit) in fragment.last {
            nfa.states[state as usize].exit = exit;
        }
        // A link leads to a later state, and its state may end wherever that one may.
        for state in (0..nfa.states.len()).rev().filter(|_| self.shares) {
            if let (Some(link), ProgramId::NEVER) =
                (nfa.states[state].link(), nfa.states[state].exit)
            {
                nfa.states[state].exit = nfa.states[link].exit;
            }
        }
        nfa.states[0].moves = fragment.first;
        nfa.states[0].exit = self.programs.make(fragment.nullable, []);
        Ok((nfa.reduced(&mut self.programs), fragment.satisfied))
    }

    /// Pays for `steps`, and for the guards and programs that were made since the last call.
    pub(super) fn spend(&mut self, steps: usize) -> Result<(), TooLarge> {
        let steps = steps + core::mem::take(&mut self.programs.size);
        Ok(self.meter.work(steps)?)
    }

    pub(super) fn fragment(
        &mut self,
        expr: ExprId,
        mut scope: Scope,
        nfa: &mut Nfa,
    ) -> Result<Fragment, TooLarge> {
        self.spend(1)?;
        scope.depth += 1;
        if scope.depth > DEEPEST {
            return Err(TooLarge::Nesting);
        }
        // Checked here and not at the end, because the guards of a choice take time cubic in its
        // attributes.
        if self.usage.attribute_bits as usize > 32 * MAX_REGISTERS {
            return Err(TooLarge::Registers);
        }
        let exprs = self.exprs;
        match &exprs[expr] {
            Expr::Empty => Ok(Fragment::EMPTY),
            Expr::Nothing => Ok(Fragment { nullable: GuardId::FALSE, ..Fragment::EMPTY }),
            Expr::Text => {
                let mut text = leaves(&[expr], nfa);
                self.connect(&mut text.last, ProgramId::ALWAYS, &text.first, nfa)?;
                Ok(Fragment { nullable: GuardId::TRUE, ..text })
            }
            Expr::Value(_) | Expr::Element(..) => Ok(leaves(&[expr], nfa)),
            Expr::From(_) => unreachable!("a word automaton is the whole content"),
            Expr::Attribute(..) => Ok(self.attribute(expr, scope, Need::Always)),
            Expr::Sequence(parts) => self.sequence(parts, scope, nfa),
            Expr::Choice(_) => self.choice(expr, scope, nfa),
            Expr::Interleave(parts) => self.interleave(parts, scope, nfa),
            &Expr::Repeat { body, min, max } => self.repeat(body, min..max, scope, nfa),
        }
    }

    pub(super) fn use_attribute_bit(&mut self, number: u32) {
        self.attribute_bits = self.attribute_bits.max(number + 1);
        self.usage.attribute_bits = self.usage.attribute_bits.max(number + 1);
        self.attribute_guards.resize(self.usage.attribute_bits as usize, None);
    }

    fn attribute(&mut self, leaf: ExprId, scope: Scope, need: Need) -> Fragment {
        let shared = match &self.exprs[leaf] {
            Expr::Attribute(names, _) if scope.is_direct => {
                self.shared_bits.number(names, self.attribute_bits)
            }
            _ => None,
        };
        let number = scope.repeated.or(shared).unwrap_or(self.attribute_bits);
        self.use_attribute_bit(number);
        let bit = attribute_bit(number);
        let [seen, unseen] = *self.attribute_guards[number as usize]
            .get_or_insert_with(|| [bit.mask, 0].map(|value| self.programs.equal(bit, value)));
        // In a repetition an attribute is one round, which then needs no content.
        let (guard, nullable) =
            if scope.repeated.is_some() { (GuardId::TRUE, seen) } else { (unseen, GuardId::TRUE) };
        let attribute = Attribute::new(leaf, number, guard, need);
        self.attributes.push(Attribute { is_direct: shared.is_some(), ..attribute });
        Fragment { satisfied: seen, nullable, ..Fragment::EMPTY }
    }

    fn sequence(
        &mut self,
        parts: &[ExprId],
        scope: Scope,
        nfa: &mut Nfa,
    ) -> Result<Fragment, TooLarge> {
        let mut whole = Fragment::EMPTY;
        for &part in parts {
            let part = self.fragment(part, scope, nfa)?;
            self.connect(&mut whole.last, ProgramId::ALWAYS, &part.first, nfa)?;
            // This part can be first if all before it are empty, and those can be last if it is.
            let skip_before = self.programs.make(whole.nullable, []);
            self.append_after(skip_before, &part.first, &mut whole.first);
            let skip_part = self.programs.make(part.nullable, []);
            self.extend_exits(&mut whole.last, skip_part);
            whole.last.extend(part.last);
            whole.nullable = self.programs.and(&[whole.nullable, part.nullable]);
            whole.satisfied = self.programs.and(&[whole.satisfied, part.satisfied]);
        }
        Ok(whole)
    }

    /// The elements of `choice`, and its other parts. When sharing, the choice itself stands for its
    /// elements if they are many, and likewise for its attributes if it is `repeated`.
    fn branches(&mut self, choice: ExprId, repeated: bool) -> Rc<[Vec<ExprId>; 2]> {
        if let Some(known) = self.branches.get(&(choice, repeated)) {
            return known.clone();
        }
        let (exprs, parts) = (self.exprs, self.exprs[choice].parts());
        let (mut elements, mut others): (Vec<_>, Vec<_>) =
            parts.iter().partition(|&&part| matches!(exprs[part], Expr::Element(..)));
        if !self.shares || parts.len() <= WIDE {
            return Rc::new([elements, others]);
        }
        if elements.len() > WIDE {
            elements = vec![choice];
        }
        let is_attribute = |part: &ExprId| matches!(exprs[*part], Expr::Attribute(..));
        if repeated && others.iter().copied().filter(is_attribute).count() > WIDE {
            others.retain(|part| !is_attribute(part));
            others.push(choice);
        }
        self.branches.entry((choice, repeated)).or_insert(Rc::new([elements, others])).clone()
    }

    fn choice(
        &mut self,
        choice: ExprId,
        scope: Scope,
        nfa: &mut Nfa,
    ) -> Result<Fragment, TooLarge> {
        let parts = self.exprs[choice].parts();
        // An optional attribute or element is by far the commonest choice, and needs no branches.
        if let &[ExprId::EMPTY, leaf] = parts {
            match self.exprs[leaf] {
                Expr::Attribute(..) if scope.repeated.is_none() => {
                    self.attribute(leaf, scope, Need::Optional);
                    return Ok(Fragment::EMPTY);
                }
                Expr::Element(..) => {
                    self.spend(1)?;
                    let element = self.fragment(leaf, scope, nfa)?;
                    return Ok(Fragment { nullable: GuardId::TRUE, ..element });
                }
                _ => {}
            }
        }
        // One state serves all plain elements, which keeps a repeated wide choice linear.
        let [elements, others] = &*self.branches(choice, scope.repeated.is_some());
        self.spend(elements.len())?;
        let is_direct = scope.repeated.is_none() && others.len() <= MAX_BRANCHES;
        let (scope, outer) = (Scope { is_direct, ..scope }, core::mem::take(&mut self.shared_bits));
        let here = |this: &Self| (this.attributes.len(), this.attribute_bits);
        let branch = |fragment, from: (usize, u32), to: (usize, u32)| Branch {
            fragment,
            attributes: from.0..to.0,
            numbers: from.1..to.1,
        };
        let (mut branches, fields) = (Vec::new(), self.field_bits);
        if !elements.is_empty() {
            branches.push(branch(leaves(elements, nfa), here(self), here(self)));
        }
        for &part in others {
            // Only one branch is active, so all can use the same fields.
            let (from, most) = (here(self), core::mem::replace(&mut self.field_bits, fields));
            self.shared_bits.branch = branches.len();
            let fragment = match part == choice {
                true => self.attribute(choice, scope, Need::Always),
                false => self.fragment(part, scope, nfa)?,
            };
            branches.push(branch(fragment, from, here(self)));
            self.field_bits = self.field_bits.max(most);
        }
        let (satisfied, enabled) = match core::mem::replace(&mut self.shared_bits, outer).is_shared
        {
            true => self.mask_branches(&branches),
            false => self.separate_branches(&branches, scope),
        };
        let fragments = branches.into_iter().map(|branch| branch.fragment);
        Ok(self.alternatives(satisfied, fragments.zip(enabled).collect()))
    }

    /// Forbids the attributes of each branch once one of another has been read. Returns the guard
    /// that the choice is satisfied, and for each branch the guard that it may be taken.
    fn separate_branches(&mut self, branches: &[Branch], scope: Scope) -> (GuardId, Vec<GuardId>) {
        let is_optional = branches.iter().any(Branch::needs_no_attribute);
        let (mut enabled, mut is_free) = (Vec::new(), true);
        for branch in branches {
            // Attributes are numbered in order, so those of the other branches are the two ranges
            // around this branch's. In a repetition each round may take another branch.
            let Range { start, end } = branch.numbers;
            let rivals = match scope.repeated {
                Some(_) => [0..0, 0..0],
                None => [branches[0].numbers.start..start, end..self.attribute_bits],
            };
            let [before, after] = rivals.map(|rivals| self.programs.unseen(rivals));
            for attribute in &mut self.attributes[branch.attributes.clone()] {
                attribute.guard = self.programs.and(&[attribute.guard, before, after]);
                attribute.need = attribute.need.min(branch.need(is_optional));
                attribute.is_direct = false;
            }
            enabled.push(self.programs.and(&[branch.fragment.satisfied, before, after]));
            // The guards of the attributes already keep the branches apart. So if each branch is
            // satisfied by any of its attributes, nothing is left to check at the end.
            let is_whole = scope.repeated.is_none() && branch.attributes.len() == 1 && is_optional;
            is_free &= is_whole || branch.needs_no_attribute();
        }
        (if is_free { GuardId::TRUE } else { self.programs.or(&enabled) }, enabled)
    }

    /// The union of fragments, each under its guard.
    fn alternatives(&mut self, satisfied: GuardId, branches: Vec<(Fragment, GuardId)>) -> Fragment {
        let mut whole = Fragment { satisfied, ..Fragment::EMPTY };
        let is_blank =
            |branch: &Fragment| branch.first.is_empty() && branch.nullable == GuardId::TRUE;
        if branches.iter().all(|(branch, _)| is_blank(branch)) {
            return whole;
        }
        let mut nullable = Vec::new();
        for (branch, enabled) in branches {
            let guard = self.programs.make(enabled, []);
            self.append_after(guard, &branch.first, &mut whole.first);
            whole.last.extend(branch.last);
            nullable.push(self.programs.and(&[enabled, branch.nullable]));
        }
        Fragment { nullable: self.programs.or(&nullable), ..whole }
    }

    fn repeat(
        &mut self,
        body: ExprId,
        bounds: Range<u64>,
        outer: Scope,
        nfa: &mut Nfa,
    ) -> Result<Fragment, TooLarge> {
        let attributes = self.attributes.len();
        let is_counted = bounds.start > 1 || bounds.end != UNBOUNDED;
        let repeated = outer.repeated.or(Some(self.attribute_bits));
        let counter = outer.counter + u32::from(is_counted);
        let scope = Scope { repeated, counter, is_direct: false, ..outer };
        let mut whole = self.fragment(body, scope, nfa)?;
        // If a round can be empty, empty rounds meet any minimum.
        let min = if whole.nullable == GuardId::TRUE { 0 } else { bounds.start };
        let [enter, again, leave] = match is_counted {
            true => self.counter(outer.counter, min, bounds.end),
            false => [ProgramId::ALWAYS; 3],
        };
        self.connect(&mut whole.last, again, &whole.first, nfa)?;
        self.append_after(enter, &core::mem::take(&mut whole.first), &mut whole.first);
        self.extend_exits(&mut whole.last, leave);
        if min == 0 {
            self.attributes[attributes..]
                .iter_mut()
                .for_each(|attribute| attribute.need = Need::Optional);
            (whole.satisfied, whole.nullable) = (GuardId::TRUE, GuardId::TRUE);
        } else if whole.first.is_empty() && outer.repeated.is_none() {
            whole.nullable = GuardId::TRUE;
        }
        Ok(whole)
    }

    /// The programs that enter a counted repetition, begin another round, and leave it.
    fn counter(&mut self, index: u32, min: u64, max: u64) -> [ProgramId; 3] {
        self.usage.counters = self.usage.counters.max(index + 1);
        let counter = Counter { index, is_exact: min == max };
        let (need, room) = (Bits::all(Register::Need(counter)), Bits::all(Register::Room(counter)));
        let [more_needed, more_allowed] =
            [min, max].map(|bound| u32::try_from(bound.saturating_sub(1)));
        let (mut enter, mut again) =
            (vec![Effect::Set(room, more_allowed.unwrap_or(u32::MAX))], Vec::new());
        let (mut has_room, mut has_enough) = (GuardId::TRUE, GuardId::TRUE);
        if min > 1 {
            enter.push(Effect::Set(need, more_needed.unwrap_or(u32::MAX)));
            again.push(Effect::Decrement(need.register));
            has_enough = self.programs.equal(need, 0);
        }
        // A bound past 32 bits cannot be stored. The register then counts as far as it can, and
        // running out gives no verdict.
        if more_allowed.is_ok() {
            again.push(Effect::Decrement(room.register));
            has_room = self.programs.differ(room, 0);
        } else if max != UNBOUNDED || more_needed.is_err() {
            again.push(Effect::Meter(room.register));
        }
        [(GuardId::TRUE, enter), (has_room, again), (has_enough, vec![Effect::Set(room, 0)])]
            .map(|(guard, effects)| self.programs.make(guard, effects))
    }

    /// Lets each of `first` follow each of `last`, with `between` in between.
    fn connect(
        &mut self,
        last: &mut Vec<(u32, ProgramId)>,
        between: ProgramId,
        first: &[Move],
        nfa: &mut Nfa,
    ) -> Result<(), TooLarge> {
        if self.shares && last.len() > 1 && last.len() * first.len() > MAX_COPIES {
            join(last, nfa);
        }
        for &(state, exit) in last.iter() {
            self.spend(first.len() + 1)?;
            let program = self.programs.then(exit, between);
            self.append_after(program, first, &mut nfa.states[state as usize].moves);
        }
        Ok(())
    }

    /// Appends `moves` to `all`, each with `program` before its own, unless the two cannot pass.
    pub(super) fn append_after(&mut self, program: ProgramId, moves: &[Move], all: &mut Vec<Move>) {
        all.reserve(moves.len());
        for step in moves {
            let program = self.programs.then(program, step.program);
            if program != ProgramId::NEVER {
                all.push(Move { program, ..*step });
            }
        }
    }

    /// Lets `program` follow each of `exits`, and drops those that then cannot pass.
    pub(super) fn extend_exits(&mut self, exits: &mut Vec<(u32, ProgramId)>, program: ProgramId) {
        exits.retain_mut(|(_, exit)| {
            *exit = self.programs.then(*exit, program);
            *exit != ProgramId::NEVER
        });
    }
}

/// Links the states of `last` that have the same exit to a new state, which takes their place.
fn join(last: &mut Vec<(u32, ProgramId)>, nfa: &mut Nfa) {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (state, exit) in last.extract_if(.., |it| nfa.states[it.0 as usize].link().is_none()) {
        groups.entry(exit).or_default().push(state);
    }
    for (exit, states) in groups {
        let shared = if let [only] = states[..] { only } else { nfa.add_state() };
        for state in states.into_iter().filter(|&state| state != shared) {
            nfa.states[state as usize].moves.push(Move::link(shared));
        }
        last.push((shared, exit));
    }
}

/// One state, entered by any of `leaves`.
fn leaves(leaves: &[ExprId], nfa: &mut Nfa) -> Fragment {
    let to = nfa.add_state();
    Fragment {
        nullable: GuardId::FALSE,
        first: leaves
            .iter()
            .map(|&leaf| Move { letter: leaf, program: ProgramId::ALWAYS, to })
            .collect(),
        last: vec![(to, ProgramId::ALWAYS)],
        ..Fragment::EMPTY
    }
}

/// The bit of the attribute with this number.
pub(super) fn attribute_bit(number: u32) -> Bits {
    Bits { register: Register::Seen(number / 32), mask: 1 << (number % 32) }
}
