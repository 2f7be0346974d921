//! From the text of a path or an MSO sentence to an automaton over classes of start tags.
//!
//! The constructions need a finite alphabet, and XML has infinitely many start tags. So the parser
//! replaces each test of a start tag with a *label*, and [`Classes`] then finds the combinations of
//! labels that can occur. These are the alphabet.
//!
//! `//a[@x]/b` has the labels "is `a` and has `@x`" and "is `b`". No tag has both, so there are
//! three classes. The result is an automaton on the first-child/next-sibling encoding of a
//! document. It can be exponential in a path, and for MSO each alternation of quantifiers can add
//! an exponential.

pub(super) mod classes;
mod condition;
pub(super) mod mso;
pub(super) mod xpath;

use alloc::format;

use super::{
    cursor::Cursor,
    names::{Names, Naming},
};
use crate::{
    automata::{
        Meter, Pool,
        ranked::logic::{Binary, Label},
    },
    schema::Diagnostic,
};
use classes::Classes;
use condition::Condition;

/// The most moves and tests in one rule. It bounds the recursion of the translations.
const LARGEST: usize = 256;

/// What a parser learns about the start tags that a rule speaks of.
pub(super) struct Labels<'n> {
    pub names: Names<'n>,
    conditions: Pool<Condition>,
    size: usize,
}

impl Labels<'_> {
    fn label(&mut self, condition: Condition) -> Label {
        Label(self.conditions.intern(condition))
    }

    /// Counts one more move or test.
    pub fn count(&mut self, at: &Cursor<'_>) -> Result<(), Diagnostic> {
        self.size += 1;
        if self.size > LARGEST {
            let message = format!("the rule has more than the limit of {LARGEST} steps and tests");
            return Err(at.limit(message));
        }
        Ok(())
    }
}

/// The trees that a rule allows.
pub(super) struct Language<'n> {
    pub binary: Binary,
    pub classes: Classes,
    pub names: Names<'n>,
}

/// Reads a path, or with `is_mso` a sentence, that is `wanted` or forbidden.
pub(super) fn read<'n>(
    cursor: &mut Cursor<'_>,
    is_mso: bool,
    naming: Naming<'n>,
    wanted: bool,
    meter: &mut Meter,
) -> Result<Language<'n>, Diagnostic> {
    let start = *cursor;
    let mut labels = Labels { names: Names::new(naming), conditions: Pool::default(), size: 0 };
    let (binary, classes) = if is_mso {
        let sentence = mso::read(cursor, &mut labels)?;
        let classes = start.paid(Classes::new(&labels.conditions.to_vec(), meter))?;
        (meter.stage(1, |meter| sentence.to_binary(wanted, &classes.all.to_vec(), meter)), classes)
    } else {
        let (pdl, formula) = xpath::read(cursor, &mut labels)?;
        let classes = start.paid(Classes::new(&labels.conditions.to_vec(), meter))?;
        // XPath begins at a document node above the root, which passes no test.
        let is_true =
            |it: &Condition| it.given(&|_| Condition::constant(false)).value() == Some(true);
        let mut all = classes.all.to_vec();
        all.push(labels.conditions.iter().map(is_true).collect());
        let documents = meter.stage(1, |meter| pdl.into_binary(formula, wanted, &all, meter));
        (documents.map(|it| it.below(classes.all.len())), classes)
    };
    let binary = start.paid(binary)?;
    // However small, a rule takes several constructions.
    start.paid(meter.hold(2048 + binary.automaton().bytes()).and_then(|()| meter.work(20_000)))?;
    let binary = binary.with_few_alternatives(classes.all.len(), meter);
    Ok(Language { binary, classes, names: labels.names })
}
