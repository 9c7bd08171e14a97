//! The language: its syntax, values, evaluator, display and built-ins.

mod access;
pub mod builtins;
mod call;
pub mod display;
mod evaluate;
mod fault;
pub mod help;
mod interpreter;
mod operators;
pub mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use fault::{Fault, Severity, suggestion};
pub use interpreter::{Interpreter, Output};
pub use value::Value;
