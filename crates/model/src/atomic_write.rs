//! Writing a file so that it is never seen half-written.

use std::fs::{self, File, Permissions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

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
    // Only from here to the end, for microseconds, does a temporary file have a name.
    let named = files.iter().zip(staged).map(|((path, bytes), staged)| {
        let named = staged.map(|staged| staged.named(bytes)).transpose();
        named.map_err(|error| naming(path, &error))
    });
    for ((path, bytes), named) in files.iter().zip(named.collect::<io::Result<Vec<_>>>()?) {
        let written = match named {
            Some((temporary, target)) => temporary.persist(target).map_err(Into::into),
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

/// The bytes on disk, beside the file that they are to replace.
struct Staged {
    target: PathBuf,
    permissions: Option<Permissions>,
    /// A file with no name, which vanishes however the process ends. Not every system has them.
    nameless: Option<File>,
}

/// `None` for a device.
fn stage(path: &Path, bytes: &[u8]) -> io::Result<Option<Staged>> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|file| !file.is_file()) {
        return Ok(None);
    }
    let mut staged = Staged {
        target: fs::canonicalize(path).unwrap_or_else(|_| path.to_owned()),
        permissions: existing.map(|file| file.permissions()),
        nameless: None,
    };
    if let Ok(file) = nameless::create(staged.folder()) {
        staged.fill(&file, bytes)?;
        staged.nameless = Some(file);
    }
    Ok(Some(staged))
}

impl Staged {
    fn folder(&self) -> &Path {
        let parent = self.target.parent();
        (parent.filter(|folder| !folder.as_os_str().is_empty())).unwrap_or(Path::new("."))
    }

    fn fill(&self, mut file: &File, bytes: &[u8]) -> io::Result<()> {
        if let Some(permissions) = &self.permissions {
            file.set_permissions(permissions.clone())?;
        }
        file.write_all(bytes)?;
        file.sync_all()
    }

    /// A temporary file with the bytes, and the file that it is to replace.
    fn named(self, bytes: &[u8]) -> io::Result<(TempPath, PathBuf)> {
        let mut builder = tempfile::Builder::new();
        builder.prefix(".proviso-");
        if let Some(file) = &self.nameless
            && let Ok(linked) = builder.make_in(self.folder(), |path| nameless::link(file, path))
        {
            return Ok((linked.into_temp_path(), self.target));
        }
        let temporary = builder.make_in(self.folder(), |path| File::create_new(path))?;
        self.fill(temporary.as_file(), bytes)?;
        Ok((temporary.into_temp_path(), self.target))
    }
}

#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    pub fn create(folder: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        let open = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(
            CWD,
            open,
            CWD,
            path,
            AtFlags::SYMLINK_FOLLOW,
        )?)
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
