//! The constructors that must first show that an outline does not cross itself.

use super::decomposition::Decomposition;
use super::injective::is_surely_injective;
use super::solid::{Solid, are_rational};
use crate::algebra::Polynomial;
use crate::control::{Control, Error, Result, bail, limits};
use crate::number::{Kind, Number, Ring};
use crate::shape::polygon::{sides, sides_touch, true_corners, twice_area};
use crate::shape::{Loop, Point, Region, Shape, check_numbers, loops};

impl Shape {
    /// The inside of a polygon that does not cross itself, in either orientation.
    ///
    /// # Errors
    /// If the polygon crosses itself, has no area, or has a coordinate that is not finite.
    pub fn polygon(points: &[Point], control: &Control) -> Result<Self> {
        limits::VERTICES.check(points.len())?;
        check_numbers(points.iter().flatten())?;
        if points.iter().flatten().any(Number::is_formula) {
            return Self::polygon_family(points, control);
        }
        let mut vertices = true_corners(points)?;
        let is_simple = if sides_touch(&vertices, control)? {
            let numbers = || vertices.iter().flatten();
            let is_exact = Kind::of(numbers()) == Kind::Exact;
            let winds_once =
                check_winding(&Solid::polygon(&vertices), "polygon", is_exact, control)?;
            // The check used the midpoints of any reals, and sides that touch there may cross in truth.
            winds_once && numbers().all(Number::has_no_error)
        } else {
            true
        };
        let sense = twice_area(&vertices);
        if sense.is_negative() {
            vertices.reverse();
        }
        let is_simple = is_simple && !sense.may_be_zero();
        Ok(Self::outlined(Region::Polygon(vertices), is_simple))
    }

    /// The inside of a closed curve: polynomials in t on [0, 1], or in cos(t) and sin(t).
    ///
    /// # Errors
    /// If the coordinates are not of that form, or the curve is open, crosses itself or encloses no
    /// area.
    pub fn curve(x: &Polynomial, y: &Polynomial, control: &Control) -> Result<Self> {
        check_numbers(x.numbers().chain(y.numbers()))?;
        let path = Loop::new(x, y)?;
        if path.numbers().any(Number::is_formula) {
            let family = Self::outlined(Region::Loop(path), true);
            return family.at_near(control).map(|_| family);
        }
        let is_simple = check_loop(&path, control)?;
        Ok(Self::outlined(Region::Loop(path), is_simple))
    }

    /// With its numbers rounded to doubles. Vertices that rounding cannot tell apart become one.
    pub(crate) fn in_floats(&self, control: &Control) -> Result<Self> {
        // Vertices closer than this share of the polygon's perimeter are merged. It is some ten thousand units
        // in the last place.
        const SAME_VERTEX: f64 = 1e-11;

        match self.region() {
            Region::Polygon(vertices) => {
                let rounded: Vec<_> = vertices
                    .iter()
                    .map(|vertex| vertex.each_ref().map(Number::to_f64))
                    .collect();
                let length = |(a, b): (&[f64; 2], &[f64; 2])| (a[0] - b[0]).hypot(a[1] - b[1]);
                let least = SAME_VERTEX * sides(&rounded).map(length).sum::<f64>();
                let kept = sides(&rounded).filter(|&side| length(side) > least);
                let points: Vec<Point> = kept.map(|(from, _)| from.map(Number::from)).collect();
                Self::polygon(&points, control)
            }
            Region::Combination(operation, a, b) => a
                .in_floats(control)?
                .combine(*operation, &b.in_floats(control)?),
            Region::Clip(inner, half_width) => inner.in_floats(control)?.clip(half_width),
            Region::Inequality(_) | Region::Loop(_) | Region::Path(_) => {
                Ok(self.with_numbers(&|number| number.to_f64().into()))
            }
        }
    }

    /// The inside of a Bézier curve whose last control point is its first.
    ///
    /// # Errors
    /// If there are fewer than 4 points, or as for [`curve`](Self::curve).
    pub fn bezier(points: &[Point], control: &Control) -> Result<Self> {
        let [x, y] = loops::bezier_coordinates(points)?;
        Self::curve(&x, &y, control)
    }
}

/// As `check_winding`. Reals are taken to stand for a curve that does not cross itself, if their midpoints do.
fn check_loop(path: &Loop, control: &Control) -> Result<bool> {
    let check = |path: &Loop, is_exact: bool| {
        check_winding(
            &Solid::from_loop(path, control)?,
            "curve",
            is_exact,
            control,
        )
    };
    let is_exact = Kind::of(path.numbers()) == Kind::Exact;
    if are_rational(path.numbers()) {
        return check(path, is_exact);
    }
    if is_exact && is_surely_injective(path, control) == Ok(true) {
        return Ok(true);
    }

    // A plain crossing survives rounding, and is found far sooner there.
    let winds_once = check(&path.rounded(), false)?;
    match is_exact.then(|| check(path, true)) {
        // Its moments need no field, so a loop with too many square roots is not refused.
        Some(Err(Error::Limit { .. })) => Ok(true),
        None => Ok(winds_once),
        Some(outcome) => outcome,
    }
}

/// Fails unless a polygon or loop goes once round its inside, always in the same sense.
///
/// Rounding can open a cusp into a minute loop, so inexact data is forgiven minute cells. The result is
/// false if one was.
fn check_winding(solid: &Solid, noun: &str, is_exact: bool, control: &Control) -> Result<bool> {
    const MINUTE: f64 = 1e-9;
    let decomposition = Decomposition::new(solid, control)?;
    let mut cells = Vec::new();
    for stack in &decomposition.stacks {
        for (pair, y) in stack.branches.windows(2).zip(&stack.heights[1..]) {
            control.check()?;
            let winding = solid.winding(&[stack.x.clone(), y.clone()], control)?;
            if winding != 0 {
                let [low, high] = [0, 1].map(|at| pair[at].y.clone().refine_to(64));
                cells.push((
                    winding,
                    high.minus(&low).to_f64(),
                    [stack.x.to_f64(), y.to_f64()],
                ));
            }
        }
    }
    cells.sort_by(|a, b| b.1.total_cmp(&a.1));
    let Some(&(sense, thickest, _)) = cells.first() else {
        bail!("the {noun} encloses no area")
    };
    cells.retain(|&(winding, ..)| winding != sense || winding.abs() > 1);
    for &(winding, thickness, [x, y]) in &cells {
        if is_exact || thickness > MINUTE * thickest {
            let how = if winding.abs() > 1 {
                format!("{} times", winding.abs())
            } else {
                "the other way".to_owned()
            };
            bail!(
                "the {noun} crosses itself, or goes over itself: it winds {how} round the point [{x:.4}, {y:.4}]"
            );
        }
    }
    Ok(cells.is_empty())
}
