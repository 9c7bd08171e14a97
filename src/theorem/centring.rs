//! Coordinates in which a shape that is small beside its distance from the origin has about unit size there.
//!
//! The moments of such a shape are nearly dependent, and their matrix shows its rank only in far digits. A
//! shift and a scale of each axis carry every set of rows to itself, and the solutions to the same polynomials
//! in the new coordinates. So any such change is right, and the choice of one only saves work.

use crate::algebra::Polynomial;
use crate::control::{Control, Error, Result};
use crate::geometry::{Placement, Views, outline};
use crate::shape::{Affine, Point};
use crate::weight::{Factor, Weight};

pub struct Centring {
    /// The shape in the new coordinates.
    pub views: Views,
    from_user: Affine,
    to_user: Affine,
}

impl Centring {
    /// For a shape with exact data. `None` if it is near the origin, or its moments need no quadrature.
    pub fn of(views: &Views, control: &Control) -> Result<Option<Self>> {
        if outline::of_primitive(&views.shape, control)?.is_some() {
            return Ok(None);
        }
        let Some(Placement { centre, units }) = Placement::if_far(views.bounded(control)?) else {
            return Ok(None);
        };
        if outline::of_edges(views, control)?.is_some() {
            return Ok(None);
        }
        let to_user = Affine::translation(centre).after(&Affine::scaling(&units[0], &units[1]));
        let from_user = to_user.inverse(control)?;
        match views.shape.moved(&from_user, control) {
            Ok(shape) => Ok(Some(Self {
                views: Views::new(&shape),
                from_user,
                to_user,
            })),
            // Its numbers would be too long there.
            Err(Error::Limit { .. }) => Ok(None),
            Err(error) => Err(error),
        }
    }

    pub fn point(&self, in_user: &Point) -> Point {
        self.from_user.on(in_user)
    }

    pub fn polynomial(&self, in_user: &Polynomial, control: &Control) -> Result<Polynomial> {
        self.to_user.pulled_back(in_user, control)
    }

    pub fn weight(&self, in_user: &Weight) -> Weight {
        let factor = |axis: usize| match &in_user.factors[axis] {
            Factor::Polynomial(factor) => {
                let row = &self.to_user.0[axis];
                Factor::Polynomial(factor.along(&row[2], &row[axis]))
            }
            Factor::Window(_) => unreachable!("a designed weight acts through samples"),
        };
        Weight {
            factors: [0, 1].map(factor),
        }
    }

    pub fn polynomial_for_user(
        &self,
        centred: &Polynomial,
        control: &Control,
    ) -> Result<Polynomial> {
        self.from_user.pulled_back(centred, control)
    }
}
