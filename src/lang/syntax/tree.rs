//! Source text, places in it, and its syntax tree.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::number::Number;

/// A program's text, and where it came from.
#[derive(Debug)]
pub struct Source {
    /// No two have the same, so a function can be called in any session.
    pub id: usize,
    pub name: String,
    pub text: String,
    pub path: Option<PathBuf>,
}

impl Source {
    pub fn new(name: &str, text: String, path: Option<PathBuf>) -> Arc<Self> {
        static NEXT_ID: AtomicUsize = AtomicUsize::new(Span::NOWHERE.source + 1);
        Arc::new(Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            name: name.to_owned(),
            text,
            path,
        })
    }
}

/// A range of bytes in the source that has this id.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    pub source: usize,
    pub start: usize,
    pub end: usize,
}

impl Span {
    /// For a call that was not made by code.
    pub const NOWHERE: Self = Self {
        source: 0,
        start: 0,
        end: 0,
    };

    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }
}

pub type Name = Arc<str>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Range,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

#[derive(Debug)]
pub struct Expression {
    pub form: ExpressionForm,
    pub span: Span,
}

/// Runs of operators and of suffixes are flat, so that only real nesting makes the tree deep.
#[derive(Debug)]
pub enum ExpressionForm {
    /// A literal past the limits fails only when it is evaluated.
    Number(crate::control::Result<Number>),
    Text(Name),
    Name(Name),
    List(Vec<Expression>),
    Comprehension(Box<Expression>, Vec<Clause>),
    Negate(Box<Expression>),
    Not(Box<Expression>),
    /// Operators of one precedence, applied from the left.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    /// `a < b <= c` compares each neighbouring pair.
    Comparison(Box<Expression>, Vec<(Operator, Expression)>),
    Suffixed(Box<Expression>, Vec<(Suffix, Span)>),
    /// Each condition with its block; the last may have no condition.
    If(Vec<(Option<Expression>, Vec<Statement>)>),
    Block(Vec<Statement>),
}

#[derive(Debug)]
pub enum Clause {
    For(Name, Expression),
    If(Expression),
}

#[derive(Debug)]
pub enum Suffix {
    Call(Vec<(Option<Name>, Expression, Span)>),
    Index(Vec<Expression>),
    Field(Name),
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Expression,
    pub text: String,
    /// The program that the body's spans point into.
    pub source: Arc<Source>,
}

#[derive(Debug)]
pub enum Action {
    Evaluate(Expression),
    Assign(Name, Expression),
    Define(Arc<Function>),
    /// A variable, the indices and fields that lead to one of its parts, and that part's new value.
    AssignPart(Name, Vec<(Suffix, Span)>, Expression),
    For(Name, Expression, Vec<Statement>),
    While(Expression, Vec<Statement>),
}

#[derive(Debug)]
pub struct Statement {
    pub action: Action,
    pub span: Span,
    /// A `;` follows it.
    pub is_silent: bool,
}
