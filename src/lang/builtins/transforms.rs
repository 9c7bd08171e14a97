//! Moving, turning and scaling shapes.

use super::{Builtin, Call};
use crate::control::{Control, Result};
use crate::lang::Value;
use crate::lang::fault::Outcome;
use crate::moments::moments;
use crate::number::{Kind, Number};
use crate::shape::{Affine, Shape};

/// Rounding that changes a shape by more than this share has cost half the digits of a double.
const NOTABLE_CHANGE: f64 = 1e-8;

fn moved(call: &Call, map: &Affine) -> Outcome<Value> {
    Ok(image(&call.get("s")?, map, call.control())?.into())
}

/// If doubles cannot hold the image, it is left unrounded and a warning says so.
pub(super) fn image(shape: &Shape, map: &Affine, control: &Control) -> Result<Shape> {
    let image = shape.moved(map, control)?;
    if image.kind() != Kind::Float {
        return Ok(image);
    }
    let area = |of: &Shape| moments(of, 0, None, Some(f64::DIGITS), &control.quiet())?.get(0, 0);
    // An unbounded shape has no area to judge by.
    let Ok(before) = area(shape) else {
        return control.check().map(|()| image);
    };
    let expected = before.to_f64() * map.determinant().to_f64().abs();
    let after = area(&image).map_or(f64::INFINITY, |area| area.to_f64());
    control.check()?;

    // Where doubles are sparse beside the shape's size, rounding may reshape it and keep its area by chance.
    let shift = map.0[0][2].to_f64().hypot(map.0[1][2].to_f64());
    let is_far = expected > 0.0 && f64::EPSILON * shift > NOTABLE_CHANGE * expected.sqrt();
    if !is_far && (after - expected).abs() <= NOTABLE_CHANGE * expected {
        return Ok(image);
    }
    let unrounded = shape
        .floats_made_exact()
        .moved(&map.map(Number::float_made_exact), control)?;
    if unrounded.kind() == Kind::Exact && unrounded == image.floats_made_exact() {
        return Ok(image);
    }
    control.warn("floats are too coarse for this shape: rounding would change it, so its numbers are left unrounded");
    Ok(unrounded)
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "translate(s, dx, dy)",
        summary: "A shape moved by [dx, dy]. The frame of a clipped shape moves with it. If the frame is then no longer a centred square, it counts as part of the boundary.",
        example: "translate(disk(1), 2, 0)",
        run: |call| {
            moved(
                call,
                &Affine::translation([call.get("dx")?, call.get("dy")?]),
            )
        },
    },
    Builtin {
        signature: "rotate(s, degrees)",
        summary: "A shape turned counter-clockwise about the origin. An exact shape stays exact at multiples of 15 degrees. At other angles its numbers become reals.",
        example: "rotate(x^2 + 3y^2 <= 1, 45)",
        run: |call| {
            moved(
                call,
                &Affine::rotation(&call.get("degrees")?, call.control())?,
            )
        },
    },
    Builtin {
        signature: "scale(s, a, b=)",
        summary: "A shape stretched from the origin, by a along x and by b along y; by default b is a. A negative factor mirrors it.",
        example: "area(scale(disk(1), 2, 3))",
        run: |call| {
            let across: Number = call.get("a")?;
            moved(
                call,
                &Affine::scaling(&across, &call.optional("b")?.unwrap_or(across.clone())),
            )
        },
    },
];
