//! Lowering an automaton on ranked trees.
//!
//! A stream gives a node before its children, so a deterministic top-down automaton (DTA) is the
//! cheapest to run: a state and a symbol give the states of the children, in one look-up. Not every
//! regular language has one. These forms are tried in turn:
//!
//! | form | example | table |
//! |---|---|---|
//! | one DTA | `f(a,b)` | states × symbols |
//! | a union of at most 64 DTAs | `f(a,b)` or `f(b,a)` | the same for each member |
//! | sets of rules, as bit masks | trees with an `a` somewhere | linear in the rules |
//!
//! A DTA for the second example would accept `f(a,a)` too. The searches for the first two forms can
//! be exponential, so each gets a small share of the budget. If it fails, only speed is lost.

use alloc::{collections::BTreeMap, format, vec, vec::Vec};

use super::{CompileError, CompileOptions, Draft, fit, names::Names};
use crate::{
    automata::{Automaton, Budget, Pool, Rule, TopDown, TopDownUnion},
    image::{
        Header, Layout, Needs, Sections,
        names::Label,
        ranked::{ARITIES, CELLS, COLUMNS, Cell, ENTRIES, Entry, STARTS, STEPS, SYMBOLS},
    },
};

/// The most steps in a dense table: 4 MiB.
const MAX_STEPS: usize = 1 << 20;

pub(super) fn lower(
    automaton: &Automaton,
    options: &CompileOptions,
) -> Result<Draft, CompileError> {
    if !options.complement {
        return cheapest(automaton, options.budget);
    }
    // Only a complement that has been built can reject before the tree ends.
    match automaton.complement_bottom_up(share_of(options.budget, 4000)) {
        Ok(complement) => cheapest(&complement, options.budget),
        Err(_) => Ok(cheapest(automaton, options.budget)?.complemented()),
    }
}

fn cheapest(automaton: &Automaton, budget: Budget) -> Result<Draft, CompileError> {
    let automaton = automaton.trim();
    let mut draft = begin(&automaton)?;
    draft.obstacle = match automaton.to_top_down(share_of(budget, 50)) {
        Ok(TopDown::Yes(dta)) if members(core::slice::from_ref(&dta), &mut draft) => {
            return Ok(draft);
        }
        Ok(TopDown::Yes(dta)) => {
            Some(format!("the DTA's {} states are too many for a table", dta.state_count()))
        }
        Ok(TopDown::No(_)) => Some("the language is not top-down deterministic".into()),
        Err(why) => Some(format!("{why}")),
    };
    match automaton.to_top_down_union(64, share_of(budget, 500)) {
        Ok(TopDownUnion::Yes(dtas)) if members(&dtas, &mut draft) => {}
        _ => rules(&automaton, &mut draft)?,
    }
    Ok(draft)
}

/// One `share`th of the steps, for a search that may fail at no loss but speed.
fn share_of(budget: Budget, share: u64) -> Budget {
    Budget { steps: budget.steps / share, ..budget }
}

/// What the forms have in common.
fn begin(automaton: &Automaton) -> Result<Draft, CompileError> {
    let (mut names, mut sections) = (Names::default(), Sections::default());
    let alphabet = automaton.alphabet();
    for symbol in alphabet.symbols() {
        names.label(Label::NO_NAMESPACE, alphabet.name(symbol))?;
        sections[ARITIES.0]
            .extend(fit(alphabet.arity(symbol), 1 << 16, "children of a symbol")?.to_le_bytes());
    }
    names.write(&mut sections)?;
    let header = Header {
        needs: Needs::RANKED,
        greatest_depth: greatest_depth(automaton),
        ..Header::default()
    };
    Ok(Draft { header, sections, obstacle: None })
}

/// Writes DTAs side by side, if they fit.
fn members(dtas: &[Automaton], draft: &mut Draft) -> bool {
    let symbols = draft.sections[ARITIES.0].len() / 2;
    let states: usize = dtas.iter().map(Automaton::state_count).sum();
    if states >= Cell::LEAF.into() || states * symbols > MAX_STEPS {
        return false;
    }
    let mut steps = vec![Cell { state: Cell::REJECT, rest: Cell::END }; states * symbols];
    let (mut cells, mut starts, mut base) = (Pool::default(), Vec::new(), 0);
    for dta in dtas {
        starts.extend(dta.final_states().iter().map(|state| (base + state.index()) as u16));
        for rule in dta.rules() {
            let mut step = Cell { state: Cell::LEAF, rest: Cell::END };
            // The states of the children form a linked list, built from its end so that equal tails
            // are shared.
            for child in rule.children.iter().rev() {
                let rest =
                    if step.state == Cell::LEAF { Cell::END } else { cells.intern(step) as u16 };
                step = Cell { state: (base + child.index()) as u16, rest };
            }
            steps[(base + rule.target.index()) * symbols + rule.symbol.index()] = step;
        }
        base += dta.state_count();
    }
    if cells.len() > Cell::END.into() {
        return false;
    }
    steps.into_iter().for_each(|step| step.write(&mut draft.sections[STEPS.0]));
    cells.iter().for_each(|cell| cell.write(&mut draft.sections[CELLS.0]));
    draft.sections[STARTS.0] = starts.iter().flat_map(|state| state.to_le_bytes()).collect();
    draft.header = Header {
        layout: Layout::Members,
        states: states as u16,
        width: starts.len() as u16,
        ..draft.header
    };
    true
}

/// Writes the columns of any trimmed automaton.
fn rules(automaton: &Automaton, draft: &mut Draft) -> Result<(), CompileError> {
    let (alphabet, sections) = (automaton.alphabet(), &mut draft.sections);
    let states = fit(automaton.state_count(), 1 << 16, "states")?;
    let mut by_symbol: Vec<Vec<Rule<'_>>> = vec![Vec::new(); alphabet.len()];
    automaton.rules().for_each(|rule| by_symbol[rule.symbol.index()].push(rule));
    let most = by_symbol.iter().map(Vec::len).max().unwrap_or(0);
    let width = fit(most.div_ceil(64), 1 << 16, "words of rules for a symbol")?;

    let (mut columns, mut entries) = (0u32, 0u32);
    for (symbol, rules) in alphabet.symbols().zip(&by_symbol) {
        sections[SYMBOLS.0].extend(columns.to_le_bytes());
        // Place 0 is the rule's target, and place `n` its `n`th child. No node is ever opened with
        // a symbol that has no rules, so that needs no columns for its children.
        for place in 0..=if rules.is_empty() { 0 } else { alphabet.arity(symbol) } {
            sections[COLUMNS.0].extend(entries.to_le_bytes());
            for ((word, state), rules) in column(rules, place) {
                Entry { rules, word, state }.write(&mut sections[ENTRIES.0]);
                entries += 1;
            }
            columns += 1;
        }
    }
    sections[COLUMNS.0].extend(entries.to_le_bytes());
    sections[STARTS.0] = vec![0; 8 * usize::from(states).div_ceil(64)];
    for state in automaton.final_states() {
        sections[STARTS.0][state.index() / 8] |= 1 << (state.index() % 8);
    }
    draft.header = Header { layout: Layout::Rules, states, width, ..draft.header };
    draft.header.needs.add(Needs::SETS, true);
    Ok(())
}

/// For each word of `rules` and each state, those that have the state at `place`.
fn column(rules: &[Rule<'_>], place: usize) -> BTreeMap<(u16, u16), u64> {
    let mut column = BTreeMap::new();
    for (index, rule) in rules.iter().enumerate() {
        let state = place.checked_sub(1).map_or(rule.target, |child| rule.children[child]);
        *column.entry(((index / 64) as u16, state.index() as u16)).or_default() |=
            1 << (index % 64);
    }
    column
}

/// The height of the tallest tree of a trimmed automaton, unless its states form a cycle.
fn greatest_depth(automaton: &Automaton) -> Option<u32> {
    // A state's depth is known once those of all states above it are.
    let mut parents = vec![0usize; automaton.state_count()];
    automaton.rules().flat_map(|rule| rule.children).for_each(|child| parents[child.index()] += 1);
    let mut ready: Vec<_> =
        automaton.states().filter(|state| parents[state.index()] == 0).collect();
    let mut depths = vec![1; automaton.state_count()];
    while let Some(state) = ready.pop() {
        for &child in automaton.rules_to(state).flat_map(|rule| rule.children) {
            depths[child.index()] = depths[child.index()].max(depths[state.index()] + 1);
            parents[child.index()] -= 1;
            if parents[child.index()] == 0 {
                ready.push(child);
            }
        }
    }
    depths.into_iter().max().filter(|_| parents.iter().all(|&left| left == 0))
}
