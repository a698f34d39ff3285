//! The discrete half of a controller, which is the same for every kind of funnel.

use std::sync::Arc;

use proviso_model::{Context, Mission};
use serde::{Deserialize, Serialize};

use super::tracker::Layout;
use super::{Policy, Strategy, Transition, Zone};
use crate::RuleMonitor;

/// Zones of numbered funnels, the trees over them, and the strategy that switches between the trees.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Switching {
    /// The zones. Their ranges of funnels follow one another.
    pub zones: Vec<Zone>,
    /// The trees. The first is [`HOLD`](super::HOLD).
    pub policies: Vec<Arc<Policy>>,
    /// Which policy to follow when.
    pub strategy: Strategy,
    /// A monitor for each assumption, to name the one that is owed or broken.
    pub assumptions: Vec<RuleMonitor>,
}

impl Switching {
    /// Joins the parts.
    pub fn new(
        zones: Vec<Zone>,
        policies: Vec<Arc<Policy>>,
        strategy: Strategy,
        assumptions: Vec<RuleMonitor>,
    ) -> Self {
        Self {
            zones,
            policies,
            strategy,
            assumptions,
        }
    }

    /// Whether a run can begin in `context` anywhere in a zone.
    pub fn wins_in(&self, mission: &Mission, zone: u32, context: &Context) -> bool {
        let (layout, strategy) = (Layout::of(mission), &self.strategy);
        let zone = &self.zones[zone as usize];
        let mut letter = vec![false; layout.length];
        layout.write_context(context, &mut letter);
        zone.constrain(&mut letter[..layout.modes]);
        (0..zone.place_count()).all(|bits| {
            for (bit, &region) in zone.straddled.iter().enumerate() {
                letter[region as usize] = bits >> bit & 1 == 1;
            }
            let place = zone.first_place + bits;
            matches!(
                strategy.answer(strategy.initial_root, place, &mut letter, layout.outputs),
                Transition::To { situation, .. } if strategy.policy(situation, place).is_some()
            )
        })
    }
}
