//! A mission's cells and moves, on which several games may be played.

use proviso_model::Mission;
use proviso_runtime::grid::{Boundary, GridController};
use proviso_runtime::sampled::Automaton;
use proviso_runtime::{Body, Controller, Interrupted, Progress};
use proviso_sampled::Rules;

use crate::abstraction::Abstraction;
use crate::game::{self, Aim, Arena, Conduct, Solved};
use crate::logic;
use crate::motion::Dynamics;
use crate::plans::plans;
use crate::setup::{Footprint, Setup};
use crate::world::World;

pub struct Problem<'a> {
    pub mission: &'a Mission,
    pub setup: &'a Setup<'a>,
    pub dynamics: &'a Dynamics,
    /// The finest first.
    pub layers: Vec<Abstraction<'a>>,
    pub world: World,
    progress: &'a dyn Progress,
}

/// A solved game.
pub struct Attempt {
    /// It lacks its layers, which are still the problem's.
    pub body: GridController,
    /// Whether the start wins; without one, whether any cell does.
    pub wins: bool,
    pub winning_cells: usize,
    /// Whether a run from the start, or without one from any winning cell, stays in range for ever.
    pub lasts: bool,
    /// From the start, if the noise's distribution is known.
    pub probability: Option<f64>,
}

impl<'a> Problem<'a> {
    pub fn new(
        mission: &'a Mission,
        setup: &'a Setup<'a>,
        dynamics: &'a Dynamics,
        progress: &'a dyn Progress,
    ) -> Result<Self, Interrupted> {
        require_room(mission, setup, dynamics)?;
        let count = if dynamics.is_random {
            1
        } else {
            setup.settings.layers
        };
        let mut layers: Vec<Abstraction> = Vec::new();
        for depth in 0..count {
            let scale = scale(setup, 1 << depth);
            if layers
                .last()
                .is_some_and(|finer| finer.layer.scale == scale)
            {
                break;
            }
            let periods = if dynamics.period.is_some() {
                1 << depth
            } else {
                1
            };
            layers.push(Abstraction::new(dynamics, scale, periods, progress)?);
        }
        let noisy: Vec<bool> = (0..setup.grid.axes.len())
            .map(|it| dynamics.is_noisy(it))
            .collect();
        Ok(Self {
            world: World::new(mission, &layers[0].layout, &noisy)?,
            mission,
            setup,
            dynamics,
            layers,
            progress,
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.setup.warnings.clone();
        if let Some(input) = self.dynamics.undefined_inputs().next() {
            warnings.push(format!(
                "the dynamics are undefined under {} of the inputs, such as {:?}; these are not used",
                self.dynamics.undefined_inputs().count(),
                self.setup.inputs[input]
            ));
        }
        if self.dynamics.is_random && self.setup.settings.layers > 1 {
            warnings.push("`layers` is not used under random noise".into());
        }
        warnings
    }

    /// The volume of so many finest cells, without the noise of rounding.
    pub fn volume(&self, cells: usize) -> f64 {
        let cell: f64 = self.setup.grid.axes.iter().map(|axis| axis.width).product();
        let volume = cell * cells as f64;
        format!("{volume:.11e}").parse().unwrap_or(volume)
    }

    /// The assumptions and these guarantees; `None` if no word keeps the assumptions.
    pub fn rules(&self, guarantees: &[usize]) -> Result<Option<Rules>, Interrupted> {
        let rules = proviso_sampled::translate(
            self.mission,
            &self.world.labels,
            guarantees,
            self.progress,
        )?;
        if let Some(Rules { automaton, .. }) = &rules {
            let highest = automaton.steps.iter().flatten().map(|it| it.priority).max();
            let levels = highest.unwrap_or(0).div_ceil(2) as usize;
            let states = automaton.state_count();
            (self.setup).require(footprint(self.mission, self.dynamics, states, levels))?;
        }
        Ok(rules)
    }

    /// The labels that the start's cell can show, and the start's context.
    pub fn first_round(&self, automaton: &Automaton) -> Option<(Vec<usize>, usize)> {
        let start = self.mission.start.as_ref()?;
        let bit = self.layers[0]
            .layout
            .bit(&self.setup.grid.locate(&start.state)?);
        let shown = (0..automaton.labels.len()).filter(|&it| self.world.showing[it].contains(bit));
        Some((shown.collect(), automaton.context_number(&start.context)))
    }

    pub fn start_breaks_assumption(&self, automaton: &Automaton) -> bool {
        self.first_round(automaton)
            .is_some_and(|(labels, context)| {
                let mut steps = labels
                    .iter()
                    .flat_map(|&it| automaton.answers(0, it, context));
                steps.all(|step| step.is_some_and(|it| Some(it.target) == automaton.released))
            })
    }

    /// The `rules` with no promise assumed that the system could break, if there is such a promise.
    pub fn modest_rules(
        &self,
        rules: &Rules,
        guarantees: &[usize],
    ) -> Result<Option<Rules>, Interrupted> {
        let (labels, progress) = (&self.world.labels, self.progress);
        let Some(weaker) = logic::without_borrowed_promises(self.mission, labels, progress)? else {
            return Ok(None);
        };
        let mut modest = proviso_sampled::translate(&weaker, labels, guarantees, progress)?;
        if let Some(Rules { automaton, .. }) = &mut modest {
            automaton
                .assumptions
                .clone_from(&rules.automaton.assumptions);
        }
        Ok(modest)
    }

    pub fn solve(
        &mut self,
        rules: &Rules,
        conduct: Conduct,
        aim: Aim,
    ) -> Result<(Arena, Vec<Solved>), Interrupted> {
        let arena = Arena::new(self.mission, rules, &self.world, conduct);
        let solved = game::solve(&mut self.layers, &arena, &self.world, aim, self.progress)?;
        Ok((arena, solved))
    }

    pub fn attempt(&mut self, rules: &Rules, conduct: Conduct) -> Result<Attempt, Interrupted> {
        let (mission, dynamics) = (self.mission, self.dynamics);
        let aim = if dynamics.is_random {
            Aim::AlmostSurely
        } else {
            Aim::Surely
        };
        let (arena, solved) = self.solve(rules, conduct, aim)?;
        let finest = &self.layers[0];
        let distributions = mission.system.distribution().filter(|_| dynamics.is_random);
        let chances = distributions
            .map(|it| game::chances((dynamics, it), finest, &arena, &solved, self.progress))
            .transpose()?;
        let winning_cells = solved[0].winning.count();
        let start = (mission.start.as_ref()).and_then(|it| self.setup.grid.locate(&it.state));
        let lasts = solved[0].lasting.as_ref().is_none_or(|cells| match start {
            Some(cell) => cells.contains(finest.layout.bit(&cell)),
            None => *cells == solved[0].winning,
        }) && !arena.finished[0];
        let mut body = GridController {
            grid: self.setup.grid.clone(),
            inputs: self.setup.inputs.clone(),
            layers: Vec::new(),
            automaton: rules.automaton.clone(),
            clearances: arena
                .clearances
                .iter()
                .map(|it| finest.layout.export(it))
                .collect(),
            plans: plans(mission, rules, &finest.layout, arena, solved, chances),
        };
        let least = self.setup.settings.min_probability;
        let probability = mission.start.as_ref().map(|start| {
            // The moves are large, so they are only lent.
            body.layers = self
                .layers
                .iter_mut()
                .map(Abstraction::take_layer)
                .collect();
            let probability = body.probability(mission, &start.state, &start.context);
            (self.layers.iter_mut().zip(body.layers.drain(..)))
                .for_each(|(it, layer)| it.layer = layer);
            probability
        });
        Ok(Attempt {
            wins: probability.map_or(winning_cells > 0, |it| it >= least),
            winning_cells,
            lasts,
            probability: distributions.and(probability),
            body,
        })
    }

    pub fn controller(mut self, attempt: Attempt) -> Controller {
        let body = GridController {
            layers: self
                .layers
                .iter_mut()
                .map(Abstraction::take_layer)
                .collect(),
            ..attempt.body
        };
        Controller::new(self.mission.clone(), Body::Grid(body))
            .expect("the engine builds well-formed controllers")
    }
}

/// The widths of a coarse cell: `most`, or less where that would not divide a wrapping or clamping
/// axis or would leave fewer than two cells.
fn scale(setup: &Setup, most: u32) -> Vec<u32> {
    let along = setup.grid.axes.iter().map(|axis| {
        let fits = |&scale: &u32| {
            2 * scale <= axis.count && (axis.boundary == Boundary::Lose || axis.count % scale == 0)
        };
        let mut halves = std::iter::successors(Some(most), |&it| (it > 1).then_some(it / 2));
        halves.find(fits).unwrap_or(1)
    });
    along.collect()
}

/// Refuses a grid that is too large. The rules are not translated yet, so each is taken to add a state.
pub fn require_room(
    mission: &Mission,
    setup: &Setup,
    dynamics: &Dynamics,
) -> Result<(), Interrupted> {
    let states = 1 + mission.assume.len() + mission.guarantee.len();
    setup.require(footprint(mission, dynamics, states, 1))
}

/// An estimate of what a cell costs with this many automaton states and odd priorities.
fn footprint(mission: &Mission, dynamics: &Dynamics, states: usize, levels: usize) -> Footprint {
    let [states, levels] = [states, levels].map(|it| it as f64);
    let (inputs, axes) = (
        dynamics.input_count() as f64,
        dynamics.grid.axes.len() as f64,
    );
    let cells_per_piece = match dynamics.ignores_inner {
        true => dynamics
            .inner
            .iter()
            .map(|&it| f64::from(dynamics.grid.axes[it].count))
            .product(),
        false if dynamics.is_unstructured() => 2.0,
        false => 4.0,
    };
    let pieces = inputs / cells_per_piece;
    let gambles = f64::from(dynamics.is_random && mission.system.distribution().is_some());
    // A rank is held twice while the file is written. Each fixpoint keeps some thirty sets for a state.
    let sets = 4.0 * (1.0 + levels) * states + mission.regions.len() as f64 / 4.0;
    Footprint {
        in_memory: 12.0
            + 96.0 * pieces
            + 7.0 * levels * states
            + sets
            + gambles * (160.0 + 8.0 * inputs * axes + 16.0 * states),
        in_file: 8.0 * pieces + (0.25 + 3.0 * levels + 6.0 * gambles) * states,
    }
}
