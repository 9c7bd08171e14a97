//! The zeros and extrema of g, the value on the ridge: where a lens closes, or nearly does.
//!
//! Being smooth, g is interpolated by a Legendre series, whose slope gives the extrema. Between two
//! of them g is monotone, so a change of sign brackets its only zero there. Signs and zeros come
//! from g itself, since the series is too rough for a g that barely crosses zero.

use super::lens::{REACH, Ridge};
use crate::algebra::Univariate;
use crate::algebra::gauss::{Rule, legendre};
use crate::algebra::roots::float::{bracketed_root, derivative, horner, sign_changes};
use crate::control::Lazy;
use crate::number::Ring;

/// The length of the series. It passes `SMOOTH_TAIL` if each term is about a tenth of the last; a
/// rougher g has its box split. A much longer series would lose its digits in the change to monomials.
const TERMS: usize = 16;

/// The last two terms must be below this share of the largest g. It is some 500 epsilons, because
/// rounding alone gives a term tens of them.
const SMOOTH_TAIL: f64 = 1e-13;

/// Terms below this share of the largest g are rounding, and would only make false extrema.
const NEGLIGIBLE_TERM: f64 = 1e-14;

/// Where the branches all but coincide, g is only the rounding of double-doubles, and has no smooth
/// tail to show. This share of the polynomial's scale, 1000 times `Double::EPSILON`, is let pass: a g
/// that small makes a lens about 1e-14 wide.
const ROUNDING_TAIL: f64 = 1e-28;

/// The ridge's height is a double of up to `REACH`, and g is too high by the square of its rounding.
const HEIGHT_ROUNDING: f64 = (REACH * f64::EPSILON) * (REACH * f64::EPSILON);

static INTERPOLATION: Lazy<Rule> = Lazy::new(|| Rule::new(TERMS));

/// The Legendre polynomials' own coefficients, by Bonnet's recurrence.
static LEGENDRE: Lazy<Vec<Univariate<f64>>> = Lazy::new(|| {
    let mut all = vec![Univariate::from_int(1), Univariate::new(vec![0.0, 1.0])];
    for n in 1..TERMS - 1 {
        let raised = all[n].times(&all[1]).scaled(&((2 * n + 1) as f64));
        all.push(
            raised
                .minus(&all[n - 1].scaled(&(n as f64)))
                .scaled(&((n + 1) as f64).recip()),
        );
    }
    all
});

/// The value g along the ridge, in units of the polynomial's scale, so that a lens is about
/// 2 sqrt(-g) wide.
pub struct RidgeValue {
    /// The coefficients in u of a polynomial that agrees with g to about the rounding of doubles.
    interpolant: Vec<f64>,
    largest: f64,
    /// The rounding in g itself.
    error: f64,
}

impl RidgeValue {
    /// `None` if the ridge strays or g is not smooth enough. `error` is that of the polynomial.
    pub fn of<const N: usize>(ridge: &Ridge<N>, error: f64) -> Option<Self> {
        let mut series = [0.0; TERMS];
        let mut largest: f64 = 0.0;
        for (u, weight) in INTERPOLATION.on(-1.0, 1.0) {
            let point = ridge.at(u);
            let value = point.value() / ridge.scale();
            if !value.is_finite() || point.height.abs() > REACH {
                return None;
            }
            largest = largest.max(value.abs());
            for (n, (term, basis)) in series.iter_mut().zip(legendre(u)).enumerate() {
                *term += (n as f64 + 0.5) * weight * basis * value;
            }
        }

        let allowed = SMOOTH_TAIL * largest + ROUNDING_TAIL;
        if series[TERMS - 2..].iter().any(|term| term.abs() > allowed) {
            return None;
        }

        let significant = series
            .iter()
            .rposition(|term| term.abs() > NEGLIGIBLE_TERM * largest)
            .map_or(0, |last| last + 1);
        Some(Self {
            interpolant: from_legendre(&series[..significant]),
            largest,
            error: error / ridge.scale() + HEIGHT_ROUNDING,
        })
    }

    /// The zeros and extrema of g, in no order.
    pub fn turning_points<const N: usize>(&self, ridge: &Ridge<N>) -> Vec<f64> {
        let slope = derivative(&self.interpolant);
        let mut ends = vec![-1.0];
        sign_changes(&slope, &mut ends);
        ends.push(1.0);

        let mut points = zeros(ridge, &slope, &ends);
        points.extend(&ends[1..ends.len() - 1]);
        points
    }

    /// Whether g is lost in its rounding, as along a squared factor. Then `blur` covers every lens.
    pub fn is_only_rounding(&self) -> bool {
        self.largest <= self.error
    }

    /// The area in u and v of the lenses that could open and close unseen, where the interpolant is
    /// within its own error of zero. It is large only about a flat zero of g, as at a tacnode.
    pub fn hidden_area(&self) -> f64 {
        let band = SMOOTH_TAIL * self.largest;
        self.length_within(band) * band.sqrt()
    }

    /// The area in u and v that the rounding in g may misplace. It changes a lens's width by about
    /// error / sqrt(-g), and by no more than about sqrt(error).
    pub fn blur(&self) -> f64 {
        let near_zero = self.length_within(self.error) * self.error.sqrt();
        near_zero + 2.0 * self.error / self.largest.max(self.error).sqrt()
    }

    /// The length of the base over which the interpolant is within `band` of zero.
    fn length_within(&self, band: f64) -> f64 {
        let mut ends = vec![-1.0, 1.0];
        let mut moved = self.interpolant.clone();
        for level in [-band, band] {
            if let Some(constant) = self.interpolant.first() {
                moved[0] = constant - level;
            }
            sign_changes(&moved, &mut ends);
        }
        ends.sort_unstable_by(f64::total_cmp);

        ends.windows(2)
            .filter(|part| horner(&self.interpolant, 0.5 * (part[0] + part[1])).abs() <= band)
            .map(|part| part[1] - part[0])
            .sum()
    }
}

/// The zeros of g, which is monotone between neighbouring `ends`, and has about this `slope`
/// in units of the scale.
fn zeros<const N: usize>(ridge: &Ridge<N>, slope: &[f64], ends: &[f64]) -> Vec<f64> {
    let value_and_slope = |u: f64| (ridge.at(u).value(), ridge.scale() * horner(slope, u));
    let values: Vec<f64> = ends.iter().map(|&u| ridge.at(u).value()).collect();

    ends.windows(2)
        .zip(values.windows(2))
        .filter(|(_, g)| (g[0] < 0.0) != (g[1] < 0.0))
        .map(|(u, g)| bracketed_root(value_and_slope, [u[0], u[1]], [g[0], g[1]]))
        .collect()
}

fn from_legendre(series: &[f64]) -> Vec<f64> {
    let mut sum = vec![0.0; series.len()];
    for (term, basis) in series.iter().zip(LEGENDRE.iter()) {
        for (sum, coefficient) in sum.iter_mut().zip(basis.coefficients()) {
            *sum += term * coefficient;
        }
    }
    sum
}
