//! What a shape is: its kinds and its constructors. Questions about one are for `geometry`.

mod affine;
pub mod loops;
pub mod path;
pub mod polygon;
mod svg_path;
mod transform;

use std::fmt;
use std::sync::Arc;

pub(crate) use affine::Affine;
pub(crate) use loops::Loop;
pub(crate) use path::Path;
pub(crate) use polygon::sides;

use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Result, ensure, limits};
use crate::number::{Kind, Number, Ring};

/// A point `[x, y]`.
pub type Point = [Number; 2];

#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Operation {
    Union,
    Intersection,
    Difference,
}

impl Operation {
    pub const ALL: [Self; 3] = [Self::Union, Self::Intersection, Self::Difference];

    pub fn apply(self, first: bool, second: bool) -> bool {
        match self {
            Self::Union => first || second,
            Self::Intersection => first && second,
            Self::Difference => first && !second,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Union => "union",
            Self::Intersection => "intersection",
            Self::Difference => "difference",
        }
    }
}

/// The kinds of shape. A `match` over them names every kind, so that the compiler lists the places that a new
/// kind must change.
#[derive(Debug)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Region {
    /// Where the polynomial is at most zero.
    Inequality(Polynomial),
    /// Counter-clockwise, with no repeated or collinear vertex.
    Polygon(Vec<Point>),
    Loop(Loop),
    Path(Box<Path>),
    Combination(Operation, Shape, Shape),
    Clip(Shape, Number),
}

/// A set in the plane with an algebraic boundary. Clones are cheap.
///
/// Two shapes are `==` when they are written alike; [`psnr`](crate::psnr) compares them as sets.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Shape {
    region: Arc<Region>,
    /// It is a polygon or a loop that is known to go once round its inside, so that an integral along its
    /// outline is one over the shape. Rounding can leave an outline with a minute crossing instead.
    is_simple: bool,
}

#[cfg(not(exact_layers))]
impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        self.region == other.region
    }
}

/// True only if the two are proved to be one point.
pub(crate) fn is_same_point(a: &Point, b: &Point) -> bool {
    a[0].is_same(&b[0]) && a[1].is_same(&b[1])
}

pub(crate) fn check_numbers<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Result<()> {
    for number in numbers {
        number.check_finite()?;
        let size = number
            .ball(64, 0)
            .upper_bound()
            .get_exp()
            .unwrap_or(0)
            .unsigned_abs();
        let length = if number.kind() == Kind::Exact {
            number.storage_digits()
        } else {
            f64::from(size) * 0.3
        };
        limits::SHAPE_DIGITS.check_estimate(length)?;
    }
    Ok(())
}

impl Shape {
    /// For a region that has already been checked.
    pub(crate) fn new(region: Region) -> Self {
        Self::outlined(region, false)
    }

    pub(crate) fn outlined(region: Region, is_simple: bool) -> Self {
        Self {
            region: Arc::new(region),
            is_simple,
        }
    }

    pub(crate) fn is_simple(&self) -> bool {
        self.is_simple
    }

    /// The set where a polynomial in x and y is at most zero.
    ///
    /// # Errors
    /// If the polynomial has another indeterminate, or a coefficient that is not finite.
    pub fn inequality(polynomial: Polynomial) -> Result<Self> {
        ensure!(
            polynomial.is_planar(),
            "a shape needs a polynomial in x and y alone"
        );
        limits::SHAPE_DEGREE.check(polynomial.degree())?;
        check_numbers(polynomial.numbers())?;
        Ok(Self::new(Region::Inequality(polynomial)))
    }

    /// The ellipse with semi-axes `a` along x and `b` along y.
    ///
    /// # Errors
    /// Unless the semi-axes are positive, and every number is finite.
    pub fn ellipse(a: &Number, b: &Number, [cx, cy]: &Point) -> Result<Self> {
        check_numbers([a, b, cx, cy])?;
        ensure!(
            a.is_positive() && b.is_positive(),
            "a radius or semi-axis must be positive"
        );
        let square = |variable, centre: &Number| {
            let offset = Polynomial::from(variable).minus(&centre.clone().into());
            offset.times(&offset)
        };
        let (a2, b2) = (a * a, b * b);
        let (along_x, along_y) = (square(Variable::X, cx), square(Variable::Y, cy));
        Self::inequality(if a.is_same(b) {
            along_x.plus(&along_y).minus(&a2.into())
        } else {
            along_x
                .scaled(&b2)
                .plus(&along_y.scaled(&a2))
                .minus(&(&a2 * &b2).into())
        })
    }

    /// The inside, by the non-zero rule, of SVG path data such as `M 0 0 C 1 2 3 2 4 0 Z`. Coordinates
    /// are taken as written, with y upward.
    ///
    /// # Errors
    /// If the data is malformed, or draws nothing.
    pub fn path(data: &str, control: &Control) -> Result<Self> {
        Ok(Self::new(Region::Path(Path::new(data, control)?.into())))
    }

    /// The points that are not in it.
    pub(crate) fn complement(&self) -> Result<Self> {
        match self.region() {
            Region::Inequality(polynomial) if !polynomial.chopped().is_zero() => {
                Self::inequality(polynomial.times_int(-1))
            }
            Region::Inequality(_)
            | Region::Polygon(_)
            | Region::Loop(_)
            | Region::Path(_)
            | Region::Combination(..)
            | Region::Clip(..) => self.complemented().map_or_else(
                || Self::inequality(Polynomial::from_int(-1))?.difference(self),
                |inner| Ok(inner.clone()),
            ),
        }
    }

    /// If this shape is written as the whole plane less another, that other shape.
    pub(crate) fn complemented(&self) -> Option<&Self> {
        let Region::Combination(Operation::Difference, whole, inner) = self.region() else {
            return None;
        };
        let Region::Inequality(polynomial) = whole.region() else {
            return None;
        };
        polynomial
            .to_constant()?
            .is_same(&(-1).into())
            .then_some(inner)
    }

    /// The points in either shape.
    ///
    /// # Errors
    /// If the result would have more parts than the limit.
    pub fn union(&self, other: &Self) -> Result<Self> {
        self.combine(Operation::Union, other)
    }

    /// The points in both shapes.
    ///
    /// # Errors
    /// If the result would have more parts than the limit.
    pub fn intersection(&self, other: &Self) -> Result<Self> {
        self.combine(Operation::Intersection, other)
    }

    /// The points in this shape and not in the other.
    ///
    /// # Errors
    /// If the result would have more parts than the limit.
    pub fn difference(&self, other: &Self) -> Result<Self> {
        self.combine(Operation::Difference, other)
    }

    pub(crate) fn combine(&self, operation: Operation, other: &Self) -> Result<Self> {
        limits::SHAPE_PARTS.check(self.parts() + other.parts())?;
        Ok(Self::new(Region::Combination(
            operation,
            self.clone(),
            other.clone(),
        )))
    }

    /// The part inside the image plane `[-half_width, half_width]^2`, whose frame is not boundary.
    ///
    /// # Errors
    /// Unless the half width is positive and finite.
    pub fn clip(&self, half_width: &Number) -> Result<Self> {
        check_numbers([half_width])?;
        ensure!(half_width.is_positive(), "the half width must be positive");
        limits::SHAPE_PARTS.check(self.parts() + 1)?;
        Ok(Self::new(Region::Clip(self.clone(), half_width.clone())))
    }

    /// The half width of the image plane that [`clip`](Self::clip) set.
    pub fn half_width(&self) -> Option<Number> {
        let pick = |a: Option<Number>, b: Option<Number>, wider: bool| match (a, b) {
            (Some(a), Some(b)) => Some(if a.nominal_order(&b).is_gt() == wider {
                a
            } else {
                b
            }),
            (a, b) => a.or(b),
        };
        match self.region() {
            Region::Clip(inner, half_width) => pick(
                inner.half_width().filter(|_| inner.lies_in_its_plane()),
                Some(half_width.clone()),
                false,
            ),
            Region::Combination(Operation::Difference, first, _) => first.half_width(),
            Region::Combination(operation, a, b) => pick(
                a.half_width(),
                b.half_width(),
                *operation == Operation::Union,
            ),
            Region::Inequality(_) | Region::Polygon(_) | Region::Loop(_) | Region::Path(_) => None,
        }
    }

    /// Whether the construction alone shows that nothing lies outside the image plane.
    pub(crate) fn lies_in_its_plane(&self) -> bool {
        match self.region() {
            Region::Clip(..) => true,
            Region::Combination(operation, a, b) => match operation {
                Operation::Difference => a.lies_in_its_plane(),
                Operation::Union | Operation::Intersection => {
                    a.lies_in_its_plane() && b.lies_in_its_plane()
                }
            },
            Region::Inequality(_) | Region::Polygon(_) | Region::Loop(_) | Region::Path(_) => false,
        }
    }

    pub(crate) fn region(&self) -> &Region {
        &self.region
    }

    pub(crate) fn has_path(&self) -> bool {
        match self.region() {
            Region::Path(_) => true,
            Region::Combination(_, a, b) => a.has_path() || b.has_path(),
            Region::Clip(inner, _) => inner.has_path(),
            Region::Inequality(_) | Region::Polygon(_) | Region::Loop(_) => false,
        }
    }

    fn parts(&self) -> usize {
        match self.region() {
            Region::Combination(_, a, b) => a.parts() + b.parts(),
            Region::Clip(inner, _) => inner.parts() + 1,
            Region::Inequality(_) | Region::Polygon(_) | Region::Loop(_) | Region::Path(_) => 1,
        }
    }

    /// Every number in the definition.
    pub(crate) fn numbers(&self) -> Vec<&Number> {
        match self.region() {
            Region::Inequality(polynomial) => polynomial.numbers().collect(),
            Region::Polygon(points) => points.iter().flatten().collect(),
            Region::Loop(path) => path.x.numbers().chain(path.y.numbers()).collect(),
            Region::Path(path) => path.numbers().collect(),
            Region::Combination(_, a, b) => [a.numbers(), b.numbers()].concat(),
            Region::Clip(inner, half_width) => [inner.numbers(), vec![half_width]].concat(),
        }
    }

    /// The kind of the least precise number in its definition.
    pub fn kind(&self) -> Kind {
        Kind::of(self.numbers())
    }

    /// The polynomial of a single inequality, clipped or not.
    pub fn polynomial(&self) -> Option<&Polynomial> {
        match self.region() {
            Region::Inequality(polynomial) => Some(polynomial),
            Region::Clip(inner, _) => inner.polynomial(),
            Region::Polygon(_) | Region::Loop(_) | Region::Path(_) | Region::Combination(..) => {
                None
            }
        }
    }

    /// As `polynomial`, but also if the inequality is cut off by a polygon, as that of a picture is by its frame.
    pub(crate) fn framed_polynomial(&self) -> Option<&Polynomial> {
        if let Region::Combination(Operation::Intersection, inner, frame) = self.region()
            && matches!(frame.region(), Region::Polygon(_))
        {
            return inner.polynomial();
        }
        self.polynomial()
    }

    /// The vertices of a polygon, clipped or not.
    pub(crate) fn framed_vertices(&self) -> Option<&[Point]> {
        let Region::Polygon(vertices) = self.unclipped().region() else {
            return None;
        };
        Some(vertices)
    }

    fn unclipped(&self) -> &Self {
        let Region::Clip(inner, _) = self.region() else {
            return self;
        };
        inner.unclipped()
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.region() {
            // The zero term keeps a constant from reading back as a comparison of numbers.
            Region::Inequality(polynomial) if polynomial.degree() == 0 => {
                write!(out, "0*x + {polynomial} <= 0")
            }
            Region::Inequality(polynomial) => write!(out, "{polynomial} <= 0"),
            Region::Polygon(points) => {
                let points: Vec<String> =
                    points.iter().map(|[x, y]| format!("[{x}, {y}]")).collect();
                write!(out, "polygon([{}])", points.join(", "))
            }
            Region::Loop(path) => write!(out, "curve({}, {})", path.x, path.y),
            Region::Path(path) => path.fmt(out),
            Region::Combination(operation, a, b) => write!(out, "{}({a}, {b})", operation.name()),
            Region::Clip(inner, half_width) => write!(out, "clip({inner}, {half_width})"),
        }
    }
}
