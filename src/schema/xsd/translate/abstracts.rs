//! Warnings for abstract components that nothing in the loaded schemas can stand for.
//!
//! If a top-level element cannot do without one, no document can hold that element. Trimming drops
//! it, and a document is refused at its start tag, far from the cause. An abstract component that
//! is merely optional is how schemas leave room for extensions, and gets no warning.

use alloc::{collections::VecDeque, format, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::HashSet;

use super::Translator;
use crate::automata::hedge::Expr;
use crate::schema::Reading;
use crate::schema::xsd::components::{Content, ElementRef, Methods, Particle, Term, TypeRef};

impl Translator<'_> {
    pub(super) fn warn_of_abstracts(&self, reading: &Reading<'_>) {
        let components = self.components;
        let has_abstracts =
            components.elements.iter().any(|it| it.is_abstract || components[it.of].is_abstract);
        if !has_abstracts {
            return;
        }
        let live = self.hedge.live_types();
        let is_possible = |id: ElementRef| {
            let leaf = self.elements.get(&(id, false)).map(|&leaf| &self.hedge.exprs[leaf]);
            matches!(leaf, Some(Expr::Element(_, of)) if live[of.0 as usize])
        };
        let blocked =
            components.globals().filter(|&id| !components[id].is_abstract && !is_possible(id));
        // Each element, with the top-level one that it makes impossible.
        let mut queue: VecDeque<_> = blocked.map(|id| (id, id)).collect();
        let (mut seen, mut groups) = (HashSet::new(), HashSet::new());
        while let Some((id, top)) = queue.pop_front() {
            if !seen.insert(id) || components.with_substitutes(id).any(is_possible) {
                continue;
            }
            if let Some(cause) = self.lack(id) {
                let top = &components[top].name.local;
                let message = format!(
                    "no `{top}` can be valid: {cause}; add the schema that has one with another `--schema`"
                );
                reading.warn(|| components[id].node.limit(message));
            }
            let content = components[components[id].of].complex().map(|complex| &complex.content);
            let mut stack: Vec<&Particle<'_>> = match content {
                Some(Content::Elements { particle, .. }) => vec![particle],
                _ => Vec::new(),
            };
            while let Some(particle) = stack.pop() {
                match &particle.term {
                    _ if particle.is_emptiable() => {}
                    Term::Element(child) => queue.push_back((*child, top)),
                    Term::Group(group) if groups.insert(Rc::as_ptr(group)) => {
                        stack.extend(&group.particles)
                    }
                    _ => {}
                }
            }
        }
    }

    /// What the schemas lack for the element `id`, if it or its type is abstract.
    fn lack(&self, id: ElementRef) -> Option<String> {
        let (element, of) = (&self.components[id], &self.components[self.components[id].of]);
        let is_concrete = |&derived: &TypeRef| !self.components[derived].is_abstract;
        if element.is_abstract {
            element.substitutes.is_empty().then(|| {
                format!(
                    "the element `{}` is abstract, and no loaded schema has a substitute for it",
                    element.name
                )
            })
        } else if of.is_abstract
            && !self.descendants(element.of, Methods::NONE).iter().any(is_concrete)
        {
            let name = &element.name.local;
            Some(format!(
                "the type {} of `{name}` is abstract, and no loaded schema has a type derived from it",
                of.describe()
            ))
        } else {
            None
        }
    }
}
