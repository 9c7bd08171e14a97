//! The search for a polygon or an outline: the half-level contour in a few straight sides, and then sweeps of
//! moves until none pays.

use super::sweep::{SweepRules, Sweeper, place_to_split};
use super::{Circuit, Outline, Visit};
use crate::algebra::roots::float::Complex64;
use crate::control::{Control, Result, limits};
use crate::recover::camera::Camera;
use crate::recover::family::Family;
use crate::recover::family::half_level::{contours, signed_area};
use crate::recover::fit::{FINE_RESIDUAL, Fit};
use crate::recover::picture::zones::Zones;
use crate::recover::problem::Problem;
use crate::recover::residual::{ENOUGH_SAMPLES, Residual, white_deviation};
use crate::recover::search::{Searchable, price};

/// The first sides stray from the contour by this many sample spacings at most.
const FIRST_TOLERANCE: f64 = 0.4;

/// Curves never fit exactly, so they take the noise to be at least this. It is that of about 70 dB.
const LEAST_NOISE_FOR_CURVES: f64 = 2e-4;

/// A needle that is far thinner than the blur looks like a faint line, and so can imitate noise or texture. So an
/// outline's corner turns by this many radians at most, and is 20 degrees wide.
const MOST_TURN: f64 = 2.8;

/// One descent takes so many parameters, times the samples that bear on them. Its memory is eight bytes for each.
const MOST_ENTRIES: usize = 500_000;

/// To reach a given count, so many starts are compared for each vertex, and for so many of the last removals.
const COMPARED_STARTS: usize = 16;
const COMPARED_REMOVALS: usize = 4;

/// Sweeps end by themselves after about ten. This bounds one that keeps finding small gains.
const MOST_SWEEPS: usize = 30;

/// What an outline is made of.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pieces {
    /// One polygon, with so many vertices or with as many as pay their price.
    Sides(Option<usize>),
    /// Any number of contours, of lines and curves.
    Any,
}

impl Searchable for Outline {
    type Size = Pieces;

    /// Bins would hide corners and thin strokes, and the contour is a good start on a grid of any size.
    const IS_SEARCHED_IN_BINS: bool = false;

    fn search(
        problem: &Problem,
        camera: Camera,
        pieces: Pieces,
        control: &Control,
    ) -> Result<Fit<Self>> {
        let mut start = first_outline(&camera.undone(problem), pieces)?;
        if pieces == Pieces::Any {
            start.most_turn = MOST_TURN;
        }
        let start = descended(problem, Fit::new(problem, start, camera), control)?;
        let found = improved(problem, start, pieces == Pieces::Any, control)?;
        let Pieces::Sides(count) = pieces else {
            return Ok(found);
        };
        let most = limits::FITTED_VERTICES.max.min(found.shape.knots().count());
        with_count(problem, found, count.unwrap_or(most), control)
    }
}

fn first_outline(plain: &Problem, pieces: Pieces) -> Result<Outline> {
    let mut contours = contours(plain);
    contours.retain(|points| signed_area(points) != 0.0);
    if pieces != Pieces::Any {
        contours.truncate(1);
    }
    if contours.is_empty() {
        let corner = |third: u8| Complex64::from_polar(plain.scale.recip(), 2.0 * f64::from(third));
        contours.push(Vec::from_iter((0..3).map(corner)));
    }
    // Contours never cross, so their simplifications do not either if they are near enough.
    let mut tolerance = FIRST_TOLERANCE / plain.scale;
    loop {
        let polygons = contours.iter().map(|points| simplified(points, tolerance));
        let outline = Outline::of_polygons(plain, polygons.collect());
        limits::VERTICES.check(outline.knots().count())?;
        if !outline.crosses_itself() || tolerance < f64::EPSILON {
            return Ok(outline);
        }
        tolerance *= 0.5;
    }
}

/// At least three of the points, by the method of Douglas and Peucker (1973): a side is split at the point that
/// is farthest from it.
fn simplified(points: &[Complex64], tolerance: f64) -> Vec<Complex64> {
    let point = |rank: usize| points[rank % points.len()];
    let farthest = |from: usize, to: usize| {
        let distance = |rank: usize| {
            let (offset, side) = (point(rank) - point(from), point(to) - point(from));
            let share = (offset * side.conj()).re / side.norm_sqr().max(f64::MIN_POSITIVE);
            (offset - side * share.clamp(0.0, 1.0)).norm()
        };
        let distances = (from + 1..to).map(|rank| (distance(rank), rank));
        distances.max_by(|a, b| a.0.total_cmp(&b.0))
    };
    let first = farthest(0, points.len()).map_or(0, |(_, rank)| rank);
    let mut kept = vec![first, first + points.len()];
    let mut at = 0;
    while at + 1 < kept.len() {
        let is_needed = kept.len() < 4;
        match farthest(kept[at], kept[at + 1]) {
            Some((distance, rank)) if distance > tolerance || is_needed => {
                kept.insert(at + 1, rank)
            }
            _ => at += 1,
        }
    }
    kept[1..].iter().copied().map(point).collect()
}

/// The nearest minimum. An outline that is too large for one descent is polished a few knots at a time, and
/// then held while the camera descends.
fn descended(problem: &Problem, mut fit: Fit<Outline>, control: &Control) -> Result<Fit<Outline>> {
    let coverage = fit.drawing.coverage.entries();
    let is_near_edge = |covered: &&f64| covered.min(1.0 - **covered).abs() > FINE_RESIDUAL;
    let rows = coverage
        .iter()
        .filter(|covered| fit.camera.fits_levels() || is_near_edge(covered));
    fit.shape.knots_mut().for_each(|knot| knot.is_free = true);
    if rows.count().min(ENOUGH_SAMPLES) * fit.shape.parameter_count() <= MOST_ENTRIES {
        return fit.refined(problem, control);
    }
    let mut sweep = Sweeper::new(problem, &fit);
    sweep.polish(control)?;
    sweep
        .outline
        .knots_mut()
        .for_each(|knot| knot.is_free = false);
    fit.changed(problem, sweep.outline, fit.camera)
        .refined(problem, control)
}

/// The fit after sweeps of moves. The noise is judged from the residual, so the price falls as the fit
/// improves, and the large features are settled first.
pub fn improved(
    problem: &Problem,
    mut fit: Fit<Outline>,
    has_curves: bool,
    control: &Control,
) -> Result<Fit<Outline>> {
    let mut settled_price = f64::INFINITY;
    for _ in 0..MOST_SWEEPS {
        // A vertex has two parameters, and pays by the common rule.
        let price = 0.5 * price(2) * variance(problem, &fit, has_curves);
        // At half the price, moves that did not pay are worth another try.
        if price < 0.5 * settled_price {
            settled_price = price;
            fit.shape
                .knots_mut()
                .for_each(|knot| knot.visit = Visit::ThisSweep);
        }
        if fit.shape.knots().all(|knot| knot.visit == Visit::Never) {
            break;
        }
        let mut sweep = Sweeper::new(problem, &fit);
        sweep.run(SweepRules { has_curves, price }, control)?;
        limits::VERTICES.check(sweep.outline.knots().count())?;
        fit = fit.changed(problem, sweep.outline, fit.camera);
        if fit.camera.parameter_count() > 0 {
            fit = descended(problem, fit, control)?;
        }
    }
    descended(problem, fit, control)
}

/// The variance of the noise, with the contrast as 1. In a picture a move must also stand out from what no
/// shape explains.
fn variance(problem: &Problem, fit: &Fit<Outline>, has_curves: bool) -> f64 {
    let mut variance = fit.noise_variance();
    if fit.camera.parameter_count() > 0 {
        let residual = fit.residual(problem);
        variance = variance.max(match has_curves {
            // Texture is what smoothing leaves, and no camera draws an edge quite as the model does.
            true => {
                let at_edge = Zones::rms(&residual, &fit.drawing.coverage, 0).at_edge();
                at_edge.max(Residual::of(&residual).rms).powi(2)
            }
            // A count is a choice of the whole shape, as a degree is. White noise shows no flaw of the shape.
            false => fit.choice_variance() * (1.0 - white_deviation(&residual).powi(2) / variance),
        });
    }
    let least = if has_curves {
        LEAST_NOISE_FOR_CURVES
    } else {
        FINE_RESIDUAL
    };
    (variance / fit.contrast().powi(2)).max(least * least)
}

/// A polygon is given the vertex that gains most, or loses the one that matters least, until it has so many.
fn with_count(
    problem: &Problem,
    mut fit: Fit<Outline>,
    count: usize,
    control: &Control,
) -> Result<Fit<Outline>> {
    // Far from the count, a descent for each choice would be slow, and the least corner is a good guess.
    let mut points = Vec::from_iter(fit.shape.knots().map(|knot| knot.point));
    while points.len() > count + COMPARED_REMOVALS {
        let corner = |rank: usize| {
            signed_area(&[0, 1, 2].map(|step| points[(rank + step) % points.len()])).abs()
        };
        let mut ranks = Vec::from_iter(0..points.len());
        ranks.sort_by(|&a, &b| corner(a).total_cmp(&corner(b)));
        let without = |rank: usize| {
            let mut fewer = points.clone();
            fewer.remove((rank + 1) % points.len());
            fewer
        };
        let is_simple = |fewer: &Vec<_>| {
            signed_area(fewer) > 0.0
                && !Outline::of_polygons(problem, vec![fewer.clone()]).crosses_itself()
        };
        let Some(fewer) = ranks.into_iter().map(without).find(is_simple) else {
            break;
        };
        points = fewer;
    }
    if points.len() < fit.shape.knots().count() || fit.shape.parameter_count() == 0 {
        let polygon = Outline::of_polygons(problem, vec![points]);
        fit = fit
            .changed(problem, polygon, fit.camera)
            .refined(problem, control)?;
    }
    while let present = fit.shape.knots().count()
        && present != count
    {
        let size = 2.0 * fit.camera.blur.unwrap_or(problem.edge_spread()) / problem.scale;
        let mut starts = Vec::new();
        for rank in 0..present {
            let mut circuit = fit.shape.circuits[0].clone();
            circuit.0.rotate_left(rank);
            let circuits: Vec<Circuit> = match present < count {
                true => circuit.with_more_vertices(place_to_split(problem, &fit, rank), size),
                false => circuit.with_fewer_vertices(),
            };
            let allowed = circuits
                .into_iter()
                .filter_map(|circuit| fit.shape.as_circuit(circuit));
            starts.extend(allowed.map(|outline| fit.changed(problem, outline, fit.camera)));
        }
        starts.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        let mut best: Option<Fit<Outline>> = None;
        for start in starts.into_iter().take(COMPARED_STARTS) {
            let goal = best.as_ref().map_or(f64::INFINITY, |best| best.cost);
            let rival = start.refined_toward(goal, problem, control)?;
            if rival.cost < goal {
                best = Some(rival);
            }
        }
        let Some(best) = best else { break };
        // The best of many starts gains half a vertex's price from noise alone, and then only spoils the shape.
        let gain = (fit.cost - best.cost) / fit.contrast().powi(2);
        let is_noise = present < count && gain < 0.5 * price(2) * variance(problem, &fit, false);
        fit = if is_noise {
            with_flat_vertex(problem, &fit)
        } else {
            best
        };
    }
    Ok(fit)
}

/// The same polygon, with one more vertex in the middle of its longest side.
fn with_flat_vertex(problem: &Problem, fit: &Fit<Outline>) -> Fit<Outline> {
    let mut points = Vec::from_iter(fit.shape.knots().map(|knot| knot.point));
    let side = |rank: usize| points[(rank + 1) % points.len()] - points[rank];
    let longest = (0..points.len())
        .max_by(|&a, &b| side(a).norm().total_cmp(&side(b).norm()))
        .unwrap_or(0);
    points.insert(longest + 1, points[longest] + 0.5 * side(longest));
    let polygon = Outline::of_polygons(problem, vec![points]);
    fit.changed(problem, polygon, fit.camera)
}
