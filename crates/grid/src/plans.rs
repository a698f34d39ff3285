//! A solved game in the form of the controller file.

use proviso_model::Mission;
use proviso_runtime::grid::{Chance, Plan};
use proviso_runtime::sampled::{Automaton, Step};
use proviso_sampled::Rules;

use crate::abstraction::Layout;
use crate::game::{Arena, Solved};

pub fn plans(
    mission: &Mission,
    rules: &Rules,
    layout: &Layout,
    arena: Arena,
    solved: Vec<Solved>,
    chances: Option<Vec<Chance>>,
) -> Vec<Plan> {
    let names: Vec<_> = (0..solved.len())
        .map(|state| name(mission, &rules.automaton, &solved, state))
        .collect();
    let mut chances = chances.into_iter().flatten();
    let parts = solved.into_iter().zip(arena.clearance_of).zip(names);
    let plans = parts.map(|((solved, clearances), name)| Plan {
        name,
        stage: solved.stage,
        winning: layout.export(&solved.winning),
        levels: solved.levels,
        clearances,
        transit: solved
            .transit
            .map(|it| layout.export(&it))
            .unwrap_or_default(),
        chance: chances.next(),
    });
    plans.collect()
}

/// Names the regions that a state waits for: where, in some context, a step goes better than without them.
fn name(mission: &Mission, automaton: &Automaton, solved: &[Solved], state: usize) -> String {
    if automaton.released == Some(state as u32) {
        return "keep safe".into();
    }
    let merit = |step: &Step| {
        let reward = (step.priority + 1) * (1 - step.priority % 2);
        let leaves = solved[step.target as usize].stage < solved[state].stage;
        let is_odd = step.priority % 2 == 1;
        (leaves, reward, is_odd && step.target as usize != state)
    };
    let best = |label: usize, context: usize| {
        let steps = automaton
            .answers(state as u32, label, context)
            .iter()
            .flatten();
        steps
            .filter(|step| automaton.released != Some(step.target))
            .map(merit)
            .max()
    };
    let helps = |region: &&u32| {
        automaton.labels.iter().enumerate().any(|(with, label)| {
            let others: Vec<u32> = label.iter().copied().filter(|it| it != *region).collect();
            let is_better =
                |without: usize, context| match (best(with, context), best(without, context)) {
                    (Some(with), Some(without)) => with > without,
                    _ => false,
                };
            let without = automaton.labels.binary_search(&others);
            without.is_ok_and(|it| {
                (0..automaton.context_count()).any(|context| is_better(it, context))
            })
        })
    };
    let aims = automaton.regions.iter().filter(helps);
    let aims: Vec<&str> = aims
        .map(|&it| mission.regions[it as usize].name.as_str())
        .collect();
    match aims[..] {
        [_, ..] if !solved[state].levels.is_empty() => format!("go to {}", aims.join(" or ")),
        _ => "keep the rules".into(),
    }
}
