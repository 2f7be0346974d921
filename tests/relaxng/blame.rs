//! A rejection is placed at what is wrong, and says what would have been right.

use treegate::{Expected, Stop, Violation};

use crate::{Gate, compact};

/// Asserts that `marked` is rejected at its `^`, and gives the names that were expected there.
#[track_caller]
fn blamed(gate: &Gate, marked: &str, violation: Violation) -> Vec<String> {
    let mut names = Vec::new();
    let found = gate.report(&marked.replace('^', ""), |report| {
        report.expected(|expected| {
            if let Expected::Name { local, .. } = expected {
                names.push(local.to_owned());
            }
        });
        (report.stop(), report.position().offset)
    });
    assert_eq!(found, Some((Stop::Invalid(violation), marked.find('^').unwrap() as u64)));
    names.sort();
    names
}

fn disk() -> Gate {
    compact(
        "element disk {
           attribute type {'file' | 'block'} & attribute device {text}?
           & element source { attribute file {text} } & element target {empty}?
         }",
    )
}

#[test]
fn a_misspelt_attribute_under_an_interleave() {
    let gate = disk();
    assert_eq!(blamed(&gate, "<disk ^tpye='file'/>", Violation::Attribute), ["device", "type"]);
    let inner = "<disk type='file'><target/><source ^flie='x'/></disk>";
    assert_eq!(blamed(&gate, inner, Violation::Attribute), ["file"]);
}

#[test]
fn a_wrong_value_and_a_missing_attribute() {
    blamed(&disk(), "<disk device='d' ^type='tape'/>", Violation::AttributeValue);
    assert_eq!(blamed(&disk(), "^<disk device='d'/>", Violation::MissingAttribute), ["type"]);
}

#[test]
fn stray_text() {
    blamed(
        &disk(),
        "<disk type='file'><target/>\n  ^oops<source file=''/></disk>",
        Violation::Text,
    );
}

#[test]
fn an_operand_that_is_used_up_or_missing() {
    let twice = "<disk type='file'><target/>^<target/></disk>";
    assert_eq!(blamed(&disk(), twice, Violation::Element), ["source"]);
    let never = "<disk type='file'><target/>^</disk>";
    assert_eq!(blamed(&disk(), never, Violation::Incomplete), ["source"]);
}

#[test]
fn an_element_that_can_never_end_is_refused_at_its_start() {
    let gate =
        compact("start = element r { endless | element b {empty} }  endless = element a {endless}");
    assert_eq!(blamed(&gate, "<r>^<a><a/></a></r>", Violation::Element), ["b"]);
}
