//! The parser. Line ends are blank inside `()` and `[]`, and after an operator.
//!
//! ```text
//! statements  = { statement ( line end | ";" ) }
//! statement   = "for" name "in" expression block
//!             | name "(" [ name { "," name } ] ")" "=" expression
//!             | "while" expression block
//!             | name { "[" expressions "]" | "." name } "=" expression
//!             | expression
//! block       = "{" statements "}"
//! expression  = conjunction { "or" conjunction }
//! conjunction = negation { "and" negation }
//! negation    = "not" negation | comparison
//! comparison  = range { ( "==" | "!=" | "<" | "<=" | ">" | ">=" ) range }
//! range       = sum [ ".." sum ]
//! sum         = arithmetic on suffixed atoms, as in algebra/polynomial/grammar.rs
//! suffixed    = primary { "(" arguments ")" | "[" expressions "]" | "." name }
//! primary     = number | text | name | "(" expression ")" | list | if | block
//! list        = "[" expressions "]" | "[" expression { "for" name "in" expression | "if" expression } "]"
//! if          = "if" expression block [ "else" ( if | block ) ]
//! ```

use std::cell::Cell;
use std::sync::Arc;

use nom::branch::alt;
use nom::character::complete::char;
use nom::combinator::{cut, map, opt};
use nom::error::{ErrorKind, ParseError};
use nom::multi::{many0, separated_list0};
use nom::sequence::{delimited, preceded, terminated};
use nom::{Err, IResult, Parser};

use super::lookahead::{is_factor, is_loop_head};
use super::tokens::{INDETERMINATES, equals, keyword, skip_blank};
use super::{
    Action, Clause, Expression, ExpressionForm, Function, Name, Operator, Source, Span, Statement,
    Suffix, habits, tokens,
};
use crate::algebra::polynomial::grammar::{Arithmetic, ArithmeticGrammar, Production};
use crate::control::limits;
use crate::lang::fault::{Fault, Outcome, Severity};
use crate::number::{Number, parse_decimal};

/// Empty for a mere mismatch, after which another rule is tried.
#[derive(Debug)]
struct ParseFailure(Option<Fault>);

impl ParseError<&str> for ParseFailure {
    fn from_error_kind(_: &str, _: ErrorKind) -> Self {
        Self(None)
    }

    fn append(_: &str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a str, T, ParseFailure>;

fn mismatch<'a, T>() -> Parsed<'a, T> {
    Err(Err::Error(ParseFailure(None)))
}

fn fail<'a, T>(fault: Fault) -> Parsed<'a, T> {
    Err(Err::Failure(ParseFailure(Some(fault))))
}

struct Grammar<'a> {
    text: &'a str,
    source: &'a Arc<Source>,
    depth: Cell<usize>,
    is_in_brackets: Cell<bool>,
}

pub fn parse(source: &Arc<Source>) -> Outcome<Vec<Statement>> {
    let text = &*source.text;
    let grammar = Grammar {
        text,
        source,
        depth: Cell::new(0),
        is_in_brackets: Cell::new(false),
    };
    match grammar.statements(text) {
        Ok(("", statements)) => Ok(statements),
        Ok((rest, _)) => Err(grammar.expected("a statement", rest)),
        Err(Err::Failure(ParseFailure(Some(fault)))) => Err(fault),
        Err(_) => Err(grammar.expected("a statement", text)),
    }
}

fn literal(digits: &str) -> ExpressionForm {
    ExpressionForm::Number(
        parse_decimal(&digits.replace('−', "-")).map(|(value, _)| Number::from_gmp(&value)),
    )
}

impl<'a> Grammar<'a> {
    fn span(&self, from: &str, to: &str) -> Span {
        Span {
            source: self.source.id,
            start: self.text.len() - from.len(),
            end: self.text.len() - to.len(),
        }
    }

    fn token<T>(
        &self,
        mut parser: impl Parser<&'a str, Output = T, Error = ParseFailure>,
    ) -> impl FnMut(&'a str) -> Parsed<'a, T> {
        move |input| parser.parse(self.blank(input))
    }

    fn name(&self, input: &'a str) -> Parsed<'a, Name> {
        map(self.token(tokens::name), Name::from).parse(input)
    }

    fn expected(&self, what: &str, input: &'a str) -> Fault {
        let rest = self.blank(input);
        let Some(first) = rest
            .chars()
            .next()
            .filter(|_| !skip_blank(rest, true).is_empty())
        else {
            let end = &self.text[self.text.trim_end().len()..];
            return Fault::new(
                Severity::Unfinished,
                format!("expected {what}, but the input ends"),
            )
            .at(self.span(end, end));
        };
        let after = alt((tokens::word::<()>, tokens::number))
            .parse(rest)
            .map_or(&rest[first.len_utf8()..], |(after, _)| after);
        let hint = habits::hint(&self.text[..self.text.len() - rest.len()], rest);
        let found = if first == '\n' {
            "the end of the line".to_owned()
        } else {
            format!("`{}`", &rest[..rest.len() - after.len()])
        };
        let fault = Fault::new(Severity::Syntax, format!("expected {what}, found {found}"))
            .at(self.span(rest, after));
        fault.with_hint(hint.map(String::from))
    }

    /// From here on a mismatch is an error.
    fn must<T>(
        &self,
        what: &'static str,
        mut parser: impl Parser<&'a str, Output = T, Error = ParseFailure>,
    ) -> impl FnMut(&'a str) -> Parsed<'a, T> {
        move |input| match parser.parse(self.blank(input)) {
            Err(Err::Error(_)) => fail(self.expected(what, input)),
            other => other,
        }
    }

    fn nested<T>(
        &self,
        input: &'a str,
        is_in_brackets: bool,
        parser: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Parsed<'a, T> {
        if let Err(error) = limits::NESTING.check(self.depth.get() + 1) {
            return fail(
                Fault::new(Severity::Syntax, error.to_string()).at(self.span(input, input)),
            );
        }
        let outer = self.is_in_brackets.replace(is_in_brackets);
        self.depth.set(self.depth.get() + 1);
        let result = parser(input);
        self.depth.set(self.depth.get() - 1);
        self.is_in_brackets.set(outer);
        result
    }

    fn bracketed<T>(
        &self,
        input: &'a str,
        [open, close]: [char; 2],
        inner: impl FnOnce(&'a str) -> Parsed<'a, T>,
    ) -> Parsed<'a, T> {
        let start = self.blank(input);
        let (inside, _) = char(open).parse(start)?;
        self.nested(inside, open != '{', |inside| {
            let (rest, value) = inner(inside)?;
            match self.token(char(close))(rest) {
                Ok((rest, _)) => Ok((rest, value)),
                Err(_) if skip_blank(rest, true).is_empty() => fail(
                    Fault::new(
                        Severity::Unfinished,
                        format!("this `{open}` is never closed"),
                    )
                    .at(self.span(start, inside)),
                ),
                Err(_) => fail(self.expected(&format!("`{close}`"), rest)),
            }
        })
    }

    fn commas<T>(
        &self,
        input: &'a str,
        item: impl Parser<&'a str, Output = T, Error = ParseFailure>,
    ) -> Parsed<'a, Vec<T>> {
        let (rest, items) = separated_list0(self.token(char(',')), item).parse(input)?;
        if items.is_empty() {
            Ok((rest, items))
        } else {
            opt(self.token(char(',')))
                .parse(rest)
                .map(|(rest, _)| (rest, items))
        }
    }

    fn statements(&self, mut input: &'a str) -> Parsed<'a, Vec<Statement>> {
        let mut statements = Vec::new();
        loop {
            input = skip_blank(input, true);
            if let Some(rest) = input.strip_prefix(';') {
                input = rest;
                continue;
            }
            if input.is_empty() || input.starts_with('}') {
                return Ok((input, statements));
            }
            let (rest, action) = self.must("a statement", |input| self.action(input))(input)?;
            let next = self.blank(rest);
            if !next.is_empty()
                && !next.starts_with([';', '\n', '}'])
                && !self.text[..self.text.len() - rest.len()].ends_with('}')
            {
                return fail(self.expected("the end of the statement", rest));
            }
            statements.push(Statement {
                action,
                span: self.span(input, rest),
                is_silent: next.starts_with(';'),
            });
            input = rest;
        }
    }

    fn block(&self, input: &'a str) -> Parsed<'a, Vec<Statement>> {
        self.must("`{`", |input| {
            self.bracketed(input, ['{', '}'], |inside| self.statements(inside))
        })(skip_blank(input, true))
    }

    fn for_clause(&self, input: &'a str) -> Parsed<'a, (Name, Expression)> {
        let variable = delimited(
            self.token(keyword("for")),
            self.must("a name", |i| self.name(i)),
            self.must("`in`", keyword("in")),
        );
        (variable, |input| self.operand(input, Self::expression)).parse(input)
    }

    fn action(&self, start: &'a str) -> Parsed<'a, Action> {
        let parameters = |input| self.parameters(input);
        let value = || {
            preceded(self.token(equals), |input| {
                self.operand(input, Self::expression)
            })
        };
        let definition = |input| {
            let (rest, (name, parameters, body)) =
                (|i| self.name(i), parameters, value()).parse(input)?;
            if let Some(at) =
                (1..parameters.len()).find(|&at| parameters[..at].contains(&parameters[at]))
            {
                return fail(
                    Fault::new(
                        Severity::Syntax,
                        format!("the parameter `{}` occurs twice", parameters[at]),
                    )
                    .at(self.span(start, rest)),
                );
            }
            let text = start[..start.len() - rest.len()].to_owned();
            Ok((
                rest,
                Action::Define(Arc::new(Function {
                    name,
                    parameters,
                    body,
                    text,
                    source: self.source.clone(),
                })),
            ))
        };
        alt((
            map(
                (|i| self.for_clause(i), cut(|i| self.block(i))),
                |((name, list), body)| Action::For(name, list, body),
            ),
            |i| self.while_loop(i),
            definition,
            map((|i| self.name(i), value()), |(name, value)| {
                Action::Assign(name, value)
            }),
            |i| self.evaluation_or_part(i),
        ))
        .parse(start)
    }

    fn while_loop(&self, input: &'a str) -> Parsed<'a, Action> {
        let (rest, _) = self.token(keyword("while"))(input)?;
        if !is_loop_head(rest) {
            return mismatch();
        }
        let (rest, condition) = self.operand(rest, Self::expression)?;
        let (rest, body) = self.block(rest)?;
        Ok((rest, Action::While(condition, body)))
    }

    /// An expression, unless it names a part of a variable and `=` follows.
    fn evaluation_or_part(&self, input: &'a str) -> Parsed<'a, Action> {
        let (rest, expression) = self.expression(input)?;
        let is_call = |(suffix, _): &(Suffix, Span)| matches!(suffix, Suffix::Call(_));
        match (self.token(equals)(rest), expression.form) {
            (Ok((after, _)), ExpressionForm::Suffixed(base, path)) if !path.iter().any(is_call) => {
                let ExpressionForm::Name(name) = base.form else {
                    return fail(self.expected("the end of the statement", rest));
                };
                let (rest, value) = self.operand(after, Self::expression)?;
                Ok((rest, Action::AssignPart(name, path, value)))
            }
            (_, form) => Ok((rest, Action::Evaluate(Expression { form, ..expression }))),
        }
    }

    /// Unlike `bracketed` this lets the parser backtrack, since the text may turn out to be a call.
    fn parameters(&self, input: &'a str) -> Parsed<'a, Vec<Name>> {
        let (inside, _) = self.token(char('('))(input)?;
        self.nested(inside, true, |inside| {
            terminated(|i| self.commas(i, |i| self.name(i)), self.token(char(')'))).parse(inside)
        })
    }

    fn operator(&self, input: &'a str, wanted: &[Operator]) -> Parsed<'a, Operator> {
        tokens::operator(self.blank(input))
            .filter(|(_, operator)| wanted.contains(operator))
            .map_or_else(mismatch, Ok)
    }

    fn node(&self, start: &'a str, rest: &'a str, form: ExpressionForm) -> Parsed<'a, Expression> {
        Ok((
            rest,
            Expression {
                form,
                span: self.span(self.blank(start), rest),
            },
        ))
    }

    fn chain(
        &self,
        input: &'a str,
        operators: &[Operator],
        level: fn(&Self, &'a str) -> Parsed<'a, Expression>,
    ) -> Parsed<'a, Expression> {
        let link = (|i| self.operator(i, operators), |i| self.operand(i, level));
        match (|i| level(self, i), many0(link)).parse(input)? {
            (rest, (only, links)) if links.is_empty() => Ok((rest, only)),
            (rest, (first, links)) if operators.contains(&Operator::Equal) => {
                self.node(input, rest, ExpressionForm::Comparison(first.into(), links))
            }
            (rest, (first, links)) => {
                self.node(input, rest, ExpressionForm::Chain(first.into(), links))
            }
        }
    }

    fn expression(&self, input: &'a str) -> Parsed<'a, Expression> {
        self.chain(input, &[Operator::Or], |grammar, input| {
            grammar.chain(input, &[Operator::And], Self::negation)
        })
    }

    fn negation(&self, input: &'a str) -> Parsed<'a, Expression> {
        use Operator::{AtLeast, AtMost, Equal, Greater, Less, NotEqual};
        if let Ok((rest, _)) = self.token(keyword("not"))(input) {
            let (rest, inner) = self.nested(rest, self.is_in_brackets.get(), |rest| {
                self.operand(rest, Self::negation)
            })?;
            return self.node(input, rest, ExpressionForm::Not(inner.into()));
        }
        self.chain(
            input,
            &[Equal, NotEqual, Less, AtMost, Greater, AtLeast],
            |grammar, input| grammar.chain(input, &[Operator::Range], Self::sum),
        )
    }

    fn argument(&self, input: &'a str) -> Parsed<'a, (Option<Name>, Expression, Span)> {
        let (rest, name) = opt(terminated(|i| self.name(i), self.token(equals))).parse(input)?;
        let (rest, value) = if name.is_some() {
            self.operand(rest, Self::expression)?
        } else {
            self.expression(rest)?
        };
        Ok((rest, (name, value, self.span(self.blank(input), rest))))
    }

    fn suffix(&self, input: &'a str) -> Parsed<'a, (Suffix, Span)> {
        let start = skip_blank(input, false);
        let (rest, suffix) = match start.chars().next() {
            Some('(') => map(
                |i| self.bracketed(i, ['(', ')'], |i| self.commas(i, |i| self.argument(i))),
                Suffix::Call,
            )
            .parse(start)?,
            // With a space it is more likely a row of a matrix that lacks its comma.
            Some('[') if start.len() == input.len() => map(
                |i| self.bracketed(i, ['[', ']'], |i| self.commas(i, |i| self.expression(i))),
                Suffix::Index,
            )
            .parse(start)?,
            _ => map(preceded(char('.'), tokens::word), |name| {
                Suffix::Field(name.into())
            })
            .parse(start)?,
        };
        Ok((rest, (suffix, self.span(start, rest))))
    }

    fn suffixed(&self, input: &'a str) -> Parsed<'a, Expression> {
        let (rest, base) = self.primary(input)?;
        let next = skip_blank(rest, false);
        let is_symbol = matches!(&base.form, ExpressionForm::Name(name) if INDETERMINATES.contains(&&**name) || &**name == "xy");
        let is_constant = matches!(&base.form, ExpressionForm::Number(_))
            || matches!(&base.form, ExpressionForm::Name(name) if &**name == "pi");
        if next.starts_with('(')
            && (is_constant || (is_symbol || self.blank(input).starts_with('(')) && is_factor(next))
        {
            return Ok((rest, base));
        }
        match many0(|i| self.suffix(i)).parse(rest)? {
            (rest, suffixes) if suffixes.is_empty() => Ok((rest, base)),
            (rest, suffixes) => {
                self.node(input, rest, ExpressionForm::Suffixed(base.into(), suffixes))
            }
        }
    }

    fn list(&self, input: &'a str) -> Parsed<'a, ExpressionForm> {
        let (rest, mut items) = self.commas(input, |i| self.expression(i))?;
        let filter = preceded(self.token(keyword("if")), |i| {
            self.operand(i, Self::expression)
        });
        let clause = alt((
            map(
                |i| self.for_clause(i),
                |(name, list)| Clause::For(name, list),
            ),
            map(filter, Clause::If),
        ));
        if items.len() != 1 || self.token(keyword("for"))(rest).is_err() {
            return Ok((rest, ExpressionForm::List(items)));
        }
        let (rest, clauses) = many0(clause).parse(rest)?;
        if let Err(error) = limits::NESTING.check(self.depth.get() + clauses.len()) {
            return fail(Fault::new(Severity::Syntax, error.to_string()).at(self.span(rest, rest)));
        }
        Ok((
            rest,
            ExpressionForm::Comprehension(items.remove(0).into(), clauses),
        ))
    }

    fn conditional(&self, input: &'a str) -> Parsed<'a, ExpressionForm> {
        let branch = || {
            preceded(
                self.token(keyword("if")),
                (
                    map(
                        |i| {
                            self.nested(i, self.is_in_brackets.get(), |i| {
                                self.operand(i, Self::expression)
                            })
                        },
                        Some,
                    ),
                    |i| self.block(i),
                ),
            )
        };
        let otherwise = |input| keyword("else").parse(skip_blank(input, true));
        let last = preceded(otherwise, map(|i| self.block(i), |block| (None, block)));
        let (rest, (first, middle, last)) =
            (branch(), many0(preceded(otherwise, branch())), opt(last)).parse(input)?;
        Ok((
            rest,
            ExpressionForm::If(std::iter::once(first).chain(middle).chain(last).collect()),
        ))
    }

    fn primary(&self, input: &'a str) -> Parsed<'a, Expression> {
        let start = self.blank(input);
        if start.starts_with('(') {
            let (rest, inner) = self.bracketed(start, ['(', ')'], |inside| {
                self.operand(inside, Self::expression)
            })?;
            // `xy^2` raises only the y, but `(xy)^2` raises both; a chain of one keeps them apart.
            return self.node(start, rest, ExpressionForm::Chain(inner.into(), Vec::new()));
        }
        let (rest, form) = alt((
            map(tokens::number, literal),
            map(|i| self.name(i), ExpressionForm::Name),
            map(tokens::text, |text| ExpressionForm::Text(text.into())),
            |i| self.bracketed(i, ['[', ']'], |inside| self.list(inside)),
            |i| self.conditional(i),
            map(
                |i| self.bracketed(i, ['{', '}'], |inside| self.statements(inside)),
                ExpressionForm::Block,
            ),
        ))
        .parse(start)?;
        self.node(start, rest, form)
    }
}

impl<'a> ArithmeticGrammar<'a> for Grammar<'a> {
    type Term = Expression;
    type Failure = Err<ParseFailure>;

    fn blank(&self, input: &'a str) -> &'a str {
        skip_blank(input, self.is_in_brackets.get())
    }

    fn atom(&self, input: &'a str) -> Parsed<'a, Expression> {
        self.suffixed(input)
    }

    /// After a number, an exponent or a parenthesis, as in 2x or 3(x + 1).
    fn juxtaposed(&self, input: &'a str) -> Option<&'a str> {
        let (before, next) = (
            &self.text[..self.text.len() - input.len()],
            skip_blank(input, false),
        );
        let last_word = before
            .rsplit(|c| !tokens::is_name_character(c))
            .next()
            .unwrap_or_default();
        let is_after_name = last_word
            .contains(|c: char| !c.is_ascii_digit() && c != 'e' && c != 'E')
            || last_word.starts_with(['e', 'E']);
        let last_name = last_word.trim_start_matches(|c: char| c.is_ascii_digit());
        let is_after_indeterminate = INDETERMINATES.contains(&last_name)
            || last_word.ends_with("xy")
            || last_name == "pi" && next.starts_with('(');
        let is_open = !before.ends_with([']', '}', '"', '\'', '”', '’'])
            && (!is_after_name || is_after_indeterminate || next.starts_with('π'));
        (is_open && (next.starts_with('(') || tokens::name::<()>(next).is_ok())).then_some(next)
    }

    /// What must follow an operator or a keyword, perhaps on a later line.
    fn operand(&self, input: &'a str, level: Production<'a, Self>) -> Parsed<'a, Expression> {
        self.must("an expression", |input| level(self, input))(skip_blank(input, true))
    }

    fn nested_operand(
        &self,
        input: &'a str,
        level: Production<'a, Self>,
    ) -> Parsed<'a, Expression> {
        self.nested(input, self.is_in_brackets.get(), |input| {
            self.operand(input, level)
        })
    }

    fn literal(&self, start: &'a str, rest: &'a str, digits: &str) -> Parsed<'a, Expression> {
        self.node(start, rest, literal(digits))
    }

    fn negated(&self, start: &'a str, rest: &'a str, term: Expression) -> Parsed<'a, Expression> {
        self.node(start, rest, ExpressionForm::Negate(term.into()))
    }

    fn chained(
        &self,
        start: &'a str,
        rest: &'a str,
        first: Expression,
        links: Vec<(Arithmetic, Expression)>,
    ) -> Parsed<'a, Expression> {
        if links.is_empty() {
            return Ok((rest, first));
        }
        let links = links
            .into_iter()
            .map(|(operator, term)| (operator.into(), term));
        self.node(
            start,
            rest,
            ExpressionForm::Chain(first.into(), links.collect()),
        )
    }
}
