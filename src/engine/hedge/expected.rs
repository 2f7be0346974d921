//! What could have come in the place of a refused event.

use super::{Run, stack::Thread};
use crate::{
    engine::{Allowed, Violation},
    image::{
        hedge::{Edge, Element, NONE, Row},
        names::Label,
    },
    message::Message,
};

impl<'a> Run<'a> {
    /// Tells each thing that would have avoided `violation`, once.
    pub(crate) fn expected(&self, violation: Violation, each: &mut dyn FnMut(Allowed<'a>)) {
        let mut index = 0;
        self.candidates(violation, &mut |candidate| {
            let (mut earlier, mut is_new) = (0, true);
            self.candidates(violation, &mut |other| {
                is_new &= earlier >= index || other != candidate;
                earlier += 1;
            });
            if is_new {
                each(candidate);
            }
            index += 1;
        });
    }

    fn candidates(&self, violation: Violation, each: &mut dyn FnMut(Allowed<'a>)) {
        let attributes = |thread| self.judge(thread).row;
        match violation {
            Violation::Element | Violation::Text | Violation::Markup | Violation::Incomplete => {
                self.open_edges(&|thread| self.content_row(thread), &mut |edge| {
                    each(self.named(edge.label))
                });
                for at in self.main_track() {
                    let row = self.content_row(self.stack.thread(at));
                    if row.has(Row::TEXT) && violation != Violation::Incomplete {
                        each(Allowed::Text);
                    }
                    // The document itself has no end tag.
                    if self.stack.top > 0 && self.test(at, row.exit).is_some() {
                        each(Allowed::End);
                    }
                }
            }
            Violation::Attribute => {
                self.open_edges(&attributes, &mut |edge| each(self.named(edge.label)))
            }
            Violation::MissingAttribute => {
                let mut most = 1;
                self.open_edges(&attributes, &mut |edge| most = edge.next.max(most));
                self.open_edges(&attributes, &mut |edge| {
                    if edge.next == most {
                        each(self.named(edge.label));
                    }
                });
            }
            Violation::Abstract if self.is_undeclared() => {
                // The declarations are those that could be the root.
                let roots = self.image.edges(self.image.state(Thread::default().state));
                let roots = roots.map(|edge| self.named(edge.label));
                roots.filter(|root| matches!(root, Allowed::Name { .. })).for_each(each);
            }
            Violation::XsiType | Violation::Abstract => {
                let substitutes =
                    self.image.element(self.stack.thread(self.stack.top).element).substitutes;
                if substitutes != NONE {
                    self.image
                        .edges(self.image.state(substitutes))
                        .for_each(|edge| each(self.named(edge.label)));
                }
            }
            Violation::AttributeValue | Violation::Value => {
                for &mismatch in &self.mismatches {
                    self.values().members(mismatch).for_each(|member| each(Allowed::Value(member)));
                }
            }
            _ => {}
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

    /// The edges of the top frame whose guards hold.
    fn open_edges(&self, row: &dyn Fn(Thread) -> Row, each: &mut dyn FnMut(Edge)) {
        for at in self.main_track() {
            let edges = self.image.edges(row(self.stack.thread(at)));
            edges.filter(|edge| self.test(at, edge.program).is_some()).for_each(&mut *each);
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
