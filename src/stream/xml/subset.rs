//! The declarations of the internal subset.
//!
//! All are checked. Entities and attribute lists are kept, since they change what the document says.

use super::cursor::{Cursor, Parse, Reference, Stop};
use super::declared::{
    ATTRIBUTE, ELEMENT, ELEMENT_HEAD, EXTERNAL, GENERAL_ENTITY, HAS_DEFAULT, IN_PARAMETER_ENTITY,
    PARAMETER_ENTITY, TOKENIZED, UNPARSED,
};
use super::framer::Framer;
use super::parser::Parser;
use crate::bytes::span;
use crate::event::Sink;
use crate::stream::{Syntax, utf8};

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Parses a reference to a parameter entity, or the end of the subset.
    pub(super) fn between_declarations(&mut self) -> Parse {
        if self.cursor.eat(b'%') {
            self.cursor.ncname()?;
            let name = self.cursor.since(1);
            self.cursor.expect(b';', Syntax::Reference)?;
            return self.parameter_entity(name);
        }
        self.cursor.expect(b']', Syntax::Declaration)?;
        if self.state.is_in_entity() {
            return Err(Syntax::UnbalancedEntity.into());
        }
        self.end_subset()
    }

    /// Parses a declaration, after `<`.
    #[inline(never)]
    pub(super) fn declaration(&mut self) -> Parse {
        if self.cursor.is_cut() {
            // It may yet be a comment.
            return Err(Stop::Cut);
        }
        // Its length must be known before memory is used, as that depends on it.
        let mut framer = Framer::Start;
        let last =
            self.cursor.bytes.iter().position(|&byte| framer.ends_with(byte)).ok_or(Stop::Cut)?;
        self.cursor.bytes = span(self.rest, 0, last + 1);
        self.stack.reserve(last + 1);
        self.charge_declaration()?;
        match self.whole_declaration() {
            Ok(()) => {
                self.report_use();
                Err(self.pause())
            }
            Err(Stop::Malformed(_)) if self.cursor.is_cut() => {
                self.cursor.read_error = None;
                Err(Syntax::Declaration.into())
            }
            Err(Stop::Malformed(_)) if self.cursor.rest().starts_with(b"%") => {
                Err(Syntax::ParameterEntityInDeclaration.into())
            }
            Err(stop) => Err(stop),
        }
    }

    fn whole_declaration(&mut self) -> Parse {
        if self.cursor.keyword(b"!ELEMENT")? {
            self.cursor.qname()?;
            self.cursor.expect_spaces()?;
            self.content_model()?;
        } else if self.cursor.keyword(b"!ATTLIST")? {
            self.attribute_list()?;
        } else if self.cursor.keyword(b"!ENTITY")? {
            self.entity_declaration()?;
        } else if self.cursor.keyword(b"!NOTATION")? {
            self.cursor.ncname()?;
            self.cursor.expect_spaces()?;
            if !self.cursor.external_id(true)? {
                return Err(Syntax::Declaration.into());
            }
        } else {
            return Err(self.cursor.fault_at(0, Syntax::Markup));
        }
        self.cursor.close()
    }

    fn content_model(&mut self) -> Parse {
        if self.cursor.eat_word(b"EMPTY") || self.cursor.eat_word(b"ANY") {
            return Ok(());
        }
        self.cursor.expect(b'(', Syntax::ContentModel)?;
        self.cursor.spaces();
        if self.cursor.eat_word(b"#PCDATA") { self.cursor.mixed_content() } else { self.children() }
    }

    /// Parses a model of children, after its `(`. The scratch has a byte for each open group: its
    /// separator, or zero until that is known.
    fn children(&mut self) -> Parse {
        self.stack.write(&[0])?;
        loop {
            self.cursor.spaces();
            if self.cursor.eat(b'(') {
                self.stack.write(&[0])?;
                continue;
            }
            self.cursor.qname()?;
            loop {
                self.cursor.at += usize::from(matches!(self.cursor.peek(), b'?' | b'*' | b'+'));
                let Some(separator) = self.stack.scratch_mut().last_mut() else { return Ok(()) };
                self.cursor.spaces();
                match self.cursor.peek() {
                    b')' => self.stack.layout.scratch -= 1,
                    byte @ (b'|' | b',') if *separator == 0 || *separator == byte => {
                        *separator = byte;
                        self.cursor.at += 1;
                        break;
                    }
                    _ => return Err(Syntax::ContentModel.into()),
                }
                self.cursor.at += 1;
            }
        }
    }

    fn attribute_list(&mut self) -> Parse {
        let element = self.cursor.read(Cursor::qname)?;
        self.keep(ELEMENT, element, &[0; ELEMENT_HEAD])?;
        while self.cursor.spaces() && self.cursor.peek() != b'>' {
            let name = self.cursor.read(Cursor::qname)?;
            self.cursor.expect_spaces()?;
            // A standalone document must not need this normalisation, which its DTD has to see.
            let hides_type = self.state.is_standalone
                && self.state.is_in_entity()
                && self.sink.include_internal_subset();
            let is_tokenized = self.cursor.attribute_type()? && !hides_type;
            let mut flags = if is_tokenized { TOKENIZED } else { 0 };
            if !self.cursor.eat_word(b"#REQUIRED") && !self.cursor.eat_word(b"#IMPLIED") {
                self.cursor.keyword(b"#FIXED")?;
                let quoted = self.cursor.read(Cursor::attribute_value)?;
                self.normalize(span(quoted, 1, quoted.len().wrapping_sub(2)))?;
                if flags == TOKENIZED {
                    self.collapse_spaces();
                }
                flags |= HAS_DEFAULT;
            }
            self.keep(ATTRIBUTE, name, &[flags, 0, 0, 0, 0])?;
        }
        Ok(())
    }

    fn entity_declaration(&mut self) -> Parse {
        let mut after_percent = self.cursor;
        let is_parameter = after_percent.keyword(b"%") == Ok(true);
        if is_parameter {
            self.cursor = after_percent;
        }
        let name = self.cursor.read(Cursor::ncname)?;
        self.cursor.expect_spaces()?;
        let mut flags = if self.state.is_in_entity() { IN_PARAMETER_ENTITY } else { 0 };
        if self.cursor.external_id(false)? {
            flags |= EXTERNAL;
            if !is_parameter && self.cursor.spaces() && self.cursor.keyword(b"NDATA")? {
                self.cursor.ncname()?;
                flags |= UNPARSED;
            }
        } else {
            self.entity_value()?;
        }
        self.keep(if is_parameter { PARAMETER_ENTITY } else { GENERAL_ENTITY }, name, &[flags])
    }

    /// Puts an entity's replacement text into the scratch (XML 1.0, section 4.5).
    fn entity_value(&mut self) -> Parse {
        let quote = self.cursor.quote()?;
        while !self.cursor.eat(quote) {
            let start = self.cursor.at;
            let replacement = match self.cursor.peek() {
                b'%' => return Err(Syntax::ParameterEntityInDeclaration.into()),
                b'&' => match self.cursor.reference()? {
                    Reference::Character(c) => Some(c),
                    Reference::Predefined(_) | Reference::Entity(_) => None,
                },
                b'\r' if self.has_raw_line_ends() => {
                    self.cursor.at += 1;
                    self.cursor.eat(b'\n');
                    Some('\n')
                }
                _ => self.cursor.character().map(|()| None)?,
            };
            match replacement {
                Some(c) => self.stack.write(utf8::encode(c, &mut [0; 4]))?,
                None => self.stack.write(self.cursor.since(start))?,
            }
        }
        Ok(())
    }

    /// Pushes a declaration whose value is `head` and the scratch, unless it is to be ignored.
    fn keep(&mut self, kind: u8, name: &[u8], head: &[u8]) -> Parse {
        if !self.state.entities.ignores_declarations {
            self.stack.push_node(kind, name, head, self.stack.layout.scratch)?;
        }
        self.stack.layout.scratch = 0;
        Ok(())
    }
}

impl<'a> Cursor<'a> {
    /// What `rule` reads.
    fn read(&mut self, rule: fn(&mut Self) -> Parse) -> Parse<&'a [u8]> {
        let start = self.at;
        rule(self)?;
        Ok(self.since(start))
    }

    /// Reads `word` if it is next, and then the white space that must follow it.
    fn keyword(&mut self, word: &[u8]) -> Parse<bool> {
        let found = self.eat_word(word);
        if found {
            self.expect_spaces()?;
        }
        Ok(found)
    }

    /// Reads the rest of a mixed content model, after `#PCDATA`.
    fn mixed_content(&mut self) -> Parse {
        let has_names = self.alternatives(Self::qname, Syntax::ContentModel)?;
        if self.eat(b'*') || !has_names { Ok(()) } else { Err(Syntax::ContentModel.into()) }
    }

    /// Reads any number of `| item`, and a `)`. Tells whether there was an item.
    fn alternatives(&mut self, item: fn(&mut Self) -> Parse, otherwise: Syntax) -> Parse<bool> {
        let mut has_items = false;
        loop {
            self.spaces();
            if !self.eat(b'|') {
                return self.expect(b')', otherwise).map(|()| has_items);
            }
            self.spaces();
            item(self)?;
            has_items = true;
        }
    }

    /// Reads an attribute's type and the white space after it. Tells whether it is other than CDATA.
    fn attribute_type(&mut self) -> Parse<bool> {
        let start = self.at;
        self.name_characters();
        match self.since(start) {
            b"CDATA" => return self.expect_spaces().map(|()| false),
            b"ID" | b"IDREF" | b"IDREFS" | b"ENTITY" | b"ENTITIES" | b"NMTOKEN" | b"NMTOKENS" => {}
            b"NOTATION" => {
                self.expect_spaces()?;
                self.enumeration(Self::ncname)?;
            }
            b"" => self.enumeration(Self::nmtoken)?,
            _ => return Err(self.fault_at(start, Syntax::Declaration)),
        }
        self.expect_spaces().map(|()| true)
    }

    fn enumeration(&mut self, item: fn(&mut Self) -> Parse) -> Parse {
        self.expect(b'(', Syntax::Declaration)?;
        self.spaces();
        item(self)?;
        self.alternatives(item, Syntax::Declaration).map(|_| ())
    }

    fn nmtoken(&mut self) -> Parse {
        let start = self.at;
        self.name_characters();
        while self.eat(b':') {
            self.name_characters();
        }
        if self.at > start { Ok(()) } else { Err(Syntax::ExpectedName.into()) }
    }
}
