//! Finds the cause of a refusal, by following the bits that are set from the root down.
//!
//! The document's bit was raised by a gate, whose input was raised by a child's output, and so on, to
//! a test that an event has failed. Where all branches of a choice have failed, the trail follows the
//! one that failed last: the document fitted it longest.
//!
//! A member can say otherwise. In `{"size": "x", "type": "box"}` the branch for boxes fails at `size`,
//! and that for spheres only at `type`. The trail then also names the bit that `size` raised, and a
//! second run over the document can stop there.

use super::{
    Run,
    circuit::Progress,
    frame::{Frame, NO_EDGE, flag},
};
use crate::{
    engine::{Fault, Violation},
    image::items::{Code, Edge, FRAME_HEADER, Op, Program, State},
    item::Kind,
};

/// How many branches that fail together are compared.
const MAX_COMPARED: usize = 256;

/// One bit of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bit {
    pub at: usize,
    pub mask: u64,
}

impl Bit {
    pub(super) const FIRST: Self = Self { at: FRAME_HEADER, mask: 1 };

    /// The bits of `mask` in the word at `at`.
    pub(super) fn each(at: usize, mask: u64) -> impl Iterator<Item = Self> {
        let rests = core::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)));
        rests
            .take_while(|&rest| rest != 0)
            .map(move |rest| Self { at, mask: rest & rest.wrapping_neg() })
    }

    /// Whether taking `edge` sets it as its mark.
    pub(super) fn is_mark_of(self, edge: Edge<'_>) -> bool {
        // A forged image may put the word before the header's end.
        let first = self.at.wrapping_sub(FRAME_HEADER).wrapping_mul(8);
        edge.mark() == Some(first.wrapping_add(self.mask.trailing_zeros() as usize))
    }
}

/// Some terms of a program, and the effects that follow them.
#[derive(Clone, Copy)]
pub(super) struct Gate<'i>(&'i [[u8; Op::SIZE]]);

impl<'i> Gate<'i> {
    pub(super) fn ops(self, code: Code) -> impl Iterator<Item = Op<'i>> {
        self.0.iter().map(Op).filter(move |op| op.code() == code)
    }

    /// Its terms with this code, without the premises if it has anything else.
    fn faults(self, code: Code) -> impl Iterator<Item = Op<'i>> {
        let has_others = self.0.first().is_some_and(|op| !Op(op).is_premise());
        self.ops(code).filter(move |op| !(has_others && op.is_premise()))
    }

    /// Whether it takes several faults to fire it.
    fn is_choice(self, threshold: usize) -> bool {
        threshold > 1 && self.faults(Code::ClearAtEnd).any(|op| !op.mask().is_power_of_two())
    }

    /// The effect that changes `bit`, if there is one.
    pub(super) fn effect(self, code: Code, bit: Bit) -> Option<Op<'i>> {
        self.ops(code).find(|op| op.at() == bit.at && op.mask() & bit.mask != 0)
    }
}

/// What is at the end of the trail.
#[derive(Clone, Copy)]
pub(super) enum Cause<'i> {
    /// The item's kind.
    Kind,
    /// That its child is there at all.
    Child,
    /// The item has ended with bits clear that this gate wants. If all of its inputs are needed to
    /// fire it, any one of those bits would have done.
    Lacks { gate: Gate<'i>, any_would_do: bool },
    /// This comparison of a size or a count.
    Bound(Op<'i>),
    /// A bit that no gate accounts for: a constant or a check that matched, or an earlier child.
    Set(Bit),
}

/// The cause of a refusal.
#[derive(Clone, Copy)]
pub(super) struct Blame<'i> {
    pub frame: Frame,
    /// The bit of `frame` that the trail came to last.
    pub bit: Bit,
    /// The output through which it came to `frame`.
    pub output: Bit,
    /// The outputs in the same word that would have done as well, as a mask.
    pub rivals: u64,
    pub cause: Cause<'i>,
    /// A bit that an earlier event raised, and that is needed for the refusal too.
    pub earlier: Option<(Frame, Bit)>,
}

impl<'a> Run<'a> {
    /// The gates of `program`.
    pub(super) fn gates(&self, program: Program) -> impl Iterator<Item = Gate<'a>> + use<'a> {
        let ops = self.image.ops(program);
        let len = ops.iter().position(|op| Op(op).is_last()).map_or(0, |last| last + 1);
        let is_same_gate = |a: &_, b: &_| !Op(a).code().is_effect() || Op(b).code().is_effect();
        ops.get(..len).unwrap_or(&[]).chunk_by(is_same_gate).map(Gate)
    }

    /// Follows the trail of the last refusal.
    pub(super) fn blame(&self) -> Blame<'a> {
        let (frame, bit) = self.fatal_bit();
        let mut blame =
            Blame { frame, bit, output: bit, rivals: 0, cause: Cause::Set(bit), earlier: None };
        let mut is_over = false;
        self.descend(&mut |parent, child| {
            if parent == blame.frame && !is_over {
                is_over = !self.follow(&mut blame, Some(child));
            }
        });
        if !is_over {
            self.follow(&mut blame, None);
        }
        blame
    }

    /// Follows the trail within one frame. Tells whether it goes on in `child`.
    fn follow(&self, blame: &mut Blame<'a>, child: Option<Frame>) -> bool {
        let frame = blame.frame;
        // An input comes before its gate, so each step looks only at the gates before the last.
        let mut gate_count = usize::MAX;
        loop {
            blame.cause = Cause::Set(blame.bit);
            if child
                .is_some_and(|child| self.follow_edge(blame, child, Code::Raise, Some(blame.bit)))
            {
                return blame.frame != frame;
            }
            let mut gates = self.gates(self.state_of(frame).program()).take(gate_count).enumerate();
            let firing =
                |(index, gate)| Some((index, gate, self.fires(gate, blame.bit, frame, frame)?));
            let Some((index, gate, threshold)) = gates.find_map(firing) else { return false };
            gate_count = index;
            if gate.ops(Code::Clear).next().is_some() {
                // No position of an automaton is left: the item took none, or there was none for it.
                blame.cause = Cause::Child;
                let had_position = |&it: &_| it != self.top || self.fault != Violation::Item.into();
                return (child.filter(had_position))
                    .is_some_and(|child| self.follow_edge(blame, child, Code::Lower, None));
            }
            if !self.follow_gate(blame, gate, threshold) {
                return false;
            }
        }
    }

    /// Whether the edge to `child` has done `code` to `bit`, or to any bit. If its output has, the
    /// trail moves there.
    fn follow_edge(
        &self,
        blame: &mut Blame<'a>,
        child: Frame,
        code: Code,
        bit: Option<Bit>,
    ) -> bool {
        let (frame, is_key) = (blame.frame, self.stack.has(child, flag::IS_KEY));
        let index = if is_key { self.pending } else { self.stack.edge(child) };
        if index == NO_EDGE {
            return false;
        }
        let edge = self.image.item_edge(self.state_of(frame), index);
        let acts = |gate: &Gate<'a>| match bit {
            Some(bit) => self.fires(*gate, bit, frame, child).is_some(),
            None => gate.ops(code).any(|op| op.mask() & self.lost_positions(frame, op.at()) != 0),
        };
        let outputs = || {
            let gates = self.gates(edge.leave()).filter(|_| !is_key).filter(acts);
            let ops = gates.flat_map(|gate| gate.ops(Code::Child));
            ops.flat_map(|op| Bit::each(op.at(), op.mask())).filter(|&it| self.is_set(child, it))
        };
        // Of the positions of an automaton, the item came closest to one that takes its kind.
        let is_close = |&it: &Bit| bit.is_some() || self.undecided(self.state_of(child), it) != 0;
        if let Some(output) = outputs().find(is_close).or_else(|| outputs().next()) {
            let rivals = outputs().filter(|it| bit.is_none() && it.at == output.at);
            blame.rivals = rivals.fold(0, |mask, it| mask | it.mask);
            (blame.frame, blame.bit, blame.output) = (child, output, output);
            blame.earlier = blame.earlier.or_else(|| self.passed_over(edge, frame, child));
            return true;
        }
        let is_entered = self.stack.kind(frame) != Kind::Bytes && bit.is_some();
        let is_to_blame = is_entered && self.gates(edge.enter()).any(|gate| acts(&gate));
        if is_to_blame {
            blame.cause = Cause::Child;
        }
        is_to_blame
    }

    /// Those of `outputs` that the kind alone does not raise in `state`, as a mask.
    pub(super) fn undecided(&self, state: State<'a>, outputs: Bit) -> u64 {
        let effects = self.gates(state.program()).filter_map(|it| it.effect(Code::Raise, outputs));
        effects.filter(|op| op.threshold() == 0).fold(outputs.mask, |mask, op| mask & !op.mask())
    }

    /// The bit of a branch that has failed before, if `child` is a constant that fits that branch.
    fn passed_over(&self, edge: Edge<'a>, frame: Frame, child: Frame) -> Option<(Frame, Bit)> {
        let fits = |gate: &Gate<'a>| {
            gate.ops(Code::Child).any(|op| self.stack.word(child, op.at()) & op.mask() == 0)
        };
        let gates = self.gates(edge.leave()).filter(|_| child == self.top && self.is_at_constant());
        let mut bits = gates
            .filter(fits)
            .flat_map(|gate| gate.ops(Code::Raise))
            .flat_map(|op| Bit::each(op.at(), op.mask() & self.word_before(frame, op.at())));
        bits.next().map(|bit| (frame, bit))
    }

    /// Whether the innermost item could be the member that tells branches apart.
    pub(super) fn is_at_constant(&self) -> bool {
        let state = self.state_of(self.top);
        let is_marked = |index| {
            self.image
                .item_edge(state, index)
                .mark()
                .is_some_and(|mark| self.stack.bit(self.top, mark))
        };
        match self.stack.kind(self.top) {
            Kind::False | Kind::True => true,
            Kind::Number => self.fault == Violation::Value.into(),
            kind => !kind.is_container() && (0..state.named()).any(is_marked),
        }
    }

    /// Moves the trail to the input of `gate` that came last. Tells whether that is a bit.
    fn follow_gate(&self, blame: &mut Blame<'a>, gate: Gate<'a>, threshold: usize) -> bool {
        let frame = blame.frame;
        let inputs = |was_set: bool| {
            gate.faults(Code::Set).flat_map(move |op| {
                let before = self.word_before(frame, op.at());
                let set = op.mask() & self.stack.word(frame, op.at());
                Bit::each(op.at(), set & if was_set { before } else { !before })
            })
        };
        let counts = |op: &Op<'a>| self.plain_term(*op, frame, frame, self.progress(frame)) > 0;
        let bound = gate.faults(Code::AtLeast).chain(gate.faults(Code::Below)).find(counts);
        let lacks = gate.faults(Code::ClearAtEnd).any(|op| counts(&op));
        // Of branches that fail at one event, the document came closest to the one that lacks least.
        let lacking = |&bit: &Bit| -> usize {
            let gates = self.gates(self.state_of(frame).program());
            let gates = gates.filter(|gate| gate.effect(Code::Raise, bit).is_some());
            gates.map(|gate| self.unset(frame, gate).count()).sum()
        };
        blame.cause = match (
            inputs(false).take(MAX_COMPARED).min_by_key(lacking),
            bound,
            inputs(true).last(),
        ) {
            (Some(bit), ..) => Cause::Set(bit),
            (None, Some(op), _) => Cause::Bound(op),
            _ if lacks => Cause::Lacks { gate, any_would_do: gate.is_choice(threshold) },
            (_, _, Some(bit)) => {
                // Only the premise is new. What it makes a fault has passed.
                blame.earlier = blame.earlier.or(Some((frame, bit)));
                Cause::Set(bit)
            }
            _ => Cause::Kind,
        };
        if let Cause::Set(bit) = blame.cause {
            blame.bit = bit;
        }
        matches!(blame.cause, Cause::Set(_))
    }

    /// The bits that `gate` wants, and that are clear.
    pub(super) fn unset(&self, frame: Frame, gate: Gate<'a>) -> impl Iterator<Item = Bit> {
        let clear =
            move |op: Op<'a>| Bit::each(op.at(), op.mask() & !self.stack.word(frame, op.at()));
        gate.faults(Code::ClearAtEnd).flat_map(clear)
    }

    /// Whether taking `edge` can set `bit`.
    pub(super) fn enters(&self, edge: Edge<'_>, bit: Bit) -> bool {
        bit.is_mark_of(edge)
            || self.gates(edge.enter()).any(|gate| gate.effect(Code::Raise, bit).is_some())
    }

    /// The threshold of `gate`, if it raises `bit` as things are.
    fn fires(&self, gate: Gate<'a>, bit: Bit, frame: Frame, child: Frame) -> Option<usize> {
        let threshold = gate.effect(Code::Raise, bit)?.threshold();
        let terms = gate.0.iter().map(Op).filter(|op| !op.code().is_effect());
        let count: usize =
            terms.map(|op| self.plain_term(op, frame, child, self.progress(child))).sum();
        (count >= threshold).then_some(threshold)
    }

    /// How much was known of `frame` when the event was refused.
    fn progress(&self, frame: Frame) -> Progress {
        match self.fault {
            _ if frame != self.top => Progress::Open,
            Fault::Invalid(Violation::Value | Violation::Incomplete) => Progress::Ended,
            Fault::Invalid(Violation::Size) => Progress::Declared,
            _ => Progress::Open,
        }
    }

    #[inline]
    pub(super) fn is_set(&self, frame: Frame, bit: Bit) -> bool {
        self.stack.word(frame, bit.at) & bit.mask != 0
    }

    /// Without a journal, every bit counts as new.
    #[cfg(not(feature = "recovery"))]
    pub(super) fn word_before(&self, _: Frame, _: usize) -> u64 {
        0
    }

    #[cfg(not(feature = "recovery"))]
    fn lost_positions(&self, _: Frame, _: usize) -> u64 {
        0
    }

    #[cfg(not(feature = "recovery"))]
    fn fatal_bit(&self) -> (Frame, Bit) {
        (Frame::DOCUMENT, Bit::FIRST)
    }
}
