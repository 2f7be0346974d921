//! Every command on a full disk and a closed pipe, and with `--json`.

use std::io::{self, Write};

use crate::{Folder, Run};

/// The commands that take `-o`.
const WRITERS: [&str; 14] = [
    "compile list.dtd --emit c",
    "top-down lists.timbuk",
    "complement lists.timbuk",
    "determinize lists.timbuk",
    "minimize lists.timbuk",
    "expression lists.timbuk",
    "union lists.timbuk lists.timbuk",
    "intersect lists.timbuk lists.timbuk",
    "difference lists.timbuk lists.timbuk",
    "draw list.dtd",
    "explain -s lists.timbuk nil.term",
    "explain -s list.dtd list.xml --dot",
    "transform nil.transducer nil.term",
    "preimage nil.transducer lists.timbuk",
];

/// The others that have something for standard output.
const PRINTERS: [&str; 6] = [
    "validate -s list.dtd list.xml list.xml",
    "inspect list.dtd",
    "sample list.dtd",
    "subset list.dtd other.dtd",
    "equal list.dtd other.dtd",
    "typecheck nil.transducer lists.timbuk lists.timbuk",
];

const ABOUT_ITSELF: [&str; 3] = ["--help", "--version", "completions bash"];

fn folder() -> Folder {
    Folder::with(&[
        ("list.xml", "<list/>"),
        ("other.dtd", "<!ELEMENT other EMPTY>"),
        ("nil.term", "nil"),
        ("nil.transducer", "final q nil -> q(nil)"),
    ])
}

fn every_command() -> impl Iterator<Item = &'static str> {
    WRITERS.into_iter().chain(PRINTERS).chain(ABOUT_ITSELF)
}

fn closed_pipe() -> io::PipeWriter {
    let (_, mut writer) = io::pipe().unwrap();
    // Another test's child holds the other end too, until it starts its program.
    while writer.write(b" ").is_ok() {}
    writer
}

#[test]
fn a_closed_pipe_ends_each_command_without_an_error() {
    let folder = folder();
    for command in every_command() {
        let run = Run::from(folder.command(command).stdout(closed_pipe()).output().unwrap());
        assert!(run.status == 2 && !run.err.contains("error"), "{command}: {run:?}");
    }
}

#[test]
fn a_closed_standard_error_changes_no_result() {
    let folder = folder();
    folder.write("bad.xml", "<list><a/><b/><c/></list>");
    for command in every_command().chain(["validate -k -s list.dtd bad.xml", "inspect lost", "?"]) {
        let heard = folder.run(command);
        let unheard = Run::from(folder.command(command).stderr(closed_pipe()).output().unwrap());
        assert_eq!((heard.status, heard.out), (unheard.status, unheard.out), "{command}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_trouble_for_each_command() {
    let folder = folder();
    for command in every_command() {
        let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
        Run::from(folder.command(command).stdout(full).output().unwrap()).ends(2, "No space left");
    }
}

#[test]
#[cfg(unix)]
fn a_write_that_fails_leaves_the_old_file_and_no_other() {
    let folder = folder();
    folder.write("out", "old");
    let count = || std::fs::read_dir(folder.path("")).unwrap().count();
    let before = count();
    for command in WRITERS {
        let script = format!("ulimit -f 0; exec \"$0\" {command} -o out");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_treegate")]).current_dir(folder.path(""));
        Run::from(shell.output().unwrap()).ends(2, "cannot write `out`");
        assert_eq!((folder.read("out"), count()), ("old".into(), before), "{command}");
    }
}

#[test]
fn each_line_of_json_has_a_type() {
    let folder = folder();
    for command in WRITERS.into_iter().skip(1).chain(PRINTERS) {
        let objects = folder.run(&format!("{command} --json")).objects();
        let expected = if command.starts_with("validate") { "valid" } else { "result" };
        assert!(
            !objects.is_empty() && objects.iter().all(|it| it["type"] == expected),
            "{command}"
        );
    }
}

#[test]
fn nothing_else_is_mixed_with_json() {
    for (command, status) in [("compile list.dtd --emit c", 2), ("draw list.dtd -o /dev/stdout", 0)]
    {
        let run = folder().run(&format!("{command} --json")).ends(status, "");
        assert_eq!(run.objects().len(), 1);
    }
}

#[test]
fn quiet_keeps_results() {
    let folder = folder();
    for command in WRITERS.into_iter().chain(PRINTERS.into_iter().skip(1)) {
        let quiet = folder.run(&format!("{command} --quiet"));
        assert_eq!((quiet.out, &*quiet.err), (folder.run(command).out, ""), "{command}");
    }
}
