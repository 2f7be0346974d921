//! Running a stream of messages through a sequence and a monitor.

use treegate::{Format, Framing, Image, Monitor, Position, RuleState, Sequence, Stop, Validator};

use crate::outcome::{Hearing, Recorder, chunks, describe};

/// All that a host can learn of one message, but for its events.
#[derive(Debug, PartialEq)]
pub struct Message {
    /// What the validator found.
    pub verdict: Result<(), Stop>,
    number: u64,
    start: Position,
    /// The report's offset and text.
    pub report: Option<(u64, String)>,
    /// Each rule's state, and whether it would hold at the end.
    rules: Vec<(RuleState, bool)>,
}

/// A device that saves its monitor after each message, and restores it before the next.
struct Device<'i> {
    image: Image<'i>,
    saved: Vec<u8>,
    messages: Vec<Message>,
}

impl Device<'_> {
    fn take(&mut self, verdict: Result<(), Stop>, sequence: &Sequence, validator: &Validator) {
        let mut states = vec![0xA5; Monitor::memory_needed(&self.image)];
        let room = states.len() + 4;
        let mut monitor = Monitor::new(self.image, &mut states).unwrap();
        assert_eq!(monitor.restore(&self.saved).is_ok(), !self.messages.is_empty());
        let stepped = monitor.step(validator);
        assert!(verdict.is_ok() || stepped == Err(Stop::OutOfOrder), "a rule saw a bad message");
        self.saved.resize(room, 0);
        monitor.save(&mut self.saved).unwrap();

        let report = sequence.report(validator).map(describe);
        let rules = monitor.rules().map(|rule| (rule.state(), rule.holds_at_end())).collect();
        let (number, start) = (sequence.count(), sequence.start());
        self.messages.push(Message { verdict, number, start, report, rules });
    }
}

/// Feeds `stream` in [`chunks`], until it ends or is lost. Gives the messages, and what the listener
/// has heard. There are none if the framing does not suit the format.
pub fn run(
    image: Image,
    validator: &mut Validator,
    (format, framing): (Format, Framing),
    stream: &[u8],
    sizes: &[u8],
    hearing: Hearing,
) -> Option<(Vec<Message>, [String; 2])> {
    let mut sequence = Sequence::new(format, framing)?;
    let mut device = Device { image, saved: Vec::new(), messages: Vec::new() };
    let mut recorder = Recorder::new(hearing);
    validator.reset();
    for chunk in chunks(stream, sizes) {
        let mut rest = &chunk[..];
        while !sequence.is_lost() {
            let verdict = match hearing {
                Hearing::Deaf => sequence.feed(validator, &mut rest),
                _ => sequence.feed_with(validator, &mut rest, &mut recorder),
            };
            let Some(verdict) = verdict else { break };
            device.take(verdict, &sequence, validator);
            recorder.forget_text();
        }
        assert!(rest.is_empty() || sequence.is_lost(), "bytes were left over");
    }
    let last = match hearing {
        _ if sequence.is_lost() => None,
        Hearing::Deaf => sequence.finish(validator),
        _ => sequence.finish_with(validator, &mut recorder),
    };
    if let Some(verdict) = last {
        device.take(verdict, &sequence, validator);
    }
    Some((device.messages, [recorder.events, recorder.errors]))
}
