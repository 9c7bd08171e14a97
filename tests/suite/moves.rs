//! What is measured of a shape follows it when it is moved far, made tiny or turned, whether its data are
//! exact, floats or reals. `SWEEP=100..400` runs those cases in place of the quick ones.

use rand::rngs::ChaCha12Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::support::{Scratch, sweep};

/// Each is the shape `s` after a move, that move of the point `p`, and its factor on lengths.
const MOVES: [[&str; 3]; 8] = [
    ["translate(s, 2^52, 0)", "p + [2^52, 0]", "1"],
    ["translate(s, 2^53, 1)", "p + [2^53, 1]", "1"],
    ["translate(s, -3, -2^54)", "p + [-3, -2^54]", "1"],
    ["translate(s, 1e16, 1e16)", "p + [1e16, 1e16]", "1"],
    ["translate(s, 1e40, 1/3)", "p + [1e40, 1/3]", "1"],
    ["scale(s, 1e-30)", "p * 1e-30", "1e-30"],
    ["rotate(s, 90)", "[-p[1], p[0]]", "1"],
    ["rotate(s, 45)", "[p[0] - p[1], p[0] + p[1]] / sqrt(2)", "1"],
];

/// How each kind of data writes a number. The reals have an error, and digits to spend on a move.
const KINDS: [(&str, &str); 3] = [
    ("exact", "v"),
    ("float", "float(v)"),
    ("real", "real(v + pi, 25 + spent) - pi"),
];

/// With its numbers inside calls of `N`. On so small a grid, ends line up and parts touch.
fn leaf(random: &mut ChaCha12Rng) -> String {
    let [a, b] = [(); 2].map(|()| format!("N({})", random.random_range(-2..=2)));
    let size = format!("N({})", random.random_range(1..=2));
    match random.random_range(0..6) {
        0 => format!("polygon([[{a}, {b}], [{a} + {size}, {b}], [{a}, {b} + 2]])"),
        1 => format!(
            "polygon([[{a}, {b}], [{a} + 2, {b} - 1], [{a} + 2, {b} + {size}], [{a}, {b} + 1]])"
        ),
        2 => format!("disk({size}, center=[{a}, {b}])"),
        3 => format!("((x - {a})^4 + (y - {b})^4 <= {size})"),
        4 => format!("((x - {a})^2 <= y - {b} and polygon([[-3, -3], [3, -3], [0, 3]]))"),
        _ => format!("path('M0 0A1 1 0 0 0 0 2Q1 2 1 0Z', transform=[[1, 0, {a}], [0, 1, {b}]])"),
    }
}

/// Each check is a script of its own. Exact data must pass all of them. Inexact data may be refused, if
/// the refusal blames its error.
fn check_case(seed: u64) {
    let random = &mut ChaCha12Rng::seed_from_u64(seed);
    let mut shape = leaf(random);
    for _ in 0..random.random_range(1..=2) {
        let operation = ["union", "union", "intersection", "difference"]
            .choose(random)
            .unwrap();
        shape = format!("{operation}({shape}, {})", leaf(random));
    }
    let [moved, moved_point, factor] = MOVES[seed as usize % MOVES.len()];
    // A coefficient of a moved curve has a power of the shift in it, whose digits a real must spend.
    let shift_digits = if moved.contains("1e40") {
        40
    } else {
        17 * usize::from(moved.starts_with("translate"))
    };
    let spent = shift_digits * if shape.contains("^4") { 4 } else { 2 };
    for (kind, number) in KINDS {
        // Rounding a moved shape of floats may change it by a little, and reals give no proof.
        let slack = if kind == "float" { "1e-7" } else { "0" };
        let moments = format!(
            "meet(u, v, size) = abs(mid(u) - mid(v)) <= width(u) + width(v) + {slack} * size
            mid(v) = sum(enclosure(v)) / 2; width(v) = (enclosure(v)[1] - enclosure(v)[0]) / 2
            assert(meet(area(after, digits=15), area(before, digits=15) * f^2, f^2))
            if area(before, digits=15) > 0 {{
              p = centroid(before, digits=15); want = {moved_point}; got = centroid(after, digits=60)
              assert(meet(got[0], want[0], f) and meet(got[1], want[1], f))
            }}"
        );
        let checks = [
            moments.as_str(),
            "assert(abs(perimeter(after, digits=12) / f - perimeter(before, digits=12)) < 1e-6)",
            "sizes(v) = sort([float(area(part, digits=12)) for part in components(v)])
            a = sizes(before); b = sizes(after); assert(len(a) == len(b))
            for i in 0..len(a) - 1 { assert(abs(b[i] / f^2 - a[i]) < 1e-6) }",
            "if degree(boundary(before)) <= 6 and kind == 'exact' {
              a = verify(before); b = verify(after)
              assert([a.holds, a.proved, a.nullity] == [b.holds, b.proved, b.nullity])
            }",
        ];
        for check in checks {
            let code = format!(
                "spent = {spent}; N(v) = v; before = {shape}\nN(v) = {number}; s = {shape}\nafter = {moved}; f = {factor}; kind = '{kind}'\n{check}"
            );
            let ran = Scratch::new().algs(&["-e", &code]);
            let blames_data =
                ran.err.contains("within the error") || ran.err.contains("within the rounding");
            assert!(
                ran.status == Some(0) || kind != "exact" && blames_data,
                "case {seed}:\n{code}\n{}",
                ran.err
            );
        }
    }
}

#[test]
fn moments_perimeter_parts_and_verdict_follow_a_shape() {
    // Other tests work in the global pool, so these cases wait for their programs in another.
    let pool = rayon::ThreadPoolBuilder::new().build().unwrap();
    pool.install(|| {
        sweep(MOVES.len() as u64)
            .into_par_iter()
            .for_each(check_case)
    });
}
