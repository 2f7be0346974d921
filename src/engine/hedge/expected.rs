//! What could have come in the place of a refused event.
//!
//! A refusal leaves the top frame as it was, so the answer is the labels of that frame's edges
//! whose guards hold. For the content model `(a, b?, c)`, after `a`, they are `b` and `c`. Nothing
//! is recorded while events pass, and this code runs only when a report is worded.

use super::{Run, thread::Thread};
use crate::{
    engine::{Allowed, Violation},
    image::{
        hedge::{Element, NONE, Necessity, Row, StateId},
        names::{Label, Labels},
    },
    message::Message,
};

impl<'a> Run<'a> {
    /// Tells each thing that would have avoided `violation`, once. It may stop after `most`.
    pub(crate) fn expected(
        &self,
        violation: Violation,
        most: usize,
        each: &mut dyn FnMut(Allowed<'a>),
    ) {
        let attributes = |thread| self.governing(thread).row;
        match violation {
            Violation::Element | Violation::Text | Violation::Markup | Violation::Incomplete => {
                self.expected_content(violation, most, each);
            }
            Violation::Attribute => self.open_labels(&attributes, Necessity::OPTIONAL, most, each),
            Violation::MissingAttribute => {
                let edges = |at| {
                    let all = self.image.all_edges(attributes(self.stack.thread(at)));
                    all.filter(move |edge| self.test(at, edge.program).is_some())
                };
                // Optional attributes are not named, nor conditional ones while a required one is
                // missing.
                let least = self
                    .main_track()
                    .flat_map(edges)
                    .fold(Necessity::CONDITIONAL, |most, edge| edge.necessity().max(most));
                self.open_labels(&attributes, least, most, each);
            }
            Violation::Abstract if self.is_undeclared() => {
                // The root could have had any declaration. What a wildcard below it would have
                // admitted is no longer known, since the parent has moved on.
                if self.stack.parent().next() != Some(0) {
                    return;
                }
                self.open_labels(
                    &|_| self.image.state(StateId::START),
                    Necessity::OPTIONAL,
                    most,
                    &mut |root| {
                        if matches!(root, Allowed::Name { .. }) {
                            each(root);
                        }
                    },
                );
            }
            Violation::XsiType | Violation::Abstract => {
                let substitutes =
                    self.image.element(self.stack.thread(self.stack.top).element).substitutes;
                if substitutes != NONE {
                    self.open_labels(
                        &|_| self.image.state(StateId(substitutes)),
                        Necessity::OPTIONAL,
                        most,
                        each,
                    );
                }
            }
            Violation::AttributeValue | Violation::Value => self.expected_members(most, each),
            _ => {}
        }
    }

    fn expected_content(
        &self,
        violation: Violation,
        most: usize,
        each: &mut dyn FnMut(Allowed<'a>),
    ) {
        let mut has_text_edge = false;
        // XML Schema's wildcard root admits no name by itself: it only waits for `xsi:type`.
        let awaits_type = cfg!(feature = "xsi") && self.stack.top == 0 && self.image.xsi() != 0;
        self.open_labels(
            &|thread| self.content_row(thread),
            Necessity::OPTIONAL,
            most,
            &mut |allowed| {
                has_text_edge |= matches!(allowed, Allowed::Text);
                if !awaits_type || matches!(allowed, Allowed::Name { .. }) {
                    each(allowed);
                }
            },
        );
        let row = |at| self.content_row(self.stack.thread(at));
        let takes_text = self.main_track().any(|at| row(at).has(Row::TEXT));
        if takes_text && !has_text_edge && violation != Violation::Incomplete {
            each(Allowed::Text);
        }
        // The document itself has no end tag.
        if self.stack.top > 0 && self.main_track().any(|at| self.test(at, row(at).exit).is_some()) {
            each(Allowed::End);
        }
    }

    fn expected_members(&self, most: usize, each: &mut dyn FnMut(Allowed<'a>)) {
        let values = self.values();
        for (index, &mismatch) in self.mismatches.iter().enumerate() {
            let is_told = |member| {
                self.mismatches.iter().take(index).any(|&why| values.is_member(why, member))
            };
            for member in values.members(mismatch).take(most).filter(|member| !is_told(member)) {
                each(Allowed::Value(member));
            }
        }
    }

    /// Whether the innermost element has no declaration, and was let in to wait for `xsi:type`.
    pub(crate) fn is_undeclared(&self) -> bool {
        let row = self.image.element(self.stack.thread(self.stack.top).element).row;
        cfg!(feature = "xsi") && row.has(Element::NIL_TRUE) && !row.has(Element::NIL_FALSE)
    }

    fn main_track(&self) -> impl Iterator<Item = usize> {
        self.stack.frame().take_while(|&at| self.stack.thread(at).track() == 0)
    }

    /// Tells the label of each edge of the top frame whose guard holds, and whose necessity is at
    /// least `least`. There is no memory for a set of the labels told so far. So each edge's label
    /// is looked up again, and is told only if this edge is the first that the lookup finds.
    fn open_labels(
        &self,
        row: &dyn Fn(Thread) -> Row,
        least: Necessity,
        mut most: usize,
        each: &mut dyn FnMut(Allowed<'a>),
    ) {
        let first_with = |label| {
            self.main_track().find_map(|at| {
                let mut matches =
                    self.image.matching(row(self.stack.thread(at)), Labels::only(label));
                let found = matches.find(|edge| {
                    edge.label == label
                        && edge.necessity() >= least
                        && self.test(at, edge.program).is_some()
                });
                found.map(|edge| (at, edge))
            })
        };
        for at in self.main_track() {
            for edge in self.image.all_edges(row(self.stack.thread(at))) {
                if first_with(edge.label) == Some((at, edge)) {
                    let Some(left) = most.checked_sub(1) else { return };
                    most = left;
                    each(self.named(edge.label));
                }
            }
        }
    }

    fn named(&self, label: Label) -> Allowed<'a> {
        match (label, self.image.spelling(label)) {
            (Label::ANY, _) => Allowed::Any,
            (Label::TEXT, _) => Allowed::Text,
            (_, (Label::URI, uri)) => Allowed::Namespace(uri),
            (_, (namespace, local)) => {
                Allowed::Name { uri: self.image.spelling(namespace).1, local }
            }
        }
    }

    /// Says why the last value was refused, unless [`Self::expected`] says it all.
    pub(crate) fn explain_mismatch(&self, message: &mut Message<'_>) -> bool {
        let values = self.values();
        let mut others =
            self.mismatches.iter().filter(|&&why| values.members(why).next().is_none());
        others.next().map(|&why| values.explain(why, message)).is_some()
    }
}
