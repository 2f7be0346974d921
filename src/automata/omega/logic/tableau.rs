//! From LTL to generalized Büchi automata, by Couvreur's tableau.
//!
//! Each formula is *expanded* into what must hold now and what must hold next. `a U b` becomes
//! `b | a & Next(a U b) & Postponed(a U b)`, where the last two are Boolean variables. A state is
//! such an expansion. On each letter it has an edge for each least set of these variables that makes
//! it true, to the conjunction of what is due next. There is an acceptance set for each until, with
//! the edges that do not postpone it. A formula of size n has at most 2^n states.

use alloc::{vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    FIRST_AUXILIARY, View,
    ltl::{Formula, Ltl, Node},
};
use crate::automata::{
    OverBudget, Pool,
    omega::{
        buchi::Buchi,
        graph::{
            Edge, Graph,
            condition::{Condition, Marks},
            weight,
        },
        label::{self, Context, Label},
    },
};

/// The variable that says that `formula` is due next. The one after it says that it is postponed.
fn due(formula: Formula) -> u32 {
    FIRST_AUXILIARY + 2 * formula.0
}

impl Ltl {
    /// The automaton for the words on which the formula has `value`.
    pub(in super::super) fn to_buchi(
        &self,
        view: View<'_>,
        value: bool,
        cx: &mut Context,
    ) -> Result<Buchi, OverBudget> {
        let (graph, sets) = self.to_generalized_buchi(view, value, cx)?;
        graph.to_buchi(&Condition::buchi(sets), cx)?.simplify(cx)
    }

    /// The same before it is degeneralized, with the number of its acceptance sets.
    pub(in super::super) fn to_generalized_buchi(
        &self,
        view: View<'_>,
        value: bool,
        cx: &mut Context,
    ) -> Result<(Graph<Marks>, u32), OverBudget> {
        let ltl = self.in_view(view);
        let (expansions, mut known) = (ltl.expansions(cx)?, HashMap::new());
        let start = expansions[if value { ltl.root } else { !ltl.root }.0 as usize];
        let graph = Graph::explore(start, cx, |&state, cx| {
            let mut edges = Vec::new();
            for (label, rests) in cx.split([state].into_iter(), FIRST_AUXILIARY)? {
                let rest = rests.first().map_or(Label::FALSE, |&(_, rest)| rest);
                for model in least_models(rest, &mut known, cx)? {
                    let (postponed, due): (Vec<_>, _) = model.iter().partition(|&it| it % 2 == 1);
                    let target = due.iter().try_fold(Label::TRUE, |all, variable: &u32| {
                        cx.and(all, expansions[(variable - FIRST_AUXILIARY) as usize / 2])
                    })?;
                    edges.push(Edge::new(label, postponed, target));
                }
            }
            Ok(edges)
        })?;
        let untils = Pool::from_iter(graph.edges().flat_map(|(_, edge)| edge.colour.clone()));
        let sets = 0..untils.len() as u32;
        cx.meter.hold(8 * untils.len() * graph.edges().count())?;
        let marked = graph.recolour(|_, edge| {
            sets.clone().filter(|&set| !edge.colour.contains(&untils[set as usize])).collect()
        });
        Ok((marked.reduce(&sets.clone().collect(), cx)?, sets.end))
    }

    /// The expansion of each node, each followed by that of its negation.
    fn expansions(&self, cx: &mut Context) -> Result<Vec<Label>, OverBudget> {
        let mut expansions: Vec<Label> = Vec::new();
        for node in self.nodes.iter() {
            let own = Formula(expansions.len() as u32);
            let of = |formula: Formula| expansions[formula.0 as usize];
            let both = match *node {
                Node::True => [Label::TRUE, Label::FALSE],
                Node::Variable(variable) => {
                    let label = cx.variable(variable)?;
                    [label, cx.not(label)?]
                }
                Node::And(a, b) => [cx.and(of(a), of(b))?, cx.or(of(!a), of(!b))?],
                Node::Next(operand) => [cx.variable(due(operand))?, cx.variable(due(!operand))?],
                Node::Until(hold, goal) => {
                    let (again, postponed) = (cx.variable(due(own))?, cx.variable(due(own) + 1)?);
                    let later = cx.and(again, postponed)?;
                    let waits = cx.and(of(hold), later)?;
                    let fails_later = cx.variable(due(!own))?;
                    let ends = cx.or(of(!hold), fails_later)?;
                    [cx.or(of(goal), waits)?, cx.and(of(!goal), ends)?]
                }
            };
            expansions.extend(both);
        }
        Ok(expansions)
    }
}

/// The least sets of variables that make `label` true. No variable may occur negated in it.
fn least_models(
    label: Label,
    known: &mut HashMap<Label, Vec<Vec<u32>>>,
    cx: &mut Context,
) -> Result<Vec<Vec<u32>>, OverBudget> {
    if label <= Label::TRUE {
        return Ok(vec![Vec::new(); usize::from(label == Label::TRUE)]);
    }
    if let Some(models) = known.get(&label) {
        return cx.meter.work(weight(models)).map(|()| models.clone());
    }
    let label::Node { variable, branches: [without, with] } = cx.labels.node(label);
    let mut models = least_models(without, known, cx)?;
    for mut model in least_models(with, known, cx)? {
        cx.meter.work(16 + model.len() * model.len() / 2)?;
        if !cx.labels.contains(without, |other| model.contains(&other)) {
            model.push(variable);
            models.push(model);
        }
    }
    cx.meter.hold(64 + 2 * weight(&models))?;
    known.insert(label, models.clone());
    Ok(models)
}
