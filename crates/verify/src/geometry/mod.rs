//! Balls against shapes and rasters, from their defining numbers alone.

mod pixels;
mod shapes;
mod union;
mod world;

pub(crate) use pixels::Pixels;
pub(crate) use shapes::{holds_ball, misses_ball};
pub(crate) use world::{Obstacles, Rectangle};

pub(crate) fn length(vector: impl IntoIterator<Item = f64>) -> f64 {
    vector.into_iter().map(|it| it * it).sum::<f64>().sqrt()
}

/// The distance in the coordinates that both points have.
pub(crate) fn distance(a: &[f64], b: &[f64]) -> f64 {
    length(a.iter().zip(b).map(|(a, b)| a - b))
}

/// A planar vector, turned anticlockwise.
pub(crate) fn turned([x, y]: [f64; 2], angle: f64) -> [f64; 2] {
    let (sin, cos) = angle.sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

#[cfg(test)]
mod tests;
