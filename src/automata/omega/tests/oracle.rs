//! What formulas and automata mean, straight from the definitions, and random ones to try.

use alloc::{boxed::Box, format, string::String, vec, vec::Vec};

use fastrand::Rng;

use crate::automata::omega::{Automaton, Lasso, Marks, automaton::Acceptance};

/// A word over the propositions `a` (bit 0) and `b` (bit 1).
#[derive(Clone, Debug)]
pub struct Word {
    pub letters: Vec<u8>,
    /// Where it goes on after its last letter, unless it is finite.
    pub cycle: Option<usize>,
}

pub fn has(letter: u8, name: &str) -> bool {
    letter >> u8::from(name == "b") & 1 == 1
}

impl Word {
    /// Every finite word of this length.
    pub fn finite(length: usize) -> impl Iterator<Item = Self> {
        let letters =
            move |code: usize| (0..length).map(|at| (code >> (2 * at) & 3) as u8).collect();
        (0..1 << (2 * length)).map(move |code| Self { letters: letters(code), cycle: None })
    }

    /// Every lasso of this length.
    pub fn lassos(length: usize) -> impl Iterator<Item = Self> {
        Self::finite(length).flat_map(move |word| {
            (0..length).map(move |at| Self { cycle: Some(at), ..word.clone() })
        })
    }

    pub fn random(random: &mut Rng) -> Self {
        let letters = Vec::from_iter((0..random.usize(1..6)).map(|_| random.u8(..4)));
        Self { cycle: Some(random.usize(..letters.len())), letters }
    }

    /// A word that `lasso` stands for. What it leaves open is random.
    pub fn of(lasso: &Lasso, random: &mut Rng) -> Self {
        let letters = lasso.prefix.iter().chain(&lasso.cycle).map(|values| {
            values.iter().fold(random.u8(..4), |letter, (name, value)| {
                letter ^ u8::from(has(letter, name) != *value) << u8::from(name == "b")
            })
        });
        Self { letters: letters.collect(), cycle: Some(lasso.prefix.len()) }
    }

    fn next(&self, at: usize) -> Option<usize> {
        if at + 1 < self.letters.len() { Some(at + 1) } else { self.cycle }
    }
}

pub enum Formula {
    Atom(&'static str),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<[Formula; 2]>),
}

impl Formula {
    pub fn random(size: usize, random: &mut Rng) -> Self {
        if size <= 1 {
            return Self::Atom(["a", "b"][random.usize(..2)]);
        }
        if size == 2 || random.bool() {
            let operator = ["!", "X", "X[!]", "F", "G"][random.usize(..5)];
            return Self::Unary(operator, Self::random(size - 1, random).into());
        }
        let (operator, left) = (["&", "|", "<->", "U", "W", "R", "M"][random.usize(..7)], size / 2);
        Self::Binary(operator, [left, size - 1 - left].map(|it| Self::random(it, random)).into())
    }

    pub fn ltl(&self) -> String {
        match self {
            Self::Atom(name) => String::from(*name),
            Self::Unary(operator, operand) => format!("{operator}{}", operand.ltl()),
            Self::Binary(operator, pair) => {
                format!("({} {operator} {})", pair[0].ltl(), pair[1].ltl())
            }
        }
    }

    /// The same in S1S, about the position `x{depth}`.
    pub fn s1s(&self, depth: usize) -> String {
        let [x, y, z] = [0, 1, 2].map(|it| format!("x{}", depth + it));
        match self {
            Self::Atom(name) => format!("{name}({x})"),
            Self::Unary("!", operand) => format!("not {}", operand.s1s(depth)),
            Self::Unary(operator, operand) => {
                let inner = operand.s1s(depth + 1);
                match *operator {
                    "X" => format!("(forall {y}: {y} != {x} + 1 or {inner})"),
                    "X[!]" => format!("(exists {y}: {x} + 2 = {y} + 1 and {inner})"),
                    "F" => format!("(exists {y}: {x} <= {y} and {inner})"),
                    _ => format!("(forall {y}: {y} + 1 > {x} -> {inner})"),
                }
            }
            Self::Binary(operator @ ("&" | "|" | "<->"), pair) => {
                let operator = operator.replace('&', "and").replace('|', "or");
                format!("({} {operator} {})", pair[0].s1s(depth), pair[1].s1s(depth))
            }
            Self::Binary(operator, pair) => {
                let [not, before] = match *operator {
                    "U" => ["", "<"],
                    "R" => ["not", "<"],
                    "M" => ["", "<="],
                    _ => ["not", "<="],
                };
                let hold = usize::from(before == "<=");
                let (goal, hold) = (pair[1 - hold].s1s(depth + 1), pair[hold].s1s(depth + 2));
                let all = format!("forall {z}: {z} >= {x} and {z} {before} {y} -> {not} {hold}");
                format!("{not} (exists {y}: {x} <= {y} and {not} {goal} and {all})")
            }
        }
    }

    pub fn holds(&self, word: &Word, at: usize) -> bool {
        let positions = core::iter::successors(Some(at), |&at| word.next(at));
        let mut future = positions.take(word.letters.len());
        match self {
            Self::Atom(name) => word.letters.get(at).is_some_and(|&letter| has(letter, name)),
            Self::Unary(operator, operand) => match *operator {
                "!" => !operand.holds(word, at),
                "X" => word.next(at).is_none_or(|next| operand.holds(word, next)),
                "X[!]" => word.next(at).is_some_and(|next| operand.holds(word, next)),
                "F" => future.any(|at| operand.holds(word, at)),
                _ => future.all(|at| operand.holds(word, at)),
            },
            Self::Binary(operator, pair) => {
                let values = |at| (pair[0].holds(word, at), pair[1].holds(word, at));
                let (left, right) = values(at);
                let mut future = future.map(values);
                match *operator {
                    "&" => left && right,
                    "|" => left || right,
                    "<->" => left == right,
                    "U" | "W" => {
                        future.find(|it| it.1 || !it.0).map_or(*operator == "W", |it| it.1)
                    }
                    _ => future.find(|it| it.0 || !it.1).map_or(*operator == "R", |it| it.1),
                }
            }
        }
    }
}

/// An automaton in HOA with any condition. One in `forks` of its transitions has two targets.
pub fn random_hoa(states: usize, sets: u32, forks: u32, random: &mut Rng) -> String {
    let atom = |random: &mut Rng| {
        let (kind, not) =
            (["Inf", "Fin"][random.usize(..2)], ["!", "", "", "", ""][random.usize(..5)]);
        format!("{kind}({not}{})", random.u32(..sets))
    };
    let condition = (0..random.u32(..sets + 1)).fold(atom(random), |rest, _| {
        format!("{} {} ({rest})", atom(random), ["&", "|"][random.usize(..2)])
    });
    let targets = |random: &mut Rng| match random.u32(..forks) {
        0 => format!("{}&{}", random.usize(..states), random.usize(..states)),
        _ => format!("{}", random.usize(..states)),
    };
    let mut text = format!("HOA: v1 AP: 2 \"b\" \"a\" Acceptance: {sets} {condition}\n");
    (0..random.usize(1..3)).for_each(|_| text += &format!("Start: {}\n", targets(random)));
    text += "--BODY--\n";
    let is_deterministic = random.u8(..3) == 0;
    for state in 0..states {
        text += &format!("State: {state}\n");
        for mut label in ["0&1", "0&!1", "!0"] {
            if !is_deterministic {
                label = ["t", "0", "!0", "1", "!1", "0|1", "!(0&1)", "f"][random.usize(..8)];
            }
            let marks = (0..sets).filter(|_| random.u8(..3) == 0).map(|it| format!("{it} "));
            let marks = String::from_iter(marks);
            text += &format!("[{label}] {} {{{marks}}}\n", targets(random));
        }
    }
    text + "--END--"
}

/// The game of an automaton on a lasso. Its nodes are the pairs of a state and a position.
struct Game<'a> {
    automaton: &'a Automaton,
    /// For each node, the marks and the targets of each move.
    moves: Vec<Vec<(&'a Marks, Vec<usize>)>>,
}

pub fn accepts(automaton: &Automaton, word: &Word) -> bool {
    let length = word.letters.len();
    let moves = (0..automaton.states.len() * length).map(|node| {
        let (letter, next) = (word.letters[node % length], word.next(node % length).unwrap());
        let holds = |variable: u32| has(letter, &automaton.propositions[variable as usize]);
        let row = automaton.states[node / length].iter();
        let open = row.filter(|it| automaton.labels.contains(it.label, holds));
        open.map(|it| (&it.marks, it.targets.iter().map(|to| to * length + next).collect()))
            .collect()
    });
    let game = Game { automaton, moves: moves.collect() };
    if let Acceptance::Parity(_) = automaton.acceptance {
        return game.only_run_accepts();
    }
    let is_won = game.solve(&(0..automaton.acceptance.set_count()).collect(), &[]);
    automaton.starts.iter().any(|states| states.iter().all(|state| is_won[state * length]))
}

impl Game<'_> {
    fn only_run_accepts(&self) -> bool {
        assert!(self.moves.iter().all(|moves| moves.len() <= 1), "it is not deterministic");
        let run = core::iter::successors(self.moves[0].first(), |it| self.moves[it.1[0]].first());
        let cycle = run.skip(self.moves.len()).take(self.moves.len());
        cycle.filter_map(|it| it.0.first()).max().is_some_and(|greatest| greatest % 2 == 0)
    }

    /// Zielonka's nested fixed points. The play keeps to `marks`, until it sees one that an outer
    /// level took away: it is then won if it enters that level's nodes.
    fn solve(&self, marks: &Marks, outer: &[(u32, &[bool])]) -> Vec<bool> {
        let is_good = self.automaton.acceptance.condition().holds(&|it| marks.contains(&it));
        let mut is_won = vec![is_good; self.moves.len()];
        loop {
            let wins = |(seen, targets): &(&Marks, Vec<usize>)| {
                let goal = outer.iter().find(|it| seen.contains(&it.0)).map_or(&*is_won, |it| it.1);
                targets.iter().all(|&target| goal[target])
            };
            let inner = marks.iter().map(|&mark| {
                self.solve(&(marks - &[mark].into()), &[outer, &[(mark, &is_won)]].concat())
            });
            let join = |a: Vec<bool>, b: Vec<bool>| {
                a.iter().zip(b).map(|(a, b)| if is_good { a & b } else { a | b }).collect()
            };
            let step = || self.moves.iter().map(|moves| moves.iter().any(wins)).collect();
            let next = inner.reduce(join).unwrap_or_else(step);
            if next == is_won {
                return is_won;
            }
            is_won = next;
        }
    }
}
