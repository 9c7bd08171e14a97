//! All moments of p <= 0 from those of order 2n - 4 or less, by the divergence theorem.
//!
//! For any polynomial field U, the integral of div(p U) over a bounded shape with p = 0 on its edge is zero.
//! Let h be p's terms of top degree n, and q the rest. If h has no repeated factor, then each monomial m of degree
//! 2n - 3 or more is a h_x + b h_y. With V = (a, b) of degree d, Euler's identity shows that
//!
//! ```text
//! U = V - (x, y) div(V) / (n + d + 1)    has    div(h U) = m.
//! ```
//!
//! So the moment of m is minus the integral of div(q U), which has lower degree. This is the reduction of
//! Griffiths, *On the Periods of Certain Rational Integrals* (1969). Its relations are the annihilation
//! equations themselves, so moments that are found by it are no evidence for the theorem.

use rug::float::Round;
use rug::{Assign, Float, Rational};

use crate::algebra::{Grid, Matrix, Polynomial, graded};
use crate::control::{Control, Result};
use crate::number::{Bound, Number};

/// A value, and a bound on its error.
pub type Enclosure = (Float, Bound);

/// One term of a sum: the place of an earlier value, its factor, and that factor's size.
struct Summand {
    source: usize,
    factor: Rational,
    size: Bound,
}

/// A list of sums, each of which gives the next value from earlier ones. The first values are the low moments.
pub struct Reduction {
    /// The highest order that must be integrated.
    pub base_order: usize,
    sums: Vec<Vec<Summand>>,
    /// The place of each moment among the values, in graded order.
    places: Vec<usize>,
}

impl Reduction {
    /// `None` unless p is rational, and its top terms have no repeated factor.
    pub fn new(polynomial: &Polynomial, order: usize, control: &Control) -> Result<Option<Self>> {
        let n = polynomial.degree();
        let terms = polynomial
            .plane_terms()
            .map(|(i, j, c)| Some((i, j, c.float_made_exact().to_gmp()?)));
        let Some(mut lower) = terms.collect::<Option<Vec<_>>>() else {
            return Ok(None);
        };
        lower.retain(|(i, j, _)| i + j < n);
        let Some(cofactors) = cofactors(&polynomial.floats_made_exact()?, control)? else {
            return Ok(None);
        };

        let base_order = 2 * n - 4;
        let mut reduction = Self {
            base_order,
            sums: Vec::new(),
            places: (0..graded::count(base_order)).collect(),
        };
        for total in base_order + 1..=order {
            control.check()?;
            // The integrals of the derivative of q x^(d - s) y^s along each axis.
            let d = total + 1 - n;
            let derivatives = [0, 1].map(|axis| {
                Vec::from_iter((0..=d).map(|s| reduction.add_derivative(&lower, [d - s, s], axis)))
            });
            for j in 0..=total {
                let field = field_for([total - j, j], n, &cofactors);
                let terms = derivatives
                    .iter()
                    .flatten()
                    .zip(field.into_iter().flatten());
                let place =
                    reduction.add(terms.map(|(&source, factor)| (source, -factor)).collect());
                reduction.places.push(place);
            }
        }
        Ok(Some(reduction))
    }

    fn add_derivative(
        &mut self,
        lower: &[(usize, usize, Rational)],
        [r, s]: [usize; 2],
        axis: usize,
    ) -> usize {
        let terms = lower.iter().filter_map(|(i, j, c)| {
            let mut powers = [i + r, j + s];
            let power = powers[axis];
            powers[axis] = power.checked_sub(1)?;
            Some((
                self.places[graded::index(powers[0], powers[1])],
                Rational::from(c * power as u32),
            ))
        });
        self.add(terms.collect())
    }

    /// Gives the place of the sum's value.
    fn add(&mut self, terms: Vec<(usize, Rational)>) -> usize {
        let summand = |(source, factor): (usize, Rational)| {
            let size = Bound::above(
                &Float::with_val_round(f64::MANTISSA_DIGITS, &factor, Round::AwayZero).0,
            );
            Summand {
                source,
                factor,
                size,
            }
        };
        self.sums.push(
            terms
                .into_iter()
                .filter(|(_, factor)| !factor.is_zero())
                .map(summand)
                .collect(),
        );
        graded::count(self.base_order) + self.sums.len() - 1
    }

    /// The bits by which the bounds on errors will grow, beside the powers of the shape's `reach` in x and y.
    pub fn lost_bits(&self, reach: [Bound; 2]) -> f64 {
        let scale = |(i, j): (usize, usize)| reach[0].pow(i) * reach[1].pow(j);
        let mut errors: Vec<Bound> = graded::exponents(self.base_order).map(scale).collect();
        for sum in &self.sums {
            errors.push(sum.iter().map(|term| term.size * errors[term.source]).sum());
        }
        let monomials = graded::exponents(graded::degree_for(self.places.len()));
        monomials
            .zip(&self.places)
            .map(|(monomial, &at)| (errors[at] / scale(monomial)).log2())
            .fold(0.0, f64::max)
    }

    /// All moments in graded order, from the low ones.
    pub fn extended(
        &self,
        mut values: Vec<Enclosure>,
        control: &Control,
    ) -> Result<Vec<Enclosure>> {
        let precision = values[0].0.prec();
        let mut product = Float::new(precision);
        for sum in &self.sums {
            control.check()?;
            let (mut total, mut error, mut sizes) =
                (Float::new(precision), Bound::ZERO, Bound::ZERO);
            for Summand {
                source,
                factor,
                size,
            } in sum
            {
                product.assign(&values[*source].0 * factor);
                total += &product;
                error += *size * values[*source].1;
                sizes += Bound::above(&product);
            }
            // Each product is rounded once, and each partial sum.
            let rounding = (sizes * Bound::count(sum.len() + 1)).shifted(1 - i64::from(precision));
            values.push((total, error + rounding));
        }
        Ok(self.places.iter().map(|&at| values[at].clone()).collect())
    }
}

/// Column j holds the a and then the b for which a h_x + b h_y = x^(2n - 3 - j) y^j, each by its power of y. It
/// is the inverse of Sylvester's matrix.
fn cofactors(polynomial: &Polynomial, control: &Control) -> Result<Option<Grid<Rational>>> {
    let n = polynomial.degree();
    let slope = |axis: usize, j: usize| {
        let powers = [n - j - axis, j + axis];
        &polynomial.coefficient(powers[0], powers[1]) * &Number::from(powers[axis] as i64)
    };
    // A row is a power of y. Column axis (n - 1) + s is x^(n - 2 - s) y^s times the slope along that axis.
    let sylvester = Matrix::from_grid(Grid::from_fn(2 * n - 2, 2 * n - 2, |row, column| {
        let power = row.checked_sub(column % (n - 1)).filter(|&power| power < n);
        power.map_or(0.into(), |j| slope(column / (n - 1), j))
    }));
    let inverse = sylvester.inverse(control).ok();
    control.check()?;
    Ok(inverse.and_then(|matrix| matrix.grid().try_map(|entry| entry.to_gmp().ok_or(())).ok()))
}

/// The two components of U for a monomial, each by its power of y: entry s is for x^(d - s) y^s.
fn field_for([i, j]: [usize; 2], n: usize, cofactors: &Grid<Rational>) -> [Vec<Rational>; 2] {
    // The monomial is a multiple of one of degree 2n - 3, which has y to the power `least_j`, and the other factor has
    // it to the power `first`. One of like proportions keeps the field small. V is that factor times its cofactors.
    let (least, d) = (2 * n - 3, i + j + 1 - n);
    let least_j = ((least * j + (i + j) / 2) / (i + j)).clamp(least.saturating_sub(i), j);
    let first = j - least_j;
    let mut field = [(); 2].map(|()| vec![Rational::new(); d + 1]);
    for (axis, component) in field.iter_mut().enumerate() {
        (0..n - 1)
            .for_each(|s| component[first + s].assign(&cofactors[(axis * (n - 1) + s, least_j)]));
    }

    // Take away (x, y) div(V) / (n + d + 1). The divergence has only these powers of y.
    let powers = first.saturating_sub(1)..d.min(first + n - 1);
    let divergence = |s: usize| {
        Rational::from(&field[0][s] * (d - s) as u32)
            + Rational::from(&field[1][s + 1] * (s + 1) as u32)
    };
    let shares: Vec<Rational> = powers
        .clone()
        .map(|s| divergence(s) / (n + d + 1) as u32)
        .collect();
    for (s, share) in powers.zip(shares) {
        field[0][s] -= &share;
        field[1][s + 1] -= &share;
    }
    field
}
