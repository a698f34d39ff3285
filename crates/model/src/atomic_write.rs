//! Writing a file so that it is never seen half-written.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// Replaces the file at `path` with `bytes`, or leaves it as it was.
///
/// A symbolic link is followed, and an existing file keeps its permissions. A device or a pipe,
/// such as `/dev/stdout`, is written in place. The error names the path.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    write_together(&[(path, bytes)])
}

/// As [`write_atomically`] for files that belong together: none is replaced until all are on disk.
pub fn write_together(files: &[(&Path, &[u8])]) -> io::Result<()> {
    let staged = files
        .iter()
        .map(|(path, bytes)| stage(path, bytes).map_err(|error| naming(path, &error)));
    let staged = staged.collect::<io::Result<Vec<_>>>()?;
    for ((path, bytes), staged) in files.iter().zip(staged) {
        let written = match staged {
            Some((temporary, target)) => temporary.persist(target).map(drop).map_err(Into::into),
            None => fs::write(path, bytes),
        };
        written.map_err(|error| naming(path, &error))?;
    }
    Ok(())
}

fn naming(path: &Path, error: &io::Error) -> io::Error {
    // The temporary file's own errors name a path that the user never gave.
    let cause = if error.raw_os_error().is_some() {
        error.to_string()
    } else {
        error.kind().to_string()
    };
    io::Error::new(
        error.kind(),
        format!("cannot write {}: {cause}", path.display()),
    )
}

/// A temporary file with the bytes, and the file that it is to replace; none for a device.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<(NamedTempFile, PathBuf)>> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return Ok(None);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new()
        .prefix(".proviso-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(existing) = existing {
        temporary
            .as_file()
            .set_permissions(existing.permissions())?;
    }
    temporary.write_all(bytes)?;
    temporary.as_file().sync_all()?;
    Ok(Some((temporary, target)))
}
