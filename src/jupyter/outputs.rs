//! What a running cell shows: values, text, figures, warnings and progress.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use serde_json::{Value as Json, json};

use super::outbox::{Letter, Outbox};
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

/// A cell has one line of progress, which each of its tasks takes over in turn.
struct ProgressLine {
    last_change: Instant,
    display_id: Option<String>,
    is_shown: bool,
}

pub struct CellOutput {
    outbox: Outbox,
    execution_count: u64,
    progress: Mutex<ProgressLine>,
}

impl CellOutput {
    pub fn new(outbox: Outbox, execution_count: u64) -> Self {
        let progress = ProgressLine {
            last_change: Instant::now(),
            display_id: None,
            is_shown: false,
        };
        Self {
            outbox,
            execution_count,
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
                .send(Letter::Stream("stdout", printable(text) + "\n")),
            Output::Warning(message) => self.outbox.send(Letter::Stream(
                "stderr",
                format!("warning: {}\n", printable(message)),
            )),
            Output::Progress { task, done, total } => {
                self.set_progress(Some((task, 100 * done / total.max(1))))
            }
            Output::ProgressEnded => self.set_progress(None),
        }
    }

    /// With a task and its percentage, or else to clear the line.
    fn set_progress(&self, state: Option<(&str, usize)>) {
        let mut line = self.progress.lock().unwrap_or_else(PoisonError::into_inner);
        let forms = match state {
            Some((task, percent)) if line.last_change.elapsed() >= PROGRESS_INTERVAL => {
                json!({ "text/plain": format!("{task}: {percent}%") })
            }
            None if line.is_shown => json!({}),
            _ => return,
        };
        let kind = if line.display_id.is_some() {
            "update_display_data"
        } else {
            "display_data"
        };
        (line.last_change, line.is_shown) = (Instant::now(), state.is_some());
        let transient = json!({ "display_id": line.display_id.get_or_insert_with(unique_name) });
        self.outbox.broadcast(
            kind,
            json!({ "data": forms, "metadata": {}, "transient": transient }),
        );
    }
}
