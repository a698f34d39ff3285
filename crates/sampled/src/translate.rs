//! From formulas to the table.

use proviso_engine::{alphabet, conjuncts, interruption};
use proviso_logic::{Formula, Limits, ParityAutomaton, SafetyMonitor};
use proviso_model::{Engine, Mission, Proposition, System};
use proviso_runtime::sampled::{Automaton, Step};
use proviso_runtime::{Interrupted, Progress, RuleMonitor};
use rustc_hash::FxHashMap;

/// The most entries in an automaton's table.
const MOST_STEPS: usize = 20_000_000;

/// What a controller must achieve.
#[derive(Clone, Debug)]
pub struct Rules {
    /// The words that keep the rules.
    pub automaton: Automaton,
    /// By state, then context: the labels that the motion towards the next sample must not show,
    /// because they would at once break a guarantee that has neither `X` nor an output.
    /// All are empty unless the mission asks for safety between samples.
    pub forbidden: Vec<Vec<u32>>,
}

/// Translates the assumptions and the `guarantees` with these indices, for words with these
/// `labels`: sorted lists of [named regions](named_regions), at least one, in order.
/// Gives `None` if no such word keeps the assumptions.
pub fn translate(
    mission: &Mission,
    labels: &[Vec<u32>],
    guarantees: &[usize],
    progress: &dyn Progress,
) -> Result<Option<Rules>, Interrupted> {
    let limits = Limits {
        cancelled: &|| progress.cancelled(),
        ..Limits::default()
    };
    let mut automaton = without_steps(mission, labels)?;
    let alphabet = alphabet(mission, &automaton.regions, labels)?;
    let monitor = |formula: &Formula| match formula {
        Formula::Constant(true) => Ok(None),
        _ => SafetyMonitor::new(formula, &alphabet, &limits)
            .map(Some)
            .map_err(interruption),
    };
    let assumed = Formula::and(mission.assume.iter().map(|rule| rule.formula.clone()));
    let guarantees = guarantees.iter().map(|&it| &mission.guarantee[it].formula);
    let guaranteed = Formula::and(guarantees.clone().cloned());
    let assumptions = monitor(&assumed)?;
    if assumptions.as_ref().is_some_and(|it| it.is_dead(0)) {
        return Ok(None);
    }
    for rule in &mission.assume {
        let monitor = SafetyMonitor::new(&rule.formula, &alphabet, &limits);
        (automaton.assumptions).push(RuleMonitor::new(&monitor.map_err(interruption)?));
    }
    let continuous = guarantees
        .flat_map(conjuncts)
        .filter(|part| checks_between_samples(mission) && has_continuous_meaning(mission, part));
    let product = Product {
        parity: proviso_logic::translate(&assumed.implies(guaranteed.clone()), &alphabet, &limits)
            .map_err(interruption)?,
        // Without assumptions, the automaton's own empty state shows a broken guarantee.
        guarantees: match assumptions {
            Some(_) => monitor(&guaranteed)?,
            None => None,
        },
        assumptions,
        continuous: monitor(&Formula::and(continuous))?,
    };
    product.tabulate(mission, automaton, progress).map(Some)
}

/// The states of a [`Product`]'s parts, in order; `None` after a broken assumption.
type State = Option<[u32; 4]>;

/// A missing monitor never dies.
struct Product {
    parity: ParityAutomaton,
    assumptions: Option<SafetyMonitor>,
    guarantees: Option<SafetyMonitor>,
    continuous: Option<SafetyMonitor>,
}

impl Product {
    fn step(&self, state: State, letter: &[bool]) -> Option<(State, u32)> {
        let Some([parity, assumed, guaranteed, continuous]) = state else {
            return Some((None, 0));
        };
        let Some(assumed) = survivor(&self.assumptions, assumed, letter) else {
            return Some((None, 0));
        };
        let step = self.parity.step(parity, letter)?;
        let next = [
            Some(step.target).filter(|&target| !self.parity.is_empty(target))?,
            assumed,
            survivor(&self.guarantees, guaranteed, letter)?,
            survivor(&self.continuous, continuous, letter)?,
        ];
        Some((Some(next), step.priority))
    }

    fn tabulate(
        &self,
        mission: &Mission,
        mut automaton: Automaton,
        progress: &dyn Progress,
    ) -> Result<Rules, Interrupted> {
        let (contexts, answers) = (automaton.context_count(), automaton.answer_count());
        let letters = automaton.labels.len() * contexts * answers;
        let mut letter = vec![false; mission.proposition_names().len()];
        let mut states = vec![Some([0; 4])];
        let mut numbers = FxHashMap::from_iter([(states[0], 0)]);
        let mut forbidden = Vec::new();
        while let Some(&state) = states.get(forbidden.len() / contexts) {
            progress.check()?;
            if states.len() * letters > MOST_STEPS {
                return Err(Interrupted::Limit(format!(
                    "the rules need at least {} automaton states with {letters} letters each, and the limit is {MOST_STEPS} in all",
                    states.len()
                )));
            }
            let mut fatal = vec![Vec::new(); contexts];
            for number in 0..letters {
                let (label, context) = (number / answers / contexts, number / answers % contexts);
                automaton.spell(mission, [label, context, number % answers], &mut letter);
                let step = self.step(state, &letter).map(|(next, priority)| Step {
                    target: *numbers.entry(next).or_insert_with(|| {
                        states.push(next);
                        states.len() as u32 - 1
                    }),
                    priority,
                });
                automaton.steps.push(step);
                if let Some([.., continuous]) = state
                    && number % answers == 0
                    && survivor(&self.continuous, continuous, &letter).is_none()
                {
                    fatal[context].push(label as u32);
                }
            }
            forbidden.append(&mut fatal);
        }
        automaton.released = numbers.get(&None).copied();
        Ok(Rules {
            automaton,
            forbidden,
        })
    }
}

/// The monitor's next state, unless it is dead.
fn survivor(monitor: &Option<SafetyMonitor>, state: u32, letter: &[bool]) -> Option<u32> {
    let Some(monitor) = monitor else {
        return Some(0);
    };
    (monitor.step(state, letter)).filter(|&next| !monitor.is_dead(next))
}

fn without_steps(mission: &Mission, labels: &[Vec<u32>]) -> Result<Automaton, Interrupted> {
    let modes = named(mission, |proposition| match proposition {
        Proposition::Mode(mode) => Some(mode),
        _ => None,
    });
    let flags = named(mission, |proposition| match proposition {
        Proposition::Flag(flag) => Some(flag),
        _ => None,
    });
    let outputs = named(mission, |proposition| match proposition {
        Proposition::Output(output) => Some(output),
        _ => None,
    });
    let (bits, most) = (flags.len() + outputs.len(), Automaton::MOST_BITS);
    if bits > most {
        return Err(Interrupted::Limit(format!(
            "the rules name {bits} flags and outputs, and this engine's limit is {most}"
        )));
    }
    Ok(Automaton {
        regions: named_regions(mission),
        labels: labels.to_vec(),
        modes: if modes.is_empty() {
            1
        } else {
            mission.context.modes.len() as u32
        },
        flags,
        outputs,
        steps: Vec::new(),
        released: None,
        assumptions: Vec::new(),
    })
}

fn checks_between_samples(mission: &Mission) -> bool {
    matches!(mission.system, System::Ode(_) | System::Affine(_))
        && matches!(&mission.engine, Engine::Grid(grid) if grid.check_between_samples)
}

/// `X` counts samples, and outputs change only at samples.
fn has_continuous_meaning(mission: &Mission, formula: &Formula) -> bool {
    match formula {
        Formula::Next(_) => false,
        Formula::Atom(name) => !matches!(mission.proposition(name), Some(Proposition::Output(_))),
        _ => (formula.operands()).all(|part| has_continuous_meaning(mission, part)),
    }
}

/// The regions that the rules name, in order.
pub fn named_regions(mission: &Mission) -> Vec<u32> {
    proviso_engine::named_regions(mission, mission.assume.iter().chain(&mission.guarantee))
}

fn named(mission: &Mission, index: impl Fn(Proposition) -> Option<usize>) -> Vec<u32> {
    proviso_engine::named(
        mission,
        mission.assume.iter().chain(&mission.guarantee),
        index,
    )
}
