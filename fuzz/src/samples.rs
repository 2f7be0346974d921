//! The images of the compatibility tests. They cover each form and feature, and need no compiler.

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
