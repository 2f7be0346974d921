//! Maps the XML of a schema to components, and checks the constraints on its XML representation.
//!
//! Definitions may refer to each other in any order. So each is built when it is first needed,
//! once, in a depth-first search. To meet one that is under way means a forbidden cycle, as when a
//! type extends itself.
//!
//! The cycles that are allowed all pass through an element declaration, as when a type `T` has a
//! child of type `T`. So a declaration only gets a number when it is met, and is built from a queue
//! afterwards, when `T` is complete.

mod attributes;
mod complex;
mod elements;
mod identity;
mod particles;
mod simple;

use alloc::{format, rc::Rc, vec::Vec};

use hashbrown::HashMap;

use super::{
    MAX_DEPTH, Result,
    components::{
        Attribute, Attributes, Components, ElementRef, Group, Particle, Type, TypeRef,
        ValueConstraint,
    },
    node::Node,
    symbols::{Representation, Space, Symbol, Symbols},
    version::{FaultyIn, NEWER_TYPES},
};
use crate::{
    automata::Meter,
    datatype::{Builtin, Datatypes},
    event::XSD_NAMESPACE,
    schema::{Diagnostic, Reading, Warnings},
};

/// Builds every definition, used or not.
pub(super) fn components<'a>(
    symbols: &Symbols<'a>,
    datatypes: &mut Datatypes,
    reading: &Reading<'_>,
) -> Result<Components<'a>> {
    let mut builder = Builder {
        symbols,
        datatypes,
        warnings: &reading.warnings,
        out: Components::default(),
        builtins: HashMap::new(),
        states: symbols.definitions.iter().map(|_| State::Waiting).collect(),
        queue: Vec::new(),
        identities: Vec::new(),
        depth: 0,
        meter: Meter::new("collecting attributes, members and substitutes", reading.options.budget),
    };
    builder.builtin_types(&symbols.documents.all[0].root);
    for symbol in (0..symbols.definitions.len()).map(Symbol) {
        builder.definition(symbol)?;
    }
    builder.queued_elements()?;
    builder.identity_constraints()?;
    Ok(builder.out)
}

struct Builder<'a, 'b> {
    symbols: &'b Symbols<'a>,
    datatypes: &'b mut Datatypes,
    warnings: &'b Warnings,
    out: Components<'a>,
    /// By local name.
    builtins: HashMap<&'static str, TypeRef>,
    /// For each symbol.
    states: Vec<State<'a>>,
    /// For each element declaration, built or not: where it is, and whether it is top-level.
    queue: Vec<(Representation<'a>, bool)>,
    /// For each identity constraint.
    identities: Vec<Representation<'a>>,
    depth: usize,
    meter: Meter,
}

/// What has become of a definition.
#[derive(Clone)]
enum State<'a> {
    Waiting,
    UnderWay,
    Type(TypeRef),
    Element(ElementRef),
    Attribute(Rc<Attribute<'a>>),
    Group(Rc<Group<'a>>),
    AttributeGroup(Rc<Attributes<'a>>),
    Notation,
}

impl<'a> Builder<'a, '_> {
    fn definition(&mut self, symbol: Symbol) -> Result<State<'a>> {
        let definition = &self.symbols.definitions[symbol.0];
        let repr = definition.repr;
        match &self.states[symbol.0] {
            State::Waiting => self.states[symbol.0] = State::UnderWay,
            State::UnderWay => return Err(circular(repr.node)),
            built => return Ok(built.clone()),
        }
        let built = self.nested(repr.node, |this| match definition.space {
            Space::Type => this.named_type(repr, definition.is_replaced).map(State::Type),
            Space::Element => Ok(State::Element(this.enqueue(repr, true))),
            Space::Attribute => this.global_attribute(repr).map(State::Attribute),
            Space::Group => this.group_definition(repr).map(State::Group),
            Space::AttributeGroup => this.attribute_group(repr).map(State::AttributeGroup),
            Space::Notation | Space::IdentityConstraint => this.notation(repr.node),
        })?;
        self.states[symbol.0] = built.clone();
        if let Some(original) = definition.original.filter(|_| !definition.uses_original) {
            self.must_restrict(repr.node, built.clone(), original)?;
        }
        Ok(built)
    }

    /// Notes that a redefinition must restrict its original, since it does not refer to it.
    fn must_restrict(&mut self, node: &'a Node, built: State<'a>, original: Symbol) -> Result<()> {
        let original_node = self.symbols.definitions[original.0].repr.node;
        match (built, self.definition(original)?) {
            (State::Group(new), State::Group(old)) => {
                let pair = (Particle::once(node, new), Particle::once(original_node, old));
                self.out.restricted_groups.push(pair);
            }
            (State::AttributeGroup(new), State::AttributeGroup(old)) => {
                self.out.restricted_attribute_groups.push((node, new, old));
            }
            _ => {}
        }
        Ok(())
    }

    /// The definition that `reference` means at `repr`. It is of the kind that `space` holds.
    fn resolve(
        &mut self,
        space: Space,
        repr: Representation<'a>,
        reference: &str,
    ) -> Result<State<'a>> {
        self.definition(self.symbols.resolve(space, repr, reference)?)
    }

    /// Runs `build` one level deeper.
    fn nested<T>(&mut self, at: &Node, build: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.depth += 1;
        check_depth(self.depth, at)?;
        let built = build(self);
        self.depth -= 1;
        built
    }

    fn named_type(&mut self, repr: Representation<'a>, is_replaced: bool) -> Result<TypeRef> {
        let name = repr.name();
        // The schema for schemas spells out the built-in types, which cannot be built that way.
        if let Some(&builtin) = self.builtins.get(&*name.local)
            && name.namespace == XSD_NAMESPACE
        {
            return Ok(builtin);
        }
        let built = self.type_definition(repr)?;
        self.out.types[built.0].name = (!is_replaced).then_some(name);
        Ok(built)
    }

    fn type_definition(&mut self, repr: Representation<'a>) -> Result<TypeRef> {
        match repr.node.tag {
            // A named type has taken its level as a definition.
            "simpleType" if repr.node.has("name") => self.simple_type(repr),
            "simpleType" => self.nested(repr.node, |this| this.simple_type(repr)),
            _ => self.complex_type(repr),
        }
    }

    fn type_named(&mut self, repr: Representation<'a>, reference: &str) -> Result<TypeRef> {
        if let (XSD_NAMESPACE, local) = repr.expand(reference) {
            if let Some(&builtin) = self.builtins.get(local) {
                return Ok(builtin);
            }
            if NEWER_TYPES.contains(&local) {
                return Err(repr.node.newer(reference));
            }
        }
        match self.resolve(Space::Type, repr, reference)? {
            State::Type(built) => Ok(built),
            _ => Err(self.symbols.undefined(Space::Type, repr, reference)),
        }
    }

    /// The type that `attribute` names or that a child defines. By `rule`, there are not both.
    fn given_type(
        &mut self,
        repr: Representation<'a>,
        attribute: &str,
        rule: &str,
    ) -> Result<Option<TypeRef>> {
        match (repr.node.get(attribute), repr.child(&["simpleType", "complexType"])) {
            (Some(_), Some(inner)) => {
                let (outer, inner) = (repr.node.tag, inner.node.tag);
                let message = format!("`{outer}` cannot have both `{attribute}` and a `{inner}`");
                Err(repr.node.fault(rule, message))
            }
            (Some(reference), None) => self.type_named(repr, reference).map(Some),
            (None, Some(inner)) => self.type_definition(inner).map(Some),
            (None, None) => Ok(None),
        }
    }

    fn add_type(&mut self, definition: Type<'a>) -> Result<TypeRef> {
        check_depth(definition.depth, definition.node)?;
        self.out.types.push(definition);
        Ok(TypeRef(self.out.types.len() - 1))
    }

    fn notation(&self, node: &Node) -> Result<State<'a>> {
        if !node.has("public") && !node.has("system") {
            let message = "a notation needs a `public` or a `system` identifier";
            self.warnings.tolerate(|| node.fault("n-props-correct", message))?;
        }
        Ok(State::Notation)
    }

    fn builtin(&self, builtin: Builtin) -> TypeRef {
        self.builtins[builtin.name()]
    }
}

fn check_depth(depth: usize, at: &Node) -> Result<()> {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    Err(at.limit(format!("definitions build on each other deeper than the limit of {MAX_DEPTH}")))
}

fn circular(node: &Node) -> Diagnostic {
    let rule = match node.tag {
        "simpleType" => "st-props-correct.2",
        "complexType" => "ct-props-correct.3",
        "group" => "mg-props-correct.2",
        "attributeGroup" => "src-attribute_group.3",
        _ => "e-props-correct.6",
    };
    let versions = FaultyIn::only_1_0_if(node.tag == "attributeGroup");
    node.fault_in(versions, rule, format!("`{}` is defined in terms of itself", node.text("name")))
}

/// The `default` or `fixed` of `node`. By `rule`, there are not both.
fn value_constraint<'a>(node: &'a Node, rule: &str) -> Result<Option<ValueConstraint<'a>>> {
    let (default, fixed) = (node.get("default"), node.get("fixed"));
    if default.is_some() && fixed.is_some() {
        return Err(node.fault(rule, "`default` and `fixed` exclude each other"));
    }
    Ok(default.or(fixed).map(|text| ValueConstraint { node, text, is_fixed: fixed.is_some() }))
}

/// The `ref` of a local element or attribute, which by `rule` has either that or a declaration.
fn reference_of<'a>(node: &'a Node, rule: &str, excluded: &[&str]) -> Result<Option<&'a str>> {
    let Some(reference) = node.get("ref") else {
        let message = format!("`{}` needs either `name` or `ref`", node.tag);
        return if node.has("name") { Ok(None) } else { Err(node.fault(rule, message)) };
    };
    let child = node.children.first().map(|child| child.tag);
    match excluded.iter().copied().find(|name| node.has(name)).or(child) {
        Some(extra) => Err(node.fault(rule, format!("`ref` and `{extra}` exclude each other"))),
        None => Ok(Some(reference)),
    }
}
