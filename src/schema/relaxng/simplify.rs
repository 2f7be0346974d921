//! Finds recursion that does not pass through an element, and removes `notAllowed` and `empty`
//! where they have no effect (sections 4.19 to 4.21).
//!
//! `(a, notAllowed) | (empty, b)` becomes `b`. One depth-first search does both jobs, and visits
//! each pattern once. It stops at elements and takes their contents later, so to meet a pattern
//! that is still open is to find a forbidden cycle, as in `x = a, x`.
//!
//! In the result each operand has a smaller id than its pattern, so that later steps are loops.

use alloc::{format, vec, vec::Vec};

use super::files::{Files, Position};
use super::graph::{Form, Graph, NodeId};
use super::syntax::Operator;
use crate::schema::Diagnostic;

/// How deep one element's content may nest, with each definition on the way counted as a level.
const MAX_HEIGHT: usize = 1000;

#[derive(Clone, Copy)]
enum State {
    Unseen,
    Open,
    Done { simple: NodeId, height: usize },
}

/// The simple form of what the start of `full` leads to.
pub(super) fn simplify(full: &Graph, files: &Files) -> Result<Graph, Diagnostic> {
    let states = vec![State::Unseen; full.nodes.len()];
    let mut walk = Walk { full, files, states, simple: Graph::default() };
    walk.simple.start = walk.visit(full.start, 0)?.0;
    // The graph grows while the contents of its elements are visited.
    let mut next = 0;
    while let Some(node) = walk.simple.nodes.get(next) {
        if let Form::Element(element) = &node.form {
            let (content, _) = walk.visit(element.content, 0)?;
            if let Form::Element(element) = &mut walk.simple.nodes[next].form {
                element.content = content;
            }
        }
        next += 1;
    }
    Ok(walk.simple)
}

struct Walk<'a> {
    full: &'a Graph,
    files: &'a Files,
    states: Vec<State>,
    simple: Graph,
}

impl Walk<'_> {
    /// The simple form of `id`, and its height as written.
    fn visit(&mut self, id: NodeId, depth: usize) -> Result<(NodeId, usize), Diagnostic> {
        let node = &self.full[id];
        match self.states[id.0] {
            State::Done { simple, height } if depth + height <= MAX_HEIGHT => {
                return Ok((simple, height));
            }
            State::Unseen if depth < MAX_HEIGHT => self.states[id.0] = State::Open,
            State::Open => {
                let rule = "this definition refers to itself outside any element (section 4.19)";
                return Err(self.files.fault(node.position, rule));
            }
            _ => {
                let message = format!("patterns and references nest more than {MAX_HEIGHT} deep");
                return Err(self.files.limit(node.position, message));
            }
        }
        let (mut parts, mut height) = (Vec::new(), 1);
        for &part in node.form.parts() {
            let (part, below) = self.visit(part, depth + 1)?;
            parts.push(part);
            height = height.max(below + 1);
        }
        let simple = self.rebuild(node.position, &node.form, parts);
        self.states[id.0] = State::Done { simple, height };
        Ok((simple, height))
    }

    /// `form` over `parts`, which are simple.
    fn rebuild(&mut self, position: Position, form: &Form, parts: Vec<NodeId>) -> NodeId {
        let form = match (form, &parts[..]) {
            (Form::Join(operator, _), _) => return self.join(position, *operator, parts),
            (Form::Data(typed, _), &[except]) => {
                Form::Data(*typed, (!self.is_not_allowed(except)).then_some(except))
            }
            (_, &[part]) if self.is_not_allowed(part) => return part,
            (Form::OneOrMore(_), &[part]) if self.is_empty(part) => return part,
            (Form::OneOrMore(_), &[part]) => Form::OneOrMore(part),
            (Form::List(_), &[part]) => Form::List(part),
            (Form::Attribute(names, _), &[part]) => Form::Attribute(names.clone(), part),
            (leaf, _) => leaf.clone(),
        };
        self.simple.add(position, form)
    }

    fn join(&mut self, position: Position, operator: Operator, mut parts: Vec<NodeId>) -> NodeId {
        let neutral = if operator == Operator::Choice {
            parts.retain(|&part| !self.is_not_allowed(part));
            if parts.iter().all(|&part| self.is_empty(part)) {
                parts.truncate(1);
            }
            Form::NotAllowed
        } else {
            if let Some(&part) = parts.iter().find(|&&part| self.is_not_allowed(part)) {
                return part;
            }
            parts.retain(|&part| !self.is_empty(part));
            Form::Empty
        };
        match parts[..] {
            [] => self.simple.add(position, neutral),
            [only] => only,
            _ => self.simple.add(position, Form::Join(operator, parts)),
        }
    }

    fn is_not_allowed(&self, id: NodeId) -> bool {
        matches!(self.simple[id].form, Form::NotAllowed)
    }

    fn is_empty(&self, id: NodeId) -> bool {
        matches!(self.simple[id].form, Form::Empty)
    }
}
