//! What the bands of a TIFF page mean: grey, colours, opacity, or numbers in a palette.

use super::bands::TiffBands;
use super::compression::Compression;
use crate::control::{Control, Result, bail, ensure};
use crate::io::binary::StoredType;
use crate::io::options::LoadOptions;
use crate::io::picture::directory::{Directory, tag};
use crate::io::picture::raster::Raster;

/// The values of the tag ExtraSamples.
const PREMULTIPLIED_ALPHA: u64 = 1;
const PLAIN_ALPHA: u64 = 2;

/// A palette's channel is a ramp if it is within this of a straight line, on a scale to 255.
const RAMP_TOLERANCE: f64 = 1.5;

#[derive(PartialEq)]
enum ColourModel {
    Grey,
    WhiteIsZero,
    Rgb,
    Cmyk,
    YCbCr,
    /// All the reds, then the greens and the blues, from 0 to 255.
    Palette(Vec<f64>),
}

impl ColourModel {
    fn of(
        page: &Directory,
        bands: &TiffBands,
        options: &LoadOptions,
        control: &Control,
    ) -> Result<Self> {
        Ok(match page.integer(tag::PHOTOMETRIC).unwrap_or(1) {
            0 => Self::WhiteIsZero,
            1 | 4 => Self::Grey,
            2 => Self::Rgb,
            3 => {
                let palette = page.integers(tag::COLOUR_MAP);
                ensure!(
                    bands.bits <= 16 && palette.len() == 3 << bands.bits,
                    "the TIFF file is damaged: its palette does not fit"
                );
                let palette = in_eight_bits(&Vec::from_iter(palette));
                if options.channel.is_none() {
                    if is_ramp(&palette) {
                        return Ok(Self::Grey);
                    }
                    control.warn("the picture's palette is no plain ramp, so the brightness of its colours is read, and not their numbers");
                }
                Self::Palette(palette)
            }
            5 => Self::Cmyk,
            6 if bands.count == 1 => Self::Grey,
            6 => {
                ensure!(
                    bands.compression == Compression::Jpeg && !bands.is_planar
                        || page.integers(tag::CHROMA_SUBSAMPLING).eq([1, 1]),
                    "TIFF in YCbCr with subsampled colours is not read; save it again as grey or RGB"
                );
                Self::YCbCr
            }
            8..=10 => bail!("TIFF in Lab colour is not read; save it again as grey or RGB"),
            _ => bail!(
                "TIFF of raw camera data, or in another colour space than grey, RGB and CMYK, is not read"
            ),
        })
    }

    /// How many bands hold the colour, and how many channels they give.
    fn bands_and_channels(&self) -> (usize, usize) {
        match self {
            Self::Grey | Self::WhiteIsZero => (1, 1),
            Self::Palette(_) => (1, 3),
            Self::Rgb | Self::YCbCr => (3, 3),
            Self::Cmyk => (4, 3),
        }
    }
}

/// A palette should run to 65535. Some programs leave its colours in 8 bits, and others shift those into the high byte.
fn in_eight_bits(palette: &[u64]) -> Vec<f64> {
    let scale = if palette.iter().all(|&entry| entry < 256) {
        1.0
    } else if palette.iter().all(|entry| entry.is_multiple_of(256)) {
        256.0
    } else {
        257.0
    };
    palette.iter().map(|&entry| entry as f64 / scale).collect()
}

/// Whether a palette only tints the values, as a look-up table of ImageJ does.
fn is_ramp(palette: &[f64]) -> bool {
    palette.chunks(palette.len() / 3).all(|channel| {
        let (first, last) = (channel[0], channel[channel.len() - 1]);
        let on_line = |at: usize| first + (last - first) * at as f64 / (channel.len() - 1) as f64;
        channel
            .iter()
            .enumerate()
            .all(|(at, entry)| (entry - on_line(at)).abs() <= RAMP_TOLERANCE)
    })
}

/// The channels are grey, or red, green and blue, and then each further band.
pub struct ColourLayout {
    model: ColourModel,
    pub raster: Raster,
    /// The largest value of the type; 1 for floats.
    full: f64,
    /// The band of opacity by which the colours were multiplied.
    premultiplier: Option<usize>,
    /// The bands that are needed.
    pub wanted: Vec<usize>,
    /// The colours may be frames of a stack. That is how tifffile saves three or four, unless it is told otherwise.
    may_be_frames: bool,
}

impl ColourLayout {
    pub fn of(
        page: &Directory,
        bands: &TiffBands,
        options: &LoadOptions,
        control: &Control,
    ) -> Result<Self> {
        let model = ColourModel::of(page, bands, options, control)?;
        let (colour_bands, colours) = model.bands_and_channels();
        ensure!(
            bands.count >= colour_bands,
            "the TIFF file is damaged: it has too few bands for its colours"
        );
        let channels = bands.count - colour_bands + colours;
        options.check_channel(channels)?;

        let mut extras = Vec::from_iter(page.integers(tag::EXTRA_SAMPLES).take(channels - colours));
        if extras.is_empty() && model == ColourModel::Rgb && channels == 4 {
            extras.push(PLAIN_ALPHA);
        }
        let may_be_frames = model == ColourModel::Rgb
            && (bands.is_planar || bands.storage != StoredType::Unsigned || bands.bits > 16);
        // A fourth frame is labelled as plain alpha, and must not fade the one that is chosen.
        let is_frame = may_be_frames && options.channel.is_some();
        let alpha = extras
            .iter()
            .position(|&kind| kind == PREMULTIPLIED_ALPHA || kind == PLAIN_ALPHA && !is_frame);
        if options.channel.is_none() && channels > colours + usize::from(alpha.is_some()) {
            let read = if colours == 1 {
                "channel 0 is"
            } else {
                "red, green and blue are"
            };
            control.warn(&format!("the picture has {channels} channels, of which only {read} read; choose one with channel="));
        }

        let mut wanted = match options.channel {
            Some(channel) if channel >= colours => vec![channel - colours + colour_bands],
            Some(channel) if model == ColourModel::Rgb => vec![channel],
            _ => Vec::from_iter(0..colour_bands),
        };
        wanted.extend(alpha.map(|extra| colour_bands + extra));
        wanted.dedup();

        let full = match bands.storage {
            StoredType::Float => 1.0,
            StoredType::Signed => (bands.bits.max(2) as f64 - 1.0).exp2() - 1.0,
            StoredType::Unsigned => (bands.bits as f64).exp2() - 1.0,
        };
        // The small depths that PNG also has run to 255, as they do there.
        let is_stretched = match model {
            ColourModel::Palette(_) => true,
            ColourModel::WhiteIsZero => false,
            _ => matches!(bands.bits, 1 | 2 | 4) && bands.storage == StoredType::Unsigned,
        };
        let raster = Raster {
            size: bands.size,
            orientation: page.integer(tag::ORIENTATION).unwrap_or(1),
            white: if is_stretched { 255.0 } else { full },
            is_colour: colours == 3,
            channels,
            alpha: alpha.map(|extra| colours + extra),
            is_negative: model == ColourModel::WhiteIsZero,
        };
        // tifffile labels every array of truth values so, and means nothing by it.
        if raster.is_negative && !(bands.bits == 1 && page.is_from_tifffile()) {
            control.warn("the TIFF says that zero is white; its values are read as they are stored, so higher means darker");
        }
        Ok(Self {
            premultiplier: alpha
                .filter(|&extra| extras[extra] == PREMULTIPLIED_ALPHA)
                .map(|extra| colour_bands + extra),
            model,
            raster,
            full,
            wanted,
            may_be_frames,
        })
    }

    pub fn warn_of_frames(&self, bands: &[Vec<f64>], options: &LoadOptions, control: &Control) {
        if self.may_be_frames
            && options.channel.is_none()
            && self.wanted.iter().any(|&band| bands[band] != bands[0])
        {
            control.warn(&format!(
                "the TIFF's {} planes are labelled as colours, and are blended into one; if they are frames or separate channels, choose one with channel=",
                self.wanted.len()
            ));
        }
    }

    /// One channel of the pixel whose bands `band` gives.
    pub fn channel(&self, channel: usize, band: impl Fn(usize) -> f64) -> f64 {
        let ((colour_bands, colours), full) = (self.model.bands_and_channels(), self.full);
        let value = match &self.model {
            _ if channel >= colours => band(channel - colours + colour_bands),
            ColourModel::Palette(palette) => {
                return palette
                    .get(channel * palette.len() / 3 + band(0) as usize)
                    .copied()
                    .unwrap_or(0.0);
            }
            ColourModel::Cmyk => (full - band(channel)) * (1.0 - band(3) / full),
            ColourModel::YCbCr => {
                // The weights of Cb and Cr in red, green and blue, from Rec. 601.
                let [of_blue, of_red] =
                    [[0.0, 1.402], [-0.344136, -0.714136], [1.772, 0.0]][channel];
                let middle = (full + 1.0) / 2.0;
                (band(0) + of_blue * (band(1) - middle) + of_red * (band(2) - middle))
                    .clamp(0.0, full)
            }
            ColourModel::Grey | ColourModel::WhiteIsZero | ColourModel::Rgb => band(channel),
        };
        let opacity = self
            .premultiplier
            .filter(|_| channel < colours)
            .map(|alpha| band(alpha) / full);
        let value = match opacity {
            // Rounding may have left a colour above its opacity.
            Some(opacity) if opacity > 0.0 && value <= full => (value / opacity).min(full),
            _ => value,
        };
        value * (self.raster.white / full)
    }
}
