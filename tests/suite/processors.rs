//! What stays the same from one processor to another.
//!
//! Our vector code, GMP, nalgebra's products and the system's `exp` and `pow` each pick their instructions by asking
//! the processor. QEMU answers as an older one, and so forces them all at once. It cannot emulate AVX-512, which is
//! tested only on a host that has it.
#![cfg(all(target_arch = "x86_64", target_os = "linux"))]

use std::ffi::OsStr;

use nalgebra::DMatrix;
use serde_json::Value as Json;

use crate::support::{ALGS, Scratch};

const QEMU: &str = "qemu-x86_64";

/// Each of QEMU's models, with what `report_instruction_set` must find on it.
const MODELS: [(&str, &str); 2] = [
    (
        "Haswell",
        "avx512f false, avx2 true, fma true, fused products true",
    ),
    (
        "qemu64",
        "avx512f false, avx2 false, fma false, fused products false",
    ),
];

#[derive(Debug, Clone, Copy)]
enum Promise {
    Identical,
    /// Floats differ by at most this share of the largest one.
    Relative(f64),
    Decibels(f64),
}

const LAST_BITS: Promise = Promise::Relative(1e-15);
const FIT: Promise = Promise::Relative(1e-6);
const PSNR: Promise = Promise::Decibels(1e-3);

/// Emulated arithmetic is about a hundred times slower, so the grids are small.
const SETUP: &str = "
quartic = x^4 + x*y + 2y^4 + 3x <= 150
triangle = polygon([[-4, -3], [4, -2], [1/3, 4]])
clean = sample(quartic, bspline(6), half_width=5)
noisy = noise(clean, 30, seed=1)
fit = reconstruct(noisy, 4)
blurred = sample(ellipse(3, 2, angle=30), gaussian(0.8), half_width=4)
oval = reconstruct(samples(matrix(noise(blurred, 30, seed=2))), 2)
corners = reconstruct(noise(sample(triangle, bspline(2), half_width=5), 35, seed=3), model='polygon', vertices=3)
study = stability(quartic, bspline(6), half_width=5, snr=[90, 50], trials=1, methods=['moments', 'limit'])
proof = verify(quartic, digits=30)
";

const CASES: &[(&str, Promise)] = &[
    (
        "[moments(triangle, 6)[3, 3], moments(ellipse(3, 2), 4)[2, 2]]",
        Promise::Identical,
    ),
    (
        "matrix(sample(triangle, bspline(2), half_width=5, exact=true))",
        Promise::Identical,
    ),
    (
        "[text(area(quartic, digits=60)), text(real(pi, 2000))]",
        Promise::Identical,
    ),
    (
        "[proof.holds, proof.proved, proof.rank, verify(triangle).basis]",
        Promise::Identical,
    ),
    (
        "[normal(2000, seed=1), uniform(100, seed=1)]",
        Promise::Identical,
    ),
    ("matrix(clean)", Promise::Identical),
    (
        "matrix(sample(triangle, bspline(3), half_width=5))",
        Promise::Identical,
    ),
    ("matrix(blurred)", LAST_BITS),
    ("matrix(noisy)", Promise::Identical),
    (
        "coeffs(boundary(random_shape(4, seed=1, parts=true)))",
        Promise::Relative(1e-9),
    ),
    (
        "[fit.status, oval.status, corners.status]",
        Promise::Identical,
    ),
    ("coeffs(fit.polynomial)", FIT),
    ("[oval.center, oval.axes, oval.blur]", FIT),
    ("corners.vertices", FIT),
    ("psnr(quartic, fit.shape, half_width=5)", PSNR),
    ("[study.moments, study.limit, study.moments_snr]", PSNR),
];

/// What a program prints on one of QEMU's models, or else on the host.
fn output_on(
    model: Option<&str>,
    program: impl AsRef<OsStr>,
    arguments: &[&str],
    input: &str,
) -> String {
    let (scratch, program) = (Scratch::new(), program.as_ref().to_str().unwrap());
    let ran = match model {
        Some(model) => {
            let is_installed = std::process::Command::new(QEMU)
                .arg("--version")
                .output()
                .is_ok();
            assert!(
                is_installed,
                "this test needs {QEMU}, which scripts/test installs"
            );
            scratch.launch(
                QEMU,
                &[&["-cpu", model, program], arguments].concat(),
                input,
            )
        }
        None => scratch.launch(program, arguments, input),
    };
    assert_eq!(ran.status, Some(0), "on {model:?}: {}", ran.err);
    ran.out
}

/// The value of each case, as a line of JSON.
fn results_on(model: Option<&str>) -> Vec<String> {
    let cases: Vec<&str> = CASES.iter().map(|case| case.0).collect();
    let script = SETUP.to_owned() + &cases.join("\n");
    let output = output_on(model, ALGS, &["--json", "--threads", "1"], &script);
    assert_eq!(output.lines().count(), CASES.len());
    output.lines().map(String::from).collect()
}

fn floats(value: &Json) -> Vec<f64> {
    match value {
        Json::Array(items) => items.iter().flat_map(floats).collect(),
        _ => vec![
            value
                .as_f64()
                .unwrap_or_else(|| panic!("{value} is no float")),
        ],
    }
}

impl Promise {
    fn holds(self, lines: [&str; 2]) -> bool {
        let values = || lines.map(|line| floats(&serde_json::from_str(line).unwrap()));
        let tolerance = match self {
            Self::Identical => return lines[0] == lines[1],
            Self::Relative(share) => {
                share
                    * values()[0]
                        .iter()
                        .fold(0.0, |largest, value| value.abs().max(largest))
            }
            Self::Decibels(decibels) => decibels,
        };
        let [first, second] = values();
        first.len() == second.len()
            && first
                .iter()
                .zip(second)
                .all(|(a, b)| (a - b).abs() <= tolerance)
    }
}

#[test]
fn results_agree_on_every_instruction_set() {
    let on_host = results_on(None);
    for (model, _) in MODELS {
        for ((expected, found), (code, promise)) in
            on_host.iter().zip(results_on(Some(model))).zip(CASES)
        {
            assert!(
                promise.holds([expected, &found]),
                "{code} is not {promise:?}\non the host: {expected}\non {model}: {found}"
            );
        }
    }
}

#[test]
#[ignore = "each_instruction_set_is_really_forced runs it under QEMU"]
fn report_instruction_set() {
    // Each entry of the product is (1 + e)(1 - e) - 1, which is 0 unless the multiplication is fused with the addition.
    let e = 2f64.powi(-30);
    let factor = |first: f64, second: f64| {
        DMatrix::from_fn(16, 16, |_, column| {
            *[first, second].get(column).unwrap_or(&0.0)
        })
    };
    let product = factor(1.0, 1.0 + e) * factor(-1.0, 1.0 - e).transpose();
    println!(
        "avx512f {}, avx2 {}, fma {}, fused products {}",
        is_x86_feature_detected!("avx512f"),
        is_x86_feature_detected!("avx2"),
        is_x86_feature_detected!("fma"),
        product[(0, 0)] != 0.0
    );
}

#[test]
fn each_instruction_set_is_really_forced() {
    let this_program = std::env::current_exe().unwrap();
    let arguments = [
        "--ignored",
        "--nocapture",
        "processors::report_instruction_set",
    ];
    for (model, expected) in MODELS {
        let report = output_on(Some(model), &this_program, &arguments, "");
        assert!(report.contains(expected), "on {model}: {report}");
    }
}
