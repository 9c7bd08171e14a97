//! Expressions.

use super::builtins::FromValue;
use super::display::abridged;
use super::fault::{Fault, Outcome, Placed};
use super::interpreter::Interpreter;
use super::syntax::{Clause, Expression, ExpressionForm, Operator, Span, Suffix};
use super::value::{List, Value};
use super::{access, operators};
use crate::data::printable;
use crate::shape::Shape;

/// The most characters of a program that a warning repeats.
const WARNED_WIDTH: usize = 60;

/// Warns of `v[1..-1]`, which looks like all items but the first, yet its range is empty.
fn check_slice(index: &Expression) -> Outcome<()> {
    if let ExpressionForm::Chain(from, rest) = &index.form
        && let [(Operator::Range, to)] = &rest[..]
        && let (ExpressionForm::Number(_), ExpressionForm::Negate(_)) = (&from.form, &to.form)
    {
        let problem = crate::control::invalid!(
            "this range is empty; to go to the end of v write v[1..len(v) - 1]"
        );
        return Err(problem).at(index.span);
    }
    Ok(())
}

impl Interpreter {
    pub(super) fn evaluate(&mut self, expression: &Expression) -> Outcome<Value> {
        match &expression.form {
            ExpressionForm::Number(number) => number.clone().map(Value::from).map_err(Fault::from),
            ExpressionForm::Text(text) => Ok(Value::Text(text.clone())),
            ExpressionForm::Name(name) => self.look_up(name),
            ExpressionForm::List(items) => {
                Value::try_list(items.iter().map(|item| self.evaluate(item)))
            }
            ExpressionForm::Comprehension(item, clauses) => {
                let mut list = List::default();
                self.comprehend(item, clauses, &mut list)
                    .map(|()| list.into())
            }
            ExpressionForm::Negate(inner) => {
                Ok(operators::negate(&self.evaluate(inner)?, &self.control).at(expression.span)?)
            }
            ExpressionForm::Not(inner) => opposite(&self.evaluate(inner)?, inner.span),
            ExpressionForm::Chain(first, links) => self.chain(first, links),
            ExpressionForm::Comparison(first, links) => self.comparison(first, links),
            ExpressionForm::Suffixed(base, suffixes) => self.suffixed(base, suffixes),
            ExpressionForm::If(branches) => self.conditional(branches, false),
            ExpressionForm::Block(statements) => self.block(statements, false),
        }
        .at(expression.span)
    }

    pub(super) fn truth(&mut self, expression: &Expression) -> Outcome<bool> {
        truth_of(&self.evaluate(expression)?, expression.span)
    }

    /// `and` or `or`: of truth values, as far as the first that decides, or else of shapes.
    fn logic(&mut self, first: &Expression, links: &[(Operator, Expression)]) -> Outcome<Value> {
        let is_or = links[0].0 == Operator::Or;
        let mut result = self.evaluate(first)?;
        for (_, operand) in links {
            result = match result {
                Value::Shape(shape) => {
                    combined(&shape, is_or, &self.evaluate(operand)?, operand.span)?
                }
                decided if truth_of(&decided, first.span)? == is_or => return Ok(decided),
                _ => self.truth(operand)?.into(),
            };
        }
        Ok(result)
    }

    fn comprehend(
        &mut self,
        item: &Expression,
        clauses: &[Clause],
        list: &mut List,
    ) -> Outcome<()> {
        match clauses {
            [] => Ok(list.push(self.evaluate(item)?)?),
            [Clause::For(name, source), rest @ ..] => self.for_each(name, source, &mut |this| {
                this.comprehend(item, rest, list).map(|()| true)
            }),
            [Clause::If(condition), rest @ ..] => {
                if self.truth(condition)? {
                    self.comprehend(item, rest, list)
                } else {
                    Ok(())
                }
            }
        }
    }

    fn chain(&mut self, first: &Expression, links: &[(Operator, Expression)]) -> Outcome<Value> {
        match (links.first(), &first.form) {
            (Some((Operator::And | Operator::Or, _)), _) => self.logic(first, links),
            // As on paper, xy^2 is x times y^2.
            (Some((Operator::Power, exponent)), ExpressionForm::Name(name))
                if &**name == "xy" && self.variable(name).is_none() =>
            {
                let raised = operators::apply(
                    Operator::Power,
                    &self.look_up("y")?,
                    &self.evaluate(exponent)?,
                    &self.control,
                )?;
                Ok(operators::apply(
                    Operator::Multiply,
                    &self.look_up("x")?,
                    &raised,
                    &self.control,
                )?)
            }
            _ => links
                .iter()
                .try_fold(self.evaluate(first)?, |left, (operator, operand)| {
                    let right = self.evaluate(operand)?;
                    self.control
                        .check()
                        .and_then(|()| operators::apply(*operator, &left, &right, &self.control))
                        .at(first.span.to(operand.span))
                }),
        }
    }

    /// `a <= b <= c` is true if both parts are, and for shapes it is their intersection.
    fn comparison(
        &mut self,
        first: &Expression,
        links: &[(Operator, Expression)],
    ) -> Outcome<Value> {
        let (mut left, mut result) = (self.evaluate(first)?, Value::Bool(true));
        for (operator, operand) in links {
            let right = self.evaluate(operand)?;
            result = match (result, operators::compare(*operator, &left, &right)?) {
                (_, Value::Bool(false)) => return Ok(false.into()),
                (Value::Shape(earlier), Value::Shape(later)) => {
                    earlier.intersection(&later)?.into()
                }
                (earlier, Value::Bool(true)) => earlier,
                (_, later) => later,
            };
            left = right;
        }
        Ok(result)
    }

    fn suffixed(&mut self, base: &Expression, suffixes: &[(Suffix, Span)]) -> Outcome<Value> {
        let mut value = self.evaluate(base)?;
        for (position, (suffix, span)) in suffixes.iter().enumerate() {
            value = match suffix {
                Suffix::Field(name) => value.computed_field(name, &self.control).at(*span)?,
                Suffix::Index(indices) => {
                    indices.iter().try_for_each(check_slice)?;
                    let indices: Vec<Value> = indices
                        .iter()
                        .map(|index| self.evaluate(index))
                        .collect::<Outcome<_>>()?;
                    access::index(&value, &indices, &self.control).at(*span)?
                }
                Suffix::Call(arguments) => {
                    let name = if let (ExpressionForm::Name(name), 0) = (&base.form, position) {
                        Some(&**name)
                    } else {
                        None
                    };
                    let whole = base.span.to(*span);
                    let result = self.call(&value, name, arguments, whole).at(whole)?;
                    let is_substitution =
                        matches!((&value, &result), (Value::Polynomial(_), Value::Number(_)));
                    if is_substitution
                        && position == 0
                        && arguments.len() == 1
                        && is_bracketed_arithmetic(base)
                    {
                        self.warn_of_substitution(whole);
                    }
                    result
                }
            };
        }
        Ok(value)
    }

    /// Warns of `(x + 1)(2)`, which looks like a product but substitutes.
    fn warn_of_substitution(&mut self, span: Span) {
        if !self.warned.contains(&span) {
            self.warned.push(span);
            let typed = &self.sources[&span.source].text[span.start..span.end];
            self.control.warn(&format!(
                "`{}` substitutes; to multiply write `*`, and to substitute name the polynomial first",
                abridged(printable(typed), Some(WARNED_WIDTH), 1)
            ));
        }
    }
}

/// `not`, of a truth value or a shape.
pub(super) fn opposite(value: &Value, span: Span) -> Outcome<Value> {
    Ok(match value {
        Value::Shape(shape) => shape.complement()?.into(),
        other => (!truth_of(other, span)?).into(),
    })
}

/// `or` or `and`, of a shape and the value at `span`.
pub(super) fn combined(shape: &Shape, is_or: bool, other: &Value, span: Span) -> Outcome<Value> {
    let other = Shape::from_value(other).at(span)?;
    let result = match (is_or, other.complemented()) {
        (true, _) => shape.union(&other),
        (false, Some(left_out)) => shape.difference(left_out),
        (false, None) => shape.intersection(&other),
    };
    Ok(result?.into())
}

fn is_bracketed_arithmetic(expression: &Expression) -> bool {
    let ExpressionForm::Chain(inner, _) = &expression.form else {
        return false;
    };
    match &inner.form {
        ExpressionForm::Chain(_, links) => !links.is_empty() || is_bracketed_arithmetic(inner),
        form => matches!(form, ExpressionForm::Negate(_)),
    }
}

fn truth_of(value: &Value, span: Span) -> Outcome<bool> {
    if let Value::Bool(truth) = value {
        return Ok(*truth);
    }
    let hint = matches!(value, Value::Shape(_))
        .then(|| "an inequality in x and y is a shape, which is neither true nor false".to_owned());
    let fault = Fault::runtime(format!(
        "expected true or false, found {}",
        value.description()
    ));
    Err(fault.at(span).with_hint(hint))
}
