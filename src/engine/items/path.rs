//! The keys and indices that lead to the innermost item.
//!
//! An index is its array's size, and a key that the schema names is in the image. Of any other key
//! the beginning is kept above its map's frame, if the schema tests its value.

use super::{
    Run,
    frame::{Frame, NO_EDGE, flag},
};
use crate::{
    bytes::{array_at, span, u8_at},
    event::Limit,
    item::Kind,
    message::Message,
};

/// The most bytes of a step that is a number.
type Digits = heapless::Vec<u8, 21, u8>;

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
        self.reserve(self.end + 1 + most + self.scalar_room())?;
        let key = self.found.detail();
        let mut len = key.len().min(most);
        while u8_at(key, len) & 0xC0 == 0x80 && len > 0 {
            len -= 1;
        }
        if let [first, rest @ ..] = self.stack.bytes(self.end, 1 + len) {
            *first = len as u8;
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
            Kind::Array => {
                let index = self.stack.size(parent).saturating_sub(1);
                each(&decimal(&crate::item::integer(false, index.into())));
            }
            Kind::Map if self.stack.has(parent, flag::KEEPS_KEY) => {
                let at = parent.0 + state.frame_len();
                each(span(self.stack.0, at + 1, u8_at(self.stack.0, at).into()));
            }
            Kind::Map if index != NO_EDGE && index < state.named() => {
                let edge = self.image.item_edge(state, index);
                match Kind::of(edge.kind()) {
                    Kind::Text => each(self.image.constant(edge)),
                    Kind::Integer => each(&decimal(self.image.constant(edge))),
                    _ => each(b"*"),
                }
            }
            Kind::Map => each(b"*"),
            _ => {}
        }
    }
}

/// The content of a [`Kind::Integer`], in decimal.
pub(super) fn decimal(content: &[u8]) -> Digits {
    let mut digits = Digits::new();
    let out = &mut |piece: &[u8]| piece.iter().for_each(|&byte| _ = digits.push(byte));
    let argument = u64::from_be_bytes(array_at(content, 1));
    match (u8_at(content, 0), argument.checked_add(1)) {
        (0, _) => _ = Message(out).number(argument),
        (_, Some(magnitude)) => _ = Message(out).text("-").number(magnitude),
        (_, None) => out(b"-18446744073709551616"),
    }
    digits
}
