//! PNG, JPEG, TIFF, BMP and PGM pictures as grey values, and grids as 16-bit PNG.

pub mod levels;
mod raster;
mod tiff;

use std::io::Cursor;

use image::{DynamicImage, ImageDecoder, ImageFormat, ImageReader};

use super::options::{Gamma, LoadOptions};
use super::settings::{settings, with_setting};
use super::version::{check_version, version_for};
use crate::algebra::Grid;
use crate::control::{Control, Result, ensure, invalid};
use crate::data::Data;
use crate::sampling::{Samples, Values};
use raster::Pixel;

/// Our text chunks in a PNG are named this, then a key.
const PREFIX: &str = "algs ";

/// A grid that spans less than this share of the range from black to white is stretched to fill it.
const LEAST_UNSTRETCHED: f64 = 0.5;

pub fn is_picture(bytes: &[u8]) -> bool {
    match image::guess_format(bytes) {
        Ok(ImageFormat::Png | ImageFormat::Jpeg) => true,
        // Text may begin "BM" too, but has no zeros in the offset of its pixels.
        Ok(ImageFormat::Bmp) => bytes.get(13) == Some(&0),
        // A text header may begin "P1" too, but not "P1" and then white space.
        Ok(ImageFormat::Pnm) => bytes
            .get(2)
            .is_some_and(|byte| matches!(byte, b'\n' | b'\r' | b' ')),
        _ => tiff::is_tiff(bytes),
    }
}

/// On the file's own scale: 255 or 65535 is white.
fn grey(picture: &DynamicImage, gamma: Option<Gamma>) -> Result<Grid<f64>> {
    let (channels, has_alpha) = (
        usize::from(picture.color().channel_count()),
        picture.color().has_alpha(),
    );
    let (white, raw): (f64, Box<dyn Fn(usize) -> f64>) = match picture.as_flat_samples_u16() {
        Some(flat) => (65535.0, Box::new(move |at| flat.samples[at].into())),
        None => (255.0, Box::new(|at| picture.as_bytes()[at].into())),
    };
    let pixel = |at: usize| Pixel {
        colour: [0, 1, 2]
            .map(|channel| raw(at * channels + if channels < 3 { 0 } else { channel })),
        opacity: if has_alpha {
            raw((at + 1) * channels - 1) / white
        } else {
            1.0
        },
    };
    raster::grey(
        [picture.height() as usize, picture.width() as usize],
        white,
        gamma,
        pixel,
    )
}

/// Whether a PNG's chunks, or a camera's EXIF data, name a curve that is not linear.
fn names_curve(bytes: &[u8], exif: Option<Vec<u8>>) -> bool {
    // The entry ColorSpace = sRGB, in the two byte orders.
    const SRGB_ENTRIES: [&[u8]; 2] = [
        b"\x01\xA0\x03\0\x01\0\0\0\x01\0",
        b"\xA0\x01\0\x03\0\0\0\x01\0\x01",
    ];
    let in_png = png::Decoder::new(Cursor::new(bytes))
        .read_info()
        .is_ok_and(|png| {
            png.info().srgb.is_some()
                || png
                    .info()
                    .gama_chunk
                    .is_some_and(|power| power.into_value() != 1.0)
        });
    in_png
        || exif.is_some_and(|own| {
            own.windows(SRGB_ENTRIES[0].len())
                .any(|entry| SRGB_ENTRIES.contains(&entry))
        })
}

fn warn_of_curve(options: &LoadOptions, control: &Control) {
    if options.gamma.is_none() {
        control.warn("the file declares a tone curve or colour profile, which shifts edges; give gamma=\"srgb\" to undo it, or gamma=1 to keep it");
    }
}

/// The grey values; or, for a PNG that `save` wrote, the samples themselves, and `true`.
pub fn read(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<(Samples, bool)> {
    if tiff::is_tiff(bytes) {
        let (values, has_profile) = tiff::read(bytes, options, control)?;
        if has_profile {
            warn_of_curve(options, control);
        }
        return Ok((Samples::from_picture(&values)?, false));
    }
    ensure!(
        options.page.unwrap_or(0) == 0,
        "it has only page 0; page= is for TIFF stacks"
    );

    let unreadable = |error: image::ImageError| invalid!("the picture cannot be read: {error}");
    let reader = ImageReader::with_format(
        Cursor::new(bytes),
        image::guess_format(bytes).map_err(unreadable)?,
    );
    let mut decoder = reader.into_decoder().map_err(unreadable)?;
    let (width, height) = decoder.dimensions();
    raster::check_size([height as usize, width as usize], options)?;
    if matches!(decoder.icc_profile(), Ok(Some(_)))
        || names_curve(bytes, decoder.exif_metadata().ok().flatten())
    {
        warn_of_curve(options, control);
    }
    let orientation = decoder.orientation().map_err(unreadable)?;
    let mut picture = DynamicImage::from_decoder(decoder).map_err(unreadable)?;
    picture.apply_orientation(orientation);
    let samples = Samples::from_picture(&grey(&picture, options.gamma)?)?;

    let chunks = png::Decoder::new(Cursor::new(bytes))
        .read_info()
        .map(|png| png.info().uncompressed_latin1_text.clone())
        .unwrap_or_default();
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
    let (Some(version), [Some(black), Some(white)], image::ColorType::L16) =
        (note("format"), range, picture.color())
    else {
        return Ok((samples, false));
    };
    check_version(version.parse().ok())?;
    let restored = samples.with_values(Values::Float(
        samples
            .floats()
            .map(|grey| black + (white - black) * grey / 65535.0),
    ));
    Ok((
        notes.iter().try_fold(restored, |samples, (key, value)| {
            with_setting(samples, key, value, control)
        })?,
        true,
    ))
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
