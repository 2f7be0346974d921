//! Rabin's complementation, by way of the membership game.
//!
//! A tree is rejected if Pathfinder has a winning strategy, which need only name a child against
//! each rule at each node. The complement guesses that, and checks on every path that no play along
//! it is Automaton's. Those plays are the runs of an automaton on words, whose complement
//! [Safra's construction](SafraTree) makes deterministic, so that it can go down all paths at once.
//!
//! Guesses are made only for the states in play, and only minimal ones: they are the *tiles* of the
//! complement on finite trees. Safra's construction takes a Büchi automaton, so a play also guesses
//! the greatest priority that will recur, from some point on.
//!
//! With the one rule `f(p,p) -> p`, Pathfinder sends `p` to the left or to the right. The other
//! child has no state in play and accepts everything, and the path of `p` is accepted if `p` is
//! odd. For n states and k priorities there are 2^O(nk log nk) states.

use alloc::vec::Vec;

use hashbrown::HashMap;

use super::{TreeAutomaton, construction::Construction};
use crate::automata::{
    Budget, Meter, OverBudget, Rule, State, Symbol,
    base::{budget::LOOKUP, lists::for_each_tuple},
    omega::SafraTree,
    ranked::complement::tiles::{Clauses, for_each_tile},
};

/// Pathfinder's answer to all rules of one state on one symbol: the states that go to each child.
type Tile = Vec<Vec<State>>;

impl TreeAutomaton {
    /// An automaton for the trees over the same symbols that this one rejects.
    ///
    /// # Errors
    /// If the budget runs out, which a handful of states can make it do.
    pub fn complement(&self, budget: Budget) -> Result<Self, OverBudget> {
        let meter = &mut Meter::new("the complement", budget);
        self.reduced(meter)?.complement_of_reduced(meter)
    }

    pub(super) fn complement_of_reduced(&self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let complement = meter.stage(1, |meter| self.guess_strategies(meter))?;
        complement.reduced(meter)
    }

    fn guess_strategies(&self, meter: &mut Meter) -> Result<Self, OverBudget> {
        let (plays, tiles) = (Plays::new(self, meter)?, self.tiles(meter)?);
        let alphabet = self.rules.alphabet();
        let mut result = Construction::new();
        let start = SafraTree::new(self.rules.final_states().iter().map(|&it| plays.number(it, 0)));
        let start = result.state((start, 0), 0, meter)?;
        result.add_initial(start);
        while let Some(tree) = result.visit() {
            let mut in_play = Vec::from_iter(tree.states().map(|play| plays.state(play)));
            in_play.dedup();
            for symbol in alphabet.symbols() {
                meter.work(LOOKUP * (4 + 4 * in_play.len()))?;
                let choices = in_play.iter().map(|&it| Vec::from_iter(&tiles[&(it, symbol)]));
                let choices = Vec::from_iter(choices);
                let choices = Vec::from_iter(choices.iter().map(Vec::as_slice));
                for_each_tuple(&choices, |chosen| {
                    let children = (0..alphabet.arity(symbol)).map(|child| {
                        let tile = |state| chosen[in_play.partition_point(|&it| it < state)];
                        let (next, priority) = plays.step(&tree, |it| &tile(it)[child], meter);
                        let bytes = next.size();
                        result.state((next, priority + 1), bytes, meter)
                    });
                    let children = children.collect::<Result<Vec<_>, _>>()?;
                    result.add_rule(symbol, &children, meter).and_then(|()| meter.check())
                })?;
            }
        }
        result.finish(alphabet, meter)
    }

    /// The minimal tiles of each state on each symbol.
    fn tiles(&self, meter: &mut Meter) -> Result<HashMap<(State, Symbol), Vec<Tile>>, OverBudget> {
        let (alphabet, is_hopeless) = (self.rules.alphabet(), self.plainly_universal(meter)?);
        let mut all = HashMap::new();
        for key in self.rules.states().flat_map(|it| alphabet.symbols().map(move |on| (it, on))) {
            let (mut clauses, mut tiles) = (Clauses::default(), Vec::new());
            for rule in self.rules.group(key.0, key.1) {
                let children = rule.children.iter().copied().enumerate();
                clauses.push(children.filter(|(_, child)| !is_hopeless[child.index()]));
            }
            meter.hold(96)?;
            for_each_tile(&clauses, alphabet.arity(key.1), meter, |tile, meter| {
                tiles.push(tile.to_vec());
                meter.hold(64 + tile.iter().map(|sent| 48 + 4 * sent.len()).sum::<usize>())
            })?;
            all.insert(key, tiles);
        }
        Ok(all)
    }

    /// The states that accept every tree by way of even priorities alone. Pathfinder cannot win
    /// from them, and trying would multiply its choices.
    fn plainly_universal(&self, meter: &mut Meter) -> Result<Vec<bool>, OverBudget> {
        let mut found = Vec::from_iter(self.priorities.iter().map(|priority| priority % 2 == 0));
        loop {
            meter.work(LOOKUP * self.rules.size())?;
            let stays = |rule: Rule<'_>| rule.children.iter().all(|child| found[child.index()]);
            let answers = |state, symbol| self.rules.group(state, symbol).any(stays);
            let is_kept = |state: State| {
                found[state.index()] && self.rules.alphabet().symbols().all(|it| answers(state, it))
            };
            let kept = Vec::from_iter(self.rules.states().map(is_kept));
            if kept == found {
                return Ok(found);
            }
            found = kept;
        }
    }
}

/// The Büchi automaton of the plays that Automaton wins. Its states are the tree automaton's, each
/// with a guess: 0 for none yet, or `g` for the even priority `2g - 2`.
struct Plays<'a> {
    automaton: &'a TreeAutomaton,
    /// If this is even, it needs no guess: nothing can be greater.
    greatest: u32,
    guesses: u32,
}

impl<'a> Plays<'a> {
    fn new(automaton: &'a TreeAutomaton, meter: &Meter) -> Result<Self, OverBudget> {
        let greatest = automaton.greatest_priority();
        let guesses = 1 + greatest.div_ceil(2);
        // This keeps the numbers of the states, and Safra's priorities, within 32 bits.
        meter.afford(16 * automaton.state_count() * guesses as usize)?;
        Ok(Self { automaton, greatest, guesses })
    }

    fn number(&self, state: State, guess: u32) -> u32 {
        state.0 * self.guesses + guess
    }

    fn state(&self, play: u32) -> State {
        State(play / self.guesses)
    }

    /// Safra's step to a child, to which each state in play has `sent` some states.
    fn step<'t>(
        &self,
        tree: &SafraTree,
        sent: impl Fn(State) -> &'t [State],
        meter: &mut Meter,
    ) -> (SafraTree, u32) {
        meter.charge(2 * tree.size());
        tree.step(self.automaton.state_count() as u32 * self.guesses, |play| {
            let targets = sent(self.state(play));
            meter.charge(LOOKUP * targets.len());
            targets.iter().flat_map(move |&to| self.edges(play % self.guesses, to)).flatten()
        })
    }

    /// The edges by which a play with `guess` enters `state`, and whether each is accepting.
    fn edges(&self, guess: u32, state: State) -> [Option<(u32, bool)>; 2] {
        let priority = self.automaton.priority(state);
        let (is_even, same) = (priority.is_multiple_of(2), self.number(state, guess));
        match guess {
            0 if is_even && priority < self.greatest => {
                [Some((same, false)), Some((self.number(state, priority / 2 + 1), true))]
            }
            0 => [Some((same, is_even)), None],
            _ => [(priority <= 2 * guess - 2).then_some((same, priority == 2 * guess - 2)), None],
        }
    }
}
