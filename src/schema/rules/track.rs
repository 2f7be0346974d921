//! A rule for XML, as a further track of a grammar.
//!
//! The rule's automaton reads the first-child/next-sibling encoding. A transition has a state, a
//! class of start tags, a state for the children and one for the later siblings. That is already a
//! hedge automaton, if each state is taken as a state of a content model:
//!
//! ```text
//! q --class--> (children: p, siblings: r)
//! q --element(the class's names, a type with its attributes and content that starts in p)--> r
//! ```
//!
//! A class is a union of products of names and attributes, and gives one such step for each. The
//! content stays an automaton, since an expression for it could be exponentially longer.

use alloc::{collections::BTreeMap, format, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::formula::{
    Language,
    classes::{Attributes, Case, Classes},
};
use crate::{
    automata::{
        Meter, OverBudget, State,
        hedge::{
            ContentState, ContentStateId, ExprId, NameSet, QName, Role, Track, TypeId, UNBOUNDED,
            ValueId,
        },
        ranked::logic::Link,
    },
    chars::is_name_char,
    datatype::{Builtin, DatatypeError, Datatypes, Nowhere},
    grammar::Grammar,
    schema::{Diagnostic, Severity},
};

const ANY_VALUE: ValueId = Builtin::String.id();

/// The limit that a rule is past.
pub(super) struct TooLarge(pub Diagnostic);

impl From<DatatypeError> for TooLarge {
    fn from(error: DatatypeError) -> Self {
        Self(Diagnostic { severity: Severity::Limit, ..Diagnostic::of_datatype(error) })
    }
}

impl From<OverBudget> for TooLarge {
    fn from(error: OverBudget) -> Self {
        Self(Diagnostic::over_budget(error))
    }
}

/// The grammar of all documents.
pub(super) fn anything() -> Grammar {
    let mut grammar = Grammar { is_rules_alone: true, ..Grammar::default() };
    let hedge = &mut grammar.hedge;
    let any = hedge.declare("any element".into());
    let attribute = hedge.exprs.attribute(NameSet::any(), ANY_VALUE);
    hedge.start = hedge.exprs.element(NameSet::any(), any);
    let child = hedge.exprs.choice([ExprId::TEXT, hedge.start]);
    let of = &mut hedge.types[any.0 as usize];
    of.attributes = hedge.exprs.repeat(attribute, 0, UNBOUNDED);
    of.content = hedge.exprs.repeat(child, 0, UNBOUNDED);
    grammar
}

/// Adds the rule `name` to `grammar`.
pub(super) fn add(
    grammar: &mut Grammar,
    name: String,
    Language { binary, classes, names }: &Language<'_>,
    meter: &mut Meter,
) -> Result<(), TooLarge> {
    if let Some(dtd) = &mut grammar.dtd {
        meter.work(64 * dtd.defaults.len())?;
        let is_tested =
            |(_, name): &(String, String)| names.attributes.contains(&QName::new("", name));
        dtd.defaults_matter |= dtd.defaults.keys().any(is_tested);
    }
    let mut lowering = Lowering {
        first_state: grammar.hedge.content_states.len(),
        grammar,
        classes,
        meter,
        origin: format!("the rule `{name}`"),
        tags: HashMap::new(),
        types: HashMap::new(),
    };
    for state in binary.automaton().states() {
        let content_state = ContentState {
            may_end: binary.may_end(state),
            steps: lowering.steps(binary.links(state))?,
        };
        lowering.grammar.hedge.content_states.push(content_state);
    }
    let roots = lowering.steps(binary.roots())?;
    let start = grammar.hedge.exprs.choice(roots.into_iter().map(|(root, _)| root));
    grammar.hedge.tracks.push(Track { role: Role::Rule(name), start });
    Ok(())
}

struct Lowering<'a> {
    grammar: &'a mut Grammar,
    classes: &'a Classes,
    meter: &'a mut Meter,
    origin: String,
    /// The content state that stands for the rule's first state.
    first_state: usize,
    /// The names and the attributes of the start tags of some classes.
    tags: HashMap<Vec<usize>, Vec<(NameSet, ExprId)>>,
    /// The type that has these attributes and children.
    types: HashMap<(ExprId, State), TypeId>,
}

impl Lowering<'_> {
    fn steps(
        &mut self,
        links: impl Iterator<Item = Link>,
    ) -> Result<Vec<(ExprId, ContentStateId)>, TooLarge> {
        let mut groups: BTreeMap<(State, State), Vec<usize>> = BTreeMap::new();
        links.for_each(|it| groups.entry((it.children, it.rest)).or_default().push(it.class));
        let mut steps = Vec::new();
        for ((children, rest), classes) in groups {
            for (names, attributes) in self.tags(classes)? {
                self.meter.hold(256 + self.origin.len() + 2 * names.bytes())?;
                let of = self.element_type(attributes, children);
                steps.push((self.grammar.hedge.exprs.element(names, of), self.content_state(rest)));
            }
        }
        Ok(steps)
    }

    fn content_state(&self, state: State) -> ContentStateId {
        ContentStateId((self.first_state + state.index()) as u32)
    }

    fn element_type(&mut self, attributes: ExprId, children: State) -> TypeId {
        let (content_state, hedge) = (self.content_state(children), &mut self.grammar.hedge);
        *self.types.entry((attributes, children)).or_insert_with(|| {
            let id = hedge.declare(self.origin.clone());
            let of = &mut hedge.types[id.0 as usize];
            (of.attributes, of.content) = (attributes, hedge.exprs.starting_at(content_state));
            id
        })
    }

    fn tags(&mut self, classes: Vec<usize>) -> Result<Vec<(NameSet, ExprId)>, TooLarge> {
        if let Some(known) = self.tags.get(&classes) {
            return Ok(known.clone());
        }
        let mut tags = Vec::new();
        for (names, attributes) in self.classes.tags(&classes, self.meter)? {
            for names in self.read_alike(names, &attributes)? {
                let attributes = self.attributes(&names, &attributes)?;
                tags.push((names, attributes));
            }
        }
        self.tags.insert(classes, tags.clone());
        Ok(tags)
    }

    /// The elements in which a DTD collapses the spaces in the values of `attribute`.
    fn tokenized(&mut self, attribute: &NameSet) -> Result<NameSet, OverBudget> {
        let (Some(dtd), [name]) = (&self.grammar.dtd, attribute.listed_names()) else {
            return Ok(NameSet::default());
        };
        let elements = dtd.tokenized.get(&name.local).into_iter().flatten();
        let elements = NameSet::from_iter(elements.map(|element| QName::new("", element)));
        self.meter.work(4 * elements.bytes())?;
        Ok(elements)
    }

    /// `elements`, in parts within which each attribute that is compared is normalised alike.
    fn read_alike(
        &mut self,
        elements: NameSet,
        attributes: &Attributes,
    ) -> Result<Vec<NameSet>, OverBudget> {
        let mut parts = vec![elements];
        for (names, _) in attributes.iter().filter(|(_, cases)| cases.iter().any(Case::has_literal))
        {
            let tokenized = self.tokenized(names)?;
            self.meter.work(4 * parts.len() * tokenized.bytes())?;
            let halves = |it: &NameSet| [it.intersection(&tokenized), it.difference(&tokenized)];
            parts = parts.iter().flat_map(halves).filter(|half| !half.is_empty()).collect();
        }
        Ok(parts)
    }

    fn attributes(
        &mut self,
        elements: &NameSet,
        attributes: &Attributes,
    ) -> Result<ExprId, TooLarge> {
        let (mut parts, mut others) = (Vec::new(), NameSet::any());
        for (names, cases) in attributes {
            others = others.difference(names);
            self.meter.hold(256 + names.bytes())?;
            self.meter.work(others.bytes() + 16 * cases.iter().map(Case::bytes).sum::<usize>())?;
            let is_tokenized = cases.iter().any(Case::has_literal)
                && elements.difference(&self.tokenized(names)?).is_empty();
            let Some(value) = self.value(cases, is_tokenized)? else { continue };
            let most = if names.is_finite() { 1 } else { UNBOUNDED };
            let exprs = &mut self.grammar.hedge.exprs;
            let attribute = exprs.attribute(names.clone(), value);
            parts.push(exprs.repeat(attribute, u64::from(!cases.contains(&Case::Absent)), most));
        }
        self.meter.hold(256 + 2 * others.bytes())?;
        let exprs = &mut self.grammar.hedge.exprs;
        let other = exprs.attribute(others, ANY_VALUE);
        parts.push(exprs.repeat(other, 0, UNBOUNDED));
        Ok(exprs.sequence(parts))
    }

    /// The values that `cases` allow, if they allow the attribute at all.
    fn value(
        &mut self,
        cases: &[Case],
        is_tokenized: bool,
    ) -> Result<Option<ValueId>, DatatypeError> {
        let (mut literals, mut is_open) = (Vec::new(), false);
        for case in cases {
            match case {
                Case::Absent => {}
                Case::Is(text) => literals.push(text),
                // This comes after the literals, and turns the list into that of the exceptions.
                Case::Other(all) => {
                    literals = all.iter().filter(|text| !literals.contains(text)).collect();
                    is_open = true;
                }
            }
        }
        if literals.is_empty() {
            return Ok(is_open.then_some(ANY_VALUE));
        }
        let datatypes = &mut self.grammar.datatypes;
        let members = literals.into_iter().map(|text| match is_tokenized {
            true => tokens(datatypes, text),
            false => datatypes.literal(ANY_VALUE, text, &Nowhere),
        });
        let members: Vec<ValueId> = members.collect::<Result<_, _>>()?;
        let listed = datatypes.union(&members)?;
        Ok(Some(if is_open { datatypes.except(ANY_VALUE, listed)? } else { listed }))
    }
}

/// The values that are `text` once their spaces are collapsed, and that a DTD can allow.
fn tokens(datatypes: &mut Datatypes, text: &str) -> Result<ValueId, DatatypeError> {
    match text.split(' ').all(|token| !token.is_empty() && token.chars().all(is_name_char)) {
        true => datatypes.literal(Builtin::DtdNmtokens.id(), text, &Nowhere),
        false => datatypes.except(ANY_VALUE, ANY_VALUE),
    }
}
