//! One step of derivation by restriction, under the constraints on facets of XML Schema Part 2.

use alloc::{format, vec::Vec};

use super::{
    Builtin, DatatypeError, Datatypes, Facet,
    FacetKind::{self, *},
    constant::{self, Nowhere},
    definition::{Constant, Definition, Facets, List},
    quoted,
};
use crate::{
    automata::hedge::ValueId,
    value::{builtin::Scanner, point::Order, section},
};

type Checked<T = ()> = Result<T, DatatypeError>;

impl Datatypes {
    /// The restriction of `base` by `facets`. Its patterns are alternatives.
    pub(crate) fn restrict(&mut self, base: ValueId, facets: &[Facet]) -> Checked<ValueId> {
        let definition = self.definition(base).clone();
        for (index, facet) in facets.iter().enumerate() {
            check_applicable(&definition, facet.kind)
                .and_then(|()| check_alone(facet.kind, &facets[..index]))
                .map_err(|error| error.at(index))?;
        }
        let narrowed = match &*definition {
            Definition::Atom(builtin, old) => {
                let new = self.narrow(*builtin, old, facets)?;
                self.add(Definition::Atom(*builtin, new))?
            }
            Definition::List(list) => {
                let facets = self.narrow(Builtin::Token, &list.facets, facets)?;
                self.add(Definition::List(List { facets, ..list.clone() }))?
            }
            _ => base,
        };
        let patterns = Vec::from_iter(self.pattern_of(facets)?);
        let mut members = Vec::new();
        for (index, facet) in of_kind(facets, Enumeration) {
            members.push(
                self.constant(base, facet.value, facet.context)
                    .map_err(|error| about(Enumeration, error).at(index))?,
            );
        }
        self.refine(narrowed, &patterns, (!members.is_empty()).then_some(&members))
    }

    fn pattern_of(&mut self, facets: &[Facet]) -> Checked<Option<usize>> {
        let (indexes, sources): (Vec<_>, Vec<_>) =
            of_kind(facets, Pattern).map(|(index, facet)| (index, facet.value)).unzip();
        let pattern = (!sources.is_empty()).then(|| self.pattern(&sources)).transpose();
        pattern
            .map_err(|error| DatatypeError { facet: error.facet.map(|nth| indexes[nth]), ..error })
    }

    /// `old` with all of `facets` but patterns and enumerations.
    fn narrow(&mut self, builtin: Builtin, old: &Facets, facets: &[Facet]) -> Checked<Facets> {
        let mut new = old.clone();
        for (index, facet) in facets.iter().enumerate() {
            let is_same = match facet.kind {
                Pattern | Enumeration => continue,
                WhiteSpace => narrow_white_space(old, &mut new, facet.value),
                kind if FacetKind::COUNTS.contains(&kind) => {
                    self.narrow_count(builtin, old, &mut new, facet)
                }
                _ => self.narrow_bound(builtin, old, &mut new, facet),
            };
            if !is_same.map_err(|error| error.at(index))? && old.fixed.contains(&facet.kind) {
                return fault(format!("`{}` is fixed in the base type", facet.kind.name()))
                    .map_err(|error| error.at(index));
            }
            if facet.fixed && !new.fixed.contains(&facet.kind) {
                new.fixed.push(facet.kind);
            }
        }
        for (index, facet) in facets.iter().enumerate() {
            check_consistent(builtin, old, &new, facet.kind).map_err(|error| error.at(index))?;
        }
        Ok(new)
    }

    /// Sets a length or a number of digits. Tells whether it is the base type's.
    fn narrow_count(
        &mut self,
        builtin: Builtin,
        old: &Facets,
        new: &mut Facets,
        facet: &Facet,
    ) -> Checked<bool> {
        let kind = facet.kind;
        let syntax = if kind == TotalDigits {
            Builtin::PositiveInteger
        } else {
            Builtin::NonNegativeInteger
        };
        let text = self
            .constant(syntax.id(), facet.value, &Nowhere)
            .map_err(|error| about(kind, error))?
            .text;
        // No text is so long that it could tell a count beyond 64 bits from the largest within.
        let count = text.trim_start_matches('-').parse().unwrap_or(u64::MAX);
        if count == u64::MAX && new.counts.contains(&Some(count)) {
            return Err(DatatypeError::limit("two counts beyond 64 bits cannot be compared"));
        }
        let inherited =
            if kind == FractionDigits && builtin.is_integer() { Some(0) } else { old.count(kind) };
        let widens = |&base: &u64| match kind {
            Length => count != base,
            MinLength => count < base,
            _ => count > base,
        };
        if let Some(base) = inherited.filter(widens) {
            return fault(format!(
                "`{}` {count} does not restrict the base type's {base}",
                kind.name()
            ));
        }
        new.set_count(kind, count);
        Ok(inherited == Some(count))
    }

    /// Sets a minimum or a maximum. Tells whether it is the base type's.
    fn narrow_bound(
        &mut self,
        builtin: Builtin,
        old: &Facets,
        new: &mut Facets,
        facet: &Facet,
    ) -> Checked<bool> {
        let kind = facet.kind;
        // A bound is a value, however spelt, and may repeat an exclusive one of the base type.
        let values = Facets { bounds: Vec::new(), patterns: Vec::new(), ..old.clone() };
        let values = self.intern(Definition::Atom(builtin, values));
        let value = self
            .constant(values, facet.value, facet.context)
            .map_err(|error| about(kind, error))?;
        constant::check_comparable(builtin, &value)?;
        let mut is_same = false;
        for (base_kind, base) in old.bounds.iter().chain(&builtin_bounds(builtin)) {
            let order = constant::compare(builtin, &value, base);
            let inward = if base_kind.is_lower_bound() { Order::Greater } else { Order::Less };
            let may_equal = match kind.is_lower_bound() == base_kind.is_lower_bound() {
                true => base_kind.is_inclusive() || !kind.is_inclusive(),
                false => base_kind.is_inclusive() && kind.is_inclusive(),
            };
            if order != inward && !(order == Order::Equal && may_equal) {
                let [value, base] = [&value, base].map(|constant| quoted(&constant.text));
                return fault(format!(
                    "`{}` {value} is not within the base type's `{}` {base}",
                    kind.name(),
                    base_kind.name()
                ));
            }
            is_same |= *base_kind == kind && order == Order::Equal;
        }
        new.bounds.retain(|(other, _)| other.is_lower_bound() != kind.is_lower_bound());
        new.bounds.push((kind, value));
        new.bounds.sort_by_key(|bound| !bound.0.is_lower_bound());
        Ok(is_same)
    }
}

fn of_kind<'a, 'f>(
    facets: &'a [Facet<'f>],
    kind: FacetKind,
) -> impl Iterator<Item = (usize, &'a Facet<'f>)> {
    facets.iter().enumerate().filter(move |(_, facet)| facet.kind == kind)
}

fn fault<T>(message: alloc::string::String) -> Checked<T> {
    Err(DatatypeError::fault(message))
}

/// Says which facet's value `error` is about, unless a limit is to blame.
fn about(kind: FacetKind, error: DatatypeError) -> DatatypeError {
    if error.is_limit {
        return error;
    }
    DatatypeError { message: format!("the `{}` value {}", kind.name(), error.message), ..error }
}

fn check_applicable(definition: &Definition, kind: FacetKind) -> Checked {
    let is_length = matches!(kind, Length | MinLength | MaxLength);
    let is_general = matches!(kind, Pattern | Enumeration | WhiteSpace);
    let (applies, name) = match *definition {
        Definition::Atom(builtin, _) => {
            let applies = match builtin.scanner() {
                _ if builtin == Builtin::AnySimpleType || builtin.is_dtd() => false,
                _ if builtin == Builtin::Boolean => matches!(kind, Pattern | WhiteSpace),
                Scanner::Text => is_length || is_general,
                _ if matches!(kind, TotalDigits | FractionDigits) => {
                    builtin.primitive() == Builtin::Decimal
                }
                _ => !is_length,
            };
            (applies, builtin.name())
        }
        Definition::List(_) => (is_length || is_general, "a list"),
        _ => (matches!(kind, Pattern | Enumeration), "a union"),
    };
    if applies {
        Ok(())
    } else {
        fault(format!("the facet `{}` does not apply to {name}", kind.name()))
    }
}

/// Checks that `kind` may stand beside the `earlier` facets of its step.
fn check_alone(kind: FacetKind, earlier: &[Facet]) -> Checked {
    let rival = match kind {
        Pattern | Enumeration => return Ok(()),
        MinInclusive => MinExclusive,
        MinExclusive => MinInclusive,
        MaxInclusive => MaxExclusive,
        MaxExclusive => MaxInclusive,
        _ => kind,
    };
    match earlier.iter().find(|other| other.kind == kind || other.kind == rival) {
        None => Ok(()),
        Some(other) if other.kind == kind => {
            fault(format!("the facet `{}` is given twice", kind.name()))
        }
        Some(_) => {
            fault(format!("`{}` and `{}` can't be given together", rival.name(), kind.name()))
        }
    }
}

fn narrow_white_space(old: &Facets, new: &mut Facets, value: &str) -> Checked<bool> {
    new.white_space = match value.trim_ascii() {
        "preserve" => section::WhiteSpace::Preserve,
        "replace" => section::WhiteSpace::Replace,
        "collapse" => section::WhiteSpace::Collapse,
        _ => {
            return fault(format!(
                "`whiteSpace` is `preserve`, `replace` or `collapse`, not {}",
                quoted(value)
            ));
        }
    };
    if new.white_space < old.white_space {
        return fault(format!("`whiteSpace` {} keeps more than the base type does", quoted(value)));
    }
    Ok(new.white_space == old.white_space)
}

/// The range of a built-in integer type, as facets.
pub(super) fn builtin_bounds(builtin: Builtin) -> Vec<(FacetKind, Constant)> {
    let (low, high) = builtin.range();
    let bounds =
        [(MinInclusive, low), (MaxInclusive, high)].into_iter().filter(|bound| !bound.1.is_empty());
    bounds
        .map(|(kind, text)| (kind, constant::atom(builtin, builtin.white_space(), text, &Nowhere)))
        .collect()
}

/// Checks the facet `kind` of `new` against the others in force.
fn check_consistent(builtin: Builtin, old: &Facets, new: &Facets, kind: FacetKind) -> Checked {
    const ASCENDING: [[FacetKind; 2]; 4] = [
        [MinLength, MaxLength],
        [MinLength, Length],
        [Length, MaxLength],
        [FractionDigits, TotalDigits],
    ];
    for pair in ASCENDING.into_iter().filter(|pair| pair.contains(&kind)) {
        if let [Some(low), Some(high)] = pair.map(|kind| new.count(kind))
            && low > high
        {
            return fault(format!(
                "`{}` {low} is above `{}` {high}",
                pair[0].name(),
                pair[1].name()
            ));
        }
    }
    if matches!(kind, MinLength | MaxLength)
        && new.count(Length).is_some()
        && new.count(kind) != old.count(kind)
    {
        return fault(format!("`length` and `{}` can't be given together", kind.name()));
    }
    if let [(low_kind, low), (high_kind, high)] = &new.bounds[..]
        && [*low_kind, *high_kind].contains(&kind)
    {
        let order = constant::compare(builtin, low, high);
        if order == Order::Greater
            || order == Order::Equal && low_kind.is_inclusive() != high_kind.is_inclusive()
        {
            let [low, high] = [low, high].map(|constant| quoted(&constant.text));
            return fault(format!(
                "`{}` {low} is not below `{}` {high}",
                low_kind.name(),
                high_kind.name()
            ));
        }
    }
    Ok(())
}
