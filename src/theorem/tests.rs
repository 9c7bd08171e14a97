//! The check of moments against the divergence theorem can fail, and does not on sound ones.

use super::annihilation::System;
use super::example::Example;
use super::{VerifyOptions, enclosed, exact, verify};
use crate::control::Control;
use crate::geometry::testing::{grid_shape, seeds};
use crate::moments::moments;
use crate::shape::Shape;

#[test]
fn the_moments_of_another_shape_are_an_internal_error_and_no_verdict() {
    let (control, options) = (Control::default(), VerifyOptions::default());
    let half_disk = Shape::path("M0 0 A1 1 0 0 0 0 2 Z", &control).unwrap();
    let example = Example::new(&half_disk, &options, &control).unwrap();
    let known = example.known_solutions().unwrap();
    let system = |shape: &Shape, digits| {
        let moments = moments(shape, 7, None, digits, &control).unwrap();
        System::new(&moments, 3, options.row_set()).unwrap()
    };
    let other = Shape::path("M0 0 A1 2 0 0 0 0 2 Z", &control).unwrap();

    assert!(exact::solutions(&example, Some(&known), &system(&half_disk, None)).is_ok());
    let refusal = exact::solutions(&example, Some(&known), &system(&other, None))
        .err()
        .unwrap();
    assert!(refusal.to_string().starts_with("internal error"));
    for (shape, is_solved) in [(&half_disk, true), (&other, false)] {
        assert_eq!(
            enclosed::solves(&example, &system(shape, Some(20)), &known.basis[0]),
            Ok(is_solved)
        );
    }
}

#[test]
fn the_theorem_is_proved_wherever_its_hypotheses_hold() {
    let (control, mut proved) = (Control::default(), 0);
    for shape in seeds(60).map(grid_shape) {
        if shape.boundary(&control).unwrap().degree() > 5 {
            continue;
        }
        let found = verify(&shape, &VerifyOptions::default(), &control).unwrap();
        if found.failed_hypotheses.is_empty() {
            assert!(found.holds && found.proved, "{shape}");
            proved += 1;
        }
    }
    assert!(proved > 10);
}
