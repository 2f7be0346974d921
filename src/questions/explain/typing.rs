//! Finding the types that an element can have, and describing which one it has or why each fails.
//!
//! An element has a type if the derivative of the type's expression by the element's attributes and
//! children is nullable. The derivative by a child needs the set of types which that child has, so
//! the question recurses. Answers are memoized, and so each pair of an element and a type is
//! decided once.
//!
//! A second pass picks one type for each child. It cannot take just any: in `(v:A, x) | (v:B, y)`,
//! a `v` that has both types must be shown as `B` if a `y` follows. So where a child has several,
//! its later siblings are tried with each. That is quadratic in the siblings at worst.

use alloc::{format, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    explanation::Line,
    spelling::{Spelling, type_named},
};
use crate::{
    automata::{
        Meter,
        hedge::{ExprId, Padding, QName, TypeId, ValueId},
    },
    questions::{
        Metered,
        model::{
            derivatives::{Letter, VISIT},
            names::{type_attribute, xsi},
            normal_form::{Model, Shape, Tag, rank},
        },
    },
    schema::xml::{Node, NodeId},
};

/// The shape that accepts an element and what is left of it after the start tag, or why none does.
type Outcome = Result<(usize, ExprId), Failure>;

#[derive(Clone, Debug)]
enum Failure {
    /// The element itself is at fault.
    Here(String),
    /// This child has none of the types that it could have.
    Below(NodeId, Vec<TypeId>),
}

pub(super) struct Typing {
    model: Model,
    meter: Meter,
    spelling: Spelling,
    outcomes: HashMap<(NodeId, TypeId), Outcome>,
    lines: Vec<Line>,
}

impl Typing {
    pub fn new(model: Model, meter: Meter, spelling: Spelling) -> Self {
        Self { model, meter, spelling, outcomes: HashMap::new(), lines: Vec::new() }
    }

    /// The lines for the first of `languages` that rejects `document`, or else for the first.
    pub fn lines(mut self, document: Node<'_>, languages: &[TypeId]) -> Metered<Vec<Line>> {
        let mut shown = languages[0];
        for &language in languages {
            if self.outcome(document, language)?.is_err() {
                shown = language;
                break;
            }
        }
        self.describe(document, shown, None)?;
        Ok(self.lines)
    }

    /// Whether `node` has the type `of`.
    fn outcome(&mut self, node: Node<'_>, of: TypeId) -> Metered<Outcome> {
        if let Some(known) = self.outcomes.get(&(node.id(), of)) {
            return Ok(known.clone());
        }
        let attributes = self.spelling.attributes(node);
        let text: usize =
            attributes.iter().map(|(name, value)| 64 + name.local.len() + value.len()).sum();
        self.meter.work(VISIT + text + self.model.shapes(of).len())?;
        let named =
            attributes.iter().find(|it| it.0 == xsi("type")).map(|it| type_named(node, &it.1));
        let is_nil =
            |it: &(QName, String)| it.0 == xsi("nil") && matches!(it.1.trim(), "true" | "1");
        let tag = named.map_or(Tag::Absent, Tag::Is);
        let shapes = self.model.shapes(of);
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
        self.meter.hold(
            192 + match &outcome {
                Ok(_) => 0,
                Err(Failure::Here(reason)) => reason.len(),
                Err(Failure::Below(_, types)) => size_of_val(&types[..]),
            },
        )?;
        self.outcomes.insert((node.id(), of), outcome.clone());
        Ok(outcome)
    }

    /// What is left of `shape` after the attributes of `node`.
    fn start_tag(
        &mut self,
        node: Node<'_>,
        shape: &Shape,
        attributes: Vec<(QName, String)>,
    ) -> Metered<Result<ExprId, Failure>> {
        let mut rest = shape.full;
        for (name, text) in attributes {
            let name = match &shape.tag {
                Tag::Is(of) if name == xsi("type") => type_attribute(of),
                _ => name,
            };
            let known =
                self.model.attributes(&[rest]).into_iter().filter(|it| it.0.contains(&name));
            let (members, reason) = self.check(known.map(|it| it.1).collect(), &text, node)?;
            rest =
                self.model.derivative(rest, Letter::Attribute(&name, &members), &mut self.meter)?;
            if rest == ExprId::NOTHING {
                let reason = reason.map_or(" is not allowed".into(), |it| format!(": {it}"));
                return Ok(Err(Failure::Here(format!("the attribute `{name}`{reason}"))));
            }
        }
        Ok(match self.model.end_start_tag(rest, &mut self.meter)? {
            ExprId::NOTHING => Err(Failure::Here("an attribute is missing".into())),
            rest => Ok(rest),
        })
    }

    /// Those of `values` that admit `text`, and the error of the first that does not.
    fn check(
        &mut self,
        mut values: Vec<ValueId>,
        text: &str,
        node: Node<'_>,
    ) -> Metered<(Vec<ValueId>, Option<String>)> {
        self.meter.work((8 * VISIT + 4 * text.len()).saturating_mul(values.len()) + text.len())?;
        let (datatypes, mut reason) = (&mut self.model.grammar.datatypes, None);
        values.retain(|&value| {
            let verdict = datatypes.check(value, text, &**node.prefixes());
            verdict.map_err(|error| _ = reason.get_or_insert(error.message)).is_ok()
        });
        Ok((values, reason))
    }

    /// Matches the children of `node` against `rest`.
    fn content(
        &mut self,
        node: Node<'_>,
        mut rest: ExprId,
        padding: Padding,
    ) -> Metered<Result<(), Failure>> {
        let mut reason = None;
        if !node.children().any(|child| child.is_element()) {
            let text: String = node.children().filter_map(Node::text).collect();
            let members;
            (members, reason) = self.check(self.model.values(&[rest]), &text, node)?;
            if !members.is_empty() {
                return Ok(Ok(()));
            }
        }
        let here = |what: String| Ok(Err(Failure::Here(reason.unwrap_or(what))));
        for child in node.children() {
            let needed =
                if child.text().is_some() { Padding::LiteralSpace } else { Padding::Markup };
            let next = match self.step(rest, child, None)? {
                Some(next) => next,
                None if rank(padding) >= rank(needed) => rest,
                None => ExprId::NOTHING,
            };
            if next == ExprId::NOTHING {
                let types = self.candidates(rest, child);
                return match types.is_empty() {
                    true => here(format!("{} is not allowed here", self.spelling.label(child))),
                    false => Ok(Err(Failure::Below(child.id(), types))),
                };
            }
            rest = next;
        }
        if self.model.facts(rest).is_nullable {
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
        child: Node<'_>,
        only: Option<TypeId>,
    ) -> Metered<Option<ExprId>> {
        self.meter.work(VISIT)?;
        if !child.is_element() {
            let is_text = child.has_characters();
            return is_text
                .then(|| self.model.derivative(rest, Letter::Text, &mut self.meter))
                .transpose();
        }
        let types = match only {
            Some(of) => vec![of],
            None => self.valid_types(rest, child)?,
        };
        let name = self.spelling.name(child);
        self.model.derivative(rest, Letter::Child(&name, &types), &mut self.meter).map(Some)
    }

    /// The types that `rest` allows for its next child, if that has the name of `child`.
    fn candidates(&self, rest: ExprId, child: Node<'_>) -> Vec<TypeId> {
        let name = self.spelling.name(child);
        let firsts = self.model.children(&[rest], true).into_iter();
        firsts.filter(|it| child.is_element() && it.0.contains(&name)).map(|it| it.1).collect()
    }

    /// Those of the candidates that `child` has.
    fn valid_types(&mut self, rest: ExprId, child: Node<'_>) -> Metered<Vec<TypeId>> {
        let mut valid_types = Vec::new();
        for of in self.candidates(rest, child) {
            self.meter.work(VISIT)?;
            valid_types.extend(self.outcome(child, of)?.is_ok().then_some(of));
        }
        Ok(valid_types)
    }

    /// Adds the lines for `node` as an `of`, and for what is below it.
    fn describe(&mut self, node: Node<'_>, of: TypeId, parent: Option<usize>) -> Metered<()> {
        let outcome = self.outcome(node, of)?;
        let mut reading = self.model.of(of).origin.clone();
        if let Ok((index, _)) = outcome
            && let Tag::Is(name) = &self.model.shapes(of)[index].tag
        {
            reading = format!("{} (by `xsi:type`)", name.local);
        }
        let failure =
            if let Err(Failure::Here(what)) = &outcome { Some(what.clone()) } else { None };
        let is_shown = node.is_element() || failure.is_some();
        if is_shown {
            let element = self.spelling.label(node);
            self.meter.hold(
                256 + element.len() + reading.len() + failure.as_ref().map_or(0, String::len),
            )?;
            let depth = parent.map_or(0, |parent| self.lines[parent].depth + 1);
            self.lines.push(Line { parent, depth, element, reading, failure });
        }
        let own = is_shown.then(|| self.lines.len() - 1);
        match outcome {
            Ok((_, rest)) => self.describe_children(node, rest, own),
            Err(Failure::Below(child, types)) => {
                let child = node.other(child);
                types.into_iter().try_for_each(|of| self.describe(child, of, own))
            }
            Err(Failure::Here(_)) => Ok(()),
        }
    }

    fn describe_children(
        &mut self,
        node: Node<'_>,
        mut rest: ExprId,
        parent: Option<usize>,
    ) -> Metered<()> {
        for child in node.children() {
            let (valid_types, mut chosen) = (self.valid_types(rest, child)?, None);
            for (index, &of) in valid_types.iter().enumerate() {
                if index + 1 == valid_types.len() || self.can_finish(rest, child, of)? {
                    chosen = Some(of);
                    self.describe(child, of, parent)?;
                    break;
                }
            }
            rest = self.step(rest, child, chosen)?.unwrap_or(rest);
        }
        Ok(())
    }

    /// Whether the later siblings still fit if `child` is an `of`.
    fn can_finish(&mut self, mut rest: ExprId, child: Node<'_>, of: TypeId) -> Metered<bool> {
        for sibling in child.onward() {
            rest = self
                .step(rest, sibling, (sibling.id() == child.id()).then_some(of))?
                .unwrap_or(rest);
        }
        Ok(self.model.facts(rest).is_nullable)
    }
}
