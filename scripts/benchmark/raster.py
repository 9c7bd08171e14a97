"""The usual way to sample a shape: a fine raster, filtered by two matrix products.

Prints JSON: the median seconds for 29 x 29 samples of the reference quartic, and the first grid.
"""

import json
import math
import statistics
import time

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

PIXELS_A_SAMPLE = 64
HALF_WIDTH = 11
REPEATS = 21

# Exponents of x and y, and the coefficient.
QUARTIC = [
    (4, 0, 1),
    (0, 4, 1),
    (2, 2, 1 / 2),
    (2, 0, -3 / 2),
    (0, 2, -1),
    (1, 1, 1 / 3),
    (1, 0, 1 / 5),
    (0, 1, -1 / 7),
]


def bspline6(points: Array) -> Array:
    """By truncated powers, on the half of the axis where they cancel least."""
    total = np.zeros_like(points)
    for knot in range(4):
        total += (-1) ** knot * math.comb(7, knot) * np.maximum(3.5 - knot - np.abs(points), 0) ** 6
    return total / math.factorial(6)


def main() -> None:
    centres = np.arange(0.5, 2 * HALF_WIDTH * PIXELS_A_SAMPLE, dtype=np.float64) / PIXELS_A_SAMPLE - HALF_WIDTH
    shifts = np.arange(-HALF_WIDTH - 3, HALF_WIDTH + 4, dtype=np.float64)
    filters = bspline6(centres[None, :] - shifts[:, None]) / PIXELS_A_SAMPLE
    monomials = (centres[:, None] / 6) ** np.arange(5)
    form = np.zeros((5, 5))
    for i, j, coefficient in QUARTIC:
        form[j, i] = coefficient
    pixels = np.empty((len(centres), len(centres)))
    times, grids = [], []
    for repeat in range(REPEATS):
        form[0, 0] = 1 / 10 + repeat / 100000
        started = time.perf_counter()
        np.matmul(monomials @ form, monomials.T, out=pixels)
        np.less_equal(pixels, 0, out=pixels)
        grids.append(filters @ pixels @ filters.T)
        times.append(time.perf_counter() - started)
    print(json.dumps({"seconds": statistics.median(times), "values": grids[0][::-1].tolist()}))


if __name__ == "__main__":
    main()
