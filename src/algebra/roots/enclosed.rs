//! A polynomial with exact coefficients, studied through integer polynomials that enclose it.

use std::cmp::Ordering;
use std::sync::OnceLock;

use rug::ops::Pow;
use rug::{Float, Integer, Rational};

use crate::algebra::{IntegerPolynomial, SurdPolynomial};
use crate::control::{Control, Error, Result, built_once};
use crate::number::Ring;

/// The relative precision of the coarsest enclosure. Each further level has twice the bits.
const COARSEST_BITS: u32 = 128;

/// The last level has 2^31 bits, far more than any number within the limits can call for.
const LEVELS: usize = 25;

/// Each coefficient of 2^shift times the polynomial is within that of `radius` of that of `mid`.
#[derive(Debug)]
struct CoefficientBounds {
    mid: IntegerPolynomial,
    radius: IntegerPolynomial,
    shift: i32,
}

impl CoefficientBounds {
    fn new(polynomial: &SurdPolynomial, bits: u32) -> Self {
        let rounded = polynomial.to_floats(bits);
        let exponents = rounded.coefficients().iter().filter_map(Float::get_exp);
        let shift = bits as i32 - exponents.min().unwrap_or(0);

        // After the shift every coefficient is whole, so nothing more is rounded.
        let mid = rounded.map(|c| (c.clone() << shift).to_integer().unwrap_or_default());
        let radius = mid.map(|c| c.clone().abs() >> (bits - 4));
        Self { mid, radius, shift }
    }
}

/// A polynomial, with the enclosures of it that have been needed so far.
#[derive(Debug)]
pub struct Enclosed {
    pub exact: SurdPolynomial,
    /// Empty for a rational polynomial.
    levels: Vec<OnceLock<CoefficientBounds>>,
    factors: OnceLock<Vec<SurdPolynomial>>,
}

impl Enclosed {
    pub fn new(exact: SurdPolynomial) -> Self {
        let count = if exact.single_layer().is_some() {
            0
        } else {
            LEVELS
        };
        let levels = (0..count).map(|_| OnceLock::new()).collect();
        Self {
            exact,
            levels,
            factors: OnceLock::new(),
        }
    }

    /// Its irreducible factors, found once for all its roots; none if that is past a limit.
    pub fn factors(&self, control: &Control) -> Result<&[SurdPolynomial]> {
        let find = || match self.exact.irreducible_factors(control) {
            Err(Error::Limit { .. }) => Ok(Vec::new()),
            found => found,
        };
        Ok(built_once(&self.factors, find)?)
    }

    fn bounds(&self, level: usize) -> &CoefficientBounds {
        self.levels[level]
            .get_or_init(|| CoefficientBounds::new(&self.exact, COARSEST_BITS << level))
    }

    /// A fixed positive multiple of the value, to about `bits` bits and with the right sign.
    pub fn value(&self, point: &Rational, bits: u32) -> Float {
        let degree = self.exact.degree();
        let uncleared = |cleared: Integer| {
            Float::with_val(bits, cleared) / Float::with_val(bits, point.denom()).pow(degree as u32)
        };
        if let Some(rational) = self.exact.single_layer() {
            return uncleared(rational.cleared_value(point, degree));
        }
        if self.exact.vanishes_at(point) {
            return Float::new(bits);
        }

        // A point is usually as near to a root as its denominator allows.
        let cancelled = point.denom().significant_bits();
        let mut level = ((bits + cancelled) / COARSEST_BITS + 1)
            .next_power_of_two()
            .ilog2();
        loop {
            let CoefficientBounds { mid, radius, shift } = self.bounds(level as usize);
            let value = mid.cleared_value(point, degree);
            if *value.as_abs() > radius.cleared_value(&point.as_abs(), degree) << bits {
                return uncleared(value) >> *shift;
            }
            level += 1;
        }
    }

    pub fn sign_at(&self, point: &Rational) -> Ordering {
        /// Any precision has the right sign.
        const BITS: u32 = 8;
        match self.exact.single_layer() {
            Some(rational) => rational.sign_at(point),
            None => self.value(point, BITS).cmp0().unwrap_or(Ordering::Equal),
        }
    }

    /// An open interval for each real root of an irrational, square-free polynomial that does not
    /// vanish at 0. No end of one is a root.
    pub fn isolating_intervals(&self, control: &Control) -> Result<Vec<[Rational; 2]>> {
        /// Bisection cuts at an odd number times fractions m / 2^n. No precision shows the sign at
        /// a cut that is a root, so each level has another odd number, too large to be common.
        const FIRST_ODD: usize = 67;

        if self.exact.degree() == 1 {
            let rounded = self.exact.to_floats(64);
            let root = -rounded.coefficient(0) / rounded.leading();
            let root = root.to_rational().unwrap_or_default();
            let margin = root.clone().abs() >> 56u32;
            return Ok(vec![[root.minus(&margin), root.plus(&margin)]]);
        }

        let mut level = 0;
        loop {
            let bounds = self.bounds(level);
            let reach = root_bound_bits(&bounds.mid).saturating_sub(FIRST_ODD.ilog2());
            let end = Integer::from(FIRST_ODD + 2 * level) << reach;
            if let Some(negative) = roots_toward(bounds, &-end.clone(), control)?
                && let Some(positive) = roots_toward(bounds, &end, control)?
            {
                return Ok([negative, positive].concat());
            }
            level += 1;
        }
    }
}

/// Every root is smaller than 2 to this power: Fujiwara's bound, with a factor of 2 to spare.
pub fn root_bound_bits(polynomial: &IntegerPolynomial) -> u32 {
    let (degree, c) = (polynomial.degree(), polynomial.coefficients());
    let excess =
        |i: usize| (c[i].significant_bits() + 1).saturating_sub(c[degree].significant_bits());
    let reach = (0..degree).map(|i| excess(i).div_ceil((degree - i) as u32));
    reach.fold(0, u32::max) + 2
}

/// The polynomial whose positive roots stand for those in (0, 1), for Descartes' rule.
pub fn descartes_form(polynomial: &IntegerPolynomial, degree: usize) -> IntegerPolynomial {
    let reversed = (0..=degree)
        .rev()
        .map(|power| polynomial.coefficient(power));
    reversed.collect::<IntegerPolynomial>().shifted(&1.into())
}

/// The two halves of (0, 1), each stretched to the whole.
pub fn halves(polynomial: &IntegerPolynomial) -> [IntegerPolynomial; 2] {
    let degree = polynomial.degree();
    let powers = polynomial.coefficients().iter().enumerate();
    let left: IntegerPolynomial = powers.map(|(i, c)| c.clone() << (degree - i)).collect();
    let right = left.shifted(&1.into());
    [left, right]
}

/// Isolates the roots between 0 and `end` by Descartes' rule; `None` if the bounds are too wide.
/// Each step combines coefficients with positive weights, so the radii follow the same steps.
fn roots_toward(
    bounds: &CoefficientBounds,
    end: &Integer,
    control: &Control,
) -> Result<Option<Vec<[Rational; 2]>>> {
    let (degree, zero) = (bounds.mid.degree(), Integer::new());
    let mid = bounds.mid.along(&zero, end);
    let radius = bounds.radius.along(&zero, &end.as_abs());
    let mut pending = vec![(mid, radius, Rational::new(), Rational::from(end))];

    let mut intervals = Vec::new();
    while let Some((mid, radius, near, far)) = pending.pop() {
        control.check()?;
        let [values, errors] = [&mid, &radius].map(|local| descartes_form(local, degree));
        let sign = |power: usize| {
            let value = values.coefficient(power);
            (*value.as_abs() > errors.coefficient(power)).then(|| value.cmp0())
        };
        let signs: Vec<Option<Ordering>> = (0..=degree).map(sign).collect();
        if signs[0].is_none() || signs[degree].is_none() {
            return Ok(None);
        }

        // An unknown sign differs from both its neighbours, and so leads to a bisection.
        match signs.windows(2).filter(|pair| pair[0] != pair[1]).count() {
            0 => {}
            1 if near < far => intervals.push([near, far]),
            1 => intervals.push([far, near]),
            _ => {
                let middle: Rational = near.plus(&far) / 2;
                let ([near_mid, far_mid], [near_radius, far_radius]) =
                    (halves(&mid), halves(&radius));
                pending.push((far_mid, far_radius, middle.clone(), far));
                pending.push((near_mid, near_radius, near, middle));
            }
        }
    }
    Ok(Some(intervals))
}
