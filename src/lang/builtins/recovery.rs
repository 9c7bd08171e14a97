//! From samples back to a shape.

use super::arguments::{FromValue, choice};
use super::{Builtin, Call};
use crate::algebra::Polynomial;
use crate::control::{Result, bail, ensure, invalid};
use crate::data::{Data, Table};
use crate::lang::fault::Outcome;
use crate::lang::value::{Origin, Value};
use crate::moments::Moments;
use crate::recover::models::{MODELS, complex_moments};
use crate::recover::objects::{Fitted, reconstruct_each};
use crate::recover::{
    Method, ModelRecovery, Recovery, ShapeModel, Solver, from_moments, reconstruct,
    reconstruct_model,
};
use crate::shape::Shape;

/// A polynomial, or a shape or reconstruction that has one.
struct Start(Polynomial);

impl FromValue for Start {
    fn from_value(value: &Value) -> Result<Self> {
        if let Some(polynomial) = value.as_polynomial() {
            return Ok(Self((*polynomial).clone()));
        }
        let polynomial = Shape::from_value(value)?.framed_polynomial().cloned();
        polynomial
            .map(Self)
            .ok_or_else(|| invalid!("a start must be one inequality p <= 0, or its polynomial"))
    }
}

/// The value of `model`.
struct Named(Option<ShapeModel>);

impl FromValue for Named {
    fn from_value(value: &Value) -> Result<Self> {
        choice(value, MODELS).map(Self)
    }
}

/// `None` for "auto".
fn degree(call: &Call) -> Outcome<Option<usize>> {
    Ok(match call.get("degree")? {
        text @ Value::Text(_) => choice(&text, [("auto", None)])?,
        _ => Some(call.get("degree")?),
    })
}

/// The family that `model` and `vertices` name, or `None` for polynomials. `count` stands in for `vertices`.
pub fn model(call: &Call, count: Option<usize>) -> Outcome<Option<ShapeModel>> {
    let vertices = match call.optional("vertices")? {
        Some(text @ Value::Text(_)) => Some(choice(&text, [("auto", None)])?),
        Some(_) => Some(Some(call.get("vertices")?)),
        None => None,
    };
    match call.optional("model")?.and_then(|Named(model)| model) {
        Some(ShapeModel::Polygon(_)) => Ok(Some(ShapeModel::Polygon(vertices.unwrap_or(count)))),
        other => {
            ensure!(
                vertices.is_none(),
                "only model=\"polygon\" takes `vertices`"
            );
            Ok(other)
        }
    }
}

/// Fails if one of these arguments, which only polynomials have, was given.
pub fn check_none_given(call: &Call, model: ShapeModel, names: &[&str]) -> Outcome<()> {
    for name in names {
        let advice = match (*name, model) {
            ("degree", ShapeModel::Polygon(_)) => "; give a count as vertices=",
            _ => "; leave it out",
        };
        ensure!(
            call.optional::<Value>(name)?.is_none(),
            "the model \"{model}\" has no {name}{advice}"
        );
    }
    Ok(())
}

fn with_model(call: &Call, model: ShapeModel) -> Outcome<Value> {
    check_none_given(call, model, &["degree", "solver", "weight"])?;
    let method = call
        .optional::<String>("method")?
        .map(|name| name.parse())
        .transpose()?;
    let recovery = ModelRecovery {
        model,
        method: method.unwrap_or_default(),
        start: call.optional("start")?,
    };
    let Value::Moments(moments) = call.get("d")? else {
        let result = reconstruct_model(&call.get("d")?, &recovery, call.control())?;
        return Ok(Value::of_result(Origin::ModelFit(result.into()))?);
    };
    recovery.check()?;
    let ShapeModel::Polygon(count) = model else {
        bail!(
            "the model \"{model}\" needs samples; only a polygon or a polynomial is recovered from moments"
        );
    };
    let is_plain =
        method.is_none_or(|method| method == Method::Moments) && recovery.start.is_none();
    ensure!(
        is_plain,
        "from moments there is one method, and it takes no start"
    );
    let found = complex_moments::reconstruct(&moments, count, call.control())?;
    let vertices = Vec::from_iter(found.vertices().iter().map(|point| point.to_vec()));
    Ok(Data::record([
        ("model", model.to_string().into()),
        ("shape", found.shape.clone().into()),
        ("vertices", vertices.into()),
        ("status", found.status(count, moments.kind()).into()),
        ("moment_snr", (-20.0 * found.misfit.log10()).into()),
    ])
    .try_into()?)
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
        signature: "reconstruct(d, degree=, method=\"best\", solver=\"weighted\", weight=, start=, model=\"polynomial\", vertices=\"auto\")",
        summary: "Recovers a shape p <= 0 from its samples. `degree` is the degree of p, or \"auto\". See help(\"methods\") for the methods and solvers. With model=\"circle\", \"polygon\" or \"outline\" there is no degree: see help(\"models\"). With `start`, the fit only refines that shape, and does not search. Exact or real samples can also give a shape made of some of the regions that the curve p = 0 bounds, such as a polygon. A shape from a picture is clipped to the picture's frame. The record has `polynomial`, `shape`, `degree` and `status`. A fit adds `sample_snr` (how well it matches the samples), `stages`, the estimated `noise`, the estimated `boundary_error` (RMS, in sample spacings), and the number of samples `ignored`. It has `levels`, `background` and `blur` if those were fitted, and `center`, `axes` and `angle` if the shape is an ellipse. `errors` has their standard errors, and that of the area. If d holds moments in place of samples, the record has only its first four fields and `moment_snr`.",
        example: "d = noise(sample(ellipse(7, 4), bspline(3), half_width=9), 30, seed=1)\nr = reconstruct(d, \"auto\")\n[r.status, r.degree, round(r.axes)]",
        run: |call| {
            if let Some(model) = model(call, None)? {
                return with_model(call, model);
            }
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
            // The library warns of a solver that goes unused, but cannot tell when the user named the default one.
            if call.optional::<Solver>("solver")? == Some(Solver::default()) {
                recovery.warn_if_solver_is_unused(call.control());
            }
            Ok(Value::of_result(Origin::Reconstruction(
                reconstruct(&call.get("d")?, &recovery, call.control())?.into(),
            ))?)
        },
    },
    Builtin {
        signature: "reconstruct_each(d, degree=, model=\"polynomial\", vertices=\"auto\")",
        summary: "Finds every object in a picture, light or dark, and fits each with its neighbours masked out. It also finds objects that lie on or in another. `degree` is a number or \"auto\". The table has a row for each object: the `column` and `row` of its centroid in the file, its `area`, `boundary_error`, `status` and `shape`. The column `parent` is the row (from 0) of the object that it lies on or in, or `none`. An ellipse also has its semi-axes `major` and `minor`, and its `angle`. Another `model` takes no degree, and adds `errors` and one of `radius`, `vertices` and `corners`. plot(d, table) draws the outlines over the picture.",
        example: "s = disk(4, center=[-9, 2]) or ellipse(6, 3, center=[8, -5])\nd = noise(sample(s, gaussian(1), half_width=20), 30, seed=1)\nT = reconstruct_each(d, 2)\n[T.status, round(T.major)]",
        run: |call| {
            let model = model(call, None)?;
            let fitted = match model {
                Some(model) => {
                    check_none_given(call, model, &["degree"]).map(|()| Fitted::Model(model))?
                }
                None => Fitted::Polynomial(degree(call)?),
            };
            let objects = reconstruct_each(&call.get("d")?, fitted, call.control())?;
            Ok(Data::Table(Table::of_objects(&objects, model)).try_into()?)
        },
    },
];
