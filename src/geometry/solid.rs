//! A shape with exact data, of which it can be decided exactly whether it holds a point.
//!
//! Every number is taken at its nominal value: a float as the rational that it is, and a real as
//! its midpoint.

use super::strokes::{Contour, LoopArc, Side, arc_crossings, side_crossings};
pub use super::strokes::{IrreducibleComponent, RationalPoint, are_rational};
use crate::algebra::{Polynomial, SurdBivariate};
use crate::control::{Control, Result};
use crate::number::{Kind, Number};
use crate::shape::polygon::{sides, square};
use crate::shape::{Loop, Operation, Point, Region, Shape};

/// A tree of set operations, as in constructive solid geometry. Its *leaves* are inequalities, polygons, loops
/// and paths.
#[derive(Debug, Clone)]
pub enum Solid {
    Inequality(SurdBivariate, Vec<IrreducibleComponent>),
    Polygon(Vec<Side>),
    /// The path is as the shape gives it.
    Loop(Loop, Vec<LoopArc>, IrreducibleComponent),
    Path(Vec<Contour>),
    Combination(Operation, Box<[Solid; 2]>),
}

impl Solid {
    /// Fails if factoring a leaf, or finding a loop's equation, is past a limit.
    pub fn new(shape: &Shape, control: &Control) -> Result<Self> {
        shape.check_no_symbols()?;
        let part = |shape| Self::new(shape, control);
        Ok(match shape.region() {
            Region::Inequality(polynomial) => Self::inequality(polynomial, control)?,
            Region::Polygon(vertices) => Self::polygon(vertices),
            Region::Loop(path) => Self::from_loop(path, control)?,
            Region::Path(path) => {
                let curves = path.segments().filter(|segment| !segment.is_line());
                crate::control::limits::PATH_CURVES.check(curves.count())?;
                let contours = path
                    .contours
                    .iter()
                    .map(|segments| Contour::new(segments, control));
                Self::Path(contours.collect::<Result<_>>()?)
            }
            Region::Combination(operation, a, b) => {
                Self::Combination(*operation, Box::new([part(a)?, part(b)?]))
            }
            Region::Clip(inner, half_width) => Self::Combination(
                Operation::Intersection,
                Box::new([part(inner)?, Self::polygon(&square(half_width))]),
            ),
        })
    }

    fn inequality(polynomial: &Polynomial, control: &Control) -> Result<Self> {
        let polynomial = &polynomial.floats_made_exact()?;
        let nominal = SurdBivariate::from_polynomial(polynomial);
        let has_real = polynomial.numbers().any(|c| c.kind() == Kind::Real);

        let component = |(factor, count): (SurdBivariate, usize)| {
            let is_whole = factor.total_degree() == nominal.total_degree();
            let is_kept = has_real || is_whole && !are_rational(polynomial.numbers());
            IrreducibleComponent {
                is_doubled: count % 2 == 0,
                ..IrreducibleComponent::unbounded(factor, is_kept.then(|| polynomial.clone()))
            }
        };
        let components = nominal
            .factors(control)?
            .into_iter()
            .map(component)
            .collect();
        Ok(Self::Inequality(nominal, components))
    }

    pub fn polygon(vertices: &[Point]) -> Self {
        Self::Polygon(
            sides(vertices)
                .filter_map(|(a, b)| Side::between(a, b))
                .collect(),
        )
    }

    /// The component of a loop has no written polynomial: `Boundary` finds it on demand.
    pub fn from_loop(path: &Loop, control: &Control) -> Result<Self> {
        let nominal = path.map(Number::nominal);
        let arcs: Vec<LoopArc> = nominal.arcs().iter().map(LoopArc::new).collect();

        let implicit = if are_rational(nominal.numbers()) {
            SurdBivariate::from_polynomial(&nominal.implicit(control)?).normalized()
        } else {
            let [across, up] = &arcs[0].offsets;
            SurdBivariate::implicit(across, up, control)?
        };
        Ok(Self::Loop(
            path.clone(),
            arcs,
            IrreducibleComponent::unbounded(implicit, None),
        ))
    }

    /// x and y exchanged, for the decomposition in y. A loop's own coordinates are left alone.
    pub fn transposed(&self) -> Self {
        match self {
            Self::Inequality(polynomial, components) => Self::Inequality(
                polynomial.transposed(),
                components
                    .iter()
                    .map(IrreducibleComponent::transposed)
                    .collect(),
            ),
            Self::Polygon(sides) => Self::Polygon(sides.iter().map(Side::transposed).collect()),
            Self::Loop(path, arcs, component) => Self::Loop(
                path.clone(),
                arcs.iter().map(LoopArc::transposed).collect(),
                component.transposed(),
            ),
            Self::Path(contours) => Self::Path(contours.iter().map(Contour::transposed).collect()),
            Self::Combination(operation, parts) => {
                Self::Combination(*operation, Box::new(parts.each_ref().map(Self::transposed)))
            }
        }
    }

    /// The inequalities, polygons, loops and paths that it is made of.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Combination(_, parts) => parts.iter().flat_map(Self::leaves).collect(),
            Self::Inequality(..) | Self::Polygon(_) | Self::Loop(..) | Self::Path(_) => vec![self],
        }
    }

    /// The curves on which an edge may lie, and the x at which a side or an arc ends.
    pub fn skeleton(&self) -> (Vec<IrreducibleComponent>, Vec<Number>) {
        let (mut components, mut corners) = (Vec::new(), Vec::new());
        for leaf in self.leaves() {
            match leaf {
                Self::Inequality(_, leaf_components) => {
                    components.extend_from_slice(leaf_components)
                }
                Self::Polygon(sides) => {
                    components.extend(sides.iter().map(Side::component));
                    corners.extend(sides.iter().map(|side| side.ends[1][0].clone()));
                }
                Self::Path(contours) => {
                    for Contour { sides, curves, .. } in contours {
                        components.extend(sides.iter().map(Side::component));
                        components.extend(curves.iter().map(|curve| curve.component.clone()));
                        corners.extend(sides.iter().map(|side| side.ends[1][0].clone()));
                        corners.extend(curves.iter().map(|curve| curve.arc.end[0].clone()));
                    }
                }
                Self::Loop(_, arcs, component) => {
                    components.push(component.clone());
                    corners.extend(arcs.iter().map(|arc| arc.end[0].clone()));
                }
                Self::Combination(..) => {}
            }
        }
        (components, corners)
    }

    /// For a point on no component and below no corner.
    pub fn contains(&self, point: &RationalPoint, control: &Control) -> Result<bool> {
        Ok(match self {
            Self::Inequality(polynomial, _) => polynomial.sign_at_point(point).is_le(),
            Self::Combination(operation, parts) => operation.apply(
                parts[0].contains(point, control)?,
                parts[1].contains(point, control)?,
            ),
            Self::Polygon(_) | Self::Loop(..) | Self::Path(_) => self.winding(point, control)? != 0,
        })
    }

    /// How often a polygon, loop or path goes round the point, counted along the ray upward.
    pub fn winding(&self, point: &RationalPoint, control: &Control) -> Result<i32> {
        match self {
            Self::Polygon(sides) => Ok(side_crossings(sides, point)),
            Self::Path(contours) => contours
                .iter()
                .map(|contour| contour.winding(point, control))
                .sum(),
            Self::Loop(_, arcs, _) => arcs
                .iter()
                .map(|arc| arc_crossings(arc, point, control))
                .sum(),
            Self::Inequality(..) | Self::Combination(..) => Ok(0),
        }
    }
}
