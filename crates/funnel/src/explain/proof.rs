//! Proofs of impossibility: the environment wins even against a system that moves more freely than
//! the real one can, and that has no errors.

use proviso_games::{Player, solve};
use proviso_logic::Formula;
use proviso_model::{Interval, Mission};
use proviso_runtime::{Interrupted, Progress};

use super::story::{Narrator, Play};
use crate::free_game::{Floor, Vertex, explore};
use crate::labels::Labels;
use crate::letters::Conduct;
use crate::machine::Machine;
use crate::rules::{self, Rules, named_regions};
use crate::search::Ground;

const MAX_LABELS: usize = 2048;

/// A floor on which every real run can be played, and the start's room.
pub struct Setting {
    pub floor: Floor,
    pub start_room: u32,
}

impl Setting {
    /// One room, in which regions can hold together if their bounding boxes meet.
    pub fn open(mission: &Mission, regions: &[u32]) -> Option<Self> {
        let extent = |region: u32| {
            let region = &mission.regions[region as usize];
            let grown = if region.solid {
                mission.system.radius()
            } else {
                0.0
            };
            let grow = move |range: Interval| (range.low - grown, range.high + grown);
            region.shape.bounding_box().into_iter().map(grow)
        };
        let meet = |a: u32, b: u32| {
            extent(a)
                .zip(extent(b))
                .all(|(a, b)| a.0 <= b.1 && b.0 <= a.1)
        };
        let mut labels = Labels::default();
        labels.intern(Vec::new());
        for &region in regions {
            let fitting = labels
                .all()
                .iter()
                .filter(|label| label.iter().all(|&it| meet(it, region)));
            let larger: Vec<Vec<u32>> = fitting
                .map(|label| [&label[..], &[region]].concat())
                .collect();
            for label in larger {
                labels.intern(label);
            }
            if labels.all().len() > MAX_LABELS {
                return None;
            }
        }
        Some(Self {
            floor: Floor::open(&labels),
            start_room: 0,
        })
    }
}

/// The named regions that hold at the start.
fn start_label(mission: &Mission, state: &[f64]) -> Vec<u32> {
    let mut named = named_regions(mission, mission.assume.iter().chain(&mission.guarantee));
    named.retain(|&region| {
        let region = &mission.regions[region as usize];
        let footprint = if region.solid {
            mission.system.radius()
        } else {
            0.0
        };
        region.shape.signed_distance(state) <= footprint
    });
    named
}

/// What the start says of the first letter.
pub fn first_letter(mission: &Mission) -> Formula {
    let Some(start) = &mission.start else {
        return Formula::Constant(true);
    };
    let label = start_label(mission, &start.state);
    let regions = (0..mission.regions.len() as u32).map(|region| label.contains(&region));
    let modes = (0..mission.context.modes.len()).map(|mode| start.context.mode == Some(mode));
    let values = regions
        .chain(modes)
        .chain(start.context.flags.iter().copied());
    let literal = |(name, holds)| {
        if holds {
            Formula::atom(name)
        } else {
            !Formula::atom(name)
        }
    };
    Formula::and(
        mission
            .proposition_names()
            .into_iter()
            .zip(values)
            .map(literal),
    )
}

/// If the `blamed` guarantees are lost in this setting, a story of how.
pub fn attempt(
    mission: &Mission,
    blamed: &[usize],
    setting: Option<Setting>,
    progress: &dyn Progress,
) -> Result<Option<Vec<String>>, Interrupted> {
    let Some(Setting { floor, start_room }) = setting else {
        return Ok(None);
    };
    let alphabet = rules::alphabet(mission, &floor.labels)?;
    let rules = Rules::as_written(mission).guaranteeing(blamed);
    let Some(machine) = Machine::new(mission, &rules, &alphabet, progress)? else {
        return Ok(None);
    };
    let root = machine.initial_root;
    let label = mission
        .start
        .as_ref()
        .map(|start| start_label(mission, &start.state));
    let roots: Vec<Vertex> = match mission.start.as_ref().zip(label.as_ref()) {
        Some((start, label)) => {
            let node =
                machine.after_context(mission, machine.after_regions(root, label), &start.context);
            vec![Vertex::Node {
                node,
                room: start_room,
            }]
        }
        None => (0..floor.moves.len() as u32)
            .map(|room| Vertex::State { root, room })
            .collect(),
    };
    let explored = explore(&machine, &floor, Conduct::Ruthless, roots.clone(), progress)?;
    let solution = solve(&explored.game);
    if (0..roots.len() as u32).any(|vertex| solution.winner(vertex) == Player::Even) {
        return Ok(None);
    }
    let play = Play {
        machine: &machine,
        floor: &floor,
        explored: &explored,
        solution: &solution,
        start_label: label.as_deref(),
    };
    let narrator = Narrator::new(mission, blamed, &alphabet, progress)?;
    Ok(Some(narrator.tell(&play, progress)?))
}

/// Whether a system that jumps at will could keep `rules` with no label that has one of `regions`.
pub fn wins_without(
    ground: &Ground,
    rules: &Rules,
    regions: &[u32],
    progress: &dyn Progress,
) -> Result<bool, Interrupted> {
    let mut labels = Labels::default();
    let all = ground.network.labels.all().iter();
    for label in all.filter(|label| !label.iter().any(|region| regions.contains(region))) {
        labels.intern(label.clone());
    }
    let Some(machine) = Machine::new(ground.mission, rules, &ground.alphabet, progress)? else {
        return Ok(true);
    };
    let root = Vertex::State {
        root: machine.initial_root,
        room: 0,
    };
    let explored = explore(
        &machine,
        &Floor::open(&labels),
        Conduct::Honest,
        [root],
        progress,
    )?;
    Ok(solve(&explored.game).winner(0) == Player::Even)
}
