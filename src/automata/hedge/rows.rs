//! From the moves of a state to its row of edges: names are spelt out as letters.
//!
//! A row is searched for a name, then for its namespace, then for any name, and the first letter
//! that has edges counts. So for each letter that a row mentions it must have *all* edges: those of
//! its wildcards too. The same rule lets rows share their edges:
//!
//! - A wide choice becomes a [`Table`], and a row refers to it with one edge. For `(F?, p)`, where
//!   `F` has 3,000 members, the first row has an edge for `p` and a reference to the table of `F`.
//! - A row with a link leaves the names that it does not mention to another state's row.
//!
//! A row costs the letters that it mentions times its wildcards and tables, and a table is paid once.

use alloc::{collections::BTreeSet, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Edge, ElementType, Expr, ExprId, Letter, LetterId, NameSet, Need, Padding, State, StateId,
    Target, TooLarge, encode::Encoder,
};
use crate::automata::{
    Pool,
    word::{GuardId, ProgramId},
};

/// An edge before its names are spelt out.
#[derive(Clone, Copy)]
pub(super) struct Draft {
    /// A leaf, or a wide choice, which stands for the elements or attributes among its parts.
    pub leaf: ExprId,
    pub program: ProgramId,
    pub continuation: Continuation,
}

/// What an edge holds apart from its child or its datatype.
#[derive(Clone, Copy)]
pub(super) enum Continuation {
    /// The state that follows.
    State(StateId),
    /// How surely an attribute is needed.
    Need(Need),
    /// The attribute is one of [`other_attributes`](super::ElementType::other_attributes).
    Other,
}

/// The edges that a wide choice has for single names, as the row of a state of its own.
pub(super) struct Table {
    pub state: StateId,
    leaves: Vec<ExprId>,
    /// For each name that the row mentions, the leaves that list it.
    named: HashMap<LetterId, Vec<ExprId>>,
    /// The leaves with infinitely many names. Their other edges stand in the row that refers here.
    wildcards: Vec<ExprId>,
    /// The namespaces of the names.
    namespaces: BTreeSet<String>,
}

/// The drafts of a row, by kind.
#[derive(Default)]
struct Drafts {
    named: Vec<(LetterId, Draft)>,
    wildcards: Vec<Draft>,
    tables: Vec<(Draft, Rc<Table>)>,
}

/// The drafts of the states that a chain of links leads to.
#[derive(Default)]
struct Chain {
    named: HashMap<LetterId, Vec<Draft>>,
    wildcards: Vec<Draft>,
    tables: Vec<(Draft, Rc<Table>)>,
}

impl Chain {
    fn push(&mut self, drafts: &Drafts) {
        for &(letter, draft) in &drafts.named {
            self.named.entry(letter).or_default().push(draft);
        }
        self.wildcards.extend(&drafts.wildcards);
        self.tables.extend(drafts.tables.iter().cloned());
    }

    fn pop(&mut self, drafts: &Drafts) {
        for (letter, _) in &drafts.named {
            self.named.entry(*letter).or_default().pop();
        }
        self.wildcards.truncate(self.wildcards.len() - drafts.wildcards.len());
        self.tables.truncate(self.tables.len() - drafts.tables.len());
    }
}

/// A state's own drafts, and the index of the state whose drafts it has as well.
pub(super) struct Linked {
    pub drafts: Vec<Draft>,
    pub link: Option<usize>,
}

impl<'a> Encoder<'a> {
    /// Gives rows to the `states` that are numbered from `base` on.
    ///
    /// Links form a forest. A depth-first walk from its roots keeps each state's chain at hand.
    pub(super) fn add_rows(&mut self, base: usize, states: &[Linked]) -> Result<(), TooLarge> {
        enum Visit {
            Enter(usize),
            Leave(Drafts),
        }
        let (mut users, mut visits) = (vec![Vec::new(); states.len()], Vec::new());
        for (index, state) in states.iter().enumerate().rev() {
            match state.link {
                Some(link) => users[link].push(index),
                None => visits.push(Visit::Enter(index)),
            }
        }
        let mut chain = Chain::default();
        while let Some(visit) = visits.pop() {
            let index = match visit {
                Visit::Enter(index) => index,
                Visit::Leave(drafts) => {
                    chain.pop(&drafts);
                    continue;
                }
            };
            if states[index].link.is_none() && users[index].is_empty() {
                self.states[base + index].edges = self.row(&states[index].drafts)?;
                continue;
            }
            let own = self.by_kind(&states[index].drafts)?;
            self.states[base + index].edges = match states[index].link {
                Some(link) if own.wildcards.is_empty() && own.tables.is_empty() => {
                    self.linked_row(&own, &chain, StateId((base + link) as u32))?
                }
                _ => {
                    let all = core::iter::successors(Some(index), |&at| states[at].link);
                    self.row(&Vec::from_iter(all.flat_map(|at| &states[at].drafts).copied()))?
                }
            };
            if !users[index].is_empty() {
                chain.push(&own);
                visits.push(Visit::Leave(own));
                visits.extend(users[index].iter().copied().map(Visit::Enter));
            }
        }
        Ok(())
    }

    /// The edges of a row without a link.
    pub(super) fn row(&mut self, drafts: &[Draft]) -> Result<Vec<Edge>, TooLarge> {
        let mut drafts = self.by_kind(drafts)?;
        self.separate_tables(&mut drafts)?;
        let Drafts { named, wildcards, tables } = drafts;
        let references = Vec::from_iter(tables.iter().map(|(draft, table)| Edge {
            letter: LetterId::SHARED,
            program: draft.program,
            target: match draft.continuation {
                Continuation::State(next) => Target::Children { table: table.state, next },
                continuation => {
                    Target::Attributes { table: table.state, need: continuation.need() }
                }
            },
        }));
        let mut edges = self.edges(named, &Chain { wildcards, tables, ..Chain::default() })?;
        edges.extend(references);
        Ok(edges)
    }

    fn linked_row(
        &mut self,
        own: &Drafts,
        chain: &Chain,
        link: StateId,
    ) -> Result<Vec<Edge>, TooLarge> {
        let mut edges = self.edges(own.named.clone(), chain)?;
        let target = Target::Link(link);
        edges.push(Edge { letter: LetterId::SHARED, program: ProgramId::ALWAYS, target });
        Ok(edges)
    }

    /// The edges of `named`, and what `others` have for those letters, for text and for wildcards.
    fn edges(
        &mut self,
        mut named: Vec<(LetterId, Draft)>,
        others: &Chain,
    ) -> Result<Vec<Edge>, TooLarge> {
        self.positions.spend(named.len())?;
        if others.named.is_empty() && others.wildcards.is_empty() && others.tables.is_empty() {
            return Ok(self.prioritized(&named));
        }
        let mut mentioned: Pool<_> = named.iter().map(|&(letter, _)| letter).collect();
        let own = mentioned.len();
        let mut wildcards = others.wildcards.clone();
        for draft in &others.wildcards {
            self.spelling(draft.leaf).iter().for_each(|&letter| _ = mentioned.intern(letter));
        }
        for (draft, table) in &others.tables {
            for &leaf in &table.wildcards {
                let names = self.names(leaf).listed_names().len();
                self.spelling(leaf)[names..].iter().for_each(|&it| _ = mentioned.intern(it));
                wildcards.push(Draft { leaf, ..*draft });
            }
        }
        let exceptions = own..mentioned.len();
        mentioned.intern(LetterId::TEXT);
        mentioned.intern(LetterId::ANY);
        self.positions.spend(mentioned.len() * (wildcards.len() + others.tables.len()))?;
        let (mut refused, listed) = (Vec::new(), named.len());
        for (index, &letter) in mentioned.iter().enumerate() {
            let before = named.len();
            let in_chain = others.named.get(&letter).into_iter().flatten().copied();
            let in_tables = others.tables.iter().flat_map(|(draft, table)| {
                table.named.get(&letter).into_iter().flatten().map(|&leaf| Draft { leaf, ..*draft })
            });
            let holding = wildcards.iter().copied().filter(|it| self.holds(it.leaf, letter));
            named.extend(in_chain.chain(in_tables).chain(holding).map(|draft| (letter, draft)));
            // A wildcard excludes this name.
            if named.len() == before && exceptions.contains(&index) {
                refused.push(refusal(letter));
            }
        }
        self.positions.spend((named.len() - listed) / 2)?;
        Ok([self.prioritized(&named), refused].concat())
    }

    /// The edges of `drafts`. One whose type [yields](super::ElementType::yields) gets a guard that
    /// no other edge with its letter passes. One whose type is impossible serves only for that.
    fn prioritized(&mut self, drafts: &[(LetterId, Draft)]) -> Vec<Edge> {
        let mut rivals: HashMap<LetterId, Vec<GuardId>> = HashMap::new();
        if drafts.iter().any(|(_, draft)| self.yields(draft)) {
            for (letter, draft) in drafts.iter().filter(|(_, draft)| !self.yields(draft)) {
                rivals.entry(*letter).or_default().push(match draft.continuation {
                    Continuation::State(_) => self.positions.programs.program(draft.program).guard,
                    _ => GuardId::TRUE,
                });
            }
        }
        let (mut edges, mut refused) = (Vec::with_capacity(drafts.len()), BTreeSet::new());
        for &(letter, draft) in drafts {
            if self.child_type(&draft).is_some_and(ElementType::is_impossible) {
                refused.insert(letter);
                continue;
            }
            let mut program = draft.program;
            if let Some(rivals) = rivals.get(&letter).filter(|_| self.yields(&draft)) {
                program = self.positions.programs.unless(rivals, program);
            }
            if program != ProgramId::NEVER {
                edges.push(Edge { letter, program, target: self.target(draft) });
            }
        }
        if !refused.is_empty() {
            edges.iter().for_each(|edge| _ = refused.remove(&edge.letter));
            edges.extend(refused.into_iter().map(refusal));
        }
        edges
    }

    fn yields(&self, draft: &Draft) -> bool {
        self.child_type(draft).is_some_and(|of| of.yields)
            || matches!(draft.continuation, Continuation::Other)
    }

    fn child_type(&self, draft: &Draft) -> Option<&'a ElementType> {
        match self.hedge.exprs[draft.leaf] {
            Expr::Element(_, of) => Some(&self.hedge.types[of.0 as usize]),
            _ => None,
        }
    }

    fn target(&mut self, Draft { leaf, continuation, .. }: Draft) -> Target {
        match (&self.hedge.exprs[leaf], continuation) {
            (&Expr::Attribute(_, value), _) => Target::Attribute(value, continuation.need()),
            (&Expr::Value(value), _) => Target::Value(value),
            (&Expr::Element(_, of), Continuation::State(next)) => {
                Target::Child(self.element_id(of), next)
            }
            (_, Continuation::State(next)) => Target::State(next),
            _ => unreachable!("only an attribute has no next state"),
        }
    }

    fn by_kind(&mut self, drafts: &[Draft]) -> Result<Drafts, TooLarge> {
        let mut sorted = Drafts { named: Vec::with_capacity(drafts.len()), ..Drafts::default() };
        drafts.iter().try_for_each(|&draft| self.add_draft(draft, &mut sorted))?;
        Ok(sorted)
    }

    fn add_draft(&mut self, draft: Draft, to: &mut Drafts) -> Result<(), TooLarge> {
        match &self.hedge.exprs[draft.leaf] {
            Expr::Element(names, _) | Expr::Attribute(names, _) if names.is_finite() => {
                to.named.extend(self.spelling(draft.leaf).iter().map(|&letter| (letter, draft)));
            }
            Expr::Element(..) | Expr::Attribute(..) => to.wildcards.push(draft),
            Expr::Choice(_) => to.tables.push((draft, self.table(draft.leaf, draft.continuation)?)),
            Expr::Value(_) => to.named.push((LetterId::BRANCH, draft)),
            _ => to.named.push((LetterId::TEXT, draft)),
        }
        Ok(())
    }

    /// The table of `choice`: of its elements if a state is the `continuation`, else of its attributes.
    pub(super) fn table(
        &mut self,
        choice: ExprId,
        continuation: Continuation,
    ) -> Result<Rc<Table>, TooLarge> {
        let is_content = matches!(continuation, Continuation::State(_));
        if let Some(known) = self.tables.get(&(choice, is_content)) {
            return Ok(known.clone());
        }
        let exprs = &self.hedge.exprs;
        let mut leaves = [exprs[choice].parts(), &[choice]].concat();
        leaves.retain(|&leaf| match exprs[leaf] {
            Expr::Element(..) => is_content,
            Expr::Attribute(..) => !is_content,
            _ => false,
        });
        // The reference has the program and the continuation.
        let continuation = if is_content {
            Continuation::State(StateId(0))
        } else {
            Continuation::Need(Need::Optional)
        };
        let draft = |&leaf: &ExprId| Draft { leaf, program: ProgramId::ALWAYS, continuation };
        let mut edges = self.row(&Vec::from_iter(leaves.iter().map(draft)))?;
        edges.retain(|edge| matches!(self.letters[edge.letter.0 as usize], Letter::Name(_)));
        let mut named: HashMap<_, _> = edges.iter().map(|edge| (edge.letter, Vec::new())).collect();
        let (finite, wildcards): (Vec<_>, _) =
            leaves.iter().partition(|&&leaf| self.names(leaf).is_finite());
        for leaf in finite {
            self.spelling(leaf).iter().for_each(|&it| named.entry(it).or_default().push(leaf));
        }
        let state = StateId(self.states.len() as u32);
        self.states.push(State { edges, exit: GuardId::FALSE, padding: Padding::Space });
        let names = leaves.iter().flat_map(|&leaf| self.names(leaf).listed_names());
        let namespaces = names.map(|name| name.namespace.clone()).collect();
        let table = Rc::new(Table { state, leaves, named, wildcards, namespaces });
        self.tables.insert((choice, is_content), table.clone());
        Ok(table)
    }

    /// Spells out each table that has a name in common with a larger one or with another wildcard,
    /// since the first edges that are found for a name must be all that it has.
    fn separate_tables(&mut self, drafts: &mut Drafts) -> Result<(), TooLarge> {
        let mut tables = core::mem::take(&mut drafts.tables);
        tables.sort_by_key(|(_, table)| core::cmp::Reverse(table.named.len()));
        let wildcards = Vec::from_iter(drafts.wildcards.iter().map(|draft| draft.leaf));
        for (index, (draft, table)) in tables.iter().enumerate() {
            let others = tables.iter().enumerate().filter(|&(other, _)| other != index);
            let foreign = others.flat_map(|(_, (_, other))| &other.wildcards).chain(&wildcards);
            let kept = drafts.tables.iter().map(|(draft, other)| (draft.leaf, Some(&**other)));
            let mut is_apart = true;
            for (leaf, other) in foreign.map(|&leaf| (leaf, None)).chain(kept) {
                is_apart = is_apart && !self.overlaps(table, leaf, other)?;
            }
            if is_apart {
                drafts.tables.push((*draft, table.clone()));
                continue;
            }
            for &leaf in &table.leaves {
                self.add_draft(Draft { leaf, ..*draft }, drafts)?;
            }
        }
        Ok(())
    }

    /// Whether `table` mentions a name of `leaf`: a wildcard, or the choice of the table `other`.
    fn overlaps(
        &mut self,
        table: &Table,
        leaf: ExprId,
        other: Option<&Table>,
    ) -> Result<bool, TooLarge> {
        self.positions.spend(1)?;
        if let Some(&known) = self.overlaps.get(&(table.state, leaf)) {
            return Ok(known);
        }
        let overlaps = match other {
            Some(other) => {
                self.positions.spend(table.named.len() / 16)?;
                table.named.keys().any(|letter| other.named.contains_key(letter))
            }
            // Where the namespaces tell, the names need not be looked at.
            None if !table.namespaces.iter().any(|it| self.names(leaf).meets_namespace(it)) => {
                false
            }
            None => {
                self.positions.spend(table.named.len() / 16)?;
                table.named.keys().any(|&letter| self.holds(leaf, letter))
            }
        };
        self.overlaps.insert((table.state, leaf), overlaps);
        Ok(overlaps)
    }

    fn names(&self, leaf: ExprId) -> &'a NameSet {
        match &self.hedge.exprs[leaf] {
            Expr::Element(names, _) | Expr::Attribute(names, _) => names,
            _ => unreachable!("only elements and attributes have names"),
        }
    }

    /// The letters of the names that `leaf` mentions, and then of the namespaces.
    fn spelling(&mut self, leaf: ExprId) -> &[LetterId] {
        let names = self.names(leaf);
        self.spellings[leaf.0 as usize].get_or_insert_with(|| {
            let namespaces = names.listed_namespaces().iter().cloned().map(Letter::Namespace);
            let letters = names.listed_names().iter().cloned().map(Letter::Name).chain(namespaces);
            letters.map(|letter| LetterId(self.letters.intern(letter))).collect()
        })
    }

    fn holds(&self, leaf: ExprId, letter: LetterId) -> bool {
        let names = self.names(leaf);
        match &self.letters[letter.0 as usize] {
            Letter::Any => names.holds_others(),
            Letter::Namespace(namespace) => names.holds_namespace(namespace),
            Letter::Name(name) => names.contains(name),
            Letter::Text | Letter::Branch | Letter::Shared => false,
        }
    }
}

/// An edge that fails. Without it, the search for `letter` would go on to a wildcard's edge.
fn refusal(letter: LetterId) -> Edge {
    Edge { letter, program: ProgramId::NEVER, target: Target::Nowhere }
}

impl Continuation {
    fn need(self) -> Need {
        if let Self::Need(need) = self { need } else { Need::Optional }
    }
}
