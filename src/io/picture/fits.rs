//! FITS images and cubes. A file is a series of units, each a header of 80-byte cards and then big-endian numbers.

use super::metadata::Metadata;
use super::raster::{Raster, choose_page};
use crate::control::{Control, Result, bail, ensure, invalid};
use crate::io::binary::{StoredType, bits_of, part, signed, truncated};
use crate::io::options::LoadOptions;
use crate::sampling::Samples;

const CARD_BYTES: usize = 80;
const BLOCK_BYTES: usize = 2880;
const MOST_AXES: u64 = 999;

/// A text grid's title may start in the same way, but has a line end where FITS has none.
pub fn is_fits(bytes: &[u8]) -> bool {
    bytes.starts_with(b"SIMPLE  =")
        && !bytes
            .iter()
            .take(CARD_BYTES + 1)
            .any(|byte| matches!(byte, b'\n' | b'\r'))
}

struct Unit<'a> {
    cards: &'a [[u8; CARD_BYTES]],
    /// From its first number to the end of the file.
    data: &'a [u8],
    /// The first runs along a row.
    axes: Vec<u64>,
}

impl<'a> Unit<'a> {
    /// Leaves `rest` at the next unit.
    fn read(rest: &mut &'a [u8]) -> Result<Self> {
        let cards = rest.as_chunks::<CARD_BYTES>().0;
        let end = cards
            .iter()
            .position(|card| card.starts_with(b"END     "))
            .ok_or_else(|| truncated("FITS"))?;
        let data = rest
            .get(((end + 1) * CARD_BYTES).next_multiple_of(BLOCK_BYTES)..)
            .unwrap_or_default();
        let mut unit = Self {
            cards: &cards[..end],
            data,
            axes: Vec::new(),
        };
        let count = unit.required::<u64>("NAXIS")?.min(MOST_AXES);
        unit.axes = (1..=count)
            .map(|axis| unit.required(&format!("NAXIS{axis}")))
            .collect::<Result<_>>()?;

        // Random groups are marked by a first axis of no length.
        let lengths = unit
            .axes
            .iter()
            .skip(usize::from(unit.text("GROUPS") == Some("T")));
        let values = if count == 0 {
            0.0
        } else {
            lengths.map(|&length| length as f64).product()
        };
        let group = values + unit.number("PCOUNT")?.unwrap_or(0.0);
        let bytes = unit.required::<f64>("BITPIX")?.abs() / 8.0
            * unit.number("GCOUNT")?.unwrap_or(1.0)
            * group;
        *rest = (bytes as usize)
            .checked_next_multiple_of(BLOCK_BYTES)
            .and_then(|length| data.get(length..))
            .unwrap_or_default();
        Ok(unit)
    }

    /// A card's value, without its quotes or comment.
    fn text(&self, key: &str) -> Option<&'a str> {
        let card = self
            .cards
            .iter()
            .find(|card| card[..8].trim_ascii_end() == key.as_bytes() && card[8] == b'=')?;
        let value = card[9..].utf8_chunks().next()?.valid().trim_start();
        let value = value.strip_prefix('\'').map_or_else(
            || value.split('/').next(),
            |quoted| quoted.split('\'').next(),
        );
        value.map(str::trim).filter(|value| !value.is_empty())
    }

    fn number<T: std::str::FromStr>(&self, key: &str) -> Result<Option<T>> {
        let parse = |text: &str| {
            text.replace(['D', 'd'], "E").parse().map_err(|_| {
                invalid!("its FITS header has `{text}` for {key}, which is no valid number")
            })
        };
        self.text(key).map(parse).transpose()
    }

    fn required<T: std::str::FromStr>(&self, key: &str) -> Result<T> {
        self.number(key)?
            .ok_or_else(|| invalid!("its FITS header lacks {key}"))
    }

    fn is_tile_compressed(&self) -> bool {
        self.text("ZIMAGE") == Some("T")
    }

    /// The columns and rows of an image, and then the axes along which its planes lie. Axes of length 1 are left out.
    fn image_axes(&self) -> Option<Vec<u64>> {
        let long = Vec::from_iter(self.axes.iter().copied().filter(|&length| length != 1));
        let is_image = matches!(self.text("XTENSION"), None | Some("IMAGE" | "IUEIMAGE"))
            && self.axes.len() >= 2
            && !long.contains(&0);
        match long.len() {
            _ if self.is_tile_compressed() => Some(vec![1, 1]),
            _ if !is_image => None,
            2.. => Some(long),
            _ => Some(vec![
                self.axes[0],
                long.iter().product::<u64>() / self.axes[0],
            ]),
        }
    }

    /// The width of a pixel over its height, on the sky and on the detector.
    fn aspects(&self) -> Vec<f64> {
        let value = |key: &str| self.number::<f64>(key).ok().flatten();
        let has_cd = ["CD1_1", "CD1_2"].iter().any(|key| value(key).is_some());
        // The matrix that takes a step along the pixels' axis to one along the world's.
        let entry = |world: usize, pixel: usize| match has_cd {
            true => value(&format!("CD{world}_{pixel}")).unwrap_or(0.0),
            false => {
                value(&format!("CDELT{world}")).unwrap_or(1.0)
                    * value(&format!("PC{world}_{pixel}")).unwrap_or(f64::from(world == pixel))
            }
        };
        let [width, height] = [1, 2].map(|pixel| entry(1, pixel).hypot(entry(2, pixel)));
        let on_detector = [["XPIXSZ", "YPIXSZ"], ["XBINNING", "YBINNING"]]
            .into_iter()
            .find_map(|[width, height]| Some(value(width)? / value(height)?));
        on_detector
            .into_iter()
            .chain((!self.axes[..2].contains(&1)).then_some(width / height))
            .collect()
    }

    fn plane(
        &self,
        plane: usize,
        size: [usize; 2],
        options: &LoadOptions,
        control: &Control,
    ) -> Result<Samples> {
        ensure!(
            !self.is_tile_compressed(),
            "its FITS image is tile-compressed, which is not read; unpack it with funpack, or save it again with astropy"
        );
        options.check_size(size)?;
        let (storage, width) = match self.required::<i64>("BITPIX")? {
            8 => (StoredType::Unsigned, 8),
            width @ (16 | 32 | 64) => (StoredType::Signed, width as usize),
            width @ (-32 | -64) => (StoredType::Float, -width as usize),
            other => bail!("its FITS header has BITPIX = {other}, which is no type of number"),
        };
        let (scale, zero): (f64, f64) = (
            self.number("BSCALE")?.unwrap_or(1.0),
            self.number("BZERO")?.unwrap_or(0.0),
        );
        let blank: Option<i64> = if storage == StoredType::Float {
            None
        } else {
            self.number("BLANK")?
        };
        let length = (size[0] * size[1] * width / 8) as u64;
        let bytes = part(self.data, length.saturating_mul(plane as u64), length)
            .ok_or_else(|| truncated("FITS"))?;

        let stored = |at: usize, _| {
            let bits = bits_of(&bytes[at * width / 8..][..width / 8], true) as u64;
            let integer = if storage == StoredType::Signed {
                signed(width, bits)
            } else {
                bits as i64
            };
            match storage {
                StoredType::Float => zero + scale * storage.value(width, bits),
                _ if blank == Some(integer) => f64::NAN,
                // Unsigned values of 64 bits are stored less 2^63, and would lose their low bits as doubles.
                _ if scale == 1.0 && zero == 63f64.exp2() => {
                    (i128::from(integer) + (1 << 63)) as f64
                }
                _ => zero + scale * integer as f64,
            }
        };
        Metadata {
            aspects: self.aspects(),
            ..Metadata::default()
        }
        .warn(options, control);
        // The first row is the bottom, unless a camera's program notes the opposite.
        let orientation = if self.text("ROWORDER") == Some("TOP-DOWN") {
            1
        } else {
            4
        };
        Raster {
            orientation,
            ..Raster::plain(size, 1, 1.0)
        }
        .samples(stored, options, control)
    }
}

/// The pages are the planes of every image in the file, or of those that `variable=` names.
pub fn read(mut rest: &[u8], options: &LoadOptions, control: &Control) -> Result<Samples> {
    let mut units = vec![Unit::read(&mut rest)?];
    while rest.starts_with(b"XTENSION") {
        control.check()?;
        units.push(Unit::read(&mut rest)?);
    }
    let mut images = Vec::from_iter(
        units
            .iter()
            .filter_map(|unit| Some((unit, unit.image_axes()?))),
    );
    ensure!(
        !images.is_empty(),
        "the FITS file holds no image of two or more axes, or is truncated before it; tables and spectra are not read"
    );
    if let Some(wanted) = &options.variable {
        let name = |unit: &Unit| {
            unit.text("EXTNAME")
                .unwrap_or(if unit.text("SIMPLE").is_some() {
                    "PRIMARY"
                } else {
                    "(no name)"
                })
                .to_owned()
        };
        let names = Vec::from_iter(images.iter().map(|image| name(image.0))).join(", ");
        images.retain(|image| name(image.0).eq_ignore_ascii_case(wanted));
        ensure!(
            !images.is_empty(),
            "it has no image `{wanted}`, only: {names}"
        );
    }

    let planes = |axes: &[u64]| {
        axes[2..].iter().fold(1, |count: usize, &length| {
            count.saturating_mul(length as usize)
        })
    };
    let count = images
        .iter()
        .map(|image| planes(&image.1))
        .fold(0, usize::saturating_add);
    // A colour picture has its channels along the third axis.
    let channels = images[0].1.get(2).map_or(1, |&length| length as usize);
    options.check_channel(channels)?;
    let mut plane = choose_page(count, channels, options, control)?;
    let options = LoadOptions {
        channel: None,
        ..options.clone()
    };
    for (unit, axes) in &images {
        if plane < planes(axes) {
            return unit.plane(
                plane,
                [axes[1] as usize, axes[0] as usize],
                &options,
                control,
            );
        }
        plane -= planes(axes);
    }
    Err(truncated("FITS"))
}
