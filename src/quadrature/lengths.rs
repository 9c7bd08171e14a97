//! The integral of |cos a| dx along edges, where a is the angle that an edge makes with the x axis.
//!
//! On the curve p = 0 that cosine is |p_y| / |grad p|. Along a branch it is analytic wherever the branch is,
//! except at the complex points where p_x^2 + p_y^2 vanishes. So the panels keep clear of those too. Nothing
//! bounds it on their ellipses, so its error is estimated: by the change from a pass with fewer bits.

use std::collections::BTreeMap;

use rug::{Float, Rational};

use super::integrand::{Disc, Integrand, Nodes, Places};
use super::integrate;
use crate::algebra::roots::complex::complex_roots;
use crate::algebra::{Polynomial, RealRoot, SurdBivariate, Variable};
use crate::control::{Control, Result, ensure};
use crate::geometry::decomposition::{Curve, Run};
use crate::geometry::{Edges, outer_bounds};
use crate::number::real::Real;
use crate::number::{Bound, Ring};

/// The first pass aims this many bits beyond the digits shown, and the second as many again.
const SPARE_BITS: u32 = 16;
/// Nearly equal branches make the gradient cancel. Within the limits on a shape's numbers, these bits show it.
const MOST_BITS: u32 = 1 << 18;

struct Cosines {
    /// For each curve that a run is along.
    singularities: BTreeMap<usize, Places>,
    /// The width of the runs.
    scale: Bound,
}

impl Integrand for Cosines {
    fn name(&self) -> &str {
        "perimeter"
    }

    fn breaks(&self, _: usize) -> &[Rational] {
        &[]
    }

    fn singularities(&self, curve: usize) -> Option<&Places> {
        self.singularities.get(&curve)
    }

    fn degree(&self) -> usize {
        0
    }

    fn scales(&self) -> [Bound; 2] {
        [self.scale; 2]
    }

    fn growth(&self, _: [Disc; 2]) -> Bound {
        Bound::ONE
    }
}

fn gradient(curve: &Curve) -> [Polynomial; 2] {
    let polynomial = curve.component.polynomial.to_polynomial();
    [Variable::X, Variable::Y].map(|axis| polynomial.derivative(axis))
}

/// The x of the curve's complex points at which p_x^2 + p_y^2 vanishes.
fn isotropic_points(curve: &Curve, control: &Control) -> Result<Places> {
    let [across, up] = gradient(curve);
    let squared = SurdBivariate::from_polynomial(&across.times(&across).plus(&up.times(&up)));
    let resultant = match squared.degree() {
        0 => squared.coefficient(0),
        _ => curve
            .component
            .polynomial
            .resultant_in_y(&squared, control)?,
    };
    let resultant = resultant.square_free(control)?;
    let complex = match resultant.degree() {
        0 => Vec::new(),
        _ => complex_roots(&resultant, 0, control)?.upper,
    };
    Ok(Places {
        real: RealRoot::all(resultant, control)?,
        complex,
    })
}

/// The panel's Gauss sum.
fn panel_sum(nodes: &Nodes, gradient: &[Polynomial; 2], bits: u32) -> Float {
    let rounded = |slope: &Polynomial| -> Vec<_> {
        slope
            .plane_terms()
            .map(|(i, j, c)| (i, j, c.ball(bits, 0).mid))
            .collect()
    };
    let (slopes, degree) = (
        gradient.each_ref().map(rounded),
        gradient[0].degree().max(gradient[1].degree()),
    );
    let mut sum = Float::new(bits);
    for (node, (x, weight)) in nodes.x.iter().zip(&nodes.weights).enumerate() {
        let powers = x.powers(degree);
        let in_y = slopes.each_ref().map(|terms| {
            let mut coefficients = vec![Float::new(bits); degree + 1];
            terms
                .iter()
                .for_each(|(i, j, c)| coefficients[*j] += c * &powers[*i]);
            coefficients
        });
        for (_, ys) in &nodes.edges {
            let [across, up] = in_y.each_ref().map(|coefficients| {
                coefficients
                    .iter()
                    .rev()
                    .fold(Float::new(bits), |value, c| value * &ys[node] + c)
            });
            sum += up.clone().abs() / across.hypot(&up) * weight;
        }
    }
    sum
}

/// An estimate to `digits` digits of the runs' width, along some runs that are in order.
pub fn projected_length(
    edges: &Edges,
    runs: &[Run],
    digits: u32,
    control: &Control,
) -> Result<Real> {
    let decomposition = &edges.decomposition;
    let mut singularities = BTreeMap::new();
    let (mut width, mut position_bits) = (Bound::ZERO, 0.0f64);
    for along_one in runs.chunk_by(|a, b| a.curve == b.curve) {
        let curve = along_one[0].curve;
        singularities.insert(
            curve,
            isotropic_points(&decomposition.curves[curve], control)?,
        );
        let (curve_width, reach) = width_and_reach(edges, along_one);
        // Far from the origin the gradient's terms cancel, by this much for each power in them.
        let powers = decomposition.curves[curve]
            .component
            .polynomial
            .total_degree() as f64;
        position_bits = position_bits.max(powers * (reach / curve_width).log2());
        width += curve_width;
    }
    let gradients: Vec<_> = decomposition.curves.iter().map(gradient).collect();
    let cosines = Cosines {
        singularities,
        scale: width,
    };

    let wanted = (f64::from(digits) * std::f64::consts::LOG2_10) as u32;
    let pass = |bits: u32| -> Result<Float> {
        let mut total = Float::new(2 * bits);
        let visit = |nodes: &Nodes| {
            let precision = nodes.x.first().map_or(bits, Float::prec);
            panel_sum(nodes, &gradients[nodes.curve], precision)
        };
        integrate(edges, runs, &cosines, bits, control, visit, |part| {
            total += part
        })?;
        Ok(total)
    };
    let (mut step, mut bits) = (SPARE_BITS, wanted + SPARE_BITS + position_bits as u32);
    let mut previous = pass(bits)?;
    loop {
        bits += step;
        ensure!(
            bits < MOST_BITS,
            "the length of an arc of the boundary does not settle"
        );
        let value = pass(bits)?;
        let error = Bound::above(&value.minus(&previous)) + width.shifted(-i64::from(bits - step));
        if error < width.shifted(-i64::from(wanted + SPARE_BITS / 2)) {
            return Ok(Real::new(value, error.to_float(), digits).as_estimate());
        }
        (previous, step) = (value, 4 * step);
    }
}

/// Roughly, the runs' widths together and their largest coordinate.
fn width_and_reach(edges: &Edges, runs: &[Run]) -> (Bound, Bound) {
    const ROUGH_BITS: u32 = 8;
    let size = |root: &RealRoot| Bound::above(&root.clone().refine_to(ROUGH_BITS));
    let (mut width, mut reach) = (Bound::ZERO, Bound::ZERO);
    for run in runs {
        let ends = run.ends.map(|critical_value| {
            edges.decomposition.critical_values[critical_value]
                .x
                .clone()
        });
        let heights = edges
            .in_stack(run.ends[1])
            .filter(|branch| branch.curve == run.curve);
        let coordinates = heights.map(|branch| &branch.y).chain(&ends);
        reach = coordinates.map(size).fold(reach, Bound::max);
        let [from, to] = outer_bounds(ends, ROUGH_BITS);
        width += Bound::above(&Float::with_val(ROUGH_BITS, to - from));
    }
    (width, reach)
}
