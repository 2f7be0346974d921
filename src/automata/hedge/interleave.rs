//! Interleaving without listing the orders.
//!
//! The product automaton of n interleaved elements has 2^n states. Instead, each operand is an
//! automaton of its own, and a field of a register holds its state: one bit for an optional
//! element, none for a repeated one. The interleave is then a single state, with a loop for each
//! move of each operand, so its size is the sum of theirs.
//!
//! For `a? & b`, the loop on `a` requires that the first bit is clear, and sets it. The loop on `b`
//! does the same with the second. Leaving requires the second bit, and clears both.
//!
//! If only one operand has several states, as in mixed content, that *main* operand needs no field.
//! It keeps its states, and each of them gets the loops of the other operands.

use alloc::{vec, vec::Vec};

use super::{
    ExprId, TooLarge,
    glushkov::{Fragment, Move, Nfa, NfaState, Positions, Scope},
};
use crate::automata::{
    Pool,
    word::{Bits, Effect, GuardId, ProgramId, Register},
};

/// The operands whose states are kept in fields.
struct InFields {
    /// Their moves, to no particular state.
    loops: Vec<Move>,
    /// Those of their moves that can come first.
    first: Vec<Move>,
    exit: ProgramId,
}

impl Positions<'_> {
    /// The fragment for `parts` in any interleaving.
    pub(super) fn interleave(
        &mut self,
        parts: &[ExprId],
        mut scope: Scope,
        nfa: &mut Nfa,
    ) -> Result<Fragment, TooLarge> {
        let mut whole = Fragment::EMPTY;
        let mut operands = Vec::new();
        for &part in parts {
            if !self.leaves[part.0 as usize].has_content() && scope.repeated.is_none() {
                let satisfied = self.fragment(part, scope, nfa)?.satisfied;
                whole.satisfied = self.programs.and(&[whole.satisfied, satisfied]);
                continue;
            }
            // The operands are active together, so they cannot share counters.
            let most = core::mem::replace(&mut self.usage.counters, scope.counter);
            let (operand, satisfied) = self.automaton(part, scope)?;
            scope.counter = self.usage.counters;
            self.usage.counters = most.max(scope.counter);
            let nullable = self.programs.program(operand.states[0].exit).guard;
            whole.nullable = self.programs.and(&[whole.nullable, nullable]);
            whole.satisfied = self.programs.and(&[whole.satisfied, satisfied]);
            // An operand that is only attributes adds nothing to the content.
            if !matches!(&operand.states[..], [NfaState { moves, exit: ProgramId::ALWAYS }] if moves.is_empty())
            {
                operands.push(operand);
            }
        }
        let main = take_main(&mut operands);
        let mut in_fields =
            InFields { loops: Vec::new(), first: Vec::new(), exit: ProgramId::ALWAYS };
        for operand in &operands {
            self.add_in_field(operand, scope, &mut in_fields)?;
        }
        if in_fields.loops.is_empty() && main.states[0].moves.is_empty() {
            return Ok(whole);
        }
        let base = nfa.states.len() as u32;
        // A loop must stay in its own state, so a link leads to a copy that has no loops.
        let linked: Pool<_> = main.states.iter().filter_map(NfaState::link).collect();
        let moved = |step: &Move| match linked.find(&(step.to as usize)).filter(|_| step.is_link())
        {
            Some(copy) => Move::link(base + main.states.len() as u32 + copy),
            None => Move { to: base + step.to, ..*step },
        };
        let moves = |source: &NfaState, state: u32, loops: &[Move]| -> Vec<Move> {
            let own = source.moves.iter().map(moved);
            own.chain(loops.iter().map(|step| Move { to: state, ..*step })).collect()
        };
        whole.first = moves(&main.states[0], base, &in_fields.first);
        for source in &main.states {
            self.spend(source.moves.len() + in_fields.loops.len())?;
            let state = nfa.add_state();
            nfa.states[state as usize].moves = moves(source, state, &in_fields.loops);
            whole.last.push((state, source.exit));
        }
        for &original in linked.iter() {
            let copy = nfa.add_state();
            nfa.states[copy as usize].moves = moves(&main.states[original], copy, &[]);
        }
        self.extend_exits(&mut whole.last, in_fields.exit);
        Ok(whole)
    }

    /// Gives `operand` a field, and adds its moves to `in_fields`, each guarded by its source
    /// state.
    fn add_in_field(
        &mut self,
        operand: &Nfa,
        scope: Scope,
        in_fields: &mut InFields,
    ) -> Result<(), TooLarge> {
        let field = self.field(operand.states.len());
        let value = |state: u32| state.checked_shl(field.mask.trailing_zeros()).unwrap_or(0);
        let mut exits = Vec::new();
        for (state, source) in (0..).zip(&operand.states) {
            let is_here = self.programs.equal(field, value(state));
            for step in operand.all_moves(state as usize) {
                self.spend(1)?;
                let effect = (step.to != state).then_some(Effect::Set(field, value(step.to)));
                let advance = self.programs.make(is_here, effect);
                self.append_after(advance, &[*step], &mut in_fields.loops);
                if state == 0 {
                    // In a repetition the field may be cleared by this very move, so it cannot be
                    // tested. Elsewhere the test is kept, so that equal states can be merged.
                    let enter = if scope.repeated.is_some() {
                        self.programs.make(GuardId::TRUE, effect)
                    } else {
                        advance
                    };
                    self.append_after(enter, &[*step], &mut in_fields.first);
                }
            }
            let is_here = self.programs.make(is_here, []);
            exits.push(self.programs.then(is_here, source.exit));
        }
        let is_always_done = operand.states.iter().all(|source| source.exit == ProgramId::ALWAYS);
        let exit =
            if is_always_done { ProgramId::ALWAYS } else { self.programs.either_exit(&exits) };
        let clear = self.programs.make(GuardId::TRUE, [Effect::Set(field, 0)]);
        let exit = self.programs.then(exit, clear);
        in_fields.exit = self.programs.then(in_fields.exit, exit);
        Ok(())
    }

    /// Free bits of one register, enough for `states`.
    fn field(&mut self, states: usize) -> Bits {
        let width = states.next_power_of_two().trailing_zeros();
        if self.field_bits % 32 + width > 32 {
            self.field_bits = self.field_bits.next_multiple_of(32);
        }
        let start = self.field_bits;
        self.field_bits += width;
        self.usage.field_bits = self.usage.field_bits.max(self.field_bits);
        Bits { register: Register::Fields(start / 32), mask: ((1 << width) - 1) << (start % 32) }
    }
}

/// Removes the only operand with several states; failing that, gives the empty word's automaton.
fn take_main(operands: &mut Vec<Nfa>) -> Nfa {
    let mut large = (0..operands.len()).filter(|&index| operands[index].states.len() > 1);
    match (large.next(), large.next()) {
        (Some(only), None) => operands.remove(only),
        _ => Nfa { states: vec![NfaState { moves: Vec::new(), exit: ProgramId::ALWAYS }] },
    }
}
