//! The two tests that an estimate must pass before a funnel takes over.

use proviso_model::{Affine, Mission, System};

use super::recent::Recent;
use super::{Ellipsoid, EllipsoidController, QuadraticLaw, TRANSIENT_GROWTH, dot, latency, norm};

/// What the tests need of a law. Lengths are in its norm.
pub(super) struct Guard {
    latency: f64,
    /// A bound on the error of measurement.
    pub error: f64,
    /// The length of each column of B.
    effects: Vec<f64>,
    /// A bound on what the error and the disturbance add to the speed.
    unknown_speed: f64,
}

pub(super) fn system(mission: &Mission) -> &Affine {
    match &mission.system {
        System::Affine(system) => system,
        _ => unreachable!("the controller loads only with an affine mission"),
    }
}

impl Guard {
    pub fn of_each_law(mission: &Mission, body: &EllipsoidController) -> Vec<Self> {
        let (system, error) = (system(mission), mission.state_error());
        let disturbance: Vec<f64> = system
            .disturbance
            .iter()
            .map(|it| it.width() / 2.0)
            .collect();
        let guard = |law: &QuadraticLaw| {
            let p = &law.lyapunov;
            // A bound on |M x| over a box, given the entries of M.
            let over = |halves: &[f64], entry: &dyn Fn(usize, usize) -> f64| {
                let used = || (0..halves.len()).filter(|&it| halves[it] > 0.0);
                let inner = |i: usize, j: usize| {
                    (0..p.len())
                        .map(|k| entry(k, i) * dot(&p[k], |l| entry(l, j)))
                        .sum::<f64>()
                };
                let terms = used().flat_map(|i| used().map(move |j| (i, j)));
                terms
                    .map(|(i, j)| inner(i, j).abs() * halves[i] * halves[j])
                    .sum::<f64>()
                    .sqrt()
            };
            let identity = |i: usize, j: usize| f64::from(i == j);
            Self {
                latency: latency(mission),
                error: over(&error, &identity),
                effects: (0..system.input.len())
                    .map(|j| norm(p, |i| system.b[i][j]))
                    .collect(),
                unknown_speed: over(&error, &|i, j| system.a[i][j]) + over(&disturbance, &identity),
            }
        };
        body.laws.iter().map(guard).collect()
    }

    /// Whether the state stays in the funnel for ever, if its law takes over at this estimate.
    /// `jump` bounds by how much a command that is still in force differs, in the norm of Σ.
    pub fn admits(
        &self,
        body: &EllipsoidController,
        funnel: &Ellipsoid,
        state: &[f64],
        jump: f64,
    ) -> bool {
        let QuadraticLaw { rate, core, .. } = body.laws[funnel.law as usize];
        let apart = body.distance(funnel, state) + self.error;
        let added = self.latency * (2.0 * rate * core * core + jump * jump);
        TRANSIENT_GROWTH.exp() * (apart * apart + added) <= funnel.radius * funnel.radius
    }

    /// Whether the state stays in the funnel for one latency after this estimate, under the recent
    /// commands. `velocity` is that of the estimate under the middle of those commands.
    pub fn holds_for_now(
        &self,
        body: &EllipsoidController,
        funnel: &Ellipsoid,
        state: &[f64],
        velocity: &[f64],
        commands: &Recent,
    ) -> bool {
        let law = &body.laws[funnel.law as usize];
        let spread = dot(&self.effects, |i| commands.half_width(i));
        let speed = norm(&law.lyapunov, |i| velocity[i]) + spread + self.unknown_speed;
        body.distance(funnel, state) + self.error + law.lookahead * speed <= funnel.radius
    }
}
