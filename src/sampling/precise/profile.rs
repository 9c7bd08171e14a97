//! A kernel phi and its running integral Phi in MPFR, with the bounds that enclose their integrals.
//!
//! Axis 0 stands for phi and axis 1 for Phi, as they are used along x and along y. Lengths are in
//! sample spacings.

use rug::float::Constant;
use rug::{Float, Rational};

use crate::algebra::Univariate;
use crate::control::Result;
use crate::kernel::piecewise::{Piece, Piecewise};
use crate::kernel::{Kernel, KernelForm};
use crate::number::{Bound, Number, Ring};

/// Extra bits for the few roundings in one value.
const GUARD_BITS: u32 = 32;

/// The most that a piece in powers of x cancels, for each degree, across the widest kernel.
const CANCELLED_BITS_A_DEGREE: u32 = 10;

enum ProfileForm {
    Piecewise {
        knots: Vec<Rational>,
        /// Before the first knot, and then after each.
        pieces: Vec<[Univariate<Float>; 2]>,
        /// A polynomial in r that bounds every piece within r of its own interval.
        majorants: [Vec<Bound>; 2],
    },
    Gaussian {
        /// 1 / (sigma sqrt(2))
        sharpness: Float,
        peak: Float,
    },
}

pub struct Profile {
    formula: ProfileForm,
    pub precision: u32,
    /// Outside this, phi is taken as 0 and Phi as constant.
    pub support: [f64; 2],
    /// The degree of a polynomial that is about as hard to integrate as phi times Phi.
    pub degree: usize,
    /// Where panels should end, for all shifts within the range that it was made for.
    pub breaks: Vec<Rational>,
    pub has_jumps: bool,
    /// Bounds the error of one value, on either axis, at an exact argument.
    pub error: Bound,
}

impl Profile {
    /// Good to `bits` bits, for the shifts from -reach to reach.
    pub fn new(kernel: &Kernel, reach: i64, bits: u32) -> Result<Self> {
        let [start, end] = kernel.support()?;
        // The plane passes the last shift of a narrow kernel, whose outer knot is then a break too.
        let range = [start - reach - 1, end + reach + 1];
        Ok(match kernel.form() {
            KernelForm::Piecewise(spline) => Self::piecewise(spline, &range, bits),
            KernelForm::Gaussian(sigma) => Self::gaussian(sigma, &range, bits),
            KernelForm::UnknownGaussian => unreachable!("a kernel of unknown width has no support"),
        })
    }

    fn piecewise(spline: &Piecewise, range: &[Rational; 2], bits: u32) -> Self {
        let precision = bits + GUARD_BITS + spline.degree() as u32 * CANCELLED_BITS_A_DEGREE;
        let [start, end] = spline.support();
        let edges: Vec<Rational> =
            [&[start.clone() - 1], &spline.knots[..], &[end.clone() + 1]].concat();
        let above = |value: &Rational| Bound::above_ball(&Number::from_gmp(value).ball(64, 0));
        let sizes = |piece: &Piece| piece.coefficients().iter().map(above).collect::<Vec<_>>();

        let (mut pieces, mut largest_terms) = (Vec::new(), Bound::ZERO);
        let mut majorants = [(); 2].map(|()| vec![Bound::ZERO; spline.degree() + 2]);
        for ends in edges.windows(2) {
            let exact = [spline.piece_at(&ends[0]), spline.integral_at(&ends[0])];
            let (middle, half): (Rational, Rational) =
                (ends[0].plus(&ends[1]) / 2, ends[1].minus(&ends[0]) / 2);
            for (piece, majorant) in exact.iter().zip(&mut majorants) {
                let widened = piece
                    .shifted(&middle)
                    .map(|c| c.clone().abs())
                    .shifted(&half);
                majorant
                    .iter_mut()
                    .zip(sizes(&widened))
                    .for_each(|(most, size)| *most = most.max(size));
                largest_terms = largest_terms.max(
                    above(&ends[0])
                        .max(above(&ends[1]))
                        .polynomial(&sizes(piece)),
                );
            }
            pieces.push(exact.map(|piece| piece.map(|c| Float::with_val(precision, c))));
        }

        let roundings = 4 * (spline.degree() + 2);
        Self {
            formula: ProfileForm::Piecewise {
                knots: spline.knots.clone(),
                pieces,
                majorants,
            },
            precision,
            support: [start.to_f64(), end.to_f64()],
            degree: 2 * spline.degree() + 1,
            breaks: spline.shifted_knots([&range[0], &range[1]]),
            has_jumps: !spline.is_continuous(),
            error: (largest_terms * Bound::count(roundings)).shifted(-i64::from(precision)),
        }
    }

    fn gaussian(sigma: &Number, range: &[Rational; 2], bits: u32) -> Self {
        let precision = bits + GUARD_BITS;
        let sigma = sigma.ball(precision, 0);
        let sharpness = (Float::with_val(precision, 2).sqrt() * &sigma.mid).recip();
        let peak = sharpness.clone() / Float::with_val(precision, Constant::Pi).sqrt();

        // Past this many sigmas both tails are below 2^-tail_bits of their peaks, since 2 ln 2 < 1.4.
        let (spread, tail_bits) = (sigma.mid.to_f64(), bits + 8);
        let reach = spread * (1.4 * f64::from(tail_bits)).sqrt();
        // A relative change in sigma or in the argument changes a value by less than that share of
        // its peak. There are fewer than 32 roundings.
        let share = Bound::above(&sigma.radius).shifted(1) / Bound::below_ball(&sigma)
            + Bound::count(32).shifted(-i64::from(precision))
            + Bound::power_of_two(-i64::from(tail_bits));
        let highest = (Bound::ONE / Bound::below_ball(&sigma)).max(Bound::ONE);

        // Panels of about one sigma, over which a polynomial of this degree matches it to `bits` bits.
        let spacing = Rational::from_f64(spread.log2().floor().exp2()).unwrap_or_default();
        let count = (range[1].to_f64() / spacing.to_f64()).ceil() as i64;
        Self {
            formula: ProfileForm::Gaussian { sharpness, peak },
            precision,
            support: [-reach, reach],
            degree: (2.0 * f64::from(bits) / f64::from(bits).log2()) as usize + 8,
            breaks: (-count..=count).map(|at| spacing.clone() * at).collect(),
            has_jumps: false,
            error: share * highest,
        }
    }

    pub fn at(&self, axis: usize, z: Float) -> Float {
        match &self.formula {
            ProfileForm::Piecewise { knots, pieces, .. } => {
                let piece = &pieces[knots.partition_point(|knot| *knot <= z)][axis];
                piece
                    .coefficients()
                    .iter()
                    .rev()
                    .fold(Float::new(self.precision), |value, c| value * &z + c)
            }
            ProfileForm::Gaussian { sharpness, peak } if axis == 0 => {
                (-(z * sharpness).square()).exp() * peak
            }
            ProfileForm::Gaussian { sharpness, .. } => ((z * sharpness).erf() + 1u32) / 2u32,
        }
    }

    /// Bounds the formula that holds at any real point, at complex points within `distance` of it.
    pub fn bound(&self, axis: usize, distance: Bound) -> Bound {
        match &self.formula {
            ProfileForm::Piecewise { majorants, .. } => distance.polynomial(&majorants[axis]),
            ProfileForm::Gaussian { sharpness, peak } => {
                // Far above the rounding of the two constants.
                let margin = Bound::ONE + Bound::power_of_two(-20);
                let value = Bound::above(peak)
                    * margin
                    * (distance * Bound::above(sharpness) * margin).pow(2).exp();
                if axis == 0 {
                    value
                } else {
                    Bound::ONE + distance * value
                }
            }
        }
    }

    /// Bounds the derivative of phi on the real line, between its jumps. That of Phi is phi.
    pub fn steepest(&self) -> Bound {
        match &self.formula {
            ProfileForm::Piecewise { majorants, .. } => majorants[0][1],
            ProfileForm::Gaussian { sharpness, peak } => {
                Bound::above(peak) * Bound::above(sharpness)
            }
        }
    }
}
