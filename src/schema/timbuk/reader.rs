//! Reading the sections and the rules of one automaton.
//!
//! One pass with one token of look-ahead is enough. Only the final states wait, since `States` may
//! come after them. A line `p -> q` is a rule for the leaf `p`, unless `Ops` lists the symbols and
//! `p` is not among them but is a state: then it is an epsilon rule, and those are eliminated at
//! the end.

use alloc::{
    format,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use hashbrown::HashMap;

use super::tokens::{KEYWORDS, Token, ranked};
use crate::{
    automata::{Alphabet, AlphabetError, Automaton, Budget, Builder, Meter, State, Symbol},
    schema::{Diagnostic, Source},
};

/// The sections of a Timbuk specification that are about rewriting, or that describe a language in
/// another way. These words can be names too, so they count only where no name can stand.
const OTHER_SECTIONS: [&str; 8] =
    ["Const", "Vars", "TRS", "Set", "Regexp", "SRegexp", "Patterns", "Equations"];

/// Reads the one automaton in `source`, and the priority of each state if it has that section.
pub(super) fn read(
    source: &Source,
    budget: Budget,
) -> Result<(Automaton, Option<Vec<u32>>), Diagnostic> {
    let with_section = read_as(source, budget, true);
    // Timbuk itself lets a state have that name. A file in which the rules use one is read so.
    let has_such_state = || {
        let (_, rules) = source.text.split_once("Transitions").unwrap_or_default();
        rules.split(|c: char| c.is_whitespace() || "(),>:".contains(c)).any(|it| it == "Priorities")
    };
    match with_section {
        Ok((_, None)) => with_section,
        _ if has_such_state() => read_as(source, budget, false).or(with_section),
        _ => with_section,
    }
}

fn read_as(
    source: &Source,
    budget: Budget,
    knows_priorities: bool,
) -> Result<(Automaton, Option<Vec<u32>>), Diagnostic> {
    let mut reader = Reader {
        source,
        offset: 0,
        meter: Meter::for_reading(budget),
        alphabet: Alphabet::default(),
        states: HashMap::new(),
        names: Vec::new(),
        builder: Builder::default(),
        epsilons: Vec::new(),
        priorities: None,
        knows_priorities,
        lists_symbols: false,
        lists_states: false,
        is_in_rules: false,
    };
    reader.header()?;
    while !reader.peek().text.is_empty() {
        reader.rule()?;
    }
    let priorities = reader.priorities_by_state()?;
    let Reader { builder, alphabet, names, epsilons, mut meter, .. } = reader;
    let automaton = builder.build(alphabet).with_epsilons(&epsilons, &mut meter);
    let limit = |error| source.over_budget(0, error);
    Ok((automaton.map_err(limit)?.with_names(names), priorities))
}

struct Reader<'a> {
    source: &'a Source,
    offset: usize,
    meter: Meter,
    alphabet: Alphabet,
    states: HashMap<&'a str, State>,
    names: Vec<String>,
    builder: Builder,
    /// The rules from a state to a state.
    epsilons: Vec<[State; 2]>,
    priorities: Option<Priorities<'a>>,
    knows_priorities: bool,
    lists_symbols: bool,
    lists_states: bool,
    is_in_rules: bool,
}

/// The section `Priorities`, which waits for the rules since they may declare the states.
struct Priorities<'a> {
    keyword: Token<'a>,
    /// Where each entry is, with its state's name and its number.
    entries: Vec<(Token<'a>, String, u32)>,
}

impl<'a> Reader<'a> {
    /// Reads up to and including `Transitions`.
    fn header(&mut self) -> Result<(), Diagnostic> {
        let mut seen = Vec::new();
        let mut finals = Vec::new();
        let end = loop {
            let keyword = self.next();
            if seen.contains(&keyword.text) {
                return Err(self.fault(keyword, format!("a second `{}` section", keyword.text)));
            }
            seen.push(keyword.text);
            match keyword.text {
                "Ops" => self.symbols()?,
                "Automaton" => while self.item().is_some() && !self.starts_line() {},
                "States" => self.listed_states()?,
                "Final" => {
                    self.expect("States")?;
                    while let Some(token) = self.item() {
                        self.hold(token, 2 * size_of_val(&token))?;
                        finals.push(token);
                    }
                }
                "Priorities" => self.priorities(keyword)?,
                "Transitions" => break keyword,
                _ => {
                    let sections = "`Ops`, `Automaton`, `States`, `Final States` or `Transitions`";
                    return Err(self.unexpected(keyword, sections));
                }
            }
        };
        if !seen.contains(&"Final") {
            return Err(self.fault(end, "`Final States` must come before `Transitions`"));
        }
        for token in finals {
            let state = self.state(token)?;
            self.builder.add_final(state);
        }
        self.is_in_rules = true;
        Ok(())
    }

    fn symbols(&mut self) -> Result<(), Diagnostic> {
        while let Some(token) = self.item() {
            let joined = self.joined(token);
            let Some((name, digits)) = ranked(&joined) else {
                self.refuse_other_section(token)?;
                return Err(self.unexpected(token, "a symbol with its arity, as in `f:2`"));
            };
            self.declare(token, name, digits.parse().unwrap_or(usize::MAX))?;
            self.lists_symbols = true;
        }
        Ok(())
    }

    /// The `name:number` that begins with `token`. There may be white space around the colon.
    fn joined(&mut self, token: Token<'_>) -> String {
        let mut joined = String::from(token.text);
        for _ in 0..2 {
            let is_split = joined.ends_with(':') || self.peek().text.starts_with(':');
            if is_split && ranked(&joined).is_none() && self.peek().is_name() {
                joined.push_str(self.next().text);
            }
        }
        joined
    }

    fn priorities(&mut self, keyword: Token<'a>) -> Result<(), Diagnostic> {
        let mut entries = Vec::new();
        while let Some(token) = self.item() {
            let joined = self.joined(token);
            let (name, digits) = ranked(&joined)
                .ok_or_else(|| self.unexpected(token, "a state with its priority, as in `q:2`"))?;
            let too_high = |_| self.limit(token, format!("a priority is at most {}", u32::MAX));
            entries.push((token, name.into(), digits.parse().map_err(too_high)?));
            self.hold(token, 128 + name.len())?;
        }
        self.priorities = Some(Priorities { keyword, entries });
        Ok(())
    }

    fn priorities_by_state(&self) -> Result<Option<Vec<u32>>, Diagnostic> {
        let Some(Priorities { keyword, entries }) = &self.priorities else { return Ok(None) };
        if !self.epsilons.is_empty() {
            return Err(self.limit(*keyword, "priorities are not implemented with epsilon rules"));
        }
        let mut found = vec![None; self.names.len()];
        for (token, name, priority) in entries {
            let unknown = || self.fault(*token, format!("there is no state `{name}`"));
            let state = self.states.get(name.as_str()).ok_or_else(unknown)?;
            if found[state.index()].replace(*priority).is_some() {
                return Err(self.fault(*token, format!("`{name}` has a priority already")));
            }
        }
        let missing = |name| self.fault(*keyword, format!("the state `{name}` has no priority"));
        let all =
            found.into_iter().zip(&self.names).map(|(it, name)| it.ok_or_else(|| missing(name)));
        all.collect::<Result<_, _>>().map(Some)
    }

    fn listed_states(&mut self) -> Result<(), Diagnostic> {
        while let Some(token) = self.item() {
            self.state(token)?;
        }
        self.lists_states = !self.names.is_empty();
        Ok(())
    }

    /// Reads `symbol -> state` or `symbol(state,…) -> state`.
    fn rule(&mut self) -> Result<(), Diagnostic> {
        let head = self.next();
        if !head.is_name() {
            return Err(self.unexpected(head, "a rule, as in `f(p,q) -> r`"));
        }
        if !matches!(self.peek().text, "(" | "->") {
            self.refuse_other_section(head)?;
            if head.text == "Priorities" {
                return Err(self.fault(head, "`Priorities` must come before `Transitions`"));
            }
            if head.is_keyword() {
                let message =
                    format!("`{}` after the rules: a file holds one automaton", head.text);
                return Err(match head.text {
                    "Automaton" => self.limit(head, message),
                    _ => self.fault(head, message),
                });
            }
        }
        let children = self.children()?;
        self.expect("->")?;
        self.hold(head, 64 + 24 * children.len())?;
        if self.lists_symbols && self.alphabet.find(head.text).is_none() {
            let source = self.states.get(head.text).filter(|_| children.is_empty());
            let Some(&source) = source else {
                return Err(self.fault(head, format!("the symbol `{}` is not in `Ops`", head.text)));
            };
            let target = self.next_state()?;
            self.epsilons.push([source, target]);
            return Ok(());
        }
        let symbol = self.declare(head, head.text, children.len())?;
        let target = self.next_state()?;
        self.builder.add_rule(symbol, &children, target);
        Ok(())
    }

    /// Reads any states in brackets.
    fn children(&mut self) -> Result<Vec<State>, Diagnostic> {
        let mut children = Vec::new();
        if !self.eat("(") || self.eat(")") {
            return Ok(children);
        }
        loop {
            let (child, sign) = (self.next(), self.next());
            let is_constant = self.lists_states
                && !self.states.contains_key(child.text)
                && self.alphabet.find(child.text).is_some();
            if child.is_name() && sign.text == "(" || is_constant {
                let message = "a rule with a symbol in the place of a state is not implemented";
                return Err(self.limit(child, message));
            }
            children.push(self.state(child)?);
            match sign.text {
                ")" => return Ok(children),
                "," => {}
                _ => return Err(self.unexpected(sign, "`,` or `)`")),
            }
        }
    }

    fn refuse_other_section(&self, token: Token<'_>) -> Result<(), Diagnostic> {
        if !OTHER_SECTIONS.contains(&token.text) {
            return Ok(());
        }
        let message = format!(
            "Timbuk's `{}` section is not implemented; keep `Ops` and one automaton",
            token.text
        );
        Err(self.limit(token, message))
    }

    /// Pays for what `token` adds, and for the copies that any construction begins with.
    fn hold(&mut self, token: Token<'_>, bytes: usize) -> Result<(), Diagnostic> {
        self.meter.hold(bytes).map_err(|error| self.source.over_budget(token.offset, error))
    }

    fn declare(&mut self, at: Token<'_>, name: &str, arity: usize) -> Result<Symbol, Diagnostic> {
        if self.alphabet.find(name).is_none() {
            self.hold(at, Alphabet::room_for(name))?;
        }
        self.alphabet.insert(name, arity).map_err(|error| match error {
            AlphabetError::TooWide(_) => self.limit(at, error.to_string()),
            AlphabetError::ArityClash { first, second, .. } => {
                self.fault(at, format!("`{name}` has arity {first}, but here it has {second}"))
            }
            _ => self.fault(at, error.to_string()),
        })
    }

    fn next_state(&mut self) -> Result<State, Diagnostic> {
        let token = self.next();
        self.state(token)
    }

    /// The state that `token` names, with or without libvata's `:0`.
    fn state(&mut self, token: Token<'a>) -> Result<State, Diagnostic> {
        let name = token.text.trim_end_matches(":0");
        if let Some(&state) = self.states.get(name) {
            return Ok(state);
        }
        if !token.is_name() || name.is_empty() || KEYWORDS.contains(&name) || name == "#" {
            return Err(self.unexpected(token, "a state"));
        }
        if self.lists_states {
            return Err(self.fault(token, format!("the state `{name}` is not in `States`")));
        }
        self.hold(token, 384 + 8 * name.len())?;
        let state = self.builder.add_state();
        self.states.insert(name, state);
        self.names.push(name.into());
        Ok(state)
    }

    /// The next name of a section's list, in which commas are optional.
    fn item(&mut self) -> Option<Token<'a>> {
        self.eat(",");
        let token = self.peek();
        (token.is_name() && !token.is_keyword() && !self.sees_priorities()).then(|| self.next())
    }

    /// Whether the section `Priorities` comes next.
    fn sees_priorities(&self) -> bool {
        let Token { text, offset } = self.peek();
        let next = || Token::first(&self.source.text, offset + text.len(), |_, _| false);
        self.knows_priorities
            && text == "Priorities"
            && (self.starts_line() || ranked(next().text).is_some())
    }

    /// Whether the next token is on a later line.
    fn starts_line(&self) -> bool {
        self.source.text[self.offset..self.peek().offset].contains('\n')
    }

    fn peek(&self) -> Token<'a> {
        Token::first(&self.source.text, self.offset, |token, after| match self.is_in_rules {
            false => ranked(token).is_some(),
            true if self.lists_symbols => self.alphabet.find(token).is_some(),
            true => after.starts_with('(') || after.trim_start_matches(' ').starts_with("->"),
        })
    }

    fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.offset = token.offset + token.text.len();
        token
    }

    fn eat(&mut self, text: &str) -> bool {
        let token = self.peek();
        if token.text == text {
            self.offset = token.offset + text.len();
        }
        token.text == text
    }

    fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.unexpected(self.peek(), &format!("`{text}`")))
        }
    }

    fn unexpected(&self, token: Token<'_>, expected: &str) -> Diagnostic {
        if token.text.is_empty() {
            let message = format!("expected {expected}, found the end of the file");
            return self.source.fault(self.source.text.trim_end().len(), message);
        }
        if token.text == "(*" {
            return self.fault(token, "this comment is never closed");
        }
        let found: String = token.text.chars().take(40).flat_map(char::escape_debug).collect();
        self.fault(token, format!("expected {expected}, found `{found}`"))
    }

    fn fault(&self, token: Token<'_>, message: impl Into<String>) -> Diagnostic {
        self.source.fault(token.offset, message)
    }

    fn limit(&self, token: Token<'_>, message: impl Into<String>) -> Diagnostic {
        self.source.limit(token.offset, message)
    }
}
