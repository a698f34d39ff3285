//! From a solved final game to a controller.

use std::sync::Arc;

use proviso_engine::within_limits;
use proviso_games::solve_augmented;
use proviso_logic::{Alphabet, SafetyMonitor};
use proviso_model::Mission;
use proviso_runtime::funnel::{Action, HOLD, Switching, Zone, ZoneStrategy};
use proviso_runtime::{Interrupted, Progress, RuleMonitor};

use super::final_game::{Arena, FinalGame, Vertex};
use super::live_groups::live_groups;
use super::rules::Rules;

/// Losing fewer than this share of the nodes is not worth a larger game.
pub const TOLERATED_LOSS: f64 = 0.005;

/// The discrete half of a controller that wins from the start.
pub struct Found {
    /// The roadmap's node for each number that `switching` uses. The nodes of a zone are adjacent.
    pub order: Arc<[u32]>,
    pub switching: Switching,
    pub(super) game_vertices: usize,
    /// The share of the nodes in the expected zones from which some context loses.
    pub(super) loss: f64,
}

/// How much a controller must win besides the start.
#[derive(Clone, Copy)]
pub struct Demand<'a> {
    /// For each zone, whether it should be won in every context.
    pub is_expected: &'a [bool],
    /// The greatest [`Found::loss`] that will do.
    pub most_loss: f64,
}

impl Demand<'_> {
    fn loss(&self, zones: &[Zone], always_wins: &[bool]) -> f64 {
        let (mut lost, mut expected) = (0, 0);
        for (index, zone) in zones.iter().enumerate() {
            if self.is_expected[index] {
                expected += zone.funnels.len();
                lost += usize::from(!always_wins[index]) * zone.funnels.len();
            }
        }
        lost as f64 / expected.max(1) as f64
    }
}

impl Found {
    /// Solves the game, and gives its controller if that meets the demand, and wins from every
    /// estimate of the start or, without a start, from some state in every context.
    pub(super) fn solve(
        mission: &Mission,
        rules: &Rules,
        alphabet: &Alphabet,
        arena: &Arena,
        demand: Demand,
        progress: &dyn Progress,
    ) -> Result<Option<Self>, Interrupted> {
        let mut solved = solve(arena, progress)?;
        let is_lost_at_rest = |key: &Vertex| {
            matches!(*key, Vertex::Position { situation, .. }
                if arena.machine.situations[situation as usize].calm && !solved.wins(*key))
        };
        if arena.outputs.states.len() > 1 && solved.explored.keys.iter().any(is_lost_at_rest) {
            let at_rest = Some(&solved);
            solved = solve(&Arena { at_rest, ..*arena }, progress)?;
        }
        if !solved
            .explored
            .game
            .vertices()
            .any(|vertex| solved.template.wins(vertex))
        {
            return Ok(None);
        }
        let zones = &arena.repertoire.zones;
        let wins_always = |zone: u32| arena.openings(zone).any(|it| solved.wins(it));
        let always_wins: Vec<bool> = (0..zones.len() as u32).map(wins_always).collect();
        let loss = demand.loss(zones, &always_wins);
        if loss > demand.most_loss {
            return Ok(None);
        }
        let monitor = |formula| {
            within_limits(progress, |limits| {
                SafetyMonitor::new(formula, alphabet, limits)
            })
            .map(|monitor| RuleMonitor::new(&monitor))
        };
        let assumptions = rules
            .assumptions
            .iter()
            .map(monitor)
            .collect::<Result<_, _>>()?;
        let switching = assemble(assumptions, arena, &solved);
        let mut starts = (0..zones.len()).filter(|&zone| arena.repertoire.is_start[zone]);
        let start_wins = match &mission.start {
            Some(start) => starts.any(|it| switching.wins_in(mission, it as u32, &start.context)),
            None => starts.any(|zone| always_wins[zone]),
        };
        Ok(start_wins.then(|| Self {
            order: arena.repertoire.order.clone(),
            switching,
            game_vertices: solved.explored.keys.len(),
            loss,
        }))
    }
}

fn solve(arena: &Arena, progress: &dyn Progress) -> Result<FinalGame, Interrupted> {
    let explored = arena.explore(progress)?;
    let groups = live_groups(arena, &explored);
    let template = solve_augmented(&explored.game, &groups, &|| progress.cancelled())
        .map_err(|_| Interrupted::Cancelled)?;
    Ok(FinalGame { explored, template })
}

fn assemble(assumptions: Vec<RuleMonitor>, arena: &Arena, solved: &FinalGame) -> Switching {
    let (machine, repertoire) = (arena.machine, arena.repertoire);
    let mut moves = solved.moves();
    let followed = moves.iter().filter_map(|(_, action)| match action {
        Action::Follow(policy) => Some(*policy),
        _ => None,
    });
    let mut used: Vec<u32> = followed.chain([HOLD]).collect();
    used.sort_unstable();
    used.dedup();
    for (_, action) in &mut moves {
        if let Action::Follow(chosen) = action {
            *chosen = used.partition_point(|policy| policy < chosen) as u32;
        }
    }
    let policies = used
        .iter()
        .map(|&it| repertoire.policies[it as usize].clone());
    let mut strategy = ZoneStrategy::default();
    strategy.diagram = machine.diagram.clone();
    strategy.initial_root = machine.initial_root;
    strategy.transitions = machine.transitions.clone();
    strategy.situations = machine.situations.clone();
    strategy.output_states = arena.outputs.states.clone();
    (strategy.moves, strategy.assumptions) = (moves, assumptions);
    Switching::new(repertoire.zones.clone(), policies.collect(), strategy)
}
