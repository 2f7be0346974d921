//! Regular trees against a parity automaton. They are read whole, and judged by a game.

use std::{collections::HashSet, path::Path};

use treegate::{
    automata::omega::{RegularTree, TreeAutomaton},
    files::FileResolver,
};

use super::{Event, FormatName, Printer, Validate};
use crate::{
    automata::unreadable,
    console::Console,
    failure::{Failure, Outcome, Status},
    finding::Finding,
    read,
};

impl Validate {
    /// Prints the verdict on each document.
    pub(super) fn regular_trees(&self, automaton: &TreeAutomaton, console: &Console) -> Outcome {
        if !matches!(self.format, None | Some(FormatName::Term)) {
            return Err(Failure::trouble("a parity automaton takes only equations and terms"));
        }
        let mut printer =
            Printer { console, arguments: self, status: Status::Yes, warned: HashSet::new() };
        for path in &self.documents {
            printer.print(Event::End(read::name(path), self.regular_tree(automaton, path)))?;
        }
        Ok(printer.status)
    }

    fn regular_tree(&self, automaton: &TreeAutomaton, path: &Path) -> Outcome {
        let loader = &self.compiler.loader;
        let (catalogs, budget) = (loader.catalogs()?, loader.limits.budget);
        let file = read::whole_claimed(
            path,
            &mut FileResolver::new(&catalogs),
            loader.limits.max_schema_size,
        )?;
        let tree = RegularTree::read(&file, budget).map_err(unreadable)?;
        if automaton.accepts(&tree, budget)? != self.complement {
            return Ok(Status::Yes);
        }
        let (known, used) = (automaton.alphabet(), tree.alphabet());
        let mut symbols = used.symbols().map(|it| (used.name(it), used.arity(it)));
        let stranger = symbols
            .find(|&(name, arity)| known.find(name).map(|it| known.arity(it)) != Some(arity));
        let verb = if self.complement { "accepts" } else { "rejects" };
        let mut finding = Finding::error(format!("the automaton {verb} this tree"));
        finding.note = stranger.map(|(name, arity)| match arity {
            0 => format!("`{name}` has no equation, and is no leaf of the automaton's"),
            _ => format!("the automaton has no symbol `{name}` of arity {arity}"),
        });
        Err(Failure::new(Status::No, finding)
            .help("`treegate explain` shows the winner's strategy"))
    }
}
