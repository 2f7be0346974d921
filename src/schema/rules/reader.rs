//! Reading declarations and rules, and adding each rule to the schema so far.

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{
    cursor::Cursor,
    formula,
    heading::{Heading, Notation, heading, sees_heading},
    names::{Naming, Prefixes},
    ranked, track, warnings,
};
use crate::{
    automata::{Alphabet, Budget, Meter, hedge::NameSet},
    schema::{Body, Diagnostic, Origin, Schema},
};

/// A schema that is being given rules.
pub(super) struct Reader {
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
    /// Pays for the declarations.
    reading: Meter,
}

impl Reader {
    pub fn new(schema: Option<Schema>, budget: Budget) -> Self {
        let (body, rest) = schema.map(|it| (it.body, (it.warnings, it.origin))).unzip();
        let (warnings, origin) = rest.unwrap_or_default();
        let (alphabet, declared) = match &body {
            Some(Body::Ranked(automaton)) => {
                (Some(automaton.alphabet().clone()), NameSet::default())
            }
            Some(Body::Xml(grammar)) => (None, warnings::declared(grammar)),
            Some(Body::Items(_) | Body::Parity(_)) | None => (None, NameSet::default()),
        };
        Self {
            body,
            alphabet,
            declared,
            names: BTreeSet::new(),
            warnings,
            origin,
            meter: Meter::new("the translation of the rules", budget),
            reading: Meter::for_reading(budget),
        }
    }

    pub fn finish(self) -> Schema {
        let body = self.body.unwrap_or_else(|| Body::Xml(track::anything().into()));
        Schema { body, warnings: self.warnings, origin: self.origin }
    }

    /// Reads the declarations that a file begins with.
    pub fn preamble(&mut self, cursor: &mut Cursor<'_>) -> Result<Prefixes, Diagnostic> {
        let mut prefixes = Prefixes::new();
        loop {
            let start = *cursor;
            let prefix = if cursor.eat_keyword("alphabet") {
                if matches!(self.body, Some(Body::Xml(_))) {
                    return Err(
                        start.fault("these rules are for ranked trees, and the schema for XML")
                    );
                }
                symbols(cursor, self.alphabet.get_or_insert_default(), &mut self.reading)?;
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
            start.paid(self.reading.hold(256))?;
            if prefixes.insert(prefix.into(), cursor.literal()?).is_some() {
                return Err(start.fault("this is declared twice"));
            }
        }
    }

    pub fn named_rules(
        &mut self,
        mut cursor: Cursor<'_>,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        loop {
            let (start, heading) = (cursor, heading(&mut cursor)?);
            if !self.names.insert(heading.name.clone()) {
                return Err(start.fault(format!("there is a rule `{}` already", heading.name)));
            }
            let is_braced = heading.notation != Notation::Path;
            self.rule(&mut cursor, heading, prefixes)?;
            if is_braced {
                cursor.expect("}")?;
            }
            if cursor.rest().is_empty() {
                return Ok(());
            }
        }
    }

    pub fn rule(
        &mut self,
        cursor: &mut Cursor<'_>,
        Heading { name, wanted, notation }: Heading,
        prefixes: &Prefixes,
    ) -> Result<(), Diagnostic> {
        let (start, meter) = (*cursor, &mut self.meter);
        if matches!(self.body, Some(Body::Parity(_))) {
            return Err(start.limit("rules are not implemented for infinite trees"));
        }
        if matches!(self.body, Some(Body::Items(_))) {
            return Err(start.limit("rules are not implemented for JSON Schema and CDDL"));
        }
        if let Some(alphabet) = &self.alphabet {
            let before = match &self.body {
                Some(Body::Ranked(before)) => Some(before),
                _ => None,
            };
            let both = meter.stage(1, |meter| {
                let allowed = ranked::read(cursor, (notation, wanted), alphabet, meter)?;
                start.paid(ranked::narrowed(before, allowed, meter))
            })?;
            self.body = Some(Body::Ranked(both));
            return Ok(());
        }
        let (Body::Xml(grammar), Notation::Path | Notation::Mso) =
            (self.body.get_or_insert_with(|| Body::Xml(track::anything().into())), notation)
        else {
            return Err(
                start.fault("this is for ranked trees, and needs an `alphabet` or a Timbuk schema")
            );
        };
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
