//! What was written for version 0.1.0 keeps working: add to these tests, and never loosen one.
//!
//! Here every function of its Rust API is called, and checked against an answer found by hand.

mod files;
mod signatures;

use std::f64::consts::PI;
use std::sync::mpsc::channel;

use algshapes::*;

use crate::support::Scratch;

fn number(text: &str) -> Number {
    text.parse().unwrap()
}

fn polynomial(text: &str) -> Polynomial {
    text.parse().unwrap()
}

fn numbers<const N: usize>(values: [i32; N]) -> [Number; N] {
    values.map(Number::from)
}

fn rows<const N: usize>(values: &[[i32; N]]) -> Vec<Vec<Number>> {
    values.iter().map(|row| numbers(*row).to_vec()).collect()
}

fn ellipse(a: i32, b: i32) -> Shape {
    Shape::ellipse(&a.into(), &b.into(), &numbers([0, 0])).unwrap()
}

fn triangle() -> Shape {
    Shape::polygon(&[[0, 0], [1, 0], [0, 1]].map(numbers), &Control::default()).unwrap()
}

fn area(shape: &Shape) -> Result<Number> {
    moments(shape, 0, None, None, &Control::default())?.get(0, 0)
}

fn field(record: impl Into<Data>, name: &str) -> Data {
    let Data::Record(fields) = record.into() else {
        panic!("not a record")
    };
    fields.into_iter().find(|(key, _)| key == name).unwrap().1
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not {expected}"
    );
}

#[test]
fn control_reports_and_cancels() -> Result<()> {
    let (sender, events) = channel();
    let control = Control::default()
        .with_digits(20)?
        .with_listener(move |event| {
            let _ = sender.send(match event {
                Event::Progress { task, done, total } => {
                    let (task, done, total): (&str, usize, usize) = (task, done, total);
                    assert!(!task.is_empty() && done <= total);
                    "progress"
                }
                Event::Done => "done",
                Event::Warning(_) => "warning",
                _ => "other",
            });
        });
    assert_eq!((Control::default().digits(), control.digits()), (50, 20));

    let quartic = Shape::inequality(polynomial("x^4 + y^4 - 1"))?;
    let found = moments(&quartic, 0, None, None, &control)?.get(0, 0)?;
    assert_eq!(found.to_string(), "3.7081493546027438369");
    let rounded = Data::from(vec![Number::pi()]);
    save(&rounded, Scratch::new().path("pi.npy"), &control)?;
    let events: Vec<&str> = events.try_iter().collect();
    assert!(
        ["progress", "done", "warning"]
            .iter()
            .all(|kind| events.contains(kind))
    );

    control.clone().cancel();
    assert_eq!(
        moments(&quartic, 0, None, None, &control),
        Err(Error::Interrupted)
    );
    Ok(())
}

#[test]
fn errors_carry_their_details() {
    let control = Control::default();
    let refused = Number::from(1).divide(&0.into(), &control);
    assert_eq!(refused, Err(Error::Invalid("division by zero".into())));

    let Err(Error::Limit {
        name, max, needed, ..
    }) = Kernel::bspline(1000)
    else {
        panic!("no limit")
    };
    let (name, max, needed): (&'static str, usize, String) = (name, max, needed);
    assert_eq!((name, needed.as_str()), ("spline degree", "1000"));
    assert!((64..1000).contains(&max));

    let missing = Scratch::new().path("missing.csv");
    let error = load(&missing, &LoadOptions::default(), &control).unwrap_err();
    let Error::File { path, problem, .. } = error.clone() else {
        panic!("{error}")
    };
    let [path, problem]: [String; 2] = [path, problem];
    assert_eq!(path, missing.display().to_string());
    assert_eq!(error.to_string(), format!("{path}: {problem}"));
}

#[test]
fn numbers_of_each_kind() -> Result<()> {
    let control = Control::default().with_digits(10)?;
    let fraction = BigRational::new(BigInt::from(-7), BigInt::from(2));
    let (a, two, pi) = (
        Number::from(fraction.clone()),
        Number::from(2i64),
        Number::pi(),
    );
    assert_eq!((a.to_rational(), pi.to_rational()), (Some(fraction), None));
    assert_eq!(
        [&a + &two, &a - &two, &a * &two, -&a],
        ["-3/2", "-11/2", "-7", "7/2"].map(number)
    );
    assert!(a < two && (&a + &a.abs()).is_zero() && !a.is_zero());
    assert_eq!(pi.to_f64(), PI);

    let (real, float) = (pi.to_real(5)?, Number::from(0.1));
    let kinds = [&pi, &real, &float].map(Number::kind);
    assert_eq!(kinds, [Kind::Exact, Kind::Real, Kind::Float]);
    assert_eq!(
        kinds.map(|kind| kind.to_string()),
        ["exact", "real", "float"]
    );
    assert!(kinds.is_sorted());
    assert!(real.error_estimate().unwrap().to_f64() < 1e-5 && pi.error_estimate().is_none());

    for (result, shown) in [
        (real, "3.1416"),
        (a.divide(&two, &control)?, "-7/4"),
        (a.pow(&two, &control)?, "49/4"),
        (Number::from(8).sqrt(&control)?, "2*sqrt(2)"),
        (two.exp(&control)?, "7.389056099"),
        (two.log(&control)?, "0.6931471806"),
        (number("pi/6").sin(&control)?, "1/2"),
        (pi.cos(&control)?, "-1"),
        (Number::from(5).gamma(&control)?, "24"),
        (a.binomial(2, &control)?, "63/8"),
        (pi.round(2)?, "157/50"),
        (a.floor()?, "-4"),
        (float.rationalize(None)?, "1/10"),
        (pi.rationalize(Some(&number("1e-6")))?, "355/113"),
    ] {
        assert_eq!(result.to_string(), shown);
    }
    Ok(())
}

#[test]
fn polynomials() -> Result<()> {
    let control = Control::default();
    let [x, y, t, k] = [Variable::X, Variable::Y, Variable::T, Variable::K].map(Polynomial::from);
    let coefficients = numbers([0, 0, 0, 1, 0, -1]);
    let (p, sum) = (Polynomial::from_coefficients(&coefficients)?, x.add(&y));
    assert_eq!(p.coefficients(2)?, coefficients);
    assert_eq!(
        (p.degree(), p.kind(), p.to_constant()),
        (2, Kind::Exact, None)
    );
    assert_eq!(
        Polynomial::from(Number::pi()).to_constant(),
        Some(Number::pi())
    );
    assert!(sum.divides(&p, &control)? && !x.divides(&p, &control)?);
    assert!(p.is_proportional_to(&polynomial("2*y^2 - 2*x^2")) && !p.is_proportional_to(&sum));

    let [cos, sin] = t.add(&t).cos_and_sin(&control)?;
    for (result, shown) in [
        (Polynomial::default(), "0"),
        (sum.multiply(&x.subtract(&y), &control)?, "x^2 - y^2"),
        (sum.pow(2, &control)?, "x^2 + 2*x*y + y^2"),
        (p.derivative(Variable::Y), "-2*y"),
        (p.divide(&sum, &control)?.unwrap(), "x - y"),
        (x.substitute(&[(Variable::X, k)], &control)?, "k"),
        (
            p.shift(&1.into(), &0.into(), &control)?,
            "x^2 - y^2 + 2*x + 1",
        ),
        (cos, "2*cos(t)^2 - 1"),
        (sin, "2*cos(t)*sin(t)"),
    ] {
        assert_eq!(result.to_string(), shown);
    }
    Ok(())
}

#[test]
fn matrices() -> Result<()> {
    let control = Control::default();
    let a = Matrix::from_rows(rows(&[[3, 0, 4], [0, 1, 0]]))?;
    assert_eq!(
        (a.size(), a.kind(), a.rank(&control)?),
        ([2, 3], Kind::Exact, 2)
    );
    assert_eq!((a.get(0, 2), a.get(2, 0)), (Some(&4.into()), None));
    assert_eq!(
        a.multiply(&a.transpose(), &control)?,
        Matrix::from_rows(rows(&[[25, 0], [0, 1]]))?
    );
    assert_eq!(a.nullspace(&control)?, [["-4/3", "0", "1"].map(number)]);
    assert_eq!(a.singular_values(&control)?, numbers([5, 1]));
    assert_eq!(a.cond(&control)?, 5.into());

    let shift = Matrix::from_rows(rows(&[[1, 3, 5], [0, 1, 0], [0, 0, 1]]))?;
    assert_eq!(Matrix::shift(1, &3.into(), &5.into())?, shift);
    Ok(())
}

#[test]
fn kernels() -> Result<()> {
    let control = Control::default();
    let hat = Kernel::piecewise(&numbers([-1, 0, 1]), &["1 + x", "1 - x"].map(polynomial))?;
    let cubic = hat.convolve(&hat, &control)?;
    assert_eq!(
        (&cubic, &cubic),
        (&Kernel::bspline(3)?, &"bspline(3)".parse()?)
    );
    assert_eq!(cubic.reproduce(2, &control)?, polynomial("k^2 - 1/3"));
    assert_eq!(Kernel::keys().reproduction_degree(&control)?, Some(2));
    assert_eq!(
        Kernel::omoms(3)?.value(&0.into(), &control)?,
        number("13/21")
    );

    let peak = Kernel::gaussian(&1.into())?.value(&0.into(), &control)?;
    assert_near(peak.to_f64(), 1.0 / (2.0 * PI).sqrt(), 1e-15);
    assert_eq!(Kernel::unknown_gaussian().to_string(), "gaussian(\"auto\")");
    Ok(())
}

#[test]
fn shapes() -> Result<()> {
    let control = Control::default();
    let (disk, oval) = (ellipse(1, 1), ellipse(3, 2));
    let clipped = Shape::inequality(polynomial("y - x^3"))?.clip(&1.into())?;
    let petal: [Point; 4] = [[0, -3], [12, 8], [-12, 8], [0, -3]].map(numbers);
    let astroid = Shape::curve(&polynomial("cos(t)^3"), &polynomial("sin(t)^3"), &control)?;
    for (shape, expected) in [
        (&triangle(), "1/2"),
        (&Shape::bezier(&petal, &control)?, "198/5"),
        (&astroid, "3*pi/8"),
        (&oval.union(&disk)?, "6*pi"),
        (&oval.intersection(&disk)?, "pi"),
        (&oval.difference(&disk)?, "5*pi"),
        (&clipped, "2"),
    ] {
        assert_eq!(area(shape)?.to_string(), expected);
    }

    assert_eq!(
        (clipped.half_width(), disk.half_width()),
        (Some(1.into()), None)
    );
    assert_eq!(
        (disk.kind(), disk.to_string().as_str()),
        (Kind::Exact, "x^2 + y^2 - 1 <= 0")
    );
    assert_eq!(
        triangle().boundary(&control)?,
        polynomial("x*y*(x + y - 1)")
    );
    assert_near(
        psnr(&oval, &disk, &3.into(), &control)?,
        -10.0 * (5.0 * PI / 36.0).log10(),
        1e-6,
    );

    let upright = Shape::ellipse(&2.into(), &3.into(), &numbers([1, -4]))?;
    let Ellipse {
        center,
        axes,
        angle,
        ..
    } = Ellipse::of(upright.polynomial().unwrap()).unwrap();
    for (value, expected) in [center, axes]
        .concat()
        .into_iter()
        .zip([1.0, -4.0, 3.0, 2.0])
    {
        assert_near(value, expected, 1e-12);
    }
    assert_near(angle.abs(), 90.0, 1e-9);
    Ok(())
}

#[test]
fn a_seed_gives_the_shape_that_it_gave() -> Result<()> {
    for (family, recorded_area) in [
        (RandomShape::Bounded, 153.884405),
        (RandomShape::Parts, 115.844185),
        (RandomShape::Unbounded, 118.849629),
    ] {
        let shape = random_shape(4, 11.0, family, 1, &Control::default())?;
        assert_near(
            area(&shape.clip(&11.into())?)?.to_f64(),
            recorded_area,
            1e-5,
        );
    }
    Ok(())
}

#[test]
fn samples() -> Result<()> {
    let (control, hat) = (Control::default(), Kernel::bspline(1)?);
    let mut sampling = Sampling::new(1);
    assert_eq!(
        [sampling.half_width.clone(), sampling.step.clone()],
        numbers([1, 1])
    );
    assert_eq!(
        [sampling.precision, Precision::default()],
        [Precision::Float; 2]
    );
    for (precision, kind) in [
        (Precision::Float, Kind::Float),
        (Precision::Digits(20), Kind::Real),
        (Precision::Exact, Kind::Exact),
    ] {
        sampling.precision = precision;
        let grid = sample(&triangle(), &hat, &sampling, &control)?;
        assert_eq!((grid.size(), grid.kind()), ([3, 3], kind));
        assert_near(grid.get(&0.into(), &0.into())?.to_f64(), 5.0 / 24.0, 1e-12);
        assert_near(
            snr(&grid, &noise(&grid, &20.into(), 1, &control)?)?,
            20.0,
            1e-9,
        );
    }

    let grid = Samples::from_rows(&rows(&[[1, 2, 3], [4, 5, 6], [7, 8, 9]]))?;
    let grid = grid
        .with_kernel(hat.clone())
        .with_step(&2.into())?
        .with_half_width(&3.into())?;
    assert_eq!(
        (grid.kernel(), grid.step(), grid.half_width()),
        (&hat, &2.into(), Some(&3.into()))
    );
    assert_eq!(
        (grid.sum(), grid.levels(), grid.to_float().kind()),
        (45.into(), None, Kind::Float)
    );
    assert_eq!(grid.get(&1.into(), &1.into())?, 3.into());
    assert_eq!(grid.to_pixels(&numbers([2, 2]))?, numbers([2, 0]));
    assert_eq!(
        grid.cropped([1, 2, 2, 1])?.rows().collect::<Vec<_>>(),
        rows(&[[8, 9]])
    );
    Ok(())
}

#[test]
fn moments_and_weights() -> Result<()> {
    let control = Control::default();
    let plain = moments(&triangle(), 3, None, None, &control)?;
    assert_eq!((plain.order(), plain.kind()), (3, Kind::Exact));
    assert_eq!(plain.centroid(&control)?, ["1/3", "1/3"].map(number));

    // Over the triangle, x^i y^j integrates to i! j! / (i + j + 2)!.
    let weight =
        Weight::polynomial(&polynomial("x"))?.paired_with(&Weight::polynomial(&polynomial("x^2"))?);
    assert_eq!(
        plain.weighted(&weight, &control)?.get(0, 0)?,
        number("1/60")
    );
    let real = moments(&triangle(), 0, Some(&weight), Some(5), &control)?;
    assert_eq!(real.get(0, 0)?.to_string(), "0.016667");
    let grid = sample(
        &triangle(),
        &Kernel::bspline(3)?,
        &Sampling::new(1),
        &control,
    )?;
    assert_near(
        sample_moments(&grid, 0, Some(&weight), &control)?
            .get(0, 0)?
            .to_f64(),
        1.0 / 60.0,
        1e-12,
    );

    let first = moments(&triangle(), 1, None, None, &control)?;
    let listed = vec![vec![number("1/2"), number("1/6")], vec![number("1/6")]];
    assert_eq!(Data::from(&first), listed.into());
    Ok(())
}

#[test]
fn a_designed_weight() -> Result<()> {
    let (control, kernel) = (Control::default(), Kernel::bspline(6)?);
    let window = design_weight(&kernel, 2, Some(27), &control)?;
    assert_eq!(
        (window.kernel(), window.order(), window.taps()),
        (&kernel, 2, -13..14)
    );
    assert!(window.cost() < 1e-10);
    assert_eq!(field(&window, "cost"), window.cost().into());

    let expand = |coefficients: &[f64]| -> f64 {
        let phi = |k: i64| kernel.value(&(2 - k).into(), &control).unwrap().to_f64();
        window
            .taps()
            .zip(coefficients)
            .map(|(k, c)| c * phi(k))
            .sum()
    };
    let g = window.value(2.0)?;
    let slope = (window.value(2.001)? - window.value(1.999)?) / 0.002;
    assert_near(expand(&window.coefficients()[1]) / g, 2.0, 1e-4);
    assert_near(
        expand(&window.derivative_coefficients()[0]) / slope,
        1.0,
        1e-3,
    );

    let grid = sample(&ellipse(3, 2), &kernel, &Sampling::new(11), &control)?;
    let weight = Weight::from(window.clone());
    let summed = sample_moments(&grid, 0, Some(&weight), &control)?.get(0, 0)?;
    let integrated = moments(&ellipse(3, 2), 0, Some(&weight), None, &control)?.get(0, 0)?;
    assert_near(summed.to_f64() / integrated.to_f64(), 1.0, 1e-9);
    Ok(())
}

#[test]
fn the_theorem() -> Result<()> {
    let (control, oval) = (Control::default(), ellipse(2, 1));
    assert_eq!(Rows::default(), Rows::Full);
    let known = moments(&oval, Rows::Full.order(2)?, None, None, &control)?;
    let system = annihilation(&known, 2, Rows::Full)?;
    assert_eq!((known.order(), system.size()), (4, [20, 6]));
    assert_eq!(
        system.nullspace(&control)?,
        [["-1", "0", "0", "1/4", "0", "1"].map(number)]
    );

    let mut options = VerifyOptions::default();
    let proof = verify(&oval, &options, &control)?;
    assert!(proof.holds && proof.exact && proof.residual.is_zero() && proof.gap.is_none());
    assert_eq!(
        (proof.degree, proof.rows, proof.size, proof.rows_left_out),
        (2, Rows::Full, [20, 6], 0)
    );
    assert_eq!(proof.boundary, polynomial("x^2 + 4*y^2 - 4"));
    assert!(proof.basis[0].is_proportional_to(&proof.boundary) && proof.contains == [true]);
    assert!(proof.witness.is_none() && proof.failed_hypotheses.is_empty());
    assert_eq!(field(&proof, "rank"), 5usize.into());

    let grid = sample(&oval, &Kernel::bspline(6)?, &Sampling::new(3), &control)?;
    let evidence = verify_samples(&grid, &oval, &options, &control)?;
    assert!(evidence.holds && !evidence.exact && evidence.gap.is_some());

    (options.degree, options.rows) = (Some(4), Rows::Balanced);
    let ring = verify(
        &ellipse(2, 2).difference(&ellipse(1, 1))?,
        &options,
        &control,
    )?;
    assert!(!ring.holds && ring.basis.len() == 3 && ring.witness.is_some());

    let mut options = VerifyOptions::default();
    (options.weight, options.digits) =
        (Some(Weight::polynomial(&polynomial("1 - x^2"))?), Some(30));
    let cubic = Shape::inequality(polynomial("y - x^3"))?.clip(&1.into())?;
    let weighted = verify(&cubic, &options, &control)?;
    assert!(weighted.holds && !weighted.exact);
    Ok(())
}

#[test]
fn recovery_by_each_method() -> Result<()> {
    let (control, truth) = (Control::default(), ellipse(5, 3));
    let clean = sample(&truth, &Kernel::bspline(6)?, &Sampling::new(11), &control)?;
    let mut recovery = Recovery::of_degree(2);
    assert_eq!(
        (recovery.degree, Recovery::default().degree),
        (Some(2), None)
    );
    assert_eq!(
        (recovery.method, recovery.solver),
        (Method::Best, Solver::Weighted)
    );
    assert!(recovery.weight.is_none() && recovery.start.is_none());

    for (method, name, solver) in [
        (Method::Moments, "moments", Solver::Paper),
        (Method::Generalized, "generalized", Solver::default()),
        (Method::Signs, "signs", Solver::default()),
        (Method::Consistent, "consistent", Solver::default()),
        (Method::default(), "best", Solver::default()),
    ] {
        assert_eq!((method.to_string().as_str(), name.parse()?), (name, method));
        (recovery.method, recovery.solver) = (method, solver);
        let fit = reconstruct(&clean, &recovery, &control)?;
        assert!(
            psnr(&truth, &fit.shape, &11.into(), &control)? > 35.0,
            "{name}"
        );
    }

    let noisy = noise(&clean, &30.into(), 1, &control)?;
    recovery.method = Method::Consistent;
    let fit = reconstruct(&noisy, &recovery, &control)?;
    assert_eq!(
        (fit.degree, &fit.status, fit.levels, fit.blur),
        (2, &Status::Ok, None, None)
    );
    assert_eq!(
        (&fit.samples, fit.shape.polynomial()),
        (&noisy, Some(&fit.polynomial))
    );
    assert_near(fit.sample_snr, 30.0, 0.5);
    assert!((1e-3..2e-2).contains(&fit.noise) && fit.boundary_error.unwrap() < 0.05);
    assert_eq!(field(&fit, "status"), "ok".to_owned().into());

    let names: Vec<&str> = fit.stages.iter().map(|stage| stage.name.as_str()).collect();
    assert_eq!(names, ["generalized", "signs", "consistent"]);
    let last: &Stage = &fit.stages[2];
    assert_eq!(last.polynomial, fit.polynomial);
    assert_near(last.sample_snr, fit.sample_snr, 0.01);
    Ok(())
}

#[test]
fn a_status_says_what_went_wrong() -> Result<()> {
    let (control, kernel) = (Control::default(), Kernel::bspline(3)?);
    let status = |shape: &Shape, degree| {
        let grid = sample(shape, &kernel, &Sampling::new(9), &control)?;
        reconstruct(&grid, &Recovery::of_degree(degree), &control).map(|fit| fit.status)
    };
    assert!(matches!(
        status(&ellipse(7, 7).difference(&ellipse(3, 3))?, 2)?,
        Status::PoorFit(_)
    ));
    assert!(matches!(status(&ellipse(7, 4), 4)?, Status::NotUnique(_)));
    assert!(matches!(
        status(&Shape::inequality(polynomial("1"))?, 2)?,
        Status::Blank(_)
    ));

    let tiny = Samples::from_rows(&rows(&[[0, 1], [1, 0]]))?.with_kernel(kernel);
    let status = reconstruct(&tiny, &Recovery::of_degree(4), &control)?.status;
    assert!(matches!(status, Status::TooSmall(_)) && status.to_string().starts_with("too small: "));
    Ok(())
}

#[test]
fn studies() -> Result<()> {
    let (control, truth, kernel) = (Control::default(), ellipse(5, 3), Kernel::bspline(6)?);
    let mut study = Study::new(11);
    assert_eq!(
        (&study.half_width, study.degree, study.seed),
        (&11.into(), None, 0)
    );
    assert_eq!(
        (study.snr.len(), study.trials.clone(), study.solver),
        (7, 0..5, Solver::Weighted)
    );
    assert!(study.weight.is_none());
    (study.snr, study.trials) = (vec![60.into()], 0..3);
    study.methods = vec![
        Contender::Method(Method::Generalized),
        Contender::Threshold,
        Contender::Limit,
    ];
    for (contender, name) in study
        .methods
        .iter()
        .zip(["generalized", "threshold", "limit"])
    {
        assert_eq!(
            (contender.to_string().as_str(), &name.parse()?),
            (name, contender)
        );
    }

    let medians = stability(&truth, &kernel, &study, &control)?;
    let mut trials = stability_trials(&truth, &kernel, &study, &control)?;
    trials.sort_by(|a, b| a.psnr[0].total_cmp(&b.psnr[0]));
    let row: &Row = &medians[0];
    assert_eq!(
        (&row.snr, trials.len(), row.psnr[0]),
        (&60.into(), 3, trials[1].psnr[0])
    );
    assert!(
        row.moment_snr[0].unwrap() < row.moment_snr[1].unwrap() && row.condition[1].unwrap() > 1.0
    );

    let clean = sample(&truth, &kernel, &Sampling::new(11), &control)?;
    assert_near(threshold_psnr(&truth, &clean, &control)?, row.psnr[1], 0.1);
    assert!(row.psnr[2] > row.psnr[1] + 10.0);

    let table = Table::of_study(&study, &medians, false)?;
    assert_eq!(
        table.columns()[..4],
        ["snr", "generalized", "threshold", "limit"]
    );
    assert_eq!(table.rows()[0][1], row.psnr[0].into());
    Ok(())
}

#[test]
fn data_is_converted_saved_and_loaded() -> Result<()> {
    let (control, scratch) = (Control::default(), Scratch::new());
    let (p, matrix) = (polynomial("x/3"), Matrix::from_rows(rows(&[[1, 2]]))?);
    let table = Table::new(vec!["a".into()], vec![vec![Data::Bool(true)]])?;
    let grid = Samples::from_rows(&rows(&[[1, 2]]))?;
    let pairs: [(Data, Data); 14] = [
        (None::<bool>.into(), Data::Nothing),
        (Some(true).into(), Data::Bool(true)),
        (false.into(), Data::Bool(false)),
        (Number::pi().into(), Data::Number(Number::pi())),
        (0.5.into(), Data::Number(0.5.into())),
        (3usize.into(), Data::Number(3.into())),
        (String::from("a").into(), Data::Text("a".into())),
        (p.clone().into(), Data::Polynomial(p)),
        (vec![true].into(), Data::List(vec![Data::Bool(true)])),
        (matrix.clone().into(), Data::Matrix(matrix)),
        (table.clone().into(), Data::Table(table)),
        (Kernel::keys().into(), Data::Kernel(Kernel::keys())),
        (triangle().into(), Data::Shape(triangle())),
        (grid.clone().into(), Data::Samples(grid)),
    ];

    for (converted, variant) in pairs {
        let record = Data::Record(vec![("value".into(), converted)]);
        save(&record, scratch.path("record.json"), &control)?;
        let loaded = load(
            scratch.path("record.json"),
            &LoadOptions::default(),
            &control,
        )?;
        assert_eq!(field(loaded, "value"), variant);
    }
    Ok(())
}

#[test]
fn options_settle_how_a_grid_is_read() -> Result<()> {
    let scratch = Scratch::new();
    scratch.write("grid.csv", "0;1;2;3\n1;10,0;10,0;10,0\n2;10,0;12,5;20,0\n");
    let read = |options: &LoadOptions| match load(
        scratch.path("grid.csv"),
        options,
        &Control::default(),
    ) {
        Ok(Data::Samples(samples)) => samples,
        other => panic!("{other:?}"),
    };

    let mut options = LoadOptions::default();
    assert!(options.variable.is_none());
    (options.header, options.index, options.decimal) = (Some(true), Some(true), Some(','));
    options.levels = Some(GreyLevels::Auto);
    assert!(read(&options).levels().unwrap().are_estimates);

    (options.kernel, options.step, options.half_width) =
        (Some(Kernel::keys()), Some(2.into()), Some(3.into()));
    (options.crop, options.levels) = (Some([1, 1, 2, 1]), Some(GreyLevels::Given([10.0, 20.0])));
    let grid = read(&options);
    assert_eq!(
        grid.rows().collect::<Vec<_>>(),
        [[0.25, 1.0].map(Number::from)]
    );
    assert_eq!(
        (grid.kernel(), grid.step(), grid.half_width()),
        (&Kernel::keys(), &2.into(), Some(&3.into()))
    );
    let Levels {
        outside,
        inside,
        are_estimates,
        ..
    } = grid.levels().unwrap();
    assert_eq!((outside, inside, are_estimates), (10.0, 20.0, false));
    Ok(())
}

#[test]
fn each_subject_is_drawn() -> Result<()> {
    let (control, scratch, kernel) = (Control::default(), Scratch::new(), Kernel::bspline(3)?);
    let grid = sample(&ellipse(3, 2), &kernel, &Sampling::new(4), &control)?;
    let fit = reconstruct(&grid, &Recovery::of_degree(2), &control)?;
    let cells = vec![vec![1.0.into(), 2.0.into()], vec![2.0.into(), 5.0.into()]];
    let mut options = PlotOptions::default();
    options.title = Some("The title".into());

    for subject in [
        Subject::Shape(triangle()),
        Subject::Samples(grid),
        Subject::Reconstruction(Box::new(fit)),
        Subject::Window(design_weight(&kernel, 1, None, &control)?),
        Subject::Kernel(kernel),
        Subject::Polynomial(polynomial("x^2")),
        Subject::Points(vec![[0.0, 1.0], [1.0, 3.0]]),
        Subject::Table(Table::new(vec!["snr".into(), "best".into()], cells)?),
    ] {
        let text = plot(&[subject], &options, &control)?.to_text(60, false);
        let has_ink = text.contains(|mark| matches!(mark, '⠁'..='⣿' | '▀'..='▓'));
        assert!(
            text.contains("The title") && has_ink && !text.contains('\x1b'),
            "{text}"
        );
    }

    (options.labels, options.half_width, options.log) =
        (vec!["growth".into()], Some(7.into()), true);
    let figure: Figure = plot(
        &[Subject::Polynomial(polynomial("x^2 + 1"))],
        &options,
        &control,
    )?;
    figure.save(scratch.path("figure.svg"))?;
    let svg = scratch.read("figure.svg");
    assert!(svg.contains("<svg") && svg.contains("growth") && svg.contains("The title"));
    Ok(())
}
