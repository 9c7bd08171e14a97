//! Shapes, their boundaries, cutting a curve into arcs, and comparing two shapes.

mod boundary;
mod compare;
mod conic;
pub mod cover;
mod decomposition;
mod loops;
pub mod outline;
mod polygon;
pub mod quadrature;
mod random;
pub mod slicer;
pub mod solid;
mod tangents;

use std::fmt;
use std::sync::Arc;

pub(crate) use boundary::Boundary;
pub use compare::psnr;
pub(crate) use compare::psnr_of_slicers;
pub(crate) use conic::Conic;
pub use conic::Ellipse;
pub(crate) use decomposition::Edges;
pub(crate) use loops::Loop;
pub(crate) use polygon::sides;
pub(crate) use random::seeded;
pub use random::{RandomShape, random_shape};

use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Result, ensure, limits};
use crate::number::{Kind, Number, Ring};

/// A point `[x, y]`.
pub type Point = [Number; 2];

#[derive(Debug, Clone, Copy, PartialEq)]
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

#[derive(Debug, PartialEq)]
pub(crate) enum Region {
    /// Where the polynomial is at most zero.
    Inequality(Polynomial),
    /// Counter-clockwise, with no repeated or collinear vertex.
    Polygon(Vec<Point>),
    Loop(Loop),
    Combination(Operation, Shape, Shape),
    Clip(Shape, Number),
}

/// A set in the plane with an algebraic boundary. Clones are cheap.
///
/// Two shapes are `==` when they are written alike; [`psnr`] compares them as sets.
#[derive(Debug, Clone, PartialEq)]
pub struct Shape(Arc<Region>);

fn check_numbers<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> Result<()> {
    for number in numbers {
        number.check_finite()?;
        let size = number.ball(64, 0).upper_bound().get_exp().unwrap_or(0).unsigned_abs();
        let length = if number.kind() == Kind::Exact { number.storage_digits() } else { f64::from(size) * 0.3 };
        limits::SHAPE_DIGITS.check_estimate(length)?;
    }
    Ok(())
}

impl Shape {
    /// The set where a polynomial in x and y is at most zero.
    pub fn inequality(polynomial: Polynomial) -> Result<Self> {
        ensure!(polynomial.is_planar(), "a shape needs a polynomial in x and y alone");
        limits::SHAPE_DEGREE.check(polynomial.degree())?;
        check_numbers(polynomial.numbers())?;
        Ok(Self(Arc::new(Region::Inequality(polynomial))))
    }

    /// The ellipse with semi-axes `a` along x and `b` along y.
    pub fn ellipse(a: &Number, b: &Number, [cx, cy]: &Point) -> Result<Self> {
        check_numbers([a, b, cx, cy])?;
        ensure!(a.is_positive() && b.is_positive(), "a radius or semi-axis must be positive");
        let square = |variable, centre: &Number| {
            let offset = Polynomial::from(variable).minus(&centre.clone().into());
            offset.times(&offset)
        };
        let (a2, b2) = (a * a, b * b);
        let (along_x, along_y) = (square(Variable::X, cx), square(Variable::Y, cy));
        Self::inequality(if a == b {
            along_x.plus(&along_y).minus(&a2.into())
        } else {
            along_x.scaled(&b2).plus(&along_y.scaled(&a2)).minus(&(&a2 * &b2).into())
        })
    }

    /// The inside of a polygon that does not cross itself, in either orientation.
    pub fn polygon(points: &[Point], control: &Control) -> Result<Self> {
        limits::VERTICES.check(points.len())?;
        check_numbers(points.iter().flatten())?;
        Ok(Self(Arc::new(Region::Polygon(polygon::simple_polygon(points, control)?))))
    }

    /// The inside of a closed curve: polynomials in t on [0, 1], or in cos(t) and sin(t).
    pub fn curve(x: &Polynomial, y: &Polynomial, control: &Control) -> Result<Self> {
        check_numbers(x.numbers().chain(y.numbers()))?;
        Ok(Self(Arc::new(Region::Loop(Loop::new(x, y, control)?))))
    }

    /// The inside of a Bézier curve whose last control point is its first.
    pub fn bezier(points: &[Point], control: &Control) -> Result<Self> {
        ensure!(points.len() >= 4, "a closed Bézier curve needs at least 4 control points");
        limits::SHAPE_DEGREE.check(points.len() - 1)?;
        check_numbers(points.iter().flatten())?;
        ensure!(points.first() == points.last(), "the curve is not closed: repeat the first control point at the end");
        let t = Polynomial::from(Variable::T);
        let [x, y] = [0, 1].map(|axis| {
            let mut level: Vec<Polynomial> = points.iter().map(|point| point[axis].float_made_exact().into()).collect();
            while level.len() > 1 {
                level = level.windows(2).map(|pair| pair[0].plus(&t.times(&pair[1].minus(&pair[0])))).collect();
            }
            let is_float = Kind::of(points.iter().flatten()) == Kind::Float;
            level[0].map(|c| if is_float { c.to_f64().into() } else { c.clone() })
        });
        Self::curve(&x, &y, control)
    }

    /// The points in either shape.
    pub fn union(&self, other: &Self) -> Result<Self> {
        self.combine(Operation::Union, other)
    }

    /// The points in both shapes.
    pub fn intersection(&self, other: &Self) -> Result<Self> {
        self.combine(Operation::Intersection, other)
    }

    /// The points in this shape and not in the other.
    pub fn difference(&self, other: &Self) -> Result<Self> {
        self.combine(Operation::Difference, other)
    }

    pub(crate) fn combine(&self, operation: Operation, other: &Self) -> Result<Self> {
        limits::SHAPE_PARTS.check(self.parts() + other.parts())?;
        Ok(Self(Arc::new(Region::Combination(operation, self.clone(), other.clone()))))
    }

    /// The part inside the image plane `[-half_width, half_width]^2`, whose frame is not boundary.
    pub fn clip(&self, half_width: &Number) -> Result<Self> {
        check_numbers([half_width])?;
        ensure!(half_width.is_positive(), "the half width must be positive");
        limits::SHAPE_PARTS.check(self.parts() + 1)?;
        Ok(Self(Arc::new(Region::Clip(self.clone(), half_width.clone()))))
    }

    /// The half width of the image plane that [`clip`](Self::clip) set.
    pub fn half_width(&self) -> Option<Number> {
        let pick = |a: Option<Number>, b: Option<Number>, wider: bool| match (a, b) {
            (Some(a), Some(b)) => Some(if (a > b) == wider { a } else { b }),
            (a, b) => a.or(b),
        };
        match self.region() {
            Region::Clip(inner, half_width) => {
                pick(inner.half_width().filter(|_| inner.lies_in_its_plane()), Some(half_width.clone()), false)
            }
            Region::Combination(Operation::Difference, first, _) => first.half_width(),
            Region::Combination(operation, a, b) => {
                pick(a.half_width(), b.half_width(), *operation == Operation::Union)
            }
            _ => None,
        }
    }

    /// Whether the construction alone shows that nothing lies outside the image plane.
    fn lies_in_its_plane(&self) -> bool {
        match self.region() {
            Region::Clip(..) => true,
            Region::Combination(operation, a, b) => match operation {
                Operation::Difference => a.lies_in_its_plane(),
                _ => a.lies_in_its_plane() && b.lies_in_its_plane(),
            },
            _ => false,
        }
    }

    pub(crate) fn region(&self) -> &Region {
        &self.0
    }

    fn parts(&self) -> usize {
        match self.region() {
            Region::Combination(_, a, b) => a.parts() + b.parts(),
            Region::Clip(inner, _) => inner.parts() + 1,
            _ => 1,
        }
    }

    /// Every number in the definition.
    pub(crate) fn numbers(&self) -> Vec<&Number> {
        match self.region() {
            Region::Inequality(polynomial) => polynomial.numbers().collect(),
            Region::Polygon(points) => points.iter().flatten().collect(),
            Region::Loop(path) => path.x.numbers().chain(path.y.numbers()).collect(),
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
            _ => None,
        }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.region() {
            // The zero term keeps a constant from reading back as a comparison of numbers.
            Region::Inequality(polynomial) if polynomial.degree() == 0 => write!(out, "0*x + {polynomial} <= 0"),
            Region::Inequality(polynomial) => write!(out, "{polynomial} <= 0"),
            Region::Polygon(points) => {
                let points: Vec<String> = points.iter().map(|[x, y]| format!("[{x}, {y}]")).collect();
                write!(out, "polygon([{}])", points.join(", "))
            }
            Region::Loop(path) => write!(out, "curve({}, {})", path.x, path.y),
            Region::Combination(operation, a, b) => write!(out, "{}({a}, {b})", operation.name()),
            Region::Clip(inner, half_width) => write!(out, "clip({inner}, {half_width})"),
        }
    }
}
