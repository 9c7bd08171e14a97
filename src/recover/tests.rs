//! The parts of the fitting engine, each against something independent.

use nalgebra::{DMatrix, DVector};

use super::camera::Camera;
use super::descent::{Expansion, LeastSquares, Stop, descend};
use super::family::polynomial::Implicit;
use super::family::{Family, lengths_of};
use super::fit::Fit;
use super::fixtures::{ELLIPSE, implicit, samples_of};
use super::frame::shape_seen;
use super::problem::{Blur, Problem};
use super::search::{Searchable, price};
use crate::control::Control;
use crate::sampling::Samples;
use crate::sampling::cover::Accuracy;

fn fit_of(problem: &Problem, polynomial: &str) -> Fit<Implicit> {
    Fit::new(
        problem,
        implicit(problem, polynomial),
        Camera::plain(problem),
    )
}

/// Rosenbrock's valley, with a third residual that keeps the cost above zero.
struct Valley {
    uses_root: bool,
    /// No step may take x past this.
    fence: f64,
}

impl LeastSquares for Valley {
    type Point = DVector<f64>;

    fn cost(&self, at: &DVector<f64>) -> f64 {
        100.0 * (at[1] - at[0] * at[0]).powi(2) + (1.0 - at[0]).powi(2) + 1e-6
    }

    fn expansion(&self, at: &DVector<f64>) -> Expansion {
        let first = [20.0 * at[0], -10.0, 10.0 * (at[1] - at[0] * at[0])];
        let rows = [first, [1.0, 0.0, 1.0 - at[0]], [0.0, 0.0, 1e-3]];
        let rows = DMatrix::from_row_slice(3, 3, rows.as_flattened());
        let jacobian = rows.columns(0, 2);
        Expansion {
            hessian: jacobian.tr_mul(&jacobian),
            gradient: jacobian.tr_mul(&rows.column(2)),
            root: self.uses_root.then(|| rows.clone().qr().r()),
            metric: DMatrix::identity(2, 2),
            negligible: 1e-18,
        }
    }

    fn moved(&self, at: &DVector<f64>, step: &DVector<f64>) -> Option<DVector<f64>> {
        Some(at + step).filter(|next| next[0] <= self.fence)
    }
}

#[test]
fn the_solver_follows_a_valley_and_says_why_it_stopped() {
    let run = |uses_root, fence, start: [f64; 2], patience| {
        let (valley, start) = (Valley { uses_root, fence }, DVector::from_row_slice(&start));
        descend(&valley, start, patience, &Control::default()).unwrap()
    };
    for uses_root in [false, true] {
        let (end, stop) = run(uses_root, 9.0, [-1.2, 1.0], 100);
        assert!((end - DVector::repeat(2, 1.0)).norm() < 1e-8);
        assert_eq!(stop, Stop::Converged);
    }
    assert_eq!(run(false, 0.0, [0.0, 0.0], 100).1, Stop::Blocked);
    assert_eq!(run(false, 9.0, [-1.2, 1.44], 1).1, Stop::Slow);
}

#[test]
fn a_circle_has_its_circumference_and_two_have_two_components() {
    let samples = samples_of("(x - 1/3)^2 + y^2 - 25");
    let problem = Problem::centred(&samples).unwrap();
    let fit = fit_of(&problem, "(x - 1/3)^2 + y^2 - 25");
    let length = lengths_of(&fit.drawing.nodes).sum();
    assert!(fit.is_exact() && (length - 10.0 * std::f64::consts::PI).abs() < 1e-8);

    let pair = fit_of(
        &problem,
        "((x + 2)^2 + y^2 - 15) * ((x - 6)^2 + (y - 3)^2 - 1/2)",
    );
    assert_eq!(pair.drawing.components(&problem).len(), 2);
    assert_eq!(fit.drawing.components(&problem).len(), 1);
}

#[test]
fn a_misplaced_circle_becomes_the_ellipse_which_survives_binning() {
    let samples = samples_of(ELLIPSE);
    let problem = Problem::centred(&samples).unwrap();
    let start = fit_of(&problem, "(x + 1)^2 + (y - 1)^2 - 12");
    let end = start.refined(&problem, &Control::default()).unwrap();

    let error = &end.shape.coefficients - implicit(&problem, ELLIPSE).coefficients;
    assert!(error.norm() < 1e-11);
    // The mean of two cubic B-splines is flatter than a Gaussian: at an edge they differ by 0.01.
    assert!(end.rebinned(&problem, &problem.binned(2)).rms() < 0.01);
}

#[test]
fn every_unknown_agrees_with_central_differences() {
    let samples = samples_of(ELLIPSE);
    for (polynomial, is_picture) in [("x^2 + y^2 - 19", true), ("x^3/9 + x*y + y^2 - 9", false)] {
        let mut problem = Problem::centred(&samples).unwrap();
        let mut camera = Camera::plain(&problem);
        if is_picture {
            (problem.blur, camera.blur) = (Blur::Unknown, Some(0.8));
            camera.lighting.terms = [6, 3, 1];
            let unknowns = camera.lighting.unknowns().enumerate();
            unknowns.for_each(|(at, value)| *value += 0.1 / (1 + at) as f64);
        }
        let mut fit = Fit::new(&problem, implicit(&problem, polynomial), camera);
        fit.accuracy = Accuracy::Full;
        let of_shape = fit.shape.parameter_count();
        let unknowns = of_shape + camera.parameter_count();
        let residual = |unknown: usize, by: f64| {
            let step = Vec::from_iter((0..unknowns).map(|at| by * f64::from(at == unknown)));
            let shape = fit.shape.moved(&step[..of_shape]).unwrap();
            let moved = fit.changed(&problem, shape, camera.moved(&problem, &step[of_shape..]));
            DVector::from_column_slice(moved.residual(&problem).entries())
        };
        let slope = |at| (residual(at, -1e-6) - residual(at, 1e-6)) / 2e-6;
        let columns = Vec::from_iter((0..unknowns).map(slope).chain([residual(0, 0.0)]));

        let exact = fit.changed(&problem, fit.shape.clone(), camera);
        let normal = exact.linearized(&problem).normal;
        // A fitted blur's derivatives are taken with a shorter Gaussian.
        let tolerance = if is_picture { 2e-3 } else { 1e-7 };
        for (i, column) in columns.iter().enumerate().take(unknowns) {
            for (j, other) in columns.iter().enumerate() {
                let error = (normal[(i, j)] - column.dot(other)).abs();
                assert!(
                    error < tolerance * column.norm() * other.norm(),
                    "{polynomial}: {i}, {j}"
                );
            }
        }
    }
}

#[test]
fn an_ellipse_drawn_from_its_edge_agrees_with_the_cells() {
    let samples = Samples::from_slice(&[0.0; 15 * 18], [15, 18]).unwrap();
    let problem = Problem::centred(&samples).unwrap();
    for (conic, blur) in [
        ("(x - 1)^2 + x*y/2 + 3*y^2 - 50", 0.3),
        ("x^2 + (y - 5)^2 - 9", 1.7),
        ("9*x^2 + y^2 - 1", 0.8),
        ("(x - 12)^2 + (y + 3)^2 - 200", 1.0),
        ("(x + 14)^2 + 2*y^2 - 150", 2.5),
        ("(x - 25)^2 + y^2 - 4", 0.5),
        ("x^2 + y^2 - 256", 0.6),
    ] {
        let [quick, full] = [Accuracy::Search, Accuracy::Full]
            .map(|accuracy| implicit(&problem, conic).draw(&problem, Some(blur), accuracy));
        let pairs = quick.coverage.entries().iter().zip(full.coverage.entries());
        let error = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        assert!(error < 2e-6, "{conic}: {error}");
        assert!(
            quick.nodes.len() != full.nodes.len(),
            "{conic} was drawn one way"
        );
    }
}

#[test]
fn the_price_is_above_what_noise_gains() {
    // The x at which the upper incomplete gamma function Q(freedom / 2, x / 2) is 0.002.
    for (freedom, point) in [(3, 14.796), (9, 26.056), (13, 32.535), (17, 38.648)] {
        assert!((1.0..1.15).contains(&(price(freedom) / point)), "{freedom}");
    }
}

#[test]
fn a_quartic_with_a_positive_factor_proposes_its_conic() {
    let samples = samples_of(ELLIPSE);
    let problem = Problem::centred(&samples).unwrap();
    let quartic = fit_of(&problem, &format!("({ELLIPSE}) * (x^2 + y^2 + x + 30)"));
    let lowest = Implicit::simpler(&problem, &quartic).remove(0);
    let error = lowest.coefficients - implicit(&problem, ELLIPSE).coefficients;
    assert!(error.norm() < 1e-8, "{error}");
}

#[test]
fn only_a_shape_that_leaves_the_frame_is_cut() {
    let samples = Samples::from_slice(&[0.0; 200], [10, 20]).unwrap();
    for (polynomial, is_cut) in [
        ("x^2/99 + y^2/24 - 1", false),
        ("x^2/101 + y^2/24 - 1", true),
        ("x^2/99 + y^2/26 - 1", true),
        ("(x^2 + y^2 - 9) * ((x - 90)^2 + (y + 70)^2 - 1)", true),
        ("(x^2 + y^2 - 9) * ((x - 90)^2 + (y + 70)^2 + 1)", false),
        ("x^2 - 1", true),
        ("x^2 + y^2 - 9 + x^3/1000", true),
        ("1", false),
        ("-1", true),
    ] {
        let shape = shape_seen(&samples, &polynomial.parse().unwrap()).unwrap();
        assert_eq!(shape.polynomial().is_none(), is_cut, "{polynomial}");
    }
}
