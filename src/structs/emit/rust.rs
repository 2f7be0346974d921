//! A plan as items of Rust.
//!
//! Each type implements `Fill`, through which the library reaches a field by its index. So there are
//! no offsets, and no `unsafe`. There are no imports and no inner attributes either, so the text can
//! be a module or be included in one.

use alloc::{format, string::String, vec::Vec};
use core::fmt::{self, Display, Write};

use super::{
    NAMES, byte_rows, comment, describe, describe_field, describe_type, image_scope,
    name_constants, name_fields, name_types,
    names::{Scope, camel, lower, prefix, snake},
    reserved,
};
use crate::structs::plan::{Count, Definition, Field, Integer, Plan, Value};

const INDENT: &str = "    ";
/// The indentation of a method's match arms.
const ARM: &str = "            ";
const FILL: &str = "treegate::fill";

/// A program need not read all that a schema describes, and a schema need not document it.
const ALLOW: &str = "#[allow(dead_code, missing_docs, clippy::upper_case_acronyms)]";
/// The names of variants are the schema's, and there is no heap to box a large one.
const ALLOW_VARIANTS: &str = "#[allow(clippy::enum_variant_names, clippy::large_enum_variant)]";

/// A plan with its identifiers in Rust.
pub(in crate::structs) struct Module<'p> {
    plan: &'p Plan,
    types: Vec<String>,
    /// For each type, its named values if it is an integer.
    constants: Vec<Vec<String>>,
    /// The constants for [`Plan::names`].
    names: Vec<String>,
}

impl<'p> Module<'p> {
    pub(in crate::structs) fn new(plan: &'p Plan, name: &str) -> Self {
        let prefix = prefix(name);
        let mut scope = image_scope(&prefix);
        let or =
            |name: String, suffix| if reserved::is_rust_type(&name) { name + suffix } else { name };
        let document = or(camel(&snake(&prefix)), "Document");
        let types = name_types(plan, &prefix, document, &mut scope, |stem| or(camel(stem), "Type"));
        let names = name_constants(&format!("{prefix}_name"), &plan.names, &mut scope);
        let constants = plan.types.iter().zip(&types).map(|(it, name)| match &it.definition {
            Definition::Constants(_, values) => {
                let prefix = format!("{prefix}_{}", snake(name));
                name_constants(&prefix, values.iter().map(|it| &it.0), &mut scope)
            }
            _ => Vec::new(),
        });
        Self { plan, constants: constants.collect(), types, names }
    }

    fn write_type(&self, out: &mut dyn Write, index: usize) -> fmt::Result {
        let name = &self.types[index];
        comment::write_rust(out, "", &describe_type(self.plan, index))?;
        writeln!(out, "{ALLOW}")?;
        match &self.plan.types[index].definition {
            Definition::Struct(fields) => self.write_struct(out, name, fields),
            Definition::Union(variants) => self.write_union(out, name, variants),
            Definition::Enum(values) => write_enum(out, name, values),
            Definition::Constants(integer, values) => {
                writeln!(out, "pub type {name} = {};", integer_type(*integer))?;
                self.constants[index].iter().zip(values).try_for_each(|(constant, (_, value))| {
                    writeln!(out, "{ALLOW}\npub const {constant}: {name} = {value};")
                })
            }
        }
    }

    fn write_struct(&self, out: &mut dyn Write, name: &str, fields: &[Field]) -> fmt::Result {
        let mut scope = Scope::default();
        let names = name_fields(fields, &mut scope, spell_field);
        let mut arms = String::new();
        writeln!(out, "#[derive(Clone, Debug, Default, PartialEq)]\npub struct {name} {{")?;
        for (index, (field, name)) in fields.iter().zip(&names).enumerate() {
            comment::write_rust(out, INDENT, &describe_field(field, name, &self.names))?;
            let place = match self.field_type(field) {
                Some(of) if field.is_optional => {
                    writeln!(out, "{INDENT}pub {name}: Option<{of}>,")?;
                    format!("Some(self.{name}.get_or_insert_default()),")
                }
                Some(of) => {
                    writeln!(out, "{INDENT}pub {name}: {of},")?;
                    format!("Some(&mut self.{name}),")
                }
                None => {
                    let flag = format!("has_{}", name.trim_end_matches('_'));
                    let flag = scope.claim(&[flag], spell_field);
                    writeln!(out, "{INDENT}pub {flag}: bool,")?;
                    format!("{{\n{ARM}    self.{flag} = true;\n{ARM}    Some(self)\n{ARM}}}")
                }
            };
            writeln!(arms, "{ARM}{index} => {place}")?;
        }
        writeln!(out, "}}")?;
        let body = format!("match index {{\n{arms}{ARM}_ => None,\n        }}");
        write_fill(out, name, (!fields.is_empty()).then(|| field_method(&body)))
    }

    /// Its default is its first variant, which a document then replaces or fills.
    fn write_union(&self, out: &mut dyn Write, name: &str, variants: &[Field]) -> fmt::Result {
        let names = name_fields(variants, &mut Scope::default(), spell_variant);
        let is_first_unit = variants[0].value == Value::Unit;
        let default = if is_first_unit { " Default," } else { "" };
        writeln!(out, "{ALLOW_VARIANTS}\n#[derive(Clone, Debug,{default} PartialEq)]")?;
        writeln!(out, "pub enum {name} {{")?;
        let (mut choose, mut reach) = (String::new(), String::new());
        for (index, (variant, name)) in variants.iter().zip(&names).enumerate() {
            comment::write_rust(out, INDENT, &describe_field(variant, name, &self.names))?;
            if index == 0 && is_first_unit {
                writeln!(out, "{INDENT}#[default]")?;
            }
            let of = self.field_type(variant);
            let with = |it: &str| if of.is_some() { format!("{name}({it})") } else { name.clone() };
            writeln!(out, "{INDENT}{},", with(of.as_deref().unwrap_or_default()))?;
            let (any, new) = (with("_"), with("Default::default()"));
            writeln!(
                choose,
                "{ARM}{index} if !matches!(self, Self::{any}) => *self = Self::{new},"
            )?;
            let place = if of.is_some() { "value" } else { "self" };
            writeln!(reach, "{ARM}Self::{} => Some({place}),", with("value"))?;
        }
        writeln!(out, "}}")?;
        if !is_first_unit {
            writeln!(out, "\nimpl Default for {name} {{\n    fn default() -> Self {{")?;
            writeln!(out, "        Self::{}(Default::default())\n    }}\n}}", names[0])?;
        }
        let body = format!(
            "match index {{
{choose}            0..{} => {{}}
            _ => return None,
        }}
        match self {{
{reach}        }}",
            variants.len()
        );
        write_fill(out, name, Some(field_method(&body)))
    }

    /// The type of a field that is present, if it stores anything.
    fn field_type(&self, field: &Field) -> Option<String> {
        let value = match field.value {
            Value::Unit => return None,
            Value::Bool => "bool".into(),
            Value::Integer(integer) => integer_type(integer),
            Value::Single => "f32".into(),
            Value::Double => "f64".into(),
            Value::Time => format!("{FILL}::Time"),
            Value::Text(len) => format!("{FILL}::heapless::String<{len}>"),
            Value::Bytes(len) => format!("{FILL}::heapless::Vec<u8, {len}>"),
            Value::Defined(id) => self.types[id.0 as usize].clone(),
        };
        Some(match field.count {
            Count::List(capacity) => format!("{FILL}::heapless::Vec<{value}, {capacity}>"),
            Count::One | Count::Each(_) => value,
        })
    }

    fn write_layout(&self, out: &mut dyn Write) -> fmt::Result {
        let Plan { header, members, strings, steps, .. } = self.plan;
        let steps = steps.iter().map(|step| (step.op, step.is_last, step.field));
        let (document, work) = (&self.types[self.types.len() - 1], header.work_size());
        writeln!(
            out,
            "impl {FILL}::Layout for {document} {{
    type Work = [u8; {work}];
    const WORK: Self::Work = [0; {work}];
    #[rustfmt::skip]
    const TABLE: &'static [u8] = &["
        )?;
        let table = header.write(members, strings, steps);
        writeln!(out, "{}    ];\n}}", byte_rows(&INDENT.repeat(2), &table))
    }
}

impl Display for Module<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.names.is_empty() {
            writeln!(out, "// {NAMES}")?;
            for (number, (constant, name)) in self.names.iter().zip(&self.plan.names).enumerate() {
                comment::write_rust(out, "", &format!("{name:?}"))?;
                writeln!(out, "#[allow(dead_code)]\npub const {constant}: u32 = {number};")?;
            }
            writeln!(out)?;
        }
        for index in 0..self.types.len() {
            self.write_type(out, index)?;
            writeln!(out)?;
        }
        self.write_layout(out)
    }
}

fn write_enum(out: &mut dyn Write, name: &str, values: &[(String, String)]) -> fmt::Result {
    let (mut scope, mut arms) = (Scope::default(), String::new());
    writeln!(out, "{ALLOW_VARIANTS}\n#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]")?;
    writeln!(out, "pub enum {name} {{")?;
    for (number, (text, doc)) in values.iter().enumerate() {
        let variant = scope.claim(&[snake(text)], spell_variant);
        comment::write_rust(out, INDENT, &describe(text, doc, &variant))?;
        if number == 0 {
            writeln!(out, "{INDENT}#[default]")?;
        }
        writeln!(out, "{INDENT}{variant},")?;
        writeln!(arms, "{ARM}{FILL}::Value::Enum({number}) => Self::{variant},")?;
    }
    writeln!(out, "}}")?;
    let put = format!(
        "fn put(&mut self, value: {FILL}::Value<'_>) -> Option<()> {{
        *self = match value {{
{arms}            _ => return None,
        }};
        Some(())
    }}"
    );
    write_fill(out, name, Some(put))
}

/// Implements `Fill`, with any `method` beside `clear`.
fn write_fill(out: &mut dyn Write, name: &str, method: Option<String>) -> fmt::Result {
    writeln!(out, "\nimpl {FILL}::Fill for {name} {{")?;
    writeln!(out, "    fn clear(&mut self) {{\n        *self = Self::default();\n    }}")?;
    method.iter().try_for_each(|method| writeln!(out, "\n    {method}"))?;
    writeln!(out, "}}")
}

fn field_method(body: &str) -> String {
    format!(
        "fn field(&mut self, index: usize) -> Option<&mut dyn {FILL}::Fill> {{
        {body}
    }}"
    )
}

fn spell_field(stem: &str) -> String {
    if reserved::is_rust_field(stem) { format!("{stem}_") } else { lower(stem) }
}

fn spell_variant(stem: &str) -> String {
    if stem == "self" { "Self_".into() } else { camel(stem) }
}

fn integer_type(Integer { is_signed, bits }: Integer) -> String {
    format!("{}{bits}", if is_signed { 'i' } else { 'u' })
}
