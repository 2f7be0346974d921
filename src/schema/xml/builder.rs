//! Builds a [`Tree`] from the events of the decoder that documents go through.
//!
//! Events carry no positions, since counting lines would slow every document down. But the decoder
//! lends names and text straight from its input, so their addresses tell their offsets. An element
//! that comes from an entity is refused instead, and [`Sink::recover`] then gives its place.

use alloc::{borrow::Cow, collections::BTreeMap, rc::Rc, string::String, vec::Vec};

use hashbrown::HashMap;

use super::tree::{AttributeData, Kind, NodeData, NodeId, Tree};
use super::{MAX_DEPTH, Prefixes};
use crate::automata::{Budget, Meter};
use crate::event::{
    Context, Declarations, Entity, Name, NamespaceId, OtherMarkup, Position, Refused, Sink,
};
use crate::grammar::{self, Dtd};

/// What a node or an attribute counts for in the budget, with the room that its list grows into.
const ITEM_SIZE: usize = 90;

/// Why a tree was not built to the end.
#[derive(Clone, Copy, Debug)]
pub(super) enum TooLarge {
    Depth,
    Budget,
}

/// An attribute's name and its default value.
type AttributeDefault<'d> = (&'d [u8], &'d [u8]);

pub(super) struct Builder<'s, 'd> {
    text: &'s str,
    /// The file's whole DTD, if that was read.
    dtd: Option<&'d Dtd>,
    /// The DTD's defaults, by element.
    defaults: HashMap<&'d [u8], Vec<AttributeDefault<'d>>>,
    pub tree: Tree<'s>,
    /// The innermost open node.
    current: NodeId,
    depth: usize,
    /// The namespace declarations of the tag that is being read.
    declared: BTreeMap<String, String>,
    /// The last place that is known.
    offset: usize,
    meter: Meter,
    pub refusal: Option<TooLarge>,
}

impl<'s, 'd> Builder<'s, 'd> {
    pub(super) fn new(text: &'s str, dtd: Option<&'d Dtd>, budget: Budget) -> Self {
        let mut defaults: HashMap<_, Vec<_>> = HashMap::new();
        for ((element, name), value) in dtd.iter().flat_map(|dtd| &dtd.defaults) {
            let default = (name.as_bytes(), value.as_bytes());
            defaults.entry(element.as_bytes()).or_default().push(default);
        }
        let mut builder = Self {
            text,
            dtd,
            defaults,
            tree: Tree::default(),
            current: NodeId::DOCUMENT,
            depth: 0,
            declared: BTreeMap::new(),
            offset: 0,
            meter: Meter::new("reading the file", budget),
            refusal: None,
        };
        builder.push(Kind::Document, Cow::default());
        builder
    }

    /// The offset of `bytes`, if they are a part of the file.
    fn offset_of(&self, bytes: &[u8]) -> Option<usize> {
        let offset = bytes.as_ptr().addr().checked_sub(self.text.as_ptr().addr());
        offset.filter(|&offset| offset < self.text.len())
    }

    fn string(&self, bytes: &[u8]) -> Cow<'s, str> {
        let borrowed = self.offset_of(bytes).and_then(|at| self.text.get(at..at + bytes.len()));
        borrowed.map_or_else(|| Cow::Owned(String::from_utf8_lossy(bytes).into()), Cow::Borrowed)
    }

    fn push(&mut self, kind: Kind, string: Cow<'s, str>) {
        let Tree { nodes, attributes } = &mut self.tree;
        let prefixes = nodes.get(self.current.0).map(|parent| parent.prefixes.clone());
        nodes.push(NodeData {
            kind,
            string,
            offset: self.offset,
            parent: self.current,
            end: NodeId(nodes.len() + 1),
            attributes: attributes.len()..attributes.len(),
            prefixes: prefixes.unwrap_or_default(),
        });
    }

    /// Pays for one more node or attribute. Its text is bounded by the file and by the decoder's
    /// limit on entities.
    fn pay(&mut self) -> Result<(), Refused> {
        self.meter.reserve(ITEM_SIZE).map_err(|_| self.refuse(TooLarge::Budget))
    }

    fn refuse(&mut self, why: TooLarge) -> Refused {
        self.refusal = Some(why);
        Refused
    }
}

impl<'d> Sink<'d> for Builder<'_, 'd> {
    fn namespace(&self, _: &[u8]) -> NamespaceId {
        NamespaceId::NONE
    }

    fn wants_namespace_declarations(&self) -> bool {
        true
    }

    fn goes_first(&self, _: Name<'_>) -> bool {
        false
    }

    fn start(&mut self, name: Name<'_>) -> Result<(), Refused> {
        if self.depth == MAX_DEPTH {
            return Err(self.refuse(TooLarge::Depth));
        }
        self.pay()?;
        let offset = self.offset_of(name.written).map(|after_bracket| after_bracket - 1);
        self.offset = offset.unwrap_or(self.offset);
        self.push(Kind::Element, self.string(name.written));
        (self.current, self.depth) = (NodeId(self.tree.nodes.len() - 1), self.depth + 1);
        offset.map(drop).ok_or(Refused)
    }

    fn attribute(&mut self, name: Name<'_>, value: &[u8], _: &dyn Context) -> Result<(), Refused> {
        self.pay()?;
        let (written, value) = (self.string(name.written), self.string(value));
        match written.strip_prefix("xmlns:").or((written == "xmlns").then_some("")) {
            Some(prefix) => _ = self.declared.insert(prefix.into(), value.into()),
            None => {
                let offset = self.offset_of(name.written).unwrap_or(self.offset);
                self.tree.attributes.push(AttributeData { written, value, offset });
            }
        }
        Ok(())
    }

    fn open(&mut self, _: &dyn Context) -> Result<(), Refused> {
        let element = &mut self.tree.nodes[self.current.0];
        element.attributes.end = self.tree.attributes.len();
        if !self.declared.is_empty() {
            let own = core::mem::take(&mut self.declared);
            element.prefixes = Rc::new(Prefixes::new(own, element.prefixes.clone()));
        }
        Ok(())
    }

    fn text(&mut self, text: &[u8], _: bool, _: &dyn Context) -> Result<(), usize> {
        let piece = self.string(text);
        self.offset = self.offset_of(text).unwrap_or(self.offset);
        match self.tree.nodes.last_mut() {
            Some(last) if last.kind == Kind::Text && last.parent == self.current => {
                last.string.to_mut().push_str(&piece);
            }
            _ => {
                self.pay().map_err(|Refused| 0_usize)?;
                self.push(Kind::Text, piece);
            }
        }
        Ok(())
    }

    fn other_markup(&mut self, markup: OtherMarkup) -> Result<(), Refused> {
        if markup == OtherMarkup::Ignorable {
            self.pay()?;
            self.push(Kind::Markup, Cow::default());
        }
        Ok(())
    }

    fn end(&mut self, _: Name<'_>, _: &dyn Context) -> Result<(), Refused> {
        self.quick_end();
        Ok(())
    }

    fn quick_end(&mut self) -> bool {
        let nodes = &mut self.tree.nodes;
        let end = NodeId(nodes.len());
        (nodes[self.current.0].end, nodes[NodeId::DOCUMENT.0].end) = (end, end);
        (self.current, self.depth) = (nodes[self.current.0].parent, self.depth - 1);
        true
    }

    fn recover<'p>(&mut self, at: Position, _: impl Iterator<Item = &'p [u8]> + Clone) -> bool {
        self.offset = at.offset as usize;
        self.tree.nodes[self.current.0].offset = self.offset;
        self.refusal.is_none()
    }
}

impl<'d> Declarations<'d> for Builder<'_, 'd> {
    /// An entity that was not read must not be passed over.
    fn is_validating(&self) -> bool {
        true
    }

    fn stand_for_external_subset(&self) -> bool {
        self.dtd.is_some()
    }

    fn include_internal_subset(&self) -> bool {
        self.dtd.is_some_and(|dtd| dtd.includes_internal_subset)
    }

    fn entity(&self, name: &[u8]) -> Option<Entity<'d>> {
        Some(match self.dtd?.entities.get(str::from_utf8(name).ok()?)? {
            grammar::Entity::Internal(text) => Entity::Internal(text.as_bytes()),
            grammar::Entity::External(text) => Entity::External(text.as_bytes()),
            grammar::Entity::Unread => Entity::Unread,
            grammar::Entity::Unparsed => Entity::Unparsed,
        })
    }

    fn has_defaults(&self) -> bool {
        !self.defaults.is_empty()
    }

    fn attribute_default(&self, element: &[u8], index: usize) -> Option<(&'d [u8], &'d [u8])> {
        self.defaults.get(element)?.get(index).copied()
    }
}
