//! The queue of what the session's thread has to say, in order.

use std::sync::Arc;

use serde_json::{Value as Json, json};
use tokio::sync::mpsc::Sender;

use super::wire::Request;

pub enum Outgoing {
    /// The content of the request's reply, on the shell socket.
    Reply(Json),
    /// A kind of message and its content, for every front end.
    Broadcast(&'static str, Json),
    /// The name of a stream, and text for it.
    Stream(&'static str, String),
}

/// For the answers to one request. It waits while the queue is full, which holds back a flood of output.
#[derive(Clone)]
pub struct Outbox {
    pub request: Arc<Request>,
    pub queue: Sender<(Arc<Request>, Outgoing)>,
}

impl Outbox {
    pub fn send(&self, message: Outgoing) {
        // The queue closes only when the kernel is ending.
        drop(self.queue.blocking_send((self.request.clone(), message)));
    }

    pub fn broadcast(&self, kind: &'static str, content: Json) {
        self.send(Outgoing::Broadcast(kind, content));
    }

    pub fn status(&self, state: &str) {
        self.broadcast("status", status(state));
    }
}

pub fn status(state: &str) -> Json {
    json!({ "execution_state": state })
}
