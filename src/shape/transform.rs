//! Shapes made from others, by a change of coordinates or of the kind of their numbers.

use super::polygon::{is_plainly_simple, made_exact, square};
use super::{Affine, Loop, Point, Region, Shape, check_numbers};
use crate::control::{Control, Result, limits};
use crate::number::formula::Symbol;
use crate::number::real::bits_for;
use crate::number::{Kind, Number};

/// Near a node, an error in the data moves an area by its square root. So enclosed data gets twice
/// the digits wanted, and these more for the sizes of the terms.
const SPARE_DIGITS: u32 = 10;

impl Shape {
    /// Does work that decides the shape's structure exactly. If its irrational numbers are past the
    /// limits on that, the work is done with them as reals, enclosed for a result of `digits`.
    pub(crate) fn exactly_or_enclosed<T>(
        &self,
        digits: u32,
        work: impl Fn(&Self) -> Result<T>,
    ) -> Result<T> {
        match work(self) {
            Err(error) if limits::is_past_exact_geometry(&error) => work(&self.enclosed(digits)),
            outcome => outcome,
        }
    }

    /// With its irrational numbers as reals, enclosed for a result of `digits`.
    pub(crate) fn enclosed(&self, digits: u32) -> Self {
        let digits = 2 * digits + SPARE_DIGITS;
        let enclosed = |number: &Number| match number.kind() == Kind::Exact && !number.is_rational()
        {
            true => Number::from_real(number.ball(bits_for(digits), digits)),
            false => number.clone(),
        };
        Self {
            is_simple: self.is_simple,
            ..self.with_numbers(&enclosed)
        }
    }

    /// The same set, in numbers whose arithmetic does not round to doubles.
    pub(crate) fn floats_made_exact(&self) -> Self {
        if self.kind() != Kind::Float {
            return self.clone();
        }
        Self {
            is_simple: self.is_simple,
            ..self.with_numbers(&Number::float_made_exact)
        }
    }

    /// For a change that keeps every number's value, or nearly.
    pub(crate) fn with_numbers(&self, convert: &impl Fn(&Number) -> Number) -> Self {
        Self::new(match self.region() {
            Region::Inequality(polynomial) => Region::Inequality(polynomial.map(convert)),
            Region::Polygon(vertices) => Region::Polygon(
                vertices
                    .iter()
                    .map(|point| point.each_ref().map(convert))
                    .collect(),
            ),
            Region::Loop(Loop { x, y }) => Region::Loop(Loop {
                x: x.map(convert),
                y: y.map(convert),
            }),
            Region::Path(path) => Region::Path(path.map(convert).into()),
            Region::Combination(operation, a, b) => {
                Region::Combination(*operation, a.with_numbers(convert), b.with_numbers(convert))
            }
            Region::Clip(inner, half_width) => {
                Region::Clip(inner.with_numbers(convert), convert(half_width))
            }
        })
    }

    /// The image under a map. An image plane that does not stay a centred square becomes a polygon, whose
    /// sides are then boundary. Where floats take part, the image is found exactly and rounded once.
    pub(crate) fn moved(&self, map: &Affine, control: &Control) -> Result<Self> {
        if Symbol::any_exists() {
            Number::check_compatible(Vec::from_iter(
                self.numbers().into_iter().chain(map.numbers()),
            ))?;
        }
        map.check_invertible()?;
        check_numbers(map.numbers())?;
        let image = match self.region() {
            Region::Inequality(polynomial) => {
                let back = map
                    .map(Number::float_made_exact)
                    .inverse_among(&self.numbers(), control)?;
                let moved = back.pulled_back(&polynomial.floats_made_exact()?, control)?;
                self.leaf_image(Region::Inequality(moved), map, control)?
            }
            Region::Polygon(vertices) => {
                let exact = map.map(Number::float_made_exact);
                let mut images: Vec<Point> = made_exact(vertices)
                    .iter()
                    .map(|point| exact.on(point))
                    .collect();
                if exact.determinant().is_negative() {
                    images.reverse();
                }
                self.leaf_image(Region::Polygon(images), map, control)?
            }
            Region::Loop(path) => {
                let Loop { x, y } = path.map(Number::float_made_exact);
                let [x, y] = map.map(Number::float_made_exact).on(&[x, y]);
                self.leaf_image(Region::Loop(Loop { x, y }), map, control)?
            }
            Region::Path(path) => Self::new(Region::Path(path.moved(map).into())),
            Region::Combination(operation, a, b) => Self::new(Region::Combination(
                *operation,
                a.moved(map, control)?,
                b.moved(map, control)?,
            )),
            Region::Clip(inner, half_width) => {
                let inner = inner.moved(map, control)?;
                match map.square_factor() {
                    Some(factor) => inner.clip(&(half_width * &factor))?,
                    None => {
                        let frame =
                            Self::outlined(Region::Polygon(square(half_width).to_vec()), true);
                        inner.intersection(&frame.moved(map, control)?)?
                    }
                }
            }
        };
        check_numbers(image.numbers())?;
        Ok(image)
    }

    /// Rounds the exact image to doubles if a float went into it. A double has no error bound, so the image
    /// stays real if a real with fewer digits went into it too.
    fn leaf_image(&self, exact: Region, map: &Affine, control: &Control) -> Result<Self> {
        let data: Vec<&Number> = self.numbers().into_iter().chain(map.numbers()).collect();
        let is_coarse = |number: &&Number| {
            !number.has_no_error()
                && number
                    .as_real()
                    .is_some_and(|real| real.known_digits() < f64::DIGITS)
        };
        let exact = Self::outlined(exact, self.is_simple);
        if Kind::of(data.iter().copied()) != Kind::Float || data.iter().any(is_coarse) {
            return Ok(exact);
        }
        let mut rounded = exact.with_numbers(&|number| number.to_f64().into());
        check_numbers(rounded.numbers())?;
        if let Region::Polygon(vertices) = rounded.region() {
            rounded.is_simple = is_plainly_simple(vertices, control)?;
        }
        Ok(rounded)
    }
}
