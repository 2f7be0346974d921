//! The edges of a state: one for each constant or index that its atoms tell apart, and one for the rest.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec,
    vec::Vec,
};

use hashbrown::HashMap;

use super::{
    Compiler, Failure,
    keys::{self, Constant},
    links::{Action, Edge, Link},
    program::{Ops, Wire},
    state::{Layout, POSITIONS, position},
};
use crate::{
    constraint::{Id, Node, Positions},
    image::items::{Code, state_flag},
    item::Kind,
};

/// How many indices of an array may have edges of their own for an automaton's sake. Up to there, an
/// item is asked only about the positions that it could take.
const MAX_UNROLLED: usize = 24;

/// The most ops of a state and of one of its edges that count as short.
const MAX_SHORT: usize = 5;

/// The edges of a state, in order.
#[derive(Default)]
pub(super) struct Row {
    /// Those for constants or indices.
    pub named: Vec<(Option<Constant>, Edge)>,
    /// That for all other children, and then that for keys.
    pub others: Vec<Edge>,
}

impl Row {
    /// Whether running the programs takes longer than looking up their results.
    pub(super) fn is_long(&self, layout: &Layout) -> bool {
        let edges = self.named.iter().map(|(_, edge)| edge).chain(&self.others);
        let longest = edges.map(|edge| edge.enter.0.len().max(edge.leave.0.len())).max();
        layout.program.0.len() + longest.unwrap_or(0) > MAX_SHORT
    }
}

/// An atom that counts members.
struct Members {
    id: Id,
    key: Id,
    value: Id,
    actions: Vec<Action>,
}

impl Members {
    fn links(&self, guard: Option<Wire>) -> impl Iterator<Item = Link> {
        self.actions.iter().map(move |&action| Link { guard, formula: self.value, action })
    }
}

impl Layout {
    /// What a child does that the atom `id` counts.
    fn actions(&mut self, id: Id, at_least: u32) -> Vec<Action> {
        let targets = self.events[&id].iter().copied();
        match at_least {
            1 => targets.map(Action::Raise).collect(),
            2 => {
                let seen = self.words.wire();
                let again = targets.map(|target| Action::RaiseAgain { seen, target });
                again.chain([Action::See(seen)]).collect()
            }
            _ => vec![Action::Count(self.counters[&id])],
        }
    }
}

impl Compiler {
    /// The edges that make the events of `layout` happen.
    pub(super) fn row(&mut self, layout: &mut Layout) -> Result<Row, Failure> {
        let mut row = match layout.kind {
            _ if layout.events.is_empty() && layout.automata.is_empty() => Row::default(),
            Kind::Map | Kind::Tag => self.member_row(layout)?,
            Kind::Array => self.item_row(layout)?,
            _ => self.scalar_row(layout)?,
        };
        if !row.others.is_empty() {
            layout.flags |= state_flag::HAS_CHILDREN;
        }
        layout.add_scratch();
        if row.is_long(layout) && !self.is_cddl {
            // What is remembered of the programs must not depend on which keys have come. In
            // CDDL every key has a mark, and a device's memory counts for more.
            layout.words.close_word();
        }
        for (_, edge) in row.named.iter_mut().filter(|(_, edge)| edge.is_once) {
            edge.mark.get_or_insert_with(|| layout.words.wire());
        }
        Ok(row)
    }

    fn plain_edge(&mut self, links: &[Link], enter: Ops) -> Result<Edge, Failure> {
        self.edge(links, enter, &mut |_, _| 0)
    }

    fn scalar_row(&mut self, layout: &Layout) -> Result<Row, Failure> {
        let (mut constants, mut links) = (BTreeMap::<_, Vec<Wire>>::new(), Vec::new());
        let mut malformed = Ops::default();
        for (&id, wires) in &layout.events {
            match self.constraints.node(id) {
                Node::Among { contents, .. } => {
                    self.meter.work(contents.len() * (64 + wires.len()))?;
                    contents.iter().for_each(|it| constants.entry(it).or_default().extend(wires));
                }
                &Node::Embedded(items) => {
                    let link =
                        |&wire| Link { guard: None, formula: !items, action: Action::Raise(wire) };
                    links.extend(wires.iter().map(link));
                    malformed.raise(0, wires.iter().copied());
                }
                _ => {}
            }
        }
        let mut row = Row::default();
        for (content, wires) in constants {
            let mut edge = Edge { mark: wires.first().copied(), ..Edge::default() };
            edge.enter.raise(0, wires.into_iter().skip(1));
            row.named.push((Some((layout.kind, content.clone())), edge));
        }
        if !links.is_empty() {
            // The child is always an array, and this edge is not taken when it begins.
            let array = self.constraints.kinds(&[Kind::Array]);
            let always = links.iter_mut().filter(|link| link.formula == Id::TRUE);
            always.for_each(|link| link.formula = array);
            row.others.push(Edge { enter: malformed, ..self.plain_edge(&links, Ops::default())? });
        }
        Ok(row)
    }

    fn member_row(&mut self, layout: &mut Layout) -> Result<Row, Failure> {
        let mut atoms = Vec::new();
        for id in layout.events.keys().copied().collect::<Vec<_>>() {
            if let Node::Members { key, value, at_least, .. } = *self.constraints.node(id) {
                atoms.push(Members { id, key, value, actions: layout.actions(id, at_least) });
            }
        }
        let (mut other_links, mut guards) = (Vec::new(), BTreeMap::new());
        for atom in &atoms {
            match self.for_other_keys(atom.key)? {
                Id::FALSE => {}
                Id::TRUE => other_links.extend(atom.links(None)),
                test => {
                    let guard = *guards.entry(test).or_insert_with(|| layout.words.wire());
                    other_links.extend(atom.links(Some(guard)));
                }
            }
        }
        let mut row = Row::default();
        for (constant, atoms) in self.atoms_by_key(&atoms)? {
            let edge = self.named_edge(layout, &atoms)?;
            row.named.push((Some(constant), edge));
        }
        row.others.push(self.plain_edge(&other_links, Ops::default())?);
        if !guards.is_empty() {
            layout.flags |= state_flag::TESTS_KEYS;
            row.others.push(self.key_edge(&guards)?);
        }
        Ok(row)
    }

    /// Each key that an atom names, with the atoms that hold of it.
    fn atoms_by_key<'m>(
        &mut self,
        atoms: &'m [Members],
    ) -> Result<BTreeMap<Constant, Vec<&'m Members>>, Failure> {
        let (mut by_key, mut general) = (BTreeMap::<_, Vec<_>>::new(), Vec::new());
        for atom in atoms {
            let is_listed = keys::listed(&self.constraints, atom.key).is_some();
            for constant in self.named_in(atom.key)? {
                by_key.entry(constant).or_default().extend(is_listed.then_some(atom));
            }
            general.extend((!is_listed).then_some(atom));
        }
        for (constant, holding) in &mut by_key {
            for &atom in &general {
                holding.extend(self.holds_of(atom.key, constant)?.then_some(atom));
            }
        }
        Ok(by_key)
    }

    fn named_edge(&mut self, layout: &Layout, atoms: &[&Members]) -> Result<Edge, Failure> {
        // The bit for a required member is read only at the end, so setting it needs no program.
        let mark = atoms.iter().find_map(|atom| {
            let wire = *layout.own.get(&atom.id)?;
            let is_presence = atom.value == Id::TRUE && atom.actions.contains(&Action::Raise(wire));
            let is_single = || keys::single(&self.constraints, atom.key).is_some();
            (is_presence && !layout.watched.contains(&wire) && is_single()).then_some(wire)
        });
        let links = atoms.iter().flat_map(|atom| atom.links(None));
        let links: Vec<_> =
            links.filter(|link| Some(link.action) != mark.map(Action::Raise)).collect();
        let matters = |atom: &&Members| {
            self.helpful.contains(&atom.id) || self.circuits.need_unique_keys.contains(&atom.id)
        };
        let is_once = layout.kind == Kind::Map && (self.is_cddl || atoms.iter().any(matters));
        Ok(Edge { mark, is_once, ..self.plain_edge(&links, Ops::default())? })
    }

    /// The edge that sets each guard to whether the key passes its test.
    fn key_edge(&mut self, guards: &BTreeMap<Id, Wire>) -> Result<Edge, Failure> {
        let tests: Vec<_> = guards.keys().copied().collect();
        let mut edge = Edge { context: self.exact_context(&tests)?, ..Edge::default() };
        edge.enter.on_wires(Code::Lower, 0, guards.values().copied());
        for (output, &guard) in guards.values().enumerate() {
            edge.leave.term(Code::Child, [Wire(output)]);
            edge.leave.raise(1, [guard]);
        }
        Ok(edge)
    }

    fn item_row(&mut self, layout: &mut Layout) -> Result<Row, Failure> {
        let (mut atoms, every_kind) = (Vec::new(), self.every_kind);
        for id in layout.events.keys().copied().collect::<Vec<_>>() {
            let link = |formula, action| Link { guard: None, formula, action };
            match self.constraints.node(id) {
                &Node::Items { from, to, item, at_least } => {
                    let actions = layout.actions(id, at_least).into_iter();
                    atoms.push((from, to, actions.map(|action| link(item, action)).collect()));
                }
                Node::Repeats(classes) => {
                    let targets = layout.events[&id].iter();
                    let links = targets.flat_map(|&target| {
                        classes.iter().map(move |&class| match class {
                            // An output must stand for it, so that it has a bit.
                            Id::TRUE => link(every_kind, Action::Repeat { target }),
                            _ => link(class, Action::Repeat { target }),
                        })
                    });
                    atoms.push((0, None, links.collect::<Vec<_>>()));
                }
                _ => {}
            }
        }
        let automata = self.unroll(layout)?;
        let indices = atoms.iter().map(|&(from, to, _)| to.unwrap_or(from) as usize);
        let named = indices.chain(automata.iter().map(|it| it.reached.len())).max().unwrap_or(0);
        if named >= super::MAX_CONSTANTS {
            return Err(Failure::TooMany("places in an array's tuple", super::MAX_CONSTANTS));
        }
        let mut edges = Vec::new();
        let mut seen = HashMap::new();
        for index in 0..=named {
            self.meter.work(atoms.len())?;
            let covers = |from: u32, to: Option<u32>| {
                from as usize <= index && to.is_none_or(|to| index < to as usize)
            };
            let covering = atoms.iter().filter(|(from, to, _)| covers(*from, *to));
            let mut links: Vec<_> = covering.flat_map(|(_, _, links)| links).copied().collect();
            let mut enter = Ops::default();
            automata.iter().for_each(|automaton| automaton.step(index, &mut enter, &mut links));
            let words = &mut layout.words;
            let word_for = &mut |target, class| {
                *seen.entry((target, class)).or_insert_with(|| words.whole(1).at())
            };
            edges.push(self.edge(&links, enter, word_for)?);
        }
        let others = edges.split_off(named);
        Ok(Row { named: edges.into_iter().map(|edge| (None, edge)).collect(), others })
    }

    fn unroll(&mut self, layout: &Layout) -> Result<Vec<Unrolled>, Failure> {
        let mut automata = Vec::new();
        for (&id, &(started, first)) in &layout.automata {
            let Node::Word(word) = self.constraints.node(id) else { continue };
            let edges: usize =
                word.positions.iter().map(|position| 1 + position.follow.len()).sum();
            self.meter.work(16 * MAX_UNROLLED * edges)?;
            automata.push(Unrolled::new(word.clone(), started, first));
        }
        Ok(automata)
    }
}

/// A word automaton, with the positions that each of the first items can take.
struct Unrolled {
    word: Positions,
    started: Wire,
    first: Wire,
    reached: Vec<BTreeSet<u32>>,
    /// Those that any later item can take.
    later: BTreeSet<u32>,
}

impl Unrolled {
    fn new(word: Positions, started: Wire, first: Wire) -> Self {
        let follow = |set: &BTreeSet<u32>| -> BTreeSet<u32> {
            set.iter().flat_map(|&at| &word.positions[at as usize].follow).copied().collect()
        };
        let mut reached = vec![word.first.iter().copied().collect::<BTreeSet<_>>()];
        let mut later = follow(&reached[0]);
        // Positions that can come again gain nothing from an edge of their own.
        while reached.len() < MAX_UNROLLED && !later.is_subset(&closure(&word, follow(&later))) {
            let next = follow(&later);
            reached.push(core::mem::replace(&mut later, next));
        }
        let later = closure(&word, later);
        Self { word, started, first, reached, later }
    }

    /// Adds the move to the item at `index`, and the links that take away the positions that it fails.
    fn step(&self, index: usize, enter: &mut Ops, links: &mut Vec<Link>) {
        let wire = |at: &u32| position(self.first, *at);
        let current = self.reached.get(index).unwrap_or(&self.later);
        links.extend(current.iter().map(|at| Link {
            guard: None,
            formula: !self.word.positions[*at as usize].item,
            action: Action::Lower(wire(at)),
        }));
        if index == 0 {
            return enter.raise(0, current.iter().map(wire).chain([self.started]));
        }
        // The last edge serves every later index too.
        let mut before = self.reached[index.min(self.reached.len()) - 1].clone();
        before.extend(self.later.iter().filter(|_| index >= self.reached.len()));
        let mut by_follow = BTreeMap::<_, Vec<_>>::new();
        for at in &before {
            by_follow.entry(&self.word.positions[*at as usize].follow).or_default().push(wire(at));
        }
        for (follow, sources) in by_follow.into_iter().filter(|(follow, _)| !follow.is_empty()) {
            enter.term(Code::Set, sources);
            enter.raise(1, follow.iter().map(|at| Wire(wire(at).0 + POSITIONS)));
        }
        for at in (0..self.word.positions.len() as u32).step_by(POSITIONS) {
            enter.push(Code::Step, wire(&at).at(), 0, 0);
        }
    }
}

/// `set` with all positions that can follow its own.
fn closure(word: &Positions, mut set: BTreeSet<u32>) -> BTreeSet<u32> {
    let mut pending: Vec<_> = set.iter().copied().collect();
    while let Some(at) = pending.pop() {
        let next = word.positions[at as usize].follow.iter().copied();
        pending.extend(next.filter(|&next| set.insert(next)));
    }
    set
}
