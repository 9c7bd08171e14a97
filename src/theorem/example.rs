//! One example of the theorem, and what is known of it before any moment is computed.
//!
//! By the divergence theorem, an equation for a polynomial a is the integral of g a x^r y^s along the
//! shape's whole edge, where g is the weight. So a solves every equation if g a vanishes there: that
//! is, if a is a multiple of those curves of the edge on which g does not vanish.

use std::cell::OnceCell;

use rug::{Float, Rational};

use super::annihilation::{RowSet, System};
use super::hypotheses::failures;
use super::verification::{Verification, VerifyOptions};
use crate::algebra::{Polynomial, Variable, graded};
use crate::control::{Control, Error, Result, check_digits, invalid, limits};
use crate::geometry::{Boundary, Views};
use crate::number::{Kind, Number, Ring};
use crate::shape::Shape;
use crate::weight::Weight;

/// The solutions of one system, however they were found.
pub struct Solutions {
    pub size: [usize; 2],
    pub left_out: usize,
    pub basis: Vec<Polynomial>,
    pub contains: Vec<bool>,
    pub exact: bool,
    /// What the verdict's proof rests on; empty if there is none.
    pub grounds: Vec<String>,
    /// The basis is numerical evidence, even if the verdict is proved.
    pub is_basis_estimated: bool,
    pub residual: Number,
    pub gap: Option<Number>,
}

impl Solutions {
    /// No solutions yet, and nothing proved.
    pub fn of(system: &System) -> Self {
        Self {
            size: [system.pattern.rows(), system.pattern.columns()],
            left_out: system.left_out,
            basis: Vec::new(),
            contains: Vec::new(),
            exact: false,
            grounds: Vec::new(),
            is_basis_estimated: false,
            residual: 0.into(),
            gap: None,
        }
    }
}

/// The solutions that the divergence theorem gives.
pub struct KnownSolutions {
    /// The generator times each monomial that keeps it within the degree.
    pub basis: Vec<Polynomial>,
    /// Whether the generator is a multiple of the boundary.
    pub contain_boundary: bool,
    /// The generator, in words.
    pub name: &'static str,
}

impl KnownSolutions {
    /// For moments that one of them does not solve. The divergence theorem holds, so the moments or the
    /// boundary must be wrong, and that is no verdict on the example.
    pub fn contradiction(&self) -> Error {
        invalid!(
            "internal error, a bug in algs: the moments contradict the divergence theorem, by which multiples of {} solve the equations",
            self.name
        )
    }
}

pub struct Example<'a> {
    /// The shape, with any floats taken as the rationals that they are.
    pub views: Views,
    /// The kind of the shape's numbers as they were given.
    pub kind: Kind,
    /// With floats taken likewise.
    pub weight: Option<Weight>,
    pub boundary: Boundary,
    /// The product of the boundary's factors, with floats taken likewise.
    pub polynomial: Polynomial,
    pub degree: usize,
    pub failed_hypotheses: Vec<String>,
    pub control: &'a Control,
    is_minimal: OnceCell<bool>,
}

impl<'a> Example<'a> {
    pub fn new(shape: &Shape, options: &VerifyOptions, control: &'a Control) -> Result<Self> {
        options.digits.map_or(Ok(()), check_digits)?;
        let weight = options.weight.as_ref().map(Weight::floats_made_exact);
        let views = Views::new(&shape.floats_made_exact());
        let boundary = Boundary::of(&views, control)?;
        let degree = options.degree.unwrap_or(boundary.degree().max(1));
        options.row_set().order(degree)?;
        Ok(Self {
            polynomial: boundary.polynomial(Kind::Exact, control)?,
            failed_hypotheses: failures(&views, &boundary, degree, weight.as_ref(), control)?,
            is_minimal: OnceCell::new(),
            views,
            kind: shape.kind(),
            weight,
            boundary,
            degree,
            control,
        })
    }

    /// A small shape far from the origin has nearly dependent moments: each order loses about as
    /// many digits as locate it, and the full rows reach three times the degree.
    pub fn digits_lost_to_position(&self) -> Result<u32> {
        let extent = |views: &Views| views.extent(self.control);
        let Some(ranges) = self
            .views
            .exactly_or_enclosed(self.control.digits(), extent)?
        else {
            return Ok(0);
        };
        let lost = |[low, high]: [Rational; 2]| {
            let farthest = low.clone().abs().max(high.clone().abs());
            Float::with_val(53, farthest / (high - low))
                .log10()
                .to_f64()
        };
        let lost = ranges.map(lost).into_iter().fold(0.0, f64::max);
        Ok((3.0 * self.degree as f64 * lost).min(limits::PRECISION.max as f64) as u32)
    }

    fn weight_factors(&self) -> Vec<Polynomial> {
        let factors = self
            .weight
            .as_ref()
            .and_then(Weight::polynomials)
            .into_iter()
            .flatten();
        factors
            .zip([Variable::X, Variable::Y])
            .map(|(factor, axis)| Polynomial::from_univariate(factor, axis))
            .collect()
    }

    /// Whether no number in the shape or the weight is only a real, so that a proof can be had.
    pub fn is_certain(&self) -> bool {
        self.views.shape.kind() == Kind::Exact
            && self
                .weight_factors()
                .iter()
                .all(|factor| factor.kind() != Kind::Real)
    }

    /// Whether it is proved that only the boundary's multiples vanish on the whole boundary.
    pub fn is_boundary_minimal(&self) -> Result<bool> {
        if let Some(&known) = self.is_minimal.get() {
            return Ok(known);
        }
        let found = self.boundary.is_minimal(&self.views, self.control)?;
        Ok(*self.is_minimal.get_or_init(|| found))
    }

    pub fn known_solutions(&self) -> Result<KnownSolutions> {
        let weights = self.weight_factors();
        let is_hidden = |curve: &Polynomial| -> Result<bool> {
            let divides = weights
                .iter()
                .map(|weight| curve.divides(weight, self.control));
            Ok(divides.collect::<Result<Vec<_>>>()?.contains(&true))
        };

        let (mut curves, mut contain_boundary, mut has_sides) = (Vec::new(), true, false);
        for factor in &self.boundary.factors {
            match is_hidden(factor)? {
                true => contain_boundary = false,
                false => curves.push(factor.clone()),
            }
        }
        for (axis, sides) in [Variable::X, Variable::Y]
            .into_iter()
            .zip(&self.boundary.frame_contacts)
        {
            for side in sides {
                let line = Polynomial::from(axis).minus(&side.clone().into());
                if !is_hidden(&line)? {
                    has_sides = true;
                    curves.push(line);
                }
            }
        }

        let name = match (contain_boundary, has_sides) {
            (true, false) => "the boundary",
            (true, true) => "the boundary times the sides that the shape reaches",
            (false, _) => "the edges on which the weight does not vanish",
        };
        Ok(KnownSolutions {
            basis: self.multiples_of_product(&curves)?,
            contain_boundary,
            name,
        })
    }

    fn multiples_of_product(&self, factors: &[Polynomial]) -> Result<Vec<Polynomial>> {
        let Some(spare) = self
            .degree
            .checked_sub(factors.iter().map(Polynomial::degree).sum())
        else {
            return Ok(Vec::new());
        };
        let product = factors
            .iter()
            .try_fold(Polynomial::from_int(1), |p, factor| {
                factor.multiply(&p, self.control)
            })?;
        let product = product.normalized();
        let multiple = |(i, j)| Polynomial::from_plane_terms([(i, j, 1.into())]).times(&product);
        Ok(graded::exponents(spare).map(multiple).collect())
    }

    /// A shape of floats shows its exact polynomials as floats too.
    fn shown(&self, polynomial: &Polynomial) -> Result<Polynomial> {
        if self.kind == Kind::Float && polynomial.kind() == Kind::Exact {
            return polynomial.to_unit_floats(self.control);
        }
        Ok(polynomial.clone())
    }

    pub fn holds(&self, found: &Solutions) -> bool {
        !found.basis.is_empty()
            && !found.contains.contains(&false)
            && !self.boundary.factors.is_empty()
    }

    pub fn report(&self, rows: RowSet, found: Solutions) -> Result<Verification> {
        let basis: Vec<Polynomial> = found
            .basis
            .iter()
            .map(|p| self.shown(p))
            .collect::<Result<_>>()?;
        let missing = found.contains.iter().position(|contains| !contains);
        Ok(Verification {
            system: None,
            holds: self.holds(&found),
            proved: !found.grounds.is_empty(),
            exact: found.exact,
            grounds: found.grounds,
            is_basis_estimated: found.is_basis_estimated,
            degree: self.degree,
            rows: rows.family,
            highest_row: rows.highest,
            size: found.size,
            rows_left_out: found.left_out,
            witness: missing.map(|at| basis[at].clone()),
            basis,
            contains: found.contains,
            boundary: self.boundary.polynomial(self.kind, self.control)?,
            residual: found.residual,
            gap: found.gap,
            failed_hypotheses: self.failed_hypotheses.clone(),
        })
    }
}
