//! The name and the attributes of one start tag, read by the library's own decoder.

use treegate::{Format, Image, Listener, Name, Options, Validator};

use super::prolog::Prolog;

/// A start tag.
#[derive(Debug, Default)]
pub struct Tag {
    /// The element's namespace and local name.
    pub name: [String; 2],
    /// Each attribute's namespace, local name and value.
    pub attributes: Vec<[String; 3]>,
}

impl Tag {
    /// The start tag that `head` ends with, unless `head` is malformed. It is UTF-8, whatever it
    /// declares.
    pub fn root(head: &str) -> Option<Self> {
        let mut options = Options::default();
        options.transcoded = true;
        let mut memory = vec![0; (1 << 20) + 2 * head.len()];
        let mut validator =
            Validator::with_options(Image::WELL_FORMED, Format::Xml, &options, &mut memory).ok()?;
        let mut tag = Self::default();
        validator.feed_with(head.as_bytes(), &mut tag).ok().map(|()| tag)
    }

    /// The root's start tag in a `document`, which may be cut short.
    pub fn of_document(document: &str) -> Option<Self> {
        Self::root(&document[..Prolog::scan(document).length?])
    }

    /// The value of the attribute `local`, in no namespace.
    pub fn attribute(&self, local: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|[uri, name, _]| uri.is_empty() && name == local);
        found.map(|[.., value]| value.as_str())
    }
}

impl Listener for Tag {
    fn start(&mut self, name: Name<'_>) {
        self.name = [name.uri, name.local].map(String::from);
    }

    fn attribute(&mut self, name: Name<'_>, value: &str) {
        self.attributes.push([name.uri, name.local, value].map(String::from));
    }
}
