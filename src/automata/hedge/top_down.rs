//! Conflux elimination on the first-child/next-sibling form.
//!
//! The engine is quickest when a name picks exactly one edge. As on ranked trees, a new state is a
//! set of old ones. The edges that a set has for one letter are a group, and one edge can replace
//! them if they are the full product of their children and their next states.
//!
//! In `x:A | x:B`, the two edges for `x` have the same next state, so they become one edge to the
//! set {A, B}. In `(x:A, b) | (x:B, c)` they are two of the four pairs, and one edge would also
//! accept `x:A, c`. That is an [`Obstacle`], and the automaton stays as it was.
//!
//! Edges for one attribute may all stay if their datatypes are enumerations with no member in
//! common, since the value then picks the edge.
//!
//! States are compared by their numbers after minimization, not by their languages. So a result is
//! always right, but a refusal can be too cautious. The sets can be exponentially many. This shares
//! no code with `ranked::top_down`, because these edges also have guards and wildcards, and no
//! witness is wanted.

use alloc::{collections::BTreeMap, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Content, Edge, Element, ElementId, LetterId, Siblings, State, StateId, Target, TypeId, ValueId,
    encoding_steps,
};
use crate::automata::{Budget, Meter, OverBudget, Pool, word::ProgramId};

/// Why the engine must keep several states for an element.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Obstacle {
    /// The type whose attributes or content are ambiguous; none for the choice of the root.
    pub within: Option<TypeId>,
    pub clash: Clash,
}

/// What is ambiguous.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Clash {
    /// An attribute has several patterns.
    Attribute(LetterId),
    /// A child or text fits several places, or several counts of a repetition.
    Position(LetterId),
    /// Elements of one name have these two types, and what is inside or after them decides.
    Types(TypeId, TypeId),
    /// The content may be a value or something else.
    Value,
    /// The deterministic automaton would be too large.
    Size,
}

/// The members of a datatype that is an enumeration. Two such datatypes admit the same text only if
/// they have a member in common.
pub(crate) type Members<'a> = &'a dyn Fn(ValueId) -> Option<Vec<String>>;

impl From<OverBudget> for Clash {
    fn from(_: OverBudget) -> Self {
        Self::Size
    }
}

impl Siblings {
    /// A deterministic automaton for the same language, made within part of `budget`; or this one,
    /// and what stands in the way.
    pub(crate) fn top_down(mut self, members: Members, budget: Budget) -> (Self, Option<Obstacle>) {
        let mut meter = Meter::for_attempt(encoding_steps(budget) / 4);
        // No set of elements can mend what is wrong with one of them.
        for (element, &origin) in self.elements.iter().zip(&self.origins) {
            if let Err(clash) = self.check_element(element, members, &mut meter) {
                return (self, Some(Obstacle { within: Some(origin), clash }));
            }
        }
        // Most schemas are deterministic as they are.
        let is_plain =
            |it: &State| matches!(self.clash_in(&it.edges, members, &mut meter), Ok(None));
        if self.states.iter().all(is_plain) {
            return (self, None);
        }
        let mut subsets = Subsets {
            states: Pool::default(),
            owners: Vec::new(),
            elements: Pool::default(),
            meter,
        };
        subsets.state_id(vec![StateId(0)], None);
        let tracks = self.tracks.iter().map(|&start| subsets.state_id(vec![start], None)).collect();
        match subsets.explore(&mut self) {
            Ok((states, elements)) => {
                let origins =
                    subsets.elements.iter().map(|set| self.origins[set[0].0 as usize]).collect();
                (Self { states, elements, tracks, origins, ..self }.minimized(), None)
            }
            Err(obstacle) => (self, Some(obstacle)),
        }
    }

    fn check_element(
        &self,
        element: &Element,
        members: Members,
        meter: &mut Meter,
    ) -> Result<(), Clash> {
        match self.clash_in(&element.attributes, members, meter)? {
            Some(letter) => Err(Clash::Attribute(letter)),
            None if matches!(element.content, Content::Fork(_)) => Err(Clash::Value),
            None => Ok(()),
        }
    }

    /// A letter that two of `edges` may both take.
    fn clash_in(
        &self,
        edges: &[Edge],
        members: Members,
        meter: &mut Meter,
    ) -> Result<Option<LetterId>, Clash> {
        let mut edges = edges.to_vec();
        edges.retain(|edge| edge.letter != LetterId::SHARED);
        edges.sort_unstable_by_key(|edge| edge.letter);
        for group in edges.chunk_by(|a, b| a.letter == b.letter).filter(|group| group.len() > 1) {
            for rivals in rivals(group, members, meter)? {
                if !self.are_exclusive(&rivals, meter)? {
                    return Ok(Some(group[0].letter));
                }
            }
        }
        Ok(None)
    }

    fn are_exclusive(&self, programs: &[ProgramId], meter: &mut Meter) -> Result<bool, Clash> {
        let mut tests = 0;
        for (at, &program) in programs.iter().enumerate() {
            // Comparing two tests is far less than a step.
            meter.work(self.programs.tests(program).len().saturating_mul(tests) / 64)?;
            if !programs[..at].iter().all(|&other| self.programs.exclude(program, other)) {
                return Ok(false);
            }
            tests += self.programs.tests(program).len();
        }
        Ok(true)
    }
}

/// The sets of states and of elements that have been found. Each is numbered as the new one it
/// becomes.
struct Subsets {
    states: Pool<Vec<StateId>>,
    /// For each set of states, a type that it belongs to.
    owners: Vec<Option<TypeId>>,
    elements: Pool<Vec<ElementId>>,
    meter: Meter,
}

impl Subsets {
    fn explore(&mut self, old: &mut Siblings) -> Result<(Vec<State>, Vec<Element>), Obstacle> {
        let (mut states, mut elements) = (Vec::new(), Vec::new());
        loop {
            if let Some(set) = self.states.get(states.len()).cloned() {
                let within = self.owners[states.len()];
                states.push(
                    self.state(old, &set, within).map_err(|clash| Obstacle { within, clash })?,
                );
            } else if let Some(set) = self.elements.get(elements.len()).cloned() {
                let within = Some(old.origins[set[0].0 as usize]);
                elements.push(
                    self.element(old, &set, within).map_err(|clash| Obstacle { within, clash })?,
                );
            } else {
                return Ok((states, elements));
            }
        }
    }

    fn state_id(&mut self, set: Vec<StateId>, within: Option<TypeId>) -> StateId {
        let id = self.states.intern(sorted(set));
        self.owners.resize(self.states.len(), within);
        StateId(id)
    }

    fn state(
        &mut self,
        old: &mut Siblings,
        set: &[StateId],
        within: Option<TypeId>,
    ) -> Result<State, Clash> {
        let mut rows: HashMap<(StateId, LetterId), Vec<Edge>> = HashMap::new();
        let mut letters = Pool::default();
        let mut references = Vec::new();
        for &id in set {
            // A set of one state keeps its references to shared rows. Those of a larger set are
            // written out, so that their edges can be grouped.
            for edge in if set.len() == 1 { old.state(id).edges.clone() } else { old.unshared(id) }
            {
                if edge.letter == LetterId::SHARED {
                    references.push(edge.renamed(|id| id, |id| self.state_id(vec![id], within)));
                    continue;
                }
                rows.entry((id, edge.letter)).or_default().push(edge);
                letters.intern(edge.letter);
            }
        }
        let edges: usize = rows.values().map(Vec::len).sum();
        self.meter.work((letters.len() + 1) * set.len() + edges / 4)?;
        let mut edges = Vec::new();
        for &letter in letters.iter() {
            let rows = set
                .iter()
                .filter_map(|&id| old.fallbacks(letter).find_map(|letter| rows.get(&(id, letter))));
            let live = rows.flatten().filter(|edge| edge.target != Target::Nowhere);
            let rules = sorted(live.map(|edge| (edge.program, edge.target)).collect());
            self.meter.work(rules.len() / 4)?;
            // Edges with different programs can all stay, if at most one of the programs passes.
            let groups: Vec<_> = rules.chunk_by(|a, b| a.0 == b.0).collect();
            if !old.are_exclusive(
                &groups.iter().map(|group| group[0].0).collect::<Vec<_>>(),
                &mut self.meter,
            )? {
                return Err(Clash::Position(letter));
            }
            if groups.is_empty() {
                edges.push(Edge { letter, program: ProgramId::NEVER, target: Target::Nowhere });
            }
            for group in groups {
                edges.push(Edge {
                    letter,
                    program: group[0].0,
                    target: self.product(old, group, within)?,
                });
            }
        }
        edges.extend(references);
        let exits: Vec<_> = set.iter().map(|&id| old.state(id).exit).collect();
        Ok(State { edges, exit: old.programs.or(&exits), padding: old.state(set[0]).padding })
    }

    /// The one target that stands for all of a group's.
    fn product(
        &mut self,
        old: &Siblings,
        group: &[(ProgramId, Target)],
        within: Option<TypeId>,
    ) -> Result<Target, Clash> {
        let (mut children, mut nexts) = (Vec::new(), Vec::new());
        for (_, target) in group {
            match *target {
                Target::Child(child, next) => {
                    children.push(child);
                    nexts.push(next);
                }
                Target::State(next) => nexts.push(next),
                Target::Attribute(..) if group.len() == 1 => return Ok(*target),
                _ => return Err(Clash::Value),
            }
        }
        let (children, nexts) = (sorted(children), sorted(nexts));
        if children.len() > 1 && children.len() * nexts.len() != group.len() {
            return Err(types_clash(old, children[0], children[1]));
        }
        let next = self.state_id(nexts, within);
        if children.is_empty() {
            return Ok(Target::State(next));
        }
        Ok(Target::Child(ElementId(self.elements.intern(children)), next))
    }

    /// The one element that stands for `set`. Its members may differ only in their content models.
    fn element(
        &mut self,
        old: &Siblings,
        set: &[ElementId],
        within: Option<TypeId>,
    ) -> Result<Element, Clash> {
        let first = old.element(set[0]);
        self.meter.work(set.len() * (1 + first.attributes.len() / 16))?;
        let shape = |element: &Element| match element.content {
            Content::State(state) => (
                Element { content: Content::Impossible, ..element.clone() },
                Some(old.state(state).padding),
            ),
            _ => (element.clone(), None),
        };
        if let Some(&other) =
            set[1..].iter().find(|&&other| shape(old.element(other)) != shape(first))
        {
            return Err(types_clash(old, set[0], other));
        }
        let states = set.iter().filter_map(|&id| match old.element(id).content {
            Content::State(state) => Some(state),
            _ => None,
        });
        let content = match first.content {
            Content::State(_) => Content::State(self.state_id(states.collect(), within)),
            other => other,
        };
        let rest = Element { content: Content::Impossible, ..first.clone() };
        Ok(Element { content, ..rest.renamed(|state| self.state_id(vec![state], within)) })
    }
}

/// The programs of `group` that one value could reach: for each member if all edges are for
/// enumerations, and else all of them together.
fn rivals(
    group: &[Edge],
    members: Members,
    meter: &mut Meter,
) -> Result<Vec<Vec<ProgramId>>, Clash> {
    let mut by_member: BTreeMap<String, Vec<_>> = BTreeMap::new();
    for edge in group {
        let listed =
            if let Target::Attribute(value, _) = edge.target { members(value) } else { None };
        let Some(listed) = listed else {
            return Ok(vec![group.iter().map(|edge| edge.program).collect()]);
        };
        meter.work(listed.len())?;
        listed.into_iter().for_each(|it| by_member.entry(it).or_default().push(edge.program));
    }
    Ok(by_member.into_values().collect())
}

fn types_clash(old: &Siblings, a: ElementId, b: ElementId) -> Clash {
    Clash::Types(old.origins[a.0 as usize], old.origins[b.0 as usize])
}

fn sorted<T: Ord>(mut set: Vec<T>) -> Vec<T> {
    set.sort_unstable();
    set.dedup();
    set
}
