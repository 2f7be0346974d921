//! Hands the host the events that passed, so that it needs no second parser.
//!
//! Rust users implement [`Listener`], which gets `str`. Inside the crate events go to an
//! [`Observer`], which gets bytes, so that the C API does not link the check of UTF-8.

use super::Report;
#[cfg(feature = "items")]
use super::{Call, Item, ItemObserver, Place};
use crate::event;

/// The name of an element or an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name<'a> {
    /// The namespace; empty for none.
    pub uri: &'a str,
    /// The name without its prefix.
    pub local: &'a str,
    /// The name as the document spells it.
    pub written: &'a str,
}

/// Receives each event once the schema has accepted it. A later one may still be rejected.
///
/// Every method does nothing by default. Each [`Name`] takes time in the length of its namespace,
/// which [`Options::max_markup`](crate::Options::max_markup) bounds.
///
/// ```
/// use treegate::{Format, Image, Listener, Name, Validator};
/// # use treegate::schema::{NoFiles, Resource, Schema};
/// # let dtd = Resource::new("list.dtd", "<!ELEMENT list (item+)> <!ELEMENT item (#PCDATA)>");
/// # let schema = Schema::read(&dtd, &mut NoFiles, &Default::default())?;
/// # let bytes = treegate::compile(&schema, &Default::default())?.into_bytes();
///
/// struct Items(usize);
///
/// impl Listener for Items {
///     fn start(&mut self, name: Name<'_>) {
///         self.0 += usize::from(name.local == "item");
///     }
/// }
///
/// let (mut items, mut memory) = (Items(0), [0; 512]);
/// let mut validator = Validator::new(Image::open(&bytes)?, Format::Xml, &mut memory)?;
/// validator.feed_with(b"<list><item>tea</item><item>rice</item></list>", &mut items)?;
/// validator.finish_with(&mut items)?;
/// assert_eq!(items.0, 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[expect(unused_variables, reason = "the names document the methods")]
pub trait Listener {
    /// An element begins.
    fn start(&mut self, name: Name<'_>) {}

    /// An attribute of the element that has just begun, or a DTD's default for one.
    fn attribute(&mut self, name: Name<'_>, value: &str) {}

    /// A piece of text. Where it is cut depends on the chunks. If it is part of a typed value, that
    /// value has been checked only when [`Self::end`] is called.
    fn text(&mut self, text: &str) {}

    /// An element ends.
    fn end(&mut self, name: Name<'_>) {}

    /// The next node of a ranked tree, with its symbol's number and name.
    fn symbol(&mut self, number: u32, name: &str) {}

    /// The next event of JSON or CBOR. `is_key` tells whether its item is the key of a member. Where
    /// a scalar is cut into pieces depends on the chunks, and it has been checked only at its last.
    #[cfg(feature = "items")]
    fn item(&mut self, item: Item<'_>, is_key: bool) {}

    /// A document in XML, JSON or CBOR is invalid. On `true` validation goes on and finds further
    /// errors, but the document is never accepted, and no other method is called again. Needs the
    /// feature `recovery`. A complement has no such errors.
    fn error(&mut self, report: &Report<'_>) -> bool {
        false
    }

    /// Whether to receive events as well as errors. Validation is faster if not.
    fn wants_events(&self) -> bool {
        true
    }

    /// Lets a listener of this crate take its events as bytes, and stop the document.
    #[cfg(feature = "structs")]
    #[doc(hidden)]
    fn lend_observer(&mut self, act: Unnamed<'_>) {}
}

/// What is to be done with an [`Observer`]. No other crate can name this, and so none can implement
/// or call the method that takes it.
#[cfg(feature = "structs")]
pub struct Unnamed<'a>(pub(crate) &'a mut dyn FnMut(&mut dyn Observer));

/// An observer's answer to an event. Only one that fills a struct can refuse.
#[cfg(feature = "structs")]
pub(crate) type Reply = Result<(), event::Limit>;
#[cfg(not(feature = "structs"))]
pub(crate) type Reply = Result<(), core::convert::Infallible>;

/// Runs `act` once, with the observer that stands for `listener`.
pub(super) fn observe<T>(
    listener: &mut dyn Listener,
    mut act: impl FnMut(&mut dyn Observer) -> T,
) -> T {
    #[cfg(feature = "structs")]
    {
        let mut outcome = None;
        listener.lend_observer(Unnamed(&mut |observer| outcome = Some(act(observer))));
        if let Some(outcome) = outcome {
            return outcome;
        }
    }
    act(&mut ListenerAdapter(listener))
}

/// A [`Listener`] in bytes, so that a C host pays for no conversion to `str`.
pub(crate) trait Observer: ItemObserver {
    fn wants_events(&self) -> bool;

    /// A root is about to begin. Unless it is passed over, its image has this checksum.
    #[cfg(feature = "structs")]
    fn begin(&mut self, _checksum: Option<u32>) {}

    fn start(&mut self, name: &event::Name<'_>) -> Reply;

    fn attribute(&mut self, name: &event::Name<'_>, value: &[u8]) -> Reply;

    fn text(&mut self, piece: &[u8]);

    fn end(&mut self, name: &event::Name<'_>) -> Reply;

    /// If not, [`Self::end`] may get an empty name, which saves looking up its namespace.
    #[cfg(feature = "fast")]
    fn wants_names_at_ends(&self) -> bool {
        true
    }

    #[cfg(feature = "ranked")]
    fn symbol(&mut self, number: u32, name: &[u8]);

    #[cfg(feature = "recovery")]
    fn error(&mut self, report: &Report<'_>) -> bool;
}

/// A build without data items asks nothing of an observer for them.
#[cfg(not(feature = "items"))]
pub(crate) trait ItemObserver {}
#[cfg(not(feature = "items"))]
impl<T> ItemObserver for T {}

/// Makes an [`Observer`] of a [`Listener`].
struct ListenerAdapter<'l>(&'l mut dyn Listener);

impl Observer for ListenerAdapter<'_> {
    fn wants_events(&self) -> bool {
        self.0.wants_events()
    }

    fn start(&mut self, name: &event::Name<'_>) -> Reply {
        self.0.start(convert(name));
        Ok(())
    }

    fn attribute(&mut self, name: &event::Name<'_>, value: &[u8]) -> Reply {
        self.0.attribute(convert(name), text(value));
        Ok(())
    }

    fn text(&mut self, piece: &[u8]) {
        self.0.text(text(piece));
    }

    fn end(&mut self, name: &event::Name<'_>) -> Reply {
        self.0.end(convert(name));
        Ok(())
    }

    #[cfg(feature = "ranked")]
    fn symbol(&mut self, number: u32, name: &[u8]) {
        self.0.symbol(number, text(name));
    }

    #[cfg(feature = "recovery")]
    fn error(&mut self, report: &Report<'_>) -> bool {
        self.0.error(report)
    }
}

#[cfg(feature = "items")]
impl ItemObserver for ListenerAdapter<'_> {
    fn passed(&mut self, call: Call<'_>, place: Place<'_>) -> Reply {
        if let Some((event, is_key)) = call.event(place) {
            self.0.item(Item::decode(event), is_key);
        }
        Ok(())
    }
}

fn convert<'n>(name: &event::Name<'n>) -> Name<'n> {
    Name { uri: text(name.uri), local: text(name.local), written: text(name.written) }
}

/// Decoders only pass UTF-8, but for a lone surrogate of JSON; an image that was made by hand might not.
pub(super) fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap_or("\u{FFFD}")
}
