//! What verification is asked, and what it answers.

use std::sync::Arc;

use super::annihilation::{RowSet, Rows, System};
use crate::algebra::Polynomial;
use crate::algebra::matrix::exceptions;
use crate::control::{Control, Result};
use crate::number::Number;
use crate::number::formula::Symbol;
use crate::weight::Weight;

/// What [`verify`](crate::verify) checks.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct VerifyOptions {
    /// The degree of the unknown polynomial; by default that of the boundary.
    pub degree: Option<usize>,
    /// The full rows by default.
    pub rows: Rows,
    /// In place of `rows`, the rows r + s <= this.
    pub highest_row: Option<usize>,
    /// The weight of the moments.
    pub weight: Option<Weight>,
    /// Works with enclosures of at least this precision, even where the moments are exact.
    pub digits: Option<u32>,
}

impl VerifyOptions {
    pub(crate) fn row_set(&self) -> RowSet {
        self.highest_row.map_or(self.rows.into(), RowSet::up_to)
    }
}

/// What was proved, or found numerically, about one example.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Verification {
    /// There is a solution, and every solution vanishes on the whole boundary.
    pub holds: bool,
    /// True if the verdict is a proof, by exact moments or by enclosures; false for numerical evidence.
    pub proved: bool,
    /// True if it is a proof, and the shape and its moments were exact.
    pub exact: bool,
    /// What the proof rests on, a sentence for each step.
    pub grounds: Vec<String>,
    /// The basis, and so the nullity and the witness, are numerical evidence. A failure can be
    /// proved all the same.
    pub is_basis_estimated: bool,
    /// The degree of the unknown polynomial.
    pub degree: usize,
    /// Which rows were used, unless `highest_row` says.
    pub rows: Rows,
    /// The largest r + s, if that was asked for.
    pub highest_row: Option<usize>,
    /// The matrix's rows and columns.
    pub size: [usize; 2],
    /// Rows left out because the samples' kernel cannot supply them.
    pub rows_left_out: usize,
    /// A basis of the solutions. Its length is the nullity.
    pub basis: Vec<Polynomial>,
    /// For each of the basis, whether it vanishes on the boundary.
    pub contains: Vec<bool>,
    /// The boundary polynomial, found without the moments.
    pub boundary: Polynomial,
    /// A solution that misses the boundary.
    pub witness: Option<Polynomial>,
    /// A bound on the largest singular value taken as zero, over the largest of all; 0 if `exact`.
    /// With no solution, the smallest singular value instead, or a bound below it.
    pub residual: Number,
    /// The smallest singular value kept, or a bound below it, over that bound; `None` if `exact`.
    pub gap: Option<Number>,
    /// One sentence for each hypothesis of the theorem that this example breaks.
    pub failed_hypotheses: Vec<String>,
    /// The equations of a shape with symbols, from which its exceptions are found when they are asked for.
    pub(crate) system: Option<Arc<System>>,
}

impl Verification {
    /// The shape's symbols, in order.
    pub(crate) fn symbols(&self) -> Vec<Symbol> {
        let moments = self.system.iter().flat_map(|system| &system.values);
        Number::symbols_of(moments.chain(self.boundary.numbers()))
    }

    /// Irreducible polynomials in the symbols, away from whose zeros the rank is as stated.
    pub(crate) fn exceptions(&self, control: &Control) -> Result<Vec<Number>> {
        let Some(system) = &self.system else {
            return Ok(Vec::new());
        };
        let found = exceptions::of_rank(
            &system.pattern,
            &system.values,
            self.size[1] - self.basis.len(),
            control,
        )?;
        if self.symbols().len() > 1 {
            control.warn("with several symbols these are the factors of one minor, so the list may be too long");
        }
        Ok(found)
    }
}
