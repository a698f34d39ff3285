//! Following the automaton of the rules, letter by letter.

use proviso_model::{Context, Mission};

use crate::funnel::{FunnelController, Transition, Zone};

/// Where each kind of proposition begins in a letter. Regions come first.
#[derive(Clone, Copy, Debug)]
pub(in crate::funnel) struct Layout {
    pub modes: usize,
    pub flags: usize,
    pub outputs: usize,
    pub length: usize,
}

impl Layout {
    pub fn of(mission: &Mission) -> Self {
        let modes = mission.regions.len();
        let flags = modes + mission.context.modes.len();
        let outputs = flags + mission.context.flags.len();
        Self {
            modes,
            flags,
            outputs,
            length: outputs + mission.context.outputs.len(),
        }
    }

    pub fn write_context(&self, context: &Context, letter: &mut [bool]) {
        for (mode, value) in letter[self.modes..self.flags].iter_mut().enumerate() {
            *value = context.mode == Some(mode);
        }
        letter[self.flags..self.outputs].copy_from_slice(&context.flags);
    }
}

/// The state of the logic during a run.
pub(super) struct Tracker {
    layout: Layout,
    /// The last letter that was read.
    letter: Vec<bool>,
    /// Room for a letter that is being tried.
    trial: Vec<bool>,
    /// `None` before the first letter.
    situation: Option<u32>,
    /// The state of each assumption's monitor.
    monitors: Vec<u32>,
    broken: Option<usize>,
}

impl Tracker {
    pub fn new(mission: &Mission) -> Self {
        let layout = Layout::of(mission);
        Self {
            layout,
            letter: vec![false; layout.length],
            trial: vec![false; layout.length],
            situation: None,
            monitors: vec![0; mission.assume.len()],
            broken: None,
        }
    }

    pub fn restart(&mut self) {
        self.letter.fill(false);
        self.monitors.fill(0);
        self.situation = None;
        self.broken = None;
    }

    pub fn situation(&self) -> Option<u32> {
        self.situation
    }

    pub fn readings(&self) -> &[bool] {
        &self.letter[..self.layout.modes]
    }

    pub fn outputs(&self) -> &[bool] {
        &self.letter[self.layout.outputs..]
    }

    /// The assumption that was seen to break.
    pub fn broken(&self) -> Option<usize> {
        self.broken
    }

    /// The assumption by which the world owes a change.
    pub fn owed(&self, body: &FunnelController) -> Option<usize> {
        let situation = body.strategy.situations[self.situation? as usize];
        situation.owed.then(|| self.blame(body, &self.letter))
    }

    /// Whether reading `wanted`, a letter without its outputs, in `zone` gives a winning position.
    pub fn would_win(&mut self, body: &FunnelController, zone: &Zone, wanted: &[bool]) -> bool {
        let situation = if self.is_current(wanted) {
            self.situation
        } else {
            self.trial[..self.layout.outputs].copy_from_slice(wanted);
            self.attempt(body, zone, self.situation)
        };
        situation.is_some_and(|it| body.strategy.policy(it, zone.place(wanted)).is_some())
    }

    /// Reads `wanted`, a letter without its outputs, unless it is the last one.
    ///
    /// If that breaks the assumptions, other readings are tried for the regions in `doubtful`, a
    /// bit mask over those that `zone` straddles: in the same step as the context, or just before.
    /// Returns false if the letter breaks a guarantee, which a certified run never shows.
    pub fn read(
        &mut self,
        body: &FunnelController,
        zone: &Zone,
        wanted: &[bool],
        doubtful: impl FnOnce() -> u32,
    ) -> bool {
        if self.broken.is_some() || self.take(body, zone, wanted, 0) {
            return true;
        }
        let doubtful = doubtful();
        for size in 0..=doubtful.count_ones() {
            let masks = (0..=doubtful).filter(|it| it & !doubtful == 0 && it.count_ones() == size);
            for flips in masks {
                if self.take(body, zone, wanted, flips)
                    || self.take_two(body, zone, wanted, [flips, flips])
                    || self.take_two(body, zone, wanted, [flips, 0])
                {
                    return true;
                }
            }
        }
        self.prepare(zone, wanted, 0);
        if self.transition(body, zone, self.situation) == Transition::AssumptionBroken {
            self.broken = Some(self.blame(body, &self.trial));
        }
        self.broken.is_some()
    }

    /// Takes one step, if the assumptions allow it.
    fn take(&mut self, body: &FunnelController, zone: &Zone, wanted: &[bool], flips: u32) -> bool {
        self.prepare(zone, wanted, flips);
        if self.is_current(&self.trial) {
            return true;
        }
        let next = self.attempt(body, zone, self.situation);
        next.is_some_and(|next| self.commit(body, next))
    }

    /// Takes a step that changes the readings alone and then one to the new context, or neither.
    fn take_two(
        &mut self,
        body: &FunnelController,
        zone: &Zone,
        wanted: &[bool],
        flips: [u32; 2],
    ) -> bool {
        let context = self.layout.modes..self.layout.outputs;
        let first_step = |tracker: &mut Self| {
            tracker.prepare(zone, wanted, flips[0]);
            tracker.trial[context.clone()].copy_from_slice(&tracker.letter[context.clone()]);
            let changes = tracker.situation.is_some() && !tracker.is_current(&tracker.trial);
            changes.then(|| tracker.attempt(body, zone, tracker.situation))?
        };
        let Some(between) = first_step(self) else {
            return false;
        };
        self.prepare(zone, wanted, flips[1]);
        if self.attempt(body, zone, Some(between)).is_none() {
            return false;
        }
        first_step(self);
        self.commit(body, between) && self.take(body, zone, wanted, flips[1])
    }

    fn prepare(&mut self, zone: &Zone, wanted: &[bool], flips: u32) {
        self.trial[..self.layout.outputs].copy_from_slice(wanted);
        for (bit, &region) in zone.straddled.iter().enumerate() {
            self.trial[region as usize] ^= flips >> bit & 1 == 1;
        }
    }

    fn is_current(&self, letter: &[bool]) -> bool {
        let inputs = ..self.layout.outputs;
        self.situation.is_some() && letter[inputs] == self.letter[inputs]
    }

    /// What the trial letter leads to. This sets its outputs.
    fn transition(
        &mut self,
        body: &FunnelController,
        zone: &Zone,
        from: Option<u32>,
    ) -> Transition {
        let strategy = &body.strategy;
        let root = from.map_or(strategy.initial_root, |situation| {
            strategy.situations[situation as usize].root
        });
        let place = zone.place(&self.trial);
        strategy.answer(root, place, &mut self.trial, self.layout.outputs)
    }

    /// The situation after the trial letter, if the run goes on.
    fn attempt(&mut self, body: &FunnelController, zone: &Zone, from: Option<u32>) -> Option<u32> {
        match self.transition(body, zone, from) {
            Transition::To { situation, .. } => Some(situation),
            _ => None,
        }
    }

    fn commit(&mut self, body: &FunnelController, situation: u32) -> bool {
        self.situation = Some(situation);
        self.letter.copy_from_slice(&self.trial);
        for (state, monitor) in self.monitors.iter_mut().zip(&body.assumptions) {
            *state = monitor.advance(*state, &self.letter).unwrap_or(*state);
        }
        true
    }

    /// The first assumption that `letter` breaks. If they fail only together, the first that it
    /// affects.
    fn blame(&self, body: &FunnelController, letter: &[bool]) -> usize {
        let states = || self.monitors.iter().zip(&body.assumptions);
        let broken = states().position(|(&state, rule)| rule.advance(state, letter).is_none());
        let affected =
            || states().position(|(&state, rule)| rule.advance(state, letter) != Some(state));
        broken.or_else(affected).unwrap_or(0)
    }
}
