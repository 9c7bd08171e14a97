//! A grid of samples, with what is known of how it was taken.

use std::borrow::Cow;
use std::sync::Arc;

use super::{PointSpread, positive_rational};
use crate::algebra::Grid;
use crate::control::{Result, bail, ensure, invalid, limits};
use crate::kernel::Kernel;
use crate::number::{Kind, Number};
use crate::shape::Shape;

/// Row 0 is the bottom, so that indices grow with x and y.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum Values {
    Float(Grid<f64>),
    Precise(Grid<Number>),
}

#[cfg(not(exact_layers))]
impl PartialEq for Values {
    /// As for single numbers, a mix of kinds is compared in the less precise one.
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Float(a), Self::Float(b)) => a == b,
            (Self::Precise(a), Self::Precise(b)) => a == b,
            (Self::Float(float), Self::Precise(precise))
            | (Self::Precise(precise), Self::Float(float)) => *float == precise.map(Number::to_f64),
        }
    }
}

/// The grey values that were mapped to 0 and 1.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Levels {
    /// The grey value outside the shape.
    pub outside: f64,
    /// The grey value inside it.
    pub inside: f64,
    /// True if these are first guesses, which [`reconstruct`](crate::reconstruct) will fit.
    pub are_estimates: bool,
}

/// A grid of samples. It does not know the shape that it came from. Clones are cheap.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Samples {
    values: Arc<Values>,
    /// The samples that are left out. Their values are kept at 0, and show as NaN.
    gaps: Option<Arc<Grid<bool>>>,
    kernel: Kernel,
    /// A further blur, after the kernel.
    pub(crate) psf: Option<Arc<PointSpread>>,
    step: Number,
    half_width: Option<Number>,
    pub(crate) levels: Option<Levels>,
    /// The column and row of its first pixel in the file that it was cropped from.
    pub(crate) crop_origin: [usize; 2],
    pub(crate) history: History,
}

/// What was done to the samples as they were loaded. It only affects the wording of advice, so it is neither
/// saved nor compared.
#[derive(Debug, Clone, Copy, Default)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct History {
    pub is_gamma_given: bool,
    /// Of a colour picture that was read as luma: a channel (0 is red) whose edges are far stronger.
    pub clearer_channel: Option<usize>,
}

impl PartialEq for History {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

fn check_each(rows: &Grid<f64>, is_allowed: impl Fn(f64) -> bool) -> Result<()> {
    if let Some(at) = rows.entries().iter().position(|&value| !is_allowed(value)) {
        bail!(
            "row {}, column {} is {}, not a finite number",
            at / rows.columns() + 1,
            at % rows.columns() + 1,
            rows.entries()[at]
        );
    }
    Ok(())
}

impl Samples {
    pub(crate) fn new(values: Values) -> Self {
        let kernel = Kernel::unknown_gaussian();
        Self {
            values: Arc::new(values),
            gaps: None,
            kernel,
            psf: None,
            step: 1.into(),
            half_width: None,
            levels: None,
            crop_origin: [0; 2],
            history: History::default(),
        }
    }

    /// Samples from rows as in a picture, the top one first. Until told otherwise they have unit
    /// spacing, an unknown Gaussian blur, and a scene that goes on past the frame.
    ///
    /// # Errors
    /// If the rows are empty or differ in length, or a value is not finite.
    pub fn from_rows(rows: &[Vec<Number>]) -> Result<Self> {
        let columns = rows.first().map_or(0, Vec::len);
        ensure!(
            columns > 0 && rows.iter().all(|row| row.len() == columns),
            "the rows must be non-empty and of one length"
        );
        rows.iter().flatten().try_for_each(Number::check_finite)?;
        let is_float = Kind::of(rows.iter().flatten()) == Kind::Float;
        if is_float {
            limits::GRID_SIDE
        } else {
            limits::PRECISE_GRID_SIDE
        }
        .check(rows.len().max(columns))?;
        let grid = Grid::from_fn(rows.len(), columns, |row, column| {
            rows[rows.len() - 1 - row][column].clone()
        });
        Ok(Self::new(if is_float {
            Values::Float(grid.map(Number::to_f64))
        } else {
            Values::Precise(grid)
        }))
    }

    /// Samples from doubles, row after row as in a picture, the top one first. `size` is rows and
    /// columns. Their settings are those of [`from_rows`](Self::from_rows).
    ///
    /// # Errors
    /// If the size is empty, past the limit or not that of `values`, or a value is not finite.
    pub fn from_slice(values: &[f64], size: [usize; 2]) -> Result<Self> {
        let [rows, columns] = size;
        limits::GRID_SIDE.check(rows.max(columns))?;
        ensure!(
            values.len() == rows * columns,
            "{} values do not fill a {rows} x {columns} grid",
            values.len()
        );
        let grid = Grid::new(rows, columns, values.to_vec());
        check_each(&grid, f64::is_finite)?;
        Self::from_picture(&grid)
    }

    /// As [`from_rows`](Self::from_rows), but a NaN is a gap.
    pub(crate) fn from_rows_with_gaps(rows: &[Vec<Number>]) -> Result<Self> {
        let filled = |entry: &Number| {
            if entry.is_nan() {
                0.0.into()
            } else {
                entry.clone()
            }
        };
        let filled: Vec<Vec<Number>> = rows
            .iter()
            .map(|row| row.iter().map(filled).collect())
            .collect();
        Self::from_rows(&filled)?.masked(|row, column| rows[rows.len() - 1 - row][column].is_nan())
    }

    /// From a matrix, with the top row first. A NaN is a gap.
    pub(crate) fn from_matrix(entries: &Grid<Number>) -> Result<Self> {
        Self::from_rows_with_gaps(&Vec::from_iter(entries.iter_rows().map(<[_]>::to_vec)))
    }

    /// The same values and gaps, with nothing known of how they were taken.
    pub(crate) fn undescribed(&self) -> Self {
        Self {
            values: self.values.clone(),
            gaps: self.gaps.clone(),
            ..Self::new(Values::Float(Grid::new(0, 0, Vec::new())))
        }
    }

    /// With more samples left out, by row from the bottom and by column. It is in doubles if any is.
    pub(crate) fn masked(&self, is_left_out: impl Fn(usize, usize) -> bool) -> Result<Self> {
        let [rows, columns] = self.size();
        let gaps = Grid::from_fn(rows, columns, |row, column| {
            self.is_gap(row, column) || is_left_out(row, column)
        });
        if !gaps.entries().contains(&true) {
            return Ok(self.clone());
        }
        ensure!(
            gaps.entries().contains(&false),
            "every sample is masked or NaN"
        );
        let with_gaps = Self {
            gaps: Some(gaps.into()),
            ..self.clone()
        };
        Ok(with_gaps.to_float())
    }

    pub(crate) fn gaps(&self) -> Option<&Grid<bool>> {
        self.gaps.as_deref()
    }

    fn is_gap(&self, row: usize, column: usize) -> bool {
        self.gaps().is_some_and(|gaps| gaps[(row, column)])
    }

    /// How many samples are masked, or were NaN in their file. They show as NaN.
    pub fn gap_count(&self) -> usize {
        self.gaps().map_or(0, |gaps| {
            gaps.entries().iter().filter(|&&is_gap| is_gap).count()
        })
    }

    /// For work that needs every sample.
    pub(crate) fn check_whole(&self, work: &str) -> Result<()> {
        ensure!(
            self.gaps.is_none(),
            "{work} needs every sample, but {} are masked or NaN; only the default method of reconstruct can leave them out",
            self.gap_count()
        );
        Ok(())
    }

    /// For work that takes each sample for an integral under the kernel alone.
    pub(crate) fn check_plain(&self, work: &str) -> Result<()> {
        ensure!(
            self.psf.is_none(),
            "{work} cannot allow for a psf; only the default method of reconstruct can"
        );
        self.check_whole(work)
    }

    /// From doubles with the top row first, of any size: a picture may still be cropped. A NaN is a gap.
    pub(crate) fn from_picture(rows: &Grid<f64>) -> Result<Self> {
        ensure!(!rows.entries().is_empty(), "the grid is empty");
        check_each(rows, |value| !value.is_infinite())?;
        let samples = Self::new(Values::Float(rows.flipped()));
        samples.masked(|row, column| rows[(rows.rows() - 1 - row, column)].is_nan())
    }

    /// The samples as doubles, in the order of [`from_slice`](Self::from_slice).
    pub fn to_vec(&self) -> Vec<f64> {
        let ([rows, columns], floats) = (self.size(), self.floats());
        let places = (0..rows)
            .rev()
            .flat_map(|row| (0..columns).map(move |column| (row, column)));
        places
            .map(|at| {
                if self.is_gap(at.0, at.1) {
                    f64::NAN
                } else {
                    floats[at]
                }
            })
            .collect()
    }

    /// States the kernel that the samples were taken with.
    pub fn with_kernel(self, kernel: Kernel) -> Self {
        Self { kernel, ..self }
    }

    /// States the distance between samples.
    ///
    /// # Errors
    /// Unless it is a positive rational, or a float.
    pub fn with_step(self, step: &Number) -> Result<Self> {
        positive_rational(step, "the step")?;
        Ok(Self {
            step: step.clone(),
            ..self
        })
    }

    /// States that the scene is empty outside `[-half_width, half_width]^2`.
    ///
    /// # Errors
    /// Unless it is a positive rational, or a float.
    pub fn with_half_width(self, half_width: &Number) -> Result<Self> {
        positive_rational(half_width, "the half width")?;
        Ok(Self {
            half_width: Some(half_width.clone()),
            ..self
        })
    }

    /// States whichever of the three is given.
    pub(crate) fn described(
        self,
        kernel: Option<Kernel>,
        step: Option<Number>,
        half_width: Option<Number>,
    ) -> Result<Self> {
        kernel.iter().try_for_each(Kernel::check_blurs)?;
        let step = step.unwrap_or(self.step.clone());
        let samples = Self {
            kernel: kernel.unwrap_or(self.kernel.clone()),
            ..self
        }
        .with_step(&step)?;
        half_width.map_or(Ok(samples.clone()), |half_width| {
            samples.with_half_width(&half_width)
        })
    }

    pub(crate) fn with_values(&self, mut values: Values) -> Self {
        if let (Values::Float(grid), Some(gaps)) = (&mut values, self.gaps()) {
            let pairs = grid.entries_mut().iter_mut().zip(gaps.entries());
            pairs
                .filter(|(_, is_gap)| **is_gap)
                .for_each(|(value, _)| *value = 0.0);
        }
        Self {
            values: Arc::new(values),
            ..self.clone()
        }
    }

    /// The part `[left, top, width, height]`, counted as in a picture. Its centre is the new origin.
    ///
    /// # Errors
    /// If the part is empty, or leaves the grid.
    pub fn cropped(&self, [left, top, width, height]: [usize; 4]) -> Result<Self> {
        let [rows, columns] = self.size();
        ensure!(
            width > 0 && height > 0,
            "a crop needs a positive width and height"
        );
        ensure!(
            left.saturating_add(width) <= columns && top.saturating_add(height) <= rows,
            "the crop [{left}, {top}, {width}, {height}] leaves the picture, which is {columns} wide and {rows} high"
        );
        let place = |row: usize, column: usize| (rows - top - height + row, left + column);
        let whole = Self {
            gaps: None,
            ..self.clone()
        };
        let part = whole.with_values(match self.values() {
            Values::Float(grid) => Values::Float(Grid::from_fn(height, width, |row, column| {
                grid[place(row, column)]
            })),
            Values::Precise(grid) => {
                Values::Precise(Grid::from_fn(height, width, |row, column| {
                    grid[place(row, column)].clone()
                }))
            }
        });
        let part =
            part.masked(|row, column| self.gaps().is_some_and(|gaps| gaps[place(row, column)]))?;
        // A part of the scene is not known to be empty around its own centre.
        Ok(Self {
            half_width: None,
            crop_origin: [self.crop_origin[0] + left, self.crop_origin[1] + top],
            ..part
        })
    }

    /// The same samples rounded to doubles.
    pub fn to_float(&self) -> Self {
        self.with_values(Values::Float(self.floats().into_owned()))
    }

    /// The sampling kernel.
    pub fn kernel(&self) -> &Kernel {
        &self.kernel
    }

    /// The distance between samples.
    pub fn step(&self) -> &Number {
        &self.step
    }

    /// The half width outside which the scene is empty, if it is.
    pub fn half_width(&self) -> Option<&Number> {
        self.half_width.as_ref()
    }

    /// The grey levels of a loaded picture.
    pub fn levels(&self) -> Option<Levels> {
        self.levels
    }

    /// 1 if a greater value is a brighter pixel, and -1 if the levels have turned the picture into its negative.
    pub(crate) fn brightness(&self) -> f64 {
        self.levels
            .map_or(1.0, |levels| (levels.inside - levels.outside).signum())
    }

    /// Rows and columns.
    pub fn size(&self) -> [usize; 2] {
        match self.values() {
            Values::Float(grid) => [grid.rows(), grid.columns()],
            Values::Precise(grid) => [grid.rows(), grid.columns()],
        }
    }

    /// The kind of the least precise sample.
    pub fn kind(&self) -> Kind {
        match self.values() {
            Values::Float(_) => Kind::Float,
            Values::Precise(grid) => Kind::of(grid.entries()),
        }
    }

    pub(crate) fn values(&self) -> &Values {
        &self.values
    }

    pub(crate) fn floats(&self) -> Cow<'_, Grid<f64>> {
        match self.values() {
            Values::Float(grid) => Cow::Borrowed(grid),
            Values::Precise(grid) => Cow::Owned(grid.map(Number::to_f64)),
        }
    }

    /// Row 0 is the bottom.
    pub(crate) fn entry(&self, row: usize, column: usize) -> Number {
        match self.values() {
            _ if self.is_gap(row, column) => f64::NAN.into(),
            Values::Float(grid) => grid[(row, column)].into(),
            Values::Precise(grid) => grid[(row, column)].clone(),
        }
    }

    /// The rows as in a picture, the top one first.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = Vec<Number>> {
        let [rows, columns] = self.size();
        (0..rows)
            .rev()
            .map(move |row| (0..columns).map(|column| self.entry(row, column)).collect())
    }

    /// d[k, l], with k along x and 0 at the centre. Along an even side the indices are half-integers.
    ///
    /// # Errors
    /// If an index is not on the grid.
    pub fn get(&self, k: &Number, l: &Number) -> Result<Number> {
        let position = |index: &Number, count: usize, name: &str| {
            let last = Number::fraction(count as i64 - 1, 2);
            let at = (&index.float_made_exact() + &last)
                .to_i64()
                .and_then(|at| usize::try_from(at).ok());
            at.filter(|&at| at < count).ok_or_else(|| {
                invalid!("{name} = {index} is not in the grid: {name} runs from {} to {last} in steps of 1", -&last)
            })
        };
        let [rows, columns] = self.size();
        let column = position(k, columns, "k")?;
        Ok(self.entry(position(l, rows, "l")?, column))
    }

    /// A shape clipped to this scene's plane, if it has one.
    pub(crate) fn in_scene(&self, whole: &Shape) -> Result<Shape> {
        self.half_width()
            .map_or(Ok(whole.clone()), |half_width| whole.clip(half_width))
    }

    /// The sum of all samples; NaN if one is left out.
    pub fn sum(&self) -> Number {
        match self.values() {
            _ if self.gaps.is_some() => f64::NAN.into(),
            Values::Float(grid) => grid
                .iter_rows()
                .map(|row| row.iter().sum::<f64>())
                .sum::<f64>()
                .into(),
            Values::Precise(grid) => grid
                .entries()
                .iter()
                .fold(0.into(), |sum, value| &sum + value),
        }
    }

    /// `[column, row]` in the uncropped file of a point of the plane; the first pixel's centre is
    /// `[0, 0]`.
    ///
    /// # Errors
    /// If the point divided by the step would be past a limit.
    pub fn to_pixels(&self, [x, y]: &[Number; 2]) -> Result<[Number; 2]> {
        let [rows, columns] = self.size();
        let place = |offset: &Number, count: usize, origin: usize| {
            let steps = offset.divide(&self.step, &crate::control::Control::default())?;
            Ok(&steps + &Number::fraction((count - 1 + 2 * origin) as i64, 2))
        };
        Ok([
            place(x, columns, self.crop_origin[0])?,
            place(&-y, rows, self.crop_origin[1])?,
        ])
    }
}
