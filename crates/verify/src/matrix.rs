//! The little linear algebra that the affine certificates need. Matrices are lists of rows.

use proviso_runtime::funnel::Matrix;

use crate::geometry::length;

pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// `matrix` times `vector`, whose missing coordinates are 0.
pub(crate) fn apply(matrix: &[Vec<f64>], vector: &[f64]) -> Vec<f64> {
    matrix.iter().map(|row| dot(row, vector)).collect()
}

pub(crate) fn transpose(matrix: &[Vec<f64>]) -> Matrix {
    let column = |index| matrix.iter().map(|row| row[index]).collect();
    (0..matrix.first().map_or(0, Vec::len))
        .map(column)
        .collect()
}

pub(crate) fn product(a: &[Vec<f64>], b: &[Vec<f64>]) -> Matrix {
    let columns = transpose(b);
    a.iter().map(|row| apply(&columns, row)).collect()
}

/// `a + factor * b`.
pub(crate) fn plus(a: &[Vec<f64>], factor: f64, b: &[Vec<f64>]) -> Matrix {
    let row = |(a, b): (&Vec<f64>, &Vec<f64>)| {
        let entries = a.iter().zip(b);
        entries.map(|(a, b)| a + factor * b).collect()
    };
    a.iter().zip(b).map(row).collect()
}

pub(crate) fn diagonal(entries: &[f64]) -> Matrix {
    let indices = || 0..entries.len();
    let row = |i| indices().map(|j| f64::from(i == j) * entries[i]).collect();
    indices().map(row).collect()
}

/// An upper bound on the greatest singular value, which is tight up to rounding.
pub(crate) fn norm(matrix: &[Vec<f64>]) -> f64 {
    greatest_eigenvalue(product(matrix, &transpose(matrix))).sqrt()
}

/// An upper bound on the eigenvalues of a symmetric matrix; NaN if an entry is not finite.
pub(crate) fn greatest_eigenvalue(matrix: Matrix) -> f64 {
    diagonalised(matrix).map_or(f64::NAN, |(values, _, rest)| {
        values.into_iter().fold(f64::NEG_INFINITY, f64::max) + rest
    })
}

/// The eigenvalues of a symmetric matrix, and an eigenvector in each row.
pub(crate) fn eigenvectors(matrix: Matrix) -> Option<(Vec<f64>, Matrix)> {
    let (values, vectors, rest) = diagonalised(matrix)?;
    (values.iter().all(|it| rest <= 1e-5 * it.abs())).then_some((values, vectors))
}

/// Jacobi's method. Gives the diagonal, the rotation, and the size of what is left off the diagonal.
fn diagonalised(mut matrix: Matrix) -> Option<(Vec<f64>, Matrix, f64)> {
    let size = matrix.len();
    let pairs = || (0..size).flat_map(|p| (0..p).map(move |q| (p, q)));
    let rest = |matrix: &Matrix| length(pairs().flat_map(|(p, q)| [matrix[p][q], matrix[q][p]]));
    let whole = Some(length(matrix.iter().flatten().copied())).filter(|it| it.is_finite())?;
    let mut vectors = diagonal(&vec![1.0; size]);
    for _ in 0..30 {
        if rest(&matrix) <= 1e-15 * whole {
            break;
        }
        for (p, q) in pairs() {
            let angle = 0.5 * (2.0 * matrix[p][q] / (matrix[p][p] - matrix[q][q])).atan();
            let (sin, cos) = if angle.is_nan() { 0.0 } else { angle }.sin_cos();
            let rotate = |a: f64, b: f64| (cos * a + sin * b, cos * b - sin * a);
            for row in &mut matrix {
                (row[p], row[q]) = rotate(row[p], row[q]);
            }
            for rows in [&mut matrix, &mut vectors] {
                let (above, below) = rows.split_at_mut(p);
                for (a, b) in below[0].iter_mut().zip(&mut above[q]) {
                    (*a, *b) = rotate(*a, *b);
                }
            }
        }
    }
    Some((
        (0..size).map(|i| matrix[i][i]).collect(),
        vectors,
        rest(&matrix),
    ))
}

/// The lower triangular L with L Lᵀ = `matrix`; `None` unless that is positive definite.
pub(crate) fn cholesky(matrix: &[Vec<f64>]) -> Option<Matrix> {
    let mut root = diagonal(&vec![0.0; matrix.len()]);
    for (i, row) in matrix.iter().enumerate() {
        for j in 0..=i {
            let left = row[j] - dot(&root[i][..j], &root[j][..j]);
            root[i][j] = match i == j {
                true => Some(left.sqrt()).filter(|it| it.is_normal())?,
                false => left / root[j][j],
            };
        }
    }
    Some(root)
}

/// The inverse of a lower triangular matrix, by forward substitution.
pub(crate) fn lower_inverse(lower: &[Vec<f64>]) -> Matrix {
    let mut columns = diagonal(&vec![1.0; lower.len()]);
    for column in &mut columns {
        for (i, row) in lower.iter().enumerate() {
            column[i] = (column[i] - dot(&row[..i], column)) / row[i];
        }
    }
    transpose(&columns)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn knows_the_spectrum_of_the_second_difference_matrix() {
        // Its eigenvalues are 2 - 2 cos(kπ / (n + 1)).
        for size in 1..12_usize {
            let entry = |i: usize, j: usize| [2.0, -1.0, 0.0][i.abs_diff(j).min(2)];
            let row = |i| (0..size).map(|j| entry(i, j)).collect();
            let matrix: Matrix = (0..size).map(row).collect();
            let spread = 2.0 * (std::f64::consts::PI / (size + 1) as f64).cos();
            let negated = plus(&matrix, -2.0, &matrix);
            assert!((norm(&negated) - (2.0 + spread)).abs() < 1e-12);
            assert!((greatest_eigenvalue(negated) + (2.0 - spread)).abs() < 1e-12);
        }
    }
}
