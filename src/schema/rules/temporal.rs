//! Temporal rules, which judge a stream of messages, and the propositions that they speak of.
//!
//! ```text
//! proposition start: schema "start.json"
//! require one-at-a-time: ltl { G(start -> X(!start W stop)) }
//! ```
//!
//! Each proposition is a schema of its own until the compiler joins them. `stop` is not declared,
//! so it is the schema of the maps whose member `stop` is `true`. A declaration may come after its
//! use, so the names are looked up, and the monitors built, once all files have been read.

use alloc::{boxed::Box, collections::BTreeMap, format, string::String, vec::Vec};

use super::{cursor::Cursor, track};
use crate::{
    automata::{
        Budget, Pool,
        omega::{Monitor, Property, Verdict},
    },
    constraint::{Constraints, Id, ItemSchema},
    item::Kind,
    schema::{
        Body, Diagnostic, ReadOptions, Reading, Reference, Resolver, Schema, Severity, Source,
        Warnings, language::Language,
    },
};

/// The most propositions that may be declared.
const MAX_PROPOSITIONS: usize = 1000;
/// What a monitor costs at the least, in steps.
const MIN_STEPS: u64 = 20_000;

/// A schema for messages, and the temporal rules on a stream of them.
#[derive(Clone, Debug)]
pub(crate) struct Monitored {
    /// For XML or for data items.
    pub messages: Body,
    /// For the same.
    pub propositions: Vec<Body>,
    pub rules: Vec<TemporalRule>,
}

#[derive(Clone, Debug)]
pub(crate) struct TemporalRule {
    pub name: String,
    pub monitor: Monitor,
    /// For each of the monitor's propositions, its index in [`Monitored::propositions`].
    pub propositions: Vec<usize>,
}

/// A rule as it was written.
pub(super) struct Written<'s> {
    pub name: String,
    pub property: Property,
    /// Whether it is required, and not forbidden.
    pub wanted: bool,
    pub at: Cursor<'s>,
}

/// What a proposition is declared to be.
pub(super) enum Meaning<'s> {
    /// It holds of the messages that this accepts.
    Body(Body),
    /// The same for the schema whose file is named here, in quotes.
    File(Cursor<'s>),
}

/// The temporal rules and the propositions so far.
#[derive(Default)]
pub(super) struct Temporal<'s> {
    pub rules: Vec<Written<'s>>,
    declared: BTreeMap<String, (Body, Cursor<'s>)>,
    /// The propositions whose schemas are still to be read, each with the place of its file's name.
    unread: Vec<(String, Cursor<'s>, Cursor<'s>)>,
    /// Those of a schema that had some already.
    earlier: (Vec<Body>, Vec<TemporalRule>),
    /// Whether the streams will be judged at their ends too.
    pub is_closed: bool,
}

impl<'s> Temporal<'s> {
    /// Keeps the temporal rules of `body`, and gives the schema of its messages.
    pub fn take_from(&mut self, body: Body) -> Body {
        let Body::Monitored(monitored) = body else { return body };
        self.earlier = (monitored.propositions, monitored.rules);
        monitored.messages
    }

    /// The names of the rules that were kept.
    pub fn earlier_names(&self) -> impl Iterator<Item = String> {
        self.earlier.1.iter().map(|rule| rule.name.clone())
    }

    /// Declares the proposition `name`.
    pub fn declare(
        &mut self,
        name: String,
        meaning: Meaning<'s>,
        at: Cursor<'s>,
    ) -> Result<(), Diagnostic> {
        if self.declared.contains_key(&name) || self.unread.iter().any(|it| it.0 == name) {
            return Err(at.fault(format!("there is a proposition `{name}` already")));
        }
        if self.declared.len() + self.unread.len() == MAX_PROPOSITIONS {
            let message =
                format!("there are more propositions than the limit of {MAX_PROPOSITIONS}");
            return Err(at.limit(message));
        }
        match meaning {
            Meaning::Body(body) => _ = self.declared.insert(name, (body, at)),
            Meaning::File(file) => self.unread.push((name, file, at)),
        }
        Ok(())
    }

    /// Reads the schemas that propositions name. They share the limits, so that their number cannot
    /// multiply those.
    pub fn read_schemas(
        &mut self,
        reading: &mut Reading<'_>,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        let share = reading.options.shared_by(self.unread.len().max(1) as u32);
        for (name, file, at) in self.unread.drain(..) {
            let schema = named_schema(file, reading.resolver, &share)?;
            warnings.extend(schema.warnings);
            self.declared.insert(name, (schema.body, at));
        }
        Ok(())
    }

    /// The schema of `messages`, or of any, with the temporal rules. Together they have `budget`.
    pub fn finish(
        mut self,
        messages: Option<Body>,
        mut budget: Budget,
        warnings: &Warnings,
    ) -> Result<Body, Diagnostic> {
        let messages = messages.unwrap_or_else(|| self.any_message());
        let ((mut propositions, mut rules), mut used) = (self.earlier, Pool::<String>::default());
        let first = propositions.len();
        for Written { name, property, wanted, at } in self.rules {
            if matches!(messages, Body::Parity(_)) {
                return Err(at.limit("temporal rules are not implemented for infinite trees"));
            }
            let mut indexes = Vec::new();
            for name in property.propositions() {
                let index = first + used.intern(name.clone()) as usize;
                if index == propositions.len() {
                    propositions.push(meaning(name, self.declared.remove(name), &messages, at)?);
                }
                indexes.push(index);
            }
            let monitor = at.paid(property.monitor(wanted, true, budget))?;
            budget.steps = budget.steps.saturating_sub(monitor.steps + MIN_STEPS);
            if let Some(doubt) = doubt(&name, &monitor, self.is_closed) {
                warnings.warn(|| at.fault(doubt));
            }
            rules.push(TemporalRule { name, monitor, propositions: indexes });
        }
        // It is most likely misspelt in a rule, where it then means something else.
        for (name, (_, at)) in self.declared {
            warnings.warn(|| at.fault(format!("no rule uses the proposition `{name}`")));
        }
        Ok(match rules.is_empty() {
            true => messages,
            false => Body::Monitored(Monitored { messages, propositions, rules }.into()),
        })
    }

    /// The schema of all messages of the kind that the propositions are for.
    fn any_message(&self) -> Body {
        let bodies = || self.declared.values().map(|(body, _)| body);
        if self.rules.is_empty() || bodies().any(|body| matches!(body, Body::Xml(_))) {
            return Body::Xml(track::anything().into());
        }
        let is_cddl = bodies().all(|body| matches!(body, Body::Items(items) if items.is_cddl));
        items(Constraints::default(), Id::TRUE, is_cddl)
    }
}

/// The schema that the proposition `name` stands for, in the rule at `at`.
fn meaning(
    name: &str,
    declared: Option<(Body, Cursor<'_>)>,
    messages: &Body,
    at: Cursor<'_>,
) -> Result<Body, Diagnostic> {
    match (declared, messages) {
        (Some((body @ Body::Xml(_), _)), Body::Xml(_))
        | (Some((body @ Body::Items(_), _)), Body::Items(_)) => Ok(body),
        (Some((_, at)), Body::Xml(_)) => {
            Err(at.fault("the messages are XML, so a proposition needs a path or a schema for XML"))
        }
        (Some((_, at)), _) => {
            let message =
                "the messages are JSON or CBOR, so a proposition needs a schema for those";
            Err(at.fault(message))
        }
        (None, Body::Xml(_)) => {
            let message =
                format!("the proposition `{name}` is not declared, as it must be for XML");
            Err(at.fault(message))
        }
        (None, _) => {
            let mut constraints = Constraints::default();
            let (key, value) = (constraints.texts([name]), constraints.kinds(&[Kind::True]));
            let root = constraints.some_member(key, value);
            Ok(items(constraints, root, false))
        }
    }
}

fn items(constraints: Constraints, root: Id, is_cddl: bool) -> Body {
    let (propositions, unchecked) = Default::default();
    Body::Items(Box::new(ItemSchema { constraints, root, propositions, is_cddl, unchecked }))
}

/// Why the rule `name` is unlikely to do what its author wants, if it is.
fn doubt(name: &str, monitor: &Monitor, is_closed: bool) -> Option<String> {
    if monitor.states[0].verdict == Verdict::Broken {
        return Some(format!("no stream can keep the rule `{name}`: it is broken from the start"));
    }
    let can_fail_at_end = monitor.states.iter().any(|state| !state.holds_at_end);
    if monitor.can_break() || is_closed && can_fail_at_end {
        return None;
    }
    let verbs = if monitor.can_be_kept() { "break" } else { "break or keep" };
    let hint = if can_fail_at_end { "; `--closed` judges the end of a finished log" } else { "" };
    Some(format!("no finite stream can {verbs} the rule `{name}`{hint}"))
}

/// Reads the schema that the text in quotes at `cursor` names. After a `#` comes its root.
fn named_schema(
    mut cursor: Cursor<'_>,
    resolver: &mut dyn Resolver,
    options: &ReadOptions,
) -> Result<Schema, Diagnostic> {
    let (at, target) = (cursor, cursor.literal()?);
    let (file, root) = target.split_once('#').unwrap_or((&target, ""));
    let resource = resolver.resolve(Reference::new(&at.source.location, file, None));
    let resource =
        resource.map_err(|why| Diagnostic { severity: Severity::Unreadable, ..at.fault(why) })?;
    // Rules could name themselves, and no message is a ranked tree.
    let language = Language::of(&Source::decode(&resource)?, &mut Reading::new(resolver, options))?;
    if matches!(language, Language::Rules | Language::Timbuk) {
        return Err(at.fault("a proposition's schema cannot be a file of rules, or Timbuk"));
    }
    let roots = (!root.is_empty()).then(|| root.into()).into_iter().collect();
    let options = ReadOptions { roots, shapes: false, ..options.clone() };
    let schema = Schema::read(&resource, resolver, &options);
    schema.map_err(|fault| fault.at(at.source.place(at.offset)))
}
