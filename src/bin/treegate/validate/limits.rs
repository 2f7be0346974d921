//! The limits on a document, and the memory that stands behind them.

use std::{fmt::Display, num::NonZero};

use memmap2::MmapMut;
use treegate::{Form, Format, Image, Limit, Options, SetupError, Validator};

use crate::{failure::Failure, limits::size};

/// What a validator itself takes of its memory in a 32-bit firmware: `TG_VALIDATOR_SIZE_SMALL`.
pub const FIRMWARE_VALIDATOR: usize = 512;

const USUAL_DEPTH: usize = 1_000_000;
/// The usual depth is lowered for a schema whose levels would take more than this.
const USUAL_STACK: usize = 96 << 20;
/// What each of --max-alternatives adds, unless fewer levels need less or a single one needs more.
const PER_ALTERNATIVE: usize = 32 << 10;
/// What a path shows of a key that the schema does not name.
const LONGEST_KEY: u8 = 200;

const MORE_MEMORY: &str = "raise --memory; `treegate inspect --fit` tells how much it takes";

/// Past each of these comes status 3.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Limits")]
pub struct DocumentLimits {
    /// Run in the memory of a 32-bit firmware that gives tg_validator_init this many bytes
    #[arg(long, value_name = "SIZE", value_parser = size,
          conflicts_with_all = ["max_depth", "max_markup", "max_table", "max_alternatives"])]
    pub memory: Option<usize>,
    /// Levels of nesting [default: 1000000, or what fits in 96M]
    #[arg(long, value_name = "N")]
    max_depth: Option<NonZero<usize>>,
    /// Memory for one tag, with the open names, namespaces and internal entities
    #[arg(long, value_name = "SIZE", default_value = "64M", value_parser = size)]
    pub max_markup: usize,
    /// Memory for IDs and keys, or for the items of arrays that must be unique
    #[arg(long, value_name = "SIZE", default_value = "128M", value_parser = size)]
    max_table: usize,
    /// Readings of one element that an ambiguous schema may have at once
    #[arg(long, value_name = "N", default_value = "1024")]
    max_alternatives: NonZero<usize>,
    /// Bytes that entities may add beyond --max-expansion, for each byte of the document
    #[arg(long, value_name = "N", default_value_t = Options::DEFAULT.max_amplification)]
    pub max_amplification: u32,
}

impl DocumentLimits {
    /// Sets the limits in `options`.
    pub fn apply(&self, options: &mut Options, image: &Image, format: Format) {
        options.max_markup = Some(self.max_markup);
        options.max_table = Some(self.max_table);
        options.max_name = LONGEST_KEY;
        options.max_alternatives = self.max_alternatives.get();
        options.max_amplification = self.max_amplification;
        let fitting = USUAL_STACK / options.memory_needed(image, format).per_level.max(1);
        options.max_depth = Some(self.max_depth.map_or(fitting.min(USUAL_DEPTH), usize::from));
    }
}

/// `options` with the limits on memory that a firmware has by default: none but the memory itself.
pub fn as_in_firmware(mut options: Options) -> Options {
    (options.max_depth, options.max_markup, options.max_table) = (None, None, None);
    options.max_name = Options::DEFAULT.max_name;
    options.max_alternatives = Options::DEFAULT.max_alternatives;
    options
}

/// The failure for a `--memory` in which no validator can be set up.
pub fn too_little(size: usize) -> Failure {
    Failure::limit(format!(
        "the memory limit was reached: {size} bytes are too few for a validator"
    ))
    .help(MORE_MEMORY)
}

/// What the user can do about `limit`, which was reached under `options`.
pub fn advice(limit: Limit, options: &Options, is_items: bool) -> Option<String> {
    Some(match limit {
        Limit::Depth | Limit::Markup | Limit::Alternatives | Limit::Table
            if options.max_markup.is_none() =>
        {
            MORE_MEMORY.into()
        }
        Limit::Depth => raise("depth", options.max_depth?),
        Limit::Markup => raise("markup", options.max_markup?),
        Limit::Alternatives => raise("alternatives", options.max_alternatives),
        Limit::Table if is_items => raise("table", options.max_table?),
        Limit::Table => raise("table", options.max_table?) + ", or pass --no-identity",
        Limit::EntityDepth => raise("entity-depth", options.max_entity_depth),
        Limit::Amplification => {
            raise("expansion", options.max_expansion) + ", or raise --max-amplification"
        }
        Limit::Version => "write it as XML 1.0 would, or use a parser for XML 1.1".into(),
        Limit::Encoding => "save the document as UTF-8".into(),
        _ => return None,
    })
}

/// The advice for an entity whose file was not read, by whether the flags let it be tried.
pub fn on_external_entity(may_read_files: bool) -> &'static str {
    match may_read_files {
        true => "the warning about that file tells why it was not read",
        false => {
            "with --schema, a document's own files are read only if --allow-read names their folder"
        }
    }
}

/// The advice for a limit that stands at `now`, and has the flag `--max-{flag}`.
pub fn raise(flag: &str, now: impl Display) -> String {
    format!("the limit is {now}; raise it with --max-{flag}")
}

/// A validator's memory, kept from one document to the next.
///
/// It is mapped and not allocated: pages that no document reaches cost nothing, and a refusal is
/// an error to report and not an abort.
#[derive(Default)]
pub struct Arena(Option<MmapMut>);

impl Arena {
    /// A validator with all the memory that `options` ask for.
    pub fn validator<'a>(
        &'a mut self,
        image: Image<'a>,
        format: Format,
        options: &Options,
    ) -> Result<Validator<'a>, Failure> {
        let length =
            options.memory_needed(&image, format).for_depth(options.max_depth.unwrap_or(0));
        let mut extra = for_alternatives(&image, format, options);
        let kept = self.0.take().filter(|map| map.len() >= length.saturating_add(extra));
        let mut mapped = kept.map_or_else(|| map(length.saturating_add(extra)), Ok);
        // Few documents need all the alternatives, so it is better to try with less than to fail.
        while mapped.is_err() && extra > 0 {
            extra /= 2;
            mapped = map(length.saturating_add(extra));
        }
        let map = mapped.map_err(|error| {
            Failure::limit(format!("cannot reserve {} MiB for the limits: {error}", length >> 20))
                .help("lower --max-depth, --max-markup, --max-table or --jobs")
        })?;
        Validator::with_options(image, format, options, &mut self.0.insert(map)[..length + extra])
            .map_err(|error| Failure::trouble(error.to_string()))
    }

    /// A validator in what a firmware has left of `size` bytes, unless that is too little for one.
    pub fn in_firmware<'a>(
        &'a mut self,
        image: Image<'a>,
        format: Format,
        options: &Options,
        size: usize,
    ) -> Result<Option<Validator<'a>>, Failure> {
        let kept = self.0.take().filter(|map| map.len() >= size);
        let map = kept.map_or_else(|| map(size), Ok).map_err(|error| {
            Failure::limit(format!("cannot reserve {} MiB: {error}", size >> 20))
        })?;
        let Some(memory) = self.0.insert(map).get_mut(FIRMWARE_VALIDATOR..size) else {
            return Ok(None);
        };
        match Validator::with_options(image, format, options, memory) {
            Ok(validator) => Ok(Some(validator)),
            Err(SetupError::Short(_)) => Ok(None),
            Err(error) => Err(Failure::trouble(error.to_string())),
        }
    }
}

/// The memory that `max_alternatives` buys, beyond the few readings that the library provides for.
fn for_alternatives(image: &Image, format: Format, options: &Options) -> usize {
    if image.is_ranked() || image.form() != Form::StateSets {
        return 0;
    }
    let mut engine_alone = *options;
    (engine_alone.max_markup, engine_alone.max_table) = (Some(0), Some(0));
    let few = engine_alone.memory_needed(image, format);
    let at_every_level = few.for_depth(options.max_depth.unwrap_or(0));
    at_every_level.min(PER_ALTERNATIVE.max(few.fixed)).saturating_mul(options.max_alternatives)
}

fn map(length: usize) -> std::io::Result<MmapMut> {
    let map = MmapMut::map_anon(length)?;
    // Huge pages would make megabytes resident for each byte that is touched.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::NoHugePage);
    Ok(map)
}
