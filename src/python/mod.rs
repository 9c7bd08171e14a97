//! The native part of the Python package, `algshapes._native`. The rest of it is in the folder `algshapes`.
//!
//! Only the thread that made a call ever takes the GIL for it. It waits without the GIL while a [`Session`] does the
//! work, and wakes to print, to warn, to call back and to look for Ctrl-C.
//!
//! [`Session`]: crate::Session

mod arrays;
mod bridge;
mod caller;
mod process;
mod structure;
mod values;

use pyo3::prelude::*;

#[pymodule(name = "_native")]
mod native {
    use std::ffi::OsString;

    use pyo3::prelude::*;
    use pyo3::types::{PyBytes, PyDict, PyTuple};

    use super::bridge::{guarded, raised};
    use super::caller::{carry_out, compute};
    use super::values::{arguments, to_python, to_value};
    use crate::control::limits;
    use crate::lang::hosted::HostRequest;
    use crate::lang::{Value, builtins, display, serial};
    use crate::plot::{PlotOptions, Subject, plot};

    #[pymodule_export]
    use super::arrays::{rows_of_doubles, samples_from_doubles};
    #[pymodule_export]
    use super::process::{after_fork, before_exit, before_fork};
    #[pymodule_export]
    use super::structure::{real_parts, shape_parts, symbol_named, terms};
    #[pymodule_export]
    use super::values::Handle;

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        // A panic is raised as an error, and need not be printed too. The hook is this library's alone.
        std::panic::set_hook(Box::new(|_| {}));
        module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
        module.add("LONGEST_LIST", limits::LIST_LENGTH.max)?;
        module.add("LARGEST_MATRIX", limits::MATRIX_ENTRIES.max)?;
        module.add("WIDEST_EXACT_GRID", limits::PRECISE_GRID_SIDE.max)
    }

    /// The signature, summary and example of every built-in, with the built-in itself.
    #[pyfunction]
    fn records() -> Vec<(&'static str, &'static str, &'static str, Handle)> {
        let record = |builtin: &'static builtins::Builtin| {
            (
                builtin.signature,
                builtin.summary,
                builtin.example,
                Handle(Value::Builtin(builtin)),
            )
        };
        builtins::all().map(record).collect()
    }

    /// An indeterminate, or pi.
    #[pyfunction]
    fn constant(py: Python, name: &str) -> PyResult<Py<PyAny>> {
        let value = crate::lang::constant(name)
            .ok_or_else(|| raised(py, format!("there is no constant `{name}`")))?;
        to_python(py, &value)
    }

    #[pyfunction]
    fn run(py: Python, code: &Bound<PyAny>, variables: &Bound<PyDict>) -> PyResult<Py<PyAny>> {
        answer(py, || {
            let Value::Text(code) = to_value(code)? else {
                return Err(raised(py, "run takes code, as text"));
            };
            let variable = |(name, value): (Bound<PyAny>, Bound<PyAny>)| {
                Ok((name.extract()?, to_value(&value)?))
            };
            let variables = variables.iter().map(variable).collect::<PyResult<_>>()?;
            Ok(HostRequest::Run(code.to_string(), variables))
        })
    }

    #[pyfunction]
    fn call(
        py: Python,
        callee: &Handle,
        positional: &Bound<PyTuple>,
        named: &Bound<PyDict>,
    ) -> PyResult<Py<PyAny>> {
        answer(py, || {
            Ok(HostRequest::Call(
                callee.0.clone(),
                arguments(&callee.0, positional, named)?,
            ))
        })
    }

    #[pyfunction]
    #[pyo3(signature = (symbol, *operands))]
    fn operate(py: Python, symbol: String, operands: &Bound<PyTuple>) -> PyResult<Py<PyAny>> {
        answer(py, || {
            Ok(HostRequest::Operate(symbol, each_to_value(operands)?))
        })
    }

    #[pyfunction]
    fn index(py: Python, value: &Handle, indices: &Bound<PyTuple>) -> PyResult<Py<PyAny>> {
        answer(py, || {
            Ok(HostRequest::Index(value.0.clone(), each_to_value(indices)?))
        })
    }

    #[pyfunction]
    fn field(py: Python, value: &Handle, name: String) -> PyResult<Py<PyAny>> {
        answer(py, || Ok(HostRequest::Field(value.0.clone(), name)))
    }

    /// The fields that a value holds, or with `on_demand` those too that are computed when asked for.
    #[pyfunction]
    fn field_names(value: &Handle, on_demand: bool) -> Vec<String> {
        match &value.0 {
            Value::Record(record) if !on_demand => {
                record.fields.iter().map(|field| field.0.clone()).collect()
            }
            other => other.field_names().into_iter().map(String::from).collect(),
        }
    }

    /// The rows of a matrix, a table, samples or moments.
    #[pyfunction]
    fn rows(py: Python, value: &Handle) -> PyResult<Py<PyAny>> {
        let value = value.0.clone();
        let rows = compute(py, move |_| match &value {
            Value::Samples(samples) => Value::try_list(samples.0.rows().map(Value::list)),
            Value::Moments(_) => value.to_data().try_into(),
            _ => value.to_list().map(Value::List),
        })?;
        guarded(py, || to_python(py, &rows))
    }

    /// A value as "text" that parses back, as the "screen" shows it, or as "latex", "html" or "svg" if that suits it.
    #[pyfunction]
    fn shown(py: Python, value: &Handle, form: String) -> PyResult<Option<String>> {
        /// The width of a notebook's cell.
        const WIDTH: usize = 100;
        let value = value.0.clone();
        compute(py, move |control| {
            Ok(match (form.as_str(), &value) {
                ("text", _) => Some(value.to_string()),
                ("screen", _) => Some(display::show(&value, Some(WIDTH))),
                ("latex", _) => display::rich::formula(&value),
                ("html", _) => display::rich::html(&value),
                (_, Value::Shape(shape)) if shape.polynomial().is_none() => {
                    let figure = plot(
                        &[Subject::Shape(shape.clone())],
                        &PlotOptions::default(),
                        control,
                    );
                    figure.ok().and_then(|figure| figure.to_fitted_svg())
                }
                _ => display::rich::figure(&value).and_then(|figure| figure.to_fitted_svg()),
            })
        })
    }

    #[pyfunction]
    fn to_bytes<'py>(py: Python<'py>, value: &Handle) -> PyResult<Bound<'py, PyBytes>> {
        let value = value.0.clone();
        Ok(PyBytes::new(
            py,
            &compute(py, move |_| serial::to_bytes(&value))?,
        ))
    }

    #[pyfunction]
    fn from_bytes(py: Python, bytes: &[u8]) -> PyResult<Py<PyAny>> {
        let bytes = bytes.to_vec();
        let value = compute(py, move |_| serial::from_bytes(&bytes))?;
        guarded(py, || to_python(py, &value))
    }

    /// The program `algs`, which `launcher` starts. Gives its exit status.
    #[pyfunction]
    fn main(py: Python, command_line: Vec<OsString>, launcher: Vec<OsString>) -> PyResult<u8> {
        guarded(py, || {
            Ok(py.detach(|| crate::cli::run(command_line, Some(launcher))))
        })
    }

    fn each_to_value(objects: &Bound<PyTuple>) -> PyResult<Vec<Value>> {
        objects.iter().map(|object| to_value(&object)).collect()
    }

    fn answer(py: Python, request: impl FnOnce() -> PyResult<HostRequest>) -> PyResult<Py<PyAny>> {
        guarded(py, || to_python(py, &carry_out(py, request()?)?))
    }
}
