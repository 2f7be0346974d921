//! Reporting: findings go to standard error for people, or to standard output as JSON for programs.

use std::{
    io::{self, Write},
    sync::atomic::{AtomicBool, Ordering},
};

use annotate_snippets::Renderer;
use serde_json::Value;
use treegate::schema::Schema;

use crate::{
    failure::{Failure, Status},
    finding::{Finding, is_control, printable},
    output,
};

/// Whether a write to standard error has failed. That changes no status: the verdict stands.
static HAS_WRITE_FAILED: AtomicBool = AtomicBool::new(false);

/// The flags that choose how much is reported, and in which form.
#[derive(clap::Args, Debug, Default)]
#[command(next_help_heading = "Reporting")]
pub struct Console {
    /// Report on standard output, one JSON object a line
    #[arg(long, global = true)]
    pub json: bool,
    /// Print only results, and the causes of status 2 and 3
    #[arg(long, short, global = true)]
    pub quiet: bool,
}

impl Console {
    /// Reports an error or a warning, unless asked to be quiet.
    pub fn report(&self, finding: &Finding) -> Result<(), Failure> {
        if self.quiet { Ok(()) } else { self.print(finding, Status::No) }
    }

    /// Reports the warnings about `schema`.
    pub fn warn_of(&self, schema: &Schema) -> Result<(), Failure> {
        schema.warnings().iter().try_for_each(|warning| self.report(&Finding::from(warning)))
    }

    /// Whether findings still reach anyone.
    pub fn has_reader(&self) -> bool {
        !self.quiet && !HAS_WRITE_FAILED.load(Ordering::Relaxed)
    }

    /// Reports a failure and returns its status. Only a plain "no" can be silenced.
    pub fn fail(&self, failure: &Failure) -> Status {
        if let Some(finding) = &failure.finding
            && !(self.quiet && failure.status == Status::No)
            && self.print(finding, failure.status).is_err()
        {
            print_text(finding);
        }
        failure.status
    }

    /// Says a line to a person. Programs and those who asked for quiet do not get it.
    pub fn say(&self, line: &str) {
        if !self.quiet && !self.json {
            _ = io::stderr().write_all((printable(line) + "\n").as_bytes());
        }
    }

    /// Writes one line of JSON to standard output. Its `type` is `result` unless it has another.
    pub fn object(&self, object: &Value) -> Result<(), Failure> {
        let mut object = object.clone();
        if object["type"].is_null() {
            object["type"] = "result".into();
        }
        let mut line = String::new();
        for c in object.to_string().chars() {
            if is_control(c) {
                line += &format!("\\u{:04x}", u32::from(c));
            } else {
                line.push(c);
            }
        }
        output::write(None, (line + "\n").as_bytes())
    }

    /// Prints a warning, or an error that stands for `status`.
    fn print(&self, finding: &Finding, status: Status) -> Result<(), Failure> {
        if self.json {
            let mut object = finding.to_json();
            if !finding.is_warning {
                object["status"] = (status as u8).into();
            }
            return self.object(&object);
        }
        print_text(finding);
        Ok(())
    }
}

fn print_text(finding: &Finding) {
    let is_plain = anstream::AutoStream::choice(&io::stderr()) == anstream::ColorChoice::Never;
    let renderer = if is_plain { Renderer::plain() } else { Renderer::styled() };
    // Lines are clipped already.
    let text = finding.to_text(&renderer.term_width(1000)) + "\n";
    if anstream::stderr().write_all(text.as_bytes()).is_err() {
        HAS_WRITE_FAILED.store(true, Ordering::Relaxed);
    }
}
