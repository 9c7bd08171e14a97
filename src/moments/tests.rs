//! Every closed form against the general way, on shapes where things coincide. None needs an oracle.

use rand::RngExt;
use rayon::prelude::*;

use super::{moments, perimeter, sample_moments};
use crate::algebra::graded;
use crate::control::Control;
use crate::geometry::plain_path::edge_of;
use crate::geometry::testing::{grid_shape, seeds};
use crate::geometry::{Boundary, Views};
use crate::kernel::Kernel;
use crate::number::{Kind, Number, Ring};
use crate::quadrature::{monomial_integrals, projected_length};
use crate::sampling::{Sampling, sample};
use crate::shape::Shape;

#[test]
fn closed_forms_agree_with_the_quadrature_and_the_sampler() {
    const ORDER: usize = 2;
    let (control, kernel) = (Control::default(), Kernel::bspline(ORDER).unwrap());
    let has_closed_form = |&seed: &u64| {
        let shape = grid_shape(seed);
        let found = moments(&shape, ORDER, None, None, &control).unwrap();
        if found.kind() != Kind::Exact {
            return false;
        }
        let views = Views::new(&shape);
        let enclosed =
            monomial_integrals(views.bounded(&control).unwrap(), None, ORDER, 20, &control)
                .unwrap();
        let samples = sample(&shape, &kernel, &Sampling::new(12), &control).unwrap();
        let sampled = sample_moments(&samples, ORDER, None, &control).unwrap();
        for ((i, j), ball) in graded::exponents(ORDER).zip(enclosed) {
            let exact = found.get(i, j).unwrap();
            assert!(
                exact.minus(&Number::from_real(ball)).may_be_zero(),
                "{shape}: [{i}, {j}] is {exact}"
            );
            assert!(
                exact.minus(&sampled.get(i, j).unwrap()).to_f64().abs() < 1e-8,
                "{shape}: [{i}, {j}] is {exact}"
            );
        }
        true
    };
    let all = seeds(120);
    let compared = all.clone().into_par_iter().filter(has_closed_form).count();
    assert!(
        compared as u64 > all.end / 3,
        "only {compared} have a closed form"
    );
}

#[test]
fn the_lengths_of_lines_and_circles_agree_with_the_quadrature() {
    let control = Control::default();
    seeds(40).into_par_iter().for_each(|seed| {
        let shape = grid_shape(seed);
        let views = Views::new(&shape);
        let mut difference = perimeter(&shape, Some(15), &control).unwrap().to_f64();
        for edges in [
            views.over_x(&control).unwrap(),
            views.over_y(&control).unwrap(),
        ] {
            if edges.iter().next().is_some() {
                difference -= projected_length(edges, &edges.runs(), 15, &control)
                    .unwrap()
                    .mid
                    .to_f64();
            }
        }
        assert!(difference.abs() < 1e-13, "{shape}: {difference}");
    });
}

/// A union with itself has no shortcut.
#[test]
fn a_polygon_or_a_loop_has_the_boundary_and_the_moments_of_its_decomposition() {
    let control = Control::default();
    let turn = crate::shape::Affine::rotation(&30.into(), &control).unwrap();
    let simple = seeds(400).map(grid_shape).filter(Shape::is_simple);
    let mut count = 0;
    for shape in simple.flat_map(|shape| [shape.moved(&turn, &control).unwrap(), shape]) {
        let pair = [shape.union(&shape).unwrap(), shape];
        let [general, quick] = pair.each_ref().map(|shape| {
            let boundary = Boundary::of(&Views::new(shape), &control).unwrap();
            boundary.polynomial(Kind::Exact, &control).unwrap()
        });
        assert!(quick.may_be_proportional_to(&general), "{}", pair[1]);
        let [general, quick] = pair
            .each_ref()
            .map(|shape| moments(shape, 2, None, None, &control).unwrap());
        assert_eq!(quick, general, "{}", pair[1]);
        count += 1;
    }
    assert!(count > 20);
}

/// Control points on a coarse lattice make curves touch, overlap and cross, where the shortcut must decline.
#[test]
fn a_path_whose_contours_never_meet_has_the_moments_and_the_extent_of_its_decomposition() {
    let control = Control::default();
    let is_plain = |&seed: &u64| {
        let (mut draw, mut data) = (crate::number::seeded(seed, 0), String::new());
        for size in [6, 3, 1].into_iter().take(draw.random_range(1..=3)) {
            let mut corners = [[1, 1], [-1, 1], [-1, -1], [1, -1]];
            if draw.random() {
                corners.reverse();
            }
            let mut near = |[x, y]: [i32; 2]| {
                let [x, y] = [x, y].map(|at| at * size + draw.random_range(-1..=1));
                format!("{x} {y} ")
            };
            data += &format!(
                "M{}L{}Q{}{}",
                near(corners[0]),
                near(corners[1]),
                near(corners[2]),
                near(corners[3])
            );
            data += &format!("C{}{}{}Z", near(corners[3]), near([1, 0]), near([1, 0]));
        }
        let shape = Shape::path(&data, &control).unwrap();
        if edge_of(&shape, &control).unwrap().is_none() {
            return false;
        }
        let pair = [shape.union(&shape).unwrap(), shape];
        let [general, quick] = pair
            .each_ref()
            .map(|shape| moments(shape, 1, None, None, &control).unwrap());
        assert_eq!(quick, general, "{data}");
        let [general, quick] = pair.map(|shape| shape.bounding_box(&control).unwrap().unwrap());
        let mut ends = general.iter().flatten().zip(quick.iter().flatten());
        assert!(ends.all(|(a, b)| (a - b).abs() < 1e-12), "{data}");
        true
    };
    let all = seeds(100);
    let compared = all.clone().into_par_iter().filter(is_plain).count() as u64;
    assert!(
        (all.end / 5..all.end * 4 / 5).contains(&compared),
        "{compared}"
    );
}
