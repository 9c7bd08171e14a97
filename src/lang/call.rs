//! Calls: of built-ins, of the user's functions, of polynomials and of kernels.

use std::sync::Arc;

use super::builtins;
use super::builtins::{Argument, Call};
use super::fault::{Fault, Outcome, suggestion};
use super::interpreter::Interpreter;
use super::syntax::{Expression, Function, Name, Span};
use super::value::{Foreign, Record, Value};
use crate::algebra::{Polynomial, Variable};
use crate::control::{Control, Result, bail, invalid, limits};

/// Matches arguments to parameters: positional ones in order, and named ones by name.
pub fn bind(
    callee: &str,
    parameters: &[&str],
    arguments: Vec<Argument>,
) -> Outcome<Vec<Option<Argument>>> {
    let mut slots: Vec<Option<Argument>> = vec![None; parameters.len()];
    let (given, mut next) = (arguments.len(), 0);
    for argument in arguments {
        let fault = |message: String| Fault::runtime(message).at(argument.span);
        let slot = match &argument.name {
            Some(name) => parameters
                .iter()
                .position(|parameter| *parameter == &**name)
                .ok_or_else(|| {
                    let listing = || {
                        Some(format!("its arguments are {}", parameters.join(", ")))
                            .filter(|_| !parameters.is_empty())
                    };
                    fault(format!("{callee} has no argument `{name}`"))
                        .with_hint(suggestion(name, parameters.iter().copied()).or_else(listing))
                })?,
            None if next < parameters.len() => {
                next += 1;
                next - 1
            }
            None => {
                return Err(fault(
                    format!(
                        "{callee} takes at most {} arguments, not {given}",
                        parameters.len()
                    )
                    .replace("1 arguments,", "1 argument,"),
                ));
            }
        };
        if slots[slot].is_some() {
            return Err(fault(format!("`{}` is given twice", parameters[slot])));
        }
        slots[slot] = Some(argument);
    }
    Ok(slots)
}

fn substitute(
    polynomial: &Polynomial,
    values: &[Polynomial],
    control: &Control,
) -> Result<Polynomial> {
    let variables = match (values.len(), polynomial.variables()) {
        (1, used) if used.len() <= 1 => used,
        (2, _)
            if polynomial.is_planar()
                || polynomial
                    .variables()
                    .iter()
                    .any(|variable| matches!(variable, Variable::X | Variable::Y)) =>
        {
            vec![Variable::X, Variable::Y]
        }
        (1, _) => {
            bail!(
                "this polynomial has several indeterminates: p(a, b) substitutes for x and y, and p*(a) multiplies"
            )
        }
        (count, _) => bail!(
            "a polynomial takes a value for its one indeterminate, or two for x and y, not {count}"
        ),
    };
    polynomial.substitute(
        &variables
            .into_iter()
            .zip(values.iter().cloned())
            .collect::<Vec<_>>(),
        control,
    )
}

impl Interpreter {
    /// A variable that cannot take these arguments does not hide the built-in of its name.
    pub(super) fn call(
        &mut self,
        callee: &Value,
        name: Option<&str>,
        arguments: &[(Option<Name>, Expression, Span)],
        span: Span,
    ) -> Outcome<Value> {
        let evaluate = |(name, value, span): &(Option<Name>, Expression, Span)| {
            Ok(Argument {
                name: name.clone(),
                value: self.evaluate(value)?,
                span: *span,
            })
        };
        let arguments: Vec<Argument> = arguments.iter().map(evaluate).collect::<Outcome<_>>()?;
        self.call_with(callee, name, arguments, span)
    }

    pub(super) fn call_with(
        &mut self,
        callee: &Value,
        name: Option<&str>,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<Value> {
        let plain = |argument: &Argument| {
            argument
                .value
                .as_polynomial()
                .filter(|_| argument.name.is_none())
                .map(|value| (*value).clone())
        };
        let values: Option<Vec<Polynomial>> =
            if matches!(callee, Value::Polynomial(_) | Value::Kernel(_)) {
                arguments.iter().map(plain).collect()
            } else {
                None
            };
        match (callee, values.as_deref(), name.and_then(builtins::find)) {
            (Value::Function(function, captured), ..) => {
                self.call_function(function, captured, arguments, span)
            }
            (Value::Foreign(function), ..) => self.call_foreign(function, arguments),
            (Value::Polynomial(polynomial), Some(values), _) => {
                Value::check_compatible(
                    arguments
                        .iter()
                        .map(|argument| &argument.value)
                        .chain([callee]),
                )?;
                let result = substitute(polynomial, values, &self.control)?;
                let is_numeric = arguments
                    .iter()
                    .all(|argument| matches!(argument.value, Value::Number(_)));
                Ok(result
                    .to_constant()
                    .filter(|_| is_numeric)
                    .map_or_else(|| result.into(), Value::from))
            }
            (Value::Kernel(kernel), Some([point]), _) => {
                let point = point.to_constant().ok_or_else(|| {
                    invalid!("a kernel is evaluated at a number, not at a polynomial")
                })?;
                Ok(kernel.value(&point, &self.control)?.into())
            }
            (&Value::Builtin(builtin), ..) | (_, _, Some(builtin)) => {
                (builtin.run)(&mut Call::new(self, builtin, arguments, span)?)
            }
            (Value::Polynomial(_), ..) => {
                bail!("a polynomial takes numbers or polynomials, without names")
            }
            (Value::Kernel(_), ..) => bail!("a kernel takes one number"),
            (other, ..) => {
                let hint = match other {
                    Value::Number(_) => Some("to multiply, write `*`".to_owned()),
                    Value::List(_) | Value::Matrix(_) | Value::Samples(_) | Value::Moments(_) => {
                        Some("to index, use square brackets".to_owned())
                    }
                    _ => None,
                };
                Err(Fault::runtime(format!("cannot call {}", other.description())).with_hint(hint))
            }
        }
    }

    fn call_foreign(&self, function: &Arc<Foreign>, arguments: Vec<Argument>) -> Outcome<Value> {
        let host = self
            .host
            .as_ref()
            .ok_or_else(|| invalid!("{} cannot be called here", function.name))?;
        let function = function.clone();
        let arguments = Vec::from_iter(
            arguments
                .into_iter()
                .map(|argument| (argument.name, argument.value)),
        );
        Ok(host.ask(move |host| host.call(&function, arguments))??)
    }

    fn call_function(
        &mut self,
        function: &Arc<Function>,
        captured: &Arc<Record>,
        arguments: Vec<Argument>,
        span: Span,
    ) -> Outcome<Value> {
        limits::CALL_DEPTH.check(self.call_depth + 1)?;
        self.control.check()?;
        self.sources
            .entry(function.source.id)
            .or_insert_with(|| function.source.clone());
        let names: Vec<&str> = function.parameters.iter().map(|name| &**name).collect();
        // The unnamed first local marks the frame as a function's, even with no parameters.
        let mut locals = vec![(Name::from(""), Value::None)];
        locals.extend(
            captured
                .fields
                .iter()
                .map(|(name, value)| (Name::from(name.as_str()), value.clone())),
        );
        locals.push((
            function.name.clone(),
            Value::Function(function.clone(), captured.clone()),
        ));
        for (name, argument) in
            function
                .parameters
                .iter()
                .zip(bind(&function.name, &names, arguments)?)
        {
            locals.push((
                name.clone(),
                argument
                    .ok_or_else(|| invalid!("{} needs its argument `{name}`", function.name))?
                    .value,
            ));
        }
        let outer = std::mem::replace(&mut self.frame, self.locals.len());
        self.locals.append(&mut locals);
        self.call_depth += 1;
        let enclosing = std::mem::take(&mut self.enclosing);
        let outcome = self.evaluate(&function.body);
        self.enclosing = enclosing;
        self.call_depth -= 1;
        self.locals
            .truncate(std::mem::replace(&mut self.frame, outer));
        outcome.map_err(|fault| fault.called_from(span))
    }
}
