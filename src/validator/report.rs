//! Tells where a document stopped, and why.
//!
//! There is no heap to copy a path or a list of expected names into. So a [`Report`] borrows the
//! validator, whose stacks a refused event leaves as they were, and reads each detail from them on
//! demand. A program that never asks for a detail does not link the code for it.

use core::{fmt, marker::PhantomData};

use super::{Stop, Validator, listener::text, wording};
use crate::{
    engine::{Allowed, Found, Violation},
    event::Position,
    image::names::Label,
    message::Message,
};

/// Where and why a document was not accepted.
///
/// Its [`Display`](fmt::Display) is one line with everything; the methods give the parts. In all
/// that is worded for people, control codes are escaped. [`path`](Self::path),
/// [`name`](Self::name), [`value`](Self::value) and [`expected`](Self::expected) are for programs,
/// and give the text as it is. The words may change from one release to the next.
///
/// ```
/// use treegate::{Format, Image, Validator};
/// # use treegate::schema::{NoFiles, Resource, Schema};
/// # let dtd = Resource::new("list.dtd", "<!ELEMENT list (item+)> <!ELEMENT item (#PCDATA)>");
/// # let schema = Schema::read(&dtd, &mut NoFiles, &Default::default())?;
/// # let bytes = treegate::compile(&schema, &Default::default())?.into_bytes();
///
/// // `bytes` is the image of a schema in which a `list` holds at least one `item`.
/// let mut memory = [0; 512];
/// let mut validator = Validator::new(Image::open(&bytes)?, Format::Xml, &mut memory)?;
/// assert!(validator.feed(b"<list>\n  <iten>").is_err());
///
/// let report = validator.report().expect("a report follows each failure");
/// assert_eq!((report.position().line, report.position().column), (2, 3));
/// assert_eq!(report.name(), "iten");
/// assert_eq!(report.expectation().to_string(), "expected `item`");
///
/// // Without a heap, the line is cut to the capacity of the string.
/// let line: heapless::String<16> = report.to_heapless();
/// assert_eq!(line, "line 2, column 3");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy)]
pub struct Report<'r> {
    stop: Stop,
    position: Position,
    origin: Origin<'r>,
    /// How many of the expected things are looked at.
    #[cfg(feature = "recovery")]
    max_expected: usize,
    /// With `recovery` an [`Origin`] is neither `Send` nor `Sync`. This makes that so in every build,
    /// since turning a feature on must not break code that compiles without it.
    on_one_thread: PhantomData<*const ()>,
}

/// Something that could have stood at the place of a rejection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Expected<'i> {
    /// An element, an attribute, a type or a symbol, as the [`Violation`] has it.
    #[non_exhaustive]
    Name {
        /// The namespace; empty for none.
        uri: &'i str,
        /// The local name; in a DTD, the name as written.
        local: &'i str,
    },
    /// Other names in this namespace.
    Namespace(&'i str),
    /// Names in other namespaces.
    Any,
    /// This member of an enumeration.
    Value(&'i str),
    /// Text.
    Text,
    /// The end tag.
    End,
}

impl<'i> Expected<'i> {
    fn of(allowed: Allowed<'i>) -> Self {
        match allowed {
            Allowed::Name { uri, local } => Self::Name { uri: text(uri), local: text(local) },
            Allowed::Namespace(uri) => Self::Namespace(text(uri)),
            Allowed::Any => Self::Any,
            Allowed::Value(value) => Self::Value(text(value)),
            Allowed::Text => Self::Text,
            Allowed::End => Self::End,
        }
    }
}

/// Passes each name of a path to a function.
#[cfg(feature = "recovery")]
type Walk<'r> = &'r dyn Fn(&mut dyn FnMut(&[u8]));

/// Where a report reads its details from.
#[derive(Clone, Copy)]
pub(super) enum Origin<'r> {
    Stopped(&'r Validator<'r>),
    /// A run that may go on, and a way to walk its path.
    #[cfg(feature = "recovery")]
    Pending(&'r crate::engine::hedge::Run<'r>, Walk<'r>),
    /// The same for data items.
    #[cfg(all(feature = "recovery", feature = "items"))]
    PendingItem(&'r crate::engine::items::Run<'r>),
}

impl<'r> Report<'r> {
    pub(super) fn new(stop: Stop, position: Position, origin: Origin<'r>) -> Self {
        Self {
            stop,
            position,
            origin,
            #[cfg(feature = "recovery")]
            max_expected: usize::MAX,
            on_one_thread: PhantomData,
        }
    }

    /// The same report, with only the first `most` of the things that were expected.
    ///
    /// The words of a report and [`expected`](Self::expected) take time in their number. So a
    /// [`Listener`](super::Listener) that goes on after many errors should abridge the later ones.
    #[cfg(feature = "recovery")]
    #[must_use]
    pub fn abridged(self, most: usize) -> Self {
        Self { max_expected: most.min(self.max_expected), ..self }
    }

    /// Why the document was not accepted.
    #[must_use]
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// Where. For events from the host, the offset counts the calls that passed.
    #[must_use]
    pub fn position(&self) -> Position {
        self.position
    }

    /// Tells the names of the open nodes, outermost first. A refused tag's name is the last.
    /// This, like the words of a report, takes time in the depth.
    ///
    /// In JSON and CBOR they are the keys and indices that lead to the item at fault. A key that the
    /// schema does not name is cut to [`Options::max_name`](crate::Options::max_name) bytes, and is
    /// `*` if it was not kept.
    pub fn path(&self, mut each: impl FnMut(&str)) {
        self.walk_path(&mut |name| each(text(name)));
    }

    /// The [path](Self::path) as one text, with `/` before each step. For JSON that is a JSON Pointer.
    #[must_use]
    pub fn pointer(&self) -> impl fmt::Display {
        fmt::from_fn(|f| {
            Message::display(f, |message| {
                self.walk_path(&mut |name| wording::step(self, name, message))
            })
        })
    }

    /// The beginning of the name that was refused: an element's, an attribute's, a member's, a
    /// symbol's or a constraint's. Empty if there is none.
    #[must_use]
    pub fn name(&self) -> &'r str {
        if let Stop::Invalid(Violation::Member | Violation::DuplicateMember) = self.stop {
            return self.found().map_or("", |found| text(found.detail()));
        }
        self.found().map_or("", |found| text(found.name()))
    }

    /// The beginning of the namespace of the element or attribute that was refused. Empty if there
    /// is none.
    #[doc(hidden)] // For the command.
    #[must_use]
    pub fn namespace(&self) -> &'r str {
        let has_one = matches!(self.stop, Stop::Invalid(Violation::Element | Violation::Attribute));
        self.found().filter(|_| has_one).map_or("", |found| text(found.detail()))
    }

    /// Whether the schema mentions the namespace `uri`. If not, a schema for it may be missing.
    #[must_use]
    #[doc(hidden)] // For the command.
    pub fn knows_namespace(&self, uri: &str) -> bool {
        self.run().is_some_and(|run| run.image.namespace(uri.as_bytes()) != Label::ANY)
    }

    /// The beginning of the value that was refused. Empty if there is none.
    #[must_use]
    pub fn value(&self) -> &'r str {
        self.found()
            .filter(|_| wording::has_value(self.stop))
            .map_or("", |found| text(found.detail()))
    }

    /// Tells each thing that would have been allowed.
    pub fn expected(&self, mut each: impl FnMut(Expected<'r>)) {
        self.walk_expected(&mut |allowed| each(Expected::of(allowed)));
    }

    /// What is wrong, without the place, the path or what was expected.
    #[must_use]
    pub fn message(&self) -> impl fmt::Display {
        fmt::from_fn(|f| Message::display(f, |message| wording::headline(self, message)))
    }

    /// What was expected, in words: "expected `a`, `b` or the end tag". Empty if there is nothing.
    #[must_use]
    pub fn expectation(&self) -> impl fmt::Display {
        fmt::from_fn(|f| Message::display(f, |message| wording::expectation(self, "", message)))
    }

    /// Passes the one-line description to `out` as UTF-8, in pieces, without `core::fmt`.
    pub fn describe(&self, mut out: impl FnMut(&[u8])) {
        wording::line(self, &mut Message(&mut out));
    }

    /// The one-line description in a string of at most `N` bytes, made without `core::fmt`. A
    /// longer one is cut between two characters.
    #[must_use]
    pub fn to_heapless<const N: usize>(&self) -> heapless::String<N> {
        let (mut line, mut is_full) = (heapless::String::new(), false);
        self.describe(|piece| {
            is_full = is_full || text(piece).chars().any(|c| line.push(c).is_err());
        });
        line
    }

    pub(super) fn max_expected(&self) -> usize {
        #[cfg(feature = "recovery")]
        return self.max_expected;
        #[cfg(not(feature = "recovery"))]
        usize::MAX
    }

    pub(super) fn origin(&self) -> Origin<'r> {
        self.origin
    }

    pub(super) fn walk_path(&self, each: &mut dyn FnMut(&[u8])) {
        match self.origin {
            Origin::Stopped(validator) => validator.pipeline.path(each),
            #[cfg(feature = "recovery")]
            Origin::Pending(_, path) => path(each),
            #[cfg(all(feature = "recovery", feature = "items"))]
            Origin::PendingItem(run) => run.path(each),
        }
    }

    pub(super) fn walk_expected(&self, each: &mut dyn FnMut(Allowed<'r>)) {
        let Stop::Invalid(violation) = self.stop else { return };
        let most = self.max_expected();
        #[cfg(feature = "recovery")]
        let mut count = 0;
        #[cfg(feature = "recovery")]
        let each = &mut |allowed| {
            count += 1;
            if count <= most {
                each(allowed);
            }
        };
        match self.origin {
            Origin::Stopped(validator) => validator.pipeline.expected(violation, most, each),
            #[cfg(feature = "recovery")]
            Origin::Pending(run, _) => run.expected(violation, most, each),
            #[cfg(all(feature = "recovery", feature = "items"))]
            Origin::PendingItem(run) => super::items::wording::expected(run, violation, each),
        }
    }

    pub(super) fn found(&self) -> Option<&'r Found> {
        let found = match self.origin {
            Origin::Stopped(validator) => validator.pipeline.found(),
            #[cfg(feature = "recovery")]
            Origin::Pending(run, _) => &run.found,
            #[cfg(all(feature = "recovery", feature = "items"))]
            Origin::PendingItem(run) => &run.found,
        };
        wording::has_found(self.stop).then_some(found)
    }

    pub(super) fn run(&self) -> Option<&'r crate::engine::hedge::Run<'r>> {
        match self.origin {
            Origin::Stopped(validator) => validator.pipeline.hedge_run(),
            #[cfg(feature = "recovery")]
            Origin::Pending(run, _) => Some(run),
            #[cfg(all(feature = "recovery", feature = "items"))]
            Origin::PendingItem(_) => None,
        }
    }

    /// The run, if the document is JSON or CBOR.
    #[cfg(feature = "items")]
    pub(super) fn item_run(&self) -> Option<&'r crate::engine::items::Run<'r>> {
        match self.origin {
            Origin::Stopped(validator) => Some(&validator.pipeline.as_items()?.driver.run),
            #[cfg(feature = "recovery")]
            Origin::Pending(..) => None,
            #[cfg(feature = "recovery")]
            Origin::PendingItem(run) => Some(run),
        }
    }
}

impl fmt::Display for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Message::display(f, |message| wording::line(self, message))
    }
}

impl fmt::Debug for Report<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Report({self})")
    }
}
