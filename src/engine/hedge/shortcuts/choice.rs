//! The short cuts where a name has several edges, and the registers or a value leave just one.
//!
//! An attribute that tells twenty shapes apart has twenty edges. The image then lists, under the
//! text of each value, the edges that admit it, so the others need not be tried.

use super::{Run, Stage, Thread, WithEntities};
use crate::{
    event::Context,
    image::{
        hedge::{Edge, Key, Matches, NONE, Named, StateId},
        names::{Label, Labels},
    },
    value::Datatype,
};

impl<'a> Run<'a> {
    /// The one of `edges` whose guard holds. None for an unguarded thread, which would take them all.
    #[inline(always)]
    fn only_open(&self, edges: impl Iterator<Item = Edge>) -> Option<Edge> {
        let (registers, mut chosen) = (self.stack.registers(self.stack.top), None);
        for edge in edges {
            if self.image.test(edge.program, registers).is_some() && chosen.replace(edge).is_some()
            {
                return None;
            }
        }
        chosen.filter(|_| !self.stack.thread(self.stack.top).is(Thread::UNGUARDED))
    }

    /// The one edge that is open to a child, given those for its name.
    #[inline(never)]
    pub(super) fn choose_child(
        &self,
        named: Named<'a>,
        namespace: Label,
        text: &[u8],
    ) -> Option<Edge> {
        self.only_open(self.image.or_shared(named, self.cursor.row.get(), Key { namespace, text }))
    }

    /// The one edge that is open to an attribute, given those for its name.
    #[inline(never)]
    pub(super) fn choose_attribute(
        &mut self,
        named: Named<'a>,
        &key: &Key<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Edge> {
        if let Some(Edge { label, .. }) = named.all().nth(Edge::MIN_INDEXED - 1) {
            let key = Key { namespace: label, text: value };
            let entries = self.image.named(self.cursor.row.get(), key, &mut self.recent).all();
            if let Some(edge) = self.only_open(entries.map(|entry| entry.indexed(label))) {
                return Some(edge);
            }
        }
        self.try_each(self.image.or_shared(named, self.cursor.row.get(), key), value, context)
    }

    #[inline(never)]
    fn try_each(
        &mut self,
        edges: Matches<'a>,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Edge> {
        let mut chosen = None;
        for edge @ Edge { child, program, .. } in edges {
            if self.image.test(program, self.stack.registers(self.stack.top)).is_some()
                && self.fits_quickly(Datatype(child), value, context)?
                && chosen.replace(edge).is_some()
            {
                return None;
            }
        }
        chosen.filter(|_| !self.stack.thread(self.stack.top).is(Thread::UNGUARDED))
    }

    /// The content that the attributes have left of the fork `state`, and whether it is a value.
    #[inline(never)]
    pub(super) fn choose_branch(&self, state: u16) -> Option<(u16, bool)> {
        let edge = self.only_open(self.image.edges(self.image.state(StateId(state))))?;
        Some(if edge.next == NONE { (edge.child, true) } else { (edge.next, false) })
    }

    /// Takes the step for text that is not white space, in a state that it leaves.
    #[inline(never)]
    pub(super) fn take_text_edge(&mut self) -> Option<()> {
        if !self.text.is_settled {
            let edges =
                self.image.matching(self.row_at(Stage::Children)?, Labels::only(Label::TEXT));
            let edge = self.only_open(edges)?;
            self.run_in_place(edge.program)?;
            let thread = self.stack.thread(self.stack.top).cleared();
            self.stack.set_thread(self.stack.top, thread.in_state(edge.next_state()));
            self.point_at_state(edge.next_state());
            self.text.is_settled = true;
        }
        Some(())
    }

    /// Whether `text` is a value of `datatype`, unless it may hold IDs or there is no verdict.
    #[inline(always)]
    pub(super) fn fits_quickly(
        &mut self,
        datatype: Datatype,
        text: &[u8],
        context: &dyn Context,
    ) -> Option<bool> {
        if self.values().accepts_anything(datatype) {
            return Some(true);
        }
        match self.values().quick_verdict(datatype, text) {
            None => self.fits_without_ids(datatype, text, context),
            verdict => verdict,
        }
    }

    #[inline(never)]
    fn fits_without_ids(
        &mut self,
        datatype: Datatype,
        text: &[u8],
        context: &dyn Context,
    ) -> Option<bool> {
        (!self.values().has_ids(datatype)).then(|| self.fits_in_full(datatype, text, context))?
    }

    /// Whether `text` is a value of `datatype`, unless there is no verdict.
    #[inline(never)]
    pub(super) fn fits_in_full(
        &mut self,
        datatype: Datatype,
        text: &[u8],
        context: &dyn Context,
    ) -> Option<bool> {
        let (values, context) = (self.values(), &WithEntities { context, image: &self.image });
        match values.check(datatype, text, self.stack.scratch(0, self.scratch_size), context) {
            Ok(()) => Some(true),
            Err(mismatch) => mismatch.limit().is_none().then_some(false),
        }
    }
}
