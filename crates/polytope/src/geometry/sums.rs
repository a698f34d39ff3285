//! Convex hulls, images, Minkowski sums and Pontryagin differences.

use nalgebra::{DMatrix, DVector};
use rustc_hash::FxHashSet;

use super::{Halfspaces, Polytope, THIN, add_work, dot};

/// A cosine below this is a right angle.
const RIGHT_ANGLE: f64 = 1e-13;

impl Polytope {
    /// The convex hull of points of one length, if it has an interior.
    pub fn hull(points: &[Vec<f64>]) -> Option<Self> {
        let (n, count) = (points.first()?.len(), points.len());
        let mut cloud = DMatrix::from_fn(n, count, |axis, point| points[point][axis]);
        let mean = cloud.column_mean();
        cloud.column_iter_mut().for_each(|mut it| it -= &mean);
        // With unit variance in every direction, the polar lies within √count of the origin.
        let svd = (&cloud / (count as f64).sqrt()).svd(true, false);
        if count <= n || svd.singular_values.min() < THIN {
            return None;
        }
        let scales = DMatrix::from_diagonal(&svd.singular_values.map(f64::recip));
        let whitening = scales * svd.u?.transpose();
        let mut polar = Halfspaces::new(n);
        for point in (&whitening * cloud).column_iter() {
            polar.push(point.as_slice(), 1.0);
        }
        let reach = 2.0 * (count as f64).sqrt();
        let polar = Self::cuboid(&vec![-reach; n], &vec![reach; n]).intersection(&polar)?;
        let support = |direction: &[f64]| {
            let values = points.iter().map(|point| dot(direction, point));
            values.fold(f64::NEG_INFINITY, f64::max)
        };
        let mut facets = Halfspaces::new(n);
        for vertex in polar.vertices() {
            let normal = whitening.tr_mul(&DVector::from_column_slice(vertex));
            facets.push(normal.as_slice(), support(normal.as_slice()));
        }
        let end = |axis: usize, pick: fn(f64, f64) -> f64| {
            (points.iter()).fold(points[0][axis], |end, point| pick(end, point[axis]))
        };
        let [low, high] =
            [f64::min, f64::max].map(|pick| (0..n).map(|axis| end(axis, pick)).collect::<Vec<_>>());
        Self::cuboid(&low, &high).intersection(&facets)
    }

    /// Its vertices under a matrix, which is given by rows. Their hull is its image.
    pub fn mapped_vertices(&self, matrix: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let image = |vertex| matrix.iter().map(|row| dot(row, vertex)).collect();
        self.vertices().map(image).collect()
    }

    /// The Minkowski sum with the hull of `points`, which may be flat.
    pub fn plus(&self, points: &[Vec<f64>]) -> Option<Self> {
        let own: Vec<_> = self.vertices().map(<[f64]>::to_vec).collect();
        Self::hull(&pairwise_sums(&own, points))
    }

    /// The Pontryagin difference with the hull of `points`, if it has an interior.
    pub fn minus(&self, points: &[Vec<f64>]) -> Option<Self> {
        let support = |normal: &[f64]| {
            let values = points.iter().map(|point| dot(normal, point));
            values.fold(f64::NEG_INFINITY, f64::max)
        };
        let back: Vec<f64> = points.first()?.iter().map(|value| -value).collect();
        (self.plus(&[back])?).intersection(&self.facets().clone().moved(|normal| -support(normal)))
    }

    /// Planes that touch this polytope, with every facet normal of its sum with any segments along
    /// `directions`. Moving each by the segments' support gives that sum.
    ///
    /// Those normals are the rays that remain when each vertex's normal cone is cut by the planes
    /// across the directions. There may be at most 128 dimensions and directions together.
    pub(crate) fn tangents(&self, directions: &[Vec<f64>]) -> Halfspaces {
        let n = self.dimension();
        let mut tangents = self.facets().clone();
        let key = |normal: &[f64]| {
            let digits = normal
                .iter()
                .map(|value| (value * 1e11).round() as i64 as u64);
            digits.fold(0u64, |key, digits| {
                (key ^ digits)
                    .wrapping_mul(0x9E37_79B9_7F4A_7C15)
                    .rotate_left(29)
            })
        };
        let mut seen: FxHashSet<u64> = tangents.rows().map(|row| key(&row[..n])).collect();
        // Each ray has a bit for each wall of the cone, and each cutting plane, that it lies on.
        let (mut rays, mut walls) = (Vec::<f64>::new(), Vec::<u128>::new());
        let mut cosines = Vec::new();
        for corner in self.corners() {
            rays.clear();
            walls.clear();
            for (index, &facet) in corner.iter().enumerate() {
                rays.extend_from_slice(&self.facets().row(facet as usize)[..n]);
                walls.push(((1 << n) - 1) ^ (1 << index));
            }
            for (index, direction) in directions.iter().enumerate() {
                let plane = 1 << (n + index);
                let level = RIGHT_ANGLE * dot(direction, direction).sqrt();
                cosines.clear();
                cosines.extend(rays.chunks_exact(n).map(|ray| dot(ray, direction)));
                add_work(cosines.len() * cosines.len() + rays.len());
                for (up, &rise) in cosines.iter().enumerate() {
                    if rise.abs() <= level {
                        walls[up] |= plane;
                    }
                    for (down, &fall) in cosines.iter().enumerate() {
                        let common = walls[up] & walls[down];
                        if rise <= level || fall >= -level || common.count_ones() as usize + 2 < n {
                            continue;
                        }
                        let start = rays.len();
                        for axis in 0..n {
                            rays.push(rise * rays[down * n + axis] - fall * rays[up * n + axis]);
                        }
                        let length = dot(&rays[start..], &rays[start..]).sqrt();
                        if length > 0.0 {
                            rays[start..].iter_mut().for_each(|value| *value /= length);
                            walls.push(common | plane);
                        } else {
                            rays.truncate(start);
                        }
                    }
                }
            }
            for ray in rays.chunks_exact(n).skip(n) {
                if seen.insert(key(ray)) {
                    tangents.push(ray, self.extent(ray).1);
                }
            }
        }
        tangents
    }

    /// [`Self::tangents`] for sums with boxes.
    pub(crate) fn box_tangents(&self) -> Halfspaces {
        let n = self.dimension();
        let unit = |axis| (0..n).map(|other| f64::from(other == axis)).collect();
        self.tangents(&(0..n).map(unit).collect::<Vec<_>>())
    }
}

/// Each sum of a point of `these` and one of `those`.
pub(crate) fn pairwise_sums(these: &[Vec<f64>], those: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let sum = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a + b).collect();
    (these.iter())
        .flat_map(|a| those.iter().map(move |b| sum(a, b)))
        .collect()
}
