//! Whether a rectangle lies inside or outside a shape.

use proviso_model::Shape;
use proviso_runtime::grid::MAX_AXES;

/// The least and greatest value of each state variable.
pub type Rectangle = [[f64; 2]; MAX_AXES];

/// How often a rectangle is halved to tell it from a curved boundary.
const HALVINGS: u32 = 10;

/// The points within `radius` of a shape that is not a union.
#[derive(Clone, Copy)]
pub struct Part<'a> {
    pub shape: &'a Shape,
    pub region: u32,
    pub radius: f64,
}

impl Part<'_> {
    /// Its least and greatest corner, if it is a plain box.
    pub fn as_box(&self) -> Option<[&[f64]; 2]> {
        match self.shape {
            Shape::Box { min, max } if self.radius == 0.0 => Some([min, max]),
            _ => None,
        }
    }

    /// True only if it holds the whole rectangle.
    pub fn holds(&self, rectangle: &Rectangle) -> bool {
        let n = self.shape.dimension();
        if let Some([min, max]) = self.as_box() {
            return (0..n).all(|i| min[i] <= rectangle[i][0] && rectangle[i][1] <= max[i]);
        }
        match self.shape {
            Shape::Polygon(corners) if self.radius == 0.0 => {
                self.shape.contains(&center(rectangle)) && !outline_meets(corners, rectangle)
            }
            Shape::Polygon(_) => self.stays_on_side(-1.0, rectangle, HALVINGS),
            // The rest are convex.
            _ => (0..1 << n).all(|bits| {
                let corner: [f64; MAX_AXES] = std::array::from_fn(|i| rectangle[i][bits >> i & 1]);
                self.shape.signed_distance(&corner) <= self.radius
            }),
        }
    }

    /// True only if it holds no point of the rectangle.
    pub fn misses(&self, rectangle: &Rectangle) -> bool {
        let distance = |min: &[f64], max: &[f64]| {
            let gap = |i: usize| {
                (min[i] - rectangle[i][1])
                    .max(rectangle[i][0] - max[i])
                    .max(0.0)
            };
            (0..min.len()).map(|i| gap(i).powi(2)).sum::<f64>().sqrt()
        };
        match self.shape {
            Shape::Box { min, max } => distance(min, max) > self.radius,
            Shape::Circle { center, radius } => distance(center, center) > radius + self.radius,
            Shape::Polygon(corners) if self.radius == 0.0 => {
                !self.shape.contains(&center(rectangle)) && !outline_meets(corners, rectangle)
            }
            _ => self.stays_on_side(1.0, rectangle, HALVINGS),
        }
    }

    /// Whether the signed distance, which is 1-Lipschitz, is shown to keep this sign.
    fn stays_on_side(&self, sign: f64, rectangle: &Rectangle, halvings: u32) -> bool {
        let middle = center(rectangle);
        let depth = sign * (self.shape.signed_distance(&middle) - self.radius);
        let sides = (0..self.shape.dimension()).map(|i| (i, rectangle[i][1] - rectangle[i][0]));
        let diagonal = sides
            .clone()
            .map(|(_, side)| side * side)
            .sum::<f64>()
            .sqrt();
        if depth > diagonal / 2.0 || depth <= 0.0 || halvings == 0 {
            return depth > diagonal / 2.0;
        }
        let (axis, _) = sides
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .expect("a shape has an axis");
        (0..2).all(|end| {
            let mut half = *rectangle;
            half[axis][end] = middle[axis];
            self.stays_on_side(sign, &half, halvings - 1)
        })
    }
}

fn center(rectangle: &Rectangle) -> [f64; MAX_AXES] {
    rectangle.map(|[low, high]| (low + high) / 2.0)
}

/// Whether an edge meets the rectangle: neither an axis nor the edge's own line parts them.
fn outline_meets(corners: &[[f64; 2]], rectangle: &Rectangle) -> bool {
    let ends = corners.iter().cycle().skip(1);
    corners.iter().zip(ends).any(|(a, b)| {
        let overlaps =
            |i: usize| a[i].min(b[i]) <= rectangle[i][1] && rectangle[i][0] <= a[i].max(b[i]);
        let side = |(i, j): (usize, usize)| {
            (b[0] - a[0]) * (rectangle[1][j] - a[1]) - (b[1] - a[1]) * (rectangle[0][i] - a[0])
        };
        overlaps(0) && overlaps(1) && {
            let sides = [(0, 0), (0, 1), (1, 0), (1, 1)].map(side);
            sides.iter().any(|&it| it <= 0.0) && sides.iter().any(|&it| it >= 0.0)
        }
    })
}
