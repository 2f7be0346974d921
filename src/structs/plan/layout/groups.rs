//! The fields for the groups of a record or an array.
//!
//! | term | fields |
//! |---|---|
//! | `(a, b)?` | an optional `a` and an optional `b` |
//! | `a \| b` | a union `a_or_b` |
//! | `(a \| b)*`, `(a, b?)*` | a list of unions or of structs, since one member opens each item |
//! | `(a?, b)*` | a list `a` and a list `b` |

use alloc::{string::String, vec::Vec};

use super::Builder;
use crate::{
    shape::Key,
    structs::plan::{
        Count, Definition, Value,
        graph::{Content, Edge},
        obstacles::Problem,
        pieces::{Piece, Slot, Title, Visit},
        terms::Term,
    },
};

/// A branch of a choice, before it is named.
pub(super) struct Variant {
    piece: Piece,
    /// The name of its first member, if that is a constant, which is there to tell it from others.
    marker: Option<String>,
    /// The name of its first member that has a value.
    name: String,
}

impl Builder<'_, '_> {
    pub(super) fn group(&mut self, term: &Term<'_>) -> Piece {
        match term {
            Term::Edge(edge) => self.member(*edge),
            Term::Sequence(parts) | Term::Interleave(parts) => self.groups(parts),
            Term::Choice(name, branches) if self.is_union(branches) => {
                let variants = branches.iter().map(|branch| self.variant(branch)).collect();
                self.union(variants, (!name.is_empty()).then(|| self.title.part(name)))
            }
            Term::Choice(_, branches) => self.groups(branches).optional(),
            Term::Repeat(part, occurs) if occurs.max == Some(1) => self.group(part).optional(),
            Term::Repeat(part, occurs) => self.repeat(part, occurs.max),
        }
    }

    fn groups(&mut self, terms: &[Term<'_>]) -> Piece {
        Piece::join(terms.iter().map(|term| self.group(term)))
    }

    /// Whether the members that come tell which of `branches` is taken.
    pub(super) fn is_union(&self, branches: &[Term<'_>]) -> bool {
        branches.iter().all(|branch| {
            branch.edges(None).into_iter().all(|(edge, _)| {
                let edge = &self.edges()[edge];
                match edge.key() {
                    // It is delivered even if it is absent.
                    Key::Text => false,
                    Key::Name(_) | Key::Integer(_) | Key::Bytes(_) => {
                        matches!(branch, Term::Edge(_))
                    }
                    _ => true,
                }
            })
        })
    }

    pub(super) fn variant(&mut self, branch: &Term<'_>) -> Variant {
        let piece = self.group(branch);
        let name = |slot: &Slot| slot.field.name.clone();
        let marker = piece.slots.first().filter(|slot| slot.is_void()).map(name);
        let first = piece.slots.iter().find(|slot| !slot.is_void()).map(name);
        Variant { name: first.or(marker.clone()).unwrap_or_default(), marker, piece }
    }

    /// A union of `variants`. Without a title it is named after them.
    pub(super) fn union(&mut self, variants: Vec<Variant>, title: Option<Title<'_>>) -> Piece {
        let mut markers: Vec<_> = variants.iter().filter_map(|it| it.marker.clone()).collect();
        markers.sort_unstable();
        let markers_differ = markers.windows(2).all(|pair| pair[0] != pair[1]);
        let (mut pieces, mut names) = (Vec::new(), Vec::new());
        for Variant { piece, marker, name } in variants {
            let name = marker.filter(|_| markers_differ).unwrap_or(name);
            let piece = piece.into_variant().unwrap_or_else(|piece| self.wrap(piece, &name));
            pieces.push(piece.named(&name));
            names.push(name);
        }
        let title = title.unwrap_or_else(|| self.title.part(&joined(&names, "_or_", "choice")));
        self.layout.types.close(Piece::join(pieces), &title, Definition::Union)
    }

    /// Puts a struct called `name` around `piece`.
    fn wrap(&mut self, mut piece: Piece, name: &str) -> Piece {
        let title = self.title.part(name);
        let [slot] = &mut piece.slots[..] else { return self.layout.types.enclose(piece, &title) };
        let doc = core::mem::take(&mut slot.field.doc);
        if slot.field.name == name {
            slot.field.name = content_name(slot).into();
        }
        let mut piece = self.layout.types.enclose(piece, &title);
        piece.slots[0].field.doc = doc;
        piece
    }

    fn repeat(&mut self, part: &Term<'_>, max: Option<u64>) -> Piece {
        let (edges, members) = (self.edges(), part.edges(Some(1)));
        let is_single = |&(_, max): &(_, _)| max == Some(1);
        let keeps_order = members.iter().all(|member| {
            edges[member.0].is_repeated && !(edges[member.0].is_each && is_single(member))
        });
        let Some(mut openers) = part.openers().filter(|_| keeps_order) else {
            return Piece::join(part.edges(max).into_iter().map(|(edge, max)| {
                let member = self.member(edge);
                if edges[edge].is_repeated {
                    self.list(member, &[edge], max)
                } else {
                    member.optional()
                }
            }));
        };
        let mut item = self.group(part);
        if item.slots.len() > 1 {
            let names: Vec<_> = item.slots.iter().map(|slot| slot.field.name.clone()).collect();
            item = self.wrap(item, &joined(&names, "_and_", "group"));
        }
        let singles: Vec<_> = members.into_iter().filter(is_single).map(|it| it.0).collect();
        let mut list = self.list(item, &singles, max);
        openers.sort_unstable();
        for route in &mut list.routes {
            if openers.binary_search(&route.edge).is_err() {
                route.hops[0].1 = Visit::Again;
            }
        }
        list
    }

    /// A list of `item`, which has one field. The options for any of `members` hold for the list.
    pub(super) fn list(&mut self, mut item: Piece, members: &[usize], max: Option<u64>) -> Piece {
        let (edges, slot) = (self.edges(), &item.slots[0]);
        let first = &edges[members[0]];
        let is_stream = !first.is_each && self.layout.types.is_stream(&slot.field);
        let has_no_list = matches!(slot.field.value, Value::Unit | Value::Bytes(_));
        if !is_stream && (has_no_list || slot.is_inline || !slot.is_plain()) {
            let name = slot.field.name.clone();
            item = self.wrap(item, &name);
        }
        let slot = &mut item.slots[0];
        slot.needs_no_flag = true;
        if first.is_each {
            slot.field.count = Count::Each(self.layout.names.intern(self.list_name(first)) as u16);
        } else if !is_stream {
            let given = members.iter().filter_map(|&member| edges[member].items).max();
            let max = max.map(|max| u32::try_from(max).unwrap_or(u32::MAX));
            let capacity = given.or(max).or(self.layout.options.max_items);
            if capacity.is_none() {
                self.report(Some(members[0]), Problem::Items);
            }
            slot.field.count = Count::List(capacity.unwrap_or(u32::MAX).max(1));
        }
        item
    }

    /// The name that a callback gets for the items of `edge`.
    fn list_name(&self, edge: &Edge<'_>) -> String {
        let node = &self.layout.graph[self.node];
        let around = node.shape.and_then(|shape| self.layout.walk.names.get(&shape)?.first());
        match node.content {
            Content::List | Content::Words => around.map_or("items".into(), String::clone),
            _ => edge.name.clone(),
        }
    }
}

/// The name of a struct's one field, where the struct has the member's name.
pub(super) fn content_name(slot: &Slot) -> &'static str {
    if slot.field.count == Count::One { "value" } else { "items" }
}

/// Two or three `names` with `word` between them, or else `other`.
fn joined(names: &[String], word: &str, other: &str) -> String {
    if names.len() <= 3 { names.join(word) } else { other.into() }
}
