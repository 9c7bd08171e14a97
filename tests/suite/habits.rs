//! What people type out of habit, and what the shell answers.

use crate::support::Scratch;

#[test]
fn a_habit_from_another_system_gets_a_hint() {
    for (typed, hint) in [
        ("area(x^2 + y^2 == 1)", "write <="),
        ("area(x^2 + y^2 = 1)", "written with <="),
        ("disk(1, center=(0, 0))", "[0, 0]"),
        ("bezier([[0, 0], [1, 1], [2, 0]])", "path("),
        ("polroots(x^2 - 2)", "roots(p)"),
        ("[1, 2; 3, 4]", "matrix([[1, 2], [3, 4]])"),
        ("5!", "factorial(n)"),
        ("from sympy import *", "nothing needs importing"),
        ("def f(a): return a", "f(a) = a^2"),
        ("(x^2).diff(x)", "diff(p"),
        ("solve(x^2 - 2, x)", "roots(p)"),
        ("Sqrt[2]", "sqrt(v)"),
        ("x^2 /. x -> 2", "p(1, 2)"),
        ("for i = 1:5", "for i in 1..5"),
        ("identity(2)'", "transpose(A)"),
        ("n = 1; n += 1", "n = n + 1"),
        ("v = [1, 2, 3]; v[1..-1]", "len(v) - 1"),
        ("sinh(1)", "exp(v)"),
        ("aera(disk(1))", "did you mean `area`?"),
    ] {
        let ran = Scratch::new().algs(&["-e", typed]);
        assert!(ran.err.contains(hint), "{typed}: {}", ran.err);
    }
}

#[test]
fn no_unrelated_name_is_suggested() {
    for typed in ["foo", "bar", "tank2", "rate", "mix", "cot(1)"] {
        let ran = Scratch::new().algs(&["-e", typed]);
        assert!(
            ran.status == Some(1) && !ran.err.contains("did you mean"),
            "{typed}: {}",
            ran.err
        );
    }
}

#[test]
fn what_may_not_be_meant_is_warned_of_once() {
    for (typed, count) in [
        ("for i in 1..3 { (x + 1)(i) }", 1),
        ("(2x)(3)", 1),
        ("roots(float((x - 0.7)^2))", 1),
        ("roots(float((x - 0.3)^2 * (x^3 - 0.7)))", 1),
        ("roots(float((x - 1)^2)); roots(float(x^3 - 0.7x))", 0),
        ("translate(disk(0.1), float(1e7), 0)", 1),
        ("disk(1, center=[float(1e9), 0])", 1),
        ("ellipse(1e4, 1e-4, angle=float(10))", 1),
        ("rotate(ellipse(2, 1, center=[30, 4]), float(10))", 0),
        (
            "p = x + 1; p(2); (x + y)(1, 2); reproduce(bspline(3), 3)(2); (x + 1)(x - 1)",
            0,
        ),
        ("psnr(clip(y <= 0, 1), disk(2))", 1),
        ("psnr(clip(y <= 0, 1), disk(1))", 0),
        ("inverse(float(matrix([[1, 1], [1, 1 + 1e-15]])))", 1),
    ] {
        let ran = Scratch::new().algs(&["-e", typed]);
        assert_eq!(
            (ran.status, ran.err.matches("warning").count()),
            (Some(0), count),
            "{typed}: {}",
            ran.err
        );
    }
}

#[test]
fn what_has_no_answer_is_refused() {
    let scratch = Scratch::new();
    for (typed, cause) in [
        ("f() = break; while true { f() }", "unknown name `break`"),
        ("continue", "outside any loop"),
        ("factor(float(x^2 - 1))", "exact coefficients"),
        ("factor(x*y*t)", "two indeterminates"),
        ("roots(real((x - 1/3)^2))", "may be repeated"),
        ("inverse(matrix([[1, 2], [2, 4]]))", "singular"),
        ("inverse(real(matrix([[1/3, 1], [1, 3]])))", "singular"),
        ("eigen(matrix([[1, 2], [3, 4]]))", "not symmetric"),
        (
            "eigen(identity(2), matrix([[1, 2], [2, 1]]))",
            "positive definite",
        ),
        (
            "enclosure(perimeter(ellipse(2, 1), digits=10))",
            "only an estimate",
        ),
        ("path('M 0 0 L 1 x')", "at character 11"),
        ("scale(disk(1), 0)", "must not be zero"),
        (
            "sample(disk(1), diff(bspline(2)), half_width=2)",
            "integral must not be zero",
        ),
        (
            "sample(clip(y <= 0, 1) or y >= 3, bspline(1))",
            "give half_width=",
        ),
        (
            "peek(d) = verify(d); stability(disk(3), bspline(3), half_width=4, methods=peek)",
            "no boundary to compare",
        ),
    ] {
        scratch.refuses(typed, cause);
    }
}

#[test]
fn a_failed_assignment_changes_nothing() {
    let typed = "A = identity(2)\nA[0] = [5, 'a']\nv = [1, 2]\nv[[0, 7]] = [3, 4]\nprint(A == identity(2), v)\n";
    let ran = Scratch::new().launch(crate::support::ALGS, &["-i"], typed);
    assert_eq!(
        (ran.out.trim(), ran.err.matches("error").count()),
        ("true [1, 2]", 2)
    );
}

#[test]
fn only_a_file_that_needs_it_gets_format_2() {
    let scratch = Scratch::new();
    scratch.output("save([disk(1)], 'old.json'); save([path('M0 0h1v1z')], 'new.json')");
    assert!(scratch.read("old.json").contains("\"version\":1"));
    assert!(scratch.read("new.json").contains("\"version\":2"));
}

#[test]
fn edges_that_rounding_may_have_parted_are_not_measured() {
    let joined = "u = path(\"M0 0h1v1h-1z\") or polygon([[1, 0.3], [2, 0.3], [2, 0.7], [1, 0.7]])";
    for degrees in ["10", "float(10)", "float(12)", "float(18)", "float(50)"] {
        for (measure, right) in [("perimeter(s)", 6), ("len(components(s))", 1)] {
            let check = format!("assert(abs({measure} - {right}) < 1e-9)");
            let code = format!("{joined}; s = rotate(u, {degrees}); {check}");
            let ran = Scratch::new().algs(&["-e", &code]);
            assert!(
                ran.status == Some(0) || ran.err.contains("before turning it"),
                "{code}: {}",
                ran.err
            );
        }
    }
}

#[test]
fn what_reals_leave_open_is_refused_or_marked() {
    let scratch = Scratch::new();
    let zero = "z = real(pi) - pi";
    scratch.refuses(
        &format!("{zero}; resultant(z*x^2 + x - 1, x - 2, x)"),
        "cannot be told from zero",
    );
    scratch.refuses(
        &format!("{zero}; discriminant(z*x^3 + x^2 - 1, x)"),
        "cannot be told from zero",
    );
    scratch.refuses(
        &format!("{zero}; components(disk(1) or disk(1, center=[2 + z, 0]))"),
        "may join or part",
    );
    for rounded in ["floor", "ceil", "round"] {
        scratch.refuses(
            &format!("enclosure({rounded}(perimeter(ellipse(2, 1))))"),
            "only an estimate",
        );
    }
}

#[test]
fn a_move_that_floats_cannot_hold_is_left_unrounded() {
    let shape = "s = polygon(float([[-2, -2], [0, -3], [0, 0], [-2, -1]]))";
    let check = "assert(centroid(translate(s, 0, -2^54), digits=30)[1] == -2^54 - 3/2)";
    let ran = Scratch::new().algs(&["-e", &format!("{shape}; {check}")]);
    assert!(
        ran.status == Some(0) && ran.err.contains("left unrounded"),
        "{ran:?}"
    );
    assert_eq!(
        Scratch::new().output(&format!("{shape}; area(translate(s, 2^40, 0))")),
        "4.0"
    );
}
