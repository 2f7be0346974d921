//! Content models in the one form that all questions work on.
//!
//! | module | job |
//! |---|---|
//! | `normal_form` | each type as plain expressions, with the cost of its smallest element |
//! | `derivatives` | what is left of an expression after an attribute, a child or text |
//! | `names` | finitely many names that stand for all |
//! | `values` | texts for datatypes |

pub(super) mod derivatives;
pub(super) mod names;
pub(super) mod normal_form;
pub(super) mod values;
