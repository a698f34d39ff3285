//! Oracles that list every state, with the interpreter and no decision diagram of the engine's.

use std::collections::{BTreeMap, BTreeSet};

use proviso_games::{Environment, GameBuilder, Player, solve_fair, strong_components};
use proviso_model::discrete::{Fairness, Values, valuations};
use proviso_model::{Context, Mission};
use proviso_runtime::Silent;
use proviso_runtime::discrete::{DiscreteController, Field};
use proviso_runtime::sampled::Automaton;

/// Every state, and every context.
pub fn positions(mission: &Mission) -> (Vec<Vec<i64>>, Vec<Context>) {
    let (modes, flags) = (mission.context.modes.len(), mission.context.flags.len());
    let context = |number: usize| Context {
        mode: (modes > 0).then(|| number >> flags),
        flags: (0..flags).map(|flag| number >> flag & 1 == 1).collect(),
    };
    let states = valuations(&mission.system.discrete().unwrap().state).collect();
    (states, (0..modes.max(1) << flags).map(context).collect())
}

fn holding(mission: &Mission, state: &[i64]) -> Vec<bool> {
    let conditions = mission.regions.iter().flat_map(|region| &region.condition);
    conditions
        .map(|it| it.holds(Values::of_state(state)))
        .collect()
}

/// The number of each next state with its transition's mark, or `None` if the input is not allowed.
fn successors(
    mission: &Mission,
    states: &[Vec<i64>],
    (state, context, input): (usize, &Context, &[i64]),
) -> Option<Vec<(usize, Fairness)>> {
    let model = mission.system.discrete().unwrap();
    let external: Vec<i64> = mission.external_values(context).collect();
    let now = Values {
        state: &states[state],
        input,
        external: &external,
    };
    let numbers = model
        .successors(now)
        .ok()?
        .into_iter()
        .map(|it| states.binary_search(&it).unwrap());
    Some(
        numbers
            .zip(model.enabled(now).map(|it| it.1.fairness))
            .collect(),
    )
}

/// By state and context: whether the controller wins if the transitions with these marks are random.
pub fn winners(mission: &Mission, live: &[Fairness]) -> Option<Vec<bool>> {
    let (states, contexts) = positions(mission);
    let named = proviso_sampled::named_regions(mission);
    let label = |state: &Vec<i64>| {
        let holds = holding(mission, state);
        named
            .iter()
            .copied()
            .filter(|&it| holds[it as usize])
            .collect()
    };
    let labels: Vec<Vec<u32>> = BTreeSet::from_iter(states.iter().map(label))
        .into_iter()
        .collect();
    let all: Vec<usize> = (0..mission.guarantee.len()).collect();
    let table: Automaton = proviso_sampled::translate(mission, &labels, &all, &Silent)
        .unwrap()?
        .automaton;

    let mut game = GameBuilder::new();
    let pairs = table.state_count() * states.len();
    (0..pairs).for_each(|_| _ = game.add_vertex(Player::Odd, 0));
    let [won, lost] = [0, 1].map(|priority| game.add_vertex(Player::Even, priority));
    [won, lost]
        .into_iter()
        .for_each(|sink| game.add_edge(sink, sink));
    let (mut choosers, mut live_edges) = (Vec::new(), BTreeSet::new());
    for (pair, context) in (0..pairs).flat_map(|pair| contexts.iter().map(move |it| (pair, it))) {
        let (memory, state) = (pair / states.len(), pair % states.len());
        let chooser = game.add_vertex(Player::Even, 0);
        choosers.push(chooser);
        game.add_edge(pair as u32, chooser);
        game.add_edge(chooser, lost);
        let label = table
            .label_number(&holding(mission, &states[state]))
            .unwrap();
        for step in table
            .answers(memory as u32, label, table.context_number(context))
            .iter()
            .flatten()
        {
            if Some(step.target) == table.released {
                game.add_edge(chooser, won);
                continue;
            }
            let inputs = mission.system.discrete().unwrap().inputs();
            for next in inputs.filter_map(|it| successors(mission, &states, (state, context, &it)))
            {
                let mover = game.add_vertex(Player::Odd, step.priority);
                game.add_edge(chooser, mover);
                for (state, mark) in next {
                    let target = (step.target as usize * states.len() + state) as u32;
                    game.add_edge(mover, target);
                    live_edges.extend(live.contains(&mark).then_some((mover, target)));
                }
            }
        }
    }
    let solution = solve_fair(
        &game.build(),
        |from, to| live_edges.contains(&(from, to)),
        Environment::Adversarial,
    );
    let first = &choosers[..states.len() * contexts.len()];
    Some(first.iter().map(|&it| solution.wins(it)).collect())
}

/// A vertex of the closed loop: memory, state and context.
type Place = (u32, usize, usize);

struct Turn {
    input: Vec<i64>,
    priority: u32,
    memory: u32,
    next: Vec<(usize, Fairness)>,
}

/// Whether every run of the stored strategy from a position that it claims is accepted, if the run
/// is fair to each situation of the model and closed under random transitions.
pub fn is_sound(mission: &Mission, body: &DiscreteController) -> bool {
    let (model, table) = (mission.system.discrete().unwrap(), &body.automaton);
    let (states, contexts) = positions(mission);
    let mut turns = BTreeMap::<Place, Turn>::new();
    let mut seen = BTreeSet::new();
    let everywhere =
        |memory, state| (0..contexts.len()).map(move |context| (memory, state, context));
    let mut pending: Vec<(Place, bool)> = (0..states.len())
        .flat_map(|it| everywhere(0, it))
        .map(|it| (it, true))
        .collect();
    while let Some((place @ (memory, state, context), is_first)) = pending.pop() {
        let context = &contexts[context];
        let digit = |bit: &proviso_runtime::discrete::Bit| {
            let number = match bit.field {
                Field::State(it) => {
                    states[state][it as usize] - model.state[it as usize].domain.value(0)
                }
                Field::Mode => context.mode.unwrap() as i64,
                Field::Flag(it) => context.flags[it as usize].into(),
            };
            number >> bit.place & 1 == 1
        };
        let (digits, plan) = (
            Vec::from_iter(body.bits.iter().map(digit)),
            &body.plans[memory as usize],
        );
        let number = |roots: &[u32]| -> i64 {
            (0..)
                .zip(roots)
                .map(|(place, root)| i64::from(body.diagram.evaluate(*root, &digits)) << place)
                .sum()
        };
        match number(&[plan.winning]) {
            0 if is_first => continue,
            0 => return false,
            _ if !seen.insert(place) => continue,
            _ => {}
        }
        let label = table
            .label_number(&holding(mission, &states[state]))
            .unwrap();
        let answer = number(&plan.answer) as usize;
        let Some(step) = table.step(memory, label, table.context_number(context), answer) else {
            return false;
        };
        if Some(step.target) == table.released {
            continue;
        }
        let values = (plan.input.iter().zip(&model.input))
            .map(|(roots, it)| it.domain.value(0) + number(roots));
        let input: Vec<i64> = values.collect();
        let is_valid = model
            .input
            .iter()
            .zip(&input)
            .all(|(it, value)| it.domain.contains(*value));
        let Some(next) =
            successors(mission, &states, (state, context, &input)).filter(|_| is_valid)
        else {
            return false;
        };
        pending.extend(
            next.iter()
                .flat_map(|it| everywhere(step.target, it.0))
                .map(|it| (it, false)),
        );
        let (priority, memory) = (step.priority, step.target);
        turns.insert(
            place,
            Turn {
                input,
                priority,
                memory,
                next,
            },
        );
    }
    !has_bad_run(&turns, turns.keys().copied().collect())
}

/// Emptiness of a Streett condition, by splitting into strongly connected components again and again.
fn has_bad_run(turns: &BTreeMap<Place, Turn>, places: Vec<Place>) -> bool {
    let targets = |places: &[Place], from: &Place, state: usize| -> Vec<u32> {
        let is_target = |it: &u32| {
            (places[*it as usize].0, places[*it as usize].1) == (turns[from].memory, state)
        };
        (0..places.len() as u32).filter(is_target).collect()
    };
    let edges = |from: &Place| {
        turns[from]
            .next
            .iter()
            .flat_map(|it| targets(&places, from, it.0))
            .collect()
    };
    let components = strong_components(&places.iter().map(edges).collect::<Vec<_>>());
    components.into_iter().any(|component| {
        let inside: Vec<Place> = component.iter().map(|&it| places[it as usize]).collect();
        let stays = |from: &Place, state| !targets(&inside, from, state).is_empty();
        let is_kept = |place: &Place| {
            let is_twin = |it: &&Place| {
                (it.1, it.2, &turns[*it].input) == (place.1, place.2, &turns[place].input)
            };
            turns[place].next.iter().any(|it| stays(place, it.0))
                && turns[place].next.iter().all(|&(state, mark)| match mark {
                    Fairness::None => true,
                    Fairness::Fair => inside.iter().filter(is_twin).any(|twin| stays(twin, state)),
                    Fairness::Random => stays(place, state),
                })
        };
        let top = inside.iter().map(|it| turns[it].priority).max().unwrap();
        let rest = inside
            .iter()
            .copied()
            .filter(|it| is_kept(it) && (top % 2 == 1 || turns[it].priority < top));
        let rest: Vec<Place> = rest.collect();
        rest.len() == inside.len() || has_bad_run(turns, rest)
    })
}
