//! Cutting a stream into messages.

use core::ffi::c_void;

use super::SET_UP;
use crate::{
    Framing, Sequence,
    ffi::{
        arguments,
        options::{self, tg_format},
        status::{status, tg_status},
        validator::tg_validator,
    },
};

/// What separates the messages of a stream: one of the `TG_FRAMING_` numbers.
pub type tg_framing = u32;

/// The stream shows it: lines or records for JSON; documents or NETCONF for XML; items for CBOR.
pub const TG_FRAMING_DETECT: tg_framing = 0;
/// Nothing, or white space in text: CBOR sequences (RFC 8742), JSON values, or XML documents.
pub const TG_FRAMING_CONCATENATED: tg_framing = 1;
/// A line feed, as in JSON Lines. A blank line is no message.
pub const TG_FRAMING_LINES: tg_framing = 2;
/// The byte 0x1E before each JSON text (RFC 7464).
pub const TG_FRAMING_RECORDS: tg_framing = 3;
/// `]]>]]>` after each XML document (RFC 6242, section 4.3).
pub const TG_FRAMING_END_OF_MESSAGE: tg_framing = 4;
/// XML in chunks of declared sizes (RFC 6242, section 4.2). Until the first chunk, a message may end
/// in `]]>]]>`, since a session's `hello` does.
pub const TG_FRAMING_CHUNKED: tg_framing = 5;
/// The messages are the children of a root that need never end, as in XMPP.
pub const TG_FRAMING_CHILDREN: tg_framing = 6;

/// Cuts a stream into messages for a validator. It may be moved. Needs the feature `sequences`.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_sequence {
    /// The library's own.
    pub state: usize,
    /// The library's own.
    pub opaque: [u64; 28],
}

const _: () = assert!(
    size_of::<Sequence>() <= size_of::<[u64; 28]>() && align_of::<Sequence>() <= align_of::<u64>()
);

/// How far a call has taken a stream. It will never have more fields.
#[repr(C)]
#[derive(Clone, Copy, Debug)]
pub struct tg_progress {
    /// How many bytes of the chunk were taken.
    pub taken: usize,
    /// The number of the message whose verdict the call returned, from 1; zero if there was none.
    pub message: u64,
    /// Where in the stream the latest message begins. A report counts from there, without the sizes
    /// of chunks; under `TG_FRAMING_CHILDREN` it counts from the root's document.
    pub offset: u64,
    /// Whether a failure has hidden where the next message begins. Each later call fails alike.
    pub is_lost: bool,
}

/// Sets up `*sequence` for the start of a stream.
///
/// Returns `TG_OK`, or `TG_WRONG_FORMAT` if the framing does not suit the format.
///
/// # Safety
/// `sequence` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_sequence_init(
    sequence: *mut tg_sequence,
    format: tg_format,
    framing: tg_framing,
) -> tg_status {
    // SAFETY: the caller's; and a `Sequence` fits in `opaque`.
    status(|| unsafe {
        arguments::output(sequence)?;
        (*sequence).state = 0;
        let inner = Sequence::new(options::format(format)?, framing_of(framing)?);
        inner_of(sequence).write(inner.ok_or(tg_status::TG_WRONG_FORMAT)?);
        (*sequence).state = SET_UP;
        Ok(())
    })
}

/// Takes bytes of the stream until a message has its verdict, or until all are taken. Call it again
/// with the others. It resets, feeds and finishes `validator`, which must be the same in each call.
///
/// Returns the verdict, as `tg_finish` does, if `progress->message` is not zero; else `TG_OK`, or
/// `TG_OUT_OF_ORDER` for a sequence that has not been set up. After a failure it goes on with the
/// next message, unless `progress->is_lost`.
///
/// # Safety
/// `sequence` is from `tg_sequence_init`, and `validator` from `tg_validator_init`. `chunk` points to
/// `len` bytes, which are not kept. `progress` is writable.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_sequence_feed(
    sequence: *mut tg_sequence,
    validator: *mut tg_validator,
    chunk: *const c_void,
    len: usize,
    progress: *mut tg_progress,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe {
        advance(sequence, validator, arguments::bytes(chunk, len).map(Some), progress)
    })
}

/// Ends the stream, and gives the verdict on any message that was still open.
///
/// Returns what `tg_sequence_feed` does.
///
/// # Safety
/// As for `tg_sequence_feed`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn tg_sequence_finish(
    sequence: *mut tg_sequence,
    validator: *mut tg_validator,
    progress: *mut tg_progress,
) -> tg_status {
    // SAFETY: the caller's.
    status(|| unsafe { advance(sequence, validator, Ok(None), progress) })
}

fn framing_of(framing: tg_framing) -> Result<Framing, tg_status> {
    match framing {
        TG_FRAMING_DETECT => Ok(Framing::Detect),
        TG_FRAMING_CONCATENATED => Ok(Framing::Concatenated),
        TG_FRAMING_LINES => Ok(Framing::Lines),
        TG_FRAMING_RECORDS => Ok(Framing::Records),
        TG_FRAMING_END_OF_MESSAGE => Ok(Framing::EndOfMessage),
        TG_FRAMING_CHUNKED => Ok(Framing::Chunked),
        TG_FRAMING_CHILDREN => Ok(Framing::Children),
        _ => Err(tg_status::TG_BAD_ARGUMENT),
    }
}

/// # Safety
/// `sequence` points to a struct.
unsafe fn inner_of(sequence: *mut tg_sequence) -> *mut Sequence {
    // SAFETY: the caller's.
    unsafe { (&raw mut (*sequence).opaque).cast() }
}

/// # Safety
/// As for [`tg_sequence_feed`].
unsafe fn advance(
    sequence: *mut tg_sequence,
    validator: *const tg_validator,
    chunk: Result<Option<&[u8]>, tg_status>,
    progress: *mut tg_progress,
) -> Result<(), tg_status> {
    // SAFETY: the caller's. The validator is entered first, so a callback cannot reach the sequence,
    // and no reference to `progress` is held while one runs.
    unsafe {
        let none = tg_progress { taken: 0, message: 0, offset: 0, is_lost: false };
        arguments::output(progress)?.write(none);
        let (chunk, mut inner) = (chunk?, tg_validator::enter(validator)?);
        arguments::output(sequence)?;
        if (*sequence).state != SET_UP {
            return Err(tg_status::TG_OUT_OF_ORDER);
        }
        let (sequence, mut rest) = (&mut *inner_of(sequence), chunk.unwrap_or_default());
        let verdict = (*validator).hooks.observe(|observer| match chunk {
            Some(_) => sequence.advance(&mut inner, &mut rest, observer),
            None => sequence.end_stream(&mut inner, observer),
        });
        progress.write(tg_progress {
            taken: chunk.map_or(0, <[u8]>::len) - rest.len(),
            message: verdict.map_or(0, |_| sequence.count()),
            offset: sequence.start().offset,
            is_lost: sequence.is_lost(),
        });
        Ok(verdict.unwrap_or(Ok(()))?)
    }
}
