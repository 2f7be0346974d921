//! The XML syntax, checked against section 3 as it is read.

use alloc::{boxed::Box, format, string::String, vec::Vec};

use super::names::is_ncname;
use super::shapes::notes::{self, Notes};
use super::syntax::{
    Component, Data, DatatypeName, Definition, Kind, Link, LinkId, NAMESPACE, NameClass, NameKind,
    Operator, PIECE_SIZE, Param, Pattern, SCHEMATRON, Tree, Value,
};
use super::uri;
use crate::automata::hedge::QName;
use crate::event::XML_NAMESPACE;
use crate::schema::xml::{Node, Xml};
use crate::schema::{Diagnostic, Reading, Source, quota::Quota};

type Result<T> = core::result::Result<T, Diagnostic>;

/// Parses a file that inherits `namespace`.
pub(super) fn parse(
    source: &Source,
    namespace: &str,
    quota: &Quota,
    reading: &mut Reading<'_>,
) -> Result<Tree> {
    let xml = Xml::read(source, reading)?;
    if xml.root().namespace() != NAMESPACE {
        let message = format!("the root element is not in RELAX NG's namespace, {NAMESPACE}");
        return Err(xml.fault(xml.root(), message));
    }
    let mut parser = Parser { source, quota, links: Vec::new() };
    let root = parser.pattern(parser.tag(xml.root(), namespace, "")?)?;
    let is_rule = |node: &Node<'_>| SCHEMATRON.contains(&node.namespace());
    let schematron = xml.root().descendants().find(is_rule).map(Node::offset);
    let notes = if reading.options.shapes { notes::of_xml(xml.root()) } else { Notes::new() };
    Ok(Tree { root, links: parser.links, schematron, notes })
}

/// An element of RELAX NG's, with what it inherits.
#[derive(Clone, Copy)]
struct Tag<'a> {
    node: Node<'a>,
    namespace: &'a str,
    library: &'a str,
}

impl<'a> Tag<'a> {
    fn name(self) -> &'a str {
        self.node.name()
    }

    fn offset(self) -> usize {
        self.node.offset()
    }

    fn attribute(self, name: &str) -> Option<&'a str> {
        self.node.attribute("", name)
    }
}

/// The attributes of `element`, besides the two that all may have.
fn attributes_of(element: &str) -> &'static [&'static str] {
    match element {
        "element" | "attribute" | "ref" | "parentRef" | "param" => &["name"],
        "data" | "value" => &["type"],
        "externalRef" | "include" => &["href"],
        "start" => &["combine"],
        "define" => &["name", "combine"],
        _ => &[],
    }
}

struct Parser<'s> {
    source: &'s Source,
    quota: &'s Quota,
    links: Vec<Link>,
}

impl Parser<'_> {
    fn pattern(&mut self, tag: Tag<'_>) -> Result<Pattern> {
        let offset = tag.offset();
        let kind = match tag.name() {
            "element" | "attribute" => self.named(tag),
            "group" => return self.joined(tag, Operator::Group),
            "choice" => return self.joined(tag, Operator::Choice),
            "interleave" => return self.joined(tag, Operator::Interleave),
            "optional" | "zeroOrMore" | "oneOrMore" | "list" | "mixed" => self.unary(tag),
            "value" => self.value(tag),
            "data" => self.data(tag),
            "grammar" => self.components(tag, false).map(Kind::Grammar),
            _ => self.leaf(tag),
        };
        Ok(kind?.at(offset))
    }

    fn leaf(&mut self, tag: Tag<'_>) -> Result<Kind> {
        let kind = match tag.name() {
            "empty" => Kind::Empty,
            "text" => Kind::Text,
            "notAllowed" => Kind::NotAllowed,
            "ref" => Kind::Ref(self.ncname(tag, "name")?),
            "parentRef" => Kind::ParentRef(self.ncname(tag, "name")?),
            "externalRef" => Kind::External(self.link(tag)?),
            other => return Err(self.fault(tag, &format!("`{other}` is not a pattern"))),
        };
        self.no_more(tag, &self.children(tag)?)?;
        Ok(kind)
    }

    fn unary(&mut self, tag: Tag<'_>) -> Result<Kind> {
        let body = self.joined(tag, Operator::Group)?;
        Ok(match tag.name() {
            "optional" => Kind::optional(body),
            "zeroOrMore" => Kind::zero_or_more(body, tag.offset()),
            "oneOrMore" => Kind::OneOrMore(body.into()),
            "list" => Kind::List(body.into()),
            _ => Kind::mixed(body, tag.offset()),
        })
    }

    fn joined(&mut self, tag: Tag<'_>, operator: Operator) -> Result<Pattern> {
        self.join(tag, &self.children(tag)?, operator)
    }

    fn join(&mut self, parent: Tag<'_>, tags: &[Tag<'_>], operator: Operator) -> Result<Pattern> {
        if tags.is_empty() {
            return Err(self.fault(parent, &format!("`{}` needs a pattern", parent.name())));
        }
        let mut parts = Vec::with_capacity(tags.len());
        for &tag in tags {
            parts.push(self.pattern(tag)?);
        }
        Ok(operator.join(parts, parent.offset()))
    }

    /// An `element` or an `attribute`.
    fn named(&mut self, tag: Tag<'_>) -> Result<Kind> {
        let is_element = tag.name() == "element";
        let children = self.children(tag)?;
        let (names, content) = match (tag.attribute("name"), &children[..]) {
            (Some(name), content) => {
                let inherits = is_element || tag.attribute("ns").is_some();
                let tag = if inherits { tag } else { Tag { namespace: "", ..tag } };
                (self.name(tag, name)?, content)
            }
            (None, [first, content @ ..]) => (self.name_class(*first)?, content),
            (None, []) => return Err(self.fault(tag, &format!("`{}` needs a name", tag.name()))),
        };
        if is_element {
            let content = self.join(tag, content, Operator::Group)?;
            return Ok(Kind::Element(names.into(), content.into()));
        }
        let content = match content {
            [] => Kind::Text.at(tag.offset()),
            [only, rest @ ..] => self.no_more(tag, rest).and_then(|()| self.pattern(*only))?,
        };
        Ok(Kind::Attribute(names.into(), content.into()))
    }

    fn value(&self, tag: Tag<'_>) -> Result<Kind> {
        let datatype = match tag.attribute("type") {
            Some(_) => self.datatype(tag)?,
            None => DatatypeName::built_in("token"),
        };
        let text = self.text(tag)?;
        let prefix = text.trim_ascii().split_once(':').map(|(prefix, _)| prefix);
        let namespace = self.namespace(tag, prefix)?.map(String::from);
        Ok(Kind::Value(Box::new(Value { datatype, text, namespace })))
    }

    fn data(&mut self, tag: Tag<'_>) -> Result<Kind> {
        let datatype = self.datatype(tag)?;
        let children = self.children(tag)?;
        let mut params = Vec::new();
        for &param in children.iter().take_while(|child| child.name() == "param") {
            let (name, value) = (self.ncname(param, "name")?, self.text(param)?);
            params.push(Param { offset: param.offset(), name, value });
        }
        let except = self.exception(tag, &children[params.len()..])?;
        let except = except.map(|except| self.joined(except, Operator::Choice)).transpose()?;
        Ok(Kind::Data(Box::new(Data { datatype, params, except })))
    }

    fn datatype(&self, tag: Tag<'_>) -> Result<DatatypeName> {
        Ok(DatatypeName { library: tag.library.into(), name: self.ncname(tag, "type")? })
    }

    /// The `except` that the `last` children of `parent` may be.
    fn exception<'a>(&self, parent: Tag<'_>, last: &[Tag<'a>]) -> Result<Option<Tag<'a>>> {
        let except = last.first().copied().filter(|first| first.name() == "except");
        self.no_more(parent, &last[usize::from(except.is_some())..])?;
        Ok(except)
    }

    fn name_class(&self, tag: Tag<'_>) -> Result<NameClass> {
        let namespace = match tag.name() {
            "name" => return self.name(tag, &self.text(tag)?),
            "choice" => return self.name_choice(tag),
            "anyName" => None,
            "nsName" => Some(tag.namespace.into()),
            other => return Err(self.fault(tag, &format!("`{other}` is not a name class"))),
        };
        let except = self.exception(tag, &self.children(tag)?)?;
        let except = except.map(|except| self.name_choice(except)).transpose()?.map(Box::new);
        Ok(NameClass { offset: tag.offset(), kind: NameKind::Wildcard { namespace, except } })
    }

    fn name_choice(&self, tag: Tag<'_>) -> Result<NameClass> {
        let mut parts = Vec::new();
        for child in self.children(tag)? {
            parts.push(self.name_class(child)?);
        }
        if parts.is_empty() {
            return Err(self.fault(tag, &format!("`{}` needs a name class", tag.name())));
        }
        Ok(NameClass { offset: tag.offset(), kind: NameKind::Choice(parts) })
    }

    fn name(&self, tag: Tag<'_>, written: &str) -> Result<NameClass> {
        let written = written.trim_ascii();
        let (prefix, local) = match written.split_once(':') {
            Some((prefix, local)) => (Some(prefix), local),
            None => (None, written),
        };
        if !is_ncname(local) || !prefix.is_none_or(is_ncname) {
            return Err(self.fault(tag, &format!("`{written}` is not a qualified name")));
        }
        let namespace = self.namespace(tag, prefix)?.ok_or_else(|| {
            let message = format!("the prefix of `{written}` is not declared (section 4.10)");
            self.source.fault(tag.offset(), message)
        })?;
        Ok(NameClass { offset: tag.offset(), kind: NameKind::Name(QName::new(namespace, local)) })
    }

    /// The namespace of a name with `prefix` in `tag`.
    fn namespace<'a>(&self, tag: Tag<'a>, prefix: Option<&str>) -> Result<Option<&'a str>> {
        let Some(prefix) = prefix else { return Ok(Some(tag.namespace)) };
        let namespace = tag.node.prefixes().namespace(prefix);
        self.count(tag, namespace.map_or(0, str::len))?;
        Ok(namespace)
    }

    /// Counts `bytes` that `tag` comes to.
    fn count(&self, tag: Tag<'_>, bytes: usize) -> Result<()> {
        self.quota.take(bytes).map_err(|limit| limit.at(self.source.place(tag.offset())))
    }

    fn components(&mut self, parent: Tag<'_>, in_include: bool) -> Result<Vec<Component>> {
        let mut components = Vec::new();
        for tag in self.children(parent)? {
            match tag.name() {
                "start" | "define" => components.push(Component::Definition(self.definition(tag)?)),
                "div" => components.extend(self.components(tag, in_include)?),
                "include" if !in_include => {
                    let (link, overrides) = (self.link(tag)?, self.components(tag, true)?);
                    components.push(Component::Include { offset: tag.offset(), link, overrides });
                }
                _ => return Err(self.misplaced(parent, tag)),
            }
        }
        Ok(components)
    }

    fn definition(&mut self, tag: Tag<'_>) -> Result<Definition> {
        let children = self.children(tag)?;
        let name = if tag.name() == "start" {
            self.no_more(tag, children.get(1..).unwrap_or_default())?;
            None
        } else {
            Some(self.ncname(tag, "name")?)
        };
        let combine = match tag.attribute("combine").map(|method| method.trim_ascii()) {
            None => None,
            Some("choice") => Some(Operator::Choice),
            Some("interleave") => Some(Operator::Interleave),
            Some(_) => return Err(self.fault(tag, "`combine` must be `choice` or `interleave`")),
        };
        let body = self.join(tag, &children, Operator::Group)?;
        Ok(Definition { offset: tag.offset(), name, combine, body })
    }

    fn link(&mut self, tag: Tag<'_>) -> Result<LinkId> {
        let href = self.required(tag, "href")?;
        uri::check_reference(href).map_err(|message| self.source.fault(tag.offset(), message))?;
        let mut target = String::from(href);
        for base in tag.node.ancestors().filter_map(|node| node.attribute(XML_NAMESPACE, "base")) {
            self.count(tag, base.len() + target.len())?;
            target = crate::uri::join(base, &target);
        }
        self.links.push(Link { offset: tag.offset(), target, namespace: tag.namespace.into() });
        Ok(LinkId(self.links.len() - 1))
    }

    /// Checks the attributes of `node`, which inherits `namespace` and `library`.
    fn tag<'a>(&self, node: Node<'a>, namespace: &'a str, library: &'a str) -> Result<Tag<'a>> {
        let mut tag = Tag { node, namespace, library };
        for attribute in node.attributes() {
            let fault = |message| self.source.fault(attribute.offset, message);
            match (attribute.namespace, attribute.name) {
                ("", "ns") => tag.namespace = attribute.value,
                ("", "datatypeLibrary") => {
                    uri::check_library(attribute.value).map_err(fault)?;
                    tag.library = attribute.value;
                }
                ("", name) if attributes_of(tag.name()).contains(&name) => {}
                ("" | NAMESPACE, _) => {
                    let (name, written) = (tag.name(), attribute.written);
                    let message = format!("`{name}` has no attribute `{written}` (section 3)");
                    return Err(fault(message));
                }
                _ => {}
            }
        }
        self.count(tag, PIECE_SIZE + tag.namespace.len() + tag.library.len())?;
        Ok(tag)
    }

    /// The child elements, but for annotations.
    fn children<'a>(&self, parent: Tag<'a>) -> Result<Vec<Tag<'a>>> {
        let mut children = Vec::new();
        for node in parent.node.children() {
            if node.namespace() == NAMESPACE {
                children.push(self.tag(node, parent.namespace, parent.library)?);
            } else if node.has_characters() {
                return Err(self.fault(parent, &format!("`{}` may not hold text", parent.name())));
            }
        }
        Ok(children)
    }

    /// The content of an element that holds only text.
    fn text(&self, tag: Tag<'_>) -> Result<String> {
        if let Some(node) = tag.node.children().find(|node| node.is_element()) {
            return Err(self.misplaced(tag, Tag { node, ..tag }));
        }
        Ok(tag.node.children().filter_map(Node::text).collect())
    }

    fn required<'a>(&self, tag: Tag<'a>, attribute: &str) -> Result<&'a str> {
        tag.attribute(attribute).ok_or_else(|| {
            self.fault(tag, &format!("`{}` needs the attribute `{attribute}`", tag.name()))
        })
    }

    fn ncname(&self, tag: Tag<'_>, attribute: &str) -> Result<String> {
        match self.required(tag, attribute)?.trim_ascii() {
            name if is_ncname(name) => Ok(name.into()),
            name => Err(self.fault(tag, &format!("`{name}` is not a name without a colon"))),
        }
    }

    fn no_more(&self, parent: Tag<'_>, rest: &[Tag<'_>]) -> Result<()> {
        rest.first().map_or(Ok(()), |&extra| Err(self.misplaced(parent, extra)))
    }

    fn misplaced(&self, parent: Tag<'_>, child: Tag<'_>) -> Diagnostic {
        self.fault(child, &format!("`{}` is not allowed here in `{}`", child.name(), parent.name()))
    }

    fn fault(&self, tag: Tag<'_>, problem: &str) -> Diagnostic {
        self.source.fault(tag.offset(), format!("{problem} (section 3)"))
    }
}
