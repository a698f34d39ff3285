//! Mutual exclusion at a crossing: a robot may use the funnels that can touch it only in its turn.

use proviso_model::Mission;

use super::{Action, FunnelController, HOLD, Law, Policy, Zone, distance};
use crate::pact::Disc;

/// A turn is asked for this many seconds before braking would have to begin.
const NOTICE: f64 = 1.5;

/// The crossing's region, if the mission has one.
#[derive(Clone, Copy)]
pub(super) struct Gate(Option<u32>);

impl Gate {
    pub fn of(mission: &Mission) -> Self {
        Self(mission.crossing.map(|crossing| crossing.region as u32))
    }

    pub fn exists(self) -> bool {
        self.0.is_some()
    }

    pub fn is(self, region: u32) -> bool {
        self.0 == Some(region)
    }

    /// Whether a footprint in one of the zone's basins may touch the crossing.
    pub fn guards(self, zone: &Zone) -> bool {
        (self.0).is_some_and(|it| zone.inside.contains(&it) || zone.straddled.contains(&it))
    }

    /// Reads the crossing as holding wherever it may. So a robot that keeps `G F !crossing` comes
    /// out of the guarded zones again and again, and there gives up its turn.
    pub fn read(self, zone: &Zone, readings: &mut [bool]) {
        if let Some(region) = self.0 {
            readings[region as usize] = self.guards(zone);
        }
    }

    /// Whether the policy leads from `state`, in the funnel `from`, to a guarded one next or soon.
    pub fn is_near(
        self,
        body: &FunnelController,
        policy: &Policy,
        from: u32,
        state: &[f64],
    ) -> bool {
        let Law::Robot(law) = &body.law else {
            return false;
        };
        let mut left = NOTICE * law.max_speed + law.travel(law.max_speed, 0.0);
        let mut last = body.law.locate(state).point;
        for (index, funnel) in policy.path(&body.atlas, from).enumerate() {
            if self.guards(body.atlas.zone_of(funnel)) {
                return true;
            }
            let center = body.atlas.funnels[funnel as usize].center;
            left -= distance(&std::mem::replace(&mut last, center), &center);
            if left < 0.0 && index > 0 {
                break;
            }
        }
        false
    }
}

impl FunnelController {
    /// Discs that hold a robot's footprint in every run: one for each funnel of a zone in which a
    /// run can begin or to which it can be handed over.
    pub fn reach(&self, mission: &Mission) -> Vec<Disc> {
        let zones = &self.atlas.zones;
        let mut reached = vec![false; zones.len()];
        let by_place = self.strategy.moves.iter().map(|chosen| {
            let after = zones.partition_point(|zone| zone.first_place <= chosen.place);
            (after.saturating_sub(1) as u32, chosen.policy)
        });
        let moves = self.tables().into_iter().flat_map(|it| &it.strategy.moves);
        let by_zone = moves.map(|&(at, action)| match action {
            Action::Follow(policy) => (at.zone, policy),
            Action::Switch(_) => (at.zone, HOLD),
        });
        for (zone, policy) in by_place.chain(by_zone) {
            let plan = self
                .policies
                .get(policy as usize)
                .and_then(|it| it.plan(zone));
            for &zone in plan.iter().flat_map(|it| &it.successors).chain([&zone]) {
                reached[zone as usize] = true;
            }
        }
        let (gate, margin) = (
            Gate::of(mission),
            self.law.reserve() + mission.system.radius(),
        );
        let funnels = self.atlas.funnels.iter();
        (funnels.filter(|funnel| reached[funnel.zone as usize]))
            .map(|funnel| Disc {
                center: [funnel.center[0], funnel.center[1]],
                radius: funnel.radius + margin,
                needs_turn: gate.guards(&zones[funnel.zone as usize]),
            })
            .collect()
    }
}
