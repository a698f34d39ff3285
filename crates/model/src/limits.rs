//! The sizes beyond which a file is refused. `docs/missions.md` lists them.

/// Bytes in a mission, scenario or map YAML file.
pub const TEXT_BYTES: u64 = 4 << 20;
/// Bytes in an image file.
pub const IMAGE_BYTES: u64 = 512 << 20;
/// Pixels in an image.
pub const IMAGE_PIXELS: u64 = 100_000_000;
/// Levels of YAML nesting, with aliases written out.
pub const YAML_DEPTH: usize = 64;
/// YAML values, with aliases written out. Each 8 bytes of text count as one more.
pub const YAML_VALUES: usize = 1_000_000;
/// Regions, modes, flags and outputs together.
pub const NAMES: usize = 2_000;
/// Characters in a name.
pub const NAME_LENGTH: usize = 200;
/// Bytes in a rule.
pub const RULE_BYTES: usize = 64 << 10;
/// Operators and names in a rule, with each `<->` and `xor` written out by `&`, `|` and `!`.
pub const RULE_SIZE: usize = 1_000_000;
/// Places in one pattern.
pub const PATTERN_PLACES: usize = 200;
/// State variables, and input variables.
pub const VARIABLES: usize = 64;
/// Entries under `define`.
pub const DEFINITIONS: usize = 1_000;
/// Operations and operands in an expression, with definitions written out.
pub const EXPRESSION_SIZE: usize = 5_000;
/// Levels of nesting in an expression, likewise.
pub const EXPRESSION_DEPTH: usize = 200;
/// Corners in a polygon, or in a union's polygons together.
pub const CORNERS: usize = 5_000;
/// Corners in a robot's footprint.
pub const FOOTPRINT_CORNERS: usize = 128;
/// A robot's lag, in seconds.
pub const LAG: f64 = 5.0;
/// Rows of `A` in `halfspaces`, and in `input_limits`.
pub const HALFSPACES: usize = 256;
/// Shapes in a union.
pub const UNION_PARTS: usize = 1_000;
/// The magnitude of a number. A number that must be positive is at least its inverse.
pub const MAGNITUDE: f64 = 1e12;
/// The magnitude of any value in an expression of a discrete system.
pub const INTEGER: i64 = 1_000_000_000_000;
/// A discrete system's state variables, and its inputs.
pub const FINITE_VARIABLES: usize = 256;
/// Integers from a finite variable's least value to its greatest.
pub const SPAN: usize = 1 << 20;
/// Values in a finite variable's list.
pub const LISTED_VALUES: usize = 1_000;
/// Guarded commands.
pub const TRANSITIONS: usize = 10_000;
/// Operations and operands in all of them, with definitions written out.
pub const SYSTEM_SIZE: usize = 1_000_000;
/// The characters of a robot's name, which becomes part of topic and file names.
pub const ROBOT_NAME_LENGTH: usize = 64;
