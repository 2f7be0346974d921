//! Growing a document from expressions, at random.
//!
//! Each expression is given an allowance beyond its cheapest match, and shares it out among its
//! parts. With none, the document is a smallest one.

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
            forms::{ANY_TEXT, ELEMENT, Forms, NEVER},
            names::{TYPES, classes, fresh, is_declaration},
            values::{Texts, Within},
        },
    },
};

/// How deep expressions and elements may nest together, and from where on nothing optional is added.
const MOST_FRAMES: usize = 600;
const LAVISH_FRAMES: usize = 150;

/// Why a document could not be finished.
#[derive(Debug)]
pub(crate) enum Stunted {
    /// No text was found for this datatype, as the message says. Another way may do without it.
    Barren(ValueId, String),
    Fatal(NoAnswer),
}

impl From<OverBudget> for Stunted {
    fn from(error: OverBudget) -> Self {
        Self::Fatal(error.into())
    }
}

type Grown = Result<Vec<Item>, Stunted>;

/// A document, and what it grows from.
pub(crate) struct Grower<'a> {
    pub forms: &'a mut Forms,
    pub texts: &'a mut Texts,
    pub meter: &'a mut Meter,
    pub document: Document,
    /// Whether optional attributes and text are left out.
    pub is_frugal: bool,
    frames: usize,
    depth: usize,
}

/// Where an expression is matched, and with how much to spare.
#[derive(Clone, Copy)]
struct Plot {
    node: usize,
    /// In elements.
    allowance: u64,
    /// One optional attribute in this many is taken.
    odds: usize,
}

impl<'a> Grower<'a> {
    pub fn new(
        forms: &'a mut Forms,
        texts: &'a mut Texts,
        meter: &'a mut Meter,
        top: TypeId,
    ) -> Self {
        let document = Document::new(top);
        Self { forms, texts, meter, document, is_frugal: true, frames: 0, depth: 0 }
    }

    /// Makes a child of `parent`, and lets `fill` fill it.
    pub fn child(
        &mut self,
        parent: usize,
        name: QName,
        of: TypeId,
        fill: impl FnOnce(&mut Self, usize) -> Result<(), Stunted>,
    ) -> Result<Item, Stunted> {
        self.meter.hold(1024 + 8 * (name.namespace.len() + name.local.len()))?;
        if self.depth == DEEPEST {
            return Err(too_deep());
        }
        let node = self.document.add(parent, name, of);
        self.depth += 1;
        fill(self, node)?;
        self.depth -= 1;
        Ok(Item::Child(node))
    }

    /// Gives `node` attributes and content that fit its type.
    pub fn fill(&mut self, node: usize, allowance: u64) -> Result<(), Stunted> {
        let forms = &*self.forms;
        let shapes = forms.shapes(self.document.nodes[node].of);
        self.meter.work(2 * shapes.len())?;
        // A plain shape is taken if there is one, but now and then a nilled or a derived one.
        let is_odd = !self.is_frugal && allowance > 0 && self.texts.random.u8(..16) == 0;
        let costs = shapes.iter().map(|shape| match forms.shape_cost(shape) {
            NEVER => NEVER,
            _ if is_odd && shape.source.is_some() => forms.facts(shape.lean).cost,
            cost => cost,
        });
        let Some(index) = pick(self.texts, costs.collect(), 0) else { return Ok(()) };
        let (expr, padding) = (shapes[index].lean, shapes[index].padding);
        self.document.nodes[node].may_indent =
            matches!(padding, Padding::Space | Padding::LiteralSpace);
        self.finish(node, expr, allowance.saturating_sub(is_odd.into()))
    }

    /// Adds a match of `expr` to `node`.
    pub fn finish(&mut self, node: usize, expr: ExprId, allowance: u64) -> Result<(), Stunted> {
        let items = self.grow(expr, Plot { node, allowance, odds: 2 })?;
        self.document.nodes[node].content.extend(items);
        Ok(())
    }

    /// A value of `of` for `node`.
    pub fn value(&mut self, node: usize, of: ValueId) -> Result<Value, Stunted> {
        self.meter.work(self.texts.cost(&self.forms.grammar.datatypes, of))?;
        let node = &self.document.nodes[node];
        let text = self.texts.valid(&self.forms.grammar.datatypes, of, &node.name.namespace);
        let text = text.map_err(|reason| {
            Stunted::Barren(of, format!("found no value to put in `{}`: {reason}", node.name))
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
        attributes.push(Attribute { name, value, is_spare: false });
        Ok(())
    }

    fn grow(&mut self, id: ExprId, mut plot: Plot) -> Grown {
        self.meter.work(VISIT + 8 * self.forms[id].parts().len())?;
        if self.frames == MOST_FRAMES {
            return Err(too_deep());
        }
        if self.frames > LAVISH_FRAMES {
            plot.allowance = 0;
        }
        self.frames += 1;
        let items = match self.forms[id].clone() {
            Expr::Empty | Expr::Nothing => Ok(Vec::new()),
            Expr::Text => self.text(),
            Expr::Value(of) => self.value(plot.node, of).map(|value| vec![Item::Text(value)]),
            Expr::Attribute(names, of) => self.some_attribute(plot.node, &names, of),
            Expr::Element(names, of) => self.element(&names, of, plot),
            Expr::From(place) => self.walk(place, plot),
            Expr::Choice(parts) => self.choice(&parts, plot),
            Expr::Sequence(parts) => self.product(&parts, plot).map(|parts| parts.concat()),
            Expr::Interleave(parts) => self.product(&parts, plot).map(|parts| self.shuffle(parts)),
            Expr::Repeat { body, min, max } => self.repeat(body, (min, max), plot),
        };
        self.frames -= 1;
        items
    }

    fn text(&mut self) -> Grown {
        if self.is_frugal || self.texts.random.u8(..4) == 0 {
            return Ok(Vec::new());
        }
        self.meter.hold(256)?;
        Ok(vec![Item::Text(Value { text: self.texts.word(), of: ANY_TEXT })])
    }

    fn element(&mut self, names: &NameSet, of: TypeId, plot: Plot) -> Grown {
        let Some(name) = self.name(names, None)? else { return Ok(Vec::new()) };
        Ok(vec![self.child(plot.node, name, of, |this, node| this.fill(node, plot.allowance))?])
    }

    fn some_attribute(&mut self, node: usize, names: &NameSet, of: ValueId) -> Grown {
        let Some(name) = self.name(names, Some(node))? else {
            return Ok(Vec::new());
        };
        let mut value = self.value(node, of)?;
        if is_declaration(&name) {
            let uri = format!("urn:example:{}", name.local);
            if self.forms.grammar.datatypes.check(of, &uri, &Within("")).is_ok() {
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
        let index = if self.is_frugal { 0 } else { self.texts.random.usize(..found.len().max(1)) };
        Ok((index < found.len()).then(|| found.swap_remove(index)))
    }

    fn choice(&mut self, parts: &[ExprId], plot: Plot) -> Grown {
        let forms = &*self.forms;
        let is_optional = parts[0] == ExprId::EMPTY;
        let has_elements = parts.iter().any(|&part| forms.facts(part).has_elements);
        // A DTD's prefixes must be declared, wherever they turn out to be used.
        let is_needed = matches!(&forms[parts[parts.len() - 1]], Expr::Attribute(names, _)
            if names.listed_names().iter().any(is_declaration));
        let is_eager = match has_elements {
            true => plot.allowance > 0,
            false => is_needed || !self.is_frugal && self.texts.random.usize(..plot.odds) == 0,
        };
        let mut costs = Vec::from_iter(parts.iter().map(|&part| forms.facts(part).cost));
        let least = costs.iter().copied().min().unwrap_or(0);
        let slack = plot.allowance.saturating_mul(ELEMENT).saturating_add(ELEMENT / 2);
        let is_lavish = is_eager || !is_optional && !has_elements && !self.is_frugal;
        let slack = if is_lavish { slack } else { 0 };
        if is_optional && is_eager && costs[1..].iter().any(|&cost| cost <= slack) {
            costs[0] = NEVER;
        }
        let ceiling = least.saturating_add(slack);
        costs.iter_mut().filter(|cost| **cost > ceiling).for_each(|cost| *cost = NEVER);
        let Some(index) = pick(self.texts, costs, slack) else { return Ok(Vec::new()) };
        let extra = (forms.facts(parts[index]).cost - least) / ELEMENT;
        let plot = Plot { allowance: plot.allowance.saturating_sub(extra), ..plot };
        if is_optional { self.spare(parts[index], plot) } else { self.grow(parts[index], plot) }
    }

    /// Grows what could be left out, and marks it so if it is one attribute or one element.
    fn spare(&mut self, id: ExprId, plot: Plot) -> Grown {
        let before = self.document.nodes[plot.node].attributes.len();
        let items = self.grow(id, plot)?;
        match (&items[..], &mut self.document.nodes[plot.node].attributes[before..]) {
            (&[Item::Child(child)], []) => self.document.nodes[child].is_spare = true,
            ([], [attribute]) => attribute.is_spare = true,
            _ => {}
        }
        Ok(items)
    }

    fn product(&mut self, parts: &[ExprId], mut plot: Plot) -> Result<Vec<Vec<Item>>, Stunted> {
        let mut order = Vec::from_iter(0..parts.len());
        order.retain(|&at| self.forms.facts(parts[at]).has_elements);
        self.texts.random.shuffle(&mut order);
        plot.odds = plot.odds.max((parts.len() - order.len()) / 2);
        let mut grown = vec![Vec::new(); parts.len()];
        for (at, &part) in parts.iter().enumerate() {
            if !self.forms.facts(part).has_elements {
                grown[at] = self.grow(part, plot)?;
            }
        }
        for (done, &at) in order.iter().enumerate() {
            let allowance = self.share(plot.allowance, (order.len() - done) as u64);
            let before = self.document.nodes.len();
            grown[at] = self.grow(parts[at], Plot { allowance, ..plot })?;
            let needed = self.forms.facts(parts[at]).cost / ELEMENT;
            plot.allowance =
                plot.allowance.saturating_sub(self.since(before).saturating_sub(needed));
        }
        Ok(grown)
    }

    /// A random share of `allowance` for the first of `takers`.
    fn share(&mut self, allowance: u64, takers: u64) -> u64 {
        let random = &mut self.texts.random;
        match takers {
            ..=1 => allowance,
            // A few large shares let parts grow that cost more than an even one.
            _ if random.u64(..takers) == 0 => random.u64(..=allowance),
            _ => (allowance / takers) + u64::from(random.u64(..takers) < allowance % takers),
        }
    }

    fn since(&self, before: usize) -> u64 {
        (self.document.nodes.len() - before) as u64
    }

    fn shuffle(&mut self, parts: Vec<Vec<Item>>) -> Vec<Item> {
        let turns = parts.iter().enumerate().flat_map(|(at, part)| part.iter().map(move |_| at));
        let mut turns = Vec::from_iter(turns);
        self.texts.random.shuffle(&mut turns);
        let mut parts = Vec::from_iter(parts.into_iter().map(Vec::into_iter));
        turns.into_iter().filter_map(|at| parts[at].next()).collect()
    }

    fn repeat(&mut self, body: ExprId, (min, max): (u64, u64), mut plot: Plot) -> Grown {
        let facts = self.forms.facts(body);
        let (min, needed) = (if facts.is_nullable { 0 } else { min }, facts.cost / ELEMENT);
        let (mut items, mut idle) = (Vec::new(), 0);
        for count in 0..max {
            let is_spare = count >= min;
            let is_wanted = match facts.has_elements {
                true => plot.allowance >= needed.max(1) && idle < 4,
                false => !self.is_frugal && count < 2 && self.texts.random.usize(..plot.odds) == 0,
            };
            if is_spare && (!is_wanted || facts.cost == NEVER) {
                break;
            }
            plot.allowance -= if is_spare { needed } else { 0 };
            let before = self.document.nodes.len();
            let takers = (max - count).min(3);
            let turn = Plot { allowance: self.share(plot.allowance, takers), ..plot };
            items.extend(if is_spare { self.spare(body, turn)? } else { self.grow(body, turn)? });
            idle += usize::from(self.since(before) == 0);
            plot.allowance =
                plot.allowance.saturating_sub(self.since(before).saturating_sub(needed));
        }
        Ok(items)
    }

    /// Follows a rule's word automaton to a place that may end.
    fn walk(&mut self, mut place: ContentStateId, mut plot: Plot) -> Grown {
        let mut items = Vec::new();
        while plot.allowance > 0 || !self.forms.place(place).may_end {
            let steps = &self.forms.place(place).steps;
            self.meter.work(4 * steps.len())?;
            let costs = steps.iter().map(|&step| self.forms.step_cost(step)).collect();
            let Some(index) = pick(self.texts, costs, plot.allowance.saturating_mul(ELEMENT))
            else {
                break;
            };
            let (child, before) = (steps[index].0, self.document.nodes.len());
            place = steps[index].1;
            let allowance = self.share(plot.allowance.saturating_sub(1), 3);
            items.extend(self.grow(child, Plot { allowance, ..plot })?);
            plot.allowance = plot.allowance.saturating_sub(self.since(before).max(1));
        }
        Ok(items)
    }
}

/// The index of a random one of the costs that are within `slack` of the least.
fn pick(texts: &mut Texts, costs: Vec<u64>, slack: u64) -> Option<usize> {
    let ceiling = costs.iter().min()?.saturating_add(slack).min(NEVER - 1);
    texts.random.choice(Vec::from_iter((0..costs.len()).filter(|&at| costs[at] <= ceiling)))
}

fn too_deep() -> Stunted {
    Stunted::Fatal(NoAnswer::Undecided("the document would nest too deeply".into()))
}
