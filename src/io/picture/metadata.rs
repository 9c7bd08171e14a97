//! Warnings for what a picture's file says about its pixels, and which is not applied to them.

use super::directory::{Directory, tag};
use crate::control::Control;
use crate::io::options::LoadOptions;

/// Sides that differ by less than this share are taken to differ by rounding, as 2834 and 2835 pixels a metre do.
const SQUARE_TOLERANCE: f64 = 1e-3;

/// The value of EXIF's ColorSpace for sRGB.
const SRGB: u64 = 1;

#[derive(Default)]
pub struct Metadata {
    /// The width of a stored pixel over its height, from each place where the file may state it.
    pub aspects: Vec<f64>,
    /// It names a tone curve that is not linear, or has a colour profile.
    pub declares_curve: bool,
    /// As in TIFF and EXIF.
    pub orientation: u64,
}

impl Metadata {
    pub fn of_directory(directory: &Directory) -> Self {
        let resolutions = directory
            .real(tag::X_RESOLUTION)
            .zip(directory.real(tag::Y_RESOLUTION));
        let camera = directory.child(tag::EXIF);
        Self {
            aspects: Vec::from_iter(resolutions.map(|(across, down)| down / across)),
            declares_curve: directory.has(tag::ICC_PROFILE)
                || camera.is_some_and(|camera| camera.integer(tag::COLOUR_SPACE) == Some(SRGB)),
            orientation: directory.integer(tag::ORIENTATION).unwrap_or(1),
        }
    }

    pub fn of_exif(exif: Option<&[u8]>) -> Self {
        let tiff = exif.map(|exif| exif.strip_prefix(b"Exif\0\0").unwrap_or(exif));
        tiff.and_then(Directory::first)
            .map(|directory| Self::of_directory(&directory))
            .unwrap_or_default()
    }

    pub fn warn(&self, options: &LoadOptions, control: &Control) {
        if self.declares_curve && options.gamma.is_none() {
            control.warn("the file declares a tone curve or colour profile, which shifts edges; give gamma=\"srgb\" to undo it, or gamma=1 to keep it");
        }
        let is_oblong =
            |aspect: &f64| aspect.is_normal() && (aspect - 1.0).abs() > SQUARE_TOLERANCE;
        if let Some(aspect) = self
            .aspects
            .iter()
            .map(|aspect| aspect.abs())
            .find(is_oblong)
        {
            let aspect = if matches!(self.orientation, 5..=8) {
                1.0 / aspect
            } else {
                aspect
            };
            control.warn(&format!(
                "the file says that its pixels are not square, but {aspect:.4} times as wide as high; they are read as square, so shapes are stretched"
            ));
        }
    }
}
