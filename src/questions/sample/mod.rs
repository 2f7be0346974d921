//! Random documents, for testing a parser.
//!
//! The content models can be followed exactly, but keys, references and rules tie distant parts of
//! a document together. So this is rejection sampling:
//!
//! 1. `generate` makes a document that fits the content models and the datatypes.
//! 2. `repair` changes values until IDs and keys differ and references resolve.
//! 3. The validator decides. After a failure, the next attempt starts afresh, and in time aims
//!    smaller.
//!
//! If random documents keep breaking the rules, the search of `inclusion` finds one that satisfies
//! them all, and the later attempts vary that. A near miss is a valid document after one change by
//! `mutate`.

pub(super) mod document;
pub(super) mod generate;
mod mutate;
mod repair;

use alloc::{format, string::String, vec::Vec};

use super::{
    NoAnswer, grammar,
    inclusion::{
        script::Step,
        search::{Goal, Search},
        simulation::Simulation,
    },
    model::{
        derivatives::VISIT,
        names::Bindings,
        normal_form::{ELEMENT, Model, NEVER},
        values::Texts,
    },
    validation::{DocumentValidator, Verdict},
};
use crate::{
    automata::{
        Budget, Meter, OverBudget,
        hedge::{Expr, ExprId, TypeId},
    },
    schema::Schema,
};
use document::Document;
use generate::{GenerateError, Generator};

/// How many documents are generated for one that is valid, and how many valid ones for the best
/// size.
const ATTEMPTS: u64 = 300;
const CANDIDATES: usize = 6;
/// How many documents are generated from one rule alone, in the hope that they satisfy the others.
const UNPLANNED: u64 = 20;

/// How many valid documents are changed for one near miss, and how many changes each gets.
const BASES: usize = 20;
const CHANGES: usize = 50;

/// A seeded source of documents for one schema. Each is on one line.
///
/// ```
/// use treegate::automata::Budget;
/// use treegate::questions::Sampler;
/// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
///
/// let file = Resource::new("list.rnc", "element list { element item { empty }+ }");
/// let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
/// let sample = |seed| Sampler::new(&schema, 10, seed, Budget::DEFAULT)?.member();
/// assert_eq!(sample(7)?, sample(7)?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Sampler {
    model: Model,
    /// For the schema and for each rule, a type whose one child is the root.
    tops: Vec<TypeId>,
    texts: Texts,
    validator: DocumentValidator,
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
        let (grammar, validator) = (grammar(schema)?, DocumentValidator::new(schema, budget)?);
        let mut model = Model::default();
        let tops = model.add(grammar, Expr::clone, &mut Meter::new("sampling", budget))?;
        let texts = Texts::new(grammar, seed);
        Ok(Self {
            model,
            tops,
            texts,
            validator,
            size: size as u64,
            budget,
            lack: None,
            plan: None,
        })
    }

    /// A valid document, or none if the schema accepts nothing.
    ///
    /// ```
    /// use treegate::automata::Budget;
    /// use treegate::questions::Sampler;
    /// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
    ///
    /// let file = Resource::new("list.rnc", "element list { element item { empty }+ }");
    /// let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
    /// let mut sampler = Sampler::new(&schema, 2, 7, Budget::DEFAULT)?;
    /// assert_eq!(sampler.member()?.as_deref(), Some("<list><item/></list>"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If no attempt met the schema's datatypes, keys and rules, or the budget ran out.
    pub fn member(&mut self) -> Result<Option<String>, NoAnswer> {
        Ok(self.document_of(self.size, &mut self.meter())?.map(|document| written(&document)))
    }

    /// A document that one small change has made invalid, or none if the schema accepts nothing.
    ///
    /// ```
    /// use treegate::automata::Budget;
    /// use treegate::questions::{Sampler, explain};
    /// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
    ///
    /// let file = Resource::new("list.rnc", "element list { element item { empty }+ }");
    /// let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
    /// let mut sampler = Sampler::new(&schema, 5, 7, Budget::DEFAULT)?;
    /// let document = Resource::new("miss.xml", sampler.near_miss()?.expect("a document"));
    /// assert!(!explain(&schema, &document, Budget::DEFAULT)?.is_accepted());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As for [`member`](Self::member), and if no change made the document invalid.
    pub fn near_miss(&mut self) -> Result<Option<String>, NoAnswer> {
        let meter = &mut self.meter();
        for _ in 0..BASES {
            let Some(document) = self.document_of(self.size, meter)? else { return Ok(None) };
            for _ in 0..CHANGES {
                meter.work(64 * document.nodes.len())?;
                if let Some(mutant) = self.mutant(&document)
                    && let Verdict::Invalid(_) = self.verdict(&mutant, meter)?
                {
                    return Ok(Some(written(&mutant)));
                }
            }
        }
        Err(NoAnswer::Undecided("no small change made a valid document invalid".into()))
    }

    /// `document` with one random change, if the one that was drawn fits.
    pub(super) fn mutant(&mut self, document: &Document) -> Option<Document> {
        let mut mutant = document.clone();
        mutant.mutate(&mut self.texts, &self.model.grammar.datatypes).map(|()| mutant)
    }

    /// A valid document with about `size` elements.
    pub(super) fn document_of(
        &mut self,
        size: u64,
        meter: &mut Meter,
    ) -> Result<Option<Document>, NoAnswer> {
        let (mut best, mut candidates, mut reason) = (None, 0, String::new());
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
            let document = match meter.stage(1, |meter| self.generate(aim, attempt, meter)) {
                Ok(document) => document,
                Err(GenerateError::Fatal(error)) => return Err(error),
                Err(GenerateError::NoValue(value, lack)) => {
                    self.model.uninhabited.insert(value);
                    self.lack = Some(lack);
                    self.model.compute_costs(meter)?;
                    continue;
                }
            };
            match self.verdict(&document, meter)? {
                Verdict::Invalid(report) | Verdict::Malformed(report) | Verdict::None(report) => {
                    reason = report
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
                "none of {ATTEMPTS} random documents was valid; the last failed at {reason}"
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
        Ok(self.validator.verdict(&text))
    }

    /// Searches for a document that is in all the schema's languages. Tells whether there is one.
    fn make_plan(&mut self, meter: &mut Meter) -> Result<bool, NoAnswer> {
        if self.plan.is_none() {
            let (mut simulation, first_unwanted) = (Simulation::default(), TypeId(u32::MAX));
            let mut search = Search::new(&mut self.model, &mut simulation, meter, first_unwanted);
            let found = search.run(Goal { left: self.tops[0], rights: self.tops[1..].into() })?;
            if let Some(doubt) = search.doubt.or(self.lack.clone()).filter(|_| found.is_none()) {
                return Err(NoAnswer::Undecided(doubt));
            }
            self.plan = found.map(|script| (search.scripts, script));
        }
        Ok(self.plan.is_some())
    }

    /// A document of one of the schema's languages, which take turns.
    fn generate(
        &mut self,
        size: u64,
        attempt: u64,
        meter: &mut Meter,
    ) -> Result<Document, GenerateError> {
        let top = self.tops[attempt as usize % self.tops.len()];
        let roots = self.roots(top);
        let allowance = size.saturating_sub(self.model.facts(roots).cost / ELEMENT);
        let mut generator = Generator::new(&mut self.model, &mut self.texts, meter, top);
        generator.is_minimal = attempt > ATTEMPTS / 2 && attempt.is_multiple_of(3);
        match self.plan.as_ref().filter(|_| attempt >= UNPLANNED) {
            Some((scripts, script)) => generator.replay(scripts, *script, 0, allowance / 2)?,
            None => generator.finish(0, roots, allowance)?,
        }
        generator.repair()?;
        Ok(generator.document)
    }

    /// The steps that [`Self::roots`] takes.
    fn breadth(&self, top: TypeId) -> usize {
        VISIT * (8 + self.model[self.model.of(top).content].parts().len())
    }

    /// The choice of the declared roots, or of all if none of those is possible. XML Schema also
    /// admits any root that has `xsi:type`, which makes a poor sample.
    fn roots(&mut self, top: TypeId) -> ExprId {
        let model = &mut self.model;
        let all = model.of(top).content;
        let mut named = model.grammar.hedge.exprs.alternatives(all);
        named.retain(|&root| {
            matches!(&model[root], Expr::Element(names, of) if model.type_cost(*of) != NEVER
                && (names.is_finite() || model.of(*of).instance.is_none()))
        });
        let roots = model.grammar.hedge.exprs.choice(named);
        model.update_facts();
        if roots == ExprId::NOTHING && self.lack.is_none() { all } else { roots }
    }
}

fn written(document: &Document) -> String {
    document.write(&Bindings::default(), false)
}
