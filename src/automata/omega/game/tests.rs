//! The solver and its check, against trying all strategies.

use alloc::vec::Vec;

use super::*;
use crate::automata::base::lists::for_each_tuple;

fn random_game(random: &mut fastrand::Rng, nodes: u32) -> Game {
    let (mut game, priorities) = (Game::new(), random.u32(1..=2 * nodes));
    // Short edges make many parts that hardly depend on one another, as real games have.
    let reach = if random.bool() { nodes } else { nodes.min(8) };
    for node in 0..nodes {
        let count = random.u8(1..4);
        let target = |_| Node((node + nodes - reach / 2 + random.u32(..reach)) % nodes);
        let successors = Vec::from_iter((0..count).map(target));
        game.push(Player::of(random.u32(..2)), random.u32(..=priorities), successors);
    }
    game
}

/// Whether `player` wins from `start` against every strategy, by playing `choices` at its nodes.
fn wins(game: &Game, player: Player, choices: &[Node], start: Node) -> bool {
    let moves =
        Vec::from_iter(game.nodes().map(|node| match game.owners[node.index()] == player {
            true => &choices[node.index()..=node.index()],
            false => game.successors(node),
        }));
    let play = |next: &[Node]| {
        let nodes = core::iter::successors(Some(start), |node| Some(next[node.index()]));
        let cycle = nodes.skip(game.len()).take(game.len());
        let top = cycle.map(|node| game.priorities[node.index()]).max().unwrap();
        if Player::of(top) == player { Ok(()) } else { Err(()) }
    };
    for_each_tuple(&moves, play).is_ok()
}

/// Whether each node's winner does win from it.
fn is_right(Solution { game, winners, choices }: &Solution<'_>) -> bool {
    let choices = game.nodes().map(|it| game.moves(it, &choices[it.index()])[0]);
    let choices = Vec::from_iter(choices);
    game.nodes().all(|node| wins(game, winners[node.index()], &choices, node))
}

#[test]
fn the_strategies_win_against_all_others() {
    let mut random = fastrand::Rng::with_seed(0);
    for round in 0..2000 {
        let game = random_game(&mut random, 1 + round % 9);
        assert!(is_right(&zielonka::solve(&game, &mut Meter::unlimited()).unwrap()), "{game:?}");
    }
}

#[test]
fn the_check_passes_only_right_solutions() {
    let (mut random, mut counts) = (fastrand::Rng::with_seed(0), [0, 0]);
    for round in 0..3000 {
        let game = random_game(&mut random, 1 + round % 5);
        let mut solution = game.solve(Budget::DEFAULT).unwrap();
        for node in game.nodes() {
            let winner = &mut solution.winners[node.index()];
            *winner = Player::of(*winner as u32 + u32::from(random.u8(..8) == 0));
            let choice = random.choice(game.successors(node)).copied();
            solution.choices[node.index()] =
                choice.filter(|_| game.owners[node.index()] == *winner);
        }
        let passes = solution.is_winning(&mut Meter::unlimited()).unwrap();
        assert_eq!(passes, is_right(&solution), "{solution:?}");
        counts[usize::from(passes)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

/// Here subgames are solved again, and within one another.
#[test]
fn larger_games_pass_the_check() {
    let mut random = fastrand::Rng::with_seed(0);
    for nodes in 10..700 {
        let (game, meter) = (random_game(&mut random, nodes), &mut Meter::unlimited());
        assert!(zielonka::solve(&game, meter).unwrap().is_winning(meter).unwrap(), "{game:?}");
    }
}
