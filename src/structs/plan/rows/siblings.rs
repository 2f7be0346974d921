//! Which members of an element's row the later siblings of a child may match.
//!
//! In `a?, b, any*` an `<a>` that comes after `<b>` is the wildcard's, and must not be read as `a`.
//! So each child moves the start of its row: past itself, or back to the start of a loop around it.
//! That also shortens the search.

use alloc::{vec, vec::Vec};

use crate::{
    shape::Key,
    structs::plan::{graph::Node, terms::Term},
};

/// The order among the children of one element.
pub(super) struct Siblings<'n> {
    node: &'n Node<'n>,
    /// For each edge.
    places: Vec<Place>,
}

/// Where a term stands in its record.
#[derive(Clone, Copy, Default)]
struct Place {
    /// The first edge that may come after it.
    rest: usize,
    /// Whether `rest` is the start of a loop around it.
    is_in_loop: bool,
    /// Whether it may be absent or repeated.
    is_uncertain: bool,
    /// Whether it is shuffled with named elements.
    is_shuffled: bool,
}

impl<'n> Siblings<'n> {
    pub(super) fn new(node: &'n Node<'n>) -> Self {
        let mut siblings = Self { node, places: vec![Place::default(); node.edges.len()] };
        siblings.visit(&node.term, Place { rest: node.edges.len(), ..Place::default() });
        siblings
    }

    /// The first edge that may come after `edge`.
    pub(super) fn rest(&self, edge: usize) -> usize {
        self.places[edge].rest
    }

    pub(super) fn wildcards(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len()).filter(|&edge| *self.node.edges[edge].key() == Key::Wildcard)
    }

    /// The wildcard that a child must belong to if no member before that matches it, if there is one.
    pub(super) fn catch_all(&self) -> Option<usize> {
        let wildcard = self.wildcards().next().filter(|_| self.wildcards().count() == 1)?;
        let Place { is_uncertain, is_shuffled, .. } = self.places[wildcard];
        let is_last = !(wildcard..self.places.len()).any(|edge| self.is_element(edge));
        (!is_shuffled && (is_last || !is_uncertain)).then_some(wildcard)
    }

    pub(super) fn is_element(&self, edge: usize) -> bool {
        matches!(self.node.edges[edge].key(), Key::Element { .. })
    }

    fn visit(&mut self, term: &Term<'_>, place: Place) {
        let uncertain = Place { is_uncertain: true, ..place };
        let looped = || match term.edges(None).first() {
            Some(&(rest, _)) if !place.is_in_loop => Place { rest, is_in_loop: true, ..uncertain },
            _ => uncertain,
        };
        match term {
            Term::Edge(edge) => self.places[*edge] = place,
            Term::Sequence(parts) => {
                let mut place = place;
                for part in parts.iter().rev() {
                    self.visit(part, place);
                    if let Some(&(first, _)) =
                        part.edges(None).first().filter(|_| !place.is_in_loop)
                    {
                        place.rest = first;
                    }
                }
            }
            Term::Choice(_, parts) => parts.iter().for_each(|part| self.visit(part, uncertain)),
            Term::Repeat(part, occurs) if occurs.max == Some(1) => self.visit(part, uncertain),
            Term::Repeat(part, _) => self.visit(part, looped()),
            // Most often it only sets the attributes beside the children.
            Term::Interleave(parts) => {
                let is_named =
                    |part: &Term<'_>| part.edges(None).iter().any(|it| self.is_element(it.0));
                let named: Vec<_> = parts.iter().map(is_named).collect();
                let count = named.iter().filter(|&&is_named| is_named).count();
                let place = if count > 1 { looped() } else { place };
                for (part, is_named) in parts.iter().zip(named) {
                    let is_shuffled = place.is_shuffled || count > usize::from(is_named);
                    self.visit(part, Place { is_shuffled, ..place });
                }
            }
        }
    }
}
