//! Vectors and angles in the plane.
#![allow(missing_docs)]

use std::f64::consts::{PI, TAU};

pub type Vector = [f64; 2];

#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
pub fn cross(a: Vector, b: Vector) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

#[inline]
pub fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1]]
}

#[inline]
pub fn scaled(a: Vector, factor: f64) -> Vector {
    [a[0] * factor, a[1] * factor]
}

/// `from` + `factor` × `direction`.
#[inline]
pub fn moved(from: Vector, direction: Vector, factor: f64) -> Vector {
    [0, 1].map(|i| from[i] + factor * direction[i])
}

/// The unit vector at `angle`.
#[inline]
pub fn unit(angle: f64) -> Vector {
    let (sin, cos) = angle.sin_cos();
    [cos, sin]
}

/// `a`, turned a quarter anticlockwise.
#[inline]
pub fn left(a: Vector) -> Vector {
    [-a[1], a[0]]
}

#[inline]
pub fn bearing(a: Vector) -> f64 {
    a[1].atan2(a[0])
}

/// The same angle between -π and π.
#[inline]
pub fn wrap(angle: f64) -> f64 {
    if angle.abs() <= PI {
        angle
    } else {
        (angle + PI).rem_euclid(TAU) - PI
    }
}
