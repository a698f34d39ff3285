//! The discrete half of a run on balls, of either kind.

use proviso_model::{Context, Mission};

use super::estimated::Estimated;
use super::law::Driver;
use super::{FunnelController, Plan, Policy, Switcher, Tables};
use crate::Status;

pub(super) enum Logic {
    Zones(Switcher),
    Estimated(Estimated),
}

/// What a step knows besides the context.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub mission: &'a Mission,
    pub body: &'a FunnelController,
    pub state: &'a [f64],
}

fn tables(body: &FunnelController) -> Tables<'_> {
    body.tables()
        .expect("a run is given the controller that it was made for")
}

impl Logic {
    pub fn new(mission: &Mission, body: &FunnelController) -> Self {
        match body.tables() {
            Some(_) => Self::Zones(Switcher::new(mission)),
            None => Self::Estimated(Estimated::new(mission)),
        }
    }

    /// Reads a sample, in the active zone if there is one. False if the run cannot go on there.
    pub fn hear(
        &mut self,
        view: View,
        zone: Option<u32>,
        driver: &Driver,
        context: &Context,
    ) -> bool {
        let View {
            mission,
            body,
            state,
        } = view;
        match self {
            Self::Zones(switcher) => {
                switcher.hear(tables(body), context);
                switcher.is_located()
            }
            Self::Estimated(logic) => {
                logic.hear(context);
                zone.is_some_and(|zone| {
                    let zone = &body.atlas.zones[zone as usize];
                    logic.read_on(mission, body, zone, driver, state);
                    logic.advance(mission, body, zone, driver, state)
                })
            }
        }
    }

    /// Whether the run can begin, or go on, in `zone`.
    pub fn admits(&mut self, view: View, zone: u32, context: &Context) -> bool {
        let View {
            mission,
            body,
            state,
        } = view;
        match self {
            Self::Zones(switcher) => switcher.admits(tables(body), zone, context),
            Self::Estimated(logic) => {
                logic.hear(context);
                !logic.is_broken()
                    && logic.admits(mission, body, &body.atlas.zones[zone as usize], state)
            }
        }
    }

    /// Whether a run can begin in `zone`, whatever the estimate is.
    pub fn admits_anywhere(
        &mut self,
        body: &FunnelController,
        zone: u32,
        context: &Context,
    ) -> bool {
        match self {
            Self::Zones(switcher) => switcher.admits(tables(body), zone, context),
            Self::Estimated(logic) => {
                logic.hear(context);
                logic.admits_anywhere(body, &body.atlas.zones[zone as usize])
            }
        }
    }

    /// Enters a zone that [admits](Self::admits). False if the run cannot go on there.
    pub fn admit(&mut self, view: View, zone: u32, driver: &Driver, context: &Context) -> bool {
        let View {
            mission,
            body,
            state,
        } = view;
        match self {
            Self::Zones(switcher) => {
                switcher.admit(tables(body), zone, context);
                switcher.is_located()
            }
            Self::Estimated(logic) => {
                let zone = &body.atlas.zones[zone as usize];
                logic.read_afresh(mission, zone, state);
                logic.advance(mission, body, zone, driver, state)
            }
        }
    }

    /// Notes a hand-over to a funnel of `zone`. False if the run cannot go on there.
    pub fn hand_over(&mut self, view: View, zone: u32, driver: &Driver) -> bool {
        let View {
            mission,
            body,
            state,
        } = view;
        match self {
            Self::Zones(switcher) => {
                switcher.hand_over(tables(body), zone);
                switcher.is_located()
            }
            Self::Estimated(logic) => {
                let zone = &body.atlas.zones[zone as usize];
                logic.hand_over(zone);
                logic.advance(mission, body, zone, driver, state)
            }
        }
    }

    pub fn tick(&mut self, body: &FunnelController, time: f64) {
        if let Self::Zones(switcher) = self {
            switcher.tick(tables(body), time);
        }
    }

    /// The active policy and its part in the active `zone`, if it is to be followed now.
    pub fn course<'a>(
        &self,
        body: &'a FunnelController,
        zone: u32,
    ) -> Option<(&'a Policy, &'a Plan)> {
        match self {
            Self::Zones(switcher) => switcher.course(tables(body)),
            Self::Estimated(logic) => logic.course(body, zone),
        }
    }

    pub fn status(&self, body: &FunnelController, under_way: bool) -> Status {
        match self {
            Self::Zones(switcher) => switcher.status(tables(body), under_way),
            Self::Estimated(logic) => logic.status(body, under_way),
        }
    }

    pub fn policy(&self) -> Option<u32> {
        match self {
            Self::Zones(switcher) => switcher.policy(),
            Self::Estimated(logic) => logic.policy,
        }
    }

    pub fn readings(&self) -> &[bool] {
        match self {
            Self::Zones(switcher) => switcher.readings(),
            Self::Estimated(logic) => logic.readings(),
        }
    }

    pub fn outputs(&self) -> &[bool] {
        match self {
            Self::Zones(switcher) => switcher.outputs(),
            Self::Estimated(logic) => logic.outputs(),
        }
    }

    pub fn restart(&mut self) {
        match self {
            Self::Zones(switcher) => switcher.restart(),
            Self::Estimated(logic) => logic.restart(),
        }
    }

    pub fn relocate(&mut self) {
        match self {
            Self::Zones(switcher) => switcher.relocate(),
            Self::Estimated(logic) => logic.policy = None,
        }
    }
}
