//! The solution of a parity game, in PGSolver's format.

use core::fmt::{self, Display};

use crate::automata::omega::Solution;

/// Writes each node with its winner, and with a move if the winner owns it.
impl Display for Solution<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers = &self.game.numbers;
        writeln!(f, "paritysol {};", numbers.last().unwrap_or(&0))?;
        for ((number, &winner), choice) in numbers.iter().zip(&self.winners).zip(&self.choices) {
            match choice {
                Some(next) => writeln!(f, "{number} {} {};", winner as u8, numbers[next.index()])?,
                None => writeln!(f, "{number} {};", winner as u8)?,
            }
        }
        Ok(())
    }
}
