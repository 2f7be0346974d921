//! A quick and incomplete proof of inclusion: one expression fits into another, part by part.
//!
//! The rules follow the operators. A choice fits if each alternative does; a repetition fits into
//! one with wider bounds if its body does; a sequence fits if its parts fit those of the other in
//! order, and the parts that are skipped are nullable. So `a, b{2,5}` fits into `a, c?, b*`.
//! Nothing is unfolded, so the bounds cost nothing, but some inclusions are missed: `a, (b | c)`
//! does not fit into `(a, b) | (a, c)`.
//!
//! A child fits if its type does, and types are recursive. So a pair of types is assumed to fit
//! until it is shown not to, which gives the greatest fixed point: a simulation. An attempt
//! compares each pair of expressions at most once, and each failed attempt refutes at least one
//! pair of types.

use alloc::{rc::Rc, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use crate::{
    automata::{
        Meter, OverBudget, Pool,
        hedge::{Expr, ExprId, TypeId, UNBOUNDED, ValueId},
    },
    datatype::{Representatives, representatives},
    questions::model::{
        derivatives::VISIT,
        normal_form::{ANY_TEXT, Model, rank},
        values::{Within, admits_anything},
    },
};

/// Whether something is shown to fit.
type Fit = Result<bool, OverBudget>;

/// The pairs that have been proved or refuted, kept from one question to the next.
#[derive(Debug, Default)]
pub(in crate::questions) struct Simulation {
    types: HashMap<(TypeId, TypeId), bool>,
    exprs: HashMap<(ExprId, ExprId), bool>,
    /// The pairs of types that the present attempt assumes to fit, and the pairs of expressions
    /// that fit under those assumptions.
    assumed: Pool<(TypeId, TypeId)>,
    tentative: HashSet<(ExprId, ExprId)>,
    distinguishing: HashMap<Vec<ValueId>, Rc<Representatives>>,
}

impl Simulation {
    /// Whether every element of type `a` is shown to be one of type `b`.
    pub fn proves_type(&mut self, model: &Model, a: TypeId, b: TypeId, meter: &mut Meter) -> Fit {
        self.prove(model, meter, |proof| Ok(proof.assume(a, b)))
    }

    /// Whether every match of `a` is shown to match `b`.
    pub fn proves(&mut self, model: &Model, a: ExprId, b: ExprId, meter: &mut Meter) -> Fit {
        self.prove(model, meter, |proof| proof.wholes_fit(a, b))
    }

    /// Whether every text of `a` is shown to be one of `b`.
    pub fn proves_value(
        &mut self,
        model: &Model,
        a: ValueId,
        b: ValueId,
        meter: &mut Meter,
    ) -> Fit {
        if a == b || admits_anything(b) {
            return Ok(true);
        }
        let found = self.distinguishing_texts(model, vec![a, b], meter)?;
        let agrees = found.texts.iter().all(|text| text.is_member[1] || !text.is_member[0]);
        Ok(found.twins[1] == 0 || agrees && found.doubt.is_none())
    }

    /// A text for each way to be in and out of `values`.
    pub fn distinguishing_texts(
        &mut self,
        model: &Model,
        values: Vec<ValueId>,
        meter: &mut Meter,
    ) -> Result<Rc<Representatives>, OverBudget> {
        if let Some(known) = self.distinguishing.get(&values) {
            return Ok(known.clone());
        }
        // The datatypes bound their own work; this is its usual order.
        meter.work(50_000 * values.len())?;
        let subjects = Vec::from_iter(values.iter().map(|&it| (&model.grammar.datatypes, it)));
        let found = representatives(&subjects, &Within("")).unwrap_or_else(|_| Representatives {
            texts: Vec::new(),
            twins: (0..values.len()).collect(),
            doubt: Some("a datatype is past a limit"),
        });
        meter.hold(found.texts.iter().map(|it| 64 + it.text.len() + values.len()).sum())?;
        Ok(self.distinguishing.entry(values).or_insert(Rc::new(found)).clone())
    }

    /// Tries `goal`, and then checks each assumption that it made. If one fails, all that rested on
    /// it is discarded, and the goal is tried again without it.
    fn prove(&mut self, model: &Model, meter: &mut Meter, goal: impl Fn(&mut Proof) -> Fit) -> Fit {
        let mut proof = Proof { known: self, model, meter };
        loop {
            (proof.known.assumed, proof.known.tentative) = Default::default();
            if !goal(&mut proof)? {
                return Ok(false);
            }
            let (mut done, mut stands) = (0, true);
            while let Some(&(a, b)) = proof.known.assumed.get(done) {
                if !proof.shapes_fit(a, b)? {
                    proof.known.types.insert((a, b), false);
                    stands = false;
                }
                done += 1;
            }
            if stands {
                meter.hold(24 * (self.assumed.len() + self.tentative.len()))?;
                self.types.extend(self.assumed.iter().map(|&pair| (pair, true)));
                self.exprs.extend(self.tentative.iter().map(|&pair| (pair, true)));
                return Ok(true);
            }
        }
    }
}

/// One attempt.
struct Proof<'a> {
    known: &'a mut Simulation,
    model: &'a Model,
    meter: &'a mut Meter,
}

impl Proof<'_> {
    fn assume(&mut self, a: TypeId, b: TypeId) -> bool {
        self.known.types.get(&(a, b)).copied().unwrap_or_else(|| {
            self.known.assumed.intern((a, b));
            true
        })
    }

    fn shapes_fit(&mut self, a: TypeId, b: TypeId) -> Fit {
        let model = self.model;
        self.meter.work(VISIT + model.shapes(a).len() * model.shapes(b).len())?;
        for ours in model.shapes(a) {
            let theirs = model.shapes(b).iter();
            let theirs = theirs
                .filter(|it| it.tag.meets(&ours.tag) && rank(it.padding) >= rank(ours.padding));
            let mut fits = false;
            for shape in theirs {
                fits = fits || self.wholes_fit(ours.full, shape.full)?;
            }
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// As [`Self::fits`], for all that is left of two elements.
    fn wholes_fit(&mut self, a: ExprId, b: ExprId) -> Fit {
        Ok(self.model.facts(b).has_yielding && self.is_isomorphic(a, b)? || self.fits(a, b)?)
    }

    /// Whether `a` fits `b` and has the same children in the same places. Then a child that yields
    /// competes with the same children in both.
    fn is_isomorphic(&mut self, a: ExprId, b: ExprId) -> Fit {
        let model = self.model;
        self.meter.work(VISIT)?;
        let is_alike = match (&model[a], &model[b]) {
            _ if !model.facts(a).has_elements && !model.facts(b).has_elements => {
                return self.fits(a, b);
            }
            (Expr::Element(ours, a), Expr::Element(theirs, b)) => {
                ours == theirs && model.of(*a).yields == model.of(*b).yields && self.assume(*a, *b)
            }
            (&Expr::Repeat { min, max, .. }, &Expr::Repeat { min: least, max: most, .. }) => {
                (min, max) == (least, most)
            }
            (Expr::Sequence(ours), Expr::Sequence(theirs))
            | (Expr::Choice(ours), Expr::Choice(theirs))
            | (Expr::Interleave(ours), Expr::Interleave(theirs)) => ours.len() == theirs.len(),
            _ => false,
        };
        let mut parts = model[a].parts().iter().zip(model[b].parts());
        parts.try_fold(is_alike, |all, (&a, &b)| Ok(all && self.is_isomorphic(a, b)?))
    }

    fn first_fit(
        &mut self,
        a: ExprId,
        candidates: impl Iterator<Item = (usize, ExprId)>,
    ) -> Result<Option<usize>, OverBudget> {
        for (index, b) in candidates {
            if self.fits(a, b)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn all_fit(&mut self, parts: &[ExprId], b: ExprId) -> Fit {
        for &part in parts {
            if !self.fits(part, b)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn fits(&mut self, a: ExprId, b: ExprId) -> Fit {
        let model = self.model;
        self.meter.work(match &model[a] {
            Expr::Element(names, _) | Expr::Attribute(names, _) => {
                4 * names.listed_names().len().max(1)
            }
            _ => 4,
        })?;
        self.meter.afford(64 * self.known.assumed.len() + 32 * self.known.tentative.len())?;
        match (&model[a], &model[b]) {
            _ if a == b => return Ok(true),
            (Expr::Nothing, _) | (Expr::Value(_), Expr::Text) => return Ok(true),
            (Expr::Empty, _) => return Ok(model.facts(b).is_nullable),
            (Expr::Element(ours, a), Expr::Element(theirs, b)) => {
                // What a child that yields can match depends on the rest of its content model.
                return Ok(!model.of(*b).yields && ours.is_subset(theirs) && self.assume(*a, *b));
            }
            (Expr::Attribute(ours, a), Expr::Attribute(theirs, b)) => {
                return Ok(ours.is_subset(theirs) && self.values_fit(*a, *b)?);
            }
            (Expr::Value(a), Expr::Value(b)) => return self.values_fit(*a, *b),
            (Expr::Text, Expr::Value(b)) => return self.values_fit(ANY_TEXT, *b),
            (ours, theirs) if ours.parts().is_empty() && theirs.parts().is_empty() => {
                return Ok(false);
            }
            _ => {}
        }
        self.meter.work(VISIT)?;
        if let Some(&known) = self.known.exprs.get(&(a, b)) {
            return Ok(known);
        }
        if self.known.tentative.contains(&(a, b)) {
            return Ok(true);
        }
        let fits = self.operators_fit(a, b)?;
        if fits {
            // A success may rest on an assumption. A failure stands, since assumptions only help.
            self.known.tentative.insert((a, b));
        } else {
            self.meter.hold(32)?;
            self.known.exprs.insert((a, b), false);
        }
        Ok(fits)
    }

    fn values_fit(&mut self, a: ValueId, b: ValueId) -> Fit {
        self.known.proves_value(self.model, a, b, self.meter)
    }

    fn operators_fit(&mut self, a: ExprId, b: ExprId) -> Fit {
        let model = self.model;
        let (ours, theirs) = (&model[a], &model[b]);
        Ok(match (ours, theirs) {
            (Expr::Choice(ours), Expr::Choice(theirs)) => self.choices_fit(ours, theirs, b)?,
            (Expr::Choice(parts), _) => self.all_fit(parts, b)?,
            (_, Expr::Choice(parts)) => {
                self.first_fit(a, parts.iter().copied().enumerate())?.is_some()
            }
            (_, &Expr::Repeat { body, min, max }) => {
                let min = if model.facts(body).is_nullable { 0 } else { min };
                // `x*` and `x+` are closed under concatenation, so any sequence or repetition of
                // what fits them fits too.
                let is_closed = max == UNBOUNDED && min <= 1;
                match *ours {
                    Expr::Repeat { body: ours, min: least, max: most }
                        if least >= min && most <= max && self.fits(ours, body)? =>
                    {
                        true
                    }
                    Expr::Repeat { body: ours, min: least, .. } if is_closed && least >= min => {
                        self.fits(ours, b)?
                    }
                    Expr::Sequence(ref parts) if is_closed && self.all_fit(parts, b)? => true,
                    _ => min <= 1 && self.fits(a, body)?,
                }
            }
            (Expr::Sequence(ours), Expr::Sequence(slots)) if self.embeds(ours, slots, true)? => {
                true
            }
            (Expr::Sequence(ours) | Expr::Interleave(ours), Expr::Interleave(slots))
                if self.embeds(ours, slots, false)? =>
            {
                true
            }
            (_, Expr::Sequence(slots) | Expr::Interleave(slots)) => {
                self.embeds(&[a], slots, false)?
            }
            _ => false,
        })
    }

    /// Two versions list their alternatives in much the same order, so each search goes on from
    /// where the last one ended.
    fn choices_fit(&mut self, ours: &[ExprId], theirs: &[ExprId], whole: ExprId) -> Fit {
        let mut from = 0;
        for &part in ours {
            let turned = (from..theirs.len()).chain(0..from).map(|at| (at, theirs[at]));
            match self.first_fit(part, turned)? {
                Some(at) => from = at,
                None if self.fits(part, whole)? => {}
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Whether each of `parts` fits a slot of its own, and the other slots may be left empty.
    fn embeds(&mut self, parts: &[ExprId], slots: &[ExprId], in_order: bool) -> Fit {
        self.meter.work(slots.len() / 4)?;
        let (mut is_taken, mut from) = (vec![false; slots.len()], 0);
        for &part in parts {
            let turned = (from..slots.len()).chain(0..if in_order { 0 } else { from });
            let free = turned.filter(|&at| !is_taken[at]).map(|at| (at, slots[at]));
            let Some(at) = self.first_fit(part, free)? else { return Ok(false) };
            (is_taken[at], from) = (true, at + 1);
        }
        Ok(slots
            .iter()
            .zip(is_taken)
            .all(|(&it, is_taken)| is_taken || self.model.facts(it).is_nullable))
    }
}
