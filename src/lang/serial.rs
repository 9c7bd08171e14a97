//! A value as bytes, whole, for another process of the same program. Unlike a saved file, this keeps the last bit of
//! a real and all that a result knows. It follows the layout of the types, so only the same version reads it.

use std::sync::Arc;

use super::builtins::{self, Builtin};
use super::syntax::{Action, Function, Source, parse};
use super::value::Value;
use crate::control::{Result, ensure, invalid};
use crate::number::serial::StandIn;

const VERSION: &str = env!("CARGO_PKG_VERSION");

pub fn to_bytes(value: &Value) -> Result<Vec<u8>> {
    postcard::to_allocvec(&(VERSION, value))
        .map_err(|_| invalid!("a value that holds a Python function cannot be pickled"))
}

pub fn from_bytes(bytes: &[u8]) -> Result<Value> {
    let damaged = |_| invalid!("this pickle is damaged");
    let (version, rest): (&str, _) = postcard::take_from_bytes(bytes).map_err(damaged)?;
    ensure!(
        version == VERSION,
        "this was pickled by algshapes {version}, and this is {VERSION}; to keep a value across versions, use save"
    );
    postcard::from_bytes(rest).map_err(damaged)
}

impl StandIn for Arc<Function> {
    /// A function is stored as its definition.
    type Form = String;

    fn to_form(&self) -> String {
        self.text.clone()
    }

    fn from_form(text: String) -> Option<Self> {
        match parse(&Source::new("input", text, None)).ok()?.pop()?.action {
            Action::Define(function) => Some(function),
            _ => None,
        }
    }
}

impl StandIn for &'static Builtin {
    /// A built-in is stored as its name.
    type Form = String;

    fn to_form(&self) -> String {
        self.name().to_owned()
    }

    fn from_form(name: String) -> Option<Self> {
        builtins::find(&name)
    }
}
