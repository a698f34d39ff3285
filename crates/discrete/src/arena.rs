//! The game of a plant and the rules.
//!
//! A step has three phases. The environment sets the context. The controller picks the inputs and
//! outputs, and the automaton reads the letter. The environment takes a transition. A field that a
//! phase does not need may have any value there, and no set depends on it.

use biodivine_lib_bdd::Bdd;
use proviso_games::symbolic::{self, Objective, Settings, Strategy, SymbolicGame};
use proviso_runtime::Interrupted;

use crate::Problem;
use crate::plant::Plant;
use crate::rules::Rules;
use crate::space::Time;

#[derive(Clone, Copy)]
pub enum Phase {
    Choose,
    Move,
    /// Left out if nothing reads the context.
    Sense,
}

pub struct Arena<'a> {
    pub problem: &'a Problem<'a>,
    pub rules: &'a Rules,
    pub game: SymbolicGame,
    /// The edges from `Choose`, and the others.
    pub choices: Bdd,
    pub replies: Bdd,
    /// Those of `replies` that the environment has made a promise about.
    pub fair: Bdd,
    pub random: Bdd,
    /// The vertices after a broken assumption, where the plant no longer matters.
    pub released: Bdd,
    /// The vertices of each priority.
    pub priorities: Vec<Bdd>,
}

impl<'a> Arena<'a> {
    pub fn new(problem: &'a Problem, plant: &Plant, rules: &'a Rules) -> Result<Self, Interrupted> {
        let Problem { space, budget, .. } = problem;
        let all = |sets: &[&Bdd]| {
            (sets.iter()).fold(space.constant(true), |all, it| budget.and(&all, it))
        };
        let any = |sets: Vec<Bdd>| budget.union(space.constant(false), sets);
        let phases = [Phase::Choose, Phase::Move, Phase::Sense];
        let [choosing, moving, sensing] =
            phases.map(|it| space.is(&space.phase, Time::Now, it as u64));
        let [to_choose, to_move, to_sense] =
            phases.map(|it| space.is(&space.phase, Time::Next, it as u64));
        let has_context = space.context().next().is_some();
        let memory = |state: u64| space.is(&rules.memory, Time::Now, state);
        let released = any(Vec::from_iter(
            rules.automaton.released.map(|it| memory(it.into())),
        ));

        let allowed = budget.or(&budget.without(&plant.enabled, &plant.overflows), &released);
        let in_phase = any(vec![
            all(&[&choosing, &plant.contexts]),
            all(&[&moving, &plant.contexts, &plant.inputs, &allowed]),
            all(&[&sensing, &space.constant(has_context)]),
        ]);
        let memories = any((0..rules.steps.len() as u64).map(memory).collect());
        let vertices = all(&[&in_phase, &memories, &plant.states]);

        let same_state = space.unchanged(space.state.iter().flatten());
        let same_memory = space.unchanged(&rules.memory);
        let same_context = space.unchanged(space.context());
        let after_move = if has_context { &to_sense } else { &to_choose };
        let leaving = all(&[&moving, after_move, &same_memory, &vertices]);
        let [unmarked, fair, random] = [&plant.unmarked, &plant.fair, &plant.random]
            .map(|relation| all(&[&leaving, &released.not(), relation]));
        let live = budget.or(&fair, &random);
        let replies = any(vec![
            unmarked,
            live.clone(),
            all(&[&leaving, &released, &same_state]),
            all(&[&sensing, &to_choose, &same_memory, &same_state]),
        ]);
        let choices = all(&[
            &choosing,
            &to_move,
            &rules.relation,
            &same_context,
            &same_state,
        ]);
        let edges = budget.or(&choices, &replies);

        // The other phases have the lowest priority, which then decides nothing.
        let occurring = rules.priorities();
        let of_priority = |priority: u32| match occurring.contains(&priority) {
            false => space.constant(false),
            true if occurring.first() == Some(&priority) => {
                moving.imp(&space.is(&rules.priority, Time::Now, priority.into()))
            }
            true => moving.and(&space.is(&rules.priority, Time::Now, priority.into())),
        };
        let priorities = (0..=occurring.last().copied().unwrap_or(0))
            .map(of_priority)
            .collect();
        let even = if plant.obeys { sensing.not() } else { choosing };
        budget.check()?;
        Ok(Self {
            problem,
            rules,
            game: SymbolicGame::new(&space.bits(), &vertices, &even, &edges, &live),
            choices,
            replies,
            fair,
            random,
            released,
            priorities,
        })
    }

    pub fn phase(&self, phase: Phase) -> Bdd {
        let space = &self.problem.space;
        space.is(&space.phase, Time::Now, phase as u64)
    }

    /// The states and contexts of `region` at which the controller chooses with this `memory`.
    pub fn with_memory(&self, region: &Bdd, memory: u64) -> Bdd {
        let space = &self.problem.space;
        let here = space
            .is(&self.rules.memory, Time::Now, memory)
            .and(&self.phase(Phase::Choose));
        let kept = space.state.iter().flatten().chain(space.context());
        space.project(&region.and(&here), kept.map(|bit| bit.now))
    }

    /// Whether some of these states and contexts begin a run in `region`.
    pub fn begins_in(&self, starts: &Bdd, region: &Bdd) -> bool {
        !self.with_memory(region, 0).and(starts).is_false()
    }

    /// Where the controller wins if each fair transition is as good as a random one. It can win
    /// nowhere else.
    pub fn region(&self) -> Result<Bdd, Interrupted> {
        self.solve(symbolic::winning_region)
    }

    /// As [`Self::region`], with a strategy that has no memory of its own.
    pub fn strategy(&self) -> Result<Strategy, Interrupted> {
        self.solve(symbolic::winning_strategy)
    }

    fn solve<T, E>(
        &self,
        solver: impl Fn(&SymbolicGame, &Objective, Settings) -> Result<T, E>,
    ) -> Result<T, Interrupted> {
        let (budget, edges) = (
            &self.problem.budget,
            self.choices.size() + self.replies.size(),
        );
        let settings = Settings {
            cancelled: &|| budget.check().is_err(),
            watch: &|nodes| budget.spend(nodes + edges),
            ..Settings::default()
        };
        let result = solver(&self.game, &Objective::parity(&self.priorities), settings);
        budget.check()?;
        result.map_err(|_| Interrupted::Cancelled)
    }

    /// The sources of the `edges` that lead into `set`.
    pub fn before(&self, edges: &Bdd, set: &Bdd) -> Result<Bdd, Interrupted> {
        self.problem.budget.spend(edges.size() + set.size());
        self.problem.budget.check()?;
        Ok(self.game.predecessors(edges, set))
    }

    /// `target`, and the vertices from which some path of `edges` reaches it `within` a set.
    pub fn reaching(&self, edges: &Bdd, within: &Bdd, target: Bdd) -> Result<Bdd, Interrupted> {
        fixpoint(target, |set| {
            Ok(self.before(edges, set)?.and(within).or(set))
        })
    }
}

/// Applies `step` until it changes nothing.
pub fn fixpoint(
    mut set: Bdd,
    step: impl Fn(&Bdd) -> Result<Bdd, Interrupted>,
) -> Result<Bdd, Interrupted> {
    loop {
        let next = step(&set)?;
        if next.xor(&set).is_false() {
            return Ok(set);
        }
        set = next;
    }
}
