//! The discrete engine, for `discrete` missions.
//!
//! The guarded commands (`plant`) and the rules' automaton (`rules`) become one game on binary
//! decision diagrams (`arena`), which the fair-game solver of chapter 7 of Mallik's thesis solves.
//! No state is ever listed.

mod arena;
mod budget;
mod counterexample;
mod cycles;
mod plant;
mod policy;
mod refusal;
mod rules;
mod space;
mod words;

use biodivine_lib_bdd::Bdd;
use proviso_engine::minimise;
use proviso_logic::Formula;
use proviso_model::discrete::Discrete;
use proviso_model::{Engine, Mission, Rule};
use proviso_runtime::discrete::DiscreteController;
use proviso_runtime::{
    Body, Cause, Controller, Explanation, Interrupted, Outcome, Progress, Verdict,
};
use proviso_sampled::Restraint;

use arena::Arena;
use budget::Budget;
use plant::Plant;
use policy::Policy;
use rules::Rules;
use space::Space;

const UNDECIDED: &str = "a controller exists if the `fair` transitions are `random`, but the one found \
    could be beaten by an environment that times them against the rules. Mark them `random` if \
    nothing times them, or keep in a state variable what the rules have to remember";

/// Synthesises a controller.
///
/// If the verdict is realizable, then from the start some transition is always enabled and no range
/// is left while the assumptions hold, and they imply the guarantees: in every run that is fair to the
/// `fair` transitions, with probability 1 over the `random` ones.
pub fn synthesize(mission: &Mission, progress: &dyn Progress) -> Result<Outcome, Interrupted> {
    let (Some(model), Engine::Discrete(settings)) = (mission.system.discrete(), &mission.engine)
    else {
        let why = "the discrete engine takes only the `discrete` model";
        return Err(Interrupted::Unsupported(why.into()));
    };
    progress.begin("encoding the transitions", 0.0)?;
    let budget = Budget::new(settings.max_work, progress);
    let space = Space::new(mission, model)?;
    let problem = Problem {
        plant: Plant::new(mission, model, &space, &budget)?,
        mission,
        model,
        space,
        budget,
    };
    let mut figures = vec![("states", problem.space.count_states(&problem.plant.states))];
    let mut outcome = problem.decide(&mut figures)?;
    outcome.figures = figures;
    Ok(outcome)
}

struct Problem<'a> {
    mission: &'a Mission,
    model: &'a Discrete,
    space: Space,
    plant: Plant,
    budget: Budget<'a>,
}

impl Problem<'_> {
    fn decide(&self, figures: &mut Vec<(&'static str, f64)>) -> Result<Outcome, Interrupted> {
        let Self {
            mission,
            space,
            plant,
            budget,
            ..
        } = self;
        budget.progress.begin("translating the rules", 0.1)?;
        let guarantees: Vec<usize> = (0..mission.guarantee.len()).collect();
        let Some(rules) = Rules::new(self, mission, &guarantees)? else {
            return self.vacuous();
        };
        let mut starts = self.starts_that_keep(&Vec::from_iter(0..mission.assume.len()))?;
        if starts.is_false() {
            // A model that cannot run at all is at fault itself.
            if self.wins(plant, mission, &[], &plant.starts)? {
                return self.vacuous();
            }
            starts = plant.starts.clone();
        }

        budget.progress.begin("solving the game", 0.2)?;
        let mut arena = Arena::new(self, plant, &rules)?;
        let (mut policy, possible) = Policy::find(&arena)?;
        let may_win = arena.begins_in(&starts, &possible);
        if may_win && !arena.begins_in(&starts, &policy.region) {
            arena = Arena::new(self, &plant.unfair(space), &rules)?;
            policy = Policy::find(&arena)?.0;
        }
        let winning = arena.with_memory(&policy.region, 0);
        figures.push(("winning_states", space.count_states(&winning)));
        figures.push(("automaton_states", rules.steps.len() as f64));
        if !may_win {
            budget.progress.begin("looking for the reason", 0.6)?;
            let why = refusal::explain(self, &starts)?;
            return Ok(Outcome::refused(Verdict::Unrealizable, why));
        } else if winning.and(&starts).is_false() {
            let why = Explanation::new(Cause::Logic, false, UNDECIDED);
            return Ok(Outcome::refused(Verdict::Undecided, why));
        }

        budget.progress.begin("checking the assumptions", 0.8)?;
        let mut body = policy.export(&arena)?;
        let mut warning = self.falsification(&starts)?;
        if proviso_engine::can_influence(mission) {
            match self.honest_controller(&winning.and(&starts)) {
                Ok(Some((honest, restraint))) => {
                    body = honest;
                    warning.take_if(|_| restraint == Restraint::ALL[0]);
                }
                Ok(None) | Err(Interrupted::Limit(_)) => {}
                Err(other) => return Err(other),
            }
        }
        figures.push(("diagram_nodes", body.diagram.0.len() as f64));
        let controller = Controller::new(Mission::clone(mission), Body::Discrete(body));
        let mut outcome = Outcome::realizable(controller.expect("the strategy fits its mission"));
        outcome.warnings.extend(warning);
        Ok(outcome)
    }

    /// The most restrained controller that wins from all of `starts`.
    fn honest_controller(
        &self,
        starts: &Bdd,
    ) -> Result<Option<(DiscreteController, Restraint)>, Interrupted> {
        let guarantees: Vec<usize> = (0..self.mission.guarantee.len()).collect();
        let unfair = self.plant.unfair(&self.space);
        for restraint in Restraint::ALL {
            let Some(rules) = Rules::restrained(self, self.mission, &guarantees, Some(restraint))?
            else {
                continue;
            };
            let has_fair = !self.plant.fair.is_false();
            for plant in [&self.plant].into_iter().chain(has_fair.then_some(&unfair)) {
                let arena = Arena::new(self, plant, &rules)?;
                let policy = Policy::find(&arena)?.0;
                if starts
                    .and_not(&arena.with_memory(&policy.region, 0))
                    .is_false()
                {
                    return Ok(Some((policy.export(&arena)?, restraint)));
                }
            }
        }
        Ok(None)
    }

    /// Whether these `guarantees` of `mission` can be kept from one of the `starts`, if `fair`
    /// transitions are as good as random ones.
    fn wins(
        &self,
        plant: &Plant,
        mission: &Mission,
        guarantees: &[usize],
        starts: &Bdd,
    ) -> Result<bool, Interrupted> {
        let Some(rules) = Rules::new(self, mission, guarantees)? else {
            return Ok(true);
        };
        let arena = Arena::new(self, plant, &rules)?;
        Ok(arena.begins_in(starts, &arena.region()?))
    }

    /// Leaves out only starts from which no inputs and no fair environment keep the `assumptions`
    /// with these indices.
    fn starts_that_keep(&self, assumptions: &[usize]) -> Result<Bdd, Interrupted> {
        if assumptions.is_empty() {
            return Ok(self.plant.starts.clone());
        }
        let mut wanted = self.mission.clone();
        wanted.guarantee = std::mem::take(&mut wanted.assume);
        let rules = Rules::new(self, &wanted, assumptions)?.expect("it has no assumption");
        let arena = Arena::new(self, &self.plant, &rules)?;
        let (edges, vertices) = (arena.choices.or(&arena.replies), arena.game.vertices());
        let keeping = cycles::before_fair_runs(&arena, &edges, vertices, |top, _| top % 2 == 0)?;
        Ok(arena.with_memory(&keeping, 0).and(&self.plant.starts))
    }

    /// A warning, if the controller could win without any guarantee by making an assumption fail.
    fn falsification(&self, starts: &Bdd) -> Result<Option<String>, Interrupted> {
        if self.mission.assume.is_empty() {
            return Ok(None);
        }
        let mut futile = self.mission.clone();
        let assumed = Formula::and(futile.assume.drain(..).map(|rule| rule.formula));
        futile.guarantee = vec![Rule {
            text: String::new(),
            formula: !assumed,
            line: 0,
        }];
        let is_possible = || {
            let rules = Rules::new(self, &futile, &[0])?.expect("it has no assumption");
            let arena = Arena::new(self, &self.plant, &rules)?;
            Ok(arena.begins_in(starts, &Policy::find(&arena)?.0.region))
        };
        Ok(match is_possible() {
            Ok(false) => None,
            Ok(true) => Some(proviso_engine::FALSIFICATION_WARNING.into()),
            Err(Interrupted::Limit(_)) => Some(
                "a limit stopped the check of whether the controller can make an assumption fail"
                    .into(),
            ),
            Err(other) => return Err(other),
        })
    }

    /// The verdict when no run of the model keeps the assumptions.
    fn vacuous(&self) -> Result<Outcome, Interrupted> {
        let all = (0..self.mission.assume.len()).collect();
        let blamed = minimise(all, |kept| {
            Ok(!kept.is_empty() && self.starts_that_keep(kept)?.is_false())
        })?;
        let opening = match self.mission.start {
            Some(_) => "From the start, no run of the model keeps",
            None => "No run of the model keeps",
        };
        let why = proviso_engine::vacuous(self.mission, opening, &blamed);
        Ok(Outcome::refused(Verdict::Vacuous, why))
    }
}
