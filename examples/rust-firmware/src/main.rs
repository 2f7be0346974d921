//! treegate in a `no_std` firmware with no allocator. In this folder, run
//! `../../packaging/cargo-cross thumbv7m-none-eabi run --profile small`.

#![no_std]
#![no_main]

use semihosting::{println, process};
use treegate::{Format, Image, Stop, Validator, fill::Filler};

use schema::Gateway;

mod schema {
    include!(concat!(env!("OUT_DIR"), "/gateway.rs"));
}

static IMAGE: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/gateway.tgi"));

static DOCUMENTS: [&[u8]; 2] = [
    include_bytes!("../../data/gateway/gateway.xml"),
    include_bytes!("../../data/gateway/gateway-bad.xml"),
];

fn read(validator: &mut Validator, filler: &mut Filler<Gateway>, bytes: &[u8]) -> Result<(), Stop> {
    validator.reset();
    bytes.chunks(32).try_for_each(|chunk| validator.feed_with(chunk, filler))?;
    validator.finish_with(filler)
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut memory = [0; 1024];
    let image = Image::open(IMAGE).expect("the build script's image");
    let mut filler = Filler::new(&image).expect("the types of that image");
    let mut validator = Validator::new(image, Format::Xml, &mut memory).expect("enough memory");
    for document in DOCUMENTS {
        if read(&mut validator, &mut filler, document).is_ok() {
            let Gateway { broker, sensor } = filler.value();
            println!("{}:{}, {} sensors", broker.host, broker.port, sensor.len());
        } else if let Some(report) = validator.report() {
            println!("{report}");
        }
    }
    process::exit(0)
}
