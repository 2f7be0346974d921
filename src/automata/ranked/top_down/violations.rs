//! Confluxes and violations, as Leupold and Maneth define them.
//!
//! These are facts about the minimal bottom-up automaton. They do not decide whether the language
//! has a DTA, nor whether it is a finite union of DTAs.
//!
//! A *conflux* is two or more rules with one symbol and one target. It is a *violation* if some mix
//! of their children has no such rule, as `f(p,q) -> r` and `f(q,p) -> r` lack `f(p,p) -> r`. A run
//! can use violations without bound if a cycle of states passes one, which the strongly connected
//! components show. After minimization the cost is nearly linear.

use alloc::{vec, vec::Vec};

use crate::automata::{
    Automaton, Budget, OverBudget, State, Symbol, base::budget::Meter, components,
    ranked::minimize::minimize,
};

/// Two or more rules of the minimal bottom-up automaton with one symbol and one target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflux {
    /// Their symbol.
    pub symbol: Symbol,
    /// Their target.
    pub target: State,
    /// How many they are.
    pub rules: usize,
    /// Whether some mix of their children has no rule among them.
    pub is_violation: bool,
}

/// The confluxes of a language's minimal bottom-up automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confluxes {
    /// That automaton.
    pub minimal: Automaton,
    /// Its conflux groups, ordered by target and symbol.
    pub groups: Vec<Conflux>,
    /// Whether the violation grammar is finite: whether there is a bound on how often one
    /// accepting run uses rules of violations.
    pub violations_are_bounded: bool,
}

impl Automaton {
    /// The confluxes and violations of this language's minimal bottom-up automaton.
    ///
    /// # Errors
    /// If the budget runs out in minimization.
    pub fn confluxes(&self, budget: Budget) -> Result<Confluxes, OverBudget> {
        let meter = &mut Meter::new("minimization", budget);
        let minimal = minimize(self, meter)?;
        let mut groups = Vec::new();
        for target in minimal.states() {
            for group in minimal.groups(&[target], meter)?.iter().filter(|it| it.rules.len() > 1) {
                let (symbol, rules) = (group.symbol(), group.rules.len());
                let is_violation = !group.is_product_of(&group.columns());
                groups.push(Conflux { symbol, target, rules, is_violation });
            }
        }
        let violations = groups.iter().filter(|group| group.is_violation);
        let violations: Vec<_> = violations.map(|group| (group.target, group.symbol)).collect();
        let violations_are_bounded = !can_pump(&minimal, &violations);
        Ok(Confluxes { minimal, groups, violations_are_bounded })
    }
}

/// Whether some cycle of states passes a violation on each round: in one of its own rules, or below
/// another child of one of them.
fn can_pump(automaton: &Automaton, violations: &[(State, Symbol)]) -> bool {
    let uses = automaton.uses();
    let parents =
        |state: State| uses.get(state.index()).iter().map(|it| automaton.rule(it.rule()).target);

    let mut is_above_violation = vec![false; automaton.state_count()];
    let mut pending: Vec<State> = violations.iter().map(|&(target, _)| target).collect();
    while let Some(state) = pending.pop() {
        if !core::mem::replace(&mut is_above_violation[state.index()], true) {
            pending.extend(parents(state));
        }
    }

    let component =
        components(automaton.state_count(), |state| parents(State(state as u32)).map(State::index));
    automaton.rules().any(|rule| {
        let is_violation = violations.binary_search(&(rule.target, rule.symbol)).is_ok();
        let above_violations =
            rule.children.iter().filter(|child| is_above_violation[child.index()]).count();
        rule.children.iter().any(|child| {
            component[child.index()] == component[rule.target.index()]
                && (is_violation
                    || above_violations > usize::from(is_above_violation[child.index()]))
        })
    })
}
