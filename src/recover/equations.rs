//! The annihilation equations in doubles, over one window or many, with the statistics of their noise.
//!
//! Every entry is X' D Y for the grid D and two combinations of samples, so the covariance of two
//! entries under white noise is a product of two inner products.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use super::problem::Problem;
use super::tune;
use crate::algebra::float_matrix::to_nalgebra;
use crate::algebra::graded;
use crate::control::{Control, Result, ensure};
use crate::moments::probe::Probe;
use crate::moments::{Factor, Weight, Window};
use crate::sampling::Samples;
use crate::theorem::{Equation, Rows, rows};

/// Whitening costs the cube of the rows, and neighbouring windows say nearly the same thing.
const MOST_WINDOWS_AN_AXIS: f64 = 12.0;

/// Along one axis: for each window, test power and choice of value or slope, the combinations of
/// samples that go with the powers 0..=degree of the polynomial's own coordinate.
struct Channels {
    combinations: DMatrix<f64>,
    gram: DMatrix<f64>,
}

pub struct Equations {
    pub degree: usize,
    pub matrix: DMatrix<f64>,
    /// The equation behind each row.
    pub sources: Vec<Equation>,
    /// The share of a row's noise variance that stands for the error of the windows themselves.
    pub model_error: f64,
    channels: [Channels; 2],
    /// For each row, its channel along x and along y.
    pairs: Vec<[usize; 2]>,
}

impl Equations {
    /// Algorithm 1, with every row that the kernel allows.
    pub fn plain(samples: &Samples, problem: &Problem, degree: usize, control: &Control) -> Result<Self> {
        let reproduced = samples.kernel().reproduction_degree(control)?.unwrap_or(0);
        let probe = |axis: usize| Probe::plain(samples, problem.counts()[axis], 3 * degree, problem.scale, control);
        let shortage = || samples.kernel().cannot_reproduce((3 * degree / 2).max(reproduced + 1), control);
        let equations = Self::new(problem, degree, [vec![probe(0)?], vec![probe(1)?]], usize::MAX, 1e-13);
        equations.filter(|equations| equations.matrix.nrows() + 1 >= graded::count(degree)).ok_or_else(shortage)
    }

    /// Generalized moments. A window slides over the grid; where the shape may reach the border it
    /// stays inside, and otherwise it may overhang, since the scene is known to be empty there.
    pub fn generalized(
        samples: &Samples,
        problem: &Problem,
        degree: usize,
        weight: Option<&Weight>,
        control: &Control,
    ) -> Result<Self> {
        let may_overhang = samples.half_width().is_some() && !problem.reaches_border();
        let default;
        let weight = match weight {
            Some(weight) => weight,
            None => {
                default = default_window(samples, problem, degree, may_overhang)?.into();
                &default
            }
        };
        control.check()?;
        let probes = |axis: usize| match &weight.factors[axis] {
            Factor::Polynomial(_) => Ok(vec![Probe::centred(samples, weight, axis, 3 * degree)?]),
            Factor::Window(window) => {
                window.check_kernel(samples.kernel()).and_then(|()| sliding(window, problem, axis, may_overhang))
            }
        };
        let probes = [probes(0)?, probes(1)?];
        let wanted = (2 * graded::count(degree)).div_ceil(probes[0].len() * probes[1].len());
        let highest_test = if probes[0].len().min(probes[1].len()) < 3 {
            degree
        } else {
            graded::degree_for(wanted).max(tune("HT", 0.0) as usize)
        };
        let equations = Self::new(problem, degree, probes, highest_test, tune("ME", 1e-7));
        let equations = equations.filter(|equations| equations.matrix.nrows() + 1 >= graded::count(degree));
        equations.ok_or_else(|| {
            crate::control::invalid!(
                "the weight gives too few equations for degree {degree}; design it to order {}",
                3 * degree / 2
            )
        })
    }

    fn new(
        problem: &Problem,
        degree: usize,
        probes: [Vec<Probe>; 2],
        highest_test: usize,
        model_error: f64,
    ) -> Option<Self> {
        let mut known: [BTreeMap<(usize, usize, bool), usize>; 2] = Default::default();
        let (mut sources, mut pairs) = (Vec::new(), Vec::new());
        let is_available = |equation: &Equation| {
            let has_orders = |axis: usize| {
                let probe = &probes[axis][0];
                equation.test[axis] + degree
                    < if axis == equation.axis { probe.slopes.nrows() } else { probe.values.nrows() }
            };
            equation.test[0] + equation.test[1] <= highest_test && has_orders(0) && has_orders(1)
        };
        for equation in Rows::Full.equations(degree).filter(is_available) {
            for windows in (0..probes[0].len()).flat_map(|x| (0..probes[1].len()).map(move |y| [x, y])) {
                sources.push(equation);
                pairs.push([0, 1].map(|axis| {
                    let next = known[axis].len();
                    *known[axis].entry((windows[axis], equation.test[axis], axis == equation.axis)).or_insert(next)
                }));
            }
        }
        let channels = [0, 1].map(|axis| {
            let mut combinations = DMatrix::zeros(known[axis].len() * (degree + 1), problem.counts()[axis]);
            for (&(window, test, is_slope), channel) in &known[axis] {
                let probe = &probes[axis][window];
                let local = if is_slope { &probe.slopes } else { &probe.values }.rows(test, degree + 1);
                combinations
                    .rows_mut(channel * (degree + 1), degree + 1)
                    .copy_from(&(shift_to_window(probe, problem, degree) * local));
            }
            Channels { gram: &combinations * combinations.transpose(), combinations }
        });
        let samples =
            nalgebra::DMatrixView::from_slice(problem.values.entries(), problem.counts()[0], problem.counts()[1]);
        let sums = &channels[0].combinations * samples * channels[1].combinations.transpose();
        let matrix =
            to_nalgebra(&rows(degree, &pairs, |[x, y], i, j| sums[(x * (degree + 1) + i, y * (degree + 1) + j)]));
        (!pairs.is_empty()).then_some(Self { degree, matrix, sources, model_error, channels, pairs })
    }

    fn block(&self, axis: usize, first: usize, second: usize) -> nalgebra::DMatrixView<'_, f64> {
        let size = self.degree + 1;
        self.channels[axis].gram.view((first * size, second * size), (size, size))
    }

    fn channel_count(&self, axis: usize) -> usize {
        self.channels[axis].gram.nrows() / (self.degree + 1)
    }

    /// The covariance of the rows of M a, for noise of unit variance.
    pub fn covariance(&self, coefficients: &DVector<f64>) -> DMatrix<f64> {
        let (size, count) = (self.degree + 1, self.channel_count(0));
        let square =
            DMatrix::from_fn(size, size, |i, j| if i + j < size { coefficients[graded::index(i, j)] } else { 0.0 });
        let folded: Vec<_> =
            (0..count * count).map(|at| square.tr_mul(&(self.block(0, at / count, at % count) * &square))).collect();
        let mut covariance = DMatrix::from_fn(self.pairs.len(), self.pairs.len(), |row, other| {
            let ([x, y], [other_x, other_y]) = (self.pairs[row], self.pairs[other]);
            if other <= row { folded[x * count + other_x].dot(&self.block(1, y, other_y)) } else { 0.0 }
        });
        covariance.fill_upper_triangle_with_lower_triangle();
        covariance
    }

    /// The expectation of E' W E, where E is the noise in the matrix.
    pub fn expected_gram(&self, row_weights: &DMatrix<f64>) -> DMatrix<f64> {
        let (size, count) = (self.degree + 1, self.channel_count(0));
        let mut folded = vec![DMatrix::zeros(size, size); count * count];
        for (row, [x, y]) in self.pairs.iter().enumerate() {
            for ([other_x, other_y], &weight) in
                self.pairs.iter().zip(row_weights.column(row)).filter(|pair| *pair.1 != 0.0)
            {
                folded[x * count + other_x]
                    .zip_apply(&self.block(1, *y, *other_y), |sum: &mut f64, entry| *sum += weight * entry);
            }
        }
        let monomials: Vec<_> = graded::exponents(self.degree).collect();
        let mut gram = DMatrix::zeros(monomials.len(), monomials.len());
        for (at, along_y) in folded.iter().enumerate() {
            let along_x = self.block(0, at / count, at % count);
            gram += DMatrix::from_fn(monomials.len(), monomials.len(), |first, second| {
                let ((i, j), (other_i, other_j)) = (monomials[first], monomials[second]);
                along_x[(i, other_i)] * along_y[(j, other_j)]
            });
        }
        gram
    }
}

/// Row i expands the power i of the polynomial's coordinate in powers of the window's own. This is
/// one factor of the shift matrix, which is its tensor product over the two axes.
fn shift_to_window(probe: &Probe, problem: &Problem, degree: usize) -> DMatrix<f64> {
    let powers = graded::shifted_powers(degree, &(probe.centre / problem.scale));
    DMatrix::from_fn(degree + 1, degree + 1, |i, local| {
        powers[i].get(local).map_or(0.0, |c| c * (probe.scale / problem.scale).powi(local as i32))
    })
}

/// Half the width, in samples, within which a window may have weight.
fn room(problem: &Problem, axis: usize) -> f64 {
    problem.bounds[axis][1].min(0.5 * problem.counts()[axis] as f64 - 1.0)
}

/// The widest window resists noise worst, and the narrowest is worst matched by the kernel's shifts.
fn default_window(samples: &Samples, problem: &Problem, degree: usize, may_overhang: bool) -> Result<Window> {
    let wanted = (tune("REACH", 7.0) * (degree as f64 / 4.0).max(1.0).sqrt())
        .max(0.35 * problem.scale)
        .max(5.0 * problem.spread());
    let reach = if may_overhang { wanted } else { wanted.min(0.8 * room(problem, 0).min(room(problem, 1))) };
    ensure!(reach >= 1.5, "the grid is too small for a window that vanishes before the border");
    let beta = (tune("BETA", 2.0) * reach).min(tune("MAXBETA", 16.0));
    Window::kaiser(samples.kernel(), 2 * (reach + tune("XT", 0.0)).ceil() as usize + 1, reach, beta, 2 * degree)
}

fn sliding(window: &Window, problem: &Problem, axis: usize, may_overhang: bool) -> Result<Vec<Probe>> {
    let (count, scale) = (problem.counts()[axis], window.design().scale);
    let farthest = if may_overhang {
        room(problem, axis) + tune("HANG", 0.0) * scale
    } else {
        room(problem, axis) - window.reach()
    };
    ensure!(
        farthest >= -0.5,
        "the weight is {:.0} samples wide, too wide to vanish before the border of this grid; use a smaller window",
        2.0 * window.reach()
    );
    let stride = (2.0 * farthest / (tune("MW", MOST_WINDOWS_AN_AXIS) - 1.0))
        .ceil()
        .max((scale / tune("SD", 8.0)).floor())
        .max(1.0);
    let steps = (2.0 * farthest.max(0.0) / stride).floor();
    let first = (0.5 * (count - 1) as f64 - 0.5 * steps * stride).round() as i64;
    Ok((0..=steps as i64).map(|step| Probe::windowed(window, count, first + step * stride as i64)).collect())
}
