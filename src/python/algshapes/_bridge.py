"""The names that the native code looks up: classes for its results, and help with its arguments and output."""

import inspect
import numbers
import os
import sys
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

from ._core import Error, Unconvertible, check_length, warn
from ._values import Function, Kernel, Matrix, Moments, Number, Polynomial, Record, Samples, Shape, Table

__all__ = ["Callback", "Error", "Fraction", "fraction", "show", "simpler", "warn"]
__all__ += ["Function", "Kernel", "Matrix", "Moments", "Number", "Polynomial", "Record", "Samples", "Shape", "Table"]


class Callback:
    """A Python function, as the language needs to know it."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self.name = str(getattr(getattr(function, "func", function), "__name__", type(function).__name__))
        try:
            parameters = inspect.signature(function).parameters.values()
        except (TypeError, ValueError):
            self.arity = 1
        else:
            needed = [one for one in parameters if one.kind <= one.POSITIONAL_OR_KEYWORD and one.default is one.empty]
            self.arity = max(len(needed), 1)


@numbers.Rational.register
class LowestTerms:
    def __init__(self, numerator: int, denominator: int) -> None:
        self.numerator, self.denominator = numerator, denominator


def fraction(numerator: int, denominator: int) -> Fraction:
    """Made from another rational, since from two integers it would look for their gcd, in quadratic time."""
    lowest_terms: Any = LowestTerms(numerator, denominator)
    return Fraction(lowest_terms)


def simpler(given: Any, role: str) -> object:
    """An object that the native code does not know, as one that it does."""
    sympy = sys.modules.get("sympy")
    if sympy and isinstance(given, sympy.Basic | sympy.MatrixBase):
        from ._sympy import from_sympy

        return from_sympy(given)
    if not isinstance(given, type) and (hasattr(given, "__array__") or hasattr(given, "__array_interface__")):
        from ._arrays import from_array

        return from_array(given, role)
    if isinstance(given, os.PathLike):
        return os.fsdecode(given)
    if isinstance(given, numbers.Rational):
        return Fraction(int(given.numerator), int(given.denominator))
    if isinstance(given, range):
        check_length((given.stop - given.start) // given.step)
        return list(given)
    if isinstance(given, Mapping):
        return dict(given)
    if callable(given):
        return getattr(given, "_builtin", None) or Callback(given)
    raise Unconvertible(f"the language cannot hold an object of type {type(given).__name__}")


def show(text: str, svg: str | None = None) -> None:
    """Prints text, or in a notebook draws the figure that it stands for."""
    ipython: Any = sys.modules.get("IPython")
    if svg and ipython and hasattr(ipython.get_ipython(), "kernel"):
        ipython.display.display({"image/svg+xml": svg, "text/plain": text}, raw=True)
    else:
        print(text)
