//! Help with a line that is being typed: the names that could come next, and signatures.

use super::Session;
use crate::lang::builtins::{self, Builtin, GROUPS};
use crate::lang::help;
use crate::lang::syntax::partial::{callee, word_start};
use crate::lang::syntax::tokens::is_name_character;
use crate::lang::value::Value;

/// From [`Session::complete`].
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Completions {
    /// The byte from which a candidate replaces what was typed.
    pub start: usize,
    /// In order. A function's name ends in `(`, and an argument's in `=`.
    pub candidates: Vec<String>,
}

impl Session {
    /// The ways to finish the name that `typed` ends in: variables, built-ins, named arguments of
    /// the call that is open, fields after a dot, and topics after `help`.
    pub fn complete(&self, typed: &str) -> Completions {
        let (before, word) = typed.split_at(word_start(typed));
        let mut candidates = self.candidates(before);
        candidates.retain(|name| name.starts_with(word));
        candidates.sort();
        candidates.dedup();
        Completions {
            start: before.len(),
            candidates,
        }
    }

    /// The signature of the function whose call is still open at the end of `typed`.
    pub fn signature(&self, typed: &str) -> Option<String> {
        let name = callee(typed)?;
        Some(match self.interpreter.variable(name) {
            Some(Value::Function(function, _)) => {
                format!("{name}({})", function.parameters.join(", "))
            }
            _ => builtins::find(name)?.signature.to_owned(),
        })
    }

    /// The fields of the value that a chain of names such as `r.stages` stands for.
    fn fields_of(&self, chain: &str) -> Option<Vec<String>> {
        let mut names = chain[chain
            .trim_end_matches(|c| is_name_character(c) || c == '.')
            .len()..]
            .split('.');
        let first = self.interpreter.variable(names.next()?)?.clone();
        let value = names.try_fold(first, |value, name| value.field(name).ok())?;
        Some(
            value
                .field_names()
                .into_iter()
                .filter(|name| name.chars().all(is_name_character))
                .map(String::from)
                .collect(),
        )
    }

    fn candidates(&self, before: &str) -> Vec<String> {
        if let Some(chain) = before
            .strip_suffix('.')
            .filter(|chain| !chain.ends_with('.'))
        {
            return self.fields_of(chain).unwrap_or_default();
        }
        let is_topic = ["help ", "?", "help(", ":help "]
            .iter()
            .any(|start| before.ends_with(start));
        let is_call = |name: &str| {
            !is_topic
                && self
                    .interpreter
                    .variable(name)
                    .map_or(builtins::find(name).is_some(), |value| {
                        matches!(value, Value::Function(..))
                    })
        };
        let mut names: Vec<String> = self
            .interpreter
            .names()
            .map(|name| format!("{name}{}", if is_call(name) { "(" } else { "" }))
            .collect();
        if before.trim_end().ends_with([',', '(']) {
            let optional = callee(before)
                .and_then(builtins::find)
                .into_iter()
                .flat_map(Builtin::parameters);
            names.extend(
                optional
                    .filter(|parameter| !parameter.ends_with("..."))
                    .filter_map(|parameter| Some(format!("{}=", parameter.split_once('=')?.0))),
            );
        }
        if is_topic && !before.ends_with('(') {
            names.extend(
                help::TOPICS
                    .map(String::from)
                    .into_iter()
                    .chain(GROUPS.iter().map(|group| group.0.to_lowercase())),
            );
        }
        names
    }
}
