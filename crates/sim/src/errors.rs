//! The errors that a run suffers, always within the mission's bounds.

use std::f64::consts::TAU;

use proviso_model::{Distribution, Engine, Interval, Mission, System, Uncertainty};
use rand::Rng;
use rand_chacha::ChaCha8Rng;

use crate::base::Traction;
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
enum DisturbanceMode {
    /// Push towards the nearest wall, and make it seem further away.
    HideWall,
    /// The same for the nearest wall or boundary of a region.
    HideBoundary,
    /// Swing between hiding that boundary and the opposite, after this many seconds.
    Swing(f64),
    /// Jump between extremes in every period.
    Scatter,
    /// Hide the nearest wall, and turn the footprint's nearest corner into it.
    Corner,
    /// Push across the direction of travel, and change sides after this many seconds.
    Weave(f64),
    /// Push along the direction of travel, and make the robot seem to be behind.
    Overshoot,
}

/// The present errors.
pub(crate) struct Errors {
    style: ErrorStyle,
    bounds: Uncertainty,
    /// An affine system's A: a disturbance reaches some variables only through it.
    coupling: Vec<Vec<f64>>,
    /// An affine system's bound on each variable's error of measurement, and the present error.
    /// It is empty if all bounds are zero, so that a seed keeps its meaning for other missions.
    sensors: Vec<[f64; 2]>,
    is_robot: bool,
    /// Whether the robot may slip, lag or reverse, or its heading matters. Only then are those
    /// errors drawn, so that a seed keeps its meaning for other missions.
    has_traction: bool,
    /// The distribution of each component of a random noise.
    noise: Option<Vec<Distribution>>,
    rng: ChaCha8Rng,
    mode: DisturbanceMode,
    mode_ends: f64,
    /// Which way the worst case turns the heading: 1 or -1.
    twist: f64,
    /// Whether the worst case lags always, and not only where that leads towards the danger.
    lags_always: bool,
    danger: Vec<f64>,
    /// How far the danger was.
    gap: f64,
    /// The state for which `danger` was found.
    danger_at: Vec<f64>,
    /// Added to a robot's `x y theta`.
    pose: [f64; 3],
    /// A robot's velocity error, or another system's disturbance.
    pub push: Vec<f64>,
    pub traction: Traction,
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
            sensors: match mission.state_error() {
                bounds if bounds.iter().all(|&it| it == 0.0) => Vec::new(),
                bounds => bounds.into_iter().map(|it| [it, 0.0]).collect(),
            },
            is_robot,
            has_traction: mission.needs_tubes(),
            rng,
            mode: DisturbanceMode::HideWall,
            mode_ends: 0.0,
            twist: 1.0,
            danger: vec![0.0; plant.state.len()],
            lags_always: true,
            gap: 0.0,
            danger_at: Vec::new(),
            pose: [0.0; 3],
            push: if is_robot {
                vec![0.0; 2]
            } else {
                centers.collect()
            },
            traction: Traction::default(),
            delay: 0.0,
        };
        if style == ErrorStyle::Bias {
            errors.draw(plant.disturbance(), true);
            errors.delay = 1.0;
            (errors.traction.speed_lag, errors.traction.turn_lag) = ([1.0; 2], [1.0; 2]);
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
        (state.iter_mut().zip(&self.sensors)).for_each(|(x, [_, error])| *x += error);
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
        for [bound, error] in &mut self.sensors {
            *error = (2.0 * share() - 1.0) * *bound;
        }
        if self.has_traction {
            self.traction.turn_slip = 2.0 * share() - 1.0;
            self.traction.speed_lag = [share(); 2];
            self.traction.turn_lag = [share(); 2];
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
            if self.has_traction {
                self.traction.slip = in_disc(1.0);
            }
        }
    }

    fn choose_mode(&mut self, time: f64) {
        use DisturbanceMode::*;
        let rng = &mut self.rng;
        self.mode_ends = time + rng.random_range(1.0..20.0);
        self.twist = if rng.random() { 1.0 } else { -1.0 };
        self.danger_at.clear();
        self.mode = match rng.random_range(0..if self.has_traction { 14 } else { 8 }) {
            0..=2 => HideWall,
            3..=4 => HideBoundary,
            5..=6 => Swing(0.02 * 2f64.powi(rng.random_range(0..7))),
            7 => Scatter,
            8..=9 => Corner,
            10..=12 => Weave(0.25 * 2f64.powf(rng.random_range(0.0..5.0))),
            _ => Overshoot,
        };
        self.lags_always = self.has_traction && rng.random();
    }

    /// Finds the direction in which the present mode pushes.
    fn find_danger(&mut self, plant: &Plant, surroundings: &Surroundings) {
        use DisturbanceMode::*;
        if let Weave(_) | Overshoot = self.mode {
            let [x, y] = travel(plant);
            let across = [-self.twist * y, self.twist * x];
            self.danger[..2].copy_from_slice(&if self.mode == Overshoot {
                [x, y]
            } else {
                across
            });
            return;
        }
        // A polygon's clearance is costly, and its gradient changes slowly far from walls.
        let may_move = if self.has_traction {
            self.gap / 20.0
        } else {
            0.0
        };
        let is_known = self.danger_at == plant.state
            || !self.danger_at.is_empty()
                && surroundings.travel(&self.danger_at, &plant.state) < may_move;
        if !is_known {
            self.danger_at.clone_from(&plant.state);
            let or_boundary = !matches!(self.mode, HideWall | Corner);
            self.gap = surroundings.towards_danger(&plant.state, or_boundary, &mut self.danger);
        }
    }

    /// Sets a robot's errors to move it towards the danger or, if `sign` is -1, away from it.
    fn mislead(&mut self, sign: f64, plant: &Plant) {
        use DisturbanceMode::*;
        let [x, y] = [0, 1].map(|i| sign * self.danger[i]);
        self.pose[..2].copy_from_slice(&[-x, -y].map(|it| it * self.bounds.position));
        self.push
            .copy_from_slice(&[x, y].map(|it| it * self.bounds.velocity));
        // Which way a turn does harm: 1 for anticlockwise.
        let harm = -sign
            * match (self.mode, self.danger.get(2)) {
                (Corner | HideBoundary, Some(turn)) if *turn != 0.0 => -turn.signum(),
                (HideWall | Corner | Weave(_), Some(_)) => {
                    let [ahead_x, ahead_y] = travel(plant);
                    (self.danger[0] * ahead_y - self.danger[1] * ahead_x).signum()
                }
                _ => self.twist,
            };
        // A heading that seems turned one way is steered the other.
        self.pose[2] = -harm * self.bounds.heading;
        let (sin, cos) = plant.state.get(2).unwrap_or(&0.0).sin_cos();
        let lag = |helps: bool| f64::from(self.lags_always || helps);
        self.traction = Traction {
            slip: [cos * x + sin * y, cos * y - sin * x],
            turn_slip: harm,
            speed_lag: [1.0, lag(false)],
            turn_lag: [lag(harm > 0.0), lag(harm < 0.0)],
        };
    }

    fn attack(&mut self, time: f64, plant: &Plant, surroundings: &Surroundings) {
        use DisturbanceMode::*;
        if time >= self.mode_ends {
            self.choose_mode(time);
        }
        self.find_danger(plant, surroundings);
        if self.mode == Scatter || self.danger.iter().all(|x| *x == 0.0) {
            return self.draw(plant.disturbance(), true);
        }
        let sign = match self.mode {
            Swing(after) | Weave(after) if (time / after + 0.25) as u64 % 2 == 1 => -1.0,
            _ => 1.0,
        };
        self.delay = 1.0;
        if self.is_robot {
            self.mislead(sign, plant);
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
            // A variable that seems lower is steered higher.
            if let Some([bound, error]) = self.sensors.get_mut(i) {
                *error = if up { -*bound } else { *bound };
            }
        }
    }
}

/// The unit direction in which a robot moves, or would move if it drove forwards.
fn travel(plant: &Plant) -> [f64; 2] {
    let [first, second] = plant.velocity;
    let heading = plant.state.get(2);
    let (sin, cos) = heading
        .copied()
        .unwrap_or_else(|| second.atan2(first))
        .sin_cos();
    if heading.is_some() && first < -1e-9 {
        [-cos, -sin]
    } else {
        [cos, sin]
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
