//! The one session of the process, and the Python thread that waits for it.

use std::hash::{BuildHasher, RandomState};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::bridge::{bridge, guarded, raised_by_script};
use super::process::check_not_exiting;
use super::values::{callable_of, to_python, to_value};
use crate::control::{Control, Error, Lazy, Result};
use crate::data::printable;
use crate::lang::host::{Host, Notice};
use crate::lang::hosted::{HostRequest, SessionBranch};
use crate::lang::syntax::Name;
use crate::lang::{Foreign, ScriptError, Session, Value};

/// It is locked only under the GIL, and never while Python code runs, so a fork cannot find it locked.
fn session(_: Python) -> MutexGuard<'static, Session> {
    static SESSION: Lazy<Mutex<Session>> = Lazy::new(Mutex::default);
    SESSION.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn carry_out(py: Python, request: HostRequest) -> PyResult<Value> {
    in_branch(py, |branch, caller| branch.carry_out(request, caller))
}

pub fn compute<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(&Control) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    guarded(py, || {
        in_branch(py, |branch, caller| branch.compute(caller, work))
    })
}

fn in_branch<T: Send>(
    py: Python,
    work: impl FnOnce(&mut SessionBranch, &mut Caller) -> std::result::Result<T, ScriptError> + Send,
) -> PyResult<T> {
    // A forked process inherits the keys of `RandomState`, and must not repeat its parent.
    let entropy = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
    let mut branch = session(py).branch(entropy);
    let mut caller = Caller::default();
    let outcome = py.detach(|| work(&mut branch, &mut caller));

    // Dropping a value may run Python code, so that waits until the lock is free.
    let replaced = session(py).merge(&branch);
    drop(replaced);
    match caller.exception {
        Some(exception) => Err(exception),
        None => outcome.map_err(|error| raised_by_script(py, &error)),
    }
}

#[derive(Default)]
struct Caller {
    /// What Python raised meanwhile. It stops the run, and is then raised again as it is.
    exception: Option<PyErr>,
}

impl Caller {
    fn attempt<T>(&mut self, step: impl FnOnce(Python) -> PyResult<T>) -> Result<T> {
        if self.exception.is_some() {
            return Err(Error::Interrupted);
        }
        Python::attach(|py| check_not_exiting().and_then(|()| step(py))).map_err(|exception| {
            self.exception = Some(exception);
            Error::Interrupted
        })
    }
}

impl Host for Caller {
    fn wants_to_stop(&mut self) -> bool {
        self.attempt(|py| py.check_signals()).is_err()
    }

    fn show(&mut self, notice: Notice) {
        /// The width of a terminal.
        const WIDTH: usize = 80;
        let (function, text, svg) = match notice {
            Notice::Text(text) => ("show", printable(&text), None),
            Notice::Figure(figure) => {
                ("show", figure.to_text(WIDTH, false), figure.to_fitted_svg())
            }
            Notice::Warning(message) => ("warn", printable(&message), None),
        };
        drop(self.attempt(|py| {
            let parts = PyTuple::new(py, Vec::from_iter(std::iter::once(text).chain(svg)))?;
            bridge(py, function)?.call1(parts).map(drop)
        }));
    }

    fn call(&mut self, function: &Foreign, arguments: Vec<(Option<Name>, Value)>) -> Result<Value> {
        self.attempt(|py| {
            let (mut positional, named) = (Vec::new(), PyDict::new(py));
            for (name, value) in arguments {
                match name {
                    Some(name) => named.set_item(&*name, to_python(py, &value)?)?,
                    None => positional.push(to_python(py, &value)?),
                }
            }
            let callable = callable_of(py, function);
            to_value(
                &callable
                    .bind(py)
                    .call(PyTuple::new(py, positional)?, Some(&named))?,
            )
        })
    }
}
