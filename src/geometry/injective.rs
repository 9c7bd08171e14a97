//! A proof that a loop never meets itself, at far less cost than its decomposition.
//!
//! If parameters s and t give the same point, (x(t) - x(s)) / (t - s) and its like in y both vanish,
//! so t is a root of their resultant in s. It remains to see that those roots give distinct points.

use std::cmp::Ordering;

use rug::Rational;

use crate::algebra::{RealRoot, SurdBivariate, SurdPolynomial, Univariate};
use crate::control::{Control, Result};
use crate::number::real::{Real, bits_for, magnitude};
use crate::number::{Number, Ring};
use crate::shape::loops::RationalArc;
use crate::shape::{Loop, Point};

/// Points that agree to this many digits are left to the decomposition.
const DIGITS: u32 = 50;

/// True only if a loop with exact data passes through no point twice.
pub fn is_surely_injective(path: &Loop, control: &Control) -> Result<bool> {
    // With t on the whole line, one arc is all of a trigonometric loop but the other's middle.
    let arcs = path.arcs();
    let arc = &arcs[0];
    let start = match arcs.get(1) {
        Some(opposite) => point_at(opposite, &0.into()),
        None => point_at(arc, &1.into()),
    };

    let [across, up] = [&arc.x, &arc.y].map(|coordinate| divided_difference(coordinate, &arc.w));
    let resultant = across.resultant_in_y(&up, control)?;
    if resultant.is_zero() {
        return Ok(false);
    }

    let mut points = vec![start];
    for mut root in RealRoot::all(resultant.square_free(control)?, control)? {
        if path.is_trigonometric()
            || against_ends(&mut root, control)? == [Ordering::Greater, Ordering::Less]
        {
            let value = root.refine_to(bits_for(DIGITS));
            let error = magnitude(&value) >> (bits_for(DIGITS) - 2);
            points.push(point_at(
                arc,
                &Number::from_real(Real::new(value, error, DIGITS)),
            ));
        }
    }

    let Some(points) = points.into_iter().collect::<Option<Vec<Point>>>() else {
        return Ok(false);
    };
    let differ = |a: &Point, b: &Point| (0..2).any(|axis| !(&a[axis] - &b[axis]).may_be_zero());
    let is_new = |(index, a): (usize, &Point)| points[..index].iter().all(|b| differ(a, b));
    Ok(points.iter().enumerate().all(is_new))
}

/// Whether a loop with exact data comes to a halt, or closes by turning straight back.
pub fn has_cusp(path: &Loop, control: &Control) -> Result<bool> {
    for RationalArc { x, y, w } in path.arcs() {
        let [u, v] = [x, y].map(|coordinate| {
            coordinate
                .derivative()
                .times(&w)
                .minus(&coordinate.times(&w.derivative()))
        });
        let speed = SurdPolynomial::from_numbers(&u.times(&u).plus(&v.times(&v)));
        for mut root in RealRoot::all(speed.square_free(control)?, control)? {
            let [start, end] = against_ends(&mut root, control)?;
            if start.is_ge() && end.is_le() {
                return Ok(true);
            }
        }
        let [[a, b], [c, d]] =
            [-1, 1].map(|end| [&u, &v].map(|velocity| velocity.at(&Number::from(end))));
        let (cross, dot) = (&(&a * &d) - &(&b * &c), &(&a * &c) + &(&b * &d));
        if !path.is_trigonometric() && cross.may_be_zero() && !dot.is_positive() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// How a parameter compares with the ends of an arc, -1 and 1.
fn against_ends(root: &mut RealRoot, control: &Control) -> Result<[Ordering; 2]> {
    let mut against =
        |end: i32| root.separate(&mut RealRoot::rational(Rational::from(end)), control);
    Ok([against(-1)?, against(1)?])
}

fn point_at(arc: &RationalArc<Number>, t: &Number) -> Option<Point> {
    let coordinate = |numerator: &Univariate<Number>| numerator.at(t).divide_in_kind(&arc.w.at(t));
    Some([coordinate(&arc.x)?, coordinate(&arc.y)?])
}

/// (p(t) w(s) - p(s) w(t)) / (t - s), with t for x and s for y.
fn divided_difference(p: &Univariate<Number>, w: &Univariate<Number>) -> SurdBivariate {
    let mut terms = Vec::new();
    for high in 1..=p.degree().max(w.degree()) {
        for low in 0..high {
            let cross = |i, j| p.coefficient(i).times(&w.coefficient(j));
            let c = cross(high, low).minus(&cross(low, high));
            terms.extend((0..high - low).map(|k| (low + k, high - 1 - k, c.clone())));
        }
    }
    SurdBivariate::from_terms(terms.iter().map(|(i, j, c)| (*i, *j, c)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_loops_that_avoid_themselves_pass() {
        for (x, y, is_injective, why) in [
            ("pi*cos(t)", "sqrt(2)*sin(t) + cos(t)^2", true, "an oval"),
            ("pi*cos(t)^3", "sqrt(2)*sin(t)^3", true, "four cusps"),
            ("pi*cos(t)", "sqrt(2)*sin(t)*cos(t)", false, "an eight"),
            (
                "pi*sin(t)",
                "sqrt(2)*sin(t)*cos(t)",
                false,
                "a crossing at t = pi",
            ),
            ("pi*(2*cos(t)^2 - 1)", "sin(t)*cos(t)", false, "twice round"),
            ("pi*t*(1 - t)", "t*(1 - t)*(t - sqrt(2))", true, "a drop"),
            (
                "pi*t*(1 - t)",
                "t*(1 - t)*(t - 1/2)*(t - 1/pi)*(t - 1 + 1/pi)",
                false,
                "a fish",
            ),
        ] {
            let path = Loop::new(&x.parse().unwrap(), &y.parse().unwrap()).unwrap();
            let verdict = is_surely_injective(&path, &Control::default());
            assert_eq!(verdict, Ok(is_injective), "{why}");
        }
    }
}
