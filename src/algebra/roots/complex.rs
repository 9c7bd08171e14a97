//! All roots of a square-free polynomial, found by the Ehrlich-Aberth iteration and then proved.

use rayon::prelude::*;
use rug::ops::Pow;
use rug::{Assign, Float, Rational};

use super::float::Complex64;
use crate::algebra::{IntegerPolynomial, SurdPolynomial, Univariate};
use crate::control::{Control, Result};
use crate::number::{Bound, Ring};

#[derive(Debug, Clone)]
pub struct Complex<T> {
    pub re: T,
    pub im: T,
}

impl<T: Ring> Complex<T> {
    pub fn norm_squared(&self) -> T {
        self.re.times(&self.re).plus(&self.im.times(&self.im))
    }

    pub fn inverse(&self) -> Self
    where
        T: std::ops::Div<Output = T>,
    {
        let norm = self.norm_squared();
        Self {
            re: self.re.clone() / norm.clone(),
            im: self.im.times_int(-1) / norm,
        }
    }
}

impl<T: Ring> Ring for Complex<T> {
    fn from_int(value: i64) -> Self {
        Self {
            re: T::from_int(value),
            im: T::from_int(0),
        }
    }

    fn is_zero(&self) -> bool {
        self.re.is_zero() && self.im.is_zero()
    }

    fn plus(&self, other: &Self) -> Self {
        Self {
            re: self.re.plus(&other.re),
            im: self.im.plus(&other.im),
        }
    }

    fn minus(&self, other: &Self) -> Self {
        Self {
            re: self.re.minus(&other.re),
            im: self.im.minus(&other.im),
        }
    }

    fn times(&self, other: &Self) -> Self {
        Self {
            re: self.re.times(&other.re).minus(&self.im.times(&other.im)),
            im: self.re.times(&other.im).plus(&self.im.times(&other.re)),
        }
    }
}

/// The real roots, and one of each conjugate pair.
pub struct Roots {
    pub real: Vec<Float>,
    pub upper: Vec<Complex<Float>>,
}

impl Complex<Float> {
    fn to_doubles(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }

    fn size_above(&self) -> Bound {
        (Bound::above(&self.re).pow(2) + Bound::above(&self.im).pow(2)).sqrt()
    }

    /// At most the size, by the larger part.
    fn size_below(&self) -> Bound {
        Bound::below(&self.re).max(Bound::below(&self.im))
    }
}

/// Root `index` after one Aberth step, given p' / p there: Newton's step for p with the other points
/// divided out. The step is not relied on, so points that doubles can tell apart are summed in `rough`.
fn improved(
    roots: &[Complex<Float>],
    rough: &[Complex64],
    index: usize,
    mut pull: Complex<Float>,
) -> Complex<Float> {
    // As a share of the squared size: a difference of doubles then keeps 7 digits.
    const APART: f64 = 1e-18;
    let (root, mut distant) = (&roots[index], Complex64::ZERO);
    for other in (0..roots.len()).filter(|&other| other != index) {
        let gap = rough[index] - rough[other];
        if gap.norm_sqr().is_normal() && gap.norm_sqr() > APART * rough[index].norm_sqr() {
            distant += gap.inv();
        } else {
            pull = pull.minus(&root.minus(&roots[other]).inverse());
        }
    }
    pull.re -= distant.re;
    pull.im -= distant.im;
    root.minus(&pull.inverse())
}

/// Starting points on the circles that the Newton polygon predicts (Bini, 1996).
fn starting_points(polynomial: &Univariate<Float>) -> Vec<Complex<Float>> {
    let height = |power: usize| {
        polynomial.coefficients()[power]
            .get_exp()
            .map_or(f64::NEG_INFINITY, f64::from)
    };
    let mut points = Vec::new();
    while points.len() < polynomial.degree() {
        let from = points.len();
        let slope = |to: &usize| (height(*to) - height(from)) / (to - from) as f64;
        let to = (from + 1..=polynomial.degree())
            .max_by(|a, b| slope(a).total_cmp(&slope(b)))
            .unwrap_or(from + 1);
        let radius = Float::with_val(64, -slope(&to)).exp2();
        for turn in 0..to - from {
            // The offset keeps the points off the real axis, which the iteration cannot leave.
            let angle =
                std::f64::consts::TAU * turn as f64 / (to - from) as f64 + 0.7 + from as f64;
            points.push(Complex {
                re: radius.clone() * angle.cos(),
                im: radius.clone() * angle.sin(),
            });
        }
    }
    points
}

/// Most polynomials are all but solved in doubles, a hundred times faster.
fn warm_up(polynomial: &Univariate<Float>, roots: &mut [Complex<Float>]) {
    const SWEEPS: usize = 40;
    let scale = polynomial.leading().get_exp().unwrap_or(0);
    let rounded = polynomial.map(|c| (c.clone() >> scale).to_f64());
    let slope = rounded.derivative();
    let mut fast: Vec<Complex64> = roots.iter().map(Complex::to_doubles).collect();
    for index in (0..SWEEPS).flat_map(|_| 0..roots.len()) {
        let root = fast[index];
        let at = |polynomial: &Univariate<f64>| {
            polynomial
                .coefficients()
                .iter()
                .rev()
                .fold(Complex64::ZERO, |value, c| value * root + c)
        };
        let others = fast.iter().enumerate().filter(|(other, _)| *other != index);
        let pull = others.fold(at(&slope) / at(&rounded), |sum, (_, other)| {
            sum - (root - other).inv()
        });
        let next = root - pull.inv();
        if next.norm_sqr().is_normal() {
            fast[index] = next;
        }
    }
    for (index, (root, z)) in roots.iter_mut().zip(fast).enumerate() {
        if z.norm_sqr().is_normal() {
            // Nudged apart and off the axis, in case doubles merged a cluster.
            let nudge = z.norm_sqr().sqrt() * 1e-15 * (index as f64 + 1.0);
            *root = Complex {
                re: Float::with_val(64, z.re) + nudge / 3.0,
                im: Float::with_val(64, z.im) + nudge,
            };
        }
    }
}

/// A polynomial with rounded coefficients, which bounds the error of its own values.
struct RoundedPolynomial {
    coefficients: Univariate<Float>,
    sizes: Vec<Bound>,
    precision: u32,
}

struct NoisyValue {
    value: Complex<Float>,
    noise: Bound,
}

impl RoundedPolynomial {
    fn new(polynomial: &SurdPolynomial, precision: u32) -> Self {
        let coefficients = polynomial.to_floats(precision);
        Self {
            sizes: coefficients
                .coefficients()
                .iter()
                .map(Bound::above)
                .collect(),
            coefficients,
            precision,
        }
    }

    /// The value, and a bound on its error. In units of 2^-precision of a term's size, its
    /// coefficient is off by 4 and each step of Horner's rule adds less than 4. That is doubled,
    /// for the products of errors.
    fn at(&self, point: &Complex<Float>) -> NoisyValue {
        let [mut re, mut im, mut from_re, mut from_im] =
            [(); 4].map(|()| Float::new(self.precision));
        for coefficient in self.coefficients.coefficients().iter().rev() {
            from_re.assign(&re * &point.im);
            from_im.assign(&im * &point.im);
            re *= &point.re;
            re -= &from_im;
            re += coefficient;
            im *= &point.re;
            im += &from_re;
        }
        let roundings = Bound::count(8 * (self.sizes.len() + 1));
        let noise = (point.size_above().polynomial(&self.sizes) * roundings)
            .shifted(-i64::from(self.precision));
        NoisyValue {
            value: Complex { re, im },
            noise,
        }
    }
}

/// Whether a disc about one point is within 2^-10 of its distance from 0 and from the others.
fn is_isolated(roots: &[Complex<Float>], index: usize, radius: Bound) -> bool {
    let (root, clearance) = (&roots[index], radius.shifted(10));
    let is_clear = |(other, z)| other == index || clearance < root.minus(z).size_below();
    clearance < root.size_below() && roots.iter().enumerate().all(is_clear)
}

#[derive(Clone, Copy, PartialEq)]
enum RootState {
    Moving,
    /// Its value is all rounding, so only more precision can move it on.
    NeedsPrecision,
    /// It is the centre of an isolated disc of this radius, which holds a root.
    Proved(Bound),
}

/// Improves the points until none can move at this precision.
///
/// Since p'/p is the sum of 1 / (z - root), some root is within degree * |p / p'| of any z. As many
/// disjoint discs as the degree therefore hold one root each.
fn converge(
    polynomial: &SurdPolynomial,
    roots: &mut [Complex<Float>],
    states: &mut [RootState],
    [bits, precision]: [u32; 2],
    control: &Control,
) -> Result<()> {
    // Fewer points than this are not worth sending to another thread.
    const POINTS_A_TASK: usize = 32;
    let both = [polynomial, &polynomial.derivative()]
        .map(|exact| RoundedPolynomial::new(exact, precision));
    for (root, state) in roots.iter_mut().zip(&mut *states) {
        root.re.set_prec(precision);
        root.im.set_prec(precision);
        if *state == RootState::NeedsPrecision {
            *state = RootState::Moving;
        }
    }

    let mut rough: Vec<Complex64> = roots.iter().map(Complex::to_doubles).collect();
    while states.contains(&RootState::Moving) {
        let moving: Vec<usize> = (0..roots.len())
            .filter(|&index| states[index] == RootState::Moving)
            .collect();
        let evaluate = |&index: &usize| {
            control
                .check()
                .map(|()| both.each_ref().map(|rounded| rounded.at(&roots[index])))
        };
        let values: Vec<_> = moving
            .par_iter()
            .with_min_len(POINTS_A_TASK)
            .map(evaluate)
            .collect::<Result<_>>()?;

        for (index, [residual, slope]) in moving.into_iter().zip(values) {
            let least_slope = slope.value.size_below().minus_below(slope.noise);
            let radius = (residual.value.size_above() + residual.noise) / least_slope
                * Bound::count(roots.len());
            if radius.shifted(bits.into()) <= roots[index].size_below()
                && is_isolated(roots, index, radius)
            {
                states[index] = RootState::Proved(radius);
            } else if residual.value.size_below() <= residual.noise {
                states[index] = RootState::NeedsPrecision;
            } else {
                let next = improved(
                    roots,
                    &rough,
                    index,
                    slope.value.times(&residual.value.inverse()),
                );
                if next.norm_squared().is_finite() {
                    roots[index] = next;
                } else {
                    let nudge = roots[index].size_above().to_float() >> (precision / 2);
                    roots[index].im += nudge;
                }
                rough[index] = roots[index].to_doubles();
            }
        }

        // Other points have moved since a disc was accepted, so all are checked again at the end.
        if states
            .iter()
            .all(|state| matches!(state, RootState::Proved(_)))
        {
            for (index, state) in states.iter_mut().enumerate() {
                if matches!(*state, RootState::Proved(radius) if !is_isolated(roots, index, radius))
                {
                    *state = RootState::Moving;
                }
            }
        }
    }
    Ok(())
}

/// Each root is proved to be within 2^-bits of its size, and within a thousandth of its distance
/// from the others. Which roots are real is proved too.
pub fn complex_roots(
    polynomial: impl Into<SurdPolynomial>,
    bits: u32,
    control: &Control,
) -> Result<Roots> {
    let polynomial: SurdPolynomial = polynomial.into();
    let Some((centre, offsets)) = about_far_cluster(&polynomial) else {
        return roots_of(&polynomial, bits, control);
    };
    // Each offset is smaller than the root that it gives, and the sums are exact.
    let placed = |offset: Float| {
        let sum = offset.to_rational().unwrap_or_default() + &centre;
        Float::with_val(sum.numer().significant_bits().max(64), sum)
    };
    let Roots { real, upper } = roots_of(&offsets, bits, control)?;
    Ok(Roots {
        real: real.into_iter().map(placed).collect(),
        upper: upper
            .into_iter()
            .map(|z| Complex {
                re: placed(z.re),
                im: z.im,
            })
            .collect(),
    })
}

/// The iteration closes in on a cluster only a bit at a time. So if all roots are near their mean, as those
/// of a shape far from the origin are, this gives that mean and the polynomial of the offsets from it.
fn about_far_cluster(polynomial: &SurdPolynomial) -> Option<(Rational, SurdPolynomial)> {
    /// A cluster is far if its radius is this many bits below its distance.
    const FAR_BITS: i32 = 8;
    let degree = polynomial.degree();
    let length = polynomial
        .layers()
        .iter()
        .map(|layer| layer.part.norm_bits())
        .max()?;
    // The coefficients have `degree` times the bits that it takes to resolve the cluster.
    let rounded = polynomial.to_floats(length.checked_div(degree as u32)? + 64);
    let mean = -rounded.coefficient(degree - 1) / rounded.leading() / degree as u32;
    // For such a cluster, the product of the roots is about the same power of their mean.
    let product = rounded.coefficient(0) / rounded.leading() / (-mean.clone()).pow(degree as u32);
    if degree < 2 || !product.is_finite() || (product - 1u32).abs() > 1e-3 {
        return None;
    }
    let centre = mean.to_rational()?;
    let (above, below) = (centre.numer(), centre.denom());
    let scales = below.powers(degree);
    let offsets = polynomial.map(|part| {
        let terms = part.coefficients().iter().enumerate();
        let cleared: IntegerPolynomial = terms
            .map(|(power, c)| c.times(&scales[degree - power]))
            .collect();
        cleared.along(above, below)
    });
    // Fujiwara's bound on the offsets.
    let (sizes, limit) = (offsets.to_floats(64), mean.get_exp()? - FAR_BITS);
    let top = sizes.leading().get_exp()?;
    let is_small = |power: usize| {
        let exponent = sizes.coefficient(power).get_exp();
        exponent.is_none_or(|exponent| {
            i64::from(exponent - top) < i64::from(limit) * (degree - power) as i64
        })
    };
    (0..degree).all(is_small).then_some((centre, offsets))
}

fn roots_of(polynomial: &SurdPolynomial, bits: u32, control: &Control) -> Result<Roots> {
    let (zeros, polynomial) = polynomial.without_zero_roots();
    let coarse = polynomial.to_floats(64);
    let mut roots = starting_points(&coarse);
    warm_up(&coarse, &mut roots);

    // MPFR is fastest at a precision one bit short of whole words.
    let mut precision = (bits + 64).next_multiple_of(64) + 63;
    let mut states = vec![RootState::NeedsPrecision; roots.len()];
    while states.contains(&RootState::NeedsPrecision) {
        converge(
            &polynomial,
            &mut roots,
            &mut states,
            [bits, precision],
            control,
        )?;
        precision = 2 * precision + 1;
    }

    let mut found = Roots {
        real: vec![Float::new(bits.max(64)); zeros],
        upper: Vec::new(),
    };
    for (root, state) in roots.into_iter().zip(states) {
        // The conjugate of a root in a disc that meets the axis is too near to be another root.
        if matches!(state, RootState::Proved(radius) if Bound::below(&root.im) <= radius) {
            found.real.push(root.re);
        } else if root.im.is_sign_positive() {
            found.upper.push(root);
        }
    }
    Ok(found)
}
