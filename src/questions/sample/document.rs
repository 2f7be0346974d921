//! A document that is being made, and its text.
//!
//! The elements are in one vector and refer to each other by index, so that repairs can change any
//! of them in place. Names have namespaces and no prefixes; the writer makes those up, and declares
//! them on the root.

use alloc::{format, string::String, vec, vec::Vec};

use crate::{
    automata::{
        Pool,
        hedge::{QName, TypeId, ValueId},
        is_control,
    },
    event::{XML_NAMESPACE, XSD_NAMESPACE, XSI_NAMESPACE},
    questions::model::names::{Bindings, TYPES, fresh, named_type, xsi},
};

/// How deep a document that is made may nest.
pub(in crate::questions) const DEEPEST: usize = 200;

/// Elements by index. The first stands for the document, and its one child is the root.
#[derive(Clone, Debug)]
pub(in crate::questions) struct Document {
    pub nodes: Vec<Node>,
}

/// An element.
#[derive(Clone, Debug)]
pub(in crate::questions) struct Node {
    pub name: QName,
    pub of: TypeId,
    pub parent: usize,
    /// Whether the parent can do without it.
    pub is_optional: bool,
    /// Whether white space may stand between its children.
    pub may_indent: bool,
    pub attributes: Vec<Attribute>,
    pub content: Vec<Item>,
}

#[derive(Clone, Debug)]
pub(in crate::questions) struct Attribute {
    pub name: QName,
    pub value: Value,
    /// Whether the element can do without it.
    pub is_optional: bool,
}

/// A text, and the datatype that it was made for.
#[derive(Clone, Debug)]
pub(in crate::questions) struct Value {
    pub text: String,
    pub of: ValueId,
}

/// A piece of content.
#[derive(Clone, Debug)]
pub(in crate::questions) enum Item {
    Child(usize),
    Text(Value),
    /// A comment or a CDATA section, as it is written.
    Markup(&'static str),
}

/// Where a value stands: in a node, as the attribute with this index or else as its text.
pub(super) type Slot = (usize, Option<usize>);

impl Document {
    pub fn new(top: TypeId) -> Self {
        let mut document = Self { nodes: Vec::new() };
        document.add(0, QName::default(), top);
        document
    }

    /// Makes an element, which is not yet among its parent's content.
    pub fn add(&mut self, parent: usize, name: QName, of: TypeId) -> usize {
        let (attributes, content) = (Vec::new(), Vec::new());
        let node =
            Node { name, of, parent, is_optional: false, may_indent: false, attributes, content };
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn children(&self, node: usize) -> impl DoubleEndedIterator<Item = usize> {
        let child = |item: &Item| if let Item::Child(child) = item { Some(*child) } else { None };
        self.nodes[node].content.iter().filter_map(child)
    }

    /// `node` and all below it, in document order.
    pub fn subtree(&self, node: usize) -> Vec<usize> {
        let (mut found, mut stack) = (Vec::new(), vec![node]);
        while let Some(node) = stack.pop() {
            found.push(node);
            stack.extend(self.children(node).rev());
        }
        found
    }

    /// The places of a node's values.
    pub fn slots(&self, node: usize) -> impl Iterator<Item = Slot> {
        let attributes = (0..self.nodes[node].attributes.len()).map(Some);
        attributes.chain([None]).map(move |at| (node, at)).filter(|&it| self.value(it).is_some())
    }

    pub fn value(&self, (node, attribute): Slot) -> Option<&Value> {
        let node = &self.nodes[node];
        match (attribute, &node.content[..]) {
            (Some(index), _) => node.attributes.get(index).map(|it| &it.value),
            (None, [Item::Text(value)]) => Some(value),
            _ => None,
        }
    }

    pub fn set(&mut self, (node, attribute): Slot, text: String) {
        let node = &mut self.nodes[node];
        match (attribute, &mut node.content[..]) {
            (Some(index), _) => node.attributes[index].value.text = text,
            (None, [Item::Text(value)]) => value.text = text,
            _ => {}
        }
    }

    /// Whether it has no `xsi:` attribute.
    pub fn is_plain(&self) -> bool {
        let mut attributes = self.subtree(0).into_iter().flat_map(|it| &self.nodes[it].attributes);
        attributes.all(|it| ![TYPES, XSI_NAMESPACE].contains(&&*it.name.namespace))
    }

    /// Takes `node` out of its parent's content.
    pub fn remove(&mut self, node: usize) {
        let parent = self.nodes[node].parent;
        self.nodes[parent].content.retain(|item| !matches!(item, Item::Child(it) if *it == node));
    }

    /// The document as XML, with the prefixes of `bindings`, on one line unless it is `indented`.
    pub fn write(&self, bindings: &Bindings, indented: bool) -> String {
        let mut writer = Writer {
            document: self,
            bindings,
            out: String::new(),
            prefixes: Pool::default(),
            namespaces: Pool::default(),
            root_tag: 0,
        };
        self.children(0).for_each(|root| writer.element(root, "", indented.then_some(0)));
        let declarations = writer
            .prefixes
            .iter()
            .zip(writer.namespaces.iter())
            .map(|(prefix, uri)| format!(" xmlns:{prefix}=\"{}\"", escaped(uri)));
        let declarations: String = declarations.collect();
        writer.out.insert_str(writer.root_tag, &declarations);
        writer.out
    }
}

struct Writer<'a> {
    document: &'a Document,
    bindings: &'a Bindings,
    out: String,
    /// The prefixes in use, which the root declares, and the namespace of each.
    prefixes: Pool<String>,
    namespaces: Pool<String>,
    /// Where the root's attributes begin.
    root_tag: usize,
}

impl Writer<'_> {
    fn element(&mut self, index: usize, default: &str, indent: Option<usize>) {
        let node = &self.document.nodes[index];
        let namespace = &*node.name.namespace;
        // Only with no default namespace can `xsi:type` name a type that has none.
        let mut types = node.attributes.iter().filter_map(|it| named_type(&it.name));
        let (tag, own) = if types.any(|name| name.namespace.is_empty()) {
            (self.prefixed(&node.name), "")
        } else if namespace == XML_NAMESPACE || self.bindings.prefix(namespace).is_some() {
            (self.prefixed(&node.name), default)
        } else {
            (node.name.local.clone(), namespace)
        };
        self.out += &format!("<{tag}");
        if own != default {
            self.out += &format!(" xmlns=\"{}\"", escaped(own));
        }
        if node.parent == 0 {
            self.root_tag = self.out.len();
        }
        for Attribute { name, value, .. } in &node.attributes {
            let (name, text) = match named_type(name) {
                Some(of) => (self.prefixed(&xsi("type")), self.prefixed(&of)),
                None => (self.prefixed(name), value.text.clone()),
            };
            self.out += &format!(" {name}=\"{}\"", escaped(&text));
        }
        if node.content.iter().all(|item| matches!(item, Item::Text(it) if it.text.is_empty())) {
            self.out += "/>";
            return;
        }
        self.out.push('>');
        let has_only_children = node.content.iter().all(|item| matches!(item, Item::Child(_)));
        let indent = indent.filter(|_| node.may_indent && has_only_children);
        for item in &node.content {
            self.break_line(indent.map(|level| level + 1));
            match item {
                Item::Child(child) => self.element(*child, own, indent.map(|level| level + 1)),
                Item::Text(value) => self.out += &escaped(&value.text),
                Item::Markup(markup) => self.out += markup,
            }
        }
        self.break_line(indent);
        self.out += &format!("</{tag}>");
    }

    fn break_line(&mut self, indent: Option<usize>) {
        if let Some(level) = indent {
            self.out += &format!("\n{:1$}", "", 2 * level);
        }
    }

    fn prefixed(&mut self, QName { namespace, local }: &QName) -> String {
        if let Some(known) = self.namespaces.find(namespace) {
            return format!("{}:{local}", self.prefixes[known as usize]);
        }
        let numbered = format!("n{}", self.prefixes.len() + 1);
        let stem = match (&**namespace, self.bindings.prefix(namespace)) {
            ("", _) => return local.clone(),
            (XML_NAMESPACE, _) => return format!("xml:{local}"),
            (_, Some(prefix)) => prefix,
            (XSI_NAMESPACE, _) => "xsi",
            (XSD_NAMESPACE, _) => "xs",
            _ => &numbered,
        };
        let prefix = fresh(stem, |prefix| self.prefixes.find(&prefix.into()).is_some());
        self.prefixes.intern(prefix.clone());
        self.namespaces.intern(namespace.clone());
        format!("{prefix}:{local}")
    }
}

/// `text` as it must be written in content or between double quotes. No control character is left.
fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            '"' => out += "&quot;",
            _ if is_control(c) => out += &format!("&#{};", u32::from(c)),
            _ => out.push(c),
        }
    }
    out
}
