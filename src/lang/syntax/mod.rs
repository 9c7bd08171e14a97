//! Source text, its syntax tree, and the parser between them.

mod habits;
mod lookahead;
mod parser;
pub mod partial;
pub mod tokens;
mod tree;

pub use parser::parse;
pub use tree::{
    Action, Clause, Expression, ExpressionForm, Function, Name, Operator, Source, Span, Statement,
    Suffix,
};

/// How the text fails to parse, if it does.
pub fn fault_in(text: &str) -> Option<super::Severity> {
    // The deepest nesting needs more stack than a caller's thread may have.
    const STACK_BYTES: usize = 64 << 20;
    let source = Source::new("", text.to_owned(), None);
    let check = || parse(&source).err().map(|fault| fault.details().severity);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        thread.spawn_scoped(scope, check).ok()?.join().ok()?
    })
}
