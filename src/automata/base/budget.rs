//! Bounds on the time and the memory of constructions that can explode.
//!
//! Work is counted, never timed, so an input that fits a budget on one machine fits it on all.
//!
//! A construction makes a [`Meter`] from the caller's [`Budget`], and pays before it works or
//! allocates. If it has several methods to try, it gives each a [stage](Meter::stage): with 1,000
//! steps left, `stage(4, ..)` may use 250, and if it uses 100, then 900 are left for what follows.
//! Work that cannot be priced beforehand is [charged](Meter::charge) afterwards.

use core::fmt;

/// How much one construction may spend.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Budget {
    /// Units of work, each a few nanoseconds on a workstation. What a job costs in them may change
    /// from one release to the next.
    pub steps: u64,
    /// Bytes held at one time in tables, in the result and in witnesses, as estimated.
    pub bytes: u64,
}

impl Budget {
    /// A few seconds and 256 MiB.
    pub const DEFAULT: Self = Self::new(1_000_000_000, 256 << 20);

    /// A budget of this much work and memory.
    #[must_use]
    pub const fn new(steps: u64, bytes: u64) -> Self {
        Self { steps, bytes }
    }

    /// A budget `factor` times as large.
    #[must_use]
    pub const fn times(self, factor: u64) -> Self {
        Self { steps: self.steps.saturating_mul(factor), bytes: self.bytes.saturating_mul(factor) }
    }

    /// One `divisor`th of this budget.
    ///
    /// # Panics
    /// If `divisor` is zero.
    #[must_use]
    pub const fn divided_by(self, divisor: u64) -> Self {
        Self { steps: self.steps / divisor, bytes: self.bytes / divisor }
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::DEFAULT
    }
}

/// A construction stopped because its budget ran out. The message names it, and what it lacked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OverBudget {
    construction: &'static str,
    shortage: Shortage,
}

/// The part of a [`Budget`] that ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shortage {
    /// This many steps.
    Steps(u64),
    /// This many bytes.
    Memory(u64),
    /// The memory, for a tree of at least this many nodes.
    Tree(u64),
}

impl fmt::Display for OverBudget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ", self.construction)?;
        match self.shortage {
            Shortage::Steps(steps) => write!(f, "ran out of its budget of {steps} steps"),
            Shortage::Memory(bytes) if bytes < 1 << 20 => {
                write!(f, "ran out of its budget of {bytes} bytes of memory")
            }
            Shortage::Memory(bytes) => {
                write!(f, "ran out of its budget of {} MiB of memory", bytes >> 20)
            }
            Shortage::Tree(nodes) => {
                write!(f, "found a tree of at least {nodes} nodes, too large for its memory budget")
            }
        }
    }
}

impl core::error::Error for OverBudget {}

/// The cost of one look-up in a large hash table, in steps.
pub(crate) const LOOKUP: usize = 8;

/// What is left of a budget. Constructions pay before they work or allocate.
#[derive(Clone, Debug)]
pub(crate) struct Meter {
    construction: &'static str,
    budget: Budget,
    left: Budget,
    /// The steps that were [charged](Self::charge) beyond the budget.
    overdraft: u64,
}

impl Meter {
    /// More memory than this could outgrow 32-bit indices, whatever the budget.
    const MAX_BYTES: u64 = 16 << 30;

    /// A meter for `construction`, which begins the message when it runs out.
    pub fn new(construction: &'static str, mut budget: Budget) -> Self {
        budget.bytes = budget.bytes.min(Self::MAX_BYTES);
        Self { construction, budget, left: budget, overdraft: 0 }
    }

    /// A meter for an attempt that is given up after `steps`, and whose caller then takes another way.
    pub fn for_attempt(steps: u64) -> Self {
        Self::new("an attempt", Budget::new(steps, u64::MAX))
    }

    /// A meter for work that is bounded in some other way.
    pub fn unlimited() -> Self {
        Self::for_attempt(u64::MAX)
    }

    /// A meter for reading a file. A small budget is meant for the constructions that follow, so
    /// this has at least the default.
    pub fn for_reading(Budget { steps, bytes }: Budget) -> Self {
        let least = Budget::DEFAULT;
        Self::new("reading the file", Budget::new(steps.max(least.steps), bytes.max(least.bytes)))
    }

    /// Pays for work.
    #[inline]
    pub fn work(&mut self, steps: usize) -> Result<(), OverBudget> {
        let left = self.left.steps.checked_sub(steps as u64);
        self.left.steps = left.ok_or_else(|| self.lack(Shortage::Steps(self.budget.steps)))?;
        Ok(())
    }

    /// Pays for memory, and for the work of filling it.
    #[inline]
    pub fn hold(&mut self, bytes: usize) -> Result<(), OverBudget> {
        self.reserve(bytes)?;
        self.work(bytes / 4)
    }

    /// Pays for memory that is filled already.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<(), OverBudget> {
        self.afford(bytes)?;
        self.left.bytes -= bytes as u64;
        Ok(())
    }

    /// Checks that there is memory for something that is soon given back.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<(), OverBudget> {
        if bytes as u64 > self.left.bytes {
            return Err(self.lack(Shortage::Memory(self.budget.bytes)));
        }
        Ok(())
    }

    /// Pays for work that is done already, or that cannot stop halfway. [`Self::check`] must follow.
    #[inline]
    pub fn charge(&mut self, steps: usize) {
        self.deduct(steps as u64);
    }

    /// As [`Self::charge`], for memory.
    pub fn charge_memory(&mut self, bytes: usize) {
        self.left.bytes = self.left.bytes.saturating_sub(bytes as u64);
    }

    /// Fails if more steps were charged than there were, or if no memory is left.
    #[inline]
    pub fn check(&self) -> Result<(), OverBudget> {
        if self.overdraft > 0 {
            return Err(self.lack(Shortage::Steps(self.budget.steps)));
        }
        self.afford(1)
    }

    /// The steps paid for so far. Not for use within a [stage](Self::stage).
    pub fn spent(&self) -> u64 {
        (self.budget.steps - self.left.steps).saturating_add(self.overdraft)
    }

    /// Pays for a tree that is about to be written out in full. The error tells its size.
    pub fn hold_tree(&mut self, nodes: u64, bytes_per_node: u64) -> Result<(), OverBudget> {
        let bytes = usize::try_from(nodes.saturating_mul(bytes_per_node)).unwrap_or(usize::MAX);
        self.afford(bytes).map_err(|_| self.lack(Shortage::Tree(nodes)))?;
        self.hold(bytes)
    }

    /// Runs a stage on one `share`th of the steps that are left, and takes its memory back after.
    /// The caller pays for whatever it keeps of the result.
    pub fn stage<T>(&mut self, share: u64, run: impl FnOnce(&mut Self) -> T) -> T {
        let Budget { steps, bytes } = self.left;
        let kept = steps - steps / share;
        self.left.steps -= kept;
        let result = run(self);
        self.left = Budget { steps: self.left.steps + kept, bytes };
        let overdraft = core::mem::take(&mut self.overdraft);
        self.deduct(overdraft);
        result
    }

    #[inline]
    fn deduct(&mut self, steps: u64) {
        self.overdraft = self.overdraft.saturating_add(steps.saturating_sub(self.left.steps));
        self.left.steps = self.left.steps.saturating_sub(steps);
    }

    fn lack(&self, shortage: Shortage) -> OverBudget {
        OverBudget { construction: self.construction, shortage }
    }
}
