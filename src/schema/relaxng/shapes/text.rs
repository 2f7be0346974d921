//! The shape of the text that a pattern admits: one of those of its `data`, `value` and `list`
//! patterns. So `"on" | "off"` is one of two enumerations, which normal form joins.

use alloc::{string::String, vec, vec::Vec};

use super::{Label, Result, Shaper, Summary};
use crate::{
    datatype::Nowhere,
    schema::relaxng::graph::{Form as Pattern, NodeId},
    shape::{Form, Scalar, ShapeId, Space},
};

impl<'a> Shaper<'a> {
    /// The text of an element or an attribute whose content is `id`.
    pub(super) fn text(&mut self, id: NodeId) -> Result<ShapeId> {
        let summary = self.summary(id);
        self.values(id, summary.has_values() && summary.values.min == 0)
    }

    /// Whether one of the values in `id` admits `text`. Of a list, only the items are looked at.
    pub(super) fn admits(&mut self, id: NodeId, text: &str) -> Result<bool> {
        for leaf in self.leaves(id, Summary::has_values)? {
            let is_admitted = match self.graph[leaf].form {
                Pattern::Data(typed, _) => !self.datatypes.refuses(typed.value, text, &Nowhere),
                Pattern::List(body) => text
                    .split_ascii_whitespace()
                    .try_fold(true, |all, word| Result::Ok(all && self.admits(body, word)?))?,
                _ => true,
            };
            if is_admitted {
                return Ok(true);
            }
        }
        Ok(self.summary(id).values.min == 0 && text.trim_ascii().is_empty())
    }

    /// One of the values in `id`, or if it `may_be_blank`, none.
    fn values(&mut self, id: NodeId, may_be_blank: bool) -> Result<ShapeId> {
        let (id, label) = self.innermost(id)?;
        if let Some(&known) = self.texts.get(&(id.0, may_be_blank)) {
            return Ok(known);
        }
        let leaves = self.leaves(id, Summary::has_values)?;
        let mut parts = Vec::new();
        if leaves.iter().any(|&leaf| matches!(self.graph[leaf].form, Pattern::Text)) {
            parts.push(self.out.text());
        } else {
            for leaf in leaves {
                parts.push(self.leaf(leaf)?);
            }
            if may_be_blank {
                let values = vec![(String::new(), String::new())];
                parts.push(
                    self.out.add(Form::Scalar(Scalar::Enum { values, space: Space::Collapse })),
                );
            }
        }
        let shape = match parts[..] {
            [] => self.out.add(Form::Scalar(Scalar::Null)),
            [only] => only,
            _ => self.out.add(Form::OneOf(parts)),
        };
        self.out.describe(shape, label.name, label.doc);
        self.texts.insert((id.0, may_be_blank), shape);
        Ok(shape)
    }

    /// The smallest pattern with all the values in `id`, and the last definition on the way there
    /// that has nothing but values. All that use this definition then share one shape.
    fn innermost(&mut self, mut id: NodeId) -> Result<(NodeId, Label<'a>)> {
        let mut label = Label::default();
        while let Pattern::Join(_, parts) = &self.graph[id].form {
            self.out.pay(parts.len())?;
            let summary = self.summary(id);
            if !summary.has_attributes && !summary.has_children {
                label = self.definition(id).unwrap_or(label);
            }
            let mut inner = parts.iter().filter(|&&part| self.summary(part).has_values());
            match (inner.next(), inner.next()) {
                (Some(&only), None) if summary.is_allowed => id = only,
                _ => break,
            }
        }
        Ok((id, label))
    }

    /// A new shape for a `data`, a `value` or a `list`.
    fn leaf(&mut self, id: NodeId) -> Result<ShapeId> {
        self.out.pay(1)?;
        Ok(match self.graph[id].form {
            Pattern::Data(typed, _) => {
                let doc = self.note(id).map(|note| &*note.doc);
                self.out.value(self.datatypes, typed.value, |_| doc)
            }
            Pattern::List(body) => {
                let form = Form::Words {
                    item: self.values(body, false)?,
                    occurs: self.summary(body).values,
                };
                self.out.add(form)
            }
            _ => self.out.text(),
        })
    }
}
