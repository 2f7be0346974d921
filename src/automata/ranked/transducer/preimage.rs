//! The inverse image of a language under a transducer, and type checking.
//!
//! The image of a regular language need not be regular, since a rule can copy. The inverse image
//! is: run the transducer, and keep of each output only the state that it reaches in a
//! deterministic automaton. That one is the subset automaton, built as far as outputs reach it.
//!
//! Take the rule `g(q($x)) -> q(f($x,$x))`. If the child's output reaches the set S, this node's
//! output reaches the set `f(S,S)`, so the new rule is `g((q,S)) -> (q,f(S,S))`. A single state in
//! place of S would be wrong, because a nondeterministic run may treat the two copies differently.
//! The cost is at worst exponential in the language's automaton.
//!
//! Type checking intersects the allowed inputs with the inverse image of the rejected outputs, and
//! looks for a member.

use crate::automata::{
    Automaton, Budget, Builder, CombineError, OverBudget, Transducer, Tree,
    base::budget::Meter,
    ranked::{
        boolean::{align, intersection::intersection},
        bottom_up::subset_product::subset_product,
        run::Runner,
        smallest::smallest_member,
    },
};

/// The proof that a transducer can turn an allowed input into an output that is not allowed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mistyped {
    /// A small input that is allowed.
    pub input: Tree,
    /// An output for it that is not, unless its outputs are too large for the budget.
    pub output: Option<Tree>,
}

impl Transducer {
    /// A trimmed automaton for the trees that have an output in `language`.
    ///
    /// # Errors
    /// If `language` gives an output symbol another arity, or the budget runs out.
    pub fn preimage(
        &self,
        language: &Automaton,
        budget: Budget,
    ) -> Result<Automaton, CombineError> {
        self.inputs_where(language, true, &mut Meter::new("the inverse image", budget))
    }

    /// A small tree of `inputs` that has an output outside `outputs`, or `None` if there is no such
    /// tree. Whether each input has an output at all is a question about [`Self::domain`].
    ///
    /// # Errors
    /// If a symbol has two arities, or the budget runs out.
    pub fn typecheck(
        &self,
        inputs: &Automaton,
        outputs: &Automaton,
        budget: Budget,
    ) -> Result<Option<Mistyped>, CombineError> {
        let meter = &mut Meter::new("type checking", budget);
        let [inputs, mistyped] =
            align(inputs, &meter.stage(1, |it| self.inputs_where(outputs, false, it))?)?;
        meter.hold(mistyped.bytes())?;
        let input =
            meter.stage(1, |it| smallest_member(&intersection(&inputs, &mistyped, it)?, it))?;
        Ok(input.map(|input| Mistyped {
            output: self.rejected_output(&input, outputs, meter).ok().flatten(),
            input,
        }))
    }

    /// An output for `input` that `language` rejects.
    fn rejected_output(
        &self,
        input: &Tree,
        language: &Automaton,
        meter: &mut Meter,
    ) -> Result<Option<Tree>, OverBudget> {
        let runner = Runner::new(language);
        for output in self.run(input, meter)? {
            if !runner.accepts(&output, meter)? {
                return Ok(Some(output));
            }
        }
        Ok(None)
    }

    /// The trees that have an output with this verdict in `language`.
    fn inputs_where(
        &self,
        language: &Automaton,
        verdict: bool,
        meter: &mut Meter,
    ) -> Result<Automaton, CombineError> {
        let [_, language] = align(&Builder::default().build(self.output.clone()), language)?;
        Ok(subset_product(
            &self.domain,
            (&language, verdict),
            meter,
            |index, children, powerset, meter| {
                let reached = self.templates[index].iter().map(|template| {
                    self.fold(template, children, |symbol, below| {
                        powerset.step(symbol, below.iter().copied(), meter)
                    })
                });
                reached.collect()
            },
        )?)
    }
}
