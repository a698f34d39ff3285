//! Fleet files.

use std::path::Path;
use std::sync::Arc;

use proviso_logic::Formula;
use serde_json::Value;

use super::{check_version, shape};
use crate::error::{Error, Result, quoted};
use crate::yaml::{self, Key, Kind, Node};
use crate::{Crossing, Engine, Fleet, Member, Mission, Region, Rule, files, limits};

pub(crate) const FLEET: &[Key] = &[
    Key::required("format", Kind::Count, "The version of the file format: 1."),
    Key::required(
        "robots",
        Kind::Named(&Kind::Text),
        "Two robots: each one's name, and its mission file.",
    ),
    Key::required(
        "crossing",
        Kind::Shape,
        "The shape that only one of their footprints may touch at a time.",
    ),
];

/// Where a bundle keeps the crossing's shape. No file can have this name.
pub(crate) const BUNDLED_CROSSING: &str = "\0crossing";

impl Fleet {
    /// Whether the file is meant to be a fleet. A pipe is left unread, and is not.
    pub fn recognises(path: impl AsRef<Path>) -> bool {
        let path = files::expand_home(path.as_ref());
        let root = || yaml::parse("", &files::normalize(&files::read_text(&path)?));
        path.is_file() && root().is_ok_and(|root| is_fleet(&root))
    }

    /// Reads and checks a fleet file, and the missions that it names.
    pub fn load(path: impl AsRef<Path>) -> std::result::Result<Self, Error> {
        let path = files::expand_home(path.as_ref());
        let text = files::normalize(&files::read_text(&path)?);
        let root = yaml::parse(&path.display().to_string(), &text)?;
        check_version(&root)?;
        let table = root.table("a fleet", FLEET)?;
        let [first, second] = table["robots"].entries()? else {
            let count = table["robots"].entries()?.len();
            return Err(table["robots"].error(format!("a fleet has two robots, not {count}")));
        };
        if first.0.text()?.eq_ignore_ascii_case(second.0.text()?) {
            return Err(second.0.error("the names must differ in more than case"));
        }
        let folder = files::Files::in_folder(path.parent().unwrap_or(Path::new("")));
        let read = |(name, file): &(Node, Node)| {
            let (name, path) = (robot_name(name)?, folder.path(file.text_of("a file")?));
            if !path.is_file() {
                return Err(file.error(format!("there is no file {}", path.display())));
            }
            let mut mission = Mission::load(&path)?;
            add_crossing(&mut mission, &table["crossing"], file)?;
            Ok(Member {
                name,
                path,
                mission,
            })
        };
        Ok(Self {
            name: (path.file_stem().unwrap_or_default().to_string_lossy()).into_owned(),
            robots: [read(first)?, read(second)?],
        })
    }
}

pub(crate) fn is_fleet(root: &Node) -> bool {
    root.get("system").is_none() && root.get("robots").or(root.get("crossing")).is_some()
}

fn robot_name(node: &Node) -> Result<String> {
    let name = node.text_of("a name")?;
    let is_token = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_')
        && !name.contains("__")
        && name.len() <= limits::ROBOT_NAME_LENGTH;
    is_token.then(|| name.to_owned()).ok_or_else(|| {
        node.error(format!("{} cannot be a ROS namespace", quoted(name)))
            .help(format!(
                "use up to {} of A-Z, a-z, 0-9 and single underscores, beginning with a letter",
                limits::ROBOT_NAME_LENGTH
            ))
    })
}

/// Adds the crossing that a bundle has kept.
pub(super) fn restore_crossing(mission: &mut Mission, text: &[u8]) -> Result<()> {
    let node = yaml::parse("the crossing", &String::from_utf8_lossy(text))?;
    add_crossing(mission, &node, &node)
}

/// `referrer` is blamed if the mission is not a robot's.
fn add_crossing(mission: &mut Mission, node: &Node, referrer: &Node) -> Result<()> {
    if !mission.system.is_robot() || mission.engine != Engine::Funnel {
        return Err(referrer.error(
            "a fleet's missions are for `omni` or `diff_drive` robots, with the funnel engine",
        ));
    }
    let mut name = "crossing".to_owned();
    while mission.proposition(&name).is_some() {
        name.push('_');
    }
    mission.crossing = Some(Crossing {
        region: mission.regions.len(),
        rule: mission.guarantee.len(),
    });
    mission.guarantee.push(Rule {
        text: format!("G F !{name}"),
        formula: (!Formula::atom(&name)).finally().globally(),
        line: 0,
    });
    mission.regions.push(Region {
        condition: None,
        name,
        shape: shape::shape(node, &mission.system)?,
        solid: true,
    });
    let files = &mut Arc::make_mut(&mut mission.bundle).files;
    files.insert(
        BUNDLED_CROSSING.into(),
        as_json(node).to_string().into_bytes(),
    );
    Ok(())
}

/// JSON is YAML, and its quotes keep each scalar whole.
fn as_json(node: &Node) -> Value {
    let entry = |(key, value): &(Node, Node)| (key.to_flow(), as_json(value));
    match (node.list(), node.entries()) {
        (Ok(items), _) => items.iter().map(as_json).collect(),
        (_, Ok(entries)) => entries.iter().map(entry).collect(),
        _ => node.to_flow().into(),
    }
}
