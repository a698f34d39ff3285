//! Convex polytopes, held both as facets and as vertices.
//!
//! A cutting plane is nudged until it misses every vertex. So each vertex lies on exactly as many
//! facets as there are dimensions, and no decision about the structure rests on a rounded zero.

use std::borrow::Cow;

use nalgebra::DMatrix;

use super::{Halfspaces, THIN, add_work, dot, height, opposite};

/// The least distance between a cutting plane and a vertex.
const CLEARANCE: f64 = 1e-13;

/// A bounded convex polytope with an interior.
#[derive(Clone, Debug)]
pub struct Polytope {
    facets: Halfspaces,
    points: Vec<f64>,
    /// For each vertex, the facets that it lies on, in order.
    incidence: Vec<u32>,
}

/// How a polytope lies to a halfspace, up to [`THIN`].
pub(crate) enum Split {
    Inside,
    Outside,
    /// The parts inside and outside. The cutting plane is the last facet of each.
    Both(Polytope, Polytope),
}

impl Polytope {
    /// The box between two corners. `low` must be below `high` in each coordinate.
    pub fn cuboid(low: &[f64], high: &[f64]) -> Self {
        let dimension = low.len();
        let mut facets = Halfspaces::new(dimension);
        for axis in 0..dimension {
            for (sign, end) in [(-1.0, low[axis]), (1.0, high[axis])] {
                let mut normal = vec![0.0; dimension];
                normal[axis] = sign;
                facets.push(&normal, sign * end);
            }
        }
        let ends = (0..1usize << dimension)
            .flat_map(|corner| (0..dimension).map(move |axis| (axis, corner >> axis & 1)));
        let (points, incidence) = ends
            .map(|(axis, end)| ([low, high][end][axis], (2 * axis + end) as u32))
            .unzip();
        Self {
            facets,
            points,
            incidence,
        }
    }

    /// The length of a point.
    pub fn dimension(&self) -> usize {
        self.facets.dimension()
    }

    /// Its facets.
    pub fn facets(&self) -> &Halfspaces {
        &self.facets
    }

    /// Its vertices. Where more facets meet than there are dimensions, one is listed several times.
    pub fn vertices(&self) -> std::slice::ChunksExact<'_, f64> {
        self.points.chunks_exact(self.dimension())
    }

    /// For each vertex, the indices of its facets.
    pub(super) fn corners(&self) -> std::slice::ChunksExact<'_, u32> {
        self.incidence.chunks_exact(self.dimension())
    }

    /// A point inside: the mean of the vertices.
    pub fn center(&self) -> Vec<f64> {
        let count = self.vertices().len() as f64;
        let mean = |axis: usize| self.vertices().map(|it| it[axis]).sum::<f64>() / count;
        (0..self.dimension()).map(mean).collect()
    }

    /// The least and greatest value of `direction · x`.
    pub fn extent(&self, direction: &[f64]) -> (f64, f64) {
        add_work(self.points.len());
        // Most of the engine's time is spent here, and a fixed length lets the loop be unrolled.
        match *direction {
            [x, y, ..] if self.dimension() == 2 => {
                let vertices = self.points.as_chunks::<2>().0.iter();
                range(vertices.map(|it| x * it[0] + y * it[1]))
            }
            [x, y, z, ..] if self.dimension() == 3 => {
                let vertices = self.points.as_chunks::<3>().0.iter();
                range(vertices.map(|it| x * it[0] + y * it[1] + z * it[2]))
            }
            _ => range(self.vertices().map(|vertex| dot(direction, vertex))),
        }
    }

    /// The least and greatest height above the plane of `row`.
    pub(crate) fn heights(&self, row: &[f64]) -> (f64, f64) {
        let (low, high) = self.extent(row);
        (low - row[self.dimension()], high - row[self.dimension()])
    }

    /// Whether it lies inside all of `halfspaces`, up to [`THIN`].
    pub fn is_within(&self, halfspaces: &Halfspaces) -> bool {
        halfspaces.rows().all(|row| self.heights(row).1 <= THIN)
    }

    /// Its part inside `halfspaces`, if that has an interior.
    pub fn intersection(&self, halfspaces: &Halfspaces) -> Option<Self> {
        self.clip(halfspaces.rows(), THIN).map(Cow::into_owned)
    }

    pub(crate) fn meets(&self, halfspaces: &Halfspaces) -> bool {
        self.clip(halfspaces.rows(), THIN).is_some()
    }

    /// Its part inside `rows`, making no cut shallower than `thin`. It is borrowed if it is whole.
    pub(crate) fn clip<'a>(
        &self,
        rows: impl Iterator<Item = &'a [f64]>,
        thin: f64,
    ) -> Option<Cow<'_, Self>> {
        let mut cutting = Vec::new();
        for row in rows {
            match self.heights(row) {
                (_, high) if high <= thin => {}
                (low, _) if low >= -thin => return None,
                (_, high) => cutting.push((high, row)),
            }
        }
        // A deep cut makes many of the shallow ones needless.
        cutting.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut part = Cow::Borrowed(self);
        for (_, row) in cutting {
            match part.heights(row) {
                (_, high) if high <= thin => {}
                (low, _) if low >= -thin => return None,
                _ => part = Cow::Owned(part.below(&part.nudged(row))),
            }
        }
        Some(part)
    }

    pub(crate) fn split(&self, row: &[f64]) -> Split {
        match self.heights(row) {
            (_, high) if high <= THIN => Split::Inside,
            (low, _) if low >= -THIN => Split::Outside,
            _ => {
                let row = self.nudged(row);
                Split::Both(self.below(&row), self.below(&opposite(&row)))
            }
        }
    }

    /// The facets of its part inside `halfspaces` that are not its own, deepest cut first. Cutting
    /// by these alone makes no needless piece. `None` if there is no such part.
    pub(crate) fn cuts(&self, halfspaces: &Halfspaces) -> Option<Halfspaces> {
        let part = self.clip(halfspaces.rows(), THIN)?;
        let mut cuts = Halfspaces::new(self.dimension());
        (part.facets.rows())
            .filter(|row| self.heights(row).1 > THIN)
            .for_each(|row| cuts.push_row(row));
        Some(cuts)
    }

    /// Adds disjoint pieces that make up its part outside `halfspaces`.
    pub(crate) fn subtract_into(self, halfspaces: &Halfspaces, pieces: &mut Vec<Self>) {
        let Some(cuts) = self.cuts(halfspaces) else {
            return pieces.push(self);
        };
        let mut rest = self;
        for row in cuts.rows() {
            match rest.split(row) {
                Split::Inside => {}
                Split::Outside => return pieces.push(rest),
                Split::Both(inside, outside) => {
                    pieces.push(outside);
                    rest = inside;
                }
            }
        }
    }

    fn nudged(&self, row: &[f64]) -> Vec<f64> {
        let mut row = row.to_vec();
        let last = self.dimension();
        while self.vertices().any(|it| height(&row, it).abs() < CLEARANCE) {
            row[last] += 2.0 * CLEARANCE * row[last].abs().max(1.0);
        }
        row
    }

    /// The part below a plane that has vertices on both sides and none on it.
    fn below(&self, row: &[f64]) -> Self {
        let n = self.dimension();
        let heights: Vec<f64> = self.vertices().map(|it| height(row, it)).collect();
        let above: Vec<usize> = (0..heights.len()).filter(|&it| heights[it] > 0.0).collect();
        add_work(200 + n * heights.len() * (above.len() + 4));
        let new_facet = self.facets.rows().len() as u32;
        // An edge that is cut lies only on facets that have a vertex above.
        let mut is_cut = vec![false; new_facet as usize];
        for facet in above.iter().flat_map(|it| &self.incidence[it * n..][..n]) {
            is_cut[*facet as usize] = true;
        }
        let mut points = Vec::with_capacity(self.points.len() + 2 * n * n);
        let mut incidence = Vec::with_capacity(points.capacity());
        for ((point, corner), &depth) in self.vertices().zip(self.corners()).zip(&heights) {
            if depth > 0.0 {
                continue;
            }
            points.extend_from_slice(point);
            incidence.extend_from_slice(corner);
            if corner.iter().filter(|&&it| is_cut[it as usize]).count() + 1 < n {
                continue;
            }
            for &other in &above {
                let other_corner = &self.incidence[other * n..][..n];
                let shared = corner.iter().filter(|it| other_corner.contains(it));
                if shared.clone().count() + 1 >= n {
                    let share = depth / (depth - heights[other]);
                    let ends = point.iter().zip(&self.points[other * n..]);
                    points.extend(ends.map(|(from, to)| from + share * (to - from)));
                    incidence.extend(shared.take(n - 1).chain([&new_facet]));
                }
            }
        }
        let mut numbers = vec![u32::MAX; new_facet as usize + 1];
        incidence.iter().for_each(|&it| numbers[it as usize] = 0);
        let mut facets = Halfspaces::new(n);
        let rows = self.facets.rows().chain([row]).zip(&mut numbers);
        for (count, (row, number)) in (0..).zip(rows.filter(|(_, number)| **number == 0)) {
            *number = count;
            facets.push_row(row);
        }
        (incidence.iter_mut()).for_each(|it| *it = numbers[*it as usize]);
        Self {
            facets,
            points,
            incidence,
        }
    }

    /// Its volume.
    pub fn volume(&self) -> f64 {
        let n = self.dimension();
        let all: Vec<usize> = (0..self.vertices().len()).collect();
        let mut edges = DMatrix::zeros(n, n);
        self.cone_volume(&all, 0, &mut edges) / (1..=n).map(|it| it as f64).product::<f64>()
    }

    /// Cuts a face into cones from its first vertex. `edges` holds, in its first `depth` columns,
    /// the way there from vertex 0 through the apexes of the larger faces.
    fn cone_volume(&self, face: &[usize], depth: usize, edges: &mut DMatrix<f64>) -> f64 {
        let n = self.dimension();
        let corner = |vertex: usize| &self.incidence[vertex * n..][..n];
        add_work(face.len() * n * 4);
        if depth > 0 {
            for axis in 0..n {
                edges[(axis, depth - 1)] = self.points[face[0] * n + axis] - self.points[axis];
            }
        }
        if depth == n {
            return edges.determinant().abs();
        }
        let mut sides: Vec<u32> = face.iter().flat_map(|&it| corner(it)).copied().collect();
        sides.retain(|side| !corner(face[0]).contains(side));
        sides.sort_unstable();
        sides.dedup();
        let cone = |side: u32| {
            let on_side = face.iter().filter(|&&it| corner(it).contains(&side));
            self.cone_volume(&on_side.copied().collect::<Vec<_>>(), depth + 1, edges)
        };
        sides.into_iter().map(cone).sum()
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
    for value in values {
        low = if value < low { value } else { low };
        high = if value > high { value } else { high };
    }
    (low, high)
}
