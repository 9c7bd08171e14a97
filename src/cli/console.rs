//! Everything that is printed: results to standard output, and the rest to standard error.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use colored::Colorize;
use indicatif::{ProgressBar, ProgressStyle};

use super::exit_status::FAILED;
use crate::data::{Data, is_unsafe, printable};
use crate::io::text::json;
use crate::lang::{Output, ScriptError};

/// Work that ends sooner than this shows no progress.
const PROGRESS_DELAY: Duration = Duration::from_millis(150);

pub const DEFAULT_WIDTH: usize = 80;

pub struct Console {
    is_json: bool,
    /// For standard output, and for standard error.
    pub has_colour: [bool; 2],
    /// When the current input started, and its progress bar once it has one.
    progress: Mutex<(Instant, Option<ProgressBar>)>,
    /// How many inputs have ended. Output that outlasts its own input is dropped.
    ended_inputs: AtomicU64,
}

impl Console {
    pub fn new(is_json: bool) -> Self {
        let is_set =
            |name: &str, to: fn(&str) -> bool| std::env::var(name).is_ok_and(|value| to(&value));
        let is_wanted = !is_set("NO_COLOR", |value| !value.is_empty())
            && !is_set("TERM", |value| value == "dumb");
        let has_colour = [
            std::io::stdout().is_terminal(),
            std::io::stderr().is_terminal(),
        ]
        .map(|is_terminal| is_terminal && is_wanted);
        // The override is global, so each place that colours text first checks `has_colour` for its stream.
        colored::control::set_override(has_colour.contains(&true));
        Self {
            is_json,
            has_colour,
            progress: Mutex::new((Instant::now(), None)),
            ended_inputs: AtomicU64::new(0),
        }
    }

    /// The width to abridge to. Output that is not for a screen is left whole.
    pub fn width(&self) -> Option<usize> {
        let measured = || {
            terminal_size::terminal_size_of(std::io::stdout())
                .map_or(DEFAULT_WIDTH, |(width, _)| width.0.into())
        };
        std::io::stdout().is_terminal().then(measured)
    }

    /// Writes a line. A reader that has gone away, as `head` does, ends the program quietly.
    pub fn write(&self, text: &str) {
        self.clear_progress();
        match writeln!(std::io::stdout().lock(), "{text}") {
            Ok(()) => {}
            Err(error) if error.kind() == std::io::ErrorKind::BrokenPipe => std::process::exit(0),
            Err(error) => {
                self.aside(&format!("error: cannot write the output: {error}"));
                std::process::exit(FAILED.into());
            }
        }
    }

    /// Writes a line to standard error; if that fails there is nobody left to tell.
    pub fn aside(&self, text: &str) {
        self.clear_progress();
        drop(writeln!(std::io::stderr().lock(), "{text}"));
    }

    /// The text for standard output, if this is output that goes there.
    pub fn render(&self, output: Output, width: Option<usize>, has_colour: bool) -> Option<String> {
        let text = match output {
            Output::Value(value) if self.is_json => return Some(as_json(&value.to_data())),
            Output::Value(value) => value.to_text(width),
            Output::Text(text) if self.is_json => text.to_owned(),
            Output::Text(text) => printable(text),
            Output::Figure(figure) => {
                figure.to_text(width.unwrap_or(DEFAULT_WIDTH), has_colour && !self.is_json)
            }
            Output::Warning(_) | Output::Progress { .. } | Output::ProgressEnded => return None,
        };
        Some(if self.is_json {
            as_json(&Data::Text(text))
        } else {
            text
        })
    }

    pub fn show(&self, output: Output) {
        match output {
            Output::Warning(message) => {
                let label = if self.has_colour[1] {
                    "warning".yellow().bold()
                } else {
                    "warning".normal()
                };
                self.aside(&format!("{label}: {}", printable(message)));
            }
            Output::Progress { task, done, total } => self.show_progress(task, done, total),
            Output::ProgressEnded => self.clear_progress(),
            Output::Value(_) | Output::Text(_) | Output::Figure(_) => {
                // Writing out a huge number can go on after its input was interrupted.
                let input = self.ended_inputs.load(Ordering::Relaxed);
                let text = self.render(output, self.width(), self.has_colour[0]);
                if let Some(text) =
                    text.filter(|_| input == self.ended_inputs.load(Ordering::Relaxed))
                {
                    self.write(&text);
                }
            }
        }
    }

    pub fn report(&self, error: &ScriptError) {
        self.aside(&error.to_text(self.has_colour[1]));
    }

    /// Runs one input, with its progress on show, and reports its error if it has one.
    pub fn attend<T>(
        &self,
        input: impl FnOnce() -> Result<T, ScriptError>,
    ) -> Result<T, ScriptError> {
        if let Ok(mut progress) = self.progress.lock() {
            progress.0 = Instant::now();
        }
        let outcome = input();
        self.ended_inputs.fetch_add(1, Ordering::Relaxed);
        self.clear_progress();
        outcome.inspect_err(|error| self.report(error))
    }

    fn clear_progress(&self) {
        self.progress
            .lock()
            .ok()
            .and_then(|mut progress| progress.1.take())
            .inspect(|bar| bar.finish_and_clear());
    }

    fn show_progress(&self, task: &str, done: usize, total: usize) {
        let Ok(mut progress) = self.progress.lock() else {
            return;
        };
        if progress.0.elapsed() > PROGRESS_DELAY && std::io::stderr().is_terminal() {
            let style = || {
                ProgressStyle::with_template("{msg} [{bar:30}] {percent}%")
                    .unwrap_or(ProgressStyle::default_bar())
                    .progress_chars("=> ")
            };
            let bar = progress.1.get_or_insert_with(|| {
                ProgressBar::new(total as u64)
                    .with_style(style())
                    .with_message(task.to_owned())
            });
            bar.set_position(done as u64);
        }
    }
}

/// JSON leaves some characters raw that a terminal would act on.
fn as_json(data: &Data) -> String {
    let text = json::plain(data).to_string();
    if !text.contains(is_unsafe) {
        return text;
    }
    text.chars()
        .map(|c| {
            if is_unsafe(c) {
                format!("\\u{:04x}", u32::from(c))
            } else {
                c.to_string()
            }
        })
        .collect()
}
