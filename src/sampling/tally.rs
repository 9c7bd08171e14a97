//! Sums the edge integrals of Green's theorem into a grid, for any kind of number.
//!
//! An edge adds the integral of phi(x - k) Phi(y - l) dx to d[k, l], where Phi is the kernel's
//! running integral. Phi is constant for all l far enough below the edge; those share one entry.

use super::Lattice;
use crate::algebra::Grid;
use crate::number::Ring;

/// What one piece of edge adds. Row r is for l = first[1] + r; row 0 also holds for every lower l.
pub struct Contribution<T> {
    pub first: [i64; 2],
    pub values: Grid<T>,
}

pub struct Tally<T> {
    reach: i64,
    /// Added to one sample only.
    direct: Grid<T>,
    /// Added to its own sample and to every one below.
    downward: Grid<T>,
}

impl<T: Ring> Tally<T> {
    pub(super) fn new(lattice: &Lattice) -> Self {
        let zeros = Grid::filled(lattice.side(), lattice.side(), T::from_int(0));
        Self {
            reach: lattice.reach,
            direct: zeros.clone(),
            downward: zeros,
        }
    }

    pub fn add(&mut self, Contribution { first, values }: &Contribution<T>) {
        let last = 2 * self.reach;
        for (up, row) in values.iter_rows().enumerate() {
            let l = first[1] + up as i64 + self.reach;
            let (grid, l) = if up == 0 {
                (&mut self.downward, l.min(last))
            } else {
                (&mut self.direct, l)
            };
            for (k, value) in (first[0] + self.reach..).zip(row) {
                if (0..=last).contains(&k) && (0..=last).contains(&l) {
                    grid[(l as usize, k as usize)] = grid[(l as usize, k as usize)].plus(value);
                }
            }
        }
    }

    pub fn finish(mut self) -> Grid<T> {
        for column in 0..self.direct.columns() {
            let mut carried = T::from_int(0);
            for row in (0..self.direct.rows()).rev() {
                carried = carried.plus(&self.downward[(row, column)]);
                self.direct[(row, column)] = self.direct[(row, column)].plus(&carried);
            }
        }
        self.direct
    }
}
