//! Proofs of impossibility: the environment wins even against a system that moves more freely than
//! the real one can, and that has no errors.

use proviso_games::{Player, solve};
use proviso_model::Mission;
use proviso_runtime::{Interrupted, Progress};
use rustc_hash::FxHashSet;

use super::counterexample::{Narrator, Play};
use crate::game::free_game::{Vertex, explore};
use crate::game::letters::Conduct;
use crate::game::machine::Machine;
use crate::game::outputs;
use crate::game::rules::{self, Rules, start_label};
use crate::game::search::Ground;
use crate::roadmap::{Floor, Labels, Setting, Signature};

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
        .map(|start| Signature::exact(start_label(mission, &start.state)));
    let mut at_start = label.iter().flat_map(|it| &it.inside);
    if at_start.any(|&region| rules::needs_heading(mission, region)) {
        return Ok(None);
    }
    let roots: Vec<Vertex> = match mission.start.as_ref().zip(label.as_ref()) {
        Some((start, label)) => {
            let mut leaves = machine.after_any_outputs(machine.after_regions(root, label));
            let mut seen = FxHashSet::default();
            leaves.retain_mut(|node| {
                *node = machine.after_context(*node, &start.context);
                seen.insert(*node)
            });
            let room = start_room;
            leaves
                .into_iter()
                .map(|node| Vertex::Node { node, room })
                .collect()
        }
        // The first outputs may depend on the first context, which this game does not allow.
        None if !outputs::named(mission).is_empty() => return Ok(None),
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
        start_label: label.as_ref(),
        alphabet: &alphabet,
        mission,
    };
    let real = rules::real_alphabet(mission, &floor.labels)?;
    let narrator = Narrator::new(mission, blamed, &real, progress)?;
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
    let all = ground.graph().labels.all().iter();
    for label in all.filter(|label| !label.inside.iter().any(|region| regions.contains(region))) {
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
