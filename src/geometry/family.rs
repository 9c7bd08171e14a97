//! A shape with symbols, as a sum of ellipses, polygons and loops whose edges do not meet.
//!
//! Which lies in which is decided exactly at the symbols' `near` values. What follows from it holds for as long
//! as the edges stay apart.

use std::collections::BTreeSet;

use super::injective::{has_cusp, is_surely_injective};
use super::outline::{OutlinePiece, of_primitive};
use super::views::Views;
use crate::algebra::{Grid, Matrix, Polynomial, graded};
use crate::control::{Control, Error, Result, bail, ensure, invalid, limits};
use crate::number::formula::Symbol;
use crate::number::{Number, Ring};
use crate::shape::polygon::{line_through, sides, sides_touch, square, true_corners, twice_area};
use crate::shape::{Affine, Loop, Operation, Point, Region, Shape};

/// Edges count as touching if a shift by 2 to minus this power of their size makes them cross.
const CLEARANCE_BITS: u32 = 40;

/// A part of the edge: a shape with one closed outline, which is added (1) or taken away (-1).
pub struct Part {
    pub shape: Shape,
    pub outline: OutlinePiece,
    pub sign: i64,
    /// It is the frame of the image plane.
    is_frame: bool,
}

impl Shape {
    pub(crate) fn has_symbols(&self) -> bool {
        Symbol::any_exists() && self.numbers().into_iter().any(Number::is_formula)
    }

    pub(crate) fn check_no_symbols(&self) -> Result<()> {
        match self.has_symbols() {
            true => Err(needs_numbers(self, "this needs a shape with numbers")),
            false => Ok(()),
        }
    }

    /// The shape built again from other numbers, with all the checks of its constructors.
    pub(crate) fn rebuilt(
        &self,
        convert: &impl Fn(&Number) -> Result<Number>,
        control: &Control,
    ) -> Result<Self> {
        match self.region() {
            _ if !self.has_symbols() => Ok(self.clone()),
            Region::Inequality(polynomial) => Self::inequality(polynomial.try_map(convert)?),
            Region::Polygon(vertices) => Self::polygon(&converted(vertices, convert)?, control),
            Region::Loop(Loop { x, y }) => {
                Self::curve(&x.try_map(convert)?, &y.try_map(convert)?, control)
            }
            Region::Path(path) => {
                let [first, second] = path
                    .placement
                    .0
                    .each_ref()
                    .map(|[a, b, c]| Ok::<_, Error>([convert(a)?, convert(b)?, convert(c)?]));
                Self::path(&path.data, control)?.moved(&Affine([first?, second?]), control)
            }
            Region::Combination(operation, a, b) => a
                .rebuilt(convert, control)?
                .combine(*operation, &b.rebuilt(convert, control)?),
            Region::Clip(inner, half_width) => {
                inner.rebuilt(convert, control)?.clip(&convert(half_width)?)
            }
        }
    }

    /// The member of the family at the `near` values, unless that is a special one.
    pub(crate) fn at_near(&self, control: &Control) -> Result<Self> {
        let near = match self.rebuilt(&|number| number.at_near(control), control) {
            Err(Error::Invalid(why)) => return Err(special(self, &why)),
            outcome => outcome?,
        };
        if let (Region::Polygon(general), Region::Polygon(vertices)) =
            (self.region(), near.region())
        {
            if vertices.len() < general.len() {
                return Err(special(self, "a vertex of the polygon is no corner"));
            }
            if self.has_symbols() && sides_touch(vertices, control)? {
                return Err(special(self, "two sides of the polygon touch"));
            }
        }
        if let (Region::Loop(general), Region::Loop(typical)) = (self.region(), near.region())
            && self.has_symbols()
            && !has_one_form(general)
            && (has_cusp(typical, control)? || !is_surely_injective(typical, control)?)
        {
            return Err(special(
                self,
                "the curve has a cusp or touches itself, so it may cross itself nearby",
            ));
        }
        Ok(near)
    }

    /// As [`polygon`](Self::polygon), for points with symbols.
    pub(super) fn polygon_family(points: &[Point], control: &Control) -> Result<Self> {
        let mut vertices = true_corners(points)?;
        if twice_area(&vertices).is_negative() {
            vertices.reverse();
        }
        let shape = Self::outlined(Region::Polygon(vertices), true);
        match shape.has_symbols() {
            true => shape.at_near(control).map(|_| shape),
            false => Self::polygon(shape.framed_vertices().unwrap_or_default(), control),
        }
    }
}

/// Whether all its members are affine images of one curve. Then the 2 x 2 minors of its coefficients keep their ratios.
fn has_one_form(Loop { x, y }: &Loop) -> bool {
    let powers = x.terms().chain(y.terms()).map(|(at, _)| at);
    let varying = powers.filter(|at| at.iter().any(|&power| power > 0));
    let columns =
        Vec::from_iter(varying.map(|at| [x, y].map(|coordinate| coordinate.coefficient_of(at))));
    let minor = |[a, c]: &Point, [b, d]: &Point| &(a * d) - &(b * c);
    let minors = columns
        .iter()
        .flat_map(|first| columns.iter().map(|second| minor(first, second)));
    let minors = Vec::from_iter(minors.filter(|minor| !minor.is_plain_zero()));
    minors.iter().all(|minor| {
        let ratio = minor.divide_in_kind(&minors[0]);
        Number::symbols_of(
            ratio
                .as_ref()
                .map_or(vec![minor, &minors[0]], |ratio| vec![ratio]),
        )
        .is_empty()
    })
}

fn converted(points: &[Point], convert: &impl Fn(&Number) -> Result<Number>) -> Result<Vec<Point>> {
    points
        .iter()
        .map(|[x, y]| Ok([convert(x)?, convert(y)?]))
        .collect()
}

pub fn special(shape: &Shape, why: &str) -> Error {
    let values = Symbol::near_values(&Number::symbols_of(shape.numbers()));
    invalid!(
        "at the `near` values {values}, {why}; give symbol other near values, at which the shape is typical"
    )
}

fn needs_numbers(shape: &Shape, why: &str) -> Error {
    let values = Symbol::near_values(&Number::symbols_of(shape.numbers()));
    invalid!("{why}; give its symbols values first, as in substitute(s, {values})")
}

fn frame_of(half_width: &Number) -> Shape {
    Shape::outlined(Region::Polygon(square(half_width).to_vec()), true)
}

/// The shape's construction, over its outlines.
enum Tree {
    Constant(bool),
    /// The inside of an outline, or its outside.
    Leaf(usize, bool),
    Node(Operation, Box<[Tree; 2]>),
}

impl Tree {
    fn of(shape: &Shape, outlines: &mut Vec<Shape>) -> Result<Self> {
        let mut leaf = |outline: Shape, is_inside: bool| {
            let known = outlines
                .iter()
                .position(|known| known.to_string() == outline.to_string());
            outlines.extend(known.is_none().then_some(outline));
            Self::Leaf(known.unwrap_or(outlines.len() - 1), is_inside)
        };
        Ok(match shape.region() {
            Region::Inequality(polynomial)
                if let Some(constant) = polynomial.to_constant()
                    && constant.sign().is_some() =>
            {
                Self::Constant(!constant.is_positive())
            }
            Region::Inequality(polynomial) if polynomial.coefficient(2, 0).is_negative() => {
                leaf(shape.complement()?, false)
            }
            Region::Inequality(_) | Region::Polygon(_) | Region::Loop(_) | Region::Path(_) => {
                leaf(shape.clone(), true)
            }
            Region::Combination(operation, a, b) => Self::Node(
                *operation,
                Box::new([Self::of(a, outlines)?, Self::of(b, outlines)?]),
            ),
            Region::Clip(inner, half_width) => {
                let frame = leaf(frame_of(half_width), true);
                Self::Node(
                    Operation::Intersection,
                    Box::new([Self::of(inner, outlines)?, frame]),
                )
            }
        })
    }

    fn holds(&self, is_in_outline: &impl Fn(usize) -> bool) -> bool {
        match self {
            Self::Constant(holds) => *holds,
            Self::Leaf(outline, is_inside) => is_in_outline(*outline) == *is_inside,
            Self::Node(operation, pair) => {
                operation.apply(pair[0].holds(is_in_outline), pair[1].holds(is_in_outline))
            }
        }
    }
}

/// The outlines across which the colour changes.
pub fn parts(shape: &Shape, control: &Control) -> Result<Vec<Part>> {
    let (mut outlines, mut pieces, mut typical) = (Vec::new(), Vec::new(), Vec::new());
    let tree = Tree::of(shape, &mut outlines)?;
    for outline in &outlines {
        typical.push(outline.at_near(control)?);
        let is_conic = outline
            .polynomial()
            .is_some_and(|polynomial| polynomial.degree() == 2);
        pieces.push(match of_primitive(outline, control)? {
            Some(piece) => piece,
            None if is_conic && outline.has_symbols() => return Err(special(outline, "the conic is no ellipse with an area")),
            None => return Err(needs_numbers(shape, "only polygons, ellipses and closed curves have formulas, and this shape has another part")),
        });
    }
    ensure!(!tree.holds(&|_| false), "the shape is unbounded");

    let mut is_within = vec![vec![false; outlines.len()]; outlines.len()];
    for (first, second) in
        (0..outlines.len()).flat_map(|first| (0..first).map(move |second| (first, second)))
    {
        let Some(nesting) = nesting(&typical[first], &typical[second], control)? else {
            let values = Symbol::near_values(&Number::symbols_of(shape.numbers()));
            bail!(
                "at the `near` values {values}, two edges of the shape cross or touch, and a formula needs them apart; give symbol other near values, or substitute first"
            );
        };
        [is_within[first][second], is_within[second][first]] = nesting;
    }
    let frame = shape
        .half_width()
        .map(|half_width| frame_of(&half_width).to_string());
    let part = |(at, (shape, outline)): (usize, (Shape, OutlinePiece))| {
        let [inside, outside] = [true, false].map(|side| {
            tree.holds(&|other| {
                if other == at {
                    side
                } else {
                    is_within[at][other]
                }
            })
        });
        let sign = i64::from(inside) - i64::from(outside);
        let is_frame = frame.as_ref() == Some(&shape.to_string());
        (sign != 0).then_some(Part {
            shape,
            outline,
            sign,
            is_frame,
        })
    };
    Ok(outlines
        .into_iter()
        .zip(pieces)
        .enumerate()
        .filter_map(part)
        .collect())
}

/// Whether each lies in the other. `None` if their edges cross, as they stand or after a minute shift.
fn nesting(first: &Shape, second: &Shape, control: &Control) -> Result<Option<[bool; 2]>> {
    let (Some(a), Some(b)) = (first.bounding_box(control)?, second.bounding_box(control)?) else {
        return Ok(None);
    };
    let size = a
        .iter()
        .chain(&b)
        .map(|[low, high]| high - low)
        .fold(f64::INFINITY, f64::min);
    let shift =
        Number::from((size.log2().floor() - f64::from(CLEARANCE_BITS)).exp2()).float_made_exact();
    // The boxes are good to the last bit of their ends, and a gap of a millionth of those is sure.
    let is_before = |end: f64, start: f64| start - end > 1e-6 * (end.abs() + start.abs());
    if (0..2).any(|axis| is_before(a[axis][1], b[axis][0]) || is_before(b[axis][1], a[axis][0])) {
        return Ok(Some([false; 2]));
    }
    let is_empty = |shape: Result<Shape>| {
        Ok::<_, Error>(Views::new(&shape?).over_x(control)?.iter().next().is_none())
    };
    let mut found = None;
    for steps in [[0, 0], [1, 0], [-1, 0], [0, 1], [0, -1]] {
        let moved = second.moved(
            &Affine::translation(steps.map(|step| shift.times_int(step))),
            control,
        )?;
        let nesting = [
            is_empty(first.difference(&moved))?,
            is_empty(moved.difference(first))?,
        ];
        let is_apart = nesting[0] != nesting[1]
            || nesting == [false; 2] && is_empty(first.intersection(&moved))?;
        if !is_apart
            || found
                .replace(nesting)
                .is_some_and(|earlier| earlier != nesting)
        {
            return Ok(None);
        }
    }
    Ok(found)
}

/// The polynomial of lowest degree that vanishes on the edge, for almost all values: the product of its
/// distinct curves.
pub fn boundary(parts: &[Part], control: &Control) -> Result<Polynomial> {
    ensure!(
        parts.iter().all(|part| !part.is_frame),
        "a shape with symbols must keep clear of the frame of its plane; substitute first"
    );
    let mut curves: Vec<Polynomial> = Vec::new();
    for part in parts {
        let part_curves = match part.shape.region() {
            Region::Polygon(vertices) => sides(vertices)
                .map(|(from, to)| line_through(from, to))
                .collect(),
            Region::Loop(path) => vec![equation_of(path, control)?],
            Region::Inequality(conic) => vec![conic.clone()],
            Region::Path(_) | Region::Combination(..) | Region::Clip(..) => {
                unreachable!("a part has one outline")
            }
        };
        for curve in part_curves {
            if !curves
                .iter()
                .any(|known| known.may_be_proportional_to(&curve))
            {
                curves.push(curve.normalized());
            }
        }
    }
    limits::SHAPE_DEGREE.check(curves.iter().map(Polynomial::degree).sum())?;
    let product = curves
        .iter()
        .try_fold(Polynomial::from_int(1), |product, curve| {
            product.multiply(curve, control)
        })?;
    Ok(product.normalized())
}

/// The first linear relation among the monomials in a loop's coordinates.
fn equation_of(path: &Loop, control: &Control) -> Result<Polynomial> {
    for degree in 2.. {
        limits::SHAPE_DEGREE.check(degree)?;
        let (xs, ys) = (path.x.powers(degree), path.y.powers(degree));
        let columns = Vec::from_iter(graded::exponents(degree).map(|(i, j)| xs[i].times(&ys[j])));
        let rows = BTreeSet::from_iter(
            columns
                .iter()
                .flat_map(|column| column.terms().map(|(at, _)| *at)),
        );
        let rows = Vec::from_iter(rows.into_iter().rev());
        let matrix = Matrix::from_grid(Grid::from_fn(rows.len(), columns.len(), |row, column| {
            columns[column].coefficient_of(&rows[row])
        }));
        if let Some(relation) = matrix.nullspace(control)?.first() {
            return Polynomial::from_coefficients(relation);
        }
    }
    unreachable!("the degree has a limit")
}
