//! Whether one schema accepts all that another does.
//!
//! A "yes" is a search that ended with nothing to doubt. A "no" is a document on which the two
//! validators differ, however it was found.

mod explore;
pub(crate) mod identity;
pub(crate) mod script;
pub(crate) mod search;
pub(crate) mod simulation;

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{
    NoAnswer, Sampler, grammar,
    model::{
        forms::{ANY_TEXT, Forms, NEVER},
        names::{Bindings, TYPES, fresh, is_declaration, xsi},
        values::{Texts, admits_anything},
    },
    sample::{
        document::{Attribute, Document, Value},
        grow::{Grower, Stunted},
    },
    validation::{Judge, Verdict},
};
use crate::{
    automata::{
        Budget, Meter,
        hedge::{Expr, NameSet, QName, TypeId, ValueId},
    },
    event::XSI_NAMESPACE,
    grammar::Grammar,
    schema::Schema,
};
use search::Search;
use simulation::Simulation;

/// How often a script is played, and how many samples are tried where there is no proof.
const ATTEMPTS: usize = 60;

/// The documents that a comparison is about. Their entities are expanded, and they have no DOCTYPE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// All documents.
    #[default]
    All,
    /// Those without `xsi:` attributes, comments, CDATA sections, idle namespace declarations and
    /// escaped white space, on which schema languages differ whatever the schemas say.
    Plain,
}

/// A small document that `inner` accepts and `outer` does not, or none if it is proved that there
/// is none. Both validators have confirmed it.
///
/// # Errors
/// If there is neither a proof nor a document. The error names the place, or the budget.
pub fn member_outside(
    inner: &Schema,
    outer: &Schema,
    scope: Scope,
    budget: Budget,
) -> Result<Option<String>, NoAnswer> {
    let (ours, theirs) = (grammar(inner)?, grammar(outer)?);
    let mut comparison = Comparison {
        judges: [Judge::new(inner, budget)?, Judge::new(outer, budget)?],
        forms: Forms::default(),
        simulation: Simulation::default(),
        meter: Meter::new("the inclusion check", budget),
        texts: Texts::new(ours, 0),
        bindings: Bindings::default(),
        doubt: None,
    };
    let failure = match comparison.run(ours, theirs, scope) {
        Ok(Some(witness)) => return Ok(Some(witness)),
        Ok(None) => match comparison.doubt.take() {
            Some(doubt) => NoAnswer::Undecided(format!("no proof and no witness: {doubt}")),
            None => return Ok(None),
        },
        Err(failure) => failure,
    };
    comparison.by_chance(inner, scope, budget).map(Some).ok_or(failure)
}

struct Comparison {
    judges: [Judge; 2],
    forms: Forms,
    simulation: Simulation,
    meter: Meter,
    texts: Texts,
    bindings: Bindings,
    /// The first thing that stands in the way of a "yes".
    doubt: Option<String>,
}

impl Comparison {
    fn run(
        &mut self,
        ours: &Grammar,
        theirs: &Grammar,
        scope: Scope,
    ) -> Result<Option<String>, NoAnswer> {
        let inner = self.add(ours, theirs, Some(scope))?;
        if inner.iter().any(|&top| self.forms.type_cost(top) == NEVER) {
            return Ok(None);
        }
        let first_outer = TypeId(self.forms.grammar.hedge.types.len() as u32);
        let outer = self.add(theirs, ours, None)?;
        // A difference of substance makes a better witness than one that needs `xsi:` or CDATA.
        for is_plain in [true, false].into_iter().take(if scope == Scope::Plain { 1 } else { 2 }) {
            self.forms.is_plain = is_plain;
            self.forms.weigh(&mut self.meter)?;
            for &top in &outer {
                if let Some(witness) = self.search(&inner, top, first_outer)? {
                    return Ok(Some(witness));
                }
            }
            if scope == Scope::All
                && let Some(witness) = self.by_declaration(ours, theirs, inner[0])
            {
                return Ok(Some(witness));
            }
        }
        if !theirs.is_rules_alone {
            let obstacle = identity::obstacle(&self.forms, inner[0], outer[0], &mut self.meter)?;
            self.doubt = self.doubt.take().or(obstacle);
        }
        self.doubt = self.doubt.take().or(dtd_obstacle(ours, theirs, scope).map(String::from));
        Ok(None)
    }

    /// Adds `grammar`, read in the way that it has in common with `other`. The inner one has a
    /// `scope`, to which it is cut down.
    fn add(
        &mut self,
        grammar: &Grammar,
        other: &Grammar,
        scope: Option<Scope>,
    ) -> Result<Vec<TypeId>, NoAnswer> {
        let is_resolved = grammar.dtd.is_some() && other.dtd.is_none();
        if is_resolved {
            self.bindings = Bindings::of(grammar);
        }
        let has_xsi =
            [grammar, other].iter().any(|it| it.hedge.types.iter().any(|of| of.instance.is_some()));
        let adapt = |expr: &Expr| {
            let expr = if is_resolved { self.bindings.resolve(expr) } else { expr.clone() };
            match expr {
                Expr::Attribute(names, value) if scope == Some(Scope::Plain) => {
                    plain_attribute(&names, value)
                }
                // If only some values of `xsi:type` are admitted, err on the side of a witness.
                Expr::Attribute(names, value)
                    if names.contains(&xsi("type")) && has_xsi && admits_anything(value) =>
                {
                    Expr::Attribute(names.union(&NameSet::namespace(TYPES)), value)
                }
                Expr::Attribute(names, _)
                    if names.contains(&xsi("type")) && has_xsi && scope.is_some() =>
                {
                    Expr::Attribute(names.union(&NameSet::namespace(TYPES)), ANY_TEXT)
                }
                Expr::Attribute(names, value) if !names.is_finite() => {
                    Expr::Attribute(names.difference(&NameSet::namespace(TYPES)), value)
                }
                other => other,
            }
        };
        Ok(self.forms.add(grammar, adapt, &mut self.meter)?)
    }

    /// Looks for a document that all of `inner` accept and `outer` does not.
    fn search(
        &mut self,
        inner: &[TypeId],
        outer: TypeId,
        first_outer: TypeId,
    ) -> Result<Option<String>, NoAnswer> {
        let Self { forms, simulation, meter, .. } = self;
        let mut search = Search::new(forms, simulation, meter, first_outer);
        let found = search.run((inner[0], [&inner[1..], &[outer]].concat()))?;
        let Search { scripts, doubt, .. } = search;
        let Some(script) = found else {
            self.doubt = self.doubt.take().or(doubt);
            return Ok(None);
        };
        let mut complaint = String::new();
        for attempt in 0..ATTEMPTS {
            let mut grower =
                Grower::new(&mut self.forms, &mut self.texts, &mut self.meter, inner[0]);
            // References need something to refer to, which the smallest document may lack.
            grower.is_frugal = attempt < ATTEMPTS / 4;
            match grower.play(&scripts, script, 0, attempt as u64 / 8) {
                Ok(()) => grower.repair()?,
                Err(Stunted::Fatal(error)) => return Err(error),
                Err(Stunted::Barren(_, lack)) => {
                    complaint = lack;
                    continue;
                }
            }
            let document = grower.document;
            match self.confirm(&document) {
                Ok(witness) => return Ok(Some(witness)),
                Err(report) => complaint = report,
            }
        }
        self.doubt = Some(format!("the content models differ, but {complaint}"));
        Ok(None)
    }

    /// The text of `document`, if the first schema accepts it and the second rejects it.
    fn confirm(&self, document: &Document) -> Result<String, String> {
        let attempt = |indented| {
            let text = document.write(&self.bindings, indented);
            match self.judges.each_ref().map(|judge| judge.verdict(&text)) {
                [Verdict::Valid, Verdict::Invalid(_)] => Ok(text),
                [Verdict::Valid, Verdict::Valid] => {
                    Err("both accept the document that was to show it".into())
                }
                [
                    Verdict::Invalid(report) | Verdict::Malformed(report) | Verdict::None(report),
                    _,
                ]
                | [_, Verdict::Malformed(report) | Verdict::None(report)] => {
                    Err(format!("the document that was to show it fails at {report}"))
                }
            }
        };
        attempt(false).map(|text| attempt(true).unwrap_or(text))
    }

    /// To a DTD a namespace declaration is an attribute, and to any other schema it is nothing.
    fn by_declaration(&mut self, ours: &Grammar, theirs: &Grammar, top: TypeId) -> Option<String> {
        if ours.dtd.is_some() || theirs.dtd.is_none() {
            return None;
        }
        let mut grower = Grower::new(&mut self.forms, &mut self.texts, &mut self.meter, top);
        grower.fill(0, 0).ok()?;
        grower.repair().ok()?;
        let mut document = grower.document;
        let is_declared = |local: &str| attribute_names(theirs).any(|name| name.local == local);
        let name = QName::new("", &fresh("xmlns:idle", is_declared));
        let value = Value { text: "urn:example:idle".into(), of: ANY_TEXT };
        let root = document.children(0).next()?;
        document.nodes[root].attributes.push(Attribute { name, value, is_spare: true });
        self.confirm(&document).ok()
    }

    /// Tries samples of `inner`, as they are and with one small change, such as a repeated key.
    fn by_chance(&mut self, inner: &Schema, scope: Scope, budget: Budget) -> Option<String> {
        let mut sampler = Sampler::new(inner, 0, 0, budget.divided_by(ATTEMPTS as u64)).ok()?;
        for size in 0..ATTEMPTS {
            let document = sampler.document_of(size as u64, &mut sampler.meter()).ok()??;
            let changed = (0..8).filter_map(|_| sampler.spoilt(&document));
            // A DTD supplies its own namespace declarations, and no other schema sees those.
            let mut bare = document.clone();
            bare.nodes
                .iter_mut()
                .for_each(|it| it.attributes.retain(|it| !is_declaration(&it.name)));
            for document in [document.clone(), bare].into_iter().chain(changed) {
                if (scope == Scope::All || document.is_plain())
                    && let Ok(witness) = self.confirm(&document)
                {
                    return Some(witness);
                }
            }
        }
        None
    }
}

/// An attribute with one of `names` that is no `xsi:` attribute.
fn plain_attribute(names: &NameSet, value: ValueId) -> Expr {
    let special = NameSet::namespace(XSI_NAMESPACE).union(&NameSet::namespace(TYPES));
    let names = names.difference(&special);
    if names.is_empty() { Expr::Nothing } else { Expr::Attribute(names, value) }
}

fn attribute_names(grammar: &Grammar) -> impl Iterator<Item = &QName> {
    grammar.hedge.exprs.iter().flat_map(|(_, expr)| match expr {
        Expr::Attribute(names, _) => names.listed_names(),
        _ => &[],
    })
}

/// What a DTD does to a document, beside its content models, that the search does not follow.
fn dtd_obstacle(ours: &Grammar, theirs: &Grammar, scope: Scope) -> Option<&'static str> {
    let has_entities = |it: &Grammar| it.dtd.iter().any(|dtd| dtd.unparsed().next().is_some());
    let has_prefixes = |grammar: &Grammar| {
        let elements = grammar.hedge.exprs.iter().flat_map(|(_, expr)| match expr {
            Expr::Element(names, _) => names.listed_names(),
            _ => &[],
        });
        let is_prefixed = |name: &QName| name.local.split_once(':').is_some_and(|it| it.0 != "xml");
        elements.chain(attribute_names(grammar)).any(|it| is_declaration(it) || is_prefixed(it))
    };
    match (&ours.dtd, &theirs.dtd) {
        (None, None) => None,
        (Some(a), Some(b))
            if !BTreeSet::from_iter(a.unparsed()).is_subset(&b.unparsed().collect()) =>
        {
            Some("the two DTDs declare different unparsed entities")
        }
        (Some(a), Some(b)) => ((a.defaults_matter || b.defaults_matter)
            && a.defaults != b.defaults)
            .then_some("the two DTDs have different defaults, which can change a verdict"),
        (None, Some(_)) if scope == Scope::All => {
            Some("to a DTD, a namespace declaration is an attribute")
        }
        (Some(dtd), None) | (None, Some(dtd)) => {
            let grammar = if ours.dtd.is_some() { ours } else { theirs };
            (dtd.defaults_matter || has_prefixes(grammar) || has_entities(grammar)).then_some(
                "the DTD has namespaces, unparsed entities or defaults, which only it can see",
            )
        }
    }
}
