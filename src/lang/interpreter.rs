//! The state of a running program, and its statements.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use super::fault::{Fault, Outcome, Placed, suggestion};
use super::host::HostLine;
use super::syntax::tokens::{self, INDETERMINATES};
use super::syntax::{
    Action, Expression, ExpressionForm, Name, Operator, Source, Span, Statement, parse,
};
use super::value::{Origin, Record, Value};
use super::{builtins, foreign_names, operators};
use crate::algebra::Polynomial;
use crate::control::{Control, ensure, limits};
use crate::io::{encoding, read_bytes};
use crate::number::Number;
use crate::plot::Figure;

/// What a program puts out. The language itself prints nothing.
pub enum Emission<'a> {
    Value(&'a Value),
    Text(&'a str),
    Figure(&'a Figure),
    /// The state after a typed statement, to fall back on if a later one has to be abandoned.
    Checkpoint(&'a Interpreter),
}

/// A checkpoint copies every name, so only this many statements of one input get one.
const MOST_CHECKPOINTS: usize = 1000;

pub type Sink = Arc<dyn Fn(Emission) + Send + Sync>;

pub const CONSTANTS: [&str; 6] = ["pi", "true", "false", "none", "inf", "nan"];

/// The value of a constant or of an indeterminate.
pub fn constant(name: &str) -> Option<Value> {
    Some(match name {
        "pi" => Number::pi().into(),
        "true" | "false" => (name == "true").into(),
        "none" => Value::None,
        "inf" => f64::INFINITY.into(),
        "nan" => f64::NAN.into(),
        _ => Polynomial::of_slot(INDETERMINATES.iter().position(|known| *known == name)?).into(),
    })
}

/// A clone shares every value, so it is a cheap snapshot.
#[derive(Clone)]
pub struct Interpreter {
    pub control: Control,
    sink: Sink,
    pub(super) host: Option<HostLine>,
    /// Whether a statement with no `;` shows its value, which then becomes `ans`.
    pub(super) shows_values: bool,
    /// The source texts that the current input has reached, by id.
    pub sources: BTreeMap<usize, Arc<Source>>,
    pub globals: BTreeMap<Name, Value>,
    /// The globals that have been given a value, if a front end wants to know.
    pub(super) assigned: Option<BTreeSet<Name>>,
    /// Parameters and loop variables, innermost last. A function sees those from `frame` on.
    pub(super) locals: Vec<(Name, Value)>,
    pub(super) frame: usize,
    pub(super) call_depth: usize,
    pub(super) enclosing: Enclosing,
    /// The places that have been warned of, so that a loop warns only once.
    pub(super) warned: Vec<Span>,
    /// The files being run, outermost first.
    running: Vec<PathBuf>,
    /// The statements that succeeded, as they were typed.
    pub transcript: Vec<String>,
    pub(super) started: Instant,
    /// The seed for the next random call that names none. It counts up, so calls differ but a script repeats.
    pub(super) next_seed: u64,
}

/// The loops around a statement, within its own function or file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Enclosing {
    #[default]
    Nothing,
    OnlyFor,
    While,
}

impl Interpreter {
    pub fn new(arguments: &[String]) -> Self {
        let arguments = Value::list(arguments.iter().cloned()).unwrap_or(Value::None);
        Self {
            control: Control::default(),
            sink: Arc::new(|_| {}),
            host: None,
            shows_values: true,
            sources: BTreeMap::new(),
            assigned: None,
            globals: BTreeMap::from([("args".into(), arguments)]),
            locals: Vec::new(),
            frame: 0,
            call_depth: 0,
            enclosing: Enclosing::Nothing,
            warned: Vec::new(),
            running: Vec::new(),
            transcript: Vec::new(),
            started: Instant::now(),
            next_seed: 0,
        }
    }

    /// Sets where output goes and how work is stopped. The default precision is kept.
    pub fn connect(&mut self, control: &Control, sink: impl Fn(Emission) + Send + Sync + 'static) {
        self.control = control.with_working_digits(self.control.digits());
        self.sink = Arc::new(sink);
    }

    pub(super) fn emit(&self, output: Emission) {
        (self.sink)(output);
    }

    /// Runs a program, and gives its last value. Nothing runs unless all of it parses; statements
    /// before a failure stay done.
    pub fn run(&mut self, name: &str, text: &str) -> Outcome<Value> {
        self.run_source(Source::new(name, text.to_owned(), None))
    }

    /// Runs a program in any of the encodings that scripts may have.
    pub fn run_bytes(&mut self, name: &str, bytes: &[u8], path: Option<PathBuf>) -> Outcome<Value> {
        let decoded = encoding::decode(bytes).map_err(|error| error.in_file(Path::new(name)))?;
        let has_doubtful_code = || {
            decoded
                .text
                .lines()
                .any(|line| !line.split('#').next().unwrap_or_default().is_ascii())
        };
        if decoded.is_guessed && has_doubtful_code() {
            self.control.warn(&format!(
                "{name} is not Unicode, so it was read as Windows-1252"
            ));
        }
        self.run_source(Source::new(name, decoded.text, path))
    }

    pub fn run_file(&mut self, path: &Path) -> Outcome<Value> {
        let bytes = read_bytes(path, &limits::TEXT_LENGTH)?;
        let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        if self.running.contains(&identity) {
            return Err(Fault::runtime(format!(
                "{} includes itself",
                path.display()
            )));
        }
        limits::NESTING.check(self.running.len() + 1)?;
        self.running.push(identity);
        // An included file is a program of its own: it sees no local, and defines globals.
        let outer = (
            std::mem::take(&mut self.locals),
            std::mem::take(&mut self.frame),
            std::mem::take(&mut self.enclosing),
        );
        let outcome = self.run_bytes(&path.display().to_string(), &bytes, Some(path.to_owned()));
        (self.locals, self.frame, self.enclosing) = outer;
        self.running.pop();
        outcome
    }

    /// A path as seen from the script that names it, if there is such a file there.
    pub(super) fn beside_script(&self, path: &Path, span: Span) -> PathBuf {
        let folder = self
            .sources
            .get(&span.source)
            .and_then(|source| source.path.as_deref()?.parent());
        folder
            .map(|folder| folder.join(path))
            .filter(|beside| beside.exists())
            .unwrap_or_else(|| path.to_owned())
    }

    fn run_source(&mut self, source: Arc<Source>) -> Outcome<Value> {
        let is_typed = self.running.is_empty();
        if is_typed {
            self.sources.clear();
        }
        self.sources.insert(source.id, source.clone());
        let mut last = Value::Void;
        let statements = parse(&source)?;
        for (done, statement) in statements.iter().enumerate() {
            if is_typed && (1..=MOST_CHECKPOINTS).contains(&done) {
                self.emit(Emission::Checkpoint(self));
            }
            last = self.execute(statement, self.shows_values)?;
            if is_typed {
                let end = if statement.is_silent { ";" } else { "" };
                self.transcript.push(format!(
                    "{}{end}",
                    &source.text[statement.span.start..statement.span.end]
                ));
            }
        }
        Ok(last)
    }

    /// Gives the value of the last statement. With `shows`, expression statements show theirs.
    pub(super) fn block(&mut self, statements: &[Statement], shows: bool) -> Outcome<Value> {
        statements
            .iter()
            .try_fold(Value::Void, |_, statement| self.execute(statement, shows))
    }

    fn execute(&mut self, statement: &Statement, shows: bool) -> Outcome<Value> {
        self.control.check().at(statement.span)?;
        let shows = shows && !statement.is_silent;
        match &statement.action {
            Action::Evaluate(Expression {
                form: ExpressionForm::If(branches),
                ..
            }) => {
                return self.conditional(branches, shows);
            }
            Action::Evaluate(Expression {
                form: ExpressionForm::Block(statements),
                ..
            }) => {
                return self.block(statements, shows);
            }
            Action::Evaluate(expression) => {
                if let ExpressionForm::Name(name) = &expression.form
                    && let Some(jump) = self.jump_named(name)
                {
                    return Err(jump.at(expression.span));
                }
                let value = self.evaluate(expression)?;
                if shows && !matches!(value, Value::Void) {
                    self.emit(Emission::Value(&value));
                    self.assign_global("ans".into(), value.clone());
                }
                return Ok(value);
            }
            Action::Assign(name, expression) => {
                self.check_assignable(name, statement.span)?;
                let value = self.evaluate(expression)?;
                self.assign(name, value.or_none());
            }
            Action::AssignPart(name, path, expression) => {
                self.check_assignable(name, statement.span)?;
                self.assign_part(name, path, expression)
                    .at(statement.span)?;
            }
            Action::Define(function) => {
                self.check_assignable(&function.name, statement.span)?;
                let in_scope = self.locals[self.frame..]
                    .iter()
                    .filter(|local| function.text.contains(&*local.0));
                let captured = Record::new(
                    in_scope
                        .map(|(name, value)| (name.to_string(), value.clone()))
                        .collect(),
                    Origin::Plain,
                );
                self.assign(
                    &function.name,
                    Value::Function(function.clone(), captured.at(statement.span)?),
                );
            }
            Action::For(name, list, body) => self.for_each(name, list, &mut |this| {
                this.pass(Enclosing::OnlyFor, body, shows)
            })?,
            Action::While(condition, body) => self.repeat(condition, body, shows)?,
        }
        Ok(Value::Void)
    }

    pub(super) fn conditional(
        &mut self,
        branches: &[(Option<Expression>, Vec<Statement>)],
        shows: bool,
    ) -> Outcome<Value> {
        for (condition, body) in branches {
            if condition
                .as_ref()
                .map_or(Ok(true), |condition| self.truth(condition))?
            {
                return self.block(body, shows);
            }
        }
        Ok(Value::Void)
    }

    fn local(&self, name: &str) -> Option<usize> {
        (self.frame..self.locals.len()).rfind(|&at| &*self.locals[at].0 == name)
    }

    fn check_assignable(&self, name: &str, statement: Span) -> Outcome<()> {
        let (what, hint) = match name {
            _ if self.local(name).is_some() => return Ok(()),
            _ if INDETERMINATES.contains(&name) => (
                "an indeterminate",
                format!(
                    "use another name, such as `{name}0`; to substitute, call the polynomial: p(1, 2)"
                ),
            ),
            _ if CONSTANTS.contains(&name) => ("a constant", "use another name".to_owned()),
            _ => return Ok(()),
        };
        let text = &self.sources[&statement.source].text[statement.start..];
        let span = Span {
            end: statement.start
                + if text.starts_with('π') {
                    'π'.len_utf8()
                } else {
                    name.len()
                },
            ..statement
        };
        Err(
            Fault::runtime(format!("cannot assign to `{name}`: it is {what}"))
                .at(span)
                .with_hint(hint),
        )
    }

    /// Inside a function a new name is local to the call; elsewhere it is global.
    fn assign(&mut self, name: &Name, value: Value) {
        match self.local(name) {
            Some(at) => self.locals[at].1 = value,
            None if self.local("").is_some() => self.locals.push((name.clone(), value)),
            None => self.assign_global(name.clone(), value),
        }
    }

    fn assign_global(&mut self, name: Name, value: Value) {
        if let Some(assigned) = &mut self.assigned {
            assigned.insert(name.clone());
        }
        self.globals.insert(name, value);
    }

    /// The variable that an assignment to this name changes. Inside a function, that is a copy of a global.
    pub(super) fn variable_to_change(&mut self, name: &Name) -> Outcome<&mut Value> {
        let value = self.variable(name).cloned().ok_or_else(|| {
            Fault::runtime(format!("there is no variable `{name}` to change a part of"))
                .with_hint("a function is written with round brackets, as in f(a) = a^2".to_owned())
        })?;
        self.assign(name, value);
        Ok(match self.local(name) {
            Some(at) => &mut self.locals[at].1,
            None => self.globals.entry(name.clone()).or_insert(Value::None),
        })
    }

    pub fn set_global(&mut self, name: &str, value: Value) -> crate::control::Result<()> {
        let is_name = tokens::name::<()>(name) == Ok(("", name));
        let is_reserved = INDETERMINATES.contains(&name) || CONSTANTS.contains(&name);
        ensure!(
            is_name && !is_reserved,
            "{name:?} cannot be the name of a variable"
        );
        self.assign_global(name.into(), value);
        Ok(())
    }

    pub fn variable(&self, name: &str) -> Option<&Value> {
        self.local(name)
            .map(|at| &self.locals[at].1)
            .or_else(|| self.globals.get(name))
    }

    pub(super) fn look_up(&self, name: &str) -> Outcome<Value> {
        if let Some(value) = self.variable(name) {
            return Ok(value.clone());
        }
        if let Some(value) = constant(name) {
            return Ok(value);
        }
        Ok(match name {
            "xy" => operators::apply(
                Operator::Multiply,
                &self.look_up("x")?,
                &self.look_up("y")?,
                &self.control,
            )?,
            _ => Value::Builtin(builtins::find(name).ok_or_else(|| self.unknown(name))?),
        })
    }

    fn unknown(&self, name: &str) -> Fault {
        let hint = match name {
            "ans" => Some("`ans` is the last value shown, and none has been yet".to_owned()),
            _ => {
                let in_lower_case = builtins::find(&name.to_lowercase()).map(|builtin| {
                    format!(
                        "did you mean `{}`? It is called as {}",
                        builtin.name(),
                        builtin.signature
                    )
                });
                in_lower_case
                    .or_else(|| foreign_names::advice(name))
                    .or_else(|| suggestion(name, self.names()))
            }
        };
        Fault::runtime(format!("unknown name `{name}`")).with_hint(hint)
    }

    /// Every variable, constant and built-in that can be named here.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let variables = self.locals[self.frame..]
            .iter()
            .map(|local| &local.0)
            .chain(self.globals.keys());
        variables
            .map(|name| &**name)
            .chain(CONSTANTS)
            .chain(builtins::all().map(|builtin| -> &str { builtin.name() }))
    }
}
