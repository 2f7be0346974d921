//! Images that releases wrote, which every later one must open and run.
//!
//! A folder holds one release's images, and is never written again. Beside each image is a file of
//! cases: the command that made the image, then on each line a verdict and a document. CBOR is in
//! hex, as `h'a0'`, and ` ; ` stands between the messages of a stream.

use std::{fs, path::PathBuf};

use treegate::{Form, Format, Image, Monitor, Options, Stop, Validator};

/// Each stored image's path and bytes.
fn images() -> Vec<(PathBuf, Vec<u8>)> {
    let here = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compatibility");
    let folders = ["v1", "v2"].map(|release| fs::read_dir(format!("{here}/{release}")).unwrap());
    let paths = folders.into_iter().flatten().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "tgi"))
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

/// The format and the bytes of a document in a case.
fn decode(image: Image, document: &str) -> (Format, Vec<u8>) {
    match document.strip_prefix("h'") {
        Some(hex) => {
            let digits: Vec<_> = hex.chars().filter_map(|digit| digit.to_digit(16)).collect();
            (Format::Cbor, digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8).collect())
        }
        None if image.is_for_items() => (Format::Json, document.into()),
        None if image.is_ranked() => (Format::Term, document.into()),
        None => (Format::Xml, document.into()),
    }
}

/// Validates each message, and follows the image's temporal rules if it has any.
fn run(image: Image, messages: &str) -> Result<(), Stop> {
    let mut states = vec![0; Monitor::memory_needed(&image)];
    let mut monitor = (!states.is_empty()).then(|| Monitor::new(image, &mut states).unwrap());
    messages.split(" ; ").try_for_each(|message| {
        let (format, bytes) = decode(image, message);
        let mut memory = vec![0; Options::default().memory_needed(&image, format).for_depth(16)];
        let mut validator = Validator::new(image, format, &mut memory).unwrap();
        validator.feed(&bytes).and(validator.finish())?;
        monitor.as_mut().map_or(Ok(()), |monitor| monitor.step(&validator))
    })
}

/// `valid`, or the name of the violation.
fn verdict(image: Image, messages: &str) -> String {
    match run(image, messages) {
        Ok(()) => "valid".into(),
        Err(Stop::Invalid(violation)) => format!("{violation:?}"),
        Err(stop) => format!("{stop:?}"),
    }
}

#[test]
fn stored_images_give_the_stored_verdicts() {
    for (path, bytes) in images() {
        let image = Image::open(&bytes).unwrap();
        let cases = fs::read_to_string(path.with_extension("cases")).unwrap();
        for case in cases.lines().skip(1) {
            let (expected, document) = case.split_once(' ').unwrap();
            assert_eq!(verdict(image, document), expected, "{}: {document}", path.display());
        }
    }
}

#[test]
fn stored_images_cover_each_form_and_feature() {
    let stored = images();
    let images: Vec<_> = stored.iter().map(|(_, bytes)| Image::open(bytes).unwrap()).collect();
    for kind in [
        (false, Form::Deterministic),
        (false, Form::StateSets),
        (true, Form::Deterministic),
        (true, Form::Union),
        (true, Form::StateSets),
    ] {
        assert!(images.iter().any(|image| (image.is_ranked(), image.form()) == kind), "{kind:?}");
    }
    let features: Vec<_> = images.iter().flat_map(Image::features).map(|one| one.name()).collect();
    let names = "datatypes patterns numbers floats calendar ranked sets identity xsi doctype \
                 large-patterns items unique formats monitors";
    for name in names.split(' ') {
        assert!(features.contains(&name), "{name}");
    }
}
