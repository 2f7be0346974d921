//! From terms to formulas.
//!
//! An array, a map, a tag or a `.cbor` is only declared where it is met, and its inside waits in a
//! queue. So a rule may recur through these to any depth, at no cost in stack. All else is
//! translated at once, and meeting a term within itself there is a fault: `a = a / int`.

mod constants;
mod controls;
mod groups;
mod json;
mod scalars;
mod shapes;
mod undefined;

use alloc::{
    collections::{BTreeMap, VecDeque},
    format,
    rc::Rc,
    vec::Vec,
};

use hashbrown::{HashMap, HashSet};

use super::{
    Built, array, fault,
    group::Group,
    limit, map,
    sets::{Intervals, Set, UNSIGNED},
    syntax::{DEEPEST, Operator, RuleId, Rules, Structure, Term, TermId, Terms},
    types::Types,
};
use crate::{
    constraint::{Id, Node, Texts},
    item::Kind,
    schema::Diagnostic,
};
use groups::Context;
use undefined::{is_undefined, undefined};

/// What is inside a container.
enum Inside {
    Array(TermId),
    Map(TermId),
    Tag(Intervals, TermId),
    /// The array of the items in a byte string.
    Embedded(TermId),
}

impl Inside {
    fn kind(&self) -> Kind {
        match self {
            Self::Array(_) => Kind::Array,
            Self::Map(_) => Kind::Map,
            Self::Tag(..) => Kind::Tag,
            Self::Embedded(_) => Kind::Bytes,
        }
    }
}

/// A container that is declared and not yet defined.
struct Job {
    declared: Id,
    inside: Inside,
    term: TermId,
    rule: Option<RuleId>,
}

/// Translates the rules of one schema.
pub(super) struct Lowering<'s> {
    pub rules: Rules<'s>,
    pub types: Types,
    texts: Texts,
    /// The body of each generic rule, for each list of arguments.
    instances: HashMap<Structure, TermId>,
    formulas: HashMap<Structure, Id>,
    groups: HashMap<(Structure, Context), Rc<Group>>,
    /// The terms that are being translated, from the outermost.
    open: Vec<Structure>,
    jobs: VecDeque<Job>,
    /// The atoms that stand for types which need an undefined name.
    unknown: HashSet<Id>,
    /// The schema's own rule that the current term comes from.
    rule: Option<RuleId>,
}

impl<'s> Lowering<'s> {
    pub fn new(rules: Rules<'s>, types: Types) -> Self {
        Self {
            rules,
            types,
            texts: Texts::default(),
            instances: HashMap::new(),
            formulas: HashMap::new(),
            groups: HashMap::new(),
            open: Vec::new(),
            jobs: VecDeque::new(),
            unknown: HashSet::new(),
            rule: None,
        }
    }

    /// The formula of `rule`, with all that it depends on. There is none if it is a group, or generic.
    pub fn rule(&mut self, rule: RuleId) -> Built<Option<Id>> {
        let name = self.rules.reference(rule);
        if self.rules.arity(rule) > 0 {
            return Ok(None);
        }
        match self.enter(name, |_, term| Ok(term.operator.is_group())) {
            Ok(true) => return Ok(None),
            Err(error) if !is_undefined(&error) => return Err(error),
            _ => {}
        }
        let formula = self.formula(name)?;
        while let Some(Job { declared, inside, term, rule }) = self.jobs.pop_front() {
            self.set_rule(rule);
            let kind = inside.kind();
            let definition = self.container(inside).map_err(|it| self.locate(term, it));
            let definition = match definition {
                Ok(known) => known,
                error => {
                    let parts = [self.or_unknown(error)?, self.types.constraints.kinds(&[kind])];
                    self.types.constraints.all(parts)
                }
            };
            self.types.constraints.define(declared, definition);
        }
        Ok(Some(formula))
    }

    fn set_rule(&mut self, rule: Option<RuleId>) {
        if rule != self.rule {
            self.rule = rule;
            let origin = rule.map(|rule| self.rules.origin(rule)).unwrap_or_default();
            self.types.meter.charge(64 + origin.name.len());
            self.types.constraints.set_origin(origin);
        }
    }

    fn locate(&self, id: TermId, error: Diagnostic) -> Diagnostic {
        self.rules.locate(self.rules.terms[id].position, error)
    }

    /// Calls `translate` on what `id` stands for, which is neither a name nor an unwrapping. Every
    /// recursion passes through here. An error without a place gets that of `id`.
    fn enter<T>(
        &mut self,
        id: TermId,
        translate: impl FnOnce(&mut Self, &Term) -> Built<T>,
    ) -> Built<T> {
        let (outer, depth) = (self.rule, self.open.len());
        let result = self.resolve(id).and_then(|term| {
            translate(self, &term).map_err(|error| self.rules.locate(term.position, error))
        });
        self.open.truncate(depth);
        self.set_rule(outer);
        result.map_err(|error| self.locate(id, error))
    }

    /// Follows names and unwrappings from `id`, and opens the term that they lead to.
    fn resolve(&mut self, mut id: TermId) -> Built<Term> {
        let mut followed = HashSet::new();
        let mut name = None;
        loop {
            self.types.work(2)?;
            let term = self.rules.terms[id].clone();
            if !followed.insert(term.structure) || self.open.contains(&term.structure) {
                return Err(self.cycle(name, &term));
            }
            id = match term.operator {
                Operator::Name(rule) => {
                    name = name.or(Some(rule));
                    self.expand(rule, &term)?
                }
                Operator::Unwrap => {
                    self.push(term.structure)?;
                    let inside = self.enter(term.operands[0], |_, wrapper| Ok(unwrap(wrapper)));
                    self.open.pop();
                    inside?.ok_or_else(|| fault("`~` needs an array, a map or a tag"))?
                }
                _ => return self.push(term.structure).map(|()| term),
            };
        }
    }

    fn push(&mut self, structure: Structure) -> Built<()> {
        if self.open.len() >= 2 * DEEPEST {
            let what =
                format!("the limit of {} levels, with no array, map or tag between", 2 * DEEPEST);
            return Err(limit(format!("definitions are nested past {what}")));
        }
        self.open.push(structure);
        Ok(())
    }

    fn cycle(&self, name: Option<RuleId>, term: &Term) -> Diagnostic {
        let name = name.map_or("this".into(), |rule| format!("`{}`", self.rules.name(rule)));
        if term.operator.is_group() {
            return limit(format!("{name} is a group within itself, which is not implemented"));
        }
        fault(format!("{name} is defined by itself, with no array, map or tag between"))
    }

    /// The body of the `rule` that `term` names.
    fn expand(&mut self, rule: RuleId, term: &Term) -> Built<TermId> {
        if self.rules.is_own(rule) {
            self.set_rule(Some(rule));
        }
        if let Some(&body) = self.instances.get(&term.structure) {
            return Ok(body);
        }
        let count = self.rules.terms.len();
        let body = self.rules.instance(rule, &term.operands).ok_or_else(undefined)?;
        self.types.hold((self.rules.terms.len() - count) * Terms::BYTES_EACH)?;
        self.instances.insert(term.structure, body);
        Ok(body)
    }

    /// The formula of the type `id`.
    fn formula(&mut self, id: TermId) -> Built {
        let formula = self.enter(id, |this, term| match term.operator.is_group() {
            true => Ok(None),
            false => this.formula_of(term).map(Some),
        });
        let formula = formula.transpose().unwrap_or_else(|| {
            let message = "a type is needed here, and this is a group; `[ ]` or `{ }` makes one";
            Err(self.locate(id, fault(message)))
        });
        self.or_unknown(formula)
    }

    fn formula_of(&mut self, term: &Term) -> Built {
        if let Some(&known) = self.formulas.get(&term.structure) {
            return Ok(known);
        }
        let formula = match (&term.operator, &*term.operands) {
            (Operator::Value(value), _) => self.literal(value),
            (Operator::Choice, alternatives) => self.choice(alternatives),
            (&Operator::Range { is_inclusive }, &[low, high]) => {
                self.range(low, high, is_inclusive)
            }
            (&Operator::Control(control), &[target, controller]) => {
                self.control(control, target, controller)
            }
            (Operator::Array, &[group]) => Ok(self.declare(Inside::Array(group), group)),
            (Operator::Map, &[group]) => Ok(self.declare(Inside::Map(group), group)),
            (Operator::Enumeration, &[group]) => self.enumeration(group),
            (Operator::Tag, &[numbers, content]) => self.tag(numbers, content),
            (Operator::Simple, &[numbers]) => self.simple(numbers),
            (&Operator::Major(major, information), _) => Ok(self.major(major, information)),
            (Operator::Any, _) => Ok(Id::TRUE),
            _ => unreachable!("names are resolved, and groups are no types"),
        };
        let formula = self.or_unknown(formula)?;
        self.formulas.insert(term.structure, formula);
        Ok(formula)
    }

    fn choice(&mut self, alternatives: &[TermId]) -> Built {
        // Tags that differ only in their numbers are tested as one.
        let mut merged = Vec::new();
        let mut tags = BTreeMap::<_, (Vec<_>, _)>::new();
        for &id in alternatives {
            match (&self.rules.terms[id].operator, &*self.rules.terms[id].operands) {
                (Operator::Tag, &[number, content]) => {
                    let structure = self.rules.terms[content].structure;
                    tags.entry(structure).or_insert((Vec::new(), content)).0.push(number);
                }
                _ => merged.push(id),
            }
        }
        for (numbers, content) in tags.into_values() {
            let position = self.rules.terms[numbers[0]].position;
            let numbers = self.rules.terms.list(Operator::Choice, &numbers, position);
            merged.push(self.rules.terms.add(Operator::Tag, &[numbers, content], position));
        }
        let formulas: Vec<_> =
            merged.into_iter().map(|id| self.formula(id)).collect::<Built<_>>()?;
        Ok(self.types.any(formulas))
    }

    fn tag(&mut self, numbers: TermId, content: TermId) -> Built {
        let tags = self.integers(numbers)?.within(UNSIGNED);
        let mut numbers = Vec::new();
        for tag in [2, 3] {
            if tags.has(tag) && self.is_json_bignum(tag, content) {
                numbers.push(self.bignum(tag == 3));
            }
        }
        numbers.push(self.declare(Inside::Tag(tags, content), content));
        Ok(self.types.any(numbers))
    }

    /// Whether this tag also stands for plain numbers of JSON (RFC 8610, appendix E).
    fn is_json_bignum(&mut self, tag: i128, content: TermId) -> bool {
        // A fault is met again, and reported, when the content is translated.
        let is_bytes = |_: &mut Self, term: &Term| Ok(term.operator == Operator::Major(2, None));
        self.types.has_json
            && matches!(tag, 2 | 3)
            && self.enter(content, is_bytes).unwrap_or(false)
    }

    /// A formula for a container, whose `inside` is written at `term` and is translated later.
    fn declare(&mut self, inside: Inside, term: TermId) -> Id {
        let may = match &inside {
            Inside::Tag(tags, _) => Set { tags: tags.clone(), ..Set::default() },
            _ => Set::of_kind(inside.kind()),
        };
        let declared = self.types.constraints.declare();
        self.jobs.push_back(Job { declared, inside, term, rule: self.rule });
        self.types.bounded(declared, may)
    }

    fn container(&mut self, inside: Inside) -> Built {
        match inside {
            Inside::Array(group) => {
                let group = self.group(group, Context::Array)?;
                array::formula(&mut self.types, &group)
            }
            Inside::Map(group) => {
                let group = self.group(group, Context::Map)?;
                map::formula(&mut self.types, &group)
            }
            Inside::Tag(numbers, content) => {
                let content = self.formula(content)?;
                Ok(self.types.tag(&numbers, content))
            }
            Inside::Embedded(items) => {
                let items = self.formula(items)?;
                Ok(self.types.constraints.add(Node::Embedded(items)))
            }
        }
    }
}

/// The group of an array or a map, or the content of a tag.
fn unwrap(wrapper: &Term) -> Option<TermId> {
    let is_wrapper = matches!(wrapper.operator, Operator::Array | Operator::Map | Operator::Tag);
    wrapper.operands.last().copied().filter(|_| is_wrapper)
}
