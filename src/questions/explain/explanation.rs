//! An explanation, as text and as a picture.

use alloc::{format, string::String, vec::Vec};
use core::fmt::{self, Display};

use crate::automata::is_control;
use crate::notation::dot::{STYLE, escaped};

/// A verdict and its reasons. It displays as an indented tree.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The validator's report, if it rejects the document.
    pub(super) rejection: Option<String>,
    pub(super) lines: Vec<Line>,
}

/// One element, read as one type.
#[derive(Clone, Debug)]
pub(super) struct Line {
    pub(super) parent: Option<usize>,
    pub(super) depth: usize,
    pub(super) element: String,
    pub(super) reading: String,
    pub(super) failure: Option<String>,
}

impl Explanation {
    /// Whether the schema accepts the document. [`explain`](super::explain()) has an example.
    #[must_use]
    pub fn is_accepted(&self) -> bool {
        self.rejection.is_none()
    }

    /// Displays the tree in DOT, with a filled box where a reading fails.
    ///
    /// ```
    /// use treegate::automata::Budget;
    /// use treegate::questions::explain;
    /// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
    ///
    /// let file = Resource::new("list.rnc", "element list { empty }");
    /// let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
    /// let explanation = explain(&schema, &Resource::new("a.xml", "<list/>"), Budget::DEFAULT)?;
    /// assert!(explanation.dot().to_string().contains("label=accepted"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[must_use]
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(move |f| {
            writeln!(
                f,
                "digraph explanation {{\n{STYLE}\n  node [shape=box, fillcolor=mistyrose];"
            )?;
            let title = if self.is_accepted() { "accepted" } else { "rejected" };
            writeln!(f, "  graph [label={title}, labelloc=t, fontname=Helvetica, rankdir=LR];")?;
            for (index, line) in self.lines.iter().enumerate() {
                write!(
                    f,
                    "  n{index} [label=\"{}\\n{}",
                    escaped(&line.element),
                    escaped(&line.reading)
                )?;
                match &line.failure {
                    Some(it) => writeln!(f, "\\n{}\", style=\"rounded,filled\"];", escaped(it))?,
                    None => writeln!(f, "\", style=rounded];")?,
                }
                if let Some(parent) = line.parent {
                    writeln!(f, "  n{parent} -> n{index};")?;
                }
            }
            f.write_str("}\n")
        })
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.rejection {
            Some(report) => writeln!(f, "rejected: {}", report.replace(is_control, "\u{fffd}"))?,
            None => writeln!(f, "accepted: each element has a type")?,
        }
        for Line { depth, element, reading, failure, .. } in &self.lines {
            let failure = failure.as_ref().map(|it| format!(": {it}")).unwrap_or_default();
            let line = format!("{element} as {reading}{failure}").replace(is_control, "\u{fffd}");
            writeln!(f, "{:1$}{line}", "", 2 * depth)?;
        }
        Ok(())
    }
}
