//! From a search for a match anywhere to expressions that match whole texts.
//!
//! A search for `a|^b` is a match of `.*a.*|b.*`, so an anchor at an edge leaves no trace. A
//! look-ahead at the start speaks of the whole text as well: `^(?!x-).{1,999}$` is `.{1,999}` and not
//! `x-.*`. Two small automata then stand in for their product, and either may have counters. Only a
//! look-around in the middle is left for a table to resolve.

use alloc::{boxed::Box, vec, vec::Vec};

use crate::automata::word::Node;

/// An edge of a match.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Start,
    End,
}

impl Side {
    /// `^` or `$`.
    pub(super) fn anchor(self) -> Node {
        let body = Box::new(Node::Sequence(Vec::new()));
        Node::Look { body, is_behind: self == Self::Start, is_negated: false }
    }

    /// Turns `parts` so that this side is first, or turns them back.
    fn turn(self, parts: &mut [Node]) {
        if self == Self::End {
            parts.reverse();
        }
    }
}

/// What matches `node` with `anything` on one side of it, which then is the edge of the text.
pub(super) fn open(node: Node, side: Side, anything: &Node) -> Node {
    let mut parts = into_parts(node);
    side.turn(&mut parts);
    let anchor = leading_looks(&parts).position(|part| *part == side.anchor());
    if let Some(at) = anchor {
        parts.remove(at);
    } else if let Some(Node::Choice(branches)) = parts.first_mut()
        && branches.iter().any(Node::looks_around)
    {
        *branches = branches.drain(..).map(|branch| open(branch, side, anything)).collect();
    } else {
        // `anything` can take the place of the rounds beyond the fewest.
        if let Some(Node::Repeat { min, max, .. }) = parts.first_mut() {
            *max = Some(*min);
        }
        parts.insert(0, anything.clone());
    }
    side.turn(&mut parts);
    Node::sequence(parts)
}

/// A Boolean formula over matches of the whole text.
pub(crate) enum Formula<T> {
    Atom(T),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl<T> Formula<T> {
    /// The same formula over what `convert` makes of its atoms.
    pub(in crate::datatype) fn try_map<U, E>(
        self,
        convert: &mut impl FnMut(T) -> Result<U, E>,
    ) -> Result<Formula<U>, E> {
        let mut each = |operands: Vec<Self>| {
            operands.into_iter().map(|operand| operand.try_map(convert)).collect::<Result<_, E>>()
        };
        match self {
            Self::Atom(atom) => convert(atom).map(Formula::Atom),
            Self::All(operands) => each(operands).map(Formula::All),
            Self::Any(operands) => each(operands).map(Formula::Any),
        }
    }
}

/// The formula for a match of `node`, or if it `is_negated`, for no match. Each atom is an
/// expression and whether it is negated.
pub(in crate::datatype) fn split(node: Node, is_negated: bool) -> Formula<(Node, bool)> {
    if !is_splittable(&node) {
        return Formula::Atom((node, is_negated));
    }
    let is_conjunction = !matches!(node, Node::Choice(_));
    let operands = if let Node::Choice(branches) = node {
        let (mut apart, together): (Vec<_>, Vec<_>) = branches.into_iter().partition(is_splittable);
        apart.extend((!together.is_empty()).then(|| Node::choice(together)));
        apart.into_iter().map(|branch| split(branch, is_negated)).collect()
    } else {
        conjuncts(into_parts(node), is_negated)
    };
    if is_conjunction != is_negated { Formula::All(operands) } else { Formula::Any(operands) }
}

/// The formulas for the look-arounds that see the whole text, and then that for the other `parts`.
fn conjuncts(mut parts: Vec<Node>, is_negated: bool) -> Vec<Formula<(Node, bool)>> {
    let mut operands = Vec::new();
    for side in [Side::Start, Side::End] {
        side.turn(&mut parts);
        let looks = leading_looks(&parts).count();
        for look in parts.extract_if(..looks, |look| sees_all(look, side)) {
            if let Node::Look { body, is_negated: is_look_negated, .. } = look {
                operands.push(split(*body, is_negated != is_look_negated));
            }
        }
        side.turn(&mut parts);
    }
    operands.push(split(Node::sequence(parts), is_negated));
    operands
}

fn is_splittable(node: &Node) -> bool {
    match node {
        Node::Choice(branches) => branches.iter().any(is_splittable),
        Node::Sequence(parts) => {
            leading_looks(parts).any(|look| sees_all(look, Side::Start))
                || leading_looks(parts.iter().rev()).any(|look| sees_all(look, Side::End))
        }
        _ => false,
    }
}

/// Whether `node`, at this edge of the text, looks across all of it.
fn sees_all(node: &Node, side: Side) -> bool {
    matches!(*node, Node::Look { is_behind, .. } if is_behind == (side == Side::End))
}

fn leading_looks<'a>(parts: impl IntoIterator<Item = &'a Node>) -> impl Iterator<Item = &'a Node> {
    parts.into_iter().take_while(|part| matches!(part, Node::Look { .. }))
}

fn into_parts(node: Node) -> Vec<Node> {
    if let Node::Sequence(parts) = node { parts } else { vec![node] }
}
