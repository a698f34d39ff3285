//! One control step: read, switch policy, hand over, drive.

use proviso_model::Mission;

use super::gate::Gate;
use super::law::{Aim, Driver, depth};
use super::logic::{Logic, View};
use super::{Funnel, FunnelController, Plan, Point, Policy, distance};
use crate::pact::Stance;
use crate::supervisor::{Run, Sample};
use crate::{Body, Controller, Decision, Status};

/// Below 1, so that of two equally good funnels the further is taken and the path is straighter.
const FAR_SIGHT: f64 = 0.9;

/// How many centres beyond the active one a robot leans towards.
const LOOK_AHEAD: usize = 4;

pub(crate) struct FunnelRun {
    driver: Driver,
    logic: Logic,
    readings: Vec<bool>,
    /// The funnel whose basin holds the real state.
    funnel: Option<u32>,
    status: Status,
    last_time: Option<f64>,
    gate: Gate,
    /// Whether the funnels behind the gate may be used.
    has_turn: bool,
    stance: Stance,
}

fn parts(controller: &Controller) -> (&Mission, &FunnelController) {
    match controller.body() {
        Body::Funnel(body) => (controller.mission(), body),
        #[allow(unreachable_patterns)]
        _ => unreachable!("a run is given the controller that it was made for"),
    }
}

impl FunnelRun {
    pub fn new(mission: &Mission, body: &FunnelController) -> Self {
        // Built now, because a step must not allocate.
        body.atlas.index();
        Self {
            driver: Driver::new(&body.law),
            logic: Logic::new(mission, body),
            readings: vec![false; mission.regions.len()],
            funnel: None,
            status: Status::OutsideWinningRegion,
            last_time: None,
            gate: Gate::of(mission),
            has_turn: false,
            stance: Stance::Inside,
        }
    }

    /// Brings the funnel, the readings and the policy up to date with a sample.
    fn perceive(&mut self, mission: &Mission, body: &FunnelController, sample: Sample) {
        let Sample { state, context, .. } = sample;
        let view = View {
            mission,
            body,
            state,
        };
        let fix = body.law.locate(state);
        let slack = body.law.reserve() + body.law.measurement_error();
        let has_left = |it: &Funnel| fix.distance_to(it) > (it.radius + slack) * (1.0 + 1e-9);
        if self.active(body).is_some_and(has_left) {
            self.relocate();
        }
        let zone = self.active(body).map(|it| it.zone);
        if !self.logic.hear(view, zone, &self.driver, context) && zone.is_some() {
            self.relocate();
        }
        if self.funnel.is_none() {
            let (logic, driver) = (&mut self.logic, &self.driver);
            let admits = |it: &Funnel| driver.suits(it) && logic.admits(view, it.zone, context);
            self.funnel = body.deepest(mission, state, driver.envelope(), admits);
            self.driver.enter();
            if let Some(funnel) = self.active(body)
                && !self.logic.admit(view, funnel.zone, &self.driver, context)
            {
                self.relocate();
            }
        }
        self.note_readings(view);
    }

    /// Completes the logic's readings for display: by the estimate, where the zone leaves them open.
    fn note_readings(&mut self, view: View) {
        self.readings.copy_from_slice(self.logic.readings());
        if let (Logic::Zones(_), Some(funnel)) = (&self.logic, self.funnel) {
            let zone = view.body.atlas.zone_of(funnel);
            for &region in &zone.straddled {
                self.readings[region as usize] = depth(view.mission, region, view.state) >= 0.0;
            }
            self.gate.read(zone, &mut self.readings);
        }
    }

    /// The active policy and its part in the active zone, if it is to be followed now.
    fn course<'a>(&self, body: &'a FunnelController) -> Option<(&'a Policy, &'a Plan)> {
        self.logic.course(body, self.active(body)?.zone)
    }

    /// The best cheaper funnel that can take over now.
    fn successor(&self, body: &FunnelController, state: &[f64]) -> Option<u32> {
        let (policy, plan) = self.course(body)?;
        let fix = body.law.locate(state);
        let atlas = &body.atlas;
        let active = self.funnel?;
        let offset = |funnel: u32| (funnel - atlas.zone_of(funnel).funnels.start) as usize;
        let (cost, parent) = (plan.costs[offset(active)], plan.parents[offset(active)]);
        if parent == active {
            return None;
        }
        let here = &atlas.funnels[active as usize];
        if self.driver.is_centred(fix.distance_to(here)) && !self.is_barred(body, parent) {
            return Some(parent);
        }
        let envelope = self.driver.envelope();
        let score = |funnel: &Funnel, apart: f64, cost: f32| {
            FAR_SIGHT * apart + self.driver.detour(state, funnel, apart) + f64::from(cost)
        };
        let mut best = None;
        let mut least = f64::INFINITY;
        atlas
            .index()
            .containing(&fix.point, envelope, |index, apart| {
                let funnel = &atlas.funnels[index as usize];
                let theirs = if funnel.zone == plan.zone {
                    Some(plan)
                } else if plan.successors.contains(&funnel.zone) {
                    policy.plan(funnel.zone)
                } else {
                    None
                };
                let Some(their_cost) = theirs.map(|plan| plan.costs[offset(index)]) else {
                    return;
                };
                if their_cost >= cost {
                    return;
                }
                let score = score(funnel, apart, their_cost);
                if score >= least {
                    return;
                }
                let depth = funnel.radius - fix.lift(apart);
                let is_deep =
                    depth >= envelope && (index == parent || depth >= self.driver.comfort(funnel));
                if is_deep && self.driver.suits(funnel) && !self.is_barred(body, index) {
                    (best, least) = (Some(index), score);
                }
            });
        // The parent is taken even when it looks worse, since progress rests on it.
        let staying = score(here, distance(&fix.point, &here.center), cost);
        let near_centre = fix.distance_to(here) <= body.law.core().max(0.3 * here.radius);
        best.filter(|_| least <= staying || near_centre)
    }

    fn is_barred(&self, body: &FunnelController, funnel: u32) -> bool {
        !self.has_turn && self.gate.guards(body.atlas.zone_of(funnel))
    }

    /// Whether the active funnel, or the next on the way, must wait for the robot's turn.
    fn gives_way(&self, body: &FunnelController) -> bool {
        let (true, Some(active)) = (self.gate.exists(), self.funnel) else {
            return false;
        };
        let way = (self.course(body)).map(|(policy, _)| policy.path(&body.atlas, active));
        let next = way.and_then(|mut way| way.nth(1));
        [active]
            .into_iter()
            .chain(next)
            .any(|it| self.is_barred(body, it))
    }

    /// `moving` is the state of a robot that is free to move.
    fn take_stance(&mut self, body: &FunnelController, moving: Option<&[f64]>) {
        let is_clear = |it: &u32| self.gate.exists() && !self.gate.guards(body.atlas.zone_of(*it));
        self.stance = self
            .funnel
            .filter(is_clear)
            .map_or(Stance::Inside, |active| {
                match moving.zip(self.course(body)) {
                    Some((state, (policy, _)))
                        if self.gate.is_near(body, policy, active, state) =>
                    {
                        Stance::Approaching
                    }
                    _ => Stance::Clear,
                }
            });
    }

    fn drive(&mut self, mission: &Mission, body: &FunnelController, state: &[f64]) -> bool {
        if self.funnel.is_some_and(|it| self.is_barred(body, it)) {
            self.driver.halt(Some(state), self.active(body));
            return false;
        }
        if let Some(next) = self.successor(body, state) {
            self.funnel = Some(next);
            self.driver.enter();
            let (view, zone) = (
                View {
                    mission,
                    body,
                    state,
                },
                body.atlas.funnels[next as usize].zone,
            );
            if !self.logic.hand_over(view, zone, &self.driver) {
                self.relocate();
            }
            self.note_readings(view);
        }
        let Some(active) = self.funnel else {
            self.driver.halt(Some(state), None);
            return false;
        };
        let funnels = &body.atlas.funnels;
        let aim = self.course(body).map_or(Aim::Hold, |(policy, _)| {
            let mut ahead = policy
                .path(&body.atlas, active)
                .skip(1)
                .take_while(|&it| !self.is_barred(body, it))
                .map(|it| &funnels[it as usize]);
            let Some(next) = ahead.next() else {
                return Aim::Settle;
            };
            let (mut sum, mut count) = (next.center, 1.0);
            for funnel in ahead.take(LOOK_AHEAD - 1) {
                sum = std::array::from_fn(|i| sum[i] + funnel.center[i]);
                count += 1.0;
            }
            let beyond: Point = sum.map(|it| it / count);
            Aim::Pass { next, beyond }
        });
        self.driver.drive(state, &funnels[active as usize], aim)
    }

    fn active<'a>(&self, body: &'a FunnelController) -> Option<&'a Funnel> {
        Some(&body.atlas.funnels[self.funnel? as usize])
    }
}

impl Run for FunnelRun {
    fn step(&mut self, controller: &Controller, sample: Sample, held: bool) {
        let (mission, body) = parts(controller);
        let last_time = self.last_time.replace(sample.time).unwrap_or(sample.time);
        self.driver.wait((sample.time - last_time).max(0.0));
        self.perceive(mission, body, sample);
        self.logic.tick(body, sample.time);
        let under_way = if held {
            self.driver.halt(Some(sample.state), self.active(body));
            false
        } else {
            self.drive(mission, body, sample.state)
        };
        self.status = match self.logic.status(body, under_way) {
            Status::Resting if self.gives_way(body) => Status::GivingWay,
            status => status,
        };
        self.take_stance(body, (!held).then_some(sample.state));
    }

    fn hear(&mut self, controller: &Controller, sample: Sample) {
        let (mission, body) = parts(controller);
        self.perceive(mission, body, sample);
    }

    fn reject(&mut self, controller: &Controller) {
        self.take_stance(parts(controller).1, None);
        self.driver.wait(0.0);
        self.driver.halt(None, None);
        self.status = Status::InvalidState;
    }

    fn restart(&mut self) {
        self.logic.restart();
        self.readings.fill(false);
        self.relocate();
    }

    fn relocate(&mut self) {
        self.funnel = None;
        self.logic.relocate();
        if let Driver::Affine(regulator) = &mut self.driver {
            regulator.release();
        }
    }

    fn assume_moving(&mut self, _controller: &Controller) {
        if let Driver::Robot(robot) = &mut self.driver {
            robot.assume_moving();
        }
    }

    fn decision(&self) -> Decision<'_> {
        Decision {
            input: self.driver.input(),
            outputs: self.logic.outputs(),
            policy: self.logic.policy().map(|policy| policy as usize),
            status: self.status,
        }
    }

    fn readings(&self) -> &[bool] {
        &self.readings
    }

    fn set_turn(&mut self, has_turn: bool) {
        self.has_turn = has_turn;
    }

    fn stance(&self) -> Stance {
        self.stance
    }

    fn active_funnel(&self) -> Option<u32> {
        self.funnel
    }

    fn way_ahead(&self, controller: &Controller) -> Vec<Vec<f64>> {
        let (_, body) = parts(controller);
        let atlas = &body.atlas;
        let (Some(policy), Some(funnel)) = (self.logic.policy(), self.funnel) else {
            return Vec::new();
        };
        (body.policies[policy as usize].path(atlas, funnel))
            .map(|funnel| body.law.state_at(&atlas.funnels[funnel as usize].center))
            .collect()
    }
}
