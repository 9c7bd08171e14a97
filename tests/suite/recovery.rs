//! The accuracy that recovery promises, on seeded random shapes.

use crate::support::Scratch;

fn number(code: &str) -> f64 {
    Scratch::new()
        .json(&format!("float({code})"))
        .as_f64()
        .unwrap()
}

/// The PSNR of one method on each of `count` random quartics.
fn scores(count: u32, grid: &str, snr: &str, options: &str) -> String {
    let (degree, half_width) = grid.split_once(' ').unwrap();
    format!(
        "[{{s = random_shape(4, half_width={half_width}, seed=i)
            d = noise(sample(s, bspline({degree}), half_width={half_width}), {snr}, seed=i)
            min(psnr(s, reconstruct(d, 4, {options})), 200)}} for i in 1..{count}]"
    )
}

#[test]
fn plain_moments_work_without_noise_and_are_lost_at_60_db() {
    let median = |snr| {
        number(&format!(
            "median({})",
            scores(9, "6 11", snr, "method='moments'")
        ))
    };
    assert!(median("inf") > 80.0);
    assert!(median("60") < 22.0);
}

#[test]
fn generalized_moments_hold_down_to_40_db() {
    for (snr, least) in [("60", 40.0), ("50", 35.0), ("40", 30.0)] {
        let median = number(&format!(
            "median({})",
            scores(11, "6 11", snr, "method='generalized'")
        ));
        assert!(median > least, "{median} at {snr} dB");
    }
}

fn median_score(count: u32, grid: &str, snr: &str, options: &str) -> f64 {
    number(&format!("median({})", scores(count, grid, snr, options)))
}

#[test]
fn signed_generalized_moments_hold_at_the_papers_noise_levels() {
    for (grid, snr) in [("6 11", "17"), ("2 15", "27")] {
        let signed = median_score(11, grid, snr, "method='generalized', solver='signed'");
        let limit = median_score(11, grid, snr, "start=s");
        assert!(signed > limit - 3.0, "{grid}: {signed} against {limit}");
    }
}

#[test]
fn the_signs_cost_nothing_on_cleaner_samples() {
    for (method, snr) in [
        ("generalized", "45"),
        ("generalized", "inf"),
        ("moments", "130"),
    ] {
        let [signed, weighted] = ["signed", "weighted"].map(|solver| {
            median_score(
                5,
                "6 11",
                snr,
                &format!("method='{method}', solver='{solver}'"),
            )
        });
        assert!(
            signed > weighted - 1.0,
            "{method} at {snr}: {signed}, {weighted}"
        );
    }
}

#[test]
fn under_the_signed_solver_the_kind_of_moment_still_matters() {
    let [plain, generalized] = ["moments", "generalized"].map(|method| {
        median_score(
            7,
            "6 11",
            "40",
            &format!("method='{method}', solver='signed'"),
        )
    });
    assert!(
        plain > 15.0 && generalized > plain + 10.0,
        "{plain}, {generalized}"
    );
}

/// A rounded box of degree 6 is nearly a quartic. The limit keeps the degree, so it shows the fit without the gain.
#[test]
fn lowering_the_degree_beats_the_limit_where_a_lower_one_fits() {
    let result = Scratch::new().json(
        "s = (x/9)^6 + (y/7)^6 + x*y/200 <= 1; clean = sample(s, bspline(4), half_width=13)
         grids = [noise(clean, 27, seed=i) for i in 1..12]; fits = [reconstruct(d, 6) for d in grids]
         gain(i) = psnr(s, fits[i]) - psnr(s, reconstruct(grids[i], 6, start=s))
         moved = mean([676 * 10^(-psnr(s, r) / 10) for r in fits]) / 58 / sqrt(2/pi)
         lowered = [gain(i) for i in 0..11 if degree(fits[i].polynomial) < 6]
         [mean([gain(i) for i in 0..11]), len(lowered), mean(lowered), moved / mean([r.boundary_error for r in fits])]",
    );
    let [gain, lowered, gain_if_lowered, ratio] =
        [0, 1, 2, 3].map(|at| result[at].as_f64().unwrap());
    assert!(
        gain > 0.4 && lowered >= 6.0 && gain_if_lowered >= gain,
        "{result}"
    );
    assert!((0.7..1.15).contains(&ratio), "{result}");
}

/// No sextic is a polygon, so the cost has no zero to lead the fit to one place.
#[test]
fn a_fit_to_a_polygon_does_not_turn_on_the_last_bit() {
    let steady = number(
        "{corner(n, j, i) = {turn = 2pi * (j + sin(7i + 3j) / 5) / n + i; round((7 + 1.5cos(5i + j)) * [cos(turn), sin(turn)], 1)}
          is_steady(i) = {
            n = 3 + i % 3; s = polygon([rationalize(corner(n, j, i)) for j in 1..n])
            d = sample(s, bspline(2 + i % 4), half_width=10)
            abs(psnr(s, reconstruct(d, 6)) - psnr(s, reconstruct(noise(d, 290, seed=i), 6))) < 0.1}
          len([i for i in 1..12 if is_steady(i)])}",
    );
    assert!(steady >= 11.0, "{steady}");
}

#[test]
fn the_papers_solver_and_designed_weights_work_on_clean_samples() {
    for options in [
        "method='moments', solver='paper'",
        "method='generalized', weight=design_weight(bspline(6), 6)",
    ] {
        assert!(
            number(&format!("median({})", scores(3, "6 11", "inf", options))) > 55.0,
            "{options}"
        );
    }
}

#[test]
fn signs_survive_contradictory_constraints_with_either_solver() {
    for solver in ["weighted", "paper"] {
        let median = number(&format!(
            "median({})",
            scores(
                5,
                "6 11",
                "10",
                &format!("method='signs', solver='{solver}'")
            )
        ));
        assert!(median > 13.0, "{solver}: {median}");
    }
}

#[test]
fn clean_quartics_are_recovered_even_from_small_grids() {
    for grid in ["6 2", "2 6", "6 11"] {
        let worst = number(&format!(
            "min({})",
            scores(25, grid, "inf", "method='best'")
        ));
        assert!(worst > 120.0, "{grid}: {worst}");
    }
}

/// The share of random shapes on which the default method ends within 1 dB of the limit.
fn share_at_the_limit(degree: u32, count: u32, settings: &str) -> f64 {
    number(&format!(
        "{{gap(setting, seed) = {{
            L = setting[1]; s = random_shape({degree}, half_width=L, seed=seed, bounded=setting[3], parts=setting[4])
            d = noise(sample(s, bspline(setting[0]), half_width=L), setting[2], seed=seed)
            psnr(s, reconstruct(d, {degree}, start=s)) - psnr(s, reconstruct(d, {degree}))}}
          mean([if gap(setting, seed) <= 1 {{1}} else {{0}} for setting in [{settings}] for seed in 1..{count}])}}"
    ))
}

#[test]
fn quartics_reach_the_limit_in_the_papers_settings() {
    let settings = "[6, 11, 17, true, false], [6, 11, 22, true, false], [4, 13, 27, true, false],
                    [2, 15, 27, true, false], [2, 18, 25, false, false], [6, 11, 22, true, true]";
    let share = share_at_the_limit(4, 50, settings);
    assert!(share >= 0.98, "{share}");
}

#[test]
fn sextics_reach_the_limit() {
    let share = share_at_the_limit(6, 60, "[4, 13, 27, true, false]");
    assert!(share >= 0.93, "{share}");
}

#[test]
fn the_automatic_degree_tells_ellipses_from_quartics() {
    let right = number(
        "{pick(n, m, i) = reconstruct(noise(sample(random_shape(n, half_width=11, seed=i), bspline(m), half_width=11), 27, seed=i), 'auto')
          mean([if pick(n, m, i).degree == n {1} else {0} for n in [2, 4] for m in [2, 4, 6] for i in 1..17])}",
    );
    assert!(right >= 0.99, "{right}");
}

/// A normal displacement with this RMS moves the curve by sqrt(2 / pi) of it on average, and the
/// area between the curves is that mean times the length.
#[test]
fn the_error_bar_and_noise_level_match_simulation() {
    let ratios = Scratch::new().json(
        "s = disk(7); clean = sample(s, bspline(3), half_width=10)
         fits = [reconstruct(noise(clean, 25, seed=i), 2) for i in 1..80]
         moved = mean([400 * 10^(-psnr(s, r) / 10) for r in fits]) / (14pi) / sqrt(2/pi)
         sigma = sqrt(mean([v^2 for row in clean.values for v in row])) * 10^(-25/20)
         [moved / mean([r.boundary_error for r in fits]), sigma / mean([r.noise for r in fits])]",
    );
    assert!((ratios[0].as_f64().unwrap() - 1.0).abs() < 0.1, "{ratios}");
    assert!((ratios[1].as_f64().unwrap() - 1.0).abs() < 0.02, "{ratios}");
}

#[test]
fn the_status_says_what_is_wrong() {
    let status = |samples: &str, rest: &str| {
        Scratch::new().output(&format!("print(reconstruct({samples}, {rest}).status)"))
    };
    let of = |shape: &str| format!("sample({shape}, bspline(6), half_width=9)");
    assert_eq!(
        status(&format!("noise({}, 30, seed=1)", of("ellipse(7, 4)")), "2"),
        "ok"
    );
    assert!(
        status(
            &format!("noise({}, 30, seed=1)", of("x^4 + y^4 <= 2000")),
            "2"
        )
        .starts_with("poor fit")
    );
    assert_eq!(
        status(&format!("round({}, 4)", of("ellipse(7, 4)")), "2"),
        "ok"
    );
    assert!(status(&of("disk(6)"), "4").starts_with("not unique"));
    assert!(status(&of("disk(6)"), "4, method='moments'").contains("not unique"));
    assert!(status(&of("x^2 < -1"), "4").starts_with("blank"));
    assert!(status(&format!("noise({}, -40, seed=1)", of("disk(1)")), "2").starts_with("blank"));
    assert!(status("samples([[0, 1], [1, 0]])", "4").starts_with("too small"));
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    let code = "stability(disk(5), bspline(3), half_width=7, snr=[40, 20], trials=3, methods=['signs', 'best'])
                moments(x^4 + x*y + y^4 <= 1, 3)";
    let with = |threads| {
        Scratch::new()
            .algs(&["--json", "--threads", threads, "-e", code])
            .out
    };
    assert_eq!(with("1").lines().count(), 2);
    assert_eq!(with("1"), with("3"));
}

#[test]
fn a_small_shape_is_found_in_a_large_noisy_grid() {
    let fit = "reconstruct(noise(sample(disk(6, center=[70, -40]), bspline(2), half_width=100), 5, seed=1), 2)";
    assert!(number(&format!("max(abs({fit}.center - [70, -40]))")) < 0.05);
}

#[test]
fn best_reaches_the_limit() {
    let gaps = format!(
        "({} - {})",
        scores(20, "6 11", "22", "start=s"),
        scores(20, "6 11", "22", "method='best'")
    );
    assert!(number(&format!("len([gap for gap in {gaps} if gap > 1])")) <= 1.0);
    assert!(number(&format!("median({gaps})")) < 0.2);
}
