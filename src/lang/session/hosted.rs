//! A session under a host, which works with values and not with code, and may do so from several threads at once.
//!
//! Each request runs in a branch of the session. What it assigns is merged back afterwards, so no lock is held
//! while it runs, and a function of the host's may make requests of its own.

use super::worker::{self, Audience};
use super::{ScriptError, Session};
use crate::control::{Control, Result, invalid};
use crate::lang::builtins::{Argument, FromValue};
use crate::lang::fault::Outcome;
use crate::lang::host::Host;
use crate::lang::interpreter::Interpreter;
use crate::lang::syntax::{Name, Operator, Span};
use crate::lang::value::Value;
use crate::lang::{access, evaluate, operators};
use crate::shape::Shape;
pub use worker::report_of;

pub enum HostRequest {
    /// Code, with variables to set first.
    Run(String, Vec<(String, Value)>),
    Call(Value, Vec<(Option<Name>, Value)>),
    /// An operator as the language writes it, with its one or two operands.
    Operate(String, Vec<Value>),
    Index(Value, Vec<Value>),
    Field(Value, String),
}

impl HostRequest {
    fn carry_out(self, interpreter: &mut Interpreter) -> Outcome<Value> {
        let (span, control) = (Span::NOWHERE, &interpreter.control);
        match self {
            Self::Run(code, variables) => {
                for (name, value) in variables {
                    interpreter.set_global(&name, value)?;
                }
                interpreter.run("input", &code)
            }
            Self::Call(callee, given) => {
                let arguments =
                    given
                        .into_iter()
                        .map(|(name, value)| Argument { name, value, span });
                interpreter.call_with(&callee, None, arguments.collect(), span)
            }
            Self::Operate(symbol, operands) => operate(&symbol, &operands, control),
            Self::Index(value, indices) => access::index(&value, &indices, control),
            Self::Field(value, name) => value.computed_field(&name, control),
        }
    }
}

fn operate(symbol: &str, operands: &[Value], control: &Control) -> Outcome<Value> {
    use Operator::{
        Add, AtLeast, AtMost, Divide, Equal, Greater, Less, Multiply, Power, Remainder, Subtract,
    };
    let among = |operators: &[Operator]| {
        operators
            .iter()
            .copied()
            .find(|operator| operator.symbol() == symbol)
    };
    match (symbol, operands) {
        ("-", [operand]) => Ok(operators::negate(operand, control)?),
        ("not", [operand]) => evaluate::opposite(operand, Span::NOWHERE),
        ("and" | "or", [left, right]) => evaluate::combined(
            &Shape::from_value(left)?,
            symbol == "or",
            right,
            Span::NOWHERE,
        ),
        (_, [left, right])
            if let Some(operator) = among(&[Add, Subtract, Multiply, Divide, Remainder, Power]) =>
        {
            Ok(operators::apply(operator, left, right, control)?)
        }
        (_, [left, right])
            if let Some(operator) = among(&[Equal, Less, AtMost, Greater, AtLeast]) =>
        {
            Ok(operators::compare(operator, left, right)?)
        }
        _ => Err(invalid!(
            "there is no operator `{symbol}` of {} operands",
            operands.len()
        )
        .into()),
    }
}

pub struct SessionBranch {
    session: Session,
    first_digits: u32,
}

impl Session {
    /// Its unseeded random numbers come from `entropy`, since two branches must not repeat each other.
    pub(crate) fn branch(&self, entropy: u64) -> SessionBranch {
        let mut session = self.clone();
        session.interpreter.assigned = Some(Default::default());
        // The top bits stay clear, so that adding the offset of automatic seeds and counting up cannot overflow.
        session.interpreter.next_seed = entropy >> 3;
        SessionBranch {
            first_digits: self.interpreter.control.digits(),
            session,
        }
    }

    /// Takes over the variables that the branch assigned, and any precision that it set. Gives the old values.
    pub(crate) fn merge(&mut self, branch: &SessionBranch) -> Vec<Value> {
        let (ours, theirs) = (&mut self.interpreter, &branch.session.interpreter);
        if theirs.control.digits() != branch.first_digits {
            ours.control = ours.control.with_working_digits(theirs.control.digits());
        }
        let assigned = theirs.assigned.iter().flatten();
        assigned
            .filter_map(|name| {
                ours.globals
                    .insert(name.clone(), theirs.globals.get(name)?.clone())
            })
            .collect()
    }
}

impl SessionBranch {
    pub fn carry_out(
        &mut self,
        request: HostRequest,
        host: &mut dyn Host,
    ) -> std::result::Result<Value, ScriptError> {
        self.supervise(host, |interpreter| request.carry_out(interpreter))
    }

    /// For other work that may be long or deep, such as writing out a value.
    pub fn compute<T: Send + 'static>(
        &mut self,
        host: &mut dyn Host,
        work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
    ) -> std::result::Result<T, ScriptError> {
        self.supervise(host, |interpreter| Ok(work(&interpreter.control)?))
    }

    fn supervise<T: Send + 'static>(
        &mut self,
        host: &mut dyn Host,
        work: impl FnOnce(&mut Interpreter) -> Outcome<T> + Send + 'static,
    ) -> std::result::Result<T, ScriptError> {
        let Session {
            interpreter,
            interrupter,
            ..
        } = &mut self.session;
        worker::run(interpreter, Audience::Host(host), interrupter, work)
            .map_err(|fault| ScriptError::new(&fault, &interpreter.sources))
    }
}
