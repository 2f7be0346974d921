//! The summaries of whole subschemas, and of the formulas over them.

use alloc::{rc::Rc, vec, vec::Vec};

use super::{
    Builder, Result,
    applied::{Applied, Term},
    keywords::{Keywords, is_false},
    summary::Summary,
};
use crate::{
    item::Kind,
    schema::json::graph::{Clause, SubschemaId},
};

/// The steps for parsing one byte of a pattern.
const PATTERN_STEPS: usize = 64;

type Shared<'a> = Rc<Summary<'a>>;

impl<'a> Builder<'a> {
    /// Summarises a subschema. Those that it applies in place must have their summaries.
    pub(super) fn summarise(&mut self, id: SubschemaId) -> Result<Shared<'a>> {
        let graph = self.graph;
        if is_false(graph, id) {
            return Ok(Rc::default());
        }
        let Some(schema) = self.written[id.index()] else { return Ok(Rc::clone(&self.any)) };
        let keywords = Keywords { schema, graph, id };
        let mut summary = match graph[id] {
            [(Clause::Also(target), _)] if self.is_alias(id) => self.summary(target),
            _ if schema.is_only_reference() => Rc::clone(&self.any),
            _ => self.with_parts(keywords)?,
        };
        if let Some(default) = schema.get("default") {
            let text = default
                .as_bytes()
                .map(str::from_utf8)
                .unwrap_or(Ok(default.as_number().unwrap_or_default()));
            Rc::make_mut(&mut summary).default =
                Some(text.map_or((Kind::Null, ""), |text| (default.kind(), text)));
        }
        if self.names.contains_key(&id) {
            Rc::make_mut(&mut summary).define(id);
        }
        if Rc::strong_count(&summary) == 1 {
            self.meter.hold(summary.size())?;
        }
        Ok(summary)
    }

    /// The meet of a subschema's own keywords and of what it applies in place.
    fn with_parts(&mut self, keywords: Keywords<'a>) -> Result<Shared<'a>> {
        let Keywords { schema, graph, id } = keywords;
        self.meter.work(1024 + PATTERN_STEPS * schema.text("pattern").map_or(0, str::len))?;
        let (mut bases, mut parts) = (Vec::new(), vec![Rc::new(keywords.summary())]);
        for (clause, _) in &graph[id] {
            match *clause {
                Clause::Also(base) => bases.push(self.summary(base)),
                Clause::AnyOf(ref branches) | Clause::OneOf(ref branches) => {
                    parts.push(self.join(branches.iter().map(|&it| self.summary(it)).collect())?);
                }
                Clause::If { then, otherwise, .. } => parts.push(self.either([then, otherwise])?),
                Clause::Dependent { schema, .. } => parts.push(self.either([Some(schema), None])?),
                _ => {}
            }
        }
        // Members come in the order in which they are written.
        let offset = |name| schema.get(name).map_or(usize::MAX, |value| value.offset());
        let at = usize::from(offset("properties") < offset("allOf").min(offset("$ref")));
        parts.splice(at..at, bases);
        let mut all = self.meet(parts)?;
        for (clause, _) in &graph[id] {
            if let Clause::UnevaluatedItems(item) = *clause
                && let Some(array) = &mut Rc::make_mut(&mut all).array
                && array.facts.rest == Applied::unnamed()
            {
                array.facts.rest = keywords.applied(item);
            }
        }
        Ok(all)
    }

    /// The join of the two cases of a condition. One without a subschema does not make it any value.
    fn either(&mut self, cases: [Option<SubschemaId>; 2]) -> Result<Shared<'a>> {
        let cases =
            cases.map(|case| case.map_or_else(|| Rc::clone(&self.any), |id| self.summary(id)));
        let is_any = cases.iter().all(|case| case.is_any || case.admits_nothing());
        let mut either = self.join(cases.into())?;
        Rc::make_mut(&mut either).is_any &= is_any;
        Ok(either)
    }

    /// The summary of a member or an item. Where only conditional subschemas speak of it, it is
    /// taken to be what they say.
    pub(super) fn evaluate(&mut self, applied: &Applied) -> Result<Shared<'a>> {
        let terms = applied.terms.iter().map(|term| self.term(term)).collect::<Result<_>>()?;
        let always = self.join(terms)?;
        let mut cases = Vec::from_iter((!always.is_any).then(|| Rc::clone(&always)));
        for term in &applied.conditional {
            let case = self.term(term)?;
            cases.push(self.meet(vec![Rc::clone(&always), case])?);
        }
        let mut summary = self.join(cases)?;
        if summary.admits_nothing() && !applied.is_unnamed() {
            return Ok(always);
        }
        if summary.default != always.default {
            Rc::make_mut(&mut summary).default = always.default;
        }
        Ok(summary)
    }

    fn term(&mut self, term: &Term) -> Result<Shared<'a>> {
        self.meet(term.iter().map(|&id| self.summary(id)).collect())
    }

    fn summary(&self, id: SubschemaId) -> Shared<'a> {
        Rc::clone(&self.summaries[id.index()])
    }

    fn meet(&mut self, parts: Vec<Shared<'a>>) -> Result<Shared<'a>> {
        Ok(self.reduce(parts, Summary::meet)?.unwrap_or_else(|| Rc::clone(&self.any)))
    }

    fn join(&mut self, mut parts: Vec<Shared<'a>>) -> Result<Shared<'a>> {
        parts.retain(|part| !part.admits_nothing());
        Ok(self.reduce(parts, Summary::join)?.unwrap_or_default())
    }

    /// Combines neighbours in rounds, so that n small parts take n log n steps.
    fn reduce(
        &mut self,
        mut parts: Vec<Shared<'a>>,
        combine: fn(&Summary<'a>, &Summary<'a>) -> Summary<'a>,
    ) -> Result<Option<Shared<'a>>> {
        while parts.len() > 1 {
            let (pairs, odd) = parts.as_chunks::<2>();
            let (mut next, mut held) = (Vec::new(), 0);
            for [a, b] in pairs {
                let most = a
                    .size()
                    .saturating_mul(b.spread())
                    .saturating_add(b.size().saturating_mul(a.spread()));
                self.meter.afford(most.saturating_add(held))?;
                let both = combine(a, b);
                held += both.size();
                self.meter.work((a.size() + b.size() + both.size()) / 4)?;
                next.push(Rc::new(both));
            }
            next.extend_from_slice(odd);
            parts = next;
        }
        Ok(parts.pop())
    }
}
