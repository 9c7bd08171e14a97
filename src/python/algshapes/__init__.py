"""Shapes with algebraic boundaries: exact moments, the annihilation theorem, and recovery from noisy samples.

Every function of the `algs` shell is here, with the same name, arguments and help. `algshapes.help()` lists them.

>>> from algshapes import verify, x, y
>>> verify(x**4 + x*y + y**4 + x <= 1).proved
True
"""

from . import _bridge as _bridge  # Imported now, so that no call has to wait for an import.
from . import _native
from ._functions import EXPORTS as _EXPORTS
from ._functions import star_names as _star_names

globals().update(_EXPORTS)
__all__ = _star_names()
__version__ = _native.VERSION
