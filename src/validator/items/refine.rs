//! A second look at a document that was rejected, to report the branch that it meant.

use crate::{Stop, Validator, engine::items::Focus};

/// How many choices, one inside the other, are followed.
const MAX_CHOICES: usize = 8;

impl Validator<'_> {
    /// Moves the [report](Self::report) of an invalid JSON or CBOR document to an earlier fault, where a
    /// later member has shown that this one is to blame. `document` is its bytes so far.
    ///
    /// In `{"size": "x", "type": "box"}`, the branch of a `oneOf` for boxes fails at `size`, but only
    /// `type` makes the document invalid. One pass cannot go back, so this takes a few more. It does
    /// nothing for any other report, and never changes the verdict. Needs the feature `recovery`.
    pub fn refine_report(&mut self, document: &[u8]) {
        let mut best = None;
        for _ in 0..MAX_CHOICES {
            let Some(focus) = self.earlier_cause() else { return };
            let verdict = self.phase;
            if !self.run_again(document, Some(focus)) {
                // That branch had failed at its own discriminator, so it was not meant after all.
                self.run_again(document, best);
                // Whatever bytes were given, the verdict stands.
                self.phase = verdict;
                return;
            }
            best = Some(focus);
        }
    }

    fn earlier_cause(&self) -> Option<Focus> {
        let report = self.report().filter(|report| matches!(report.stop(), Stop::Invalid(_)))?;
        report.item_run()?.earlier_cause()
    }

    /// Tells whether the run ends in an error that is worth reporting.
    fn run_again(&mut self, document: &[u8], focus: Option<Focus>) -> bool {
        self.reset();
        if let Some(items) = self.pipeline.as_items_mut() {
            items.driver.run.set_focus(focus);
        }
        let outcome = self.feed(document).and_then(|()| self.finish());
        let run = self.pipeline.as_items().map(|items| &items.driver.run);
        matches!(outcome, Err(Stop::Invalid(_)))
            && run.is_some_and(|run| !run.is_at_discriminator())
    }
}
