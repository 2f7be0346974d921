//! The subschemas that apply to a member or an item.

use alloc::collections::BTreeSet;

use crate::schema::json::graph::SubschemaId;

/// An intersection with more terms is replaced by one of its operands, which admits more.
const MAX_TERMS: usize = 64;
/// The least memory for a set of terms, and for a term in it.
const NODE_BYTES: usize = 320;
const TERM_BYTES: usize = 96;

/// Subschemas that all hold.
pub(super) type Term = BTreeSet<SubschemaId>;

/// A formula over subschemas, in disjunctive normal form. There are finitely many, so the shapes of
/// a recursive schema come round to those that are made already.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Applied {
    /// One of these holds.
    pub terms: BTreeSet<Term>,
    /// These hold only in some cases, as those under `then` do.
    pub conditional: BTreeSet<Term>,
}

impl Applied {
    pub(super) const FORBIDDEN: Self =
        Self { terms: BTreeSet::new(), conditional: BTreeSet::new() };

    /// For what a schema admits by not speaking of it.
    pub(super) fn unnamed() -> Self {
        Self::all_of([])
    }

    pub(super) fn all_of(ids: impl IntoIterator<Item = SubschemaId>) -> Self {
        Self { terms: [ids.into_iter().collect()].into(), ..Self::FORBIDDEN }
    }

    /// Whether in some case no subschema applies.
    pub(super) fn is_unnamed(&self) -> bool {
        self.terms.first().is_some_and(Term::is_empty)
    }

    pub(super) fn meet(&self, other: &Self) -> Self {
        let mut conditional = &self.conditional | &other.conditional;
        let (few, many) =
            if self.terms.len() < other.terms.len() { (self, other) } else { (other, self) };
        if few.terms.len() > 1 && few.terms.len() * many.terms.len() > MAX_TERMS {
            conditional.extend(many.terms.iter().cloned());
            return Self { terms: few.terms.clone(), conditional };
        }
        let terms: BTreeSet<_> =
            few.terms.iter().flat_map(|a| many.terms.iter().map(move |b| a | b)).collect();
        if terms.is_empty() { Self::FORBIDDEN } else { Self { terms, conditional } }
    }

    pub(super) fn join(&self, other: &Self) -> Self {
        let mut terms = &self.terms | &other.terms;
        let mut conditional = &self.conditional | &other.conditional;
        if terms.remove(&Term::new()) {
            conditional.append(&mut terms);
            terms.insert(Term::new());
        }
        Self { terms, conditional }
    }

    /// The same with each subschema replaced.
    pub(super) fn map(&self, replace: impl Fn(SubschemaId) -> SubschemaId) -> Self {
        let [terms, conditional] = [&self.terms, &self.conditional].map(|terms| {
            terms.iter().map(|term| term.iter().map(|&id| replace(id)).collect()).collect()
        });
        Self { terms, conditional }
    }

    /// Its subschemas, with the conditional ones last.
    pub(super) fn ids(&self) -> impl Iterator<Item = SubschemaId> {
        self.terms.iter().chain(&self.conditional).flatten().copied()
    }

    /// Its memory in bytes, by estimate.
    pub(super) fn size(&self) -> usize {
        let terms = self.terms.iter().chain(&self.conditional);
        2 * NODE_BYTES + terms.map(|term| TERM_BYTES + 8 * term.len()).sum::<usize>()
    }
}
