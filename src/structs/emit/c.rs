//! A plan as a header for C99 and C++17.
//!
//! The steps are written with `offsetof` and `sizeof`, so the C compiler lays the structs out, and
//! any ABI will do. A choice is a struct with a tag `kind` and a union `as`. The counts of its
//! variants lie beside the union, where no other variant can overwrite them.

use alloc::{
    format,
    string::{String, ToString},
    vec::Vec,
};
use core::fmt::{self, Display, Write};

use super::{
    NAMES, byte_rows, comment, describe, describe_field, describe_type, image_scope,
    name_constants, name_fields, name_types,
    names::{Scope, lower, prefix},
    reserved,
};
use crate::{
    fill::table::{Op, STATE_SIZE, has},
    structs::plan::{Count, Definition, Field, Integer, Plan, Step, Type, Value},
};

const INDENT: &str = "    ";

/// A plan with its identifiers in C.
pub(in crate::structs) struct Header<'p> {
    plan: &'p Plan,
    prefix: String,
    types: Vec<TypeNames>,
    /// The constants for [`Plan::names`].
    names: Vec<String>,
}

/// The identifiers that belong to one type.
struct TypeNames {
    name: String,
    /// The type of a union's tag.
    tag: Option<String>,
    /// Those of its values; or those of a union's tag, from zero on.
    constants: Vec<String>,
    fields: Vec<FieldNames>,
}

/// The members of a struct that make up one field.
struct FieldNames {
    value: String,
    /// That which tells whether it is present.
    flag: Option<String>,
    /// That which counts its items or its bytes, and their capacity.
    count: Option<(String, u32)>,
}

impl<'p> Header<'p> {
    pub(in crate::structs) fn new(plan: &'p Plan, name: &str) -> Self {
        let prefix = prefix(name);
        let mut scope = image_scope(&prefix);
        for suffix in ["layout", "layout_table", "layout_steps"] {
            scope.reserve(format!("{prefix}_{suffix}"));
        }
        let or =
            |name: String, suffix| if reserved::is_c_type(&name) { name + suffix } else { name };
        let document = or(prefix.clone(), "_document");
        let spell = |stem: &str| or(format!("{prefix}_{stem}"), "_type");
        let types = name_types(plan, &prefix, document, &mut scope, spell);
        let names = name_constants(&format!("{prefix}_name"), &plan.names, &mut scope);
        let types = plan.types.iter().zip(types);
        let mut types: Vec<_> =
            types.map(|(it, name)| TypeNames::new(it, name, &mut scope)).collect();
        // No struct holds the document's, so a member may have its name.
        let is_global = |name: &str| name != prefix && scope.contains(name);
        for (it, names) in plan.types.iter().zip(&mut types) {
            names.fields = FieldNames::all(it.definition.fields(), is_global);
        }
        Self { plan, prefix, types, names }
    }

    fn write_type(&self, out: &mut dyn Write, index: usize) -> fmt::Result {
        let names @ TypeNames { name, constants, .. } = &self.types[index];
        let definition = &self.plan.types[index].definition;
        if let Some(tag) = &names.tag {
            write_enum(out, tag, constants.iter().map(|constant| (constant, String::new())))?;
            writeln!(out)?;
        }
        comment::write_c(out, "", &describe_type(self.plan, index))?;
        match definition {
            Definition::Struct(fields) => self.write_struct(out, index, fields),
            Definition::Union(variants) => self.write_union(out, names, variants),
            Definition::Enum(values) => {
                let values = constants.iter().zip(values);
                write_enum(out, name, values.map(|(it, (text, doc))| (it, describe(text, doc, it))))
            }
            Definition::Constants(integer, values) => {
                writeln!(out, "typedef {} {name};", integer_type(*integer))?;
                constants.iter().zip(values).try_for_each(|(constant, &(_, value))| {
                    writeln!(out, "#define {constant} {}", literal(value))
                })
            }
        }
    }

    fn write_struct(&self, out: &mut dyn Write, index: usize, fields: &[Field]) -> fmt::Result {
        let TypeNames { name, fields: names, .. } = &self.types[index];
        writeln!(out, "typedef struct {name} {{")?;
        for (field, names) in fields.iter().zip(names) {
            comment::write_c(out, INDENT, &describe_field(field, &names.value, &self.names))?;
            if let Some(flag) = &names.flag {
                writeln!(out, "{INDENT}bool {flag};")?;
            }
            names.write_count(out)?;
            self.write_value(out, INDENT, field, &names.value)?;
        }
        if index + 1 == self.types.len() {
            let words = (STATE_SIZE + self.plan.header.work_size()).div_ceil(4);
            writeln!(out, "{INDENT}/* The library's own, while it reads a document. */")?;
            writeln!(out, "{INDENT}uint32_t tg_work[{words}];")?;
        } else if fields.is_empty() {
            writeln!(out, "{INDENT}char unused;")?;
        }
        writeln!(out, "}} {name};")
    }

    fn write_union(&self, out: &mut dyn Write, it: &TypeNames, variants: &[Field]) -> fmt::Result {
        let TypeNames { name, tag, fields: names, .. } = it;
        writeln!(out, "typedef struct {name} {{")?;
        tag.iter().try_for_each(|tag| writeln!(out, "{INDENT}{tag} kind;"))?;
        names.iter().try_for_each(|names| names.write_count(out))?;
        if variants.iter().any(|variant| variant.value != Value::Unit) {
            writeln!(out, "{INDENT}union {{")?;
            let indent = INDENT.repeat(2);
            for (variant, names) in
                variants.iter().zip(names).filter(|it| it.0.value != Value::Unit)
            {
                comment::write_c(
                    out,
                    &indent,
                    &describe_field(variant, &names.value, &self.names),
                )?;
                self.write_value(out, &indent, variant, &names.value)?;
            }
            writeln!(out, "{INDENT}}} as;")?;
        }
        writeln!(out, "}} {name};")
    }

    /// Declares the member for a field's value, if it has one.
    fn write_value(
        &self,
        out: &mut dyn Write,
        indent: &str,
        it: &Field,
        name: &str,
    ) -> fmt::Result {
        let Some((element, len)) = self.value_type(it.value) else { return Ok(()) };
        write!(out, "{indent}{element} {name}")?;
        if let Count::List(capacity) = it.count {
            write!(out, "[{capacity}]")?;
        }
        len.iter().try_for_each(|len| write!(out, "[{len}]"))?;
        writeln!(out, ";")
    }

    /// The type of a value; or if that is an array of bytes, their type and their number.
    fn value_type(&self, value: Value) -> Option<(String, Option<u64>)> {
        Some(match value {
            Value::Unit => return None,
            Value::Bool => ("bool".into(), None),
            Value::Integer(integer) => (integer_type(integer), None),
            Value::Single => ("float".into(), None),
            Value::Double => ("double".into(), None),
            Value::Time => ("tg_time".into(), None),
            Value::Text(len) => ("char".into(), Some(u64::from(len) + 1)),
            Value::Bytes(len) => ("uint8_t".into(), Some(len.into())),
            Value::Defined(id) => (self.types[id.0 as usize].name.clone(), None),
        })
    }

    fn write_step(&self, out: &mut dyn Write, step: Step) -> fmt::Result {
        let (owner, index) = (step.owner.0 as usize, usize::from(step.field));
        let (field, owner) =
            (&self.plan.types[owner].definition.fields()[index], &self.types[owner]);
        let offset_of = |member: &str| format!("offsetof({}, {member})", owner.name);
        let [offset, size] = match self.value_type(field.value) {
            Some((element, len)) if step.op != Op::Mark => {
                let union = if owner.tag.is_some() { "as." } else { "" };
                let size = len.map_or_else(|| format!("sizeof({element})"), |len| len.to_string());
                [offset_of(&format!("{union}{}", owner.fields[index].value)), size]
            }
            _ => ["0", "0"].map(String::from),
        };
        let (mark, mark_size, number) = match owner.mark(index, step.op) {
            Some((member, of, number)) => (offset_of(member), format!("sizeof({of})"), number),
            None => ("0".into(), "0".into(), 0),
        };
        let (op, is_last) = (step.op as u8, u8::from(step.is_last));
        let how = format!("TG_STEP({op}, {is_last}, {mark_size}, {number})");
        writeln!(out, "{INDENT}{{{how}, {offset}, {size}, {mark}}},")
    }

    /// Writes the table and the steps, under symbols that end in `fingerprint`.
    fn write_layout(&self, out: &mut dyn Write, table: &[u8], fingerprint: u64) -> fmt::Result {
        let layout = format!("{}_layout", self.prefix);
        let begin = |out: &mut dyn Write, of, name, len| {
            let symbol = format!("{layout}_{name}_{fingerprint:016x}");
            writeln!(out, "#define {layout}_{name} {symbol}\nTG_ONE_COPY({symbol})")?;
            writeln!(out, "const {of} {layout}_{name}[{len}] = {{")
        };
        begin(out, "uint8_t", "table", table.len())?;
        writeln!(out, "{}}};\n", byte_rows(INDENT, table))?;
        let mut steps = String::from("NULL");
        if !self.plan.steps.is_empty() {
            steps = format!("{layout}_steps");
            begin(out, "tg_step", "steps", self.plan.steps.len())?;
            self.plan.steps.iter().try_for_each(|&step| self.write_step(out, step))?;
            writeln!(out, "}};\n")?;
        }
        let (document, count) = (&self.types[self.types.len() - 1].name, self.plan.steps.len());
        let is_typed = self.plan.header.flags & has::NO_STRUCT != 0;
        let setter = if is_typed { "tg_set_typed" } else { "tg_set_target" };
        writeln!(
            out,
            "/* For {setter}, with a struct of the type {document}. */
#ifdef __GNUC__
__attribute__((unused))
#endif
static const tg_layout {layout} = {{
    {layout}_table, sizeof {layout}_table, {steps}, {count},
    sizeof({document}), offsetof({document}, tg_work),
}};"
        )
    }
}

impl Display for Header<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut types = String::new();
        if !self.names.is_empty() {
            writeln!(types, "/* {NAMES} */\nenum {{")?;
            self.names.iter().zip(&self.plan.names).try_for_each(|(constant, name)| {
                comment::write_c(&mut types, INDENT, &describe(name, "", constant))?;
                writeln!(types, "{INDENT}{constant},")
            })?;
            writeln!(types, "}};\n")?;
        }
        for index in 0..self.types.len() {
            self.write_type(&mut types, index)?;
            writeln!(types)?;
        }
        let Plan { header, members, strings, .. } = self.plan;
        let table = header.write(members, strings, [].into_iter());
        let guard = format!("TREEGATE_{}_STRUCTS_H", self.prefix.to_ascii_uppercase());
        write!(out, "#ifndef {guard}\n#define {guard}\n\n#include <treegate.h>\n\n{types}")?;
        self.write_layout(out, &table, fingerprint(types.bytes().chain(table.iter().copied())))?;
        writeln!(out, "\n#endif")
    }
}

impl TypeNames {
    /// Those that are global. The fields come later, since they must avoid all of these.
    fn new(it: &Type, name: String, scope: &mut Scope) -> Self {
        let mut tag = None;
        let constants = match &it.definition {
            Definition::Struct(_) => Vec::new(),
            Definition::Enum(values) => name_constants(&name, values.iter().map(|it| &it.0), scope),
            Definition::Constants(_, values) => {
                name_constants(&name, values.iter().map(|it| &it.0), scope)
            }
            Definition::Union(variants) => {
                tag = Some(scope.claim(&[format!("{name}_kind")], str::to_string));
                let unset = String::from("unset");
                let texts = variants.iter().map(|variant| &variant.name).chain([&unset]);
                let mut constants = name_constants(&name, texts, scope);
                constants.rotate_right(1);
                constants
            }
        };
        Self { name, tag, constants, fields: Vec::new() }
    }

    /// The member that `op` on a field writes beside the value, its type, and the step's number.
    fn mark(&self, index: usize, op: Op) -> Option<(&str, &str, u32)> {
        let field = &self.fields[index];
        match (op, &field.count, &self.tag) {
            (Op::Renew, ..) => None,
            (Op::Enter, Some((len, capacity)), _) => Some((len, count_type(*capacity), 0)),
            (Op::Push | Op::Last, Some((count, capacity)), _) => {
                Some((count, count_type(*capacity), *capacity))
            }
            (.., Some(tag)) => Some(("kind", tag, index as u32 + 1)),
            _ => Some((field.flag.as_ref()?, "bool", 1)),
        }
    }
}

impl FieldNames {
    /// The schema's own names choose first, and then the flags and counts that are made from them.
    fn all(fields: &[Field], is_global: impl Fn(&str) -> bool) -> Vec<Self> {
        let spell = |stem: &str| {
            let name = lower(stem);
            if reserved::is_c_member(&name) || is_global(&name) { name + "_" } else { name }
        };
        let mut scope = Scope::default();
        let values = name_fields(fields, &mut scope, spell);
        let name = |(field, value): (&Field, String)| {
            let stem = value.trim_end_matches('_');
            // With a number, `has_x_2` would seem to belong to `x_2`.
            let mut claim = |name, other| scope.claim(&[name, format!("{stem}_{other}")], spell);
            let flag = field.is_optional.then(|| claim(format!("has_{stem}"), "is_present"));
            let count = match (field.count, field.value) {
                (Count::List(capacity), _) => {
                    Some((claim(format!("{stem}_count"), "item_count"), capacity))
                }
                (_, Value::Bytes(capacity)) => {
                    Some((claim(format!("{stem}_len"), "byte_count"), capacity))
                }
                _ => None,
            };
            Self { value, flag, count }
        };
        fields.iter().zip(values).map(name).collect()
    }

    fn write_count(&self, out: &mut dyn Write) -> fmt::Result {
        let Some((count, capacity)) = &self.count else { return Ok(()) };
        writeln!(out, "{INDENT}{} {count};", count_type(*capacity))
    }
}

/// Writes an enumeration of these constants, each with its comment.
fn write_enum<'c>(
    out: &mut dyn Write,
    name: &str,
    constants: impl Iterator<Item = (&'c String, String)>,
) -> fmt::Result {
    writeln!(out, "typedef enum {name} {{")?;
    for (constant, text) in constants {
        comment::write_c(out, INDENT, &text)?;
        writeln!(out, "{INDENT}{constant},")?;
    }
    writeln!(out, "}} {name};")
}

fn integer_type(Integer { is_signed, bits }: Integer) -> String {
    format!("{}int{bits}_t", if is_signed { "" } else { "u" })
}

fn count_type(capacity: u32) -> &'static str {
    match capacity {
        0..=0xFF => "uint8_t",
        0x100..=0xFFFF => "uint16_t",
        _ => "uint32_t",
    }
}

/// A decimal literal is signed unless it says otherwise, and its minus is an operator.
fn literal(value: i128) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => "INT64_MIN".into(),
        Ok(..0) => format!("({value})"),
        Ok(_) => value.to_string(),
        Err(_) => format!("{value}u"),
    }
}

/// FNV-1a. The linker merges by name, so two images or layouts that are given the same name must still
/// differ.
pub fn fingerprint(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xCBF2_9CE4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01B3)
    })
}
