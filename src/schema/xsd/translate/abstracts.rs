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
    Components, Compositor, Content, ElementRef, Group, Particle, Term,
};
use crate::schema::{Origin, Reading};

/// What a top-level element may be unable to do without.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part<'a> {
    Element(ElementRef),
    Group(*const Group<'a>),
}

/// For each part, those that need it.
type Users<'c> = HashMap<Part<'c>, Vec<Part<'c>>>;

impl<'c> Translator<'c> {
    pub(super) fn warn_of_abstracts(&self, reading: &Reading<'_>) {
        let components = self.components;
        if !components.elements.iter().any(|it| it.is_abstract || components[it.of].is_abstract) {
            return;
        }
        let origin = &mut *reading.origin.borrow_mut();
        let (live, has_concrete) = (self.hedge.live_types(), has_concrete_descendant(components));
        let is_possible = |id: ElementRef| {
            let leaf = self.elements.get(&(id, false)).map(|&leaf| &self.hedge.exprs[leaf]);
            matches!(leaf, Some(Expr::Element(_, of)) if live[of.0 as usize])
        };
        let blocked =
            components.globals().filter(|&id| !components[id].is_abstract && !is_possible(id));
        // Each element, with the top-level one that it makes impossible.
        let mut queue: VecDeque<_> = blocked.map(|id| (id, id)).collect();
        let (mut seen, mut users, mut causes) = (HashSet::new(), Users::new(), VecDeque::new());
        while let Some((id, top)) = queue.pop_front() {
            if !seen.insert(id) || components.with_substitutes(id).any(is_possible) {
                continue;
            }
            if let Some(lack) = self.lack(id, &has_concrete) {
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
            let children = self.needed_children(id, is_possible, &mut users);
            queue.extend(children.into_iter().map(|child| (child, top)));
        }
        self.blame(causes, &users, origin);
    }

    /// Adds to `users` what the content of `id` needs, and gives the elements among that. A group
    /// is entered only by its first user.
    fn needed_children(
        &self,
        id: ElementRef,
        is_possible: impl Fn(ElementRef) -> bool,
        users: &mut Users<'c>,
    ) -> Vec<ElementRef> {
        let content = self.components[self.components[id].of].complex().map(|it| &it.content);
        let Some(Content::Elements { particle, .. }) = content else { return Vec::new() };
        let can_occur = |it: &Particle<'_>| matches!(it.term, Term::Element(id) if is_possible(id));
        let (mut stack, mut children) = (vec![(particle, Part::Element(id))], Vec::new());
        while let Some((particle, user)) = stack.pop() {
            let part = match &particle.term {
                _ if particle.is_emptiable() => continue,
                Term::Wildcard(_) => continue,
                Term::Element(child) => {
                    children.push(*child);
                    Part::Element(*child)
                }
                Term::Group(group) => {
                    let part = Part::Group(Rc::as_ptr(group));
                    let is_choice = group.compositor == Compositor::Choice;
                    let has_way_round = || is_choice && group.particles.iter().any(can_occur);
                    if !users.contains_key(&part) && !has_way_round() {
                        stack.extend(group.particles.iter().map(|inner| (inner, part)));
                    }
                    part
                }
            };
            users.entry(part).or_default().push(user);
        }
        children
    }

    /// Records for each top-level element the nearest of the causes in `queue` that it needs.
    fn blame(&self, mut queue: VecDeque<(Part<'c>, usize)>, users: &Users<'c>, to: &mut Origin) {
        let mut seen = HashSet::new();
        while let Some((part, cause)) = queue.pop_front() {
            if !seen.insert(part) {
                continue;
            }
            if let Part::Element(id) = part
                && self.components[id].is_global
            {
                let name = &self.components[id].name;
                to.impossible.insert([name.namespace.clone(), name.local.clone()], cause);
            }
            queue.extend(users.get(&part).into_iter().flatten().map(|&user| (user, cause)));
        }
    }

    /// What the schemas lack for the element `id`, if it or its type is abstract.
    fn lack(&self, id: ElementRef, has_concrete: &[bool]) -> Option<String> {
        let element = &self.components[id];
        let (name, local) = (&element.name, &element.name.local);
        match element.is_abstract {
            true if element.substitutes.is_empty() => Some(format!(
                "the element `{name}` is abstract, and no loaded schema has a substitute for it"
            )),
            false if !has_concrete[element.of.0] => Some(format!(
                "the type {} of `{local}` is abstract, and no loaded schema has a type derived from it",
                self.components[element.of].describe()
            )),
            _ => None,
        }
    }
}

/// For each type, whether it or one that is derived from it is not abstract.
fn has_concrete_descendant(components: &Components<'_>) -> Vec<bool> {
    let mut found = Vec::from_iter(components.types.iter().map(|of| !of.is_abstract));
    // A type comes after its base.
    for (index, of) in components.types.iter().enumerate().rev() {
        found[of.base.0] |= found[index];
    }
    found
}
