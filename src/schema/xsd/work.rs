//! Paying for the work that can grow much faster than the schema's text. Each task has the whole
//! of the caller's budget.

use super::{Result, node::Node};
use crate::automata::Meter;

/// The steps of a budget that a particle, an attribute or a name costs, with the memory for it.
const ITEM: usize = 200;

impl Meter {
    /// Pays for so many `items`, or fails `at` the element that needs them.
    pub(super) fn items(&mut self, items: usize, at: &Node) -> Result<()> {
        self.work(items.saturating_mul(ITEM)).map_err(|over| at.source.over_budget(at.offset, over))
    }
}
