//! Sampling kernels.

use super::Builtin;
use super::arguments::choice;
use crate::algebra::Polynomial;
use crate::control::ensure;
use crate::kernel::Kernel;
use crate::lang::Value;
use crate::number::Number;

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "bspline(m=, knots=)",
        summary: "The centred B-spline kernel of degree m, or the B-spline on the given `knots`. Knots are rational, and may repeat. The kernel is scaled so that it and its neighbouring B-splines sum to 1. Call a kernel like a function to evaluate it; at a jump it gives the mean of the two sides. A piecewise kernel has the fields `knots` and `pieces`.",
        example: "[bspline(3)(1/2), bspline(knots=[0, 0, 1, 2]).pieces]",
        run: |call| {
            let Some(knots) = call.optional::<Vec<Number>>("knots")? else {
                return Ok(Kernel::bspline(call.get("m")?)?.into());
            };
            if let Some(degree) = call.optional::<usize>("m")? {
                ensure!(
                    knots.len() == degree + 2,
                    "degree {degree} needs {} knots",
                    degree + 2
                );
            }
            Ok(Kernel::bspline_on(&knots, call.control())?.into())
        },
    },
    Builtin {
        signature: "kernel(knots, pieces)",
        summary: "A piecewise polynomial kernel. Each piece is a polynomial in x, and holds between two neighbouring knots. Knots and coefficients are rational, and may contain symbols.",
        example: "kernel([-1, 0, 1], [1 + x, 1 - x]) == bspline(1)",
        run: |call| {
            Ok(Kernel::piecewise(
                &call.get::<Vec<Number>>("knots")?,
                &call.get::<Vec<Polynomial>>("pieces")?,
            )?
            .into())
        },
    },
    Builtin {
        signature: "convolve(a, b)",
        summary: "The exact convolution of two piecewise kernels, or of two Gaussians.",
        example: "convolve(bspline(1), bspline(2))",
        run: |call| {
            Ok(call
                .get::<Kernel>("a")?
                .convolve(&call.get("b")?, call.control())?
                .into())
        },
    },
    Builtin {
        signature: "keys(a=-1/2)",
        summary: "Keys' cubic interpolation kernel, whose slope at 1 is a.",
        example: "keys()(3/2)",
        run: |call| {
            Ok(call
                .optional("a")?
                .map_or(Ok(Kernel::keys()), |slope| Kernel::keys_with(&slope))?
                .into())
        },
    },
    Builtin {
        signature: "omoms(m)",
        summary: "The O-MOMS interpolation kernel (optimal maximal order, minimal support) of degree m.",
        example: "omoms(3)(0)",
        run: |call| Ok(Kernel::omoms(call.get("m")?)?.into()),
    },
    Builtin {
        signature: "gaussian(sigma)",
        summary: "The Gaussian kernel with integral 1. `sigma` is in sample spacings, from 0.05 to about 14.8. With gaussian(\"auto\"), `reconstruct` fits sigma.",
        example: "real(gaussian(1)(0), 10)",
        run: |call| match call.get("sigma")? {
            text @ Value::Text(_) => {
                Ok(choice(&text, [("auto", Kernel::unknown_gaussian())])?.into())
            }
            _ => Ok(Kernel::gaussian(&call.get("sigma")?)?.into()),
        },
    },
    Builtin {
        signature: "reproduction_degree(phi)",
        summary: "The highest degree of polynomial that a sum of the kernel's shifts can reproduce. The answer is proved, and is -1 if the shifts do not even reproduce constants.",
        example: "reproduction_degree(bspline(6))\n[reproduction_degree(phi) for phi in [keys(), gaussian(1)]]",
        run: |call| {
            Ok(call
                .get::<Kernel>("phi")?
                .reproduction_degree(call.control())?
                .map_or(Number::from(-1).into(), Value::from))
        },
    },
    Builtin {
        signature: "reproduce(phi, i)",
        summary: "The polynomial c(k) for which the sum over k of c(k) phi(x - k) is x^i.",
        example: "reproduce(bspline(6), 4)",
        run: |call| {
            Ok(call
                .get::<Kernel>("phi")?
                .reproduce(call.get("i")?, call.control())?
                .into())
        },
    },
];
