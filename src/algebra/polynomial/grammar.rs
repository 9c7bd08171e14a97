//! The grammar of arithmetic, written once for everything that reads it, so that a formula means
//! the same in a saved file as where it is typed.
//!
//! ```text
//! sum     = product { ( "+" | "-" ) product }
//! product = signed { ( "*" | "/" | "%" ) signed | juxtaposed power }
//! signed  = ( "-" | "+" ) signed | power
//! power   = atom [ superscript | "^" signed ]
//! ```
//!
//! A reader supplies the atoms and the errors, and says what to make of each operation.

use nom::branch::alt;
use nom::bytes::complete::take_while1;
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{map, not, opt, recognize};
use nom::error::ParseError;
use nom::{IResult, Parser};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

/// The operators' spellings, including those in text pasted from a paper. `**` comes first, so that it is not
/// read as `*`.
pub const SPELLINGS: [(&str, Arithmetic); 14] = [
    ("**", Arithmetic::Power),
    ("^", Arithmetic::Power),
    ("+", Arithmetic::Add),
    ("-", Arithmetic::Subtract),
    ("−", Arithmetic::Subtract),
    ("–", Arithmetic::Subtract),
    ("*", Arithmetic::Multiply),
    ("×", Arithmetic::Multiply),
    ("·", Arithmetic::Multiply),
    ("⋅", Arithmetic::Multiply),
    ("∗", Arithmetic::Multiply),
    ("/", Arithmetic::Divide),
    ("÷", Arithmetic::Divide),
    ("%", Arithmetic::Remainder),
];

const SIGNS: [Arithmetic; 2] = [Arithmetic::Add, Arithmetic::Subtract];
const PRODUCTS: [Arithmetic; 3] = [
    Arithmetic::Multiply,
    Arithmetic::Divide,
    Arithmetic::Remainder,
];
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹";

/// An unsigned decimal. `1..3` holds two of them.
pub fn decimal<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, &'a str, E> {
    // Not digit0: at the end of the input, nom 8 misplaces its remainder and `recognize` drops the digits.
    let fraction = (char('.'), not(char('.')), opt(digit1));
    let mantissa = alt((
        recognize((digit1, opt(fraction))),
        recognize((char('.'), digit1)),
    ));
    recognize((mantissa, opt((one_of("eE"), opt(one_of("+-−")), digit1)))).parse(input)
}

/// An exponent such as `²` or `⁻¹`: whether it is negative, and its digits.
fn superscript<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, (bool, String), E> {
    let plain = |raised: &str| {
        raised
            .chars()
            .filter_map(|c| {
                SUPERSCRIPTS
                    .chars()
                    .position(|superscript| superscript == c)
            })
            .map(|digit| digit.to_string())
            .collect()
    };
    (
        map(opt(char('⁻')), |sign| sign.is_some()),
        map(take_while1(|c| SUPERSCRIPTS.contains(c)), plain),
    )
        .parse(input)
}

/// The text that is left, and what was read.
pub type Step<'a, G> =
    Result<(&'a str, <G as ArithmeticGrammar<'a>>::Term), <G as ArithmeticGrammar<'a>>::Failure>;

/// One rule of the grammar.
pub type Production<'a, G> = fn(&G, &'a str) -> Step<'a, G>;

/// Where a method takes `start` and `rest`, the term is the text between them.
pub trait ArithmeticGrammar<'a>: Sized {
    type Term;
    type Failure;

    /// The input after any blank space.
    fn blank(&self, input: &'a str) -> &'a str;

    fn atom(&self, input: &'a str) -> Step<'a, Self>;

    /// Where a factor with no operator before it starts, if one may follow here.
    fn juxtaposed(&self, input: &'a str) -> Option<&'a str>;

    /// What must follow an operator.
    fn operand(&self, input: &'a str, rule: Production<'a, Self>) -> Step<'a, Self>;

    /// The same where the grammar recurses, so that the reader can limit its depth.
    fn nested_operand(&self, input: &'a str, rule: Production<'a, Self>) -> Step<'a, Self>;

    fn literal(&self, start: &'a str, rest: &'a str, digits: &str) -> Step<'a, Self>;

    fn negated(&self, start: &'a str, rest: &'a str, term: Self::Term) -> Step<'a, Self>;

    /// Operations of one precedence, applied from the left. With no links it is `first` itself.
    fn chained(
        &self,
        start: &'a str,
        rest: &'a str,
        first: Self::Term,
        links: Vec<(Arithmetic, Self::Term)>,
    ) -> Step<'a, Self>;

    fn arithmetic(&self, input: &'a str, wanted: &[Arithmetic]) -> Option<(&'a str, Arithmetic)> {
        let input = self.blank(input);
        let spelled = |&(text, operator)| Some((input.strip_prefix(text)?, operator));
        SPELLINGS
            .iter()
            .find_map(spelled)
            .filter(|(_, operator)| wanted.contains(operator))
    }

    fn sum(&self, input: &'a str) -> Step<'a, Self> {
        let (mut rest, first) = self.product(input)?;
        let mut links = Vec::new();
        while let Some((next, operator)) = self.arithmetic(rest, &SIGNS) {
            let (after, term) = self.operand(next, Self::product)?;
            links.push((operator, term));
            rest = after;
        }
        self.chained(input, rest, first, links)
    }

    fn product(&self, input: &'a str) -> Step<'a, Self> {
        let (mut rest, first) = self.signed(input)?;
        let mut links = Vec::new();
        loop {
            let (operator, (after, factor)) =
                if let Some((next, operator)) = self.arithmetic(rest, &PRODUCTS) {
                    (operator, self.operand(next, Self::signed)?)
                } else if let Some(next) = self.juxtaposed(rest) {
                    (Arithmetic::Multiply, self.power(next)?)
                } else {
                    return self.chained(input, rest, first, links);
                };
            links.push((operator, factor));
            rest = after;
        }
    }

    fn signed(&self, input: &'a str) -> Step<'a, Self> {
        let Some((next, sign)) = self.arithmetic(input, &SIGNS) else {
            return self.power(input);
        };
        let (rest, term) = self.nested_operand(next, Self::signed)?;
        if sign == Arithmetic::Add {
            Ok((rest, term))
        } else {
            self.negated(input, rest, term)
        }
    }

    fn power(&self, input: &'a str) -> Step<'a, Self> {
        let (after_base, base) = self.atom(input)?;
        let (rest, exponent) =
            if let Ok((rest, (is_negative, digits))) = superscript::<()>(after_base) {
                let (_, size) = self.literal(after_base, rest, &digits)?;
                if is_negative {
                    self.negated(after_base, rest, size)?
                } else {
                    (rest, size)
                }
            } else if let Some((next, _)) = self.arithmetic(after_base, &[Arithmetic::Power]) {
                self.nested_operand(next, Self::signed)?
            } else {
                return Ok((after_base, base));
            };
        self.chained(input, rest, base, vec![(Arithmetic::Power, exponent)])
    }
}
