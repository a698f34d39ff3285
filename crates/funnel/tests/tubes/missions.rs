//! Robots, and rooms with two goals.

pub const TURTLEBOT: &str = "model: diff_drive, radius: 0.175, max_speed: 0.306, max_reverse_speed: 0.1, \
    max_turn_rate: 1.9, track: 0.233, max_acceleration: 0.9, max_turn_acceleration: 3";
pub const RECTANGLE: &str = "[[0.445, 0.29], [-0.445, 0.29], [-0.445, -0.29], [0.445, -0.29]]";
pub const LOPSIDED: &str = "[[0.7, 0.1], [0.5, 0.35], [-0.2, 0.35], [-0.2, -0.15], [0.5, -0.15]]";
pub const ROOM: &str = "bounds: {min: [0, 0], max: [8, 6]}";
pub const BAY: &str = "bounds: {min: [0, 0], max: [8, 6]}, \
    obstacles: [{box: {min: [5.5, 0], max: [8, 4]}}, {box: {min: [5.5, 5], max: [8, 6]}}]";

/// There and back, as a mode and a region each.
pub const GOALS: [(usize, usize); 2] = [(1, 1), (0, 0)];

/// One of the shipped examples.
pub fn example(name: &str) -> String {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../config/examples/site");
    std::fs::read_to_string(format!("{folder}/{name}.yaml")).unwrap()
}

pub fn cart(footprint: &str) -> String {
    format!(
        "model: diff_drive, footprint: {footprint}, max_speed: 1.5, max_reverse_speed: 0.3, \
         max_turn_rate: 1, max_acceleration: 1, max_turn_acceleration: 1.5"
    )
}

pub fn errors(position: f64, heading: f64) -> String {
    format!(
        "position: {position}, heading: {heading}, latency: 0.15, slip: 0.05, turn_slip: 0.1, lag: 0.15"
    )
}

/// A room, cut in two by a wall that is turned by `angle` and has a door in its middle.
pub fn door(width: f64, angle: f64, thickness: f64) -> String {
    let (sin, cos) = angle.sin_cos();
    let leaf = |from: f64, to: f64| {
        let corners = [[-0.5, from], [0.5, from], [0.5, to], [-0.5, to]];
        let turned = corners.map(|[x, y]| {
            [
                4.0 + cos * x * thickness - sin * y,
                3.0 + sin * x * thickness + cos * y,
            ]
        });
        format!("{{polygon: {turned:?}}}")
    };
    format!(
        "{ROOM}, obstacles: [{}, {}]",
        leaf(-6.0, -width / 2.0),
        leaf(width / 2.0, 6.0)
    )
}

/// Goals of this radius at (1.5, 1.5) and (6.5, 4.5).
pub fn mission(system: &str, errors: &str, world: &str, radius: f64, start: &[f64]) -> String {
    format!(
        "format: 1
system: {{{system}}}
uncertainty: {{{errors}}}
world: {{{world}}}
regions:
  a: {{circle: {{center: [1.5, 1.5], radius: {radius}}}}}
  b: {{circle: {{center: [6.5, 4.5], radius: {radius}}}}}
context: {{modes: [go_a, go_b]}}
guarantee: [{{go_to: a, when: go_a}}, {{go_to: b, when: go_b}}]
start: {{state: {start:?}, mode: go_b}}
"
    )
}

pub const START: [f64; 3] = [1.5, 3.5, 0.0];

/// A mission for each kind of robot and of node, besides the examples.
pub fn varied() -> Vec<String> {
    let (tight, drifting) = (
        errors(0.05, 0.05),
        "position: 0.1, heading: 0.08, latency: 0.1, velocity: 0.01",
    );
    let omni = |body: &str| format!("model: omni, {body}, max_speed: 1, max_acceleration: 1");
    let (sliding, sliding_cart) = (
        "position: 0.1, heading: 0.1, latency: 0.1, slip: 0.05, lag: 0.1",
        omni(&format!("footprint: {RECTANGLE}")),
    );
    let instant = "model: diff_drive, radius: 0.3, max_speed: 2, max_turn_rate: 2";
    vec![
        mission(
            &cart(RECTANGLE),
            &tight,
            &door(0.95, 0.5, 0.2),
            0.15,
            &START,
        ),
        mission(
            &cart(LOPSIDED),
            &tight,
            &door(0.95, -0.4, 1.0),
            0.15,
            &START,
        ),
        mission(&cart(RECTANGLE), &tight, BAY, 0.15, &[6.5, 4.5, 0.0]),
        mission(
            &cart(RECTANGLE),
            &tight,
            ROOM,
            0.15,
            &[0.45, 3.0, std::f64::consts::PI],
        ),
        mission(
            TURTLEBOT,
            &errors(0.1, 0.08),
            ROOM,
            0.25,
            &[0.18, 0.18, 3.5],
        ),
        mission(TURTLEBOT, drifting, &door(0.92, 0.3, 0.2), 0.3, &START),
        mission(
            instant,
            "position: 0.1, heading: 0.1, slip: 0.05",
            &door(0.95, 0.3, 0.2),
            0.25,
            &START,
        ),
        mission(
            &omni("radius: 0.25"),
            sliding,
            &door(0.85, 0.5, 0.2),
            0.25,
            &START[..2],
        ),
        mission(
            &sliding_cart,
            sliding,
            &door(1.0, 0.0, 0.2),
            0.25,
            &[0.47, 3.0],
        ),
    ]
}
