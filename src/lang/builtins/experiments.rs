//! Comparing shapes, and sweeping over noise.

use super::arguments::{FromValue, Seed};
use super::recovery::{check_none_given, model};
use super::sampling::half_width;
use super::{Argument, Builtin, Call};
use crate::control::{Result, ensure, invalid, limits};
use crate::data::{Data, Table};
use crate::experiment::{Contender, Study, medians, run_trials, threshold_psnr};
use crate::geometry::psnr;
use crate::lang::fault::Outcome;
use crate::lang::value::{Origin, Value};
use crate::recover::models::is_of_family;
use crate::recover::{Method, cramer_rao};
use crate::shape::Shape;

/// A list, or a single item that stands for a list of one.
struct OneOrMore<T>(Vec<T>);

impl<T: FromValue> FromValue for OneOrMore<T> {
    fn from_value(value: &Value) -> Result<Self> {
        Ok(Self(if matches!(value, Value::List(_)) {
            Vec::from_value(value)?
        } else {
            vec![T::from_value(value)?]
        }))
    }
}

impl FromValue for Contender {
    fn from_value(value: &Value) -> Result<Self> {
        String::from_value(value)?.parse()
    }
}

/// One column of a study: a built-in method, or a function of the user's.
enum Entrant {
    Builtin(Contender),
    Function(UserMethod),
}

struct UserMethod {
    name: String,
    /// It takes the samples, or those and the degree.
    arity: usize,
    function: Value,
}

impl FromValue for Entrant {
    fn from_value(value: &Value) -> Result<Self> {
        let (name, arity) = match value {
            Value::Function(function, _) => (function.name.to_string(), function.parameters.len()),
            Value::Foreign(function) => (function.name.clone(), function.arity),
            _ => return Contender::from_value(value).map(Self::Builtin),
        };
        ensure!(
            matches!(arity, 1 | 2),
            "a method takes the samples, or the samples and the degree"
        );
        Ok(Self::Function(UserMethod {
            name,
            arity,
            function: value.clone(),
        }))
    }
}

/// The shape that a user's method makes of samples. It may also give a polynomial p, for p <= 0.
fn answer_of(call: &mut Call, method: &UserMethod, given: [Value; 2]) -> Outcome<Shape> {
    let span = call.span;
    let arguments = given.into_iter().take(method.arity);
    let arguments = arguments
        .map(|value| Argument {
            name: None,
            value,
            span,
        })
        .collect();
    let answer = call
        .interpreter
        .call_with(&method.function, None, arguments, span)?;
    let shape = match answer.as_polynomial() {
        Some(polynomial) => Shape::inequality((*polynomial).clone()),
        None => Shape::from_value(&answer),
    };
    Ok(shape.map_err(|error| invalid!("the result of {}: {error}", method.name))?)
}

fn sweep(call: &mut Call) -> Outcome<Value> {
    let shape = call.get("s")?;
    let mut study = study(call, &shape)?;
    let entrants = match call.optional("methods")? {
        Some(OneOrMore(list)) => list,
        None => study
            .methods
            .iter()
            .copied()
            .map(Entrant::Builtin)
            .collect(),
    };
    ensure!(
        !entrants.is_empty(),
        "a study needs at least one trial, SNR and method"
    );
    let builtin = |entrant: &Entrant| {
        if let Entrant::Builtin(contender) = entrant {
            Some(*contender)
        } else {
            None
        }
    };
    study.methods = entrants.iter().filter_map(builtin).collect();

    let control = call.control().clone();
    let mut trials = run_trials(&shape, &call.get("phi")?, &study, &control)?;
    let mut names = Vec::new();
    for (column, entrant) in entrants.iter().enumerate() {
        match entrant {
            Entrant::Builtin(contender) => names.push(contender.to_string()),
            Entrant::Function(method) => {
                // Python calls every lambda by one name.
                let is_taken =
                    names.contains(&method.name) && matches!(method.function, Value::Foreign(_));
                names.push(if is_taken {
                    format!("{}_{column}", method.name)
                } else {
                    method.name.clone()
                });
                let task = control.task(&method.name, trials.rows.len());
                for row in 0..trials.rows.len() {
                    // The samples go without their shape, which no method may see.
                    let given = [
                        (trials.samples(&study, row, &control)?, None).into(),
                        trials.degree.map_or(Value::None, Value::from),
                    ];
                    let answer = answer_of(call, method, given)?;
                    trials.rows[row]
                        .psnr
                        .insert(column, psnr(&shape, &answer, &study.half_width, &control)?);
                    task.advance()?;
                }
            }
        }
    }

    let is_each = call.optional("each_trial")?.unwrap_or(false);
    let rows = if is_each {
        trials.rows
    } else {
        medians(&trials.rows, &study)
    };
    Ok(Data::Table(Table::of_named_study(&study, names, &rows, is_each)?).try_into()?)
}

fn study(call: &Call, shape: &Shape) -> Outcome<Study> {
    // A larger count is not read in full, which would make different trials the same.
    const LAST_TRIAL: u64 = 1 << 61;

    let defaults = Study::new(half_width(call, &[shape])?);
    let first = call.optional::<usize>("first_trial")?.unwrap_or(0) as u64;
    let count = call
        .optional("trials")?
        .unwrap_or(defaults.trials.end as usize);
    limits::TRIALS.check(count)?;
    ensure!(first <= LAST_TRIAL, "first_trial must be at most 2^61");
    let model = model(call, shape.framed_vertices().map(<[_]>::len))?;
    let mut methods = defaults.methods;
    if let Some(model) = model {
        check_none_given(call, model, &["degree", "solver", "weight"])?;
        methods = vec![Contender::Threshold, Contender::Method(Method::Best)];
        methods.extend(is_of_family(shape, model).then_some(Contender::CramerRao));
    }
    Ok(Study {
        model,
        degree: call.optional("degree")?,
        snr: call
            .optional("snr")?
            .map_or(defaults.snr, |OneOrMore(list)| list),
        trials: first..first + count as u64,
        seed: call
            .optional("seed")?
            .map_or(defaults.seed, |Seed(seed)| seed),
        methods,
        solver: call.optional("solver")?.unwrap_or_default(),
        weight: call.optional("weight")?,
        half_width: defaults.half_width,
    })
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "psnr(a, b, half_width=)",
        summary: "How closely two shapes agree, in dB: -10 log10 of the share of the image plane on which they differ. It is computed from their curves, without pixels. Up to 150 dB its estimated error is at most 0.001 dB, or else a warning says so. It is `inf` if no difference is found.",
        example: "round(psnr(disk(1), disk(2), half_width=2), 4)",
        run: |call| {
            let (first, second): (Shape, Shape) = (call.get("a")?, call.get("b")?);
            // A fitted circle, polygon or outline is not clipped, but its record knows the plane.
            let plane_of = |value: Value| match value.origin() {
                Origin::ModelFit(fit) => fit.samples.half_width().cloned(),
                _ => None,
            };
            let fitted = plane_of(call.get("a")?).or(plane_of(call.get("b")?));
            let known = call.optional("half_width")?.or(fitted);
            Ok(psnr(
                &first,
                &second,
                &known.map_or_else(|| half_width(call, &[&first, &second]), Ok)?,
                call.control(),
            )?
            .into())
        },
    },
    Builtin {
        signature: "threshold_psnr(s, d)",
        summary: "The PSNR that simple thresholding reaches, as a baseline for other methods. The samples d are interpolated by cubic splines and thresholded at one half, and the result is compared with the shape s.",
        example: "round(threshold_psnr(disk(5), sample(disk(5), bspline(2), half_width=8)))",
        run: |call| Ok(threshold_psnr(&call.get("s")?, &call.get("d")?, call.control())?.into()),
    },
    Builtin {
        signature: "cramer_rao(s, phi, half_width=, snr=, model=, vertices=)",
        summary: "The Cramér-Rao bound: the smallest errors that an unbiased method can reach under white noise of `snr` dB. It assumes that the kernel and the grey levels are known. The shape must be a polygon or one inequality, and the unknowns are its vertices or its coefficients. For a disk, model=\"circle\" makes them the centre and radius. The record has `boundary_error` and `errors`, as in `reconstruct`, and the `psnr` that those errors give.",
        example: "b = cramer_rao(disk(6), bspline(3), half_width=9, snr=30, model=\"circle\")\nround(b.errors.radius, 4)",
        run: |call| {
            let shape = call.get("s")?;
            let (plane, model) = (half_width(call, &[&shape])?, model(call, None)?);
            let bound = cramer_rao(
                &shape,
                &call.get("phi")?,
                &plane,
                &call.get("snr")?,
                model,
                call.control(),
            )?;
            Ok(Data::from(&bound).try_into()?)
        },
    },
    Builtin {
        signature: "stability(s, phi, half_width=, degree=, snr=, trials=5, seed=0, methods=, solver=, weight=, first_trial=0, each_trial=false, model=\"polynomial\", vertices=)",
        summary: "Measures how well each method recovers a shape as the noise grows. It samples the shape, adds noise at each SNR, and gives every method the same noisy samples. The table has a row for each `snr`, and a column of median PSNRs for each method. By default it compares \"moments\" with \"generalized\", from 140 dB down to 40. Further columns describe the annihilation matrices of those two: their SNR (`moments_snr`, `generalized_snr`), their condition number (ending in `_cond`), and the SNR of their noisiest order of moments (ending in `_worst`). `methods` takes the methods of `reconstruct`, and also \"threshold\" (see `threshold_psnr`), \"limit\" (a fit that starts at the true shape) and \"cramer_rao\" (the PSNR at that bound). It also takes your own function, f(d) or f(d, degree), which returns a shape or the polynomial p of p <= 0. With another `model`, the default methods are \"threshold\", \"best\" and the bound if there is one, and `vertices` defaults to the polygon's number of vertices. The trials run on all cores, and each depends only on the seed and its number. So a study can be split: `first_trial` says where to start, and each_trial=true gives a row for each trial.",
        example: "T = stability(disk(6), bspline(6), half_width=11, snr=[100, 40], trials=3)\nT.generalized[1] > T.moments[1]",
        run: sweep,
    },
];
