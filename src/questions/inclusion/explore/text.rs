//! The texts that tell datatypes apart, and the elements that hold nothing else.
//!
//! There are infinitely many texts, but all that matters of one is which datatypes admit it. So one
//! text is tried for each combination. With `int` on the left and `byte` on the right, those are
//! one that both admit, such as `0`, and one that only `int` does, such as `200`.

use alloc::{format, string::String, vec, vec::Vec};

use super::{Exploration, filler};
use crate::{
    automata::hedge::{ExprId, Padding, ValueId},
    questions::{
        Metered,
        inclusion::{
            script::{Step, Text},
            search::Search,
        },
        model::{
            derivatives::Letter,
            normal_form::{ANY_TEXT, rank},
            values::Within,
        },
        sample::document::Value,
    },
};

impl Exploration<'_, '_> {
    /// A text of `ours` for each subset of `theirs` that can admit it, with all the datatypes that
    /// do.
    pub(super) fn texts(
        &mut self,
        ours: &[ValueId],
        theirs: &[ValueId],
        place: impl Fn() -> String,
    ) -> Metered<Vec<(Text, Vec<ValueId>)>> {
        let Search { model, simulation, meter, doubt, .. } = &mut *self.search;
        let mut found = Vec::new();
        for &own in ours {
            meter.work(8 * theirs.len())?;
            let (mut proved, mut open) = (vec![own], Vec::new());
            for &other in theirs {
                let is_proved = simulation.proves_value(model, own, other, meter)?;
                if is_proved { &mut proved } else { &mut open }.push(other);
            }
            if open.is_empty() {
                found.push((Text::Any(own), proved));
                continue;
            }
            open.sort_unstable();
            open.dedup();
            open.insert(0, own);
            let distinguishing = simulation.distinguishing_texts(model, open.clone(), meter)?;
            if let Some(reason) = distinguishing.doubt {
                let origin = &model.of(self.left).origin;
                doubt.get_or_insert_with(|| format!("in {} {origin}, {reason}", place()));
            }
            for it in distinguishing.texts.iter().filter(|it| it.is_member[0]) {
                let members = open.iter().zip(&it.is_member).filter(|it| *it.1).map(|it| it.0);
                let text = Text::Just(Value { text: it.text.clone(), of: own });
                found.push((text, members.chain(&proved).copied().collect()));
            }
        }
        Ok(found)
    }

    /// Records the elements that have no children.
    pub(super) fn childless(&mut self, state: &[ExprId], link: Option<usize>) -> Metered {
        let model = &mut *self.search.model;
        let (mut ours, mut theirs) = (model.values(&state[..1]), model.values(&state[1..]));
        let nullable = Vec::from_iter(state.iter().map(|&it| model.facts(it).is_nullable));
        let datatypes = &mut model.grammar.datatypes;
        let blank = datatypes.blank();
        let empty = datatypes.literal(ANY_TEXT, "", &Within("")).unwrap_or(blank);
        let with_text = self.derivative(state, Letter::Text)?;
        let takes_text =
            Vec::from_iter(with_text.iter().map(|&it| self.search.model.facts(it).is_nullable));
        if nullable[0] {
            ours.push(empty);
            ours.extend((self.ranks[0] >= rank(Padding::LiteralSpace)).then_some(blank));
        }
        ours.extend(takes_text[0].then_some(ANY_TEXT));
        // Outside a value, all that counts is whether text is empty, white space or more.
        if nullable.contains(&true) {
            theirs.extend([empty, blank]);
        }
        for (text, members) in self.texts(&ours, &theirs, || "the text of".into())? {
            let (is_empty, is_blank) = (members.contains(&empty), members.contains(&blank));
            let needed = if is_empty { self.ranks[0].min(1) } else { self.ranks[0].max(2) };
            let as_value = self.derivative(state, Letter::Value(&members))?;
            let accepts = Vec::from_iter((0..state.len()).map(|at| {
                self.search.model.facts(as_value[at]).is_nullable
                    || if is_blank {
                        nullable[at] && self.ranks[at] >= needed
                    } else {
                        takes_text[at]
                    }
            }));
            if !accepts[0] {
                continue;
            }
            let mut link = self.link(link, Step::Text(text));
            if is_blank
                && needed != 2
                && (1..state.len()).any(|at| nullable[at] && self.ranks[at] + 1 == needed)
            {
                link = self.link(link, Step::Markup(filler(needed)));
            }
            self.record(|at| accepts[at], link)?;
        }
        Ok(())
    }
}
