//! Why a document is accepted or rejected: the type that wins for each element, or else each type
//! that an element could have had, and where it fails.

use alloc::{format, string::String, string::ToString, vec, vec::Vec};
use core::fmt::{self, Display};

use hashbrown::HashMap;
use roxmltree::{Node, NodeId};

use super::{
    NoAnswer,
    derive::Letter,
    forms::{Forms, Shape, Tag},
    grammar,
    judge::{Judge, Verdict},
    names::{is_declaration, type_attribute, xsi},
    simulation::rank,
};
use crate::{
    automata::{
        Budget, Meter, OverBudget, STYLE, escaped,
        hedge::{Expr, ExprId, Padding, QName, TypeId, ValueId},
    },
    chars::is_name_char,
    schema::{
        Resource, Schema, Severity, Source,
        xml::{Scope, Xml},
    },
};

/// A verdict and its reasons. It displays as an indented tree.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The validator's report, if it rejects the document.
    rejection: Option<String>,
    lines: Vec<Line>,
}

/// One element, read as one type.
#[derive(Clone, Debug)]
struct Line {
    parent: Option<usize>,
    depth: usize,
    element: String,
    reading: String,
    failure: Option<String>,
}

/// Explains the verdict on `document`, which is read whole and may nest 200 deep.
///
/// # Errors
/// If the document is malformed, or something is past a limit.
pub fn explain(
    schema: &Schema,
    document: &Resource,
    budget: Budget,
) -> Result<Explanation, NoAnswer> {
    let (grammar, judge) = (grammar(schema)?, Judge::new(schema, budget)?);
    let source = Source::decode(document).map_err(NoAnswer::Document)?;
    let verdict = judge.verdict(&source.text);
    let xml = Xml::parse(&source).map_err(|mut fault| {
        fault.message = fault.message.replace("the schema", "the document");
        // Only the validator knows the entities of a DTD in another file.
        if !matches!(verdict, Verdict::None(_)) && fault.severity != Severity::Limit {
            fault.severity = Severity::Limit;
            fault.message =
                "the document can be validated, but not read whole to be explained".into();
        }
        NoAnswer::Document(fault)
    })?;
    let rejection = match verdict {
        Verdict::Valid => None,
        Verdict::Invalid(report) => Some(report),
        Verdict::None(report) => return Err(NoAnswer::Undecided(report)),
    };
    let mut reader = Reader {
        forms: Forms::default(),
        meter: Meter::new("the explanation", budget),
        text: &source.text,
        line_starts: source.text.match_indices('\n').map(|(at, _)| at).collect(),
        is_dtd: grammar.dtd.is_some(),
        outcomes: HashMap::new(),
        lines: Vec::new(),
    };
    let undeclared = |expr: &Expr| match expr {
        Expr::Attribute(names, _)
            if grammar.dtd.is_some()
                && names.is_finite()
                && names.odd_names().iter().any(is_declaration) =>
        {
            Expr::Empty
        }
        other => other.clone(),
    };
    let tops = reader.forms.add(grammar, undeclared, &mut reader.meter)?;
    let top = xml.root().document().root();
    let mut shown = tops[0];
    for &language in tops.iter().rev() {
        if reader.outcome(top, language)?.is_err() {
            shown = language;
        }
    }
    reader.tell(top, shown, None)?;
    Ok(Explanation { rejection, lines: reader.lines })
}

impl Explanation {
    /// Whether the schema accepts the document.
    #[must_use]
    pub fn is_accepted(&self) -> bool {
        self.rejection.is_none()
    }

    /// Displays the tree in DOT, with a filled box where a reading fails.
    #[must_use]
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(move |f| {
            writeln!(
                f,
                "digraph explanation {{\n{STYLE}\n  node [shape=box, fillcolor=mistyrose];"
            )?;
            let title = if self.is_accepted() { "accepted" } else { "rejected" };
            writeln!(f, "  graph [label={title}, labelloc=t, fontname=Helvetica, rankdir=LR];")?;
            for (index, line) in self.lines.iter().enumerate() {
                write!(
                    f,
                    "  n{index} [label=\"{}\\n{}",
                    escaped(&line.element),
                    escaped(&line.reading)
                )?;
                match &line.failure {
                    Some(it) => writeln!(f, "\\n{}\", style=\"rounded,filled\"];", escaped(it))?,
                    None => writeln!(f, "\", style=rounded];")?,
                }
                if let Some(parent) = line.parent {
                    writeln!(f, "  n{parent} -> n{index};")?;
                }
            }
            f.write_str("}\n")
        })
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.rejection {
            Some(report) => writeln!(f, "rejected: {report}")?,
            None => writeln!(f, "accepted: each element has a type")?,
        }
        for Line { depth, element, reading, failure, .. } in &self.lines {
            let failure = failure.as_ref().map(|it| format!(": {it}")).unwrap_or_default();
            let line = format!("{element} as {reading}{failure}")
                .replace(crate::automata::is_control, "\u{fffd}");
            writeln!(f, "{:1$}{line}", "", 2 * depth)?;
        }
        Ok(())
    }
}

/// The shape that accepts an element and what is left of it after the start tag, or why none does.
type Outcome = Result<(usize, ExprId), Failure>;

#[derive(Clone, Debug)]
enum Failure {
    /// The element itself is at fault.
    Here(String),
    /// This child has none of the types that it could have.
    Below(NodeId, Vec<TypeId>),
}

struct Reader<'a> {
    forms: Forms,
    meter: Meter,
    text: &'a str,
    line_starts: Vec<usize>,
    is_dtd: bool,
    outcomes: HashMap<(NodeId, TypeId), Outcome>,
    lines: Vec<Line>,
}

type Read<T> = Result<T, OverBudget>;

impl Reader<'_> {
    fn outcome(&mut self, node: Node<'_, '_>, of: TypeId) -> Read<Outcome> {
        if let Some(known) = self.outcomes.get(&(node.id(), of)) {
            return Ok(known.clone());
        }
        self.meter.hold(128)?;
        let attributes = self.attributes(node);
        let named =
            attributes.iter().find(|it| it.0 == xsi("type")).map(|it| type_named(node, &it.1));
        let is_nil =
            |it: &(QName, String)| it.0 == xsi("nil") && matches!(it.1.trim(), "true" | "1");
        let tag = named.map_or(Tag::Absent, Tag::Is);
        let shapes = self.forms.shapes(of);
        let fitting = |is_nilled| {
            shapes.iter().position(|it| it.tag.meets(&tag) && it.is_nilled == is_nilled)
        };
        let outcome = match fitting(attributes.iter().any(is_nil)).or(fitting(false)) {
            Some(index) => {
                let shape = shapes[index].clone();
                match self.start_tag(node, &shape, attributes)? {
                    Ok(rest) => self.content(node, rest, shape.padding)?.map(|()| (index, rest)),
                    Err(failure) => Err(failure),
                }
            }
            None if tag == Tag::Absent => {
                Err(Failure::Here("it needs `xsi:type` or `xsi:nil`".into()))
            }
            None => Err(Failure::Here("`xsi:type` names no type that may stand here".into())),
        };
        self.outcomes.insert((node.id(), of), outcome.clone());
        Ok(outcome)
    }

    fn start_tag(
        &mut self,
        node: Node<'_, '_>,
        shape: &Shape,
        attributes: Vec<(QName, String)>,
    ) -> Read<Result<ExprId, Failure>> {
        let mut rest = shape.full;
        for (name, text) in attributes {
            let name = match &shape.tag {
                Tag::Is(of) if name == xsi("type") => type_attribute(of),
                _ => name,
            };
            let known =
                self.forms.attributes(&[rest]).into_iter().filter(|it| it.0.contains(&name));
            let (members, complaint) = self.check(known.map(|it| it.1).collect(), &text, node);
            rest = self.forms.after(rest, Letter::Attribute(&name, &members), &mut self.meter)?;
            if rest == ExprId::NOTHING {
                let complaint = complaint.map_or(" is not allowed".into(), |it| format!(": {it}"));
                return Ok(Err(Failure::Here(format!("the attribute `{name}`{complaint}"))));
            }
        }
        Ok(match self.forms.opened(rest, &mut self.meter)? {
            ExprId::NOTHING => Err(Failure::Here("an attribute is missing".into())),
            rest => Ok(rest),
        })
    }

    /// Those of `values` that `text` is one of, and why it is not one of the first that it is not.
    fn check(
        &mut self,
        mut values: Vec<ValueId>,
        text: &str,
        node: Node<'_, '_>,
    ) -> (Vec<ValueId>, Option<String>) {
        let (datatypes, mut complaint) = (&mut self.forms.grammar.datatypes, None);
        values.retain(|&value| {
            let verdict = datatypes.check(value, text, &Scope(node));
            verdict.map_err(|error| _ = complaint.get_or_insert(error.message)).is_ok()
        });
        (values, complaint)
    }

    fn content(
        &mut self,
        node: Node<'_, '_>,
        mut rest: ExprId,
        padding: Padding,
    ) -> Read<Result<(), Failure>> {
        let mut complaint = None;
        if !node.children().any(|child| child.is_element()) {
            let text: String =
                node.children().filter(Node::is_text).filter_map(|it| it.text()).collect();
            let members;
            (members, complaint) = self.check(self.forms.values(&[rest]), &text, node);
            if !members.is_empty() {
                return Ok(Ok(()));
            }
        }
        let here = |what: String| Ok(Err(Failure::Here(complaint.unwrap_or(what))));
        for child in node.children() {
            let needed = if child.is_text() { Padding::LiteralSpace } else { Padding::Markup };
            let next = match self.step(rest, child, None)? {
                Some(next) => next,
                None if rank(padding) >= rank(needed) => rest,
                None => ExprId::NOTHING,
            };
            if next == ExprId::NOTHING {
                let types = self.candidates(rest, child);
                return match types.is_empty() {
                    true => here(format!("{} is not allowed here", self.label(child))),
                    false => Ok(Err(Failure::Below(child.id(), types))),
                };
            }
            rest = next;
        }
        if self.forms.facts(rest).is_nullable {
            Ok(Ok(()))
        } else {
            here("the content ends too early".into())
        }
    }

    /// What is left of `rest` after `child`, which has the type `only` if that is given. Nothing if
    /// the child is mere padding.
    fn step(
        &mut self,
        rest: ExprId,
        child: Node<'_, '_>,
        only: Option<TypeId>,
    ) -> Read<Option<ExprId>> {
        if !child.is_element() {
            let is_text = child.is_text() && !child.text().unwrap_or("").trim_ascii().is_empty();
            return is_text
                .then(|| self.forms.after(rest, Letter::Text, &mut self.meter))
                .transpose();
        }
        let types = match only {
            Some(of) => vec![of],
            None => self.winners(rest, child)?,
        };
        let name = self.name(child);
        self.forms.after(rest, Letter::Child(&name, &types), &mut self.meter).map(Some)
    }

    fn candidates(&self, rest: ExprId, child: Node<'_, '_>) -> Vec<TypeId> {
        let name = self.name(child);
        let firsts = self.forms.children(&[rest], true).into_iter();
        firsts.filter(|it| child.is_element() && it.0.contains(&name)).map(|it| it.1).collect()
    }

    fn winners(&mut self, rest: ExprId, child: Node<'_, '_>) -> Read<Vec<TypeId>> {
        let mut winners = Vec::new();
        for of in self.candidates(rest, child) {
            winners.extend(self.outcome(child, of)?.is_ok().then_some(of));
        }
        Ok(winners)
    }

    /// Adds the lines for `node` as an `of`, and for what is below it.
    fn tell(&mut self, node: Node<'_, '_>, of: TypeId, parent: Option<usize>) -> Read<()> {
        let outcome = self.outcome(node, of)?;
        let mut reading = self.forms.of(of).origin.clone();
        if let Ok((index, _)) = outcome
            && let Tag::Is(name) = &self.forms.shapes(of)[index].tag
        {
            reading = format!("{} (by `xsi:type`)", name.local);
        }
        let failure =
            if let Err(Failure::Here(what)) = &outcome { Some(what.clone()) } else { None };
        let is_shown = node.is_element() || failure.is_some();
        if is_shown {
            self.meter.hold(256 + reading.len())?;
            let depth = parent.map_or(0, |parent| self.lines[parent].depth + 1);
            self.lines.push(Line { parent, depth, element: self.label(node), reading, failure });
        }
        let own = is_shown.then(|| self.lines.len() - 1);
        match outcome {
            Ok((_, rest)) => self.tell_children(node, rest, own),
            Err(Failure::Below(child, types)) => {
                let child = node.document().get_node(child).unwrap_or(node);
                types.into_iter().try_for_each(|of| self.tell(child, of, own))
            }
            Err(Failure::Here(_)) => Ok(()),
        }
    }

    fn tell_children(
        &mut self,
        node: Node<'_, '_>,
        mut rest: ExprId,
        parent: Option<usize>,
    ) -> Read<()> {
        for child in node.children() {
            let (winners, mut chosen) = (self.winners(rest, child)?, None);
            for (index, &of) in winners.iter().enumerate() {
                if index + 1 == winners.len() || self.can_finish(rest, child, of)? {
                    chosen = Some(of);
                    self.tell(child, of, parent)?;
                    break;
                }
            }
            rest = self.step(rest, child, chosen)?.unwrap_or(rest);
        }
        Ok(())
    }

    /// Whether the later siblings still fit if `child` is an `of`.
    fn can_finish(&mut self, mut rest: ExprId, child: Node<'_, '_>, of: TypeId) -> Read<bool> {
        for sibling in child.next_siblings() {
            rest = self.step(rest, sibling, (sibling == child).then_some(of))?.unwrap_or(rest);
        }
        Ok(self.forms.facts(rest).is_nullable)
    }

    fn name(&self, node: Node<'_, '_>) -> QName {
        let tag = node.tag_name();
        match self.is_dtd && node.is_element() {
            true => QName::new("", self.written(node.range().start + 1)),
            false => QName::new(tag.namespace().unwrap_or(""), tag.name()),
        }
    }

    /// The name that is written at `offset`.
    fn written(&self, offset: usize) -> &str {
        let rest = self.text.get(offset..).unwrap_or("");
        rest.split(|c| !is_name_char(c)).next().unwrap_or("")
    }

    /// The attributes, without namespace declarations, which are left to the validator.
    fn attributes(&self, node: Node<'_, '_>) -> Vec<(QName, String)> {
        let name = |it: &roxmltree::Attribute<'_, '_>| match it.namespace() {
            _ if self.is_dtd => QName::new("", self.written(it.range().start)),
            namespace => QName::new(namespace.unwrap_or(""), it.name()),
        };
        node.attributes().map(|it| (name(&it), it.value().to_string())).collect()
    }

    fn label(&self, node: Node<'_, '_>) -> String {
        let line = 1 + self.line_starts.partition_point(|&at| at < node.range().start);
        match node {
            _ if node.is_root() => "the document".into(),
            _ if node.is_element() => {
                format!("<{}> (line {line})", self.written(node.range().start + 1))
            }
            _ if node.is_text() => format!("text (line {line})"),
            _ => format!("markup (line {line})"),
        }
    }
}

/// The type that the value of `xsi:type` names.
fn type_named(node: Node<'_, '_>, text: &str) -> QName {
    let (prefix, local) = text.trim().split_once(':').unwrap_or(("", text.trim()));
    QName::new(Scope(node).namespace(prefix).unwrap_or(prefix), local)
}
