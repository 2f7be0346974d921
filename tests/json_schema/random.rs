//! Seeded random schemas and documents, against the [oracle](crate::oracle).
//!
//! `SEEDS=100000 cargo test --test json_schema random` tries more of them.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::oracle::{Oracle, PATTERNS};
use crate::*;

const NAMES: [&str; 5] = ["a", "b", "ab", "cb", "é"];
const TYPES: [&str; 7] = ["null", "boolean", "integer", "number", "string", "array", "object"];
/// Each schema has the resources `r1` to `r3`, inside `top`.
const RESOURCES: usize = 3;

/// The keywords to choose from, each with the first and the last draft in which it is chosen. Those
/// of a row are used together, so that they meet often.
#[rustfmt::skip]
const THEMES: [&[(&str, u16, u16)]; 3] = [
    &[
        ("minimum", 4, 2020), ("maximum", 4, 2020), ("exclusiveMinimum", 6, 2020),
        ("exclusiveMaximum", 6, 2020), ("multipleOf", 4, 2020), ("minLength", 4, 2020),
        ("maxLength", 4, 2020), ("pattern", 4, 2020), ("type", 4, 2020), ("enum", 4, 2020),
        ("const", 6, 2020),
    ],
    &[
        ("properties", 4, 2020), ("patternProperties", 4, 2020), ("additionalProperties", 4, 2020),
        ("required", 4, 2020), ("minProperties", 4, 2020), ("maxProperties", 4, 2020),
        ("propertyNames", 6, 2020), ("dependencies", 4, 2020), ("dependentRequired", 2019, 2020),
        ("dependentSchemas", 2019, 2020), ("unevaluatedProperties", 2019, 2020),
        ("properties", 2019, 2020), ("patternProperties", 2019, 2020), ("unevaluatedProperties", 2019, 2020),
    ],
    &[
        ("items", 4, 2020), ("items", 4, 2019), ("additionalItems", 4, 2019), ("prefixItems", 2020, 2020),
        ("minItems", 4, 2020), ("maxItems", 4, 2020), ("uniqueItems", 4, 2020), ("contains", 6, 2020),
        ("minContains", 2019, 2020), ("maxContains", 2019, 2020), ("unevaluatedItems", 2019, 2020),
        ("contains", 2019, 2020), ("unevaluatedItems", 2019, 2020),
    ],
];
#[rustfmt::skip]
const IN_PLACE: &[(&str, u16, u16)] = &[
    ("allOf", 4, 2020), ("anyOf", 4, 2020), ("oneOf", 4, 2020), ("not", 4, 2020), ("if", 7, 2020),
    ("$ref", 4, 2020), ("$recursiveRef", 2019, 2019), ("$dynamicRef", 2020, 2020),
];

/// Where a subschema is made.
#[derive(Clone, Copy)]
struct Context {
    depth: usize,
    theme: usize,
    /// The first resource that it can refer to without a cycle on one item. It is 0 below an item.
    first_target: usize,
}

struct Generator {
    rng: Rng,
    draft: u16,
}

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())]
    }

    /// One to three of `choices`.
    fn some<T: Copy>(&mut self, choices: &[T]) -> Vec<T> {
        let mut chosen = choices.to_vec();
        self.rng.shuffle(&mut chosen);
        chosen.truncate(self.rng.usize(1..=3));
        chosen
    }

    fn root(&mut self, uri: &str, theme: usize) -> Value {
        let mut root = self.resource(0, theme);
        root["$schema"] = uri.into();
        root["definitions"] =
            (1..=RESOURCES).map(|n| (resource_name(n), self.resource(n, theme))).collect();
        root
    }

    fn resource(&mut self, number: usize, theme: usize) -> Value {
        let mut schema = self.object(Context {
            depth: 2 + usize::from(number == 0),
            theme,
            first_target: number + 1,
        });
        // In the old drafts a reference would hide the identifier.
        if self.draft < 2019 {
            schema = json!({"allOf": [schema]});
        }
        schema[if self.draft == 4 { "id" } else { "$id" }] = resource_name(number).into();
        match self.draft {
            2019 => schema["$recursiveAnchor"] = self.rng.bool().into(),
            2020 => {
                schema[self.pick(&["$anchor", "$dynamicAnchor", "$dynamicAnchor"])] =
                    anchor(number).into()
            }
            _ => {}
        }
        schema
    }

    fn schema(&mut self, context: Context) -> Value {
        match self.rng.u8(..8) {
            0 | 1 if self.draft > 4 => self.rng.bool().into(),
            _ => self.object(context),
        }
    }

    fn object(&mut self, context: Context) -> Value {
        let mut schema = Value::Object(Map::new());
        for _ in 0..self.rng.usize(1..=1 + context.depth) {
            let keywords = match self.rng.u8(..8) {
                _ if context.depth == 0 && self.rng.u8(..4) > 0 => THEMES[0],
                _ if context.depth == 0 => &IN_PLACE[5..],
                0..3 => IN_PLACE,
                _ => THEMES[context.theme],
            };
            let (name, first, last) = self.pick(keywords);
            if (first..=last).contains(&self.draft) {
                self.add_keyword(
                    &mut schema,
                    name,
                    Context { depth: context.depth.saturating_sub(1), ..context },
                );
            }
        }
        schema
    }

    fn add_keyword(&mut self, schema: &mut Value, name: &str, here: Context) {
        let theme = self.pick(&[0, 0, here.theme, 1, 2]);
        let below = Context { theme, first_target: 0, ..here };
        let target = self.rng.usize(here.first_target.min(RESOURCES)..=RESOURCES);
        schema[name] = match name {
            "$ref" if here.first_target <= RESOURCES => {
                format!("{}#", resource_name(target)).into()
            }
            "$recursiveRef" if here.first_target == 0 => "#".into(),
            "$dynamicRef" if here.first_target == 0 => {
                format!("{}#{}", resource_name(target), anchor(target)).into()
            }
            "$ref" | "$recursiveRef" | "$dynamicRef" => return,
            "allOf" | "anyOf" | "oneOf" => self.list(|this| this.schema(here)),
            "not" => self.schema(here),
            "if" => {
                for branch in self.some(&["then", "else"]) {
                    schema[branch] = self.schema(here);
                }
                self.schema(here)
            }
            "type" if self.rng.bool() => self.pick(&TYPES).into(),
            "type" => self.some(&TYPES).into(),
            "enum" => self.some(&[0, 1, 2]).into_iter().map(|n| self.constant(n)).collect(),
            "const" => self.item(1, 0),
            "minimum" | "maximum" if self.draft == 4 => {
                schema[name.replacen('m', "exclusiveM", 1)] = self.rng.bool().into();
                self.number()
            }
            "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" => self.number(),
            "multipleOf" => self.pick(&[0.5, 1.0, 1.5, 2.0]).into(),
            "pattern" => self.pick(&PATTERNS).0.into(),
            "required" => self.some(&NAMES).into(),
            "uniqueItems" => true.into(),
            "properties" => self.map(&NAMES, |this| this.schema(below)),
            "patternProperties" => self.map(&PATTERNS.map(|it| it.0), |this| this.schema(below)),
            "dependencies" | "dependentRequired" if name != "dependencies" || self.rng.bool() => {
                self.map(&NAMES, |this| this.some(&NAMES).into())
            }
            "dependencies" | "dependentSchemas" => self.map(&NAMES, |this| this.schema(here)),
            "items" if self.draft < 2020 && self.rng.bool() => self.list(|this| this.schema(below)),
            "prefixItems" => self.list(|this| this.schema(below)),
            _ if name.starts_with("min") || name.starts_with("max") => self.rng.u8(..4).into(),
            _ if name.starts_with("unevaluated") && self.rng.bool() => false.into(),
            _ => self.schema(below),
        };
    }

    fn list(&mut self, mut make: impl FnMut(&mut Self) -> Value) -> Value {
        (0..self.rng.usize(1..=3)).map(|_| make(self)).collect()
    }

    fn map(&mut self, keys: &[&str], mut make: impl FnMut(&mut Self) -> Value) -> Value {
        self.some(keys).into_iter().map(|key| (key, make(self))).collect()
    }

    fn number(&mut self) -> Value {
        if self.rng.bool() {
            self.rng.i8(-1..3).into()
        } else {
            (f64::from(self.rng.i8(-2..6)) / 2.0).into()
        }
    }

    /// A value that differs from those of each other `kind`.
    fn constant(&mut self, kind: usize) -> Value {
        match kind {
            0 => self.pick(&NAMES).into(),
            1 => self.number(),
            _ => {
                let theme = self.rng.usize(1..3);
                self.container(1, theme)
            }
        }
    }

    /// A value, most often of the kind that `theme` is about.
    fn item(&mut self, depth: usize, theme: usize) -> Value {
        match self.pick(&[theme, theme, theme, 0, 1, 2]) {
            theme @ 1.. if depth > 0 => self.container(depth, theme),
            _ => match self.rng.usize(..6) {
                4 => Value::Null,
                5 => self.rng.bool().into(),
                kind => self.constant(kind % 2),
            },
        }
    }

    fn container(&mut self, depth: usize, theme: usize) -> Value {
        let child = |this: &mut Self| {
            let theme = this.pick(&[0, theme]);
            this.item(depth - 1, theme)
        };
        match (theme, self.rng.u8(..6)) {
            (1, 0) => json!({}),
            (1, _) => self.map(&NAMES, child),
            (_, 0) => json!([]),
            _ => self.list(child),
        }
    }

    /// The text of `value`, with members in any order.
    fn write(&mut self, value: &Value) -> String {
        match value {
            Value::Array(items) => {
                format!(
                    "[{}]",
                    items.iter().map(|item| self.write(item)).collect::<Vec<_>>().join(",")
                )
            }
            Value::Object(members) => {
                let mut texts: Vec<_> = members
                    .iter()
                    .map(|(name, it)| format!("'{name}': {}", self.write(it)))
                    .collect();
                self.rng.shuffle(&mut texts);
                format!("{{{}}}", texts.join(", "))
            }
            _ => value.to_string(),
        }
    }
}

fn resource_name(number: usize) -> String {
    if number == 0 { "top".into() } else { format!("r{number}") }
}

fn anchor(resource: usize) -> &'static str {
    if resource == 1 { "other" } else { "node" }
}

#[test]
fn random_schemas_agree_with_the_oracle() {
    let seeds = std::env::var("SEEDS").map_or(500, |count| count.parse().unwrap());
    let drafts = [(4, DRAFT_4), (6, DRAFT_6), (7, DRAFT_7), (2019, DRAFT_2019), (2020, DRAFT_2020)];
    let mut verdicts = [0, 0];
    for seed in 0..seeds {
        let mut rng = Rng::with_seed(seed);
        let (draft, uri) = drafts[rng.usize(..8).min(4)];
        let mut generator = Generator { rng, draft };
        let theme = generator.pick(&[0, 1, 1, 2, 2]);
        let schema = generator.root(uri, theme);
        let read = read(&schema.to_string(), |_| {});
        let gate =
            Gate::new(&read.unwrap_or_else(|error| panic!("seed {seed}: {error} in {schema}")));
        for _ in 0..20 {
            let item = generator.item(3, theme);
            let (text, expected) = (generator.write(&item), Oracle::accepts(draft, &schema, &item));
            assert_eq!(gate.is_valid(&text), expected, "seed {seed}: {text} under {schema}");
            verdicts[usize::from(expected)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > seeds * 5), "too one-sided: {verdicts:?}");
}
