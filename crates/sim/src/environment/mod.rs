//! The real word: what the robot's motion and outputs, a scenario and chance make of it.

mod news;
mod random;
mod script;

use proviso_model::{Mission, Scenario};
use rand_chacha::ChaCha8Rng;

use crate::geometry::Crossing;
use crate::rules::{Aim, Alphabet, Assumptions};
pub(crate) use news::News;
use random::RandomPlayer;
use script::Script;

/// Things that are closer in time than this, in seconds, happen together.
pub(crate) const INSTANT: f64 = 1e-7;
/// Events that keep setting each other off are slowed to this many steps in one period.
const LONGEST_CHAIN: usize = 64;

/// One step of the real word.
pub(crate) struct Step {
    pub time: f64,
    pub letter: Vec<bool>,
}

pub(crate) struct Environment {
    pub alphabet: Alphabet,
    /// The word's last letter.
    pub letter: Vec<bool>,
    /// The steps since the owner last cleared this.
    pub steps: Vec<Step>,
    pub assumptions: Assumptions,
    /// When the assumptions broke, and which.
    pub breach: Option<(f64, Vec<usize>)>,
    script: Script,
    random: Option<RandomPlayer>,
    /// Whether a step is a sampling period, and not a change.
    sampled: bool,
    /// Whether the controller is yet to give the last letter's outputs.
    awaits_outputs: bool,
    /// In continuous time, the letters before the first outputs.
    first_letters: Vec<Vec<bool>>,
}

impl Environment {
    /// Begins the word with `letter`.
    pub fn new(
        mission: &Mission,
        letter: Vec<bool>,
        scenario: Option<&Scenario>,
        sampled: bool,
    ) -> Self {
        let alphabet = Alphabet::new(mission);
        let mut environment = Self {
            assumptions: Assumptions::new(&mission.assume, &alphabet),
            alphabet,
            letter: letter.clone(),
            steps: Vec::new(),
            breach: None,
            script: scenario.map(Script::new).unwrap_or_default(),
            random: None,
            sampled,
            awaits_outputs: true,
            first_letters: Vec::new(),
        };
        environment.record(0.0, letter, false);
        environment
            .script
            .notice(0.0, 0.0, &environment.letter, &environment.alphabet);
        environment
    }

    /// Adds random changes, which die down before `duration`.
    pub fn randomize(&mut self, rng: ChaCha8Rng, crossing_time: f64, latency: f64, duration: f64) {
        let mut player = RandomPlayer::new(rng, &self.alphabet, crossing_time, latency, duration);
        player.awaits_answers = self.sampled
            && self
                .alphabet
                .outputs
                .clone()
                .any(|output| self.assumptions.read(output));
        player.review(0.0, &self.letter, &mut self.assumptions);
        self.random = Some(player);
    }

    pub fn is_random(&self) -> bool {
        self.random.is_some()
    }

    /// Tells the random player that at `time` the robot is about `wait` seconds from a boundary.
    pub fn anticipate(&mut self, time: f64, wait: f64) {
        if let Some(random) = &mut self.random {
            random.anticipate(time, wait);
        }
    }

    /// Takes the controller's outputs, which hold in the period from `time` to `end`.
    pub fn set_outputs(&mut self, time: f64, end: f64, outputs: &[bool]) {
        let completes = std::mem::take(&mut self.awaits_outputs);
        let places = self.alphabet.outputs.clone();
        let first_letters = std::mem::take(&mut self.first_letters);
        if self.letter[places.clone()] != *outputs {
            let mut letter = self.letter.clone();
            letter[places.clone()].copy_from_slice(outputs);
            if self.sampled {
                self.record(time, letter, true);
                self.follow_up(time, time);
            } else if completes {
                // The first outputs count from the start.
                self.assumptions.clear();
                for mut letter in first_letters {
                    letter[places.clone()].copy_from_slice(outputs);
                    self.assumptions.push(&letter);
                }
                self.letter = letter;
                self.follow_up(time, time);
            } else {
                self.provoke(time, end, letter);
                self.play_until(time, end);
            }
        }
        self.note_breach(time);
    }

    /// Plays up to `end` in continuous time. `crossings` are in order of time.
    pub fn play(&mut self, crossings: &[Crossing], end: f64) {
        for together in crossings.chunk_by(|a, b| b.time - a.time <= INSTANT) {
            let time = together[0].time;
            self.play_until(time - 2.0 * INSTANT, end);
            let mut letter = self.letter.clone();
            together
                .iter()
                .for_each(|crossing| letter[crossing.region] = crossing.holds);
            if letter != self.letter {
                self.provoke(time, end, letter);
                self.play_until(time, end);
                self.note_breach(time);
            }
        }
        self.play_until(end, end);
    }

    /// Makes the one step of a sampling period.
    pub fn sample(&mut self, time: f64, regions: impl Iterator<Item = bool>) {
        let mut letter = self.letter.clone();
        letter
            .iter_mut()
            .zip(regions)
            .for_each(|(place, holds)| *place = holds);
        self.script.fire(time, &mut letter, &self.alphabet);
        if let Some(random) = &mut self.random {
            random.play(
                time,
                time,
                letter != self.letter,
                &mut letter,
                &mut self.assumptions,
            );
        }
        self.script.notice(time, time, &letter, &self.alphabet);
        if !self.assumptions.allow(&letter, Aim::Keep) {
            self.script.fire(time, &mut letter, &self.alphabet);
        }
        self.record(time, letter, false);
        self.follow_up(time, time);
        self.awaits_outputs = true;
    }

    /// Makes the step in which the robot changes a region or an output.
    fn provoke(&mut self, time: f64, end: f64, mut letter: Vec<bool>) {
        if let Some(random) = &mut self.random {
            random.play(time, end, true, &mut letter, &mut self.assumptions);
        }
        self.record(time, letter, false);
        self.follow_up(time, time);
    }

    /// Plays the changes that are due by `until`, in a period that ends at `end`.
    fn play_until(&mut self, until: f64, end: f64) {
        let (mut chain, mut previous) = (0, f64::NAN);
        loop {
            let by_chance = self
                .random
                .as_ref()
                .map_or(f64::INFINITY, RandomPlayer::due);
            let due = self.script.due().min(by_chance);
            if due > until + INSTANT {
                return;
            }
            let time = due.min(end);
            let mut letter = self.letter.clone();
            match &mut self.random {
                Some(random) if by_chance < self.script.due() => {
                    random.play(due, end, false, &mut letter, &mut self.assumptions)
                }
                _ => self.script.fire(due, &mut letter, &self.alphabet),
            }
            if letter != self.letter {
                let same_instant = self
                    .steps
                    .last()
                    .is_some_and(|last| time - last.time <= INSTANT);
                self.add(time, letter, same_instant && time > 0.0);
            }
            chain = if time - previous <= 1e3 * INSTANT {
                chain + 1
            } else {
                0
            };
            previous = time;
            self.follow_up(
                time,
                if chain < LONGEST_CHAIN {
                    time
                } else {
                    end + 2.0 * INSTANT
                },
            );
            self.note_breach(time);
        }
    }

    /// Adds a step. A reaction joins the step before it only if that alone keeps the assumptions.
    fn add(&mut self, time: f64, letter: Vec<bool>, may_join: bool) {
        let joins = may_join
            && !self.assumptions.allow(&letter, Aim::Keep)
            && self.assumptions.allow_instead(&letter);
        self.record(time, letter, joins);
    }

    fn record(&mut self, time: f64, letter: Vec<bool>, replaces_last: bool) {
        if replaces_last {
            self.assumptions.amend(&letter);
            self.steps.pop();
        } else {
            self.assumptions.push(&letter);
        }
        if self.awaits_outputs && !self.sampled {
            self.first_letters
                .truncate(self.first_letters.len() - usize::from(replaces_last));
            self.first_letters.push(letter.clone());
        }
        self.letter.clone_from(&letter);
        self.steps.push(Step { time, letter });
    }

    /// Lets both players plan their answers to the last letter.
    fn follow_up(&mut self, time: f64, earliest: f64) {
        self.script
            .notice(time, earliest, &self.letter, &self.alphabet);
        if let Some(random) = &mut self.random {
            random.review(time, &self.letter, &mut self.assumptions);
        }
    }

    fn note_breach(&mut self, time: f64) {
        if self.breach.is_none() && (self.sampled || !self.awaits_outputs || time > 0.0) {
            self.breach = self.assumptions.broken().map(|rules| (time, rules));
            self.random.take_if(|_| self.breach.is_some());
        }
    }
}
