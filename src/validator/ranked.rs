//! Passes the symbols of a ranked tree to the engine, and adds complements and listeners.
//!
//! A complement accepts a tree once the automaton has rejected it, but the tree must still be whole.
//! That takes one counter: it starts at 1, and each symbol subtracts 1 and adds its arity. For
//! `f(a, g(b))` it goes 1, 2, 1, 1, 0, and the tree ends where it reaches 0.

use super::{Stop, listener::Observer};
use crate::engine::{Fault, Violation, ranked::Run};

/// The ranked engine, and the state that a complement needs on top of it.
pub(super) struct Driver<'a> {
    pub run: Run<'a>,
    is_complement: bool,
    /// Whether the automaton has rejected the tree and the complement was asked for.
    pub is_in_complement: bool,
    /// For a complement, the number of subtrees that must still come. Once the automaton has
    /// rejected the tree, this count alone tells where the tree ends.
    missing: u64,
}

impl<'a> Driver<'a> {
    pub(super) fn new(run: Run<'a>, is_complement: bool) -> Self {
        Self { run, is_complement, is_in_complement: false, missing: 1 }
    }

    pub(super) fn reset(&mut self) {
        self.run.reset();
        (self.is_in_complement, self.missing) = (false, 1);
    }

    /// Whether the tree has ended.
    pub(super) fn is_complete(&self) -> bool {
        self.run.is_complete || self.missing == 0
    }

    /// The next node. The tree must not be complete.
    #[inline]
    pub(super) fn symbol(
        &mut self,
        symbol: u32,
        observer: &mut Option<&mut dyn Observer>,
    ) -> Result<(), Stop> {
        let known = self.run.known(symbol)?;
        if self.is_complement {
            self.missing = (self.missing - 1).saturating_add(self.run.image.arity(known).into());
        }
        if !self.is_in_complement {
            match self.run.step(known) {
                Err(Fault::Invalid(_)) if self.is_complement => self.is_in_complement = true,
                Ok(()) if self.is_complement && self.run.is_complete => {
                    return Err(Stop::Invalid(Violation::Excluded));
                }
                verdict => verdict?,
            }
        }
        if let Some(observer) = observer {
            observer.symbol(symbol, self.run.name(known));
        }
        Ok(())
    }
}

#[cfg(feature = "terms")]
pub(super) mod terms {
    //! Connects the term decoder, which needs arities and pushes symbols, to the driver.

    use super::{Driver, Observer, Stop};
    use crate::event::{RankedSink, Refused};

    pub(in crate::validator) struct SymbolSink<'h, 'a> {
        pub driver: &'h mut Driver<'a>,
        pub observer: Option<&'h mut dyn Observer>,
        /// Why the last symbol was refused.
        pub stop: Stop,
    }

    impl SymbolSink<'_, '_> {
        fn refuse(&mut self, stop: Stop) -> Refused {
            self.stop = stop;
            Refused
        }
    }

    impl RankedSink for SymbolSink<'_, '_> {
        fn look_up(&mut self, name: &[u8]) -> Result<(u32, u32), Refused> {
            let symbol =
                self.driver.run.look_up(name).map_err(|fault| self.refuse(fault.into()))?;
            Ok((symbol.into(), self.driver.run.image.arity(symbol).into()))
        }

        fn symbol(&mut self, symbol: u32) -> Result<(), Refused> {
            self.driver.symbol(symbol, &mut self.observer).map_err(|stop| self.refuse(stop))
        }
    }
}

/// Feeds a chunk of binary preorder.
#[cfg(feature = "binary")]
pub(super) fn feed_binary(
    decoder: &mut crate::stream::binary::BinaryDecoder,
    driver: &mut Driver<'_>,
    chunk: &[u8],
    mut observer: Option<&mut dyn Observer>,
) -> Result<(), super::Cause> {
    use super::Cause;
    use crate::stream::binary::BinaryError;
    let mut rest = chunk;
    #[cfg(feature = "fast")]
    observer.take_if(|observer| !observer.wants_events());
    loop {
        #[cfg(all(feature = "fast", feature = "sets"))]
        if decoder.is_between_symbols() && observer.is_none() && !driver.is_complement {
            let taken = driver.run.quick_symbols(rest);
            decoder.offset += taken as u64;
            rest = crate::bytes::tail(rest, taken);
        }
        let Some((&byte, after)) = rest.split_first() else { return Ok(()) };
        rest = after;
        if driver.is_complete() {
            return Err(Cause::Binary(BinaryError::Trailing));
        }
        if let Some(symbol) = decoder.push(byte).map_err(Cause::Binary)? {
            driver.symbol(symbol, &mut observer).map_err(Cause::Stop)?;
            decoder.advance();
        }
    }
}
