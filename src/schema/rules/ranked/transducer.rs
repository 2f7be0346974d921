//! The syntax of transducers: the final states, then rules such as `f(p($x), q($y)) -> p(g($y))`.

use alloc::{format, string::String, vec::Vec};
use core::str::FromStr;

use hashbrown::HashMap;

use crate::{
    automata::{
        Alphabet, Budget, Builder, Meter, State, Transducer,
        ranked::transducer::{Piece, Rewrites, Template},
    },
    schema::{Diagnostic, Resource, Source, rules::cursor::Cursor},
};

impl Transducer {
    /// Reads a transducer's file.
    ///
    /// # Errors
    /// The first fault, with its line and column; or if the transducer outgrows both `budget` and
    /// the default one.
    pub fn read(resource: &Resource, budget: Budget) -> Result<Self, Diagnostic> {
        read(&Source::decode(resource)?, budget)
    }
}

impl FromStr for Transducer {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        read(&Source { location: "transducer".into(), text: text.into() }, Budget::DEFAULT)
    }
}

fn read(source: &Source, budget: Budget) -> Result<Transducer, Diagnostic> {
    let cursor = Cursor::new(source, true);
    // A few bytes of text can make a rule, a state or a symbol.
    cursor.paid(Meter::for_reading(budget).afford(source.text.len().saturating_mul(64)))?;
    let (input, output, states, builder, rewrites) = Default::default();
    let mut parser = Parser { cursor, input, output, states, builder, rewrites };
    parser.cursor.expect_keyword("final")?;
    loop {
        let state = parser.state()?;
        parser.builder.add_final(state);
        if !parser.cursor.eat(",") {
            break;
        }
    }
    while !parser.cursor.rest().is_empty() {
        parser.rule()?;
    }
    Ok(Transducer::new([parser.input, parser.output], parser.builder, parser.rewrites))
}

struct Parser<'s> {
    cursor: Cursor<'s>,
    input: Alphabet,
    output: Alphabet,
    states: HashMap<String, State>,
    builder: Builder,
    rewrites: Rewrites,
}

/// The position of the child that each variable stands for.
type Variables = HashMap<String, usize>;

impl Parser<'_> {
    fn rule(&mut self) -> Result<(), Diagnostic> {
        let (start, name) = (self.cursor, self.cursor.word("a symbol")?);
        let (mut children, mut variables) = (Vec::new(), Variables::new());
        self.arguments(|this| {
            children.push(this.state()?);
            this.cursor.expect("(")?;
            let start = this.cursor;
            this.cursor.expect("$")?;
            if variables.insert(this.cursor.word("a variable")?, children.len() - 1).is_some() {
                return Err(start.fault("two children have this variable"));
            }
            this.cursor.expect(")")
        })?;
        let symbol = start.declare(&mut self.input, &name, children.len())?;
        self.cursor.expect("->")?;
        let (target, mut template) = (self.state()?, Template::new());
        self.cursor.expect("(")?;
        self.term(&variables, &mut template)?;
        self.rewrites.entry((target, symbol, children)).or_default().push(template);
        self.cursor.expect(")")
    }

    fn term(&mut self, variables: &Variables, template: &mut Template) -> Result<(), Diagnostic> {
        let start = self.cursor;
        if self.cursor.eat("$") {
            let name = self.cursor.word("a variable")?;
            let unknown = || start.fault(format!("no child has the variable `${name}`"));
            template.push(Piece::Child(*variables.get(&name).ok_or_else(unknown)?));
            return Ok(());
        }
        let (name, at) = (self.cursor.word("a symbol or a variable")?, template.len());
        self.cursor.enter()?;
        let arity = self.arguments(|this| this.term(variables, template))?;
        self.cursor.leave();
        template.insert(at, Piece::Symbol(start.declare(&mut self.output, &name, arity)?));
        Ok(())
    }

    /// Reads any list in brackets, and tells its length.
    fn arguments(
        &mut self,
        mut item: impl FnMut(&mut Self) -> Result<(), Diagnostic>,
    ) -> Result<usize, Diagnostic> {
        let mut count = 0;
        if self.cursor.eat("(") {
            while !self.cursor.eat(")") {
                if count > 0 && !self.cursor.eat(",") {
                    return Err(self.cursor.expected("`,` or `)`"));
                }
                item(self)?;
                count += 1;
            }
        }
        Ok(count)
    }

    fn state(&mut self) -> Result<State, Diagnostic> {
        let name = self.cursor.word("a state")?;
        Ok(*self.states.entry(name).or_insert_with(|| self.builder.add_state()))
    }
}
