//! The robots that `proviso init` knows.

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Robot {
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

impl Robot {
    /// The radius, top speed, top turn rate, track and acceleration.
    fn figures(self) -> [f64; 5] {
        match self {
            Self::Burger => [0.124, 0.22, 2.84, 0.16, 1.0],
            Self::Waffle => [0.238, 0.26, 1.82, 0.287, 1.0],
            Self::Turtlebot4 => [0.175, 0.306, 1.9, 0.233, 0.9],
        }
    }

    pub fn radius(self) -> f64 {
        self.figures()[0]
    }

    /// The mission's `system` key.
    pub fn system(self) -> String {
        let [radius, speed, turn_rate, track, acceleration] = self.figures();
        format!(
            "\
system:
  model: diff_drive
  radius: {radius}  # encloses the whole body
  max_speed: {speed}
  max_turn_rate: {turn_rate}
  track: {track}
  max_acceleration: {acceleration:?}"
        )
    }
}
