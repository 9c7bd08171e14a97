//! Samples to and from NumPy, as bytes of doubles.
//!
//! Samples cross a few rows at a time, which stay in the cache. So a transfer costs about one copy, while NumPy itself deals with
//! types and strides, and no code here touches its memory.

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::bridge::{guarded, raised};
use super::caller::compute;
use super::values::{Handle, to_python};
use crate::algebra::Grid;
use crate::control::limits;
use crate::io::{GreyLevels, with_levels};
use crate::lang::Value;
use crate::sampling::{Samples, Values};

const DOUBLE_BYTES: usize = size_of::<f64>();

/// Filling new memory in small pages takes four times as long as the copy itself. NumPy asks the same for its arrays.
#[cfg_attr(
    target_os = "linux",
    expect(unsafe_code, reason = "no safe crate gives this advice for a vector")
)]
fn ask_for_huge_pages(buffer: &mut Vec<f64>) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = buffer.as_mut_ptr().cast::<u8>();
    let skipped = start.align_offset(HUGE_PAGE);
    let length = (buffer.capacity() * DOUBLE_BYTES).saturating_sub(skipped);
    #[cfg(target_os = "linux")]
    if length >= HUGE_PAGE {
        // SAFETY: the range is within the buffer, and this advice changes neither its content nor who may use it.
        unsafe {
            libc::madvise(
                start.wrapping_add(skipped).cast(),
                length,
                libc::MADV_HUGEPAGE,
            )
        };
    }
}

/// `blocks` gives the rows from the bottom up. A picture's grey levels are guessed, as those of a file are.
#[pyfunction]
pub fn samples_from_doubles(
    py: Python,
    size: [usize; 2],
    blocks: &Bound<PyAny>,
    is_picture: bool,
) -> PyResult<Py<PyAny>> {
    guarded(py, || {
        let [rows, columns] = size;
        limits::GRID_SIDE
            .check(rows.max(columns))
            .map_err(|error| raised(py, error))?;
        let (mut values, mut is_finite) = (Vec::with_capacity(rows * columns), true);
        ask_for_huge_pages(&mut values);
        for block in blocks.try_iter()? {
            let (block, start) = (block?.cast_into::<PyBytes>()?, values.len());
            let (doubles, _) = block.as_bytes().as_chunks::<DOUBLE_BYTES>();
            values.extend(doubles.iter().map(|&bytes| f64::from_ne_bytes(bytes)));
            // With no early exit this is a vector loop.
            is_finite &= values[start..]
                .iter()
                .fold(true, |all, value| all & value.is_finite());
        }

        let grid = Grid::new(rows, columns, values);
        let samples = compute(py, move |_| {
            let samples = match is_finite && rows * columns > 0 {
                true => Samples::new(Values::Float(grid)),
                false => Samples::from_picture(&grid.flipped())?,
            };
            if is_picture {
                with_levels(&samples, GreyLevels::Auto)
            } else {
                Ok(samples)
            }
        })?;
        to_python(py, &(samples, None).into())
    })
}

/// The rows from `start` up to `end`, counted from the top, or `None` if the samples are exact or real.
#[pyfunction]
pub fn rows_of_doubles<'py>(
    py: Python<'py>,
    samples: &Handle,
    start: usize,
    end: usize,
) -> PyResult<Option<Bound<'py, PyBytes>>> {
    guarded(py, || {
        let Value::Samples(samples) = &samples.0 else {
            return Ok(None);
        };
        let (Values::Float(grid), gaps) = (samples.0.values(), samples.0.gaps()) else {
            return Ok(None);
        };
        let fill = |bytes: &mut [u8]| {
            let (doubles, _) = bytes.as_chunks_mut::<DOUBLE_BYTES>();
            for (from_top, doubles) in (start..end).zip(doubles.chunks_mut(grid.columns())) {
                let row = grid.rows() - 1 - from_top;
                for (double, value) in doubles.iter_mut().zip(grid.row(row)) {
                    *double = value.to_ne_bytes();
                }
                for (double, _) in doubles
                    .iter_mut()
                    .zip(gaps.map_or(&[][..], |gaps| gaps.row(row)))
                    .filter(|(_, is_gap)| **is_gap)
                {
                    *double = f64::NAN.to_ne_bytes();
                }
            }
            Ok(())
        };
        PyBytes::new_with(py, (end - start) * grid.columns() * DOUBLE_BYTES, fill).map(Some)
    })
}
