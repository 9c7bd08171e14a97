//! The decomposition, against membership decided from a shape's definition and against arrangements whose
//! critical values can be counted by hand.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use rug::Rational;

use super::decomposition::Edges;
use super::solid::{RationalPoint, Solid};
use crate::algebra::{Polynomial, RealRoot};
use crate::control::Control;
use crate::number::testing::proptest_config;
use crate::number::{Number, Ring};
use crate::shape::{Operation, Shape};

const HALF_WIDTH: i32 = 3;

/// A shape that decides what it holds by direct evaluation.
#[derive(Debug, Clone)]
enum Definition {
    Inequality(Polynomial),
    /// Counter-clockwise.
    Triangle([[i32; 2]; 3]),
    /// The loop (a cos t, b sin t).
    Oval([i32; 2]),
    Combined(Operation, Box<[Definition; 2]>),
}

fn polynomial(text: &str) -> Polynomial {
    text.parse().unwrap()
}

/// Positive if the point is to the left of the line from one corner to the next.
fn leftness([ax, ay]: [i32; 2], [bx, by]: [i32; 2], [x, y]: &RationalPoint) -> Rational {
    (y.clone() - ay) * (bx - ax) - (x.clone() - ax) * (by - ay)
}

impl Definition {
    fn shape(&self) -> Shape {
        let control = Control::default();
        match self {
            Self::Inequality(polynomial) => Shape::inequality(polynomial.clone()),
            Self::Triangle(corners) => {
                Shape::polygon(&corners.map(|corner| corner.map(Number::from)), &control)
            }
            Self::Oval([a, b]) => {
                let [x, y] = [format!("{a}*cos(t)"), format!("{b}*sin(t)")];
                Shape::curve(&polynomial(&x), &polynomial(&y), &control)
            }
            Self::Combined(operation, parts) => {
                parts[0].shape().combine(*operation, &parts[1].shape())
            }
        }
        .unwrap()
    }

    fn holds(&self, point: &RationalPoint) -> bool {
        match self {
            Self::Inequality(polynomial) => {
                let value = polynomial.at(&point.each_ref().map(Number::from_gmp));
                !value.is_positive()
            }
            Self::Triangle(corners) => {
                (0..3).all(|at| leftness(corners[at], corners[(at + 1) % 3], point) > 0)
            }
            Self::Oval([a, b]) => {
                (point[0].clone() / a).square() + (point[1].clone() / b).square() < 1
            }
            Self::Combined(operation, parts) => {
                let [first, second] = parts.each_ref().map(|part| part.holds(point));
                match operation {
                    Operation::Union => first || second,
                    Operation::Intersection => first && second,
                    Operation::Difference => first && !second,
                }
            }
        }
    }
}

/// Small whole coefficients make tangencies, asymptotes, vertical lines and shared critical values common.
fn definitions() -> impl Strategy<Value = Definition> {
    let with_terms = |count: usize| {
        let coefficients = prop_oneof![Just(0), -3..=3].prop_map(Number::from);
        prop::collection::vec(coefficients, count)
            .prop_map(|coefficients| Polynomial::from_coefficients(&coefficients).unwrap())
    };
    let polynomials = prop_oneof![
        with_terms(6),
        with_terms(10),
        (with_terms(3), with_terms(6)).prop_map(|(line, conic)| line.times(&conic)),
        (with_terms(3), with_terms(6)).prop_map(|(line, conic)| line.times(&line).times(&conic)),
    ];
    let triangles = prop::array::uniform3([-4..=4, -4..=4])
        .prop_filter("the corners run counter-clockwise", |[a, b, c]| {
            leftness(*a, *b, &c.map(Rational::from)) > 0
        });

    let leaves = prop_oneof![
        4 => polynomials.prop_map(Definition::Inequality),
        2 => triangles.prop_map(Definition::Triangle),
        1 => [1..=4, 1..=4].prop_map(Definition::Oval),
    ];
    leaves.prop_recursive(2, 4, 2, |part| {
        (select(&Operation::ALL[..]), [part.clone(), part])
            .prop_map(|(operation, parts)| Definition::Combined(operation, Box::new(parts)))
    })
}

/// Points of the plane. Their large prime denominators keep them off every curve and critical line.
fn points() -> impl Strategy<Value = RationalPoint> {
    let coordinates = |prime: i32| {
        (-HALF_WIDTH..HALF_WIDTH, 1..prime)
            .prop_map(move |(whole, part)| Rational::from((part, prime)) + whole)
    };
    [coordinates(1009), coordinates(1013)]
}

fn edges_of(shape: &Shape) -> Edges {
    let control = Control::default();
    let solid = Solid::new(shape, &control).unwrap();
    Edges::new(solid, &control).unwrap()
}

/// The colour of the cell that holds the point. Far below a bounded shape is outside, and each
/// edge on the way up changes the colour.
fn is_in_a_filled_cell(edges: &Edges, [x, y]: &RationalPoint) -> bool {
    let is_below = |root: &RealRoot, level: &Rational| {
        let order = root
            .clone()
            .separate(&mut RealRoot::rational(level.clone()), &Control::default());
        order.unwrap().is_lt()
    };
    let critical_values = edges.decomposition.critical_values.iter();
    let stack_at_x = critical_values
        .filter(|critical_value| is_below(&critical_value.x, x))
        .count();

    let crossed = edges.iter().filter(|(stack, branch)| {
        *stack == stack_at_x && {
            let curve = &edges.decomposition.curves[branch.curve]
                .component
                .polynomial;
            let heights = RealRoot::all(curve.fibre(x), &Control::default()).unwrap();
            is_below(&heights[branch.rank], y)
        }
    });
    crossed.count() % 2 == 1
}

fn count_critical_values(text: &str) -> usize {
    let shape = Shape::inequality(polynomial(text)).unwrap();
    edges_of(&shape).decomposition.critical_values.len()
}

#[test]
fn known_curves_have_their_known_critical_values() {
    for (curve, critical_values, why) in [
        ("y - x^3", 0, "a graph"),
        ("x^2 + y^2 + 1", 0, "no real point"),
        ("x*y - 1", 1, "an asymptote"),
        ("y^2 - x^3", 1, "a cusp"),
        ("(x^2 + y^2 - 2)^2", 2, "a doubled circle"),
        ("(x^2 + y^2 - 1)*(x - 1)", 2, "a vertical tangent line"),
        ("(x^2 + y^2)^2 - x^2 + y^2", 3, "a lemniscate"),
        ("(x^2 + y^2 - 1)*(y - 1)", 3, "a horizontal tangent line"),
        (
            "(x^2 + y^2 - 1)*((x - 2)^2 + y^2 - 1)",
            3,
            "circles that touch",
        ),
        ("(x^2 + y^2 - 2)*(x^2 + y^2 - 3)", 4, "a ring"),
        (
            "(x^2 + y^2 - 1)*((x - 1)^2 + y^2 - 1)",
            5,
            "circles that cross",
        ),
    ] {
        assert_eq!(count_critical_values(curve), critical_values, "{why}");
    }
}

#[test]
fn a_repeated_root_of_the_resultant_is_noticed() {
    for (curve, is_simple) in [
        ("x^2 + (y - pi*x)^2 - sqrt(2)", true),
        ("(y - pi*x)^2 - x^3", false),
        ("y^2 - x^3 - x^2", false),
    ] {
        let edges = edges_of(&Shape::inequality(polynomial(curve)).unwrap());
        assert_eq!(
            edges.decomposition.curves[0].is_critical_simple, is_simple,
            "{curve}"
        );
    }
}

#[test]
fn the_extent_is_tight_around_a_tiny_distant_shape() {
    let shape = Shape::inequality(polynomial("(x - pi)^4 + (y - sqrt(2))^4 - 1/10^120")).unwrap();
    let extent = super::Views::new(&shape)
        .extent(&Control::default())
        .unwrap()
        .unwrap();

    for (range, centre) in extent.iter().zip(["pi", "sqrt(2)"]) {
        for (bound, sign) in range.iter().zip([-1, 1]) {
            let share = polynomial(&format!("({bound} - {centre})*10^30*({sign})"));
            let share = share.to_constant().unwrap();
            assert!(share >= 1.into() && share <= Number::fraction(1_000_002, 1_000_000));
        }
    }
}

proptest! {
    #![proptest_config(proptest_config(100))]

    #[test]
    fn the_cell_of_a_point_has_the_colour_of_the_point(
        definition in definitions(), points in prop::collection::vec(points(), 30),
    ) {
        let shape = definition.shape().clip(&HALF_WIDTH.into())?;
        let edges = edges_of(&shape);
        for point in &points {
            prop_assert_eq!(is_in_a_filled_cell(&edges, point), definition.holds(point), "{} at {:?}", shape, point);
        }
    }

    /// The tangents to y = x^2 at a and b meet above (a + b)/2.
    #[test]
    fn lines_have_one_critical_value_wherever_some_meet(touching in prop::collection::btree_set(0..12i32, 1..7)) {
        let lines: Vec<String> = touching.iter().map(|a| format!("(y - 2*{a}*x + {a}^2)")).collect();
        let sums: BTreeSet<i32> = touching.iter().flat_map(|a| touching.range(..a).map(move |b| a + b)).collect();
        prop_assert_eq!(count_critical_values(&lines.join("*")), sums.len());
    }
}
