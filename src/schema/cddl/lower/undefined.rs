//! Names that the files leave to a module which was not given.
//!
//! Such a name may be a type, a value or a group. So the least type around it becomes *unknown*: an
//! atom whose check gives no verdict. With `b` undefined:
//!
//! | type | unknown | keeps its verdict |
//! |---|---|---|
//! | `int / b` | `b` | `1` is valid |
//! | `{? 1 => b}` | `b` | `{}` is valid, and `{2: 0}` is not |
//! | `[int, b]` | the array, since `b` may be a group | `1` is invalid |

use alloc::vec;

use hashbrown::HashSet;

use super::Lowering;
use crate::{
    constraint::{Kinds, Node},
    datatype::Check,
    image::Needs,
    item::Kind,
    schema::{
        Diagnostic,
        cddl::{Built, limit, syntax::TermId},
    },
    value::check::text::tag,
};

/// The error that goes from an undefined name up to the type that [`Lowering::or_unknown`] replaces.
pub(super) fn undefined() -> Diagnostic {
    limit("this depends on a name that is not defined")
}

/// Whether `error` is [`undefined`].
pub(super) fn is_undefined(error: &Diagnostic) -> bool {
    error.message == undefined().message
}

impl Lowering<'_> {
    /// `formula`, or a new unknown atom if that needs an undefined name.
    pub(super) fn or_unknown(&mut self, formula: Built) -> Built {
        if !formula.as_ref().is_err_and(is_undefined) {
            return formula;
        }
        // The body keeps the atoms apart, or `b .and (any .ne c)` would be found to be empty.
        let body = (self.unknown.len() as u32).to_le_bytes();
        let record = [&[tag::UNDEFINED, 0], &body[..]].concat().into();
        let check = Check { record, scratch: 0, needs: Needs::default() };
        let atom = self.types.constraints.add(Node::Check(Kinds::of(&Kind::ALL), check));
        self.unknown.insert(atom);
        self.types.check().map(|()| atom)
    }

    /// The formula of `id`, where the compiler itself must know which items it holds of.
    pub(super) fn known_formula(&mut self, id: TermId) -> Built {
        let formula = self.formula(id)?;
        let (mut pending, mut seen) = (vec![formula], HashSet::new());
        while let Some(part) = pending.pop().filter(|_| !self.unknown.is_empty()) {
            self.types.work(1)?;
            if self.unknown.contains(&part.positive()) {
                return Err(undefined());
            } else if seen.insert(part) {
                pending.extend(self.types.constraints.node(part).operands());
            }
        }
        Ok(formula)
    }
}
