//! Whether a language is a union of at most k DTAs.
//!
//! No complete procedure is known, so two searches each look for a proof. [`cover`] looks for the
//! DTAs, which are then merged where possible and checked against the language. [`fooling_sets`]
//! looks for k + 1 members of which no two fit in one DTA. If neither succeeds, the answer is
//! unknown.
//!
//! For the language of `f(a,b)` and `f(b,a)`, the answer for k = 2 is one DTA for each tree, and
//! for k = 1 it is the two trees. Each search can be exponential, and has a share of the budget.

mod cover;
mod fooling_sets;

use alloc::{vec, vec::Vec};

use super::{conflux_elimination::close, to_top_down};
use crate::automata::{
    Automaton, Budget, OverBudget, TopDown, Tree,
    base::budget::{LOOKUP, Meter},
    ranked::{boolean::side_by_side, inclusion::is_subset, minimize::minimize},
};
use cover::split;
use fooling_sets::fooling_set;

/// How many times the allowed number of DTAs a split may have, in the hope that some merge.
const SLACK: usize = 4;

/// Whether a language is a union of at most some number of DTAs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TopDownUnion {
    /// It is the union of these. Each is minimal, but fewer might do.
    Yes(Vec<Automaton>),
    /// It is not: here is one member more than that number, and the path closure of any two of
    /// them leaves the language.
    No(Vec<Tree>),
    /// Both searches ended with nothing proved. They are incomplete, whatever the budget.
    Unknown,
}

impl Automaton {
    /// The language as a union of at most `most` DTAs, or the proof that it takes more. The search
    /// is incomplete, and may find neither.
    ///
    /// # Errors
    /// If the budget runs out before either is found.
    pub fn to_top_down_union(
        &self,
        most: usize,
        budget: Budget,
    ) -> Result<TopDownUnion, OverBudget> {
        let meter = &mut Meter::new("the search for a union of DTAs", budget);
        let trimmed = self.trim();
        if trimmed.state_count() == 0 {
            return Ok(TopDownUnion::Yes(Vec::new()));
        }
        let mut search = Search { most, failure: None };
        let members = match search.stage(8, meter, |meter| to_top_down(&trimmed, meter)) {
            Some(TopDown::Yes(dta)) if most > 0 => return Ok(TopDownUnion::Yes(vec![dta])),
            Some(TopDown::No(conflict)) if most == 1 => Some(vec![conflict.first, conflict.second]),
            _ => {
                let minimal = search.stage(8, meter, |meter| minimize(&trimmed, meter));
                meter.hold(minimal.as_ref().map_or(0, Self::bytes))?;
                if let Some(dtas) = meter.stage(2, |it| search.dtas(&trimmed, minimal.as_ref(), it))
                {
                    return Ok(TopDownUnion::Yes(dtas));
                }
                let wanted = most.saturating_add(1);
                let mut forms = minimal.iter().map(|it| (it, 2)).chain([(&trimmed, 1)]);
                forms.find_map(|(form, share)| {
                    search.stage(share, meter, |meter| fooling_set(form, wanted, meter))?
                })
            }
        };
        match (members, search.failure) {
            (Some(members), _) => Ok(TopDownUnion::No(members)),
            (None, Some(failure)) => Err(failure),
            (None, None) => Ok(TopDownUnion::Unknown),
        }
    }
}

/// A series of attempts, any of which may run out of its share of the budget.
struct Search {
    most: usize,
    failure: Option<OverBudget>,
}

impl Search {
    fn stage<T>(
        &mut self,
        share: u64,
        meter: &mut Meter,
        run: impl FnOnce(&mut Meter) -> Result<T, OverBudget>,
    ) -> Option<T> {
        meter.stage(share, run).map_err(|failure| self.failure = Some(failure)).ok()
    }

    /// The fewest DTAs that any way of splitting gives, if they are few enough.
    fn dtas(
        &mut self,
        trimmed: &Automaton,
        minimal: Option<&Automaton>,
        meter: &mut Meter,
    ) -> Option<Vec<Automaton>> {
        let most = self.most.saturating_mul(SLACK);
        let splits: [&dyn Fn(&mut Meter) -> _; 3] = [
            &|meter| split_by_final_state(trimmed, most, meter),
            &|meter| minimal.map_or(Ok(None), |minimal| split(minimal, most, meter)),
            &|meter| split(trimmed, most, meter),
        ];
        let mut best: Option<Vec<Automaton>> = None;
        for (split, share) in splits.into_iter().zip([3, 2, 1]) {
            let found = self.stage(share, meter, |meter| {
                split(meter)?.map_or(Ok(None), |dtas| merge_and_check(dtas, trimmed, meter))
            });
            let most = best.as_ref().map_or(self.most, |best| best.len() - 1);
            best = found.flatten().filter(|dtas| dtas.len() <= most).or(best);
        }
        best
    }
}

/// Splits each final state's language alone. The operands of a union come apart this way.
fn split_by_final_state(
    trimmed: &Automaton,
    most: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Automaton>>, OverBudget> {
    let mut all = Vec::new();
    for &root in trimmed.final_states() {
        meter.work(2 * LOOKUP * trimmed.size())?;
        let part = trimmed.trim_from(&[root]);
        let dtas = match meter.stage(2, |meter| to_top_down(&part, meter)) {
            Ok(TopDown::Yes(dta)) => meter.hold(dta.bytes()).map(|()| Some(vec![dta]))?,
            _ => split(&part, most, meter)?,
        };
        match dtas {
            Some(dtas) if all.len() + dtas.len() <= most => all.extend(dtas),
            _ => return Ok(None),
        }
    }
    Ok(Some(all))
}

/// Merges DTAs while the result stays in `language`, then confirms that their union is all of it.
fn merge_and_check(
    dtas: Vec<Automaton>,
    language: &Automaton,
    meter: &mut Meter,
) -> Result<Option<Vec<Automaton>>, OverBudget> {
    let mut merged: Vec<Automaton> = Vec::new();
    meter.stage(2, |meter| {
        for dta in dtas {
            // Merging is only a saving: one that runs out of budget is left undone.
            let kept = merged.iter().enumerate();
            let attempt =
                |(at, other)| merge(other, &dta, language, meter).map(|it| Some((at, it?)));
            match kept.map(attempt).map_while(Result::ok).flatten().next() {
                Some((at, both)) => merged[at] = both,
                None => merged.push(dta),
            }
        }
    });
    let union = side_by_side(language.alphabet(), &merged);
    let is_equal = is_subset(&union, language, meter)? && is_subset(language, &union, meter)?;
    Ok(is_equal.then_some(merged))
}

/// The tightest DTA above two, if it lies within `language`.
fn merge(
    first: &Automaton,
    second: &Automaton,
    language: &Automaton,
    meter: &mut Meter,
) -> Result<Option<Automaton>, OverBudget> {
    let both = meter.stage(1, |meter| {
        meter.work(first.bytes() + second.bytes())?;
        let both = close(&side_by_side(language.alphabet(), [first, second]), meter)?;
        Ok(is_subset(&both, language, meter)?.then_some(both))
    })?;
    meter.hold(both.as_ref().map_or(0, Automaton::bytes))?;
    Ok(both)
}
