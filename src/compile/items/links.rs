//! From what a child's properties do to its parent, to an edge's context and programs.
//!
//! A *link* says: if the child satisfies this formula, do that to the parent's frame. The formulas
//! of all links that do the same are joined by "or", and the distinct results are the outputs of the
//! child's context. So when three parts of an `allOf` describe one member, its value has one output:
//! that any of them fails.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};

use super::{
    Compiler, Failure,
    program::{Ops, Wire},
};
use crate::{
    constraint::Id,
    image::items::{Code, ContextId},
};

/// What a link does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Action {
    /// Raises `target` if an earlier child has raised `seen`. These come first, to see it as it was.
    RaiseAgain {
        seen: Wire,
        target: Wire,
    },
    /// Raises such a wire.
    See(Wire),
    Raise(Wire),
    Lower(Wire),
    /// Adds one to the counter at this offset.
    Count(usize),
    /// Raises `target` if an earlier child has satisfied the same formula.
    Repeat {
        target: Wire,
    },
}

/// The effect of a child on its parent.
#[derive(Clone, Copy, Debug)]
pub(super) struct Link {
    /// A wire that must be set: the result of a test of the key.
    pub guard: Option<Wire>,
    pub formula: Id,
    pub action: Action,
}

/// An edge under construction.
#[derive(Clone, Default)]
pub(super) struct Edge {
    pub context: ContextId,
    pub mark: Option<Wire>,
    pub is_once: bool,
    pub enter: Ops,
    pub leave: Ops,
    pub effect: Effect,
}

/// What an edge does to the first output, as far as the greatest depth depends on it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Effect {
    /// Taking it raises that output.
    Always,
    /// The child's only output raises it.
    Inherited,
    #[default]
    Other,
}

/// Actions by the guard and the formula that cause them.
type Causes = BTreeMap<(Option<Wire>, Id), Vec<Action>>;

impl Compiler {
    /// The edge that has `links`, and that runs `enter` first. `seen` gives out the words in which
    /// [`Action::Repeat`] gathers outputs.
    pub(super) fn edge(
        &mut self,
        links: &[Link],
        enter: Ops,
        seen: &mut dyn FnMut(Wire, usize) -> usize,
    ) -> Result<Edge, Failure> {
        self.meter.work(64 * (1 + links.len()))?;
        let causes = self.causes(links);
        let formulas = causes.keys().map(|&(_, formula)| formula).filter(|&id| id != Id::TRUE);
        // The classes come first, so that each is the same output on all edges of an array.
        let is_class = |link: &&Link| matches!(link.action, Action::Repeat { .. });
        let classes: BTreeSet<_> = links.iter().filter(is_class).map(|link| link.formula).collect();
        let others: BTreeSet<_> = formulas.filter(|id| !classes.contains(id)).collect();
        let formulas: Vec<_> = classes.into_iter().chain(others).collect();
        let (context, outputs) = self.context(&formulas)?;
        let outputs: BTreeMap<_, _> = formulas.iter().copied().zip(outputs).collect();
        let mut edge = Edge { context, enter, ..Edge::default() };
        let mut repeats = BTreeMap::<_, u64>::new();
        // A wire for a second child must be raised before that for a first one.
        for is_second in [true, false] {
            for (&(guard, formula), actions) in &causes {
                let output = outputs.get(&formula).copied();
                let program = if output.is_some() { &mut edge.leave } else { &mut edge.enter };
                let actions = actions.iter().copied();
                let (second, others): (Vec<_>, Vec<_>) =
                    actions.partition(|action| matches!(action, Action::RaiseAgain { .. }));
                let actions = if is_second { second } else { others };
                write_gates(program, guard, output, &actions);
                for (action, output) in actions.into_iter().zip(core::iter::repeat(output)) {
                    if let (Action::Repeat { target }, Some(output)) = (action, output) {
                        *repeats.entry((target, output.at())).or_default() |= output.mask();
                    }
                }
            }
        }
        for ((target, child_word), mask) in repeats {
            edge.leave.push(Code::ChildAgain, seen(target, child_word), child_word, mask);
            edge.leave.raise(1, [target]);
        }
        let raises_first = |formula| {
            causes.get(&(None, formula)).is_some_and(|it| it.contains(&Action::Raise(Wire(0))))
        };
        edge.effect = match formulas[..] {
            _ if raises_first(Id::TRUE) => Effect::Always,
            [only] if raises_first(only) && self.universal.is_none() => Effect::Inherited,
            _ => Effect::Other,
        };
        if context != ContextId::ANY {
            skip_if_idle(&causes, &mut edge.enter);
        }
        Ok(edge)
    }

    fn causes(&mut self, links: &[Link]) -> Causes {
        let mut formulas = BTreeMap::<_, Vec<Id>>::new();
        for link in links.iter().filter(|link| link.formula != Id::FALSE) {
            formulas.entry((link.guard, link.action)).or_default().push(link.formula);
        }
        let mut causes = Causes::new();
        for ((guard, action), mut formulas) in formulas {
            if self.universal.is_none() && !matches!(action, Action::Repeat { .. }) {
                formulas = [self.constraints.any(formulas)].into();
            }
            for formula in formulas {
                causes.entry((guard, formula)).or_default().push(action);
            }
        }
        causes
    }
}

/// Writes the gates that do `actions` if the guard and the child's output are set.
fn write_gates(program: &mut Ops, guard: Option<Wire>, output: Option<Wire>, actions: &[Action]) {
    // A child's outputs are passed up again with each change, so what counts waits for its end.
    let mut gate = |seen: Option<Wire>, counts: bool, effects: &dyn Fn(&mut Ops, usize)| {
        let waits = counts && output.is_some();
        let conditions = [guard.is_some(), seen.is_some(), output.is_some(), waits];
        program.term(Code::Set, guard.into_iter().chain(seen));
        program.term(Code::Child, output);
        if waits {
            program.push(Code::Ended, 0, 0, 0);
        }
        effects(program, conditions.into_iter().map(usize::from).sum());
    };
    let (mut raised, mut lowered) = (Vec::new(), Vec::new());
    for &action in actions {
        match action {
            Action::Raise(wire) => raised.push(wire),
            Action::Lower(wire) => lowered.push(wire),
            Action::RaiseAgain { seen, target } => {
                gate(Some(seen), true, &|program, least| program.raise(least, [target]));
            }
            Action::See(wire) => gate(None, true, &|program, least| program.raise(least, [wire])),
            Action::Count(at) => {
                gate(None, true, &|program, least| program.push(Code::Count, at, least, 0));
            }
            Action::Repeat { .. } => {}
        }
    }
    if !raised.is_empty() || !lowered.is_empty() {
        gate(None, false, &|program, least| {
            program.raise(least, raised.iter().copied());
            program.on_wires(Code::Lower, least, lowered.iter().copied());
        });
    }
}

/// Has `enter` skip a child that can change nothing: its guards are all clear, or all that it could
/// raise is set already. That spares the members of a branch that has failed.
fn skip_if_idle(causes: &Causes, enter: &mut Ops) {
    let on_outputs = || causes.iter().filter(|((_, formula), _)| *formula != Id::TRUE);
    let guards: Option<BTreeSet<_>> = on_outputs().map(|((guard, _), _)| *guard).collect();
    let targets = on_outputs().flat_map(|(_, actions)| actions).map(|action| match action {
        Action::Raise(wire) => Some(*wire),
        _ => None,
    });
    let (code, wires) = match (guards, targets.collect::<Option<BTreeSet<_>>>()) {
        (Some(guards), _) => (Code::Clear, guards),
        // A test of the first output alone rarely pays: once that is set, the run mostly ends or stops early.
        (_, Some(targets)) if targets != [Wire(0)].into() => (Code::Set, targets),
        _ => return,
    };
    let least = wires.len();
    enter.term(code, wires);
    enter.push(Code::Skip, 0, least, 0);
}
