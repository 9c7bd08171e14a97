//! A point-spread function on the grid of the samples: a blur that was measured, and need be neither round nor centred.

use crate::algebra::Grid;
use crate::control::{Control, Result, ensure, limits};

/// Entries that sum to less than this share of their magnitudes describe no blur, and dividing by the sum would magnify noise.
const LEAST_SUM_SHARE: f64 = 0.01;

/// The share of a pixel's light that goes to each pixel around it. Its sides are odd, and row 0 is the bottom.
#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct PointSpread(Grid<f64>);

impl PointSpread {
    /// From a picture of it, with the top row first. It is scaled to sum to 1.
    pub fn from_picture(rows: &Grid<f64>, control: &Control) -> Result<Self> {
        let (height, width) = (rows.rows(), rows.columns());
        limits::PSF_SIDE.check(height.max(width))?;
        let largest = rows
            .entries()
            .iter()
            .fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        ensure!(
            rows.entries().iter().all(|entry| entry.is_finite()),
            "every entry of a psf must be a finite number"
        );
        let [sum, size] = [|share| share, f64::abs].map(|of| {
            rows.entries()
                .iter()
                .map(|entry| of(entry / largest))
                .sum::<f64>()
        });
        ensure!(
            sum > LEAST_SUM_SHARE * size,
            "the entries of a psf must have a sum that is clearly above zero"
        );
        if height % 2 == 0 || width % 2 == 0 {
            control.warn(&format!(
                "the psf has an even side, so its centre is taken to be row {} and column {}, counted from 0; give it odd sides to choose another",
                height / 2,
                width / 2
            ));
        }

        // One that was scaled before keeps its bits, so that saved samples load unchanged.
        let is_scaled = (sum * largest - 1.0).abs() < 1e-12;
        let entry = |row, column| match row < height && column < width {
            true if is_scaled => rows[(row, column)],
            true => rows[(row, column)] / largest / sum,
            false => 0.0,
        };
        Ok(Self(Grid::from_fn(height | 1, width | 1, entry).flipped()))
    }

    /// With the top row first.
    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.0.iter_rows().rev()
    }

    /// How many pixels it spans from its centre, along x and along y.
    pub fn reach(&self) -> [usize; 2] {
        [self.0.columns() / 2, self.0.rows() / 2]
    }

    /// Each share that is not zero, with how far it goes along x and y.
    pub fn shares(&self) -> impl Iterator<Item = ([isize; 2], f64)> {
        let (columns, reach) = (self.0.columns(), self.reach().map(|reach| reach as isize));
        let placed = self
            .0
            .entries()
            .iter()
            .enumerate()
            .filter(|(_, share)| **share != 0.0);
        placed.map(move |(at, &share)| {
            (
                [
                    (at % columns) as isize - reach[0],
                    (at / columns) as isize - reach[1],
                ],
                share,
            )
        })
    }

    /// For pixels `factor` times as wide. Each share is split between the nearest of them, which keeps the centroid.
    pub fn binned(&self, factor: f64) -> Self {
        let reach = self
            .reach()
            .map(|reach| (reach as f64 / factor).ceil() as usize);
        let mut bins = Grid::filled(2 * reach[1] + 1, 2 * reach[0] + 1, 0.0);
        for (offset, share) in self.shares() {
            let [across, up] = [0, 1].map(|axis| {
                let place = reach[axis] as f64 + offset[axis] as f64 / factor;
                [
                    (place.floor() as usize, 1.0 - place.fract()),
                    (place.ceil() as usize, place.fract()),
                ]
            });
            for ((column, left), (row, low)) in
                [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(i, j)| (across[i], up[j]))
            {
                bins[(row, column)] += share * left * low;
            }
        }
        Self(bins)
    }

    /// The convolution of a grid that has a margin of `reach` all round, without that margin.
    ///
    /// A shape's samples are flat but near its edge. So only the steps along each row are spread, and then summed.
    pub fn convolved(&self, wide: &Grid<f64>) -> Grid<f64> {
        let (height, width) = (self.0.rows(), self.0.columns());
        let (rows, columns) = (wide.rows() + 1 - height, wide.columns() + 1 - width);
        let mut steps = Grid::filled(rows, wide.columns() + width, 0.0);
        for (from_row, values) in wide.iter_rows().enumerate() {
            let targets = (from_row + 1).saturating_sub(height)..rows.min(from_row + 1);
            for (column, value) in values.iter().enumerate() {
                let step = value - column.checked_sub(1).map_or(0.0, |before| values[before]);
                for row in targets.clone().filter(|_| step != 0.0) {
                    let shares = self.0.row(row + height - 1 - from_row);
                    for (sum, share) in steps.row_mut(row)[column..].iter_mut().zip(shares) {
                        *sum += step * share;
                    }
                }
            }
        }
        let sums = steps.iter_rows().flat_map(|row| {
            let running = row.iter().scan(0.0, |sum, step| {
                *sum += step;
                Some(*sum)
            });
            running.skip(width - 1).take(columns)
        });
        Grid::new(rows, columns, sums.collect())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn the_convolution_is_the_plain_sum_and_bins_keep_the_centroid() {
        let mut random = crate::number::seeded(1, 0);
        for (height, width) in [(1, 1), (3, 5), (4, 2), (7, 1)] {
            let picture = Grid::from_fn(height, width, |_, _| random.random::<f64>());
            let psf = PointSpread::from_picture(&picture, &Control::default()).unwrap();
            let wide = Grid::from_fn(12, 9, |_, _| {
                random.random_range(-1.0f64..2.0).clamp(0.0, 1.0)
            });
            let ([left, low], result) = (psf.reach(), psf.convolved(&wide));
            assert_eq!(
                [result.rows(), result.columns()],
                [12 - 2 * low, 9 - 2 * left]
            );
            for at in 0..result.entries().len() {
                let (row, column) = (at / result.columns() + low, at % result.columns() + left);
                let from = |[across, up]: [isize; 2]| {
                    wide[(
                        row.wrapping_add_signed(-up),
                        column.wrapping_add_signed(-across),
                    )]
                };
                let sum: f64 = psf
                    .shares()
                    .map(|(offset, share)| share * from(offset))
                    .sum();
                assert!((result[at] - sum).abs() < 1e-14);
            }

            let centroid = |psf: &PointSpread, axis: usize| {
                psf.shares()
                    .map(|(at, share)| share * at[axis] as f64)
                    .sum::<f64>()
            };
            for axis in [0, 1] {
                assert!(
                    (3.0 * centroid(&psf.binned(3.0), axis) - centroid(&psf, axis)).abs() < 1e-14
                );
            }
        }
    }
}
