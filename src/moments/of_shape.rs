//! The moments of a shape: in closed form where there is one, and otherwise by quadrature.

use super::{Moments, closed_form, plain_order, sample_moments};
use crate::algebra::{Polynomial, graded};
use crate::control::{Control, Result, check_digits, invalid, limits};
use crate::geometry::{Views, outline, plain_path};
use crate::number::real::{Real, bits_for};
use crate::number::{Kind, Number};
use crate::quadrature::{DataUncertainty, monomial_integrals};
use crate::sampling::{Samples, Sampling, sample};
use crate::shape::{Region, Shape};
use crate::weight::Weight;

/// The moments of a bounded shape up to a total degree, with an optional weight.
///
/// They are exact where the shape allows and no `digits` are asked for. Otherwise they are proved
/// enclosures, or floats if the shape has float data and no `digits` are asked for.
///
/// # Errors
/// If the shape is unbounded, or `digits` are asked of a designed weight.
pub fn moments(
    shape: &Shape,
    order: usize,
    weight: Option<&Weight>,
    digits: Option<u32>,
    control: &Control,
) -> Result<Moments> {
    digits.map_or(Ok(()), check_digits)?;
    crate::control::ensure!(
        digits.is_none() || weight.is_none_or(|weight| weight.polynomials().is_some()),
        "a designed weight is made of doubles, so it cannot give more digits"
    );
    if let Some(samples) = samples_under_design(shape, weight, control)? {
        return sample_moments(&samples, order, weight, control);
    }
    let kind = shape.kind().max(weight.map_or(Kind::Exact, Weight::kind));
    let asked = Asked::new(kind, digits, control);
    let weight = weight.map(Weight::floats_made_exact);
    let weight = weight.as_ref();
    let mut result = plain_moments_for(
        &Views::new(shape),
        order,
        weight,
        asked.shown,
        Relations::Allowed,
        control,
    )?;
    if let Some(weight) = weight {
        result = result.weighted(weight, control)?;
    }
    result.try_map(|value| asked.finish(value))
}

/// The kind of result that data and a request for digits call for.
pub(super) struct Asked {
    is_float: bool,
    digits: Option<u32>,
    pub shown: u32,
}

impl Asked {
    pub fn new(data: Kind, digits: Option<u32>, control: &Control) -> Self {
        // These many digits tell any two doubles apart.
        const FLOAT_DIGITS: u32 = 17;
        let is_float = digits.is_none() && data == Kind::Float;
        Self {
            is_float,
            digits,
            shown: digits.unwrap_or(if is_float {
                FLOAT_DIGITS
            } else {
                control.digits()
            }),
        }
    }

    pub fn finish(&self, value: &Number) -> Result<Number> {
        match (value.kind(), self.digits) {
            _ if self.is_float => Ok(if value.may_be_zero() {
                0.0
            } else {
                value.to_f64()
            }
            .into()),
            (Kind::Exact | Kind::Real, Some(_)) => value.to_real(self.shown),
            _ => Ok(with_digits_at_most(value, self.shown)),
        }
    }

    /// Does work on sums that cancel, with more digits until `checked` of its result has those asked for.
    /// A sum that is truly zero never does, nor one of real data, so the tries are few.
    pub fn despite_cancellation<T>(
        &self,
        work: impl Fn(u32) -> Result<T>,
        checked: impl Fn(&T) -> Vec<Number>,
    ) -> Result<T> {
        const SPARE_DIGITS: [u32; 3] = [10, 50, 200];
        let [early @ .., last] = SPARE_DIGITS;
        for spare in early {
            let result = work(self.shown + spare)?;
            let is_enough = |value: &Number| {
                value
                    .as_real()
                    .is_none_or(|ball| ball.known_digits() > self.shown)
            };
            if checked(&result).iter().all(is_enough) {
                return Ok(result);
            }
        }
        work(self.shown + last)
    }
}

fn with_digits_at_most(value: &Number, digits: u32) -> Number {
    value.as_real().map_or(value.clone(), |real| {
        Number::from_real(Real {
            digits: digits.min(real.digits),
            ..real.clone()
        })
    })
}

/// The integral of a polynomial in x and y over a bounded shape.
pub fn integral(
    polynomial: &Polynomial,
    shape: &Shape,
    digits: Option<u32>,
    control: &Control,
) -> Result<Number> {
    crate::control::ensure!(
        polynomial.is_planar(),
        "only a polynomial in x and y can be integrated over a shape"
    );
    let asked = Asked::new(shape.kind().max(polynomial.kind()), digits, control);
    let exact = polynomial.floats_made_exact()?;
    let views = Views::new(shape);
    let sum = |digits: u32| {
        let moments = plain_moments_for(
            &views,
            exact.degree(),
            None,
            digits,
            Relations::Allowed,
            control,
        )?;
        let mut terms = exact.plane_terms();
        terms.try_fold(Number::from(0), |sum, (i, j, c)| {
            Ok(&sum + &c.checked_mul(&moments.get(i, j)?)?)
        })
    };
    asked.finish(&asked.despite_cancellation(sum, |value| vec![value.clone()])?)
}

/// A designed weight is made of its kernel's shifts, so it acts on a shape through these samples. Their
/// plane is the shape's own, or else one that crops nothing which the weight sees. `None` for any other weight.
pub fn samples_under_design(
    shape: &Shape,
    weight: Option<&Weight>,
    control: &Control,
) -> Result<Option<Samples>> {
    let windows: Vec<_> = weight.into_iter().flat_map(Weight::windows).collect();
    let Some(first) = windows.first() else {
        return Ok(None);
    };
    let mut reach = windows
        .iter()
        .map(|window| window.reach())
        .fold(0.0, f64::max);
    let plane = shape.plane(control)?;
    // Along one axis the weight is then a polynomial, which sees all of the shape.
    if plane.is_none() && windows.len() == 1 {
        let unbounded = || {
            invalid!("the shape is unbounded; give it an image plane with clip(shape, half_width)")
        };
        reach = reach.max(shape.reach(control)?.ok_or_else(unbounded)?.to_f64());
    }
    let half_width = plane.map_or_else(|| Number::from(reach).ceil(), Ok)?;
    sample(shape, first.kernel(), &Sampling::new(half_width), control).map(Some)
}

/// Whether moments may be found from one another, by relations that are the theorem's own equations.
#[derive(Clone, Copy, PartialEq)]
pub enum Relations {
    Allowed,
    Forbidden,
}

/// The plain moments from which those of this order and weight are made: exact if they can be, and
/// otherwise to `digits`. Floats in the shape are taken exactly.
pub fn plain_moments_for(
    views: &Views,
    order: usize,
    weight: Option<&Weight>,
    digits: u32,
    relations: Relations,
    control: &Control,
) -> Result<Moments> {
    let order = plain_order(order, weight)?;
    let longest = views
        .shape
        .numbers()
        .into_iter()
        .map(|number| number.float_made_exact().storage_digits())
        .fold(0.0, f64::max);
    limits::VALUE_DIGITS.check_estimate(longest * (order * graded::count(order)) as f64)?;
    // A weight that is small on the shape cancels digits of the plain moments.
    let working = digits
        + if weight.is_some() {
            10 + order as u32 / 2
        } else {
            0
        };
    let control = control.with_working_digits(working);
    let values = views.exactly_or_enclosed(working, |views| {
        plain(views, order, working, relations, &control)
    })?;
    let shown = |value: &Number| with_digits_at_most(value, digits);
    Ok(Moments::plain(
        order,
        &values.iter().map(shown).collect::<Vec<_>>(),
    ))
}

fn plain(
    views: &Views,
    order: usize,
    digits: u32,
    relations: Relations,
    control: &Control,
) -> Result<Vec<Number>> {
    let shape = &views.shape;
    if shape.has_symbols() {
        return super::of_family::plain(shape, order, control);
    }
    // A closed form carries the error of any reals through its own arithmetic.
    if let Some(piece) = outline::of_primitive(shape, control)? {
        return closed_form::of_simple_outline(piece, order, control);
    }

    if let Some(edge) = plain_path::edge_of(shape, control)? {
        let arcs = edge
            .iter()
            .map(|curve| outline::OutlinePiece::Arc(curve.arc()));
        return closed_form::of_pieces(&Vec::from_iter(arcs), order, control);
    }

    let uncertainty = DataUncertainty::of(shape, control)?;
    let digits = Number::shown_digits(shape.numbers()).map_or(digits, |shown| shown.min(digits));
    let curve = match shape.region() {
        Region::Inequality(polynomial) if relations == Relations::Allowed => Some(polynomial),
        Region::Inequality(_)
        | Region::Polygon(_)
        | Region::Loop(_)
        | Region::Path(_)
        | Region::Combination(..)
        | Region::Clip(..) => None,
    };
    let values = match outline::of_edges(views, control)? {
        Some(pieces) => closed_form::of_pieces(&pieces, order, control)?,
        None => monomial_integrals(views.bounded(control)?, curve, order, digits, control)?
            .into_iter()
            .map(Number::from_real)
            .collect(),
    };

    let Some(uncertainty) = uncertainty else {
        return Ok(values);
    };
    let widened = |(value, (i, j)): (&Number, (usize, usize))| {
        let size = uncertainty.reach[0].pow(i) * uncertainty.reach[1].pow(j);
        Number::from_real(uncertainty.widen(&value.ball(bits_for(digits), digits), size))
    };
    Ok(values
        .iter()
        .zip(graded::exponents(order))
        .map(widened)
        .collect())
}
