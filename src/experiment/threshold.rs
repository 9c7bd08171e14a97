//! The baseline that any method should beat: the samples, interpolated and cut at one half.

use crate::control::{Control, Result, invalid};
use crate::sampling::Samples;
use crate::shape::slicer::{Slicer, View};
use crate::shape::{Shape, psnr_of_slicers};

/// The PSNR against `shape` of the set where the samples' bilinear interpolant exceeds one half.
pub fn threshold_psnr(shape: &Shape, samples: &Samples, control: &Control) -> Result<f64> {
    let half_width = samples.half_width().ok_or_else(|| invalid!("the samples need a half width to compare over"))?;
    let full = samples.kernel().table().map_or(1.0, |table| table.mass * table.mass);
    let interpolated = Slicer::Interpolated(
        samples.floats().map(|value| value - 0.5 * full),
        samples.step().to_f64() / half_width.to_f64(),
    );
    psnr_of_slicers(&Slicer::new(shape, &View::centred(half_width), control)?, &interpolated, control)
}
