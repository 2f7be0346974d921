//! gzip input, unpacked as it streams by.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

/// How a gzip stream begins.
pub const MAGIC: [u8; 2] = [0x1F, 0x8B];

/// How much a stream may unpack to: so many bytes, and so many more for each packed byte so far.
#[derive(Clone, Copy, Debug)]
pub struct Amplification {
    pub allowance: u64,
    pub factor: u64,
}

impl Amplification {
    /// For a caller that bounds the whole by itself.
    pub const UNLIMITED: Self = Self { allowance: u64::MAX, factor: 0 };
}

/// `reader`, unpacked if it begins as gzip does.
///
/// Reading fails with `FileTooLarge` past `limit`, and with `InvalidData` if the stream is damaged.
pub fn unpack(mut reader: Box<dyn Read>, limit: Amplification) -> io::Result<Box<dyn Read>> {
    let mut head = Vec::new();
    reader.by_ref().take(MAGIC.len() as u64).read_to_end(&mut head)?;
    let is_packed = head == MAGIC;
    let whole = io::Cursor::new(head).chain(reader);
    if !is_packed {
        return Ok(Box::new(whole));
    }
    let packed: Box<dyn BufRead> = Box::new(BufReader::new(whole));
    let decoder = GzDecoder::new(packed.take(u64::MAX));
    Ok(Box::new(Unpacking { decoder, limit, unpacked: 0 }))
}

struct Unpacking {
    /// What is left of the `Take` counts the packed bytes.
    decoder: GzDecoder<io::Take<Box<dyn BufRead>>>,
    limit: Amplification,
    unpacked: u64,
}

impl Unpacking {
    /// Reads on from one member of the stream into the next. Zeros after a member are padding, as
    /// tapes and `dd` leave it.
    fn read_members(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let length = self.decoder.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let packed = self.decoder.get_mut();
            match packed.fill_buf()?.first() {
                None => return Ok(0),
                Some(0) => packed.consume(1),
                Some(_) => {
                    let none: Box<dyn BufRead> = Box::new(io::empty());
                    self.decoder = GzDecoder::new(std::mem::replace(packed, none.take(0)));
                }
            }
        }
    }
}

impl Read for Unpacking {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.read_members(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::UnexpectedEof => io::Error::new(
                io::ErrorKind::InvalidData,
                format!("the gzip stream is damaged or cut short: {error}"),
            ),
            _ => error,
        })?;
        self.unpacked += length as u64;
        let packed = u64::MAX - self.decoder.get_ref().limit();
        let Amplification { allowance, factor } = self.limit;
        if self.unpacked > packed.saturating_mul(factor).saturating_add(allowance) {
            let message = "the limit on amplification was reached: the gzip stream grows too much";
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, message));
        }
        Ok(length)
    }
}
