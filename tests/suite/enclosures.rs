//! A seeded sweep over families with closed forms, under rational and irrational linear maps, at random
//! and very low precisions: no truth outside an enclosure, no wrong digit, and no false verdict.
//!
//! `SWEEP=1000..6000` runs those cases in place of the quick ones.

use algshapes::{Data, Number, Session};
use rand::rngs::ChaCha12Rng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;
use rug::Float;
use rug::float::Constant;
use rug::ops::Pow;

const QUICK_CASES: u64 = 60;

/// Truths are computed to this many bits, far beyond any digits that are asked for.
const TRUTH_BITS: u32 = 1200;

fn real(value: i64) -> Float {
    Float::with_val(TRUTH_BITS, value)
}

fn ratio(above: i64, below: i64) -> Float {
    real(above) / below
}

fn pi() -> Float {
    Float::with_val(TRUTH_BITS, Constant::Pi)
}

/// A shape in the coordinates u and v, with the integral of u^i v^j over it.
struct Family {
    shape: String,
    powers: [i64; 2],
    integral: Float,
    /// Of its most difficult curve, and of its whole boundary where that is known.
    curve_degree: i64,
    boundary_degree: Option<i64>,
}

/// The integral over one quadrant of u^a + v^b <= 1 (Dirichlet).
fn lame_quadrant([a, b]: [i64; 2], [i, j]: [i64; 2]) -> Float {
    let (p, q) = (ratio(i + 1, a), ratio(j + 1, b));
    (p.clone() + &q + 1u32).gamma().recip() * p.gamma() * q.gamma() / (a * b)
}

fn power_curve(random: &mut ChaCha12Rng) -> Family {
    let [a, b] = [random.random_range(1..=11), random.random_range(2..=7)];
    let [i, j] = [(); 2].map(|()| random.random_range(0..3));
    Family {
        shape: format!("intersection(v^{b} <= u^{a}, u >= 0, u <= 1, v >= 0)"),
        powers: [i, j],
        integral: ((ratio(a * (j + 1), b) + (i + 1)) * (j + 1)).recip(),
        curve_degree: a.max(b),
        boundary_degree: None,
    }
}

fn lame_curve(random: &mut ChaCha12Rng) -> Family {
    let [a, b] = [(); 2].map(|()| 2 * random.random_range(1..=4));
    let powers = [(); 2].map(|()| random.random_range(0..4));
    let is_even = powers.iter().all(|power| power % 2 == 0);
    Family {
        shape: format!("u^{a} + v^{b} <= 1"),
        powers,
        integral: lame_quadrant([a, b], powers) * if is_even { 4 } else { 0 },
        curve_degree: a.max(b),
        boundary_degree: Some(a.max(b)),
    }
}

/// A line that crosses, touches or misses a circle, with repeated factors, within a square.
fn line_and_circle(random: &mut ChaCha12Rng) -> Family {
    let sixths: i64 = random.random_range(-7..=7);
    let [line, circle]: [i64; 2] = [(); 2].map(|()| *[1, 1, 3].choose(random).unwrap());
    let doubled = *["", "*(u - v)^2", "*(u^2 + v^2 + 1)"]
        .choose(random)
        .unwrap();
    let c: Float = ratio(sixths.clamp(-6, 6), 6);
    let right_of_line = c.clone().acos() - (1u32 - c.clone().square()).sqrt() * c;
    Family {
        shape: format!(
            "intersection((u - ({sixths})/6)^{line}*(u^2 + v^2 - 1)^{circle}{doubled} <= 0, u^2 <= 4, v^2 <= 4)"
        ),
        powers: [0, 0],
        integral: (ratio(sixths, 6) + 2u32) * 4u32 - pi() + right_of_line * 2u32,
        curve_degree: 2,
        boundary_degree: Some(6),
    }
}

/// Two similar curves, from well apart to all but touching.
fn ring(random: &mut ChaCha12Rng) -> Family {
    let (degree, gap): (i64, i32) = (*[2, 4].choose(random).unwrap(), random.random_range(0..40));
    let growth = (real(10).pow(-gap) + 1u32).pow(ratio(2, degree)) - 1u32;
    Family {
        shape: format!("1 <= u^{degree} + v^{degree} <= 1 + 10^-{gap}"),
        powers: [0, 0],
        integral: lame_quadrant([degree; 2], [0, 0]) * growth * 4u32,
        curve_degree: degree,
        boundary_degree: Some(2 * degree),
    }
}

fn singular_curve(random: &mut ChaCha12Rng) -> Family {
    let curves = [
        ("(u^2 + v^2)^2 <= 2(u^2 - v^2)", 4, real(2)),
        ("u^4 - u^2 + v^2 <= 0", 4, ratio(4, 3)),
        ("(u^2 + v^2 - u)^2 <= u^2 + v^2", 4, pi() * 3u32 / 2u32),
        ("v^2 <= u^3*(1 - u)", 4, pi() / 8u32),
        ("(u^2 + v^2)^2 <= u^3 - 3u*v^2", 4, pi() / 4u32),
        (
            "(u^2 + v^2)^2 + 18(u^2 + v^2) - 27 <= 8(u^3 - 3u*v^2)",
            4,
            pi() * 2u32,
        ),
        ("(u^2 + v^2 - 1)^3 + 27u^2*v^2 <= 0", 6, pi() * 3u32 / 8u32),
        ("(u^2 + v^2)^3 <= 4u^2*v^2", 6, pi() / 2u32),
        ("v^2 <= u^4 - u^6", 6, pi() / 4u32),
        (
            "intersection(u^3 + v^3 <= 3u*v, u >= 0, v >= 0)",
            3,
            ratio(3, 2),
        ),
    ];
    let (shape, degree, integral) = curves.choose(random).unwrap().clone();
    Family {
        shape: shape.to_owned(),
        powers: [0, 0],
        integral,
        curve_degree: degree,
        boundary_degree: Some(degree),
    }
}

/// Edges that run toward a vertical asymptote of their own curve.
fn hyperbola(random: &mut ChaCha12Rng) -> Family {
    let (a, side) = (random.random_range(2..=3), random.random_range(2..=9));
    // v <= u^-a meets the top of the square at u = side^(-1/a).
    let corner = real(side).pow(ratio(-1, a));
    let under_curve = (corner.clone().pow(1 - a) - real(side).pow(1 - a)) / (a - 1);
    Family {
        shape: format!("intersection(u^{a}*v <= 1, 0 <= u <= {side}, 0 <= v <= {side})"),
        powers: [0, 0],
        integral: corner * side + under_curve,
        curve_degree: a + 1,
        boundary_degree: Some(a + 5),
    }
}

/// Lines that define u and v; `scale`, the factor by which they multiply areas; and `far`, a half width
/// that holds |u|, |v| <= 9, and so every family.
fn linear_map(random: &mut ChaCha12Rng, curve_degree: i64) -> String {
    // Exact work with pi costs as much as one more variable does.
    let constants: &[&str] = match curve_degree {
        ..=4 => &["1", "1", "1", "sqrt(2)", "sqrt(3)", "pi"],
        5..=6 => &["1", "1", "sqrt(2)"],
        _ => &["1"],
    };
    let constant = *constants.choose(random).unwrap();
    let mut entry = || match random.random_range(0..3) {
        0 => "0".to_owned(),
        1 => format!(
            "({}/{})",
            random.random_range(-5..=5),
            random.random_range(1..=4)
        ),
        _ => format!(
            "({}*{constant}/{})",
            random.random_range(-3..=3),
            random.random_range(1..=3)
        ),
    };
    let [shear, lean, u0, v0] = [(); 4].map(|()| entry());
    let stretch = *["1", "1", "2/3", "-7", "1/1000"].choose(random).unwrap();
    let [first, second] = *[["x", "y"], ["y", "x"]].choose(random).unwrap();
    format!(
        "w = {first} + {shear}*{second}
        u = {stretch}*w + {u0}
        v = {second} + {lean}*w + {v0}
        scale = abs({stretch})
        far = (9 + abs({u0}))/scale
        far = round(float(far + (1 + abs({shear}))*(9 + abs({v0}) + abs({lean})*far))) + 1"
    )
}

struct Case {
    session: Session,
    script: String,
}

impl Case {
    fn run(&mut self, code: &str) -> Result<Data, String> {
        self.script += &format!("{code}\n");
        let value = self.session.run(code).map_err(|error| error.to_string())?;
        Ok(value.map_or(Data::Nothing, |value| value.to_data()))
    }

    fn expect(&mut self, condition: &str) -> Result<(), String> {
        (self.run(condition)? == Data::Bool(true))
            .then_some(())
            .ok_or_else(|| "it is false".to_owned())
    }

    /// The enclosure holds the truth, and the digits shown are right to a unit of the last.
    fn encloses(&mut self, name: &str, truth: &Float) -> Result<(), String> {
        let Data::List(ends) = self.run(&format!("enclosure({name})"))? else {
            return Err("no list".to_owned());
        };
        let [Data::Number(low), Data::Number(high)] = ends.as_slice() else {
            return Err("no numbers".to_owned());
        };
        let exact = |number: &Number| number.to_string().parse::<rug::Rational>().unwrap();
        let slack = truth.clone().abs() >> (TRUTH_BITS - 200);
        if truth.clone() + &slack < exact(low) || truth.clone() - &slack > exact(high) {
            return Err(format!("the truth, {truth:.60}, is outside"));
        }

        let Data::Number(value) = self.run(name)? else {
            return Err("no number".to_owned());
        };
        let shown = value.to_string();
        let (digits, exponent) = shown.split_once('e').unwrap_or((&shown, "0"));
        let Some((_, decimals)) = digits.split_once('.').filter(|_| digits != "0.0") else {
            return Ok(());
        };
        let unit = real(10).pow(exponent.parse::<i32>().unwrap() - decimals.len() as i32);
        let error = Float::with_val(TRUTH_BITS, Float::parse(&shown).unwrap()) - truth;
        (error.abs() <= unit)
            .then_some(())
            .ok_or_else(|| format!("{shown} has a wrong digit of {truth:.60}"))
    }

    fn moment(&mut self, family: &Family, digits: u32) -> Result<(), String> {
        let ([i, j], order) = (family.powers, family.powers[0] + family.powers[1]);
        self.run(&format!(
            "M = moments(s, {order}, digits={digits}); c = coeffs(u^{i}*v^{j} + 0*x, {order})"
        ))?;
        self.run(&format!(
            "m = [M[d - n, n] for d in 0..{order} for n in 0..d]"
        ))?;
        self.run("total = scale*sum([c[n]*m[n] for n in 0..len(m) - 1])")?;
        self.encloses("total", &family.integral)?;
        self.expect(&format!(
            "error_estimate(M[0, 0]) <= M[0, 0]*10^-{digits}*10"
        ))
    }

    /// The samples of a kernel that reproduces constants add up to the area.
    fn samples(&mut self, family: &Family, kernel: &str, digits: u32) -> Result<(), String> {
        self.run(&format!(
            "d = sample(s, {kernel}, half_width=far, step=2far/5, digits={digits})"
        ))?;
        self.run("total = scale*sum(d)*(2far/5)^2")?;
        self.encloses("total", &family.integral)
    }

    /// Every shape here meets the theorem's hypotheses, and no curve of a lower degree holds its edge.
    fn verdicts(&mut self, degree: i64, digits: u32) -> Result<(), String> {
        self.run(&format!("r = verify(s, digits={digits})"))?;
        self.expect(&format!(
            "r.holds and r.proved and r.nullity == 1 and r.degree == {degree}"
        ))?;
        self.expect(&format!(
            "r = verify(s, degree={}, digits={digits}); not r.holds and r.proved",
            degree - 1
        ))?;
        self.expect(&format!(
            "r = verify(s, rows=0, digits={digits}); not r.holds and r.proved"
        ))
    }

    /// A constant that is only a real: the enclosure must hold the area at both ends of its error.
    fn uncertain(&mut self, random: &mut ChaCha12Rng, digits: u32) -> Result<(), String> {
        let degree = *[2, 4, 6].choose(random).unwrap();
        self.run(&format!(
            "level = (real(7/5, {digits}) + 10^12/3) - 10^12/3"
        ))?;
        self.run(&format!(
            "total = scale*area(u^{degree} + v^{degree} <= level)"
        ))?;
        // At a few digits the closed form of a very thin ellipse can lose them all, and says so.
        let enclosure = self.run("enclosure(total)");
        if degree == 2 && enclosure.is_err_and(|why| why.contains("only an estimate")) {
            return Ok(());
        }
        for end in 0..2 {
            let Data::Number(level) = self.run(&format!("enclosure(level)[{end}]"))? else {
                return Err("no number".to_owned());
            };
            // A little inside, since `enclosure` rounds outward.
            let level = (ratio(7, 5)
                + real(1) * level.to_string().parse::<rug::Rational>().unwrap())
                / 2u32;
            self.encloses(
                "total",
                &(lame_quadrant([degree; 2], [0, 0]) * level.pow(ratio(2, degree)) * 4u32),
            )?;
        }
        Ok(())
    }

    fn check(&mut self, seed: u64) -> Result<(), String> {
        let random = &mut ChaCha12Rng::seed_from_u64(seed);
        let families = [
            power_curve,
            power_curve,
            lame_curve,
            line_and_circle,
            ring,
            singular_curve,
            singular_curve,
            hyperbola,
        ];
        let family = families.choose(random).unwrap()(random);
        let digits = if random.random_bool(0.5) {
            random.random_range(1..6)
        } else {
            random.random_range(6..70)
        };

        let task = random.random_range(0..10);
        if task == 0 {
            self.run(&linear_map(random, 8))?;
            return self.uncertain(random, digits + 2);
        }
        self.run(&linear_map(random, family.curve_degree))?;
        self.run(&format!("s = {}", family.shape))?;
        match family.boundary_degree {
            Some(degree @ 3..=7) if task <= 2 => self.verdicts(degree, digits),
            _ if task <= 4 && family.powers == [0, 0] => {
                let kernels = ["bspline(0)", "bspline(1)", "bspline(3)", "keys()"];
                self.samples(&family, kernels.choose(random).unwrap(), digits.min(25))
            }
            _ => self.moment(&family, digits),
        }
    }
}

#[test]
fn no_truth_is_outside_its_enclosure_and_no_verdict_is_false() {
    let seeds = crate::support::sweep(QUICK_CASES);
    // The sessions use the global pool, so the cases that wait for them need their own.
    let pool = rayon::ThreadPoolBuilder::new().build().unwrap();
    let failure = |seed: u64| {
        let mut case = Case {
            session: Session::new(),
            script: String::new(),
        };
        case.check(seed)
            .err()
            .map(|why| format!("case {seed}: {why}\n{}", case.script))
    };
    let failures: Vec<String> =
        pool.install(|| seeds.into_par_iter().filter_map(failure).collect());
    assert!(
        failures.is_empty(),
        "{} failures\n{}",
        failures.len(),
        failures.join("\n")
    );
}
