//! Follows an image's temporal rules from one message to the next.
//!
//! The engine has found which propositions hold of a message by the time it accepts it. Each rule's
//! automaton then takes one step on them, so a rule costs two bytes and a few tests a message.

use core::fmt;

use super::{Phase, Pipeline, SetupError, Stop, Validator, listener::text};
use crate::{
    bytes::span,
    engine::Violation,
    image::{
        Image,
        monitors::{BROKEN, HOLDS_AT_END, KEPT, Table},
    },
};

/// The bytes of a rule's state.
const STATE_LEN: usize = 2;
/// The bytes of the checksum that follows the states when they are saved.
const CHECKSUM_LEN: usize = 4;

/// The state of each temporal rule of an image, with no heap. Needs the feature `monitors`.
///
/// A [`Validator`] judges each message alone. Pass it to [`step`](Self::step) after each valid one.
///
/// ```
/// use treegate::schema::{Resource, Rules};
/// use treegate::{Format, Monitor, RuleState, Validator};
///
/// let file = Resource::new("door.rules", "require order: ltl { !open W unlocked }");
/// let schema = Rules::default().file(&file)?.to_schema(Default::default())?;
/// let compiled = treegate::compile(&schema, &Default::default())?;
///
/// let (mut memory, mut states) = ([0; 512], [0; 2]);
/// let mut validator = Validator::new(compiled.image(), Format::Json, &mut memory)?;
/// let mut monitor = Monitor::new(compiled.image(), &mut states)?;
/// validator.feed(br#"{"open": true}"#)?;
/// validator.finish()?;
/// assert!(monitor.step(&validator).is_err());
/// let rule = monitor.rules().next().expect("there is one");
/// assert_eq!((rule.name(), rule.state()), ("order", RuleState::Broken));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Monitor<'a> {
    table: Table<'a>,
    states: &'a mut [[u8; STATE_LEN]],
}

/// What the messages so far mean for a temporal rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleState {
    /// Later messages decide.
    Open,
    /// No endless continuation satisfies it.
    Broken,
    /// Every one does.
    Kept,
}

/// A temporal rule, as a [`Monitor`] sees it now.
#[derive(Clone, Copy, Debug)]
pub struct Rule<'i> {
    pub(crate) name: &'i [u8],
    flags: u16,
}

/// Saved bytes are damaged, or belong to another image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RestoreError;

impl<'a> Monitor<'a> {
    /// The bytes of memory that a monitor for `image` needs: two for each rule.
    #[must_use]
    pub fn memory_needed(image: &Image<'_>) -> usize {
        STATE_LEN * image.monitors().0
    }

    /// A monitor before the first message. The memory needs no alignment, and may hold anything.
    ///
    /// # Errors
    /// If the memory is too short.
    pub fn new(image: Image<'a>, memory: &'a mut [u8]) -> Result<Self, SetupError> {
        let (rules, table) = image.monitors();
        let short = SetupError::Short(STATE_LEN * rules);
        let states = memory.as_chunks_mut().0.get_mut(..rules).ok_or(short)?;
        for (rule, state) in states.iter_mut().enumerate() {
            *state = table.first_state(rule as u16).to_le_bytes();
        }
        Ok(Self { table, states })
    }

    /// Takes the message that `validator` has just accepted. Call it once for each.
    ///
    /// # Errors
    /// [`Violation::Rule`] if a rule is broken, by this message or an earlier one; the other rules
    /// go on. [`Stop::OutOfOrder`], with no step taken, unless `validator` has accepted a document
    /// of the same image, and not of its complement.
    pub fn step(&mut self, validator: &Validator<'_>) -> Result<(), Stop> {
        if !validator.has_accepted(self.table.checksum) {
            return Err(Stop::OutOfOrder);
        }
        let mut flags = 0;
        for state in self.states.iter_mut() {
            let next = self.table.next_state(u16::from_le_bytes(*state), |it| validator.holds(it));
            *state = next.to_le_bytes();
            flags |= self.table.flags(next);
        }
        if flags & BROKEN == 0 { Ok(()) } else { Err(Stop::Invalid(Violation::Rule)) }
    }

    /// The rules, in the order in which they were written.
    pub fn rules(&self) -> impl Iterator<Item = Rule<'a>> {
        (0..).map_while(|index| self.rule(index))
    }

    pub(crate) fn rule(&self, index: usize) -> Option<Rule<'a>> {
        let flags = self.table.flags(u16::from_le_bytes(*self.states.get(index)?));
        Some(Rule { name: self.table.name(index as u16), flags })
    }

    /// Writes the state to the start of `bytes`, and gives that part of them. It is four bytes more
    /// than the [memory](Self::memory_needed), and the same on every machine.
    ///
    /// # Errors
    /// If `bytes` are too few.
    pub fn save<'b>(&self, bytes: &'b mut [u8]) -> Result<&'b [u8], SetupError> {
        let states = self.states.as_flattened();
        let (len, short) = (states.len(), SetupError::Short(states.len() + CHECKSUM_LEN));
        let (copy, rest) = bytes.split_at_mut_checked(len).ok_or(short)?;
        *rest.first_chunk_mut().ok_or(short)? = self.table.checksum_of(states);
        copy_to(copy, states);
        Ok(span(bytes, 0, len + CHECKSUM_LEN))
    }

    /// Goes back to the state that [`save`](Self::save) wrote to the start of `bytes`.
    ///
    /// # Errors
    /// If they are too few or damaged, or were saved under another image. The monitor is then as it was.
    pub fn restore(&mut self, bytes: &[u8]) -> Result<(), RestoreError> {
        let own = self.states.as_flattened_mut();
        match bytes.split_at_checked(own.len()) {
            Some((states, rest)) if rest.first_chunk() == Some(&self.table.checksum_of(states)) => {
                copy_to(own, states);
                Ok(())
            }
            _ => Err(RestoreError),
        }
    }
}

/// Unlike `copy_from_slice`, this links no panic.
fn copy_to(target: &mut [u8], source: &[u8]) {
    target.iter_mut().zip(source).for_each(|(to, from)| *to = *from);
}

impl<'i> Rule<'i> {
    /// Its name.
    #[must_use]
    pub fn name(&self) -> &'i str {
        text(self.name)
    }

    /// Its state, for a stream that may go on.
    #[must_use]
    pub fn state(&self) -> RuleState {
        match self.flags & (BROKEN | KEPT) {
            0 => RuleState::Open,
            KEPT => RuleState::Kept,
            _ => RuleState::Broken,
        }
    }

    /// Whether it holds of a log that ends here. A request that still waits for its answer leaves
    /// "every request is answered" open, but does not satisfy it at the end.
    #[must_use]
    pub fn holds_at_end(&self) -> bool {
        self.flags & HOLDS_AT_END != 0
    }
}

impl Validator<'_> {
    /// Whether the image with `checksum` has itself accepted the document.
    fn has_accepted(&self, checksum: u32) -> bool {
        let (image, is_in_complement) = match &self.pipeline {
            #[cfg(feature = "items")]
            Pipeline::Items(items) => {
                (&items.driver.run.image, items.driver.run.is_in_complement())
            }
            #[cfg(has_elements)]
            Pipeline::Xml(_, driver) => (&driver.run.image, driver.is_in_complement()),
            #[cfg(feature = "ranked")]
            Pipeline::Ranked(_, driver) => (&driver.run.image, driver.is_in_complement),
        };
        matches!(self.phase, Phase::Accepted) && !is_in_complement && image.checksum() == checksum
    }

    /// Whether a proposition holds of the accepted document. For XML it is the number of a track.
    #[inline]
    fn holds(&self, _proposition: u16) -> bool {
        match &self.pipeline {
            #[cfg(feature = "items")]
            Pipeline::Items(items) => items.driver.run.proposition(_proposition.into()),
            #[cfg(all(has_elements, feature = "sets"))]
            Pipeline::Xml(_, driver) => driver.run.has_track(_proposition),
            #[cfg(any(all(has_elements, not(feature = "sets")), feature = "ranked"))]
            _ => false,
        }
    }
}

impl fmt::Debug for Monitor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.rules().map(|rule| (rule.name(), rule.state()))).finish()
    }
}

impl fmt::Display for RestoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the saved state is damaged, or belongs to another image")
    }
}

impl core::error::Error for RestoreError {}
