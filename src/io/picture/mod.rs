//! Pictures as one value for each pixel. Each format's reader hands its channels to `raster`.

mod contrast;
mod directory;
mod fits;
mod jpeg;
pub mod levels;
mod metadata;
mod netpbm;
mod png_and_bmp;
mod raster;
pub mod saved;
mod tiff;

use super::options::LoadOptions;
use crate::control::{Control, Result};
use crate::sampling::Samples;

#[derive(Clone, Copy)]
pub enum PictureFormat {
    Png,
    Bmp,
    Jpeg,
    Tiff,
    Netpbm,
    Fits,
}

impl PictureFormat {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        Some(match bytes {
            [0x89, b'P', b'N', b'G', ..] => Self::Png,
            [0xFF, 0xD8, 0xFF, ..] => Self::Jpeg,
            // Text may begin "BM" too, but has no zeros in the offset of its pixels.
            [b'B', b'M', ..] if bytes.get(13) == Some(&0) => Self::Bmp,
            _ if directory::is_tiff(bytes) => Self::Tiff,
            _ if netpbm::is_netpbm(bytes) => Self::Netpbm,
            _ if fits::is_fits(bytes) => Self::Fits,
            _ => return None,
        })
    }

    /// The grey values; or, for a PNG that `save` wrote, the samples themselves, and `true`.
    pub fn read(
        self,
        bytes: &[u8],
        options: &LoadOptions,
        control: &Control,
    ) -> Result<(Samples, bool)> {
        if matches!(self, Self::Png | Self::Bmp | Self::Jpeg) {
            options.check_single_page()?;
        }
        let greys = match self {
            Self::Png => return png_and_bmp::read_png(bytes, options, control),
            Self::Bmp => png_and_bmp::read_bmp(bytes, options, control),
            Self::Jpeg => jpeg::read(bytes, options, control),
            Self::Tiff => tiff::read(bytes, options, control),
            Self::Netpbm => netpbm::read(bytes, options, control),
            Self::Fits => fits::read(bytes, options, control),
        };
        Ok((greys?, false))
    }
}
