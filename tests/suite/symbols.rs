//! What symbols refuse, how they are shown, and their files. `tests/scripts/symbols.algs` has the mathematics.

use crate::support::{Scratch, project};

const SYMBOLS: &str =
    "a = symbol('a', near=2); b = symbol('b', near=1/2); T = polygon([[0, 0], [a, 0], [b, 3]]);";

#[test]
fn bad_uses_say_what_to_do() {
    let scratch = Scratch::new();
    for (code, cause) in [
        ("1 / ((a + b)^2 - a^2 - 2a*b - b^2)", "division by zero"),
        ("substitute(1 / (a - 3), a=3)", "pole, where a - 3 is zero"),
        ("substitute(a, aa=3)", "no symbol is named `aa`"),
        ("substitute(a / b, a=float(1))", "only with exact numbers"),
        ("substitute(T, a=0)", "not on one line"),
        ("polygon([[0, 0], [1, 0], [1, a - 2]])", "other near values"),
        ("area(scale(T, a - 2))", "other near values"),
        ("area(disk(a) or disk(1, center=[3, 0]))", "cross or touch"),
        (
            "area(disk(a) and not disk(1, center=[3/5, 4/5]))",
            "cross or touch",
        ),
        (
            "verify(T or polygon([[5, a - 2], [6, a - 2], [5, 1]]))",
            "other near values",
        ),
        ("curve(cos(t)^3 - (a - 2)^2*cos(t), sin(t)^3)", "has a cusp"),
        ("r = a*cos(t) + 2; curve(r*cos(t), r*sin(t))", "has a cusp"),
        (
            "bezier([[0, 0], [2, 0], [2, 2], [1, a - 2], [0, 0]])",
            "has a cusp",
        ),
        ("f(u) = a*u; substitute(f, a=3)", "into its result"),
        ("verify(clip(disk(a), 1))", "clear of the frame"),
        ("kernel([0, a, 2], [1, 1])", "other near values"),
        ("a + symbol('a', near=3)", "two symbols named `a`"),
        (
            "polygon([[0, 0], [a, 0], [0, symbol('a')]])",
            "two symbols named `a`",
        ),
        ("symbol('x')", "is an indeterminate"),
        ("symbol('pi')", "another name"),
        ("symbol('a b')", "a letter, and then"),
        ("symbol('c', near=a)", "needs numbers"),
        ("symbol('c', near=float(1))", "exact number"),
        ("area(x^4 + a*y^4 <= 1)", "substitute"),
        ("area(a*x^2 + y^2 <= 1)", "square root of 1/a"),
        ("area(T, digits=20)", "substitute"),
        ("integrate(a, x^4 + y^4 <= 1)", "only with exact numbers"),
        ("rotate(T, 10)", "only with exact numbers"),
        ("sample(T, bspline(2), half_width=4)", "substitute"),
        ("save(T, 'a.svg')", "substitute"),
        ("save([a], 'a.npy')", "save symbols as .json"),
        ("a < 3", "substitute"),
        ("a^(1/2)", "whole powers"),
        ("(a + b + 1)^900", "terms of a formula"),
        ("a^5000", "degree of a formula"),
        ("moments(T, 200)", "moments of a shape with symbols"),
        (
            "sum([symbol('s' + text(i)) for i in 1..13])",
            "symbols in one value",
        ),
        ("solve([x*(y - 1), x*(y + x)])", "whole curve x = 0"),
        ("solve([a*x, y])", "substitute"),
        ("singular_points((x - y)^2 * (x + 1))", "x - y is repeated"),
    ] {
        scratch.refuses(&format!("{SYMBOLS} {code}"), cause);
    }
}

#[test]
fn a_formula_from_a_shape_says_where_it_holds() {
    let shown = |code: &str| Scratch::new().output(&format!("{SYMBOLS} {code}"));
    assert_eq!(shown("a / b"), "a/b");
    assert!(
        shown("2area(T)").starts_with(
            "3*a\n# holds while the shape keeps the arrangement that it has near a = 2"
        )
    );
    assert!(shown("save(area(T), 'f.json'); load('f.json')").contains("arrangement"));
    assert_eq!(shown("substitute(area(T), a=2)"), "3");
    let verdict = shown("verify(T)");
    assert!(
        verdict.contains("for the family") && verdict.contains("near a = 2, b = 1/2"),
        "{verdict}"
    );
}

#[test]
fn a_quotient_by_a_sum_with_pi_reads_back_exactly() {
    let same = Scratch::new().output(&format!(
        "{SYMBOLS} v = (a*x + y + 1) / (1 + pi); save(v, 'v.json'); [load('v.json') == v, number(text(v)) == v]"
    ));
    assert_eq!(same, "[true, true]");
}

#[test]
fn only_a_file_with_symbols_has_format_3() {
    let scratch = Scratch::new();
    let values = "v = [-a/b, T, keys(a), a*x - 1/b, matrix([[a, pi]]), float(1/3), table([record(area=area(T))])]";
    let stored = project("tests/data/format-3.json");
    let same = scratch.output(&format!(
        "{SYMBOLS} {values}; save(v, 'v.json'); save([-a, b/2], 'v.csv'); save([1/2], 'plain.json')
         print([load('v.json') == v, load('v.csv') == [-a, b/2], load({stored:?}) == v])"
    ));
    assert_eq!(same, "[true, true, true]");
    assert!(
        scratch.read("v.json").contains("\"version\":3")
            && scratch.read("v.csv").contains("\n'-a\n")
    );
    assert!(
        scratch.read("plain.json").contains("\"version\":1")
            && !scratch.read("plain.json").contains("symbols")
    );
}
