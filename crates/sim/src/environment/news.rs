//! The context as the supervisor hears it: late, but complete and in order.

use std::collections::VecDeque;

use proviso_model::Context;

use super::INSTANT;

pub(crate) struct News {
    /// The contexts on their way, each with the time from which it can be heard.
    queue: VecDeque<(f64, Context)>,
    /// The last context that has arrived.
    pub latest: Context,
    /// Those that the last delivery brought, in order.
    pub arrived: Vec<Context>,
    /// How many have been sent.
    pub count: u64,
}

impl News {
    pub fn new(context: &Context) -> Self {
        Self {
            queue: VecDeque::new(),
            latest: context.clone(),
            arrived: Vec::new(),
            count: 0,
        }
    }

    /// Sends a context, which arrives at `due` or with the one before it.
    pub fn send(&mut self, due: f64, context: Context) {
        self.queue.push_back((due, context));
        self.count += 1;
    }

    pub fn deliver(&mut self, time: f64) {
        let due = self
            .queue
            .iter()
            .take_while(|it| it.0 <= time + INSTANT)
            .count();
        self.arrived.clear();
        self.arrived.extend(self.queue.drain(..due).map(|it| it.1));
        if let Some(last) = self.arrived.last() {
            self.latest.clone_from(last);
        }
    }
}
