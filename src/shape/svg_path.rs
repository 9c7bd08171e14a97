//! A polygon or a path as SVG path data, for a drawing program.

use super::{Point, Region, Shape};
use crate::control::{Result, bail, ensure, invalid};
use crate::number::Number;

impl Shape {
    /// The SVG path data of a polygon or a path, with y upward. Coordinates that were not given as
    /// path data are rounded to doubles.
    ///
    /// # Errors
    /// For any other shape, one that a clip cuts, or a path with elliptical arcs that has been moved.
    pub fn svg_path(&self) -> Result<String> {
        match self.region() {
            Region::Polygon(vertices) => {
                let sides = vertices[1..].iter().map(|vertex| vec![vertex.clone()]);
                contour(&vertices[0], sides.collect())
            }
            Region::Path(path) if path.is_as_written() => Ok(path.data.to_string()),
            Region::Path(path) => {
                let no_arcs = || {
                    invalid!(
                        "the arcs of a path that has been moved cannot be written; give the path before it is moved"
                    )
                };
                let mut contours = Vec::new();
                for segments in &path.contours {
                    let points = segments
                        .iter()
                        .map(|segment| Some(segment.bezier_points()?[1..].to_vec()));
                    contours.push(contour(
                        &segments[0].ends[0],
                        points.collect::<Option<_>>().ok_or_else(no_arcs)?,
                    )?);
                }
                Ok(contours.join(" "))
            }
            Region::Clip(inner, half_width) => {
                let data = inner.svg_path()?;
                let is_within = |number: &Number| number.abs().nominal_order(half_width).is_le();
                let is_whole = inner.unclipped().hull()?.iter().all(is_within);
                ensure!(
                    is_whole,
                    "the clip may cut this shape, and svg_path writes only whole ones; give it without the clip"
                );
                Ok(data)
            }
            Region::Inequality(_) | Region::Loop(_) | Region::Combination(..) => {
                bail!("svg_path takes a polygon or a path; save(s, \"a.svg\") draws any shape")
            }
        }
    }

    /// The coordinates of points whose convex hull holds a polygon or a path.
    fn hull(&self) -> Result<Vec<Number>> {
        let Region::Path(path) = self.region() else {
            return Ok(self.numbers().into_iter().cloned().collect());
        };
        let mut all = Vec::new();
        for segment in path.segments() {
            for [x, y, weight] in segment.hull()? {
                all.extend([x, y].map(|part| Number::from(part.to_f64() / weight.to_f64())));
            }
        }
        Ok(all)
    }
}

/// Each segment is its control points after the first.
fn contour(start: &Point, segments: Vec<Vec<Point>>) -> Result<String> {
    let command = |letter: &str, points: &[Point]| {
        let coordinates = Vec::from_iter(points.iter().flatten().map(Number::to_f64));
        ensure!(
            coordinates.iter().all(|at| at.is_finite()),
            "a coordinate is too large for a double"
        );
        Ok(format!(
            "{letter}{}",
            Vec::from_iter(coordinates.iter().map(f64::to_string)).join(" ")
        ))
    };
    let mut commands = vec![command("M", std::slice::from_ref(start))?];
    for points in &segments {
        commands.push(command(["L", "Q", "C"][points.len() - 1], points)?);
    }
    Ok(commands.join(" ") + " Z")
}
