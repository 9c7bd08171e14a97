//! A polygon from its complex moments: the classical method, which is exact, and which slight noise defeats.
//!
//! With z = x + iy, k (k - 1) times the integral of z^(k-2) over a polygon is the sum of a_j z_j^k over its
//! vertices (Motzkin and Schoenberg; Davis, 1964). So 2n such sums give the n vertices by Prony's method
//! (Milanfar, Verghese, Karl and Willsky, 1995). The weight a_j depends on the directions of the two sides at
//! z_j, which tells how the vertices are joined.
//!
//! The linear system is solved in fractions, so all that goes wrong is the fault of the moments.

use rug::{Integer, Rational};

use crate::algebra::roots::complex::{Complex, complex_roots};
use crate::algebra::roots::float::Complex64;
use crate::algebra::{Grid, IntegerPolynomial, Matrix, Univariate, common_denominator, graded};
use crate::control::{Control, Error, Result, bail, ensure, invalid, limits};
use crate::moments::{Moments, moments};
use crate::number::{Kind, Number, Ring, binomials};
use crate::recover::diagnosis::NEGLIGIBLE_RESIDUAL;
use crate::recover::from_moments::{in_unit, length_unit};
use crate::shape::{Point, Shape};

/// The bits of a moment that is no fraction, and the spare ones of a root: twice those of a double.
const BITS: u32 = 106;

/// So many partial orders of the vertices are followed up, which is all of them for up to 8 vertices.
const MOST_ORDERS: usize = 5040;

/// Different polygons can have the same complex moments, so this many orders are compared on all the moments.
const COMPARED_ORDERS: usize = 6;

type Gaussian = Complex<Rational>;

pub struct MomentPolygon {
    pub shape: Shape,
    /// How far its moments are from the given ones, as a share of their size.
    pub misfit: f64,
    /// Whether it gives them back: exactly if it is exact, and otherwise to rounding.
    pub is_solution: bool,
}

impl MomentPolygon {
    pub fn vertices(&self) -> &[Point] {
        self.shape.framed_vertices().unwrap_or_default()
    }

    /// Its count of vertices, if it is a solution with fewer than were asked for.
    pub fn fewer_than(&self, asked: Option<usize>) -> Option<usize> {
        let count = self.vertices().len();
        (self.is_solution && asked.is_some_and(|asked| count < asked)).then_some(count)
    }

    pub fn status(&self, asked: Option<usize>, kind: Kind) -> String {
        let off = format!(
            "the polygon's moments are off by {:.1e} of their size",
            self.misfit
        );
        match self.fewer_than(asked) {
            Some(count) => format!("not unique: a polygon of {count} vertices has these moments"),
            None if self.is_solution => "ok".to_owned(),
            None if kind == Kind::Exact => format!("poor fit: {off}"),
            None => format!("undecided: {off}, which may be noise or too few vertices"),
        }
    }
}

/// The order of the moments that so many vertices need.
pub fn order_for(count: usize) -> usize {
    2 * count - 3
}

/// With no count, the lowest whose polygon gives back the moments.
pub fn reconstruct(
    given: &Moments,
    count: Option<usize>,
    control: &Control,
) -> Result<MomentPolygon> {
    ensure!(
        !given.is_weighted(),
        "the method of complex moments needs moments with no weight"
    );
    ensure!(!given.get(0, 0)?.is_zero(), "these moments have no area");
    limits::MOMENT_VERTICES.check(count.unwrap_or(0))?;
    let (least, order) = (count.unwrap_or(3), given.known_order());
    let needed = order_for(least);
    ensure!(
        order >= needed,
        "{least} vertices need moments up to order {needed}, but these stop at order {order}"
    );
    match (
        lowest(given, count.unwrap_or(limits::MOMENT_VERTICES.max), control)?,
        count,
    ) {
        (Some(found), _) => Ok(found),
        (None, Some(count)) => with_count(given, count, control),
        (None, None) => bail!(
            "no polygon that these moments allow gives them back to rounding; if they are noisy, give vertices="
        ),
    }
}

/// The solution with the fewest vertices, up to a count.
pub fn lowest(given: &Moments, most: usize, control: &Control) -> Result<Option<MomentPolygon>> {
    for count in (3..=most).take_while(|&count| order_for(count) <= given.known_order()) {
        match with_count(given, count, control) {
            Ok(found) if found.is_solution => return Ok(Some(found)),
            Ok(_) | Err(Error::Invalid(_)) => {}
            Err(other) => return Err(other),
        }
    }
    Ok(None)
}

pub fn with_count(given: &Moments, count: usize, control: &Control) -> Result<MomentPolygon> {
    let none = || invalid!("these moments do not determine {count} vertices; try another count");
    let sums = power_sums(given, 2 * count)?;
    let polynomial = prony_polynomial(&sums, control)?.ok_or_else(none)?;
    let (roots, are_exact) = roots_of(&polynomial, given.kind() == Kind::Exact, control)?;
    let weights = roots.iter().map(|root| weight_of(root, &polynomial, &sums));
    let weights = weights
        .collect::<Option<Vec<_>>>()
        .filter(|all| all.len() == count)
        .ok_or_else(none)?;

    let places = Vec::from_iter(roots.iter().map(|root| in_doubles(&root.minus(&roots[0]))));
    // A coordinate that is zero has come out as the error of its root.
    let floor = places.iter().map(|z| z.norm()).fold(0.0, f64::max) * f64::EPSILON.powi(2);
    let number = |at: &Rational| match at.to_f64() {
        _ if are_exact => Number::from_gmp(at),
        rounded => if rounded.abs() < floor { 0.0 } else { rounded }.into(),
    };
    let (unit, order) = (length_unit(given), given.order());
    let target = in_unit(given, given, &unit);
    let mut best: Option<MomentPolygon> = None;
    for ranks in orders(&places, &weights, control)? {
        let vertices = Vec::from_iter(
            ranks
                .iter()
                .map(|&at| [&roots[at].re, &roots[at].im].map(number)),
        );
        let shape = match Shape::polygon(&vertices, control) {
            Err(Error::Invalid(_)) => continue,
            outcome => outcome?,
        };
        let recomputed = moments(&shape, order, None, None, control)?;
        let misfit = (in_unit(&recomputed, given, &unit) - &target).norm() / target.norm();
        let is_same = |(i, j)| {
            recomputed
                .known(i, j)
                .zip(given.known(i, j))
                .is_none_or(|(a, b)| a.is_same(b))
        };
        let is_solution = match are_exact {
            true => graded::exponents(order).all(is_same),
            false => misfit < NEGLIGIBLE_RESIDUAL,
        };
        let found = MomentPolygon {
            shape,
            misfit,
            is_solution,
        };
        if is_solution {
            return Ok(found);
        }
        best = best.filter(|best| best.misfit <= misfit).or(Some(found));
    }
    best.ok_or_else(none)
}

fn in_doubles(z: &Gaussian) -> Complex64 {
    Complex64::new(z.re.to_f64(), z.im.to_f64())
}

/// The first so many sums of a_j z_j^k.
fn power_sums(given: &Moments, count: usize) -> Result<Vec<Gaussian>> {
    let (binomials, mut sums) = (binomials::<Rational>(count), vec![Gaussian::from_int(0); 2]);
    for (order, binomials) in binomials.iter().enumerate().take(count - 2) {
        let mut parts = [Rational::new(), Rational::new()];
        for (j, binomial) in binomials.iter().enumerate().take(order + 1) {
            let moment = given.get(order - j, j)?;
            moment.check_finite()?;
            let digits = moment.as_real().map_or(0, |real| real.mid.prec());
            let rounded = || moment.ball(digits.max(2 * BITS), 0).mid.to_rational();
            let term = moment.to_gmp().or_else(rounded).unwrap_or_default() * binomial;
            // The powers of i go round 1, i, -1, -i.
            parts[j % 2] += if j % 4 < 2 { term } else { -term };
        }
        let [re, im] = parts.map(|part| part * ((order + 2) * (order + 1)) as u32);
        sums.push(Complex { re, im });
    }
    Ok(sums)
}

/// The monic polynomial whose coefficients annihilate every run of the sums, as a real system of twice the
/// size. `None` if that is singular.
fn prony_polynomial(sums: &[Gaussian], control: &Control) -> Result<Option<Univariate<Gaussian>>> {
    let count = sums.len() / 2;
    let entry = |row: usize, column: usize| {
        let sum = &sums[row / 2 + column / 2];
        match (row % 2, column % 2) {
            (1, 0) => Number::from_gmp(&sum.im),
            (0, 1) => -&Number::from_gmp(&sum.im),
            _ => Number::from_gmp(&sum.re),
        }
    };
    let hankel = Matrix::from_grid(Grid::from_fn(2 * count, 2 * count, entry));
    let target = Matrix::from_grid(Grid::from_fn(2 * count, 1, |row, _| {
        -&entry(row, 2 * count)
    }));
    let solution = match hankel.solve(&target, control) {
        Err(Error::Invalid(_)) => return Ok(None),
        outcome => outcome?,
    };
    let coefficient = |pair: &[Number]| {
        let [re, im] = [0, 1].map(|part| pair[part].to_gmp().unwrap_or_default());
        Complex { re, im }
    };
    let lower = solution.grid().entries().chunks(2).map(coefficient);
    Ok(Some(lower.chain([Gaussian::from_int(1)]).collect()))
}

/// The roots, and whether they are exact. They are among those of the polynomial times its conjugate, which is
/// real. A root that is a fraction becomes a Gaussian integer under the coefficients' common denominator.
fn roots_of(
    polynomial: &Univariate<Gaussian>,
    may_be_exact: bool,
    control: &Control,
) -> Result<(Vec<Gaussian>, bool)> {
    let parts = polynomial
        .coefficients()
        .iter()
        .flat_map(|c| [&c.re, &c.im]);
    let denominator = common_denominator(parts.clone().map(Rational::denom));
    let size = parts
        .map(|part| part.numer().significant_bits())
        .max()
        .unwrap_or(0);
    let bits = BITS + u32::from(may_be_exact) * (denominator.significant_bits() + size);

    let [re, im] = [
        polynomial.map(|c| c.re.clone()),
        polynomial.map(|c| c.im.clone()),
    ];
    let real = IntegerPolynomial::clearing_denominators(&re.times(&re).plus(&im.times(&im)));
    let found = complex_roots(&real.square_free(), bits, control)?;
    let exact = |part: &rug::Float| part.to_rational().unwrap_or_default();
    let on_axis = found.real.iter().map(|re| (exact(re), Rational::new()));
    let paired = found
        .upper
        .iter()
        .flat_map(|z| [(exact(&z.re), exact(&z.im)), (exact(&z.re), -exact(&z.im))]);
    let mut roots = Vec::from_iter(on_axis.chain(paired).map(|(re, im)| Complex { re, im }));
    roots.sort_by_cached_key(|root| polynomial.at(root).norm_squared());
    roots.truncate(polynomial.degree());

    let nearest =
        |part: &Rational| (part.clone() * &denominator).round() / Integer::from(&denominator);
    let fraction = |root: &Gaussian| Complex {
        re: nearest(&root.re),
        im: nearest(&root.im),
    };
    let fractions = Vec::from_iter(roots.iter().map(fraction));
    let are_exact = may_be_exact && fractions.iter().all(|root| polynomial.at(root).is_zero());
    Ok((if are_exact { fractions } else { roots }, are_exact))
}

/// The a_j of a root. The polynomial without that root annihilates the terms of all the others.
fn weight_of(
    root: &Gaussian,
    polynomial: &Univariate<Gaussian>,
    sums: &[Gaussian],
) -> Option<Complex64> {
    let [mut quotient, mut slope, mut sum] = [0; 3].map(Gaussian::from_int);
    for power in (0..polynomial.degree()).rev() {
        quotient = quotient
            .times(root)
            .plus(&polynomial.coefficient(power + 1));
        slope = slope.times(root).plus(&quotient);
        sum = sum.plus(&quotient.times(&sums[power]));
    }
    (!slope.is_zero()).then(|| in_doubles(&sum.times(&slope.inverse())))
}

/// The likeliest ways round the vertices from the leftmost, by how near they come to the weights. The last goes
/// round their mean, so it never crosses itself.
fn orders(
    places: &[Complex64],
    weights: &[Complex64],
    control: &Control,
) -> Result<Vec<Vec<usize>>> {
    let count = places.len();
    let miss = |[before, at, after]: [usize; 3]| {
        let [into, out] = [places[at] - places[before], places[after] - places[at]];
        let weight = (into.conj() / into - out.conj() / out) * Complex64::new(0.0, 0.5);
        (weight - weights[at]).norm_sqr()
    };
    let leftmost = (0..count)
        .min_by(|&a, &b| places[a].re.total_cmp(&places[b].re))
        .unwrap_or(0);
    let mut chains = vec![(0.0, vec![leftmost])];
    for length in 2..=count {
        control.check()?;
        let mut longer = Vec::new();
        for (cost, chain) in &chains {
            for next in (0..count).filter(|next| !chain.contains(next)) {
                let chain = [&chain[..], &[next]].concat();
                // A vertex is judged once both its neighbours are known.
                let judged = length - 2..if length == count {
                    count + 1
                } else {
                    length - 1
                };
                let round =
                    |rank: usize| [rank - 1, rank, rank + 1].map(|rank| chain[rank % count]);
                let more: f64 = judged.filter(|&rank| rank > 0).map(round).map(miss).sum();
                longer.push((cost + more, chain));
            }
        }
        longer.sort_by(|a, b| a.0.total_cmp(&b.0));
        longer.truncate(MOST_ORDERS);
        chains = longer;
    }
    let mean = places.iter().sum::<Complex64>() / count as f64;
    let mut star = Vec::from_iter(0..count);
    star.sort_by(|&a, &b| {
        (places[a] - mean)
            .arg()
            .total_cmp(&(places[b] - mean).arg())
    });
    let likeliest = chains
        .into_iter()
        .take(COMPARED_ORDERS)
        .map(|chain| chain.1);
    Ok(likeliest.chain([star]).collect())
}
