//! Piecewise kernels whose knots or coefficients have symbols. The order of the knots is that at the `near` values.

use super::piecewise::Piecewise;
use super::{Kernel, KernelForm, Shared};
use crate::algebra::{Polynomial, Univariate};
use crate::control::{Control, Error, Result, ensure, invalid};
use crate::number::formula::Symbol;
use crate::number::{Number, Ring};

impl Piecewise<Number> {
    pub fn numbers(&self) -> impl Iterator<Item = &Number> + Clone {
        self.knots
            .iter()
            .chain(self.pieces.iter().flat_map(Univariate::coefficients))
    }
}

/// Fails unless each knot is before the next, or is the same formula if they may repeat.
pub fn check_order(knots: &[Number], may_repeat: bool) -> Result<()> {
    let is_in_order = |pair: &[Number]| {
        pair[1].minus(&pair[0]).is_positive() || may_repeat && pair[0].is_same(&pair[1])
    };
    let values = Symbol::near_values(&Number::symbols_of(knots));
    ensure!(
        !values.is_empty() || knots.windows(2).all(is_in_order),
        "the knots must increase"
    );
    ensure!(
        knots.windows(2).all(is_in_order),
        "the knots must increase, and at the `near` values {values} they do not; give symbol other near values"
    );
    Ok(())
}

impl Kernel {
    /// A kernel with symbols. Its `form` is that of its member at the `near` values, which serves to check the
    /// limits and must not be used for numerical work.
    pub(super) fn of_family(spline: Piecewise<Number>) -> Result<Self> {
        check_order(&spline.knots, false)?;
        let (control, symbols) = (Control::default(), Number::symbols_of(spline.numbers()));
        let special = |error: Error| match error {
            Error::Invalid(why) if !symbols.is_empty() => invalid!(
                "at the `near` values {}, {why}; give symbol other near values",
                Symbol::near_values(&symbols)
            ),
            other => other,
        };
        let typical = with_numbers(&spline, &|number| number.at_near(&control)).map_err(special)?;
        let Some(form) = typical.spline().filter(|_| !symbols.is_empty()) else {
            return Ok(typical);
        };
        Ok(Self::with_family(
            KernelForm::Piecewise(form.clone()),
            spline,
        ))
    }

    fn with_family(form: KernelForm, family: Piecewise<Number>) -> Self {
        Self(
            Shared {
                family: Some(family),
                ..Shared::new(form, None)
            }
            .into(),
        )
    }

    pub(crate) fn family(&self) -> Option<&Piecewise<Number>> {
        self.0.family.as_ref()
    }

    /// Any piecewise kernel, over the numbers of the language.
    pub(crate) fn in_numbers(&self) -> Option<Piecewise<Number>> {
        self.family()
            .cloned()
            .or_else(|| Some(self.spline()?.map(Number::from_gmp)))
    }

    pub(crate) fn check_no_symbols(&self) -> Result<()> {
        self.family()
            .into_iter()
            .flat_map(Piecewise::numbers)
            .try_for_each(Number::check_no_symbols)
    }

    /// Built again from other numbers, if it has symbols.
    pub(crate) fn rebuilt(&self, convert: &impl Fn(&Number) -> Result<Number>) -> Result<Self> {
        self.family()
            .map_or(Ok(self.clone()), |family| with_numbers(family, convert))
    }

    /// Keys' cubic with a slope of its own at 1. That of `keys` is -1/2.
    pub(crate) fn keys_with(slope: &Number) -> Result<Self> {
        let plain = [[0, 0, 0, 0], [1, 0, -3, -2], [1, 0, -3, 2], [0, 0, 0, 0]];
        let of_slope = [
            [-4, -8, -5, -1],
            [0, 0, -1, -1],
            [0, 0, -1, 1],
            [-4, 8, -5, 1],
        ];
        let exact = slope.float_made_exact();
        let piece = |at: usize| {
            let terms = (0..4).map(|power| {
                (
                    power,
                    0,
                    exact
                        .times_int(of_slope[at][power])
                        .plus(&plain[at][power].into()),
                )
            });
            Polynomial::from_plane_terms(terms)
        };
        Self::piecewise(
            &[-2, -1, 0, 1, 2].map(Number::from),
            &[0, 1, 2, 3].map(piece),
        )
    }
}

fn with_numbers(
    spline: &Piecewise<Number>,
    convert: &impl Fn(&Number) -> Result<Number>,
) -> Result<Kernel> {
    let knots: Vec<Number> = spline.knots.iter().map(convert).collect::<Result<_>>()?;
    let pieces: Vec<Polynomial> = spline
        .pieces_in_x()
        .iter()
        .map(|piece| piece.try_map(convert))
        .collect::<Result<_>>()?;
    Kernel::piecewise(&knots, &pieces)
}

/// The value at a number, by the piece that holds it at the `near` values.
pub fn value(family: &Piecewise<Number>, x: &Number) -> Result<Number> {
    Number::check_compatible(family.numbers().chain([x]))?;
    let orders: Option<Vec<_>> = family.knots.iter().map(|knot| knot.compare(x)).collect();
    let orders = orders.ok_or_else(|| {
        invalid!("at the `near` values {x} is on a knot; give symbol other near values")
    })?;
    let side = |passed: usize| family.piece(passed.checked_sub(1)).at(x);
    let [left, right] = [
        orders.partition_point(|order| order.is_lt()),
        orders.partition_point(|order| order.is_le()),
    ]
    .map(side);
    let value = left.plus(&right).over(2);
    Ok(if family.knots.iter().any(Number::is_formula) {
        value.conditional()
    } else {
        value
    })
}
