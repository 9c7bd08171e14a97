//! Real root isolation, against roots that are known beforehand and against Sturm's theorem.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::sample::select;
use rug::{Float, Integer, Rational};

use crate::algebra::{IntegerPolynomial, RealRoot, Univariate};
use crate::control::Control;
use crate::number::testing::proptest_config;
use crate::number::{Number, Ring};

/// Far finer than the closest roots here, and than any refinement.
const TRUTH_BITS: u32 = 4000;

/// The irreducible factor with the roots centre ± sqrt(square): one root if `square` is 0, and no
/// real one if it is negative.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct KnownFactor {
    centre: Rational,
    square: Rational,
}

impl KnownFactor {
    fn polynomial(&self) -> Univariate<Rational> {
        let linear = Univariate::new(vec![-self.centre.clone(), 1.into()]);
        if self.square == 0 {
            return linear;
        }
        let constant = Univariate::constant(self.square.clone());
        linear.times(&linear).minus(&constant)
    }

    /// Exact if rational, and otherwise good to `TRUTH_BITS`.
    fn real_roots(&self) -> Vec<Rational> {
        match Float::with_val(TRUTH_BITS, &self.square)
            .sqrt()
            .to_rational()
        {
            None => vec![],
            Some(spread) if spread == 0 => vec![self.centre.clone()],
            Some(spread) => vec![self.centre.minus(&spread), self.centre.plus(&spread)],
        }
    }
}

/// Few centres and tiny offsets make clusters, with complex pairs just off the axis among them.
/// Centres such as 0 and 1/2 are where bisection cuts.
fn factors(most: usize) -> impl Strategy<Value = BTreeSet<KnownFactor>> {
    let centres = select(&[(0, 1), (1, 2), (-1, 3), (22, 7), (-1_000_000, 1)][..]);
    let closeness = prop_oneof![0..3u32, 0..150u32];
    let radicands = select(&[0, 0, 2, 3, 5, -1][..]);

    let factor = (centres, -3..=3, closeness, radicands).prop_map(
        |(centre, offset, closeness, radicand)| KnownFactor {
            centre: Rational::from(centre) + (Rational::from(offset) >> closeness),
            square: Rational::from(radicand) >> (2 * closeness),
        },
    );
    prop::collection::btree_set(factor, 1..=most)
}

fn isolate(factors: &BTreeSet<KnownFactor>) -> Vec<RealRoot> {
    let product = factors
        .iter()
        .fold(Univariate::from_int(1), |product, factor| {
            factor.polynomial().times(&product)
        });
    let cleared = IntegerPolynomial::clearing_denominators(&product);
    RealRoot::all(&cleared, &Control::default()).unwrap()
}

fn sorted_roots(factors: &BTreeSet<KnownFactor>) -> BTreeSet<Rational> {
    factors.iter().flat_map(KnownFactor::real_roots).collect()
}

fn brackets(root: &RealRoot, truth: &Rational) -> bool {
    (root.low < *truth && *truth < root.high) || (root.low == *truth && root.high == *truth)
}

/// It ends in a constant just when the polynomial is square-free.
fn sturm_chain(polynomial: Univariate<Rational>) -> Vec<Univariate<Rational>> {
    let mut next = polynomial.derivative();
    let mut chain = vec![polynomial];
    while !next.is_zero() {
        let (_, remainder) = chain[chain.len() - 1].div_rem(&next).unwrap();
        chain.push(std::mem::replace(&mut next, remainder.times_int(-1)));
    }
    chain
}

/// The number of roots in (low, high].
fn sturm_count(chain: &[Univariate<Rational>], low: &Rational, high: &Rational) -> usize {
    let sign_changes = |point| {
        let signs = chain.iter().map(|member| member.at(point).cmp0());
        let signs: Vec<_> = signs.filter(|sign| sign.is_ne()).collect();
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count()
    };
    sign_changes(low) - sign_changes(high)
}

proptest! {
    #![proptest_config(proptest_config(150))]

    #[test]
    fn known_roots_are_isolated_in_order_and_refined(factors in factors(7), bits in 8..500u32) {
        let (roots, truths) = (isolate(&factors), sorted_roots(&factors));
        prop_assert_eq!(roots.len(), truths.len());

        for (mut root, truth) in roots.into_iter().zip(&truths) {
            let held: Vec<_> = truths.iter().filter(|truth| brackets(&root, truth)).collect();
            prop_assert_eq!(held, [truth]);

            let error = root.refine_to(bits).to_rational().unwrap() - truth;
            prop_assert!(error.abs() <= truth.clone().abs() >> (bits - 2));
            prop_assert!(brackets(&root, truth));
        }
    }

    #[test]
    fn rational_and_quadratic_roots_are_recognised(factors in factors(3)) {
        let control = Control::default();
        for (root, truth) in isolate(&factors).iter().zip(sorted_roots(&factors)) {
            let source = factors.iter().find(|factor| factor.real_roots().contains(&truth)).unwrap();
            let exact = root.to_exact(&control)?.expect("its degree is at most 2");

            let offset = &exact - &Number::from_gmp(&source.centre);
            prop_assert_eq!((&offset * &offset).to_gmp(), Some(source.square.clone()));
            prop_assert_eq!(offset.sign(), Some(truth.cmp(&source.centre)));
        }
    }

    #[test]
    fn merging_joins_just_the_roots_that_are_equal(
        shared in factors(2), mut first in factors(3), mut second in factors(3),
    ) {
        first.extend(shared.clone());
        second.extend(shared);
        let labelled = [&first, &second].into_iter().flat_map(isolate).map(|root| (root, vec![()]));
        let merged = RealRoot::sort_merging(labelled.collect(), &Control::default())?;
        let between = RealRoot::separators(merged.iter().map(|(root, _)| root));

        let (all, common) = (sorted_roots(&(&first | &second)), sorted_roots(&(&first & &second)));
        prop_assert_eq!(merged.len(), all.len());
        for (((root, labels), truth), ends) in merged.iter().zip(&all).zip(between.windows(2)) {
            prop_assert!(brackets(root, truth) && ends[0] < *truth && *truth < ends[1]);
            prop_assert_eq!(labels.len(), 1 + usize::from(common.contains(truth)));
        }
    }

    #[test]
    fn sturm_counts_the_same_roots(
        lower in prop::collection::vec(prop_oneof![-3..=3, -999..=999], 1..14), leading in 1..20,
    ) {
        let polynomial: IntegerPolynomial = lower.into_iter().chain([leading]).map(Integer::from).collect();
        let chain = sturm_chain(polynomial.map(|c| Rational::from(c)));
        prop_assume!(chain[chain.len() - 1].degree() == 0);

        // Cauchy: no root is larger than 1 plus the largest coefficient.
        let roots = RealRoot::all(&polynomial, &Control::default())?;
        prop_assert_eq!(roots.len(), sturm_count(&chain, &(-1001).into(), &1001.into()));
        prop_assert!(roots.windows(2).all(|pair| pair[0].high <= pair[1].low));
        for root in roots {
            if root.low == root.high {
                prop_assert_eq!(chain[0].at(&root.low), 0);
            } else {
                prop_assert_eq!(sturm_count(&chain, &root.low, &root.high), 1);
            }
        }
    }
}
