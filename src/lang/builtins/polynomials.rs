//! Polynomials and their coefficient vectors.

use std::sync::Arc;

use super::{Builtin, Call};
use crate::algebra::{Matrix, Polynomial, Variable};
use crate::control::{ensure, invalid, limits};
use crate::lang::Value;
use crate::lang::fault::Outcome;
use crate::number::Number;

type SharedPolynomial = Arc<Polynomial>;

/// The indeterminate that an argument names, or else the only one in the polynomials.
pub fn indeterminate(call: &Call, name: &str, polynomials: &[&Polynomial]) -> Outcome<Variable> {
    if let Some(given) = call.optional(name)? {
        return Ok(given);
    }
    let mut used = polynomials
        .iter()
        .flat_map(|polynomial| polynomial.variables());
    let first = used.next().unwrap_or(Variable::X);
    ensure!(
        used.all(|other| other == first),
        "there are several indeterminates, so one of x, y, t and k must be named"
    );
    Ok(first)
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "degree(p)",
        summary: "The total degree of a polynomial; 0 for a constant.",
        example: "degree(x^2*y + 1)",
        run: |call| Ok(call.get::<SharedPolynomial>("p")?.degree().into()),
    },
    Builtin {
        signature: "diff(p, x=, n=1)",
        summary: "The n-th derivative in an indeterminate or a symbol, which may be left out if there is only one. A continuous piecewise kernel also has a derivative, which can be evaluated and plotted, but not used for sampling.",
        example: "[diff(x^2*y + y, y), diff(bspline(3))(1)]",
        run: |call| {
            let times = call.optional("n")?.unwrap_or(1);
            limits::POLYNOMIAL_DEGREE.check(times)?;
            if let Value::Kernel(kernel) = call.get("p")? {
                ensure!(
                    call.optional("x")?
                        .is_none_or(|variable: Variable| variable == Variable::X),
                    "a kernel is a function of x"
                );
                return Ok((0..times)
                    .try_fold(kernel, |kernel, _| kernel.derivative())?
                    .into());
            }
            let polynomial: Polynomial = call.get("p")?;
            let is_constant = polynomial.degree() == 0;
            let symbols = Number::symbols_of(polynomial.numbers());
            let given = match call.optional("x")? {
                Some(Value::Number(number)) if number.is_formula() => Some(number),
                None if is_constant && !symbols.is_empty() => {
                    ensure!(
                        symbols.len() == 1,
                        "there are several symbols, so one must be named"
                    );
                    Some(symbols[0].into())
                }
                _ => None,
            };
            if let Some(given) = given {
                let symbol = Number::symbols_of([&given])
                    .into_iter()
                    .find(|&symbol| given == symbol.into());
                let symbol = symbol
                    .ok_or_else(|| invalid!("a derivative is in one symbol, not in {given}"))?;
                let step = |polynomial: Polynomial, _| {
                    call.control()
                        .check()
                        .and_then(|()| polynomial.try_map(|c| c.derivative_in(symbol)))
                };
                return Ok(Value::simplest((0..times).try_fold(polynomial, step)?));
            }
            let variable = indeterminate(call, "x", &[&polynomial])?;
            Ok((0..times)
                .fold(polynomial, |polynomial, _| polynomial.derivative(variable))
                .into())
        },
    },
    Builtin {
        signature: "coeffs(p, degree=)",
        summary: "The coefficients of a polynomial in x and y, in graded order: 1, x, y, x^2, x*y, y^2 and so on. For a polynomial in t or in k, they run from the constant term up.",
        example: "coeffs(3 + 2y - x^2, 2)",
        run: |call| {
            let polynomial: SharedPolynomial = call.get("p")?;
            let degree = call.optional("degree")?.unwrap_or(polynomial.degree());
            let dense = [Variable::T, Variable::K]
                .into_iter()
                .find_map(|variable| polynomial.to_univariate(variable));
            Ok(Value::list(
                match dense.filter(|_| !polynomial.is_planar()) {
                    Some(dense) => {
                        let along_x = Polynomial::from_univariate(&dense, Variable::X)
                            .coefficients(degree)?;
                        (0..=degree)
                            .map(|power| along_x[crate::algebra::graded::index(power, 0)].clone())
                            .collect()
                    }
                    None => polynomial.coefficients(degree)?,
                },
            )?)
        },
    },
    Builtin {
        signature: "polynomial(vector)",
        summary: "The polynomial in x and y with these coefficients, in the order that `coeffs` uses.",
        example: "polynomial([-1, 0, 0, 1, 0, 4])",
        run: |call| Ok(Polynomial::from_coefficients(&call.get::<Vec<Number>>("vector")?)?.into()),
    },
    Builtin {
        signature: "divides(factor, p)",
        summary: "Whether the first polynomial divides the second. For reals the remainder must be within its error, and for floats below 1e-8 of the largest coefficient.",
        example: "divides(x - y, x^3 - y^3)",
        run: |call| {
            Ok(call
                .get::<SharedPolynomial>("factor")?
                .divides(&*call.get::<SharedPolynomial>("p")?, call.control())?
                .into())
        },
    },
    Builtin {
        signature: "proportional(p, q)",
        summary: "Whether two polynomials, or two coefficient vectors, are non-zero multiples of each other. Reals and floats get the same tolerance as in `divides`.",
        example: "proportional(2x - 4y, y - x/2)",
        run: |call| {
            let operand = |name: &str| -> Outcome<Polynomial> {
                let Value::List(_) = call.get(name)? else {
                    return call.get(name);
                };
                let mut vector: Vec<Number> = call.get(name)?;
                vector.resize(
                    crate::algebra::graded::count(crate::algebra::graded::degree_for(vector.len())),
                    0.into(),
                );
                Ok(Polynomial::from_coefficients(&vector)?)
            };
            Ok(operand("p")?.is_proportional_to(&operand("q")?).into())
        },
    },
    Builtin {
        signature: "shift(p, x0, y0)",
        summary: "p(x + x0, y + y0): the polynomial in coordinates whose origin is at (x0, y0).",
        example: "shift(x^2 + y, 1, 2)",
        run: |call| {
            Ok(call
                .get::<SharedPolynomial>("p")?
                .shift(&call.get("x0")?, &call.get("y0")?, call.control())?
                .into())
        },
    },
    Builtin {
        signature: "shift_matrix(degree, x0, y0)",
        summary: "The matrix B that takes `coeffs(p, degree)` to the coefficients of `shift(p, x0, y0)`.",
        example: "shift_matrix(1, 3, 5)",
        run: |call| {
            Ok(Matrix::shift(call.get("degree")?, &call.get("x0")?, &call.get("y0")?)?.into())
        },
    },
];
