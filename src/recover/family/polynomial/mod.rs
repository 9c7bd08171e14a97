//! The shapes p <= 0, whose parameters are the coefficients of p.
//!
//! - `soft` makes starts that can have any topology, and `starts` searches from them;
//! - `retrace` makes more from the curve of a fit, and proposes lower degrees;
//! - `ellipse` draws the commonest shape of pictures more quickly.

pub mod ellipse;
mod retrace;
mod soft;
mod starts;

use nalgebra::{DMatrix, DVector};

use super::{Drawing, EdgeNode, Family, green, points_of};
use crate::algebra::graded;
use crate::recover::basis::{gradients, gram, monomials, with_rows_scaled};
use crate::recover::problem::{Problem, divide_by_mass, sampler_error};
use crate::sampling::cover::{Accuracy, Cover, GlobalPolynomial};
use crate::sampling::forward::Model;

/// Within this distance of the curve, in the problem's coordinates, a step is measured by how far it moves
/// the curve. At zero, a point of the metric's lattice that happened to be on the curve would pin it.
const NEAR_CURVE: f64 = 0.01;

/// A polynomial in the problem's coordinates, negative inside.
#[derive(Debug, Clone)]
pub struct Implicit {
    /// In graded order, with norm 1.
    pub coefficients: DVector<f64>,
}

impl Implicit {
    /// Zero stands for the empty shape.
    pub fn new(mut coefficients: DVector<f64>) -> Self {
        if !coefficients.norm().is_normal() {
            coefficients.fill(0.0);
            coefficients[0] = 1.0;
        }
        coefficients.normalize_mut();
        Self { coefficients }
    }

    pub fn degree(&self) -> usize {
        graded::degree_for(self.coefficients.len())
    }

    /// The same polynomial as one of a higher degree.
    fn padded(&self, degree: usize) -> Self {
        let coefficients = self.coefficients.clone();
        Self::new(coefficients.resize_vertically(graded::count(degree), 0.0))
    }

    fn traced(&self, model: &Model, accuracy: Accuracy) -> Cover {
        let global = GlobalPolynomial::from_doubles(self.coefficients.as_slice());
        let (mut cover, rows) = (Cover::default(), 0..model.axes[1].spans.len());
        cover.trace(&global, model.spans(), rows.clone(), accuracy);
        // The full sampler may give up, as on a repeated factor; the quick one always finishes.
        if cover.is_unresolved {
            cover.trace(&global, model.spans(), rows, Accuracy::Search);
        }
        cover
    }

    /// The monomials at some points, and the derivatives of p there along x and y.
    fn at(&self, points: &[[f64; 2]]) -> (DMatrix<f64>, [DVector<f64>; 2]) {
        let basis = monomials(points, self.degree());
        let slopes = gradients(&basis, &self.coefficients);
        (basis, slopes)
    }

    /// A cover holds the curve as graphs. A node's weight along the base, over the normal's component
    /// in height, is its length. No graph is steeper than 20, but one at a singular point may seem so.
    fn nodes_of(&self, model: &Model, cover: &Cover) -> Vec<EdgeNode> {
        let (mut points, mut bases) = (Vec::new(), Vec::new());
        for arc in cover.arcs.iter().filter(|arc| arc.is_curve) {
            for node in &cover.nodes[arc.nodes.clone()] {
                let (point, base) = model.place(arc, node);
                points.push(point);
                bases.push((base, arc.height_axis));
            }
        }
        let (_, [dx, dy]) = self.at(&points);
        let nodes = bases.iter().enumerate().map(|(at, &(base, height))| {
            let inverse = (dx[at] * dx[at] + dy[at] * dy[at]).sqrt().recip();
            let (point, normal) = (points[at], [dx[at] * inverse, dy[at] * inverse]);
            let length = base / normal[height].abs().max(1.0 / 20.0);
            EdgeNode {
                point,
                normal,
                length,
                place: (0, 0.0),
            }
        });
        nodes.filter(|node| node.normal[0].is_finite()).collect()
    }
}

impl Family for Implicit {
    const DESCRIPTION: &str = "a curve of this degree";

    fn parameter_count(&self) -> usize {
        self.coefficients.len()
    }

    fn draw(&self, problem: &Problem, blur: Option<f64>, accuracy: Accuracy) -> Drawing {
        let table = &problem.table(blur, sampler_error(accuracy));
        if accuracy == Accuracy::Search
            && let Some(nodes) = ellipse::nodes(self, problem, table)
        {
            let coverage = green::coverage(problem, table, &nodes);
            return Drawing { coverage, nodes };
        }
        let model = problem.model(table);
        let (cover, mut canvas) = (self.traced(&model, accuracy), model.canvas());
        model.paint(&cover, &mut canvas);
        let mut coverage = model.crop(&canvas);
        divide_by_mass(&mut coverage, table);
        let nodes = self.nodes_of(&model, &cover);
        Drawing { coverage, nodes }
    }

    /// The coefficient of a monomial m moves the curve at the speed -m / |grad p|.
    fn speeds(&self, problem: &Problem, nodes: &[EdgeNode]) -> DMatrix<f64> {
        let (basis, [dx, dy]) = self.at(&points_of(nodes));
        let factors = dx.zip_map(&dy, |x, y| -problem.scale / (x * x + y * y).sqrt());
        with_rows_scaled(basis, &factors)
    }

    /// For a step that adds q to p, a mean across the picture of q^2 / (p^2 + (NEAR_CURVE |grad p|)^2).
    ///
    /// Near the curve that is a displacement. Far from it, it is the relative change in p, which must
    /// reach 1 to grow a new component, a thing that the speeds cannot foresee. Most new ones come in
    /// across the border, so the points are three times as dense there.
    fn step_metric(&self, problem: &Problem, _: &[EdgeNode]) -> DMatrix<f64> {
        // Along a line q^2 has 2 degree + 1 coefficients, and there are as many gaps.
        let gaps = 2 * self.degree() + 1;
        let [across, up] = [0, 1].map(|axis| problem.visible(axis));
        let place = |[low, high]: [f64; 2], at| low + (high - low) * at as f64 / (3 * gaps) as f64;
        let mut points = Vec::new();
        for j in 0..=3 * gaps {
            let inner_stride = if j % 3 == 0 { 3 } else { 3 * gaps };
            let stride = if j % (3 * gaps) == 0 { 1 } else { inner_stride };
            let columns = (0..=3 * gaps).step_by(stride);
            points.extend(columns.map(|i| [place(across, i), place(up, j)]));
        }
        let (basis, [dx, dy]) = self.at(&points);

        let weights = (&basis * &self.coefficients).zip_zip_map(&dx, &dy, |p, x, y| {
            1.0 / (p * p + NEAR_CURVE.powi(2) * (x * x + y * y) + f64::EPSILON).sqrt()
        });
        gram(&with_rows_scaled(basis, &weights)) / (2 * self.coefficients.len()) as f64
    }

    fn moved(&self, step: &[f64]) -> Option<Self> {
        let step = DVector::from_column_slice(step);
        Some(Self::new(step + &self.coefficients))
    }
}
