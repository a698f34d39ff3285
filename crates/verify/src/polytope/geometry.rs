//! The cells, their labels, and where each aim can lead.

use proviso_model::Mission;
use proviso_runtime::polytope::{Aim, Node, PolytopeController};

use super::convex::{Body, Row, are_apart, cube, dot, has_point, slack, widened};
use super::shapes::Hull;
use super::system::Model;
use crate::Fault;
use crate::report::{Finding, coordinates, counted, require};

/// A cut this near to a boundary is that boundary, rounded.
const ROUNDING: f64 = 1e-10;
/// Sets that are nearer than this may meet.
const GAP: f64 = 1e-9;
/// A core is taken to be this much larger, so that it is hit with room on every side.
const CORE_ROOM: f64 = 2e-7;
/// The share of the noise's range that may be used to reach a core.
const NOISE_USED: f64 = 0.9999;

pub(super) struct Geometry<'a> {
    model: Model,
    body: &'a PolytopeController,
    /// By node of the tree.
    nodes: Vec<Body>,
    /// The node of each cell.
    leaves: Vec<usize>,
}

/// The cells that may follow an aim, and those of which one does with a probability that is
/// bounded away from 0. Without a core, the second list is empty.
pub(super) type Outcomes = [Vec<u32>; 2];

impl<'a> Geometry<'a> {
    pub fn new(model: Model, body: &'a PolytopeController) -> Result<Self, Fault> {
        let dimension = model.ranges.len();
        let aims = body.aims.iter().flat_map(|aim| [&aim.nominal, &aim.core]);
        let cuts = body.tree.iter().filter_map(|node| match node {
            Node::Cut { row, .. } => Some(row),
            Node::Cell(_) => None,
        });
        for row in aims
            .chain(cuts)
            .flat_map(|it| it.chunks_exact(dimension + 1))
        {
            let length = dot(row, &row[..dimension]);
            require!((length - 1.0).abs() < 1e-9, "a normal is not of length 1");
        }
        let mut nodes = vec![Body::new(cube(dimension, 1.0))?; body.tree.len()];
        let mut leaves = vec![0; body.cells.len()];
        for (index, node) in body.tree.iter().enumerate() {
            match node {
                Node::Cell(cell) => leaves[*cell as usize] = index,
                Node::Cut {
                    row,
                    inside,
                    outside,
                } => {
                    for (child, sign) in [(*inside, 1.0), (*outside, -1.0)] {
                        let mut rows = nodes[index].rows.clone();
                        rows.push(row.iter().map(|it| sign * it).collect());
                        let mut part = Body::new(rows)?;
                        if part.vertices.is_empty() {
                            part = Body::new(widened(&part.rows, |_| 1e-13))?;
                        }
                        require!(
                            !part.vertices.is_empty(),
                            "node {child} of the partition is empty"
                        );
                        nodes[child as usize] = part;
                    }
                }
            }
        }
        Ok(Self {
            model,
            body,
            nodes,
            leaves,
        })
    }

    /// A cell, for messages.
    pub fn name(&self, cell: u32) -> String {
        let vertex = &self.nodes[self.leaves[cell as usize]].vertices[0];
        format!("cell {cell} at {}", coordinates(&self.model.state(vertex)))
    }

    fn rows(&self, flat: &[f64]) -> Vec<Row> {
        let rows = flat.chunks_exact(self.model.ranges.len() + 1);
        rows.map(<[f64]>::to_vec).collect()
    }

    /// Shows that each of the `used` cells is free, and lists every label that it can show.
    pub fn check_cells(&self, mission: &Mission, used: &[u32]) -> Finding {
        let automaton = &self.body.automaton;
        for &cell in used {
            // A run almost never lies on a facet, unless no noise acts across it.
            let doubt = |normal: &[f64]| match self.model.noise_along(normal) > 1e-12 {
                true => -ROUNDING,
                false => ROUNDING,
            };
            let interior = Body::new(widened(&self.nodes[self.leaves[cell as usize]].rows, doubt))?;
            if interior.vertices.is_empty() {
                continue;
            }
            let states = interior.vertices.iter().map(|it| self.model.state(it));
            let hull = Hull {
                model: &self.model,
                states: states.collect(),
            };
            let is_in_bounds = |state: &Vec<f64>| {
                let bounds = mission.world.bounds.iter().flatten();
                (bounds.zip(&self.model.ranges).zip(state))
                    .all(|((bound, range), x)| bound.contains(x.clamp(range.low, range.high)))
            };
            require!(
                hull.states.iter().all(is_in_bounds)
                    && (mission.world.obstacles.iter()).all(|it| hull.is_outside(it)),
                "{} touches an obstacle or the bounds",
                self.name(cell)
            );
            let mut labels = self.body.cells[cell as usize].labels.clone();
            labels.sort_unstable();
            labels.dedup();
            let mut combinations = 1usize;
            for region in &automaton.regions {
                let holds = |&label: &u32| automaton.labels[label as usize].contains(region);
                let named = &mission.regions[*region as usize];
                let is_right = match (labels.iter().any(holds), labels.iter().all(holds)) {
                    (true, true) => hull.is_inside(&named.shape),
                    (false, _) => hull.is_outside(&named.shape),
                    (true, false) => {
                        combinations = combinations.saturating_mul(2);
                        true
                    }
                };
                require!(
                    is_right,
                    "{} is wrong about `{}`",
                    self.name(cell),
                    named.name
                );
            }
            require!(
                labels.len() == combinations,
                "{} lacks a label",
                self.name(cell)
            );
        }
        Ok(format!(
            "{} free and rightly labelled",
            counted(used.len(), "cell")
        ))
    }

    /// Shows that from each vertex of each cell, and so from all of it, some input reaches each
    /// aim of its plans.
    pub fn check_inputs(&self) -> Finding {
        let aims: Vec<Vec<Row>> =
            (self.body.aims.iter().map(|it| self.rows(&it.nominal))).collect();
        let mut count = 0;
        for (cell, &node) in self.leaves.iter().enumerate() {
            let plans = &self.body.cells[cell].plans;
            for &aim in plans.iter().flat_map(|plan| &plan.aims) {
                let is_reached = |vertex: &Row| {
                    reaches(
                        &self.model.drift(vertex),
                        &self.model.pushes,
                        &aims[aim as usize],
                        0.0,
                    )
                };
                require!(
                    self.nodes[node].vertices.iter().all(is_reached),
                    "no input reaches aim {aim} from a corner of {}",
                    self.name(cell as u32)
                );
                count += 1;
            }
        }
        Ok(format!(
            "{} reached from every corner",
            counted(count, "aim")
        ))
    }

    pub fn outcomes(&self, number: usize, aim: &Aim) -> Result<Outcomes, Fault> {
        let noise = &self.model.noise;
        let bounded = |rows: Vec<Row>| Body::new([rows, cube(noise.len(), 2.0)].concat());
        let nominal = bounded(self.rows(&aim.nominal))?;
        let stays = |vertex: &Row| {
            vertex
                .iter()
                .zip(noise)
                .all(|(y, w)| y.abs() + w <= 1.0 - GAP)
        };
        require!(
            !nominal.vertices.is_empty() && nominal.vertices.iter().all(stays),
            "after aim {number}, the noise can take the state out of its range"
        );
        let successors = self.cells_near(|direction| {
            let vertex = nominal
                .farthest(direction)
                .into_iter()
                .zip(noise)
                .zip(direction);
            vertex.map(|((y, w), d)| y + w.copysign(*d)).collect()
        });
        if aim.core.is_empty() {
            return Ok([successors, Vec::new()]);
        }
        let core = bounded(widened(&self.rows(&aim.core), |_| CORE_ROOM))?;
        let gust = |axis: usize| {
            let along = (0..noise.len()).map(move |other| f64::from(other == axis));
            along.map(|it| it * noise[axis] * NOISE_USED).collect()
        };
        let gusts: Vec<Vec<f64>> = (0..noise.len()).map(gust).collect();
        require!(
            !core.vertices.is_empty()
                && (nominal.vertices.iter()).all(|it| reaches(
                    it,
                    &gusts,
                    &core.rows,
                    CORE_ROOM / 4.0
                )),
            "the noise cannot reach the core of aim {number} from all of it"
        );
        Ok([
            successors,
            self.cells_near(|direction| core.farthest(direction)),
        ])
    }

    /// The cells that no plane parts from a convex set, which is given by its farthest points.
    fn cells_near(&self, farthest: impl Fn(&[f64]) -> Vec<f64>) -> Vec<u32> {
        let dimension = self.model.ranges.len();
        let (mut cells, mut pending) = (Vec::new(), vec![0]);
        while let Some(index) = pending.pop() {
            let node = &self.nodes[index];
            let is_beyond = |row: &Row| {
                let back: Vec<f64> = row[..dimension].iter().map(|it| -it).collect();
                slack(row, &farthest(&back)) < -GAP
            };
            if node.rows.last().is_some_and(is_beyond)
                || are_apart(dimension, GAP, &farthest, |it| node.farthest(it))
            {
                continue;
            }
            match &self.body.tree[index] {
                Node::Cell(cell) => cells.push(*cell),
                Node::Cut {
                    inside, outside, ..
                } => pending.extend([*inside as usize, *outside as usize]),
            }
        }
        cells
    }
}

/// Whether `from`, plus each of the `moves` times a number in [-1, 1], gets `depth` into `rows`.
fn reaches(from: &[f64], moves: &[Vec<f64>], rows: &[Row], depth: f64) -> bool {
    has_point(moves.len(), depth, |shares| {
        let along = |axis: usize| {
            moves
                .iter()
                .zip(shares)
                .map(move |(it, share)| it[axis] * share)
        };
        let to: Vec<f64> = (0..from.len())
            .map(|it| from[it] + along(it).sum::<f64>())
            .collect();
        let slacks = rows.iter().map(|row| (slack(row, &to), row));
        let (_, row) = (slacks.min_by(|a, b| a.0.total_cmp(&b.0))).expect("there is a row");
        (moves
            .iter()
            .map(|it| dot(row, it))
            .chain([slack(row, from)]))
        .collect()
    })
}
