//! Keeping calls on other threads safe while the process forks or exits.

use std::cell::Cell;
use std::sync::MutexGuard;
use std::sync::atomic::{AtomicBool, AtomicIsize, Ordering::SeqCst};
use std::time::{Duration, Instant};

use pyo3::exceptions::PySystemExit;
use pyo3::prelude::*;

use crate::number::formula::Symbol;

/// A call stops within this time, unless it is in a long Python function of the user's.
const EXIT_PATIENCE: Duration = Duration::from_secs(1);

static OPEN_CALLS: AtomicIsize = AtomicIsize::new(0);
static IS_EXITING: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_LAST_THREAD: Cell<bool> = const { Cell::new(false) };
    static HELD_SYMBOLS: Cell<Option<MutexGuard<'static, Vec<Symbol>>>> = const { Cell::new(None) };
}

/// Counts a call for as long as it lives.
pub struct OpenCall(());

impl OpenCall {
    pub fn new() -> PyResult<Self> {
        check_not_exiting()?;
        OPEN_CALLS.fetch_add(1, SeqCst);
        Ok(Self(()))
    }
}

impl Drop for OpenCall {
    fn drop(&mut self) {
        OPEN_CALLS.fetch_sub(1, SeqCst);
    }
}

pub fn check_not_exiting() -> PyResult<()> {
    match IS_EXITING.load(SeqCst) && !IS_LAST_THREAD.get() {
        true => Err(PySystemExit::new_err(())),
        false => Ok(()),
    }
}

/// Python before 3.14 ends a daemon thread by unwinding it, which aborts the process if it meets Rust code. So the
/// calls of other threads are made to raise `SystemExit` first.
#[pyfunction]
pub fn before_exit(py: Python) {
    IS_LAST_THREAD.set(true);
    IS_EXITING.store(true, SeqCst);
    let started = Instant::now();
    py.detach(|| {
        while OPEN_CALLS.load(SeqCst) > 0 && started.elapsed() < EXIT_PATIENCE {
            std::thread::sleep(Duration::from_millis(1));
        }
    });
}

/// Holds the list of symbols, so that the child cannot find it held by a thread that is gone.
#[pyfunction]
pub fn before_fork() {
    HELD_SYMBOLS.set(Some(Symbol::all()));
}

#[pyfunction]
pub fn after_fork(is_child: bool) {
    HELD_SYMBOLS.set(None);
    if is_child {
        OPEN_CALLS.store(0, SeqCst);
    }
}
