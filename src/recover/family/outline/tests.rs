//! The drawing of circles and outlines against the sampler, and their speeds against differences.

use nalgebra::DVector;

use super::{Link, Outline, path};
use crate::algebra::roots::float::Complex64;
use crate::control::Control;
use crate::kernel::Kernel;
use crate::recover::camera::Camera;
use crate::recover::family::Family;
use crate::recover::family::circle::Circle;
use crate::recover::family::half_level::{contours, signed_area};
use crate::recover::fit::Fit;
use crate::recover::fixtures::samples_of;
use crate::recover::problem::Problem;
use crate::sampling::cover::Accuracy;
use crate::sampling::{Sampling, sample};
use crate::shape::Shape;

/// It has each kind of knot: between lines, curves or one of each, sharp or smooth. One is outside the plane.
fn every_kind_of_knot(problem: &Problem) -> Outline {
    let corner =
        |rank: u8| Complex64::from_polar(if rank == 1 { 1.6 } else { 0.7 }, 0.78 * f64::from(rank));
    let mut outline = Outline::of_polygons(problem, vec![(0..8).map(corner).collect()]);
    let mut circuit = outline.circuits.remove(0);
    for rank in [2, 3, 4, 6] {
        circuit.0[rank].onward = Link::Curve;
        circuit.0[rank].directions[1] -= 0.3;
    }
    for rank in [3, 5, 6] {
        circuit.0[rank].is_smooth = true;
        circuit.0[rank].directions[0] = circuit.0[rank].directions[1];
    }
    outline.with_circuits(vec![circuit.aligned()])
}

#[test]
fn a_drawing_agrees_with_the_sampler() {
    let control = Control::default();
    let kernels = [
        Kernel::bspline(2),
        Kernel::bspline(6),
        Kernel::gaussian(&0.8.into()),
    ];
    for kernel in kernels.map(Result::unwrap) {
        let sampled = |shape: &Shape| sample(shape, &kernel, &Sampling::new(8), &control).unwrap();
        let samples =
            sampled(&Shape::ellipse(&5.into(), &5.into(), &[4.into(), 1.into()]).unwrap());
        let problem = Problem::centred(&samples).unwrap();
        let (centre, radius) = (
            problem.of_plane(Complex64::new(4.0, 1.0)),
            5.0 / problem.scale,
        );
        assert!(Fit::new(&problem, Circle { centre, radius }, Camera::plain(&problem)).is_exact());

        let outline = every_kind_of_knot(&problem);
        let written = path::written(&outline, &problem, 13);
        let truth = sampled(&Shape::path(&written.data, &control).unwrap());
        assert!((truth.sum().to_f64() - written.area).abs() < 1e-3);
        for (accuracy, tolerance) in [(Accuracy::Search, 1e-5), (Accuracy::Full, 1e-11)] {
            let drawn = outline.draw(&problem, None, accuracy).coverage;
            let errors = drawn.zip_map(&truth.floats(), |a, b| (a - b).abs());
            let worst = errors.entries().iter().copied().fold(0.0, f64::max);
            assert!(worst < tolerance, "{kernel}: {worst}");
        }
    }
}

fn check_speeds<F: Family>(problem: &Problem, shape: F) {
    let (camera, count) = (Camera::plain(problem), shape.parameter_count());
    let mut fit = Fit::new(problem, shape.clone(), camera);
    fit.accuracy = Accuracy::Full;
    let samples = |parameter: usize, by: f64| {
        let step = Vec::from_iter((0..count).map(|at| by * f64::from(at == parameter)));
        let moved = fit.changed(problem, shape.moved(&step).unwrap(), camera);
        DVector::from_column_slice(moved.drawing.coverage.entries())
    };
    let slopes =
        Vec::from_iter((0..count).map(|at| (samples(at, 1e-6) - samples(at, -1e-6)) / 2e-6));
    let normal = fit
        .changed(problem, shape.clone(), camera)
        .linearized(problem)
        .normal;
    for (i, j) in (0..count * count).map(|at| (at / count, at % count)) {
        let error = (normal[(i, j)] - slopes[i].dot(&slopes[j])).abs();
        assert!(
            error < 1e-6 * slopes[i].norm() * slopes[j].norm(),
            "{i}, {j}"
        );
    }
}

#[test]
fn the_speeds_agree_with_central_differences() {
    let samples = samples_of("x^2 + y^2 - 20");
    let problem = Problem::centred(&samples).unwrap();
    let (centre, radius) = (Complex64::new(0.5, 0.1), 0.6);
    check_speeds(&problem, Circle { centre, radius });
    check_speeds(&problem, every_kind_of_knot(&problem));
}

#[test]
fn no_step_crosses_an_edge_or_turns_a_polygon_over() {
    let samples = samples_of("x^2 + y^2 - 20");
    let problem = Problem::centred(&samples).unwrap();
    let points =
        [(0.0, 0.0), (0.9, 0.0), (0.9, 0.5), (0.0, 0.5)].map(|(x, y)| Complex64::new(x, y));
    let square = Outline::of_polygons(&problem, vec![points.to_vec()]);
    let second = |step: [f64; 8]| {
        square
            .moved(&step)
            .map(|next| next.circuits[0].0[1].point.im)
    };
    assert_eq!(second([0.0, 0.0, 0.0, 0.4, 0.0, 0.0, 0.0, 0.0]), Some(0.4));
    assert_eq!(second([0.0, 0.0, 0.0, 0.6, 0.0, 0.0, 0.0, 0.0]), Some(0.0));
    assert_eq!(second([0.0, 0.9, 0.0, 0.9, 0.0, 0.0, 0.0, 0.0]), None);
}

#[test]
fn a_ring_has_a_contour_each_way_round() {
    let samples = samples_of("(x^2 + y^2 - 49) * (x^2 + y^2 - 16)");
    let problem = Problem::centred(&samples).unwrap();
    let areas = Vec::from_iter(
        contours(&problem)
            .iter()
            .map(|points| signed_area(points) * problem.scale.powi(2)),
    );
    assert_eq!(areas.len(), 2);
    let squared_radii = [areas[0], -areas[1]].map(|area| area / std::f64::consts::PI);
    assert!(
        (squared_radii[0] - 49.0).abs() < 1.0 && (squared_radii[1] - 16.0).abs() < 1.0,
        "{areas:?}"
    );
}
