"""The least ‖Aa + Cx - y‖² over bounded integers a and real x, by SciPy and by SCIP.

Reads {"solver", "limit", "columns", "y", "lower", "upper"} as JSON. The columns of C follow those
of A, and null is no bound. Writes the seconds, the integers, and whether the solver finished.
"""

import json
import sys
import time

import numpy as np
from timing import seconds_of

Answer = tuple[float, list[int], bool]


def scipy_rounding(matrix: np.ndarray, y: np.ndarray, bounds: np.ndarray, _: float) -> Answer:
    """SciPy has no integer least squares, so this rounds its solution in real numbers."""
    from scipy.optimize import lsq_linear

    n = bounds.shape[1]
    free = np.tile([[-np.inf], [np.inf]], matrix.shape[1] - n)
    lower, upper = np.hstack([bounds, free])

    def solve() -> np.ndarray:
        return np.asarray(np.rint(lsq_linear(matrix, y, (lower, upper), method="bvls").x[:n]))

    return seconds_of(solve), solve().astype(int).tolist(), True


def scip(matrix: np.ndarray, y: np.ndarray, bounds: np.ndarray, limit: float) -> Answer:
    """Branch and cut on the convex program: the least t with ‖r‖² ≤ t and r = Aa + Cx - y."""
    from pyscipopt import Model, quicksum

    model = Model()
    model.hideOutput()
    # The processor's time, which other work on the machine does not add to.
    model.setParam("timing/clocktype", 1)
    model.setParam("limits/time", limit)
    finite = [[float(x) if np.isfinite(x) else None for x in pair] for pair in bounds.T]
    a = [model.addVar(vtype="I", lb=least, ub=most) for least, most in finite]
    unknowns = a + [model.addVar(lb=None) for _ in range(matrix.shape[1] - len(a))]
    residuals = [model.addVar(lb=None) for _ in y]
    for row, entry, residual in zip(matrix.tolist(), y.tolist(), residuals, strict=True):
        image = quicksum(weight * x for weight, x in zip(row, unknowns, strict=True))
        model.addCons(image - residual == entry)
    total = model.addVar()
    model.addCons(quicksum(residual * residual for residual in residuals) <= total)
    model.setObjective(total)
    start = time.process_time()
    model.optimize()
    seconds = time.process_time() - start
    found = [round(model.getVal(x)) for x in a] if model.getNSols() else []
    return seconds, found, model.getStatus() == "optimal"


def main() -> None:
    request = json.load(sys.stdin)
    y = np.array(request["y"])
    matrix = np.reshape(request["columns"], (-1, len(y))).T
    bounds = np.array([request["lower"], request["upper"]], float)
    bounds = np.where(np.isnan(bounds), [[-np.inf], [np.inf]], bounds)
    solve = {"scipy": scipy_rounding, "scip": scip}[request["solver"]]
    json.dump(solve(matrix, y, bounds, request["limit"]), sys.stdout)


if __name__ == "__main__":
    main()
