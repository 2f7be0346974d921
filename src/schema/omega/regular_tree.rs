//! Reading a regular tree from its equations.
//!
//! In `t = f(t, g(a)); u = g(u)`, each right side is a term, and the first is the tree. A name
//! without brackets stands for the equation that it has, and is a leaf if it has none. So names are
//! looked up at the end. The first term needs no name, which makes a plain term a regular tree too.

use alloc::{format, string::String, vec::Vec};
use core::str::FromStr;

use hashbrown::HashMap;

use crate::{
    automata::{Alphabet, Budget, Builder, Meter, State, omega::RegularTree},
    schema::{Diagnostic, Resource, Source, rules::cursor::Cursor},
};

impl RegularTree {
    /// Reads a file of equations, or one term.
    ///
    /// # Errors
    /// If it is faulty, or if the tree outgrows both `budget` and the default one.
    pub fn read(file: &Resource, budget: Budget) -> Result<Self, Diagnostic> {
        let source = Source::decode(file)?;
        let mut reader = Reader {
            cursor: Cursor::new(&source, true),
            meter: Meter::for_reading(budget),
            terms: Vec::new(),
            equations: HashMap::new(),
        };
        while reader.terms.is_empty() || !reader.cursor.rest().is_empty() {
            reader.equation()?;
        }
        reader.finish()
    }
}

impl FromStr for RegularTree {
    type Err = Diagnostic;

    /// Reads equations, or one term.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Self::read(&Resource::new("tree", text), Budget::DEFAULT)
    }
}

/// A term or a subterm.
struct Term<'s> {
    start: Cursor<'s>,
    word: String,
    /// The indexes of its operands, if it has brackets.
    operands: Option<Vec<usize>>,
    /// What a strategy calls it: `t` for the right side of `t`, and `t.1`, `t.2`, … within that.
    name: String,
}

struct Reader<'s> {
    cursor: Cursor<'s>,
    meter: Meter,
    /// In preorder.
    terms: Vec<Term<'s>>,
    /// The index of each right side.
    equations: HashMap<String, usize>,
}

impl Reader<'_> {
    fn equation(&mut self) -> Result<(), Diagnostic> {
        let start = self.cursor;
        let mut name = self.cursor.word("an equation, as in `t = f(t, t)`")?;
        if self.terms.is_empty() && !self.cursor.sees("=") {
            (self.cursor, name) = (start, "root".into());
        } else {
            self.cursor.expect("=")?;
            if self.equations.insert(name.clone(), self.terms.len()).is_some() {
                return Err(start.fault(format!("`{name}` has an equation already")));
            }
        }
        self.term(&name)?;
        self.cursor.eat(";");
        Ok(())
    }

    fn term(&mut self, equation: &str) -> Result<(), Diagnostic> {
        let (first, mut open) = (self.terms.len(), Vec::<usize>::new());
        loop {
            let (start, index) = (self.cursor, self.terms.len());
            let word = self.cursor.word("a symbol or the name of an equation")?;
            start.paid(self.meter.hold(400 + 2 * (word.len() + equation.len())))?;
            let mut name = String::from(equation);
            if let Some(&parent) = open.last() {
                self.terms[parent].operands.get_or_insert_default().push(index);
                name = format!("{equation}.{}", index - first);
            }
            let has_brackets = self.cursor.eat("(");
            self.terms.push(Term { start, word, operands: has_brackets.then(Vec::new), name });
            if has_brackets && !self.cursor.eat(")") {
                open.push(index);
                continue;
            }
            while open.pop_if(|_| self.cursor.eat(")")).is_some() {}
            if open.is_empty() {
                return Ok(());
            }
            if !self.cursor.eat(",") {
                return Err(self.cursor.expected("`,` or `)`"));
            }
        }
    }

    /// The right side that `term` stands for, if it is the name of an equation.
    fn meaning(&self, term: &Term<'_>) -> Option<usize> {
        self.equations.get(&term.word).copied().filter(|_| term.operands.is_none())
    }

    fn finish(self) -> Result<RegularTree, Diagnostic> {
        let (mut builder, mut alphabet) = (Builder::default(), Alphabet::default());
        let node = |term| self.meaning(term).is_none().then(|| builder.add_state());
        let nodes = Vec::from_iter(self.terms.iter().map(node));
        let node = |index: usize| -> Result<State, Diagnostic> {
            let index = self.meaning(&self.terms[index]).unwrap_or(index);
            nodes[index].ok_or_else(|| unguarded(&self.terms[index]))
        };
        if nodes[0].is_none() {
            return Err(unguarded(&self.terms[0]));
        }
        let mut names = Vec::new();
        for (term, &own) in self.terms.iter().zip(&nodes) {
            let Some(own) = own else { continue };
            let children = term.operands.iter().flatten().map(|&operand| node(operand));
            let children = children.collect::<Result<Vec<_>, _>>()?;
            let symbol = term.start.declare(&mut alphabet, &term.word, children.len())?;
            builder.add_rule(symbol, &children, own);
            names.push(term.name.clone());
        }
        Ok(RegularTree { nodes: builder.build(alphabet).with_names(names) })
    }
}

fn unguarded(Term { start, word, .. }: &Term<'_>) -> Diagnostic {
    start.fault(format!(
        "a right side must begin with a symbol; if `{word}` is one, write `{word}()`"
    ))
}
