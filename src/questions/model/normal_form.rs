//! One or two grammars in a normal form, where all that an element may hold is an expression.
//!
//! In XML Schema, `xsi:type` and `xsi:nil` change what an element must hold. So that no question
//! has to know that, each type is written out as a union of [`Shape`]s, in which those two are
//! attributes like any other. A type `T` with the content `a`, from which `U` derives with the
//! content `a, b`, has three:
//!
//! ```text
//! a          @xsi:type=T & a          @xsi:type=U & (a, b)
//! ```
//!
//! If the element is nillable it has three more, with `@xsi:nil=true` in the place of the content.
//!
//! Each expression and type also has a *cost*: the size of its smallest match. It tells which are
//! empty, and lets the generator finish a recursive type. Costs are found as in the Bellman-Ford
//! algorithm: all start infinite, and each round lowers them. There is at most one round for each
//! type and content state.

use alloc::{vec, vec::Vec};
use core::ops::Index;

use hashbrown::HashSet;

use super::names::{TYPES, type_attribute, xsi};
use crate::{
    automata::{
        Meter, OverBudget,
        hedge::{
            ContentState, ContentStateId, Deferred, ElementType, Expr, ExprId, NameSet, Nil,
            Padding, QName, TypeId, ValueId,
        },
    },
    datatype::{Builtin, Nowhere},
    event::XSD_NAMESPACE,
    grammar::Grammar,
};

/// The cost of an element. An attribute costs one.
pub(in crate::questions) const ELEMENT: u64 = 64;
/// The cost of an undeclared element that a strict wildcard admits for its `xsi:type`. It is a last
/// resort, since xmllint refuses it.
const UNDECLARED: u64 = ELEMENT << 24;
/// The cost of what nothing matches.
pub(in crate::questions) const NEVER: u64 = u64::MAX;
pub(in crate::questions) const ANY_TEXT: ValueId = Builtin::String.id();

/// One way for an element to be of its type.
#[derive(Clone, Debug)]
pub(in crate::questions) struct Shape {
    /// The attributes and the content.
    pub full: ExprId,
    /// The same without the `xsi:` attributes that change nothing.
    pub lean: ExprId,
    pub padding: Padding,
    pub tag: Tag,
    /// Whether it needs no `xsi:` attribute.
    pub is_plain: bool,
    pub is_nilled: bool,
    /// The type that gives the attributes their defaults.
    pub source: Option<TypeId>,
}

/// What a shape asks of `xsi:type`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::questions) enum Tag {
    /// Whatever its expression says.
    Open,
    Absent,
    Is(QName),
}

impl Tag {
    /// Whether one element could have both.
    pub fn meets(&self, other: &Self) -> bool {
        *self == Self::Open || *other == Self::Open || self == other
    }
}

/// How much a padding admits.
pub(in crate::questions) fn rank(padding: Padding) -> u8 {
    match padding {
        Padding::Nothing => 0,
        Padding::Markup => 1,
        Padding::LiteralSpace => 2,
        Padding::Space => 3,
    }
}

/// What is known of an expression.
#[derive(Clone, Copy, Debug)]
pub(in crate::questions) struct Facts {
    /// Whether it matches no attributes and no content. A value never does.
    pub is_nullable: bool,
    pub has_attributes: bool,
    pub has_elements: bool,
    /// Whether one of those has a type that yields.
    pub has_yielding: bool,
    /// The cost of its cheapest match.
    pub cost: u64,
}

/// The types of one grammar or of two.
#[derive(Debug, Default)]
pub(in crate::questions) struct Model {
    pub grammar: Grammar,
    /// The datatypes for which no text can be found.
    pub uninhabited: HashSet<ValueId>,
    /// Whether only plain documents count, so that a shape that needs `xsi:` is impossible.
    pub is_plain: bool,
    shapes: Vec<Vec<Shape>>,
    facts: Vec<Facts>,
    type_costs: Vec<u64>,
    state_costs: Vec<u64>,
}

impl Index<ExprId> for Model {
    type Output = Expr;

    fn index(&self, id: ExprId) -> &Expr {
        &self.grammar.hedge.exprs[id]
    }
}

impl Model {
    /// Adds `grammar`. Gives a type for each of its languages, whose one child is the root.
    pub fn add(
        &mut self,
        grammar: &Grammar,
        adapt: impl Fn(&Expr) -> Expr,
        meter: &mut Meter,
    ) -> Result<Vec<TypeId>, OverBudget> {
        let trimmed = Grammar { hedge: grammar.hedge.trimmed(), ..grammar.clone() };
        let starts = self.grammar.import(&trimmed, adapt);
        let hedge = &mut self.grammar.hedge;
        let tops = starts.into_iter().skip(grammar.is_rules_alone.into()).map(|start| {
            let top = hedge.declare("the choice of the root".into());
            hedge.types[top.0 as usize].content = start;
            top
        });
        let mut tops: Vec<_> = tops.collect();
        if tops.is_empty() {
            let all = Grammar { is_rules_alone: false, ..trimmed };
            tops = self.add(&all, Expr::clone, meter)?;
        }
        self.state_costs.resize(self.grammar.hedge.content_states.len(), NEVER);
        self.type_costs.resize(self.grammar.hedge.types.len(), NEVER);
        while self.shapes.len() < self.type_costs.len() {
            let shapes = self.shapes_of(TypeId(self.shapes.len() as u32), meter)?;
            meter.hold(512 * shapes.len())?;
            self.shapes.push(shapes);
        }
        self.compute_costs(meter)?;
        Ok(tops)
    }

    pub fn of(&self, id: TypeId) -> &ElementType {
        &self.grammar.hedge.types[id.0 as usize]
    }

    pub fn shapes(&self, id: TypeId) -> &[Shape] {
        &self.shapes[id.0 as usize]
    }

    pub fn state(&self, id: ContentStateId) -> &ContentState {
        &self.grammar.hedge.content_states[id.0 as usize]
    }

    pub fn facts(&self, id: ExprId) -> Facts {
        self.facts[id.0 as usize]
    }

    /// The cost of a shape's cheapest match. One that needs `xsi:` is a last resort.
    pub fn shape_cost(&self, shape: &Shape) -> u64 {
        let penalty = if self.is_plain { NEVER } else { 8 * ELEMENT };
        self.facts(shape.lean).cost.saturating_add(if shape.is_plain { 0 } else { penalty })
    }

    pub fn type_cost(&self, id: TypeId) -> u64 {
        self.type_costs[id.0 as usize]
    }

    /// The cost of the cheapest way to the end that begins with this step.
    pub fn step_cost(&self, (child, to): (ExprId, ContentStateId)) -> u64 {
        self.facts(child).cost.saturating_add(self.state_costs[to.0 as usize])
    }

    /// Computes all costs anew. They start at [`NEVER`], and fall until a round changes none.
    pub fn compute_costs(&mut self, meter: &mut Meter) -> Result<(), OverBudget> {
        self.type_costs.fill(NEVER);
        self.state_costs.fill(NEVER);
        loop {
            self.facts.clear();
            let steps = self.grammar.hedge.content_states.iter().map(|state| state.steps.len());
            let others: usize = steps.chain(self.shapes.iter().map(Vec::len)).sum();
            meter.work(self.update_facts() + 2 * others)?;
            let cheapest = |shapes: &Vec<Shape>| shapes.iter().map(|it| self.shape_cost(it)).min();
            let types = Vec::from_iter(self.shapes.iter().map(|it| cheapest(it).unwrap_or(NEVER)));
            let states = Vec::from_iter(self.grammar.hedge.content_states.iter().map(|state| {
                let steps = state.steps.iter().map(|&step| self.step_cost(step));
                steps.chain(state.may_end.then_some(0)).min().unwrap_or(NEVER)
            }));
            if types == self.type_costs && states == self.state_costs {
                return Ok(());
            }
            (self.type_costs, self.state_costs) = (types, states);
        }
    }

    /// Works out the facts of the expressions that are new, and tells how many operands they have.
    pub fn update_facts(&mut self) -> usize {
        let mut operands = 0;
        while self.facts.len() < self.grammar.hedge.exprs.len() {
            let expr = &self[ExprId(self.facts.len() as u32)];
            operands += 8 + expr.parts().len();
            self.facts.push(self.facts_of(expr));
        }
        operands
    }

    fn facts_of(&self, expr: &Expr) -> Facts {
        let parts = || expr.parts().iter().map(|&part| self.facts(part));
        // A very large cost must not overflow into [`NEVER`].
        let capped = |cost: u64| cost.min(NEVER >> 16);
        let sum = |a: u64, b: u64| if a.max(b) == NEVER { NEVER } else { capped(a + b) };
        let (is_nullable, cost) = match *expr {
            Expr::Empty | Expr::Text | Expr::Repeat { min: 0, .. } => (true, 0),
            Expr::Value(value) | Expr::Attribute(_, value) => {
                (false, if self.uninhabited.contains(&value) { NEVER } else { 1 })
            }
            Expr::Element(ref names, of) => {
                let needs_type = self.of(of).instance.as_ref().is_some_and(|it| it.is_abstract);
                let own = if needs_type && !names.is_finite() { UNDECLARED } else { ELEMENT };
                (false, sum(self.type_cost(of), own))
            }
            Expr::From(state) => (self.state(state).may_end, self.state_costs[state.0 as usize]),
            Expr::Nothing | Expr::Choice(_) => (
                parts().any(|part| part.is_nullable),
                parts().map(|part| part.cost).min().unwrap_or(NEVER),
            ),
            Expr::Sequence(_) | Expr::Interleave(_) => {
                (parts().all(|part| part.is_nullable), parts().map(|part| part.cost).fold(0, sum))
            }
            Expr::Repeat { body, min, .. } => match self.facts(body) {
                Facts { cost: NEVER, .. } => (false, NEVER),
                body => (body.is_nullable, capped(body.cost.saturating_mul(min))),
            },
        };
        Facts {
            is_nullable,
            cost,
            has_attributes: matches!(expr, Expr::Attribute(..))
                || parts().any(|part| part.has_attributes),
            has_yielding: matches!(*expr, Expr::Element(_, of) if self.of(of).yields)
                || parts().any(|part| part.has_yielding),
            has_elements: matches!(expr, Expr::Element(..) | Expr::From(_))
                || parts().any(|part| part.has_elements),
        }
    }

    fn shapes_of(&mut self, id: TypeId, meter: &mut Meter) -> Result<Vec<Shape>, OverBudget> {
        let of = self.of(id).clone();
        let Some(instance) = of.instance else {
            let full = self.grammar.hedge.exprs.interleave([of.attributes, of.content]);
            let (padding, source) = (of.padding, Some(id));
            let shape = Shape {
                full,
                lean: full,
                padding,
                tag: Tag::Open,
                is_plain: true,
                is_nilled: false,
                source,
            };
            return Ok(Vec::from_iter((full != ExprId::NOTHING).then_some(shape)));
        };
        let special = ["type", "nil", "schemaLocation", "noNamespaceSchemaLocation"].map(xsi);
        let special = NameSet::from_iter(special).union(&NameSet::namespace(TYPES));
        let (hints, nilled) = self.xsi_attributes(instance.nil);
        let mut shapes = Vec::new();
        for (tag, source, content) in self.readings(id) {
            meter.work(512)?;
            self.update_facts();
            let (attributes, padding) = match source {
                Some(source) => (self.all_attributes(source, meter)?, self.of(source).padding),
                None => (ExprId::EMPTY, Padding::Space),
            };
            let ordinary =
                |names: &NameSet| (!names.is_finite()).then(|| names.difference(&special));
            let attributes = self.rename_attributes(attributes, &ordinary, meter)?;
            let exprs = &mut self.grammar.hedge.exprs;
            let named = match &tag {
                Tag::Is(name) => exprs.attribute(NameSet::one(type_attribute(name)), ANY_TEXT),
                _ => ExprId::EMPTY,
            };
            for (content, hints, padding, is_nilled) in
                [(content, hints[0], padding, false), (nilled, hints[1], Padding::Markup, true)]
            {
                let is_plain = tag == Tag::Absent && !is_nilled;
                let lean = exprs.interleave([named, attributes, content]);
                let full = exprs.interleave([lean, hints]);
                meter.hold(16 * exprs[full].parts().len())?;
                if full != ExprId::NOTHING {
                    shapes.push(Shape {
                        full,
                        lean,
                        padding,
                        tag: tag.clone(),
                        is_plain,
                        is_nilled,
                        source,
                    });
                }
            }
        }
        Ok(shapes)
    }

    /// The attributes of a type, and its other attributes under the names that those leave free.
    fn all_attributes(&mut self, id: TypeId, meter: &mut Meter) -> Result<ExprId, OverBudget> {
        let ElementType { attributes, other_attributes, .. } = *self.of(id);
        if other_attributes == ExprId::EMPTY {
            return Ok(attributes);
        }
        let own = self.attributes(&[attributes]).into_iter().flat_map(|it| it.0.listed_names());
        let taken: NameSet = own.cloned().collect();
        let others = self.attributes(&[other_attributes]);
        meter.hold(others.iter().map(|it| it.0.bytes()).sum())?;
        let free = |names: &NameSet| match names.listed_names() {
            [name] if names.is_finite() => taken.contains(name).then(NameSet::default),
            _ => Some(names.difference(&taken)),
        };
        let others = self.rename_attributes(other_attributes, &free, meter)?;
        let all = self.grammar.hedge.exprs.interleave([attributes, others]);
        self.update_facts();
        Ok(all)
    }

    /// The content of a type that `xsi:type` names, under a value that was deferred.
    fn content_under(&mut self, id: TypeId, deferred: &Deferred) -> ExprId {
        let Expr::Value(of) = self[self.of(id).content] else { return ExprId::NOTHING };
        let Grammar { hedge, datatypes, .. } = &mut self.grammar;
        let value =
            datatypes.under_value_constraint(of, &deferred.text, deferred.is_fixed, &Nowhere);
        value.ok().flatten().map_or(ExprId::NOTHING, |value| hedge.exprs.value(value))
    }

    /// The optional `xsi:` attributes, which change nothing, of an element with content and of a
    /// nilled one; and the attribute that makes it nil.
    fn xsi_attributes(&mut self, nil: Nil) -> ([ExprId; 2], ExprId) {
        let Grammar { hedge, datatypes, .. } = &mut self.grammar;
        let (boolean, uri) = (Builtin::Boolean.id(), Builtin::AnyUri.id());
        let mut only = |text| datatypes.literal(boolean, text, &Nowhere).ok();
        let (idle, active) = match nil {
            Nil::Forbidden => (None, None),
            Nil::OnlyFalse => (only("false"), None),
            Nil::Allowed => (only("false"), only("true")),
            Nil::Ignored => (Some(boolean), None),
        };
        let exprs = &mut hedge.exprs;
        let [idle, active, first, second] = [
            ("nil", idle),
            ("nil", active),
            ("schemaLocation", datatypes.list(uri).ok()),
            ("noNamespaceSchemaLocation", Some(uri)),
        ]
        .map(|(name, value)| {
            value.map_or(ExprId::NOTHING, |value| exprs.attribute(NameSet::one(xsi(name)), value))
        });
        let [idle, first, second] = [idle, first, second].map(|it| exprs.optional(it));
        ([exprs.interleave([idle, first, second]), exprs.interleave([first, second])], active)
    }

    /// Each thing that `xsi:type` may say, with the type that it names and that type's content.
    fn readings(&mut self, id: TypeId) -> Vec<(Tag, Option<TypeId>, ExprId)> {
        let instance = self.of(id).instance.clone().unwrap_or_default();
        let own = (Tag::Absent, Some(id), self.of(id).content);
        let mut readings = if instance.is_abstract { Vec::new() } else { vec![own] };
        let substitutes = instance.substitutes.unwrap_or(ExprId::NOTHING);
        let deferred = instance.deferred.iter().map(|it| (it.types, Some(it)));
        for (types, deferred) in [(substitutes, None)].into_iter().chain(deferred) {
            for substitute in self.grammar.hedge.exprs.alternatives(types) {
                let Expr::Element(names, of) = self[substitute].clone() else { continue };
                let content = deferred.map_or(self.of(of).content, |it| self.content_under(of, it));
                let reading = |name: &QName| (Tag::Is(name.clone()), Some(of), content);
                readings.extend(names.listed_names().iter().map(reading));
            }
        }
        for builtin in Builtin::ALL.into_iter().filter(|builtin| builtin.stands_alone()) {
            let mut ancestors = core::iter::successors(Some(builtin), |it| it.base());
            if ancestors.any(|ancestor| Some(ancestor.id()) == instance.builtin) {
                let tag = Tag::Is(QName::new(XSD_NAMESPACE, builtin.name()));
                readings.push((tag, None, self.grammar.hedge.exprs.value(builtin.id())));
            }
        }
        readings
    }
}
