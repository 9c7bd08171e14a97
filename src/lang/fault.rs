//! An error in a program: what kind it is, what went wrong, and where.

use super::syntax::Span;
use crate::control::Error;

/// At which stage code failed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It does not parse.
    Syntax,
    /// It does not parse, but more input could mend that.
    Unfinished,
    /// A statement failed.
    Runtime,
    /// It was stopped from outside.
    Interrupted,
}

#[derive(Debug, Clone)]
pub struct Details {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    pub hint: Option<String>,
    /// The outermost call or `include` that led there.
    pub caller: Option<Span>,
    /// Set when this is no error, but the way out to the innermost loop.
    pub jump: Option<Jump>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Jump {
    Break,
    Continue,
}

/// Boxed, because every step of evaluation returns room for one.
#[derive(Debug, Clone)]
pub struct Fault(Box<Details>);

pub type Outcome<T> = Result<T, Fault>;

impl Fault {
    pub fn new(severity: Severity, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            severity,
            message: message.into(),
            span: None,
            hint: None,
            caller: None,
            jump: None,
        }))
    }

    pub fn runtime(message: impl Into<String>) -> Self {
        Self::new(Severity::Runtime, message)
    }

    pub fn jump(jump: Jump) -> Self {
        let mut fault = Self::runtime("this is outside any loop");
        fault.0.jump = Some(jump);
        fault
    }

    /// Places the fault, unless it already has a more exact place.
    pub fn at(mut self, span: Span) -> Self {
        self.0.span.get_or_insert(span);
        self
    }

    pub fn with_hint(mut self, hint: impl Into<Option<String>>) -> Self {
        self.0.hint = hint.into();
        self
    }

    pub fn called_from(mut self, span: Span) -> Self {
        self.0.caller = self.0.span.map(|_| span);
        self.at(span)
    }

    pub fn details(&self) -> &Details {
        &self.0
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::new(
            if error == Error::Interrupted {
                Severity::Interrupted
            } else {
                Severity::Runtime
            },
            error.to_string(),
        )
    }
}

pub trait Placed<T> {
    fn at(self, span: Span) -> Outcome<T>;
}

impl<T, E: Into<Fault>> Placed<T> for Result<T, E> {
    fn at(self, span: Span) -> Outcome<T> {
        self.map_err(|error| error.into().at(span))
    }
}

/// "did you mean ...?", if one of the known names is one typo away, or starts or ends with this one.
pub fn suggestion<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // Comparing is quadratic, and nobody mistypes a name this long.
    const LONGEST: usize = 64;
    // Below these lengths one edit, or two, often turns a word into an unrelated one.
    const LEAST_FOR_ONE_EDIT: usize = 4;
    const LEAST_FOR_TWO_EDITS: usize = 8;

    let lowered = Some(wrong.to_lowercase()).filter(|lowered| lowered.len() <= LONGEST)?;
    let length = lowered.chars().count();
    let allowed =
        usize::from(length >= LEAST_FOR_ONE_EDIT) + usize::from(length >= LEAST_FOR_TWO_EDITS);
    let distance = |name: &str| {
        let name = name.to_lowercase();
        let edits = strsim::osa_distance(&lowered, &name);
        // A typo seldom hits the first letter, and in a short word it drops or swaps one.
        let is_typo = edits <= allowed && name.chars().next() == lowered.chars().next()
            || edits == 1 && length + 1 >= LEAST_FOR_ONE_EDIT && is_rearranged(&lowered, &name);
        let is_part = length >= LEAST_FOR_ONE_EDIT
            && (name.starts_with(&lowered) || name.ends_with(&format!("_{lowered}")));
        (is_typo || is_part).then_some(edits)
    };
    let candidates = known.into_iter().filter(|name| name.len() <= LONGEST);
    let (_, nearest) = candidates
        .filter_map(|name| Some((distance(name)?, name)))
        .min()?;
    Some(format!("did you mean `{nearest}`?"))
}

/// Whether every letter that was typed is in the name.
fn is_rearranged(typed: &str, name: &str) -> bool {
    typed.chars().all(|letter| name.contains(letter))
}
