//! From a schema to its structs and typed values. The parts are a schema, a document and the choices.

#![no_main]

use treegate::structs::{StructOptions, Structs};
use treegate_fuzz::filling::{self, Layout};
use treegate_fuzz::schema::{self, BUDGET, SHAPES};
use treegate_fuzz::{assert_printable, choices::Choices, outcome::formats, parts};

/// The layout in a header from `--typed`, which has no steps and no values.
fn typed_layout(header: &str) -> Layout {
    let between =
        |before, after| header.rsplit_once(before).unwrap().1.split_once(after).unwrap().0;
    let bytes = between("const uint8_t s_layout_table[", "}").split("0x").skip(1);
    let table = bytes.map(|it| u8::from_str_radix(&it[..2], 16).unwrap()).collect();
    let words: usize = between("uint32_t tg_work[", "]").parse().unwrap();
    Layout { table, steps: [].into(), size: 4 * words, work: 0 }
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [text, document, choices] = parts(input);
    let mut choices = Choices(choices);
    let extension = choices.pick(&["json", "cddl", "xsd", "dtd", "rng", "rnc"]);
    let Some(read) = schema::read(extension, [text, b"", SHAPES]) else { return };
    let Some(compiled) = schema::compile(&read, false) else { return };
    let image = compiled.image();
    let (format, chunk) = (choices.pick(&formats(image)), usize::from(choices.byte()) + 1);

    let mut options = StructOptions::default();
    (options.budget, options.skip_obstacles) = (BUDGET, choices.pick(&[true, false]));
    (options.max_length, options.max_items) = (Some(choices.pick(&[20, 1, 300])), Some(3));
    for typed in [false, true] {
        options.typed = typed;
        let structs = Structs::new(&read, &image, &options);
        let structs = structs.map_err(|it| it.to_string().lines().for_each(assert_printable));
        let Ok(structs) = structs else { continue };
        let header = structs.to_c("s");
        header.lines().chain(structs.to_rust("s").lines()).for_each(assert_printable);
        if let Some(layout) = typed.then(|| typed_layout(&header)).filter(|it| it.size < 1 << 20) {
            let [whole, cut] = filling::check(image, format, &layout, document, chunk);
            assert_eq!(whole, cut, "the chunks changed the status");
        }
    }
});
