//! What would have been right in the place of a refused event, read from the image.

use super::{
    Run,
    blame::{Bit, Blame, Cause, Gate},
    frame::{Frame, NO_EDGE},
    path::decimal,
};
use crate::{
    bytes::u8_at,
    image::items::{
        Code, ContextId, Edge, FRAME_SIZE_FIELD, Op, State, StateId, schema_flag, state_flag,
    },
    image::notes::Topic,
    item::Kind,
    value::check::text::tag,
};

/// The sort of thing that is wrong.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Problem {
    /// The innermost item is of a wrong kind, or has a wrong value.
    Wrong,
    /// The innermost item, or the member whose key it is, should not be there.
    Unexpected,
    /// Members are missing. With `true`, one of them would do.
    Missing(bool),
    /// An item of this kind is too large.
    TooLarge(Kind),
    /// An item of this kind is too small.
    TooSmall(Kind),
    /// A byte string holds too many items, or else too few.
    Embedded { has_too_many: bool },
    /// No child is what one must be, or an array ends too soon.
    Unfinished,
    /// It satisfies what it must not: a `not`, a second branch of a `oneOf`, or a `contains` once too often.
    Excluded,
    /// It goes with a branch that an earlier part does not fit.
    Conflict,
}

/// One thing that would have been right.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'w, 'i> {
    Kind(Kind),
    /// A member with this key, or a text with this content.
    Text(&'i [u8]),
    /// An integer, in decimal.
    Integer(&'w [u8]),
    /// A byte string with this content.
    Bytes(&'i [u8]),
    /// A simple value, by its number.
    Simple(u8),
    /// What the check with this record passes.
    Check(&'i [u8]),
    /// At most, or else at least, this many of something.
    Count {
        is_most: bool,
        count: u32,
        unit: Unit,
    },
}

/// What a bound counts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    Bytes,
    Characters,
    Items,
    Members,
    /// The children that satisfy some formula.
    Matches,
}

impl<'a> Run<'a> {
    /// The kind of the item that was refused.
    pub(crate) fn refused_kind(&self) -> Kind {
        self.stack.kind(self.top)
    }

    /// The sort of the last refusal.
    pub(crate) fn problem(&self) -> Problem {
        let blame = self.blame();
        let kind = self.stack.kind(blame.frame);
        match blame.cause {
            _ if blame.earlier.is_some() => Problem::Conflict,
            Cause::Kind => Problem::Wrong,
            Cause::Child => Problem::Unexpected,
            Cause::Bound(op) if self.stack.kind(self.stack.parent(blame.frame)) == Kind::Bytes => {
                Problem::Embedded { has_too_many: op.code() == Code::AtLeast }
            }
            Cause::Bound(op) if op.code() == Code::AtLeast => Problem::TooLarge(kind),
            Cause::Bound(_) => Problem::TooSmall(kind),
            Cause::Lacks { gate, any_would_do } => self.lack(blame.frame, gate, any_would_do),
            Cause::Set(_) => Problem::Excluded,
        }
    }

    fn lack(&self, frame: Frame, gate: Gate<'a>, any_would_do: bool) -> Problem {
        let (state, kind) = (self.state_of(frame), self.stack.kind(frame));
        let is_named = |bit| self.named_edges(state).any(|edge| self.enters(edge, bit));
        let is_gate = |bit| {
            let mut gates = self.gates(state.program());
            gates.any(|gate| {
                gate.effect(Code::Raise, bit).is_some() && gate.ops(Code::Check).next().is_none()
            })
        };
        match kind {
            Kind::Map if self.unset(frame, gate).any(is_named) => Problem::Missing(any_would_do),
            _ if self.unset(frame, gate).all(is_gate) => Problem::Excluded,
            // The bit that a wrong member would have raised is clear.
            Kind::Map if self.image.has_schema_flag(schema_flag::JSON_MODEL) => Problem::Excluded,
            _ if kind.is_container() => Problem::Unfinished,
            _ => Problem::Wrong,
        }
    }

    /// Tells each thing that would have been right.
    pub(crate) fn wanted(&self, each: &mut dyn FnMut(Wanted<'_, 'a>)) {
        let blame = self.blame();
        let (frame, state) = (blame.frame, self.state_of(blame.frame));
        match blame.cause {
            _ if blame.earlier.is_some() => {}
            Cause::Kind => self.wanted_kinds(&blame, each),
            Cause::Child if self.stack.kind(frame) == Kind::Map => {
                let is_free =
                    |&edge: &_| !self.is_taken(frame, edge) && !self.enters(edge, blame.bit);
                self.named_edges(state).filter(is_free).for_each(|edge| self.constant(edge, each));
            }
            Cause::Child if self.stack.kind(frame) == Kind::Tag => {
                let others = self.named_edges(state).zip(0..).filter(|it| it.1 != self.pending);
                others.for_each(|(edge, _)| self.constant(edge, each));
            }
            Cause::Bound(op) => each(self.bound(frame, op)),
            Cause::Lacks { gate, .. } if self.stack.kind(frame) != Kind::Array => {
                // A word that no branch has is best answered with those of all branches.
                let lists_all = !self.stack.kind(frame).is_container() && !self.is_at_constant();
                self.wanted_bits(state, &|| self.unset(frame, gate), lists_all, each);
            }
            _ => {}
        }
    }

    /// Whether the bits of the map at `frame` show that it has had the key of `edge`. A bit that
    /// unnamed keys raise too stands for a closed branch, and not for this key.
    fn is_taken(&self, frame: Frame, edge: Edge<'a>) -> bool {
        let state = self.state_of(frame);
        let others = self.image.item_edge(state, state.named());
        let raises = self.gates(edge.enter()).flat_map(|gate| gate.ops(Code::Raise));
        let mut set =
            raises.flat_map(|op| Bit::each(op.at(), op.mask() & self.word_before(frame, op.at())));
        edge.mark().is_some_and(|mark| self.stack.bit(frame, mark))
            || set.any(|bit| !self.enters(others, bit))
    }

    /// Tells the checks and the constants that would raise one of `bits`, and whether there are any.
    fn wanted_bits<I: Iterator<Item = Bit>>(
        &self,
        state: State<'a>,
        bits: &dyn Fn() -> I,
        lists_all: bool,
        each: &mut dyn FnMut(Wanted<'_, 'a>),
    ) -> bool {
        let is_wanted = |edge: &Edge<'a>| bits().any(|bit| self.enters(*edge, bit));
        let has_constants = self.named_edges(state).any(|edge| is_wanted(&edge));
        let edges =
            self.named_edges(state).filter(|edge| has_constants && lists_all || is_wanted(edge));
        edges.for_each(|edge| self.constant(edge, each));
        let mut gates = self.gates(state.program());
        let check = gates.find_map(|gate| {
            gate.ops(Code::Check)
                .next()
                .filter(|_| bits().any(|bit| gate.effect(Code::Raise, bit).is_some()))
        });
        check.iter().for_each(|&op| each(Wanted::Check(self.image.check_record(op))));
        has_constants || check.is_some()
    }

    /// Tells the kinds that do not raise the output at once, or more closely what each must be.
    fn wanted_kinds(&self, blame: &Blame<'a>, each: &mut dyn FnMut(Wanted<'_, 'a>)) {
        let (parent, index) = (self.stack.parent(blame.frame), self.stack.edge(blame.frame));
        let edge = self.image.item_edge(self.state_of(parent), index);
        let context = if index == NO_EDGE { ContextId::ANY } else { edge.context() };
        let is_json = self.image.has_schema_flag(schema_flag::JSON_MODEL);
        // Numbers have two forms in each schema, and one is enough to speak of.
        let kinds = Kind::ALL
            .into_iter()
            .filter(|&kind| if is_json { kind < Kind::Integer } else { kind != Kind::Number });
        for kind in kinds {
            let state = self.image.item_state(self.image.state_in(context, kind));
            let Bit { at, mask } = blame.output;
            let mask = self.undecided(state, Bit { at, mask: mask | blame.rivals });
            let tell = |outputs, each: &mut dyn FnMut(Wanted<'_, 'a>)| {
                let bits = || {
                    self.gates(state.program())
                        .filter(move |gate| gate.effect(Code::Raise, outputs).is_some())
                        .flat_map(|gate| gate.ops(Code::ClearAtEnd))
                        .flat_map(|op| Bit::each(op.at(), op.mask()))
                };
                self.wanted_bits(state, &bits, false, each)
            };
            // The checks of a float speak of numbers, which an integer is too.
            let is_vague =
                |it| kind.is_container() || kind == Kind::Float || !tell(it, &mut |_| {});
            if Bit::each(at, mask).any(is_vague) {
                each(Wanted::Kind(kind));
            } else {
                tell(Bit { at, mask }, each);
            }
        }
    }

    /// Tells the keys that a map must have, if it was refused for declaring too few members.
    pub(crate) fn required_keys(&self, each: &mut dyn FnMut(Wanted<'_, 'a>)) {
        let Blame { frame, bit, .. } = self.blame();
        let state = self.state_of(frame);
        let is_fault = |gate: &Gate<'a>| {
            gate.effect(Code::Raise, bit).is_some_and(|effect| effect.threshold() == 1)
        };
        for gate in self.gates(state.program()).filter(is_fault) {
            let is_wanted =
                |edge: &Edge<'a>| self.unset(frame, gate).any(|it| it.is_mark_of(*edge));
            self.named_edges(state).filter(is_wanted).for_each(|edge| self.constant(edge, each));
        }
    }

    /// Whether the innermost item is tested against a type that its CDDL leaves undefined.
    pub(crate) fn is_at_undefined(&self) -> bool {
        let mut ops = self.image.program(self.state_of(self.top).program());
        ops.any(|op| {
            op.code() == Code::Check && self.image.check_record(op).first() == Some(&tag::UNDEFINED)
        })
    }

    fn named_edges(&self, state: State<'a>) -> impl Iterator<Item = Edge<'a>> {
        (0..state.named()).map(move |index| self.image.item_edge(state, index))
    }

    fn constant(&self, edge: Edge<'a>, each: &mut dyn FnMut(Wanted<'_, 'a>)) {
        match Kind::of(edge.kind()) {
            Kind::Text => each(Wanted::Text(self.image.constant(edge))),
            Kind::Integer => each(Wanted::Integer(&decimal(self.image.constant(edge)))),
            Kind::Bytes => each(Wanted::Bytes(self.image.constant(edge))),
            Kind::Simple => each(Wanted::Simple(u8_at(self.image.constant(edge), 8))),
            _ => {}
        }
    }

    fn bound(&self, frame: Frame, op: Op<'_>) -> Wanted<'static, 'a> {
        let unit = match self.stack.kind(frame) {
            _ if self.state_of(frame).has(state_flag::COUNTS_CHARACTERS)
                && op.at() != FRAME_SIZE_FIELD =>
            {
                Unit::Characters
            }
            _ if op.at() != FRAME_SIZE_FIELD => Unit::Matches,
            Kind::Array => Unit::Items,
            Kind::Map => Unit::Members,
            _ => Unit::Bytes,
        };
        let is_most = op.code() == Code::AtLeast;
        Wanted::Count { is_most, count: op.number().saturating_sub(is_most.into()), unit }
    }

    /// The name and the line of the innermost rule of CDDL that an open item is checked against.
    pub(crate) fn rule(&self) -> Option<(&'a [u8], u16)> {
        let frames =
            core::iter::successors(Some(self.top), |&frame| Some(self.stack.parent(frame)));
        let states = frames
            .take_while(|&frame| frame != Frame::DOCUMENT)
            .map(|frame| self.stack.state(frame));
        let mut states = states.chain([StateId::DOCUMENT]);
        let note = states.find_map(|state| self.image.note(Topic::Origin, state.0, 0))?;
        Some((note.bytes, note.detail))
    }
}
