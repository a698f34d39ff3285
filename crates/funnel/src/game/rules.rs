//! A mission's rules as formulas over its letters.

use std::collections::BTreeSet;

use proviso_engine::{interruption, named_regions};
use proviso_logic::{Alphabet, Formula};
use proviso_model::{Mission, Rule};
use proviso_runtime::funnel::Variables;
use proviso_runtime::{Explanation, Interrupted, Progress};

use super::robust;
use crate::roadmap::Labels;

/// What is assumed and what is to be guaranteed.
#[derive(Clone, Debug)]
pub struct Rules {
    pub assumptions: Vec<Formula>,
    pub guarantees: Vec<Formula>,
    /// Whether breaking a guarantee loses at once, even if an assumption might still fail later.
    pub breach_is_final: bool,
}

impl Rules {
    /// Rules about what the supervisor knows that make the mission's true of the real system.
    pub fn to_prove(mission: &Mission) -> Result<Self, Interrupted> {
        let assumed = mission
            .assume
            .iter()
            .map(|it| robust::assumption(mission, it));
        let guaranteed = mission
            .guarantee
            .iter()
            .map(|it| robust::guarantee(mission, it));
        Ok(Self {
            assumptions: assumed.collect::<Result<_, _>>()?,
            guarantees: guaranteed.collect::<Result<_, _>>()?,
            breach_is_final: true,
        })
    }

    /// The rules word for word: what a proof of impossibility must be about.
    pub fn as_written(mission: &Mission) -> Self {
        let formulas = |rules: &[Rule]| rules.iter().map(|it| it.formula.clone()).collect();
        Self {
            assumptions: formulas(&mission.assume),
            guarantees: formulas(&mission.guarantee),
            breach_is_final: false,
        }
    }

    /// These rules with only some of the guarantees.
    pub fn guaranteeing(&self, kept: &[usize]) -> Self {
        Self {
            guarantees: kept.iter().map(|&it| self.guarantees[it].clone()).collect(),
            ..self.clone()
        }
    }
}

/// The letters of the real system: the mission's propositions, with one mode at a time and only
/// the regions that these labels allow.
pub fn real_alphabet(mission: &Mission, labels: &Labels) -> Result<Alphabet, Interrupted> {
    let exact = labels.all().iter().flat_map(|it| it.completions(|_| true));
    let exact: BTreeSet<Vec<u32>> = exact.map(|it| it.inside).collect();
    let regions: Vec<u32> = (0..mission.regions.len() as u32).collect();
    proviso_engine::alphabet(mission, &regions, &Vec::from_iter(exact))
}

/// The letters of the automaton. They have these labels, and for the check of honest conduct also
/// their completions on the regions that the assumptions name.
pub fn alphabet(mission: &Mission, labels: &Labels) -> Result<Alphabet, Interrupted> {
    let mut alphabet = Alphabet::new(&robust::variable_names(mission)).map_err(interruption)?;
    let variables = Variables::of(mission);
    if variables.modes < variables.flags {
        alphabet.restrict(&alphabet.exactly_one(variables.modes..variables.flags));
    }
    let (assumed, mut all) = (named_regions(mission, &mission.assume), labels.clone());
    for label in labels.all() {
        for completion in label.completions(|it| assumed.contains(&it)) {
            all.intern(completion);
        }
    }
    let set = alphabet.variables();
    let shown = all.all().iter().fold(set.mk_false(), |shown, label| {
        let holds = |it| variables.of_regions(it, &label.inside, &label.straddled);
        let literals = (0..variables.outputs)
            .rev()
            .map(|it| alphabet.literal(it, holds(it)));
        shown.or(&literals.fold(set.mk_true(), |cube, literal| literal.and(&cube)))
    });
    alphabet.restrict(&shown);
    Ok(alphabet)
}

/// Whether a region depends on more of the pose than the position, so that [`start_label`] may list
/// it although it does not hold.
pub fn needs_heading(mission: &Mission, region: u32) -> bool {
    let is_solid = mission.regions[region as usize].solid;
    mission.region_heading(region as usize).is_some() || is_solid && mission.needs_tubes()
}

/// The named regions that hold at the start, for some heading.
pub fn start_label(mission: &Mission, state: &[f64]) -> Vec<u32> {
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
    let is_open = |name: &str| {
        let mut open = label.iter().filter(|&&it| needs_heading(mission, it));
        open.any(|&it| mission.regions[it as usize].name == name)
    };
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
            .filter(|(name, _)| !is_open(name))
            .map(literal),
    )
}

/// Why no environment keeps the assumptions from the start on, if none does. `alphabet` is the
/// [real one](real_alphabet).
pub fn vacuity(
    mission: &Mission,
    alphabet: &Alphabet,
    progress: &dyn Progress,
) -> Result<Option<Explanation>, Interrupted> {
    proviso_engine::vacuity(mission, alphabet, &first_letter(mission), progress)
}
