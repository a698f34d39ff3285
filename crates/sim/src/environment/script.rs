//! Plays a scenario's events.

use proviso_model::{Event, Scenario, Trigger};

use super::INSTANT;
use crate::rules::Alphabet;

#[derive(Default)]
pub(super) struct Script {
    events: Vec<Event>,
    /// Whether each event's condition held at the last step.
    held: Vec<bool>,
    /// The times and numbers of the events to come, the last one first.
    queue: Vec<(f64, usize)>,
}

impl Script {
    pub fn new(scenario: &Scenario) -> Self {
        let events = scenario.events.clone();
        let timed = events
            .iter()
            .enumerate()
            .filter_map(|(index, event)| match event.trigger {
                Trigger::At(time) => Some((time, index)),
                Trigger::When { .. } => None,
            });
        let mut queue: Vec<_> = timed.collect();
        queue.sort_by(|a, b| b.0.total_cmp(&a.0).then(b.1.cmp(&a.1)));
        Self {
            held: vec![false; events.len()],
            events,
            queue,
        }
    }

    /// When the next event fires.
    pub fn due(&self) -> f64 {
        self.queue.last().map_or(f64::INFINITY, |next| next.0)
    }

    /// Schedules the events whose conditions have become true, no sooner than `earliest`.
    pub fn notice(&mut self, time: f64, earliest: f64, letter: &[bool], alphabet: &Alphabet) {
        for (index, event) in self.events.iter().enumerate() {
            if let Trigger::When { condition, after } = &event.trigger {
                let holds = condition.evaluate(&|name| letter[alphabet.index(name)]);
                if holds && !self.held[index] {
                    let due = earliest.max(time + after);
                    let place = self.queue.partition_point(|other| other.0 > due);
                    self.queue.insert(place, (due, index));
                }
                self.held[index] = holds;
            }
        }
    }

    /// Applies the events that are due, as one change.
    pub fn fire(&mut self, time: f64, letter: &mut [bool], alphabet: &Alphabet) {
        let mut context = alphabet.context(letter);
        while let Some((_, index)) = self.queue.pop_if(|next| next.0 <= time + INSTANT) {
            self.events[index].apply(&mut context);
        }
        alphabet.write_context(&context, letter);
    }
}
