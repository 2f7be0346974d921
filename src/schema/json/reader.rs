//! Builds the [`Graph`] of the subschemas that the roots reach.
//!
//! What a dynamic reference means depends on the *dynamic scope*: the resources that were entered
//! on the way to it. Only the outermost one with each dynamic anchor matters, so a scope is a map
//! from anchors to subschemas, and a subschema is read once for each scope that reaches it. A
//! generic list that is used with three types of item thus becomes three lists. A schema with n
//! dynamic anchors can have 2^n scopes; one with none has a single scope.

use alloc::{collections::BTreeMap, format, rc::Rc, string::String, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{
    Formulas,
    assertions::Assertions,
    check::{self, Role},
    dialect::Draft,
    file::Subschema,
    graph::{Clause, Graph, Keys, SubschemaId},
    pointer,
    registry::{RECURSIVE, Registry, ResourceId, SchemaResource, Site},
};
use crate::{
    automata::{Meter, Pool},
    constraint::Id,
    item::Kind,
    schema::{Diagnostic, Severity, json_tree::Value},
};

/// The memory for a subschema without its clauses, or for an anchor in a scope without its name.
const ENTRY_BYTES: usize = 96;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct ScopeId(u32);

/// A reference that is yet to be followed.
#[derive(Clone, Copy)]
struct Link {
    owner: SubschemaId,
    keyword: &'static str,
    site: Site,
}

pub(super) struct Reader<'r, 'a> {
    pub registry: Registry<'r, 'a>,
    pub graph: Graph,
    /// The subschemas that have been reached. Those that the graph lacks are yet to be read.
    subschemas: Pool<(Site, ScopeId)>,
    links: Vec<Link>,
    /// The target of each reference, if shapes need its name.
    followed: Vec<(SubschemaId, Site)>,
    scopes: Pool<BTreeMap<Vec<u8>, Site>>,
    /// What becomes of a scope when a resource with dynamic anchors is entered.
    entered: HashMap<(ScopeId, ResourceId), ScopeId>,
    checked: HashSet<Site>,
    ignored_keywords: HashSet<String>,
}

impl<'r, 'a> Reader<'r, 'a> {
    pub(super) fn new(registry: Registry<'r, 'a>) -> Self {
        Self {
            registry,
            graph: Graph::default(),
            subschemas: Pool::default(),
            links: Vec::new(),
            followed: Vec::new(),
            scopes: [BTreeMap::new()].into_iter().collect(),
            entered: HashMap::new(),
            checked: HashSet::new(),
            ignored_keywords: HashSet::new(),
        }
    }

    /// Reads all that `roots` reach, and checks the rest of the first file.
    pub(super) fn read(
        &mut self,
        roots: &[Site],
        out: &mut Formulas,
    ) -> Result<Vec<SubschemaId>, Diagnostic> {
        let roots =
            roots.iter().map(|&root| self.reach(root, ScopeId(0), &mut out.meter)).collect();
        // A reference can name a resource inside a file that only another one will load.
        let mut waiting = Vec::new();
        let mut resources = self.registry.len();
        loop {
            if self.graph.clauses.len() < self.subschemas.len() {
                self.read_next(out)?;
            } else if let Some(link) = self.links.pop() {
                match self.follow(link, &mut out.meter) {
                    Err(fault) if fault.severity == Severity::Unreadable => {
                        // Finding a fault's place takes a pass over its file.
                        out.meter.charge(self.registry.resource(link.site).file.source.text.len());
                        out.meter.check().map_err(|_| fault.clone())?;
                        waiting.push((link, waiting.is_empty().then_some(fault)));
                    }
                    result => result?,
                }
            } else if resources < self.registry.len() {
                resources = self.registry.len();
                self.links.extend(waiting.drain(..).rev().map(|(link, _)| link));
            } else if let Some(fault) = waiting.drain(..).find_map(|(_, fault)| fault) {
                return Err(fault);
            } else {
                return self.check_unused().map(|()| roots);
            }
        }
    }

    /// Gives `diagnostic` the place of a subschema.
    pub(super) fn locate(&self, id: SubschemaId, diagnostic: Diagnostic) -> Diagnostic {
        let (site, _) = self.subschemas[self.graph.original(id).index()];
        let file = &self.registry.resource(site).file;
        file.locate(file.json.value(site.value), diagnostic)
    }

    /// What is written of a subschema.
    pub(super) fn subschema(&self, id: SubschemaId) -> Option<Subschema<'_>> {
        let (site, _) = self.subschemas[self.graph.original(id).index()];
        (!self.graph.is_unwritten(id)).then(|| self.written_at(site))
    }

    /// The target and the text of each reference, if shapes were asked for.
    pub(super) fn references(&self) -> impl Iterator<Item = (SubschemaId, &str)> {
        self.followed
            .iter()
            .filter_map(|&(id, site)| Some((id, self.written_at(site).value.as_str()?)))
    }

    fn written_at(&self, site: Site) -> Subschema<'_> {
        let SchemaResource { ref file, dialect, .. } = *self.registry.resource(site);
        Subschema { file, value: file.json.value(site.value), dialect }
    }

    fn check_unused(&self) -> Result<(), Diagnostic> {
        let mut unused =
            self.registry.own_subschemas.iter().filter(|site| !self.checked.contains(*site));
        unused.try_for_each(|&site| {
            check::keywords(
                self.written_at(site),
                Role::Unused,
                &self.registry.loader.reading.warnings,
            )
        })
    }

    /// The subschema at `site`, when it is reached from within `scope`. Once the budget is
    /// spent no more scopes are made, and reading fails at its next payment.
    fn reach(&mut self, site: Site, scope: ScopeId, meter: &mut Meter) -> SubschemaId {
        let anchors = &self.registry.resource(site).dynamic_anchors;
        let is_spent = meter.check().is_err();
        let enter = || {
            let mut inner = self.scopes[scope.0 as usize].clone();
            for (name, &value) in anchors {
                inner.entry(name.clone()).or_insert(Site { value, ..site });
            }
            meter.charge_memory(inner.keys().map(|name| ENTRY_BYTES + name.len()).sum());
            ScopeId(self.scopes.intern(inner))
        };
        let scope = match anchors.is_empty() || is_spent {
            true => scope,
            false => *self.entered.entry((scope, site.resource)).or_insert_with(enter),
        };
        SubschemaId(self.subschemas.intern((site, scope)))
    }

    fn follow(
        &mut self,
        Link { owner, keyword, site }: Link,
        meter: &mut Meter,
    ) -> Result<(), Diagnostic> {
        let mut target = self.registry.resolve(site)?;
        let (_, scope) = self.subschemas[owner.index()];
        let file = &self.registry.resource(site).file;
        let reference = file.json.value(site.value);
        let fragment = reference.as_str().and_then(|text| text.split_once('#')).map(|(_, it)| it);
        let anchor = match keyword {
            "$recursiveRef" => Some(RECURSIVE.into()),
            "$dynamicRef" => fragment.filter(|it| !it.is_empty()).map(pointer::unescape),
            _ => None,
        };
        // It acts as a plain reference unless it first leads to a dynamic anchor of that name.
        let anchors = &self.registry.resource(target).dynamic_anchors;
        if let Some(anchor) = anchor.filter(|anchor| anchors.get(anchor) == Some(&target.value)) {
            target = self.scopes[scope.0 as usize].get(&anchor).copied().unwrap_or(target);
        }
        let line = file.line(reference);
        let target = self.reach(target, scope, meter);
        self.graph.clauses[owner.index()].push((Clause::Also(target), line));
        if self.registry.loader.reading.options.shapes {
            self.followed.push((target, site));
        }
        Ok(())
    }

    /// Adds the first subschema that the graph lacks.
    fn read_next(&mut self, out: &mut Formulas) -> Result<(), Diagnostic> {
        let owner = SubschemaId(self.graph.clauses.len() as u32);
        let (site, scope) = self.subschemas[owner.index()];
        let resource = self.registry.resource(site);
        let (file, dialect) = (Rc::clone(&resource.file), resource.dialect);
        let schema = Subschema { file: &file, value: file.json.value(site.value), dialect };
        let reading = &self.registry.loader.reading;
        let assert_format = reading.options.assert_format;
        if self.checked.insert(site) {
            let is_own = self.registry.own_subschemas.find(&site).is_some();
            let role = if is_own { Role::Used } else { Role::Borrowed };
            check::keywords(schema, role, &reading.warnings)?;
            check::warn_of_ignored(schema, &mut self.ignored_keywords, &reading.warnings);
        }
        for keyword in ["$ref", "$recursiveRef", "$dynamicRef"] {
            let site = schema.get(keyword).map(|reference| Site { value: reference.id(), ..site });
            self.links.extend(site.map(|site| Link { owner, keyword, site }));
        }
        let mut own = Assertions { schema, out, clauses: Vec::new() };
        if schema.value.kind() == Kind::False {
            own.push(schema.value, Clause::Formula(Id::FALSE));
        } else if !schema.is_only_reference() {
            own.add_all(assert_format)?;
            Applicators { reader: self, own: &mut own, site, scope }.add_all()?;
        }
        let Assertions { clauses, out, .. } = own;
        let bytes = clauses.iter().map(|(clause, _)| clause.size()).sum::<usize>();
        let paid = out.meter.hold(ENTRY_BYTES + bytes);
        self.graph.clauses.push(clauses);
        paid.map_err(|error| file.over_budget(schema.value, error))
    }
}

/// Gathers the clauses of those keywords of one subschema that apply other subschemas.
struct Applicators<'x, 'r, 'a, 's> {
    reader: &'x mut Reader<'r, 'a>,
    own: &'x mut Assertions<'s>,
    site: Site,
    scope: ScopeId,
}

impl Applicators<'_, '_, '_, '_> {
    fn add_all(&mut self) -> Result<(), Diagnostic> {
        self.in_place()?;
        self.members()?;
        self.items();
        self.contains()?;
        self.keyword("unevaluatedProperties", Clause::UnevaluatedProperties);
        self.keyword("unevaluatedItems", Clause::UnevaluatedItems);
        Ok(())
    }

    fn in_place(&mut self) -> Result<(), Diagnostic> {
        let schema = self.own.schema;
        for part in schema.get("allOf").into_iter().flat_map(Value::items) {
            self.push(part, Clause::Also);
        }
        for (name, clause) in [("anyOf", Clause::AnyOf as fn(_) -> _), ("oneOf", Clause::OneOf)] {
            if let Some(value) = schema.get(name) {
                let branches = value.items().map(|branch| self.reach(branch)).collect();
                self.own.push(value, clause(branches));
            }
        }
        self.keyword("not", Clause::Not);
        if let Some(value) = schema.get("if") {
            let [then, otherwise] =
                ["then", "else"].map(|name| Some(self.reach(schema.get(name)?)));
            self.push(value, |condition| Clause::If { condition, then, otherwise });
        }
        let dependents = schema.members("dependencies").filter(|(_, it)| it.kind() != Kind::Array);
        for (name, value) in dependents.chain(schema.members("dependentSchemas")) {
            let present = self.own.has(name)?;
            self.push(value, |schema| Clause::Dependent { present, schema });
        }
        Ok(())
    }

    fn members(&mut self) -> Result<(), Diagnostic> {
        let schema = self.own.schema;
        let names =
            || schema.members("properties").filter_map(|(name, it)| Some((name.as_bytes()?, it)));
        for (name, value) in names() {
            self.push(value, |value| Clause::Members { keys: Keys::Name(name.into()), value });
        }
        let mut known = Vec::new();
        for (source, value) in schema.members("patternProperties") {
            self.own.begin(source);
            let pattern = self.own.pattern(source)?;
            known.push(pattern);
            self.push(value, |value| Clause::Members { keys: Keys::Pattern(pattern), value });
        }
        if let Some(value) = schema.get("additionalProperties") {
            self.own.begin(value);
            let constraints = &mut self.own.out.constraints;
            known.push(constraints.texts(names().map(|(name, _)| name)));
            let keys = Keys::Additional(!constraints.any(known));
            self.push(value, |value| Clause::Members { keys, value });
        }
        self.keyword("propertyNames", Clause::Names);
        Ok(())
    }

    fn items(&mut self) {
        let schema = self.own.schema;
        let (tuple, rest) = match schema.get("items") {
            Some(tuple) if tuple.kind() == Kind::Array => (Some(tuple), "additionalItems"),
            _ => (schema.get("prefixItems"), "items"),
        };
        for (index, value) in (0..).zip(tuple.into_iter().flat_map(Value::items)) {
            self.push(value, |item| Clause::Item { index, item });
        }
        let from = tuple.map_or(0, Value::len) as u32;
        self.keyword(rest, |item| Clause::Items { from, item });
        if let Some(value) = schema.get("uniqueItems").filter(|it| it.kind() == Kind::True) {
            self.own.push(value, Clause::Unique);
        }
    }

    fn contains(&mut self) -> Result<(), Diagnostic> {
        let schema = self.own.schema;
        let Some(value) = schema.get("contains") else { return Ok(()) };
        let mut count = |name| {
            let Some(value) = schema.get(name) else { return Ok(None) };
            let count = u32::try_from(self.own.count(value)?).ok().filter(|&it| it < u32::MAX);
            let past =
                || schema.file.limit(value, format!("`{name}` can be at most {}", u32::MAX - 1));
            count.ok_or_else(past).map(Some)
        };
        let (least, most) = (count("minContains")?.unwrap_or(1), count("maxContains")?);
        let evaluates = schema.dialect.draft == Draft::D2020;
        self.push(value, |item| Clause::Contains { item, least, most, evaluates });
        Ok(())
    }

    /// Adds the clause of the keyword `name`, whose value is a schema.
    fn keyword(&mut self, name: &str, clause: impl FnOnce(SubschemaId) -> Clause) {
        if let Some(value) = self.own.schema.get(name) {
            self.push(value, clause);
        }
    }

    fn push(&mut self, value: Value<'_>, clause: impl FnOnce(SubschemaId) -> Clause) {
        let subschema = self.reach(value);
        self.own.push(value, clause(subschema));
    }

    fn reach(&mut self, value: Value<'_>) -> SubschemaId {
        self.reader.reach(
            self.reader.registry.child(self.site, value.id()),
            self.scope,
            &mut self.own.out.meter,
        )
    }
}
