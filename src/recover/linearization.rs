//! The samples' model to first order, for any family and any camera.
//!
//! This is the Taylor expansion of the paper's Section IV-C. The paper finds the Jacobian J by
//! differences; here its columns for the shape are integrals of the family's speeds along the edge.
//!
//! The columns are in this order: the speeds; the camera's unknowns; any that the caller adds; and last
//! the residual r, so that one Gram matrix holds J'J and J'r. A sample that no unknown moves has no row.

use nalgebra::{DMatrix, DVector};

use super::basis::with_rows_scaled;
use super::camera::Camera;
use super::camera::lighting::lighting_monomials;
use super::family::{Drawing, EdgeNode, lengths_of};
use super::problem::{Problem, sampler_error};
use crate::algebra::Grid;
use crate::sampling::cover::Accuracy;
use crate::sampling::jacobian::Jacobian;

pub struct Linearization {
    /// [J r], and its Gram matrix.
    pub jacobian: Jacobian,
    pub normal: DMatrix<f64>,
}

impl Linearization {
    /// `speeds` has a row for each node. Each addition is the coverage's derivative in one more unknown.
    pub fn of(
        problem: &Problem,
        camera: &Camera,
        Drawing { coverage, nodes }: &Drawing,
        speeds: DMatrix<f64>,
        additions: &[Grid<f64>],
    ) -> Self {
        let (of_shape, of_blur) = (speeds.ncols(), usize::from(camera.blur.is_some()));
        let unknowns = of_shape + camera.parameter_count() + additions.len();
        let residual = camera.residual(problem, coverage);
        let (misfits, lighting) = (residual.entries(), &camera.lighting);
        let mut jacobian =
            Jacobian::new(problem.counts(), (of_shape + 3 * of_blur).max(unknowns + 1));
        if camera.fits_levels() {
            jacobian.include((0..misfits.len()).filter(|&at| !misfits[at].is_nan()));
        }
        match problem.before_psf() {
            None => integrate_speeds(&mut jacobian, problem, camera.blur, nodes, speeds),
            Some((psf, wide)) => {
                let mut sharper = Jacobian::new(wide.counts(), of_shape + 3 * of_blur);
                integrate_speeds(&mut sharper, &wide, camera.blur, nodes, speeds);
                jacobian.convolve(&sharper, of_shape + of_blur, &psf);
            }
        }

        let (xs, ys) = (problem.positions(0), problem.positions(1));
        let lights = Vec::from_iter(ys.iter().map(|&y| lighting.along(y)));
        for ([column, row], entries) in jacobian.rows_mut() {
            let at = row * xs.len() + column;
            if misfits[at].is_nan() {
                entries.fill(0.0);
                continue;
            }
            let (covered, mut next) = (coverage[at], of_shape + of_blur);
            let [background, contrast] = lights[row](xs[column]);
            if camera.fits_levels() {
                (0..next).for_each(|column| entries[column] *= contrast);
                let terms = lighting_monomials([xs[column], ys[row]]);
                let of_background = 1.0 + lighting.coupling() * covered;
                let factors = [of_background, covered, background * covered];
                for (factor, count) in factors.into_iter().zip(lighting.terms) {
                    (0..count).for_each(|term| entries[next + term] = factor * terms[term]);
                    next += count;
                }
            }
            for (entry, addition) in entries[next..].iter_mut().zip(additions) {
                *entry = contrast * addition[at];
            }
            entries[unknowns] = misfits[at];
        }
        let normal = jacobian.gram().resize(unknowns + 1, unknowns + 1, 0.0);
        Self { jacobian, normal }
    }

    pub fn unknowns(&self) -> usize {
        self.normal.nrows() - 1
    }

    /// J'J and J'r
    pub fn normal_equations(&self) -> (DMatrix<f64>, DVector<f64>) {
        let (size, rows) = (self.unknowns(), self.normal.rows(0, self.unknowns()));
        (rows.columns(0, size).into(), rows.column(size).into())
    }
}

/// Fills the columns of the speeds, and the next with the derivative in the logarithm of any fitted blur. That
/// takes two more as scratch.
fn integrate_speeds(
    jacobian: &mut Jacobian,
    problem: &Problem,
    blur: Option<f64>,
    nodes: &[EdgeNode],
    speeds: DMatrix<f64>,
) {
    let (of_shape, of_blur) = (speeds.ncols(), usize::from(blur.is_some()));
    let points = Vec::from_iter(nodes.iter().map(|node| problem.in_samples(node.point)));

    // By the heat equation, the derivative in the blur's logarithm is the integral for the speed
    // normal . (sample - point). That is made of three speeds which are the same for all samples.
    let mut speeds = speeds.resize_horizontally(of_shape + 3 * of_blur, 0.0);
    for (row, [x, y]) in points.iter().enumerate().filter(|_| of_blur > 0) {
        let [across, up] = nodes[row].normal;
        let parts = (of_shape..).zip([across, up, across * x + up * y]);
        parts.for_each(|(column, speed)| speeds[(row, column)] = speed);
    }
    let (mass, _) = problem.mass_and_mean();
    let weights = with_rows_scaled(speeds, &(lengths_of(nodes) / (mass * mass)));

    // A derivative needs half the digits that the samples do.
    let cutoff = sampler_error(Accuracy::Search).sqrt();
    jacobian.integrate(&problem.table(blur, cutoff), &points, &weights);
    for ([column, row], entries) in jacobian.rows_mut().take_while(|_| of_blur > 0) {
        if let [across, up, offset, ..] = entries[of_shape..] {
            entries[of_shape] = across * column as f64 + up * row as f64 - offset;
        }
    }
}
