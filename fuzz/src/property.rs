//! From the text of LTL, S1S or HOA to automata and a monitor.

use treegate::automata::omega::Property;
use treegate::schema::{Resource, Rules, Severity};

use crate::assert_printable;
use crate::schema::{self, BUDGET};

/// Reads what a construction has written. It may be past a limit, but not faulty.
fn read_back(name: &str, text: impl ToString) -> Option<Property> {
    let read = Property::read(&Resource::new(name, text.to_string()), BUDGET);
    read.map_err(|it| assert_eq!(it.severity, Severity::Limit, "it does not read back: {it}")).ok()
}

fn assert_same(one: &Property, other: &Property) {
    for (one, other) in [(one, other), (other, one)] {
        assert_eq!(one.member_outside(other, BUDGET).ok().flatten(), None, "the languages differ");
    }
}

/// The length of the text picks one construction, whose result must have the right language.
fn construct(property: &Property, choice: usize) -> Option<()> {
    let automaton = match choice % 7 {
        0 => property.to_buchi(BUDGET).ok()?,
        1 => property.to_generalized_buchi(BUDGET).ok()?,
        2 => property.to_deterministic_buchi(BUDGET).ok()??,
        3 => property.determinize(BUDGET).ok()?,
        4 => read_back("0.hoa", property.complement(BUDGET).ok()?)?.complement(BUDGET).ok()?,
        5 => {
            read_back("0.hoa", property.complement_ramsey(BUDGET).ok()?)?.complement(BUDGET).ok()?
        }
        _ => return read_back("0.s1s", property.to_s1s(BUDGET).ok()?).map(drop),
    };
    automaton.dot().to_string().lines().for_each(assert_printable);
    assert_same(property, &read_back("0.hoa", automaton)?);
    Some(())
}

/// Takes one property, in the notation that `extension` tells.
pub fn exercise(extension: &str, text: &[u8]) {
    let file = Resource::new(format!("0.{extension}"), text);
    match Property::read(&file, BUDGET) {
        Ok(property) => _ = construct(&property, text.len()),
        Err(diagnostic) => return assert_printable(&diagnostic.to_string()),
    }
    if let Ok(monitored) = Rules::default().file(&file).and_then(|rules| rules.to_schema(BUDGET)) {
        schema::compile(&monitored, false);
    }
}
