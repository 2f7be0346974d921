//! Reading declarations and rules, and adding each rule to the schema so far.

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{
    cursor::Cursor,
    formula,
    heading::{Heading, Notation, heading, notation, proposition, sees_heading},
    names::{Naming, Prefixes},
    ranked,
    temporal::{Meaning, Temporal, Written},
    track, warnings,
};
use crate::{
    automata::{Alphabet, Budget, Meter, hedge::NameSet, omega::Property},
    grammar::Grammar,
    schema::{Body, Diagnostic, Origin, Reading, Resource, Schema, Source, omega},
};

/// A schema that is being given rules.
pub(super) struct Reader<'s> {
    /// The schema and the rules so far, if there are any.
    body: Option<Body>,
    /// The symbols, if the trees are ranked.
    alphabet: Option<Alphabet>,
    /// The elements that the schema names.
    declared: NameSet,
    /// The names of the rules in files.
    names: BTreeSet<String>,
    warnings: Vec<Diagnostic>,
    origin: Origin,
    /// One for all the rules, so that their number cannot multiply the budget.
    meter: Meter,
    /// Pays for the declarations, and for the text of temporal rules.
    text_meter: Meter,
    budget: Budget,
    pub temporal: Temporal<'s>,
}

impl<'s> Reader<'s> {
    pub fn new(schema: Option<Schema>, budget: Budget) -> Self {
        let mut temporal = Temporal::default();
        let (body, rest) =
            schema.map(|it| (temporal.take_from(it.body), (it.warnings, it.origin))).unzip();
        let (warnings, origin) = rest.unwrap_or_default();
        let (alphabet, declared) = match &body {
            Some(Body::Ranked(automaton)) => {
                (Some(automaton.alphabet().clone()), NameSet::default())
            }
            Some(Body::Xml(grammar)) => (None, warnings::declared(grammar)),
            _ => (None, NameSet::default()),
        };
        Self {
            body,
            alphabet,
            declared,
            names: temporal.earlier_names().collect(),
            warnings,
            origin,
            meter: Meter::new("the translation of the rules", budget),
            text_meter: Meter::for_reading(budget),
            budget,
            temporal,
        }
    }

    pub fn finish(mut self, mut reading: Reading<'_>) -> Result<Schema, Diagnostic> {
        self.temporal.read_schemas(&mut reading, &mut self.warnings)?;
        if let (Some(_), Some(rule)) = (&self.alphabet, self.temporal.rules.first()) {
            return Err(rule.at.limit("temporal rules are not implemented for ranked trees"));
        }
        let body = self.temporal.finish(self.body, self.budget, &reading.warnings)?;
        self.warnings.extend(reading.warnings.into_vec());
        Ok(Schema { body, warnings: self.warnings, origin: self.origin })
    }

    /// Reads the declarations that a file begins with.
    pub fn preamble(&mut self, cursor: &mut Cursor<'_>) -> Result<Prefixes, Diagnostic> {
        let mut prefixes = Prefixes::new();
        loop {
            let start = *cursor;
            let prefix = if cursor.eat_keyword("alphabet") {
                if matches!(self.body, Some(Body::Xml(_))) {
                    let message = "these rules are for ranked trees, and the schema for XML";
                    return Err(start.fault(message));
                }
                symbols(cursor, self.alphabet.get_or_insert_default(), &mut self.text_meter)?;
                continue;
            } else if cursor.eat_keyword("default") {
                cursor.expect_keyword("namespace").map(|()| "")?
            } else if !cursor.eat_keyword("namespace") {
                return Ok(prefixes);
            } else if cursor.peek_name().is_empty() {
                return Err(cursor.expected("a prefix"));
            } else {
                cursor.advance(cursor.peek_name().len())
            };
            cursor.expect("=")?;
            start.paid(self.text_meter.hold(256))?;
            if prefixes.insert(prefix.into(), cursor.literal()?).is_some() {
                return Err(start.fault("this is declared twice"));
            }
        }
    }

    pub fn named_rules(
        &mut self,
        mut cursor: Cursor<'s>,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        loop {
            let start = cursor;
            if let Some(name) = proposition(&mut cursor) {
                let meaning = self.proposition(&mut cursor, &name, prefixes)?;
                self.temporal.declare(name, meaning, start)?;
            } else {
                self.named_rule(&mut cursor, prefixes)?;
            }
            if cursor.rest().is_empty() {
                return Ok(());
            }
        }
    }

    fn named_rule(
        &mut self,
        cursor: &mut Cursor<'s>,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        let (at, heading) = (*cursor, heading(cursor)?);
        self.claim(&heading.name, at)?;
        let Heading { wanted, notation, .. } = heading;
        if let Notation::Temporal(notation) = notation {
            at.paid(self.text_meter.hold(1024))?;
            let property = omega::read(cursor, notation, &mut self.text_meter)?;
            self.temporal.rules.push(Written { name: heading.name, property, wanted, at });
        } else {
            self.rule(cursor, heading, prefixes)?;
        }
        if notation == Notation::Path { Ok(()) } else { cursor.expect("}") }
    }

    /// Takes a file of LTL, S1S or HOA as a rule, with the file's name.
    pub fn bare_rule(&mut self, source: &'s Source) -> Result<(), Diagnostic> {
        let file = source.location.rsplit(['/', '\\']).next().unwrap_or_default();
        let name =
            file.strip_suffix(".gz").unwrap_or(file).rsplit_once('.').map_or(file, |it| it.0);
        let at = Cursor::new(source, true);
        self.claim(name, at)?;
        let property =
            Property::read(&Resource::new(&*source.location, &*source.text), self.budget)?;
        self.temporal.rules.push(Written { name: name.into(), property, wanted: true, at });
        Ok(())
    }

    fn claim(&mut self, name: &str, at: Cursor<'_>) -> Result<(), Diagnostic> {
        match self.names.insert(name.into()) {
            true => Ok(()),
            false => Err(at.fault(format!("there is a rule `{name}` already"))),
        }
    }

    /// Reads what a proposition stands for: a schema, a path or a sentence.
    fn proposition(
        &mut self,
        cursor: &mut Cursor<'s>,
        name: &str,
        prefixes: &Prefixes,
    ) -> Result<Meaning<'s>, Diagnostic> {
        let (start, mut after) = (*cursor, *cursor);
        if after.eat_keyword("schema") && after.sees_literal() {
            *cursor = after;
            return cursor.literal().map(|_| Meaning::File(after));
        }
        let notation = notation(cursor)?;
        if !matches!(notation, Notation::Path | Notation::Mso) {
            return Err(start.expected("a path, `mso`, or `schema` and a file's name in quotes"));
        }
        let dtd =
            if let Some(Body::Xml(grammar)) = &self.body { grammar.dtd.clone() } else { None };
        let mut grammar = Grammar { dtd, ..track::anything() };
        let heading = Heading { name: name.into(), wanted: true, notation };
        self.track(&mut grammar, cursor, heading, prefixes)?;
        if notation == Notation::Mso {
            cursor.expect("}")?;
        }
        Ok(Meaning::Body(Body::Xml(grammar.into())))
    }

    pub fn rule(
        &mut self,
        cursor: &mut Cursor<'_>,
        heading: Heading,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        let (start, wanted, notation) = (*cursor, heading.wanted, heading.notation);
        if matches!(self.body, Some(Body::Parity(_))) {
            return Err(start.limit("rules are not implemented for infinite trees"));
        }
        if let Some(alphabet) = &self.alphabet {
            let before = match &self.body {
                Some(Body::Ranked(before)) => Some(before),
                _ => None,
            };
            let both = self.meter.stage(1, |meter| {
                let allowed = ranked::read(cursor, (notation, wanted), alphabet, meter)?;
                start.paid(ranked::narrowed(before, allowed, meter))
            })?;
            self.body = Some(Body::Ranked(both));
            return Ok(());
        }
        if !matches!(notation, Notation::Path | Notation::Mso) {
            let message = "this is for ranked trees, and needs an `alphabet` or a Timbuk schema";
            return Err(start.fault(message));
        }
        let Body::Xml(mut grammar) =
            self.body.take().unwrap_or_else(|| Body::Xml(track::anything().into()))
        else {
            return Err(start.limit("these rules are not implemented for JSON Schema and CDDL"));
        };
        self.track(&mut grammar, cursor, heading, prefixes)?;
        self.body = Some(Body::Xml(grammar));
        Ok(())
    }

    /// Reads a path or a sentence into a further track of `grammar`.
    fn track(
        &mut self,
        grammar: &mut Grammar,
        cursor: &mut Cursor<'_>,
        Heading { name, wanted, notation }: Heading,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        let (start, meter) = (*cursor, &mut self.meter);
        let naming =
            if grammar.dtd.is_some() { Naming::AsWritten } else { Naming::Namespaces(prefixes) };
        let is_mso = notation == Notation::Mso;
        let language =
            meter.stage(1, |meter| formula::read(cursor, is_mso, naming, wanted, meter))?;
        let warnings = warnings::warnings(&language.names, &self.declared, cursor.source, meter);
        self.warnings.extend(start.paid(warnings)?);
        track::add(grammar, name, &language, meter)
            .map_err(|error| error.0.at(start.source.place(start.offset)))
    }
}

/// Reads a list such as `f:2, a:0`, which may be empty.
fn symbols(
    cursor: &mut Cursor<'_>,
    alphabet: &mut Alphabet,
    meter: &mut Meter,
) -> Result<(), Diagnostic> {
    let mut is_due = !sees_heading(cursor);
    while is_due {
        let (start, name) = (*cursor, cursor.word("a symbol with its arity, as in `f:2`")?);
        cursor.expect(":")?;
        start.paid(meter.hold(Alphabet::room_for(&name)))?;
        start.declare(alphabet, &name, cursor.number("an arity")?)?;
        is_due = cursor.eat(",");
    }
    Ok(())
}
