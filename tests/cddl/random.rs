//! Seeded random rules and items, against the [oracle](crate::oracle).
//!
//! Items are drawn from their rule and sometimes go astray, so that both verdicts are common.

use fastrand::Rng;
use treegate::{Format, schema::Severity};

use crate::{
    Item, accepts, compile,
    oracle::{Group, Oracle, Type},
    read, rejection,
};

struct Random(Rng);

impl Random {
    fn key(&mut self) -> Item {
        match self.0.u8(..7) {
            index @ ..4 => Item::Integer(index.into()),
            index => Item::Text(["a", "aa", "b"][usize::from(index - 4)].into()),
        }
    }

    fn scalar(&mut self) -> Item {
        match self.0.u8(..10) {
            0 => Item::NULL,
            1 => Item::Float(1.5),
            _ => self.key(),
        }
    }

    fn rule(&mut self, depth: u32) -> Type {
        let inner = depth.saturating_sub(1);
        match self.0.u8(..if depth == 0 { 12 } else { 18 }) {
            0 => Type::Any,
            1 | 2 => Type::Int,
            3 => Type::Float,
            4 => Type::Text,
            5 => Type::Pattern,
            6 => Type::Range(self.0.i128(0..2), self.0.i128(1..4)),
            7 => Type::Choice([Type::Literal(self.scalar()), self.rule(0)].into()),
            8..12 => Type::Literal(self.scalar()),
            12 => Type::Choice([self.rule(depth), self.rule(inner)].into()),
            13 => Type::And([self.rule(depth), self.rule(inner)].into()),
            14 => Type::Tag(self.0.u64(..2), self.rule(inner).into()),
            15 => Type::Embedded(self.rule(inner).into()),
            16 => Type::Array(self.group(1, inner, false).into()),
            _ => Type::Map(self.group(1, inner, true).into()),
        }
    }

    fn entry(&mut self, depth: u32, has_cuts: bool) -> Group {
        let key = if self.0.u8(..3) > 0 { Type::Literal(self.key()) } else { self.rule(0) };
        Group::Entry { key, is_cut: has_cuts && self.0.bool(), value: self.rule(depth) }
    }

    fn group(&mut self, levels: u32, depth: u32, has_cuts: bool) -> Group {
        let list = |random: &mut Self, least| {
            (0..random.0.usize(least..4))
                .map(|_| random.group(levels - 1, depth, has_cuts))
                .collect()
        };
        let once = match self.0.u8(..5) {
            0..3 if levels > 0 => Group::Sequence(list(self, 0)),
            3 if levels > 0 => Group::Choice(list(self, 2)),
            _ => self.entry(depth, has_cuts),
        };
        let counts = [(0, Some(1)), (0, Some(1)), (0, None), (0, None), (1, None), (2, None)];
        let counts = [&counts[..], &[(0, Some(2)), (2, Some(2)), (1, Some(5))]].concat();
        let Some(&(min, max)) = counts.get(self.0.usize(..18)) else { return once };
        // The oracle knows cuts in several rounds only where each round takes one member.
        let body = match once {
            Group::Sequence(_) if has_cuts && max != Some(1) => {
                self.group(levels - 1, depth, false)
            }
            Group::Choice(all) if has_cuts && max != Some(1) => {
                Group::Choice(all.iter().map(|_| self.entry(depth, true)).collect())
            }
            once => once,
        };
        Group::Repeat(min, max, body.into())
    }

    fn item(&mut self, rule: &Type) -> Item {
        match rule {
            _ if self.0.u8(..25) == 0 => self.scalar(),
            Type::Any => self.scalar(),
            Type::Int => Item::Integer(self.0.i128(-1..6)),
            Type::Float => Item::Float(1.5),
            Type::Text | Type::Pattern => Item::Text("a".repeat(self.0.usize(..4))),
            Type::Literal(item) => item.clone(),
            Type::Range(low, high) => Item::Integer(self.0.i128(low..=high)),
            Type::Choice(both) | Type::And(both) => {
                let side = self.0.usize(..2);
                self.item(&both[side])
            }
            Type::Tag(number, content) => Item::Tag(*number, self.item(content).into()),
            Type::Embedded(content) => Item::Embedded(vec![self.item(content)]),
            Type::Array(group) => {
                Item::Array(self.members(group).into_iter().map(|it| it.1).collect())
            }
            Type::Map(group) => {
                let mut members = Vec::<(Item, Item)>::new();
                for (key, value) in self.members(group) {
                    if members.len() < 6 && members.iter().all(|member| member.0 != key) {
                        members.push((key, value));
                    }
                }
                self.0.shuffle(&mut members);
                Item::Map(members)
            }
        }
    }

    fn members(&mut self, group: &Group) -> Vec<(Item, Item)> {
        match group {
            _ if self.0.u8(..40) == 0 => Vec::new(),
            Group::Entry { key, value, .. } => vec![(self.item(key), self.item(value))],
            Group::Sequence(parts) => parts.iter().flat_map(|it| self.members(it)).collect(),
            Group::Choice(alternatives) => {
                let chosen = self.0.usize(..alternatives.len());
                self.members(&alternatives[chosen])
            }
            Group::Repeat(min, max, group) => {
                let most = max.unwrap_or(min + 1) + usize::from(self.0.u8(..4) == 0);
                (0..self.0.usize(*min..=most)).flat_map(|_| self.members(group)).collect()
            }
        }
    }
}

/// Compares the verdicts under rules from `make`. `TREEGATE_ROUNDS` multiplies their number.
fn compare(count: u64, make: impl Fn(&mut Random) -> Type) {
    let count = count * std::env::var("TREEGATE_ROUNDS").map_or(1, |it| it.parse().unwrap());
    let (mut verdicts, mut limits) = ([0; 2], 0);
    for seed in 0..count {
        let mut random = Random(Rng::with_seed(seed));
        let rule = make(&mut random);
        let compiled = match read(&format!("a = {rule}")) {
            Ok(schema) => compile(&schema),
            Err(error) => {
                assert_eq!(error.severity, Severity::Limit, "seed {seed}: {error} in {rule}");
                limits += 1;
                continue;
            }
        };
        for _ in 0..20 {
            let item = random.item(&rule);
            let is_valid = Oracle { is_json: false }.matches(&rule, &item);
            assert_eq!(accepts(&compiled, &item), is_valid, "seed {seed}: {item:?} under {rule}");
            verdicts[usize::from(is_valid)] += 1;
            if let Some(json) = item.json() {
                let is_valid = Oracle { is_json: true }.matches(&rule, &item);
                let verdict = rejection(&compiled, Format::Json, json.as_bytes()).is_none();
                assert_eq!(verdict, is_valid, "seed {seed}: {json} under {rule}");
            }
        }
    }
    assert!(
        limits < count / 5 && verdicts.iter().all(|&it| it > 3 * count),
        "{limits} {verdicts:?}"
    );
}

#[test]
fn arrays_agree_with_the_oracle() {
    compare(150, |random| Type::Array(random.group(2, 0, false).into()));
}

#[test]
fn maps_agree_with_the_oracle() {
    compare(200, |random| Type::Map(random.group(2, 0, true).into()));
}

#[test]
fn nested_types_agree_with_the_oracle() {
    compare(100, |random| {
        Type::Choice([random.rule(3), Type::Array(random.group(1, 2, false).into())].into())
    });
}
