//! A polynomial as the solvers hold it: a vector of doubles, one for each monomial in graded order.

use nalgebra::{DMatrix, DVector};

use crate::algebra::graded;

/// One row per point, one column per monomial.
pub fn monomials(points: &[[f64; 2]], degree: usize) -> DMatrix<f64> {
    let count = points.len();
    let mut entries = vec![1.0; count * graded::count(degree)];
    for (column, (i, j)) in graded::exponents(degree).enumerate().skip(1) {
        let axis = usize::from(i == 0);
        let (earlier, target) = entries.split_at_mut(column * count);
        let lower = &earlier[graded::index(i + axis - 1, j - axis) * count..];
        for ((target, lower), point) in target.iter_mut().zip(lower).zip(points) {
            *target = lower * point[axis];
        }
    }
    DMatrix::from_vec(count, graded::count(degree), entries)
}

/// Each row times a factor of its own.
pub fn with_rows_scaled(mut matrix: DMatrix<f64>, factors: &DVector<f64>) -> DMatrix<f64> {
    for column in matrix.as_mut_slice().chunks_mut(factors.len().max(1)) {
        let pairs = column.iter_mut().zip(factors.as_slice());
        pairs.for_each(|(entry, factor)| *entry *= factor);
    }
    matrix
}

/// A'A. nalgebra's `tr_mul` does not use its fast matrix product.
pub fn gram(matrix: &DMatrix<f64>) -> DMatrix<f64> {
    matrix.transpose() * matrix
}

/// The same for their derivatives along an axis.
pub fn monomial_slopes(points: &[[f64; 2]], degree: usize, axis: usize) -> DMatrix<f64> {
    let values = monomials(points, degree);
    let mut slopes = DMatrix::zeros(values.nrows(), values.ncols());
    for (column, (i, j)) in graded::exponents(degree).enumerate() {
        let mut powers = [i, j];
        if let Some(lower) = powers[axis].checked_sub(1) {
            let factor = std::mem::replace(&mut powers[axis], lower) as f64;
            let source = values.column(graded::index(powers[0], powers[1]));
            slopes.set_column(column, &(source * factor));
        }
    }
    slopes
}

/// Entry (i, j) is the coefficient of x^i y^j.
pub fn as_square(coefficients: &DVector<f64>, degree: usize) -> DMatrix<f64> {
    DMatrix::from_fn(degree + 1, degree + 1, |i, j| {
        if i + j <= degree {
            coefficients[graded::index(i, j)]
        } else {
            0.0
        }
    })
}

/// The derivatives of a polynomial along x and y, at the points whose monomials are given.
pub fn gradients(monomials: &DMatrix<f64>, coefficients: &DVector<f64>) -> [DVector<f64>; 2] {
    let mut slopes = [(); 2].map(|()| DVector::zeros(monomials.nrows()));
    let degree = graded::degree_for(coefficients.len());
    for (at, (i, j)) in (0..coefficients.len() - degree - 1).zip(graded::exponents(degree)) {
        let [across, up] =
            [graded::index(i + 1, j), graded::index(i, j + 1)].map(|at| coefficients[at]);
        slopes[0].axpy((i + 1) as f64 * across, &monomials.column(at), 1.0);
        slopes[1].axpy((j + 1) as f64 * up, &monomials.column(at), 1.0);
    }
    slopes
}
