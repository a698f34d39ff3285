//! The roadmap of ellipsoids for an affine system, each shaped by semidefinite programming.
//! Its size follows the goals and the obstacles, and not the number of state variables.

mod centers;
mod chains;
mod design;
mod goals;
mod law;
mod nodes;
mod plant;
mod sdp;
mod shapes;
mod sites;

use proviso_model::{Mission, Shape};
use proviso_runtime::{Interrupted, Progress};

pub use nodes::Ellipsoids;
pub use plant::Plant;

use goals::{Goal, Roles};
use sites::Sites;

/// The programs' cost grows as the sixth power of this.
pub const MOST_STATES: usize = 32;

/// Builds the roadmap in stages, each of which adds ellipsoids to the last.
pub struct Builder<'a> {
    sites: Sites<'a>,
    roles: Roles,
    goals: Vec<Goal>,
    /// The site of each goal that has one.
    settled: Vec<usize>,
    stage: usize,
}

impl<'a> Builder<'a> {
    /// `regions` are those to tell apart.
    pub fn new(mission: &'a Mission, plant: &'a Plant, regions: Vec<u32>) -> Self {
        let roles = Roles::new(mission, &regions);
        let sites = Sites::new(mission, plant, regions);
        Self {
            goals: goals::goals(&sites, &roles),
            sites,
            roles,
            settled: Vec::new(),
            stage: 0,
        }
    }

    /// Whether an obstacle stands between two goals, or between a goal and the start.
    pub fn is_cluttered(&self) -> bool {
        !goals::are_in_sight(self.sites.mission, &self.goals)
    }

    /// In how many directions the equilibria move, as far as the shapes can see.
    pub fn freedom(&self) -> usize {
        self.sites.plant.freedom(self.seen())
    }

    fn seen(&self) -> usize {
        let regions = (0..self.sites.named.len()).map(|it| self.sites.shape(it));
        let shapes = regions.chain(&self.sites.mission.world.obstacles);
        shapes.map(Shape::dimension).max().unwrap_or(1)
    }

    /// Runs the next stage that adds anything, and says whether there was one. The stages are: the
    /// goals and straight chains; a search round the obstacles and forbidden regions; one through
    /// those regions.
    pub fn grow(&mut self, progress: &dyn Progress) -> Result<bool, Interrupted> {
        let seen = self.seen();
        let Self {
            sites,
            roles,
            settled,
            ..
        } = self;
        if self.stage == 0 {
            progress.begin("designing the ellipsoids", 0.0)?;
            self.stage = 1;
            *settled = goals::settle(sites, roles, &self.goals, progress)?;
            chains::straight(sites, settled, &roles.unwanted, progress)?;
            return Ok(!settled.is_empty());
        }
        let places: Vec<_> = settled.iter().map(|&it| &sites.all[it].center).collect();
        let stages = [
            sites.clear_of(&roles.unwanted, &places),
            roles.forbidden.clone(),
            Vec::new(),
        ];
        while let Some(shunned) = stages.get(self.stage - 1).filter(|_| !settled.is_empty()) {
            progress.begin("chaining the ellipsoids", 0.2)?;
            let is_new = !stages[..self.stage - 1].contains(shunned);
            self.stage += 1;
            if is_new && chains::search(sites, settled, shunned, seen, progress)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    pub fn roadmap(&self) -> Ellipsoids<'_> {
        Ellipsoids::new(&self.sites)
    }

    /// Why the roadmap has no start node.
    pub fn why_no_start(&self) -> String {
        let mission = self.sites.mission;
        if self.goals.is_empty() {
            "No feedback law was found: no equilibrium lies strictly within the limits and clear of the obstacles.".into()
        } else if self.sites.laws.is_empty() {
            format!(
                "No feedback law was found: no linear feedback stabilises this system within its limits, with the declared errors and a latency of {} s. If it is controllable, give a smaller `uncertainty.latency` and run the supervisor fast enough for it.",
                mission.uncertainty.latency
            )
        } else {
            "No ellipsoid was found that holds the start, with its errors and disturbance, and keeps the limits of the state and the input.".into()
        }
    }

    /// The wanted regions that no ellipsoid lies inside.
    pub fn unsettled_regions(&self) -> Vec<&str> {
        let sites = &self.sites;
        let is_missed = |region: &usize| {
            !self.roles.forbidden.contains(region)
                && (sites.all.iter()).all(|it| -it.regions[*region] < it.least)
        };
        let missed = (0..sites.named.len()).filter(is_missed);
        missed
            .map(|it| &*sites.mission.regions[sites.named[it] as usize].name)
            .collect()
    }
}
