//! The text of a first mission.

use std::path::{Component, Path};

use super::robot::Robot;
use crate::cli::answer::Failure;

pub const SCHEMA_FILE: &str = "mission.schema.json";

/// How a mission in `folder` names `map`: by a relative path, unless they share only the root.
pub fn reference(map: &Path, folder: &Path) -> Result<String, Failure> {
    let unusable = |cause: &dyn std::fmt::Display| {
        Failure::bad_input(format!("cannot refer to {}: {cause}", map.display()))
    };
    // The map itself may be a link, and its image is found beside the link.
    let absolute = std::path::absolute(map).map_err(|error| unusable(&error))?;
    let [map_folder, folder] = [absolute.parent().unwrap_or(&absolute), folder]
        .map(|path| path.canonicalize().map_err(|error| unusable(&error)));
    let (map_folder, folder) = (map_folder?, folder?);
    let shared = map_folder
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .count();
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let mut path = if shared > 1 {
        up.chain(map_folder.components().skip(shared)).collect()
    } else {
        map_folder
    };
    path.extend(map.file_name());
    path.to_str()
        .map(str::to_owned)
        .ok_or_else(|| unusable(&"its path is not UTF-8"))
}

pub fn mission_text(robot: &Robot, map: &str, places: [[f64; 2]; 3]) -> String {
    let is_plain = map
        .chars()
        .all(|c| c.is_ascii_alphanumeric() || "._-/".contains(c));
    let map = if is_plain {
        map.to_owned()
    } else {
        serde_json::Value::from(map).to_string()
    };
    let [home, a, b] = places.map(|[x, y]| format!("{x}, {y}"));
    let system = robot.system();
    let heading = if robot.max_turn_rate.is_some() {
        ", 0"
    } else {
        ""
    };
    format!(
        "\
# yaml-language-server: $schema={SCHEMA_FILE}
format: 1
{system}
# AMCL keeps within these with Proviso's amcl.yaml; with its stock parameters, write position 0.15 and heading 0.2.
# The certificate holds only within them, so measure your own robot with `proviso calibrate`.
uncertainty: {{position: 0.1, heading: 0.12, latency: 0.15, slip: 0.05, turn_slip: 0.1, lag: 0.15}}
world:
  map: {map}
  # keepout: keepout_mask.yaml
  # speed: speed_mask.yaml
# The picture beside this file shows the map's coordinates.
regions:
  home: {{circle: {{center: [{home}], radius: 0.35}}}}
  a: {{circle: {{center: [{a}], radius: 0.35}}}}
  b: {{circle: {{center: [{b}], radius: 0.35}}}}
# The operator chooses the mode, on the `mode` topic.
context:
  modes: [patrol, park]
# Other patterns: visit, avoid, respond_to and door. `proviso check` shows the LTL that each stands for.
guarantee:
  - {{patrol: [a, b], when: patrol}}
  - {{go_to: home, when: park}}
start: {{state: [{home}{heading}], mode: patrol}}
"
    )
}
