//! The frame of a DTD: the DOCTYPE, the subsets, conditional sections, and what separates tokens.

use alloc::{collections::BTreeMap, format, rc::Rc, string::String, vec::Vec};

use hashbrown::{HashMap, HashSet};

use super::{
    attributes::AttributeList,
    elements::Element,
    entities::EntityDeclaration,
    input::{Inclusion, Input, Mark},
    prolog,
};
use crate::{
    chars::is_name_start,
    grammar::shapes::add_documentation,
    schema::{Diagnostic, Reading, Source, quota::Quota},
};

/// What a name or a group in a declaration takes in memory, besides its text.
const ITEM_SIZE: usize = 64;
/// What a declaration or an attribute's definition takes on top of that.
pub(super) const DECLARATION_SIZE: usize = 192;

/// What a DTD declares.
#[derive(Debug, Default)]
pub(super) struct Declarations {
    /// The element types, in order.
    pub elements: Vec<Element>,
    /// Each element type's index.
    pub element_index: HashMap<String, usize>,
    /// The attributes of each element type, declared or not.
    pub attributes: HashMap<String, AttributeList>,
    pub general: BTreeMap<String, EntityDeclaration>,
    pub parameters: HashMap<String, EntityDeclaration>,
    pub notations: HashSet<String>,
    /// The notations that must be declared by the end, and where they are named.
    pub notation_uses: Vec<(String, Mark)>,
}

/// A DTD that is being read.
pub(super) struct Parser<'a, 'r> {
    pub input: Input,
    pub reading: &'a mut Reading<'r>,
    pub declared: Declarations,
    /// The bytes of the files that were fetched, each as often as it was.
    pub fetched: Quota,
    /// The bytes that the declarations take.
    kept: Quota,
    /// The document's XML declaration, or the default one.
    pub header: prolog::Header,
    /// Where the current declaration began.
    opening: Inclusion,
    /// Whether the current declaration is an "external markup declaration" (section 2.9).
    pub is_external_markup: bool,
    /// The last comment before the current declaration, if shapes are asked for.
    pub comment: String,
}

impl<'a, 'r> Parser<'a, 'r> {
    pub(super) fn new(source: Source, is_external: bool, reading: &'a mut Reading<'r>) -> Self {
        let input = Input::new(Rc::new(source), is_external, reading.options);
        Self {
            opening: input.inclusion(),
            input,
            fetched: Quota::new(reading.options),
            kept: Quota::new(reading.options),
            reading,
            declared: Declarations::default(),
            header: prolog::Header::default(),
            is_external_markup: false,
            comment: String::new(),
        }
    }

    /// Reads a document up to the end of its DOCTYPE, and then the external subset. Returns the
    /// name of the root and its place.
    pub(super) fn doctype(&mut self) -> Result<(String, Mark), Diagnostic> {
        self.header = prolog::xml_declaration(&mut self.input)?;
        while self.input.skip_space() || self.comment_or_instruction()? {}
        self.input.expect("<!DOCTYPE")?;
        self.comment.clear();
        self.space()?;
        let mark = self.input.mark();
        let root = self.input.qname("the root element's name")?;
        let has_id = self.input.skip_space() && self.input.rest().starts_with(is_name_start);
        let id = if has_id { Some(self.external_id(false)?) } else { None };
        self.input.skip_space();
        if self.input.eat("[") {
            self.subset()?;
            self.input.expect("]")?;
            self.input.skip_space();
        }
        self.input.expect(">")?;
        if let Some(id) = id {
            let source = self.fetch(&id)?;
            self.input.credit(&source);
            self.enter_file(String::new(), Rc::new(source), id.mark)?;
            self.subset()?;
        }
        Ok((root, mark))
    }

    /// Productions 28b and 31: declarations, up to the end of the file or of the internal subset.
    pub(super) fn subset(&mut self) -> Result<(), Diagnostic> {
        let subset = self.input.inclusion();
        let mut sections: Vec<(Inclusion, Mark)> = Vec::new();
        loop {
            self.input.skip_space();
            self.opening = self.input.inclusion();
            let section = sections.last().filter(|(inclusion, _)| *inclusion == self.opening);
            let rest = self.input.rest();
            if rest.is_empty() || rest.starts_with(']') && self.input.is_document() {
                if let Some((_, mark)) = section {
                    return Err(mark.fault("this section has no `]]>` in the same entity"));
                }
                if self.opening == subset {
                    return Ok(());
                }
                self.input.pop();
            } else if rest.starts_with('%') {
                self.include_parameter()?;
            } else if section.is_some() && self.input.eat("]]>") {
                sections.pop();
            } else if self.input.rest().starts_with("<![") {
                let mark = self.input.mark();
                if self.conditional_section(&mark)? {
                    sections.push((self.opening, mark));
                }
            } else if !self.comment_or_instruction()? {
                self.declaration()?;
            }
        }
    }

    /// Production 29, less comments and processing instructions.
    fn declaration(&mut self) -> Result<(), Diagnostic> {
        let mark = self.input.mark();
        self.is_external_markup = !self.input.is_document();
        self.keep(DECLARATION_SIZE)?;
        if self.input.eat("<!ENTITY") {
            self.entity_declaration(&mark)?;
        } else if self.input.eat("<!ELEMENT") {
            self.element_declaration()?;
        } else if self.input.eat("<!ATTLIST") {
            self.attribute_list()?;
        } else if self.input.eat("<!NOTATION") {
            self.notation_declaration()?;
        } else {
            let keywords = "`<!ELEMENT`, `<!ATTLIST`, `<!ENTITY` or `<!NOTATION`";
            return Err(self.input.expected(keywords));
        }
        self.comment.clear();
        self.separators()?;
        self.close(">", self.opening, "Proper Declaration/PE Nesting")
    }

    /// Reads the head of a conditional section, and all of an ignored one. Tells if it is included.
    fn conditional_section(&mut self, mark: &Mark) -> Result<bool, Diagnostic> {
        if self.input.is_document() {
            return Err(mark.fault("a conditional section cannot stand in the internal subset"));
        }
        self.input.expect("<![")?;
        self.separators()?;
        let is_included = self.input.eat("INCLUDE");
        if !is_included && !self.input.eat("IGNORE") {
            return Err(self.input.expected("`INCLUDE` or `IGNORE`"));
        }
        self.separators()?;
        self.close("[", self.opening, "Proper Conditional Section/PE Nesting")?;
        let mut open = usize::from(!is_included);
        while open > 0 {
            let unclosed = |_| mark.fault("this section has no `]]>` in the same entity");
            open += self.input.until("]]>", "section").map_err(unclosed)?.matches("<![").count();
            open -= 1;
        }
        Ok(is_included)
    }

    fn comment_or_instruction(&mut self) -> Result<bool, Diagnostic> {
        if self.input.eat("<!--") {
            let text = self.input.until("--", "comment")?;
            if self.reading.options.shapes {
                self.comment.clear();
                add_documentation(&mut self.comment, text);
            }
            if !self.input.eat(">") {
                return Err(self.input.mark().fault("a comment cannot hold `--`"));
            }
        } else if self.input.eat("<?") {
            let mark = self.input.mark();
            if self.input.ncname("a processing instruction's target")?.eq_ignore_ascii_case("xml") {
                return Err(mark.fault("`<?xml` may only stand at the very start of a file"));
            }
            if self.input.skip_space() {
                self.input.until("?>", "processing instruction")?;
            } else {
                self.input.expect("?>")?;
            }
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Takes the closing `token`, which by `rule` must be in the same entity as the opening one.
    pub(super) fn close(
        &mut self,
        token: &str,
        opening: Inclusion,
        rule: &str,
    ) -> Result<(), Diagnostic> {
        if self.input.inclusion() != opening && self.input.rest().starts_with(token) {
            let message = format!("this `{token}` is not in the entity where it began ({rule})");
            self.invalid(&self.input.mark(), message)?;
        }
        self.input.expect(token)
    }

    /// Skips white space inside a declaration, and tells whether there was any. Both ends of a
    /// parameter entity count as white space (section 4.4.8).
    pub(super) fn separators(&mut self) -> Result<bool, Diagnostic> {
        let mut any = false;
        loop {
            any |= self.input.skip_space();
            let rest = self.input.rest();
            if rest.is_empty() && self.input.inclusion() != self.opening {
                self.input.pop();
            } else if rest.strip_prefix('%').is_some_and(|name| name.starts_with(is_name_start)) {
                self.include_parameter_within()?;
            } else {
                return Ok(any);
            }
            any = true;
        }
    }

    /// Skips the white space that must come next.
    pub(super) fn space(&mut self) -> Result<(), Diagnostic> {
        if self.separators()? { Ok(()) } else { Err(self.input.expected("white space")) }
    }

    /// Counts an item of a declaration that holds `len` bytes.
    pub(super) fn keep(&self, len: usize) -> Result<(), Diagnostic> {
        self.keep_text(ITEM_SIZE + len)
    }

    /// Counts `len` more bytes of an item.
    pub(super) fn keep_text(&self, len: usize) -> Result<(), Diagnostic> {
        self.kept.take(len).map_err(|limit| limit.at(self.input.mark().place()))
    }

    /// A broken validity constraint that leaves the meaning clear, so leniency can forgive it.
    pub(super) fn invalid(&self, mark: &Mark, message: String) -> Result<(), Diagnostic> {
        self.reading.tolerate(|| mark.fault(message))
    }
}
