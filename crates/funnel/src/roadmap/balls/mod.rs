//! The roadmap whose funnels are balls under one feedback law: discs for a robot, and the level
//! sets of one quadratic Lyapunov function for an affine system.

pub(super) mod cover;
pub(super) mod diagnosis;
pub(super) mod links;
pub mod space;
pub(super) mod survey;

use proviso_model::Mission;
use proviso_runtime::funnel::{Atlas, Funnel, FunnelController, Law, Point, Switching, distance};
use proviso_runtime::{Explanation, Interrupted, Progress};

use super::{Diagnosis, Graph, Link, Roadmap, Signature};
use cover::Site;
use diagnosis::PlanarDiagnosis;
use space::BallSpace;

/// A mission's free space, covered and linked.
pub struct Balls<'a> {
    mission: &'a Mission,
    space: &'a dyn BallSpace,
    regions: Vec<u32>,
    sites: Vec<Site>,
    graph: Graph,
    start_nodes: Vec<u32>,
}

impl<'a> Balls<'a> {
    /// Covers the space so as to tell `regions` apart, or links the funnels of an `earlier` atlas
    /// that does so.
    pub fn new(
        mission: &'a Mission,
        space: &'a dyn BallSpace,
        regions: Vec<u32>,
        earlier: Option<&Atlas>,
        progress: &dyn Progress,
    ) -> Result<Self, Interrupted> {
        let law = space.law();
        progress.begin("covering the free space", 0.0)?;
        let sites = match earlier {
            Some(atlas) => sites_of(atlas),
            None => {
                let start = (mission.start.as_ref()).map(|start| law.locate(&start.state).point);
                cover::cover(space, &regions, start.as_slice(), progress)?
            }
        };
        progress.begin("linking the funnels", 0.3)?;
        let balls = sites.iter().map(|site| (&site.center, site.radius));
        let signatures: Vec<_> = sites.iter().map(|site| &site.signature).collect();
        Ok(Self {
            mission,
            space,
            regions,
            graph: Graph::new(&signatures, links::between(space, &sites)),
            start_nodes: holding_start(mission, &law, balls),
            sites,
        })
    }

    /// Why no funnel holds the start, if none does.
    pub fn no_room_to_start(&self) -> Option<Explanation> {
        (self.start_nodes.is_empty()).then(|| diagnosis::no_room_to_start(self.mission, self.space))
    }

    /// The controller whose funnels are the nodes in this order.
    pub fn controller(&self, order: &[u32], switching: Switching) -> FunnelController {
        let numbers = (0..).zip(&switching.zones);
        let zones = numbers.flat_map(|(zone, it)| it.funnels.clone().map(move |_| zone));
        let funnel = |(&node, zone): (&u32, u32)| {
            let site = &self.sites[node as usize];
            Funnel {
                center: site.center,
                radius: site.radius,
                speed_limit: site.speed_limit,
                zone,
            }
        };
        let funnels = order.iter().zip(zones).map(funnel).collect();
        FunnelController::new(self.space.law(), funnels, switching)
    }
}

impl Roadmap for Balls<'_> {
    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn regions(&self) -> &[u32] {
        &self.regions
    }

    fn start_nodes(&self) -> &[u32] {
        &self.start_nodes
    }

    fn root_cost(&self, node: u32) -> f32 {
        let radius = self.sites[node as usize].radius;
        3.0 * (1.5 * self.space.scale().comfortable - radius).max(0.0) as f32
    }

    fn settling_cost(&self, link: &Link, to: u32) -> f32 {
        let [from, to] = [link.from, to].map(|node| &self.sites[node as usize].center);
        distance(from, to) as f32
    }

    fn diagnosis(&self) -> Option<Box<dyn Diagnosis + '_>> {
        PlanarDiagnosis::new(self.mission, &self.regions).map(|it| Box::new(it) as _)
    }
}

/// The balls that hold every estimate of the start or, without a start, of their own centres.
pub fn holding_start<'a>(
    mission: &Mission,
    law: &Law,
    balls: impl Iterator<Item = (&'a Point, f64)>,
) -> Vec<u32> {
    let start = mission.start.as_ref().map(|start| law.locate(&start.state));
    let holds = |(node, (center, radius)): (u32, (&Point, f64))| {
        let apart = start.map_or(0.0, |fix| fix.lift(distance(&fix.point, center)));
        (apart + 2.0 * law.measurement_error() < radius).then_some(node)
    };
    (0..).zip(balls).filter_map(holds).collect()
}

fn sites_of(atlas: &Atlas) -> Vec<Site> {
    let site = |funnel: &Funnel| Site {
        center: funnel.center,
        radius: funnel.radius,
        speed_limit: funnel.speed_limit,
        signature: Signature::from(&atlas.zones[funnel.zone as usize]),
    };
    atlas.funnels.iter().map(site).collect()
}
