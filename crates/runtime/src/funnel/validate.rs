//! Checks of structure, so that no file can make a step panic.

use proviso_model::{Mission, System};

use super::tracker::Layout;
use super::{
    AffineLaw, FunnelController, Law, MAX_DIMENSION, MAX_STRADDLED, Matrix, Plan, RobotLaw,
    Transition,
};

fn require(holds: bool, part: &str) -> Result<(), String> {
    holds
        .then_some(())
        .ok_or_else(|| format!("{part} malformed"))
}

impl FunnelController {
    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let law_fits = match (&self.law, &mission.system) {
            (Law::Robot(law), System::Omni(_)) => law.steering.is_none() && is_sane(law),
            (Law::Robot(law), System::DiffDrive(_)) => law.steering.is_some() && is_sane(law),
            (Law::Affine(law), System::Affine(system)) => {
                has_sizes(law, system.state.len(), system.input.len())
            }
            _ => false,
        };
        require(law_fits, "its feedback law is")?;
        require(self.atlas_fits(mission), "its funnels are")?;
        let mut plans = self.policies.iter().flat_map(|policy| &policy.plans);
        require(plans.all(|it| self.plan_fits(it)), "its policies are")?;
        require(self.strategy_fits(mission), "its strategy is")?;
        let letters = Layout::of(mission).length;
        let monitors_fit = self.assumptions.len() == mission.assume.len()
            && self.assumptions.iter().all(|monitor| monitor.fits(letters));
        require(monitors_fit, "its monitors are")
    }

    fn atlas_fits(&self, mission: &Mission) -> bool {
        let regions = mission.regions.len();
        let zones_fit = self.atlas.zones.iter().all(|zone| {
            let mut named = zone.inside.iter().chain(&zone.straddled);
            zone.funnels.end as usize <= self.atlas.funnels.len()
                && zone.straddled.len() <= MAX_STRADDLED
                && zone.first_place < u32::MAX / 2
                && named.all(|&region| (region as usize) < regions)
        });
        let funnels_fit = (0..).zip(&self.atlas.funnels).all(|(index, funnel)| {
            let zone = self.atlas.zones.get(funnel.zone as usize);
            zone.is_some_and(|zone| zone.funnels.contains(&index))
                && funnel.center.iter().all(|value| value.is_finite())
                && funnel.radius.is_finite()
                && funnel.speed_limit > 0.0
        });
        zones_fit && funnels_fit && self.entry_depths.len() == regions
    }

    fn plan_fits(&self, plan: &Plan) -> bool {
        let atlas = &self.atlas;
        let zone = atlas.zones.get(plan.zone as usize);
        zone.is_some_and(|zone| [plan.costs.len(), plan.parents.len()] == [zone.funnels.len(); 2])
            && all_below(&plan.parents, atlas.funnels.len())
            && all_below(&plan.successors, atlas.zones.len())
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

fn all_below(indices: &[u32], count: usize) -> bool {
    indices.iter().all(|&index| (index as usize) < count)
}

fn is_sane(law: &RobotLaw) -> bool {
    let sizes = [law.max_speed, law.latency, law.careful_speed];
    let steers = law.steering.is_none_or(|it| {
        let rates = [it.max_rate, it.careful_rate];
        rates.iter().all(|rate| rate.is_finite() && *rate > 0.0) && it.acceleration > 0.0
    });
    steers && law.acceleration > 0.0 && sizes.iter().all(|size| size.is_finite() && *size > 0.0)
}

fn has_sizes(law: &AffineLaw, states: usize, inputs: usize) -> bool {
    let is = |matrix: &Matrix, rows: usize, columns: usize| {
        matrix.len() == rows && matrix.iter().all(|row| row.len() == columns)
    };
    law.dimension <= MAX_DIMENSION.min(states)
        && law.origin.len() == states
        && law.origin_input.len() == inputs
        && law.input_ranges.len() == inputs
        && law.input_ranges.iter().all(|(low, high)| low <= high)
        && is(&law.whiten, states, states)
        && is(&law.unwhiten, states, states)
        && is(&law.closed_loop, states, states)
        && is(&law.gain, inputs, states)
        && is(&law.rest_input, inputs, law.dimension)
}
