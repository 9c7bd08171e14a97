//! Square roots of exact numbers that are squares of exact numbers.

use rug::Integer;

use crate::control::{Control, Result};
use crate::number::surd::{Surd, Term};
use crate::number::{Kind, Number, Ring};

/// Each level of `denested` clears one square root, and triples the work.
const MOST_LEVELS: u32 = 4;

/// The terms of a number in `MOST_LEVELS` square roots.
const MOST_TERMS: usize = 1 << MOST_LEVELS;

fn terms_of(number: &Number) -> Vec<Term> {
    number.to_surd().unwrap_or_default().terms
}

fn sum_of(terms: impl IntoIterator<Item = Term>) -> Number {
    Number::from_surd(Surd::from_iter(terms))
}

/// The highest power of pi in a non-zero number, and the terms that have it.
fn leading_part(number: &Number) -> Option<(i32, Number)> {
    let terms = terms_of(number);
    let power = terms.last()?.pi_power;
    Some((
        power,
        sum_of(terms.into_iter().filter(|term| term.pi_power == power)),
    ))
}

/// For a number with one power of pi. Write it as a + b, where only b has a certain square root.
/// If n^2 = a^2 - b^2, its root is sqrt((a + n) / 2) +- sqrt((a - n) / 2).
fn denested(square: &Number, levels: u32, control: &Control) -> Option<Number> {
    let terms = terms_of(square);
    let largest = terms.iter().map(|term| term.radicand.clone()).max();
    let Some(largest) = largest.filter(|radicand| *radicand > 1) else {
        let root = square.sqrt(control).ok();
        return root.filter(|root| root.kind() == Kind::Exact);
    };
    if levels == 0 || terms.len() > MOST_TERMS {
        return None;
    }

    let chosen = terms.iter().fold(largest, |factor, term| {
        let shared = Integer::from(factor.gcd_ref(&term.radicand));
        if shared == 1 { factor } else { shared }
    });
    let b = sum_of(
        terms
            .into_iter()
            .filter(|term| term.radicand.is_divisible(&chosen)),
    );
    let a = square - &b;

    let root = |value: Number| denested(&value, levels - 1, control);
    let n = root(a.times(&a).minus(&b.times(&b)))?;
    let (larger, smaller) = (root(a.plus(&n).over(2))?, root(a.minus(&n).over(2))?);
    Some(larger.plus(&smaller.times_int(b.sign()? as i64)))
}

/// A root of either sign, one power of pi at a time as in long division.
fn exact_root(square: &Number, control: &Control) -> Option<Number> {
    let lowest = terms_of(square).first()?.pi_power;
    let mut root = denested(&leading_part(square)?.1, MOST_LEVELS, control)?;
    let divisor = root.times_int(2);

    let mut remainder = square.minus(&root.times(&root));
    while let Some((_, leading)) = leading_part(&remainder) {
        control.check().ok()?;
        let step = leading.divide_in_kind(&divisor)?;
        if 2 * leading_part(&step)?.0 < lowest {
            return None;
        }
        remainder = remainder.minus(&step.times(&root.times_int(2).plus(&step)));
        root = root.plus(&step);
    }
    Some(root)
}

impl Number {
    /// As `sqrt`, but also exact for sums such as (1 + pi)^2 and 5 + 2 sqrt(6).
    pub(crate) fn sqrt_of_sum(&self, control: &Control) -> Result<Self> {
        if self.is_formula() {
            return self.sqrt(control);
        }
        match exact_root(self, control) {
            Some(root) => Ok(root.abs()),
            None => control.check().and_then(|()| self.sqrt(control)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Polynomial;

    fn number(text: &str) -> Number {
        text.parse::<Polynomial>().unwrap().to_constant().unwrap()
    }

    #[test]
    fn squares_have_exact_roots_and_their_neighbours_do_not() {
        let control = Control::default();
        for text in [
            "sqrt(2) + sqrt(3)",
            "1 - sqrt(6)",
            "4 - pi",
            "1 + sqrt(2) - sqrt(3) + sqrt(5)",
            "sqrt(7)*(pi*sqrt(3) - sqrt(2) + 1/pi)",
        ] {
            let root = number(text);
            let found = root.times(&root).sqrt_of_sum(&control).unwrap();
            assert!(found.kind() == Kind::Exact && found == root.abs(), "{text}");

            let beside = root.times(&root).plus(&number("1/1000"));
            assert_eq!(
                beside.sqrt_of_sum(&control).unwrap().kind(),
                Kind::Real,
                "{text}"
            );
        }
    }
}
