//! The theorem for a shape with symbols, for all their values but the zeros of some polynomials.
//!
//! The multiples of the boundary are checked to solve the equations as identities. The rank at one point is a
//! lower bound on the rank almost everywhere. If the two leave no room, that is the proof. Otherwise every
//! solution is found as a formula, and divided by the boundary.

use std::sync::Arc;

use super::annihilation::{RowSet, System};
use super::example::{Example, KnownSolutions};
use super::verification::{Verification, VerifyOptions};
use crate::algebra::matrix::symbolic::{Specialisation, solves};
use crate::algebra::{Polynomial, exact_nullspace, graded};
use crate::control::{Control, Result, bail, ensure};
use crate::geometry::family::{boundary, parts, special};
use crate::moments::{Moments, of_family};
use crate::number::Ring;
use crate::shape::Shape;

const NO_OTHERS: &str =
    "there are no others: the exact rank at one point is a lower bound almost everywhere";

/// What the systems of one family share.
struct Setting {
    boundary: Polynomial,
    degree: usize,
    failed_hypotheses: Vec<String>,
    control: Control,
}

impl Setting {
    fn new(shape: &Shape, options: &VerifyOptions, control: &Control) -> Result<Self> {
        ensure!(
            options.digits.is_none(),
            "a shape with symbols is verified exactly, so it takes no digits"
        );
        let is_polynomial =
            (options.weight.as_ref()).is_none_or(|weight| weight.polynomials().is_some());
        ensure!(
            is_polynomial,
            "a designed weight needs a shape with numbers; substitute first"
        );
        let boundary = boundary(&parts(shape, control)?, control)?;
        let typical = Example::new(&shape.at_near(control)?, options, control)?;
        if typical.boundary.degree() != boundary.degree() {
            return Err(special(
                shape,
                "the boundary has another degree than it has elsewhere",
            ));
        }
        Ok(Self {
            boundary,
            degree: typical.degree,
            failed_hypotheses: typical.failed_hypotheses,
            control: control.clone(),
        })
    }

    fn moments(&self, shape: &Shape, options: &VerifyOptions, rows: RowSet) -> Result<Moments> {
        of_family::up_to_a_factor(
            shape,
            rows.order(self.degree)?,
            options.weight.as_ref(),
            &self.control,
        )
    }

    /// The boundary times each monomial that keeps it within the degree.
    fn known(&self) -> Vec<Polynomial> {
        let room = self.degree.checked_sub(self.boundary.degree());
        let monomial = |(i, j)| Polynomial::from_plane_terms([(i, j, 1.into())]);
        room.into_iter()
            .flat_map(graded::exponents)
            .map(|at| self.boundary.times(&monomial(at)))
            .collect()
    }

    fn verdict(&self, moments: &Moments, rows: RowSet) -> Result<Verification> {
        let (system, control) = (System::new(moments, self.degree, rows)?, &self.control);
        let (pattern, values) = (&system.pattern, &system.values);
        let known = KnownSolutions {
            basis: self.known(),
            contain_boundary: true,
            name: "the boundary",
        };
        for solution in &known.basis {
            if !solves(
                pattern,
                values,
                &solution.coefficients(self.degree)?,
                control,
            )? {
                return Err(known.contradiction());
            }
        }
        let specialisation = Specialisation::all(pattern, values, control)
            .next()
            .transpose()?;
        let (basis, grounds) = if specialisation
            .is_some_and(|at_point| at_point.nullspace.len() == known.basis.len())
        {
            let first = (!known.basis.is_empty()).then_some(
                "multiples of the boundary solve the equations, as identities in the symbols",
            );
            (known.basis, [first, Some(NO_OTHERS)])
        } else {
            let polynomial =
                |vector: &Vec<_>| Ok(Polynomial::from_coefficients(vector)?.normalized());
            let basis = exact_nullspace(pattern, values, control)?
                .iter()
                .map(polynomial)
                .collect::<Result<_>>()?;
            (basis, ["each solution is checked as an identity in the symbols, and divided by the boundary", NO_OTHERS].map(Some))
        };
        // Each of the boundary's curves is irreducible and carries part of the edge, so only a multiple contains it.
        let contains: Vec<bool> = basis
            .iter()
            .map(|solution| self.boundary.divides(solution, control))
            .collect::<Result<_>>()?;
        let witness = contains
            .iter()
            .position(|contains| !contains)
            .map(|at| basis[at].clone());
        Ok(Verification {
            holds: !basis.is_empty() && witness.is_none() && self.boundary.degree() > 0,
            proved: true,
            exact: true,
            grounds: grounds.into_iter().flatten().map(String::from).collect(),
            is_basis_estimated: false,
            degree: self.degree,
            rows: rows.family,
            highest_row: rows.highest,
            size: [pattern.rows(), pattern.columns()],
            rows_left_out: 0,
            basis,
            contains,
            boundary: self.boundary.clone(),
            witness,
            residual: 0.into(),
            gap: None,
            failed_hypotheses: self.failed_hypotheses.clone(),
            system: Some(Arc::new(system)),
        })
    }
}

pub fn verify(shape: &Shape, options: &VerifyOptions, control: &Control) -> Result<Verification> {
    let (setting, rows) = (Setting::new(shape, options, control)?, options.row_set());
    setting.verdict(&setting.moments(shape, options, rows)?, rows)
}

pub fn least_rows(shape: &Shape, options: &VerifyOptions, control: &Control) -> Result<usize> {
    let setting = Setting::new(shape, options, control)?;
    let (most, unknowns) = (2 * setting.degree - 1, graded::count(setting.degree));
    for highest in 0..=most {
        // Fewer equations than this leave a solution that is no multiple of the boundary.
        let rows = RowSet::up_to(highest);
        if 2 * graded::count(highest) + setting.known().len() >= unknowns
            && setting
                .verdict(&setting.moments(shape, options, rows)?, rows)?
                .holds
        {
            return Ok(highest);
        }
    }
    let causes: String = setting
        .failed_hypotheses
        .iter()
        .map(|cause| format!("; {cause}"))
        .collect();
    bail!("the conclusion fails even with the full rows, r + s <= {most}{causes}")
}
