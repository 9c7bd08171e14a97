//! Factoring gives back the irreducible polynomials that a product was built from.

use proptest::prelude::*;
use proptest::sample::select;
use rug::Integer;

use crate::algebra::{Bivariate, IntegerPolynomial, SurdBivariate, SurdPolynomial};
use crate::control::Control;
use crate::number::Ring;
use crate::number::testing::proptest_config;

fn polynomial(coefficients: &[i64]) -> IntegerPolynomial {
    coefficients.iter().copied().map(Integer::from).collect()
}

/// Irreducible by Eisenstein's criterion at 2, which a shift then hides.
fn eisenstein(highest_degree: usize) -> impl Strategy<Value = IntegerPolynomial> {
    let halves = prop_oneof![-5..5i64, -1_000_000..1_000_000i64];
    let middle = prop::collection::vec(halves, 0..highest_degree);

    (-9..9i64, middle, 0..6i64, -3..=3i32).prop_map(|(constant, middle, leading, shift)| {
        let mut coefficients = vec![4 * constant + 2];
        coefficients.extend(middle.iter().map(|half| 2 * half));
        coefficients.push(2 * leading + 1);
        polynomial(&coefficients).shifted(&shift.into()).primitive()
    })
}

fn univariate_irreducibles() -> impl Strategy<Value = IntegerPolynomial> {
    // Two cyclotomic polynomials, and the minimal polynomial of sqrt(2) + sqrt(3). Many subsets of
    // their roots have a whole sum without making a factor.
    let deceptive = select(&[[1, 0, 0, 0, 1], [1, 0, -1, 0, 1], [1, 0, -10, 0, 1]][..]);
    prop_oneof![3 => eisenstein(4), 1 => deceptive.prop_map(|known| polynomial(&known))]
}

/// Irreducible by Eisenstein's criterion at the prime x - a of Q[x]: it divides every coefficient
/// of a power of y but the leading one, and the constant one just once.
fn eisenstein_in_y() -> impl Strategy<Value = Bivariate> {
    let middle = prop::collection::vec([-3..=3i64, -3..=3], 0..3);
    let constants = select(&[-3, -1, 1, 2][..]);

    (-3..=3i64, constants, middle, -2..=2i64).prop_map(|(a, constant, middle, slope)| {
        let prime = polynomial(&[-a, 1]);
        let mut rows = vec![prime.times_int(constant)];
        rows.extend(middle.iter().map(|row| prime.times(&polynomial(row))));
        rows.push(prime.times_int(slope).plus(&polynomial(&[1])));
        Bivariate::new(rows)
    })
}

fn bivariate_irreducibles() -> impl Strategy<Value = Bivariate> {
    let unturned = prop_oneof![
        3 => eisenstein_in_y(),
        1 => eisenstein(2).prop_map(Bivariate::constant),
    ];
    (unturned, any::<bool>()).prop_map(|(factor, is_turned)| {
        if is_turned {
            factor.transposed()
        } else {
            factor
        }
        .normalized()
    })
}

proptest! {
    #![proptest_config(proptest_config(100))]

    #[test]
    fn a_univariate_product_falls_into_its_factors(
        built in prop::collection::vec((univariate_irreducibles(), 1..=3usize), 1..=4),
        content in select(&[1, -1, 12][..]),
    ) {
        let mut product = IntegerPolynomial::from_int(content);
        for (factor, power) in &built {
            product = product.times(&factor.powers(*power)[*power]);
        }

        let found = SurdPolynomial::rational(product.square_free()).irreducible_factors(&Control::default())?;
        let found: Vec<_> = found.iter().map(|factor| factor.single_layer().unwrap().clone()).collect();
        for (factor, _) in &built {
            prop_assert_eq!(found.iter().filter(|candidate| *candidate == factor).count(), 1, "{:?}", found);
        }
        prop_assert!(found.iter().all(|candidate| built.iter().any(|(factor, _)| factor == candidate)));
    }

    #[test]
    fn a_bivariate_product_falls_into_its_factors_and_their_powers(
        built in prop::collection::vec((bivariate_irreducibles(), 1..=3usize), 1..=3),
        content in select(&[1, -1, 12][..]),
    ) {
        let mut product = Bivariate::from_int(content);
        for (factor, power) in &built {
            product = product.times(&factor.powers(*power)[*power]);
        }

        let found = SurdBivariate::rational(product).factors(&Control::default())?;
        let found: Vec<_> = found.iter().map(|(factor, power)| (factor.single_layer().unwrap().clone(), *power)).collect();
        for (factor, _) in &built {
            let alike = built.iter().filter(|(other, _)| other == factor);
            let expected = (factor.clone(), alike.map(|(_, power)| power).sum());
            prop_assert_eq!(found.iter().filter(|candidate| **candidate == expected).count(), 1, "{:?}", found);
        }
        prop_assert!(found.iter().all(|(candidate, _)| built.iter().any(|(factor, _)| factor == candidate)));
    }
}
