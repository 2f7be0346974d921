//! Making a deterministic parity automaton small. The least size is NP-hard to find.
//!
//! After the priorities are normalized, bisimilar states are merged. Then a state gives way to any
//! in a later component that accepts the same words. Two states do not if, in the automaton's
//! product with itself, their pair reaches a cycle that only one side accepts. That is quadratic, so
//! it is left out for a large automaton. If no component has cycles of both kinds, as for `F a`
//! and `G a`, the result is the minimal automaton.

use alloc::{vec, vec::Vec};

use super::Parity;
use crate::automata::{
    OverBudget,
    base::partition::Partition,
    omega::{
        graph::{Edge, Graph},
        label::{Context, Label},
    },
};

impl Parity {
    /// A small trimmed automaton for the same words, with the fewest priorities for its graph.
    pub fn minimize(&self, cx: &mut Context) -> Result<Self, OverBudget> {
        let merged = self.normalize(cx)?.merge_bisimilar(cx)?;
        match cx.attempt(32, |cx| merged.languages(cx)) {
            Some(block_of) => merged.skip_to_latest(&block_of, cx)?.normalize(cx)?,
            None => merged.normalize(cx)?,
        }
        .merge_bisimilar(cx)?
        .normalize(cx)
    }

    /// For each state of a trimmed automaton, the first state that accepts the same words.
    fn languages(&self, cx: &mut Context) -> Result<Vec<u32>, OverBudget> {
        // Only states with the same finite runs need comparing.
        let one_block = Partition::by_key(self.rows.iter().map(|_| ()));
        let Partition { block_of, .. } = self.recolour(|_, _| ()).bisimilar(one_block, cx)?;
        cx.meter.hold(self.len().saturating_mul(4 * self.len()))?;
        let all = (0..self.len()).flat_map(|first| (0..self.len()).map(move |it| [first, it]));
        let alike = all.filter(|&[first, second]| block_of[first] == block_of[second]);
        cx.meter.afford(
            alike.clone().count().saturating_mul(size_of::<Edge<[u32; 2], Option<[usize; 2]>>>()),
        )?;
        let mut pairs = Vec::new();
        // From an extra start, an edge leads to each pair.
        let product = Graph::explore(None, cx, |&pair, cx| {
            pairs.push(pair);
            let Some(pair) = pair else {
                return Ok(alike
                    .clone()
                    .map(|it| Edge::new(Label::TRUE, [0; 2], Some(it)))
                    .collect());
            };
            let edges = self.joint_edges(self, pair, cx, |&first, &second| [first, second])?;
            Ok(edges.iter().map(|it| Edge::new(it.label, it.colour, Some(it.target))).collect())
        })?;
        let differs = product.only_first_accepts(self.greatest_priority(), cx)?;
        let mut is_within = vec![vec![false; self.len()]; self.len()];
        for (&[first, second], differs) in pairs.iter().flatten().zip(&differs[1..]) {
            is_within[first][second] = !differs;
        }
        let first_equal = |state: usize| {
            (0..state).find(|&it| is_within[it][state] && is_within[state][it]).unwrap_or(state)
        };
        Ok((0..self.len()).map(|state| first_equal(state) as u32).collect())
    }
}

impl Graph<[u32; 2]> {
    /// For each state, whether it reaches a cycle whose greatest priorities are even and odd.
    fn only_first_accepts(&self, greatest: u32, cx: &mut Context) -> Result<Vec<bool>, OverBudget> {
        let (whole, mut is_goal) = (self.components(), vec![false; self.len()]);
        for even in (0..=greatest).step_by(2) {
            for odd in (1..=greatest).step_by(2) {
                cx.meter.work(16 * self.len() + 8 * self.edges().count())?;
                let is_low = |colour: &[u32; 2]| colour[0] <= even && colour[1] <= odd;
                let (component, mut seen) = (self.components_by(is_low), vec![[0; 2]; self.len()]);
                for (own, edge) in self.inner_edges(&component).filter(|it| is_low(&it.1.colour)) {
                    seen[own] = [0, 1].map(|side| edge.colour[side].max(seen[own][side]));
                    is_goal[whole[edge.target]] |= seen[own] == [even, odd];
                }
            }
        }
        Ok(self.reaching(&whole, is_goal))
    }
}

#[test]
fn pairs_that_do_not_fit_the_memory_are_not_listed() {
    use crate::automata::{Budget, Meter};

    let row = |state: usize| vec![Edge::new(Label::TRUE, 0, (state + 1) % 100)];
    let ring = Parity { rows: (0..100).map(row).collect() };
    // If the 10,000 pairs were explored, the steps would run out first.
    let cx = &mut Context::new(Meter::new("minimization", Budget::new(50_000, 200_000)));
    assert!(alloc::format!("{}", ring.languages(cx).unwrap_err()).ends_with("of memory"));
}
