//! Exploring one goal: the elements of the left type, and which of the right types accept each.
//!
//! This is a breadth-first search of a product of word automata, whose states are derivatives. A
//! state holds what is left of the left type's expression, and of each right type's. Where the
//! first is nullable the element can end, and the right types that are nullable there form an
//! answer.
//!
//! ```text
//! left: a*, b     right: a?, b
//!
//! (a*, b | a?, b)  --b-->  (empty | empty)      answer: {right}
//!                  --a-->  (a*, b | b)  --a-->  (a*, b | nothing)  --b-->  answer: {}
//! ```
//!
//! A letter is a child's name together with the set of types that accept the child. Those sets are
//! the answers to the child's own goal. The attributes are explored first, then the contents that
//! are only text, and then the children. The number of states can be exponential in an
//! interleaving, and linear in a count.

mod attributes;
mod text;

use alloc::{vec, vec::Vec};

use super::{
    script::{Step, Text},
    search::{Goal, Search},
};
use crate::{
    automata::{
        Pool,
        hedge::{ExprId, TypeId},
    },
    questions::{
        Metered,
        model::{
            derivatives::{Letter, VISIT},
            names::classes,
            normal_form::{ANY_TEXT, NEVER, Shape, rank},
        },
        sample::document::Value,
    },
};

/// What is left of one shape of the left type, and then of each shape of the right types.
type State = Vec<ExprId>;

/// States, each with the last link of the trail that first led to it.
#[derive(Default)]
struct Frontier {
    states: Pool<State>,
    links: Vec<Option<usize>>,
}

impl Frontier {
    fn get(&self, index: usize) -> Option<(State, Option<usize>)> {
        Some((self.states.get(index)?.clone(), self.links[index]))
    }
}

/// The exploration of one shape of the left type.
pub(super) struct Exploration<'s, 'a> {
    search: &'s mut Search<'a>,
    goal: usize,
    left: TypeId,
    /// The ranks of the paddings, in the order of a [`State`].
    ranks: Vec<u8>,
    /// For each expression of a [`State`] after the first, the right type that it is a shape of.
    rights: Vec<TypeId>,
    /// A tree of steps, each with the index of the one before it. A *link* is an index into this,
    /// and the path to it is a script.
    trail: Vec<(Option<usize>, Step)>,
    is_complete: bool,
}

impl Exploration<'_, '_> {
    /// Records the answers to `goal`, and tells whether the search was complete.
    pub fn run(
        search: &mut Search<'_>,
        goal: usize,
        Goal { left, rights }: &Goal,
    ) -> Metered<bool> {
        let (mut is_complete, is_plain) = (true, search.model.is_plain);
        let rank = |shape: &Shape| {
            if is_plain { rank(shape.padding).clamp(1, 2) } else { rank(shape.padding) }
        };
        for shape in search.model.shapes(*left).to_vec() {
            if search.perfect_answer(goal).is_some() {
                return Ok(true);
            }
            if search.model.shape_cost(&shape) == NEVER {
                continue;
            }
            let mut state = vec![if is_plain { shape.lean } else { shape.full }];
            let (mut ranks, mut owners) = (vec![rank(&shape)], Vec::new());
            for &right in rights {
                search.meter.work(VISIT + search.model.shapes(right).len())?;
                for other in search.model.shapes(right).iter().filter(|it| it.tag.meets(&shape.tag))
                {
                    state.push(other.full);
                    ranks.push(rank(other));
                    owners.push(right);
                }
            }
            let mut exploration = Exploration {
                search,
                goal,
                left: *left,
                ranks,
                rights: owners,
                trail: Vec::new(),
                is_complete: true,
            };
            exploration.element(state)?;
            is_complete &= exploration.is_complete;
        }
        Ok(is_complete)
    }

    fn element(&mut self, state: State) -> Metered {
        if self.settle(&state, None)? {
            return Ok(());
        }
        let (tags, mut contents) = (self.start_tags(state)?, Frontier::default());
        for (mut state, link) in (0..).map_while(|index| tags.get(index)) {
            for expr in &mut state {
                *expr = self.search.model.end_start_tag(*expr, self.search.meter)?;
            }
            self.add(&mut contents, state, link, None)?;
        }
        let mut frontier = Frontier::default();
        for (mut state, mut link) in (0..).map_while(|index| contents.get(index)) {
            if self.settle(&state, link)? {
                continue;
            }
            self.childless(&state, link)?;
            // Between children, put the most that the left type's padding admits. Every right type
            // that admits less then rejects, which can only make the answer better.
            let mut needs_filler = false;
            for (expr, _) in state.iter_mut().zip(&self.ranks).filter(|it| *it.1 < self.ranks[0]) {
                needs_filler |= self.search.model.facts(*expr).has_elements;
                *expr = ExprId::NOTHING;
            }
            if needs_filler {
                link = self.link(link, Step::Markup(filler(self.ranks[0])));
            }
            self.children(&mut frontier, &state, link)?;
            let (state, link) = self.text(&state, link)?;
            self.children(&mut frontier, &state, link)?;
        }
        self.siblings(frontier)
    }

    /// Goes on from states that have had a child.
    fn siblings(&mut self, mut frontier: Frontier) -> Metered {
        let mut done = 0;
        while let Some((state, link)) = frontier.get(done) {
            done += 1;
            if self.search.perfect_answer(self.goal).is_some() {
                self.is_complete = true;
                break;
            }
            if self.settle(&state, link)? {
                continue;
            }
            let accepts =
                Vec::from_iter(state.iter().map(|&it| self.search.model.facts(it).is_nullable));
            if accepts[0] {
                self.record(|at| accepts[at], link)?;
            }
            self.children(&mut frontier, &state, link)?;
            let (next, link) = self.text(&state, link)?;
            self.add(&mut frontier, next, link, None)?;
        }
        Ok(())
    }

    fn text(&mut self, state: &[ExprId], link: Option<usize>) -> Metered<(State, Option<usize>)> {
        let text = Text::Just(Value { text: "text".into(), of: ANY_TEXT });
        Ok((self.derivative(state, Letter::Text)?, self.link(link, Step::Text(text))))
    }

    /// Adds the states that one more child leads to.
    fn children(
        &mut self,
        frontier: &mut Frontier,
        state: &[ExprId],
        link: Option<usize>,
    ) -> Metered {
        let model = &*self.search.model;
        let (ours, theirs) = (model.children(&state[..1], true), model.children(&state[1..], true));
        self.search.meter.work(VISIT + 4 * ours.len() * (8 + theirs.len()))?;
        let (mut goals, mut held) = (Pool::default(), 0);
        for &(own, left) in ours.iter().filter(|it| model.type_cost(it.1) != NEVER) {
            // A wildcard has infinitely many names. One from each class that the right types tell
            // apart is enough.
            let others = theirs.iter().filter(|_| !own.is_finite()).map(|it| it.0);
            for (name, _) in
                classes(others.chain([own])).into_iter().filter(|it| own.contains(&it.0))
            {
                let rights = theirs.iter().filter(|it| it.0.contains(&name)).map(|it| it.1);
                let goal = Goal { left, rights: rights.collect() };
                let bytes =
                    256 + 2 * (name.namespace.len() + name.local.len()) + 8 * goal.rights.len();
                held += bytes;
                self.search.meter.afford(held)?;
                self.search.meter.work(bytes / 4 + theirs.len())?;
                goals.intern((name, goal));
            }
        }
        for (name, goal) in goals.iter() {
            for mut answer in self.search.ask(self.goal, goal.clone())? {
                answer.accepting.push(goal.left);
                let next = self.derivative(state, Letter::Child(name, &answer.accepting))?;
                let step = Step::Child(name.clone(), goal.left, answer.script);
                self.add(frontier, next, link, Some(step))?;
            }
        }
        Ok(())
    }

    /// Records an answer, and returns true, if what follows cannot change the verdict of any right
    /// type: each has either failed or is proved to accept every continuation.
    fn settle(&mut self, state: &[ExprId], link: Option<usize>) -> Metered<bool> {
        let Search { model, simulation, meter, .. } = &mut *self.search;
        let mut is_proved = vec![false; state.len()];
        for at in (1..state.len()).filter(|&at| self.ranks[at] >= self.ranks[0]) {
            is_proved[at] = simulation.proves(model, state[0], state[at], meter)?;
        }
        let is_decided = |at: usize| {
            let mut shapes = self.rights.iter().zip(&is_proved[1..]);
            state[at] == ExprId::NOTHING
                || shapes.any(|(&it, &is_proved)| is_proved && it == self.rights[at - 1])
        };
        if !(1..state.len()).all(is_decided) {
            return Ok(false);
        }
        let link = self.link(link, Step::Rest(state[0]));
        self.record(|at| is_proved[at], link)?;
        Ok(true)
    }

    fn record(&mut self, accepts: impl Fn(usize) -> bool, link: Option<usize>) -> Metered {
        let accepting = self.rights.iter().zip(1..).filter(|it| accepts(it.1));
        let mut accepting = Vec::from_iter(accepting.map(|it| *it.0));
        accepting.dedup();
        self.search.record(self.goal, accepting, || {
            let links = core::iter::successors(link, |&at| self.trail[at].0);
            let mut script = Vec::from_iter(links.map(|at| self.trail[at].1.clone()));
            script.reverse();
            script
        })
    }

    fn derivative(&mut self, state: &[ExprId], letter: Letter<'_>) -> Metered<State> {
        state
            .iter()
            .map(|&expr| self.search.model.derivative(expr, letter, self.search.meter))
            .collect()
    }

    fn link(&mut self, before: Option<usize>, step: Step) -> Option<usize> {
        self.trail.push((before, step));
        Some(self.trail.len() - 1)
    }

    /// Adds `state` if it is new and its left expression can still be matched, unless this pass has
    /// enough states. One in which all right types have failed is promising, so it gets twice the
    /// room.
    fn add(
        &mut self,
        frontier: &mut Frontier,
        state: State,
        link: Option<usize>,
        step: Option<Step>,
    ) -> Metered {
        self.search.meter.work(VISIT + state.len())?;
        if self.search.model.facts(state[0]).cost == NEVER || frontier.states.find(&state).is_some()
        {
            return Ok(());
        }
        let has_rights = state[1..].iter().any(|&it| it != ExprId::NOTHING);
        if frontier.links.len() >= self.search.max_states * if has_rights { 1 } else { 2 } {
            self.is_complete = false;
            return Ok(());
        }
        // A frontier does not outlive its exploration, so its memory need only be there.
        let held = (frontier.links.len() + 1) * (256 + 8 * state.len());
        self.search.meter.afford(held)?;
        frontier.states.intern(state);
        frontier.links.push(step.map_or(link, |step| self.link(link, step)));
        Ok(())
    }
}

/// What a padding of this rank admits, and a lower one does not.
fn filler(rank: u8) -> &'static str {
    match rank {
        ..=1 => "<!---->",
        2 => " ",
        _ => "<![CDATA[ ]]>",
    }
}
