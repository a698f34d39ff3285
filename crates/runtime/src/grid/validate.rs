//! Checks that keep a step from panicking, whatever a file holds.

use proviso_model::{Engine, Mission};

use super::{Grid, GridController, Layer, MAX_AXES, Plan, Span};

/// Keeps arithmetic on positions within `i32`.
const MOST_ALONG_AXIS: u32 = 1 << 26;

impl GridController {
    pub(crate) fn validate(&self, mission: &Mission) -> Result<(), String> {
        let require = |holds: bool, what: &str| match holds {
            true => Ok(()),
            false => Err(format!("its {what} not fit its mission")),
        };
        require(matches!(mission.engine, Engine::Grid(_)), "engine does")?;
        require(grid_fits(&self.grid, mission), "grid does")?;
        let input_fits = |input: &Vec<f64>| {
            input.len() == mission.system.input_dimension() && input.iter().all(|u| u.is_finite())
        };
        require(
            !self.inputs.is_empty() && self.inputs.iter().all(input_fits),
            "inputs do",
        )?;
        require(
            !self.layers.is_empty() && self.layers.iter().all(|layer| self.layer_fits(layer)),
            "moves do",
        )?;
        require(self.automaton.fits(mission), "automaton does")?;
        let mut priorities = self.automaton.steps.iter().flatten();
        require(
            priorities.all(|step| step.priority < u32::MAX)
                && self.plans.len() == self.automaton.state_count()
                && self.plans.iter().all(|plan| self.plan_fits(plan))
                && self.stages_agree()
                && self.clearances[0].0.len() == self.grid.cell_count().div_ceil(8),
            "plans do",
        )
    }

    fn layer_fits(&self, layer: &Layer) -> bool {
        let axes = &self.grid.axes;
        let shaped = layer.scale.len() == axes.len()
            && (layer.scale.iter().zip(axes)).all(|(scale, axis)| (1..=axis.count).contains(scale))
            && layer.periods > 0
            && !layer.inner.is_empty()
            && layer.inner.iter().all(|&axis| (axis as usize) < axes.len());
        if !shaped {
            return false;
        }
        let own = layer.grid(&self.grid);
        let outer = (0..)
            .zip(&own.axes)
            .filter(|it| !layer.inner.contains(&it.0));
        let box_fits = |spans: &[Span]| {
            let span_fits = |(&[first, last], count): (&Span, i32)| {
                -2 * count - 2 <= first && first <= last && last <= 2 * count + 2
            };
            let counts = own.axes.iter().map(|axis| axis.count as i32);
            spans.len() == axes.len() && spans.iter().zip(counts).all(span_fits)
        };
        layer.blocks.len()
            == outer
                .map(|(_, axis)| axis.count as usize)
                .product::<usize>()
            && layer.blocks.iter().flatten().all(|piece| {
                (piece.input as usize) < self.inputs.len()
                    && (piece.motion as usize) < layer.moves.len()
            })
            && layer.moves.iter().all(|motion| {
                let optional = [&motion.path, &motion.sure];
                box_fits(&motion.end) && optional.iter().all(|it| it.is_empty() || box_fits(it))
            })
    }

    fn plan_fits(&self, plan: &Plan) -> bool {
        let cells = self.grid.cell_count();
        plan.levels.iter().all(|level| level.ranks.len() == cells)
            && plan.clearances.len() == self.automaton.context_count()
            && (plan.clearances.iter()).all(|&it| (it as usize) < self.clearances.len())
            && plan.chance.as_ref().is_none_or(|chance| {
                chance.bounds.len() == cells
                    && chance.inputs.len() == cells
                    && (chance.inputs.iter()).all(|&it| usize::from(it) < self.inputs.len())
            })
    }

    fn stages_agree(&self) -> bool {
        let mut digits = std::collections::HashMap::new();
        (self.plans.iter())
            .all(|plan| *digits.entry(plan.stage).or_insert(plan.levels.len()) == plan.levels.len())
    }
}

fn grid_fits(grid: &Grid, mission: &Mission) -> bool {
    let cells: f64 = grid.axes.iter().map(|it| f64::from(it.count)).product();
    grid.axes.len() == mission.system.state_dimension()
        && grid.axes.len() <= MAX_AXES
        && cells <= f64::from(u32::MAX)
        && grid.axes.iter().all(|axis| {
            (1..=MOST_ALONG_AXIS).contains(&axis.count)
                && axis.origin.is_finite()
                && axis.width.is_normal()
                && axis.width > 0.0
        })
}
