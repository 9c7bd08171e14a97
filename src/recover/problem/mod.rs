//! The samples as the solvers see them: doubles from 0 to 1, in well-scaled coordinates.
//!
//! Three units of length meet here. The *image plane* has the caller's. *Sample spacings* count
//! samples. The *polynomial's coordinates* run from about -1 to 1 across the picture, or across the
//! shape if that is much smaller, so that all monomials are of one size there. A length is in sample
//! spacings unless it says otherwise, and axis 0 is x. The sampling is that of the paper's Section II-B.

mod binning;
mod coordinates;
mod zoom;

use std::borrow::Cow;
use std::ops::Range;

use crate::algebra::Grid;
use crate::control::{Result, ensure};
use crate::kernel::KernelForm;
use crate::kernel::table::KernelTable;
use crate::number::Number;
use crate::sampling::cover::Accuracy;
use crate::sampling::forward::{Axis, Model};
use crate::sampling::retouch::filled_in;
use crate::sampling::{PointSpread, Samples};
pub use binning::block_variance;

/// Starts are made from this many samples a side at most; a larger grid is binned or thinned. The paper's
/// grids, 39 x 39 at most, are not. More cost time, and fewer would hide narrow necks and small holes.
pub const SEARCH_SIDE: usize = 48;

/// The first guess at an unknown blur: a camera in focus blurs by about a pixel. It is then fitted.
const FIRST_BLUR: f64 = 0.9;

/// The step lies within this factor of 1. Going back to the image plane divides by its powers up to the
/// degree, which must not overflow or vanish.
const STEP_RANGE: f64 = 1e15;

/// Sums of squares of samples up to this size are far from overflow.
const LARGEST_VALUE: f64 = 1e100;

/// An edge is blurred over this many of the kernel's standard deviations each way. The samples see half as
/// far past the last of them: a Gaussian has 7% of its mass farther out, too little to place a curve by.
pub const EDGE_SPREADS: f64 = 3.0;

/// Halfway from an edge's value to the inside's, so that noise in the outside does not reach it.
const CLEARLY_INSIDE: f64 = 0.75;

/// The least error that a sampler leaves in a sample.
pub fn sampler_error(accuracy: Accuracy) -> f64 {
    match accuracy {
        Accuracy::Full => 1e-15,
        Accuracy::Search => 1e-6,
    }
}

/// The kernel, as far as it is known.
#[derive(Clone, Copy)]
pub enum Blur<'a> {
    Table(&'a KernelTable),
    /// With its sigma.
    Gaussian(f64),
    /// A Gaussian whose sigma is to be fitted.
    Unknown,
}

#[derive(Clone)]
pub struct Problem<'a> {
    /// Deep inside the shape a sample is 1, if the levels are known. One that is left out is NaN.
    pub values: Cow<'a, Grid<f64>>,
    pub blur: Blur<'a>,
    /// On the grid of the given samples, whatever the bins.
    psf: Option<&'a PointSpread>,
    /// The polynomial's coordinate along an axis is (sample index - origin) / scale.
    pub origin: [f64; 2],
    pub scale: f64,
    /// The scene's extent along each axis, in sample spacings from the origin.
    pub bounds: [[f64; 2]; 2],
    /// The distance between samples in the image plane.
    pub step: f64,
    /// How many of the given samples one of these spans.
    pub bin: f64,
}

impl<'a> Problem<'a> {
    /// With the origin in the middle of the grid.
    pub fn centred(samples: &'a Samples) -> Result<Self> {
        samples.kernel().check_blurs()?;
        let (mut values, step) = (samples.floats(), samples.step().to_f64());
        let blur = match samples.kernel().form() {
            KernelForm::Piecewise(_) => Blur::Table(samples.kernel().table()?),
            KernelForm::Gaussian(sigma) => Blur::Gaussian(sigma.to_f64()),
            KernelForm::UnknownGaussian => Blur::Unknown,
        };
        if let Blur::Table(table) = blur
            && table.mass.abs() != 1.0
        {
            divide_by_mass(values.to_mut(), table);
        }

        let half = samples.half_width().map_or(f64::INFINITY, Number::to_f64) / step;
        let why = "the step must be between 1e-15 and 1e15 for a fit in doubles";
        let is_usual = step.max(step.recip()) <= STEP_RANGE;
        ensure!(is_usual, "{why}");
        // On a smaller plane the samples are all but multiples of one number, the shape's area.
        let why = "the plane is less than a fifth of a sample spacing wide";
        ensure!(2.0 * half >= 1.0 / 5.0, "{why}");
        let is_modest = values.entries().iter().all(|v| v.abs() < LARGEST_VALUE);
        ensure!(is_modest, "the samples are too large for a fit in doubles");

        let origin = [values.columns(), values.rows()].map(|count| 0.5 * (count - 1) as f64);
        Ok(Self {
            values,
            blur,
            psf: samples.psf.as_deref(),
            bin: 1.0,
            origin,
            scale: half.min(origin[0].max(origin[1]) + 0.5),
            bounds: [[-half, half]; 2],
            step,
        })
    }

    /// Other values on the same grid, in the same coordinates.
    pub fn with_values(&self, values: Grid<f64>) -> Self {
        let values = Cow::Owned(values);
        Self { values, ..*self }
    }

    /// Only some columns and rows, in the same coordinates.
    pub fn part(&self, [columns, rows]: [Range<usize>; 2]) -> Self {
        let value = |row, column| self.values[(rows.start + row, columns.start + column)];
        let mut part = self.with_values(Grid::from_fn(rows.len(), columns.len(), value));
        part.origin[0] -= columns.start as f64;
        part.origin[1] -= rows.start as f64;
        part
    }

    /// The blur that follows the kernel, and a blank grid with the margin from which that brings light in.
    pub fn before_psf(&self) -> Option<(PointSpread, Self)> {
        let psf = self.psf?.binned(self.bin);
        let ([columns, rows], [left, low]) = (self.counts(), psf.reach());
        let mut wide = self.with_values(Grid::filled(rows + 2 * low, columns + 2 * left, 0.0));
        wide.origin = [self.origin[0] + left as f64, self.origin[1] + low as f64];
        wide.psf = None;
        Some((psf, wide))
    }

    /// The columns and rows that see a rectangle through a blur, or else the nearest ones.
    pub fn seeing(&self, extent: [[f64; 2]; 2], blur: f64) -> [Range<usize>; 2] {
        let reach = match self.blur {
            Blur::Table(table) => {
                (table.mean - table.start).max(table.start + table.taps as f64 - table.mean)
            }
            Blur::Gaussian(_) | Blur::Unknown => EDGE_SPREADS * blur,
        };
        [0, 1].map(|axis| {
            let reach = reach
                + self
                    .psf
                    .map_or(0.0, |psf| psf.reach()[axis] as f64 / self.bin);
            let index = |at: f64| at * self.scale + self.origin[axis] - self.mass_and_mean().1;
            let ([low, high], last) = (extent[axis].map(index), self.counts()[axis] - 1);
            let [first, last] =
                [(low - reach).ceil(), high + reach].map(|at| (at as usize).min(last));
            first.min(last)..last + 1
        })
    }

    /// With more samples left out, by their places in the grid's entries.
    pub fn without(&self, is_left_out: impl Fn(usize) -> bool) -> Self {
        let mut values = self.values.clone().into_owned();
        for at in (0..values.entries().len()).filter(|&at| is_left_out(at)) {
            values[at] = f64::NAN;
        }
        self.with_values(values)
    }

    /// For each sample, whether it is left out.
    pub fn gaps(&self) -> impl Iterator<Item = bool> {
        self.values.entries().iter().map(|value| value.is_nan())
    }

    /// With a stand-in for each sample that is left out.
    pub fn filled(&self) -> Problem<'_> {
        let mut values = Cow::Borrowed(&*self.values);
        if self.gaps().any(|is_gap| is_gap) {
            values = Cow::Owned(filled_in(&values, &values.map(|value| value.is_nan())));
        }
        Problem { values, ..*self }
    }

    /// Samples along x, and along y.
    pub fn counts(&self) -> [usize; 2] {
        [self.values.columns(), self.values.rows()]
    }

    /// The kernel's standard deviation.
    pub fn spread(&self) -> f64 {
        match self.blur {
            Blur::Table(table) => table.spread,
            Blur::Gaussian(sigma) => sigma,
            Blur::Unknown => FIRST_BLUR,
        }
    }

    /// The same, but no less than a square pixel's: a kernel with negative lobes may have no variance at all.
    pub fn edge_spread(&self) -> f64 {
        self.spread().max(12f64.sqrt().recip())
    }

    /// The kernel's integral along one axis, and its centre of mass.
    pub fn mass_and_mean(&self) -> (f64, f64) {
        match self.blur {
            Blur::Table(table) => (table.mass, table.mean),
            Blur::Gaussian(_) | Blur::Unknown => (1.0, 0.0),
        }
    }

    /// The kernel's table. `blur` is a fitted sigma, in place of the first guess, and a Gaussian ends
    /// where it falls to `cutoff`.
    pub fn table(&self, blur: Option<f64>, cutoff: f64) -> Cow<'_, KernelTable> {
        match (&self.blur, blur.unwrap_or(self.spread())) {
            (Blur::Table(table), _) => Cow::Borrowed(table),
            (_, sigma) => Cow::Owned(KernelTable::gaussian(sigma, cutoff)),
        }
    }

    /// The sampler of this grid, for shapes in the polynomial's coordinates.
    pub fn model<'t>(&self, table: &'t KernelTable) -> Model<'t> {
        let (counts, bounds, origin) = (self.counts(), self.bounds, self.origin);
        let along = |at: usize| Axis::new(table, counts[at], bounds[at], origin[at], self.scale);
        let axes = [0, 1].map(along);
        Model { table, axes }
    }

    /// The polynomial's coordinate at the centre of a sample's kernel.
    pub fn position(&self, axis: usize, index: usize) -> f64 {
        (index as f64 + self.mass_and_mean().1 - self.origin[axis]) / self.scale
    }

    /// The `position` of every sample along an axis.
    pub fn positions(&self, axis: usize) -> Vec<f64> {
        Vec::from_iter((0..self.counts()[axis]).map(|index| self.position(axis, index)))
    }

    /// Both coordinates of a sample, from its place in the grid's entries.
    pub fn point_of(&self, at: usize) -> [f64; 2] {
        let (row, column) = (at / self.values.columns(), at % self.values.columns());
        [self.position(0, column), self.position(1, row)]
    }

    /// A point counted in samples from the first.
    #[inline]
    pub fn in_samples(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        let [x0, y0] = self.origin;
        [x * self.scale + x0, y * self.scale + y0]
    }

    /// Whether a point lies among the samples.
    pub fn sees(&self, point: [f64; 2]) -> bool {
        let ends =
            |axis: usize| self.position(axis, 0)..=self.position(axis, self.counts()[axis] - 1);
        ends(0).contains(&point[0]) && ends(1).contains(&point[1])
    }

    /// The range of the polynomial's coordinate that is in the scene and that the samples see.
    pub fn visible(&self, axis: usize) -> [f64; 2] {
        let margin = 0.5 * EDGE_SPREADS * self.spread() / self.scale;
        let first = self.position(axis, 0) - margin;
        let last = self.position(axis, self.counts()[axis] - 1) + margin;
        let [low, high] = self.bounds[axis];
        [first.max(low / self.scale), last.min(high / self.scale)]
    }

    /// The columns and rows whose kernel is centred inside the scene, by a margin in sample spacings. One that
    /// is on the border, but for rounding, is not.
    fn inner(&self, margin: f64) -> [Range<usize>; 2] {
        let margin = margin + f64::EPSILON.sqrt();
        [0, 1].map(|axis| {
            let (all, [low, high]) = (self.positions(axis), self.bounds[axis]);
            let below = |end: f64| all.partition_point(|at| at * self.scale < end);
            below(low + margin)..below(high - margin)
        })
    }

    /// The outermost of those samples.
    fn inner_frame(&self, margin: f64) -> impl Iterator<Item = f64> {
        let [columns, rows] = self.inner(margin);
        let frame = Grid::filled(rows.len(), columns.len(), ()).frame_places();
        frame.map(move |(row, column)| self.values[(rows.start + row, columns.start + column)])
    }

    /// At most `SEARCH_SIDE` inner samples along each axis, evenly spread: their position and value.
    pub fn lattice(&self) -> impl Iterator<Item = ([f64; 2], f64)> {
        let stride = |range: &Range<usize>| range.len().div_ceil(SEARCH_SIDE).max(1);
        let [columns, rows] = self.inner(0.0).map(|all| all.clone().step_by(stride(&all)));
        let width = self.values.columns();
        let places = rows.flat_map(move |row| columns.clone().map(move |at| row * width + at));
        places.map(|at| (self.point_of(at), self.values[at]))
    }

    /// Whether the shape seems to reach the edge of what is seen. One sample there may be a hot pixel.
    pub fn reaches_border(&self) -> bool {
        let inside = self.inner_frame(0.0).filter(|&v| v > CLEARLY_INSIDE);
        inside.count() > 1
    }

    /// Whether no sample is clearly inside, as for a shape that is smaller than the blur.
    pub fn is_faint(&self) -> bool {
        self.values.entries().iter().all(|&v| v <= CLEARLY_INSIDE)
    }
}

/// Scales raw samples so that they are 1 deep inside the shape.
pub fn divide_by_mass(values: &mut Grid<f64>, table: &KernelTable) {
    if table.mass.abs() != 1.0 {
        *values = values.map(|value| value / (table.mass * table.mass));
    }
}
