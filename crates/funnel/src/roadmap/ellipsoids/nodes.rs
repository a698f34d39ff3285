//! The sites' ellipsoids as a roadmap.

use proviso_runtime::ellipsoid::{Ellipsoid, EllipsoidController};
use proviso_runtime::funnel::{MAX_STRADDLED, Switching};

use super::goals::start;
use super::sites::{Site, Sites};
use crate::roadmap::{Graph, Link, Roadmap, Signature};

struct Node {
    site: usize,
    radius: f64,
    signature: Signature,
}

pub struct Ellipsoids<'a> {
    sites: &'a Sites<'a>,
    nodes: Vec<Node>,
    graph: Graph,
    start_nodes: Vec<u32>,
}

impl<'a> Ellipsoids<'a> {
    pub fn new(sites: &'a Sites<'a>) -> Self {
        let (mut nodes, mut ranges) = (Vec::new(), Vec::new());
        for number in 0..sites.all.len() {
            let first = nodes.len();
            nodes.extend(levels(sites, number));
            ranges.push(first..nodes.len());
        }
        let mut links = Vec::new();
        for (from, sources) in sites.all.iter().zip(&ranges) {
            for (to, targets) in sites.all.iter().zip(&ranges) {
                let needed = sites.radius_needed(from, to);
                for target in targets.clone().filter(|&it| nodes[it].radius >= needed) {
                    for source in sources.clone().filter(|&it| it != target) {
                        let cost = duration(sites, [&nodes[source], &nodes[target]], needed) as f32;
                        let from = source as u32;
                        links.push((target as u32, Link { from, cost }));
                    }
                }
            }
        }
        let state = start(sites);
        let admits = |node: &Node| {
            let Site { law, center, .. } = &sites.all[node.site];
            let state = state.as_ref().unwrap_or(&center.state);
            sites.laws[*law].radius_to_begin(sites.plant, state, &center.state) <= node.radius
        };
        let signatures: Vec<&Signature> = nodes.iter().map(|it| &it.signature).collect();
        Self {
            sites,
            graph: Graph::new(&signatures, vec![links]),
            start_nodes: (0..nodes.len() as u32)
                .filter(|&it| admits(&nodes[it as usize]))
                .collect(),
            nodes,
        }
    }

    /// The controller whose funnels are the nodes in this order.
    pub fn controller(&self, order: &[u32], switching: Switching) -> EllipsoidController {
        let numbers = (0..).zip(&switching.zones);
        let zones = numbers.flat_map(|(zone, it)| it.funnels.clone().map(move |_| zone));
        let funnel = |(&node, zone): (&u32, u32)| {
            let node = &self.nodes[node as usize];
            let Site { law, center, .. } = &self.sites.all[node.site];
            let mut funnel = Ellipsoid::default();
            (funnel.law, funnel.radius, funnel.zone) = (*law as u32, node.radius, zone);
            funnel.center = center.state.as_slice().into();
            funnel.input = center.input.as_slice().into();
            funnel
        };
        let funnels = order.iter().zip(zones).map(funnel).collect();
        let laws = self.sites.laws.iter().map(|it| it.stored.clone()).collect();
        EllipsoidController::new(laws, funnels, switching)
    }
}

/// The largest ellipsoid of a site for each signature that its ellipsoids have.
fn levels(sites: &Sites, number: usize) -> impl Iterator<Item = Node> {
    let site = &sites.all[number];
    let mut radii: Vec<f64> = site.regions.iter().map(|it| it.abs()).collect();
    radii.retain(|it| (site.least..site.radius).contains(it));
    radii.push(site.radius);
    radii.sort_by(f64::total_cmp);
    radii.dedup();
    let node = move |radius: f64| {
        let mut signature = Signature::default();
        for (&region, &distance) in sites.named.iter().zip(&site.regions) {
            if distance.abs() < radius {
                signature.straddled.push(region);
            } else if distance < 0.0 {
                signature.inside.push(region);
            }
        }
        Node {
            site: number,
            radius,
            signature,
        }
    };
    (radii.into_iter().map(node)).take_while(|it| it.signature.straddled.len() <= MAX_STRADDLED)
}

/// About how many seconds pass in one node before the other can take over. A node that crosses
/// more boundaries costs a little more, since the rules must then allow for either side.
fn duration(sites: &Sites, [source, target]: [&Node; 2], needed: f64) -> f64 {
    let [from, to] = [source, target].map(|it| &sites.all[it.site]);
    let [slow, next] = [from, to].map(|it| 0.5 / sites.laws[it.law].stored.rate);
    let tolerance = ((target.radius - needed) / sites.stretch(from, to)).max(from.least);
    slow * (0.6 * source.radius / tolerance).max(1.0).ln()
        + next
            * (0.1 + 0.05 * target.signature.straddled.len() as f64 + 0.3 * needed / target.radius)
        + 2.0 * sites.plant.latency
}

impl Roadmap for Ellipsoids<'_> {
    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn regions(&self) -> &[u32] {
        &self.sites.named
    }

    fn start_nodes(&self) -> &[u32] {
        &self.start_nodes
    }

    fn root_cost(&self, node: u32) -> f32 {
        let site = &self.sites.all[self.nodes[node as usize].site];
        (f64::from(!site.is_goal) * 2.0 / self.sites.laws[site.law].stored.rate) as f32
    }
}
