//! A mission's shapes, as the semidefinite programs and the ellipsoids see them.

use proviso_model::Shape;

use super::plant::{Matrix, Plane, Vector, padded};

/// A part of a shape, in the whole state space.
#[derive(Clone)]
pub enum Part {
    Polytope(Vec<Plane>),
    /// The x with |`rows` (x − `center`)| ≤ 1. It has a row for each variable that it constrains.
    Ellipsoid {
        center: Vector,
        rows: Matrix,
    },
    /// It is in the plane of the first two variables, and may be concave.
    Polygon(Vec<[f64; 2]>),
}

impl Part {
    pub fn all_of(shape: &Shape, size: usize) -> Vec<Self> {
        shape.parts().iter().map(|it| Self::new(it, size)).collect()
    }

    fn new(part: &Shape, size: usize) -> Self {
        let round = |center: &[f64], radii: &[f64], angle: f64| {
            let mut rows = Matrix::identity(center.len(), size);
            if center.len() > 1 {
                let (sin, cos) = angle.sin_cos();
                rows.view_mut((0, 0), (2, 2))
                    .copy_from_slice(&[cos, -sin, sin, cos]);
            }
            Self::Ellipsoid {
                center: padded(center, size),
                rows: Matrix::from_diagonal(&Vector::from_row_slice(radii).map(f64::recip)) * rows,
            }
        };
        match part {
            Shape::Circle { center, radius } => round(center, &vec![*radius; center.len()], 0.0),
            Shape::Ellipse {
                center,
                radii,
                angle,
            } => round(center, radii, *angle),
            Shape::Box { min, max } => {
                let sides = |i| {
                    [
                        Plane::side(i, 1.0, max[i], size),
                        Plane::side(i, -1.0, min[i], size),
                    ]
                };
                Self::Polytope((0..min.len()).flat_map(sides).collect())
            }
            Shape::Polygon(corners) => Self::Polygon(corners.clone()),
            Shape::Union(_) => {
                let faces = part.halfspaces().into_iter().flat_map(|it| it.faces());
                Self::Polytope(
                    faces
                        .map(|(row, bound)| Plane::new(row, bound, size))
                        .collect(),
                )
            }
        }
    }

    /// The part as it looks to ellipsoids xᵀ Z⁻¹ x ≤ r², given the lower Cholesky factor of Z.
    pub fn seen_by(&self, root: &Matrix) -> Option<Image> {
        let whitening = |seen: usize| {
            let inverse = root
                .view((0, 0), (seen, seen))
                .clone_owned()
                .try_inverse()?;
            Some(inverse.resize_horizontally(root.nrows(), 0.0))
        };
        Some(match self {
            Self::Polytope(faces) => {
                let scaled = |face: &Plane| {
                    let reach = root.tr_mul(&face.normal).norm();
                    Plane::new(
                        (&face.normal / reach).as_slice(),
                        face.bound / reach,
                        root.nrows(),
                    )
                };
                Image::Faces(faces.iter().map(scaled).collect())
            }
            Self::Ellipsoid { center, rows } => {
                let stretch = (rows * root).columns(0, rows.nrows()).clone_owned();
                let axes = stretch.try_svd(false, true, f64::EPSILON, 10_000)?;
                let map = axes.v_t? * whitening(rows.nrows())?;
                let shape = Shape::Ellipse {
                    center: (&map * center).as_slice().into(),
                    radii: axes.singular_values.iter().map(|it| it.recip()).collect(),
                    angle: 0.0,
                };
                Image::Mapped(map, shape)
            }
            Self::Polygon(corners) => {
                let map = whitening(2)?;
                let corner =
                    |it: &[f64; 2]| [0, 1].map(|i| map[(i, 0)] * it[0] + map[(i, 1)] * it[1]);
                let shape = Shape::Polygon(corners.iter().map(corner).collect());
                Image::Mapped(map, shape)
            }
        })
    }

    /// Halfspaces around `point`, which is outside the part, whose intersection misses it.
    /// Of a polytope's faces it takes the furthest for ellipsoids of the shape `spread`.
    pub fn separators(&self, point: &Vector, spread: &Matrix) -> Vec<Plane> {
        match self {
            Self::Polytope(faces) => {
                let room =
                    |it: &Plane| -it.gap(point) / it.normal.dot(&(spread * &it.normal)).sqrt();
                let best = faces.iter().max_by(|a, b| room(a).total_cmp(&room(b)));
                best.map(Plane::flipped).into_iter().collect()
            }
            Self::Ellipsoid { center, rows } => {
                let normal = rows.tr_mul(&(rows * (center - point)).normalize());
                let bound = normal.dot(center) - 1.0;
                vec![Plane { normal, bound }]
            }
            Self::Polygon(corners) => {
                let ends = corners.iter().zip(corners.iter().cycle().skip(1));
                let mut edges: Vec<_> = ends.map(|(a, b)| edge_seen_from(point, [a, b])).collect();
                edges.sort_by(|a, b| a.0.gap(point).total_cmp(&b.0.gap(point)));
                let mut planes: Vec<Plane> = Vec::new();
                for (plane, ends) in edges {
                    if !planes
                        .iter()
                        .any(|it| ends.iter().all(|end| it.gap(end) < 1e-9))
                    {
                        planes.push(plane);
                    }
                }
                planes
            }
        }
    }

    /// Halfspaces that each miss the part: the cases of Lemma 8's condition (23).
    pub fn outsides(&self, size: usize) -> Vec<Plane> {
        match self {
            Self::Polytope(faces) => faces.iter().map(Plane::flipped).collect(),
            Self::Ellipsoid { center, rows } => {
                let normals = rows
                    .row_iter()
                    .flat_map(|it| [it.transpose(), -it.transpose()]);
                (normals.map(|it| Plane::new(it.as_slice(), it.dot(center) - 1.0, size))).collect()
            }
            Self::Polygon(corners) => {
                let ends = corners.iter().zip(corners.iter().cycle().skip(1));
                let inward = ends.map(|(a, b)| [a[1] - b[1], b[0] - a[0]]);
                let beyond = |normal: [f64; 2]| {
                    let heights = corners
                        .iter()
                        .map(|it| it[0] * normal[0] + it[1] * normal[1]);
                    Plane::new(&normal, heights.fold(f64::INFINITY, f64::min), size)
                };
                inward
                    .step_by(corners.len().div_ceil(12))
                    .map(beyond)
                    .collect()
            }
        }
    }
}

/// The halfspace around `point` that touches a segment at its nearest point, and the segment's ends.
fn edge_seen_from(point: &Vector, ends: [&[f64; 2]; 2]) -> (Plane, [Vector; 2]) {
    let [a, b] = ends.map(|it| padded(it, point.len()));
    let (along, flat) = (&b - &a, padded(&point.as_slice()[..2], point.len()));
    let foot = a.lerp(
        &b,
        ((&flat - &a).dot(&along) / along.norm_squared()).clamp(0.0, 1.0),
    );
    let normal = (&foot - flat).normalize();
    let bound = normal.dot(&foot);
    (Plane { normal, bound }, [a, b])
}

/// A part, in coordinates in which one law's ellipsoids are balls.
pub enum Image {
    Faces(Vec<Plane>),
    Mapped(Matrix, Shape),
}

/// An ellipsoid around `center` misses the boundary of a union of parts if its radius is below the
/// size of this. It is negative inside.
pub fn distance(parts: &[Image], center: &Vector) -> f64 {
    let of_part = |part: &Image| match part {
        Image::Faces(faces) => faces
            .iter()
            .map(|it| -it.gap(center))
            .fold(f64::MIN, f64::max),
        Image::Mapped(map, shape) => shape.signed_distance((map * center).as_slice()),
    };
    parts.iter().map(of_part).fold(f64::INFINITY, f64::min)
}
