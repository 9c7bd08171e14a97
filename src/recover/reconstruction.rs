//! What a reconstruction gives back.

use super::diagnosis::Status;
use super::frame::shape_seen;
use super::standard_errors::StandardErrors;
use crate::algebra::Polynomial;
use crate::control::Result;
use crate::geometry::Ellipse;
use crate::sampling::{Levels, Samples};
use crate::shape::Shape;

/// The result of one stage.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Stage {
    /// A method's name, or `"start"`.
    pub name: String,
    /// In the coordinates of the image plane, and negative inside.
    pub polynomial: Polynomial,
    /// The SNR in dB of its own samples against the given ones.
    pub sample_snr: f64,
}

/// A recovered shape, and how far to trust it.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Reconstruction {
    /// In the coordinates of the image plane, and negative inside.
    pub polynomial: Polynomial,
    /// `polynomial <= 0`, or the cells of its curve that exact or real samples show. It is clipped to
    /// the plane if the samples have one, and otherwise has no part outside their frame.
    pub shape: Shape,
    /// The degree that was asked for, or chosen. The polynomial's is lower if that does as well.
    pub degree: usize,
    /// The shape's centre and axes, if it is an ellipse and the samples show that it is one.
    pub ellipse: Option<Ellipse>,
    /// Whether anything is wrong with the fit.
    pub status: Status,
    /// The SNR in dB of the shape's own samples against the given ones.
    pub sample_snr: f64,
    /// An estimate of the noise's standard deviation, with the shape's contrast as 1.
    pub noise: f64,
    /// An estimate of the boundary's RMS standard error in sample spacings. Only the methods that
    /// make a least-squares fit have one.
    pub boundary_error: Option<f64>,
    /// With it, those of the area and of any ellipse.
    pub errors: Option<StandardErrors>,
    /// The fitted grey levels at the middle of the curve, if they were not given.
    pub levels: Option<Levels>,
    /// With them, the fitted grey value outside the shape, as a polynomial in the image plane.
    pub background: Option<Polynomial>,
    /// How many samples were left out: masked, NaN, or isolated and far from the fit.
    pub ignored: usize,
    /// The fitted Gaussian's sigma in sample spacings, if the kernel was not given.
    pub blur: Option<f64>,
    /// Every stage, the last included.
    pub stages: Vec<Stage>,
    /// The samples that it came from.
    pub samples: Samples,
}

impl Reconstruction {
    /// Each stage with its shape.
    pub(crate) fn stage_shapes(&self) -> impl Iterator<Item = (&Stage, Result<Shape>)> {
        let earlier = &self.stages[..self.stages.len() - 1];
        let shapes = (earlier.iter()).map(|stage| shape_seen(&self.samples, &stage.polynomial));
        self.stages
            .iter()
            .zip(shapes.chain([Ok(self.shape.clone())]))
    }
}
