//! The discrete half of a controller, which is the same for every kind of funnel.

use std::sync::Arc;

use proviso_model::{Context, Mission};
use serde::{Deserialize, Serialize};

use super::switcher::Switcher;
use super::validate::{all_below, plans_fit, require, zones_fit};
use super::{Action, Policy, Transition, Variables, Zone, ZoneStrategy};

/// Zones of numbered funnels, the trees over them, and the strategy that switches between the trees.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Switching {
    /// The zones. Their ranges of funnels follow one another.
    pub zones: Vec<Zone>,
    /// The trees. The first is [`HOLD`](super::HOLD).
    pub policies: Vec<Arc<Policy>>,
    /// Which policy to follow when, and how to set the outputs.
    pub strategy: Arc<ZoneStrategy>,
}

/// The parts of a [`Switching`], wherever they are stored.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Tables<'a> {
    /// The zones.
    pub zones: &'a [Zone],
    /// The trees.
    pub policies: &'a [Arc<Policy>],
    /// The strategy.
    pub strategy: &'a ZoneStrategy,
}

impl Switching {
    /// Joins the parts.
    pub fn new(zones: Vec<Zone>, policies: Vec<Arc<Policy>>, strategy: ZoneStrategy) -> Self {
        Self {
            zones,
            policies,
            strategy: Arc::new(strategy),
        }
    }

    /// Its parts.
    pub fn tables(&self) -> Tables<'_> {
        Tables {
            zones: &self.zones,
            policies: &self.policies,
            strategy: &self.strategy,
        }
    }

    /// Whether a run can begin in `context` in a zone.
    pub fn wins_in(&self, mission: &Mission, zone: u32, context: &Context) -> bool {
        self.tables().admission(mission)(zone, context)
    }

    /// Checks that no index is out of range, in a controller with this many funnels.
    pub fn validate(&self, mission: &Mission, funnels: usize) -> Result<(), String> {
        self.tables().validate(mission, funnels)
    }
}

impl<'a> Tables<'a> {
    /// A test of whether a run can begin in a zone and a context.
    pub fn admission(self, mission: &Mission) -> impl FnMut(u32, &Context) -> bool + use<'a> {
        let mut switcher = Switcher::new(mission);
        move |zone, context| switcher.admits(self, zone, context)
    }

    pub(super) fn validate(self, mission: &Mission, funnels: usize) -> Result<(), String> {
        require(zones_fit(mission, self.zones, funnels), "its zones are")?;
        require(
            plans_fit(self.policies, self.zones, funnels),
            "its policies are",
        )?;
        require(self.strategy_fits(mission), "its strategy is")?;
        let (monitors, letters) = (&self.strategy.assumptions, Variables::of(mission).length);
        let monitors_fit =
            monitors.len() == mission.assume.len() && monitors.iter().all(|it| it.fits(letters));
        require(monitors_fit, "its monitors are")
    }

    fn strategy_fits(self, mission: &Mission) -> bool {
        let strategy = self.strategy;
        let mut roots: Vec<u32> = strategy.situations.iter().map(|it| it.root).collect();
        roots.push(strategy.initial_root);
        let transition_fits = |transition: &Transition| match *transition {
            Transition::To { situation, .. } => (situation as usize) < strategy.situations.len(),
            Transition::AssumptionBroken => !mission.assume.is_empty(),
            _ => true,
        };
        let (states, outputs) = (&strategy.output_states, mission.context.outputs.len());
        let action_fits = |action: Action| match action {
            Action::Follow(policy) => (policy as usize) < self.policies.len(),
            Action::Switch(state) => (state as usize) < states.len(),
        };
        let is_transition = |leaf| (leaf as usize) < strategy.transitions.len();
        (strategy.diagram).fits(&roots, Variables::of(mission).length, is_transition)
            && strategy.transitions.iter().all(transition_fits)
            && (!mission.assume.is_empty() || strategy.situations.iter().all(|it| !it.owed))
            && (strategy.moves.iter())
                .all(|(at, action)| (at.zone as usize) < self.zones.len() && action_fits(*action))
            && states.iter().all(|it| {
                all_below(&it.before, outputs)
                    && all_below(&it.raised, outputs)
                    && (it.settled as usize) < states.len()
            })
    }
}
