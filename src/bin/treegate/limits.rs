//! The limits on reading and compiling a schema, which every command shares.

use treegate::{
    CompileError,
    automata::{Budget, OverBudget},
};

use crate::failure::Failure;

/// The advice that goes with a spent budget.
pub const MORE_BUDGET: &str = "`--budget 4` allows four times the usual work and memory";

/// Past each of these comes status 3.
#[derive(clap::Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Limits")]
pub struct SchemaLimits {
    /// Allow FACTOR times the usual work and memory, which is a few seconds and 256 MiB
    #[arg(long, value_name = "FACTOR", default_value = "1", value_parser = budget)]
    pub budget: Budget,
    /// All the files of a schema together, or another file that is read whole
    #[arg(long, value_name = "SIZE", default_value = "64M", value_parser = size)]
    pub max_schema_size: usize,
}

impl From<OverBudget> for Failure {
    fn from(error: OverBudget) -> Self {
        Self::limit(error.to_string()).help(MORE_BUDGET)
    }
}

impl From<CompileError> for Failure {
    fn from(error: CompileError) -> Self {
        let failure = Self::limit(error.to_string());
        if error.is_over_budget() { failure.help(MORE_BUDGET) } else { failure }
    }
}

/// A number of bytes above zero, with an optional `K`, `M` or `G`.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let units = [(['K', 'k'], 1 << 10), (['M', 'm'], 1 << 20), (['G', 'g'], 1 << 30)];
    let scaled = units.into_iter().find_map(|(unit, by)| Some((text.strip_suffix(unit)?, by)));
    let (digits, unit) = scaled.unwrap_or((text, 1));
    let size = digits.parse().ok().and_then(|number: usize| number.checked_mul(unit));
    size.filter(|&size| size > 0).ok_or("a size is a number above 0, with an optional K, M or G")
}

fn budget(text: &str) -> Result<Budget, &'static str> {
    let factor = text.parse().ok().filter(|factor: &f64| *factor > 0.0);
    let factor = factor.ok_or("expected a number above zero")?;
    let scale = |usual: u64| (usual as f64 * factor) as u64;
    Ok(Budget::new(scale(Budget::DEFAULT.steps), scale(Budget::DEFAULT.bytes)))
}
