//! Finding the node in which a run can begin.

use proviso_model::{Context, Mission};

use super::driver::Driver;
use super::plane::{minus, moved, norm};
use super::{Kind, Node, TubeController};

impl TubeController {
    /// Whether a run that begins at rest with this measured state and context is certified.
    pub fn wins(&self, mission: &Mission, state: &[f64], context: &Context) -> bool {
        let (mut driver, mut admits) = (
            Driver::new(&self.law),
            self.switching.tables().admission(mission),
        );
        driver.sense(0.0, state);
        self.admit(&driver, |zone| admits(zone, context)).is_some()
    }

    /// The nodes in which a run can begin in `context`.
    pub fn winning_nodes(&self, mission: &Mission, context: &Context) -> impl Iterator<Item = u32> {
        let mut admits = self.switching.tables().admission(mission);
        let zones = (0..).zip(&self.switching.zones);
        (zones.filter(move |&(zone, _)| admits(zone, context)))
            .flat_map(|(_, it)| it.funnels.clone())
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
        let from = [state[0], state[1]];
        // Far enough inside that the measurement there is admitted too.
        let inset = |node: &Node| 0.99 * node.reach() - 2.0 * self.law.errors.position;
        let gap = |node: &Node| norm(minus(from, node.center)) - inset(node);
        let nodes = self
            .winning_nodes(mission, context)
            .map(|it| &self.nodes[it as usize]);
        let discs = nodes.filter(|it| matches!(it.kind, Kind::Disc { .. }) && inset(it) >= 0.0);
        let disc = discs.min_by(|a, b| gap(a).total_cmp(&gap(b)))?;
        let offset = minus(from, disc.center);
        let position = moved(disc.center, offset, (inset(disc) / norm(offset)).min(1.0));
        Some([&position, &state[2..]].concat())
    }

    /// The node that holds the robot most deeply, in a zone that `wins`. A departure is the last
    /// resort, and only from rest.
    pub(super) fn admit(&self, driver: &Driver, mut wins: impl FnMut(u32) -> bool) -> Option<u32> {
        let (ahead, behind, center) = (driver.braking(), driver.past(), driver.belief().center);
        let mut best = None;
        self.roadmap().around(center, |index, node| {
            let is_departure = matches!(node.kind, Kind::Departure(_));
            let merit = (!is_departure, node.depth(center));
            if best.is_none_or(|(most, _)| merit > most)
                && (!is_departure || driver.is_at_rest())
                && ahead.fits(node)
                && behind.fits(node)
                && wins(node.zone)
            {
                best = Some((merit, index));
            }
        });
        best.map(|(_, index)| index)
    }
}
