//! One shape, a range of SNRs, and many draws of the noise.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::sync::mpsc::channel;

use rayon::prelude::*;

use super::matrix_noise::MatrixNoise;
use super::{median, threshold_psnr};
use crate::algebra::matrix::float::singular;
use crate::control::{Control, Error, Event, Result, bail, ensure, invalid, limits};
use crate::geometry::{Boundary, Views, psnr};
use crate::kernel::Kernel;
use crate::number::{Number, Ring};
use crate::recover::cramer_rao::of_samples;
use crate::recover::objects::Fitted;
use crate::recover::{
    Equations, Method, ModelRecovery, Problem, Recovery, ShapeModel, Solver, reconstruct,
    reconstruct_model,
};
use crate::sampling::{Samples, Sampling, noise_in_stream, sample};
use crate::shape::Shape;
use crate::weight::Weight;

/// One column of a study.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Contender {
    /// A method of [`reconstruct`], which sees the samples alone.
    Method(Method),
    /// The interpolated samples, cut at one half.
    Threshold,
    /// The fit that starts at the true shape. It is a yardstick, not a method.
    Limit,
    /// The PSNR at the [Cramér-Rao bound](crate::cramer_rao), which is a yardstick too.
    CramerRao,
}

impl fmt::Display for Contender {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Method(method) => method.fmt(out),
            Self::Threshold => out.write_str("threshold"),
            Self::Limit => out.write_str("limit"),
            Self::CramerRao => out.write_str("cramer_rao"),
        }
    }
}

impl FromStr for Contender {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        match name {
            "threshold" => Ok(Self::Threshold),
            "limit" => Ok(Self::Limit),
            "cramer_rao" => Ok(Self::CramerRao),
            _ => name.parse().map(Self::Method).map_err(|error| {
                invalid!("{error}, and here also \"threshold\", \"limit\" and \"cramer_rao\"")
            }),
        }
    }
}

/// What [`stability`] runs.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Study {
    /// The plane that is sampled and compared.
    pub half_width: Number,
    /// By default the degree of the shape's boundary.
    pub degree: Option<usize>,
    /// The sample SNRs in dB.
    pub snr: Vec<Number>,
    /// The trial numbers. A trial's noise depends only on the seed and its number.
    pub trials: Range<u64>,
    /// The seed of the noise.
    pub seed: u64,
    /// By default plain against generalized moments.
    pub methods: Vec<Contender>,
    /// For the methods that use annihilation.
    pub solver: Solver,
    /// For the methods that use generalized moments.
    pub weight: Option<Weight>,
    /// A family to fit in place of polynomials. The study then has no degree, and no annihilation matrices.
    pub model: Option<ShapeModel>,
}

impl Study {
    /// Five trials at each of seven SNRs from 140 dB down to 40.
    pub fn new(half_width: impl Into<Number>) -> Self {
        Self {
            half_width: half_width.into(),
            degree: None,
            snr: [140, 120, 100, 80, 60, 50, 40].map(Number::from).to_vec(),
            trials: 0..5,
            seed: 0,
            methods: [Method::Moments, Method::Generalized]
                .map(Contender::Method)
                .to_vec(),
            solver: Solver::default(),
            weight: None,
            model: None,
        }
    }
}

/// One trial at one SNR, or the medians of all trials there.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Row {
    /// The sample SNR in dB.
    pub snr: Number,
    /// The PSNR in dB of each of the study's methods; NaN for plain moments if the kernel rules them out.
    pub psnr: Vec<f64>,
    /// The SNR in dB of the annihilation matrix of plain moments, and of generalized ones; `None`
    /// where the kernel or grid does not allow them.
    pub moment_snr: [Option<f64>; 2],
    /// The same for the worst order of moments in each matrix. The figures above are set by the low
    /// orders, which are the largest entries and have the least noise.
    pub worst_moment_snr: [Option<f64>; 2],
    /// The same two matrices' largest singular value over their second smallest. The smallest
    /// belongs to the solution.
    pub condition: [Option<f64>; 2],
}

struct Bench<'a> {
    shape: &'a Shape,
    study: &'a Study,
    fitted: Fitted,
    clean: Samples,
    control: Control,
}

impl Bench<'_> {
    /// The annihilation equations of plain and of generalized moments, where they exist.
    fn equations(&self, samples: &Samples) -> Result<[Option<Equations>; 2]> {
        let Fitted::Polynomial(Some(degree)) = self.fitted else {
            return Ok([None, None]);
        };
        let problem = Problem::centred(samples)?;
        let plain = Equations::plain(samples, &problem, degree, &self.control);
        let generalized = Equations::generalized(
            samples,
            &problem,
            degree,
            self.study.weight.as_ref(),
            &self.control,
        );
        self.control.check()?;
        Ok([plain, generalized].map(Result::ok))
    }

    fn score(&self, contender: Contender, samples: &Samples, snr: &Number) -> Result<f64> {
        let (method, start) = match contender {
            Contender::Threshold => return threshold_psnr(self.shape, samples, &self.control),
            Contender::CramerRao => {
                return Ok(of_samples(self.shape, &self.clean, snr, self.study.model)?.psnr);
            }
            Contender::Limit => (Method::Best, Some(self.shape)),
            Contender::Method(method) => (method, None),
        };
        let found = match self.fitted {
            Fitted::Model(model) => {
                let start = start.cloned();
                reconstruct_model(
                    samples,
                    &ModelRecovery {
                        model,
                        method,
                        start,
                    },
                    &self.control,
                )?
                .shape
            }
            Fitted::Polynomial(degree) => {
                let no_start = || {
                    invalid!("\"limit\" starts at the true polynomial, so the shape must be p <= 0")
                };
                let recovery = Recovery {
                    degree,
                    method,
                    solver: if method.takes_solver() {
                        self.study.solver
                    } else {
                        Solver::default()
                    },
                    weight: self.study.weight.clone().filter(|_| method.takes_weight()),
                    start: start
                        .map(|shape| shape.polynomial().cloned().ok_or_else(no_start))
                        .transpose()?,
                };
                reconstruct(samples, &recovery, &self.control)?.shape
            }
        };
        psnr(self.shape, &found, &self.study.half_width, &self.control)
    }

    fn trial(&self, snr: &Number, number: u64, clean: &[Option<Equations>; 2]) -> Result<Row> {
        let noisy = noise_in_stream(&self.clean, snr, self.study.seed, number, &self.control)?;
        let is_blank = |contender| {
            contender == Contender::Method(Method::Moments)
                && clean[0].is_none()
                && self.study.model.is_none()
                && self.study.methods.len() > 1
        };
        let score = |&contender: &Contender| {
            if is_blank(contender) {
                Ok(f64::NAN)
            } else {
                self.score(contender, &noisy, snr)
            }
        };
        let psnr = self
            .study
            .methods
            .iter()
            .map(score)
            .collect::<Result<_>>()?;

        let equations = self.equations(&noisy)?;
        let compared = [0, 1]
            .map(|kind| MatrixNoise::between(clean[kind].as_ref()?, equations[kind].as_ref()?));
        let condition = equations.map(|equations| {
            let values = singular(equations?.matrix).ok()?.values;
            Some(values[0] / values[values.len() - 2])
        });
        Ok(Row {
            snr: snr.clone(),
            psnr,
            moment_snr: compared.map(|noise| Some(noise?.overall)),
            worst_moment_snr: compared.map(|noise| Some(noise?.worst_order)),
            condition,
        })
    }
}

/// Says so where a study's figures will not mean what they seem to.
fn warn_of_futility(shape: &Shape, study: &Study, control: &Control) -> Result<()> {
    let takes_solver = |contender: &Contender| matches!(contender, Contender::Method(method) if method.takes_solver());
    if study.solver != Solver::default() && !study.methods.iter().any(takes_solver) {
        control.warn("the solver is ignored: none of these methods solves annihilation equations");
    }

    let gives_inequality = |contender: &Contender| matches!(contender, Contender::Method(_));
    if study.methods.iter().any(gives_inequality)
        && study.model.is_none()
        && let Some(score) = psnr_of_boundary_polynomial(shape, &study.half_width, control)?
    {
        control.warn(&format!(
            "the shape is not one inequality: the curves of its boundary go on past it, and each method \
             here gives a set p <= 0. The true boundary polynomial itself scores {score:.1} dB, so the \
             figures show how near one inequality comes to the shape, and not the effect of noise"
        ));
    }
    Ok(())
}

/// The PSNR against a shape of the better side of its own boundary polynomial. `None` if that side is
/// the shape, or the polynomial is past a limit.
fn psnr_of_boundary_polynomial(
    shape: &Shape,
    half_width: &Number,
    control: &Control,
) -> Result<Option<f64>> {
    // Two descriptions of one set score far above this PSNR, which is a difference of 1e-9 of the plane.
    const SAME_SET: f64 = 90.0;

    if shape.polynomial().is_some() {
        return Ok(None);
    }
    let better_side = || -> Result<f64> {
        let boundary = shape.clip(half_width)?.boundary(control)?;
        let side = |sign| {
            psnr(
                shape,
                &Shape::inequality(boundary.times_int(sign))?,
                half_width,
                &control.quiet(),
            )
        };
        Ok(side(1)?.max(side(-1)?))
    };
    match better_side() {
        Err(Error::Limit { .. }) => Ok(None),
        outcome => Ok(Some(outcome?).filter(|&score| score < SAME_SET)),
    }
}

/// Every trial of a study, by SNR and then by trial number, on all cores. The results do not depend
/// on the number of threads, or on how the trials are split between runs.
///
/// # Errors
/// If the study has no trial, SNR or method, or the shape cannot be sampled, or a method cannot run
/// on it. `Limit` needs a shape that is one inequality.
pub fn stability_trials(
    shape: &Shape,
    kernel: &Kernel,
    study: &Study,
    control: &Control,
) -> Result<Vec<Row>> {
    ensure!(!study.methods.is_empty(), "{NOTHING_TO_RUN}");
    Ok(run_trials(shape, kernel, study, control)?.rows)
}

const NOTHING_TO_RUN: &str = "a study needs at least one trial, SNR and method";

/// A study that has been run, with what a caller needs to try methods of its own on the same samples.
pub(crate) struct Trials {
    pub rows: Vec<Row>,
    pub degree: Option<usize>,
    clean: Samples,
}

impl Trials {
    /// The noisy samples behind one row.
    pub fn samples(&self, study: &Study, row: usize, control: &Control) -> Result<Samples> {
        let number = study.trials.start + (row % (self.rows.len() / study.snr.len())) as u64;
        noise_in_stream(
            &self.clean,
            &self.rows[row].snr,
            study.seed,
            number,
            control,
        )
    }
}

pub(crate) fn run_trials(
    shape: &Shape,
    kernel: &Kernel,
    study: &Study,
    control: &Control,
) -> Result<Trials> {
    let trials = study.trials.end.saturating_sub(study.trials.start);
    ensure!(trials > 0 && !study.snr.is_empty(), "{NOTHING_TO_RUN}");
    limits::TRIALS.check_estimate(trials as f64 * study.snr.len() as f64)?;
    let degree = match (study.model, study.degree, shape.polynomial()) {
        (Some(model), Some(_), _) => bail!("the model \"{model}\" has no degree"),
        (Some(_), None, _) => None,
        (None, Some(degree), _) => Some(degree),
        (None, None, Some(polynomial)) => Some(polynomial.degree()),
        (None, None, None) => Some(Boundary::of(&Views::new(shape), control)?.degree()),
    };
    ensure!(degree != Some(0), "the degree must be at least 1");
    limits::SHAPE_DEGREE.check(degree.unwrap_or(0))?;
    let clean = sample(
        shape,
        kernel,
        &Sampling::new(study.half_width.clone()),
        control,
    )?;
    // The trials' own progress is not shown, and their warnings are summed up at the end.
    let (warn, warnings) = channel();
    let listener = move |event: Event| {
        if let Event::Warning(message) = event {
            drop(warn.send(message.to_owned()));
        }
    };
    let bench = Bench {
        shape,
        study,
        fitted: study
            .model
            .map_or(Fitted::Polynomial(degree), Fitted::Model),
        clean,
        control: control.clone().with_listener(listener),
    };
    warn_of_futility(shape, study, control)?;
    let equations = bench.equations(&bench.clean)?;
    let plain = Contender::Method(Method::Moments);
    if let Some(degree) = degree
        && equations[0].is_none()
        && study.methods.contains(&plain)
        && study.methods.len() > 1
    {
        control.warn(&format!(
            "\"moments\" is left blank: {kernel} does not reproduce enough polynomials for degree {degree}"
        ));
    }
    let jobs: Vec<_> = study
        .snr
        .iter()
        .flat_map(|snr| study.trials.clone().map(move |number| (snr, number)))
        .collect();
    let task = control.task("trials", jobs.len());
    let run = |(snr, number): &(&Number, u64)| {
        bench
            .trial(snr, *number, &equations)
            .and_then(|row| task.advance().map(|()| row))
    };
    let rows: Result<_> = jobs.par_iter().with_max_len(1).map(run).collect();

    let warnings: Vec<String> = warnings.try_iter().collect();
    if let Some(example) = warnings.iter().min() {
        control.warn(&format!(
            "{example} (warnings in the trials: {})",
            warnings.len()
        ));
    }
    Ok(Trials {
        rows: rows?,
        degree,
        clean: bench.clean,
    })
}

/// The medians over the trials of a study, one row per SNR.
///
/// # Errors
/// As for [`stability_trials`].
pub fn stability(
    shape: &Shape,
    kernel: &Kernel,
    study: &Study,
    control: &Control,
) -> Result<Vec<Row>> {
    Ok(medians(
        &stability_trials(shape, kernel, study, control)?,
        study,
    ))
}

pub(crate) fn medians(all: &[Row], study: &Study) -> Vec<Row> {
    let summary = |rows: &[Row]| {
        let middle = |field: &dyn Fn(&Row) -> Option<f64>| {
            Some(median(rows.iter().filter_map(field).collect())).filter(|value| !value.is_nan())
        };
        Row {
            snr: rows[0].snr.clone(),
            psnr: (0..rows[0].psnr.len())
                .map(|at| median(rows.iter().map(|row| row.psnr[at]).collect()))
                .collect(),
            moment_snr: [0, 1].map(|kind| middle(&|row| row.moment_snr[kind])),
            worst_moment_snr: [0, 1].map(|kind| middle(&|row| row.worst_moment_snr[kind])),
            condition: [0, 1].map(|kind| middle(&|row| row.condition[kind])),
        }
    };
    all.chunks(all.len() / study.snr.len())
        .map(summary)
        .collect()
}
