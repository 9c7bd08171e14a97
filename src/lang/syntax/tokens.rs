//! The smallest pieces of the language, with the spellings that text pasted from a paper has.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while, take_while1};
use nom::character::complete::{anychar, char, one_of, satisfy};
use nom::combinator::{map_opt, not, recognize, value, verify};
use nom::error::ParseError;
use nom::multi::{fold_many0, many0_count};
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

use super::Operator;
pub use crate::algebra::polynomial::grammar::decimal as number;
use crate::algebra::polynomial::grammar::{Arithmetic, SPELLINGS};

pub const KEYWORDS: [&str; 7] = ["for", "in", "if", "else", "and", "or", "not"];
pub const INDETERMINATES: [&str; 4] = ["x", "y", "t", "k"];

/// The operators other than arithmetic. Longer spellings come first, so that `<=` is not read as `<`.
const OPERATORS: [(&str, Operator); 14] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("≠", Operator::NotEqual),
    ("<=", Operator::AtMost),
    ("≤", Operator::AtMost),
    ("⩽", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("≥", Operator::AtLeast),
    ("⩾", Operator::AtLeast),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("..", Operator::Range),
    ("and", Operator::And),
    ("or", Operator::Or),
];

impl From<Arithmetic> for Operator {
    fn from(operator: Arithmetic) -> Self {
        match operator {
            Arithmetic::Add => Self::Add,
            Arithmetic::Subtract => Self::Subtract,
            Arithmetic::Multiply => Self::Multiply,
            Arithmetic::Divide => Self::Divide,
            Arithmetic::Remainder => Self::Remainder,
            Arithmetic::Power => Self::Power,
        }
    }
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        let arithmetic = SPELLINGS[1..]
            .iter()
            .map(|&(text, operator)| (text, operator.into()));
        arithmetic
            .chain(OPERATORS)
            .find(|entry| entry.1 == self)
            .map_or("", |entry| entry.0)
    }
}

pub fn is_name_character(character: char) -> bool {
    (character.is_alphabetic() || character.is_ascii_digit() || character == '_')
        && character != 'π'
}

pub fn comment<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, &'a str, E> {
    recognize(preceded(char('#'), take_till(|c| c == '\n'))).parse(input)
}

/// Skips spaces of every width and comments; and line ends too, if asked.
pub fn skip_blank(input: &str, with_line_ends: bool) -> &str {
    let is_blank = |c: char| {
        (c.is_whitespace() || matches!(c, '\u{200b}' | '\u{2060}' | '\u{feff}'))
            && (with_line_ends || c != '\n')
    };
    many0_count(alt((take_while1(is_blank), comment::<()>)))
        .parse(input)
        .map_or(input, |(rest, _)| rest)
}

/// A name or a keyword.
pub fn word<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, &'a str, E> {
    let spelled = recognize((
        satisfy(|c| is_name_character(c) && !c.is_ascii_digit()),
        take_while(is_name_character),
    ));
    alt((value("pi", char('π')), spelled)).parse(input)
}

pub fn name<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, &'a str, E> {
    verify(word, |word: &str| !KEYWORDS.contains(&word)).parse(input)
}

pub fn keyword<'a, E: ParseError<&'a str>>(
    wanted: &'static str,
) -> impl Parser<&'a str, Output = &'a str, Error = E> {
    verify(word, move |word: &str| word == wanted)
}

/// The `=` of an assignment or a named argument.
pub fn equals<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, char, E> {
    terminated(char('='), not(char('='))).parse(input)
}

pub fn operator(input: &str) -> Option<(&str, Operator)> {
    let whole_word = word::<()>(input).ok().map(|(_, word)| word);
    let matches = |text: &str| whole_word.map_or(input.starts_with(text), |word| word == text);
    OPERATORS
        .iter()
        .find(|(text, _)| matches(text))
        .map(|(text, operator)| (&input[text.len()..], *operator))
}

/// Text in double, single or typographic quotes. An unknown escape keeps its backslash, as a
/// Windows path needs.
pub fn text<'a, E: ParseError<&'a str>>(input: &'a str) -> IResult<&'a str, String, E> {
    let (rest, opening) = one_of("\"'“‘").parse(input)?;
    let closing = match opening {
        '“' => '”',
        '‘' => '’',
        same => same,
    };
    let code = map_opt(
        delimited(
            tag("u{"),
            take_while1(|c: char| c.is_ascii_hexdigit()),
            char('}'),
        ),
        |digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?),
    );
    let escape = preceded(
        char('\\'),
        alt((
            value('\n', char('n')),
            value('\t', char('t')),
            one_of("\\\"'"),
            code,
        )),
    );
    let plain = verify(anychar, |&c| c != closing && c != '\n');
    let push = |mut text: String, character| {
        text.push(character);
        text
    };
    terminated(
        fold_many0(alt((escape, plain)), String::new, push),
        char(closing),
    )
    .parse(rest)
}
