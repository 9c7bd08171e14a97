//! The language: its syntax, values, evaluator, display and built-ins.

mod access;
pub mod builtins;
mod call;
pub mod display;
mod evaluate;
mod fault;
mod foreign_names;
mod help;
mod interpreter;
mod loops;
mod matrices;
mod operators;
mod parts;
mod session;
mod symbols;
pub mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use fault::{Severity, suggestion};
pub use session::{Completions, Interrupter, Output, Place, ScriptError, ScriptValue, Session};
use value::Value;
