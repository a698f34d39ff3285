//! Centres with their laws. Each has nested ellipsoids, one for each region boundary within reach.

use proviso_model::{Mission, Shape};
use proviso_runtime::ellipsoid::QuadraticLaw;

use super::design::Brief;
use super::law::{Law, Passage};
use super::plant::{Equilibrium, Plant};
use super::shapes::Part;

pub struct Site {
    pub law: usize,
    pub center: Equilibrium,
    /// The least radius that can be entered at all, and the greatest that is safe.
    pub least: f64,
    pub radius: f64,
    /// For each named region, the greatest radius that misses its boundary; negative inside.
    pub regions: Vec<f64>,
    /// Whether it was chosen as a place to rest.
    pub is_goal: bool,
}

impl Site {
    /// The greatest radius that also misses those of the `shunned` regions that it is outside of.
    pub fn radius_without(&self, shunned: &[usize]) -> f64 {
        let radii = shunned.iter().map(|&it| self.regions[it]);
        radii.filter(|&it| it >= 0.0).fold(self.radius, f64::min)
    }
}

pub struct Sites<'a> {
    pub mission: &'a Mission,
    pub plant: &'a Plant,
    /// The named regions. Everything else here numbers a region by its place in this list.
    pub named: Vec<u32>,
    obstacles: Vec<Part>,
    regions: Vec<Vec<Part>>,
    pub laws: Vec<Law>,
    /// By the law that is left, and then the one that takes over.
    passages: Vec<Vec<Passage>>,
    pub all: Vec<Site>,
}

impl<'a> Sites<'a> {
    pub fn new(mission: &'a Mission, plant: &'a Plant, named: Vec<u32>) -> Self {
        let parts = |shape: &Shape| Part::all_of(shape, plant.size());
        Self {
            mission,
            plant,
            obstacles: mission.world.obstacles.iter().flat_map(parts).collect(),
            regions: (named
                .iter()
                .map(|&it| parts(&mission.regions[it as usize].shape)))
            .collect(),
            named,
            laws: Vec::new(),
            passages: Vec::new(),
            all: Vec::new(),
        }
    }

    pub fn shape(&self, region: usize) -> &'a Shape {
        &self.mission.regions[self.named[region] as usize].shape
    }

    /// Those of the `regions` that hold none of these places.
    pub fn clear_of(&self, regions: &[usize], places: &[&Equilibrium]) -> Vec<usize> {
        let is_clear = |&region: &usize| {
            (places.iter()).all(|it| self.shape(region).signed_distance(it.state.as_slice()) > 0.0)
        };
        regions.iter().copied().filter(is_clear).collect()
    }

    /// The design problem at a centre that is outside the obstacles and the `shunned` regions.
    pub fn brief(
        &self,
        center: &Equilibrium,
        shunned: &[usize],
        targets: &[Equilibrium],
    ) -> Option<Brief<'a>> {
        let regions = shunned.iter().flat_map(|&it| &self.regions[it]);
        let avoided: Vec<&Part> = self.obstacles.iter().chain(regions).collect();
        Brief::new(self.plant, center, &avoided, targets)
    }

    pub fn add_law(&mut self, stored: QuadraticLaw) -> Option<usize> {
        let law = Law::new(self.plant, stored, &self.obstacles, &self.regions)?;
        for (old, passages) in self.laws.iter().zip(&mut self.passages) {
            passages.push(old.passage_to(self.plant, &law));
        }
        let onwards = (self.laws.iter().chain([&law])).map(|it| law.passage_to(self.plant, it));
        self.passages.push(onwards.collect());
        self.laws.push(law);
        Some(self.laws.len() - 1)
    }

    /// A site that is not added yet, if the law has room there.
    pub fn site(&self, law: usize, center: &Equilibrium) -> Option<Site> {
        let own = &self.laws[law];
        let least = own.radius_needed(self.plant, &self.passages[law][law], center, center);
        let radius = Some(own.radius(self.plant, center)).filter(|&it| it > least)?;
        Some(Site {
            law,
            center: center.clone(),
            least,
            radius,
            regions: Vec::from_iter(
                (0..self.named.len()).map(|it| own.region_radius(it, &center.state)),
            ),
            is_goal: false,
        })
    }

    pub fn add(&mut self, site: Site) -> usize {
        self.all.push(site);
        self.all.len() - 1
    }

    /// The least radius with which `to` can take over from `from`, unless it plainly has none.
    pub fn radius_needed(&self, from: &Site, to: &Site) -> f64 {
        let (law, passage) = (&self.laws[to.law], &self.passages[from.law][to.law]);
        let apart = |i: usize| (from.center.state[i] - to.center.state[i]).abs();
        match (0..self.plant.size()).any(|i| apart(i) > to.radius * law.reach[i]) {
            true => f64::INFINITY,
            false => law.radius_needed(self.plant, passage, &from.center, &to.center),
        }
    }

    /// Whether each can take over from the other, without touching the `shunned` regions.
    pub fn are_joined(&self, a: &Site, b: &Site, shunned: &[usize]) -> bool {
        self.radius_needed(a, b) <= b.radius_without(shunned)
            && self.radius_needed(b, a) <= a.radius_without(shunned)
    }

    /// By how much the unit ellipsoid of `from` is longer in the norm of `to`.
    pub fn stretch(&self, from: &Site, to: &Site) -> f64 {
        self.passages[from.law][to.law].stretch
    }
}
