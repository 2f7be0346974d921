//! The inverse image of a language under a transducer, and type checking.
//!
//! The image of a regular language need not be regular, since a rule can copy. The inverse image
//! is: run the transducer, and keep of each output only the state that it reaches in a
//! deterministic automaton. That one is the subset automaton, built as far as outputs reach it.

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

/// The proof that a transducer does not keep to a type.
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
