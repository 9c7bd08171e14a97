//! The interactive loop, and the commands that start with a colon.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::editor::Assistant;
use super::runner::Runner;
use crate::io::write_atomically;
use crate::lang::display::{abridged, fields, quoted, source};
use crate::lang::{Fault, Interpreter, Output, Value, help, suggestion};

pub const COMMANDS: [&str; 7] = [":help", ":load", ":quit", ":reset", ":save", ":time", ":vars"];

struct Shell<'a> {
    runner: Runner,
    arguments: &'a [String],
    times_everything: bool,
}

fn history_file() -> Option<PathBuf> {
    let folder = dirs::data_dir()?.join("algs");
    std::fs::create_dir_all(&folder).ok().map(|()| folder.join("history"))
}

pub fn run(runner: Runner, arguments: &[String]) -> ExitCode {
    let mut shell = Shell { runner, arguments, times_everything: false };
    shell.converse().map_or_else(
        |error| {
            shell.runner.console.aside(&format!("error: cannot use the terminal: {error}"));
            super::FAILED.into()
        },
        |()| ExitCode::SUCCESS,
    )
}

impl Shell<'_> {
    fn converse(&mut self) -> rustyline::Result<()> {
        let colour = if self.runner.console.has_colour[0] { ColorMode::Enabled } else { ColorMode::Disabled };
        let config = Config::builder()
            .completion_type(CompletionType::List)
            .color_mode(colour)
            .max_history_size(10_000)?
            .build();
        let mut editor: Editor<Assistant, FileHistory> = Editor::with_config(config)?;
        let history = std::io::stdin().is_terminal().then(history_file).flatten();
        if let Some(path) = &history {
            // There is no file on the first run, and the shell works without one.
            drop(editor.load_history(path));
        }
        if std::io::stdin().is_terminal() {
            self.runner.console.aside(&format!(
                "algs {}: shapes with algebraic boundaries. Type help, or :quit.",
                env!("CARGO_PKG_VERSION")
            ));
        }
        loop {
            editor.set_helper(Some(Assistant::new(self.runner.interpreter.clone())));
            let line = match editor.readline("algs> ") {
                Ok(line) => line,
                Err(ReadlineError::Interrupted) => continue,
                Err(ReadlineError::Eof) => return Ok(()),
                Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                    self.runner.console.aside("error: that input is not UTF-8");
                    continue;
                }
                Err(error) => return Err(error),
            };
            if let (true, Some(path)) = (!line.trim().is_empty() && editor.add_history_entry(&line)?, &history) {
                drop(editor.append_history(path));
            }
            if !self.respond(line.trim()) {
                return Ok(());
            }
        }
    }

    /// False when it is time to leave.
    fn respond(&mut self, line: &str) -> bool {
        let (word, rest) = line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()));
        let is_free = self.runner.interpreter.variable(word).is_none();
        let argument = rest.trim_matches(['"', '\'']);
        match word {
            "" => {}
            ":quit" | ":q" | ":exit" => return false,
            "quit" | "exit" | "quit()" | "exit()" if rest.is_empty() && is_free => return false,
            ":help" | "?" => self.say(if rest.is_empty() { help::topic("shell") } else { help::topic(argument) }),
            "help" if is_free && rest.starts_with(char::is_alphabetic) => self.say(help::topic(rest)),
            ":vars" => self.say(Ok(self.variables())),
            ":reset" => self.runner.interpreter = Interpreter::new(self.arguments),
            ":time" if rest.is_empty() => {
                self.times_everything = !self.times_everything;
                self.runner.console.aside(if self.times_everything { "timing is on" } else { "timing is off" });
            }
            ":time" => self.evaluate(rest, true),
            ":load" | ":save" if rest.is_empty() => {
                self.say(Err(Fault::runtime(format!("{word} needs the name of a file"))))
            }
            ":load" => self.evaluate(&format!("include({})", quoted(argument)), self.times_everything),
            ":save" => self.say(self.save(&crate::io::expand_home(argument))),
            _ if word.starts_with(':') => {
                let hint =
                    suggestion(word, COMMANDS).unwrap_or_else(|| format!("the commands are {}", COMMANDS.join(" ")));
                self.say(Err(Fault::runtime(format!("unknown command `{word}`")).with_hint(hint)));
            }
            _ => match word.strip_prefix('?') {
                Some(topic) => self.say(help::topic(topic)),
                None => self.evaluate(line, self.times_everything),
            },
        }
        true
    }

    fn say(&self, answer: Result<String, Fault>) {
        let console = &self.runner.console;
        match answer {
            Ok(text) => console.write(&console.render(&Output::Text(&text), None, false)),
            Err(fault) => console.report(&fault, &self.runner.interpreter),
        }
    }

    fn evaluate(&mut self, code: &str, is_timed: bool) {
        let (code, started) = (code.to_owned(), Instant::now());
        self.runner.run(move |interpreter| interpreter.run("input", &code));
        if is_timed {
            self.runner.console.aside(&format!("time: {:.3?}", started.elapsed()));
        }
    }

    fn save(&self, path: &Path) -> Result<String, Fault> {
        let statements = &self.runner.interpreter.transcript;
        write_atomically(
            path,
            statements.iter().map(|statement| format!("{statement}\n")).collect::<String>().as_bytes(),
        )?;
        Ok(format!(
            "saved {} statement{} to {}",
            statements.len(),
            if statements.len() == 1 { "" } else { "s" },
            path.display()
        ))
    }

    fn variables(&self) -> String {
        let width = self.runner.console.width().unwrap_or(80);
        let summary = |value: &Value| match value {
            Value::List(list) if list.items().len() > 20 => format!("a list of {} items", list.items().len()),
            Value::Matrix(matrix) => format!("a {} x {} matrix", matrix.size()[0], matrix.size()[1]),
            Value::Samples(samples) => format!("{} x {} samples", samples.0.size()[0], samples.0.size()[1]),
            Value::Record(_) | Value::Table(_) | Value::Moments(_) => {
                format!("{} with {}", value.description(), value.field_names().join(", "))
            }
            Value::Function(..) | Value::Builtin(_) => value.to_string().replace('\n', " "),
            _ => source(&value.to_data()),
        };
        let own =
            self.runner.interpreter.globals.iter().filter(|(name, _)| &***name != "args" || !self.arguments.is_empty());
        let indent = own.clone().map(|(name, _)| name.chars().count()).fold(0, usize::max) + 2;
        let listing = fields(
            own.map(|(name, value)| (&**name, abridged(summary(value), Some(width.saturating_sub(indent).max(20)), 1))),
            None,
        );
        if listing.is_empty() { "no variables yet".to_owned() } else { listing }
    }
}
