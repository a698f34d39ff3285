//! The controller file's envelope. `docs/controller-file.md` gives the layout.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_with_limit};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The newest format that this release reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 1;

const MAGIC: &[u8; 8] = b"PROVISO\0";
const HEADER_LENGTH: usize = 24;
/// The most bytes in a file's payload, and in a part when it is unpacked.
const LARGEST: usize = 1 << 31;
/// A part may unpack to this many bytes, and [`EXPANSION`] more for each of its own. So a small
/// file cannot ask for much memory.
const ALLOWANCE: usize = 16 << 20;
const EXPANSION: usize = 128;
const KNOWN_LENGTHS: &str = "every sequence knows its length";

/// Why a controller file cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum FileError {
    /// The file cannot be read.
    #[error("cannot read {}: {source}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The system's error.
        source: io::Error,
    },
    /// It is some other kind of file.
    #[error("this is not a Proviso controller file; `proviso synth MISSION -o FILE` writes one")]
    NotAController,
    /// A later release wrote it.
    #[error("the controller needs {0}, which this release lacks; update Proviso")]
    Newer(String),
    /// Its end is missing.
    #[error("the controller file is truncated: it has {found} of {expected} bytes")]
    Truncated {
        /// The length that the header promises.
        expected: u64,
        /// The length that it has.
        found: u64,
    },
    /// It is beyond a limit on size.
    #[error("the controller is too large: {0}")]
    TooLarge(String),
    /// Its checksum or structure is wrong.
    #[error("the controller file is damaged: {0}")]
    Damaged(String),
}

/// What the checksum covers. Each engine owns the encoding of its `body`.
#[derive(Deserialize)]
pub(crate) struct Contents<'a> {
    pub engine: &'a str,
    pub mission: &'a [u8],
    pub body: &'a [u8],
}

impl<'a> Contents<'a> {
    /// The file, built in the memory of its `body`: fresh pages cost more than moving bytes.
    pub fn seal(engine: &str, mission: &[u8], body: Vec<u8>) -> Vec<u8> {
        // As postcard would, but not a byte at a time.
        let front: [&[u8]; 5] = [
            &[0; HEADER_LENGTH],
            &encode(&engine),
            &encode(&mission.len()),
            mission,
            &encode(&body.len()),
        ];
        let mut bytes = body;
        bytes.splice(..0, front.concat());
        let (header, payload) = bytes.split_at_mut(HEADER_LENGTH);
        let (length, checksum) = (payload.len() as u64, crc32fast::hash(payload));
        let parts: [&[u8]; 4] = [
            MAGIC,
            &FORMAT_VERSION.to_le_bytes(),
            &length.to_le_bytes(),
            &checksum.to_le_bytes(),
        ];
        header.copy_from_slice(&parts.concat());
        bytes
    }

    pub fn open(bytes: &'a [u8]) -> Result<Self, FileError> {
        let header = Header::read(bytes)?;
        let (expected, found) = (header.file_length, bytes.len() as u64);
        if found < expected {
            return Err(FileError::Truncated { expected, found });
        } else if found > expected {
            return Err(damaged("it goes on beyond its stated length"));
        }
        let payload = &bytes[HEADER_LENGTH..];
        if u64::from(crc32fast::hash(payload)) != header.checksum {
            return Err(damaged("its checksum does not match"));
        }
        decode(payload)
    }
}

struct Header {
    file_length: u64,
    checksum: u64,
}

impl Header {
    fn read(bytes: &[u8]) -> Result<Self, FileError> {
        if !has_magic(bytes) {
            return Err(FileError::NotAController);
        }
        let Some(header) = bytes.get(..HEADER_LENGTH) else {
            let (expected, found) = (HEADER_LENGTH as u64, bytes.len() as u64);
            return Err(FileError::Truncated { expected, found });
        };
        let number = |from: usize, to: usize| {
            (header[from..to].iter().rev()).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let (version, length) = (number(8, 12), number(12, 20));
        if version > u64::from(FORMAT_VERSION) {
            return Err(FileError::Newer(format!("the newer format {version}")));
        } else if version == 0 {
            return Err(damaged("there is no format 0"));
        } else if length > LARGEST as u64 {
            let cause = format!("its header states {length} bytes, and the limit is 2 GiB");
            return Err(FileError::TooLarge(cause));
        }
        Ok(Self {
            file_length: length + HEADER_LENGTH as u64,
            checksum: number(20, 24),
        })
    }
}

/// The file's bytes, but only one more than its header promises: it may be a pipe without end.
pub(crate) fn read(path: &Path) -> Result<Vec<u8>, FileError> {
    let unreadable = |source| FileError::Unreadable {
        path: path.to_owned(),
        source,
    };
    let (mut bytes, file) = (Vec::new(), File::open(path).map_err(unreadable)?);
    let mut file = file.take(HEADER_LENGTH as u64);
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    file.set_limit(Header::read(&bytes)?.file_length + 1 - HEADER_LENGTH as u64);
    let on_disk = file.get_ref().metadata().map_or(0, |it| it.len());
    bytes.reserve(on_disk.min(file.limit()) as usize);
    file.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

/// Whether `bytes` begin as a controller file does, or are the beginning of that.
pub(crate) fn has_magic(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().zip(MAGIC).all(|(a, b)| a == b)
}

pub(crate) fn pack(part: &impl Serialize) -> Vec<u8> {
    let plain = encode(part);
    let mut packed = miniz_oxide::deflate::compress_to_vec(&plain, 1);
    // Zeros after the stream keep even a blank map within what `unpack` allows.
    let least = plain.len().saturating_sub(ALLOWANCE).div_ceil(EXPANSION);
    packed.resize(packed.len().max(least), 0);
    packed
}

/// As [`pack`], in stored blocks: for a part that is large and would shrink too little for the time.
pub(crate) fn pack_plainly(part: &impl Serialize) -> Vec<u8> {
    const BLOCK: usize = u16::MAX as usize;
    const HEAD: usize = 5;
    // Counting first is quicker than growing. The spare room is for the rest of the file.
    let size = postcard::serialize_with_flavor(part, postcard::ser_flavors::Size::default())
        .expect(KNOWN_LENGTHS);
    let room = Vec::with_capacity(2 * size);
    let mut stream = postcard::to_extend(part, room).expect(KNOWN_LENGTHS);
    let last = size.div_ceil(BLOCK);
    stream.resize(size + HEAD * (last + 1), 0);
    // From the back, so that each block moves into free room. The last is empty.
    for block in (0..=last).rev() {
        let [from, to] = [block, block + 1].map(|it| size.min(it * BLOCK));
        let (at, length) = (from + HEAD * block, (to - from) as u16);
        stream.copy_within(from..to, at + HEAD);
        stream[at] = u8::from(block == last);
        stream[at + 1..at + HEAD]
            .copy_from_slice([length, !length].map(u16::to_le_bytes).as_flattened());
    }
    stream
}

pub(crate) fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, FileError> {
    let limit = (bytes.len().saturating_mul(EXPANSION)).min(LARGEST - ALLOWANCE) + ALLOWANCE;
    match decompress_to_vec_with_limit(bytes, limit) {
        Ok(plain) => decode(&plain),
        Err(error) if error.status == TINFLStatus::HasMoreOutput => {
            Err(FileError::TooLarge(format!(
                "a part of {} bytes unpacks to more than {limit}",
                bytes.len()
            )))
        }
        Err(_) => Err(damaged("a compressed part cannot be unpacked")),
    }
}

pub(crate) fn damaged(cause: impl ToString) -> FileError {
    FileError::Damaged(cause.to_string())
}

pub(crate) fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect(KNOWN_LENGTHS)
}

fn decode<'a, T: Deserialize<'a>>(bytes: &'a [u8]) -> Result<T, FileError> {
    match postcard::take_from_bytes(bytes) {
        Ok((value, [])) => Ok(value),
        _ => Err(damaged("a part does not have the layout of its format")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stored_blocks_unpack_whatever_their_length() {
        for length in (0..3).chain(65_528..65_540).chain(131_064..131_074) {
            let part: Vec<u8> = (0..length).map(|it| (it % 251) as u8).collect();
            assert!(unpack::<Vec<u8>>(&pack_plainly(&part)).unwrap() == part);
        }
    }

    #[test]
    fn a_part_that_packs_very_well_is_padded_until_it_unpacks() {
        let blank = " ".repeat(4 * ALLOWANCE);
        let packed = pack(&blank);
        assert!(unpack::<String>(&packed).unwrap() == blank);
        let unpadded = miniz_oxide::deflate::compress_to_vec(&encode(&blank), 6);
        let refusal = unpack::<String>(&unpadded).map(|_| ());
        assert!(matches!(refusal, Err(FileError::TooLarge(_))));
    }
}
