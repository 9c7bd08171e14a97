//! The language: its syntax, values, evaluator, display and built-ins.

mod access;
pub mod builtins;
mod call;
pub mod display;
mod evaluate;
mod fault;
mod foreign_names;
mod help;
pub mod host;
mod interpreter;
mod loops;
mod matrices;
mod operators;
mod parts;
#[cfg(feature = "python")]
pub mod serial;
mod session;
mod symbols;
pub mod syntax;
#[cfg(test)]
mod tests;
mod value;

pub use fault::{Severity, suggestion};
pub use interpreter::constant;
#[cfg(feature = "python")]
pub use session::hosted;
pub use session::{Completions, Interrupter, Output, Place, ScriptError, ScriptValue, Session};
pub use value::{Foreign, List, Origin, Value};
