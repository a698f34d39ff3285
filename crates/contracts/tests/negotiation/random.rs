//! Verdicts on small random systems, against a model checker and brute force.

use proviso_contracts::{Agreement, Component, Objective, Options, Outcome, Tables, negotiate};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::together::always_recur;

/// `control(side, memory, state, heard)` gives an input and the next memory.
fn meets_both_objectives(
    sides: [&Component; 2],
    control: impl Fn(usize, usize, usize, usize) -> Option<(usize, usize)>,
) -> bool {
    let step = |side: usize, &(memory, state): &(usize, usize), other: &(usize, usize)| {
        let heard = sides[1 - side].output(other.1);
        match control(side, memory, state, heard) {
            Some((input, memory)) if sides[side].objective().safe[state] => {
                let states = sides[side].successors(state, heard, input).iter();
                states.map(|&to| (memory, to)).collect()
            }
            _ => Vec::new(),
        }
    };
    let initial = sides.map(|side| side.initial().iter().map(|&it| (0, it)).collect());
    always_recur(initial, step, |side, own| {
        sides[side].objective().recurring[own.1]
    })
}

fn random_system(random: &mut ChaCha8Rng, states: usize, outputs: [usize; 2]) -> Component {
    let branching = [0.0, 0.15, 0.4][random.random_range(0..3)];
    let recurrence = [1.0, 0.6, 0.3][random.random_range(0..3)];
    let safe = (0..states).map(|it| it == 0 || random.random_bool(0.9));
    let safe = safe.collect();
    let mut recurring: Vec<bool> = (0..states)
        .map(|_| random.random_bool(recurrence))
        .collect();
    recurring[random.random_range(0..states)] = true;
    Component::new(Tables {
        initial: (0..1 + usize::from(random.random_bool(0.15))).collect(),
        inputs: 2,
        outputs: outputs[0],
        other_outputs: outputs[1],
        output: (0..states).map(|it| it % outputs[0]).collect(),
        objective: Objective { safe, recurring },
        successors: |_, _, _| {
            let count = 1 + usize::from(random.random_bool(branching));
            let count = if random.random_bool(0.25) { 0 } else { count };
            (0..count).map(|_| random.random_range(0..states)).collect()
        },
    })
    .unwrap()
}

fn random_pair(seed: u64, states: usize, outputs: [usize; 2]) -> [Component; 2] {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    [outputs, [outputs[1], outputs[0]]].map(|it| random_system(&mut random, states, it))
}

fn assert_sound(sides: [&Component; 2], agreement: &Agreement, seed: u64) {
    let control = |side: usize, memory, state, heard| {
        let answer = agreement.controllers[side].step(memory, state, heard)?;
        Some((answer.input, answer.memory))
    };
    assert!(meets_both_objectives(sides, control), "seed {seed}");
    (0..2).for_each(|side| assert_keeps_its_contract(sides[side], agreement, side, seed));
}

/// Against any partner, the closed loop keeps its promise and stops just when the partner cheats.
fn assert_keeps_its_contract(component: &Component, agreement: &Agreement, side: usize, seed: u64) {
    let machine = agreement.controllers[side].closed_loop(component);
    let [guarantee, assumption] = [side, 1 - side].map(|it| &agreement.guarantees[it]);
    let mut open: Vec<_> = machine.initial().iter().map(|&it| (it, 0, 0)).collect();
    let mut seen = std::collections::BTreeSet::new();
    while let Some(node @ (state, promised, assumed)) = open.pop() {
        if !seen.insert(node) {
            continue;
        }
        assert!(component.objective().safe[machine.component_state(state)]);
        let output = machine.output(state);
        for heard in 0..component.other_outputs() {
            let promised = guarantee.step(promised, output, heard);
            assert!(promised.is_some(), "seed {seed}");
            let assumed = assumption.step(assumed, heard, output);
            let next = machine.successors(state, heard);
            assert_eq!(next.is_empty(), assumed.is_none(), "seed {seed}");
            open.extend(
                next.iter()
                    .map(|&to| (to, promised.unwrap(), assumed.unwrap())),
            );
        }
    }
}

/// Tries every pair of controllers whose memory counts the steps modulo `period`.
fn brute_force(sides: [&Component; 2], period: usize) -> bool {
    let bits = sides[0].states() * 2 * period;
    (0..1usize << (2 * bits)).any(|table| {
        meets_both_objectives(sides, |side, memory, state, heard| {
            let bit = side * bits + (state * 2 + heard) * period + memory;
            Some((table >> bit & 1, (memory + 1) % period))
        })
    })
}

fn promises_something(agreement: &Agreement) -> bool {
    agreement.guarantees.iter().any(|it| !it.allows_anything())
}

#[test]
fn every_agreement_of_every_tactic_passes_the_model_checker() {
    for tactic in Options::default().tactics {
        let options = Options {
            tactics: vec![tactic],
            work: 200_000,
            ..Options::default()
        };
        let mut bargained = 0;
        for seed in 0..1000 {
            let [a, b] = random_pair(seed, 3 + seed as usize % 6, [2, 2 + seed as usize % 5 / 3]);
            if let Outcome::Agreed(agreement) = negotiate(&a, &b, &options).unwrap() {
                assert_sound([&a, &b], &agreement, seed);
                bargained += usize::from(promises_something(&agreement));
            }
        }
        assert!(bargained > 30, "{tactic:?}: {bargained}");
    }
}

#[test]
fn brute_force_finds_no_controllers_where_none_are_said_to_exist() {
    let (mut refuted, mut solvable) = (0, 0);
    for (seeds, states, period) in [(0..500, 3, 1), (500..560, 2, 2)] {
        for seed in seeds {
            let [a, b] = random_pair(seed, states, [2, 2]);
            let exists = brute_force([&a, &b], period);
            solvable += usize::from(exists);
            if let Outcome::Impossible(proof) = negotiate(&a, &b, &Options::default()).unwrap() {
                assert!(!exists, "seed {seed}: {proof:?}");
                refuted += 1;
            }
        }
    }
    assert!(refuted > 100 && solvable > 50, "{refuted}, {solvable}");
}
#[test]
fn systems_whose_outputs_reveal_their_states_are_always_decided() {
    let mut agreed = 0;
    for seed in 0..400 {
        let [a, b] = random_pair(seed, 3, [3, 3]);
        match negotiate(&a, &b, &Options::default()).unwrap() {
            Outcome::Agreed(agreement) => {
                assert_sound([&a, &b], &agreement, seed);
                agreed += usize::from(promises_something(&agreement));
            }
            Outcome::Impossible(_) => {}
            Outcome::NotFound { .. } => panic!("seed {seed}"),
        }
    }
    assert!(agreed > 50, "{agreed}");
}

/// One side must guess a coin that the other sees a step before showing it.
/// No local controllers exist, but a central one does, so there is no proof to give.
#[test]
fn a_failed_search_is_not_taken_for_a_proof() {
    // The first shows its coin one step late: its state is the coin, then the coin before.
    let hidden = Component::new(Tables {
        initial: vec![0],
        inputs: 1,
        outputs: 2,
        other_outputs: 1,
        output: vec![0, 0, 1, 1],
        objective: Objective::safety(vec![true; 4]),
        successors: |state, _, _| vec![state % 2 * 2, state % 2 * 2 + 1],
    });
    let guesser = Component::new(Tables {
        initial: vec![0],
        inputs: 2,
        outputs: 1,
        other_outputs: 2,
        output: vec![0, 0],
        objective: Objective::safety(vec![true; 2]),
        successors: |guess, heard, input| Vec::from_iter((guess == heard).then_some(input)),
    });
    let outcome = negotiate(&hidden.unwrap(), &guesser.unwrap(), &Options::default()).unwrap();
    assert!(matches!(outcome, Outcome::NotFound { .. }), "{outcome:?}");
}
