//! The slices of one inequality, in the cheapest arithmetic that resolves them.
//!
//! A slice is tried with its roots found in doubles, then in double-doubles, and then exactly. The
//! first two end with a step of Newton's method in double-doubles, and estimate their own error
//! from the size of the terms that cancel. Tangents are sought in doubles, and else by a resultant.

use std::cmp::Ordering;
use std::sync::OnceLock;

use rug::{Float, Rational};

use super::height::{Height, Resolution};
use super::tangents::steep_places;
use crate::algebra::roots::float::{
    derivative, horner, precise_derivative, precise_horner, precise_sign_changes, sign_changes,
};
use crate::algebra::{Bivariate, IntegerPolynomial, Polynomial, RealRoot};
use crate::control::{Control, Result};
use crate::number::{Double, Number, Ring, vectorized};

/// More than the 106 bits of a double-double, in whole machine words.
pub const CONVERSION_BITS: u32 = 128;

/// Irrational data are rounded to this many bits for exact work. That splits a factor repeated m
/// times into curves about 2^(-256 / m) apart, which no comparison can see up to m = 4.
const ROUNDING_BITS: u32 = 256;

/// The roundings in one value: two for each degree, up to 16.
const ROUNDINGS: f64 = 32.0;

/// A root in doubles that may be farther off than this is too rough for one step of Newton's method.
const ROUGHEST_ROOT: f64 = 1e-10;

/// The set where a polynomial is negative, in the coordinates of a view.
pub struct LevelSet {
    /// Row j holds the coefficients in x of y^j.
    pub rows: Vec<Vec<f64>>,
    precise_rows: Vec<Vec<Double>>,
    /// The polynomial about the view's centre, and the view's half width.
    source: (Polynomial, Number),
    exact: OnceLock<Bivariate>,
}

impl LevelSet {
    /// For a polynomial that is not zero, with the view's centre as its origin.
    pub fn new(polynomial: Polynomial, half_width: &Number) -> Self {
        let degree = polynomial.degree();
        let powers = half_width.ball(CONVERSION_BITS, 0).mid.powers(degree);
        let scaled: Vec<_> = polynomial
            .plane_terms()
            .map(|(i, j, c)| (i, j, c.ball(CONVERSION_BITS, 0).mid * &powers[i + j]))
            .collect();
        let top = scaled.iter().filter_map(|term| term.2.get_exp()).max();

        let mut precise_rows: Vec<_> = (0..=degree)
            .map(|j| vec![Double::default(); degree + 1 - j])
            .collect();
        for (i, j, value) in scaled {
            precise_rows[j][i] = Double::from_float(&(value >> top.unwrap_or(0)));
        }
        Self {
            rows: precise_rows.iter().map(|row| rounded(row)).collect(),
            precise_rows,
            source: (polynomial, half_width.clone()),
            exact: OnceLock::new(),
        }
    }

    fn exact(&self) -> &Bivariate {
        self.exact.get_or_init(|| {
            let rational = |number: &Number| {
                number.to_gmp().unwrap_or_else(|| {
                    let value = Float::with_val(ROUNDING_BITS, number.ball(ROUNDING_BITS, 0).mid);
                    value.to_rational().unwrap_or_default()
                })
            };
            let (polynomial, half_width) = &self.source;
            let powers = rational(half_width).powers(polynomial.degree());
            let terms = polynomial.plane_terms();
            let scaled = terms.map(|(i, j, c)| (i, j, rational(c) * &powers[i + j]));
            Bivariate::from_terms(&scaled.collect::<Vec<_>>())
        })
    }

    /// The ends of the inside intervals at `x`, except a last one at the top of the view.
    pub fn heights(&self, x: f64, resolution: &Resolution) -> Vec<Height> {
        let (fibre, quick) = vectorized(
            #[inline(always)]
            || {
                let fibre = VerticalLine::new(self, x);
                let quick = fibre.in_doubles();
                (fibre, quick)
            },
        );
        let slice = match quick {
            Some(slice) if resolution.allows(slice.error) => slice,
            _ => fibre.in_double_doubles(),
        };

        // An interruption is left for the caller's next check to report.
        if !resolution.allows(slice.error)
            && let Some(control) = resolution.control
            && let Some(x) = Rational::from_f64(x)
            && let Ok(ends) = negative_ends(&self.exact().fibre(&x), control)
        {
            return ends;
        }
        resolution.record(slice.error);
        slice.ends
    }

    /// Appends the x at which the curve leaves the view, turns back or all but does.
    pub fn breakpoints(&self, found: &mut Vec<f64>, control: &Control) -> Result<()> {
        for side in [-1.0, 1.0] {
            let along = (0..self.rows.len()).map(|i| {
                let rows = self.precise_rows.iter();
                let column: Vec<_> = rows.filter_map(|row| row.get(i).copied()).collect();
                precise_horner(&column, side)
            });
            found.extend(precise_sign_changes(&along.collect::<Vec<_>>()));
        }

        // Vertical lines alone have no tangent by which to show that they crowd together.
        let is_upright = self.rows[1..].iter().flatten().all(|&c| c == 0.0);
        if is_upright || !steep_places(&self.rows, found) {
            for polynomial in self.critical_polynomials(control)? {
                for mut root in RealRoot::all(&polynomial.square_free(), control)? {
                    control.check()?;
                    found.push(root.refine_to(f64::MANTISSA_DIGITS + 2).to_f64());
                }
            }
        }
        Ok(())
    }

    /// Polynomials in x that vanish at every vertical line, exit, tangent and singular point.
    fn critical_polynomials(&self, control: &Control) -> Result<Vec<IntegerPolynomial>> {
        let (upright, rest) = self.exact().split_content();
        let mut all = vec![upright];
        if rest.degree() > 0 {
            let (curve, sideways) = (rest.square_free_in_y(), rest.transposed());
            all.extend([-1, 1].map(|side| sideways.fibre(&side.into())));
            if curve.degree() > 1 {
                all.push(curve.resultant_in_y(&curve.derivative(), control)?);
            }
        }
        all.retain(|polynomial| polynomial.degree() > 0);
        Ok(all)
    }
}

fn rounded(coefficients: &[Double]) -> Vec<f64> {
    coefficients.iter().map(|c| c.high).collect()
}

struct Slice {
    ends: Vec<Height>,
    /// An estimate for the worst end; infinite if some interval may have been missed.
    error: f64,
}

/// The polynomial on one vertical line, in powers of y.
struct VerticalLine {
    precise: Vec<Double>,
    /// For each coefficient, the sizes of the terms that were summed for it.
    sizes: Vec<f64>,
}

impl VerticalLine {
    #[inline(always)]
    fn new(set: &LevelSet, x: f64) -> Self {
        let mut precise = Vec::with_capacity(set.rows.len());
        for row in &set.precise_rows {
            precise.push(precise_horner(row, x));
        }
        let sizes = set.rows.iter().map(|row| size_at(row, x)).collect();
        Self { precise, sizes }
    }

    /// The rounding in a value that is summed in double-doubles, and what underflow may have lost.
    fn noise(&self, y: f64) -> f64 {
        Double::EPSILON * size_at(&self.sizes, y) + f64::MIN_POSITIVE / f64::EPSILON
    }

    /// `None` unless doubles are sure of every root.
    #[inline(always)]
    fn in_doubles(&self) -> Option<Slice> {
        let rough = rounded(&self.precise);
        let slope = derivative(&rough);
        let noise = |y| ROUNDINGS * f64::EPSILON * size_at(&rough, y) + self.noise(y);

        let (mut extrema, mut roots) = (Vec::new(), Vec::new());
        sign_changes(&slope, &mut extrema);
        let mut landmarks = extrema.iter().chain(&[-1.0, 1.0]);
        if landmarks.any(|&y| horner(&rough, y).abs() <= noise(y)) {
            return None;
        }

        sign_changes(&rough, &mut roots);
        if roots
            .iter()
            .any(|&y| noise(y) > ROUGHEST_ROOT * horner(&slope, y).abs())
        {
            return None;
        }
        Some(self.polished(&roots, &extrema, |y| horner(&slope, y)))
    }

    fn in_double_doubles(&self) -> Slice {
        let slope = precise_derivative(&self.precise);
        let slope_at = |y| precise_horner(&slope, y).high;
        let is_blurred = |&y: &f64| precise_horner(&self.precise, y).high.abs() <= self.noise(y);

        let extrema = precise_sign_changes(&slope);
        let mut slice = self.polished(&precise_sign_changes(&self.precise), &extrema, slope_at);
        for side in [-1.0, 1.0].into_iter().filter(is_blurred) {
            slice.error = slice.error.max(self.noise(side) / slope_at(side).abs());
        }
        if extrema.iter().any(is_blurred) {
            slice.error = f64::INFINITY;
        }
        slice
    }

    /// Takes one step of Newton's method from each root.
    #[inline(always)]
    fn polished(&self, roots: &[f64], extrema: &[f64], slope_at: impl Fn(f64) -> f64) -> Slice {
        let mut ends = Vec::with_capacity(roots.len() + 2);
        let mut error: f64 = 0.0;
        if precise_horner(&self.precise, -1.0).high < 0.0 {
            ends.push(Height::from(-1.0));
        }

        for &y in roots {
            let slope = slope_at(y);
            let step = -precise_horner(&self.precise, y).high / slope;
            // The slope changes by about itself on the way to the nearest extremum.
            let room = extrema
                .iter()
                .map(|extremum| (extremum - y).abs())
                .fold(1.0, f64::min);
            if step.abs() < 0.5 * room {
                ends.push(Height::new(y, step));
                error = error.max(step * step / room + self.noise(y) / slope.abs());
            } else {
                ends.push(Height::from(y));
                error = f64::INFINITY;
            }
        }
        Slice { ends, error }
    }
}

/// The sum of the sizes of a polynomial's terms at a point.
fn size_at(coefficients: &[f64], point: f64) -> f64 {
    let highest_first = coefficients.iter().rev();
    highest_first.fold(0.0, |sum, c| sum * point.abs() + c.abs())
}

/// Where "the polynomial is negative" flips within [-1, 1), taking it to be false below.
fn negative_ends(polynomial: &IntegerPolynomial, control: &Control) -> Result<Vec<Height>> {
    control.check()?;
    let mut roots = match polynomial.degree() {
        0 => Vec::new(),
        _ => RealRoot::all(&polynomial.square_free(), control)?,
    };
    // Isolating intervals may share an end, and then leave no room for a separator.
    for at in 1..roots.len() {
        let (before, after) = roots.split_at_mut(at);
        before[at - 1].separate(&mut after[0], control)?;
    }
    let is_negative: Vec<bool> = RealRoot::separators(&roots)
        .iter()
        .map(|point| !polynomial.is_zero() && polynomial.sign_at(point) == Ordering::Less)
        .collect();

    let bottom = Height::from(-1.0);
    let mut ends = Vec::from_iter(is_negative[0].then_some(bottom));
    for (root, sides) in roots.iter_mut().zip(is_negative.windows(2)) {
        if sides[0] == sides[1] {
            continue;
        }
        let value = root.refine_to(CONVERSION_BITS).clamp(&-1, &1);
        let rough = value.to_f64();
        let end = Height::new(rough, (value - rough).to_f64());
        if end == bottom && !ends.is_empty() {
            ends.clear();
        } else if end < Height::from(1.0) {
            ends.push(end);
        }
    }
    Ok(ends)
}
