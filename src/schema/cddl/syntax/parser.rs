//! The grammar of RFC 9682, appendix A, by recursive descent.
//!
//! Whatever is in parentheses is read as a group. A type is a group too, so the parser never has to
//! go back. A group that stands where a type must is found later, when names are known.

use alloc::{format, vec, vec::Vec};

use super::{
    Control, DEEPEST, Operator, Position, Rules, TermId, Terms, UNBOUNDED, Value,
    rules::{Assignment, Definition},
    scanner::Scanner,
};
use crate::{
    automata::Meter,
    schema::{Diagnostic, Warnings},
};

type Parsed<T = TermId> = Result<T, Diagnostic>;

struct Parser<'p, 's> {
    rules: &'p mut Rules<'s>,
    meter: &'p mut Meter,
    scanner: Scanner<'s>,
    file: usize,
    /// The generic parameters of the current rule.
    parameters: Vec<&'s str>,
    depth: usize,
}

/// Adds the rules of one file.
pub(super) fn parse(
    rules: &mut Rules<'_>,
    file: usize,
    meter: &mut Meter,
    warnings: &Warnings,
) -> Parsed<()> {
    let scanner = Scanner { source: &rules.sources[file], offset: 0 };
    let mut parser = Parser { rules, meter, scanner, file, parameters: Vec::new(), depth: 0 };
    let (mut line, mut counted) = (1, 0);
    while parser.scanner.space().peek().is_some() {
        let start = parser.scanner.offset;
        line += scanner.source.text[counted..start].matches('\n').count() as u32;
        counted = start;
        let definition = parser.rule(line)?;
        parser.rules.define(definition, warnings)?;
    }
    Ok(())
}

impl<'s> Parser<'_, 's> {
    /// The position of the next token.
    fn here(&mut self) -> Position {
        Position { file: self.file, offset: self.scanner.space().offset }
    }

    fn add(&mut self, operator: Operator, operands: &[TermId], at: Position) -> Parsed {
        let over_budget = |error| self.scanner.source.over_budget(at.offset, error);
        self.meter.hold(Terms::BYTES_EACH).map_err(over_budget)?;
        Ok(self.rules.terms.add(operator, operands, at))
    }

    fn list(&mut self, operator: Operator, operands: &[TermId], at: Position) -> Parsed {
        match *operands {
            [only] => Ok(only),
            _ => self.add(operator, operands, at),
        }
    }

    fn name(&mut self, wanted: &str) -> Parsed<&'s str> {
        self.scanner.space().name().ok_or_else(|| self.scanner.expected(wanted))
    }

    /// Takes `<a, b>`, if that comes next.
    fn generics<T>(&mut self, each: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.scanner.eat("<") {
            return Ok(Vec::new());
        }
        let mut all = vec![each(self)?];
        while self.scanner.space().eat(",") {
            all.push(each(self)?);
        }
        self.scanner.expect(">")?;
        Ok(all)
    }

    fn rule(&mut self, line: u32) -> Parsed<Definition> {
        let position = self.here();
        let name = self.name("the name of a rule")?;
        self.parameters = self.generics(|parser| parser.name("the name of a parameter"))?;
        self.check_parameters(position)?;
        let signs =
            [("=", Assignment::Plain), ("/=", Assignment::Type), ("//=", Assignment::Group)];
        let (_, assignment) = (signs.into_iter().find(|(sign, _)| self.scanner.space().eat(sign)))
            .ok_or_else(|| self.scanner.expected("`=`, `/=` or `//=`"))?;
        let body = if assignment == Assignment::Type { self.choice() } else { self.entry() }?;
        let (rule, arity) = (self.rules.intern(name), self.parameters.len());
        Ok(Definition { rule, arity, assignment, body, position, line })
    }

    fn check_parameters(&self, at: Position) -> Parsed<()> {
        let names = &self.parameters;
        if names.len() > DEEPEST {
            let message = format!("this rule is past the limit of {DEEPEST} generic parameters");
            return Err(self.rules.limit(at, message));
        }
        match names.iter().enumerate().find(|(index, name)| names[..*index].contains(name)) {
            Some((_, name)) => Err(self.rules.fault(at, format!("`{name}` is a parameter twice"))),
            None => Ok(()),
        }
    }

    /// Takes a group and the bracket that closes it.
    fn group(&mut self, close: &str) -> Parsed {
        let start = self.here();
        let (mut alternatives, mut entries) = (Vec::new(), Vec::new());
        loop {
            if self.scanner.space().eat("//") {
                alternatives.push(self.list(Operator::Sequence, &entries, start)?);
                entries.clear();
            } else if matches!(self.scanner.peek(), None | Some(')' | ']' | '}' | '=')) {
                self.scanner.expect(close)?;
                alternatives.push(self.list(Operator::Sequence, &entries, start)?);
                return self.list(Operator::GroupChoice, &alternatives, start);
            } else {
                entries.push(self.entry()?);
                self.scanner.space().eat(",");
            }
        }
    }

    fn entry(&mut self) -> Parsed {
        let start = self.here();
        let occurrence = self.occurrence()?;
        let member = self.member()?;
        match occurrence {
            Some((min, max)) if min > max => {
                Err(self.rules.fault(start, "this occurrence's least count is above its greatest"))
            }
            Some((min, max)) => self.add(Operator::Repeat { min, max }, &[member], start),
            None => Ok(member),
        }
    }

    fn occurrence(&mut self) -> Parsed<Option<(u64, u64)>> {
        if self.scanner.eat("?") {
            return Ok(Some((0, 1)));
        }
        if self.scanner.eat("+") {
            return Ok(Some((1, UNBOUNDED)));
        }
        let mut ahead = self.scanner;
        ahead.take_while(|next| next.is_ascii_alphanumeric());
        if !ahead.eat("*") || !(self.scanner.sees_digit() || self.scanner.sees("*")) {
            return Ok(None);
        }
        let min = self.scanner.unsigned()?.unwrap_or(0);
        self.scanner.expect("*")?;
        ahead = self.scanner;
        let max = ahead.unsigned()?.unwrap_or(UNBOUNDED);
        // In `[*3]` and `{*0..9 => a}`, the number can only be the entry.
        if ahead.space().peek().is_some_and(|next| !",.:=^/)]}".contains(next)) {
            self.scanner = ahead;
            return Ok(Some((min, max)));
        }
        Ok(Some((min, UNBOUNDED)))
    }

    /// Takes an entry without its occurrence: a type, with a key or without.
    fn member(&mut self) -> Parsed {
        let start = self.here();
        let mut ahead = self.scanner;
        let key = match ahead.name().filter(|_| ahead.space().sees(":")) {
            Some(bareword) => {
                self.scanner = ahead;
                self.add(Operator::Value(Value::Text(bareword.into())), &[], start)?
            }
            None => self.operation()?,
        };
        let is_cut = if self.scanner.space().eat(":") {
            if !matches!(self.rules.terms[key].operator, Operator::Value(_)) {
                let message = "only a word or a literal can be a key before `:`; write `=>`";
                return Err(self.rules.fault(start, message));
            }
            true
        } else if self.scanner.eat("^") {
            self.scanner.expect("=>")?;
            true
        } else if self.scanner.eat("=>") {
            false
        } else {
            return self.choice_after(key, start);
        };
        let value = self.choice()?;
        self.add(Operator::Member { is_cut }, &[key, value], start)
    }

    /// Takes a `type`.
    fn choice(&mut self) -> Parsed {
        let start = self.here();
        let first = self.operation()?;
        self.choice_after(first, start)
    }

    fn choice_after(&mut self, first: TermId, start: Position) -> Parsed {
        let mut alternatives = vec![first];
        while !self.scanner.space().sees("//") && self.scanner.eat("/") {
            alternatives.push(self.operation()?);
        }
        if self.scanner.sees("=>") {
            return Err(self.scanner.fault("a choice of keys needs parentheses: `(a / b) => c`"));
        }
        self.list(Operator::Choice, &alternatives, start)
    }

    /// Takes a `type1`: an operand, or two with a range or a control between them.
    fn operation(&mut self) -> Parsed {
        let left = self.operand()?;
        let at = self.here();
        let operator = if self.scanner.eat("..") {
            Operator::Range { is_inclusive: !self.scanner.eat(".") }
        } else if self.scanner.eat(".") {
            let name = self.scanner.name().ok_or_else(|| self.scanner.expected("a control"))?;
            let unknown =
                || self.rules.limit(at, format!("the control `.{name}` is not implemented"));
            Operator::Control(Control::named(name).ok_or_else(unknown)?)
        } else {
            return Ok(left);
        };
        let right = self.operand()?;
        if self.scanner.space().sees(".") {
            let message = "a second control or range needs parentheses: `(a .b c) .d e`";
            return Err(self.scanner.fault(message));
        }
        self.add(operator, &[left, right], at)
    }

    /// Takes a `type2`. Every recursion passes through here.
    fn operand(&mut self) -> Parsed {
        let start = self.here();
        if self.depth == DEEPEST {
            let message = format!("brackets are nested past the limit of {DEEPEST} levels");
            return Err(self.rules.limit(start, message));
        }
        self.depth += 1;
        let operand = self.nested_operand(start);
        self.depth -= 1;
        operand
    }

    fn nested_operand(&mut self, start: Position) -> Parsed {
        if let Some(value) = self.scanner.value()? {
            return self.add(Operator::Value(value), &[], start);
        }
        let mut ahead = self.scanner;
        let Some(sign @ ('(' | '[' | '{' | '~' | '&' | '#')) = ahead.next_char() else {
            return self.reference("a type");
        };
        self.scanner = ahead;
        let (operator, operand) = match sign {
            '(' => return self.group(")"),
            '#' => return self.representation(start),
            '[' => (Operator::Array, self.group("]")),
            '{' => (Operator::Map, self.group("}")),
            '~' => (Operator::Unwrap, self.reference("a name")),
            _ if self.scanner.space().eat("(") => (Operator::Enumeration, self.group(")")),
            _ => (Operator::Enumeration, self.reference("a name or `(`")),
        };
        self.add(operator, &[operand?], start)
    }

    /// Takes the name of a parameter, or that of a rule with its arguments.
    fn reference(&mut self, wanted: &str) -> Parsed {
        let start = self.here();
        let name = self.name(wanted)?;
        if let Some(index) = self.parameters.iter().position(|&parameter| parameter == name) {
            return self.add(Operator::Parameter(index), &[], start);
        }
        let arguments = self.generics(Self::operation)?;
        let rule = self.rules.intern(name);
        self.add(Operator::Name(rule), &arguments, start)
    }

    /// Takes what follows a `#`.
    fn representation(&mut self, start: Position) -> Parsed {
        let major = match self.scanner.unsigned()? {
            None => return self.add(Operator::Any, &[], start),
            Some(major @ ..8) => major as u8,
            Some(_) => return Err(self.rules.fault(start, "the major types are `#0` to `#7`")),
        };
        let mut ahead = self.scanner;
        let mut information = None;
        if ahead.eat(".") && ahead.sees_digit() {
            information = ahead.unsigned()?;
            self.scanner = ahead;
        }
        if major < 6 {
            return self.add(Operator::Major(major, information), &[], start);
        }
        let number = match information {
            Some(number) => self.add(Operator::Value(Value::Integer(number.into())), &[], start)?,
            None if self.scanner.eat(".<") => self.enclosed_choice(">")?,
            None => self.add(Operator::Major(0, None), &[], start)?,
        };
        if major == 7 {
            return self.add(Operator::Simple, &[number], start);
        }
        let content = match self.scanner.eat("(") {
            true => self.enclosed_choice(")")?,
            false => self.add(Operator::Any, &[], start)?,
        };
        self.add(Operator::Tag, &[number, content], start)
    }

    fn enclosed_choice(&mut self, close: &str) -> Parsed {
        let choice = self.choice()?;
        self.scanner.expect(close)?;
        Ok(choice)
    }
}
