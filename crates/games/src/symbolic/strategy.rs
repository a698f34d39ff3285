//! Strategies, from the order in which the fixpoint admits vertices.

use biodivine_lib_bdd::{Bdd, BddValuation};

use super::fixpoint::{Counters, Level, Problem, Settings};
use super::graph::SymbolicGame;
use super::is_subset;
use super::objective::Objective;
use crate::Cancelled;

/// A winning strategy with finite memory: for each pair with several goals, which one is next.
///
/// Memories are numbered from 0, and a play may start with any. At each vertex, move by
/// [`Strategy::moves`] if it is Even's, then, whoever owns it, update by [`Strategy::next_memory`].
#[derive(Clone, Debug)]
pub struct Strategy {
    region: Bdd,
    moves: Vec<Bdd>,
    goals: Vec<Vec<Bdd>>,
}

impl Strategy {
    /// The winning region.
    pub fn region(&self) -> &Bdd {
        &self.region
    }

    /// The number of memories: 1 unless a pair has several goals.
    pub fn memory_count(&self) -> usize {
        self.moves.len()
    }

    /// The allowed edges of Even, of which any may be taken. Each of her winning vertices has one,
    /// except the target of a `reach` objective.
    pub fn moves(&self, memory: usize) -> &Bdd {
        &self.moves[memory]
    }

    /// The memory after leaving `vertex`, of which only the bits' `now` is read.
    pub fn next_memory(&self, memory: usize, vertex: &BddValuation) -> usize {
        let pursued = pursued_goals(&self.goals, memory);
        self.goals
            .iter()
            .zip(pursued)
            .rev()
            .fold(0, |next, (goals, goal)| {
                let is_met = goals.get(goal).is_some_and(|set| set.eval_in(vertex));
                let count = goals.len().max(1);
                next * count + (goal + usize::from(is_met)) % count
            })
    }
}

/// A memory is a number whose digits are the goals that the pairs pursue.
fn pursued_goals(goals: &[Vec<Bdd>], mut memory: usize) -> Vec<usize> {
    let digit = |goals: &Vec<Bdd>| {
        let count = goals.len().max(1);
        let goal = memory % count;
        memory /= count;
        goal
    };
    goals.iter().map(digit).collect()
}

/// The winning region, and a strategy under which every fair play from it satisfies `objective`.
pub fn winning_strategy(
    game: &SymbolicGame,
    objective: &Objective,
    settings: Settings,
) -> Result<Strategy, Cancelled> {
    let problem = Problem::new(game, objective, settings);
    let region = problem.root().solve(
        &problem,
        &problem.target,
        &game.vertices,
        &Counters::default(),
    )?;
    let goals: Vec<Vec<Bdd>> = problem
        .pairs
        .iter()
        .map(|pair| pair.goals.clone())
        .collect();
    let mut memories: Vec<usize> =
        (0..goals.iter().map(|goals| goals.len().max(1)).product()).collect();
    let moves = problem.map(&mut memories, |&mut memory| {
        let mut extraction = Extraction {
            problem: &problem,
            pursued: pursued_goals(&goals, memory),
            settled: problem.target.clone(),
            moves: problem.nothing.clone(),
        };
        extraction.descend(&mut problem.root(), &problem.target, &region)?;
        Ok(extraction.moves)
    })?;
    Ok(Strategy {
        region,
        moves,
        goals,
    })
}

struct Extraction<'a> {
    problem: &'a Problem<'a>,
    pursued: Vec<usize>,
    /// The vertices admitted so far. Each keeps the moves of its first admission.
    settled: Bdd,
    moves: Bdd,
}

impl Extraction<'_> {
    /// Retraces, with no warm start, the least fixpoint that grows from `won` to the level's `region`.
    fn descend(&mut self, level: &mut Level, won: &Bdd, region: &Bdd) -> Result<(), Cancelled> {
        let problem = self.problem;
        let progress = level.progress(problem, region);
        let branch = level.pair.map_or(0, |pair| self.pursued[pair]);
        let mut reached = level.branches[branch].goal.and(&progress.staying).or(won);
        self.admit(&reached, region);
        while !is_subset(region, &self.settled) {
            problem.check(&reached)?;
            let next = progress.towards(&reached, problem.is_parallel());
            if !is_subset(&next, &reached) {
                self.admit(&next, &reached);
                reached = reached.or(&next);
                continue;
            }
            let before = reached.clone();
            for deeper in level.deeper(problem, branch) {
                let gain = deeper.solve(problem, &before, region, &Counters::default())?;
                self.descend(deeper, &before, &gain)?;
                reached = reached.or(&gain);
            }
            assert!(
                !is_subset(&reached, &before),
                "a level's region is its least fixpoint"
            );
        }
        Ok(())
    }

    fn admit(&mut self, vertices: &Bdd, targets: &Bdd) {
        let game = self.problem.game;
        let edges = game.even_edges.and(&vertices.and_not(&self.settled));
        self.moves = self.moves.or(&edges.and(&game.as_targets(targets)));
        self.settled = self.settled.or(vertices);
    }
}
