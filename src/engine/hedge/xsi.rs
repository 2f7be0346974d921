//! The attributes that only XML Schema has: those of the `xsi` namespace, by which a document picks
//! an element's type or leaves it nil, and the defaults that stand in for absent ones.
//!
//! An element's *substitutes* are a state whose edges are labelled with the names of types. In
//! `<shape xsi:type="circle" r="1"/>`, the edge for `circle` leads to another element of the image,
//! and the thread moves there. The source of events hands `xsi:type` over before the other
//! attributes, so `r` is checked against the new element. Built-in types have no edges: a thread
//! just takes one as its datatype, if it derives from the declared one.

use super::{Run, thread::Thread};
use crate::{
    bytes::{span, tail, u16_at},
    engine::{Fault, Violation},
    event::{Context, Limit, Name, XSD_NAMESPACE},
    image::{
        Flag,
        hedge::{Edge, Element, ElementId, NONE, StateId},
        names::{Label, Labels},
        notes::Topic,
        program::Program,
    },
    value::{Datatype, Mismatch, Values, atom::space::words},
};

impl Run<'_> {
    /// Acts on an attribute of the `xsi` namespace. False if it is an ordinary attribute here.
    pub(super) fn xsi_attribute(
        &mut self,
        name: Name<'_>,
        value: &[u8],
        context: &dyn Context,
    ) -> Result<bool, Fault> {
        let declared = |this: &Self, at| this.image.element(this.stack.thread(at).element);
        if !self.stack.frame().any(|at| declared(self, at).row.has(Element::XSI)) {
            return Ok(false);
        }
        let (violation, datatype) = match name.local {
            b"type" => (Violation::XsiType, Datatype::QNAME),
            b"nil" => (Violation::XsiNil, Datatype::BOOLEAN),
            b"schemaLocation" | b"noNamespaceSchemaLocation" => {
                (Violation::AttributeValue, Datatype::ANY_URI)
            }
            _ => return Ok(false),
        };
        let is_hint = match name.local {
            b"schemaLocation" => self.are_uris(value, context)?,
            _ => datatype == Datatype::ANY_URI && self.check_value(datatype, value, context)?,
        };
        for at in self.stack.frame() {
            let (thread, element) = (self.stack.thread(at), declared(self, at));
            let next = match violation {
                _ if !element.row.has(Element::XSI) => {
                    self.branch_on_attribute(at, Some((value, context)))?;
                    None
                }
                Violation::XsiType => {
                    self.substitute(thread, element, value.trim_ascii(), context)?
                }
                Violation::XsiNil => nil(thread, element, value.trim_ascii()),
                _ => is_hint.then_some(thread),
            };
            if let Some(next) = next {
                // A built-in type is the one way to meet an ID that the image did not announce.
                let is_id = next.is(Thread::VALUE) && self.values().has_ids(next.datatype());
                if !cfg!(feature = "identity") && is_id && !self.image.has(Flag::NoIdentity) {
                    return Err(Limit::Table.into());
                }
                self.stack.branch(&self.image, Some(at), next, Program::ALWAYS)?;
            }
        }
        if !self.stack.commit() {
            self.found.set(name.written, value);
            return Err(violation.into());
        }
        if self.image.has(Flag::ExtendedRows) && !self.take_xsi_edges(value, context)? {
            self.found.set(name.written, value);
            return Err(Violation::AttributeValue.into());
        }
        #[cfg(feature = "identity")]
        {
            let is_typed = declared(self, self.stack.top).row.has(Element::XSI);
            let datatype = if is_typed { datatype } else { Datatype::UNTYPED };
            self.show_attribute(self.labels, (datatype, value, context))?;
        }
        Ok(true)
    }

    /// Takes the edge for the current `xsi:` attribute, in each type that requires or fixes it.
    fn take_xsi_edges(&mut self, value: &[u8], context: &dyn Context) -> Result<bool, Limit> {
        for at in self.stack.frame() {
            let thread = self.stack.thread(at);
            let row = self.governing(thread).row;
            let is_own =
                |edge: Edge| edge.label == self.labels.name && edge.program != Program::NEVER;
            if row.has(Element::XSI)
                && self.labels.name != Label::ANY
                && self.image.edges(row).any(is_own)
            {
                self.branch_on_attribute(at, Some((value, context)))?;
            } else {
                self.stack.branch(&self.image, Some(at), thread, Program::ALWAYS)?;
            }
        }
        Ok(self.stack.commit())
    }

    fn are_uris(&mut self, list: &[u8], context: &dyn Context) -> Result<bool, Limit> {
        for uri in words(list) {
            if !self.check_value(Datatype::ANY_URI, uri, context)? {
                self.mismatches.iter_mut().for_each(Mismatch::mark_as_item);
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Lets the defaults of `element` stand in for the attributes that were absent.
    #[inline(never)]
    pub(super) fn take_defaults(
        &mut self,
        element: ElementId,
        context: &dyn Context,
    ) -> Result<(), Fault> {
        let mut index = 0;
        while let Some(default) = self.image.note(Topic::Default, element.0, index) {
            index += 1;
            let (name, datatype) = (Label(default.detail), Datatype(u16_at(default.bytes, 0)));
            let (namespace, local) = self.image.spelling(name);
            let labels = Labels { name, namespace };
            // The guard of an attribute's edge holds only while the attribute has not come.
            let edge = self.image.matching(self.image.element(element).row, labels).next();
            if edge.and_then(|edge| self.test(self.stack.top, edge.program)).is_none() {
                continue;
            }
            self.mismatches.clear();
            if !self.check_value(datatype, &[], context)? {
                // The content has begun, so recovery must find no attribute to take.
                self.labels = Labels::only(Label::TEXT);
                self.found.set(local, self.values().or_default(datatype, &[]));
                return Err(Violation::AttributeValue.into());
            }
            #[cfg(feature = "identity")]
            self.show_attribute(labels, (datatype, &[], context))?;
        }
        Ok(())
    }

    #[cfg(feature = "identity")]
    fn show_attribute(
        &mut self,
        labels: Labels,
        value: crate::engine::identity::Value<'_>,
    ) -> Result<(), Fault> {
        let scratch = self.stack.scratch(0, self.scratch_size);
        self.identity.attribute(&self.image, labels, scratch, value, &mut self.found)
    }

    /// The thread that `xsi:type` makes of this one.
    fn substitute(
        &mut self,
        thread: Thread,
        element: Element,
        name: &[u8],
        context: &dyn Context,
    ) -> Result<Option<Thread>, Limit> {
        let (prefix, local) = match name.iter().position(|&byte| byte == b':') {
            Some(0) => return Ok(None),
            Some(colon) => (span(name, 0, colon), tail(name, colon + 1)),
            None => (&[][..], name),
        };
        let Some(uri) = context.namespace_of(prefix) else { return Ok(None) };
        let label = self.image.label(self.image.namespace(uri), local);
        if element.substitutes != NONE
            && label != Label::ANY
            && let Some(edge) = self
                .image
                .matching(self.image.state(StateId(element.substitutes)), Labels::only(label))
                .next()
        {
            return self.follow_to_type(thread, edge, context);
        }
        let builtin = Values::builtin(local).filter(|&builtin| {
            element.builtin != NONE
                && uri == XSD_NAMESPACE.as_bytes()
                && Values::derives_from(builtin, Datatype(element.builtin))
        });
        Ok(builtin.map(|datatype| thread.with_value(datatype)))
    }

    /// Gives `thread` the type that `edge` leads to, with any value that was deferred until now.
    fn follow_to_type(
        &mut self,
        thread: Thread,
        edge: Edge,
        context: &dyn Context,
    ) -> Result<Option<Thread>, Limit> {
        let (element, deferred) = (edge.element(), Datatype(edge.next));
        if edge.program != Edge::FIXED {
            let default = (edge.program == Edge::DEFAULT).then_some(deferred);
            return Ok(Some(thread.with_type(element, default)));
        }
        // Once the type admits the fixed value, the text need only be equal to that.
        let fixed = self.values().or_default(deferred, &[]);
        let fits =
            self.check_value(Datatype(self.image.element(element).content), fixed, context)?;
        Ok(fits.then_some(thread.with_fixed(element, deferred)))
    }
}

/// The thread that `xsi:nil` makes of this one.
fn nil(thread: Thread, element: Element, value: &[u8]) -> Option<Thread> {
    let is_nil = match value {
        b"true" | b"1" => true,
        b"false" | b"0" => false,
        _ => return None,
    };
    match (element.row.has(Element::NIL_FALSE), element.row.has(Element::NIL_TRUE)) {
        (true, true) if is_nil => Some(thread.with(Thread::NIL)),
        (true, _) if !is_nil => Some(thread),
        (false, true) => Some(thread),
        _ => None,
    }
}
