//! What is fitted. A family says what its members look like, and how each parameter moves the edge.
//!
//! Parameters are in the problem's coordinates, so they carry over to a binned or cropped problem.
//! A family's starts are in its own folder too, behind the trait `search::Searchable`.

pub mod circle;
mod green;
mod half_level;
pub mod outline;
pub mod polynomial;
mod tracer;

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector};

use super::problem::Problem;
use crate::algebra::Grid;
use crate::sampling::cover::Accuracy;

/// One member of a family of shapes.
pub trait Family: Clone {
    /// It completes the status "the outline strays from ...".
    const DESCRIPTION: &str;

    /// The number of parameters, which is the number of entries in a step.
    fn parameter_count(&self) -> usize;

    /// The shape's samples and edge under the kernel alone. `blur` is a fitted sigma, in place of the problem's
    /// first guess.
    fn draw(&self, problem: &Problem, blur: Option<f64>, accuracy: Accuracy) -> Drawing;

    /// The drawing convolved with the measured point-spread function, if the samples have one.
    fn render(&self, problem: &Problem, blur: Option<f64>, accuracy: Accuracy) -> Drawing {
        let Some((psf, wide)) = problem.before_psf() else {
            return self.draw(problem, blur, accuracy);
        };
        let Drawing { coverage, nodes } = self.draw(&wide, blur, accuracy);
        Drawing {
            coverage: psf.convolved(&coverage),
            nodes,
        }
    }

    /// How fast each parameter (a column) moves each node (a row) outward, in sample spacings.
    fn speeds(&self, problem: &Problem, nodes: &[EdgeNode]) -> DMatrix<f64>;

    /// The quadratic form that gives a step's squared length. It is scaled so that the speeds predict a step
    /// well only up to length 1.
    fn step_metric(&self, problem: &Problem, nodes: &[EdgeNode]) -> DMatrix<f64>;

    /// `None` if the step leaves the family.
    fn moved(&self, step: &[f64]) -> Option<Self>;

    /// Whether it stands for curves that it only comes near, so that it cannot fit even clean samples exactly.
    fn is_approximate(&self) -> bool {
        false
    }
}

/// A shape as the samples see it.
pub struct Drawing {
    /// Its samples before any lighting: 0 outside, and 1 deep inside.
    pub coverage: Grid<f64>,
    pub nodes: Vec<EdgeNode>,
}

/// A node of a quadrature along the edge.
#[derive(Debug, Clone, Copy)]
pub struct EdgeNode {
    /// In the problem's coordinates.
    pub point: [f64; 2],
    /// The unit vector that points out of the shape.
    pub normal: [f64; 2],
    /// The length of edge that it stands for, in sample spacings.
    pub length: f64,
    /// On an edge that is made of parametric curves, which one it is on and its parameter there.
    pub place: (usize, f64),
}

impl Drawing {
    /// Each node's length if it lies among the samples, and else 0: past them the edge is an extrapolation.
    pub fn seen_lengths(&self, problem: &Problem) -> DVector<f64> {
        let seen = |node: &EdgeNode| node.length * f64::from(problem.sees(node.point));
        Vec::from_iter(self.nodes.iter().map(seen)).into()
    }

    /// The nodes of each piece of the edge. Pieces that come within about a sample spacing count as one.
    pub fn components(&self, problem: &Problem) -> Vec<Vec<EdgeNode>> {
        let mut cells: BTreeMap<[i64; 2], Vec<EdgeNode>> = BTreeMap::new();
        // Neighbouring nodes lie in cells that touch, if a cell is as wide as any node is long.
        let per_side = problem.scale / lengths_of(&self.nodes).fold(1.0, f64::max);
        let cell_of = |node: &EdgeNode| node.point.map(|at| (at * per_side).floor() as i64);
        for run in self.nodes.chunk_by(|a, b| cell_of(a) == cell_of(b)) {
            cells.entry(cell_of(&run[0])).or_default().extend(run);
        }
        let mut components = Vec::new();
        while let Some((first, mut nodes)) = cells.pop_first() {
            let mut pending = vec![first];
            while let Some([x, y]) = pending.pop() {
                for cell in (0..9).map(|at| [x + at % 3 - 1, y + at / 3 - 1]) {
                    pending.extend(cells.contains_key(&cell).then_some(cell));
                    nodes.extend(cells.remove(&cell).unwrap_or_default());
                }
            }
            components.push(nodes);
        }
        components
    }
}

pub fn points_of(nodes: &[EdgeNode]) -> Vec<[f64; 2]> {
    nodes.iter().map(|node| node.point).collect()
}

pub fn lengths_of(nodes: &[EdgeNode]) -> DVector<f64> {
    Vec::from_iter(nodes.iter().map(|node| node.length)).into()
}

/// The centre of mass of an edge, or the origin if there is none.
pub fn middle_of(nodes: &[EdgeNode]) -> [f64; 2] {
    let length = lengths_of(nodes).sum().max(f64::MIN_POSITIVE);
    let moment = |axis: usize| nodes.iter().map(move |node| node.length * node.point[axis]);
    [0, 1].map(|axis| moment(axis).sum::<f64>() / length)
}
