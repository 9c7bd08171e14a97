//! Loading, saving and drawing.

use std::path::PathBuf;

use super::arguments::{FromValue, expected};
use super::{Builtin, Call, storage};
use crate::control::{Result, bail};
use crate::data::Table;
use crate::io::extension;
use crate::lang::fault::Outcome;
use crate::lang::interpreter::Emission;
use crate::lang::value::{Origin, Value};
use crate::plot::{PlotOptions, Subject, plot};
use crate::sampling::Samples;
use crate::shape::Shape;

impl FromValue for Subject {
    fn from_value(value: &Value) -> Result<Self> {
        Ok(match (value, value.origin()) {
            (_, Origin::Reconstruction(result)) => Self::Reconstruction(result.clone()),
            (_, Origin::ModelFit(result)) => Self::ModelFit(result.clone()),
            (_, Origin::Window(window)) => Self::Window(window.clone()),
            (Value::Shape(shape), _) => Self::Shape(shape.clone()),
            (Value::Samples(samples), _) => Self::Samples(samples.0.clone()),
            (Value::Matrix(matrix), _) => Self::Samples(Samples::from_matrix(
                &matrix.grid().map(|entry| entry.to_f64().into()),
            )?),
            (Value::Kernel(kernel), _) => Self::Kernel(kernel.clone()),
            (Value::Polynomial(polynomial), _) => Self::Polynomial((**polynomial).clone()),
            (Value::Table(table), _) => Self::Table(table.0.clone()),
            (Value::List(list), _) if matches!(list.items().first(), Some(Value::List(_))) => {
                Self::Points(Vec::from_value(value)?)
            }
            (Value::List(_), _) => Self::Points(
                Vec::<f64>::from_value(value)?
                    .into_iter()
                    .zip(0u32..)
                    .map(|(y, x)| [x.into(), y])
                    .collect(),
            ),
            (Value::Bool(_), _) => bail!(
                "expected something to draw, found a truth value; for the curve p == q write p - q, and for a shape p <= q"
            ),
            // A reconstruction that was saved and loaded is a plain record with a shape.
            _ => Self::Shape(
                Shape::from_value(value).map_err(|_| expected("something to draw", value))?,
            ),
        })
    }
}

/// A list of shapes, kernels and the like stands for its items.
fn subjects(call: &Call) -> Outcome<Vec<Subject>> {
    let is_point =
        |item: &Value| item.as_number().is_some() || <[f64; 2]>::from_value(item).is_ok();
    match call.collected::<Value>()?.as_slice() {
        [Value::List(list)] if !list.items().first().is_none_or(is_point) => call.several(),
        _ => call.collected(),
    }
}

pub const BUILTINS: &[Builtin] = &[
    Builtin {
        signature: "load(path, kernel=, half_width=, step=, crop=, levels=, variable=, header=, index=, decimal=, page=, gamma=, mask=, psf=, channel=)",
        summary: "Reads samples from a file, or any value that `save` wrote. It reads delimited text, .npy, .npz, MATLAB, Octave, FITS, TIFF, PNG, JPEG, BMP and PGM. Unless the file or the call names a kernel, it is gaussian(\"auto\"), whose width a fit finds. `crop` is [left, top, width, height]. `levels` gives the grey levels [outside, inside], or is \"auto\", the default for pictures. `variable` picks one array of several, and `page` one picture of a stack. For a text file that is ambiguous, `header` and `index` say whether the first row and column are labels, and `decimal` gives the decimal mark. `gamma` is the tone curve to undo: \"srgb\" or a power. `mask` marks samples to leave out of a fit, and they become `nan`: those where a file or matrix is not zero, or those inside a shape. `psf` is a measured point-spread function, as a file or matrix, which a fit applies after the kernel. `channel` picks \"red\", \"green\", \"blue\" or a channel's number from 0; by default a colour picture is read as its brightness (luma).",
        example: "d = sample(disk(3), bspline(2), half_width=4)\nsave(d, \"disk.csv\")\nload(\"disk.csv\") == d",
        run: storage::load,
    },
    Builtin {
        signature: "save(v, path)",
        summary: "Writes a value to a .csv, .tsv, .json, .npy, .png or .tex file. Text can also go to .txt or .algs, as it is. The file is never left half written. CSV and JSON load back unchanged, exact values included. A shape or reconstruction that is saved as a picture is plotted. JSON holds the whole of a fitted circle, polygon or outline; the other formats hold a table of its centre, vertices or corners.",
        example: "save(matrix([[1/3, pi]]), \"row.json\")\nload(\"row.json\")",
        run: |call| {
            let (value, path): (Value, PathBuf) = (call.get("v")?, call.get("path")?);
            let is_drawn = match extension(&path).as_str() {
                "png" => !matches!(value, Value::Samples(_) | Value::Matrix(_) | Value::List(_)),
                other => other == "svg",
            };
            if is_drawn {
                let figure = plot(&[call.get("v")?], &PlotOptions::default(), call.control())?;
                return Ok(storage::save_figure(&figure, &path)?.into());
            }
            let data = match value.origin() {
                Origin::ModelFit(fit) if extension(&path) != "json" => {
                    Table::of_measurements(fit)?.into()
                }
                _ => value.to_data(),
            };
            Ok(storage::save(&data, &path, call.control())?.into())
        },
    },
    Builtin {
        signature: "to_pixels(d, point)",
        summary: "Converts a point of the plane to [column, row] in the file that the samples came from. The centre of the file's first pixel is [0, 0], even if the picture was cropped.",
        example: "to_pixels(sample(disk(3), bspline(2), half_width=4), [1, 2])",
        run: |call| {
            Ok(Value::list(
                call.get::<Samples>("d")?.to_pixels(&call.get("point")?)?,
            )?)
        },
    },
    Builtin {
        signature: "plot(values..., file=, title=, labels=, half_width=, log=false)",
        summary: "Draws values in the terminal, or into an .svg or .png `file`. It draws shapes, samples, reconstructions, kernels, weights, polynomials, tables, and lists of numbers or points. Two shapes are drawn with their difference marked. Shapes given with samples are outlined over them, and so is the table from `reconstruct_each`. A reconstruction given with the true shape shows the error of each stage. A polynomial in x and y is drawn as the curve on which it vanishes.",
        example: "plot(disk(1), disk(1, center=[1/4, 0]), file=\"disks.svg\")",
        run: |call| {
            let options = PlotOptions {
                title: call.optional("title")?,
                labels: call.optional("labels")?.unwrap_or_default(),
                half_width: call.optional("half_width")?,
                log: call.optional("log")?.unwrap_or(false),
            };
            let (file, figure) = (
                call.optional::<PathBuf>("file")?,
                plot(&subjects(call)?, &options, call.control())?,
            );
            match file {
                Some(path) => storage::save_figure(&figure, &path)?,
                None => call.interpreter.emit(Emission::Figure(&figure)),
            }
            Ok(Value::Void)
        },
    },
];
