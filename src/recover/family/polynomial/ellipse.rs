//! What is special about a conic that is an ellipse.

use std::f64::consts::TAU;

use nalgebra::{DVector, Matrix2, Vector2};

use super::Implicit;
use crate::kernel::table::KernelTable;
use crate::recover::errors::{SURE_DEVIATIONS, Uncertainty};
use crate::recover::family::EdgeNode;
use crate::recover::problem::{Blur, Problem};

/// Nodes beyond one for each sigma of the blur, for the turning of the tangent on a small ellipse.
const EXTRA_NODES: usize = 10;

/// Nodes all round the curve, if it is an ellipse of about the grid's size at most, under a Gaussian
/// blur and in a scene with no border.
///
/// The integrands are then periodic and entire, so the trapezoid rule with nodes h apart errs by
/// about exp(-2 (pi sigma / h)^2), which is 3e-9 for h = sigma.
pub fn nodes(conic: &Implicit, problem: &Problem, table: &KernelTable) -> Option<Vec<EdgeNode>> {
    let &[constant, x, y, xx, xy, yy] = conic.coefficients.as_slice() else {
        return None;
    };
    if matches!(problem.blur, Blur::Table(_)) || problem.bounds[0][0].is_finite() {
        return None;
    }
    let form = Matrix2::new(xx, 0.5 * xy, 0.5 * xy, yy).cholesky()?;
    let centre = form.solve(&Vector2::new(x, y)) * -0.5;

    // p = depth (|u|^2 - 1) at the point centre + axes u.
    let depth = -(constant + 0.5 * (x * centre.x + y * centre.y));
    let axes = form.l().transpose().try_inverse()? * depth.sqrt();
    let half_trace = 0.5 * axes.norm_squared();
    let discriminant = half_trace.powi(2) - axes.determinant().powi(2);
    let radius = (half_trace + discriminant.abs().sqrt()).sqrt() * problem.scale;
    let [columns, rows] = problem.counts();
    let is_near = radius < columns.max(rows) as f64
        && centre.amax() * problem.scale < 2.0 * columns.max(rows) as f64;

    let count = is_near.then(|| (TAU * radius / table.spread) as usize + EXTRA_NODES)?;
    let turn = TAU / count as f64;
    let node = |at: usize| {
        let (sin, cos) = (turn * at as f64).sin_cos();
        let tangent = axes * Vector2::new(-sin, cos) * (turn * problem.scale);
        let length = tangent.norm();
        EdgeNode {
            point: (centre + axes * Vector2::new(cos, sin)).into(),
            normal: [tangent.y / length, -tangent.x / length],
            length,
            place: (0, 0.0),
        }
    };
    Some((0..count).map(node).collect())
}

/// The ellipse with this centroid and these second moments about it: xx, xy and yy.
pub fn with_moments([x, y]: [f64; 2], [xx, xy, yy]: [f64; 3]) -> Implicit {
    // An ellipse reaches two standard deviations from its centre.
    let constant = yy * x * x - 2.0 * xy * x * y + xx * y * y - 4.0 * (xx * yy - xy * xy);
    let (across, up) = (2.0 * (xy * y - yy * x), 2.0 * (xy * x - xx * y));
    Implicit::new(vec![constant, across, up, yy, -2.0 * xy, xx].into())
}

/// Whether the samples show that a conic is an ellipse. Those of a parabola, a strip or a nearly
/// straight arc are as well fitted by a huge one, whose centre and axes mean nothing.
pub fn is_certain(conic: &Implicit, uncertainty: &Uncertainty) -> bool {
    let &[_, _, _, xx, xy, yy] = conic.coefficients.as_slice() else {
        return false;
    };
    // The gradient of the discriminant over |coefficients|^2, which does not change along p itself.
    let discriminant = 4.0 * xx * yy - xy * xy;
    let slopes = DVector::from_vec(vec![0.0, 0.0, 0.0, 4.0 * yy, -2.0 * xy, 4.0 * xx]);
    let gradient = slopes - &conic.coefficients * (2.0 * discriminant);

    // A linear method stops short of least squares, which would move the discriminant by this much.
    let bias = uncertainty.step.dot(&gradient).abs();
    discriminant > bias + SURE_DEVIATIONS * uncertainty.deviation_of(&gradient)
}

/// The centre's x and y, the longer and the shorter semi-axis, and the angle of the longer, for an ellipse.
fn measurements(coefficients: &DVector<f64>) -> [f64; 5] {
    let [constant, x, y, xx, xy, yy] =
        std::array::from_fn(|at| coefficients[at] * coefficients[3].signum());
    let discriminant = 4.0 * xx * yy - xy * xy;
    let [across, up] = [xy * y - 2.0 * yy * x, xy * x - 2.0 * xx * y].map(|at| at / discriminant);
    let depth = -(constant + 0.5 * (x * across + y * up));
    let [longer, shorter] =
        [-1.0, 1.0].map(|sign| (2.0 * depth / (xx + yy + sign * (xx - yy).hypot(xy))).sqrt());
    [across, up, longer, shorter, 0.5 * (-xy).atan2(yy - xx)]
}

/// The gradients of those in the coefficients, by differences on one side: a circle's axes have a kink.
pub fn gradients(conic: &Implicit) -> [DVector<f64>; 5] {
    let (step, here) = (f64::EPSILON.sqrt(), measurements(&conic.coefficients));
    let mut gradients = [(); 5].map(|()| DVector::zeros(6));
    for column in 0..6 {
        let mut moved = conic.coefficients.clone();
        moved[column] += step;
        for (at, there) in measurements(&moved).into_iter().enumerate() {
            // An angle is known only up to half a turn.
            let change = if at < 4 {
                there - here[at]
            } else {
                (there - here[at]).tan()
            };
            gradients[at][column] = change / step;
        }
    }
    // A multiple of p is the same ellipse, though the differences do not quite say so.
    gradients.map(|gradient| &gradient - &conic.coefficients * gradient.dot(&conic.coefficients))
}
