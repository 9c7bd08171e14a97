"""NumPy's arrays and scalars as values, and back. NumPy is imported only once one is met."""

import math
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from . import _native
from ._core import Unconvertible, builtin, check_length, warn
from ._values import Samples, Table, Value

# Rows cross in blocks of about this many doubles, which fit the second-level cache.
BLOCK = 32_768

# Every integer up to this is a double.
LARGEST_EXACT = 2**53

REFUSED_KINDS = {"c": "complex", "O": "object", "U": "text", "S": "bytes", "T": "text", "V": "structured"}


def from_array(given: Any, role: str) -> object:
    """A number, a list, or what `role` asks for: a "matrix", a "grid" of samples as they are, or a "picture"."""
    if getattr(given, "palette", None):
        raise Unconvertible("this picture holds indices into a palette", 'give its .convert("L")')
    masked = sys.modules.get("numpy.ma")
    array = np.asanyarray(given)
    mask, array = masked.getmask(array) if masked else np.False_, np.asarray(array)
    # pandas makes doubles of integers that stand beside floats or gaps.
    if hasattr(given, "to_numpy") and array.dtype.kind == "f" and (np.abs(array) >= LARGEST_EXACT).any():
        if any(isinstance(item, int) and item != float(item) for item in given.to_numpy(dtype=object).flat):
            warn("these columns have integers that doubles cannot hold, and they are rounded here")
    if array.dtype.kind not in "biuf":
        kind = REFUSED_KINDS.get(array.dtype.kind, "date or time")
        hint = "for exact entries, give nested lists" if kind == "object" else None
        raise Unconvertible(f"an array must hold real numbers, and this is of {kind} type ({array.dtype})", hint)
    if array.ndim > 2:
        hint = "of a colour picture give one channel, such as a[..., 0], or its grey values"
        raise Unconvertible(f"an array may have 2 dimensions at most, and this has shape {array.shape}", hint)

    if array.ndim < 2:
        check_length(array.size)
        return entries(array, mask)
    if role == "matrix" and array.size <= _native.LARGEST_MATRIX:
        return builtin("matrix", entries(array.astype(np.uint8) if array.dtype.kind == "b" else array, mask))
    if role == "grid" and max(array.shape) <= _native.WIDEST_EXACT_GRID and not fits_doubles(array):
        return builtin("samples", entries(array, mask))
    return _native.samples_from_doubles(array.shape, blocks(array, mask), role == "picture")


def fits_doubles(array: Any) -> bool:
    if array.dtype.kind == "f":
        with np.errstate(all="ignore"):
            return array.itemsize <= 8 or np.array_equal(array, array.astype(float), equal_nan=True)
    if array.itemsize < 8 or array.size == 0 or -LARGEST_EXACT <= array.min() <= array.max() <= LARGEST_EXACT:
        return True
    return bool(np.array_equal(array.astype(object), array.astype(float).astype(object)))


def doubles(array: Any, mask: Any) -> Any:
    with np.errstate(all="ignore"):
        converted = array.astype(float, copy=False)
    return np.where(mask, np.nan, converted) if mask.any() else converted


def warn_of_rounding(array: Any) -> None:
    warn(f"this array of {array.dtype} has values that doubles cannot hold, and they are rounded here")


def entries(array: Any, mask: Any) -> Any:
    """Nested lists, in which integers stay exact. A NaN makes the whole of a matrix doubles."""
    is_long = array.dtype.kind == "f" and array.itemsize > 8
    if not mask.any() and not is_long:
        return array.tolist()
    if not fits_doubles(array):
        if is_long and not mask.any() and np.isfinite(array).all():
            return np.asarray(np.frompyfunc(real_of, 1, 1)(array)).tolist()
        warn_of_rounding(array)
    return doubles(array, mask).tolist()


def real_of(long_double: Any) -> Any:
    """A real that holds every bit."""
    long_double = np.longdouble(long_double)
    above, below = long_double.as_integer_ratio()
    return builtin("real", _native.operate("/", above, below), np.finfo(long_double.dtype).precision + 3)


def blocks(array: Any, mask: Any) -> Iterator[bytes]:
    """The rows as doubles, from the bottom up."""
    step = max(BLOCK // max(array.shape[1], 1), 1)
    is_exact = True
    for start in range(0, len(array), step):
        block = array[::-1][start : start + step]
        is_exact = is_exact and fits_doubles(block)
        yield doubles(block, mask[::-1][start : start + step] if mask.ndim else mask).tobytes()
    if not is_exact:
        warn_of_rounding(array)


def to_array(value: Value, dtype: Any) -> Any:
    """Integers if every entry is one, and otherwise doubles. With dtype=object nothing is rounded."""
    if isinstance(value, Samples) and _native.rows_of_doubles(value, 0, 0) is not None:
        rows, columns = builtin("size", value)
        array, step = np.empty((rows, columns)), max(BLOCK // columns, 1)
        for start in range(0, rows, step):
            block = _native.rows_of_doubles(value, start, min(start + step, rows)) or b""
            array[start : start + step] = np.frombuffer(block).reshape(-1, columns)
        return array if dtype is None else array.astype(dtype, copy=False)

    lists = [list(row.to_dict().values()) for row in value] if isinstance(value, Table) else _native.rows(value)
    exact = np.full((len(lists), max(map(len, lists), default=0)), math.nan, dtype=object)
    for row, items in zip(exact, lists, strict=True):
        for column, item in enumerate(items):
            row[column] = math.nan if item is None else item
    if dtype is not None:
        return exact.astype(dtype)
    if all(type(item) is int for item in exact.flat):
        return exact.astype(np.int64) if all(-(2**63) <= item < 2**63 for item in exact.flat) else exact
    if any(isinstance(item, str | list) for item in exact.flat):
        return exact
    try:
        return exact.astype(float)
    except (Unconvertible, TypeError, ValueError):
        return exact
