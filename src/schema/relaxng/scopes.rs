//! Joins the files' trees into one graph: includes, grammars, `combine` and references
//! (sections 4.6, 4.7 and 4.16 to 4.18).
//!
//! Each defined name gets one node, a choice or an interleave, when it is first mentioned. Its
//! definitions become that node's operands, and references point at it.
//!
//! With `a = x`, `a |= y` and `b = a, a`, there is one node `x | y`, and both operands of `b` point
//! at it. Since the node exists before its definitions, forward and recursive references need no
//! second pass.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use hashbrown::HashMap;

use super::{
    datatypes,
    files::{FileId, Files, Position},
    graph::{Element, Form, Graph, Node, NodeId},
    names,
    syntax::{Component, Data, Definition, Kind, NameClass, Operator, Pattern},
};
use crate::{
    automata::hedge::NameSet,
    datatype::Datatypes,
    grammar::Named,
    schema::{Diagnostic, quota::Quota, warnings::Warnings},
};

/// How deep patterns may nest, counted through `externalRef` and `include`.
const MAX_DEPTH: usize = 400;
/// How much of a definition's name each of its elements keeps, to be described by.
const NAME_SHOWN: usize = 100;

type Result<T> = core::result::Result<T, Diagnostic>;

/// The name of a `define`, or `None` for `start`.
type Name<'f> = Option<&'f str>;

/// The graph of the schema in `files`.
pub(super) fn join(
    files: &Files,
    datatypes: &mut Datatypes,
    warnings: &Warnings,
    quota: Quota,
) -> Result<Graph> {
    let (graph, scopes) = (Graph::default(), Vec::new());
    let mut joiner =
        Joiner { files, datatypes, warnings, graph, scopes, define: None, depth: 0, quota };
    joiner.graph.start = joiner.pattern(FileId::MAIN, files.root(FileId::MAIN))?;
    Ok(joiner.graph)
}

/// One `grammar`.
#[derive(Default)]
struct Scope<'f> {
    names: HashMap<Name<'f>, Slot>,
    /// For each open `include`, the names that it overrides and whether each has been met.
    overrides: Vec<BTreeMap<Name<'f>, (Position, bool)>>,
    /// The files that `externalRef` has brought into this grammar.
    externals: BTreeMap<FileId, NodeId>,
}

/// What is known of one name in a grammar.
struct Slot {
    node: NodeId,
    bodies: Vec<NodeId>,
    /// The one definition without `combine`.
    plain: Option<Position>,
    combine: Option<(Operator, Position)>,
}

struct Joiner<'f> {
    files: &'f Files,
    datatypes: &'f mut Datatypes,
    warnings: &'f Warnings,
    graph: Graph,
    /// The open grammars, outermost first.
    scopes: Vec<Scope<'f>>,
    /// The innermost open definition.
    define: Name<'f>,
    depth: usize,
    /// A file counts each time that it is gone through.
    quota: Quota,
}

impl<'f> Joiner<'f> {
    fn pattern(&mut self, file: FileId, pattern: &'f Pattern) -> Result<NodeId> {
        let position = file.at(pattern.offset);
        self.nested(position, |joiner| match &pattern.kind {
            Kind::Ref(name) => joiner.reference(position, name, 0),
            Kind::ParentRef(name) => joiner.reference(position, name, 1),
            Kind::External(link) => joiner.external(position, joiner.files.target(file, *link)),
            Kind::Grammar(components) => joiner.grammar(position, components),
            Kind::Empty => Ok(joiner.graph.add(position, Form::Empty)),
            Kind::NotAllowed => Ok(joiner.graph.add(position, Form::NotAllowed)),
            Kind::Text => Ok(joiner.graph.add(position, Form::Text)),
            Kind::Element(class, content) => joiner.element(position, class, content),
            Kind::Attribute(class, content) => {
                let names = joiner.names(file, class, Named::Attribute)?;
                joiner.around(position, content, |content| Form::Attribute(names, content))
            }
            Kind::OneOrMore(body) => joiner.around(position, body, Form::OneOrMore),
            Kind::List(body) => joiner.around(position, body, Form::List),
            Kind::Join(operator, parts) => joiner.joined(position, *operator, parts),
            Kind::Data(data) => joiner.data(position, data),
            Kind::Value(value) => datatypes::value(value, position, joiner.files, joiner.datatypes)
                .map(|typed| joiner.graph.add(position, Form::Data(typed, None))),
        })
    }

    /// All recursion passes through here, and is bounded here.
    fn nested<T>(
        &mut self,
        position: Position,
        step: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        if self.depth == MAX_DEPTH {
            let message = format!("patterns nest more than {MAX_DEPTH} deep");
            return Err(self.files.limit(position, message));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// The pattern of `file`, which the link at `position` leads to.
    fn enter(&self, position: Position, file: FileId) -> Result<&'f Pattern> {
        let size = self.files.size(file);
        self.quota.take(size).map_err(|limit| limit.at(self.files.place(position)))?;
        Ok(self.files.root(file))
    }

    fn around(
        &mut self,
        position: Position,
        body: &'f Pattern,
        form: impl FnOnce(NodeId) -> Form,
    ) -> Result<NodeId> {
        let body = self.pattern(position.file, body)?;
        Ok(self.graph.add(position, form(body)))
    }

    fn joined(
        &mut self,
        position: Position,
        operator: Operator,
        parts: &'f [Pattern],
    ) -> Result<NodeId> {
        let mut nodes = Vec::with_capacity(parts.len());
        for part in parts {
            nodes.push(self.pattern(position.file, part)?);
        }
        Ok(self.graph.add(position, Form::Join(operator, nodes)))
    }

    fn element(
        &mut self,
        position: Position,
        class: &NameClass,
        content: &'f Pattern,
    ) -> Result<NodeId> {
        let names = self.names(position.file, class, Named::Element)?;
        let define = self.define.map(|name| name[..name.floor_char_boundary(NAME_SHOWN)].into());
        self.around(position, content, |content| Form::Element(Element { names, content, define }))
    }

    fn data(&mut self, position: Position, data: &'f Data) -> Result<NodeId> {
        let typed = datatypes::data(data, position, self.files, self.datatypes, self.warnings)?;
        match &data.except {
            Some(except) => self.around(position, except, |except| Form::Data(typed, Some(except))),
            None => Ok(self.graph.add(position, Form::Data(typed, None))),
        }
    }

    fn names(&self, file: FileId, class: &NameClass, named: Named) -> Result<NameSet> {
        names::evaluate(class, named).map_err(|(at, rule)| self.files.fault(file.at(at), rule))
    }

    /// The node of `name` in the grammar that is `outward` steps from the innermost.
    fn reference(&mut self, position: Position, name: &'f str, outward: usize) -> Result<NodeId> {
        let Some(scope) = self.scopes.len().checked_sub(outward + 1) else {
            let message = format!("there is no grammar here to define `{name}` (section 4.18)");
            return Err(self.files.fault(position, message));
        };
        Ok(self.slot(scope, Some(name), position).node)
    }

    fn slot(&mut self, scope: usize, name: Name<'f>, position: Position) -> &mut Slot {
        self.scopes[scope].names.entry(name).or_insert_with(|| {
            let node = self.graph.add(position, Form::NotAllowed);
            Slot { node, bodies: Vec::new(), plain: None, combine: None }
        })
    }

    fn external(&mut self, position: Position, file: FileId) -> Result<NodeId> {
        if let Some(&known) = self.scopes.last().and_then(|scope| scope.externals.get(&file)) {
            return Ok(known);
        }
        let node = self.pattern(file, self.enter(position, file)?)?;
        if let Some(scope) = self.scopes.last_mut() {
            scope.externals.insert(file, node);
        }
        Ok(node)
    }

    fn grammar(&mut self, position: Position, components: &'f [Component]) -> Result<NodeId> {
        let scope = self.scopes.len();
        self.scopes.push(Scope::default());
        let start = self.slot(scope, None, position).node;
        self.components(scope, position.file, components)?;
        let mut undefined = Vec::new();
        for (name, Slot { node, bodies, plain, combine }) in self.scopes.swap_remove(scope).names {
            match combine.or(plain.map(|plain| (Operator::Choice, plain))) {
                Some((operator, position)) => {
                    self.graph.nodes[node.0] =
                        Node { position, form: Form::Join(operator, bodies) };
                }
                None => undefined.push((name, node)),
            }
        }
        let Some((name, node)) = undefined.into_iter().min() else { return Ok(start) };
        let message = format!("{} is not defined (section 4.18)", describe(name));
        Err(self.files.fault(self.graph[node].position, message))
    }

    fn components(&mut self, scope: usize, file: FileId, all: &'f [Component]) -> Result<()> {
        all.iter().try_for_each(|component| match component {
            Component::Definition(definition) => self
                .nested(file.at(definition.offset), |joiner| {
                    joiner.define(scope, file, definition)
                }),
            Component::Include { offset, link, overrides } => {
                let (position, target) = (file.at(*offset), self.files.target(file, *link));
                self.nested(position, |joiner| joiner.include(scope, position, target, overrides))
            }
        })
    }

    fn include(
        &mut self,
        scope: usize,
        position: Position,
        target: FileId,
        overrides: &'f [Component],
    ) -> Result<()> {
        let Kind::Grammar(components) = &self.enter(position, target)?.kind else {
            let message = "an included file must be a grammar (section 4.7)";
            return Err(self.files.fault(position, message));
        };
        let names = overrides.iter().filter_map(|component| match component {
            Component::Definition(Definition { name, offset, .. }) => {
                Some((name.as_deref(), (position.file.at(*offset), false)))
            }
            Component::Include { .. } => None,
        });
        self.scopes[scope].overrides.push(names.collect());
        self.components(scope, target, components)?;
        let names = self.scopes[scope].overrides.pop().unwrap_or_default();
        if let Some((name, (position, _))) = names.into_iter().find(|(_, (_, is_met))| !is_met) {
            let name = describe(name);
            let message = format!("{name} overrides nothing in the included file (section 4.7)");
            return Err(self.files.fault(position, message));
        }
        self.components(scope, position.file, overrides)
    }

    fn define(&mut self, scope: usize, file: FileId, definition: &'f Definition) -> Result<()> {
        let (name, position) = (definition.name.as_deref(), file.at(definition.offset));
        let mut overrides = self.scopes[scope].overrides.iter_mut().rev();
        if let Some((_, is_met)) = overrides.find_map(|names| names.get_mut(&name)) {
            *is_met = true;
            return Ok(());
        }
        let outer = core::mem::replace(&mut self.define, name);
        let body = self.pattern(file, &definition.body)?;
        self.define = outer;
        let slot = self.slot(scope, name, position);
        slot.bodies.push(body);
        let clash = match definition.combine {
            None => {
                slot.plain.replace(position).map(|other| (other, "defined twice without `combine`"))
            }
            Some(operator) => {
                let (first, other) = *slot.combine.get_or_insert((operator, position));
                (first != operator).then_some((other, "combined by both choice and interleave"))
            }
        };
        clash.map_or(Ok(()), |(other, problem)| {
            let message = format!("{} is {problem} (section 4.17)", describe(name));
            Err(self.files.fault(position, message).at(self.files.place(other)))
        })
    }
}

fn describe(name: Name<'_>) -> String {
    name.map_or("the grammar's `start`".into(), |name| format!("`{name}`"))
}
