//! Splitting an automaton into DTAs: the idea of Leupold and Maneth's Lemma 14, on sets of states.
//!
//! Where conflux elimination needs a group to be one product, here it is covered by several. That
//! leaves a top-down automaton with a choice among products. A DTA is one way to settle all the
//! choices in advance; choices on different symbols never meet in one tree, so they share DTAs.
//! If a choice can recur without bound, there is no end to the ways, and this gives up.
//!
//! The group `f(p,p)`, `f(p,q)`, `f(q,p)` is covered by {p,q} × {p} and {p} × {p,q}, which gives
//! two DTAs. The ways of a choice add up, and those of a product's children multiply, so they can
//! be exponentially many.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;

use crate::automata::{
    Automaton, Builder, OverBudget, State, Symbol,
    base::{
        budget::{LOOKUP, Meter},
        intern::Interner,
    },
    ranked::{minimize::minimize_dta, top_down::group::Group},
};

/// An ordered set of states for each position.
type Product = Vec<Vec<State>>;

/// The products that cover one group, each as the numbers of its sets.
struct Choice {
    symbol: Symbol,
    products: Vec<Vec<u32>>,
}

/// At most `most` minimal DTAs whose union is the language of a trimmed, non-empty automaton.
pub(super) fn split(
    trimmed: &Automaton,
    most: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<Automaton>>, OverBudget> {
    let choices = choices(trimmed, meter)?;
    let Some(ways) = count_ways(&choices, most, meter)? else { return Ok(None) };
    let mut dtas = Vec::new();
    for way in 0..ways[0] {
        let dta = meter.stage(1, |meter| {
            let builder = settle(&choices, &ways, way, meter)?;
            minimize_dta(&builder.build(trimmed.alphabet().clone()).trim(), meter)
        })?;
        meter.hold(dta.bytes())?;
        dtas.push(dta);
    }
    Ok(Some(dtas))
}

/// The choices of each set that is reached from the set of final states, which is the first.
fn choices(automaton: &Automaton, meter: &mut Meter) -> Result<Vec<Vec<Choice>>, OverBudget> {
    let mut sets = Interner::new();
    sets.intern(automaton.final_states(), meter)?;
    let mut all = Vec::new();
    while all.len() < sets.len() as usize {
        let mut choices = Vec::new();
        for group in automaton.groups(sets.get(all.len() as u32), meter)? {
            let mut products = Vec::new();
            for product in cover(&group, meter)? {
                meter.hold(256 + 4 * product.len())?;
                let numbers = product.iter().map(|set| Ok(sets.intern(set, meter)?.0));
                products.push(numbers.collect::<Result<_, OverBudget>>()?);
            }
            choices.push(Choice { symbol: group.symbol(), products });
        }
        all.push(choices);
    }
    Ok(all)
}

/// Maximal products whose union is `group`, none of them needless.
fn cover(group: &Group<'_>, meter: &mut Meter) -> Result<Vec<Product>, OverBudget> {
    let columns = group.columns();
    if group.is_product_of(&columns) {
        return Ok(vec![columns]);
    }
    let tuples = || group.rules.iter().map(|rule| rule.children);
    let mut covered = vec![0_u32; group.rules.len()];
    let mut found = Vec::new();
    while let Some(seed) = covered.iter().position(|&times| times == 0) {
        meter.work((LOOKUP * group.rules.len()).saturating_mul(columns.len().pow(2)))?;
        let mut product: Product = group.rules[seed].children.iter().map(|&it| vec![it]).collect();
        (0..product.len()).for_each(|position| widen(&mut product, position, group));
        let inside = tuples().enumerate().filter(|(_, tuple)| fits(tuple, &product, None));
        let inside: Vec<usize> = inside.map(|(index, _)| index).collect();
        meter.hold(8 * inside.len())?;
        inside.iter().for_each(|&index| covered[index] += 1);
        found.push((product, inside));
    }
    // Drop each product whose rules are all covered by others.
    found.retain(|(_, inside)| {
        let is_needed = inside.iter().any(|&index| covered[index] == 1);
        inside.iter().for_each(|&index| covered[index] -= u32::from(!is_needed));
        is_needed
    });
    Ok(found.into_iter().map(|(product, _)| product).collect())
}

/// Whether `tuple` is in `product`, leaving aside the position `open`.
fn fits(tuple: &[State], product: &Product, open: Option<usize>) -> bool {
    (0..tuple.len()).all(|at| open == Some(at) || product[at].binary_search(&tuple[at]).is_ok())
}

/// Gives `product` every state at `position` that keeps it within `group`.
fn widen(product: &mut Product, position: usize, group: &Group<'_>) {
    let rules = group.rules.iter().filter(|rule| fits(rule.children, product, Some(position)));
    let mut states: Vec<State> = rules.map(|rule| rule.children[position]).collect();
    states.sort_unstable();
    let others = product.iter().map(Vec::len).product::<usize>() / product[position].len();
    // A state can join if it has a rule with every tuple of the other positions.
    let complete = states.chunk_by(State::eq).filter(|same| same.len() == others);
    product[position] = complete.map(|same| same[0]).collect();
}

/// For each set, how many DTAs its language takes; or `None` if that is more than `most`.
fn count_ways(
    choices: &[Vec<Choice>],
    most: usize,
    meter: &mut Meter,
) -> Result<Option<Vec<usize>>, OverBudget> {
    let mut ways = vec![1; choices.len()];
    let mut has_grown = true;
    while core::mem::take(&mut has_grown) {
        for (set, choices) in choices.iter().enumerate().rev() {
            for choice in choices {
                meter.work(choice.products.len() * (4 + choice.products[0].len()))?;
                let needed = ways_of_choice(choice, &ways);
                if needed > most {
                    return Ok(None);
                }
                has_grown |= needed > ways[set];
                ways[set] = ways[set].max(needed);
            }
        }
    }
    Ok(Some(ways))
}

fn ways_of_choice(choice: &Choice, ways: &[usize]) -> usize {
    choice.products.iter().map(|it| ways_of_product(it, ways)).fold(0, usize::saturating_add)
}

fn ways_of_product(product: &[u32], ways: &[usize]) -> usize {
    product.iter().map(|&set| ways[set as usize]).fold(1, usize::saturating_mul)
}

/// The DTA numbered `way`. Its states are sets with a number each, which picks a product and then,
/// digit by digit, a number for each child.
fn settle(
    choices: &[Vec<Choice>],
    ways: &[usize],
    way: usize,
    meter: &mut Meter,
) -> Result<Builder, OverBudget> {
    let mut builder = Builder::default();
    let root = builder.add_state();
    builder.add_final(root);
    let mut states: HashMap<_, _> = [((0, way), root)].into_iter().collect();
    let mut pending = vec![(0, way, root)];
    while let Some((set, way, target)) = pending.pop() {
        for choice in &choices[set] {
            meter.work(2 * choice.products.len() * (4 + choice.products[0].len()))?;
            let mut way = way % ways_of_choice(choice, ways);
            let is_picked = |product: &&Vec<u32>| {
                way.checked_sub(ways_of_product(product, ways)).map(|rest| way = rest).is_none()
            };
            let product = choice.products.iter().find(is_picked).expect("the number is in range");
            let mut children = Vec::new();
            for set in product.iter().map(|&set| set as usize) {
                let digit = way % ways[set];
                way /= ways[set];
                meter.hold(64)?;
                children.push(*states.entry((set, digit)).or_insert_with(|| {
                    let state = builder.add_state();
                    pending.push((set, digit, state));
                    state
                }));
            }
            builder.add_metered(choice.symbol, &children, target, meter)?;
        }
    }
    Ok(builder)
}
