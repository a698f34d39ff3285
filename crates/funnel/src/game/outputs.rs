//! The states of the outputs, which the game treats as part of the plant: a change takes time.

use proviso_model::{Mission, Proposition};
use proviso_runtime::funnel::OutputState;

/// The most sets of outputs that a controller may publish. That is all of them, up to six outputs.
const MOST_SETS: usize = 64;

/// Up to this many outputs, all may change together. Beyond it, two may.
const FEW: usize = 4;

pub struct Outputs {
    /// The steady states come first, and among those the ones that raise fewer outputs.
    pub states: Vec<OutputState>,
    /// For each steady state, the changes that can begin in it.
    pub switches: Vec<Vec<u32>>,
}

impl Outputs {
    /// The states of the outputs that the rules name. One changes at a time, unless `together`.
    pub fn new(mission: &Mission, together: bool) -> Self {
        let named = named(mission);
        let most_changes = match (together, named.len()) {
            (false, _) => 1,
            (true, ..=FEW) => FEW,
            (true, _) => 2,
        };
        let sets = sets(&named);
        let steady = (0..).zip(&sets);
        let mut states: Vec<OutputState> = (steady
            .clone()
            .map(|(number, set)| OutputState::new(set.clone(), set.clone(), number)))
        .collect();
        let mut switches = vec![Vec::new(); sets.len()];
        for changes in 1..=most_changes {
            for (before, switches) in sets.iter().zip(&mut switches) {
                for (settled, raised) in steady.clone() {
                    let differs = |it: &&u32| before.contains(it) != raised.contains(it);
                    if before.iter().chain(raised).filter(differs).count() == changes {
                        switches.push(states.len() as u32);
                        states.push(OutputState::new(before.clone(), raised.clone(), settled));
                    }
                }
            }
        }
        Self { states, switches }
    }

    pub fn is_steady(&self, state: u32) -> bool {
        (state as usize) < self.switches.len()
    }
}

/// The outputs that the rules name, in order. The others stay false.
pub fn named(mission: &Mission) -> Vec<u32> {
    let rules = mission.assume.iter().chain(&mission.guarantee);
    proviso_engine::named(mission, rules, |it| match it {
        Proposition::Output(output) => Some(output),
        _ => None,
    })
}

/// Subsets of `outputs` by size: all of them if they are few, and otherwise the smallest and the
/// largest sizes, always with the single outputs.
fn sets(outputs: &[u32]) -> Vec<Vec<u32>> {
    let (mut sets, mut layer) = (Vec::new(), vec![Vec::new()]);
    for size in 0..=outputs.len() / 2 {
        if size > 1 && sets.len() + layer.len() > MOST_SETS {
            break;
        }
        for set in &layer {
            let rest = outputs.iter().filter(|it| !set.contains(*it));
            sets.extend([set.clone(), rest.copied().collect()]);
        }
        let grown = layer.iter().flat_map(|set: &Vec<u32>| {
            let later = outputs.iter().filter(|&it| Some(it) > set.last());
            later.map(|&it| [&set[..], &[it]].concat())
        });
        layer = grown.take(MOST_SETS.max(outputs.len())).collect();
    }
    sets.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
    sets.dedup();
    sets
}
