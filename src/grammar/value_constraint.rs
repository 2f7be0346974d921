//! What an element's default or fixed value, its *value constraint*, makes of a datatype (XML
//! Schema's cvc-elt.5).
//!
//! An empty element is read as if it held that value. So `int` with the default `5` admits every
//! `int` and the empty text, and with the fixed value `5` it admits `5`, `05` and the empty text.

use crate::{
    automata::hedge::ValueId,
    datatype::{Builtin, DatatypeError, Datatypes, Nowhere},
    event::Context,
};

impl Datatypes {
    /// The texts that are valid for `of` in an element whose value is `text`, if there are any.
    /// Through `xsi:type`, a value can meet a datatype that it does not fit.
    pub(crate) fn under_value_constraint(
        &mut self,
        of: ValueId,
        text: &str,
        is_fixed: bool,
        context: &dyn Context,
    ) -> Result<Option<ValueId>, DatatypeError> {
        match self.check(of, text, context) {
            Ok(()) => {
                let of = if is_fixed { self.literal(of, text, context)? } else { of };
                self.or_default(of, text, context).map(Some)
            }
            Err(error) if error.is_limit() => Err(error),
            // The value does not fit `of`. If it is fixed, no text is valid. If it is a default,
            // only the empty element is invalid.
            Err(_) if is_fixed => Ok(None),
            Err(_) if self.refuses(of, "", context) => Ok(Some(of)),
            Err(_) => self.without_empty_text(of).map(Some),
        }
    }

    /// The texts of `of` that have at least one character.
    pub(crate) fn without_empty_text(&mut self, of: ValueId) -> Result<ValueId, DatatypeError> {
        let empty = self.literal(Builtin::String.id(), "", &Nowhere)?;
        self.except(of, empty)
    }
}
