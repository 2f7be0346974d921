//! The constructions on ranked automata, and the solver of parity games, on generated inputs.

use std::fmt::Write;

use criterion::{Criterion, SamplingMode};
use fastrand::Rng;
use treegate::automata::{Automaton, Budget, omega::Game};

const BUDGET: Budget = Budget::DEFAULT;

fn automaton(finals: &str, rules: &str) -> Automaton {
    format!("Final States {finals} Transitions {rules}")
        .parse::<Automaton>()
        .expect("generated Timbuk")
}

/// A random DTA over one leaf and `symbols` binary symbols.
fn random_dta(states: u32, symbols: u32, seed: u64) -> Automaton {
    let mut random = Rng::with_seed(seed);
    let mut rules = String::new();
    for state in 0..states {
        if random.bool() {
            _ = writeln!(rules, "leaf -> q{state}");
        }
        for symbol in 0..symbols {
            let (left, right) = (random.u32(..states), random.u32(..states));
            _ = writeln!(rules, "f{symbol}(q{left},q{right}) -> q{state}");
        }
    }
    automaton("q0", &rules)
}

/// The trees with an `a` at exactly this depth. Read from the leaves, it takes 2^depth states.
fn leaf_at_depth(depth: u32) -> Automaton {
    let mut rules = String::from("a -> any b -> any f(any,any) -> any a -> q0\n");
    for at in 0..depth {
        _ = writeln!(rules, "f(q{at},any) -> q{0} f(any,q{at}) -> q{0}", at + 1);
    }
    automaton(&format!("q{depth}"), &rules)
}

/// A spine with `places` places for f(a,b) or f(b,a), which takes 2^places DTAs.
fn spine(places: u32) -> Automaton {
    let mut rules = String::from("a -> a b -> b f(a,b) -> s1 f(b,a) -> s1\n");
    (1..places).for_each(|at| _ = writeln!(rules, "f(s1,s{at}) -> s{}", at + 1));
    automaton(&format!("s{places}"), &rules)
}

fn bottom_up(criterion: &mut Criterion) {
    let input = leaf_at_depth(7);
    let mut group = criterion.benchmark_group("bottom-up");
    group.bench_function("determinize", |b| b.iter(|| input.determinize(BUDGET).unwrap()));
    group.bench_function("minimize", |b| b.iter(|| input.minimize(BUDGET).unwrap()));
    group.bench_function("complement", |b| b.iter(|| input.complement_bottom_up(BUDGET).unwrap()));
}

fn top_down(criterion: &mut Criterion) {
    let (dta, deep, spine) = (random_dta(2000, 8, 0), leaf_at_depth(64), spine(5));
    let mut group = criterion.benchmark_group("top-down");
    group.bench_function("yes", |b| b.iter(|| dta.to_top_down(BUDGET).unwrap()));
    group.bench_function("no", |b| b.iter(|| deep.to_top_down(BUDGET).unwrap()));
    group.bench_function("exchange test", |b| b.iter(|| spine.top_down_conflict(BUDGET).unwrap()));
    group.bench_function("complement", |b| b.iter(|| dta.complement_top_down(BUDGET).unwrap()));
    group.bench_function("union", |b| b.iter(|| spine.to_top_down_union(64, BUDGET).unwrap()));
    group.bench_function("no union", |b| b.iter(|| spine.to_top_down_union(31, BUDGET).unwrap()));
}

fn pairs(criterion: &mut Criterion) {
    let (first, second, deep) = (random_dta(20, 4, 1), random_dta(20, 4, 2), leaf_at_depth(64));
    let (shallow, shallower) = (leaf_at_depth(5), leaf_at_depth(4));
    let mut group = criterion.benchmark_group("pairs");
    group.bench_function("intersection", |b| {
        b.iter(|| first.intersection(&second, BUDGET).unwrap())
    });
    group.bench_function("difference", |b| {
        b.iter(|| shallow.difference(&shallower, BUDGET).unwrap())
    });
    group.bench_function("inclusion", |b| b.iter(|| deep.member_outside(&deep, BUDGET).unwrap()));
}

fn sampling(criterion: &mut Criterion) {
    let input = leaf_at_depth(3);
    let mut sampler = input.sampler(201, 0, BUDGET).unwrap();
    let mut group = criterion.benchmark_group("sampling");
    group.bench_function("count", |b| b.iter(|| input.sampler(201, 0, BUDGET).unwrap()));
    group.bench_function("draw", |b| b.iter(|| sampler.member()));
}

fn timbuk(criterion: &mut Criterion) {
    let input = random_dta(2000, 8, 0);
    let text = input.to_string();
    let mut group = criterion.benchmark_group("timbuk");
    group.bench_function("read", |b| b.iter(|| text.parse::<Automaton>().unwrap()));
    group.bench_function("write", |b| b.iter(|| input.to_string()));
}

/// A game in which each node has a random priority, a random owner and 2 to 5 random successors.
fn random_game(nodes: u32, seed: u64) -> String {
    let (mut random, mut text) = (Rng::with_seed(seed), String::new());
    for node in 0..nodes {
        _ = write!(
            text,
            "{node} {} {} {}",
            random.u32(..nodes),
            random.u8(..2),
            random.u32(..nodes)
        );
        (0..random.u8(1..5)).for_each(|_| _ = write!(text, ",{}", random.u32(..nodes)));
        text.push_str(";\n");
    }
    text
}

fn games(criterion: &mut Criterion) {
    let text = random_game(1_000_000, 0);
    let game: Game = text.parse().expect("a generated game");
    let mut group = criterion.benchmark_group("games");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.bench_function("read a million nodes", |b| b.iter(|| text.parse::<Game>().unwrap()));
    group.bench_function("solve a million nodes", |b| b.iter(|| game.solve(BUDGET).unwrap()));
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for group in [bottom_up, top_down, pairs, sampling, timbuk, games] {
        group(&mut criterion);
    }
    criterion.final_summary();
}
