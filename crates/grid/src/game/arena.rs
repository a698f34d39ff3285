//! The rules laid over the cells.
//!
//! In each round the cell shows a label, the environment picks a context, the controller picks
//! outputs and an input, and the disturbance picks the next cell.

use std::collections::BTreeMap;
use std::rc::Rc;

use proviso_model::Mission;
use proviso_runtime::sampled::Step;
use proviso_sampled::Rules;
use rustc_hash::FxHashMap;

use crate::abstraction::Set;
use crate::world::World;

/// Whether the controller may win by leaving the environment no way to keep an assumption.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Conduct {
    Honest,
    Ruthless,
}

/// A step of the automaton, and the clearance that the motion after it must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pick {
    pub step: Step,
    pub clearance: usize,
}

/// What the labels that act alike in one state ask for.
pub struct Case {
    /// The cells that can show one of them.
    pub cells: Rc<Set>,
    /// For each context that differs from the others, the picks among which the controller chooses.
    pub demands: Vec<Vec<usize>>,
}

/// One state of the automaton.
pub struct Situation {
    pub picks: Vec<Pick>,
    pub cases: Vec<Case>,
}

pub struct Arena {
    pub situations: Vec<Situation>,
    /// Sets that paths must stay in; the first is that of the free cells.
    pub clearances: Vec<Set>,
    /// By state and context, the clearance after a step into the state.
    pub clearance_of: Vec<Vec<u32>>,
    /// For each state, whether a step into it wins by the co-safe reading, with no move after it.
    pub finished: Vec<bool>,
}

impl Arena {
    pub fn new(mission: &Mission, rules: &Rules, world: &World, conduct: Conduct) -> Self {
        let automaton = &rules.automaton;
        let mut unions = FxHashMap::<Vec<u32>, Rc<Set>>::default();
        let mut showing = |labels: &[u32]| {
            let union = unions.entry(labels.to_vec()).or_insert_with(|| {
                let mut cells = Set(vec![0; world.free.0.len()]);
                (labels.iter()).for_each(|&label| cells.add(&world.showing[label as usize]));
                Rc::new(cells)
            });
            union.clone()
        };
        let mut numbers = FxHashMap::from_iter([(&[][..], 0)]);
        let mut clearances = vec![world.free.clone()];
        let mut clearance_of = Vec::new();
        for lists in rules.forbidden.chunks(automaton.context_count()) {
            let numbered = lists.iter().map(|labels| {
                *numbers.entry(&labels[..]).or_insert_with(|| {
                    clearances.push(world.free.clone().without(&showing(labels)));
                    clearances.len() as u32 - 1
                })
            });
            clearance_of.push(numbered.collect::<Vec<u32>>());
        }
        let situation = |state: u32| {
            let mut picks = Vec::new();
            let mut cases = BTreeMap::<Vec<Vec<usize>>, Vec<u32>>::new();
            for label in 0..automaton.labels.len() {
                let mut demands = Vec::new();
                for (context, steps) in choices(rules, state, label, conduct)
                    .into_iter()
                    .enumerate()
                {
                    let number = |step: Step| {
                        let clearance = clearance_of[step.target as usize][context] as usize;
                        let pick = Pick { step, clearance };
                        picks.iter().position(|it| *it == pick).unwrap_or_else(|| {
                            picks.push(pick);
                            picks.len() - 1
                        })
                    };
                    demands.push(distinct(steps.into_iter().map(number).collect()));
                }
                cases
                    .entry(distinct(demands))
                    .or_default()
                    .push(label as u32);
            }
            let case = |(demands, labels): (_, Vec<u32>)| Case {
                cells: showing(&labels),
                demands,
            };
            Situation {
                picks,
                cases: cases.into_iter().map(case).collect(),
            }
        };
        Self {
            situations: (0..automaton.state_count() as u32).map(situation).collect(),
            clearances,
            clearance_of,
            finished: automaton.finished_states(mission),
        }
    }

    /// The strongly connected sets of states. No step leads from one to a later one.
    pub fn stages(&self) -> Vec<Vec<usize>> {
        let count = self.situations.len();
        let targets = |state: usize| {
            (self.situations[state].picks.iter()).map(|pick| pick.step.target as usize)
        };
        // Kosaraju's algorithm, with the first search on the reversed graph.
        let mut sources = vec![Vec::new(); count];
        (0..count).for_each(|state| targets(state).for_each(|it| sources[it].push(state)));
        let (mut finished, mut seen) = (Vec::new(), vec![false; count]);
        let mut pending: Vec<(usize, bool)> = (0..count).map(|state| (state, false)).collect();
        while let Some((state, is_done)) = pending.pop() {
            if is_done {
                finished.push(state);
            } else if !std::mem::replace(&mut seen[state], true) {
                pending.push((state, true));
                pending.extend(sources[state].iter().map(|&source| (source, false)));
            }
        }
        let (mut stages, mut placed) = (Vec::new(), vec![false; count]);
        for &root in finished.iter().rev() {
            let (mut stage, mut pending) = (Vec::new(), vec![root]);
            while let Some(state) = pending.pop() {
                if !std::mem::replace(&mut placed[state], true) {
                    stage.push(state);
                    pending.extend(targets(state));
                }
            }
            stages.extend((!stage.is_empty()).then_some(stage));
        }
        stages
    }
}

impl Situation {
    /// Those of the `cells` that win the round, if each pick wins in the cells that `granted` gives.
    /// The label is the adversary's choice, unless it is `helpful`.
    pub fn evaluate<'a>(
        &self,
        cells: &Set,
        helpful: bool,
        granted: impl Fn(usize) -> &'a Set,
    ) -> Set {
        const CHUNK: usize = 256;
        let mut result = Set(Vec::with_capacity(cells.0.len()));
        let (mut verdict, mut all, mut any) = ([0; CHUNK], [0; CHUNK], [0; CHUNK]);
        for (chunk, cells) in cells.0.chunks(CHUNK).enumerate() {
            let (words, length) = (chunk * CHUNK..chunk * CHUNK + cells.len(), cells.len());
            let (verdict, all, any) = (
                &mut verdict[..length],
                &mut all[..length],
                &mut any[..length],
            );
            // With a helpful label, the cells that some label wins; otherwise those that some loses.
            verdict.fill(0);
            let flip = if helpful { 0 } else { u64::MAX };
            for case in &self.cases {
                all.fill(u64::MAX);
                for demand in &case.demands {
                    any.fill(0);
                    for &pick in demand {
                        (any.iter_mut().zip(&granted(pick).0[words.clone()]))
                            .for_each(|(a, b)| *a |= b);
                    }
                    all.iter_mut().zip(&*any).for_each(|(a, b)| *a &= b);
                }
                for ((verdict, all), shown) in verdict
                    .iter_mut()
                    .zip(&*all)
                    .zip(&case.cells.0[words.clone()])
                {
                    *verdict |= shown & (all ^ flip);
                }
            }
            (result.0).extend(
                cells
                    .iter()
                    .zip(&*verdict)
                    .map(|(cells, verdict)| cells & (verdict ^ flip)),
            );
        }
        result
    }

    /// Those of the `cells` in which a pick may be needed.
    pub fn needing(&self, pick: usize, cells: &Set) -> Set {
        let mut needing = Set(vec![0; cells.0.len()]);
        let is_offered = |case: &&Case| case.demands.iter().flatten().any(|&it| it == pick);
        (self.cases.iter().filter(is_offered)).for_each(|case| needing.add(&case.cells));
        needing.within(cells)
    }
}

/// For each context, the steps that the controller may take.
fn choices(rules: &Rules, state: u32, label: usize, conduct: Conduct) -> Vec<Vec<Step>> {
    let automaton = &rules.automaton;
    let releases =
        |step: &Option<Step>| step.is_some_and(|it| Some(it.target) == automaton.released);
    let answers = (0..automaton.context_count()).map(|it| automaton.answers(state, label, it));
    let is_free = conduct == Conduct::Ruthless || automaton.released == Some(state);
    let is_forced = answers.clone().all(|steps| steps.iter().all(releases));
    let allowed = |steps: &[Option<Step>]| {
        let by_environment = !is_forced && steps.iter().all(releases);
        let steps = steps
            .iter()
            .filter(|step| is_free || by_environment || !releases(step));
        steps.flatten().copied().collect()
    };
    answers.map(allowed).collect()
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}
