//! Representatives for infinite sets of names, and a DTD's names as a reader of namespaces sees
//! them.
//!
//! A wildcard has infinitely many names, but a schema mentions only a few, and treats the others of
//! a namespace alike. For the sets `{a}` and "any name", [`classes`] gives `a`, one other name in
//! no namespace, and one in a namespace that nobody mentions.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    format,
    string::String,
    vec::Vec,
};

use crate::{
    automata::hedge::{Expr, NameSet, QName},
    event::{XML_NAMESPACE, XSI_NAMESPACE},
    grammar::Grammar,
};

/// `xsi:type="T"` counts as an attribute in this namespace, which no document can spell, with `T`
/// as its name. So choosing a type needs no datatype and no prefix.
pub(in crate::questions) const TYPES: &str = "\0";

/// The attribute that stands for `xsi:type` with the value `name`.
pub(in crate::questions) fn type_attribute(name: &QName) -> QName {
    QName::new(TYPES, &format!("{}\0{}", name.namespace, name.local))
}

/// The type that `attribute` names, if it is a [`type_attribute`].
pub(in crate::questions) fn named_type(attribute: &QName) -> Option<QName> {
    let (namespace, local) = attribute.local.split_once('\0').unwrap_or(("", &attribute.local));
    (attribute.namespace == TYPES).then(|| QName::new(namespace, local))
}

pub(in crate::questions) fn xsi(local: &str) -> QName {
    QName::new(XSI_NAMESPACE, local)
}

/// Whether a DTD's attribute declares a namespace.
pub(in crate::questions) fn is_declaration(name: &QName) -> bool {
    name.local == "xmlns" || name.local.starts_with("xmlns:")
}

/// The first of `stem`, `stem2`, `stem3` and so on that is not taken.
pub(in crate::questions) fn fresh(stem: &str, is_taken: impl Fn(&str) -> bool) -> String {
    let mut name = String::from(stem);
    let mut number = 1;
    while is_taken(&name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name
}

/// A name for each way to be in and out of `sets`, and whether it stands for infinitely many.
pub(in crate::questions) fn classes<'a>(
    sets: impl IntoIterator<Item = &'a NameSet>,
) -> Vec<(QName, bool)> {
    let (mut names, mut namespaces, mut is_open) = (BTreeSet::new(), BTreeSet::new(), false);
    for set in sets {
        names.extend(set.listed_names());
        namespaces.extend(set.listed_namespaces().iter().cloned());
        is_open |= set.holds_others();
    }
    if is_open {
        namespaces.insert(String::new());
        namespaces.insert(fresh("urn:example:other", |uri| namespaces.contains(uri)));
    }
    let local = fresh("other", |local| names.iter().any(|name| name.local.starts_with(local)));
    let others = namespaces.iter().map(|namespace| (QName::new(namespace, &local), true));
    names.into_iter().map(|name| (name.clone(), false)).chain(others).collect()
}

/// What a DTD's prefixes stand for, by its defaults.
#[derive(Debug, Default)]
pub(in crate::questions) struct Bindings(BTreeMap<String, String>);

impl Bindings {
    pub fn of(grammar: &Grammar) -> Self {
        let defaults = grammar.dtd.iter().flat_map(|dtd| &dtd.defaults);
        let bindings = defaults.filter_map(|((_, name), uri)| {
            let prefix = if name == "xmlns" { "" } else { name.strip_prefix("xmlns:")? };
            Some((prefix.into(), uri.clone()))
        });
        Self(bindings.collect())
    }

    /// The prefix that is bound to `uri`, unless it is the empty one.
    pub fn prefix(&self, uri: &str) -> Option<&str> {
        self.0.iter().find(|(prefix, it)| *it == uri && !prefix.is_empty()).map(|it| &**it.0)
    }

    /// A DTD's expression with names in namespaces, and without the attributes that declare them.
    pub fn resolve(&self, expr: &Expr) -> Expr {
        match expr {
            Expr::Attribute(names, _) if names.listed_names().iter().any(is_declaration) => {
                Expr::Empty
            }
            Expr::Attribute(names, value) => Expr::Attribute(self.names(names, None), *value),
            Expr::Element(names, of) => Expr::Element(self.names(names, self.0.get("")), *of),
            other => other.clone(),
        }
    }

    fn names(&self, names: &NameSet, default: Option<&String>) -> NameSet {
        let resolve = |name: &QName| match name.local.split_once(':') {
            Some(("xml", local)) => QName::new(XML_NAMESPACE, local),
            Some((prefix, local)) => {
                self.0.get(prefix).map_or(name.clone(), |uri| QName::new(uri, local))
            }
            None => QName::new(default.map_or("", |uri| uri), &name.local),
        };
        if names.is_finite() {
            names.listed_names().iter().map(resolve).collect()
        } else {
            names.clone()
        }
    }
}
