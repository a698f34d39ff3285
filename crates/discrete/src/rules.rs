//! The rules' automaton, as a relation.

use std::collections::{BTreeMap, BTreeSet};

use biodivine_lib_bdd::Bdd;
use proviso_games::symbolic::Bit;
use proviso_model::Mission;
use proviso_model::discrete::Domain;
use proviso_runtime::Interrupted;
use proviso_runtime::sampled::{Automaton, Step};
use proviso_sampled::Restraint;
use rustc_hash::FxHashMap;

use crate::Problem;
use crate::space::Time;

/// The most ways in which the regions that the rules name may hold together.
const MOST_LABELS: usize = 1 << 14;

pub struct Rules {
    pub automaton: Automaton,
    /// The distinct steps from each of its states.
    pub steps: Vec<BTreeSet<Step>>,
    /// The digits that its states and priorities need.
    pub memory: Vec<Bit>,
    pub priority: Vec<Bit>,
    /// Between the memory, state and context now, and the next answer, memory and priority.
    pub relation: Bdd,
}

impl Rules {
    /// The assumptions of `mission` imply its `guarantees` with these indices. Gives `None` if no
    /// sequence of states keeps the assumptions, whatever the transitions are.
    pub fn new(
        problem: &Problem,
        mission: &Mission,
        guarantees: &[usize],
    ) -> Result<Option<Self>, Interrupted> {
        Self::restrained(problem, mission, guarantees, None)
    }

    /// As [`Self::new`]. Also gives `None` if the `restraint` is no news after the earlier ones.
    pub fn restrained(
        problem: &Problem,
        mission: &Mission,
        guarantees: &[usize],
        restraint: Option<Restraint>,
    ) -> Result<Option<Self>, Interrupted> {
        let Problem { space, budget, .. } = problem;
        let (labels, states): (Vec<_>, Vec<_>) = labels(problem, mission)?.into_iter().unzip();
        let mut translated =
            proviso_sampled::translate(mission, &labels, guarantees, budget.progress)?;
        if let (Some(rules), Some(restraint)) = (&translated, restraint) {
            translated = restraint.on(rules, mission, &labels, guarantees, budget.progress)?;
        }
        let Some(automaton) = translated.map(|rules| rules.automaton) else {
            return Ok(None);
        };
        let row_length = automaton.context_count() * automaton.answer_count();
        let tables = || automaton.steps.chunks(row_length * labels.len());
        let steps: Vec<BTreeSet<Step>> = tables()
            .map(|it| it.iter().flatten().copied().collect())
            .collect();
        let highest = steps.iter().flatten().map(|step| step.priority).max();
        let memory = space.memory[..Domain::Range(1, steps.len() as i64).bits()].to_vec();
        let priority =
            space.priority[..Domain::Range(0, highest.unwrap_or(0).into()).bits()].to_vec();

        let flags: Vec<Bit> = (automaton
            .flags
            .iter()
            .map(|&it| space.flags[it as usize][0]))
        .collect();
        let (modes, answers) = (automaton.modes as usize, automaton.answer_count());
        let mode = if modes > 1 { &space.mode[..] } else { &[] };
        let letter = |number: usize| {
            let (context, answer) = (number / answers, number % answers);
            let mode = space.is(mode, Time::Now, (context % modes) as u64);
            let flags = space.is(&flags, Time::Now, (context / modes) as u64);
            let answer = space.is(
                &space.answer[..automaton.outputs.len()],
                Time::Next,
                answer as u64,
            );
            budget.and(&budget.and(&mode, &flags), &answer)
        };
        let union = |sets: &mut dyn Iterator<Item = Bdd>| budget.union(space.constant(false), sets);
        let of_row = |row: &[Option<Step>]| {
            let mut letters = BTreeMap::<Step, Vec<usize>>::new();
            for (number, step) in row.iter().enumerate() {
                step.inspect(|step| letters.entry(*step).or_default().push(number));
            }
            union(&mut letters.into_iter().map(|(step, numbers)| {
                let target = space.is(&memory, Time::Next, step.target.into());
                let effect = target.and(&space.is(&priority, Time::Next, step.priority.into()));
                budget.and(&effect, &union(&mut numbers.into_iter().map(letter)))
            }))
        };
        let mut known_rows = FxHashMap::default();
        let mut parts = Vec::new();
        for (source, table) in (0..).zip(tables()) {
            let mut sharing = BTreeMap::<&[Option<Step>], Vec<&Bdd>>::new();
            for (row, states) in table.chunks(row_length).zip(&states) {
                sharing.entry(row).or_default().push(states);
            }
            let moves = union(&mut sharing.into_iter().map(|(row, states)| {
                let effects = known_rows.entry(row).or_insert_with(|| of_row(row));
                budget.and(effects, &union(&mut states.into_iter().cloned()))
            }));
            parts.push(budget.and(&moves, &space.is(&memory, Time::Now, source)));
            budget.check()?;
        }
        let relation = union(&mut parts.into_iter());
        budget.check()?;
        Ok(Some(Self {
            automaton,
            steps,
            memory,
            priority,
            relation,
        }))
    }

    /// The priorities that occur.
    pub fn priorities(&self) -> BTreeSet<u32> {
        self.steps
            .iter()
            .flatten()
            .map(|step| step.priority)
            .collect()
    }

    /// The largest sets of states in which a run can stay with `top` as its highest priority.
    pub fn loops(&self, top: u32) -> Vec<Vec<u32>> {
        let targets = |steps: &BTreeSet<Step>| {
            let low_enough = steps.iter().filter(|step| step.priority <= top);
            low_enough.map(|step| step.target).collect()
        };
        let successors: Vec<Vec<u32>> = self.steps.iter().map(targets).collect();
        let mut loops = proviso_games::strong_components(&successors);
        loops.iter_mut().for_each(|states| states.sort_unstable());
        loops.retain(|states| {
            let mut steps = states.iter().flat_map(|&it| &self.steps[it as usize]);
            steps.any(|step| step.priority == top && states.binary_search(&step.target).is_ok())
        });
        loops
    }
}

/// Each set of named regions that some state shows, in order, with those states.
fn labels(problem: &Problem, mission: &Mission) -> Result<Vec<(Vec<u32>, Bdd)>, Interrupted> {
    let Problem { plant, budget, .. } = problem;
    let mut labels = vec![(Vec::new(), plant.states.clone())];
    for region in proviso_sampled::named_regions(mission) {
        let inside = &plant.regions[region as usize];
        let halves = |(label, states): (Vec<u32>, Bdd)| {
            let with = (
                [&label[..], &[region]].concat(),
                budget.and(&states, inside),
            );
            [with, (label, budget.without(&states, inside))]
        };
        labels = labels.into_iter().flat_map(halves).collect();
        labels.retain(|(_, states)| !states.is_false());
        budget.check()?;
        if labels.len() > MOST_LABELS {
            return Err(Interrupted::Limit(format!(
                "the regions that the rules name can hold together in more than {MOST_LABELS} ways; join some into one condition"
            )));
        }
    }
    labels.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(labels)
}
