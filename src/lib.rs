//! Shapes with algebraic boundaries, {p(x, y) <= 0}: their moments and samples, the annihilation
//! theorem, and recovery from noisy samples. This is the library behind the `algs` shell.
//!
//! Every function that can take long is given a [`Control`], through which it can be cancelled and
//! reports progress. Bad input is an [`Error`]; a fit that went badly is a [`Status`].
//!
//! ```
//! use algshapes::{Control, Kernel, Recovery, Sampling, Shape, VerifyOptions};
//!
//! let control = Control::default();
//! let ellipse = Shape::inequality("x^2 + 2*y^2 - 36".parse()?)?;
//!
//! let moments = algshapes::moments(&ellipse, 2, None, None, &control)?;
//! assert_eq!(moments.get(0, 0)?.to_string(), "18*pi*sqrt(2)");
//!
//! let proof = algshapes::verify(&ellipse, &VerifyOptions::default(), &control)?;
//! assert!(proof.holds && proof.exact);
//!
//! let clean = algshapes::sample(&ellipse, &Kernel::bspline(6)?, &Sampling::new(11), &control)?;
//! let noisy = algshapes::noise(&clean, &22.into(), 1, &control)?;
//! let fit = algshapes::reconstruct(&noisy, &Recovery::of_degree(2), &control)?;
//! assert!(algshapes::psnr(&ellipse, &fit.shape, &11.into(), &control)? > 25.0);
//! # Ok::<(), algshapes::Error>(())
//! ```
//!
//! A [`Session`] runs the language itself.
//!
//! # Errors
//!
//! Each function lists its own. Beside those, any that takes a [`Control`] may give
//! [`Error::Interrupted`], and any whose input has a size may give [`Error::Limit`].
//!
//! # Features
//!
//! All but `python` are on by default. With none there are the mathematics, the language, and figures as text.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `io` | `load` and `save`, for delimited text, JSON, NumPy, MATLAB and pictures |
//! | `plot` | Figures as SVG and PNG |
//! | `cli` | The program `algs`; it turns on the two above |
//! | `jupyter` | The program's Jupyter kernel |
//! | `python` | The native part of the Python package; it turns on all the others |

#![warn(missing_docs, clippy::missing_errors_doc)]
#![cfg_attr(
    not(feature = "python"),
    allow(
        dead_code,
        unused_imports,
        reason = "the full build finds what is really unused"
    )
)]
#![cfg_attr(not(feature = "python"), forbid(unsafe_code))]
#![deny(unsafe_code)]

// Each layer uses only those above it.
mod control;

mod number;

mod algebra;

mod kernel;

mod shape;

mod geometry;

mod quadrature;

mod sampling;

mod weight;

mod moments;

mod theorem;

// The layers up to here decide structure and prove things. scripts/test also compiles them alone, with
// `--cfg exact_layers`, which takes away the tolerant `==`, `<` and `is_zero` of numbers.
#[cfg(not(exact_layers))]
mod recover;

#[cfg(not(exact_layers))]
mod experiment;

#[cfg(not(exact_layers))]
mod data;

#[cfg(not(exact_layers))]
mod io;

#[cfg(not(exact_layers))]
mod plot;

#[cfg(not(exact_layers))]
mod lang;

#[cfg(feature = "jupyter")]
mod jupyter;

#[cfg(feature = "cli")]
mod cli;

#[cfg(feature = "python")]
mod python;

pub use algebra::{Matrix, Polynomial, Variable};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as cli_main;
pub use control::{Control, Error, Event, Result};
#[cfg(not(exact_layers))]
pub use data::{Data, Table};
#[cfg(not(exact_layers))]
pub use experiment::{
    Contender, RandomShape, Row, Study, random_shape, stability, stability_trials, threshold_psnr,
};
pub use geometry::{Ellipse, psnr};
#[cfg(feature = "io")]
pub use io::{Gamma, GreyLevels, LoadOptions, Mask, Psf, load, save};
pub use kernel::Kernel;
#[cfg(not(exact_layers))]
pub use lang::{
    Completions, Interrupter, Output, Place, ScriptError, ScriptValue, Session, Severity,
};
pub use moments::{
    MomentBasis, Moments, NoiseGain, moment_basis, moments, noise_gain, sample_moments,
};
pub use num_bigint::BigInt;
pub use num_rational::BigRational;
pub use number::{Kind, Number};
#[cfg(not(exact_layers))]
pub use plot::{Figure, PlotOptions, Subject, plot};
#[cfg(not(exact_layers))]
pub use recover::{
    CramerRao, Method, ModelFit, ModelRecovery, Reconstruction, Recovery, ShapeModel, Solver,
    Stage, StandardErrors, Status, cramer_rao, reconstruct, reconstruct_model,
};
pub use sampling::{Levels, Precision, Samples, Sampling, noise, sample, snr};
pub use shape::{Point, Shape};
pub use theorem::{
    Rows, Verification, VerifyOptions, annihilation, annihilation_up_to, least_rows, verify,
    verify_samples,
};
pub use weight::{Weight, Window, design_weight};
