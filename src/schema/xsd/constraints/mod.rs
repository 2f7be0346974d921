//! The constraints that need all components at hand: on content models, and on derivation.

mod attribution;
mod consistency;
mod extension;
mod particles;
mod restriction;

use hashbrown::HashSet;

use super::components::{Components, Content, Methods, TypeRef};
use super::{Budget, Result, warn};
use crate::grammar::datatype::Datatypes;
use crate::schema::Reading;
use restriction::Restrictions;

pub(super) fn check(
    components: &Components<'_>,
    datatypes: &mut Datatypes,
    reading: &mut Reading<'_>,
) -> Result<()> {
    let mut budget = Budget::new("checking the content models", reading.options);
    // A group or a base type brings its ambiguity to each type that uses it.
    let mut reported = HashSet::new();
    for complex in components.types.iter().filter_map(|definition| definition.complex()) {
        let Content::Elements { particle, .. } = &complex.content else { continue };
        let leaves = consistency::check(components, particle, &mut budget)?;
        match attribution::check(components, particle, &leaves, &mut budget)? {
            None => {}
            Some(rivals) if reading.options.lenient => {
                if reported.insert(rivals.nodes()) {
                    warn(reading, || rivals.report(components));
                }
            }
            Some(rivals) => return Err(rivals.report(components)),
        }
    }
    for group in &components.groups {
        consistency::check(components, group, &mut budget)?;
    }

    let budget = Budget::new("checking the restrictions", reading.options);
    let mut restrictions = Restrictions { components, datatypes, budget };
    for derived in &components.types {
        if derived.method == Methods::RESTRICTION && derived.base != TypeRef::ANY {
            restrictions.complex_type(derived)?;
        }
    }
    for derived in components.types.iter().filter(|of| of.method == Methods::EXTENSION) {
        match restrictions.extension(derived)? {
            None => {}
            Some(undoing) if reading.options.lenient => warn(reading, || undoing.report()),
            Some(undoing) => return Err(undoing.report()),
        }
    }
    for (new, old) in &components.restricted_groups {
        restrictions.particle(new, old)?;
    }
    for (node, new, old) in &components.restricted_attribute_groups {
        restrictions.attributes(node, new, old)?;
    }
    Ok(())
}
