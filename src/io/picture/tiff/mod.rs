//! TIFF pictures and stacks, with what ImageJ, OME and GDAL note in them.
//!
//! The crate `tiff` reads neither packed samples nor missing tiles, nor every tile in LZW. So the container is
//! read here, and other crates unpack its strips and tiles.

mod bands;
mod colours;
mod compression;

use std::collections::BTreeSet;

use super::directory::{Directory, tag};
use super::metadata::Metadata;
use super::raster::choose_page;
use crate::control::{Control, Result, ensure};
use crate::io::binary::truncated;
use crate::io::options::LoadOptions;
use crate::sampling::{Samples, Values};
use bands::TiffBands;
use colours::ColourLayout;

/// The bits of NewSubfileType for a smaller copy and for a transparency mask.
const NOT_A_PAGE: u64 = 0b101;

/// The tags that may be stored apart from their directory, and without which the pixels would be misread.
const LAYOUT_TAGS: [u16; 8] = [
    tag::BITS_PER_SAMPLE,
    tag::SAMPLE_FORMAT,
    tag::EXTRA_SAMPLES,
    tag::COLOUR_MAP,
    tag::STRIP_OFFSETS,
    tag::STRIP_BYTE_COUNTS,
    tag::TILE_OFFSETS,
    tag::TILE_BYTE_COUNTS,
];

/// ImageJ numbers its calibration functions. The polynomials come first, from the straight line on.
const LAST_POLYNOMIAL: f64 = 3.0;
const NO_CALIBRATION: f64 = 20.0;

/// Thumbnails are no pages.
fn pages<'a>(first: Directory<'a>, control: &Control) -> Result<Vec<Directory<'a>>> {
    let (mut directory, mut pages, mut seen) = (first, Vec::new(), BTreeSet::new());
    loop {
        control.check()?;
        if directory.integer(tag::SUBFILE_TYPE).unwrap_or(0) & NOT_A_PAGE == 0 {
            pages.push(directory);
        }
        if directory.next == 0 {
            break;
        }
        let Some(next) = directory
            .at(directory.next)
            .filter(|_| seen.insert(directory.next))
        else {
            ensure!(!pages.is_empty(), "{}", truncated("TIFF"));
            control.warn("the TIFF has more pages, but is truncated or damaged before them");
            break;
        };
        directory = next;
    }
    Ok(if pages.is_empty() { vec![first] } else { pages })
}

/// A `key=value` line of the description that ImageJ writes.
fn imagej_number(description: &str, key: &str) -> Option<f64> {
    let mut lines = description.strip_prefix("ImageJ=")?.lines();
    lines.find_map(|line| {
        line.strip_prefix(key)?
            .strip_prefix('=')?
            .trim()
            .parse()
            .ok()
    })
}

/// The coefficients, from the constant on, of the polynomial by which ImageJ turns stored numbers into values.
/// It stores signed 16-bit values that way too.
fn calibration(description: &str, control: &Control) -> Option<Vec<f64>> {
    let function =
        imagej_number(description, "cf").filter(|&function| function != NO_CALIBRATION)?;
    let coefficients = (0.0..=LAST_POLYNOMIAL).contains(&function).then(|| {
        (0..function as usize + 2)
            .map(|power| imagej_number(description, &format!("c{power}")))
            .collect::<Option<_>>()
    });
    coefficients.flatten().or_else(|| {
        control.warn("ImageJ's calibration of this picture is no polynomial, and is not applied; to apply it, convert the picture to 32 bits in ImageJ");
        None
    })
}

/// The width of a pixel over its height, as GeoTIFF and OME state it.
fn stated_aspects(page: &Directory, description: &str) -> impl Iterator<Item = f64> {
    let mut scales = page.reals(tag::GEO_PIXEL_SCALE);
    let attribute = |name: &str| {
        description
            .split_once(name)?
            .1
            .split('"')
            .next()?
            .parse::<f64>()
            .ok()
    };
    let sides = [
        scales.next().zip(scales.next()),
        attribute("PhysicalSizeX=\"").zip(attribute("PhysicalSizeY=\"")),
    ];
    sides
        .into_iter()
        .flatten()
        .map(|(width, height)| width / height)
}

pub fn read(bytes: &[u8], options: &LoadOptions, control: &Control) -> Result<Samples> {
    let first = Directory::first(bytes).ok_or_else(|| truncated("TIFF"))?;
    let (pages, description) = (pages(first, control)?, first.text(tag::DESCRIPTION));
    if pages.len() == 1
        && options.page.is_none()
        && imagej_number(&description, "images") > Some(1.0)
    {
        control.warn("only page 0 of this ImageJ stack is listed, so page= reaches no other");
    }
    // ImageJ stores each channel of a composite picture as a page.
    let has_one_band = first.integer(tag::SAMPLES_PER_PIXEL).unwrap_or(1) == 1;
    let paged_channels = imagej_number(&description, "channels")
        .filter(|_| has_one_band)
        .map_or(1, |count| count as usize);
    let page = pages[choose_page(pages.len(), paged_channels, options, control)?];
    let options = &LoadOptions {
        channel: options
            .channel
            .filter(|_| paged_channels.min(pages.len()) <= 1),
        ..options.clone()
    };
    ensure!(
        !page.broken_tags().any(|tag| LAYOUT_TAGS.contains(&tag)),
        "{}",
        truncated("TIFF")
    );
    if let Some(tag) = page.broken_tags().next() {
        control.warn(&format!(
            "the TIFF file is truncated or damaged: its tag {tag} lies past its end, and is ignored"
        ));
    }

    let bands = TiffBands::of(page)?;
    options.check_size(bands.size)?;
    let layout = ColourLayout::of(&page, &bands, options, control)?;
    let no_data = page
        .text(tag::GDAL_NO_DATA)
        .trim()
        .parse::<f64>()
        .ok()
        .filter(|_| !layout.raster.is_colour);
    let values = bands.read(&layout.wanted, no_data.unwrap_or(0.0), control)?;
    layout.warn_of_frames(&values, options, control);

    // The tag is decimal text, whose value the samples may hold only in single precision.
    let no_data = no_data.map_or([f64::NAN; 2], |value| [value, f64::from(value as f32)]);
    let stored = |at: usize, channel: usize| match layout.channel(channel, |band| values[band][at])
    {
        _ if no_data.contains(&values[layout.wanted[0]][at])
            && layout.raster.alpha != Some(channel) =>
        {
            f64::NAN
        }
        value => value,
    };
    let mut samples = layout.raster.samples(stored, options, control)?;
    if let Some(coefficients) = calibration(&description, control) {
        let calibrated = samples.floats().map(|stored| {
            coefficients
                .iter()
                .rev()
                .fold(0.0, |sum, coefficient| sum * stored + coefficient)
        });
        ensure!(
            calibrated.entries().iter().all(|value| value.is_finite()),
            "ImageJ's calibration of this picture gives values that are not finite"
        );
        samples = samples.with_values(Values::Float(calibrated));
    }
    let notes = page.text(tag::GDAL_METADATA);
    if ["role=\"scale\"", "role=\"offset\""]
        .iter()
        .any(|role| notes.contains(role))
    {
        control.warn("GDAL's scale and offset for this picture are not applied; its values are read as they are stored");
    }

    let mut metadata = Metadata::of_directory(&page);
    metadata.aspects.extend(stated_aspects(&page, &description));
    metadata.warn(options, control);
    Ok(samples)
}
