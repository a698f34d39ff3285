//! Checks of structure, so that no file can make a step panic.

use std::sync::Arc;

use proviso_model::{Dynamics, Mission};

use super::estimated::Layout;
use super::{
    AffineLaw, FunnelController, Law, MAX_DIMENSION, MAX_STRADDLED, Matrix, Policy, RobotLaw,
    Transition, Zone,
};

/// The greatest size of a stored number.
const LARGEST: f64 = 1e30;

pub(super) fn require(holds: bool, part: &str) -> Result<(), String> {
    holds
        .then_some(())
        .ok_or_else(|| format!("{part} malformed"))
}

impl FunnelController {
    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let law_fits = match (&self.law, mission.dynamics()) {
            (Law::Robot(law), Dynamics::Robot(robot)) => {
                let covers = !mission.needs_tubes();
                covers && law.steering.is_none() == robot.is_holonomic() && is_sane(law)
            }
            (Law::Affine(law), Dynamics::Affine(system)) => {
                is_shaped(law, system.state.len(), system.input.len())
            }
            _ => false,
        };
        require(law_fits, "its feedback law is")?;
        require(self.atlas_fits(mission), "its funnels are")?;
        let (zones, funnels) = (&self.atlas.zones, self.atlas.funnels.len());
        if let Some(tables) = self.tables() {
            let is_unused = self.strategy.moves.is_empty();
            require(is_unused, "its strategy is")?;
            return tables.validate(mission, funnels);
        }
        require(
            self.entry_depths.len() == mission.regions.len(),
            "its funnels are",
        )?;
        require(
            plans_fit(&self.policies, zones, funnels),
            "its policies are",
        )?;
        require(self.strategy_fits(mission), "its strategy is")?;
        let letters = Layout::of(mission).length;
        let monitors_fit = self.assumptions.len() == mission.assume.len()
            && self.assumptions.iter().all(|monitor| monitor.fits(letters));
        require(monitors_fit, "its monitors are")
    }

    fn atlas_fits(&self, mission: &Mission) -> bool {
        let funnels_fit = (0..).zip(&self.atlas.funnels).all(|(index, funnel)| {
            let zone = self.atlas.zones.get(funnel.zone as usize);
            zone.is_some_and(|zone| zone.funnels.contains(&index))
                && are_moderate(funnel.center.iter().chain([&funnel.radius]))
                && funnel.speed_limit > 0.0
        });
        zones_fit(mission, &self.atlas.zones, self.atlas.funnels.len()) && funnels_fit
    }

    fn strategy_fits(&self, mission: &Mission) -> bool {
        let strategy = &self.strategy;
        let mut roots: Vec<u32> = strategy.situations.iter().map(|it| it.root).collect();
        roots.push(strategy.initial_root);
        let transition_fits = |transition: &Transition| match *transition {
            Transition::To { situation, .. } => (situation as usize) < strategy.situations.len(),
            Transition::AssumptionBroken => !mission.assume.is_empty(),
            _ => true,
        };
        let (letters, outputs) = (Layout::of(mission).length, mission.context.outputs.len());
        let is_transition = |leaf| (leaf as usize) < strategy.transitions.len();
        strategy.diagram.fits(&roots, letters, is_transition)
            && strategy.transitions.iter().all(transition_fits)
            && (!mission.assume.is_empty() || strategy.situations.iter().all(|it| !it.owed))
            && (strategy.moves.iter()).all(|it| (it.policy as usize) < self.policies.len())
            && (strategy.output_choices.iter()).all(|it| all_below(&it.raised, outputs))
    }
}

pub(super) fn zones_fit(mission: &Mission, zones: &[Zone], funnels: usize) -> bool {
    zones.iter().all(|zone| {
        zone.funnels.end as usize <= funnels
            && zone.straddled.len() <= MAX_STRADDLED
            && zone.first_place < u32::MAX / 2
            && all_below(&zone.inside, mission.regions.len())
            && all_below(&zone.straddled, mission.regions.len())
    })
}

pub(super) fn plans_fit(policies: &[Arc<Policy>], zones: &[Zone], funnels: usize) -> bool {
    policies
        .iter()
        .flat_map(|policy| &policy.plans)
        .all(|plan| {
            let zone = zones.get(plan.zone as usize);
            zone.is_some_and(|zone| {
                [plan.costs.len(), plan.parents.len()] == [zone.funnels.len(); 2]
            }) && all_below(&plan.parents, funnels)
                && all_below(&plan.successors, zones.len())
        })
}

pub(super) fn all_below(indices: &[u32], count: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < count)
}

/// Whether the numbers are so far from overflow that a step's products of them stay finite.
fn are_moderate<'a>(numbers: impl IntoIterator<Item = &'a f64>) -> bool {
    numbers.into_iter().all(|number| number.abs() <= LARGEST)
}

fn is_sane(law: &RobotLaw) -> bool {
    let mut scales = vec![law.max_speed, law.latency, law.careful_speed];
    let mut margins = vec![law.final_leg, law.core, law.reserve];
    margins.extend([law.position_error, law.heading_error, law.velocity_error]);
    let mut accelerations = vec![law.acceleration];
    if let Some(steering) = law.steering {
        scales.extend([steering.max_rate, steering.careful_rate]);
        margins.push(steering.track);
        accelerations.push(steering.acceleration);
    }
    scales.extend(accelerations.into_iter().filter(|&it| it != f64::INFINITY));
    let is_scale = |scale: &f64| (1.0 / LARGEST..=LARGEST).contains(scale);
    scales.iter().all(is_scale) && margins.iter().all(|it| (0.0..=LARGEST).contains(it))
}

fn is_shaped(law: &AffineLaw, states: usize, inputs: usize) -> bool {
    let is = |matrix: &Matrix, rows: usize, columns: usize| {
        matrix.len() == rows
            && matrix
                .iter()
                .all(|row| row.len() == columns && are_moderate(row))
    };
    let bounds = [
        law.drift_norm,
        law.closed_loop_norm,
        law.disturbance,
        law.latency,
        law.core,
    ];
    are_moderate(law.origin.iter().chain(&law.origin_input).chain(&bounds))
        && law.dimension <= MAX_DIMENSION.min(states)
        && law.origin.len() == states
        && law.origin_input.len() == inputs
        && law.input_ranges.len() == inputs
        && law
            .input_ranges
            .iter()
            .all(|(low, high)| low <= high && are_moderate([low, high]))
        && is(&law.whiten, states, states)
        && is(&law.unwhiten, states, states)
        && is(&law.closed_loop, states, states)
        && is(&law.gain, inputs, states)
        && is(&law.rest_input, inputs, law.dimension)
}
