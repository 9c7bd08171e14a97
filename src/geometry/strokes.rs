//! The pieces of a solid's outline with exact data: their curves, and how they pass above a point.

use std::cmp::Ordering;

use rug::Rational;

use crate::algebra::{Polynomial, RealRoot, SurdBivariate, Univariate};
use crate::control::{Control, Result};
use crate::number::{Kind, Number, Ring};
use crate::shape::Point;
use crate::shape::loops::RationalArc;
use crate::shape::path::Segment;
use crate::shape::polygon::line_through;

pub type RationalPoint = [Rational; 2];

/// An irreducible component of a leaf's boundary curve: part of the solid's edge may lie on it. It is
/// irreducible over the field of that leaf's coefficients.
#[derive(Debug, Clone)]
pub struct IrreducibleComponent {
    pub polynomial: SurdBivariate,
    /// A range of x outside which no edge lies on it. Its ends are rounded outward, so it only saves work: it
    /// may hold more than it needs to, and exact numbers are compared with it exactly.
    pub span: [f64; 2],
    /// The polynomial as the shape gives it, never transposed, where that is not rational. With
    /// real data, `polynomial` is a factor of its midpoint; otherwise it is a multiple.
    pub written: Option<Polynomial>,
    /// It divides an inequality an even number of times, so the colour need not change across it.
    pub is_doubled: bool,
}

impl IrreducibleComponent {
    pub fn unbounded(polynomial: SurdBivariate, written: Option<Polynomial>) -> Self {
        Self {
            polynomial,
            span: [f64::NEG_INFINITY, f64::INFINITY],
            written,
            is_doubled: false,
        }
    }

    pub fn is_unbounded(&self) -> bool {
        self.span == [f64::NEG_INFINITY, f64::INFINITY]
    }

    pub fn spans(&self, x: &Rational) -> bool {
        *x >= self.span[0] && *x <= self.span[1]
    }

    pub fn transposed(&self) -> Self {
        Self {
            polynomial: self.polynomial.transposed().normalized(),
            ..self.clone()
        }
    }
}

#[derive(Debug, Clone)]
pub struct Side {
    pub ends: [Point; 2],
    /// Positive on its left.
    line: SurdBivariate,
    is_leftward: bool,
    span: [f64; 2],
    written: Option<Polynomial>,
}

impl Side {
    fn new(ends: [Point; 2], written: Option<Polynomial>) -> Self {
        let [a, b] = [0, 1].map(|end| ends[end][0].to_f64());
        Self {
            line: SurdBivariate::from_polynomial(&line_through(&ends[0], &ends[1])),
            span: [a.min(b).next_down(), a.max(b).next_up()],
            written,
            is_leftward: ends[1][0].nominal_order(&ends[0][0]).is_lt(),
            ends,
        }
    }

    /// `None` if it has no length.
    pub fn between(a: &Point, b: &Point) -> Option<Self> {
        let written = (!are_rational(a.iter().chain(b))).then(|| {
            let [a, b] = [a, b].map(|end| end.each_ref().map(Number::float_made_exact));
            line_through(&a, &b)
        });
        let side = Self::new(
            [a, b].map(|end| end.each_ref().map(Number::nominal)),
            written,
        );
        (!side.line.is_zero()).then_some(side)
    }

    pub fn transposed(&self) -> Self {
        Self::new(self.ends.clone().map(|[x, y]| [y, x]), self.written.clone())
    }

    pub fn component(&self) -> IrreducibleComponent {
        IrreducibleComponent {
            span: self.span,
            ..IrreducibleComponent::unbounded(self.line.normalized(), self.written.clone())
        }
    }

    /// 1 if it passes leftward above a point, and -1 if rightward. `near` is the point's x as a
    /// double, which settles whether it passes at all unless that is next to an end.
    fn crossing(&self, point: &RationalPoint, near: f64) -> i32 {
        let [from, to] = self.span;
        let passes = from.next_up().next_up() < near && near < to.next_down().next_down() || {
            let x = Number::from_gmp(&point[0]);
            let [first, second] = self
                .ends
                .each_ref()
                .map(|end| end[0].nominal_order(&x).is_lt());
            first != second
        };
        let sense = if self.is_leftward { 1 } else { -1 };
        if passes && self.line.sign_at_point(point) as i32 == sense {
            sense
        } else {
            0
        }
    }
}

/// An arc of a loop, for t from -1 to 1.
#[derive(Debug, Clone)]
pub struct LoopArc {
    /// For x and for y, a polynomial in a level and t, with the sign of the arc's coordinate at t
    /// less that level.
    pub offsets: [SurdBivariate; 2],
    pub end: Point,
}

impl LoopArc {
    pub fn new(arc: &RationalArc<Number>) -> Self {
        let negated = arc.w.times_int(-1);
        let offset = |coordinate: &Univariate<Number>| {
            let coefficients = coordinate.coefficients().iter().enumerate();
            let level = negated.coefficients().iter().enumerate();
            let terms = coefficients.map(|(power, c)| (0, power, c));
            SurdBivariate::from_terms(terms.chain(level.map(|(power, c)| (1, power, c))))
        };
        let at_end = |coordinate: &Univariate<Number>| {
            let quotient = coordinate
                .at(&1.into())
                .divide_in_kind(&arc.w.at(&1.into()));
            quotient.expect("w is rational and positive")
        };
        Self {
            offsets: [&arc.x, &arc.y].map(offset),
            end: [&arc.x, &arc.y].map(at_end),
        }
    }

    pub fn transposed(&self) -> Self {
        let mut swapped = self.clone();
        swapped.offsets.reverse();
        swapped.end.reverse();
        swapped
    }
}

/// A curved segment of a path.
#[derive(Debug, Clone)]
pub struct PathCurve {
    /// As the shape gives it.
    pub segment: Segment,
    pub arc: LoopArc,
    pub component: IrreducibleComponent,
    /// As the component's span, for y.
    heights: [f64; 2],
}

impl PathCurve {
    fn new(segment: &Segment, control: &Control) -> Result<Self> {
        let nominal = segment.map(&Number::nominal);
        let rational_arc = nominal.arc();
        let arc = LoopArc::new(&rational_arc);
        let equation = if are_rational(nominal.numbers()) {
            SurdBivariate::from_polynomial(&rational_arc.implicit(control)?).normalized()
        } else if let Some(axis) = (0..2).find(|&axis| is_constant(&rational_arc, axis)) {
            let level = -&nominal.ends[0][axis];
            SurdBivariate::from_terms([(1 - axis, axis, &1.into()), (0, 0, &level)]).normalized()
        } else {
            SurdBivariate::implicit(&arc.offsets[0], &arc.offsets[1], control)?
        };

        let hull = nominal.hull()?;
        let range = |axis: usize| {
            let mut range = [f64::INFINITY, f64::NEG_INFINITY];
            for point in &hull {
                let value = point[axis].divide(&point[2], control)?.to_f64();
                range = [
                    range[0].min(value.next_down()),
                    range[1].max(value.next_up()),
                ];
            }
            Ok::<_, crate::control::Error>(range)
        };
        Ok(Self {
            segment: segment.clone(),
            arc,
            component: IrreducibleComponent {
                span: range(0)?,
                ..IrreducibleComponent::unbounded(equation, None)
            },
            heights: range(1)?,
        })
    }

    pub fn transposed(&self) -> Self {
        Self {
            segment: self.segment.clone(),
            arc: self.arc.transposed(),
            component: IrreducibleComponent {
                span: self.heights,
                ..self.component.transposed()
            },
            heights: self.component.span,
        }
    }
}

fn is_constant(arc: &RationalArc<Number>, axis: usize) -> bool {
    arc.w.degree() == 0 && [&arc.x, &arc.y][axis].degree() == 0
}

/// One closed chain of a path.
#[derive(Debug, Clone)]
pub struct Contour {
    /// The segments as the shape gives them.
    pub segments: Vec<Segment>,
    pub sides: Vec<Side>,
    pub curves: Vec<PathCurve>,
}

impl Contour {
    pub fn new(segments: &[Segment], control: &Control) -> Result<Self> {
        let (lines, curves): (Vec<_>, Vec<_>) =
            segments.iter().partition(|segment| segment.is_line());
        let side = |line: &Segment| Side::between(&line.ends[0], &line.ends[1]);
        Ok(Self {
            segments: segments.to_vec(),
            sides: lines.into_iter().filter_map(side).collect(),
            curves: curves
                .into_iter()
                .map(|segment| PathCurve::new(segment, control))
                .collect::<Result<_>>()?,
        })
    }

    pub fn transposed(&self) -> Self {
        Self {
            segments: self.segments.clone(),
            sides: self.sides.iter().map(Side::transposed).collect(),
            curves: self.curves.iter().map(PathCurve::transposed).collect(),
        }
    }

    /// As [`Solid::winding`].
    pub fn winding(&self, point: &RationalPoint, control: &Control) -> Result<i32> {
        let [x, y] = point.each_ref().map(Rational::to_f64);
        let is_passing = |curve: &&PathCurve| {
            let [from, to] = curve.component.span;
            from <= x && x <= to && y <= curve.heights[1]
        };
        let crossings = |curve: &PathCurve| arc_crossings(&curve.arc, point, control);
        let of_curves: Result<i32> = self.curves.iter().filter(is_passing).map(crossings).sum();
        Ok(side_crossings(&self.sides, point) + of_curves?)
    }
}

/// Whether every number is a rational or a float.
pub fn are_rational<'a>(numbers: impl IntoIterator<Item = &'a Number>) -> bool {
    let mut numbers = numbers.into_iter();
    numbers.all(|number| number.is_rational() || number.kind() == Kind::Float)
}

pub fn side_crossings(sides: &[Side], point: &RationalPoint) -> i32 {
    let near = point[0].to_f64();
    sides
        .iter()
        .filter(|side| side.span[0] <= near && near <= side.span[1])
        .map(|side| side.crossing(point, near))
        .sum()
}

pub fn arc_crossings(arc: &LoopArc, [x, y]: &RationalPoint, control: &Control) -> Result<i32> {
    let (across, above) = (arc.offsets[0].fibre(x), arc.offsets[1].fibre(y));
    // Sorting all these roots together gives each crossing an interval clear of the others.
    let mut roots = [-1, 1]
        .map(|end| (RealRoot::rational(end.into()), vec![None]))
        .to_vec();
    for (polynomial, is_crossing) in [(&across, true), (&above, false)] {
        roots.extend(
            RealRoot::all(polynomial.square_free(control)?, control)?
                .into_iter()
                .map(|r| (r, vec![Some(is_crossing)])),
        );
    }
    let roots = RealRoot::sort_merging(roots, control)?;
    let between = RealRoot::separators(roots.iter().map(|(root, _)| root));
    let (mut is_on_arc, mut winding) = (false, 0);
    for ((_, labels), ends) in roots.iter().zip(between.windows(2)) {
        is_on_arc ^= labels.contains(&None);
        if is_on_arc && labels.contains(&Some(true)) && above.sign_at(&ends[0]) == Ordering::Greater
        {
            winding += (across.sign_at(&ends[0]) as i32 - across.sign_at(&ends[1]) as i32) / 2;
        }
    }
    Ok(winding)
}
