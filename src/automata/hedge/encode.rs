//! From a hedge automaton to its [first-child/next-sibling form](super::siblings).
//!
//! Each type that the root reaches becomes an [`Element`]. Its content model becomes a word
//! automaton ([`glushkov`](super::glushkov)), and the moves of each state of that become a row of
//! edges ([`rows`](super::rows)).
//!
//! The content `item:Item+` gives two states. Each has one edge, on `item`, to the element of
//! `Item` and on to the second state. Only in the second may the end tag come. The cost is at worst
//! quadratic in each content model, and types with the same content model and no attributes in it
//! share their states.

use alloc::{rc::Rc, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    Content, Deferred, Edge, Element, ElementId, Expr, ExprId, Hedge, Instance, Letter, LetterId,
    Padding, Siblings, State, StateId, Target, TooLarge, TypeId, encoding_steps,
    glushkov::{Move, Positions, Scope, attribute_bit},
    rows::{Continuation, Draft, Linked, Table},
};
use crate::automata::{
    Budget, Meter, Pool,
    word::{Effect, GuardId, ProgramId},
};

impl Hedge {
    /// The first-child/next-sibling form of a trimmed automaton.
    ///
    /// Rows that stand alone are quicker to search and need less of the engine. So rows share their
    /// edges only if those would otherwise far outnumber the parts of the expressions.
    pub(crate) fn encode(&self, budget: Budget) -> Result<Siblings, TooLarge> {
        let steps = encoding_steps(budget);
        let size: usize = self.exprs.iter().map(|(_, expr)| 1 + expr.parts().len()).sum();
        match self.encode_with(false, (400_000 + 8 * size as u64).min(steps / 4)) {
            Err(TooLarge::Budget) => self.encode_with(true, steps),
            plain => plain,
        }
    }

    /// As [`Self::encode`], with shared rows if `shares` is set.
    fn encode_with(&self, shares: bool, steps: u64) -> Result<Siblings, TooLarge> {
        let mut encoder = Encoder {
            hedge: self,
            positions: Positions::new(&self.exprs, shares, Meter::for_attempt(steps)),
            states: Vec::new(),
            origins: Vec::new(),
            element_of: vec![None; self.types.len()],
            letters: Pool::from_iter([Letter::Any, Letter::Text, Letter::Branch, Letter::Shared]),
            spellings: vec![None; self.exprs.len()],
            tables: HashMap::new(),
            overlaps: HashMap::new(),
            contents: HashMap::new(),
            first_content_state: 0,
        };
        // The root's states come first, even if there is no root.
        encoder.states_of(self.start, Padding::Space)?;
        let tracks =
            self.tracks.iter().map(|track| Ok(encoder.states_of(track.start, Padding::Space)?.0));
        let tracks = tracks.collect::<Result<_, TooLarge>>()?;
        encoder.add_content_states()?;
        let mut elements = Vec::new();
        // Making an edge numbers its child's type, so `origins` is the work list.
        while let Some(&of) = encoder.origins.get(elements.len()) {
            elements.push(encoder.element(of)?);
        }
        let Encoder {
            positions: Positions { programs, usage, .. }, states, origins, letters, ..
        } = encoder;
        Ok(Siblings { states, elements, tracks, origins, letters, programs, usage })
    }
}

/// One encoding in progress. [`rows`](super::rows) has its other methods.
pub(super) struct Encoder<'a> {
    pub hedge: &'a Hedge,
    pub positions: Positions<'a>,
    pub states: Vec<State>,
    /// The type of each element, and the element of each type that an edge has reached.
    origins: Vec<TypeId>,
    element_of: Vec<Option<ElementId>>,
    pub letters: Pool<Letter>,
    /// For each leaf, the letters of the names and namespaces that it mentions.
    pub spellings: Vec<Option<Vec<LetterId>>>,
    /// By choice, and by whether they hold its elements and not its attributes.
    pub tables: HashMap<(ExprId, bool), Rc<Table>>,
    /// Whether a table has a name in common with a wildcard or with a wide choice.
    pub overlaps: HashMap<(StateId, ExprId), bool>,
    /// The content models without attributes that are done.
    contents: HashMap<(ExprId, Padding), Content>,
    /// The state of the first of [`Hedge::content_states`].
    first_content_state: u32,
}

impl Encoder<'_> {
    /// The element for the type `of`, which is queued if it is new.
    pub(super) fn element_id(&mut self, of: TypeId) -> ElementId {
        *self.element_of[of.0 as usize].get_or_insert_with(|| {
            self.origins.push(of);
            ElementId(self.origins.len() as u32 - 1)
        })
    }

    fn add_content_states(&mut self) -> Result<(), TooLarge> {
        self.first_content_state = self.states.len() as u32;
        for (state, own) in self.hedge.content_states.iter().zip(0..) {
            let steps = state.steps.iter().map(|&(leaf, to)| (leaf, to.0));
            let steps = steps.chain([(ExprId::TEXT, own)]);
            let moves =
                steps.map(|(leaf, to)| Move { letter: leaf, program: ProgramId::ALWAYS, to });
            let drafts: Vec<_> = moves.map(|step| draft(&step, self.first_content_state)).collect();
            let exit = if state.may_end { GuardId::TRUE } else { GuardId::FALSE };
            let edges = self.row(&drafts)?;
            self.states.push(State { edges, exit, padding: Padding::Space });
        }
        Ok(())
    }

    fn element(&mut self, of: TypeId) -> Result<Element, TooLarge> {
        let of = &self.hedge.types[of.0 as usize];
        let (_, satisfied) = self.positions.automaton(of.attributes, Scope::default())?;
        let (content, also_satisfied) = self.content(of.content, of.padding)?;
        let own = self.positions.attributes.len();
        self.positions.automaton(of.other_attributes, Scope::default())?;
        self.positions.attribute_bits = 0;
        let mut drafts = Vec::with_capacity(self.positions.attributes.len());
        for attribute in self.positions.attributes.drain(..) {
            let bit = attribute_bit(attribute.number);
            let effects = [Effect::Set(bit, bit.mask)].into_iter().chain(attribute.effects);
            let program = self.positions.programs.make(attribute.guard, effects);
            let continuation = if drafts.len() < own {
                Continuation::Need(attribute.need)
            } else {
                Continuation::Other
            };
            drafts.push(Draft { leaf: attribute.leaf, program, continuation });
        }
        let instance = of.instance.as_ref();
        Ok(Element {
            attributes: self.row(&drafts)?,
            exit: self.positions.programs.and(&[satisfied, also_satisfied]),
            content,
            substitutes: instance.map_or(Ok(None), |instance| self.substitutes(instance))?,
            instance: instance.map(|it| Instance {
                substitutes: None,
                deferred: Vec::new(),
                ..*it
            }),
            constraints: of.constraints.clone(),
            defaults: of.defaults.clone(),
        })
    }

    /// The state with an edge for each substitute type, if there are any.
    fn substitutes(&mut self, instance: &Instance) -> Result<Option<StateId>, TooLarge> {
        let listed = instance.substitutes.unwrap_or(ExprId::NOTHING);
        if instance.deferred.is_empty() {
            let (content, _) = self.content(listed, Padding::Space)?;
            return Ok(if let Content::State(state) = content { Some(state) } else { None });
        }
        let (state, _) = self.states_of(listed, Padding::Space)?;
        for &Deferred { types, value, is_fixed, .. } in &instance.deferred {
            let table = self.table(types, Continuation::State(state))?;
            let target = Target::Deferred { table: table.state, value, is_fixed };
            let reference = Edge { letter: LetterId::SHARED, program: ProgramId::ALWAYS, target };
            self.states[state.0 as usize].edges.push(reference);
        }
        Ok(Some(state))
    }

    /// How the content `expr` begins, and the guard that its attributes are satisfied.
    fn content(&mut self, expr: ExprId, padding: Padding) -> Result<(Content, GuardId), TooLarge> {
        match self.hedge.exprs[expr] {
            Expr::Nothing => return Ok((Content::Impossible, GuardId::TRUE)),
            Expr::Value(value) => return Ok((Content::Value(value), GuardId::TRUE)),
            Expr::From(state) => {
                return Ok((
                    Content::State(StateId(self.first_content_state + state.0)),
                    GuardId::TRUE,
                ));
            }
            _ => {}
        }
        if let Some(&content) = self.contents.get(&(expr, padding)) {
            return Ok((content, GuardId::TRUE));
        }
        let attributes = self.positions.attributes.len();
        let (first, satisfied) = self.states_of(expr, padding)?;
        let content = self.split_off_values(first);
        // Attributes are numbered for each type, so content that has any cannot be shared.
        if self.positions.attributes.len() == attributes {
            self.contents.insert((expr, padding), content);
        }
        Ok((content, satisfied))
    }

    /// Adds the states of a content model; gives the first, and when its attributes are satisfied.
    fn states_of(
        &mut self,
        expr: ExprId,
        padding: Padding,
    ) -> Result<(StateId, GuardId), TooLarge> {
        self.positions.field_bits = 0;
        let (nfa, satisfied) = self.positions.automaton(expr, Scope::default())?;
        let base = self.states.len() as u32;
        let mut linked = Vec::with_capacity(nfa.states.len());
        for source in nfa.states {
            let mut drafts = Vec::with_capacity(source.moves.len());
            drafts.extend(source.moves.iter().filter(|it| !it.is_link()).map(|it| draft(it, base)));
            linked.push(Linked { drafts, link: source.link() });
            let exit = self.positions.programs.program(source.exit).guard;
            self.states.push(State { edges: Vec::new(), exit, padding });
        }
        self.add_rows(base as usize, &linked)?;
        Ok((StateId(base), satisfied))
    }

    /// How the content that starts in `first` begins. A value must be the whole content, so the
    /// edges for values are moved to a fork, whose branches are all followed from the start tag on.
    fn split_off_values(&mut self, first: StateId) -> Content {
        let state = &mut self.states[first.0 as usize];
        let mut edges: Vec<_> =
            state.edges.extract_if(.., |edge| edge.letter == LetterId::BRANCH).collect();
        if !state.edges.is_empty() || state.exit != GuardId::FALSE {
            edges.push(Edge {
                letter: LetterId::BRANCH,
                program: ProgramId::ALWAYS,
                target: Target::State(first),
            });
        }
        match edges[..] {
            [Edge { target: Target::State(state), .. }] => Content::State(state),
            [Edge { target: Target::Value(value), program: ProgramId::ALWAYS, .. }] => {
                Content::Value(value)
            }
            _ => {
                self.states.push(State { edges, exit: GuardId::FALSE, padding: Padding::Space });
                Content::Fork(StateId(self.states.len() as u32 - 1))
            }
        }
    }
}

/// The draft of `step`, in a word automaton whose states are numbered from `base` on.
fn draft(step: &Move, base: u32) -> Draft {
    Draft {
        leaf: step.letter,
        program: step.program,
        continuation: Continuation::State(StateId(base + step.to)),
    }
}
