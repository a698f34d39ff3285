//! One control step: follow the rules, hand over if it is safe, and apply the active law.

use proviso_model::{Context, Mission};

use super::guard::{Guard, system};
use super::recent::Recent;
use super::{Ellipsoid, EllipsoidController, dot, input_halfspaces, latency, norm};
use crate::funnel::Switcher;
use crate::supervisor::{Run, Sample};
use crate::{Body, Controller, Decision, Status};

/// A system that is within this share of its last funnel's radius, or its core, is called at rest.
const RESTING: f64 = 0.1;

pub(crate) struct EllipsoidRun {
    switcher: Switcher,
    guards: Vec<Guard>,
    limits: Vec<(Vec<f64>, f64)>,
    latency: f64,
    /// The funnel whose law is applied. It holds the real state if the switcher is located.
    funnel: Option<u32>,
    /// Whether that funnel is known to hold the real state, even if the switcher is not located.
    is_certified: bool,
    /// Whether the last command was given without an estimate, at an unknown time.
    was_rejected: bool,
    /// A funnel that has held the real state, and for how long.
    watched: Option<(u32, f64)>,
    commands: Recent,
    last_time: Option<f64>,
    input: Vec<f64>,
    scratch: Vec<f64>,
    velocity: Vec<f64>,
    status: Status,
}

fn body(controller: &Controller) -> &EllipsoidController {
    match controller.body() {
        Body::Ellipsoid(body) => body,
        _ => unreachable!("a run is given the controller that it was made for"),
    }
}

/// The funnel's law, without its limits.
fn feedback(body: &EllipsoidController, funnel: &Ellipsoid, state: &[f64], input: usize) -> f64 {
    let gain = &body.laws[funnel.law as usize].gain[input];
    funnel.input[input] + dot(gain, |i| state[i] - funnel.center[i])
}

impl EllipsoidRun {
    pub fn new(mission: &Mission, body: &EllipsoidController) -> Self {
        let input = body.funnels[0].input.clone();
        Self {
            switcher: Switcher::new(mission),
            guards: Guard::of_each_law(mission, body),
            limits: input_halfspaces(mission),
            latency: latency(mission),
            funnel: None,
            is_certified: false,
            was_rejected: false,
            watched: None,
            commands: Recent::new(input.len(), latency(mission)),
            last_time: None,
            scratch: input.clone(),
            velocity: body.funnels[0].center.clone(),
            input,
            status: Status::OutsideWinningRegion,
        }
    }

    /// Whether the state stays in a funnel whose law takes over now.
    fn may_take_over(
        &mut self,
        body: &EllipsoidController,
        funnel: &Ellipsoid,
        state: &[f64],
    ) -> bool {
        let guard = &self.guards[funnel.law as usize];
        let is_near = guard.admits(body, funnel, state, 0.0);
        if !is_near || self.commands.is_empty() {
            return is_near;
        }
        for (i, step) in self.scratch.iter_mut().enumerate() {
            *step = self.commands.middle(i) - feedback(body, funnel, state, i);
        }
        let weight = &body.laws[funnel.law as usize].jump_weight;
        let spread = (0..weight.len()).map(|i| weight[i][i].sqrt() * self.commands.half_width(i));
        let jump = norm(weight, |i| self.scratch[i]) + spread.sum::<f64>();
        guard.admits(body, funnel, state, jump)
    }

    /// Begins, or goes on, in the winning funnel that says most about the regions. If none holds
    /// the state, a certified law stays. Failing that the nearest is applied: the plant may be unstable.
    fn locate(&mut self, body: &EllipsoidController, state: &[f64], context: &Context) {
        let tables = body.switching.tables();
        let mut best: Option<((bool, usize, f64), u32)> = None;
        for (number, funnel) in (0..).zip(&body.funnels) {
            let is_admitted = self.may_take_over(body, funnel, state)
                && self.switcher.admits(tables, funnel.zone, context);
            let doubts = body.switching.zones[funnel.zone as usize].straddled.len();
            // The law stays as it is unless another is much nearer.
            let habit = if self.funnel == Some(number) {
                0.5
            } else {
                1.0
            };
            let share = habit * body.distance(funnel, state) / funnel.radius;
            let rank = (!is_admitted, if is_admitted { doubts } else { 0 }, share);
            if best.is_none_or(|it| rank < it.0) {
                best = Some((rank, number));
            }
        }
        if !self.is_certified {
            self.funnel = best.map(|it| it.1);
        }
        if let Some(((false, ..), number)) = best {
            (self.funnel, self.is_certified) = (Some(number), true);
            self.switcher
                .admit(tables, body.funnels[number as usize].zone, context);
        }
    }

    /// The active funnel's parent in the policy that is being followed.
    fn parent(&self, body: &EllipsoidController) -> Option<u32> {
        let (active, (_, plan)) = (self.funnel?, self.switcher.course(body.switching.tables())?);
        let first = body.switching.zones[plan.zone as usize].funnels.start;
        let parent = plan.parents.get(active.checked_sub(first)? as usize);
        parent.copied().filter(|&it| it != active)
    }

    fn hand_over(&mut self, body: &EllipsoidController, state: &[f64]) {
        let Some((active, parent)) = self.funnel.zip(self.parent(body)) else {
            return;
        };
        let [from, to] = [active, parent].map(|it| &body.funnels[it as usize]);
        // A context may be heard one latency late, so a new zone must hold that past as well.
        let has_stayed =
            |(funnel, time): (u32, f64)| funnel == parent && time >= 2.0 * self.latency;
        if (from.zone == to.zone || self.watched.is_some_and(has_stayed))
            && self.may_take_over(body, to, state)
        {
            self.funnel = Some(parent);
            self.switcher.hand_over(body.switching.tables(), to.zone);
        }
    }

    /// Applies a funnel's law. The limits bind only outside the funnel.
    fn command(&mut self, body: &EllipsoidController, funnel: &Ellipsoid, state: &[f64]) {
        for (i, step) in self.scratch.iter_mut().enumerate() {
            *step = feedback(body, funnel, state, i) - funnel.input[i];
        }
        let mut share = f64::from(self.scratch.iter().all(|it| it.abs() < 1e150));
        for (row, bound) in &self.limits {
            let (room, used) = (
                bound - dot(row, |i| funnel.input[i]),
                dot(row, |i| self.scratch[i]),
            );
            if used > room {
                share = share.min(room / used).max(0.0);
            }
        }
        for (i, input) in self.input.iter_mut().enumerate() {
            *input = funnel.input[i]
                + if share > 0.0 {
                    share * self.scratch[i]
                } else {
                    0.0
                };
        }
        self.commands.push(&self.input);
    }

    /// Notes whether the next funnel holds the real state for as long as this step's command can act.
    fn watch(&mut self, mission: &Mission, body: &EllipsoidController, state: &[f64]) {
        let system = system(mission);
        for (i, rate) in self.velocity.iter_mut().enumerate() {
            let pushed = system.g[i] + system.disturbance[i].center();
            *rate = dot(&system.a[i], |j| state[j])
                + dot(&system.b[i], |j| self.commands.middle(j))
                + pushed;
        }
        let holds = |&parent: &u32| {
            let (funnel, velocity) = (&body.funnels[parent as usize], &self.velocity);
            self.guards[funnel.law as usize].holds_for_now(
                body,
                funnel,
                state,
                velocity,
                &self.commands,
            )
        };
        let earlier = self.watched;
        self.watched = (self.parent(body).filter(holds))
            .map(|parent| earlier.filter(|it| it.0 == parent).unwrap_or((parent, 0.0)));
    }
}

impl Run for EllipsoidRun {
    fn step(&mut self, controller: &Controller, sample: Sample, held: bool) {
        let (
            body,
            Sample {
                time,
                state,
                context,
            },
        ) = (body(controller), sample);
        let tables = body.switching.tables();
        let elapsed = (time - self.last_time.replace(time).unwrap_or(time)).max(0.0);
        self.commands.wait(elapsed);
        if std::mem::take(&mut self.was_rejected) {
            // That command is still in force.
            self.commands.push(&self.input);
        }
        self.watched
            .iter_mut()
            .for_each(|it| it.1 += elapsed.min(self.latency));
        let has_left = |funnel: u32| {
            let funnel = &body.funnels[funnel as usize];
            let reach = funnel.radius + self.guards[funnel.law as usize].error;
            let distance = body.distance(funnel, state);
            distance.is_nan() || distance > reach * (1.0 + 1e-9)
        };
        if self.funnel.is_some_and(has_left) {
            self.relocate();
        }
        self.switcher.hear(tables, context);
        if !self.switcher.is_located() {
            self.locate(body, state, context);
        }
        self.switcher.tick(tables, time);
        if !held {
            self.hand_over(body, state);
        }
        let funnel = &body.funnels[self.funnel.unwrap_or(0) as usize];
        self.command(body, funnel, state);
        self.watch(controller.mission(), body, state);
        let settled = body.laws[funnel.law as usize].core + self.guards[funnel.law as usize].error;
        let is_moving = body.distance(funnel, state) > settled.max(RESTING * funnel.radius);
        // A held system still settles at its funnel's centre.
        let under_way = is_moving || (!held && self.parent(body).is_some());
        self.status = self.switcher.status(tables, under_way);
    }

    fn hear(&mut self, controller: &Controller, sample: Sample) {
        self.switcher
            .hear(body(controller).switching.tables(), sample.context);
    }

    /// Without an estimate the feedback stops, so the funnel must admit the next estimate anew.
    fn reject(&mut self, controller: &Controller) {
        let funnel = &body(controller).funnels[self.funnel.unwrap_or(0) as usize];
        self.input.copy_from_slice(&funnel.input);
        // Before the first estimate no run has begun, and its first command must act at once.
        self.was_rejected = !self.commands.is_empty();
        self.relocate();
        self.status = Status::InvalidState;
    }

    fn restart(&mut self) {
        self.switcher.restart();
        self.watched = None;
    }

    fn relocate(&mut self) {
        self.switcher.relocate();
        (self.watched, self.is_certified) = (None, false);
    }

    fn decision(&self) -> Decision<'_> {
        Decision {
            input: &self.input,
            outputs: self.switcher.outputs(),
            policy: self.switcher.policy().map(|it| it as usize),
            status: self.status,
        }
    }

    fn readings(&self) -> &[bool] {
        self.switcher.readings()
    }

    fn active_funnel(&self) -> Option<u32> {
        self.funnel.filter(|_| self.switcher.is_located())
    }

    fn way_ahead(&self, controller: &Controller) -> Vec<Vec<f64>> {
        let body = body(controller);
        let Some(policy) = self.switcher.policy() else {
            return Vec::new();
        };
        let parent = |&funnel: &u32| {
            let zone = body.funnels[funnel as usize].zone;
            let plan = body.switching.policies[policy as usize].plan(zone)?;
            let first = body.switching.zones[zone as usize].funnels.start;
            Some(plan.parents[(funnel - first) as usize]).filter(|&it| it != funnel)
        };
        let way = std::iter::successors(self.funnel, parent).take(body.funnels.len());
        let mut way: Vec<_> = way
            .map(|it| body.funnels[it as usize].center.clone())
            .collect();
        way.dedup();
        way
    }
}
