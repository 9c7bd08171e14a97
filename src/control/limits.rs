//! Every stated limit. Each is checked before the work it guards starts.

use super::{Error, Result};

/// A named upper bound on the size of an input.
#[derive(Debug)]
pub struct Limit {
    pub name: &'static str,
    pub max: usize,
}

impl Limit {
    pub fn check(&self, needed: usize) -> Result<()> {
        self.check_estimate(needed as f64)
    }

    /// For sizes that are predicted, and may not fit an integer.
    pub fn check_estimate(&self, needed: f64) -> Result<()> {
        if needed <= self.max as f64 {
            Ok(())
        } else {
            Err(Error::over(self, needed))
        }
    }
}

/// Whether an error says that a shape's irrational numbers are too many to work with exactly.
pub fn is_past_exact_geometry(error: &Error) -> bool {
    let names = [SHAPE_ROOTS, FACTOR_TRIALS, ELIMINATION_DIGITS].map(|limit| limit.name);
    matches!(error, Error::Limit { name, .. } if names.contains(name))
}

macro_rules! limits {
    ($($constant:ident: $name:literal = $max:expr;)+) => {
        $(pub const $constant: Limit = Limit { name: $name, max: $max };)+
        /// All limits, for `help("limits")`.
        pub const ALL: &[Limit] = &[$($constant),+];
    };
}

limits! {
    NESTING: "nesting depth" = 200;
    CALL_DEPTH: "call depth" = 200;
    EXACT_DIGITS: "digits of an exact number" = 10_000_000;
    EXACT_TERMS: "terms of an exact number" = 500;
    VALUE_DIGITS: "digits in one polynomial, list or matrix" = 500_000_000;
    PRECISION: "digits of precision" = 10_000;
    POLYNOMIAL_DEGREE: "polynomial degree" = 200;
    POLYNOMIAL_TERMS: "terms of a polynomial" = 100_000;
    FACTORED_DEGREE: "degree of a polynomial to factor" = 60;
    IRRATIONAL_FACTORED_DEGREE: "degree of an irrational polynomial to factor" = 18;
    // Two primes of 20 digits would take hours.
    FACTORED_DIGITS: "digits of an integer to factor, past its small primes" = 30;
    POLYNOMIAL_DETERMINANT: "rows of a determinant of polynomials" = 64;
    SYMBOLS: "symbols in one value" = 12;
    FACTORED_SYMBOLS: "symbols and indeterminates in a formula to factor" = 6;
    FORMULA_DEGREE: "degree of a formula" = 1_000;
    FORMULA_TERMS: "terms of a formula" = 100_000;
    // A product takes seconds at this size.
    FORMULA_PRODUCTS: "pairs of terms in a product of formulas" = 10_000_000;
    FAMILY_TERMS: "terms that the moments of a shape with symbols may have" = 20_000_000;
    SHAPE_DEGREE: "shape degree" = 16;
    SHAPE_PARTS: "parts of a combined shape" = 200;
    SHAPE_DIGITS: "digits of a shape's coefficient" = 2_000;
    SHAPE_ROOTS: "independent square roots that meet in a shape" = 5;
    FACTOR_TRIALS: "trials to factor a polynomial" = 5_000_000;
    // Elimination takes seconds at this size, and its cost grows faster than the size.
    ELIMINATION_DIGITS: "digits in the resultant of irrational curves" = 4_000_000;
    VERTICES: "vertices of a polygon or path" = 5_000;
    FITTED_VERTICES: "vertices of a fitted polygon" = 100;
    MOMENT_VERTICES: "vertices of a polygon from its moments" = 20;
    PATH_CURVES: "curved segments of a path that must be decomposed" = 500;
    SPLINE_DEGREE: "spline degree" = 64;
    KERNEL_WIDTH: "width of a kernel" = 256;
    KERNEL_PIECES: "pieces of a kernel" = 256;
    MOMENT_ORDER: "moment order" = 200;
    // The work grows about as the seventh power of the order, and is not modular with pi or square roots.
    BASIS_ORDER: "order of a moment basis" = 30;
    IRRATIONAL_BASIS_ORDER: "order of a moment basis for an irrational boundary" = 8;
    BASIS_DIGITS: "digits in the relations of a moment basis" = 1_000_000;
    LIST_LENGTH: "list length" = 10_000_000;
    TEXT_LENGTH: "bytes of text" = 50_000_000;
    MATRIX_ENTRIES: "entries of a matrix" = 1_000_000;
    GRID_SIDE: "grid side" = 4096;
    PRECISE_GRID_SIDE: "grid side for exact or real samples" = 256;
    PICTURE_SIDE: "side of a picture before cropping" = 16_384;
    PICTURE_PIXELS: "pixels of a picture before cropping" = 50_000_000;
    PSF_SIDE: "side of a psf" = 129;
    WEIGHT_UNKNOWNS: "coefficients of a designed weight" = 1_500;
    TRIALS: "trials of a study" = 1_000_000;
    FILE_BYTES: "bytes of a file" = 500_000_000;
}
