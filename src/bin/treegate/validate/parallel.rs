//! Work on many files at once, with the reports in the order of the files.

use std::{
    sync::{
        Mutex,
        mpsc::{self, Receiver, SyncSender},
    },
    thread,
};

use crate::STACK;

/// How many files, and how many reports on each, may wait for their turn. Memory stays bounded
/// however far a worker could run ahead.
const FILES_AHEAD: usize = 256;
const REPORTS_AHEAD: usize = 32;
/// The address space that a worker may need, with the arena that the allocator reserves for it.
const ADDRESS_SPACE: u64 = 320 << 20;

/// Passes a report on, and tells whether more are wanted.
pub type Emit<'a, R> = &'a mut dyn FnMut(R) -> bool;

/// How many workers the machine suits.
pub fn default_workers() -> usize {
    let cores = thread::available_parallelism().map_or(1, usize::from);
    let fitting = address_space().and_then(|cap| usize::try_from(cap / ADDRESS_SPACE).ok());
    cores.min(fitting.unwrap_or(cores)).max(1)
}

#[cfg(unix)]
fn address_space() -> Option<u64> {
    rustix::process::getrlimit(rustix::process::Resource::As).current
}

#[cfg(not(unix))]
fn address_space() -> Option<u64> {
    None
}

/// Runs `work` on each item, and hands its reports to `receive` until that fails. Each worker has
/// a state `S` of its own.
pub fn in_order<T: Sync, S: Default, R: Send, E>(
    items: &[T],
    workers: usize,
    work: impl Fn(&mut S, &T, Emit<R>) + Sync,
    mut receive: impl FnMut(R) -> Result<(), E>,
) -> Result<(), E> {
    let (announce, announced) = mpsc::sync_channel(FILES_AHEAD);
    let queue = Mutex::new(Queue { items: items.iter(), announce: Some(announce) });
    let take = || queue.lock().ok()?.take();
    let worker = || {
        let mut state = S::default();
        while let Some((item, reports)) = take() {
            work(&mut state, item, &mut |report| reports.send(report).is_ok());
        }
    };
    thread::scope(|scope| {
        let spawn = |_: &usize| {
            thread::Builder::new().stack_size(STACK).spawn_scoped(scope, worker).is_ok()
        };
        if workers > 1 && (0..workers).filter(spawn).count() > 0 {
            return announced.into_iter().flatten().try_for_each(receive);
        }
        let (mut state, mut result) = (S::default(), Ok(()));
        for item in items {
            work(&mut state, item, &mut |report| {
                if result.is_ok() {
                    result = receive(report);
                }
                result.is_ok()
            });
            if result.is_err() {
                break;
            }
        }
        result
    })
}

struct Queue<'a, T, R> {
    items: std::slice::Iter<'a, T>,
    /// Gives the receiver each item's channel, in order. Dropped after the last.
    announce: Option<SyncSender<Receiver<R>>>,
}

impl<'a, T, R> Queue<'a, T, R> {
    fn take(&mut self) -> Option<(&'a T, SyncSender<R>)> {
        let announce = self.announce.take()?;
        let item = self.items.next()?;
        let (sender, receiver) = mpsc::sync_channel(REPORTS_AHEAD);
        announce.send(receiver).ok()?;
        self.announce = Some(announce);
        Some((item, sender))
    }
}
