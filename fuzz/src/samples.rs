//! Images that cover each form and feature, so that a target for documents needs no compiler.
//!
//! Some are those of the compatibility tests. `seeds.py` compiles the others from `samples/`, into
//! `images/` in the folder where the targets run.

use std::sync::LazyLock;

use treegate::Image;

macro_rules! open {
    ($($name:literal),*) => {
        [$(Image::open(include_bytes!(concat!("../../tests/compatibility/v1/", $name, ".tgi"))).unwrap()),*]
    };
}

/// Those for XML.
pub static XML: LazyLock<[Image; 6]> =
    LazyLock::new(|| open!("host", "manual", "not-short", "page", "shop", "values"));

/// Those for ranked trees. All have one alphabet.
pub static RANKED: LazyLock<[Image; 4]> =
    LazyLock::new(|| open!("find", "list", "not-find", "swap"));

/// Those for JSON and CBOR.
pub static ITEMS: LazyLock<[Image; 6]> =
    LazyLock::new(|| ["order", "logic", "values", "records", "groups", "signed"].map(load));

/// Those with temporal rules: for JSON and CBOR, and for XML.
pub static MONITORED: LazyLock<[Image; 2]> = LazyLock::new(|| ["charger", "session"].map(load));

/// Those that have layouts among the seeds.
pub static FILLED: LazyLock<[Image; 7]> = LazyLock::new(|| {
    ["order", "values", "records", "groups", "signed", "shop", "datatypes"].map(load)
});

fn load(name: &str) -> Image<'static> {
    let bytes = std::fs::read(format!("images/{name}.tgi")).expect("seeds.py has written it");
    Image::open(bytes.leak()).unwrap()
}
