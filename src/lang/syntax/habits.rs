//! Hints for syntax errors that come from the habits of PARI/GP, Python, Mathematica and MATLAB.

use super::partial::open_brackets;
use super::tokens;

const DEFINITION: &str = "a function is written f(a) = a^2, or f(a) = { statements }";
const LOOP: &str = "a loop is written for i in 1..5 { ... } or while c { ... }";
const CHOICE: &str = "a choice is written if c { ... } else if d { ... } else { ... }";
const MATRIX: &str = "a matrix is written matrix([[1, 2], [3, 4]]), and a list [1, 2]";
const SYMBOLS: &str = "x, y, t and k are indeterminates already, and nothing needs importing";
const HELP: &str = "for help, write help(name)";
const COMMENT: &str = "a comment starts with #";

/// Hints, by the statement's first word.
const BY_FIRST_WORD: [(&[&str], &str); 7] = [
    (&["def", "function", "fn", "lambda"], DEFINITION),
    (
        &["return"],
        "a function gives the value of its last statement, with no `return`",
    ),
    (&["import", "from", "syms", "using"], SYMBOLS),
    (&["for", "while"], LOOP),
    (&["if", "elif", "elseif", "else"], CHOICE),
    (&["help", "doc", "man"], HELP),
    (&["format"], "set_digits(n) sets the digits"),
];

/// Hints, by the text at which the parser stopped. Longer spellings come first.
const BY_FOUND: [(&[&str], &str); 10] = [
    (&[":="], DEFINITION),
    (&["~="], "write !="),
    (&["&", "|", "~"], "write `and`, `or` and `not`"),
    (
        &[".*", "./", ".^"],
        "to work item by item, write [a[i] * b[i] for i in 0..len(a) - 1]",
    ),
    (&["\\\\", "%", "//"], COMMENT),
    (
        &["\\"],
        "solve(A, b) solves a system, and floor(a / b) is a whole quotient",
    ),
    (
        &["@"],
        "a function is written f(a) = a^2, and `*` multiplies matrices",
    ),
    (
        &[":"],
        "a range is written 1..5, or range(a, b, step), and a column A[0..len(A) - 1, j]",
    ),
    (&["?"], HELP),
    (&["$"], "a name has only letters, digits and _"),
];

/// The hint for a parser that stopped at `rest`, after the text `before`.
pub fn hint(before: &str, rest: &str) -> Option<&'static str> {
    let line = before.rsplit('\n').next().unwrap_or_default();
    let (typed, last) = (line.trim_end(), line.trim_end().chars().last());
    let innermost = open_brackets(before).pop().map(|at| &before[at..]);
    let is_in = |bracket: char| innermost.is_some_and(|opened| opened.starts_with(bracket));
    let follows_value = line.ends_with(|c: char| c.is_alphanumeric() || ")]".contains(c));
    let first_word = tokens::word::<()>(if typed.is_empty() {
        rest
    } else {
        line.trim_start()
    });
    let by_word = |word| {
        BY_FIRST_WORD
            .iter()
            .find(|(words, _)| words.contains(&word))
    };

    let special = match (last, rest.chars().next()?) {
        _ if typed.ends_with("lambda") => DEFINITION,
        (Some('-'), '>') => "named arguments are written digits=30, and a function f(a) = a^2",
        (Some('/'), '.') => "to substitute, call the polynomial: p(1, 2)",
        (Some('/'), '/') => "floor(a / b) is a whole quotient, and a comment starts with #",
        (Some('/') | None, '*') | (Some('('), '*') | (None, '/') => COMMENT,
        (Some('+' | '-' | '*' | '/'), '=') => "write it out, as in n = n + 1",
        (None, ':') => "commands such as :vars work only in the interactive shell",
        (_, '!') if follows_value => "write factorial(n)",
        (_, '!') => "write `and`, `or` and `not`",
        (_, '~') if follows_value && !rest.starts_with("~=") => "write transpose(A)",
        (None, '\\') if rest.starts_with("\\p") => "set_digits(n) sets the digits",
        (_, '\'') if follows_value => "write transpose(A), or diff(p) for a derivative",
        (_, ',') if is_in('{') && before.contains(char::is_uppercase) => {
            "a function is called as in integrate(p, x), and a list is written [1, 2]"
        }
        (_, ',') if is_in('{') => "a list is written in square brackets, as in [1, 2]",
        (_, ';') if is_in('[') => MATRIX,
        _ => "",
    };
    let by_found = || {
        BY_FOUND
            .iter()
            .find(|(marks, _)| marks.iter().any(|mark| rest.starts_with(mark)))
    };
    let general = || match rest.chars().next()? {
        ',' if is_in('(') && typed.contains("integrate") => {
            Some("between two ends, write integrate(p, x, a, b)")
        }
        ',' if is_in('(') => Some("a point or a list is written in square brackets, as in [0, 0]"),
        ',' if innermost.is_none() => {
            Some("a statement assigns one name; x, y, t and k are indeterminates already")
        }
        '=' if is_in('(') => {
            Some("a shape is an inequality, written with <=; to compare, write ==")
        }
        '=' => Some(
            "only a variable, a part of one, or a function can be assigned to; to compare, write ==",
        ),
        '"' | '\'' | '“' | '‘' if tokens::text::<()>(rest).is_err() => {
            Some("this text has no closing quote")
        }
        first if first.is_ascii_digit() || tokens::name::<()>(rest).is_ok() => {
            Some(match is_in('[') {
                true => "is a comma missing? A matrix is written matrix([[1, 2], [3, 4]])",
                false => "is an operator or a comma missing?",
            })
        }
        _ => None,
    };

    // Inside a block, the word that began the line is not at fault.
    let of_statement = first_word
        .ok()
        .filter(|_| !line.contains('{'))
        .and_then(|(_, word)| by_word(word));
    (!special.is_empty())
        .then_some(special)
        .or(of_statement.map(|entry| entry.1))
        .or(by_found().map(|entry| entry.1))
        .or_else(general)
}
