//! The schema resources of all files, and what a reference means among them.
//!
//! A *resource* is a file's root or a subschema with an `$id`. A file is searched for resources and
//! anchors when it is loaded, which is when a reference first leads to it.
//!
//! A file without a URI has the base `./`, so its references stay relative for the resolver. Such
//! relative URIs name a resource only within their own file.
//!
//! Up to draft 7, `$defs` is no keyword, so an `$id` under it identifies nothing and is no base. But
//! people mean it to, so those are searched once a reference finds nothing else.

use alloc::{format, rc::Rc, string::String, vec, vec::Vec};

use hashbrown::HashMap;

use super::{
    check,
    dialect::Dialect,
    file::{File, Subschema},
    loader::Loader,
    pointer,
};
use crate::{
    automata::Pool,
    schema::{
        Diagnostic, Reading, Source,
        json_tree::{Value, ValueId},
    },
    uri,
};

/// The base URI of a file that has none.
const HERE: &str = "./";
/// The memory for a resource or a name, without its strings.
const ENTRY_BYTES: usize = 256;
/// The dynamic anchor that `"$recursiveAnchor": true` makes. No other anchor is empty.
pub(super) const RECURSIVE: &[u8] = b"";

/// A resource of a [`Registry`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ResourceId(u32);

/// A value, with the innermost resource around it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Site {
    pub resource: ResourceId,
    pub value: ValueId,
}

pub(super) struct SchemaResource {
    pub file: Rc<File>,
    pub dialect: Dialect,
    pub dynamic_anchors: HashMap<Vec<u8>, ValueId>,
    /// The resource at the root of its file.
    outermost: ResourceId,
    root: ValueId,
    base: String,
    /// What its base would be, relative to its file, if no `$id` were absolute.
    local_base: String,
}

/// Where a name is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Namespace {
    /// The anchors of a resource.
    Anchors(ResourceId),
    /// The URIs that one file, given by its outermost resource, defines or has referred to.
    File(ResourceId),
    /// Absolute URIs. A file that takes its dialect from the one that refers to it is read once
    /// for each such dialect.
    Uris(Option<Dialect>),
    /// The same for the locations of files.
    Locations(Option<Dialect>),
}

/// What a name stands for, and any later subschema of the same file that claims it too.
#[derive(Clone, Copy)]
struct Binding {
    site: Site,
    rival: Option<Site>,
}

/// One search for resources and anchors.
#[derive(Clone, Copy)]
struct Search {
    /// The dialect that the file has from the one that refers to it.
    variant: Option<Dialect>,
    /// If it is under a `$defs` that is no keyword, the number of resources before it began. What
    /// references mean within those must not change.
    settled: Option<u32>,
}

pub(super) struct Registry<'r, 'a> {
    pub loader: Loader<'r, 'a>,
    /// The subschemas of the first file, used or not.
    pub own_subschemas: Pool<Site>,
    resources: Vec<SchemaResource>,
    /// The resources inside each file, by the resource around them and their root.
    embedded: HashMap<(ResourceId, ValueId), ResourceId>,
    names: HashMap<(Namespace, Vec<u8>), Binding>,
    /// The subschemas under a `$defs` that is no keyword, each with its file's variant.
    unsearched: Vec<(Site, Option<Dialect>)>,
}

impl<'r, 'a> Registry<'r, 'a> {
    /// A registry that holds `source`, and the root of that.
    pub(super) fn new(
        source: Source,
        reading: &'r mut Reading<'a>,
    ) -> Result<(Self, Site), Diagnostic> {
        let mut registry = Self {
            own_subschemas: Pool::default(),
            resources: Vec::new(),
            embedded: HashMap::new(),
            names: HashMap::new(),
            unsearched: Vec::new(),
            loader: Loader::new(reading),
        };
        let file = registry.loader.parse(source)?;
        let root = registry.add_file(file, HERE, None)?;
        Ok((registry, root))
    }

    /// The number of resources so far.
    pub(super) fn len(&self) -> usize {
        self.resources.len()
    }

    pub(super) fn resource(&self, site: Site) -> &SchemaResource {
        &self.resources[site.resource.0 as usize]
    }

    /// The site of `child`, which lies in `parent` with no resource between them.
    pub(super) fn child(&self, parent: Site, child: ValueId) -> Site {
        let own = self.embedded.get(&(parent.resource, child));
        Site { resource: own.copied().unwrap_or(parent.resource), value: child }
    }

    /// What the reference at `from`, which is a string, leads to.
    pub(super) fn resolve(&mut self, from: Site) -> Result<Site, Diagnostic> {
        let file = Rc::clone(&self.resource(from).file);
        let value = file.json.value(from.value);
        let Ok(reference) = str::from_utf8(value.as_bytes().unwrap_or_default()) else {
            return Err(file.fault(value, "a reference cannot hold a lone surrogate"));
        };
        self.loader.meter.hold(reference.len()).map_err(|error| file.over_budget(value, error))?;
        let (path, fragment) = reference.split_once('#').unwrap_or((reference, ""));
        let root = match path {
            "" => Site { value: self.resource(from).root, ..from },
            _ => self.find_resource(from, path)?,
        };
        let mut found = self.find_fragment(root, &pointer::unescape(fragment))?;
        if found.is_none() && self.search_defs()? {
            found = self.find_fragment(root, &pointer::unescape(fragment))?;
        }
        found.ok_or_else(|| {
            let place = &self.resource(root).file.source.location;
            let lacking = if fragment.starts_with('/') { "value at" } else { "anchor" };
            let message = match self.resource(root) {
                it if it.outermost == root.resource => {
                    format!("`{place}` has no {lacking} `#{fragment}`")
                }
                it => format!("the subschema `{}` has no {lacking} `#{fragment}`", it.base),
            };
            file.fault(value, message)
        })
    }

    /// What a JSON Pointer or an anchor leads to from `root`, which is that of a resource.
    pub(super) fn find_fragment(
        &self,
        root: Site,
        fragment: &[u8],
    ) -> Result<Option<Site>, Diagnostic> {
        let Some(tokens) = fragment.strip_prefix(b"/") else {
            return match fragment {
                [] => Ok(Some(root)),
                anchor => self.look_up([Namespace::Anchors(root.resource)], anchor),
            };
        };
        let json = &self.resource(root).file.json;
        Ok(tokens.split(|&byte| byte == b'/').try_fold(root, |site, token| {
            Some(self.child(site, pointer::step(json.value(site.value), token)?.id()))
        }))
    }

    /// The root of the resource that `path`, a reference without a fragment, names at `from`.
    fn find_resource(&mut self, from: Site, path: &str) -> Result<Site, Diagnostic> {
        let SchemaResource { dialect, outermost, ref base, ref file, .. } = *self.resource(from);
        let (uri, file) = (uri::join(base, path), Rc::clone(file));
        let value = file.json.value(from.value);
        self.loader.meter.hold(uri.len()).map_err(|error| file.over_budget(value, error))?;
        let own = Namespace::File(outermost);
        let namespaces = [own, Namespace::Uris(None), Namespace::Uris(Some(dialect))];
        let name = uri::normalized(&uri);
        if let Some(known) = self.look_up(namespaces, name.as_bytes())? {
            return Ok(known);
        }
        let is_relative = uri::scheme(path).is_none() && !path.starts_with('/');
        let beside = is_relative.then(|| uri::join(&self.resource(from).local_base, path));
        let resource = match self.loader.fetch(&file, value, &uri, beside.filter(|it| *it != uri)) {
            Err(fault) if self.search_defs()? => {
                return self.look_up(namespaces, name.as_bytes())?.ok_or(fault);
            }
            result => result?,
        };
        let locations = [None, Some(dialect)].map(Namespace::Locations);
        let root = match self.look_up(locations, resource.location.as_bytes())? {
            Some(known) => known,
            None => {
                let other = self.loader.parse(Source::decode(&resource)?)?;
                let base = if uri::scheme(&uri).is_some() { &uri } else { HERE };
                self.add_file(other, base, Some(dialect))?
            }
        };
        self.bind(own, name.as_bytes(), root, true);
        Ok(root)
    }

    /// Registers the resources and anchors of `file`, which a schema in the dialect `inherited`
    /// asked for, and returns its root.
    fn add_file(
        &mut self,
        file: File,
        base: &str,
        inherited: Option<Dialect>,
    ) -> Result<Site, Diagnostic> {
        let file = Rc::new(file);
        let value = file.json.root();
        let declared =
            self.loader.declared_dialect(&file, value, inherited.unwrap_or(Dialect::DEFAULT))?;
        let outermost = ResourceId(self.resources.len() as u32);
        self.resources.push(SchemaResource {
            file: Rc::clone(&file),
            dialect: declared.or(inherited).unwrap_or(Dialect::DEFAULT),
            dynamic_anchors: HashMap::new(),
            outermost,
            root: value.id(),
            base: base.into(),
            local_base: HERE.into(),
        });
        let root = Site { resource: outermost, value: value.id() };
        let variant = inherited.filter(|_| declared.is_none());
        let search = Search { variant, settled: None };
        self.bind(Namespace::Locations(variant), file.source.location.as_bytes(), root, true);
        self.bind_uri(base, root, search);
        self.search(root, search, inherited.is_none())?;
        if value.get("openapi").is_some() && !self.resource(root).dialect.is_before_2019() {
            let schemas = value.get("components").and_then(|it| it.get("schemas"));
            for (_, schema) in schemas.into_iter().flat_map(Value::members) {
                self.search(Site { value: schema.id(), ..root }, search, false)?;
            }
        }
        Ok(root)
    }

    /// Searches each `$defs` that is no keyword. Tells whether one was left.
    fn search_defs(&mut self) -> Result<bool, Diagnostic> {
        let (is_any_left, settled) = (!self.unsearched.is_empty(), Some(self.len() as u32));
        self.unsearched.reverse();
        while let Some((site, variant)) = self.unsearched.pop() {
            self.search(site, Search { variant, settled }, false)?;
        }
        Ok(is_any_left)
    }

    /// Registers the resources and anchors of a subschema and of those within it.
    fn search(&mut self, start: Site, search: Search, is_own: bool) -> Result<(), Diagnostic> {
        let file = Rc::clone(&self.resource(start).file);
        let mut pending = vec![start];
        while let Some(site) = pending.pop() {
            let site = self.identify(&file, site, search)?;
            let (value, dialect) = (file.json.value(site.value), self.resource(site).dialect);
            let schema = Subschema { file: &file, value, dialect };
            self.add_anchors(schema, site, search);
            self.loader.meter.check().map_err(|error| file.over_budget(value, error))?;
            let children = check::subschemas(schema).into_iter().rev();
            pending.extend(children.map(|child| Site { value: child.id(), ..site }));
            if let Some(defs) = value.get("$defs").filter(|_| dialect.is_before_2019()) {
                let sites = defs.members().map(|(_, it)| Site { value: it.id(), ..site });
                self.unsearched.extend(sites.map(|site| (site, search.variant)));
            }
            if is_own {
                self.own_subschemas.intern(site);
            }
        }
        Ok(())
    }

    /// Makes a resource of the subschema at `site` if it has an identifier, and returns its site.
    fn identify(
        &mut self,
        file: &Rc<File>,
        site: Site,
        search: Search,
    ) -> Result<Site, Diagnostic> {
        let value = file.json.value(site.value);
        let path_in =
            |keyword| value.get(keyword)?.as_str()?.split('#').next().filter(|it| !it.is_empty());
        let SchemaResource { dialect: outer, outermost, root, .. } = *self.resource(site);
        let (mut dialect, is_root) = (outer, root == site.value);
        if !is_root && path_in("$id").or(path_in("id")).is_some() {
            dialect = self.loader.declared_dialect(file, value, dialect)?.unwrap_or(dialect);
        }
        // A resource in another draft is identified by the rules of either, as bundlers expect.
        let path = path_in(dialect.id_keyword()).or(path_in(outer.id_keyword()));
        let Some(path) = path else { return Ok(site) };
        let parent = self.resource(site);
        let base = uri::join(&parent.base, path);
        let is_absolute = uri::scheme(path).is_some() || path.starts_with('/');
        let local_base =
            if is_absolute { HERE.into() } else { uri::join(&parent.local_base, path) };
        let is_ignored = [dialect, outer]
            .iter()
            .all(|&dialect| Subschema { file, value, dialect }.is_only_reference());
        if is_root {
            // Even where a `$ref` keeps it from being the base, people expect it to name the file.
            self.bind_uri(&base, site, search);
            if !is_ignored {
                self.resources[site.resource.0 as usize].base = base;
            }
            return Ok(site);
        }
        if is_ignored {
            return Ok(site);
        }
        let (around, site) =
            (site.resource, Site { resource: ResourceId(self.len() as u32), ..site });
        self.loader.meter.charge_memory(ENTRY_BYTES + base.len() + local_base.len());
        if search.settled.is_none_or(|count| around.0 >= count) {
            self.embedded.insert((around, site.value), site.resource);
        }
        self.resources.push(SchemaResource {
            file: Rc::clone(file),
            dialect,
            dynamic_anchors: HashMap::new(),
            outermost,
            root: site.value,
            base: base.clone(),
            local_base,
        });
        self.bind_uri(&base, site, search);
        Ok(site)
    }

    fn add_anchors(&mut self, schema: Subschema<'_>, site: Site, search: Search) {
        let id = schema.text(schema.dialect.id_keyword()).filter(|_| !schema.is_only_reference());
        let in_id = id.and_then(|id| id.split_once('#')).map(|(_, fragment)| fragment);
        let dynamic = schema.text("$dynamicAnchor").filter(|name| !name.is_empty());
        for name in [in_id, schema.text("$anchor"), dynamic].into_iter().flatten() {
            let name = pointer::unescape(name);
            self.bind(Namespace::Anchors(site.resource), &name, site, search.settled.is_none());
        }
        let resource = &mut self.resources[site.resource.0 as usize];
        let is_recursive = schema.get("$recursiveAnchor").and_then(Value::as_bool) == Some(true);
        let recursive = (is_recursive && resource.root == site.value).then_some(RECURSIVE);
        if let Some(name) = dynamic.map(str::as_bytes).or(recursive) {
            resource.dynamic_anchors.entry(name.into()).or_insert(site.value);
        }
    }

    fn bind_uri(&mut self, uri: &str, site: Site, search: Search) {
        let (name, file) = (uri::normalized(uri), Namespace::File(self.resource(site).outermost));
        self.bind(file, name.as_bytes(), site, search.settled.is_none());
        if uri::scheme(uri).is_some() {
            // Files are often copied with their `$id`, so between files the first simply wins.
            self.bind(Namespace::Uris(search.variant), name.as_bytes(), site, false);
        }
    }

    /// If `name` is taken, that stays so. It is a fault only if `site` `competes` for it.
    fn bind(&mut self, namespace: Namespace, name: &[u8], site: Site, competes: bool) {
        self.loader.meter.charge_memory(ENTRY_BYTES + name.len());
        let new = Binding { site, rival: None };
        let binding = self.names.entry((namespace, name.into())).or_insert(new);
        if binding.site != site && competes {
            binding.rival = Some(site);
        }
    }

    /// What `name` stands for in the first of `namespaces` that has it.
    fn look_up(
        &self,
        namespaces: impl IntoIterator<Item = Namespace>,
        name: &[u8],
    ) -> Result<Option<Site>, Diagnostic> {
        let binding = namespaces.into_iter().find_map(|it| self.names.get(&(it, name.into())));
        let Some(&Binding { site, rival }) = binding else { return Ok(None) };
        if let Some(rival) = rival {
            let [first, second] = [site, rival].map(|site| {
                let file = &self.resource(site).file;
                (file, file.json.value(site.value))
            });
            let name = String::from_utf8_lossy(name);
            let message = format!("a reference leads to `{name}`, which identifies two schemas");
            self.loader
                .reading
                .tolerate(|| first.0.locate(first.1, second.0.fault(second.1, message)))?;
        }
        Ok(Some(site))
    }
}
