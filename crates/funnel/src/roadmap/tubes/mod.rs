//! The roadmap of the tube law: discs where a robot may face any way, tubes where a polygon must
//! keep its heading, stands in regions that ask for a heading, and a departure from a wall.

mod departure;
mod diagnosis;
mod footprint;
mod lanes;
mod links;
mod margins;
mod sections;
mod site;

use proviso_model::Mission;
use proviso_runtime::funnel::{Point, Switching};
use proviso_runtime::tube::plane::{minus, norm, wrap};
use proviso_runtime::tube::{Kind, Node, TubeController, TubeLaw};
use proviso_runtime::{Explanation, Interrupted, Progress};
use rayon::prelude::*;

use super::balls::{self, cover};
use super::{Diagnosis, Graph, Link, Roadmap};
use lanes::Finder;
use margins::TubeNeeds;
pub use site::Site;
use site::{Draft, GAP, point};

/// A robot's free space, covered and linked.
pub struct Tubes<'a> {
    site: &'a Site<'a>,
    nodes: Vec<Node>,
    graph: Graph,
    start_nodes: Vec<u32>,
}

impl<'a> Tubes<'a> {
    pub fn new(site: &'a Site<'a>, progress: &dyn Progress) -> Result<Self, Interrupted> {
        progress.begin("looking for doors and bays", 0.0)?;
        let (mut discs, directed): (Vec<Draft>, _) = special_nodes(site)
            .into_iter()
            .partition(|it| matches!(it.node.kind, Kind::Disc { .. }));
        progress.begin("covering the free space", 0.1)?;
        let start = site
            .mission
            .start
            .iter()
            .map(|it| [it.state[0], it.state[1]]);
        let seeds: Vec<Point> = start
            .chain(discs.iter().map(|it| it.node.center))
            .map(point)
            .collect();
        let mut sites = cover::cover(site, &site.regions, &seeds, progress)?;
        sites.extend(
            discs
                .drain(..)
                .map(|Draft { node, signature }| cover::Site {
                    center: point(node.center),
                    radius: node.reach(),
                    speed_limit: node.speed_limit,
                    signature,
                }),
        );
        progress.begin("linking the funnels", 0.3)?;
        let (mut batches, disc_count) = (balls::links::between(site, &sites), sites.len());
        let disc = |it: cover::Site| Draft {
            node: Node {
                center: [it.center[0], it.center[1]],
                kind: Kind::Disc { radius: it.radius },
                speed_limit: it.speed_limit,
                zone: 0,
            },
            signature: it.signature,
        };
        let drafts: Vec<Draft> = sites.into_iter().map(disc).chain(directed).collect();
        batches.push(links::between(site, &drafts, disc_count));
        let signatures: Vec<_> = drafts.iter().map(|it| &it.signature).collect();
        let nodes: Vec<Node> = drafts.iter().map(|it| it.node).collect();
        Ok(Self {
            site,
            graph: Graph::new(&signatures, batches),
            start_nodes: holding_start(site.mission, &site.law, &nodes),
            nodes,
        })
    }

    /// Why no node holds the start, if none does.
    pub fn no_room_to_start(&self) -> Option<Explanation> {
        (self.start_nodes.is_empty()).then(|| diagnosis::no_room_to_start(self.site))
    }

    /// Adds to a refusal each region that the robot can enter but never leave.
    pub fn note_dead_ends(&self, explanation: &mut Explanation) {
        let (graph, site) = (&self.graph, self.site);
        let reached = graph.reachable(
            self.start_nodes
                .iter()
                .map(|&it| graph.area_of[it as usize]),
            |_| true,
        );
        // Backwards from the discs, through the nodes that are not discs.
        let is_disc = |node: u32| matches!(self.nodes[node as usize].kind, Kind::Disc { .. });
        let mut leads_out: Vec<bool> = (0..self.nodes.len() as u32).map(is_disc).collect();
        let mut pending: Vec<u32> = (0..self.nodes.len() as u32)
            .filter(|&it| is_disc(it))
            .collect();
        while let Some(node) = pending.pop() {
            let before = graph.links_into(node).iter().map(|link| link.from);
            pending
                .extend(before.filter(|&it| !std::mem::replace(&mut leads_out[it as usize], true)));
        }
        for &region in &site.regions {
            let areas = reached.iter().map(|&it| &graph.areas[it as usize]);
            let inside: Vec<u32> = areas
                .filter(|it| it.signature.inside.contains(&region))
                .flat_map(|it| it.nodes.clone())
                .collect();
            if let Some(&node) = inside
                .first()
                .filter(|_| !inside.iter().any(|&it| leads_out[it as usize]))
            {
                diagnosis::dead_end(site, region, self.nodes[node as usize].center, explanation);
            }
        }
    }

    /// The controller with the nodes in this order.
    pub fn controller(&self, order: &[u32], switching: Switching) -> TubeController {
        let numbers = (0..).zip(&switching.zones);
        let zones = numbers.flat_map(|(zone, it)| it.funnels.clone().map(move |_| zone));
        let node = |(&node, zone): (&u32, u32)| Node {
            zone,
            ..self.nodes[node as usize]
        };
        TubeController::new(
            self.site.law,
            order.iter().zip(zones).map(node).collect(),
            switching,
        )
    }
}

/// The nodes that the cover by discs does not give, with the discs that they begin and end in.
fn special_nodes(site: &Site) -> Vec<Draft> {
    let start = site.mission.start.as_ref().map(|it| &it.state[..]);
    let cramped = start.filter(|it| {
        site.room([it[0], it[1]])
            <= (2.0 * site.law.errors.position + 0.01).max(site.scale.comfortable / 2.0)
    });
    let mut drafts: Vec<Draft> = site
        .regions
        .iter()
        .filter_map(|&it| stand(site, it))
        .flatten()
        .collect();
    drafts.extend(site.regions.iter().filter_map(|&it| approach(site, it)));
    if let Some(needs) = TubeNeeds::of(&site.law) {
        let finder = Finder::new(site, needs);
        let mut lanes = finder.through_narrows();
        lanes.par_extend(
            site.regions
                .par_iter()
                .flat_map_iter(|&it| finder.for_region(it)),
        );
        let build = |lane, start| sections::build(site, &needs, finder.half_length, lane, start);
        drafts.par_extend(lanes.par_iter().flat_map_iter(|lane| build(lane, false)));
        let lane = cramped.and_then(|start| finder.out_of([start[0], start[1]], start[2]));
        drafts.extend(lane.iter().flat_map(|lane| build(lane, true)));
    }
    let has_disc = |start: &&[f64]| {
        site.room([start[0], start[1]])
            > (2.0 * site.law.errors.position).max(1.02 * site.law.core) + 0.01
    };
    drafts.extend(
        start
            .filter(|it| !has_disc(it))
            .and_then(|it| departure::from(site, it))
            .into_iter()
            .flatten(),
    );
    drafts
}

/// A disc around a small region, in which a fast robot has room to brake before it gets there.
fn approach(site: &Site, region: u32) -> Option<Draft> {
    let (law, usual) = (&site.law, 1.5 * site.scale.comfortable);
    let (depth, center) = site.best_in(region, |at| -site.position_distance(region, at));
    let others = site.regions.iter().filter(|&&it| it != region);
    let others = others.map(|&it| site.position_distance(it, center).abs() - law.reserve - GAP);
    let wanted = depth + 1.5 * law.braking_distance(law.max_speed) + 3.0 * law.errors.position;
    let radius = others.fold(site.room(center).min(wanted), f64::min);
    (depth < usual && radius > usual.max(depth))
        .then(|| site.round(center, Kind::Disc { radius }))?
}

/// A stand in a region that asks for a heading, and the disc in which the robot turns for it.
fn stand(site: &Site, region: u32) -> Option<[Draft; 2]> {
    let (law, heading) = (&site.law, site.headings[region as usize]?);
    let depth = |at| -site.position_distance(region, at) - law.reserve - GAP;
    let (room, center) = site.best_in(region, |at| depth(at).min(site.room(at) - 2.0 * GAP));
    let (radius, bound) = (
        room.min(1.5 * site.scale.comfortable),
        heading.tolerance - GAP,
    );
    if radius < 1.02 * law.core + law.reserve || bound < law.misaim() + GAP {
        return None;
    }
    Some([
        site.round(
            center,
            Kind::Stand {
                radius,
                angle: heading.angle,
                bound,
            },
        )?,
        site.round(
            center,
            Kind::Disc {
                radius: radius + 2.0 * GAP,
            },
        )?,
    ])
}

/// The nodes that admit every estimate of the start or, without a start, of their own centres.
pub fn holding_start(mission: &Mission, law: &TubeLaw, nodes: &[Node]) -> Vec<u32> {
    let start = mission.start.as_ref().map(|it| &it.state);
    let holds = |node: &Node| {
        let position = start.map_or(node.center, |it| [it[0], it[1]]);
        let faces = |(angle, bound): (f64, f64)| {
            start.map_or(0.0, |it| wrap(it[2] - angle).abs()) + 2.0 * law.errors.heading + GAP
                < bound
        };
        node.depth(position) > 2.0 * law.errors.position + GAP && node.facing().is_none_or(faces)
    };
    (0..)
        .zip(nodes)
        .filter_map(|(index, node)| holds(node).then_some(index))
        .collect()
}

impl Roadmap for Tubes<'_> {
    fn graph(&self) -> &Graph {
        &self.graph
    }

    fn regions(&self) -> &[u32] {
        &self.site.regions
    }

    fn start_nodes(&self) -> &[u32] {
        &self.start_nodes
    }

    fn root_cost(&self, node: u32) -> f32 {
        let node = &self.nodes[node as usize];
        3.0 * (1.5 * self.site.scale.comfortable - node.depth(node.center)).max(0.0) as f32
    }

    fn settling_cost(&self, link: &Link, to: u32) -> f32 {
        let [from, to] = [link.from, to].map(|it| &self.nodes[it as usize]);
        match (from.kind, to.kind) {
            (Kind::Disc { .. }, Kind::Disc { .. }) => norm(minus(from.center, to.center)) as f32,
            _ => link.cost,
        }
    }

    fn diagnosis(&self) -> Option<Box<dyn Diagnosis + '_>> {
        Some(Box::new(diagnosis::TubeDiagnosis::new(self.site)))
    }
}
