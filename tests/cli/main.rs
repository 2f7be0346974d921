//! The `treegate` command, run as a user runs it.

#![cfg(feature = "cli")]

mod advice;
mod catalogs;
mod compile;
mod escapes;
mod files;
mod items;
mod limits;
mod memory;
mod monitor;
mod named;
mod omega;
mod output;
mod reach;
mod several;
mod streams;
mod validate;

use std::{
    fs,
    io::Write,
    path::PathBuf,
    process::{Command, Output, Stdio},
};

use serde_json::Value;

const DTD: &str = "<!ELEMENT list (item*)> <!ELEMENT item (#PCDATA | list)*>
    <!ATTLIST item id ID #IMPLIED colour (red | green) #IMPLIED>";

const TIMBUK: &str = "Ops nil:0 a:0 cons:2 Automaton lists States item list Final States list
    Transitions a -> item nil -> list cons(item,list) -> list";

/// A scratch folder to run the command in.
struct Folder(tempfile::TempDir);

/// What a run gave.
#[derive(Debug)]
struct Run {
    status: i32,
    out: String,
    err: String,
}

impl Folder {
    /// A folder with `files`, beside `list.dtd` and `lists.timbuk`.
    fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        let schemas = [("list.dtd", DTD), ("lists.timbuk", TIMBUK)];
        schemas.iter().chain(files).for_each(|(name, text)| folder.write(name, text));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The command with `arguments`, cut at spaces, and without the machine's catalogs.
    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_treegate"));
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command.env("XML_CATALOG_FILES", "").env("NO_COLOR", "1").env_remove("CLICOLOR_FORCE");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        // It may well stop reading before the end.
        _ = child.stdin.take().unwrap().write_all(input.as_ref());
        child.wait_with_output().unwrap().into()
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let [out, err] = [output.stdout, output.stderr].map(|b| String::from_utf8_lossy(&b).into());
        Self { status: output.status.code().unwrap(), out, err }
    }
}

impl Run {
    /// Checks the status, and that standard error holds `words`.
    #[track_caller]
    fn ends(self, status: i32, words: &str) -> Self {
        assert!(self.status == status && self.err.contains(words), "{self:#?}");
        self
    }

    fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

#[test]
fn completions_know_the_flags() {
    assert!(Folder::with(&[]).run("completions bash").ends(0, "").out.contains("--keep-going"));
}
