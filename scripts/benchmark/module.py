"""Times what the Python module adds to the work itself: a call, an array, and the import."""

import subprocess
import sys
import timeit
from collections.abc import Callable

import algshapes as algs
import numpy as np

SIDE = 2000
ROUNDS = 9

# The result is kept, and so the memory has not been used before.
FIRST_CALL = """
import time, numpy as np, algshapes as algs
array = np.random.default_rng(0).random(({side}, {side}))
samples = algs.samples(array) if "samples)" in {work!r} else algs.samples(array[:9, :9])
start = time.perf_counter(); kept = {work}; print(time.perf_counter() - start)
"""
IMPORT = "import time, numpy; start = time.perf_counter(); import algshapes; print(time.perf_counter() - start)"


def least(work: Callable[[], object], calls: int = 1) -> float:
    return min(timeit.repeat(work, number=calls, repeat=ROUNDS)) / calls


def least_in_new_process(code: str) -> float:
    return min(float(subprocess.check_output([sys.executable, "-c", code])) for _ in range(ROUNDS))


def main() -> None:
    array = np.random.default_rng(0).random((SIDE, SIDE))
    samples = algs.samples(array)
    if not np.array_equal(np.asarray(samples), array):
        sys.exit("the array did not come back as it was")

    print("\n| From Python | Time | Over `numpy.copy` |\n| --- | --- | --- |")
    print(f"| A trivial call, `abs(-1)` | {least(lambda: algs.abs(-1), 10_000) * 1e6:.2g} µs | |")
    print(f"| `import algshapes`, after NumPy | {least_in_new_process(IMPORT) * 1e3:.2g} ms | |")
    copy, first_copy = least(array.copy), least_in_new_process(FIRST_CALL.format(side=SIDE, work="array.copy()"))
    for name, work, code in [
        ("in", lambda: algs.samples(array), "algs.samples(array)"),
        ("out", lambda: np.asarray(samples), "np.asarray(samples)"),
    ]:
        again, first = least(work), least_in_new_process(FIRST_CALL.format(side=SIDE, work=code))
        print(f"| 2,000 x 2,000 doubles {name}, in a loop | {again * 1e3:.2g} ms | {again / copy:.2g} |")
        print(f"| The same, the first time | {first * 1e3:.2g} ms | {first / first_copy:.2g} |")


if __name__ == "__main__":
    main()
