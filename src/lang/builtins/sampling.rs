//! Samples and noise.

use super::{Builtin, Call};
use crate::algebra::Matrix;
use crate::control::{bail, invalid};
use crate::lang::Value;
use crate::lang::fault::Outcome;
use crate::number::Number;
use crate::sampling::{PointSpread, Precision, Samples, Sampling, noise, sample, snr};
use crate::shape::Shape;

/// The call's `half_width`, or else the widest plane that the shapes have from `clip`.
pub fn half_width(call: &Call, shapes: &[&Shape]) -> Outcome<Number> {
    if let Some(given) = call.optional("half_width")? {
        return Ok(given);
    }
    let mut planes = Vec::new();
    for shape in shapes {
        planes.extend(shape.plane(call.control())?);
    }
    let widest = planes.into_iter().reduce(|a, b| if a > b { a } else { b });
    let widest =
        widest.ok_or_else(|| invalid!("the image plane is not known; give half_width="))?;

    for shape in shapes.iter().filter(|shape| shape.half_width().is_none()) {
        if shape
            .reach(call.control())?
            .is_some_and(|reach| reach.to_f64() > widest.to_f64())
        {
            call.control().warn(&format!(
                "one shape goes beyond the other's plane, of half width {widest}, and is cropped to it; give half_width="
            ));
        }
    }
    Ok(widest)
}

/// Samples, or moments taken as one row of samples.
fn measurements(call: &Call, name: &str) -> Outcome<Samples> {
    match call.get(name)? {
        Value::Moments(moments) => Ok(moments.as_samples()?),
        _ => call.get(name),
    }
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "sample(s, phi, half_width=, step=1, digits=, exact=false)",
        summary: "Blurs a shape with the kernel phi, and samples it on a grid. The image plane is [-half_width, half_width]^2, and there is a sample for every shift of the kernel that overlaps it. In d[k, l], k runs along x, and d[0, 0] is at the centre. By default the samples are floats, accurate to 1e-12. With `digits` they are reals. With exact=true they are rational, which needs straight edges, rational vertices and a piecewise kernel.",
        example: "s = polygon([[0, 0], [1, 0], [0, 1]])\nd = sample(s, bspline(1), half_width=1, exact=true)\n[size(d), d[0, 0], sum(d)]",
        run: |call| {
            let shape: Shape = call.get("s")?;
            let precision = match (call.digits()?, call.optional("exact")?.unwrap_or(false)) {
                (Some(_), true) => bail!("ask for digits= or for exact=true, not both"),
                (Some(digits), false) => Precision::Digits(digits),
                (None, true) => Precision::Exact,
                (None, false) => Precision::Float,
            };
            let sampling = Sampling {
                half_width: half_width(call, &[&shape])?,
                step: call.optional("step")?.unwrap_or(1.into()),
                precision,
            };
            Ok((
                sample(&shape, &call.get("phi")?, &sampling, call.control())?,
                Some(shape),
            )
                .into())
        },
    },
    Builtin {
        signature: "samples(rows, kernel=, half_width=, step=1, psf=)",
        summary: "Makes samples from a matrix or a list of rows, with the top row first. The fields `values`, `kernel`, `step` and `half_width` give the arguments back. A sample that is `nan` is left out of a fit. `psf` is a measured point-spread function, as a matrix; see `load`.",
        example: "samples([[0, 1, 0], [2, 3, 4], [0, 5, 0]], kernel=bspline(1))[0, 1]",
        run: |call| {
            let values = match call.get("rows")? {
                Value::Samples(given) => given.0.undescribed(),
                _ => Samples::from_matrix(call.get::<Matrix>("rows")?.grid())?,
            };
            let mut samples = values.described(
                call.optional("kernel")?,
                call.optional("step")?,
                call.optional("half_width")?,
            )?;
            if let Some(psf) = call.optional::<Matrix>("psf")? {
                samples.psf = Some(
                    PointSpread::from_picture(&psf.grid().map(Number::to_f64), call.control())?
                        .into(),
                );
            }
            Ok((samples, None).into())
        },
    },
    Builtin {
        signature: "noise(d, snr, seed=)",
        summary: "Adds white Gaussian noise to samples or moments. The noise is scaled so that 20 log10(|d| / |noise|) is exactly `snr`. The same seed gives the same noise, and without a seed each call gets new noise. Exact and real samples come back as reals.",
        example: "d = sample(disk(3), bspline(2), half_width=4)\nround(snr(d, noise(d, 22, seed=1)), 6)",
        run: |call| {
            let seed = call.seed()?;
            if let Value::Moments(moments) = call.get("d")? {
                return Ok(moments
                    .noisy(&call.get("snr")?, seed, call.control())?
                    .into());
            }
            let noisy = noise(&call.get("d")?, &call.get("snr")?, seed, call.control())?;
            Ok((
                noisy,
                if let Value::Samples(clean) = call.get("d")? {
                    clean.1.clone()
                } else {
                    None
                },
            )
                .into())
        },
    },
    Builtin {
        signature: "snr(clean, other)",
        summary: "The signal-to-noise ratio of samples or moments, in dB: 20 log10(|clean| / |other - clean|).",
        example: "grid(r) = sample(disk(r), bspline(2), half_width=4)\nround(snr(grid(3), grid(3.01)))",
        run: |call| Ok(snr(&measurements(call, "clean")?, &measurements(call, "other")?)?.into()),
    },
];
