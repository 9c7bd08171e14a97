//! What the quadrature must know of an integrand, and what it gives back.

use rug::{Float, Rational};

use crate::algebra::RealRoot;
use crate::algebra::roots::complex::Complex;
use crate::control::Control;
use crate::number::Bound;

/// A disc in the complex plane whose centre is a real coordinate of the edge.
#[derive(Debug, Clone, Copy)]
pub struct Disc {
    /// At least the centre's magnitude.
    pub centre: Bound,
    pub radius: Bound,
}

impl Disc {
    pub fn reach(self) -> Bound {
        self.centre + self.radius
    }
}

/// Values of x: real ones, and of each conjugate pair the one above the axis.
pub struct Places {
    pub real: Vec<RealRoot>,
    pub complex: Vec<Complex<Float>>,
}

/// A family of functions F(x, y), each analytic between its breaks. The other answers only steer
/// the plan: the caller bounds the error itself, from the [`Nodes`].
pub trait Integrand: Sync {
    /// Shown with the progress.
    fn name(&self) -> &str;

    /// The x, or the y, at which F changes from one formula to another. No panel spans one.
    fn breaks(&self, axis: usize) -> &[Rational];

    /// Where F is singular along a curve, beside the places where the curve itself is.
    fn singularities(&self, _curve: usize) -> Option<&Places> {
        None
    }

    /// The degree of a polynomial that is about as hard to integrate.
    fn degree(&self) -> usize;

    /// About the distances in x and in y over which F changes by its own size.
    fn scales(&self) -> [Bound; 2];

    /// The largest |F| for x and y in these discs, over F's typical size.
    fn growth(&self, discs: [Disc; 2]) -> Bound;
}

/// What every step of one integration works toward.
pub struct Goal<'a> {
    pub integrand: &'a dyn Integrand,
    pub bits: u32,
    /// The error allowed in one panel, for an integrand of size 1.
    pub tolerance: Bound,
    pub control: &'a Control,
}

/// The exact Gauss sum of a panel is within `factor` times the largest |F| on `discs` of the true
/// integral, for all its edges together.
#[derive(Debug, Clone, Copy)]
pub struct Truncation {
    pub factor: Bound,
    /// For x and for y. Each edge has a disc of its own about its y, and none is larger than this.
    pub discs: [Disc; 2],
}

/// One panel. Its integral is about the sum, over nodes and edges, of weight * jump * F(x, y).
/// A panel that is too thin to matter has no nodes, and only its `truncation`.
pub struct Nodes {
    /// The index of its curve in the decomposition.
    pub curve: usize,
    pub x: Vec<Float>,
    pub weights: Vec<Float>,
    /// For each edge, its jump and its y at every node.
    pub edges: Vec<(i8, Vec<Float>)>,
    pub truncation: Truncation,
    /// Bounds |x| and |y| at the nodes, both as computed and as they truly are.
    pub reach: [Bound; 2],
    /// The sum of the weights, over all nodes and edges.
    pub weight: Bound,
    /// The same sum of the weights' errors.
    pub weight_error: Bound,
    /// The same sums of the weight times the error in x, and in y.
    pub drift: [Bound; 2],
    /// Bounds the error of any one x.
    pub x_error: Bound,
}

impl Nodes {
    /// Bounds the distance from the sum to the integral, apart from the rounding of the sum itself.
    /// `on_discs` bounds |F| on the truncation's discs. `size` bounds |F|, and `slopes` its
    /// derivatives in x and y, at real points within `reach`.
    pub fn error(&self, on_discs: Bound, size: Bound, slopes: [Bound; 2]) -> Bound {
        self.truncation.factor * on_discs
            + self.weight_error * size
            + self.drift[0] * slopes[0]
            + self.drift[1] * slopes[1]
    }
}
