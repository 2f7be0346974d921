//! A quick and incomplete proof of inclusion: one expression fits into another, part by part.
//!
//! It never unfolds a count or an interleaving, so it settles whatever two versions of a schema
//! have in common. Types are assumed to fit until they are shown not to: the greatest fixed point.

use alloc::{rc::Rc, vec, vec::Vec};

use hashbrown::{HashMap, HashSet};

use crate::{
    automata::{
        Meter, OverBudget, Pool,
        hedge::{Expr, ExprId, NameSet, TypeId, UNBOUNDED, ValueId},
    },
    datatype::{Representatives, representatives},
    questions::model::{
        derivatives::VISIT,
        forms::{ANY_TEXT, Forms, rank},
        values::{Within, admits_anything},
    },
};

type Fit = Result<bool, OverBudget>;

/// What has been found out.
#[derive(Debug, Default)]
pub(crate) struct Simulation {
    types: HashMap<(TypeId, TypeId), bool>,
    exprs: HashMap<(ExprId, ExprId), bool>,
    /// The pairs of types that the present attempt takes on trust, and what follows from them.
    assumed: Pool<(TypeId, TypeId)>,
    tentative: HashSet<(ExprId, ExprId)>,
    apart: HashMap<Vec<ValueId>, Rc<Representatives>>,
}

impl Simulation {
    /// Whether every element of type `a` is shown to be one of type `b`.
    pub fn proves_type(&mut self, forms: &Forms, a: TypeId, b: TypeId, meter: &mut Meter) -> Fit {
        self.prove(forms, meter, |proof| Ok(proof.trust(a, b)))
    }

    /// Whether every match of `a` is shown to match `b`.
    pub fn proves(&mut self, forms: &Forms, a: ExprId, b: ExprId, meter: &mut Meter) -> Fit {
        self.prove(forms, meter, |proof| proof.wholes_fit(a, b))
    }

    /// Whether every text of `a` is shown to be one of `b`.
    pub fn proves_value(
        &mut self,
        forms: &Forms,
        a: ValueId,
        b: ValueId,
        meter: &mut Meter,
    ) -> Fit {
        if a == b || admits_anything(b) {
            return Ok(true);
        }
        let found = self.texts_apart(forms, vec![a, b], meter)?;
        let agrees = found.texts.iter().all(|text| text.is_member[1] || !text.is_member[0]);
        Ok(found.twins[1] == 0 || agrees && found.doubt.is_none())
    }

    /// A text for each way to be in and out of `values`.
    pub fn texts_apart(
        &mut self,
        forms: &Forms,
        values: Vec<ValueId>,
        meter: &mut Meter,
    ) -> Result<Rc<Representatives>, OverBudget> {
        if let Some(known) = self.apart.get(&values) {
            return Ok(known.clone());
        }
        // The datatypes bound their own work; this is its usual order.
        meter.work(50_000 * values.len())?;
        let subjects = Vec::from_iter(values.iter().map(|&it| (&forms.grammar.datatypes, it)));
        let found = representatives(&subjects, &Within("")).unwrap_or_else(|_| Representatives {
            texts: Vec::new(),
            twins: (0..values.len()).collect(),
            doubt: Some("a datatype is past a limit"),
        });
        meter.hold(found.texts.iter().map(|it| 64 + it.text.len() + values.len()).sum())?;
        Ok(self.apart.entry(values).or_insert(Rc::new(found)).clone())
    }

    fn prove(&mut self, forms: &Forms, meter: &mut Meter, goal: impl Fn(&mut Proof) -> Fit) -> Fit {
        let mut proof = Proof { known: self, forms, meter };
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
    forms: &'a Forms,
    meter: &'a mut Meter,
}

impl Proof<'_> {
    fn trust(&mut self, a: TypeId, b: TypeId) -> bool {
        self.known.types.get(&(a, b)).copied().unwrap_or_else(|| {
            self.known.assumed.intern((a, b));
            true
        })
    }

    fn shapes_fit(&mut self, a: TypeId, b: TypeId) -> Fit {
        let forms = self.forms;
        self.meter.work(VISIT + forms.shapes(a).len() * forms.shapes(b).len())?;
        for ours in forms.shapes(a) {
            let theirs = forms.shapes(b).iter();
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
        Ok(self.forms.facts(b).has_yielding && self.mirrors(a, b)? || self.fits(a, b)?)
    }

    /// Whether `a` fits `b` and has the same children in the same places. Then a child that yields
    /// has the same rivals in both.
    fn mirrors(&mut self, a: ExprId, b: ExprId) -> Fit {
        let forms = self.forms;
        self.meter.work(VISIT)?;
        let is_alike = match (&forms[a], &forms[b]) {
            _ if !forms.facts(a).has_elements && !forms.facts(b).has_elements => {
                return self.fits(a, b);
            }
            (Expr::Element(ours, a), Expr::Element(theirs, b)) => {
                ours == theirs && forms.of(*a).yields == forms.of(*b).yields && self.trust(*a, *b)
            }
            (&Expr::Repeat { min, max, .. }, &Expr::Repeat { min: least, max: most, .. }) => {
                (min, max) == (least, most)
            }
            (Expr::Sequence(ours), Expr::Sequence(theirs))
            | (Expr::Choice(ours), Expr::Choice(theirs))
            | (Expr::Interleave(ours), Expr::Interleave(theirs)) => ours.len() == theirs.len(),
            _ => false,
        };
        let mut parts = forms[a].parts().iter().zip(forms[b].parts());
        parts.try_fold(is_alike, |all, (&a, &b)| Ok(all && self.mirrors(a, b)?))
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
        let forms = self.forms;
        self.meter.work(match &forms[a] {
            Expr::Element(names, _) | Expr::Attribute(names, _) => {
                4 * names.listed_names().len().max(1)
            }
            _ => 4,
        })?;
        self.meter.afford(64 * self.known.assumed.len() + 32 * self.known.tentative.len())?;
        match (&forms[a], &forms[b]) {
            _ if a == b => return Ok(true),
            (Expr::Nothing, _) | (Expr::Value(_), Expr::Text) => return Ok(true),
            (Expr::Empty, _) => return Ok(forms.facts(b).is_nullable),
            (Expr::Element(ours, a), Expr::Element(theirs, b)) => {
                // What a child that yields can match depends on the rest of its content model.
                return Ok(!forms.of(*b).yields && is_within(ours, theirs) && self.trust(*a, *b));
            }
            (Expr::Attribute(ours, a), Expr::Attribute(theirs, b)) => {
                return Ok(is_within(ours, theirs) && self.values_fit(*a, *b)?);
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
            self.known.tentative.insert((a, b));
        } else {
            self.meter.hold(32)?;
            self.known.exprs.insert((a, b), false);
        }
        Ok(fits)
    }

    fn values_fit(&mut self, a: ValueId, b: ValueId) -> Fit {
        self.known.proves_value(self.forms, a, b, self.meter)
    }

    fn operators_fit(&mut self, a: ExprId, b: ExprId) -> Fit {
        let forms = self.forms;
        let (ours, theirs) = (&forms[a], &forms[b]);
        Ok(match (ours, theirs) {
            (Expr::Choice(ours), Expr::Choice(theirs)) => self.choices_fit(ours, theirs, b)?,
            (Expr::Choice(parts), _) => self.all_fit(parts, b)?,
            (_, Expr::Choice(parts)) => {
                self.first_fit(a, parts.iter().copied().enumerate())?.is_some()
            }
            (_, &Expr::Repeat { body, min, max }) => {
                let min = if forms.facts(body).is_nullable { 0 } else { min };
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
            .all(|(&it, is_taken)| is_taken || self.forms.facts(it).is_nullable))
    }
}

fn is_within(ours: &NameSet, theirs: &NameSet) -> bool {
    match ours.is_finite() {
        true => ours.listed_names().iter().all(|name| theirs.contains(name)),
        false => ours.difference(theirs).is_empty(),
    }
}
