//! Bounds on the work that can grow much faster than the schema's text.

use alloc::format;

use super::{Result, node::Node};
use crate::schema::ReadOptions;

/// What is left for one task. A step is about one particle, attribute or name.
pub(super) struct Budget {
    steps: u64,
    left: u64,
    task: &'static str,
}

impl Budget {
    /// How many of the caller's steps are one of these.
    const SCALE: u64 = 200;

    pub(super) fn new(task: &'static str, options: &ReadOptions) -> Self {
        let steps = options.budget.steps / Self::SCALE;
        Self { steps, left: steps, task }
    }

    pub(super) fn spend(&mut self, steps: usize, at: &Node) -> Result<()> {
        self.left = self.left.checked_sub(steps as u64).ok_or_else(|| {
            at.limit(format!("{} takes more than its budget of {} steps", self.task, self.steps))
        })?;
        Ok(())
    }
}
