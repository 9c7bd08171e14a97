//! Matrices, of any of the three kinds of number.

use super::algebra::points;
use super::{Builtin, Call};
use crate::algebra::common_zeros::common_zeros;
use crate::algebra::matrix::determinant;
use crate::algebra::matrix::spectral::{dot, eigen, svd};
use crate::algebra::{Grid, Matrix, Polynomial, Variable};
use crate::control::{Result, bail, ensure};
use crate::lang::fault::Outcome;
use crate::lang::matrices;
use crate::lang::value::{Origin, Value};
use crate::number::{Kind, Number};

/// The argument as a matrix of numbers or of polynomials.
fn either_matrix(call: &Call, name: &str) -> Outcome<Value> {
    let value: Value = call.get(name)?;
    match value {
        Value::List(_) | Value::PolynomialMatrix(_) if matrices::has_indeterminate(&value) => {
            Ok(matrices::from_rows(&value)?)
        }
        _ => Ok(call.get::<Matrix>(name)?.into()),
    }
}

fn determinant(call: &mut Call) -> Outcome<Value> {
    if let Value::PolynomialMatrix(grid) = either_matrix(call, "A")? {
        ensure!(grid.rows() == grid.columns(), "det needs a square matrix");
        return Ok(Value::simplest(determinant::of_polynomials(
            &grid,
            call.control(),
        )?));
    }
    let matrix: Matrix = call.get("A")?;
    matrix.side("det")?;
    Ok(determinant::of_numbers(matrix.grid(), call.control())?.into())
}

fn meeting_points(call: &Call) -> Outcome<Value> {
    let curves: Vec<Polynomial> = call.get("A")?;
    let [first, second] = &curves[..] else {
        bail!(
            "solve takes two polynomials in x and y, not {}; for one in one indeterminate write roots(p)",
            curves.len()
        );
    };
    curves
        .iter()
        .flat_map(Polynomial::numbers)
        .try_for_each(Number::check_no_symbols)?;
    let order = call.optional("b")?.unwrap_or([Variable::X, Variable::Y]);
    let renamed = [
        (order[0], Variable::X.into()),
        (order[1], Variable::Y.into()),
    ];
    let is_known = |curve: &Polynomial| {
        curve
            .variables()
            .iter()
            .all(|variable| order.contains(variable))
    };
    ensure!(
        order[0] != order[1] && curves.iter().all(is_known),
        "the polynomials must be in two indeterminates, which are x and y unless they are listed second"
    );
    let [first, second] = [first, second].map(|curve| curve.substitute(&renamed, call.control()));
    Ok(points(common_zeros(
        [&first?, &second?],
        call.digits()?,
        call.control(),
    )?)?)
}

fn solve(call: &mut Call) -> Outcome<Value> {
    if let Value::Polynomial(_) | Value::Bool(_) = call.get("A")? {
        bail!("solve is for linear systems, solve(A, b); for an equation p == 0 write roots(p)");
    }
    if let Value::List(list) = call.get("A")?
        && list
            .items()
            .iter()
            .any(|item| matches!(item, Value::Polynomial(_) | Value::Bool(_)))
    {
        return meeting_points(call);
    }
    ensure!(
        call.digits()?.is_none(),
        "a linear system takes no digits; write real(solve(A, b), digits)"
    );
    let matrix: Matrix = call.get("A")?;
    match call.get("b")? {
        Value::List(list) if !matches!(list.items().first(), Some(Value::List(_))) => {
            let column = Matrix::from_columns(vec![call.get("b")?])?;
            Ok(Value::list(
                matrix.solve(&column, call.control())?.columns().concat(),
            )?)
        }
        _ => Ok(matrix.solve(&call.get("b")?, call.control())?.into()),
    }
}

fn inner_product(call: &mut Call) -> Outcome<Value> {
    let (first, second): (Vec<Value>, Vec<Value>) = (call.get("a")?, call.get("b")?);
    ensure!(
        first.len() == second.len(),
        "the lists have {} and {} items",
        first.len(),
        second.len()
    );
    if !first.iter().chain(&second).any(matrices::has_indeterminate) {
        return Ok(dot(&call.get::<Vec<_>>("a")?, &call.get::<Vec<_>>("b")?)?.into());
    }
    let row = Value::of_polynomial_grid(Grid::new(1, first.len(), call.get("a")?));
    let product = matrices::product(&row, &call.get("b")?, call.control())?;
    Ok(product.to_list()?.items()[0].clone())
}

fn norm(call: &mut Call) -> Outcome<Value> {
    let entries: Vec<Number> = match call.get("v")? {
        Value::Number(number) => vec![number],
        Value::List(list) if !matches!(list.items().first(), Some(Value::List(_))) => {
            call.get("v")?
        }
        _ => call.get::<Matrix>("v")?.grid().entries().to_vec(),
    };
    if Kind::of(&entries) == Kind::Float {
        return Ok(entries
            .iter()
            .map(Number::to_f64)
            .fold(0.0, f64::hypot)
            .into());
    }
    Ok(dot(&entries, &entries)?.sqrt_of_sum(call.control())?.into())
}

fn record<const N: usize>(fields: [(&str, Value); N]) -> Result<Value> {
    Value::record(
        fields.map(|(name, value)| (name.to_owned(), value)).into(),
        Origin::Plain,
    )
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "matrix(rows)",
        summary: "A matrix from a list of rows, or from samples with the top row first. `A[i, j]` counts from 0, and `*` multiplies by a matrix, a list or a number. Entries may be polynomials, for sums, products and `det`.",
        example: "matrix([[1, 2], [3, 4]]) * [1, 1/2]",
        run: |call| either_matrix(call, "rows"),
    },
    Builtin {
        signature: "size(A)",
        summary: "[rows, columns] of a matrix, samples or a table.",
        example: "size(annihilation(disk(1), 2))",
        run: |call| {
            Ok(Value::list(match call.get("A")? {
                Value::Samples(samples) => samples.0.size(),
                Value::Table(table) => [table.0.rows().len(), table.0.columns().len()],
                _ => either_matrix(call, "A")?.matrix_size().unwrap_or_default(),
            })?)
        },
    },
    Builtin {
        signature: "transpose(A)",
        summary: "The matrix with its rows and columns exchanged.",
        example: "transpose(matrix([[1, 2, 3]]))",
        run: |call| match either_matrix(call, "A")? {
            Value::PolynomialMatrix(grid) => Ok(Value::of_polynomial_grid(grid.transposed())),
            _ => Ok(call.get::<Matrix>("A")?.transpose().into()),
        },
    },
    Builtin {
        signature: "identity(n)",
        summary: "The n by n identity matrix.",
        example: "identity(2)",
        run: |call| Ok(Matrix::identity(call.get("n")?)?.into()),
    },
    Builtin {
        signature: "dot(a, b)",
        summary: "The inner product of two lists, of numbers or polynomials.",
        example: "dot([1, 2], [x, 4])",
        run: inner_product,
    },
    Builtin {
        signature: "norm(v)",
        summary: "The Euclidean norm of a list, or the Frobenius norm of a matrix.",
        example: "norm([1, 1, 1])",
        run: norm,
    },
    Builtin {
        signature: "det(A)",
        summary: "The determinant. The entries may be polynomials.",
        example: "det(matrix([[1, 2], [3, 4]]) - x*identity(2))",
        run: determinant,
    },
    Builtin {
        signature: "inverse(A)",
        summary: "The inverse of a matrix, also written `A^-1`. For reals it has proved error bounds. For floats there is a warning if the matrix is nearly singular.",
        example: "inverse(matrix([[1, 2], [3, 4]]))",
        run: |call| Ok(call.get::<Matrix>("A")?.inverse(call.control())?.into()),
    },
    Builtin {
        signature: "solve(A, b=, digits=)",
        summary: "Solves the linear system A v = b, or finds where two curves meet. The right side b is a list or a matrix. The columns of A must be independent, and with more rows than columns the solution is by least squares. solve([p, q]) lists the real points [x, y] at which the polynomials p and q both vanish, sorted. Rational and quadratic coordinates are exact, and the others have proved error bounds. It is an error if p and q share a curve.",
        example: "solve(matrix([[1, 0], [1, 1], [1, 2]]), [0, 1, 1])\nsolve([x^2 + y^2 - 1, y - x])",
        run: solve,
    },
    Builtin {
        signature: "rank(A)",
        summary: "The rank of a matrix. For an exact matrix it is proved. Otherwise it is the number of singular values that are larger than the matrix's error.",
        example: "rank(matrix([[1, sqrt(2)], [sqrt(2), 2]]))",
        run: |call| Ok(call.get::<Matrix>("A")?.rank(call.control())?.into()),
    },
    Builtin {
        signature: "nullspace(A)",
        summary: "A list of vectors that span the null space. They are in reduced echelon form, or orthonormal if the matrix holds floats.",
        example: "nullspace(matrix([[1, 2, 3], [4, 5, 6]]))",
        run: |call| {
            Ok(Value::try_list(
                call.get::<Matrix>("A")?
                    .nullspace(call.control())?
                    .into_iter()
                    .map(Value::list),
            )?)
        },
    },
    Builtin {
        signature: "singular_values(A)",
        summary: "The singular values, largest first. Those of an exact matrix are reals, or exactly 0.",
        example: "real(singular_values(matrix([[1, 1], [0, 1]])), 20)",
        run: |call| {
            Ok(Value::list(
                call.get::<Matrix>("A")?.singular_values(call.control())?,
            )?)
        },
    },
    Builtin {
        signature: "svd(A)",
        summary: "The singular value decomposition. The record has the singular values `s`, largest first, and the matrices `u` and `v`, with one column for each value. The errors of its reals are estimated, and not proved.",
        example: "svd(matrix([[3, 0], [4, 5]]))",
        run: |call| {
            let found = svd(&call.get("A")?, call.control())?;
            Ok(record([
                ("u", Matrix::from_columns(found.left)?.into()),
                ("s", Value::list(found.values)?),
                ("v", Matrix::from_columns(found.right)?.into()),
            ])?)
        },
    },
    Builtin {
        signature: "eigen(A, B=)",
        summary: "The eigenvalues and eigenvectors of a symmetric matrix A. With a positive definite B it solves A v = value B v. The record has `values`, in increasing order, and `vectors`, as columns scaled so that v' B v = 1. For up to 12 rows the result is exact if every eigenvalue is. The errors of its reals are estimated, and not proved.",
        example: "eigen(matrix([[2, 1], [1, 2]]))",
        run: |call| {
            let found = eigen(
                &call.get("A")?,
                call.optional("B")?.as_ref(),
                call.control(),
            )?;
            Ok(record([
                ("values", Value::list(found.values)?),
                ("vectors", Matrix::from_columns(found.vectors)?.into()),
            ])?)
        },
    },
    Builtin {
        signature: "cond(A)",
        summary: "The condition number: the largest singular value over the smallest. It is `inf` if the smallest cannot be told from zero.",
        example: "round(cond(matrix([[1/(i + j + 1) for j in 0..3] for i in 0..3])))",
        run: |call| Ok(call.get::<Matrix>("A")?.cond(call.control())?.into()),
    },
];
