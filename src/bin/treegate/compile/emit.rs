//! An image as a C header or a Rust module, with the memory that its validator needs, and then any
//! structs.

use std::{
    io::{self, Write},
    iter,
};

use treegate::{
    Feature, Image, Memory, Monitor,
    structs::{Structs, byte_rows, fingerprint, wrap},
};

use super::memory::{Bound, Plan};

const INDENT: &str = "    ";
/// The width of an item in a comment's list.
const WIDTH: usize = 90;

const MONITOR: &str = "The bytes that a monitor of the temporal rules needs.";
const SAVED: &str = "The bytes of its state when that is saved.";

pub fn write_c(
    out: &mut dyn Write,
    image: &Image,
    plan: &Plan,
    structs: Option<&Structs>,
    name: &str,
) -> io::Result<()> {
    let upper = name.to_ascii_uppercase();
    let [bytes, events] = [plan.bytes, plan.events].map(|Memory { fixed, per_level, .. }| {
        format!("(TG_VALIDATOR_SIZE + {fixed}u + {per_level}u * (size_t)(depth))")
    });
    let comment = describe(plan, " *");
    let max = plan.bound.as_ref().map_or_else(String::new, |bound| {
        let (comment, bytes) = (describe_bound(bound), bound.bytes);
        format!("/* {comment} */\n#define {upper}_MEMORY_MAX (TG_VALIDATOR_SIZE + {bytes}u)\n")
    });
    let monitor = monitor_sizes(image).map_or_else(String::new, |[memory, saved]| {
        format!(
            "\n/* {MONITOR} */\n#define {upper}_MONITOR_MEMORY {memory}u\n\
             /* {SAVED} */\n#define {upper}_MONITOR_SAVED {saved}u\n"
        )
    });
    let decoders = plan.decoders;
    let mut features: Vec<_> = image.features().map(Feature::name).collect();
    let further = structs.into_iter().flat_map(Structs::features);
    features.extend(further.filter(|&name| image.features().all(|it| it.name() != name)));
    let features = features.join(",");
    let symbol = format!("{name}_image_{:016x}", fingerprint(image.as_bytes().iter().copied()));
    writeln!(
        out,
        "/* Written by `treegate compile`. Do not edit it. */

#ifndef TREEGATE_{upper}_IMAGE_H
#define TREEGATE_{upper}_IMAGE_H

#include <treegate.h>

/* The Cargo features that the library needs for this image, and to read its documents as bytes. */
#define {upper}_FEATURES \"{features}\"
#define {upper}_DECODERS \"{decoders}\"

/* {comment} */
#define {upper}_MEMORY(depth) {bytes}
/* The same, where the host's own parser gives the events. */
#define {upper}_EVENT_MEMORY(depth) {events}
{max}{monitor}
#define {name}_image_bytes {symbol}
TG_ONE_COPY({symbol})
const uint8_t {name}_image_bytes[{}] = {{",
        image.as_bytes().len()
    )?;
    write!(out, "{}", byte_rows(INDENT, image.as_bytes()))?;
    writeln!(
        out,
        "}};

#ifdef __GNUC__
__attribute__((unused))
#endif
static const tg_image {name}_image = {{{name}_image_bytes, sizeof {name}_image_bytes, 0}};

#endif"
    )?;
    structs.map_or(Ok(()), |structs| write!(out, "\n{}", structs.to_c(name)))
}

/// The memory of a monitor and the length of its saved state, if there are temporal rules.
fn monitor_sizes(image: &Image) -> Option<[usize; 2]> {
    let memory = Monitor::memory_needed(image);
    (memory > 0).then_some([memory, memory + 4])
}

pub fn write_rust(
    out: &mut dyn Write,
    image: &Image,
    plan: &Plan,
    structs: Option<&Structs>,
    name: &str,
) -> io::Result<()> {
    let (lower, upper) = (name.to_ascii_lowercase(), name.to_ascii_uppercase());
    let [bytes, events] = [plan.bytes, plan.events]
        .map(|Memory { fixed, per_level, .. }| format!("{fixed} + {per_level} * depth"));
    let comment = describe(plan, "///");
    let max = plan.bound.as_ref().map_or_else(String::new, |bound| {
        let (comment, bytes) = (describe_bound(bound), bound.bytes);
        format!(
            "\n/// {comment}\n#[allow(dead_code)]\npub const {upper}_MEMORY_MAX: usize = {bytes};\n"
        )
    });
    let monitor = monitor_sizes(image).map_or_else(String::new, |[memory, saved]| {
        format!(
            "\n/// {MONITOR}\npub const {upper}_MONITOR_MEMORY: usize = {memory};\n\
             \n/// {SAVED}\n#[allow(dead_code)]\npub const {upper}_MONITOR_SAVED: usize = {saved};\n"
        )
    });
    writeln!(
        out,
        "// Written by `treegate compile`. Do not edit it.

/// {comment}
#[allow(dead_code)]
pub const fn {lower}_memory(depth: usize) -> usize {{
    {bytes}
}}

/// The same, where the host's own parser gives the events.
#[allow(dead_code)]
pub const fn {lower}_event_memory(depth: usize) -> usize {{
    {events}
}}
{max}{monitor}
/// The compiled schema, for `treegate::Image::open`.
#[rustfmt::skip]
pub static {upper}_IMAGE: [u8; {}] = [",
        image.as_bytes().len()
    )?;
    writeln!(out, "{}];", byte_rows(INDENT, image.as_bytes()))?;
    structs.map_or(Ok(()), |structs| write!(out, "\n{}", structs.to_rust(name)))
}

/// The comment on the memory for a depth, with `margin` before each line but the first.
fn describe(plan: &Plan, margin: &str) -> String {
    let mut lines = vec![
        "The bytes that a validator needs for documents of at most `depth` levels, with".into(),
    ];
    for item in &plan.allows {
        let bullets = iter::once('-').chain(iter::repeat(' '));
        lines.extend(
            bullets.zip(wrap(item, WIDTH)).map(|(bullet, line)| format!("{bullet} {line}")),
        );
    }
    lines.push(String::new());
    lines.push("`treegate inspect --fit DOCUMENT` tells what a document takes.".into());
    let lines = lines.iter().map(|line| format!("{margin} {line}").trim_end().to_owned());
    lines.collect::<Vec<_>>().join("\n")[margin.len() + 1..].into()
}

/// The comment on the memory for any valid document.
fn describe_bound(&Bound { depth, keys, .. }: &Bound) -> String {
    let keys = if keys > 0 { format!(" and {keys} IDs and keys") } else { String::new() };
    format!("The same for bytes, and for all that the schema allows: {depth} levels{keys}.")
}
