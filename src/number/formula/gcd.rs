//! The greatest common divisor of polynomials in symbols, which keeps a formula in lowest terms.

use rug::Integer;

use super::Symbol;
use super::terms::{Terms, power_of};
use crate::number::{Number, Ring};

/// A point fails by chance with a probability of about one over its size, so few are tried.
const MOST_POINTS: usize = 6;

/// Past this many bits in one value, `by_remainders` is likely to be quicker.
const MOST_BITS: usize = 20_000_000;

/// The monic gcd of two polynomials that are not both zero.
pub fn gcd(first: &Terms, second: &Terms) -> Terms {
    if first.is_zero() || second.is_zero() {
        return first.plus(second).monic();
    }
    if first.is_constant() || second.is_constant() {
        return Terms::from_int(1);
    }
    let ((first_monomial, first), (second_monomial, second)) =
        (first.without_monomial(), second.without_monomial());
    let both = first_monomial.0.into_iter().chain(second_monomial.0);
    let (common, _) = Terms::from_iter(both).without_monomial();
    common.times(&without_monomials(&first, &second)).monic()
}

fn without_monomials(first: &Terms, second: &Terms) -> Terms {
    let (shorter, longer) = if first.0.len() <= second.0.len() {
        (first, second)
    } else {
        (second, first)
    };
    if shorter.is_constant() || longer.divided(shorter).is_some() {
        return shorter.clone();
    }
    // A symbol that only one of them has is in no common factor.
    let (of_shorter, of_longer) = (shorter.symbols(), longer.symbols());
    if let Some(&symbol) = of_shorter.symmetric_difference(&of_longer).next() {
        return content(&[shorter.collected(symbol), longer.collected(symbol)].concat());
    }
    let is_rational = [first, second]
        .iter()
        .all(|terms| terms.0.values().all(Number::is_rational));
    let quick = is_rational.then(|| by_evaluation(&primitive(first), &primitive(second)));
    let main = of_shorter.first().copied().unwrap_or(Symbol::pi());
    quick
        .flatten()
        .unwrap_or_else(|| by_remainders(first, second, main))
}

/// The gcd of them all.
pub fn content(all: &[Terms]) -> Terms {
    let mut all = Vec::from_iter(all.iter().filter(|terms| !terms.is_zero()));
    all.sort_by_key(|terms| terms.0.len());
    all.into_iter()
        .fold(Terms::default(), |common, next| gcd(&common, next))
}

fn primitive(terms: &Terms) -> Terms {
    terms.scaled(&Number::from_gmp(&terms.rational_content().recip()))
}

fn whole(number: &Number) -> Integer {
    number.to_fraction().unwrap_or_default().0
}

/// The heuristic gcd of Char, Geddes and Gonnet (1989), for whole coefficients. A symbol is given a large value,
/// and the gcd of what is left is written in digits to that base. If the base is more than twice the smaller
/// polynomial's largest coefficient, a result that divides both is proved to be their gcd.
fn by_evaluation(first: &Terms, second: &Terms) -> Option<Terms> {
    let common = first
        .0
        .values()
        .chain(second.0.values())
        .fold(Integer::new(), |common, c| common.gcd(&whole(c)));
    let (common, symbols) = (
        Number::from_integer(common),
        [first, second].map(Terms::symbols),
    );
    let Some(&symbol) = symbols[0].iter().chain(&symbols[1]).next() else {
        return Some(Terms::term(Vec::new(), common));
    };
    let pair = [primitive(first), primitive(second)];
    let largest = |terms: &Terms| {
        terms
            .0
            .values()
            .map(|c| whole(c).abs())
            .max()
            .unwrap_or_default()
    };
    let mut base: Integer = largest(&pair[0]).min(largest(&pair[1])) * 2 + 29;
    let collected = pair.each_ref().map(|terms| terms.collected(symbol));

    for _ in 0..MOST_POINTS {
        if base.significant_bits() as usize * collected[0].len().max(collected[1].len()) > MOST_BITS
        {
            return None;
        }
        let value = Number::from_integer(base.clone());
        let horner = |all: &Vec<Terms>| {
            all.iter()
                .rev()
                .fold(Terms::default(), |sum, c| sum.scaled(&value).plus(c))
        };
        let [first_image, second_image] = collected.each_ref().map(horner);
        if !first_image.is_zero() && !second_image.is_zero() {
            let candidate = primitive(&in_digits(
                &by_evaluation(&first_image, &second_image)?,
                &base,
                symbol,
            ));
            if pair.iter().all(|terms| terms.divided(&candidate).is_some()) {
                return Some(candidate.scaled(&common));
            }
        }
        // A ratio with small terms would keep a chance factor.
        base = base * 73_794 / 27_011;
    }
    None
}

/// Each coefficient in balanced digits, with a symbol for the base.
fn in_digits(image: &Terms, base: &Integer, symbol: Symbol) -> Terms {
    let mut rests = Vec::from_iter(image.0.iter().map(|(monomial, c)| (monomial, whole(c))));
    let mut sum = Terms::default();
    for power in 0.. {
        rests.retain(|(_, rest)| !rest.is_zero());
        if rests.is_empty() {
            break;
        }
        let digits = rests.iter_mut().map(|(monomial, rest)| {
            let digit;
            (*rest, digit) = std::mem::take(rest).div_rem_round(base.clone());
            (monomial.clone(), Number::from_integer(digit))
        });
        sum = sum.plus(&Terms::from_iter(digits).times(&Terms::power(symbol, power)));
    }
    sum
}

/// Euclid's algorithm in one symbol, with each pseudo-remainder made primitive (Knuth, Section 4.6.1).
pub(super) fn by_remainders(first: &Terms, second: &Terms, main: Symbol) -> Terms {
    let split = |terms: &Terms| {
        let content = content(&terms.collected(main));
        (terms.divided(&content).unwrap_or_default().monic(), content)
    };
    let degree = |terms: &Terms| {
        terms
            .0
            .keys()
            .map(|monomial| power_of(monomial, main))
            .max()
    };
    let leading = |terms: &Terms| terms.collected(main).pop().unwrap_or_default();
    let ((mut dividend, first_content), (mut divisor, second_content)) =
        (split(first), split(second));
    while let Some(least) = degree(&divisor) {
        let scale = leading(&divisor);
        while let Some(excess) = degree(&dividend).and_then(|highest| highest.checked_sub(least)) {
            let step = leading(&dividend).times(&Terms::power(main, excess));
            dividend = dividend.times(&scale).minus(&step.times(&divisor));
        }
        (dividend, divisor) = (divisor, split(&dividend).0);
    }
    dividend.times(&gcd(&first_content, &second_content))
}
