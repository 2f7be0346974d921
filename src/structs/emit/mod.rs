//! A plan as source code.
//!
//! `c` and `rust` each give every type, field and value an identifier, and then write the plan out.
//! What they share is here: the order in which things choose their names, and what comments say.

mod c;
mod comment;
mod names;
mod reserved;
mod rust;

use alloc::{format, string::String, vec, vec::Vec};
use core::fmt::{self, Display, Write};

use hashbrown::{HashMap, HashSet};

use super::plan::{Count, Field, Plan, Type, TypeId, Value};
pub(super) use c::Header;
pub use c::fingerprint;
pub use comment::wrap;
use names::{Scope, snake, without_suffixes};
pub(super) use rust::Module;

const NAMES: &str = "The numbers that callbacks get for names.";

/// The most names of enclosing members that go into the name of a type.
const MAX_CONTEXT: usize = 3;

/// The identifier of each type. The last is the document's, which is called `document`.
fn name_types(
    plan: &Plan,
    prefix: &str,
    document: String,
    scope: &mut Scope,
    spell: impl Fn(&str) -> String,
) -> Vec<String> {
    scope.reserve(document.clone());
    let stems = stems(plan, prefix);
    let mut uses = HashMap::<&str, usize>::new();
    stems.iter().for_each(|stem| *uses.entry(stem).or_default() += 1);
    let name = |(it, stem): (&Type, &String)| {
        let mut choices = vec![stem.clone(), format!("{stem}_type")];
        let mut longer = stem.clone();
        for outer in it.context.iter().take(MAX_CONTEXT) {
            longer = format!("{}_{longer}", snake(outer));
            choices.push(longer.clone());
        }
        // Of several with one name, none has a better claim to it than the others.
        if uses[stem.as_str()] > 1 {
            choices.rotate_left(2);
        }
        scope.claim(&choices, &spell)
    };
    plan.types.iter().zip(&stems).map(name).chain([document]).collect()
}

/// What each type but the document's would like to be called.
fn stems(plan: &Plan, prefix: &str) -> Vec<String> {
    let fields = plan.types.iter().flat_map(|it| it.definition.fields());
    let members: HashSet<_> = fields.map(|field| (field.name.as_str(), field.value)).collect();
    let stem = |(id, it): (u32, &Type)| {
        // In the name of a member such as `mimeType`, the last word means something.
        let value = Value::Defined(TypeId(id));
        let name = snake(&it.name);
        if members.contains(&(it.name.as_str(), value)) { name } else { without_suffixes(&name) }
    };
    let stems: Vec<_> = (0..).zip(&plan.types[..plan.types.len() - 1]).map(stem).collect();
    // `atomLink` of the schema `atom` is `atom_link`, and not `atom_atom_link`.
    let (prefix, taken) =
        (snake(prefix) + "_", stems.iter().map(String::as_str).collect::<HashSet<_>>());
    let shorten = |stem: &String| {
        stem.strip_prefix(&prefix).filter(|rest| !taken.contains(rest)).unwrap_or(stem).into()
    };
    stems.iter().map(shorten).collect()
}

/// The identifier of each field. A name that needs no change chooses first, and an attribute gives
/// way to an element of its name.
fn name_fields(fields: &[Field], scope: &mut Scope, spell: impl Fn(&str) -> String) -> Vec<String> {
    let mut names: Vec<_> = fields.iter().map(|field| snake(&field.name)).collect();
    let mut order: Vec<_> = fields.iter().zip(&mut names).collect();
    order.sort_by_key(|(field, stem)| (field.name != **stem, field.is_attribute));
    for (field, name) in order {
        let mut choices = vec![name.clone()];
        choices.extend(field.is_attribute.then(|| format!("{name}_attribute")));
        *name = scope.claim(&choices, &spell);
    }
    names
}

/// The identifier in upper case of each of `texts`, which begins with `prefix`.
fn name_constants<'t>(
    prefix: &str,
    texts: impl IntoIterator<Item = &'t String>,
    scope: &mut Scope,
) -> Vec<String> {
    let spell = |stem: &str| format!("{prefix}_{stem}").to_ascii_uppercase();
    texts.into_iter().map(|text| scope.claim(&[snake(text)], spell)).collect()
}

/// The identifiers that the command defines beside an image, in C or in Rust.
fn image_scope(name: &str) -> Scope {
    let mut scope = Scope::default();
    let suffixes = "image image_bytes features decoders memory event_memory memory_max \
                    monitor_memory monitor_saved";
    for suffix in suffixes.split(' ') {
        scope.reserve(format!("{name}_{suffix}"));
        scope.reserve(format!("{name}_{suffix}").to_ascii_uppercase());
    }
    scope
}

/// The comment on a type. That of the document also lists what was left out.
fn describe_type(plan: &Plan, index: usize) -> String {
    let mut text = plan.types[index].doc.clone();
    if index + 1 == plan.types.len() {
        for (path, why) in &plan.omitted {
            _ = write!(text, "\n\nNot kept: {path} ({why}).");
        }
    }
    text
}

/// The comment on a field, where `names` are the constants for the names that callbacks get.
fn describe_field(field: &Field, identifier: &str, names: &[String]) -> String {
    let mut text = describe(&field.name, &field.doc, identifier);
    if let Some(default) = &field.default {
        _ = write!(text, "\n\nThe default is {default:?}.");
    }
    if let Count::Each(name) = field.count {
        let name = &names[usize::from(name)];
        _ = write!(text, "\n\nEach item in turn. The callback gets it with {name}.");
    }
    text
}

/// `doc`, and how the schema spells `name` if its identifier does not show that.
fn describe(name: &str, doc: &str, identifier: &str) -> String {
    let letters = |text: &str| text.replace(['_', '-', ' '], "").to_ascii_lowercase();
    match letters(identifier).ends_with(&letters(name)) && !letters(name).is_empty() {
        true => doc.into(),
        false => format!("{doc}\n\nIn the schema: {name:?}."),
    }
}

/// The items of an array of bytes, in lines that begin with `indent`.
#[must_use]
pub fn byte_rows(indent: &str, bytes: &[u8]) -> impl Display {
    fmt::from_fn(move |out| {
        bytes.chunks(16).try_for_each(|row| {
            out.write_str(&indent[1..])?;
            row.iter().try_for_each(|byte| write!(out, " {byte:#04x},"))?;
            writeln!(out)
        })
    })
}
