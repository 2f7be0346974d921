//! The emptiness game, and Rabin's basis theorem.
//!
//! In a state, Automaton picks a rule, on any symbol. Pathfinder picks a child, and play goes on in
//! that child's state. Automaton wins from exactly the states that accept some tree. Its strategy
//! is one rule for each state, and those rules are the equations of a regular tree.
//!
//! With `f(p,q) -> p`, `g(p) -> p` and `f(q,q) -> q`, let `p` have priority 0 and `q` priority 1.
//! Pathfinder answers the first rule with `q`, and wins. So Automaton picks the second, and the tree
//! is `p = g(p)`. The game is as large as the automaton.

use alloc::vec::Vec;

use super::{RegularTree, TreeAutomaton};
use crate::automata::{
    Budget, Builder, Meter, OverBudget, Rule, State,
    omega::game::{Game, Node, Player},
};

/// Both players' winning moves in the emptiness game.
#[derive(Clone, Debug)]
pub(super) struct Moves {
    /// For each state that accepts a tree, the index of a rule by which it does.
    pub rules: Vec<Option<usize>>,
    /// For each rule that leads to no tree, the state of a child that is to blame.
    pub children: Vec<Option<State>>,
}

impl TreeAutomaton {
    /// A tree that is accepted, unless there is none.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn member(&self, budget: Budget) -> Result<Option<RegularTree>, OverBudget> {
        self.member_metered(&mut Meter::new("the emptiness test", budget))
    }

    pub(super) fn member_metered(
        &self,
        meter: &mut Meter,
    ) -> Result<Option<RegularTree>, OverBudget> {
        let moves = self.play(meter)?;
        let mut roots = self.rules.final_states().iter();
        let Some(&root) = roots.find(|root| moves.rules[root.index()].is_some()) else {
            return Ok(None);
        };
        let mut builder = Builder::default();
        builder.add_final(root);
        for &index in moves.rules.iter().flatten() {
            let Rule { target, symbol, children } = self.rules.rule(index);
            builder.add_metered(symbol, children, target, meter)?;
        }
        // With one priority, the states that are merged are the equal subtrees.
        let tree = Self::from(builder.build(self.rules.alphabet().clone())).merged(meter)?;
        Ok(Some(RegularTree { nodes: tree.rules }))
    }

    /// Solves the game, whose nodes are the states and then the rules.
    pub(super) fn play(&self, meter: &mut Meter) -> Result<Moves, OverBudget> {
        meter.stage(1, |meter| {
            meter.hold(16 * self.rules.size())?;
            let (mut game, states) = (Game::new(), self.state_count());
            for state in self.rules.states() {
                let rules = self.rules.indices_to(state).map(|rule| Node((states + rule) as u32));
                game.push(Player::Even, self.priority(state), rules);
            }
            for rule in self.rules.rules() {
                game.push(Player::Odd, 0, rule.children.iter().map(|child| Node(child.0)));
            }
            let choices = game.solve_metered(meter)?.choices;
            let (at_states, at_rules) = choices.split_at(states);
            Ok(Moves {
                rules: at_states.iter().map(|&choice| Some(choice?.index() - states)).collect(),
                children: at_rules.iter().map(|&choice| Some(State(choice?.0))).collect(),
            })
        })
    }
}
