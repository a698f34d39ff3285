//! Assumption falsification: rules under which a controller gains nothing by making an assumption
//! fail.

use proviso_engine::{is_influenced, is_safety, without_eventualities};
use proviso_model::Mission;
use proviso_runtime::sampled::{Automaton, Step};
use proviso_runtime::{Interrupted, Progress};

use crate::free_game::environment_can_keep;
use crate::translate::{Rules, translate};

/// What a controller does without. It may never break an assumption by its outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Restraint {
    /// The promises that need its help, such as the arrival in `open U kitchen`.
    promises: bool,
    /// The labels that leave the environment no way to keep the assumptions.
    labels: bool,
}

impl Restraint {
    /// The restraints to try, in order. Only under the first is a win surely honest.
    pub const ALL: [Self; 4] = [
        Self {
            promises: true,
            labels: true,
        },
        Self {
            promises: false,
            labels: true,
        },
        Self {
            promises: true,
            labels: false,
        },
        Self {
            promises: false,
            labels: false,
        },
    ];

    /// The `rules` that [`translate`] gave for these `labels` and `guarantees`, under this
    /// restraint. `None` if they are the same as under an earlier one.
    pub fn on(
        self,
        rules: &Rules,
        mission: &Mission,
        labels: &[Vec<u32>],
        guarantees: &[usize],
        progress: &dyn Progress,
    ) -> Result<Option<Rules>, Interrupted> {
        let mut rules = match (
            without_borrowed(rules, mission, labels, guarantees, progress)?,
            self.promises,
        ) {
            (Some(modest), true) => modest,
            (None, false) => return Ok(None),
            _ => rules.clone(),
        };
        forbid_falsification(&mut rules.automaton, self.labels);
        Ok(Some(rules))
    }
}

/// The `rules` with no promise assumed that the system could break, if there is such a promise.
pub fn without_borrowed(
    rules: &Rules,
    mission: &Mission,
    labels: &[Vec<u32>],
    guarantees: &[usize],
    progress: &dyn Progress,
) -> Result<Option<Rules>, Interrupted> {
    let Some(weaker) = without_borrowed_promises(mission, labels, progress)? else {
        return Ok(None);
    };
    let mut modest = translate(&weaker, labels, guarantees, progress)?;
    if let Some(Rules { automaton, .. }) = &mut modest {
        (automaton.assumptions).clone_from(&rules.automaton.assumptions);
    }
    Ok(modest)
}

/// Makes each step lose that breaks an assumption where other outputs would not and, with
/// `by_labels`, each step of a label with which every context and output breaks one.
fn forbid_falsification(automaton: &mut Automaton, by_labels: bool) {
    let Some(released) = automaton.released else {
        return;
    };
    let (answers, labels) = (automaton.answer_count(), automaton.labels.len());
    let row_length = answers * automaton.context_count();
    let releases = |step: &Option<Step>| step.is_some_and(|it| it.target == released);
    for (index, row) in automaton.steps.chunks_mut(row_length).enumerate() {
        let is_forced = by_labels && row.iter().all(releases);
        for steps in row
            .chunks_mut(answers)
            .filter(|_| index / labels != released as usize)
        {
            if is_forced || !steps.iter().all(releases) {
                steps
                    .iter_mut()
                    .filter(|it| releases(it))
                    .for_each(|it| *it = None);
            }
        }
    }
}

/// The mission without the promises that only the system could keep, such as the arrival in
/// `open U kitchen`; `None` if it has none. Otherwise a controller could win by staying away.
fn without_borrowed_promises(
    mission: &Mission,
    labels: &[Vec<u32>],
    progress: &dyn Progress,
) -> Result<Option<Mission>, Interrupted> {
    let names_ours = |number: usize| is_influenced(mission, &mission.assume[number].formula);
    let mut weaker = None;
    for (number, rule) in mission.assume.iter().enumerate() {
        if is_safety(&rule.formula) || !names_ours(number) {
            continue;
        }
        // All rules stay in the mission, so that it names the same regions.
        let mut swapped = mission.clone();
        swapped.guarantee = [&mission.assume[..], &mission.guarantee].concat();
        swapped.assume.clear();
        // The environment's own promises may force it to make this one, as `G F open` does.
        let kept = (0..mission.assume.len()).filter(|&it| it == number || !names_ours(it));
        let kept: Vec<usize> = kept.collect();
        let rules = translate(&swapped, labels, &kept, progress)?;
        if !rules.is_some_and(|it| environment_can_keep(&it.automaton)) {
            let weaker = weaker.get_or_insert_with(|| mission.clone());
            weaker.assume[number].formula = without_eventualities(&rule.formula);
            // It is never translated, but the weaker rule may name fewer propositions.
            weaker.guarantee.push(rule.clone());
        }
    }
    Ok(weaker)
}
