//! The length of a shape's edge.
//!
//! Where the edge makes the angle a with the x axis, ds = |cos a| |dx| + |sin a| |dy|. So the length is the
//! integral of |p_y| / |grad p| along the edges over x, plus the same with x and y exchanged. That integrand
//! is at most 1, even at a vertical tangent. Lines and circles have closed forms; any other curve gives an
//! estimate.

use super::of_shape::Asked;
use crate::algebra::Polynomial;
use crate::control::{Control, Result, check_digits, ensure, limits};
use crate::geometry::decomposition::Run;
use crate::geometry::outline::exact_ends;
use crate::geometry::slivers::check_edges_are_apart;
use crate::geometry::{Conic, Edges, Views, moved_to_origin, outer_bounds};
use crate::number::real::bits_for;
use crate::number::{Number, Ring, digits_to_locate};
use crate::quadrature::projected_length;
use crate::shape::polygon::{made_exact, sides, sides_touch};
use crate::shape::{Region, Shape};

/// A length can change far more than it does in one trial of the data's errors.
const TRIAL_MARGIN: i64 = 10;

/// With a larger relative error, not even the first digit of a length is known.
const LARGEST_RELATIVE_ERROR: f64 = 0.05;

/// The frame of a clipped shape counts where the shape reaches it.
pub fn perimeter(shape: &Shape, digits: Option<u32>, control: &Control) -> Result<Number> {
    digits.map_or(Ok(()), check_digits)?;
    let asked = Asked::new(shape.kind(), digits, control);
    let control = &control.with_working_digits(asked.shown);

    let length = match shape.region() {
        Region::Polygon(vertices) if shape.is_simple() && !sides_touch(vertices, control)? => {
            let exact = made_exact(vertices);
            let side = |(a, b): (&[Number; 2], &[Number; 2])| {
                hypotenuse(&(&a[0] - &b[0]), &(&a[1] - &b[1]), control)
            };
            total(sides(&exact).map(side), control)?
        }
        Region::Inequality(_)
        | Region::Polygon(_)
        | Region::Loop(_)
        | Region::Path(_)
        | Region::Combination(..)
        | Region::Clip(..) => {
            shape.exactly_or_enclosed(asked.shown, |shape| with_data_error(shape, control))?
        }
    };
    asked.finish(&length)
}

fn hypotenuse(a: &Number, b: &Number, control: &Control) -> Result<Number> {
    a.times(a).plus(&b.times(b)).sqrt_of_sum(control)
}

/// The sum of some lengths. It becomes a real if it has too many square roots to stay exact.
fn total(lengths: impl Iterator<Item = Result<Number>>, control: &Control) -> Result<Number> {
    let mut sum = Number::from(0);
    for length in lengths {
        control.check()?;
        sum = sum.plus(&length?);
        if sum.term_count() >= limits::EXACT_TERMS.max {
            sum = sum.to_real(control.digits())?;
        }
    }
    Ok(sum)
}

/// No bound on real data bounds a length, so its effect is estimated by moving each number by its error.
fn with_data_error(shape: &Shape, control: &Control) -> Result<Number> {
    let views = Views::new(shape);
    check_edges_are_apart(&views, control)?;
    let Some(digits) = Number::shown_digits(shape.numbers()) else {
        return of_edges(&views, control);
    };
    let digits = digits.min(control.digits());
    let control = &control.with_working_digits(digits);
    let raised = |number: &Number| match number.error_estimate() {
        Some(error) => number.nominal().plus(&error.nominal()),
        None => number.clone(),
    };
    let length = of_edges(&views, control)?;
    let change = of_edges(&Views::new(&shape.with_numbers(&raised)), control)?.minus(&length);
    let error = change
        .times_int(TRIAL_MARGIN)
        .ball(bits_for(digits), digits)
        .upper_bound();
    ensure!(
        error.is_zero() || error < length.ball(64, 0).mid * LARGEST_RELATIVE_ERROR,
        "within the error of the shape's numbers its edges may join or part, so no digit of the length is \
         known; use exact numbers, or measure the shape before turning it"
    );
    Ok(Number::from_real(
        length
            .ball(bits_for(digits), digits)
            .widened(&error)
            .as_estimate(),
    ))
}

fn of_edges(views: &Views, control: &Control) -> Result<Number> {
    let centred = moved_to_origin(views, control)?;
    let (views, mut parts) = (centred.as_ref().unwrap_or(views), Vec::new());
    for edges in [views.bounded(control)?, views.over_y(control)?] {
        let curve = |run: &Run| {
            edges.decomposition.curves[run.curve]
                .component
                .polynomial
                .to_polynomial()
        };
        let (plain, others): (Vec<_>, Vec<_>) = edges
            .runs()
            .into_iter()
            .partition(|run| is_line_or_circle(&curve(run)));
        for run in &plain {
            parts.push(in_closed_form(edges, run, &curve(run), control)?);
        }
        if !others.is_empty() {
            parts.push(Number::from_real(projected_length(
                edges,
                &others,
                control.digits(),
                control,
            )?));
        }
    }
    total(parts.into_iter().map(Ok), control)
}

/// For exact coefficients.
fn is_line_or_circle(curve: &Polynomial) -> bool {
    let is_round = curve.coefficient(1, 1).is_plain_zero()
        && curve.coefficient(2, 0).is_same(&curve.coefficient(0, 2));
    curve.degree() == 1 || curve.degree() == 2 && is_round
}

/// The integral of |cos a| dx along a run's edges.
fn in_closed_form(
    edges: &Edges,
    run: &Run,
    polynomial: &Polynomial,
    control: &Control,
) -> Result<Number> {
    let mut ends = run.ends.map(|critical_value| {
        edges.decomposition.critical_values[critical_value]
            .x
            .clone()
    });
    // Twice the digits, since a circle's integral changes as a square root near its ends. A run far from
    // the origin spends more on its position.
    let [low, high] = outer_bounds(ends.clone(), 1);
    let position = digits_to_locate(&low, &high.minus(&low));
    let control = &control.with_working_digits(2 * (control.digits() + position));
    let enclosed = || ends.each_mut().map(|end| end.enclose(control.digits()));
    let [from, to] =
        exact_ends(&edges.decomposition, run.ends, 1, control)?.unwrap_or_else(enclosed);
    let circle = Conic::of(polynomial, control)?;
    let one_edge = match circle {
        Some(circle) => {
            under_circle(&circle, &to, control)?.minus(&under_circle(&circle, &from, control)?)
        }
        None => {
            let [a, b] = [(1, 0), (0, 1)].map(|(i, j)| polynomial.coefficient(i, j));
            to.minus(&from)
                .times(&b.abs())
                .divide(&hypotenuse(&a, &b, control)?, control)?
        }
    };
    Ok(one_edge.times_int(run.edges.len() as i64))
}

/// With x = r s from the centre, the integral of sqrt(1 - s^2) dx is r (s sqrt(1 - s^2) + asin s) / 2.
fn under_circle(circle: &Conic, x: &Number, control: &Control) -> Result<Number> {
    let radius = circle.spread[0].sqrt_of_sum(control)?;
    let sine = x.minus(&circle.centre[0]).divide(&radius, control)?;
    let cosine = Number::from(1)
        .minus(&sine.times(&sine))
        .sqrt_of_sum(control)?;
    let angle = Number::atan2(&sine, &cosine, control)?;
    Ok(radius.times(&sine.times(&cosine).plus(&angle)).over(2))
}
