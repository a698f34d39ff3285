//! The link against a network and two robots that do their worst.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// Both ask at once, and then each has a turn.
fn pact(party: u8) -> Pact {
    let side = |outputs: [bool; 4]| Party {
        name: String::new(),
        turns: (1..)
            .zip(outputs)
            .map(|(next, busy)| TurnState {
                busy,
                next: [next % 4; 2],
            })
            .collect(),
        reach: Vec::new(),
    };
    let parties = [[true, true, false, false], [true, false, true, false]].map(side);
    Pact { parties, party }
}

struct Robot {
    pact: Pact,
    link: Link,
    is_inside: bool,
    crossings: u32,
    /// Everything that it has ever sent.
    sent: Vec<Signal>,
}

impl Robot {
    fn new(party: u8, incarnation: u64) -> Self {
        let pact = pact(party);
        Self {
            link: Link::new(&pact, incarnation),
            pact,
            is_inside: false,
            crossings: 0,
            sent: Vec::new(),
        }
    }

    /// One step. It moves in or out only if it `moves` and has the turn.
    fn step(&mut self, time: f64, outside: Stance, moves: bool) {
        if moves && self.link.has_turn() {
            self.is_inside ^= true;
            self.crossings += u32::from(self.is_inside);
        }
        let stance = if self.is_inside {
            Stance::Inside
        } else {
            outside
        };
        self.link.update(&self.pact.own().turns, time, stance);
        self.sent.push(self.link.signal());
    }
}

fn exchange(robots: &mut [Robot; 2]) {
    for own in 0..2 {
        let signal = robots[1 - own].link.signal();
        robots[own].link.hear(&signal).unwrap();
    }
}

#[test]
fn never_two_inside_and_each_crosses_once_the_trouble_ends() {
    let mut crossings = 0;
    for seed in 0..3000 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        // Any number, as the clock may have been set back.
        let clock = |rng: &mut ChaCha8Rng| rng.random_range(1..1 << 50);
        let mut robots = [0, 1].map(|party| Robot::new(party, clock(rng)));
        let restarts = [0.0, 0.003, 0.05][seed as usize % 3];
        for tick in 0..3000 {
            let own = rng.random_range(0..2);
            let sent = &robots[1 - own].sent;
            let memory = [1, 1, 5, 50, usize::MAX][rng.random_range(0..5)].min(sent.len());
            if memory > 0 && rng.random_bool(0.5) {
                let signal = sent[sent.len() - rng.random_range(1..=memory)];
                robots[own].link.hear(&signal).unwrap();
            } else if rng.random_bool(restarts) {
                robots[own].link = Link::new(&robots[own].pact, clock(rng));
            } else {
                // `Inside` stands for a robot that has lost its pose.
                let stance = match rng.random_range(0..60) {
                    0 => Stance::Inside,
                    1..15 => Stance::Clear,
                    _ => Stance::Approaching,
                };
                robots[own].step(f64::from(tick), stance, rng.random_bool(0.3));
            }
            let holds = |robot: &Robot| robot.is_inside || robot.link.has_turn();
            assert!(!robots.iter().all(holds), "seed {seed}, tick {tick}");
        }
        let before = robots.each_ref().map(|robot| robot.crossings);
        crossings += before[0].min(before[1]);
        for tick in 0..60 {
            exchange(&mut robots);
            for robot in &mut robots {
                robot.step(3000.0 + 0.02 * f64::from(tick), Stance::Approaching, true);
            }
        }
        for (robot, before) in robots.iter().zip(before) {
            assert!(robot.crossings >= before + 3, "seed {seed}");
        }
    }
    assert!(crossings > 3000, "only {crossings} crossings were tried");
}

#[test]
fn a_turn_that_is_not_used_lapses_but_a_slow_robot_gets_through() {
    let mut robots = [Robot::new(0, 1), Robot::new(1, 1)];
    let mut held = 0;
    for second in 0..200 {
        exchange(&mut robots);
        held = if robots[0].link.has_turn() {
            held + 1
        } else {
            0
        };
        robots[0].step(second.into(), Stance::Approaching, held > 30);
        robots[1].step(second.into(), Stance::Approaching, true);
        if second == 40 {
            assert!(robots[0].crossings == 0 && robots[1].crossings > 0);
        }
    }
    assert!(robots[0].crossings > 0);
}

#[test]
fn two_that_begin_inside_both_stay_still() {
    let mut robots = [Robot::new(0, 1), Robot::new(1, 1)];
    for tick in 0..20 {
        exchange(&mut robots);
        for robot in &mut robots {
            assert!(!robot.link.has_turn());
            robot.step(tick.into(), Stance::Inside, false);
        }
    }
}

#[test]
fn strangers_are_not_heard() {
    let mut link = Link::new(&pact(0), 1);
    let before = link.signal();
    let mut other = pact(1);
    other.parties[0].name = "another".into();
    for (pact, why) in [(pact(0), Stranger::SameParty), (other, Stranger::OtherPact)] {
        assert_eq!(link.hear(&Link::new(&pact, 2).signal()), Err(why));
    }
    assert_eq!(link.signal(), before);
}
