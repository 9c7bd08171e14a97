//! Moments of the pieces of an outline, without rounding and without the annihilation relations.

use std::cmp::Ordering;

use rug::{Integer, Rational};

use crate::algebra::shifted_powers;
use crate::algebra::{Grid, Polynomial, Slot, Variable, common_denominator, graded};
use crate::control::{Control, Result, limits};
use crate::geometry::Conic;
use crate::geometry::ellipse_arcs::{ArcEnd, EllipseArcs};
use crate::geometry::outline::{OutlinePiece, PolynomialArc};
use crate::number::{Number, Ring, binomials, hull};
use crate::shape::{Loop, Point, sides};

/// For an outline that goes once round a shape, in either sense. Its integrals are the shape's moments or
/// all their negatives, and the area tells which. If reals leave that open, both are enclosed.
pub fn of_simple_outline(
    piece: OutlinePiece,
    order: usize,
    control: &Control,
) -> Result<Vec<Number>> {
    let integrals = of_pieces(&[piece], order, control)?;
    let digits = Number::shown_digits(&integrals).unwrap_or(control.digits());
    let oriented = |value: &Number| match integrals[0].sign() {
        Some(Ordering::Less) => -value,
        Some(Ordering::Equal | Ordering::Greater) => value.clone(),
        None => hull(&[value.clone(), -value], digits),
    };
    Ok(integrals.iter().map(oriented).collect())
}

/// The moments of the region inside the pieces, in graded order.
pub fn of_pieces(pieces: &[OutlinePiece], order: usize, control: &Control) -> Result<Vec<Number>> {
    let mut total = vec![Number::from(0); graded::count(order)];
    for piece in pieces {
        let (moments, sign) = match piece {
            OutlinePiece::Polygon(vertices) => (of_polygon(vertices, order, control)?, 1),
            OutlinePiece::Ellipse(conic, sign) => (of_ellipse(conic, order, control)?, *sign),
            OutlinePiece::Loop(path, sign) => (of_loop(path, order, control)?, *sign),
            OutlinePiece::EllipseArcs(arcs) => (of_ellipse_arcs(arcs, order, control)?, 1),
            OutlinePiece::Arc(arc) => (of_arc(arc, order, control)?, 1),
        };
        total
            .iter_mut()
            .zip(moments)
            .for_each(|(sum, value)| sum.add_product(&value, &i32::from(sign).into()));
    }
    Ok(total)
}

/// The sum over the fan of triangles (0, a, b) of det(a, b) times the coefficients of
/// 1 / ((1 - a.w)(1 - b.w)) in w.
fn fan_sums<T: Ring>(vertices: &[[T; 2]], order: usize, control: &Control) -> Result<Vec<T>> {
    let mut sums = vec![T::from_int(0); graded::count(order)];
    let mut series = sums.clone();
    for (a, b) in sides(vertices) {
        control.check()?;
        series
            .iter_mut()
            .for_each(|term| term.clone_from(&T::from_int(0)));
        series[0] = a[0].times(&b[1]).minus(&a[1].times(&b[0]));
        for [x, y] in [a, b] {
            for (at, (i, j)) in graded::exponents(order).enumerate().skip(1) {
                let (lower, term) = series.split_at_mut(at);
                if i > 0 {
                    term[0].add_product(x, &lower[graded::index(i - 1, j)]);
                }
                if j > 0 {
                    term[0].add_product(y, &lower[graded::index(i, j - 1)]);
                }
            }
        }
        let one = T::from_int(1);
        sums.iter_mut()
            .zip(&series)
            .for_each(|(sum, term)| sum.add_product(term, &one));
    }
    Ok(sums)
}

/// A triangle's moment (i, j) is its term of the fan times i! j! / (i + j + 2)!.
fn of_polygon(vertices: &[Point], order: usize, control: &Control) -> Result<Vec<Number>> {
    let choose = binomials::<Integer>(order);
    let divisor = |(i, j): (usize, usize)| choose[i + j][i].clone() * ((i + j + 1) * (i + j + 2));
    let rational: Option<Vec<[Rational; 2]>> = vertices
        .iter()
        .map(|[x, y]| Some([x.to_gmp()?, y.to_gmp()?]))
        .collect();
    let Some(rational) = rational else {
        let scaled = |(sum, at): (Number, _)| {
            &sum * &Number::from_gmp(&(Integer::from(1), divisor(at)).into())
        };
        return Ok(fan_sums(vertices, order, control)?
            .into_iter()
            .zip(graded::exponents(order))
            .map(scaled)
            .collect());
    };
    let unit = common_denominator(rational.iter().flatten().map(Rational::denom));
    limits::VALUE_DIGITS.check_estimate(
        f64::from(unit.significant_bits()) * 0.3 * (order * graded::count(order)) as f64,
    )?;
    let whole: Vec<[Integer; 2]> = rational
        .into_iter()
        .map(|point| point.map(|c| (c * &unit).into_numer_denom().0))
        .collect();
    let units = unit.powers(order + 2);
    let scaled = |(sum, (i, j)): (Integer, _)| {
        Number::from_gmp(&(sum, divisor((i, j)) * &units[i + j + 2]).into())
    };
    Ok(fan_sums(&whole, order, control)?
        .into_iter()
        .zip(graded::exponents(order))
        .map(scaled)
        .collect())
}

/// About its centre, an ellipse's mean of a monomial of degree 2m is that of the Gaussian with the
/// same matrix (Isserlis' recurrence), divided by 2^m (m + 1)!.
fn of_ellipse(
    Conic {
        centre,
        spread: [xx, xy, yy],
        determinant,
    }: &Conic,
    order: usize,
    control: &Control,
) -> Result<Vec<Number>> {
    let mut means = Grid::filled(order + 1, order + 1, Number::from(0));
    means[(0, 0)] = 1.into();
    for (i, j) in graded::exponents(order)
        .skip(1)
        .filter(|(i, j)| (i + j).is_multiple_of(2))
    {
        control.check()?;
        let term = |entry: &Number, count: usize, at: fn(usize, usize) -> (usize, usize)| {
            if count == 0 {
                0.into()
            } else {
                (entry * &means[at(i, j)]).times_int(count as i64)
            }
        };
        let gaussian = match i {
            0 => term(yy, j - 1, |i, j| (i, j - 2)),
            _ => &term(xx, i - 1, |i, j| (i - 2, j)) + &term(xy, j, |i, j| (i - 1, j - 1)),
        };
        means[(i, j)] = gaussian.over(i + j + 2);
    }
    for offset in centre {
        let powers = shifted_powers(order, offset);
        let mut shifted = Grid::filled(order + 1, order + 1, Number::from(0));
        for (i, j) in graded::exponents(order) {
            control.check()?;
            for (lower, factor) in powers[i]
                .iter()
                .enumerate()
                .filter(|(_, factor)| !factor.is_plain_zero())
            {
                shifted[(j, i)].add_product(factor, &means[(lower, j)]);
            }
        }
        means = shifted;
    }
    let area = &Number::pi() * &determinant.sqrt_of_sum(control)?;
    Ok(graded::exponents(order)
        .map(|at| &means[at] * &area)
        .collect())
}

/// The highest power of the parameter, or of its cosine, that `along` meets.
fn highest_power(x: &Polynomial, y: &Polynomial, order: usize) -> usize {
    (order + 2) * x.degree().max(y.degree())
}

/// Green's theorem: minus the integral of x^i y^(j+1) / (j + 1) dx. `integrals[0][n]` is that of the
/// n-th power of the indeterminate in `slot`. `integrals[1][n]` is that times sin(t), or is left out
/// if it is zero.
fn along(
    x: &Polynomial,
    y: &Polynomial,
    order: usize,
    slot: Slot,
    integrals: &[Vec<Number>],
    control: &Control,
) -> Result<Vec<Number>> {
    let mut moments = vec![Number::from(0); graded::count(order)];
    let mut row = x.derivative(Variable::T).times_int(-1);
    let task = control.task("moments", moments.len());
    for j in 0..=order {
        row = y.times(&row);
        let mut product = row.clone();
        for i in 0..=order - j {
            task.advance()?;
            let moment = &mut moments[graded::index(i, j)];
            for (at, c) in product.terms() {
                if let Some(integrals) = integrals.get(usize::from(at[Polynomial::SIN])) {
                    moment.add_product(c, &integrals[usize::from(at[slot])]);
                }
            }
            *moment = moment.over(j + 1);
            product = x.times(&product);
        }
    }
    Ok(moments)
}

fn of_loop(path: &Loop, order: usize, control: &Control) -> Result<Vec<Number>> {
    let powers = 0..=highest_power(&path.x, &path.y, order);
    if !path.is_trigonometric() {
        let integrals = powers.map(|n| Number::fraction(1, n as i64 + 1)).collect();
        return along(
            &path.x,
            &path.y,
            order,
            Variable::T as Slot,
            &[integrals],
            control,
        );
    }
    let mean_of_cosine = |n: usize| match n as u32 {
        n if n % 2 == 0 => {
            Number::from_gmp(&(Rational::from(Integer::from(n).binomial(n / 2)) >> n))
        }
        _ => 0.into(),
    };
    let means = along(
        &path.x,
        &path.y,
        order,
        Polynomial::COS,
        &[powers.map(mean_of_cosine).collect()],
        control,
    )?;
    let period = Number::pi().times_int(2);
    Ok(means.iter().map(|mean| mean * &period).collect())
}

fn of_arc(arc: &PolynomialArc, order: usize, control: &Control) -> Result<Vec<Number>> {
    let [x, y] =
        [&arc.x, &arc.y].map(|coordinate| Polynomial::from_univariate(coordinate, Variable::T));
    let highest = highest_power(&x, &y, order) + 1;
    let (from, to) = (arc.from.powers(highest), arc.to.powers(highest));
    let integrals = (1..=highest).map(|n| (&to[n] - &from[n]).over(n)).collect();
    along(&x, &y, order, Variable::T as Slot, &[integrals], control)
}

/// By parts, n times the integral of cos^n is [cos^(n-1) sin] plus n - 1 times that of cos^(n-2).
fn of_ellipse_arcs(arcs: &EllipseArcs, order: usize, control: &Control) -> Result<Vec<Number>> {
    let highest = highest_power(&arcs.x, &arcs.y, order);
    let cosines: Vec<Vec<Number>> = arcs
        .ends
        .iter()
        .map(|end| end.cos.powers(highest + 1))
        .collect();
    let at_ends = |power: usize, has_sine: bool| {
        let term = |(end, cosines): (&ArcEnd, &Vec<Number>)| {
            let value = cosines[power].times_int(end.sign);
            if has_sine { &value * &end.sin } else { value }
        };
        arcs.ends
            .iter()
            .zip(&cosines)
            .map(term)
            .fold(Number::from(0), |sum, term| &sum + &term)
    };

    let mut plain = vec![arcs.angle.clone(), at_ends(0, true)];
    for n in 2..=highest {
        plain.push((&at_ends(n - 1, true) + &plain[n - 2].times_int(n as i64 - 1)).over(n));
    }
    let with_sine = (1..=highest + 1)
        .map(|n| -&at_ends(n, false).over(n))
        .collect();
    along(
        &arcs.x,
        &arcs.y,
        order,
        Polynomial::COS,
        &[plain, with_sine],
        control,
    )
}
