//! Which rules of reading a mission follows.
//!
//! A controller file holds the mission's text, and loading reads that again. So when a default, a
//! pattern or a pixel rule changes, the reader keeps the old rule, and asks [`Edition::follows`]
//! which to use. A bundle records the newest change that its mission relied on, and one with no
//! record is read as the first release read it.

use std::collections::BTreeMap;

use crate::Mission;
use crate::error::{Error, Result};

/// Where a bundle keeps the record, as a decimal number. No file can have this name.
const BUNDLED: &str = "\0edition";

/// Ends each warning that an old rule has been used where the present one differs.
pub(crate) const OUTDATED: &str = "synthesise the mission again";

/// The changes of meaning, in order. The numbers are stored.
#[derive(Clone, Copy)]
pub(crate) enum Change {
    /// A colour has two shades, its luma and the mean of its channels, and the stricter counts.
    Luma = 2,
}

const FIRST: u32 = 1;
const NEWEST: u32 = Change::Luma as u32;

pub(crate) struct Edition {
    allowed: u32,
    used: u32,
}

impl Edition {
    /// For a mission that is read from its own files.
    pub fn newest() -> Self {
        Self {
            allowed: NEWEST,
            used: FIRST,
        }
    }

    /// For a mission that is read from a bundle's `files`.
    pub fn recorded(file_name: &str, files: &BTreeMap<String, Vec<u8>>) -> Result<Self> {
        let number = files
            .get(BUNDLED)
            .map(|text| String::from_utf8_lossy(text).parse());
        match number.unwrap_or(Ok(FIRST)) {
            Ok(used @ FIRST..=NEWEST) => Ok(Self {
                allowed: used,
                used,
            }),
            _ => Err(Error::in_file(
                file_name,
                "a later release of Proviso saved this mission, and reads it differently; update Proviso",
            )),
        }
    }

    /// Whether to read by the rule that `change` brought. Ask only where the two rules differ, so
    /// that other missions keep their bytes.
    pub fn follows(&mut self, change: Change) -> bool {
        let follows = change as u32 <= self.allowed;
        if follows {
            self.used = self.used.max(change as u32);
        }
        follows
    }

    pub fn record(&self, files: &mut BTreeMap<String, Vec<u8>>) {
        if self.used > FIRST {
            files.insert(BUNDLED.into(), self.used.to_string().into_bytes());
        }
    }
}

impl Mission {
    /// Those of its [warnings](Self::warnings) which say that it comes from a saved controller, and
    /// that its files would be read otherwise today.
    pub fn outdated_readings(&self) -> impl Iterator<Item = &str> {
        self.warnings
            .iter()
            .map(String::as_str)
            .filter(|it| it.ends_with(OUTDATED))
    }
}
