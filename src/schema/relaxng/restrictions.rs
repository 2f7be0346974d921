//! The restrictions of section 7, in one pass over the simple graph.
//!
//! The specification forbids paths such as `attribute//element`, and operands of a group or an
//! interleave whose names overlap. Searching below each pattern would be quadratic or worse.
//! Instead each pattern gets a [`Summary`] of what occurs in it, made from those of its operands.
//!
//! In `attribute a { text }, attribute * { text }+`, both operands have `a` among their attributes,
//! so the sorted list of the group has it twice. Only when a rule is broken is the graph searched
//! for the pattern to report. The cost is the total length of the summaries.

use alloc::{collections::BTreeSet, format, string::String, vec, vec::Vec};

use super::files::Files;
use super::graph::{Form, Graph, NodeId};
use super::syntax::Operator;
use crate::automata::Meter;
use crate::automata::hedge::{NameSet, QName};
use crate::schema::{Diagnostic, Reading, Severity, Warnings};

/// The steps of a budget that a name in a summary costs, with the memory for it.
const NAME: usize = 50;

type Result<T = ()> = core::result::Result<T, Diagnostic>;

/// A set of the kinds of pattern below.
type Kinds = u16;

const EMPTY: Kinds = 1;
const TEXT: Kinds = 1 << 1;
const DATA: Kinds = 1 << 2;
const LIST: Kinds = 1 << 3;
const ATTRIBUTE: Kinds = 1 << 4;
const ELEMENT: Kinds = 1 << 5;
const REPEAT: Kinds = 1 << 6;
const GROUP: Kinds = 1 << 7;
const INTERLEAVE: Kinds = 1 << 8;
/// A group or an interleave with an attribute in it.
const GROUPED_ATTRIBUTE: Kinds = 1 << 9;
/// An attribute with a wildcard that no repetition encloses.
const LONE_WILDCARD: Kinds = 1 << 10;
/// A repetition or sequence that a value is part of, which only a list may have.
const JOINED_VALUE: Kinds = 1 << 11;

/// What occurs in a pattern, without looking into its elements, attributes, lists and exceptions.
#[derive(Clone, Default)]
struct Summary {
    kinds: Kinds,
    /// The names of its attributes and of its elements, as sorted indexes of samples.
    attributes: Vec<u32>,
    elements: Vec<u32>,
}

/// Checks the patterns that the start leads to.
pub(super) fn check(graph: &Graph, files: &Files, reading: &Reading<'_>) -> Result {
    let (budget, warnings) = (reading.options.budget, &reading.warnings);
    let summaries = vec![Summary::default(); graph.nodes.len()];
    let (samples, is_interleaved) = (samples(graph), interleaved(graph));
    let mut checker = Checker { graph, files, warnings, samples, summaries, is_interleaved };
    let (mut meter, mut contents) = (Meter::new("checking for overlaps", budget), Vec::new());
    for (id, node) in graph.reachable() {
        let summary = checker.summarise(id, &mut meter)?;
        checker.summaries[id.0] = summary;
        if let Form::Element(element) = &node.form {
            contents.push(element.content);
        }
    }
    checker.forbid(graph.start, !ELEMENT, "the start of a schema (section 7.1.5)")?;
    contents.into_iter().try_for_each(|content| checker.check_content(content))
}

/// For each pattern, whether it is an interleave or occurs in one. Only there do the names of
/// elements matter, and copying them elsewhere would make each user of a large choice pay for it.
fn interleaved(graph: &Graph) -> Vec<bool> {
    let mut is_interleaved = vec![false; graph.nodes.len()];
    // Operands have smaller ids.
    for (id, node) in graph.nodes.iter().enumerate().rev() {
        is_interleaved[id] |= matches!(node.form, Form::Join(Operator::Interleave, _));
        if is_interleaved[id] && matches!(node.form, Form::Join(..) | Form::OneOrMore(_)) {
            node.form.parts().iter().for_each(|part| is_interleaved[part.0] = true);
        }
    }
    is_interleaved
}

/// One name from each class of names that the schema cannot tell apart, in order.
///
/// Two name classes overlap just if they share a sample. No real name is `*` or in namespace NUL.
fn samples(graph: &Graph) -> Vec<QName> {
    let mut samples = BTreeSet::from([("\0", "*")]);
    for node in &graph.nodes {
        let names = match &node.form {
            Form::Attribute(names, _) => names,
            Form::Element(element) => &element.names,
            _ => continue,
        };
        samples.extend(names.listed_names().iter().map(|name| (&*name.namespace, &*name.local)));
        samples.extend(names.listed_namespaces().iter().map(|namespace| (&**namespace, "*")));
    }
    samples.into_iter().map(|(namespace, local)| QName::new(namespace, local)).collect()
}

struct Checker<'a> {
    graph: &'a Graph,
    files: &'a Files,
    warnings: &'a Warnings,
    samples: Vec<QName>,
    summaries: Vec<Summary>,
    is_interleaved: Vec<bool>,
}

impl Checker<'_> {
    /// Checks the pattern `id`.
    fn summarise(&self, id: NodeId, meter: &mut Meter) -> Result<Summary> {
        let node = &self.graph[id];
        let mut summary = Summary::default();
        let mut spend =
            |names: usize| self.files.pay(node.position, meter, names.saturating_mul(NAME));
        let mut samples_in = |names: &NameSet| {
            let tried =
                if names.is_finite() { names.listed_names().len() } else { self.samples.len() };
            spend(tried).map(|()| self.samples_in(names))
        };
        match &node.form {
            Form::Attribute(names, _) => summary.attributes = samples_in(names)?,
            Form::Element(element) => summary.elements = samples_in(&element.names)?,
            _ => {}
        }
        for part in self.transparent_parts(id) {
            let part = &self.summaries[part.0];
            let elements = if self.is_interleaved[id.0] { &part.elements[..] } else { &[] };
            spend(part.attributes.len() + elements.len())?;
            summary.kinds |= part.kinds;
            summary.attributes.extend(&part.attributes);
            summary.elements.extend(elements);
        }
        summary.attributes.sort();
        summary.elements.sort();
        self.check_operands(id, &summary)?;
        summary.attributes.dedup();
        summary.elements.dedup();
        summary.kinds |= self.own_kinds(&node.form, summary.kinds);
        if matches!(node.form, Form::OneOrMore(_)) {
            summary.kinds &= !LONE_WILDCARD;
        }
        Ok(summary)
    }

    /// The operands whose patterns count as occurring in `id`.
    fn transparent_parts(&self, id: NodeId) -> &[NodeId] {
        match &self.graph[id].form {
            form @ (Form::Join(..) | Form::OneOrMore(_)) => form.parts(),
            _ => &[],
        }
    }

    fn samples_in(&self, names: &NameSet) -> Vec<u32> {
        if names.is_finite() {
            let indexes =
                names.listed_names().iter().flat_map(|name| self.samples.binary_search(name));
            return indexes.map(|index| index as u32).collect();
        }
        let samples = (0..).zip(&self.samples);
        samples.filter(|(_, sample)| names.contains(sample)).map(|(index, _)| index).collect()
    }

    /// The kinds that `form` itself is of, given those `inside` it.
    fn own_kinds(&self, form: &Form, inside: Kinds) -> Kinds {
        let when = |condition, kind| if condition { kind } else { 0 };
        let has_value = inside & (DATA | LIST) != 0;
        match form {
            Form::NotAllowed | Form::Join(Operator::Choice, _) => 0,
            Form::Empty => EMPTY,
            Form::Text => TEXT,
            Form::Data(..) => DATA,
            Form::List(_) => LIST,
            Form::Element(_) => ELEMENT,
            Form::Attribute(names, _) => ATTRIBUTE | when(!names.is_finite(), LONE_WILDCARD),
            Form::OneOrMore(_) => REPEAT | when(has_value, JOINED_VALUE),
            Form::Join(operator, parts) => {
                let mut children = self.having(parts, DATA | LIST | TEXT | ELEMENT);
                (if *operator == Operator::Group { GROUP } else { INTERLEAVE })
                    | when(inside & ATTRIBUTE != 0, GROUPED_ATTRIBUTE)
                    | when(has_value && children.nth(1).is_some(), JOINED_VALUE)
            }
        }
    }

    /// `all` has the names of the operands, each as often as there are operands with it.
    fn check_operands(&self, id: NodeId, all: &Summary) -> Result {
        match self.graph[id].form {
            Form::Attribute(_, value) => {
                self.forbid(value, ATTRIBUTE | ELEMENT, "an attribute (section 7.1.1)")?;
                self.check_content(value)
            }
            Form::OneOrMore(body) => self.check_repeated(body),
            Form::List(body) => {
                let kinds = LIST | ELEMENT | ATTRIBUTE | TEXT | INTERLEAVE;
                self.forbid(body, kinds, "a list (section 7.1.3)")
            }
            Form::Data(_, Some(except)) => {
                self.forbid(except, !DATA, "the exception of a datatype (section 7.1.4)")
            }
            Form::Join(Operator::Group, ref parts) => self.check_attributes(parts, all),
            Form::Join(Operator::Interleave, ref parts) => {
                self.check_attributes(parts, all)?;
                self.check_interleave(parts, all)
            }
            _ => Ok(()),
        }
    }

    /// A lenient reading passes a repeated group if its attributes can be taken out of the repetition.
    fn check_repeated(&self, body: NodeId) -> Result {
        if self.summaries[body.0].kinds & GROUPED_ATTRIBUTE == 0 {
            return Ok(());
        }
        let rule = "that holds an attribute may not be repeated (section 7.1.2)";
        let fault = || self.fault(body, GROUPED_ATTRIBUTE, |what| format!("{what} {rule}"));
        let is_single = |part| self.graph.single_attribute(part).is_some();
        match &self.graph[body].form {
            Form::Join(Operator::Group, parts) if self.having(parts, ATTRIBUTE).all(is_single) => {
                self.warnings.tolerate(fault)
            }
            _ => Err(fault()),
        }
    }

    /// The rules for the whole content of an element or an attribute.
    fn check_content(&self, content: NodeId) -> Result {
        self.refuse(content, JOINED_VALUE, |what| {
            format!("outside a list, {what} may not join a value with more content (section 7.2)")
        })?;
        self.refuse(content, LONE_WILDCARD, |what| {
            format!("{what} with a wildcard must be repeated (section 7.3)")
        })
    }

    fn check_attributes(&self, parts: &[NodeId], all: &Summary) -> Result {
        let Some(sample) = repeated(&all.attributes) else { return Ok(()) };
        let message = format!("{} could occur twice (section 7.3)", self.name("attribute", sample));
        Err(self.clash(parts, message, |summary| summary.attributes.contains(&sample)))
    }

    fn check_interleave(&self, parts: &[NodeId], all: &Summary) -> Result {
        let rule = "is in two operands of an interleave (section 7.4)";
        if let Some(sample) = repeated(&all.elements) {
            let message = format!("{} {rule}", self.name("element", sample));
            return Err(self.clash(parts, message, |summary| summary.elements.contains(&sample)));
        }
        match self.having(parts, TEXT).nth(1) {
            Some(_) => Err(self.clash(parts, format!("text {rule}"), |all| all.kinds & TEXT != 0)),
            None => Ok(()),
        }
    }

    fn having(&self, parts: &[NodeId], kinds: Kinds) -> impl Iterator<Item = NodeId> {
        parts.iter().copied().filter(move |part| self.summaries[part.0].kinds & kinds != 0)
    }

    fn forbid(&self, id: NodeId, kinds: Kinds, place: &str) -> Result {
        self.refuse(id, kinds, |what| format!("{what} may not occur in {place}"))
    }

    /// Fails at a pattern of one of `kinds`, if one occurs in `id`.
    fn refuse(&self, id: NodeId, kinds: Kinds, message: impl Fn(&str) -> String) -> Result {
        let occurs = self.summaries[id.0].kinds & kinds != 0;
        if occurs { Err(self.fault(id, kinds, message)) } else { Ok(()) }
    }

    /// A fault at the innermost pattern of one of `kinds` in `id`.
    fn fault(&self, id: NodeId, kinds: Kinds, message: impl Fn(&str) -> String) -> Diagnostic {
        let culprit = &self.graph[self.innermost(id, |summary| summary.kinds & kinds != 0)];
        let what = match culprit.form {
            Form::Empty => "an empty or optional pattern",
            Form::NotAllowed => "`notAllowed`",
            Form::Text => "text",
            Form::Data(..) => "a value",
            Form::List(_) => "a list",
            Form::Attribute(..) => "an attribute",
            Form::Element(_) => "an element",
            Form::OneOrMore(_) => "a repetition",
            Form::Join(Operator::Choice, _) => "a choice",
            Form::Join(Operator::Group, _) => "a group",
            Form::Join(Operator::Interleave, _) => "an interleave",
        };
        self.files.fault(culprit.position, message(what))
    }

    /// A fault at the second of `parts` that `has` something, and at the first.
    fn clash(
        &self,
        parts: &[NodeId],
        message: String,
        has: impl Fn(&Summary) -> bool,
    ) -> Diagnostic {
        let culprits = parts.iter().filter(|part| has(&self.summaries[part.0])).take(2);
        let positions = culprits.map(|&part| self.graph[self.innermost(part, &has)].position);
        let mut fault = Diagnostic::new(Severity::Faulty, message);
        fault.places = positions.map(|position| self.files.place(position)).collect();
        fault.places.reverse();
        fault
    }

    /// The innermost pattern in `id` whose summary satisfies `has`.
    fn innermost(&self, mut id: NodeId, has: impl Fn(&Summary) -> bool) -> NodeId {
        let has = |part: &&NodeId| has(&self.summaries[part.0]);
        while let Some(&part) = self.transparent_parts(id).iter().find(has) {
            id = part;
        }
        id
    }

    fn name(&self, what: &str, sample: u32) -> String {
        match &self.samples[sample as usize] {
            name if name.local == "*" => format!("an {what} that two wildcards admit"),
            name => format!("the {what} `{name}`"),
        }
    }
}

/// A number that a sorted list has twice.
fn repeated(sorted: &[u32]) -> Option<u32> {
    sorted.windows(2).find(|pair| pair[0] == pair[1]).map(|pair| pair[0])
}
