//! Images, emitted source, and how results are written.

use std::{fs, process::Command};

use crate::{Folder, Run};

#[test]
fn an_image_stands_for_its_schema_until_it_is_damaged() {
    let folder = Folder::with(&[]);
    folder.run("compile list.dtd -o image").ends(0, "");
    folder.pipe("validate -s image -", "<list/>").ends(0, "");
    folder.pipe("validate -s image -", "<odd/>").ends(1, "`list`");
    folder.run("compile image --complement -o other").ends(2, "is an image");
    folder.run("inspect image --no-identity").ends(2, "is an image");
    folder.run("sample image").ends(3, "is an image");
    let bytes = fs::read(folder.path("image")).unwrap();
    let facts = &folder.run("inspect --json image").ends(0, "").objects()[0];
    assert_eq!((&facts["flash"], &facts["form"]), (&bytes.len().into(), &"deterministic".into()));
    folder.write("image", &bytes[..bytes.len() - 1]);
    folder.pipe("validate -s image -", "<list/>").ends(2, "damaged");
}

#[test]
fn emitted_rust_compiles_and_holds_the_image() {
    let main =
        "include!(\"out.rs\"); const _: usize = schema_1_x_memory(4) + schema_1_x_event_memory(4);
        fn main() { assert_eq!(&SCHEMA_1_X_IMAGE, include_bytes!(\"out.tgi\")) }";
    let folder = Folder::with(&[("1;x.dtd", crate::DTD), ("main.rs", main)]);
    folder.run("compile 1;x.dtd -o out.rs").ends(0, "");
    folder.run("compile 1;x.dtd -o out.tgi").ends(0, "");
    folder.run("compile list.dtd --emit rust --name a;b").ends(2, "a name is");
    let rustc =
        Command::new("rustc").args(["-Dwarnings", "main.rs"]).current_dir(folder.path("")).output();
    Run::from(rustc.unwrap()).ends(0, "");
    assert!(Command::new(folder.path("main")).status().unwrap().success());
}

#[test]
fn a_depfile_lists_each_file_once() {
    let dtd = "<!ENTITY % a SYSTEM 'a $.ent'> <!ENTITY % b SYSTEM './list.dtd'> %a; %a; %b;";
    let folder = Folder::with(&[("top.dtd", dtd), ("a $.ent", "")]);
    folder.run("compile top.dtd -o top.h --depfile top.d").ends(0, "");
    assert_eq!(
        folder.read("top.d"),
        "top.h: \\\n  top.dtd \\\n  a\\ $$.ent \\\n  list.dtd\n".to_owned()
            + "top.dtd:\na\\ $$.ent:\nlist.dtd:\n"
    );
    assert!(folder.read("top.h").contains("#define TOP_MEMORY(depth)"));
}

#[test]
fn a_failure_leaves_every_file_as_it_was() {
    let folder = Folder::with(&[("bad.dtd", "<!"), ("out", "old")]);
    folder.run("compile bad.dtd -o out").ends(2, "bad.dtd:1:1");
    folder.run("compile list.dtd -o out --depfile lost/out.d").ends(2, "cannot write");
    folder.run("compile list.dtd -o out --depfile ./out").ends(2, "the same file");
    folder.run("compile list.dtd -o ./list.dtd").ends(2, "is an input");
    assert_eq!((folder.read("out"), folder.read("list.dtd")), ("old".into(), crate::DTD.into()));
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 4);
}

#[test]
#[cfg(target_os = "linux")]
fn links_and_devices_are_written_through() {
    let folder = Folder::with(&[]);
    std::os::unix::fs::symlink("real.h", folder.path("link.h")).unwrap();
    folder.run("compile list.dtd -o link.h").ends(0, "");
    assert!(folder.path("link.h").is_symlink());
    assert_eq!(folder.run("compile list.dtd --emit c -o /dev/stdout").out, folder.read("real.h"));
    folder.run("compile list.dtd -o /dev/full").ends(2, "No space left");
}

#[test]
fn the_questions_take_schemas_for_xml() {
    let folder = Folder::with(&[("short.dtd", "<!ELEMENT list (item?)> <!ELEMENT item EMPTY>")]);
    folder.run("subset short.dtd list.dtd").ends(0, "yes");
    folder.run("subset short.dtd lists.timbuk").ends(2, "ranked");
    folder.write("witness.xml", folder.run("equal short.dtd list.dtd").ends(1, "no").out);
    folder.run("compile short.dtd --except list.dtd -o none.tgi").ends(3, "--no-identity");
    folder.run("compile list.dtd --except short.dtd -o rest.tgi").ends(0, "");
    folder.run("validate --schema rest.tgi witness.xml").ends(0, "");
    let sample = folder.run("sample short.dtd").ends(0, "").out;
    folder.pipe("validate --schema rest.tgi -", &sample).ends(1, "excluded");
    assert!(folder.pipe("explain -s short.dtd -", &sample).ends(0, "").out.starts_with("accepted"));
    folder.run("explain -s short.dtd witness.xml").ends(1, "");
    assert!(folder.run("draw list.dtd").ends(0, "").out.starts_with("digraph"));
}

#[test]
fn inspect_gives_programs_names_without_spaces() {
    let grammar = "element r { (element v { xsd:int }, element x { empty }) | element v { text } }";
    let run = Folder::with(&[("r.rnc", grammar)]).run("inspect --json r.rnc").ends(0, "");
    let facts = &run.objects()[0];
    assert_eq!([&facts["documents"], &facts["form"]], ["xml", "state-sets"]);
    let run = Folder::with(&[("r.cddl", "r = [int]")]).run("inspect --json r.cddl").ends(0, "");
    let facts = &run.objects()[0];
    assert_eq!([&facts["class"], &facts["form"]], ["regular", "alternating"]);
}

#[test]
fn an_obstacle_to_a_struct_is_named_with_its_flag() {
    let folder =
        Folder::with(&[("log.cddl", "log = {who: tstr, at: [* float]}"), ("log.h", "old")]);
    let compile = |flags: &str| folder.run(&format!("compile log.cddl -o log.h --struct {flags}"));
    compile("--max-length 8").ends(3, "--max-items /at=N");
    let help = compile("--json").ends(3, "").objects()[0]["help"].to_string();
    assert!(help.contains("--max-length /who=N") && help.contains("--max-items /at=N"), "{help}");
    compile("--keep nobody").ends(2, "nobody");
    assert_eq!(folder.read("log.h"), "old");

    compile("--max-length 8 --max-length who=1K --max-items 3").ends(0, "");
    let header = folder.read("log.h");
    for line in ["char who[1025];", "double at[3];", "structs,floats\""] {
        assert!(header.contains(line), "{line}");
    }
}

#[test]
fn structs_need_a_schema_with_types_and_a_language() {
    let folder = Folder::with(&[]);
    folder.run("compile list.dtd -o list.tgi").ends(0, "");
    for (arguments, status, words) in [
        ("list.dtd --struct -o out.tgi", 2, "write C or Rust"),
        ("list.dtd --struct --typed -o out.h", 2, "cannot be used with"),
        ("list.dtd --struct --complement -o out.h", 2, "cannot be used with"),
        ("list.dtd --each item -o out.h", 2, "--struct"),
        ("list.tgi --struct -o out.h", 2, "give the schema"),
        ("--forbid //a --struct -o out.h", 2, "only rules"),
        ("lists.timbuk --struct -o out.h", 3, "ranked trees"),
    ] {
        folder.run(&format!("compile {arguments}")).ends(status, words);
    }
}
