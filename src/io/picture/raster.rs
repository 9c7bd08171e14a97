//! From a picture's channels to one value for each pixel, the right way up.

use super::contrast::clearer_channel;
use crate::algebra::Grid;
use crate::control::{Control, Result, ensure};
use crate::io::options::{Gamma, LoadOptions};
use crate::sampling::Samples;

/// The weights of red and blue in the luma of Rec. 709.
const RED_SHARE: f64 = 0.2126;
const BLUE_SHARE: f64 = 0.0722;

/// What the channels of a decoded picture mean.
pub struct Raster {
    /// Rows and columns, as they are stored.
    pub size: [usize; 2],
    /// As in TIFF and EXIF, where 1 is upright.
    pub orientation: u64,
    /// The value of full light, and of full opacity.
    pub white: f64,
    /// The first channels are red, green and blue. Otherwise the first is grey.
    pub is_colour: bool,
    pub channels: usize,
    /// The channel that holds opacity.
    pub alpha: Option<usize>,
    /// The values measure darkness.
    pub is_negative: bool,
}

fn luma([red, green, blue]: [f64; 3]) -> f64 {
    if red == green && blue == green {
        green
    } else {
        green + RED_SHARE * (red - green) + BLUE_SHARE * (blue - green)
    }
}

impl Raster {
    /// Grey or RGB, with alpha last if the count of channels is even.
    pub fn plain(size: [usize; 2], channels: usize, white: f64) -> Self {
        Self {
            size,
            orientation: 1,
            white,
            is_colour: channels >= 3,
            channels,
            alpha: channels.is_multiple_of(2).then(|| channels - 1),
            is_negative: false,
        }
    }

    fn upright_size(&self) -> [usize; 2] {
        let [rows, columns] = self.size;
        if matches!(self.orientation, 5..=8) {
            [columns, rows]
        } else {
            [rows, columns]
        }
    }

    /// Where a pixel of the upright picture is stored, counted along the rows.
    fn place(&self, row: usize, column: usize) -> usize {
        let [rows, columns] = self.size;
        let (row, column) = if matches!(self.orientation, 5..=8) {
            (column, row)
        } else {
            (row, column)
        };
        let row = if matches!(self.orientation, 3 | 4 | 6 | 7) {
            rows - 1 - row
        } else {
            row
        };
        let column = if matches!(self.orientation, 2 | 3 | 7 | 8) {
            columns - 1 - column
        } else {
            column
        };
        row * columns + column
    }

    /// The luma, or the channel that the options name, on the file's own scale. `stored` takes a place and a channel.
    pub fn samples(
        &self,
        stored: impl Fn(usize, usize) -> f64,
        options: &LoadOptions,
        control: &Control,
    ) -> Result<Samples> {
        options.check_channel(self.channels)?;
        let ([rows, columns], white) = (self.upright_size(), self.white);
        if let Some(alpha) = self.alpha.filter(|&alpha| options.channel == Some(alpha)) {
            if !self.is_colour {
                control.warn(&format!(
                    "the picture is grey, and its channel {alpha} is opacity"
                ));
            }
            return Samples::from_picture(&Grid::from_fn(rows, columns, |row, column| {
                stored(self.place(row, column), alpha)
            }));
        }

        let chosen = options.channel.or((!self.is_colour).then_some(0));
        if let Some(gamma) = options.gamma {
            let channels = chosen.map_or(0..3, |channel| channel..channel + 1);
            let stored = &stored;
            gamma.check(channels.flat_map(|channel| {
                (0..rows * columns).map(move |at| stored(at, channel) / white)
            }))?;
        }
        let light = |at: usize, channel: usize| match (options.gamma, stored(at, channel)) {
            (None | Some(Gamma::Power(1.0)), value) => value,
            (Some(gamma), value) if self.is_negative => {
                white - white * gamma.undone(1.0 - value / white)
            }
            (Some(gamma), value) => white * gamma.undone(value / white),
        };
        let colour = |at: usize| [light(at, 0), light(at, 1), light(at, 2)];
        let opacity = |at: usize| self.alpha.map_or(1.0, |alpha| stored(at, alpha) / white);

        let (mut lightness, mut is_opaque, mut is_invisible) = (0.0, true, true);
        let mut grey = Grid::from_fn(rows, columns, |row, column| {
            let at = self.place(row, column);
            let (value, opacity) = (
                chosen.map_or_else(|| luma(colour(at)), |channel| light(at, channel)),
                opacity(at),
            );
            if !value.is_nan() {
                lightness += opacity * (value - 0.5 * white);
            }
            is_opaque &= opacity == 1.0;
            is_invisible &= opacity == 0.0;
            value
        });
        // What is transparent is shown against whichever of black and white stands out more.
        let backdrop = if lightness > 0.0 { 0.0 } else { white };
        // An alpha channel that is all zero was never used.
        let is_blended = !is_opaque && !is_invisible;
        let shown = |value: f64, at: usize| {
            if is_blended {
                value + (1.0 - opacity(at)) * (backdrop - value)
            } else {
                value
            }
        };
        if is_blended {
            for (at, value) in grey.entries_mut().iter_mut().enumerate() {
                *value = shown(*value, self.place(at / columns, at % columns));
            }
        }

        let mut samples = Samples::from_picture(&grey)?;
        let [left, top, width, height] = options.crop.unwrap_or([0, 0, columns, rows]);
        if chosen.is_none()
            && left.saturating_add(width) <= columns
            && top.saturating_add(height) <= rows
        {
            samples.history.clearer_channel = clearer_channel([height, width], |row, column| {
                let (row, column) = (top + row, left + column);
                let at = self.place(row, column);
                let [red, green, blue] = colour(at).map(|value| shown(value, at));
                [red, green, blue, grey[(row, column)]].map(|value| value / white)
            });
        }
        Ok(samples)
    }
}

/// The place of the wanted page among `count`. Where each run of `channels` pages is one picture, `channel=` picks from a run.
pub fn choose_page(
    count: usize,
    channels: usize,
    options: &LoadOptions,
    control: &Control,
) -> Result<usize> {
    let run = if options.channel.is_some() {
        channels.clamp(1, count)
    } else {
        1
    };
    let (pages, page) = (count / run, options.page.unwrap_or(0));
    ensure!(
        page < pages,
        "there is no page {page}: the pages count from 0 to {}",
        pages - 1
    );
    if options.page.is_none() && pages > 1 {
        control.warn(&format!(
            "the file has {pages} pages, and this is page 0; choose one with page="
        ));
    }
    if run == 1 {
        return Ok(page);
    }
    options.check_channel(run)?;
    Ok(page * run + options.channel.unwrap_or(0))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng, rngs::ChaCha8Rng};

    use super::*;
    use crate::data::Data;

    const RED: [u8; 3] = [200, 60, 60];
    const GREEN: [u8; 3] = [40, 108, 60];

    /// The hint that `load` leaves for a PNG of a small disk around row 30 and column 100.
    fn hint(disk: [u8; 3], ground: [u8; 3], noise: u8, options: &LoadOptions) -> Option<usize> {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        let picture = image::RgbImage::from_fn(130, 70, |column, row| {
            let is_inside = column.abs_diff(100).pow(2) + row.abs_diff(30).pow(2) < 25;
            image::Rgb(
                if is_inside { disk } else { ground }
                    .map(|value| value.saturating_add(random.random_range(0..=noise))),
            )
        });
        let file = tempfile::Builder::new().suffix(".png").tempfile().unwrap();
        picture.save(file.path()).unwrap();
        match crate::io::load(file.path(), options, &Control::default()).unwrap() {
            Data::Samples(samples) => samples.history.clearer_channel,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_channel_is_named_only_where_the_luma_hides_its_edges() {
        let whole = LoadOptions::default();
        for noise in [0, 8] {
            assert_eq!(hint(RED, GREEN, noise, &whole), Some(0));
            assert_eq!(hint([100, 100, 20], [80, 86, 220], noise, &whole), Some(2));
            for (disk, ground) in [
                (RED, RED),
                (RED, [240; 3]),
                ([250, 0, 0], [0; 3]),
                ([30; 3], [200; 3]),
                ([0, 0, 250], [250; 3]),
            ] {
                assert_eq!(
                    hint(disk, ground, noise, &whole),
                    None,
                    "{disk:?} on {ground:?}"
                );
            }
        }
        assert_eq!(hint([250, 250, 0], [250; 3], 0, &whole), None);

        let cropped = |crop| LoadOptions {
            crop: Some(crop),
            ..LoadOptions::default()
        };
        assert_eq!(hint(RED, GREEN, 8, &cropped([85, 15, 30, 30])), Some(0));
        assert_eq!(hint(RED, GREEN, 8, &cropped([0, 0, 60, 60])), None);
        assert_eq!(
            hint(
                RED,
                GREEN,
                8,
                &LoadOptions {
                    channel: Some(1),
                    ..whole
                }
            ),
            None
        );
    }
}
