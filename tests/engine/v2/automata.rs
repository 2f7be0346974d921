//! Infinite words, parity games and infinite trees.

use treegate::automata::Budget;
use treegate::automata::omega::{Game, Player, Property, RegularTree};
use treegate::schema::{NoFiles, Resource, Schema};

use super::Outcome;

const BUDGET: Budget = Budget::DEFAULT;

fn property(name: &str, text: &str) -> Outcome<Property> {
    Ok(Property::read(&Resource::new(name, text), BUDGET)?)
}

#[test]
fn properties_of_infinite_words() -> Outcome {
    let (often, settles) = (property("a.ltl", "G F a")?, property("b.ltl", "F G a")?);
    assert_eq!(often.propositions(), ["a"]);
    assert!(settles.member_outside(&often, BUDGET)?.is_none());
    let lasso = often.member_outside(&settles, BUDGET)?.ok_or("no lasso")?;
    assert!(lasso.to_string().contains("cycle{"));
    let classes = often.classes(BUDGET)?;
    assert!(classes.recurrence && !(classes.safety || classes.guarantee || classes.persistence));
    assert!(settles.to_deterministic_buchi(BUDGET)?.is_none());

    for same in [
        settles.to_buchi(BUDGET)?,
        settles.to_generalized_buchi(BUDGET)?,
        settles.determinize(BUDGET)?,
        settles.intersection(&often, BUDGET)?,
        Property::from(settles.complement(BUDGET)?).complement(BUDGET)?,
    ] {
        assert!(same.state_count() > 0 && same.edge_count() > 0);
        let read = property("c.hoa", &same.to_string())?;
        assert!(read.member_outside(&settles, BUDGET)?.is_none());
        assert!(settles.member_outside(&read, BUDGET)?.is_none());
    }
    Ok(())
}

#[test]
fn a_parity_game() -> Outcome {
    let file = Resource::new("small.pg", "parity 2; 0 1 0 0,1; 1 2 1 0; 2 3 1 0,2;");
    let game = Game::read(&file, BUDGET)?;
    let solution = game.solve(BUDGET)?;
    assert_eq!((solution.winner(0), solution.strategy(0)), (Some(Player::Even), Some(1)));
    assert_eq!(solution.won_by(Player::Odd), 1);
    Ok(())
}

#[test]
fn an_automaton_on_infinite_trees() -> Outcome {
    let text = "Ops a:2 b:2\nFinal States q\nPriorities q:0\nTransitions a(q,q) -> q";
    let schema = Schema::read(&Resource::new("a.timbuk", text), &mut NoFiles, &Default::default())?;
    let only_a = schema.parity_automaton().ok_or("no priorities")?;
    let comb = RegularTree::read(&Resource::new("comb.tree", "t = a(t, u); u = b(u, u)"), BUDGET)?;
    assert!(!only_a.accepts(&comb, BUDGET)? && !only_a.explain(&comb, BUDGET)?.is_accepted());
    let others = only_a.complement(BUDGET)?;
    assert!(others.accepts(&comb, BUDGET)?);
    assert!(only_a.accepts(&only_a.member(BUDGET)?.ok_or("no member")?, BUDGET)?);
    assert!(only_a.intersection(&others, BUDGET)?.member(BUDGET)?.is_none());
    Ok(())
}
