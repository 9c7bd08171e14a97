//! What the caller says about a file that is to be read.

use std::path::PathBuf;

use super::picture::levels::GreyLevels;
use crate::algebra::Matrix;
use crate::control::{Result, bail, ensure, limits};
use crate::kernel::Kernel;
use crate::number::Number;
use crate::shape::Shape;

/// The curve by which a file's values were made from amounts of light.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Gamma {
    /// That of sRGB (IEC 61966-2-1).
    Srgb,
    /// The light is the value to this power, such as 2.2.
    Power(f64),
}

/// The samples to leave out of a fit. A file or matrix has the size of the grid, before or after its crop.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Mask {
    /// Where a picture, or any other grid that can be loaded, is not zero.
    File(PathBuf),
    /// Where it is not zero, with the top row first.
    Matrix(Matrix),
    /// Inside it, in the plane of the samples as they are loaded.
    Shape(Shape),
}

/// A point-spread function, with one entry for each pixel and its centre in the middle.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Psf {
    /// A picture, or any other grid that can be loaded.
    File(PathBuf),
    /// With the top row first.
    Matrix(Matrix),
}

/// How [`load`](crate::load) reads a grid. What is given here overrides what the file says.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// By default a Gaussian whose width is fitted.
    pub kernel: Option<Kernel>,
    /// Without one, the scene goes on past the frame.
    pub half_width: Option<Number>,
    /// The distance between samples; 1 by default.
    pub step: Option<Number>,
    /// `[left, top, width, height]` in pixels.
    pub crop: Option<[usize; 4]>,
    /// Fitted by default for pictures; other grids are taken as they are.
    pub levels: Option<GreyLevels>,
    /// Which array of a MATLAB, Octave or `.npz` file, or which named image of a FITS file.
    pub variable: Option<String>,
    /// For text: whether the first row is a header, where that is ambiguous.
    pub header: Option<bool>,
    /// For text: whether the first column is an index, where that is ambiguous.
    pub index: Option<bool>,
    /// For text: the decimal mark, `.` or `,`, where that is ambiguous.
    pub decimal: Option<char>,
    /// Which page of a TIFF stack, or which plane of a FITS file, from 0.
    pub page: Option<usize>,
    /// The curve to undo. Given levels are of the values after that.
    pub gamma: Option<Gamma>,
    /// Samples to leave out, beside those that are NaN.
    pub mask: Option<Mask>,
    /// A blur that follows the kernel's. It is scaled to sum to 1.
    pub psf: Option<Psf>,
    /// One channel of a picture, in place of its luma. They count from 0, which is red.
    pub channel: Option<usize>,
}

impl LoadOptions {
    /// For the rows and columns that a file states, before any of its values is unpacked.
    pub(super) fn check_size(&self, [rows, columns]: [usize; 2]) -> Result<()> {
        let side = if self.crop.is_some() {
            limits::PICTURE_SIDE
        } else {
            limits::GRID_SIDE
        };
        side.check(rows.max(columns))?;
        limits::PICTURE_PIXELS.check(rows * columns)
    }

    pub(super) fn check_single_page(&self) -> Result<()> {
        ensure!(
            self.page.unwrap_or(0) == 0,
            "it has only page 0; page= is for TIFF stacks and FITS cubes"
        );
        Ok(())
    }

    pub(super) fn check_channel(&self, count: usize) -> Result<()> {
        let Some(channel) = self.channel.filter(|&channel| channel >= count) else {
            return Ok(());
        };
        let name = ["", " (green)", " (blue)"].get(channel).unwrap_or(&"");
        match count {
            1 => {
                bail!(
                    "there is no channel {channel}{name}: it is read as one grid, and so has only one channel"
                )
            }
            _ => bail!(
                "there is no channel {channel}{name}: the channels count from 0 to {}",
                count - 1
            ),
        }
    }
}
