//! Builds the static library, and runs the C and C++ programs in this folder against it.
//!
//! `CC` and `CXX` name the compilers. `TREEGATE_CFLAGS` adds flags, such as a sanitizer's, and
//! `TREEGATE_RUNNER` is a command to run each program under, such as `valgrind`. Without a C++
//! compiler the wrapper's test is skipped, unless `CI` is set.

#![cfg(unix)]

mod structs;

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
    sync::LazyLock,
};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const SCRATCH: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/ffi");

/// What every program needs.
struct Build {
    library: PathBuf,
    /// The same for Rust.
    rlib: PathBuf,
    generated_header: PathBuf,
}

static BUILD: LazyLock<Build> = LazyLock::new(|| {
    fs::create_dir_all(SCRATCH).unwrap();
    for (schema, name) in [
        ("menu.dtd", "menu"),
        ("menu.dtd", "schema"),
        ("readings.xsd", "readings"),
        ("list.timbuk", "list"),
        ("items/pump.schema.json", "pump"),
        ("items/update.cddl", "update"),
        ("--forbid=//comment//script", "no_script"),
        ("charger/messages.json --rules=charger/charger.rules", "charger"),
    ] {
        run(Command::new(env!("CARGO_BIN_EXE_treegate"))
            .arg("compile")
            .args(schema.split(' '))
            .args(["--name", name, "-o", &format!("{SCRATCH}/{name}.h")]));
    }
    structs::emit();
    // This builds nothing new, but tells where the library of these tests is.
    let log = run(Command::new(env!("CARGO"))
        .args(["test", "--no-run", "--test=ffi", "--features=header"])
        .args(["--message-format=json-render-diagnostics", "--target-dir"])
        .arg(Path::new(env!("CARGO_TARGET_TMPDIR")).parent().unwrap()));
    let messages: Vec<serde_json::Value> =
        log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let ours = messages.iter().filter(|line| line["target"]["name"] == "treegate");
    let mut files = ours.filter_map(|line| line["filenames"][0].as_str());
    let rlib = PathBuf::from(files.find(|file| file.ends_with(".rlib")).unwrap());
    let headers = messages.iter().filter_map(|line| line["out_dir"].as_str());
    let mut headers = headers.map(|directory| Path::new(directory).join("treegate.h"));
    Build {
        library: static_library(&rlib),
        rlib,
        generated_header: headers.find(|header| header.exists()).unwrap(),
    }
});

/// Packs the Rust library, with all that it depends on, into an archive for C.
fn static_library(rlib: &Path) -> PathBuf {
    let (source, archive) = (format!("{SCRATCH}/archive.rs"), format!("{SCRATCH}/libtreegate.a"));
    fs::write(&source, "extern crate treegate;").unwrap();
    run(command(&words("RUSTC", "rustc"))
        .args(["--crate-type=staticlib", &source, "-o", &archive])
        .arg(format!("--extern=treegate={}", rlib.display()))
        .arg(format!("-Ldependency={}", rlib.parent().unwrap().display())));
    archive.into()
}

/// Runs `command` among the example documents, and gives its output if it succeeds.
fn run(command: &mut Command) -> String {
    let output = command.current_dir(format!("{ROOT}/examples/data")).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{command:?}: {}\n{stderr}", output.status);
    String::from_utf8(output.stdout).unwrap()
}

fn words(variable: &str, default: &str) -> Vec<String> {
    let text = env::var(variable).unwrap_or_else(|_| default.into());
    text.split_whitespace().map(String::from).collect()
}

fn command(words: &[String]) -> Command {
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]);
    command
}

/// Builds `source`, and gives the command that runs it. Folders in `flags` are searched first.
fn program(compiler: &[String], flags: &[&str], source: &str) -> Command {
    let library = &BUILD.library;
    let executable = format!("{SCRATCH}/{}.out", source.replace('/', "-"));
    run(command(compiler)
        .args(["-Wall", "-Wextra", "-Werror", "-pedantic", "-g", "-pthread"])
        .args(flags)
        .args(["-I", &format!("{ROOT}/include"), "-I", SCRATCH, "-o", &executable])
        .args(words("TREEGATE_CFLAGS", ""))
        .arg(format!("{ROOT}/ffi-tests/{source}"))
        .arg(library)
        .args(["-ldl", "-lm"]));
    command(&[words("TREEGATE_RUNNER", ""), vec![executable]].concat())
}

/// A C program in which the library may not use the heap, where the linker can see to that.
fn heap_free(source: &str) -> Command {
    let no_heap = format!("{ROOT}/ffi-tests/support/no_heap.c");
    let wrap = "-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=posix_memalign";
    let flags: &[&str] =
        if cfg!(target_os = "linux") { &["-std=c99", &no_heap, wrap] } else { &["-std=c99"] };
    program(&words("CC", "cc"), flags, source)
}

#[test]
fn the_committed_header_is_the_generated_one() {
    let generated = &BUILD.generated_header;
    let committed = fs::read(format!("{ROOT}/include/treegate.h")).unwrap();
    assert!(fs::read(generated).unwrap() == committed, "copy {} to include/", generated.display());
}

#[test]
fn bytes_in_any_chunks() {
    let fault = include_str!("../examples/data/menu-bad.xml").rfind("<item").unwrap();
    run(heap_free("stream.c").args(["menu.xml", "menu-bad.xml", &fault.to_string()]));
}

#[test]
fn events_and_options() {
    run(&mut heap_free("events.c"));
}

#[test]
fn callbacks() {
    run(&mut heap_free("callbacks.c"));
}

#[test]
fn json_and_cbor() {
    run(&mut heap_free("items.c"));
}

#[test]
fn sequences_and_monitors() {
    run(&mut heap_free("monitors.c"));
}

#[test]
fn misuse_gets_a_status() {
    run(&mut heap_free("misuse.c"));
}

#[test]
fn one_image_on_many_threads() {
    run(&mut heap_free("threads.c"));
}

#[test]
fn files_that_include_an_image_share_it() {
    let other = format!("{ROOT}/ffi-tests/one_copy/other.c");
    run(&mut program(&words("CC", "cc"), &["-std=c99", &other], "one_copy/main.c"));
    if cfg!(target_os = "linux") {
        let program = fs::read(format!("{SCRATCH}/one_copy-main.c.out")).unwrap();
        let image = format!("{SCRATCH}/menu.tgi");
        run(Command::new(env!("CARGO_BIN_EXE_treegate"))
            .args(["compile", "menu.dtd", "-o", &image]));
        let image = fs::read(image).unwrap();
        assert_eq!(program.windows(image.len()).filter(|bytes| **bytes == image).count(), 1);
    }
}

#[test]
fn compiling_at_run_time() {
    run(&mut program(&words("CC", "cc"), &["-std=c99"], "compile.c"));
}

#[test]
fn rules() {
    run(&mut program(&words("CC", "cc"), &["-std=c99"], "rules.c"));
}

/// Built with the frozen header it tests the ABI, and with today's that old source still compiles.
#[test]
fn a_program_for_each_release_still_works() {
    for release in ["compatibility/v1", "compatibility/v2"] {
        for headers in [&format!("ffi-tests/{release}"), "include"] {
            let flags = ["-std=c99", "-I", &format!("{ROOT}/{headers}")];
            run(&mut program(&words("CC", "cc"), &flags, &format!("{release}.c")));
        }
    }
}

#[test]
fn the_cxx_wrapper() {
    let compiler = words("CXX", "c++");
    if command(&compiler).arg("--version").output().is_err() {
        assert!(env::var_os("CI").is_none(), "CI needs a C++ compiler, and {compiler:?} is none");
        // Past the harness, which would hide it.
        let notice = b"notice: there is no C++ compiler, so treegate.hpp is not tested\n";
        return std::io::Write::write_all(&mut std::io::stderr(), notice).unwrap();
    }
    run(&mut program(&compiler, &["-std=c++17", "-fno-exceptions"], "wrapper.cpp"));
}
