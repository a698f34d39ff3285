//! A mission's files, kept together.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

/// A mission's text and every file that it refers to: enough to read it again on any machine.
///
/// Controller files store this, so its serialised form never changes.
#[derive(Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Bundle {
    /// The mission file's name, without its folder.
    pub file_name: String,
    /// The mission's text.
    pub text: String,
    /// The other files, by their paths from the mission's folder, as the references spell them.
    /// Names that begin with a zero byte, as no file's can, hold other data, such as a fleet's crossing.
    #[serde(with = "whole_files")]
    pub files: BTreeMap<String, Vec<u8>>,
}

/// The same bytes as serde would write, but a file at a time and not a byte at a time.
mod whole_files {
    use std::collections::BTreeMap;

    use serde::{Deserialize, Deserializer, Serializer};
    use serde_bytes::{ByteBuf, Bytes};

    type Files = BTreeMap<String, Vec<u8>>;

    pub fn serialize<S: Serializer>(files: &Files, to: S) -> Result<S::Ok, S::Error> {
        to.collect_map(files.iter().map(|(name, file)| (name, Bytes::new(file))))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Files, D::Error> {
        let files = BTreeMap::<String, ByteBuf>::deserialize(from)?.into_iter();
        Ok(files.map(|(name, file)| (name, file.into_vec())).collect())
    }
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bundle({:?}, {:?})", self.file_name, self.files.keys())
    }
}
