//! An environment that changes modes and flags at random, within the assumptions.

use std::ops::Range;

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::INSTANT;
use crate::rules::{Aim, Alphabet, Assumptions};

/// The share of a run, at its end, in which nothing changes that need not.
const CALM_ENDING: f64 = 0.4;

/// The chance of a change just before a crossing, and that of one just after.
const STRIKES: f64 = 0.2;

pub(super) struct RandomPlayer {
    rng: ChaCha8Rng,
    alphabet: Alphabet,
    /// Roughly how long the system takes to cross its world.
    crossing_time: f64,
    latency: f64,
    calm_from: f64,
    /// The changes left in the present burst, and the mean time between them.
    burst: (u32, f64),
    next_change: f64,
    /// When to make a change that the assumptions ask for.
    next_duty: f64,
    /// Whether it lets the controller answer each change before it makes another. In sampled
    /// time it must, to keep an assumption about an output.
    pub awaits_answers: bool,
    idle_until: f64,
}

impl RandomPlayer {
    pub fn new(
        mut rng: ChaCha8Rng,
        alphabet: &Alphabet,
        crossing_time: f64,
        latency: f64,
        duration: f64,
    ) -> Self {
        let calm_from = duration * (1.0 - CALM_ENDING);
        let first = rng.random::<f64>() * (0.3 * crossing_time).min(calm_from / 2.0);
        Self {
            rng,
            alphabet: alphabet.clone(),
            crossing_time,
            latency,
            calm_from,
            burst: (0, 0.0),
            next_change: if alphabet.environment().is_empty() {
                f64::INFINITY
            } else {
                first
            },
            next_duty: f64::INFINITY,
            awaits_answers: false,
            idle_until: 0.0,
        }
    }

    /// When it next wants to act.
    pub fn due(&self) -> f64 {
        self.next_change.min(self.next_duty).max(self.idle_until)
    }

    /// Chooses the modes and flags of the next letter, in a period that ends at `end`. `provoked`
    /// says that the robot has just changed a region or an output, which is the most awkward moment for a change.
    pub fn play(
        &mut self,
        time: f64,
        end: f64,
        provoked: bool,
        letter: &mut [bool],
        assumptions: &mut Assumptions,
    ) {
        if time + INSTANT < self.idle_until {
            let wishes = self.wishes(&[], letter);
            assumptions.choose(letter, &wishes, Aim::Keep);
            return;
        }
        if self.awaits_answers {
            self.idle_until = end + 2.0 * INSTANT;
        }
        let places: Vec<usize> = self.alphabet.environment().collect();
        if provoked && self.strikes(time) {
            let wait = match self.rng.random_range(0..4) {
                0 => 0.0,
                1 => self.rng.random_range(0.0..0.3),
                _ => self.rng.random::<f64>().powi(2) * 2.0 * self.latency,
            };
            self.next_change = self.next_change.min(time + wait);
        }
        let mut changes = Vec::new();
        if self.next_change <= time + INSTANT {
            self.schedule_change(time);
            changes.extend(self.pick(&places, letter));
            while self.rng.random_bool(0.2) {
                changes.extend(self.pick(&places, letter));
            }
        } else if self.next_duty <= time + INSTANT {
            let wishes = self.wishes(&[], letter);
            let stuck = assumptions.choose(letter, &wishes, Aim::Settle);
            // No context will do for ever, as with `G F a & G F !a`: keep changing.
            changes.extend(self.pick(&stuck, letter));
        }
        if self.next_duty <= time + INSTANT {
            self.next_duty = f64::INFINITY;
        }
        let wishes = self.wishes(&changes, letter);
        let mut context = self.alphabet.context(letter);
        for change in changes.iter().rev() {
            match change.checked_sub(self.alphabet.flags.start) {
                Some(flag) => context.flags[flag] = !letter[*change],
                None => context.mode = Some(change - self.alphabet.modes.start),
            }
        }
        // This settles the places that no assumption reads.
        self.alphabet.write_context(&context, letter);
        assumptions.choose(letter, &wishes, Aim::Keep);
    }

    /// May plan a change for just before a crossing that is about `wait` seconds after `time`.
    pub fn anticipate(&mut self, time: f64, wait: f64) {
        if self.strikes(time) {
            let early = self.rng.random::<f64>().powi(2) * wait;
            self.next_change = self.next_change.min(time + wait - early);
        }
    }

    fn strikes(&mut self, time: f64) -> bool {
        time < self.calm_from
            && !self.alphabet.environment().is_empty()
            && self.rng.random_bool(STRIKES)
    }

    /// Plans what the assumptions ask for after the word's last letter.
    pub fn review(&mut self, time: f64, letter: &[bool], assumptions: &mut Assumptions) {
        if assumptions.allow(letter, Aim::Settle) {
            self.next_duty = f64::INFINITY;
        } else if !assumptions.allow(letter, Aim::Keep) {
            let wait = self.now_or_within(0.0..1.0);
            self.next_duty = self.next_duty.min(time + wait);
        } else if self.next_duty.is_infinite() {
            let longest = if time < self.calm_from { 0.5 } else { 0.1 };
            self.next_duty = time + self.rng.random_range(0.02..longest) * self.crossing_time;
        }
    }

    fn now_or_within(&mut self, seconds: Range<f64>) -> f64 {
        if self.rng.random() {
            0.0
        } else {
            self.rng.random_range(seconds)
        }
    }

    fn schedule_change(&mut self, time: f64) {
        let wait = if self.burst.0 > 0 {
            self.burst.0 -= 1;
            self.rng.random_range(0.01..2.0) * self.burst.1
        } else {
            let pace = [0.01, 0.1, 1.0, 0.1 * self.crossing_time][self.rng.random_range(0..4)];
            self.burst = (self.rng.random_range(0..16u32).saturating_sub(4), pace);
            self.rng.random_range(0.05..1.2) * self.crossing_time
        };
        self.next_change = if time + wait < self.calm_from {
            time + wait
        } else {
            f64::INFINITY
        };
    }

    /// A flag to flip or a mode to enter. Modes and flags get equal turns, however many there are.
    fn pick(&mut self, places: &[usize], letter: &[bool]) -> Option<usize> {
        let (flags, mut modes): (Vec<usize>, Vec<usize>) = places
            .iter()
            .partition(|place| self.alphabet.flags.contains(place));
        modes.retain(|mode| !letter[*mode]);
        let of_flags = modes.is_empty() || !flags.is_empty() && self.rng.random();
        if of_flags { flags } else { modes }
            .choose(&mut self.rng)
            .copied()
    }

    /// The changes first, then the present mode, then everything else as it is.
    fn wishes(&mut self, changes: &[usize], letter: &[bool]) -> Vec<(usize, bool)> {
        let mut rest: Vec<usize> = self.alphabet.environment().collect();
        rest.shuffle(&mut self.rng);
        rest.sort_by_key(|place| !(letter[*place] && self.alphabet.modes.contains(place)));
        let changed = changes.iter().map(|place| (*place, !letter[*place]));
        changed
            .chain(rest.iter().map(|place| (*place, letter[*place])))
            .collect()
    }
}
