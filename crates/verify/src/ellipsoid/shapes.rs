//! Ellipsoids against shapes. A shape is moved to coordinates in which the ellipsoid is a ball.

use proviso_model::Shape;
use proviso_runtime::funnel::Matrix;

use super::law::Checked;
use crate::geometry::{holds_ball, misses_ball};
use crate::matrix::{
    apply, cholesky, diagonal, dot, eigenvectors, lower_inverse, product, transpose,
};

/// One part of a shape, for the ellipsoids of one law.
enum Part {
    /// Each row h and bound b, divided by the unit ellipsoid's reach along h.
    Faces(Vec<(Vec<f64>, f64)>),
    Moved(Matrix, Shape),
    /// The law is too badly conditioned for this shape.
    Unknown,
}

pub(super) struct Outline(Vec<Part>);

impl Outline {
    pub fn new(shape: &Shape, law: &Checked) -> Self {
        let parts = shape.parts().iter();
        Self(
            parts
                .map(|it| part(it, law).unwrap_or(Part::Unknown))
                .collect(),
        )
    }

    pub fn misses(&self, center: &[f64], radius: f64) -> bool {
        self.0.iter().all(|part| match part {
            Part::Faces(faces) => faces
                .iter()
                .any(|(row, bound)| dot(row, center) - radius > *bound),
            Part::Moved(map, shape) => misses_ball(shape, &apply(map, center), radius),
            Part::Unknown => false,
        })
    }

    pub fn holds(&self, center: &[f64], radius: f64) -> bool {
        self.0.iter().any(|part| match part {
            Part::Faces(faces) => faces
                .iter()
                .all(|(row, bound)| dot(row, center) + radius <= *bound),
            Part::Moved(map, shape) => holds_ball(shape, &apply(map, center), radius),
            Part::Unknown => false,
        })
    }
}

fn part(shape: &Shape, law: &Checked) -> Option<Part> {
    let seen = shape.dimension();
    let faces = |faces: Vec<(Vec<f64>, f64)>| {
        let scaled = |(row, bound): (Vec<f64>, f64)| {
            let reach = law.reach(&row);
            (row.iter().map(|it| it / reach).collect(), bound / reach)
        };
        Some(Part::Faces(faces.into_iter().map(scaled).collect()))
    };
    // The unit ellipsoid's shadow on the seen variables is `root` times the unit ball.
    let rows = &law.unwhiten[..seen];
    let root = cholesky(&product(rows, &transpose(rows)))?;
    let (center, radii, angle) = match shape {
        Shape::Box { min, max } => {
            let axes = [1.0, -1.0].map(|sign| diagonal(&vec![sign; seen])).concat();
            let bounds = max.iter().copied().chain(min.iter().map(|it| -it));
            return faces(axes.into_iter().zip(bounds).collect());
        }
        Shape::Union(_) => {
            return faces(
                shape
                    .halfspaces()?
                    .faces()
                    .map(|(row, bound)| (row.to_vec(), bound))
                    .collect(),
            );
        }
        Shape::Polygon(corners) => {
            let map = lower_inverse(&root);
            let moved = corners
                .iter()
                .map(|it| [dot(&map[0], it), dot(&map[1], it)]);
            let shape = Shape::Polygon(moved.collect());
            return Some(Part::Moved(map, shape));
        }
        Shape::Circle { center, radius } => (center, vec![*radius; seen], 0.0),
        Shape::Ellipse {
            center,
            radii,
            angle,
        } => (center, radii.clone(), *angle),
    };
    // The shape is |`stretch` (x − center)| ≤ 1.
    let mut turn = diagonal(&vec![1.0; seen]);
    if seen > 1 {
        let (sin, cos) = angle.sin_cos();
        turn[0][..2].copy_from_slice(&[cos, sin]);
        turn[1][..2].copy_from_slice(&[-sin, cos]);
    }
    let stretch = product(
        &diagonal(&Vec::from_iter(radii.iter().map(|it| it.recip()))),
        &turn,
    );
    let seen_by_law = product(&stretch, &root);
    let (values, axes) = eigenvectors(product(&transpose(&seen_by_law), &seen_by_law))?;
    let map = product(&axes, &lower_inverse(&root));
    let shape = Shape::Ellipse {
        center: apply(&map, center),
        radii: values.iter().map(|it| it.sqrt().recip()).collect(),
        angle: 0.0,
    };
    values
        .iter()
        .all(|&it| it > 0.0)
        .then_some(Part::Moved(map, shape))
}
