//! The integrals of x^i y^j over a shape: along its edges, those of x^i y^(j+1) / (j + 1).

use rug::ops::NegAssign;
use rug::{Assign, Float, Integer, Rational};

use super::integrand::{Disc, Integrand, Nodes};
use super::integrate;
use super::reduction::{Enclosure, Reduction};
use crate::algebra::{Polynomial, RealRoot, graded};
use crate::control::{Control, Result};
use crate::geometry::Edges;
use crate::number::Bound;
use crate::number::real::Real;

/// So many digits beyond those shown must be right, so that those are rounded correctly.
const SPARE_DIGITS: u32 = 3;

/// A first pass allows for moments this many bits smaller than their integrands.
const CANCELLATION_BITS: u32 = 10;

/// A shape that has edges has area, but within the limits on its numbers this many bits show it.
const MOST_BITS: u32 = 1 << 18;

/// The roots at a node cost about as much as this many of the sums' products, for each degree of the curve.
const ROOT_PRODUCTS: usize = 40;

/// The work grows as about this power of the bits: the nodes as the first, and a product as the rest.
const COST_EXPONENT: f64 = 2.2;

/// Enclosures in graded order. The precision rises until the area, and every moment that is clearly
/// not zero, has its digits. Given a `curve` that holds the whole edge, most are found from a few if that is
/// cheaper, which makes them no evidence for the theorem.
pub fn monomial_integrals(
    edges: &Edges,
    curve: Option<&Polynomial>,
    order: usize,
    digits: u32,
    control: &Control,
) -> Result<Vec<Real>> {
    let to_bits = |digits: u32| (f64::from(digits) * std::f64::consts::LOG2_10).ceil() as u32;
    let mut monomials = Monomials::over(edges, order);
    let mut bits = to_bits(digits + SPARE_DIGITS) + CANCELLATION_BITS;
    let reduction = curve
        .map(|curve| monomials.reduction(curve, bits, control))
        .transpose()?
        .flatten();
    if let Some((reduction, lost)) = &reduction {
        (monomials.order, bits) = (reduction.base_order, bits + lost);
    }
    loop {
        let mut values = monomials.integrals(edges, bits, control)?;
        if let Some((reduction, _)) = &reduction {
            values = reduction.extended(values, control)?;
        }
        let ball = |(value, error): Enclosure| Real::new(value, error.to_float(), digits);
        let values: Vec<Real> = values.into_iter().map(ball).collect();
        let others = values[1..]
            .iter()
            .map(Real::known_digits)
            .filter(|&known| known > 0);
        let fewest = others.fold(values[0].known_digits(), u32::min);
        if fewest > digits || bits > MOST_BITS || edges.iter().next().is_none() {
            return Ok(values);
        }
        bits += if fewest == 0 {
            bits
        } else {
            to_bits(digits + SPARE_DIGITS - fewest) + CANCELLATION_BITS
        };
    }
}

struct Monomials {
    order: usize,
    /// About the largest |x| and |y| on the shape.
    reach: [Bound; 2],
}

impl Integrand for Monomials {
    fn name(&self) -> &str {
        "moments"
    }

    fn breaks(&self, _: usize) -> &[Rational] {
        &[]
    }

    fn degree(&self) -> usize {
        self.order + 1
    }

    fn scales(&self) -> [Bound; 2] {
        self.reach
    }

    fn growth(&self, discs: [Disc; 2]) -> Bound {
        let [x, y] = [0, 1].map(|axis| {
            (discs[axis].reach() / self.reach[axis].max(discs[axis].centre)).max(Bound::ONE)
        });
        y * x.max(y).pow(self.order)
    }
}

impl Monomials {
    fn over(edges: &Edges, order: usize) -> Self {
        const ROUGH_BITS: u32 = 8;
        let size = |root: &RealRoot| Bound::above(&root.clone().refine_to(ROUGH_BITS));
        let critical_values = &edges.decomposition.critical_values;
        let ends = edges
            .iter()
            .next()
            .zip(edges.iter().last())
            .map(|(first, last)| [first.0 - 1, last.0]);
        let x = ends
            .into_iter()
            .flatten()
            .map(|critical_value| size(&critical_values[critical_value].x))
            .fold(Bound::ZERO, Bound::max);
        let y = edges
            .iter()
            .map(|(_, branch)| size(&branch.y))
            .fold(Bound::ZERO, Bound::max);
        Self {
            order,
            reach: [x, y],
        }
    }

    /// The reduction to low moments and the bits that it loses, if it saves more work than those bits cost.
    fn reduction(
        &self,
        curve: &Polynomial,
        bits: u32,
        control: &Control,
    ) -> Result<Option<(Reduction, u32)>> {
        let degree = curve.degree();
        // A node's work, in products: finding the curve's roots, and one for each monomial.
        let per_node = |order: usize| (ROOT_PRODUCTS * degree + graded::count(order)) as f64;
        if degree < 3 || self.order <= 2 * degree || self.reach.iter().any(|reach| reach.is_zero())
        {
            return Ok(None);
        }
        let Some(reduction) = Reduction::new(curve, self.order, control)? else {
            return Ok(None);
        };
        let lost = reduction.lost_bits(self.reach);
        let slowdown = (1.0 + lost / f64::from(bits)).powf(COST_EXPONENT);
        let is_cheaper = slowdown * per_node(reduction.base_order) < per_node(self.order);
        Ok(is_cheaper.then_some((reduction, lost.ceil() as u32)))
    }

    fn integrals(&self, edges: &Edges, bits: u32, control: &Control) -> Result<Vec<Enclosure>> {
        // Enough that adding up the panels costs no accuracy.
        let precision = bits + 32;
        let mut totals = vec![(Float::new(precision), Bound::ZERO); graded::count(self.order)];
        let visit = |nodes: &Nodes| (self.sums(nodes), self.errors(nodes));
        integrate(
            edges,
            &edges.runs(),
            self,
            bits,
            control,
            visit,
            |(parts, errors)| {
                for (at, (sum, error)) in totals.iter_mut().enumerate() {
                    if let Some(part) = parts.get(at) {
                        *sum += part;
                    }
                    *error += errors[at] + Bound::above(sum).shifted(-i64::from(precision));
                }
            },
        )?;

        let finish = |((sum, error), (_, j)): (Enclosure, (usize, usize))| {
            let rounding = Bound::above(&sum).shifted(-i64::from(precision));
            (
                sum / (j as u32 + 1),
                (error + rounding) / Bound::count(j + 1),
            )
        };
        Ok(totals
            .into_iter()
            .zip(graded::exponents(self.order))
            .map(finish)
            .collect())
    }

    fn powers(&self, base: Bound) -> Vec<Bound> {
        std::iter::successors(Some(Bound::ONE), |&power| Some(power * base))
            .take(self.order + 2)
            .collect()
    }

    /// For each monomial, a bound on the distance from the panel's sum to its integral.
    fn errors(&self, nodes: &Nodes) -> Vec<Bound> {
        let [xs, ys] = nodes.reach.map(|reach| self.powers(reach));
        let [far_xs, far_ys] = nodes.truncation.discs.map(|disc| self.powers(disc.reach()));

        // A term of `sums` is rounded once a factor and once an edge, and twice cut by two units.
        let roundings =
            2 * (self.order + nodes.edges.len() + 8) * nodes.x.len() * nodes.edges.len();
        let precision = nodes.x.first().map_or(0, Float::prec);
        let rounding = (heaviest(nodes) * Bound::count(roundings)).shifted(-i64::from(precision));

        let error = |(i, j): (usize, usize)| {
            let size = xs[i] * ys[j + 1];
            let slopes = [
                Bound::count(i) * xs[i.saturating_sub(1)] * ys[j + 1],
                Bound::count(j + 1) * xs[i] * ys[j],
            ];
            nodes.error(far_xs[i] * far_ys[j + 1], size, slopes) + rounding * size
        };
        graded::exponents(self.order).map(error).collect()
    }

    /// The sums of weight * jump * x^i y^(j+1); none if the panel has no nodes.
    ///
    /// They are the bulk of the work, so they run in fixed point: each factor is scaled by a power of
    /// two to below 1, and GMP then multiplies and adds in one step.
    fn sums(&self, nodes: &Nodes) -> Vec<Float> {
        let Some(precision) = nodes.x.first().map(Float::prec) else {
            return Vec::new();
        };
        let order = self.order;
        let [xs, ys] = nodes.reach.map(|reach| self.powers(reach));
        let unit = |bound: Bound| match bound.is_zero() {
            true => 0,
            false => bound.to_float().get_exp().unwrap_or(0) - precision as i32,
        };
        let heaviest = heaviest(nodes);
        let row_units: Vec<i32> = xs.iter().map(|&power| unit(heaviest * power)).collect();
        let column_units: Vec<i32> = ys[1..]
            .iter()
            .map(|&power| unit(power * Bound::count(nodes.edges.len())))
            .collect();

        let mut sums = vec![Integer::new(); graded::count(order)];
        let (mut columns, mut fixed_columns) = (
            vec![Float::new(precision); order + 1],
            vec![Integer::new(); order + 1],
        );
        let (mut power, mut row) = (Float::new(precision), Integer::new());
        for (at, (x, weight)) in nodes.x.iter().zip(&nodes.weights).enumerate() {
            columns.iter_mut().for_each(|column| column.assign(0));
            for (jump, ys) in &nodes.edges {
                power.assign(i32::from(*jump));
                for column in &mut columns {
                    power *= &ys[at];
                    *column += &power;
                }
            }
            (0..=order).for_each(|j| to_fixed(&columns[j], column_units[j], &mut fixed_columns[j]));

            power.assign(weight);
            for i in 0..=order {
                to_fixed(&power, row_units[i], &mut row);
                for (j, column) in fixed_columns[..=order - i].iter().enumerate() {
                    sums[graded::index(i, j)] += &row * column;
                }
                power *= x;
            }
        }

        let finish = |(sum, (i, j)): (Integer, (usize, usize))| {
            Float::with_val(precision, sum) << (row_units[i] + column_units[j])
        };
        sums.into_iter()
            .zip(graded::exponents(order))
            .map(finish)
            .collect()
    }
}

fn heaviest(nodes: &Nodes) -> Bound {
    nodes
        .weights
        .iter()
        .map(Bound::above)
        .fold(Bound::ZERO, Bound::max)
}

/// Sets `fixed` to the whole number of units of 2^unit in a value, rounded toward zero.
fn to_fixed(value: &Float, unit: i32, fixed: &mut Integer) {
    let (Some(mantissa), Some(exponent)) = (value.get_significand(), value.get_exp()) else {
        return fixed.assign(0);
    };
    fixed.assign(&*mantissa << (exponent - mantissa.significant_bits() as i32 - unit));
    if value.is_sign_negative() {
        fixed.neg_assign();
    }
}
