//! Where a curve in doubles has a vertical tangent, by quartering every box of [-1, 1]^2 that may
//! hold a zero of both p and its derivative in y.

use crate::algebra::taylor_shift;
use crate::control::limits;

/// A box this small has placed its tangent.
const FINEST: f64 = 1e-14;

/// Near a degenerate point the boxes multiply; past this many, the extent of the whole crowd is reported as the point.
const CROWD: usize = 48;
const COARSEST_CROWD: f64 = 1.0 / 256.0;

/// A crowd no wider than this is only the rounding about one tangent.
const NARROW_CROWD: f64 = 1e-11;

/// Boxes that were smaller than this before they could be ruled out held a sharp bend, such as a
/// spike, which the nodes of a rule on the whole view could miss.
const SHARP_BEND: f64 = 1.0 / 256.0;

/// How the search of a group of boxes ended.
enum Finding {
    Tangent,
    Crowd,
    /// No tangent after all, as boxes of this half side showed.
    Bend(f64),
}

/// The polynomial in a box's own coordinates; row j holds the coefficients in x of y^j.
#[derive(Clone)]
struct Square {
    rows: Vec<Vec<f64>>,
    x: f64,
}

/// p(centre + u / 2)
fn halve(line: &mut [f64], centre: f64) {
    taylor_shift(line.len(), |power| line[power] += centre * line[power + 1]);
    for (power, coefficient) in line.iter_mut().enumerate() {
        *coefficient /= f64::from(1u32 << power);
    }
}

impl Square {
    fn bound(&self, weight: fn(usize) -> f64) -> f64 {
        self.rows
            .iter()
            .enumerate()
            .map(|(j, row)| weight(j) * row.iter().map(|c| c.abs()).sum::<f64>())
            .sum()
    }

    /// `noise` is the rounding in p. Without it, two boxes could each leave to the other a zero that
    /// lies on the side between them.
    fn is_live(&self, half: f64, noise: f64) -> bool {
        let slope_bound = self.bound(|j| j as f64);
        slope_bound > 0.0
            && 2.0 * self.rows[0][0].abs() <= self.bound(|_| 1.0) + noise
            && 2.0 * self.rows[1][0].abs() <= slope_bound + noise * half
    }

    fn quarters(&self, half: f64) -> [Self; 4] {
        [[-0.5, -0.5], [-0.5, 0.5], [0.5, -0.5], [0.5, 0.5]].map(|[across, up]| {
            let mut rows = self.rows.clone();
            rows.iter_mut().for_each(|row| halve(row, across));
            let mut line = [0.0; limits::SHAPE_DEGREE.max + 1];
            for i in 0..rows.len() {
                let length = rows.len() - i;
                (0..length).for_each(|j| line[j] = rows[j][i]);
                halve(&mut line[..length], up);
                (0..length).for_each(|j| rows[j][i] = line[j]);
            }
            Self {
                rows,
                x: self.x + across * half,
            }
        })
    }
}

/// Appends the x of each tangent or singular point.
pub fn vertical_tangents(rows: &[Vec<f64>], found: &mut Vec<f64>) {
    search(rows, |finding, [low, high]| match finding {
        Finding::Tangent => found.push(0.5 * (low + high)),
        Finding::Crowd => found.extend([low, 0.5 * (low + high), high]),
        Finding::Bend(_) => {}
    });
}

/// As `vertical_tangents`, with sharp bends too; false if a crowd may hide some of them.
pub fn steep_places(rows: &[Vec<f64>], found: &mut Vec<f64>) -> bool {
    let mut is_complete = true;
    search(rows, |finding, [low, high]| match finding {
        Finding::Crowd if high - low > NARROW_CROWD => {
            is_complete = false;
            found.extend([low, 0.5 * (low + high), high]);
        }
        Finding::Bend(half) if half >= SHARP_BEND => {}
        _ => found.push(0.5 * (low + high)),
    });
    is_complete
}

/// Reports each finding with its range of x.
fn search(rows: &[Vec<f64>], mut report: impl FnMut(Finding, [f64; 2])) {
    let whole = Square {
        rows: rows.to_vec(),
        x: 0.0,
    };
    let noise = 2.0 * f64::EPSILON * whole.bound(|_| 1.0);
    let mut groups = vec![(vec![whole], 1.0)];
    while let Some((squares, parent_half)) = groups.pop() {
        let half = 0.5 * parent_half;
        let quarters = squares
            .iter()
            .flat_map(|square| square.quarters(parent_half));
        let mut live: Vec<Square> = quarters
            .filter(|square| square.is_live(half, noise))
            .collect();
        if live.is_empty() {
            let (first, last) = (&squares[0], &squares[squares.len() - 1]);
            report(
                Finding::Bend(half),
                [first.x - parent_half, last.x + parent_half],
            );
        }

        live.sort_by(|a, b| a.x.total_cmp(&b.x));
        for group in live.chunk_by(|a, b| b.x - a.x < 2.5 * half) {
            let (low, high) = (group[0].x - half, group[group.len() - 1].x + half);
            if half < FINEST {
                report(Finding::Tangent, [low, high]);
            } else if group.len() > CROWD && half < COARSEST_CROWD {
                report(Finding::Crowd, [low, high]);
            } else {
                groups.push((group.to_vec(), half));
            }
        }
    }
}
