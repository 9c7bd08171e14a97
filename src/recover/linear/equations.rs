//! The annihilation equations in doubles, over one window or many, with the statistics of their noise.
//!
//! These are the paper's Sections III-A and IV-A. Each row tests p grad I = 0 against one monomial
//! under one window. Every window is written in the polynomial's own coordinates (Section IV-A2), so
//! all rows act on one vector of coefficients.
//!
//! Every entry is X' D Y for the grid D and two combinations of samples, so the covariance of two
//! entries under white noise is a product of two inner products.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use super::windows;
use crate::algebra::graded;
use crate::algebra::matrix::float::to_nalgebra;
use crate::algebra::shifted_powers;
use crate::control::{Control, Result, invalid};
use crate::recover::basis::as_square;
use crate::recover::problem::{Blur, Problem};
use crate::sampling::Samples;
use crate::theorem::{Equation, RowSet, Rows, rows};
use crate::weight::probe::Probe;
use crate::weight::{Factor, Weight};

/// Overlapping windows have combinations with almost no noise, which whitening would trust far
/// beyond how well the kernel's shifts match them. This share of the variance is added to each.
const WINDOW_ERROR: f64 = 1e-3;

/// The same share for plain moments. They are exact, so it only has to outweigh the rounding of their
/// covariance, which is singular since the rows share moments. At 1e-13 rounding moves an answer by up to 1%.
const PLAIN_ERROR: f64 = 1e-11;

/// With several windows, test monomials are added only until there are this many for each unknown,
/// over all windows. Higher ones are noisier, and are matched less well by the kernel's shifts.
const TESTS_PER_UNKNOWN: usize = 2;

/// A row's test function is a product of one factor along each axis. This names a factor: its window, the test
/// monomial's power of this coordinate, and whether the row's derivative is along this axis.
type TestFactor = (usize, usize, bool);

/// All the test factors of one axis. Rows share them, so each is computed once.
struct TestFactors {
    /// For each test factor a block of rows: the combinations of samples that go with the powers
    /// 0..=degree of the polynomial's own coordinate.
    combinations: DMatrix<f64>,
    /// For each pair of test factors, the block of their rows' inner products, as one column.
    blocks: DMatrix<f64>,
    count: usize,
}

impl TestFactors {
    /// `numbers` gives each test factor the place of its block.
    fn new(
        problem: &Problem,
        axis: usize,
        degree: usize,
        probes: &[Probe],
        numbers: &BTreeMap<TestFactor, usize>,
    ) -> Self {
        let size = degree + 1;
        let mut combinations = DMatrix::zeros(numbers.len() * size, problem.counts()[axis]);
        for (&(window, test, is_slope), number) in numbers {
            let local = family(&probes[window], is_slope).rows(test, size);
            let shifted = shift_to_window(&probes[window], problem, degree) * local;
            combinations
                .rows_mut(number * size, size)
                .copy_from(&shifted);
        }
        let (gram, count) = (&combinations * combinations.transpose(), numbers.len());
        let blocks = DMatrix::from_fn(size * size, count * count, |entry, pair| {
            let row = pair / count * size + entry % size;
            gram[(row, pair % count * size + entry / size)]
        });
        Self {
            combinations,
            blocks,
            count,
        }
    }
}

/// The system M a = 0, with at least as many rows as a has unknowns beside its scale.
pub struct Equations {
    pub degree: usize,
    pub matrix: DMatrix<f64>,
    /// The equation behind each row.
    pub sources: Vec<Equation>,
    /// The share of a row's noise variance that stands for the model error, which is that of the windows themselves.
    pub model_error: f64,
    test_factors: [TestFactors; 2],
    /// For each row, its test factor along x and along y.
    pairs: Vec<[usize; 2]>,
}

impl Equations {
    /// Algorithm 1, with every row that the kernel allows.
    pub fn plain(
        samples: &Samples,
        problem: &Problem,
        degree: usize,
        control: &Control,
    ) -> Result<Self> {
        let reproduced = samples.kernel().reproduction_degree(control)?.unwrap_or(0);
        Self::plain_if_allowed(samples, problem, degree, control)?.ok_or_else(|| {
            let missing = needed_order(degree).max(reproduced + 1);
            samples.kernel().cannot_reproduce(missing, control)
        })
    }

    /// The same, and `None` if the kernel reproduces too few polynomials.
    pub fn plain_if_allowed(
        samples: &Samples,
        problem: &Problem,
        degree: usize,
        control: &Control,
    ) -> Result<Option<Self>> {
        if !matches!(problem.blur, Blur::Table(_))
            || samples.kernel().reproduction_degree(control)?.is_none()
        {
            return Ok(None);
        }
        let probes = |axis: usize| -> Result<_> {
            let (count, order) = (problem.counts()[axis], highest_order(degree));
            Probe::plain(samples, count, order, problem.scale, control).map(|probe| vec![probe])
        };
        let probes = [probes(0)?, probes(1)?];

        Ok(Self::new(problem, degree, &probes, usize::MAX, PLAIN_ERROR))
    }

    /// Generalized moments, over sliding windows unless the weight is a polynomial.
    pub fn generalized(
        samples: &Samples,
        problem: &Problem,
        degree: usize,
        weight: Option<&Weight>,
        control: &Control,
    ) -> Result<Self> {
        let probes = |axis: usize| {
            control.check()?;
            match weight.map(|weight| (weight, &weight.factors[axis])) {
                None => windows::fitted(samples, problem, axis, degree),
                Some((weight, Factor::Polynomial(_))) => {
                    Probe::centred(samples, weight, axis, highest_order(degree))
                        .map(|probe| vec![probe])
                }
                Some((_, Factor::Window(window))) => windows::given(samples, problem, axis, window),
            }
        };
        let probes = [probes(0)?, probes(1)?];

        let [across, up] = [probes[0].len(), probes[1].len()];
        // Windows that slide stand in for the powers of their coordinate.
        let highest_test = if across.min(up) < windows::FEWEST_WINDOWS {
            degree
        } else {
            graded::degree_for((TESTS_PER_UNKNOWN * graded::count(degree)).div_ceil(across * up))
        };

        Self::new(problem, degree, &probes, highest_test, WINDOW_ERROR).ok_or_else(|| {
            let advice = format!("design it to order {}", needed_order(degree));
            invalid!("the weight gives too few equations for degree {degree}; {advice}")
        })
    }

    /// The two rows with no test monomial under each pair of probes: first all those that are
    /// differentiated along one axis, and then, in the same order, those along the other.
    pub fn of_gradient(problem: &Problem, degree: usize, probes: &[Vec<Probe>; 2]) -> Option<Self> {
        Self::new(problem, degree, probes, 0, WINDOW_ERROR)
    }

    /// Only these rows, in this order.
    pub fn restricted(self, rows: &[usize]) -> Self {
        Self {
            matrix: self.matrix.select_rows(rows),
            sources: rows.iter().map(|&row| self.sources[row]).collect(),
            pairs: rows.iter().map(|&row| self.pairs[row]).collect(),
            ..self
        }
    }

    /// Under every pair of windows, each equation that the probes have the orders for, and whose test monomial
    /// has at most the degree `highest_test`. `None` if they are too few for the degree.
    fn new(
        problem: &Problem,
        degree: usize,
        probes: &[Vec<Probe>; 2],
        highest_test: usize,
        model_error: f64,
    ) -> Option<Self> {
        let is_available = |Equation { axis: along, test }: &Equation| {
            let orders = |axis: usize| family(&probes[axis][0], axis == *along).nrows();
            test[0] + test[1] <= highest_test
                && (0..2).all(|axis| test[axis] + degree < orders(axis))
        };
        // Along each axis, the test factors in use are numbered as they first appear.
        let (mut sources, mut pairs, mut numbers) =
            (vec![], vec![], [BTreeMap::new(), BTreeMap::new()]);
        let (all, ups) = (RowSet::from(Rows::Full), probes[1].len());
        for equation in all.equations(degree).filter(is_available) {
            for windows in (0..probes[0].len() * ups).map(|at| [at / ups, at % ups]) {
                sources.push(equation);
                pairs.push([0, 1].map(|axis| {
                    let test_factor = (windows[axis], equation.test[axis], axis == equation.axis);
                    let next = numbers[axis].len();
                    *numbers[axis].entry(test_factor).or_insert(next)
                }));
            }
        }
        if pairs.is_empty() || pairs.len() + 1 < graded::count(degree) {
            return None;
        }
        let test_factors = [0, 1]
            .map(|axis| TestFactors::new(problem, axis, degree, &probes[axis], &numbers[axis]));

        // Read column by column, the grid is indexed by x and then y.
        let [across, up] = problem.counts();
        let samples = nalgebra::DMatrixView::from_slice(problem.values.entries(), across, up);
        let sums =
            &test_factors[0].combinations * samples * test_factors[1].combinations.transpose();

        let size = degree + 1;
        let matrix = rows(degree, &pairs, |[x, y], i, j| {
            sums[(x * size + i, y * size + j)]
        });
        Some(Self {
            degree,
            matrix: to_nalgebra(&matrix),
            sources,
            model_error,
            test_factors,
            pairs,
        })
    }

    /// The covariance of the rows of M a, for noise of unit variance.
    ///
    /// With the coefficients as a square A, an entry is the sum of the products of A' X A and Y, for
    /// the two rows' blocks X along x and Y along y. A' X A is shared by many entries.
    pub fn covariance(&self, coefficients: &DVector<f64>) -> DMatrix<f64> {
        let square = as_square(coefficients, self.degree);
        // A block is a column, so it is folded on both sides by one Kronecker product.
        let folded = square.kronecker(&square).transpose() * &self.test_factors[0].blocks;
        let mut covariance = DMatrix::zeros(self.pairs.len(), self.pairs.len());
        for (row, other) in self.row_pairs() {
            let [x, y] = self.blocks_of(row, other);
            covariance[(row, other)] = folded.column(x).dot(&self.test_factors[1].blocks.column(y));
        }
        covariance.fill_upper_triangle_with_lower_triangle();
        covariance
    }

    /// The expectation of E' W E, where E is the noise in the matrix and W is `row_weights`.
    ///
    /// The weighted blocks along y are summed first, for each block along x. The pairs of rows in the
    /// other order give the transpose.
    pub fn expected_gram(&self, row_weights: &DMatrix<f64>) -> DMatrix<f64> {
        let [along_x, along_y] = self
            .test_factors
            .each_ref()
            .map(|test_factors| &test_factors.blocks);
        let mut folded = DMatrix::zeros(along_x.nrows(), along_x.ncols());
        for (row, other) in self.row_pairs() {
            let [x, y] = self.blocks_of(row, other);
            let weight = row_weights[(row, other)] * if row == other { 0.5 } else { 1.0 };
            folded.column_mut(x).axpy(weight, &along_y.column(y), 1.0);
        }
        let (sums, size) = (along_x * folded.transpose(), self.degree + 1);
        let monomials = Vec::from_iter(graded::exponents(self.degree));
        let half = DMatrix::from_fn(monomials.len(), monomials.len(), |first, second| {
            let ((i, j), (other_i, other_j)) = (monomials[first], monomials[second]);
            sums[(i + size * other_i, j + size * other_j)]
        });
        half.transpose() + half
    }

    /// Each pair of rows once, the later first.
    fn row_pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let count = self.pairs.len();
        (0..count).flat_map(move |other| (other..count).map(move |row| (row, other)))
    }

    /// The columns of `TestFactors::blocks` that belong to two rows, along x and along y.
    fn blocks_of(&self, row: usize, other: usize) -> [usize; 2] {
        [0, 1].map(|axis| {
            self.pairs[row][axis] * self.test_factors[axis].count + self.pairs[other][axis]
        })
    }
}

/// Enough for every row of the paper's Theorem 2, whose test monomials go up to degree 2n - 1.
pub fn highest_order(degree: usize) -> usize {
    3 * degree
}

/// The order of moments that Algorithm 1 asks for.
fn needed_order(degree: usize) -> usize {
    3 * degree / 2
}

fn family(probe: &Probe, is_slope: bool) -> &DMatrix<f64> {
    if is_slope {
        &probe.slopes
    } else {
        &probe.values
    }
}

/// Row i expands the power i of the polynomial's coordinate in powers of the window's own. This is
/// one factor of the shift matrix, which is its tensor product over the two axes.
fn shift_to_window(probe: &Probe, problem: &Problem, degree: usize) -> DMatrix<f64> {
    let powers = shifted_powers(degree, &(probe.centre / problem.scale));
    DMatrix::from_fn(degree + 1, degree + 1, |i, local| {
        powers[i].get(local).map_or(0.0, |c| {
            c * (probe.scale / problem.scale).powi(local as i32)
        })
    })
}

#[cfg(test)]
mod tests {
    use std::borrow::Cow;

    use super::*;
    use crate::algebra::Grid;
    use crate::recover::fixtures::{ELLIPSE, implicit, samples_of};

    /// M is linear in the samples, so an expectation under white noise is exactly a sum over the
    /// grids that hold a single 1.
    #[test]
    fn noise_statistics_are_sums_over_impulses() {
        let samples = samples_of(ELLIPSE);
        let mut problem = Problem::centred(&samples).unwrap();
        let probes =
            [0, 1].map(|axis| windows::fitted(&samples, &problem, axis, 2).unwrap()[..2].to_vec());
        let build = |problem: &Problem| Equations::new(problem, 2, &probes, 1, 0.0).unwrap();
        let coefficients = implicit(&problem, ELLIPSE).coefficients;
        let equations = build(&problem);
        let count = equations.matrix.nrows();
        let weights = DMatrix::from_fn(count, count, |i, j| 1.0 / (1 + i + j) as f64);

        let [columns, rows] = problem.counts();
        let (mut covariance, mut gram) = (DMatrix::zeros(count, count), DMatrix::zeros(6, 6));
        for at in 0..rows * columns {
            let impulse = |row, column| f64::from(row * columns + column == at);
            problem.values = Cow::Owned(Grid::from_fn(rows, columns, impulse));
            let matrix = build(&problem).matrix;
            let errors = &matrix * &coefficients;
            covariance += &errors * errors.transpose();
            gram += matrix.transpose() * &weights * matrix;
        }

        assert!(
            (equations.covariance(&coefficients) - &covariance).norm() < 1e-12 * covariance.norm()
        );
        assert!((equations.expected_gram(&weights) - &gram).norm() < 1e-12 * gram.norm());
    }
}
