//! Outlines of lines, Bézier curves and elliptical arcs, filled by the non-zero rule.

mod ellipse;
mod segment;
mod svg;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

pub use segment::Segment;

use super::{Affine, check_numbers};
use crate::control::{Control, Result, ensure};
use crate::number::Number;

#[derive(Debug, Clone)]
#[cfg_attr(not(exact_layers), derive(PartialEq))]
#[cfg_attr(feature = "python", derive(serde::Serialize, serde::Deserialize))]
pub struct Path {
    /// The SVG path data, with one space for any run of blanks.
    pub data: Arc<str>,
    /// Where the data's points have been moved to.
    pub placement: Affine,
    /// The *contours*: closed chains of segments, after the placement. A float is stored as the rational that it is.
    pub contours: Vec<Vec<Segment>>,
}

impl Path {
    pub fn new(data: &str, control: &Control) -> Result<Self> {
        let path = Self {
            contours: svg::contours(data, control)?,
            data: data.split_whitespace().collect::<Vec<_>>().join(" ").into(),
            placement: Affine::identity(),
        };
        ensure!(!path.contours.is_empty(), "the path draws nothing");
        check_numbers(path.numbers())?;
        Ok(path)
    }

    pub fn segments(&self) -> impl Iterator<Item = &Segment> {
        self.contours.iter().flatten()
    }

    pub fn numbers(&self) -> impl Iterator<Item = &Number> {
        let of_segments = self.segments().flat_map(Segment::numbers);
        self.placement.numbers().chain(of_segments)
    }

    fn with_segments(&self, placement: Affine, change: impl Fn(&Segment) -> Segment) -> Self {
        let changed = |contour: &Vec<Segment>| contour.iter().map(&change).collect();
        Self {
            data: self.data.clone(),
            placement,
            contours: self.contours.iter().map(changed).collect(),
        }
    }

    /// For a change that keeps every number's value, or nearly.
    pub fn map(&self, convert: &impl Fn(&Number) -> Number) -> Self {
        self.with_segments(self.placement.map(convert), |segment| {
            segment.map(&|number| convert(number).float_made_exact())
        })
    }

    /// Whether its points are still where the data puts them.
    pub fn is_as_written(&self) -> bool {
        let identity = Affine::identity();
        let mut entries = self.placement.numbers().zip(identity.numbers());
        entries.all(|(entry, plain)| entry.is_rational() && entry.is_same(plain))
    }

    pub fn moved(&self, map: &Affine) -> Self {
        let exact = map.map(Number::float_made_exact);
        self.with_segments(map.after(&self.placement), |segment| segment.moved(&exact))
    }
}

impl fmt::Display for Path {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "path(\"{}\"", self.data)?;
        if !self.is_as_written() {
            let [[a, b, e], [c, d, f]] = &self.placement.0;
            write!(out, ", transform=[[{a}, {b}, {e}], [{c}, {d}, {f}]]")?;
        }
        out.write_str(")")
    }
}
