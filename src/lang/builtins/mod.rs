//! The built-in functions. One record for each feeds calls, help, completion and the reference.

mod algebra;
mod arguments;
mod experiments;
mod files;
mod general;
mod kernels;
mod lists;
mod matrices;
mod moments;
mod numbers;
mod polynomials;
mod recovery;
mod sampling;
mod sequences;
mod shapes;
mod storage;
mod symbols;
mod theorem;
mod transforms;

use std::collections::HashMap;

pub use arguments::{Argument, Call, FromValue};

use super::fault::Outcome;
use super::value::Value;
use crate::control::Lazy;

#[derive(Debug)]
pub struct Builtin {
    /// `name(required, optional=default, rest...)`. Defaults are only shown here: the function
    /// applies them. `fields=...` takes any named arguments.
    pub signature: &'static str,
    pub summary: &'static str,
    /// Run for the reference, and by the tests.
    pub example: &'static str,
    pub run: fn(&mut Call) -> Outcome<Value>,
}

impl Builtin {
    pub fn name(&self) -> &'static str {
        self.signature.split('(').next().unwrap_or_default()
    }

    /// Each parameter as it stands in the signature.
    pub fn parameters(&self) -> impl Iterator<Item = &'static str> + Clone {
        let list = &self.signature[self.name().len() + 1..self.signature.len() - 1];
        list.split(", ")
            .filter(|parameter| parameter.starts_with(char::is_alphabetic))
    }

    /// The parameters that can be given by name.
    pub fn parameter_names(&self) -> impl Iterator<Item = &'static str> {
        self.parameters()
            .filter(|parameter| !parameter.ends_with("..."))
            .filter_map(|parameter| parameter.split('=').next())
    }
}

pub const GROUPS: &[(&str, &[Builtin])] = &[
    ("General", general::BUILTINS),
    ("Numbers", numbers::BUILTINS),
    ("Lists", lists::BUILTINS),
    ("Sequences", sequences::BUILTINS),
    ("Polynomials", polynomials::BUILTINS),
    ("Algebra", algebra::BUILTINS),
    ("Symbols", symbols::BUILTINS),
    ("Matrices", matrices::BUILTINS),
    ("Kernels", kernels::BUILTINS),
    ("Shapes", shapes::BUILTINS),
    ("Transforms", transforms::BUILTINS),
    ("Moments", moments::BUILTINS),
    ("Theorem", theorem::BUILTINS),
    ("Sampling", sampling::BUILTINS),
    ("Recovery", recovery::BUILTINS),
    ("Experiments", experiments::BUILTINS),
    ("Files", files::BUILTINS),
];

pub fn all() -> impl Iterator<Item = &'static Builtin> {
    GROUPS.iter().flat_map(|group| group.1)
}

pub fn find(name: &str) -> Option<&'static Builtin> {
    static BY_NAME: Lazy<HashMap<&str, &Builtin>> =
        Lazy::new(|| all().map(|builtin| (builtin.name(), builtin)).collect());
    BY_NAME.get(name).copied()
}
