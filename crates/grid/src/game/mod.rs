//! The parity game on cells and automaton states, solved by nested fixpoints on bit sets.
//!
//! The automaton's strongly connected parts are solved one at a time, last first. Under random
//! noise the fixpoint is that of Majumdar et al., *Symbolic control for stochastic systems via
//! finite parity games*: an odd priority is also passed by a move that stays within the enclosing
//! greatest fixpoint and makes progress with positive probability.

mod arena;
mod bins;
mod chance;
mod layered;

use proviso_runtime::grid::Level;
use proviso_runtime::{Interrupted, Progress};
use rustc_hash::FxHashMap;

pub use arena::{Arena, Conduct};
pub use chance::chances;

use crate::abstraction::{Abstraction, Predecessor, Rule, Set};
use crate::world::World;
use arena::Pick;

/// What is computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// The cells that win against every disturbance.
    Surely,
    /// Cells that win with probability 1.
    AlmostSurely,
    /// A superset of the cells with a state that can win with probability 1.
    Possibly,
}

/// The solution for one state of the automaton.
#[derive(Clone, Default)]
pub struct Solved {
    pub stage: u32,
    pub winning: Set,
    /// The cells that win even without the co-safe reading, if that makes a difference.
    pub lasting: Option<Set>,
    pub levels: Vec<Level>,
    /// The cells that coarse moves may pass through, if there are such moves.
    pub transit: Option<Set>,
}

/// Solves the game, for each state of the automaton.
pub fn solve(
    layers: &mut [Abstraction],
    arena: &Arena,
    world: &World,
    aim: Aim,
    progress: &dyn Progress,
) -> Result<Vec<Solved>, Interrupted> {
    let mut solver = Solver {
        layers,
        arena,
        cells: match aim {
            Aim::Possibly => &world.partly_free,
            _ => &world.free,
        },
        aim,
        progress,
        solved: vec![Solved::default(); arena.situations.len()],
        members: Vec::new(),
        tiers: Vec::new(),
        first_rank: 0,
        top_rank: 0,
        predecessors: FxHashMap::default(),
    };
    let stages = arena.stages();
    for (number, members) in stages.iter().enumerate() {
        progress.begin(
            "solving the game",
            0.5 + 0.4 * number as f64 / stages.len() as f64,
        )?;
        solver.solve_stage(number as u32, members)?;
    }
    Ok(solver.solved)
}

/// For each member of the stage and each of its picks, the cells in which that pick wins.
type Granted = Vec<Vec<Set>>;

struct Solver<'a, 'b> {
    layers: &'a mut [Abstraction<'b>],
    arena: &'a Arena,
    /// The cells that can win at all.
    cells: &'a Set,
    aim: Aim,
    progress: &'a dyn Progress,
    solved: Vec<Solved>,
    /// The states of the present stage.
    members: Vec<usize>,
    /// Its priorities, falling and of alternating parity. Each stands for those down to the next.
    tiers: Vec<u32>,
    /// New ranks lie above the first; none lies above the second.
    first_rank: u32,
    top_rank: u32,
    /// By tier, target and clearance.
    predecessors: FxHashMap<(usize, u32, usize), Predecessor>,
}

impl Solver<'_, '_> {
    fn solve_stage(&mut self, stage: u32, members: &[usize]) -> Result<(), Interrupted> {
        self.members = members.to_vec();
        let picks = members
            .iter()
            .flat_map(|&it| &self.arena.situations[it].picks);
        let inside = picks.filter(|pick| self.member(pick).is_some());
        let mut tiers: Vec<u32> = inside.map(|pick| pick.step.priority).collect();
        tiers.sort_unstable_by(|a, b| b.cmp(a));
        tiers.dedup_by_key(|priority| *priority % 2);
        if let (Some(&top), false) = (tiers.first(), self.aim == Aim::Surely)
            && top % 2 == 1
        {
            tiers.insert(0, top + 1);
        }
        let cells = self.layers[0].layout.grid.cell_count();
        for &member in members {
            let is_kept = |&&priority: &&u32| priority % 2 == 1 && self.aim != Aim::Possibly;
            let level = |&priority: &u32| Level {
                priority,
                ranks: vec![0; cells],
            };
            self.solved[member].stage = stage;
            self.solved[member].levels = tiers.iter().filter(is_kept).map(level).collect();
        }
        self.tiers = tiers;
        let is_layered = self.layers.len() > 1 && members.len() == 1 && self.tiers.len() == 1;
        (self.first_rank, self.top_rank) = (0, 0);
        let mut picks = (members.iter()).flat_map(|&it| &self.arena.situations[it].picks);
        let may_finish = !self.arena.finished[members[0]]
            && picks.any(|pick| {
                let target = pick.step.target as usize;
                self.arena.finished[target] || self.solved[target].lasting.is_some()
            });
        let all = vec![self.cells.clone(); members.len()];
        let mut lasting = vec![self.layers[0].layout.empty(); members.len()];
        // The cells that can arrive and then stay get the lower ranks, so the controller prefers them.
        if may_finish && !is_layered {
            let exits = self.exits(false, false)?;
            lasting = self.nest(0, &exits, &all, &lasting)?;
            self.first_rank = self.top_rank;
        }
        let exits = self.exits(is_layered, may_finish)?;
        let winning = match is_layered {
            true => vec![self.solve_in_layers(&exits[0])?],
            false => self.nest(0, &exits, &all, &lasting)?,
        };
        for (&member, lasting) in members.iter().zip(lasting) {
            self.solved[member].lasting = may_finish.then_some(lasting);
        }
        for (&member, winning) in members.iter().zip(winning) {
            self.solved[member].winning = winning;
        }
        self.predecessors.clear();
        Ok(())
    }

    /// The place in the stage of a pick's target.
    fn member(&self, pick: &Pick) -> Option<usize> {
        (self.members.iter()).position(|&member| member == pick.step.target as usize)
    }

    fn tier_of(&self, pick: &Pick) -> usize {
        (self.tiers).partition_point(|&tier| tier >= pick.step.priority) - 1
    }

    /// Where the picks that leave the stage win. This explores the finest layer wherever a pick may
    /// be needed; if `is_lazy`, for those that leave only. Unless `may_finish`, the run must last.
    fn exits(&mut self, is_lazy: bool, may_finish: bool) -> Result<Granted, Interrupted> {
        let mut exits = Vec::new();
        for member in self.members.clone() {
            let (situation, mut granted) = (&self.arena.situations[member], Vec::new());
            let hopeful = situation.evaluate(self.cells, self.aim == Aim::Possibly, |_| self.cells);
            for (number, pick) in situation.picks.iter().enumerate() {
                let leaves = self.member(pick).is_none();
                if leaves || !is_lazy {
                    self.layers[0].explore(&situation.needing(number, &hopeful), self.progress)?;
                }
                granted.push(self.layers[0].layout.empty());
                let target = pick.step.target as usize;
                if leaves && may_finish && self.arena.finished[target] {
                    granted[number].add(self.cells);
                } else if leaves {
                    let Solved {
                        winning, lasting, ..
                    } = &self.solved[target];
                    let goal = lasting
                        .as_ref()
                        .filter(|_| !may_finish)
                        .unwrap_or(winning)
                        .clone();
                    granted[number].add(self.before(usize::MAX, pick, &goal, None));
                    self.predecessors.clear();
                }
            }
            exits.push(granted);
        }
        Ok(exits)
    }

    /// The cells from which a pick can go on to `goal`; with luck, if it must only stay `within`.
    fn before(&mut self, tier: usize, pick: &Pick, goal: &Set, within: Option<&Set>) -> &Set {
        let finest = &self.layers[0];
        let (rule, within) = match (self.aim, within) {
            (Aim::Surely, _) if finest.has_paths() => {
                (Rule::Surely, &self.arena.clearances[pick.clearance])
            }
            (Aim::AlmostSurely, Some(within)) => (Rule::Luckily, within),
            (Aim::Possibly, within) => (Rule::Possibly, within.unwrap_or(goal)),
            _ => (Rule::Ending, goal),
        };
        let predecessor = self
            .predecessors
            .entry((tier, pick.step.target, pick.clearance));
        let predecessor = predecessor.or_insert_with(|| Predecessor::new(finest, rule));
        predecessor.update(finest, self.cells, goal, within)
    }

    /// Adds what the picks of a tier win, given its variable. An odd tier serves the lower ones too.
    fn grant(
        &mut self,
        tier: usize,
        granted: &Granted,
        goals: &[Set],
        within: Option<&[Set]>,
    ) -> Granted {
        let mut granted = granted.clone();
        for (place, granted) in granted.iter_mut().enumerate() {
            let picks = &self.arena.situations[self.members[place]].picks;
            for (pick, granted) in picks.iter().zip(granted) {
                if let Some(target) = self.member(pick)
                    && let own = self.tier_of(pick)
                    && (own == tier || own > tier && within.is_some())
                {
                    granted.add(self.before(
                        tier,
                        pick,
                        &goals[target],
                        within.map(|it| &it[target]),
                    ));
                }
            }
        }
        granted
    }

    /// The cells of `upper` that win the round, and those of `lower`.
    fn evaluate(&self, granted: &Granted, upper: &[Set], lower: &[Set]) -> Vec<Set> {
        let evaluate = |(place, &member): (usize, &usize)| {
            let (situation, helpful) = (&self.arena.situations[member], self.aim == Aim::Possibly);
            let mut winning = situation.evaluate(&upper[place], helpful, |it| &granted[place][it]);
            winning.add(&lower[place]);
            winning
        };
        self.members.iter().enumerate().map(evaluate).collect()
    }

    /// The fixpoint of the tiers from `tier` on, which lies between `lower` and `upper`.
    fn nest(
        &mut self,
        tier: usize,
        granted: &Granted,
        upper: &[Set],
        lower: &[Set],
    ) -> Result<Vec<Set>, Interrupted> {
        match self.tiers.get(tier) {
            None => Ok(self.evaluate(granted, upper, lower)),
            Some(priority) if priority % 2 == 1 => self.grow(tier, granted, upper, lower),
            Some(_) => {
                let mut kept = upper.to_vec();
                loop {
                    self.progress.check()?;
                    let granted = self.grant(tier, granted, &kept, None);
                    let next = self.nest(tier + 1, &granted, &kept, lower)?;
                    if next == kept {
                        return Ok(kept);
                    }
                    kept = next;
                }
            }
        }
    }

    /// A least fixpoint. The inner tiers are solved only when plain attraction has stalled: that is
    /// cheaper, and its ranks count steps.
    fn grow(
        &mut self,
        tier: usize,
        granted: &Granted,
        upper: &[Set],
        lower: &[Set],
    ) -> Result<Vec<Set>, Interrupted> {
        let (mut won, mut rank) = (lower.to_vec(), self.first_rank);
        loop {
            self.progress.check()?;
            let granted = self.grant(tier, granted, &won, Some(upper));
            let mut next = self.evaluate(&granted, upper, &won);
            if next == won && tier + 1 < self.tiers.len() {
                next = self.nest(tier + 1, &granted, upper, &won)?;
            }
            if next == won {
                return Ok(won);
            }
            rank += 1;
            self.top_rank = self.top_rank.max(rank);
            (0..won.len())
                .for_each(|place| self.rank(place, tier, [&won[place], &next[place]], rank));
            won = next;
        }
    }

    /// Ranks the cells that a member has gained.
    fn rank(&mut self, place: usize, tier: usize, [before, after]: [&Set; 2], rank: u32) {
        let (layout, levels) = (
            &self.layers[0].layout,
            &mut self.solved[self.members[place]].levels,
        );
        if let Some(level) = levels.iter_mut().find(|it| it.priority == self.tiers[tier]) {
            let [positions, blocks] = &layout.numbers;
            layout.for_each_place(
                |word| after.0[word] & !before.0[word],
                |block, position| {
                    level.ranks[(positions[position] + blocks[block]) as usize] = rank
                },
            );
        }
    }
}
