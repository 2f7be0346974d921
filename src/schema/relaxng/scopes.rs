//! Joins the files' trees into one graph: includes, grammars, `combine` and references
//! (sections 4.6, 4.7 and 4.16 to 4.18).
//!
//! Each defined name gets one node, a choice or an interleave, when it is first mentioned. Its
//! definitions become that node's operands, and references point at it.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use super::{
    datatypes,
    files::{FileId, Files, Site},
    graph::{Element, Form, Graph, Node, NodeId},
    names::{self, Named},
    syntax::{Component, Data, Definition, Kind, NameClass, Operator, Pattern},
};
use crate::{
    automata::hedge::NameSet,
    datatype::Datatypes,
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
    names: BTreeMap<Name<'f>, Slot>,
    /// For each open `include`, the names that it overrides and whether each has been met.
    overrides: Vec<BTreeMap<Name<'f>, (Site, bool)>>,
    /// The files that `externalRef` has brought into this grammar.
    externals: BTreeMap<FileId, NodeId>,
}

/// What is known of one name in a grammar.
struct Slot {
    node: NodeId,
    bodies: Vec<NodeId>,
    /// The one definition without `combine`.
    plain: Option<Site>,
    combine: Option<(Operator, Site)>,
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
        let site = file.at(pattern.offset);
        self.nested(site, |joiner| match &pattern.kind {
            Kind::Ref(name) => joiner.reference(site, name, 0),
            Kind::ParentRef(name) => joiner.reference(site, name, 1),
            Kind::External(link) => joiner.external(site, joiner.files.target(file, *link)),
            Kind::Grammar(components) => joiner.grammar(site, components),
            Kind::Empty => Ok(joiner.graph.add(site, Form::Empty)),
            Kind::NotAllowed => Ok(joiner.graph.add(site, Form::NotAllowed)),
            Kind::Text => Ok(joiner.graph.add(site, Form::Text)),
            Kind::Element(class, content) => joiner.element(site, class, content),
            Kind::Attribute(class, content) => {
                let names = joiner.names(file, class, Named::Attribute)?;
                joiner.around(site, content, |content| Form::Attribute(names, content))
            }
            Kind::OneOrMore(body) => joiner.around(site, body, Form::OneOrMore),
            Kind::List(body) => joiner.around(site, body, Form::List),
            Kind::Join(operator, parts) => joiner.joined(site, *operator, parts),
            Kind::Data(data) => joiner.data(site, data),
            Kind::Value(value) => datatypes::value(value, site, joiner.files, joiner.datatypes)
                .map(|typed| joiner.graph.add(site, Form::Data(typed, None))),
        })
    }

    /// All recursion passes through here, and is bounded here.
    fn nested<T>(&mut self, site: Site, step: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == MAX_DEPTH {
            return Err(self
                .files
                .limit(site, format!("patterns nest more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let result = step(self);
        self.depth -= 1;
        result
    }

    /// The pattern of `file`, which the link at `site` leads to.
    fn enter(&self, site: Site, file: FileId) -> Result<&'f Pattern> {
        self.quota.take(self.files.size(file)).map_err(|limit| limit.at(self.files.place(site)))?;
        Ok(self.files.root(file))
    }

    fn around(
        &mut self,
        site: Site,
        body: &'f Pattern,
        form: impl FnOnce(NodeId) -> Form,
    ) -> Result<NodeId> {
        let body = self.pattern(site.file, body)?;
        Ok(self.graph.add(site, form(body)))
    }

    fn joined(&mut self, site: Site, operator: Operator, parts: &'f [Pattern]) -> Result<NodeId> {
        let mut nodes = Vec::with_capacity(parts.len());
        for part in parts {
            nodes.push(self.pattern(site.file, part)?);
        }
        Ok(self.graph.add(site, Form::Join(operator, nodes)))
    }

    fn element(&mut self, site: Site, class: &NameClass, content: &'f Pattern) -> Result<NodeId> {
        let names = self.names(site.file, class, Named::Element)?;
        let define = self.define.map(|name| name[..name.floor_char_boundary(NAME_SHOWN)].into());
        self.around(site, content, |content| Form::Element(Element { names, content, define }))
    }

    fn data(&mut self, site: Site, data: &'f Data) -> Result<NodeId> {
        let typed = datatypes::data(data, site, self.files, self.datatypes, self.warnings)?;
        match &data.except {
            Some(except) => self.around(site, except, |except| Form::Data(typed, Some(except))),
            None => Ok(self.graph.add(site, Form::Data(typed, None))),
        }
    }

    fn names(&self, file: FileId, class: &NameClass, named: Named) -> Result<NameSet> {
        names::evaluate(class, named).map_err(|(at, rule)| self.files.fault(file.at(at), rule))
    }

    /// The node of `name` in the grammar that is `outward` steps from the innermost.
    fn reference(&mut self, site: Site, name: &'f str, outward: usize) -> Result<NodeId> {
        let Some(scope) = self.scopes.len().checked_sub(outward + 1) else {
            let message = format!("there is no grammar here to define `{name}` (section 4.18)");
            return Err(self.files.fault(site, message));
        };
        Ok(self.slot(scope, Some(name), site).node)
    }

    fn slot(&mut self, scope: usize, name: Name<'f>, site: Site) -> &mut Slot {
        self.scopes[scope].names.entry(name).or_insert_with(|| {
            let node = self.graph.add(site, Form::NotAllowed);
            Slot { node, bodies: Vec::new(), plain: None, combine: None }
        })
    }

    fn external(&mut self, site: Site, file: FileId) -> Result<NodeId> {
        if let Some(&known) = self.scopes.last().and_then(|scope| scope.externals.get(&file)) {
            return Ok(known);
        }
        let node = self.pattern(file, self.enter(site, file)?)?;
        if let Some(scope) = self.scopes.last_mut() {
            scope.externals.insert(file, node);
        }
        Ok(node)
    }

    fn grammar(&mut self, site: Site, components: &'f [Component]) -> Result<NodeId> {
        let scope = self.scopes.len();
        self.scopes.push(Scope::default());
        let start = self.slot(scope, None, site).node;
        self.components(scope, site.file, components)?;
        for (name, slot) in self.scopes.pop().unwrap_or_default().names {
            let (operator, site) = match (slot.combine, slot.plain) {
                (Some(combine), _) => combine,
                (None, Some(plain)) => (Operator::Choice, plain),
                (None, None) => {
                    let message = format!("{} is not defined (section 4.18)", describe(name));
                    return Err(self.files.fault(self.graph[slot.node].site, message));
                }
            };
            self.graph.nodes[slot.node.0] = Node { site, form: Form::Join(operator, slot.bodies) };
        }
        Ok(start)
    }

    fn components(&mut self, scope: usize, file: FileId, all: &'f [Component]) -> Result<()> {
        all.iter().try_for_each(|component| match component {
            Component::Definition(definition) => self
                .nested(file.at(definition.offset), |joiner| {
                    joiner.define(scope, file, definition)
                }),
            Component::Include { offset, link, overrides } => {
                let (site, target) = (file.at(*offset), self.files.target(file, *link));
                self.nested(site, |joiner| joiner.include(scope, site, target, overrides))
            }
        })
    }

    fn include(
        &mut self,
        scope: usize,
        site: Site,
        target: FileId,
        overrides: &'f [Component],
    ) -> Result<()> {
        let Kind::Grammar(components) = &self.enter(site, target)?.kind else {
            return Err(self.files.fault(site, "an included file must be a grammar (section 4.7)"));
        };
        let names = overrides.iter().filter_map(|component| match component {
            Component::Definition(Definition { name, offset, .. }) => {
                Some((name.as_deref(), (site.file.at(*offset), false)))
            }
            Component::Include { .. } => None,
        });
        self.scopes[scope].overrides.push(names.collect());
        self.components(scope, target, components)?;
        let names = self.scopes[scope].overrides.pop().unwrap_or_default();
        if let Some((name, (site, _))) = names.into_iter().find(|(_, (_, is_met))| !is_met) {
            let name = describe(name);
            let message = format!("{name} overrides nothing in the included file (section 4.7)");
            return Err(self.files.fault(site, message));
        }
        self.components(scope, site.file, overrides)
    }

    fn define(&mut self, scope: usize, file: FileId, definition: &'f Definition) -> Result<()> {
        let (name, site) = (definition.name.as_deref(), file.at(definition.offset));
        let mut overrides = self.scopes[scope].overrides.iter_mut().rev();
        if let Some((_, is_met)) = overrides.find_map(|names| names.get_mut(&name)) {
            *is_met = true;
            return Ok(());
        }
        let outer = core::mem::replace(&mut self.define, name);
        let body = self.pattern(file, &definition.body)?;
        self.define = outer;
        let slot = self.slot(scope, name, site);
        slot.bodies.push(body);
        let clash = match definition.combine {
            None => {
                slot.plain.replace(site).map(|other| (other, "defined twice without `combine`"))
            }
            Some(operator) => {
                let (first, other) = *slot.combine.get_or_insert((operator, site));
                (first != operator).then_some((other, "combined by both choice and interleave"))
            }
        };
        clash.map_or(Ok(()), |(other, problem)| {
            let message = format!("{} is {problem} (section 4.17)", describe(name));
            Err(self.files.fault(site, message).at(self.files.place(other)))
        })
    }
}

fn describe(name: Name<'_>) -> String {
    name.map_or("the grammar's `start`".into(), |name| format!("`{name}`"))
}
