//! The reader of parity games, and the solver, which checks its own strategies.

#![no_main]

use treegate::{automata::omega::Game, schema::Resource};
use treegate_fuzz::{assert_printable, schema::BUDGET};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let text = match Game::read(&Resource::new("0.pg", input), BUDGET) {
        Ok(game) => game.solve(BUDGET).map(|it| it.to_string()).unwrap_or_default(),
        Err(diagnostic) => return assert_printable(&diagnostic.to_string()),
    };
    text.lines().for_each(assert_printable);
});
