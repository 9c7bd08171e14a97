//! Reading a line that is still being typed, and so may not parse.

use nom::Parser;
use nom::branch::alt;
use nom::combinator::recognize;

use super::tokens::{self, is_name_character};

/// The line cut into words, numbers, texts, comments and single characters, each with its offset.
pub fn pieces(line: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut rest = line;
    std::iter::from_fn(move || {
        let first = rest.chars().next()?;
        let token = alt((
            tokens::comment::<()>,
            recognize(tokens::word),
            tokens::number,
            recognize(tokens::text),
        ))
        .parse(rest);
        let unclosed = if first == '"' {
            rest.len()
        } else {
            first.len_utf8()
        };
        let (offset, piece) = (
            line.len() - rest.len(),
            token.map_or(&rest[..unclosed], |(_, piece)| piece),
        );
        rest = &rest[piece.len()..];
        Some((offset, piece))
    })
}

/// The offsets of the brackets that are open at the end of `line`.
pub fn open_brackets(line: &str) -> Vec<usize> {
    let mut open = Vec::new();
    for (offset, piece) in pieces(line) {
        match piece {
            "(" | "[" | "{" => open.push(offset),
            ")" | "]" | "}" => drop(open.pop()),
            _ => {}
        }
    }
    open
}

/// Where the name that ends `text` starts.
pub fn word_start(text: &str) -> usize {
    let word = &text[text.trim_end_matches(is_name_character).len()..];
    // Digits before a name are its coefficient.
    match word.trim_start_matches(|c: char| c.is_ascii_digit()) {
        "" => text.len() - word.len(),
        name => text.len() - name.len(),
    }
}

/// The name before the innermost open parenthesis.
pub fn callee(line: &str) -> Option<&str> {
    let names = open_brackets(line)
        .into_iter()
        .rev()
        .filter(|&at| line[at..].starts_with('('))
        .map(|at| &line[word_start(&line[..at])..at]);
    names.into_iter().find(|name| !name.is_empty())
}

/// Whether the line ends inside quotes.
pub fn is_in_text(line: &str) -> bool {
    pieces(line)
        .last()
        .is_some_and(|(_, piece)| piece.starts_with('"') && tokens::text::<()>(piece).is_err())
}
