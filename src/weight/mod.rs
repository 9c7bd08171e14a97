//! Separable weights f(x) h(y): polynomials and windows, their design, and their projection on a kernel.

mod design;
pub mod probe;
pub mod projection;
mod window;

use crate::algebra::{Polynomial, Univariate, Variable};
use crate::control::{Result, ensure, invalid};
use crate::number::{Kind, Number};
pub use design::design_weight;
pub use window::Window;

#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
pub enum Factor {
    Polynomial(Univariate<Number>),
    Window(Window),
}

/// A weight f(x) h(y) for generalized moments.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
pub struct Weight {
    pub(crate) factors: [Factor; 2],
}

impl From<Window> for Weight {
    /// g(x) g(y)
    fn from(window: Window) -> Self {
        Self {
            factors: [Factor::Window(window.clone()), Factor::Window(window)],
        }
    }
}

impl Weight {
    /// g(x) g(y), for a polynomial g in one indeterminate.
    ///
    /// # Errors
    /// If g is zero, has a coefficient that is not finite, or is not in x alone or y alone.
    pub fn polynomial(g: &Polynomial) -> Result<Self> {
        g.numbers().try_for_each(Number::check_finite)?;
        ensure!(
            !g.numbers().all(Number::may_be_zero),
            "a weight must not be zero"
        );
        let dense = g
            .to_univariate(Variable::X)
            .or_else(|| g.to_univariate(Variable::Y));
        let factor =
            Factor::Polynomial(dense.ok_or_else(|| {
                invalid!("a weight is a polynomial in x alone, or a pair [f, h]")
            })?);
        Ok(Self {
            factors: [factor.clone(), factor],
        })
    }

    /// This weight's factor along x with the other's along y.
    pub fn paired_with(&self, other: &Self) -> Self {
        Self {
            factors: [self.factors[0].clone(), other.factors[1].clone()],
        }
    }

    /// With the floats of its polynomials taken as the rationals that they are.
    pub(crate) fn floats_made_exact(&self) -> Self {
        let exact = |factor: &Factor| match factor {
            Factor::Polynomial(polynomial) => {
                Factor::Polynomial(polynomial.map(Number::float_made_exact))
            }
            Factor::Window(_) => factor.clone(),
        };
        Self {
            factors: self.factors.each_ref().map(exact),
        }
    }

    /// The kind of the least precise coefficient of its polynomials.
    pub(crate) fn kind(&self) -> Kind {
        Kind::of(
            self.polynomials()
                .into_iter()
                .flatten()
                .flat_map(Univariate::coefficients),
        )
    }

    pub(crate) fn polynomials(&self) -> Option<[&Univariate<Number>; 2]> {
        match &self.factors {
            [Factor::Polynomial(f), Factor::Polynomial(h)] => Some([f, h]),
            _ => None,
        }
    }

    pub(crate) fn windows(&self) -> impl Iterator<Item = &Window> {
        self.factors.iter().filter_map(|factor| {
            if let Factor::Window(window) = factor {
                Some(window)
            } else {
                None
            }
        })
    }
}
