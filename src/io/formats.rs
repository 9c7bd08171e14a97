//! Which reader a file's content calls for, and which writer its extension.

use std::path::Path;

use super::array::{mat, mat4, npy, npz, octave};
use super::disk::{extension, read_bytes, write_atomically};
use super::options::{Gamma, LoadOptions, Mask, Psf};
use super::picture::levels::{self, GreyLevels};
use super::picture::{PictureFormat, saved};
use super::signatures::{WHAT_IS_READ, unread_format};
use super::text::{csv, json};
use super::version::FIRST_VERSION;
use super::{encoding, mask};
use crate::algebra::Grid;
use crate::control::{Control, Event, Result, bail, ensure, invalid, limits};
use crate::data::{Data, latex};
use crate::number::Number;
use crate::sampling::{PointSpread, Samples, Values};

/// Reads a grid of samples, or a value that [`save`] wrote. The content decides the format.
///
/// # Errors
/// [`Error::File`](crate::Error::File) if the file cannot be read, is damaged or ambiguous, or does
/// not suit the options. It gives the row and column where there is one.
pub fn load(path: impl AsRef<Path>, options: &LoadOptions, control: &Control) -> Result<Data> {
    let path = path.as_ref();
    decode_file(
        path,
        &read_bytes(path, &limits::FILE_BYTES)?,
        options,
        control,
    )
}

fn decode_file(
    path: &Path,
    bytes: &[u8],
    options: &LoadOptions,
    control: &Control,
) -> Result<Data> {
    // The decoders are other people's code, and a damaged file must not take the caller down.
    let decoded = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        decode(bytes, options, control)
    }));
    decoded
        .unwrap_or_else(|_| Err(invalid!("the file is damaged")))
        .map_err(|error| error.in_file(path))
}

fn decode(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<Data> {
    ensure!(!bytes.is_empty(), "the file is empty");
    if let Some(format) = PictureFormat::of(bytes) {
        let (samples, are_levels_known) = format.read(bytes, options, control)?;
        let levels = options
            .levels
            .or((!are_levels_known).then_some(GreyLevels::Auto));
        return apply(samples, options, levels, control).map(Data::Samples);
    }
    options.check_single_page()?;
    options.check_channel(1)?;

    let mut samples = match decode_numbers(bytes, options, control)? {
        Data::Samples(samples) => samples,
        other => {
            ensure!(
                options.mask.is_none() && options.gamma.is_none() && options.psf.is_none(),
                "it holds no grid of samples for mask=, gamma= or psf="
            );
            return Ok(other);
        }
    };
    if let Some(gamma) = options.gamma {
        samples = samples.with_values(Values::Float(gamma.undone_in(&samples.floats())?));
    }
    apply(samples, options, options.levels, control).map(Data::Samples)
}

fn decode_numbers(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<Data> {
    if bytes.starts_with(b"\x93NUMPY") {
        return npy::read(bytes, options);
    } else if bytes.starts_with(b"PK\x03\x04") {
        return npz::read(bytes, options);
    } else if mat::is_mat(bytes) {
        return mat::read(bytes, options, control).map(Data::Samples);
    } else if let Some(format) = unread_format(bytes) {
        bail!("its format is {format}, which is not read; {WHAT_IS_READ}");
    } else if let Some(arrays) = mat4::arrays(bytes) {
        return super::array::chosen(arrays, options).map(Data::Samples);
    }

    let text = encoding::decode(bytes)?.text;
    let mut marks = text.chars().filter(|mark| !mark.is_whitespace());
    if let (Some('{'), Some('"' | '\'' | '}') | None) | (Some('['), Some('[' | ']')) =
        (marks.next(), marks.next())
    {
        json::read(&text, control)
    } else if octave::is_octave(&text) {
        super::array::chosen(octave::arrays(&text), options).map(Data::Samples)
    } else {
        csv::read(&text, options, control)
    }
}

fn apply(
    mut samples: Samples,
    options: &LoadOptions,
    levels: Option<GreyLevels>,
    control: &Control,
) -> Result<Samples> {
    samples.history.is_gamma_given = options.gamma.is_some();
    let uncropped = samples.size();
    if let Some(crop) = options.crop {
        samples = samples.cropped(crop)?;
    }
    limits::GRID_SIDE.check(samples.size()[0].max(samples.size()[1]))?;
    if let count @ 1.. = samples.gap_count() {
        control.warn(&format!(
            "the samples that are NaN, {count} in all, are left out of any fit"
        ));
    }
    samples = samples.described(
        options.kernel.clone(),
        options.step.clone(),
        options.half_width.clone(),
    )?;

    let by_grid = |marks: Grid<bool>| mask::by_grid(&samples, &marks, uncropped, options.crop);
    samples = match &options.mask {
        None => samples,
        Some(Mask::File(path)) => by_grid(
            grid_in(path, "mask", control)?
                .map(|&entry| entry != 0.0)
                .flipped(),
        )?,
        Some(Mask::Matrix(matrix)) => {
            by_grid(matrix.grid().map(|entry| !entry.is_zero()).flipped())?
        }
        Some(Mask::Shape(shape)) => mask::by_shape(&samples, shape, control)?,
    };
    if let Some(psf) = &options.psf {
        let entries = match psf {
            Psf::File(path) => grid_in(path, "psf", control)?,
            Psf::Matrix(matrix) => matrix.grid().map(Number::to_f64),
        };
        samples.psf = Some(PointSpread::from_picture(&entries, control)?.into());
    }
    match levels {
        Some(levels) => levels::mapped(&samples, levels),
        None => Ok(samples),
    }
}

/// The values of a file that an option names, as they are and with the top row first.
fn grid_in(path: &Path, option: &str, control: &Control) -> Result<Grid<f64>> {
    let (outer, name) = (control.clone(), option.to_owned());
    let relay = control.quiet().with_listener(move |event| {
        if let Event::Warning(message) = event {
            outer.warn(&format!("in the file of its {name}, {message}"));
        }
    });
    let data = read_bytes(path, &limits::FILE_BYTES).and_then(|bytes| {
        let as_they_are = LoadOptions {
            levels: Some(GreyLevels::Given([0.0, 1.0])),
            gamma: PictureFormat::of(&bytes).map(|_| Gamma::Power(1.0)),
            ..LoadOptions::default()
        };
        decode_file(path, &bytes, &as_they_are, &relay)
    });
    let data = data.map_err(|error| invalid!("its {option}: {error}"))?;
    let rows: Vec<_> = data
        .number_rows()
        .ok_or_else(|| invalid!("its {option} holds no grid"))?
        .collect();
    Ok(Grid::from_fn(rows.len(), rows[0].len(), |row, column| {
        rows[row][column].to_f64()
    }))
}

/// Writes a value atomically, in the format that the extension names: `.csv`, `.tsv`, `.json`,
/// `.npy`, `.png` or `.tex`, or for text `.txt` or `.algs`. CSV and JSON load back unchanged.
///
/// # Errors
/// [`Error::File`](crate::Error::File) if the extension is unknown, the value does not fit that
/// format, or the file cannot be written. An old file is then left whole.
pub fn save(data: &Data, path: impl AsRef<Path>, control: &Control) -> Result<()> {
    let path = path.as_ref();
    let formulas = data.formulas();
    Number::check_compatible(&formulas)?;
    let bytes = match extension(path).as_str() {
        "npy" | "png" if !formulas.is_empty() => Err(invalid!(
            "this format holds only numbers; save symbols as .json, or substitute first"
        )),
        "txt" | "algs" if let Data::Text(text) = data => Ok(format!("{text}\n").into_bytes()),
        "csv" => csv::write(data, b',').map(String::into_bytes),
        "tsv" => csv::write(data, b'\t').map(String::into_bytes),
        "json" => Ok((json::document(data) + "\n").into_bytes()),
        "npy" => npy::write(data, control),
        "png" => saved::write(data),
        "tex" => Ok(format!(
            "% algs format: {FIRST_VERSION}\n{}\n",
            latex::fragment(data)
        )
        .into_bytes()),
        _ => Err(invalid!(
            "the extension must be .csv, .tsv, .json, .npy, .png or .tex"
        )),
    };
    let bytes = bytes.map_err(|error| error.in_file(path))?;
    control.check()?;
    write_atomically(path, &bytes)
}
