"""The baseline of `cargo xtask bench small`: the same chains, built and solved densely in NumPy.

Reads {"graphs": [weight matrices], "r": [...], "rule": "bd" or "db"} from standard input. Prints
the seconds for everything, the seconds inside the solves alone, and the sum of all ρ.
"""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


def flip_rates(weights: Array, mutants: Array, r: float, rule: str) -> Array:
    """For each state and node, the rate at which the node changes type."""
    shares = weights / weights.sum(axis=1 if rule == "bd" else 0, keepdims=True)
    up, down = r * mutants @ shares, (1 - mutants) @ shares
    rates: Array = np.where(mutants == 1, down, up)
    return rates if rule == "bd" else rates / (up + down)


def main() -> None:
    job = json.load(sys.stdin)
    graphs = np.array(job["graphs"], dtype=np.float64)
    bits = 1 << np.arange(graphs.shape[1])
    states = np.arange(2 * bits[-1])[:, None]
    mutants = ((states & bits) > 0).astype(np.float64)
    total = solving = 0.0
    began = time.perf_counter()
    for weights in graphs:
        for r in job["r"]:
            rates = flip_rates(weights, mutants, r, job["rule"])
            system = np.diag(rates.sum(axis=1))
            system[states, states ^ bits] = -rates
            before = time.perf_counter()
            rho = np.linalg.solve(system[1:-1, 1:-1], -system[1:-1, -1])
            solving += time.perf_counter() - before
            total += rho[bits - 1].mean()
    print(time.perf_counter() - began, solving, total)


if __name__ == "__main__":
    main()
