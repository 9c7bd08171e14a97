//! The centre, spread and axes of an ellipse, however its inequality was written.

use crate::algebra::Polynomial;
use crate::control::{Control, Result};
use crate::number::{Number, Ring};
use crate::shape::Point;

/// The set (z - centre)' S^-1 (z - centre) <= 1.
pub struct Conic {
    pub centre: Point,
    /// The entries xx, xy and yy of S.
    pub spread: [Number; 3],
    /// The determinant of S. It is stored because computing it from entries that are balls would lose digits.
    pub determinant: Number,
}

impl Conic {
    /// `None` unless `polynomial <= 0` is proved to be an ellipse with some area.
    pub fn of(polynomial: &Polynomial, control: &Control) -> Result<Option<Self>> {
        let half = |i, j| polynomial.coefficient(i, j).over(2);
        let (a, b, c) = (
            polynomial.coefficient(2, 0),
            half(1, 1),
            polynomial.coefficient(0, 2),
        );
        let determinant = &(&a * &c) - &(&b * &b);
        if polynomial.degree() != 2 || !a.is_positive() || !determinant.is_positive() {
            return Ok(None);
        }
        let over_determinant = |value: Number| value.divide(&determinant, control);
        let (d, e) = (half(1, 0), half(0, 1));
        let [across, up] = [
            b.times(&e).minus(&c.times(&d)),
            b.times(&d).minus(&a.times(&e)),
        ];

        // The value at the centre is summed before the division, which may round.
        let constant = polynomial.coefficient(0, 0).times(&determinant);
        let lowest = constant.plus(&d.times(&across)).plus(&e.times(&up));
        let depth = over_determinant(over_determinant(-&lowest)?)?;
        let centre = [over_determinant(across)?, over_determinant(up)?];
        Ok(lowest.is_negative().then(|| Self {
            centre,
            determinant: depth.times(&depth).times(&determinant),
            spread: [&c * &depth, -&(&b * &depth), &a * &depth],
        }))
    }
}

/// An ellipse in doubles.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Ellipse {
    /// The centre `[x, y]`.
    pub center: [f64; 2],
    /// The semi-axes, the longer first.
    pub axes: [f64; 2],
    /// The direction of the longer axis in degrees, counter-clockwise from x, in (-90, 90].
    pub angle: f64,
}

impl Ellipse {
    /// The curve `polynomial = 0`, if that is an ellipse.
    pub fn of(polynomial: &Polynomial) -> Option<Self> {
        let sign = if polynomial.coefficient(2, 0).is_negative() {
            -1
        } else {
            1
        };
        let conic = Conic::of(
            &polynomial.map(Number::float_made_exact).times_int(sign),
            &Control::default(),
        )
        .ok()??;
        let [xx, xy, yy] = conic.spread.each_ref().map(Number::to_f64);
        let longer = 0.5 * (xx + yy) + (0.5 * (xx - yy)).hypot(xy);
        Some(Self {
            center: conic.centre.map(|coordinate| coordinate.to_f64()),
            axes: [longer.sqrt(), (conic.determinant.to_f64() / longer).sqrt()],
            angle: 0.5 * (2.0 * xy).atan2(xx - yy).to_degrees(),
        })
    }
}
