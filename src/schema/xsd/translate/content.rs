//! The children of an element: content models, element wildcards, and default and fixed values.

use alloc::{rc::Rc, vec, vec::Vec};

use super::attributes::UNTYPED;
use super::{Preset, Translator, Variant};
use crate::automata::hedge::{Expr, ExprId, NameSet, Nil, Padding, TypeId, UNBOUNDED, ValueId};
use crate::grammar::datatype::{Builtin, DatatypeError};
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Compositor, Content, Group, Particle, Term, TypeRef};
use crate::schema::xsd::node::Node;
use crate::schema::xsd::wildcard::{Process, Wildcard};

impl<'c> Translator<'c> {
    /// Through `xsi:type`, a `preset` can meet a type that it does not fit. Then the element cannot
    /// be empty, since the preset would stand in (cvc-elt.5.1.1).
    pub(super) fn content(
        &mut self,
        of: TypeRef,
        preset: Option<Preset<'c>>,
    ) -> Result<(ExprId, Padding)> {
        let definition = &self.components[of];
        let is_fixed = preset.is_some_and(|preset| preset.is_fixed);
        let content = match definition.complex().map(|complex| &complex.content) {
            Some(Content::Empty) if preset.is_none() => {
                return Ok((ExprId::EMPTY, Padding::Markup));
            }
            Some(Content::Elements { particle, is_mixed }) if !is_fixed => {
                let model = self.particle(particle)?;
                match (is_mixed, preset) {
                    (true, _) => self.hedge.exprs.interleave([ExprId::TEXT, model]),
                    (false, Some(_)) => self.without_empty(model, definition.node)?,
                    (false, None) => model,
                }
            }
            _ => match self.text(of) {
                Some(value) => {
                    let value = self
                        .preset(value, preset)
                        .map_err(|error| definition.node.refusal(error))?;
                    value.map_or(ExprId::NOTHING, |value| self.hedge.exprs.value(value))
                }
                None => ExprId::NOTHING,
            },
        };
        Ok((content, Padding::Space))
    }

    /// `model` without the empty sequence. It is `model` itself just if that has none.
    fn without_empty(&mut self, model: ExprId, node: &Node) -> Result<ExprId> {
        let expr = self.hedge.exprs[model].clone();
        self.meter.items(1 + expr.parts().len(), node)?;
        let parts = expr.parts().iter().map(|&part| self.without_empty(part, node));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        let (exprs, old) = (&mut self.hedge.exprs, expr.parts());
        // Each choice makes one part the first that is not empty.
        let with_part = |at: usize| [&old[..at], &parts[at..=at], &old[at + 1..]].concat();
        let choices: Vec<_> = match expr {
            Expr::Empty => Vec::new(),
            Expr::Choice(_) if parts != old => parts,
            Expr::Repeat { body, min, max } if min == 0 || parts != old => {
                let more = exprs.repeat(body, 0, max - u64::from(max != UNBOUNDED));
                vec![exprs.sequence([parts[0], more])]
            }
            Expr::Sequence(_) | Expr::Interleave(_)
                if parts.iter().zip(old).all(|(new, old)| new != old) =>
            {
                self.meter.items(old.len().pow(2), node)?;
                let choice = |at| match expr {
                    Expr::Sequence(_) => exprs.sequence(with_part(at).split_off(at)),
                    _ => exprs.interleave(with_part(at)),
                };
                (0..old.len()).map(choice).collect()
            }
            _ => return Ok(model),
        };
        Ok(exprs.choice(choices))
    }

    /// The texts that are valid for `value` under `preset`, if there are any.
    fn preset(
        &mut self,
        value: ValueId,
        preset: Option<Preset<'c>>,
    ) -> Result<Option<ValueId>, DatatypeError> {
        let Some(Preset { text, is_fixed, prefixes }) = preset else { return Ok(Some(value)) };
        let datatypes = &mut self.datatypes;
        match datatypes.check(value, text, prefixes) {
            Ok(()) => {
                let value =
                    if is_fixed { datatypes.literal(value, text, prefixes)? } else { value };
                datatypes.or_default(value, text, prefixes).map(Some)
            }
            Err(error) if error.is_limit => Err(error),
            Err(_) if is_fixed => Ok(None),
            Err(_) if datatypes.refuses(value, "", prefixes) => Ok(Some(value)),
            Err(_) => {
                let empty = datatypes.literal(Builtin::String.id(), "", prefixes)?;
                datatypes.except(value, empty).map(Some)
            }
        }
    }

    fn particle(&mut self, particle: &'c Particle<'c>) -> Result<ExprId> {
        let term = match &particle.term {
            Term::Element(head) => {
                let members = self.components.with_substitutes(*head);
                let members: Vec<_> = members.map(|member| self.element(member)).collect();
                self.hedge.exprs.choice(members)
            }
            Term::Wildcard(wildcard) => self.wildcard(wildcard, particle.node)?,
            Term::Group(group) => self.group(group)?,
        };
        Ok(self.hedge.exprs.repeat(term, particle.min, particle.max))
    }

    fn group(&mut self, group: &'c Rc<Group<'c>>) -> Result<ExprId> {
        if let Some(&known) = self.groups.get(&Rc::as_ptr(group)) {
            return Ok(known);
        }
        let mut parts = Vec::with_capacity(group.particles.len());
        for particle in &group.particles {
            parts.push(self.particle(particle)?);
        }
        let expr = match group.compositor {
            Compositor::All => self.hedge.exprs.interleave(parts),
            Compositor::Choice => self.hedge.exprs.choice(parts),
            Compositor::Sequence => self.hedge.exprs.sequence(parts),
        };
        self.groups.insert(Rc::as_ptr(group), expr);
        Ok(expr)
    }

    /// One element that `wildcard` matches.
    pub(super) fn wildcard(&mut self, wildcard: &Wildcard, at: &Node) -> Result<ExprId> {
        if wildcard.process == Process::Skip {
            let skipped = self.skipped();
            return Ok(self.hedge.exprs.element(wildcard.names.clone(), skipped));
        }
        if let Some(&known) = self.wildcards.get(wildcard) {
            return Ok(known);
        }
        let components = self.components;
        self.meter.items(components.elements.len(), at)?;
        let declared =
            || components.globals().filter(|&id| wildcard.names.contains(&components[id].name));
        let mut parts: Vec<_> = declared().map(|id| self.element(id)).collect();
        let others =
            wildcard.names.difference(&declared().map(|id| components[id].name.clone()).collect());
        let needs_type = wildcard.process == Process::Strict;
        let undeclared =
            self.state(Variant { nil: Nil::Ignored, needs_type, ..Variant::plain(TypeRef::ANY) });
        parts.push(self.hedge.exprs.element(others, undeclared));
        let expr = self.hedge.exprs.choice(parts);
        self.wildcards.insert(wildcard.clone(), expr);
        Ok(expr)
    }

    /// The state in which anything goes, `xsi:` attributes too.
    fn skipped(&mut self) -> TypeId {
        *self.skipped.get_or_insert_with(|| {
            let state = self.hedge.declare("a skipped element".into());
            let exprs = &mut self.hedge.exprs;
            let attribute = exprs.attribute(NameSet::any(), UNTYPED);
            let child = exprs.element(NameSet::any(), state);
            let children = exprs.repeat(child, 0, UNBOUNDED);
            let skipped = &mut self.hedge.types[state.0 as usize];
            skipped.attributes = exprs.repeat(attribute, 0, UNBOUNDED);
            skipped.content = exprs.interleave([ExprId::TEXT, children]);
            state
        })
    }
}
