//! The `treegate` command: arguments, streams and diagnostics around the library.
//!
//! A command is a struct of arguments with `run(self, &Console) -> Outcome`, in a file of its own.

mod automata;
mod compile;
mod console;
mod failure;
mod finding;
mod gzip;
mod help;
mod inspect;
mod limits;
mod load;
mod namespaces;
mod output;
mod program;
mod read;
mod rules;
mod validate;

use std::{
    env,
    io::{self, Write},
    panic,
    process::ExitCode,
    thread,
};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use console::Console;
use failure::{Failure, Outcome, Status};
use finding::{is_control, printable};

/// The stack of each thread that may read a schema, which recurses: as much as Linux gives.
const STACK: usize = 8 << 20;

const STATUSES: &str = "\
Exit status:
  0  valid; yes; done
  1  invalid or malformed; no
  2  wrong usage, unreadable file, faulty schema or image, failed write
  3  no verdict: a limit was reached, or a feature is not implemented";

/// Validates streamed XML, JSON, CBOR and trees, and compiles schemas for programs without a heap
#[derive(Parser)]
#[command(name = "treegate", bin_name = "treegate", version, after_help = STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    console: Console,
}

#[derive(Subcommand)]
enum Command {
    Validate(validate::Validate),
    Monitor(validate::Monitor),
    Compile(compile::Compile),
    Inspect(inspect::Inspect),
    #[command(flatten)]
    Automata(automata::Command),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self, console: &Console) -> Outcome {
        match self {
            Self::Validate(command) => command.run(console),
            Self::Monitor(command) => command.run(console),
            Self::Compile(command) => command.run(console),
            Self::Inspect(command) => command.run(console),
            Self::Automata(command) => command.run(console),
            Self::Completions { shell } => completions(shell),
        }
    }
}

fn completions(shell: clap_complete::Shell) -> Outcome {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "treegate", &mut script);
    output::write(None, &script)?;
    Ok(Status::Yes)
}

/// Prints the help, the version, or what is wrong with the arguments.
fn usage(error: &clap::Error) -> Outcome {
    if !error.use_stderr() {
        let printed = error.print().and_then(|()| io::stdout().flush());
        printed.map_err(|error| Failure::io("write", output::STDOUT, &error))?;
        return Ok(Status::Yes);
    }
    // The message quotes arguments as they are, and a file's name can pass for a flag.
    if env::args_os().any(|argument| argument.to_string_lossy().contains(is_control)) {
        let text = error.render().to_string();
        _ = text.lines().try_for_each(|line| writeln!(io::stderr(), "{}", printable(line)));
    } else {
        _ = error.print();
    }
    Ok(Status::Trouble)
}

fn main() -> ExitCode {
    // Windows gives the main thread only 1 MB of stack.
    if cfg!(windows)
        && let Ok(thread) = thread::Builder::new().stack_size(STACK).spawn(run)
    {
        return thread.join().unwrap_or_else(|panic| panic::resume_unwind(panic));
    }
    run()
}

fn run() -> ExitCode {
    output::survive_size_limit();
    let matches = help::grouped(Arguments::command()).try_get_matches();
    let (outcome, console) = match matches.and_then(|it| Arguments::from_arg_matches(&it)) {
        Ok(Arguments { command, console }) => (command.run(&console), console),
        Err(error) => (usage(&error), Console::default()),
    };
    ExitCode::from(outcome.unwrap_or_else(|failure| console.fail(&failure)) as u8)
}
