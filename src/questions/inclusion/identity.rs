//! Whether one schema's IDs and keys follow from another's.
//!
//! In general that is undecidable, so this is a sufficient condition. They do follow if, for any
//! two types that can apply to the same element, the values that constraints can see are read in
//! the same way, and each constraint of the second is implied by one of the first.
//!
//! Names and the order of fields do not matter: a `key` on `.//a` with the fields `@x`, `@y`
//! implies a `unique` on `a` with `@y`, `@x`. The pairs of types are found from the roots down, so
//! the cost is at most the product of the two schemas' sizes.

use alloc::{format, string::String, vec::Vec};

use hashbrown::HashMap;

use crate::{
    automata::{
        Meter, OverBudget, Pool,
        hedge::{ExprId, NameSet, TypeId, ValueId},
    },
    datatype::Builtin,
    grammar::{Constraint, ConstraintKind, Path},
    questions::model::{
        derivatives::VISIT,
        names::{TYPES, type_attribute, xsi},
        normal_form::{ANY_TEXT, Model, NEVER, Shape, Tag},
        values::{IDS, REFERENCES},
    },
};

/// Two grammars' types, of which the second's constraints are in question.
struct Comparison<'a> {
    model: &'a Model,
    /// Whether the second has references, which make every ID of the first matter.
    has_references: bool,
    /// For each constraint of either, the numbers of the pairs of types that have it.
    scopes: HashMap<u32, Vec<usize>>,
    /// The names of the attributes and of the elements that its keys may take values from.
    fields: [NameSet; 2],
}

/// A place where the IDs and keys below `theirs` may ask for more than those below `ours`.
pub(super) fn obstacle(
    model: &Model,
    ours: TypeId,
    theirs: TypeId,
    meter: &mut Meter,
) -> Result<Option<String>, OverBudget> {
    let mut comparison = Comparison {
        model,
        has_references: false,
        scopes: HashMap::new(),
        fields: Default::default(),
    };
    let mut pairs = Pool::from_iter([(ours, theirs)]);
    let mut done = 0;
    while let Some(&(a, b)) = pairs.get(done) {
        done += 1;
        // This pays for `Comparison::obstacle` too.
        let [own, other] = [a, b].map(|of| model.shapes(of).len() + model.of(of).constraints.len());
        meter.work((8 * own).saturating_mul(other).saturating_add(VISIT * other))?;
        let [own, other] = [a, b].map(|of| comparison.constraints(of).map(paths).sum::<usize>());
        meter.work(own.saturating_mul(other))?;
        meter.hold(8 * (own + other))?;
        for &index in [a, b].iter().flat_map(|&of| &model.of(of).constraints) {
            comparison.scopes.entry(index).or_default().push(done);
        }
        comparison.note(b);
        for (a, b) in comparison.shapes(a, b) {
            let (ours, theirs) =
                (model.children(&[a.lean], false), model.children(&[b.lean], false));
            let [own, other] = [a, b].map(|shape| 1 + model.attributes(&[shape.full]).len());
            let leaves = ours.len() + theirs.len() + own + other;
            meter.work(VISIT * leaves + 2 * (ours.len() * theirs.len() + own * other))?;
            for (own, a) in ours {
                theirs
                    .iter()
                    .filter(|it| meet(own, it.0))
                    .for_each(|it| _ = pairs.intern((a, it.1)));
                meter.afford(64 * pairs.len())?;
            }
        }
    }
    Ok(pairs.iter().find_map(|&(a, b)| comparison.obstacle(a, b)))
}

/// The number of paths in `constraint`.
fn paths(constraint: &Constraint) -> usize {
    constraint.selector.len() + constraint.fields.iter().map(Vec::len).sum::<usize>()
}

/// Whether `wide` reaches every node that `narrow` does, in every document. It may miss that.
fn covers(wide: &[Path], narrow: &[Path]) -> bool {
    let includes = |(wide, narrow): (&NameSet, &NameSet)| narrow.is_subset(wide);
    let path_covers = |wide: &Path, narrow: &Path| {
        let fits = match wide.anywhere {
            true => narrow.steps.len() >= wide.steps.len(),
            false => narrow.steps.len() == wide.steps.len() && !narrow.anywhere,
        };
        fits && wide.attribute == narrow.attribute
            && wide.steps.iter().rev().zip(narrow.steps.iter().rev()).all(includes)
    };
    narrow.iter().all(|narrow| wide.iter().any(|wide| path_covers(wide, narrow)))
}

/// Whether `a` and `b` each cover the other.
fn coincide(a: &[Path], b: &[Path]) -> bool {
    a == b || covers(a, b) && covers(b, a)
}

/// Whether each field of one constraint matches some field of the other, both ways.
fn pair_up(counts: [usize; 2], matches: impl Fn(usize, usize) -> bool) -> bool {
    let [ours, theirs] = counts.map(|count| 0..count);
    ours.clone().all(|a| theirs.clone().any(|b| matches(a, b)))
        && theirs.clone().all(|b| ours.clone().any(|a| matches(a, b)))
}

/// Whether the sets have a name in common that a document can spell.
fn meet(a: &NameSet, b: &NameSet) -> bool {
    match (a.is_finite(), b.is_finite()) {
        (true, _) => a.listed_names().iter().any(|name| b.contains(name)),
        (_, true) => meet(b, a),
        _ => !a.intersection(b).is_subset(&NameSet::namespace(TYPES)),
    }
}

impl<'a> Comparison<'a> {
    fn shapes(&self, a: TypeId, b: TypeId) -> Vec<(&'a Shape, &'a Shape)> {
        let is_in_scope = |shape: &&Shape| self.model.shape_cost(shape) != NEVER;
        let mut pairs = Vec::new();
        for ours in self.model.shapes(a).iter().filter(is_in_scope) {
            let is_possible = |it: &&Shape| {
                it.tag.meets(&ours.tag) && self.admits_xsi(ours, it) && self.admits_xsi(it, ours)
            };
            pairs.extend(
                self.model.shapes(b).iter().filter(is_possible).map(|theirs| (ours, theirs)),
            );
        }
        pairs
    }

    /// Whether `shape` admits the `xsi:` attributes that `other` needs.
    fn admits_xsi(&self, shape: &Shape, other: &Shape) -> bool {
        let admits =
            |name| self.model.attributes(&[shape.full]).iter().any(|it| it.0.contains(&name));
        match (&shape.tag, &other.tag) {
            (_, Tag::Open) => true,
            (Tag::Open, Tag::Is(name)) if !admits(type_attribute(name)) => false,
            (Tag::Open, _) => !other.is_nilled || admits(xsi("nil")),
            _ => shape.is_nilled == other.is_nilled,
        }
    }

    fn constraints(&self, of: TypeId) -> impl Iterator<Item = &'a Constraint> + use<'a> {
        let model = self.model;
        model.of(of).constraints.iter().map(|&index| &model.grammar.constraints[index as usize])
    }

    /// Notes the references and the fields of one of the second grammar's types.
    fn note(&mut self, of: TypeId) {
        let model = self.model;
        let exprs: Vec<ExprId> = model.shapes(of).iter().map(|shape| shape.lean).collect();
        let attributes = model.attributes(&exprs).into_iter().map(|it| it.1);
        self.has_references |= attributes
            .chain(model.values(&exprs))
            .any(|value| model.grammar.datatypes.mentions(value, &REFERENCES));
        for path in self.constraints(of).flat_map(|it| it.fields.iter().flatten()) {
            match &path.attribute {
                Some(names) => self.fields[0] = self.fields[0].union(names),
                None => self.fields[1] = NameSet::any(),
            }
        }
    }

    fn obstacle(&self, a: TypeId, b: TypeId) -> Option<String> {
        let (model, origin) = (self.model, &self.model.of(b).origin);
        let is_shared =
            |theirs: &&Constraint| self.constraints(a).any(|it| self.implies(it, theirs));
        if let Some(constraint) = self.constraints(b).find(|it| !is_shared(it)) {
            let name = &constraint.name;
            return Some(format!(
                "in {origin}, the constraint `{name}` follows from none of the other schema"
            ));
        }
        let has_keys = self.fields.iter().any(|names| !names.is_empty());
        let differs = |(ours, theirs): (&Shape, &Shape)| !self.read_alike(ours, theirs);
        // It matters to a key whether its element is declared, and whether it is nillable.
        let nil = |of| model.of(of).instance.as_ref().map(|instance| instance.nil);
        (has_keys && nil(a) != nil(b) || self.shapes(a, b).into_iter().any(differs)).then(|| {
            format!("in {origin}, the two schemas read an ID, a reference or a key differently")
        })
    }

    /// Whether an element that satisfies `ours` satisfies `theirs`.
    fn implies(&self, ours: &Constraint, theirs: &Constraint) -> bool {
        use ConstraintKind::{Key, Reference, Unique};
        let counts = [ours.fields.len(), theirs.fields.len()];
        let is_same = |a: usize, b: usize| coincide(&ours.fields[a], &theirs.fields[b]);
        covers(&ours.selector, &theirs.selector)
            && match (ours.kind, theirs.kind) {
                (Key, Key | Unique) | (Unique, Unique) => pair_up(counts, is_same),
                // A table takes tuples from below and drops those that clash, so a key that has
                // more scopes or more targets may answer fewer references.
                (Reference(own), Reference(other)) => {
                    let [a, b] =
                        [own, other].map(|it| &self.model.grammar.constraints[it as usize]);
                    coincide(&a.selector, &b.selector)
                        && pair_up(counts, |i, j| {
                            is_same(i, j) && coincide(&a.fields[i], &b.fields[j])
                        })
                        && self.scopes.get(&own) == self.scopes.get(&other)
                }
                _ => false,
            }
    }

    fn read_alike(&self, a: &Shape, b: &Shape) -> bool {
        let model = self.model;
        let theirs = model.attributes(&[b.lean]);
        let attributes_agree = model.attributes(&[a.lean]).into_iter().all(|(names, ours)| {
            let is_field = meet(names, &self.fields[0]);
            theirs.iter().filter(|it| meet(names, it.0)).all(|it| self.agree(ours, it.1, is_field))
        });
        let is_field = !self.fields[1].is_empty();
        let (ours, theirs) = (model.values(&[a.lean]), model.values(&[b.lean]));
        let values_agree = match (&ours[..], &theirs[..]) {
            ([], theirs) => theirs.iter().all(|&it| self.agree(ANY_TEXT, it, false) && !is_field),
            (ours, []) => ours.iter().all(|&it| self.agree(it, ANY_TEXT, false) && !is_field),
            _ => ours.iter().all(|&a| theirs.iter().all(|&b| self.agree(a, b, is_field))),
        };
        let defaults = |shape: &Shape| {
            let all = shape.source.iter().flat_map(|&of| &model.of(of).defaults);
            let matter = all.filter(|it| {
                self.fields[0].contains(&it.name) || model.grammar.datatypes.has_ids(it.datatype)
            });
            Vec::from_iter(matter)
        };
        attributes_agree && values_agree && defaults(a) == defaults(b)
    }

    /// Whether a text of both datatypes has the same part in IDs, references and keys as `theirs`
    /// that it has as `ours`, or a part that constrains the document less.
    fn agree(&self, ours: ValueId, theirs: ValueId, is_field: bool) -> bool {
        let datatypes = &self.model.grammar.datatypes;
        let (a, b) = (datatypes.reading(ours), datatypes.reading(theirs));
        let is_idle =
            !(datatypes.has_ids(theirs) || self.has_references && datatypes.mentions(ours, &IDS));
        let role = |value| {
            let is_id = datatypes.mentions(value, &IDS) && datatypes.reading(value).is_some();
            (is_id, REFERENCE_TYPES.map(|it| it.id()).contains(&value))
        };
        ours == theirs
            || a.is_some() && a == b
            || !is_field && (is_idle || role(ours) == role(theirs) && role(ours) != (false, false))
    }
}

/// The built-in types of which every token is a reference.
const REFERENCE_TYPES: [Builtin; 4] =
    [Builtin::IdRef, Builtin::IdRefs, Builtin::DtdIdRef, Builtin::DtdIdRefs];
