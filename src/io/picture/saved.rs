//! Grids as 16-bit PNG, with text chunks from which `load` restores their values and settings.

use crate::control::{Control, Result, ensure, invalid};
use crate::data::Data;
use crate::io::settings::{settings, with_setting};
use crate::io::version::{check_version, version_for};
use crate::sampling::{Samples, Values};

/// Our text chunks in a PNG are named this, then a key.
const PREFIX: &str = "algs ";

/// A grid that spans less than this share of the range from black to white is stretched to fill it.
const LEAST_UNSTRETCHED: f64 = 0.5;

/// The samples that were saved, if `write` made the PNG that `greys` came from.
pub fn restored(greys: &Samples, png: &png::Info, control: &Control) -> Result<Option<Samples>> {
    let chunks = &png.uncompressed_latin1_text;
    let notes: Vec<(&str, &str)> = chunks
        .iter()
        .filter_map(|chunk| Some((chunk.keyword.strip_prefix(PREFIX)?, chunk.text.as_str())))
        .collect();
    let note = |key: &str| notes.iter().find(|note| note.0 == key).map(|note| note.1);
    let range = [note("black"), note("white")].map(|text| {
        text.and_then(|text| text.parse::<f64>().ok())
            .filter(|end| end.is_finite())
    });
    // An editor may keep the chunks while it changes the depth.
    let (
        Some(version),
        [Some(black), Some(white)],
        png::ColorType::Grayscale,
        png::BitDepth::Sixteen,
    ) = (note("format"), range, png.color_type, png.bit_depth)
    else {
        return Ok(None);
    };
    check_version(version.parse().ok())?;
    let samples = greys.with_values(Values::Float(
        greys
            .floats()
            .map(|grey| black + (white - black) * grey / 65535.0),
    ));
    notes
        .iter()
        .try_fold(samples, |samples, (key, value)| {
            with_setting(samples, key, value, control)
        })
        .map(Some)
}

/// Black is 0 and white is 1, unless values lie beyond them, or span so little that few greys would be used.
pub fn write(data: &Data) -> Result<Vec<u8>> {
    let rows = data.number_rows().ok_or_else(|| {
        invalid!(
            "this {} is not a grid of numbers; draw it with plot",
            data.type_name()
        )
    })?;
    let rows: Vec<Vec<f64>> = rows
        .map(|row| row.iter().map(crate::number::Number::to_f64).collect())
        .collect();
    ensure!(
        rows.iter().flatten().all(|value| value.is_finite()),
        "a value is masked or not finite, which PNG cannot hold; save it as .npy, .csv or .json"
    );
    let ends = |(low, high): (f64, f64), value: &f64| (value.min(low), value.max(high));
    let (black, white) = match rows
        .iter()
        .flatten()
        .fold((f64::INFINITY, f64::NEG_INFINITY), ends)
    {
        (low, high) if low == high => (low, low + low.abs().max(1.0)),
        (low, high) if high - low < LEAST_UNSTRETCHED * (high.max(1.0) - low.min(0.0)) => {
            (low, high)
        }
        (low, high) => (low.min(0.0), high.max(1.0)),
    };
    ensure!(
        (white - black).is_finite(),
        "the values are too large for PNG"
    );
    let pixels = rows.iter().flatten().flat_map(|value| {
        (((value - black) / (white - black) * 65535.0).round() as u16).to_be_bytes()
    });
    let mut notes = vec![
        ("format", version_for(data).to_string()),
        ("black", format!("{black:?}")),
        ("white", format!("{white:?}")),
    ];
    if let Data::Samples(samples) = data {
        notes.extend(settings(samples));
    }
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, rows[0].len() as u32, rows.len() as u32);
    encoder.set_color(png::ColorType::Grayscale);
    encoder.set_depth(png::BitDepth::Sixteen);
    let noted = notes
        .into_iter()
        .try_for_each(|(key, value)| encoder.add_text_chunk(format!("{PREFIX}{key}"), value));
    let written = noted
        .and_then(|()| encoder.write_header())
        .and_then(|mut writer| writer.write_image_data(&pixels.collect::<Vec<u8>>()));
    written.map_err(|error| invalid!("{error}"))?;
    Ok(bytes)
}
