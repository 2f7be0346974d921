//! A look over a file before `roxmltree` gets it, for what that would skip or choke on.
//!
//! The parser searches attributes, namespaces and entities one by one, and reads little of a
//! DOCTYPE. A malformed file passes here if it is harmless, since the parser has the better message.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use crate::chars::token_len;
use crate::schema::{Diagnostic, ReadOptions, Source};

/// How many attributes a tag may have, how many namespace declarations may be in scope, and how
/// many entities may be declared.
const MAX_LIST: usize = 512;
/// The bytes of a budget that a node and an attribute take together.
const NODE_SIZE: u64 = 180;
/// How many bindings may be copied: a tag that adds one gets a copy of all that are in scope.
const MAX_COPIES: usize = 1 << 24;
/// What a tag or an attribute in an entity counts for, on top of its text.
const MARKUP_COST: usize = 64;
/// How deep `roxmltree` follows entity references.
const ENTITY_DEPTH: usize = 10;

/// What is known of a file so far.
#[derive(Default)]
pub(super) struct Survey<'s> {
    /// Whether the DOCTYPE names a file. None is read.
    pub names_files: bool,
    /// How many nodes the file may have, and how many attributes.
    pub max_nodes: u32,
    /// The root element's name, as the DOCTYPE gives it.
    root: &'s str,
    /// The names of the external general entities, which the parser forgets.
    external: Vec<&'s str>,
    /// The name and the declaration of each internal general entity.
    entities: Vec<(&'s str, &'s str)>,
    /// For each open element, the number of namespace declarations on it and around it.
    scopes: Vec<usize>,
    copies: usize,
}

impl<'s> Survey<'s> {
    /// Fails if `source` is past a limit, or needs what is not implemented.
    pub(super) fn of(source: &'s Source, options: &ReadOptions) -> Result<Self, Diagnostic> {
        let max_nodes = u32::try_from(options.budget.bytes / NODE_SIZE).unwrap_or(u32::MAX);
        let mut survey = Self { max_nodes, ..Self::default() };
        for (offset, markup) in markup(&source.text) {
            let after = &source.text[offset + markup.len()..];
            survey.add(markup, after).map_err(|message| source.limit(offset, message))?;
        }
        // Room for an attribute is set aside for each, wherever it stands.
        if source.text.matches('=').count() > max_nodes as usize {
            return Err(source.limit(0, survey.too_many("attributes")));
        }
        let limit = options.max_expansion;
        if survey.expansion(&source.text) > limit as usize {
            return Err(source.limit(0, format!("entities expand past the limit of {limit} bytes")));
        }
        Ok(survey)
    }

    /// The message for a file with more `things` than [`Self::max_nodes`].
    pub(super) fn too_many(&self, things: &str) -> String {
        format!("the schema has more {things} than its budget of {}", self.max_nodes)
    }

    fn add(&mut self, markup: &'s str, after: &str) -> Result<(), String> {
        match markup.as_bytes() {
            [_, b'/', ..] => drop(self.scopes.pop()),
            [_, b'!' | b'?', ..] if self.scopes.is_empty() => self.declaration(markup, after)?,
            [_, b'!' | b'?', ..] => {}
            _ => self.start_tag(markup)?,
        }
        Ok(())
    }

    fn start_tag(&mut self, tag: &str) -> Result<(), String> {
        let own = check_attributes(tag)?;
        let in_scope = own + self.scopes.last().unwrap_or(&0);
        self.copies += if own > 0 { in_scope } else { 0 };
        if in_scope > MAX_LIST {
            return Err(format!("more than {MAX_LIST} namespace declarations are in scope"));
        }
        if self.copies > MAX_COPIES {
            return Err(format!("namespace declarations are inherited over {MAX_COPIES} times"));
        }
        if !tag.ends_with("/>") {
            self.scopes.push(in_scope);
        }
        Ok(())
    }

    fn declaration(&mut self, declaration: &'s str, after: &str) -> Result<(), String> {
        if after.trim_ascii_start().starts_with('%') {
            return missing("references to parameter entities");
        }
        let outline = outline(declaration);
        let words: Vec<_> = outline.split_ascii_whitespace().collect();
        let is_external = matches!(words[..], [_, _, "SYSTEM" | "PUBLIC", ..]);
        let name = declaration.split_ascii_whitespace().nth(1).unwrap_or("");
        let name = &name[..token_len(name)];
        match words[..] {
            ["<!DOCTYPE", ..] => (self.root, self.names_files) = (name, is_external),
            ["<!ATTLIST", ..] if has_default(&outline, name == self.root) => {
                return missing("attribute defaults");
            }
            ["<!ENTITY", "%", ..] => {}
            ["<!ENTITY", ..] if is_external => {
                self.names_files = true;
                self.external.push(name);
            }
            ["<!ENTITY", ..] => self.entity(name, declaration)?,
            _ => {}
        }
        if self.entities.len() + self.external.len() > MAX_LIST {
            return Err(format!("the schema declares more than {MAX_LIST} entities"));
        }
        Ok(())
    }

    /// Takes the `declaration` of an internal general entity.
    fn entity(&mut self, name: &'s str, declaration: &'s str) -> Result<(), String> {
        // The first declaration holds, but the parser would use this one.
        if self.external.contains(&name) {
            return missing("external entities");
        }
        if escapes_markup(declaration) {
            return missing("character references to `&` or `<`");
        }
        for tag in declaration.split('<').skip(2) {
            if check_attributes(up_to(tag, &['>']))? > 0 {
                return missing("tags that declare namespaces");
            }
        }
        self.entities.push((name, declaration));
        Ok(())
    }

    /// An upper bound on the bytes that the references in `text` add.
    fn expansion(&self, text: &str) -> usize {
        let added = |text: &str, sizes: &BTreeMap<&str, usize>| {
            let names = text.split('&').skip(1).map(|rest| &rest[..token_len(rest)]);
            names.filter_map(|name| sizes.get(name)).fold(0, |sum, &size| size.saturating_add(sum))
        };
        let mut sizes = BTreeMap::new();
        for _ in 0..ENTITY_DEPTH {
            for &(name, text) in &self.entities {
                let markup = MARKUP_COST.saturating_mul(text[1..].matches(['<', '=']).count());
                let size = added(text, &sizes).saturating_add(markup).saturating_add(text.len());
                sizes.entry(name).and_modify(|known| *known = size.max(*known)).or_insert(size);
            }
        }
        added(text, &sizes)
    }
}

fn missing(what: &str) -> Result<(), String> {
    Err(format!("{what} in a schema's own DOCTYPE are not implemented"))
}

/// The tags, declarations, comments and the like in `text`, each with its offset.
fn markup(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    core::iter::from_fn(move || {
        let start = next + text[next..].find('<')?;
        let rest = &text[start..];
        let between = |open: &str, close: &str| {
            let inside = rest.strip_prefix(open)?;
            Some(inside.find(close).map_or(rest, |len| &rest[..open.len() + len + close.len()]))
        };
        let piece = (between("<!--", "-->").or_else(|| between("<?", "?>")))
            .or_else(|| between("<![CDATA[", "]]>"))
            .unwrap_or_else(|| match rest.as_bytes() {
                // The parser ends these at the first `>`, even in a literal.
                [_, b'!', b'E', b'L', ..] | [_, b'!', b'A' | b'N', ..] => {
                    rest.split_inclusive('>').next().unwrap_or(rest)
                }
                _ => up_to(rest, &['>', '[']),
            });
        next = start + piece.len();
        Some((start, piece))
    })
}

/// `text` up to and with the first of `ends` that is in no literal.
fn up_to<'t>(text: &'t str, ends: &[char]) -> &'t str {
    unquoted(text).find(|(_, c)| ends.contains(c)).map_or(text, |(at, _)| &text[..=at])
}

/// The characters outside literals, and each literal's opening quote.
fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut quote = None;
    text.char_indices().filter(move |&(_, c)| {
        let is_outside = quote.is_none();
        quote = match quote {
            None => ['"', '\''].contains(&c).then_some(c),
            Some(open) => (open != c).then_some(open),
        };
        is_outside
    })
}

/// `markup` with a single quote in the place of each literal.
fn outline(markup: &str) -> String {
    unquoted(markup).map(|(_, c)| if c == '"' { '\'' } else { c }).collect()
}

/// Bounds the attributes of `tag`. Returns how many of them may declare a namespace.
fn check_attributes(tag: &str) -> Result<usize, String> {
    if tag.len() <= MAX_LIST && !tag.contains("xmlns") {
        return Ok(0);
    }
    let outline = outline(tag);
    if outline.matches('=').count() > MAX_LIST {
        return Err(format!("a tag in the schema has more than {MAX_LIST} attributes"));
    }
    Ok(outline.matches("xmlns").count())
}

/// Whether the outline of an `ATTLIST` gives a default to anything but a prefix on the root. Those
/// are common, and where one is relied on the prefix is undeclared, which is an error.
fn has_default(outline: &str, is_root: bool) -> bool {
    outline.rsplit('\'').skip(1).any(|definitions| {
        let mut words = definitions.split_ascii_whitespace().rev().filter(|&word| word != "#FIXED");
        !words.nth(1).is_some_and(|name| is_root && name.starts_with("xmlns:"))
    })
}

/// Whether `text` has a character reference that would be markup where the entity is used.
fn escapes_markup(text: &str) -> bool {
    let mut numbers = text.split("&#").skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
    numbers.any(|number| match number.strip_prefix('x') {
        Some(digits) => matches!(u32::from_str_radix(digits, 16), Ok(0x26 | 0x3C)),
        None => matches!(number.parse(), Ok(0x26 | 0x3C)),
    })
}
