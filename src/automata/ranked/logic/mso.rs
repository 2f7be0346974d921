//! Monadic second-order logic on ordered trees, and its translation into automata.
//!
//! A formula becomes an automaton on trees whose nodes are marked with its free variables. *And*
//! is a product, *not* turns the verdicts round, and *exists* forgets a mark and determinizes.
//! Each of those can cost an exponential, so every intermediate automaton is minimized.
//!
//! For "some node is an `a`", the automaton of "x is an `a`" reads trees in which one node is
//! marked x. Forgetting the mark leaves an automaton that guesses the node, and its subsets tell
//! whether an `a` has been seen. [`super::marked`] has the operations.

use alloc::{boxed::Box, vec, vec::Vec};

use super::{Binary, Class, Label, marked::Marked};
use crate::automata::{OverBudget, base::budget::Meter};

/// Stands for a node, or for a set of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Variable {
    Node(u32),
    Set(u32),
}

impl Variable {
    /// A node variable that is neither this one nor `other`.
    pub(super) fn fresh(self, other: Self) -> Self {
        let number = |(Self::Node(number) | Self::Set(number))| number;
        Self::Node(number(self).max(number(other)) + 1)
    }
}

/// How one node stands to another. Each holds between a node and itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Same,
    /// It is an ancestor.
    Above,
    /// It is an earlier sibling.
    Before,
}

/// A formula. Dropping it recurses, so whoever builds it bounds its depth.
#[derive(Clone, Debug)]
pub(crate) enum Formula {
    Has(Variable, Label),
    In(Variable, Variable),
    Related(Relation, Variable, Variable),
    Not(Box<Self>),
    All(Vec<Self>),
    Iff(Box<[Self; 2]>),
    Exists(Variable, Box<Self>),
}

impl Formula {
    pub(crate) const TRUE: Self = Self::All(Vec::new());

    pub(crate) fn negated(self) -> Self {
        match self {
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    pub(crate) fn all(mut parts: Vec<Self>) -> Self {
        if parts.len() == 1 { parts.remove(0) } else { Self::All(parts) }
    }

    pub(crate) fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::all(parts.into_iter().map(Self::negated).collect()).negated()
    }

    pub(crate) fn implies(self, conclusion: Self) -> Self {
        Self::any([self.negated(), conclusion])
    }

    pub(crate) fn exists(variable: Variable, body: Self) -> Self {
        Self::Exists(variable, Box::new(body))
    }

    pub(crate) fn for_all(variable: Variable, body: Self) -> Self {
        Self::exists(variable, body.negated()).negated()
    }

    pub(crate) fn distinct(x: Variable, y: Variable) -> Self {
        Self::Related(Relation::Same, x, y).negated()
    }

    /// That `x` is above or before `y`, and is not `y`.
    pub(crate) fn strictly(relation: Relation, x: Variable, y: Variable) -> Self {
        Self::All(vec![Self::Related(relation, x, y), Self::distinct(x, y)])
    }

    /// That `y` is a child of `x`, or its next sibling: nothing is strictly between them.
    pub(crate) fn step(relation: Relation, x: Variable, y: Variable) -> Self {
        let z = x.fresh(y);
        let between = vec![Self::strictly(relation, x, z), Self::strictly(relation, z, y)];
        let nothing_between = Self::exists(z, Self::All(between)).negated();
        Self::All(vec![Self::strictly(relation, x, y), nothing_between])
    }

    /// That `y` is the child of `x` at `position`, from 0.
    pub(crate) fn child_at(position: usize, x: Variable, y: Variable) -> Self {
        Self::All(vec![Self::step(Relation::Above, x, y), Self::sibling_at(position, y)])
    }

    fn sibling_at(position: usize, x: Variable) -> Self {
        let y = x.fresh(x);
        let Some(previous) = position.checked_sub(1) else {
            return Self::exists(y, Self::strictly(Relation::Before, y, x)).negated();
        };
        let parts = vec![Self::step(Relation::Before, y, x), Self::sibling_at(previous, y)];
        Self::exists(y, Self::All(parts))
    }

    pub(crate) fn root(x: Variable) -> Self {
        let y = x.fresh(x);
        Self::exists(y, Self::strictly(Relation::Above, y, x)).negated()
    }

    pub(crate) fn leaf(x: Variable) -> Self {
        let y = x.fresh(x);
        Self::exists(y, Self::strictly(Relation::Above, x, y)).negated()
    }

    /// The automaton of the trees in which this sentence has the value `wanted`.
    pub(crate) fn to_binary(
        &self,
        wanted: bool,
        classes: &[Class],
        meter: &mut Meter,
    ) -> Result<Binary, OverBudget> {
        self.compile(classes, meter)?.write_out(wanted, classes.len(), meter)
    }

    /// Works through the operators from the inside out, on a stack of its own.
    fn compile(&self, classes: &[Class], meter: &mut Meter) -> Result<Marked, OverBudget> {
        let (mut tasks, mut operands) = (vec![Task::Compile(self)], Vec::new());
        while let Some(task) = tasks.pop() {
            let result = meter.stage(1, |meter| {
                meter.reserve(operands.iter().map(Marked::bytes).sum())?;
                let mut operand = || operands.pop().expect("an operator follows its operands");
                match task {
                    Task::Compile(formula) => formula.begin(classes, &mut tasks, meter),
                    Task::Negate => Ok(Some(operand().negated())),
                    Task::Project(variable) => operand().project(variable, meter).map(Some),
                    Task::Join(join) => {
                        let (second, first) = (operand(), operand());
                        first.product(&second, join, meter).map(Some)
                    }
                }
            })?;
            operands.extend(result);
        }
        let whole = operands.pop().expect("one result is left");
        meter.reserve(whole.bytes())?;
        Ok(whole)
    }

    /// The automaton of an atom. For anything else, pushes the tasks that lead to it.
    fn begin<'f>(
        &'f self,
        classes: &[Class],
        tasks: &mut Vec<Task<'f>>,
        meter: &mut Meter,
    ) -> Result<Option<Marked>, OverBudget> {
        match self {
            &Self::Has(x, label) => return Marked::has(x, label, classes, meter).map(Some),
            &Self::In(x, set) => return Marked::member(x, set, meter).map(Some),
            &Self::Related(relation, x, y) => {
                return Marked::related(relation, x, y, meter).map(Some);
            }
            Self::Not(inner) => tasks.extend([Task::Negate, Task::Compile(inner)]),
            Self::All(parts) => {
                let Some((first, rest)) = parts.split_first() else {
                    return Ok(Some(Marked::truth()));
                };
                for part in rest.iter().rev() {
                    tasks.extend([Task::Join(|a, b| a && b), Task::Compile(part)]);
                }
                tasks.push(Task::Compile(first));
            }
            Self::Iff(sides) => {
                tasks.push(Task::Join(|a, b| a == b));
                tasks.extend(sides.iter().rev().map(Task::Compile));
            }
            Self::Exists(variable, body) => {
                tasks.extend([Task::Project(*variable), Task::Compile(body)])
            }
        }
        Ok(None)
    }
}

/// What is yet to do in compiling a formula. An operator takes the latest results.
enum Task<'f> {
    Compile(&'f Formula),
    Negate,
    Join(fn(bool, bool) -> bool),
    Project(Variable),
}
