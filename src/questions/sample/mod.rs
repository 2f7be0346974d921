//! Random documents, for testing a parser.

pub(crate) mod document;
pub(crate) mod grow;
mod mutate;
mod repair;

use alloc::{format, string::String, vec::Vec};

use super::{
    NoAnswer, grammar,
    inclusion::{script::Step, search::Search, simulation::Simulation},
    model::{
        derivatives::VISIT,
        forms::{ELEMENT, Forms, NEVER},
        names::Bindings,
        values::Texts,
    },
    validation::{Judge, Verdict},
};
use crate::{
    automata::{
        Budget, Meter, OverBudget,
        hedge::{Expr, ExprId, TypeId},
    },
    schema::Schema,
};
use document::Document;
use grow::{Grower, Stunted};

/// How many documents are grown for one that is valid, and how many valid ones for the best size.
const ATTEMPTS: u64 = 300;
const CANDIDATES: usize = 6;
/// How many documents are grown from one rule alone, in the hope that they keep the others.
const UNPLANNED: u64 = 20;

/// How many valid documents are changed for one near miss, and how many changes each gets.
const BASES: usize = 20;
const CHANGES: usize = 50;

/// A seeded source of documents for one schema. Each is on one line.
#[derive(Debug)]
pub struct Sampler {
    forms: Forms,
    tops: Vec<TypeId>,
    texts: Texts,
    judge: Judge,
    size: u64,
    budget: Budget,
    /// Why some datatype is being avoided.
    lack: Option<String>,
    /// Scripts, and the one that makes a document that keeps all the rules, once it is needed.
    plan: Option<(Vec<Vec<Step>>, usize)>,
}

impl Sampler {
    /// A source of documents with about `size` elements. Each document has `budget` to itself.
    ///
    /// # Errors
    /// If the schema is not for XML, or is past a limit.
    pub fn new(schema: &Schema, size: usize, seed: u64, budget: Budget) -> Result<Self, NoAnswer> {
        let (grammar, judge) = (grammar(schema)?, Judge::new(schema, budget)?);
        let mut forms = Forms::default();
        let tops = forms.add(grammar, Expr::clone, &mut Meter::new("sampling", budget))?;
        let texts = Texts::new(grammar, seed);
        Ok(Self { forms, tops, texts, judge, size: size as u64, budget, lack: None, plan: None })
    }

    /// A valid document, or none if the schema accepts nothing.
    ///
    /// # Errors
    /// If no attempt met the schema's datatypes, keys and rules, or the budget ran out.
    pub fn member(&mut self) -> Result<Option<String>, NoAnswer> {
        Ok(self.document_of(self.size, &mut self.meter())?.map(|document| written(&document)))
    }

    /// A document that one small change has made invalid, or none if the schema accepts nothing.
    ///
    /// # Errors
    /// As for [`member`](Self::member), and if no change was found that the schema minds.
    pub fn near_miss(&mut self) -> Result<Option<String>, NoAnswer> {
        let meter = &mut self.meter();
        for _ in 0..BASES {
            let Some(document) = self.document_of(self.size, meter)? else { return Ok(None) };
            for _ in 0..CHANGES {
                meter.work(64 * document.nodes.len())?;
                if let Some(spoilt) = self.spoilt(&document)
                    && let Verdict::Invalid(_) = self.verdict(&spoilt, meter)?
                {
                    return Ok(Some(written(&spoilt)));
                }
            }
        }
        Err(NoAnswer::Undecided("no small change made a valid document invalid".into()))
    }

    /// `document` with one random change, if the one that was drawn fits.
    pub(super) fn spoilt(&mut self, document: &Document) -> Option<Document> {
        let mut spoilt = document.clone();
        spoilt.spoil(&mut self.texts, &self.forms.grammar.datatypes).map(|()| spoilt)
    }

    /// A valid document with about `size` elements.
    pub(super) fn document_of(
        &mut self,
        size: u64,
        meter: &mut Meter,
    ) -> Result<Option<Document>, NoAnswer> {
        let (mut best, mut candidates, mut complaint) = (None, 0, String::new());
        for attempt in 0..ATTEMPTS {
            meter.work(self.tops.iter().map(|&top| self.breadth(top)).sum())?;
            if self.tops.clone().into_iter().any(|top| self.roots(top) == ExprId::NOTHING) {
                return self.lack.clone().map_or(Ok(None), |lack| Err(NoAnswer::Undecided(lack)));
            }
            if attempt >= UNPLANNED && self.tops.len() > 1 && !self.make_plan(meter)? {
                return Ok(None);
            }
            // Smaller documents have fewer keys and rules to break.
            let aim = size >> (attempt / 30);
            let document = match meter.stage(1, |meter| self.grow(aim, attempt, meter)) {
                Ok(document) => document,
                Err(Stunted::Fatal(error)) => return Err(error),
                Err(Stunted::Barren(value, lack)) => {
                    self.forms.barren.insert(value);
                    self.lack = Some(lack);
                    self.forms.weigh(meter)?;
                    continue;
                }
            };
            match self.verdict(&document, meter)? {
                Verdict::Invalid(report) | Verdict::Malformed(report) | Verdict::None(report) => {
                    complaint = report
                }
                Verdict::Valid => {
                    let miss = (document.subtree(0).len() as u64 - 1).abs_diff(size);
                    if best.as_ref().is_none_or(|&(least, _)| miss < least) {
                        best = Some((miss, document));
                    }
                    candidates += 1;
                    if miss <= size / 4 || candidates == CANDIDATES {
                        break;
                    }
                }
            }
        }
        match best {
            Some((_, document)) => Ok(Some(document)),
            None => Err(NoAnswer::Undecided(format!(
                "none of {ATTEMPTS} random documents was valid; the last failed at {complaint}"
            ))),
        }
    }

    /// The budget of one document.
    pub(super) fn meter(&self) -> Meter {
        Meter::new("sampling", self.budget)
    }

    fn verdict(&self, document: &Document, meter: &mut Meter) -> Result<Verdict, OverBudget> {
        let text = written(document);
        meter.work(8 * text.len())?;
        Ok(self.judge.verdict(&text))
    }

    /// Searches for a document that is in all the schema's languages. Tells whether there is one.
    fn make_plan(&mut self, meter: &mut Meter) -> Result<bool, NoAnswer> {
        if self.plan.is_none() {
            let (mut simulation, all_wanted) = (Simulation::default(), TypeId(u32::MAX));
            let mut search = Search::new(&mut self.forms, &mut simulation, meter, all_wanted);
            let found = search.run((self.tops[0], self.tops[1..].into()))?;
            if let Some(doubt) = search.doubt.or(self.lack.clone()).filter(|_| found.is_none()) {
                return Err(NoAnswer::Undecided(doubt));
            }
            self.plan = found.map(|script| (search.scripts, script));
        }
        Ok(self.plan.is_some())
    }

    /// A document of one of the schema's languages, which take turns.
    fn grow(&mut self, size: u64, attempt: u64, meter: &mut Meter) -> Result<Document, Stunted> {
        let top = self.tops[attempt as usize % self.tops.len()];
        let roots = self.roots(top);
        let allowance = size.saturating_sub(self.forms.facts(roots).cost / ELEMENT);
        let mut grower = Grower::new(&mut self.forms, &mut self.texts, meter, top);
        grower.is_frugal = attempt > ATTEMPTS / 2 && attempt.is_multiple_of(3);
        match self.plan.as_ref().filter(|_| attempt >= UNPLANNED) {
            Some((scripts, script)) => grower.play(scripts, *script, 0, allowance / 2)?,
            None => grower.finish(0, roots, allowance)?,
        }
        grower.repair()?;
        Ok(grower.document)
    }

    /// The steps that [`Self::roots`] takes.
    fn breadth(&self, top: TypeId) -> usize {
        VISIT * (8 + self.forms[self.forms.of(top).content].parts().len())
    }

    /// The roots that have names, if any will do: XML Schema admits any root that has `xsi:type`.
    fn roots(&mut self, top: TypeId) -> ExprId {
        let forms = &mut self.forms;
        let all = forms.of(top).content;
        let mut named = forms.grammar.hedge.exprs.alternatives(all);
        named.retain(|&root| {
            matches!(&forms[root], Expr::Element(names, of) if forms.type_cost(*of) != NEVER
                && (names.is_finite() || forms.of(*of).instance.is_none()))
        });
        let roots = forms.grammar.hedge.exprs.choice(named);
        forms.learn();
        if roots == ExprId::NOTHING && self.lack.is_none() { all } else { roots }
    }
}

fn written(document: &Document) -> String {
    document.write(&Bindings::default(), false)
}
