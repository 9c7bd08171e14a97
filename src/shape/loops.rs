//! Closed parametric curves: polynomial in t on [0, 1], or trigonometric on [0, 2 pi].

use super::{Point, check_numbers};
use crate::algebra::elimination::{implicit, implicit_degree};
use crate::algebra::{Polynomial, Slot, Univariate, Variable};
use crate::control::{Control, Result, ensure, limits};
use crate::number::{Kind, Number, Ring};

#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Loop {
    pub x: Polynomial,
    pub y: Polynomial,
}

/// The arc (x(u), y(u)) / w(u) for u in [-1, 1], with w positive.
#[derive(Debug, Clone)]
pub struct RationalArc<T> {
    pub x: Univariate<T>,
    pub y: Univariate<T>,
    pub w: Univariate<T>,
}

impl RationalArc<Number> {
    /// The polynomial of lowest degree that vanishes on it.
    pub fn implicit(&self, control: &Control) -> Result<Polynomial> {
        let parts = [&self.x, &self.y, &self.w]
            .map(|coordinate| Polynomial::from_univariate(coordinate, Variable::T));
        implicit(parts.each_ref(), control)
    }
}

impl Loop {
    /// Checks that the curve closes, but not that it avoids itself.
    pub fn new(x: &Polynomial, y: &Polynomial) -> Result<Self> {
        let path = Self {
            x: x.clone(),
            y: y.clone(),
        };
        let only = |slots: &[Slot]| x.uses_only(slots) && y.uses_only(slots);
        ensure!(
            only(&[Variable::T as Slot]) || only(&[Polynomial::COS, Polynomial::SIN]),
            "a curve's coordinates must both be polynomials in t, or both in cos(t) and sin(t)"
        );
        limits::SHAPE_DEGREE.check(implicit_degree([x, y, &Polynomial::from_int(1)]))?;
        if !path.is_trigonometric() {
            for (name, coordinate) in [("x", x), ("y", y)] {
                let (start, gap) = (coordinate.coefficient(0, 0), opening(coordinate));
                let rounding = 1e-12 * coordinate.largest().to_f64().abs();
                let is_closed = gap.may_be_zero()
                    || gap.kind() == Kind::Float && gap.to_f64().abs() <= rounding;
                ensure!(
                    is_closed,
                    "the curve is not closed: {name} is {start} at t = 0 but {} at t = 1",
                    &start + &gap
                );
            }
        }
        ensure!(
            x.degree() > 0 && y.degree() > 0,
            "the curve encloses no area"
        );
        Ok(path)
    }

    /// The coefficients of both coordinates.
    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.x.numbers().chain(self.y.numbers())
    }

    pub fn is_trigonometric(&self) -> bool {
        self.x.is_trigonometric() || self.y.is_trigonometric()
    }

    fn degree(&self) -> usize {
        self.x.degree().max(self.y.degree())
    }

    /// The loop with each coefficient replaced, and still closed.
    pub fn map(&self, convert: impl Fn(&Number) -> Number) -> Self {
        let [x, y] = [&self.x, &self.y].map(|coordinate| {
            let changed = coordinate.map(&convert);
            let gap = if self.is_trigonometric() {
                0.into()
            } else {
                opening(&changed)
            };
            changed.minus(&Polynomial::from(Variable::T).scaled(&gap))
        });
        Self { x, y }
    }

    /// A rational loop that doubles cannot tell from this one.
    pub fn rounded(&self) -> Self {
        const BITS: u32 = 128;
        self.map(|c| match c.float_made_exact() {
            rational if rational.is_rational() => rational,
            other => Number::from_real(other.ball(BITS, 0)).nominal(),
        })
    }

    /// The polynomial of lowest degree that vanishes on the curve.
    pub fn implicit(&self, control: &Control) -> Result<Polynomial> {
        implicit([&self.x, &self.y, &Polynomial::from_int(1)], control)
    }

    /// One arc, or the two halves of a trigonometric loop in the tangent of the half angle.
    pub fn arcs(&self) -> Vec<RationalArc<Number>> {
        let dense = |coefficients: &[i64]| {
            coefficients
                .iter()
                .map(|&c| Number::from(c))
                .collect::<Univariate<_>>()
        };
        if let (Some(x), Some(y)) = (
            self.x.to_univariate(Variable::T),
            self.y.to_univariate(Variable::T),
        ) {
            let half = Number::fraction(1, 2);
            return vec![RationalArc {
                x: x.along(&half, &half),
                y: y.along(&half, &half),
                w: dense(&[1]),
            }];
        }
        let degree = self.degree();
        let w = dense(&[1, 0, 1]).powers(degree);
        let half_turn = |sign: i64| {
            let (cos, sin) = (
                dense(&[sign, 0, -sign]).powers(degree),
                dense(&[0, 2 * sign]).powers(1),
            );
            let [x, y] = [&self.x, &self.y].map(|coordinate| {
                coordinate.terms().fold(dense(&[]), |sum, (at, c)| {
                    let (i, j) = (
                        usize::from(at[Polynomial::COS]),
                        usize::from(at[Polynomial::SIN]),
                    );
                    sum.plus(&cos[i].times(&sin[j]).times(&w[degree - i - j]).scaled(c))
                })
            });
            RationalArc {
                x,
                y,
                w: w[degree].clone(),
            }
        };
        vec![half_turn(1), half_turn(-1)]
    }
}

/// x(t) and y(t) of a closed Bézier curve, by de Casteljau's algorithm.
pub fn bezier_coordinates(points: &[Point]) -> Result<[Polynomial; 2]> {
    let may_meet = |(first, last): (&Point, &Point)| {
        (0..2).all(|axis| first[axis].minus(&last[axis]).may_be_zero())
    };
    ensure!(
        points.first().zip(points.last()).is_none_or(may_meet),
        "the curve is not closed: repeat the first control point at the end, or join several curves with path(\"M ... C ... Z\")"
    );
    ensure!(
        points.len() >= 4,
        "a closed Bézier curve needs at least 4 control points"
    );
    limits::SHAPE_DEGREE.check(points.len() - 1)?;
    check_numbers(points.iter().flatten())?;
    let t = Polynomial::from(Variable::T);
    let is_float = Kind::of(points.iter().flatten()) == Kind::Float;
    Ok([0, 1].map(|axis| {
        let mut level: Vec<Polynomial> = points
            .iter()
            .map(|point| point[axis].float_made_exact().into())
            .collect();
        while level.len() > 1 {
            level = level
                .windows(2)
                .map(|pair| pair[0].plus(&t.times(&pair[1].minus(&pair[0]))))
                .collect();
        }
        level[0].map(|c| {
            if is_float {
                c.to_f64().into()
            } else {
                c.clone()
            }
        })
    }))
}

/// p(1) - p(0)
fn opening(coordinate: &Polynomial) -> Number {
    &coordinate
        .numbers()
        .fold(Number::from(0), |sum, c| &sum + c)
        - &coordinate.coefficient(0, 0)
}
