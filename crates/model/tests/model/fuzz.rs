//! Seeded mutation of good files: each is read or refused, and nothing panics.
//! `PROVISO_FUZZ_ROUNDS` lengthens the runs.

use proviso_model::{Error, Mission, Scenario};
use rand::prelude::*;
use rand_chacha::ChaCha8Rng;

use crate::{ROOM, edited, maps, meaning, sample, sample_text};

const PIECES: &str = "[ ] { } , : - ? ! !! & &a *a <<: | > ' \" \\ # % ~ ( ) ^ * / . e 0 -1 1e308 1e-320 pi é 台 \u{feff} \u{85} \u{2028} \t \n \r --- X F G U sin( min( rate";

/// Gives `check` many mutations of `seeds`, and expects it to accept some and refuse some.
fn fuzz(seeds: &[Vec<u8>], check: impl Fn(&[u8]) -> Result<(), Error>) {
    let rounds =
        std::env::var("PROVISO_FUZZ_ROUNDS").map_or(4000, |rounds| rounds.parse().unwrap());
    let pieces: Vec<&str> = PIECES.split(' ').chain([" "]).collect();
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut accepted = 0;
    for _ in 0..rounds {
        let mut bytes = seeds.choose(&mut random).unwrap().clone();
        for _ in 0..random.random_range(1..4) {
            let [start, from] = [(); 2].map(|()| random.random_range(0..=bytes.len()));
            let end = bytes.len().min(start + random.random_range(0..4));
            let (range, new) = match random.random_range(0..8) {
                0 => (start..end, vec![random.random(); end - start]),
                1 => (
                    start..start,
                    bytes[from..]
                        .iter()
                        .take(random.random_range(1..40))
                        .copied()
                        .collect(),
                ),
                2 => (start..end, Vec::new()),
                _ => (
                    start..end,
                    pieces.choose(&mut random).unwrap().as_bytes().to_vec(),
                ),
            };
            bytes.splice(range, new);
        }
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            check(&bytes).map_err(|error| error.to_string())
        }));
        match outcome.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&bytes))) {
            Ok(()) => accepted += 1,
            Err(message) => assert!(
                !message.contains(|c: char| c.is_control() && c != '\n'),
                "{message:?}"
            ),
        }
    }
    assert!(0 < accepted && accepted < rounds);
}

fn check_mission(mission: Mission) {
    let again = Mission::from_bundle((*mission.bundle).clone()).unwrap();
    assert_eq!(meaning(&again), meaning(&mission));
    let origin = vec![0.0; mission.system.state_dimension()];
    assert!(
        mission
            .regions
            .iter()
            .all(|region| region.shape.signed_distance(&origin).is_finite())
    );
    let mut atoms = mission
        .assume
        .iter()
        .chain(&mission.guarantee)
        .flat_map(|rule| rule.formula.atoms());
    assert!(atoms.all(|atom| mission.proposition(atom).is_some()));
}

#[test]
fn missions() {
    let seeds = [
        ROOM.into(),
        sample_text("robot.yaml").into(),
        sample_text("pendulum.yaml").into(),
    ];
    fuzz(&seeds, |bytes| {
        edited(&String::from_utf8_lossy(bytes), "", "").map(check_mission)
    });
}

#[test]
fn expressions() {
    let pendulum = sample_text("pendulum.yaml");
    fuzz(
        &["-rate^2 * max(1e-3, sin(angle + pi)) / (pull - .5)".into()],
        |bytes| {
            edited(
                &pendulum,
                "torque - pull",
                &format!("'{}'", String::from_utf8_lossy(bytes)),
            )
            .map(check_mission)
        },
    );
}

#[test]
fn scenarios() {
    let robot = Mission::load(sample("robot.yaml")).unwrap();
    fuzz(&[sample_text("scenario.yaml").into()], |bytes| {
        let scenario = Scenario::parse(&String::from_utf8_lossy(bytes), &robot)?;
        scenario
            .events
            .iter()
            .for_each(|event| event.apply(&mut robot.start_context()));
        Ok(())
    });
}

#[test]
fn images() {
    fuzz(&maps::images(), |bytes| {
        let map = maps::with_image("map: m.yaml", &[], bytes)?
            .world
            .map
            .unwrap();
        assert_eq!(map.blocked_row(map.height - 1).len(), map.width);
        Ok(())
    });
}
