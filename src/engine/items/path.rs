//! The keys and indices that lead to the innermost item.
//!
//! An index is its array's size, and a key that the schema names is in the image. Of any other key
//! the beginning is kept above its map's frame, if the schema tests its value.

use super::{
    Run,
    frame::{Frame, NO_EDGE, flag},
};
use crate::{
    bytes::{array_at, span, tail, u8_at},
    event::Limit,
    item::Kind,
};

/// The bytes of −2⁶⁴ in decimal.
const MAX_DIGITS: usize = 21;

/// An integer in decimal.
pub(super) struct Digits {
    bytes: [u8; MAX_DIGITS],
    start: usize,
}

impl core::ops::Deref for Digits {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        tail(&self.bytes, self.start)
    }
}

impl Run<'_> {
    /// Keeps the beginning of the innermost scalar, if it has a spelling.
    #[inline]
    pub(super) fn keep_found(&mut self, piece: &[u8]) {
        match self.stack.kind(self.top) {
            Kind::Text | Kind::Number => self.found.append(piece),
            Kind::Integer if cfg!(feature = "cbor") => self.found.append(&decimal(piece)),
            _ => {}
        }
    }

    /// Keeps the key that has just been popped.
    pub(super) fn keep_key(&mut self) -> Result<(), Limit> {
        let most = usize::from(self.settings.max_name);
        if most == 0 {
            return Ok(());
        }
        // The room does not depend on the build, though how much of a key was found does.
        self.reserve(self.end + 1 + most + self.scalar_room)?;
        let key = beginning(self.found.detail(), most);
        if let [first, rest @ ..] = self.stack.bytes(self.end, 1 + key.len()) {
            *first = key.len() as u8;
            rest.iter_mut().zip(key).for_each(|(to, from)| *to = *from);
        }
        self.end += 1 + most;
        self.stack.set(self.top, flag::KEEPS_KEY, true);
        Ok(())
    }

    /// Tells each key and index, outermost first. A key that was not kept is `*`, and tags and
    /// embedding are no steps.
    pub(crate) fn path(&self, each: &mut dyn FnMut(&[u8])) {
        self.descend(&mut |parent, child| self.step(parent, child, each));
        #[cfg(feature = "structs")]
        if let crate::engine::Fault::Limit(Limit::Field | Limit::List) = self.fault
            && !self.found.name().is_empty()
        {
            match (crate::item::ItemSink::innermost(self), self.found.detail()) {
                (Some(Kind::Array), _) => each(&self.last_index(self.top)),
                (Some(Kind::Map), [kind, key @ ..]) => spell(Kind::of(*kind), key, each),
                _ => {}
            }
        }
    }

    /// Stops at an item that has passed, and that a struct has no room for. If it has been popped by
    /// now, the path needs its `key`: a byte for the kind, and the content.
    #[cfg(feature = "structs")]
    #[cold]
    pub(crate) fn refuse_misfit(&mut self, limit: Limit, key: Option<&[u8]>) {
        self.fault = limit.into();
        self.found.set(if key.is_some() { b"/" } else { b"" }, key.unwrap_or_default());
    }

    #[inline(always)]
    fn last_index(&self, array: Frame) -> Digits {
        decimal(&crate::item::integer(false, self.stack.size(array).saturating_sub(1).into()))
    }

    /// Visits each open item with its parent, outermost first.
    ///
    /// Frames link only to their parents, and there is no memory to turn the list round in. So it is
    /// halved again and again, which takes *n* log *n* steps.
    pub(super) fn descend(&self, visit: &mut dyn FnMut(Frame, Frame)) {
        let ancestor = |frame, steps| (0..steps).fold(frame, |frame, _| self.stack.parent(frame));
        let frames =
            core::iter::successors(Some(self.top), |&frame| Some(self.stack.parent(frame)));
        let len = frames.take_while(|&frame| frame != Frame::DOCUMENT).count();
        // Stretches of the list, each as its innermost frame and its length.
        let mut stretches = heapless::Vec::<(Frame, usize), { usize::BITS as usize }, u8>::new();
        let mut next = Some((self.top, len));
        while let Some((frame, len)) = next {
            next = if len > 1 && stretches.push((frame, len / 2)).is_ok() {
                Some((ancestor(frame, len / 2), len - len / 2))
            } else {
                if len > 0 {
                    visit(self.stack.parent(frame), frame);
                }
                stretches.pop()
            };
        }
    }

    fn step(&self, parent: Frame, child: Frame, each: &mut dyn FnMut(&[u8])) {
        let (state, index) = (self.state_of(parent), self.stack.edge(child));
        let is_embedded = self.stack.kind(self.stack.parent(parent)) == Kind::Bytes;
        match self.stack.kind(parent) {
            _ if parent == Frame::DOCUMENT || self.stack.has(child, flag::IS_KEY) => {}
            // The only item of a `.cbor` needs no index.
            Kind::Array if is_embedded && self.stack.size(parent) == 1 => {}
            Kind::Array => each(&self.last_index(parent)),
            Kind::Map if self.stack.has(parent, flag::KEEPS_KEY) => {
                let at = parent.0 + state.frame_len();
                each(span(self.stack.0, at + 1, u8_at(self.stack.0, at).into()));
            }
            Kind::Map if index != NO_EDGE && index < state.named() => {
                let edge = self.image.item_edge(state, index);
                spell(Kind::of(edge.kind()), self.image.constant(edge), each);
            }
            Kind::Map => each(b"*"),
            _ => {}
        }
    }
}

/// Tells a key as a step of a path.
#[inline(always)]
fn spell(kind: Kind, key: &[u8], each: &mut dyn FnMut(&[u8])) {
    match kind {
        Kind::Text => each(key),
        Kind::Integer => each(&decimal(key)),
        _ => each(b"*"),
    }
}

/// The content of a [`Kind::Integer`], in decimal.
pub(super) fn decimal(content: &[u8]) -> Digits {
    if cfg!(feature = "fast")
        && let [0, argument @ ..] = content
    {
        let (mut digits, mut rest) = (
            Digits { bytes: [0; _], start: MAX_DIGITS },
            u64::from_be_bytes(array_at(argument, 0)),
        );
        for place in digits.bytes.iter_mut().rev() {
            (*place, digits.start, rest) = (b'0' + (rest % 10) as u8, digits.start - 1, rest / 10);
            if rest == 0 {
                break;
            }
        }
        return digits;
    }
    // The magnitude in 72 bits, big-endian. Dividing it by bytes needs no 64-bit division.
    let mut number: [u8; 9] = array_at(content, 0);
    let is_negative = core::mem::take(&mut number[0]) != 0;
    let mut carry = is_negative;
    for byte in number.iter_mut().rev() {
        (*byte, carry) = byte.overflowing_add(carry.into());
    }
    let mut digits = Digits { bytes: [b'-'; _], start: MAX_DIGITS };
    for place in digits.bytes.iter_mut().rev() {
        let (mut remainder, mut rest) = (0, 0);
        for byte in &mut number {
            let part = remainder << 8 | u32::from(*byte);
            // This is `part / 10`, also where the processor cannot divide.
            *byte = ((part * 6554) >> 16) as u8;
            (remainder, rest) = (part - 10 * u32::from(*byte), rest | *byte);
        }
        (*place, digits.start) = (b'0' + remainder as u8, digits.start - 1);
        if rest == 0 {
            break;
        }
    }
    digits.start = digits.start.wrapping_sub(is_negative.into());
    digits
}

#[test]
fn integers_are_written_in_decimal() {
    let mut random = fastrand::Rng::with_seed(1);
    let others = (0..2_000).map(|_| random.u64(..) >> random.u32(..64));
    for argument in [0, 9, 255, u64::MAX].into_iter().chain(others) {
        for (is_negative, number) in [(false, argument.into()), (true, -1 - i128::from(argument))] {
            let digits = decimal(&crate::item::integer(is_negative, argument));
            assert_eq!(*digits, *alloc::format!("{number}").as_bytes());
        }
    }
}

/// At most `most` bytes of `key`, in whole characters.
#[inline(always)]
pub(super) fn beginning(key: &[u8], most: usize) -> &[u8] {
    let mut len = key.len().min(most);
    while u8_at(key, len) & 0xC0 == 0x80 && len > 0 {
        len -= 1;
    }
    span(key, 0, len)
}
