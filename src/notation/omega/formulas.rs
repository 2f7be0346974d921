//! Labels as Boolean formulas whose length is linear in their decision diagram.
//!
//! A node becomes `a & yes | !a & no`, or something shorter where a branch is constant. A diagram
//! shares nodes and a formula cannot, so the parity of 20 propositions would take a million literals.
//! A node whose formula grows long therefore gets an *alias*, which is defined once.

use core::fmt::{self, Display};

use hashbrown::HashMap;

use crate::automata::{
    Pool,
    omega::{
        Automaton,
        label::{Label, Labels, Node},
    },
};

/// A formula with more literals than this gets an alias.
const LONGEST: usize = 32;

/// How a notation spells a formula.
pub(super) struct Syntax {
    /// False and true.
    pub constants: [&'static str; 2],
    pub not: &'static str,
    pub and: &'static str,
    pub or: &'static str,
    /// Writes a proposition, given its number and its name.
    pub proposition: fn(&mut fmt::Formatter<'_>, u32, &str) -> fmt::Result,
    /// What stands before an alias's number.
    pub alias: &'static str,
}

/// The labels of one automaton, in one notation.
pub(super) struct Formulas<'a> {
    automaton: &'a Automaton,
    syntax: &'a Syntax,
    aliases: Pool<Label>,
}

impl<'a> Formulas<'a> {
    pub fn new(automaton: &'a Automaton, syntax: &'a Syntax) -> Self {
        let (mut aliases, mut lengths) = (Pool::default(), HashMap::new());
        for transition in automaton.states.iter().flatten() {
            measure(transition.label, &automaton.labels, &mut lengths, &mut aliases);
        }
        Self { automaton, syntax, aliases }
    }

    /// The number and the definition of each alias. It mentions only earlier ones.
    pub fn aliases(&self) -> impl Iterator<Item = (usize, impl Display)> {
        self.aliases
            .iter()
            .map(move |&it| fmt::from_fn(move |f| self.expand(it, false, f)))
            .enumerate()
    }

    /// The formula of `label`. If it `is_factor` of a conjunction, a disjunction gets brackets.
    pub fn of(&self, label: Label, is_factor: bool) -> impl Display {
        fmt::from_fn(move |f| self.write(label, is_factor, f))
    }

    fn write(&self, label: Label, is_factor: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.aliases.find(&label) {
            Some(number) => write!(f, "{}{number}", self.syntax.alias),
            None if label > Label::TRUE => self.expand(label, is_factor, f),
            None => f.write_str(self.syntax.constants[usize::from(label == Label::TRUE)]),
        }
    }

    fn expand(&self, label: Label, is_factor: bool, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Node { variable, branches: [no, yes] } = self.automaton.labels.node(label);
        let Syntax { not, and, or, proposition, .. } = self.syntax;
        let name = &self.automaton.propositions[variable as usize];
        let test = fmt::from_fn(|f| proposition(f, variable, name));
        let (open, close) = if is_factor { ("(", ")") } else { ("", "") };
        let (factor, term) = (|it| self.of(it, true), |it| self.of(it, false));
        match (yes, no) {
            (Label::TRUE, Label::FALSE) => write!(f, "{test}"),
            (Label::FALSE, Label::TRUE) => write!(f, "{not}{test}"),
            (_, Label::FALSE) => write!(f, "{test}{and}{}", factor(yes)),
            (Label::FALSE, _) => write!(f, "{not}{test}{and}{}", factor(no)),
            (Label::TRUE, _) => write!(f, "{open}{test}{or}{}{close}", term(no)),
            (_, Label::TRUE) => write!(f, "{open}{not}{test}{or}{}{close}", term(yes)),
            _ => write!(
                f,
                "{open}{test}{and}{}{or}{not}{test}{and}{}{close}",
                factor(yes),
                factor(no)
            ),
        }
    }
}

/// About how many literals `label` takes where it is mentioned. Adds the aliases that it needs.
fn measure(
    label: Label,
    labels: &Labels,
    lengths: &mut HashMap<Label, usize>,
    aliases: &mut Pool<Label>,
) -> usize {
    if label <= Label::TRUE {
        return 0;
    }
    lengths.get(&label).copied().unwrap_or_else(|| {
        let [no, yes] = labels.node(label).branches.map(|it| measure(it, labels, lengths, aliases));
        let mut length = 1 + no + yes;
        if length > LONGEST {
            aliases.intern(label);
            length = 1;
        }
        lengths.insert(label, length);
        length
    })
}
