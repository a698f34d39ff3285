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
    pub files: BTreeMap<String, Vec<u8>>,
}

impl fmt::Debug for Bundle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Bundle({:?}, {:?})", self.file_name, self.files.keys())
    }
}
