//! The robot of a first mission, and those that `proviso init` knows.

use std::fmt;

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Preset {
    /// TurtleBot3 Burger
    #[value(aliases = ["turtlebot3", "turtlebot3_burger"])]
    Burger,
    /// TurtleBot3 Waffle or Waffle Pi
    #[value(aliases = ["waffle_pi", "turtlebot3_waffle"])]
    Waffle,
    /// TurtleBot 4
    #[value(alias = "tb4")]
    Turtlebot4,
}

#[derive(Clone, PartialEq)]
pub enum Body {
    Disc(f64),
    Polygon(Vec<[f64; 2]>),
}

/// A mission's `system`. With no turn rate it is `omni`.
pub struct Robot {
    pub body: Body,
    pub max_speed: f64,
    pub max_reverse_speed: f64,
    pub max_turn_rate: Option<f64>,
    pub track: Option<f64>,
    pub max_acceleration: Option<f64>,
    pub max_turn_acceleration: Option<f64>,
}

impl From<Preset> for Robot {
    fn from(preset: Preset) -> Self {
        // The Burger's firmware allows 61 rpm, a little less than its data sheet says. A TurtleBot 4
        // refuses to reverse far, unless a safety setting is changed.
        let [
            radius,
            max_speed,
            max_reverse_speed,
            turn_rate,
            track,
            acceleration,
        ] = match preset {
            Preset::Burger => [0.124, 0.21, 0.1, 2.6, 0.16, 1.0],
            Preset::Waffle => [0.238, 0.26, 0.1, 1.82, 0.287, 1.0],
            Preset::Turtlebot4 => [0.175, 0.306, 0.0, 1.9, 0.233, 0.9],
        };
        Self {
            body: Body::Disc(radius),
            max_speed,
            max_reverse_speed,
            max_turn_rate: Some(turn_rate),
            track: Some(track),
            max_acceleration: Some(acceleration),
            max_turn_acceleration: Some(3.0),
        }
    }
}

impl Body {
    /// The radius of the enclosing disc.
    pub fn radius(&self) -> f64 {
        match self {
            Self::Disc(radius) => *radius,
            Self::Polygon(corners) => corners.iter().map(|[x, y]| x.hypot(*y)).fold(0.0, f64::max),
        }
    }
}

impl fmt::Display for Body {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Disc(radius) => write!(f, "radius: {radius}"),
            Self::Polygon(corners) => write!(f, "footprint: {corners:?}"),
        }
    }
}

impl Robot {
    /// The mission's `system` key.
    pub fn system(&self) -> String {
        let model = if self.max_turn_rate.is_some() {
            "diff_drive"
        } else {
            "omni"
        };
        let mut text = format!(
            "system:\n  model: {model}\n  {}  # encloses the whole body",
            self.body
        );
        let limits = [
            ("max_speed", Some(self.max_speed)),
            (
                "max_reverse_speed",
                Some(self.max_reverse_speed).filter(|it| *it > 0.0),
            ),
            ("max_turn_rate", self.max_turn_rate),
            ("track", self.track),
            ("max_acceleration", self.max_acceleration),
            ("max_turn_acceleration", self.max_turn_acceleration),
        ];
        for (key, limit) in limits {
            text.extend(limit.map(|limit| format!("\n  {key}: {limit:?}")));
        }
        text
    }
}
