//! The constraints that need all components at hand: on content models, and on derivation.
//!
//! | module | the specification's rule |
//! |---|---|
//! | `attribution` | Unique Particle Attribution |
//! | `consistency` | Element Declarations Consistent |
//! | `restriction` | Derivation Valid (Restriction, Complex) |
//! | `particles`, `normal_form` | Particle Valid (Restriction) |
//! | `extension` | clause 1.5 of Derivation Valid (Extension) |
//!
//! `wide` keeps the first two cheap on large substitution groups.

mod attribution;
mod consistency;
mod extension;
mod normal_form;
mod particles;
mod restriction;
mod wide;

use hashbrown::HashSet;

use super::{
    Result,
    components::{Components, Content, Methods, TypeRef},
};
use crate::{automata::Meter, datatype::Datatypes, schema::Reading};
use consistency::Leaves;
use restriction::Restrictions;
use wide::WideTerms;

pub(super) fn check(
    components: &Components<'_>,
    datatypes: &mut Datatypes,
    reading: &Reading<'_>,
) -> Result<()> {
    let mut meter = Meter::new("checking the content models", reading.options.budget);
    // A group or a base type brings its ambiguity to each type that uses it.
    let mut reported = HashSet::new();
    let mut wide = WideTerms::default();
    for complex in components.types.iter().filter_map(|definition| definition.complex()) {
        let Content::Elements { particle, .. } = &complex.content else { continue };
        let leaves = Leaves::of(components, particle, Some(&mut wide), &mut meter)?;
        leaves.check(&reading.warnings)?;
        if let Some(competitors) = attribution::check(components, particle, &leaves, &mut meter)?
            && reported.insert(competitors.nodes())
        {
            reading.tolerate(|| competitors.report(components))?;
        }
    }
    for group in &components.groups {
        Leaves::of(components, group, Some(&mut wide), &mut meter)?.check(&reading.warnings)?;
    }

    let meter = Meter::new("checking the restrictions", reading.options.budget);
    let mut restrictions =
        Restrictions { components, datatypes, meter, warnings: &reading.warnings };
    for derived in &components.types {
        if derived.method == Methods::RESTRICTION && derived.base != TypeRef::ANY {
            restrictions.complex_type(derived)?;
        }
    }
    for derived in components.types.iter().filter(|of| of.method == Methods::EXTENSION) {
        restrictions.extension(derived)?;
    }
    for (new, old) in &components.restricted_groups {
        restrictions.particle(new, old)?;
    }
    for (node, new, old) in &components.restricted_attribute_groups {
        restrictions.attributes(node, new, old)?;
    }
    Ok(())
}
