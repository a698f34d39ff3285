//! The law and the basins of `affine` systems. Norms are taken in the law's whitened coordinates.

use proviso_model::{Affine, Mission, Region, Shape};
use proviso_runtime::funnel::{AffineLaw, Atlas, Funnel};

use super::ROUNDING;
use super::basins::Geometry;
use crate::geometry::{distance, holds_ball, length, misses_ball};
use crate::matrix::{apply, diagonal, dot, greatest_eigenvalue, norm, plus, product, transpose};
use crate::report::{Finding, require};

/// How far a stored matrix may be from the one that it stands for, relative to its size.
const MISMATCH: f64 = 1e-8;

/// Shows that each ball from the core upwards is invariant under delay and disturbance, and that
/// the state comes deep enough into the core to be handed on.
pub(super) fn check_law(
    mission: &Mission,
    system: &Affine,
    law: &AffineLaw,
    atlas: &Atlas,
) -> Finding {
    let world = &mission.world;
    require!(
        world.map.is_none() && world.keepout.is_none(),
        "the mission has a map, which the certificate of an affine model does not cover"
    );
    require!(
        !mission.needs_ellipsoids(),
        "the mission has `uncertainty.state` or `input_limits`, which this law does not cover"
    );
    let latency = law.latency;
    require!(
        latency >= mission.uncertainty.latency,
        "the law's latency is {latency}, but the mission's is {}",
        mission.uncertainty.latency
    );
    for (input, &(low, high)) in system.input.iter().zip(&law.input_ranges) {
        require!(
            input.range.low <= low && high <= input.range.high,
            "the law lets `{}` range from {low} to {high}, beyond the mission's limits",
            input.name
        );
    }
    let identity = diagonal(&vec![1.0; system.state.len()]);
    let round_trip = product(&law.whiten, &law.unwhiten);
    require!(
        norm(&plus(&round_trip, -1.0, &identity)) <= MISMATCH,
        "the two stored factors of the Lyapunov function are not each other's inverse"
    );

    let drift = product(&product(&law.whiten, &system.a), &law.unwhiten);
    let push = product(&product(&law.whiten, &system.b), &law.gain);
    let closed_loop = plus(&drift, 1.0, &push);
    require!(
        norm(&plus(&closed_loop, -1.0, &law.closed_loop)) <= MISMATCH * norm(&closed_loop),
        "the stored closed loop is not A + B K for the stored gain K"
    );
    let disturbance = disturbance(system, law) + imbalance(system, law, atlas);
    for (name, stored, real) in [
        ("the norm of A", law.drift_norm, norm(&drift)),
        (
            "the norm of A + B K",
            law.closed_loop_norm,
            norm(&closed_loop),
        ),
        (
            "the disturbance and imbalance",
            law.disturbance,
            disturbance,
        ),
    ] {
        require!(
            stored >= real * (1.0 - ROUNDING),
            "the law bounds {name} by {stored}, but it is {real}"
        );
    }

    // Within the radius r, d|z|/dt <= -decay |z| + |B K| latency speed(r) + disturbance.
    let decay = -greatest_eigenvalue(plus(&closed_loop, 1.0, &transpose(&closed_loop))) / 2.0;
    let headroom = 1.0 - law.drift_norm * latency;
    let speed = |radius: f64| (law.closed_loop_norm * radius + law.disturbance) / headroom;
    let staleness = norm(&push) * latency;
    let rate = decay - staleness * law.closed_loop_norm / headroom;
    require!(
        headroom > 0.0 && rate > 0.0,
        "the Lyapunov function need not fall under a latency of {latency} s"
    );
    let settled = (staleness * speed(0.0) + law.disturbance) / rate;
    let needed = settled + latency * speed(settled);
    require!(
        law.core > needed,
        "the core is {}, but the state is only shown to come within {needed}",
        law.core
    );
    Ok(format!(
        "the Lyapunov function falls at the rate {rate:.3}/s into the core"
    ))
}

/// A bound on the disturbance's departure from the middle of its box.
fn disturbance(system: &Affine, law: &AffineLaw) -> f64 {
    let halves = system.disturbance.iter().map(|it| (it.high - it.low) / 2.0);
    let halves: Vec<f64> = halves.collect();
    let spread = product(&law.whiten, &diagonal(&halves));
    let disturbed = halves.iter().filter(|&&half| half > 0.0).count();
    let by_column = transpose(&spread).into_iter().map(length).sum();
    (norm(&spread) * (disturbed as f64).sqrt()).min(by_column)
}

/// The most by which a centre fails to be an equilibrium. NaN counts as infinite.
fn imbalance(system: &Affine, law: &AffineLaw, atlas: &Atlas) -> f64 {
    let at = |funnel: &Funnel| {
        let (state, input) = (rest_state(law, funnel), rest_input(law, funnel));
        let rate = |i: usize| {
            let middle = (system.disturbance[i].low + system.disturbance[i].high) / 2.0;
            dot(&system.a[i], &state) + dot(&system.b[i], &input) + system.g[i] + middle
        };
        let rates: Vec<f64> = (0..state.len()).map(rate).collect();
        length(apply(&law.whiten, &rates)).min(f64::INFINITY)
    };
    atlas.funnels.iter().map(at).fold(0.0, f64::max)
}

fn offset(origin: &[f64], matrix: &[Vec<f64>], point: &[f64]) -> Vec<f64> {
    let rows = origin.iter().zip(matrix);
    rows.map(|(origin, row)| origin + dot(row, point)).collect()
}

fn rest_state(law: &AffineLaw, funnel: &Funnel) -> Vec<f64> {
    offset(&law.origin, &law.unwhiten, &funnel.center)
}

fn rest_input(law: &AffineLaw, funnel: &Funnel) -> Vec<f64> {
    offset(&law.origin_input, &law.rest_input, &funnel.center)
}

pub(super) struct Ellipsoids<'a> {
    mission: &'a Mission,
    system: &'a Affine,
    law: &'a AffineLaw,
    /// How far the unit basin reaches along each state variable.
    state_reach: Vec<f64>,
    /// How far it moves each input.
    input_reach: Vec<f64>,
    /// At index k, the radius of a ball that holds its shadow on the first k + 1 variables.
    shadows: Vec<f64>,
}

impl<'a> Ellipsoids<'a> {
    pub fn new(mission: &'a Mission, system: &'a Affine, law: &'a AffineLaw) -> Self {
        let reach = |rows: &[Vec<f64>]| rows.iter().map(|row| dot(row, row).sqrt()).collect();
        let shadows = (0..law.unwhiten.len()).map(|last| norm(&law.unwhiten[..=last]));
        Self {
            mission,
            system,
            law,
            state_reach: reach(&law.unwhiten),
            input_reach: reach(&law.gain),
            shadows: shadows.collect(),
        }
    }

    /// The range of one state variable over a basin.
    fn extent(&self, center: &[f64], radius: f64, axis: usize) -> [f64; 2] {
        [-radius, radius].map(|side| center[axis] + side * self.state_reach[axis])
    }

    fn misses(&self, shape: &Shape, center: &[f64], radius: f64) -> bool {
        shape.parts().iter().all(|part| {
            let by_face = matches!(part, Shape::Box { min, max } if (0..min.len()).any(|axis| {
                let [low, high] = self.extent(center, radius, axis);
                high < min[axis] || max[axis] < low
            }));
            by_face || misses_ball(part, center, radius * self.shadows[part.dimension() - 1])
        })
    }

    fn holds(&self, shape: &Shape, center: &[f64], radius: f64) -> bool {
        let by_faces = |part: &Shape| {
            matches!(part, Shape::Box { min, max } if (0..min.len()).all(|axis| {
                let [low, high] = self.extent(center, radius, axis);
                min[axis] <= low && high <= max[axis]
            }))
        };
        shape.parts().iter().any(by_faces)
            || holds_ball(shape, center, radius * self.shadows[shape.dimension() - 1])
    }
}

impl Geometry for Ellipsoids<'_> {
    fn core(&self) -> f64 {
        self.law.core
    }

    fn error(&self) -> f64 {
        0.0
    }

    fn center(&self, funnel: &Funnel) -> Vec<f64> {
        rest_state(self.law, funnel)
    }

    fn distance(&self, funnel: &Funnel, state: &[f64]) -> f64 {
        let whitened = |state: &[f64]| apply(&self.law.whiten, state);
        distance(&whitened(state), &whitened(&self.center(funnel)))
    }

    fn hazard(&self, funnel: &Funnel) -> Option<String> {
        let (world, center) = (&self.mission.world, self.center(funnel));
        let ranges = self.system.state.iter().map(|it| &it.range).enumerate();
        for (axis, range) in ranges.chain(world.bounds.iter().flatten().enumerate()) {
            let [low, high] = self.extent(&center, funnel.radius, axis);
            if !(range.low < low && high < range.high) {
                let name = &self.system.state[axis].name;
                return Some(format!("lets `{name}` reach the end of its range"));
            }
        }
        for (index, rest) in rest_input(self.law, funnel).into_iter().enumerate() {
            let (low, high) = self.law.input_ranges[index];
            let reach = funnel.radius * self.input_reach[index];
            if !(low <= rest - reach && rest + reach <= high) {
                let name = &self.system.input[index].name;
                return Some(format!("needs more of `{name}` than its range allows"));
            }
        }
        let touches = |obstacle| !self.misses(obstacle, &center, funnel.radius);
        let index = world.obstacles.iter().position(touches)?;
        Some(format!("may touch obstacle {}", index + 1))
    }

    fn is_constant(&self, funnel: &Funnel, region: &Region, holds: bool) -> bool {
        let test = if holds { Self::holds } else { Self::misses };
        test(self, &region.shape, &self.center(funnel), funnel.radius)
    }
}
