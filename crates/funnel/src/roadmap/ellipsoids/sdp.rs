//! A barrier method for small semidefinite programs and determinant maximisation.
//!
//! It follows chapter 11 of Boyd and Vandenberghe, *Convex Optimization*. A constraint is a sum of
//! terms Lᵀ X R + Rᵀ Xᵀ L, so an entry of the Hessian costs a few products whatever its size.

use nalgebra::{DMatrix, DVector};

type Matrix = DMatrix<f64>;

/// The factor by which the objective's weight grows between two centrings.
const GROWTH: f64 = 20.0;
const MOST_NEWTON_STEPS: usize = 60;
/// A problem whose inequalities cannot all be kept by this margin counts as infeasible.
const LEAST_MARGIN: f64 = 1e-9;

/// A matrix whose entries are unknowns or zero.
#[derive(Clone)]
pub struct Unknown {
    shape: (usize, usize),
    /// The row, the column and the unknown's number.
    entries: Vec<(usize, usize, usize)>,
}

impl Unknown {
    /// A scalar unknown times the identity.
    pub fn repeated(&self, size: usize) -> Self {
        Self {
            shape: (size, size),
            entries: (0..size).map(|i| (i, i, self.entries[0].2)).collect(),
        }
    }

    pub fn value(&self, solution: &DVector<f64>) -> Matrix {
        let mut value = Matrix::zeros(self.shape.0, self.shape.1);
        (self.entries.iter()).for_each(|&(i, j, number)| value[(i, j)] = solution[number]);
        value
    }
}

/// A symmetric matrix that is affine in the unknowns.
#[derive(Clone)]
pub struct Form {
    constant: Matrix,
    /// The rows of each term's two factors.
    rows: Matrix,
    /// An unknown, and two of the rows a and b: it multiplies aᵀ b + bᵀ a.
    products: Vec<(usize, usize, usize)>,
}

impl Form {
    pub fn new(constant: Matrix) -> Self {
        Self {
            rows: Matrix::zeros(0, constant.ncols()),
            constant,
            products: Vec::new(),
        }
    }

    pub fn zero(size: usize) -> Self {
        Self::new(Matrix::zeros(size, size))
    }

    pub fn number(value: f64) -> Self {
        Self::new(Matrix::from_element(1, 1, value))
    }

    /// Adds Lᵀ X R and its transpose.
    pub fn cross(mut self, left: &Matrix, unknown: &Unknown, right: &Matrix) -> Self {
        let (first, second) = (self.rows.nrows(), self.rows.nrows() + left.nrows());
        self.rows = self.rows.resize_vertically(second + right.nrows(), 0.0);
        self.rows.rows_mut(first, left.nrows()).copy_from(left);
        self.rows.rows_mut(second, right.nrows()).copy_from(right);
        let [has_left, has_right] =
            [left, right].map(|it| Vec::from_iter(it.row_iter().map(|row| row.amax() > 0.0)));
        let used = (unknown.entries.iter()).filter(|it| has_left[it.0] && has_right[it.1]);
        (self.products).extend(used.map(|&(i, j, number)| (number, first + i, second + j)));
        self
    }

    /// Adds `factor` Lᵀ X L, for a symmetric X.
    pub fn square(self, factor: f64, unknown: &Unknown, left: &Matrix) -> Self {
        self.cross(left, unknown, &(left * (factor / 2.0)))
    }

    /// Adds a scalar unknown times a symmetric matrix.
    pub fn multiple(self, unknown: &Unknown, matrix: &Matrix) -> Self {
        let size = matrix.nrows();
        self.cross(
            &Matrix::identity(size, size),
            &unknown.repeated(size),
            &(matrix / 2.0),
        )
    }

    /// Adds `factor` times a trace to a form of size 1.
    pub fn trace(mut self, factor: f64, unknown: &Unknown) -> Self {
        let first = self.rows.nrows();
        self.rows = self.rows.resize_vertically(first + 2, 1.0);
        self.rows[(first, 0)] = factor / 2.0;
        let diagonal = unknown.entries.iter().filter(|it| it.0 == it.1);
        (self.products).extend(diagonal.map(|it| (it.2, first, first + 1)));
        self
    }

    /// The part that depends on the unknowns.
    fn change(&self, x: &DVector<f64>) -> Matrix {
        let mut weights = Matrix::zeros(self.rows.nrows(), self.rows.nrows());
        (self.products.iter()).for_each(|&(number, a, b)| weights[(a, b)] += x[number]);
        let half = self.rows.transpose() * (weights * &self.rows);
        half.transpose() + half
    }

    /// The coefficients of a form of size 1.
    fn coefficients(&self, count: usize) -> DVector<f64> {
        let mut sums = DVector::zeros(count);
        for &(number, a, b) in &self.products {
            sums[number] += 2.0 * self.rows[(a, 0)] * self.rows[(b, 0)];
        }
        sums
    }
}

/// Minimises a linear cost less weighted log-determinants, while each form is positive definite.
#[derive(Clone, Default)]
pub struct Program {
    count: usize,
    /// Each with the weight of its log-determinant in the objective.
    forms: Vec<(Form, f64)>,
}

impl Program {
    fn declare(&mut self, shape: (usize, usize), places: Vec<(usize, usize)>) -> Unknown {
        let numbered = places.into_iter().zip(self.count..);
        let entries: Vec<_> = numbered.map(|((i, j), number)| (i, j, number)).collect();
        self.count += entries.len();
        Unknown { shape, entries }
    }

    pub fn matrix(&mut self, rows: usize, columns: usize) -> Unknown {
        let places = (0..rows).flat_map(|i| (0..columns).map(move |j| (i, j)));
        self.declare((rows, columns), places.collect())
    }

    pub fn diagonal(&mut self, size: usize) -> Unknown {
        self.declare((size, size), (0..size).map(|i| (i, i)).collect())
    }

    pub fn symmetric(&mut self, size: usize) -> Unknown {
        let places = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
        let mut unknown = self.declare((size, size), places.collect());
        let below = unknown.entries.iter().filter(|it| it.0 != it.1);
        let above: Vec<_> = below.map(|&(i, j, number)| (j, i, number)).collect();
        unknown.entries.extend(above);
        unknown
    }

    pub fn require(&mut self, form: Form) {
        self.reward(0.0, form);
    }

    /// Requires the form, and takes `weight` times its log-determinant from the objective.
    pub fn reward(&mut self, weight: f64, mut form: Form) {
        form.products.sort_unstable();
        self.forms.push((form, weight));
    }

    /// A strictly feasible point whose objective is within about `gap` of the least, if one is
    /// found. `cost` has size 1. With no objective, it is the analytic centre.
    pub fn solve(&self, cost: &Form, gap: f64) -> Option<DVector<f64>> {
        let (mut x, cost) = (self.interior_point()?, cost.coefficients(self.count));
        let mut weight = self.order();
        loop {
            let is_centred = self.center(&mut x, &cost, weight, &|_| false);
            if !is_centred || self.order() / weight <= gap {
                return Some(x);
            }
            weight = (weight * GROWTH).min(1.001 * self.order() / gap);
        }
    }

    fn order(&self) -> f64 {
        self.forms
            .iter()
            .map(|it| it.0.constant.nrows())
            .sum::<usize>() as f64
    }

    /// Phase one: lowers a multiple of the identity that is added to each form, until it is negative.
    fn interior_point(&self) -> Option<DVector<f64>> {
        let mut relaxed = Self {
            count: self.count,
            forms: Vec::new(),
        };
        let slack = relaxed.diagonal(1);
        for (form, _) in &self.forms {
            let size = form.constant.nrows();
            relaxed.require((form.clone()).multiple(&slack, &Matrix::identity(size, size)));
        }
        let shortfall = |form: &Form| -form.constant.symmetric_eigenvalues().min();
        let is_finite = |form: &Form| {
            form.constant
                .iter()
                .chain(&form.rows)
                .all(|it| it.is_finite())
        };
        if !self.forms.iter().all(|it| is_finite(&it.0)) {
            return None;
        }
        let (mut x, mut cost) = (DVector::zeros(relaxed.count), DVector::zeros(relaxed.count));
        x[self.count] =
            1.0 + 2.0 * (self.forms.iter().map(|it| shortfall(&it.0))).fold(0.0, f64::max);
        cost[self.count] = 1.0;
        let mut weight = 10.0 * self.order() / x[self.count];
        loop {
            let is_centred = relaxed.center(&mut x, &cost, weight, &|x| x[self.count] < 0.0);
            let (slack, gap) = (x[self.count], self.order() / weight);
            if slack < 0.0 {
                return Some(x.remove_row(self.count));
            } else if !is_centred || slack > 2.0 * gap || gap < LEAST_MARGIN {
                return None;
            }
            weight *= GROWTH;
        }
    }

    /// Newton's method on `weight` × the objective plus the barrier. `x` stays strictly feasible.
    fn center(
        &self,
        x: &mut DVector<f64>,
        cost: &DVector<f64>,
        weight: f64,
        is_enough: &dyn Fn(&DVector<f64>) -> bool,
    ) -> bool {
        for _ in 0..MOST_NEWTON_STEPS {
            match self.newton_step(x, cost, weight) {
                None => return false,
                Some(decrement) if decrement < 0.05 || is_enough(x) => return true,
                Some(_) => {}
            }
        }
        false
    }

    /// Takes a step, and gives the square of the Newton decrement before it.
    fn newton_step(&self, x: &mut DVector<f64>, cost: &DVector<f64>, weight: f64) -> Option<f64> {
        let (mut gradient, mut hessian) = (cost * weight, Matrix::zeros(self.count, self.count));
        let mut whitened = Vec::new();
        for (form, reward) in &self.forms {
            let root = (&form.constant + form.change(x)).cholesky()?.unpack();
            let rows = root.solve_lower_triangular(&form.rows.transpose())?;
            let share = 1.0 + weight * reward;
            add_derivatives(form, &rows, share, &mut gradient, &mut hessian);
            whitened.push((root, share));
        }
        let step = -solve_definite(hessian, &gradient)?;
        // Along the step, the barrier is a sum of logarithms of 1 + length × eigenvalue.
        let mut rates = Vec::new();
        for ((form, _), (root, share)) in self.forms.iter().zip(&whitened) {
            let half = root.solve_lower_triangular(&form.change(&step))?;
            let change = root.solve_lower_triangular(&half.transpose())?;
            change.iter().all(|it| it.is_finite()).then_some(())?;
            rates.extend(
                change
                    .symmetric_eigenvalues()
                    .iter()
                    .map(|&it| (it, *share)),
            );
        }
        let linear = weight * cost.dot(&step);
        let slope = |length: f64| {
            let terms = rates
                .iter()
                .map(|(rate, share)| share * rate / (1.0 + length * rate));
            linear - terms.sum::<f64>()
        };
        let steepest = rates.iter().fold(0.1, |most: f64, it| most.max(-it.0));
        let (mut low, mut high) = (0.0, 0.9 / steepest);
        for _ in 0..16 {
            let middle = (low + high) / 2.0;
            *(if slope(middle) < 0.0 {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        let decrement = -gradient.dot(&step);
        x.axpy(low, &step, 1.0);
        Some(decrement)
    }
}

/// Adds the derivatives of −`share` log det. The columns of `rows` are the form's rows, whitened.
/// Only the Hessian's lower triangle is written.
fn add_derivatives(
    form: &Form,
    rows: &Matrix,
    share: f64,
    gradient: &mut DVector<f64>,
    hessian: &mut Matrix,
) {
    let (gram, count) = (rows.transpose() * rows, gradient.len());
    let mut own = DVector::zeros(count);
    (form.products.iter()).for_each(|&(number, a, b)| own[number] += 2.0 * gram[(a, b)]);
    gradient.axpy(-share, &own, 1.0);
    if rows.nrows() == 1 {
        return hessian.syger(share, &own, &own, 1.0);
    }
    let (size, gram, mut later) = (gram.nrows(), gram.as_slice(), &form.products[..]);
    for group in form.products.chunk_by(|a, b| a.0 == b.0) {
        let column = &mut hessian.as_mut_slice()[group[0].0 * count..][..count];
        for &(_, a, b) in group {
            let [a, b] = [a, b].map(|it| &gram[it * size..][..size]);
            for &(number, c, d) in later {
                column[number] += 2.0 * share * (a[c] * b[d] + a[d] * b[c]);
            }
        }
        later = &later[group.len()..];
    }
}

/// Solves a system given by its lower triangle, with a ridge if rounding has made it indefinite.
fn solve_definite(mut matrix: Matrix, right: &DVector<f64>) -> Option<DVector<f64>> {
    matrix.fill_upper_triangle_with_lower_triangle();
    let diagonal = matrix.diagonal();
    [1e-14, 1e-10, 1e-6].into_iter().find_map(|ridge| {
        matrix.set_diagonal(&diagonal.map(|it| it * (1.0 + ridge) + 1e-200));
        Some(matrix.clone().cholesky()?.solve(right))
    })
}

#[cfg(test)]
#[path = "sdp_tests.rs"]
mod tests;
