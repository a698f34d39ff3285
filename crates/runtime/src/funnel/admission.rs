//! Finding the funnel in which a run can begin.

use proviso_model::{Context, Mission};

use super::gate::Gate;
use super::reading::depth;
use super::tracker::{Layout, Tracker};
use super::{Funnel, FunnelController, Zone, distance};

impl FunnelController {
    /// Whether a run that begins at rest with this measured state and context is certified.
    pub fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        let mut wanted = context_letter(mission, context);
        let margin = self.law.measurement_error();
        let tracker = &mut Tracker::new(mission);
        self.admit(mission, tracker, state, margin, &mut wanted, |_| true)
            .is_some()
    }

    /// The funnels in which a run can begin in `context`, whatever the readings are.
    pub fn winning_funnels(
        &self,
        mission: &Mission,
        context: &Context,
    ) -> impl Iterator<Item = u32> {
        let mut wanted = context_letter(mission, context);
        let mut tracker = Tracker::new(mission);
        let regions = mission.regions.len();
        let wins = move |zone: &&Zone| {
            (0..zone.place_count()).all(|bits| {
                for (bit, &region) in zone.straddled.iter().enumerate() {
                    wanted[region as usize] = bits >> bit & 1 == 1;
                }
                zone.constrain(&mut wanted[..regions]);
                tracker.would_win(self, zone, &wanted)
            })
        };
        let zones = self.atlas.zones.iter().filter(wins);
        zones.flat_map(|zone| zone.funnels.clone())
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
    /// `suit` and in which the next letter wins; if it can, one that is clear of the crossing.
    /// It completes `wanted` with the readings there.
    pub(super) fn admit(
        &self,
        mission: &Mission,
        tracker: &mut Tracker,
        state: &[f64],
        margin: f64,
        wanted: &mut [bool],
        suit: impl Fn(&Funnel) -> bool,
    ) -> Option<u32> {
        let (fix, gate) = (self.law.locate(state), Gate::of(mission));
        let read = |funnel: u32, wanted: &mut [bool]| {
            let zone = self.atlas.zone_of(funnel);
            for &region in &zone.straddled {
                wanted[region as usize] = depth(mission, region, state) >= 0.0;
            }
            zone.constrain(&mut wanted[..mission.regions.len()]);
            gate.read(zone, wanted);
            zone
        };
        let (mut best, mut greatest) = (None, (false, margin));
        self.atlas
            .index()
            .containing(&fix.point, margin, |index, apart| {
                let funnel = &self.atlas.funnels[index as usize];
                let depth = funnel.radius - fix.lift(apart);
                let merit = (!gate.guards(self.atlas.zone_of(index)), depth);
                if depth >= margin && merit >= greatest && suit(funnel) {
                    let zone = read(index, wanted);
                    if tracker.would_win(self, zone, wanted) {
                        (best, greatest) = (Some(index), merit);
                    }
                }
            });
        read(best?, wanted);
        best
    }
}

/// A letter without its outputs, in which no region holds.
fn context_letter(mission: &Mission, context: &Context) -> Vec<bool> {
    let layout = Layout::of(mission);
    let mut letter = vec![false; layout.outputs];
    layout.write_context(context, &mut letter);
    letter
}
