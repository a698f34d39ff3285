//! An affine mission's numbers as matrices, and its equilibria.

use nalgebra::{DMatrix, DVector};
use proviso_model::{Affine, Mission};
use proviso_runtime::ellipsoid::{input_halfspaces, latency};

pub type Matrix = DMatrix<f64>;
pub type Vector = DVector<f64>;

/// `normal · x <= bound`.
#[derive(Clone)]
pub struct Plane {
    pub normal: Vector,
    pub bound: f64,
}

impl Plane {
    /// The normal is padded with zeros to `size`.
    pub fn new(normal: &[f64], bound: f64, size: usize) -> Self {
        Self {
            normal: padded(normal, size),
            bound,
        }
    }

    /// `sign · x[axis] <= sign · end`.
    pub fn side(axis: usize, sign: f64, end: f64, size: usize) -> Self {
        Self {
            normal: Vector::from_fn(size, |i, _| f64::from(i == axis) * sign),
            bound: sign * end,
        }
    }

    pub fn gap(&self, point: &Vector) -> f64 {
        self.bound - self.normal.dot(point)
    }

    pub fn flipped(&self) -> Self {
        Self {
            normal: -&self.normal,
            bound: -self.bound,
        }
    }
}

pub fn padded(values: &[f64], size: usize) -> Vector {
    Vector::from_fn(size, |i, _| values.get(i).copied().unwrap_or(0.0))
}

/// A state and the input that holds it.
#[derive(Clone)]
pub struct Equilibrium {
    pub state: Vector,
    pub input: Vector,
}

impl Equilibrium {
    pub fn towards(&self, other: &Self, share: f64) -> Self {
        Self {
            state: self.state.lerp(&other.state, share),
            input: self.input.lerp(&other.input, share),
        }
    }
}

/// dx/dt = A x + B u + g + d. The middle of the disturbance is part of g.
pub struct Plant {
    pub a: Matrix,
    pub b: Matrix,
    pub g: Vector,
    /// Bounds on the size of each variable's disturbance, and of its error of measurement.
    pub disturbance: Vector,
    pub error: Vector,
    pub latency: f64,
    /// The state's ranges within the world's bounds, and the input's limits.
    pub walls: Vec<Plane>,
    pub limits: Vec<Plane>,
    /// Half of each range.
    pub state_scale: Vector,
    pub input_scale: Vector,
    /// The equilibrium nearest to the middle of the ranges.
    pub origin: Equilibrium,
    /// How the state and the input change along each direction of the equilibria.
    pub state_directions: Matrix,
    pub input_directions: Matrix,
}

impl Plant {
    pub fn new(mission: &Mission, system: &Affine) -> Result<Self, String> {
        if mission.world.map.is_some() || mission.world.keepout.is_some() {
            return Err("an affine model takes `bounds` and `obstacles`, not a map".into());
        }
        let (n, m) = (system.state.len(), system.input.len());
        let mut ranges: Vec<_> = system.state.iter().map(|it| it.range).collect();
        for (range, bound) in ranges.iter_mut().zip(mission.world.bounds.iter().flatten()) {
            (range.low, range.high) = (range.low.max(bound.low), range.high.min(bound.high));
        }
        if ranges.iter().any(|it| it.width() <= 0.0) {
            return Err("the state's ranges and the world's bounds leave no room".into());
        }
        let sides = |(i, it): (usize, &proviso_model::Interval)| {
            [
                Plane::side(i, 1.0, it.high, n),
                Plane::side(i, -1.0, it.low, n),
            ]
        };
        let walls = ranges.iter().enumerate().flat_map(sides).collect();
        ranges.extend(system.input.iter().map(|it| it.range));
        let scale = Vector::from_fn(n + m, |i, _| ranges[i].width() / 2.0);
        let middle = Vector::from_fn(n + m, |i, _| ranges[i].center());
        let entry = |i: usize, j: usize| *system.a[i].get(j).unwrap_or_else(|| &system.b[i][j - n]);
        let joined = Matrix::from_fn(n, n + m, entry);
        let g = Vector::from_fn(n, |i, _| system.g[i] + system.disturbance[i].center());
        let (origin, directions) = equilibria(&joined, &g, &middle, &scale)
            .ok_or("the system has no equilibrium, so it cannot rest anywhere")?;
        let limits = input_halfspaces(mission).into_iter();
        Ok(Self {
            a: joined.columns(0, n).into(),
            b: joined.columns(n, m).into(),
            g,
            disturbance: Vector::from_fn(n, |i, _| system.disturbance[i].width() / 2.0),
            error: Vector::from_vec(mission.state_error()),
            latency: latency(mission),
            walls,
            limits: limits
                .map(|(row, bound)| Plane::new(&row, bound, m))
                .collect(),
            state_scale: scale.rows(0, n).into(),
            input_scale: scale.rows(n, m).into(),
            origin: Equilibrium {
                state: origin.rows(0, n).into(),
                input: origin.rows(n, m).into(),
            },
            state_directions: directions.rows(0, n).into(),
            input_directions: directions.rows(n, m).into(),
        })
    }

    pub fn size(&self) -> usize {
        self.a.nrows()
    }

    /// The equilibrium at these coordinates along the directions from `base`.
    pub fn moved(&self, base: &Equilibrium, steps: &Vector) -> Equilibrium {
        Equilibrium {
            state: &base.state + &self.state_directions * steps,
            input: &base.input + &self.input_directions * steps,
        }
    }

    /// The equilibrium nearest to `base` among those that minimise |`weights` (x − `state`)|.
    pub fn nearest(&self, base: &Equilibrium, state: &Vector, weights: &Matrix) -> Equilibrium {
        match pseudo_inverse(weights * &self.state_directions) {
            Some(inverse) => self.moved(base, &(inverse * weights * (state - &base.state))),
            None => base.clone(),
        }
    }

    /// Divides each of the first `seen` state variables by its scale, and drops the others.
    pub fn units(&self, seen: usize) -> Matrix {
        Matrix::from_fn(seen, self.size(), |i, j| {
            f64::from(i == j) / self.state_scale[j]
        })
    }

    /// In how many directions the equilibria move the first `seen` state variables.
    pub fn freedom(&self, seen: usize) -> usize {
        let moved = self.units(seen) * &self.state_directions;
        if moved.is_empty() {
            0
        } else {
            moved.rank(1e-6)
        }
    }

    /// e^(A t) and ∫ e^(A s) ds B over one latency: the exact discretisation.
    pub fn discretised(&self) -> Option<(Matrix, Matrix)> {
        let (n, m) = self.b.shape();
        let mut joined = Matrix::zeros(n + m, n + m);
        joined.view_mut((0, 0), (n, n)).copy_from(&self.a);
        joined.view_mut((0, n), (n, m)).copy_from(&self.b);
        let step = Some(joined * self.latency)
            .filter(|it| it.norm() < 1e9)?
            .exp();
        Some((
            step.view((0, 0), (n, n)).into(),
            step.view((0, n), (n, m)).into(),
        ))
    }
}

fn pseudo_inverse(matrix: Matrix) -> Option<Matrix> {
    let is_usable = !matrix.is_empty() && matrix.iter().all(|it| it.is_finite());
    let least = 1e-10 * matrix.norm().max(1.0);
    is_usable
        .then(|| matrix.try_svd(true, true, f64::EPSILON, 10_000))??
        .pseudo_inverse(least)
        .ok()
}

/// Solves [A B] (x, u) = −g: the solution nearest the `middle`, and a basis of the others.
fn equilibria(
    joined: &Matrix,
    g: &Vector,
    middle: &Vector,
    scale: &Vector,
) -> Option<(Vector, Matrix)> {
    let mut balance = joined * Matrix::from_diagonal(scale);
    let mut residual = -(joined * middle + g);
    for (mut row, residual) in balance.row_iter_mut().zip(residual.iter_mut()) {
        let size = row.norm().max(f64::MIN_POSITIVE);
        row /= size;
        *residual /= size;
    }
    let inverse = pseudo_inverse(balance.clone())?;
    let shift = &inverse * &residual;
    ((&balance * &shift - residual).norm() < 1e-9).then_some(())?;
    // An input whose range is one value is no direction.
    let movable = Matrix::from_diagonal(&scale.map(|it| f64::from(it > 0.0)));
    let free = (movable - inverse * balance).symmetric_eigen();
    let kept: Vec<usize> = (0..scale.len())
        .filter(|&i| free.eigenvalues[i] > 0.5)
        .collect();
    let directions = Matrix::from_diagonal(scale) * free.eigenvectors.select_columns(&kept);
    Some((middle + shift.component_mul(scale), directions))
}
