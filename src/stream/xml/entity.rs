//! The expansion of entities, without recursion.
//!
//! Each entity that is being expanded is a node on the stack, among the open elements. So an
//! element that begins and ends in different entities shows as a wrong record on top, and an entity
//! that refers to itself as a key that is in the tree already.
//!
//! If `e` is `x&f;y`, then `&e;` pushes a node for `e` and makes its text the input. At `&f;` that node
//! records that one byte is left, and a node for `f` is pushed. When `f` ends, its node is popped and
//! the parser resumes at `y`. Every expansion is charged to [`EntityLimits`], which keeps the time
//! linear in the size of the document.

use super::attributes::Attribute;
use super::cursor::{Cursor, Parse, Stop};
use super::demand::Request;
use super::parser::{Parser, Part, Section};
use super::stack::OTHER;
use super::tree::{HEADER, Node, TRAILER, Tree};
use crate::bytes::{span, tail, u8_at, u32_at};
use crate::event::{Entity, OtherMarkup, Position, Sink};
use crate::stream::Syntax;

/// What a reference costs on top of its text, so that empty entities count too.
const REFERENCE_COST: usize = 16;

// The offsets in an open entity's value: the entity around it, how much of its text is left, and
// whether it is a parameter entity.
const OUTER: usize = 0;
const LEFT: usize = 4;
const IS_PARAMETER: usize = 8;
const VALUE_SIZE: usize = IS_PARAMETER + 1;

/// How far entities may be expanded. The default allows none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct EntityLimits {
    /// How deep references may nest.
    pub depth: u32,
    /// The bytes that entities and defaults may add to any document.
    pub expansion: u32,
    /// The bytes that they may add beyond that for each byte of the document so far.
    pub amplification: u32,
}

/// The entities that are being expanded, and what bears on the next.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entities {
    pub limits: EntityLimits,
    /// The place of the outermost reference, while the parser's input is an entity's text.
    pub reference: Option<Position>,
    pub innermost: Node,
    /// The open general entities and the open parameter entities.
    open: [Tree; 2],
    depth: u32,
    /// The parser's input is an external entity.
    pub is_external: bool,
    has_parameter_references: bool,
    /// The first reference in a default to an undeclared entity. It is malformed only if the subset
    /// turns out to refer to no parameter entity.
    undeclared: Option<Position>,
    /// A parameter entity was not read. It may have declared anything, so later declarations are
    /// checked and not used (XML 1.0, section 5.1). A sink that includes the subset has those
    /// that hold.
    pub ignores_declarations: bool,
    /// The bytes added so far.
    expanded: u64,
    /// The length of the longest external entity so far, which counts as part of the document.
    longest_external: u32,
}

impl<'a, 'i: 'a, S: Sink<'i>> Parser<'a, S> {
    /// Acts on the current token, a reference to a general entity.
    pub(super) fn entity_in_content(&mut self, name: &[u8]) -> Parse {
        if self.must_ask() {
            self.ask(Request::Other, HEADER + name.len() + VALUE_SIZE + TRAILER)?;
        }
        self.stack.reserve(self.cursor.at);
        let text = self.replacement_text(0, name, false)?;
        self.other_markup(OtherMarkup::Ignorable)?;
        text.map_or(Ok(()), |text| self.switch_to(name, text, false))
    }

    /// Acts on the current token, a reference to a parameter entity.
    pub(super) fn parameter_entity(&mut self, name: &[u8]) -> Parse {
        self.stack.reserve(self.cursor.at);
        self.state.entities.has_parameter_references = true;
        match self.stack.declared.parameter_entity(name) {
            Some(Entity::Internal(text)) => return self.switch_to(name, text, true),
            _ if self.sink.stand_for_external_subset() && self.sink.include_internal_subset() => {}
            None => {
                let must_be_declared = self.state.is_standalone && !self.state.is_in_entity();
                self.unknown_entity(0, name, must_be_declared)?;
            }
            Some(_) if self.sink.stand_for_external_subset() => {}
            Some(_) => self.unread_entity(0)?,
        }
        self.state.has_unread_declarations = true;
        self.state.entities.ignores_declarations |= self.sink.include_internal_subset()
            || !self.state.is_standalone && !self.sink.is_validating();
        Ok(())
    }

    /// Appends the normalised text of the entity that an attribute value refers to at `at`.
    #[inline(never)]
    pub(super) fn entity_in_value(&mut self, at: usize, name: &'a [u8]) -> Parse {
        let resume = core::mem::replace(&mut self.cursor.at, at);
        let outer = self.state.entities.innermost;
        let (mut cursor, mut next) = (Cursor::new(&[]), Some(name));
        loop {
            if let Some(name) = next
                && let Some(text) = self.replacement_text(at, name, true)?
            {
                if self.state.entities.innermost != outer {
                    self.save_place(cursor.rest().len());
                }
                self.push_entity(at, name, text, false)?;
                cursor = Cursor::new(text);
            }
            while cursor.rest().is_empty() && self.state.entities.innermost != outer {
                self.pop_entity();
                cursor = Cursor::new(self.text_left().0);
            }
            if self.state.entities.innermost == outer {
                self.cursor.at = resume;
                return Ok(());
            }
            next = self.normalize_next(&mut cursor)?;
        }
    }

    /// What is left of the innermost entity's text, which becomes the parser's input.
    pub(super) fn resume_entity(&mut self) -> &'a [u8] {
        let (text, is_external) = self.text_left();
        self.state.entities.is_external = is_external;
        text
    }

    /// Closes the entity whose text the parser has used up.
    pub(super) fn end_entity(&mut self) -> Parse {
        let is_on_top = self.stack.layout.height == self.state.entities.innermost.0 as usize;
        if !is_on_top || self.state.section != Section::None {
            return Err(Syntax::UnbalancedEntity.into());
        }
        self.pop_entity();
        if self.state.entities.innermost.is_none() {
            self.state.entities.reference = None;
        }
        Ok(())
    }

    /// Pauses after the current token.
    pub(super) fn pause(&mut self) -> Stop {
        if self.state.is_in_entity() {
            self.save_place(self.rest.len() - self.cursor.at);
        }
        Stop::Pause
    }

    /// Counts a default towards the limit of amplification, if the document itself may have made it.
    pub(super) fn charge_default(&mut self, default: &Attribute<'_>) -> Parse {
        if self.stack.declared.bytes.is_empty() && !self.sink.include_internal_subset() {
            return Ok(());
        }
        self.charge(0, default.name.len() + default.value.len())
    }

    /// Counts the open entities, which a declaration has to be moved past.
    pub(super) fn charge_declaration(&mut self) -> Parse {
        self.charge(0, self.stack.layout.height)
    }

    /// Checks what had to wait for the end of the subset.
    pub(super) fn end_subset(&mut self) -> Parse {
        let entities = &mut self.state.entities;
        if entities.undeclared.is_some() && !entities.has_parameter_references {
            entities.reference = entities.undeclared;
            return Err(Syntax::UndeclaredEntity.into());
        }
        self.state.part = Part::AfterSubset;
        Ok(())
    }

    /// Makes an entity's text the input, in place of what follows the current token.
    fn switch_to(&mut self, name: &[u8], text: &[u8], is_parameter: bool) -> Parse {
        let pause = self.pause();
        self.push_entity(0, name, text, is_parameter)?;
        self.state.entities.reference.get_or_insert(self.state.lines.position);
        Err(pause)
    }

    fn general_entity(&self, name: &[u8]) -> Option<Entity<'a>> {
        let (own, schema) = (|| self.stack.declared.entity(name), || self.sink.entity(name));
        if self.sink.include_internal_subset() {
            schema().or_else(own)
        } else {
            own().or_else(schema)
        }
    }

    /// The text for a reference at `at` to a general entity; none if it is to be passed over.
    fn replacement_text(
        &mut self,
        at: usize,
        name: &[u8],
        is_in_value: bool,
    ) -> Parse<Option<&'a [u8]>> {
        // The well-formedness constraint "Entity Declared".
        let state = &*self.state;
        let is_simple = !state.has_unread_declarations && !state.entities.has_parameter_references;
        let is_in_parameter_entity = state.part == Part::Subset && state.is_in_entity();
        let must_be_declared = (is_simple || state.is_standalone) && !is_in_parameter_entity;
        let may_be_excused =
            state.part == Part::Subset && !state.is_standalone && !self.sink.is_validating();
        // A sink that includes the subset has no entity that a standalone document may not use.
        let is_left_to_sink =
            state.entities.ignores_declarations && self.sink.include_internal_subset();
        let entity = self.general_entity(name).filter(|_| {
            !must_be_declared || is_left_to_sink || self.stack.declared.declares_directly(name)
        });
        match entity {
            Some(Entity::Internal(text)) => Ok(Some(text)),
            Some(Entity::Unparsed) => Err(self.fault_with_name(at, Syntax::UnparsedEntity, name)),
            Some(_) if is_in_value => {
                Err(self.fault_with_name(at, Syntax::ExternalEntityInValue, name))
            }
            Some(Entity::External(text)) => {
                let longest = &mut self.state.entities.longest_external;
                *longest = (text.len() as u32).max(*longest);
                Ok(Some(text))
            }
            Some(Entity::Unread) => self.unread_entity(at).map(|()| None),
            None if must_be_declared && may_be_excused => {
                self.note_undeclared(at);
                Ok(None)
            }
            None => self.unknown_entity(at, name, must_be_declared).map(|()| None),
        }
    }

    fn note_undeclared(&mut self, at: usize) {
        if self.state.entities.undeclared.is_none() {
            self.state.entities.undeclared = Some(self.position_at(at));
        }
    }

    fn unread_entity(&mut self, at: usize) -> Parse {
        if self.sink.is_validating() {
            Err(self.limit_at(at, Stop::ExternalEntity))
        } else {
            Ok(())
        }
    }

    fn limit_at(&mut self, at: usize, limit: Stop) -> Stop {
        self.cursor.at = at;
        limit
    }

    /// Counts `len` added bytes. Brings the line counter up to the current token.
    fn charge(&mut self, at: usize, len: usize) -> Parse {
        self.count_lines();
        let entities = &mut self.state.entities;
        entities.expanded = entities.expanded.saturating_add(len as u64);
        let document =
            self.state.lines.position.offset.wrapping_add(entities.longest_external.into());
        if entities.expanded.saturating_sub(entities.limits.expansion.into())
            > document.saturating_mul(entities.limits.amplification.into())
        {
            return Err(self.limit_at(at, Stop::Amplification));
        }
        Ok(())
    }

    fn push_entity(&mut self, at: usize, name: &[u8], text: &[u8], is_parameter: bool) -> Parse {
        let [general, parameter] = self.state.entities.open;
        if !(if is_parameter { parameter } else { general }).find(self.stack.bytes, name).is_none()
        {
            return Err(self.fault_with_name(at, Syntax::RecursiveEntity, name));
        }
        if self.state.entities.depth == self.state.entities.limits.depth {
            return Err(self.limit_at(at, Stop::EntityDepth));
        }
        // The entity around it will be found again by its name.
        let outer = self.state.entities.innermost.key(self.stack.bytes).len();
        self.charge(at, text.len().saturating_add(outer).saturating_add(REFERENCE_COST))?;
        let node = self.stack.push_node(OTHER, name, &[is_parameter.into(); VALUE_SIZE], 0)?;
        let entities = &mut self.state.entities;
        node.set_in_value(self.stack.bytes, OUTER, entities.innermost.0);
        entities.tree(is_parameter).insert(self.stack.bytes, node);
        entities.innermost = node;
        entities.depth += 1;
        self.report_use();
        self.save_place(text.len());
        Ok(())
    }

    fn pop_entity(&mut self) {
        let entities = &mut self.state.entities;
        let node = entities.innermost;
        let value = node.value(self.stack.bytes);
        entities.innermost = Node(u32_at(value, OUTER));
        entities.depth -= 1;
        entities.tree(u8_at(value, IS_PARAMETER) != 0).remove(self.stack.bytes, node);
        self.stack.layout.height -= node.size(self.stack.bytes);
    }

    /// Notes that `left` bytes of the innermost entity's text are still to come.
    pub(super) fn save_place(&mut self, left: usize) {
        self.state.entities.innermost.set_in_value(self.stack.bytes, LEFT, left as u32);
    }

    /// What is left of the innermost entity's text, and whether it is an external one.
    fn text_left(&self) -> (&'a [u8], bool) {
        let node = self.state.entities.innermost;
        let (name, value) = (node.key(self.stack.bytes), node.value(self.stack.bytes));
        let entity = match span(value, IS_PARAMETER, 1) {
            [] => None,
            [0] => self.general_entity(name),
            _ => self.stack.declared.parameter_entity(name),
        };
        let (text, is_external) = match entity {
            Some(Entity::Internal(text)) => (text, false),
            Some(Entity::External(text)) => (text, true),
            _ => return (&[], false),
        };
        (tail(text, text.len().wrapping_sub(u32_at(value, LEFT) as usize)), is_external)
    }
}

impl Entities {
    fn tree(&mut self, is_parameter: bool) -> &mut Tree {
        let [general, parameter] = &mut self.open;
        if is_parameter { parameter } else { general }
    }
}
