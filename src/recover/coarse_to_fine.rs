//! The search on a grid of any size.
//!
//! A search costs many fits, and a simple shape has few features, which a coarse grid shows as well as a
//! fine one. So the search runs on binned samples, and its one result is refined on finer and finer bins.

use super::camera::Camera;
use super::diagnosis::is_explained;
use super::fit::Fit;
use super::problem::{Problem, SEARCH_SIDE};
use super::search::Searchable;
use crate::control::{Control, Result};

/// Each binning is this many times finer than the last. A fit that is good to a third of a bin is
/// then within one new bin, where the blurred edge still pulls on it.
const REFINEMENT_RATIO: usize = 3;

/// Once a fitted blur is this many bins, finer ones hold nothing more: at the highest frequency of
/// the bins, the Gaussian passes exp(-(1.5 pi)^2 / 2) = 1.5e-5.
const RESOLVED_BLUR: f64 = 1.5;

/// A fit, and the problem that it is for: the given one, or the finest binning of it that still adds information.
pub type Binned<'a, F> = (Problem<'a>, Fit<F>);

/// The best fit found of a size, or of the size that the samples support.
pub fn best<'a, F: Searchable>(
    problem: &Problem<'a>,
    camera: Camera,
    size: F::Size,
    control: &Control,
) -> Result<Binned<'a, F>> {
    if !F::IS_SEARCHED_IN_BINS {
        return Ok((problem.clone(), F::search(problem, camera, size, control)?));
    }
    let through_bins = |problem: &Problem<'a>| {
        let mut factor = coarsest_factor(problem);
        if factor == 1 {
            return Ok((problem.clone(), F::search(problem, camera, size, control)?));
        }
        let filled = problem.filled();
        let mut coarse = filled.binned(factor);
        let mut fit = F::search(&coarse, camera, size, control)?;
        let task = control.task("fitting", factor.ilog(REFINEMENT_RATIO) as usize + 2);
        loop {
            task.advance()?;
            let is_resolved = fit.camera.blur.is_some_and(|blur| blur >= RESOLVED_BLUR);
            factor = factor.div_ceil(if is_resolved { 1 } else { REFINEMENT_RATIO });
            let finer = problem.binned(factor);
            fit = fit.rebinned(&coarse, &finer).refined(&finer, control)?;
            if is_resolved || factor == 1 {
                return Ok((finer, fit));
            }
            coarse = finer;
        }
    };
    // Bins that suit the whole grid would hide a small shape, so its surroundings are searched first.
    let near = problem.cropped();
    let Some(near) = near.filter(|near| coarsest_factor(near) < coarsest_factor(problem)) else {
        return through_bins(problem);
    };
    let (bins, local) = through_bins(&near)?;
    let same_bins = problem.binned(bins.bin as usize / problem.bin as usize);
    let confined = local.changed(&same_bins, local.shape.confined(problem), local.camera);
    let mut fit = confined.refined(&same_bins, control)?;
    if !is_explained(&same_bins, &fit) {
        let (bins, whole) = through_bins(problem)?;
        let rival = whole.rebinned(&bins, &same_bins);
        fit.yield_to(rival.refined(&same_bins, control)?, &same_bins);
    }
    Ok((same_bins, fit))
}

/// The side of the bins in which to search. They leave the shape `SEARCH_SIDE` across, and the whole grid
/// three times that at most. The shorter side keeps a sixth of it, lest a thin grid be binned to a line.
fn coarsest_factor(problem: &Problem) -> usize {
    let [columns, rows] = problem.counts();
    let for_shape = (2.0 * problem.scale / SEARCH_SIDE as f64).ceil() as usize;
    let for_grid = columns.max(rows).div_ceil(3 * SEARCH_SIDE);
    let most = 6 * columns.min(rows) / SEARCH_SIDE;
    for_shape.max(for_grid).min(most).max(1)
}
