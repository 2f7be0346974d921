//! Whether one schema accepts all that another does.
//!
//! The textbook test intersects the first automaton with the complement of the second, which means
//! determinizing it. Here only the part of that product is explored which a counterexample could
//! use:
//!
//! 1. `simulation` proves inclusion part by part, in polynomial time. It settles whatever two
//!    versions of a schema have in common.
//! 2. `search` and `explore` run an antichain algorithm on the rest. It is complete for the
//!    structure, and exponential at worst.
//! 3. What the search finds is a `script`, from which a document is generated.
//! 4. `identity` checks that the IDs and keys of the second schema follow from those of the first.
//!
//! Take `r (a*)` and `r (a+)`. The simulation proves that the two `a` agree, but cannot fit `a*`
//! into `a+`. The search starts from the pair (`a*`, `a+`), in which only the first is nullable. So
//! its script has no children, and the counterexample is `<r/>`.
//!
//! The answer is "yes" only if the search has ended and no step was approximate. It is "no" only
//! with a document on which the two validators differ. Where neither holds, random documents are
//! tried.

mod explore;
mod identity;
pub(super) mod script;
pub(super) mod search;
pub(super) mod simulation;

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{
    NoAnswer, Sampler, grammar,
    model::{
        names::{Bindings, TYPES, fresh, is_declaration, xsi},
        normal_form::{ANY_TEXT, Model, NEVER},
        values::{Texts, admits_anything},
    },
    sample::{
        document::{Attribute, Document, Value},
        generate::{GenerateError, Generator},
    },
    validation::{DocumentValidator, Verdict},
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
use search::{Goal, Search};
use simulation::Simulation;

/// How many documents are generated from a script, and how many samples are tried where there is no
/// proof.
const ATTEMPTS: usize = 60;

/// The documents that a comparison is about. Their entities are expanded, and they have no DOCTYPE.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// All documents.
    #[default]
    All,
    /// Those without `xsi:` attributes, comments, CDATA sections, unused namespace declarations and
    /// escaped white space, on which schema languages differ whatever the schemas say.
    Plain,
}

/// A small document that `inner` accepts and `outer` does not, or none if it is proved that there
/// is none. Both validators have confirmed it.
///
/// ```
/// use treegate::automata::Budget;
/// use treegate::questions::{Scope, member_outside};
/// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
///
/// let read = |text: &str| {
///     Schema::read(&Resource::new("list.rnc", text), &mut NoFiles, &ReadOptions::default())
/// };
/// let old = read("element list { element item { empty }* }")?;
/// let new = read("element list { element item { empty }+ }")?;
///
/// assert_eq!(member_outside(&new, &old, Scope::All, Budget::DEFAULT)?, None);
/// let witness = member_outside(&old, &new, Scope::All, Budget::DEFAULT)?;
/// assert_eq!(witness.as_deref(), Some("<list/>"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
        validators: [
            DocumentValidator::new(inner, budget)?,
            DocumentValidator::new(outer, budget)?,
        ],
        model: Model::default(),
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
    comparison.by_sampling(inner, scope, budget).map(Some).ok_or(failure)
}

struct Comparison {
    validators: [DocumentValidator; 2],
    model: Model,
    simulation: Simulation,
    meter: Meter,
    texts: Texts,
    bindings: Bindings,
    /// The first reason why finding no counterexample would not be a proof.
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
        if inner.iter().any(|&top| self.model.type_cost(top) == NEVER) {
            return Ok(None);
        }
        let first_outer = TypeId(self.model.grammar.hedge.types.len() as u32);
        let outer = self.add(theirs, ours, None)?;
        // Plain documents are searched first, since a difference in content makes a clearer witness
        // than one that needs `xsi:` or CDATA.
        for is_plain in [true, false].into_iter().take(if scope == Scope::Plain { 1 } else { 2 }) {
            self.model.is_plain = is_plain;
            self.model.compute_costs(&mut self.meter)?;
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
            let obstacle = identity::obstacle(&self.model, inner[0], outer[0], &mut self.meter)?;
            self.doubt = self.doubt.take().or(obstacle);
        }
        self.doubt = self.doubt.take().or(dtd_obstacle(ours, theirs, scope).map(String::from));
        Ok(None)
    }

    /// Adds `grammar`, adapted so that it reads names as `other` does. The inner grammar is given a
    /// `scope`, and is restricted to the documents in it.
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
                // `xsi:type` is modelled as a name in `TYPES`, so a datatype on it cannot be
                // followed. The inner grammar is then widened, and the outer one is not. That can
                // give a false witness, which the validators refute, but never a false proof.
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
        Ok(self.model.add(grammar, adapt, &mut self.meter)?)
    }

    /// Looks for a document that all of `inner` accept and `outer` does not.
    fn search(
        &mut self,
        inner: &[TypeId],
        outer: TypeId,
        first_outer: TypeId,
    ) -> Result<Option<String>, NoAnswer> {
        let Self { model, simulation, meter, .. } = self;
        let mut search = Search::new(model, simulation, meter, first_outer);
        let found =
            search.run(Goal { left: inner[0], rights: [&inner[1..], &[outer]].concat() })?;
        let Search { scripts, doubt, .. } = search;
        let Some(script) = found else {
            self.doubt = self.doubt.take().or(doubt);
            return Ok(None);
        };
        let mut reason = String::new();
        for attempt in 0..ATTEMPTS {
            let mut generator =
                Generator::new(&mut self.model, &mut self.texts, &mut self.meter, inner[0]);
            // References need something to refer to, which the smallest document may lack.
            generator.is_minimal = attempt < ATTEMPTS / 4;
            match generator.replay(&scripts, script, 0, attempt as u64 / 8) {
                Ok(()) => generator.repair()?,
                Err(GenerateError::Fatal(error)) => return Err(error),
                Err(GenerateError::NoValue(_, lack)) => {
                    reason = lack;
                    continue;
                }
            }
            let document = generator.document;
            match self.confirm(&document) {
                Ok(witness) => return Ok(Some(witness)),
                Err(report) => reason = report,
            }
        }
        self.doubt = Some(format!("the content models differ, but {reason}"));
        Ok(None)
    }

    /// The text of `document`, if the first schema accepts it and the second rejects it.
    fn confirm(&self, document: &Document) -> Result<String, String> {
        let attempt = |indented| {
            let text = document.write(&self.bindings, indented);
            match self.validators.each_ref().map(|validator| validator.verdict(&text)) {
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
        // Indentation is easier to read, but is kept only if it changes neither verdict.
        attempt(false).map(|text| attempt(true).unwrap_or(text))
    }

    /// Tries a witness that only adds a namespace declaration. A DTD takes that for an undeclared
    /// attribute, and every other schema ignores it.
    fn by_declaration(&mut self, ours: &Grammar, theirs: &Grammar, top: TypeId) -> Option<String> {
        if ours.dtd.is_some() || theirs.dtd.is_none() {
            return None;
        }
        let mut generator = Generator::new(&mut self.model, &mut self.texts, &mut self.meter, top);
        generator.fill(0, 0).ok()?;
        generator.repair().ok()?;
        let mut document = generator.document;
        let is_declared = |local: &str| mentioned_names(theirs).any(|name| name.local == local);
        let name = QName::new("", &fresh("xmlns:idle", is_declared));
        let value = Value { text: "urn:example:idle".into(), of: ANY_TEXT };
        let root = document.children(0).next()?;
        document.nodes[root].attributes.push(Attribute { name, value, is_optional: true });
        self.confirm(&document).ok()
    }

    /// Tries samples of `inner`, as they are and with one small change, such as a repeated key.
    fn by_sampling(&mut self, inner: &Schema, scope: Scope, budget: Budget) -> Option<String> {
        let mut sampler = Sampler::new(inner, 0, 0, budget.divided_by(ATTEMPTS as u64)).ok()?;
        for size in 0..ATTEMPTS {
            let document = sampler.document_of(size as u64, &mut sampler.meter()).ok()??;
            let changed = (0..8).filter_map(|_| sampler.mutant(&document));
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

/// The names of the elements and the attributes that `grammar` mentions.
fn mentioned_names(grammar: &Grammar) -> impl Iterator<Item = &QName> {
    grammar.hedge.exprs.iter().flat_map(|(_, expr)| match expr {
        Expr::Element(names, _) | Expr::Attribute(names, _) => names.listed_names(),
        _ => &[],
    })
}

/// Why inclusion of the content models is no proof, if a DTD has entities, defaults or prefixes
/// that the search does not model.
fn dtd_obstacle(ours: &Grammar, theirs: &Grammar, scope: Scope) -> Option<&'static str> {
    let has_entities = |it: &Grammar| it.dtd.iter().any(|dtd| dtd.unparsed().next().is_some());
    let has_prefixes = |grammar: &Grammar| {
        let is_prefixed = |name: &QName| name.local.split_once(':').is_some_and(|it| it.0 != "xml");
        mentioned_names(grammar).any(|it| is_declaration(it) || is_prefixed(it))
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
