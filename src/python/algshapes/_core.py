"""What every other module needs: errors, warnings, and a call of a built-in by its name."""

import atexit
import os
import sys
import warnings
from functools import partial
from types import FrameType
from typing import Any

from . import _native

RECORDS = _native.records()
_BUILTINS = {signature.partition("(")[0]: handle for signature, _, _, handle in RECORDS}

atexit.register(_native.before_exit)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=_native.before_fork,
        after_in_parent=partial(_native.after_fork, False),
        after_in_child=partial(_native.after_fork, True),
    )


class Error(Exception):
    """Why a call failed: its `message`, any `hint` of what to try, and for `run` the `place` in the code."""

    def __init__(self, message: str, hint: str | None = None, place: str | None = None) -> None:
        super().__init__(message, hint, place)
        self.message, self.hint, self.place = message, hint, place

    def __str__(self) -> str:
        return (f"{self.place}: " if self.place else "") + self.message + (f"\n{self.hint}" if self.hint else "")


class NoSuchField(Error, AttributeError):
    """It is an AttributeError too, as `hasattr` needs."""


class NoSuchItem(Error, IndexError, KeyError):
    """It is what a sequence or a mapping would raise, too."""


class Unconvertible(Error, TypeError):
    """An object that the language cannot hold, or a value that has no such meaning in Python."""


class Warning(UserWarning):
    """Something that you should know, but that did not stop the work."""


def builtin(name: str, /, *arguments: object, **named: object) -> Any:
    return _native.call(_BUILTINS[name], arguments, named)


def check_length(length: int) -> None:
    """Before a list is made, since a range or a broadcast array of any length takes no memory."""
    if length > _native.LONGEST_LIST:
        raise Error(f"over the limit on list length: at most {_native.LONGEST_LIST}, but this needs {length}")


def warn(message: str) -> None:
    """Warns at the line that called into this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, Warning, stacklevel=level)
