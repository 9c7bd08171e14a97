//! What the native code needs from the Python half of the package, and how its failures become exceptions.

use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

use super::process::OpenCall;
use crate::data::printable;
use crate::lang::ScriptError;
use crate::lang::hosted::report_of;

/// A name in `algshapes._bridge`.
pub fn bridge<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    static MODULE: PyOnceLock<Py<PyModule>> = PyOnceLock::new();
    let module =
        MODULE.get_or_try_init(py, || py.import("algshapes._bridge").map(Bound::unbind))?;
    module.bind(py).getattr(name)
}

/// An `algshapes.Error`.
pub fn raised(py: Python, message: impl ToString) -> PyErr {
    raised_by_script(py, &ScriptError::unplaced(message, None))
}

pub fn raised_by_script(py: Python, error: &ScriptError) -> PyErr {
    let place = error.place().map(|place| {
        let [line, column] = place.line_and_column();
        format!("{}:{line}:{column}", printable(place.name()))
    });
    let parts = (
        printable(error.message()),
        error.hint().map(printable),
        place,
    );
    bridge(py, "Error")
        .and_then(|class| class.call1(parts))
        .map_or_else(|failure| failure, PyErr::from_value)
}

/// Makes a panic an `algshapes.Error`. PyO3 would raise one that `except Exception` does not catch.
pub fn guarded<T>(py: Python, work: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    let _call = OpenCall::new()?;
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| Err(raised(py, report_of(&*panic))))
}
