//! Factors, elimination, roots and integrals of polynomials.

use super::polynomials::indeterminate;
use super::{Builtin, Call};
use crate::algebra::common_zeros::singular_points;
use crate::algebra::elimination::{discriminant, implicit, resultant};
use crate::algebra::factors::{factor, gcd};
use crate::algebra::roots::values::{all_roots, real_roots};
use crate::algebra::{Polynomial, Variable, formula_factors};
use crate::control::{Result, bail, ensure, invalid};
use crate::data::{Data, Table};
use crate::lang::Value;
use crate::lang::fault::Outcome;
use crate::moments::integral;
use crate::number::{Kind, Number, Ring};

pub fn points(points: Vec<[Number; 2]>) -> Result<Value> {
    Value::try_list(points.into_iter().map(Value::list))
}

fn integrate(call: &mut Call) -> Outcome<Value> {
    let polynomial: Polynomial = call.get("p")?;
    let ends: [Option<Polynomial>; 2] = [call.optional("a")?, call.optional("b")?];
    let region = match (call.optional("shape")?, call.optional("v")?) {
        (Some(_), Some(_)) => bail!("integrate in an indeterminate or over a shape, not both"),
        (None, None | Some(Value::Polynomial(_))) => None,
        (None, Some(Value::Number(number))) if number.is_formula() => {
            bail!("an integral is in x, y, t or k, and not in a symbol")
        }
        (None, Some(Value::List(_))) => bail!("between two ends, write integrate(p, x, a, b)"),
        (None, Some(_)) => Some(call.get("v")?),
        (shape, None) => shape,
    };
    if let Some(shape) = region {
        ensure!(
            ends == [None, None],
            "an integral over a shape has no ends; for more digits write digits="
        );
        return Ok(integral(&polynomial, &shape, call.digits()?, call.control())?.into());
    }

    let variable = indeterminate(call, "v", &[&polynomial])?;
    // Floats are integrated exactly, and the result is rounded once.
    let kind = ends
        .iter()
        .flatten()
        .map(Polynomial::kind)
        .fold(polynomial.kind(), Kind::max);
    let antiderivative = polynomial.floats_made_exact()?.antiderivative(variable)?;
    let at = |end: Polynomial| {
        antiderivative.substitute(&[(variable, end.floats_made_exact()?)], call.control())
    };
    let result = match ends {
        [None, None] => antiderivative.clone(),
        [Some(from), Some(to)] => at(to)?.minus(&at(from)?),
        _ => bail!("an integral needs both its ends, or neither"),
    };
    Ok(Value::simplest(match call.digits()? {
        Some(digits) => result.try_map(|c| c.to_real(digits))?,
        None => result.in_kind(kind),
    }))
}

fn equation_of_curve(call: &mut Call) -> Outcome<Value> {
    let divisor = call.optional("W")?.unwrap_or(Polynomial::from_int(1));
    let given: [Polynomial; 3] = [call.get("X")?, call.get("Y")?, divisor];
    let only = |slots: &[usize]| given.iter().all(|coordinate| coordinate.uses_only(slots));
    ensure!(
        only(&[Variable::T as usize]) || only(&[Polynomial::COS, Polynomial::SIN]),
        "the coordinates must all be polynomials in t, or all in cos(t) and sin(t)"
    );
    ensure!(!given[2].chopped().is_zero(), "W must not be zero");

    let [x, y, w] = given.each_ref().map(Polynomial::floats_made_exact);
    let equation = implicit([&x?, &y?, &w?], call.control())?;
    Ok(match given
        .iter()
        .any(|coordinate| coordinate.kind() == Kind::Float)
    {
        true => equation.to_unit_floats(call.control())?,
        false => equation,
    }
    .into())
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "factor(p)",
        summary: "Factors a polynomial or an integer. The result is a table of each `factor` and its `power`. The polynomial must be exact, and in at most two indeterminates. Its factors are irreducible over the field of its coefficients, and a constant other than 1 comes first. A polynomial with symbols may have six indeterminates and symbols in all, and the factors of its denominator get negative powers.",
        example: "factor(2x^4 - 2x^2*y^2)",
        run: |call| {
            let polynomial: Polynomial = call.get("p")?;
            let factors = match polynomial.numbers().any(Number::is_formula) {
                true => formula_factors::of_polynomial(&polynomial, call.control())?,
                false => Vec::from_iter(
                    factor(&polynomial, call.control())?
                        .into_iter()
                        .map(|(factor, power)| (factor, power as i64)),
                ),
            };
            let rows = factors.into_iter().map(|(factor, power)| {
                vec![
                    Value::simplest(factor).to_data(),
                    Number::from(power).into(),
                ]
            });
            let columns = ["factor", "power"].map(String::from).to_vec();
            Ok(Data::Table(Table::new(columns, rows.collect())?).try_into()?)
        },
    },
    Builtin {
        signature: "gcd(p, q)",
        summary: "The greatest common divisor of two integers, or of two exact polynomials in at most two indeterminates. The first term of the result is positive.",
        example: "[gcd(x^3 - y^3, x^2 - y^2), gcd(12, 18)]",
        run: |call| {
            Ok(Value::simplest(gcd(
                &call.get("p")?,
                &call.get("q")?,
                call.control(),
            )?))
        },
    },
    Builtin {
        signature: "resultant(p, q, v=)",
        summary: "The resultant in the indeterminate v: a polynomial in the others that vanishes wherever p and q share a root.",
        example: "resultant(x^2 + y^2 - 1, y - x, y)",
        run: |call| {
            let (first, second) = (call.get("p")?, call.get("q")?);
            let variable = indeterminate(call, "v", &[&first, &second])?;
            Ok(Value::simplest(resultant(
                &first,
                &second,
                variable,
                call.control(),
            )?))
        },
    },
    Builtin {
        signature: "discriminant(p, v=)",
        summary: "The discriminant in the indeterminate v. It vanishes wherever p has a repeated root.",
        example: "discriminant(y^3 + x*y + 1, y)",
        run: |call| {
            let polynomial = call.get("p")?;
            let variable = indeterminate(call, "v", &[&polynomial])?;
            Ok(Value::simplest(discriminant(
                &polynomial,
                variable,
                call.control(),
            )?))
        },
    },
    Builtin {
        signature: "roots(p, digits=, complex=false)",
        summary: "The real roots of a polynomial in one indeterminate, in increasing order. A multiple root is repeated. Rational roots are exact, and up to degree 18 so are the roots of quadratic factors. The others are reals with proved error bounds. It is an error if the coefficients are too imprecise to settle the number of roots. With complex=true the list has every root as [re, im], sorted, and the roots off the real line have proved error bounds.",
        example: "[roots(x^3 - 2x), roots(x^5 - x - 1, digits=20)]",
        run: |call| {
            let polynomial: Polynomial = call.get("p")?;
            let dense = polynomial.in_its_variable().ok_or_else(|| {
                invalid!("roots needs a polynomial in one indeterminate; resultant(p, q, y) eliminates one")
            })?;
            if call.optional("complex")?.unwrap_or(false) {
                return Ok(points(all_roots(&dense, call.digits()?, call.control())?)?);
            }
            Ok(Value::list(real_roots(
                &dense,
                call.digits()?,
                call.control(),
            )?)?)
        },
    },
    Builtin {
        signature: "singular_points(p, digits=)",
        summary: "The real points [x, y] at which a polynomial and its gradient both vanish. They are listed as `solve` lists points. If the polynomial has a repeated factor, the error names that factor.",
        example: "singular_points((x^2 + y^2)^2 - 2(x^2 - y^2))",
        run: |call| {
            Ok(points(singular_points(
                &call.get("p")?,
                call.digits()?,
                call.control(),
            )?)?)
        },
    },
    Builtin {
        signature: "implicit(X, Y, W=1)",
        summary: "The equation of the parametric curve (X/W, Y/W): the polynomial of lowest degree that vanishes on it. X, Y and W are polynomials in t, or in cos(t) and sin(t).",
        example: "implicit(3t, 3t^2, 1 + t^3)",
        run: equation_of_curve,
    },
    Builtin {
        signature: "integrate(p, v=, a=, b=, digits=, shape=)",
        summary: "The antiderivative of a polynomial in the indeterminate v, or its integral from a to b. With a shape in place of v, it is the integral over that shape, which is exact if the shape's moments are.",
        example: "[integrate(x^2 + 1, disk(1)), integrate(x*y, x), integrate(x^2, x, 0, 1)]",
        run: integrate,
    },
];
