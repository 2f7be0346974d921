//! Reading parity games in PGSolver's format.
//!
//! ```text
//! parity 1;
//! 0 2 0 0,1 "a name";
//! 1 3 1 0;
//! ```
//!
//! A line gives a node's number, priority, owner and successors. Nodes come in any order, and their
//! numbers may have gaps. PGSolver's header has the greatest number and Oink's has the count, so
//! here it is only a bound.

use alloc::{format, vec::Vec};
use core::{ops::Range, str::FromStr};

use crate::{
    automata::{
        Budget, Meter,
        omega::{Game, Player, game::Node},
    },
    schema::{Diagnostic, Resource, Source, rules::cursor::Cursor},
};

impl Game {
    /// Reads a file in PGSolver's format.
    ///
    /// # Errors
    /// If it is faulty, or if the game outgrows both `budget` and the default one.
    pub fn read(file: &Resource, budget: Budget) -> Result<Self, Diagnostic> {
        read(&Source::decode(file)?, budget)
    }
}

impl FromStr for Game {
    type Err = Diagnostic;

    /// Reads PGSolver's format.
    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        Self::read(&Resource::new("game", text), Budget::DEFAULT)
    }
}

/// A node as the file gives it.
struct Line {
    offset: usize,
    number: u32,
    priority: u32,
    owner: Player,
    /// A range of all the file's successors.
    successors: Range<usize>,
}

fn read(source: &Source, budget: Budget) -> Result<Game, Diagnostic> {
    let (mut cursor, mut meter) = (Cursor::new(source, true), Meter::for_reading(budget));
    if cursor.peek_word() == "paritysol" {
        return Err(cursor.fault("this is a solution, and not a game"));
    }
    let bound = header(&mut cursor, "parity")?.map_or(u32::MAX, |(_, bound)| bound);
    let start = header(&mut cursor, "start")?;
    let (mut lines, mut successors) = (Vec::new(), Vec::new());
    while lines.is_empty() || !cursor.rest().is_empty() {
        let line = line(&mut cursor, &mut successors)?;
        if line.number > bound {
            return Err(
                source.fault(line.offset, format!("the header allows no node above {bound}"))
            );
        }
        cursor.paid(meter.hold(2 * size_of::<Line>() + 12 * line.successors.len()))?;
        lines.push(line);
    }
    lines.sort_by_key(|line| line.number);
    if let Some([first, again]) = lines.array_windows().find(|[a, b]| a.number == b.number) {
        let fault = source.fault(again.offset, format!("node {} is given twice", again.number));
        return Err(fault.at(source.place(first.offset)));
    }

    let numbers = Vec::from_iter(lines.iter().map(|line| line.number));
    let has_gaps = numbers.last().is_some_and(|&last| last as usize >= numbers.len());
    let node = |offset: usize, number: u32| {
        let index =
            if has_gaps { numbers.binary_search(&number).ok() } else { Some(number as usize) };
        let node = index.filter(|&index| index < numbers.len()).map(|index| Node(index as u32));
        node.ok_or_else(|| {
            source.fault(offset, format!("this names node {number}, which is not given"))
        })
    };
    start.map(|(offset, number)| node(offset, number)).transpose()?;
    let mut game = Game::new();
    for line in lines {
        let nodes = successors[line.successors].iter().map(|&number| node(line.offset, number));
        game.push(line.owner, line.priority, nodes.collect::<Result<Vec<_>, _>>()?);
    }
    game.numbers = numbers;
    Ok(game)
}

/// The offset and the number of a line such as `parity 7;`, if `keyword` comes next.
fn header(cursor: &mut Cursor<'_>, keyword: &str) -> Result<Option<(usize, u32)>, Diagnostic> {
    if !cursor.eat_keyword(keyword) {
        return Ok(None);
    }
    let found = (cursor.offset, number(cursor, "a node's number")?);
    cursor.expect(";").map(|()| Some(found))
}

fn line(cursor: &mut Cursor<'_>, successors: &mut Vec<u32>) -> Result<Line, Diagnostic> {
    let (offset, first) = (cursor.offset, successors.len());
    let (node, priority) = (number(cursor, "a node's number")?, number(cursor, "a priority")?);
    if !matches!(cursor.peek_word(), "0" | "1") {
        return Err(cursor.expected("the owner, 0 or 1"));
    }
    let owner = Player::of(number(cursor, "the owner")?);
    while successors.len() == first || cursor.eat(",") {
        successors.push(number(cursor, "a successor")?);
    }
    // A name ends on its line, so that a lost quote cannot swallow the next node.
    if let Some(name) = cursor.rest().strip_prefix('"') {
        let end = name.find(['"', '\n']).filter(|&end| name[end..].starts_with('"'));
        cursor.advance(2 + end.ok_or_else(|| cursor.fault("this quote is never closed"))?);
    }
    cursor.expect(";")?;
    Ok(Line { offset, number: node, priority, owner, successors: first..successors.len() })
}

fn number(cursor: &mut Cursor<'_>, what: &str) -> Result<u32, Diagnostic> {
    let (start, digits) = (*cursor, cursor.rest().bytes().take_while(u8::is_ascii_digit).count());
    cursor.advance(digits).parse().map_err(|_| match digits {
        0 => start.expected(what),
        _ => start.limit(format!("this number is above the limit of {}", u32::MAX)),
    })
}
