//! Plans of small schemas, and random documents filled through the tables of random shapes.

mod examples;
mod filling;
mod random;

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use super::{Count, Definition, Field, Plan, Value};
use crate::{
    Compiled,
    automata::Budget,
    schema::{NoFiles, ReadOptions, Resource, Schema},
    structs::{StructError, StructOptions},
};

fn read(file: &str, text: &str) -> (Schema, Compiled) {
    let options = ReadOptions { shapes: true, ..ReadOptions::default() };
    let schema = Schema::read(&Resource::new(file, text), &mut NoFiles, &options).unwrap();
    let compiled = crate::compile(&schema, &Default::default()).unwrap();
    (schema, compiled)
}

/// The options for flags as the command takes them.
fn options(flags: &str) -> StructOptions {
    let (mut options, mut words) = (StructOptions::default(), flags.split_whitespace());
    while let Some(flag) = words.next() {
        let mut argument = || words.next().unwrap().trim_matches('\'').to_string();
        let bound =
            |text: String, all: &mut Option<u32>, paths: &mut Vec<_>| match text.rsplit_once('=') {
                Some((path, bound)) => paths.push((path.to_string(), bound.parse().unwrap())),
                None => *all = text.parse().ok(),
            };
        match flag {
            "--typed" => options.typed = true,
            "--skip-obstacles" => options.skip_obstacles = true,
            "--keep" => options.keep.push(argument()),
            "--skip" => options.skip.push(argument()),
            "--each" => options.each.push(argument()),
            "--text" => options.text.push(argument()),
            "--max-length" => bound(argument(), &mut options.max_length, &mut options.lengths),
            "--max-items" => bound(argument(), &mut options.max_items, &mut options.items),
            _ => panic!("{flag}"),
        }
    }
    options
}

fn plan(file: &str, text: &str, flags: &str) -> Result<Plan, StructError> {
    let (schema, compiled) = read(file, text);
    let shapes = schema.shapes().unwrap().normalized(Budget::DEFAULT).unwrap();
    super::make(&shapes, &compiled.image(), &options(flags))
}

/// The document's struct on one line. A struct is `{..}`, a union `<..>`, a list `[n]`.
fn outline(plan: &Plan) -> String {
    outline_type(plan, plan.types.len() - 1)
}

fn outline_type(plan: &Plan, index: usize) -> String {
    let list = |fields: &[Field]| {
        fields.iter().map(|field| outline_field(plan, field)).collect::<Vec<_>>().join(", ")
    };
    match &plan.types[index].definition {
        Definition::Struct(fields) => format!("{{{}}}", list(fields)),
        Definition::Union(variants) => format!("<{}>", list(variants)),
        Definition::Enum(values) => format!("enum{}", values.len()),
        Definition::Constants(_, values) => format!("constants{}", values.len()),
    }
}

fn outline_field(plan: &Plan, field: &Field) -> String {
    let value = match field.value {
        Value::Integer(it) => format!("{}{}", if it.is_signed { "i" } else { "u" }, it.bits),
        Value::Defined(id) => outline_type(plan, id.0 as usize),
        value => format!("{value:?}").to_lowercase(),
    };
    let count = match field.count {
        Count::One => String::new(),
        Count::List(capacity) => format!("[{capacity}]"),
        Count::Each(_) => "[each]".into(),
    };
    format!("{}{}: {value}{count}", field.name, if field.is_optional { "?" } else { "" })
}
