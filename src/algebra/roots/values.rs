//! The real roots of a polynomial as numbers: exact where they can be, and otherwise enclosed.

use rug::Rational;

use super::complex::complex_roots;
use super::real::RealRoot;
use crate::algebra::{SurdPolynomial, Univariate};
use crate::control::{Control, Result, bail, ensure};
use crate::number::real::{Real, bits_for, magnitude};
use crate::number::{Kind, Number, Ring, hull};

/// In increasing order, each as often as it occurs. With `digits` they are reals.
pub fn real_roots(
    polynomial: &Univariate<Number>,
    digits: Option<u32>,
    control: &Control,
) -> Result<Vec<Number>> {
    let coefficients = polynomial.coefficients();
    coefficients.iter().try_for_each(Number::check_finite)?;
    ensure!(!polynomial.is_zero(), "every number is a root of 0");

    let kind = Kind::of(coefficients);
    if let Some(known) = Number::shown_digits(coefficients) {
        let shown = digits.map_or(known, |asked| asked.min(known));
        let roots = match coefficients.iter().all(Number::has_no_error) {
            true => real_roots(&polynomial.map(Number::nominal), Some(shown), control)?,
            false => of_reals(&polynomial.map(Number::float_made_exact), shown, control)?,
        };
        let rests_on_estimate = coefficients.iter().any(Number::is_estimate);
        let finished = |root: Number| match (kind, digits) {
            (Kind::Float, None) => root.to_f64().into(),
            _ if rests_on_estimate => root.marked_as_estimate(),
            _ => root,
        };
        return Ok(roots.into_iter().map(finished).collect());
    }
    if kind == Kind::Float && nearly_touches_zero(polynomial, control)? {
        control.warn("a repeated root may have been lost or split by the rounding of the coefficients; try rationalize(p)");
    }
    let mut values = Vec::new();
    for (mut root, repeats) in isolated(SurdPolynomial::from_numbers(polynomial), control)? {
        control.check()?;
        let value = root.evaluated(kind, digits, control)?;
        values.extend(std::iter::repeat_n(value, repeats.len()));
    }
    Ok(values)
}

/// Every root as [re, im], each as often as it occurs, in order of the real part and then the imaginary one.
/// The real roots are those of `real_roots`, and the others are enclosed.
pub fn all_roots(
    polynomial: &Univariate<Number>,
    digits: Option<u32>,
    control: &Control,
) -> Result<Vec<[Number; 2]>> {
    let coefficients = polynomial.coefficients();
    ensure!(
        coefficients.iter().all(Number::has_no_error),
        "complex roots need exact coefficients or floats; try rationalize(p)"
    );
    let is_float = Kind::of(coefficients) == Kind::Float && digits.is_none();
    let zero = Number::from(0);
    let on_axis = |root: Number| [root, if is_float { 0.0.into() } else { zero.clone() }];
    let mut roots = Vec::from_iter(
        real_roots(polynomial, digits, control)?
            .into_iter()
            .map(on_axis),
    );

    // A part that is far smaller than its root has fewer right digits, so there are as many to spare.
    let shown = digits.unwrap_or(control.digits());
    let (bits, mut rest) = (
        2 * bits_for(shown),
        SurdPolynomial::from_numbers(polynomial),
    );
    while rest.degree() > 0 {
        for root in complex_roots(rest.square_free(control)?, bits, control)?.upper {
            let error = magnitude(&root.re).max(&magnitude(&root.im)) >> (bits - 2);
            let [re, im] = [root.re, root.im].map(|part| {
                match Number::from_real(Real::new(part, error.clone(), shown)) {
                    ball if !is_float => ball,
                    ball => if ball.may_be_zero() {
                        0.0
                    } else {
                        ball.to_f64()
                    }
                    .into(),
                }
            });
            roots.extend([[re.clone(), -&im], [re, im]]);
        }
        rest = rest.gcd(&rest.derivative(), control)?;
    }
    // Real parts that are equal have the same double, whatever their errors.
    let key = |root: &[Number; 2]| {
        root.each_ref().map(|part| {
            if part.may_be_zero() {
                0.0
            } else {
                part.to_f64()
            }
        })
    };
    roots.sort_by(|a, b| {
        key(a)
            .partial_cmp(&key(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    Ok(roots)
}

/// Whether the value at some turning point is not zero, but within the rounding of doubles of it.
fn nearly_touches_zero(polynomial: &Univariate<Number>, control: &Control) -> Result<bool> {
    let exact = polynomial.map(Number::float_made_exact);
    let sizes = exact.map(Number::abs);
    let rounding = Number::from(f64::EPSILON * exact.degree() as f64).float_made_exact();
    let turns = isolated(SurdPolynomial::from_numbers(&exact.derivative()), control)?;
    let is_near = |turn: &mut RealRoot| {
        let at = turn.enclose(3 * f64::DIGITS);
        let value = exact.at(&at);
        let excess = value.abs().minus(&rounding.times(&sizes.at(&at.abs())));
        !value.may_be_zero() && excess.is_negative()
    };
    Ok(turns.into_iter().any(|(mut turn, _)| is_near(&mut turn)))
}

/// Each root with one mark for each time that it occurs. The gcd with the derivative has every root once less.
fn isolated(mut rest: SurdPolynomial, control: &Control) -> Result<Vec<(RealRoot, Vec<()>)>> {
    let mut roots = Vec::new();
    while rest.degree() > 0 {
        let distinct = RealRoot::all(rest.square_free(control)?, control)?;
        roots.extend(distinct.into_iter().map(|root| (root, vec![()])));
        rest = rest.gcd(&rest.derivative(), control)?;
    }
    RealRoot::sort_merging(roots, control)
}

impl RealRoot {
    /// The root as a number of its polynomial's kind: exact if it can be and no digits are asked for.
    pub fn evaluated(
        &mut self,
        kind: Kind,
        digits: Option<u32>,
        control: &Control,
    ) -> Result<Number> {
        Ok(match (kind, digits) {
            (_, Some(digits)) => self.enclose(digits),
            (Kind::Float, None) => self.enclose(f64::DIGITS).to_f64().into(),
            _ => self
                .to_exact(control)?
                .unwrap_or_else(|| self.enclose(control.digits())),
        })
    }

    /// A ball of so many digits that holds the root.
    pub fn enclose(&mut self, digits: u32) -> Number {
        let bits = bits_for(digits);
        let value = self.refine_to(bits);
        let error = magnitude(&value) >> (bits - 2);
        Number::from_real(Real::new(value, error, digits))
    }
}

/// The roots that every polynomial within the coefficients' errors has.
///
/// Those lie where the midpoints' polynomial m is within e(|x|) of zero, for the polynomial e of the
/// errors. The roots of m + e and m - e cut the line into stretches that are clear of that or not. A
/// stretch that is not must have a change of sign and a slope that is nowhere zero.
fn of_reals(
    polynomial: &Univariate<Number>,
    digits: u32,
    control: &Control,
) -> Result<Vec<Number>> {
    let undecided = "too few digits are known to count the real roots, since some may be repeated; \
                     try rationalize(p)";
    let zeros = polynomial.coefficients().iter();
    let zeros = zeros.take_while(|c| c.is_plain_zero()).count();
    let polynomial = Univariate::new(polynomial.coefficients()[zeros..].to_vec());
    ensure!(
        !polynomial.leading().may_be_zero(),
        "the leading coefficient cannot be told from zero, so the roots cannot be counted"
    );

    let middle = polynomial.map(Number::nominal);
    // Doubled, so that a stretch which only touches the bound is clear.
    let error = polynomial.map(|c| {
        c.error_estimate()
            .map_or(0.into(), |radius| radius.nominal().times_int(2))
    });
    let mut cuts = Vec::new();
    for side in [error.clone(), error.along(&0.into(), &(-1).into())] {
        for bound in [middle.plus(&side), middle.minus(&side)] {
            cuts.extend(isolated(SurdPolynomial::from_numbers(&bound), control)?);
        }
    }
    let mut cuts = RealRoot::sort_merging(cuts, control)?;
    let sure_sign = |point: &Rational| {
        let point = Number::from_gmp(point);
        let value = middle.at(&point);
        let is_clear = value.abs().minus(&error.at(&point.abs())).is_positive();
        is_clear.then(|| value.is_positive())
    };
    let between = RealRoot::separators(cuts.iter().map(|(cut, _)| cut));
    let signs: Vec<_> = between.iter().map(sure_sign).collect();
    let clear: Vec<usize> = (0..signs.len()).filter(|&at| signs[at].is_some()).collect();
    ensure!(
        clear.first() == Some(&0) && clear.last() == Some(&cuts.len()),
        "{undecided}"
    );

    let mut roots = vec![Number::from(0).to_real(digits)?; zeros];
    for pair in clear.windows(2) {
        let (first, last) = (pair[0], pair[1] - 1);
        let changes_sign = signs[pair[0]] != signs[pair[1]];
        if first == last && !changes_sign {
            continue;
        }
        let ends = [first, last].map(|at| cuts[at].0.enclose(digits));
        let root = hull(&ends, digits);
        if !changes_sign || polynomial.derivative().at(&root).may_be_zero() {
            bail!("{undecided}");
        }
        roots.push(root);
    }
    crate::number::sorted(roots)
}
