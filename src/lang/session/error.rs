//! An error in a script, as a caller sees it: with its place, and drawn under its source line.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFiles;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, emit_to_write_style};

use crate::data::{is_unsafe, printable};
use crate::lang::fault::{Details, Fault, Severity};
use crate::lang::syntax::{Source, Span};

/// A message may quote a huge value; this is a few lines of a screen.
const LONGEST_MESSAGE: usize = 600;

/// A range of the code that a [`Session`](crate::Session) has run.
#[derive(Debug, Clone)]
pub struct Place {
    source: Arc<Source>,
    span: Span,
}

impl Place {
    /// The script's path, or the name that its code was run under.
    pub fn name(&self) -> &str {
        &self.source.name
    }

    /// The text of that range.
    pub fn text(&self) -> &str {
        &self.source.text[self.span.start..self.span.end]
    }

    /// Where it starts, both counted from 1, and the column in characters.
    pub fn line_and_column(&self) -> [usize; 2] {
        let before = &self.source.text[..self.span.start];
        let line = before.rsplit('\n').next().unwrap_or_default();
        [before.matches('\n').count() + 1, line.chars().count() + 1]
    }
}

/// Why code did not run to its end.
#[derive(Debug, Clone)]
pub struct ScriptError {
    details: Box<Details>,
    place: Option<Place>,
    /// The outermost call or `include` that led there.
    caller: Option<Place>,
}

impl ScriptError {
    pub(super) fn new(fault: &Fault, sources: &BTreeMap<usize, Arc<Source>>) -> Self {
        let details = fault.details();
        let place = |span: Span| {
            Some(Place {
                source: sources.get(&span.source)?.clone(),
                span,
            })
        };
        Self {
            details: details.clone().into(),
            place: details.span.and_then(place),
            caller: details
                .caller
                .filter(|caller| Some(*caller) != details.span)
                .and_then(place),
        }
    }

    /// For an error that a front end finds in its own input.
    pub(crate) fn unplaced(message: impl ToString, hint: Option<String>) -> Self {
        Self::new(
            &Fault::runtime(message.to_string()).with_hint(hint),
            &BTreeMap::new(),
        )
    }

    /// At which stage the code failed.
    pub fn severity(&self) -> Severity {
        self.details.severity
    }

    /// The cause.
    pub fn message(&self) -> &str {
        &self.details.message
    }

    /// What to try instead.
    pub fn hint(&self) -> Option<&str> {
        self.details.hint.as_deref()
    }

    /// The code at fault.
    pub fn place(&self) -> Option<&Place> {
        self.place.as_ref()
    }

    /// As the shell shows it, with the place marked under its line. It is safe for a terminal.
    pub fn to_text(&self, with_colour: bool) -> String {
        if self.severity() == Severity::Interrupted {
            return "interrupted".to_owned();
        }

        let mut files = SimpleFiles::new();
        let mut locate = |Place { source, span }: &Place| {
            let (text, range, skipped) = excerpt(&source.text, *span);
            let mut name = printable(&source.name);
            if skipped > 0 {
                name += &format!(" (after {skipped} characters of a long line)");
            }
            (files.add(name, text), range)
        };
        let place = self
            .place
            .as_ref()
            .map(&mut locate)
            .map(|(file, range)| Label::primary(file, range));
        let caller = self.caller.as_ref().map(&mut locate);
        let caller =
            caller.map(|(file, range)| Label::secondary(file, range).with_message("from here"));

        let mut message: String = printable(self.message())
            .chars()
            .take(LONGEST_MESSAGE)
            .collect();
        if self.message().chars().count() > LONGEST_MESSAGE {
            message.push('…');
        }
        let diagnostic = Diagnostic::error()
            .with_message(&message)
            .with_labels_iter(place.into_iter().chain(caller))
            .with_notes_iter(self.hint().map(printable));
        let mut buffer = if with_colour {
            Buffer::ansi()
        } else {
            Buffer::no_color()
        };
        match emit_to_write_style(&mut buffer, &Config::default(), &files, &diagnostic) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice())
                .trim_end()
                .to_owned(),
            Err(_) => format!("error: {message}"),
        }
    }
}

impl fmt::Display for ScriptError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if let Some(place) = &self.place {
            let [line, column] = place.line_and_column();
            write!(out, "{}:{line}:{column}: ", place.name())?;
        }
        out.write_str(self.message())
    }
}

impl std::error::Error for ScriptError {}

/// The source as it is safe to show: no control characters, and no line too long to read. Gives the
/// span's range in it, and how many characters were cut from the start of its line.
fn excerpt(text: &str, span: Span) -> (String, Range<usize>, usize) {
    /// Two lines of a screen.
    const CONTEXT: usize = 160;
    let safe = |part: &str| -> String {
        part.chars()
            .map(|c| if is_unsafe(c) { '\u{fffd}' } else { c })
            .collect()
    };
    let clipped = |part: &str| {
        safe(
            &part
                .split('\n')
                .map(|line| line.chars().take(CONTEXT).collect::<String>())
                .collect::<Vec<_>>()
                .join("\n"),
        )
    };
    let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
    let skipped = text[line_start..span.start]
        .chars()
        .count()
        .saturating_sub(CONTEXT);
    let before = clipped(&text[..line_start])
        + &safe(
            &text[line_start..span.start]
                .chars()
                .skip(skipped)
                .collect::<String>(),
        );
    let inside = clipped(&text[span.start..span.end]);
    let range = before.len()..before.len() + inside.len();
    (
        before + &inside + &clipped(text[span.end..].split('\n').next().unwrap_or_default()),
        range,
        skipped,
    )
}
