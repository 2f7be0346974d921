//! The memory that emitted code asks for, and the documents that it is enough for.
//!
//! The schema fixes what the engine takes for each level. The rest depends on the documents, so it
//! is a sum of allowances, which the emitted comment states and the flags change.

use treegate::{Form, Format, Image, KeyBounds, Memory, Options, schema::Schema};

use crate::{limits::size, program::Program};

/// The tag and the namespace declarations under an XML Schema, whose root often has `xmlns:xsi`,
/// `xmlns:xsd` and an `xsi:schemaLocation`.
const XSD_MARKUP: (usize, usize) = (352, 120);
/// The same under any other schema.
const OTHER_MARKUP: (usize, usize) = (256, 80);
/// An open element's name in the decoder, with one byte after it.
const NAME: usize = 14;
/// An open element inside the scope of a key.
const SCOPE_LEVEL: usize = 12;
/// The table's share for each level where the keys are not given: that of `memory_needed`.
const TABLE_LEVEL: usize = 256;
/// The records of an open constraint, with one field.
const CONSTRAINT: usize = 96;
/// The constraints that are allowed for where the schema's own number is not used.
const USUAL_CONSTRAINTS: usize = 2;
/// The longest value that is stored inside its tuple.
const SHORT_KEY: usize = 11;

/// What the documents may hold.
#[derive(clap::Args, Debug)]
#[command(next_help_heading = "What the memory allows for")]
pub struct Allowances {
    /// The longest tag [default: 352 for an XML Schema, else 256]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    tag_size: Option<usize>,
    /// The namespace declarations in scope [default: 120 for an XML Schema, else 80]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    namespaces_size: Option<usize>,
    /// The number of IDs and keys [default: 10 for each level]
    #[arg(long, value_name = "N")]
    keys: Option<u32>,
    /// The longest ID or key
    #[arg(long, value_name = "SIZE", default_value = "8", value_parser = size)]
    key_size: usize,
    /// The documents' format under a JSON Schema or CDDL [default: json and cbor, respectively]
    #[arg(long)]
    format: Option<ItemFormat>,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug)]
enum ItemFormat {
    Json,
    Cbor,
    Both,
}

/// The memory for a schema's documents, beside the validator itself.
pub struct Plan {
    /// The features that read the documents' bytes.
    pub decoders: &'static str,
    /// For documents that come as bytes.
    pub bytes: Memory,
    /// For documents that come as a host's events.
    pub events: Memory,
    /// What those allow for, one item for each line of a list.
    pub allows: Vec<String>,
    pub bound: Option<Bound>,
}

/// The memory for any valid document, where the schema bounds the depth and the keys.
pub struct Bound {
    pub depth: usize,
    pub keys: u64,
    pub bytes: usize,
}

impl Allowances {
    /// The memory for the documents of `image`, which is that of `program`.
    pub fn plan(&self, program: &Program, image: &Image) -> Plan {
        let needed = |format| Options::default().memory_needed(image, format);
        if image.is_for_items() {
            return self.plan_for_items(program, image);
        }
        if image.is_ranked() {
            let bytes = needed(Format::Term);
            let bound = |depth| Bound { depth, keys: 0, bytes: bytes.for_depth(depth) };
            return Plan {
                decoders: "terms,binary",
                bytes,
                events: needed(Format::Events),
                allows: vec!["a symbol of 128 bytes, and open ones of 11 on average".into()],
                bound: image.greatest_depth().map(bound),
            };
        }
        let has = |name| image.features().any(|feature| feature.name() == name);
        let usual = if has("xsi") { XSD_MARKUP } else { OTHER_MARKUP };
        let tag = self.tag_size.unwrap_or(usual.0);
        let namespaces = self.namespaces_size.unwrap_or(usual.1);
        let markup = tag.saturating_add(namespaces);

        let mut options = Options::default();
        options.max_table = Some(0);
        let events = options.memory_needed(image, Format::Events);
        let events = add(events, (markup.saturating_sub(usual.0 + usual.1), 0));
        options.max_markup = Some(markup);
        let bytes = add(options.memory_needed(image, Format::Xml), (0, NAME));

        let mut allows = vec![
            format!(
                "a tag of {tag} bytes, plus any value in it that has a reference or a line break"
            ),
            format!(
                "{namespaces} bytes of namespace declarations: each takes its prefix + 36 if the \
                 schema knows the namespace, and else its prefix + its URI + 28"
            ),
            format!("open elements whose names have {} bytes on average", NAME - 1),
        ];
        if image.form() != Form::Deterministic {
            allows.push("three readings of each open element".into());
        }
        let (table, keys) = if has("identity") { self.table() } else { Default::default() };
        allows.extend(keys);

        let bound = image.greatest_depth().and_then(|depth| {
            let (keys, table) = match has("identity") {
                false => (0, 0),
                true => {
                    let KeyBounds { keys, constraints, .. } =
                        KeyBounds::of(program.schema()?, depth)?;
                    (keys, self.table_for(keys, constraints).checked_add(SCOPE_LEVEL * depth)?)
                }
            };
            // One level more lets the schema, and not a limit, refuse a child that is too deep.
            let bytes = bytes.for_depth(depth + 1).checked_add(table)?;
            // A bound that no 32-bit device could meet is of no use, and would overflow in C.
            i32::try_from(bytes).is_ok().then_some(Bound { depth, keys, bytes })
        });
        Plan {
            decoders: "xml",
            bytes: add(bytes, table),
            events: add(events, table),
            allows,
            bound,
        }
    }

    /// Strings and numbers take no memory in JSON and CBOR, so there is little to allow for.
    fn plan_for_items(&self, program: &Program, image: &Image) -> Plan {
        let needed = |format| Options::default().memory_needed(image, format);
        let format = self.format.unwrap_or(match program.schema().map(Schema::is_cddl) {
            Some(true) => ItemFormat::Cbor,
            Some(false) => ItemFormat::Json,
            None => ItemFormat::Both,
        });
        // CBOR takes what JSON does, and its counts.
        let (decoders, words, bytes) = match format {
            ItemFormat::Json => ("json", "JSON", needed(Format::Json)),
            ItemFormat::Cbor => ("cbor", "CBOR", needed(Format::Cbor)),
            ItemFormat::Both => ("json,cbor", "JSON or CBOR", needed(Format::Cbor)),
        };
        let mut allows = vec![format!("strings and numbers of any length, in {words}")];
        if !matches!(format, ItemFormat::Json) {
            allows.push("a tag as a level, and a byte string with items inside it as two".into());
        }
        let bound = image.greatest_depth().map(|depth| Bound {
            depth,
            keys: 0,
            bytes: bytes.for_depth(depth + 1),
        });
        Plan { decoders, bytes, events: needed(Format::Events), allows, bound }
    }

    /// The table's bytes at depth 0 and for each level, and what they allow for.
    fn table(&self) -> ((usize, usize), Option<String>) {
        let per_level = (TABLE_LEVEL - SCOPE_LEVEL) / key_bytes(8);
        let (count, table) = match self.keys {
            Some(keys) => {
                (keys.to_string(), (self.table_for(keys.into(), USUAL_CONSTRAINTS), SCOPE_LEVEL))
            }
            None => {
                let level = per_level.saturating_mul(key_bytes(self.key_size));
                let level = level.saturating_add(SCOPE_LEVEL).max(TABLE_LEVEL);
                (format!("{per_level} * depth"), (self.table_for(0, USUAL_CONSTRAINTS), level))
            }
        };
        let kind = if self.key_size > SHORT_KEY { "strings" } else { "strings or integers" };
        let words = format!(
            "{count} IDs or fields of keys, which are {kind} of at most {} bytes, under \
             {USUAL_CONSTRAINTS} constraints at once; a reference counts as two",
            self.key_size
        );
        (table, Some(words))
    }

    /// The table for so many keys. One more is being written while the last is looked up.
    fn table_for(&self, keys: u64, constraints: usize) -> usize {
        let keys = usize::try_from(keys).unwrap_or(usize::MAX).saturating_add(2);
        keys.saturating_mul(key_bytes(self.key_size)).saturating_add(CONSTRAINT * constraints)
    }
}

/// What a key of `len` bytes takes in the table: its tuple, and for a long one an entry of its own.
fn key_bytes(len: usize) -> usize {
    len.saturating_add(if len > SHORT_KEY { 42 } else { 16 })
}

fn add(mut memory: Memory, (fixed, per_level): (usize, usize)) -> Memory {
    memory.fixed = memory.fixed.saturating_add(fixed);
    memory.per_level = memory.per_level.saturating_add(per_level);
    memory
}
