//! The files that subcommands read and write.

use std::path::{Path, PathBuf};

use proviso::{Controller, FileError, Mission, MissionError};
use proviso_model::{expand_home, write_together};

use super::answer::{Answer, Exit, Failure};

impl From<MissionError> for Failure {
    fn from(error: MissionError) -> Self {
        Self::new(
            if error.is_limit() {
                Exit::Limit
            } else {
                Exit::BadInput
            },
            error,
        )
    }
}

/// Reads a mission and passes on its warnings.
pub fn read_mission(path: &Path, answer: &mut Answer) -> Result<Mission, Failure> {
    if is_controller(path) {
        let message = format!(
            "{} is a controller, and this command takes a mission",
            path.display()
        );
        return Err(Failure::bad_input(message));
    }
    let mission = Mission::load(path)?;
    mission
        .warnings
        .iter()
        .for_each(|warning| answer.warn(warning));
    Ok(mission)
}

/// Reads a controller file.
pub fn read_controller(path: &Path) -> Result<Controller, Failure> {
    Controller::load(&expand_home(path)).map_err(|error| match error {
        FileError::Unreadable { .. } => Failure::bad_input(error),
        FileError::TooLarge(_) => Failure::new(Exit::Limit, format!("{}: {error}", path.display())),
        _ => Failure::bad_input(format!("{}: {error}", path.display())),
    })
}

/// Whether the file begins as a controller does. A pipe is left unread, and taken for a mission.
pub fn is_controller(path: &Path) -> bool {
    Controller::recognises_file(&expand_home(path))
}

/// A file to write, checked before the work so that none of it is wasted.
pub struct Destination(PathBuf);

impl Destination {
    /// Refuses a folder, a file in no folder, and any of the paths in `taken`.
    pub fn new(path: &Path, taken: &[PathBuf]) -> Result<Self, Failure> {
        let path = expand_home(path);
        let refuse = |why| {
            Err(Failure::bad_input(format!(
                "cannot write {}: {why}",
                path.display()
            )))
        };
        let Some(place) = resolved(&path) else {
            return refuse("its folder does not exist");
        };
        let is_device = place.exists() && !place.is_file();
        if place.is_dir() {
            refuse("it is a folder")
        } else if !is_device
            && taken
                .iter()
                .any(|other| resolved(&expand_home(other)).as_ref() == Some(&place))
        {
            refuse("this command already reads or writes that file")
        } else {
            Ok(Self(path))
        }
    }

    /// As [`Self::new`] for each option that is given. No two may be the same file.
    pub fn each<const N: usize>(
        paths: [&Option<PathBuf>; N],
        mut taken: Vec<PathBuf>,
    ) -> Result<[Option<Self>; N], Failure> {
        let mut destinations = [const { None }; N];
        for (destination, path) in destinations.iter_mut().zip(paths) {
            *destination = path
                .as_ref()
                .map(|path| Self::new(path, &taken))
                .transpose()?;
            taken.extend(path.clone());
        }
        Ok(destinations)
    }

    /// Writes the file whole or not at all, and names it under the JSON key `what`.
    pub fn write(&self, what: &str, bytes: &[u8], answer: &mut Answer) -> Result<(), Failure> {
        Self::write_all(&[(what, self, bytes)], answer)
    }

    /// As [`Self::write`] for files that belong together: all of them or none.
    pub fn write_all(files: &[(&str, &Self, &[u8])], answer: &mut Answer) -> Result<(), Failure> {
        let contents: Vec<_> = files
            .iter()
            .map(|(_, to, bytes)| (&*to.0, *bytes))
            .collect();
        write_together(&contents).map_err(Failure::bad_input)?;
        for (what, Self(path), _) in files {
            answer.line(format_args!("wrote the {what} to {}", path.display()));
            answer.key(what, path.to_string_lossy());
        }
        Ok(())
    }
}

/// Writes files that belong together into a folder, which is made if need be: all of them or none.
/// Lists them under the JSON key `files`.
pub fn write_into(
    folder: &Path,
    files: &[(&str, &[u8])],
    taken: &[PathBuf],
    answer: &mut Answer,
) -> Result<(), Failure> {
    let folder = make_folder(folder)?;
    let places = files
        .iter()
        .map(|(name, _)| Destination::new(&folder.join(name), taken));
    let places = places.collect::<Result<Vec<_>, _>>()?;
    let paths = places.iter().map(|place| place.0.as_path());
    let contents: Vec<_> = paths.clone().zip(files.iter().map(|it| it.1)).collect();
    write_together(&contents).map_err(Failure::bad_input)?;
    let paths: Vec<String> = paths.map(|path| path.display().to_string()).collect();
    (paths.iter()).for_each(|path| answer.line(format_args!("wrote {path}")));
    answer.key("files", paths);
    Ok(())
}

/// Makes the folder unless it exists, and gives its path with `~` written out.
pub fn make_folder(folder: &Path) -> Result<PathBuf, Failure> {
    let folder = expand_home(folder);
    match std::fs::create_dir_all(&folder) {
        Ok(()) => Ok(folder),
        Err(error) => Err(Failure::bad_input(format_args!(
            "cannot make the folder {}: {error}",
            folder.display()
        ))),
    }
}

/// The mission file at `path` and the maps that it names.
pub fn sources(path: &Path, mission: &Mission) -> Vec<PathBuf> {
    let folder = path.parent().unwrap_or(path);
    let maps = mission
        .bundle
        .files
        .keys()
        .map(|name| folder.join(expand_home(name.as_ref())));
    maps.chain([path.to_owned()]).collect()
}

/// One spelling for a file that may not exist yet.
fn resolved(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().or_else(|| {
        let absolute = std::path::absolute(path).ok()?;
        Some(
            absolute
                .parent()?
                .canonicalize()
                .ok()?
                .join(absolute.file_name()?),
        )
    })
}
