//! The memory of a firmware: emitted amounts, `--fit` and `--memory`.

use crate::Folder;

/// What `fit` and `--memory` count for the validator itself.
const VALIDATOR: u64 = 512;

const XSD: &str =
    "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema' xmlns:d='urn:example:device'
    targetNamespace='urn:example:device' elementFormDefault='qualified'>
    <xs:element name='device'><xs:complexType><xs:sequence>
    <xs:element name='channel' minOccurs='0' maxOccurs='100'><xs:complexType>
    <xs:attribute name='id' type='xs:string'/></xs:complexType></xs:element>
    </xs:sequence></xs:complexType>
    <xs:key name='k'><xs:selector xpath='d:channel'/><xs:field xpath='@id'/></xs:key>
    </xs:element></xs:schema>";

/// A document whose root tag has `tag` bytes, with `keys` keys of `size` bytes.
fn document(tag: usize, keys: usize, size: usize) -> String {
    let root = "<device xmlns='urn:example:device' xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance' \
        xsi:schemaLocation='urn:example:device device.xsd'";
    let channels: String = (0..keys).map(|key| format!("<channel id='{key:0size$}'/>")).collect();
    format!("{root:width$}>{channels}</device>", width = tag - 1)
}

#[test]
fn a_document_passes_at_its_fit_and_not_below() {
    let folder = Folder::with(&[
        ("device.xsd", XSD),
        ("long.xml", &document(900, 1, 1)),
        ("many.xml", &document(200, 100, 2)),
        ("twice.xml", &document(200, 1, 1).replace("</d", "<channel id='0'/></d")),
    ]);
    let fit = |flags: &str| {
        let run = folder.run(&format!("inspect --json device.xsd {flags}"));
        run.ends(0, "").objects().last().unwrap()["fit"].as_u64().unwrap()
    };
    let [long, many] = ["long.xml", "many.xml"].map(|name| fit(&format!("--fit {name}")));
    assert_eq!(fit("--fit many.xml --fit long.xml"), long.max(many));
    let validate =
        |name, memory| folder.run(&format!("validate -s device.xsd {name} --memory {memory}"));
    validate("long.xml", long).ends(0, "");
    validate("many.xml", many).ends(0, "");
    validate("twice.xml", fit("--fit twice.xml")).ends(1, "occurs twice");
    validate("long.xml", long - 100).ends(3, "markup limit");
    validate("many.xml", many - 1).ends(3, "table limit");
    validate("many.xml", 100).ends(3, "raise --memory");
    folder
        .run("validate -s device.xsd long.xml --memory 1K --max-table 1K")
        .ends(2, "cannot be used");
}

#[test]
fn the_emitted_memory_holds_what_it_allows_for() {
    let folder = Folder::with(&[("device.xsd", XSD)]);
    for (flags, tag, keys, size) in [
        ("--key-size 8", 352, 20, 8),
        ("--tag-size 2000", 2000, 20, 8),
        ("--keys 100 --key-size 11", 352, 100, 11),
        ("--keys 100 --key-size 200", 352, 100, 200),
    ] {
        let run = folder.run(&format!("inspect --json device.xsd --root device {flags}"));
        let facts = &run.ends(0, "").objects()[0];
        let number = |value: &serde_json::Value| value.as_u64().unwrap();
        let by_depth = number(&facts["ram"]["fixed"]) + 2 * number(&facts["ram"]["per_level"]);
        for (memory, keys) in [(by_depth, keys), (number(&facts["ram_max"]), 100)] {
            let command = format!("validate -s device.xsd - --memory {}", VALIDATOR + memory);
            folder.pipe(&command, document(tag, keys, size)).ends(0, "");
        }
    }
    let header = |flags| folder.run(&format!("compile device.xsd --emit c {flags}")).out;
    assert!(header("--root device").contains("#define DEVICE_MEMORY_MAX"));
    assert!(!header("--keys 1").contains("MEMORY_MAX") && header("--keys 7").contains("- 7 IDs"));
}
