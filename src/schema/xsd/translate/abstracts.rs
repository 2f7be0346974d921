//! Warnings for abstract components that nothing in the loaded schemas can stand for.
//!
//! If a top-level element cannot do without one, no document can hold that element. Trimming drops
//! it, and a document is refused at its start tag, far from the cause. An abstract component that
//! is merely optional is how schemas leave room for extensions, and gets no warning.

use alloc::{collections::VecDeque, format, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::Translator;
use crate::automata::hedge::Expr;
use crate::schema::xsd::components::{
    Compositor, Content, ElementRef, Group, Methods, Particle, Term, TypeRef,
};
use crate::schema::{Origin, Reading};

/// What a top-level element may be unable to do without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part<'a> {
    Element(ElementRef),
    Group(*const Group<'a>),
}

impl Translator<'_> {
    pub(super) fn warn_of_abstracts(&self, reading: &Reading<'_>) {
        let components = self.components;
        let has_abstracts =
            components.elements.iter().any(|it| it.is_abstract || components[it.of].is_abstract);
        if !has_abstracts {
            return;
        }
        let origin = &mut *reading.origin.borrow_mut();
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
        // Which parts need each part, and the elements that are a cause, each with its number.
        let (mut users, mut causes) = (HashMap::<_, Vec<_>>::new(), VecDeque::new());
        while let Some((id, top)) = queue.pop_front() {
            if !seen.insert(id) || components.with_substitutes(id).any(is_possible) {
                continue;
            }
            if let Some(lack) = self.lack(id) {
                let top = &components[top].name.local;
                let cause = format!("{lack}; add the schema that has one with another `--schema`");
                let message = format!("no `{top}` can be valid: {cause}");
                reading.warn(|| components[id].node.limit(message));
                causes.push_back((Part::Element(id), origin.causes.len()));
                origin.causes.push(cause);
            }
            for &substitute in &components[id].substitutes {
                users.entry(Part::Element(substitute)).or_default().push(Part::Element(id));
                queue.push_back((substitute, top));
            }
            let content = components[components[id].of].complex().map(|complex| &complex.content);
            let mut stack = match content {
                Some(Content::Elements { particle, .. }) => vec![(particle, Part::Element(id))],
                _ => Vec::new(),
            };
            let can_occur =
                |it: &Particle<'_>| matches!(it.term, Term::Element(id) if is_possible(id));
            while let Some((particle, user)) = stack.pop() {
                let part = match &particle.term {
                    _ if particle.is_emptiable() => continue,
                    Term::Wildcard(_) => continue,
                    Term::Element(child) => {
                        queue.push_back((*child, top));
                        Part::Element(*child)
                    }
                    Term::Group(group) => {
                        let part = Part::Group(Rc::as_ptr(group));
                        let has_way_round = || {
                            group.compositor == Compositor::Choice
                                && group.particles.iter().any(can_occur)
                        };
                        if groups.insert(part) && !has_way_round() {
                            stack.extend(group.particles.iter().map(|inner| (inner, part)));
                        }
                        part
                    }
                };
                users.entry(part).or_default().push(user);
            }
        }
        self.blame(causes, &users, origin);
    }

    /// Records for each top-level element the nearest of the causes in `queue` that it needs.
    fn blame<'a>(
        &self,
        mut queue: VecDeque<(Part<'a>, usize)>,
        users: &HashMap<Part<'a>, Vec<Part<'a>>>,
        origin: &mut Origin,
    ) {
        let mut seen = HashSet::new();
        while let Some((part, cause)) = queue.pop_front() {
            if !seen.insert(part) {
                continue;
            }
            if let Part::Element(id) = part
                && self.components[id].is_global
            {
                let name = &self.components[id].name;
                let name = [String::from(&*name.namespace), String::from(&*name.local)];
                origin.impossible.insert(name, cause);
            }
            queue.extend(users.get(&part).into_iter().flatten().map(|&user| (user, cause)));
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
