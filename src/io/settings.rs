//! How samples were taken, as the keys and values that CSV, JSON and PNG files all carry.

use crate::algebra::matrix::grid_of_rows;
use crate::algebra::polynomial::text::{Decimals, parse_number};
use crate::control::{Control, Result, invalid};
use crate::sampling::{Levels, PointSpread, Samples};

/// No delimiter of a CSV file, so that a spreadsheet leaves the line whole.
const PSF_ROW_END: &str = " / ";

/// What is known of how samples were taken, as keys and values.
pub fn settings(samples: &Samples) -> Vec<(&'static str, String)> {
    let mut settings = vec![
        ("kernel", samples.kernel().to_string()),
        ("step", samples.step().to_string()),
    ];
    settings.extend(
        samples
            .half_width()
            .map(|half_width| ("half_width", half_width.to_string())),
    );
    settings.extend(samples.levels.map(|levels| {
        (
            "levels",
            format!(
                "{:?} {:?} {}",
                levels.outside,
                levels.inside,
                if levels.are_estimates {
                    "estimated"
                } else {
                    "given"
                }
            ),
        )
    }));
    settings.extend(
        Some(samples.crop_origin)
            .filter(|origin| *origin != [0, 0])
            .map(|[left, top]| ("crop_origin", format!("{left} {top}"))),
    );
    settings.extend(samples.psf.as_ref().map(|psf| {
        let row =
            |row: &[f64]| Vec::from_iter(row.iter().map(|share| format!("{share:?}"))).join(" ");
        (
            "psf",
            Vec::from_iter(psf.rows().map(row)).join(PSF_ROW_END) + PSF_ROW_END.trim_end(),
        )
    }));
    settings
}

/// The inverse of `settings`. Unknown keys are passed over.
pub fn with_setting(
    mut samples: Samples,
    key: &str,
    value: &str,
    control: &Control,
) -> Result<Samples> {
    let number = |text: &str| parse_number(text, Decimals::Float, control);
    let words: Vec<&str> = value.split_whitespace().collect();
    match (key, words.as_slice()) {
        ("kernel", _) => return Ok(samples.with_kernel(value.parse()?)),
        ("step", _) => return samples.with_step(&number(value)?),
        ("half_width", _) => return samples.with_half_width(&number(value)?),
        ("levels", [outside, inside, kind]) => {
            let [outside, inside] = [number(outside)?.to_f64(), number(inside)?.to_f64()];
            samples.levels = Some(Levels {
                outside,
                inside,
                are_estimates: *kind == "estimated",
            });
        }
        ("crop_origin", [left, top]) => {
            let offset = |text: &str| {
                text.parse::<u32>()
                    .map(|at| at as usize)
                    .map_err(|_| invalid!("`{text}` is not a pixel position"))
            };
            samples.crop_origin = [offset(left)?, offset(top)?];
        }
        // Other programs may have a note of this name.
        ("psf", [.., "/"]) => {
            let entry = |word: &&str| {
                word.parse()
                    .map_err(|_| invalid!("`{word}` in its psf is not a number"))
            };
            let rows = words[..words.len() - 1]
                .split(|&word| word == "/")
                .map(|row| row.iter().map(entry).collect());
            let entries = grid_of_rows(&rows.collect::<Result<Vec<Vec<f64>>>>()?)?;
            samples.psf = Some(PointSpread::from_picture(&entries, control)?.into());
        }
        _ => {}
    }
    Ok(samples)
}
