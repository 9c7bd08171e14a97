//! Random shapes on a small grid of whole numbers, where ends line up and parts share curves.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::control::{Control, Result};
use crate::number::{Number, seeded};
use crate::shape::{Operation, Shape};

fn point(random: &mut impl RngExt) -> [i32; 2] {
    [(); 2].map(|()| random.random_range(-2..=2))
}

fn path(random: &mut impl RngExt) -> Result<Shape> {
    let mut data = String::new();
    for _ in 0..random.random_range(1..=2) {
        let [x, y] = point(random);
        data += &format!("M{x} {y}");
        for _ in 0..random.random_range(1..=3) {
            let [[x, y], [a, b]] = [point(random), point(random)];
            let [across, up, is_large, sweep] =
                [1..3, 1..3, 0..2, 0..2].map(|range| random.random_range(range));
            data += &match random.random_range(0..5) {
                0 => format!("H{x}V{y}"),
                1 => format!("L{x} {y}"),
                2 => format!("Q{a} {b} {x} {y}"),
                3 => format!("A{across} {up} 0 {is_large} {sweep} {x} {y}"),
                _ => format!("a1 1 0 0 {sweep} {} {}", 2 * is_large, 2 - 2 * is_large),
            };
        }
        data += "Z";
    }
    Shape::path(&data, &Control::default())
}

fn leaf(random: &mut impl RngExt) -> Result<Shape> {
    let (control, [x, y]) = (Control::default(), point(random));
    let corners: Vec<_> = (0..4).map(|_| point(random).map(Number::from)).collect();
    let clipped = |text: String| Shape::inequality(text.parse()?)?.clip(&2.into());
    match random.random_range(0..9) {
        0 => Shape::polygon(&corners, &control),
        1 => Shape::ellipse(&random.random_range(1..3).into(), &1.into(), &corners[0]),
        2 => clipped(format!("(y - ({y}))^2 - x + ({x})")),
        3 => clipped(format!("(x - ({x}))^2 - y + ({y})")),
        4 => Shape::bezier(&[&corners[..3], &corners[..1]].concat(), &control),
        5 => Shape::curve(
            &format!("{x} + cos(t)").parse()?,
            &format!("{y} - sin(t)").parse()?,
            &control,
        ),
        _ => path(random),
    }
}

/// One to three parts, within a half width of 12.
pub fn grid_shape(seed: u64) -> Shape {
    let random = &mut seeded(seed, 0);
    let count = random.random_range(1..=3);
    let parts: Vec<Shape> = std::iter::repeat_with(|| leaf(random))
        .flatten()
        .take(count)
        .collect();
    let combined = |first: Shape, second: Shape| {
        first
            .combine(*Operation::ALL.choose(random).unwrap(), &second)
            .unwrap()
    };
    parts.into_iter().reduce(combined).unwrap()
}

/// The seeds of a test: `quick` of them, or as many as `PROPTEST_CASES` says.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    0..std::env::var("PROPTEST_CASES").map_or(quick, |count| count.parse().unwrap())
}
