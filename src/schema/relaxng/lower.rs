//! From the simple syntax to a hedge automaton: a type for each `element` pattern, and a datatype
//! for whatever describes one string.
//!
//! Most operators map one to one, in a single pass with operands first. The exceptions keep the
//! automaton deterministic. In `element e { "a" | "b" }` a choice of two values would make the
//! engine follow two alternatives, so it becomes one value, whose datatype is their union.

use alloc::{format, string::String, vec, vec::Vec};

use super::{
    datatypes::refusal,
    files::{Files, Position},
    graph::{Element, Form, Graph, NodeId},
    names,
    syntax::Operator,
};
use crate::{
    automata::hedge::{Expr, ExprId, Hedge, UNBOUNDED, ValueId},
    datatype::{Builtin, DatatypeError, Datatypes},
    schema::Diagnostic,
};

/// Lowers a graph that has passed the checks of section 7. Without `has_ids`, an ID is just a name.
pub(super) fn lower(
    graph: &Graph,
    files: &Files,
    datatypes: &mut Datatypes,
    has_ids: bool,
) -> Result<Hedge, Diagnostic> {
    let lowered = vec![ExprId::NOTHING; graph.nodes.len()];
    let mut lowering =
        Lowering { graph, files, datatypes, has_ids, hedge: Hedge::default(), lowered };
    let mut contents = Vec::new();
    for (id, node) in graph.reachable() {
        let expr = lowering.pattern(&node.form, node.position);
        lowering.lowered[id.0] = expr.map_err(|error| refusal(error, node.position, files))?;
        if let Form::Element(element) = &node.form {
            contents.push(element.content);
        }
    }
    for (index, content) in contents.into_iter().enumerate() {
        let expr = lowering.content(lowering.lowered[content.0]);
        lowering.hedge.types[index].content =
            expr.map_err(|error| refusal(error, graph[content].position, files))?;
    }
    Ok(Hedge { start: lowering.lowered[graph.start.0], ..lowering.hedge })
}

struct Lowering<'a> {
    graph: &'a Graph,
    files: &'a Files,
    datatypes: &'a mut Datatypes,
    has_ids: bool,
    hedge: Hedge,
    /// The expression of each pattern so far.
    lowered: Vec<ExprId>,
}

impl Lowering<'_> {
    fn pattern(&mut self, form: &Form, position: Position) -> Result<ExprId, DatatypeError> {
        let parts = form.parts().iter().map(|part| self.lowered[part.0]);
        let exprs = &mut self.hedge.exprs;
        Ok(match *form {
            Form::Empty => ExprId::EMPTY,
            Form::NotAllowed => ExprId::NOTHING,
            Form::Text => ExprId::TEXT,
            Form::Join(Operator::Group, _) => exprs.sequence(parts),
            Form::Join(Operator::Interleave, _) => exprs.interleave(parts),
            Form::Join(Operator::Choice, _) => {
                let choice = exprs.choice(parts);
                self.simplify_choice(choice)?
            }
            Form::OneOrMore(body) => self.repetition(body),
            Form::List(body) => {
                let list = self.datatypes.token_list(exprs, self.lowered[body.0])?;
                exprs.value(list)
            }
            Form::Data(typed, except) => self.data(typed.value, except)?,
            Form::Attribute(ref names, value) => {
                let value = self.strings(self.lowered[value.0])?;
                self.hedge.exprs.attribute(names.clone(), value)
            }
            Form::Element(ref element) => {
                let element_type = self.hedge.declare(self.origin(element, position));
                self.hedge.exprs.element(element.names.clone(), element_type)
            }
        })
    }

    /// `body`, once or more. An attribute occurs only once, so `(@a?, e)+` is `@a?, e+`, and
    /// `(@a, e)+` is `@a, e`.
    fn repetition(&mut self, body: NodeId) -> ExprId {
        let (graph, exprs) = (self.graph, &mut self.hedge.exprs);
        let parts = match &graph[body].form {
            Form::Join(Operator::Group, parts) => &parts[..],
            _ => &[],
        };
        let (attributes, rest): (Vec<NodeId>, Vec<NodeId>) =
            parts.iter().partition(|&&part| graph.single_attribute(part).is_some());
        if attributes.is_empty() {
            return exprs.repeat(self.lowered[body.0], 1, UNBOUNDED);
        }
        let is_once = attributes.iter().any(|&part| graph.single_attribute(part) == Some(true));
        let rest = exprs.sequence(rest.iter().map(|part| self.lowered[part.0]));
        let rest = if is_once { rest } else { exprs.repeat(rest, 1, UNBOUNDED) };
        exprs.sequence(attributes.iter().map(|part| self.lowered[part.0]).chain([rest]))
    }

    fn data(
        &mut self,
        mut value: ValueId,
        except: Option<NodeId>,
    ) -> Result<ExprId, DatatypeError> {
        if !self.has_ids {
            value = self.datatypes.without_identity(value);
        }
        if let Some(except) = except {
            let excluded = self.strings(self.lowered[except.0])?;
            value = self.datatypes.except(value, excluded)?;
        }
        Ok(self.hedge.exprs.value(value))
    }

    /// Makes the values in a choice one, which keeps it deterministic, and `(p+)?` into `p*`.
    fn simplify_choice(&mut self, choice: ExprId) -> Result<ExprId, DatatypeError> {
        let exprs = &mut self.hedge.exprs;
        let Expr::Choice(parts) = &exprs[choice] else { return Ok(choice) };
        if let [ExprId::EMPTY, part] = parts[..]
            && let Expr::Repeat { body, .. } = exprs[part]
        {
            return Ok(exprs.repeat(body, 0, UNBOUNDED));
        }
        let (mut values, mut others) = (Vec::new(), Vec::new());
        for &part in parts {
            match exprs[part] {
                Expr::Value(value) => values.push(value),
                _ => others.push(part),
            }
        }
        match values[..] {
            // A value is all of the content, so text admits whatever it does.
            _ if others.contains(&ExprId::TEXT) => {}
            [] | [_] => return Ok(choice),
            _ => others.push(exprs.value(self.datatypes.union(&values)?)),
        }
        Ok(exprs.choice(others))
    }

    /// An element's content, in which an optional value becomes one that may be blank. That is
    /// deterministic, but would be wrong in a list, so it waits until the place is known.
    fn content(&mut self, expr: ExprId) -> Result<ExprId, DatatypeError> {
        let exprs = &self.hedge.exprs;
        let is_optional_value = |&part: &ExprId| match &exprs[part] {
            Expr::Choice(parts) => {
                matches!(parts[..], [ExprId::EMPTY, only] if matches!(exprs[only], Expr::Value(_)))
            }
            _ => false,
        };
        let mut parts = match &exprs[expr] {
            Expr::Sequence(parts) | Expr::Interleave(parts) => parts.to_vec(),
            _ => vec![expr],
        };
        let Some(index) = parts.iter().position(is_optional_value) else { return Ok(expr) };
        let value = self.strings(parts[index])?;
        parts[index] = self.hedge.exprs.value(value);
        // The other parts can only be attributes (section 7.2), so their order does not matter.
        Ok(self.hedge.exprs.sequence(parts))
    }

    /// The strings that an attribute's value or an exception admits.
    fn strings(&mut self, expr: ExprId) -> Result<ValueId, DatatypeError> {
        match self.hedge.exprs[expr].clone() {
            Expr::Value(value) => Ok(value),
            Expr::Empty => Ok(self.datatypes.blank()),
            Expr::Choice(parts) => {
                let members: Result<Vec<_>, _> =
                    parts.iter().map(|&part| self.strings(part)).collect();
                let (members, any) = (members?, Builtin::String.id());
                if members.contains(&any) { Ok(any) } else { self.datatypes.union(&members) }
            }
            // By section 7, nothing else can be here but text, in some group or repetition.
            _ => Ok(Builtin::String.id()),
        }
    }

    fn origin(&self, element: &Element, position: Position) -> String {
        let (names, (file, line)) = (names::describe(&element.names), self.files.line(position));
        match &element.define {
            Some(define) => format!("element `{names}` in `{define}` ({file}:{line})"),
            None => format!("element `{names}` ({file}:{line})"),
        }
    }
}
