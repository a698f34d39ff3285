//! When a sampled controller takes its samples.

use proviso_model::{Engine, Mission, System};

/// Whether a model has steps but no time of its own.
pub fn is_in_discrete_time(system: &System) -> bool {
    matches!(
        system,
        System::Difference(_) | System::Linear(_) | System::Discrete(_)
    )
}

/// How a controller's steps relate to the clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeModel {
    /// It may step at any moment, within its latency.
    Continuous,
    /// It steps once in each sampling period, and the plant moves on in between.
    Sampled,
    /// Each state is one step.
    Discrete,
}

impl TimeModel {
    pub fn of(mission: &Mission) -> Self {
        match mission.engine {
            Engine::Funnel => Self::Continuous,
            _ if is_in_discrete_time(&mission.system) => Self::Discrete,
            _ => Self::Sampled,
        }
    }
}

/// What a sampled controller may do at a tick.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    /// Take the sample that is due at this time.
    Sample(f64),
    /// Keep the input of the last sample.
    Repeat,
    /// A sample is overdue, and the state is too old for it.
    Missed,
}

/// Schedules samples. A sampled certificate assumes that each has a state of that very moment.
#[derive(Clone, Copy, Debug)]
pub struct Sampler {
    period: f64,
    control_period: f64,
    /// `None` if the next fresh state begins the schedule.
    due: Option<f64>,
    /// Whether the last turn was left for want of a fresh state.
    pub awaits_state: bool,
}

impl Sampler {
    pub fn new(period: f64, control_period: f64) -> Self {
        Self {
            period,
            control_period,
            due: None,
            awaits_state: false,
        }
    }

    /// How old a sample's state may be, and how late a sample.
    pub fn tolerance(&self) -> f64 {
        (2.0 * self.control_period).min(self.period / 2.0)
    }

    pub fn reset(&mut self) {
        (self.due, self.awaits_state) = (None, false);
    }

    /// Decides for a tick whose state is `age` seconds old.
    pub fn turn(&mut self, now: f64, age: f64) -> Turn {
        let tolerance = self.tolerance() + 1e-6;
        let due =
            (self.due).filter(|due| (due - 2.0 * self.period..due + tolerance).contains(&now));
        if due.is_some_and(|due| now + self.control_period / 2.0 < due) {
            return Turn::Repeat;
        }
        self.awaits_state = age > tolerance;
        if self.awaits_state {
            return due.map_or(Turn::Missed, |_| Turn::Repeat);
        }
        let time = due.unwrap_or(now);
        self.due = Some(time + self.period);
        Turn::Sample(time)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_waits_briefly_for_a_fresh_state_and_never_takes_an_old_one() {
        let mut sampler = Sampler::new(0.5, 0.02);
        let turns = [
            (1.0, 0.3, Turn::Missed),
            (2.0, 0.0, Turn::Sample(2.0)),
            (2.4, 0.4, Turn::Repeat),
            (2.5, 0.5, Turn::Repeat),
            (2.52, 0.01, Turn::Sample(2.5)),
            (3.0, 0.03, Turn::Sample(3.0)),
            (3.5, 0.2, Turn::Repeat),
            (3.56, 0.26, Turn::Missed),
            (3.75, 0.0, Turn::Sample(3.75)),
        ];
        for (now, age, turn) in turns {
            assert_eq!(sampler.turn(now, age), turn, "at {now}");
        }
    }
}
