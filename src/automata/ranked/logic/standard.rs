//! The standard translation of PDL into logic with variables.
//!
//! In *conditional* PDL each star repeats one move and at most one test. Such a path stays on a
//! line of the tree, so it is enough to say that the test holds all the way between its ends, and
//! the translation is first-order. Any other star takes a set: its end is in each set that holds
//! its start and is closed under its body.
//!
//! At the node x, `<down*>a` becomes "there is a y such that x is above or at y, and y is an `a`".
//! The sentence is linear in the formula.

use alloc::vec;

use super::pdl::{Node, Path};
use super::{Formula, Move, NodeId, PathId, Pdl, Relation, Variable};

impl Pdl {
    /// The sentence that says that `formula` holds at the root.
    pub(super) fn sentence(&self, formula: NodeId) -> Formula {
        let x = Variable::Node(0);
        Formula::exists(x, Formula::All(vec![Formula::root(x), self.at(formula, x)]))
    }

    /// That `formula` holds at `x`.
    fn at(&self, formula: NodeId, x: Variable) -> Formula {
        match self.node(formula) {
            Node::True => Formula::TRUE,
            Node::Label(label) => Formula::Has(x, label),
            Node::Not(inner) => self.at(inner, x).negated(),
            Node::And(first, second) => Formula::All(vec![self.at(first, x), self.at(second, x)]),
            Node::Can(path, goal) => {
                let y = x.fresh(x);
                Formula::exists(y, Formula::All(vec![self.between(path, x, y), self.at(goal, y)]))
            }
        }
    }

    /// That `path` leads from `x` to `y`.
    fn between(&self, path: PathId, x: Variable, y: Variable) -> Formula {
        let z = x.fresh(y);
        match self.path(path) {
            Path::Move(Move::Down) => Formula::step(Relation::Above, x, y),
            Path::Move(Move::Up) => Formula::step(Relation::Above, y, x),
            Path::Move(Move::Right) => Formula::step(Relation::Before, x, y),
            Path::Move(Move::Left) => Formula::step(Relation::Before, y, x),
            Path::Move(Move::First) => Formula::child_at(0, x, y),
            Path::Test(test) => {
                Formula::All(vec![Formula::Related(Relation::Same, x, y), self.at(test, x)])
            }
            Path::Then(first, second) => {
                let halves = vec![self.between(first, x, z), self.between(second, z, y)];
                Formula::exists(z, Formula::All(halves))
            }
            Path::Either(first, second) => {
                Formula::any([self.between(first, x, y), self.between(second, x, y)])
            }
            Path::Star(body) => {
                self.conditional_star(body, x, y).unwrap_or_else(|| self.closure(body, x, y))
            }
        }
    }

    /// That `body*` leads from `x` to `y`, in first-order logic, if `body` is a move and a test.
    fn conditional_star(&self, body: PathId, x: Variable, y: Variable) -> Option<Formula> {
        let (step, test) = match self.path(body) {
            Path::Then(step, test) => (step, test),
            _ => (body, PathId::STAY),
        };
        let (Path::Move(step), Path::Test(test)) = (self.path(step), self.path(test)) else {
            return None;
        };
        let relation = match step {
            Move::Down | Move::Up => Relation::Above,
            Move::Right | Move::Left => Relation::Before,
            Move::First => return None,
        };
        let leads = |from, to| match step {
            Move::Up | Move::Left => Formula::Related(relation, to, from),
            _ => Formula::Related(relation, from, to),
        };
        if test == NodeId::TRUE {
            return Some(leads(x, y));
        }
        let z = x.fresh(y);
        let on_the_way = Formula::All(vec![Formula::distinct(x, z), leads(x, z), leads(z, y)]);
        let all_the_way = Formula::for_all(z, on_the_way.implies(self.at(test, z)));
        Some(Formula::All(vec![leads(x, y), all_the_way]))
    }

    /// That `body*` leads from `x` to `y`: each set that has `x` and is closed under `body` has
    /// `y`.
    fn closure(&self, body: PathId, x: Variable, y: Variable) -> Formula {
        let (set, u, v) = (Variable::Set(0), Variable::Node(0), Variable::Node(1));
        let outside = Formula::All(vec![self.between(body, u, v), Formula::In(v, set).negated()]);
        let leaks = Formula::All(vec![Formula::In(u, set), Formula::exists(v, outside)]);
        let is_closed = Formula::exists(u, leaks).negated();
        let premise = Formula::All(vec![is_closed, Formula::In(x, set)]);
        Formula::for_all(set, premise.implies(Formula::In(y, set)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::ranked::logic::Label;

    fn is_first_order(formula: &Formula) -> bool {
        match formula {
            Formula::In(..) | Formula::Exists(Variable::Set(_), _) => false,
            Formula::Has(..) | Formula::Related(..) => true,
            Formula::Not(inner) | Formula::Exists(_, inner) => is_first_order(inner),
            Formula::All(parts) => parts.iter().all(is_first_order),
            Formula::Iff(sides) => sides.iter().all(is_first_order),
        }
    }

    #[test]
    fn only_a_star_that_is_not_conditional_takes_a_set() {
        for step in [Move::Down, Move::Up, Move::Right, Move::Left] {
            let mut pdl = Pdl::default();
            let (step, label) = (pdl.step(step), pdl.label(Label(0)));
            let test = pdl.test(label);
            for (body, is_conditional) in
                [(step, true), (pdl.then(step, test), true), (pdl.then(step, step), false)]
            {
                let star = pdl.star(body);
                let path = pdl.either(star, step);
                let formula = pdl.can(path, label);
                assert_eq!(is_first_order(&pdl.sentence(formula)), is_conditional);
            }
        }
    }
}
