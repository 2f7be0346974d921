//! The flags for the limits that commands share, and the advice that names them.

use treegate::{automata::Budget, schema::ReadLimit};

/// The advice for a construction that ran out of its budget.
pub const MORE_BUDGET: &str = "raise the factor of --budget to allow more work and memory";
/// The advice for a schema that is too large.
pub const MORE_SCHEMA: &str = "raise it with --max-schema-size";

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

/// The limits on entities, which hold in a schema and in a document alike.
#[derive(clap::Args, Clone, Copy, Debug)]
#[command(next_help_heading = "Limits")]
pub struct EntityLimits {
    /// Entity references open within one another
    #[arg(long, value_name = "N", default_value_t = Self::USUAL.max_entity_depth)]
    pub max_entity_depth: u32,
    /// Text that entities may add to any schema or document, however short
    #[arg(long, value_name = "SIZE", default_value = "16M", value_parser = short_size)]
    pub max_expansion: u32,
}

impl EntityLimits {
    /// The flags' defaults.
    pub const USUAL: Self = Self { max_entity_depth: 64, max_expansion: 16 << 20 };
}

/// The advice for a reader's limit that has a flag.
pub fn advice(limit: ReadLimit) -> Option<&'static str> {
    match limit {
        ReadLimit::Budget => Some(MORE_BUDGET),
        ReadLimit::EntityDepth => Some("raise it with --max-entity-depth"),
        ReadLimit::Expansion => Some("raise it with --max-expansion"),
        ReadLimit::SchemaSize => Some(MORE_SCHEMA),
        _ => None,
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

/// A [`size`] that fits in 32 bits.
pub fn short_size(text: &str) -> Result<u32, &'static str> {
    u32::try_from(size(text)?).map_err(|_| "this size must be below 4G")
}

fn budget(text: &str) -> Result<Budget, &'static str> {
    let factor = text.parse().ok().filter(|factor: &f64| *factor > 0.0);
    let factor = factor.ok_or("expected a number above zero")?;
    let scale = |usual: u64| (usual as f64 * factor) as u64;
    Ok(Budget::new(scale(Budget::DEFAULT.steps), scale(Budget::DEFAULT.bytes)))
}
