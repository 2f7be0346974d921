//! The syntax of alternating and of tree-walking automata: a transition a line, in both.
//!
//! ```text
//! s at f -> p@1 or q@2      alternating: the first child is accepted from p, or the second from q
//! s at f as 1 -> t up       walking: at an f that is a first child, go to the parent in state t
//! ```
//!
//! A `_` for the symbol, or a missing `as`, is written out as one transition for each case.

use alloc::{format, string::String, vec, vec::Vec};

use crate::{
    automata::{
        Alphabet, Meter, Pool, Symbol,
        ranked::{
            complement::alternating::{Alternating, FormulaId, Junction},
            walking::{Direction, View, Walking},
        },
    },
    schema::{Diagnostic, rules::cursor::Cursor},
};

/// The bytes of a transition once its wildcards are spelt out, or of an operand in one.
const TRANSITION: usize = 384;

pub(in crate::schema::rules) fn alternating(
    cursor: &mut Cursor<'_>,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<Alternating, Diagnostic> {
    let mut parser = Parser { cursor, alphabet, states: Pool::default(), meter };
    let mut automaton = Alternating::new(alphabet.clone());
    parser.declared("start")?;
    while !parser.cursor.sees("}") {
        let (state, symbols) = parser.head()?;
        parser.count(symbols.len().max(1))?;
        parser.cursor.expect("->")?;
        let narrowest = symbols.iter().map(|&symbol| alphabet.arity(symbol)).min().unwrap_or(0);
        let demand = parser.junction(Junction::Any, narrowest, &mut automaton)?;
        symbols.into_iter().for_each(|symbol| automaton.allow(state, symbol, demand));
    }
    Ok(automaton)
}

pub(in crate::schema::rules) fn walking(
    cursor: &mut Cursor<'_>,
    alphabet: &Alphabet,
    meter: &mut Meter,
) -> Result<Walking, Diagnostic> {
    let mut parser = Parser { cursor, alphabet, states: Pool::default(), meter };
    let (start, accept) = (parser.declared("start")?, parser.declared("accept")?);
    let mut automaton = Walking::new(alphabet.clone(), start, accept);
    let widest = alphabet.symbols().map(|symbol| alphabet.arity(symbol)).max().unwrap_or(0);
    while !parser.cursor.sees("}") {
        let (from, symbols) = parser.head()?;
        let places = match parser.cursor.eat_keyword("as") {
            true if parser.cursor.eat_keyword("root") => 0..=0,
            true => parser.child(widest).map(|place| place..=place)?,
            false => 0..=widest,
        };
        parser.count(symbols.len().max(1).saturating_mul(places.clone().count()))?;
        parser.cursor.expect("->")?;
        let (to, direction) = (parser.state()?, parser.direction(widest)?);
        for (symbol, place) in places.flat_map(|place| symbols.iter().map(move |&it| (it, place))) {
            automaton.allow(View { symbol, place }, from, to, direction);
        }
    }
    Ok(automaton)
}

struct Parser<'p, 's> {
    cursor: &'p mut Cursor<'s>,
    alphabet: &'p Alphabet,
    states: Pool<String>,
    meter: &'p mut Meter,
}

impl Parser<'_, '_> {
    fn declared(&mut self, keyword: &str) -> Result<u32, Diagnostic> {
        self.cursor.expect_keyword(keyword)?;
        self.state()
    }

    fn state(&mut self) -> Result<u32, Diagnostic> {
        Ok(self.states.intern(self.cursor.word("a state")?))
    }

    /// Reads `state at symbol`, where `_` is every symbol.
    fn head(&mut self) -> Result<(u32, Vec<Symbol>), Diagnostic> {
        let state = self.state()?;
        self.cursor.expect_keyword("at")?;
        if self.cursor.eat_keyword("_") {
            return Ok((state, self.alphabet.symbols().collect()));
        }
        Ok((state, vec![self.cursor.symbol(self.alphabet)?]))
    }

    fn count(&mut self, transitions: usize) -> Result<(), Diagnostic> {
        self.cursor.paid(self.meter.hold(transitions.saturating_mul(TRANSITION)))
    }

    /// Reads the number of one of `arity` children.
    fn child(&mut self, arity: usize) -> Result<usize, Diagnostic> {
        let (start, number) = (*self.cursor, self.cursor.number("a child's number")?);
        match (1..=arity).contains(&number) {
            true => Ok(number),
            false => Err(start.fault(format!("there is no child {number} here"))),
        }
    }

    fn direction(&mut self, widest: usize) -> Result<Direction, Diagnostic> {
        match () {
            () if self.cursor.eat_keyword("stay") => Ok(Direction::Stay),
            () if self.cursor.eat_keyword("up") => Ok(Direction::Up),
            () if self.cursor.eat_keyword("down") => self.child(widest).map(Direction::Down),
            () => Err(self.cursor.expected("`stay`, `up` or `down`")),
        }
    }

    fn junction(
        &mut self,
        junction: Junction,
        arity: usize,
        automaton: &mut Alternating,
    ) -> Result<FormulaId, Diagnostic> {
        let mut parts = Vec::new();
        loop {
            let (part, separator) = match junction {
                Junction::Any => (self.junction(Junction::All, arity, automaton)?, "or"),
                Junction::All => (self.operand(arity, automaton)?, "and"),
            };
            parts.push(part);
            if !self.cursor.eat_keyword(separator) {
                return Ok(automaton.join(junction, parts));
            }
        }
    }

    fn operand(
        &mut self,
        arity: usize,
        automaton: &mut Alternating,
    ) -> Result<FormulaId, Diagnostic> {
        self.count(1)?;
        if self.cursor.eat_keyword("true") {
            Ok(automaton.join(Junction::All, Vec::new()))
        } else if self.cursor.eat_keyword("false") {
            Ok(automaton.join(Junction::Any, Vec::new()))
        } else if self.cursor.eat("(") {
            self.cursor.enter()?;
            let inner = self.junction(Junction::Any, arity, automaton)?;
            self.cursor.leave();
            self.cursor.expect(")").map(|()| inner)
        } else {
            let state = self.state()?;
            self.cursor.expect("@")?;
            Ok(automaton.child(self.child(arity)? - 1, state))
        }
    }
}
