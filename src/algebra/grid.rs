//! A rectangular array of anything, stored by rows.

use std::ops::{Index, IndexMut};

/// Evenly spread places among `count` entries, about `enough` of them. An odd stride does not keep to the same
/// columns of a grid whose width is a power of two.
pub fn thinned(count: usize, enough: usize) -> impl Iterator<Item = usize> {
    (0..count).step_by((count / enough) | 1)
}

#[derive(Debug, Clone, PartialEq)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Grid<T> {
    rows: usize,
    columns: usize,
    entries: Vec<T>,
}

impl<T> Grid<T> {
    pub fn new(rows: usize, columns: usize, entries: Vec<T>) -> Self {
        assert_eq!(entries.len(), rows * columns, "a grid is rectangular");
        Self {
            rows,
            columns,
            entries,
        }
    }

    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for row in 0..rows {
            entries.extend((0..columns).map(|column| entry(row, column)));
        }
        Self {
            rows,
            columns,
            entries,
        }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.entries[row * self.columns..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.entries[row * self.columns..][..self.columns]
    }

    pub fn iter_rows(&self) -> impl DoubleEndedIterator<Item = &[T]> + ExactSizeIterator {
        (0..self.rows).map(|row| self.row(row))
    }

    /// The entries along the four sides.
    pub fn frame(&self) -> impl Iterator<Item = &T> {
        self.frame_places().map(|place| &self[place])
    }

    /// The rows and columns of the entries along the four sides.
    pub fn frame_places(&self) -> impl Iterator<Item = (usize, usize)> + use<T> {
        let (rows, columns) = (self.rows, self.columns);
        let ends = |count: usize| (0..count).step_by(count.saturating_sub(1).max(1));
        let sides = (1..rows.saturating_sub(1))
            .flat_map(move |row| ends(columns).map(move |column| (row, column)));
        ends(rows)
            .flat_map(move |row| (0..columns).map(move |column| (row, column)))
            .chain(sides)
    }

    /// The places in `entries` of the up to eight neighbours of one.
    pub fn around(&self, at: usize) -> impl Iterator<Item = usize> + use<T> {
        let (row, column) = (at / self.columns, at % self.columns);
        let (mut places, mut count) = ([0; 8], 0);
        for near_row in row.saturating_sub(1)..self.rows.min(row + 2) {
            for near_column in column.saturating_sub(1)..self.columns.min(column + 2) {
                if (near_row, near_column) != (row, column) {
                    places[count] = near_row * self.columns + near_column;
                    count += 1;
                }
            }
        }
        places.into_iter().take(count)
    }

    pub fn swap_rows(&mut self, first: usize, second: usize) {
        let columns = self.columns();
        for column in 0..columns {
            self.entries_mut()
                .swap(first * columns + column, second * columns + column);
        }
    }

    pub fn try_map<U, E>(&self, convert: impl FnMut(&T) -> Result<U, E>) -> Result<Grid<U>, E> {
        let entries = self
            .entries()
            .iter()
            .map(convert)
            .collect::<Result<_, E>>()?;
        Ok(Grid::new(self.rows(), self.columns(), entries))
    }

    /// From the entries of two grids of one size.
    pub fn zip_map<U, V>(&self, other: &Grid<U>, combine: impl Fn(&T, &U) -> V) -> Grid<V> {
        let pairs = self.entries.iter().zip(&other.entries);
        Grid::new(
            self.rows,
            self.columns,
            pairs.map(|(a, b)| combine(a, b)).collect(),
        )
    }

    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Grid<U> {
        Grid::new(
            self.rows,
            self.columns,
            self.entries.iter().map(convert).collect(),
        )
    }
}

impl<T: Clone> Grid<T> {
    pub fn filled(rows: usize, columns: usize, value: T) -> Self {
        Self::new(rows, columns, vec![value; rows * columns])
    }

    pub fn transposed(&self) -> Self {
        Self::from_fn(self.columns, self.rows, |row, column| {
            self[(column, row)].clone()
        })
    }

    /// The rows in reverse: pictures start at the top, and y grows upward.
    pub fn flipped(&self) -> Self {
        Self::new(
            self.rows,
            self.columns,
            self.iter_rows().rev().flatten().cloned().collect(),
        )
    }
}

/// By its place in `entries`.
impl<T> Index<usize> for Grid<T> {
    type Output = T;

    fn index(&self, at: usize) -> &T {
        &self.entries[at]
    }
}

impl<T> IndexMut<usize> for Grid<T> {
    fn index_mut(&mut self, at: usize) -> &mut T {
        &mut self.entries[at]
    }
}

impl<T> Index<(usize, usize)> for Grid<T> {
    type Output = T;
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.entries[row * self.columns + column]
    }
}

impl<T> IndexMut<(usize, usize)> for Grid<T> {
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.entries[row * self.columns + column]
    }
}
