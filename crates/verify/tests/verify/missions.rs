//! Small missions for the funnel engine that between them use every feature.

use std::sync::LazyLock;

use proviso_model::{Bundle, Mission};
use proviso_runtime::{Controller, Silent};

/// A robot that lags, on a turned map with both masks, a door, a union and an output.
pub const OFFICE_TEXT: &str = "\
format: 1
system: {model: diff_drive, radius: 0.1, max_speed: 0.5, max_turn_rate: 2, track: 0.16, max_acceleration: 1, max_turn_acceleration: 3}
uncertainty: {position: 0.02, heading: 0.03, velocity: 0.01, latency: 0.05}
world:
  map: map.yaml
  keepout: keepout.yaml
  speed: speed.yaml
  bounds: {min: [0.2, 0.2], max: [5.5, 3.5]}
  obstacles:
    - {ellipse: {center: [1, 3], radii: [0.4, 0.2], angle: 0.7}}
    - {polygon: [[4, 2.8], [4.3, 3], [4.8, 2.8], [4.3, 3.4]]}
regions:
  dock: {circle: {center: [1, 1.5], radius: 0.4}}
  desk: {ellipse: {center: [4.7, 1.5], radii: [0.5, 0.35], angle: 1}}
  door: {box: {min: [2.9, 0], max: [3.1, 4]}, solid: true}
  porch:
    union:
      - {box: {min: [2, 0], max: [3, 4]}}
      - {box: {min: [3, 0], max: [4, 4]}}
context:
  modes: [rest, work]
  flags: [closed]
  outputs: [lamp]
assume:
  - G((porch & !closed) -> X !closed)
  - G F !closed
guarantee:
  - G !(door & closed)
  - G(desk -> lamp) & G(dock -> !lamp)
  - F G rest -> F G dock
  - F G work -> (G F dock & G F desk)
start: {state: [1, 1.5, 0], mode: work, flags: []}
";

/// An affine system with a disturbance.
pub const DRONE_TEXT: &str = "\
format: 1
system:
  model: affine
  state: {x: [0, 4], y: [0, 3], vx: [-1, 1], vy: [-1, 1]}
  input: {ax: [-2, 2], ay: [-2, 2]}
  A: [[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, -0.1, 0], [0, 0, 0, -0.1]]
  B: [[0, 0], [0, 0], [1, 0], [0, 1]]
  g: [0, 0, 0.2, 0]
  disturbance: {vx: [-0.02, 0.02], vy: [-0.02, 0.02]}
uncertainty: {latency: 0.02}
world:
  obstacles:
    - {box: {min: [1.9, 0], max: [2.1, 1.2]}}
    - {circle: {center: [1, 2.6], radius: 0.2}}
regions:
  pad: {circle: {center: [0.8, 0.8], radius: 0.5}}
  mast: {box: {min: [2.8, 0.4], max: [3.7, 1.4]}}
context:
  flags: [called]
guarantee:
  - G(called -> F mast)
  - G F pad
start: {state: [0.8, 0.8, 0, 0], flags: []}
";

pub static OFFICE: LazyLock<Controller> = LazyLock::new(|| controller(bundle(OFFICE_TEXT)));
pub static DRONE: LazyLock<Controller> = LazyLock::new(|| controller(bundle(DRONE_TEXT)));

/// An image of 60 by 40 pixels. `shade` takes a column, and a row counted from the bottom.
pub fn image(shade: impl Fn(usize, usize) -> u8) -> Vec<u8> {
    let pixels = (0..40 * 60).map(|index| shade(index % 60, 39 - index / 60));
    b"P5 60 40 255\n".iter().copied().chain(pixels).collect()
}

/// The mission of `text`, with the office's maps if it names them.
pub fn bundle(text: &str) -> Bundle {
    let mut bundle = Bundle {
        file_name: "mission.yaml".into(),
        text: text.into(),
        ..Bundle::default()
    };
    let wall = image(|x, y| 254 * u8::from(x != 30 || (12..26).contains(&y)));
    let corner = image(|x, y| 254 * u8::from(!(x > 48 && y < 6)));
    let patch = image(|x, y| if x < 18 && y > 21 { 127 } else { 255 });
    for (name, mode, thresholds, yaw, image) in [
        ("map", "trinary", [0.196, 0.65], 0.02, wall),
        ("keepout", "trinary", [0.196, 0.65], 0.0, corner),
        ("speed", "scale", [0.0, 1.0], 0.0, patch),
    ] {
        let [free, occupied] = thresholds;
        let description = format!(
            "{{image: {name}.pgm, mode: {mode}, resolution: 0.1, origin: [0, 0, {yaw}], \
            negate: 0, free_thresh: {free}, occupied_thresh: {occupied}}}"
        );
        if text.contains(&format!("{name}.yaml")) {
            let files = [("yaml", description.into_bytes()), ("pgm", image)];
            (bundle.files).extend(files.map(|(kind, bytes)| (format!("{name}.{kind}"), bytes)));
        }
    }
    bundle
}

pub fn synthesize(mission: &Mission) -> Option<Controller> {
    let outcome = proviso_funnel::synthesize(mission, &Silent);
    outcome.unwrap().controller
}

pub fn controller(bundle: Bundle) -> Controller {
    synthesize(&Mission::from_bundle(bundle).unwrap()).expect("the mission is realizable")
}
