//! The texts that tell datatypes apart, and the elements that hold nothing else.

use alloc::{format, string::String, vec, vec::Vec};

use super::{Done, Exploration, filler};
use crate::{
    automata::hedge::{ExprId, Padding, ValueId},
    questions::{
        inclusion::{
            script::{Step, Text},
            search::Search,
        },
        model::{
            derivatives::Letter,
            forms::{ANY_TEXT, rank},
            values::Within,
        },
        sample::document::Value,
    },
};

impl Exploration<'_, '_> {
    /// A text of `ours` for each way in which `theirs` can judge it, with the datatypes that it has.
    pub(super) fn texts(
        &mut self,
        ours: &[ValueId],
        theirs: &[ValueId],
        place: impl Fn() -> String,
    ) -> Done<Vec<(Text, Vec<ValueId>)>> {
        let Search { forms, simulation, meter, doubt, .. } = &mut *self.search;
        let mut found = Vec::new();
        for &own in ours {
            meter.work(8 * theirs.len())?;
            let (mut sure, mut open) = (vec![own], Vec::new());
            for &other in theirs {
                let is_sure = simulation.proves_value(forms, own, other, meter)?;
                if is_sure { &mut sure } else { &mut open }.push(other);
            }
            if open.is_empty() {
                found.push((Text::Any(own), sure));
                continue;
            }
            open.sort_unstable();
            open.dedup();
            open.insert(0, own);
            let apart = simulation.texts_apart(forms, open.clone(), meter)?;
            if let Some(reason) = apart.doubt {
                let origin = &forms.of(self.driver).origin;
                doubt.get_or_insert_with(|| format!("in {} {origin}, {reason}", place()));
            }
            for it in apart.texts.iter().filter(|it| it.is_member[0]) {
                let members = open.iter().zip(&it.is_member).filter(|it| *it.1).map(|it| it.0);
                let text = Text::Just(Value { text: it.text.clone(), of: own });
                found.push((text, members.chain(&sure).copied().collect()));
            }
        }
        Ok(found)
    }

    /// Records the elements that have no children.
    pub(super) fn childless(&mut self, state: &[ExprId], link: Option<usize>) -> Done {
        let forms = &mut *self.search.forms;
        let (mut ours, mut theirs) = (forms.values(&state[..1]), forms.values(&state[1..]));
        let nullable = Vec::from_iter(state.iter().map(|&it| forms.facts(it).is_nullable));
        let datatypes = &mut forms.grammar.datatypes;
        let blank = datatypes.blank();
        let empty = datatypes.literal(ANY_TEXT, "", &Within("")).unwrap_or(blank);
        let with_text = self.after(state, Letter::Text)?;
        let takes_text =
            Vec::from_iter(with_text.iter().map(|&it| self.search.forms.facts(it).is_nullable));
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
            let as_value = self.after(state, Letter::Value(&members))?;
            let accepts = Vec::from_iter((0..state.len()).map(|at| {
                self.search.forms.facts(as_value[at]).is_nullable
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
