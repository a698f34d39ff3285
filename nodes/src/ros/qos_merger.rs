//! One ordered stream from a volatile and a transient-local subscription to the same topic.
//!
//! The volatile one hears every publisher, but nothing from before they met. The transient-local
//! one hears only latched publishers, with their past. So a latched publisher's new messages
//! come twice, and r2r does not say who sent them: the two copies are paired by value.

use std::collections::VecDeque;

/// How many seconds a message waits for its duplicate. The two travel in one datagram as a rule.
const WINDOW: f64 = 0.05;

/// Live messages pass at once. Latched ones pass only if no live duplicate comes.
pub struct QosMerger<T> {
    /// Live messages that were delivered, and whose latched duplicate may yet come.
    delivered: VecDeque<(f64, T)>,
    /// Latched messages that are held back, since their live duplicate may yet come.
    held: VecDeque<(f64, T)>,
}

impl<T> Default for QosMerger<T> {
    fn default() -> Self {
        Self {
            delivered: VecDeque::new(),
            held: VecDeque::new(),
        }
    }
}

impl<T: Clone + PartialEq> QosMerger<T> {
    /// A message from the volatile subscription.
    pub fn live(&mut self, now: f64, message: T, deliver: &mut impl FnMut(T)) {
        // What is held ahead of the duplicate is older, and the live stream has missed it.
        while let Some((_, held)) = self.held.pop_front() {
            let is_duplicate = held == message;
            deliver(held);
            if is_duplicate {
                return;
            }
        }
        self.delivered.push_back((now, message.clone()));
        deliver(message);
    }

    /// A message from the transient-local subscription.
    pub fn latched(&mut self, now: f64, message: T) {
        match self.delivered.iter().position(|(_, live)| *live == message) {
            Some(duplicate) => {
                self.delivered.drain(..=duplicate);
                // These are older than a message that was already delivered.
                self.held.clear();
            }
            None => self.held.push_back((now, message)),
        }
    }

    /// Gives up on overdue duplicates. A past is delivered whole, so that only its end is acted on.
    pub fn expire(&mut self, now: f64, deliver: &mut impl FnMut(T)) {
        let overdue = |entry: Option<&(f64, T)>| entry.is_some_and(|(time, _)| now - time > WINDOW);
        while overdue(self.delivered.front()) {
            self.delivered.pop_front();
        }
        if overdue(self.held.back()) {
            self.held
                .drain(..)
                .for_each(|(_, message)| deliver(message));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Small letters are live, capitals latched, and a dot is a long pause.
    fn merge(arrivals: &str) -> String {
        let (mut merger, mut now, mut merged) = (QosMerger::default(), 0.0, String::new());
        for arrival in arrivals.chars().chain(['.']) {
            let deliver = &mut |message| merged.push(message);
            match arrival {
                '.' => now += 1.0,
                'a'..='z' => merger.live(now, arrival, deliver),
                _ => merger.latched(now, arrival.to_ascii_lowercase()),
            }
            merger.expire(now, deliver);
        }
        merged
    }

    #[test]
    fn each_kind_of_publisher_is_heard_once() {
        assert_eq!(merge("abab"), "abab");
        assert_eq!(merge("AB"), "ab");
        assert_eq!(merge("A.bB.a"), "aba");
        assert_eq!(merge("ab.A"), "aba");
    }

    #[test]
    fn a_latched_past_never_overrides_a_newer_message() {
        assert_eq!(merge("Ab"), "ab");
        assert_eq!(merge("ABb"), "ab");
        assert_eq!(merge("bAB"), "b");
    }

    #[test]
    fn every_interleaving_of_copies_gives_the_sent_order() {
        let sent = "abaabb";
        for order in (0_u32..1 << 12).filter(|order| order.count_ones() == 6) {
            let (mut live, mut latched) = (sent.chars(), sent.chars());
            let arrivals: String = (0..12)
                .filter_map(|slot| match order >> slot & 1 {
                    0 => live.next(),
                    _ => latched.next().map(|c| c.to_ascii_uppercase()),
                })
                .collect();
            assert_eq!(merge(&arrivals), sent, "{arrivals}");
        }
    }
}
