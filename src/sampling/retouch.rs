//! Stand-ins for samples that are missing or plainly bad. They serve first guesses, and never a final fit.

use crate::algebra::{Grid, thinned};

/// An outlier stands beyond its neighbours by more than this many times their own spread. A blurred peak does
/// not, however narrow: a Gaussian of sigma 0.6 just reaches it.
const OUTLIER_SPREADS: f64 = 3.0;

/// An outlier also stands out by this many times the picture's typical step between neighbours, which noise
/// hardly reaches.
const OUTLIER_STEPS: f64 = 6.0;

/// In a clean picture that step is zero, and this share of the largest keeps rounding from being outliers.
const ROUNDING: f64 = 1e-6;

/// Enough steps to know their median within a few percent.
const STEPS_TAKEN: usize = 5000;

/// The picture with its gaps and its lone outliers filled in, and the places of those outliers.
pub fn retouched(values: &Grid<f64>, gaps: Option<&Grid<bool>>) -> (Grid<f64>, Vec<usize>) {
    let mut result = gaps.map_or_else(|| values.clone(), |gaps| filled_in(values, gaps));
    let found = outliers(&result);
    found
        .iter()
        .for_each(|&(at, value)| result.entries_mut()[at] = value);
    (result, found.into_iter().map(|(at, _)| at).collect())
}

/// Gaps are filled from their rims inward, each sample with the mean of its known neighbours.
pub fn filled_in(values: &Grid<f64>, gaps: &Grid<bool>) -> Grid<f64> {
    let (mut result, mut is_unknown) = (values.clone(), gaps.entries().to_vec());
    let is_rim = |&at: &usize| is_unknown[at] && gaps.around(at).any(|other| !is_unknown[other]);
    let mut rim: Vec<usize> = (0..is_unknown.len()).filter(is_rim).collect();
    let mut is_queued = vec![false; is_unknown.len()];
    while !rim.is_empty() {
        for &at in &rim {
            let known = gaps.around(at).filter(|&other| !is_unknown[other]);
            let (sum, count) = known.fold((0.0, 0.0), |(sum, count), other| {
                (sum + result.entries()[other], count + 1.0)
            });
            result.entries_mut()[at] = sum / count;
        }
        rim.iter().for_each(|&at| is_unknown[at] = false);
        let mut next = Vec::new();
        for at in rim.iter().flat_map(|&at| gaps.around(at)) {
            if is_unknown[at] && !std::mem::replace(&mut is_queued[at], true) {
                next.push(at);
            }
        }
        rim = next;
    }
    result
}

/// Each outlier with the median of its neighbours. The highest and the lowest of those do not count, so a
/// pair of outliers is found too.
pub fn outliers(values: &Grid<f64>) -> Vec<(usize, f64)> {
    let entries = values.entries();
    if values.rows().min(values.columns()) < 3 {
        return Vec::new();
    }
    let step = |pair: &[f64]| (pair[1] - pair[0]).abs();
    let pairs = thinned(entries.len(), STEPS_TAKEN).filter_map(|at| entries.get(at..at + 2));
    let mut steps: Vec<f64> = pairs.map(step).collect();
    let (largest, middle) = (steps.iter().copied().fold(0.0, f64::max), steps.len() / 2);
    let typical = *steps.select_nth_unstable_by(middle, f64::total_cmp).1;
    let least = (OUTLIER_STEPS * typical).max(ROUNDING * largest);

    let mut near = Vec::new();
    let outlier = |at: usize| {
        // A cheap first test: of its two neighbours in memory, it must differ from one.
        let beside = [at.saturating_sub(1), (at + 1).min(entries.len() - 1)];
        if beside
            .iter()
            .all(|&other| (entries[at] - entries[other]).abs() <= least)
        {
            return None;
        }
        near.clear();
        near.extend(values.around(at).map(|other| entries[other]));
        near.sort_unstable_by(f64::total_cmp);
        let (low, high) = (near[1], near[near.len() - 2]);
        let excess = (entries[at] - high).max(low - entries[at]);
        (excess > least + OUTLIER_SPREADS * (high - low)).then(|| (at, near[near.len() / 2]))
    };
    (0..entries.len()).filter_map(outlier).collect()
}

/// A close stand-in for a Gaussian blur: two passes of a box that reaches `reach` samples each way. Its
/// variance is 2 reach (reach + 1) / 3.
pub fn blurred(values: &Grid<f64>, reach: usize) -> Grid<f64> {
    let across = box_means(&box_means(values, reach), reach).transposed();
    box_means(&box_means(&across, reach), reach).transposed()
}

/// Each row becomes the mean of those within `reach` of it, as far as the grid goes.
fn box_means(values: &Grid<f64>, reach: usize) -> Grid<f64> {
    let (rows, columns) = (values.rows(), values.columns());
    let (mut sums, mut means) = (vec![0.0; columns], Vec::with_capacity(rows * columns));
    for entering in 0..rows + reach {
        let leaving = entering.checked_sub(2 * reach + 1);
        for (row, sign) in [
            (Some(entering).filter(|&row| row < rows), 1.0),
            (leaving, -1.0),
        ] {
            for (sum, value) in sums
                .iter_mut()
                .zip(row.map_or(&[][..], |row| values.row(row)))
            {
                *sum += sign * value;
            }
        }
        if entering >= reach {
            let count = rows.min(entering + 1) - leaving.map_or(0, |row| row + 1);
            let share = (count as f64).recip();
            means.extend(sums.iter().map(|sum| sum * share));
        }
    }
    Grid::new(rows, columns, means)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn outliers_and_gaps_go_and_a_narrow_peak_stays() {
        let peak = |row: usize, column: usize| {
            (-0.8 * (row as f64 - 5.0).hypot(column as f64 - 5.0).powi(2)).exp()
        };
        let clean = Grid::from_fn(20, 20, |row, column| 2.0 + peak(row, column));
        let mut spoilt = clean.clone();
        (
            spoilt[(15, 3)],
            spoilt[(15, 4)],
            spoilt[(10, 19)],
            spoilt[(17, 17)],
        ) = (9.0, 9.0, -4.0, 0.0);
        let gaps = Grid::from_fn(20, 20, |row, column| row > 15 && column > 15);

        let (mended, outliers) = retouched(&spoilt, Some(&gaps));
        assert_eq!(outliers.len(), 3);
        assert!(
            mended
                .entries()
                .iter()
                .zip(clean.entries())
                .all(|(a, b)| (a - b).abs() < 1e-9)
        );
    }
}
