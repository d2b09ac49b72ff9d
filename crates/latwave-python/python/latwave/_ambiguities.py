"""The job on GNSS ambiguities."""

from __future__ import annotations

from numpy.typing import ArrayLike

from . import _native
from .results import FixedSolutions


def ambiguities(
    center: ArrayLike,
    covariance: ArrayLike,
    *,
    parameters: ArrayLike | None = None,
    cross_covariance: ArrayLike | None = None,
    parameter_covariance: ArrayLike | None = None,
    one_triangle: bool = False,
    estimator: str = "ils",
    success_rate: float | None = None,
    failure_rate: float | None = None,
    top: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    simd: str | None = None,
) -> FixedSolutions:
    """Fixes the float ambiguities of GNSS, with the ratio test and the success rate.

    The rates hold only if the float solution is Gaussian and unbiased, and its covariance is true.
    The batch axes of all arrays broadcast.

    Args:
        center: The float ambiguities in cycles, (..., n).
        covariance: Their covariance, (..., n, n).
        parameters: The other unknowns of the float solution, such as a position, (..., p).
        cross_covariance: Their covariance with the ambiguities, (..., p, n).
        parameter_covariance: Their own covariance, (..., p, p).
        one_triangle: Only one triangle of the covariances is filled, and the other is zero.
        estimator: What the estimate is: "ils" for least squares, "bootstrap", "round", or "bie"
            for the best integer equivariant estimate, within 1e-3 of a cycle.
        success_rate: Fix only as many decorrelated ambiguities as keep the rate at this or above.
        failure_rate: Find the threshold at which the ratio test accepts wrong integers with this
            probability. That can take 400 / failure_rate simulated epochs for each covariance.
        top: List this many of the best integer vectors.
        time_limit: Stop the work on each epoch after this many seconds.
        threads: All cores by default. No result depends on it.
        simd: Force a set of vector instructions.

    >>> fixed = latwave.ambiguities([7.6, -2.52], [[0.2504, 0.195], [0.195, 0.1525]])
    >>> fixed.a.tolist(), bool(fixed.ratio > 3), bool(fixed.success_rate > 0.99)
    ([7, -3], True, True)
    """
    return FixedSolutions(*_native.run("ambiguities", locals()))
