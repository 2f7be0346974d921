//! Acceptance conditions: Boolean combinations of "infinitely often" and "finitely often".
//!
//! Each edge has some *marks*. Büchi's condition is `Inf(0)`, a Rabin pair is `Fin(0) & Inf(1)`,
//! and Muller's lists the sets of marks that may recur. A run ends in one strongly connected
//! component, so constructions first simplify the condition for each: where no edge has mark 0,
//! that Rabin pair is Büchi's condition.

use alloc::{collections::BTreeSet, vec, vec::Vec};

use super::{Graph, weight};
use crate::automata::{Meter, OverBudget};

/// The acceptance sets that an edge is in.
pub(crate) type Marks = BTreeSet<u32>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Condition {
    Inf(u32),
    Fin(u32),
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

/// A conjunction: the marks that must recur, and those that must not.
#[derive(Clone, Debug, Default, Hash)]
pub(crate) struct Clause {
    pub infinite: Marks,
    pub finite: Marks,
}

impl Condition {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    /// Generalized Büchi: each of `count` marks recurs.
    pub fn buchi(count: u32) -> Self {
        Self::All((0..count).map(Self::Inf).collect())
    }

    /// The greatest recurring priority up to `greatest` is even. `mark` gives each one's mark.
    pub fn parity(greatest: u32, mark: impl Fn(u32) -> u32) -> Self {
        (1..=greatest).fold(Self::Inf(mark(0)), |lower, priority| match priority % 2 {
            0 => Self::Any(vec![Self::Inf(mark(priority)), lower]),
            _ => Self::All(vec![Self::Fin(mark(priority)), lower]),
        })
    }

    /// Whether a run is accepting if just the marks that `recurs` picks recur.
    pub fn holds(&self, recurs: &impl Fn(u32) -> bool) -> bool {
        match self {
            Self::Inf(mark) => recurs(*mark),
            Self::Fin(mark) => !recurs(*mark),
            Self::All(parts) => parts.iter().all(|part| part.holds(recurs)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(recurs)),
        }
    }

    /// What is left to ask, if it is known of some marks whether they recur.
    pub fn assume(&self, recurs: &impl Fn(u32) -> Option<bool>) -> Self {
        let (parts, join, decisive): (_, fn(_) -> _, _) = match self {
            Self::All(parts) => (parts, Self::All, Self::FALSE),
            Self::Any(parts) => (parts, Self::Any, Self::TRUE),
            Self::Inf(mark) | Self::Fin(mark) => {
                return match recurs(*mark).map(|known| self.holds(&|_| known)) {
                    Some(true) => Self::TRUE,
                    Some(false) => Self::FALSE,
                    None => self.clone(),
                };
            }
        };
        let mut parts = Vec::from_iter(parts.iter().map(|part| part.assume(recurs)));
        if parts.contains(&decisive) {
            return decisive;
        }
        parts.retain(|part| *part != join(Vec::new()));
        join(parts)
    }

    /// The marks that it mentions.
    pub fn marks(&self) -> Marks {
        match self {
            Self::Inf(mark) | Self::Fin(mark) => Marks::from([*mark]),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::marks).collect(),
        }
    }

    /// The disjunctive normal form, which has 2^k clauses for k Streett pairs.
    pub fn clauses(&self, meter: &mut Meter) -> Result<Vec<Clause>, OverBudget> {
        let mut clauses = vec![Clause::default()];
        match self {
            Self::Inf(mark) => _ = clauses[0].infinite.insert(*mark),
            Self::Fin(mark) => _ = clauses[0].finite.insert(*mark),
            Self::Any(parts) => {
                clauses.clear();
                parts.iter().try_for_each(|it| it.clauses(meter).map(|it| clauses.extend(it)))?;
            }
            Self::All(parts) => {
                for part in parts {
                    let others = part.clauses(meter)?;
                    let bytes = (weight(&others) + 64).saturating_mul(clauses.len());
                    meter.hold(bytes.saturating_add(weight(&clauses) * others.len()))?;
                    let joined = clauses.iter().flat_map(|a| others.iter().map(|b| a.and(b)));
                    clauses = joined.filter(|it| it.infinite.is_disjoint(&it.finite)).collect();
                }
            }
        }
        Ok(clauses)
    }
}

impl Clause {
    fn and(&self, other: &Self) -> Self {
        Self { infinite: &self.infinite | &other.infinite, finite: &self.finite | &other.finite }
    }
}

impl Graph<Marks> {
    /// For each component, what `condition` asks of the runs that stay in it.
    pub fn local_conditions(
        &self,
        condition: &Condition,
        component: &[usize],
        meter: &mut Meter,
    ) -> Result<Vec<Condition>, OverBudget> {
        // The marks that some edge of a component has, and those that all have.
        let mut seen: Vec<Option<(Marks, Marks)>> = vec![None; self.len()];
        for (own, edge) in self.inner_edges(component) {
            let (some, all) = seen[own].get_or_insert_with(|| (Marks::new(), edge.colour.clone()));
            some.extend(&edge.colour);
            all.retain(|mark| edge.colour.contains(mark));
        }
        meter.hold(4 * weight(condition) * seen.iter().flatten().count())?;
        let local = |(some, all): (Marks, Marks)| {
            condition.assume(&|mark| match some.contains(&mark) {
                true => all.contains(&mark).then_some(true),
                false => Some(false),
            })
        };
        Ok(seen.into_iter().map(|marks| marks.map_or(Condition::FALSE, local)).collect())
    }
}
