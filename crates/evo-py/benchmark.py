"""The cost of one call on a six-node NumPy matrix, beside a NumPy solve of its 62 equations."""

import timeit
from collections.abc import Callable

import numpy as np

import evograph


def microseconds(call: Callable[[], object]) -> float:
    return min(timeit.repeat(call, number=1000, repeat=15)) * 1e3


def main() -> None:
    random = np.random.default_rng(0)
    upper = np.triu(random.random((6, 6)), 1)
    matrix, system = upper + upper.T, random.random((62, 62))
    ours = microseconds(lambda: evograph.fixation(matrix, r=1.3))
    dense = microseconds(lambda: np.linalg.solve(system, system[0]))
    print(f"fixation(matrix, r=1.3), solve included: {ours:.1f} µs")
    print(f"numpy.linalg.solve of 62 equations: {dense:.1f} µs; ratio {dense / ours:.2f}")


if __name__ == "__main__":
    main()
