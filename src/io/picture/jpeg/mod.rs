//! JPEG pictures, alone or as the strips and tiles of a TIFF.

mod scans;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::{bytestream::ZCursor, colorspace::ColorSpace, options::DecoderOptions};

use super::metadata::Metadata;
use super::raster::Raster;
use crate::control::{Control, Result, invalid};
use crate::io::options::LoadOptions;
use crate::sampling::Samples;

#[derive(PartialEq)]
pub enum Colours {
    GreyOrRgb,
    AsStored,
}

pub struct DecodedJpeg {
    pub size: [usize; 2],
    pub pixels: Vec<u8>,
    metadata: Metadata,
}

/// `check_size` sees the rows and columns before any work is done.
pub fn decode(
    bytes: &[u8],
    colours: Colours,
    check_size: impl Fn([usize; 2]) -> Result<()>,
    control: &Control,
) -> Result<DecodedJpeg> {
    let header = scans::check(bytes, check_size, control)?;
    // The decoder greys the last rows of a file that lacks only its end marker.
    let ended = [bytes, &[0xFF, scans::END_OF_IMAGE]].concat();
    let unreadable =
        |error| invalid!("the JPEG is corrupt, or of a kind that is not read: {error}");
    let settings = DecoderOptions::default()
        .set_strict_mode(false)
        .set_max_width(usize::MAX)
        .set_max_height(usize::MAX);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(ended.as_slice()), settings);
    decoder.decode_headers().map_err(unreadable)?;
    let space = decoder
        .input_colorspace()
        .filter(|&space| colours == Colours::AsStored || space == ColorSpace::Luma);
    decoder.set_options(settings.jpeg_set_out_colorspace(space.unwrap_or(ColorSpace::RGB)));
    let pixels = decoder.decode().map_err(unreadable)?;

    let mut metadata = Metadata::of_exif(decoder.exif().map(Vec::as_slice));
    metadata.declares_curve |= decoder.icc_profile().is_some();
    metadata.aspects.extend(header.aspect);
    Ok(DecodedJpeg {
        size: header.size,
        pixels,
        metadata,
    })
}

pub fn read(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<Samples> {
    let DecodedJpeg {
        size,
        pixels,
        metadata,
    } = decode(
        bytes,
        Colours::GreyOrRgb,
        |size| options.check_size(size),
        control,
    )?;
    metadata.warn(options, control);
    let channels = pixels.len() / (size[0] * size[1]);
    let raster = Raster {
        orientation: metadata.orientation,
        ..Raster::plain(size, channels, 255.0)
    };
    raster.samples(
        |at, channel| pixels[at * channels + channel].into(),
        options,
        control,
    )
}
