//! A progress bar that appears on a terminal once the work has proved long.

use std::{
    io::{self, IsTerminal},
    path::PathBuf,
    sync::{
        OnceLock,
        atomic::{AtomicU64, Ordering},
    },
    time::{Duration, Instant},
};

use indicatif::{ProgressBar, ProgressStyle};

const PATIENCE: Duration = Duration::from_millis(500);

/// Counts the bytes that have been read from some files.
pub struct Progress<'a> {
    files: &'a [PathBuf],
    /// None if nobody is watching.
    start: Option<Instant>,
    done: AtomicU64,
    bar: OnceLock<ProgressBar>,
}

impl<'a> Progress<'a> {
    pub fn new(files: &'a [PathBuf], is_wanted: bool) -> Self {
        let start = (is_wanted && io::stderr().is_terminal()).then(Instant::now);
        Self { files, start, done: AtomicU64::new(0), bar: OnceLock::new() }
    }

    pub fn add(&self, bytes: usize) {
        let Some(start) = self.start else { return };
        let done = self.done.fetch_add(bytes as u64, Ordering::Relaxed) + bytes as u64;
        if start.elapsed() > PATIENCE {
            self.bar.get_or_init(|| self.new_bar()).set_position(done);
        }
    }

    /// Runs `print` with the bar out of the way.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.bar.get() {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }

    fn new_bar(&self) -> ProgressBar {
        let size = |path: &PathBuf| {
            let is_packed = path.extension().is_some_and(|extension| extension == "gz");
            Some(path.metadata().ok().filter(|it| it.is_file() && !is_packed)?.len())
        };
        let (bar, template) = match self.files.iter().map(size).sum() {
            Some(total) => {
                (ProgressBar::new(total), "{wide_bar} {bytes}/{total_bytes}, {eta} left")
            }
            None => (ProgressBar::no_length(), "{spinner} {bytes}, {bytes_per_sec}"),
        };
        let style = ProgressStyle::with_template(template);
        bar.with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
    }
}
