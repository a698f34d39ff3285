//! From a solved final game to a controller.

use proviso_logic::{Alphabet, SafetyMonitor};
use proviso_model::Mission;
use proviso_runtime::funnel::{FunnelController, HOLD, Law, Strategy, Zone};
use proviso_runtime::{Interrupted, Progress, RuleMonitor};

use crate::final_game::{Arena, FinalGame, Vertex};
use crate::rules::{Rules, within_limits};

/// A controller that wins from the start.
pub struct Found {
    pub body: FunnelController,
    pub game_vertices: usize,
    /// The share of the funnels in the expected zones from which some context loses.
    pub loss: f64,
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
    pub fn solve(
        mission: &Mission,
        law: &Law,
        rules: &Rules,
        alphabet: &Alphabet,
        arena: &Arena,
        demand: Demand,
        progress: &dyn Progress,
    ) -> Result<Option<Self>, Interrupted> {
        let solved = arena.solve(progress)?;
        if !solved
            .explored
            .game
            .vertices()
            .any(|vertex| solved.template.wins(vertex))
        {
            return Ok(None);
        }
        let (root, zones) = (arena.machine.initial_root, &arena.repertoire.atlas.zones);
        let wins_always = |zone: u32| {
            let vertex = solved.explored.vertex(Vertex::Change { root, zone });
            vertex.is_some_and(|vertex| solved.template.wins(vertex))
        };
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
        let body = assemble(mission, law, assumptions, arena, &solved);
        let (funnels, margin) = (&body.atlas.funnels, 2.0 * law.measurement_error());
        let start_wins = match &mission.start {
            Some(start) => {
                let fix = law.locate(&start.state);
                let winning = body.winning_funnels(mission, &start.context);
                winning
                    .map(|it| &funnels[it as usize])
                    .any(|it| fix.distance_to(it) + margin < it.radius)
            }
            None => funnels
                .iter()
                .any(|it| always_wins[it.zone as usize] && margin < it.radius),
        };
        Ok(start_wins.then_some(Self {
            body,
            game_vertices: solved.explored.keys.len(),
            loss,
        }))
    }
}

fn assemble(
    mission: &Mission,
    law: &Law,
    assumptions: Vec<RuleMonitor>,
    arena: &Arena,
    solved: &FinalGame,
) -> FunnelController {
    let (machine, repertoire) = (arena.machine, arena.repertoire);
    let (mut moves, output_choices) = arena.strategy(solved);
    let mut used: Vec<u32> = moves.iter().map(|it| it.policy).chain([HOLD]).collect();
    used.sort_unstable();
    used.dedup();
    for chosen in &mut moves {
        chosen.policy = used.partition_point(|&policy| policy < chosen.policy) as u32;
    }
    // A region too thin to hold a funnel would never be entered by the whole error.
    let entry_depth = |region: u32| {
        let is_thick = repertoire
            .atlas
            .zones
            .iter()
            .any(|zone| zone.inside.contains(&region));
        if is_thick {
            law.measurement_error()
        } else {
            0.0
        }
    };
    FunnelController {
        law: law.clone(),
        atlas: repertoire.atlas.clone(),
        policies: used
            .iter()
            .map(|&it| repertoire.policies[it as usize].clone())
            .collect(),
        strategy: Strategy {
            diagram: machine.diagram.clone(),
            initial_root: machine.initial_root,
            transitions: machine.transitions.clone(),
            situations: machine.situations.clone(),
            moves,
            output_choices,
        },
        assumptions,
        entry_depths: (0..mission.regions.len() as u32).map(entry_depth).collect(),
    }
}
