"""Solve one problem with fplll: LLL, perhaps BKZ, and then unpruned enumeration.

Reads {"basis" or "gram", "aim", "bkz", "time_limit"} as JSON, and writes [seconds, coefficients],
or null at the time limit. Only fplll's own work is timed: not making its integer basis, nor turning
its answer back into coefficients.
"""

import json
import math
import sys
import time

import numpy as np
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from fpylll import BKZ, GSO, LLL, Enumeration, IntegerMatrix
from numpy.typing import NDArray
from timing import least

# Small enough for machine integers and doubles, which are fplll's fastest types.
SCALE = 2.0**28

# The quickest of these counts. A search of over a second gets only the first and strongest.
BKZ_SETTINGS = [
    BKZ.Param(20, flags=BKZ.AUTO_ABORT),
    BKZ.Param(20, max_loops=1),
    BKZ.Param(10, max_loops=1),
]

Array = NDArray[np.float64]


def search(rows: Array, target: Array | None, bkz: BKZ.Param | None) -> tuple[float, Array]:
    """The seconds taken, and the shortest or closest point of the lattice of `rows`."""
    size = len(rows)
    basis = IntegerMatrix.from_matrix(rows.astype(np.int64).tolist(), int_type="long")
    point = None if target is None else target.tolist()
    start = time.perf_counter()
    gso = GSO.Mat(basis, float_type="double")
    lll = LLL.Reduction(gso)
    lll()
    if bkz is not None:
        BKZ.Reduction(gso, lll, bkz)()
        gso.update_gso()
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
    entries = request.get("basis") or request["gram"]
    matrix = np.reshape(entries, (math.isqrt(len(entries)), -1))
    target = None if request["aim"] is None else np.array(request["aim"])
    if "basis" in request:
        rows = matrix.T
    else:
        rows = np.rint(SCALE * np.linalg.cholesky(matrix))
        target = None if target is None else np.rint(target @ rows)
    settings = BKZ_SETTINGS if request["bkz"] else [None]
    try:
        alarm(request["time_limit"])
        seconds, point = search(rows, target, settings[0])
        cancel_alarm()
    except AlarmInterrupt:
        json.dump(None, sys.stdout)
        return
    if seconds < 1:
        quickest = least(lambda: min(search(rows, target, bkz)[0] for bkz in settings))
        seconds = min(seconds, quickest)
    coefficients = np.rint(np.linalg.solve(rows.T, point)).astype(np.int64)
    json.dump([seconds, coefficients.tolist()], sys.stdout)


if __name__ == "__main__":
    main()
