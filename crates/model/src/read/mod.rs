//! From a mission's YAML to a [`Mission`]: one module for each part of the file.

mod conditions;
pub(crate) mod context;
mod dynamics;
mod engine;
pub(crate) mod fleet;
mod image_file;
mod map;
mod pattern;
mod pixels;
mod robot;
pub(crate) mod rule;
pub(crate) mod scenario;
pub(crate) mod shape;
mod system;
mod uncertainty;
mod variables;
mod world;

use std::path::Path;
use std::sync::Arc;

use crate::additions::Additions;
use crate::error::{Error, Result, quoted};
use crate::files::{self, Files};
use crate::yaml::{self, Key, Kind, Node};
use crate::{Bundle, Mission};

pub(crate) const MISSION: &[Key] = &[
    Key::required("format", Kind::Count, "The version of the file format: 1."),
    Key::required("system", system::KIND, "The dynamics."),
    Key::optional(
        "uncertainty",
        Kind::Table(uncertainty::UNCERTAINTY),
        "Bounds on the errors that the certificate covers.",
    ),
    Key::optional(
        "world",
        Kind::Table(world::WORLD),
        "What must never be touched.",
    ),
    Key::optional(
        "regions",
        Kind::Named(&Kind::Either(&[Kind::Table(shape::REGION), Kind::Text])),
        "Named shapes or, for a discrete model, conditions on the state, for use in rules.",
    ),
    Key::optional(
        "context",
        Kind::Table(context::CONTEXT),
        "The modes, flags and outputs.",
    ),
    Key::optional(
        "assume",
        Kind::List(&Kind::Text),
        "What the environment promises, as LTL rules.",
    ),
    Key::optional(
        "guarantee",
        Kind::List(&pattern::RULE),
        "What the controller must achieve, as LTL rules or patterns.",
    ),
    Key::optional(
        "start",
        Kind::Table(context::START),
        "The state and context that decide the verdict and begin a simulation.",
    ),
    Key::optional(
        "engine",
        engine::KIND,
        "The synthesis method and its settings.",
    ),
];

impl Mission {
    /// Reads and checks a mission file, and the maps that it refers to.
    pub fn load(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = files::expand_home(path.as_ref());
        let file_name = path.file_name().unwrap_or_default().to_string_lossy();
        let files = Files::in_folder(path.parent().unwrap_or(Path::new("")));
        mission(
            &path.display().to_string(),
            &file_name,
            &files::read_text(&path)?,
            files,
        )
    }

    /// Reads a mission from text, with its maps relative to `folder`.
    pub fn parse(text: &str, folder: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        mission(
            "mission.yaml",
            "mission.yaml",
            text,
            Files::in_folder(folder.as_ref()),
        )
    }

    /// Reads a mission again from its bundle, opening no file.
    pub fn from_bundle(bundle: Bundle) -> std::result::Result<Self, Error> {
        let crossing = bundle.files.get(fleet::BUNDLED_CROSSING).cloned();
        let mut mission = mission(
            &bundle.file_name,
            &bundle.file_name,
            &bundle.text,
            Files::bundled(&bundle.file_name, bundle.files)?,
        )?;
        if let Some(text) = crossing {
            fleet::restore_crossing(&mut mission, &text)?;
        }
        Ok(mission)
    }
}

fn mission(shown_name: &str, file_name: &str, text: &str, mut files: Files) -> Result<Mission> {
    let text = files::normalize(text);
    let root = yaml::parse(shown_name, &text)?;
    check_format(&root)?;
    let table = root.table("a mission", MISSION)?;
    let mut warnings = Vec::new();
    let mut added = Additions::default();
    let mut system = system::system(table, &mut added)?;
    let engine = engine::engine(table.get("engine"), &table["system"], &system, &mut added)?;
    engine::align(table.get("engine"), &engine, &mut system)?;
    let uncertainty = uncertainty::uncertainty(
        table.get("uncertainty"),
        &system,
        &engine,
        &mut added,
        &mut warnings,
    )?;
    let mut names = context::Names::default();
    let mut regions = match system.discrete() {
        Some(model) => conditions::regions(table, model, &mut names)?,
        None => shape::regions(table.entries("regions")?, &system, &mut names)?,
    };
    robot::headings(
        table.entries("regions")?,
        &system,
        uncertainty,
        &mut added,
        &mut warnings,
    )?;
    let context = context::context(table.get("context"), &regions, &mut names)?;
    if let Some(model) = system.discrete() {
        conditions::add_atoms(table, model, &context, &mut regions, &mut names)?;
    }
    let start = table.read("start", |node| {
        context::start(node, &system, &context, &mut warnings)
    })?;
    let world = world::world(table, &system, &mut files, &mut warnings)?;
    robot::check_angles(table, &mut warnings);
    let mut mission = Mission {
        name: Path::new(file_name)
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned(),
        system,
        uncertainty,
        world,
        regions,
        context,
        assume: Vec::new(),
        guarantee: Vec::new(),
        start,
        engine,
        crossing: None,
        warnings,
        bundle: Arc::new(Bundle {
            file_name: file_name.to_owned(),
            text,
            files: files.into_bundled(),
        }),
    };
    added.put_in(Arc::make_mut(&mut mission.bundle));
    rule::add_rules(table, &mut mission)?;
    Ok(mission)
}

fn check_format(root: &Node) -> Result<()> {
    check_version(root)?;
    match root.get("format") {
        _ if fleet::is_fleet(root) => Err(root
            .error("this is a fleet, not a mission")
            .help("name one of its robots' missions")),
        _ if root.get("system").is_none()
            && root
                .get("systems")
                .is_some_and(|it| it.get("model").is_none()) =>
        {
            Err(root
                .error("these are two systems that negotiate, not a mission")
                .help("`proviso negotiate` finds their controllers"))
        }
        None if root.get("image").is_some() => Err(root
            .error("this is a map, not a mission")
            .help("`proviso init --map FILE --robot NAME` writes a mission for it")),
        None if root.get("events").is_some() => {
            Err(root.error("this is a scenario, not a mission"))
        }
        _ => Ok(()),
    }
}

/// Comes before all else, as a newer file may have keys that this release does not know.
pub(crate) fn check_version(root: &Node) -> Result<()> {
    match root.get("format") {
        Some(format) if format.number() == Ok(1.0) => Ok(()),
        Some(format) if format.count(usize::MAX).is_ok() => {
            let cause = format!(
                "format {} is newer than this release of Proviso, which reads format 1",
                quoted(format.text()?)
            );
            Err(format.error(cause))
        }
        Some(format) => Err(format.expected("`1`")),
        None => Ok(()),
    }
}
