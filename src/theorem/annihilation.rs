//! The equations: for each test monomial x^r y^s, the integral over the shape of the derivative of
//! g x^r y^s p is zero, in x and in y.

use crate::algebra::{Grid, Matrix, graded};
use crate::control::{Result, bail, ensure, limits};
use crate::moments::Moments;
use crate::number::Number;

/// Which test monomials x^r y^s make the rows, for a polynomial of degree n.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub enum Rows {
    /// r + s <= 2n - 1, as the theorem requires.
    #[default]
    Full,
    /// r, s <= n / 2, as in the paper's Algorithm 1. These are not always enough.
    Balanced,
}

/// One row: the axis of the derivative, and the test monomial's exponents.
#[derive(Debug, Clone, Copy)]
pub struct Equation {
    pub axis: usize,
    pub test: [usize; 2],
}

impl Rows {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Full => "full",
            Self::Balanced => "balanced",
        }
    }

    /// The order of the moments that these rows are made of.
    ///
    /// # Errors
    /// If the degree is 0, or past the limit on shapes.
    pub fn order(self, degree: usize) -> Result<usize> {
        RowSet::from(self).order(degree)
    }
}

/// The rows of one system.
#[derive(Debug, Clone, Copy)]
pub struct RowSet {
    pub family: Rows,
    /// In place of the family, the rows r + s <= this.
    pub highest: Option<usize>,
}

impl From<Rows> for RowSet {
    fn from(family: Rows) -> Self {
        Self {
            family,
            highest: None,
        }
    }
}

impl RowSet {
    pub fn up_to(highest: usize) -> Self {
        Self {
            family: Rows::Full,
            highest: Some(highest),
        }
    }

    fn is_balanced(self) -> bool {
        self.family == Rows::Balanced && self.highest.is_none()
    }

    /// The largest r + s.
    fn highest_test(self, degree: usize) -> usize {
        self.highest.unwrap_or(match self.family {
            Rows::Full => (2 * degree).saturating_sub(1),
            Rows::Balanced => degree / 2 * 2,
        })
    }

    /// Whether every row that the theorem asks for is among them.
    pub fn has_full_rows(self, degree: usize) -> bool {
        !self.is_balanced() && self.highest_test(degree) + 1 >= 2 * degree
    }

    pub fn equations(self, degree: usize) -> impl Iterator<Item = Equation> {
        graded::exponents(self.highest_test(degree))
            .filter(move |&(r, s)| !self.is_balanced() || r.max(s) <= degree / 2)
            .flat_map(|(r, s)| [0, 1].map(|axis| Equation { axis, test: [r, s] }))
    }

    /// The order of the moments that they are made of.
    pub fn order(self, degree: usize) -> Result<usize> {
        ensure!(degree > 0, "the degree must be at least 1");
        limits::SHAPE_DEGREE.check(degree)?;
        let order = self.highest_test(degree).saturating_add(degree - 1);
        limits::MOMENT_ORDER.check(order)?;
        limits::MATRIX_ENTRIES
            .check(2 * graded::count(self.highest_test(degree)) * graded::count(degree))?;
        Ok(order)
    }
}

/// The matrix with one row per equation and one column per monomial x^i y^j of the polynomial.
/// `entry(equation, i, j)` is the integral for that monomial, in any kind of number.
pub fn rows<E, T>(
    degree: usize,
    equations: &[E],
    mut entry: impl FnMut(&E, usize, usize) -> T,
) -> Grid<T> {
    let monomials: Vec<_> = graded::exponents(degree).collect();
    Grid::from_fn(equations.len(), monomials.len(), |row, column| {
        entry(&equations[row], monomials[column].0, monomials[column].1)
    })
}

/// The matrix with each distinct entry stored once: entry (row, column) is `values[pattern[..]]`.
#[derive(Debug)]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct System {
    pub pattern: Grid<usize>,
    pub values: Vec<Number>,
    /// Rows that the kernel of the samples cannot supply.
    pub left_out: usize,
}

impl System {
    pub fn new(moments: &Moments, degree: usize, which: RowSet) -> Result<Self> {
        let order = which.order(degree)?;
        let place = |equation: &Equation, i: usize, j: usize| {
            2 * graded::index(i + equation.test[0], j + equation.test[1]) + equation.axis
        };
        let values: Vec<Option<Number>> = graded::exponents(order + 1)
            .flat_map(|(i, j)| [0, 1].map(|axis| moments.derivative(axis, i, j)))
            .collect();
        let is_known = |equation: &Equation| {
            graded::exponents(degree).all(|(i, j)| values[place(equation, i, j)].is_some())
        };
        let (known, unknown): (Vec<_>, Vec<_>) = which.equations(degree).partition(is_known);
        match moments.why_missing() {
            _ if unknown.is_empty() => {}
            Some(_) if !which.is_balanced() && !known.is_empty() => {}
            Some(why_missing) if moments.order() >= order => return Err(why_missing.clone()),
            _ => {
                bail!(
                    "degree {degree} needs moments up to order {order}, but these stop at order {}",
                    moments.order()
                )
            }
        }
        let values = values
            .into_iter()
            .map(|value| value.unwrap_or(0.into()))
            .collect();
        Ok(Self {
            pattern: rows(degree, &known, place),
            values,
            left_out: unknown.len(),
        })
    }

    pub fn matrix(&self) -> Matrix {
        Matrix::from_grid(self.pattern.map(|&at| self.values[at].clone()))
    }
}

/// The matrix M with M a = 0 for the coefficients a, in graded order, of a polynomial that
/// vanishes on the boundary. From samples, the full system has the rows that the kernel allows.
///
/// # Errors
/// If the degree is 0, or the moments stop below the order that [`Rows::order`] gives.
pub fn annihilation(moments: &Moments, degree: usize, rows: Rows) -> Result<Matrix> {
    Ok(System::new(moments, degree, rows.into())?.matrix())
}

/// The matrix of [`annihilation`] with the rows r + s <= `highest`.
///
/// # Errors
/// If the degree is 0, or the moments stop below order `highest + degree - 1`.
pub fn annihilation_up_to(moments: &Moments, degree: usize, highest: usize) -> Result<Matrix> {
    Ok(System::new(moments, degree, RowSet::up_to(highest))?.matrix())
}
