//! The symmetric eigenproblem, and the singular value decomposition.
//!
//! Small exact matrices whose eigenvalues are exact numbers stay exact. Other exact matrices and reals go
//! through Jacobi's method in `ball`, so their errors are estimates. Floats go to nalgebra.

use super::{Matrix, ball, determinant};
use crate::algebra::roots::values::real_roots;
use crate::algebra::{Grid, Polynomial, Variable};
use crate::control::{Control, Error, Result, ensure, invalid};
use crate::number::{Kind, Number, Ring};

/// The characteristic polynomial is tried up to this size, at which it takes some tens of milliseconds.
const LARGEST_EXACT: usize = 12;

/// An exact matrix is worked on with this many digits more, for close values and ill conditioning.
const GUARD_DIGITS: u32 = 20;

/// Doubles are symmetric if they are so to this share of the largest: a product's rounding, with room.
const SYMMETRY_TOLERANCE: f64 = 1e-12;

/// A metric in doubles may cost this many of their 16 digits before more are used.
const MOST_LOST_DIGITS: f64 = 5.0;

/// nalgebra's iterations take two or three steps for each value.
const STEPS_PER_VALUE: usize = 200;

pub struct Eigensystem {
    /// In increasing order.
    pub values: Vec<Number>,
    /// Orthonormal under the metric.
    pub vectors: Vec<Vec<Number>>,
}

/// A = U diag(values) V', with as many values as the shorter side, the largest first.
pub struct SingularSystem {
    pub left: Vec<Vec<Number>>,
    pub values: Vec<Number>,
    pub right: Vec<Vec<Number>>,
}

/// The solutions of A v = value B v, for a symmetric A and a positive definite B.
pub fn eigen(matrix: &Matrix, metric: Option<&Matrix>, control: &Control) -> Result<Eigensystem> {
    let size = matrix.side("eigen")?;
    check_symmetric(matrix, "A")?;
    if let Some(metric) = metric {
        ensure!(metric.size() == matrix.size(), "A and B differ in size");
        check_symmetric(metric, "B")?;
    }

    if let Some(metric) = metric
        && matrix.kind().max(metric.kind()) == Kind::Float
        && let Some(lost) = digits_lost_to(metric, control)?
    {
        return in_more_digits([matrix, metric], lost, control);
    }

    // With W' B W = I, the problem is an ordinary one for W' A W.
    let whitening = metric
        .map(|metric| whitening(metric, control))
        .transpose()?;
    let identity = Matrix::identity(size)?;
    if let Some(exact) = exact_eigen(matrix, metric.unwrap_or(&identity), control)? {
        return Ok(exact);
    }
    let Some(whitening) = whitening else {
        return ordinary(matrix, control);
    };
    let reduced = whitening.transpose().multiply(matrix, control)?;
    let found = ordinary(&reduced.multiply(&whitening, control)?, control)?;
    let vectors = whitening.multiply(&Matrix::from_columns(found.vectors)?, control)?;
    Ok(Eigensystem {
        values: found.values,
        vectors: vectors.columns(),
    })
}

/// How many digits of the small eigenvalues a positive definite metric would cost, if that is too many.
fn digits_lost_to(metric: &Matrix, control: &Control) -> Result<Option<u32>> {
    let values = ordinary(metric, control)?.values;
    let lost = (values[values.len() - 1].to_f64() / values[0].to_f64()).log10();
    Ok((lost.is_finite() && lost > MOST_LOST_DIGITS).then_some(lost.ceil() as u32))
}

/// Doubles are taken as the rationals that they are, and the answer is rounded once.
fn in_more_digits(pencil: [&Matrix; 2], lost: u32, control: &Control) -> Result<Eigensystem> {
    let [matrix, metric] = pencil.map(|doubles| {
        let [size, _] = doubles.size();
        Matrix(Grid::from_fn(size, size, |row, column| {
            doubles.0[(row.max(column), row.min(column))].nominal()
        }))
    });
    let control = &control.with_working_digits(GUARD_DIGITS + 2 * lost);
    let found = eigen(&matrix, Some(&metric), control)?;
    let rounded = |numbers: &Vec<Number>| {
        numbers
            .iter()
            .map(|number| number.to_f64().into())
            .collect()
    };
    Ok(Eigensystem {
        values: rounded(&found.values),
        vectors: found.vectors.iter().map(rounded).collect(),
    })
}

fn check_symmetric(matrix: &Matrix, name: &str) -> Result<()> {
    matrix.check_finite()?;
    let is_symmetric = if matrix.kind() == Kind::Float {
        let doubles = matrix.to_doubles();
        (&doubles - doubles.transpose()).amax() <= SYMMETRY_TOLERANCE * doubles.amax()
    } else {
        // With reals the results are estimates, so a symmetry that may hold is taken to.
        let turned = matrix.transpose();
        let mut pairs = matrix.0.entries().iter().zip(turned.0.entries());
        pairs.all(|(entry, mirrored)| entry.minus(mirrored).may_be_zero())
    };
    ensure!(
        is_symmetric,
        "{name} is not symmetric; for the real eigenvalues of any matrix use roots(det(A - x*identity(n)))"
    );
    Ok(())
}

fn whitening(metric: &Matrix, control: &Control) -> Result<Matrix> {
    let Eigensystem { values, vectors } = ordinary(metric, control)?;
    let rounding = match metric.kind() {
        Kind::Float => f64::EPSILON * values[values.len() - 1].to_f64(),
        Kind::Exact | Kind::Real => 0.0,
    };
    ensure!(
        values[0].is_positive() && values[0].to_f64() >= rounding,
        "B must be positive definite, but its least eigenvalue is {}",
        values[0]
    );
    let column =
        |(vector, value): (&Vec<Number>, &Number)| over(vector, &value.sqrt(control)?, control);
    Matrix::from_columns(
        vectors
            .iter()
            .zip(&values)
            .map(column)
            .collect::<Result<_>>()?,
    )
}

fn ordinary(matrix: &Matrix, control: &Control) -> Result<Eigensystem> {
    let size = matrix.size()[0];
    if matrix.kind() == Kind::Float {
        let doubles = matrix.to_doubles();
        let found = (doubles.try_symmetric_eigen(f64::EPSILON, STEPS_PER_VALUE * size))
            .ok_or_else(|| invalid!("the eigenvalues did not converge"))?;
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| found.eigenvalues[a].total_cmp(&found.eigenvalues[b]));
        return Ok(Eigensystem {
            values: order
                .iter()
                .map(|&at| found.eigenvalues[at].into())
                .collect(),
            vectors: Matrix::from_doubles(&found.eigenvectors.select_columns(&order)).columns(),
        });
    }

    // Raised past its norm the matrix is positive definite, so its singular vectors are eigenvectors.
    let sizes = matrix
        .0
        .entries()
        .iter()
        .map(|entry| entry.ball(64, 0).upper_bound());
    let norm = sizes.fold(rug::Float::new(64), |sum, size| sum + size) * 2u32;
    let shift = Number::from_gmp(&norm.to_rational().unwrap_or_default());
    let raised = Matrix(Grid::from_fn(size, size, |row, column| {
        &matrix.0[(row, column)] + &shift.times_int((row == column).into())
    }));
    let found = jacobi(&raised, control)?;
    Ok(Eigensystem {
        values: (0..size)
            .rev()
            .map(|at| &found.value(at) - &shift)
            .collect(),
        vectors: (0..size).rev().map(|at| found.vector(at)).collect(),
    })
}

fn jacobi(matrix: &Matrix, control: &Control) -> Result<ball::BallSvd> {
    let digits = matrix.digits(control);
    ball::singular(&matrix.balls(digits + GUARD_DIGITS), digits, control)
}

/// From the roots of det(A - x B) and the null space at each; `None` unless all are exact.
fn exact_eigen(matrix: &Matrix, metric: &Matrix, control: &Control) -> Result<Option<Eigensystem>> {
    let size = matrix.size()[0];
    if size > LARGEST_EXACT || matrix.kind().max(metric.kind()) != Kind::Exact {
        return Ok(None);
    }
    let pencil = Grid::from_fn(size, size, |row, column| {
        let taken = Polynomial::from(Variable::X).scaled(&metric.0[(row, column)]);
        Polynomial::from(matrix.0[(row, column)].clone()).minus(&taken)
    });
    let attempt = || {
        let characteristic = determinant::of_polynomials(&pencil, control)?;
        let dense = characteristic
            .collected(Variable::X)?
            .map(|c| c.coefficient(0, 0));
        let values = real_roots(&dense, None, control)?;
        if Kind::of(&values) != Kind::Exact {
            return Ok(None);
        }

        let mut vectors = Vec::new();
        for repeats in values.chunk_by(Number::is_same) {
            let at_value = pencil.map(|entry| entry.at(&[repeats[0].clone(), 0.into()]));
            let null = Matrix(at_value).nullspace(control)?;
            vectors.extend(orthonormal(null, metric, control)?);
        }
        Ok(Some(Eigensystem { values, vectors }))
    };
    match attempt() {
        Err(Error::Interrupted) => Err(Error::Interrupted),
        // Too many square roots for exact work.
        outcome => Ok(outcome.unwrap_or(None)),
    }
}

pub fn dot(first: &[Number], second: &[Number]) -> Result<Number> {
    let mut terms = first.iter().zip(second);
    terms.try_fold(Number::from(0), |sum, (a, b)| Ok(&sum + &a.checked_mul(b)?))
}

fn over(vector: &[Number], divisor: &Number, control: &Control) -> Result<Vec<Number>> {
    vector
        .iter()
        .map(|entry| entry.divide(divisor, control))
        .collect()
}

fn image(matrix: &Matrix, vector: &[Number]) -> Result<Vec<Number>> {
    matrix.0.iter_rows().map(|row| dot(row, vector)).collect()
}

fn subtract_multiple(vector: &mut [Number], factor: &Number, other: &[Number]) {
    for (entry, other_entry) in vector.iter_mut().zip(other) {
        *entry = &*entry - &(factor * other_entry);
    }
}

/// Gram-Schmidt under a metric. Square roots are taken last, so that they do not mix.
fn orthonormal(
    vectors: Vec<Vec<Number>>,
    metric: &Matrix,
    control: &Control,
) -> Result<Vec<Vec<Number>>> {
    let mut done: Vec<(Vec<Number>, Number)> = Vec::new();
    for mut vector in vectors {
        for (earlier, square) in &done {
            let share = dot(&vector, &image(metric, earlier)?)?.divide(square, control)?;
            subtract_multiple(&mut vector, &share, earlier);
        }
        let square = dot(&vector, &image(metric, &vector)?)?;
        done.push((vector, square));
    }
    let unit = |(vector, square): &(Vec<Number>, Number)| {
        over(vector, &square.sqrt_of_sum(control)?, control)
    };
    done.iter().map(unit).collect()
}

pub fn svd(matrix: &Matrix, control: &Control) -> Result<SingularSystem> {
    matrix.check_finite()?;
    let [rows, columns] = matrix.size();
    if rows < columns {
        let SingularSystem {
            left,
            values,
            right,
        } = svd(&matrix.transpose(), control)?;
        return Ok(SingularSystem {
            left: right,
            values,
            right: left,
        });
    }
    if matrix.kind() == Kind::Float {
        return svd_in_doubles(matrix);
    }

    let gram = matrix.transpose().multiply(matrix, control)?;
    let (values, right): (Vec<_>, Vec<_>) =
        match exact_eigen(&gram, &Matrix::identity(columns)?, control)? {
            Some(Eigensystem { values, vectors }) => {
                let roots = values
                    .iter()
                    .rev()
                    .map(|eigenvalue| eigenvalue.sqrt_of_sum(control));
                (
                    roots.collect::<Result<_>>()?,
                    vectors.into_iter().rev().collect(),
                )
            }
            None => {
                let found = jacobi(matrix, control)?;
                (
                    matrix.singular_values(control)?,
                    (0..columns).map(|at| found.vector(at)).collect(),
                )
            }
        };

    let mut left = Vec::new();
    for (value, vector) in values.iter().zip(&right) {
        control.check()?;
        left.push(match value.may_be_zero() {
            true => perpendicular(&left, rows, control)?,
            false => over(&image(matrix, vector)?, value, control)?,
        });
    }
    Ok(SingularSystem {
        left,
        values,
        right,
    })
}

/// A unit vector at right angles to some orthonormal ones, from the axis on which they lean least.
fn perpendicular(others: &[Vec<Number>], size: usize, control: &Control) -> Result<Vec<Number>> {
    let lean = |axis: &usize| {
        others
            .iter()
            .map(|vector| vector[*axis].to_f64().powi(2))
            .sum::<f64>()
    };
    let axis = (0..size)
        .min_by(|a, b| lean(a).total_cmp(&lean(b)))
        .unwrap_or(0);
    let mut vector: Vec<Number> = (0..size).map(|at| i64::from(at == axis).into()).collect();
    for other in others {
        subtract_multiple(&mut vector, &other[axis], other);
    }
    over(
        &vector,
        &dot(&vector, &vector)?.sqrt_of_sum(control)?,
        control,
    )
}

fn svd_in_doubles(matrix: &Matrix) -> Result<SingularSystem> {
    let doubles = matrix.to_doubles();
    let steps = STEPS_PER_VALUE * doubles.ncols();
    let found = doubles.try_svd(true, true, f64::EPSILON, steps);
    let parts = found.and_then(|svd| Some((svd.u?, svd.singular_values, svd.v_t?)));
    let (left, values, right) =
        parts.ok_or_else(|| invalid!("the singular value decomposition did not converge"))?;
    Ok(SingularSystem {
        left: Matrix::from_doubles(&left).columns(),
        values: values.iter().map(|&value| value.into()).collect(),
        right: Matrix::from_doubles(&right.transpose()).columns(),
    })
}
