//! Undoing a tone curve.

use super::options::Gamma;
use crate::algebra::Grid;
use crate::control::{Result, ensure};

impl Gamma {
    /// The light for a value, both as shares of white.
    pub(super) fn undone(self, share: f64) -> f64 {
        let light = match (self, share.abs()) {
            (Self::Power(power), size) => size.powf(power),
            (Self::Srgb, size @ ..=0.04045) => size / 12.92,
            (Self::Srgb, size) => ((size + 0.055) / 1.055).powf(2.4),
        };
        light.copysign(share)
    }

    /// Whether it can be undone for these shares of white.
    pub(super) fn check(self, shares: impl Iterator<Item = f64>) -> Result<()> {
        let (lowest, highest) = shares.fold((0.0, 0.0), |(lowest, highest), share| {
            (share.min(lowest), share.max(highest))
        });
        match self {
            Self::Power(power) => ensure!(
                (0.1..=10.0).contains(&power),
                "gamma must be \"srgb\", or a power from 0.1 to 10"
            ),
            Self::Srgb => ensure!(
                highest <= 1.0,
                "the sRGB curve needs values from 0 to 1 here, since the file does not say what white is"
            ),
        }
        ensure!(
            self.undone(highest.max(-lowest)).is_finite(),
            "the values are too large for this gamma"
        );
        Ok(())
    }

    /// For a grid that does not say what white is, and is taken to have it at 1.
    pub(crate) fn undone_in(self, values: &Grid<f64>) -> Result<Grid<f64>> {
        self.check(values.entries().iter().copied())?;
        Ok(values.map(|&value| self.undone(value)))
    }
}
