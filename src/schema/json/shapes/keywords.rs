//! The summary of a subschema's own keywords, without the subschemas that it applies in place.

use alloc::vec::Vec;

use super::{
    applied::Applied,
    summary::{Arrays, Facts, Meaning, Numbers, Objects, Part, Summary, Texts},
};
use crate::{
    constraint::Id,
    datatype::{Number, TextBound},
    item::Kind,
    schema::{
        json::{
            file::Subschema,
            graph::{Clause, Graph, Keys, SubschemaId},
        },
        json_tree::Value,
    },
    shape::{Encoding, Occurs, TimeForm},
};

/// One subschema, as it is written and in the graph.
#[derive(Clone, Copy)]
pub(super) struct Keywords<'a> {
    pub schema: Subschema<'a>,
    pub graph: &'a Graph,
    pub id: SubschemaId,
}

impl<'a> Keywords<'a> {
    pub(super) fn summary(self) -> Summary<'a> {
        let mut own = Summary {
            number: self.part(
                &["minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"],
                self.numbers(),
            ),
            text: self
                .part(&["minLength", "maxLength", "pattern", "contentEncoding"], self.texts()),
            array: self.part(&["items", "prefixItems"], self.arrays()),
            object: self.part(
                &["properties", "patternProperties", "additionalProperties", "required"],
                self.objects(),
            ),
            ..Summary::any()
        };
        own.is_any = !own.kinds().any(|is_meant| is_meant);
        let listed = self.schema.get("enum").map(|values| self.among(values.items().collect()));
        let constant = self.schema.get("const").map(|value| self.among([value].into()));
        let types = self.schema.get("type").map(|names| self.types(names));
        [listed, constant, types].iter().flatten().fold(own, |all, it| all.meet(it))
    }

    /// What `subschema` makes of the members or items that it applies to.
    pub(super) fn applied(self, subschema: SubschemaId) -> Applied {
        if is_false(self.graph, subschema) {
            Applied::FORBIDDEN
        } else {
            Applied::all_of([subschema])
        }
    }

    fn part<T: Facts>(self, keywords: &[&str], facts: T) -> Option<Part<T>> {
        let is_meant = keywords.iter().any(|name| self.schema.get(name).is_some());
        Some(Part { is_meant, facts, definition: None })
    }

    fn types(self, value: Value<'a>) -> Summary<'a> {
        let names: Vec<_> = value.items().chain([value]).filter_map(Value::as_str).collect();
        let has = |name| names.contains(&name);
        let is_nullable = self.schema.dialect.has_nullable && self.schema.is_marked_nullable();
        let numbers = Numbers { are_integers: !has("number"), ..Numbers::any() };
        Summary {
            null: meant(has("null") || is_nullable, ()),
            boolean: meant(has("boolean"), ()),
            number: meant(has("integer") || has("number"), numbers),
            text: meant(has("string"), Texts::any()),
            array: meant(has("array"), Arrays::any()),
            object: meant(has("object"), Objects::any()),
            ..Summary::default()
        }
    }

    /// The summary of `enum` or `const`. If there is one value, the subschema documents that.
    fn among(self, values: Vec<Value<'a>>) -> Summary<'a> {
        let has = |kind| values.iter().any(|value| value.kind() == kind);
        let is_constant = values.len() == 1;

        let numbers: Vec<_> = values.iter().copied().filter_map(number).collect();
        let (min, max) =
            (numbers.iter().min().and_then(ceiling), numbers.iter().max().and_then(floor));
        let constants =
            self.schema.text("title").zip(min).filter(|_| is_constant).into_iter().collect();
        let numbers =
            Numbers { are_integers: numbers.iter().all(Number::is_integer), min, max, constants };

        let strings = || values.iter().filter_map(|value| value.as_str());
        let longest =
            TextBound::of_chars(strings().map(|it| it.chars().count() as u64).max().unwrap_or(0));
        let bound =
            if strings().all(str::is_ascii) { longest.and(TextBound::ASCII) } else { longest };
        let has_surrogate = values.iter().any(|it| it.as_bytes() != it.as_str().map(str::as_bytes));
        let documented = strings().map(|text| (text, is_constant.then_some(self.id)));
        let texts =
            Texts { values: (!has_surrogate).then(|| documented.collect()), bound, meaning: None };

        let longest = values.iter().map(|value| value.items().count() as u64).max();
        Summary {
            null: meant(has(Kind::Null), ()),
            boolean: meant(has(Kind::False) || has(Kind::True), ()),
            number: meant(has(Kind::Number), numbers),
            text: meant(has(Kind::Text), texts),
            array: meant(
                has(Kind::Array),
                Arrays { len: Occurs { min: 0, max: longest }, ..Arrays::any() },
            ),
            object: meant(has(Kind::Map), Objects::any()),
            ..Summary::default()
        }
    }

    fn numbers(self) -> Numbers<'a> {
        // Each side's inclusive and exclusive bound. Draft 4 has a Boolean that makes one the other.
        let side = |inclusive, exclusive| {
            let [inclusive, exclusive] = [inclusive, exclusive].map(|name| self.schema.get(name));
            let is_exclusive = exclusive.and_then(Value::as_bool) == Some(true);
            (if is_exclusive { [None, inclusive] } else { [inclusive, exclusive] })
                .map(|it| number(it?))
        };
        let [least, below] = side("minimum", "exclusiveMinimum");
        let [most, above] = side("maximum", "exclusiveMaximum");
        let min =
            least.and_then(|it| ceiling(&it)).max(below.and_then(|it| floor(&it)?.checked_add(1)));
        let max =
            [most.and_then(|it| floor(&it)), above.and_then(|it| ceiling(&it)?.checked_sub(1))];
        let max = max.into_iter().flatten().min();

        let divisor = self.schema.get("multipleOf").and_then(number);
        let step = divisor.as_ref().and_then(Number::to_i128).unwrap_or(1).max(1);
        Numbers {
            are_integers: divisor.is_some_and(|it| it.is_integer()),
            min: min.and_then(|min| min.checked_add((step - min.rem_euclid(step)) % step)),
            max: max.and_then(|max| max.checked_sub(max.rem_euclid(step))),
            ..Numbers::any()
        }
    }

    fn texts(self) -> Texts<'a> {
        let ascii = |chars| TextBound::of_chars(chars).and(TextBound::ASCII);
        let (of_format, time) = match self.schema.text("format").unwrap_or_default() {
            "date-time" => (TextBound::ASCII, Some(TimeForm::DateTime)),
            "date" => (ascii(10), Some(TimeForm::Date)),
            "time" => (TextBound::ASCII, Some(TimeForm::Time)),
            "uuid" => (ascii(36), None),
            "ipv4" => (ascii(15), None),
            "ipv6" => (ascii(45), None),
            "hostname" => (ascii(253), None),
            _ => (TextBound::ANY, None),
        };
        let encoding = self.schema.text("contentEncoding").map(str::to_ascii_lowercase);
        let encoding = match encoding.as_deref() {
            Some("base64" | "base64url") => Some(Encoding::Base64),
            Some("base16") => Some(Encoding::Hex),
            _ => None,
        };
        let of_length = self.count("maxLength").map(TextBound::of_chars);
        let of_pattern = self.schema.text("pattern").map(TextBound::of_ecma);
        let bound = of_length.into_iter().chain(of_pattern).fold(of_format, TextBound::and);
        Texts {
            values: None,
            bound,
            meaning: encoding.map(Meaning::Bytes).or(time.map(Meaning::Time)),
        }
    }

    fn arrays(self) -> Arrays {
        let len = Occurs { min: self.count("minItems").unwrap_or(0), max: self.count("maxItems") };
        let mut arrays = Arrays { len, ..Arrays::any() };
        for (clause, _) in &self.graph[self.id] {
            match *clause {
                Clause::Item { item, .. } => arrays.prefix.push(self.applied(item)),
                Clause::Items { item, .. } => arrays.rest = self.applied(item),
                // It tells of the items, if no other keyword does.
                Clause::Contains { item, .. } if arrays.rest.is_unnamed() => {
                    arrays.rest = arrays.rest.join(&self.applied(item));
                }
                Clause::Unique => arrays.are_unique = true,
                _ => {}
            }
        }
        arrays
    }

    fn objects(self) -> Objects<'a> {
        let required = self.schema.get("required").into_iter().flat_map(Value::items);
        let mut objects = Objects {
            required: required.filter_map(Value::as_str).collect(),
            is_listed: self.schema.get("properties").is_some(),
            ..Objects::any()
        };
        for (clause, _) in &self.graph[self.id] {
            match *clause {
                Clause::Members { keys: Keys::Name(ref name), value } => match str::from_utf8(name)
                {
                    Ok(name) => _ = objects.members.insert(name, self.applied(value)),
                    Err(_) => objects.has_patterns = true,
                },
                Clause::Members { keys: Keys::Pattern(_), value } => {
                    objects.has_patterns |= !is_false(self.graph, value);
                }
                Clause::Members { value, .. }
                    if !objects.has_patterns && !self.graph[value].is_empty() =>
                {
                    objects.others = self.applied(value);
                }
                Clause::UnevaluatedProperties(value) => {
                    objects.has_patterns |=
                        !is_false(self.graph, value) && !self.graph[value].is_empty();
                }
                _ => {}
            }
        }
        objects
    }

    /// The value of a keyword that counts, unless it is too large to bound anything.
    fn count(self, name: &str) -> Option<u64> {
        number(self.schema.get(name)?)?.to_count().filter(|&count| count < u64::MAX)
    }
}

/// Whether a subschema is `false`, or is plainly the same.
pub(super) fn is_false(graph: &Graph, id: SubschemaId) -> bool {
    graph[id].iter().any(|(clause, _)| match *clause {
        Clause::Formula(formula) => formula == Id::FALSE,
        Clause::Not(inner) => graph[inner].is_empty(),
        _ => false,
    })
}

fn meant<T>(is_admitted: bool, facts: T) -> Option<Part<T>> {
    is_admitted.then_some(Part { facts, is_meant: true, definition: None })
}

fn number(value: Value<'_>) -> Option<Number> {
    Number::parse(value.as_number()?).ok()
}

fn floor(number: &Number) -> Option<i128> {
    number.truncated()?.checked_sub((!number.is_integer() && number.is_negative()).into())
}

fn ceiling(number: &Number) -> Option<i128> {
    number.truncated()?.checked_add((!number.is_integer() && !number.is_negative()).into())
}
