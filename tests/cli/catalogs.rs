//! OASIS XML catalogs.

use crate::{Folder, Run};

const DOCUMENT: &str =
    "<!DOCTYPE list PUBLIC '-//T//List  1//EN' 'http://t.invalid/v1/list.dtd'><list/>";
const SYSTEM: &str = "<system systemId='http://t.invalid/v1/list.dtd' uri='list.dtd'/>";
const PUBLIC: &str = "<public publicId='-//T//List 1//EN' uri='list.dtd'/>";

pub fn catalog(entries: &str) -> String {
    format!("<catalog xmlns='urn:oasis:names:tc:entity:xmlns:xml:catalog'>{entries}</catalog>")
}

fn status(entries: &str, document: &str) -> i32 {
    let folder = Folder::with(&[
        ("main.xml", &catalog(entries)),
        ("system.xml", &catalog(SYSTEM)),
        ("public.xml", &catalog(PUBLIC)),
    ]);
    folder.pipe("validate --catalog main.xml -", document).status
}

#[test]
fn each_kind_of_entry_maps() {
    for entries in [
        SYSTEM,
        PUBLIC,
        "<uri name='http://t.invalid/v1/list.dtd' uri='list.dtd'/>",
        "<rewriteURI uriStartString='http://t.invalid/v1/' rewritePrefix='./'/>",
        "<systemSuffix systemIdSuffix='.dtd' uri='lost'/> <systemSuffix systemIdSuffix='/list.dtd' uri='list.dtd'/>",
        "<rewriteSystem systemIdStartString='http:' rewritePrefix='lost'/>
         <rewriteSystem systemIdStartString='http://t.invalid/v1/' rewritePrefix='./'/>",
        "<delegateSystem systemIdStartString='http://t' catalog='system.xml'/>",
        "<group prefer='public'><delegatePublic publicIdStartString='-//T' catalog='public.xml'/></group>",
        "<nextCatalog catalog='lost.xml'/> <nextCatalog catalog='./main.xml'/> <nextCatalog catalog='system.xml'/>",
        "<group xml:base='a/b/'><public publicId='-//T//List 1//EN' uri='../../list.dtd'/></group>",
        &format!("<public publicId='-//T//List 1//EN' uri='lost'/>{SYSTEM}"),
        "<rewriteSystem systemIdStartString='http://t.invalid/v1/' rewritePrefix='.'/>",
        &format!("<group xml:base='a/..'>{SYSTEM}</group>"),
        &format!("<group prefer='neither'>{PUBLIC}</group>"),
        "<public prefer='system' publicId='-//T//List 1//EN' uri='list.dtd#part'/>",
    ] {
        assert_eq!(status(entries, DOCUMENT), 0, "{entries}");
    }
}

#[test]
fn a_urn_is_unwrapped_with_its_eight_escapes() {
    let entry = "<public publicId='a//b c::+:/%2B%41' uri='list.dtd'/>";
    let named = |id| status(entry, &format!("<!DOCTYPE list {id}><list/>"));
    assert_eq!(named("SYSTEM 'urn:publicid:a:b+c;%2B%3a%2F%252B%41'"), 0);
    assert_eq!(named("PUBLIC ' URN:publicid:a:b+c;%2B%3A%2F%252B%41' 'urn:publicid:other'"), 0);
    assert_eq!(named("SYSTEM 'urn:publicid:a:b+c;%2B%3A%2F%2B%41'"), 2);
}

#[test]
fn a_catalog_may_have_any_encoding_that_a_document_may() {
    let folder = Folder::with(&[("€.dtd", crate::DTD)]);
    let text = catalog(&SYSTEM.replace("'list", "'€"));
    let text = format!("<?xml version='1.0' encoding='windows-1252'?>{text}");
    folder.write("c.xml", encoding_rs::WINDOWS_1252.encode(&text).0);
    folder.pipe("validate --catalog c.xml -", DOCUMENT).ends(0, "");
}

#[test]
#[cfg(unix)]
fn a_cycle_through_links_ends() {
    let entries = "<nextCatalog catalog='a/c.xml'/> <nextCatalog catalog='b/c.xml'/>";
    let folder = Folder::with(&[("c.xml", &catalog(entries))]);
    for link in ["a", "b"] {
        std::os::unix::fs::symlink(".", folder.path(link)).unwrap();
    }
    folder.pipe("validate --catalog c.xml -", DOCUMENT).ends(2, "no catalog maps");
}

#[test]
fn a_document_chooses_no_catalog() {
    let folder = Folder::with(&[("c.xml", &catalog(SYSTEM))]);
    let document = format!("<?oasis-xml-catalog catalog='c.xml'?>{DOCUMENT}");
    folder.pipe("validate -", document).ends(2, "oasis-xml-catalog instruction is not followed");
}

#[test]
fn what_must_not_map_does_not() {
    for entries in [
        &format!("<group prefer='system'>{PUBLIC}</group>"),
        &format!("<other>{SYSTEM}</other>"),
        "<group prefer='system'><public prefer='public' publicId='-//T//List 1//EN' uri='list.dtd'/></group>",
        &format!("<x:other xmlns:x='urn:x'>{SYSTEM}</x:other>"),
        "<delegateSystem systemIdStartString='http://t' catalog='public.xml'/> <nextCatalog catalog='system.xml'/>",
        "<delegateSystem systemIdStartString='http://t' catalog='main.xml'/>",
        "<system systemId='http://t.invalid/v1/list.dtd' uri='http://other.invalid/list.dtd'/>",
    ] {
        assert_eq!(status(entries, DOCUMENT), 2, "{entries}");
    }
}

#[test]
fn the_environment_lists_catalogs_and_a_given_one_must_be_sound() {
    let folder = Folder::with(&[("c.xml", &catalog(SYSTEM)), ("a.xml", DOCUMENT)]);
    let listed = folder.command("validate a.xml").env("XML_CATALOG_FILES", "lost c.xml").output();
    Run::from(listed.unwrap()).ends(0, "");
    folder.run("validate --catalog a.xml a.xml").ends(2, "its root is not `catalog`");
}

/// The variable is the only way to give `from_path` a catalog, and no thread may set it while
/// others run. So the test runs itself again, in a process that has it.
#[test]
fn from_path_follows_includes_and_catalogs() {
    use crate::named::xsd;
    use treegate::schema::Schema;

    if std::env::var_os("XML_CATALOG_FILES").is_some_and(|files| files == "from-path.xml") {
        let schema = Schema::from_path("a b/s.xsd", &Default::default()).unwrap();
        let files = schema.files().iter().map(|file| file.replace('\\', "/"));
        assert_eq!(Vec::from_iter(files), ["a b/s.xsd", "from-path.xml", "n.xsd", "part.xsd"]);
        assert!(schema.has_namespace("urn:n") && schema.warnings().is_empty());
        assert!(Schema::from_path("http://t.invalid/n.xsd", &Default::default()).is_ok());
        assert!(Schema::from_path("lost.xsd", &Default::default()).is_err());
        return;
    }
    let import = "<import namespace='urn:n' schemaLocation='http://t.invalid/n.xsd'/>";
    let folder = Folder::with(&[
        ("a b/s.xsd", &xsd("", "<include schemaLocation='../part.xsd'/>")),
        ("part.xsd", &xsd("", import)),
        ("n.xsd", &xsd("targetNamespace='urn:n'", "<element name='n'/>")),
        ("from-path.xml", &catalog("<uri name='http://t.invalid/n.xsd' uri='n.xsd'/>")),
    ]);
    let mut again = std::process::Command::new(std::env::current_exe().unwrap());
    again.arg("from_path_follows").env("XML_CATALOG_FILES", "from-path.xml");
    let run = Run::from(again.current_dir(folder.path("")).output().unwrap());
    assert!(run.ends(0, "").out.contains("1 passed"));
}
