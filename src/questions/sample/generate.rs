//! Generating a document from expressions, at random.
//!
//! Choosing alternatives blindly may never end on a recursive schema, and gives no control over the
//! size. So each expression is given an *allowance*: a number of elements beyond those of its
//! smallest match. A choice takes only an alternative that the allowance covers, a repetition goes
//! round while some is left, and a sequence shares it among its parts.
//!
//! For `list (item+)`, an allowance of 0 gives one `item`, and an allowance of 2 gives three. Each
//! step is paid for by an element or follows a smallest match, so generation ends. The documents
//! are not uniformly distributed.

use alloc::{format, string::String, vec, vec::Vec};

use super::document::{Attribute, DEEPEST, Document, Item, Value};
use crate::{
    automata::{
        Meter, OverBudget,
        hedge::{ContentStateId, Expr, ExprId, NameSet, Padding, QName, TypeId, ValueId},
    },
    event::XSI_NAMESPACE,
    questions::{
        NoAnswer,
        model::{
            derivatives::VISIT,
            names::{TYPES, classes, fresh, is_declaration},
            normal_form::{ANY_TEXT, ELEMENT, Model, NEVER},
            values::{Texts, Within},
        },
    },
};

/// How deep expressions and elements may nest together, and from where on nothing optional is added.
const MAX_FRAMES: usize = 600;
const MAX_OPTIONAL_FRAMES: usize = 150;

/// Why a document could not be finished.
#[derive(Debug)]
pub(in crate::questions) enum GenerateError {
    /// No text was found for this datatype, as the message says. Another way may do without it.
    NoValue(ValueId, String),
    Fatal(NoAnswer),
}

impl From<OverBudget> for GenerateError {
    fn from(error: OverBudget) -> Self {
        Self::Fatal(error.into())
    }
}

type Generated = Result<Vec<Item>, GenerateError>;

/// A document under construction, and what it is generated from.
pub(in crate::questions) struct Generator<'a> {
    pub model: &'a mut Model,
    pub texts: &'a mut Texts,
    pub meter: &'a mut Meter,
    pub document: Document,
    /// Whether optional attributes and text are left out.
    pub is_minimal: bool,
    frames: usize,
    depth: usize,
}

/// The element in which an expression is matched, and how large the match may be.
#[derive(Clone, Copy)]
struct Request {
    node: usize,
    /// How many elements it may have beyond the fewest possible.
    allowance: u64,
    /// One optional attribute in this many is taken.
    odds: usize,
}

impl<'a> Generator<'a> {
    pub fn new(
        model: &'a mut Model,
        texts: &'a mut Texts,
        meter: &'a mut Meter,
        top: TypeId,
    ) -> Self {
        let document = Document::new(top);
        Self { model, texts, meter, document, is_minimal: true, frames: 0, depth: 0 }
    }

    /// Makes a child of `parent`, and lets `fill` fill it.
    pub fn child(
        &mut self,
        parent: usize,
        name: QName,
        of: TypeId,
        fill: impl FnOnce(&mut Self, usize) -> Result<(), GenerateError>,
    ) -> Result<Item, GenerateError> {
        self.meter.hold(1024 + 8 * (name.namespace.len() + name.local.len()))?;
        if self.depth == DEEPEST {
            return Err(too_deep("elements", DEEPEST));
        }
        let node = self.document.add(parent, name, of);
        self.depth += 1;
        fill(self, node)?;
        self.depth -= 1;
        Ok(Item::Child(node))
    }

    /// Gives `node` attributes and content that fit its type.
    pub fn fill(&mut self, node: usize, allowance: u64) -> Result<(), GenerateError> {
        let model = &*self.model;
        let shapes = model.shapes(self.document.nodes[node].of);
        self.meter.work(2 * shapes.len())?;
        // A plain shape is taken if there is one, but now and then a nilled or a derived one.
        let is_odd = !self.is_minimal && allowance > 0 && self.texts.random.u8(..16) == 0;
        let costs = shapes.iter().map(|shape| match model.shape_cost(shape) {
            NEVER => NEVER,
            _ if is_odd && shape.source.is_some() => model.facts(shape.lean).cost,
            cost => cost,
        });
        let Some(index) = pick(self.texts, costs.collect(), 0) else { return Ok(()) };
        let (expr, padding) = (shapes[index].lean, shapes[index].padding);
        self.document.nodes[node].may_indent =
            matches!(padding, Padding::Space | Padding::LiteralSpace);
        self.finish(node, expr, allowance.saturating_sub(is_odd.into()))
    }

    /// Adds a match of `expr` to `node`.
    pub fn finish(
        &mut self,
        node: usize,
        expr: ExprId,
        allowance: u64,
    ) -> Result<(), GenerateError> {
        let items = self.generate(expr, Request { node, allowance, odds: 2 })?;
        self.document.nodes[node].content.extend(items);
        Ok(())
    }

    /// A value of `of` for `node`.
    pub fn value(&mut self, node: usize, of: ValueId) -> Result<Value, GenerateError> {
        self.meter.work(self.texts.cost(&self.model.grammar.datatypes, of))?;
        let node = &self.document.nodes[node];
        let text = self.texts.valid(&self.model.grammar.datatypes, of, &node.name.namespace);
        let text = text.map_err(|reason| {
            GenerateError::NoValue(
                of,
                format!("found no value to put in `{}`: {reason}", node.name),
            )
        })?;
        self.meter.hold(64 + 8 * text.len())?;
        Ok(Value { text, of })
    }

    /// Adds an attribute, under a name like `name` if that is taken.
    pub fn attribute(
        &mut self,
        node: usize,
        mut name: QName,
        value: Value,
    ) -> Result<(), OverBudget> {
        let attributes = &mut self.document.nodes[node].attributes;
        self.meter.hold(512 + 8 * (name.namespace.len() + name.local.len()))?;
        self.meter.work(4 * attributes.len())?;
        name.local = fresh(&name.local, |local| {
            attributes
                .iter()
                .any(|it| it.name.local == local && it.name.namespace == name.namespace)
        });
        attributes.push(Attribute { name, value, is_optional: false });
        Ok(())
    }

    fn generate(&mut self, id: ExprId, mut request: Request) -> Generated {
        self.meter.work(VISIT + 8 * self.model[id].parts().len())?;
        if self.frames == MAX_FRAMES {
            return Err(too_deep("elements and content models", MAX_FRAMES));
        }
        if self.frames > MAX_OPTIONAL_FRAMES {
            request.allowance = 0;
        }
        self.frames += 1;
        let items = match self.model[id].clone() {
            Expr::Empty | Expr::Nothing => Ok(Vec::new()),
            Expr::Text => self.text(),
            Expr::Value(of) => self.value(request.node, of).map(|value| vec![Item::Text(value)]),
            Expr::Attribute(names, of) => self.some_attribute(request.node, &names, of),
            Expr::Element(names, of) => self.element(&names, of, request),
            Expr::From(state) => self.walk(state, request),
            Expr::Choice(parts) => self.choice(&parts, request),
            Expr::Sequence(parts) => self.product(&parts, request).map(|parts| parts.concat()),
            Expr::Interleave(parts) => {
                self.product(&parts, request).map(|parts| self.shuffle(parts))
            }
            Expr::Repeat { body, min, max } => self.repeat(body, (min, max), request),
        };
        self.frames -= 1;
        items
    }

    fn text(&mut self) -> Generated {
        if self.is_minimal || self.texts.random.u8(..4) == 0 {
            return Ok(Vec::new());
        }
        self.meter.hold(256)?;
        Ok(vec![Item::Text(Value { text: self.texts.word(), of: ANY_TEXT })])
    }

    fn element(&mut self, names: &NameSet, of: TypeId, request: Request) -> Generated {
        let Some(name) = self.name(names, None)? else { return Ok(Vec::new()) };
        Ok(vec![
            self.child(request.node, name, of, |this, node| this.fill(node, request.allowance))?,
        ])
    }

    fn some_attribute(&mut self, node: usize, names: &NameSet, of: ValueId) -> Generated {
        let Some(name) = self.name(names, Some(node))? else {
            return Ok(Vec::new());
        };
        let mut value = self.value(node, of)?;
        if is_declaration(&name) {
            let uri = format!("urn:example:{}", name.local);
            if self.model.grammar.datatypes.check(of, &uri, &Within("")).is_ok() {
                value.text = uri;
            }
        }
        self.attribute(node, name, value)?;
        Ok(Vec::new())
    }

    /// One of `names`, and not that of an attribute of `owner`.
    fn name(&mut self, names: &NameSet, owner: Option<usize>) -> Result<Option<QName>, OverBudget> {
        let taken = owner.map_or(&[][..], |node| &self.document.nodes[node].attributes);
        self.meter.work(names.bytes().saturating_mul(1 + taken.len() / 32))?;
        let is_free = |name: &QName| taken.iter().all(|it| it.name != *name);
        let mut found =
            Vec::from_iter(classes([names]).into_iter().filter_map(|(name, is_many)| {
                let is_reserved = is_many && [TYPES, XSI_NAMESPACE].contains(&&*name.namespace);
                (names.contains(&name) && !is_reserved && is_free(&name)).then_some(name)
            }));
        let index = if self.is_minimal { 0 } else { self.texts.random.usize(..found.len().max(1)) };
        Ok((index < found.len()).then(|| found.swap_remove(index)))
    }

    /// Takes a random one of the alternatives that the allowance covers.
    fn choice(&mut self, parts: &[ExprId], request: Request) -> Generated {
        let model = &*self.model;
        let is_optional = parts[0] == ExprId::EMPTY;
        let has_elements = parts.iter().any(|&part| model.facts(part).has_elements);
        // A DTD's prefixes must be declared, wherever they turn out to be used.
        let is_needed = matches!(&model[parts[parts.len() - 1]], Expr::Attribute(names, _)
            if names.listed_names().iter().any(is_declaration));
        let is_eager = match has_elements {
            true => request.allowance > 0,
            false => is_needed || !self.is_minimal && self.texts.random.usize(..request.odds) == 0,
        };
        let mut costs = Vec::from_iter(parts.iter().map(|&part| model.facts(part).cost));
        let least = costs.iter().copied().min().unwrap_or(0);
        let slack = request.allowance.saturating_mul(ELEMENT).saturating_add(ELEMENT / 2);
        let has_slack = is_eager || !is_optional && !has_elements && !self.is_minimal;
        let slack = if has_slack { slack } else { 0 };
        if is_optional && is_eager && costs[1..].iter().any(|&cost| cost <= slack) {
            costs[0] = NEVER;
        }
        let ceiling = least.saturating_add(slack);
        costs.iter_mut().filter(|cost| **cost > ceiling).for_each(|cost| *cost = NEVER);
        let Some(index) = pick(self.texts, costs, slack) else { return Ok(Vec::new()) };
        let extra = (model.facts(parts[index]).cost - least) / ELEMENT;
        let request = Request { allowance: request.allowance.saturating_sub(extra), ..request };
        if is_optional {
            self.optional(parts[index], request)
        } else {
            self.generate(parts[index], request)
        }
    }

    /// Generates what could be left out, and marks it so if it is one attribute or one element.
    fn optional(&mut self, id: ExprId, request: Request) -> Generated {
        let before = self.document.nodes[request.node].attributes.len();
        let items = self.generate(id, request)?;
        match (&items[..], &mut self.document.nodes[request.node].attributes[before..]) {
            (&[Item::Child(child)], []) => self.document.nodes[child].is_optional = true,
            ([], [attribute]) => attribute.is_optional = true,
            _ => {}
        }
        Ok(items)
    }

    /// A match of each of `parts`. They draw on the allowance in random order, so that the first is
    /// not favoured.
    fn product(
        &mut self,
        parts: &[ExprId],
        mut request: Request,
    ) -> Result<Vec<Vec<Item>>, GenerateError> {
        let mut order = Vec::from_iter(0..parts.len());
        order.retain(|&at| self.model.facts(parts[at]).has_elements);
        self.texts.random.shuffle(&mut order);
        request.odds = request.odds.max((parts.len() - order.len()) / 2);
        let mut generated = vec![Vec::new(); parts.len()];
        for (at, &part) in parts.iter().enumerate() {
            if !self.model.facts(part).has_elements {
                generated[at] = self.generate(part, request)?;
            }
        }
        for (done, &at) in order.iter().enumerate() {
            let allowance = self.share(request.allowance, (order.len() - done) as u64);
            let before = self.document.nodes.len();
            generated[at] = self.generate(parts[at], Request { allowance, ..request })?;
            let needed = self.model.facts(parts[at]).cost / ELEMENT;
            request.allowance =
                request.allowance.saturating_sub(self.since(before).saturating_sub(needed));
        }
        Ok(generated)
    }

    /// A random share of `allowance` for the first of `takers`.
    fn share(&mut self, allowance: u64, takers: u64) -> u64 {
        let random = &mut self.texts.random;
        match takers {
            ..=1 => allowance,
            // An even share would never cover a costly alternative, so now and then a share is
            // large.
            _ if random.u64(..takers) == 0 => random.u64(..=allowance),
            _ => (allowance / takers) + u64::from(random.u64(..takers) < allowance % takers),
        }
    }

    fn since(&self, before: usize) -> u64 {
        (self.document.nodes.len() - before) as u64
    }

    /// A random interleaving that keeps the order within each part.
    fn shuffle(&mut self, parts: Vec<Vec<Item>>) -> Vec<Item> {
        let turns = parts.iter().enumerate().flat_map(|(at, part)| part.iter().map(move |_| at));
        let mut turns = Vec::from_iter(turns);
        self.texts.random.shuffle(&mut turns);
        let mut parts = Vec::from_iter(parts.into_iter().map(Vec::into_iter));
        turns.into_iter().filter_map(|at| parts[at].next()).collect()
    }

    fn repeat(&mut self, body: ExprId, (min, max): (u64, u64), mut request: Request) -> Generated {
        let facts = self.model.facts(body);
        let (min, needed) = (if facts.is_nullable { 0 } else { min }, facts.cost / ELEMENT);
        // `idle` counts the rounds that made no element, or a nullable body could go round for
        // ever.
        let (mut items, mut idle) = (Vec::new(), 0);
        for count in 0..max {
            let is_optional = count >= min;
            let is_wanted = match facts.has_elements {
                true => request.allowance >= needed.max(1) && idle < 4,
                false => {
                    !self.is_minimal && count < 2 && self.texts.random.usize(..request.odds) == 0
                }
            };
            if is_optional && (!is_wanted || facts.cost == NEVER) {
                break;
            }
            request.allowance -= if is_optional { needed } else { 0 };
            let before = self.document.nodes.len();
            let takers = (max - count).min(3);
            let turn = Request { allowance: self.share(request.allowance, takers), ..request };
            items.extend(if is_optional {
                self.optional(body, turn)?
            } else {
                self.generate(body, turn)?
            });
            idle += usize::from(self.since(before) == 0);
            request.allowance =
                request.allowance.saturating_sub(self.since(before).saturating_sub(needed));
        }
        Ok(items)
    }

    /// Follows a rule's word automaton to a state that may end.
    fn walk(&mut self, mut state: ContentStateId, mut request: Request) -> Generated {
        let mut items = Vec::new();
        while request.allowance > 0 || !self.model.state(state).may_end {
            let steps = &self.model.state(state).steps;
            self.meter.work(4 * steps.len())?;
            let costs = steps.iter().map(|&step| self.model.step_cost(step)).collect();
            let Some(index) = pick(self.texts, costs, request.allowance.saturating_mul(ELEMENT))
            else {
                break;
            };
            let (child, before) = (steps[index].0, self.document.nodes.len());
            state = steps[index].1;
            let allowance = self.share(request.allowance.saturating_sub(1), 3);
            items.extend(self.generate(child, Request { allowance, ..request })?);
            request.allowance = request.allowance.saturating_sub(self.since(before).max(1));
        }
        Ok(items)
    }
}

/// The index of a random one of the costs that are within `slack` of the least.
fn pick(texts: &mut Texts, costs: Vec<u64>, slack: u64) -> Option<usize> {
    let ceiling = costs.iter().min()?.saturating_add(slack).min(NEVER - 1);
    texts.random.choice(Vec::from_iter((0..costs.len()).filter(|&at| costs[at] <= ceiling)))
}

fn too_deep(parts: &str, most: usize) -> GenerateError {
    let message = format!("the document's {parts} would nest more than {most} deep");
    GenerateError::Fatal(NoAnswer::Undecided(message))
}
