//! Tests on the content of a scalar of JSON or CBOR, as it passes.

use crate::{event::Limit, item::Kind};

/// Takes the next piece of the content. `scratch` starts as zeros.
pub(crate) fn feed(_record: &[u8], _kind: Kind, _scratch: &mut [u8], _piece: &[u8]) {}

/// Whether the content passes: `whole`, or else the pieces that were fed. An integer, a float or a
/// simple value is always whole, and has no scratch.
pub(crate) fn holds(
    _record: &[u8],
    _kind: Kind,
    _scratch: &mut [u8],
    _whole: Option<&[u8]>,
) -> Result<bool, Limit> {
    Err(Limit::Value)
}
