//! Invertible affine maps of the plane.

use super::Point;
use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Result, ensure};
use crate::number::{Number, Ring};

/// Row [a, b, c] gives the coordinate a x + b y + c.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Affine(pub [[Number; 3]; 2]);

impl Affine {
    pub fn scaling(across: &Number, up: &Number) -> Self {
        Self([
            [across.clone(), 0.into(), 0.into()],
            [0.into(), up.clone(), 0.into()],
        ])
    }

    pub fn identity() -> Self {
        Self::scaling(&1.into(), &1.into())
    }

    pub fn translation([across, up]: Point) -> Self {
        Self([[1.into(), 0.into(), across], [0.into(), 1.into(), up]])
    }

    /// Counter-clockwise about the origin.
    pub fn rotation(degrees: &Number, control: &Control) -> Result<Self> {
        let [cos, sin] = degrees.turn_in_degrees(control)?;
        Ok(Self([[cos.clone(), -&sin, 0.into()], [sin, cos, 0.into()]]))
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.0.iter().flatten()
    }

    pub fn map(&self, convert: impl Fn(&Number) -> Number) -> Self {
        Self(self.0.each_ref().map(|row| row.each_ref().map(&convert)))
    }

    /// On homogeneous coordinates [x w, y w, w], which give the same without the w.
    pub fn on_weighted<T: Ring + From<Number>>(&self, point: [&T; 3]) -> [T; 2] {
        self.0.each_ref().map(|row| {
            let terms = row.iter().zip(point).filter(|(c, _)| !c.is_plain_zero());
            terms.fold(T::from_int(0), |sum, (c, coordinate)| {
                sum.plus(&coordinate.times(&c.clone().into()))
            })
        })
    }

    /// On a point, or on the two coordinates of a curve.
    pub fn on<T: Ring + From<Number>>(&self, [x, y]: &[T; 2]) -> [T; 2] {
        self.on_weighted([x, y, &T::from_int(1)])
    }

    /// This map after another.
    pub fn after(&self, first: &Self) -> Self {
        let columns = [0, 1, 2].map(|at| {
            self.on_weighted([&first.0[0][at], &first.0[1][at], &i64::from(at == 2).into()])
        });
        Self([0, 1].map(|row| columns.each_ref().map(|column| column[row].clone())))
    }

    pub fn determinant(&self) -> Number {
        let [[a, b, _], [c, d, _]] = &self.0;
        a.times(d).minus(&b.times(c))
    }

    pub fn check_invertible(&self) -> Result<()> {
        self.numbers().try_for_each(Number::check_finite)?;
        ensure!(
            !self
                .map(Number::float_made_exact)
                .determinant()
                .may_be_zero(),
            "this would flatten the shape: a scale must not be zero"
        );
        Ok(())
    }

    pub fn inverse(&self, control: &Control) -> Result<Self> {
        self.inverse_among(&[], control)
    }

    /// The inverse map, in a form that can be applied to the `operands`, which may be formulas.
    pub fn inverse_among(&self, operands: &[&Number], control: &Control) -> Result<Self> {
        let ([[a, b, e], [c, d, f]], determinant) = (&self.0, self.determinant());
        let over = |value: Number| {
            value.divide_among(
                &determinant,
                self.numbers().chain(operands.iter().copied()),
                control,
            )
        };
        Ok(Self([
            [
                over(d.clone())?,
                over(-b)?,
                over(b.times(f).minus(&d.times(e)))?,
            ],
            [
                over(-c)?,
                over(a.clone())?,
                over(c.times(e).minus(&a.times(f)))?,
            ],
        ]))
    }

    /// The polynomial of the point that this map gives.
    pub fn pulled_back(&self, polynomial: &Polynomial, control: &Control) -> Result<Polynomial> {
        let [x, y] = self.on(&[Variable::X, Variable::Y].map(Polynomial::from));
        polynomial.substitute(&[(Variable::X, x), (Variable::Y, y)], control)
    }

    /// The factor by which it enlarges a centred square, if the image is such a square.
    pub fn square_factor(&self) -> Option<Number> {
        let [[a, b, e], [c, d, f]] = &self.0;
        let is_centred = e.is_plain_zero() && f.is_plain_zero();
        let fits = |[kept, other, zero, nought]: [&Number; 4]| {
            let is_even = kept.abs().is_same(&other.abs());
            (is_centred && is_even && zero.is_plain_zero() && nought.is_plain_zero())
                .then(|| kept.abs())
        };
        fits([a, d, b, c]).or_else(|| fits([b, c, a, d]))
    }
}
