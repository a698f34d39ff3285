//! One control step: measure, switch policy, hand over, drive.

use super::TubeController;
use super::course::Course;
use super::driver::{Driver, Motion};
use crate::funnel::Switcher;
use crate::supervisor::{Run, Sample};
use crate::{Body, Controller, Decision, Status};

pub(crate) struct TubeRun {
    driver: Driver,
    switcher: Switcher,
    /// The policy that the driver last followed.
    followed: Option<u32>,
    status: Status,
    last_time: Option<f64>,
}

fn body(controller: &Controller) -> &TubeController {
    match controller.body() {
        Body::Tube(body) => body,
        _ => unreachable!("a run is given the controller that it was made for"),
    }
}

impl TubeRun {
    pub fn new(controller: &Controller) -> Self {
        let body = body(controller);
        // Built now, because a step must not allocate.
        body.roadmap();
        Self {
            driver: Driver::new(&body.law),
            switcher: Switcher::new(controller.mission()),
            followed: None,
            status: Status::OutsideWinningRegion,
            last_time: None,
        }
    }

    fn course<'a>(&self, body: &'a TubeController) -> Option<Course<'a>> {
        let (policy, plan) = self.switcher.course(body.switching.tables())?;
        let map = body.roadmap();
        Some(Course { map, policy, plan })
    }

    /// The course, after telling the driver if it is a new one.
    fn follow<'a>(&mut self, body: &'a TubeController) -> Option<Course<'a>> {
        let course = self.course(body)?;
        if std::mem::replace(&mut self.followed, self.switcher.policy()) != self.followed {
            self.driver.change_course();
        }
        Some(course)
    }

    fn drive(&mut self, body: &TubeController, state: &[f64]) -> Motion {
        let mut course = self.follow(body);
        if course.is_some_and(|it| self.driver.hand_over(it)) {
            (self.switcher).hand_over(body.switching.tables(), self.driver.zone());
            course = self.follow(body);
        }
        self.driver.drive(body.roadmap(), course, state)
    }
}

impl Run for TubeRun {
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
        let last_time = self.last_time.replace(time).unwrap_or(time);
        self.driver.sense((time - last_time).max(0.0), state);
        if self.switcher.is_located() && self.driver.has_left(body.roadmap()) {
            self.switcher.relocate();
        }
        self.switcher.hear(tables, context);
        if !self.switcher.is_located()
            && let Some(index) = body.admit(&self.driver, |zone| {
                self.switcher.admits(tables, zone, context)
            })
        {
            self.driver.enter(index, &body.nodes[index as usize]);
            self.switcher.admit(tables, self.driver.zone(), context);
        }
        self.switcher.tick(tables, time);
        let motion = match held || !self.switcher.is_located() {
            true => {
                self.driver.halt();
                Motion::Still
            }
            false => self.drive(body, state),
        };
        if motion == Motion::Lost {
            self.switcher.relocate();
        }
        self.status = self.switcher.status(tables, motion == Motion::UnderWay);
    }

    fn hear(&mut self, controller: &Controller, sample: Sample) {
        (self.switcher).hear(body(controller).switching.tables(), sample.context);
    }

    fn reject(&mut self, _controller: &Controller) {
        self.driver.halt();
        self.status = Status::InvalidState;
    }

    fn restart(&mut self) {
        self.switcher.restart();
    }

    fn relocate(&mut self) {
        self.switcher.relocate();
        self.driver.forget();
    }

    fn assume_moving(&mut self, _controller: &Controller) {
        self.driver.assume_moving();
    }

    fn decision(&self) -> Decision<'_> {
        Decision {
            input: self.driver.input(),
            outputs: self.switcher.outputs(),
            policy: self.switcher.policy().map(|policy| policy as usize),
            status: self.status,
        }
    }

    fn readings(&self) -> &[bool] {
        self.switcher.readings()
    }

    fn active_funnel(&self) -> Option<u32> {
        self.switcher.is_located().then(|| self.driver.node())
    }

    fn way_ahead(&self, controller: &Controller) -> Vec<Vec<f64>> {
        let body = body(controller);
        let way = self.course(body).zip(self.driver.guide());
        let nodes = way
            .into_iter()
            .flat_map(|(course, guide)| course.path(guide));
        nodes
            .map(|it| body.nodes[it as usize].waypoint(&body.law).to_vec())
            .collect()
    }
}
