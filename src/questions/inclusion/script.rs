//! How the search describes an element: by the steps that matter, with the rest left to the
//! generator.
//!
//! The script `[Child(a), Child(a), Rest(b)]` stands for any element with two valid `a` and then a
//! match of `b`. Values and IDs are left open, so that another attempt can be made if the validator
//! rejects the document for them.

use alloc::vec::Vec;

use crate::{
    automata::hedge::{ExprId, QName, TypeId, ValueId},
    questions::sample::{
        document::{Item, Value},
        generate::{GenerateError, Generator},
    },
};

/// One step in making an element.
#[derive(Clone, Debug)]
pub(in crate::questions) enum Step {
    Attribute(QName, Text),
    Text(Text),
    Markup(&'static str),
    /// A child, made by the script with this index, or else in any way.
    Child(QName, TypeId, Option<usize>),
    /// Any match of the expression.
    Rest(ExprId),
}

/// A text in a script.
#[derive(Clone, Debug)]
pub(in crate::questions) enum Text {
    Any(ValueId),
    Just(Value),
}

impl Generator<'_> {
    /// Makes `node` as the script with this index says.
    pub fn replay(
        &mut self,
        scripts: &[Vec<Step>],
        script: usize,
        node: usize,
        allowance: u64,
    ) -> Result<(), GenerateError> {
        let value = |this: &mut Self, text: &Text| match text {
            Text::Any(of) => this.value(node, *of),
            Text::Just(value) => this
                .meter
                .hold(8 * value.text.len())
                .map(|()| value.clone())
                .map_err(GenerateError::from),
        };
        self.document.nodes[node].may_indent = true;
        for step in &scripts[script] {
            self.meter.hold(128)?;
            let mut items = Vec::new();
            match step {
                Step::Attribute(name, text) => {
                    let value = value(self, text)?;
                    self.attribute(node, name.clone(), value)?;
                }
                Step::Text(text) => items.push(Item::Text(value(self, text)?)),
                Step::Markup(markup) => items.push(Item::Markup(markup)),
                Step::Child(name, of, script) => {
                    items.push(self.child(
                        node,
                        name.clone(),
                        *of,
                        |this, child| match script {
                            Some(script) => this.replay(scripts, *script, child, allowance),
                            None => this.fill(child, allowance),
                        },
                    )?);
                }
                Step::Rest(expr) => self.finish(node, *expr, allowance)?,
            }
            self.document.nodes[node].content.extend(items);
        }
        Ok(())
    }
}
