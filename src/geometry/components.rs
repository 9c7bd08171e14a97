//! The connected parts of a shape's inside.
//!
//! In a stack, the shape is a fixed number of intervals of y. Two intervals on either side of a critical line
//! belong to one part if they overlap there, which `adjacency` decides. So parts that only touch are separate.

use std::collections::btree_map::{BTreeMap, Entry};

use rand::RngExt;
use rug::Rational;

use super::adjacency::{connected_sectors, count_below};
use super::arrangement::{decomposition_along, sector_points};
use super::decomposition::{Decomposition, Edges, Stack};
use super::sign_tree::{Witness, separating};
use super::slivers::check_edges_are_apart;
use super::solid::RationalPoint;
use super::views::Views;
use crate::algebra::{Polynomial, RealRoot, Variable};
use crate::control::{Control, Result, ensure};
use crate::number::{Number, Ring, seeded};
use crate::shape::Shape;

/// Reals are moved by up to this many times their error, since a trial in one direction is not the worst.
const TRIAL_MARGIN: i64 = 16;

/// From left to right, each as the shape's intersection with a region that holds that part alone.
pub fn components(shape: &Shape, control: &Control) -> Result<Vec<Shape>> {
    Views::new(shape).exactly_or_enclosed(control.digits(), |views| {
        check_edges_are_apart(views, control)?;
        let parts = Parts::new(views.over_x(control)?, control)?;
        let labels = parts.inside_labels();
        check_count_is_steady(&views.shape, labels.len(), control)?;
        if labels.len() == 1 {
            return Ok(vec![shape.clone()]);
        }

        let decomposition = &parts.edges.decomposition;
        let points = parts.labelled(sector_points(decomposition))?;
        let mut dividers = parts.lines_between(&points);
        let curves = decomposition.curves.iter();
        let curves = curves.map(|curve| curve.component.polynomial.to_polynomial());
        dividers.extend(curves.filter(|curve| curve.degree() > 1));
        let witnesses = |more: &[Polynomial]| {
            parts.labelled(sector_points(&decomposition_along(
                &views.shape,
                more,
                control,
            )?))
        };
        let regions = separating(
            decomposition,
            &dividers,
            points,
            &labels,
            witnesses,
            control,
        )?;
        regions
            .iter()
            .map(|region| shape.intersection(region))
            .collect()
    })
}

/// The parts of a shape with real data are those of its midpoints. Parts that touch there, or nearly, join
/// when the numbers move one way and part when they move the other, and that is refused.
fn check_count_is_steady(shape: &Shape, count: usize, control: &Control) -> Result<()> {
    if shape.numbers().into_iter().all(Number::has_no_error) {
        return Ok(());
    }
    for direction in [1, -1] {
        let moved = |number: &Number| {
            let Some(error) = number.error_estimate() else {
                return number.clone();
            };
            // Equal numbers move alike, so that a vertex which two parts share stays shared.
            let multiple =
                seeded(number.to_f64().to_bits(), 0).random_range(-TRIAL_MARGIN..=TRIAL_MARGIN);
            number
                .nominal()
                .plus(&error.nominal().times_int(direction * multiple))
        };
        let views = Views::new(&shape.with_numbers(&moved));
        ensure!(
            Parts::new(views.over_x(control)?, control)?
                .inside_labels()
                .len()
                == count,
            "within the error of the shape's numbers its parts may join or part; use exact numbers, or split \
             the shape before turning it"
        );
    }
    Ok(())
}

struct Parts<'a> {
    edges: &'a Edges,
    /// For each stack, whether its lowest interval is inside.
    starts_inside: Vec<bool>,
    /// For each stack, the part of each interval between its edges, from below. The intervals outside the
    /// shape have labels too, but are never joined.
    labels: Vec<Vec<usize>>,
    control: &'a Control,
}

impl<'a> Parts<'a> {
    fn new(edges: &'a Edges, control: &'a Control) -> Result<Self> {
        let stacks = edges.decomposition.stacks.iter();
        let lowest = stacks.map(|stack| {
            edges
                .solid
                .contains(&[stack.x.clone(), stack.heights[0].clone()], control)
        });
        let mut parts = Self {
            edges,
            starts_inside: lowest.collect::<Result<_>>()?,
            labels: Vec::new(),
            control,
        };
        parts.labels = connected_sectors(
            &edges.decomposition,
            |stack| edges.in_stack(stack).collect(),
            |critical_value, [left, right]| {
                parts.is_inside(critical_value, left) && parts.is_inside(critical_value + 1, right)
            },
            control,
        )?;
        Ok(parts)
    }

    fn is_inside(&self, stack: usize, interval: usize) -> bool {
        self.starts_inside[stack] == interval.is_multiple_of(2)
    }

    /// One for each part, from left to right.
    fn inside_labels(&self) -> Vec<usize> {
        let mut inside = Vec::new();
        for (stack, labels) in self.labels.iter().enumerate() {
            let intervals = labels.iter().enumerate();
            inside.extend(
                intervals
                    .filter(|(at, _)| self.is_inside(stack, *at))
                    .map(|(_, label)| label),
            );
        }
        inside.sort_unstable();
        inside.dedup();
        inside
    }

    /// Those of the points that are inside, each with its part. They are on no curve and on no critical line.
    fn labelled(&self, points: impl Iterator<Item = RationalPoint>) -> Result<Vec<Witness>> {
        let Decomposition {
            critical_values,
            curves,
            ..
        } = &self.edges.decomposition;
        let (points, control): (Vec<_>, _) = (points.collect(), self.control);
        let mut labelled = Vec::new();
        for column in points.chunk_by(|a, b| a[0] == b[0]) {
            let x = &column[0][0];
            let stack = count_below(
                critical_values
                    .iter()
                    .map(|critical_value| &critical_value.x),
                x,
            );
            let (mut branches, mut heights) = (BTreeMap::new(), Vec::new());
            for edge in self.edges.in_stack(stack) {
                if let Entry::Vacant(place) = branches.entry(edge.curve) {
                    let fibre = curves[edge.curve].component.polynomial.fibre(x).primitive();
                    place.insert(RealRoot::all(fibre, control)?);
                }
                heights.push(branches[&edge.curve][edge.rank].clone());
            }
            for point in column {
                let interval = count_below(&heights, &point[1]);
                if self.is_inside(stack, interval) {
                    labelled.push((self.labels[stack][interval], point.clone()));
                }
            }
        }
        Ok(labelled)
    }

    /// The simplest dividers: a vertical line in each empty stack, and a level one through each point of a
    /// gap that has different parts below and above it.
    fn lines_between(&self, inside: &[Witness]) -> Vec<Polynomial> {
        let line = |axis: Variable, at: &Rational| {
            Polynomial::from(axis).minus(&Number::from_gmp(at).into())
        };
        let stacks = self.edges.decomposition.stacks.iter();
        let is_empty = |stack: &&Stack| inside.iter().all(|(_, point)| point[0] != stack.x);
        let vertical = stacks
            .clone()
            .filter(is_empty)
            .map(|stack| line(Variable::X, &stack.x));

        let mut levels: Vec<&Rational> = Vec::new();
        for pair in inside.windows(2) {
            let [(first, [x, low]), (second, [next_x, high])] = pair else {
                continue;
            };
            if x == next_x && first != second {
                let heights = stacks
                    .clone()
                    .filter(|stack| stack.x == *x)
                    .flat_map(|stack| &stack.heights);
                levels.extend(heights.filter(|&y| low < y && y < high));
            }
        }
        levels.sort();
        levels.dedup();
        vertical
            .chain(levels.into_iter().map(|y| line(Variable::Y, y)))
            .collect()
    }
}
