//! Exact samples of shapes with straight edges, under a piecewise polynomial kernel.

use rug::Rational;

use super::Lattice;
use super::tally::{Contribution, Tally};
use crate::algebra::Grid;
use crate::control::{Control, Result, bail, invalid};
use crate::geometry::solid::are_rational;
use crate::geometry::{Views, outline};
use crate::kernel::piecewise::{Piece, Piecewise};
use crate::kernel::{Kernel, KernelForm};
use crate::number::{Number, Ring};
use crate::shape::Shape;

type ExactSide = [[Rational; 2]; 2];

pub(super) fn rationals(
    shape: &Shape,
    kernel: &Kernel,
    lattice: &Lattice,
    control: &Control,
) -> Result<Grid<Number>> {
    let KernelForm::Piecewise(spline) = kernel.form() else {
        bail!("exact samples need a piecewise polynomial kernel; try digits=")
    };
    let segments = straight_edges(shape, &lattice.step, control)?.ok_or_else(|| {
        invalid!("exact samples need straight edges between rational points; try digits=")
    })?;
    let mut tally = Tally::new(lattice);
    let task = control.task("sampling", segments.len());
    for [from, to] in &segments {
        let along = [0, 1].map(|axis| to[axis].minus(&from[axis]));
        let mut cuts = vec![Rational::new(), 1.into()];
        for axis in (0..2).filter(|&axis| !along[axis].is_zero()) {
            let range = [(&from[axis]).min(&to[axis]), (&from[axis]).max(&to[axis])];
            cuts.extend(
                spline
                    .shifted_knots(range)
                    .into_iter()
                    .map(|knot| (knot - &from[axis]) / &along[axis]),
            );
        }
        cuts.sort();
        cuts.dedup();
        for ends in cuts.windows(2) {
            let half: Rational = ends[1].minus(&ends[0]) / 2;
            let middle = [0, 1].map(|axis| half.plus(&ends[0]) * &along[axis] + &from[axis]);
            tally.add(&within_cell(
                spline,
                &middle,
                &along.clone().map(|length| length * &half),
                control,
            )?);
        }
        task.advance()?;
    }
    Ok(tally.finish().map(Number::from_gmp))
}

/// In sample spacings, with the shape on the left; `None` if an edge is curved or irrational.
fn straight_edges(
    shape: &Shape,
    step: &Rational,
    control: &Control,
) -> Result<Option<Vec<ExactSide>>> {
    if !are_rational(shape.numbers()) {
        return Ok(None);
    }
    let segment = |piece: outline::OutlinePiece| {
        let outline::OutlinePiece::Arc(arc) = piece else {
            return None;
        };
        let point = |t: &Number| Some([arc.x.at(t).to_gmp()? / step, arc.y.at(t).to_gmp()? / step]);
        (arc.x.degree().max(arc.y.degree()) == 1).then_some([point(&arc.from)?, point(&arc.to)?])
    };
    Ok(outline::of_edges(&Views::new(shape), control)?
        .and_then(|pieces| pieces.into_iter().map(segment).collect()))
}

/// For the edge middle + s * half, s in [-1, 1], which crosses no knot.
fn within_cell(
    spline: &Piecewise,
    middle: &[Rational; 2],
    half: &[Rational; 2],
    control: &Control,
) -> Result<Contribution<Rational>> {
    let first = [0, 1].map(|axis| middle[axis].minus(spline.support()[1]).floor().to_f64() as i64);
    let shifts = |axis: usize, piece: fn(&Piecewise, &Rational) -> Piece| -> Vec<Piece> {
        let local = |tap: i64| {
            let argument = middle[axis].clone() - (first[axis] + tap);
            piece(spline, &argument).along(&argument, &half[axis])
        };
        (0..=spline.taps() as i64).map(local).collect()
    };
    let (across, up) = (
        shifts(0, Piecewise::piece_at),
        shifts(1, Piecewise::integral_at),
    );
    let mut values = Grid::filled(up.len(), across.len(), Rational::new());
    for (column, value) in across.iter().enumerate() {
        control.check()?;
        // The integrals of s^n times this shift, times -dx/ds.
        let moment = |n: usize| -> Rational {
            let even = value
                .coefficients()
                .iter()
                .enumerate()
                .filter(|(d, _)| (d + n).is_multiple_of(2));
            even.map(|(d, c)| c.clone() / (d + n + 1) as u32)
                .sum::<Rational>()
                * &half[0]
                * -2
        };
        let moments: Vec<Rational> = (0..=spline.degree() + 1).map(moment).collect();
        for (row, integral) in up.iter().enumerate() {
            values[(row, column)] = integral
                .coefficients()
                .iter()
                .zip(&moments)
                .map(|(c, m)| c.times(m))
                .sum();
        }
    }
    Ok(Contribution { first, values })
}
