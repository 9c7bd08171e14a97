//! PNG and BMP, whose pixels the crate `image` decodes.

use std::io::{Cursor, ErrorKind};

use image::codecs::{bmp::BmpDecoder, png::PngDecoder};
use image::{DynamicImage, ImageDecoder, ImageError};

use super::metadata::Metadata;
use super::raster::Raster;
use super::saved;
use crate::control::{Control, Error, Result, invalid};
use crate::io::binary::{bits_of, truncated};
use crate::io::options::LoadOptions;
use crate::sampling::Samples;

/// The room for a PNG's notes and colour profile, which may be compressed.
const METADATA_BYTES: usize = 1 << 24;

fn in_plain_words(format: &str, error: ImageError) -> Error {
    match error {
        ImageError::IoError(error) if error.kind() == ErrorKind::UnexpectedEof => truncated(format),
        other => invalid!("the {format} file is damaged, or of a kind that is not read: {other}"),
    }
}

fn read(
    format: &str,
    decoder: impl ImageDecoder,
    metadata: &Metadata,
    options: &LoadOptions,
    control: &Control,
) -> Result<Samples> {
    let (width, height) = decoder.dimensions();
    let size = [height as usize, width as usize];
    options.check_size(size)?;
    let picture =
        DynamicImage::from_decoder(decoder).map_err(|error| in_plain_words(format, error))?;
    metadata.warn(options, control);

    let channels = usize::from(picture.color().channel_count());
    let raster = |white| Raster {
        orientation: metadata.orientation,
        ..Raster::plain(size, channels, white)
    };
    let bytes = picture.as_bytes();
    match picture.as_flat_samples_u16() {
        Some(flat) => raster(65535.0).samples(
            |at, channel| flat.samples[at * channels + channel].into(),
            options,
            control,
        ),
        None => raster(255.0).samples(
            |at, channel| bytes[at * channels + channel].into(),
            options,
            control,
        ),
    }
}

/// With `true` if `save` wrote it.
pub fn read_png(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<(Samples, bool)> {
    let unreadable = |error| match error {
        png::DecodingError::IoError(_) => truncated("PNG"),
        other => invalid!("the PNG file is damaged: {other}"),
    };
    let mut chunks = png::Decoder::new_with_limits(
        Cursor::new(bytes),
        png::Limits {
            bytes: METADATA_BYTES,
        },
    );
    let (width, height) = chunks.read_header_info().map_err(unreadable)?.size();
    options.check_size([height as usize, width as usize])?;
    let chunks = chunks.read_info().map_err(unreadable)?;
    let info = chunks.info();

    let mut metadata = Metadata::of_exif(info.exif_metadata.as_deref());
    metadata.aspects.extend(
        info.pixel_dims
            .map(|density| f64::from(density.yppu) / f64::from(density.xppu)),
    );
    metadata.declares_curve |= info.icc_profile.is_some()
        || info.srgb.is_some()
        || info
            .gama_chunk
            .is_some_and(|power| power.into_value() != 1.0);
    if info
        .animation_control
        .is_some_and(|animation| animation.num_frames > 1)
    {
        control.warn("the PNG is animated, and only its first picture is read");
    }

    let mut bounds = image::Limits::no_limits();
    bounds.max_alloc = Some(METADATA_BYTES as u64);
    let decoder = PngDecoder::with_limits(Cursor::new(bytes), bounds)
        .map_err(|error| in_plain_words("PNG", error))?;
    let greys = read("PNG", decoder, &metadata, options, control)?;
    Ok(saved::restored(&greys, info, control)?.map_or((greys, false), |samples| (samples, true)))
}

pub fn read_bmp(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<Samples> {
    let decoder =
        BmpDecoder::new(Cursor::new(bytes)).map_err(|error| in_plain_words("BMP", error))?;
    let field = |at: usize| {
        bytes
            .get(at..at + 4)
            .map_or(0.0, |field| bits_of(field, false) as f64)
    };
    // Every header of 40 bytes or more has the pixels per metre, across and then down.
    let aspects = Vec::from_iter((field(14) >= 40.0).then(|| field(42) / field(38)));
    read(
        "BMP",
        decoder,
        &Metadata {
            aspects,
            ..Metadata::default()
        },
        options,
        control,
    )
}
