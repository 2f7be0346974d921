//! Attribute-list declarations.
//!
//! Several declarations for one element are merged, and of two definitions of one attribute the
//! first is binding (section 3.3). Production numbers are those of XML 1.0.

use alloc::{collections::BTreeMap, format, string::String, vec::Vec};

use hashbrown::HashSet;

use super::{
    input::Mark,
    parser::{DECLARATION_SIZE, Parser},
};
use crate::{
    chars::{is_ncname, is_nmtoken},
    datatype::{Builtin, collapsed_at},
    schema::Diagnostic,
};

/// The binding definitions of an element type's attributes.
#[derive(Debug, Default)]
pub(super) struct AttributeList {
    pub by_name: BTreeMap<String, Attribute>,
    has_id: bool,
    /// The place of its attribute of type `NOTATION`.
    pub notation: Option<Mark>,
}

#[derive(Debug)]
pub(super) struct Attribute {
    pub kind: Kind,
    pub presence: Presence,
    pub mark: Mark,
    /// How many of the element type's attributes were defined before it.
    pub position: usize,
    /// The comment before its declaration, if that defines nothing else.
    pub doc: String,
    pub is_external_markup: bool,
}

/// Production 54.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Cdata,
    Id,
    Idref,
    Idrefs,
    Entity,
    Entities,
    Nmtoken,
    Nmtokens,
    Notation(Vec<String>),
    Enumeration(Vec<String>),
}

/// Production 60, with normalised values.
#[derive(Debug)]
pub(super) enum Presence {
    Required,
    Implied,
    Fixed(String),
    Default(String),
}

impl Presence {
    /// The value of the attribute where it is absent.
    pub(super) fn default(&self) -> Option<&str> {
        match self {
            Self::Fixed(value) | Self::Default(value) => Some(value),
            Self::Required | Self::Implied => None,
        }
    }
}

impl Kind {
    /// The type of its values, or of those that it enumerates.
    pub(super) fn builtin(&self) -> Builtin {
        match self {
            Self::Cdata => Builtin::DtdCdata,
            Self::Id => Builtin::DtdId,
            Self::Idref => Builtin::DtdIdRef,
            Self::Idrefs => Builtin::DtdIdRefs,
            Self::Entity => Builtin::DtdEntity,
            Self::Entities => Builtin::DtdEntities,
            Self::Nmtoken | Self::Notation(_) | Self::Enumeration(_) => Builtin::DtdNmtoken,
            Self::Nmtokens => Builtin::DtdNmtokens,
        }
    }

    fn suits_xml_space(&self) -> bool {
        let is_known = |member: &String| matches!(member.as_str(), "default" | "preserve");
        matches!(self, Self::Enumeration(members) if members.iter().all(is_known))
    }

    /// Whether the normalised `value` has the right syntax.
    fn admits(&self, value: &str) -> bool {
        match self {
            Self::Cdata => true,
            Self::Id | Self::Idref | Self::Entity => is_ncname(value),
            Self::Idrefs | Self::Entities => value.split(' ').all(is_ncname),
            Self::Nmtoken => is_nmtoken(value),
            Self::Nmtokens => value.split(' ').all(is_nmtoken),
            Self::Notation(members) | Self::Enumeration(members) => {
                members.iter().any(|member| member == value)
            }
        }
    }
}

impl Parser<'_, '_> {
    /// Production 52, after the keyword.
    pub(super) fn attribute_list(&mut self) -> Result<(), Diagnostic> {
        self.space()?;
        let element = self.input.qname("an element's name")?;
        let mut list = self.declared.attributes.remove(&element).unwrap_or_default();
        while self.separators()? && !self.input.rest().starts_with('>') {
            let (name, mut attribute) = self.attribute(list.by_name.len())?;
            let comment = core::mem::take(&mut self.comment);
            if !comment.is_empty() && self.input.rest().trim_ascii_start().starts_with('>') {
                attribute.doc = comment;
            }
            if list.by_name.contains_key(&name) {
                continue;
            }
            self.keep(DECLARATION_SIZE + element.len() + name.len())?;
            let second = match attribute.kind {
                Kind::Id => core::mem::replace(&mut list.has_id, true).then_some("ID"),
                Kind::Notation(_) => {
                    list.notation.replace(attribute.mark.clone()).map(|_| "Notation")
                }
                _ => None,
            };
            if let Some(kind) = second {
                let rule = format!("One {kind} per Element Type");
                let message = format!("`{element}` has another attribute of this type ({rule})");
                self.invalid(&attribute.mark, message)?;
            }
            list.by_name.insert(name, attribute);
        }
        self.declared.attributes.insert(element, list);
        Ok(())
    }

    /// Production 53, after the white space.
    fn attribute(&mut self, position: usize) -> Result<(String, Attribute), Diagnostic> {
        let mark = self.input.mark();
        let name = self.input.qname("an attribute's name")?;
        self.space()?;
        let kind = self.kind()?;
        if name == "xml:space" && !kind.suits_xml_space() {
            // Section 2.10 demands it, but not as a constraint of validity.
            self.reading.warn(|| {
                mark.fault("declare `xml:space` as `(default | preserve)`, or one of them")
            });
        }
        self.space()?;
        let default_mark = self.input.mark();
        let mut presence = self.presence(&kind)?;
        match presence.default() {
            Some(_) if kind == Kind::Id => {
                let message = "an ID must be #IMPLIED or #REQUIRED (ID Attribute Default)";
                self.invalid(&default_mark, message.into())?;
            }
            Some(value) if !kind.admits(value) => {
                let rule = "Attribute Default Value Syntactically Correct";
                let message = format!("`{name}` cannot be `{value}` ({rule})");
                if matches!(presence, Presence::Fixed(_)) {
                    return Err(default_mark.fault(message));
                }
                self.invalid(&default_mark, message)?;
                presence = Presence::Implied;
            }
            _ => {}
        }
        let (doc, is_external_markup) = (String::new(), self.is_external_markup);
        Ok((name, Attribute { kind, presence, mark, position, doc, is_external_markup }))
    }

    fn kind(&mut self) -> Result<Kind, Diagnostic> {
        if self.input.rest().starts_with('(') {
            let members = self.members(|parser| parser.input.nmtoken("a name token"))?;
            return Ok(Kind::Enumeration(members));
        }
        let mark = self.input.mark();
        Ok(match self.input.nmtoken("an attribute's type")?.as_str() {
            "CDATA" => Kind::Cdata,
            "ID" => Kind::Id,
            "IDREF" => Kind::Idref,
            "IDREFS" => Kind::Idrefs,
            "ENTITY" => Kind::Entity,
            "ENTITIES" => Kind::Entities,
            "NMTOKEN" => Kind::Nmtoken,
            "NMTOKENS" => Kind::Nmtokens,
            "NOTATION" => {
                self.space()?;
                Kind::Notation(self.members(Self::notation_use)?)
            }
            other => {
                return Err(mark.fault(format!(
                    "`{other}` is no attribute type: there are CDATA, ID, IDREF, IDREFS, ENTITY, \
                     ENTITIES, NMTOKEN, NMTOKENS, NOTATION and enumerations"
                )));
            }
        })
    }

    /// The parenthesised part of productions 58 and 59.
    fn members(
        &mut self,
        member: fn(&mut Self) -> Result<String, Diagnostic>,
    ) -> Result<Vec<String>, Diagnostic> {
        let mark = self.input.mark();
        self.input.expect("(")?;
        let mut members = Vec::new();
        while members.is_empty() || self.input.eat("|") {
            self.separators()?;
            let member = member(self)?;
            self.keep(member.len())?;
            members.push(member);
            self.separators()?;
        }
        if !self.input.eat(")") {
            return Err(self.input.expected("`|` or `)`"));
        }
        let mut seen = HashSet::new();
        if let Some(twice) = members.extract_if(.., |it| !seen.insert(it.clone())).min() {
            self.invalid(&mark, format!("`{twice}` is listed twice (No Duplicate Tokens)"))?;
        }
        Ok(members)
    }

    fn presence(&mut self, kind: &Kind) -> Result<Presence, Diagnostic> {
        if self.input.eat("#REQUIRED") {
            return Ok(Presence::Required);
        }
        if self.input.eat("#IMPLIED") {
            return Ok(Presence::Implied);
        }
        let is_fixed = self.input.eat("#FIXED");
        if is_fixed {
            self.space()?;
        } else if !self.input.rest().starts_with(['"', '\'']) {
            return Err(self.input.expected("`#REQUIRED`, `#IMPLIED`, `#FIXED` or a quoted value"));
        }
        let mut value = self.attribute_value()?;
        if *kind != Kind::Cdata {
            value = collapsed_at(&[' '], &value);
        }
        Ok(if is_fixed { Presence::Fixed(value) } else { Presence::Default(value) })
    }
}
