//! Files as people have them: packed, split into entities, oddly named or misplaced.

use std::io::Write;

use flate2::{Compression, write::GzEncoder};

use crate::{Folder, Run, catalogs::catalog, named::xsd};

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn gzip_is_unpacked_and_checked() {
    let folder = Folder::with(&[]);
    let check = |bytes: &[u8]| folder.pipe("validate -s list.dtd -", bytes);
    let mut packed = [gzip("<list><it"), gzip("em/></list>")].concat();
    check(&packed).ends(0, "");
    check(&gzip("<list>\n<odd/>")).ends(1, "2 | <odd/>");
    check(&packed[..packed.len() - 1]).ends(1, "gzip");
    *packed.iter_mut().nth_back(5).unwrap() ^= 1;
    check(&packed).ends(1, "gzip");
    folder.write("list.dtd.gz", gzip(crate::DTD));
    folder.pipe("validate -s list.dtd.gz -", "<list/>").ends(0, "");
}

#[test]
fn gzip_is_held_to_the_limit_on_amplification() {
    let folder = Folder::with(&[]);
    let packed = gzip(&format!("<list>{}</list>", " ".repeat(1 << 20)));
    let command = "validate -s list.dtd --max-expansion 1K";
    folder.pipe(&format!("{command} -"), &packed).ends(3, "--max-amplification");
    folder.pipe(&format!("{command} --max-amplification 9999 -"), &packed).ends(0, "");
}

#[test]
fn entity_files_serve_any_schema() {
    let folder = Folder::with(&[
        ("r.rnc", "element r { attribute a { '1' }?, element b { 'x' } }"),
        ("r.dtd", "<!ELEMENT r (b)> <!ELEMENT b (#PCDATA)> <!ENTITY x 'own'>"),
        ("in/all.ent", "<!ENTITY x 'x'> <!ENTITY b SYSTEM 'b.xml'>"),
        ("in/b.xml", "<b>&x;</b>"),
        ("in/wrong.ent", "<!ATTLIST r a CDATA '2'>"),
    ]);
    let document = |files: &[&str]| {
        let uses = files.iter().map(|it| format!("<!ENTITY % {it} SYSTEM 'in/{it}.ent'>%{it};"));
        format!("<?xml-model href='r.rnc'?><!DOCTYPE r [{}]><r>&b;</r>", String::from_iter(uses))
    };
    folder.pipe("validate -", document(&["all"])).ends(0, "");
    folder.pipe("validate -", document(&["all", "wrong"])).ends(1, "`2`");
    for schema in ["r.rnc", "r.dtd"] {
        let check =
            |flags, files| folder.pipe(&format!("validate -s {schema}{flags} -"), document(files));
        check(" --allow-read in", &["all"]).ends(0, "");
        check(" --allow-read in", &["all", "wrong"]).ends(1, "`a`");
    }
    let elsewhere = "validate -s r.rnc --allow-read out -";
    folder.pipe(elsewhere, document(&["all"])).ends(3, "outside the folders");
    folder.pipe("validate -s r.rnc -", document(&["all"])).ends(3, "not read");
}

#[test]
fn a_schema_may_keep_its_own_entities_in_a_file() {
    let schema = xsd("", "<element name='a' type='&type;'/>");
    let folder = Folder::with(&[
        ("a.xsd", &format!("<!DOCTYPE schema SYSTEM 'a.ent'>{schema}")),
        ("a.ent", "<!ENTITY type 'int'>"),
    ]);
    folder.pipe("validate -s a.xsd -", "<a>1</a>").ends(0, "");
    folder.pipe("validate -s a.xsd -", "<a>x</a>").ends(1, "int");
}

#[test]
fn a_schema_may_be_a_url() {
    let entry = "<uri name='http://t.invalid/list' uri='list.dtd'/>";
    let folder = Folder::with(&[("c.xml", &catalog(entry))]);
    folder.pipe("validate --catalog c.xml -s http://t.invalid/list -", "<list/>").ends(0, "");
    folder.pipe("validate -s http://t.invalid/list.dtd -", "<list/>").ends(2, "no catalog maps");
    let url = format!("file:///{}", folder.path("list.dtd").display()).replace("////", "///");
    folder.pipe(&format!("validate -s {url} -"), "<odd/>").ends(1, "`odd`");
}

#[test]
#[cfg(target_os = "linux")]
fn a_folder_need_not_be_named_in_utf_8() {
    use std::{ffi::OsStr, fs, os::unix::ffi::OsStrExt};

    let entry = "<uri name='http://t.invalid/a' uri='a.xsd'/>";
    let hint = format!("{} xsi:noNamespaceSchemaLocation='top.xsd'", crate::named::XSI);
    let folder = Folder::with(&[
        ("in/top.xsd", &xsd("", "<include schemaLocation='a.xsd'/>")),
        ("in/a.xsd", &xsd("", "<element name='a' type='int'/>")),
        ("in/c.xml", &catalog(entry)),
        ("in/a.xml", &format!("<a {hint}>x</a>")),
    ]);
    let odd = folder.path("").join(OsStr::from_bytes(b"caf\xE9"));
    fs::rename(folder.path("in"), &odd).unwrap();
    for (arguments, file) in [
        ("validate --schema", "top.xsd"),
        ("validate -s http://t.invalid/a --catalog", "c.xml"),
        ("validate", "a.xml"),
    ] {
        let run = folder.command(arguments).args([odd.join(file), odd.join("a.xml")]).output();
        Run::from(run.unwrap()).ends(1, "not a valid int").ends(1, "caf\\xE9");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_missing_file_that_is_near_is_pointed_out() {
    let folder = Folder::with(&[("Parts/More.ent", "")]);
    for (target, words) in [
        ("parts/more.ent", "`Parts/More.ent` differs only in letter case"),
        ("../elsewhere/list.dtd", "if `list.dtd` is meant"),
        ("http://t.invalid/list.dtd", "if `list.dtd` is a copy"),
        ("C:\\work\\list.dtd", "a path on Windows"),
    ] {
        folder.write("top.dtd", format!("<!ENTITY % e SYSTEM '{target}'>%e;"));
        folder.run("inspect top.dtd").ends(2, words);
    }
}

#[test]
fn an_encoding_is_read_by_any_of_its_names_or_refused_by_name() {
    let folder = Folder::with(&[]);
    let with = |name: &str| format!("<?xml version='1.0' encoding='{name}'?><list/>");
    for name in ["iso88591", "l1", "unicode-1-1-utf-8", "ascii", "x-cp1252", "ms_kanji", "latin9"] {
        folder.pipe("validate -s list.dtd -", with(name)).ends(0, "");
    }
    let utf16 = format!("\u{FEFF}{}", with("unicode"));
    let utf16: Vec<_> = utf16.encode_utf16().flat_map(u16::to_le_bytes).collect();
    folder.pipe("validate -s list.dtd -", utf16).ends(0, "");
    folder.pipe("validate -s list.dtd -", with("ISO-2022-KR")).ends(3, "`ISO-2022-KR`");
    folder.pipe("validate -", b"\0\0\0<\0\0\0a").ends(3, "`UTF-32`");
}

#[test]
fn gzip_may_be_padded_and_may_be_named_by_another_file() {
    let folder = Folder::with(&[("s.xsd", &xsd("", "<include schemaLocation='r.xsd.gz'/>"))]);
    let padded = [gzip("<list/>"), vec![0; 512]].concat();
    folder.pipe("validate -s list.dtd -", &padded).ends(0, "");
    folder.pipe("validate -s list.dtd -", [&padded[..], b"x"].concat()).ends(1, "gzip");
    folder.write("list.dtd.gz", gzip(crate::DTD));
    folder.pipe("validate -", "<!DOCTYPE list SYSTEM 'list.dtd.gz'><list/>").ends(0, "");
    let packed = gzip(&xsd("", &format!("<element name='r'/>{}", " ".repeat(9000))));
    folder.write("r.xsd.gz", &packed);
    folder.pipe("validate -s s.xsd -", "<r/>").ends(0, "");
    folder.pipe("validate -", "<?xml-model href='r.xsd.gz'?><r/>").ends(0, "");
    folder.run("inspect s.xsd --max-schema-size 4K").ends(3, "--max-schema-size");
    folder.write("r.xsd.gz", &packed[..packed.len() - 1]);
    folder.run("inspect s.xsd").ends(2, "gzip");
}
