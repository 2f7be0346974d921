//! A schema's content models as a Graphviz picture.
//!
//! The types are visited breadth first from the roots. Each becomes a box, and each child in its
//! content model an arrow. `list (item+)` gives a box `list` that shows `item+`, with an arrow to
//! the box `item`. A model is cut off after a fixed number of operators, but the arrows can be
//! quadratic in the types, so they are charged to the budget.

use alloc::{collections::BTreeSet, format, string::String, vec::Vec};

use super::{NoAnswer, grammar, model::derivatives::VISIT};
use crate::{
    automata::{
        Budget, Meter, OverBudget, Pool,
        hedge::{Expr, ExprId, NameSet, Role, TypeId, UNBOUNDED, ValueId},
    },
    grammar::Grammar,
    notation::dot::{STYLE, escaped},
    schema::Schema,
};

/// A box is this many characters wide, and shows this many operators of a model.
const WIDTH: usize = 48;
const MAX_OPERATORS: usize = 80;

/// The picture in DOT: a box for each type with its attributes and its content model, and an arrow
/// to the type of each child. A type that has only a value is named in its parent's model.
///
/// ```
/// use treegate::automata::Budget;
/// use treegate::questions::draw;
/// use treegate::schema::{NoFiles, ReadOptions, Resource, Schema};
///
/// let file = Resource::new("list.dtd", "<!ELEMENT list (item+)> <!ELEMENT item EMPTY>");
/// let schema = Schema::read(&file, &mut NoFiles, &ReadOptions::default())?;
/// let dot = draw(&schema, Budget::DEFAULT)?;
/// assert!(dot.starts_with("digraph") && dot.contains("item+"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the schema is not for XML, or the budget runs out: there can be an arrow for each two types.
pub fn draw(schema: &Schema, budget: Budget) -> Result<String, NoAnswer> {
    let grammar = grammar(schema)?;
    let grammar = &Grammar { hedge: grammar.hedge.trimmed(), ..grammar.clone() };
    let meter = Meter::new("drawing", budget);
    let mut picture = Picture { grammar, meter, types: Pool::default(), out: String::new() };
    picture.out += &format!("digraph schema {{\n{STYLE}\n  graph [rankdir=LR];\n");
    picture.out += "  node [shape=box, style=rounded];\n";
    let hedge = &grammar.hedge;
    let main = (!grammar.is_rules_alone).then_some(("root", hedge.start));
    let rules = hedge.tracks.iter().map(|track| match &track.role {
        Role::Rule(name) => (name.as_str(), track.start),
        _ => ("", track.start),
    });
    for (index, (name, start)) in main.into_iter().chain(rules).enumerate() {
        picture.out += &format!("  r{index} [label=\"{}\", shape=plaintext];\n", escaped(name));
        picture.arrows(&format!("r{index}"), start, true)?;
    }
    let mut done = 0;
    while let Some(&of) = picture.types.get(done) {
        picture.element_type(done, of)?;
        done += 1;
    }
    Ok(picture.out + "}\n")
}

struct Picture<'a> {
    grammar: &'a Grammar,
    meter: Meter,
    types: Pool<TypeId>,
    out: String,
}

impl Picture<'_> {
    fn line(&mut self, line: &str) -> Result<(), OverBudget> {
        self.meter.hold(2 * line.len())?;
        self.out += line;
        Ok(())
    }

    fn element_type(&mut self, index: usize, of: TypeId) -> Result<(), OverBudget> {
        let of = &self.grammar.hedge.types[of.0 as usize];
        let mut label = format!("{}\\n", escaped(&of.origin));
        let attributes = (of.attributes != ExprId::EMPTY).then_some(of.attributes);
        for expr in attributes.into_iter().chain([of.content]) {
            for line in wrapped(&self.model(expr, &mut { MAX_OPERATORS }, false)) {
                label += &format!("{}\\l", escaped(line));
            }
        }
        self.line(&format!("  t{index} [label=\"{label}\"];\n"))?;
        self.arrows(&format!("t{index}"), of.content, false)?;
        // Every type derives from `anyType`, and arrows to them all would say nothing.
        let instance = of.instance.as_ref().filter(|it| it.builtin.is_none());
        let derived = instance.and_then(|it| it.substitutes).unwrap_or(ExprId::NOTHING);
        for (_, other) in self.children(derived)? {
            if self.grammar.hedge.types[other.0 as usize].origin != of.origin {
                let other = self.types.intern(other);
                self.line(&format!(
                    "  t{index} -> t{other} [label=\"xsi:type\", style=dashed];\n"
                ))?;
            }
        }
        Ok(())
    }

    fn arrows(&mut self, from: &str, expr: ExprId, is_root: bool) -> Result<(), OverBudget> {
        let mut children = self.children(expr)?;
        // XML Schema admits an undeclared element if it has `xsi:type`. That is not drawn.
        let is_stray = |of: TypeId| {
            let instance = &self.grammar.hedge.types[of.0 as usize].instance;
            instance.as_ref().is_some_and(|it| it.is_abstract && it.builtin.is_some())
        };
        children.retain(|&(_, of)| !is_stray(of) && (is_root || self.simple(of).is_none()));
        for (name, of) in children {
            let to = self.types.intern(of);
            self.line(&format!("  {from} -> t{to} [label=\"{}\"];\n", escaped(name)))?;
        }
        Ok(())
    }

    /// The names and types of the children that `expr` can match.
    fn children(&mut self, expr: ExprId) -> Result<BTreeSet<(String, TypeId)>, OverBudget> {
        let hedge = &self.grammar.hedge;
        let (mut exprs, mut states) = (Pool::from_iter([expr]), Pool::default());
        let (mut children, mut done) = (BTreeSet::new(), [0, 0]);
        while let Some(&expr) = exprs.get(done[0]) {
            self.meter.work(VISIT * (4 + hedge.exprs[expr].parts().len()))?;
            match &hedge.exprs[expr] {
                Expr::Element(names, of) => _ = children.insert((spelt(names), *of)),
                Expr::From(state) => _ = states.intern(*state),
                other => other.parts().iter().for_each(|&part| _ = exprs.intern(part)),
            }
            done[0] += 1;
            while let Some(&state) = states.get(done[1]) {
                for &(child, to) in &hedge.content_states[state.0 as usize].steps {
                    self.meter.work(VISIT)?;
                    exprs.intern(child);
                    states.intern(to);
                }
                done[1] += 1;
            }
        }
        Ok(children)
    }

    /// The datatype of a type that has nothing but text.
    fn simple(&self, of: TypeId) -> Option<&'static str> {
        let of = &self.grammar.hedge.types[of.0 as usize];
        match self.grammar.hedge.exprs[of.content] {
            _ if of.attributes != ExprId::EMPTY => None,
            Expr::Value(value) => Some(self.datatype(value)),
            Expr::Text => Some("text"),
            _ => None,
        }
    }

    fn datatype(&self, value: ValueId) -> &'static str {
        self.grammar.datatypes.reading(value).map_or("value", |(builtin, _)| builtin.name())
    }

    /// `expr` in the manner of RELAX NG's compact syntax, cut short when `room` runs out.
    fn model(&self, expr: ExprId, room: &mut usize, is_operand: bool) -> String {
        let Some(left) = room.checked_sub(1) else { return "…".into() };
        *room = left;
        let (parts, separator) = match &self.grammar.hedge.exprs[expr] {
            Expr::Empty => return "empty".into(),
            Expr::Nothing => return "nothing".into(),
            Expr::Text => return "text".into(),
            Expr::From(state) => return format!("the children from state {}", state.0),
            Expr::Value(value) => return self.datatype(*value).into(),
            Expr::Attribute(names, _) => return format!("@{}", spelt(names)),
            Expr::Element(names, of) => {
                return spelt(names)
                    + &self.simple(*of).map(|it| format!("{{{it}}}")).unwrap_or_default();
            }
            &Expr::Repeat { body, min, max } => {
                let body = self.model(body, room, true);
                return match (min, max) {
                    (0, UNBOUNDED) => format!("{body}*"),
                    (1, UNBOUNDED) => format!("{body}+"),
                    (_, UNBOUNDED) => format!("{body}[{min}..]"),
                    _ => format!("{body}[{min}..{max}]"),
                };
            }
            Expr::Choice(parts) if parts[0] == ExprId::EMPTY => {
                return self.list(&parts[1..], " | ", room, true) + "?";
            }
            Expr::Choice(parts) => (parts, " | "),
            Expr::Sequence(parts) => (parts, ", "),
            Expr::Interleave(parts) => (parts, " & "),
        };
        self.list(parts, separator, room, is_operand)
    }

    fn list(
        &self,
        parts: &[ExprId],
        separator: &str,
        room: &mut usize,
        is_operand: bool,
    ) -> String {
        let mut shown = Vec::new();
        for &part in parts {
            let is_last = *room == 0;
            shown.push(self.model(part, room, true));
            if is_last {
                break;
            }
        }
        let text = shown.join(separator);
        if is_operand && parts.len() > 1 { format!("({text})") } else { text }
    }
}

/// Local names, or `(any)` for a wildcard.
fn spelt(names: &NameSet) -> String {
    let locals = Vec::from_iter(names.listed_names().iter().map(|name| &*name.local));
    match locals[..] {
        _ if !names.is_finite() => "(any)".into(),
        [only] => only.into(),
        _ => format!("({})", locals.join("|")),
    }
}

fn wrapped(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < WIDTH || word.len() == 1 => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}
