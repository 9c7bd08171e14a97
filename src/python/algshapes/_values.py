"""The values that have no like in Python. Each passes its operators, indices and fields on to the language."""

import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from . import _native
from ._core import Error, NoSuchField, NoSuchItem, Unconvertible, builtin


def _operator(symbol: str) -> Callable[[Any, object], Any]:
    return lambda self, other: _native.operate(symbol, self, other)


def _reflected(symbol: str) -> Callable[[Any, object], Any]:
    return lambda self, other: _native.operate(symbol, other, self)


def unpickled(data: bytes) -> Any:
    return _native.from_bytes(data)


class Value(_native.Handle):
    """A value of the language. It never changes."""

    __slots__ = ()

    __add__, __radd__ = _operator("+"), _reflected("+")
    __sub__, __rsub__ = _operator("-"), _reflected("-")
    __mul__, __rmul__ = _operator("*"), _reflected("*")
    __truediv__, __rtruediv__ = _operator("/"), _reflected("/")
    __mod__, __rmod__ = _operator("%"), _reflected("%")
    __pow__, __rpow__ = _operator("^"), _reflected("^")
    __and__, __rand__ = _operator("and"), _reflected("and")
    __or__, __ror__ = _operator("or"), _reflected("or")
    __lt__, __le__, __gt__, __ge__ = _operator("<"), _operator("<="), _operator(">"), _operator(">=")

    def __neg__(self) -> Any:
        return _native.operate("-", self)

    def __pos__(self) -> Any:
        return self

    def __invert__(self) -> Any:
        return _native.operate("not", self)

    def __xor__(self, other: object) -> Any:
        raise Unconvertible("`^` is not a power in Python", "write ** in its place")

    __rxor__ = __xor__

    # With no __hash__: two reals are equal when they agree in the digits that both show, which no hash can follow.
    def __eq__(self, other: object) -> bool:
        # NumPy then compares entry by entry, as it does with the array on the left.
        if isinstance(self, Samples | Moments) and getattr(other, "ndim", 0) > 0:
            return NotImplemented
        try:
            return bool(_native.operate("==", self, other))
        except Unconvertible:
            if hasattr(other, "ndim"):
                raise
            return NotImplemented

    def __getattr__(self, name: str) -> Any:
        is_field = name in _native.field_names(self, True)
        # NumPy, SymPy and notebooks ask for many such names, and need no hint.
        if name.startswith("_") and not is_field:
            raise AttributeError(name)
        try:
            return _native.field(self, name)
        except Error as error:
            if is_field:
                raise
            raise NoSuchField(*error.args) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_native.field_names(self, True)]

    def __copy__(self) -> Any:
        return self

    def __deepcopy__(self, memo: object) -> Any:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickled, (_native.to_bytes(self),)

    def __str__(self) -> str:
        return _native.shown(self, "text") or ""

    def __repr__(self) -> str:
        return _native.shown(self, "screen") or ""

    def _repr_latex_(self) -> str | None:
        return _native.shown(self, "latex")

    def _repr_html_(self) -> str | None:
        return _native.shown(self, "html")

    def _repr_svg_(self) -> str | None:
        return _native.shown(self, "svg")

    def _sympy_(self) -> Any:
        from ._sympy import to_sympy

        return to_sympy(self)


class _Callable(Value):
    __slots__ = ()

    def __call__(self, /, *arguments: object, **named: object) -> Any:
        return _native.call(self, arguments, named)


class _Indexed(Value):
    __slots__ = ()

    def __getitem__(self, key: object) -> Any:
        keys = key if isinstance(key, tuple) else (key,)
        indices = tuple(self._places(key, axis) if isinstance(key, slice) else key for axis, key in enumerate(keys))
        try:
            return _native.index(self, indices)
        except Error as error:
            raise NoSuchItem(*error.args) from None

    def _places(self, part: slice, axis: int) -> list[int]:
        raise NoSuchItem("only a matrix or a table can be sliced", "numpy.asarray gives an array of samples or moments")

    def __iter__(self) -> Iterator[Any]:
        return iter(_native.rows(self))


class _Numeric(_Indexed):
    __slots__ = ()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        from ._arrays import to_array

        if copy is False:
            raise ValueError("the values must be copied to make an array")
        # sympy.Matrix reads through here too, and must not get rounded entries.
        is_for_sympy = sys._getframe(1).f_globals.get("__name__", "").startswith("sympy.")
        return to_array(self, object if is_for_sympy else dtype)


class _Scalar(Value):
    __slots__ = ()

    def __bool__(self) -> bool:
        return not _native.operate("==", self, 0)

    def __float__(self) -> float:
        try:
            double = builtin("float", self)
        except Error as error:
            raise Unconvertible(*error.args) from None
        if not isinstance(double, float):
            double = builtin("float", builtin("coeffs", self)[0]) if builtin("degree", self) <= 0 else None
        if double is None:
            raise Unconvertible("only a constant polynomial is a float")
        return float(double)


class Number(_Scalar):
    """An exact number with pi or square roots in it, a real with its enclosure, or a formula in symbols."""

    __slots__ = ()

    def __abs__(self) -> Any:
        return builtin("abs", self)

    def __round__(self, places: int | None = None) -> Any:
        return builtin("round", self, places)

    def __floor__(self) -> Any:
        return builtin("floor", self)

    def __ceil__(self) -> Any:
        return builtin("ceil", self)

    def __trunc__(self) -> Any:
        return builtin("floor" if self >= 0 else "ceil", self)

    def __int__(self) -> int:
        whole = self.__trunc__()
        if not isinstance(whole, int):
            raise Unconvertible(f"the whole part of {self} is not known exactly")
        return whole

    def __floordiv__(self, other: object) -> Any:
        return builtin("floor", self / other)

    def __rfloordiv__(self, other: object) -> Any:
        return builtin("floor", _native.operate("/", other, self))

    def __format__(self, form: str) -> str:
        """Takes the formats of a float, and shows no digit that is not known."""
        if not form.endswith(tuple("eEfFgG%")) and "." not in form:
            return format(str(self), form)
        # An exact number gets enough digits for this format, and some more to round by.
        asked = max(map(int, re.findall(r"\d+", form)), default=0) + max(
            Decimal(str(builtin("real", self, 5))).adjusted(), 0
        )
        known = Decimal(str(builtin("real", self, asked + 20) if builtin("is_exact", self) else self))
        text = format(known, form)
        shown = re.sub(r"\D", "", re.split("[eE]", text)[0]).lstrip("0")
        if len(shown) > len(known.as_tuple().digits):
            raise Error(f"the format {form!r} asks for more digits than {self} has")
        return text


class Polynomial(_Scalar, _Callable):
    """In x, y, t and k. `p(a, b)` substitutes for x and y, and `p <= 0` is a shape."""

    __slots__ = ()


class Matrix(_Numeric):
    """`A[i, j]` is an entry and `A[i]` a row. Both `*` and `@` are the matrix product."""

    __slots__ = ()
    # An array on the left then leaves the operator to us, and does not round this matrix to doubles.
    __array_priority__ = 100.0
    __matmul__, __rmatmul__ = _operator("*"), _reflected("*")

    def __len__(self) -> int:
        return int(builtin("len", self))

    def _places(self, part: slice, axis: int) -> list[int]:
        return list(range(builtin("size", self)[min(axis, 1)])[part])

    def tolist(self) -> list[list[Any]]:
        """The rows, with nothing rounded."""
        return _native.rows(self)


@Mapping.register
class Record(_Indexed):
    """`r.name` or `r["name"]` is a field."""

    __slots__ = ()

    def __len__(self) -> int:
        return len(self.keys())

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __bool__(self) -> bool:
        # Or else `assert verify(s)` could never fail.
        if "holds" in self.keys():
            raise Unconvertible("this record is neither true nor false", "ask for its field `holds` or `proved`")
        return True

    def keys(self) -> list[str]:
        return _native.field_names(self, False)

    def to_dict(self) -> dict[str, Any]:
        return {name: self[name] for name in self.keys()}

    def __getattr__(self, name: str) -> Any:
        # The other methods of a mapping, unless a field has the name, as `values` often does.
        if name in ("values", "items", "get") and name not in self.keys():
            return getattr(self.to_dict(), name)
        return super().__getattr__(name)


@Sequence.register
class Table(_Numeric):
    """A sequence of rows, each a record. `T.name` or `T["name"]` is a column."""

    __slots__ = ()

    def __len__(self) -> int:
        return int(builtin("len", self))

    def _places(self, part: slice, axis: int) -> list[int]:
        return list(range(len(self))[part])

    def to_dict(self) -> dict[str, list[Any]]:
        """The columns by name, as `pandas.DataFrame` takes them."""
        return {name: self[name] for name in _native.field_names(self, False)}


class Kernel(_Callable):
    """A sampling kernel. `phi(a)` is its value."""

    __slots__ = ()


class Shape(Value):
    """A set in the plane. `&`, `|` and `~` are intersection, union and complement."""

    __slots__ = ()

    def __bool__(self) -> bool:
        raise Unconvertible(
            "a shape is neither true nor false",
            "write &, | and ~ in place of and, or and not, and (a <= p) & (p <= b) in place of a <= p <= b",
        )


class Samples(_Numeric):
    """`d[k, l]` has k along x and 0 at the centre. `numpy.asarray(d)` has the top row first, as a picture does."""

    __slots__ = ()

    def __len__(self) -> int:
        return int(builtin("size", self)[0])


class Moments(_Numeric):
    """`M[i, j]` is the moment of x^i y^j. `numpy.asarray(M)` has NaN past the order."""

    __slots__ = ()


class Function(_Callable):
    """A function of the language."""

    __slots__ = ()
