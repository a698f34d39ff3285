//! The errors that a run suffers, always within the mission's bounds.

use std::f64::consts::TAU;

use proviso_model::{Distribution, Engine, Interval, Mission, System, Uncertainty};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::geometry::Surroundings;
use crate::plant::{Plant, wrap_angle};

/// How a run uses the mission's bounds on errors and delay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorStyle {
    /// No error and no delay. A disturbance takes the middle of its range.
    None,
    /// Drawn afresh and uniformly in each period.
    Random,
    /// As large as allowed, in one direction for the whole run.
    Bias,
    /// As large as allowed, and aimed at walls and at regions' boundaries.
    Worst,
}

impl ErrorStyle {
    /// The style that a seed stands for: random, bias, worst, worst, and round again.
    pub fn of_seed(seed: u64) -> Self {
        [Self::Random, Self::Bias, Self::Worst, Self::Worst][(seed % 4) as usize]
    }

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Random => "random",
            Self::Bias => "bias",
            Self::Worst => "worst",
        }
    }
}

/// What the worst case does for a few seconds.
#[derive(Clone, Copy, PartialEq)]
enum Tactic {
    /// Push towards the nearest wall, and make it seem further away.
    HideWall,
    /// The same for the nearest wall or boundary of a region.
    HideBoundary,
    /// Swing between hiding that boundary and the opposite, after this many seconds.
    Swing(f64),
    /// Jump between extremes in every period.
    Scatter,
}

/// The present errors.
pub(crate) struct Errors {
    style: ErrorStyle,
    bounds: Uncertainty,
    /// An affine system's A: a disturbance reaches some variables only through it.
    coupling: Vec<Vec<f64>>,
    is_robot: bool,
    /// The distribution of each component of a random noise.
    noise: Option<Vec<Distribution>>,
    rng: ChaCha8Rng,
    tactic: Tactic,
    tactic_ends: f64,
    /// Which way the worst case turns the heading: 1 or -1.
    twist: f64,
    danger: Vec<f64>,
    /// The state for which `danger` was found.
    danger_at: Vec<f64>,
    /// Added to a robot's `x y theta`.
    pose: [f64; 3],
    /// A robot's velocity error, or another system's disturbance.
    pub push: Vec<f64>,
    /// The share of the longest delay that applies.
    pub delay: f64,
}

impl Errors {
    pub fn new(mission: &Mission, plant: &Plant, style: ErrorStyle, rng: ChaCha8Rng) -> Self {
        let is_robot = mission.system.is_robot();
        let centers = plant.disturbance().iter().map(|range| range.center());
        let is_chosen = matches!(&mission.engine, Engine::Grid(grid) if grid.worst_case_noise);
        let uniform = || vec![Distribution::Uniform; plant.state.len()];
        let known = mission.system.distribution();
        let mut errors = Self {
            noise: (plant.jumps() && !is_chosen).then(|| known.map_or_else(uniform, Vec::from)),
            style,
            bounds: mission.uncertainty,
            coupling: match &mission.system {
                System::Affine(model) => model.a.clone(),
                _ => Vec::new(),
            },
            is_robot,
            rng,
            tactic: Tactic::HideWall,
            tactic_ends: 0.0,
            twist: 1.0,
            danger: vec![0.0; plant.state.len()],
            danger_at: Vec::new(),
            pose: [0.0; 3],
            push: if is_robot {
                vec![0.0; 2]
            } else {
                centers.collect()
            },
            delay: 0.0,
        };
        if style == ErrorStyle::Bias {
            errors.draw(plant.disturbance(), true);
            errors.delay = 1.0;
        }
        errors
    }

    /// Chooses the errors of the period that begins at `time`.
    pub fn update(&mut self, time: f64, plant: &Plant, surroundings: &Surroundings) {
        match (self.style, &self.noise) {
            (ErrorStyle::None, _) | (ErrorStyle::Bias, None) => {}
            // An adversary, or a bias, could defeat a win with probability 1.
            (_, Some(noise)) => {
                let laws = plant.disturbance().iter().zip(noise);
                for (push, (support, law)) in self.push.iter_mut().zip(laws) {
                    *push = sample(*law, *support, &mut self.rng);
                }
            }
            (ErrorStyle::Worst, None) => self.attack(time, plant, surroundings),
            (ErrorStyle::Random, None) => self.draw(plant.disturbance(), false),
        }
    }

    /// Turns a true state into its estimate.
    pub fn distort(&self, state: &mut [f64]) {
        if self.is_robot {
            state
                .iter_mut()
                .zip(self.pose)
                .for_each(|(x, error)| *x += error);
            if let Some(heading) = state.get_mut(2) {
                *heading = wrap_angle(*heading);
            }
        }
    }

    fn draw(&mut self, disturbance: &[Interval], extreme: bool) {
        let rng = &mut self.rng;
        let mut share = || match rng.random::<f64>() {
            share if extreme => share.round(),
            share => share,
        };
        self.delay = share();
        self.pose[2] = (2.0 * share() - 1.0) * self.bounds.heading;
        for (push, range) in self.push.iter_mut().zip(disturbance) {
            *push = range.low + share() * range.width();
        }
        if self.is_robot {
            let mut in_disc = |radius: f64| {
                let length = radius
                    * if extreme {
                        1.0
                    } else {
                        rng.random::<f64>().sqrt()
                    };
                let (sin, cos) = (rng.random::<f64>() * TAU).sin_cos();
                [length * cos, length * sin]
            };
            self.pose[..2].copy_from_slice(&in_disc(self.bounds.position));
            self.push.copy_from_slice(&in_disc(self.bounds.velocity));
        }
    }

    fn attack(&mut self, time: f64, plant: &Plant, surroundings: &Surroundings) {
        if time >= self.tactic_ends {
            self.tactic_ends = time + self.rng.random_range(1.0..20.0);
            self.twist = if self.rng.random() { 1.0 } else { -1.0 };
            self.danger_at.clear();
            self.tactic = match self.rng.random_range(0..8) {
                0..=2 => Tactic::HideWall,
                3..=4 => Tactic::HideBoundary,
                5..=6 => Tactic::Swing(0.02 * 2f64.powi(self.rng.random_range(0..7))),
                _ => Tactic::Scatter,
            };
        }
        if self.danger_at != plant.state {
            self.danger_at.clone_from(&plant.state);
            let or_boundary = self.tactic != Tactic::HideWall;
            surroundings.towards_danger(&plant.state, or_boundary, &mut self.danger);
        }
        if self.tactic == Tactic::Scatter || self.danger.iter().all(|x| *x == 0.0) {
            return self.draw(plant.disturbance(), true);
        }
        let sign = match self.tactic {
            Tactic::Swing(after) if (time / after + 0.25) as u64 % 2 == 1 => -1.0,
            _ => 1.0,
        };
        self.delay = 1.0;
        if self.is_robot {
            for i in 0..2 {
                self.pose[i] = -sign * self.danger[i] * self.bounds.position;
                self.push[i] = sign * self.danger[i] * self.bounds.velocity;
            }
            // A heading that seems turned away from the danger is steered towards it.
            let side = match (self.tactic, plant.state.get(2)) {
                (Tactic::HideWall, Some(heading)) => {
                    self.danger[0] * heading.sin() - self.danger[1] * heading.cos()
                }
                _ => self.twist,
            };
            self.pose[2] = (sign * side).signum() * self.bounds.heading;
        }
        for (i, range) in plant.disturbance().iter().enumerate() {
            let through = self
                .coupling
                .iter()
                .zip(&self.danger)
                .map(|(row, d)| row[i] * d);
            let effect = self.danger[i] + through.sum::<f64>();
            let up = sign * if effect == 0.0 { self.twist } else { effect } > 0.0;
            self.push[i] = if up { range.high } else { range.low };
        }
    }
}

/// Draws by rejection. Beyond eight deviations a Gaussian has less mass than a draw can resolve.
fn sample(law: Distribution, support: Interval, rng: &mut ChaCha8Rng) -> f64 {
    let Distribution::Gaussian { sigma } = law else {
        return support.low + rng.random::<f64>() * support.width();
    };
    let reach = (support.width() / 2.0 / sigma).min(8.0);
    loop {
        let deviations = reach * (2.0 * rng.random::<f64>() - 1.0);
        if rng.random::<f64>() < (-deviations * deviations / 2.0).exp() {
            return support.center() + deviations * sigma;
        }
    }
}
