//! Deterministic parity automata: every property has one, and its complement has the same graph.
//!
//! | module | holds |
//! |---|---|
//! | [`safra`], [`determinize`] | from Büchi automata |
//! | [`records`] | from any other condition, by latest appearance records |
//! | [`priorities`], [`minimize`] | the fewest priorities, and few states |
//! | [`classes`] | Landweber's tests |

pub(super) mod classes;
mod determinize;
mod minimize;
mod priorities;
mod records;
pub(super) mod safra;

use alloc::vec;

use super::{
    buchi::Buchi,
    graph::{
        Edge, Graph,
        condition::{Condition, Marks},
    },
    label::{Context, Label},
};
use crate::automata::OverBudget;

/// A run is accepting if the greatest priority that recurs is even. A missing edge rejects.
pub(super) type Parity = Graph<u32>;

impl Parity {
    /// Accepts every word.
    pub fn universal() -> Self {
        Self { rows: vec![vec![Edge::new(Label::TRUE, 0, 0)]] }
    }

    pub fn greatest_priority(&self) -> u32 {
        self.edges().map(|(_, edge)| edge.colour).max().unwrap_or(0)
    }

    /// The complement of a deterministic automaton, trimmed and with the fewest priorities.
    pub fn complement(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        let (mut dual, sink) = (self.recolour(|_, edge| edge.colour + 1), self.len());
        dual.rows.push(vec![]);
        for row in &mut dual.rows {
            let rest = row.iter().try_fold(Label::TRUE, |rest, edge| cx.minus(rest, edge.label))?;
            row.extend((rest != Label::FALSE).then(|| Edge::new(rest, 0, sink)));
        }
        dual.normalize(cx)
    }

    /// The intersection of two deterministic automata, which is deterministic.
    pub fn intersection(&self, other: &Self, cx: &mut Context) -> Result<Self, OverBudget> {
        let both = Condition::All(vec![
            Condition::parity(self.greatest_priority(), |priority| 2 * priority),
            Condition::parity(other.greatest_priority(), |priority| 2 * priority + 1),
        ]);
        let product = self.product(other, cx, |a, b| Marks::from([2 * a, 2 * b + 1]))?;
        product.to_parity(&both, cx)?.0.minimize(cx)
    }

    /// A Büchi automaton for the same words. The priorities should be [few](Self::normalize).
    pub fn to_buchi(&self, cx: &mut Context) -> Result<Buchi, OverBudget> {
        let condition = Condition::parity(self.greatest_priority(), |priority| priority);
        self.recolour(|_, edge| Marks::from([edge.colour])).to_buchi(&condition, cx)?.simplify(cx)
    }
}
