//! The controller file's envelope. `docs/controller-file.md` gives the layout.

use std::io;
use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// The newest format that this release reads, and the one that it writes.
pub const FORMAT_VERSION: u32 = 1;

const MAGIC: &[u8; 8] = b"PROVISO\0";
const HEADER_LENGTH: usize = 24;
const LARGEST_PART: usize = 1 << 31;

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
    /// Its checksum or structure is wrong.
    #[error("the controller file is damaged: {0}")]
    Damaged(String),
}

/// What the checksum covers. Each engine owns the encoding of its `body`.
#[derive(Serialize, Deserialize)]
pub(crate) struct Contents<'a> {
    pub engine: &'a str,
    pub mission: &'a [u8],
    pub body: &'a [u8],
}

impl<'a> Contents<'a> {
    pub fn seal(&self) -> Vec<u8> {
        let payload = encode(self);
        let mut bytes = Vec::with_capacity(HEADER_LENGTH + payload.len());
        bytes.extend(MAGIC);
        bytes.extend(FORMAT_VERSION.to_le_bytes());
        bytes.extend((payload.len() as u64).to_le_bytes());
        bytes.extend(crc32fast::hash(&payload).to_le_bytes());
        bytes.extend(payload);
        bytes
    }

    pub fn open(bytes: &'a [u8]) -> Result<Self, FileError> {
        if !has_magic(bytes) {
            return Err(FileError::NotAController);
        }
        let found = bytes.len() as u64;
        let Some((header, payload)) = bytes.split_at_checked(HEADER_LENGTH) else {
            let expected = HEADER_LENGTH as u64;
            return Err(FileError::Truncated { expected, found });
        };
        let number = |from: usize, to: usize| {
            (header[from..to].iter().rev()).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
        };
        let version = number(8, 12);
        if version > u64::from(FORMAT_VERSION) {
            return Err(FileError::Newer(format!("the newer format {version}")));
        }
        let expected = number(12, 20).saturating_add(HEADER_LENGTH as u64);
        if found < expected {
            return Err(FileError::Truncated { expected, found });
        }
        let checksum = u64::from(crc32fast::hash(payload));
        if version == 0 || found > expected || checksum != number(20, 24) {
            return Err(damaged("its checksum does not match"));
        }
        postcard::from_bytes(payload).map_err(damaged)
    }
}

/// Whether `bytes` begin as a controller file does, or are the beginning of that.
pub(crate) fn has_magic(bytes: &[u8]) -> bool {
    !bytes.is_empty() && bytes.iter().zip(MAGIC).all(|(a, b)| a == b)
}

pub(crate) fn pack(part: &impl Serialize) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec(&encode(part), 1)
}

pub(crate) fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, FileError> {
    let plain =
        miniz_oxide::inflate::decompress_to_vec_with_limit(bytes, LARGEST_PART).map_err(damaged)?;
    postcard::from_bytes(&plain).map_err(damaged)
}

pub(crate) fn damaged(cause: impl ToString) -> FileError {
    FileError::Damaged(cause.to_string())
}

fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("every sequence knows its length")
}
