//! From start tags, which are infinitely many, to the few classes that a rule can tell apart.
//!
//! A decision tree asks for the name, and then for one attribute after another until every
//! condition is decided. Its leaves are the classes. For the one condition `a[@x = '1']`:
//!
//! ```text
//! name is a      @x is '1'          class 0: the condition holds
//!                @x is other text   class 1
//!                @x is absent       class 1
//! another name                      class 1
//! ```
//!
//! The paths to a set of leaves describe the start tags of those classes, which is how an automaton
//! over classes becomes a grammar again. The tree can be exponential in the number of attribute
//! names.

use alloc::{collections::BTreeSet, string::String, vec, vec::Vec};

use super::condition::{Comparison, Condition};
use crate::automata::{
    Alphabet, Meter, OverBudget, Pool,
    hedge::{NameSet, QName},
    ranked::logic::Class,
};

/// The decision tree of some conditions, which are its labels.
pub(in crate::schema::rules) struct Classes {
    pub all: Pool<Class>,
    by_name: Vec<(NameSet, Split)>,
}

enum Split {
    Class(usize),
    /// By the attributes with these names.
    Attribute(NameSet, Vec<(Case, Split)>),
}

/// One answer about an attribute.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::schema::rules) enum Case {
    Absent,
    Is(String),
    /// It is there, with a value that is none of these.
    Other(Vec<String>),
}

/// Attribute names, each with the cases that are allowed. Nothing is asked of other names.
pub(in crate::schema::rules) type Attributes = Vec<(NameSet, Vec<Case>)>;

impl Classes {
    pub(super) fn new(conditions: &[Condition], meter: &mut Meter) -> Result<Self, OverBudget> {
        let mut this = Self { all: Pool::default(), by_name: Vec::new() };
        let mut blocks = vec![NameSet::any()];
        for test in conditions.iter().flat_map(Condition::tests) {
            if let Condition::Name(names) = test {
                meter.work(blocks.iter().map(|it| 4 * (it.bytes() + names.bytes())).sum())?;
                let halves = |block: &NameSet| [block.intersection(names), block.difference(names)];
                blocks = blocks.iter().flat_map(halves).filter(|half| !half.is_empty()).collect();
            }
        }
        for block in blocks {
            let replace = |test: &Condition| match test {
                Condition::Name(names) => Condition::constant(meet(names, &block)),
                _ => test.clone(),
            };
            meter.work(block.bytes() * conditions.len())?;
            let split = this.split(&given(conditions, &replace, meter)?, meter)?;
            this.by_name.push((block, split));
        }
        Ok(this)
    }

    /// Recurses once for each attribute name, which the size of a rule bounds.
    fn split(&mut self, conditions: &[Condition], meter: &mut Meter) -> Result<Split, OverBudget> {
        let tests: Vec<_> = (conditions.iter().flat_map(Condition::tests))
            .filter_map(|test| match test {
                Condition::Attribute(names, comparison) => Some((names, comparison)),
                _ => None,
            })
            .collect();
        meter.hold(256 + 4 * conditions.len())?;
        let Some(&(first, _)) = tests.first() else {
            let class = conditions.iter().map(|it| it.value() == Some(true)).collect();
            return Ok(Split::Class(self.all.intern(class) as usize));
        };
        // Names that each test takes either all of or none of.
        let block = tests.iter().fold(first.clone(), |block, (names, _)| {
            if meet(names, &block) { block.intersection(names) } else { block }
        });
        let literals: BTreeSet<String> = (tests.iter().filter(|(names, _)| **names == block))
            .filter_map(|(_, comparison)| match comparison {
                Comparison::Any => None,
                Comparison::Equal(text) | Comparison::Unequal(text) => Some(text.clone()),
            })
            .collect();
        let others = Case::Other(literals.iter().cloned().collect());
        let mut branches = Vec::new();
        for case in literals.into_iter().map(Case::Is).chain([others, Case::Absent]) {
            let replace = |test: &Condition| case.settle(&block, test);
            meter.hold(case.bytes() + block.bytes())?;
            let split = self.split(&given(conditions, &replace, meter)?, meter)?;
            branches.push((case, split));
        }
        Ok(Split::Attribute(block, branches))
    }

    /// The class of each symbol, where no condition is about attributes.
    pub fn of_symbols(
        &self,
        alphabet: &Alphabet,
        meter: &mut Meter,
    ) -> Result<Vec<usize>, OverBudget> {
        meter.work(8 * alphabet.len() * self.by_name.len())?;
        let class = |name| match self.by_name.iter().find(|(names, _)| names.contains(&name)) {
            Some((_, Split::Class(class))) => *class,
            _ => unreachable!("each name is in a block, and symbols have no attributes"),
        };
        Ok(alphabet.symbols().map(|it| class(QName::new("", alphabet.name(it)))).collect())
    }

    /// The start tags of the ordered `classes`, as disjoint products of names and attributes.
    pub fn tags(
        &self,
        classes: &[usize],
        meter: &mut Meter,
    ) -> Result<Vec<(NameSet, Attributes)>, OverBudget> {
        let mut tags = Vec::new();
        for (blocks, products) in grouped(&self.by_name, classes, meter)? {
            let mut names = NameSet::default();
            for block in blocks {
                meter.work(names.bytes())?;
                names = names.union(block);
            }
            meter.hold(names.bytes().saturating_mul(products.len()))?;
            tags.extend(products.into_iter().map(|attributes| (names.clone(), attributes)));
        }
        Ok(tags)
    }
}

impl Split {
    fn products(
        &self,
        classes: &[usize],
        meter: &mut Meter,
    ) -> Result<Vec<Attributes>, OverBudget> {
        let (names, branches) = match self {
            Self::Class(class) => {
                return Ok(Vec::from_iter(classes.binary_search(class).ok().map(|_| Vec::new())));
            }
            Self::Attribute(names, branches) => (names, branches),
        };
        let mut all = Vec::new();
        for (cases, mut products) in grouped(branches, classes, meter)? {
            // If all the branches agree, the attribute does not matter and is not mentioned.
            if cases.len() < branches.len() {
                let bytes = cases.iter().fold(64 + names.bytes(), |sum, case| sum + case.bytes());
                meter.hold(bytes.saturating_mul(products.len()))?;
                let cases = Vec::from_iter(cases.into_iter().cloned());
                products.iter_mut().for_each(|rest| rest.push((names.clone(), cases.clone())));
            }
            all.append(&mut products);
        }
        Ok(all)
    }
}

impl Case {
    /// About how many bytes a copy takes.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Absent => 32,
            Self::Is(text) => 64 + text.len(),
            Self::Other(all) => all.iter().fold(32, |sum, text| sum + 64 + text.len()),
        }
    }

    /// Whether it is about a value, and not only about presence.
    pub fn has_literal(&self) -> bool {
        matches!(self, Self::Is(_)) || matches!(self, Self::Other(all) if !all.is_empty())
    }

    /// What is left of `test` once this is known of the attributes in `block`.
    fn settle(&self, block: &NameSet, test: &Condition) -> Condition {
        let Condition::Attribute(names, comparison) = test else { return test.clone() };
        if !meet(names, block) {
            return test.clone();
        }
        let passes = match (self, comparison) {
            (Self::Absent, _) | (Self::Other(_), Comparison::Equal(_)) => false,
            (Self::Is(value), Comparison::Equal(text)) => value == text,
            (Self::Is(value), Comparison::Unequal(text)) => value != text,
            _ => true,
        };
        match names.difference(block) {
            others if passes || others.is_empty() => Condition::constant(passes),
            others => Condition::Attribute(others, comparison.clone()),
        }
    }
}

/// `conditions`, with each test replaced.
fn given(
    conditions: &[Condition],
    replace: &impl Fn(&Condition) -> Condition,
    meter: &mut Meter,
) -> Result<Vec<Condition>, OverBudget> {
    meter.work(conditions.iter().map(|it| 4 * it.bytes()).sum())?;
    Ok(conditions.iter().map(|it| it.given(replace)).collect())
}

fn meet(first: &NameSet, second: &NameSet) -> bool {
    !first.intersection(second).is_empty()
}

/// The keys of some branches, and the products that each of those has.
type Alike<'k, K> = (Vec<&'k K>, Vec<Attributes>);

/// The branches, grouped by their products of `classes`.
fn grouped<'k, K>(
    branches: &'k [(K, Split)],
    classes: &[usize],
    meter: &mut Meter,
) -> Result<Vec<Alike<'k, K>>, OverBudget> {
    let mut groups: Vec<Alike<'k, K>> = Vec::new();
    for (key, split) in branches {
        let products = split.products(classes, meter)?;
        meter.work(64 + 8 * (groups.len() + 1) * (products.len() + 1))?;
        match groups.iter_mut().find(|(_, known)| *known == products) {
            Some((keys, _)) => keys.push(key),
            None => groups.push((vec![key], products)),
        }
    }
    Ok(groups)
}
