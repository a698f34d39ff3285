//! The discrete half of the first release's controllers, which read each region from the estimate
//! and take that for the truth. They still run as they did; no new controller is of this kind.

mod doubtful_rules;
mod reading;
mod tracker;

use proviso_model::{Context, Mission};

use super::gate::Gate;
use super::law::{Driver, depth};
use super::{FunnelController, Law, Plan, Policy, Zone};
use crate::Status;
pub(crate) use doubtful_rules::warning;
use reading::Reader;
pub(super) use tracker::Layout;
use tracker::Tracker;

pub(super) struct Estimated {
    layout: Layout,
    gate: Gate,
    reader: Reader,
    tracker: Tracker,
    /// The letter, without its outputs, that the measurement suggests.
    wanted: Vec<bool>,
    pub policy: Option<u32>,
}

impl Estimated {
    pub fn new(mission: &Mission) -> Self {
        let layout = Layout::of(mission);
        Self {
            layout,
            gate: Gate::of(mission),
            reader: Reader::new(mission),
            tracker: Tracker::new(mission),
            wanted: vec![false; layout.outputs],
            policy: None,
        }
    }

    pub fn restart(&mut self) {
        self.tracker.restart();
    }

    pub fn is_broken(&self) -> bool {
        self.tracker.broken().is_some()
    }

    pub fn readings(&self) -> &[bool] {
        self.tracker.readings()
    }

    pub fn outputs(&self) -> &[bool] {
        self.tracker.outputs()
    }

    pub fn hear(&mut self, context: &Context) {
        self.layout.write_context(context, &mut self.wanted);
    }

    /// Whether the next letter wins if `state` is read in `zone`.
    pub fn admits(
        &mut self,
        mission: &Mission,
        body: &FunnelController,
        zone: &Zone,
        state: &[f64],
    ) -> bool {
        self.read_afresh(mission, zone, state);
        self.tracker.would_win(body, zone, &self.wanted)
    }

    /// Whether a run can begin in `zone`, whatever the readings are.
    pub fn admits_anywhere(&mut self, body: &FunnelController, zone: &Zone) -> bool {
        (0..zone.place_count()).all(|bits| {
            for (bit, &region) in zone.straddled.iter().enumerate() {
                self.wanted[region as usize] = bits >> bit & 1 == 1;
            }
            zone.constrain(&mut self.wanted[..self.layout.modes]);
            self.tracker.would_win(body, zone, &self.wanted)
        })
    }

    /// Reads the regions at `state`, with no way behind it.
    pub fn read_afresh(&mut self, mission: &Mission, zone: &Zone, state: &[f64]) {
        for &region in &zone.straddled {
            self.wanted[region as usize] = depth(mission, region, state) >= 0.0;
        }
        self.hand_over(zone);
        self.gate.read(zone, &mut self.wanted);
        self.reader.begin(state);
    }

    /// Reads the regions along the way from the last estimate to `state`.
    pub fn read_on(
        &mut self,
        mission: &Mission,
        body: &FunnelController,
        zone: &Zone,
        driver: &Driver,
        state: &[f64],
    ) {
        let readings = &mut self.wanted[..self.layout.modes];
        readings.copy_from_slice(self.tracker.readings());
        let doubt = |dimension| driver.doubt(dimension);
        (self.reader).update(mission, zone, &body.entry_depths, doubt, state, readings);
    }

    pub fn hand_over(&mut self, zone: &Zone) {
        zone.constrain(&mut self.wanted[..self.layout.modes]);
    }

    /// Takes the letter that has been read, and looks up the policy. False if it breaks a guarantee.
    pub fn advance(
        &mut self,
        mission: &Mission,
        body: &FunnelController,
        zone: &Zone,
        driver: &Driver,
        state: &[f64],
    ) -> bool {
        self.policy = None;
        self.gate.read(zone, &mut self.wanted);
        let doubtful = || {
            let bit = |(bit, &region): (usize, &u32)| {
                let dimension = mission.regions[region as usize].shape.dimension();
                let near = depth(mission, region, state).abs() <= driver.doubt(dimension);
                u32::from(near && !self.gate.is(region)) << bit
            };
            zone.straddled.iter().enumerate().map(bit).sum()
        };
        if !self.tracker.read(body, zone, &self.wanted, doubtful) {
            return false;
        }
        let readings = self.tracker.readings();
        for region in zone.straddled.iter().map(|&region| region as usize) {
            if readings[region] != self.wanted[region] {
                self.reader.overrule(region);
                self.wanted[region] = readings[region];
            }
        }
        if let (Some(situation), None) = (self.tracker.situation(), self.tracker.broken()) {
            self.policy = body.strategy.policy(situation, zone.place(readings));
        }
        true
    }

    /// The active policy and its part in `zone`, if it is to be followed now.
    pub fn course<'a>(
        &self,
        body: &'a FunnelController,
        zone: u32,
    ) -> Option<(&'a Policy, &'a Plan)> {
        let policy = &body.policies[self.policy? as usize];
        let plan = policy.plan(zone)?;
        if self.tracker.owed(body).is_none() {
            return Some((policy, plan));
        }
        // A system with momentum waits best by going on into the region that it has just entered.
        let readings = self.tracker.readings();
        let keeps_readings = |&zone: &u32| {
            let inside = &body.atlas.zones[zone as usize].inside;
            let read = readings.iter().filter(|&&holds| holds).count();
            inside.len() == read && inside.iter().all(|&region| readings[region as usize])
        };
        let settles = plan.is_target || plan.successors.iter().all(keeps_readings);
        (matches!(body.law, Law::Affine(_)) && settles).then_some((policy, plan))
    }

    pub fn status(&self, body: &FunnelController, under_way: bool) -> Status {
        match (self.tracker.broken(), self.tracker.owed(body)) {
            (Some(rule), _) => Status::AssumptionBroken { rule },
            _ if self.policy.is_none() => Status::OutsideWinningRegion,
            (_, Some(rule)) => Status::Waiting { rule },
            _ if under_way => Status::Driving,
            _ => Status::Resting,
        }
    }
}
