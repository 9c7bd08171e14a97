//! Cuts the edges into stretches that are smooth except, at worst, where they start.
//!
//! A *stretch* is all or half of the gap between two breakpoints, which are exact algebraic numbers. Each
//! stretch knows where all its curve's other singularities are, real and complex, to within a stated error.

use std::sync::Arc;

use rayon::prelude::*;
use rug::{Float, Rational};

use super::integrand::Integrand;
use super::local::LocalCurve;
use crate::algebra::roots::complex::Complex;
use crate::algebra::{Polynomial, RealRoot};
use crate::control::{Control, Result, ensure};
use crate::geometry::Edges;
use crate::geometry::decomposition::Run;
use crate::number::real::{Real, magnitude};
use crate::number::{Bound, Ring};

/// Breakpoints are computed to this many bits of the least gap between them.
const BREAKPOINT_BITS: u32 = 56;

/// A chart seldom has more bits than this beyond those asked for.
const CHART_BITS: u32 = 96;

/// A singularity within 2^-this of a stretch's width from its end makes that end *awkward*: panels must close in on it.
const AWKWARD_BITS: u32 = 8;

/// A complex singularity within 2^-this of a curve's width from the real axis gets a breakpoint below it.
const GRAZING_BITS: u32 = 16;

/// Each complex root is known to a thousandth of its distance from its conjugate, so to less than
/// this share of its height.
const COMPLEX_ERROR: f64 = 1.0 / 256.0;

/// Covers the breakpoints' own errors, and the logarithm and the angle as doubles.
const POLAR_ERROR: f64 = 1e-13;

/// Beyond this many times the first precision, and this many bits more, arcs are given up as too close.
const MOST_PRECISION: (u32, u32) = (64, 100_000);

/// A singularity in polar form, with the stretch as [0, 1]. Its distance may be beyond any double.
#[derive(Debug, Clone, Copy)]
pub struct Singularity {
    pub log2_distance: f64,
    pub angle: f64,
    /// Bounds the error of its place, or of any root of it, over that place's distance.
    pub relative_error: f64,
}

/// The x from `start` to `toward`, or half of the way.
pub struct Stretch {
    curve: Arc<Polynomial>,
    pub run: Run,
    start: RealRoot,
    toward: RealRoot,
    is_half: bool,
    pub starts_singular: bool,
    /// The curve's discriminant has no repeated root.
    pub has_simple_singularities: bool,
    /// Its approximate length in x.
    pub width: Bound,
    /// The bits that x spends on locating the stretch rather than on resolving it.
    position_bits: u32,
    /// The curve's singularities, except any at the start. Only one of each conjugate pair is listed.
    pub singularities: Vec<Singularity>,
}

/// A stretch at one working precision, with its curve in the local coordinate s of x = start + length * s.
pub struct LocalChart {
    pub start: Real,
    /// Negative if the stretch runs to the left.
    pub length: Real,
    pub curve: LocalCurve,
    /// The precision that this one was raised from.
    first_bits: u32,
}

impl Stretch {
    /// log2 of the distance from the start to the nearest other singularity, in widths of the stretch.
    pub fn nearest_singularity(&self) -> f64 {
        self.singularities
            .iter()
            .map(|singularity| singularity.log2_distance)
            .fold(f64::INFINITY, f64::min)
    }

    /// At a precision that resolves the stretch to `bits` bits.
    pub fn chart(&self, bits: u32) -> LocalChart {
        // MPFR is fastest at a precision one bit short of whole words.
        let bits = (bits + 2 * self.position_bits + 1).next_multiple_of(64) - 1;
        self.chart_at(bits, bits)
    }

    fn chart_at(&self, bits: u32, first_bits: u32) -> LocalChart {
        let [start, toward] = [&self.start, &self.toward].map(|end| {
            let value = end.clone().refine_to(bits);
            let error = magnitude(&value) >> (bits - 2);
            Real::new(value, error, 0)
        });
        let mut length = toward.add(&start.neg());
        length.mid >>= u32::from(self.is_half);
        let curve = LocalCurve::new(&self.curve, &start, &length);
        LocalChart {
            start,
            length,
            curve,
            first_bits,
        }
    }

    /// At the next precision to try.
    pub fn finer(&self, chart: &LocalChart) -> Result<LocalChart> {
        let bits = (chart.curve.bits() * 3 / 2).next_multiple_of(64) + 63;
        let (factor, extra) = MOST_PRECISION;
        ensure!(
            bits < factor * chart.first_bits + extra,
            "two arcs of the boundary are too close to tell apart"
        );
        Ok(self.chart_at(bits, chart.first_bits))
    }

    /// Raises the chart's precision until `attempt` gives an answer.
    pub fn with_enough_precision<T>(
        &self,
        chart: &mut LocalChart,
        attempt: impl Fn(&LocalChart) -> Result<Option<T>>,
    ) -> Result<T> {
        loop {
            if let Some(answer) = attempt(chart)? {
                return Ok(answer);
            }
            *chart = self.finer(chart)?;
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum BreakpointMark {
    /// It is the decomposition's critical value with this index.
    CriticalValue(usize),
    Singular,
}

/// An x at which a curve's runs are cut: a singularity, the end of a run, or a break of the integrand.
struct Breakpoint {
    x: RealRoot,
    value: Float,
    marks: Vec<BreakpointMark>,
}

impl Breakpoint {
    fn is_singular(&self) -> bool {
        self.marks.contains(&BreakpointMark::Singular)
    }
}

/// One curve, with its breakpoints in order.
struct CurveBreakpoints {
    curve: Arc<Polynomial>,
    has_simple_singularities: bool,
    breakpoints: Vec<Breakpoint>,
    /// The real singularities, and those above the real axis.
    singularities: Vec<Complex<Float>>,
}

/// The stretches of some runs. Their ends are refined here once, to about `bits`, so that each stretch need not do it.
pub fn stretches(
    edges: &Edges,
    runs: &[Run],
    integrand: &dyn Integrand,
    bits: u32,
    control: &Control,
) -> Result<Vec<Stretch>> {
    let mut all = Vec::new();
    for runs in runs.chunk_by(|a, b| a.curve == b.curve) {
        let mut along_curve = CurveBreakpoints::new(edges, runs, integrand, control)?;
        for run in runs {
            control.check()?;
            let [first, last] = run
                .ends
                .map(|critical_value| along_curve.breakpoint_of(critical_value));
            along_curve.breakpoints[first..=last]
                .par_iter_mut()
                .for_each(|breakpoint| {
                    breakpoint.x.refine_to(bits + CHART_BITS);
                });
            for pair in along_curve.breakpoints[first..=last].windows(2) {
                all.extend(along_curve.stretches_between(run, [&pair[0], &pair[1]]));
            }
        }
    }
    Ok(all)
}

impl CurveBreakpoints {
    fn new(
        edges: &Edges,
        runs: &[Run],
        integrand: &dyn Integrand,
        control: &Control,
    ) -> Result<Self> {
        let curve = &edges.decomposition.curves[runs[0].curve];
        let mut complex = curve.complex_critical(control)?.to_vec();
        if let Some(places) = integrand.singularities(runs[0].curve) {
            complex.extend_from_slice(&places.complex);
        }
        let breakpoints = breakpoints(edges, runs, &complex, integrand, control)?;
        let real = breakpoints
            .iter()
            .filter(|breakpoint| breakpoint.is_singular());
        let real = real.map(|breakpoint| Complex {
            re: breakpoint.value.clone(),
            im: Float::new(53),
        });
        Ok(Self {
            curve: curve.component.polynomial.to_polynomial().into(),
            has_simple_singularities: curve.is_critical_simple,
            singularities: real.chain(complex).collect(),
            breakpoints,
        })
    }

    fn breakpoint_of(&self, critical_value: usize) -> usize {
        let is_that = |breakpoint: &Breakpoint| {
            breakpoint
                .marks
                .contains(&BreakpointMark::CriticalValue(critical_value))
        };
        self.breakpoints
            .iter()
            .position(is_that)
            .expect("the ends of every run are breakpoints")
    }

    /// Panels can close in only on a stretch's start, so each awkward end must be one.
    fn stretches_between(&self, run: &Run, [left, right]: [&Breakpoint; 2]) -> Vec<Stretch> {
        let close = Float::with_val(53, &right.value - &left.value) >> AWKWARD_BITS;
        let is_awkward = |end: &Breakpoint| {
            let is_close =
                |z: &Complex<Float>| z.im < close && magnitude(&z.re.minus(&end.value)) < close;
            self.singularities.iter().any(is_close)
        };
        match (is_awkward(left), is_awkward(right)) {
            (true, true) => vec![
                self.stretch(run, left, right, true),
                self.stretch(run, right, left, true),
            ],
            (false, true) => vec![self.stretch(run, right, left, false)],
            (_, false) => vec![self.stretch(run, left, right, false)],
        }
    }

    fn stretch(
        &self,
        run: &Run,
        start: &Breakpoint,
        toward: &Breakpoint,
        is_half: bool,
    ) -> Stretch {
        let length = Float::with_val(53, &toward.value - &start.value) >> u32::from(is_half);
        let polar = |z: &Complex<Float>| {
            let along = Float::with_val(53, &z.re - &start.value) / &length;
            let up = magnitude(&z.im) / &*length.as_abs();
            let distance = along.clone().hypot(&up);
            let log2_distance = Bound::above(&distance).log2();
            let [along, up] = [along, up].map(|part| (part / &distance).to_f64());
            let relative_error = COMPLEX_ERROR * up + POLAR_ERROR * (1.0 + log2_distance.abs());
            Singularity {
                log2_distance,
                angle: up.atan2(along),
                relative_error,
            }
        };
        let others = self
            .singularities
            .iter()
            .filter(|z| !z.im.is_zero() || z.re != start.value);
        let size = magnitude(&start.value).max(&magnitude(&toward.value));
        Stretch {
            curve: self.curve.clone(),
            run: run.clone(),
            start: start.x.clone(),
            toward: toward.x.clone(),
            is_half,
            starts_singular: start.is_singular(),
            has_simple_singularities: self.has_simple_singularities,
            width: Bound::above(&length),
            position_bits: (size / &length).get_exp().unwrap_or(0).max(0) as u32,
            singularities: others.map(polar).collect(),
        }
    }
}

/// Every x at which the runs of one curve are cut, and its real singularities, in order.
fn breakpoints(
    edges: &Edges,
    runs: &[Run],
    complex: &[Complex<Float>],
    integrand: &dyn Integrand,
    control: &Control,
) -> Result<Vec<Breakpoint>> {
    let (critical_values, index) = (&edges.decomposition.critical_values, runs[0].curve);
    let mut points: Vec<(RealRoot, Vec<BreakpointMark>)> = Vec::new();
    for (at, critical_value) in critical_values.iter().enumerate() {
        if critical_value.critical_for.contains(&index) {
            points.push((
                critical_value.x.clone(),
                vec![BreakpointMark::CriticalValue(at), BreakpointMark::Singular],
            ));
        } else if runs.iter().any(|run| run.ends.contains(&at)) {
            points.push((
                critical_value.x.clone(),
                vec![BreakpointMark::CriticalValue(at)],
            ));
        }
    }

    let singular = integrand
        .singularities(index)
        .into_iter()
        .flat_map(|places| &places.real);
    points.extend(singular.map(|x| (x.clone(), vec![BreakpointMark::Singular])));

    // Where the integrand breaks.
    let mut extra: Vec<RealRoot> = integrand
        .breaks(0)
        .iter()
        .cloned()
        .map(RealRoot::rational)
        .collect();
    let sideways = edges.decomposition.curves[index]
        .component
        .polynomial
        .transposed();
    for y in integrand.breaks(1) {
        extra.extend(RealRoot::all(
            &sideways.fibre(y).square_free(control)?,
            control,
        )?);
    }

    // Panels are placed in doubles, which cannot close in on a point in the middle of a stretch.
    let (low, high) = (
        &critical_values[runs[0].ends[0]].x.low,
        &critical_values[runs[runs.len() - 1].ends[1]].x.high,
    );
    let too_near = Float::with_val(53, Rational::from(high - low)) >> GRAZING_BITS;
    let grazing = complex.iter().filter(|z| z.im < too_near);
    extra.extend(
        grazing
            .filter_map(|z| z.re.to_rational())
            .map(RealRoot::rational),
    );
    extra.retain(|x| x.high >= *low && x.low <= *high);
    points.extend(extra.into_iter().map(|x| (x, Vec::new())));

    let points = RealRoot::sort_merging(points, control)?;
    let bits = separating_bits(&points, complex) + BREAKPOINT_BITS;
    let breakpoint = |(mut x, marks): (RealRoot, _)| Breakpoint {
        value: x.refine_to(bits),
        x,
        marks,
    };
    Ok(points.into_iter().map(breakpoint).collect())
}

/// The bits needed to tell each point from its neighbours, and from the complex singularities.
fn separating_bits(points: &[(RealRoot, Vec<BreakpointMark>)], complex: &[Complex<Float>]) -> u32 {
    let between = points.windows(2).filter_map(|pair| {
        let (left, right) = (&pair[0].0, &pair[1].0);
        let size = left.low.clone().abs().max(right.high.clone().abs());
        Float::with_val(53, size / right.low.minus(&left.high)).get_exp()
    });
    let above = complex
        .iter()
        .filter_map(|z| (magnitude(&z.re) / &z.im).get_exp());
    between.chain(above).fold(0, i32::max) as u32
}
