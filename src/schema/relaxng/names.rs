//! Names, and name classes as sets.
//!
//! A name class may nest choices and exceptions, but always denotes a finite set of names and
//! namespaces, or the complement of one. `* - (a:* - a:x)` is every name outside the namespace `a`,
//! and `a:x`.

use alloc::{format, string::String, vec::Vec};

use unicode_normalization::char::is_combining_mark;

use super::syntax::{NameClass, NameKind};
use crate::automata::hedge::{NameSet, QName};
use crate::chars;
use crate::datatype::unicode_property;
use crate::grammar::Named;

/// The namespace that section 4.16 keeps attributes out of.
const XMLNS_NAMESPACE: &str = "http://www.w3.org/2000/xmlns";

/// Whether `text` is a name without a colon.
///
/// RELAX NG rests on the second edition of XML, where no mark or digit of any script begins a name.
pub(super) fn is_ncname(text: &str) -> bool {
    // Looking the category up is slow, so it comes last.
    let is_digit =
        |c: char| c.is_numeric() && unicode_property("Nd").is_some_and(|it| it.contains(c.into()));
    chars::is_ncname(text) && !text.starts_with(|c| is_combining_mark(c) || is_digit(c))
}

/// The offset of a name class that breaks a rule, and the rule.
type Fault = (usize, &'static str);

/// The names in `class`, if it keeps to section 4.16.
pub(super) fn evaluate(class: &NameClass, named: Named) -> Result<NameSet, Fault> {
    check(class, named, None)?;
    Ok(set_of(class))
}

/// `within` is the namespace, or lack of one, of the wildcard whose exception this is.
fn check(class: &NameClass, named: Named, within: Option<Option<&str>>) -> Result<(), Fault> {
    let is_declaration = match &class.kind {
        NameKind::Choice(parts) => {
            return parts.iter().try_for_each(|part| check(part, named, within));
        }
        NameKind::Name(QName { namespace, local }) => {
            namespace == XMLNS_NAMESPACE || (namespace.is_empty() && local == "xmlns")
        }
        NameKind::Wildcard { namespace, except } => {
            let namespace = namespace.as_deref();
            if matches!((within, namespace), (Some(_), None) | (Some(Some(_)), _)) {
                let rule = "an exception must be narrower than its wildcard (section 4.16)";
                return Err((class.offset, rule));
            }
            except.iter().try_for_each(|except| check(except, named, Some(namespace)))?;
            namespace == Some(XMLNS_NAMESPACE)
        }
    };
    if is_declaration && named == Named::Attribute {
        return Err((class.offset, "a namespace declaration is not an attribute (section 4.16)"));
    }
    Ok(())
}

fn set_of(class: &NameClass) -> NameSet {
    match &class.kind {
        NameKind::Name(name) => NameSet::one(name.clone()),
        NameKind::Choice(parts) => NameSet::union_of(parts, &set_of),
        NameKind::Wildcard { namespace, except } => {
            let all = namespace.as_deref().map_or_else(NameSet::any, NameSet::namespace);
            except.iter().fold(all, |all, except| all.difference(&set_of(except)))
        }
    }
}

/// The names for people, much as the compact syntax has them.
pub(super) fn describe(names: &NameSet) -> String {
    const SHOWN: usize = 3;
    let mut parts = Vec::new();
    if names.holds_others() {
        parts.push("*".into());
    } else {
        parts.extend(names.listed_namespaces().iter().map(|namespace| format!("{{{namespace}}}*")));
    }
    let named = names.listed_names().iter().filter(|name| names.contains(name));
    parts.extend(named.take(SHOWN + 1).map(|name| name.local.clone()));
    if parts.len() > SHOWN {
        parts.truncate(SHOWN);
        parts.push("...".into());
    }
    parts.join(" | ")
}
