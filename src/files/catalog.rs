//! OASIS XML Catalogs 1.1: maps from public identifiers and URLs to local files.
//!
//! Catalog files are read when a look-up first reaches them, and once.

use std::{
    cmp::Reverse,
    collections::{HashMap, HashSet},
    fmt::Display,
    format,
    path::PathBuf,
    string::{String, ToString},
    sync::{Arc, Mutex, PoisonError},
    vec,
    vec::Vec,
};

use super::{path, read};
use crate::schema::{
    Diagnostic, ReadOptions, Resource, Severity, Source,
    xml::{Node, Xml},
};
use crate::{event::XML_NAMESPACE, uri};

const NAMESPACE: &str = "urn:oasis:names:tc:entity:xmlns:xml:catalog";

/// What an entry is looked up by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    System,
    Public,
    Uri,
}

/// How an entry matches, in the order in which they are tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Whole,
    Rewrite,
    Suffix,
    Delegate,
}

/// Each entry's element, its meaning, and its attributes for the pattern and the target.
const ENTRY_TYPES: [(&str, Key, Rule, &str, &str); 10] = [
    ("public", Key::Public, Rule::Whole, "publicId", "uri"),
    ("delegatePublic", Key::Public, Rule::Delegate, "publicIdStartString", "catalog"),
    ("system", Key::System, Rule::Whole, "systemId", "uri"),
    ("rewriteSystem", Key::System, Rule::Rewrite, "systemIdStartString", "rewritePrefix"),
    ("systemSuffix", Key::System, Rule::Suffix, "systemIdSuffix", "uri"),
    ("delegateSystem", Key::System, Rule::Delegate, "systemIdStartString", "catalog"),
    ("uri", Key::Uri, Rule::Whole, "name", "uri"),
    ("rewriteURI", Key::Uri, Rule::Rewrite, "uriStartString", "rewritePrefix"),
    ("uriSuffix", Key::Uri, Rule::Suffix, "uriSuffix", "uri"),
    ("delegateURI", Key::Uri, Rule::Delegate, "uriStartString", "catalog"),
];

#[derive(Debug)]
struct Entry {
    key: Key,
    rule: Rule,
    pattern: String,
    target: String,
    /// Whether `prefer="public"` holds here.
    prefers_public: bool,
}

impl Entry {
    fn matches(&self, id: &str) -> bool {
        match self.rule {
            Rule::Whole => id == self.pattern,
            Rule::Rewrite | Rule::Delegate => id.starts_with(&self.pattern),
            Rule::Suffix => id.ends_with(&self.pattern),
        }
    }
}

/// One catalog file.
#[derive(Debug, Default)]
struct Catalog {
    entries: Vec<Entry>,
    next: Vec<String>,
}

/// The catalog files that have been asked for, by URI, and why any could not be used.
#[derive(Debug)]
pub(super) struct CatalogFiles {
    loaded: Mutex<HashMap<String, Result<Arc<Catalog>, Diagnostic>>>,
    /// The most bytes in one file.
    limit: usize,
}

/// The files that look-ups have read or refused.
#[derive(Debug, Default)]
pub(super) struct Log {
    /// The catalog files that were used.
    pub read: Vec<PathBuf>,
    /// Why others were passed over, as section 8 asks.
    pub faults: Vec<Diagnostic>,
}

impl CatalogFiles {
    /// No catalogs yet. Each may have `limit` bytes.
    pub(super) fn new(limit: usize) -> Self {
        Self { loaded: Mutex::default(), limit }
    }

    /// Fails if the catalog at `location` cannot be used.
    pub(super) fn check(&self, location: &str) -> Result<(), Diagnostic> {
        self.load(location).map(drop)
    }

    /// Resolves an external identifier (section 7.1) through the catalogs in `list`.
    pub(super) fn external_id(
        &self,
        list: &[String],
        public: Option<&str>,
        system: Option<&str>,
        log: &mut Log,
    ) -> Option<String> {
        let public = public.map(|id| unwrap_urn(id.trim_ascii()).unwrap_or_else(|| id.into()));
        // If the two then disagree, the standard's way to recover is to keep the public one.
        let (public, system) = match system.and_then(unwrap_urn) {
            Some(unwrapped) => (public.or(Some(unwrapped)), None),
            None => (public, system),
        };
        let system = system.map(|id| (Key::System, normalize(Key::System, id)));
        let public = public.map(|id| (Key::Public, normalize(Key::Public, &id)));
        self.search(list, system.into_iter().chain(public).collect(), log)
    }

    /// Resolves a URI reference (section 7.2) through the catalogs in `list`.
    pub(super) fn uri(&self, list: &[String], reference: &str, log: &mut Log) -> Option<String> {
        match unwrap_urn(reference) {
            Some(public) => self.external_id(list, Some(&public), None, log),
            None => self.search(list, vec![(Key::Uri, normalize(Key::Uri, reference))], log),
        }
    }

    fn search(
        &self,
        list: &[String],
        mut ids: Vec<(Key, String)>,
        log: &mut Log,
    ) -> Option<String> {
        let mut pending: Vec<String> = list.iter().rev().cloned().collect();
        let mut seen = HashSet::new();
        while let Some(location) = pending.pop() {
            let path = path::from_uri(&location);
            // Links can give a file endless names. After a delegation it is asked something else.
            let real = path.as_ref().and_then(|path| path.canonicalize().ok());
            if real.is_some_and(|real| !seen.insert((real, ids.len()))) {
                continue;
            }
            let Ok(catalog) = self.load(&location).map_err(|fault| log.faults.push(fault)) else {
                continue;
            };
            log.read.extend(path);
            pending.extend(catalog.next.iter().rev().cloned());
            let has_system = ids.len() > 1;
            let Some((index, matches)) = (ids.iter().enumerate())
                .map(|(index, (key, id))| (index, catalog.matches(*key, id, has_system)))
                .find(|(_, matches)| !matches.is_empty())
            else {
                continue;
            };
            let (key, id) = ids.swap_remove(index);
            let Entry { rule, pattern, target, .. } = matches[0];
            match rule {
                Rule::Whole | Rule::Suffix => return Some(target.clone()),
                Rule::Rewrite => return Some(format!("{target}{}", &id[pattern.len()..])),
                // The delegates replace the whole list, and see only the identifier that matched.
                Rule::Delegate => {
                    pending = matches.iter().rev().map(|entry| entry.target.clone()).collect();
                    ids = vec![(key, id)];
                }
            }
        }
        None
    }

    fn load(&self, location: &str) -> Result<Arc<Catalog>, Diagnostic> {
        let mut loaded = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || Catalog::read(location, self.limit).map(Arc::new);
        loaded.entry(location.into()).or_insert_with(read).clone()
    }
}

impl Catalog {
    fn read(location: &str, limit: usize) -> Result<Self, Diagnostic> {
        let fault = |why: &dyn Display| {
            let message = format!("the catalog `{location}` cannot be used: {why}");
            Diagnostic::new(Severity::Unreadable, message)
        };
        let path = path::from_uri(location).ok_or_else(|| fault(&"it is not a local file"))?;
        let resource = Resource::new(location, read::regular(&path, limit)?);
        let source = Source::decode(&resource).map_err(|why| fault(&why))?;
        let xml = Xml::parse(&source, None, &ReadOptions::default()).map_err(|why| fault(&why))?;
        if (xml.root().namespace(), xml.root().name()) != (NAMESPACE, "catalog") {
            return Err(fault(&format!("its root is not `catalog` in the namespace {NAMESPACE}")));
        }
        let mut catalog = Self::default();
        catalog.add_group(xml.root(), location, true);
        Ok(catalog)
    }

    /// Adds the entries of the root or a `group`, which inherits `base` and the preference.
    fn add_group(&mut self, group: Node<'_>, base: &str, prefers_public: bool) {
        let base_of = |node: Node<'_>, outer: &str| {
            uri::merge(outer, node.attribute(XML_NAMESPACE, "base").unwrap_or_default())
        };
        let base = base_of(group, base);
        let prefers_public = match group.attribute("", "prefer").map(str::trim_ascii) {
            Some("public") => true,
            Some("system") => false,
            _ => prefers_public,
        };
        for child in group.children().filter(|child| child.namespace() == NAMESPACE) {
            match child.name() {
                "group" => self.add_group(child, &base, prefers_public),
                _ => self.add(child, &base_of(child, &base), prefers_public),
            }
        }
    }

    fn add(&mut self, tag: Node<'_>, base: &str, prefers_public: bool) {
        let target =
            |attribute| tag.attribute("", attribute).map(|target| uri::merge(base, target));
        if tag.name() == "nextCatalog" {
            self.next.extend(target("catalog"));
        } else if let Some(&(_, key, rule, from, to)) =
            ENTRY_TYPES.iter().find(|t| t.0 == tag.name())
            && let (Some(pattern), Some(target)) = (tag.attribute("", from), target(to))
        {
            let pattern = normalize(key, pattern);
            self.entries.push(Entry { key, rule, pattern, target, prefers_public });
        }
    }

    /// The entries that match `id`, best first.
    fn matches(&self, key: Key, id: &str, has_system: bool) -> Vec<&Entry> {
        let applies = |entry: &Entry| key != Key::Public || !has_system || entry.prefers_public;
        let mut matches: Vec<_> =
            self.entries.iter().filter(|e| e.key == key && applies(e) && e.matches(id)).collect();
        matches.sort_by_key(|entry| (entry.rule, Reverse(entry.pattern.len())));
        matches
    }
}

/// Sections 6.2 and 6.3: the form in which identifiers are compared.
fn normalize(key: Key, id: &str) -> String {
    use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
    const DELIMITERS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\');
    const ESCAPED: &AsciiSet = &DELIMITERS.add(b'^').add(b'`').add(b'{').add(b'|').add(b'}');
    match key {
        Key::Public => id.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
        Key::System | Key::Uri => utf8_percent_encode(id, ESCAPED).collect(),
    }
}

/// Section 6.4: the public identifier inside a `urn:publicid:` name.
fn unwrap_urn(id: &str) -> Option<String> {
    let (prefix, wrapped) = id.split_at_checked("urn:publicid:".len())?;
    prefix.eq_ignore_ascii_case("urn:publicid:").then(|| {
        let spelled = wrapped.replace('+', " ").replace(':', "//").replace(';', "::");
        // No other escapes are undone, and that of `%` last.
        "+:/;'?#%".bytes().fold(spelled, |id, byte| {
            let plain = char::from(byte).to_string();
            let (upper, lower) = (format!("%{byte:02X}"), format!("%{byte:02x}"));
            id.replace(&lower, &upper).replace(&upper, &plain)
        })
    })
}
