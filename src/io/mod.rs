//! Sample files, pictures, and saved values. Without the feature `io` only scripts can be read.

mod disk;
pub mod encoding;

#[cfg(feature = "io")]
mod array;
#[cfg(feature = "io")]
mod binary;
#[cfg(feature = "io")]
mod formats;
#[cfg(feature = "io")]
mod gamma;
#[cfg(feature = "io")]
mod mask;
#[cfg(feature = "io")]
mod options;
#[cfg(feature = "io")]
mod picture;
#[cfg(feature = "io")]
mod settings;
#[cfg(feature = "io")]
mod signatures;
#[cfg(feature = "io")]
pub mod text;
#[cfg(feature = "io")]
mod version;

#[cfg(any(feature = "io", feature = "plot"))]
pub(crate) use disk::write_atomically;
pub(crate) use disk::{expand_home, extension, read_bytes};
#[cfg(feature = "python")]
pub(crate) use picture::levels::mapped as with_levels;
#[cfg(feature = "io")]
pub use {
    formats::load,
    formats::save,
    options::{Gamma, LoadOptions, Mask, Psf},
    picture::levels::GreyLevels,
};
