//! The steps of `load`, `save` and `plot` that need a Cargo feature, or an error that names it.

use std::path::Path;

use super::Call;
#[cfg(feature = "io")]
use super::arguments::{FromValue, choice};
use crate::control::{Control, Result};
use crate::data::Data;
#[cfg(feature = "io")]
use crate::io::{Gamma, GreyLevels, LoadOptions, Mask, Psf};
use crate::lang::fault::Outcome;
use crate::lang::value::Value;
use crate::plot::Figure;

#[cfg(feature = "io")]
impl FromValue for GreyLevels {
    fn from_value(value: &Value) -> Result<Self> {
        if matches!(value, Value::Text(_)) {
            choice(value, [("auto", Self::Auto)])
        } else {
            FromValue::from_value(value).map(Self::Given)
        }
    }
}

#[cfg(feature = "io")]
impl FromValue for Gamma {
    fn from_value(value: &Value) -> Result<Self> {
        match value {
            Value::Text(name) => choice(&name.to_lowercase().into(), [("srgb", Self::Srgb)]),
            _ => FromValue::from_value(value).map(Self::Power),
        }
    }
}

#[cfg(feature = "io")]
impl FromValue for Mask {
    fn from_value(value: &Value) -> Result<Self> {
        match value {
            Value::Text(_) => FromValue::from_value(value).map(Self::File),
            Value::List(_) | Value::Matrix(_) | Value::Samples(_) => {
                FromValue::from_value(value).map(Self::Matrix)
            }
            _ => FromValue::from_value(value).map(Self::Shape),
        }
    }
}

#[cfg(feature = "io")]
impl FromValue for Psf {
    fn from_value(value: &Value) -> Result<Self> {
        match value {
            Value::Text(_) => FromValue::from_value(value).map(Self::File),
            _ => FromValue::from_value(value).map(Self::Matrix),
        }
    }
}

/// A colour's name, or a number from 0.
#[cfg(feature = "io")]
fn channel(call: &Call) -> Outcome<Option<usize>> {
    match call.optional("channel")? {
        Some(name @ Value::Text(_)) => Ok(Some(choice(
            &name,
            [("red", 0), ("green", 1), ("blue", 2)],
        )?)),
        _ => call.optional("channel"),
    }
}

#[cfg(feature = "io")]
pub fn load(call: &mut Call) -> Outcome<Value> {
    let options = LoadOptions {
        kernel: call.optional("kernel")?,
        half_width: call.optional("half_width")?,
        step: call.optional("step")?,
        crop: call.optional("crop")?,
        levels: call.optional("levels")?,
        variable: call.optional("variable")?,
        header: call.optional("header")?,
        index: call.optional("index")?,
        decimal: call
            .optional("decimal")?
            .map(|mark| choice(&mark, [(".", '.'), (",", ',')]))
            .transpose()?,
        page: call.optional("page")?,
        gamma: call.optional("gamma")?,
        mask: call.optional("mask")?,
        psf: call.optional("psf")?,
        channel: channel(call)?,
    };
    let path: std::path::PathBuf = call.get("path")?;
    Ok(crate::io::load(path, &options, call.control())?.try_into()?)
}

#[cfg(feature = "io")]
pub fn save(data: &Data, path: &Path, control: &Control) -> Result<()> {
    crate::io::save(data, path, control)
}

#[cfg(feature = "plot")]
pub fn save_figure(figure: &Figure, path: &Path) -> Result<()> {
    figure.save(path)
}

#[cfg(not(feature = "io"))]
pub fn load(_: &mut Call) -> Outcome<Value> {
    Err(built_without("io").into())
}

#[cfg(not(feature = "io"))]
pub fn save(_: &Data, _: &Path, _: &Control) -> Result<()> {
    Err(built_without("io"))
}

#[cfg(not(feature = "plot"))]
pub fn save_figure(_: &Figure, _: &Path) -> Result<()> {
    Err(built_without("plot"))
}

#[cfg(not(all(feature = "io", feature = "plot")))]
fn built_without(feature: &str) -> crate::control::Error {
    crate::control::invalid!("this needs algshapes to be built with its feature \"{feature}\"")
}
