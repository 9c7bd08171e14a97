//! A proof that the conclusion fails, from the matrix's structural rank: the most that its pattern of zeros
//! allows. It needs no exact moments.
//!
//! Enclosures can never show that a matrix is singular, but its exact zeros can. A polynomial none
//! of whose monomials is a multiple of the boundary's leading one is no multiple of the boundary.
//! If the columns of those monomials cannot each be given a row of their own with an entry that is
//! not zero, then they are dependent (König), and one such polynomial is a solution. The zeros
//! come from too few rows, and from moments that a mirror symmetry of the shape cancels.

use super::annihilation::System;
use super::example::Example;
use crate::algebra::graded;
use crate::control::{Control, Result};
use crate::geometry::Views;
use crate::moments::Moments;
use crate::shape::{Affine, Operation, Region, Shape};

/// What the proof that the conclusion fails rests on, if there is one.
pub fn grounds(example: &Example, system: &System) -> Result<Option<Vec<String>>> {
    let (degree, needed) = (example.degree, example.boundary.degree());
    let reason = if example.boundary.factors.is_empty() {
        return Ok(Some(vec![
            "the exact decomposition of the shape has no edge".to_owned(),
        ]));
    } else if degree < needed {
        format!("no polynomial of degree below {needed} vanishes on the whole boundary")
    } else {
        let (leading, _) = example.polynomial.terms_for_display()[0];
        let is_free =
            |&(i, j): &(usize, usize)| i < usize::from(leading[0]) || j < usize::from(leading[1]);
        let columns: Vec<usize> = graded::exponents(degree)
            .filter(is_free)
            .map(|(i, j)| graded::index(i, j))
            .collect();
        let served = largest_matching(system, &columns);
        if served == columns.len() {
            return Ok(None);
        }
        let cause = if served < system.pattern.rows() {
            "exact zeros"
        } else {
            "the rows"
        };
        format!(
            "the conclusion needs rank {}, and {cause} allow at most {served}",
            columns.len()
        )
    };
    Ok(example.is_boundary_minimal()?.then(|| vec![reason]))
}

/// How many of the columns can each have a row of their own, by augmenting paths.
fn largest_matching(system: &System, columns: &[usize]) -> usize {
    fn place(
        system: &System,
        column: usize,
        owners: &mut [Option<usize>],
        is_tried: &mut [bool],
    ) -> bool {
        for row in 0..owners.len() {
            if is_tried[row] || system.values[system.pattern[(row, column)]].is_plain_zero() {
                continue;
            }
            is_tried[row] = true;
            if owners[row].is_none_or(|owner| place(system, owner, owners, is_tried)) {
                owners[row] = Some(column);
                return true;
            }
        }
        false
    }
    let rows = system.pattern.rows();
    let mut owners = vec![None; rows];
    columns
        .iter()
        .filter(|&&column| place(system, column, &mut owners, &mut vec![false; rows]))
        .count()
}

/// The reflections, in an axis or in the origin, that are proved to leave a shape as it is.
pub struct Symmetries(Vec<[i64; 2]>);

fn is_odd(signs: [i64; 2], i: usize, j: usize) -> bool {
    signs[0].pow(i as u32) * signs[1].pow(j as u32) < 0
}

impl Symmetries {
    /// The plain moments only rule out reflections that are not worth testing.
    pub fn of(shape: &Shape, plain: &Moments, control: &Control) -> Result<Self> {
        let mut found = Vec::new();
        for signs in [[-1, 1], [1, -1], [-1, -1]] {
            let mut odd = graded::exponents(plain.order()).filter(|&(i, j)| is_odd(signs, i, j));
            let is_possible =
                odd.all(|(i, j)| plain.known(i, j).is_some_and(|moment| moment.may_be_zero()));
            let mirror = Affine::scaling(&signs[0].into(), &signs[1].into());
            if is_possible && is_same_set(shape, &shape.moved(&mirror, control)?, control)? {
                found.push(signs);
            }
        }
        Ok(Self(found))
    }

    /// Whether the plain moment of x^i y^j is exactly zero.
    pub fn cancels(&self, i: usize, j: usize) -> bool {
        self.0.iter().any(|&signs| is_odd(signs, i, j))
    }
}

/// For bounded shapes with exact data, up to a set of no area.
fn is_same_set(first: &Shape, second: &Shape, control: &Control) -> Result<bool> {
    // Exact shapes print without loss.
    if first.to_string() == second.to_string() {
        return Ok(true);
    }
    let combined = |operation, a: &Shape, b: &Shape| {
        Shape::new(Region::Combination(operation, a.clone(), b.clone()))
    };
    let [either, both] = [Operation::Union, Operation::Intersection]
        .map(|operation| combined(operation, first, second));
    let differing = Views::new(&combined(Operation::Difference, &either, &both));
    Ok(differing.bounded(control)?.iter().next().is_none())
}
