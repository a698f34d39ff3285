//! Finding files and decoding their text.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::edition::Edition;
use crate::error::{Error, Result};
use crate::limits;

/// The files that a mission refers to: read from a folder and kept, or taken from a bundle.
pub(crate) struct Files {
    folder: Option<PathBuf>,
    pub kept: BTreeMap<String, Vec<u8>>,
    pub edition: Edition,
}

impl Files {
    pub fn in_folder(folder: &Path) -> Self {
        Self {
            folder: Some(folder.to_owned()),
            kept: BTreeMap::new(),
            edition: Edition::newest(),
        }
    }

    pub fn bundled(file_name: &str, kept: BTreeMap<String, Vec<u8>>) -> Result<Self> {
        Ok(Self {
            folder: None,
            edition: Edition::recorded(file_name, &kept)?,
            kept,
        })
    }

    /// What a bundle must hold to be read in the same way again.
    pub fn into_bundled(mut self) -> BTreeMap<String, Vec<u8>> {
        self.edition.record(&mut self.kept);
        self.kept
    }

    /// Where `reference` is on this machine.
    pub fn path(&self, reference: &str) -> PathBuf {
        let Some(folder) = &self.folder else {
            return reference.into();
        };
        let [written, from_windows] = [reference, &reference.replace('\\', "/")]
            .map(|text| folder.join(expand_home(Path::new(text))));
        if !written.exists() && from_windows.exists() {
            from_windows
        } else {
            written
        }
    }

    pub fn read(&mut self, reference: &str, limit: u64) -> io::Result<&[u8]> {
        if self.folder.is_some() && !self.kept.contains_key(reference) {
            let bytes = read_up_to(&self.path(reference), limit)?;
            self.kept.insert(reference.to_owned(), bytes);
        }
        match self.kept.get(reference) {
            Some(bytes) if bytes.len() as u64 > limit => Err(too_large(limit)),
            Some(bytes) => Ok(bytes),
            None => Err(io::Error::new(
                io::ErrorKind::NotFound,
                "it is not among the bundled files",
            )),
        }
    }
}

/// The reference to what the file `referrer` calls `reference`.
pub(crate) fn beside(referrer: &str, reference: &str) -> String {
    let is_rooted = Path::new(reference).has_root() || reference.starts_with("~/");
    let folder_end = if is_rooted {
        None
    } else {
        referrer.rfind(['/', '\\'])
    };
    format!(
        "{}{reference}",
        folder_end.map_or("", |end| &referrer[..=end])
    )
}

/// `path` with a leading `~` replaced by the home folder, as a shell would.
pub fn expand_home(path: &Path) -> PathBuf {
    match (path.strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => path.to_owned(),
    }
}

fn too_large(limit: u64) -> io::Error {
    io::Error::new(
        io::ErrorKind::FileTooLarge,
        format!("it is larger than the limit of {} MiB", limit >> 20),
    )
}

fn read_up_to(path: &Path, limit: u64) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    if length > limit {
        return Err(too_large(limit));
    }
    // A pipe has no length, so the read is bounded too.
    let mut bytes = Vec::with_capacity(length as usize + 1);
    file.take(limit + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        Err(too_large(limit))
    } else {
        Ok(bytes)
    }
}

pub(crate) fn is_limit(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::FileTooLarge
}

/// The text of a file in UTF-8, UTF-16 or UTF-32, unless it is larger than the limit.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_up_to(path, limits::TEXT_BYTES).map_err(|error| {
        Error::in_file(
            &path.display().to_string(),
            format!("cannot read the file: {error}"),
        )
        .limit_if(is_limit(&error))
    })?;
    Ok(decode(&bytes))
}

/// Decodes UTF-8, UTF-16 or UTF-32, told apart as YAML does. What is not valid becomes U+FFFD,
/// which the YAML reader refuses outside comments.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let units = |width: usize, big_endian: bool| {
        bytes.chunks(width).map(move |unit| {
            let push = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
            match (unit.len() == width, big_endian) {
                (false, _) => char::REPLACEMENT_CHARACTER.into(),
                (true, true) => unit.iter().fold(0, push),
                (true, false) => unit.iter().rev().fold(0, push),
            }
        })
    };
    let utf32 = |big_endian| {
        units(4, big_endian)
            .map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER))
            .collect()
    };
    let utf16 = |big_endian| {
        String::from_utf16_lossy(
            &units(2, big_endian)
                .map(|unit| unit as u16)
                .collect::<Vec<_>>(),
        )
    };
    match bytes {
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, _, ..] => utf32(true),
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(false),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(true),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(false),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    }
}

/// The text with `\n` line ends, and without a byte-order mark or DOS's end-of-file mark.
pub(crate) fn normalize(text: &str) -> String {
    text.trim_start_matches('\u{feff}')
        .trim_end_matches('\u{1a}')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}
