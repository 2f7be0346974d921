//! The keywords that have no subschemas, as formulas.
//!
//! Each but `type`, `enum` and `const` is true of the kinds of item that it does not speak of.

use alloc::{format, vec, vec::Vec};
use core::ops::Bound;

use hashbrown::HashMap;

use super::{
    Formulas,
    dialect::Draft,
    file::Subschema,
    graph::{Clause, FEW},
};
use crate::{
    constraint::{Id, Node, TextTest},
    datatype::{DatatypeError, Number, NumberError},
    item::Kind,
    schema::{Diagnostic, json_tree::Value},
};

/// A document in CBOR has integers and floats where one in JSON has numbers.
const NUMBERS: &[Kind] = &[Kind::Number, Kind::Integer, Kind::Float];
/// The memory for a string or a number in a formula, besides its bytes.
const CONSTANT_BYTES: usize = 48;

type Built<T = Id> = Result<T, Diagnostic>;

/// Gathers the clauses of one subschema, whose keywords have been checked.
pub(super) struct Assertions<'a> {
    pub schema: Subschema<'a>,
    pub out: &'a mut Formulas,
    pub clauses: Vec<(Clause, u32)>,
}

impl<'a> Assertions<'a> {
    /// Adds the clauses of all keywords without subschemas.
    pub(super) fn add_all(&mut self, assert_format: bool) -> Built<()> {
        self.keyword("type", Self::types)?;
        self.keyword("enum", |this, values| this.among(&values.items().collect::<Vec<_>>()))?;
        self.keyword("const", |this, value| this.among(&[value]))?;
        self.bounds()?;
        self.keyword("multipleOf", Self::multiple_of)?;
        self.sizes(Kind::Text, ["minLength", "maxLength"])?;
        self.sizes(Kind::Array, ["minItems", "maxItems"])?;
        self.sizes(Kind::Map, ["minProperties", "maxProperties"])?;
        self.keyword("pattern", |this, source| {
            let pattern = this.pattern(source)?;
            Ok(this.out.if_kind(&[Kind::Text], pattern))
        })?;
        self.keyword("required", |this, names| {
            let all = this.has_all(names)?;
            Ok(this.out.if_kind(&[Kind::Map], all))
        })?;
        self.keyword("dependentRequired", Self::dependent_names)?;
        self.keyword("dependencies", Self::dependent_names)?;
        self.keyword("format", |this, name| this.format(name, assert_format))?;
        self.content(assert_format)
    }

    /// Adds `clause`, which comes from `value`.
    pub(super) fn push(&mut self, value: Value<'_>, clause: Clause) {
        self.clauses.push((clause, self.schema.file.line(value)));
    }

    /// Attributes the next formulas to the line of `value`.
    pub(super) fn begin(&mut self, value: Value<'_>) {
        self.out.set_line(self.schema.file.line(value));
    }

    /// The item is a text that matches the regular expression `source`.
    pub(super) fn pattern(&mut self, source: Value<'_>) -> Built {
        self.pay_for(source)?;
        let Ok(text) = str::from_utf8(source.as_bytes().unwrap_or_default()) else {
            let message = "a lone surrogate in a pattern is not implemented; double its backslash";
            return Err(self.schema.file.limit(source, message));
        };
        let Formulas { constraints, texts, meter, .. } = self.out;
        let pattern = texts.passing(constraints, TextTest::Ecma(text.into()), meter);
        pattern.map_err(|error| self.refusal(source, error))
    }

    /// The item is a map with a member that the string `name` names.
    pub(super) fn has(&mut self, name: Value<'_>) -> Built {
        self.pay_for(name)?;
        let key = self.out.constraints.texts(name.as_bytes());
        Ok(self.out.constraints.some_member(key, Id::TRUE))
    }

    /// The count that `value` is, or `u64::MAX` for any larger one.
    pub(super) fn count(&mut self, value: Value<'_>) -> Built<u64> {
        Ok(self.number(value)?.to_count().unwrap_or_default())
    }

    /// Adds the formula that `make` gives for the keyword `name`, if the subschema has that.
    fn keyword(
        &mut self,
        name: &str,
        make: impl FnOnce(&mut Self, Value<'a>) -> Built,
    ) -> Built<()> {
        let Some(value) = self.schema.get(name) else { return Ok(()) };
        self.begin(value);
        let formula = make(self, value)?;
        self.push(value, Clause::Formula(formula));
        Ok(())
    }

    fn types(&mut self, value: Value<'_>) -> Built {
        let mut names: Vec<_> = value.items().chain([value]).filter_map(Value::as_str).collect();
        if self.schema.dialect.has_nullable && self.schema.is_marked_nullable() {
            names.push("null");
        }
        let kinds_of = |name: &&str| match *name {
            "null" => &[Kind::Null][..],
            "boolean" => &[Kind::False, Kind::True],
            "number" => NUMBERS,
            "string" => &[Kind::Text],
            "array" => &[Kind::Array],
            "object" => &[Kind::Map],
            _ => &[],
        };
        let kinds: Vec<_> = names.iter().flat_map(kinds_of).copied().collect();
        if names.len() <= 2 && names.iter().all(|name| matches!(*name, "null" | "boolean")) {
            let values = kinds.iter().map(|&kind| self.out.constraints.kinds(&[kind])).collect();
            self.push(value, Clause::Values(values));
        }
        let constraints = &mut self.out.constraints;
        let integer = match self.schema.dialect.draft {
            _ if !names.contains(&"integer") || names.contains(&"number") => Id::FALSE,
            Draft::D4 => constraints.written_as_integer(NUMBERS),
            _ => constraints.integer_valued(NUMBERS),
        };
        let others = constraints.kinds(&kinds);
        Ok(constraints.any([integer, others]))
    }

    /// The item equals one of `values`. All strings make one atom, and so do all numbers.
    fn among(&mut self, values: &[Value<'_>]) -> Built {
        let (mut kinds, mut texts, mut numbers, mut parts) = (vec![], vec![], vec![], vec![]);
        for &value in values {
            self.pay_for(value)?;
            match value.kind() {
                Kind::Text => texts.extend(value.as_bytes()),
                Kind::Number => numbers.push(self.number(value)?),
                Kind::Array | Kind::Map => parts.push(self.equal_to(value)?),
                kind => kinds.push(kind),
            }
        }
        if let Some(&first) = values.first().filter(|_| values.len() <= FEW) {
            let each = values.iter().map(|&value| self.equal_to(value)).collect::<Built<_>>()?;
            self.push(first, Clause::Values(each));
        }
        let constraints = &mut self.out.constraints;
        parts.extend([constraints.kinds(&kinds), constraints.texts(texts)]);
        parts.extend((!numbers.is_empty()).then(|| constraints.among_numbers(NUMBERS, numbers)));
        Ok(constraints.any(parts))
    }

    /// The item equals `constant`, which may have any depth.
    fn equal_to(&mut self, constant: Value<'_>) -> Built {
        let (mut values, mut next) = (vec![constant], 0);
        while let Some(&value) = values.get(next) {
            values.extend(value.items().chain(value.members().map(|(_, member)| member)));
            next += 1;
        }
        let mut formulas = HashMap::new();
        for &value in values.iter().rev() {
            self.pay_for(value)?;
            let formula = self.equal_given(value, |child| formulas[&child.id()])?;
            formulas.insert(value.id(), formula);
        }
        Ok(formulas[&constant.id()])
    }

    /// The item equals `value`, given the same formula `of` each of its children.
    fn equal_given(&mut self, value: Value<'_>, of: impl Fn(Value<'_>) -> Id) -> Built {
        let mut parts = Vec::new();
        match value.kind() {
            Kind::Text => parts.push(self.out.constraints.texts(value.as_bytes())),
            Kind::Number => {
                let number = self.number(value)?;
                parts.push(self.out.constraints.among_numbers(NUMBERS, [number]));
            }
            Kind::Array => {
                let (constraints, len) = (&mut self.out.constraints, value.len() as u64);
                let mut size =
                    |at_least| constraints.add(Node::Size { kind: Kind::Array, at_least });
                parts.extend([size(len), !size(len + 1)]);
                for (index, item) in (0..).zip(value.items()) {
                    parts.push(constraints.each_item(index, Some(index + 1), of(item)));
                }
            }
            Kind::Map => {
                for (name, member) in value.members() {
                    let key = self.out.constraints.texts(name.as_bytes());
                    parts.extend([
                        self.has(name)?,
                        self.out.constraints.each_member(key, of(member)),
                    ]);
                }
                let constraints = &mut self.out.constraints;
                let names =
                    constraints.texts(value.members().filter_map(|(name, _)| name.as_bytes()));
                parts.extend([
                    constraints.kinds(&[Kind::Map]),
                    constraints.each_member(!names, Id::FALSE),
                ]);
            }
            kind => parts.push(self.out.constraints.kinds(&[kind])),
        }
        Ok(self.out.constraints.all(parts))
    }

    /// All four bounds make one interval, and so one check.
    fn bounds(&mut self) -> Built<()> {
        let names = ["minimum", "exclusiveMinimum", "maximum", "exclusiveMaximum"];
        let Some(first) = names.into_iter().find(|name| self.schema.get(name).is_some()) else {
            return Ok(());
        };
        self.keyword(first, |this, _| {
            let lower = this.bound(names[0], names[1], Number::ge)?;
            let upper = this.bound(names[2], names[3], Number::le)?;
            let within = this.out.constraints.within(NUMBERS, [(lower, upper)]);
            Ok(this.out.if_kind(NUMBERS, within))
        })
    }

    /// The tighter of the bounds that two keywords give to one side.
    fn bound(
        &mut self,
        inclusive: &str,
        exclusive: &str,
        is_as_tight: fn(&Number, &Number) -> bool,
    ) -> Built<Bound<Number>> {
        let [inclusive, exclusive] = [inclusive, exclusive].map(|name| self.schema.get(name));
        // In draft 4 the exclusive keyword is a Boolean that changes the other's meaning.
        let (inclusive, exclusive) = match exclusive.and_then(Value::as_bool) {
            Some(true) => (None, inclusive),
            Some(false) => (inclusive, None),
            None => (inclusive, exclusive),
        };
        let mut number = |value: Option<_>| value.map(|value| self.number(value)).transpose();
        Ok(match (number(inclusive)?, number(exclusive)?) {
            (Some(included), Some(excluded)) if !is_as_tight(&excluded, &included) => {
                Bound::Included(included)
            }
            (_, Some(excluded)) => Bound::Excluded(excluded),
            (Some(included), None) => Bound::Included(included),
            (None, None) => Bound::Unbounded,
        })
    }

    fn multiple_of(&mut self, value: Value<'_>) -> Built {
        let divisor = self.number(value)?;
        let multiple = self.out.constraints.multiple_of(NUMBERS, &divisor);
        let multiple = multiple.map_err(|error| self.bad_number(value, error))?;
        Ok(self.out.if_kind(NUMBERS, multiple))
    }

    /// The bounds on the number of a text's characters, an array's items or a map's members.
    fn sizes(&mut self, kind: Kind, [least, most]: [&str; 2]) -> Built<()> {
        let size = |at_least| match kind {
            Kind::Text => Node::Characters { at_least },
            _ => Node::Size { kind, at_least },
        };
        self.keyword(least, |this, value| {
            let least = this.count(value)?;
            let enough = this.out.constraints.add(size(least));
            Ok(this.out.if_kind(&[kind], enough))
        })?;
        self.keyword(most, |this, value| {
            let too_many = this.count(value)?.checked_add(1);
            Ok(too_many.map_or(Id::TRUE, |too_many| !this.out.constraints.add(size(too_many))))
        })
    }

    fn has_all(&mut self, names: Value<'_>) -> Built {
        let each: Vec<_> = names.items().map(|name| self.has(name)).collect::<Built<_>>()?;
        Ok(self.out.constraints.all(each))
    }

    fn dependent_names(&mut self, dependencies: Value<'_>) -> Built {
        let mut parts = Vec::new();
        for (name, others) in dependencies.members().filter(|(_, it)| it.kind() == Kind::Array) {
            let (present, all) = (self.has(name)?, self.has_all(others)?);
            parts.push(self.out.constraints.when(present, all));
        }
        Ok(self.out.constraints.all(parts))
    }

    fn format(&mut self, value: Value<'_>, is_asserted: bool) -> Built {
        let Some(name) = value.as_str() else { return Ok(Id::TRUE) };
        let dialect = self.schema.dialect;
        if is_asserted || dialect.asserts_format {
            let Formulas { constraints, texts, meter, .. } = self.out;
            let format = texts.format(constraints, name, dialect.draft as u16, meter);
            if let Some(format) = format.map_err(|error| self.refusal(value, error))? {
                return Ok(self.out.if_kind(&[Kind::Text], format));
            }
        }
        if dialect.asserts_format {
            let message =
                format!("the format `{name}` is not implemented, and the meta-schema asserts it");
            return Err(self.schema.file.limit(value, message));
        }
        self.out.unchecked.insert(format!("format `{name}`"));
        Ok(Id::TRUE)
    }

    fn content(&mut self, is_asserted: bool) -> Built<()> {
        let names = ["contentEncoding", "contentMediaType"];
        let given = names.map(|name| self.schema.text(name));
        let mut unchecked = [true; 2];
        if let Some(first) = given.iter().position(Option::is_some).filter(|_| is_asserted) {
            self.keyword(names[first], |this, value| {
                let Formulas { constraints, texts, meter, .. } = this.out;
                let content = texts.content(constraints, given[0], given[1], meter);
                let (content, passed_over) = content.map_err(|error| this.refusal(value, error))?;
                unchecked = passed_over;
                Ok(this.out.if_kind(&[Kind::Text], content))
            })?;
        }
        for index in (0..2).filter(|&index| unchecked[index]) {
            self.out.unchecked.extend(given[index].map(|it| format!("{} `{it}`", names[index])));
        }
        self.out.unchecked.extend(self.schema.get("contentSchema").map(|_| "contentSchema".into()));
        Ok(())
    }

    fn number(&mut self, value: Value<'_>) -> Built<Number> {
        self.pay_for(value)?;
        Number::parse(value.as_number().unwrap_or_default())
            .map_err(|error| self.bad_number(value, error))
    }

    /// A subschema is read once for each dynamic scope, so the file's size does not bound this.
    fn pay_for(&mut self, value: Value<'_>) -> Built<()> {
        let len = value.as_str().or(value.as_number()).map_or(0, str::len);
        let paid = self.out.meter.hold(CONSTANT_BYTES + len).and_then(|()| self.out.pay());
        paid.map_err(|error| self.schema.file.over_budget(value, error))
    }

    fn bad_number(&self, value: Value<'_>, error: NumberError) -> Diagnostic {
        let (file, message) = (self.schema.file, format!("{error}"));
        if error.is_limit() { file.limit(value, message) } else { file.fault(value, message) }
    }

    fn refusal(&self, value: Value<'_>, error: DatatypeError) -> Diagnostic {
        self.schema.file.locate(value, Diagnostic::of_datatype(error))
    }
}
