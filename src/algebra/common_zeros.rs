//! The real points at which two curves meet, and the singular points of one.
//!
//! The resultants in y and in x give every coordinate of a common zero, real or complex. A third resultant, after a
//! shear, gives exactly the values of u = x + slope * y at the common zeros. Each real u is then such a sum for
//! some pair of coordinates, and if the enclosures leave only one pair, that pair is the zero.

use rug::Float;

use super::roots::complex::complex_roots;
use super::{Polynomial, RealRoot, SurdBivariate, SurdPolynomial, Variable};
use crate::control::{Control, Result, bail, ensure, limits};
use crate::number::{Kind, Number, Ring};

type Zero = [RealRoot; 2];

/// Sorted by x, and then by y. Exact where a coordinate is rational or quadratic and no digits are asked for.
pub fn common_zeros(
    pair: [&Polynomial; 2],
    digits: Option<u32>,
    control: &Control,
) -> Result<Vec<[Number; 2]>> {
    let [first, second] = [prepared(pair[0])?, prepared(pair[1])?];
    ensure!(
        !first.is_zero() || !second.is_zero(),
        "both polynomials are 0, so every point is a solution"
    );
    let shared = common_factor(&[&first, &second], control)?;
    ensure!(
        shared.degree() == 0,
        "both vanish on the whole curve {shared} = 0; divide it out to find the other solutions"
    );
    let kind = pair[0].kind().max(pair[1].kind());
    as_numbers(zeros_of([&first, &second], control)?, kind, digits, control)
}

/// The real points at which a polynomial and its gradient vanish, in the same form.
pub fn singular_points(
    given: &Polynomial,
    digits: Option<u32>,
    control: &Control,
) -> Result<Vec<[Number; 2]>> {
    let curve = prepared(given)?;
    ensure!(!curve.is_zero(), "every point is a singular point of 0");
    let [across, up] = [Variable::X, Variable::Y].map(|variable| curve.derivative(variable));
    let shared = common_factor(&[&curve, &across, &up], control)?;
    ensure!(
        shared.degree() == 0,
        "the factor {shared} is repeated, so all of its curve is singular; divide it out once"
    );

    // Any two directions will do for the gradient, but not that of a line which the curve contains.
    let mut lists = Vec::new();
    for slope in 0.. {
        let derivative = up.plus(&across.times_int(slope));
        if common_factor(&[&curve, &derivative], control)?.degree() == 0 {
            lists.push(zeros_of([&curve, &derivative], control)?);
        }
        if lists.len() == 2 {
            break;
        }
    }
    let (mut others, mut both) = (lists.pop().unwrap_or_default(), Vec::new());
    for mut zero in lists.concat() {
        for other in &mut others {
            if zero[0].separate(&mut other[0], control)?.is_eq()
                && zero[1].separate(&mut other[1], control)?.is_eq()
            {
                both.push(zero.clone());
            }
        }
    }
    as_numbers(both, given.kind(), digits, control)
}

fn prepared(polynomial: &Polynomial) -> Result<Polynomial> {
    ensure!(
        polynomial.is_planar(),
        "a curve needs a polynomial in x and y alone"
    );
    limits::SHAPE_DEGREE.check(polynomial.degree())?;
    let is_sharp = polynomial.numbers().all(Number::has_no_error);
    ensure!(
        is_sharp,
        "the coefficients must be exact, since any error can add or remove a solution; try rationalize(p)"
    );
    Ok(polynomial.floats_made_exact()?.map(Number::nominal))
}

/// Of polynomials that are not all zero.
fn common_factor(all: &[&Polynomial], control: &Control) -> Result<Polynomial> {
    let mut curves = all
        .iter()
        .filter(|polynomial| !polynomial.is_zero())
        .map(|polynomial| SurdBivariate::from_polynomial(polynomial));
    let first = curves
        .next()
        .unwrap_or_else(|| SurdBivariate::from_polynomial(&Polynomial::from_int(1)));
    Ok(curves
        .try_fold(first, |common, next| common.common_divisor(&next, control))?
        .to_polynomial()
        .normalized())
}

/// A square-free polynomial that vanishes at the x of each common zero.
fn eliminated([first, second]: [&SurdBivariate; 2], control: &Control) -> Result<SurdPolynomial> {
    let resultant = match (first.degree(), second.degree()) {
        (0, _) => first.coefficient(0),
        (_, 0) => second.coefficient(0),
        _ => first.resultant_in_y(second, control)?,
    };
    if resultant.degree() == 0 {
        Ok(resultant)
    } else {
        resultant.square_free(control)
    }
}

/// For two polynomials with no common factor.
fn zeros_of(pair: [&Polynomial; 2], control: &Control) -> Result<Vec<Zero>> {
    if pair.iter().any(|polynomial| polynomial.degree() == 0) {
        return Ok(Vec::new());
    }
    let curves = pair.map(SurdBivariate::from_polynomial);
    let turned = curves.each_ref().map(SurdBivariate::transposed);
    let coordinates = [
        eliminated(curves.each_ref(), control)?,
        eliminated(turned.each_ref(), control)?,
    ];
    if coordinates.iter().any(|eliminant| eliminant.degree() == 0) {
        return Ok(Vec::new());
    }
    let real = [
        RealRoot::all(&coordinates[0], control)?,
        RealRoot::all(&coordinates[1], control)?,
    ];
    if real.iter().any(Vec::is_empty) {
        return Ok(Vec::new());
    }

    // Each attempt takes another slope and more bits. Only so many slopes give two pairs one sum.
    let mut bits = 2 * f64::MANTISSA_DIGITS;
    for slope in (1..).map(|attempt: i64| 4 * attempt * attempt + 3) {
        let image =
            Polynomial::from(Variable::X).minus(&Polynomial::from(Variable::Y).times_int(slope));
        let [first, second] =
            pair.map(|polynomial| polynomial.substitute(&[(Variable::X, image.clone())], control));
        let sheared =
            [first?, second?].map(|polynomial| SurdBivariate::from_polynomial(&polynomial));
        // With a constant leading coefficient, the resultant has no root that is not a zero's.
        if (0..2).all(|at| sheared[at].degree() == pair[at].degree()) {
            let sums = eliminated(sheared.each_ref(), control)?;
            let sums = if sums.degree() == 0 {
                Vec::new()
            } else {
                RealRoot::all(sums, control)?
            };
            if let Some(mut ranks) = matched(&coordinates, sums, slope, bits, control)? {
                ranks.sort_unstable();
                return Ok(ranks
                    .into_iter()
                    .map(|[i, j]| [real[0][i].clone(), real[1][j].clone()])
                    .collect());
            }
            bits *= 2;
            limits::PRECISION.check(bits as usize * 3 / 10)?;
        }
    }
    bail!("no shear parts the solutions")
}

/// For each sum, the ranks among the real roots of the one pair that may give it. `None` if another may too.
fn matched(
    coordinates: &[SurdPolynomial; 2],
    sums: Vec<RealRoot>,
    slope: i64,
    bits: u32,
    control: &Control,
) -> Result<Option<Vec<[usize; 2]>>> {
    // The real roots come first, in order. Each is [re, im, a generous bound on its error].
    let balls = |polynomial: &SurdPolynomial, factor: i64| {
        let mut roots = complex_roots(polynomial, bits, control)?;
        roots.real.sort_by(Float::total_cmp);
        let paired = roots
            .upper
            .into_iter()
            .flat_map(|z| [[z.re.clone(), -z.im.clone()], [z.re, z.im]]);
        let all = roots
            .real
            .into_iter()
            .map(|re| [re, Float::new(bits)])
            .chain(paired);
        let ball = |parts: [Float; 2]| {
            let [re, im] = parts.map(|part| Float::with_val(2 * bits, part) * factor);
            let error = (re.clone().abs() + im.clone().abs()) >> (bits - 4);
            [re, im, error]
        };
        Ok::<_, crate::control::Error>(Vec::from_iter(all.map(ball)))
    };
    let (xs, ys, mut ranks) = (
        balls(&coordinates[0], 1)?,
        balls(&coordinates[1], slope)?,
        Vec::new(),
    );
    for mut sum in sums {
        control.check()?;
        let value = Float::with_val(2 * bits, sum.refine_to(bits));
        let may_give = |&[i, j]: &[usize; 2]| {
            let ([x, x_im, x_error], [y, y_im, y_error]) = (&xs[i], &ys[j]);
            let error = (value.clone().abs() >> (bits - 4)) + x_error + y_error;
            (x_im.clone() + y_im).abs() <= error && (x.clone() + y - &value).abs() <= error
        };
        let pairs = (0..xs.len()).flat_map(|i| (0..ys.len()).map(move |j| [i, j]));
        // The conjugate of a pair that is not real would give the sum too.
        match Vec::from_iter(pairs.filter(may_give))[..] {
            [only] => ranks.push(only),
            _ => return Ok(None),
        }
    }
    Ok(Some(ranks))
}

fn as_numbers(
    zeros: Vec<Zero>,
    kind: Kind,
    digits: Option<u32>,
    control: &Control,
) -> Result<Vec<[Number; 2]>> {
    let number = |mut root: RealRoot| root.evaluated(kind, digits, control);
    zeros
        .into_iter()
        .map(|[x, y]| Ok([number(x)?, number(y)?]))
        .collect()
}
