//! Trimming: only the states and rules that some accepting run uses are kept.
//!
//! A pass from the leaves up finds the states that some tree reaches. A pass from the final states
//! down keeps those of them that lead to acceptance. With `a -> p`, `b -> t`, `g(p) -> r` and
//! `g(s) -> r`, where `r` is final, the first pass drops `s` and the second drops `t`. Both are
//! linear.

use alloc::{vec, vec::Vec};

use crate::automata::{Automaton, Builder, Rule, State};

impl Automaton {
    /// The same language, with every state and rule part of an accepting run.
    ///
    /// States keep their order and their names. The empty language has no state at all.
    #[must_use]
    pub fn trim(&self) -> Self {
        self.trim_from(self.final_states())
    }

    /// Whether no tree is accepted.
    pub fn is_empty(&self) -> bool {
        let inhabited = self.inhabited();
        !self.final_states().iter().any(|state| inhabited[state.index()])
    }

    /// The trimmed automaton that has `roots` as its final states.
    pub(super) fn trim_from(&self, roots: &[State]) -> Self {
        let inhabited = self.inhabited();
        let is_usable = |rule: &Rule<'_>| rule.children.iter().all(|it| inhabited[it.index()]);
        let roots = roots.iter().filter(|root| inhabited[root.index()]);

        let mut useful = vec![false; self.state_count()];
        let mut pending: Vec<State> = roots.clone().copied().collect();
        while let Some(state) = pending.pop() {
            if !core::mem::replace(&mut useful[state.index()], true) {
                let children = self.rules_to(state).filter(is_usable).flat_map(|it| it.children);
                pending.extend(children.filter(|child| !useful[child.index()]));
            }
        }

        let kept = || self.states().filter(|state| useful[state.index()]);
        let mut builder = Builder::default();
        let mut renamed = vec![State(0); self.state_count()];
        kept().for_each(|state| renamed[state.index()] = builder.add_state());
        roots.for_each(|root| builder.add_final(renamed[root.index()]));
        builder.add_renamed(kept().flat_map(|it| self.rules_to(it)).filter(is_usable), &renamed);
        builder.build(self.alphabet().clone()).named_after(self, kept())
    }

    /// For each state, whether some tree reaches it.
    fn inhabited(&self) -> Vec<bool> {
        let uses = self.uses();
        let mut waiting: Vec<u32> = self.rules().map(|rule| rule.children.len() as u32).collect();
        let leaves = self.rules().filter(|rule| rule.children.is_empty());
        let mut pending: Vec<State> = leaves.map(|rule| rule.target).collect();
        let mut inhabited = vec![false; self.state_count()];
        while let Some(state) = pending.pop() {
            if core::mem::replace(&mut inhabited[state.index()], true) {
                continue;
            }
            for place in uses.get(state.index()) {
                waiting[place.rule()] -= 1;
                if waiting[place.rule()] == 0 {
                    pending.push(self.rule(place.rule()).target);
                }
            }
        }
        inhabited
    }
}

impl Builder {
    /// Adds `rules`, with each state replaced by its entry in `renamed`.
    pub(super) fn add_renamed<'a>(
        &mut self,
        rules: impl Iterator<Item = Rule<'a>>,
        renamed: &[State],
    ) {
        let mut children = Vec::new();
        for rule in rules {
            children.clear();
            children.extend(rule.children.iter().map(|child| renamed[child.index()]));
            self.add_rule(rule.symbol, &children, renamed[rule.target.index()]);
        }
    }
}
