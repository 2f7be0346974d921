//! From logic to automata: PDL, first-order logic and MSO on ordered trees.
//!
//! Ranked trees and documents are treated alike, through the first-child/next-sibling encoding: a
//! formula becomes a [`Binary`] automaton, which is then read as either. A PDL formula that only
//! looks down and right is an alternating automaton as it stands ([`forward`]). Any other is
//! translated ([`standard`]) into MSO, which is compiled bottom-up ([`mso`]).
//!
//! | module | holds |
//! |---|---|
//! | [`pdl`] | the formulas of PDL, and the choice between the two routes |
//! | [`forward`] | from forward PDL to an alternating automaton |
//! | [`standard`] | from PDL to MSO, and from conditional PDL to first-order logic |
//! | [`mso`], [`marked`] | from MSO to a bottom-up automaton (Thatcher and Wright, Doner) |
//! | [`binary`] | the encoding, and the way back to ranked trees |

mod binary;
mod forward;
mod marked;
mod mso;
mod pdl;
mod standard;

use alloc::vec::Vec;

pub(crate) use binary::{Binary, Link};
pub(crate) use mso::{Formula, Relation, Variable};
pub(crate) use pdl::{Move, NodeId, PathId, Pdl};

/// A property that a node has by itself. What it means is the caller's business.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Label(pub u32);

/// The nodes that have the same labels: for each label, whether they have it.
pub(crate) type Class = Vec<bool>;
