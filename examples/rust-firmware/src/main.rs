//! treegate in a `no_std` firmware with no allocator. In this folder, run
//! `../../packaging/cargo-cross thumbv7m-none-eabi run --profile small`.

#![no_std]
#![no_main]

use semihosting::{println, process};
use treegate::{Format, Image, Stop, Validator};

static IMAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/menu.tgi"));

static DOCUMENTS: [&[u8]; 2] =
    [include_bytes!("../../data/menu.xml"), include_bytes!("../../data/menu-bad.xml")];

fn check(validator: &mut Validator, document: &[u8]) -> Result<(), Stop> {
    validator.reset();
    document.chunks(32).try_for_each(|chunk| validator.feed(chunk))?;
    validator.finish()
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut memory = [0; 768];
    let image = Image::open(IMAGE).expect("the build script's image");
    let mut validator = Validator::new(image, Format::Xml, &mut memory).expect("enough memory");
    for document in DOCUMENTS {
        if check(&mut validator, document).is_ok() {
            println!("valid");
        } else if let Some(report) = validator.report() {
            println!("{report}");
        }
    }
    process::exit(0)
}
