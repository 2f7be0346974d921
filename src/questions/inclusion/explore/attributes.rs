//! The start tags that the left type allows.
//!
//! Attributes are unordered, so *n* optional ones would give 2ⁿ derivatives. Instead the names are
//! taken in one fixed order. Each is either read or left out, and is then removed from the
//! expressions. For `@a? & @b?`, reading `a` and leaving it out both lead to `@b?`, so there is one
//! state after each name.

use alloc::{format, vec::Vec};

use super::{Exploration, Frontier, State};
use crate::{
    automata::hedge::{ExprId, NameSet, QName, ValueId},
    datatype::{Facet, FacetKind},
    questions::{
        Metered,
        inclusion::script::Step,
        model::{
            derivatives::Letter,
            names::classes,
            normal_form::ANY_TEXT,
            values::{Within, admits_anything},
        },
    },
};

impl Exploration<'_, '_> {
    /// The states after each choice of attributes.
    pub(super) fn start_tags(&mut self, state: State) -> Metered<Frontier> {
        let names = classes(self.search.model.attributes(&state).into_iter().map(|it| it.0));
        let mut frontier = Frontier::default();
        self.add(&mut frontier, state, None, None)?;
        for (name, is_many) in names {
            let (before, mut done) = (frontier.links.len(), 0);
            while let Some((state, link)) = frontier.get(done).filter(|_| is_many || done < before)
            {
                let values = |exprs: &[ExprId]| {
                    let attributes = self.search.model.attributes(exprs).into_iter();
                    Vec::from_iter(attributes.filter(|it| it.0.contains(&name)).map(|it| it.1))
                };
                let (ours, mut theirs) = (values(&state[..1]), values(&state[1..]));
                let (place, plain_texts) =
                    (|| format!("the attribute `{name}` of"), self.plain_texts(&theirs));
                theirs.extend(plain_texts);
                let mut texts = self.texts(&ours, &theirs, place)?;
                texts.retain(|(_, members)| plain_texts.is_none_or(|it| members.contains(&it)));
                for (text, members) in texts {
                    let next = self.derivative(&state, Letter::Attribute(&name, &members))?;
                    self.add(&mut frontier, next, link, Some(Step::Attribute(name.clone(), text)))?;
                }
                done += 1;
            }
            frontier = self.remove_name(&frontier, name)?;
        }
        Ok(frontier)
    }

    /// The datatype of the texts without tabs and line ends, if only plain documents count and one
    /// of `theirs` is a DTD's type. A DTD does not take those for spaces when they are escaped.
    fn plain_texts(&mut self, theirs: &[ValueId]) -> Option<ValueId> {
        let model = &mut *self.search.model;
        let datatypes = &mut model.grammar.datatypes;
        let is_dtd = |&it: &ValueId| {
            !admits_anything(it) && datatypes.reading(it).is_some_and(|(of, _)| of.is_dtd())
        };
        if !model.is_plain || !theirs.iter().any(is_dtd) {
            return None;
        }
        let facet = Facet {
            kind: FacetKind::Pattern,
            value: r"[^\t\n\r]*",
            fixed: false,
            context: &Within(""),
        };
        datatypes.restrict(ANY_TEXT, &[facet]).ok()
    }

    /// The states of `frontier`, in which an attribute `name` can no longer come.
    fn remove_name(&mut self, frontier: &Frontier, name: QName) -> Metered<Frontier> {
        let removed = NameSet::one(name.clone());
        let rename =
            |it: &NameSet| (it.is_finite() && it.contains(&name)).then(|| it.difference(&removed));
        let mut next = Frontier::default();
        for (mut state, link) in (0..).map_while(|index| frontier.get(index)) {
            for expr in &mut state {
                *expr = self.search.model.rename_attributes(*expr, &rename, self.search.meter)?;
            }
            self.add(&mut next, state, link, None)?;
        }
        Ok(next)
    }
}
