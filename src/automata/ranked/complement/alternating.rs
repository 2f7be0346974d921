//! Alternating tree automata. On an alphabet of unary symbols and one leaf, they read words.
//!
//! A state and a symbol give a positive Boolean formula over "this child is accepted from that
//! state". Exchanging *and* with *or* complements the language. In conjunctive form the formulas
//! are the clauses of [`super::tiles`], which gives a nondeterministic automaton.
//!
//! Write (i, q) for "child i is accepted from q". The formula "(0,p) and ((0,q) or (1,q))" becomes
//! two rules, whose children are the sets ({p,q}, {}) and ({p}, {q}). The complement takes linear
//! time. The conjunctive form and the sets can each be exponential.

use alloc::{collections::BTreeMap, vec, vec::Vec};

use super::tiles::{Atom, tile};
use crate::automata::{Alphabet, Automaton, OverBudget, Pool, State, Symbol, base::budget::Meter};

/// A formula of one [`Alternating`] automaton. Its parts have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct FormulaId(u32);

/// How a formula joins its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Junction {
    All,
    Any,
}

impl Junction {
    pub(crate) fn dual(self) -> Self {
        match self {
            Self::All => Self::Any,
            Self::Any => Self::All,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Formula {
    Child(Atom),
    Join(Junction, Vec<FormulaId>),
}

/// An alternating automaton. Its states are numbers, and it starts in 0.
#[derive(Clone, Debug)]
pub(crate) struct Alternating {
    alphabet: Alphabet,
    formulas: Pool<Formula>,
    transitions: BTreeMap<(State, Symbol), FormulaId>,
    /// The formula where there is no transition.
    otherwise: FormulaId,
}

impl Alternating {
    /// The automaton in which every formula is false.
    pub(crate) fn new(alphabet: Alphabet) -> Self {
        let formulas = [Formula::Join(Junction::Any, Vec::new())].into_iter().collect();
        Self { alphabet, formulas, transitions: BTreeMap::new(), otherwise: FormulaId(0) }
    }

    /// That the child at `position`, from 0, is accepted from `state`.
    pub(crate) fn child(&mut self, position: usize, state: u32) -> FormulaId {
        FormulaId(self.formulas.intern(Formula::Child((position, State(state)))))
    }

    /// All of `parts`, or any of them. With no parts, that is true, or false.
    pub(crate) fn join(&mut self, junction: Junction, mut parts: Vec<FormulaId>) -> FormulaId {
        let constant = |part: &FormulaId| match &self.formulas[part.0 as usize] {
            Formula::Join(junction, parts) if parts.is_empty() => Some(*junction),
            _ => None,
        };
        if let Some(&decisive) = parts.iter().find(|it| constant(it) == Some(junction.dual())) {
            return decisive;
        }
        parts.retain(|part| constant(part).is_none());
        parts.sort_unstable();
        parts.dedup();
        match parts[..] {
            [only] => only,
            _ => FormulaId(self.formulas.intern(Formula::Join(junction, parts))),
        }
    }

    /// Lets `state` accept a node that has `symbol` and meets `formula`, which must name only
    /// children that the symbol has.
    pub(crate) fn allow(&mut self, state: u32, symbol: Symbol, formula: FormulaId) {
        let key = (State(state), symbol);
        let either = self.join(Junction::Any, vec![self.formula(key), formula]);
        self.transitions.insert(key, either);
    }

    fn formula(&self, key: (State, Symbol)) -> FormulaId {
        self.transitions.get(&key).copied().unwrap_or(self.otherwise)
    }

    /// The automaton of the trees that this one rejects.
    pub(crate) fn dual(self) -> Self {
        let dual = |formula: &Formula| match formula {
            Formula::Join(junction, parts) => Formula::Join(junction.dual(), parts.clone()),
            child => child.clone(),
        };
        Self { formulas: self.formulas.iter().map(dual).collect(), ..self }
    }

    /// A trimmed nondeterministic automaton for the same language.
    pub(crate) fn to_automaton(&self, meter: &mut Meter) -> Result<Automaton, OverBudget> {
        let mut forms: Vec<Vec<Vec<Atom>>> = Vec::new();
        for formula in self.formulas.iter() {
            forms.push(conjunctive(formula, &forms, meter)?);
        }
        tile(&self.alphabet, &[State(0)], meter, |state, symbol, clauses| {
            let form = &forms[self.formula((state, symbol)).0 as usize];
            form.iter().for_each(|clause| clauses.push(clause.iter().copied()));
        })
    }
}

/// The clauses of `formula`, given those of the formulas before it.
fn conjunctive(
    formula: &Formula,
    forms: &[Vec<Vec<Atom>>],
    meter: &mut Meter,
) -> Result<Vec<Vec<Atom>>, OverBudget> {
    let mut clauses = Vec::new();
    match formula {
        Formula::Child(atom) => clauses.push(vec![*atom]),
        Formula::Join(Junction::All, parts) => {
            for clause in parts.iter().flat_map(|part| &forms[part.0 as usize]) {
                add_clause(&mut clauses, clause.clone(), meter)?;
            }
        }
        Formula::Join(Junction::Any, parts) => {
            // Distribute *or* over *and*, starting from the empty clause, which is false.
            clauses.push(Vec::new());
            for part in parts {
                for old in core::mem::take(&mut clauses) {
                    for new in &forms[part.0 as usize] {
                        add_clause(&mut clauses, [&old[..], new].concat(), meter)?;
                    }
                }
            }
        }
    }
    Ok(clauses)
}

/// Adds a clause, and keeps only those that no other implies.
fn add_clause(
    clauses: &mut Vec<Vec<Atom>>,
    mut new: Vec<Atom>,
    meter: &mut Meter,
) -> Result<(), OverBudget> {
    meter.work(4 * (clauses.len() + 4) * (new.len() + 1))?;
    new.sort_unstable();
    new.dedup();
    let implies = |a: &[Atom], b: &[Atom]| a.iter().all(|atom| b.binary_search(atom).is_ok());
    if !clauses.iter().any(|old| implies(old, &new)) {
        meter.hold(32 + size_of_val(&new[..]))?;
        clauses.retain(|old| !implies(&new, old));
        clauses.push(new);
    }
    Ok(())
}
