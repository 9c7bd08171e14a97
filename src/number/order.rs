//! Sorting and hulls, where some reals may be too close to tell which is less.

use rug::Float;

use super::real::{Real, bits_for};
use super::{Kind, Number};
use crate::control::{Result, ensure};

/// A number between two bounds.
struct Bracketed {
    number: Number,
    low: Float,
    high: Float,
}

/// The numbers in increasing order. Each place holds its true value: where balls overlap, the k-th
/// smallest number lies between the k-th smallest lower end and the k-th smallest upper end.
pub fn sorted(numbers: Vec<Number>) -> Result<Vec<Number>> {
    ensure!(
        !numbers.iter().any(Number::is_nan),
        "nan has no place in an order"
    );
    let reals = numbers.iter().filter_map(Number::as_real);
    let Some(bits) = reals.map(|real| real.mid.prec()).max() else {
        return Ok(sorted_points(numbers));
    };
    let rests_on_estimate = numbers.iter().any(Number::is_estimate);

    let mut brackets = Vec::with_capacity(numbers.len());
    for number in numbers {
        if number.kind() == Kind::Real {
            number.check_finite()?;
        }
        let [low, high] = number.ball(bits, 0).ends();
        brackets.push(Bracketed { number, low, high });
    }
    brackets.sort_by(|a, b| a.low.total_cmp(&b.low));

    let mut result = Vec::with_capacity(brackets.len());
    let mut rest = brackets.as_slice();
    while !rest.is_empty() {
        let (cluster, later) = rest.split_at(overlapping_run(rest));
        result.extend(sorted_cluster(cluster, bits));
        rest = later;
    }

    // The place of one real is only as certain as the others are.
    if rests_on_estimate {
        result = result.iter().map(Number::marked_as_estimate).collect();
    }
    Ok(result)
}

/// A real of `digits` that holds all of some numbers, for when it cannot be told which is the true one.
pub fn hull(candidates: &[Number], digits: u32) -> Number {
    let balls = candidates
        .iter()
        .map(|number| number.ball(bits_for(digits), digits));
    let joined = balls.reduce(|first, second| {
        let ([first_low, first_high], [low, high]) = (first.ends(), second.ends());
        Real {
            is_estimate: first.is_estimate || second.is_estimate,
            ..first.with_ends(&first_low.min(&low), &first_high.max(&high))
        }
    });
    Number::from_real(joined.expect("there is a candidate"))
}

/// For numbers of which none is a real.
fn sorted_points(mut numbers: Vec<Number>) -> Vec<Number> {
    numbers.sort_by(Number::nominal_order);
    numbers
}

/// How many brackets, sorted by their lower ends, are joined to the first by a chain of overlaps.
fn overlapping_run(brackets: &[Bracketed]) -> usize {
    let mut reach = &brackets[0].high;
    for (count, next) in brackets.iter().enumerate().skip(1) {
        if next.low > *reach {
            return count;
        }
        if next.high > *reach {
            reach = &next.high;
        }
    }
    brackets.len()
}

fn sorted_cluster(cluster: &[Bracketed], bits: u32) -> Vec<Number> {
    let numbers = cluster.iter().map(|bracket| &bracket.number);
    let digits = match Number::shown_digits(numbers.clone()) {
        Some(digits) if cluster.len() > 1 => digits,
        Some(_) => return numbers.cloned().collect(),
        None => return sorted_points(numbers.cloned().collect()),
    };

    let mut highs: Vec<&Float> = cluster.iter().map(|bracket| &bracket.high).collect();
    highs.sort_by(|a, b| a.total_cmp(b));
    let model = Real::nearest(0, bits, digits);
    let place = |(bracket, high): (&Bracketed, &Float)| model.with_ends(&bracket.low, high);
    cluster
        .iter()
        .zip(highs)
        .map(place)
        .map(Number::from_real)
        .collect()
}
