//! From samples back to a shape.

use super::arguments::{FromValue, choice};
use super::{Builtin, Call};
use crate::algebra::Polynomial;
use crate::control::{Result, ensure, invalid};
use crate::data::Data;
use crate::lang::fault::Outcome;
use crate::lang::value::{Origin, Value};
use crate::moments::Moments;
use crate::recover::objects::reconstruct_each;
use crate::recover::{Recovery, Solver, from_moments, reconstruct};
use crate::shape::Shape;

/// A polynomial, or a shape or reconstruction that has one.
struct Start(Polynomial);

impl FromValue for Start {
    fn from_value(value: &Value) -> Result<Self> {
        if let Some(polynomial) = value.as_polynomial() {
            return Ok(Self((*polynomial).clone()));
        }
        let own = Shape::from_value(value)?.framed_polynomial().cloned();
        own.map(Self)
            .ok_or_else(|| invalid!("a start must be one inequality p <= 0, or its polynomial"))
    }
}

/// `None` for "auto".
fn degree(call: &Call) -> Outcome<Option<usize>> {
    Ok(match call.get("degree")? {
        text @ Value::Text(_) => choice(&text, [("auto", None)])?,
        _ => Some(call.get("degree")?),
    })
}

fn of_moments(call: &Call, moments: &Moments, recovery: &Recovery) -> Outcome<Value> {
    let is_plain = call
        .optional::<String>("method")?
        .is_none_or(|name| name == "moments")
        && call.optional::<Solver>("solver")?.is_none()
        && recovery.weight.is_none()
        && recovery.start.is_none();
    ensure!(
        is_plain,
        "from moments there is one method, and it takes no solver, weight or start"
    );
    let fit = from_moments::reconstruct(moments, recovery.degree, call.control())?;
    Ok(Data::record([
        ("polynomial", fit.polynomial.into()),
        ("shape", fit.shape.into()),
        ("degree", fit.degree.into()),
        ("status", fit.status.into()),
        ("moment_snr", fit.moment_snr.into()),
    ])
    .try_into()?)
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "reconstruct(d, degree, method=\"best\", solver=\"weighted\", weight=, start=)",
        summary: "Recovers p <= 0 from samples; from exact or real ones, also a shape that is some cells of its curve, such as a polygon. The degree may be \"auto\". See help(\"methods\") for the methods and solvers. A picture's shape has no part outside its frame. With `start`, the fit is only refined from there. The record has `polynomial`, `shape`, `degree`, `status`, `sample_snr`, `stages`, the estimates `noise` and `boundary_error` (RMS, in sample spacings), any fitted `levels`, `background` and `blur`, the count of samples `ignored`, and, if the samples show an ellipse, its `center`, `axes` and `angle`. From moments it has the first four, and `moment_snr`.",
        example: "d = noise(sample(ellipse(7, 4), bspline(3), half_width=9), 30, seed=1)\nr = reconstruct(d, \"auto\")\n[r.status, r.degree, round(r.axes)]",
        run: |call| {
            let recovery = Recovery {
                degree: degree(call)?,
                method: call
                    .optional::<String>("method")?
                    .map(|name| name.parse())
                    .transpose()?
                    .unwrap_or_default(),
                solver: call.optional("solver")?.unwrap_or_default(),
                weight: call.optional("weight")?,
                start: call.optional("start")?.map(|Start(polynomial)| polynomial),
            };
            if let Value::Moments(moments) = call.get("d")? {
                return of_moments(call, &moments, &recovery);
            }
            // The library warns of any other solver, but cannot tell that the default was named.
            if call.optional::<Solver>("solver")? == Some(Solver::default()) {
                recovery.warn_if_solver_is_unused(call.control());
            }
            Ok(Value::of_result(Origin::Reconstruction(
                reconstruct(&call.get("d")?, &recovery, call.control())?.into(),
            ))?)
        },
    },
    Builtin {
        signature: "reconstruct_each(d, degree)",
        summary: "Finds the objects of a picture, light or dark, and fits each with its neighbours masked. The degree may be \"auto\". The table has a row for each: the `column` and `row` of its centroid in the file, its `area`, the semi-axes `major` and `minor` and the `angle` if it is an ellipse, `boundary_error`, `status` and `shape`. plot(d, table) draws the outlines over the picture.",
        example: "s = disk(4, center=[-9, 2]) or ellipse(6, 3, center=[8, -5])\nd = noise(sample(s, gaussian(1), half_width=20), 30, seed=1)\nT = reconstruct_each(d, 2)\n[T.status, round(T.major)]",
        run: |call| {
            let objects = reconstruct_each(&call.get("d")?, degree(call)?, call.control())?;
            Ok(Data::Table(objects[..].into()).try_into()?)
        },
    },
];
