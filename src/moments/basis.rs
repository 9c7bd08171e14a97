//! The few moments of a shape from which all the others follow.
//!
//! Let p vanish on the whole edge of a bounded shape. By the divergence theorem the integrals of
//! d(p m)/dx and of d(p m)/dy are zero for every monomial m, and each is a linear relation among the
//! moments. Reduced exactly, these leave (n - 1)^2 moments free for a curve of degree n that is
//! generic at infinity, whatever the order.
//!
//! The relations are the annihilation equations themselves, so moments that are found through them are
//! no evidence for the theorem.

use crate::algebra::matrix::exact_nullspace;
use crate::algebra::{Grid, Matrix, Polynomial, Variable, graded};
use crate::control::{Control, Result, ensure, limits};
use crate::geometry::{Boundary, Views};
use crate::number::{Kind, Number, Ring};
use crate::shape::Shape;

/// For a curve that is special at infinity, such as the lemniscate, the leading terms of some relations
/// cancel and leave one of lower order. So relations are taken this far above the order.
const EXTRA_ORDERS: usize = 4;

/// All moments of a shape up to some order, as exact combinations of a few.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[non_exhaustive]
pub struct MomentBasis {
    /// The exponents `[i, j]` of the moments that stay free: the earliest in graded order.
    pub basis: Vec<[usize; 2]>,
    /// Takes the column of those moments to the column of all moments, in graded order.
    pub matrix: Matrix,
}

/// The moments up to `order` that the shape's boundary leaves free, and the others in terms of them.
///
/// Floats are taken as the rationals that they are. The area is always in the basis, even that of an
/// empty shape. The matrix is exact, but the basis need not be the smallest for this one shape: the
/// relations know its boundary curve, and not its symmetry or which side is inside.
///
/// # Errors
/// If the shape is unbounded or has real data; if the order is past 30, or past 8 for a boundary with
/// irrational coefficients; or if the matrix would need a quotient that is not an exact number.
pub fn moment_basis(shape: &Shape, order: usize, control: &Control) -> Result<MomentBasis> {
    limits::BASIS_ORDER.check(order)?;
    ensure!(
        shape
            .numbers()
            .iter()
            .all(|number| number.kind() != Kind::Real),
        "a moment basis is exact, but this shape has real data, whose errors hide which relations hold; rationalize the data first"
    );
    if shape.bounding_box(control)?.is_none() {
        return Ok(MomentBasis::unrelated(1, order));
    }

    let factors = edge_factors(shape, control)?;
    let degree: usize = factors.iter().map(Polynomial::degree).sum();
    let highest = order + EXTRA_ORDERS;
    if degree > highest + 1 {
        return Ok(MomentBasis::unrelated(graded::count(order), order));
    }

    let edge = factors
        .iter()
        .try_fold(Polynomial::from_int(1), |product, factor| {
            product.multiply(factor, control)
        })?;
    check_cost(&edge, order, highest)?;
    MomentBasis::from_solutions(&solutions(&edge, highest, control)?, order)
}

/// Exact polynomials whose product vanishes on the whole edge, the frame of a clipped shape included.
fn edge_factors(shape: &Shape, control: &Control) -> Result<Vec<Polynomial>> {
    let boundary = Boundary::of(&Views::new(shape), control)?;
    let mut factors = boundary.factors.clone();
    for (variable, sides) in [Variable::X, Variable::Y]
        .into_iter()
        .zip(&boundary.frame_contacts)
    {
        let line =
            |side: &Number| Polynomial::from(variable).subtract(&side.float_made_exact().into());
        factors.extend(sides.iter().map(line));
    }

    let factors: Vec<_> = factors
        .iter()
        .map(|factor| factor.map(Number::float_made_exact))
        .collect();
    ensure!(
        factors.iter().all(|factor| factor.kind() == Kind::Exact),
        "a moment basis is exact, but the equation of this shape's boundary is not"
    );
    Ok(factors)
}

fn check_cost(edge: &Polynomial, order: usize, highest: usize) -> Result<()> {
    if !edge.numbers().all(Number::is_rational) {
        limits::IRRATIONAL_BASIS_ORDER.check(order)?;
    }

    // Each order divides by a resultant of the leading terms, whose length grows with the degree.
    let longest = edge
        .numbers()
        .map(Number::storage_digits)
        .fold(1.0, f64::max);
    let entry_digits = longest * (edge.degree() * (highest + 2 - edge.degree())) as f64;
    limits::BASIS_DIGITS.check_estimate(entry_digits * graded::count(highest) as f64)
}

/// A basis of the sequences, in graded order up to `highest`, that obey the relations. Each starts at
/// its own free moment, where the others are zero.
fn solutions(edge: &Polynomial, highest: usize, control: &Control) -> Result<Vec<Vec<Number>>> {
    // Elimination solves for the first columns, and it is the last moments that are to be solved for.
    let columns = graded::count(highest);
    let column_of = |[i, j]: [usize; 2]| columns - 1 - graded::index(i, j);

    let multipliers: Vec<_> = graded::exponents(highest + 1 - edge.degree()).collect();
    let mut values = vec![Number::from(0)];
    let mut pattern = Grid::filled(2 * multipliers.len(), columns, 0);
    for (at, (r, s)) in multipliers.into_iter().enumerate() {
        for (i, j, coefficient) in edge.plane_terms() {
            let powers = [i + r, j + s];
            for axis in (0..2).filter(|&axis| powers[axis] > 0) {
                let mut lowered = powers;
                lowered[axis] -= 1;
                pattern[(2 * at + axis, column_of(lowered))] = values.len();
                values.push(coefficient.times_int(powers[axis] as i64));
            }
        }
    }

    let mut solutions = exact_nullspace(&pattern, &values, control)?;
    solutions.reverse();
    for solution in &mut solutions {
        solution.resize(columns, 0.into());
        solution.reverse();
    }
    Ok(solutions)
}

impl MomentBasis {
    /// The first `free` moments are unrelated, and any others are zero.
    fn unrelated(free: usize, order: usize) -> Self {
        let entry = |row: usize, column: usize| i64::from(row == column).into();
        Self {
            basis: graded::exponents(order)
                .take(free)
                .map(<[usize; 2]>::from)
                .collect(),
            matrix: Matrix::from_grid(Grid::from_fn(graded::count(order), free, entry)),
        }
    }

    /// Keeps the solutions that start within the order.
    fn from_solutions(solutions: &[Vec<Number>], order: usize) -> Result<Self> {
        let (mut basis, mut columns) = (Vec::new(), Vec::new());
        for solution in solutions {
            let mut entries = graded::exponents(order).zip(solution);
            let Some(((i, j), first)) = entries.find(|(_, entry)| !entry.is_plain_zero()) else {
                continue;
            };

            let scaled = solution[..graded::count(order)]
                .iter()
                .map(|entry| entry.divide_in_kind(first));
            let column: Option<Vec<Number>> = scaled.collect();
            ensure!(
                column.is_some(),
                "the relations among these moments divide by a sum of powers of pi, which leaves the exact numbers"
            );
            basis.push([i, j]);
            columns.extend(column);
        }
        Ok(Self {
            basis,
            matrix: Matrix::from_rows(columns)?.transpose(),
        })
    }
}
