//! Factoring attributes out of content models, and out of the elements that share a name.
//!
//! An attribute may stand anywhere in its expression, so a part with nothing but attributes can be
//! moved out of any sequence or interleave. That is used twice:
//!
//! - Elements of one name in a choice become one element, whose type is the choice of theirs. What
//!   they all have stands in front. So `e{@id?, @k="a", x} | e{@id?, @k="b", y}` becomes
//!   `e{@id?, ((@k="a", x) | (@k="b", y))}`, and the engine follows one thread and not two.
//!   [`masks`](super::masks) then merges what only some of them have.
//! - A type's content loses the attributes that it does not depend on. Types that differ only in
//!   those then have the same content, which is encoded once.
//!
//! The language stays the same. The new types are together at most as large as the old ones.

use alloc::vec::Vec;

use hashbrown::{HashMap, HashSet};

use super::{ElementType, Expr, ExprId, Exprs, Hedge, NameSet, TypeId};
use crate::automata::Pool;

/// The most types that are united, so that their branches fit a mask of 64 bits.
const MAX_UNITED: usize = 64;
/// The most attributes of those types together. More might outgrow the registers.
const MAX_ATTRIBUTES: u32 = 4096;
/// A content model with more leaves than this is left alone.
const MAX_LEAVES: u32 = 1 << 14;
/// Attributes are not looked for below this many sequences and interleaves.
const DEEPEST: usize = 16;

/// How many leaves of each kind an expression has when it is written out.
#[derive(Clone, Copy, Default)]
pub(super) struct Leaves {
    attributes: u32,
    /// Elements, text and values.
    content: u32,
}

impl Leaves {
    /// Those of each expression.
    pub(super) fn of_all(exprs: &Exprs) -> Vec<Self> {
        let mut all = Vec::new();
        Self::add_new(&mut all, exprs);
        all
    }

    /// Extends `all` to the expressions that were made since.
    fn add_new(all: &mut Vec<Self>, exprs: &Exprs) {
        for id in all.len()..exprs.len() {
            all.push(match &exprs[ExprId(id as u32)] {
                Expr::Attribute(..) => Self { attributes: 1, content: 0 },
                Expr::Empty => Self::default(),
                leaf if leaf.parts().is_empty() => Self { attributes: 0, content: 1 },
                expr => Self::sum(expr.parts().iter().map(|part| all[part.0 as usize])),
            });
        }
    }

    fn sum(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            attributes: sum.attributes.saturating_add(part.attributes),
            content: sum.content.saturating_add(part.content),
        })
    }

    fn total(self) -> u32 {
        self.attributes.saturating_add(self.content)
    }

    pub(super) fn has_content(self) -> bool {
        self.content > 0
    }
}

impl Hedge {
    /// The same language with its attributes factored out. The automaton must be trimmed.
    pub(crate) fn factored(self) -> Self {
        let leaves = Leaves::of_all(&self.exprs);
        let mut factoring = Factoring {
            first_union: self.types.len(),
            hedge: self,
            leaves,
            ..Factoring::default()
        };
        let types = (0..factoring.first_union as u32).map(TypeId);
        let plain: Vec<_> = types.filter(|&of| factoring.is_plain(of)).collect();
        if plain.iter().all(|&of| factoring.leaves_of(of).attributes == 0) {
            return factoring.hedge;
        }
        factoring.allowance = Leaves::sum(plain.iter().map(|&of| factoring.leaves_of(of))).total();
        factoring.unite_elements();
        let Factoring { hedge, leaves, unions, first_union, .. } = &mut factoring;
        Leaves::add_new(leaves, &hedge.exprs);
        let mut splitter = Splitter { exprs: &mut hedge.exprs, leaves };
        for (index, members) in unions.iter().enumerate() {
            let contents = members.iter().map(|of| hedge.types[of.0 as usize].content);
            let (attributes, content) = splitter.unite(contents);
            let union = &mut hedge.types[*first_union + index];
            (union.attributes, union.content) = (splitter.exprs.sequence(attributes), content);
        }
        for of in plain {
            let (of, mut attributes) = (&mut hedge.types[of.0 as usize], Vec::new());
            of.content = splitter.split(of.content, DEEPEST, &mut attributes);
            of.attributes = splitter.exprs.sequence(attributes);
        }
        factoring.hedge
    }
}

#[derive(Default)]
struct Factoring {
    hedge: Hedge,
    leaves: Vec<Leaves>,
    /// The members of each new type. These types are numbered from `first_union` on.
    unions: Pool<Vec<TypeId>>,
    first_union: usize,
    /// The leaves that further new types may have.
    allowance: u32,
}

impl Factoring {
    fn leaves_of(&self, of: TypeId) -> Leaves {
        self.leaves[self.hedge.types[of.0 as usize].content.0 as usize]
    }

    /// Whether the type's content is all that there is to it, and is of a moderate size.
    fn is_plain(&self, id: TypeId) -> bool {
        let of = &self.hedge.types[id.0 as usize];
        [of.attributes, of.other_attributes] == [ExprId::EMPTY; 2]
            && of.instance.is_none()
            && of.constraints.is_empty()
            && of.defaults.is_empty()
            && !of.yields
            && !matches!(self.hedge.exprs[of.content], Expr::From(_) | Expr::Nothing)
            && self.leaves_of(id).total() <= MAX_LEAVES
    }

    /// Gives the elements of one name in each choice one type, whose content is filled in later.
    fn unite_elements(&mut self) {
        let mut new: Vec<ExprId> = Vec::with_capacity(self.leaves.len());
        for id in (0..self.leaves.len() as u32).map(ExprId) {
            let expr = &self.hedge.exprs[id];
            let mut parts = Vec::from_iter(expr.parts().iter().map(|part| new[part.0 as usize]));
            if let Expr::Choice(_) = expr {
                self.unite_in(&mut parts);
            }
            let exprs = &mut self.hedge.exprs;
            new.push(match parts == exprs[id].parts() {
                true => id,
                false => exprs.rebuilt(&exprs[id].clone(), parts),
            });
        }
        let Hedge { types, start, tracks, .. } = &mut self.hedge;
        let starts = tracks.iter_mut().map(|track| &mut track.start).chain([start]);
        let contents = types.iter_mut().map(|of| &mut of.content);
        contents.chain(starts).for_each(|expr| *expr = new[expr.0 as usize]);
    }

    /// Unites the elements among the `parts` of a choice.
    fn unite_in(&mut self, parts: &mut [ExprId]) {
        let mut by_name: HashMap<&NameSet, Vec<(usize, TypeId)>> = HashMap::new();
        for (index, &part) in parts.iter().enumerate() {
            if let Expr::Element(names, of) = &self.hedge.exprs[part]
                && self.is_plain(*of)
            {
                by_name.entry(names).or_default().push((index, *of));
            }
        }
        let shared = by_name.into_iter().filter(|(_, elements)| elements.len() > 1);
        let mut shared = Vec::from_iter(shared.map(|(names, elements)| (elements, names.clone())));
        // The order of a hash table must not reach the image.
        shared.sort_unstable_by_key(|(elements, _)| elements[0]);
        for (elements, names) in shared {
            if let Some(union) = self.union(elements.iter().map(|&(_, of)| of).collect()) {
                let element = self.hedge.exprs.element(names, union);
                elements.iter().for_each(|&(index, _)| parts[index] = element);
            }
        }
    }

    /// The type that stands for `members`, if attributes may tell them apart and they are not large.
    fn union(&mut self, mut members: Vec<TypeId>) -> Option<TypeId> {
        members.sort_unstable();
        if let Some(index) = self.unions.find(&members) {
            return Some(TypeId(self.first_union as u32 + index));
        }
        let types = &self.hedge.types;
        let ElementType { origin, padding, .. } = &types[members[0].0 as usize];
        let leaves = Leaves::sum(members.iter().map(|&of| self.leaves_of(of)));
        if members.len() > MAX_UNITED
            || !(1..=MAX_ATTRIBUTES).contains(&leaves.attributes)
            || members.iter().any(|of| types[of.0 as usize].padding != *padding)
        {
            return None;
        }
        self.allowance = self.allowance.checked_sub(leaves.total())?;
        let padding = *padding;
        let union = self.hedge.declare(origin.clone());
        self.hedge.types[union.0 as usize].padding = padding;
        self.unions.intern(members);
        Some(union)
    }
}

/// Takes expressions apart, given the leaves of each.
struct Splitter<'a> {
    exprs: &'a mut Exprs,
    leaves: &'a [Leaves],
}

impl Splitter<'_> {
    /// Moves the parts of `expr` that are only attributes to `attributes`, and gives the rest.
    fn split(&mut self, expr: ExprId, depth: usize, attributes: &mut Vec<ExprId>) -> ExprId {
        let leaves = self.leaves[expr.0 as usize];
        match &self.exprs[expr] {
            _ if leaves.attributes == 0 => expr,
            product @ (Expr::Sequence(_) | Expr::Interleave(_)) if depth > 0 => {
                let product = product.clone();
                let rest = product.parts().iter().map(|&it| self.split(it, depth - 1, attributes));
                let rest = rest.collect();
                self.exprs.rebuilt(&product, rest)
            }
            _ if leaves.has_content() => expr,
            _ => {
                attributes.push(expr);
                ExprId::EMPTY
            }
        }
    }

    /// The attributes that all of `contents` have, and the choice of what is left of each.
    fn unite(&mut self, contents: impl Iterator<Item = ExprId>) -> (Vec<ExprId>, ExprId) {
        let split = |content| {
            let mut attributes = Vec::new();
            (self.split(content, DEEPEST, &mut attributes), attributes)
        };
        let (rests, mut lists): (Vec<_>, Vec<_>) = contents.map(split).unzip();
        let mut users: HashMap<ExprId, usize> = HashMap::new();
        for list in &lists {
            HashSet::<_>::from_iter(list)
                .iter()
                .for_each(|&&it| *users.entry(it).or_default() += 1);
        }
        let mut common = Vec::new();
        for list in &mut lists {
            // A part that a faulty schema has twice moves only once.
            let mut moved = HashSet::new();
            let is_common = |part: &mut ExprId| users[&*part] == rests.len() && moved.insert(*part);
            common = list.extract_if(.., is_common).collect();
        }
        let is_same_rest = rests.iter().all(|&rest| rest == rests[0]);
        let branches = Vec::from_iter(lists.into_iter().zip(&rests).map(|(list, &rest)| {
            self.exprs.sequence(list.into_iter().chain((!is_same_rest).then_some(rest)))
        }));
        let choice = self.exprs.choice(branches);
        if !is_same_rest {
            return (common, choice);
        }
        common.push(choice);
        (common, rests[0])
    }
}
