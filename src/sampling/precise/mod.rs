//! Samples of any shape by quadrature along its edges, with a proved bound on their error.
//!
//! An edge adds the integral of phi(x/T - k) Phi(y/T - l) dx / T to d[k, l]. One bound serves every
//! sample, so small ones show fewer digits.

mod profile;

use rug::{Float, Rational};

use super::Lattice;
use super::doubles::finest_detail;
use super::tally::{Contribution, Tally};
use crate::algebra::Grid;
use crate::control::{Control, Result};
use crate::geometry::{Edges, Views};
use crate::kernel::Kernel;
use crate::number::real::{Real, bits_for};
use crate::number::{Bound, Number, Ring};
use crate::quadrature::{DataUncertainty, Disc, Integrand, Nodes, integrate};
use crate::shape::Shape;
use profile::Profile;

/// Doubles are promised to 1e-12, which is 40 bits.
const FLOAT_BITS: u32 = 46;

/// A shape far smaller than a sample needs more bits, about twice the length of the numbers that
/// make it so. Past this many times that length, the samples are taken to be as good as zero.
const BITS_A_DIGIT_OF_DATA: f64 = 16.0;

/// Shifts are picked in doubles, so one this close to the kernel's end is kept too.
const SUPPORT_MARGIN: f64 = 1e-9;

struct SampleIntegrand<'a> {
    profile: Profile,
    lattice: &'a Lattice,
    /// The profile's, in the plane's units.
    breaks: Vec<Rational>,
    /// At least 1 / T.
    density: Bound,
    bits: u32,
}

impl Integrand for SampleIntegrand<'_> {
    fn name(&self) -> &str {
        "sampling"
    }

    fn breaks(&self, _: usize) -> &[Rational] {
        &self.breaks
    }

    fn degree(&self) -> usize {
        self.profile.degree
    }

    fn scales(&self) -> [Bound; 2] {
        [Bound::ONE / self.density; 2]
    }

    fn growth(&self, discs: [Disc; 2]) -> Bound {
        self.largest(discs.map(|disc| disc.radius)) / self.largest([Bound::ZERO; 2])
    }
}

impl<'a> SampleIntegrand<'a> {
    fn new(kernel: &Kernel, lattice: &'a Lattice, bits: u32) -> Result<Self> {
        // The plane spans many samples, and a sample many of the kernel's details, in x and in y.
        let detail_bits = -finest_detail(kernel).max(f64::MIN_POSITIVE).log2() as u32;
        let bits = bits + 2 * (lattice.side().ilog2() + 1 + detail_bits);
        let profile = Profile::new(kernel, lattice.reach, bits)?;
        let breaks = profile
            .breaks
            .iter()
            .map(|position| position.times(&lattice.step))
            .collect();
        let density = Bound::ONE / Bound::below_ball(&Number::from_gmp(&lattice.step).ball(64, 0));
        Ok(Self {
            profile,
            lattice,
            breaks,
            density,
            bits,
        })
    }

    /// Bounds phi Phi / T within these distances, in x and in y, of any real point.
    fn largest(&self, distances: [Bound; 2]) -> Bound {
        let [across, up] =
            [0, 1].map(|axis| self.profile.bound(axis, distances[axis] * self.density));
        across * up * self.density
    }

    /// The first shift that matters at these points; and for each point, the profile from that shift on.
    fn shifts(&self, axis: usize, points: &[Float]) -> (i64, Vec<Vec<Float>>) {
        let (profile, reach) = (&self.profile, self.lattice.reach);
        let in_samples =
            |point: &Float| Float::with_val(profile.precision, point) / &self.lattice.step;
        let points: Vec<Float> = points.iter().map(in_samples).collect();
        let lowest = points
            .iter()
            .map(Float::to_f64)
            .fold(f64::INFINITY, f64::min);
        let highest = points
            .iter()
            .map(Float::to_f64)
            .fold(f64::NEG_INFINITY, f64::max);
        let first = ((lowest - profile.support[1] - SUPPORT_MARGIN).floor() as i64).max(-reach - 1);
        let last = ((highest - profile.support[0] + SUPPORT_MARGIN).floor() as i64)
            .min(reach)
            .max(first);
        let values = |z: &Float| {
            (first..=last)
                .map(|shift| profile.at(axis, z.clone() - shift))
                .collect()
        };
        (first, points.iter().map(values).collect())
    }

    fn contributions<T: Ring>(
        &self,
        nodes: &Nodes,
        convert: fn(&Float) -> T,
    ) -> Vec<Contribution<T>> {
        if nodes.x.is_empty() {
            return Vec::new();
        }
        let (first_k, mut across) = self.shifts(0, &nodes.x);
        for (values, weight) in across.iter_mut().zip(&nodes.weights) {
            let weight = Float::with_val(self.profile.precision, weight) / &self.lattice.step;
            values.iter_mut().for_each(|value| *value *= &weight);
        }
        let along_edge = |(jump, ys): &(i8, Vec<Float>)| {
            let (first_l, up) = self.shifts(1, ys);
            let entry = |row: usize, column: usize| {
                let products = across
                    .iter()
                    .zip(&up)
                    .map(|(across, up)| (&across[column], &up[row]));
                convert(
                    &(Float::with_val(self.profile.precision, Float::dot(products))
                        * i32::from(*jump)),
                )
            };
            Contribution {
                first: [first_k, first_l],
                values: Grid::from_fn(up[0].len(), across[0].len(), entry),
            }
        };
        nodes.edges.iter().map(along_edge).collect()
    }

    /// Bounds the error that a panel adds to any one sample.
    fn error(&self, nodes: &Nodes) -> Bound {
        let (profile, density) = (&self.profile, self.density);
        let [peak, total] = [0, 1].map(|axis| profile.bound(axis, Bound::ZERO) + profile.error);
        let size = peak * total * density;
        let slopes =
            [profile.steepest() * total, peak * peak].map(|slope| slope * density * density);
        let mut on_discs = self.largest(nodes.truncation.discs.map(|disc| disc.radius));
        if nodes.x.is_empty() {
            // The bound is then of the whole integral, so it must allow for the error of a real sigma.
            on_discs = on_discs.max(size);
        }

        // An argument takes three roundings, of a number that is no larger than this in the plane's units.
        let ulp = Bound::power_of_two(-i64::from(profile.precision));
        let span = Bound::count(self.lattice.side())
            * Bound::above_ball(&Number::from_gmp(&self.lattice.step).ball(64, 0));
        let misplaced = ((nodes.reach[0] + nodes.reach[1] + span) * ulp).shifted(2);
        let in_a_term = misplaced * (slopes[0] + slopes[1])
            + profile.error * (peak + total) * density
            + (size * ulp).shifted(3);
        let across_jumps =
            self.weight_near_jumps(nodes, nodes.x_error + misplaced) * size.shifted(1);
        nodes.error(on_discs, size, slopes) + nodes.weight * in_a_term + across_jumps
    }

    /// The weight, over all edges, of the nodes that may have been put on the wrong side of a jump.
    fn weight_near_jumps(&self, nodes: &Nodes, distance: Bound) -> Bound {
        if !self.profile.has_jumps {
            return Bound::ZERO;
        }
        // Doubled, for the rounding of the two ends.
        let distance = distance.shifted(1).to_float();
        let is_near = |x: &Float| {
            let exact = Float::with_val(x.prec().max(self.profile.precision), x);
            let (low, high) = (exact.clone() - &distance, exact + &distance);
            self.breaks
                .get(self.breaks.partition_point(|jump| *jump < low))
                .is_some_and(|jump| *jump <= high)
        };
        let near = nodes
            .x
            .iter()
            .zip(&nodes.weights)
            .filter(|(x, _)| is_near(x));
        near.map(|(_, weight)| Bound::above(weight)).sum::<Bound>()
            * Bound::count(nodes.edges.len())
    }

    /// The samples, and a bound on their error if they are summed at the profile's precision.
    fn tally<T: Ring + Send>(
        &self,
        edges: &Edges,
        convert: fn(&Float) -> T,
        control: &Control,
    ) -> Result<(Grid<T>, Bound)> {
        let mut tally = Tally::new(self.lattice);
        let (mut error, mut weight, mut additions) =
            (Bound::ZERO, Bound::ZERO, self.lattice.side() + 1);
        let visit = |nodes: &Nodes| {
            (
                self.contributions(nodes, convert),
                self.error(nodes),
                nodes.weight,
            )
        };
        integrate(
            edges,
            &edges.runs(),
            self,
            self.bits,
            control,
            visit,
            |(contributions, panel_error, panel_weight)| {
                contributions
                    .iter()
                    .for_each(|contribution| tally.add(contribution));
                additions += contributions.len();
                error += panel_error;
                weight += panel_weight;
            },
        )?;

        let largest_sum = (weight * self.largest([Bound::ZERO; 2])).shifted(1);
        let rounding =
            (largest_sum * Bound::count(additions)).shifted(-i64::from(self.profile.precision));
        Ok((tally.finish(), error + rounding))
    }
}

pub(super) fn rounded(
    shape: &Shape,
    kernel: &Kernel,
    lattice: &Lattice,
    control: &Control,
) -> Result<Grid<f64>> {
    let integrand = SampleIntegrand::new(kernel, lattice, FLOAT_BITS)?;
    Ok(integrand
        .tally(Views::new(shape).bounded(control)?, Float::to_f64, control)?
        .0)
}

/// Enclosures, good to `digits` of the largest unless real data allows fewer.
pub(super) fn reals(
    shape: &Shape,
    kernel: &Kernel,
    lattice: &Lattice,
    digits: u32,
    control: &Control,
) -> Result<Grid<Number>> {
    let views = Views::new(shape);
    let (edges, uncertainty) = (
        views.bounded(control)?,
        DataUncertainty::of(shape, control)?,
    );
    // No number of bits makes up for the error of a real sigma.
    let sigma = kernel.real_sigma();
    let can_improve = sigma.is_none() && edges.iter().next().is_some();
    let lengths = shape
        .numbers()
        .into_iter()
        .map(|number| number.float_made_exact().storage_digits());
    let longest = lengths.fold(Number::from_gmp(&lattice.step).storage_digits(), f64::max);
    let mut bits = bits_for(digits);
    let most_bits = bits + (BITS_A_DIGIT_OF_DATA * longest) as u32;
    loop {
        let integrand = SampleIntegrand::new(kernel, lattice, bits)?;
        let (values, error) = integrand.tally(edges, Float::clone, control)?;
        let largest = values
            .entries()
            .iter()
            .map(Bound::above)
            .fold(Bound::ZERO, Bound::max);
        let has_digits = error * Bound::count(10).pow(digits as usize + 1) < largest;
        if has_digits || !can_improve || bits > most_bits {
            let peak = integrand.profile.bound(0, Bound::ZERO) + integrand.profile.error;
            let enclosed = |value: &Float| {
                let ball = Real {
                    is_estimate: sigma.is_some_and(|sigma| sigma.is_estimate),
                    ..Real::new(Float::with_val(bits, value), error.to_float(), digits)
                };
                match &uncertainty {
                    Some(uncertainty) => {
                        uncertainty.widen(&ball, (peak * integrand.density).pow(2))
                    }
                    None => ball,
                }
            };
            return Ok(values.map(|value| Number::from_real(enclosed(value))));
        }
        bits *= 2;
    }
}
