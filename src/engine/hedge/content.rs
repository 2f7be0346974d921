//! Text and the end tag.
//!
//! A run of text comes in pieces, but is one letter to the automaton: the first piece that is not
//! white space takes the step, and later pieces take none. White space and comments take no step
//! either. They only remove the threads whose row does not allow them.
//!
//! A value is not buffered. Each thread with a datatype has a check of its own in the scratch,
//! which sees every piece and gives its verdict at the end tag. So `<n>12</n>` may come as `1` and
//! then `2`, and gets the same verdict at the same place as if it had come whole.

use super::{Run, thread::Thread};
use crate::{
    chars::is_space,
    engine::{Fault, Violation},
    event::{Context, Limit, OtherMarkup},
    image::{
        hedge::Row,
        names::{Label, Labels},
        program::Program,
    },
    value::Datatype,
};

/// What has become of the text since the last tag.
#[derive(Clone, Copy, Default)]
pub(super) struct Text {
    /// Whether it has taken its step, or has been refused once.
    pub is_settled: bool,
    pub value: Progress,
}

/// How far the checks of the top frame's values are.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Progress {
    #[default]
    NoText,
    Streaming,
    /// The frame's one thread has checked the whole value, with this result.
    Checked(bool),
}

impl Run<'_> {
    /// Forgets the text before a tag.
    #[inline]
    pub(super) fn begin_text(&mut self) {
        self.text = Text::default();
        self.stack.ceiling = self.stack.memory.len().saturating_sub(self.scratch_size);
    }

    /// A piece of text, `last` if the end tag follows. A refusal tells the first byte at fault.
    pub(crate) fn text(
        &mut self,
        text: &[u8],
        last: bool,
        context: &dyn Context,
    ) -> Result<(), (Fault, usize)> {
        if !self.text.is_settled {
            self.step_on_text(text)?;
        }
        self.feed_values(text, last, context).map_err(|limit| (limit.into(), 0))
    }

    fn step_on_text(&mut self, text: &[u8]) -> Result<(), (Fault, usize)> {
        let spaces = text.iter().take_while(|&&byte| is_space(byte)).count();
        let verdict = |passed: Result<bool, Limit>, at| match passed {
            Ok(true) => Ok(()),
            Ok(false) => Err((Violation::Text.into(), at)),
            Err(limit) => Err((limit.into(), at)),
        };
        if spaces > 0 {
            verdict(self.retain(Row::SPACE), 0)?;
        }
        if spaces < text.len() {
            verdict(self.take_text(), spaces)?;
            self.text.is_settled = true;
        }
        Ok(())
    }

    /// Keeps the threads whose row has `flag`, if there are any.
    fn retain(&mut self, flag: u8) -> Result<bool, Limit> {
        let passes = |this: &Self, at| this.content_row(this.stack.thread(at)).has(flag);
        if self.stack.frame().all(|at| passes(self, at)) {
            return Ok(true);
        }
        for at in self.stack.frame() {
            if cfg!(feature = "sets") && passes(self, at) {
                self.stack.branch(&self.image, Some(at), self.stack.thread(at), Program::ALWAYS)?;
            }
        }
        Ok(self.stack.commit())
    }

    /// Takes the step for text that is not white space. Mixed content stays in its state.
    fn take_text(&mut self) -> Result<bool, Limit> {
        for at in self.stack.frame() {
            let thread = self.stack.thread(at).cleared();
            if self.content_row(thread).has(Row::TEXT) {
                self.stack.branch(&self.image, Some(at), thread, Program::ALWAYS)?;
            }
            self.follow(at, Labels::only(Label::TEXT))?;
        }
        Ok(self.stack.commit())
    }

    fn feed_values(&mut self, text: &[u8], last: bool, context: &dyn Context) -> Result<(), Limit> {
        #[cfg(feature = "identity")]
        self.identity.text(&self.image, self.first_datatype(), text);
        // Without datatypes a value is any text at all, and a default stands in for empty text.
        if !cfg!(feature = "datatypes") || cfg!(feature = "xsi") && text.is_empty() {
            return Ok(());
        }
        if self.stack.is_single() {
            let first = self.stack.thread(self.stack.top);
            if !first.is(Thread::VALUE)
                || self.values().accepts_anything(first.datatype())
                    && first.deferred_default().is_none()
            {
                return Ok(());
            }
            if last && self.text.value == Progress::NoText {
                self.check_whole(first.datatype(), text, context);
                return Ok(());
            }
        }
        let is_first = self.text.value == Progress::NoText;
        if is_first {
            self.found.clear();
        }
        self.found.append(text);
        self.text.value = Progress::Streaming;
        let (values, mut index) = (self.values(), 0);
        for at in self.stack.frame() {
            let thread = self.stack.thread(at);
            if thread.is(Thread::VALUE) {
                if is_first {
                    self.reserve_scratch(index)?;
                    values.begin(thread.datatype(), self.stack.scratch(index, self.scratch_size));
                }
                values.feed(
                    thread.datatype(),
                    self.stack.scratch(index, self.scratch_size),
                    text,
                    context,
                );
                index += 1;
            }
        }
        Ok(())
    }

    /// Checks a value that has come whole. The verdict waits for the end tag, as it does for one in
    /// pieces.
    fn check_whole(&mut self, datatype: Datatype, text: &[u8], context: &dyn Context) {
        self.mismatches.clear();
        let fits = self.fits(datatype, text, context) == Ok(true);
        if !fits {
            self.found.set(b"", text);
        }
        self.text.value = Progress::Checked(fits);
    }

    /// Lowers the ceiling of the frames, to make room for the `index`th value check.
    fn reserve_scratch(&mut self, index: usize) -> Result<(), Limit> {
        self.stack.ceiling =
            self.stack.memory.len().saturating_sub((index + 1).saturating_mul(self.scratch_size));
        if self.stack.ceiling < self.stack.end { Err(Limit::Alternatives) } else { Ok(()) }
    }

    /// The datatype of the first thread that has one.
    #[cfg(feature = "identity")]
    fn first_datatype(&self) -> Option<Datatype> {
        let mut threads = self.stack.frame().map(|at| self.stack.thread(at));
        threads.find(|thread| thread.is(Thread::VALUE)).map(|thread| thread.datatype())
    }

    /// Markup that is neither a tag nor text.
    pub(crate) fn other_markup(&mut self, markup: OtherMarkup) -> Result<(), Fault> {
        if self.text.is_settled || self.retain(Self::flag_of(markup))? {
            Ok(())
        } else {
            Err(Violation::Markup.into())
        }
    }

    /// The flag of the rows that let `markup` pass.
    #[inline(always)]
    pub(super) fn flag_of(markup: OtherMarkup) -> u8 {
        match markup {
            OtherMarkup::Ignorable => Row::MARKUP,
            OtherMarkup::Escape => Row::ESCAPES,
        }
    }

    /// The innermost element ends.
    pub(crate) fn end(&mut self, context: &dyn Context) -> Result<(), Fault> {
        match self.text.value {
            Progress::Checked(_) => {}
            Progress::Streaming => self.mismatches.clear(),
            Progress::NoText => {
                self.mismatches.clear();
                self.found.clear();
            }
        }
        let (mut index, mut has_value) = (0, false);
        for at in self.stack.frame() {
            let thread = self.stack.thread(at);
            let is_done = if thread.is(Thread::VALUE) {
                has_value |= thread.track() == 0;
                index += 1;
                self.finish_value(thread, index - 1, context)?
            } else {
                self.test(at, self.content_row(thread).exit).is_some()
            };
            if is_done {
                // The parent only asks which elements were matched, so the registers are dropped.
                self.stack.branch(&self.image, None, thread.cleared(), Program::ALWAYS)?;
            }
        }
        if !self.stack.has_successors() {
            return Err(if has_value { Violation::Value } else { Violation::Incomplete }.into());
        }
        let accepted = self.stack.thread(self.stack.end);
        self.stack.pop_finished();
        self.ascend(Some(accepted), context)?;
        #[cfg(feature = "sets")]
        if self.is_excluded() {
            return Err(Violation::Excluded.into());
        }
        Ok(())
    }

    fn finish_value(
        &mut self,
        thread: Thread,
        index: usize,
        context: &dyn Context,
    ) -> Result<bool, Limit> {
        let (values, datatype) = (self.values(), thread.datatype());
        if let Some(deferred) = thread.deferred_default()
            && self.text.value == Progress::NoText
        {
            let default = values.or_default(deferred, &[]);
            #[cfg(feature = "identity")]
            if index == 0 {
                self.identity.text(&self.image, Some(datatype), default);
            }
            return self.fits(datatype, default, context);
        }
        match self.text.value {
            _ if values.accepts_anything(datatype) => Ok(true),
            _ if !cfg!(feature = "datatypes") => Err(Limit::Value),
            Progress::NoText => self.fits(datatype, b"", context),
            Progress::Streaming => {
                let verdict =
                    values.finish(datatype, self.stack.scratch(index, self.scratch_size), context);
                self.record(verdict)
            }
            Progress::Checked(fits) => {
                self.mismatches.first().and_then(|why| why.limit()).map_or(Ok(fits), Err)
            }
        }
    }

    /// What is left to do once a frame is popped. `accepted` is its first thread that could end.
    #[inline]
    pub(super) fn ascend(
        &mut self,
        accepted: Option<Thread>,
        context: &dyn Context,
    ) -> Result<(), Fault> {
        self.begin_text();
        #[cfg(feature = "identity")]
        if self.stack.top == 0
            || self.identity.has_scopes()
            || accepted.is_some_and(|thread| {
                thread.is(Thread::VALUE) && self.identity.wants(&self.image, thread.datatype())
            })
        {
            use crate::engine::identity::Ending;
            let ending = match accepted {
                None => Ending::Abandoned,
                Some(thread) if thread.is(Thread::SIMPLE) => Ending::Nil,
                Some(thread) if thread.is(Thread::VALUE) => {
                    Ending::Value(thread.datatype(), thread.element)
                }
                Some(_) => Ending::Complex,
            };
            let ending = (ending, self.stack.top == 0);
            let scratch = self.stack.scratch(0, self.scratch_size);
            return self.identity.end(&self.image, ending, scratch, context, &mut self.found);
        }
        let _ = (accepted, context);
        Ok(())
    }
}
