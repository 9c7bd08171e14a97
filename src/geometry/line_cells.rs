//! Cells of an arrangement of lines, joined into polygons.
//!
//! A cell of lines is convex, so its signs name it. The other lines cut each line into segments, and
//! a segment is a side if the cell on one hand is wanted and that on the other is not. The sides,
//! each with the inside on its left, then chain into loops.

use super::solid::RationalPoint;
use crate::algebra::Polynomial;
use crate::control::{Control, Result, invalid};
use crate::number::{Number, Ring};
use crate::shape::polygon::twice_area;
use crate::shape::{Point, Shape, is_same_point};

/// The union of the bounded cells that hold the points `inside`. The lines are exact and distinct.
pub fn polygons(
    lines: &[Polynomial],
    inside: &[RationalPoint],
    control: &Control,
) -> Result<Shape> {
    let signs_at = |point: &Point| -> Vec<bool> {
        lines
            .iter()
            .map(|line| line.at(point).is_positive())
            .collect()
    };
    let wanted: Vec<_> = inside
        .iter()
        .map(|point| signs_at(&point.each_ref().map(Number::from_gmp)))
        .collect();

    let mut all_sides = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        for ends in crossings_along(line, lines, control)?.windows(2) {
            let mut signs =
                signs_at(&[0, 1].map(|axis| ends[0][axis].plus(&ends[1][axis]).over(2)));
            let [on_left, on_right] = [true, false].map(|is_positive| {
                signs[index] = is_positive;
                wanted.contains(&signs)
            });
            if on_left != on_right {
                let first = usize::from(on_right);
                all_sides.push([ends[first].clone(), ends[1 - first].clone()]);
            }
        }
    }

    // A hole comes after the loop around it, and an island after its hole.
    let mut loops: Vec<_> = chained(all_sides)
        .into_iter()
        .map(|vertices| (twice_area(&vertices), vertices))
        .collect();
    loops.sort_by(|a, b| b.0.abs().nominal_order(&a.0.abs()));
    let mut shape: Option<Shape> = None;
    for (area, vertices) in loops {
        let polygon = Shape::polygon(&vertices, control)?;
        shape = Some(match shape {
            None => polygon,
            Some(so_far) if area.is_positive() => so_far.union(&polygon)?,
            Some(so_far) => so_far.difference(&polygon)?,
        });
    }
    shape.ok_or_else(|| invalid!("no cell was chosen"))
}

/// Where the others cross a line, in the order that has its positive side on the left.
fn crossings_along(
    line: &Polynomial,
    others: &[Polynomial],
    control: &Control,
) -> Result<Vec<Point>> {
    let terms = |line: &Polynomial| [(1, 0), (0, 1), (0, 0)].map(|(i, j)| line.coefficient(i, j));
    let [a, b, c] = terms(line);

    let mut crossings = Vec::new();
    for [d, e, f] in others.iter().map(terms) {
        let determinant = a.times(&e).minus(&b.times(&d));
        if !determinant.is_plain_zero() {
            let x = b
                .times(&f)
                .minus(&c.times(&e))
                .divide(&determinant, control)?;
            let y = c
                .times(&d)
                .minus(&a.times(&f))
                .divide(&determinant, control)?;
            crossings.push((b.times(&x).minus(&a.times(&y)), [x, y]));
        }
    }
    crossings.sort_by(|first, second| first.0.nominal_order(&second.0));
    crossings.dedup_by(|first, second| first.0.is_same(&second.0));
    Ok(crossings.into_iter().map(|(_, point)| point).collect())
}

/// Loops that visit no vertex twice. As many sides leave a vertex as reach it, so a walk never sticks.
fn chained(mut unused: Vec<[Point; 2]>) -> Vec<Vec<Point>> {
    let (mut loops, mut walk) = (Vec::new(), Vec::<Point>::new());
    while let Some(next) = unused
        .iter()
        .position(|[from, _]| walk.last().is_none_or(|at| is_same_point(at, from)))
    {
        let [from, to] = unused.swap_remove(next);
        if walk.is_empty() {
            walk.push(from);
        }
        match walk.iter().position(|vertex| is_same_point(vertex, &to)) {
            Some(0) => loops.push(std::mem::take(&mut walk)),
            Some(start) => {
                loops.push(walk.split_off(start));
                walk.push(to);
            }
            None => walk.push(to),
        }
    }
    loops
}
