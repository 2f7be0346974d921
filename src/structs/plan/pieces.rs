//! Pieces of a struct, and the types that they are closed into.
//!
//! A [`Piece`] is some fields, and for each edge the route to its value. The piece of `a, b` has two
//! fields, with the routes `[0]` and `[1]`. Enclosed in a struct it has one, with `[0, 0]` and
//! `[0, 1]`; and that field can then be made optional, a list or a variant.

use alloc::{string::String, vec, vec::Vec};

use super::{Count, Definition, Field, Type, TypeId, Value};
use crate::automata::Pool;

/// A field that has no owner yet.
#[derive(Clone, Debug)]
pub(super) struct Slot {
    pub field: Field,
    /// Whether it needs no flag to be optional: it has a default, or a count that tells.
    pub needs_no_flag: bool,
    /// Whether it stands for an array or for words, whose own row fills it.
    pub is_inline: bool,
}

impl Slot {
    pub(super) fn new(name: &str, value: Value) -> Self {
        let field = Field {
            name: name.into(),
            is_attribute: false,
            doc: String::new(),
            default: None,
            value,
            is_optional: false,
            count: Count::One,
        };
        Self { field, needs_no_flag: false, is_inline: false }
    }

    /// Whether it tells nothing, as long as it is required.
    pub(super) fn is_void(&self) -> bool {
        self.field.value == Value::Unit && !self.field.is_optional
    }

    /// Whether it is one value that is always there.
    pub(super) fn is_plain(&self) -> bool {
        !self.field.is_optional && self.field.count == Count::One
    }
}

/// What a route does at a field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Visit {
    /// Goes to it, and in a list to a new item.
    New,
    /// Goes to it, and in a list to the last item.
    Again,
    /// Only chooses it, as a variant.
    Mark,
}

/// The way to the value of an edge.
#[derive(Clone, Debug)]
pub(super) struct Route {
    pub edge: usize,
    /// The index of a field of the piece, then of one of that field's type, and so on.
    pub hops: Vec<(usize, Visit)>,
    /// Whether the last field holds the value. If not, the value has no field.
    pub is_stored: bool,
}

/// The fields for a term.
#[derive(Clone, Debug, Default)]
pub(super) struct Piece {
    pub slots: Vec<Slot>,
    pub routes: Vec<Route>,
}

impl Piece {
    pub(super) fn of_edge(edge: usize, slot: Slot) -> Self {
        let route = Route { edge, hops: vec![(0, Visit::New)], is_stored: true };
        Self { slots: vec![slot], routes: vec![route] }
    }

    pub(super) fn of_value(value: Value) -> Self {
        Self { slots: vec![Slot::new("", value)], routes: Vec::new() }
    }

    /// All of `pieces`, side by side.
    pub(super) fn join(pieces: impl IntoIterator<Item = Self>) -> Self {
        let mut all = Self::default();
        for mut piece in pieces {
            let firsts = piece.routes.iter_mut().filter_map(|route| route.hops.first_mut());
            firsts.for_each(|(slot, _)| *slot += all.slots.len());
            all.slots.extend(piece.slots);
            all.routes.extend(piece.routes);
        }
        all
    }

    pub(super) fn optional(mut self) -> Self {
        self.slots.iter_mut().for_each(|slot| slot.field.is_optional |= !slot.needs_no_flag);
        self
    }

    /// Gives the first field this name.
    pub(super) fn named(mut self, name: &str) -> Self {
        self.slots.iter_mut().take(1).for_each(|slot| slot.field.name = name.into());
        self
    }

    /// Drops the fields that tell nothing. Their routes become empty.
    pub(super) fn without_void(mut self) -> Self {
        let mut kept = 0..;
        let indices: Vec<_> =
            self.slots.iter().map(|it| if it.is_void() { None } else { kept.next() }).collect();
        for route in &mut self.routes {
            match route.hops.first().and_then(|&(slot, _)| indices[slot]) {
                Some(index) => route.hops[0].0 = index,
                None => (route.hops, route.is_stored) = (Vec::new(), false),
            }
        }
        self.slots.retain(|slot| !slot.is_void());
        self
    }

    /// The piece as the one field of a variant, if it can be that without a struct.
    pub(super) fn into_variant(self) -> Result<Self, Self> {
        let mut piece = self.without_void();
        match &piece.slots[..] {
            [] => piece.slots.push(Slot::new("", Value::Unit)),
            [slot] if !slot.field.is_optional => {}
            _ => return Err(piece),
        }
        let empty = piece.routes.iter_mut().filter(|route| route.hops.is_empty());
        empty.for_each(|route| route.hops.push((0, Visit::Mark)));
        Ok(piece)
    }
}

/// What a type is called.
#[derive(Clone, Default)]
pub(super) struct Title<'s> {
    pub name: String,
    pub context: Vec<String>,
    pub doc: &'s str,
}

impl Title<'_> {
    /// The title of a type that is only a part of this one.
    pub(super) fn part(&self, name: &str) -> Self {
        let outer = [&self.name].into_iter().filter(|&outer| outer != name);
        Self { name: name.into(), context: outer.chain(&self.context).cloned().collect(), doc: "" }
    }
}

/// The types so far. Those with the same name and definition are one.
#[derive(Default)]
pub(super) struct Types {
    distinct: Pool<(String, Definition)>,
    facts: Vec<Facts>,
}

struct Facts {
    context: Vec<String>,
    doc: String,
    size: u64,
    is_stream: bool,
}

impl Types {
    pub(super) fn define(&mut self, title: &Title<'_>, definition: Definition) -> Value {
        let fields = definition.fields();
        let sizes = fields.iter().map(|field| self.size(field));
        let size = match &definition {
            Definition::Struct(_) => sizes.fold(0, u64::saturating_add).max(1),
            Definition::Union(_) => sizes.max().unwrap_or(0).saturating_add(4),
            Definition::Enum(_) => 4,
            Definition::Constants(integer, _) => (integer.bits / 8).into(),
        };
        let is_stream = !fields.is_empty() && fields.iter().all(|field| self.is_stream(field));
        let id = self.distinct.intern((title.name.clone(), definition));
        if id as usize == self.facts.len() {
            let (context, doc) = (title.context.clone(), title.doc.into());
            self.facts.push(Facts { context, doc, size, is_stream });
        }
        Value::Defined(TypeId(id))
    }

    /// Makes the fields of `piece` those of a new type, and gives the piece with one field of that.
    pub(super) fn close(
        &mut self,
        Piece { slots, mut routes }: Piece,
        title: &Title<'_>,
        definition: fn(Vec<Field>) -> Definition,
    ) -> Piece {
        let value = self.define(title, definition(slots.into_iter().map(|it| it.field).collect()));
        routes.iter_mut().for_each(|route| route.hops.insert(0, (0, Visit::New)));
        Piece { slots: vec![Slot::new(&title.name, value)], routes }
    }

    /// Closes `piece` into a struct.
    pub(super) fn enclose(&mut self, piece: Piece, title: &Title<'_>) -> Piece {
        self.close(piece.without_void(), title, Definition::Struct)
    }

    pub(super) fn definition(&self, value: Value) -> Option<&Definition> {
        let Value::Defined(id) = value else { return None };
        Some(&self.distinct[id.0 as usize].1)
    }

    pub(super) fn fields(&self, value: Value) -> &[Field] {
        self.definition(value).map_or(&[], Definition::fields)
    }

    /// Whether all that `field` keeps goes to a callback.
    pub(super) fn is_stream(&self, field: &Field) -> bool {
        match (field.count, field.value) {
            (Count::Each(_), _) => true,
            (_, Value::Defined(id)) => self.facts[id.0 as usize].is_stream,
            _ => false,
        }
    }

    /// The bytes of `field`, without padding.
    pub(super) fn size(&self, field: &Field) -> u64 {
        let one = match field.value {
            Value::Unit => 0,
            Value::Bool => 1,
            Value::Integer(integer) => (integer.bits / 8).into(),
            Value::Single => 4,
            Value::Double => 8,
            Value::Time => 16,
            Value::Text(len) => u64::from(len) + 1,
            Value::Bytes(len) => u64::from(len) + 4,
            Value::Defined(id) => self.facts[id.0 as usize].size,
        };
        let all = match field.count {
            Count::List(capacity) => one.saturating_mul(capacity.into()).saturating_add(4),
            Count::One | Count::Each(_) => one,
        };
        all.saturating_add(field.is_optional.into())
    }

    /// The types that `roots` hold, in their order, and the new id of each type that is among them.
    pub(super) fn finish(self, roots: impl Iterator<Item = Value>) -> (Vec<Type>, Vec<TypeId>) {
        let mut is_used = vec![false; self.facts.len()];
        let mut open: Vec<_> = roots.collect();
        while let Some(value) = open.pop() {
            if let Value::Defined(id) = value
                && !core::mem::replace(&mut is_used[id.0 as usize], true)
            {
                open.extend(self.fields(value).iter().map(|field| field.value));
            }
        }
        let (mut types, mut ids) = (Vec::new(), Vec::new());
        for (index, Facts { context, doc, .. }) in self.facts.into_iter().enumerate() {
            ids.push(TypeId(types.len() as u32));
            if is_used[index] {
                let (name, mut definition) = self.distinct[index].clone();
                if let Definition::Struct(fields) | Definition::Union(fields) = &mut definition {
                    for field in fields {
                        if let Value::Defined(id) = &mut field.value {
                            *id = ids[id.0 as usize];
                        }
                    }
                }
                types.push(Type { name, context, doc, definition });
            }
        }
        (types, ids)
    }
}
