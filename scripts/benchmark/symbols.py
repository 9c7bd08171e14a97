"""Times formulas beside SymPy, with the answers compared, and the theorem on families."""

import json
import subprocess
import sys
import time
from importlib import import_module
from typing import Any

sympy, polytopes = map(import_module, ["sympy", "sympy.integrals.intpoly"])

SYMBOLS = 'a = symbol("a", near=2); b = symbol("b", near=1/2); c = symbol("c", near=3)'
TRIANGLE = "polygon([[0, 0], [a, 0], [b, c]])"
ORDER = 11


def algs(work: str, answer: str) -> Any:
    """The least seconds of a few runs of `work`, and `answer`, in which `r` is its result."""
    code = f"{SYMBOLS}; start = clock(); r = {work}; [clock() - start, {answer}]"
    command = [sys.argv[1], "--json", "--threads", "1", "-e", code]
    return min(json.loads(subprocess.run(command, capture_output=True, check=True).stdout) for _ in range(3))


def moments() -> None:
    ours, found = algs(f"moments({TRIANGLE}, {ORDER})", f"[text(r[d - j, j]) for d in 0..{ORDER} for j in 0..d]")
    names = dict(zip("abc", sympy.symbols("a b c", positive=True), strict=True))
    x, y = sympy.symbols("x y")
    # It takes the vertices clockwise.
    triangle = sympy.Polygon((0, 0), (names["b"], names["c"]), (names["a"], 0))
    monomials = [x ** (degree - j) * y**j for degree in range(ORDER + 1) for j in range(degree + 1)]
    started = time.perf_counter()
    expected = [polytopes.polytope_integrate(triangle, monomial) for monomial in monomials]
    theirs = time.perf_counter() - started
    for text, value in zip(found, expected, strict=True):
        if sympy.cancel(sympy.sympify(text, locals=names) - value) != 0:
            sys.exit(f"the answers differ: {text}")
    print("\n| Work | algs | SymPy | Times faster |\n| --- | --- | --- | --- |")
    print(
        f"| 78 moments of a triangle with three symbols | {ours * 1e3:.2g} ms | {theirs:.3g} s | {theirs / ours:.0f} |"
    )


def families() -> None:
    print("\n| Work | Time |\n| --- | --- |")
    for name, work, check in [
        ("`verify` of every triangle", f"verify({TRIANGLE})", "r.holds"),
        ("`verify` of every ellipse", "verify(a*(x - 1)^2 + b*(x - 1)*y + c*y^2 <= 1)", "r.holds"),
        (
            "`exceptions` of a quadrilateral",
            "verify(polygon([[0, 0], [3, 0], [a, 2], [1/2, 3]])).exceptions",
            "r != []",
        ),
    ]:
        seconds, holds = algs(work, check)
        if not holds:
            sys.exit(f"the answer is wrong: {name}")
        print(f"| {name} | {seconds * 1e3:.0f} ms |", flush=True)


if __name__ == "__main__":
    moments()
    families()
