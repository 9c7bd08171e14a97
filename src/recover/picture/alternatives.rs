//! A picture's model to first order, with all that might be added to it.
//!
//! More terms of lighting are fitted if they pay their price. Another outline, another form of blur, a glow and
//! a tone curve never are: they keep such a misfit from being taken for lighting or clipping, and they
//! show how far it would move the edge.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};

use super::zones::Zones;
use crate::algebra::{Grid, graded, thinned};
use crate::recover::camera::lighting::Lighting;
use crate::recover::descent::factored;
use crate::recover::errors::SURE_DEVIATIONS;
use crate::recover::family::{Family, points_of};
use crate::recover::fit::Fit;
use crate::recover::linearization::Linearization;
use crate::recover::problem::{Problem, sampler_error};
use crate::recover::residual::{ENOUGH_SAMPLES, Residual};
use crate::recover::search::price;
use crate::sampling::retouch::blurred;

/// Halos are tried at these multiples of the blur. With a negative weight the first makes a flat-topped blur.
const HALO_REACHES: [f64; 2] = [1.2, 4.0];

/// And glows at these. A narrower one is so like a shift of the edge that freeing it would hide the others.
const GLOW_REACHES: [f64; 2] = [3.0, 7.0];

/// Smooth noise gains more from a smooth term than white noise does: by the square of what smoothing does to it, and by
/// more since the filter is short.
const SMOOTHNESS_POWER: i32 = 3;

/// Another outline has this many more parameters than the shape: on an ellipse, up to six waves.
const MORE_FOR_OUTLINE: usize = 8;

/// Lighting of n terms needs this times n^2 samples that are clear of the edge. With fewer, it passes for a
/// change of the curve, or imitates a halo.
const SAMPLES_PER_SQUARED_TERM: usize = 7;

/// Lighting leaves at least this share of the contrast everywhere in the shape. A deeper dip is a hole.
const LEAST_CONTRAST_SHARE: f64 = 0.4;

/// The terms of lighting that has no curvature: a background with a slope, and a contrast that may follow it.
const PLANE_TERMS: [usize; 3] = [3, 1, 1];

/// A sample with less coverage is three sigmas of the blur outside the edge.
const FAR_COVERAGE: f64 = 1e-3;

pub struct Glow {
    /// The change of the unknowns that allows for it, beyond that for another form of blur.
    pub change: DVector<f64>,
    /// Near the edge alone, it may only be mending a blur that is not Gaussian.
    pub shows_far_out: bool,
}

pub struct Alternatives {
    /// Its unknowns are the shape's, `outline`, the blur, `lighting`, `blur_forms`, the tone curve and `glow`.
    pub local: Linearization,
    /// NaN for a sample that has no part in it.
    pub residual: Grid<f64>,
    pub zones: Zones,
    /// Those of the shape and of `outline`.
    pub speeds: DMatrix<f64>,
    pub outline: Range<usize>,
    /// Those of the background, of the contrast and of the coupling.
    lighting: [Range<usize>; 3],
    pub blur_forms: Range<usize>,
    pub glow: Range<usize>,
}

impl Alternatives {
    pub fn at<F: Family>(problem: &Problem, fit: &Fit<F>) -> Self {
        let (problem, coverage) = (&fit.thinned(problem), &fit.drawing.coverage);
        let (of_shape, residual) = (fit.shape.parameter_count(), fit.residual(problem));
        let zones = Zones::rms(&residual, coverage, of_shape);

        let mut camera = fit.camera;
        if camera.fits_levels() {
            let terms = camera.lighting.terms;
            let most = choices(&zones).pop().unwrap_or_default();
            camera.lighting.terms = [0, 1, 2].map(|part| most[part].max(terms[part]));
        }
        let speeds = speeds_with_bumps(problem, fit);
        let outline = of_shape..speeds.ncols();
        let mut next = outline.end + usize::from(camera.blur.is_some());
        let lighting = camera.lighting.terms.map(|terms| {
            next += terms;
            next - terms..next
        });
        let blur = camera.blur.unwrap_or(problem.spread());
        let forms = other_forms(coverage, blur);
        let additions = [&forms[..], &glows(coverage, blur)].concat();
        let local = Linearization::of(problem, &camera, &fit.drawing, speeds.clone(), &additions);
        Self {
            blur_forms: next..next + forms.len() - 1,
            glow: next + forms.len()..local.unknowns(),
            local,
            residual,
            zones,
            speeds,
            outline,
            lighting,
        }
    }

    /// The unknowns of the shape and of the blur, and so many terms of each part of the lighting.
    pub fn unknowns_with(&self, terms: [usize; 3]) -> Vec<usize> {
        let parts = self.lighting.iter().zip(terms);
        let of_lighting = parts.flat_map(|(part, terms)| part.clone().take(terms));
        let others = (0..self.outline.start).chain(self.outline.end..self.lighting[0].start);
        others.chain(of_lighting).collect()
    }

    /// The best lighting of so many terms and the cost that it leaves, if the shape and the form of the
    /// blur adapt to it.
    pub fn relit(&self, present: &Lighting, terms: [usize; 3]) -> Option<(Lighting, f64)> {
        let (change, cost) = self.adapted(present, terms, 0..0)?;
        let mut lighting = Lighting { terms, ..*present };
        self.lighting_places()
            .for_each(|((part, term), at)| lighting.coefficients[part][term] += change[at]);
        Some((lighting, cost))
    }

    /// The part and the term of each unknown of the lighting, with its place among all the unknowns.
    fn lighting_places(&self) -> impl Iterator<Item = ((usize, usize), usize)> {
        let terms =
            (0..3).flat_map(|part| (0..self.lighting[part].len()).map(move |term| (part, term)));
        terms.zip(self.lighting[0].start..)
    }

    /// The change of the unknowns that goes with that lighting, if `more` of them are free too, and its cost.
    fn adapted(
        &self,
        present: &Lighting,
        terms: [usize; 3],
        more: Range<usize>,
    ) -> Option<(DVector<f64>, f64)> {
        let (normal, last) = (&self.local.normal, self.local.unknowns());

        // The cost is c' normal c, where c is the change with -1 appended. Dropped terms go to zero.
        let mut change = DVector::from_fn(last + 1, |at, _| -f64::from(at == last));
        for ((part, term), at) in self.lighting_places() {
            change[at] = -present.coefficients[part][term] * f64::from(term >= terms[part]);
        }
        let mut free = self.unknowns_with(terms);
        free.extend(self.blur_forms.clone().chain(more));
        let part = DMatrix::from_fn(free.len(), free.len(), |i, j| normal[(free[i], free[j])]);
        let step = factored(part)?.solve(&(normal * &change).select_rows(&free));
        (0..free.len()).for_each(|at| change[free[at]] = -step[at]);
        let cost = change.dot(&(normal * &change));
        Some((change.remove_row(last), cost))
    }

    /// The glow round the object, if the samples show one.
    ///
    /// In a close crop a glow passes for lighting that is curved. So it is tried on a plane of light, unless the samples
    /// show that the curved lighting is there too.
    pub fn glow_seen(&self, present: &Lighting, coverage: &Grid<f64>) -> Option<Glow> {
        let plane = [0, 1, 2].map(|part| present.terms[part].min(PLANE_TERMS[part]));
        let saved = present.terms.iter().sum::<usize>() - plane.iter().sum::<usize>();
        let (curved, of_curved) = self.adapted(present, present.terms, self.glow.clone())?;
        let (flat, of_flat) = self.adapted(present, plane, self.glow.clone())?;

        let variance = smooth_variance(&self.residual_after(&curved));
        let (terms, change, cost) = match of_flat - of_curved < price(saved) * variance {
            true => (plane, flat, of_flat),
            false => (present.terms, curved, of_curved),
        };
        let (without, cost_without) = self.adapted(present, terms, 0..0)?;
        let least_gain = (SURE_DEVIATIONS.powi(2) + self.glow.len() as f64) * variance;
        if cost_without - cost <= least_gain {
            return None;
        }

        let [far_without, far] = [&without, &change].map(|change| {
            let misfits = self.residual_after(change);
            let is_far = |at: &usize| coverage[*at] < FAR_COVERAGE && !misfits[*at].is_nan();
            (0..coverage.entries().len())
                .filter(is_far)
                .map(|at| misfits[at].powi(2))
                .sum::<f64>()
        });
        Some(Glow {
            change: change - self.adapted(present, present.terms, 0..0)?.0,
            shows_far_out: far_without - far > least_gain,
        })
    }

    fn residual_after(&self, change: &DVector<f64>) -> Grid<f64> {
        let (jacobian, mut left) = (&self.local.jacobian, self.residual.clone());
        let explained = jacobian.transposed().rows(0, change.len()).tr_mul(change);
        jacobian
            .samples()
            .iter()
            .zip(&explained)
            .for_each(|(&at, part)| left[at] -= part);
        left
    }

    /// The terms of lighting that pay their price.
    pub fn best_terms<F: Family>(&self, problem: &Problem, fit: &Fit<F>) -> Option<[usize; 3]> {
        // In a large picture even faint texture would pay, so its samples count as no more than a tenth of
        // those that are enough.
        let (zones, count) = (&self.zones, self.zones.counts.iter().sum::<usize>());
        let smoothness = (Residual::of(&self.residual).rms / zones.whole).max(1.0);
        let freedom = count.saturating_sub(self.local.unknowns());
        let share =
            smoothness.powi(SMOOTHNESS_POWER) / freedom.clamp(1, ENOUGH_SAMPLES / 10) as f64;
        let floor = count as f64 * sampler_error(fit.accuracy).powi(2);
        // The contrast is fitted to the inside, which may be the noisier part.
        let inside = (zones.deviations[3] / zones.whole).max(1.0).powi(2);

        let (mut best, mut least) = ([1, 1, 0], self.relit(&fit.camera.lighting, [1, 1, 0])?.1);
        for terms in choices(zones) {
            let (lighting, cost) = self.relit(&fit.camera.lighting, terms)?;
            let extra = terms.iter().sum::<usize>() - best.iter().sum::<usize>();
            let is_of_inside = terms[1] + terms[2] > best[1] + best[2];
            let variance = cost * share * if is_of_inside { inside } else { 1.0 } + floor;
            let pays = least - cost > price(extra) * variance * f64::from(extra > 0);
            if pays && has_no_hole(problem, fit, &lighting) {
                (best, least) = (terms, cost);
            }
        }
        Some(best)
    }
}

/// The terms of the background, of the contrast and of the coupling that a picture has room for, the fewest
/// first. Their degrees go up to 4 and 2. A slope of the background is always allowed, and an even background has no coupling.
fn choices(zones: &Zones) -> Vec<[usize; 3]> {
    let has_room = |n, zone: usize| SAMPLES_PER_SQUARED_TERM * n * n <= zones.counts[zone];
    let mut all = Vec::new();
    for [ground, contrast] in (0..5 * 3).map(|at| [at / 3, at % 3].map(graded::count)) {
        if (ground <= 3 || has_room(ground, 0)) && (contrast == 1 || has_room(contrast, 3)) {
            all.extend((0..ground.min(2)).map(|coupling| [ground, contrast, coupling]));
        }
    }
    all.sort_by_key(|terms| terms.iter().sum::<usize>());
    all
}

fn has_no_hole<F>(problem: &Problem, fit: &Fit<F>, lighting: &Lighting) -> bool {
    let coverage = fit.drawing.coverage.entries();
    let inside = || thinned(coverage.len(), ENOUGH_SAMPLES).filter(|&at| coverage[at] > 0.5);
    let contrasts = || inside().map(|at| lighting.at(problem.point_of(at))[1].abs());
    let least = LEAST_CONTRAST_SHARE * contrasts().fold(0.0, f64::max);
    contrasts().all(|contrast| contrast >= least)
}

/// The shape's speeds, and after them those of any other outline: smooth bumps that overlap along the
/// edge, each centred as far as can be from the earlier ones.
fn speeds_with_bumps<F: Family>(problem: &Problem, fit: &Fit<F>) -> DMatrix<f64> {
    let (of_shape, nodes) = (fit.shape.parameter_count(), &fit.drawing.nodes);
    let (points, lengths) = (points_of(nodes), fit.drawing.seen_lengths(problem));
    // The samples cannot see a bump that is narrower than the blur.
    let most = lengths.sum() / (2.0 * fit.camera.blur.unwrap_or(problem.spread()));
    let count = (of_shape + MORE_FOR_OUTLINE).min(most as usize);
    // Each reaches past its two nearest neighbours on either side.
    let reach = 2.5 * lengths.sum() / (count as f64 * problem.scale);

    let mut speeds = fit.shape.speeds(problem, nodes);
    speeds.resize_horizontally_mut(of_shape + count, 0.0);
    let mut gaps = lengths.map(|length| f64::from(length > 0.0) * f64::MAX);
    for mut bump in speeds.column_iter_mut().skip(of_shape) {
        let [x, y] = points[gaps.imax()];
        for (at, point) in points.iter().enumerate() {
            let square = (point[0] - x).powi(2) + (point[1] - y).powi(2);
            gaps[at] = gaps[at].min(square);
            bump[at] = (1.0 - square / (reach * reach)).max(0.0).powi(3);
        }
    }
    speeds
}

/// What the coverage gains from a narrow and a wide halo, from a blur that is not round, and from a tone curve.
fn other_forms(coverage: &Grid<f64>, blur: f64) -> [Grid<f64>; 5] {
    let (rows, columns) = (coverage.rows(), coverage.columns());
    let narrow = (HALO_REACHES[0] * blur).ceil();
    // Reaches are whole, so under a small blur the wide one is kept from rounding to the narrow one.
    let [narrow, wide] = [narrow, (HALO_REACHES[1] * blur).max(2.0 * narrow)].map(|reach| {
        blurred(coverage, reach as usize).zip_map(coverage, |halo, sharp| halo - sharp)
    });
    // More blur along one direction adds the second derivative along it.
    let [along_axes, along_diagonals] = [(1, 0), (1, 1)].map(|(i, j)| {
        Grid::from_fn(rows, columns, |row, column| {
            let moved = |at: usize, by, count: usize| at.saturating_add_signed(by).min(count - 1);
            let near = |up, right| coverage[(moved(row, up, rows), moved(column, right, columns))];
            near(i, j) + near(-i, -j) - near(j, -i) - near(-j, i)
        })
    });
    let tone = coverage.map(|covered| covered * (1.0 - covered));
    [narrow, wide, along_axes, along_diagonals, tone]
}

/// What the coverage gains from a glow, which is a halo outside the shape alone, at each reach. Then what it gains if the
/// narrower one is moved along x and along y, as a shadow is.
fn glows(coverage: &Grid<f64>, blur: f64) -> [Grid<f64>; 4] {
    let (rows, columns) = (coverage.rows(), coverage.columns());
    let [narrow, wide] = GLOW_REACHES.map(|share| {
        // A blur that stopped at the frame would be too bright there.
        let reach = (share * blur.max(1.0)).round() as usize;
        let nearest = |at: usize, count: usize| at.saturating_sub(reach).min(count - 1);
        let padded = Grid::from_fn(rows + 2 * reach, columns + 2 * reach, |row, column| {
            coverage[(nearest(row, rows), nearest(column, columns))]
        });
        let halo = blurred(&padded, reach);
        move |up: isize, right: isize| {
            Grid::from_fn(rows, columns, |row, column| {
                let moved = (
                    (row + reach).wrapping_add_signed(up),
                    (column + reach).wrapping_add_signed(right),
                );
                halo[moved] * (1.0 - coverage[(row, column)])
            })
        }
    });
    let [along_x, along_y] = [(0, 1), (1, 0)].map(|(up, right)| {
        narrow(up, right).zip_map(&narrow(-up, -right), |ahead, behind| ahead - behind)
    });
    [narrow(0, 0), wide(0, 0), along_x, along_y]
}

/// The variance of white noise from which a smooth term would gain as much as it does from this residual.
fn smooth_variance(residual: &Grid<f64>) -> f64 {
    let misfits = || residual.entries().iter().filter(|misfit| !misfit.is_nan());
    let variance = misfits().map(|misfit| misfit * misfit).sum::<f64>() / misfits().count() as f64;
    variance
        * (Residual::of(residual).rms / variance.sqrt())
            .max(1.0)
            .powi(SMOOTHNESS_POWER)
}
