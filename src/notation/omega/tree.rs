//! Regular trees as equations, and the strategies of their membership games as text and in DOT.

use alloc::{collections::BTreeSet, format, string::String};
use core::fmt::{self, Display};

use crate::{
    automata::{
        Rule, State,
        omega::{
            RegularTree, TreeAutomaton, TreeStrategy,
            tree::membership::{Move, Position},
        },
    },
    notation::dot::{MAX_MOVES, escaped, open_strategy},
};

/// Writes one line of equations, which reads back as the same tree.
impl Display for RegularTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for Rule { target, symbol, children } in self.nodes.rules() {
            let name = self.nodes.alphabet().name(symbol);
            write!(f, "{}t{} = ", if target.index() == 0 { "" } else { "; " }, target.index())?;
            match name.chars().all(|c| c.is_alphanumeric() || c == '_') {
                true => f.write_str(name)?,
                false => write!(f, "\"{}\"", name.replace('"', "\"\""))?,
            }
            for (at, child) in children.iter().enumerate() {
                write!(f, "{}t{}", if at == 0 { "(" } else { ", " }, child.index())?;
            }
            let is_like_a_node = name.strip_prefix('t').is_some_and(|it| it.parse::<u32>().is_ok());
            match children {
                [] if is_like_a_node => f.write_str("()")?,
                [] => {}
                _ => f.write_str(")")?,
            }
        }
        Ok(())
    }
}

impl TreeAutomaton {
    /// Displays the automaton as [`Automaton::dot`](crate::automata::Automaton::dot) does, with
    /// each state's priority after its name.
    pub fn dot(&self) -> impl Display {
        let name = |state| format!("{}: {}", self.rules.state_name(state), self.priority(state));
        let named = self.rules.clone().with_names(self.rules.states().map(name).collect());
        fmt::from_fn(move |f| named.dot().fmt(f))
    }
}

impl Display for TreeStrategy<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.is_accepted, self.positions.is_empty()) {
            (true, _) => {
                "accepted: with these rules, the greatest recurring priority is always even\n"
            }
            (false, false) => {
                "rejected: with these children, each play ends with no rule or is odd\n"
            }
            (false, true) => "rejected: no state is final\n",
        })?;
        for position in &self.positions {
            writeln!(f, "{}", self.heading(position))?;
            for step in &position.moves {
                write!(f, "  | {}", self.rule(position, step))?;
                if !self.is_accepted {
                    step.next
                        .iter()
                        .try_for_each(|(at, _)| write!(f, " fails at child {}", at + 1))?;
                }
                for (count, &(_, next)) in step.next.iter().enumerate() {
                    let Position { node, state, .. } = self.positions[next as usize];
                    write!(f, "{} {}", if count == 0 { ":" } else { "," }, self.name(node, state))?;
                }
                writeln!(f)?;
            }
        }
        Ok(())
    }
}

impl TreeStrategy<'_> {
    /// Displays the strategy in DOT: a box for each position that play can reach, filled where it
    /// ends, and an arrow with the child's number for each way on.
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(move |f| {
            open_strategy(f, self.is_accepted)?;
            for (index, position) in self.positions.iter().enumerate() {
                write!(f, "  n{index} [label=\"{}\\n", escaped(self.heading(position)))?;
                for step in position.moves.iter().take(MAX_MOVES) {
                    write!(f, "{}", escaped(self.rule(position, step)))?;
                    if !self.is_accepted {
                        step.next
                            .iter()
                            .try_for_each(|(at, _)| write!(f, " fails at {}", at + 1))?;
                    }
                    f.write_str("\\l")?;
                }
                if position.moves.len() > MAX_MOVES {
                    write!(f, "and {} more\\l", position.moves.len() - MAX_MOVES)?;
                }
                let ways = BTreeSet::from_iter(position.moves.iter().flat_map(|step| &step.next));
                writeln!(
                    f,
                    "\", style=\"rounded{}\"];",
                    if ways.is_empty() { ",filled" } else { "" }
                )?;
                for (at, next) in ways {
                    writeln!(f, "  n{index} -> n{next} [label=\" {}\"];", at + 1)?;
                }
            }
            f.write_str("}\n")
        })
    }

    fn name(&self, node: State, state: State) -> String {
        format!(
            "{} in {}",
            self.tree.nodes.state_name(node),
            self.automaton.rules.state_name(state)
        )
    }

    fn label(&self, node: State) -> &str {
        self.tree.nodes.alphabet().name(self.tree.equation(node).symbol)
    }

    fn heading(&self, &Position { node, state, ref moves }: &Position) -> String {
        let heading =
            format!("{}, priority {}", self.name(node, state), self.automaton.priority(state));
        if moves.is_empty() {
            format!("{heading}: no rule for {}", self.label(node))
        } else {
            heading
        }
    }

    fn rule<'r>(&'r self, position: &Position, step: &'r Move) -> impl Display + use<'r> {
        let rule = Rule { target: position.state, symbol: step.symbol, children: &step.children };
        self.automaton.rules.display_rule(rule)
    }
}
