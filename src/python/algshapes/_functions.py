"""The public names. Each function is made from its built-in's record, and so is its type stub."""

import builtins
import inspect
import json
import keyword
import re
import textwrap
from collections.abc import Callable
from fractions import Fraction
from inspect import Parameter
from typing import Any

from . import _core, _native, _values

CLASSES = ["Function", "Kernel", "Matrix", "Moments", "Number", "Polynomial", "Record", "Samples", "Shape", "Table"]
CONSTANTS = {"x": "Polynomial", "y": "Polynomial", "t": "Polynomial", "k": "Polynomial", "pi": "Number"}

# With the indent of a stub's docstring, lines then fit 120 columns.
WIDTH = 100


def run(code: str, /, **variables: object) -> Any:
    """Runs code in the language of the shell, and gives the value of its last statement.

    Named arguments become variables first, so nothing needs to be written into the code. Variables are kept from
    one run to the next.
    """
    return _native.run(code, variables)


def default_of(text: str) -> object:
    try:
        return json.loads(text) if text else None
    except ValueError:
        return Fraction(text)


def signature_of(record: str) -> inspect.Signature:
    """From `name(required, optional=default, rest...)`, where `fields=...` takes any named arguments."""
    listed = re.findall(r"(\w+)(\.\.\.|=(?:\[.*?\]|[^,]*))?", record[record.index("(") + 1 : -1])
    takes_names = any(rest == "=..." for _, rest in listed)
    kind: Any = Parameter.POSITIONAL_ONLY if takes_names else Parameter.POSITIONAL_OR_KEYWORD
    parameters = []
    for name, rest in listed:
        if rest == "...":
            parameters.append(Parameter(name, Parameter.VAR_POSITIONAL))
            kind = Parameter.KEYWORD_ONLY
        elif rest == "=...":
            parameters.append(Parameter(name, Parameter.VAR_KEYWORD))
        else:
            parameters.append(Parameter(name, kind, default=default_of(rest[1:]) if rest else Parameter.empty))
    return inspect.Signature(parameters)


def function_of(record: str, summary: str, example: str, builtin: _native.Handle) -> Callable[..., Any]:
    # The language binds the arguments and applies the defaults, so its errors are the shell's.
    def function(*arguments: object, **named: object) -> Any:
        return _native.call(builtin, arguments, named)

    function.__name__ = function.__qualname__ = record.partition("(")[0]
    function.__module__ = "algshapes"
    function.__doc__ = f"{summary}\n\nIn the shell:\n" + textwrap.indent(example, "    ")
    function.__dict__.update(__signature__=signature_of(record), _builtin=builtin)
    return function


def python_name(name: str) -> str:
    return name + "_" if keyword.iskeyword(name) else name


FUNCTIONS = [function_of(*record) for record in _core.RECORDS]

EXPORTS: dict[str, Any] = {
    **{name: getattr(_values, name) for name in ["Value", *CLASSES]},
    "Error": _core.Error,
    "Warning": _core.Warning,
    "run": run,
    **{function.__name__: function for function in FUNCTIONS},
    **{python_name(function.__name__): function for function in FUNCTIONS},
    **{name: _native.constant(name) for name in CONSTANTS},
}

for exported in EXPORTS.values():
    if isinstance(exported, type) or exported is run:
        exported.__module__ = "algshapes"


def star_names() -> list[str]:
    """`import *` leaves Python's own `sum`, `range` and the like alone."""
    return [name for name in EXPORTS if not hasattr(builtins, name) and not keyword.iskeyword(name)]


def stub_of(function: Callable[..., Any]) -> str:
    def typed(parameter: Parameter) -> Parameter:
        is_simple = parameter.default is Parameter.empty or not isinstance(parameter.default, Fraction)
        annotation = bool if isinstance(parameter.default, bool) else object
        return parameter.replace(annotation=annotation, default=parameter.default if is_simple else ...)

    signature = inspect.signature(function)
    parameters = str(signature.replace(parameters=[typed(one) for one in signature.parameters.values()]))
    summary = textwrap.fill((function.__doc__ or "").partition("\n")[0], WIDTH, subsequent_indent="    ")
    return f'def {python_name(function.__name__)}{parameters.replace("Ellipsis", "...")} -> Any:\n    """{summary}"""\n'


def stub() -> str:
    """The text of `__init__.pyi`."""
    lines = [
        "# Made by scripts/stubs from the built-ins' records. Edit those, not this file.",
        "from typing import Any\n",
        "from ._core import Error as Error, Warning as Warning",
        "from ._functions import run as run",
        *(f"from ._values import {name} as {name}" for name in ["Value", *CLASSES]),
        "\n__version__: str",
        *(f"{name}: {kind}" for name, kind in CONSTANTS.items()),
        "\n" + textwrap.fill(f"__all__ = {json.dumps(star_names())}", WIDTH, subsequent_indent="    ") + "\n",
        *map(stub_of, FUNCTIONS),
    ]
    return "\n".join(lines)
