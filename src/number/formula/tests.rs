//! The two ways to a gcd against each other, and against a factor that is known.

use rand::RngExt;

use super::Symbol;
use super::gcd::{by_remainders, gcd};
use super::terms::Terms;
use crate::number::{Ring, seeded};

#[test]
fn a_known_factor_is_found_by_evaluation_and_by_remainders() {
    let symbols = ["a", "b", "c"].map(|name| Symbol::new(name, &1.into()).unwrap());
    for seed in 0..150 {
        let mut draw = seeded(seed, 0);
        let [common, first, second] = [(); 3].map(|()| {
            let mut term = || {
                let powers = symbols.map(|symbol| Terms::power(symbol, draw.random_range(0..2)));
                powers.iter().fold(
                    Terms::from_int(draw.random_range(1..4) * [1, -1][draw.random_range(0..2)]),
                    |all, next| all.times(next),
                )
            };
            term().plus(&term()).plus(&term())
        });
        let [first, second] = [first, second].map(|terms| terms.times(&common));
        if first.is_zero() || second.is_zero() {
            continue;
        }
        let found = gcd(&first, &second);
        assert!(
            found.divided(&common).is_some()
                && first.divided(&found).is_some()
                && second.divided(&found).is_some()
        );
        assert!(
            found
                .minus(&by_remainders(&first, &second, symbols[0]).monic())
                .is_zero(),
            "{seed}"
        );
        assert!(
            found
                .times(&found)
                .square_root()
                .is_some_and(|root| root.minus(&found).is_zero())
        );
        assert!(
            found.is_constant()
                || found
                    .times(&found)
                    .plus(&Terms::from_int(1))
                    .square_root()
                    .is_none()
        );
    }
}
