//! A formula as a person would write it: one fraction of whole coefficients, with the highest degree first.

use std::cmp::Reverse;
use std::fmt;

use super::terms::{Monomial, Terms, power_of};
use super::{Formula, Symbol};
use crate::number::{Number, Ring};

/// How the parts are written, in plain text or in LaTeX.
pub struct Notation {
    pub number: fn(&Number) -> String,
    pub power: fn(Symbol, u32) -> String,
    pub times: &'static str,
    pub brackets: [&'static str; 2],
    /// From the factors above and below. A sum that is the only factor is also given without its brackets.
    pub fraction: fn(FractionPart, FractionPart) -> String,
}

/// A numerator or a denominator.
pub struct FractionPart {
    pub factors: Vec<String>,
    pub bare: String,
}

const PLAIN: Notation = Notation {
    number: Number::to_string,
    power: |symbol, power| {
        if power == 1 {
            symbol.name().to_owned()
        } else {
            format!("{}^{power}", symbol.name())
        }
    },
    times: "*",
    brackets: ["(", ")"],
    fraction: |above, below| match &below.factors[..] {
        [single]
            if !single.contains('*')
                || single.starts_with('(') && single.ends_with(')') && below.bare != *single =>
        {
            format!("{}/{single}", above.factors.join("*"))
        }
        _ => format!("{}/({})", above.factors.join("*"), below.bare),
    },
};

fn in_order(terms: &Terms) -> Vec<(&Monomial, &Number)> {
    let degree = |monomial: &Monomial| {
        monomial.iter().map(|(_, power)| power).sum::<u32>() - power_of(monomial, Symbol::pi())
    };
    let mut all = Vec::from_iter(terms.0.iter().rev());
    all.sort_by_key(|(monomial, _)| Reverse(degree(monomial)));
    all
}

/// Whether its first term is written with a minus.
pub fn is_negative(terms: &Terms) -> bool {
    in_order(terms)
        .first()
        .is_some_and(|(_, c)| c.is_negative())
}

impl Notation {
    fn bracketed(&self, text: &str) -> String {
        format!("{}{text}{}", self.brackets[0], self.brackets[1])
    }

    fn sum(&self, terms: &Terms) -> String {
        let mut text = String::new();
        for (monomial, c) in in_order(terms) {
            text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())]
                [usize::from(c.is_negative())];
            let size = match (self.number)(&c.abs()) {
                size if c.term_count() > 1 => Some(self.bracketed(&size)),
                size => Some(size).filter(|size| size != "1" || monomial.is_empty()),
            };
            let mut powers = monomial.clone();
            powers.sort_by_key(|(symbol, _)| symbol.0 != Symbol::pi());
            let powers = powers
                .iter()
                .map(|(symbol, power)| (self.power)(symbol.0, *power));
            text += &Vec::from_iter(size.into_iter().chain(powers)).join(self.times);
        }
        text
    }

    /// A whole number times a polynomial, with any monomial taken out.
    fn fraction_part(&self, whole: &rug::Integer, terms: &Terms) -> FractionPart {
        let ((monomial, rest), whole) = (
            terms.without_monomial(),
            Number::from_integer(whole.clone()),
        );
        if terms.0.len() == 1 {
            let bare = self.sum(&terms.scaled(&whole));
            return FractionPart {
                factors: vec![bare.clone()],
                bare,
            };
        }
        let (outside, inside) = (self.sum(&monomial.scaled(&whole)), self.sum(&rest));
        match outside.as_str() {
            "1" => FractionPart {
                factors: vec![self.bracketed(&inside)],
                bare: inside,
            },
            _ => {
                let factors = vec![outside, self.bracketed(&inside)];
                FractionPart {
                    bare: factors.join(self.times),
                    factors,
                }
            }
        }
    }
}

impl Formula {
    /// A polynomial with whole coefficients is written out, unless pi divides it.
    fn is_written_out(&self) -> bool {
        let has_pi = |monomial: &Monomial| power_of(monomial, Symbol::pi()) > 0;
        self.below.is_constant()
            && self.above.rational_content().is_integer()
            && !self.above.0.keys().all(has_pi)
    }

    /// Whether it needs brackets as a factor.
    pub fn is_sum(&self) -> bool {
        self.above.0.len() > 1 && self.is_written_out()
    }

    pub fn written(&self, notation: &Notation) -> String {
        if self.is_written_out() {
            return notation.sum(&self.above);
        }
        let contents: [rug::Rational; 2] = self
            .parts()
            .map(|terms| terms.rational_content() * if is_negative(terms) { -1 } else { 1 });
        let [above, below] = [0, 1]
            .map(|at| self.parts()[at].scaled(&Number::from_gmp(&contents[at].clone().recip())));
        let ratio = contents[0].clone() / &contents[1];
        let (sign, above) = (
            if ratio.is_negative() { "-" } else { "" },
            notation.fraction_part(&ratio.numer().as_abs(), &above),
        );
        match below.minus(&Terms::from_int(1)).is_zero() && ratio.is_integer() {
            true => format!("{sign}{}", above.factors.join(notation.times)),
            false => format!(
                "{sign}{}",
                (notation.fraction)(above, notation.fraction_part(ratio.denom(), &below))
            ),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.written(&PLAIN))
    }
}
