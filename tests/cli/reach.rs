//! The files that a document may have read.

use crate::Folder;

const SECRET: &str = "swordfish";

fn folder() -> Folder {
    let rewrite = "<rewriteURI uriStartString='http://t.invalid/' rewritePrefix='public/'/>";
    Folder::with(&[
        ("secret", SECRET),
        ("public/item", "<item/>"),
        ("in/own/item", "<item/>"),
        ("catalog.xml", &crate::catalogs::catalog(rewrite)),
    ])
}

/// A document whose content is the file at `target`.
fn including(target: &str) -> String {
    format!("<!DOCTYPE list SYSTEM '../list.dtd' [<!ENTITY e SYSTEM '{target}'>]><list>&e;</list>")
}

#[test]
fn no_way_of_naming_a_file_outside_shows_it() {
    let folder = folder();
    let absolute = format!("file:///{}", folder.path("secret").display()).replace("////", "///");
    let mut targets = vec![
        "../secret",
        "own/%2E%2E/../secret",
        "..\\secret",
        "../secret#.dtd",
        "../lost",
        "http://t.invalid/../secret",
        "http://t.invalid/%2e./secret",
        &absolute,
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("../secret", folder.path("in/link.dtd")).unwrap();
        targets.extend(["link.dtd", "/dev/zero", "/dev/stdin"]);
    }
    let xsi = "xmlns:xsi='http://www.w3.org/2001/XMLSchema-instance'";
    for target in targets {
        for (document, status) in [
            (format!("<!DOCTYPE r SYSTEM '{target}'><r/>"), 2),
            (format!("<!DOCTYPE r [<!ENTITY % e SYSTEM '{target}'>%e;]><r/>"), 2),
            (format!("<?xml-model href='{target}'?><r/>"), 2),
            (format!("<r {xsi} xsi:noNamespaceSchemaLocation='{target}'/>"), 2),
            (including(target), 3),
        ] {
            folder.write("in/a.xml", document);
            let run = folder.run("validate --catalog catalog.xml in/a.xml");
            assert!(!run.ends(status, "--allow-read").err.contains(SECRET));
        }
    }
}

#[test]
fn its_own_folder_a_catalog_and_the_flag_open_files() {
    let folder = folder();
    for (target, flags) in [
        ("own/item", "-q"),
        ("http://t.invalid/item", "--catalog catalog.xml"),
        ("../public/item", "--allow-read public"),
    ] {
        folder.write("in/a.xml", including(target));
        folder.run(&format!("validate {flags} in/a.xml")).ends(0, "");
    }
}

#[test]
fn a_shared_schema_lends_no_reach() {
    let folder = folder();
    folder.write("shared.dtd", "<!ENTITY e SYSTEM 'secret'> <!ELEMENT r ANY>");
    for name in ["b.xml", "in/b.xml"] {
        let dtd = folder.path("shared.dtd");
        folder.write(name, format!("<!DOCTYPE r SYSTEM \"{}\"><r>&e;</r>", dtd.display()));
    }
    for order in ["b.xml in/b.xml", "in/b.xml b.xml"] {
        let out = folder.run(&format!("validate -j1 {order}")).out;
        assert!(out.contains("b.xml: valid") && out.contains("in/b.xml: no verdict"), "{out}");
    }
}

#[test]
#[cfg(unix)]
fn a_device_is_not_opened_even_within_reach() {
    let document = "<!DOCTYPE r SYSTEM '/dev/zero'><r/>";
    folder().pipe("validate --allow-read / -", document).ends(2, "not a regular file");
}

#[test]
fn xml_in_a_folder_beside_its_own_is_read() {
    let cases = [
        ("common/item.xml", 0),
        ("common/item.txt", 3),
        ("common/deeper/item.xml", 3),
        (".hidden/item.xml", 3),
        ("item.xml", 3),
    ];
    let folder = Folder::with(&cases.map(|(name, _)| (name, "<item/>")));
    for (name, status) in cases {
        folder.write("in/a.xml", including(&format!("../{name}")));
        folder.run("validate in/a.xml").ends(status, "");
    }
}
