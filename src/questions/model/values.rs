//! Texts for datatypes, as documents need them.
//!
//! Strings get readable words, and an `ENTITY` one that the DTD declares. Any other datatype gets a
//! [`Sampler`], which is costly to build and so is kept.

use alloc::{format, string::String, vec::Vec};

use fastrand::Rng;
use hashbrown::HashMap;

use crate::{
    automata::hedge::ValueId,
    datatype::{Builtin, Datatypes, NoText, Sampler},
    event::Context,
    grammar::Grammar,
};

pub(in crate::questions) const IDS: [Builtin; 2] = [Builtin::Id, Builtin::DtdId];
pub(in crate::questions) const REFERENCES: [Builtin; 3] =
    [Builtin::IdRef, Builtin::DtdIdRef, Builtin::DtdIdRefs];
const ENTITIES: [Builtin; 3] = [Builtin::Entity, Builtin::DtdEntity, Builtin::DtdEntities];

const WORDS: [&str; 8] = ["alder", "birch", "cedar", "elm", "fir & pine", "larch", "oak", "tōtara"];

/// Whether `of` is one of the built-in types that admit every text.
pub(in crate::questions) fn admits_anything(of: ValueId) -> bool {
    use Builtin::{AnySimpleType, DtdCdata, NormalizedString, String, Token};
    [AnySimpleType, String, NormalizedString, Token, DtdCdata].map(Builtin::id).contains(&of)
}

/// The context of a value in an element that is in this namespace, and has it as its default.
pub(in crate::questions) struct Within<'a>(pub &'a str);

impl Context for Within<'_> {
    fn namespace_of(&self, prefix: &[u8]) -> Option<&[u8]> {
        prefix.is_empty().then_some(self.0.as_bytes())
    }

    fn is_unparsed_entity(&self, _: &[u8]) -> bool {
        false
    }
}

/// A seeded source of texts.
#[derive(Debug)]
pub(in crate::questions) struct Texts {
    pub random: Rng,
    samplers: HashMap<ValueId, Option<Sampler>>,
    /// The unparsed entities of the DTD.
    entities: Vec<String>,
}

impl Texts {
    pub fn new(grammar: &Grammar, seed: u64) -> Self {
        let entities =
            grammar.dtd.iter().flat_map(|dtd| dtd.unparsed()).map(String::from).collect();
        Self { random: Rng::with_seed(seed), samplers: HashMap::new(), entities }
    }

    pub fn word(&mut self) -> String {
        WORDS[self.random.usize(..WORDS.len())].into()
    }

    /// About how many steps [`Self::valid`] takes. The datatypes bound their own work.
    pub fn cost(&self, datatypes: &Datatypes, of: ValueId) -> usize {
        match self.samplers.contains_key(&of) {
            _ if admits_anything(of)
                || of == Builtin::AnyUri.id()
                || self.is_entity(datatypes, of) =>
            {
                64
            }
            true => 1000,
            false => 50_000,
        }
    }

    /// Whether a value of `of` is taken from the DTD's unparsed entities.
    fn is_entity(&self, datatypes: &Datatypes, of: ValueId) -> bool {
        !self.entities.is_empty() && datatypes.mentions(of, &ENTITIES)
    }

    /// A value of `of`, or why there is none.
    pub fn valid(
        &mut self,
        datatypes: &Datatypes,
        of: ValueId,
        namespace: &str,
    ) -> Result<String, &'static str> {
        if admits_anything(of) {
            return Ok(self.word());
        }
        if of == Builtin::AnyUri.id() {
            return Ok(format!("urn:example:{}", self.random.u16(..1000)));
        }
        if self.is_entity(datatypes, of) {
            return Ok(self.entities[self.random.usize(..self.entities.len())].clone());
        }
        self.draw(datatypes, of, |sampler, random| sampler.valid(random, &Within(namespace)))
    }

    /// A text that is close to a value of `of`, but is none.
    pub fn near_miss(&mut self, datatypes: &Datatypes, of: ValueId) -> Option<String> {
        let draw = |sampler: &Sampler, random: &mut Rng| sampler.near_miss(random, &Within(""));
        // Validators differ on which texts are no URI.
        let is_clear = !admits_anything(of) && of != Builtin::AnyUri.id();
        is_clear.then(|| self.draw(datatypes, of, draw).ok())?
    }

    /// Draws again, a few times, while the text is one on which validators are known to differ.
    fn draw(
        &mut self,
        datatypes: &Datatypes,
        of: ValueId,
        draw: impl Fn(&Sampler, &mut Rng) -> Result<String, NoText>,
    ) -> Result<String, &'static str> {
        let sampler = self.samplers.entry(of).or_insert_with(|| datatypes.sampler(of).ok());
        let sampler = sampler.as_ref().ok_or("the datatype is past a limit")?;
        let mut text = draw(sampler, &mut self.random);
        for _ in 0..16 {
            if text.as_ref().is_ok_and(|text| is_contentious(text)) {
                text = draw(sampler, &mut self.random).or(text);
            }
        }
        text.map_err(|lack| match lack {
            NoText::Impossible => "the datatype has no value",
            NoText::NotFound(reason) => reason,
        })
    }
}

/// Whether `text` has white space at an end, or a minus before zero, or the hour 24.
fn is_contentious(text: &str) -> bool {
    let is_minus_zero = |token: &str| {
        token.strip_prefix('-').is_some_and(|digits| digits.bytes().all(|byte| byte == b'0'))
    };
    text.trim_ascii() != text || text.split(' ').any(is_minus_zero) || text.contains("24:00:00")
}
