//! Text from schemas, documents, catalogs and arguments stays text.

use crate::Folder;

/// One of each kind: C0, C1, an override, an isolate and a mark.
const CONTROLS: [char; 5] = ['\x1b', '\u{9b}', '\u{202e}', '\u{2066}', '\u{200f}'];
/// Whatever ends a string or a comment somewhere, and the controls that XML allows.
const VALUE: &str = "&quot;\\&lt;&amp;]]&gt;*/??/\u{9b}\u{202e}\u{2066}\u{200f}\\";

#[test]
fn long_lines_are_clipped_and_control_codes_spelled_out() {
    let document =
        format!("<list>{}<odd/>\u{9b}\x1b[2J{}", "<item/>".repeat(999), "x".repeat(9999));
    let folder = Folder::with(&[]);
    let run = folder.pipe("validate -s list.dtd -", document).ends(1, "<stdin>:1:7000");
    assert!(run.err.len() < 999 && run.err.contains("<odd/>\\u{9b}\\u{1b}[2J"), "{run:?}");
    for flag in ["--json", "--keep-going"] {
        let run = folder.run(&format!("validate --well-formed {flag} \x1b\u{9b}\u{202e}"));
        assert!(!(run.out + &run.err).contains(['\x1b', '\u{9b}', '\u{202e}']));
    }
}

#[test]
fn no_command_passes_a_control_code_on() {
    let folder = Folder::with(&[
        ("a.rng", &grammar()),
        ("a.rules", &format!("forbid \"{}\": //a", String::from_iter(CONTROLS))),
        ("a.xml", &format!("<a xmlns='{VALUE}'>{VALUE}</a>")),
    ]);
    for schema in ["a.rng", "a.rules"] {
        for command in [
            "sample @",
            "subset @ list.dtd",
            "inspect @",
            "draw @",
            "draw @ --json",
            "explain -s @ a.xml",
            "explain -s @ a.xml --dot",
            "validate -s @ a.xml",
        ] {
            let run = folder.run(&command.replace('@', schema));
            assert!(
                run.status < 2 && !format!("{}{}", run.out, run.err).contains(CONTROLS),
                "{run:?}"
            );
        }
    }
    for arguments in ["validate --@", "validate --jobs @", "@", "inspect list.dtd --catalog @"] {
        let run = folder.run(&arguments.replace('@', &String::from_iter(CONTROLS))).ends(2, "");
        assert!(!run.err.contains(CONTROLS), "{run:?}");
    }
}

fn grammar() -> String {
    format!(
        "<element xmlns='http://relaxng.org/ns/structure/1.0' name='r' ns='{VALUE}'>
            <value type='string'>{VALUE}</value></element>"
    )
}

#[test]
fn a_sample_keeps_its_values_through_their_escapes() {
    let folder = Folder::with(&[("a.rng", &grammar())]);
    folder.pipe("validate -s a.rng -", folder.run("sample a.rng").out).ends(0, "");
}

#[test]
fn a_picture_keeps_its_labels_in_their_quotes() {
    let timbuk = r#"Ops x\"];y:0 Automaton a States q Final States q Transitions x\"];y -> q"#;
    let picture = Folder::with(&[]).pipe("draw -", timbuk).ends(0, "").out;
    assert!(picture.contains(r#"x\\\"];y"#) && !picture.contains(r#"x\"]"#), "{picture}");
}

#[test]
fn a_file_name_becomes_an_identifier_of_its_own() {
    let folder = Folder::with(&[]);
    for (file, name) in [("é;A#\n&b.dtd", "a_b"), ("tg.dtd", "schema_tg"), ("%.dtd", "schema")] {
        folder.write(file, crate::DTD);
        let header = folder.run(&format!("compile {file} --emit c")).ends(0, "").out;
        assert!(header.contains(&format!("tg_image {name}_image =")) && !header.contains(file));
    }
    for name in ["tg", "a__b", "a_", "a*/"] {
        folder.run(&format!("compile list.dtd --emit c --name {name}")).ends(2, "--name");
    }
}

#[test]
fn a_file_name_is_no_assignment_in_a_depfile() {
    let folder = Folder::with(&[("a.dtd", "<!ENTITY % a SYSTEM '!=x'>%a;"), ("!=x", crate::DTD)]);
    folder.run("compile a.dtd -o a.h --depfile a.d").ends(2, "Make cannot spell");
}

#[test]
#[cfg(target_os = "linux")]
fn a_name_with_no_other_spelling_is_spelled_out_for_a_terminal_alone() {
    use std::{fs::File, io::Read};

    use rustix::pty::{self, OpenptFlags};

    let folder = Folder::with(&[("a.dtd", "<!ELEMENT n\u{61c} EMPTY>")]);
    assert_eq!(folder.run("sample a.dtd").out, "<n\u{61c}/>\n");
    let flags = OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC;
    let screen = pty::openpt(flags).unwrap();
    pty::unlockpt(&screen).unwrap();
    let path = pty::ptsname(&screen, []).unwrap().into_string().unwrap();
    let terminal = File::options().write(true).open(path).unwrap();
    folder.command("sample a.dtd").stdout(terminal).status().unwrap();
    let mut shown = Vec::new();
    // A terminal that has been closed ends with an error.
    _ = File::from(screen).read_to_end(&mut shown);
    assert_eq!(shown, b"<n\\u{61c}/>\r\n");
}
