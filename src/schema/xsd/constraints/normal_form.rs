//! The normal form in which particles are compared (§3.9.6, clause 2): substitution groups become
//! choices, and pointless groups go.
//!
//! If `m` can substitute `h`, then `((h), ())` becomes `(h | m)`. The cost is linear in the
//! particles and their substitutes.

use alloc::{format, string::String, vec::Vec};

use super::restriction::Restrictions;
use crate::automata::hedge::UNBOUNDED;
use crate::schema::xsd::Result;
use crate::schema::xsd::components::{Compositor, Element, ElementRef, Group, Particle, Term};
use crate::schema::xsd::node::Node;
use crate::schema::xsd::wildcard::Wildcard;

/// A particle in normal form.
pub(super) struct Normal<'c> {
    pub node: &'c Node,
    pub range: Range,
    /// Effective Total Range: how many elements it matches.
    pub total: Range,
    pub is_emptiable: bool,
    /// Whether it is a substitution group or a member of one, whose order does not count.
    pub is_unordered: bool,
    pub form: Form<'c>,
}

pub(super) enum Form<'c> {
    Element(&'c Element<'c>),
    Wildcard(&'c Wildcard),
    Group(Compositor, Vec<Normal<'c>>),
}

/// Which normal form to make. The specification leaves open the order of a substitution group,
/// the place of its abstract members, and whether it merges into a choice around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum View {
    /// A substitution group is like any other choice, in the order of its declarations.
    Literal,
    /// For a restriction: abstract heads and empty choices, which match nothing, are left out.
    Derived,
    /// For its base: a substitution group stays one particle.
    Base,
}

/// An occurrence range. Its arithmetic saturates at [`UNBOUNDED`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    pub min: u64,
    pub max: u64,
}

impl Range {
    pub(super) const ONCE: Self = Self::exactly(1);
    pub(super) const ANY: Self = Self { min: 0, max: UNBOUNDED };

    pub(super) const fn exactly(count: u64) -> Self {
        Self { min: count, max: count }
    }

    pub(super) fn times(self, other: Self) -> Self {
        Self { min: self.min.saturating_mul(other.min), max: self.max.saturating_mul(other.max) }
    }

    fn plus(self, other: Self) -> Self {
        Self { min: self.min.saturating_add(other.min), max: self.max.saturating_add(other.max) }
    }

    fn or(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }
}

impl<'c> Normal<'c> {
    fn new(node: &'c Node, range: Range, form: Form<'c>) -> Self {
        let each = match &form {
            Form::Group(compositor, parts) => {
                let combine =
                    if *compositor == Compositor::Choice { Range::or } else { Range::plus };
                parts.iter().map(|part| part.total).reduce(combine).unwrap_or(Range::exactly(0))
            }
            _ => Range::ONCE,
        };
        let total = range.times(each);
        Self { node, range, total, is_emptiable: total.min == 0, is_unordered: false, form }
    }

    pub(super) fn describe(&self) -> String {
        match &self.form {
            Form::Element(element) => format!("the element `{}`", element.name),
            Form::Wildcard(wildcard) => wildcard.describe(),
            Form::Group(compositor, _) => compositor.describe().into(),
        }
    }
}

impl<'c> Restrictions<'c, '_> {
    /// The normal form. There is none if all of `particle` is pointless.
    pub(super) fn normal_form(
        &mut self,
        particle: &'c Particle<'c>,
        view: View,
    ) -> Result<Option<Normal<'c>>> {
        let (node, range) = (particle.node, Range { min: particle.min, max: particle.max });
        self.meter.items(1, node)?;
        let group = match &particle.term {
            Term::Wildcard(any) => return Ok(Some(Normal::new(node, range, Form::Wildcard(any)))),
            Term::Element(head) => return self.members(*head, node, range, view).map(Some),
            Term::Group(group) => group,
        };
        let mut parts = self.parts(group, view)?;
        let is_void = group.compositor == Compositor::Choice && range.min > 0;
        let normal = match parts.len() {
            0 if !is_void || view == View::Derived => None,
            1 if range == Range::ONCE => parts.pop(),
            _ => Some(Normal::new(node, range, Form::Group(group.compositor, parts))),
        };
        // A choice stays emptiable when its empty branch has gone.
        let is_emptiable = view == View::Base && particle.is_emptiable();
        Ok(normal
            .map(|normal| Normal { is_emptiable: normal.is_emptiable || is_emptiable, ..normal }))
    }

    /// The particles of `group`, with those of its own kind merged into it.
    fn parts(&mut self, group: &'c Group<'c>, view: View) -> Result<Vec<Normal<'c>>> {
        let mut parts = Vec::new();
        for particle in &group.particles {
            match self.normal_form(particle, view)? {
                Some(Normal {
                    range: Range::ONCE,
                    form: Form::Group(compositor, inner),
                    is_unordered,
                    ..
                }) if compositor == group.compositor && !(is_unordered && view == View::Base) => {
                    parts.extend(inner);
                }
                part => parts.extend(part),
            }
        }
        Ok(parts)
    }

    /// The element `head`, or the choice of it and its substitutes.
    fn members(
        &mut self,
        head: ElementRef,
        node: &'c Node,
        range: Range,
        view: View,
    ) -> Result<Normal<'c>> {
        let components = self.components;
        let mut members: Vec<_> =
            components.with_substitutes(head).map(|id| &components[id]).collect();
        if view == View::Derived && members.len() > 1 {
            members.retain(|member| !member.is_abstract);
        }
        if let [only] = members[..] {
            return Ok(Normal::new(node, range, Form::Element(only)));
        }
        self.meter.items(members.len(), node)?;
        members.sort_by_key(|member| (&member.node.source.location, member.node.offset));
        let is_unordered = view != View::Literal;
        let normal = |range, form| Normal { is_unordered, ..Normal::new(node, range, form) };
        let members = members.into_iter().map(|member| normal(Range::ONCE, Form::Element(member)));
        Ok(normal(range, Form::Group(Compositor::Choice, members.collect())))
    }
}
