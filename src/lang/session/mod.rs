//! The language as a library: [`Session`], and what it hands to its caller.

mod completion;
mod error;
#[cfg(feature = "python")]
pub mod hosted;
mod output;
mod thread;
mod worker;

use std::path::Path;
use std::sync::Arc;

use super::fault::{Outcome, Severity};
use super::interpreter::Interpreter;
use super::value::Value;
use super::{help, syntax};
use crate::data::Data;
pub use completion::Completions;
pub use error::{Place, ScriptError};
use output::OutputListener;
pub use output::{Output, ScriptValue};
use worker::Audience;
pub use worker::Interrupter;

/// Runs code in the `algs` language, and keeps its variables from one run to the next. It prints
/// nothing: values, text, figures and warnings go to a listener.
///
/// A clone is a cheap, independent snapshot, with the same listener and its own [`Interrupter`].
///
/// ```
/// use algshapes::{Output, Session};
///
/// let mut session = Session::new().with_listener(|output| {
///     if let Output::Warning(message) = output {
///         eprintln!("{message}");
///     }
/// });
/// session.run("radius = 3")?;
/// let area = session.run("area(disk(radius))")?.unwrap();
/// assert_eq!(area.to_string(), "9*pi");
/// assert_eq!(session.complete("1 + radi").candidates, ["radius"]);
/// # Ok::<(), algshapes::ScriptError>(())
/// ```
pub struct Session {
    interpreter: Interpreter,
    arguments: Vec<String>,
    listener: OutputListener,
    interrupter: Interrupter,
}

impl Default for Session {
    fn default() -> Self {
        Self::with_arguments(&[])
    }
}

impl Clone for Session {
    fn clone(&self) -> Self {
        Self {
            interpreter: self.interpreter.clone(),
            arguments: self.arguments.clone(),
            listener: self.listener.clone(),
            interrupter: Interrupter::idle(),
        }
    }
}

impl Session {
    /// A session with no variables.
    pub fn new() -> Self {
        Self::default()
    }

    /// A session whose variable `args` lists these words, as for a script on the command line.
    pub fn with_arguments(arguments: &[String]) -> Self {
        Self {
            interpreter: Interpreter::new(arguments),
            arguments: arguments.to_vec(),
            listener: Arc::new(|_| {}),
            interrupter: Interrupter::idle(),
        }
    }

    /// Sends all output to `listener` as it is made. It may be called from any thread, and hears
    /// nothing new from a run that has been interrupted.
    pub fn with_listener(self, listener: impl Fn(Output) + Send + Sync + 'static) -> Self {
        Self {
            listener: Arc::new(listener),
            ..self
        }
    }

    /// The handle through which another thread stops a run.
    pub fn interrupter(&self) -> Interrupter {
        self.interrupter.clone()
    }

    /// Runs code, and gives the value of its last statement if that has one.
    ///
    /// # Errors
    /// If the code does not parse, and then none of it runs; or if a statement fails or is
    /// interrupted, and then those before it stay done.
    pub fn run(&mut self, code: &str) -> Result<Option<ScriptValue>, ScriptError> {
        self.run_named("input", code)
    }

    /// Runs code that errors will call by `name`.
    ///
    /// # Errors
    /// As for [`run`](Self::run).
    pub fn run_named(
        &mut self,
        name: &str,
        code: &str,
    ) -> Result<Option<ScriptValue>, ScriptError> {
        let (name, code) = (name.to_owned(), code.to_owned());
        self.supervise(move |interpreter| interpreter.run(&name, &code))
    }

    /// Runs code as if `;` followed every statement, so that it shows no value and leaves `ans` alone.
    pub(crate) fn run_silently(
        &mut self,
        name: &str,
        code: &str,
    ) -> Result<Option<ScriptValue>, ScriptError> {
        self.interpreter.shows_values = false;
        let outcome = self.run_named(name, code);
        self.interpreter.shows_values = true;
        outcome
    }

    /// Runs the content of a script, in any encoding that scripts may have.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the bytes are not text.
    pub fn run_bytes(
        &mut self,
        name: &str,
        bytes: &[u8],
    ) -> Result<Option<ScriptValue>, ScriptError> {
        let (name, bytes) = (name.to_owned(), bytes.to_vec());
        self.supervise(move |interpreter| interpreter.run_bytes(&name, &bytes, None))
    }

    /// Runs a script file.
    ///
    /// # Errors
    /// As for [`run`](Self::run), or if the file cannot be read as text.
    pub fn run_file(&mut self, path: impl AsRef<Path>) -> Result<Option<ScriptValue>, ScriptError> {
        let path = path.as_ref().to_owned();
        self.supervise(move |interpreter| interpreter.run_file(&path))
    }

    fn supervise(
        &mut self,
        work: impl FnOnce(&mut Interpreter) -> Outcome<Value> + Send + 'static,
    ) -> Result<Option<ScriptValue>, ScriptError> {
        match worker::run(
            &mut self.interpreter,
            Audience::Listener(&self.listener),
            &self.interrupter,
            work,
        ) {
            Ok(Value::Void) => Ok(None),
            Ok(value) => Ok(Some(ScriptValue(value))),
            Err(fault) => Err(ScriptError::new(&fault, &self.interpreter.sources)),
        }
    }

    /// The value of a variable.
    pub fn variable(&self, name: &str) -> Option<ScriptValue> {
        self.interpreter.variable(name).cloned().map(ScriptValue)
    }

    /// Every variable, by name. `args` is among them unless it is empty.
    pub fn variables(&self) -> impl Iterator<Item = (&str, ScriptValue)> {
        let is_listed = |name: &str, value: &Value| {
            name != "args" || !matches!(value, Value::List(list) if list.items().is_empty())
        };
        let all = self.interpreter.globals.iter();
        all.filter(move |(name, value)| is_listed(name, value))
            .map(|(name, value)| (&**name, ScriptValue(value.clone())))
    }

    /// Gives a variable a value from Rust.
    ///
    /// # Errors
    /// If a script could not assign to that name, or the value is past a limit.
    pub fn set_variable(&mut self, name: &str, data: impl Into<Data>) -> crate::Result<()> {
        self.interpreter.set_global(name, data.into().try_into()?)
    }

    /// The statements that succeeded, as they were typed, without those of script files.
    pub fn history(&self) -> &[String] {
        &self.interpreter.transcript
    }

    /// Forgets the variables, the history and the default precision.
    pub fn reset(&mut self) {
        self.interpreter = Interpreter::new(&self.arguments);
    }

    /// Whether code stops in the middle of a statement, so that more lines could complete it.
    pub fn is_unfinished(code: &str) -> bool {
        Self::syntax_fault(code) == Some(Severity::Unfinished)
    }

    /// How the code fails to parse, if it does.
    pub(crate) fn syntax_fault(code: &str) -> Option<Severity> {
        syntax::fault_in(code)
    }

    /// The help on a built-in, a group of them, or a topic such as `"limits"`.
    ///
    /// # Errors
    /// If there is no such topic; the hint names a near one.
    pub fn help(topic: &str) -> Result<String, ScriptError> {
        help::topic(topic).map_err(|fault| ScriptError::new(&fault, &Default::default()))
    }
}
