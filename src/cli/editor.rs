//! Help while typing: completion, colours, matching brackets, signatures and unfinished lines.

use std::borrow::Cow;

use colored::Colorize;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use super::commands::COMMANDS;
use crate::lang::syntax::partial::{is_in_text, open_brackets, pieces};
use crate::lang::syntax::tokens::{INDETERMINATES, KEYWORDS};
use crate::lang::{Interrupter, Session, builtins};

pub struct Assistant {
    /// A snapshot from before the line.
    session: Session,
    /// It belongs to the session that will run the line, and not to the snapshot.
    interrupter: Interrupter,
    /// Brackets are matched only while the line is still being edited.
    is_editing: std::cell::Cell<bool>,
}

impl Assistant {
    pub fn new(session: &Session) -> Self {
        Self {
            session: session.clone(),
            interrupter: session.interrupter(),
            is_editing: true.into(),
        }
    }
}

impl Helper for Assistant {}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        if is_in_text(typed) || typed.starts_with(":load ") || typed.starts_with(":save ") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let pair = |name: &str| Pair {
            display: name.trim_end_matches('(').to_owned(),
            replacement: name.to_owned(),
        };
        if typed.starts_with(':') && !typed.contains(' ') {
            let commands = COMMANDS.iter().filter(|command| command.starts_with(typed));
            return Ok((1, commands.map(|command| pair(&command[1..])).collect()));
        }
        let found = self.session.complete(typed);
        Ok((
            found.start,
            found.candidates.iter().map(|name| pair(name)).collect(),
        ))
    }
}

/// Shown beside the line, and never inserted into it.
pub struct Signature(String);

impl Hint for Signature {
    fn display(&self) -> &str {
        &self.0
    }

    fn completion(&self) -> Option<&str> {
        None
    }
}

impl Hinter for Assistant {
    type Hint = Signature;

    fn hint(&self, line: &str, cursor: usize, _: &Context) -> Option<Signature> {
        let signature = self
            .session
            .signature(line)
            .filter(|_| cursor == line.len())?;
        Some(Signature(format!("   # {signature}")))
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        // The pair that the cursor is on or has just closed.
        let is_bracket = |at: &usize| {
            pieces(line).any(|(offset, piece)| offset == *at && "()[]{}".contains(piece))
        };
        let pair = [cursor.wrapping_sub(1), cursor]
            .into_iter()
            .find(is_bracket)
            .filter(|_| self.is_editing.get())
            .and_then(|at| {
                if line[at..].starts_with([')', ']', '}']) {
                    return open_brackets(&line[..at]).pop().map(|open| [open, at]);
                }
                let mut depth = 0;
                let closes = |(_, piece): &(usize, &str)| {
                    depth += i32::from("([{".contains(piece)) - i32::from(")]}".contains(piece));
                    depth == 0
                };
                pieces(&line[at..])
                    .find(closes)
                    .map(|(close, _)| [at, at + close])
            });
        let paint = |(offset, piece): (usize, &str)| match piece.chars().next().unwrap_or(' ') {
            _ if pair.is_some_and(|pair| pair.contains(&offset)) => piece.bold().underline(),
            '#' => piece.dimmed(),
            '"' | '\'' | '“' | '‘' => piece.green(),
            '0'..='9' => piece.yellow(),
            _ if KEYWORDS.contains(&piece) => piece.magenta(),
            _ if ["while", "break", "continue"].contains(&piece)
                && self.session.variable(piece).is_none() =>
            {
                piece.magenta()
            }
            _ if INDETERMINATES.contains(&piece) => piece.italic(),
            _ if builtins::find(piece).is_some() && self.session.variable(piece).is_none() => {
                piece.cyan()
            }
            _ => piece.normal(),
        };
        pieces(line)
            .map(|piece| paint(piece).to_string())
            .collect::<String>()
            .into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        hint.dimmed().to_string().into()
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.is_editing.set(kind != CmdKind::ForcedRefresh);
        true
    }
}

impl Validator for Assistant {
    /// Two blank lines submit an unfinished input anyway, so that nobody is stuck in one.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let input = context.input();
        let is_unfinished = !input.ends_with("\n\n")
            && Session::is_unfinished(input.strip_prefix(":time").unwrap_or(input));
        Ok(if is_unfinished {
            ValidationResult::Incomplete
        } else {
            // The editor still holds the terminal, so no Ctrl-C can fall between this and the run.
            self.interrupter.begin_input();
            ValidationResult::Valid(None)
        })
    }
}
