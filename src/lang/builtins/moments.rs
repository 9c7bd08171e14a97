//! Moments and weights.

use super::arguments::expected;
use super::{Builtin, Call};
use crate::data::{Data, Table};
use crate::lang::fault::Outcome;
use crate::lang::value::{Origin, Value};
use crate::moments::{Moments, central_moments, moment_basis, moments, noise_gain, sample_moments};
use crate::weight::{Weight, design_weight};

/// The moments of the argument `s`, with the call's `weight` and `digits`.
pub fn of_argument(call: &Call, order: usize) -> Outcome<Moments> {
    let (weight, digits) = (call.optional::<Weight>("weight")?, call.digits()?);
    let Value::Samples(samples) = call.get("s")? else {
        let value: Value = call.get("s")?;
        if !matches!(
            value,
            Value::Shape(_) | Value::Polynomial(_) | Value::Bool(_) | Value::Record(_)
        ) {
            return Err(expected("a shape or samples", &value).into());
        }
        return Ok(moments(
            &call.get("s")?,
            order,
            weight.as_ref(),
            digits,
            call.control(),
        )?);
    };
    let of_samples = sample_moments(&samples.0, order, weight.as_ref(), call.control())?;
    let Some(digits) = digits else {
        return Ok(of_samples);
    };
    crate::control::ensure!(
        of_samples.kind() != crate::number::Kind::Float,
        "these samples are doubles, so they cannot give more digits; sample with digits="
    );
    Ok(of_samples.try_map(|moment| moment.to_real(digits))?)
}

fn about_centroid(call: &Call, order: usize) -> Outcome<Moments> {
    crate::control::ensure!(
        call.optional::<Weight>("weight")?.is_none(),
        "central moments take no weight"
    );
    Ok(match call.get("s")? {
        Value::Samples(_) => of_argument(call, order.max(1))?.centred(order, call.control())?,
        _ => central_moments(&call.get("s")?, order, call.digits()?, call.control())?,
    })
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "moments(s, order, digits=, weight=, central=false)",
        summary: "The moments M[i, j] of a shape or of samples, for i + j <= order. M[i, j] is the integral of x^i y^j over the shape. The moments are exact where the input allows, unless `digits` is given. Samples give moments only up to the kernel's `reproduction_degree`, and using a higher one is an error. A `weight` gives generalized moments: a polynomial g in x means g(x)g(y), a pair [f, h] means f(x)h(y), and the result of `design_weight` works too. With central=true the moments are about the centroid, and no weight is allowed.",
        example: "moments(x^2 + y^2 <= 1, 4)[2, 2]",
        run: |call| {
            let order = call.get("order")?;
            match call.optional("central")? {
                Some(true) => Ok(about_centroid(call, order)?.into()),
                _ => Ok(of_argument(call, order)?.into()),
            }
        },
    },
    Builtin {
        signature: "moment_basis(s, order)",
        summary: "Finds a few moments of a bounded shape that determine all the others. The record has `basis`, which lists them as [i, j], and an exact `matrix`. That matrix maps them to all moments up to the order, arranged as in `coeffs`. The order is at most 30, or 8 if the boundary has irrational coefficients.",
        example: "B = moment_basis(disk(2), 2)\n[B.basis, B.matrix * [area(disk(2))]]",
        run: |call| {
            let basis = moment_basis(&call.get("s")?, call.get("order")?, call.control())?;
            Ok(Value::try_from(Data::from(&basis))?)
        },
    },
    Builtin {
        signature: "design_weight(phi, order, window=)",
        summary: "Designs a weight g for generalized moments, by minimising the paper's objective. The kernel's shifts then nearly reproduce x^i g and x^i g', for i up to the order. `window` is the number of shifts that make up g, and must be odd. By default it is 27, 29 and 41 for B-splines of degree 6, 4 and 2. The record has `coefficients`, `derivative_coefficients`, `taps` and `cost`.",
        example: "design_weight(bspline(6), 6).cost < 1e-12",
        run: |call| {
            let window = design_weight(
                &call.get("phi")?,
                call.get("order")?,
                call.optional("window")?,
                call.control(),
            )?;
            Ok(Value::of_result(Origin::Window(window))?)
        },
    },
    Builtin {
        signature: "noise_gain(phi, order, half_width=11, weight=)",
        summary: "How strongly each moment amplifies the noise in the samples. For each `order` i, the table gives the standard deviation of M[i, 0] under white noise of variance 1, for `plain` and for `generalized` moments. The default weight is `design_weight(phi, order)`. A gain is exact unless it uses a designed weight. It is `none` for an order that the kernel does not reproduce.",
        example: "G = noise_gain(bspline(6), 6)\n[G.plain[0], G.plain[1], round(G.plain[6] / G.generalized[6])]",
        run: |call| {
            // The plane of the paper's experiments with noise.
            const HALF_WIDTH: i64 = 11;
            let gains = noise_gain(
                &call.get("phi")?,
                call.get("order")?,
                &call.optional("half_width")?.unwrap_or(HALF_WIDTH.into()),
                call.optional::<Weight>("weight")?.as_ref(),
                call.control(),
            )?;
            Ok(Data::Table(Table::of_noise_gains(gains)?).try_into()?)
        },
    },
];
