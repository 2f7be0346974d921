//! XML Schema 1.0 (second edition), Part 1: Structures.
//!
//! Reading follows the specification's own layers, each of which trusts the one before:
//!
//! | module | does | specification |
//! |---|---|---|
//! | [`version`] | tells what conditional inclusion hides | §4.2.2 of 1.1 |
//! | [`syntax`] | checks one file and keeps what matters of it | appendix A |
//! | [`documents`], [`symbols`] | follow `include`, `import` and `redefine`; name the definitions | §4.2 |
//! | [`build`] | maps the XML to [`components`] | §3.*.2 and §3.*.3 |
//! | [`constraints`] | checks the components against each other | §3.*.6 |
//! | [`translate`] | writes what a valid document is as a [`Grammar`] | §3.*.4 |
//!
//! A message gives the specification's name for the rule that was broken.
//!
//! For example, take `<element name="a" type="T"/>`, where `T` extends `B` by a child `y`, and `B`
//! has a child `x`. `symbols` finds `T` by its name. `build` builds `B` first, and gives `T` the
//! content `(x, y)`. `constraints` checks that this is unambiguous. `translate` makes an element
//! type with that content, and lists the types that `xsi:type` may name in its place.
//!
//! Occurrence bounds are never unfolded. What can grow faster than the text, such as groups that
//! each refer twice to the next, is charged to the budget in [`work`].

mod build;
mod components;
mod constraints;
mod derivation;
mod documents;
mod node;
mod symbols;
mod syntax;
mod translate;
mod version;
mod wildcard;
mod work;
mod wsdl;
mod xpath;

use alloc::vec::Vec;

use super::{Diagnostic, Reading, Source};
use crate::{datatype::Datatypes, grammar::Grammar};
use documents::Documents;
use symbols::Symbols;
pub(super) use wsdl::is_wsdl;

type Result<T, E = Diagnostic> = core::result::Result<T, E>;

/// How deep model groups may nest, and how long a chain of definitions may be.
const MAX_DEPTH: usize = 256;

/// Reads the schema that `sources` make together.
pub(super) fn read(sources: Vec<Source>, reading: &mut Reading<'_>) -> Result<Grammar> {
    let documents = Documents::load(sources, reading)?;
    grammar(&documents, reading).map_err(|fault| documents.version.reclassify(fault))
}

fn grammar(documents: &Documents, reading: &Reading<'_>) -> Result<Grammar> {
    let options = reading.options;
    let mut datatypes = Datatypes::within(options.budget);
    let symbols = Symbols::collect(documents, reading)?;
    let components = build::components(&symbols, &mut datatypes, reading)?;
    constraints::check(&components, &mut datatypes, reading)?;
    translate::grammar(&components, datatypes, reading)
}
