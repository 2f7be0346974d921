//! A validator that walks a tree and collects annotations, as the specifications describe it.
//!
//! It knows only the references, the patterns and the numbers that [`random`](crate::random) makes.

use std::collections::BTreeSet;

use serde_json::Value;

/// A regular expression, and what it means.
type Pattern = (&'static str, fn(&str) -> bool);

pub const PATTERNS: [Pattern; 4] = [
    ("^a", |text| text.starts_with('a')),
    ("b$", |text| text.ends_with('b')),
    ("c", |text| text.contains('c')),
    ("^.$", |text| text.chars().count() == 1),
];

/// The positions of the items or members that have been evaluated.
type Evaluated = BTreeSet<usize>;

pub struct Oracle<'a> {
    draft: u16,
    /// Its `definitions` are resources, each named by its key. Its own name is `top`.
    root: &'a Value,
    /// The resources that have been entered, from the outermost.
    scope: Vec<&'a Value>,
}

impl<'a> Oracle<'a> {
    pub fn accepts(draft: u16, root: &'a Value, item: &Value) -> bool {
        Self { draft, root, scope: Vec::new() }.enter(root, item).is_some()
    }

    fn enter(&mut self, resource: &'a Value, item: &Value) -> Option<Evaluated> {
        self.scope.push(resource);
        let result = self.apply(resource, item);
        self.scope.pop();
        result
    }

    /// What `schema` evaluates of `item`, if it holds.
    fn apply(&mut self, schema: &'a Value, item: &Value) -> Option<Evaluated> {
        let Some(keywords) = schema.as_object() else {
            return (schema == true).then(Evaluated::new);
        };
        let mut evaluated = Evaluated::new();
        for (name, value) in keywords {
            if self.draft < 2019 && keywords.contains_key("$ref") && name != "$ref" {
                continue;
            }
            require(self.asserts(schema, name, value, item))?;
            evaluated.extend(self.in_place(schema, name, value, item)?);
            evaluated.extend(self.below(schema, name, value, item)?);
        }
        let last = if item.is_array() { "unevaluatedItems" } else { "unevaluatedProperties" };
        if let Some(rest) = schema.get(last) {
            for (position, (_, child)) in children(item).into_iter().enumerate() {
                if evaluated.insert(position) {
                    self.apply(rest, child)?;
                }
            }
        }
        Some(evaluated)
    }

    fn asserts(&self, schema: &Value, name: &str, value: &Value, item: &Value) -> bool {
        let length = |text: &str| text.chars().count() as f64;
        let measure = match (name, item) {
            ("minLength" | "maxLength", Value::String(text)) => Some(length(text)),
            ("minItems" | "maxItems", Value::Array(items)) => Some(items.len() as f64),
            ("minProperties" | "maxProperties", Value::Object(members)) => {
                Some(members.len() as f64)
            }
            ("minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum" | "multipleOf", _) => {
                item.as_f64()
            }
            _ => None,
        };
        if let Some((measure, bound)) = measure.zip(value.as_f64()) {
            return match name {
                "multipleOf" => measure % bound == 0.0,
                "exclusiveMinimum" => measure > bound,
                "exclusiveMaximum" => measure < bound,
                "minimum" if schema["exclusiveMinimum"] == true => measure > bound,
                "maximum" if schema["exclusiveMaximum"] == true => measure < bound,
                _ if name.starts_with("min") => measure >= bound,
                _ => measure <= bound,
            };
        }
        let has_all = |names: &Value| {
            items(names).iter().all(|name| item.get(name.as_str().unwrap()).is_some())
        };
        match (name, item) {
            ("type", _) => items(value).iter().chain([value]).any(|name| self.has_type(item, name)),
            ("const", _) => is_equal(value, item),
            ("enum", _) => items(value).iter().any(|value| is_equal(value, item)),
            ("pattern", Value::String(text)) => is_match(value.as_str().unwrap(), text),
            ("required", Value::Object(_)) => has_all(value),
            ("dependencies" | "dependentRequired", _) => children(value)
                .into_iter()
                .all(|(name, others)| item.get(name).is_none() || has_all(others)),
            ("uniqueItems", Value::Array(all)) if value == true => {
                (0..all.len()).all(|i| (0..i).all(|j| !is_equal(&all[i], &all[j])))
            }
            _ => true,
        }
    }

    fn has_type(&self, item: &Value, name: &Value) -> bool {
        match name.as_str().unwrap_or_default() {
            "null" => item.is_null(),
            "boolean" => item.is_boolean(),
            "integer" if self.draft == 4 => item.is_i64(),
            "integer" => item.as_f64().is_some_and(|number| number.fract() == 0.0),
            "number" => item.is_number(),
            "string" => item.is_string(),
            "array" => item.is_array(),
            "object" => item.is_object(),
            _ => false,
        }
    }

    fn in_place(
        &mut self,
        schema: &'a Value,
        name: &str,
        value: &'a Value,
        item: &Value,
    ) -> Option<Evaluated> {
        let mut evaluated = Evaluated::new();
        match name {
            "$ref" | "$recursiveRef" | "$dynamicRef" => {
                return self.enter(self.target(name, value), item);
            }
            "allOf" | "anyOf" | "oneOf" => {
                let passed: Vec<_> =
                    items(value).iter().filter_map(|it| self.apply(it, item)).collect();
                require(match name {
                    "allOf" => passed.len() == items(value).len(),
                    "anyOf" => !passed.is_empty(),
                    _ => passed.len() == 1,
                })?;
                evaluated.extend(passed.into_iter().flatten());
            }
            "not" => require(self.apply(value, item).is_none())?,
            "if" => {
                let condition = self.apply(value, item);
                if let Some(branch) = schema.get(if condition.is_some() { "then" } else { "else" })
                {
                    evaluated = self.apply(branch, item)?;
                }
                evaluated.extend(condition.into_iter().flatten());
            }
            "dependencies" | "dependentSchemas" => {
                for (name, dependent) in children(value) {
                    if item.get(name).is_some() && !dependent.is_array() {
                        evaluated.extend(self.apply(dependent, item)?);
                    }
                }
            }
            _ => {}
        }
        Some(evaluated)
    }

    fn target(&self, keyword: &str, reference: &Value) -> &'a Value {
        let (path, anchor) = reference.as_str().unwrap().split_once('#').unwrap();
        let first = match path {
            "" => self.scope[self.scope.len() - 1],
            "top" => self.root,
            _ => &self.root["definitions"][path],
        };
        let is_anchor = |resource: &&Value| match keyword {
            "$recursiveRef" => resource["$recursiveAnchor"] == true,
            "$dynamicRef" => resource["$dynamicAnchor"] == anchor,
            _ => false,
        };
        self.scope.iter().copied().find(is_anchor).filter(|_| is_anchor(&first)).unwrap_or(first)
    }

    fn below(
        &mut self,
        schema: &'a Value,
        name: &str,
        value: &'a Value,
        item: &Value,
    ) -> Option<Evaluated> {
        if name == "contains" && item.is_array() {
            let all = items(item);
            let found: Evaluated =
                (0..all.len()).filter(|&i| self.apply(value, &all[i]).is_some()).collect();
            let bound = |name: &str, default| schema[name].as_u64().unwrap_or(default) as usize;
            require((bound("minContains", 1)..=bound("maxContains", 99)).contains(&found.len()))?;
            return Some(if self.draft == 2020 { found } else { Evaluated::new() });
        }
        let mut evaluated = Evaluated::new();
        for (position, (key, child)) in children(item).into_iter().enumerate() {
            let applied = match item {
                Value::Array(_) => for_item(schema, name, position).into_iter().collect(),
                _ => for_member(schema, name, key),
            };
            for subschema in applied {
                self.apply(subschema, child)?;
                evaluated.insert(position);
            }
            if name == "propertyNames" && item.is_object() {
                self.apply(value, &key.into())?;
            }
        }
        Some(evaluated)
    }
}

/// The subschema that the keyword `name` applies to the item at `index`.
fn for_item<'a>(schema: &'a Value, name: &str, index: usize) -> Option<&'a Value> {
    let value = &schema[name];
    match name {
        "prefixItems" | "items" if value.is_array() => value.get(index),
        "items" => (index >= items(&schema["prefixItems"]).len()).then_some(value),
        "additionalItems" => (index >= schema["items"].as_array()?.len()).then_some(value),
        _ => None,
    }
}

/// The subschemas that the keyword `name` applies to the member `key`.
fn for_member<'a>(schema: &'a Value, name: &str, key: &str) -> Vec<&'a Value> {
    let has_none = |other| for_member(schema, other, key).is_empty();
    let entries = children(&schema[name]).into_iter();
    match name {
        "properties" => entries.filter(|it| it.0 == key).map(|it| it.1).collect(),
        "patternProperties" => entries.filter(|it| is_match(it.0, key)).map(|it| it.1).collect(),
        "additionalProperties" if has_none("properties") && has_none("patternProperties") => {
            vec![&schema[name]]
        }
        _ => Vec::new(),
    }
}

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], |items| items)
}

/// The members of an object in the order of their names, or the items of an array with no names.
fn children(value: &Value) -> Vec<(&str, &Value)> {
    let members = value.as_object().into_iter().flatten().map(|(name, it)| (name.as_str(), it));
    members.chain(items(value).iter().map(|item| ("", item))).collect()
}

fn is_match(pattern: &str, text: &str) -> bool {
    PATTERNS.iter().find(|known| known.0 == pattern).unwrap().1(text)
}

fn is_equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(_), Value::Number(_)) => a.as_f64() == b.as_f64(),
        (Value::Array(_), Value::Array(_)) | (Value::Object(_), Value::Object(_)) => {
            let (a, b) = (children(a), children(b));
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.0 == b.0 && is_equal(a.1, b.1))
        }
        _ => a == b,
    }
}
