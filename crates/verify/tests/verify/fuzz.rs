//! Seeded damage to controller files, with the checksum redone. Whatever loads is checked and run.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use proviso_runtime::{Controller, Status, Supervisor};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::envelope::{Parts, seal};
use crate::samples;

const LARGEST_ALLOCATION: usize = 64 << 20;

thread_local!(static LARGEST: Cell<usize> = const { Cell::new(0) });

struct Watched;

#[global_allocator]
static ALLOCATOR: Watched = Watched;

// SAFETY: each call is passed on to the system's allocator unchanged.
#[allow(unsafe_code)]
unsafe impl GlobalAlloc for Watched {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.set(LARGEST.get().max(layout.size()));
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        unsafe { System.dealloc(pointer, layout) }
    }
}

fn mutate(bytes: &mut Vec<u8>, random: &mut ChaCha8Rng) {
    const NUMBERS: [f64; 8] = [
        0.0,
        -1.0,
        1e-300,
        1e-25,
        1e25,
        1e300,
        f64::INFINITY,
        f64::NAN,
    ];
    // The long lists are in the middle, and the most varied fields at the two ends.
    let near = random.random_range(0..bytes.len().min(400));
    let at = [
        near,
        bytes.len() - 1 - near,
        random.random_range(0..bytes.len()),
    ];
    let at = *at.choose(random).unwrap();
    let (length, new): (usize, Vec<u8>) = match random.random_range(0..10) {
        0..2 => (1, vec![bytes[at] ^ (1 << random.random_range(0..8))]),
        2..5 => (1, vec![random.random_range(0..6)]),
        5 => (1, vec![0xff, 0xff, 0xff, 0xff, 0x0f]),
        6 => (1, vec![random.random(); random.random_range(0..3)]),
        _ => (8, NUMBERS.choose(random).unwrap().to_le_bytes().into()),
    };
    bytes.splice(at..bytes.len().min(at + length), new);
}

fn damaged_file(parts: &Parts, random: &mut ChaCha8Rng) -> Vec<u8> {
    let mut parts = parts.clone();
    match random.random_range(0..12) {
        0 => {
            let mut payload = parts.to_file().split_off(24);
            mutate(&mut payload, random);
            return seal(&payload);
        }
        1..3 => mutate(&mut parts.mission, random),
        _ => (0..random.random_range(1..3)).for_each(|_| mutate(&mut parts.body, random)),
    }
    parts.to_file()
}

/// Uses every entry point, on states that creep and sometimes jump about `home`.
fn exercise(controller: Controller, home: &[f64], random: &mut ChaCha8Rng) {
    proviso_verify::verify(&controller);
    let controller = Arc::new(controller);
    let mission = controller.mission();
    let mut supervisor = Supervisor::new(controller.clone());
    let (mut state, mut context) = (home.to_vec(), mission.start_context());
    for tick in 0..120 {
        let time = f64::from(tick) * 0.05;
        match random.random_range(0..40) {
            0 => supervisor.restart(),
            1 => supervisor.relocate(),
            2 => _ = supervisor.observe(time, &state, &context),
            3 => _ = controller.nearest_winning(&state, &context),
            4 => _ = supervisor.way_ahead(),
            5 | 6 => {
                context
                    .flags
                    .iter_mut()
                    .for_each(|it| *it = random.random());
                context.mode =
                    (context.mode).map(|_| random.random_range(0..mission.context.modes.len()));
                supervisor.hear(time, &state, &context);
            }
            7 => state = home.to_vec(),
            8 => (state.iter_mut()).for_each(|it| *it += random.random_range(-0.5..0.5)),
            _ => state[0] += 0.02,
        }
        let decision = supervisor.step(time, &state, &context);
        assert!(decision.input.iter().all(|it| it.is_finite()));
        if let Status::Waiting { rule } | Status::AssumptionBroken { rule } = decision.status {
            assert!(rule < mission.assume.len());
        }
    }
}

/// `PROVISO_SWEEP` sets the number of files for each sample, in fifties.
#[test]
fn no_damaged_file_makes_the_reader_the_checker_or_a_step_panic() {
    let count = 50 * std::env::var("PROVISO_SWEEP").map_or(30, |it| it.parse::<u64>().unwrap());
    for path in samples::missions() {
        let original = samples::synthesize(&path);
        let home = &original.mission().start.as_ref().unwrap().state;
        let (parts, mut loaded) = (Parts::of(&original.to_bytes()), 0);
        for seed in 0..count {
            let random = &mut ChaCha8Rng::seed_from_u64(seed);
            let file = damaged_file(&parts, random);
            LARGEST.set(0);
            let outcome = catch_unwind(AssertUnwindSafe(|| {
                if let Ok(controller) = Controller::from_bytes(&file) {
                    loaded += 1;
                    exercise(controller, home, random);
                }
                assert!(LARGEST.get() <= LARGEST_ALLOCATION);
            }));
            assert!(outcome.is_ok(), "{}, seed {seed}", path.display());
        }
        println!("{}: {loaded} of {count} files load", path.display());
        assert!(loaded > count / 20);
    }
}
