//! The subset construction for expressions with look-ahead and look-behind.
//!
//! A look-ahead is a condition on the rest of the text. A thread that passes one carries it along,
//! as the set of threads that its body has reached, until that set is empty or accepts everything.
//! So a set of threads is a Boolean formula over states, as in an alternating automaton.
//!
//! Take `(?!ab).*`. It starts as "`.*`, unless `ab.*`". After `a` it is "`.*`, unless `b.*`". On `b`
//! the condition has failed and the thread ends, and on any other character it is dropped.
//!
//! The body of each look-behind is run from the start of the text, beside the expression. Where a
//! thread meets it, it is known whether the body has just matched, and on what conditions.
//!
//! The states can be doubly exponential in number, so the closure's meter bounds the work.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
    vec,
    vec::Vec,
};

use hashbrown::HashMap;

use super::{
    Alphabet, Dfa, TooLarge,
    thompson::{Closure, EVERYTHING, FINAL, State},
};
use crate::automata::Pool;

/// The steps of a budget that it takes to copy and to file a group of threads.
const GROUP: usize = 64;

/// The number of a set of threads. It stands for the texts that one of them accepts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Threads(u32);

impl Threads {
    const NEVER: Self = Self(0);
    const ALWAYS: Self = Self(1);

    /// Whether the rest of the text no longer matters.
    fn is_decided(self) -> bool {
        matches!(self, Self::NEVER | Self::ALWAYS)
    }
}

/// Sets of threads that must accept the rest of the text, each with whether that is negated.
type Conditions = BTreeSet<(Threads, bool)>;
/// A set of threads: for each set of conditions, the states that are under it.
type Groups = Vec<(Conditions, Rc<[u32]>)>;

/// A state of the result.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Configuration {
    main: Threads,
    context: ContextId,
}

/// What the text so far means to the look-arounds.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Context {
    /// How far the body of each look-behind has come.
    behind: Vec<Threads>,
    /// For each look-around, what it asks of the rest of the text.
    asked: Vec<Threads>,
}

/// The number of a [`Context`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ContextId(u32);

struct Builder<'a, 'n> {
    closure: &'a mut Closure<'n>,
    /// The classes of each set of characters.
    classes_of: &'a [Vec<usize>],
    sets: Pool<Groups>,
    contexts: Pool<Context>,
    /// The context after a class. There are few contexts, so most transitions find theirs here.
    moves: HashMap<(ContextId, usize), ContextId>,
    /// The context of the position that threads are being moved to.
    context: Context,
}

/// The automaton of what `start` accepts.
pub(super) fn determinize(
    closure: &mut Closure,
    start: usize,
    alphabet: Alphabet,
    classes_of: &[Vec<usize>],
) -> Result<Dfa, TooLarge> {
    let always = vec![(Conditions::new(), Closure::everything())];
    let sets = [Groups::new(), always].into_iter().collect();
    let mut builder = Builder {
        closure,
        classes_of,
        sets,
        contexts: Pool::default(),
        moves: HashMap::new(),
        context: Context::default(),
    };
    let classes = alphabet.len();
    Dfa::explore(alphabet, builder.first(start)?, |from| {
        let successors = (0..classes).map(|class| builder.next(*from, class));
        let successors = successors.collect::<Result<_, _>>()?;
        Ok((builder.accepts_end(from.main), successors))
    })
}

impl Builder<'_, '_> {
    fn first(&mut self, start: usize) -> Result<Configuration, TooLarge> {
        let context = self.look_around(|builder, start, _| builder.starting_at(start))?;
        Ok(Configuration { main: self.starting_at(start)?, context })
    }

    fn next(&mut self, from: Configuration, class: usize) -> Result<Configuration, TooLarge> {
        if from.main.is_decided() {
            return Ok(from);
        }
        let context = match self.moves.get(&(from.context, class)) {
            Some(&context) => context,
            None => {
                let behind = self.contexts[from.context.0 as usize].behind.clone();
                let context = self.look_around(|builder, _, at| builder.step(behind[at], class))?;
                self.moves.insert((from.context, class), context);
                context
            }
        };
        self.context.asked.clone_from(&self.contexts[context.0 as usize].asked);
        self.closure.meter.work(self.context.asked.len())?;
        Ok(Configuration { main: self.step(from.main, class)?, context })
    }

    /// Works out the context of a new position, inner look-arounds first. `advance` gives the threads
    /// of a look-behind there, from its first state and its index among the look-behinds.
    fn look_around(
        &mut self,
        advance: impl Fn(&mut Self, usize, usize) -> Result<Threads, TooLarge>,
    ) -> Result<ContextId, TooLarge> {
        self.context = Context::default();
        for &(start, is_behind) in &self.closure.nfa.bodies {
            self.closure.meter.work(GROUP)?;
            let asked = if is_behind {
                let threads = advance(self, start, self.context.behind.len())?;
                self.context.behind.push(threads);
                self.matched(threads)
            } else {
                self.starting_at(start)?
            };
            self.context.asked.push(asked);
        }
        Ok(ContextId(self.contexts.intern(self.context.clone())))
    }

    /// The conditions on which `threads` have matched the text so far.
    fn matched(&mut self, threads: Threads) -> Threads {
        let finished = self.groups(threads).iter().filter(|group| is_final(&group.1));
        self.intern(finished.map(|group| (group.0.clone(), Closure::everything())).collect())
    }

    fn accepts_end(&self, threads: Threads) -> bool {
        self.groups(threads).iter().any(|(conditions, states)| {
            is_final(states)
                && conditions.iter().all(|&(it, is_negated)| self.accepts_end(it) != is_negated)
        })
    }

    fn starting_at(&mut self, state: usize) -> Result<Threads, TooLarge> {
        self.close([(Conditions::new(), [state].into())].into())
    }

    /// The threads after a character of `class`. It recurses as deeply as look-arounds nest.
    fn step(&mut self, threads: Threads, class: usize) -> Result<Threads, TooLarge> {
        let mut seeds = BTreeMap::<_, BTreeSet<_>>::new();
        'groups: for (before, states) in self.groups(threads).clone() {
            self.closure.meter.work(GROUP + 8 * (states.len() + before.len()))?;
            let targets = states.iter().filter_map(|&state| self.target(state, class));
            let targets = Vec::from_iter(targets);
            if targets.is_empty() {
                continue;
            }
            let mut conditions = Conditions::new();
            for (condition, is_negated) in before {
                if !require(&mut conditions, self.step(condition, class)?, is_negated) {
                    continue 'groups;
                }
            }
            seeds.entry(conditions).or_default().extend(targets);
        }
        self.close(seeds)
    }

    fn target(&self, state: u32, class: usize) -> Option<usize> {
        match self.closure.nfa.states[state as usize] {
            State::Read { set, next } => {
                self.classes_of[set].binary_search(&class).ok().map(|_| next)
            }
            State::Everything => Some(EVERYTHING),
            _ => None,
        }
    }

    /// The threads that `seeds` reach without reading.
    fn close(
        &mut self,
        mut seeds: BTreeMap<Conditions, BTreeSet<usize>>,
    ) -> Result<Threads, TooLarge> {
        let mut pending = BTreeSet::from_iter(seeds.keys().cloned());
        let mut groups = BTreeMap::new();
        while let Some(conditions) = pending.pop_first() {
            let mut states = Vec::new();
            for &state in self.closure.of(seeds[&conditions].iter().copied().collect())?.iter() {
                let State::Look { body, is_negated, next } =
                    self.closure.nfa.states[state as usize]
                else {
                    states.push(state);
                    continue;
                };
                self.closure.meter.work(GROUP + 8 * conditions.len())?;
                let mut more = conditions.clone();
                if require(&mut more, self.context.asked[body], is_negated)
                    && seeds.entry(more.clone()).or_default().insert(next)
                {
                    pending.insert(more);
                }
            }
            groups.insert(conditions, Rc::<[u32]>::from(states));
        }
        Ok(self.intern(groups.into_iter().filter(|group| !group.1.is_empty()).collect()))
    }

    fn intern(&mut self, groups: Groups) -> Threads {
        // The group with no conditions sorts first.
        if groups.first() == self.groups(Threads::ALWAYS).first() {
            return Threads::ALWAYS;
        }
        Threads(self.sets.intern(groups))
    }

    fn groups(&self, threads: Threads) -> &Groups {
        &self.sets[threads.0 as usize]
    }
}

fn is_final(states: &[u32]) -> bool {
    states.first() == Some(&(FINAL as u32))
}

/// Adds a condition, unless it is decided. Tells whether the conditions can still hold.
fn require(conditions: &mut Conditions, threads: Threads, is_negated: bool) -> bool {
    if threads.is_decided() {
        return (threads == Threads::ALWAYS) != is_negated;
    }
    conditions.insert((threads, is_negated));
    !conditions.contains(&(threads, !is_negated))
}
