//! One step of derivation by restriction, under the constraints on facets of XML Schema Part 2.
//!
//! Each facet must apply to the base type, must be at least as narrow as the base's own, must leave
//! a fixed facet as it is, and must agree with the other facets. It then replaces the base's. On a
//! base with `maxLength 10`, `maxLength 5` is a restriction, `maxLength 20` is a fault, and so is
//! `minLength 11`.
//!
//! Patterns differ: those of one step are alternatives, and those of different steps must all
//! match. An enumeration is intersected with the base's. A step copies the base's facets, and
//! checks each of its constants once.

use alloc::{format, string::String, vec::Vec};

use super::{
    Builtin, DatatypeError, Datatypes, Facet,
    FacetKind::{self, *},
    constant::{self, Nowhere},
    definition::{Constant, Definition, Facets, List},
    quoted,
};
use crate::{
    automata::hedge::ValueId,
    value::{atom::point::Order, builtin::Scanner, section},
};

type Checked<T = ()> = Result<T, DatatypeError>;

/// The type that is restricted.
#[derive(Clone, Copy)]
struct Base<'a> {
    /// Its nearest built-in atomic ancestor; `token` for a list.
    builtin: Builtin,
    facets: &'a Facets,
    is_builtin: bool,
}

/// How a facet stands to the base type's.
enum Narrowing {
    Same,
    Narrower,
    /// It would widen a built-in type, which is a fault, and has no effect.
    Ignored(DatatypeError),
}

impl Narrowing {
    fn same_if(condition: bool) -> Self {
        if condition { Self::Same } else { Self::Narrower }
    }

    fn wider(message: String, than_builtin: bool) -> Checked<Self> {
        if than_builtin { Ok(Self::Ignored(DatatypeError::fault(message))) } else { fault(message) }
    }
}

impl Datatypes {
    /// The restriction of `base` by `facets`. Its patterns are alternatives.
    pub(crate) fn restrict(&mut self, base: ValueId, facets: &[Facet]) -> Checked<ValueId> {
        let (id, faults) = self.restrict_leniently(base, facets)?;
        faults.into_iter().next().map_or(Ok(id), Err)
    }

    /// The same, with the faults that leave its meaning clear and that other validators let pass.
    /// Every facet of such a type holds, and so does every facet of its base.
    pub(crate) fn restrict_leniently(
        &mut self,
        base: ValueId,
        facets: &[Facet],
    ) -> Checked<(ValueId, Vec<DatatypeError>)> {
        let (definition, mut faults) = (self.definition(base).clone(), Vec::new());
        for (index, facet) in facets.iter().enumerate() {
            check_applicable(&definition, facet.kind)
                .and_then(|()| check_bound_kinds(facet.kind, &facets[..index]))
                .map_err(|error| error.at(index))?;
        }
        let is_builtin = Builtin::from_number(base.0 as usize).is_some();
        let narrowed = match &*definition {
            Definition::Atom(builtin, old) => {
                let base = Base { builtin: *builtin, facets: old, is_builtin };
                let new = self.narrow(base, facets, &mut faults)?;
                self.add(Definition::Atom(*builtin, new))?
            }
            Definition::List(list) => {
                let base = Base { builtin: Builtin::Token, facets: &list.facets, is_builtin };
                let facets = self.narrow(base, facets, &mut faults)?;
                self.add(Definition::List(List { facets, ..list.clone() }))?
            }
            _ => base,
        };
        let patterns = Vec::from_iter(self.pattern_of(facets, &mut faults)?);
        let mut members = Vec::new();
        for (index, facet) in of_kind(facets, Enumeration) {
            let member = self.constant(base, facet.value, facet.context);
            members.push(member.map_err(|error| about(Enumeration, error).at(index))?);
        }
        Ok((self.refine(narrowed, &patterns, (!members.is_empty()).then_some(&members))?, faults))
    }

    fn pattern_of(
        &mut self,
        facets: &[Facet],
        faults: &mut Vec<DatatypeError>,
    ) -> Checked<Option<usize>> {
        let (indexes, sources): (Vec<_>, Vec<_>) =
            of_kind(facets, Pattern).map(|(index, facet)| (index, facet.value)).unzip();
        if sources.is_empty() {
            return Ok(None);
        }
        let placed = |error: DatatypeError| DatatypeError {
            facet: error.facet.map(|nth| indexes[nth]),
            ..error
        };
        let pattern = self.pattern(&sources).map_err(placed)?;
        faults.extend(self.patterns[pattern].faults.iter().cloned().map(placed));
        Ok(Some(pattern))
    }

    /// The facets of `base`, with all of `facets` but patterns and enumerations.
    fn narrow(
        &mut self,
        base: Base,
        facets: &[Facet],
        faults: &mut Vec<DatatypeError>,
    ) -> Checked<Facets> {
        let (old, mut new, mut given) = (base.facets, base.facets.clone(), Vec::new());
        for (index, facet) in facets.iter().enumerate() {
            let kind = facet.kind;
            if matches!(kind, Pattern | Enumeration) {
                continue;
            }
            let earlier = given.contains(&kind).then(|| new.clone());
            let next = match kind {
                WhiteSpace => narrow_white_space(base, &mut new, facet.value),
                _ if FacetKind::COUNTS.contains(&kind) => self.narrow_count(base, &mut new, facet),
                _ => self.narrow_bound(base.builtin, old, &mut new, facet),
            }
            .map_err(|error| error.at(index))?;
            match next {
                Narrowing::Same => {}
                _ if old.fixed.contains(&kind) => {
                    return Err(DatatypeError::fault(format!(
                        "`{kind}` is fixed in the base type"
                    ))
                    .at(index));
                }
                Narrowing::Narrower => {}
                Narrowing::Ignored(fault) => faults.push(fault.at(index)),
            }
            if let Some(earlier) = earlier {
                let twice =
                    DatatypeError::fault(format!("the facet `{kind}` is given twice")).at(index);
                new = tighter(base.builtin, kind, earlier, new).ok_or_else(|| twice.clone())?;
                faults.push(twice);
            } else {
                given.push(kind);
            }
            if facet.fixed && !new.fixed.contains(&kind) {
                new.fixed.push(kind);
            }
        }
        for (index, facet) in facets.iter().enumerate() {
            check_consistent(base.builtin, &new, facet.kind).map_err(|error| error.at(index))?;
            if let Err(error) = check_lengths(old, &new, facet.kind) {
                // Other validators tolerate this across steps, but none does if `length` is in the
                // same step.
                if given.contains(&Length) {
                    return Err(error.at(index));
                }
                faults.push(error.at(index));
            }
        }
        Ok(new)
    }

    /// Sets a length or a number of digits.
    fn narrow_count(&mut self, base: Base, new: &mut Facets, facet: &Facet) -> Checked<Narrowing> {
        let kind = facet.kind;
        let syntax = match kind {
            TotalDigits => Builtin::PositiveInteger,
            _ => Builtin::NonNegativeInteger,
        };
        let value = self.constant(syntax.id(), facet.value, &Nowhere);
        let text = value.map_err(|error| about(kind, error))?.text;
        // No text is so long that it could tell a count beyond 64 bits from the largest within.
        let count = text.trim_start_matches('-').parse().unwrap_or(u64::MAX);
        if count == u64::MAX && new.counts.contains(&Some(count)) {
            return Err(DatatypeError::limit("two counts beyond 64 bits cannot be compared"));
        }
        let is_integral = kind == FractionDigits && base.builtin.is_integer();
        let inherited = if is_integral { Some(0) } else { base.facets.count(kind) };
        let widens = |&base: &u64| match kind {
            Length => count != base,
            MinLength => count < base,
            _ => count > base,
        };
        if let Some(old) = inherited.filter(widens) {
            let message = format!("`{kind}` {count} does not restrict the base type's {old}");
            return Narrowing::wider(message, base.is_builtin || is_integral);
        }
        new.set_count(kind, count);
        Ok(Narrowing::same_if(inherited == Some(count)))
    }

    /// Sets a minimum or a maximum.
    fn narrow_bound(
        &mut self,
        builtin: Builtin,
        old: &Facets,
        new: &mut Facets,
        facet: &Facet,
    ) -> Checked<Narrowing> {
        let kind = facet.kind;
        // A bound is checked against the base type without its patterns, since its spelling does
        // not matter, and without its bounds, since it may equal an exclusive one. Those are
        // compared below.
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
                let bound = format!("the base type's `{base_kind}` {base}");
                return fault(format!("`{kind}` {value} is not within {bound}"));
            }
            is_same |= *base_kind == kind && order == Order::Equal;
        }
        new.bounds.retain(|(other, _)| other.is_lower_bound() != kind.is_lower_bound());
        new.bounds.push((kind, value));
        new.bounds.sort_by_key(|bound| !bound.0.is_lower_bound());
        Ok(Narrowing::same_if(is_same))
    }
}

fn of_kind<'a, 'f>(
    facets: &'a [Facet<'f>],
    kind: FacetKind,
) -> impl Iterator<Item = (usize, &'a Facet<'f>)> {
    facets.iter().enumerate().filter(move |(_, facet)| facet.kind == kind)
}

fn fault<T>(message: String) -> Checked<T> {
    Err(DatatypeError::fault(message))
}

/// Says which facet's value `error` is about, unless it is about a limit.
fn about(kind: FacetKind, error: DatatypeError) -> DatatypeError {
    if error.is_limit() {
        return error;
    }
    DatatypeError { message: format!("the `{kind}` value {}", error.message), ..error }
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
    if applies { Ok(()) } else { fault(format!("the facet `{kind}` does not apply to {name}")) }
}

/// Checks that no bound on the same side as `kind` is among the `earlier` facets of its step.
fn check_bound_kinds(kind: FacetKind, earlier: &[Facet]) -> Checked {
    let excluded = match kind {
        MinInclusive => MinExclusive,
        MinExclusive => MinInclusive,
        MaxInclusive => MaxExclusive,
        MaxExclusive => MaxInclusive,
        _ => return Ok(()),
    };
    // The last facet of the same kind has looked at those before it.
    let mut unchecked = earlier.iter().rev().take_while(|other| other.kind != kind);
    if unchecked.any(|other| other.kind == excluded) {
        return fault(format!("`{excluded}` and `{kind}` can't be given together"));
    }
    Ok(())
}

/// Of facets that differ only in `kind`, those that imply the others, if any do.
fn tighter(builtin: Builtin, kind: FacetKind, first: Facets, second: Facets) -> Option<Facets> {
    let [a, b] = [&first, &second].map(|it| it.bounds.iter().find(|bound| bound.0 == kind));
    let order = match (kind, a.zip(b)) {
        (Length | WhiteSpace, _) => return (first == second).then_some(first),
        (_, Some((a, b))) => constant::compare(builtin, &a.1, &b.1),
        _ => first.count(kind).cmp(&second.count(kind)).into(),
    };
    let is_minimum = kind == MinLength || kind.is_lower_bound();
    match order {
        Order::Neither | Order::Unknown => None,
        _ => Some(if (order == Order::Greater) == is_minimum { first } else { second }),
    }
}

fn narrow_white_space(base: Base, new: &mut Facets, value: &str) -> Checked<Narrowing> {
    let white_space = match value.trim_ascii() {
        "preserve" => section::WhiteSpace::Preserve,
        "replace" => section::WhiteSpace::Replace,
        "collapse" => section::WhiteSpace::Collapse,
        _ => {
            let value = quoted(value);
            return fault(format!(
                "`whiteSpace` is `preserve`, `replace` or `collapse`, not {value}"
            ));
        }
    };
    let old = base.facets.white_space;
    if white_space < old {
        let message = format!("`whiteSpace` {} keeps more than the base type does", quoted(value));
        return Narrowing::wider(message, old == base.builtin.white_space());
    }
    new.white_space = white_space;
    Ok(Narrowing::same_if(white_space == old))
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

/// Checks that the count `low` of `new` is not above its count `high`, if `kind` is one of them.
fn check_ascending(new: &Facets, kind: FacetKind, pair @ [low, high]: [FacetKind; 2]) -> Checked {
    match pair.map(|kind| new.count(kind)) {
        [Some(least), Some(most)] if least > most && pair.contains(&kind) => {
            fault(format!("`{low}` {least} is above `{high}` {most}"))
        }
        _ => Ok(()),
    }
}

/// Checks the facet `kind` of `new`, if it is a least or a greatest length, against the others.
fn check_lengths(old: &Facets, new: &Facets, kind: FacetKind) -> Checked {
    check_ascending(new, kind, [MinLength, MaxLength])?;
    if matches!(kind, MinLength | MaxLength)
        && new.count(Length).is_some()
        && new.count(kind) != old.count(kind)
    {
        return fault(format!("`length` and `{kind}` can't be given together"));
    }
    Ok(())
}

/// Checks the facet `kind` of `new` against the others in force, but for [`check_lengths`].
fn check_consistent(builtin: Builtin, new: &Facets, kind: FacetKind) -> Checked {
    for pair in [[MinLength, Length], [Length, MaxLength], [FractionDigits, TotalDigits]] {
        check_ascending(new, kind, pair)?;
    }
    if let [(low_kind, low), (high_kind, high)] = &new.bounds[..]
        && [*low_kind, *high_kind].contains(&kind)
    {
        let order = constant::compare(builtin, low, high);
        if order == Order::Greater
            || order == Order::Equal && low_kind.is_inclusive() != high_kind.is_inclusive()
        {
            let [low, high] = [low, high].map(|constant| quoted(&constant.text));
            return fault(format!("`{low_kind}` {low} is not below `{high_kind}` {high}"));
        }
    }
    Ok(())
}
