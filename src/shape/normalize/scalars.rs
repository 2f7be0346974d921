//! Uniting scalars: like ones widen, and unlike ones become the text that they are written as.

use alloc::{string::String, vec::Vec};

use hashbrown::HashSet;

use super::{Normalizer, Result};
use crate::shape::{Encoding, Form, LONGEST_NUMBER, Scalar, ShapeId, Space};

impl Normalizer {
    /// Unites old shapes that are scalars or words. There is at least one.
    pub(super) fn unite_values(&mut self, leaves: &[ShapeId]) -> Result<Form> {
        let (mut scalars, mut items, mut counts) = (Vec::new(), Vec::new(), Vec::new());
        let words = Scalar::Text { max_bytes: None, space: Space::Collapse };
        for &leaf in leaves {
            match &self.sets.old[leaf].form {
                Form::Scalar(scalar) => {
                    self.meter.hold(scalar.size())?;
                    scalars.push(scalar);
                }
                Form::Words { item, occurs } => {
                    items.push(*item);
                    counts.push(*occurs);
                }
                _ => scalars.push(&words),
            }
        }
        if let Some(occurs) = counts.into_iter().reduce(|a, b| a.or(b)) {
            if scalars.is_empty() {
                return Ok(Form::Words { item: self.sets.of(&items, &mut self.meter)?, occurs });
            }
            scalars.push(&words);
        }
        let united = widen(&scalars).unwrap_or_else(|| as_text(&scalars, self.is_xml()));
        Ok(Form::Scalar(united))
    }
}

/// The union of scalars that are alike.
fn widen(scalars: &[&Scalar]) -> Option<Scalar> {
    let space = common_space(scalars);
    let (first, rest) = scalars.split_first()?;
    let mut united = (*first).clone();
    for &scalar in rest {
        match (&mut united, scalar) {
            (
                Scalar::Integer { min, max, constants },
                Scalar::Integer { min: low, max: high, constants: more },
            ) => {
                *min = min.zip(*low).map(|(a, b)| a.min(b));
                *max = max.zip(*high).map(|(a, b)| a.max(b));
                constants.extend_from_slice(more);
            }
            (Scalar::Float { is_single }, Scalar::Float { is_single: other }) => {
                *is_single &= other;
            }
            (
                Scalar::Integer { .. } | Scalar::Float { .. },
                Scalar::Integer { .. } | Scalar::Float { .. },
            ) => united = Scalar::Float { is_single: false },
            (Scalar::Enum { values, .. }, Scalar::Enum { values: more, .. }) => {
                values.extend_from_slice(more);
            }
            (
                Scalar::Bytes { max_bytes, encoding },
                Scalar::Bytes { max_bytes: other, encoding: same },
            ) if encoding == same => *max_bytes = max_bytes.zip(*other).map(|(a, b)| a.max(b)),
            (united, _) if united == scalar => {}
            _ => return None,
        }
    }
    match &mut united {
        Scalar::Integer { constants, .. } => keep_first_of_each(constants),
        // A value that would be normalised less than its own type asks might not be found.
        Scalar::Enum { .. } if scalars.iter().any(|it| space_of(it) > space) => return None,
        Scalar::Enum { values, space: own } => {
            *own = space;
            keep_first_of_each(values);
        }
        _ => {}
    }
    Some(united)
}

fn keep_first_of_each<T>(named: &mut Vec<(String, T)>) {
    let mut seen = HashSet::new();
    named.retain(|(name, _)| seen.insert(name.clone()));
}

/// The text that any of the scalars fits in.
fn as_text(scalars: &[&Scalar], is_xml: bool) -> Scalar {
    let space = if is_xml { common_space(scalars) } else { Space::Preserve };
    let bound = |scalar: &Scalar| match scalar {
        Scalar::Null => Some(0),
        // Its bound does not count the spaces that are now kept.
        _ if is_xml && space_of(scalar) == Space::Collapse && space != Space::Collapse => None,
        Scalar::Bool => Some("false".len() as u64),
        Scalar::Integer { .. } | Scalar::Float { .. } | Scalar::Time(_) => Some(LONGEST_NUMBER),
        Scalar::Enum { values, .. } => values.iter().map(|it| it.0.len() as u64).max(),
        Scalar::Text { max_bytes, .. } => *max_bytes,
        Scalar::Bytes { max_bytes, encoding: Encoding::Hex } => max_bytes.as_ref()?.checked_mul(2),
        // XML allows a space after each digit.
        Scalar::Bytes { max_bytes, .. } => {
            max_bytes.as_ref()?.div_ceil(3).checked_mul(if is_xml { 8 } else { 4 })
        }
    };
    let max_bytes = scalars.iter().try_fold(0, |most, it| Some(bound(it)?.max(most)));
    Scalar::Text { max_bytes, space }
}

/// The most that can be done to white space without changing a value of any of the scalars.
fn common_space(scalars: &[&Scalar]) -> Space {
    let is_word = |text: &str| !text.contains([' ', '\t', '\n', '\r']);
    let tolerated = |scalar: &Scalar| match scalar {
        Scalar::Enum { values, .. } if values.iter().all(|it| is_word(&it.0)) => Space::Collapse,
        _ => space_of(scalar),
    };
    let wanted = scalars.iter().filter(|it| ***it != Scalar::Null).map(|it| space_of(it)).max();
    scalars.iter().map(|it| tolerated(it)).chain(wanted).min().unwrap_or(Space::Collapse)
}

/// What XML does with a scalar's white space.
fn space_of(scalar: &Scalar) -> Space {
    match scalar {
        Scalar::Enum { space, .. } | Scalar::Text { space, .. } => *space,
        _ => Space::Collapse,
    }
}
