//! Content models in the one form that all questions work on.

pub(crate) mod derivatives;
pub(crate) mod forms;
pub(crate) mod names;
pub(crate) mod values;
