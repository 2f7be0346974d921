//! Entities and notations: their declarations, and the expansion of references inside a DTD.
//!
//! Which references are expanded depends on where they stand (section 4.4):
//!
//! | in | `%p;` | `&g;` | `&#38;` |
//! |---|---|---|---|
//! | an entity's value | expanded | kept for later | expanded |
//! | an attribute's default | plain text | expanded | expanded |
//!
//! So `<!ENTITY e "&#38;#60;">` has the replacement text `&#60;`, which becomes `<` where `e` is
//! used.

use alloc::{format, rc::Rc, string::String};

use super::{
    input::{Input, Mark},
    parser::Parser,
    prolog,
};
use crate::{
    grammar::Entity,
    schema::{Diagnostic, Reference, Resource, Severity, Source},
};

/// The entities that need no declaration, and that none can change.
const PREDEFINED: [(&str, char); 5] =
    [("amp", '&'), ("apos", '\''), ("gt", '>'), ("lt", '<'), ("quot", '"')];

/// Production 75.
#[derive(Clone, Debug)]
pub(super) struct ExternalId {
    public: Option<String>,
    system: String,
    /// A place in the file that the system identifier is relative to.
    pub mark: Mark,
}

/// The binding declaration of an entity.
#[derive(Clone, Debug)]
pub(super) struct EntityDeclaration {
    pub definition: Definition,
    pub is_external_markup: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Definition {
    /// An internal entity's replacement text.
    Text(Rc<Source>),
    /// An external parsed entity.
    External(ExternalId),
    /// An external parameter entity that has been read.
    File(Rc<Source>),
    Unparsed,
}

impl Parser<'_, '_> {
    /// Production 70, after the keyword of the declaration at `start`.
    pub(super) fn entity_declaration(&mut self, start: &Mark) -> Result<(), Diagnostic> {
        self.space()?;
        let is_parameter = self.input.eat("%");
        if is_parameter {
            self.space()?;
        }
        let name = self.input.ncname("an entity's name")?;
        self.space()?;
        let definition = if self.input.rest().starts_with(['"', '\'']) {
            let text = self.entity_value()?;
            Definition::Text(Rc::new(Source { location: String::new(), text }))
        } else {
            let mut id = self.external_id(false)?;
            if id.mark.location() != start.location() {
                id.mark = start.clone();
            }
            if self.separators()? && !is_parameter && self.input.eat("NDATA") {
                self.space()?;
                self.notation_use()?;
                Definition::Unparsed
            } else {
                Definition::External(id)
            }
        };
        let declaration =
            EntityDeclaration { definition, is_external_markup: self.is_external_markup };
        if is_parameter {
            self.declared.parameters.entry(name).or_insert(declaration);
        } else if predefined(&name).is_none() {
            self.declared.general.entry(name).or_insert(declaration);
        }
        Ok(())
    }

    /// Production 82, after the keyword.
    pub(super) fn notation_declaration(&mut self) -> Result<(), Diagnostic> {
        self.space()?;
        let mark = self.input.mark();
        let name = self.input.ncname("a notation's name")?;
        self.space()?;
        self.external_id(true)?;
        let Some(name) = self.declared.notations.replace(name) else { return Ok(()) };
        let message = format!("the notation `{name}` is declared twice (Unique Notation Name)");
        self.invalid(&mark, message)
    }

    /// Takes the name of a notation, which may be declared later.
    pub(super) fn notation_use(&mut self) -> Result<String, Diagnostic> {
        let mark = self.input.mark();
        let name = self.input.ncname("a notation's name")?;
        self.declared.notation_uses.push((name.clone(), mark));
        Ok(name)
    }

    /// Production 75, or for a notation also production 83.
    pub(super) fn external_id(&mut self, of_notation: bool) -> Result<ExternalId, Diagnostic> {
        let mut public = None;
        if self.input.eat("PUBLIC") {
            self.space()?;
            public = Some(self.public_id()?);
        } else if !self.input.eat("SYSTEM") {
            return Err(self.input.expected("`SYSTEM` or `PUBLIC`"));
        }
        let is_spaced = self.separators()?;
        let mark = self.input.mark();
        if of_notation && public.is_some() && self.input.rest().starts_with('>') {
            return Ok(ExternalId { public, system: String::new(), mark });
        }
        if !is_spaced {
            return Err(self.input.expected("white space and a system identifier"));
        }
        Ok(ExternalId { public, system: self.input.literal("system identifier")?, mark })
    }

    fn public_id(&mut self) -> Result<String, Diagnostic> {
        let mark = self.input.mark();
        let id = self.input.literal("public identifier")?;
        let is_legal =
            |c: &char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(*c);
        match id.chars().find(|c| !is_legal(c)) {
            Some(c) => Err(mark.fault(format!("a public identifier cannot hold {c:?}"))),
            None => Ok(id),
        }
    }

    /// Production 9, as replacement text: general entities are left for later (section 4.5).
    fn entity_value(&mut self) -> Result<String, Diagnostic> {
        self.expanded_literal("entity value", &['%', '&'], |parser, text| {
            if parser.input.rest().starts_with('%') {
                return parser.include_parameter_within();
            }
            let name = parser.input.reference()?;
            text.extend(["&", &name, ";"]);
            parser.keep_text(name.len())
        })
    }

    /// Production 10, normalised as CDATA (section 3.3.3).
    pub(super) fn attribute_value(&mut self) -> Result<String, Diagnostic> {
        self.expanded_literal("default value", &['&', '<', '\t', '\n', '\r'], |parser, text| {
            let mark = parser.input.mark();
            if parser.input.eat("<") {
                return Err(mark.fault("write `<` as `&lt;` here (No < in Attribute Values)"));
            }
            if parser.input.rest().starts_with('&') {
                let name = parser.input.reference()?;
                match predefined(&name) {
                    Some(character) => text.push(character),
                    None => parser.include_general(&name, mark)?,
                }
            } else {
                parser.input.advance(1);
                text.push(' ');
            }
            Ok(())
        })
    }

    /// Takes a quoted text with character references. At each of `specials`, `handle` takes over,
    /// and may go into an entity, where quotes mean nothing.
    fn expanded_literal(
        &mut self,
        what: &str,
        specials: &[char],
        handle: fn(&mut Self, &mut String) -> Result<(), Diagnostic>,
    ) -> Result<String, Diagnostic> {
        let (mark, opening) = (self.input.mark(), self.input.inclusion());
        let quote = self.input.quote(what)?;
        let mut text = String::new();
        loop {
            let is_outermost = self.input.inclusion() == opening;
            let rest = self.input.rest();
            let stops = |c| specials.contains(&c) || is_outermost && quote.starts_with(c);
            let Some(length) = rest.find(stops) else {
                if is_outermost {
                    return Err(mark.fault(format!("this {what} has no closing `{quote}`")));
                }
                self.keep_text(rest.len())?;
                text += rest;
                self.input.pop();
                continue;
            };
            self.keep_text(length + 1)?;
            text += &rest[..length];
            self.input.advance(length);
            if self.input.eat(quote) {
                return Ok(text);
            }
            match self.input.character_reference(self.header.is_xml_1_1)? {
                Some(character) => text.push(character),
                None => handle(self, &mut text)?,
            }
        }
    }

    fn include_general(&mut self, name: &str, mark: Mark) -> Result<(), Diagnostic> {
        let problem = match self.declared.general.get(name) {
            None => "is not declared before this use (Entity Declared)",
            Some(entity)
                if self.header.is_standalone
                    && entity.is_external_markup
                    && !self.is_external_markup =>
            {
                "is declared outside this standalone document (Entity Declared)"
            }
            Some(EntityDeclaration { definition: Definition::Text(text), .. }) => {
                return self.input.push(format!("&{name}"), text.clone(), false, mark);
            }
            Some(_) => "is external, and this is an attribute (No External Entity References)",
        };
        Err(mark.fault(format!("the entity `{name}` {problem}")))
    }

    /// Goes into the parameter entity whose reference comes next, inside a declaration.
    pub(super) fn include_parameter_within(&mut self) -> Result<(), Diagnostic> {
        if self.input.is_external() {
            return self.include_parameter();
        }
        Err(self.input.mark().fault(
            "in the internal subset, `%` may only begin a reference between declarations \
             (PEs in Internal Subset)",
        ))
    }

    /// Goes into the parameter entity whose reference comes next.
    pub(super) fn include_parameter(&mut self) -> Result<(), Diagnostic> {
        let mark = self.input.mark();
        let name = self.input.reference()?;
        let reference = ["%", &name].concat();
        let declaration = self.declared.parameters.get(&name);
        if self.header.is_standalone
            && self.input.is_document()
            && declaration.is_some_and(|entity| entity.is_external_markup)
        {
            return Err(mark.fault(format!(
                "the parameter entity `{name}` is declared outside this standalone document \
                 (Standalone Document Declaration)"
            )));
        }
        match declaration.map(|entity| entity.definition.clone()) {
            Some(Definition::Text(text)) => self.input.push(reference, text, false, mark),
            Some(Definition::File(file)) => self.enter_file(reference, file, mark),
            Some(Definition::External(id)) => {
                let file = Rc::new(self.fetch(&id)?);
                self.input.credit(&file);
                self.declared.parameters.entry(name).and_modify(|entity| {
                    entity.definition = Definition::File(file.clone());
                });
                self.enter_file(reference, file, mark)
            }
            Some(Definition::Unparsed) | None => Err(mark.fault(format!(
                "the parameter entity `{name}` is not declared before this use (Entity Declared)"
            ))),
        }
    }

    /// Goes into an external parameter entity, or the external subset.
    pub(super) fn enter_file(
        &mut self,
        reference: String,
        file: Rc<Source>,
        mark: Mark,
    ) -> Result<(), Diagnostic> {
        self.input.push(reference, file, true, mark)?;
        prolog::text_declaration(&mut self.input, self.header)
    }

    /// The file that `id` names.
    pub(super) fn fetch(&mut self, id: &ExternalId) -> Result<Source, Diagnostic> {
        let resource = self.resolve(id).map_err(|failure| failure.at(id.mark.place()))?;
        self.decode(&resource)
    }

    /// The bytes that `id` names. A failure has no place yet, since finding one takes time.
    fn resolve(&mut self, id: &ExternalId) -> Result<Resource, Diagnostic> {
        self.fetched.take(0)?;
        let reference = Reference::new(id.mark.location(), &id.system, id.public.as_deref());
        let resource = self.reading.resolver.resolve(reference);
        let resource = resource.map_err(|why| Diagnostic::new(Severity::Unreadable, why))?;
        self.fetched.take(resource.bytes.len())?;
        Ok(resource)
    }

    fn decode(&self, resource: &Resource) -> Result<Source, Diagnostic> {
        let source = Source::decode_entity(resource).or_else(|undecodable| {
            // An unknown encoding gives no verdict. But if its name is not even legal, the file is
            // malformed, and that is reported instead.
            let text = String::from_utf8_lossy(&resource.bytes).into();
            let source = Rc::new(Source { location: resource.location.clone(), text });
            let mut input = Input::new(source, true, self.reading.options);
            prolog::text_declaration(&mut input, self.header).and(Err(undecodable))
        })?;
        prolog::check_characters(&source)?;
        Ok(source)
    }

    /// An external general entity. What is wrong with it counts only if a document refers to it,
    /// so here it is a warning.
    pub(super) fn external_entity(&mut self, id: &ExternalId) -> Entity {
        let resource = match self.resolve(id) {
            Ok(resource) => resource,
            Err(failure) => {
                self.reading.warn(|| failure.at(id.mark.place()));
                return Entity::Unread;
            }
        };
        let text = self.decode(&resource).and_then(|source| {
            let mut input = Input::new(Rc::new(source), true, self.reading.options);
            prolog::text_declaration(&mut input, self.header)?;
            Ok(input.rest().into())
        });
        text.map(Entity::External).unwrap_or_else(|diagnostic| {
            let is_malformed = diagnostic.severity == Severity::Faulty;
            self.reading.warn(|| diagnostic);
            // A lone `<` is malformed wherever it is referred to, just as the file is.
            if is_malformed { Entity::External("<".into()) } else { Entity::Unread }
        })
    }
}

fn predefined(name: &str) -> Option<char> {
    PREDEFINED.iter().find(|(predefined, _)| *predefined == name).map(|&(_, character)| character)
}
