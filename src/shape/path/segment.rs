//! One segment of a path: a rational Bézier curve of degree 1 to 3.

use crate::algebra::Univariate;
use crate::control::{Result, ensure};
use crate::number::{Number, Ring};
use crate::shape::loops::RationalArc;
use crate::shape::{Affine, Point};

/// A control point with its weight: [x w, y w, w].
pub type Weighted = [Number; 3];

/// An arc within 2 to minus this power of a whole turn is refused. Each halving gains about a bit.
const MOST_HALVINGS: usize = 64;

/// The ends stand apart from their weights, which are rational, so that neighbours still meet when reals
/// are taken at their midpoints.
#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Segment {
    pub ends: [Point; 2],
    pub inner: Vec<Weighted>,
    /// The weight of the last end. That of the first is 1.
    pub last_weight: Number,
}

impl Segment {
    /// A line or a Bézier curve.
    pub fn polynomial(from: Point, controls: Vec<Point>, to: Point) -> Self {
        Self {
            ends: [from, to],
            inner: controls
                .into_iter()
                .map(|[x, y]| [x, y, 1.into()])
                .collect(),
            last_weight: 1.into(),
        }
    }

    pub fn is_line(&self) -> bool {
        self.inner.is_empty()
    }

    /// The control points, unless it is an arc with weights.
    pub fn bezier_points(&self) -> Option<Vec<Point>> {
        let unweighted = |[x, y, weight]: Weighted| weight.is_same(&1.into()).then_some([x, y]);
        self.controls().into_iter().map(unweighted).collect()
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        self.ends
            .iter()
            .flatten()
            .chain(self.inner.iter().flatten())
    }

    pub fn map(&self, convert: &impl Fn(&Number) -> Number) -> Self {
        Self {
            ends: self.ends.each_ref().map(|end| end.each_ref().map(convert)),
            inner: self
                .inner
                .iter()
                .map(|control_point| control_point.each_ref().map(convert))
                .collect(),
            last_weight: self.last_weight.clone(),
        }
    }

    pub fn moved(&self, map: &Affine) -> Self {
        let moved = |point: &Weighted| {
            let [x, y] = map.on_weighted(point.each_ref());
            [x, y, point[2].clone()]
        };
        Self {
            ends: self.ends.each_ref().map(|end| map.on(end)),
            inner: self.inner.iter().map(moved).collect(),
            last_weight: self.last_weight.clone(),
        }
    }

    fn controls(&self) -> Vec<Weighted> {
        let ([[x0, y0], [x1, y1]], weight) = (&self.ends, &self.last_weight);
        let mut all = vec![[x0.clone(), y0.clone(), 1.into()]];
        all.extend_from_slice(&self.inner);
        all.push([x1 * weight, y1 * weight, weight.clone()]);
        all
    }

    /// By de Casteljau's algorithm, on polynomials.
    pub fn arc(&self) -> RationalArc<Number> {
        let along = Univariate::new(vec![Number::fraction(1, 2); 2]);
        let controls = self.controls();
        let [x, y, w] = [0, 1, 2].map(|axis| {
            let constant = |point: &Weighted| Univariate::constant(point[axis].clone());
            let mut level: Vec<_> = controls.iter().map(constant).collect();
            while level.len() > 1 {
                let between = |pair: &[Univariate<Number>]| {
                    pair[0].plus(&along.times(&pair[1].minus(&pair[0])))
                };
                level = level.windows(2).map(between).collect();
            }
            level.remove(0)
        });
        RationalArc { x, y, w }
    }

    /// The control points of all its `parts`. It lies in their convex hull.
    pub fn hull(&self) -> Result<Vec<Weighted>> {
        Ok(self.parts()?.concat())
    }

    /// The control points of its parts, in order, halved until every weight is positive.
    pub fn parts(&self) -> Result<Vec<Vec<Weighted>>> {
        let (mut parts, mut pending) = (Vec::new(), vec![(self.controls(), 0)]);
        while let Some((mut level, halvings)) = pending.pop() {
            if level.iter().all(|point| point[2].is_positive()) {
                parts.push(level);
                continue;
            }
            ensure!(
                halvings < MOST_HALVINGS,
                "an arc is too near a whole turn; draw it as two"
            );
            let (mut first, mut second) = (Vec::new(), Vec::new());
            while let Some(last) = level.last() {
                first.push(level[0].clone());
                second.insert(0, last.clone());
                let middle =
                    |pair: &[Weighted]| [0, 1, 2].map(|at| pair[0][at].plus(&pair[1][at]).over(2));
                level = level.windows(2).map(middle).collect();
            }
            pending.extend([(second, halvings + 1), (first, halvings + 1)]);
        }
        Ok(parts)
    }
}
