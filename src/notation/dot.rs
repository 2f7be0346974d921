//! Automata and strategies as Graphviz pictures.
//!
//! A rule has several children, and an arrow has only one head. So `f(p,q) -> r` is drawn as a box
//! `f`, with a line from `r` and arrows numbered 1 and 2 to `p` and `q`. Names come from the user's
//! files, so each goes through [`escaped`].

use core::fmt::{self, Display, Write};

use crate::automata::{Automaton, Strategy, is_control};

/// What every picture starts with.
pub(crate) const STYLE: &str = "  node [fontname=Helvetica, fontsize=12];
  edge [fontname=Helvetica, fontsize=10, arrowsize=0.7];";

/// A box in a strategy's picture lists no more rules than this.
pub(super) const MAX_MOVES: usize = 12;

impl Automaton {
    /// Displays the automaton in DOT, to be read from the root down.
    ///
    /// States are ovals, doubled if final. A rule is a box with its symbol, with an arrow from its
    /// target and a numbered arrow to each child; a rule with one child is just a labelled arrow.
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(move |f| {
            writeln!(f, "digraph automaton {{\n{STYLE}")?;
            // Graphviz breaks cycles in the order of declaration, so this puts the roots on top.
            let others = self.states().filter(|&state| !self.is_final(state));
            for state in self.final_states().iter().copied().chain(others) {
                let rings = 1 + usize::from(self.is_final(state));
                let name = escaped(self.state_name(state));
                writeln!(f, "  s{} [label=\"{name}\", peripheries={rings}];", state.index())?;
            }
            f.write_str(
                "  node [shape=box, style=filled, fillcolor=gray92, width=0.3, height=0.3];\n",
            )?;
            for (index, rule) in self.rules().enumerate() {
                let (target, name) =
                    (rule.target.index(), escaped(self.alphabet().name(rule.symbol)));
                if let [child] = rule.children {
                    writeln!(f, "  s{target} -> s{} [label=\" {name} \"];", child.index())?;
                    continue;
                }
                writeln!(
                    f,
                    "  r{index} [label=\"{name}\"];\n  s{target} -> r{index} [arrowhead=none];"
                )?;
                for (child, position) in rule.children.iter().zip(1..) {
                    writeln!(f, "  r{index} -> s{} [label=\" {position} \"];", child.index())?;
                }
            }
            f.write_str("}\n")
        })
    }
}

impl Strategy<'_> {
    /// Displays the strategy in DOT: a box for each node that play can reach, filled where it ends.
    pub fn dot(&self) -> impl Display {
        fmt::from_fn(move |f| {
            open_strategy(f, self.is_accepted)?;
            for (index, round) in self.rounds.iter().enumerate() {
                write!(f, "  n{index} [label=\"{}\\n", escaped(self.heading(round)))?;
                for &(rule, answer) in round.moves.iter().take(MAX_MOVES) {
                    if let Some(position) = answer {
                        let rule = escaped(self.automaton.display_rule(rule));
                        write!(f, "{rule} fails at {}\\l", position + 1)?;
                    }
                }
                if round.moves.len() > MAX_MOVES {
                    write!(f, "and {} more\\l", round.moves.len() - MAX_MOVES)?;
                }
                let is_end = round.moves.iter().all(|(rule, _)| rule.children.is_empty());
                writeln!(f, "\", style=\"rounded{}\"];", if is_end { ",filled" } else { "" })?;
                if let Some((parent, position)) = round.parent {
                    writeln!(f, "  n{parent} -> n{index} [label=\" {}\"];", position + 1)?;
                }
            }
            f.write_str("}\n")
        })
    }
}

/// Begins the picture of Automaton's strategy, or of Pathfinder's.
pub(super) fn open_strategy(f: &mut fmt::Formatter<'_>, is_accepted: bool) -> fmt::Result {
    let (title, colour) = match is_accepted {
        true => ("accepted: Automaton's run", "palegreen"),
        false => ("rejected: Pathfinder's strategy", "mistyrose"),
    };
    writeln!(f, "digraph strategy {{\n{STYLE}\n  node [shape=box, fillcolor={colour}];")?;
    writeln!(f, "  graph [label=\"{title}\", labelloc=t, fontname=Helvetica, ordering=out];")
}

/// Displays `text` so that it stays text between the quotes of a DOT label.
pub(crate) fn escaped(text: impl Display) -> impl Display {
    fmt::from_fn(move |f| write!(Escaper(f), "{text}"))
}

struct Escaper<'a, 'f>(&'a mut fmt::Formatter<'f>);

impl Write for Escaper<'_, '_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|character| match character {
            '"' | '\\' => write!(self.0, "\\{character}"),
            '&' => self.0.write_str("&amp;"),
            _ if is_control(character) => self.0.write_char(char::REPLACEMENT_CHARACTER),
            _ => self.0.write_char(character),
        })
    }
}
