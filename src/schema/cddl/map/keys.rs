//! The keys of a map, divided into classes that no entry tells apart.
//!
//! Each integer or string that the group names is a class of its own. A map has at most one such
//! member, since the engine refuses a named key that comes twice. The other keys are divided by the
//! entries' types. For `{1 => a, * uint => b, * int => c}` the classes are `1`, any other `uint`,
//! `nint`, and the rest. After that, a type of keys is just a set of classes.

use alloc::{
    collections::{BTreeMap, BTreeSet},
    format,
    rc::Rc,
    vec,
    vec::Vec,
};

use hashbrown::HashMap;

use crate::{
    constraint::{Id, Node},
    item::Kind,
    schema::cddl::{
        Built,
        group::{Form, Group},
        limit,
        sets::Set,
        syntax::{DEEPEST, Value},
        types::{Types, content_of},
    },
    value::check,
};

/// The key of an entry.
pub(in crate::schema::cddl) struct Key {
    pub formula: Id,
    /// The integers and strings that it is written with.
    pub named: Vec<Value>,
    /// The other single values that it is written with. The engine does not look these up.
    pub singles: Vec<Id>,
    pub is_cut: bool,
}

/// A class of keys. The named ones come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Class(pub usize);

pub(super) type Classes = BTreeSet<Class>;

/// A key that a group names.
struct Named {
    kind: Kind,
    content: Vec<u8>,
    alone: Set,
}

impl Named {
    fn of(value: &Value) -> Option<Self> {
        let (kind, content) = match value {
            Value::Integer(value) => (Kind::Integer, content_of(*value)),
            Value::Text(text) => (Kind::Text, text.as_bytes().to_vec()),
            Value::Bytes(bytes) => (Kind::Bytes, bytes.to_vec()),
            Value::Float(_) => return None,
        };
        Some(Self { kind, content, alone: Set::of_value(value).without(&Set::json_numbers()) })
    }

    /// Whether this key is a `formula`.
    fn satisfies(&self, types: &mut Types, formula: Id, depth: usize) -> Built<bool> {
        types.work(1 + self.content.len() / 8)?;
        let bounds = types.bounds(formula);
        if self.alone.is_subset(&bounds.must) || !self.alone.is_subset(&bounds.may) {
            return Ok(self.alone.is_subset(&bounds.must));
        }
        let unknown = |why: &str| limit(format!("a named key under {why} is not implemented"));
        let holds = match *types.constraints.node(formula) {
            Node::Any(_) if depth == DEEPEST => return Err(unknown("so deep a type")),
            Node::Any(ref operands) => operands.clone().iter().try_fold(false, |holds, &it| {
                Built::Ok(holds || self.satisfies(types, it, depth + 1)?)
            })?,
            Node::Kinds(kinds) => kinds.has(self.kind),
            Node::Size { kind, at_least } => {
                kind == self.kind && self.content.len() as u64 >= at_least
            }
            Node::Among { kind, ref contents } => {
                kind == self.kind && contents.contains(&self.content)
            }
            Node::Check(kinds, ref test) if kinds.has(self.kind) => {
                let mut scratch = vec![0; test.scratch];
                check::holds(&test.record, self.kind, &mut scratch, Some(&self.content))
                    .map_err(|_| unknown("so large a pattern"))?
            }
            Node::Check(..) | Node::Members { .. } => false,
            _ => return Err(unknown("a `.cbor` key")),
        };
        Ok(holds != formula.is_negated())
    }
}

/// The classes of one map.
pub(super) struct Keys {
    named: Vec<Named>,
    /// The formula of each further class, if it is taken without the named keys.
    others: Vec<Id>,
    /// The classes of each entry's key.
    classes: HashMap<Id, Classes>,
    singles: BTreeSet<Id>,
}

impl Keys {
    pub fn of(types: &mut Types, group: &Group) -> Built<Self> {
        let (mut named, mut formulas, mut groups) = (BTreeMap::new(), BTreeMap::new(), vec![group]);
        let mut singles = BTreeSet::new();
        while let Some(group) = groups.pop() {
            types.hold(64 * (1 + group.children().len()))?;
            groups.extend(group.children().iter().map(Rc::as_ref));
            let Form::Entry(Some(key), _) = &group.form else { continue };
            types.work(key.singles.len())?;
            singles.extend(&key.singles);
            let own: &mut Vec<_> = formulas.entry(key.formula).or_default();
            for key in key.named.iter().filter_map(Named::of) {
                types.work(8 + key.content.len())?;
                let next = named.len();
                own.push(named.entry((key.kind, key.content.clone())).or_insert((next, key)).0);
            }
        }
        let mut named: Vec<_> = named.into_values().collect();
        named.sort_by_key(|&(number, _)| number);
        let named = named.into_iter().map(|(_, key)| key).collect();
        // A key of JSON is a text, so no test for its numbers is needed.
        let others = vec![types.exactly(Set::json_numbers().complement())];
        let mut keys = Self { named, others, classes: HashMap::new(), singles };
        for (formula, own) in formulas {
            keys.add(types, formula, own)?;
        }
        Ok(keys)
    }

    /// Finds the classes of `formula`, which is written with the named keys `own`.
    fn add(&mut self, types: &mut Types, formula: Id, mut own: Vec<usize>) -> Built<()> {
        let listed: Vec<_> = own.iter().map(|&index| &self.named[index].alone).collect();
        let listed = Set::union_of(&listed).union(&Set::json_numbers());
        let mut classes = Classes::new();
        if !types.bounds(formula).may.is_subset(&listed) {
            classes = self.divide(types, formula)?;
            own = (0..self.named.len()).collect();
        }
        for index in own {
            if self.named[index].satisfies(types, formula, 0)? {
                classes.insert(Class(index));
            }
        }
        types.hold(16 * classes.len())?;
        self.classes.insert(formula, classes);
        Ok(())
    }

    /// Divides the further classes by `formula`, and returns those within it.
    fn divide(&mut self, types: &mut Types, formula: Id) -> Built<Classes> {
        let mut within = Classes::new();
        for index in 0..self.others.len() {
            types.work(self.classes.len())?;
            let (class, whole) = (Class(self.named.len() + index), self.others[index]);
            let [inside, outside] = [formula, !formula].map(|side| types.all([whole, side]));
            if inside == Id::FALSE {
                continue;
            }
            within.insert(class);
            if outside != Id::FALSE {
                let new = Class(self.len());
                self.others[index] = inside;
                self.others.push(outside);
                for classes in self.classes.values_mut().filter(|it| it.contains(&class)) {
                    classes.insert(new);
                }
            }
        }
        Ok(within)
    }

    /// The number of classes.
    pub fn len(&self) -> usize {
        self.named.len() + self.others.len()
    }

    pub fn is_named(&self, class: Class) -> bool {
        class.0 < self.named.len()
    }

    pub fn classes(&self, key: &Key) -> &Classes {
        &self.classes[&key.formula]
    }

    /// The most members that a map can have with keys in `classes`, or `u64::MAX`.
    pub fn capacity<'c>(&self, mut classes: impl Iterator<Item = &'c Class>) -> u64 {
        classes
            .try_fold(0, |sum, &class| self.is_named(class).then_some(sum + 1))
            .unwrap_or(u64::MAX)
    }

    /// The item is a key in one of `classes`.
    pub fn formula(&self, types: &mut Types, classes: &Classes) -> Id {
        let others = classes.range(Class(self.named.len())..);
        let others: Vec<_> = others.map(|class| self.others[class.0 - self.named.len()]).collect();
        let named = self.among(types, classes.iter().map_while(|class| self.named.get(class.0)));
        if others.is_empty() {
            return named;
        }
        let others = if others.len() == self.others.len() { Id::TRUE } else { types.any(others) };
        let unnamed = !self.among(types, self.named.iter());
        let others = types.constraints.all([unnamed, others]);
        types.constraints.any([named, others])
    }

    /// A formula that always holds, and has the named keys in it. Without it, `{? 1 => int, * any =>
    /// any}` would ask nothing of the key 1, and the engine would not see it come twice.
    pub fn naming(&self, types: &mut Types) -> Id {
        let never = [self.among(types, self.named.iter()), types.constraints.kinds(&[Kind::Null])];
        let never = types.constraints.all(never);
        !types.constraints.some_member(never, Id::TRUE)
    }

    /// None of the floats and simple values that the group names comes twice.
    pub fn no_single_twice(&self, types: &mut Types) -> Id {
        let twice = |&key| Node::Members { kind: Kind::Map, key, value: Id::TRUE, at_least: 2 };
        let all: Vec<_> = self.singles.iter().map(|it| types.constraints.add(twice(it))).collect();
        !types.constraints.any(all)
    }

    fn among<'k>(&self, types: &mut Types, keys: impl Iterator<Item = &'k Named>) -> Id {
        let mut by_kind = BTreeMap::<_, BTreeSet<_>>::new();
        for key in keys {
            types.meter.charge(64 + key.content.len());
            by_kind.entry(key.kind).or_default().insert(key.content.clone());
        }
        let mut atoms = Vec::new();
        for (kind, contents) in by_kind {
            let bytes: usize = contents.iter().map(|content| 48 + content.len()).sum();
            let count = types.constraints.len();
            atoms.push(types.constraints.add(Node::Among { kind, contents }));
            types.meter.charge_memory(bytes * (types.constraints.len() - count));
        }
        types.constraints.any(atoms)
    }
}
