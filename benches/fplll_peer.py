"""Solve one problem with fplll: LLL, then unpruned enumeration.

Reads {"size", "V", "center"} as JSON and writes [seconds, objective]. Only fplll's own work is
timed: not making its integer basis, nor turning its answer back into coefficients.
"""

import json
import sys
import time

import numpy as np
from fpylll import GSO, LLL, Enumeration, IntegerMatrix
from numpy.typing import NDArray

# Small enough for machine integers and doubles, which are fplll's fastest types.
SCALE = 2.0**28
REPEAT_SECONDS = 0.15

Array = NDArray[np.float64]


def search(rows: Array, target: Array | None) -> tuple[float, Array]:
    """The seconds taken, and the shortest or closest point of the lattice of `rows`."""
    size = len(rows)
    basis = IntegerMatrix.from_matrix(rows.astype(np.int64).tolist(), int_type="long")
    point = None if target is None else target.tolist()
    start = time.perf_counter()
    gso = GSO.Mat(basis, float_type="double")
    LLL.Reduction(gso)()
    if point is None:
        center = None
        radius = gso.get_r(0, 0) * (1 + 1e-9)
    else:
        # The first leaf is Babai's point, which shrinks this radius at once.
        center = gso.from_canonical(point)
        radius = sum(gso.r())
    ((_, coefficients),) = Enumeration(gso).enumerate(0, size, radius, 0, target=center)
    seconds = time.perf_counter() - start
    return seconds, np.array(basis.multiply_left([round(z) for z in coefficients]), dtype=float)


def main() -> None:
    request = json.load(sys.stdin)
    size = request["size"]
    v = np.reshape(request["V"], (size, -1))
    gram = np.eye(size) - v @ v.T
    rows = np.rint(SCALE * np.linalg.cholesky(gram))
    center = np.array(request["center"] or np.zeros(size))
    target = np.rint(center @ rows) if request["center"] else None
    times: list[float] = []
    while sum(times) < REPEAT_SECONDS:
        seconds, point = search(rows, target)
        times.append(seconds)
    error = np.rint(np.linalg.solve(rows.T, point)) - center
    json.dump([min(times), error @ gram @ error], sys.stdout)


if __name__ == "__main__":
    main()
