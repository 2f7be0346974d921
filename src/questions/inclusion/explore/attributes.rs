//! The start tags of the driver.
//!
//! Attributes are tried in one fixed order, and a name is struck out once it has had its turn, so
//! that optional ones do not multiply the states.

use alloc::{format, vec::Vec};

use super::{Done, Exploration, Frontier, State};
use crate::{
    automata::hedge::{ExprId, NameSet, QName, ValueId},
    datatype::{Facet, FacetKind},
    questions::{
        inclusion::script::Step,
        model::{
            derivatives::Letter,
            forms::ANY_TEXT,
            names::classes,
            values::{Within, admits_anything},
        },
    },
};

impl Exploration<'_, '_> {
    /// The states after each choice of attributes.
    pub(super) fn start_tags(&mut self, state: State) -> Done<Frontier> {
        let names = classes(self.search.forms.attributes(&state).into_iter().map(|it| it.0));
        let mut frontier = Frontier::default();
        self.add(&mut frontier, state, None, None)?;
        for (name, is_many) in names {
            let (before, mut done) = (frontier.links.len(), 0);
            while let Some((state, link)) = frontier.get(done).filter(|_| is_many || done < before)
            {
                let values = |exprs: &[ExprId]| {
                    let attributes = self.search.forms.attributes(exprs).into_iter();
                    Vec::from_iter(attributes.filter(|it| it.0.contains(&name)).map(|it| it.1))
                };
                let (ours, mut theirs) = (values(&state[..1]), values(&state[1..]));
                let (place, gauge) = (|| format!("the attribute `{name}` of"), self.gauge(&theirs));
                theirs.extend(gauge);
                let mut texts = self.texts(&ours, &theirs, place)?;
                texts.retain(|(_, members)| gauge.is_none_or(|it| members.contains(&it)));
                for (text, members) in texts {
                    let next = self.after(&state, Letter::Attribute(&name, &members))?;
                    self.add(&mut frontier, next, link, Some(Step::Attribute(name.clone(), text)))?;
                }
                done += 1;
            }
            frontier = self.strike_out(&frontier, name)?;
        }
        Ok(frontier)
    }

    /// The plain texts, if some of `theirs` is a DTD's, to which a tab or a line end is no space.
    fn gauge(&mut self, theirs: &[ValueId]) -> Option<ValueId> {
        let forms = &mut *self.search.forms;
        let datatypes = &mut forms.grammar.datatypes;
        let is_dtd = |&it: &ValueId| {
            !admits_anything(it) && datatypes.reading(it).is_some_and(|(of, _)| of.is_dtd())
        };
        if !forms.is_plain || !theirs.iter().any(is_dtd) {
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

    fn strike_out(&mut self, frontier: &Frontier, name: QName) -> Done<Frontier> {
        let struck = NameSet::one(name.clone());
        let rename =
            |it: &NameSet| (it.is_finite() && it.contains(&name)).then(|| it.difference(&struck));
        let mut next = Frontier::default();
        for (mut state, link) in (0..).map_while(|index| frontier.get(index)) {
            for expr in &mut state {
                *expr = self.search.forms.rename_attributes(*expr, &rename, self.search.meter)?;
            }
            self.add(&mut next, state, link, None)?;
        }
        Ok(next)
    }
}
