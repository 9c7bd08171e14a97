//! Where the sliding windows of generalized moments go, along one axis.
//!
//! The paper's Section IV-A2 slides one weight over the grid. The equations hold under a window only
//! if it vanishes wherever the scene is cut off, and only as well as the kernel's shifts match it.
//! A narrow window resists noise, and a wide one is matched better. A window's *reach* is its half
//! width, and every length here is in sample spacings.

use crate::control::{Result, ensure};
use crate::kernel::table::KernelTable;
use crate::recover::problem::{EDGE_SPREADS, Problem};
use crate::sampling::Samples;
use crate::weight::Window;
use crate::weight::probe::Probe;
use crate::weight::projection::Projection;

/// Whitening costs the cube of the rows, and neighbouring windows say nearly the same thing.
const MOST_WINDOWS: usize = 11;

/// One in the middle and one on each side, so that they slide at all.
pub const FEWEST_WINDOWS: usize = 3;

/// The reach for a quartic under a smooth kernel. Measured with the workload `recovery-linear`: at 5,
/// nearly clean samples under `bspline(6)` lose 7 dB; at 10, such samples gain 2 or 3 dB, but noisy
/// ones lose up to 1.
const QUARTIC_REACH: f64 = 7.0;

/// A kernel of less spread follows a smooth function less closely, and its window is wider in
/// proportion. The cubic B-spline has 0.58 and the quadratic 0.5.
const SMOOTH_SPREAD: f64 = 0.55;

/// On a large grid the reach is at least this share of the room, so that `MOST_WINDOWS` still overlap.
/// Where the scene goes on past the grid it is at most the root of this, which leaves some to slide in.
const LEAST_ROOM_SHARE: f64 = 0.5;

/// This share of the outermost window's reach stays within the room; beyond it the window is all but zero.
/// In a scene with a border, its centre goes this share of the way there, where the taper would cancel it.
const CONTAINED_SHARE: f64 = 0.9;

/// The main lobe of a Kaiser window's spectrum ends at beta / reach radians a sample. This keeps it
/// below pi, above which the kernel's shifts cannot follow it.
const BANDWIDTH: f64 = 2.0;

/// Here the window falls to a millionth, 1 / I0(16), at its ends. More would only narrow the bell.
const MOST_BETA: f64 = 16.0;

/// A small window's sigma in spreads of the kernel. A narrower one is made by differences of shifts, which
/// amplify noise; a wider one mixes distant parts of the edge.
const SMALL_SPREADS: f64 = 1.9;

/// Small windows are this far apart and at least this wide, so that one is near every point of the edge.
const SMALL_GAP: f64 = 1.25;

/// The distance from the centre, in samples, within which the grid sees all of the scene.
fn room(problem: &Problem, axis: usize) -> f64 {
    problem.bounds[axis][1].min(0.5 * problem.counts()[axis] as f64 - 1.0)
}

/// Kaiser windows sized to the grid, the kernel and the degree.
///
/// Where the scene has a border the windows run up to it; where it goes on, they stay inside the grid.
pub fn fitted(
    samples: &Samples,
    problem: &Problem,
    axis: usize,
    degree: usize,
) -> Result<Vec<Probe>> {
    let table = samples.kernel().table()?;
    let (count, room) = (problem.counts()[axis], room(problem, axis));

    let wanted = wanted_reach(problem.spread(), room, degree);
    let end = problem.bounds[axis][1];
    let (border, reach, farthest) = if end <= 0.5 * count as f64 {
        (end, wanted, CONTAINED_SHARE * end)
    } else {
        let reach = wanted.min(LEAST_ROOM_SHARE.sqrt() * room);
        (f64::INFINITY, reach, room - CONTAINED_SHARE * reach)
    };
    // Fewer than three samples have no slope.
    let why = "the grid is too small for a window that vanishes before its edge";
    ensure!(2.0 * reach >= 3.0, "{why}");

    let projection = Projection::new(table, count, [-border, border]);
    let beta = (BANDWIDTH * reach).min(MOST_BETA);
    // Sliding windows take test monomials up to the degree at most, and p adds as much again.
    let order = 2 * degree;
    let probe = |centre| Probe::kaiser(&projection, centre, reach, beta, border, order);
    // Centres are about a standard deviation of the bell apart, since closer ones would add little.
    let gaps = (2.0 * MOST_BETA.sqrt() * farthest / reach).round() as usize;
    let centres = evenly_spaced(farthest, (gaps + 1).clamp(FEWEST_WINDOWS, MOST_WINDOWS));
    Ok(centres.map(probe).collect())
}

/// Gaussian windows as small as the kernel allows, all along the axis, for samples with this much
/// noise. There are none if the grid has no room for two.
pub fn small(
    table: &KernelTable,
    problem: &Problem,
    axis: usize,
    degree: usize,
    noise: f64,
) -> Vec<Probe> {
    let (count, room) = (problem.counts()[axis], room(problem, axis));
    let gap = (2.0 * room / (3 * MOST_WINDOWS - 1) as f64).max(SMALL_GAP);
    let sigma = (SMALL_SPREADS * table.spread).max(gap);

    let end = problem.bounds[axis][1];
    let (border, farthest) = if end <= 0.5 * count as f64 {
        (end, end - 0.5 * gap)
    } else {
        (f64::INFINITY, room - EDGE_SPREADS * sigma)
    };
    if 2.0 * farthest < gap {
        return Vec::new();
    }

    // As in Wiener's filter, a shift that barely meets the plane is used only as far as it tells more than noise.
    let projection = Projection::damped(table, count, [-border, border], noise * noise);
    evenly_spaced(farthest, (2.0 * farthest / gap) as usize + 1)
        .map(|centre| Probe::gaussian(&projection, centre, sigma, border, degree))
        .collect()
}

/// The reach that suits a kernel's spread and a degree, if the grid allows it. No kernel counts as sharper
/// than a box. Above the quartics it grows as the root of the degree, as does the width of x^n times a bell.
/// And a bell must be wider than the kernel, or only differences of its shifts could make it.
fn wanted_reach(spread: f64, room: f64, degree: usize) -> f64 {
    let for_kernel = (SMOOTH_SPREAD / spread.max(12f64.sqrt().recip())).max(1.0);
    let for_degree = (degree as f64 / 4.0).max(1.0).sqrt();
    let least = (LEAST_ROOM_SHARE * room).max(MOST_BETA.sqrt() * spread);
    least.max(QUARTIC_REACH * for_kernel * for_degree)
}

/// From `-farthest` to `farthest`.
fn evenly_spaced(farthest: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |at| farthest * (2.0 * at as f64 / (count - 1) as f64 - 1.0))
}

/// A designed window, on whole samples. Where the shape reaches the border it must vanish before
/// that; otherwise it may overhang, since the scene is known to be empty there.
pub fn given(
    samples: &Samples,
    problem: &Problem,
    axis: usize,
    window: &Window,
) -> Result<Vec<Probe>> {
    window.check_kernel(samples.kernel())?;
    let may_overhang = samples.half_width().is_some() && !problem.reaches_border();
    let (count, room) = (problem.counts()[axis], room(problem, axis));
    let farthest = if may_overhang {
        room
    } else {
        (room - window.reach()).max(0.0)
    };
    let fits = may_overhang || room >= CONTAINED_SHARE * window.design().scale;
    ensure!(
        fits,
        "a weight of {} samples is too wide to vanish before the border of this grid; use a smaller window",
        window.taps().count()
    );

    let stride = (2.0 * farthest / (MOST_WINDOWS - 1) as f64).ceil().max(1.0);
    let steps = (2.0 * farthest / stride).floor();
    let first = (0.5 * (count - 1) as f64 - 0.5 * steps * stride).round() as i64;
    Ok((0..=steps as i64)
        .map(|step| Probe::windowed(window, count, first + step * stride as i64))
        .collect())
}
