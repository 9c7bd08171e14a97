//! Factors, gcds, resultants and roots of polynomials that were built from known parts.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use rug::Float;

use super::{SurdBivariate, SurdPolynomial};
use crate::algebra::roots::complex::complex_roots;
use crate::algebra::{Polynomial, RealRoot, Univariate, Variable};
use crate::control::{Control, Error};
use crate::number::testing::proptest_config;
use crate::number::{Number, Ring};

/// Irreducible over every real field, and no two proportional. The fourth splits modulo every
/// prime that is tried, and the last is a multiple of one with shorter coefficients.
const IRREDUCIBLE: [&str; 10] = [
    "y - sqrt(2)*x + pi",
    "x - sqrt(3)",
    "x^2 + pi*x + 5",
    "(y + sqrt(2)*x)^4 + 3*x^4 + x^2 + 1",
    "x^2 + y^2 - pi",
    "y^2 - sqrt(6)*x^3",
    "pi*x*y + sqrt(3)",
    "y + sqrt(2)*x + pi",
    "y^2 + 1",
    "(1 + pi)*(sqrt(2) + sqrt(3))*(y - sqrt(3))",
];

fn polynomial(text: &str) -> Polynomial {
    text.parse().unwrap()
}

fn curve(text: &str) -> SurdBivariate {
    SurdBivariate::from_polynomial(&polynomial(text)).normalized()
}

fn number(text: &str) -> Number {
    polynomial(text).to_constant().unwrap()
}

/// Distinct, with a close pair, and with rationals where bisection cuts.
fn roots(most: usize) -> impl Strategy<Value = Vec<Number>> {
    let known = [
        "-1000*pi",
        "-sqrt(2)",
        "0",
        "1/pi",
        "1",
        "sqrt(2)",
        "sqrt(2) + 1/10^30",
        "pi",
        "sqrt(2) + sqrt(3)",
        "67/2",
    ];
    subsequence(known.map(number).to_vec(), 1..=most)
}

fn with_roots<'a>(roots: impl IntoIterator<Item = &'a Number>) -> SurdPolynomial {
    let product = roots
        .into_iter()
        .fold(Univariate::from_int(1), |product, root| {
            Univariate::new(vec![-root, 1.into()]).times(&product)
        });
    SurdPolynomial::from_numbers(&product)
}

fn are_proportional(a: &SurdPolynomial, b: &SurdPolynomial) -> bool {
    let [a, b] = [a, b].map(|p| Polynomial::from_univariate(&p.to_numbers(), Variable::X));
    a.is_proportional_to(&b)
}

fn is_within(value: &Float, truth: &Number, bits: u32) -> bool {
    let truth = truth.ball(1000, 0).mid;
    truth.minus(value).abs() <= truth.abs() >> bits
}

#[test]
fn roots_that_differ_by_a_large_square_are_one_layer() {
    assert!(
        curve("sqrt(2*1009^2)*x + sqrt(2)*y")
            .single_layer()
            .is_some()
    );
    let factors = curve("(y - sqrt(2*1009^2))*(y - sqrt(2)*x)").factors(&Control::default());
    assert_eq!(factors.unwrap().len(), 2);
}

#[test]
fn too_many_square_roots_are_refused_by_name() {
    let cubic =
        curve("y^3 + sqrt(2)*x^3 + sqrt(3)*x*y + sqrt(5)*x^2 + sqrt(7)*x + sqrt(11)*y + sqrt(13)");
    let refusal = cubic.factors(&Control::default());
    assert!(matches!(refusal, Err(Error::Limit { name, .. }) if name.contains("square roots")));
}

proptest! {
    #![proptest_config(proptest_config(30))]

    #[test]
    fn a_product_falls_into_its_factors_and_their_powers(
        built in prop::collection::vec(select(&IRREDUCIBLE[..]), 1..=4),
    ) {
        let product = curve(&format!("({})", built.join(")*(")));
        let found = product.factors(&Control::default())?;

        for text in &built {
            let matching = found.iter().filter(|(factor, _)| factor.is_same_curve(&curve(text)));
            let counts: Vec<usize> = matching.map(|(_, count)| *count).collect();
            prop_assert_eq!(counts, [built.iter().filter(|other| *other == text).count()], "{}", text);
        }
        prop_assert_eq!(found.iter().map(|(_, count)| count).sum::<usize>(), built.len());
    }

    #[test]
    fn gcds_and_square_free_parts_have_the_known_roots(first in roots(5), second in roots(5)) {
        let control = Control::default();
        let (a, b) = (with_roots(&first), with_roots(&second));

        let shared = first.iter().filter(|root| second.contains(root));
        prop_assert!(are_proportional(&a.gcd(&b, &control)?, &with_roots(shared)));

        let all = first.iter().filter(|root| !second.contains(root)).chain(&second);
        prop_assert!(are_proportional(&a.times(&b).square_free(&control)?, &with_roots(all)));
    }

    /// The resultant with a product of graphs y = g(x) is the product of the p(x, g(x)).
    #[test]
    fn a_resultant_is_a_product_of_values(
        text in select(&IRREDUCIBLE[3..7]),
        graphs in subsequence(vec!["sqrt(2)*x", "pi - x^2", "sqrt(5)", "x/pi + sqrt(3)"], 2..=3),
    ) {
        let lines: Vec<_> = graphs.iter().map(|g| format!("(y - ({g}))")).collect();
        let values: Vec<_> = graphs.iter().map(|g| text.replace('y', &format!("({g})"))).collect();

        let resultant = curve(text).resultant_in_y(&curve(&lines.join("*")), &Control::default())?;
        let expected = curve(&format!("({})", values.join(")*(")));
        prop_assert!(are_proportional(&resultant, &expected.coefficient(0)));
    }

    #[test]
    fn known_roots_are_isolated_refined_and_recognised(truths in roots(6), bits in 8..400u32) {
        let control = Control::default();
        let found = RealRoot::all(with_roots(&truths), &control)?;
        prop_assert_eq!(found.len(), truths.len());

        for (mut root, truth) in found.into_iter().zip(&truths) {
            prop_assert_eq!(root.to_exact(&control)?, Some(truth.clone()));
            prop_assert!(is_within(&root.refine_to(bits), truth, bits - 2));
            let mut alone = RealRoot::of_number(truth, &control)?;
            prop_assert!(root.separate(&mut alone, &control)?.is_eq());
        }
    }

    #[test]
    fn a_far_cluster_has_the_roots_of_a_near_one(bits in 0..200u32, power in 10..80u32) {
        let far = format!("(10^{power}/3 + sqrt(2))");
        let cluster = curve(&format!("((x - {far})^2 + 4)*(x - {far} - 1)")).coefficient(0);
        let found = complex_roots(cluster, bits, &Control::default())?;
        prop_assert_eq!((found.real.len(), found.upper.len()), (1, 1));
        prop_assert!(is_within(&found.upper[0].im, &2.into(), 8));
        let offset = |x: &Float| Number::from_gmp(&x.to_rational().unwrap()).minus(&number(&far)).to_f64();
        prop_assert!(offset(&found.upper[0].re).abs() < 0.01 && (offset(&found.real[0]) - 1.0).abs() < 0.01);
    }

    #[test]
    fn a_complex_pair_near_the_axis_is_told_from_real_roots(truths in roots(6), bits in 0..200u32) {
        let pair = curve("(x - sqrt(3))^2 + 1/10^60").coefficient(0);
        let mut found = complex_roots(with_roots(&truths).times(&pair), bits, &Control::default())?;
        found.real.sort_by(Float::total_cmp);

        prop_assert_eq!((found.real.len(), found.upper.len()), (truths.len(), 1));
        prop_assert!(is_within(&found.upper[0].im, &number("1/10^30"), 8));
        for (root, truth) in found.real.iter().zip(&truths) {
            prop_assert!(is_within(root, truth, bits.max(10) - 1));
        }
    }
}
