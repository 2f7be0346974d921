//! Images that earlier releases wrote, which every later one must open and run.
//!
//! A folder holds one format version, and is never written again. Beside each image is a file of
//! cases: the command that made the image, then on each line a verdict and a document.

use std::{fs, path::PathBuf};

use treegate::{Form, Format, Image, Options, Stop, Validator};

/// Each stored image's path and bytes.
fn images() -> Vec<(PathBuf, Vec<u8>)> {
    let entries = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/compatibility/v1"));
    let paths = entries.unwrap().map(|entry| entry.unwrap().path());
    paths
        .filter(|path| path.extension().is_some_and(|extension| extension == "tgi"))
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect()
}

/// `valid`, or the name of the violation.
fn verdict(image: Image, document: &str) -> String {
    let format = if image.is_ranked() { Format::Term } else { Format::Xml };
    let mut memory = vec![0; Options::default().memory_needed(&image, format).for_depth(16)];
    let mut validator = Validator::new(image, format, &mut memory).unwrap();
    match validator.feed(document.as_bytes()).and(validator.finish()) {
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
    for name in
        "datatypes patterns numbers floats calendar ranked sets identity xsi doctype".split(' ')
    {
        assert!(features.contains(&name), "{name}");
    }
}
