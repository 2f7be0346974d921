//! The short cuts for a frame with rules, in which each track has one thread.
//!
//! The schema's thread takes its usual short cut. The others are its *followers*. Each event first
//! finds the one way in which each follower goes on, then lets the schema's thread try, and only
//! then changes the followers. So an event that is declined has changed nothing. An event costs
//! one search of a row for each follower.

use core::mem::replace;

use heapless::Vec;

use super::{BLOCK, Run, Stage, Thread, is_blank, write_child};
use crate::{
    engine::Fault,
    event::{Context, Name},
    image::{
        hedge::{Edge, Element, NONE, Row},
        program::Program,
    },
    value::Datatype,
};

/// With more followers than this, events take the general path.
const MAX_FOLLOWERS: usize = 32;

/// What each follower is about to do.
type Steps<T> = Vec<T, MAX_FOLLOWERS>;

impl Run<'_> {
    /// Whether each track has one thread, and those of the followers are as plain as a rule's.
    pub(super) fn has_followers(&self) -> bool {
        let unusual = Thread::VALUE | Thread::NIL | Thread::UNGUARDED;
        let mut last_track = 0;
        self.stack.end - self.stack.top <= (1 + MAX_FOLLOWERS) * self.stack.stride
            && self.followers().all(|at| {
                let thread = self.stack.thread(at);
                replace(&mut last_track, thread.track()) < thread.track() && !thread.is(unusual)
            })
    }

    #[inline(always)]
    fn followers(&self) -> impl Iterator<Item = usize> + use<> {
        let mut frame = self.stack.frame();
        frame.next();
        frame
    }

    /// Runs a short cut for the schema's thread.
    #[inline(always)]
    fn lead<T>(&mut self, event: impl FnOnce(&mut Self) -> T) -> T {
        self.cursor.stage = replace(&mut self.cursor.tracked, Stage::Off);
        let result = event(self);
        self.cursor.tracked = replace(&mut self.cursor.stage, Stage::Off);
        result
    }

    /// The edge that the follower at `at` has for `name` in `row`, with its effects.
    #[inline(always)]
    fn follower_edge(&mut self, at: usize, row: Row, name: Name<'_>) -> Option<(Edge, Program)> {
        let key = self.key_of(name);
        let named = self.image.named(row, key, &mut self.recent);
        let edge = self.image.or_shared(named, row, key).next().filter(|it| !it.has_alternative)?;
        Some((edge, self.passes(at, edge.program)?))
    }

    #[inline(always)]
    fn passes(&self, at: usize, program: Program) -> Option<Program> {
        if program == Program::ALWAYS {
            return Some(program);
        }
        self.image.test(program, self.stack.registers(at))
    }

    #[inline(never)]
    pub(super) fn start_with_followers(&mut self, name: &Name<'_>) -> Option<Result<(), Fault>> {
        let (top, end) = (self.stack.top, self.stack.end);
        if self.cursor.tracked != Stage::Children || 2 * end - top + BLOCK > self.stack.ceiling {
            return None;
        }
        let mut edges = Steps::new();
        for at in self.followers() {
            let row = self.image.state(self.stack.thread(at).state());
            let (edge, effects) = self.follower_edge(at, row, *name)?;
            (effects == Program::ALWAYS).then(|| edges.push(edge).ok())??;
        }
        let followers = self.followers();
        let verdict = self.lead(|run| run.start_alone(*name))?;
        // The general path may end the child, and then looks for the parents that await it.
        let child = self.stack.thread(end).element;
        self.stack.set_thread(top, self.stack.thread(top).awaiting(child));
        for (at, edge) in followers.zip(edges) {
            let parent = self.stack.thread(at).in_state(edge.next_state());
            self.stack.set_thread(at, parent.awaiting(edge.element()));
            let child = Thread::for_child(edge.element(), parent.track());
            write_child(self.stack.memory, (at - top + end, self.stack.stride), child);
        }
        (self.stack.end, self.stack.free) = (2 * end - top, 2 * end - top);
        Some(verdict)
    }

    #[inline(never)]
    pub(super) fn attribute_with_followers(
        &mut self,
        name: &Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Option<Result<(), Fault>> {
        (self.cursor.tracked == Stage::Attributes).then_some(())?;
        let mut steps = Steps::new();
        for at in self.followers() {
            let row = self.image.element(self.stack.thread(at).actual_element()).row;
            let (edge, effects) = self.follower_edge(at, row, *name)?;
            let fits = self.fits_quickly(Datatype(edge.child), value, context)?;
            fits.then(|| steps.push(effects).ok())??;
        }
        let verdict = self.lead(|run| run.attribute_alone(*name, value, context))?;
        for (at, effects) in self.followers().zip(steps) {
            // Only counters can fail, and attributes have none.
            self.image.apply(effects, self.stack.registers_mut(at));
        }
        Some(verdict)
    }

    #[inline(never)]
    pub(super) fn open_with_followers(&mut self) -> Option<()> {
        (self.cursor.tracked == Stage::Attributes).then_some(())?;
        let mut contents = Steps::new();
        for at in self.followers() {
            let Element { row, content, .. } =
                self.image.element(self.stack.thread(at).actual_element());
            self.passes(at, row.exit)?;
            let is_state = !row.has(Element::ABSTRACT | Element::FORK | Element::VALUE);
            (is_state && content != NONE).then(|| contents.push(content).ok())??;
        }
        self.lead(Self::open_alone)?;
        for (at, content) in self.followers().zip(contents) {
            self.stack.set_thread(at, self.stack.thread(at).in_content(content, false));
        }
        Some(())
    }

    #[inline(never)]
    pub(super) fn text_with_followers(
        &mut self,
        text: &[u8],
        last: bool,
        context: &dyn Context,
    ) -> Option<()> {
        let ignores = |at| {
            let row = self.image.state(self.stack.thread(at).state());
            row.has(Row::TEXT) || row.has(Row::SPACE) && is_blank(text)
        };
        (self.cursor.tracked != Stage::Off && self.followers().all(ignores)).then_some(())?;
        self.lead(|run| run.text_alone(text, last, context))
    }

    /// Ends the innermost element by `end`, which is told the bytes of its frame.
    #[inline(always)]
    pub(super) fn end_with_followers<T>(
        &mut self,
        end: impl FnOnce(&mut Self, usize) -> Option<T>,
    ) -> Option<T> {
        let size = self.stack.end - self.stack.top;
        if self.cursor.tracked == Stage::Off || self.stack.top <= size {
            return None;
        }
        // The parent has a thread for each of the child's tracks. So if its frame begins `size`
        // bytes earlier, it has no others, and each of them awaits its track's child.
        for at in self.followers() {
            self.passes(at, self.image.state(self.stack.thread(at).state()).exit)?;
            let unusual = Thread::FIRST | Thread::UNGUARDED;
            (!self.stack.thread(at - size).is(unusual)).then_some(())?;
        }
        self.lead(|run| end(run, size))
    }
}
