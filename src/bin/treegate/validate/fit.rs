//! The least memory in which a firmware gives a document its verdict.
//!
//! More memory never makes a verdict worse, so the least is found by bisection: the document is
//! validated in twice as much until it passes, and then in the middle of what is left.

use std::path::Path;

use treegate::{Image, Limit, Options, Stop};

use super::{
    format::FormatName,
    input::Input,
    limits::{Arena, FIRMWARE_VALIDATOR},
};
use crate::{
    console::Console,
    failure::{Failure, Status},
    finding::Finding,
    gzip::Amplification,
};

/// The search gives up beyond this.
const MAX_MEMORY: usize = 1 << 30;

/// The least `--memory` at which the document at `path` gets its verdict under `image`.
pub fn fit(image: Image, path: &Path, console: &Console) -> Result<usize, Failure> {
    let mut options = Options::default();
    let (allowance, factor) = (options.max_expansion.into(), options.max_amplification.into());
    let mut input = Input::open(path, Amplification { allowance, factor })?;
    let format = FormatName::of(&mut input, Some(&image))?;
    if format.framing().is_some() {
        let message = format!("`{}` holds several messages, and --fit takes one", input.name);
        return Err(Failure::limit(message).help("try a size with `validate --memory`"));
    }
    let mut document = Vec::new();
    while let Some(block) = input.next()? {
        document.extend_from_slice(&input.head()[block]);
    }
    options.transcoded = input.is_transcoded();

    let mut arena = Arena::default();
    // Gives the stop and its description, or none for a valid document.
    let mut run = |size| -> Result<Option<(Stop, String)>, Failure> {
        let Some(mut validator) = arena.in_firmware(image, format.format(), &options, size)? else {
            return Ok(Some((Stop::Limit(Limit::Markup), String::new())));
        };
        _ = validator.feed(&document).and_then(|()| validator.finish());
        Ok(validator.report().map(|report| (report.stop(), report.to_string())))
    };
    let (mut short, mut enough) = (FIRMWARE_VALIDATOR, 2 * FIRMWARE_VALIDATOR);
    let mut outcome = run(enough)?;
    while is_short(outcome.as_ref()) && enough < MAX_MEMORY {
        (short, enough) = (enough, 2 * enough);
        outcome = run(enough)?;
    }
    match outcome {
        Some((Stop::Limit(_), why)) => {
            let finding = Finding::error(format!("no memory gives a verdict: {why}"));
            return Err(Failure::new(Status::NoVerdict, finding.or_in(&input.name)));
        }
        Some((_, why)) => {
            let message = format!("the document fits only as far as its first error: {why}");
            console.report(&Finding::warning(message).or_in(&input.name))?;
        }
        None => {}
    }
    while enough - short > 1 {
        let middle = short.midpoint(enough);
        if is_short(run(middle)?.as_ref()) { short = middle } else { enough = middle }
    }
    Ok(enough)
}

/// Whether a run stopped for lack of memory.
fn is_short(outcome: Option<&(Stop, String)>) -> bool {
    use Limit::{Alternatives, Depth, Markup, Table};
    matches!(outcome, Some((Stop::Limit(Depth | Markup | Alternatives | Table), _)))
}
