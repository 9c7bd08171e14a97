//! The answers to the shell socket's requests, one at a time.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use serde_json::{Map, Value as Json, json};

use super::assistance::{completeness, completions, explanation, inspection, topic_asked};
use super::interrupts::Interrupts;
use super::outbox::{Outbox, Outgoing};
use super::outputs::{CellOutput, forms_of};
use super::wire::{PROTOCOL_VERSION, Request};
use crate::data::printable;
use crate::lang::{Output, ScriptError, Session, Severity};

/// "Run all" sends its cells at once, but one may fail before the rest have arrived. They get this long.
const STRAGGLERS: Duration = Duration::from_millis(100);

const INTERRUPTED: &str = "Interrupted";

pub fn kernel_info() -> Json {
    let version = env!("CARGO_PKG_VERSION");
    json!({
        "status": "ok",
        "protocol_version": PROTOCOL_VERSION,
        "implementation": "algs",
        "implementation_version": version,
        // Python's colouring suits the comments, strings and numbers.
        "language_info": {
            "name": "algs",
            "version": version,
            "mimetype": "text/x-algs",
            "file_extension": ".algs",
            "codemirror_mode": "python",
            "pygments_lexer": "text",
        },
        "banner": format!("algs {version}: shapes with algebraic boundaries. Type help."),
        "help_links": [],
        "debugger": false,
    })
}

/// Answers until the requests end.
pub fn answer_all(session: Session, requests: &Receiver<Outbox>, interrupts: &Interrupts) {
    let mut notebook = Notebook {
        session,
        interrupts,
        execution_count: 0,
    };
    // The requests that were already waiting when a cell failed.
    let mut abandoned = VecDeque::new();
    loop {
        let is_abandoned = !abandoned.is_empty();
        let Some(outbox) = abandoned.pop_front().or_else(|| requests.recv().ok()) else {
            return;
        };
        let is_cell = outbox.request.kind() == "execute_request";
        outbox.status("busy");
        let reply = match is_abandoned && is_cell {
            true => {
                Some(json!({ "status": "aborted", "execution_count": notebook.execution_count }))
            }
            false => notebook.answer(&outbox),
        };
        if let Some(reply) = reply {
            // The waiting cells are dropped before the reply is sent, since a cell sent after it must run.
            let stops =
                outbox.request.flag("stop_on_error", true) && !outbox.request.flag("silent", false);
            if is_cell && stops && reply["status"] == "error" {
                std::thread::sleep(STRAGGLERS);
                abandoned.extend(requests.try_iter());
            }
            outbox.send(Outgoing::Reply(reply));
        }
        outbox.status("idle");
    }
}

struct Notebook<'a> {
    session: Session,
    interrupts: &'a Interrupts,
    execution_count: u64,
}

impl Notebook<'_> {
    /// `None` for a message that gets no reply.
    fn answer(&mut self, outbox: &Outbox) -> Option<Json> {
        let request = &*outbox.request;
        Some(match request.kind() {
            "execute_request" => self.execute(outbox),
            "kernel_info_request" => kernel_info(),
            "complete_request" => completions(&self.session, request),
            "inspect_request" => inspection(&self.session, request),
            "is_complete_request" => completeness(&self.session, request.text("code")),
            "history_request" => json!({ "status": "ok", "history": [] }),
            "comm_info_request" => json!({ "status": "ok", "comms": {} }),
            "comm_open" => {
                outbox.broadcast(
                    "comm_close",
                    json!({ "comm_id": request.text("comm_id"), "data": {} }),
                );
                return None;
            }
            _ => return None,
        })
    }

    fn execute(&mut self, outbox: &Outbox) -> Json {
        let (request, is_silent) = (&*outbox.request, outbox.request.flag("silent", false));
        self.interrupts.begin_cell(request.timestamps);
        self.execution_count += u64::from(!is_silent && request.flag("store_history", true));
        let count = self.execution_count;
        if !is_silent {
            outbox.broadcast(
                "execute_input",
                json!({ "code": request.text("code"), "execution_count": count }),
            );
        }

        let cell = Arc::new(CellOutput::new(outbox.clone(), count));
        let listening = cell.clone();
        let outcome = self.run(request.text("code"), is_silent, move |output| {
            if !is_silent {
                listening.show(output);
            }
        });
        cell.finish(outcome.is_ok());

        let mut reply = match outcome {
            Ok(()) => {
                json!({ "status": "ok", "payload": [], "user_expressions": self.user_expressions(request) })
            }
            Err(error) => {
                let mut content = described(&error);
                if !is_silent {
                    outbox.broadcast("error", content.clone());
                }
                content["status"] = "error".into();
                content
            }
        };
        self.interrupts.end_cell(reply["ename"] == INTERRUPTED);
        reply["execution_count"] = count.into();
        reply
    }

    fn run(
        &mut self,
        code: &str,
        is_silent: bool,
        show: impl Fn(Output) + Send + Sync + 'static,
    ) -> Result<(), ScriptError> {
        if let Some(topic) = topic_asked(&self.session, code) {
            let text =
                explanation(&self.session, topic).map_or_else(|| Session::help(topic), Ok)?;
            show(Output::Text(&text));
            return Ok(());
        }
        self.session = std::mem::take(&mut self.session).with_listener(show);
        let name = format!("In [{}]", self.execution_count);
        match is_silent {
            true => self.session.run_silently(&name, code),
            false => self.session.run_named(&name, code),
        }
        .map(drop)
    }

    /// The values that a front end asks for along with a cell.
    fn user_expressions(&mut self, request: &Request) -> Map<String, Json> {
        self.session = std::mem::take(&mut self.session).with_listener(|_| {});
        let evaluated = |(name, code): (&String, &Json)| {
            let code = code.as_str().unwrap_or_default();
            let answer = match self.session.run_silently("input", code) {
                Ok(value) => {
                    json!({ "status": "ok", "data": value.as_ref().map_or(json!({}), forms_of), "metadata": {} })
                }
                Err(error) => {
                    let mut content = described(&error);
                    content["status"] = "error".into();
                    content
                }
            };
            (name.clone(), answer)
        };
        request.content["user_expressions"]
            .as_object()
            .into_iter()
            .flatten()
            .map(evaluated)
            .collect()
    }
}

fn described(error: &ScriptError) -> Json {
    let name = match error.severity() {
        Severity::Interrupted => INTERRUPTED,
        Severity::Runtime => "Error",
        _ => "SyntaxError",
    };
    json!({ "ename": name, "evalue": printable(error.message()), "traceback": error.to_text(true).lines().collect::<Vec<_>>() })
}
