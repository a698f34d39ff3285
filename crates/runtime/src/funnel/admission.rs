//! Finding the funnel in which a run can begin.

use proviso_model::{Context, Mission};

use super::gate::Gate;
use super::logic::{Logic, View};
use super::{Funnel, FunnelController, distance};

impl FunnelController {
    /// Whether a run that begins at rest with this measured state and context is certified.
    pub fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        let mut logic = Logic::new(mission, self);
        let view = View {
            mission,
            body: self,
            state,
        };
        let admits = |funnel: &Funnel| logic.admits(view, funnel.zone, context);
        (self.deepest(mission, state, self.law.measurement_error(), admits)).is_some()
    }

    /// The funnels in which a run can begin in `context`, whatever the readings are.
    pub fn winning_funnels(
        &self,
        mission: &Mission,
        context: &Context,
    ) -> impl Iterator<Item = u32> {
        let mut logic = Logic::new(mission, self);
        let zones = (0..).zip(&self.atlas.zones);
        let zones = zones.filter(move |(zone, _)| logic.admits_anywhere(self, *zone, context));
        zones.flat_map(|(_, zone)| zone.funnels.clone())
    }

    pub(crate) fn nearest_winning(
        &self,
        mission: &Mission,
        state: &[f64],
        context: &Context,
    ) -> Option<Vec<f64>> {
        if self.wins(mission, state, context) {
            return Some(state.to_vec());
        }
        let from = self.law.locate(state).point;
        // Far enough inside that the measurement there is admitted too.
        let inset =
            |funnel: &Funnel| (0.99 * funnel.radius - 2.0 * self.law.measurement_error()).max(0.0);
        let gap = |funnel: &Funnel| distance(&from, &funnel.center) - inset(funnel);
        let funnels = self.winning_funnels(mission, context);
        let funnels = funnels.map(|funnel| &self.atlas.funnels[funnel as usize]);
        let funnel = funnels.min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let share = (inset(funnel) / distance(&from, &funnel.center)).min(1.0);
        let point =
            std::array::from_fn(|i| funnel.center[i] + share * (from[i] - funnel.center[i]));
        let mut nearest = self.law.state_at(&point);
        nearest.extend(&state[nearest.len()..]);
        Some(nearest)
    }

    /// The funnel that holds `state` most deeply, and by `margin` at least, among those that
    /// `suit`; if it can, one that is clear of the crossing.
    pub(super) fn deepest(
        &self,
        mission: &Mission,
        state: &[f64],
        margin: f64,
        mut suit: impl FnMut(&Funnel) -> bool,
    ) -> Option<u32> {
        let (fix, gate) = (self.law.locate(state), Gate::of(mission));
        let (mut best, mut greatest) = (None, (false, margin));
        self.atlas
            .index()
            .containing(&fix.point, margin, |index, apart| {
                let funnel = &self.atlas.funnels[index as usize];
                let depth = funnel.radius - fix.lift(apart);
                let merit = (!gate.guards(self.atlas.zone_of(index)), depth);
                if depth >= margin && merit >= greatest && suit(funnel) {
                    (best, greatest) = (Some(index), merit);
                }
            });
        best
    }
}
