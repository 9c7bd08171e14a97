//! Seeded random shapes for experiments.

use nalgebra::{DMatrix, DVector};
use rand::RngExt;
use rand::rngs::ChaCha12Rng;
use rand_distr::StandardNormal;

use crate::algebra::matrix::float::to_nalgebra;
use crate::algebra::shift_matrix;
use crate::algebra::{Polynomial, graded};
use crate::control::{Control, Result, bail, ensure, limits};
use crate::geometry::slicer::{Slicer, combine};
use crate::number::{Number, Ring, seeded};
use crate::shape::Shape;

/// Which family [`random_shape`] draws from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RandomShape {
    /// Inside the plane: a positive definite leading form with Gaussian lower terms (Keren, Cooper
    /// and Subrahmonia's family), moved and scaled to span 70% to 90% of the plane.
    Bounded,
    /// Bounded, with a hole or several components: a slightly perturbed product of ellipses.
    Parts,
    /// Gaussian coefficients, for a shape that reaches the border.
    Unbounded,
}

/// A random shape `p <= 0` with float coefficients, which fills 10% to 70% of the plane.
///
/// # Errors
/// If the family has no shape of that degree, the half width is not between 1e-15 and 1e15, or no
/// draw fits.
pub fn random_shape(
    degree: usize,
    half_width: f64,
    family: RandomShape,
    seed: u64,
    control: &Control,
) -> Result<Shape> {
    // Shapes and noise with one seed must not share a stream.
    const STREAM: u64 = u64::MAX;
    const MOST_DRAWS: usize = 10_000;
    limits::SHAPE_DEGREE.check(degree)?;
    ensure!(degree > 0, "a shape needs degree 1 or more");
    ensure!(
        (1e-15..1e15).contains(&half_width),
        "the half width must be between 1e-15 and 1e15"
    );
    ensure!(
        family == RandomShape::Unbounded || degree.is_multiple_of(2),
        "a bounded shape needs an even degree; use bounded=false"
    );
    ensure!(
        family != RandomShape::Parts || degree >= 4,
        "a shape with several parts needs degree 4 or more"
    );
    let mut generator = seeded(seed, STREAM);
    for _ in 0..MOST_DRAWS {
        control.check()?;
        let drawn = match family {
            RandomShape::Bounded => fitted(bounded(degree, &mut generator), &mut generator),
            RandomShape::Parts => fitted(ellipses(degree, &mut generator), &mut generator),
            RandomShape::Unbounded => Some(normal(graded::count(degree), &mut generator)),
        };
        let Some(coefficients) = drawn else { continue };
        let survey = Survey::of(coefficients.as_slice());
        let is_fitting = survey.reaches_border == (family == RandomShape::Unbounded);
        if is_fitting
            && (0.1..0.7).contains(&survey.share)
            && (family != RandomShape::Parts || survey.has_parts)
        {
            let largest = coefficients.amax();
            let unscale = |((i, j), c): ((usize, usize), &f64)| {
                (i, j, (c / largest / half_width.powi((i + j) as i32)).into())
            };
            return Shape::inequality(Polynomial::from_plane_terms(
                graded::exponents(degree).zip(&coefficients).map(unscale),
            ));
        }
    }
    bail!("no shape of that kind came up in {MOST_DRAWS} draws; try a lower degree")
}

fn normal(count: usize, generator: &mut ChaCha12Rng) -> DVector<f64> {
    DVector::from_fn(count, |_, _| generator.sample(StandardNormal))
}

fn bounded(degree: usize, generator: &mut ChaCha12Rng) -> DVector<f64> {
    let size = degree / 2 + 1;
    let root = DMatrix::from_column_slice(size, size, normal(size * size, generator).as_slice());
    let form = &root * root.transpose() / size as f64 + DMatrix::identity(size, size) * 0.1;
    let mut coefficients = normal(graded::count(degree), generator);
    let mut leading = coefficients.rows_mut(graded::index(degree, 0), degree + 1);
    leading.fill(0.0);
    form.iter()
        .enumerate()
        .for_each(|(at, entry)| leading[at / size + at % size] += entry);
    coefficients
}

fn ellipses(degree: usize, generator: &mut ChaCha12Rng) -> DVector<f64> {
    let mut product = Polynomial::from_int(1);
    for _ in 0..degree / 2 {
        let [x0, y0] = [(); 2].map(|()| generator.random_range(-0.9..0.9));
        let (size, (sin, cos)) = (
            generator.random_range(0.35..1.5),
            generator.random_range(0.0..3.2f64).sin_cos(),
        );
        let square = |(a, b): (f64, f64)| {
            let semi_axis = size * generator.random_range(0.6..1.0);
            let terms = [(1, 0, a), (0, 1, b), (0, 0, -a * x0 - b * y0)];
            let line = Polynomial::from_plane_terms(
                terms.map(|(i, j, c)| (i, j, Number::from(c / semi_axis))),
            );
            line.times(&line)
        };
        let [first, second] = [(cos, sin), (-sin, cos)].map(square);
        product = product.times(&first.plus(&second).minus(&Polynomial::from_int(1)));
    }
    let exact = graded::exponents(degree).map(|(i, j)| product.coefficient(i, j).to_f64());
    DVector::from_iterator(graded::count(degree), exact)
        + normal(graded::count(degree), generator) * 0.05
}

/// p(x0 + scale x, y0 + scale y)
fn zoomed(coefficients: &DVector<f64>, [x0, y0]: [f64; 2], scale: f64) -> DVector<f64> {
    let degree = graded::degree_for(coefficients.len());
    let mut moved = to_nalgebra(&shift_matrix(degree, &x0, &y0)) * coefficients;
    moved
        .iter_mut()
        .zip(graded::exponents(degree))
        .for_each(|(c, (i, j))| *c *= scale.powi((i + j) as i32));
    moved
}

fn fitted(coefficients: DVector<f64>, generator: &mut ChaCha12Rng) -> Option<DVector<f64>> {
    const SEARCHED: f64 = 8.0;
    let wide = zoomed(&coefficients, [0.0; 2], SEARCHED);
    let Survey {
        extent: [x, y],
        reaches_border: false,
        share: 1e-3..,
        ..
    } = Survey::of(wide.as_slice())
    else {
        return None;
    };
    let half = 0.5 * (x[1] - x[0]).max(y[1] - y[0]) / generator.random_range(0.7..0.9);
    Some(zoomed(
        &wide,
        [0.5 * (x[0] + x[1]), 0.5 * (y[0] + y[1])],
        half,
    ))
}

/// A rough look at a shape in [-1, 1]^2.
struct Survey {
    share: f64,
    extent: [[f64; 2]; 2],
    reaches_border: bool,
    has_parts: bool,
}

impl Survey {
    fn of(coefficients: &[f64]) -> Self {
        const SLICES: usize = 200;
        let slicer = Slicer::from_coefficients(coefficients);
        let mut xs: Vec<f64> = Slicer::strips(&[&slicer])
            .windows(2)
            .map(|strip| 0.5 * (strip[0] + strip[1]))
            .collect();
        xs.extend((0..=SLICES).map(|at| 2.0 * at as f64 / SLICES as f64 - 1.0));
        xs.sort_unstable_by(f64::total_cmp);
        let mut survey = Self {
            share: 0.0,
            extent: [[1.0, -1.0]; 2],
            reaches_border: false,
            has_parts: false,
        };
        // Intervals less overlaps between neighbouring slices: components less holes.
        let (mut euler, mut previous) = (0, (-1.0, Vec::new()));
        for x in xs {
            let ends = slicer.slice(x);
            euler += ends.len() as i64 - combine(&ends, &previous.1, |a, b| a && b).len() as i64;
            for interval in ends.chunks(2) {
                survey.share += (interval[1] - interval[0]) * (x - previous.0) / 4.0;
                let [across, up] = survey.extent;
                survey.extent = [
                    [across[0].min(x), across[1].max(x)],
                    [up[0].min(interval[0]), up[1].max(interval[1])],
                ];
            }
            previous = (x, ends);
        }
        survey.reaches_border =
            survey.extent.iter().flatten().any(|end| end.abs() == 1.0) && survey.share > 0.0;
        survey.has_parts = euler != 2;
        survey
    }
}
