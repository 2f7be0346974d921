//! The children of an element: content models, and default and fixed values.
//!
//! Sequences, choices and `all` groups become sequences, choices and interleavings, and a
//! particle's bounds stay numbers. A reference to the head of a substitution group becomes the
//! choice of its members. Mixed content is interleaved with text: a mixed `(h, b{0,5})`, where `m`
//! can substitute `h`, is `text & ((h | m), b{0,5})`.

use alloc::{rc::Rc, vec, vec::Vec};

use super::{DeclaredValue, Translator, Variant, Yielding};
use crate::{
    automata::hedge::{Expr, ExprId, NameSet, Padding, UNBOUNDED, ValueId},
    schema::xsd::{
        Result,
        components::{Compositor, Content, ElementRef, Group, Particle, Term, TypeRef},
        node::Node,
    },
};

impl<'c> Translator<'c> {
    /// The content of the type `of` in an element with this default or fixed value. Through
    /// `xsi:type`, the value can meet a type that it does not fit. Then the element cannot be
    /// empty, since it would be read as holding that value (cvc-elt.5.1.1).
    pub(super) fn content(
        &mut self,
        of: TypeRef,
        declared: Option<DeclaredValue<'c>>,
    ) -> Result<(ExprId, Padding)> {
        let definition = &self.components[of];
        let is_fixed = declared.is_some_and(|declared| declared.is_fixed);
        let content = match definition.complex().map(|complex| &complex.content) {
            Some(Content::Empty) if declared.is_none() => {
                return Ok((ExprId::EMPTY, Padding::Markup));
            }
            Some(Content::Elements { particle, is_mixed }) if !is_fixed => {
                let yielding = if self.is_lenient { self.yielding(particle)? } else { None };
                let model = self.particle(particle, yielding.as_ref())?;
                match (is_mixed, declared) {
                    (true, _) => self.hedge.exprs.interleave([ExprId::TEXT, model]),
                    (false, Some(_)) => self.nonempty(model, definition.node)?,
                    (false, None) => model,
                }
            }
            _ => {
                let Some(text) = self.text(of) else {
                    return Ok((ExprId::NOTHING, Padding::Space));
                };
                let value = self.constrained(text, declared, definition.node)?;
                value.map_or(ExprId::NOTHING, |value| self.hedge.exprs.value(value))
            }
        };
        Ok((content, Padding::Space))
    }

    /// `model`, where an element with neither children nor white space is invalid.
    fn nonempty(&mut self, model: ExprId, node: &Node) -> Result<ExprId> {
        let children = self.without_empty(model, node)?;
        if children == model {
            return Ok(model);
        }
        let blank = self.datatypes.blank();
        let spaces =
            self.datatypes.without_empty_text(blank).map_err(|error| node.refusal(error))?;
        let spaces = self.hedge.exprs.value(spaces);
        Ok(self.hedge.exprs.choice([children, spaces]))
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

    /// The texts that are valid for `of` under a `declared` value, if there are any.
    pub(super) fn constrained(
        &mut self,
        of: ValueId,
        declared: Option<DeclaredValue<'c>>,
        at: &Node,
    ) -> Result<Option<ValueId>> {
        let Some(DeclaredValue { text, is_fixed, prefixes }) = declared else {
            return Ok(Some(of));
        };
        let value = self.datatypes.under_value_constraint(of, text, is_fixed, prefixes);
        value.map_err(|error| at.refusal(error))
    }

    fn particle(
        &mut self,
        particle: &'c Particle<'c>,
        yielding: Option<&Yielding<'c>>,
    ) -> Result<ExprId> {
        let term = match &particle.term {
            Term::Element(head) => self.head(*head, yielding.is_some()),
            Term::Wildcard(wildcard) => match yielding {
                Some(yielding) => self.yielding_wildcard(wildcard, yielding, particle.node)?,
                None => self.wildcard(wildcard, false, particle.node)?,
            },
            Term::Group(group) => self.group(group, yielding)?,
        };
        Ok(self.hedge.exprs.repeat(term, particle.min, particle.max))
    }

    /// The element `head` or one of its substitutes. If wildcards yield, an abstract head stays as
    /// an element that cannot be valid, since it still takes its name from a wildcard.
    fn head(&mut self, head: ElementRef, yields: bool) -> ExprId {
        let keeps_abstract = yields && self.components[head].is_abstract;
        if let Some(&known) = self.heads.get(&(head, keeps_abstract)) {
            return known;
        }
        let members = self.components.with_substitutes(head);
        let mut members: Vec<_> = members.map(|member| self.element(member, false)).collect();
        if keeps_abstract {
            // It needs `xsi:type`, and there is no type to name.
            let variant = Variant::plain(TypeRef::ANY);
            let state = self.state(Variant { needs_type: true, is_named: true, ..variant });
            let name = NameSet::one(self.components[head].name.clone());
            members.push(self.hedge.exprs.element(name, state));
        }
        let expr = self.hedge.exprs.choice(members);
        self.heads.insert((head, keeps_abstract), expr);
        expr
    }

    fn group(
        &mut self,
        group: &'c Rc<Group<'c>>,
        yielding: Option<&Yielding<'c>>,
    ) -> Result<ExprId> {
        let key = (Rc::as_ptr(group), yielding.cloned());
        if let Some(&known) = self.groups.get(&key) {
            return Ok(known);
        }
        let mut parts = Vec::with_capacity(group.particles.len());
        for particle in &group.particles {
            parts.push(self.particle(particle, yielding)?);
        }
        let expr = match group.compositor {
            Compositor::All => self.hedge.exprs.interleave(parts),
            Compositor::Choice => self.hedge.exprs.choice(parts),
            Compositor::Sequence => self.hedge.exprs.sequence(parts),
        };
        self.groups.insert(key, expr);
        Ok(expr)
    }
}
