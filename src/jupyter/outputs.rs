//! What a running cell shows: values, text, figures, warnings and progress.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use super::outbox::{Outbox, Outgoing};
use super::wire::unique_name;
use crate::data::printable;
use crate::lang::{Output, ScriptValue};
use crate::plot::Figure;

/// The columns of plain text that a notebook's cell usually has.
pub const WIDTH: usize = 100;

/// Progress shows once a cell has run this long, and then changes at most this often.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(300);

/// A value in each form that suits it, by media type.
pub fn forms_of(value: &ScriptValue) -> Json {
    let mut forms = json!({ "text/plain": value.to_text(Some(WIDTH)) });
    let svg = value.to_figure().and_then(|figure| figure.to_fitted_svg());
    for (media, form) in [
        ("text/latex", value.to_latex()),
        ("text/html", value.to_html()),
        ("image/svg+xml", svg),
    ] {
        if let Some(form) = form {
            forms[media] = form.into();
        }
    }
    forms
}

fn forms_of_figure(figure: &Figure) -> Json {
    let mut forms = json!({ "text/plain": figure.to_text(WIDTH, false) });
    if let Some(svg) = figure.to_fitted_svg() {
        forms["image/svg+xml"] = svg.into();
    }
    forms
}

/// A cell has one line of progress, which each of its tasks takes over in turn. The protocol cannot remove
/// one output, and an empty one would be saved in the notebook, so the line always holds some text.
struct ProgressLine {
    last_change: Instant,
    display_id: Option<String>,
    shows_task: bool,
}

pub struct CellOutput {
    outbox: Outbox,
    execution_count: u64,
    started: Instant,
    progress: Mutex<ProgressLine>,
}

impl CellOutput {
    pub fn new(outbox: Outbox, execution_count: u64) -> Self {
        let progress = ProgressLine {
            last_change: Instant::now(),
            display_id: None,
            shows_task: false,
        };
        Self {
            outbox,
            execution_count,
            started: Instant::now(),
            progress: progress.into(),
        }
    }

    pub fn show(&self, output: Output) {
        match output {
            Output::Value(value) => {
                let content = json!({ "execution_count": self.execution_count, "data": forms_of(value), "metadata": {} });
                self.outbox.broadcast("execute_result", content);
            }
            Output::Figure(figure) => self.outbox.broadcast(
                "display_data",
                json!({ "data": forms_of_figure(figure), "metadata": {} }),
            ),
            Output::Text(text) => self
                .outbox
                .send(Outgoing::Stream("stdout", printable(text) + "\n")),
            Output::Warning(message) => self.outbox.send(Outgoing::Stream(
                "stderr",
                format!("warning: {}\n", printable(message)),
            )),
            Output::Progress { task, done, total } => {
                let mut line = self.progress_line();
                if line.last_change.elapsed() >= PROGRESS_INTERVAL {
                    line.shows_task = true;
                    self.write_progress(
                        &mut line,
                        &format!("{task}: {}%", 100 * done / total.max(1)),
                    );
                }
            }
            Output::ProgressEnded => {
                let mut line = self.progress_line();
                if std::mem::take(&mut line.shows_task) {
                    self.write_progress(&mut line, "running");
                }
            }
        }
    }

    /// Leaves the time that the cell took in its line of progress, if it has one.
    pub fn finish(&self, has_succeeded: bool) {
        let mut line = self.progress_line();
        if line.display_id.is_some() {
            let ending = if has_succeeded {
                "finished in"
            } else {
                "stopped after"
            };
            let seconds = self.started.elapsed().as_secs_f64();
            self.write_progress(&mut line, &format!("{ending} {seconds:.1} s"));
        }
    }

    fn progress_line(&self) -> MutexGuard<'_, ProgressLine> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn write_progress(&self, line: &mut ProgressLine, text: &str) {
        let kind = match line.display_id {
            Some(_) => "update_display_data",
            None => "display_data",
        };
        line.last_change = Instant::now();
        let transient = json!({ "display_id": line.display_id.get_or_insert_with(unique_name) });
        self.outbox.broadcast(
            kind,
            json!({ "data": { "text/plain": text }, "metadata": {}, "transient": transient }),
        );
    }
}
