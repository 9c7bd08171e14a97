//! A program that hosts the language, and must do its own part of a run on its own thread, as Python must.

use std::sync::Arc;
use std::sync::mpsc::channel;

use super::syntax::Name;
use super::value::{Foreign, Value};
use crate::control::{Error, Result};
use crate::plot::Figure;

/// Output of a run, for the host to show.
pub enum Notice {
    Text(String),
    Warning(String),
    Figure(Box<Figure>),
}

/// Its methods are called on the thread that started the run.
pub trait Host {
    /// Asked many times a second. Once it is true, the run is interrupted.
    fn wants_to_stop(&mut self) -> bool;

    fn show(&mut self, notice: Notice);

    fn call(&mut self, function: &Foreign, arguments: Vec<(Option<Name>, Value)>) -> Result<Value>;
}

pub type Errand = Box<dyn FnOnce(&mut dyn Host) + Send>;

/// How the working threads reach the host.
#[derive(Clone)]
pub struct HostLine(pub Arc<dyn Fn(Errand) + Send + Sync>);

impl HostLine {
    /// Waits for the host's answer. It gives none once the run has been interrupted.
    pub fn ask<T: Send + 'static>(
        &self,
        errand: impl FnOnce(&mut dyn Host) -> T + Send + 'static,
    ) -> Result<T> {
        let (reply, answer) = channel();
        (self.0)(Box::new(move |host| drop(reply.send(errand(host)))));
        answer.recv().map_err(|_| Error::Interrupted)
    }
}
