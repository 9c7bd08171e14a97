//! The area of a cover, against closed forms.

use std::f64::consts::PI;

use super::{Accuracy, CellSpan, Cover, GlobalPolynomial};
use crate::algebra::graded;

/// Unit cells fill [-40, 40]^2, which takes several tiles each way.
const HALF_WIDTH: i32 = 40;

/// The cover of the sum of c x^i y^j over the terms (i, j, c).
fn trace(terms: &[(usize, usize, f64)], accuracy: Accuracy) -> Cover {
    let degree = terms.iter().map(|(i, j, _)| i + j).max().unwrap();
    let mut coefficients = vec![0.0; graded::count(degree)];
    for &(i, j, c) in terms {
        coefficients[graded::index(i, j)] = c;
    }

    let span = |left: i32| CellSpan {
        centre: f64::from(left) + 0.5,
        half: 0.5,
        inside: [-1.0, 1.0],
        size: 0.5,
    };
    let spans: Vec<_> = (-HALF_WIDTH..HALF_WIDTH).map(span).collect();

    let (mut cover, global) = (
        Cover::default(),
        GlobalPolynomial::from_doubles(&coefficients),
    );
    cover.trace(&global, [&spans; 2], 0..spans.len(), accuracy);
    cover
}

fn assert_area(cover: &Cover, expected: f64, tolerance: f64) {
    let cells: usize = cover.runs.iter().map(|(_, columns)| columns.len()).sum();
    let blocks = cover.blocks.iter().map(|block| {
        let [width, height] = block.extent.map(|[from, to]| to - from);
        width * height
    });
    let graphs = cover.arcs.iter().map(|graph| {
        let nodes = cover.nodes[graph.nodes.clone()].iter();
        nodes
            .map(|node| node.weight * (node.height - graph.reference))
            .sum::<f64>()
    });

    // A cell has area 4 in its own coordinates.
    let area = cells as f64 + blocks.chain(graphs).sum::<f64>() / 4.0;
    assert!(!cover.is_unresolved);
    assert!(
        (area - expected).abs() < tolerance,
        "{area} is not {expected}"
    );
}

/// `sign` times (r^2 - 9) (r^2 - 9 - gap). Its coefficients are exact for the gaps used here.
fn ring(gap: f64, sign: f64) -> Cover {
    let (sum, product) = (18.0 + gap, 9.0 * (9.0 + gap));
    let terms = [
        (4, 0, 1.0),
        (2, 2, 2.0),
        (0, 4, 1.0),
        (2, 0, -sum),
        (0, 2, -sum),
        (0, 0, product),
    ];
    trace(&terms.map(|(i, j, c)| (i, j, sign * c)), Accuracy::Full)
}

#[test]
fn a_disk_has_its_area_at_both_accuracies() {
    // The centre is (1/4, 0). The smallest lies within two cells, and the largest holds a whole tile.
    for square in [0.015625, 7.0, 1400.0] {
        let disk = [
            (2, 0, 1.0),
            (0, 2, 1.0),
            (1, 0, -0.5),
            (0, 0, 0.0625 - square),
        ];
        assert_area(&trace(&disk, Accuracy::Full), PI * square, 1e-11);
        // A search may take the curve as straight across a box of area 1/1024.
        assert_area(&trace(&disk, Accuracy::Search), PI * square, 1e-3);
    }
}

#[test]
fn a_ring_too_thin_for_subdivision_has_its_area() {
    for gap in [-10, -24, -30, -36, -44].map(|power| 2f64.powi(power)) {
        assert_area(&ring(gap, 1.0), PI * gap, 1e-13);
    }
}

#[test]
fn the_outside_of_a_thin_ring_has_the_rest_of_the_plane() {
    let (gap, plane) = (2f64.powi(-20), f64::from(2 * HALF_WIDTH).powi(2));
    assert_area(&ring(gap, -1.0), plane - PI * gap, 1e-11);
}

#[test]
fn curves_with_a_node_or_a_cusp_have_their_areas() {
    // Bernoulli's lemniscate, (x^2 + y^2)^2 = a^2 (x^2 - y^2), encloses a^2.
    let lemniscate = [
        (4, 0, 1.0),
        (2, 2, 2.0),
        (0, 4, 1.0),
        (2, 0, -7.0),
        (0, 2, 7.0),
    ];
    assert_area(&trace(&lemniscate, Accuracy::Full), 7.0, 1e-12);

    // The piriform, y^2 = x^3 (2 - x), encloses pi.
    let piriform = [(0, 2, 1.0), (3, 0, -2.0), (4, 0, 1.0)];
    assert_area(&trace(&piriform, Accuracy::Full), PI, 1e-12);
}

#[test]
fn a_line_taken_three_times_troubles_the_cover() {
    let cubed = [(3, 0, 27.0), (2, 0, -27.0), (1, 0, 9.0), (0, 0, -1.0)];
    assert!(trace(&cubed, Accuracy::Full).is_unresolved);
}

#[test]
fn a_ridge_along_the_side_of_a_box_is_no_obstacle() {
    // The ridge of y^2 <= x^2 (x + 2) is y = 0. The curve leaves the plane at x = `exit`.
    let cubic = [(0, 2, 1.0), (3, 0, -1.0), (2, 0, -2.0)];
    let side = f64::from(HALF_WIDTH);
    let exit = (0..100).fold(1.0, |x: f64, _| side / (x + 2.0).sqrt());

    // The integral of 2 x sqrt(x + 2) from -2.
    let integral = |x: f64| (x + 2.0).powf(1.5) * (12.0 * x - 16.0) / 15.0;
    let area = integral(exit) - 2.0 * integral(0.0) + 2.0 * side * (side - exit);
    assert_area(&trace(&cubic, Accuracy::Full), area, 1e-10);
}
