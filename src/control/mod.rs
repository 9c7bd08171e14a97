//! Cancellation, progress and limits, passed in explicitly.

mod error;
mod lazy;
pub mod limits;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub use error::{Error, Result};
pub(crate) use error::{bail, ensure, invalid};
pub(crate) use lazy::Lazy;

/// What long work tells its caller while it runs.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A task has advanced.
    Progress {
        /// What is being computed.
        task: &'a str,
        /// Steps finished.
        done: usize,
        /// Steps in all.
        total: usize,
    },
    /// The current task has ended, finished or not.
    Done,
    /// Something that the user should know, but that does not stop the work.
    Warning(&'a str),
}

type Listener = Arc<dyn Fn(Event) + Send + Sync>;

/// The context of a computation: how to stop it, where it reports, and the default precision.
///
/// Clones share one cancellation flag.
#[derive(Clone)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    listener: Option<Listener>,
    digits: u32,
}

impl Default for Control {
    fn default() -> Self {
        Self {
            cancelled: Arc::default(),
            listener: None,
            digits: 50,
        }
    }
}

impl Control {
    /// Sends progress and warnings to `listener`, which may be called from any thread.
    pub fn with_listener(self, listener: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self {
            listener: Some(Arc::new(listener)),
            ..self
        }
    }

    /// Sets the digits of a result that cannot be exact; 50 by default.
    ///
    /// # Errors
    /// If `digits` is 0, or past the limit on precision.
    pub fn with_digits(self, digits: u32) -> Result<Self> {
        check_digits(digits)?;
        Ok(Self { digits, ..self })
    }

    /// The digits of a result that cannot be exact.
    pub fn digits(&self) -> u32 {
        self.digits
    }

    /// Makes work under this control return [`Error::Interrupted`] soon.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Internal work may run past the limit on precision, to deliver digits that are within it.
    pub(crate) fn with_working_digits(&self, digits: u32) -> Self {
        Self {
            digits,
            ..self.clone()
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Error::Interrupted)
        } else {
            Ok(())
        }
    }

    pub(crate) fn warn(&self, message: &str) {
        self.report(Event::Warning(message));
    }

    /// The same control without reports, for the steps of a task that has its own.
    pub(crate) fn quiet(&self) -> Self {
        Self {
            listener: None,
            ..self.clone()
        }
    }

    pub(crate) fn task<'a>(&'a self, name: &'a str, total: usize) -> Task<'a> {
        Task {
            control: self,
            name,
            total,
            done: AtomicUsize::new(0),
        }
    }

    fn report(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }
}

pub(crate) fn check_digits(digits: u32) -> Result<()> {
    ensure!(digits > 0, "a precision needs at least 1 digit");
    limits::PRECISION.check(digits as usize)
}

/// A piece of work with a known number of steps.
pub(crate) struct Task<'a> {
    control: &'a Control,
    name: &'a str,
    total: usize,
    done: AtomicUsize,
}

impl Task<'_> {
    /// Counts one step, and fails if the work was cancelled.
    pub fn advance(&self) -> Result<()> {
        let done = (self.done.fetch_add(1, Ordering::Relaxed) + 1).min(self.total);
        self.control.report(Event::Progress {
            task: self.name,
            done,
            total: self.total,
        });
        self.control.check()
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.control.report(Event::Done);
    }
}

/// The cell's value, which is built on first use. A failure is not kept, since it may be an interruption.
pub(crate) fn built_once<T>(
    cell: &std::sync::OnceLock<T>,
    build: impl FnOnce() -> Result<T>,
) -> Result<&T> {
    if let Some(known) = cell.get() {
        return Ok(known);
    }
    let built = build()?;
    Ok(cell.get_or_init(|| built))
}
