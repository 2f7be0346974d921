//! Automata over the tokens of a list: for RELAX NG's `list`, and for an enumeration of lists.
//!
//! A list's text is split at white space, and each token is a letter. Glushkov's construction gives
//! a state for each leaf of the pattern, so `list { int, boolean* }` becomes:
//!
//! ```text
//! 0 --int--> 1     1 --boolean--> 2     2 --boolean--> 2     final: 1, 2
//! ```
//!
//! A token can be a value of several datatypes, so the device runs the automaton on a set of
//! states. The edges are at most quadratic in the leaves.

use alloc::{format, vec, vec::Vec};

use super::{
    Builtin, DatatypeError, Datatypes, FacetKind,
    definition::{Constant, Definition, Edge, Facets, List, Member, TokenAutomaton},
};
use crate::{
    automata::{
        Budget, Meter,
        hedge::{Expr, ExprId, Exprs, UNBOUNDED, ValueId},
    },
    value::section::WhiteSpace,
};

/// How many operators and edges a list's pattern may come to. The budget cannot raise this, since a
/// device goes through the edges for each token.
const MAX_WORK: u64 = 20_000;
/// How deeply a list's pattern may nest.
const DEEPEST: usize = 128;

impl Datatypes {
    /// RELAX NG's `list`: the texts whose tokens match `pattern`, one for each `Value` in it.
    pub(crate) fn token_list(
        &mut self,
        exprs: &Exprs,
        pattern: ExprId,
    ) -> Result<ValueId, DatatypeError> {
        let mut facets = Facets::new(WhiteSpace::Collapse);
        // The common case needs no automaton, and its messages can name the item's fault.
        if let Expr::Repeat { body, min, max: UNBOUNDED } = exprs[pattern]
            && let Some(item) = self.single_token(exprs, body)?
        {
            if min > 0 {
                facets.set_count(FacetKind::MinLength, min);
            }
            return self.add(Definition::List(List { item, facets, sequence: None }));
        }
        let meter = Meter::new("a list's pattern", Budget::new(MAX_WORK, 0));
        let mut builder = Builder { datatypes: self, exprs, states: 1, edges: Vec::new(), meter };
        let ends = builder.follow(pattern, vec![0], 0)?;
        let mut sequence =
            TokenAutomaton { finals: vec![false; builder.states], edges: builder.edges };
        ends.into_iter().for_each(|end| sequence.finals[end] = true);
        sequence.edges.sort_unstable();
        sequence.edges.dedup();
        let item = Builtin::Token.id();
        self.add(Definition::List(List { item, facets, sequence: Some(sequence) }))
    }

    /// The automaton that accepts the lists among `members`, with items of `item`.
    pub(super) fn enumeration_automaton(
        &mut self,
        item: ValueId,
        members: &[Constant],
    ) -> Result<TokenAutomaton, DatatypeError> {
        let mut automaton = TokenAutomaton { finals: vec![false], edges: Vec::new() };
        for items in members.iter().filter_map(|member| member.items.as_ref()) {
            let mut from = 0;
            for value in items {
                let token = self.refine(item, &[], Some(core::slice::from_ref(value)))?;
                let to = automaton.finals.len();
                automaton.finals.push(false);
                automaton.edges.push(Edge { from, to, token });
                from = to;
            }
            automaton.finals[from] = true;
        }
        Ok(automaton)
    }

    /// The datatype of the one token that `expr` matches, if it is a value or a choice of values.
    fn single_token(
        &mut self,
        exprs: &Exprs,
        expr: ExprId,
    ) -> Result<Option<ValueId>, DatatypeError> {
        let alternatives = if let Expr::Choice(parts) = &exprs[expr] { parts } else { &[expr][..] };
        let value =
            |&part: &ExprId| if let Expr::Value(value) = exprs[part] { Some(value) } else { None };
        let Some(values) = alternatives.iter().map(value).collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        let union = self.union(&values)?;
        self.as_token(union).map(Some)
    }

    /// A datatype with no list in it that agrees with `of` on single tokens.
    fn as_token(&mut self, of: ValueId) -> Result<ValueId, DatatypeError> {
        let definition = match &*self.definition(of).clone() {
            Definition::Atom(..) => return Ok(of),
            Definition::Default { of, .. } => return self.as_token(*of),
            Definition::List(List { item, facets, sequence }) => {
                let (shortest, longest) = facets.lengths();
                let tokens: Vec<_> = match sequence {
                    _ if shortest > 1 || longest == Some(0) => Vec::new(),
                    None => vec![*item],
                    Some(TokenAutomaton { finals, edges }) => edges
                        .iter()
                        .filter(|edge| edge.from == 0 && finals[edge.to])
                        .map(|edge| edge.token)
                        .collect(),
                };
                let union = self.union(&tokens)?;
                return self.refine(union, &facets.patterns, None);
            }
            Definition::Union(members) => {
                let member = |member: &Member| {
                    let value = self.as_token(member.value)?;
                    let guard = member.separate_guard().map(|guard| self.as_token(guard));
                    Ok(Member { guard: guard.unwrap_or(Ok(value))?, value })
                };
                Definition::Union(members.iter().map(member).collect::<Result<_, DatatypeError>>()?)
            }
            Definition::Except { of, excluded } => {
                Definition::Except { of: self.as_token(*of)?, excluded: self.as_token(*excluded)? }
            }
        };
        self.add(definition)
    }
}

/// Glushkov's construction: a state for each leaf, which all edges into it read.
struct Builder<'a> {
    datatypes: &'a mut Datatypes,
    exprs: &'a Exprs,
    states: usize,
    edges: Vec<Edge>,
    meter: Meter,
}

impl Builder<'_> {
    /// Adds the edges that match `expr` from any of `starts`. Gives the states where a match ends.
    fn follow(
        &mut self,
        expr: ExprId,
        starts: Vec<usize>,
        depth: usize,
    ) -> Result<Vec<usize>, DatatypeError> {
        self.spend(1 + starts.len(), depth)?;
        if let Some(token) = self.datatypes.single_token(self.exprs, expr)? {
            let to = self.states;
            self.states += 1;
            self.edges.extend(starts.into_iter().map(|from| Edge { from, to, token }));
            return Ok(vec![to]);
        }
        let mut ends = match &self.exprs[expr] {
            Expr::Empty => starts,
            Expr::Nothing => Vec::new(),
            Expr::Sequence(parts) => parts
                .iter()
                .try_fold(starts, |starts, &part| self.follow(part, starts, depth + 1))?,
            Expr::Choice(parts) => {
                let ends = parts.iter().map(|&part| self.follow(part, starts.clone(), depth + 1));
                ends.collect::<Result<Vec<_>, _>>()?.concat()
            }
            &Expr::Repeat { body, min, max } => self.repeat(body, min, max, starts, depth + 1)?,
            _ => {
                return Err(DatatypeError::fault(
                    "a list may hold only data and values, in groups, choices and repetitions",
                ));
            }
        };
        ends.sort_unstable();
        ends.dedup();
        Ok(ends)
    }

    fn repeat(
        &mut self,
        body: ExprId,
        min: u64,
        max: u64,
        mut starts: Vec<usize>,
        depth: usize,
    ) -> Result<Vec<usize>, DatatypeError> {
        let mut ends = Vec::new();
        let copies = if max == UNBOUNDED { min.max(1) } else { max };
        for copy in 0..copies {
            if copy >= min {
                ends.extend(&starts);
            }
            let (first_edge, first_state) = (self.edges.len(), self.states);
            starts = self.follow(body, starts, depth)?;
            if max == UNBOUNDED && copy + 1 == copies {
                // The last copy loops: whatever leads into it also follows its end.
                let mut entries: Vec<_> = self.edges[first_edge..]
                    .iter()
                    .filter(|edge| edge.from < first_state)
                    .map(|edge| (edge.to, edge.token))
                    .collect();
                entries.dedup();
                self.spend(entries.len() * starts.len(), depth)?;
                for &from in starts.iter().filter(|&&end| end >= first_state) {
                    self.edges.extend(entries.iter().map(|&(to, token)| Edge { from, to, token }));
                }
            }
        }
        ends.extend(starts);
        Ok(ends)
    }

    fn spend(&mut self, work: usize, depth: usize) -> Result<(), DatatypeError> {
        if self.meter.work(work).is_err() || depth > DEEPEST {
            return Err(DatatypeError::limit(format!(
                "a list's pattern has more than {MAX_WORK} transitions or {DEEPEST} levels"
            )));
        }
        Ok(())
    }
}
