//! A kernel laid out for evaluation in doubles: all its shifts at one point in one vector.
//!
//! The axis is cut into cells on which every shift is one polynomial. Cell (n, phase) covers `start + n +
//! [phase.from, phase.to]`, and its *tap* t is the shifted kernel with k = n - (taps - 1) + t.

use rug::Rational;

use super::piecewise::Piecewise;
use crate::algebra::Univariate;
use crate::algebra::roots::float::{horner, value_and_slope};
use crate::number::{Fused, Lanes, Ring};

/// Cell quadrature is exact to this degree, less one; cells are halved until higher terms vanish.
const RESOLVED_DEGREE: usize = 22;

/// One polynomial per tap in the cell's own coordinate s, which runs over [-1, 1].
#[derive(Debug, Clone)]
pub struct Taps {
    terms: usize,
    /// For each block of taps, the coefficients from the highest power down.
    coefficients: Vec<Lanes>,
}

impl Taps {
    fn new(polynomials: &[Vec<f64>]) -> Self {
        let terms = polynomials.iter().map(Vec::len).fold(1, usize::max);
        let lanes = |block: &[Vec<f64>], power: usize| {
            let coefficient = |lane: usize| block.get(lane)?.get(power).copied();
            Lanes(std::array::from_fn(|lane| coefficient(lane).unwrap_or(0.0)))
        };
        let blocks = polynomials.chunks(<Lanes>::COUNT);
        Self {
            terms,
            coefficients: blocks
                .flat_map(|block| (0..terms).rev().map(move |d| lanes(block, d)))
                .collect(),
        }
    }

    #[inline(always)]
    pub fn at(&self, block: usize, s: f64) -> Lanes {
        self.at_each(block, [s])[0]
    }

    /// Several points at once, so that their dependency chains overlap.
    #[inline(always)]
    pub fn at_each<const P: usize>(&self, block: usize, points: [f64; P]) -> [Lanes; P] {
        let coefficients = &self.coefficients[block * self.terms..][..self.terms];
        let mut values = [coefficients[0]; P];
        for coefficient in &coefficients[1..] {
            for point in 0..P {
                values[point] = values[point].fused(Lanes::splat(points[point]), *coefficient);
            }
        }
        values
    }

    /// The largest coefficient of each power, from the highest down.
    fn sizes(&self) -> Vec<f64> {
        let largest = |term: usize| {
            let lanes = self.coefficients.iter().skip(term).step_by(self.terms);
            lanes
                .flat_map(|lanes| lanes.0)
                .fold(0.0, |size, c| c.abs().max(size))
        };
        (0..self.terms).map(largest).collect()
    }
}

#[derive(Debug, Clone)]
pub struct Phase {
    pub from: f64,
    pub to: f64,
    pub values: Taps,
    /// The integrals over x, from the middle of the cell.
    pub integrals: Taps,
    polynomials: Vec<Vec<f64>>,
}

impl Phase {
    fn new(from: f64, to: f64, polynomials: Vec<Vec<f64>>) -> Self {
        let integrate = |p: &Vec<f64>| {
            let raised = p
                .iter()
                .enumerate()
                .map(|(d, c)| c * 0.5 * (to - from) / (d + 1) as f64);
            std::iter::once(0.0).chain(raised).collect()
        };
        let integrals = Taps::new(&polynomials.iter().map(integrate).collect::<Vec<_>>());
        Self {
            from,
            to,
            values: Taps::new(&polynomials),
            integrals,
            polynomials,
        }
    }

    /// Whether a value times an integral is within reach of the cell quadrature.
    fn is_resolved(&self) -> bool {
        let size = |taps: &Taps| taps.sizes().into_iter().rev().collect::<Univariate<f64>>();
        let product = size(&self.values).times(&size(&self.integrals));
        let total: f64 = product.coefficients().iter().sum();
        product
            .coefficients()
            .iter()
            .skip(RESOLVED_DEGREE)
            .sum::<f64>()
            <= 1e-11 * total
    }
}

#[derive(Debug, Clone)]
pub struct KernelTable {
    pub start: f64,
    pub taps: usize,
    pub phases: Vec<Phase>,
    /// The kernel's integral, centre of mass and standard deviation.
    pub mass: f64,
    pub mean: f64,
    pub spread: f64,
}

/// Without the high terms that are below `floor`.
fn trimmed(mut coefficients: Vec<f64>, floor: f64) -> Vec<f64> {
    coefficients.truncate(
        coefficients
            .iter()
            .rposition(|c| c.abs() > floor)
            .map_or(0, |last| last + 1),
    );
    coefficients
}

impl KernelTable {
    pub fn piecewise(kernel: &Piecewise) -> Self {
        let (start, taps, moments) = (&kernel.knots[0], kernel.taps(), kernel.moments(2));
        let [mass, first, second] = [0, 1, 2].map(|i| moments[i].to_f64());
        let mut pending: Vec<[Rational; 2]> = kernel
            .phases()
            .windows(2)
            .rev()
            .map(|w| [w[0].clone(), w[1].clone()])
            .collect();
        let mut phases = Vec::new();
        while let Some([from, to]) = pending.pop() {
            let (middle, half): (Rational, Rational) = (from.plus(&to) / 2, to.minus(&from) / 2);
            let local = |tap: usize| {
                let centre = start.plus(&middle) + (taps - 1 - tap) as u32;
                let exact = kernel.piece_at(&centre).along(&centre, &half);
                let rounded = exact
                    .coefficients()
                    .iter()
                    .map(|c| rug::Float::with_val(53, c).to_f64());
                trimmed(rounded.collect(), 1e-19 * mass.abs())
            };
            let phase = Phase::new(from.to_f64(), to.to_f64(), (0..taps).map(local).collect());
            if phase.is_resolved() || half < 1.0 / 256.0 {
                phases.push(phase);
            } else {
                pending.extend([[middle.clone(), to], [from, middle]]);
            }
        }
        let mean = first / mass;
        Self {
            start: start.to_f64(),
            taps,
            phases,
            mass,
            mean,
            spread: (second / mass - mean * mean).max(0.0).sqrt(),
        }
    }

    /// Half the width outside which a Gaussian is below `floor`. It ends on a pixel's edge.
    pub fn gaussian_reach(sigma: f64, floor: f64) -> f64 {
        (sigma * (-2.0 * floor.ln()).sqrt() - 0.5).ceil().max(0.0) + 0.5
    }

    /// A Gaussian's Taylor series on cells no wider than `sigma`, good to `floor`.
    pub fn gaussian(sigma: f64, floor: f64) -> Self {
        const MOST_TERMS: usize = 26;
        let reach = Self::gaussian_reach(sigma, floor);
        let (taps, count) = ((2.0 * reach) as usize, sigma.recip().ceil());
        let peak = (sigma * std::f64::consts::TAU.sqrt()).recip();
        let phase = |index: usize| {
            let (from, to) = (index as f64 / count, (index + 1) as f64 / count);
            let series = |tap: usize| {
                let z = (0.5 * (from + to) - reach + (taps - 1 - tap) as f64) / sigma;
                let step = 0.5 * (to - from) / sigma;
                let mut terms = Vec::with_capacity(MOST_TERMS);
                let (mut before, mut term) = (0.0, peak * (-0.5 * z * z).exp());
                for d in 1..=MOST_TERMS {
                    terms.push(term);
                    (before, term) = (term, -step * (z * term + step * before) / d as f64);
                    // From here on each term is smaller than the larger of the two before it.
                    let is_falling = step * (z.abs() + step) < d as f64;
                    if is_falling && term.abs().max(before.abs()) <= floor * peak {
                        break;
                    }
                }
                trimmed(terms, floor * peak)
            };
            Phase::new(from, to, (0..taps).map(series).collect())
        };
        Self {
            start: -reach,
            taps,
            phases: (0..count as usize).map(phase).collect(),
            mass: 1.0,
            mean: 0.0,
            spread: sigma,
        }
    }

    /// How many vectors hold all the taps.
    pub fn blocks(&self) -> usize {
        self.taps.div_ceil(<Lanes>::COUNT)
    }

    /// The polynomial that holds at `x`, the point in its coordinate, and its cell's half width.
    fn locate(&self, x: f64) -> (&[f64], f64, f64) {
        let whole = (x - self.start).floor();
        if !(0.0..self.taps as f64).contains(&whole) {
            return (&[], 0.0, 1.0);
        }
        let offset = x - self.start - whole;
        let phase = &self.phases[self
            .phases
            .partition_point(|phase| phase.to <= offset)
            .min(self.phases.len() - 1)];
        let half = 0.5 * (phase.to - phase.from);
        (
            &phase.polynomials[self.taps - 1 - whole as usize],
            (offset - phase.from) / half - 1.0,
            half,
        )
    }

    pub fn value(&self, x: f64) -> f64 {
        let (polynomial, s, _) = self.locate(x);
        horner(polynomial, s)
    }

    pub fn slope(&self, x: f64) -> f64 {
        let (polynomial, s, half) = self.locate(x);
        value_and_slope(polynomial, s).1 / half
    }
}
