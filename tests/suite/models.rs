//! Circles, polygons and outlines: their accuracy, their error bars, and what they say of a wrong model.

use serde_json::{Value, json};

use crate::support::{Scratch, project};

const PENTAGON: &str = "P = polygon([[-7, -4], [6, -6], [8, 3], [1, 1], [-3, 7]]);";

fn value(code: &str) -> Value {
    Scratch::new().json(&format!("{PENTAGON}\n{code}"))
}

fn numbers(code: &str) -> Vec<f64> {
    serde_json::from_value(value(code)).unwrap()
}

#[test]
fn random_polygons_reach_the_limit() {
    let ran = Scratch::new().algs(&["--json", "--example", "polygon-limit", "150"]);
    let table: Value = serde_json::from_str(&ran.out).unwrap();
    for family in table.as_array().unwrap() {
        let [given, auto] = ["count_given", "auto"].map(|name| family[name].as_f64().unwrap());
        assert!(given >= 94.0 && auto >= 85.0, "{family}");
    }
}

#[test]
fn letters_beat_the_contour_and_come_back_as_short_paths() {
    let letters = std::fs::read_to_string(project("tests/data/letters.algs")).unwrap();
    for (snr, least) in [(30, 4.0), (50, 9.0)] {
        let found = numbers(&format!(
            "{letters}
             trial(s, seed) = {{
               d = noise(sample(s, bspline(3), half_width=15), {snr}, seed=seed); r = reconstruct(d, model='outline')
               assert(r.status == 'ok' and len(svg_path(r)) < 2000 and abs(area(r) - r.area) < 0.01)
               psnr(s, r) - threshold_psnr(s, d)
             }}
             gains = [trial(s, seed) for s in letters for seed in 1..3]; [median(gains), min(gains)]"
        ));
        assert!(found[0] >= least && found[1] > 0.0, "{snr} dB: {found:?}");
    }
}

/// Sixteen parts are too many for one descent, so their errors come from sections.
#[test]
fn a_large_outline_has_its_holes_parts_and_corners() {
    let found = numbers(
        "part(i, j) = translate(rotate(path('M-8 -6 H8 V6 H-8 Z M-3 0 C-3 4 3 4 3 0 C3 -4 -3 -4 -3 0 Z'), float(9i + 31j)), 24i - 36, 24j - 36)
         data = ''; for i in 0..3 { for j in 0..3 { data = data + svg_path(part(i, j)) + ' ' } }
         s = path(data); d = noise(sample(s, bspline(3), half_width=50), 35, seed=1); r = reconstruct(d, model='outline')
         assert(r.status == 'ok' and len(r.errors.corners) == len(r.corners))
         missed = 10000 * 10^(-psnr(s, r) / 10) / (16 * 75) / sqrt(2/pi)
         [len(r.corners), (r.area - area(s)) / r.errors.area, missed / r.boundary_error]",
    );
    assert!((64.0..=72.0).contains(&found[0]), "{found:?}");
    assert!(
        found[1].abs() < 3.0 && (0.7..1.4).contains(&found[2]),
        "{found:?}"
    );
}

#[test]
fn clean_samples_give_back_the_shape_under_any_kernel_step_and_plane() {
    for sampling in [
        "bspline(0), half_width=9",
        "bspline(6), half_width=9",
        "keys(), half_width=9, step=1/2",
        "bspline(knots=[0, 1/2, 2, 3]), half_width=9",
        "gaussian(1.3), half_width=9",
        "bspline(2), half_width=6",
    ] {
        let found = numbers(&format!(
            "C = disk(5, center=[7/3, -1/7]); fit(s, model) = reconstruct(sample(s, {sampling}), model=model)
             circle = fit(C, 'circle')
             [norm(circle.center - [7/3, -1/7]) + abs(circle.radius - 5), -fit(P, 'polygon').sample_snr, -fit(P, 'outline').sample_snr]"
        ));
        assert!(
            found[0] < 1e-9 && found[1].max(found[2]) < -200.0,
            "{sampling}: {found:?}"
        );
    }
}

/// Each fit gives its errors in standard errors. Their RMS is 1 if the bars are right.
#[test]
fn the_truth_is_within_two_standard_errors_and_the_fits_are_at_the_bound() {
    for (shape, fit, bound, scores) in [
        (
            "disk(6, center=[1/3, 1])",
            "model='circle'",
            ", model='circle'",
            "[(r.center[0] - 1/3) / e.center[0], (r.center[1] - 1) / e.center[1], (r.radius - 6) / e.radius]",
        ),
        (
            "ellipse(8, 4, center=[1, 0], angle=30)",
            "2",
            "",
            "[(r.center[0] - 1) / e.center[0], (r.axes[0] - 8) / e.axes[0], (r.axes[1] - 4) / e.axes[1], (r.angle - 30) / e.angle]",
        ),
        (
            "P",
            "model='polygon', vertices=5",
            "",
            "[(r.vertices[i][j] - [[-7, -4], [6, -6], [8, 3], [1, 1], [-3, 7]][i][j]) / e.vertices[i][j] for i in 0..4 for j in 0..1]",
        ),
    ] {
        let found = numbers(&format!(
            "s = {shape}; clean = sample(s, bspline(3), half_width=11, step=3/4)
             fits = [reconstruct(noise(clean, 28, seed=i), {fit}) for i in 1..100]
             scores(r, e) = concat({scores}, [(area(r) - area(s)) / e.area])
             z = [abs(score) for r in fits for score in scores(r, r.errors)]
             b = cramer_rao(s, bspline(3), half_width=11, snr=28{bound})
             even = sample(s, bspline(3), half_width=11)
             missed = mean([10^(-psnr(s, reconstruct(noise(even, 28, seed=i), {fit})) / 10) for i in 1..60])
             [float(len([1 for score in z if score <= 2])) / len(z), norm(z) / sqrt(len(z)), -10log(missed) / log(10) - b.psnr]"
        ));
        assert!((0.92..0.98).contains(&found[0]), "{shape}: {found:?}");
        assert!(
            (found[1] - 1.0).abs() < 0.1 && found[2].abs() < 0.6,
            "{shape}: {found:?}"
        );
    }
}

/// A long circle has, for each unit of length, the mean square of the blur across it.
#[test]
fn the_bound_of_a_circle_has_its_closed_form() {
    let found = numbers(
        "d = sample(disk(40), gaussian(1), half_width=45)
         sigma = sqrt(mean([v^2 for row in d.values for v in row])) / 100
         e = cramer_rao(disk(40), gaussian(1), half_width=45, snr=40, model='circle').errors
         radius = sigma / sqrt(80pi / (2sqrt(pi)))
         [e.radius / radius, e.center[0] / radius / sqrt(2), e.area / radius / (80pi)]",
    );
    assert!(
        found.iter().all(|ratio| (ratio - 1.0).abs() < 1e-3),
        "{found:?}"
    );
}

#[test]
fn the_wrong_model_names_a_better_one() {
    for (shape, options, start, advice) in [
        ("disk(7)", "model='polygon'", "poor fit", "model=\"circle\""),
        (
            "disk(7)",
            "model='polygon', vertices=14",
            "poor fit",
            "model=\"circle\"",
        ),
        ("ellipse(7, 6.8)", "model='circle'", "poor fit", "degree 2"),
        ("ellipse(8, 3)", "model='polygon'", "poor fit", "degree 2"),
        ("P", "model='circle'", "poor fit", "vertices=5"),
        ("P", "model='polygon', vertices=4", "poor fit", "vertices=5"),
        (
            "P",
            "model='polygon', vertices=8",
            "not unique",
            "of 5 vertices",
        ),
        (
            "disk(8) and not disk(3)",
            "model='polygon'",
            "poor fit",
            "model=\"outline\"",
        ),
        (
            "disk(8) and y >= -1",
            "model='polygon'",
            "poor fit",
            "model=\"outline\"",
        ),
        ("disk(1, center=[40, 0])", "model='outline'", "blank", ""),
    ] {
        let status = value(&format!(
            "d = sample({shape}, bspline(3), half_width=11)
             reconstruct(if sum(d) > 0 {{ noise(d, 30, seed=1) }} else {{ d }}, {options}).status"
        ));
        let status = status.as_str().unwrap();
        assert!(
            status.starts_with(start) && status.contains(advice),
            "{shape}, {options}: {status}"
        );
    }
}

/// On a small grid of points many vertices are in line, level or mirror images.
#[test]
fn complex_moments_give_back_exact_polygons() {
    let found = numbers(
        "star(n, seed) = {
           turns = sort(uniform(n, seed=seed)); reach = uniform(n, seed=seed + 500)
           [rationalize(round((9 + 9reach[i]) * [cos(2pi * (i + turns[i]) / n), sin(2pi * (i + turns[i]) / n)])) / 3 + [100, 0] for i in 0..n - 1]
         }
         comb = [[0, 0], [5, 0], [5, 3], [4, 3], [4, 1], [3, 1], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]]
         shapes = concat([polygon(star(4 + i % 6, i)) for i in 1..24], [polygon(comb), polygon([[1, 1], [-1, 1], [-1, -1], [1, -1]])])
         is_found(s) = { r = reconstruct(moments(s, 21), model='polygon'); r.status == 'ok' and is_exact(r.vertices) and area(difference(s, r.shape)) == 0 and area(r.shape) == area(s) }
         [len([1 for s in shapes if is_found(s)])]",
    );
    assert_eq!(found, [26.0]);
    let statuses = value(
        "[reconstruct(moments(P, 9), model='polygon', vertices=n).status for n in [4, 5, 6]]",
    );
    let starts = statuses
        .as_array()
        .unwrap()
        .iter()
        .map(|status| status.as_str().unwrap().split(':').next());
    assert_eq!(
        json!(Vec::from_iter(starts)),
        json!(["poor fit", "ok", "not unique"])
    );
    let irrational =
        "r = reconstruct(moments(polygon([[0, 0], [2, 0], [1, sqrt(3)]]), 3), model='polygon')";
    assert_eq!(
        value(&format!(
            "{irrational}; [r.status, is_exact(r.vertices), r.vertices[2] == [1, sqrt(3)]]"
        )),
        json!(["ok", false, true])
    );
}

#[test]
fn bad_arguments_say_what_to_do() {
    let scratch = Scratch::new();
    for (call, cause) in [
        (
            "reconstruct(d, model='polygon', vertices=2)",
            "at least 3 vertices",
        ),
        (
            "reconstruct(d, model='polygon', vertices=101)",
            "at most 100",
        ),
        ("reconstruct(d, 4, model='polygon')", "has no degree"),
        ("reconstruct_each(d, 2, model='circle')", "has no degree"),
        (
            "stability(P, bspline(3), half_width=9, model='outline', degree=4)",
            "has no degree",
        ),
        ("reconstruct(d, 4, vertices=3)", "only model=\"polygon\""),
        (
            "reconstruct(d, model='circle', method='moments')",
            "has no method",
        ),
        (
            "reconstruct(d, model='polygon', method='signs')",
            "has no method",
        ),
        (
            "reconstruct(d, model='polygon', method='moments', vertices=5)",
            "bspline(7)",
        ),
        ("reconstruct(d, model='circle', start=P)", "must be a disk"),
        ("reconstruct(d, model='square')", "\"outline\""),
        (
            "reconstruct(moments(P, 5), model='polygon', vertices=5)",
            "up to order 7",
        ),
        (
            "reconstruct(noise(moments(P, 7), 90), model='polygon')",
            "give vertices=",
        ),
        (
            "cramer_rao(P or disk(1), bspline(3), half_width=9, snr=30)",
            "needs a family",
        ),
        ("svg_path(disk(1))", "a polygon or a path"),
        ("svg_path(clip(P, 5))", "without the clip"),
    ] {
        scratch.refuses(
            &format!("{PENTAGON} d = sample(P, bspline(3), half_width=9); {call}"),
            cause,
        );
    }
}

#[test]
fn the_command_line_fits_a_model_and_saves_its_points() {
    let scratch = Scratch::new();
    scratch.output(&format!(
        "{PENTAGON} save(noise(sample(P, bspline(3), half_width=11), 40, seed=1), 'd.csv')"
    ));
    let ran = scratch.algs(&[
        "reconstruct",
        "d.csv",
        "--model",
        "polygon",
        "--save",
        "v.csv",
        "--plot",
        "v.svg",
    ]);
    assert!(
        ran.out.starts_with("polygon of 5 vertices, status ok"),
        "{ran:?}"
    );
    assert_eq!(
        scratch.output("T = load('v.csv'); [rationalize(round(T.x)), max(T.x_error) < 0.02]"),
        "[[-7, 6, 8, 1, -3], true]"
    );
    assert!(scratch.read("v.svg").contains("polygon: fit"));
    let ran = scratch.algs(&["reconstruct", "d.csv", "--model", "circle", "--degree", "2"]);
    assert!(
        ran.status == Some(1) && ran.err.contains("has no degree"),
        "{ran:?}"
    );
}

#[test]
fn path_data_reads_back() {
    let same = value(
        "curved = translate(rotate(path('M0 0 Q2 3 4 0 C3 -1 1 -2 0 0 Z M1 0 h1 v0.25 z'), 90), 1/2, 1)
         [svg_path(polygon([[0, 0], [3, 0], [0, 1/2]])), area(path(svg_path(curved))) == area(curved), svg_path(clip(P, 8)) == svg_path(P)]",
    );
    assert_eq!(same, json!(["M0 0 L3 0 L0 0.5 Z", true, true]));
}
