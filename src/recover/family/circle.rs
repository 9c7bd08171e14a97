//! Disks, whose parameters are the centre and the radius.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, Matrix3, Vector3};

use super::half_level::{contours, signed_area};
use super::tracer::Tracer;
use super::{Drawing, EdgeNode, Family};
use crate::algebra::roots::float::Complex64;
use crate::control::{Control, Result};
use crate::recover::camera::Camera;
use crate::recover::diagnosis::is_explained;
use crate::recover::fit::Fit;
use crate::recover::problem::{EDGE_SPREADS, Problem};
use crate::recover::search::Searchable;
use crate::sampling::cover::Accuracy;

#[derive(Debug, Clone, Copy)]
pub struct Circle {
    pub centre: Complex64,
    pub radius: f64,
}

impl Circle {
    /// Kåsa's fit (1976), which is linear: it makes |z|^2 + a x + b y + c least at the points. An arc is enough.
    pub fn through(points: impl Iterator<Item = [f64; 2]>) -> Option<Self> {
        let (mut normal, mut target) = (Matrix3::zeros(), Vector3::zeros());
        for [x, y] in points {
            let row = Vector3::new(2.0 * x, 2.0 * y, 1.0);
            normal += row * row.transpose();
            target += row * (x * x + y * y);
        }
        let solution = normal.cholesky()?.solve(&target);
        let centre = Complex64::new(solution.x, solution.y);
        let radius = (solution.z + centre.norm_sqr()).sqrt();
        // The points of a straight edge give a radius that is all rounding.
        (radius > 0.0 && radius < 1e6).then_some(Self { centre, radius })
    }

    /// With the area of a closed chain, about the mean of its points.
    fn like(points: &[Complex64]) -> Self {
        Self {
            centre: points.iter().sum::<Complex64>() / points.len().max(1) as f64,
            radius: (signed_area(points).abs() / PI).sqrt().max(f64::EPSILON),
        }
    }
}

impl Family for Circle {
    const DESCRIPTION: &str = "a circle";

    fn parameter_count(&self) -> usize {
        3
    }

    fn draw(&self, problem: &Problem, blur: Option<f64>, accuracy: Accuracy) -> Drawing {
        let mut tracer = Tracer::new(problem, blur, accuracy);
        // Eighths are monotone, and turn little enough for the rule however small the circle is.
        tracer.add(0, 8, |t| {
            let spoke = Complex64::from_polar(self.radius, TAU * t);
            [self.centre + spoke, spoke * Complex64::new(0.0, TAU)]
        });
        tracer.drawing()
    }

    fn speeds(&self, problem: &Problem, nodes: &[EdgeNode]) -> DMatrix<f64> {
        DMatrix::from_fn(nodes.len(), 3, |row, column| {
            problem.scale * nodes[row].normal.get(column).unwrap_or(&1.0)
        })
    }

    fn step_metric(&self, problem: &Problem, _: &[EdgeNode]) -> DMatrix<f64> {
        DMatrix::identity(3, 3) * (problem.scale / (EDGE_SPREADS * problem.edge_spread())).powi(2)
    }

    fn moved(&self, step: &[f64]) -> Option<Self> {
        let centre = self.centre + Complex64::new(step[0], step[1]);
        let radius = self.radius + step[2];
        (radius > 0.0).then_some(Self { centre, radius })
    }
}

impl Searchable for Circle {
    type Size = ();

    fn search(problem: &Problem, camera: Camera, (): (), control: &Control) -> Result<Fit<Self>> {
        let largest = contours(&camera.undone(problem)).into_iter().next();
        let points = largest.unwrap_or_default();
        let seen = points.iter().map(|z| [z.re, z.im]);
        let start = Self::through(seen.filter(|&point| problem.sees(point)));
        let start = start.unwrap_or(Self::like(&points));
        let mut best = Fit::new(problem, start, camera).refined(problem, control)?;
        if !is_explained(problem, &best) {
            let rival = Fit::new(problem, Self::like(&points), camera);
            best.yield_to(rival.refined(problem, control)?, problem);
        }
        Ok(best)
    }

    fn has_few_minima((): ()) -> bool {
        true
    }
}
