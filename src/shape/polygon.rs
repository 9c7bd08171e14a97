//! Checking and tidying the vertices of a polygon, with exact predicates.

use std::cmp::Ordering;
use std::ops::Range;

use super::{Point, is_same_point};
use crate::algebra::Polynomial;
use crate::control::{Control, Error, Result, bail, ensure};
use crate::number::Number;

/// Each element with the next, going round.
pub fn sides<T>(vertices: &[T]) -> impl Iterator<Item = (&T, &T)> {
    vertices.iter().zip(vertices.iter().cycle().skip(1))
}

/// The vertices with their floats taken as the rationals that they are.
pub fn made_exact(vertices: &[Point]) -> Vec<Point> {
    vertices
        .iter()
        .map(|point| point.each_ref().map(Number::float_made_exact))
        .collect()
}

/// The corners of the image plane.
pub fn square(half_width: &Number) -> [Point; 4] {
    [[-1, -1], [1, -1], [1, 1], [-1, 1]]
        .map(|corner| corner.map(|sign| half_width * &Number::from(sign)))
}

/// The line through two points, positive on the left of a to b.
pub fn line_through([ax, ay]: &Point, [bx, by]: &Point) -> Polynomial {
    Polynomial::from_plane_terms([
        (0, 0, &(ax * by) - &(bx * ay)),
        (1, 0, ay - by),
        (0, 1, bx - ax),
    ])
}

/// Twice the signed area of a triangle.
fn turn(corners: [&Point; 3]) -> Number {
    let [[ax, ay], [bx, by], [cx, cy]] =
        corners.map(|point| point.each_ref().map(Number::float_made_exact));
    &(&(&bx - &ax) * &(&cy - &ay)) - &(&(&by - &ay) * &(&cx - &ax))
}

/// Whether three points are surely on one line: an error in a real leaves that open.
fn is_straight(corners: [&Point; 3]) -> bool {
    turn(corners).is_plain_zero()
}

fn without_straight_corners(points: &[Point]) -> Vec<Point> {
    let mut kept: Vec<Point> = Vec::new();
    for point in points {
        while matches!(kept.as_slice(), [.., a, b] if is_straight([a, b, point])) {
            kept.pop();
        }
        if !kept.last().is_some_and(|last| is_same_point(last, point)) {
            kept.push(point.clone());
        }
    }
    // The two corners at the seam have not been looked at yet.
    while let [first, second, .., last] = kept.as_slice() {
        if is_straight([&kept[kept.len() - 2], last, first]) {
            kept.pop();
        } else if is_straight([last, first, second]) {
            kept.remove(0);
        } else {
            break;
        }
    }
    kept
}

/// The sides in doubles, which show at little cost that most pairs are apart.
struct RoughSides {
    ends: Vec<[[f64; 2]; 2]>,
    /// Bounds the error of a coordinate, and that of a `turn` in doubles.
    error: f64,
    turn_error: f64,
}

impl RoughSides {
    fn of(vertices: &[Point]) -> Self {
        let points: Vec<[f64; 2]> = vertices
            .iter()
            .map(|point| point.each_ref().map(Number::to_f64))
            .collect();
        let size = points
            .iter()
            .flatten()
            .fold(0.0, |most, coordinate| coordinate.abs().max(most));
        let radii = vertices
            .iter()
            .flatten()
            .filter_map(|coordinate| Some(coordinate.as_real()?.radius.to_f64()));
        let error = 2.0 * (radii.fold(0.0, f64::max) + f64::EPSILON * size) + f64::MIN_POSITIVE;
        let span = points
            .iter()
            .flat_map(|point| [0, 1].map(|axis| (point[axis] - points[0][axis]).abs()));
        let span = 2.0 * (span.fold(0.0, f64::max) + error);

        // Each of a turn's four differences is at most `span`, and errs by twice `error`, which also covers
        // the rounding of its products. The floor is for their underflow.
        let turn_error = 16.0 * span * error + f64::MIN_POSITIVE;
        Self {
            ends: sides(&points).map(|(&a, &b)| [a, b]).collect(),
            error,
            turn_error,
        }
    }

    /// Whether both ends of `other` are surely on one side of the line through `a` and `b`.
    fn is_beside(&self, [a, b]: [[f64; 2]; 2], other: [[f64; 2]; 2]) -> bool {
        let [first, second] =
            other.map(|c| (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
        let is_sure = |turn: f64| turn.abs() > self.turn_error && turn.is_finite();
        is_sure(first) && is_sure(second) && (first > 0.0) == (second > 0.0)
    }

    /// Those of the `others` that doubles cannot tell apart from one side.
    fn maybe_meeting(&self, side: usize, others: Range<usize>) -> impl Iterator<Item = usize> {
        let ends = self.ends[side];
        let is_past = |[a, b]: [[f64; 2]; 2], [c, d]: [[f64; 2]; 2]| {
            (0..2).any(|axis| a[axis].min(b[axis]) - c[axis].max(d[axis]) > 2.0 * self.error)
        };
        others.filter(move |&at| {
            let other = self.ends[at];
            !(self.is_beside(ends, other)
                || self.is_beside(other, ends)
                || is_past(ends, other)
                || is_past(other, ends))
        })
    }
}

/// Fails if two sides cross. True if some touch or may do, which may yet hide a crossing.
pub fn sides_touch(vertices: &[Point], control: &Control) -> Result<bool> {
    let all: Vec<(&Point, &Point)> = sides(vertices).collect();
    let rough = RoughSides::of(vertices);
    let mut touch = false;
    for (i, &(a, b)) in all.iter().enumerate() {
        control.check()?;
        for j in rough.maybe_meeting(i, i + 2..all.len() - usize::from(i == 0)) {
            control.check()?;
            let (c, d) = all[j];
            // An end that may be on the other's line counts as on it.
            let side = |corners| turn(corners).sign().map_or(0, |sign| sign as i8);
            let straddles = |p, q, r, s| (side([p, q, r]) * side([p, q, s])).cmp(&0);
            match straddles(a, b, c, d).max(straddles(c, d, a, b)) {
                Ordering::Less => bail!(
                    "the polygon crosses itself: the side from [{}, {}] crosses the side from [{}, {}]",
                    a[0],
                    a[1],
                    c[0],
                    c[1]
                ),
                Ordering::Equal => touch = true,
                Ordering::Greater => {}
            }
        }
    }
    Ok(touch)
}

/// The points at which the outline turns.
pub fn true_corners(points: &[Point]) -> Result<Vec<Point>> {
    let vertices = without_straight_corners(points);
    ensure!(
        sides(&vertices).any(|(a, b)| !turn([&vertices[0], a, b]).may_be_zero()),
        "a polygon needs at least 3 vertices that are not on one line"
    );
    Ok(vertices)
}

/// Positive for a counter-clockwise outline.
pub fn twice_area(vertices: &[Point]) -> Number {
    sides(vertices).fold(Number::from(0), |sum, (a, b)| {
        &sum + &turn([&vertices[0], a, b])
    })
}

/// True only if it is proved that the sides keep apart, and run counter-clockwise.
pub fn is_plainly_simple(vertices: &[Point], control: &Control) -> Result<bool> {
    match sides_touch(vertices, control) {
        Ok(touch) => Ok(!touch && twice_area(vertices).is_positive()),
        Err(Error::Invalid(_)) => Ok(false),
        Err(other) => Err(other),
    }
}
