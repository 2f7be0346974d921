//! The elements of a small XML text, read by the library's own decoder.

use treegate::{Format, Image, Listener, Name, Options, Transcoder, Validator};

/// A start tag.
#[derive(Debug)]
pub struct Tag {
    /// The number of elements around it.
    pub depth: usize,
    /// Empty for none.
    pub namespace: String,
    /// The name without its prefix.
    pub local: String,
    /// Each one's namespace, local name and value.
    attributes: Vec<[String; 3]>,
}

impl Tag {
    /// Each attribute's namespace, local name and value.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str, &str)> {
        self.attributes.iter().map(|[namespace, local, value]| (&**namespace, &**local, &**value))
    }

    /// The value of the attribute `local`, in no namespace.
    pub fn attribute(&self, local: &str) -> Option<&str> {
        self.attribute_in("", local)
    }

    /// The value of the attribute `local` in `namespace`.
    pub fn attribute_in(&self, namespace: &str, local: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|[uri, name, _]| uri == namespace && name == local);
        found.map(|[.., value]| value.as_str())
    }
}

/// The start tags of a whole document, or what is wrong with it.
pub fn tags(document: &[u8]) -> Result<Vec<Tag>, String> {
    let unknown = |name| format!("the encoding `{name}` is not implemented");
    let Some(mut transcoder) = Transcoder::for_document(document).map_err(unknown)? else {
        return read(document, false, true);
    };
    let mut utf8 = Vec::new();
    [document, &[]].into_iter().for_each(|bytes| transcoder.push(bytes, &mut utf8));
    match transcoder.fault() {
        None => read(&utf8, true, true),
        Some(_) => Err(format!("it is not in {}", transcoder.name())),
    }
}

/// The start tag that `head` ends with. It is UTF-8, whatever it declares.
pub fn root(head: &str) -> Option<Tag> {
    read(head.as_bytes(), true, false).ok()?.into_iter().next()
}

fn read(bytes: &[u8], is_transcoded: bool, is_whole: bool) -> Result<Vec<Tag>, String> {
    let mut options = Options::default();
    options.transcoded = is_transcoded;
    let mut memory = vec![0; (1 << 20) + 2 * bytes.len()];
    let mut validator =
        Validator::with_options(Image::WELL_FORMED, Format::Xml, &options, &mut memory)
            .map_err(|error| error.to_string())?;
    let mut collector = Collector::default();
    if validator.feed_with(bytes, &mut collector).is_ok() && is_whole {
        _ = validator.finish_with(&mut collector);
    }
    validator.report().map_or(Ok(collector.tags), |report| Err(report.to_string()))
}

#[derive(Default)]
struct Collector {
    tags: Vec<Tag>,
    depth: usize,
}

impl Listener for Collector {
    fn start(&mut self, name: Name<'_>) {
        let (namespace, local) = (name.uri.into(), name.local.into());
        self.tags.push(Tag { depth: self.depth, namespace, local, attributes: Vec::new() });
        self.depth += 1;
    }

    fn attribute(&mut self, name: Name<'_>, value: &str) {
        if let Some(tag) = self.tags.last_mut() {
            tag.attributes.push([name.uri, name.local, value].map(String::from));
        }
    }

    fn end(&mut self, _: Name<'_>) {
        self.depth -= 1;
    }
}
