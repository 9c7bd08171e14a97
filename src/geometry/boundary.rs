//! The boundary polynomial of a shape, found from its definition and never from its moments.

use rug::Rational;

use super::decomposition::Edges;
use super::solid::{IrreducibleComponent, Solid, are_rational};
use super::views::Views;
use crate::algebra::matrix::rank::proved_rank;
use crate::algebra::{Grid, Polynomial, SurdBivariate, graded};
use crate::control::{Control, Error, Result, limits};
use crate::number::real::bits_for;
use crate::number::{Kind, Number, Ring};
use crate::shape::polygon::{line_through, made_exact, sides, sides_touch};
use crate::shape::{Loop, Point, Region, Shape};

/// Where the colour changes, apart from the frame of the image plane.
#[derive(Default)]
pub struct Boundary {
    /// Distinct, and for exact data irreducible over the field of the part that they come from.
    pub factors: Vec<Polynomial>,
    /// For x and y, the positions of the sides of the frame along which the shape lies.
    pub frame_contacts: [Vec<Number>; 2],
    /// Curves inside the plane where the polynomial vanishes but the colour does not change.
    pub singular_edges: Vec<Polynomial>,
}

/// The edges over x, and if any component is vertical, over y too.
struct FramedEdges<'a> {
    edges: Vec<&'a Edges>,
    /// The image plane, if the whole shape is inside it.
    plane: Option<Number>,
}

impl<'a> FramedEdges<'a> {
    fn new(views: &'a Views, control: &Control) -> Result<Self> {
        let mut edges = vec![views.over_x(control)?];
        let mut curves = edges[0].decomposition.curves.iter();
        if curves.any(|curve| curve.component.polynomial.degree() == 0) {
            edges.push(views.over_y(control)?);
        }
        let fits = |half: &Number| {
            edges.iter().all(|view| {
                view.iter()
                    .all(|(stack, _)| is_within(&view.decomposition.stacks[stack].x, half))
            })
        };
        let plane = views
            .shape
            .half_width()
            .filter(|half| !edges[0].escapes && fits(half));
        Ok(Self { edges, plane })
    }

    /// The side of the frame that a component is, in a view where that side is horizontal.
    fn frame_side(&self, component: &IrreducibleComponent) -> Option<Number> {
        let half_width = self.plane.as_ref()?;
        let level = |sign: i64| {
            SurdBivariate::from_terms([(0, 1, &1.into()), (0, 0, &half_width.times_int(-sign))])
                .normalized()
        };
        [-1, 1]
            .into_iter()
            .find(|&sign| level(sign).is_same_curve(&component.polynomial))
            .map(|sign| half_width.times_int(sign))
    }
}

fn is_within(coordinate: &Rational, half_width: &Number) -> bool {
    Number::from_gmp(coordinate)
        .abs()
        .nominal_order(half_width)
        .is_lt()
}

/// Adds a factor unless a multiple of it is already there. That is decided for exact curves. With reals, which
/// never give a proof, curves that may be one count as one, and the line of a side that may have no length is
/// left out.
fn push_distinct(factors: &mut Vec<Polynomial>, factor: Polynomial) {
    if factor.chopped().degree() > 0
        && !factors
            .iter()
            .any(|known| known.may_be_proportional_to(&factor))
    {
        factors.push(factor);
    }
}

/// A loop's implicit equation. It is found over the field of its coefficients if that is within the limits, and
/// otherwise by linear algebra on the coefficients themselves.
fn equation_of(path: &Loop, control: &Control) -> Result<Polynomial> {
    let path = path.map(Number::float_made_exact);
    if Kind::of(path.numbers()) == Kind::Real {
        return path.implicit(control);
    }
    match Solid::from_loop(&path, control) {
        Ok(solid) => Ok(solid.skeleton().0[0]
            .polynomial
            .to_polynomial()
            .normalized()),
        Err(Error::Limit { .. }) => path.implicit(control),
        Err(error) => Err(error),
    }
}

/// A component's polynomial in the shape's own coordinates and numbers.
fn true_polynomial(
    view: &Edges,
    component: &IrreducibleComponent,
    is_transposed: bool,
    control: &Control,
) -> Result<Polynomial> {
    for leaf in view.solid.leaves() {
        if let Solid::Loop(path, _, loop_component) = leaf
            && path.numbers().any(|c| c.kind() == Kind::Real)
            && loop_component
                .polynomial
                .is_same_curve(&component.polynomial)
        {
            return equation_of(path, control);
        }
        let Solid::Path(contours) = leaf else {
            continue;
        };
        for curve in contours.iter().flat_map(|contour| &contour.curves) {
            if Kind::of(curve.segment.numbers()) == Kind::Real
                && curve
                    .component
                    .polynomial
                    .is_same_curve(&component.polynomial)
            {
                return curve.segment.arc().implicit(control);
            }
        }
    }
    let upright = if is_transposed {
        component.polynomial.transposed()
    } else {
        component.polynomial.clone()
    };
    Ok(component
        .written
        .clone()
        .unwrap_or_else(|| upright.to_polynomial())
        .normalized())
}

impl Boundary {
    pub fn of(views: &Views, control: &Control) -> Result<Self> {
        match views.shape.region() {
            Region::Polygon(vertices) => {
                limits::POLYNOMIAL_DEGREE.check(vertices.len())?;
                // Sides that touch may run back along each other, as a bridge to a hole does.
                if views.shape.is_simple() && !sides_touch(vertices, control)? {
                    let exact = made_exact(vertices);
                    let lines = sides(&exact).map(|(a, b)| line_through(a, b).normalized());
                    return Ok(Self::of_curves(lines));
                }
            }
            Region::Loop(path) if !are_rational(path.numbers()) => {
                // A loop lies on one irreducible curve, and encloses some area.
                return Ok(Self::of_curves([equation_of(path, control)?]));
            }
            Region::Inequality(_)
            | Region::Loop(_)
            | Region::Path(_)
            | Region::Combination(..)
            | Region::Clip(..) => {}
        }
        Self::of_edges(views, control)
    }

    fn of_curves(curves: impl IntoIterator<Item = Polynomial>) -> Self {
        let mut boundary = Self::default();
        for curve in curves {
            push_distinct(&mut boundary.factors, curve);
        }
        boundary
    }

    fn of_edges(views: &Views, control: &Control) -> Result<Self> {
        let mut boundary = Self::default();
        let views = FramedEdges::new(views, control)?;
        for (axis, view) in views.edges.iter().enumerate() {
            for (index, curve) in view.decomposition.curves.iter().enumerate() {
                let component = &curve.component;
                let is_edge = view.iter().any(|(_, branch)| branch.curve == index);
                match views.frame_side(component) {
                    Some(side) if is_edge => boundary.frame_contacts[1 - axis].push(side),
                    Some(_) => {}
                    // The second view is for what the first cannot see: lines that are vertical there.
                    None if axis == 1 && component.polynomial.degree_in_x() > 0 => {}
                    None if is_edge => push_distinct(
                        &mut boundary.factors,
                        true_polynomial(view, component, axis == 1, control)?,
                    ),
                    None if component.is_doubled
                        && is_visible(view, index, views.plane.as_ref()) =>
                    {
                        boundary.singular_edges.push(true_polynomial(
                            view,
                            component,
                            axis == 1,
                            control,
                        )?);
                    }
                    None => {}
                }
            }
        }
        boundary
            .frame_contacts
            .iter_mut()
            .for_each(|sides| sides.sort_by_key(Number::is_positive));
        Ok(boundary)
    }

    pub fn degree(&self) -> usize {
        self.factors.iter().map(Polynomial::degree).sum()
    }

    /// The product of the factors; 1 if there is no boundary.
    pub fn polynomial(&self, kind: Kind, control: &Control) -> Result<Polynomial> {
        limits::POLYNOMIAL_DEGREE.check(self.degree())?;
        let product = self
            .factors
            .iter()
            .try_fold(Polynomial::from_int(1), |p, factor| {
                factor.multiply(&p, control)
            })?;
        if kind == Kind::Float {
            product.to_unit_floats(control)
        } else {
            Ok(product)
        }
    }

    /// Three points on every arc of the boundary of a bounded shape, to `digits` digits. They sit
    /// at odd fractions of each stack, so that no simple curve passes through them by chance.
    pub fn points(views: &Views, digits: u32, control: &Control) -> Result<Vec<Point>> {
        const FRACTIONS: [(u32, u32); 3] = [(2137, 9973), (5419, 9973), (8761, 9973)];
        let fractions = FRACTIONS.map(Rational::from);
        let views = FramedEdges::new(views, control)?;

        let mut points = Vec::new();
        for (axis, view) in views.edges.iter().enumerate() {
            let critical_values = &view.decomposition.critical_values;
            for (stack, branch) in view
                .iter()
                .filter(|(stack, _)| (1..critical_values.len()).contains(stack))
            {
                let component = &view.decomposition.curves[branch.curve].component;
                if views.frame_side(component).is_some() {
                    continue;
                }
                for mut point in view.points_on(stack, branch, &fractions, digits, control)? {
                    point.rotate_left(axis);
                    points.push(point);
                }
            }
        }
        Ok(points)
    }

    /// Whether it is proved that only its multiples vanish on the whole boundary of a bounded shape.
    /// A factor such as x^3 - 2 splits over the reals, and then only some of its parts may be edges.
    pub fn is_minimal(&self, views: &Views, control: &Control) -> Result<bool> {
        // Lines do not split, and nor does the equation of a parametrised curve.
        let are_lines = self.factors.iter().all(|factor| factor.degree() == 1);
        if are_lines || matches!(views.shape.region(), Region::Loop(_) | Region::Path(_)) {
            return Ok(true);
        }
        for (axis, view) in FramedEdges::new(views, control)?.edges.iter().enumerate() {
            for (index, curve) in view.decomposition.curves.iter().enumerate() {
                let is_seen_before = axis == 1 && curve.component.polynomial.degree_in_x() > 0;
                if !is_seen_before && !needs_whole_degree(view, index, control)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

/// Whether it is proved that no polynomial of a lower degree vanishes on a curve's edges. By Bézout's
/// theorem more than degree^2 points of each part tell, and the monomials there must have full rank.
fn needs_whole_degree(view: &Edges, curve: usize, control: &Control) -> Result<bool> {
    // Points on one short arc are nearly dependent, so too few digits are tried again with more.
    const DIGITS: [u32; 3] = [30, 150, 750];
    let degree = view.decomposition.curves[curve]
        .component
        .polynomial
        .total_degree();
    let arcs: Vec<_> = view
        .iter()
        .filter(|(_, branch)| branch.curve == curve)
        .collect();
    if degree == 1 || arcs.is_empty() {
        return Ok(true);
    }

    let count = (degree * degree).div_ceil(arcs.len()) + 1;
    let fractions: Vec<Rational> = (1..=count)
        .map(|at| Rational::from((at, count + 1)))
        .collect();
    let monomials: Vec<_> = graded::exponents(degree - 1).collect();
    for digits in DIGITS {
        let mut entries = Vec::new();
        for (stack, branch) in &arcs {
            for point in view.points_on(*stack, branch, &fractions, digits, control)? {
                let [xs, ys] = point.map(|coordinate| {
                    Number::from_real(coordinate.ball(bits_for(digits), digits)).powers(degree)
                });
                entries.extend(
                    monomials
                        .iter()
                        .map(|&(i, j)| (&xs[i] * &ys[j]).ball(bits_for(digits), digits)),
                );
            }
        }
        let matrix = Grid::new(count * arcs.len(), monomials.len(), entries);
        if proved_rank(&matrix, monomials.len(), control)?.rank == monomials.len() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether a curve has an arc inside the plane.
fn is_visible(view: &Edges, curve: usize, half_width: Option<&Number>) -> bool {
    view.decomposition.stacks.iter().any(|stack| {
        stack.branches.iter().any(|branch| {
            let is_inside = |half: &Number| {
                let coordinates = [&stack.x, &branch.y.low, &branch.y.high];
                coordinates.iter().all(|value| is_within(value, half))
            };
            branch.curve == curve && half_width.is_none_or(is_inside)
        })
    })
}

impl Shape {
    /// The polynomial of lowest degree, with rational coefficients where the shape has them, that
    /// vanishes wherever the colour changes. The frame of a clipped shape is left out.
    ///
    /// # Errors
    /// If the degree of the boundary is past the limit, or a curve's data has too few digits to
    /// find its equation.
    pub fn boundary(&self, control: &Control) -> Result<Polynomial> {
        if self.has_symbols() {
            return super::family::boundary(&super::family::parts(self, control)?, control);
        }
        self.exactly_or_enclosed(control.digits(), |shape| {
            Boundary::of(&Views::new(shape), control)?.polynomial(shape.kind(), control)
        })
    }
}
