//! Whether one colour channel shows edges that the luma hides, as with red on a green of the same brightness.

use crate::algebra::Grid;

/// A picture is measured in at most this many blocks a side, each the mean of four pixels.
const MOST_BLOCKS: usize = 256;

/// Edges are differences between blocks this far apart, so that a blurred one counts in full.
const BLOCKS_APART: usize = 2;

/// A channel must beat the luma by this factor. Pure red on black, which the luma shows well, has 4.7.
const LEAST_GAIN: f64 = 5.0;

/// An edge is plain to see at this many median differences. The largest difference in pure noise is about 7.
const PLAIN_EDGE: f64 = 20.0;

/// Rounding to 8 bits leaves about this much noise, as a share of white.
const LEAST_NOISE: f64 = 0.25 / 255.0;

/// `pixel` gives red, green, blue and luma as shares of white.
pub fn clearer_channel(
    size: [usize; 2],
    pixel: impl Fn(usize, usize) -> [f64; 4],
) -> Option<usize> {
    let strides = size.map(|side| side.div_ceil(2 * MOST_BLOCKS).max(1));
    let [rows, columns] = [0, 1].map(|axis| size[axis] / strides[axis] / 2);
    let blocks = Grid::from_fn(rows, columns, |row, column| {
        let corners = [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(down, right)| {
            pixel(
                (2 * row + down) * strides[0],
                (2 * column + right) * strides[1],
            )
        });
        [0, 1, 2, 3].map(|channel| corners.iter().map(|corner| corner[channel]).sum::<f64>() / 4.0)
    });

    // The strongest edge, and whether it stands out from the noise.
    let edge = |channel: usize| {
        let mut differences = Vec::new();
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let neighbours = [(row + BLOCKS_APART, column), (row, column + BLOCKS_APART)];
            let inside = neighbours
                .into_iter()
                .filter(|at| at.0 < rows && at.1 < columns);
            differences.extend(
                inside
                    .map(|at| (blocks[at][channel] - blocks[(row, column)][channel]).abs())
                    .filter(|difference| difference.is_finite()),
            );
        }
        let strongest = differences.iter().copied().reduce(f64::max)?;
        let middle = differences.len() / 2;
        let noise = differences
            .select_nth_unstable_by(middle, f64::total_cmp)
            .1
            .max(LEAST_NOISE);
        Some((strongest, strongest > PLAIN_EDGE * noise))
    };
    let (in_luma, false) = edge(3)? else {
        return None;
    };
    let (channel, strongest) = (0..3)
        .filter_map(|channel| edge(channel).map(|(strongest, _)| (channel, strongest)))
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    (strongest > LEAST_GAIN * in_luma.max(PLAIN_EDGE * LEAST_NOISE)).then_some(channel)
}
