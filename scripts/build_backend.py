"""What pip calls to build the package from its source. Maturin does the work."""

import shutil
from pathlib import Path
from typing import Any

import licences
import maturin

get_requires_for_build_wheel = maturin.get_requires_for_build_wheel
get_requires_for_build_editable = maturin.get_requires_for_build_editable
get_requires_for_build_sdist = maturin.get_requires_for_build_sdist


def prepare() -> None:
    # GMP's own complaint would come minutes later, at the end of a long log.
    if missing := [tool for tool in ["cargo", "cc", "make", "m4"] if shutil.which(tool) is None]:
        raise SystemExit(
            f"Building algshapes needs Rust, a C compiler, make and m4. Please install: {', '.join(missing)}"
        )
    licences.gather(Path("packaging/licences"))


def build_wheel(*arguments: Any, **named: Any) -> Any:
    prepare()
    return maturin.build_wheel(*arguments, **named)


def build_editable(*arguments: Any, **named: Any) -> Any:
    prepare()
    return maturin.build_editable(*arguments, **named)


def build_sdist(*arguments: Any, **named: Any) -> Any:
    prepare()
    return maturin.build_sdist(*arguments, **named)
