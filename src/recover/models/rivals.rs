//! Whether another model is better. The fits of all families are ranked by the one rule of `search`.

use std::fmt;

use crate::control::{Control, Result};
use crate::recover::diagnosis::{Answer, is_explained};
use crate::recover::family::circle::Circle;
use crate::recover::family::outline::{Outline, Pieces, improved};
use crate::recover::family::polynomial::ellipse;
use crate::recover::family::{Family, points_of};
use crate::recover::fit::Fit;
use crate::recover::problem::Problem;
use crate::recover::search::{Merit, Searchable};

/// Curves can stand in for any two blunt corners at no cost, so an outline is charged so many parameters more.
const HANDICAP_OF_CURVES: usize = 4;

#[derive(Clone, Copy)]
pub enum Better {
    Circle,
    Ellipse,
    Polygon(usize),
    FewerVertices(usize),
    Outline,
}

impl fmt::Display for Better {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Circle => write!(out, "a circle fits better: use model=\"circle\""),
            Self::Ellipse => write!(
                out,
                "an ellipse fits better: use degree 2, with model=\"polynomial\""
            ),
            Self::Polygon(count) => write!(
                out,
                "a polygon of {count} vertices fits better: use model=\"polygon\", vertices={count}"
            ),
            Self::FewerVertices(count) => write!(
                out,
                "a polygon of {count} vertices fits the samples as well"
            ),
            Self::Outline => write!(out, "a free outline fits better: use model=\"outline\""),
        }
    }
}

/// The best fit so far.
struct Ranking<'a> {
    problem: &'a Problem<'a>,
    merit: Merit,
    is_explained: bool,
    better: Option<Better>,
}

impl<'a> Ranking<'a> {
    fn of<F: Family>(answer: &'a Answer<F>) -> Self {
        Self {
            problem: &answer.problem,
            merit: answer.fit.merit(&answer.problem),
            is_explained: answer.is_acceptable(),
            better: None,
        }
    }

    /// `more` parameters are charged beside those of its descent.
    fn merit_of<F: Family>(&self, fit: &Fit<F>, more: usize) -> Merit {
        let mut merit = fit.merit(self.problem);
        merit.parameters += more;
        merit
    }

    fn take<F: Family>(&mut self, name: Better, fit: &Fit<F>, more: usize) {
        (self.merit, self.better) = (self.merit_of(fit, more), Some(name));
        self.is_explained = is_explained(self.problem, fit);
    }

    fn enter<F: Family>(&mut self, name: Better, fit: &Fit<F>, more: usize) {
        // Of two poor fits, one is named only if it is far the better.
        let is_far_better = !self.is_explained && 2.0 * fit.cost < self.merit.cost;
        if self.merit_of(fit, more).beats(&self.merit)
            && (is_far_better || is_explained(self.problem, fit))
        {
            self.take(name, fit, more);
        }
    }

    /// An ellipse that starts as a circle.
    fn enter_ellipse(&mut self, circle: &Fit<Circle>, control: &Control) -> Result<()> {
        let Circle { centre, radius } = circle.shape;
        let variance = 0.25 * radius * radius;
        let start = ellipse::with_moments([centre.re, centre.im], [variance, 0.0, variance]);
        let fit = Fit::new(self.problem, start, circle.camera).refined(self.problem, control)?;
        let &[.., xx, xy, yy] = fit.shape.coefficients.as_slice() else {
            return Ok(());
        };
        if 4.0 * xx * yy > xy * xy {
            self.enter(Better::Ellipse, &fit, 0);
        }
        Ok(())
    }

    /// An outline that is past the limits is no rival.
    fn enter_outline(&mut self, outline: Result<Fit<Outline>>) -> Result<()> {
        let is_new =
            |fit: &Fit<Outline>| fit.shape.is_approximate() || fit.shape.circuits.len() > 1;
        if let Some(fit) = crate::recover::cells::within_limits(outline)?.filter(is_new) {
            self.enter(
                Better::Outline,
                &fit,
                fit.shape.held_parameters() + HANDICAP_OF_CURVES,
            );
        }
        Ok(())
    }
}

pub fn of_circle(answer: &Answer<Circle>, control: &Control) -> Result<Option<Better>> {
    let (problem, fit, mut ranking) = (&answer.problem, &answer.fit, Ranking::of(answer));
    ranking.enter_ellipse(fit, control)?;
    let is_off = answer
        .uncertainty
        .as_ref()
        .is_some_and(|errors| errors.misfit.is_some());
    // The test of a photograph's outline is lenient, so an ellipse may pass it for a polygon.
    let is_open = fit.camera.fits_levels() && (is_off || ranking.better.is_some());
    let search = |pieces| Outline::search(problem, fit.camera, pieces, control);
    if !ranking.is_explained || is_open {
        let polygon = search(Pieces::Sides(None))?;
        ranking.enter(Better::Polygon(polygon.shape.knots().count()), &polygon, 0);
    }
    if !ranking.is_explained
        || !answer.is_acceptable() && matches!(ranking.better, Some(Better::Polygon(_)))
        || is_off && ranking.better.is_none()
    {
        ranking.enter_outline(search(Pieces::Any))?;
    }
    Ok(ranking.better)
}

pub fn of_polygon(
    answer: &Answer<Outline>,
    is_count_given: bool,
    control: &Control,
) -> Result<Option<Better>> {
    let (problem, fit, mut ranking) = (&answer.problem, &answer.fit, Ranking::of(answer));
    let (count, mut chosen) = (fit.shape.knots().count(), fit.clone());
    if is_count_given {
        chosen = improved(problem, chosen, false, control)?;
        // The sweeps have priced each vertex already.
        let supported = chosen.shape.knots().count();
        if supported != count && (supported < count || is_explained(problem, &chosen)) {
            let name = if supported < count {
                Better::FewerVertices
            } else {
                Better::Polygon
            };
            ranking.take(name(supported), &chosen, chosen.shape.held_parameters());
        }
    }
    // With enough vertices a polygon explains any samples, so curves are tried even then.
    if let Some(start) = Circle::through(points_of(&fit.drawing.nodes).into_iter()) {
        let circle = Fit::new(problem, start, fit.camera).refined(problem, control)?;
        ranking.enter(Better::Circle, &circle, 0);
        ranking.enter_ellipse(&circle, control)?;
    }
    if !ranking.is_explained {
        ranking.enter_outline(Outline::search(problem, fit.camera, Pieces::Any, control))?;
    } else if !is_count_given && ranking.better.is_none()
        || matches!(ranking.better, Some(Better::Polygon(_)))
    {
        ranking.enter_outline(improved(problem, chosen, true, control))?;
    }
    Ok(ranking.better)
}
