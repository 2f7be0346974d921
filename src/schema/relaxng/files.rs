//! The files of a schema: fetching and parsing each once, and finding places in them.
//!
//! A file inherits a namespace from the one that names it, and that changes the meaning of its
//! names. So it is parsed once for each namespace that it inherits. A file that is named while it
//! is still open is a loop.

use alloc::{
    collections::{BTreeMap, btree_map::Entry},
    format,
    string::String,
    vec::Vec,
};

use super::shapes::notes::{Note, Notes};
use super::syntax::{Link, LinkId, Pattern, Tree};
use super::{compact, xml_syntax};
use crate::automata::Meter;
use crate::schema::{Diagnostic, Place, Reading, Reference, Severity, Source, quota::Quota};

/// How long a chain of files may be, each naming the next.
const MAX_CHAIN: usize = 64;

/// One of the two syntaxes.
#[derive(Clone, Copy, Debug)]
pub(in crate::schema) enum Notation {
    Xml,
    Compact,
}

/// An index into [`Files`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct FileId(usize);

impl FileId {
    /// The file that the caller gave.
    pub(super) const MAIN: Self = Self(0);

    pub(super) fn at(self, offset: usize) -> Position {
        Position { file: self, offset }
    }
}

/// A byte of a file. It becomes a [`Place`], with a line and a column, only if there is something
/// to report.
#[derive(Clone, Copy, Debug)]
pub(super) struct Position {
    pub file: FileId,
    pub offset: usize,
}

struct File {
    source: Source,
    line_ends: Vec<usize>,
    root: Pattern,
    /// The file that each link leads to.
    targets: Vec<FileId>,
    schematron: Option<usize>,
    notes: Notes,
    /// What it took of the quota.
    size: usize,
}

/// A schema's main file and all that it names.
pub(super) struct Files(Vec<File>);

impl Files {
    pub(super) fn load(
        main: Source,
        notation: Notation,
        reading: &mut Reading<'_>,
    ) -> Result<Self, Diagnostic> {
        let (files, quota) = (Self(Vec::new()), Quota::new(reading.options));
        let mut loader = Loader { reading, files, known: BTreeMap::new(), open: Vec::new(), quota };
        loader.add(main, notation, "")?;
        Ok(loader.files)
    }

    pub(super) fn root(&self, file: FileId) -> &Pattern {
        &self.0[file.0].root
    }

    /// The bytes of `file`, and of the patterns that are made from it.
    pub(super) fn size(&self, file: FileId) -> usize {
        self.0[file.0].size
    }

    /// Where a link of `file` leads.
    pub(super) fn target(&self, file: FileId, link: LinkId) -> FileId {
        self.0[file.0].targets[link.0]
    }

    /// The first Schematron annotation.
    pub(super) fn schematron(&self) -> Option<Place> {
        self.0.iter().find_map(|file| Some(file.source.place(file.schematron?)))
    }

    /// What is said of the pattern or definition at `position`.
    pub(super) fn note(&self, position: Position) -> Option<&Note> {
        self.0[position.file.0].notes.get(&position.offset)
    }

    /// The location and line of `position`, in logarithmic time.
    pub(super) fn line(&self, position: Position) -> (&str, usize) {
        let file = &self.0[position.file.0];
        (&file.source.location, file.line_ends.partition_point(|&end| end < position.offset) + 1)
    }

    pub(super) fn place(&self, position: Position) -> Place {
        self.0[position.file.0].source.place(position.offset)
    }

    /// A rule that is broken at `position`.
    pub(super) fn fault(&self, position: Position, message: impl Into<String>) -> Diagnostic {
        self.0[position.file.0].source.fault(position.offset, message)
    }

    /// A limit that is passed at `position`.
    pub(super) fn limit(&self, position: Position, message: impl Into<String>) -> Diagnostic {
        self.0[position.file.0].source.limit(position.offset, message)
    }

    /// Pays for `steps` of work on the pattern at `position`.
    pub(super) fn pay(
        &self,
        position: Position,
        meter: &mut Meter,
        steps: usize,
    ) -> Result<(), Diagnostic> {
        meter.work(steps).map_err(|over| Diagnostic::over_budget(over).at(self.place(position)))
    }
}

struct Loader<'a, 'r> {
    reading: &'a mut Reading<'r>,
    files: Files,
    /// By location and inherited namespace.
    known: BTreeMap<(String, String), FileId>,
    /// The locations of the files whose links are being followed.
    open: Vec<String>,
    /// A file counts each time that it is fetched, and for each namespace that it inherits.
    quota: Quota,
}

impl Loader<'_, '_> {
    fn add(
        &mut self,
        source: Source,
        notation: Notation,
        namespace: &str,
    ) -> Result<FileId, Diagnostic> {
        let before = self.quota.used();
        let Tree { root, links, schematron, notes } = match notation {
            Notation::Xml => xml_syntax::parse(&source, namespace, &self.quota, self.reading)?,
            Notation::Compact => {
                compact::parse(&source, namespace, &self.quota, self.reading.options.shapes)?
            }
        };
        let id = FileId(self.files.0.len());
        let line_ends = source.text.match_indices('\n').map(|(end, _)| end).collect();
        let size = source.text.len() + (self.quota.used() - before);
        self.open.push(source.location.clone());
        let targets = Vec::new();
        self.files.0.push(File { source, line_ends, root, targets, schematron, notes, size });
        let mut followed = BTreeMap::new();
        for link in &links {
            let target = match followed.entry((&link.target, &link.namespace)) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(new) => *new.insert(self.follow(id, link)?),
            };
            self.files.0[id.0].targets.push(target);
        }
        self.open.pop();
        Ok(id)
    }

    fn follow(&mut self, from: FileId, link: &Link) -> Result<FileId, Diagnostic> {
        let position = from.at(link.offset);
        let looped = |files: &Files, location: &str| {
            files.fault(position, format!("`{location}` includes itself (sections 4.6 and 4.7)"))
        };
        let base = &self.files.0[from.0].source.location;
        if link.target.is_empty() {
            return Err(looped(&self.files, base));
        }
        let reference = Reference { base, target: &link.target, public_id: None };
        let resource = self.reading.resolver.resolve(reference).map_err(|message| {
            Diagnostic::new(Severity::Unreadable, message).at(self.files.place(position))
        })?;
        if self.open.contains(&resource.location) {
            return Err(looped(&self.files, &resource.location));
        }
        let size = resource.bytes.len();
        self.quota.take(size).map_err(|limit| limit.at(self.files.place(position)))?;
        let key = (resource.location.clone(), link.namespace.clone());
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if self.open.len() >= MAX_CHAIN {
            let message = format!("files nest more than {MAX_CHAIN} deep");
            return Err(self.files.limit(position, message));
        }
        let source = Source::decode(&resource)?;
        let is_xml = source.text.trim_start().starts_with('<');
        let id =
            self.add(source, if is_xml { Notation::Xml } else { Notation::Compact }, &key.1)?;
        self.known.insert(key, id);
        Ok(id)
    }
}
