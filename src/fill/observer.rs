//! Joins a machine to a validator.

use super::machine::{Machine, Target};
#[cfg(feature = "items")]
use crate::validator::{Call, ItemObserver, Place};
use crate::{
    event::Name,
    validator::{Observer, Reply},
};

#[cfg_attr(not(has_elements), allow(unused_variables, reason = "XML alone has these events"))]
impl<T: Target> Observer for Machine<'_, T> {
    fn wants_events(&self) -> bool {
        true
    }

    fn begin(&mut self, checksum: Option<u32>) {
        self.restart(checksum);
    }

    fn start(&mut self, name: &Name<'_>) -> Reply {
        #[cfg(has_elements)]
        self.target.with_raw(|raw| _ = raw.start(name));
        #[cfg(has_elements)]
        self.start_element(name)?;
        Ok(())
    }

    fn attribute(&mut self, name: &Name<'_>, value: &[u8]) -> Reply {
        #[cfg(has_elements)]
        self.target.with_raw(|raw| _ = raw.attribute(name, value));
        #[cfg(has_elements)]
        self.take_attribute(name, value)?;
        Ok(())
    }

    fn text(&mut self, piece: &[u8]) {
        #[cfg(has_elements)]
        self.target.with_raw(|raw| raw.text(piece));
        #[cfg(has_elements)]
        self.take_text(piece);
    }

    fn end(&mut self, name: &Name<'_>) -> Reply {
        #[cfg(has_elements)]
        self.target.with_raw(|raw| _ = raw.end(name));
        #[cfg(has_elements)]
        self.end_element()?;
        Ok(())
    }

    #[cfg(feature = "fast")]
    fn wants_names_at_ends(&self) -> bool {
        let mut wants = false;
        self.target.with_raw(|raw| wants = raw.wants_names_at_ends());
        wants
    }

    #[cfg(feature = "ranked")]
    fn symbol(&mut self, _: u32, _: &[u8]) {}

    #[cfg(feature = "recovery")]
    fn error(&mut self, report: &crate::Report<'_>) -> bool {
        let mut goes_on = false;
        self.target.with_raw(|raw| goes_on = raw.error(report));
        goes_on
    }
}

#[cfg(feature = "items")]
impl<T: Target> ItemObserver for Machine<'_, T> {
    fn passed(&mut self, call: Call<'_>, place: Place<'_>) -> Reply {
        self.target.with_raw(|raw| _ = raw.passed(call, place));
        self.follow(call)
    }

    fn key_at_fault(&self) -> &[u8] {
        self.stack.table.string(self.stack.top.key())
    }
}
